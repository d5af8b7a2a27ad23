//! What ANTLR itself rejects or warns of, and llstep reads all the same.

use rustc_hash::FxHashSet;

use super::syntax::{self, File, Rule, is_token_name};
use crate::diagnostic::{Code, Diagnostic};
use crate::notation::tools::{Kind, Token};
use crate::notation::{Problems, listed};
use crate::source::Span;

fn warn(problems: &mut Problems, message: String, span: Span, help: &str) {
    problems.add(Diagnostic::warning(Code::Assumed, message).at(span).help(help));
}

/// `used` are the names without a parser rule, and `is_token` says whether something defines one as a token.
pub fn undefined_names(used: &[(&str, Span)], is_token: impl Fn(&str) -> bool, problems: &mut Problems) {
    let (mut tokens, rules): (Vec<(&str, Span)>, Vec<_>) =
        used.iter().partition(|(name, _)| is_token_name(name));
    tokens.retain(|(name, _)| !is_token(name));
    let names = |all: &[(&str, Span)]| listed(all.iter().map(|(name, _)| name));
    if let Some(&(_, span)) = rules.first() {
        warn(
            problems,
            format!("no rule defines {}; ANTLR reports this as an error", names(&rules)),
            span,
            "look for a misspelled name",
        );
    }
    if let Some(&(name, span)) = tokens.first() {
        let help = format!("look for a misspelled name or a `fragment`, or add --token '{name}=REGEX'");
        warn(
            problems,
            format!("the lexer never makes {}, because no rule defines such a token", names(&tokens)),
            span,
            &help,
        );
    }
}

pub fn file(file: &File, problems: &mut Problems) {
    let mut seen = FxHashSet::default();
    if let Some(Rule { name, .. }) = file.rules.iter().find(|rule| !seen.insert(rule.name.text)) {
        let message = format!(
            "`{}` is defined twice; ANTLR reports this as an error, and llstep uses the first rule",
            name.text
        );
        warn(problems, message, name.span, "join the two rules with `|`");
    }
    let alternatives = file.rules.iter().flat_map(|rule| syntax::alternatives(&rule.body));
    let mut inner = alternatives.flat_map(|alternative| alternative.get(1..).unwrap_or(&[]).windows(2));
    if let Some(option) = inner.find(|pair| pair[0].is("<") && pair[1].is("assoc")) {
        let help = "put `<assoc=right>` at the start of the alternative";
        warn(
            problems,
            "since version 4.2, ANTLR ignores `assoc` here, and so does llstep".into(),
            option[1].span,
            help,
        );
    }
    let mut tokens = file.rules.iter().flat_map(|rule| {
        rule.body.iter().filter(|token| {
            token.kind == Kind::Literal || (token.kind == Kind::Brackets && is_token_name(rule.name.text))
        })
    });
    if let Some((c, span)) = tokens.find_map(invalid_escape) {
        let message = format!("ANTLR does not have the escape `\\{c}`; llstep reads it as `{c}`");
        warn(
            problems,
            message,
            span,
            "write the character without the backslash, or write the set that you mean, such as [0-9]",
        );
    }
}

fn invalid_escape(token: &Token) -> Option<(char, Span)> {
    let special = if token.kind == Kind::Literal { "'" } else { "]-pP" };
    let mut characters = token.text.chars();
    while let Some(escaped) = characters.find(|&c| c == '\\').and_then(|_| characters.next()) {
        if !"nrtbfu\\".contains(escaped) && !special.contains(escaped) {
            return Some((escaped, token.span));
        }
    }
    None
}
