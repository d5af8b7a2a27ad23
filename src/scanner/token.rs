//! A token in twelve bytes, since the debugger keeps millions.

use crate::grammar::TerminalId;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub terminal: TerminalId,
    start: u32,
    /// A length, or one of the marks below. The limit on input size keeps lengths under both.
    extent: u32,
}

const INJECTED: u32 = 1 << 31;
const SUPPLIED: u32 = 1 << 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Source,
    /// The user injected it; this is its number among the injected texts.
    Injected(usize),
    /// Error recovery inserted it.
    Supplied,
}

impl Token {
    pub fn new(terminal: TerminalId, start: usize, end: usize) -> Self {
        Self { terminal, start: start as u32, extent: (end - start) as u32 }
    }

    pub fn injected(terminal: TerminalId, at: usize, number: usize) -> Self {
        Self { terminal, start: at as u32, extent: INJECTED | number as u32 }
    }

    pub fn supplied(terminal: TerminalId, at: usize) -> Self {
        Self { terminal, start: at as u32, extent: SUPPLIED }
    }

    pub fn origin(self) -> Origin {
        match self.extent {
            INJECTED.. => Origin::Injected((self.extent - INJECTED) as usize),
            SUPPLIED.. => Origin::Supplied,
            _ => Origin::Source,
        }
    }

    pub fn start(self) -> usize {
        self.start as usize
    }

    /// A token that is not from the source covers none of it.
    pub fn span(self) -> Span {
        Span { start: self.start, end: self.start + if self.extent < SUPPLIED { self.extent } else { 0 } }
    }
}
