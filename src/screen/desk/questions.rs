//! The desk's pop-ups: the start screen, choosing files, and what is asked before work would be lost.

use std::path::{Path, PathBuf, is_separator};

use super::{Desk, name_beside};
use crate::progress::Progress;
use crate::project::demos::DEMOS;
use crate::project::{Files, Place, Problem, Project};
use crate::screen::app::Flow;
use crate::screen::dialog::{Choice, Dialog, Purpose, Reply};
use crate::screen::editor::Editor;
use crate::screen::event::{Event, KeyCode};
use crate::screen::keys::{Command, command_for};
use crate::text::{Line, Role, count, say};

const MOST_NAMES: usize = 5000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum After {
    Stay,
    Quit,
}

#[derive(Clone)]
pub enum Question {
    Start,
    /// What Esc leads to.
    Demos(After),
    GrammarFile,
    /// For this grammar.
    InputFile(PathBuf),
    Pasted(String),
    /// The first of them.
    Mistakes(String),
    Quit,
    SaveAs(After),
}

fn menu(title: &str, lead: Vec<Line>, hint: &'static str, entries: &[(&str, &str)]) -> Dialog {
    let width = entries.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    let choice = |&(name, more): &(&str, &str)| {
        Choice::new(say![Role::Strong.on(name).padded(width + 2), Role::Dim.on(more)], Vec::new())
    };
    let mut dialog = Dialog::new(title, Purpose::Read, hint);
    (dialog.lead, dialog.choices) = (lead, entries.iter().map(choice).collect());
    dialog
}

/// The paths that complete a typed one: the very file first, then files, then folders with their slash.
fn completions(files: &dyn Files, typed: &str) -> Vec<String> {
    if files.is_file(&files.typed_path(typed)) {
        return vec![typed.to_owned()];
    }
    let (folder, part) = typed.split_at(typed.rfind(is_separator).map_or(0, |at| at + 1));
    let path = if folder.is_empty() { PathBuf::from(".") } else { files.typed_path(folder) };
    let names = files.names_in(&path, MOST_NAMES).into_iter().filter_map(|name| name.into_string().ok());
    let fits = |name: &String| {
        name.to_lowercase().contains(&part.to_lowercase())
            && (part.starts_with('.') || !name.starts_with('.'))
    };
    let mut found: Vec<_> = names
        .filter(fits)
        .map(|name| (!name.starts_with(part), files.is_folder(&path.join(&name)), name))
        .collect();
    found.sort();
    found
        .into_iter()
        .map(|(_, is_folder, name)| format!("{folder}{name}{}", if is_folder { "/" } else { "" }))
        .collect()
}

impl Desk<'_> {
    pub(super) fn ask(&mut self, question: Question) -> Flow {
        const CHOOSE: &str = "Enter choose · Esc back";
        let dialog = match &question {
            Question::Start => menu(
                "llstep",
                vec![
                    "Step through a parse, both ways, and see why it goes as it does.".into(),
                    Line::default(),
                ],
                "Enter choose · Esc quit",
                &[
                    ("Paste or type a grammar", "as it stands on your slide"),
                    ("Open a file", "BNF, EBNF, Bison, ANTLR, JFLAP and more"),
                    ("Pick a demo", "to see what llstep does"),
                ],
            ),
            Question::Demos(_) => {
                let demos: Vec<_> = DEMOS.iter().map(|demo| (demo.name, demo.lesson)).collect();
                menu("Choose an example", Vec::new(), "Enter open · Esc leave", &demos)
            }
            Question::GrammarFile => {
                Dialog::asking("Open a grammar", Purpose::Read, "Choose a file, or type its path", "")
            }
            Question::InputFile(_) => Dialog::asking(
                "Open the input",
                Purpose::Read,
                "Choose the file to parse, or type its path",
                "",
            ),
            Question::Pasted(text) => menu(
                "Pasted text",
                vec![format!("What is it? ({})", count(text.lines().count(), "line")).into()],
                CHOOSE,
                &[
                    ("The input", "parse it with this grammar"),
                    ("A grammar", "work on it in place of this one"),
                ],
            ),
            Question::Mistakes(first) => menu(
                "This grammar cannot be run",
                vec![Role::Error.on(first)],
                CHOOSE,
                &[("Go on editing", "Check shows the place"), ("Give up my changes", "")],
            ),
            Question::Quit => {
                let mut lead = vec!["The grammar has changes that are not saved.".into()];
                if self.app.as_ref().is_some_and(|app| app.project.fix) {
                    lead.push(
                        Role::Warning.on("This saves it as you wrote it. To save the fixed one: Esc, a, t."),
                    );
                }
                menu("Quit", lead, CHOOSE, &[("Save and quit", ""), ("Quit without saving", "")])
            }
            Question::SaveAs(_) => {
                let offer =
                    self.editor.as_ref().map(|editor| name_beside(&editor.project, "")).unwrap_or_default();
                Dialog::asking(
                    "Save the grammar",
                    Purpose::Read,
                    "A name for the new file",
                    &offer.display().to_string(),
                )
            }
        };
        self.question = Some((question, dialog));
        self.list_files()
    }

    /// For an input, the empty path stands for none.
    fn offered_paths(&self) -> Vec<String> {
        match &self.question {
            Some((Question::InputFile(_), dialog)) if dialog.text().is_empty() => {
                [vec![String::new()], completions(self.blank.files, "")].concat()
            }
            Some((Question::GrammarFile | Question::InputFile(_), dialog)) => {
                completions(self.blank.files, dialog.text())
            }
            _ => Vec::new(),
        }
    }

    fn list_files(&mut self) -> Flow {
        let label = |path: String| {
            if path.is_empty() { Role::Strong.on("No file: I will type the input") } else { path.into() }
        };
        let choices =
            self.offered_paths().into_iter().map(|path| Choice::new(label(path), Vec::new())).collect();
        if let Some((Question::GrammarFile | Question::InputFile(_), dialog)) = &mut self.question {
            (dialog.choices, dialog.selected) = (choices, 0);
        }
        Flow::Changed
    }

    pub(super) fn answer(&mut self, event: &Event, progress: &mut dyn Progress) -> Result<Flow, Problem> {
        let Some((question, dialog)) = &mut self.question else { return Ok(Flow::Ignored) };
        let is_first = matches!(question, Question::Start | Question::Demos(_));
        if let (Event::Paste(text), true) = (event, is_first) {
            return self.start_with(text);
        }
        let is_picking = matches!(question, Question::GrammarFile | Question::InputFile(_));
        match dialog.handle(event) {
            Reply::Confirmed => self.confirm(progress),
            Reply::Edited if is_picking && event.key() == Some(KeyCode::Tab.into()) => Ok(self.complete()),
            Reply::Edited => Ok(self.list_files()),
            Reply::Handled => Ok(Flow::Changed),
            Reply::Closed if matches!(question, Question::Start | Question::Demos(After::Quit)) => {
                Ok(Flow::Quit)
            }
            Reply::Closed if matches!(question, Question::InputFile(_)) => {
                Ok(self.ask(Question::GrammarFile))
            }
            Reply::Closed if is_first || is_picking => Ok(self.ask(Question::Start)),
            Reply::Closed => {
                self.question = None;
                Ok(Flow::Changed)
            }
            Reply::Unhandled => Ok(match event.key().and_then(command_for) {
                Some(Command::Quit) if is_first => Flow::Quit,
                Some(Command::Suspend) => Flow::Suspend,
                _ => Flow::Changed,
            }),
        }
    }

    /// A file that is dropped on a terminal arrives as its path.
    fn start_with(&mut self, pasted: &str) -> Result<Flow, Problem> {
        let path = self.blank.files.typed_path(pasted);
        if self.blank.files.is_file(&path) {
            return Ok(self.ask(Question::InputFile(path)));
        }
        self.question = None;
        self.edit()?.replace_all(pasted);
        Ok(Flow::Changed)
    }

    fn selected_path(&self) -> Option<String> {
        self.offered_paths().into_iter().nth(self.question.as_ref()?.1.selected)
    }

    fn complete(&mut self) -> Flow {
        if let (Some(path), Some((_, dialog))) = (self.selected_path(), &mut self.question) {
            dialog.set_text(path);
        }
        self.list_files()
    }

    /// The question stays open if its answer fails.
    fn confirm(&mut self, progress: &mut dyn Progress) -> Result<Flow, Problem> {
        let Some((question, dialog)) = &self.question else { return Ok(Flow::Ignored) };
        let (question, selected) = (question.clone(), dialog.selected);
        let path = self.blank.files.typed_path(&self.selected_path().unwrap_or(dialog.text().to_owned()));
        match (question, selected) {
            (Question::Start, 0) => return self.start_with(""),
            (Question::Start, 1) => return Ok(self.ask(Question::GrammarFile)),
            (Question::Start, _) => return Ok(self.ask(Question::Demos(After::Stay))),
            (Question::Demos(_), _) => {
                let demo = Place::Demo(&DEMOS[selected]);
                self.open(demo.clone(), self.blank.input.clone().or(Some(demo)), progress)?;
            }
            (Question::GrammarFile | Question::InputFile(_), _) if self.blank.files.is_folder(&path) => {
                return Ok(self.complete());
            }
            (Question::GrammarFile, _) => {
                Project { grammar: Place::File(path.clone()), ..self.blank.clone() }.read_grammar()?;
                if self.blank.input.is_none() {
                    return Ok(self.ask(Question::InputFile(path)));
                }
                self.open(Place::File(path), self.blank.input.clone(), progress)?;
            }
            (Question::InputFile(grammar), _) => {
                self.open(
                    Place::File(grammar),
                    (path != Path::new("")).then_some(Place::File(path)),
                    progress,
                )?;
            }
            (Question::Pasted(text), 0) => {
                if let Some(app) = &mut self.app {
                    app.dialog = None;
                    app.take_input(text, app.project.tokenize_mode, progress)?;
                }
            }
            (Question::Pasted(text), _) => {
                // It is another grammar, so saving it must not replace the file of this one.
                let editor = self.edit()?;
                (editor.project.grammar, editor.stored) = (Place::Text(String::new()), String::new());
                editor.replace_all(&text);
            }
            (Question::Mistakes(_), 0) => {}
            (Question::Mistakes(_), _) => {
                self.question = None;
                return Ok(self.discard(progress));
            }
            (Question::Quit, 0) => return self.save(After::Quit, progress),
            (Question::Quit, _) => {
                self.editor = None;
                return Ok(Flow::Quit);
            }
            (Question::SaveAs(after), _) => {
                let editor = self.editor()?;
                editor.project.save_new(&path, &editor.text())?;
                self.question = None;
                return self.note_saved(path, after, progress);
            }
        }
        self.question = None;
        Ok(Flow::Changed)
    }

    /// A grammar with mistakes opens in the editor, which shows them.
    fn open(
        &mut self,
        grammar: Place,
        input: Option<Place>,
        progress: &mut dyn Progress,
    ) -> Result<(), Problem> {
        let project = Project { grammar, input, ..self.blank.clone() };
        match (self.opener)(project.clone()) {
            Err(Problem::InText(_)) => {
                (self.editor, self.is_editing) = (Some(Editor::open(project, None)?), true);
                Ok(())
            }
            launch => self.launch(launch?, progress),
        }
    }
}
