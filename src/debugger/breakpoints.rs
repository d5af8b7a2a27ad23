//! Places at which `continue` stops.

use crate::analysis::lr::StateId;
use crate::engine::{Action, Run};
use crate::grammar::automaton::MoveId;
use crate::grammar::{NonterminalId, TerminalId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Breakpoint {
    /// Any of its productions is about to be predicted or reduced.
    Rule(NonterminalId),
    /// The LL(1) table is about to be read here.
    Cell(NonterminalId, TerminalId),
    /// ACTION is about to be read here.
    ActionCell(StateId, TerminalId),
    /// This state is on top.
    State(StateId),
    /// An automaton is about to make this move.
    Move(MoveId),
    /// The token that starts at this offset has just become the lookahead. Injections do not change offsets.
    Token(usize),
}

impl Breakpoint {
    /// Whether it stops the run just before `step`.
    pub fn stops(self, run: &Run, step: usize) -> bool {
        let (action, is_lr) = (run.actions()[step], run.parser.machine.is_bottom_up());
        let lhs = || action.production().map(|production| run.grammar()[production].lhs);
        // The step before has usually just pushed the top, which saves searching for it.
        let state = || match step.checked_sub(1).map(|before| run.actions()[before]) {
            Some(Action::Shift(state) | Action::Reduce(_, state)) => state,
            _ => run.top(step).state(),
        };
        match self {
            Self::Rule(nonterminal) => lhs() == Some(nonterminal),
            Self::Cell(nonterminal, terminal) => {
                let is_on_top = lhs() == Some(nonterminal)
                    || (action.is_recovery() && run.top_symbol(step) == Some(nonterminal.into()));
                !is_lr && is_on_top && run.lookahead(step).terminal == terminal
            }
            Self::ActionCell(wanted, terminal) => {
                is_lr && state() == wanted && run.lookahead(step).terminal == terminal
            }
            Self::State(wanted) => is_lr && state() == wanted,
            Self::Move(id) => action == Action::Move(id),
            Self::Token(offset) => {
                run.tokens()[run.position(step)].start() == offset
                    && (step == 0 || run.position(step - 1) != run.position(step))
            }
        }
    }
}
