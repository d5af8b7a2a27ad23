//! Styled lines and plain documents: what everything is said in, before it has a format or a place on the screen.

mod document;
mod line;
pub mod snippet;
mod words;

pub use document::{Align, Block, Column, Table};
pub(crate) use line::say;
pub use line::{Line, Role, plain_glyph, width_of};
pub use words::{Glyphs, Words, count, grouped};
