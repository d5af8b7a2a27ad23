//! FIRST and FOLLOW, or for an LR engine the items of the current state. During recovery, the sync set is on top.

use super::viewport::Viewport;
use super::{Content, Motion, Pane, Size, Target, fit_name, marker, mentions, sync_set};
use crate::analysis::lr::{Item, StateId};
use crate::engine::Machine;
use crate::explain::practice::Exercise;
use crate::grammar::{NonterminalId, TerminalId, TerminalSet};
use crate::screen::construction::Mode;
use crate::screen::scene::Scene;
use crate::text::{Line, Role, say};
use crate::views::tables::MOST_MEASURED_ROWS;
use crate::views::{lr, values};

const HEADINGS: [&str; 2] = ["FIRST", "FOLLOW"];
/// The usual height of the sync set with its origins.
const SYNC_SET_LINES: usize = 4;
/// The same for the symbol table.
const SYMBOL_TABLE_LINES: usize = 5;

#[derive(Default)]
pub struct SetsPane {
    /// The widths of the names, the FIRST sets and the FOLLOW sets, in full.
    natural: Option<[usize; 3]>,
    view: Viewport,
    /// Which member of the selected row is selected.
    member: usize,
    /// The lines above the first row, and the column at which FOLLOW starts, as last drawn.
    drawn: (usize, usize),
    /// For each line below those, how many rows it is below the first.
    row_of_line: Vec<usize>,
    /// The items of the state that was last drawn.
    items: Option<(StateId, Vec<(Item, TerminalSet)>)>,
}

/// FIRST with ε, then FOLLOW, as far as they are built.
fn members(scene: &Scene, nonterminal: NonterminalId) -> Vec<Target> {
    let sets = match scene.mode {
        Mode::Building(built) => &built.sets,
        Mode::Parsing => &scene.formatter.language.sets,
    };
    let (first, nullable, follow) =
        (sets.first(nonterminal), sets.nullable(nonterminal), sets.follow(nonterminal));
    let first = first.iter().map(|terminal| Target::First(nonterminal, terminal));
    let follow = follow.iter().map(|terminal| Target::Follow(nonterminal, terminal));
    first.chain(nullable.then_some(Target::Nullable(nonterminal))).chain(follow).collect()
}

fn has_symbol_table(scene: &Scene) -> bool {
    scene.mode.is_parsing()
        && scene.exercise.is_none()
        && scene.run.evaluation.symbol_table.all().next().is_some()
}

/// The innermost scope is first. The height is fixed unless the pane is zoomed, so that the sets below it stay in place.
fn symbol_table(scene: &Scene, size: Size) -> Vec<Line> {
    let mut lines = vec![Role::Strong.on(" Symbol table")];
    for (depth, names) in values::scopes(scene.run, scene.now) {
        let names = if names.is_empty() { Role::Dim.on("empty") } else { names };
        let line = say![Role::Dim.on(format!("  scope {depth}  ")), names];
        lines.extend(if scene.is_zoomed { line.wrapped(size.width, 11) } else { vec![line.cut(size.width)] });
    }
    let height = if scene.is_zoomed { lines.len().min(size.height.saturating_sub(3)) } else { 0 };
    lines.resize(height.max(SYMBOL_TABLE_LINES - 1), Line::default());
    lines
}

fn is_follow(member: &Target) -> bool {
    matches!(member, Target::Follow(..))
}

impl SetsPane {
    fn natural(&mut self, scene: &Scene) -> [usize; 3] {
        *self.natural.get_or_insert_with(|| {
            let (formatter, sets) = (scene.formatter, &scene.formatter.language.sets);
            let terminals = formatter.grammar.terminals();
            let widths: Vec<usize> =
                terminals.map(|terminal| formatter.symbol(terminal).width() + 1).collect();
            // Nothing is shown wider, so counting further would only take time.
            let width = |set: &TerminalSet| {
                set.iter().take(60).map(|terminal: TerminalId| widths[terminal.index()]).sum::<usize>()
            };
            let of_row = |row| {
                let epsilon = if sets.nullable(row) { formatter.epsilon().width() + 1 } else { 0 };
                [
                    scene.row_name(row).width(),
                    (width(sets.first(row)) + epsilon).saturating_sub(1),
                    width(sets.follow(row)).saturating_sub(1),
                ]
            };
            let least = [0, HEADINGS[0].len(), HEADINGS[1].len()];
            formatter
                .grammar
                .nonterminals()
                .take(MOST_MEASURED_ROWS)
                .map(of_row)
                .fold(least, |most, row| [0, 1, 2].map(|at| most[at].max(row[at])))
        })
    }

    fn count(&self, scene: &Scene) -> usize {
        self.items.as_ref().map_or(scene.grammar().nonterminals().len(), |(_, items)| items.len())
    }

    fn active(&self, scene: &Scene) -> Option<usize> {
        match &self.items {
            Some((_, items)) => items.iter().position(|&(item, _)| scene.is_current(item)),
            None => scene.highlight.nonterminal.map(NonterminalId::index),
        }
    }

    fn spell(scene: &Scene, member: Target, selection: Option<Target>) -> Line {
        let text = match member {
            Target::First(_, terminal) | Target::Follow(_, terminal) => scene.formatter.symbol(terminal),
            _ => scene.formatter.epsilon(),
        };
        text.styled_if(scene.highlight.member == Some(member), Role::Lit)
            .styled_if(selection == Some(member), Role::Chosen)
    }

    /// Cuts the members to `width`, keeping the selected or highlighted one visible.
    fn cell(&self, scene: &Scene, members: &[Target], width: usize) -> Line {
        let selection = self.selection(scene);
        let spell = |&member: &Target| Self::spell(scene, member, selection);
        let wanted = [selection, scene.highlight.member]
            .into_iter()
            .find_map(|wanted| members.iter().position(|&member| Some(member) == wanted));
        let (before, after) = members.split_at(wanted.map_or(0, |at| at + 1));
        let before = Line::join(before.iter().skip(before.len().saturating_sub(width)).map(spell), " ");
        let before = (!before.is_empty())
            .then(|| before.cut_front(if after.is_empty() { width } else { width.saturating_sub(2).max(3) }));
        Line::join(before.into_iter().chain(after.iter().take(width).map(spell)), " ").fitted(width)
    }

    fn draw_sets(&mut self, scene: &Scene, size: Size, mut lines: Vec<Line>) -> Content {
        let [names, first, follow] = self.natural(scene);
        let names = if 2 + names + 2 + first + 2 + follow <= size.width {
            names
        } else {
            names.min((size.width / 3).max(6))
        };
        let room = size.width.saturating_sub(2 + names + 4);
        let first = first.min((room / 2).max(room.saturating_sub(follow)));
        if size.height > lines.len() + 1 {
            let [left, right] = HEADINGS.map(|heading| Role::Dim.on(heading));
            lines.push(say![" ".repeat(names + 4), left.fitted(first), "  ", right]);
        }
        self.drawn = (lines.len(), 2 + names + 2 + first + 2);
        let (active, height) = (self.active(scene), size.height - lines.len());
        let row = |pane: &Self, row: usize, is_whole: bool| {
            let (rule, members) = (NonterminalId::new(row), members(scene, NonterminalId::new(row)));
            let sets = members.split_at(members.partition_point(|member| !is_follow(member)));
            let selection = pane.selection(scene);
            let name = scene
                .row_name(rule)
                .styled_if(pane.view.selected == Some(row) && members.is_empty(), Role::Chosen);
            let lead = say![marker(active == Some(row), false), fit_name(name.clone(), names), "  "];
            let hidden = [Exercise::First(rule), Exercise::Follow(rule)].map(|set| scene.hides(set));
            let [firsts, follows] = [(sets.0, first, hidden[0]), (sets.1, room - first, hidden[1])].map(
                |(set, width, is_hidden)| match (is_hidden, is_whole) {
                    (true, _) => Role::Warning.on("?"),
                    (false, true) => {
                        let mut used = 0;
                        let fits = |member: &Line| {
                            used += member.width() + 1;
                            used - member.width() <= size.width * height
                        };
                        Line::join(
                            set.iter().map(|&member| Self::spell(scene, member, selection)).take_while(fits),
                            " ",
                        )
                    }
                    (false, false) => pane.cell(scene, set, width),
                },
            );
            let title = say![marker(active == Some(row), false), name];
            let heading = |at: usize| Role::Dim.on(format!(" {} ", HEADINGS[at]));
            let run_on = || say![&title, heading(0), &firsts, heading(1), &follows].wrapped(size.width, 2);
            if is_whole && firsts.width() + follows.width() > size.width * height {
                return run_on();
            }
            let columns =
                Line::beside(&firsts.wrapped(first, 0), &follows.wrapped(room - first, 0), first + 2);
            let side_by_side = Line::beside(&[lead], &columns, names + 4);
            if !is_whole {
                return side_by_side;
            }
            let labelled = |heading: &str, set: &Line| {
                say!["    ", Role::Dim.on(heading).padded(7), set].wrapped(size.width, 11)
            };
            let stacked =
                [vec![title.clone()], labelled(HEADINGS[0], &firsts), labelled(HEADINGS[1], &follows)]
                    .concat();
            if columns.len() <= stacked.len().min(height) {
                side_by_side
            } else if stacked.len() <= height {
                stacked
            } else {
                run_on()
            }
        };
        self.rows(scene, lines, height, row)
    }

    fn draw_items(&mut self, scene: &Scene, size: Size, lines: Vec<Line>) -> Content {
        self.drawn = (lines.len(), 0);
        let (active, height) = (self.active(scene), size.height - lines.len());
        let row = |pane: &Self, row: usize, is_whole: bool| {
            let Some((item, lookaheads)) = pane.items.as_ref().map(|(_, items)| &items[row]) else {
                return Vec::new();
            };
            let (core, line) =
                (lr::item(scene.formatter, *item), lr::item_with(scene.formatter, *item, lookaheads));
            let line = say![
                core.clone().styled_if(scene.is_current(*item), Role::Lit),
                line.columns(core.width(), usize::MAX)
            ]
            .styled_if(pane.view.selected == Some(row), Role::Chosen);
            let line = say![marker(active == Some(row), false), line];
            if is_whole { line.wrapped(size.width, 6) } else { vec![line] }
        };
        let note = scene.state().map(|state| format!("items of state {}", state.index()));
        Content { note: note.unwrap_or_default().into(), ..self.rows(scene, lines, height, row) }
    }

    /// Each row gets one line, but the selected or highlighted row is shown in full, even if it fills the pane.
    fn rows(
        &mut self,
        scene: &Scene,
        mut lines: Vec<Line>,
        height: usize,
        draw: impl Fn(&Self, usize, bool) -> Vec<Line>,
    ) -> Content {
        let (active, count) = (self.active(scene), self.count(scene));
        let focus = self.view.selected.or(active).filter(|&row| row < count);
        let whole = focus.map(|row| draw(self, row, true).into_iter().take(height).collect::<Vec<_>>());
        let extra = whole.as_ref().map_or(0, |whole| whole.len().saturating_sub(1));
        self.row_of_line.clear();
        for (below, row) in self.view.show(active, count, height - extra).enumerate() {
            let row_lines =
                whole.clone().filter(|_| focus == Some(row)).unwrap_or_else(|| draw(self, row, false));
            self.row_of_line.extend(row_lines.iter().map(|_| below));
            lines.extend(row_lines);
        }
        self.view.content(lines, count)
    }
}

impl Pane for SetsPane {
    fn preferred_size(&mut self, scene: &Scene) -> Size {
        let (grammar, widths) = (scene.grammar(), self.natural(scene));
        let has_recovery = scene.mode.is_parsing() && !scene.run.errors.is_empty();
        let heading = 1 + if has_symbol_table(scene) {
            SYMBOL_TABLE_LINES
        } else if has_recovery {
            SYNC_SET_LINES
        } else {
            0
        };
        match scene.state() {
            Some(_) => Size {
                width: (widths[0] * 3 + widths[2] + 14).max(28),
                height: grammar.productions().len() + heading,
            },
            None => Size {
                width: 6 + widths.iter().sum::<usize>(),
                height: grammar.nonterminals().len() + heading,
            },
        }
    }

    fn draw(&mut self, scene: &Scene, size: Size) -> Content {
        if self.items.as_ref().map(|(state, _)| *state) != scene.state() {
            self.items = match (scene.state(), &scene.run.parser.machine) {
                (Some(state), Machine::Lr(table)) => Some((
                    state,
                    table.automaton.items(scene.grammar(), &scene.formatter.language.sets, state),
                )),
                _ => None,
            };
        }
        let mut lines = sync_set::lines(scene, size.width);
        if lines.is_empty() && has_symbol_table(scene) {
            lines = symbol_table(scene, size);
        }
        lines.truncate(size.height);
        // Half a table under the sync set would only be noise.
        if !lines.is_empty() && size.height < lines.len() + 3 {
            return Content { lines, ..Content::default() };
        }
        if !lines.is_empty() {
            lines.push(Role::Dim.on("─".repeat(size.width)));
        }
        if self.items.is_some() {
            self.draw_items(scene, size, lines)
        } else {
            self.draw_sets(scene, size, lines)
        }
    }

    fn move_selection(&mut self, scene: &Scene, motion: Motion) {
        let was_following = self.view.selected.is_none();
        self.view.move_selection(motion, self.active(scene), self.count(scene));
        let (Some(row), None) = (self.view.selected, &self.items) else { return };
        let members = members(scene, NonterminalId::new(row));
        if was_following {
            self.member =
                members.iter().position(|&member| Some(member) == scene.highlight.member).unwrap_or(0);
        }
        if let Motion::Columns(columns) = motion {
            let last = members.len().saturating_sub(1);
            self.member = self.member.min(last).saturating_add_signed(columns).min(last);
        }
    }

    fn click(&mut self, scene: &Scene, column: usize, row: usize) {
        let line = row.checked_sub(self.drawn.0).and_then(|line| self.row_of_line.get(line).copied());
        let (Some(line), follow_column) = (line, self.drawn.1) else { return };
        self.view.click(line, self.count(scene));
        let (Some(row), None) = (self.view.selected, &self.items) else { return };
        let members = members(scene, NonterminalId::new(row));
        let split = members.partition_point(|member| !is_follow(member));
        let (range, mut edge) = if column >= follow_column {
            (split..members.len(), follow_column)
        } else {
            (0..split, self.natural(scene)[0] + 4)
        };
        let is_under = |&at: &usize| {
            edge += 1 + Self::spell(scene, members[at], None).width();
            column < edge
        };
        self.member = range.clone().find(is_under).unwrap_or(range.end.saturating_sub(1));
    }

    fn clear_selection(&mut self) -> bool {
        self.view.clear_selection()
    }

    fn selection(&self, scene: &Scene) -> Option<Target> {
        let row = self.view.selected?;
        if let Some((state, items)) = &self.items {
            let next = items.get(row)?.0.ahead(scene.grammar()).map(|(next, _)| next);
            return Some(Target::LrCell(*state, next.or(scene.highlight.terminal.map(Into::into))?));
        }
        let (rule, members) = (NonterminalId::new(row), members(scene, NonterminalId::new(row)));
        Some(members.get(self.member).or(members.last()).copied().unwrap_or(Target::Nullable(rule)))
    }

    fn search(&mut self, scene: &Scene, needle: &str) -> bool {
        let count = self.count(scene);
        self.view.search(count, |&row| match &self.items {
            Some((_, items)) => {
                mentions(&lr::item_with(scene.formatter, items[row].0, &items[row].1), needle)
            }
            None => mentions(&scene.formatter.symbol(NonterminalId::new(row)), needle),
        })
    }
}
