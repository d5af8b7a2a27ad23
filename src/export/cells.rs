//! The cells of a trace's row, for the exports and the screen alike.

use std::collections::VecDeque;

use crate::engine::{Action, Entry, Moment, Parser, SyntaxError, Why};
use crate::explain::errors;
use crate::grammar::Symbol;
use crate::scanner::{Input, Origin, Token};
use crate::text::{Line, Role, SymbolFormatter, say};
use crate::views::automaton::move_text;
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

/// Makes the cells of a row. The text of each stack entry is made only once, because a trace has millions of them.
pub struct Cells<'a> {
    pub(super) formatter: SymbolFormatter<'a>,
    parser: &'a Parser,
    input: &'a Input,
    /// By state, or by terminal and then nonterminal.
    texts: Vec<Option<Cell>>,
}

impl<'a> Cells<'a> {
    pub fn new(formatter: SymbolFormatter<'a>, parser: &'a Parser, input: &'a Input) -> Self {
        Self { formatter, parser, input, texts: Vec::new() }
    }

    #[inline]
    fn entry(&mut self, entry: Entry) -> &Cell {
        let (formatter, parser) = (self.formatter, self.parser);
        let index = match entry.symbol() {
            Symbol::Terminal(terminal) => terminal.index(),
            Symbol::Nonterminal(nonterminal) => formatter.grammar.terminals().len() + nonterminal.index(),
        };
        if index >= self.texts.len() {
            self.texts.resize(index + 1, None);
        }
        self.texts[index].get_or_insert_with(|| entry_text(formatter, parser, entry))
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
            let escaped: Cell;
            let written = self.input.text_of(token);
            let is_plain = (1..=20).contains(&written.len())
                && written != " "
                && written.bytes().all(|byte| (b' '..=b'~').contains(&byte));
            let (text, columns) = if is_plain {
                (written, written.len())
            } else {
                escaped = self.formatter.token(self.input, token).into();
                (escaped.text.as_str(), escaped.width)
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

    /// `error` is the one that the step reports or recovers from.
    pub fn action(&self, action: Action, top: Entry, lookahead: Token, error: Option<&SyntaxError>) -> Line {
        let formatter = self.formatter;
        let token = || formatter.token(self.input, lookahead);
        let top_symbol = || self.parser.symbol(top).map(|symbol| formatter.symbol(symbol));
        let verb = Role::Warning.on(format!("{} ", action.name()));
        let sync = error.and_then(|error| error.sync.as_ref());
        match action {
            Action::Predict(production) => formatter.production(production),
            Action::Match => say!["match ", top_symbol()],
            Action::Move(id) => move_text(formatter, self.parser, id),
            Action::Shift(state) if lookahead.origin() == Origin::Supplied => {
                say!["shift ", state.index(), " on ", token()]
            }
            Action::Shift(state) => say!["shift ", state.index()],
            Action::Reduce(production, _) => say!["reduce ", formatter.production(production)],
            Action::Error => {
                let Some(error) = error else { return Line::default() };
                let head = if error.suppressed {
                    Role::Dim.on("error (suppressed)")
                } else {
                    Role::Error.on("error")
                };
                let place = self.input.source.position(error.found.start());
                let early = errors::found_early(self.parser, top, lookahead.terminal, error);
                say![head, " at ", place, ": ", errors::complaint(formatter, self.input, error, 8), early]
            }
            Action::Skip(why) => {
                let reason = match (why, sync) {
                    (Why::NoStateContinues, Some(sync)) if sync.contains(lookahead.terminal) => {
                        ", with which no state can continue".into()
                    }
                    (_, Some(sync)) => say![", not in ", formatter.set(sync).cut(60)],
                    (Why::CannotFollowError, None) => ", which cannot follow error".into(),
                    (Why::Cleared, None) => ", for yyclearin".into(),
                    (_, None) => Line::default(),
                };
                say![verb, token(), reason]
            }
            Action::Pop(Why::StateBelowContinues) => {
                say![verb, top_symbol(), ", to get back to a state that can continue with ", token()]
            }
            Action::Pop(Why::Unwind) => say![verb, top_symbol(), ", to get back to an error production"],
            Action::Pop(Why::Routine) => say![verb, top_symbol()],
            Action::Pop(_) => say![verb, top_symbol(), " as missing"],
            Action::Push(entry, Why::Restart) => {
                say![verb, formatter.symbol(entry.symbol()), ", because input remains"]
            }
            Action::Push(entry, _) => {
                say![verb, formatter.symbol(entry.symbol()), " back, to return to an error production"]
            }
            Action::Insert(terminal) => say![verb, formatter.symbol(terminal)],
            Action::Delete => say![verb, token()],
            Action::Replace(terminal) => say![verb, token(), " with ", formatter.symbol(terminal)],
            Action::Accept => Role::Good.on("accept"),
            Action::Reject(_) => Role::Error.on("reject"),
        }
    }

    pub(super) fn json(&self, step: usize, moment: &Moment, error: Option<&SyntaxError>) -> schema::Step<'_> {
        let (grammar, top) = (self.formatter.grammar, moment.stack[moment.stack.len() - 1]);
        let mut row = schema::Step {
            step,
            action: moment.action.name(),
            top: grammar.name(self.parser.symbol(top).unwrap_or(grammar.end().into())),
            lookahead: json::token_name(grammar, self.input, moment.input[0]),
            rhs: moment.action.production().map(|production| json::rhs(grammar, production)),
            state: self.parser.machine.is_bottom_up().then(|| top.state().index()),
            ..Default::default()
        };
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
                row.routine = error.routine.map(|routine| routine.name());
                row.message = error.routine.map(|routine| grammar[routine].message.as_str());
                row.sync = error.sync.as_ref().map(|sync| json::set(grammar, sync));
            }
            _ => {}
        }
        row
    }
}

#[cold]
fn entry_text(formatter: SymbolFormatter, parser: &Parser, entry: Entry) -> Cell {
    let symbol = parser.symbol(entry).map(|symbol| formatter.symbol(symbol).cut(SYMBOL_WIDTH));
    let state = parser.machine.is_bottom_up().then(|| entry.state().index().into());
    Line::join(symbol.into_iter().chain(state), " ").into()
}
