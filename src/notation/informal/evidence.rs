//! Two measures that several stages use: whether a file quotes its terminals, and how much a line is like its rules.

use rustc_hash::FxHashSet;

use crate::notation::dialect::{Dialect, Switch};

use super::lexeme::{Kind, Lexeme, is_operator};
use crate::grammar::{Class, punctuation_named};
use crate::notation::epsilon;
use crate::notation::vocabulary::{is_keyword, is_prose_word};

/// What a file that quotes its terminals still writes bare.
const METASYMBOLS: &[&str] =
    &["|", "(", ")", "[", "]", "{", "}", "*", "+", "?", ",", "-", "..", "...", ";", ".", "$", "^", "%%"];
/// From one of these on, a line may be a comment.
const COMMENT_STARTS: &[&str] = &["#", "//", "--"];

/// Whether punctuation terminals are usually quoted, and how many different ones are unquoted anyway.
pub fn quotes_terminals(bodies: &[&[Lexeme]], dialect: &Dialect) -> (bool, usize) {
    let lines = || {
        bodies
            .iter()
            .filter_map(|body| body.split(|punct| punct.is_any(COMMENT_STARTS) && !punct.is_glued()).next())
    };
    // `|` must be quoted in any notation, so quoting it shows nothing.
    let quoted = || {
        lines().flatten().filter(|word| word.has_quotes() && !matches!(word.text.as_str(), "|" | "" | "\n"))
    };
    let quoted_punctuation = quoted().filter(|word| !word.text.contains(char::is_alphanumeric)).count();
    let is_bar = |punct: &Lexeme| dialect.bar.as_deref().is_some_and(|bar| punct.is(bar));
    let is_terminal = |punct: &&Lexeme| {
        punct.kind == Kind::Punctuation
            && !punct.is_any(METASYMBOLS)
            && !is_operator(punct, dialect)
            && !is_bar(punct)
    };
    let bare_punctuation = lines().flatten().filter(is_terminal).count();
    let is_infix = |three: &[Lexeme]| {
        three[1].is_any(&["+", "*", "-", ","])
            && !three[1].is_glued()
            && !three[2].is_glued()
            && three[2].is_name()
    };
    let has_infix = || {
        lines().any(|line| {
            line.windows(3).any(is_infix)
                || line.first().is_some_and(|first| first.is_any(&["+", "*", "-", ","]))
        })
    };
    // Punctuation marks that have names, such as `LPAREN`, are as good as quoted.
    let has_named_punctuation = || {
        let capitals = lines().flatten().filter(|word| {
            word.kind == Kind::Name
                && word.text.starts_with(char::is_uppercase)
                && !word.text.ends_with(char::is_numeric)
        });
        capitals
            .filter_map(|word| punctuation_named(&word.text))
            .map(|(rank, _)| rank)
            .collect::<FxHashSet<_>>()
            .len()
            >= 4
    };
    let has_operands = quoted().next().is_some()
        || lines().flatten().any(|word| word.kind == Kind::Class)
        || has_named_punctuation();
    let is_rule = (quoted_punctuation > 0 && quoted_punctuation >= bare_punctuation)
        || (has_operands && bare_punctuation == 0 && !has_infix());
    let different: FxHashSet<&str> =
        lines().flatten().filter(is_terminal).map(|punct| punct.text.as_str()).collect();
    (is_rule || (dialect.has(Switch::Commas) && different.len() <= 3), different.len())
}

/// Whether a word with no rule is one that grammars are known to use.
pub fn is_usual_word(word: &str) -> bool {
    word.chars().nth(1).is_none()
        || is_keyword(word)
        || epsilon::is_sure(word)
        || Class::named(word).is_some()
        || punctuation_named(word).is_some()
        || (word.is_ascii() && !word.contains(char::is_lowercase) && !word.starts_with(char::is_numeric))
}

/// The words of a line, by whether the rules know them.
#[derive(Default)]
pub struct WordCounts {
    /// Names of rules.
    pub mentions: usize,
    /// Names of rules, and everything else that right sides are made of.
    pub known: usize,
    pub unknown: usize,
    prose: usize,
}

impl WordCounts {
    pub fn of(line: &[Lexeme], is_defined: impl Fn(&str) -> bool, is_used: impl Fn(&str) -> bool) -> Self {
        let mut counts = Self::default();
        for lexeme in line {
            let word = lexeme.text.as_str();
            match lexeme.kind {
                Kind::Name | Kind::Angled if is_defined(word) => {
                    (counts.mentions, counts.known) = (counts.mentions + 1, counts.known + 1)
                }
                Kind::Name if is_prose_word(word) => {
                    (counts.prose, counts.unknown) = (counts.prose + 1, counts.unknown + 2)
                }
                // Chinese and Japanese set a whole clause as one word.
                Kind::Name if word.chars().filter(|&c| c > '\u{2e80}').count() > 7 => counts.unknown += 6,
                Kind::Name if !is_used(word) && !is_usual_word(word) => counts.unknown += 1,
                Kind::Punctuation if word != "|" => {}
                Kind::Unclosed => {}
                _ => counts.known += 1,
            }
        }
        counts
    }

    pub fn is_rule_text(&self) -> bool {
        self.known > 0 && self.known * 2 >= self.unknown && !self.is_prose()
    }

    pub fn is_prose(&self) -> bool {
        (self.prose >= 2 && self.unknown > self.known) || (self.unknown >= 6 && self.unknown > 3 * self.known)
    }
}
