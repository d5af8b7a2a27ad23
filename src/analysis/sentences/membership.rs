//! Asks Earley's algorithm about many short inputs, one after the other.

use crate::analysis::budget::{Budget, TooMuchWork};
use crate::analysis::earley::{Chart, Keep, Tables};
use crate::grammar::{TerminalId, TerminalSet};

/// Where some tokens stop being the start of a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rejection {
    /// Of the first token that cannot come, from 0. It is the number of tokens if they end too soon.
    pub position: usize,
    pub expected: TerminalSet,
}

#[derive(Clone, Copy)]
pub struct Recogniser<'a>(pub Tables<'a>);

impl Recogniser<'_> {
    /// `None` for a sentence. `tokens` are without `$`.
    pub fn rejection(
        self,
        tokens: &[TerminalId],
        budget: &mut Budget,
    ) -> Result<Option<Rejection>, TooMuchWork> {
        let mut chart = Chart::new(self.0, Keep::FirstDerivation, budget.left());
        let mut read = || {
            let mut kernel = chart.begin();
            for &token in tokens {
                if token == self.0.grammar.unknown() || !chart.take(&mut kernel, &[token])? {
                    break;
                }
            }
            if kernel.position == tokens.len() && chart.finish(&kernel)?.is_some() {
                return Ok(None);
            }
            Ok(Some(Rejection { position: kernel.position, expected: chart.expected(&kernel)? }))
        };
        let result = read();
        let spent = if result.is_ok() { budget.left() - chart.allowance } else { budget.left() };
        budget.spend(spent + 1)?;
        result
    }

    pub fn accepts(self, tokens: &[TerminalId], budget: &mut Budget) -> Result<bool, TooMuchWork> {
        Ok(self.rejection(tokens, budget)?.is_none())
    }
}
