//! The choices that shape a run.

use crate::analysis::lr::Method;
use crate::grammar::Grammar;
use crate::language::Model;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    Ll1,
    Lr(Method),
    Earley,
}

impl Engine {
    pub const ALL: [Self; 6] = [
        Self::Ll1,
        Self::Lr(Method::Slr),
        Self::Lr(Method::Lalr),
        Self::Lr(Method::Canonical),
        Self::Lr(Method::Lr0),
        Self::Earley,
    ];

    /// As `--engine` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ll1 => "ll1",
            Self::Lr(Method::Slr) => "slr",
            Self::Lr(Method::Lalr) => "lalr",
            Self::Lr(Method::Canonical) => "lr1",
            Self::Lr(Method::Lr0) => "lr0",
            Self::Earley => "earley",
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Ll1 => "LL(1)",
            Self::Lr(method) => method.title(),
            Self::Earley => "Earley",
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
            Self::Panic => "skip tokens or pop the stack, guided by FOLLOW sets",
            Self::Anchor => "skip to a token that the stack is waiting for",
            Self::Sync => "skip only at synchronisation points",
            Self::Phrase => "insert, delete or replace one token at the error",
            Self::Yacc => "use the grammar's error productions",
            Self::Repair => "make the fewest edits, also before the error",
        }
    }

    pub fn default_for(engine: Engine, grammar: &Grammar) -> Self {
        match engine {
            Engine::Earley => Self::Repair,
            _ if grammar.routines().any(|routine| grammar[routine].action.is_some()) => Self::Phrase,
            _ if grammar.error.is_some() => Self::Yacc,
            _ if grammar.routines().len() > 0 => Self::Phrase,
            _ => Self::Panic,
        }
    }

    pub fn works_with(self, engine: Engine) -> bool {
        match self {
            Self::None | Self::Repair => true,
            Self::Panic | Self::Phrase | Self::Yacc => engine != Engine::Earley,
            Self::Anchor | Self::Sync => engine == Engine::Ll1,
        }
    }

    pub fn fits(self, engine: Engine, grammar: &Grammar) -> Result<(), SettingsError> {
        match self {
            _ if !self.works_with(engine) => Err(SettingsError::WrongEngine(self, engine)),
            Self::Yacc if grammar.error.is_none() => Err(SettingsError::NoErrorProductions),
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
    /// The tree that Earley's parser follows, from 1.
    pub tree: u64,
    /// Panic mode skips the token where it would pop the start symbol and so empty the stack.
    pub keeps_start: bool,
}

impl Settings {
    pub const ERROR_DISTANCE: u32 = 3;

    pub fn default_for(engine: Engine, grammar: &Grammar) -> Self {
        let strategy = Strategy::default_for(engine, grammar);
        Self { engine, strategy, error_distance: Self::ERROR_DISTANCE, tree: 1, keeps_start: false }
    }

    /// An automaton has no error recovery.
    pub fn for_model(engine: Engine, model: &Model) -> Self {
        let usual = Self::default_for(engine, &model.vocabulary().grammar);
        Self { strategy: model.language().map_or(Strategy::None, |_| usual.strategy), ..usual }
    }
}

/// Why settings cannot be used with a grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SettingsError {
    NoErrorProductions,
    /// An automaton is its own parser, and does not recover.
    NoGrammar,
    WrongEngine(Strategy, Engine),
    TooManyStates(Method),
}
