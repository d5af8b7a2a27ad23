//! The table-driven LL(1) machine.

use std::sync::Arc;

use super::driver::{Driver, Exit};
use super::frames::Frames;
use super::machine::{Halt, Machine, Stack, Trial, spend};
use super::prefix_sets::PrefixSets;
use super::step::{Action, Entry, Moment, Sink, Stop};
use super::{Parser, Strategy, recovery};
use crate::analysis::safe_points::SafePoints;
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol, TerminalId, TerminalSet};
use crate::language::Language;
use crate::scanner::Token;

/// A right side up to this long is pushed by one copy of fixed size, which needs neither a call nor a loop.
const SHORT: usize = 4;

/// Room that is kept free above the stack while the machine runs, beyond the longest right side.
const HEADROOM: usize = 32;

/// The right sides as they go on the stack: last symbol first, and each followed by at least `SHORT` entries.
struct Pushes {
    entries: Vec<Entry>,
    /// By production: where its entries start, how many they are, and the last of them, which will be the top.
    places: Vec<(u32, u32, Entry)>,
    longest: usize,
}

impl Pushes {
    fn of(grammar: &Grammar) -> Self {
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

pub struct Ll<'a> {
    pub language: &'a Language,
    pub stack: Stack,
    /// Only under `yacc`.
    pub frames: Option<Frames<'a>>,
    /// Only under `sync`.
    pub safe_points: Option<&'a SafePoints>,
    /// Only for a left-recursive grammar: the nonterminals opened on this lookahead, each with its height.
    opened: Option<Vec<(NonterminalId, usize)>>,
    pushes: Pushes,
    /// The nonterminals predicted on this lookahead are the first `predictions` of these.
    predicted: Vec<NonterminalId>,
    predictions: usize,
    /// The last token matched was `error`.
    pub is_after_error: bool,
    viable: PrefixSets,
    anchors: PrefixSets,
}

impl<'a> Ll<'a> {
    pub fn new(parser: &'a Parser) -> Self {
        let (language, strategy) = (&*parser.language, parser.settings.strategy);
        let grammar = &language.grammar;
        Self {
            language,
            stack: Stack::new(parser.first_stack()),
            frames: grammar
                .error
                .filter(|_| strategy == Strategy::Yacc)
                .map(|error| Frames::new(language, error)),
            safe_points: (strategy == Strategy::Sync).then(|| language.safe_points()),
            opened: parser.may_loop().then(Vec::new),
            pushes: Pushes::of(grammar),
            predicted: vec![grammar.start; Stack::FIRST_PATIENCE],
            predictions: 0,
            is_after_error: false,
            viable: PrefixSets::new(grammar.empty_set()),
            anchors: PrefixSets::new(grammar.empty_set()),
        }
    }

    fn settle(&mut self) {
        let unchanged = self.stack.settle();
        self.viable.forget_above(unchanged);
        self.anchors.forget_above(unchanged);
    }

    /// FIRST of the whole stack, `error` included.
    pub fn viable(&mut self) -> Arc<TerminalSet> {
        self.viable_after(&Trial::on(&self.stack))
    }

    fn viable_after(&mut self, trial: &Trial) -> Arc<TerminalSet> {
        self.settle();
        let Language { grammar, sets, .. } = self.language;
        self.viable.of(&self.stack.entries[..trial.shared], trial.own.iter().copied(), |set, entry| {
            if !sets.nullable(entry.symbol()) {
                *set = grammar.empty_set();
            }
            sets.add_first(entry.symbol(), set);
        })
    }

    /// FIRST of each symbol below the top, and of the top if that is a nonterminal or `$`.
    pub fn anchors(&mut self) -> Arc<TerminalSet> {
        self.settle();
        let Language { grammar, sets, .. } = self.language;
        let without_top = self.stack.top().symbol().terminal().is_some_and(|top| top != grammar.end());
        let stack = &self.stack.entries[..self.stack.entries.len() - usize::from(without_top)];
        self.anchors.of(stack, [], |set, entry| {
            sets.add_first(entry.symbol(), set);
            grammar.error.into_iter().for_each(|error| set.remove(error));
        })
    }

    /// One copy serves all errors with the same set.
    pub fn share(&mut self, set: TerminalSet) -> Arc<TerminalSet> {
        self.anchors.share(set)
    }

    fn without_error(&mut self, viable: Arc<TerminalSet>, also: &[NonterminalId]) -> Arc<TerminalSet> {
        let Language { grammar, sets, .. } = self.language;
        if also.is_empty() && grammar.error.is_none() {
            return viable;
        }
        let mut set = TerminalSet::clone(&viable);
        also.iter().for_each(|&nonterminal| _ = set.absorb(sets.first(nonterminal)));
        grammar.error.into_iter().for_each(|error| set.remove(error));
        self.share(set)
    }

    /// What some strategies and grammars need to look at before each step.
    fn watch(&mut self, lookahead: TerminalId) -> Option<Halt> {
        let height = self.stack.entries.len();
        if let Some(marks) = self.frames.as_mut().and_then(|frames| frames.close(height)) {
            return Some(Halt::Completed(marks));
        }
        let top = self.stack.top().symbol().nonterminal()?;
        // The table would let a list end on any token that follows it somewhere.
        if self.safe_points.is_some_and(|safe| safe.contains(top)) && !self.viable().contains(lookahead) {
            return Some(Halt::Error);
        }
        let opened = self.opened.as_mut()?;
        while opened.pop_if(|(_, opened_at)| *opened_at > height || self.predictions == 0).is_some() {}
        // Going round twice shows the user that nothing changes.
        let rounds = opened.iter().rev().take(1000).filter(|(nonterminal, _)| *nonterminal == top).count();
        opened.push((top, height));
        (rounds == 2).then_some(Halt::Stuck(Stop::LeftRecursion))
    }

    /// The machine itself: up to `count` tokens, or with `ONE_STEP` a single step. Gives the tokens taken, and no
    /// halt if it stopped early only to have more room made. Its state is in local variables, and so in registers.
    #[inline(never)]
    fn steps<const ONE_STEP: bool>(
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
                    if ONE_STEP && let Some(frames) = &mut self.frames {
                        frames.predicted(production, floor, sink.step_number());
                    }
                    sink.step(moment(Action::Predict(production), &entries[..height]));
                    let (length, first) = pushes.write(production, &mut entries[floor..]);
                    (height, on_top) = (floor + length, if length > 0 { first } else { entries[floor - 1] });
                    predicted[predictions] = top;
                    predictions += 1;
                }
            }
            if ONE_STEP {
                break None;
            }
        };
        self.stack.entries.truncate(height);
        (self.stack.unchanged, self.predictions) = (lowest, predictions);
        self.is_after_error &= taken == 0;
        (taken, halt)
    }
}

impl Machine for Ll<'_> {
    fn stack(&self) -> &Stack {
        &self.stack
    }

    fn stack_mut(&mut self) -> &mut Stack {
        &mut self.stack
    }

    fn run(&mut self, input: &[Token], count: usize, position: usize, sink: &mut impl Sink) -> (usize, Halt) {
        let is_watched = self.frames.is_some() || self.safe_points.is_some() || self.opened.is_some();
        let mut taken = 0;
        loop {
            let (input, count, position) = (&input[taken..], count - taken, position + taken);
            let (more, halt) = match is_watched.then(|| self.watch(input[0].terminal)) {
                None => self.steps::<false>(input, count, position, sink),
                Some(None) => self.steps::<true>(input, count, position, sink),
                Some(halt) => (0, halt),
            };
            taken += more;
            if let Some(halt) = halt {
                return (taken, halt);
            }
            if self.predictions >= Stack::FIRST_PATIENCE {
                if let Err(stop) =
                    self.stack.check_progress(position + more, self.predictions, self.pushes.places.len())
                {
                    return (taken, Halt::Stuck(stop));
                }
                self.predicted.resize(
                    self.predicted.len().max(self.predictions + Stack::FIRST_PATIENCE),
                    self.language.grammar.start,
                );
            }
        }
    }

    /// Predictions made on a bad token can only have let symbols vanish, so what is lost is their FIRST sets.
    fn expected(&mut self) -> Arc<TerminalSet> {
        let (viable, predicted) =
            (self.viable(), self.predicted[..std::mem::take(&mut self.predictions)].to_vec());
        self.without_error(viable, &predicted)
    }

    fn expected_after(&mut self, trial: &Trial) -> Arc<TerminalSet> {
        let viable = self.viable_after(trial);
        self.without_error(viable, &[])
    }

    fn take(&self, trial: &mut Trial, terminal: TerminalId, work: &mut usize) -> bool {
        while spend(work) {
            let top = trial.top(&self.stack).symbol();
            trial.pop(1);
            match top.nonterminal().map(|top| self.language.table.cell(top, terminal)) {
                None => return top == terminal.into(),
                Some(None) => return false,
                Some(Some(production)) => trial.own.extend_from_slice(self.pushes.get(production)),
            }
        }
        false
    }

    fn recover<S: Sink>(driver: &mut Driver<Self, S>) -> Result<(), Exit> {
        match driver.settings.strategy {
            Strategy::None => recovery::none(driver),
            Strategy::Panic => recovery::panic::top_down(driver),
            Strategy::Sync => recovery::sync::recover(driver),
            Strategy::Yacc => recovery::yacc::top_down(driver),
            Strategy::Anchor | Strategy::Phrase | Strategy::Repair => recovery::anchor::recover(driver),
        }
    }

    fn has_read_lookahead(&self) -> bool {
        self.is_after_error || self.predictions > 0
    }

    fn drop_lookahead(&mut self) {
        (self.is_after_error, self.predictions) = (false, 0);
    }
}
