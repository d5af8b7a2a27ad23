//! The cells of a trace's row, for the exports and the screen alike.

use std::collections::VecDeque;

use crate::engine::{Action, Entry, Moment, Parser, SyntaxError, Why};
use crate::explain::errors;
use crate::grammar::Symbol;
use crate::scanner::{Input, Origin, Token};
use crate::text::{Line, Role, SymbolFormatter, say};
use crate::views::automaton::Transitions;
use crate::views::{json, schema};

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
    shown: VecDeque<(Token, usize, usize)>,
    is_cut: bool,
}

/// Makes the cells of a row. Symbols are written once, as a trace has millions of them.
pub struct Cells<'a> {
    pub(super) formatter: SymbolFormatter<'a>,
    parser: &'a Parser,
    input: &'a Input,
    /// By state, or by terminal and then nonterminal.
    spelt: Vec<Option<Cell>>,
}

impl<'a> Cells<'a> {
    pub fn new(formatter: SymbolFormatter<'a>, parser: &'a Parser, input: &'a Input) -> Self {
        Self { formatter, parser, input, spelt: Default::default() }
    }

    #[inline]
    fn entry(&mut self, entry: Entry) -> &Cell {
        let (formatter, parser) = (self.formatter, self.parser);
        let index = match entry.symbol() {
            Symbol::Terminal(terminal) => terminal.index(),
            Symbol::Nonterminal(nonterminal) => formatter.grammar.terminals().len() + nonterminal.index(),
        };
        if index >= self.spelt.len() {
            self.spelt.resize(index + 1, None);
        }
        self.spelt[index].get_or_insert_with(|| spell_entry(formatter, parser, entry))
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
        let Remaining { cell, shown, is_cut } = remaining;
        if shown.front().is_some_and(|(first, ..)| *first == tokens[0]) {
            return;
        }
        if std::mem::take(is_cut) {
            cell.text.truncate(cell.text.len() - " …".len());
            cell.width -= 2;
        }
        match shown.pop_front().filter(|_| shown.front().is_some_and(|(second, ..)| *second == tokens[0])) {
            Some((_, length, columns)) => {
                cell.text.drain(..=length);
                cell.width -= columns + 1;
            }
            None => {
                cell.clear();
                shown.clear();
            }
        }
        for &token in &tokens[shown.len()..] {
            let spelt: Cell;
            let written = self.input.text_of(token);
            let is_plain = (1..=20).contains(&written.len())
                && written != " "
                && written.bytes().all(|byte| (b' '..=b'~').contains(&byte));
            let (text, columns) = if is_plain {
                (written, written.len())
            } else {
                spelt = self.formatter.token(self.input, token).into();
                (spelt.text.as_str(), spelt.width)
            };
            let is_last = token.terminal == self.formatter.grammar.end();
            *is_cut = cell.width > 0 && cell.width + 1 + columns + if is_last { 0 } else { 2 } > width;
            if *is_cut {
                return cell.add_word("…", 1);
            }
            cell.add_word(text, columns);
            shown.push_back((token, text.len(), columns));
        }
    }

    /// `error` is the one that the step announces or recovers from.
    pub fn action(&self, action: Action, top: Entry, lookahead: Token, error: Option<&SyntaxError>) -> Line {
        let formatter = self.formatter;
        let token = || formatter.token(self.input, lookahead);
        let found_early =
            |error| errors::found_early(self.parser, top, lookahead.terminal, error).unwrap_or_default();
        let top = || self.parser.symbol(top).map_or(Line::default(), |symbol| formatter.symbol(symbol));
        let verb = Role::Warning.on(format!("{} ", action.name()));
        match action {
            Action::Predict(production) => formatter.production(production),
            Action::Match => say!["match ", top()],
            Action::Move(id) => Transitions::of(formatter, self.parser)
                .map(|machine| machine.transition(id))
                .unwrap_or_default(),
            Action::Shift(state) if lookahead.origin() == Origin::Supplied => {
                say![format!("shift {} on ", state.index()), token()]
            }
            Action::Shift(state) => format!("shift {}", state.index()).into(),
            Action::Reduce(production, _) => say!["reduce ", formatter.production(production)],
            Action::Error => error.map_or(Line::default(), |error| {
                let place = self.input.source.position(error.found.start());
                let head = if error.suppressed {
                    Role::Dim.on("error (suppressed)")
                } else {
                    Role::Error.on("error")
                };
                say![
                    head,
                    format!(" at {place}: "),
                    errors::complaint(formatter, self.input, error, 8),
                    found_early(error)
                ]
            }),
            Action::Skip(why) | Action::Pop(why) | Action::Push(_, why) => {
                let sync = error.and_then(|error| error.sync.as_ref());
                let not_in_sync = sync.map(|sync| say![", not in ", formatter.set(sync).cut(60)]);
                let (subject, reason) = match (why, action) {
                    (Why::NoStateTakes, _) if sync.is_some_and(|sync| sync.contains(lookahead.terminal)) => {
                        (token(), ", with which no state can continue".into())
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
                        (top(), say![", to get back to a state that can continue with ", token()])
                    }
                    (Why::Unwind, Action::Push(entry, _)) => {
                        (formatter.symbol(entry.symbol()), " back, to return to an error production".into())
                    }
                    (Why::Unwind, _) => (top(), ", to get back to an error production".into()),
                    (Why::Restart, _) => {
                        (formatter.symbol(formatter.grammar.start), ", because input remains".into())
                    }
                };
                say![verb, subject, reason]
            }
            Action::Insert(terminal) => say![verb, formatter.symbol(terminal)],
            Action::Delete => say![verb, token()],
            Action::Replace(terminal) => say![verb, token(), " with ", formatter.symbol(terminal)],
            Action::Accept => Role::Good.on("accept"),
            Action::Reject(_) => Role::Error.on("reject"),
        }
    }

    pub(super) fn json(
        &self,
        number: usize,
        moment: &Moment,
        error: Option<&SyntaxError>,
    ) -> schema::Step<'_> {
        let (grammar, top) = (self.formatter.grammar, moment.stack[moment.stack.len() - 1]);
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
fn spell_entry(formatter: SymbolFormatter, parser: &Parser, entry: Entry) -> Cell {
    let symbol = parser.symbol(entry).map(|symbol| formatter.symbol(symbol).cut(SYMBOL_WIDTH));
    let state = parser.machine.is_bottom_up().then(|| entry.state().index().to_string().into());
    Line::join(symbol.into_iter().chain(state), " ").into()
}
