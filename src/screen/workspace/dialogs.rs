//! The workspace's dialogs: the start screen, the file pickers, and the questions before work would be lost.

use std::path::{Path, PathBuf, is_separator};

use super::Workspace;
use super::editing::grammar_file_name;
use crate::progress::Progress;
use crate::project::demos::{DEMOS, Demo};
use crate::project::{Files, Place, Problem, Project};
use crate::screen::app::Flow;
use crate::screen::commands::{Command, command_for};
use crate::screen::dialog::{Choice, Dialog, Reply};
use crate::screen::editor::Editor;
use crate::screen::event::{Event, KeyCode};
use crate::sort::Sort;
use crate::text::{Line, Role, count, say};

const MAX_NAMES: usize = 5000;

/// What happens when a question has been answered.
#[derive(Clone)]
pub enum After {
    Stay,
    Quit,
    /// Has the text of a pasted grammar.
    OpenGrammar(String),
}

#[derive(Clone)]
pub enum Question {
    Start,
    /// Has what Esc does.
    Demos(After),
    GrammarFile,
    /// Has the path of the grammar.
    InputFile(PathBuf),
    Pasted(String),
    /// Has the first error message.
    Errors(String),
    Unsaved(After),
    SaveAs(After),
}

/// What Enter does in one of these dialogs.
#[derive(Clone, Default)]
pub enum Action {
    #[default]
    Close,
    Ask(Question),
    NewGrammar,
    OpenDemo(&'static Demo),
    /// A file or folder in the list of completions.
    Path(String),
    PasteInput(String),
    PasteGrammar(String),
    CloseEditor,
    Save(After),
    DoNotSave(After),
}

/// Each entry has a name, a remark and an action.
fn menu(title: &str, lead: Vec<Line>, entries: Vec<(&str, &str, Action)>) -> Dialog<Action> {
    let width = entries.iter().map(|(name, ..)| name.len()).max().unwrap_or(0);
    let choice = |(name, remark, action): (&str, &str, Action)| {
        Choice::new(say![Role::Strong.on(name).padded(width + 2), Role::Dim.on(remark)], action)
    };
    let mut dialog =
        Dialog::list(title, "Enter choose · Esc back", entries.into_iter().map(choice).collect());
    dialog.lead = lead;
    dialog
}

/// The completions of a typed path: an exact match alone, or else files, then folders with their slash.
fn completions(files: &dyn Files, typed: &str) -> Vec<String> {
    if files.is_file(&files.typed_path(typed)) {
        return vec![typed.to_owned()];
    }
    let (folder, part) = typed.split_at(typed.rfind(is_separator).map_or(0, |at| at + 1));
    let path = if folder.is_empty() { PathBuf::from(".") } else { files.typed_path(folder) };
    let names = files.names_in(&path, MAX_NAMES).into_iter().filter_map(|name| name.into_string().ok());
    let fits = |name: &String| {
        name.to_lowercase().contains(&part.to_lowercase())
            && (part.starts_with('.') || !name.starts_with('.'))
    };
    let mut found: Vec<_> = names
        .filter(fits)
        .map(|name| (!name.starts_with(part), files.is_folder(&path.join(&name)), name))
        .collect();
    found.order();
    let path = |(_, is_folder, name)| format!("{folder}{name}{}", if is_folder { "/" } else { "" });
    found.into_iter().map(path).collect()
}

impl Workspace<'_> {
    pub(super) fn ask(&mut self, question: Question) -> Flow {
        let prompt = |title, lead, suggestion: &str| Dialog::prompt(title, Action::Close, lead, suggestion);
        let mut dialog = match &question {
            Question::Start => {
                let lead = "Step through a parse, forward and back, and see the reason for each step.";
                let entries = vec![
                    ("Paste or type a grammar", "in the notation of your course", Action::NewGrammar),
                    (
                        "Open a file",
                        "BNF, EBNF, Bison, ANTLR, JFLAP and more",
                        Action::Ask(Question::GrammarFile),
                    ),
                    ("Pick a demo", "to see what llstep does", Action::Ask(Question::Demos(After::Stay))),
                ];
                menu("llstep", vec![lead.into(), Line::default()], entries)
            }
            Question::Demos(_) => {
                let demos = DEMOS.iter().map(|demo| (demo.name, demo.lesson, Action::OpenDemo(demo)));
                menu("Choose an example", Vec::new(), demos.collect())
            }
            Question::GrammarFile => prompt("Open a grammar", "Choose a file, or type its path", ""),
            Question::InputFile(_) => {
                prompt("Open the input", "Choose the file to parse, or type its path", "")
            }
            Question::Pasted(text) => {
                let lead = format!("What did you paste? ({})", count(text.lines().count(), "line"));
                let entries = vec![
                    ("The input", "parse it with this grammar", Action::PasteInput(text.clone())),
                    ("A grammar", "use it instead of this one", Action::PasteGrammar(text.clone())),
                ];
                menu("Pasted text", vec![lead.into()], entries)
            }
            Question::Errors(first) => {
                let remark = if self.app.is_some() {
                    "go back to the grammar that ran last"
                } else {
                    "all of the text"
                };
                let entries = vec![
                    ("Keep editing", "the Check pane shows where the error is", Action::Close),
                    ("Discard these changes", remark, Action::CloseEditor),
                ];
                menu("This grammar cannot be run", vec![Role::Error.on(first)], entries)
            }
            Question::Unsaved(after) => {
                let mut lead = vec!["The grammar has changes that are not saved.".into()];
                if self.app.as_ref().is_some_and(|app| app.project.fix) {
                    let warning = "This saves it as you wrote it. To save the fixed one, press Esc, a and t.";
                    lead.push(Role::Warning.on(warning));
                }
                let (title, save, skip) = match after {
                    After::Quit => ("Quit", "Save and quit", "Quit without saving"),
                    _ => ("Replace the grammar", "Save it first", "Replace it without saving"),
                };
                let (yes, no) = (Action::Save(after.clone()), Action::DoNotSave(after.clone()));
                menu(title, lead, vec![(save, "", yes), (skip, "", no)])
            }
            Question::SaveAs(_) => {
                let name = self.current_editor().map(|editor| grammar_file_name(&editor.project));
                let path = self.blank.unused_path(&name.unwrap_or_default(), "");
                prompt("Save the grammar", "A name for the new file", &path.to_string_lossy())
            }
        };
        if matches!(question, Question::Start | Question::Demos(After::Quit)) {
            dialog.hint = "Enter choose · Esc quit";
        }
        (self.question, self.dialog) = (question, Some(dialog));
        self.list_files()
    }

    fn list_files(&mut self) -> Flow {
        if let (Question::GrammarFile | Question::InputFile(_), Some(dialog)) =
            (&self.question, &mut self.dialog)
        {
            let can_skip = matches!(self.question, Question::InputFile(_)) && dialog.text().is_empty();
            let skip =
                Choice::new(Role::Strong.on("No file: I will type the input"), Action::Path(String::new()));
            let paths = completions(self.blank.files, dialog.text()).into_iter();
            let files = paths.map(|path| Choice::new(path.as_str().into(), Action::Path(path)));
            dialog.set_choices(can_skip.then_some(skip).into_iter().chain(files).collect());
        }
        Flow::Changed
    }

    pub(super) fn answer(&mut self, event: &Event, progress: &mut dyn Progress) -> Result<Flow, Problem> {
        let Some(dialog) = &mut self.dialog else { return Ok(Flow::Ignored) };
        let is_first = matches!(self.question, Question::Start | Question::Demos(_));
        if let (Event::Paste(text), true) = (event, is_first) {
            return self.start_with(text);
        }
        Ok(match (dialog.handle(event), &self.question) {
            (Reply::Confirmed, _) => self.confirm(progress)?,
            (Reply::Edited, _) if event.key() == Some(KeyCode::Tab.into()) => self.complete(),
            (Reply::Edited, _) => self.list_files(),
            (Reply::Handled, _) => Flow::Changed,
            (Reply::Closed, Question::Start | Question::Demos(After::Quit)) => Flow::Quit,
            (Reply::Closed, Question::InputFile(_)) => self.ask(Question::GrammarFile),
            (Reply::Closed, Question::Demos(_) | Question::GrammarFile) => self.ask(Question::Start),
            (Reply::Closed, _) => {
                self.dialog = None;
                Flow::Changed
            }
            (Reply::Unhandled, _) => match event.key().and_then(command_for) {
                Some(Command::Quit) if is_first => Flow::Quit,
                Some(Command::Suspend) => Flow::Suspend,
                _ => Flow::Changed,
            },
        })
    }

    /// A file that is dropped on a terminal arrives as its path.
    fn start_with(&mut self, pasted: &str) -> Result<Flow, Problem> {
        let path = self.blank.files.typed_path(pasted);
        if self.blank.files.is_file(&path) {
            return Ok(self.ask(Question::InputFile(path)));
        }
        Ok(self.proceed(After::OpenGrammar(pasted.to_owned())))
    }

    /// Copies the selected path into the field.
    fn complete(&mut self) -> Flow {
        if let Some(dialog) = &mut self.dialog
            && let (Action::Path(path), Some(field)) = (dialog.chosen().clone(), &mut dialog.field)
        {
            field.set_text(&path);
        }
        self.list_files()
    }

    /// The dialog stays open if its action fails.
    fn confirm(&mut self, progress: &mut dyn Progress) -> Result<Flow, Problem> {
        let Some(dialog) = &self.dialog else { return Ok(Flow::Ignored) };
        match dialog.chosen().clone() {
            Action::Path(path) => return self.take_path(&path, progress),
            Action::Close if dialog.takes_text() => {
                return self.take_path(&String::from(dialog.text()), progress);
            }
            Action::Close => {}
            Action::Ask(question) => return Ok(self.ask(question)),
            Action::NewGrammar => return self.start_with(""),
            Action::OpenDemo(demo) => {
                self.open(Place::Demo(demo), self.blank.input.clone().or(Some(Place::Demo(demo))), progress)?
            }
            Action::PasteInput(text) => {
                if let Some(app) = &mut self.app {
                    app.dialog = None;
                    app.remember_input(text.clone());
                    app.set_input(text, app.usual_tokenize_mode(), progress)?;
                }
            }
            Action::PasteGrammar(text) => return Ok(self.proceed_if_saved(After::OpenGrammar(text))),
            Action::CloseEditor => return Ok(self.close_editor(progress)),
            Action::Save(after) => return self.save(after, progress),
            Action::DoNotSave(after) => return Ok(self.proceed(after)),
        }
        self.dialog = None;
        Ok(Flow::Changed)
    }

    /// Answers a question that asks for a file. For an input, the empty path means that there is no file.
    fn take_path(&mut self, typed: &str, progress: &mut dyn Progress) -> Result<Flow, Problem> {
        let path = self.blank.files.typed_path(typed);
        match self.question.clone() {
            Question::SaveAs(after) => return self.save_as(path, after, progress),
            _ if self.blank.files.is_folder(&path) => return Ok(self.complete()),
            Question::InputFile(grammar) => self.open(
                Place::File(grammar),
                (path != Path::new("")).then_some(Place::File(path)),
                progress,
            )?,
            _ => {
                Project { grammar: Place::File(path.clone()), ..self.blank.clone() }.read_grammar()?;
                if self.blank.input.is_none() {
                    return Ok(self.ask(Question::InputFile(path)));
                }
                self.open(Place::File(path), self.blank.input.clone(), progress)?;
            }
        }
        self.dialog = None;
        Ok(Flow::Changed)
    }

    /// A grammar with errors opens in the editor, which shows them.
    fn open(
        &mut self,
        grammar: Place,
        input: Option<Place>,
        progress: &mut dyn Progress,
    ) -> Result<(), Problem> {
        let project = Project { grammar, input, ..self.blank.clone() };
        match (self.opener)(project.clone()) {
            Err(Problem::InText(_)) => {
                self.editor = Some(Editor::open(project, None)?);
                Ok(())
            }
            launch => self.launch(launch?, progress),
        }
    }
}
