//! Writes documents, trees and traces as text, Markdown, CSV, LaTeX, DOT or SVG.

pub mod blocks;
pub mod cells;
mod configurations;
pub mod dot;
mod excerpt;
mod format;
pub mod latex;
mod latex_text;
mod output;
pub mod sheet;
pub mod svg;
mod table;
pub mod trace;

pub use excerpt::{Excerpt, Steps};
pub use format::Format;
pub use output::Output;
pub use table::TableWriter;
