//! The parts of an automaton's text, as they are written.

use super::cells::Cell;
use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// It is not decided yet which cell is what.
pub struct Transition {
    /// A state and one or two more.
    pub left: Vec<Cell>,
    /// Each has one cell less.
    pub results: Vec<Vec<Cell>>,
    pub span: Span,
}

/// A column of a table that stands for many characters.
pub struct Class {
    pub name: String,
    pub regex: String,
    /// Otherwise the pattern is only suggested.
    pub is_used: bool,
    pub span: Span,
}

#[derive(Default)]
pub struct Page {
    pub transitions: Vec<Transition>,
    pub states: Vec<(String, Span)>,
    pub inputs: Vec<String>,
    pub stack_symbols: Vec<String>,
    pub start: Option<String>,
    pub bottom: Option<String>,
    pub finals: Option<Vec<String>>,
    pub directives: Vec<Span>,
    pub others: Vec<Span>,
    pub classes: Vec<Class>,
    /// What was assumed about a table.
    pub notes: Vec<Diagnostic>,
}

impl Page {
    /// The cells at one position on the left of the transitions.
    pub fn cells(&self, column: usize) -> impl Iterator<Item = &Cell> {
        self.transitions.iter().filter_map(move |line| line.left.get(column))
    }

    /// The same on the right.
    pub fn result_cells(&self, column: usize) -> impl Iterator<Item = &Cell> {
        self.transitions.iter().flat_map(|line| &line.results).filter_map(move |pair| pair.get(column))
    }
}
