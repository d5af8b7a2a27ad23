//! The LL(1) table, or ACTION and GOTO. The headings stay while the cells scroll both ways.

use super::viewport::Viewport;
use super::{Content, Motion, Pane, Size, Target, fit_name, marker, mentions};
use crate::analysis::lr::{LrTable, StateId};
use crate::debugger::Breakpoint;
use crate::engine::{EmptyCell, Machine, Strategy, keeps_top};
use crate::grammar::{NonterminalId, Symbol, TerminalId};
use crate::screen::mode::Mode;
use crate::screen::scene::Scene;
use crate::text::{Line, Role, say};
use crate::views::tables::EmptyCells;
use crate::views::{lr, tables};

/// A wider cell is cut, but for the one at work, which may take what it needs.
const WIDEST_CELL: usize = 22;
const GAP: usize = 2;

#[derive(Default)]
pub struct TablePane {
    columns: Vec<(Symbol, usize)>,
    names_width: usize,
    rows: Viewport,
    column: usize,
    first_column: usize,
    /// The columns as last drawn, each with where it ends.
    drawn: Vec<(usize, usize)>,
}

fn lr_table<'a>(scene: &Scene<'a>) -> Option<&'a LrTable> {
    match &scene.run.parser.machine {
        Machine::Lr(table) if scene.mode.is_parsing() => Some(table),
        _ => None,
    }
}

fn row_count(scene: &Scene) -> usize {
    lr_table(scene).map_or(scene.grammar().nonterminals().len(), |table| table.automaton.states().len())
}

fn row_name(scene: &Scene, row: usize) -> Line {
    if lr_table(scene).is_some() {
        row.to_string().into()
    } else {
        scene.words.symbol(NonterminalId::new(row))
    }
}

fn active_row(scene: &Scene) -> Option<usize> {
    if lr_table(scene).is_some() {
        scene.state().map(StateId::index)
    } else {
        scene.spot.nonterminal.map(NonterminalId::index)
    }
}

/// Panic mode's cells are fixed, so they are shown once there is an error to use them on.
fn empty_cells(scene: &Scene) -> EmptyCells {
    let has_panicked = scene.run.parser.settings.strategy == Strategy::Panic && !scene.run.errors.is_empty();
    if has_panicked && scene.mode.is_parsing() { EmptyCells::Panic } else { EmptyCells::Blank }
}

fn ll_cell(scene: &Scene, nonterminal: NonterminalId, terminal: TerminalId) -> Line {
    if let Mode::Building(built) = scene.mode {
        let choices = scene.words.language.table.choices(
            scene.grammar(),
            &scene.words.language.sets,
            nonterminal,
            terminal,
        );
        let entered: Vec<_> =
            choices.into_iter().filter(|choice| built.has_entered(choice.production, terminal)).collect();
        return tables::choices(scene.words, &entered);
    }
    let is_kept =
        keeps_top(scene.run.parser.settings, scene.words.language, &scene.run.upper_stack(scene.now, 3));
    let is_fixed = !(is_kept && scene.spot.nonterminal == Some(nonterminal));
    let cell = tables::cell(
        scene.words,
        nonterminal,
        terminal,
        if is_fixed { empty_cells(scene) } else { EmptyCells::Blank },
    );
    // Other strategies make their sync set for each error, so only the row at work has such cells.
    let sync = scene.run.live_error(scene.now).and_then(|error| error.sync.as_ref());
    match sync.filter(|_| cell.is_empty() && scene.spot.nonterminal == Some(nonterminal)) {
        Some(sync) => {
            Role::Dim.on(if sync.contains(terminal) { EmptyCell::Pop } else { EmptyCell::Scan }.name())
        }
        None => cell,
    }
}

impl TablePane {
    fn measure(&mut self, scene: &Scene) {
        if !self.columns.is_empty() {
            return;
        }
        let (words, grammar, table) = (scene.words, scene.grammar(), &scene.words.language.table);
        self.names_width = (0..row_count(scene)).map(|row| row_name(scene, row).width()).max().unwrap_or(0);
        if let Some(lr) = lr_table(scene) {
            let digits = self.names_width.max(grammar.productions().len().to_string().len());
            self.columns = lr::columns(grammar)
                .map(|symbol| (symbol, words.symbol(symbol).width().max(digits + 1).max(3)))
                .collect();
            for conflict in &lr.conflicts {
                let width = &mut self.columns[conflict.terminal.index()].1;
                *width = WIDEST_CELL
                    .min(lr::cell(grammar, lr, conflict.state, conflict.terminal.into()).width().max(*width));
            }
            return;
        }
        let sides: Vec<usize> =
            grammar.productions().map(|id| words.symbols(&grammar[id].rhs).width()).collect();
        let mut widths: Vec<usize> =
            grammar.terminals().map(|terminal| words.symbol(terminal).width().max(4)).collect();
        for nonterminal in grammar.nonterminals() {
            for (terminal, width) in grammar.terminals().zip(&mut widths) {
                *width = table.cell(nonterminal, terminal).map_or(*width, |id| sides[id.index()].max(*width));
            }
            for terminal in table.conflicting(nonterminal).iter() {
                let width = &mut widths[terminal.index()];
                if *width < WIDEST_CELL {
                    *width =
                        tables::cell(words, nonterminal, terminal, EmptyCells::Blank).width().max(*width);
                }
            }
        }
        self.columns = grammar
            .terminals()
            .map(Symbol::from)
            .zip(widths.into_iter().map(|width| width.min(WIDEST_CELL)))
            .collect();
    }

    fn target(&self, scene: &Scene, row: usize, column: usize) -> Target {
        match (lr_table(scene), self.columns[column].0) {
            (None, Symbol::Terminal(terminal)) => Target::Cell(NonterminalId::new(row), terminal),
            (_, symbol) => Target::LrCell(StateId::new(row), symbol),
        }
    }

    fn cell(&self, scene: &Scene, row: usize, column: usize) -> Line {
        match (self.target(scene, row, column), lr_table(scene)) {
            (Target::Cell(nonterminal, terminal), _) => ll_cell(scene, nonterminal, terminal),
            (Target::LrCell(state, symbol), Some(table)) => lr::cell(scene.grammar(), table, state, symbol),
            _ => Line::default(),
        }
    }

    /// The gap before a cell, which holds the dot of its breakpoint.
    fn gap(&self, scene: &Scene, row: usize, column: usize) -> Line {
        let breakpoint = match self.target(scene, row, column) {
            Target::Cell(nonterminal, terminal) => Breakpoint::Cell(nonterminal, terminal),
            Target::LrCell(state, Symbol::Terminal(terminal)) => Breakpoint::ActionCell(state, terminal),
            _ => return "  ".into(),
        };
        if scene.session.breakpoints.contains(&breakpoint) { Role::Error.on(" ●") } else { "  ".into() }
    }

    fn active_column(&self, scene: &Scene) -> Option<usize> {
        scene
            .spot
            .terminal
            .map(TerminalId::index)
            .filter(|&column| column < scene.grammar().terminals().len())
    }

    /// The columns in view, each with its width.
    fn scroll_columns(
        &mut self,
        scene: &Scene,
        room: usize,
        focus: Option<(usize, usize)>,
    ) -> Vec<(usize, usize)> {
        let is_whole =
            self.columns.iter().take(room).map(|(_, width)| width + GAP).sum::<usize>() <= room + GAP;
        let needed = if is_whole {
            None
        } else {
            focus.map(|(row, column)| (column, self.cell(scene, row, column).width()))
        };
        // In a narrow pane, several cut columns say more than one whole one.
        let cap = if is_whole { usize::MAX } else { (room / 7).max(8) };
        let width = |column: usize| {
            let own = self.columns[column].1.min(cap);
            needed
                .filter(|(wanted, _)| *wanted == column)
                .map_or(own, |(_, needed)| own.max(needed))
                .min(room)
        };
        let span =
            |from: usize, to: usize| (from..=to).map(|column| width(column) + GAP).sum::<usize>() - GAP;
        let (mut first, last) = (self.first_column.min(self.columns.len() - 1), self.columns.len() - 1);
        if let Some(column) = focus.map(|(_, column)| column).or(self.active_column(scene)) {
            first = first.min(column).max(column.saturating_sub(room));
            while first < column && span(first, column) > room {
                first += 1;
            }
        }
        while first > 0 && last - first < room && span(first - 1, last) <= room {
            first -= 1;
        }
        let shown: Vec<_> = (first..=last)
            .take_while(|&column| span(first, column) <= room)
            .map(|column| (column, width(column)))
            .collect();
        self.first_column = first;
        shown
    }
}

impl Pane for TablePane {
    fn wants(&mut self, scene: &Scene) -> Size {
        self.measure(scene);
        Size {
            width: 2 + self.names_width + self.columns.iter().map(|(_, width)| width + GAP).sum::<usize>(),
            height: row_count(scene) + 1,
        }
    }

    fn draw(&mut self, scene: &Scene, size: Size) -> Content {
        self.measure(scene);
        let names = self.names_width.min((size.width / 3).max(4));
        let (active, count) = (active_row(scene), row_count(scene));
        let rows = self.rows.show(active, count, size.height.saturating_sub(1));
        let (lit, chosen) =
            (active.zip(self.active_column(scene)), self.rows.selected.map(|row| (row, self.column)));
        let columns =
            self.scroll_columns(scene, size.width.saturating_sub(2 + names + GAP).max(1), chosen.or(lit));
        let ends = columns.iter().scan(2 + names + GAP, |end, &(column, width)| {
            Some((column, *end + width + GAP)).inspect(|next| *end = next.1)
        });
        self.drawn = ends.collect();
        let heading = |&(column, width): &(usize, usize)| {
            let role = if self.active_column(scene) == Some(column) { Role::Accent } else { Role::Strong };
            scene.words.symbol(self.columns[column].0).styled(role).fitted(width)
        };
        let mut lines =
            vec![say![" ".repeat(2 + names + GAP), Line::join(columns.iter().map(heading), "  ")]];
        lines.extend(rows.map(|row| {
            let cell = |&(column, width): &(usize, usize)| {
                let (text, place) = (self.cell(scene, row, column), Some((row, column)));
                let text = if text.is_empty() && (place == lit || place == chosen) {
                    Line::default().padded(width.min(3))
                } else {
                    text
                };
                let text = text
                    .cut(width)
                    .styled_if(place == lit, Role::Lit)
                    .styled_if(place == chosen, Role::Chosen);
                say![self.gap(scene, row, column), text.padded(width)]
            };
            let has_breakpoint = lr_table(scene).is_some()
                && scene.session.breakpoints.contains(&Breakpoint::State(StateId::new(row)));
            say![
                marker(active == Some(row), has_breakpoint),
                fit_name(row_name(scene, row), names),
                Line::join(columns.iter().map(cell), "")
            ]
        }));
        let mut content = self.rows.content(lines, count);
        content.more[2..].copy_from_slice(&[
            self.first_column > 0,
            self.first_column + columns.len() < self.columns.len(),
        ]);
        content.note = if lr_table(scene).is_some() { "ACTION, GOTO".into() } else { Line::default() };
        content
    }

    fn shift(&mut self, scene: &Scene, motion: Motion) {
        self.measure(scene);
        if self.rows.selected.is_none() {
            self.column = self.active_column(scene).unwrap_or(self.first_column);
        }
        self.rows.shift(motion, active_row(scene), row_count(scene));
        if let Motion::Columns(columns) = motion {
            self.column = self.column.saturating_add_signed(columns).min(self.columns.len() - 1);
        }
    }

    fn click(&mut self, scene: &Scene, column: usize, row: usize) {
        if let Some(&(clicked, _)) = self.drawn.iter().find(|(_, end)| column < *end).or(self.drawn.last()) {
            self.column = clicked;
            self.rows.click(row.saturating_sub(1), row_count(scene));
        }
    }

    fn follow(&mut self) -> bool {
        self.rows.follow()
    }

    fn selection(&self, scene: &Scene) -> Option<Target> {
        self.rows.selected.map(|row| self.target(scene, row, self.column))
    }

    fn search(&mut self, scene: &Scene, needle: &str) -> bool {
        self.measure(scene);
        let heading = |column: usize| scene.words.symbol(self.columns[column].0);
        let exact =
            (0..self.columns.len()).find(|&column| heading(column).to_string().to_lowercase() == needle);
        if exact.is_none()
            && self.rows.search(row_count(scene), |&row| mentions(&row_name(scene, row), needle))
        {
            return true;
        }
        let mut others = (self.column + 1..self.columns.len()).chain(0..=self.column);
        let Some(column) = exact.or_else(|| others.find(|&column| mentions(&heading(column), needle))) else {
            return false;
        };
        self.shift(scene, Motion::Columns(0));
        self.column = column;
        true
    }
}
