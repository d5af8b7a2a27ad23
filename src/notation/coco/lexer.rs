//! Splits a Coco/R file into tokens. Comments are dropped, and each attribute list or action is one token.

use crate::notation::tools::{Failure, Kind, Token, failure};
use crate::notation::{c, spelling};
use crate::source::{Escapes, Span};

pub fn text_of(literal: &Token) -> String {
    Escapes::COCO.decode(literal.inside())
}

/// The tokens from `at` on.
pub fn lex(text: &str, mut at: usize) -> Result<Vec<Token<'_>>, Failure> {
    let mut tokens: Vec<Token> = Vec::new();
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let (kind, length) = match first {
            _ if first.is_whitespace() => (None, Some(first.len_utf8())),
            '/' if rest.starts_with("/*") => (None, nested_length(rest, "/*", "*/")),
            '(' if rest.starts_with("(*") => (None, nested_length(rest, "(*", "*)")),
            '/' if rest.starts_with("//") => (None, c::skipped_length(rest)),
            '$' => (None, Some(rest.find(char::is_whitespace).unwrap_or(rest.len()))),
            '(' if rest.starts_with("(.") => (Some(Kind::Code), code_length(rest, "(.", ".)")),
            '(' if tokens.last().is_some_and(|last| last.is("IF")) => {
                (Some(Kind::Code), code_length(rest, "(", ")"))
            }
            '<' if rest.starts_with("<.") => (Some(Kind::Code), code_length(rest, "<.", ".>")),
            '<' => (Some(Kind::Code), code_length(rest, "<", ">")),
            '"' | '\'' => {
                // Older versions of Coco/R have no escapes, and so they allow `"\"`.
                let is_backslash = rest[1..]
                    .strip_prefix('\\')
                    .and_then(|rest| rest.strip_prefix(first))
                    .is_some_and(|after| after.starts_with([' ', '\n', '.']));
                let closed = c::literal_length(rest, usize::MAX);
                (Some(Kind::Literal), if is_backslash && closed.is_none() { Some(3) } else { closed })
            }
            _ if first.is_alphanumeric() || first == '_' => {
                (Some(Kind::Name), Some(spelling::name_length(rest, "").max(first.len_utf8())))
            }
            _ => (Some(Kind::Punctuation), Some(if rest.starts_with("..") { 2 } else { first.len_utf8() })),
        };
        let unclosed =
            || failure("this is never closed", Span::new(at, at + 1), "add the closing bracket or quote");
        let length = length.ok_or_else(unclosed)?;
        tokens.extend(kind.map(|kind| Token {
            kind,
            text: &rest[..length],
            span: Span::new(at, at + length),
        }));
        at += length;
        if matches!(&tokens[..], [.., end, _, stop] if end.is("END") && stop.is(".")) {
            break;
        }
    }
    Ok(tokens)
}

/// The length of code between two delimiters, which do not count in its strings and comments. Only parentheses nest.
fn code_length(text: &str, open: &str, close: &str) -> Option<usize> {
    let (mut at, mut depth) = (open.len(), 1);
    loop {
        let rest = &text[at..];
        depth += i32::from(open == "(" && rest.starts_with(open)) - i32::from(rest.starts_with(close));
        if depth == 0 {
            return Some(at + close.len());
        }
        let skipped =
            if rest.starts_with('"') { c::literal_length(rest, usize::MAX) } else { c::skipped_length(rest) };
        at += skipped.unwrap_or(rest.chars().next()?.len_utf8());
    }
}

fn nested_length(text: &str, open: &str, close: &str) -> Option<usize> {
    let (bytes, mut at, mut depth) = (text.as_bytes(), 0, 0);
    while at < bytes.len() {
        let delimiter = [(open, 1), (close, -1)]
            .into_iter()
            .find(|(delimiter, _)| bytes[at..].starts_with(delimiter.as_bytes()));
        at += delimiter.map_or(1, |(delimiter, _)| delimiter.len());
        depth += delimiter.map_or(0, |(_, step)| step);
        if depth == 0 {
            return Some(at);
        }
    }
    None
}
