//! Explanations in words: why an entry or a step is as it is, and what is wrong with a grammar or an input.

mod ambiguity;
pub mod assessment;
pub mod assignment;
pub mod automaton;
pub mod check;
mod classes;
pub mod compare;
mod conflicts;
pub mod diagnosis;
pub mod equivalence;
pub mod errors;
pub mod faults;
pub mod finding;
pub mod marking;
pub mod outcome;
pub mod passes;
pub mod practice;
pub mod remedies;
mod repairs;
pub mod sentence;
mod shadowing;
pub mod steps;
pub mod suite;
pub mod tokens;
pub mod trees;
pub mod why;
