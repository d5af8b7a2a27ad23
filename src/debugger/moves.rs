//! The destination of each stepping command.

use super::Breakpoint;
use crate::engine::outline::{Forest, Row};
use crate::engine::{Action, Run};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    Step,
    /// Over the nonterminal on top.
    Over,
    /// Out of the enclosing nonterminal.
    Out,
    /// To a breakpoint, a reported error, or the end.
    Continue,
    AllTheWay,
}

/// Returns the number of steps that are done after the move.
pub fn destination(
    run: &Run,
    now: usize,
    forest: Option<Forest>,
    breakpoints: &[Breakpoint],
    kind: Move,
    direction: Direction,
) -> usize {
    let is_lr = run.parser.machine.is_bottom_up();
    let is_forward = direction == Direction::Forward;
    let (one_step, limit) =
        if is_forward { (run.len().min(now + 1), run.len()) } else { (now.saturating_sub(1), 0) };
    let found = match (kind, forest) {
        (Move::AllTheWay, _) => None,
        (Move::Continue, _) => {
            let stops = |&step: &usize| {
                (run.actions()[step] == Action::Error
                    && run.live_error(step).is_some_and(|error| !error.suppressed))
                    || run.evaluation.fails_in(step..step + 1)
                    || breakpoints.iter().any(|breakpoint| breakpoint.stops(run, step))
            };
            if is_forward { (now + 1..run.len()).find(stops) } else { (0..now).rfind(stops) }
        }
        (Move::Step, _) | (_, None) => Some(one_step),
        (Move::Over, Some(forest)) if is_lr && is_forward => {
            (now..run.len()).find(|&step| reduces_a_rule(forest, step)).map(|step| step + 1)
        }
        (Move::Over, Some(forest)) if is_lr => {
            forest.top().and_then(|top| forest.step(top)).map(|step| forest.first_step(step))
        }
        (Move::Over, Some(forest)) if is_forward => {
            Some(finished(forest, now, run.height(now) - 1).unwrap_or(one_step))
        }
        (Move::Over, Some(forest)) => Some(previous_sibling(forest).unwrap_or(one_step)),
        (Move::Out, Some(forest)) if is_lr => enclosing_reduction(forest)
            .map(|step| if is_forward { step + 1 } else { forest.first_step(step) }),
        (Move::Out, Some(forest)) => {
            let predicted = forest.top().and_then(|top| forest.step(forest.parent(top)?));
            if is_forward {
                predicted.and_then(|step| finished(forest, now, run.floor(step)))
            } else {
                predicted
            }
        }
    };
    let found = found.unwrap_or(limit);
    if is_forward { found.max(one_step) } else { found.min(one_step) }
}

/// The first moment from `now` on at which the stack is no higher than `height`.
fn finished(forest: Forest, mut now: usize, height: usize) -> Option<usize> {
    loop {
        now = forest.run.popped_by(now, height)? + 1;
        if forest.run.height(now) <= height {
            return Some(now);
        }
    }
}

/// The step that began the node which was finished last.
fn previous_sibling(forest: Forest) -> Option<usize> {
    let row: Row = match forest.top() {
        Some(top) => forest.previous_within(top, forest.level(top))?,
        None => forest.first()?,
    };
    forest.step(row)
}

fn reduces_a_rule(forest: Forest, step: usize) -> bool {
    let grammar = forest.run.grammar();
    forest.run.actions()[step]
        .production()
        .is_some_and(|production| !grammar.is_helper(grammar[production].lhs.into()))
}

/// The reduction by a user-written rule that will consume the top of the stack.
fn enclosing_reduction(forest: Forest) -> Option<usize> {
    let run = forest.run;
    let mut step = run.popped_by(forest.now, run.height(forest.now) - 1)?;
    while matches!(run.actions()[step], Action::Reduce(..)) && !reduces_a_rule(forest, step) {
        step = run.popped_by(step + 1, run.floor(step))?;
    }
    Some(step)
}
