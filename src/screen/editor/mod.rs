//! The grammar editor. Its errors, conflicts and sets are updated as the user types.

mod drawing;
mod report;

use std::time::Duration;

use ratatui::layout::Rect;
use ratatui_textarea::{CursorMove, DataCursor, Input, Key, TextArea};

use super::app::POLL_INTERVAL;
use super::event::{Event, KeyCode, KeyPress, Modifier, Mouse, MouseAction};
use crate::engine::Engine;
use crate::progress::{Background, Progress};
use crate::project::{Place, Problem, Project};
use crate::source::unify_line_breaks;
use crate::text::{Glyphs, Line};
use report::Report;

/// A longer text is checked only when the typing pauses.
const LONGEST_CHECKED_AT_ONCE: usize = 4096;
const TYPING_PAUSE: Duration = Duration::from_millis(400);
const UNDO_STEPS: usize = 10_000;

#[derive(Clone)]
pub struct Editor {
    /// Where the text belongs, and the flags to read it with.
    pub project: Project,
    /// The text when it was opened or last saved.
    pub stored: String,
    /// Replaces the footer until the next key or click.
    pub notice: Option<Line>,
    area: TextArea<'static>,
    /// `None` selects the engine that suits the grammar.
    engine: Option<Engine>,
    report: Report,
    next_check: Option<Duration>,
    /// The check that is running, while `report` still shows the one before.
    check: Option<Background<Report>>,
    /// The text, the sets and the findings: where each was last drawn, and its first row in view.
    views: [(Rect, usize); 3],
    first_column: usize,
    footer_row: u16,
}

impl Editor {
    /// Opens the project's grammar.
    pub fn open(project: Project, engine: Option<Engine>) -> Result<Self, Problem> {
        let text = project.read_grammar()?.0.into_text();
        Ok(Self::on(project, text, engine))
    }

    pub fn on(project: Project, text: String, engine: Option<Engine>) -> Self {
        let stored = unify_line_breaks(text);
        let mut area = TextArea::new(stored.split('\n').map(str::to_owned).collect());
        area.set_max_histories(UNDO_STEPS);
        area.set_hard_tab_indent(true);
        let (report, views) = Default::default();
        Self {
            project,
            stored,
            notice: None,
            area,
            engine,
            report,
            next_check: Some(Duration::ZERO),
            check: None,
            views,
            first_column: 0,
            footer_row: 0,
        }
    }

    pub fn text(&self) -> String {
        self.area.lines().join("\n")
    }

    pub fn is_unsaved(&self) -> bool {
        let text = self.text();
        text != self.stored && !text.trim().is_empty()
    }

    /// The project that has this text for its grammar.
    pub fn edited(&self) -> Project {
        let text = self.text();
        let is_stored = text == self.stored && self.project.grammar != Place::Stdin;
        Project { draft: (!is_stored).then_some(text), ..self.project.clone() }
    }

    /// Undo brings the old text back.
    pub fn replace_all(&mut self, text: &str) {
        self.area.select_all();
        self.area.cut();
        self.area.insert_str(unify_line_breaks(text.to_owned()));
        self.next_check = Some(Duration::ZERO);
    }

    /// The key that a click on the footer stands for.
    pub fn clicked_key(&self, event: &Event) -> Option<KeyPress> {
        let click = event.click().filter(|click| click.y == self.footer_row && self.notice.is_none())?;
        drawing::keys().action_at(click.x)
    }

    pub fn handle(&mut self, event: &Event, now: Duration) {
        let has_changed = match event {
            Event::Paste(text) => self.area.insert_str(unify_line_breaks(text.clone())),
            Event::Key(key) => self.press(*key),
            Event::Mouse(mouse) => return self.handle_mouse(*mouse),
            Event::Resize => false,
        };
        if has_changed {
            let is_short =
                self.area.lines().iter().map(String::len).sum::<usize>() <= LONGEST_CHECKED_AT_ONCE;
            self.next_check = Some(if is_short { now } else { now + TYPING_PAUSE });
        }
    }

    /// Returns whether the text changed.
    fn press(&mut self, KeyPress { code, modifier }: KeyPress) -> bool {
        let ctrl = modifier == Modifier::Control;
        let key = match code {
            KeyCode::Char('z') if ctrl => return self.area.undo(),
            KeyCode::Char('y') if ctrl => return self.area.redo(),
            // A terminal without bracketed paste sends a line feed as Ctrl-J.
            KeyCode::Char('j') if ctrl => return self.press(KeyCode::Enter.into()),
            KeyCode::PageUp => return self.move_rows(CursorMove::Up, self.views[0].0.height),
            KeyCode::PageDown => return self.move_rows(CursorMove::Down, self.views[0].0.height),
            KeyCode::Char(c) => Key::Char(c),
            KeyCode::Enter => Key::Enter,
            KeyCode::Tab => Key::Tab,
            KeyCode::Backspace => Key::Backspace,
            KeyCode::Delete => Key::Delete,
            KeyCode::Left => Key::Left,
            KeyCode::Right => Key::Right,
            KeyCode::Up => Key::Up,
            KeyCode::Down => Key::Down,
            KeyCode::Home => Key::Home,
            KeyCode::End => Key::End,
            KeyCode::Esc | KeyCode::BackTab | KeyCode::F(_) => Key::Null,
        };
        self.area.input(Input { key, ctrl, alt: modifier == Modifier::Alt, shift: false })
    }

    fn move_rows(&mut self, direction: CursorMove, rows: u16) -> bool {
        (0..rows).for_each(|_| self.area.move_cursor(direction));
        false
    }

    fn handle_mouse(&mut self, Mouse { action, column, row }: Mouse) {
        let Some(view) = self.views.iter().position(|(area, _)| area.contains((column, row).into())) else {
            return;
        };
        let (area, first) = &mut self.views[view];
        match (action, view) {
            (MouseAction::Click, 0) => {
                let row = (*first + usize::from(row - area.y)).min(self.area.lines().len() - 1);
                let cells = self.first_column + usize::from(column - area.x);
                let column = drawing::characters_within(&self.area.lines()[row], cells);
                let [row, column] = [row, column].map(|index| u16::try_from(index).unwrap_or(u16::MAX));
                self.area.move_cursor(CursorMove::Jump(row, column));
            }
            (MouseAction::ScrollUp, 0) => _ = self.move_rows(CursorMove::Up, 3),
            (MouseAction::ScrollDown, 0) => _ = self.move_rows(CursorMove::Down, 3),
            (MouseAction::ScrollUp, _) => *first = first.saturating_sub(3),
            (MouseAction::ScrollDown, _) => *first += 3,
            _ => {}
        }
    }

    fn cursor(&self) -> (usize, usize) {
        let DataCursor(row, column) = self.area.cursor();
        (row, column)
    }

    pub fn next_tick(&self, now: Duration) -> Option<Duration> {
        if self.check.is_some() {
            Some(POLL_INTERVAL)
        } else {
            self.next_check.map(|due| due.saturating_sub(now))
        }
    }

    /// Starts a check if one is due and none is running, and takes its result. Returns whether anything changed.
    pub fn tick(&mut self, now: Duration, glyphs: Glyphs, width: usize, progress: &dyn Progress) -> bool {
        let is_due = self.check.is_none() && self.next_check.take_if(|due| *due <= now).is_some();
        if is_due {
            let (project, engine) =
                (Project { draft: Some(self.text()), ..self.project.clone() }, self.engine);
            self.check = Some(Background::start(progress, move || {
                Report::of(&project, engine, glyphs, width.saturating_sub(4))
            }));
        }
        let Some(report) = self.check.as_ref().and_then(Background::get) else { return is_due };
        (self.report, self.check, self.views[2].1) = (report, None, 0);
        true
    }
}
