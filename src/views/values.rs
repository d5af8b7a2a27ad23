//! A yacc file's actions and the values that they compute, in words.

use crate::engine::Action;
use crate::grammar::formula::Value;
use crate::text::{Line, Role, SymbolFormatter, say};

const CODE_WIDTH: usize = 48;

/// What follows a symbol that has a value.
pub fn equals(value: Option<Value>) -> Line {
    value.map(|value| say![Role::Dim.on(" = "), Role::Accent.on(value.to_string())]).into()
}

/// The code that a reduction would run, on one line.
pub fn code(formatter: SymbolFormatter, action: Action) -> Option<String> {
    let Action::Reduce(production, _) = action else { return None };
    let code = &formatter.language.source.text()[formatter.grammar.action(production)?.code.range()];
    Some(code.split_whitespace().collect::<Vec<_>>().join(" "))
}

/// What follows a reduction: its code, and what that gives. It is empty for any other step.
pub fn after_reduction(formatter: SymbolFormatter, action: Action, value: Option<Value>) -> Line {
    let value = value.filter(|_| matches!(action, Action::Reduce(..)));
    let code = code(formatter, action).map(|code| say!["  ", Role::Dim.on(code).cut(CODE_WIDTH)]);
    let value = value.map(|value| say![Role::Dim.on("  gives "), Role::Accent.on(value.to_string())]);
    say![code, value]
}

pub fn json(value: Option<Value>) -> Option<serde_json::Number> {
    match value? {
        Value::Whole(whole) => Some(whole.into()),
        Value::Real(real) => serde_json::Number::from_f64(real),
    }
}
