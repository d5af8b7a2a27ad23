//! The parser's stack, and the two ways in which a step can work on it: for real, and as a trial.

use super::action::{Action, Entry, Moment, Sink, Stop};
use crate::grammar::Grammar;
use crate::limits;
use crate::scanner::Token;

/// All that a parser's `step` needs of a stack.
pub trait Pushdown {
    fn top(&self) -> Entry;

    fn pop(&mut self, count: usize);

    fn push(&mut self, entry: Entry);

    /// The entry that `count` pops would leave on top.
    fn below(&self, count: usize) -> Entry;

    /// Comes just before the action changes the stack.
    fn record(&mut self, action: Action);
}

pub struct Stack {
    pub entries: Vec<Entry>,
    /// This many entries at the bottom are as they were when the caches were last brought up to date.
    pub unchanged: usize,
    /// How many steps may be made on one lookahead.
    step_limit: usize,
    /// The position of the lookahead that `step_limit` was worked out for.
    step_limit_at: Option<usize>,
}

impl Stack {
    /// Few tokens take more steps than this, so the real limit is rarely computed.
    pub const USUAL_STEP_LIMIT: usize = 1000;

    pub fn new(entries: Vec<Entry>) -> Self {
        Self { entries, unchanged: 0, step_limit: 0, step_limit_at: None }
    }

    pub fn top(&self) -> Entry {
        self.entries[self.entries.len() - 1]
    }

    #[inline]
    pub fn pop(&mut self, count: usize) {
        self.entries.truncate(self.entries.len() - count);
        self.unchanged = self.unchanged.min(self.entries.len());
    }

    /// How many entries the caches can keep. From now on they count as up to date.
    pub fn take_unchanged(&mut self) -> usize {
        std::mem::replace(&mut self.unchanged, self.entries.len())
    }

    /// Is called from time to time once a lookahead has taken `USUAL_STEP_LIMIT` steps. Each entry of the stack may need some
    /// steps, but a cycle in the grammar would need infinitely many, and deeply nested ε-productions exponentially many.
    #[cold]
    pub fn check_progress(&mut self, position: usize, steps: usize, productions: usize) -> Result<(), Stop> {
        if self.step_limit_at.replace(position) != Some(position) {
            self.step_limit = 10_000 + 4 * productions + 64 * self.entries.len();
        }
        if self.entries.len() > limits::STACK_DEPTH {
            Err(Stop::TooDeep)
        } else if steps > self.step_limit.min(2 * limits::STACK_DEPTH) {
            Err(Stop::NoProgress)
        } else {
            Ok(())
        }
    }
}

/// A stack for trying things out. It shares the bottom of the parser's stack, so it is cheap to make and to copy.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Trial {
    pub shared: usize,
    pub pushed: Vec<Entry>,
}

impl Trial {
    pub fn height(&self) -> usize {
        self.shared + self.pushed.len()
    }

    pub fn on(stack: &Stack) -> Self {
        Self { shared: stack.entries.len(), pushed: Vec::new() }
    }

    #[inline]
    pub fn top(&self, stack: &Stack) -> Entry {
        self.pushed.last().copied().unwrap_or_else(|| stack.entries[self.shared - 1])
    }

    #[inline]
    pub fn pop(&mut self, count: usize) {
        self.shared -= count.saturating_sub(self.pushed.len());
        self.pushed.truncate(self.pushed.len().saturating_sub(count));
    }

    pub fn top_down<'a>(&'a self, stack: &'a Stack) -> impl Iterator<Item = Entry> {
        stack.entries[..self.shared].iter().chain(&self.pushed).rev().copied()
    }

    /// As `clone_from`. Returns the number of entries that were copied.
    pub fn copy_to(&self, copy: &mut Self) -> usize {
        copy.shared = self.shared;
        copy.pushed.clone_from(&self.pushed);
        self.pushed.len()
    }

    /// Shares all that it can, so that equal stacks compare equal.
    #[inline]
    pub fn normalise(&mut self, stack: &Stack) {
        let pairs = self.pushed.iter().zip(&stack.entries[self.shared..]);
        let same = pairs.take_while(|(tried, real)| tried == real).count();
        if same > 0 {
            self.pushed.drain(..same);
            self.shared += same;
        }
    }
}

/// The real stack, whose steps go to a sink.
pub struct Recorded<'a, S> {
    pub grammar: &'a Grammar,
    pub stack: &'a mut Stack,
    pub sink: &'a mut S,
    pub input: &'a [Token],
    pub position: usize,
}

impl<S: Sink> Pushdown for Recorded<'_, S> {
    #[inline]
    fn top(&self) -> Entry {
        self.stack.top()
    }

    #[inline]
    fn pop(&mut self, count: usize) {
        self.stack.pop(count);
    }

    #[inline]
    fn push(&mut self, entry: Entry) {
        self.stack.entries.push(entry);
    }

    #[inline]
    fn below(&self, count: usize) -> Entry {
        self.stack.entries[self.stack.entries.len() - 1 - count]
    }

    #[inline]
    fn record(&mut self, action: Action) {
        let stack = &self.stack.entries[..];
        let floor = stack.len() - action.pops(self.grammar);
        self.sink.step(Moment { action, stack, floor, input: self.input, position: self.position });
    }
}

/// A trial with the stack that it stands on. Its steps leave no record.
pub struct Tentative<'a> {
    pub trial: &'a mut Trial,
    pub base: &'a Stack,
}

impl Pushdown for Tentative<'_> {
    #[inline]
    fn top(&self) -> Entry {
        self.trial.top(self.base)
    }

    #[inline]
    fn pop(&mut self, count: usize) {
        self.trial.pop(count);
    }

    #[inline]
    fn push(&mut self, entry: Entry) {
        self.trial.pushed.push(entry);
    }

    #[inline]
    fn below(&self, count: usize) -> Entry {
        let Trial { shared, pushed } = &*self.trial;
        match count.checked_sub(pushed.len()) {
            None => pushed[pushed.len() - 1 - count],
            Some(further) => self.base.entries[shared - 1 - further],
        }
    }

    #[inline]
    fn record(&mut self, _: Action) {}
}
