//! What is known about an input that a parser with conflicts has rejected.

use super::action::Entry;
use crate::analysis::lr::LrAction;
use crate::grammar::ProductionId;
use crate::scanner::Token;

#[derive(Clone, Copy, Debug)]
pub enum Diagnosis {
    /// The limit on work was reached.
    Unknown,
    /// With the first token at which no sentence can continue, and the step that kept the parser from getting there.
    NotInLanguage(Token, Option<WrongStep>),
    /// The wrong step is missing if the search for it reached the limit.
    InLanguage(Option<WrongStep>),
}

impl Diagnosis {
    pub fn wrong_step(self) -> Option<WrongStep> {
        match self {
            Self::Unknown => None,
            Self::NotInLanguage(_, step) | Self::InLanguage(step) => step,
        }
    }

    pub fn is_in_language(self) -> Option<bool> {
        match self {
            Self::Unknown => None,
            Self::NotInLanguage(..) => Some(false),
            Self::InLanguage(_) => Some(true),
        }
    }
}

/// One of the entries in a cell of the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    Predict(ProductionId),
    Lr(LrAction),
}

#[derive(Clone, Copy, Debug)]
pub struct WrongStep {
    /// From 0, in a run without recovery.
    pub step: usize,
    pub top: Entry,
    pub lookahead: Token,
    pub taken: Turn,
    /// The one that leads to a parse tree.
    pub right: Turn,
}
