//! Everything on the terminal: the start screen, the editor and the debugger, and switching between them.

mod dialogs;
#[cfg(all(test, feature = "terminal"))]
mod tests;

use std::path::{Path, PathBuf};
use std::time::Duration;

use ratatui::Frame;

use super::app::{App, Flow, Launch};
use super::dialog::Dialog;
use super::editor::Editor;
use super::event::{Event, KeyCode, KeyPress, Modifier};
use super::keyboard::Keyboard;
use super::{Theme, frame};
use crate::progress::Progress;
use crate::project::{Part, Place, Problem, Project};
use crate::source::unify_line_breaks;
use crate::text::{Line, Role, say};
use dialogs::{Action, After, Question};

/// Opens a grammar and an input, with the flags that llstep was started with.
pub type Opener<'a> = &'a dyn Fn(Project) -> Result<Launch, Problem>;

/// What the external editor opens.
pub enum ExternalEdit {
    /// Live reload notices the change.
    File(PathBuf),
    /// It comes back through [`Workspace::apply_external_edit`].
    Text(String),
}

pub struct Workspace<'a> {
    pub app: Option<App>,
    /// It is kept behind the debugger for as long as its text is not saved.
    editor: Option<Editor>,
    is_editing: bool,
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
            is_editing: false,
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
            (Some(editor), _) if self.is_editing => editor.draw(frame.buffer_mut(), area, self.theme),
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
            Some(editor) if self.is_editing => editor.next_tick(now),
            _ => self.app.as_ref()?.next_tick(now),
        }
    }

    /// Returns whether anything changed.
    pub fn tick(&mut self, now: Duration, progress: &mut dyn Progress) -> bool {
        match &mut self.editor {
            Some(editor) if self.is_editing => editor.tick(now, self.theme.glyphs, self.width),
            _ => self.app.as_mut().is_some_and(|app| app.tick(now, progress)),
        }
    }

    fn takes_text(&self) -> bool {
        match &self.dialog {
            Some(dialog) => dialog.takes_text(),
            None => self.is_editing || self.app.as_ref().is_some_and(App::takes_text),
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
        let editor = self.editor.as_ref().filter(|_| self.is_editing && self.dialog.is_none());
        let key = event.key().or_else(|| editor?.clicked_key(event));
        let control = |letter| key == Some(KeyPress::control(letter));
        let result = match (&mut self.editor, &mut self.app) {
            _ if control('c') => Ok(Flow::Quit),
            _ if control('l') => Ok(Flow::Repaint),
            _ if self.dialog.is_some() => self.answer(event, progress),
            (Some(editor), _) if self.is_editing => {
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
                    Flow::Quit if self.is_unsaved() => Ok(self.ask(Question::Quit)),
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
            (_, Some(editor), _) if self.is_editing => editor.notice = Some(notice),
            (.., Some(app)) => app.notice = Some(notice),
            _ => _ = self.ask(Question::Start),
        }
        Flow::Changed
    }

    /// The editor on the debugger's grammar, or on an empty one.
    fn editor(&mut self) -> Result<&mut Editor, Problem> {
        let mut editor = match (self.editor.take(), &self.app) {
            (Some(editor), _) => editor,
            (None, None) => Editor::on(self.blank.clone(), String::new(), None),
            (None, Some(app)) => {
                let (mut project, engine) = (app.project.clone(), Some(app.session.settings().engine));
                if !project.can_read_again() {
                    project.grammar = Place::Text(app.written.source().own_text().to_owned());
                }
                Editor::open(project, engine)?
            }
        };
        if let Some(app) = &self.app {
            (editor.project.adopted, editor.project.fix) = (app.project.adopted.clone(), app.project.fix);
        }
        Ok(self.editor.insert(editor))
    }

    fn edit(&mut self) -> Result<&mut Editor, Problem> {
        self.editor()?;
        self.is_editing = true;
        self.editor()
    }

    fn leave_editor(&mut self, progress: &mut dyn Progress) -> Flow {
        let is_untouched =
            |editor: &Editor| editor.text().trim().is_empty() || editor.text() == editor.stored;
        match self.run_edited(progress) {
            Ok(()) => Flow::Changed,
            Err(_) if self.editor.as_ref().is_some_and(is_untouched) => self.discard(progress),
            Err(problem) => self.ask(Question::Errors(problem.to_string())),
        }
    }

    /// Gives the debugger the editor's text.
    fn run_edited(&mut self, progress: &mut dyn Progress) -> Result<(), Problem> {
        let Some(project) = self.editor.as_ref().map(Editor::edited) else { return Ok(()) };
        match &mut self.app {
            Some(app) => app.set_grammar(project.grammar, project.draft, progress)?,
            None => self.launch((self.opener)(project)?, progress)?,
        }
        self.is_editing = false;
        self.editor.take_if(|editor| !editor.is_unsaved());
        Ok(())
    }

    /// Returns to the stored grammar, or to the start screen.
    fn discard(&mut self, progress: &mut dyn Progress) -> Flow {
        (self.editor, self.is_editing) = (None, false);
        let Some(app) = &mut self.app else { return self.ask(Question::Start) };
        // A grammar that was never stored has only the text that last ran.
        if let Some(draft) = app.project.draft.clone()
            && app.set_grammar(app.project.grammar.clone(), None, progress).is_err()
        {
            let mut editor =
                Editor::on(app.project.clone(), String::new(), Some(app.session.settings().engine));
            editor.replace_all(&draft);
            self.editor = Some(editor);
        }
        Flow::Changed
    }

    fn is_unsaved(&self) -> bool {
        self.editor.as_ref().is_some_and(Editor::is_unsaved)
    }

    fn save(&mut self, after: After, progress: &mut dyn Progress) -> Result<Flow, Problem> {
        let editor = self.editor()?;
        let Some(path) = editor.project.grammar.path().map(Path::to_owned) else {
            return Ok(self.ask(Question::SaveAs(after)));
        };
        match editor.project.save_grammar(&path, &editor.text(), &editor.stored) {
            Ok(()) => self.after_save(path, after, progress),
            Err(problem) => {
                self.ask(Question::SaveAs(after));
                Err(problem)
            }
        }
    }

    fn after_save(
        &mut self,
        path: PathBuf,
        after: After,
        progress: &mut dyn Progress,
    ) -> Result<Flow, Problem> {
        let (notice, editor) = (say![Role::Good.on("Saved "), path.display().to_string()], self.editor()?);
        (editor.stored, editor.project.grammar, editor.project.draft) =
            (editor.text(), Place::File(path.clone()), None);
        if let Some(app) = &mut self.app {
            // A text with errors is still saved, and the debugger keeps the last good grammar.
            _ = app.set_grammar(Place::File(path), None, progress);
        }
        Ok(if after == After::Quit { Flow::Quit } else { self.show_notice(notice) })
    }

    pub fn external_edit(&mut self) -> Result<ExternalEdit, Problem> {
        let editor = self.editor()?;
        let external_edit = match editor.project.grammar.path() {
            Some(path) if !editor.is_unsaved() => ExternalEdit::File(path.to_owned()),
            _ => ExternalEdit::Text(editor.text()),
        };
        self.editor.take_if(|editor| !editor.is_unsaved());
        Ok(external_edit)
    }

    /// Runs the text from the external editor, or shows its errors.
    pub fn apply_external_edit(&mut self, text: &str, progress: &mut dyn Progress) -> Result<(), Problem> {
        self.edit()?.replace_all(text);
        _ = self.run_edited(progress);
        Ok(())
    }

    /// Saves unsaved work after an exit that could not ask. Returns the message to print.
    pub fn rescue(&self) -> Option<String> {
        let editor = self.editor.as_ref().filter(|editor| editor.is_unsaved())?;
        let (path, text) = (name_beside(&editor.project, "-unsaved"), editor.text());
        Some(match editor.project.save_new(&path, &text) {
            Ok(()) => format!("Your unsaved grammar is in {}", path.display()),
            Err(problem) => format!("Your grammar could not be saved ({problem}), so here it is:\n\n{text}"),
        })
    }
}

/// A new file name based on the grammar's, in its folder. The extension is kept because it may select the notation.
fn name_beside(project: &Project, ending: &str) -> PathBuf {
    let name = match project.grammar {
        Place::File(_) | Place::Demo(_) => PathBuf::from(project.grammar.name(Part::Grammar)),
        Place::Stdin | Place::Text(_) => PathBuf::from("grammar.txt"),
    };
    let stem = format!("{}{ending}", name.file_stem().unwrap_or_default().to_string_lossy());
    let extension = name.extension().map_or("txt".into(), |name| name.to_string_lossy());
    project.new_path(name.parent().unwrap_or(Path::new("")), &stem, &extension)
}
