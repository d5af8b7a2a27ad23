//! What can be known of a grammar without an input. All of it is pure functions.

pub mod ambiguity;
pub mod automata;
pub mod budget;
pub mod cfg;
pub mod conflicts;
pub mod earley;
pub mod equivalence;
pub mod examples;
pub mod faults;
pub mod graph;
pub mod lookahead;
pub mod lr;
pub mod operators;
pub mod overlap;
pub mod phrases;
pub mod reasons;
pub mod regular;
pub mod routines;
pub mod safe_points;
pub mod sentences;
mod sets;
pub mod shortest;
mod table;
#[cfg(test)]
mod tests;
pub mod two_trees;

pub use sets::{Sets, passes};
pub use shortest::{Derivation, Shortest};
pub use table::{Choice, Table};
