//! Runs every recovery strategy on one input and collects the results.

use std::collections::VecDeque;
use std::ops::Range;

use crate::engine::{Action, Moment, Outcome, Parser, Settings, SettingsError, Sink, Strategy, Why};
use crate::grammar::Symbol;
use crate::progress::{Cancelled, Progress};
use crate::scanner::{Input, Origin, Token};

/// A run of matched tokens up to this length is shown in full. A longer one shows only its ends.
const MAX_WHOLE_RUN: usize = 16;
const CONTEXT: usize = 4;
const MAX_PARTS: usize = 400;

/// The result of one strategy.
pub struct Recovery {
    pub outcome: Outcome,
    /// The input as the strategy understood it.
    pub parts: Vec<Part>,
    /// There were too many parts to keep.
    pub is_cut: bool,
}

/// The result of each strategy, or the reason why it cannot be used.
pub type Recoveries = Vec<(Strategy, Result<Recovery, SettingsError>)>;

pub fn compare(parser: &Parser, input: &Input, progress: &mut dyn Progress) -> Result<Recoveries, Cancelled> {
    let mut recoveries = Vec::new();
    for (done, strategy) in Strategy::ALL.into_iter().enumerate() {
        let recovery = match Parser::new(parser.given.clone(), Settings { strategy, ..parser.settings }) {
            Ok(parser) => Ok(recover(&parser, input, &mut PartialProgress { whole: progress, done })?),
            Err(error) => Err(error),
        };
        recoveries.push((strategy, recovery));
    }
    Ok(recoveries)
}

fn recover(parser: &Parser, input: &Input, progress: &mut dyn Progress) -> Result<Recovery, Cancelled> {
    let mut discarded =
        DiscardedTokens { is_bottom_up: parser.machine.is_bottom_up(), ..DiscardedTokens::default() };
    if parser.machine.is_bottom_up() || parser.settings.strategy == Strategy::Yacc {
        parser.parse(input, &mut discarded, progress)?;
    }
    let mut sink = RepairedInput {
        parser,
        shifted: 0,
        discarded: discarded.popped,
        popped: 0,
        parts: Vec::new(),
        stretch: VecDeque::new(),
        length: 0,
    };
    let mut outcome = parser.parse(input, &mut sink, progress)?;
    // A token that recovery pops from the stack counts as skipped.
    outcome.checked -= sink.popped;
    outcome.skipped += sink.popped;
    sink.end_stretch();
    Ok(Recovery { outcome, is_cut: sink.parts.len() > MAX_PARTS, parts: sink.parts })
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Matched(Token),
    Inserted(Token),
    Dropped(Token),
    Missing(Symbol),
    Gap,
}

/// A first pass, which finds the tokens that are shifted and later discarded by recovery.
#[derive(Default)]
struct DiscardedTokens {
    is_bottom_up: bool,
    shifted: usize,
    /// For each entry above the first, how many tokens were shifted before it.
    starts: Vec<usize>,
    /// Ranges of tokens, numbered in the order in which they were shifted.
    popped: VecDeque<Range<usize>>,
}

impl Sink for DiscardedTokens {
    fn step(&mut self, moment: Moment) {
        if self.is_bottom_up {
            let kept = moment.floor.saturating_sub(1);
            let start = self.starts.get(kept).copied().unwrap_or(self.shifted);
            self.starts.truncate(kept);
            match moment.action {
                Action::Shift(_) | Action::Reduce(..) => self.starts.push(start),
                Action::Pop(_) => self.abandoning(start),
                _ => {}
            }
        }
        self.shifted += usize::from(matches!(moment.action, Action::Shift(_) | Action::Match));
    }

    fn abandoning(&mut self, kept: usize) {
        while self.popped.back().is_some_and(|inner| inner.start >= kept) {
            self.popped.pop_back();
        }
        self.popped.push_back(kept..self.shifted);
    }
}

struct RepairedInput<'a> {
    parser: &'a Parser,
    shifted: usize,
    /// The ranges of discarded tokens that are still ahead.
    discarded: VecDeque<Range<usize>>,
    /// How many input tokens have been discarded so far.
    popped: usize,
    parts: Vec<Part>,
    /// The end of the current run of matched or dropped tokens, and the full length of that run.
    stretch: VecDeque<Part>,
    length: usize,
}

impl RepairedInput<'_> {
    fn take(&mut self, token: Token) {
        while self.discarded.front().is_some_and(|loss| loss.end <= self.shifted) {
            self.discarded.pop_front();
        }
        let is_lost = self.discarded.front().is_some_and(|loss| loss.contains(&self.shifted));
        self.shifted += 1;
        match (token.origin() == Origin::Supplied, is_lost) {
            (true, true) => {}
            (true, false) => self.add(Part::Inserted(token)),
            (false, false) => self.add(Part::Matched(token)),
            (false, true) => {
                self.popped += 1;
                self.add(Part::Dropped(token));
            }
        }
    }

    fn add(&mut self, part: Part) {
        if self.parts.len() > MAX_PARTS {
            return;
        }
        if self
            .stretch
            .back()
            .is_some_and(|last| std::mem::discriminant(last) != std::mem::discriminant(&part))
        {
            self.end_stretch();
        }
        self.length += 1;
        if self.length == MAX_WHOLE_RUN + 1 {
            self.parts.extend(self.stretch.iter().take(CONTEXT).chain([&Part::Gap]));
        }
        self.stretch.push_back(part);
        while self.length > MAX_WHOLE_RUN && self.stretch.len() > CONTEXT {
            self.stretch.pop_front();
        }
    }

    fn end_stretch(&mut self) {
        self.parts.extend(self.stretch.drain(..));
        self.length = 0;
    }
}

impl Sink for RepairedInput<'_> {
    #[inline]
    fn step(&mut self, moment: Moment) {
        match moment.action {
            Action::Match | Action::Shift(_) => self.take(moment.input[0]),
            Action::Skip(_) | Action::Delete | Action::Replace(_) => self.add(Part::Dropped(moment.input[0])),
            Action::Pop(why) if why != Why::Unwind && self.parser.machine.is_top_down() => {
                let symbol = moment.stack[moment.floor].symbol();
                if !self.parser.language.sets.nullable(symbol) {
                    self.add(Part::Missing(symbol));
                }
            }
            _ => {}
        }
    }
}

/// Reports the progress of one strategy as a part of the whole comparison.
struct PartialProgress<'a> {
    whole: &'a mut dyn Progress,
    done: usize,
}

impl Progress for PartialProgress<'_> {
    fn report(&mut self, _: &str, share: f64) -> Result<(), Cancelled> {
        self.whole.report("Comparing", (self.done as f64 + share) / Strategy::ALL.len() as f64)
    }
}
