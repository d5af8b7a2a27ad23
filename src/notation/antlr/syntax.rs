//! Splits an ANTLR 4 file into its options, its declarations and its rules. A rule is a list of tokens.

use std::ops::Range;

use crate::grammar::scan::INITIAL;
use crate::notation::tools::{Failure, Kind, Token, failure};
use crate::notation::{c, spelling};
use crate::source::{Escapes, Span};

pub struct Rule<'a> {
    pub name: Token<'a>,
    pub is_fragment: bool,
    pub mode: &'a str,
    /// The rule's own `caseInsensitive` option, or else that of its grammar once that is known.
    pub ignores_case: Option<bool>,
    pub body: Vec<Token<'a>>,
}

pub fn is_token_name(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

#[derive(Default)]
pub struct File<'a> {
    pub rules: Vec<Rule<'a>>,
    /// The grammars that `tokenVocab` and `import` name.
    pub wanted: Vec<Token<'a>>,
    pub imports: Vec<&'a str>,
    pub name: &'a str,
    /// Whether it is a `parser grammar`.
    pub is_parser: bool,
    pub lexer_superclass: Option<Span>,
    pub declared_tokens: Vec<&'a str>,
    pub ignores_case: bool,
    /// Actions and predicates.
    pub code: Vec<Span>,
}

const RULE_FORM: &str = "a rule looks like `name : a b | c ;`";

pub fn unexpected(token: &Token, expected: &str) -> Failure {
    let is_old = ["^", "!", "->", "=>"].contains(&token.text);
    token.unexpected(
        expected,
        if is_old { "this looks like ANTLR 3, and llstep reads ANTLR 4" } else { RULE_FORM },
    )
}

struct Cursor<'a> {
    text: &'a str,
    at: usize,
    is_in_lexer_rule: bool,
}

impl<'a> Cursor<'a> {
    fn next(&mut self) -> Result<Option<Token<'a>>, Failure> {
        loop {
            let rest = self.text[self.at..].trim_start();
            self.at = self.text.len() - rest.len();
            match c::skipped_length(rest).filter(|_| rest.starts_with('/')) {
                Some(comment) => self.at += comment,
                None => break,
            }
        }
        let rest = &self.text[self.at..];
        let Some(first) = rest.chars().next() else { return Ok(None) };
        let (kind, length) = match first {
            '\'' => (Kind::Literal, c::literal_length(rest, usize::MAX)),
            '{' => (Kind::Code, c::block_length_with(rest, skipped_in_action)),
            '[' => (Kind::Brackets, self.brackets_length(rest)),
            _ if first.is_alphanumeric() || first == '_' => {
                (Kind::Name, Some(spelling::name_length(rest, "").max(first.len_utf8())))
            }
            _ if ["->", "..", "+=", "::", "=>"].iter().any(|operator| rest.starts_with(operator)) => {
                (Kind::Punctuation, Some(2))
            }
            _ => (Kind::Punctuation, Some(first.len_utf8())),
        };
        let length =
            length.ok_or_else(|| spelling::never_closed(&rest[..1], Span::new(self.at, self.at + 1)))?;
        self.at += length;
        Ok(Some(Token { kind, text: &rest[..length], span: Span::new(self.at - length, self.at) }))
    }

    /// Arguments may contain nested brackets, but a set may not.
    fn brackets_length(&self, text: &str) -> Option<usize> {
        let (mut depth, mut bytes) = (0, text.bytes().enumerate());
        while let Some((at, byte)) = bytes.next() {
            match byte {
                b'\\' => _ = bytes.next(),
                b'"' | b'\'' if !self.is_in_lexer_rule => bytes
                    .by_ref()
                    .take(skipped_in_action(&text[at..]).map_or(0, |length| length - 1))
                    .for_each(drop),
                b'[' if at == 0 || !self.is_in_lexer_rule => depth += 1,
                b']' if depth == 1 => return Some(at + 1),
                b']' => depth -= 1,
                _ => {}
            }
        }
        None
    }

    /// Returns the tokens before the next `end`, and consumes that too. An error points at `from`.
    fn until(&mut self, end: &str, from: &Token) -> Result<Vec<Token<'a>>, Failure> {
        let mut tokens = Vec::new();
        loop {
            match self.next()? {
                Some(token) if token.is(end) => return Ok(tokens),
                Some(token) if token.is(";") => return Err(unexpected(&token, &format!("`{end}`"))),
                Some(token) => tokens.push(token),
                None => {
                    return Err(failure(
                        format!("the file ends before the `{end}` that this needs"),
                        from.span,
                        RULE_FORM,
                    ));
                }
            }
        }
    }
}

/// In the languages that ANTLR generates, a string in single quotes may be long. A backslash protects a brace.
fn skipped_in_action(text: &str) -> Option<usize> {
    match text.as_bytes() {
        [b'\'', ..] => c::literal_length(text, usize::MAX),
        [b'\\', b'{' | b'}', ..] => Some(2),
        _ => c::skipped_length(text),
    }
}

/// Whether the first thing after the comments is `grammar Name;`.
pub fn has_header(text: &str) -> bool {
    let mut cursor = Cursor { text, at: 0, is_in_lexer_rule: false };
    let words: Vec<&str> = (0..4).map_while(|_| Some(cursor.next().ok()??.text)).collect();
    matches!(words[..], ["grammar", _, ";", ..] | ["lexer" | "parser", "grammar", _, ";"])
}

/// The value of an option in `{ name = value; … }`.
fn option<'a>(block: &Token<'a>, name: &str) -> Option<Token<'a>> {
    let mut cursor = Cursor { text: block.inside(), at: 0, is_in_lexer_rule: false };
    let mut tokens = std::iter::from_fn(|| cursor.next().ok()?);
    let value = tokens.find(|token| token.is(name)).and_then(|_| tokens.nth(1))?;
    let start = (block.span.start + 1 + value.span.start) as usize;
    Some(Token {
        text: value.text.trim_matches('\''),
        span: Span::new(start, start + value.text.len()),
        ..value
    })
}

/// `part` is the file's place in `text`.
pub fn read(text: &str, part: Range<usize>) -> Result<File<'_>, Failure> {
    let mut cursor = Cursor { text: &text[..part.end], at: part.start, is_in_lexer_rule: false };
    let (mut file, mut mode, mut is_lexer) = (File::default(), INITIAL, false);
    while let Some(first) = cursor.next()? {
        let second = Cursor { ..cursor }.next()?;
        let is_followed_by = |kind| second.is_some_and(|token| token.kind == kind);
        match first.text {
            "lexer" | "parser" | "grammar" if is_followed_by(Kind::Name) && file.rules.is_empty() => {
                file.name = cursor.until(";", &first)?.last().map_or("", |name| name.text);
                (file.is_parser, is_lexer) = (first.is("parser"), first.is("lexer"));
            }
            "import" if is_followed_by(Kind::Name) => {
                let names = cursor.until(";", &first)?;
                for name in names.split(|token| token.is(",")).filter_map(<[Token]>::last) {
                    file.wanted.push(*name);
                    file.imports.push(name.text);
                }
            }
            "mode" if is_followed_by(Kind::Name) => mode = cursor.until(";", &first)?[0].text,
            "options" | "tokens" | "channels" if is_followed_by(Kind::Code) => {
                let block = cursor.next()?.unwrap_or(first);
                file.wanted.extend(option(&block, "tokenVocab"));
                file.lexer_superclass = option(&block, "superClass")
                    .filter(|_| is_lexer)
                    .map(|name| name.span)
                    .or(file.lexer_superclass);
                file.ignores_case |= option(&block, "caseInsensitive").is_some_and(|value| value.is("true"));
                let names = c::lex(block.text)
                    .into_iter()
                    .filter(|(lexeme, _)| first.is("tokens") && lexeme.name().is_some());
                file.declared_tokens.extend(names.map(|(_, place)| &block.text[place]));
            }
            "@" | "catch" | "finally" => {
                while cursor.next()?.is_some_and(|token| token.kind != Kind::Code) {}
                file.code.push(Span::new(first.span.start as usize, cursor.at));
            }
            _ if first.kind == Kind::Name => {
                let head = [vec![first], cursor.until(":", &first)?].concat();
                let is_modifier =
                    |token: &Token| ["fragment", "public", "private", "protected"].contains(&token.text);
                let name =
                    head[usize::from(head.len() > 1 && is_modifier(&first) && head[1].kind == Kind::Name)];
                let rule_option = head
                    .iter()
                    .filter(|token| token.kind == Kind::Code)
                    .find_map(|block| option(block, "caseInsensitive"));
                cursor.is_in_lexer_rule = is_token_name(name.text);
                let body = cursor.until(";", &name)?;
                cursor.is_in_lexer_rule = false;
                file.code
                    .extend(body.iter().filter(|token| token.kind == Kind::Code).map(|token| token.span));
                let ignores_case = rule_option.map(|value| value.is("true"));
                file.rules.push(Rule { name, is_fragment: first.is("fragment"), mode, ignores_case, body });
            }
            _ => return Err(unexpected(&first, "a rule")),
        }
    }
    Ok(file)
}

/// Puts each grammar before those that it imports, depth first, which is the order in which ANTLR prefers their rules.
/// An imported grammar gets the options of the grammar at the root.
pub fn in_import_order(files: Vec<File>) -> Vec<File> {
    let (mut remaining, mut ordered) = (files, Vec::new());
    while !remaining.is_empty() {
        let (mut pending, ignores_case) = (vec![remaining[0].name], remaining[0].ignores_case);
        while let Some(name) = pending.pop() {
            let Some(at) = remaining.iter().position(|file| file.name == name) else { continue };
            let mut file = remaining.remove(at);
            pending.extend(file.imports.iter().rev());
            file.rules.iter_mut().for_each(|rule| _ = rule.ignores_case.get_or_insert(ignores_case));
            ordered.push(file);
        }
    }
    ordered
}

/// Splits at each `|` that is outside all brackets.
pub fn alternatives<'t, 'a>(body: &'t [Token<'a>]) -> impl Iterator<Item = &'t [Token<'a>]> {
    let mut depth = 0;
    body.split(move |token| {
        depth += i32::from(token.is("(")) - i32::from(token.is(")"));
        depth == 0 && token.is("|")
    })
}

/// The tokens that matter to the language: no actions, predicates, labels, arguments or options.
pub fn without_annotations<'a>(body: &[Token<'a>], is_lexer_rule: bool) -> Vec<Token<'a>> {
    let (mut kept, mut rest) = (Vec::new(), body);
    while let Some(first) = rest.first() {
        let skipped = match rest {
            [action, mark, ..] if action.kind == Kind::Code && mark.is("?") => 2,
            [_, next, ..] if first.kind == Kind::Name && (next.is("=") || next.is("+=")) => 2,
            [_, block, ..] if first.is("options") && block.kind == Kind::Code => 2,
            [_, _, ..] if first.is("#") => 2,
            _ if first.is("<") => {
                rest.iter().position(|token| token.is(">")).map_or(rest.len(), |close| close + 1)
            }
            _ if first.is(":") && kept.last().is_some_and(|last: &Token| last.is("(")) => 1,
            _ if first.kind == Kind::Code || (first.kind == Kind::Brackets && !is_lexer_rule) => 1,
            _ => 0,
        };
        kept.extend((skipped == 0).then_some(*first));
        rest = &rest[skipped.max(1)..];
    }
    kept
}

/// The text of a literal.
pub fn text_of(literal: &Token) -> String {
    let (mut units, mut rest) = (Vec::new(), literal.inside());
    while let Some((code, after)) = Escapes::ANTLR.first_code(rest) {
        match char::from_u32(code) {
            Some(whole) => units.extend_from_slice(whole.encode_utf16(&mut [0; 2])),
            None => units.push(code as u16),
        }
        rest = after;
    }
    String::from_utf16_lossy(&units)
}
