//! Text to tokens, by longest match.

mod ahead;
mod automaton;
mod dfa;
mod input;
mod lexicon;
mod modes;
mod overlap;
mod samples;
mod scan;
mod shadowing;
#[cfg(test)]
mod tests;
mod token;
mod writer;

pub use dfa::{Dfa, State as DfaState};
pub use input::{Input, LineBreaks, Reading, TokenStream, TokenizeMode};
pub use lexicon::{Lexicon, Outcome, RuleKind, ScanRule};
pub use overlap::{Overlap, Spelling, overlaps};
pub use scan::Walk;
pub use shadowing::Shadowed;
pub use token::{Origin, Token};
pub use writer::{Layout, TextWriter};
