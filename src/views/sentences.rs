//! Lists of example inputs.

use serde::Serialize;

use super::schema::Names;
use crate::analysis::sentences::Edit;
use crate::grammar::Grammar;
use crate::language::{Example, FirstError};
use crate::text::{Line, Role, SymbolFormatter, Table, say};

/// Of the terminals that could have come at an error.
const MAX_EXPECTED: usize = 4;

/// A line of `sentences`.
#[derive(Serialize)]
pub struct ExampleJson<'a> {
    tokens: Names<'a>,
    text: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<ErrorJson<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
}

#[derive(Serialize)]
struct ErrorJson<'a> {
    /// Counted from 1.
    token: usize,
    line: u32,
    column: u32,
    found: &'a str,
    expected: Names<'a>,
}

pub fn json<'a>(grammar: &'a Grammar, example: &'a Example, file: Option<&'a str>) -> ExampleJson<'a> {
    let error = example.error.as_ref().map(|FirstError { rejection, position, .. }| ErrorJson {
        token: rejection.position + 1,
        line: position.line,
        column: position.column,
        found: grammar.name(example.tokens.get(rejection.position).copied().unwrap_or(grammar.end())),
        expected: rejection.expected.iter().map(|terminal| grammar.name(terminal)).collect(),
    });
    let tokens = example.tokens.iter().map(|&token| grammar.name(token)).collect();
    ExampleJson { tokens, text: &example.text, error, file }
}

/// On one line, with ε for the empty text.
pub fn text(formatter: SymbolFormatter, text: &str) -> Line {
    if text.is_empty() { formatter.epsilon() } else { Role::Terminal.on(text) }
}

/// One example on each line. If some have line breaks, a blank line stands between all of them.
pub fn listing(formatter: SymbolFormatter, examples: &[Example]) -> Vec<Line> {
    if examples.iter().all(|example| !example.text.contains('\n')) {
        return examples.iter().map(|example| text(formatter, &example.text)).collect();
    }
    let lines = |example: &Example| match example.text.as_str() {
        "" => vec![formatter.epsilon()],
        text => text.lines().map(|line| Role::Terminal.on(line)).collect(),
    };
    examples.iter().map(lines).collect::<Vec<_>>().join(&Line::default())
}

/// With `files`, the name of each example's file stands in place of its text.
pub fn table(formatter: SymbolFormatter, examples: &[Example], files: &[String]) -> Table {
    let mut headings = vec![if files.is_empty() { "input" } else { "file" }];
    let has_errors = examples.iter().any(|example| example.error.is_some());
    headings.extend(if has_errors { &["first error", "expected", "change"][..] } else { &["tokens"] });
    let row = |(index, example): (usize, &Example)| {
        let first =
            files.get(index).map_or_else(|| text(formatter, &example.text), |file| file.as_str().into());
        match &example.error {
            None => vec![first, example.tokens.len().to_string().into()],
            Some(FirstError { edit, rejection, position }) => {
                let found =
                    example.tokens.get(rejection.position).copied().unwrap_or(formatter.grammar.end());
                let place = say![position.to_string(), " at ", formatter.quoted(found)];
                vec![
                    first,
                    place,
                    formatter.one_of(&rejection.expected, MAX_EXPECTED),
                    change(formatter, *edit),
                ]
            }
        }
    };
    Table { rows: examples.iter().enumerate().map(row).collect(), ..Table::with_headings(headings) }
}

fn change(formatter: SymbolFormatter, edit: Edit) -> Line {
    let quoted = |terminal| formatter.quoted(terminal);
    match edit {
        Edit::Deleted(old) => say!["deleted ", quoted(old)],
        Edit::Inserted(new) => say!["inserted ", quoted(new)],
        Edit::Replaced { old, new } => say!["replaced ", quoted(old), " by ", quoted(new)],
        Edit::Swapped(first, second) => say!["swapped ", quoted(first), " and ", quoted(second)],
    }
}
