//! Splits C code into lexemes, which is enough to skip an action or to inspect it. The code is never compiled or run.

pub mod library;
pub mod statements;

use std::ops::Range;

use crate::source::Escapes;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Lexeme {
    /// An identifier, or one of Bison's `$1`, `$$`, `$<type>2` and `$name`.
    Name(String),
    Number(String),
    Character(char),
    String(String),
    Operator(&'static str),
}

/// Each operator comes before its prefixes.
#[rustfmt::skip]
const OPERATORS: &[&str] = &[
    "<<=", ">>=", "->", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=",
    "::", "##", "+", "-", "*", "/", "%", "&", "|", "^", "~", "!", "<", ">", "=", "?", ":", ";", ",", ".", "(", ")", "[", "]", "{",
    "}", "#", "@",
];

impl Lexeme {
    pub fn name(&self) -> Option<&str> {
        if let Self::Name(name) = self { Some(name) } else { None }
    }

    pub fn is(&self, text: &str) -> bool {
        matches!(self, Self::Operator(operator) if *operator == text) || self.name() == Some(text)
    }
}

/// Returns each lexeme with its position. Comments and characters that C does not use are dropped.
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
                Some(Lexeme::String(Escapes::C.decode(rest[1..length].strip_suffix('"').unwrap_or("")))),
            ),
            (Some(length), '\'') => {
                (length, Some(character_constant(&Escapes::C.decode(&rest[1..length - 1]))))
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
                let minus = usize::from(rest[from..].starts_with(['$', '-']));
                let end = if rest[from..].starts_with('$') {
                    from + 1
                } else {
                    closed(from, '[', b']').unwrap_or_else(|| word(from + minus, "_"))
                };
                (end, Some(Lexeme::Name(rest[..end].into())))
            }
            (None, '0'..='9') => (word(0, "."), Some(Lexeme::Number(rest[..word(0, ".")].into()))),
            (None, _) if first.is_alphabetic() || first == '_' => {
                (word(0, "_"), Some(Lexeme::Name(rest[..word(0, "_")].into())))
            }
            (None, _) => {
                let operator = OPERATORS.iter().find(|operator| rest.starts_with(**operator));
                (
                    operator.map_or(first.len_utf8(), |operator| operator.len()),
                    operator.map(|operator| Lexeme::Operator(operator)),
                )
            }
        };
        lexemes.extend(lexeme.map(|lexeme| (lexeme, at..at + length)));
        at += length;
    }
    lexemes
}

/// A constant of several characters, such as `'=='`, is a number with one byte for each of them.
fn character_constant(text: &str) -> Lexeme {
    let number = || text.bytes().fold(0, |number: u64, byte| number << 8 | u64::from(byte));
    super::characters::only(text).map_or_else(|| Lexeme::Number(number().to_string()), Lexeme::Character)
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
        // An apostrophe that is not closed soon may be a prime, or a lifetime in Rust.
        [b'\'', ..] => literal_length(text, 8),
        _ => None,
    }
}

/// The length of the code in braces that `text` starts with.
pub fn block_length(text: &str) -> Option<usize> {
    block_length_with(text, skipped_length)
}

/// The same for another language, whose comments and strings `skipped_length` measures.
pub fn block_length_with(text: &str, skipped_length: fn(&str) -> Option<usize>) -> Option<usize> {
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

/// The length of the quoted text that `text` starts with, including the quotes.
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
        depth += i32::from(matches!(lexeme, Lexeme::Operator("(" | "[" | "{")));
        depth -= i32::from(matches!(lexeme, Lexeme::Operator(")" | "]" | "}")));
        depth <= 0
    };
    lexemes[open..].iter().position(closes).map_or(lexemes.len() - 1, |at| open + at)
}

/// Splits at each `separator` that is outside all brackets.
pub fn split<'a>(lexemes: &'a [Lexeme], separator: &str) -> Vec<&'a [Lexeme]> {
    let (mut parts, mut from, mut at) = (Vec::new(), 0, 0);
    while let Some(lexeme) = lexemes.get(at) {
        if lexeme.is(separator) {
            parts.push(&lexemes[from..at]);
            from = at + 1;
        }
        at = 1 + if matches!(lexeme, Lexeme::Operator("(" | "[" | "{")) { closing(lexemes, at) } else { at };
    }
    parts.push(&lexemes[from..]);
    parts
}

pub fn without_parentheses(mut code: &[Lexeme]) -> &[Lexeme] {
    while let [Lexeme::Operator("("), inside @ .., _] = code
        && closing(code, 0) == code.len() - 1
    {
        code = inside;
    }
    code
}

/// Whether two neighbouring lexemes assign to the variable, or take its address.
pub fn changes(pair: &[Lexeme], variable: &str) -> bool {
    let is_any = |lexeme: &Lexeme, operators: &[&str]| operators.iter().any(|operator| lexeme.is(operator));
    (pair[0].is(variable) && is_any(&pair[1], &["=", "++", "--", "+=", "-=", "|=", "&=", "^="]))
        || (is_any(&pair[0], &["++", "--", "&"]) && pair[1].is(variable))
}

/// The value of a decimal, octal or hexadecimal integer.
pub fn integer(text: &str) -> Option<i64> {
    match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(digits) => i64::from_str_radix(digits, 16).ok(),
        None => i64::from_str_radix(text, if text.starts_with('0') { 8 } else { 10 }).ok(),
    }
}
