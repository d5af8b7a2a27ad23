//! One step of the shift-reduce parser: the Dragon Book's Algorithm 4.44. The stack holds states, which imply their symbols.

use crate::analysis::lr::{LrAction, LrTable};
use crate::engine::action::Action;
use crate::engine::stack::Pushdown;
use crate::engine::stepper::StepResult;
use crate::grammar::{Grammar, TerminalId};

/// What an empty cell of ACTION means.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EmptyCells {
    Fail,
    /// As in yacc: the state's usual reduction is made all the same, and the error shows later.
    ReduceByDefault,
}

#[inline]
pub fn step(
    grammar: &Grammar,
    table: &LrTable,
    empty_cells: EmptyCells,
    stack: &mut impl Pushdown,
    lookahead: TerminalId,
) -> StepResult {
    let state = stack.top().state();
    let mut action = table.action(state, lookahead);
    if action == LrAction::Error && empty_cells == EmptyCells::ReduceByDefault {
        action = table.default_reduction(state).map_or(action, LrAction::Reduce);
    }
    match action {
        LrAction::Shift(next) => {
            stack.record(Action::Shift(next));
            stack.push(next.into());
            StepResult::Consumed
        }
        LrAction::Reduce(production) => {
            let (lhs, length) = (grammar[production].lhs, grammar[production].rhs.len());
            let next =
                table.goto(stack.below(length).state(), lhs).expect("the state under a handle has its item");
            stack.record(Action::Reduce(production, next));
            stack.pop(length);
            stack.push(next.into());
            StepResult::Applied(production)
        }
        LrAction::Accept => StepResult::Accept,
        LrAction::Error | LrAction::Forbidden => StepResult::Error,
    }
}
