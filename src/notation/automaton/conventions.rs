//! Settles from the text what books do differently: the order of a transition's parts, the top of the stack, ε, and the start.

use rustc_hash::FxHashSet;

use super::cells::{Cell, Word};
use super::page::{Page, Transition};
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

/// The usual order, unless the other has more to show for it.
fn by_votes(votes: impl Fn(usize) -> usize) -> Order {
    if votes(1) > votes(0) { Order::Swapped } else { Order::Usual }
}

pub fn settle(mut page: Page, directives: &Directives, problems: &mut Problems) -> Sketch {
    let has_stack = page.transitions.iter().any(|line| line.left.len() == 3);
    let place = page.transitions.first().map(|line| line.span);
    let tell = |problems: &mut Problems, message: String, help: &str| {
        problems.add(Diagnostic::assumed(message, help).at(place))
    };
    for odd in page.transitions.iter().filter(|line| has_stack && line.left.len() != 3) {
        let problem =
            Diagnostic::error(Code::Notation, "this transition has no stack symbol, though others do");
        problems.add(problem.at(odd.span).help("write ε where nothing is popped or pushed"));
    }
    page.transitions.retain(|line| has_stack == (line.left.len() == 3));
    let given = directives.conventions;
    let result = given.result.unwrap_or_else(|| result_order(&page));
    page.transitions
        .iter_mut()
        .flat_map(|line| &mut line.results)
        .filter(|_| result == Order::Swapped)
        .for_each(|pair| pair.reverse());
    let weak = weak_epsilon(&page.transitions)
        .filter(|_| !directives.dialect.iter().any(|option| matches!(option, DialectOption::Epsilon(_))));
    if let Some(weak) = weak {
        tell(problems, format!("`{weak}` is read as ε"), "if it is a symbol, add --epsilon none");
    }
    remove_epsilons(&mut page, directives.dialect.iter().rev().find_map(DialectOption::epsilon).or(weak));
    let order = given.order.unwrap_or_else(|| left_order(&page));
    page.transitions
        .iter_mut()
        .filter(|_| has_stack && order == Order::Swapped)
        .for_each(|line| line.left.swap(1, 2));
    if has_stack && (given.order.is_none() || given.result.is_none()) {
        let left = if order == Order::Usual { "input, stack" } else { "stack, input" };
        let right = if result == Order::Usual { "state, push" } else { "push, state" };
        tell(
            problems,
            format!("a transition is read as (state, {left}) to ({right})"),
            "to change that, add --order input-first|stack-first, or --result state-first|push-first",
        );
    }
    let mut moves = moves_of(&page);
    let start = page.start.clone().unwrap_or_else(|| {
        let first = page
            .transitions
            .first()
            .map(|line| text_of(&line.left[0]))
            .or(page.states.first().map(|state| state.0.clone()))
            .unwrap_or_default();
        if directives.start.is_none() {
            tell(
                problems,
                format!("the start state is `{first}`, that of the first transition"),
                "for another, add a line `start = q`, or --start q",
            );
        }
        first
    });
    let bottom = page
        .bottom
        .clone()
        .map(|name| Some(name).filter(|name| !SURE_EPSILONS.contains(&name.as_str())))
        .unwrap_or_else(|| {
            let found = bottom_of(&moves, &start);
            if has_stack {
                let content = found.as_ref().map_or("empty".into(), |name| format!("with `{name}`"));
                tell(
                    problems,
                    format!("the stack starts {content}"),
                    "if not, add a line `bottom = Z`, or `bottom = ε`",
                );
            }
            found
        });
    let top = given.top.unwrap_or_else(|| {
        top_of(&moves, bottom.as_ref()).unwrap_or(if result == Order::Swapped {
            Side::Right
        } else {
            Side::Left
        })
    });
    if given.top.is_none() && moves.iter().any(|transition| transition.pushes.len() > 1) {
        let (side, other) = if top == Side::Left { ("left", "right") } else { ("right", "left") };
        tell(
            problems,
            format!("the top of the stack is at the {side} of what is pushed"),
            &format!("if not, add --top {other}"),
        );
    }
    for transition in moves.iter_mut().filter(|_| top == Side::Right) {
        transition.pops.reverse();
        transition.pushes.reverse();
    }
    let finals = page.finals.unwrap_or_default();
    if has_stack && finals.is_empty() && given.acceptance.is_none() {
        tell(
            problems,
            "no state is final, so it accepts by empty stack".into(),
            "if not, add a line such as `F = {q1}`",
        );
    }
    Sketch {
        states: page.states,
        inputs: page.inputs,
        moves,
        start,
        finals,
        has_stack,
        bottom,
        top: Some(top),
    }
}

/// The new state is in the column that holds more states.
fn result_order(page: &Page) -> Order {
    let declared = page.states.iter().map(|(name, _)| name).chain(page.finals.iter().flatten()).cloned();
    let states: FxHashSet<String> =
        page.transitions.iter().map(|line| text_of(&line.left[0])).chain(declared).collect();
    by_votes(|column| {
        page.transitions
            .iter()
            .flat_map(|line| &line.results)
            .filter_map(|pair| pair.get(column))
            .filter(|cell| states.contains(&text_of(cell)))
            .count()
    })
}

/// The stack symbol is in the column whose symbols are pushed, and that is never in quotes alone or in Σ.
fn left_order(page: &Page) -> Order {
    let pushes =
        page.transitions.iter().flat_map(|line| &line.results).filter_map(|pair| pair.get(1)).map(text_of);
    let pushed: FxHashSet<String> =
        pushes.chain(page.bottom.clone()).chain(page.stack_symbols.clone()).collect();
    let column = |column: usize| -> FxHashSet<String> {
        page.transitions
            .iter()
            .filter_map(|line| line.left.get(column))
            .filter(|cell| !cell.is_empty())
            .map(text_of)
            .collect()
    };
    let strangers = |at: usize| {
        column(at).iter().take(200).filter(|name| !pushed.iter().any(|push| push.contains(*name))).count()
    };
    let is_bottom =
        |at: usize| usize::from(page.bottom.as_ref().is_some_and(|bottom| column(at).contains(bottom)));
    by_votes(|swapped| strangers(1 + swapped) + 2 * is_bottom(2 - swapped))
}

/// A symbol that is pushed alone and never among others, where nothing surer is ε.
fn weak_epsilon(transitions: &[Transition]) -> Option<&'static str> {
    let cells = transitions.iter().flat_map(|line| line.left.iter().chain(line.results.iter().flatten()));
    if cells.flatten().any(|word| !word.is_quoted && SURE_EPSILONS.contains(&word.text.as_str())) {
        return None;
    }
    let pushes: FxHashSet<String> = transitions
        .iter()
        .flat_map(|line| &line.results)
        .filter_map(|pair| pair.get(1))
        .map(text_of)
        .collect();
    WEAK_EPSILONS
        .iter()
        .copied()
        .find(|weak| pushes.contains(*weak) && pushes.iter().filter(|push| push.contains(weak)).count() == 1)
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
            let pushes =
                result.get(1).into_iter().flatten().flat_map(|word| symbols_in(word, &known)).collect();
            let (from, to) = (text_of(&line.left[0]), text_of(&result[0]));
            moves.push(NamedMove {
                from,
                reads: names(line.left.get(1)),
                pops: names(line.left.get(2)),
                to,
                pushes,
                span: line.span,
            });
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
        let length = if word.is_quoted {
            rest.len()
        } else {
            longest_known(rest, known).unwrap_or(rest.len() - marks.len())
        };
        symbols.push(rest[..length].to_owned());
        rest = &rest[length..];
    }
    symbols
}

/// What the start state's first move pops, or a usual name among what its others do.
fn bottom_of(moves: &[NamedMove], start: &str) -> Option<String> {
    let popped: Vec<Option<&String>> = moves
        .iter()
        .filter(|transition| transition.from == start)
        .map(|transition| transition.pops.first())
        .collect();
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
    let side = |transition: &NamedMove| match (
        transition.pushes.first() == transition.pops.first(),
        transition.pushes.last() == transition.pops.first(),
    ) {
        _ if transition.pops.len() != 1 => None,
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
