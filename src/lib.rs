//! The library behind the `llstep` parser debugger: read a grammar as people write it, and check texts against it.
//!
//! ```
//! let grammar = llstep::Grammar::read(r#"sum = number { "+" number } ."#)?;
//! assert!(grammar.is_ll1());
//! assert!(grammar.parse("1 + 2")?.is_empty());
//!
//! let errors = grammar.parse("1 + + 2")?;
//! assert_eq!((errors[0].line, errors[0].column), (1, 5));
//! assert_eq!(errors[0].expected, ["number"]);
//! # Ok::<(), llstep::Error>(())
//! ```
//!
//! For anything more, run the `llstep` command with `--format json`.

// Only the terminal calls on all of the screen.
#![cfg_attr(not(feature = "terminal"), allow(dead_code, unused_imports))]

mod advice;
mod analysis;
mod api;
#[cfg(feature = "web")]
mod browser;
#[cfg(feature = "commands")]
mod cli;
mod codegen;
mod debugger;
mod diagnostic;
#[cfg(feature = "terminal")]
mod disk;
mod engine;
mod explain;
mod export;
mod grammar;
mod ids;
mod language;
mod limits;
mod notation;
mod progress;
mod project;
mod scanner;
mod screen;
mod source;
#[cfg(feature = "terminal")]
mod terminal;
#[cfg(test)]
mod testing;
mod text;
mod transform;
mod views;

pub use api::{Error, Grammar, SyntaxError};
#[cfg(feature = "terminal")]
#[doc(hidden)]
pub use cli::main;
