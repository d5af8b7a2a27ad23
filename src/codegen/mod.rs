//! A grammar's recursive-descent parser as a program in C, Java, C# or Python.
//!
//! `description` says what the procedures do, in no particular language, and `printer` writes that in the syntax of
//! one of the `languages`. `file` puts the result, with the tables of `scanner`, into that language's template.

mod constants;
mod description;
mod file;
mod languages;
mod names;
mod printer;
mod scanner;
mod syntax;
mod template;
#[cfg(all(test, unix))]
mod tests;

pub use file::{Request, generate};
pub use languages::Target;
pub use printer::{CodeLine, listing};
pub use scanner::GenerateError;
