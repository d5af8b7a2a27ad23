//! Semantic actions, the values that they compute, and the symbol table, in words.

use super::schema;
use crate::diagnostic::{Code, Diagnostic};
use crate::engine::{Action, Effect, Event, Run, SemanticError};
use crate::grammar::formula::Value;
use crate::grammar::semantics::Attribute;
use crate::text::{Line, Role, SymbolFormatter, say};

const CODE_WIDTH: usize = 48;
const VALUE_WIDTH: usize = 24;
/// So many entries of the symbol table, or of the stack of values, are looked at.
const MOST_ENTRIES: usize = 500;

fn shown(value: &Attribute) -> Line {
    Role::Accent.on(value.to_string()).cut(VALUE_WIDTH)
}

/// What follows a symbol that has a value.
pub fn equals(value: Option<Attribute>) -> Line {
    value.map(|value| say![Role::Dim.on(" = "), shown(&value)]).into()
}

/// The code that a reduction would run, on one line.
pub fn code(formatter: SymbolFormatter, action: Action) -> Option<String> {
    let Action::Reduce(production, _) = action else { return None };
    let code = &formatter.language.source.text()[formatter.grammar.action(production)?.code.range()];
    Some(code.split_whitespace().collect::<Vec<_>>().join(" "))
}

/// What follows a reduction: its code, and what that gives. It is empty for any other step.
pub fn after_reduction(formatter: SymbolFormatter, action: Action, value: Option<Attribute>) -> Line {
    let value = value.filter(|_| matches!(action, Action::Reduce(..)));
    let code = code(formatter, action).map(|code| say!["  ", Role::Dim.on(code).cut(CODE_WIDTH)]);
    let value = value.map(|value| say![Role::Dim.on("  gives "), Role::Accent.on(value.to_string())]);
    say![code, value]
}

/// An unknown value is `null`.
pub fn json(value: Option<Attribute>) -> Option<serde_json::Value> {
    Some(match value? {
        Attribute::Number(Value::Whole(whole)) => whole.into(),
        Attribute::Number(Value::Real(real)) => real.into(),
        Attribute::Text(text) => (*text).into(),
        Attribute::Truth(holds) => holds.into(),
        Attribute::Unknown => serde_json::Value::Null,
    })
}

pub fn effect(formatter: SymbolFormatter, run: &Run, effect: &Effect) -> Line {
    match effect {
        Effect::Assigned(symbol, value) => say![formatter.symbol(*symbol), equals(Some(value.clone()))],
        Effect::Passed(value) => say!["pass ", shown(value)],
        Effect::Declared(name, value) => {
            say!["declare ", Line::from(name.as_str()).cut(VALUE_WIDTH), ": ", shown(value)]
        }
        Effect::OpenedScope => "open a scope".into(),
        Effect::ClosedScope => "close the scope".into(),
        Effect::ConditionHeld => "no error".into(),
        Effect::Failed(error) => {
            let place = run.input.source.position(error.place.start as usize);
            say![Role::Error.on("semantic error"), " at ", place, ": ", error.message.as_str()]
        }
    }
}

/// What the actions of `%sem` do at a step, without the conditions that hold.
pub fn effects(formatter: SymbolFormatter, run: &Run, step: usize) -> Vec<Line> {
    let events =
        run.evaluation.at_step(step).iter().filter(|event| !matches!(event.effect, Effect::ConditionHeld));
    events.map(|event| effect(formatter, run, &event.effect)).collect()
}

/// The same in braces, to follow the step's action.
pub fn after_step(formatter: SymbolFormatter, run: &Run, step: usize) -> Line {
    let effects = Line::join(effects(formatter, run, step), "; ");
    if effects.is_empty() { effects } else { say![Role::Dim.on("  { "), effects, Role::Dim.on(" }")] }
}

/// The text of the statement, on one line.
pub fn statement(formatter: SymbolFormatter, event: &Event) -> String {
    formatter.language.source.text()[event.statement.range()].split_whitespace().collect::<Vec<_>>().join(" ")
}

fn grammar_line(formatter: SymbolFormatter, event: &Event) -> u32 {
    formatter.language.source.position(event.statement.start as usize).line
}

pub fn diagnostic(formatter: SymbolFormatter, (event, error): (&Event, &SemanticError)) -> Diagnostic {
    let origin = format!(
        "it comes from line {} of {}",
        grammar_line(formatter, event),
        formatter.language.source.name
    );
    Diagnostic::error(Code::Semantic, &error.message).at(error.place).remark("note", origin)
}

pub fn error_json<'a>(
    formatter: SymbolFormatter,
    run: &'a Run,
    (event, error): (&Event, &'a SemanticError),
) -> schema::SemanticError<'a> {
    let position = run.input.source.position(error.place.start as usize);
    schema::SemanticError {
        kind: Code::Semantic.name(),
        line: position.line,
        column: position.column,
        message: &error.message,
        text: &run.input.source.text()[error.place.range()],
        grammar_line: grammar_line(formatter, event),
    }
}

/// The open scopes with their depths, the innermost first. The newest declarations of each come first too.
pub fn scopes(run: &Run, now: usize) -> Vec<(usize, Line)> {
    let mut scopes: Vec<(usize, Line)> = Vec::new();
    for entry in run.evaluation.symbol_table.at(now).take(MOST_ENTRIES) {
        if scopes.last().is_none_or(|(depth, _)| *depth != entry.depth) {
            scopes.push((entry.depth, Line::default()));
        }
        if let (Some((name, value)), Some((_, line))) = (&entry.declaration, scopes.last_mut()) {
            line.push(say![
                if line.is_empty() { "" } else { ",  " },
                Line::from(name.as_str()).cut(VALUE_WIDTH),
                Role::Dim.on(": "),
                shown(value)
            ]);
        }
    }
    if scopes.last().is_none_or(|(depth, _)| *depth == 1) {
        scopes.push((0, Line::default()));
    }
    scopes
}

/// The values that a top-down parser keeps for the rules that are not complete yet, the newest first.
pub fn waiting<'a>(formatter: SymbolFormatter<'a>, run: &'a Run, now: usize) -> impl Iterator<Item = Line> {
    let entries = run.evaluation.waiting.at(now).take(MOST_ENTRIES);
    entries.filter_map(move |&(symbol, step)| {
        Some(say![formatter.symbol(symbol), equals(Some(run.value(step, now)?))])
    })
}
