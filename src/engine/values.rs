//! The values that yacc actions compute, on a stack beside the parser's, as in the textbook's calculator.

use super::Action;
use crate::grammar::formula::{Numbers, Value};
use crate::grammar::{Grammar, ProductionId};
use crate::scanner::{Input, Token};

/// A top-down parser predicts a production long before its value is known.
struct Open {
    production: ProductionId,
    step: usize,
    /// Its symbols that are not complete yet.
    waiting: usize,
}

pub struct Calculator<'a> {
    grammar: &'a Grammar,
    input: &'a Input,
    /// By terminal.
    types: Vec<Option<Numbers>>,
    stack: Vec<Option<Value>>,
    open: Vec<Open>,
    steps: usize,
}

impl<'a> Calculator<'a> {
    /// `None` if no action does arithmetic, or if `%sem` gives the values.
    pub fn new(grammar: &'a Grammar, input: &'a Input) -> Option<Self> {
        let yacc = grammar.definition.yacc.as_ref().filter(|_| grammar.definition.semantics.is_none())?;
        yacc.actions.iter().find(|action| action.formula.is_some())?;
        let mut types = vec![None; grammar.terminals().len() + 1];
        for &(terminal, numbers) in yacc.tokens.iter().filter(|(terminal, _)| !grammar[*terminal].quoted) {
            types[terminal.index()] = numbers;
        }
        Some(Self { grammar, input, types, stack: Vec::new(), open: Vec::new(), steps: 0 })
    }

    /// Follows the parser's next step. `found` is given each value that is now known, with the step that made its node.
    pub fn step(&mut self, action: Action, lookahead: Token, mut found: impl FnMut(usize, Value)) {
        let step = self.steps;
        self.steps += 1;
        let (mut step, mut value) = match action {
            Action::Shift(_) | Action::Match => (step, self.of_token(lookahead)),
            Action::Reduce(production, _) => (step, self.reduce(production)),
            Action::Predict(production) => match self.grammar[production].rhs.len() {
                0 => (step, self.reduce(production)),
                waiting => return self.open.push(Open { production, step, waiting }),
            },
            Action::Pop(_) if self.open.is_empty() => {
                return self.stack.truncate(self.stack.len().saturating_sub(1));
            }
            // A missing symbol has no value.
            Action::Pop(_) => (step, None),
            // Nor has anything that recovery opens again.
            Action::Push(..) => return (self.stack, self.open) = Default::default(),
            _ => return,
        };
        loop {
            self.stack.push(value);
            value.inspect(|&value| found(step, value));
            let Some(innermost) = self.open.last_mut() else { return };
            innermost.waiting -= 1;
            let Some(complete) = self.open.pop_if(|node| node.waiting == 0) else { return };
            (step, value) = (complete.step, self.reduce(complete.production));
        }
    }

    /// The scanner is assumed to set `yylval` to the number in the token's text.
    fn of_token(&self, token: Token) -> Option<Value> {
        Value::of_text(self.input.text_of(token))?.converted(self.types[token.terminal.index()]?)
    }

    /// Without an action, `$$` is `$1`.
    fn reduce(&mut self, production: ProductionId) -> Option<Value> {
        let length = self.grammar[production].rhs.len();
        let operand = |depth: usize| *self.stack.iter().rev().nth(depth)?;
        let value = match self.grammar.action(production) {
            Some(action) => action
                .formula
                .as_ref()
                .and_then(|(formula, numbers)| formula.value(&operand)?.converted(*numbers)),
            None => length.checked_sub(1).and_then(operand),
        };
        self.stack.truncate(self.stack.len().saturating_sub(length));
        value
    }
}
