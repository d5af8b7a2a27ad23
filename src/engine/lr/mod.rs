//! The bottom-up parser, for any of the LR tables. `step` is the textbook's; this file runs it, and answers recovery's questions.

mod step;

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::action::{Action, Entry, Sink};
use super::prefix_sets::PrefixSets;
use super::stack::{Pushdown, Recorded, Stack, Tentative, Trial};
use super::stepper::{Halt, StepResult, Stepper, TrialParser, consumes_lookahead};
use super::{Parser, Strategy};
use crate::analysis::Sets;
use crate::analysis::lr::{LrAction, LrTable, StateId};
use crate::analysis::routines::{Condition, expected_in_state};
use crate::grammar::{Grammar, Marks, Symbol, TerminalId, TerminalSet};
use crate::limits;
use crate::scanner::Token;
use crate::sort::Sort;
use step::{EmptyCells, step};

/// A trial remembers its verdict each time it has reduced its way down through this many entries.
const VERDICT_SPACING: usize = 16;

pub struct Lr<'a> {
    pub grammar: &'a Grammar,
    sets: &'a Sets,
    pub table: &'a LrTable,
    pub stack: Stack,
    /// Whether it behaves as Bison's parser does, with default reductions, `yyerrok` and `yyclearin`.
    is_bison: bool,
    pub has_read_lookahead: bool,
    /// Reductions made on this lookahead.
    reductions: usize,
    lost: Lost,
    /// Whether the lowest n entries, with a state on top, take a terminal. A long right-recursive list is reduced
    /// only at its end, and without these each error in it would try that out in full.
    verdicts: BTreeMap<(usize, StateId, TerminalId), bool>,
    shiftable: PrefixSets,
    /// For each question that [`Self::resuming_height`] has failed to answer, how many of the lowest entries need not be
    /// looked at again. This keeps the run linear when many tokens are skipped above a deep stack.
    searched: FxHashMap<(TerminalId, Option<TerminalId>), usize>,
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
            sets: &parser.language.sets,
            table,
            stack: Stack::new(parser.first_stack()),
            is_bison: parser.settings.strategy == Strategy::Yacc,
            has_read_lookahead: false,
            reductions: 0,
            lost: Lost { entries: Vec::new(), kept: usize::MAX },
            verdicts: BTreeMap::new(),
            searched: FxHashMap::default(),
            shiftable: PrefixSets::new(grammar.set_of([grammar.end()])),
        }
    }

    /// Forgets what was worked out for heights of the stack that have since changed.
    fn update_caches(&mut self) {
        let unchanged = self.stack.take_unchanged();
        self.shiftable.forget_above(unchanged);
        while let Some(last) = self.verdicts.last_entry().filter(|last| last.key().0 > unchanged) {
            last.remove();
        }
        self.searched.values_mut().for_each(|height| *height = unchanged.min(*height));
    }

    /// The height of the topmost state that can go on with `lookahead`. With `closer`, only those states count in which
    /// a phrase that contains that token can begin.
    pub fn resuming_height(&mut self, lookahead: TerminalId, closer: Option<TerminalId>) -> Option<usize> {
        self.update_caches();
        let (grammar, automaton, top) = (self.grammar, &self.table.automaton, self.stack.entries.len());
        let begins_phrase = |entry: Entry, closer: TerminalId| {
            let phrases =
                automaton.transitions(entry.state()).iter().filter_map(|(symbol, _)| symbol.nonterminal());
            let mut productions = phrases.flat_map(|phrase| grammar.productions_of(phrase));
            productions.any(|id| grammar[id].rhs.contains(&closer.into()))
        };
        let searched = self.searched.get(&(lookahead, closer)).copied().unwrap_or(0);
        let found = (searched + 1..=top).rev().find(|&height| {
            closer.is_none_or(|closer| begins_phrase(self.stack.entries[height - 1], closer))
                && self.can_take(Trial { shared: height, pushed: Vec::new() }, lookahead)
        });
        if found.is_none() {
            self.searched.insert((lookahead, closer), top);
        }
        found
    }

    /// `$`, what the top state can act on, and what any state on the stack can shift.
    pub fn sync_set(&mut self) -> Arc<TerminalSet> {
        let mut set = TerminalSet::clone(&self.expected_after(&Trial::on(&self.stack)));
        let (grammar, table) = (self.grammar, self.table);
        set.union_with(&self.shiftable.of(&self.stack.entries, [], |set, entry| {
            let is_shifted =
                |&terminal: &_| matches!(table.action(entry.state(), terminal), LrAction::Shift(_));
            set.extend(grammar.input_terminals().filter(is_shifted));
        }));
        self.shiftable.share(set)
    }

    /// Whether the parser would shift or accept the terminal, after some reductions on `trial`.
    fn can_take(&mut self, mut trial: Trial, terminal: TerminalId) -> bool {
        let mut passed = Vec::new();
        let mut work = 10_000 + 4 * self.grammar.productions().len() + 64 * trial.height();
        let verdict = loop {
            let block = trial.shared / VERDICT_SPACING;
            match self.step_trial(&mut trial, terminal) {
                StepResult::Applied(_) if work > 0 => work -= 1,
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

    #[inline]
    fn step_trial(&self, trial: &mut Trial, terminal: TerminalId) -> StepResult {
        let mut stack = Tentative { trial, base: &self.stack };
        step(self.grammar, self.table, EmptyCells::Fail, &mut stack, terminal)
    }

    fn after_last_shift(&self) -> Trial {
        Trial {
            shared: self.lost.kept.min(self.stack.entries.len()),
            pushed: self.lost.entries.iter().rev().copied().collect(),
        }
    }

    fn forget_steps_on_lookahead(&mut self) {
        self.lost.entries.clear();
        (self.reductions, self.lost.kept) = (0, usize::MAX);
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
                    // `yyclearin` can drop the lookahead only if yacc would have read it by now.
                    let clearin = marks.clearin && self.has_read_lookahead;
                    self.has_read_lookahead &= !clearin;
                    return (taken, Halt::Completed(Marks { clearin, ..marks }));
                }
            }
        }
        (count, Halt::Paused)
    }

    fn take_expected(&mut self) -> Arc<TerminalSet> {
        let after_last_shift = self.after_last_shift();
        self.forget_steps_on_lookahead();
        self.expected_after(&after_last_shift)
    }

    fn expected_symbols(&mut self) -> Vec<Symbol> {
        self.symbols_expected_after(&self.after_last_shift())
    }
}

impl TrialParser for Lr<'_> {
    type Trial = Trial;

    fn begin_trial(&self) -> Trial {
        Trial::on(&self.stack)
    }

    fn copy_trial(trial: &Trial, copy: &mut Trial) -> usize {
        trial.copy_to(copy)
    }

    fn try_token(&mut self, trial: &mut Trial, terminal: TerminalId, work: &mut usize) -> bool {
        let height = trial.height();
        let is_consumed = consumes_lookahead(work, height, || self.step_trial(trial, terminal));
        trial.normalise(&self.stack);
        is_consumed
    }

    fn expected_after(&mut self, trial: &Trial) -> Arc<TerminalSet> {
        self.update_caches();
        let (grammar, table, state) = (self.grammar, self.table, trial.top(&self.stack).state());
        let terminals = grammar.input_terminals().chain([grammar.end()]);
        let candidates = terminals.filter(|&terminal| table.action(state, terminal) != LrAction::Error);
        let set = grammar.set_of(candidates.filter(|&terminal| self.can_take(trial.clone(), terminal)));
        self.shiftable.share(set)
    }

    /// Those of every state that the reductions on some expected token pass through.
    fn symbols_expected_after(&mut self, trial: &Trial) -> Vec<Symbol> {
        let mut passed = Vec::new();
        for terminal in self.expected_after(trial).iter() {
            let mut trial = trial.clone();
            for reductions in 0..limits::EXPECTED_DEPTH {
                passed.push((std::cmp::Reverse(trial.height()), reductions, trial.top(&self.stack).state()));
                if !matches!(self.step_trial(&mut trial, terminal), StepResult::Applied(_)) {
                    break;
                }
            }
        }
        passed.order();
        passed.dedup_by_key(|(.., state)| *state);
        passed
            .into_iter()
            .flat_map(|(.., state)| expected_in_state(self.grammar, self.sets, self.table, state))
            .collect()
    }

    /// The top state goes, unless it is the first.
    fn entries_to_pop(&self, trial: &Trial, _: &Condition) -> usize {
        usize::from(trial.height() > 1)
    }
}
