//! The machine for any grammar. Earley's algorithm finds a tree first, and the run is that tree's predictions and matches.

use std::cell::RefCell;
use std::sync::Arc;

use super::action::{Action, Entry, Moment, Outcome, Sink, Stop};
use super::driver::{Driver, Exit};
use super::stack::{Pushdown, Recorded, Stack, Trial};
use super::stepper::{Halt, StepResult, Stepper};
use super::{Parser, Strategy, recovery};
use crate::analysis::earley::{self, Chart, Extent, Keep, Kernel, Parse, Tables, TooMuchWork};
use crate::grammar::{Grammar, ProductionId, Symbol, TerminalId, TerminalSet};
use crate::limits;
use crate::progress::{Cancelled, Progress};
use crate::scanner::{Input, Token};

/// `repair` pays for its trials in the steps of a table-driven parser. So many items count as one.
const ITEMS_PER_STEP: usize = 4;

pub fn parse(
    parser: &Parser,
    input: &Input,
    sink: &mut impl Sink,
    progress: &mut dyn Progress,
) -> Result<Outcome, Cancelled> {
    let tables = parser.language.earley();
    let find_tree = |tokens: &[TerminalId], rank| earley::parse(tables, tokens, rank, limits::EARLEY_ITEMS);
    let mut found = find_tree(&input.terminals(), parser.settings.tree - 1);
    let trees = found.as_ref().ok().and_then(|found| found.trees);
    if found.is_ok() && trees.is_none() && parser.settings.strategy != Strategy::None {
        found = find_tree(&repaired(parser, input, progress)?, 0);
    }
    let derivation = found.as_ref().map_or(&[][..], |Parse { derivation, .. }| derivation);
    let machine = Earley::new(parser, Some(derivation), trees.is_none().then(|| Recogniser::new(tables)));
    let mut driver = Driver::new(parser, machine, recovery::general, input, sink, progress);
    if trees.is_some() {
        // There is no error to scout for.
        driver.settings.strategy = Strategy::None;
    }
    let outcome = match found {
        Ok(_) => recovery::parse(driver),
        Err(TooMuchWork) => {
            let exit = driver.look_ahead().err().unwrap_or(Exit::Stop(Stop::TooMuchWork));
            driver.finish(exit)
        }
    };
    Ok(Outcome { trees, ..outcome? })
}

/// The tokens as `repair` leaves them. The run that is shown makes the same edits again, along the tree of these.
fn repaired(
    parser: &Parser,
    input: &Input,
    progress: &mut dyn Progress,
) -> Result<Vec<TerminalId>, Cancelled> {
    struct Matched(Vec<TerminalId>);
    impl Sink for Matched {
        fn step(&mut self, moment: Moment) {
            if moment.action == Action::Match {
                self.0.push(moment.input[0].terminal);
            }
        }
    }
    let (grammar, mut matched) = (&parser.language.grammar, Matched(Vec::new()));
    let machine = Earley::new(parser, None, Some(Recogniser::new(parser.language.earley())));
    let outcome =
        recovery::parse(Driver::new(parser, machine, recovery::general, input, &mut matched, progress))?;
    if outcome.stop != Some(Stop::Recovered) {
        matched.0.push(grammar.unknown());
    }
    matched.0.push(grammar.end());
    Ok(matched.0)
}

/// What can come after some tokens, if they are the start of a sentence.
pub fn expected_after(tables: Tables, tokens: &[TerminalId]) -> Option<TerminalSet> {
    let mut chart = Chart::new(tables, Keep::FirstDerivation, limits::HINDSIGHT_ITEMS);
    let mut kernel = chart.begin();
    earley::read_on(&mut chart, &mut kernel, tokens).ok()?;
    if kernel.position == tokens.len() { chart.expected(&kernel).ok() } else { None }
}

/// Says which tokens can come, for real and in trials.
struct Recogniser<'a> {
    chart: Chart<'a>,
    kernel: Kernel,
    /// What the chart holds beyond this is of trials.
    real: Extent,
    /// A [`Trial`] is empty while it stands for the real kernel, and then holds an index into these.
    trials: Vec<Kernel>,
}

impl<'a> Recogniser<'a> {
    fn new(tables: Tables<'a>) -> Self {
        let mut chart = Chart::new(tables, Keep::FirstDerivation, limits::EARLEY_ITEMS);
        Self { kernel: chart.begin(), real: chart.extent(), chart, trials: Vec::new() }
    }

    fn kernel_of(&self, trial: &Trial) -> Kernel {
        trial.own.last().map_or(&self.kernel, |entry| &self.trials[entry.number()]).clone()
    }

    /// No trial outlasts this.
    fn take(&mut self, terminal: TerminalId) -> Result<bool, TooMuchWork> {
        self.trials.clear();
        self.chart.shrink_to(self.real);
        let fits = Self::feed(&mut self.chart, &mut self.kernel, terminal);
        self.real = self.chart.extent();
        fits
    }

    fn try_token(&mut self, trial: &mut Trial, terminal: TerminalId, work: &mut usize) -> bool {
        let mut kernel = self.kernel_of(trial);
        let allowance = std::mem::replace(&mut self.chart.allowance, work.saturating_mul(ITEMS_PER_STEP));
        let fits = Self::feed(&mut self.chart, &mut kernel, terminal);
        let left = std::mem::replace(&mut self.chart.allowance, allowance);
        *work = if fits.is_ok() { left / ITEMS_PER_STEP } else { 0 };
        trial.own = vec![Entry::numbered(self.trials.len())];
        self.trials.push(kernel);
        fits == Ok(true)
    }

    fn feed(chart: &mut Chart, kernel: &mut Kernel, terminal: TerminalId) -> Result<bool, TooMuchWork> {
        if terminal == chart.tables.grammar.end() {
            chart.finish(kernel).map(|whole| whole.is_some())
        } else {
            chart.take(kernel, &[terminal])
        }
    }
}

struct Earley<'a> {
    grammar: &'a Grammar,
    stack: Stack,
    /// The predictions still to come. There are none while the repairs are sought that the tree depends on.
    derivation: Option<std::slice::Iter<'a, ProductionId>>,
    /// A sentence needs none.
    recogniser: Option<RefCell<Recogniser<'a>>>,
}

impl<'a> Earley<'a> {
    fn new(
        parser: &'a Parser,
        derivation: Option<&'a [ProductionId]>,
        recogniser: Option<Recogniser<'a>>,
    ) -> Self {
        Self {
            grammar: &parser.language.grammar,
            stack: Stack::new(parser.first_stack()),
            derivation: derivation.map(<[_]>::iter),
            recogniser: recogniser.map(RefCell::new),
        }
    }
}

impl Stepper for Earley<'_> {
    fn stack(&self) -> &Stack {
        &self.stack
    }

    fn stack_mut(&mut self) -> &mut Stack {
        &mut self.stack
    }

    fn run(&mut self, input: &[Token], count: usize, position: usize, sink: &mut impl Sink) -> (usize, Halt) {
        let grammar = self.grammar;
        for taken in 0..count {
            let (input, position) = (&input[taken..], position + taken);
            match self.recogniser.as_mut().map(|own| own.get_mut().take(input[0].terminal)) {
                Some(Err(TooMuchWork)) => return (taken, Halt::Stuck(Stop::TooMuchWork)),
                Some(Ok(false)) => return (taken, Halt::Error),
                Some(Ok(true)) | None => {}
            }
            let mut stack = Recorded { grammar, stack: &mut self.stack, sink, input, position };
            while let Symbol::Nonterminal(_) = stack.top().symbol()
                && let Some(&production) = self.derivation.as_mut().and_then(Iterator::next)
            {
                stack.record(Action::Predict(production));
                stack.pop(1);
                grammar[production].rhs.iter().rev().for_each(|&symbol| stack.push(symbol.into()));
            }
            if input[0].terminal == grammar.end() {
                return (taken, Halt::End);
            }
            stack.record(Action::Match);
            stack.pop(usize::from(self.derivation.is_some()));
        }
        (count, Halt::Paused)
    }

    fn expected(&mut self) -> Arc<TerminalSet> {
        self.expected_after(&Trial::on(&self.stack))
    }

    fn forget_steps_on_lookahead(&mut self) {}

    fn expected_after(&mut self, trial: &Trial) -> Arc<TerminalSet> {
        let expected = self.recogniser.as_mut().map(RefCell::get_mut).and_then(|own| {
            let kernel = own.kernel_of(trial);
            own.chart.expected(&kernel).ok()
        });
        Arc::new(expected.unwrap_or_else(|| self.grammar.empty_set()))
    }

    /// A trial here takes a whole token at a step.
    fn step_trial(&self, trial: &mut Trial, terminal: TerminalId) -> StepResult {
        if self.try_token(trial, terminal, &mut { limits::EARLEY_ITEMS }) {
            StepResult::Consumed
        } else {
            StepResult::Error
        }
    }

    fn try_token(&self, trial: &mut Trial, terminal: TerminalId, work: &mut usize) -> bool {
        self.recogniser.as_ref().is_some_and(|own| own.borrow_mut().try_token(trial, terminal, work))
    }

    fn has_read_lookahead(&self) -> bool {
        true
    }

    fn drop_lookahead(&mut self) {}
}
