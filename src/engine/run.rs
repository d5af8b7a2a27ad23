//! A run as a value: every step, and the whole state at any of them.
//!
//! No stack is stored. Each step records its floor, the height down to which it pops. The entry at some height was
//! pushed by the last earlier step whose floor is at or below that height, and [`Minima`] finds that step at once.

use std::sync::{Arc, OnceLock};

use super::action::{Action, Entry, Moment, Outcome, Sink, Stop, SyntaxError};
use super::evaluation::{Evaluation, Values};
use super::minima::Minima;
use super::{Calculator, Diagnosis, Parser};
use crate::grammar::automaton::Move;
use crate::grammar::semantics::Attribute;
use crate::grammar::{Grammar, Symbol, TerminalSet};
use crate::limits;
use crate::progress::{Background, Cancelled, Progress};
use crate::scanner::{Input, Token};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RunError {
    Cancelled,
    TooLong,
}

impl From<Cancelled> for RunError {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}

/// What became of a token of the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenFate {
    Waiting,
    Matched,
    /// Skipped, deleted or replaced.
    Dropped,
}

/// Steps whose lookahead recovery made up.
#[derive(Debug)]
struct Supply {
    steps: std::ops::Range<usize>,
    token: Token,
}

/// What the steps do not show of error recovery.
#[derive(Debug, Default)]
struct RecoveryLog {
    /// The indexes of the errors that are suppressed.
    suppressed: Vec<u32>,
    supplies: Vec<Supply>,
    /// The steps before which `yyerrok` ended a quiet period.
    quiet_ends: Vec<usize>,
    /// Each step that pushes a symbol back, with the step that predicted it.
    reopenings: Vec<(usize, usize)>,
}

struct Recorder {
    actions: Vec<Action>,
    positions: Vec<u32>,
    floors: Vec<u32>,
    errors: Vec<(usize, SyntaxError)>,
    log: RecoveryLog,
}

impl Sink for Recorder {
    #[inline]
    fn step(&mut self, moment: Moment) {
        if self.actions.len() <= limits::RECORDED_STEPS {
            self.actions.push(moment.action);
            self.positions.push(moment.position as u32);
            self.floors.push(moment.floor as u32);
        }
    }

    fn error(&mut self, error: SyntaxError) {
        if error.suppressed {
            self.log.suppressed.push(self.errors.len() as u32);
        }
        self.errors.push((self.actions.len(), error));
    }

    fn supplying(&mut self, token: Option<Token>) {
        let now = self.actions.len();
        match (token, self.log.supplies.last_mut()) {
            (Some(token), _) => self.log.supplies.push(Supply { steps: now..now, token }),
            (None, Some(supply)) => supply.steps.end = now,
            (None, None) => {}
        }
    }

    fn quiet_ended(&mut self) {
        self.log.quiet_ends.push(self.actions.len());
    }

    fn step_number(&self) -> usize {
        self.actions.len()
    }

    fn reopening(&mut self, predicted: usize) {
        self.log.reopenings.push((self.actions.len(), predicted));
    }

    fn wants_more(&self) -> bool {
        self.actions.len() <= limits::RECORDED_STEPS && self.errors.len() <= limits::RECORDED_ERRORS
    }
}

/// Steps are numbered from 0. "At `now`" is the state when `now` steps are done.
#[derive(Debug)]
pub struct Run {
    pub parser: Parser,
    /// With its tokens listed.
    pub input: Input,
    pub outcome: Outcome,
    /// Each with its step.
    pub errors: Vec<(usize, SyntaxError)>,
    actions: Vec<Action>,
    positions: Vec<u32>,
    floors: Minima,
    log: RecoveryLog,
    pub(super) diagnosis: OnceLock<Background<Option<Diagnosis>>>,
    /// What the actions of `%sem` did. It is empty if there are none.
    pub evaluation: Evaluation,
    values: OnceLock<Values>,
}

impl Run {
    pub(super) fn of_parse(
        parser: Parser,
        input: &Input,
        progress: &mut dyn Progress,
    ) -> Result<Self, RunError> {
        let input = Self::list_tokens(input, progress)?;
        // Memory that is never written to costs nothing, and growing would copy.
        let room = limits::RECORDED_STEPS.min(4 * input.listed().len()) + 1;
        let (actions, positions, floors) =
            (Vec::with_capacity(room), Vec::with_capacity(room), Vec::with_capacity(room));
        let mut recorder =
            Recorder { actions, positions, floors, errors: Vec::new(), log: RecoveryLog::default() };
        let outcome = parser.parse(&input, &mut recorder, progress);
        if !recorder.wants_more() {
            return Err(RunError::TooLong);
        }
        let Recorder { actions, positions, floors, errors, log } = recorder;
        let (outcome, floors) = (outcome?, Minima::new(floors));
        let (diagnosis, values, evaluation) = Default::default();
        Ok(Self {
            parser,
            input,
            outcome,
            errors,
            actions,
            positions,
            floors,
            log,
            diagnosis,
            evaluation,
            values,
        })
    }

    /// A broken condition turns the last step into `reject`.
    pub(super) fn with_evaluation(mut self, evaluation: Evaluation, values: Values) -> Self {
        let semantic_errors = evaluation.errors(self.len()).len();
        if semantic_errors > 0 {
            self.outcome = Outcome { stop: Some(Stop::BrokenCondition), semantic_errors, ..self.outcome };
            self.actions.pop();
            self.actions.push(Action::Reject(Stop::BrokenCondition));
        }
        Self { evaluation, values: values.into(), ..self }
    }

    /// The same input with all its tokens kept.
    pub fn list_tokens(input: &Input, progress: &mut dyn Progress) -> Result<Input, RunError> {
        if !input.listed().is_empty() {
            return Ok(input.clone());
        }
        let (mut stream, mut tokens) =
            (input.stream(), Vec::with_capacity(limits::RECORDED_STEPS.min(input.source.text().len() / 2)));
        while !stream.is_done() {
            stream.fill(&mut tokens);
            progress.report("Scanning", stream.share())?;
            if tokens.len() > limits::RECORDED_STEPS {
                return Err(RunError::TooLong);
            }
        }
        Ok(input.with_tokens(tokens, Vec::new()))
    }

    pub fn grammar(&self) -> &Grammar {
        &self.parser.language.grammar
    }

    pub fn len(&self) -> usize {
        self.actions.len()
    }

    pub fn actions(&self) -> &[Action] {
        &self.actions
    }

    /// The step that comes next, or at the very end the last.
    pub fn action(&self, now: usize) -> Action {
        self.actions[now.min(self.len() - 1)]
    }

    /// `$` is the last.
    pub fn tokens(&self) -> &[Token] {
        self.input.listed()
    }

    /// How many tokens of the input have been consumed or skipped.
    pub fn position(&self, now: usize) -> usize {
        self.positions[now.min(self.len() - 1)] as usize
    }

    /// The first moment at which `position` tokens are behind, or the last step if there is none.
    pub fn moment_of_position(&self, position: usize) -> usize {
        self.positions.partition_point(|&behind| (behind as usize) < position).min(self.len() - 1)
    }

    pub fn lookahead(&self, now: usize) -> Token {
        self.supplied(now).unwrap_or(self.tokens()[self.position(now)])
    }

    /// The lookahead, if recovery made it up.
    pub fn supplied(&self, now: usize) -> Option<Token> {
        let supplies = &self.log.supplies;
        let supply = supplies.get(supplies.partition_point(|supply| supply.steps.end <= now))?;
        supply.steps.contains(&now).then_some(supply.token)
    }

    /// The tokens that recovery has by now made up in front of a token of the input.
    pub fn supplied_before(&self, position: usize, now: usize) -> impl Iterator<Item = Token> {
        let from = self.log.supplies.partition_point(|supply| self.position(supply.steps.start) < position);
        let is_there = move |supply: &&Supply| {
            supply.steps.start <= now && self.position(supply.steps.start) == position
        };
        self.log.supplies[from..].iter().take_while(is_there).map(|supply| supply.token)
    }

    pub fn fate(&self, position: usize, now: usize) -> TokenFate {
        if position >= self.position(now) {
            return TokenFate::Waiting;
        }
        match self.actions[self.moment_of_position(position + 1) - 1] {
            Action::Match | Action::Shift(_) | Action::Move(_) => TokenFate::Matched,
            _ => TokenFate::Dropped,
        }
    }

    /// The move of an automaton that a step makes.
    fn transition(&self, step: usize) -> Option<&Move> {
        Some(&self.parser.automaton()?[self.actions[step].transition()?])
    }

    pub fn floor(&self, step: usize) -> usize {
        self.floors.values()[step] as usize
    }

    pub fn height(&self, now: usize) -> usize {
        let Some(last) = now.checked_sub(1) else { return self.parser.first_stack().len() };
        let pushed = self.transition(last).map(|made| made.pushes.len());
        self.floor(last) + pushed.unwrap_or_else(|| self.actions[last].pushes(self.grammar()))
    }

    /// The step that pushed the entry at `index` from the bottom, unless it was there from the start.
    pub fn pushed_by(&self, now: usize, index: usize) -> Option<usize> {
        self.floors.previous(now, index as u32)
    }

    /// The step that will pop it.
    pub fn popped_by(&self, now: usize, index: usize) -> Option<usize> {
        self.floors.next(now, index as u32)
    }

    pub fn entry(&self, now: usize, index: usize) -> Entry {
        let Some(step) = self.pushed_by(now, index) else { return self.parser.first_stack()[index] };
        if let Some(Move { pushes, .. }) = self.transition(step) {
            return pushes[pushes.len() - 1 - (index - self.floor(step))].into();
        }
        match self.actions[step] {
            Action::Predict(production) => {
                let rhs = &self.grammar()[production].rhs;
                rhs[rhs.len() - 1 - (index - self.floor(step))].into()
            }
            Action::Shift(state) | Action::Reduce(_, state) => state.into(),
            Action::Push(entry, _) => entry,
            other => unreachable!("{other:?} pushes nothing, so a later step has a floor as low"),
        }
    }

    pub fn top(&self, now: usize) -> Entry {
        self.entry(now, self.height(now) - 1)
    }

    pub fn top_symbol(&self, now: usize) -> Option<Symbol> {
        self.parser.symbol(self.top(now))
    }

    /// Up to `most` entries from the top, in the stack's order.
    pub fn upper_stack(&self, now: usize, most: usize) -> Vec<Entry> {
        let height = self.height(now);
        (height.saturating_sub(most)..height).map(|index| self.entry(now, index)).collect()
    }

    /// What could legally stand at a position, if the run gets that far.
    pub fn expected_at(&self, position: usize) -> Option<Arc<TerminalSet>> {
        let now = Some(self.moment_of_position(position)).filter(|&now| self.position(now) == position)?;
        let matches = (0..now).filter(|&step| self.actions[step] == Action::Match);
        let matched = || matches.map(|step| self.lookahead(step).terminal).collect();
        self.parser.expected_on(self.upper_stack(now, usize::MAX), matched)
    }

    /// What the actions have computed, by `now`, for the node that `step` makes.
    pub fn value(&self, step: usize, now: usize) -> Option<Attribute> {
        let calculate = || {
            let mut values = Values::default();
            if let Some(mut calculator) = Calculator::new(self.grammar(), &self.input) {
                for (last, &action) in self.actions.iter().enumerate() {
                    calculator.step(action, self.lookahead(last), |step, value| {
                        _ = values.insert(step, (Attribute::Number(value), last))
                    });
                }
            }
            values
        };
        self.values
            .get_or_init(calculate)
            .get(&step)
            .filter(|(_, last)| *last < now)
            .map(|(value, _)| value.clone())
    }

    /// The last error whose step is the next or is done.
    pub fn last_error(&self, now: usize) -> Option<&(usize, SyntaxError)> {
        self.errors[..self.errors.partition_point(|(step, _)| *step <= now)].last()
    }

    /// How many of the first `count` errors are suppressed.
    pub fn suppressed_among(&self, count: usize) -> usize {
        self.log.suppressed.partition_point(|&index| (index as usize) < count)
    }

    /// The error that the next step reports or is recovering from.
    pub fn live_error(&self, now: usize) -> Option<&SyntaxError> {
        let is_recovering = self.action(now).is_recovery() || self.supplied(now).is_some();
        if is_recovering { self.last_error(now).map(|(_, error)| error) } else { None }
    }

    /// How many more tokens must be matched before errors are reported again.
    pub fn quiet(&self, now: usize) -> u32 {
        let Some((step, error)) = now.checked_sub(1).and_then(|done| self.last_error(done)) else { return 0 };
        let ends = &self.log.quiet_ends;
        let has_ended = ends.get(ends.partition_point(|end| end <= step)).is_some_and(|&end| end <= now);
        if has_ended || !error.fix.is_empty() {
            return 0;
        }
        // Recovery drops tokens only right after the error, so the matched ones are the last.
        let distance = self.parser.settings.error_distance;
        let since = (self.position(*step)..self.position(now)).rev().take(distance as usize);
        distance - since.take_while(|&position| self.fate(position, now) == TokenFate::Matched).count() as u32
    }

    /// For a step that pushes a symbol back, the step that first predicted it.
    pub fn reopened_by(&self, step: usize) -> Option<usize> {
        let reopenings = &self.log.reopenings;
        reopenings.binary_search_by_key(&step, |&(push, _)| push).ok().map(|at| reopenings[at].1)
    }

    /// How many steps at the start are the same in both runs.
    pub fn shared_steps(&self, other: &Self) -> usize {
        self.actions.iter().zip(&other.actions).take_while(|(a, b)| a == b).count()
    }
}
