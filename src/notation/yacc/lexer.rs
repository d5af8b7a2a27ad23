//! Splits the first two sections of a yacc file into tokens. Comments and the prologue are dropped, and an action is one token.

use rustc_hash::FxHashSet;

use crate::notation::c;
use crate::notation::directives::{Word, WordKind};
use crate::notation::spelling::{self, Backslash};
use crate::source::lookalike::fold;
use crate::source::{Escapes, Span};

pub struct Token {
    pub kind: Kind,
    pub word: Word,
    /// The `label` of `name[label]`, by which actions know it.
    pub label: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A name, a string, a pattern or punctuation; `word.kind` says which.
    Word,
    /// `'x'`
    Character,
    /// `<type>`
    Tag,
    /// `%name`, without the `%`.
    Directive,
    /// `{ code }`
    Action,
}

impl Token {
    pub fn is_punctuation(&self, text: &str) -> bool {
        self.word.kind == WordKind::Punctuation && self.kind == Kind::Word && self.word.text == text
    }

    pub fn is_number(&self) -> bool {
        self.is_name() && self.word.text.starts_with(|c: char| c.is_ascii_digit())
    }

    pub fn is_name(&self) -> bool {
        self.kind == Kind::Word && self.word.kind == WordKind::Name
    }
}

pub fn lex(text: &str) -> Vec<Token> {
    let mut tokens: Vec<Token> = Vec::new();
    let (mut at, mut line_end, mut sections) = (0, 0, 0);
    let mut directive = String::new();
    let mut never_closed = Vec::new();
    let dotted = dotted_names(text);
    while let Some(next) = text[at..].chars().next() {
        let rest = &text[at..];
        if at >= line_end {
            line_end = rest.find('\n').map_or(text.len(), |end| at + end);
        }
        let line = &text[at..line_end];
        let is_comment = line.starts_with("//") || line.starts_with('#') || line.starts_with("```");
        let blank = match fold(next) {
            ' ' | '\t'..='\r' | '\u{1a}' => next.len_utf8(),
            _ if is_comment => line.len(),
            '-' if sections == 1 && directive.is_empty() => result_type_length(line),
            _ => comment_length(rest, &mut never_closed),
        };
        if blank > 0 {
            at += blank;
            continue;
        }
        let (kind, word_kind, length, content) = token(rest, line, &directive, &dotted);
        let word = Word { kind: word_kind, text: content, span: Span::new(at, at + length) };
        if kind == Kind::Directive {
            directive.clone_from(&word.text);
        } else if word.kind == WordKind::Punctuation && [";", ":", "|", "%%"].contains(&word.text.as_str()) {
            directive.clear();
        }
        let token = Token { kind, word, label: None };
        sections += usize::from(token.is_punctuation("%%"));
        if sections == 2 {
            break;
        }
        tokens.push(token);
        at += length;
        if let [.., labelled, open, label, close] = &mut tokens[..]
            && open.is_punctuation("[")
            && close.is_punctuation("]")
        {
            labelled.label = Some(std::mem::take(&mut label.word.text));
            tokens.truncate(tokens.len() - 3);
        }
    }
    tokens
}

/// grmtools writes `-> Type` between the name of a rule and its colon. Returns 0 if the line starts with no such type.
fn result_type_length(line: &str) -> usize {
    let is_colon =
        |&(at, _): &(usize, &str)| !line[..at].ends_with([':', ' ']) && !line[at + 1..].starts_with(':');
    let colon = line.match_indices(':').find(is_colon).map_or(0, |(at, _)| at);
    let (written, after) = (&line[..colon], line.get(colon + 1..).unwrap_or(""));
    let is_type = written.starts_with("->") && !written.contains(['"', '|', '{']) && !written.ends_with('\'');
    if is_type && (after.trim().is_empty() || written.ends_with('>')) { colon } else { 0 }
}

/// The name that `text` starts with, if dots may stand anywhere in it.
fn bison_name(text: &str) -> &str {
    let is_part = |byte: &u8| byte.is_ascii_alphanumeric() || b"_.-".contains(byte);
    &text[..text.bytes().take(crate::limits::BRACKETED_BYTES).take_while(is_part).count()]
}

/// Finds the names with a dot that have a rule or a declaration. Any other dot, as in `program : block.`, is a terminal.
fn dotted_names(text: &str) -> FxHashSet<&str> {
    let (mut names, mut at) = (Vec::new(), 0);
    for line in text.split_inclusive('\n') {
        at += line.len();
        let line = line.trim_start();
        let head = bison_name(line);
        if line.starts_with('%') {
            names.extend(line.split_whitespace().take_while(|word| !word.starts_with('/')).map(bison_name));
        } else if head.contains('.') && text[at - line.len() + head.len()..].trim_start().starts_with(':') {
            names.push(head);
        }
    }
    names.into_iter().filter(|name| name.contains('.') && name.contains(char::is_alphabetic)).collect()
}

/// `never_closed` holds the endings that the rest of the text lacks, so that it is searched for each only once.
fn comment_length(rest: &str, never_closed: &mut Vec<&'static str>) -> usize {
    for (open, close) in [("/*", "*/"), ("(*", "*)"), ("%{", "%}")] {
        if let Some(inside) = rest.strip_prefix(open)
            && !never_closed.contains(&close)
        {
            match inside.find(close) {
                Some(end) => return open.len() + end + close.len(),
                None => never_closed.push(close),
            }
        }
    }
    0
}

/// `directive` is the one whose arguments these are, if any.
fn token(
    rest: &str,
    line: &str,
    directive: &str,
    dotted: &FxHashSet<&str>,
) -> (Kind, WordKind, usize, String) {
    let word = |kind, length, text: String| {
        let is_character = kind == WordKind::Quoted && line.starts_with('\'') && text.chars().count() == 1;
        (if is_character { Kind::Character } else { Kind::Word }, kind, length, text)
    };
    if rest.starts_with("/*") {
        return (Kind::Word, WordKind::Unclosed, rest.len(), "/*".into());
    }
    // A predicate of a GLR parser, `%?{ … }`, is an action too.
    let block = rest.strip_prefix("%?").map_or(rest, str::trim_start);
    if block.starts_with('{') {
        return match c::block_length(block).map(|length| rest.len() - block.len() + length) {
            Some(length) => (Kind::Action, WordKind::Punctuation, length, rest[..length].to_owned()),
            None => (Kind::Word, WordKind::Unclosed, rest.len(), "{".into()),
        };
    }
    if let Some(name) =
        line.strip_prefix('%').filter(|name| name.starts_with(|c: char| c.is_ascii_alphabetic()))
    {
        let length = spelling::name_length(name, "-");
        return (Kind::Directive, WordKind::Name, length + 1, name[..length].to_owned());
    }
    if let Some(length) = tag_length(line)
        && (!directive.is_empty() || rest[length..].trim_start().starts_with('{'))
    {
        return (Kind::Tag, WordKind::Name, length, line[1..length - 1].to_owned());
    }
    if line.starts_with("%%") {
        return (Kind::Word, WordKind::Punctuation, 2, "%%".into());
    }
    if let Some(length) = line.starts_with(['\'', '"']).then(|| c::literal_length(line, usize::MAX)).flatten()
        && length > 2
    {
        return word(WordKind::Quoted, length, Escapes::BISON.decode(&line[1..length - 1]));
    }
    if let Some(&name) = dotted.get(bison_name(line)) {
        return (Kind::Word, WordKind::Name, name.len(), name.to_owned());
    }
    // In `'('list')'` the name has no prime.
    let (name, after) = line.split_at(spelling::name_length(line, "-."));
    let is_glued = !name.is_empty()
        && after.starts_with('\'')
        && after.chars().nth(2) == Some('\'')
        && !after[1..].starts_with([' ', '\'']);
    let (kind, length, text) =
        WordKind::read(if is_glued { name } else { line }, directive, Backslash::Escapes);
    // yacc's punctuation is never longer than one character.
    if kind == WordKind::Punctuation && text.starts_with([';', '|', '[', ']']) {
        return (Kind::Word, kind, line.chars().next().map_or(1, char::len_utf8), text[..1].to_owned());
    }
    word(kind, length, text)
}

/// A C++ type may have angle brackets of its own.
fn tag_length(line: &str) -> Option<usize> {
    line.strip_prefix('<')?;
    let mut depth = 0;
    let end = line.bytes().take(crate::limits::BRACKETED_BYTES).position(|byte| {
        depth += i32::from(byte == b'<') - i32::from(byte == b'>');
        depth == 0
    });
    end.map(|end| end + 1)
}
