//! Reads the statements of one `%sem` block, by recursive descent.

use rustc_hash::FxHashMap;

use super::Block;
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::formula::Value;
use crate::grammar::semantics::{Attribute, Expression, FUNCTIONS, Statement, StatementKind};
use crate::limits;
use crate::notation::{c, listed};
use crate::source::Span;

/// From the lowest precedence to the highest, and the longer before those that they begin with.
const LEVELS: &[&[&str]] =
    &[&["||"], &["&&"], &["==", "!="], &["<=", ">=", "<", ">"], &["+", "-"], &["*", "/", "%"]];
const STATEMENTS: &str = "a statement is `$$ = VALUE`, `require CONDITION else \"MESSAGE\"`, `declare(NAME, VALUE)`, `open_scope()`, `close_scope()` or `pass VALUE`";

/// The slots of the symbols before an action.
pub struct Operands<'a> {
    pub positions: &'a [usize],
    pub names: &'a FxHashMap<String, usize>,
}

type Read<T> = Result<T, Box<Diagnostic>>;

pub fn read(block: &Block, operands: &Operands) -> Read<Vec<Statement>> {
    let inside = block.text.split_once('{').and_then(|(_, rest)| rest.strip_suffix('}')).unwrap_or_default();
    let mut reader =
        Reader { rest: inside, end: block.span.end as usize - 1, last_end: 0, operands, words: 0 };
    let mut statements = Vec::new();
    loop {
        while reader.take(";") {}
        if reader.rest.is_empty() {
            return Ok(statements);
        }
        reader.words = 0;
        let start = reader.offset();
        let kind = reader.statement()?;
        statements.push(Statement { kind, span: Span::new(start, reader.last_end) });
        if !reader.take(";") && !reader.rest.is_empty() {
            return Err(
                reader.mistake("expected `;` or the end of the action", "put `;` between two statements")
            );
        }
    }
}

struct Reader<'a> {
    rest: &'a str,
    /// Where `rest` ends in the grammar's text, and where the last word that was taken does.
    end: usize,
    last_end: usize,
    operands: &'a Operands<'a>,
    words: usize,
}

fn word_at(text: &str) -> &str {
    &text[..text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len())]
}

impl<'a> Reader<'a> {
    fn offset(&self) -> usize {
        self.end - self.rest.len()
    }

    /// At the next word.
    fn mistake(&self, message: impl Into<String>, help: impl Into<String>) -> Box<Diagnostic> {
        let first = self.rest.chars().next().map_or(0, char::len_utf8);
        let span = Span::new(self.offset(), self.offset() + first + word_at(&self.rest[first..]).len());
        Diagnostic::error(Code::Notation, message).at(span).help(help).into()
    }

    fn advance(&mut self, length: usize) {
        self.rest = &self.rest[length..];
        (self.last_end, self.words) = (self.offset(), self.words + 1);
    }

    /// Skips white space and comments, and then `wanted` if it comes next.
    fn take(&mut self, wanted: &str) -> bool {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('#') || self.rest.starts_with("//") {
            self.rest = self
                .rest
                .split_once('\n')
                .map_or(&self.rest[self.rest.len()..], |(_, rest)| rest.trim_start());
        }
        let is_next = if word_at(wanted).is_empty() {
            self.rest.starts_with(wanted)
        } else {
            word_at(self.rest) == wanted
        };
        if is_next {
            self.advance(wanted.len());
        }
        is_next
    }

    fn expect(&mut self, wanted: &str, help: &str) -> Read<()> {
        if self.take(wanted) { Ok(()) } else { Err(self.mistake(format!("expected `{wanted}`"), help)) }
    }

    fn statement(&mut self) -> Read<StatementKind> {
        if self.take("$$") {
            self.expect("=", STATEMENTS)?;
            self.conditional().map(StatementKind::Assign)
        } else if self.take("pass") {
            self.conditional().map(StatementKind::Pass)
        } else if self.take("require") {
            let condition = self.conditional()?;
            self.expect("else", "write `require CONDITION else \"MESSAGE\"`, and compare with `==`")?;
            Ok(StatementKind::Require { condition, message: self.conditional()? })
        } else if self.take("declare") {
            let mut arguments = self.arguments("declare", 2)?;
            Ok(StatementKind::Declare { name: arguments.remove(0), value: arguments.remove(0) })
        } else if self.take("open_scope") {
            self.arguments("open_scope", 0).map(|_| StatementKind::OpenScope)
        } else if self.take("close_scope") {
            self.arguments("close_scope", 0).map(|_| StatementKind::CloseScope)
        } else {
            Err(self.mistake("expected a statement", STATEMENTS))
        }
    }

    fn arguments(&mut self, function: &str, count: usize) -> Read<Vec<Expression>> {
        let (help, mut arguments) =
            (format!("write it as `{function}({})`", vec!["VALUE"; count].join(", ")), Vec::new());
        self.expect("(", &help)?;
        for index in 0..count {
            if index > 0 {
                self.expect(",", &help)?;
            }
            arguments.push(self.conditional()?);
        }
        self.expect(")", &help).map(|()| arguments)
    }

    fn conditional(&mut self) -> Read<Expression> {
        let condition = self.binary(0)?;
        if !self.take("?") {
            return Ok(condition);
        }
        let yes = self.conditional()?;
        self.expect(":", "write `CONDITION ? VALUE : OTHER`")?;
        Ok(Expression::Apply("?", vec![condition, yes, self.conditional()?]))
    }

    fn binary(&mut self, level: usize) -> Read<Expression> {
        let Some(operators) = LEVELS.get(level) else { return self.unary() };
        let mut left = self.binary(level + 1)?;
        while let Some(operator) = operators.iter().find(|operator| self.take(operator)) {
            left = Expression::Apply(operator, vec![left, self.binary(level + 1)?]);
        }
        Ok(left)
    }

    fn unary(&mut self) -> Read<Expression> {
        if self.words > limits::STATEMENT_WORDS {
            return Err(self.mistake(
                format!("this statement is longer than the limit of {} words", limits::STATEMENT_WORDS),
                "compute `$$` in several statements",
            ));
        } else if let Some(operator) = ["-", "!"].into_iter().find(|operator| self.take(operator)) {
            return Ok(Expression::Apply(operator, vec![self.unary()?]));
        } else if self.take("(") {
            let inner = self.conditional()?;
            return self.expect(")", "a parenthesis is still open").map(|()| inner);
        } else if let Some(truth) = [true, false].into_iter().find(|truth| self.take(&truth.to_string())) {
            return Ok(Expression::Constant(Attribute::Truth(truth)));
        } else if let Some(&(name, count)) = FUNCTIONS.iter().find(|(name, _)| self.take(name)) {
            return Ok(Expression::Apply(name, self.arguments(name, count)?));
        } else if self.rest.starts_with('$') {
            return self.operand();
        } else if self.rest.starts_with('"') {
            return self.string();
        }
        let numeral = &self.rest
            [..self.rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '.').unwrap_or(self.rest.len())];
        if let Some(number) = Value::of_text(numeral) {
            self.advance(numeral.len());
            return Ok(Expression::Constant(Attribute::Number(number)));
        }
        Err(match word_at(self.rest) {
            "" => self
                .mistake("expected a value", "a value is a number, a \"string\", or an operand such as `$1`"),
            word if self.rest[word.len()..].starts_with('(') => self.mistake(
                format!("there is no function `{word}`"),
                format!("the functions are {}", listed(FUNCTIONS.iter().map(|(name, _)| name))),
            ),
            word => self.mistake(
                format!("`{word}` has no value"),
                format!("write `${word}` for the value of a symbol, or `\"{word}\"` for the text"),
            ),
        })
    }

    fn operand(&mut self) -> Read<Expression> {
        let (Operands { positions, names }, after) = (self.operands, &self.rest[1..]);
        let digits = &after[..after.find(|c: char| !c.is_ascii_digit()).unwrap_or(after.len())];
        let named = names.iter().filter(|(name, _)| {
            !word_at(name).is_empty() && after.starts_with(*name) && name.len() >= word_at(after).len()
        });
        let found = match digits.parse::<usize>() {
            _ if after.starts_with('$') => Some((1, Expression::Synthesized)),
            Ok(0) => Some((digits.len(), Expression::Inherited)),
            Ok(position) => positions.get(position - 1).map(|&slot| (digits.len(), Expression::Slot(slot))),
            Err(_) => named
                .max_by_key(|(name, _)| name.len())
                .map(|(name, &slot)| (name.len(), Expression::Slot(slot))),
        };
        let Some((length, operand)) = found else {
            let help = match positions.len() {
                _ if digits.is_empty() => {
                    "an action sees only the symbols to its left; for a dollar sign in a string, write `\\$`"
                        .to_owned()
                }
                count => format!(
                    "numbers count from the start of the alternative, inside the nearest bracket, and here that makes {count}"
                ),
            };
            return Err(self.mistake(format!("there is no `${}` before this action", word_at(after)), help));
        };
        self.advance(1 + length);
        Ok(operand)
    }

    /// Operands in it stand for their values.
    fn string(&mut self) -> Read<Expression> {
        let length = c::literal_length(self.rest, usize::MAX);
        let closing = self.offset()
            + length.ok_or_else(|| {
                self.mistake("this string is never closed", "end it with `\"` on the same line")
            })?
            - 1;
        let (mut parts, mut text) = (Vec::new(), String::new());
        let constant = |text: &mut String| Expression::Constant(Attribute::Text(std::mem::take(text).into()));
        self.rest = &self.rest[1..];
        while self.offset() < closing {
            if self
                .rest
                .strip_prefix('$')
                .is_some_and(|after| after.starts_with('$') || !word_at(after).is_empty())
            {
                parts.extend([constant(&mut text), self.operand()?]);
                continue;
            }
            let mut characters = self.rest.strip_prefix('\\').unwrap_or(self.rest).chars();
            text.extend(characters.next());
            self.rest = characters.as_str();
        }
        self.expect("\"", "an operand runs past the end of this string")?;
        parts.push(constant(&mut text));
        Ok(if parts.len() == 1 { parts.remove(0) } else { Expression::Join(parts) })
    }
}
