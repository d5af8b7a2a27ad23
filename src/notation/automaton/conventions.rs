//! Infers from the text what books write differently: the order of a transition's parts, the top of the stack, ε, and the start.

use rustc_hash::FxHashSet;

use super::cells::{Cell, Word};
use super::page::Page;
use super::{NamedMove, Sketch};
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::automaton::Side;
use crate::notation::conventions::Order;
use crate::notation::dialect::DialectOption;
use crate::notation::{Directives, Problems};

const SURE_EPSILONS: &[&str] = &[
    "ε",
    "ϵ",
    "ɛ",
    "є",
    "𝜀",
    "𝜖",
    "λ",
    "Λ",
    "∈",
    "eps",
    "epsilon",
    "lambda",
    "\\epsilon",
    "\\varepsilon",
    "\\lambda",
];
const WEAK_EPSILONS: &[&str] = &["e", "E", "^", "_", "-", "&", "~", "#", "empty", "null"];
const USUAL_BOTTOMS: &[&str] = &["Z0", "Z₀", "Z_0", "z0", "⊥", "Z", "z", "$", "#"];

fn text_of(cell: &Cell) -> String {
    cell.iter().map(|word| word.text.as_str()).collect::<Vec<_>>().join(" ")
}

/// The usual order, unless the other has more evidence.
fn by_votes(votes: impl Fn(usize) -> usize) -> Order {
    if votes(1) > votes(0) { Order::Swapped } else { Order::Usual }
}

pub fn infer(mut page: Page, directives: &Directives, problems: &mut Problems) -> Sketch {
    let has_stack = page.transitions.iter().any(|line| line.left.len() == 3);
    let place = page.transitions.first().map(|line| line.span);
    for odd in page.transitions.extract_if(.., |line| has_stack != (line.left.len() == 3)) {
        let problem =
            Diagnostic::error(Code::Notation, "this transition has no stack symbol, though others do");
        problems.add(problem.at(odd.span).help("write ε where nothing is popped or pushed"));
    }
    let mut assume = |message: &str, help: &str| problems.add(Diagnostic::assumed(message, help).at(place));
    let given = directives.conventions;
    let result = given.result.unwrap_or_else(|| result_order(&page));
    if result == Order::Swapped {
        page.transitions.iter_mut().flat_map(|line| &mut line.results).for_each(|pair| pair.reverse());
    }
    let is_epsilon_given =
        directives.dialect.iter().any(|option| matches!(option, DialectOption::Epsilon(_)));
    let weak = weak_epsilon(&page).filter(|_| !is_epsilon_given);
    if let Some(weak) = weak {
        assume(&format!("`{weak}` is read as ε"), "if it is a symbol, add --epsilon none");
    }
    remove_epsilons(&mut page, directives.dialect.iter().rev().find_map(DialectOption::epsilon).or(weak));
    let order = given.order.unwrap_or_else(|| left_order(&page));
    if has_stack && order == Order::Swapped {
        page.transitions.iter_mut().for_each(|line| line.left.swap(1, 2));
    }
    if has_stack && (given.order.is_none() || given.result.is_none()) {
        let left = if order == Order::Usual { "input, stack" } else { "stack, input" };
        let right = if result == Order::Usual { "state, push" } else { "push, state" };
        let help = "to change that, add --order input-first|stack-first, or --result state-first|push-first";
        assume(&format!("a transition is read as (state, {left}) to ({right})"), help);
    }
    let mut moves = moves_of(&page);
    let first_state = page.cells(0).next().map(text_of).or(page.states.first().map(|state| state.0.clone()));
    let start = page.start.clone().or(first_state).unwrap_or_default();
    if page.start.is_none() && directives.start.is_none() {
        let help = "for another, add a line `start = q`, or --start q";
        assume(&format!("the start state is `{start}`, the state of the first transition"), help);
    }
    let bottom = match &page.bottom {
        Some(name) => (!SURE_EPSILONS.contains(&name.as_str())).then(|| name.clone()),
        None => bottom_of(&moves, &start),
    };
    if has_stack && page.bottom.is_none() {
        let content = bottom.as_ref().map_or("empty".into(), |name| format!("with `{name}`"));
        assume(&format!("the stack starts {content}"), "if not, add a line `bottom = Z`, or `bottom = ε`");
    }
    let usual_top = if result == Order::Swapped { Side::Right } else { Side::Left };
    let top = given.top.or_else(|| top_of(&moves, bottom.as_ref())).unwrap_or(usual_top);
    if given.top.is_none() && moves.iter().any(|transition| transition.pushes.len() > 1) {
        let (side, other) = if top == Side::Left { ("left", "right") } else { ("right", "left") };
        let help = format!("if not, add --top {other}");
        assume(&format!("the top of the stack is at the {side} of what is pushed"), &help);
    }
    for transition in moves.iter_mut().filter(|_| top == Side::Right) {
        transition.pops.reverse();
        transition.pushes.reverse();
    }
    let (states, inputs, finals) = (page.states, page.inputs, page.finals.unwrap_or_default());
    if has_stack && finals.is_empty() && given.acceptance.is_none() {
        assume("no state is final, so it accepts by empty stack", "if not, add a line such as `F = {q1}`");
    }
    Sketch { states, inputs, moves, start, finals, has_stack, bottom, top: Some(top) }
}

/// The new state is in the column that holds more states.
fn result_order(page: &Page) -> Order {
    let declared = page.states.iter().map(|(name, _)| name).chain(page.finals.iter().flatten()).cloned();
    let states: FxHashSet<String> = page.cells(0).map(text_of).chain(declared).collect();
    by_votes(|column| page.result_cells(column).filter(|cell| states.contains(&text_of(cell))).count())
}

/// The stack symbol is in the column whose symbols are also pushed, and that has the bottom symbol.
fn left_order(page: &Page) -> Order {
    let pushes = page.result_cells(1).map(text_of);
    let pushed: FxHashSet<String> =
        pushes.chain(page.bottom.clone()).chain(page.stack_symbols.clone()).collect();
    let column =
        |at| -> FxHashSet<_> { page.cells(at).filter(|cell| !cell.is_empty()).map(text_of).collect() };
    let never_pushed = |at: usize| {
        column(at).iter().take(200).filter(|name| !pushed.iter().any(|push| push.contains(*name))).count()
    };
    let is_bottom =
        |at: usize| usize::from(page.bottom.as_ref().is_some_and(|bottom| column(at).contains(bottom)));
    by_votes(|swapped| never_pushed(1 + swapped) + 2 * is_bottom(2 - swapped))
}

/// A symbol that is pushed alone and never among others, in a text that has none of the usual spellings of ε.
fn weak_epsilon(page: &Page) -> Option<&'static str> {
    let cells =
        page.transitions.iter().flat_map(|line| line.left.iter().chain(line.results.iter().flatten()));
    if cells.flatten().any(|word| !word.is_quoted && SURE_EPSILONS.contains(&word.text.as_str())) {
        return None;
    }
    let pushes: FxHashSet<String> = page.result_cells(1).map(text_of).collect();
    let is_only_alone = |&weak: &&str| pushes.iter().filter(|push| push.contains(weak)).eq([weak]);
    WEAK_EPSILONS.iter().copied().find(is_only_alone)
}

fn remove_epsilons(page: &mut Page, chosen: Option<&str>) {
    let is_epsilon = |word: &Word| {
        word.text.is_empty()
            || (!word.is_quoted
                && (SURE_EPSILONS.contains(&word.text.as_str()) || chosen == Some(&word.text)))
    };
    for line in &mut page.transitions {
        let pushes = line.results.iter_mut().flat_map(|pair| pair.iter_mut().skip(1));
        line.left.iter_mut().skip(1).chain(pushes).for_each(|cell| cell.retain(|word| !is_epsilon(word)));
    }
    page.inputs.retain(|name| !SURE_EPSILONS.contains(&name.as_str()));
}

/// With stack symbols in the order of the text.
fn moves_of(page: &Page) -> Vec<NamedMove> {
    let names = |cell: Option<&Cell>| -> Vec<String> {
        cell.into_iter().flatten().map(|word| word.text.clone()).collect()
    };
    let popped = page.transitions.iter().flat_map(|line| names(line.left.get(2)));
    let known: FxHashSet<String> =
        popped.chain(page.bottom.clone()).chain(page.stack_symbols.clone()).collect();
    let mut moves = Vec::new();
    for line in &page.transitions {
        for result in &line.results {
            let pushes = result.get(1).into_iter().flatten().flat_map(|word| symbols_in(word, &known));
            let (from, to) = (text_of(&line.left[0]), text_of(&result[0]));
            let (reads, pops) = (names(line.left.get(1)), names(line.left.get(2)));
            moves.push(NamedMove { from, reads, pops, to, pushes: pushes.collect(), span: line.span });
        }
    }
    moves
}

/// The length of the longest known symbol that `text` starts with.
pub fn longest_known(text: &str, known: &FxHashSet<String>) -> Option<usize> {
    let ends = text.char_indices().map(|(at, c)| at + c.len_utf8()).take(100);
    ends.filter(|&end| known.contains(&text[..end])).last()
}

/// `AZ0` is the longest known symbols, and else a character each, with its primes and subscripts.
fn symbols_in(word: &Word, known: &FxHashSet<String>) -> Vec<String> {
    let (mut symbols, mut rest) = (Vec::new(), word.text.as_str());
    while let Some(first) = rest.chars().next() {
        let marks = rest[first.len_utf8()..].trim_start_matches(|c| c == '\'' || ('₀'..='₉').contains(&c));
        let length = longest_known(rest, known).unwrap_or(rest.len() - marks.len());
        let length = if word.is_quoted { rest.len() } else { length };
        symbols.push(rest[..length].to_owned());
        rest = &rest[length..];
    }
    symbols
}

/// A usual name for the bottom that the start state pops, or else what its first move pops.
fn bottom_of(moves: &[NamedMove], start: &str) -> Option<String> {
    let from_start = moves.iter().filter(|transition| transition.from == start);
    let popped: Vec<Option<&String>> = from_start.map(|transition| transition.pops.first()).collect();
    let is_pushed_first = |name: &&String| {
        moves.iter().any(|transition| transition.pops.is_empty() && transition.pushes.contains(name))
    };
    let usual = USUAL_BOTTOMS.iter().find_map(|usual| {
        popped.iter().flatten().copied().find(|name| name == usual && !is_pushed_first(name))
    });
    usual.or(*popped.first()?).cloned()
}

/// A move that pushes onto what it popped shows where the bottom is. The one-state automaton of a grammar shows nothing, as its
/// rules may recurse on either side.
fn top_of(moves: &[NamedMove], bottom: Option<&String>) -> Option<Side> {
    let side =
        |NamedMove { pops, pushes, .. }: &NamedMove| match (pushes.starts_with(pops), pushes.ends_with(pops))
        {
            _ if pops.len() != 1 => None,
            (true, false) => Some(Side::Right),
            (false, true) => Some(Side::Left),
            _ => None,
        };
    let has_states = moves.iter().any(|transition| transition.from != transition.to);
    let is_marker = bottom.is_some_and(|symbol| has_states || USUAL_BOTTOMS.contains(&symbol.as_str()));
    let on_bottom =
        moves.iter().filter(|transition| is_marker && transition.pops.first() == bottom).find_map(side);
    on_bottom.or_else(|| {
        moves.iter().filter(|transition| has_states && !transition.reads.is_empty()).find_map(side)
    })
}
