//! What the Table pane shows, for each kind of parser.

use std::sync::Arc;

use super::Target;
use crate::analysis::Choice;
use crate::analysis::lr::{LrTable, StateId};
use crate::debugger::Breakpoint;
use crate::engine::{Action, EmptyCell, Machine, Strategy, keeps_top};
use crate::explain::practice::Exercise;
use crate::explain::why;
use crate::grammar::automaton::Automaton;
use crate::grammar::routine::RoutineId;
use crate::grammar::{NonterminalId, Symbol, TerminalId};
use crate::language::Language;
use crate::screen::construction::Mode;
use crate::screen::scene::Scene;
use crate::text::{Line, Role, say};
use crate::views::automaton::{RowKey, Transitions};
use crate::views::{lr, routines, tables};

/// Wider cells are cut, except for the current one.
const MAX_CELL_WIDTH: usize = 22;
const MEASURED_CONFLICTS: usize = 2_000;

/// There is at least one row and one column.
pub trait Grid {
    fn row_count(&self) -> usize;

    fn row_name(&self, scene: &Scene, row: usize) -> Line;

    /// By column.
    fn widths(&self, scene: &Scene) -> Vec<usize>;

    fn heading(&self, scene: &Scene, column: usize) -> Line;

    fn cell(&self, scene: &Scene, row: usize, column: usize) -> Line;

    /// The row and the column that the next step reads.
    fn highlighted(&self, scene: &Scene) -> (Option<usize>, Option<usize>);

    fn target(&self, row: usize, column: usize) -> Option<Target>;

    fn row_breakpoint(&self, _row: usize) -> Option<Breakpoint> {
        None
    }

    /// For the pane's title. `focus` is the cell that is selected or highlighted.
    fn note(&self, _: &Scene, _focus: Option<(usize, usize)>) -> Line {
        Line::default()
    }
}

pub fn of(scene: &Scene) -> Box<dyn Grid> {
    match &scene.run.parser.machine {
        Machine::Lr(table) if scene.mode.is_parsing() => {
            Box::new(Actions { table: table.clone(), columns: lr::columns(scene.grammar()).collect() })
        }
        Machine::Automaton(automaton) => {
            let machine = Transitions { formatter: scene.formatter, automaton };
            let mut columns = machine.columns();
            columns.extend(columns.is_empty().then(Vec::new));
            let rows = machine.rows();
            let state_width = rows.iter().map(|(state, _)| machine.marked(*state).width()).max().unwrap_or(0);
            Box::new(Moves { automaton: automaton.clone(), rows, columns, state_width })
        }
        _ => {
            let terminals = routines::terminal_rows(scene.formatter.language);
            Box::new(Predictions { rows: scene.grammar().nonterminals().len(), terminals })
        }
    }
}

fn lookahead_column(scene: &Scene) -> Option<usize> {
    scene
        .highlight
        .terminal
        .map(TerminalId::index)
        .filter(|&column| column < scene.grammar().terminals().len())
}

/// The routine that the error at this step uses, if it is in this cell. The stack may select one that the cell alone does not.
fn live_routine(scene: &Scene, grid: &dyn Grid, row: usize, column: usize) -> Option<RoutineId> {
    let is_here =
        scene.next_action() == Some(Action::Error) && grid.highlighted(scene) == (Some(row), Some(column));
    scene
        .run
        .live_error(scene.now)
        .filter(|error| is_here && error.position == scene.run.position(scene.now))?
        .routine
}

/// The message of the routine in the cell that is in focus.
fn routine_note(scene: &Scene, routine: Option<RoutineId>) -> Option<Line> {
    routine
        .filter(|_| scene.exercise.is_none())
        .map(|routine| say![routines::name(Some(routine)), ": ", scene.grammar()[routine].message.as_str()])
}

struct Predictions {
    rows: usize,
    /// The rows below those, for error routines.
    terminals: Vec<TerminalId>,
}

impl Predictions {
    fn symbol(&self, row: usize) -> Symbol {
        row.checked_sub(self.rows)
            .map_or(NonterminalId::new(row).into(), |extra| self.terminals[extra].into())
    }

    fn routine(&self, scene: &Scene, row: usize, column: usize) -> Option<RoutineId> {
        let usual = || routines::in_row(scene.formatter.language, self.symbol(row), TerminalId::new(column));
        live_routine(scene, self, row, column).or_else(usual).filter(|_| scene.mode.is_parsing())
    }

    /// Returns only the choices that have been entered so far.
    fn choices(scene: &Scene, row: usize, column: usize) -> Vec<Choice> {
        let (Language { grammar, sets, table, .. }, terminal) =
            (scene.formatter.language, TerminalId::new(column));
        let mut choices = table.choices(grammar, sets, NonterminalId::new(row), terminal);
        if let Mode::Building(built) = scene.mode {
            choices.retain(|choice| built.has_entered(choice.production, terminal));
        }
        choices
    }

    /// Panic mode's cells are fixed, so they are shown once there is an error to use them on. Other strategies make their
    /// sync set for each error, so only the current row has such cells.
    fn reaction(scene: &Scene, row: usize, column: usize) -> Option<EmptyCell> {
        let (run, top, terminal) = (scene.run, NonterminalId::new(row), TerminalId::new(column));
        let is_current = scene.highlight.nonterminal == Some(top);
        let is_kept = is_current
            && keeps_top(run.parser.settings, scene.formatter.language, &run.upper_stack(scene.now, 3));
        if !scene.mode.is_parsing() || run.errors.is_empty() || Some(terminal) == scene.grammar().error {
            None
        } else if run.parser.settings.strategy == Strategy::Panic && !is_kept {
            Some(EmptyCell::at(scene.formatter.language, top, terminal))
        } else {
            let sync = run.live_error(scene.now)?.sync.as_ref().filter(|_| is_current)?;
            Some(if sync.contains(terminal) { EmptyCell::Pop } else { EmptyCell::Scan })
        }
    }
}

impl Grid for Predictions {
    fn row_count(&self) -> usize {
        self.rows + self.terminals.len()
    }

    fn row_name(&self, scene: &Scene, row: usize) -> Line {
        self.symbol(row)
            .nonterminal()
            .map_or_else(|| scene.formatter.symbol(self.symbol(row)), |row| scene.row_name(row))
    }

    fn widths(&self, scene: &Scene) -> Vec<usize> {
        let (least, cells) =
            if scene.has_numbered_cells { (1, tables::Cells::Numbered) } else { (4, tables::Cells::Written) };
        tables::widths(scene.formatter, cells)
            .into_iter()
            .enumerate()
            .map(|(column, width)| {
                let below = self.terminals.iter().map(|&row| {
                    routines::terminal_cell(scene.formatter.language, row, TerminalId::new(column)).width()
                });
                let routine = scene.grammar().routines().last().map_or(0, |last| last.name().len());
                below.fold(width.max(routine), usize::max).clamp(least, MAX_CELL_WIDTH)
            })
            .collect()
    }

    fn heading(&self, scene: &Scene, column: usize) -> Line {
        scene.formatter.symbol(TerminalId::new(column))
    }

    fn cell(&self, scene: &Scene, row: usize, column: usize) -> Line {
        let cells = if scene.has_numbered_cells { tables::Cells::Numbered } else { tables::Cells::Written };
        let routine = self.routine(scene, row, column);
        if let Symbol::Terminal(row) = self.symbol(row) {
            let usual = || routines::terminal_cell(scene.formatter.language, row, TerminalId::new(column));
            return if routine.is_some() { routines::name(routine) } else { usual() };
        }
        let last = scene.grammar().productions_of(NonterminalId::new(row)).last();
        match &Self::choices(scene, row, column)[..] {
            _ if last.is_some_and(|last| scene.hides(Exercise::Cells(last))) => Role::Warning.on("?"),
            [] if routine.is_some() && Self::reaction(scene, row, column).is_none() => {
                routines::name(routine)
            }
            [] => Role::Dim.on(match Self::reaction(scene, row, column) {
                None => "",
                Some(reaction) if !scene.has_numbered_cells => reaction.name(),
                Some(EmptyCell::Pop) => "p",
                Some(EmptyCell::Scan) => "·",
            }),
            choices => tables::choices(scene.formatter, choices, cells),
        }
    }

    fn highlighted(&self, scene: &Scene) -> (Option<usize>, Option<usize>) {
        let top = scene
            .next_action()
            .filter(|_| scene.mode.is_parsing())
            .and_then(|_| scene.run.top_symbol(scene.now));
        let extra = self
            .terminals
            .iter()
            .position(|&terminal| top == Some(terminal.into()))
            .map(|extra| self.rows + extra);
        (scene.highlight.nonterminal.map(NonterminalId::index).or(extra), lookahead_column(scene))
    }

    fn target(&self, row: usize, column: usize) -> Option<Target> {
        Some(Target::Cell(self.symbol(row).nonterminal()?, TerminalId::new(column)))
    }

    fn note(&self, scene: &Scene, focus: Option<(usize, usize)>) -> Line {
        if let Some(note) =
            routine_note(scene, focus.and_then(|(row, column)| self.routine(scene, row, column)))
        {
            return note;
        }
        let Some((row, column)) =
            focus.filter(|&(row, _)| row < self.rows && scene.has_numbered_cells && scene.exercise.is_none())
        else {
            return Role::Dim.on(if scene.has_numbered_cells {
                "production numbers; 3 shows them in Grammar"
            } else {
                ""
            });
        };
        let content = match &Self::choices(scene, row, column)[..] {
            [] => Role::Dim.on(Self::reaction(scene, row, column).map_or("empty", EmptyCell::name)),
            choices => tables::choices(scene.formatter, choices, tables::Cells::Written),
        };
        let name = why::cell_name(scene.formatter, NonterminalId::new(row), TerminalId::new(column));
        say![name, " = ", content]
    }
}

struct Actions {
    table: Arc<LrTable>,
    columns: Vec<Symbol>,
}

impl Actions {
    fn routine(&self, scene: &Scene, row: usize, column: usize) -> Option<RoutineId> {
        let terminal = self.columns[column].terminal()?;
        let usual = || routines::in_state(scene.formatter.language, &self.table, StateId::new(row), terminal);
        live_routine(scene, self, row, column).or_else(usual)
    }
}

impl Grid for Actions {
    fn row_count(&self) -> usize {
        self.table.automaton.states().len()
    }

    fn row_name(&self, _: &Scene, row: usize) -> Line {
        row.to_string().into()
    }

    fn widths(&self, scene: &Scene) -> Vec<usize> {
        let digits =
            self.row_count().saturating_sub(1).max(scene.grammar().productions().len()).to_string().len();
        let width = |&symbol: &Symbol| scene.formatter.symbol(symbol).width().max(digits + 1).max(3);
        let mut widths: Vec<usize> = self.columns.iter().map(width).collect();
        // A huge table has millions of conflicts, so the later ones are measured only if they have more actions.
        let mut most_actions = vec![0; widths.len()];
        for (number, conflict) in self.table.conflicts.iter().enumerate() {
            let column = conflict.terminal.index();
            if number >= MEASURED_CONFLICTS && conflict.actions.len() <= most_actions[column] {
                continue;
            }
            most_actions[column] = most_actions[column].max(conflict.actions.len());
            widths[column] = widths[column]
                .max(self.cell(scene, conflict.state.index(), column).width())
                .min(MAX_CELL_WIDTH);
        }
        widths
    }

    fn heading(&self, scene: &Scene, column: usize) -> Line {
        scene.formatter.symbol(self.columns[column])
    }

    fn cell(&self, scene: &Scene, row: usize, column: usize) -> Line {
        let cell = lr::cell(scene.grammar(), &self.table, StateId::new(row), self.columns[column]);
        if cell.is_empty() { routines::name(self.routine(scene, row, column)) } else { cell }
    }

    fn highlighted(&self, scene: &Scene) -> (Option<usize>, Option<usize>) {
        (scene.state().map(StateId::index), lookahead_column(scene))
    }

    fn target(&self, row: usize, column: usize) -> Option<Target> {
        Some(Target::LrCell(StateId::new(row), self.columns[column]))
    }

    fn row_breakpoint(&self, row: usize) -> Option<Breakpoint> {
        Some(Breakpoint::State(StateId::new(row)))
    }

    fn note(&self, scene: &Scene, focus: Option<(usize, usize)>) -> Line {
        let routine = focus.and_then(|(row, column)| self.routine(scene, row, column));
        routine_note(scene, routine).unwrap_or_else(|| "ACTION, GOTO".into())
    }
}

struct Moves {
    automaton: Arc<Automaton>,
    rows: Vec<RowKey>,
    columns: Vec<Vec<TerminalId>>,
    state_width: usize,
}

impl Moves {
    fn machine<'a>(&'a self, scene: &Scene<'a>) -> Transitions<'a> {
        Transitions { formatter: scene.formatter, automaton: &self.automaton }
    }
}

impl Grid for Moves {
    fn row_count(&self) -> usize {
        self.rows.len()
    }

    fn row_name(&self, scene: &Scene, row: usize) -> Line {
        let (machine, key) = (self.machine(scene), &self.rows[row]);
        Line::join(
            [machine.marked(key.0).right_aligned(self.state_width)].into_iter().chain(machine.top_of(key)),
            " ",
        )
    }

    fn widths(&self, scene: &Scene) -> Vec<usize> {
        let cells =
            |column| (0..self.rows.len().min(2000)).map(move |row| self.cell(scene, row, column).width());
        (0..self.columns.len())
            .map(|column| {
                cells(column).fold(self.heading(scene, column).width(), usize::max).min(2 * MAX_CELL_WIDTH)
            })
            .collect()
    }

    fn heading(&self, scene: &Scene, column: usize) -> Line {
        self.machine(scene).reads(&self.columns[column])
    }

    fn cell(&self, scene: &Scene, row: usize, column: usize) -> Line {
        self.machine(scene).results(&self.automaton.cell(
            self.rows[row].0,
            &self.rows[row].1,
            &self.columns[column],
        ))
    }

    fn highlighted(&self, scene: &Scene) -> (Option<usize>, Option<usize>) {
        let Some(taken) =
            scene.next_action().and_then(|action| action.transition()).map(|id| &self.automaton[id])
        else {
            let (state, top) =
                (scene.run.control(&self.automaton, scene.now), scene.run.top(scene.now).stack_symbol());
            let row = self.rows.iter().position(|(from, pops)| {
                *from == state && pops.first().is_none_or(|&first| Some(first) == top)
            });
            return (
                row,
                self.columns.iter().position(|reads| {
                    scene.highlight.terminal.is_some() && reads.first() == scene.highlight.terminal.as_ref()
                }),
            );
        };
        (
            self.rows.iter().position(|(state, pops)| (*state, pops) == (taken.from, &taken.pops)),
            self.columns.iter().position(|reads| *reads == taken.reads),
        )
    }

    fn target(&self, row: usize, column: usize) -> Option<Target> {
        self.automaton
            .cell(self.rows[row].0, &self.rows[row].1, &self.columns[column])
            .first()
            .copied()
            .map(Target::Move)
    }
}
