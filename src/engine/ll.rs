//! The table-driven LL(1) machine.

use std::sync::Arc;

use super::driver::{Driver, Exit};
use super::frames::Frames;
use super::machine::{Halt, Machine, Stack, Trial, spend};
use super::prefix_sets::PrefixSets;
use super::step::{Action, Entry, Moment, Sink, Stop};
use super::{Parser, Strategy, recovery};
use crate::analysis::safe_points::SafePoints;
use crate::grammar::{NonterminalId, ProductionId, Symbol, TerminalId, TerminalSet};
use crate::language::Language;
use crate::scanner::Token;

/// A right side up to this long is pushed by one copy of fixed size, which needs neither a call nor a loop.
const SHORT: usize = 4;

/// A right side as it goes on the stack.
struct Push {
    length: usize,
    short: [Entry; SHORT],
    all: Vec<Entry>,
}

impl Push {
    #[inline]
    fn onto(&self, stack: &mut Vec<Entry>) {
        let height = stack.len() + self.length;
        if self.length <= SHORT {
            stack.extend_from_slice(&self.short);
            stack.truncate(height);
        } else {
            stack.extend_from_slice(&self.all);
        }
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
    pushes: Vec<Push>,
    /// The nonterminals predicted on this lookahead.
    predicted: Vec<NonterminalId>,
    /// The last token matched was `error`.
    pub is_after_error: bool,
    viable: PrefixSets,
    anchors: PrefixSets,
}

impl<'a> Ll<'a> {
    pub fn new(parser: &'a Parser) -> Self {
        let (language, strategy) = (&*parser.language, parser.settings.strategy);
        let grammar = &language.grammar;
        let pushes = grammar.productions().map(|id| {
            let all: Vec<Entry> = grammar[id].rhs.iter().rev().map(|&symbol| symbol.into()).collect();
            let short =
                std::array::from_fn(|at| all.get(at).copied().unwrap_or(Symbol::from(grammar.end()).into()));
            Push { length: all.len(), short, all }
        });
        Self {
            language,
            stack: Stack::new(parser.first_stack()),
            frames: grammar
                .error
                .filter(|_| strategy == Strategy::Yacc)
                .map(|error| Frames::new(language, error)),
            safe_points: (strategy == Strategy::Sync).then(|| language.safe_points()),
            opened: parser.may_loop().then(Vec::new),
            pushes: pushes.collect(),
            predicted: Vec::new(),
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
        while opened.pop_if(|(_, opened_at)| *opened_at > height || self.predicted.is_empty()).is_some() {}
        // Going round twice shows the user that nothing changes.
        let rounds = opened.iter().rev().take(1000).filter(|(nonterminal, _)| *nonterminal == top).count();
        opened.push((top, height));
        (rounds == 2).then_some(Halt::Stuck(Stop::LeftRecursion))
    }

    #[inline]
    fn choose(&self, top: NonterminalId, lookahead: TerminalId) -> Option<ProductionId> {
        self.language.table.cell(top, lookahead)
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
        for taken in 0..count {
            let (input, position) = (&input[taken..], position + taken);
            let lookahead = input[0].terminal;
            loop {
                if is_watched && let Some(halt) = self.watch(lookahead) {
                    return (taken, halt);
                }
                let (stack, floor) = (&self.stack.entries[..], self.stack.entries.len() - 1);
                match stack[floor].symbol() {
                    Symbol::Terminal(top) if top != lookahead => return (taken, Halt::Error),
                    Symbol::Terminal(_) if floor == 0 => return (taken, Halt::End),
                    Symbol::Terminal(_) => {
                        sink.step(Moment { action: Action::Match, stack, floor, input, position });
                        self.stack.pop();
                        self.predicted.clear();
                        self.is_after_error = false;
                        break;
                    }
                    Symbol::Nonterminal(top) => {
                        let Some(production) = self.choose(top, lookahead) else {
                            return (taken, Halt::Error);
                        };
                        if is_watched && let Some(frames) = &mut self.frames {
                            frames.predicted(production, floor, sink.step_number());
                        }
                        sink.step(Moment {
                            action: Action::Predict(production),
                            stack,
                            floor,
                            input,
                            position,
                        });
                        self.stack.pop();
                        self.pushes[production.index()].onto(&mut self.stack.entries);
                        self.predicted.push(top);
                        if self.predicted.len() >= Stack::FIRST_PATIENCE
                            && let Err(stop) =
                                self.stack.check_progress(self.predicted.len(), self.pushes.len())
                        {
                            return (taken, Halt::Stuck(stop));
                        }
                    }
                }
            }
        }
        (count, Halt::Paused)
    }

    /// Predictions made on a bad token can only have let symbols vanish, so what is lost is their FIRST sets.
    fn expected(&mut self) -> Arc<TerminalSet> {
        let (viable, predicted) = (self.viable(), std::mem::take(&mut self.predicted));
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
            match top.nonterminal().map(|top| self.choose(top, terminal)) {
                None => return top == terminal.into(),
                Some(None) => return false,
                Some(Some(production)) => self.pushes[production.index()].onto(&mut trial.own),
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
        self.is_after_error || !self.predicted.is_empty()
    }

    fn drop_lookahead(&mut self) {
        self.is_after_error = false;
        self.predicted.clear();
    }
}
