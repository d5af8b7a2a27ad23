//! The textbook's trace table: step, stack, remaining input, action. It is written as the parse goes.

use std::io::{self, Write};

use super::cells::{Cell, Cells, Remaining};
use super::excerpt::{Excerpt, Steps};
use super::format::Format;
use super::latex;
use super::output::Output;
use super::table::TableWriter;
use crate::engine::{Action, Calculator, Entry, Moment, Outcome, Parser, Run, Sink, Stop, SyntaxError};
use crate::explain::outcome;
use crate::grammar::semantics::Attribute;
use crate::progress::Progress;
use crate::scanner::{Input, Origin};
use crate::text::{Line, Role, SymbolFormatter, Table, say, width_of};
use crate::views::automaton::Transitions;
use crate::views::{json, values};

/// Longer stacks and inputs are cut, which keeps the size of a trace linear.
const STACK_WIDTH: usize = 72;
const INPUT_WIDTH: usize = 44;
/// A page is narrower than a terminal.
const PRINTED_INPUT_WIDTH: usize = 22;
const MEASURED_STEPS: usize = 20_000;

/// The stack and the remaining input of the current row.
struct Configuration<'a> {
    cells: Cells<'a>,
    input_width: usize,
    stack: Cell,
    remaining: Remaining,
}

impl Configuration<'_> {
    fn update(&mut self, moment: &Moment) {
        self.cells.stack(moment.stack, moment.stack.len(), STACK_WIDTH, &mut self.stack);
        self.cells.remaining(moment.input, self.input_width, &mut self.remaining);
    }
}

/// A first run, which finds the widths of the columns, and whether there is a trace to write at all.
struct Measure<'a> {
    shown: Configuration<'a>,
    steps: usize,
    wanted: Steps,
    widths: [usize; 2],
}

impl Sink for Measure<'_> {
    fn step(&mut self, moment: Moment) {
        self.steps += 1;
        if !self.wanted.contains(self.steps) {
            return;
        }
        // Long runs get the full width, which is cheaper than finding that they need it.
        if self.steps - self.wanted.first >= MEASURED_STEPS {
            self.widths = [STACK_WIDTH, self.shown.input_width];
            return;
        }
        self.shown.update(&moment);
        self.widths[0] = self.widths[0].max(self.shown.stack.width);
        self.widths[1] = self.widths[1].max(self.shown.remaining.cell.width);
    }
}

enum Target<'a, 'o> {
    Text(&'a mut Output<'o>, [usize; 3]),
    Json(&'a mut dyn Write),
    Table(TableWriter<'a>),
}

struct Printer<'a, 'o> {
    shown: Configuration<'a>,
    target: Target<'a, 'o>,
    steps: usize,
    wanted: Steps,
    /// The actions whose text is the same every time.
    actions: rustc_hash::FxHashMap<(Action, Entry), Line>,
    calculator: Option<Calculator<'a>>,
    /// The same parse, if it had to be recorded for the actions of `%sem`.
    evaluated: Option<&'a Run>,
    error: Option<SyntaxError>,
    row: String,
    failure: Option<io::Error>,
}

impl Printer<'_, '_> {
    fn print(&mut self, mut moment: Moment) -> io::Result<()> {
        let (index, evaluated) = (self.steps, self.evaluated);
        moment.action = evaluated.map_or(moment.action, |run| run.action(index));
        self.steps += 1;
        let (formatter, top, lookahead) =
            (self.shown.cells.formatter, moment.stack[moment.stack.len() - 1], moment.input[0]);
        let mut value = None;
        if let Some(calculator) = &mut self.calculator {
            calculator.step(moment.action, lookahead, |_, found| value = Some(Attribute::Number(found)));
        }
        if !self.wanted.contains(self.steps) {
            return Ok(());
        }
        if let Target::Json(out) = &mut self.target {
            let mut step = self.shown.cells.json(self.steps, &moment, self.error.as_ref());
            (step.code, step.value) = (values::code(formatter, moment.action), values::json(value));
            if let Some(run) = evaluated {
                step.value = values::json(run.value(index, run.len()));
                step.effects = values::effects(formatter, run, index).into_iter().map(String::from).collect();
            }
            return json::write_line(*out, &step);
        }
        self.shown.update(&moment);
        let Configuration { cells, stack, remaining: Remaining { cell: input, .. }, .. } = &self.shown;
        let make = || {
            let action = cells.action(moment.action, top, lookahead, self.error.as_ref());
            say![
                action,
                values::after_reduction(formatter, moment.action, value.clone()),
                evaluated.map(|run| values::after_step(formatter, run, index))
            ]
        };
        let once;
        let action = if moment.action.is_recovery()
            || lookahead.origin() == Origin::Supplied
            || value.is_some()
            || evaluated.is_some()
        {
            once = make();
            &once
        } else {
            self.actions.entry((moment.action, top)).or_insert_with(make)
        };
        let mut digits = itoa::Buffer::new();
        let number = digits.format(self.steps);
        match &mut self.target {
            Target::Text(output, widths) => {
                let columns =
                    [(number, number.len()), (&stack.text, stack.width), (&input.text, input.width)];
                lay_out(&mut self.row, *widths, columns);
                output.piece(&self.row, Role::Plain)?;
                output.line(action)
            }
            Target::Table(writer) => writer.row(&[number, &stack.text, &input.text, &action.to_string()]),
            Target::Json(_) => Ok(()),
        }
    }
}

/// The first three columns: right, left and right aligned.
fn lay_out(row: &mut String, widths: [usize; 3], [number, stack, remaining]: [(&str, usize); 3]) {
    const SPACES: &str = match std::str::from_utf8(&[b' '; 2 * (STACK_WIDTH + INPUT_WIDTH)]) {
        Ok(spaces) => spaces,
        Err(_) => "",
    };
    let gap = widths[1].saturating_sub(stack.1) + 2 + widths[2].saturating_sub(remaining.1);
    row.clear();
    row.extend([&SPACES[..widths[0] - number.1], number.0, "  ", stack.0, &SPACES[..gap], remaining.0, "  "]);
}

impl Sink for Printer<'_, '_> {
    fn step(&mut self, moment: Moment) {
        if self.failure.is_none() {
            self.failure = self.print(moment).err();
        }
    }

    fn error(&mut self, error: SyntaxError) {
        self.error = Some(error);
    }

    fn wants_more(&self) -> bool {
        self.failure.is_none()
    }
}

pub fn write(
    output: &mut Output,
    format: Format,
    formatter: SymbolFormatter,
    (parser, input): (&Parser, &Input),
    excerpt: Excerpt,
    progress: &mut dyn Progress,
) -> io::Result<Outcome> {
    if let Some(view) = Transitions::of(formatter, parser) {
        return super::configurations::write(output, format, view, (parser, input), excerpt, progress);
    }
    let Excerpt { command, steps: wanted } = excerpt;
    let headings = ["step", "stack", "remaining input", "action"];
    let input_width = if format == Format::Latex { PRINTED_INPUT_WIDTH } else { INPUT_WIDTH };
    let shown = || {
        let (stack, remaining) = Default::default();
        Configuration { cells: Cells::new(formatter, parser, input), input_width, stack, remaining }
    };
    let mut measure =
        Measure { shown: shown(), steps: 0, wanted, widths: [headings[1].len(), headings[2].len()] };
    let outcome = parser.parse(input, &mut measure, progress)?;
    let has_actions = formatter.grammar.definition.semantics.is_some();
    let evaluated = has_actions.then(|| Run::record(parser.clone(), input, progress)).transpose()?;
    wanted.refuse_beyond(formatter, &outcome, measure.steps)?;
    let widths =
        [measure.steps.to_string().len().max(headings[0].len()), measure.widths[0], measure.widths[1]];
    let mut row = String::new();
    output.command(format, command)?;
    let target = match format {
        Format::Json => Target::Json(output.out),
        Format::Text => {
            lay_out(&mut row, widths, [0, 1, 2].map(|column| (headings[column], width_of(headings[column]))));
            output.line(&Role::Strong.on(format!("{row}{}", headings[3])))?;
            Target::Text(output, widths)
        }
        _ => {
            if format == Format::Latex {
                latex::preamble(output.out, latex::TABLE_PACKAGES)?;
            }
            let columns = Table::with_headings(headings).aligned_right([0, 2]).columns;
            let widths = [widths[0], widths[1], widths[2], if outcome.stop.is_some() { 56 } else { 26 }];
            Target::Table(TableWriter::begin(output.out, format, &columns, &widths)?)
        }
    };
    let mut printer = Printer {
        shown: shown(),
        target,
        steps: 0,
        wanted,
        actions: Default::default(),
        calculator: Calculator::new(formatter.grammar, input).filter(|_| parser.machine.is_bottom_up()),
        evaluated: evaluated.as_ref(),
        error: None,
        row,
        failure: None,
    };
    let outcome = parser.parse(input, &mut printer, progress);
    printer.failure.map_or(Ok(()), Err)?;
    let outcome = evaluated.as_ref().map_or(outcome?, |run| run.outcome);
    match (printer.target, outcome.stop) {
        (Target::Table(writer), _) => writer.end()?,
        (Target::Text(output, _), Some(stop))
            if stop != Stop::Recovered && wanted.contains(printer.steps) =>
        {
            output.line(&say!["# ", outcome::stop_reason(formatter, stop, &outcome)])?
        }
        _ => {}
    }
    Ok(outcome)
}
