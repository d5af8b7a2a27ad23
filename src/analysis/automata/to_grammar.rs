//! A grammar for the language of a pushdown or finite automaton (Hopcroft, Motwani and Ullman, section 6.3.2).
//!
//! The nonterminal [p γ q] derives the inputs that take the automaton from state p to state q while it pops γ. Unlike the
//! book, this makes only the nonterminals that derive something. A finite automaton gives a right-linear grammar.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::analysis::budget::{Budget, TooMuchWork};
use crate::analysis::cfg::Cfg;
use crate::grammar::automaton::{Acceptance, Automaton, StackSymbolId};
use crate::grammar::{NonterminalId, Symbol, TerminalId};
use crate::sort::Sort;

type State = usize;
/// `None` is a new symbol below the automaton's own stack. Popping it accepts.
type StackSymbol = Option<StackSymbolId>;

/// A move that pops exactly one symbol.
struct SimpleMove {
    reads: Vec<TerminalId>,
    to: State,
    pushes: Vec<StackSymbol>,
}

/// The moves, by state and top of the stack.
type Moves = FxHashMap<(State, StackSymbol), Vec<SimpleMove>>;
/// The states in which the automaton can be once it has popped that top.
type Exits = FxHashMap<(State, StackSymbol), BTreeSet<State>>;

pub fn to_grammar(automaton: &Automaton, budget: &mut Budget) -> Result<Cfg, TooMuchWork> {
    let accepting = automaton.states.len();
    let moves = simple_moves(automaton, accepting, budget)?;
    let exits = exits(&moves, budget)?;
    let stack: Vec<StackSymbol> = automaton.bottom.map(Some).into_iter().chain([None]).collect();
    let mut triples = vec![(automaton.start.index(), stack, accepting)];
    let mut numbers = FxHashMap::default();
    let mut rules = Vec::new();
    while let Some((from, popped, to)) = triples.get(rules.len()).cloned() {
        let mut nonterminal = |from: State, popped: &[StackSymbol], to: State| {
            let number = *numbers.entry((from, popped.to_vec(), to)).or_insert_with_key(|triple| {
                triples.push(triple.clone());
                triples.len() - 1
            });
            Symbol::from(NonterminalId::new(number))
        };
        let mut right_sides = Vec::new();
        if let [top] = popped[..] {
            for step in moves.get(&(from, top)).into_iter().flatten() {
                if states_after(&exits, step.to, &step.pushes, budget)?.contains(&to) {
                    let rest = (!step.pushes.is_empty()).then(|| nonterminal(step.to, &step.pushes, to));
                    right_sides.push(step.reads.iter().map(|&read| read.into()).chain(rest).collect());
                }
            }
        } else {
            let (top, below) = popped.split_at(1);
            for middle in states_after(&exits, from, top, budget)? {
                if states_after(&exits, middle, below, budget)?.contains(&to) {
                    right_sides.push(vec![nonterminal(from, top, middle), nonterminal(middle, below, to)]);
                }
            }
        }
        rules.push(right_sides);
    }
    Ok(Cfg { start: NonterminalId::new(0), rules })
}

/// The same language by moves that each pop one symbol, and that accept by emptying the stack in the state `accepting`.
fn simple_moves(automaton: &Automaton, accepting: State, budget: &mut Budget) -> Result<Moves, TooMuchWork> {
    let pushed = automaton.moves.iter().flat_map(|step| step.pushes.iter().copied()).chain(automaton.bottom);
    let tops: BTreeSet<StackSymbol> = pushed.map(Some).chain([None]).collect();
    budget.spend((automaton.moves.len() + automaton.states.len()) * tops.len())?;
    let mut moves = Moves::default();
    let mut add = |from, top, step| moves.entry((from, top)).or_default().push(step);
    let pop_into = |to| SimpleMove { reads: Vec::new(), to, pushes: Vec::new() };
    let mut last_state = accepting;
    for step in &automaton.moves {
        let finish = |kept: Option<StackSymbol>| SimpleMove {
            reads: step.reads.clone(),
            to: step.to.index(),
            pushes: step.pushes.iter().copied().map(Some).chain(kept).collect(),
        };
        let mut from = step.from.index();
        let Some((&last, earlier)) = step.pops.split_last() else {
            tops.iter().for_each(|&top| add(from, top, finish(Some(top))));
            continue;
        };
        for &top in earlier {
            last_state += 1;
            add(from, Some(top), pop_into(last_state));
            from = last_state;
        }
        add(from, Some(last), finish(None));
    }
    match automaton.acceptance {
        Acceptance::EmptyStack => (0..accepting).for_each(|state| add(state, None, pop_into(accepting))),
        Acceptance::FinalState => {
            for state in (0..accepting).filter(|&state| automaton.states[state].is_final).chain([accepting]) {
                tops.iter().for_each(|&top| add(state, top, pop_into(accepting)));
            }
        }
    }
    Ok(moves)
}

fn exits(moves: &Moves, budget: &mut Budget) -> Result<Exits, TooMuchWork> {
    // Later states tend to be nearer to acceptance, so this order needs the fewest passes.
    let mut cells: Vec<_> = moves.iter().collect();
    cells.order_by_key(|&(&cell, _)| std::cmp::Reverse(cell));
    let (mut exits, mut has_grown) = (Exits::default(), true);
    while std::mem::take(&mut has_grown) {
        for &(&cell, steps) in &cells {
            for step in steps {
                for state in states_after(&exits, step.to, &step.pushes, budget)? {
                    has_grown |= exits.entry(cell).or_default().insert(state);
                }
            }
        }
    }
    Ok(exits)
}

fn states_after(
    exits: &Exits,
    from: State,
    popped: &[StackSymbol],
    budget: &mut Budget,
) -> Result<BTreeSet<State>, TooMuchWork> {
    let mut states = BTreeSet::from([from]);
    for &top in popped {
        states = states.iter().filter_map(|&state| exits.get(&(state, top))).flatten().copied().collect();
        budget.spend(1 + states.len())?;
    }
    Ok(states)
}

#[test]
fn the_grammar_has_the_inputs_that_the_automaton_accepts() {
    use crate::grammar::automaton::{self, ControlId, Move, StackSymbolId};
    use crate::source::Span;

    let mut accepted = 0;
    for mut random in crate::testing::seeds(100) {
        let count = random.usize(1..=3);
        let state =
            |_| automaton::State { name: String::new(), is_final: random.bool(), span: Span::default() };
        let states = (0..count).map(state).collect();
        let some = |random: &mut fastrand::Rng| -> Vec<usize> {
            (0..[0, 0, 1, 1, 1, 2][random.usize(..6)]).map(|_| random.usize(..2)).collect()
        };
        let step = |_| Move {
            from: ControlId::new(random.usize(..count)),
            reads: some(&mut random).into_iter().map(TerminalId::new).collect(),
            pops: some(&mut random).into_iter().map(StackSymbolId::new).collect(),
            to: ControlId::new(random.usize(..count)),
            pushes: some(&mut random).into_iter().map(StackSymbolId::new).collect(),
            span: Span::default(),
        };
        let mut automaton = Automaton::new(states, (0..6).map(step).collect(), ControlId::new(0));
        automaton.bottom = random.bool().then_some(StackSymbolId::new(0));
        automaton.acceptance = if random.bool() { Acceptance::FinalState } else { Acceptance::EmptyStack };
        let grammar = to_grammar(&automaton, &mut Budget::new(1 << 20)).unwrap().reduced().to_grammar(2);
        let sentences = crate::testing::sentences(&grammar, 3);
        for (length, bits) in (0..=3).flat_map(|length| (0..1 << length).map(move |bits| (length, bits))) {
            let input: Vec<_> = (0..length).map(|at| TerminalId::new(bits >> at & 1)).collect();
            let names: Vec<&str> = input.iter().map(|&token| grammar.name(token)).collect();
            let is_accepted = super::search(&automaton, &input).is_ok_and(|run| run.is_accepting);
            assert_eq!(sentences.contains(&names), is_accepted, "{names:?} in {automaton:?}");
            accepted += usize::from(is_accepted);
        }
    }
    assert!(accepted > 100, "{accepted}");
}
