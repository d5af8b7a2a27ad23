//! What a yacc file says beyond its rules and tokens.

use super::TerminalId;
use super::formula::{Formula, Numbers};
use crate::source::Span;

/// `T` names a terminal.
#[derive(Clone, Debug)]
pub struct Yacc<T> {
    /// Without it, only `%prec` gives a production a precedence.
    pub has_default_precedence: bool,
    /// The tokens in the order of Bison's numbers, each with the numbers that its value is of.
    pub tokens: Vec<(T, Option<Numbers>)>,
    /// Sorted by their alternatives.
    pub actions: Vec<SemanticAction>,
    pub numbering: Numbering,
}

/// How LR states and productions are numbered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Numbering {
    #[default]
    Textbook,
    /// As in the report of `bison -v`.
    Bison,
}

impl Numbering {
    pub const ALL: [Self; 2] = [Self::Textbook, Self::Bison];

    pub fn name(self) -> &'static str {
        match self {
            Self::Textbook => "textbook",
            Self::Bison => "bison",
        }
    }
}

#[derive(Clone, Debug)]
pub struct SemanticAction {
    /// That of the alternative that it ends, by which a production finds it.
    pub alternative: Span,
    pub code: Span,
    /// If it does nothing but arithmetic.
    pub formula: Option<(Formula, Numbers)>,
}

impl<T> Yacc<T> {
    pub fn with_tokens(&self, tokens: Vec<(TerminalId, Option<Numbers>)>) -> Yacc<TerminalId> {
        Yacc {
            has_default_precedence: self.has_default_precedence,
            tokens,
            actions: self.actions.clone(),
            numbering: self.numbering,
        }
    }
}
