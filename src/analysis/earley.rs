//! Earley's recogniser, which takes any grammar: is this a sentence, and if not, how much of it is the start of one?
//!
//! Nullable symbols are stepped over as Aycock and Horspool do. One token of lookahead spares the predictions and
//! completions that lead nowhere, which also keeps a right-recursive list linear.

use rustc_hash::FxHashSet;

use super::Sets;
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol, TerminalId, TerminalSet};

pub struct Recognition {
    /// How many tokens are the start of a sentence. If that is all of them, `$` included, they are a sentence.
    pub viable: usize,
    /// What could have come in place of the first token that is not.
    pub expected: TerminalSet,
    /// For the tokens with several readings, the one that a derivation of the viable part uses.
    pub choices: Vec<(usize, TerminalId)>,
}

/// `tokens` gives the terminals that each token may be, and ends with `$`. A token that may be the unknown terminal as well
/// as another may be left out, and that is then its choice. `None` if it takes more than `allowance` items.
pub fn recognise(
    grammar: &Grammar,
    sets: &Sets,
    tokens: &[&[TerminalId]],
    allowance: usize,
) -> Option<Recognition> {
    let mut chart =
        Chart { grammar, sets, items: Vec::new(), starts: Vec::new(), histories: Vec::new(), allowance };
    let begun = grammar.productions_of(grammar.start).map(|production| Item {
        production,
        dot: 0,
        origin: 0,
        history: None,
    });
    let mut kernel: Vec<Item> = begun.collect();
    for (position, &readings) in tokens.iter().enumerate() {
        chart.starts.push(chart.items.len());
        chart.close(&kernel, Some(readings))?;
        if readings == [grammar.end()]
            && let Some(whole) = chart.whole_sentence()
        {
            return Some(Recognition {
                viable: tokens.len(),
                expected: grammar.empty_set(),
                choices: chart.choices(vec![whole]),
            });
        }
        let mut scanned = chart.scan(readings);
        if readings[1..].contains(&grammar.unknown()) {
            chart.pass_over(&kernel, &mut scanned);
        }
        if scanned.is_empty() {
            chart.items.truncate(chart.starts[position]);
            chart.close(&kernel, None)?;
            return Some(Recognition {
                viable: position,
                expected: chart.expected(),
                choices: chart.choices(chart.unfinished(kernel[0])),
            });
        }
        kernel = scanned;
    }
    None
}

/// A production, how much of it has been seen, and at which token it began.
#[derive(Clone, Copy)]
struct Item {
    production: ProductionId,
    dot: u32,
    origin: u32,
    /// The readings chosen inside it, as a place in `histories`.
    history: Option<u32>,
}

impl Item {
    /// Two items with the same key are the same, whatever their histories.
    fn key(&self) -> (ProductionId, u32, u32) {
        (self.production, self.dot, self.origin)
    }
}

enum History {
    Choice(usize, TerminalId),
    Both(u32, u32),
}

struct Chart<'a> {
    grammar: &'a Grammar,
    sets: &'a Sets,
    /// The item sets, one after the other.
    items: Vec<Item>,
    starts: Vec<usize>,
    histories: Vec<History>,
    allowance: usize,
}

impl Chart<'_> {
    fn next_symbol(&self, item: Item) -> Option<Symbol> {
        self.grammar[item.production].rhs.get(item.dot as usize).copied()
    }

    fn set(&self, position: usize) -> std::ops::Range<usize> {
        self.starts[position]..self.starts.get(position + 1).copied().unwrap_or(self.items.len())
    }

    fn latest(&self) -> &[Item] {
        &self.items[self.set(self.starts.len() - 1)]
    }

    /// Makes the latest set from its kernel, by predicting and completing.
    fn close(&mut self, kernel: &[Item], lookahead: Option<&[TerminalId]>) -> Option<()> {
        let (grammar, sets, here) = (self.grammar, self.sets, self.starts.len() - 1);
        let may_come = |fits: &dyn Fn(TerminalId) -> bool| {
            lookahead.is_none_or(|readings| readings.iter().any(|&own| own != grammar.unknown() && fits(own)))
        };
        let mut seen: FxHashSet<_> = kernel.iter().map(Item::key).collect();
        let mut predicted: FxHashSet<NonterminalId> = FxHashSet::default();
        self.items.extend_from_slice(kernel);
        let mut next = self.starts[here];
        while let Some(&item) = self.items.get(next) {
            next += 1;
            let lhs = grammar[item.production].lhs;
            let mut work = 1;
            match self.next_symbol(item) {
                Some(Symbol::Nonterminal(wanted)) => {
                    let is_new = predicted.insert(wanted)
                        && may_come(&|terminal| sets.first(wanted).contains(terminal));
                    if is_new {
                        for production in grammar.productions_of(wanted) {
                            let leading = sets.leading(&grammar[production].rhs);
                            let new = Item { production, dot: 0, origin: here as u32, history: None };
                            if may_come(&|terminal| {
                                leading.iter().any(|&own| sets.starts_with(own, terminal))
                            }) && seen.insert(new.key())
                            {
                                self.items.push(new);
                            }
                            work += 1;
                        }
                    }
                    let past = Item { dot: item.dot + 1, ..item };
                    if sets.nullable(wanted) && seen.insert(past.key()) {
                        self.items.push(past);
                    }
                }
                None if (item.origin as usize) < here
                    && may_come(&|terminal| sets.follow(lhs).contains(terminal)) =>
                {
                    for index in self.set(item.origin as usize) {
                        let waiting = self.items[index];
                        let past = Item { dot: waiting.dot + 1, ..waiting };
                        if self.next_symbol(waiting) == Some(lhs.into()) && seen.insert(past.key()) {
                            let history = self.join(waiting.history, item.history);
                            self.items.push(Item { history, ..past });
                        }
                        work += 1;
                    }
                }
                _ => {}
            }
            self.allowance = self.allowance.checked_sub(work)?;
        }
        Some(())
    }

    /// The kernel of the next set.
    fn scan(&mut self, readings: &[TerminalId]) -> Vec<Item> {
        let (position, mut kernel) = (self.starts.len() - 1, Vec::new());
        for &reading in readings {
            let choice = (readings.len() > 1).then(|| self.remember(History::Choice(position, reading)));
            for index in self.set(position) {
                let item = self.items[index];
                if self.next_symbol(item) == Some(reading.into()) {
                    kernel.push(Item { dot: item.dot + 1, history: self.join(item.history, choice), ..item });
                }
            }
        }
        kernel
    }

    /// Adds the items that wait for the next token as if this one were not there.
    fn pass_over(&mut self, kernel: &[Item], next: &mut Vec<Item>) {
        let choice = Some(self.remember(History::Choice(self.starts.len() - 1, self.grammar.unknown())));
        let known: FxHashSet<_> = next.iter().map(Item::key).collect();
        for &item in kernel.iter().filter(|item| !known.contains(&item.key())) {
            next.push(Item { history: self.join(item.history, choice), ..item });
        }
    }

    fn remember(&mut self, history: History) -> u32 {
        self.histories.push(history);
        self.histories.len() as u32 - 1
    }

    fn join(&mut self, earlier: Option<u32>, later: Option<u32>) -> Option<u32> {
        match (earlier, later) {
            (Some(earlier), Some(later)) => Some(self.remember(History::Both(earlier, later))),
            _ => earlier.or(later),
        }
    }

    fn whole_sentence(&self) -> Option<Item> {
        let is_whole = |item: &Item| {
            item.origin == 0
                && self.grammar[item.production].lhs == self.grammar.start
                && self.next_symbol(*item).is_none()
        };
        self.latest().iter().copied().find(is_whole)
    }

    fn expected(&self) -> TerminalSet {
        let next = self.latest().iter().filter_map(|&item| self.next_symbol(item)?.terminal());
        let end = self.whole_sentence().map(|_| self.grammar.end());
        self.grammar.set_of(next.chain(end).filter(|&terminal| Some(terminal) != self.grammar.error))
    }

    /// The item, the one that predicted it, and so on up to the start symbol.
    fn unfinished(&self, item: Item) -> Vec<Item> {
        let parent = |item: &Item| {
            let lhs = self.grammar[item.production].lhs;
            let waiting = self.items[self.set(item.origin as usize)]
                .iter()
                .copied()
                .find(|&own| self.next_symbol(own) == Some(lhs.into()));
            waiting.filter(|_| item.origin > 0 || lhs != self.grammar.start)
        };
        std::iter::successors(Some(item), parent).collect()
    }

    fn choices(&self, items: Vec<Item>) -> Vec<(usize, TerminalId)> {
        let mut pending: Vec<u32> = items.iter().filter_map(|item| item.history).collect();
        let mut choices = Vec::new();
        while let Some(history) = pending.pop() {
            match self.histories[history as usize] {
                History::Choice(position, terminal) => choices.push((position, terminal)),
                History::Both(earlier, later) => pending.extend([earlier, later]),
            }
        }
        choices
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{self, Features, random_inputs, random_language, seeds};

    #[test]
    fn it_equals_the_plain_recogniser_and_its_choices_are_viable() {
        for mut random in seeds(300) {
            let language =
                random_language(&mut random, Features { brackets: true, error_productions: false });
            let (grammar, sets) = (&language.grammar, &language.sets);
            for mut tokens in random_inputs(&mut random, grammar) {
                let run = |readings: &[Vec<TerminalId>]| {
                    let end = [grammar.end()];
                    let readings: Vec<&[TerminalId]> =
                        readings.iter().map(Vec::as_slice).chain([&end[..]]).collect();
                    recognise(grammar, sets, &readings, usize::MAX).unwrap()
                };
                let found = run(&tokens.iter().map(|&token| vec![token]).collect::<Vec<_>>());
                let (viable, expected) = testing::earley(grammar, &tokens);
                if testing::is_sentence(grammar, &tokens) {
                    assert_eq!(found.viable, tokens.len() + 1);
                } else if testing::is_reduced(&language) {
                    assert_eq!(
                        (found.viable, found.expected.iter().collect()),
                        (viable, expected),
                        "{}",
                        language.source.text()
                    );
                }
                let Some(other) = grammar.input_terminals().next() else { continue };
                let both =
                    |&token: &TerminalId| if token == other { vec![token] } else { vec![other, token] };
                let wider = run(&tokens.iter().map(both).collect::<Vec<_>>());
                wider.choices.iter().for_each(|&(position, terminal)| tokens[position] = terminal);
                assert!(wider.viable >= found.viable);
                assert!(testing::earley(grammar, &tokens).0 >= wider.viable.min(tokens.len()));
                assert_eq!(wider.viable > tokens.len(), testing::is_sentence(grammar, &tokens));
            }
        }
    }
}
