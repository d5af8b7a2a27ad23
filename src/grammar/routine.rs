//! The error routines that `%on` declares, as in section 4.8.3 of the Dragon Book: a message and a small edit.

use super::{Grammar, Symbol, TerminalId};
use crate::ids::id_type;
use crate::source::Span;

id_type!(
    /// The routines are in the order of their lines.
    RoutineId
);

impl RoutineId {
    /// `e1` for the first.
    pub fn name(self) -> String {
        format!("e{}", self.index() + 1)
    }
}

#[derive(Clone, Debug)]
pub struct Routine {
    pub expected: Option<Expected>,
    /// The lookaheads that it is for. If there are none, it is for all.
    pub at: Vec<Expected>,
    pub message: String,
    pub action: Option<RoutineAction>,
    pub span: Span,
}

/// A symbol that a routine names, in a form that stays right when the rules are rewritten.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expected {
    Terminal(TerminalId),
    Rule(String),
    End,
}

impl Expected {
    /// `None` if a rewrite has dropped the rule.
    pub fn symbol(&self, grammar: &Grammar) -> Option<Symbol> {
        match self {
            Self::Terminal(terminal) => Some((*terminal).into()),
            Self::Rule(name) => grammar.nonterminal_named(name).map(Symbol::from),
            Self::End => Some(grammar.end().into()),
        }
    }
}

/// `T` names a terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoutineAction<T = TerminalId> {
    Skip,
    Insert(T),
    Replace(T),
    Pop,
}

impl RoutineAction {
    /// As it stands after `then`.
    pub fn written(self, spell: impl Fn(Symbol) -> String) -> String {
        match self {
            Self::Skip => "skip".into(),
            Self::Insert(terminal) => format!("insert {}", spell(terminal.into())),
            Self::Replace(terminal) => format!("replace {}", spell(terminal.into())),
            Self::Pop => "pop".into(),
        }
    }

    pub fn terminal(self) -> Option<TerminalId> {
        if let Self::Insert(terminal) | Self::Replace(terminal) = self { Some(terminal) } else { None }
    }
}
