//! Moving through the run and around the screen: stepping, playing, breakpoints, focus, search and the mouse.

use std::time::Duration;

use super::{Action, App};
use crate::debugger::{Breakpoint, Direction, Move};
use crate::engine::outline::Shape;
use crate::explain::{passes, why};
use crate::grammar::Symbol;
use crate::project::Problem;
use crate::screen::construction::{Construction, Mode};
use crate::screen::dialog::Dialog;
use crate::screen::event::{Mouse, MouseAction};
use crate::screen::panes::{Motion, PaneId};
use crate::screen::scene::Target;
use crate::text::{Line, Role, count, grouped, say};
use crate::views::automaton::Transitions;

const STEPS_PER_SECOND: [u32; 8] = [1, 2, 3, 5, 10, 20, 40, 80];
pub const DEFAULT_SPEED: usize = 2;

impl App {
    /// Returns whether any pane had a selection.
    fn clear_selection(&mut self) -> bool {
        self.panes.iter_mut().fold(false, |any, pane| pane.clear_selection() | any)
    }

    pub(super) fn go(&mut self, kind: Move, direction: Direction) {
        match &mut self.mode {
            Mode::Building(built) => built.go(self.session.grammar(), kind, direction),
            Mode::Parsing => self.session.go(kind, direction),
        }
        self.clear_selection();
    }

    pub fn go_to_step(&mut self, step: usize) {
        match &mut self.mode {
            Mode::Building(built) => built.go_to(self.session.grammar(), step),
            Mode::Parsing => self.session.go_to(step),
        }
        self.clear_selection();
    }

    pub(super) fn ask_where_to_go(&mut self) {
        let lead = format!("A step from 0 to {}, or a line of the input as :12", grouped(self.place().1));
        self.dialog = Some(Dialog::prompt("Go to", Action::GoTo, lead, ""));
    }

    /// `text` is a step such as `120`, or a line such as `:12`, `L12`, `line 12` or `12:5`.
    pub(super) fn go_to(&mut self, text: &str) -> Result<(), Problem> {
        let text = text.trim().to_lowercase().replace([',', '_'], "");
        let is_line = text.starts_with('l') || text.contains(':');
        let mut numbers = text
            .split(|c: char| !c.is_ascii_digit())
            .filter(|part| !part.is_empty())
            .map(|part| part.parse().unwrap_or(usize::MAX));
        let number = numbers.next().ok_or_else(|| {
            Problem::new("that is not a step or a line", "write 120 for a step, or :12 for a line")
        })?;
        if !is_line {
            self.go_to_step(number);
            return Ok(());
        }
        self.leave_construction();
        let source = &self.session.run.input.source;
        let line = source.line(number.clamp(1, source.line_count() as usize) as u32);
        let column =
            source.text()[line.clone()].char_indices().nth(numbers.next().unwrap_or(1).saturating_sub(1));
        self.session.go_to_offset(column.map_or(line.end, |(offset, _)| line.start + offset));
        self.clear_selection();
        Ok(())
    }

    pub fn is_playing(&self) -> bool {
        self.next_step.is_some()
    }

    pub(super) fn play(&mut self) {
        if self.place().0 == self.place().1 {
            self.go_to_step(0);
        }
        self.next_step = Some(self.clock + Duration::from_secs(1) / STEPS_PER_SECOND[self.speed]);
    }

    pub(super) fn change_speed(&mut self, change: isize) {
        self.speed = self.speed.saturating_add_signed(change).min(STEPS_PER_SECOND.len() - 1);
        self.notice = Some(
            format!("Play speed: {} a second", count(STEPS_PER_SECOND[self.speed] as usize, "step")).into(),
        );
    }

    pub(super) fn play_if_due(&mut self) -> bool {
        if self.next_step.take_if(|due| *due <= self.clock).is_none() {
            return false;
        }
        self.go(Move::Step, Direction::Forward);
        let ((done, total), session) = (self.place(), &self.session);
        if done < total
            && (!self.mode.is_parsing()
                || !session.breakpoints.iter().any(|breakpoint| breakpoint.stops(&session.run, done)))
        {
            self.play();
        }
        true
    }

    pub fn selection(&self) -> Option<Target> {
        self.panes[self.focus as usize].selection(&self.scene())
    }

    /// Acts on the selection in the focused pane, or else on what is highlighted there.
    pub(super) fn toggle_breakpoint(&mut self) {
        let (scene, run, formatter) = (self.scene(), &self.session.run, self.formatter());
        let rule = |symbol: Option<Symbol>| symbol?.nonterminal().map(Breakpoint::Rule);
        let highlighted = match (self.focus, scene.state()) {
            (PaneId::Input, _) => Some(Target::Token(run.position(scene.now))),
            _ if scene.run.parser.automaton().is_some() => {
                run.action(scene.now).transition().map(Target::Move)
            }
            (PaneId::Table | PaneId::Sets, Some(state)) => {
                scene.highlight.terminal.map(|terminal| Target::LrCell(state, terminal.into()))
            }
            (PaneId::Table, None) => scene
                .highlight
                .nonterminal
                .zip(scene.highlight.terminal)
                .map(|(row, column)| Target::Cell(row, column)),
            _ => scene.highlight.nonterminal.map(Target::Rule),
        };
        let breakpoint = self.selection().or(highlighted).and_then(|target| match target {
            Target::Rule(rule)
            | Target::First(rule, _)
            | Target::Nullable(rule)
            | Target::Follow(rule, _) => Some(Breakpoint::Rule(rule)),
            Target::Cell(..) | Target::Move(_) => target.cell_breakpoint(),
            Target::Step(step) if scene.run.parser.automaton().is_some() => {
                run.action(step).transition().map(Breakpoint::Move)
            }
            Target::StackEntry(index) if scene.run.parser.automaton().is_some() => {
                run.action(run.popped_by(scene.now, index)?).transition().map(Breakpoint::Move)
            }
            Target::LrCell(state, _) => target.cell_breakpoint().or(Some(Breakpoint::State(state))),
            Target::Token(position) => Some(Breakpoint::Token(run.tokens()[position].start())),
            Target::StackEntry(index) if run.parser.machine.is_bottom_up() => {
                Some(Breakpoint::State(run.entry(scene.now, index).state()))
            }
            Target::StackEntry(index) => rule(Some(run.entry(scene.now, index).symbol())),
            Target::Step(step) => {
                rule(run.action(step).production().map(|id| formatter.grammar[id].lhs.into()))
                    .or(Some(Breakpoint::Token(run.lookahead(step).start())))
            }
        });
        let Some(breakpoint) = breakpoint else {
            self.notice =
                Some("Select a rule, a cell or a token first, with the arrow keys or the mouse".into());
            return;
        };
        let name: Line = match breakpoint {
            Breakpoint::Rule(rule) => formatter.symbol(rule),
            Breakpoint::Cell(row, column) => why::cell_name(formatter, row, column),
            Breakpoint::ActionCell(state, column) => {
                say![format!("ACTION[{}, ", state.index()), formatter.symbol(column), "]"]
            }
            Breakpoint::Move(id) => Transitions::of(formatter, &self.session.run.parser)
                .map(|machine| machine.transition(id))
                .unwrap_or_default(),
            Breakpoint::State(state) => format!("state {}", state.index()).into(),
            Breakpoint::Token(offset) => format!("the token at {}", run.input.source.position(offset)).into(),
        };
        let is_set = self.session.toggle(breakpoint);
        self.notice = Some(if is_set {
            say!["Breakpoint set on ", name, ". Press c to run to it"]
        } else {
            say!["Breakpoint removed from ", name]
        });
    }

    pub(super) fn next_pane(&mut self, direction: Direction) {
        let count = if self.mode.is_parsing() { PaneId::ALL.len() } else { PaneId::Stack as usize };
        self.focus = PaneId::ALL
            [(self.focus as usize + if direction == Direction::Forward { 1 } else { count - 1 }) % count];
        if !self.has_pane(self.focus) {
            self.next_pane(direction);
        }
    }

    pub(super) fn focus_on(&mut self, pane: PaneId) {
        if pane as usize >= PaneId::Stack as usize {
            self.leave_construction();
        }
        if self.has_pane(pane) {
            self.focus = pane;
        }
    }

    pub(super) fn ask_what_to_find(&mut self) {
        let (title, lead) = (format!("Search in {}", self.focus.title()), "Enter alone finds the next match");
        self.dialog = Some(Dialog::prompt(title, Action::Search, lead, &self.last_search));
    }

    pub(super) fn search(&mut self, text: String) {
        if !text.is_empty() {
            let is_found = self.with_focused(|pane, scene| pane.search(scene, &text.to_lowercase()));
            self.notice = Some(match is_found {
                true => {
                    say![format!("Found `{text}`"), Role::Dim.on(". Press / and Enter for the next match")]
                }
                false => Role::Warning.on(format!("`{text}` was not found in {}", self.focus.title())),
            });
        }
        self.last_search = text;
    }

    pub(super) fn activate(&mut self) {
        if self.with_focused(|pane, scene| pane.activate(scene)) {
            return;
        }
        let (run, now) = (&self.session.run, self.session.now());
        match self.selection() {
            Some(Target::Step(step)) => self.go_to_step(step),
            Some(Target::Token(position)) => self.go_to_step(run.moment_of_position(position)),
            Some(Target::StackEntry(index)) => self.go_to_step(run.pushed_by(now, index).unwrap_or(0)),
            Some(_) => self.explain(),
            None => self.go(Move::Step, Direction::Forward),
        }
    }

    pub(super) fn dismiss(&mut self) {
        if !self.clear_selection() && !std::mem::take(&mut self.is_zoomed) {
            self.leave_construction();
        }
    }

    pub(super) fn leave_construction(&mut self) {
        if !self.mode.is_parsing() {
            self.mode = Mode::Parsing;
            self.reset_panes_from(PaneId::Grammar);
        }
    }

    pub(super) fn toggle_construction(&mut self) -> Result<(), Problem> {
        self.mode = match self.mode {
            Mode::Building(_) => Mode::Parsing,
            Mode::Parsing => {
                let construction = Construction::of(self.session.language())
                    .ok_or_else(|| Problem::new(passes::too_long(), ""))?;
                self.focus = PaneId::Sets;
                Mode::Building(construction)
            }
        };
        self.reset_panes_from(PaneId::Grammar);
        Ok(())
    }

    pub(super) fn toggle_calls(&mut self) -> Result<(), Problem> {
        if !self.shows_calls && self.session.run.parser.machine.is_bottom_up() {
            return Err(Problem::new(
                "recursive descent is top-down",
                "type :ll1 to switch to the LL(1) engine",
            ));
        }
        self.shows_calls = !self.shows_calls;
        // Every call is a level of the tree, so lists must nest as they really do.
        self.session.reshape(if self.shows_calls { Shape::EXACT } else { Shape::READABLE });
        self.reset_panes_from(PaneId::Grammar);
        Ok(())
    }

    pub(super) fn show_code_in(&mut self, language: crate::codegen::Target) -> Result<(), Problem> {
        (self.code_language, self.shows_calls) = (language, false);
        self.toggle_calls()
    }

    pub(super) fn toggle_helpers(&mut self) {
        let shows_helpers = !self.session.shape().shows_helpers;
        self.notice = Some(Line::from(match shows_helpers {
            _ if !self.session.grammar().has_helpers() => "This grammar has no EBNF brackets",
            true => "The tree now has a node for each EBNF bracket",
            false => "The tree now hides the nodes for EBNF brackets",
        }));
        self.session.reshape(Shape { shows_helpers, ..self.session.shape() });
        self.reset_panes_from(PaneId::Stack);
    }

    /// Returns whether anything changed.
    pub(super) fn handle_mouse(&mut self, mouse: Mouse) -> bool {
        let (column, row) = (usize::from(mouse.column), usize::from(mouse.row));
        let is_on_timeline = match mouse.action {
            MouseAction::Click => self.timeline.contains(&column),
            MouseAction::Drag => !self.timeline.is_empty(),
            _ => false,
        };
        if is_on_timeline && row == 0 {
            let last = self.timeline.len() - 1;
            let along = column.saturating_sub(self.timeline.start).min(last);
            self.go_to_step((along as u64 * self.place().1 as u64).div_ceil(last as u64) as usize);
            return true;
        }
        let Some(&(id, area)) =
            self.placed.iter().find(|(_, area)| area.contains((mouse.column, mouse.row).into()))
        else {
            return false;
        };
        if mouse.action == MouseAction::Drag {
            return false;
        }
        self.focus_on(id);
        let inside =
            column.checked_sub(usize::from(area.x) + 1).zip(row.checked_sub(usize::from(area.y) + 1));
        self.with_focused(|pane, scene| match (mouse.action, inside) {
            (MouseAction::ScrollUp, _) => pane.move_selection(scene, Motion::Rows(-3)),
            (MouseAction::ScrollDown, _) => pane.move_selection(scene, Motion::Rows(3)),
            (MouseAction::ScrollLeft, _) => pane.move_selection(scene, Motion::Columns(-1)),
            (MouseAction::ScrollRight, _) => pane.move_selection(scene, Motion::Columns(1)),
            // In the tree, a move to the side would fold a node.
            (MouseAction::Swipe { across, down: 0 }, _) if id != PaneId::Tree => {
                pane.move_selection(scene, Motion::Columns(across))
            }
            (MouseAction::Swipe { down: 0, .. }, _) => {}
            (MouseAction::Swipe { down, .. }, _) => pane.move_selection(scene, Motion::Scroll(down)),
            (_, Some((column, row))) if mouse.row + 1 < area.bottom() => pane.click(scene, column, row),
            _ => {}
        });
        true
    }
}
