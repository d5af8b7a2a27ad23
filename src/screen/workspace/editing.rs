//! Opening, running, saving and closing the editor, without losing what the user typed.
//!
//! The open editor works on a copy. `last_run` keeps the unsaved text that the debugger is running, and only three things
//! replace it: running the copy, saving, and the user's choice in [`Workspace::proceed_if_saved`]. So closing the editor
//! can lose only the changes made since it was opened, and the user is asked first. Every other way out of the program
//! calls [`Workspace::unsaved_texts`].

use std::path::{Path, PathBuf};

use super::{After, Question, Workspace};
use crate::progress::Progress;
use crate::project::{Part, Place, Problem, Project};
use crate::screen::Flow;
use crate::screen::editor::Editor;
use crate::text::{Role, say};

/// What the external editor opens.
pub enum ExternalEdit {
    /// Live reload notices the change.
    File(PathBuf),
    /// It comes back through [`Workspace::apply_external_edit`].
    Text(String),
}

/// Something that the user typed or pasted, and that is in no file.
#[derive(PartialEq, Eq)]
pub struct UnsavedText {
    pub part: Part,
    /// The file that it came from, or a name that suits it.
    pub name: PathBuf,
    pub text: String,
}

/// The extension is kept because it may select the notation.
pub(super) fn grammar_file_name(project: &Project) -> PathBuf {
    match project.grammar {
        Place::File(_) | Place::Demo(_) => project.grammar.name(Part::Grammar).into(),
        Place::Stdin | Place::Text(_) => "grammar.txt".into(),
    }
}

impl Workspace<'_> {
    /// A new editor on the debugger's grammar, or on an empty one.
    fn new_editor(&self) -> Result<Editor, Problem> {
        let Some(app) = &self.app else { return Ok(Editor::on(self.blank.clone(), String::new(), None)) };
        let mut editor = match &self.last_run {
            Some(editor) => editor.clone(),
            None => {
                let mut project = app.project.clone();
                if !project.can_read_again() {
                    project.grammar = Place::Text(app.written.source().own_text().to_owned());
                }
                Editor::open(project, Some(app.session.settings().engine))?
            }
        };
        (editor.project.adopted, editor.project.fix) = (app.project.adopted.clone(), app.project.fix);
        Ok(editor)
    }

    /// Opens the editor, unless it is open.
    pub(super) fn edit(&mut self) -> Result<&mut Editor, Problem> {
        let editor = match self.editor.take() {
            Some(editor) => editor,
            None => self.new_editor()?,
        };
        Ok(self.editor.insert(editor))
    }

    pub(super) fn leave_editor(&mut self, progress: &mut dyn Progress) -> Flow {
        match self.run_edited(progress) {
            Ok(()) => Flow::Changed,
            Err(problem) if self.editor.as_ref().is_some_and(Editor::is_unsaved) => {
                self.ask(Question::Errors(problem.to_string()))
            }
            Err(_) => self.close_editor(progress),
        }
    }

    /// Runs the editor's text in the debugger, and closes the editor if that works.
    fn run_edited(&mut self, progress: &mut dyn Progress) -> Result<(), Problem> {
        let Some(project) = self.editor.as_ref().map(Editor::edited) else { return Ok(()) };
        match &mut self.app {
            Some(app) => app.set_grammar(project.grammar, project.draft, progress)?,
            None => self.launch((self.opener)(project)?, progress)?,
        }
        self.last_run = self.editor.take().filter(Editor::is_unsaved);
        self.close_editor(progress);
        Ok(())
    }

    /// Drops the changes made since the editor was opened.
    pub(super) fn close_editor(&mut self, progress: &dyn Progress) -> Flow {
        (self.editor, self.dialog) = (None, None);
        let Some(app) = &mut self.app else { return self.ask(Question::Start) };
        app.report_language_change(progress);
        app.take_results(progress);
        Flow::Changed
    }

    /// Does something that ends the work on this grammar, but asks first if it has unsaved changes.
    pub(super) fn proceed_if_saved(&mut self, after: After) -> Flow {
        if self.last_run.is_some() { self.ask(Question::Unsaved(after)) } else { self.proceed(after) }
    }

    pub(super) fn proceed(&mut self, after: After) -> Flow {
        self.dialog = None;
        match after {
            After::Stay => {}
            After::Quit => {
                self.last_run = None;
                return Flow::Quit;
            }
            After::OpenGrammar(text) => {
                // It is another grammar, so saving it must not replace the file of this one.
                let project = self.app.as_ref().map_or(&self.blank, |app| &app.project);
                let project = Project { grammar: Place::Text(String::new()), draft: None, ..project.clone() };
                let engine = self.app.as_ref().map(|app| app.session.settings().engine);
                self.editor.insert(Editor::on(project, String::new(), engine)).replace_all(&text);
            }
        }
        Flow::Changed
    }

    /// The open editor, or else the text that is running.
    pub(super) fn current_editor(&self) -> Option<&Editor> {
        self.editor.as_ref().or(self.last_run.as_ref())
    }

    pub(super) fn save(&mut self, after: After, progress: &mut dyn Progress) -> Result<Flow, Problem> {
        let Some(editor) = self.current_editor() else { return Ok(Flow::Ignored) };
        if editor.text().trim().is_empty() {
            return Err(Problem::new("the grammar is empty, so nothing was saved", ""));
        }
        let Some(path) = editor.project.grammar.path().map(Path::to_owned) else {
            return Ok(self.ask(Question::SaveAs(after)));
        };
        if let Err(problem) = editor.project.save_grammar(&path, &editor.text(), &editor.stored) {
            self.ask(Question::SaveAs(after));
            return Err(problem);
        }
        Ok(self.finish_saving(path, after, progress))
    }

    pub(super) fn save_as(
        &mut self,
        path: PathBuf,
        after: After,
        progress: &mut dyn Progress,
    ) -> Result<Flow, Problem> {
        let Some(editor) = self.current_editor() else { return Ok(Flow::Ignored) };
        editor.project.save_new(&path, &editor.text())?;
        Ok(self.finish_saving(path, after, progress))
    }

    fn finish_saving(&mut self, path: PathBuf, after: After, progress: &mut dyn Progress) -> Flow {
        (self.last_run, self.dialog) = (None, None);
        if let Some(editor) = &mut self.editor {
            editor.stored = editor.text();
            (editor.project.grammar, editor.project.draft) = (Place::File(path.clone()), None);
        }
        if let Some(app) = &mut self.app {
            app.use_saved_file(path.clone(), progress);
        }
        let flow = self.proceed(after);
        self.show_notice(say![Role::Good.on("Saved "), path.display().to_string()]);
        flow
    }

    /// Adds the corrections of the reading to the grammar's text as directives, and saves it.
    pub(super) fn save_corrections(&mut self, progress: &mut dyn Progress) -> Result<Flow, Problem> {
        let Some(text) = self.app.as_mut().map(|app| app.take_corrections()) else {
            return Ok(Flow::Ignored);
        };
        self.apply_external_edit(&text, progress)?;
        self.save(After::Stay, progress)
    }

    /// Runs the grammar as a dialog of the debugger has changed it.
    pub(super) fn run_rewritten(&mut self, progress: &mut dyn Progress) -> Result<Flow, Problem> {
        let Some((text, notice)) = self.app.as_mut().and_then(|app| app.rewritten.take()) else {
            return Ok(Flow::Ignored);
        };
        self.apply_external_edit(&text, progress)?;
        Ok(self.show_notice(notice))
    }

    pub fn external_edit(&self) -> Result<ExternalEdit, Problem> {
        let editor = self.new_editor()?;
        Ok(match editor.project.grammar.path() {
            Some(path) if !editor.is_unsaved() => ExternalEdit::File(path.to_owned()),
            _ => ExternalEdit::Text(editor.text()),
        })
    }

    /// Runs the text from the external editor, or shows its errors.
    pub fn apply_external_edit(&mut self, text: &str, progress: &mut dyn Progress) -> Result<(), Problem> {
        self.edit()?.replace_all(text);
        _ = self.run_edited(progress);
        Ok(())
    }

    /// Everything that would be lost if the program ended now.
    pub fn unsaved_texts(&self) -> Vec<UnsavedText> {
        let grammar = |name, text| UnsavedText { part: Part::Grammar, name, text };
        let input =
            |text: &str| UnsavedText { part: Part::Input, name: "input.txt".into(), text: text.to_owned() };
        // The open editor's text continues the one that ran last, so one of them is enough.
        let editor = self.editor.iter().chain(&self.last_run).find(|editor| editor.is_unsaved());
        let mut texts =
            Vec::from_iter(editor.map(|editor| grammar(grammar_file_name(&editor.project), editor.text())));
        match self.dialog.as_ref().map(|_| &self.question) {
            Some(
                Question::Unsaved(After::OpenGrammar(text)) | Question::SaveAs(After::OpenGrammar(text)),
            ) => texts.push(grammar("grammar.txt".into(), text.clone())),
            Some(Question::Pasted(text)) => texts.push(input(text)),
            _ => {}
        }
        if let Some(app) = &self.app {
            texts.extend(
                app.typed_inputs.iter().map(String::as_str).chain(app.unconfirmed_input()).map(input),
            );
        }
        texts
    }
}
