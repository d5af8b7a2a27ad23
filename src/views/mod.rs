//! Sets, tables, trees and derivations, as documents and as JSON. A view shows, and gives no reasons.

pub mod automaton;
pub mod calls;
pub mod derivation;
pub mod dfa;
pub mod diagram;
pub mod figure;
pub mod json;
pub mod lookahead;
pub mod lr;
pub mod phrases;
pub mod procedures;
pub mod railroad;
pub mod reading;
pub mod routines;
pub mod rules;
pub mod schema;
pub mod sentences;
pub mod tables;
pub mod tree;
pub mod values;
