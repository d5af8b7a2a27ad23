//! The actions of a parser, and the sink that receives them.

use std::sync::Arc;

use crate::analysis::earley::TreeCount;
use crate::analysis::lr::StateId;
use crate::grammar::automaton::{MoveId, StackSymbolId};
use crate::grammar::routine::RoutineId;
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol, TerminalId, TerminalSet};
use crate::scanner::Token;

/// One place on the stack: a symbol for the top-down engines, a state for the LR engines, or a stack symbol of an automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Entry(u32);

impl Entry {
    const NONTERMINAL: u32 = 1 << 31;

    #[inline]
    pub fn symbol(self) -> Symbol {
        match self.0.checked_sub(Self::NONTERMINAL) {
            Some(index) => NonterminalId::new(index as usize).into(),
            None => TerminalId::new(self.0 as usize).into(),
        }
    }

    #[inline]
    pub fn state(self) -> StateId {
        StateId::new(self.0 as usize)
    }

    /// An automaton's stack has one more entry at its bottom, which is no symbol and keeps it from being empty.
    pub const BELOW_AUTOMATON: Self = Self(0);

    pub fn stack_symbol(self) -> Option<StackSymbolId> {
        self.0.checked_sub(1).map(|index| StackSymbolId::new(index as usize))
    }
}

impl From<Symbol> for Entry {
    fn from(symbol: Symbol) -> Self {
        match symbol {
            Symbol::Terminal(terminal) => Self(terminal.index() as u32),
            Symbol::Nonterminal(nonterminal) => Self(nonterminal.index() as u32 + Self::NONTERMINAL),
        }
    }
}

impl From<StackSymbolId> for Entry {
    fn from(symbol: StackSymbolId) -> Self {
        Self(symbol.index() as u32 + 1)
    }
}

impl From<StateId> for Entry {
    fn from(state: StateId) -> Self {
        Self(state.index() as u32)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    Predict(ProductionId),
    Match,
    Shift(StateId),
    /// With the state that GOTO then gives.
    Reduce(ProductionId, StateId),
    /// Of a pushdown or finite automaton.
    Move(MoveId),
    /// Changes nothing, so that the user can stop on it.
    Error,
    Skip(Why),
    Pop(Why),
    Push(Entry, Why),
    Insert(TerminalId),
    Delete,
    Replace(TerminalId),
    Accept,
    Reject(Stop),
}

// A run keeps millions of them.
const _: () = assert!(size_of::<Action>() == 8);

impl Action {
    pub fn name(self) -> &'static str {
        match self {
            Self::Predict(_) => "predict",
            Self::Match => "match",
            Self::Shift(_) => "shift",
            Self::Reduce(..) => "reduce",
            Self::Move(_) => "move",
            Self::Error => "error",
            Self::Skip(_) => "skip",
            Self::Pop(_) => "pop",
            Self::Push(..) => "push",
            Self::Insert(_) => "insert",
            Self::Delete => "delete",
            Self::Replace(_) => "replace",
            Self::Accept => "accept",
            Self::Reject(_) => "reject",
        }
    }

    pub fn production(self) -> Option<ProductionId> {
        match self {
            Self::Predict(production) | Self::Reduce(production, _) => Some(production),
            _ => None,
        }
    }

    pub fn transition(self) -> Option<MoveId> {
        if let Self::Move(id) = self { Some(id) } else { None }
    }

    pub fn is_recovery(self) -> bool {
        use Action::*;
        matches!(self, Error | Skip(_) | Pop(_) | Push(..) | Insert(_) | Delete | Replace(_))
    }

    /// How many entries a parser's step takes off the stack.
    #[inline]
    pub fn pops(self, grammar: &Grammar) -> usize {
        match self {
            Self::Predict(_) | Self::Match | Self::Pop(_) => 1,
            Self::Reduce(production, _) => grammar[production].rhs.len(),
            _ => 0,
        }
    }

    /// How many it then puts on.
    #[inline]
    pub fn pushes(self, grammar: &Grammar) -> usize {
        match self {
            Self::Predict(production) => grammar[production].rhs.len(),
            Self::Shift(_) | Self::Reduce(..) | Self::Push(..) => 1,
            _ => 0,
        }
    }
}

/// The reason for a recovery move.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Why {
    /// Skipped: the lookahead is in neither FIRST nor FOLLOW of the top.
    NotInFirstOrFollow,
    /// Skipped after a restart, or with `--keep-start`: the lookahead is not in FIRST of the start symbol.
    CannotBegin,
    /// Skipped: nothing on the stack begins with the lookahead.
    NoAnchor,
    /// Skipped: the lookahead cannot come at the synchronisation point on top.
    NotAtSafePoint,
    /// Skipped: no state on the stack can continue with the lookahead.
    NoStateContinues,
    /// Skipped: no sentence continues with the lookahead, and no repair was found.
    NotExpected,
    /// Skipped: the lookahead is none of the tokens that `%sync` names.
    NotSyncToken,
    /// Popped: it is one of those.
    SyncToken,
    /// Popped: the lookahead is in FOLLOW of the top.
    InFollow,
    /// Popped: something further down begins with the lookahead.
    Anchor,
    /// Popped: nothing is left to skip.
    InputEnded,
    /// Popped: a state further down can continue with the lookahead.
    StateBelowContinues,
    /// Popped: the terminal on top is assumed to be missing.
    Missing,
    /// Popped: the top is not a synchronisation point.
    NotSafePoint,
    /// Pushed: a sentence is complete and input remains, so the start symbol is tried again.
    Restart,
    /// Popped or pushed, to get back to a place where `error` can come.
    Unwind,
    /// Skipped: the lookahead cannot come after `error`.
    CannotFollowError,
    /// Skipped, by `yyclearin`.
    Cleared,
    /// Skipped or popped, by the action of an error routine.
    Routine,
}

/// Why a run ends in `reject`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stop {
    /// It reached the end, with errors on the way.
    Recovered,
    /// The syntax is right, and a context condition is not.
    BrokenCondition,
    FirstError,
    /// Nothing on the stack can take the lookahead, or `error`.
    NowhereToGo,
    EndWhileSkipping,
    /// yacc would report the same error for ever.
    ErrorLoop,
    /// Error routines would act for ever, and never get past the lookahead.
    RoutineLoop,
    /// A nonterminal came back to the top with no token read. [`Outcome::looping`] names it.
    LeftRecursion,
    /// Too many steps without taking a token.
    NoProgress,
    TooDeep,
    /// Of an automaton.
    NoAcceptingRun,
    /// Earley's parser has reached its limit.
    TooMuchWork,
    /// The search for an automaton's run has reached its limit.
    SearchTooLong,
}

impl Stop {
    /// Whether the run says nothing about the input.
    pub fn is_failure(self) -> bool {
        matches!(
            self,
            Self::LeftRecursion | Self::NoProgress | Self::TooDeep | Self::TooMuchWork | Self::SearchTooLong
        )
    }
}

/// One step, and the state just before it.
#[derive(Clone, Copy)]
pub struct Moment<'a> {
    pub action: Action,
    pub stack: &'a [Entry],
    /// How many entries of the stack the step leaves in place.
    pub floor: usize,
    /// The lookahead and at least the next hundred tokens, as far as there are any.
    pub input: &'a [Token],
    /// How many tokens of the input have been consumed or skipped.
    pub position: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edit {
    Keep,
    Insert(TerminalId),
    Delete,
    Replace(TerminalId),
}

/// The edits that repair an error, each with the token that it is made at.
pub type Fix = Vec<(Edit, Token)>;

/// A single edit that `repair` has considered.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub edit: Edit,
    pub token: Token,
    /// How many tokens past the error the parse then gets; `None` if as far as was tried.
    pub reach: Option<usize>,
    /// How well it suits the rest of the input, unless that is too short to tell. Only ratios mean something.
    pub weight: Option<f64>,
    /// The token is a typing error for the keyword that takes its place.
    pub is_spelling: bool,
}

#[derive(Clone, Debug)]
pub struct SyntaxError {
    /// Where the error shows, which is ahead of the lookahead if the fix starts earlier.
    pub found: Token,
    pub position: usize,
    /// Exactly what could come in its place.
    pub expected: Arc<TerminalSet>,
    /// The tokens at which recovery will stop skipping.
    pub sync: Option<Arc<TerminalSet>>,
    pub fix: Fix,
    /// The edit of `fix` and its runners-up, if `repair` had a choice.
    pub ranking: Box<[Candidate]>,
    /// The `%on` line that gives its message.
    pub routine: Option<RoutineId>,
    /// The action of that routine is the recovery.
    pub runs_routine: bool,
    pub suppressed: bool,
}

impl SyntaxError {
    /// An error that is reported, and for which nothing is known yet about its recovery.
    pub(super) fn new(found: Token, position: usize, expected: Arc<TerminalSet>) -> Self {
        Self {
            found,
            position,
            expected,
            sync: None,
            fix: Fix::new(),
            ranking: Box::default(),
            routine: None,
            runs_routine: false,
            suppressed: false,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Outcome {
    /// `None` if the input was accepted.
    pub stop: Option<Stop>,
    /// The nonterminal on top, if left recursion stopped the run.
    pub looping: Option<NonterminalId>,
    pub reported: usize,
    pub suppressed: usize,
    /// Only a recorded run looks for these.
    pub semantic_errors: usize,
    pub skipped: usize,
    pub edited: usize,
    /// Tokens of the input that were matched or shifted.
    pub checked: usize,
    /// Tokens that were never reached.
    pub unchecked: usize,
    /// All tokens, without `$`.
    pub tokens: usize,
    /// The token at which the first error showed.
    pub first_error: Option<Token>,
    /// Of an input that Earley's parser has accepted.
    pub trees: Option<TreeCount>,
}

pub trait Sink {
    fn step(&mut self, moment: Moment);

    /// Comes just before the error's step.
    fn error(&mut self, _: SyntaxError) {}

    /// The coming steps have a made-up token as their lookahead, or, with `None`, no longer do.
    fn supplying(&mut self, _: Option<Token>) {}

    /// `yyerrok` took effect.
    fn quiet_ended(&mut self) {}

    /// The number of the coming step, for sinks that count.
    fn step_number(&self) -> usize {
        0
    }

    /// The coming pushes bring back symbols of the production that step number `_predicted` predicted.
    fn reopening(&mut self, _predicted: usize) {}

    /// A top-down parser gives up all that it has matched but the first `_kept` tokens.
    fn abandoning(&mut self, _kept: usize) {}

    /// Asked at least every few thousand tokens.
    fn wants_more(&self) -> bool {
        true
    }
}

/// For a run of which only the outcome matters.
impl Sink for () {
    fn step(&mut self, _: Moment) {}
}
