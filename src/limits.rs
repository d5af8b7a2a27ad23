//! Every limit that a user can run into. `docs/limits.md` states them, and a test keeps it true.

pub const GRAMMAR_BYTES: usize = 4 << 20;
pub const INPUT_BYTES: usize = 256 << 20;
/// Nonterminals, those made for EBNF brackets included.
pub const NONTERMINALS: usize = 50_000;
pub const TERMINALS: usize = 10_000;
/// Productions times terminals, which bounds the sets and the LL(1) table.
pub const TABLE_CELLS: usize = 50_000_000;
pub const BRACKET_DEPTH: usize = 100;
pub const PATTERN_BYTES: usize = 100_000;
/// The size of all token patterns together, once compiled.
pub const AUTOMATON_BYTES: usize = 32 << 20;
pub const LR_STATES: usize = 30_000;
pub const STACK_DEPTH: usize = 20_000_000;
/// Steps of a run that is kept whole: in the debugger, or for a tree, a derivation or a call trace.
pub const RECORDED_STEPS: usize = 20_000_000;
/// A run that is kept whole also keeps its errors, which are larger than steps.
pub const RECORDED_ERRORS: usize = 5_000_000;
