//! Parsers in other languages.

pub mod python;
