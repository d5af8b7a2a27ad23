//! What the actions of `%sem` have done in a run, step by step.

use super::history::History;
use crate::grammar::Symbol;
use crate::grammar::semantics::Attribute;
use crate::source::Span;

/// Of the symbol table.
#[derive(Clone, Debug)]
pub struct TableEntry {
    /// How many scopes are around its scope.
    pub depth: usize,
    /// A name with its value, or `None` for the start of a scope.
    pub declaration: Option<(String, Attribute)>,
}

#[derive(Debug)]
pub struct SemanticError {
    pub message: String,
    /// In the input.
    pub place: Span,
}

/// What a statement did.
#[derive(Debug)]
pub enum Effect {
    Assigned(Symbol, Attribute),
    Passed(Attribute),
    Declared(String, Attribute),
    OpenedScope,
    ClosedScope,
    ConditionHeld,
    Failed(SemanticError),
}

#[derive(Debug)]
pub struct Event {
    pub step: usize,
    /// In the grammar.
    pub statement: Span,
    pub effect: Effect,
}

#[derive(Debug, Default)]
pub struct Evaluation {
    /// In the order of their steps.
    pub events: Vec<Event>,
    /// The indexes of those that failed.
    pub(super) failures: Vec<usize>,
    pub symbol_table: History<TableEntry>,
    /// The nonterminals that are complete while their parents are not, each with the step that made it.
    pub waiting: History<(Symbol, usize)>,
}

impl Evaluation {
    pub fn at_step(&self, step: usize) -> &[Event] {
        let [from, to] = [step, step + 1].map(|edge| self.events.partition_point(|event| event.step < edge));
        &self.events[from..to]
    }

    /// Those that the first `now` steps have found.
    pub fn errors(
        &self,
        now: usize,
    ) -> impl ExactSizeIterator<Item = (&Event, &SemanticError)> + DoubleEndedIterator {
        let found = &self.failures[..self.failures.partition_point(|&index| self.events[index].step < now)];
        found.iter().map(|&index| match &self.events[index] {
            event @ Event { effect: Effect::Failed(error), .. } => (event, error),
            _ => unreachable!("only failures are listed"),
        })
    }

    pub fn fails_in(&self, steps: std::ops::Range<usize>) -> bool {
        self.errors(steps.end).len() > self.errors(steps.start).len()
    }
}

/// By the step that made a node: its value, and the step that completed it.
pub type Values = rustc_hash::FxHashMap<usize, (Attribute, usize)>;
