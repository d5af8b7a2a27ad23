//! Comments: those that every dialect has, and those whose marker is a terminal in some.

use super::lexeme::{Gap, Lexeme};
use crate::notation::characters;
use crate::notation::dialect::{COMMENT_MARKERS, Dialect, Switch};
use crate::notation::vocabulary::ARROWS;
use crate::source::Span;

/// The brackets are W3C's notes on constraints.
const BLOCKS: [(&str, &str); 9] = [
    ("/*", "*/"),
    ("(*", "*)"),
    ("<!--", "-->"),
    ("[ wfc:", "]"),
    ("[ WFC:", "]"),
    ("[WFC:", "]"),
    ("[ vc:", "]"),
    ("[ VC:", "]"),
    ("[VC:", "]"),
];
const MAX_NESTED_BYTES: usize = 10_000;
/// A line that starts with one of these is a comment, or a line drawn across the page.
const WHOLE_LINE: &[&str] =
    &["#", "//", "-- ", "% ", "%%", ";;", "---", "===", "***", "___", "~~~", "!--", "```"];

/// A comment that another dialect would read as symbols.
pub struct DoubtfulComment {
    pub switch: Switch,
    pub text: String,
    pub span: Span,
    pub gap: Gap,
}

pub struct Comment {
    pub length: usize,
    /// The feature that makes it one, unless it is certain.
    pub switch: Option<Switch>,
    /// No rule continues past it.
    pub ends_section: bool,
}

/// For each kind of block comment, how much text was left after the ending found last, which keeps the search linear.
#[derive(Default)]
pub struct Blocks {
    searched_until: [Option<usize>; BLOCKS.len()],
}

impl Blocks {
    /// The comment that `rest` starts with. `line` is its first line.
    pub fn comment(
        &mut self,
        rest: &str,
        line: &str,
        gap: Gap,
        last: Option<&Lexeme>,
        dialect: &Dialect,
    ) -> Option<Comment> {
        if !rest.starts_with(|c: char| c.is_ascii_punctuation()) || characters::code(rest).is_ok() {
            return None;
        }
        if let Some(block) = self.block(rest, gap, dialect) {
            return Some(block);
        }
        let starts_with = |punct: &Option<String>| {
            punct.as_deref().is_some_and(|punct| punct.len() > 1 && line.starts_with(punct))
        };
        let is_notation = starts_with(&dialect.operator) || starts_with(&dialect.terminator);
        if gap >= Gap::Line && !is_notation && WHOLE_LINE.iter().any(|marker| begins(line, marker)) {
            return Some(Comment { length: line.len(), switch: None, ends_section: line.starts_with("```") });
        }
        let &(marker, switch) =
            COMMENT_MARKERS.iter().find(|&&(marker, switch)| begins(line, marker) && dialect.has(switch))?;
        let is_set_off =
            gap > Gap::None || marker == "//" || last.is_some_and(|last| last.is_any(&[";", "."]));
        let words = line[marker.len()..].trim_start_matches(|c| marker.contains(c)).trim_start();
        let has_words =
            !words.is_empty() && !words.starts_with('|') && !matches!(words.trim_end(), ";" | ".");
        (is_set_off && has_words && !is_notation).then_some(Comment {
            length: line.len(),
            switch: Some(switch),
            ends_section: false,
        })
    }

    fn block(&mut self, rest: &str, gap: Gap, dialect: &Dialect) -> Option<Comment> {
        let kind = BLOCKS.iter().position(|(open, _)| begins(rest, open))?;
        let (open, close) = BLOCKS[kind];
        let inside = &rest[open.len()..];
        let is_choice = open == "(*" && inside.trim_start_matches(' ').starts_with(['|', ')']);
        if is_choice || self.searched_until[kind].is_some_and(|left| rest.len() > left) {
            return None;
        }
        let Some(end) = inside.find(close) else {
            self.searched_until[kind] = Some(0);
            return None;
        };
        let is_nested = open == "(*" && inside[..end].contains(open);
        let end = is_nested.then(|| end_of_nested(inside)).flatten().unwrap_or(end);
        let words = &inside[..end];
        let holds_operator = |line: &str| {
            ARROWS.iter().copied().chain(dialect.operator.as_deref()).any(|operator| line.contains(operator))
        };
        let is_sure = gap >= Gap::Line || !(words.contains('|') || words.lines().skip(1).any(holds_operator));
        if !is_sure && !dialect.has(Switch::BlockComments) {
            self.searched_until[kind] = Some(inside.len() - end);
            return None;
        }
        let switch = (!is_sure).then_some(Switch::BlockComments);
        Some(Comment { length: open.len() + end + close.len(), switch, ends_section: false })
    }
}

/// Every marker is tried at every punctuation mark, and the first byte rules out most.
fn begins(text: &str, marker: &str) -> bool {
    text.as_bytes().first() == marker.as_bytes().first() && text.starts_with(marker)
}

/// ISO's comments nest. Returns where the `*)` is that balances an open comment, if there is one nearby.
fn end_of_nested(inside: &str) -> Option<usize> {
    let mut depth = 1;
    inside.as_bytes().windows(2).take(MAX_NESTED_BYTES).position(|pair| {
        depth += i32::from(pair == b"(*") - i32::from(pair == b"*)");
        depth == 0
    })
}
