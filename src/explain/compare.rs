//! Every recovery strategy on the same input.

use std::collections::VecDeque;
use std::ops::Range;

use serde_json::{Value, json};

use super::outcome;
use crate::engine::{Action, Moment, Outcome, Parser, Settings, Sink, Strategy, Unfit, Why};
use crate::grammar::Symbol;
use crate::progress::{Cancelled, Progress};
use crate::scanner::{Input, Origin, Token};
use crate::text::{Align, Block, Line, Role, Table, Words, count, grouped, say};

/// A stretch of matched tokens up to this long is shown whole; of a longer one, only the ends.
const WHOLE_STRETCH: usize = 16;
const CONTEXT: usize = 4;
const MOST_PARTS: usize = 400;

pub const LEGEND: &str = "[-x-] was skipped or popped, {+x+} was inserted, <x> was taken as missing.";

pub struct Trial {
    pub strategy: Strategy,
    pub outcome: Outcome,
    /// The input as the strategy understood it.
    pub understood: Line,
}

pub struct Comparison {
    pub trials: Vec<Trial>,
    pub unfit: Vec<(Strategy, Unfit)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Matched(Token),
    Inserted(Token),
    Dropped(Token),
    Missing(Symbol),
    Gap,
}

/// A first run of an LR parser, which finds the shifted tokens that recovery pops again.
#[derive(Default)]
struct Losses {
    shifted: usize,
    /// For each entry above the first, how many tokens were shifted before it.
    starts: Vec<usize>,
    /// By the order of shifting.
    popped: VecDeque<Range<usize>>,
}

impl Sink for Losses {
    fn step(&mut self, moment: Moment) {
        let kept = moment.floor.saturating_sub(1);
        let start = self.starts.get(kept).copied().unwrap_or(self.shifted);
        self.starts.truncate(kept);
        match moment.action {
            Action::Shift(_) | Action::Reduce(..) => self.starts.push(start),
            Action::Pop(_) => {
                while self.popped.back().is_some_and(|inner| inner.start >= start) {
                    self.popped.pop_back();
                }
                self.popped.push_back(start..self.shifted);
            }
            _ => {}
        }
        self.shifted += usize::from(matches!(moment.action, Action::Shift(_)));
    }
}

struct Understanding<'a> {
    parser: &'a Parser,
    shifted: usize,
    /// The losses that are still ahead.
    losses: VecDeque<Range<usize>>,
    /// How many tokens of the input they have taken so far.
    popped: usize,
    parts: Vec<Part>,
    /// The end of the current stretch of matched or dropped tokens, and that stretch's length.
    stretch: VecDeque<Part>,
    length: usize,
}

impl Understanding<'_> {
    fn take(&mut self, token: Token) {
        while self.losses.front().is_some_and(|loss| loss.end <= self.shifted) {
            self.losses.pop_front();
        }
        let is_lost = self.losses.front().is_some_and(|loss| loss.contains(&self.shifted));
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
        if self.parts.len() > MOST_PARTS {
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
        if self.length == WHOLE_STRETCH + 1 {
            self.parts.extend(self.stretch.iter().take(CONTEXT).chain([&Part::Gap]));
        }
        self.stretch.push_back(part);
        while self.length > WHOLE_STRETCH && self.stretch.len() > CONTEXT {
            self.stretch.pop_front();
        }
    }

    fn end_stretch(&mut self) {
        self.parts.extend(self.stretch.drain(..));
        self.length = 0;
    }

    fn line(mut self, words: Words, input: &Input, outcome: &Outcome) -> Line {
        self.end_stretch();
        let is_dropped = |part: &Part| matches!(part, Part::Dropped(_));
        let spell = |part: &Part| match *part {
            Part::Inserted(token) => Role::Supplied.on(format!("{{+{}+}}", words.token(input, token))),
            Part::Matched(token) | Part::Dropped(token) => words.token(input, token).styled(Role::Plain),
            Part::Missing(symbol) => Role::Error.on(format!("<{}>", words.symbol(symbol))),
            Part::Gap => Role::Dim.on("…"),
        };
        let runs = self.parts.chunk_by(|a, b| is_dropped(a) && is_dropped(b)).map(|run| {
            let text = Line::join(run.iter().map(spell), " ");
            if is_dropped(&run[0]) {
                say![Role::Error.on("[-"), text.styled(Role::Struck), Role::Error.on("-]")]
            } else {
                text
            }
        });
        let ending = match outcome.unchecked {
            _ if self.parts.len() > MOST_PARTS => Some(Role::Dim.on("…")),
            0 => None,
            left => Some(Role::Dim.on(format!("({} not read)", count(left, "token")))),
        };
        Line::join(runs.chain(ending), " ")
    }
}

impl Sink for Understanding<'_> {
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
struct Share<'a> {
    whole: &'a mut dyn Progress,
    done: usize,
}

impl Progress for Share<'_> {
    fn report(&mut self, _: &str, share: f64) -> Result<(), Cancelled> {
        self.whole.report("Comparing", (self.done as f64 + share) / Strategy::ALL.len() as f64)
    }
}

impl Comparison {
    pub fn of(
        words: Words,
        parser: &Parser,
        input: &Input,
        progress: &mut dyn Progress,
    ) -> Result<Self, Cancelled> {
        let mut comparison = Self { trials: Vec::new(), unfit: Vec::new() };
        for (done, strategy) in Strategy::ALL.into_iter().enumerate() {
            match Parser::new(parser.language.clone(), Settings { strategy, ..parser.settings }) {
                Err(unfit) => comparison.unfit.push((strategy, unfit)),
                Ok(parser) => {
                    let mut losses = Losses::default();
                    if parser.machine.is_bottom_up() && matches!(strategy, Strategy::Panic | Strategy::Yacc) {
                        parser.parse(input, &mut losses, &mut Share { whole: progress, done })?;
                    }
                    let mut sink = Understanding {
                        parser: &parser,
                        shifted: 0,
                        losses: losses.popped,
                        popped: 0,
                        parts: Vec::new(),
                        stretch: VecDeque::new(),
                        length: 0,
                    };
                    let mut outcome = parser.parse(input, &mut sink, &mut Share { whole: progress, done })?;
                    // A token that is popped again is as lost as one that is skipped.
                    outcome.checked -= sink.popped;
                    outcome.skipped += sink.popped;
                    comparison.trials.push(Trial {
                        strategy,
                        outcome,
                        understood: sink.line(words, input, &outcome),
                    });
                }
            }
        }
        Ok(comparison)
    }

    /// The figures, without the understood inputs.
    pub fn figures(&self) -> Table {
        let mut table =
            Table::with_headings(["strategy", "reported", "suppressed", "skipped", "edited", "checked"]);
        table.columns[1..].iter_mut().for_each(|(_, align)| *align = Align::Right);
        table.rows.extend(self.trials.iter().map(|Trial { strategy, outcome, .. }| {
            let numbers =
                [outcome.reported, outcome.suppressed, outcome.skipped, outcome.edited].map(grouped);
            let checked = format!("{} of {}", grouped(outcome.checked), grouped(outcome.tokens));
            std::iter::once(strategy.name().to_owned())
                .chain(numbers)
                .chain([checked])
                .map(Line::from)
                .collect()
        }));
        table
    }

    pub fn notes<'a>(&'a self, words: Words<'a>) -> impl Iterator<Item = Line> + 'a {
        let reasons = self.unfit.iter().map(move |&(_, unfit)| outcome::unfit(unfit, words.grammar));
        std::iter::once(LEGEND.into())
            .chain(reasons.map(|(reason, help)| format!("{reason}; {help}.").into()))
    }

    pub fn blocks(&self, words: Words) -> Vec<Block> {
        let mut table = self.figures();
        table.columns.push(("understood as".into(), Align::Left));
        table
            .rows
            .iter_mut()
            .zip(&self.trials)
            .for_each(|(row, trial)| row.push(trial.understood.clone().cut(300)));
        std::iter::once(Block::Table(table)).chain(self.notes(words).map(Block::Paragraph)).collect()
    }

    pub fn json(&self) -> Value {
        let trials = self.trials.iter().map(|Trial { strategy, outcome, understood }| {
            json!({
                "strategy": strategy.name(),
                "accepted": outcome.stop.is_none(),
                "reported": outcome.reported,
                "suppressed": outcome.suppressed,
                "skipped": outcome.skipped,
                "edited": outcome.edited,
                "checked": outcome.checked,
                "unchecked": outcome.unchecked,
                "tokens": outcome.tokens,
                "understood": understood.to_string(),
            })
        });
        let unfit: Value = self.unfit.iter().map(|(strategy, _)| strategy.name()).collect();
        json!({ "strategies": trials.collect::<Value>(), "inapplicable": unfit })
    }
}
