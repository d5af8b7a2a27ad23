//! The parts of an automaton's text, as they are written.

use super::cells::Cell;
use crate::source::Span;

/// Which cell is what is not settled yet.
pub struct Transition {
    /// A state and one or two more.
    pub left: Vec<Cell>,
    /// Each has one cell less.
    pub results: Vec<Vec<Cell>>,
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
}
