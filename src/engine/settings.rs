//! The choices that shape a run.

use crate::analysis::lr::Method;
use crate::grammar::Grammar;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    Ll1,
    Lr(Method),
}

impl Engine {
    pub const ALL: [Self; 4] =
        [Self::Ll1, Self::Lr(Method::Slr), Self::Lr(Method::Lalr), Self::Lr(Method::Canonical)];

    /// As `--engine` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ll1 => "ll1",
            Self::Lr(Method::Slr) => "slr",
            Self::Lr(Method::Lalr) => "lalr",
            Self::Lr(Method::Canonical) => "lr1",
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Ll1 => "LL(1)",
            Self::Lr(method) => method.title(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    None,
    Panic,
    Anchor,
    Sync,
    Phrase,
    Yacc,
    Repair,
}

impl Strategy {
    pub const ALL: [Self; 7] =
        [Self::None, Self::Panic, Self::Anchor, Self::Sync, Self::Phrase, Self::Yacc, Self::Repair];

    pub fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Panic => "panic",
            Self::Anchor => "anchor",
            Self::Sync => "sync",
            Self::Phrase => "phrase",
            Self::Yacc => "yacc",
            Self::Repair => "repair",
        }
    }

    pub fn summary(self) -> &'static str {
        match self {
            Self::None => "stop at the first error",
            Self::Panic => "skip or pop, by FOLLOW sets",
            Self::Anchor => "skip to a token that the stack is waiting for",
            Self::Sync => "skip only at safe points",
            Self::Phrase => "insert, delete or replace one token at the error",
            Self::Yacc => "use the grammar's error productions",
            Self::Repair => "make the cheapest edits, even before the error",
        }
    }

    pub fn default_for(grammar: &Grammar) -> Self {
        if grammar.error.is_some() { Self::Yacc } else { Self::Panic }
    }

    pub fn is_top_down_only(self) -> bool {
        match self {
            Self::Anchor | Self::Sync => true,
            Self::None | Self::Panic | Self::Phrase | Self::Yacc | Self::Repair => false,
        }
    }

    pub fn fits(self, engine: Engine, grammar: &Grammar) -> Result<(), Unfit> {
        match self {
            Self::Yacc if grammar.error.is_none() => Err(Unfit::NoErrorProductions),
            _ if self.is_top_down_only() && engine != Engine::Ll1 => Err(Unfit::TopDownOnly(self)),
            _ => Ok(()),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    pub engine: Engine,
    pub strategy: Strategy,
    /// An error met before this many more tokens are matched is suppressed.
    pub error_distance: u32,
}

impl Settings {
    pub const ERROR_DISTANCE: u32 = 3;

    pub fn default_for(grammar: &Grammar) -> Self {
        Self {
            engine: Engine::Ll1,
            strategy: Strategy::default_for(grammar),
            error_distance: Self::ERROR_DISTANCE,
        }
    }
}

/// Why settings cannot be used with a grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unfit {
    NoErrorProductions,
    TopDownOnly(Strategy),
    TooManyStates(Method),
}
