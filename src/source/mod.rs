//! Decoded text, and places in it.

mod decode;
mod escape;
mod file_error;
pub mod lookalike;
pub mod shell;
mod unescape;

use std::ops::Range;
use std::sync::OnceLock;

pub use decode::{Decoding, decode, encoding_named};
pub use escape::{escape, is_hidden};
pub use file_error::FileError;
pub use unescape::Escapes;

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }
}

/// Line and column, both from 1. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

impl Position {
    const START: Self = Self { line: 1, column: 1 };

    fn after(self, bytes: &[u8]) -> Self {
        let characters = |bytes: &[u8]| bytes.iter().map(|&byte| u32::from(byte as i8 >= -0x40)).sum::<u32>();
        match memchr::memrchr(b'\n', bytes) {
            None => Self { line: self.line, column: self.column + characters(bytes) },
            Some(last) => Self {
                line: self.line + memchr::memchr_iter(b'\n', bytes).count() as u32,
                column: 1 + characters(&bytes[last + 1..]),
            },
        }
    }
}

impl std::fmt::Display for Position {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

/// Positions are kept at fixed distances, not per line, so that one huge line costs no more than many small ones.
const MILESTONE_BYTES: usize = 512;

#[derive(Clone, Debug)]
pub struct Source {
    pub name: String,
    text: String,
    /// The files that were joined on: the name of each, and where its text begins.
    companions: Vec<(String, usize)>,
    milestones: OnceLock<Vec<Position>>,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into(), companions: Vec::new(), milestones: OnceLock::new() }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn into_text(self) -> String {
        self.text
    }

    /// The same text with spaces in place of these parts, so that all offsets stay valid.
    pub fn blanked(&self, parts: &[Span]) -> Self {
        let mut text = self.text.clone();
        parts.iter().for_each(|part| text.replace_range(part.range(), &" ".repeat(part.range().len())));
        Self {
            name: self.name.clone(),
            text,
            companions: self.companions.clone(),
            milestones: OnceLock::new(),
        }
    }

    pub fn with_unified_line_breaks(self) -> Self {
        if self.companions.is_empty() { Self::new(self.name, unify_line_breaks(self.text)) } else { self }
    }

    /// With the text of another file after its own, so that one kind of span points into both.
    pub fn joined(self, other: Self) -> Self {
        let Self { name, mut text, mut companions, .. } = self.with_unified_line_breaks();
        text.push('\n');
        companions.push((other.name, text.len()));
        text += &unify_line_breaks(other.text);
        Self { name, text, companions, milestones: OnceLock::new() }
    }

    /// Its own file and those joined on, each with its part of the text.
    pub fn files(&self) -> impl Iterator<Item = (&str, Range<usize>)> {
        let others = self.companions.iter().map(|(name, start)| (name.as_str(), *start));
        let ends = self.companions.iter().map(|(_, start)| start - 1).chain([self.text.len()]);
        std::iter::once((self.name.as_str(), 0))
            .chain(others)
            .zip(ends)
            .map(|((name, start), end)| (name, start..end))
    }

    /// Without the files that were joined on.
    pub fn own_text(&self) -> &str {
        self.files().next().map_or("", |(_, range)| &self.text[range])
    }

    /// The file that holds an offset, and the position in that file.
    pub fn place(&self, offset: usize) -> (&str, Position) {
        let position = self.position(offset);
        match self.companions.iter().rfind(|(_, start)| *start <= offset) {
            Some((name, start)) => {
                (name, Position { line: position.line + 1 - self.position(*start).line, ..position })
            }
            None => (&self.name, position),
        }
    }

    fn milestones(&self) -> &[Position] {
        self.milestones.get_or_init(|| {
            let after_each =
                self.text.as_bytes().chunks(MILESTONE_BYTES).scan(Position::START, |at, chunk| {
                    *at = at.after(chunk);
                    Some(*at)
                });
            std::iter::once(Position::START).chain(after_each).collect()
        })
    }

    pub fn position(&self, offset: usize) -> Position {
        let offset = offset.min(self.text.len());
        let block = offset / MILESTONE_BYTES;
        self.milestones()[block].after(&self.text.as_bytes()[block * MILESTONE_BYTES..offset])
    }

    /// The number of the last line, not counting the empty one after a final line break.
    pub fn line_count(&self) -> u32 {
        self.position(self.text.len() - usize::from(self.text.ends_with('\n'))).line
    }

    /// The bytes of a line, without its line break. Lines past the last are empty.
    pub fn line(&self, line: u32) -> Range<usize> {
        let start = self.line_start(line).unwrap_or(self.text.len());
        start..self.line_start(line + 1).map_or(self.text.len(), |next| next - 1)
    }

    fn line_start(&self, line: u32) -> Option<usize> {
        let milestones = self.milestones();
        let Some(block) = milestones.partition_point(|at| at.line < line).checked_sub(1) else {
            return Some(0);
        };
        let from = (block * MILESTONE_BYTES).min(self.text.len());
        let breaks = (line - milestones[block].line) as usize;
        memchr::memchr_iter(b'\n', &self.text.as_bytes()[from..]).nth(breaks - 1).map(|at| from + at + 1)
    }
}

/// Turns CRLF and CR into LF, in place.
pub fn unify_line_breaks(text: String) -> String {
    let Some(first) = memchr::memchr(b'\r', text.as_bytes()) else { return text };
    let mut bytes = text.into_bytes();
    let (mut read, mut written) = (first, first);
    while read < bytes.len() {
        read += if bytes.get(read + 1) == Some(&b'\n') { 2 } else { 1 };
        bytes[written] = b'\n';
        let run = memchr::memchr(b'\r', &bytes[read..]).unwrap_or(bytes.len() - read);
        bytes.copy_within(read..read + run, written + 1);
        read += run;
        written += run + 1;
    }
    bytes.truncate(written);
    String::from_utf8(bytes).expect("only ASCII bytes were changed")
}

/// The nearest character boundary at or before `offset`.
pub fn boundary_before(text: &str, offset: usize) -> usize {
    (0..=offset.min(text.len())).rev().find(|&at| text.is_char_boundary(at)).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_and_lines_equal_a_naive_count() {
        let mut random = fastrand::Rng::with_seed(1);
        for breaks in [1, 3, 400] {
            let pick =
                |_| if random.u32(..breaks) == 0 { '\n' } else { ['a', 'ε', '名'][random.usize(..3)] };
            let text: String = (0..1500).map(pick).collect();
            let source = Source::new("text", text.as_str());
            for (offset, _) in text.char_indices() {
                let before = &text[..offset];
                let line = before.matches('\n').count() as u32 + 1;
                let column = before.rsplit('\n').next().unwrap().chars().count() as u32 + 1;
                assert_eq!(source.position(offset), Position { line, column });
            }
            for (index, line) in text.split('\n').enumerate() {
                assert_eq!(&text[source.line(index as u32 + 1)], line);
            }
        }
    }

    #[test]
    fn every_line_break_becomes_lf() {
        assert_eq!(unify_line_breaks("a\r\nβ\rc\n\r\r\nd\r".into()), "a\nβ\nc\n\n\nd\n");
    }
}
