//! The text of the rules without the markup around them, and where each piece of it is in the file.

use std::ops::Range;

use crate::source::Span;

/// No rule continues past this character, which stands where a block of the markup ends.
pub const SECTION_BREAK: char = '\x0c';
pub const SECTION_BREAK_LINE: &str = "\n\x0c\n";

#[derive(Default)]
pub struct Region {
    pub text: String,
    /// Where each piece starts in `text`, and what it stands for. One of the same length is a copy.
    pieces: Vec<(usize, Span)>,
    /// The text that the markup says is no part of the rules.
    pub outside: Vec<Span>,
}

impl Region {
    pub fn copy(&mut self, source: &str, range: Range<usize>) {
        match self.pieces.last_mut() {
            Some((at, last))
                if last.end as usize == range.start && self.text.len() - *at == last.range().len() =>
            {
                last.end = range.end as u32;
                self.text += &source[range];
            }
            _ => self.put(&source[range.clone()], range),
        }
    }

    /// Adds `text` in place of that part of the source.
    pub fn put(&mut self, text: &str, range: Range<usize>) {
        if !text.is_empty() {
            self.pieces.push((self.text.len(), Span::new(range.start, range.end)));
            self.text += text;
        }
    }

    pub fn leave_out(&mut self, source: &str, range: Range<usize>) {
        let text = &source[range.clone()];
        if !text.trim().is_empty() {
            self.outside
                .push(Span::new(range.end - text.trim_start().len(), range.start + text.trim_end().len()));
        }
        self.put(SECTION_BREAK_LINE, range.end..range.end);
    }

    pub fn copy_lines_after(&mut self, prefix: &str, source: &str) {
        let mut start = 0;
        for line in source.split_inclusive('\n') {
            let end = start + line.len();
            let mut rest = line;
            while let Some(after) = rest.trim_start_matches([' ', '\t']).strip_prefix(prefix) {
                rest = after;
            }
            if rest.len() < line.len() || line.trim().is_empty() {
                self.copy(source, end - rest.len()..end);
            } else {
                self.leave_out(source, start..end);
            }
            start = end;
        }
    }

    /// The place in the file of the text from `start` to `end`.
    pub fn locate(&self, start: usize, end: usize) -> Span {
        let place = |offset: usize, edge: fn(Span) -> u32, at_or_after: usize| {
            let index = self.pieces.partition_point(|&(at, _)| at <= at_or_after).saturating_sub(1);
            let Some(&(at, span)) = self.pieces.get(index) else { return 0 };
            let length = self.pieces.get(index + 1).map_or(self.text.len(), |next| next.0) - at;
            if length == span.range().len() { span.start + (offset - at) as u32 } else { edge(span) }
        };
        let from = place(start, |span| span.start, start);
        Span { start: from, end: place(end, |span| span.end, end.saturating_sub(1).max(start)).max(from) }
    }
}
