//! One step of the table-driven LL(1) parser: the Dragon Book's Algorithm 4.34.

use crate::engine::action::Action;
use crate::engine::stack::Pushdown;
use crate::engine::stepper::StepResult;
use crate::grammar::{Symbol, TerminalId};
use crate::language::Language;

#[inline]
pub fn step(language: &Language, stack: &mut impl Pushdown, lookahead: TerminalId) -> StepResult {
    let Language { grammar, table, .. } = language;
    match stack.top().symbol() {
        Symbol::Terminal(top) if top != lookahead => StepResult::Error,
        Symbol::Terminal(top) if top == grammar.end() => StepResult::Accept,
        Symbol::Terminal(_) => {
            stack.record(Action::Match);
            stack.pop(1);
            StepResult::Consumed
        }
        Symbol::Nonterminal(top) => {
            let Some(production) = table.cell(top, lookahead) else { return StepResult::Error };
            stack.record(Action::Predict(production));
            stack.pop(1);
            for &symbol in grammar[production].rhs.iter().rev() {
                stack.push(symbol.into());
            }
            StepResult::Applied(production)
        }
    }
}
