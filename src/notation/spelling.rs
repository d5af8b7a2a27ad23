//! How names, punctuation marks, quotes and patterns are written, in rules and in directives alike.

use compact_str::{CompactString, ToCompactString};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::diagnostic::{Code, Diagnostic};
use crate::source::lookalike::fold;
use crate::source::{Escapes, Span};

/// Operators of several characters, longest first: the rule operators, and what programming languages commonly have.
const LONG_OPERATORS: &[&str] = &[
    "::==", "--->", "::=", "-->", "==>", "...", "===", "!==", "<<=", ">>=", "**=", "<=>", "<->", "->", "=>",
    ":=", "<-", "<=", ">=", "==", "!=", "<>", "~=", "&&", "||", "++", "--", "+=", "-=", "*=", "/=", "%=",
    "**", "<<", ">>", "..", "::", "//", "%%",
];

/// Whether a backslash in quotes starts an escape.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Backslash {
    Escapes,
    Itself,
}

#[inline]
pub fn is_name_character(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphanumeric() || c == '_';
    }
    let c = fold(c);
    c.is_alphanumeric()
        || c == '_'
        || (!c.is_ascii() && (is_combining_mark(c) || matches!(c, '\u{200c}' | '\u{200d}')))
}

/// One spelling for all that look alike.
pub fn plain_name(name: &str) -> CompactString {
    if name == "ε" || name.bytes().all(|byte| byte.is_ascii() && byte != b'`') {
        name.into()
    } else {
        name.replace('″', "''").replace('`', "'").chars().map(fold).nfc().collect()
    }
}

/// The length of the name that `text` starts with, without primes. One of the `joiners` may be between its parts.
pub fn name_length(text: &str, joiners: &str) -> usize {
    let mut length = 0;
    for (at, c) in text.char_indices() {
        if is_name_character(c) {
            length = at + c.len_utf8();
        } else if at != length || length == 0 || matches!(c, '–' | '—' | '−') || !joiners.contains(fold(c))
        {
            break;
        }
    }
    length
}

pub fn primes_length(text: &str) -> usize {
    text.find(|c| fold(c) != '\'' && !matches!(c, '″' | '`')).unwrap_or(text.len())
}

/// The length of `plain` at the start of `text`, where it may be written with look-alikes.
pub fn length_as(plain: &str, text: &str) -> Option<usize> {
    let mut written = text.chars();
    plain.chars().all(|c| written.next().map(fold) == Some(c)).then(|| text.len() - written.as_str().len())
}

/// The length and the plain form of the punctuation mark that `text` starts with.
pub fn punctuation(text: &str) -> (usize, CompactString) {
    let Some(first) = text.chars().next() else { return (0, "".into()) };
    let plain_first = fold(first);
    let mut long = LONG_OPERATORS.iter().filter(|operator| char::from(operator.as_bytes()[0]) == plain_first);
    if let Some((length, operator)) = long.find_map(|operator| Some((length_as(operator, text)?, operator))) {
        return (length, (*operator).into());
    }
    let plain = match plain_first {
        '…' | '⋯' | '‥' => "...".into(),
        '⩴' => "::=".into(),
        '≔' => ":=".into(),
        plain => plain.to_compact_string(),
    };
    (first.len_utf8(), plain)
}

/// The length and the name of the `<name>` that `text` starts with.
pub fn bracketed_name(text: &str, marks: [char; 2]) -> Option<(usize, String)> {
    bracketed(text, marks).filter(|(_, name)| name.starts_with(is_name_character))
}

/// The same for a name that starts with a punctuation mark, as Bison's `<$@1>` does. It may as well be several
/// terminals.
pub fn punctuated_name(text: &str) -> Option<(usize, String)> {
    bracketed(text, ['<', '>']).filter(|(length, name)| {
        name.contains(is_name_character) && !text[..*length].contains(char::is_whitespace)
    })
}

fn bracketed(text: &str, [open, close]: [char; 2]) -> Option<(usize, String)> {
    let inside = &text[length_as(open.encode_utf8(&mut [0; 4]), text)?..];
    let (end, last) =
        inside.char_indices().find(|&(_, c)| [open, close, '|'].contains(&fold(c)) || c == '\n')?;
    let name = plain_name(&inside[..end].split_whitespace().collect::<Vec<_>>().join(" "));
    let length = text.len() - inside.len() + end + last.len_utf8();
    (fold(last) == close).then_some((length, name.into()))
}

/// The length and the content of the quoted text that `line` starts with, if it is closed.
pub fn quoted(line: &str, backslash: Backslash) -> Option<(usize, String)> {
    let open = line.chars().next()?;
    let inside = &line[open.len_utf8()..];
    let closes = |c: char| match open {
        '"' | '\'' => c == open,
        '`' => matches!(fold(c), '`' | '\''),
        _ => fold(c) == fold(open),
    };
    // A quote mark between its own kind: `"""`, Wirth's `""""`, `'''`.
    let marks: Vec<char> = inside.chars().take(3).take_while(|&c| closes(c)).collect();
    let after_marks = &inside[marks.iter().map(|c| c.len_utf8()).sum()..];
    if marks.len() >= 2 && !after_marks.starts_with(is_name_character) {
        return Some((line.len() - after_marks.len(), fold(open).to_string()));
    }
    let mut is_escaped = false;
    let mut is_end = |c: char| {
        let was_escaped = is_escaped;
        is_escaped = c == '\\' && !was_escaped && backslash == Backslash::Escapes;
        closes(c) && !was_escaped
    };
    // Word processors curl only one quote of a pair as often as both.
    let half_curled = || inside.char_indices().find(|&(_, c)| fold(c) == open && c != open);
    let ends_curled = |at: usize, c: char| {
        at > 0 && fold(c) == open && c != open && inside[at + c.len_utf8()..].starts_with([' ', '<', '|'])
    };
    let (end, close) = inside
        .char_indices()
        .find(|&(at, c)| is_end(c) || (open == '\'' && ends_curled(at, c)))
        .or_else(half_curled)?;
    let content = match backslash {
        Backslash::Escapes => Escapes::INFORMAL.decode(&inside[..end]),
        Backslash::Itself => inside[..end].to_owned(),
    };
    Some((open.len_utf8() + end + close.len_utf8(), content))
}

/// The length and the expression of the `/regex/` that `line` starts with. A slash inside needs no escape: the pattern
/// runs to the slash that ends the line, or that a comment follows.
pub fn slashed(line: &str) -> Option<(usize, String)> {
    let inside = line.strip_prefix('/')?;
    let mut is_escaped = false;
    for (at, c) in inside.char_indices() {
        if c == '/' && !is_escaped {
            let after = inside[at + 1..].trim_start_matches(['i', 's']);
            let (flags, remark) = (&inside[at + 1..inside.len() - after.len()], after.trim_start());
            let is_comment = ["#", "//", "/*", "(*"].iter().any(|marker| remark.starts_with(marker));
            if remark.is_empty() || (is_comment && remark.len() < after.len()) {
                let body = &inside[..at];
                let regex = if flags.is_empty() { body.to_owned() } else { format!("(?{flags}){body}") };
                return Some((line.len() - after.len(), regex));
            }
        }
        is_escaped = c == '\\' && !is_escaped;
    }
    None
}

/// `opening` is a quote mark, `/*`, `{` or `/`.
pub fn never_closed(opening: &str, span: Span) -> Diagnostic {
    let (what, advice) = match opening {
        "/*" => ("comment", "end it with `*/`"),
        "{" => ("action", "end it with `}`"),
        "/" => ("pattern", "end it with `/` on the same line"),
        _ => ("quote", "close it on the same line; to mean the quote mark itself, write '\"' or \"'\""),
    };
    Diagnostic::error(Code::Notation, format!("this {what} is never closed"))
        .label(span, "opened here")
        .help(advice)
}
