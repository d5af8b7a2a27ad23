//! The front end for pushdown and finite automata: δ lines or a table here, and JFLAP's files in `jflap`.
//!
//! `lines` and `table` find the cells of each transition, `conventions` decides which cell is what, and this file numbers
//! the states and symbols, and defines the tokens in the same way as for a grammar.

mod cells;
mod conventions;
pub mod jflap;
mod lines;
mod page;
mod table;
pub mod write;

use rustc_hash::{FxHashMap, FxHashSet};

pub use lines::is_one;

use super::directives::{Directives, Named, TokenDirective};
use super::written::{Branch, Node, RawRule, Term, Written};
use super::{Notation, Problems, meaning};
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::automaton::{Acceptance, Automaton, ControlId, Move, Side, StackSymbolId, State};
use crate::grammar::{Alternative, Bracket, Definition, Item, Pattern};
use crate::sort::Sort;
use crate::source::Span;

/// A grammar, or an automaton with the grammar of all strings of its input symbols.
pub type Described = (Definition, Option<Automaton>);

/// An automaton with everything still by name.
#[derive(Default)]
struct Sketch {
    /// Those that are declared, in order. Moves may name more.
    states: Vec<(String, Span)>,
    inputs: Vec<String>,
    moves: Vec<NamedMove>,
    start: String,
    finals: Vec<String>,
    has_stack: bool,
    bottom: Option<String>,
    top: Option<Side>,
}

/// Stack symbols are listed with the top first.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct NamedMove {
    from: String,
    reads: Vec<String>,
    pops: Vec<String>,
    to: String,
    pushes: Vec<String>,
    span: Span,
}

pub fn read(text: &str, flags: &Directives, problems: &mut Problems) -> Option<Described> {
    let mut page = lines::read(text);
    let mut directives = Directives::default();
    for &span in &page.directives {
        let at = |from, to| Span::new(span.start as usize + from, span.start as usize + to);
        directives.read_line(&text[span.range()], super::spelling::Backslash::Escapes, at, problems);
    }
    directives.overrule_with(flags);
    if page.transitions.is_empty() && page.states.is_empty() {
        let problem =
            Diagnostic::error(Code::Notation, "no transition was found").at(page.others.first().copied());
        problems.add(problem.help("a transition looks like `δ(p, a, Z) = {(q, AZ)}`, or `δ(p, a) = q`"));
        return None;
    }
    for &span in &page.others {
        let message = "this is neither a transition nor a part of the automaton's definition, and is ignored";
        let help = "a transition looks like `δ(p, a, Z) = {(q, AZ)}`; put `#` before a comment";
        problems.add(Diagnostic::warning(Code::Ignored, message).at(span).help(help));
    }
    problems.ignored.append(&mut page.others);
    page.notes.drain(..).for_each(|note| problems.add(note));
    declare_classes(std::mem::take(&mut page.classes), &mut directives, problems);
    let sketch = conventions::infer(page, &directives, problems);
    define(text, sketch, directives, problems)
}

/// Each class matches its characters and its own name, unless a `%token` line says otherwise.
fn declare_classes(mut classes: Vec<page::Class>, directives: &mut Directives, problems: &mut Problems) {
    classes.retain(|class| !directives.declares(&class.name));
    // On a tie the earlier pattern wins, so "other" must be last.
    classes.order_by_key(|class| !class.regex.starts_with('['));
    for page::Class { name, regex, is_used, span } in classes {
        let line = format!("add a line such as `%token {name} /{regex}/`");
        if !is_used {
            problems.add(Diagnostic::assumed(format!("`{name}` matches only its own text"), line).at(span));
            continue;
        }
        problems.add(
            Diagnostic::assumed(
                format!("`{name}` matches one character of {regex}"),
                format!("for other characters, {line}"),
            )
            .at(span),
        );
        directives.also.push((Named::bare(&name), name.clone()));
        let pattern = Some(Pattern { regex, span: None });
        directives.tokens.push(TokenDirective { name: Named::bare(&name), pattern, alias: None });
    }
}

/// Numbers names in the order in which they come.
#[derive(Default)]
struct Numbers {
    ids: FxHashMap<String, usize>,
    names: Vec<(String, Span)>,
}

impl Numbers {
    fn of(&mut self, name: &str, span: Span) -> usize {
        *self.ids.entry(name.to_owned()).or_insert_with(|| {
            self.names.push((name.to_owned(), span));
            self.names.len() - 1
        })
    }
}

fn define(
    text: &str,
    mut sketch: Sketch,
    mut directives: Directives,
    problems: &mut Problems,
) -> Option<Described> {
    let mut seen = FxHashSet::default();
    sketch.moves.retain(|named| seen.insert(NamedMove { span: Span::default(), ..named.clone() }));
    let (mut states, mut inputs, mut stack) = (Numbers::default(), Numbers::default(), Numbers::default());
    sketch.states.iter().for_each(|(name, span)| _ = states.of(name, *span));
    let named_start = directives.start.take().map(|start| start.text);
    sketch.inputs.iter().for_each(|name| _ = inputs.of(name, Span::default()));
    for named in &sketch.moves {
        named.reads.iter().for_each(|name| _ = inputs.of(name, named.span));
        states.of(&named.from, named.span);
    }
    let (acceptance, mut definition) =
        (directives.conventions.acceptance, tokens(text, &inputs, directives, problems)?);
    let items = definition.rules[0].alternatives[0].items.iter();
    let terminals: Vec<_> =
        items.filter_map(|item| if let Item::Terminal(id) = item { Some(*id) } else { None }).collect();
    let bottom = sketch.bottom.map(|name| StackSymbolId::new(stack.of(&name, Span::default())));
    let mut moves = Vec::new();
    for named in &sketch.moves {
        let mut symbols = |names: &[String]| {
            names.iter().map(|name| StackSymbolId::new(stack.of(name, named.span))).collect()
        };
        let [from, to] = [&named.from, &named.to].map(|name| ControlId::new(states.of(name, named.span)));
        let reads = named.reads.iter().map(|name| terminals[inputs.ids[name]]).collect();
        let (pops, pushes) = (symbols(&named.pops), symbols(&named.pushes));
        moves.push(Move { from, reads, pops, to, pushes, span: named.span });
    }
    if let Some(unknown) = named_start.as_ref().filter(|name| !states.ids.contains_key(*name)) {
        let problem = Diagnostic::error(Code::Notation, format!("there is no state `{unknown}` to start in"));
        problems.add(problem.help("give the name of one of the automaton's states"));
    }
    let start = ControlId::new(states.of(&named_start.unwrap_or(sketch.start), Span::default()));
    let finals: FxHashSet<usize> =
        sketch.finals.iter().map(|name| states.of(name, Span::default())).collect();
    let state = |(index, (name, span))| State { name, span, is_final: finals.contains(&index) };
    let mut automaton =
        Automaton::new(states.names.into_iter().enumerate().map(state).collect(), moves, start);
    (automaton.has_stack, automaton.bottom, automaton.top) =
        (sketch.has_stack, bottom, sketch.top.unwrap_or(Side::Left));
    if sketch.has_stack {
        let usual = if finals.is_empty() { Acceptance::EmptyStack } else { Acceptance::FinalState };
        automaton.acceptance = acceptance.unwrap_or(usual);
    } else if finals.is_empty() {
        let warning = Diagnostic::warning(Code::Assumed, "no state is final, so no input is accepted");
        problems.add(warning.help("add a line such as `F = {q1}`"));
    }
    automaton.stack_symbols = stack.names.into_iter().map(|(name, _)| name).collect();
    let alone = |terminal| Alternative { items: vec![Item::Terminal(terminal)], ..Alternative::default() };
    let any_string =
        Item::Bracket(Bracket::Star, terminals.into_iter().map(alone).collect(), Span::default());
    definition.rules[0].alternatives[0].items = vec![any_string];
    let definition = Definition {
        shared: Vec::new(),
        sync: Vec::new(),
        routines: Vec::new(),
        end_token: None,
        ..definition
    };
    Some((definition, Some(automaton)))
}

/// A definition whose one rule lists the input symbols. Each is its own text, unless a directive gives it another.
fn tokens(
    text: &str,
    inputs: &Numbers,
    mut directives: Directives,
    problems: &mut Problems,
) -> Option<Definition> {
    let is_token = |name: &str| directives.token_names().any(|token| token == name);
    let node = |(name, span): &(String, Span)| Node {
        term: Term::symbol(name.clone(), !is_token(name)),
        span: *span,
    };
    let branch = Branch { nodes: inputs.names.iter().map(node).collect(), ..Branch::default() };
    // No input symbol can have this name.
    let rules =
        vec![RawRule { name: "\n".into(), angled: true, span: Span::default(), branches: vec![branch] }];
    directives.notation = Some(Notation::Explicit);
    let definition =
        meaning::resolve(text, Written { rules, directives, quotes_terminals: true }, &[], problems)?;
    (definition.rules[0].alternatives[0].items.len() == inputs.names.len()).then_some(definition)
}
