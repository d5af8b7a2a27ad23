//! What the LL and LR machines have in common, so that driving and mending are written once.

use std::sync::Arc;

use super::driver::{Driver, Exit};
use super::step::{Entry, Sink, Stop};
use crate::grammar::{Marks, TerminalId, TerminalSet};
use crate::limits;
use crate::scanner::Token;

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

pub trait Machine: Sized {
    fn stack(&self) -> &Stack;

    fn stack_mut(&mut self) -> &mut Stack;

    /// Makes steps until it has taken `count` tokens of `input`, or must halt. Gives how many it took.
    fn run(&mut self, input: &[Token], count: usize, position: usize, sink: &mut impl Sink) -> (usize, Halt);

    /// What could have come instead of the lookahead. Forgets the steps that were made on it.
    fn expected(&mut self) -> Arc<TerminalSet>;

    fn expected_after(&mut self, trial: &Trial) -> Arc<TerminalSet>;

    /// Whether `trial` can take the terminal; if not, it is left useless. Each step spends one of `work`.
    fn take(&self, trial: &mut Trial, terminal: TerminalId, work: &mut usize) -> bool;

    /// Announces the error and recovers by skipping and popping.
    fn recover<S: Sink>(driver: &mut Driver<Self, S>) -> Result<(), Exit>;

    /// Whether yacc would have read the lookahead by now, so that `yyclearin` has something to drop.
    fn has_read_lookahead(&self) -> bool;

    /// The lookahead was dropped, and the next is not yet read.
    fn drop_lookahead(&mut self);
}

pub struct Stack {
    pub entries: Vec<Entry>,
    /// This many entries at the bottom are as they were when the caches were last brought up to date.
    pub unchanged: usize,
    /// How many steps may be made on one lookahead.
    patience: usize,
    /// The position of the lookahead that `patience` was worked out for.
    patience_for: Option<usize>,
}

impl Stack {
    /// Few tokens take more steps, so the real limit is seldom worked out.
    pub const FIRST_PATIENCE: usize = 1000;

    pub fn new(entries: Vec<Entry>) -> Self {
        Self { entries, unchanged: 0, patience: 0, patience_for: None }
    }

    pub fn top(&self) -> Entry {
        self.entries[self.entries.len() - 1]
    }

    pub fn pop(&mut self) {
        self.entries.pop();
        self.unchanged = self.unchanged.min(self.entries.len());
    }

    /// How many entries the caches can keep. From now on they count as up to date.
    pub fn settle(&mut self) -> usize {
        std::mem::replace(&mut self.unchanged, self.entries.len())
    }

    /// Called now and then once a lookahead has taken `FIRST_PATIENCE` steps. Finishing each entry may take some, but
    /// a cycle in the grammar would take them for ever, and a tower of ε-rules exponentially many.
    #[cold]
    pub fn check_progress(&mut self, position: usize, steps: usize, productions: usize) -> Result<(), Stop> {
        if self.patience_for.replace(position) != Some(position) {
            self.patience = 10_000 + 4 * productions + 64 * self.entries.len();
        }
        match () {
            () if self.entries.len() > limits::STACK_DEPTH => Err(Stop::TooDeep),
            () if steps > self.patience.min(2 * limits::STACK_DEPTH) => Err(Stop::NoProgress),
            () => Ok(()),
        }
    }
}

/// A stack for trying things out. It shares the bottom of the machine's stack, so it is cheap to make and to copy.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Trial {
    pub shared: usize,
    pub own: Vec<Entry>,
}

impl Trial {
    pub fn on(stack: &Stack) -> Self {
        Self { shared: stack.entries.len(), own: Vec::new() }
    }

    #[inline]
    pub fn top(&self, stack: &Stack) -> Entry {
        self.own.last().copied().unwrap_or_else(|| stack.entries[self.shared - 1])
    }

    #[inline]
    pub fn pop(&mut self, count: usize) {
        self.shared -= count.saturating_sub(self.own.len());
        self.own.truncate(self.own.len().saturating_sub(count));
    }

    /// Shares all that it can, so that equal stacks compare equal.
    pub fn normalise(&mut self, stack: &Stack) {
        let same =
            self.own.iter().zip(&stack.entries[self.shared..]).take_while(|(own, real)| own == real).count();
        self.own.drain(..same);
        self.shared += same;
    }
}

/// Takes one from `work`, if there is any left.
#[inline]
pub fn spend(work: &mut usize) -> bool {
    let had_some = *work > 0;
    *work -= usize::from(had_some);
    had_some
}
