//! Cuts text at its commas and spaces, where a bracket or a comma may itself be a symbol.

use crate::notation::c;
use crate::source::Escapes;

pub const COMMAS: [char; 2] = [',', '，'];

/// One symbol. In what a move pushes, it may be several that are not separated yet.
#[derive(Clone, PartialEq, Eq)]
pub struct Word {
    pub text: String,
    pub is_quoted: bool,
}

pub type Cell = Vec<Word>;

/// The length of the quoted text that `text` starts with. A prime, or a quote that never closes, starts none.
fn quoted_length(text: &str) -> Option<usize> {
    let length = if text.starts_with(['"', '\'']) { c::literal_length(text, 200)? } else { return None };
    (!text[length..].starts_with(char::is_alphanumeric)).then_some(length)
}

/// The offsets that are not inside quotes.
pub fn outside_quotes(text: &str) -> impl Iterator<Item = usize> {
    let mut next = 0;
    text.char_indices().filter_map(move |(at, _)| {
        let is_prime = text[..at].ends_with(|c: char| c.is_alphanumeric() || c == '\'');
        match quoted_length(&text[at..]).filter(|_| at >= next && !is_prime) {
            Some(length) => next = at + length,
            None if at >= next => return Some(at),
            None => {}
        }
        None
    })
}

fn split_where(text: &str, is_separator: impl Fn(char) -> bool) -> Vec<&str> {
    let (mut parts, mut from) = (Vec::new(), 0);
    for at in outside_quotes(text) {
        if let Some(separator) = text[at..].chars().next().filter(|&c| is_separator(c)) {
            parts.push(text[from..at].trim());
            from = at + separator.len_utf8();
        }
    }
    parts.push(text[from..].trim());
    parts
}

/// The parts between the bars that are not in quotes.
pub fn between_bars(text: &str) -> Vec<&str> {
    split_where(text, |c| c == '|')
}

pub fn words(text: &str) -> Cell {
    let word = |text: &str| match quoted_length(text).filter(|&length| length == text.len()) {
        Some(length) => Word { text: Escapes::C.decode(&text[1..length - 1]), is_quoted: true },
        None => Word { text: text.to_owned(), is_quoted: false },
    };
    split_where(text, char::is_whitespace).into_iter().filter(|part| !part.is_empty()).map(word).collect()
}

/// The cells between commas. In `q, ,, Z` the middle one is a comma.
pub fn cells(text: &str) -> Vec<Cell> {
    let mut parts = split_where(text, |c| COMMAS.contains(&c));
    if let Some(at) = parts.windows(2).position(|pair| pair == ["", ""]).filter(|_| parts.len() != 3) {
        parts.splice(at..at + 2, [","]);
    }
    parts.into_iter().map(words).collect()
}

/// Without these brackets, if it stands in them.
pub fn inside(text: &str, open: char, close: char) -> Option<&str> {
    Some(text.trim().strip_prefix(open)?.strip_suffix(close)?.trim())
}

/// The names in `{a, b}`, `a b` or `∅`.
pub fn names(text: &str) -> Vec<String> {
    let text = inside(text, '{', '}').or(inside(text, '[', ']')).unwrap_or(text);
    let is_nothing = |word: &Word| {
        !word.is_quoted
            && ["∅", "Ø", "ø", "φ", "Φ", "ϕ", "{}", "-", "—", "–", "none"].contains(&word.text.as_str())
    };
    cells(text).into_iter().flatten().filter(|word| !is_nothing(word)).map(|word| word.text).collect()
}
