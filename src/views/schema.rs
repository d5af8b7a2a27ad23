//! The shape of each JSON output, which is a promise to users. `docs/commands.md` says what the fields mean.

mod forms;
mod routines;

use serde::{Serialize, Serializer};

pub use forms::{FormNode, Phrases, Regularity, SemanticError};
pub use routines::{ErrorCell, ErrorList, ListedError, Routine, Routines};

/// Symbols, by name.
pub type Names<'a> = Vec<&'a str>;

/// An object whose members stay in the order given.
pub struct Object<'a, V>(pub Vec<(&'a str, V)>);

impl<V: Serialize> Serialize for Object<'_, V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

#[derive(Serialize)]
pub struct Production<'a> {
    pub lhs: &'a str,
    pub rhs: Names<'a>,
}

/// A guess has the `flags` of its other reading.
#[derive(Serialize)]
pub struct Diagnostic<'a> {
    pub severity: &'a str,
    pub code: &'a str,
    pub message: &'a str,
    /// If it is not the grammar's own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<&'a str>,
    pub line: u32,
    pub column: u32,
    pub remarks: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub flags: Option<Vec<String>>,
}

/// `read`
#[derive(Serialize)]
pub struct Reading<'a> {
    pub grammar: String,
    pub start: &'a str,
    pub rules: Names<'a>,
    pub productions: Vec<Production<'a>>,
    pub terminals: Vec<Terminal<'a>>,
    pub diagnostics: Vec<Diagnostic<'a>>,
    pub doubts: Vec<Diagnostic<'a>>,
}

#[derive(Serialize)]
pub struct Terminal<'a> {
    pub name: &'a str,
    pub texts: Names<'a>,
    pub pattern: Option<&'a str>,
    pub shared: bool,
}

/// `sets`
#[derive(Serialize)]
pub struct Sets<'a> {
    pub start: &'a str,
    pub terminals: Names<'a>,
    pub nonterminals: Vec<Nonterminal<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub passes: Option<Passes<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lookahead: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub predict: Option<Vec<PredictSet<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub of: Option<Vec<Sequence<'a>>>,
}

/// `sets --predict`. The fields that end in `_k` come with `--lookahead`.
#[derive(Serialize)]
pub struct PredictSet<'a> {
    pub lhs: &'a str,
    pub rhs: Names<'a>,
    pub predict: Names<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub predict_k: Option<Vec<Names<'a>>>,
}

/// `sets --of`
#[derive(Serialize)]
pub struct Sequence<'a> {
    pub symbols: Names<'a>,
    pub nullable: bool,
    pub first: Names<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub first_k: Option<Vec<Names<'a>>>,
}

#[derive(Serialize)]
pub struct Nonterminal<'a> {
    pub name: &'a str,
    pub helper: bool,
    pub nullable: bool,
    pub first: Names<'a>,
    pub follow: Names<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub first_k: Option<Vec<Names<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub follow_k: Option<Vec<Names<'a>>>,
}

/// By nonterminal, after each pass.
#[derive(Serialize)]
pub struct Passes<'a> {
    pub nullable: Vec<Object<'a, bool>>,
    pub first: Vec<Object<'a, Names<'a>>>,
    pub follow: Vec<Object<'a, Names<'a>>>,
}

/// `table`. Both are [arrays](super::json::Array) that are made as they are written.
#[derive(Serialize)]
pub struct LlTable<'a, Cells, Empty> {
    pub cells: Cells,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub empty: Option<Empty>,
    #[serde(flatten)]
    pub routines: Option<Routines<'a>>,
}

#[derive(Serialize)]
pub struct Cell<'a> {
    pub nonterminal: &'a str,
    pub terminal: &'a str,
    pub productions: Vec<Names<'a>>,
}

#[derive(Serialize)]
pub struct EmptyCell<'a> {
    pub nonterminal: &'a str,
    pub terminal: &'a str,
    pub panic: &'a str,
}

/// `table` with an LR engine.
#[derive(Serialize)]
pub struct LrTable<'a, States, Productions> {
    pub states: States,
    pub productions: Productions,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub merges: Option<Vec<Vec<usize>>>,
    #[serde(flatten)]
    pub routines: Option<Routines<'a>>,
}

#[derive(Serialize)]
pub struct State<'a> {
    pub actions: Object<'a, Vec<String>>,
    pub goto: Object<'a, usize>,
}

/// `check`. A grammar that cannot be read has neither `classes` nor `doubts`.
#[derive(Serialize)]
pub struct Check<'a> {
    #[serde(flatten)]
    pub determinism: Option<Determinism<'a>>,
    pub ok: bool,
    #[serde(flatten)]
    pub ambiguity: Option<Ambiguity>,
    pub conflicts: Vec<Conflict<'a>>,
    pub diagnostics: Vec<Diagnostic<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub classes: Option<Classes>,
    #[serde(flatten)]
    pub regularity: Option<Regularity<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub doubts: Option<Vec<Diagnostic<'a>>>,
}

/// `ambiguous` is `null` if neither answer was proved, and only then is a length given.
#[derive(Serialize)]
pub struct Ambiguity {
    pub ambiguous: Option<bool>,
    pub ambiguity_reason: String,
    pub unambiguous_up_to: Option<usize>,
}

/// `null` is "not checked"; for the least k, also "none up to 3".
#[derive(Serialize)]
pub struct Classes {
    pub ll1: Option<bool>,
    pub slr: Option<bool>,
    pub lalr: Option<bool>,
    pub lr1: Option<bool>,
    pub lr0: Option<bool>,
    pub ll_k: Option<usize>,
    pub strong_ll_k: Option<usize>,
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum Conflict<'a> {
    Ll {
        nonterminal: &'a str,
        terminal: &'a str,
        kind: &'a str,
        example: Option<Names<'a>>,
        productions: Vec<Names<'a>>,
    },
    Lr {
        state: usize,
        nonterminal: Option<&'a str>,
        terminal: &'a str,
        kind: &'a str,
        actions: Vec<String>,
        items: Vec<String>,
        prefix: Names<'a>,
        example: Option<Names<'a>>,
    },
}

/// `why`
#[derive(Serialize)]
pub struct Why<'a> {
    pub holds: bool,
    pub claim: String,
    pub reasons: Vec<String>,
    pub productions: Vec<Production<'a>>,
}

/// `fix`
#[derive(Serialize)]
pub struct Fix<'a> {
    pub ok: bool,
    pub grammar: &'a str,
    pub changes: &'a [String],
    pub remaining: Vec<String>,
}

/// One of the `errors` of `parse`.
#[derive(Serialize)]
pub struct SyntaxError<'a> {
    pub line: u32,
    pub column: u32,
    pub found: &'a str,
    pub expected: Names<'a>,
    pub message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub routine: Option<String>,
    pub text: &'a str,
    pub recovery: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub help: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub fix: Vec<Edit<'a>>,
}

/// The place is that of the token that it deletes, replaces or goes before.
#[derive(Serialize)]
pub struct Edit<'a> {
    pub edit: &'a str,
    pub terminal: Option<&'a str>,
    pub line: u32,
    pub column: u32,
}

/// Of `parse`, where a conflict has made the parser reject a sentence.
#[derive(Serialize)]
pub struct WrongStep<'a> {
    pub step: usize,
    pub line: u32,
    pub column: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nonterminal: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub state: Option<usize>,
    pub terminal: &'a str,
    pub taken: String,
    pub right: String,
}

#[derive(Serialize)]
pub struct Advice<'a> {
    pub flags: Vec<String>,
    pub reasons: Names<'a>,
    pub fits: bool,
}

/// Of a tree. A missing symbol has no text and no place.
#[derive(Serialize)]
pub struct Leaf<'a> {
    pub symbol: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column: Option<u32>,
    pub mark: Option<&'a str>,
}

/// A line of `trace`.
#[derive(Default, Serialize)]
pub struct Step<'a> {
    pub step: usize,
    pub action: &'a str,
    pub top: &'a str,
    pub lookahead: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rhs: Option<Names<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub state: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lhs: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub next: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub symbol: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expected: Option<Names<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub suppressed: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sync: Option<Names<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub routine: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub code: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<serde_json::Value>,
    /// What the actions of `%sem` do at this step.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub effects: Vec<String>,
}

/// A line of `trace --calls`.
#[derive(Serialize)]
pub struct Call<'a> {
    pub event: &'a str,
    pub symbol: &'a str,
    pub depth: usize,
}

/// A line of `tokens`.
#[derive(Serialize)]
pub struct Token<'a> {
    pub terminal: Option<&'a str>,
    pub text: &'a str,
    pub line: u32,
    pub column: u32,
    /// `FILE:LINE` of the rule that won, in a scanner of the user's own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rule: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub walk: Option<Vec<ScannerStep<'a>>>,
}

#[derive(Serialize)]
pub struct ScannerStep<'a> {
    pub character: char,
    pub state: usize,
    pub alive: Names<'a>,
    pub matching: Names<'a>,
}

/// `compare`
#[derive(Serialize)]
pub struct Comparison<'a> {
    pub strategies: Vec<Strategy<'a>>,
    pub inapplicable: Names<'a>,
}

#[derive(Serialize)]
pub struct Strategy<'a> {
    pub strategy: &'a str,
    pub accepted: bool,
    pub reported: usize,
    pub suppressed: usize,
    pub skipped: usize,
    pub edited: usize,
    pub checked: usize,
    pub unchecked: usize,
    pub tokens: usize,
    pub understood: String,
}

/// `demo`
#[derive(Serialize)]
pub struct Demos<'a> {
    pub demos: Vec<Demo<'a>>,
}

#[derive(Serialize)]
pub struct Demo<'a> {
    pub name: &'a str,
    pub shows: &'a str,
}

/// Of `table` and `automaton`, for a pushdown or finite automaton.
#[derive(Serialize)]
pub struct Automaton<'a> {
    pub states: Names<'a>,
    pub start: &'a str,
    pub finals: Names<'a>,
    pub bottom: Option<&'a str>,
    pub accept: &'a str,
    pub moves: Vec<Move<'a>>,
}

/// Stack symbols are listed with the top first.
#[derive(Serialize)]
pub struct Move<'a> {
    pub from: &'a str,
    pub read: Names<'a>,
    pub pop: Names<'a>,
    pub to: &'a str,
    pub push: Names<'a>,
}

/// A line of an automaton's `trace`. The stack is listed from the bottom.
#[derive(Serialize)]
pub struct Configuration<'a> {
    pub step: usize,
    pub action: &'a str,
    pub state: &'a str,
    pub stack: Names<'a>,
    pub lookahead: &'a str,
    #[serde(rename = "move", skip_serializing_if = "Option::is_none")]
    pub taken: Option<Move<'a>>,
    pub not_taken: Vec<Move<'a>>,
}

/// What `check` adds for an automaton.
#[derive(Serialize)]
pub struct Determinism<'a> {
    pub deterministic: bool,
    pub clashes: Vec<[Move<'a>; 2]>,
    pub unreachable: Names<'a>,
}

/// Of `automaton --scanner-dfa`: one for each mode.
#[derive(Serialize)]
pub struct Dfas<'a> {
    pub dfas: Vec<Dfa<'a>>,
}

#[derive(Serialize)]
pub struct Dfa<'a> {
    pub mode: Option<&'a str>,
    pub start: usize,
    /// Each as ranges of code points.
    pub classes: Vec<Vec<[u32; 2]>>,
    pub states: Vec<DfaState<'a>>,
}

#[derive(Serialize)]
pub struct DfaState<'a> {
    pub accepts: Option<String>,
    pub moves: &'a [Option<usize>],
}
