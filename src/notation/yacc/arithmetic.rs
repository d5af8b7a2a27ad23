//! Reads an action of the form `{ $$ = expression; }`, if the expression is arithmetic on numbers and `$n`.

use super::declarations::numbers_of;
use crate::grammar::formula::{FUNCTIONS, Formula, Value};
use crate::notation::c::{self, Lexeme};

/// C's binary operators, from the loosest.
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
/// A longer action is no calculator's, and the bound keeps the recursion shallow.
const MOST_LEXEMES: usize = 200;

/// Gives what is assigned to, and the formula. `depth` says how many symbols before the action a `$…` stands.
pub fn read<'c>(code: &'c [Lexeme], depth: &dyn Fn(&str) -> Option<usize>) -> Option<(&'c str, Formula)> {
    let [_, Lexeme::Name(target), Lexeme::Sign("="), rest @ .., _] = code else { return None };
    if rest.len() > MOST_LEXEMES {
        return None;
    }
    let mut reader = Reader { rest, depth };
    let formula = reader.conditional()?;
    reader.rest.iter().all(|own| own.is(";")).then_some((target, formula))
}

struct Reader<'a> {
    rest: &'a [Lexeme],
    depth: &'a dyn Fn(&str) -> Option<usize>,
}

impl Reader<'_> {
    fn take(&mut self, signs: &[&str]) -> Option<&'static str> {
        let [Lexeme::Sign(sign), rest @ ..] = self.rest else { return None };
        signs.contains(sign).then(|| {
            self.rest = rest;
            *sign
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
        let Some(signs) = LEVELS.get(level) else { return self.unary() };
        let mut left = self.binary(level + 1)?;
        while let Some(sign) = self.take(signs) {
            left = Formula::Apply(sign, vec![left, self.binary(level + 1)?]);
        }
        Some(left)
    }

    fn unary(&mut self) -> Option<Formula> {
        if let Some(sign) = self.take(&["-", "+", "!", "~"]) {
            return Some(Formula::Apply(sign, vec![self.unary()?]));
        }
        let (whole, first) = (self.rest, self.rest.first()?);
        self.rest = &whole[1..];
        match first {
            Lexeme::Number(text)
                if text.starts_with('0')
                    && text.len() > 1
                    && text.bytes().all(|own| own.is_ascii_digit()) =>
            {
                i64::from_str_radix(text, 8).ok().map(|octal| Formula::Number(Value::Whole(octal)))
            }
            Lexeme::Number(text) => Value::of_text(text).map(Formula::Number),
            Lexeme::Name(name) if name.starts_with('$') => (self.depth)(name).map(Formula::Operand),
            Lexeme::Name(name) => {
                let (function, mut operands) = (FUNCTIONS.iter().find(|known| *known == name)?, Vec::new());
                while self.take(if operands.is_empty() { &["("] } else { &[","] }).is_some() {
                    operands.push(self.conditional()?);
                }
                self.take(&[")"]).map(|_| Formula::Apply(function, operands))
            }
            Lexeme::Sign("(") => {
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
