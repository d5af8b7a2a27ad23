//! Cuts the first two sections of a yacc file into tokens. Comments and the prologue go, and C code is one token.

use crate::notation::directives::{Word, WordKind};
use crate::notation::spelling::{self, Backslash};
use crate::source::Span;
use crate::source::lookalike::fold;

pub struct Token {
    pub kind: Kind,
    pub word: Word,
    pub starts_line: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A name, a string, a pattern or a sign, as `word.kind` says.
    Word,
    /// `'x'`
    Character,
    /// `<type>`
    Tag,
    /// `%name`, without the `%`.
    Directive,
    /// `{ code }`; the text is what stands outside its strings and comments.
    Action,
}

impl Token {
    pub fn is_sign(&self, sign: &str) -> bool {
        self.word.kind == WordKind::Sign && self.kind == Kind::Word && self.word.text == sign
    }

    pub fn is_name(&self) -> bool {
        self.kind == Kind::Word && self.word.kind == WordKind::Name
    }
}

pub fn lex(text: &str) -> Vec<Token> {
    let mut tokens: Vec<Token> = Vec::new();
    let (mut at, mut line_end, mut starts_line, mut sections) = (0, 0, true, 0);
    let mut directive = String::new();
    let mut never_closed = Vec::new();
    while let Some(next) = text[at..].chars().next() {
        let rest = &text[at..];
        if at >= line_end {
            line_end = rest.find('\n').map_or(text.len(), |end| at + end);
        }
        let line = &text[at..line_end];
        let is_remark = line.starts_with("//") || line.starts_with('#') || line.starts_with("```");
        let blank = match fold(next) {
            ' ' | '\t'..='\r' | '\u{1a}' => next.len_utf8(),
            _ if is_remark => line.len(),
            _ => comment_length(rest, &mut never_closed),
        };
        if blank > 0 {
            if rest[..blank].contains('\n') {
                starts_line = true;
                // A declaration goes on to the next one, but a directive among the rules only to the end of its line.
                if sections > 0 {
                    directive.clear();
                }
            }
            at += blank;
            continue;
        }
        let (kind, word_kind, length, content) = token(rest, line, &directive);
        let word = Word { kind: word_kind, text: content, span: Span::new(at, at + length) };
        if kind == Kind::Directive {
            directive.clone_from(&word.text);
        }
        let token = Token { kind, word, starts_line: std::mem::take(&mut starts_line) };
        sections += usize::from(token.is_sign("%%"));
        if sections == 2 {
            break;
        }
        tokens.push(token);
        at += length;
    }
    tokens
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
fn token(rest: &str, line: &str, directive: &str) -> (Kind, WordKind, usize, String) {
    if rest.starts_with("/*") {
        return (Kind::Word, WordKind::Unclosed, rest.len(), "/*".into());
    }
    if rest.starts_with('{') {
        return match action(rest) {
            Some((length, code)) => (Kind::Action, WordKind::Sign, length, code),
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
        && !directive.is_empty()
    {
        return (Kind::Tag, WordKind::Name, length, line[1..length - 1].to_owned());
    }
    // In `'('list')'` the name has no prime.
    let (name, after) = line.split_at(spelling::name_length(line, "-."));
    let is_glued = !name.is_empty()
        && after.starts_with('\'')
        && after.chars().nth(2) == Some('\'')
        && !after[1..].starts_with([' ', '\'']);
    let (kind, length, text) =
        WordKind::read(if is_glued { name } else { line }, directive, Backslash::Escapes);
    let is_character = kind == WordKind::Quoted && line.starts_with('\'') && text.chars().count() == 1;
    (if is_character { Kind::Character } else { Kind::Word }, kind, length, text)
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

/// The length of the C code in braces that `text` starts with, and what of it is outside strings and comments.
fn action(text: &str) -> Option<(usize, String)> {
    let (mut at, mut depth, mut code) = (0, 0, String::new());
    loop {
        let rest = &text[at..];
        let next = rest.chars().next()?;
        at += match next {
            '/' if rest.starts_with("/*") => rest[2..].find("*/")? + 4,
            '/' if rest.starts_with("//") => rest.find('\n')?,
            '"' => literal_length(rest, usize::MAX).unwrap_or_else(|| rest.find('\n').unwrap_or(rest.len())),
            // An apostrophe that does not close at once is no character: it may be a prime, or a lifetime.
            '\'' => literal_length(rest, 8).unwrap_or(1),
            _ => {
                depth += i32::from(next == '{') - i32::from(next == '}');
                code.push(next);
                next.len_utf8()
            }
        };
        if depth == 0 {
            return Some((at, code));
        }
    }
}

fn literal_length(text: &str, longest: usize) -> Option<usize> {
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
