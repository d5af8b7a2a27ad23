//! The library behind the `llstep` parser debugger: read a grammar as people write it, and check texts against it.
//!
//! This example marks a student's answer to "remove the left recursion from this grammar".
//!
//! ```
//! use llstep::{Engine, Grammar};
//!
//! let exercise = Grammar::read("E -> E + id | id")?;
//! let answer = Grammar::read("E -> id R \n R -> + id R | ε")?;
//!
//! // The table and its conflicts.
//! let conflicts = exercise.parser(Engine::Ll1)?.conflicts();
//! assert_eq!(conflicts[0].entries, ["E → E + id", "E → id"]);
//! assert!(exercise.parser(Engine::Slr)?.conflicts().is_empty());
//! assert!(answer.is_ll1());
//! assert_eq!(answer.parser(Engine::Ll1)?.table().len(), 3);
//!
//! // Nullable, FIRST and FOLLOW.
//! let rest = &answer.sets()[1];
//! assert!(rest.nonterminal == "R" && rest.nullable && rest.first == ["+"] && rest.follow == ["$"]);
//!
//! // The tree and the steps, with any engine.
//! let parse = exercise.parser(Engine::Lalr)?.parse("a + b")?;
//! let tree: Vec<_> = parse.tree().iter().map(|node| format!("{}{}", node.depth, node.symbol)).collect();
//! assert_eq!(tree, ["0E", "1E", "2id", "1+", "1id"]);
//! let step = parse.steps().nth(1).unwrap();
//! assert!(step.stack == ["id"] && step.lookahead == "+" && step.action == "reduce E → id");
//!
//! // Syntax errors.
//! let errors = answer.parse("a + + b")?;
//! assert_eq!((errors[0].line, errors[0].column), (1, 5));
//! assert_eq!(errors[0].expected, ["id"]);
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
mod sort;
mod source;
mod suite;
#[cfg(feature = "terminal")]
mod terminal;
#[cfg(test)]
mod testing;
mod text;
mod transform;
mod views;
mod worksheet;

pub use api::{Cell, Engine, Error, Grammar, Node, Parse, Parser, Sets, Step, SyntaxError};
#[cfg(feature = "terminal")]
#[doc(hidden)]
pub use cli::main;
