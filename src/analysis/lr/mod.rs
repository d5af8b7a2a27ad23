//! The LR(0), SLR(1), LALR(1) and canonical LR(1) automata and their tables.

mod automaton;
pub mod bison;
pub mod counterexample;
mod stacks;
mod table;

pub use automaton::{Automaton, Item, Method, StateId, TooLarge};
pub use table::{LrAction, LrConflict, LrTable};
