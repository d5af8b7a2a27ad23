//! The bottom-up machine, for any of the LR tables. `step` is the textbook's; this file runs it, and answers recovery's questions.

mod step;

use std::collections::BTreeMap;
use std::sync::Arc;

use super::action::{Action, Entry, Sink};
use super::prefix_sets::PrefixSets;
use super::stack::{Pushdown, Recorded, Stack, Tentative, Trial};
use super::stepper::{Halt, StepResult, Stepper, spend};
use super::{Parser, Strategy};
use crate::analysis::lr::{LrAction, LrTable, StateId};
use crate::grammar::{Grammar, TerminalId, TerminalSet};
use crate::scanner::Token;
use step::{EmptyCells, step};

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
    lost: Lost,
    /// Whether the lowest n entries, with a state on top, take a terminal. A long right-recursive list is reduced
    /// only at its end, and without these each error in it would try that out in full.
    verdicts: BTreeMap<(usize, StateId, TerminalId), bool>,
    shiftable: PrefixSets,
}

/// What the reductions on this lookahead took from the stack as it stood after the last shift. SLR and LALR may reduce on
/// a token that cannot come, and only that earlier stack tells exactly what could.
struct Lost {
    /// From the top down.
    entries: Vec<Entry>,
    /// How many entries lie under them.
    kept: usize,
}

/// The real stack, which saves what it loses.
struct Saving<'a, S> {
    real: Recorded<'a, S>,
    lost: &'a mut Lost,
}

impl<S: Sink> Pushdown for Saving<'_, S> {
    #[inline]
    fn top(&self) -> Entry {
        self.real.top()
    }

    #[inline]
    fn pop(&mut self, count: usize) {
        let (entries, lost) = (&self.real.stack.entries, &mut *self.lost);
        lost.kept = lost.kept.min(entries.len());
        while lost.kept > entries.len() - count {
            lost.kept -= 1;
            lost.entries.push(entries[lost.kept]);
        }
        self.real.pop(count);
    }

    #[inline]
    fn push(&mut self, entry: Entry) {
        self.real.push(entry);
    }

    #[inline]
    fn below(&self, count: usize) -> Entry {
        self.real.below(count)
    }

    #[inline]
    fn record(&mut self, action: Action) {
        self.real.record(action);
    }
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
            lost: Lost { entries: Vec::new(), kept: usize::MAX },
            verdicts: BTreeMap::new(),
            shiftable: PrefixSets::new(grammar.set_of([grammar.end()])),
        }
    }

    /// Forgets what was worked out for heights of the stack that have since changed.
    fn update_caches(&mut self) {
        let unchanged = self.stack.take_unchanged();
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
        set.union_with(&self.shiftable.of(&self.stack.entries, [], |set, entry| {
            set.extend(
                grammar
                    .input_terminals()
                    .filter(|&t| matches!(table.action(entry.state(), t), LrAction::Shift(_))),
            );
        }));
        self.shiftable.share(set)
    }

    pub fn can_take(&mut self, mut trial: Trial, terminal: TerminalId) -> bool {
        self.update_caches();
        let mut passed = Vec::new();
        let mut work = 10_000 + 4 * self.grammar.productions().len() + 64 * (trial.shared + trial.own.len());
        let verdict = loop {
            let block = trial.shared / VERDICT_SPACING;
            match self.step_trial(&mut trial, terminal) {
                StepResult::Applied(_) if spend(&mut work) => {}
                last => break matches!(last, StepResult::Consumed | StepResult::Accept),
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

    pub fn shift(&mut self, state: StateId) {
        self.stack.entries.push(state.into());
        self.forget_steps_on_lookahead();
    }
}

impl Stepper for Lr<'_> {
    fn stack(&self) -> &Stack {
        &self.stack
    }

    fn stack_mut(&mut self) -> &mut Stack {
        &mut self.stack
    }

    fn run(&mut self, input: &[Token], count: usize, position: usize, sink: &mut impl Sink) -> (usize, Halt) {
        let (grammar, table) = (self.grammar, self.table);
        let empty_cells = if self.is_bison { EmptyCells::ReduceByDefault } else { EmptyCells::Fail };
        for taken in 0..count {
            let (input, position) = (&input[taken..], position + taken);
            loop {
                if self.is_bison && !table.is_consistent(self.stack.top().state()) {
                    self.has_read_lookahead = true;
                }
                let real = Recorded { grammar, stack: &mut self.stack, sink, input, position };
                let mut stack = Saving { real, lost: &mut self.lost };
                let production = match step(grammar, table, empty_cells, &mut stack, input[0].terminal) {
                    StepResult::Error => return (taken, Halt::Error),
                    StepResult::Accept => return (taken, Halt::End),
                    StepResult::Applied(production) => production,
                    StepResult::Consumed => {
                        self.forget_steps_on_lookahead();
                        self.has_read_lookahead = false;
                        break;
                    }
                };
                self.reductions += 1;
                if self.reductions >= Stack::USUAL_STEP_LIMIT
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
            shared: self.lost.kept.min(self.stack.entries.len()),
            own: self.lost.entries.iter().rev().copied().collect(),
        };
        self.expected_after(&after_last_shift)
    }

    fn forget_steps_on_lookahead(&mut self) {
        self.lost.entries.clear();
        (self.reductions, self.lost.kept) = (0, usize::MAX);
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

    #[inline]
    fn step_trial(&self, trial: &mut Trial, terminal: TerminalId) -> StepResult {
        step(
            self.grammar,
            self.table,
            EmptyCells::Fail,
            &mut Tentative { trial, base: &self.stack },
            terminal,
        )
    }

    fn has_read_lookahead(&self) -> bool {
        self.has_read_lookahead
    }

    fn drop_lookahead(&mut self) {
        self.has_read_lookahead = false;
    }
}
