//! What the LL and LR machines have in common, so that driving and mending are written once.

use std::sync::Arc;

use super::action::{Sink, Stop};
use super::stack::{Stack, Trial};
use crate::grammar::{Marks, ProductionId, TerminalId, TerminalSet};
use crate::scanner::Token;

/// What one step of a machine came to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepResult {
    /// The lookahead was matched or shifted, so the input moves on.
    Consumed,
    /// The production was predicted, or reduced by. The lookahead stays.
    Applied(ProductionId),
    Accept,
    Error,
}

/// Why a machine gave control back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// It took all the tokens that it was asked to.
    Paused,
    Error,
    /// The lookahead is `$`, and the sentence is complete.
    End,
    /// A production with `yyerrok` or `yyclearin` is complete.
    Completed(Marks),
    Stuck(Stop),
}

/// A machine at work: its stack, and what it remembers of the steps on the current lookahead.
pub trait Stepper {
    fn stack(&self) -> &Stack;

    fn stack_mut(&mut self) -> &mut Stack;

    /// Makes steps until it has taken `count` tokens of `input`, or must halt. Gives how many it took.
    fn run(&mut self, input: &[Token], count: usize, position: usize, sink: &mut impl Sink) -> (usize, Halt);

    /// What could have come instead of the lookahead. Like the other queries, it changes nothing but caches.
    fn expected(&mut self) -> Arc<TerminalSet>;

    /// From now on, [`expected`](Self::expected) is about the stack as it stands, and not as it stood before this lookahead.
    fn forget_steps_on_lookahead(&mut self);

    fn expected_after(&mut self, trial: &Trial) -> Arc<TerminalSet>;

    /// One step on a trial, with `terminal` as the lookahead.
    fn step_trial(&self, trial: &mut Trial, terminal: TerminalId) -> StepResult;

    /// Whether `trial` can take the terminal; if not, it is left useless. Each step spends one of `work`.
    fn try_token(&self, trial: &mut Trial, terminal: TerminalId, work: &mut usize) -> bool {
        while spend(work) {
            match self.step_trial(trial, terminal) {
                StepResult::Applied(_) => {}
                StepResult::Consumed | StepResult::Accept => return true,
                StepResult::Error => return false,
            }
        }
        false
    }

    /// Whether yacc would have read the lookahead by now, so that `yyclearin` has something to drop.
    fn has_read_lookahead(&self) -> bool;

    /// The lookahead was dropped, and the next is not yet read.
    fn drop_lookahead(&mut self);
}

/// Takes one from `work`, if there is any left.
#[inline]
pub fn spend(work: &mut usize) -> bool {
    let had_some = *work > 0;
    *work -= usize::from(had_some);
    had_some
}
