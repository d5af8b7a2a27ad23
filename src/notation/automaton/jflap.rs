//! JFLAP's files of the types `fa`, `pda` and `grammar`. As in JFLAP, every character is a symbol.

use roxmltree::{Document, Node as Element};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{NamedMove, Sketch, define};
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::Definition;
use crate::notation::written::{self, Branch, Node, RawRule, Term, Written};
use crate::notation::{Directives, Notation, Problems, meaning};
use crate::source::Span;

/// JFLAP nests five deep, and the XML parser recurses.
const DEEPEST: i32 = 100;

type Failure = Box<Diagnostic>;

fn span_of(element: Element) -> Span {
    Span::new(element.range().start, element.range().start + element.tag_name().name().len() + 1)
}

fn failure(message: impl Into<String>, span: Span, help: &str) -> Failure {
    Diagnostic::error(Code::Notation, message.into()).at(span).help(help).into()
}

fn child<'a>(element: Element<'a, '_>, name: &str) -> Option<&'a str> {
    element.children().find(|own| own.has_tag_name(name)).map(|own| own.text().unwrap_or(""))
}

fn characters(text: Option<&str>) -> Vec<String> {
    text.unwrap_or("").chars().map(String::from).collect()
}

pub fn read(text: &str, flags: &Directives, problems: &mut Problems) -> Option<Definition> {
    translate(text, flags, problems).map_err(|failure| problems.add(*failure)).ok()?
}

fn translate(text: &str, flags: &Directives, problems: &mut Problems) -> Result<Option<Definition>, Failure> {
    let mut depth = 0;
    let deepens = |tag: &str| {
        if tag.starts_with('/') {
            -1
        } else {
            i32::from(
                !tag.starts_with(['?', '!']) && !tag.split('>').next().is_some_and(|own| own.ends_with('/')),
            )
        }
    };
    if text.split('<').skip(1).any(|tag| {
        depth = (depth + deepens(tag)).max(0);
        depth > DEEPEST
    }) {
        return Err(failure(
            "this XML nests deeper than any file of JFLAP's",
            Span::default(),
            "save it from JFLAP again",
        ));
    }
    // A document type is refused, so no entity can come from outside.
    let document = Document::parse(text).map_err(|error| {
        let line: usize = text.split_inclusive('\n').take(error.pos().row as usize - 1).map(str::len).sum();
        let at =
            text[line..].char_indices().nth(error.pos().col as usize - 1).map_or(line, |(at, _)| line + at);
        failure(
            format!("this is not the XML of a JFLAP file: {error}"),
            Span::new(at, at),
            "save it from JFLAP again",
        )
    })?;
    let root = document.root_element();
    let mut directives = Directives { notation: Some(Notation::Explicit), ..flags.clone() };
    match child(root, "type").unwrap_or("").trim() {
        "grammar" => {
            let rules = written::gather(rules(root)?);
            directives.start.get_or_insert_with(|| rules[0].name.as_str().into());
            Ok(meaning::resolve(text, Written { rules, directives, quotes_terminals: true }, problems))
        }
        kind @ ("fa" | "pda") => {
            let sketch = Sketch {
                has_stack: kind == "pda",
                bottom: (kind == "pda").then(|| "Z".into()),
                ..automaton(root, flags)?
            };
            Ok(define(text, sketch, directives, problems))
        }
        other => Err(failure(
            format!("this JFLAP file is of the type `{other}`, which llstep does not run"),
            span_of(root),
            "it runs finite automata, pushdown automata and context-free grammars",
        )),
    }
}

fn automaton(root: Element, flags: &Directives) -> Result<Sketch, Failure> {
    let (mut sketch, mut names, mut taken, mut start) =
        (Sketch::default(), FxHashMap::default(), FxHashSet::default(), None);
    for state in root.descendants().filter(|own| own.has_tag_name("state") || own.has_tag_name("block")) {
        let id = state.attribute("id").unwrap_or("").trim();
        let mut name = state
            .attribute("name")
            .filter(|name| !name.trim().is_empty())
            .map_or(format!("q{id}"), String::from);
        while !taken.insert(name.clone()) {
            name += &format!("#{id}");
        }
        start = child(state, "initial").map(|_| name.clone()).or(start);
        sketch.finals.extend(child(state, "final").map(|_| name.clone()));
        sketch.states.push((name.clone(), span_of(state)));
        names.insert(id, name);
    }
    let start = start.or(flags.start.as_ref().map(|own| own.text.clone()));
    sketch.start = start.ok_or_else(|| {
        failure("no state is initial", span_of(root), "mark one in JFLAP, or add --start NAME")
    })?;
    for transition in root.descendants().filter(|own| own.has_tag_name("transition")) {
        let (span, part) = (span_of(transition), |name| child(transition, name));
        let state = |end| {
            part(end).and_then(|id| names.get(id.trim())).cloned().ok_or_else(|| {
                failure(
                    format!("the `{end}` of this transition is no state"),
                    span,
                    "save it from JFLAP again",
                )
            })
        };
        let own = NamedMove {
            from: state("from")?,
            reads: characters(part("read")),
            pops: characters(part("pop")),
            to: state("to")?,
            pushes: characters(part("push")),
            span,
        };
        match (&part("read").unwrap_or("").chars().collect::<Vec<_>>()[..], part("pop")) {
            (&['[', from, '-', to, ']'], None) => sketch
                .moves
                .extend((from..=to).take(1000).map(|c| NamedMove { reads: vec![c.into()], ..own.clone() })),
            _ => sketch.moves.push(own),
        }
    }
    Ok(sketch)
}

/// Capitals are the variables. One without a production derives nothing, which a rule that never ends says too.
fn rules(root: Element) -> Result<Vec<RawRule>, Failure> {
    let (mut rules, mut used) = (Vec::new(), Vec::new());
    let name = |c: char, span| Node { term: Term::Name { text: c.into(), angled: false }, span };
    let rule = |c: char, span, nodes| RawRule {
        name: c.into(),
        angled: false,
        span,
        branches: vec![Branch { nodes, span, ..Branch::default() }],
    };
    for production in root.descendants().filter(|own| own.has_tag_name("production")) {
        let (span, right) = (span_of(production), child(production, "right").unwrap_or(""));
        match child(production, "left").unwrap_or("").trim().chars().collect::<Vec<_>>()[..] {
            [] => {}
            [left] if left.is_uppercase() => {
                let node = |c: char| {
                    if c.is_uppercase() {
                        name(c, span)
                    } else {
                        Node { term: Term::Literal { text: c.into(), quoted: true }, span }
                    }
                };
                rules.push(rule(left, span, right.chars().map(node).collect()));
                used.extend(right.chars().filter(|c| c.is_uppercase()).map(|c| (c, span)));
            }
            _ => {
                return Err(failure(
                    "the left side of this production is not one variable",
                    span,
                    "llstep takes only context-free grammars",
                ));
            }
        }
    }
    let mut defined: FxHashSet<String> = rules.iter().map(|own| own.name.clone()).collect();
    rules.extend(
        used.into_iter()
            .filter(|(c, _)| defined.insert(c.to_string()))
            .map(|(c, span)| rule(c, span, vec![name(c, span)])),
    );
    if rules.is_empty() {
        Err(failure("this grammar has no production", span_of(root), "add one in JFLAP"))
    } else {
        Ok(rules)
    }
}
