//! What the front ends for Bison, flex, ANTLR and Coco/R have in common.

use rustc_hash::FxHashSet;

use super::ebnf::{self, Atom};
use super::series;
use super::written::{self, RawRule};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{Source, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Name,
    /// Text in quotes.
    Literal,
    /// ANTLR's `[…]`, which is a set of characters in a lexer rule and a list of arguments elsewhere.
    Brackets,
    /// An action, a predicate or a list of attributes.
    Code,
    Punctuation,
}

/// A token of an ANTLR or a Coco/R file.
#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

pub type Failure = Box<Diagnostic>;

pub fn failure(message: impl Into<String>, span: Span, help: &str) -> Failure {
    Diagnostic::error(Code::Notation, message).at(span).help(help).into()
}

impl<'a> Token<'a> {
    pub fn is(&self, text: &str) -> bool {
        self.text == text
    }

    /// The text without its quotes or brackets.
    pub fn inside(&self) -> &'a str {
        &self.text[1..self.text.len() - 1]
    }

    pub fn unexpected(&self, expected: &str, help: &str) -> Failure {
        let found = self.text.lines().next().unwrap_or("");
        failure(format!("expected {expected}, found `{found}`"), self.span, help)
    }
}

pub fn rule(name: &str, span: Span, atoms: Vec<Atom>) -> RawRule {
    RawRule { name: name.into(), angled: false, span, branches: ebnf::parse(atoms, span) }
}

/// The names that the rules use but do not define, each with its first use.
pub fn names_without_rule(rules: &[RawRule]) -> Vec<(&str, Span)> {
    let mut seen: FxHashSet<&str> = rules.iter().map(|rule| rule.name.as_str()).collect();
    let mut names = Vec::new();
    for rule in rules {
        written::walk(&rule.branches, &mut |node| {
            names.extend(node.name().filter(|name| seen.insert(name)).map(|name| (name, node.span)))
        });
    }
    names
}

pub fn line_of(source: &Source, span: Span) -> u32 {
    source.place(span.start as usize).1.line
}

/// Points at the first of the places, and lists the lines of the others.
pub fn at_all(warning: Diagnostic, mut places: impl Iterator<Item = Span>, source: &Source) -> Diagnostic {
    let Some(first) = places.next() else { return warning };
    let mut lines: Vec<u32> =
        places.map(|span| line_of(source, span)).filter(|&line| line != line_of(source, first)).collect();
    lines.dedup();
    let list = series(lines.iter().map(u32::to_string).collect());
    match lines.len() {
        0 => warning.at(first),
        1 => warning.at(first).remark("also", format!("line {list}")),
        _ => warning.at(first).remark("also", format!("lines {list}")),
    }
}
