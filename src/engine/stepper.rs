//! What the LL, LR and Earley parsers have in common, so that the driver and error recovery are written once.

use std::hash::Hash;
use std::sync::Arc;

use super::action::{Sink, Stop};
use super::stack::Stack;
use crate::analysis::routines::Condition;
use crate::grammar::{Marks, ProductionId, Symbol, TerminalId, TerminalSet};
use crate::scanner::Token;

/// The result of one step of a table-driven parser.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepResult {
    /// The lookahead was matched or shifted, so the input moves on.
    Consumed,
    /// The production was predicted, or reduced by. The lookahead stays.
    Applied(ProductionId),
    Accept,
    Error,
}

/// Why a stepper gave control back to the driver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// It consumed all the tokens that it was asked to.
    Paused,
    Error,
    /// The lookahead is `$`, and the sentence is complete.
    End,
    /// A production is complete, and its `yyerrok` or `yyclearin` is to be executed.
    Completed(Marks),
    Stuck(Stop),
}

/// A parser at work: its stack, and what it remembers of the steps on the current lookahead.
pub trait Stepper {
    fn stack(&self) -> &Stack;

    fn stack_mut(&mut self) -> &mut Stack;

    /// Makes steps until it has consumed `count` tokens of `input`, or must halt. Returns how many it consumed.
    fn run(&mut self, input: &[Token], count: usize, position: usize, sink: &mut impl Sink) -> (usize, Halt);

    /// What could have come instead of the lookahead. The steps made on that lookahead are then forgotten.
    fn take_expected(&mut self) -> Arc<TerminalSet>;

    /// The same as symbols of the productions that are open, the outermost last. Nothing is forgotten.
    fn expected_symbols(&mut self) -> Vec<Symbol>;
}

/// A stepper that can parse ahead on a copy of its state, which is how `phrase` and `repair` test their edits.
pub trait TrialParser: Stepper {
    /// Two trials that are equal accept the same continuations.
    type Trial: Clone + Eq + Hash;

    /// A copy of the present state.
    fn begin_trial(&self) -> Self::Trial;

    /// Overwrites `copy` with `trial`, and returns the number of entries that were copied.
    fn copy_trial(trial: &Self::Trial, copy: &mut Self::Trial) -> usize;

    /// Whether `trial` consumes the terminal. If not, the trial is useless. Each step spends one of `work`.
    fn try_token(&mut self, trial: &mut Self::Trial, terminal: TerminalId, work: &mut usize) -> bool;

    fn expected_after(&mut self, trial: &Self::Trial) -> Arc<TerminalSet>;

    fn symbols_expected_after(&mut self, trial: &Self::Trial) -> Vec<Symbol>;

    /// How many entries the `pop` of a routine with this condition takes off the stack of `trial`.
    fn entries_to_pop(&self, trial: &Self::Trial, condition: &Condition) -> usize;
}

/// A sink that a stepper can be run on without knowing its type. The stepper's inner loop is compiled for each kind of
/// sink, which makes it fast, while the driver and error recovery are compiled only once.
pub trait SinkFor<S>: Sink {
    fn run(&mut self, stepper: &mut S, input: &[Token], count: usize, position: usize) -> (usize, Halt);
}

impl<S: Stepper, K: Sink> SinkFor<S> for K {
    fn run(&mut self, stepper: &mut S, input: &[Token], count: usize, position: usize) -> (usize, Halt) {
        stepper.run(input, count, position, self)
    }
}

/// A parser that takes more steps than these without consuming its lookahead is taken to be in a loop.
const STEPS_OF_A_LOOP: usize = 20_000;
const STEPS_PER_STACK_ENTRY: usize = 64;

/// Repeats `step` until it consumes its lookahead, fails, or has spent all of `work`, as a loop does at once.
#[inline]
pub fn consumes_lookahead(work: &mut usize, height: usize, mut step: impl FnMut() -> StepResult) -> bool {
    for _ in 0..(*work).min(STEPS_OF_A_LOOP + STEPS_PER_STACK_ENTRY * height) {
        *work -= 1;
        match step() {
            StepResult::Applied(_) => {}
            StepResult::Consumed | StepResult::Accept => return true,
            StepResult::Error => return false,
        }
    }
    *work = 0;
    false
}
