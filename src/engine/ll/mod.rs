//! The top-down parser. `step` is the textbook's; this file runs it, and works out the sets that recovery asks for.

mod step;
mod tuned;

use std::sync::Arc;

use super::action::{Sink, Stop};
use super::frames::Frames;
use super::prefix_sets::PrefixSets;
use super::stack::{Recorded, Stack, Tentative, Trial};
use super::stepper::{Halt, StepResult, Stepper, TrialParser, consumes_lookahead};
use super::{Parser, Strategy};
use crate::analysis::routines::Condition;
use crate::analysis::safe_points::SafePoints;
use crate::grammar::{Marks, NonterminalId, Symbol, TerminalId, TerminalSet};
use crate::language::Language;
use crate::limits;
use crate::scanner::Token;
use step::step;
use tuned::Pushes;

/// The tuned loop takes over where this many tokens lie ahead and nothing needs to watch each step.
const LONG_STRETCH: usize = 256;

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
    /// [`LONG_STRETCH`], except in the test that compares the two ways to step.
    pub long_stretch: usize,
    /// The nonterminals predicted on this lookahead are the first `predictions` of these.
    predicted: Vec<NonterminalId>,
    predictions: usize,
    /// The last token matched was `error`.
    pub is_after_error: bool,
    firsts: PrefixSets,
    anchors: PrefixSets,
}

impl<'a> Ll<'a> {
    pub fn new(parser: &'a Parser) -> Self {
        let (language, strategy) = (&*parser.language, parser.settings.strategy);
        let grammar = &language.grammar;
        Self {
            language,
            stack: Stack::new(parser.first_stack()),
            frames: match (strategy, grammar.error) {
                (Strategy::Yacc, Some(error)) => Some(Frames::new(language, error)),
                _ => None,
            },
            safe_points: (strategy == Strategy::Sync).then(|| language.safe_points()),
            opened: parser.may_loop().then(Vec::new),
            pushes: Pushes::of(grammar),
            long_stretch: LONG_STRETCH,
            predicted: vec![grammar.start; Stack::USUAL_STEP_LIMIT],
            predictions: 0,
            is_after_error: false,
            firsts: PrefixSets::new(grammar.empty_set()),
            anchors: PrefixSets::new(grammar.empty_set()),
        }
    }

    /// Forgets what was worked out for heights of the stack that have since changed.
    fn update_caches(&mut self) {
        let unchanged = self.stack.take_unchanged();
        self.firsts.forget_above(unchanged);
        self.anchors.forget_above(unchanged);
    }

    /// FIRST of the whole stack, `error` included.
    pub fn first_of_stack(&mut self) -> Arc<TerminalSet> {
        self.first_of_trial(&Trial::on(&self.stack))
    }

    fn first_of_trial(&mut self, trial: &Trial) -> Arc<TerminalSet> {
        self.update_caches();
        let Language { grammar, sets, .. } = self.language;
        self.firsts.of(&self.stack.entries[..trial.shared], trial.pushed.iter().copied(), |set, entry| {
            if !sets.nullable(entry.symbol()) {
                *set = grammar.empty_set();
            }
            sets.add_first(entry.symbol(), set);
        })
    }

    /// FIRST of each symbol below the top, and of the top if that is a nonterminal or `$`.
    pub fn anchors(&mut self) -> Arc<TerminalSet> {
        self.update_caches();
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

    /// FIRST of the stack and of the nonterminals in `also`, except for `error`, which no input has.
    fn expected_from(&mut self, first: Arc<TerminalSet>, also: &[NonterminalId]) -> Arc<TerminalSet> {
        let Language { grammar, sets, .. } = self.language;
        if also.is_empty() && grammar.error.is_none() {
            return first;
        }
        let mut set = TerminalSet::clone(&first);
        also.iter().for_each(|&nonterminal| _ = set.union_with(sets.first(nonterminal)));
        grammar.error.into_iter().for_each(|error| set.remove(error));
        self.share(set)
    }

    /// The symbols from the top down to the first that is not nullable.
    fn leading_symbols(&self, trial: &Trial) -> Vec<Symbol> {
        let mut leading = Vec::new();
        for entry in trial.top_down(&self.stack).take(limits::EXPECTED_DEPTH) {
            leading.push(entry.symbol());
            if !self.language.sets.nullable(entry.symbol()) {
                break;
            }
        }
        leading
    }

    /// If a production with `yyerrok` or `yyclearin` has just been completed, what is to be executed for it.
    pub fn close_production(&mut self, lookahead: TerminalId) -> Option<Marks> {
        let marks = self.frames.as_mut()?.close(self.stack.entries.len())?;
        // `yyclearin` can drop the lookahead only if yacc would have read it by now.
        let clearin = marks.clearin && (self.is_after_error || self.predictions > 0);
        if clearin && lookahead != self.language.grammar.end() {
            (self.is_after_error, self.predictions) = (false, 0);
        }
        Some(Marks { clearin, ..marks })
    }

    /// What some strategies and grammars need to look at before each step.
    fn watch(&mut self, lookahead: TerminalId) -> Option<Halt> {
        let height = self.stack.entries.len();
        if let Some(marks) = self.close_production(lookahead) {
            return Some(Halt::Completed(marks));
        }
        let top = self.stack.top().symbol().nonterminal()?;
        // The table would let a list end on any token that follows it somewhere.
        if self.safe_points.is_some_and(|safe| safe.contains(top))
            && !self.first_of_stack().contains(lookahead)
        {
            return Some(Halt::Error);
        }
        let opened = self.opened.as_mut()?;
        while opened.pop_if(|(_, opened_at)| *opened_at > height || self.predictions == 0).is_some() {}
        // Going round twice shows the user that nothing changes.
        let rounds = opened.iter().rev().take(1000).filter(|(nonterminal, _)| *nonterminal == top).count();
        opened.push((top, height));
        (rounds == 2).then_some(Halt::Stuck(Stop::LeftRecursion))
    }

    /// Makes one step, unless a strategy or left recursion calls a halt first. Gives how many tokens it took.
    fn single_step(
        &mut self,
        input: &[Token],
        position: usize,
        sink: &mut impl Sink,
    ) -> (usize, Option<Halt>) {
        let (language, lookahead) = (self.language, input[0].terminal);
        if let Some(halt) = self.watch(lookahead) {
            return (0, Some(halt));
        }
        let (floor, step_number) = (self.stack.entries.len() - 1, sink.step_number());
        let mut stack =
            Recorded { grammar: &language.grammar, stack: &mut self.stack, sink, input, position };
        match step(language, &mut stack, lookahead) {
            StepResult::Error => (0, Some(Halt::Error)),
            StepResult::Accept => (0, Some(Halt::End)),
            StepResult::Consumed => {
                (self.predictions, self.is_after_error) = (0, false);
                if let Some(frames) = &mut self.frames {
                    frames.matched += 1;
                }
                (1, None)
            }
            StepResult::Applied(production) => {
                if let Some(frames) = &mut self.frames {
                    frames.predicted(production, floor, step_number);
                }
                self.predicted[self.predictions] = language.grammar[production].lhs;
                self.predictions += 1;
                (0, None)
            }
        }
    }
}

impl Stepper for Ll<'_> {
    fn stack(&self) -> &Stack {
        &self.stack
    }

    fn stack_mut(&mut self) -> &mut Stack {
        &mut self.stack
    }

    fn run(&mut self, input: &[Token], count: usize, position: usize, sink: &mut impl Sink) -> (usize, Halt) {
        let is_watched = self.frames.is_some() || self.safe_points.is_some() || self.opened.is_some();
        let is_tuned = !is_watched && count >= self.long_stretch;
        let mut taken = 0;
        while taken < count {
            let (input, count, position) = (&input[taken..], count - taken, position + taken);
            let (more, halt) = if is_tuned {
                self.tuned_steps(input, count, position, sink)
            } else {
                self.single_step(input, position, sink)
            };
            taken += more;
            if let Some(halt) = halt {
                return (taken, halt);
            }
            if self.predictions >= Stack::USUAL_STEP_LIMIT {
                let grammar = &self.language.grammar;
                let productions = grammar.productions().len();
                if let Err(stop) = self.stack.check_progress(position + more, self.predictions, productions) {
                    return (taken, Halt::Stuck(stop));
                }
                let room = self.predicted.len().max(self.predictions + Stack::USUAL_STEP_LIMIT);
                self.predicted.resize(room, grammar.start);
            }
        }
        (taken, Halt::Paused)
    }

    /// Only nullable symbols can have been popped on a bad token, so the stack has lost just their FIRST sets.
    fn take_expected(&mut self) -> Arc<TerminalSet> {
        let predicted = self.predicted[..std::mem::take(&mut self.predictions)].to_vec();
        let first = self.first_of_stack();
        self.expected_from(first, &predicted)
    }

    fn expected_symbols(&mut self) -> Vec<Symbol> {
        let predicted = self.predicted[..self.predictions].iter().map(|&nonterminal| nonterminal.into());
        predicted.chain(self.leading_symbols(&Trial::on(&self.stack))).collect()
    }
}

impl TrialParser for Ll<'_> {
    type Trial = Trial;

    fn begin_trial(&self) -> Trial {
        Trial::on(&self.stack)
    }

    fn copy_trial(trial: &Trial, copy: &mut Trial) -> usize {
        trial.copy_to(copy)
    }

    fn try_token(&mut self, trial: &mut Trial, terminal: TerminalId, work: &mut usize) -> bool {
        let height = trial.height();
        let mut stack = Tentative { trial, base: &self.stack };
        let is_consumed = consumes_lookahead(work, height, || step(self.language, &mut stack, terminal));
        trial.normalise(&self.stack);
        is_consumed
    }

    fn expected_after(&mut self, trial: &Trial) -> Arc<TerminalSet> {
        let first = self.first_of_trial(trial);
        self.expected_from(first, &[])
    }

    fn symbols_expected_after(&mut self, trial: &Trial) -> Vec<Symbol> {
        self.leading_symbols(trial)
    }

    /// The entry that the routine is for goes, with the nullable ones above it. `$` stays.
    fn entries_to_pop(&self, trial: &Trial, condition: &Condition) -> usize {
        let above = self.leading_symbols(trial).iter().position(|&symbol| condition.is_start_of(symbol));
        (above.unwrap_or(0) + 1).min(trial.height() - 1)
    }
}
