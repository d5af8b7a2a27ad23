//! Writes JSON, and makes the parts that several outputs share.

use std::io::{self, Write};

use serde::{Serialize, Serializer};
use serde_json::ser::Formatter;

use super::schema::{self, Names};
use crate::diagnostic::Diagnostic;
use crate::grammar::{Grammar, ProductionId, Symbol, TerminalSet};
use crate::scanner::{Input, Token};
use crate::source::{Source, is_hidden};

/// Compact JSON that also escapes the characters which would control a terminal.
struct EscapingFormatter;

impl Formatter for EscapingFormatter {
    fn write_string_fragment<W: ?Sized + Write>(&mut self, out: &mut W, mut rest: &str) -> io::Result<()> {
        while let Some((at, hidden)) = rest.char_indices().find(|&(_, c)| c >= '\x7f' && is_hidden(c)) {
            write!(out, "{}\\u{:04x}", &rest[..at], hidden as u32)?;
            rest = &rest[at + hidden.len_utf8()..];
        }
        out.write_all(rest.as_bytes())
    }
}

/// Writes as it goes, without a line break.
pub fn write(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    Ok(value.serialize(&mut serde_json::Serializer::with_formatter(out, EscapingFormatter))?)
}

pub fn write_line(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    write(out, value)?;
    writeln!(out)
}

/// An array whose items are made while it is written, so that a large one is never held whole.
pub struct Array<I>(pub I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for Array<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

/// Writes `[a,b,c]` from an iterator that can be run only once.
pub fn write_array(out: &mut dyn Write, values: impl Iterator<Item: Serialize>) -> io::Result<()> {
    Ok(serde_json::Serializer::with_formatter(out, EscapingFormatter).collect_seq(values)?)
}

pub fn names(grammar: &Grammar, symbols: impl IntoIterator<Item = impl Into<Symbol>>) -> Names<'_> {
    symbols.into_iter().map(|symbol| grammar.name(symbol)).collect()
}

pub fn production(grammar: &Grammar, production: ProductionId) -> schema::Production<'_> {
    schema::Production { lhs: grammar.name(grammar[production].lhs), rhs: rhs(grammar, production) }
}

pub fn rhs(grammar: &Grammar, production: ProductionId) -> Names<'_> {
    names(grammar, grammar[production].rhs.iter().copied())
}

pub fn set<'a>(grammar: &'a Grammar, set: &TerminalSet) -> Names<'a> {
    names(grammar, set.iter())
}

/// A token by its terminal, or by its text if it has none.
pub fn token_name<'a>(grammar: &'a Grammar, input: &'a Input, token: Token) -> &'a str {
    if token.terminal == grammar.unknown() { input.text_of(token) } else { grammar.name(token.terminal) }
}

pub fn diagnostic<'a>(diagnostic: &'a Diagnostic, source: &'a Source) -> schema::Diagnostic<'a> {
    let (file, position) = source.place(diagnostic.span().map_or(0, |span| span.start as usize));
    let remarks: Vec<String> =
        diagnostic.remarks.iter().map(|remark| format!("{}: {}", remark.heading, remark.text)).collect();
    schema::Diagnostic {
        severity: diagnostic.severity.name(),
        code: diagnostic.code.name(),
        message: &diagnostic.message,
        file: (file != source.name).then_some(file),
        line: position.line,
        column: position.column,
        remarks,
        flags: None,
    }
}
