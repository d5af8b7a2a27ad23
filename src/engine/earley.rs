//! The parser for any grammar. Earley's algorithm finds a tree first, and the run is that tree's predictions and matches.

use std::sync::Arc;

use super::action::{Action, Moment, Outcome, Sink, Stop};
use super::driver::{Driver, Exit};
use super::stack::{Pushdown, Recorded, Stack};
use super::stepper::{Halt, Stepper, TrialParser};
use super::{Parser, Strategy, recovery};
use crate::analysis::earley::{self, Chart, Extent, Keep, Kernel, Parse, Tables, TooMuchWork};
use crate::analysis::routines::Condition;
use crate::grammar::{ProductionId, Symbol, TerminalId, TerminalSet};
use crate::limits;
use crate::progress::{Cancelled, Progress};
use crate::scanner::{Input, Token};

/// `repair` measures its work in the steps of a table-driven parser. This many items count as one step.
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
    let stepper = Earley { is_sentence: trees.is_some(), ..Earley::new(parser, Some(derivation)) };
    let mut driver = Driver::new(parser, stepper, recovery::general, input, sink, progress);
    if trees.is_some() {
        // There is no error to look for.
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
    let stepper = Earley::new(parser, None);
    let outcome =
        recovery::parse(Driver::new(parser, stepper, recovery::general, input, &mut matched, progress))?;
    if outcome.stop != Some(Stop::Recovered) {
        matched.0.push(grammar.unknown());
    }
    matched.0.push(grammar.end());
    Ok(matched.0)
}

/// What can come after some tokens, if they are the start of a sentence.
pub fn expected_after(tables: Tables, tokens: &[TerminalId]) -> Option<TerminalSet> {
    let mut chart = Chart::new(tables, Keep::FirstDerivation, limits::MEMBERSHIP_ITEMS);
    let mut kernel = chart.begin();
    earley::read_on(&mut chart, &mut kernel, tokens).ok()?;
    if kernel.position == tokens.len() { chart.expected(&kernel).ok() } else { None }
}

pub struct Earley<'a> {
    stack: Stack,
    /// The predictions still to come. There are none while the repairs are sought that the tree depends on.
    derivation: Option<std::slice::Iter<'a, ProductionId>>,
    /// The input is known to have no error, so the chart is not needed to find one.
    is_sentence: bool,
    chart: Chart<'a>,
    kernel: Kernel,
    /// What the chart holds beyond this was added by trials.
    real: Extent,
}

impl<'a> Earley<'a> {
    pub fn new(parser: &'a Parser, derivation: Option<&'a [ProductionId]>) -> Self {
        let mut chart = Chart::new(parser.language.earley(), Keep::FirstDerivation, limits::EARLEY_ITEMS);
        Self {
            stack: Stack::new(parser.first_stack()),
            derivation: derivation.map(<[_]>::iter),
            is_sentence: false,
            kernel: chart.begin(),
            real: chart.extent(),
            chart,
        }
    }

    /// Whether the terminal can come next. All trials end here.
    fn consume(&mut self, terminal: TerminalId) -> Result<bool, TooMuchWork> {
        if self.is_sentence {
            return Ok(true);
        }
        self.chart.shrink_to(self.real);
        let fits = scan(&mut self.chart, &mut self.kernel, terminal);
        self.real = self.chart.extent();
        fits
    }
}

fn scan(chart: &mut Chart, kernel: &mut Kernel, terminal: TerminalId) -> Result<bool, TooMuchWork> {
    if terminal == chart.tables.grammar.end() {
        chart.finish(kernel).map(|whole| whole.is_some())
    } else {
        chart.take(kernel, &[terminal])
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
        let grammar = self.chart.tables.grammar;
        for taken in 0..count {
            let (input, position) = (&input[taken..], position + taken);
            match self.consume(input[0].terminal) {
                Err(TooMuchWork) => return (taken, Halt::Stuck(Stop::TooMuchWork)),
                Ok(false) => return (taken, Halt::Error),
                Ok(true) => {}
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

    fn take_expected(&mut self) -> Arc<TerminalSet> {
        self.expected_after(&self.begin_trial())
    }

    fn expected_symbols(&mut self) -> Vec<Symbol> {
        self.symbols_expected_after(&self.begin_trial())
    }
}

impl TrialParser for Earley<'_> {
    type Trial = Kernel;

    fn begin_trial(&self) -> Kernel {
        self.kernel.clone()
    }

    fn copy_trial(trial: &Kernel, copy: &mut Kernel) -> usize {
        copy.position = trial.position;
        copy.items.clone_from(&trial.items);
        trial.items.len()
    }

    fn try_token(&mut self, trial: &mut Kernel, terminal: TerminalId, work: &mut usize) -> bool {
        let allowance = std::mem::replace(&mut self.chart.allowance, work.saturating_mul(ITEMS_PER_STEP));
        let fits = scan(&mut self.chart, trial, terminal);
        let left = std::mem::replace(&mut self.chart.allowance, allowance);
        *work = if fits.is_ok() { left / ITEMS_PER_STEP } else { 0 };
        fits == Ok(true)
    }

    fn expected_after(&mut self, trial: &Kernel) -> Arc<TerminalSet> {
        Arc::new(self.chart.expected(trial).unwrap_or_else(|_| self.chart.tables.grammar.empty_set()))
    }

    fn symbols_expected_after(&mut self, trial: &Kernel) -> Vec<Symbol> {
        // No item has the start symbol after its dot.
        let start = (trial.position == 0).then(|| self.chart.tables.grammar.start.into());
        self.chart.expected_symbols(trial).unwrap_or_default().into_iter().chain(start).collect()
    }

    /// A chart has no stack.
    fn entries_to_pop(&self, _: &Kernel, _: &Condition) -> usize {
        0
    }
}
