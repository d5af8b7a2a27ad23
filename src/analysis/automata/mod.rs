//! What can be found out about a pushdown or finite automaton: a run, conflicting moves, and unreachable states.

mod search;
mod to_grammar;

pub use search::{Found, TooMuchWork, search};
pub use to_grammar::to_grammar;

use crate::grammar::automaton::{Automaton, ControlId, MoveId};

/// Pairs of moves that one configuration can leave a choice between, in order.
pub fn clashes(automaton: &Automaton) -> impl Iterator<Item = [MoveId; 2]> {
    fn overlap<T: PartialEq>(a: &[T], b: &[T]) -> bool {
        a.starts_with(b) || b.starts_with(a)
    }
    automaton.state_ids().flat_map(move |state| {
        let moves = automaton.moves_from(state);
        let pairs =
            (0..moves.len()).flat_map(move |at| moves[at + 1..].iter().map(move |&other| [moves[at], other]));
        pairs.filter(|&[a, b]| {
            overlap(&automaton[a].reads, &automaton[b].reads)
                && overlap(&automaton[a].pops, &automaton[b].pops)
        })
    })
}

/// The states that no input leads to. The stack counts: a move that pops what can never be there leads nowhere.
pub fn unreachable(automaton: &Automaton) -> Vec<ControlId> {
    let is_reached = search::reached(automaton);
    automaton.state_ids().filter(|state| !is_reached[state.index()]).collect()
}
