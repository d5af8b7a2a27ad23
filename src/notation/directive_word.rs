//! The words that a directive is made of.

use super::c;
use super::spelling::{self, Backslash, plain_name};
use crate::grammar::Pattern;
use crate::source::Span;
use crate::source::lookalike::fold;

/// A symbol that a directive mentions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Named {
    pub text: String,
    pub quoted: bool,
    pub span: Option<Span>,
}

impl Named {
    pub fn bare(text: &str) -> Self {
        Self { text: text.to_owned(), quoted: false, span: None }
    }

    pub fn literal(text: &str) -> Self {
        Self { quoted: true, ..Self::bare(text) }
    }
}

impl From<&Word> for Named {
    fn from(word: &Word) -> Self {
        Self { text: word.text.clone(), quoted: word.kind == WordKind::Quoted, span: Some(word.span) }
    }
}

impl From<&str> for Named {
    fn from(flag: &str) -> Self {
        let inside =
            |open, close| flag.strip_prefix(open)?.strip_suffix(close).filter(|text: &&str| !text.is_empty());
        match inside('"', '"').or(inside('\'', '\'')) {
            Some(text) => Self::literal(text),
            None if flag == r"\n" => Self::literal("\n"),
            None => Self::bare(&plain_name(inside('<', '>').unwrap_or(flag))),
        }
    }
}

/// A directive's name, or one of its arguments.
#[derive(Clone, Debug)]
pub struct Word {
    pub kind: WordKind,
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WordKind {
    Name,
    Quoted,
    Regex,
    Punctuation,
    /// A quote or pattern that never closes; the text is its opening.
    Unclosed,
}

impl WordKind {
    /// The kind, length and text of the argument of `%directive` that `line` starts with.
    pub fn read(line: &str, directive: &str, backslash: Backslash) -> (Self, usize, String) {
        let first = line.chars().next().unwrap_or(' ');
        let length = spelling::name_length(line, "-.");
        let (kind, found) = match fold(first) {
            _ if length > 0 => {
                let length = length + spelling::primes_length(&line[length..]);
                (Self::Name, Some((length, plain_name(&line[..length]).into_string())))
            }
            '"' | '\'' | '`' if !line[first.len_utf8()..].trim().is_empty() => {
                (Self::Quoted, spelling::quoted(line, backslash))
            }
            '/' if directive == "scan" && first == '/' => (
                Self::Regex,
                c::literal_length(line, usize::MAX).map(|end| (end, line[1..end - 1].to_owned())),
            ),
            '/' if matches!(directive, "token" | "skip") => (Self::Regex, spelling::slashed(line)),
            _ => match spelling::bracketed_name(line, ['<', '>']).or_else(|| spelling::punctuated_name(line))
            {
                Some(name) if !line[first.len_utf8()..].starts_with(' ') => (Self::Name, Some(name)),
                _ => {
                    let (length, mark) = spelling::punctuation(line);
                    (Self::Punctuation, Some((length, mark.into())))
                }
            },
        };
        found.map_or((Self::Unclosed, line.len(), first.to_string()), |(length, text)| (kind, length, text))
    }
}

pub fn pattern(regex: &Word) -> Pattern {
    Pattern { regex: regex.text.clone(), span: Some(regex.span) }
}
