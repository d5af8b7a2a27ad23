//! Everything on the terminal: the start screen, the editor and the debugger, and switching between them.

mod dialogs;
mod editing;
#[cfg(all(test, feature = "terminal"))]
mod tests;

use std::time::Duration;

use ratatui::Frame;

use super::app::{App, Flow, Launch};
use super::dialog::Dialog;
use super::editor::Editor;
use super::event::{Event, KeyCode, KeyPress, Modifier};
use super::keyboard::Keyboard;
use super::{Theme, frame};
use crate::progress::Progress;
use crate::project::{Problem, Project};
use crate::source::unify_line_breaks;
use crate::text::{Line, Role};
use dialogs::{Action, After, Question};
pub use editing::{ExternalEdit, UnsavedText};

/// Opens a grammar and an input, with the flags that llstep was started with.
pub type Opener<'a> = &'a dyn Fn(Project) -> Result<Launch, Problem>;

pub struct Workspace<'a> {
    pub app: Option<App>,
    /// The open editor, which is in front of the debugger.
    editor: Option<Editor>,
    /// The editor as it was when its text was last run, if that text is not saved. See [`editing`].
    last_run: Option<Editor>,
    dialog: Option<Dialog<Action>>,
    /// What `dialog` asks.
    question: Question,
    /// Has the flags, for a grammar that is yet to be chosen.
    blank: Project,
    opener: Opener<'a>,
    keyboard: Keyboard,
    theme: Theme,
    width: usize,
}

impl<'a> Workspace<'a> {
    /// At the start screen.
    pub fn new(blank: Project, opener: Opener<'a>, theme: Theme, keyboard: Keyboard, width: usize) -> Self {
        let mut workspace = Self {
            app: None,
            editor: None,
            last_run: None,
            dialog: None,
            question: Question::Start,
            blank,
            opener,
            keyboard,
            theme,
            width,
        };
        workspace.ask(Question::Start);
        workspace
    }

    pub fn list_demos(&mut self) {
        self.ask(Question::Demos(After::Quit));
    }

    pub fn launch(&mut self, launch: Launch, progress: &mut dyn Progress) -> Result<(), Problem> {
        (self.app, self.dialog) = (Some(App::open(launch, self.width, progress)?), None);
        Ok(())
    }

    pub fn draw(&mut self, frame: &mut Frame) {
        let area = frame.area();
        self.width = area.width.into();
        let mut cursor = match (&mut self.editor, &mut self.app) {
            (Some(editor), _) => editor.draw(frame.buffer_mut(), area, self.theme),
            (_, Some(app)) => {
                frame::draw(frame, app);
                None
            }
            _ => None,
        };
        if let Some(dialog) = &mut self.dialog {
            cursor = dialog.draw(frame.buffer_mut(), area, self.theme);
        }
        frame::finish(frame, self.app.as_ref().map_or(self.theme, |app| app.theme), cursor);
    }

    pub fn next_tick(&self, now: Duration) -> Option<Duration> {
        match &self.editor {
            Some(editor) => editor.next_tick(now),
            _ => self.app.as_ref()?.next_tick(now),
        }
    }

    /// Returns whether anything changed.
    pub fn tick(&mut self, now: Duration, progress: &mut dyn Progress) -> bool {
        match &mut self.editor {
            Some(editor) => editor.tick(now, self.theme.glyphs, self.width, progress),
            _ => self.app.as_mut().is_some_and(|app| app.tick(now, progress)),
        }
    }

    fn takes_text(&self) -> bool {
        match &self.dialog {
            Some(dialog) => dialog.takes_text(),
            None => self.editor.is_some() || self.app.as_ref().is_some_and(App::takes_text),
        }
    }

    pub fn handle(&mut self, event: &Event, now: Duration, progress: &mut dyn Progress) -> Flow {
        let Some(key) = event.key().filter(|key| key.modifier == Modifier::Control || !self.takes_text())
        else {
            return self.dispatch(event, now, progress);
        };
        let translation = self.keyboard.translate(key);
        let flow =
            translation.key.map_or(Flow::Changed, |key| self.dispatch(&Event::Key(key), now, progress));
        match translation.hint {
            Some(hint) if flow == Flow::Ignored || flow == Flow::Changed => self.show_notice(hint),
            _ => flow,
        }
    }

    fn dispatch(&mut self, event: &Event, now: Duration, progress: &mut dyn Progress) -> Flow {
        let editor = self.editor.as_ref().filter(|_| self.dialog.is_none());
        let key = event.key().or_else(|| editor?.clicked_key(event));
        let control = |letter| key == Some(KeyPress::control(letter));
        let result = match (&mut self.editor, &mut self.app) {
            _ if control('c') => Ok(Flow::Quit),
            _ if control('l') => Ok(Flow::Repaint),
            _ if self.dialog.is_some() => self.answer(event, progress),
            (Some(editor), _) => {
                editor.notice.take_if(|_| key.is_some() || event.click().is_some());
                if control('s') {
                    self.save(After::Stay, progress)
                } else if key == Some(KeyCode::Esc.into()) {
                    Ok(self.leave_editor(progress))
                } else {
                    editor.handle(&key.map_or_else(|| event.clone(), Event::Key), now);
                    Ok(Flow::Changed)
                }
            }
            (_, Some(app)) => match event {
                Event::Paste(text) if !app.takes_text() => {
                    Ok(self.ask(Question::Pasted(unify_line_breaks(text.clone()))))
                }
                _ => match app.handle(event, now, progress) {
                    Flow::Edit => self.edit().map(|_| Flow::Changed),
                    Flow::Rewrite => self.run_rewritten(progress),
                    Flow::SaveCorrections => self.save_corrections(progress),
                    Flow::Quit => Ok(self.proceed_if_saved(After::Quit)),
                    flow => Ok(flow),
                },
            },
            _ => Ok(Flow::Ignored),
        };
        result.unwrap_or_else(|problem| self.show_notice(Role::Error.on(problem.to_string())))
    }

    /// Shows a notice on the dialog, the editor or the debugger, whichever is in front.
    pub fn show_notice(&mut self, notice: Line) -> Flow {
        match (&mut self.dialog, &mut self.editor, &mut self.app) {
            (Some(dialog), ..) => dialog.lead = vec![notice],
            (_, Some(editor), _) => editor.notice = Some(notice),
            (.., Some(app)) => app.notice = Some(notice),
            _ => _ = self.ask(Question::Start),
        }
        Flow::Changed
    }
}
