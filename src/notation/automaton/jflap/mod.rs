//! JFLAP's finite automata, pushdown automata and context-free grammars.

mod structure;

use roxmltree::{Document, Node as Element};
use rustc_hash::{FxHashMap, FxHashSet};

use self::structure::{Structure, all, child, field};
use super::{Described, NamedMove, Sketch, define};
use crate::diagnostic::{Code, Diagnostic};
use crate::notation::written::{self, Branch, Node, RawRule, Term, Written};
use crate::notation::{Directives, Notation, Problems, meaning};
use crate::source::Span;

/// JFLAP nests less than ten deep, and the XML parser recurses.
const DEEPEST: i32 = 100;

type Failure = Box<Diagnostic>;

fn span_of(element: Element) -> Span {
    Span::new(element.range().start, element.range().start + element.tag_name().name().len() + 1)
}

fn failure(message: impl Into<String>, span: Span, help: &str) -> Failure {
    Diagnostic::error(Code::Notation, message.into()).at(span).help(help).into()
}

/// For a file that JFLAP cannot have written.
fn damaged(message: impl Into<String>, span: Span) -> Failure {
    failure(message, span, "save it from JFLAP again")
}

fn is_too_deep(text: &str) -> bool {
    let mut depth = 0;
    text.split('<').skip(1).any(|tag| {
        let is_empty_element = tag.split('>').next().is_some_and(|inside| inside.ends_with('/'));
        if tag.starts_with('/') {
            depth = (depth - 1).max(0);
        } else if !tag.starts_with(['?', '!']) && !is_empty_element {
            depth += 1;
        }
        depth > DEEPEST
    })
}

pub fn read(text: &str, flags: &Directives, problems: &mut Problems) -> Option<Described> {
    translate(text, flags, problems).map_err(|failure| problems.add(*failure)).ok()?
}

fn translate(text: &str, flags: &Directives, problems: &mut Problems) -> Result<Option<Described>, Failure> {
    if is_too_deep(text) {
        return Err(damaged("this XML is nested more deeply than any JFLAP file", Span::default()));
    }
    // A document type is refused, so no entity can come from outside.
    let document = Document::parse(text).map_err(|error| {
        let line: usize = text.split_inclusive('\n').take(error.pos().row as usize - 1).map(str::len).sum();
        let at =
            text[line..].char_indices().nth(error.pos().col as usize - 1).map_or(line, |(at, _)| line + at);
        damaged(format!("this is not the XML of a JFLAP file: {error}"), Span::new(at, at))
    })?;
    let structure = Structure::of(document.root_element(), flags);
    if let Some(epsilon) = structure.guessed_epsilon() {
        let message = format!("`{}` is read as the empty string", epsilon.text().unwrap_or(""));
        let help = "JFLAP itself reads it as a symbol; to do the same, add --epsilon none";
        problems.add(Diagnostic::assumed(message, help).at(span_of(epsilon)));
    }
    let mut directives = Directives { notation: Some(Notation::Explicit), ..flags.clone() };
    match structure.kind() {
        "grammar" => {
            let rules = written::gather(rules(&structure)?);
            let start = structure.value("start_var").unwrap_or(&rules[0].name);
            directives.start.get_or_insert_with(|| start.into());
            let written = Written { rules, directives, quotes_terminals: true };
            Ok(meaning::resolve(text, written, &[], problems).map(|definition| (definition, None)))
        }
        kind @ ("fa" | "fsa" | "pda") => {
            let sketch = Sketch {
                has_stack: kind == "pda",
                bottom: (kind == "pda").then(|| structure.value("BOS_symbol").unwrap_or("Z").into()),
                ..automaton(&structure, flags)?
            };
            Ok(define(text, sketch, directives, problems))
        }
        "" => {
            Err(damaged("this XML does not say which type of JFLAP file it is", span_of(structure.element)))
        }
        other => Err(failure(
            format!("this JFLAP file is of the type `{other}`, which llstep does not run"),
            span_of(structure.element),
            "it runs finite automata, pushdown automata and context-free grammars",
        )),
    }
}

fn automaton(structure: &Structure, flags: &Directives) -> Result<Sketch, Failure> {
    let root = structure.element;
    let id_of = |state| field(state, "id").unwrap_or("").trim();
    let listed = |kind| -> FxHashSet<&str> {
        structure.part(kind).into_iter().flat_map(|part| all(part, &["state"])).map(id_of).collect()
    };
    let (initial, finals) = (listed("start_state"), listed("final_states"));
    let (mut sketch, mut names, mut taken, mut start) =
        (Sketch::default(), FxHashMap::default(), FxHashSet::default(), None);
    for state in all(structure.part("state_set").unwrap_or(root), &["state", "block"]) {
        let id = id_of(state);
        let given = field(state, "name").filter(|name| !name.trim().is_empty());
        let mut name = given.map_or(format!("q{id}"), String::from);
        while !taken.insert(name.clone()) {
            name += &format!("#{id}");
        }
        if child(state, &["initial"]).is_some() || initial.contains(id) {
            start = Some(name.clone());
        }
        if child(state, &["final"]).is_some() || finals.contains(id) {
            sketch.finals.push(name.clone());
        }
        sketch.states.push((name.clone(), span_of(state)));
        names.insert(id, name);
    }
    let start = start.or(flags.start.as_ref().map(|start| start.text.clone()));
    sketch.start = start.ok_or_else(|| {
        failure("the automaton has no initial state", span_of(root), "mark one in JFLAP, or add --start NAME")
    })?;
    for transition in all(root, &["transition", "fsa_trans"]) {
        let span = span_of(transition);
        let state = |end| {
            let id = child(transition, &[end]).and_then(|node| field(node, "id").or(node.text()));
            let name = id.and_then(|id| names.get(id.trim())).cloned();
            name.ok_or_else(|| damaged(format!("the `{end}` of this transition is not a state"), span))
        };
        let named = NamedMove {
            from: state("from")?,
            reads: structure.symbols(transition, &["read", "input"]),
            pops: structure.symbols(transition, &["pop"]),
            to: state("to")?,
            pushes: structure.symbols(transition, &["push"]),
            span,
        };
        let read: Vec<char> = structure::text(transition, &["read"]).unwrap_or("").chars().collect();
        match (&read[..], child(transition, &["pop"])) {
            (&['[', from, '-', to, ']'], None) => sketch
                .moves
                .extend((from..=to).take(1000).map(|c| NamedMove { reads: vec![c.into()], ..named.clone() })),
            _ => sketch.moves.push(named),
        }
    }
    Ok(sketch)
}

/// Unless they are listed, capitals are the variables. A variable without a production derives nothing, so it gets the
/// rule `A -> A`, which derives nothing either.
fn rules(structure: &Structure) -> Result<Vec<RawRule>, Failure> {
    let listed: Option<FxHashSet<&str>> = structure
        .part("variable_alph")
        .map(|part| all(part, &["symbol"]).filter_map(|symbol| symbol.text()).collect());
    let is_variable = |symbol: &str| match &listed {
        Some(listed) => listed.contains(symbol),
        None => symbol.starts_with(char::is_uppercase),
    };
    let node =
        |symbol: &String, span| Node { term: Term::symbol(symbol.clone(), !is_variable(symbol)), span };
    let rule = |name: &String, span, nodes| RawRule {
        name: name.clone(),
        angled: false,
        span,
        branches: vec![Branch { nodes, span, ..Branch::default() }],
    };
    let (mut rules, mut used) = (Vec::new(), Vec::new());
    for production in all(structure.element, &["production"]) {
        let (span, right) = (span_of(production), structure.symbols(production, &["right", "rhs"]));
        let mut left = structure.symbols(production, &["left", "lhs"]);
        left.retain(|symbol| !symbol.trim().is_empty());
        match &left[..] {
            [] => {}
            [left] if is_variable(left) => {
                rules.push(rule(left, span, right.iter().map(|symbol| node(symbol, span)).collect()));
                let variables = right.into_iter().filter(|symbol| is_variable(symbol));
                used.extend(variables.map(|variable| (variable, span)));
            }
            _ => {
                let help = "llstep takes only context-free grammars";
                return Err(failure("the left side of this production is not one variable", span, help));
            }
        }
    }
    let mut defined: FxHashSet<String> = rules.iter().map(|rule| rule.name.clone()).collect();
    used.retain(|(variable, _)| defined.insert(variable.clone()));
    rules.extend(used.iter().map(|(variable, span)| rule(variable, *span, vec![node(variable, *span)])));
    if rules.is_empty() {
        return Err(failure(
            "this grammar has no production",
            span_of(structure.element),
            "add one in JFLAP",
        ));
    }
    Ok(rules)
}
