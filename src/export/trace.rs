//! The textbook's trace table: step, stack, remaining input, action. It is written as the parse goes.

use std::collections::VecDeque;
use std::io::{self, Write};

use super::format::Format;
use super::latex;
use super::output::Output;
use crate::engine::{Action, Calculator, Entry, Moment, Outcome, Parser, Sink, Stop, SyntaxError, Why};
use crate::explain::{errors, outcome};
use crate::export::table::TableWriter;
use crate::grammar::Symbol;
use crate::progress::{Cancelled, Progress};
use crate::scanner::{Input, Origin, Token};
use crate::text::{Align, Column, Line, Role, Words, say, width_of};
use crate::views::{json, schema, values};

/// Longer stacks and inputs are elided, which keeps the size of a trace linear.
const STACK_WIDTH: usize = 72;
const INPUT_WIDTH: usize = 44;
/// A page is narrower than a terminal.
const PRINTED_INPUT_WIDTH: usize = 22;
const SYMBOL_WIDTH: usize = 40;

/// Plain text and its width.
#[derive(Clone, Default)]
pub struct Cell {
    pub text: String,
    pub width: usize,
}

impl Cell {
    fn clear(&mut self) {
        self.text.clear();
        self.width = 0;
    }

    fn add_word(&mut self, text: &str, width: usize) {
        if !self.text.is_empty() {
            self.text.push(' ');
            self.width += 1;
        }
        self.text += text;
        self.width += width;
    }
}

impl From<Line> for Cell {
    fn from(line: Line) -> Self {
        Self { text: line.to_string(), width: line.width() }
    }
}

/// The column of remaining input.
#[derive(Default)]
pub struct Remaining {
    pub cell: Cell,
    /// The tokens in it, each with the length and the width of its text.
    words: VecDeque<(Token, usize, usize)>,
    is_cut: bool,
}

/// Makes the cells of a row. Symbols are spelt once, as a trace has millions of them.
pub struct Cells<'a> {
    words: Words<'a>,
    parser: &'a Parser,
    input: &'a Input,
    /// By state, or by terminal and then nonterminal.
    spelt: Vec<Option<Cell>>,
}

impl<'a> Cells<'a> {
    pub fn new(words: Words<'a>, parser: &'a Parser, input: &'a Input) -> Self {
        Self { words, parser, input, spelt: Default::default() }
    }

    #[inline]
    fn entry(&mut self, entry: Entry) -> &Cell {
        let (words, parser) = (self.words, self.parser);
        let index = match entry.symbol() {
            Symbol::Terminal(terminal) => terminal.index(),
            Symbol::Nonterminal(nonterminal) => words.grammar.terminals().len() + nonterminal.index(),
        };
        if index >= self.spelt.len() {
            self.spelt.resize(index + 1, None);
        }
        self.spelt[index].get_or_insert_with(|| spell_entry(words, parser, entry))
    }

    /// The top is on the right. `entries` may be only the upper part of a stack of `height`.
    pub fn stack(&mut self, entries: &[Entry], height: usize, width: usize, cell: &mut Cell) {
        let (mut shown, mut used) = (0, 0);
        for &entry in entries.iter().rev() {
            used += self.entry(entry).width + usize::from(shown > 0);
            if shown > 0 && used + if shown + 1 < height { 2 } else { 0 } > width {
                break;
            }
            shown += 1;
        }
        cell.clear();
        if shown < height {
            cell.add_word("…", 1);
        }
        for &entry in &entries[entries.len() - shown..] {
            let word = self.entry(entry);
            cell.add_word(&word.text, word.width);
        }
    }

    /// Makes `remaining` show `tokens`. A step takes at most one token, so most of what it shows can stay.
    pub fn remaining(&self, tokens: &[Token], width: usize, remaining: &mut Remaining) {
        let Remaining { cell, words, is_cut } = remaining;
        if words.front().is_some_and(|(first, ..)| *first == tokens[0]) {
            return;
        }
        if std::mem::take(is_cut) {
            cell.text.truncate(cell.text.len() - " …".len());
            cell.width -= 2;
        }
        match words.pop_front().filter(|_| words.front().is_some_and(|(second, ..)| *second == tokens[0])) {
            Some((_, length, own)) => {
                cell.text.drain(..=length);
                cell.width -= own + 1;
            }
            None => {
                cell.clear();
                words.clear();
            }
        }
        for &token in &tokens[words.len()..] {
            let spelt: Cell;
            let written = self.input.text_of(token);
            let is_plain = (1..=20).contains(&written.len())
                && written != " "
                && written.bytes().all(|byte| (b' '..=b'~').contains(&byte));
            let (text, own) = if is_plain {
                (written, written.len())
            } else {
                spelt = self.words.token(self.input, token).into();
                (spelt.text.as_str(), spelt.width)
            };
            let is_last = token.terminal == self.words.grammar.end();
            *is_cut = cell.width > 0 && cell.width + 1 + own + if is_last { 0 } else { 2 } > width;
            if *is_cut {
                return cell.add_word("…", 1);
            }
            cell.add_word(text, own);
            words.push_back((token, text.len(), own));
        }
    }

    /// `error` is the one that the step announces or recovers from.
    pub fn action(&self, action: Action, top: Entry, lookahead: Token, error: Option<&SyntaxError>) -> Line {
        let words = self.words;
        let token = || words.token(self.input, lookahead);
        let top = || self.parser.symbol(top).map_or(Line::default(), |symbol| words.symbol(symbol));
        let verb = Role::Warning.on(format!("{} ", action.name()));
        match action {
            Action::Predict(production) => words.production(production),
            Action::Match => say!["match ", top()],
            Action::Shift(state) if lookahead.origin() == Origin::Supplied => {
                say![format!("shift {} on ", state.index()), token()]
            }
            Action::Shift(state) => format!("shift {}", state.index()).into(),
            Action::Reduce(production, _) => say!["reduce ", words.production(production)],
            Action::Error => error.map_or(Line::default(), |error| {
                let place = self.input.source.position(error.found.start());
                let head = if error.suppressed {
                    Role::Dim.on("error (suppressed)")
                } else {
                    Role::Error.on("error")
                };
                say![head, format!(" at {place}: "), errors::complaint(words, self.input, error, 8)]
            }),
            Action::Skip(why) | Action::Pop(why) | Action::Push(_, why) => {
                let sync = error.and_then(|error| error.sync.as_ref());
                let not_in_sync = sync.map(|sync| say![", not in ", words.set(sync).cut(60)]);
                let (subject, reason) = match (why, action) {
                    (Why::NoStateTakes, _) if sync.is_some_and(|sync| sync.contains(lookahead.terminal)) => {
                        (token(), ", which no state takes".into())
                    }
                    (
                        Why::NotInFirstOrFollow
                        | Why::CannotBegin
                        | Why::NoAnchor
                        | Why::NotAtSafePoint
                        | Why::NoStateTakes
                        | Why::NotChosen
                        | Why::NotExpected,
                        _,
                    ) => (token(), not_in_sync.unwrap_or_default()),
                    (Why::NoFit, _) => (token(), not_in_sync.unwrap_or(", which cannot follow error".into())),
                    (Why::Cleared, _) => (token(), not_in_sync.unwrap_or(", for yyclearin".into())),
                    (
                        Why::InFollow
                        | Why::Chosen
                        | Why::Anchor
                        | Why::InputEnded
                        | Why::Missing
                        | Why::NotSafe,
                        _,
                    ) => (top(), " as missing".into()),
                    (Why::StateBelowTakes, _) => {
                        (top(), say![", to get back to a state that takes ", token()])
                    }
                    (Why::Unwind, Action::Push(entry, _)) => {
                        (words.symbol(entry.symbol()), " back, as error can come there".into())
                    }
                    (Why::Unwind, _) => (top(), ", to get back to an error production".into()),
                    (Why::Restart, _) => (words.symbol(words.grammar.start), ", as input is left".into()),
                };
                say![verb, subject, reason]
            }
            Action::Insert(terminal) => say![verb, words.symbol(terminal)],
            Action::Delete => say![verb, token()],
            Action::Replace(terminal) => say![verb, token(), " with ", words.symbol(terminal)],
            Action::Accept => Role::Good.on("accept"),
            Action::Reject(_) => Role::Error.on("reject"),
        }
    }

    fn json(&self, number: usize, moment: &Moment, error: Option<&SyntaxError>) -> schema::Step<'_> {
        let (grammar, top) = (self.words.grammar, moment.stack[moment.stack.len() - 1]);
        let mut row = schema::Step {
            step: number,
            action: moment.action.name(),
            top: grammar.name(self.parser.symbol(top).unwrap_or(grammar.end().into())),
            lookahead: json::token_name(grammar, self.input, moment.input[0]),
            rhs: moment.action.production().map(|production| json::rhs(grammar, production)),
            ..Default::default()
        };
        if self.parser.machine.is_bottom_up() {
            row.state = Some(top.state().index());
        }
        match (moment.action, error) {
            (Action::Shift(next), _) => row.next = Some(next.index()),
            (Action::Reduce(production, next), _) => {
                row.lhs = Some(grammar.name(grammar[production].lhs));
                row.next = Some(next.index());
            }
            (Action::Push(entry, _), _) => row.symbol = Some(grammar.name(entry.symbol())),
            (Action::Insert(terminal) | Action::Replace(terminal), _) => {
                row.symbol = Some(grammar.name(terminal))
            }
            (Action::Error, Some(error)) => {
                let position = self.input.source.position(error.found.start());
                (row.line, row.column) = (Some(position.line), Some(position.column));
                row.expected = Some(json::set(grammar, &error.expected));
                row.suppressed = Some(error.suppressed);
                row.sync = error.sync.as_ref().map(|sync| json::set(grammar, sync));
            }
            _ => {}
        }
        row
    }
}

#[cold]
fn spell_entry(words: Words, parser: &Parser, entry: Entry) -> Cell {
    let symbol = parser.symbol(entry).map(|symbol| words.symbol(symbol).cut(SYMBOL_WIDTH));
    let state = parser.machine.is_bottom_up().then(|| entry.state().index().to_string().into());
    Line::join(symbol.into_iter().chain(state), " ").into()
}

/// A first run, which finds the widths of the columns.
struct Measure<'a> {
    cells: Cells<'a>,
    cell: Cell,
    remaining: Remaining,
    input_width: usize,
    steps: usize,
    widths: [usize; 2],
}

impl Sink for Measure<'_> {
    fn step(&mut self, moment: Moment) {
        self.steps += 1;
        // Long runs get the full width, which is cheaper than finding that they need it.
        if self.steps > 20_000 {
            self.widths = [STACK_WIDTH, self.input_width];
            return;
        }
        self.cells.stack(moment.stack, moment.stack.len(), STACK_WIDTH, &mut self.cell);
        self.widths[0] = self.widths[0].max(self.cell.width);
        self.cells.remaining(moment.input, self.input_width, &mut self.remaining);
        self.widths[1] = self.widths[1].max(self.remaining.cell.width);
    }
}

enum Target<'a, 'o> {
    Text(&'a mut Output<'o>, [usize; 3]),
    Json(&'a mut dyn Write),
    Table(TableWriter<'a>),
}

struct Printer<'a, 'o> {
    cells: Cells<'a>,
    target: Target<'a, 'o>,
    steps: usize,
    stack: Cell,
    remaining: Remaining,
    input_width: usize,
    /// The actions that read the same every time.
    actions: rustc_hash::FxHashMap<(Action, Entry), Line>,
    calculator: Option<Calculator<'a>>,
    error: Option<SyntaxError>,
    row: String,
    failure: Option<io::Error>,
}

impl Printer<'_, '_> {
    fn print(&mut self, moment: Moment) -> io::Result<()> {
        self.steps += 1;
        let (words, top, lookahead) =
            (self.cells.words, moment.stack[moment.stack.len() - 1], moment.input[0]);
        let mut value = None;
        if let Some(calculator) = &mut self.calculator {
            calculator.step(moment.action, lookahead, |_, found| value = Some(found));
        }
        if let Target::Json(out) = &mut self.target {
            let step = self.cells.json(self.steps, &moment, self.error.as_ref());
            let step =
                schema::Step { code: values::code(words, moment.action), value: values::json(value), ..step };
            return json::write_line(*out, &step);
        }
        self.cells.stack(moment.stack, moment.stack.len(), STACK_WIDTH, &mut self.stack);
        self.cells.remaining(moment.input, self.input_width, &mut self.remaining);
        let make = || {
            say![
                self.cells.action(moment.action, top, lookahead, self.error.as_ref()),
                values::after_reduction(words, moment.action, value)
            ]
        };
        let once;
        let action =
            if moment.action.is_recovery() || lookahead.origin() == Origin::Supplied || value.is_some() {
                once = make();
                &once
            } else {
                self.actions.entry((moment.action, top)).or_insert_with(make)
            };
        let mut digits = itoa::Buffer::new();
        let number = digits.format(self.steps);
        match &mut self.target {
            Target::Text(output, widths) => {
                let number = (number, number.len());
                lay_out(
                    &mut self.row,
                    *widths,
                    [
                        number,
                        (&self.stack.text, self.stack.width),
                        (&self.remaining.cell.text, self.remaining.cell.width),
                    ],
                );
                output.piece(&self.row, Role::Plain)?;
                output.line(action)
            }
            Target::Table(writer) => {
                writer.row(&[number, &self.stack.text, &self.remaining.cell.text, &action.to_string()])
            }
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

pub fn cancelled(_: Cancelled) -> io::Error {
    io::Error::new(io::ErrorKind::Interrupted, "cancelled")
}

/// `command` is the one that gives this trace again. It opens the formats that have a place for it.
pub fn write(
    output: &mut Output,
    format: Format,
    words: Words,
    parser: &Parser,
    input: &Input,
    command: &str,
    progress: &mut dyn Progress,
) -> io::Result<Outcome> {
    let headings = ["step", "stack", "remaining input", "action"];
    let input_width = if format == Format::Latex { PRINTED_INPUT_WIDTH } else { INPUT_WIDTH };
    let cells = || Cells::new(words, parser, input);
    let mut measure = Measure {
        cells: cells(),
        cell: Cell::default(),
        remaining: Remaining::default(),
        input_width,
        steps: 0,
        widths: [headings[1].len(), headings[2].len()],
    };
    if matches!(format, Format::Text | Format::Latex) {
        parser.parse(input, &mut measure, progress).map_err(cancelled)?;
    }
    let widths =
        [measure.steps.to_string().len().max(headings[0].len()), measure.widths[0], measure.widths[1]];
    let mut row = String::new();
    let target = match format {
        Format::Json => Target::Json(output.out),
        Format::Text => {
            output.piece(&format!("# {command}"), Role::Terminal)?;
            output.line(&Line::default())?;
            lay_out(&mut row, widths, [0, 1, 2].map(|column| (headings[column], width_of(headings[column]))));
            output.line(&Role::Strong.on(format!("{row}{}", headings[3])))?;
            Target::Text(output, widths)
        }
        _ => {
            match format {
                Format::Markdown => writeln!(output.out, "    {command}\n")?,
                Format::Latex => writeln!(output.out, "% {command}")
                    .and_then(|()| latex::preamble(output.out, latex::TABLE_PACKAGES))?,
                _ => {}
            }
            let aligns = [Align::Right, Align::Left, Align::Right, Align::Left];
            let columns: Vec<Column> = headings.into_iter().map(Line::from).zip(aligns).collect();
            let action_width = if parser.parse(input, &mut (), progress).map_err(cancelled)?.stop.is_some() {
                56
            } else {
                26
            };
            Target::Table(TableWriter::begin(
                output.out,
                format,
                &columns,
                &[widths[0], widths[1], widths[2], action_width],
            )?)
        }
    };
    let (stack, remaining) = Default::default();
    let mut printer = Printer {
        cells: cells(),
        target,
        steps: 0,
        stack,
        remaining,
        input_width,
        actions: Default::default(),
        calculator: Calculator::new(words.grammar, input).filter(|_| parser.machine.is_bottom_up()),
        error: None,
        row,
        failure: None,
    };
    let outcome = parser.parse(input, &mut printer, progress);
    printer.failure.map_or(Ok(()), Err)?;
    let outcome = outcome.map_err(cancelled)?;
    match (printer.target, outcome.stop) {
        (Target::Table(writer), _) => writer.end()?,
        (Target::Text(output, _), Some(stop)) if stop != Stop::Recovered => {
            output.line(&say!["# ", outcome::stop_reason(words, stop, &outcome)])?
        }
        _ => {}
    }
    Ok(outcome)
}
