//! Reads an action of the form `{ $$ = expression; }`, if the expression is arithmetic on numbers and `$n`.

use super::declarations::numbers_of;
use crate::grammar::formula::{FUNCTIONS, Formula, Numbers, Value};
use crate::notation::c::{self, Lexeme};

/// C's binary operators, from the lowest precedence to the highest.
const LEVELS: &[&[&str]] = &[
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", ">", "<=", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];
/// Longer actions are not evaluated. This limit keeps the recursion shallow.
const MOST_LEXEMES: usize = 200;

/// Returns the target of the assignment, and the formula. `depth` gives the distance of a `$…` from the top of the stack.
pub fn read<'c>(code: &'c [Lexeme], depth: &dyn Fn(&str) -> Option<usize>) -> Option<(&'c str, Formula)> {
    let [_, Lexeme::Name(target), Lexeme::Operator("="), rest @ .., _] = code else { return None };
    if rest.len() > MOST_LEXEMES {
        return None;
    }
    let mut reader = Reader { rest, depth };
    let formula = reader.conditional()?;
    reader.rest.iter().all(|lexeme| lexeme.is(";")).then_some((target, formula))
}

/// Arithmetic on unsigned numbers wraps around after every operation.
pub fn wrapping(formula: Formula) -> Formula {
    let Formula::Apply(operator, operands) = formula else { return formula };
    let inner = Formula::Apply(operator, operands.into_iter().map(wrapping).collect());
    if FUNCTIONS.contains(&operator) { inner } else { Formula::Cast(Numbers::Unsigned, inner.into()) }
}

struct Reader<'a> {
    rest: &'a [Lexeme],
    depth: &'a dyn Fn(&str) -> Option<usize>,
}

impl Reader<'_> {
    fn take(&mut self, operators: &[&str]) -> Option<&'static str> {
        let [Lexeme::Operator(operator), rest @ ..] = self.rest else { return None };
        operators.contains(operator).then(|| {
            self.rest = rest;
            *operator
        })
    }

    fn conditional(&mut self) -> Option<Formula> {
        let condition = self.binary(0)?;
        if self.take(&["?"]).is_none() {
            return Some(condition);
        }
        let yes = self.conditional()?;
        self.take(&[":"])?;
        Some(Formula::Apply("?", vec![condition, yes, self.conditional()?]))
    }

    fn binary(&mut self, level: usize) -> Option<Formula> {
        let Some(operators) = LEVELS.get(level) else { return self.unary() };
        let mut left = self.binary(level + 1)?;
        while let Some(operator) = self.take(operators) {
            left = Formula::Apply(operator, vec![left, self.binary(level + 1)?]);
        }
        Some(left)
    }

    fn unary(&mut self) -> Option<Formula> {
        if let Some(operator) = self.take(&["-", "+", "!", "~"]) {
            return Some(Formula::Apply(operator, vec![self.unary()?]));
        }
        let (whole, first) = (self.rest, self.rest.first()?);
        self.rest = &whole[1..];
        match first {
            Lexeme::Number(text) => {
                c::integer(text).map(Value::Whole).or(Value::of_text(text)).map(Formula::Number)
            }
            Lexeme::Name(name) if name.starts_with('$') => (self.depth)(name).map(Formula::Operand),
            Lexeme::Name(name) => {
                let (function, mut operands) = (FUNCTIONS.iter().find(|known| *known == name)?, Vec::new());
                while self.take(if operands.is_empty() { &["("] } else { &[","] }).is_some() {
                    operands.push(self.conditional()?);
                }
                self.take(&[")"]).map(|_| Formula::Apply(function, operands))
            }
            Lexeme::Operator("(") => {
                let close = c::closing(whole, 0);
                if let Some(numbers) = numbers_of(whole.get(1..close)?) {
                    self.rest = &whole[close + 1..];
                    return Some(Formula::Cast(numbers, self.unary()?.into()));
                }
                self.conditional().filter(|_| self.take(&[")"]).is_some())
            }
            _ => None,
        }
    }
}
