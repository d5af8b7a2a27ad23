//! Parsers in other languages.

pub mod python;
mod scanner;

pub use scanner::Unwritable;
