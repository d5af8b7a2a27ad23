//! The shift-reduce machine, for any of the LR tables.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::driver::{Driver, Exit};
use super::machine::{Halt, Machine, Stack, Trial, spend};
use super::prefix_sets::PrefixSets;
use super::step::{Action, Entry, Moment, Sink};
use super::{Parser, Strategy, recovery};
use crate::analysis::lr::{LrAction, LrTable, StateId};
use crate::grammar::{Grammar, ProductionId, TerminalId, TerminalSet};
use crate::scanner::Token;

/// A trial remembers its verdict each time it has reduced its way down through this many entries.
const VERDICT_SPACING: usize = 16;

pub struct Lr<'a> {
    pub grammar: &'a Grammar,
    pub table: &'a LrTable,
    pub stack: Stack,
    /// Bison's way: default reductions, `yyerrok` and `yyclearin`.
    is_bison: bool,
    has_read_lookahead: bool,
    /// Reductions made on this lookahead.
    reductions: usize,
    /// The entries that those took from the stack as it stood after the last shift, from the top down.
    lost: Vec<Entry>,
    /// The entries under them.
    kept: usize,
    /// Whether the lowest n entries, with a state on top, take a terminal. A long right-recursive list is reduced
    /// only at its end, and without these each error in it would try that out in full.
    verdicts: BTreeMap<(usize, StateId, TerminalId), bool>,
    shiftable: PrefixSets,
}

impl<'a> Lr<'a> {
    pub fn new(parser: &'a Parser, table: &'a LrTable) -> Self {
        let grammar = &parser.language.grammar;
        Self {
            grammar,
            table,
            stack: Stack::new(parser.first_stack()),
            is_bison: parser.settings.strategy == Strategy::Yacc,
            has_read_lookahead: false,
            reductions: 0,
            lost: Vec::new(),
            kept: usize::MAX,
            verdicts: BTreeMap::new(),
            shiftable: PrefixSets::new(grammar.set_of([grammar.end()])),
        }
    }

    fn settle(&mut self) {
        let unchanged = self.stack.settle();
        self.shiftable.forget_above(unchanged);
        while self
            .verdicts
            .last_entry()
            .filter(|last| last.key().0 > unchanged)
            .map(|last| last.remove())
            .is_some()
        {}
    }

    /// `$`, what the top state can act on, and what any state on the stack can shift.
    pub fn sync_set(&mut self) -> Arc<TerminalSet> {
        let mut set = TerminalSet::clone(&self.expected_after(&Trial::on(&self.stack)));
        let (grammar, table) = (self.grammar, self.table);
        set.absorb(&self.shiftable.of(&self.stack.entries, [], |set, entry| {
            set.extend(
                grammar
                    .input_terminals()
                    .filter(|&t| matches!(table.action(entry.state(), t), LrAction::Shift(_))),
            );
        }));
        self.shiftable.share(set)
    }

    pub fn can_take(&mut self, mut trial: Trial, terminal: TerminalId) -> bool {
        self.settle();
        let mut passed = Vec::new();
        let mut work = 10_000 + 4 * self.grammar.productions().len() + 64 * (trial.shared + trial.own.len());
        let verdict = loop {
            let block = trial.shared / VERDICT_SPACING;
            match self.table.action(trial.top(&self.stack).state(), terminal) {
                LrAction::Reduce(production) if spend(&mut work) => self.reduce_trial(&mut trial, production),
                action => break matches!(action, LrAction::Shift(_) | LrAction::Accept),
            }
            if trial.shared / VERDICT_SPACING < block {
                let key = (trial.shared, trial.top(&self.stack).state(), terminal);
                if let Some(&known) = self.verdicts.get(&key) {
                    break known;
                }
                passed.push(key);
            }
        };
        self.verdicts.extend(passed.into_iter().map(|key| (key, verdict)));
        verdict
    }

    #[inline]
    fn goto(&self, below: Entry, production: ProductionId) -> StateId {
        self.table
            .goto(below.state(), self.grammar[production].lhs)
            .expect("the state under a handle has its item")
    }

    fn reduce_trial(&self, trial: &mut Trial, production: ProductionId) {
        trial.pop(self.grammar[production].rhs.len());
        trial.own.push(self.goto(trial.top(&self.stack), production).into());
    }

    pub fn shift(&mut self, state: StateId) {
        self.stack.entries.push(state.into());
        self.forget_reductions();
    }

    fn forget_reductions(&mut self) {
        self.lost.clear();
        (self.reductions, self.kept) = (0, usize::MAX);
    }
}

impl Machine for Lr<'_> {
    fn stack(&self) -> &Stack {
        &self.stack
    }

    fn stack_mut(&mut self) -> &mut Stack {
        &mut self.stack
    }

    fn run(&mut self, input: &[Token], count: usize, position: usize, sink: &mut impl Sink) -> (usize, Halt) {
        for taken in 0..count {
            let (input, position) = (&input[taken..], position + taken);
            loop {
                let (stack, state) = (&self.stack.entries[..], self.stack.top().state());
                let mut action = self.table.action(state, input[0].terminal);
                if self.is_bison {
                    self.has_read_lookahead |= !self.table.is_consistent(state);
                    let default = self.table.default_reduction(state).filter(|_| action == LrAction::Error);
                    action = default.map_or(action, LrAction::Reduce);
                }
                let production = match action {
                    LrAction::Error | LrAction::Forbidden => return (taken, Halt::Error),
                    LrAction::Accept => return (taken, Halt::End),
                    LrAction::Reduce(production) => production,
                    LrAction::Shift(next) => {
                        sink.step(Moment {
                            action: Action::Shift(next),
                            stack,
                            floor: stack.len(),
                            input,
                            position,
                        });
                        self.shift(next);
                        self.has_read_lookahead = false;
                        break;
                    }
                };
                let floor = stack.len() - self.grammar[production].rhs.len();
                let next = self.goto(stack[floor - 1], production);
                sink.step(Moment { action: Action::Reduce(production, next), stack, floor, input, position });
                self.kept = self.kept.min(stack.len());
                while self.kept > floor {
                    self.kept -= 1;
                    self.lost.push(stack[self.kept]);
                }
                self.stack.entries.truncate(floor);
                self.stack.entries.push(next.into());
                self.stack.unchanged = self.stack.unchanged.min(floor);
                self.reductions += 1;
                if self.reductions >= Stack::FIRST_PATIENCE
                    && let Err(stop) =
                        self.stack.check_progress(position, self.reductions, self.grammar.productions().len())
                {
                    return (taken, Halt::Stuck(stop));
                }
                let marks = self.grammar[production].marks;
                if self.is_bison && (marks.errok || marks.clearin) {
                    return (taken, Halt::Completed(marks));
                }
            }
        }
        (count, Halt::Paused)
    }

    fn expected(&mut self) -> Arc<TerminalSet> {
        let after_last_shift = Trial {
            shared: self.kept.min(self.stack.entries.len()),
            own: self.lost.iter().rev().copied().collect(),
        };
        self.forget_reductions();
        self.expected_after(&after_last_shift)
    }

    fn expected_after(&mut self, trial: &Trial) -> Arc<TerminalSet> {
        let (grammar, table, state) = (self.grammar, self.table, trial.top(&self.stack).state());
        let candidates = grammar
            .input_terminals()
            .chain([grammar.end()])
            .filter(|&t| table.action(state, t) != LrAction::Error);
        let set = grammar.set_of(candidates.filter(|&terminal| self.can_take(trial.clone(), terminal)));
        self.shiftable.share(set)
    }

    fn take(&self, trial: &mut Trial, terminal: TerminalId, work: &mut usize) -> bool {
        while spend(work) {
            match self.table.action(trial.top(&self.stack).state(), terminal) {
                LrAction::Reduce(production) => self.reduce_trial(trial, production),
                LrAction::Shift(next) => {
                    trial.own.push(next.into());
                    return true;
                }
                action => return action == LrAction::Accept,
            }
        }
        false
    }

    fn recover<S: Sink>(driver: &mut Driver<Self, S>) -> Result<(), Exit> {
        match driver.settings.strategy {
            Strategy::None => recovery::none(driver),
            Strategy::Yacc => recovery::yacc::bottom_up(driver),
            _ => recovery::panic::bottom_up(driver),
        }
    }

    fn has_read_lookahead(&self) -> bool {
        self.has_read_lookahead
    }

    fn drop_lookahead(&mut self) {
        self.has_read_lookahead = false;
    }
}
