//! Styled lines and plain documents: what everything is said in, before it has a format or a place on the screen.

mod document;
mod glyphs;
mod line;
pub mod snippet;
mod words;

pub use document::{Align, Block, Column, Table};
pub use glyphs::Glyphs;
pub(crate) use line::say;
pub use line::{Line, Role, width_of};
pub use words::{Words, count, grouped};
