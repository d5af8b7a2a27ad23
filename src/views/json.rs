//! What the JSON outputs share. `docs/commands.md` lists their fields.

use std::io::{self, Write};

use serde_json::{Value, json};

use crate::diagnostic::Diagnostic;
use crate::grammar::{Grammar, ProductionId, Symbol, TerminalSet};
use crate::scanner::{Input, Token};
use crate::source::{Source, is_hidden};

/// Without a line break. JSON itself lets through some characters that would steer a terminal.
pub fn write(out: &mut dyn Write, value: &Value) -> io::Result<()> {
    let text = value.to_string();
    let mut rest = text.as_str();
    while let Some((at, hidden)) = rest.char_indices().find(|&(_, c)| c >= '\x7f' && is_hidden(c)) {
        write!(out, "{}\\u{:04x}", &rest[..at], hidden as u32)?;
        rest = &rest[at + hidden.len_utf8()..];
    }
    out.write_all(rest.as_bytes())
}

pub fn write_line(out: &mut dyn Write, value: &Value) -> io::Result<()> {
    write(out, value)?;
    writeln!(out)
}

/// Writes `[a,b,c]` without holding all of it.
pub fn write_array(out: &mut dyn Write, values: impl Iterator<Item = Value>) -> io::Result<()> {
    out.write_all(b"[")?;
    for (index, value) in values.enumerate() {
        out.write_all(if index > 0 { b"," } else { b"" })?;
        write(out, &value)?;
    }
    out.write_all(b"]")
}

pub fn names(grammar: &Grammar, symbols: impl IntoIterator<Item = impl Into<Symbol>>) -> Value {
    symbols.into_iter().map(|symbol| grammar.name(symbol)).collect()
}

pub fn production(grammar: &Grammar, production: ProductionId) -> Value {
    json!({ "lhs": grammar.name(grammar[production].lhs), "rhs": rhs(grammar, production) })
}

pub fn rhs(grammar: &Grammar, production: ProductionId) -> Value {
    names(grammar, grammar[production].rhs.iter().copied())
}

pub fn set(grammar: &Grammar, set: &TerminalSet) -> Value {
    names(grammar, set.iter())
}

/// A token by its terminal, or by its text if it has none.
pub fn token_name<'a>(grammar: &'a Grammar, input: &'a Input, token: Token) -> &'a str {
    if token.terminal == grammar.unknown() { input.text_of(token) } else { grammar.name(token.terminal) }
}

pub fn diagnostic(diagnostic: &Diagnostic, source: &Source) -> Value {
    let position = source.position(diagnostic.span().map_or(0, |span| span.start as usize));
    let remarks: Vec<String> =
        diagnostic.remarks.iter().map(|remark| format!("{}: {}", remark.heading, remark.text)).collect();
    json!({
        "severity": diagnostic.severity.name(),
        "code": diagnostic.code.name(),
        "message": diagnostic.message,
        "line": position.line,
        "column": position.column,
        "remarks": remarks,
    })
}
