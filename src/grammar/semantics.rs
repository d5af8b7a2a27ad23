//! The semantic actions of `%sem { … }`: an L-attributed definition with one value for each node, and a symbol table.
//!
//! The language has no loops and no calls of its own, so every action ends.

use std::sync::Arc;

use super::Item;
use super::formula::{self, Value};
use crate::limits;
use crate::source::Span;

/// The value of a node.
#[derive(Clone, Debug, PartialEq)]
pub enum Attribute {
    Number(Value),
    Text(Arc<str>),
    Truth(bool),
    /// What an error leaves. Whatever is computed from it is unknown too, and a condition on it holds.
    Unknown,
}

#[derive(Debug)]
pub struct Semantics {
    /// By rule.
    pub programs: Vec<Program>,
    pub actions: Vec<Vec<Statement>>,
}

/// A rule's alternatives as an NFA over its node's children, with the actions at their places (Thompson, 1968). So the actions
/// do not depend on how an engine turns EBNF brackets into productions.
#[derive(Debug, Default)]
pub struct Program {
    pub instructions: Vec<Instruction>,
    /// A slot holds the child that an operand such as `$2` or `$Type` stands for.
    pub slots: usize,
}

#[derive(Debug)]
pub enum Instruction {
    /// The next child is this symbol, and goes into these slots.
    Child(Item, Vec<usize>),
    Clear(usize),
    /// `is_last` if it ends one of the rule's alternatives.
    Run {
        action: usize,
        is_last: bool,
    },
    /// Goes on, or else to that instruction.
    Fork(usize),
    Jump(usize),
    End,
}

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum StatementKind {
    Assign(Expression),
    /// Gives the next nonterminal its `$0`.
    Pass(Expression),
    Require {
        condition: Expression,
        message: Expression,
    },
    Declare {
        name: Expression,
        value: Expression,
    },
    OpenScope,
    CloseScope,
}

#[derive(Debug)]
pub enum Expression {
    Constant(Attribute),
    /// `$$`
    Synthesized,
    /// `$0`
    Inherited,
    Slot(usize),
    /// A string with operands in it.
    Join(Vec<Expression>),
    /// An operator or a function, by its name.
    Apply(&'static str, Vec<Expression>),
}

/// Each with the number of its arguments.
pub const FUNCTIONS: &[(&str, usize)] = &[
    ("lookup", 1),
    ("declared", 1),
    ("declared_here", 1),
    ("length", 1),
    ("starts_with", 2),
    ("ends_with", 2),
    ("without", 2),
];

impl Expression {
    /// The child that it mentions first.
    pub fn first_slot(&self) -> Option<usize> {
        match self {
            Self::Slot(slot) => Some(*slot),
            Self::Join(parts) | Self::Apply(_, parts) => parts.iter().find_map(Self::first_slot),
            _ => None,
        }
    }
}

impl Attribute {
    /// `Err` says why the text cannot be a value.
    pub fn text(text: &str) -> Result<Self, String> {
        match text.len() <= limits::ATTRIBUTE_BYTES {
            true => Ok(Self::Text(text.into())),
            false => Err(format!("a text is longer than the limit of {} bytes", limits::ATTRIBUTE_BYTES)),
        }
    }

    /// As a part of a string, so without quotes.
    pub fn plain(&self) -> String {
        if let Self::Text(text) = self { text.to_string() } else { self.to_string() }
    }

    /// `None` if it is unknown. As in C, a number is true unless it is 0.
    pub fn truth(&self) -> Result<Option<bool>, String> {
        match self {
            Self::Truth(holds) => Ok(Some(*holds)),
            Self::Number(number) => Ok(Some(number.real() != 0.0)),
            Self::Unknown => Ok(None),
            Self::Text(_) => Err(format!("the text `{}` is neither true nor false", self.plain())),
        }
    }

    /// An operator or a function that needs no symbol table. `Err` says why it has no result.
    pub fn apply(name: &str, operands: &[Self]) -> Result<Self, String> {
        use Attribute::{Number, Text, Truth, Unknown};
        let is_comparison = matches!(name, "==" | "!=" | "<" | ">" | "<=" | ">=");
        let result = match (name, operands) {
            _ if operands.contains(&Unknown) => Some(Unknown),
            ("!", [operand]) => operand.truth()?.map(|holds| Truth(!holds)),
            ("-", [Number(number)]) => formula::unary(name, *number).map(Number),
            ("/" | "%", [Number(_), Number(divisor)]) if divisor.real() == 0.0 => {
                return Err("it divides by zero".into());
            }
            (_, [Number(left), Number(right)]) if !name.contains(char::is_alphabetic) => {
                formula::binary(name, *left, *right)
                    .map(|result| if is_comparison { Truth(result.real() != 0.0) } else { Number(result) })
            }
            ("==" | "!=", [left, right]) => Some(Truth((left == right) == (name == "=="))),
            (_, [Text(left), Text(right)]) if is_comparison => {
                let order = formula::binary(name, Value::Whole(left.cmp(right) as i64), Value::Whole(0));
                order.map(|holds| Truth(holds.real() != 0.0))
            }
            ("+", [left @ Text(_), right] | [left, right @ Text(_)]) => {
                Some(Self::text(&(left.plain() + &right.plain()))?)
            }
            ("length", [text]) => Some(Number(Value::Whole(text.plain().chars().count() as i64))),
            ("starts_with", [text, part]) => Some(Truth(text.plain().starts_with(&part.plain()))),
            ("ends_with", [text, part]) => Some(Truth(text.plain().ends_with(&part.plain()))),
            ("without", [text, part]) => Some(Text(text.plain().replacen(&part.plain(), "", 1).into())),
            _ => None,
        };
        let listed =
            || operands.iter().map(|operand| format!("`{operand}`")).collect::<Vec<_>>().join(" and ");
        result.ok_or_else(|| format!("`{name}` has no result for {}", listed()))
    }
}

impl std::fmt::Display for Attribute {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Text(text) if text.is_empty() || text.contains(char::is_whitespace) => {
                write!(f, "\"{text}\"")
            }
            Self::Text(text) => f.write_str(text),
            Self::Truth(holds) => holds.fmt(f),
            Self::Unknown => f.write_str("?"),
        }
    }
}
