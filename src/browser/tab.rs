//! The debugger of one browser tab. It opens the text of the page's boxes, and reports what commands have changed.

use std::time::Duration;

use ratatui::backend::TestBackend;
use ratatui::{Frame, Terminal};
use serde::{Deserialize, Serialize};

use super::cells::{self, Span};
use super::memory::Memory;
use super::report::{self, Finding, ListedCommand, Setting};
use super::work::{File, Names, Work};
use crate::cli::embedded;
use crate::debugger::Breakpoint;
use crate::engine::{Settings, Strategy};
use crate::language::Model;
use crate::progress::Progress;
use crate::project::{self, Problem};
use crate::scanner::TokenizeMode;
use crate::screen::buttons::{Front, View};
use crate::screen::event::{Event, KeyCode};
use crate::screen::{self, App, BINDINGS, Controls, Flow, Theme};
use crate::source::shell::Shell;
use crate::text::{Glyphs, Line, say};
use crate::views::reading;

#[derive(Deserialize)]
pub struct Request {
    columns: u16,
    rows: u16,
    controls: Controls,
    milliseconds: u64,
    operation: Operation,
}

#[derive(Deserialize)]
enum Operation {
    Open(Work),
    /// Like `Open`, after typing in a box. The reply says whether the language changed.
    Edit(Work),
    Event(Event),
    /// A command, by its name in the `:` list.
    Command(String),
    /// An answer in practice mode, by the index of its button.
    Answer(usize),
    Tick,
    /// A command with its flags, and the name of the file to write.
    Export(Vec<String>, String),
}

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Reply {
    rows: Vec<Vec<Span>>,
    /// The column and the row of the text cursor.
    cursor: Option<(u16, u16)>,
    /// `None` while the grammar cannot be run.
    run: Option<RunState>,
    verdict: Vec<Finding>,
    downloads: Vec<File>,
    /// Why an export failed.
    error: Option<String>,
    /// The new text of the grammar and a message, if a command changed it.
    rewritten: Option<(String, &'static str)>,
    wants_editor: bool,
    wants_to_leave: bool,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct RunState {
    flags: String,
    injections: Vec<String>,
    step: usize,
    view: View,
    /// The new input, if a command changed it.
    input: Option<String>,
    input_is_names: bool,
    /// What the user has typed into the prompt for an input, before Enter.
    unconfirmed_input: Option<String>,
    front: Front,
    takes_text: bool,
    is_playing: bool,
    next_tick: Option<u128>,
    spoken: String,
    key_hints: Vec<String>,
    commands: Vec<ListedCommand>,
    engines: Vec<Setting>,
    strategies: Vec<Setting>,
    panes: Vec<(&'static str, &'static str)>,
    answers: Vec<String>,
    pictures: Vec<Setting>,
    /// What a teacher could have students practise on this run.
    topics: Vec<&'static str>,
    /// The instructions, if the exercise is to write a grammar.
    task: Vec<String>,
    score: Option<String>,
    /// The first and the last column of the timeline.
    timeline: (usize, usize),
}

#[derive(Default)]
pub struct Tab {
    /// `None` while there is no grammar.
    opened: Option<Result<App, Problem>>,
    /// The grammar when the user last used the screen. Edits are compared with it.
    before_edit: Option<Model>,
    names: Names,
    /// The input as the page last saw it.
    input: String,
    /// The grammar opened with a question: the offer to fix it, or the reading view.
    has_asked: bool,
    /// The user has closed that question, so it is not asked again after each edit.
    has_answered: bool,
}

impl Tab {
    pub fn answer(&mut self, request: Request, progress: &mut dyn Progress) -> Reply {
        let (now, mut reply) = (Duration::from_millis(request.milliseconds), Reply::default());
        match &request.operation {
            Operation::Open(work) => {
                let is_same =
                    self.app().is_some_and(|app| app.written.source().own_text() == work.grammar.text);
                (self.before_edit, self.has_answered) =
                    (None, work.step > 0 || (self.has_answered && is_same));
                self.open(work, &request, progress);
                self.before_edit = self.app().map(|app| app.written.clone());
            }
            Operation::Edit(work) => {
                self.open(work, &request, progress);
                // An edit may have changed the numbers of the states and the offsets of the tokens.
                if let Some(app) = self.app() {
                    app.session
                        .breakpoints
                        .retain(|kept| matches!(kept, Breakpoint::Rule(_) | Breakpoint::Cell(..)));
                }
            }
            Operation::Event(Event::Resize) => {}
            Operation::Event(event) => {
                let is_escape = event.key() == Some(KeyCode::Esc.into());
                reply.wants_to_leave =
                    is_escape && self.app().is_none_or(|app| !app.has_something_to_close());
                self.act(&mut reply, |app| app.handle(event, now, progress));
            }
            Operation::Command(name) => {
                if let Some(binding) = BINDINGS.iter().find(|binding| binding.name == *name) {
                    self.act(&mut reply, |app| app.press_button(binding.command, now, progress));
                }
            }
            Operation::Answer(index) => self.act(&mut reply, |app| {
                if let Some(&(_, button)) = app.practice_buttons().get(*index) {
                    app.press_practice_button(button);
                }
                Flow::Changed
            }),
            Operation::Tick => _ = self.app().map(|app| app.tick(now, progress)),
            Operation::Export(command, name) => {
                reply.error = self.export(command, name).err().map(|problem| problem.to_string())
            }
        }
        let download = |(path, bytes): (std::path::PathBuf, Vec<u8>)| File {
            name: path.display().to_string(),
            text: String::from_utf8_lossy(&bytes).into_owned(),
        };
        reply.downloads = Memory.take_written().into_iter().map(download).collect();
        (reply.rows, reply.cursor) = self.frame(&request);
        reply.verdict = match &self.opened {
            Some(Ok(app)) => report::verdict(app),
            Some(Err(problem)) => vec![report::refusal(problem)],
            None => Vec::new(),
        };
        Reply { run: self.run_state(now), ..reply }
    }

    fn app(&mut self) -> Option<&mut App> {
        self.opened.as_mut()?.as_mut().ok()
    }

    /// Lets the debugger handle something that the user did.
    fn act(&mut self, reply: &mut Reply, handle: impl FnOnce(&mut App) -> Flow) {
        let Some(Ok(app)) = &mut self.opened else { return };
        self.before_edit = Some(app.written.clone());
        match handle(app) {
            Flow::Edit | Flow::EditExternally => reply.wants_editor = true,
            Flow::SaveCorrections => {
                reply.rewritten =
                    Some((app.take_corrections(), "The corrections are now at the end of the grammar."))
            }
            Flow::Rewrite => {
                reply.rewritten =
                    app.rewritten.take().map(|(text, _)| (text, "The grammar now has the new `%on` line."))
            }
            Flow::Quit => reply.wants_to_leave = true,
            _ => {}
        }
        self.has_answered |= self.has_asked && app.front() == Front::Parse;
    }

    fn open(&mut self, work: &Work, request: &Request, progress: &mut dyn Progress) {
        self.opened = None;
        if !work.grammar.text.trim().is_empty() {
            self.opened = Some(self.launch(work, request, progress));
        }
    }

    fn launch(
        &mut self,
        work: &Work,
        request: &Request,
        progress: &mut dyn Progress,
    ) -> Result<App, Problem> {
        self.names = work.store();
        let mut app =
            App::open(work.launch(&self.names, request.milliseconds)?, request.columns.into(), progress)?;
        if !work.words()?.iter().any(|word| word == "--tokens") {
            app.set_usual_tokenize_mode(TokenizeMode::Scanner);
        }
        // The scanner may have changed the line breaks, which is not an edit to report.
        self.input = app.session.original().source.text().to_owned();
        if self.input.trim().is_empty()
            && app.assessment.is_none()
            && matches!(app.front(), Front::Parse | Front::Dialog)
        {
            app.notice = Some("The input is empty. Press e to pick an example sentence".into());
        }
        self.has_asked = matches!(app.front(), Front::Dialog | Front::Reading);
        if self.has_answered {
            (app.dialog, app.reading_view) = (None, None);
        }
        // Practice starts from its first question again.
        if app.is_practising() {
            return Ok(app);
        }
        if work.step > 0 {
            app.go_to_step(work.step);
        }
        app.set_view(&work.view);
        app.before_edit = self.before_edit.clone();
        app.report_language_change(progress);
        app.take_results(progress);
        Ok(app)
    }

    fn running(&self) -> Result<&App, Problem> {
        let app = self.opened.as_ref().and_then(|opened| opened.as_ref().ok());
        app.ok_or_else(|| Problem::new("the grammar cannot be run yet", ""))
    }

    pub fn picture(&self, name: &str, progress: &mut dyn Progress) -> Result<String, Problem> {
        let app = self.running()?;
        let kind = app.pictures().into_iter().find(|kind| kind.name() == name);
        app.picture(kind.ok_or_else(|| Problem::new("this run has no such picture", ""))?, progress)
    }

    /// The solution is in explicit notation, so that it needs neither the teacher's flags nor other files.
    pub fn solution_and_draft(&self) -> Result<(String, String), Problem> {
        let written = &self.running()?.written;
        Ok((reading::text(written), embedded::first_draft(&*project::as_grammar(written)?)))
    }

    fn export(&self, command: &[String], name: &str) -> Result<(), Problem> {
        let app = self.running()?;
        let (run, injections) = (&app.session.run, app.session.injections());
        let (settings, kind) = (run.parser.settings, command.first().map_or("", String::as_str));
        let mut flags = if matches!(kind, "trace" | "parse" | "compare" | "tokens") {
            [vec![self.names.input.clone()], app.project.run_flags(&run.parser, injections)].concat()
        } else {
            [app.project.reading_flags(), vec!["--engine".into(), settings.engine.name().into()]].concat()
        };
        // An export holds what the screen shows.
        match (kind, settings.strategy) {
            ("table", Strategy::Panic) if run.errors.is_empty() => {}
            ("table", Strategy::Panic) | ("generate", Strategy::Anchor | Strategy::Sync) => {
                flags.extend(["--recovery".into(), settings.strategy.name().into()])
            }
            ("parse", _)
                if app.session.shape().shows_helpers && command.iter().any(|word| word == "--tree") =>
            {
                flags.push("--helpers".into())
            }
            ("worksheet", _) if !self.input.trim().is_empty() => flags.insert(0, self.names.input.clone()),
            _ => {}
        }
        let output = ["--bom", "-o", name].map(String::from);
        embedded::run(&Memory, [command, std::slice::from_ref(&self.names.grammar), &flags, &output].concat())
    }

    fn frame(&mut self, request: &Request) -> (Vec<Vec<Span>>, Option<(u16, u16)>) {
        let Ok(mut terminal) = Terminal::new(TestBackend::new(request.columns, request.rows));
        let Ok(_) = terminal.draw(|frame| match &mut self.opened {
            Some(Ok(app)) => {
                app.controls = request.controls;
                screen::draw(frame, app)
            }
            Some(Err(problem)) => draw_problem(frame, problem),
            None => {}
        });
        let backend = terminal.backend();
        (cells::rows(backend.buffer()), backend.cursor_visible().then(|| backend.cursor_position().into()))
    }

    fn run_state(&mut self, now: Duration) -> Option<RunState> {
        let app = self.opened.as_ref()?.as_ref().ok()?;
        let original = app.session.original();
        let input = (original.source.text() != self.input).then(|| original.source.text().to_owned());
        if let Some(input) = &input {
            self.input.clone_from(input);
            Memory.put(&self.names.input, input);
        }
        let (engines, strategies) = report::engines_and_strategies(app);
        Some(RunState {
            flags: Shell::Posix.line(&self.chosen_flags(app)),
            injections: app.session.injections().iter().map(ToString::to_string).collect(),
            step: app.session.now(),
            view: app.view(),
            input,
            input_is_names: app.project.tokenize_mode != app.usual_tokenize_mode(),
            unconfirmed_input: app.unconfirmed_input().map(str::to_owned),
            front: app.front(),
            takes_text: app.takes_text(),
            is_playing: app.is_playing(),
            next_tick: app.next_tick(now).map(|due| due.as_millis()),
            spoken: app.spoken(screen::sentence(&app.scene())),
            key_hints: app.key_hints(),
            commands: report::commands(app),
            engines,
            strategies,
            answers: app.practice_buttons().iter().map(|(label, _)| label.to_string()).collect(),
            panes: app.pane_titles(),
            pictures: report::pictures(app),
            topics: report::topics(app),
            task: app.project.assignment.instructions(app.theme.glyphs).iter().map(Line::to_string).collect(),
            score: app.score(),
            timeline: (app.timeline.start, app.timeline.end.saturating_sub(1)),
        })
    }

    /// The flags without the defaults, which might not suit the next grammar that is pasted.
    fn chosen_flags(&self, app: &App) -> Vec<String> {
        let parser = &app.session.run.parser;
        let (settings, mut words) = (parser.settings, app.project.run_flags(parser, &[]));
        let mut leave_out = |flag: &[&str]| {
            if let Some(at) = words.windows(flag.len()).position(|window| window == flag) {
                words.drain(at..at + flag.len());
            }
        };
        self.names.scanner.iter().for_each(|name| leave_out(&["--scanner", name]));
        if app.usual_tokenize_mode() != TokenizeMode::Words {
            leave_out(&["--tokens"]);
        }
        leave_out(&["--engine", settings.engine.name()]);
        let is_usual = settings.strategy == Settings::for_model(settings.engine, &parser.model()).strategy;
        if is_usual {
            leave_out(&["--recovery", settings.strategy.name()]);
        }
        // `--recovery` without `--engine` selects the default engine of the commands, not the debugger's.
        let unnamed =
            if is_usual { app.project.opening_engine(&parser.model()) } else { app.project.usual_engine() };
        if settings.engine != unnamed {
            words.extend(["--engine".to_owned(), settings.engine.name().to_owned()]);
        }
        words
    }
}

fn draw_problem(frame: &mut Frame, problem: &Problem) {
    let (area, theme) = (frame.area(), Theme { has_color: true, glyphs: Glyphs::UNICODE });
    let width = usize::from(area.width).saturating_sub(2);
    let lines = std::iter::once(Line::default()).chain(problem.lines(width));
    for (row, line) in lines.flat_map(|line| line.wrapped(width, 4)).enumerate() {
        theme.put(frame.buffer_mut(), area, row, &say![" ", line]);
    }
}
