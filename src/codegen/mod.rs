//! Parsers in other languages.

mod literal;
pub mod python;
mod scanner;

pub use scanner::Unwritable;
