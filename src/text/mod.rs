//! Styled lines and plain documents. All output is built from them, before it has a format or a place on the screen.

mod document;
mod formatter;
mod glyphs;
mod line;
pub mod snippet;

pub use document::{Align, Block, Column, Equation, Table};
pub use formatter::{SymbolFormatter, count, grouped};
pub use glyphs::Glyphs;
pub(crate) use line::say;
pub use line::{Line, Piece, Role, width_of};
