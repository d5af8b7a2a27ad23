//! All that the text at one place of the input may be: the grammar's own token, another word or mark, or a comment.

use crate::advice::classes::{SIGNED, longest_match_of};
use crate::advice::comments::{self, Comment};
use crate::grammar::{Class, Grammar, TerminalId};
use crate::notation::Matcher;
use crate::scanner::{Input, Token};

const LONGEST_OPERATOR: usize = 4;
/// These are tokens by themselves, and no part of a longer operator.
pub const SINGLE_MARKS: &str = "()[]{},;\"'";

pub const RADIX_NUMBER: Class =
    Class { regex: "[0-9][0-9A-Za-z]*", meaning: "a number with letters in it", ..Class::INTEGER };
pub const MARKED_NAME: Class = Class {
    regex: r"[$@#%][\p{L}_][\p{L}\p{Nd}_]*",
    meaning: "a name with a mark before it",
    ..Class::IDENTIFIER
};
/// Those with `true` are tried only for a text that no earlier one matches.
const CLASSES: [(&Class, bool); 10] = [
    (&Class::BOOLEAN, false),
    (&Class::INTEGER, false),
    (&Class::FLOAT, false),
    (&Class::NUMBER, false),
    (&SIGNED, false),
    (&Class::CHARACTER, false),
    (&Class::STRING, false),
    (&Class::IDENTIFIER, false),
    (&MARKED_NAME, false),
    (&RADIX_NUMBER, true),
];

/// What a terminal may be assumed to match.
#[derive(Clone, Copy, PartialEq)]
pub enum Pattern<'a> {
    Text(&'a str),
    Class(&'static Class),
}

pub struct Lexeme<'a> {
    pub start: usize,
    /// The input from `start` on.
    pub rest: &'a str,
    /// The length and the terminals of the token that the grammar's own scanner finds. Unknown text has no terminal.
    pub length: usize,
    pub terminals: Vec<TerminalId>,
    /// That token is white space, which may be left out here.
    pub is_optional: bool,
    pub follows_line_break: bool,
    /// The patterns that match here, each with its text.
    pub patterns: Vec<(Pattern<'a>, &'a str)>,
    /// The comments that may start here, each with its length and whether many languages have it.
    pub comments: Vec<(Comment<'a>, usize, bool)>,
}

impl Lexeme<'_> {
    pub fn length_as(&self, pattern: Pattern) -> Option<usize> {
        self.patterns.iter().find(|&&(known, _)| known == pattern).map(|(_, text)| text.len())
    }
}

pub struct Lexemes<'a> {
    text: &'a str,
    grammar: &'a Grammar,
    next_token: Box<dyn FnMut(usize) -> Option<Token> + 'a>,
    candidates: Box<dyn FnMut(Token) -> Vec<TerminalId> + 'a>,
    matchers: Vec<Matcher>,
}

impl<'a> Lexemes<'a> {
    pub fn of(input: &'a Input, grammar: &'a Grammar) -> Self {
        Self {
            text: input.source.text(),
            grammar,
            next_token: Box::new(input.next_token()),
            candidates: Box::new(input.candidates()),
            matchers: CLASSES.iter().filter_map(|(class, _)| Matcher::new(class.regex)).collect(),
        }
    }

    /// The first one from `offset` on.
    pub fn at(&mut self, offset: usize) -> Option<Lexeme<'a>> {
        let token = (self.next_token)(offset)?;
        let (before, rest) = self.text.split_at(token.start());
        let (length, mut terminals) = (token.span().range().len(), (self.candidates)(token));
        let is_at_edge = before.trim_end().is_empty() || rest.trim_start().is_empty();
        let is_optional = rest[..length].trim().is_empty()
            && (is_at_edge || terminals[1..].contains(&self.grammar.unknown()));
        terminals.retain(|&terminal| terminal != self.grammar.unknown());
        let mut patterns: Vec<(Pattern, &str)> = Vec::new();
        for (&(class, is_fallback), matcher) in CLASSES.iter().zip(&self.matchers) {
            let is_new = |text: &&str| !is_fallback || patterns.iter().all(|(_, other)| other != text);
            let text = longest_match_of(matcher, rest).filter(is_new);
            patterns.extend(text.map(|text| (Pattern::Class(class), text)));
        }
        let word = patterns.iter().find(|(class, _)| *class == Pattern::Class(&Class::IDENTIFIER));
        let texts = word.map_or_else(|| operators(rest), |&(_, word)| words(rest, word));
        patterns.extend(texts.into_iter().map(|text| (Pattern::Text(text), text)));
        Some(Lexeme {
            start: token.start(),
            rest,
            length,
            terminals,
            is_optional,
            follows_line_break: before[offset..].contains('\n'),
            patterns,
            comments: comments::possible(self.text, token.start(), self.grammar),
        })
    }
}

/// The word that `text` starts with, and the keyword that it may be the first part of, such as `font-size`.
fn words<'a>(text: &'a str, word: &'a str) -> Vec<&'a str> {
    let joined = text.split(|c: char| !c.is_alphanumeric() && !"_-.".contains(c)).next().unwrap_or(word);
    std::iter::once(word).chain(Some(joined).filter(|joined| joined.len() > word.len() + 1)).collect()
}

/// The starts of `text` that may be a punctuation mark or an operator.
fn operators(text: &str) -> Vec<&str> {
    let marks = text.char_indices().take_while(|(_, c)| !c.is_alphanumeric() && !c.is_whitespace());
    let starts = marks.take(LONGEST_OPERATOR).map(|(at, c)| &text[..at + c.len_utf8()]);
    starts.filter(|start| start.len() == 1 || !start.contains(|c| SINGLE_MARKS.contains(c))).collect()
}
