//! [`step`](super::step) unrolled into a loop for long inputs, which a property test holds to the same steps.
//!
//! Its state is in local variables, and so in registers, and the stack has room made beforehand, so that a push cannot fail.

use super::Ll;
use crate::engine::action::{Action, Entry, Moment, Sink};
use crate::engine::stepper::Halt;
use crate::grammar::{Grammar, ProductionId, Symbol};
use crate::scanner::Token;

/// A right side up to this long is pushed by one copy of fixed size, which needs neither a call nor a loop.
const SHORT: usize = 4;

/// Room that is kept free above the stack while the parser runs, beyond the longest right side.
const HEADROOM: usize = 32;

/// The right sides as they go on the stack: last symbol first, and each followed by at least `SHORT` entries.
pub struct Pushes {
    entries: Vec<Entry>,
    /// By production: where its entries start, how many they are, and the last of them, which will be the top.
    places: Vec<(u32, u32, Entry)>,
    longest: usize,
}

impl Pushes {
    pub fn of(grammar: &Grammar) -> Self {
        let mut pushes = Self { entries: Vec::new(), places: Vec::new(), longest: SHORT };
        let filler = Entry::from(Symbol::from(grammar.end()));
        for rhs in grammar.productions().map(|id| &grammar[id].rhs) {
            pushes.places.push((
                pushes.entries.len() as u32,
                rhs.len() as u32,
                rhs.first().map_or(filler, |&symbol| symbol.into()),
            ));
            pushes.entries.extend(rhs.iter().rev().map(|&symbol| Entry::from(symbol)));
            pushes.longest = pushes.longest.max(rhs.len());
        }
        pushes.entries.extend([filler; SHORT]);
        pushes
    }

    fn get(&self, production: ProductionId) -> &[Entry] {
        let (start, length, _) = self.places[production.index()];
        &self.entries[start as usize..][..length as usize]
    }

    /// Writes a right side at the start of `room`, perhaps with rubbish after it, and gives its length and top.
    #[inline(always)]
    fn write(&self, production: ProductionId, room: &mut [Entry]) -> (usize, Entry) {
        let (start, length, top) = self.places[production.index()];
        if length as usize <= SHORT {
            room[..SHORT].copy_from_slice(&self.entries[start as usize..start as usize + SHORT]);
        } else {
            room[..length as usize].copy_from_slice(self.get(production));
        }
        (length as usize, top)
    }
}

impl Ll<'_> {
    /// Parses up to `count` tokens. Gives the tokens taken, and no halt if it stopped early only to have more room made.
    #[inline(never)]
    pub(super) fn tuned_steps(
        &mut self,
        input: &[Token],
        count: usize,
        position: usize,
        sink: &mut impl Sink,
    ) -> (usize, Option<Halt>) {
        let (table, pushes, predicted) = (&self.language.table, &self.pushes, &mut self.predicted[..]);
        let (mut height, mut lowest, mut predictions) =
            (self.stack.entries.len(), self.stack.unchanged, self.predictions);
        let (most_height, mut on_top) = (height + HEADROOM, self.stack.top());
        self.stack.entries.resize(most_height + pushes.longest, on_top);
        let (entries, mut taken) = (&mut self.stack.entries[..], 0);
        let halt = loop {
            let (lookahead, floor) = (input[taken].terminal, height - 1);
            let moment = |action, stack| Moment {
                action,
                stack,
                floor,
                input: &input[taken..],
                position: position + taken,
            };
            lowest = lowest.min(floor);
            match on_top.symbol() {
                Symbol::Terminal(top) if top != lookahead => break Some(Halt::Error),
                Symbol::Terminal(_) if floor == 0 => break Some(Halt::End),
                Symbol::Terminal(_) => {
                    sink.step(moment(Action::Match, &entries[..height]));
                    (height, on_top, predictions, taken) = (floor, entries[floor - 1], 0, taken + 1);
                    if taken == count {
                        break Some(Halt::Paused);
                    }
                }
                Symbol::Nonterminal(_) if height > most_height || predictions >= predicted.len() => {
                    break None;
                }
                Symbol::Nonterminal(top) => {
                    let Some(production) = table.cell(top, lookahead) else { break Some(Halt::Error) };
                    sink.step(moment(Action::Predict(production), &entries[..height]));
                    let (length, first) = pushes.write(production, &mut entries[floor..]);
                    (height, on_top) = (floor + length, if length > 0 { first } else { entries[floor - 1] });
                    predicted[predictions] = top;
                    predictions += 1;
                }
            }
        };
        self.stack.entries.truncate(height);
        (self.stack.unchanged, self.predictions) = (lowest, predictions);
        self.is_after_error &= taken == 0;
        (taken, halt)
    }
}
