//! As much of C as it takes to step over an action and to look into one. It is never compiled or run.

use std::ops::Range;

use crate::source::Escapes;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Lexeme {
    /// Bison's `$1`, `$$`, `$<type>2` and `$name` too.
    Name(String),
    Number(String),
    Character(char),
    Text(String),
    Sign(&'static str),
}

/// The longer before those that they begin with.
#[rustfmt::skip]
const SIGNS: &[&str] = &[
    "<<=", ">>=", "->", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=",
    "::", "##", "+", "-", "*", "/", "%", "&", "|", "^", "~", "!", "<", ">", "=", "?", ":", ";", ",", ".", "(", ")", "[", "]", "{",
    "}", "#", "@",
];

impl Lexeme {
    pub fn name(&self) -> Option<&str> {
        if let Self::Name(name) = self { Some(name) } else { None }
    }

    pub fn is(&self, text: &str) -> bool {
        matches!(self, Self::Sign(sign) if *sign == text) || self.name() == Some(text)
    }
}

/// Each lexeme with its place. Comments go, and so does what C has no use for.
pub fn lex(code: &str) -> Vec<(Lexeme, Range<usize>)> {
    let (mut lexemes, mut at) = (Vec::new(), 0);
    while let Some(first) = code[at..].chars().next() {
        let rest = &code[at..];
        let word = |from: usize, also: &str| {
            from + rest[from..]
                .find(|c: char| !c.is_alphanumeric() && !also.contains(c))
                .unwrap_or(rest.len() - from)
        };
        let (length, lexeme) = match (skipped_length(rest), first) {
            (Some(length), '"') => (
                length,
                Some(Lexeme::Text(Escapes::C.decode(rest[1..length].strip_suffix('"').unwrap_or("")))),
            ),
            (Some(length), '\'') => {
                (length, Escapes::C.decode(&rest[1..length - 1]).chars().next().map(Lexeme::Character))
            }
            (Some(length), _) => (length, None),
            (None, '$') => {
                let closed = |from: usize, open, close| {
                    rest[from..]
                        .strip_prefix(open)
                        .and_then(|inner: &str| inner.bytes().take(200).position(|byte| byte == close))
                        .map(|end| from + end + 2)
                };
                let from = closed(1, '<', b'>').unwrap_or(1);
                let sign = usize::from(rest[from..].starts_with(['$', '-']));
                let end = if rest[from..].starts_with('$') {
                    from + 1
                } else {
                    closed(from, '[', b']').unwrap_or_else(|| word(from + sign, "_"))
                };
                (end, Some(Lexeme::Name(rest[..end].into())))
            }
            (None, '0'..='9') => (word(0, "."), Some(Lexeme::Number(rest[..word(0, ".")].into()))),
            (None, _) if first.is_alphabetic() || first == '_' => {
                (word(0, "_"), Some(Lexeme::Name(rest[..word(0, "_")].into())))
            }
            (None, _) => {
                let sign = SIGNS.iter().find(|sign| rest.starts_with(**sign));
                (sign.map_or(first.len_utf8(), |sign| sign.len()), sign.map(|sign| Lexeme::Sign(sign)))
            }
        };
        lexemes.extend(lexeme.map(|lexeme| (lexeme, at..at + length)));
        at += length;
    }
    lexemes
}

pub fn lexemes(code: &str) -> Vec<Lexeme> {
    lex(code).into_iter().map(|(lexeme, _)| lexeme).collect()
}

/// The length of the comment, string or character that `text` starts with.
pub fn skipped_length(text: &str) -> Option<usize> {
    let line = || text.find('\n').unwrap_or(text.len());
    match text.as_bytes() {
        [b'/', b'*', ..] => Some(text[2..].find("*/").map_or(text.len(), |end| end + 4)),
        [b'/', b'/', ..] => Some(line()),
        [b'"', ..] => Some(literal_length(text, usize::MAX).unwrap_or_else(line)),
        // An apostrophe that does not close at once is no character: it may be a prime, or a lifetime.
        [b'\'', ..] => literal_length(text, 8),
        _ => None,
    }
}

/// The length of the code in braces that `text` starts with.
pub fn block_length(text: &str) -> Option<usize> {
    let (mut at, mut depth) = (0, 0);
    loop {
        let next = text[at..].chars().next()?;
        depth += i32::from(next == '{') - i32::from(next == '}');
        at += skipped_length(&text[at..]).unwrap_or(next.len_utf8());
        if depth == 0 {
            return Some(at);
        }
    }
}

/// The length of what stands in the quotes that `text` starts with, these included.
pub fn literal_length(text: &str, longest: usize) -> Option<usize> {
    let (bytes, mut at) = (text.as_bytes(), 1);
    while at < longest {
        match *bytes.get(at)? {
            b'\\' => at += 2,
            b'\n' => return None,
            byte if byte == bytes[0] => return Some(at + 1),
            _ => at += 1,
        }
    }
    None
}

/// The index of the bracket that closes the one at `open`, or the last index.
pub fn closing(lexemes: &[Lexeme], open: usize) -> usize {
    let mut depth = 0;
    let closes = |lexeme: &Lexeme| {
        depth += i32::from(matches!(lexeme, Lexeme::Sign("(" | "[" | "{")));
        depth -= i32::from(matches!(lexeme, Lexeme::Sign(")" | "]" | "}")));
        depth <= 0
    };
    lexemes[open..].iter().position(closes).map_or(lexemes.len() - 1, |at| open + at)
}

/// Cuts at each `sign` that is in no bracket.
pub fn split<'a>(lexemes: &'a [Lexeme], sign: &str) -> Vec<&'a [Lexeme]> {
    let (mut parts, mut from, mut at) = (Vec::new(), 0, 0);
    while let Some(lexeme) = lexemes.get(at) {
        if lexeme.is(sign) {
            parts.push(&lexemes[from..at]);
            from = at + 1;
        }
        at = 1 + if matches!(lexeme, Lexeme::Sign("(" | "[" | "{")) { closing(lexemes, at) } else { at };
    }
    parts.push(&lexemes[from..]);
    parts
}
