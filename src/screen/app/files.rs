//! Everything that touches the grammar's files or replaces the grammar: fixing and reloading.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::{Action, App};
use crate::diagnostic::Code;
use crate::explain::{check, outcome};
use crate::language::{Language, Model};
use crate::progress::{Progress, wait_for};
use crate::project::{Entry, Part, Place, Problem, Project};
use crate::scanner::Input;
use crate::scanner::TokenizeMode;
use crate::screen::construction::Mode;
use crate::screen::dialog::Dialog;
use crate::screen::panes::PaneId;
use crate::source::Source;
use crate::text::{Line, Role, SymbolFormatter, say};
use crate::transform::{self, Fixed};

const POLL_INTERVAL: Duration = Duration::from_millis(200);
/// On a narrower screen, the fixed grammar stands above the written one.
const MIN_WIDTH_FOR_TWO_GRAMMARS: usize = 52;
const RELOAD_FAILED: &str = "The saved file has errors, so the last good version is still in use";

/// A file's size and modification time, or `None` if it does not exist.
type Stamp = Option<Entry>;

/// Notices when the grammar, one of its companions or the input is saved.
pub struct FileWatcher {
    /// The input that the debugger was started on, which undo can bring back.
    first_input: Option<Place>,
    first_tokenize_mode: TokenizeMode,
    files: Vec<Watched>,
    next_poll: Duration,
    /// Why the last save could not be loaded.
    pub problem: Option<Problem>,
}

struct Watched {
    path: PathBuf,
    part: Part,
    loaded: Stamp,
    seen: Stamp,
}

fn stamp(project: &Project, path: &Path) -> Stamp {
    project.files.entry(path).filter(|entry| matches!(entry, Entry::File { .. }))
}

impl FileWatcher {
    pub fn of(project: &Project, written: &Model) -> Self {
        let mut watcher = Self {
            first_input: project.input.clone(),
            first_tokenize_mode: project.tokenize_mode,
            files: Vec::new(),
            next_poll: Duration::ZERO,
            problem: None,
        };
        watcher.extend(project, written.source());
        watcher
    }

    /// Adds the files that are not watched yet.
    pub(super) fn extend(&mut self, project: &Project, written: &Source) {
        let companions = project.companions(written).into_iter().map(|path| (path, Part::Grammar));
        for (path, part) in project.named_files().into_iter().chain(companions) {
            let is_new = |known: &Watched| known.path != path || (part == Part::Input && known.part != part);
            if self.files.iter().all(is_new) {
                let loaded = stamp(project, &path);
                self.files.push(Watched { path, part, loaded, seen: loaded });
            }
        }
    }

    /// The grammar's files have just been read, so no change to them is pending.
    fn catch_up(&mut self, project: &Project) {
        for file in self.files.iter_mut().filter(|file| file.part != Part::Input) {
            file.loaded = stamp(project, &file.path);
        }
    }

    /// Returns what has changed. Editors empty or remove a file before they write it, so a change counts only when
    /// two polls in a row agree.
    fn changes(&mut self, project: &Project, now: Duration) -> Vec<Part> {
        if now < self.next_poll {
            return Vec::new();
        }
        self.next_poll = now + POLL_INTERVAL;
        let mut is_stable = true;
        for file in &mut self.files {
            let before = std::mem::replace(&mut file.seen, stamp(project, &file.path));
            is_stable &= before == file.seen;
        }
        let changed = self.files.iter_mut().filter(|file| is_stable && file.loaded != file.seen);
        let note = |file: &mut Watched| {
            file.loaded = file.seen;
            file.part
        };
        changed.map(note).collect()
    }
}

impl App {
    pub fn is_out_of_date(&self) -> bool {
        self.watcher.problem.is_some()
    }

    /// How a typed input is read. An example in terminal names does not change that.
    pub fn usual_tokenize_mode(&self) -> TokenizeMode {
        self.watcher.first_tokenize_mode
    }

    #[cfg(feature = "web")]
    pub fn set_usual_tokenize_mode(&mut self, mode: TokenizeMode) {
        self.watcher.first_tokenize_mode = mode;
    }

    /// Copies the session's input to the project, so that the command at the top of a trace is correct.
    pub(super) fn record_current_input(&mut self) {
        let (input, first) = (self.session.original(), &self.watcher.first_input);
        self.project.tokenize_mode = input.tokenize_mode();
        self.project.protected =
            first.iter().filter_map(Place::path).map(|path| (path.to_owned(), Part::Input)).collect();
        self.project.protect(&self.written);
        self.project.input = if input.source.name == Place::TYPED {
            Some(Place::Text(input.source.text().to_owned()))
        } else {
            first.clone()
        };
    }

    pub(super) fn reload_if_changed(&mut self, progress: &mut dyn Progress) -> bool {
        let changes = self.watcher.changes(&self.project, self.clock);
        let Some(first) = changes.first() else { return false };
        // A dialog may refer to rules and tokens that no longer exist.
        self.dialog.take_if(|dialog| !dialog.takes_text() || matches!(dialog.action, Action::PickToken(..)));
        self.watcher.problem = self.reload(changes.contains(&Part::Input), progress).err();
        match &self.watcher.problem {
            None if *first == Part::Grammar && self.project.draft.is_some() => {
                let text = "The file changed on disk. Your edits are kept; save them under another name";
                self.notice = Some(Role::Warning.on(text))
            }
            None => self.notice = Some(Role::Good.on(format!("Reloaded the {}", first.noun()))),
            Some(problem) => {
                let dialog = Dialog::message(RELOAD_FAILED, problem.lines(self.dialog_width()));
                self.dialog.get_or_insert(dialog);
            }
        }
        self.report_language_change(progress);
        true
    }

    fn reload(&mut self, input_has_changed: bool, progress: &mut dyn Progress) -> Result<(), Problem> {
        let (project, before) = (self.project.clone(), self.written.clone());
        let (written, language) = self.read_grammar(progress, move || {
            if project.can_read_again() {
                project.load_written()
            } else {
                project.reread(&before, &project.adopted)
            }
        })?;
        let input = if input_has_changed {
            let (input, tokenize_mode) = (self.watcher.first_input.clone(), self.watcher.first_tokenize_mode);
            Project { input, tokenize_mode, ..self.project.clone() }.load_input(&language)?
        } else {
            self.input_for(&language)
        };
        self.switch_language(&language, &input, progress)?;
        self.before_edit.get_or_insert(self.written.clone());
        self.set_written(written, progress);
        Ok(())
    }

    /// The grammar that `read` gives, and the one to work on.
    pub(super) fn read_grammar(
        &self,
        progress: &mut dyn Progress,
        read: impl FnOnce() -> Result<Model, Problem> + Send + 'static,
    ) -> Result<(Model, Model), Problem> {
        let project = self.project.clone();
        wait_for(progress, "Reading the grammar", move || {
            let written = read()?;
            project.working(&written).map(|working| (written, working))
        })?
    }

    /// Switches to an edited grammar. `draft` is its text, if that differs from what is stored at `grammar`.
    pub fn set_grammar(
        &mut self,
        grammar: Place,
        draft: Option<String>,
        progress: &mut dyn Progress,
    ) -> Result<(), Problem> {
        let before = (
            std::mem::replace(&mut self.project.grammar, grammar),
            std::mem::replace(&mut self.project.draft, draft),
        );
        let result = self.reload(false, progress);
        match result {
            Ok(()) => {
                (self.dialog, self.watcher.problem) = (None, None);
                self.watcher.catch_up(&self.project);
            }
            Err(_) => (self.project.grammar, self.project.draft) = before,
        }
        result
    }

    /// Switches to a file that was just saved. If it has errors, the last good grammar keeps running.
    pub fn use_saved_file(&mut self, path: PathBuf, progress: &mut dyn Progress) {
        (self.project.grammar, self.project.draft) = (Place::File(path), None);
        self.watcher.problem = self.reload(false, progress).err();
        self.watcher.extend(&self.project, self.written.source());
        self.watcher.catch_up(&self.project);
        self.dialog = None;
    }

    pub(super) fn set_written(&mut self, written: Model, progress: &mut dyn Progress) {
        self.watcher.extend(&self.project, written.source());
        self.project.protect(&written);
        if written.source().text() != self.written.source().text() {
            self.counterexamples.clear();
        }
        self.written = written;
        self.assess(progress);
        self.refresh_reading();
    }

    /// The current input, scanned for another grammar.
    pub(super) fn input_for(&self, model: &Model) -> Input {
        model.input(Source::clone(&self.session.original().source), self.project.tokenize_mode)
    }

    pub(super) fn switch_language(
        &mut self,
        model: &Model,
        input: &Input,
        progress: &mut dyn Progress,
    ) -> Result<(), Problem> {
        self.session.reload(model, input, progress).map_err(|error| self.problem(error))?;
        self.mode = Mode::Parsing;
        self.reset_panes_from(PaneId::Grammar);
        if self.project.input.is_some() {
            self.record_current_input();
        }
        Ok(())
    }

    pub(super) fn offer_fix(&mut self, progress: &dyn Progress) -> Result<(), Problem> {
        let (written, glyphs) =
            (crate::project::need_grammar(&self.written, "fixing")?.clone(), self.theme.glyphs);
        let width = self.dialog_width();
        self.analyse("Fixing the grammar", progress, move || {
            let fixed = transform::fix(&written).map(|fixed| {
                let grammars =
                    [&written, &fixed.language].map(|language| SymbolFormatter::new(language, glyphs));
                (check::leftovers(&fixed.language, glyphs), before_and_after(grammars, width), fixed)
            });
            Box::new(move |app: &mut App| {
                let (leftovers, body, fixed) = fixed?;
                app.show_fix(&written, fixed, &leftovers, body);
                Ok(())
            })
        });
        Ok(())
    }

    fn show_fix(
        &mut self,
        written: &Language,
        Fixed { language: fixed, changes }: Fixed,
        leftovers: &[Line],
        mut body: Vec<Line>,
    ) {
        if changes.is_empty() && !self.session.run.parser.may_loop() {
            let verdict = if leftovers.is_empty() {
                "The grammar is LL(1) already"
            } else {
                "No rewriting helps. Press o to see the conflicts"
            };
            self.notice = Some(verdict.into());
            return;
        }
        let looping = written.faults.live_left_recursion().next().map(|found| {
            say![
                Role::Error.on("Left recursion: "),
                outcome::path(self.written_formatter(), found),
                ". A top-down parser would loop on it."
            ]
        });
        let result = if leftovers.is_empty() {
            say!["The rewritten grammar is ", Role::Good.on("LL(1)"), "."]
        } else {
            Role::Warning.on("The rewritten grammar is not LL(1). Its remaining problems are listed below.")
        };
        body.push(Line::default());
        body.extend(changes.iter().map(|change| Role::Dim.on(change)));
        body.extend(leftovers.iter().map(|left| say![Role::Warning.on("Remains: "), left]));
        let hint = if self.project.fix {
            "Enter go back to yours · t save as · Esc close"
        } else {
            "Enter apply · t save as · Esc keep yours"
        };
        let text = check::with_leftovers(&fixed, leftovers);
        let mut dialog = Dialog::list("Fix the grammar", hint, Vec::new());
        dialog.action = Action::Fix { fixed, text };
        // A misspelt name would be rewritten along with the rest.
        let typos = self.written.report().notes.iter().filter(|note| note.code == Code::NearMiss).take(2);
        let typos = typos.map(|note| {
            let advice = note.remarks.iter().map(|remark| format!(": {}", remark.text));
            say![Role::Warning.on("Note: "), note.message.as_str(), advice.collect::<String>()]
        });
        (dialog.lead, dialog.body) = (looping.into_iter().chain([result]).chain(typos).collect(), body);
        self.dialog = Some(dialog);
    }

    pub(super) fn toggle_fix(
        &mut self,
        fixed: Arc<Language>,
        progress: &mut dyn Progress,
    ) -> Result<(), Problem> {
        let language = if self.project.fix { self.written.clone() } else { Model::Grammar(fixed) };
        self.switch_language(&language, &self.input_for(&language), progress)?;
        self.project.fix = !self.project.fix;
        self.go_to_step(0);
        self.notice = Some(Line::from(match self.project.fix {
            true => "Using the fixed grammar. Your file is unchanged. Press a to save it or to go back",
            false => "Using the grammar as you wrote it",
        }));
        self.ask_for_input_if_none();
        Ok(())
    }
}

/// Two grammars side by side, or the second above the first if there is no room for that.
fn before_and_after([before, after]: [SymbolFormatter; 2], width: usize) -> Vec<Line> {
    let is_narrow = width < MIN_WIDTH_FOR_TWO_GRAMMARS;
    let column = if is_narrow { width } else { (width / 2).min(70) };
    let side = |formatter: SymbolFormatter, heading: &str| {
        let rules =
            formatter.grammar.rules().iter().take(1000).flat_map(|&rule| formatter.rule(rule, column - 2));
        std::iter::once(Role::Strong.on(heading)).chain(rules).collect::<Vec<_>>()
    };
    let (left, right) = (side(before, "Before"), side(after, "After"));
    if is_narrow {
        return [right, vec![Line::default()], left].concat();
    }
    let widest = left.iter().map(Line::width).max().unwrap_or(0);
    Line::beside(&left, &right, (widest + 4).min(column))
}
