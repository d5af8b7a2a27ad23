//! Words and tables, made once and rendered as text, JSON, Markdown, CSV, LaTeX or DOT, or on the screen.

pub mod advice;
pub mod check;
pub mod compare;
mod conflicts;
pub mod derivation;
pub mod dot;
pub mod errors;
pub mod export;
pub mod json;
pub mod latex;
pub mod lr;
pub mod passes;
pub mod procedures;
pub mod python;
pub mod reading;
pub mod sentence;
pub mod snippet;
pub mod tables;
mod text;
pub mod tokens;
pub mod trace;
pub mod tree;
pub mod why;
mod words;

pub(crate) use text::say;
pub use text::{Line, Role, plain_glyph, width_of};
pub use words::{Glyphs, Words, count, grouped};
