//! The debugger of one browser tab. It opens the text of the page's boxes, and reports what commands have changed.

use std::path::Path;
use std::time::Duration;

use ratatui::backend::TestBackend;
use ratatui::{Frame, Terminal};
use serde::{Deserialize, Serialize};

use super::ansi;
use super::memory::Memory;
use crate::cli::embedded;
use crate::engine::Settings;
use crate::language::Model;
use crate::progress::Progress;
use crate::project::{self, Problem};
use crate::screen::event::Event;
use crate::screen::{self, App, Flow, Theme};
use crate::source::shell::Shell;
use crate::text::{Glyphs, Line, Role, say};

const INPUT: &str = "input.txt";

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct File {
    pub name: String,
    pub text: String,
}

/// Everything that a link contains.
#[derive(Default, Serialize, Deserialize)]
pub struct Work {
    pub grammar: File,
    /// A flex scanner, or the lexer and the imports of an ANTLR grammar.
    pub companions: Vec<File>,
    pub input: String,
    /// As on a command line.
    pub flags: String,
    pub injections: Vec<String>,
    pub step: usize,
}

#[derive(Deserialize)]
pub struct Request {
    columns: u16,
    rows: u16,
    milliseconds: u64,
    operation: Operation,
}

#[derive(Deserialize)]
enum Operation {
    Open(Work),
    /// Like `Open`, after typing in the grammar. The reply says whether its language changed.
    Edit(Work),
    Event(Event),
    Tick,
    /// A command with its flags, and the name of the file to write.
    Export(Vec<String>, String),
}

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Reply {
    frame: String,
    /// `None` while the grammar cannot be run.
    run: Option<RunState>,
    downloads: Vec<File>,
    /// Why an export failed.
    error: Option<String>,
    wants_editor: bool,
    wants_to_leave: bool,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct RunState {
    flags: String,
    injections: Vec<String>,
    step: usize,
    /// The new input, if a command changed it.
    input: Option<String>,
    /// What the user has typed into the prompt for an input, before Enter.
    unconfirmed_input: Option<String>,
    has_dialog: bool,
    takes_text: bool,
    next_tick: Option<u128>,
}

#[derive(Default)]
pub struct Tab {
    opened: Option<Result<App, Problem>>,
    /// The grammar when the user last used the screen. Edits are compared with it.
    before_edit: Option<Model>,
    grammar: String,
    /// The `--scanner` flag, if one of the companions is a scanner.
    implied: Vec<String>,
    /// The input as the page last saw it.
    input: String,
}

/// Returns a name that the command line cannot mistake for a flag, a command, a folder or the input.
fn file_name(name: &str) -> String {
    let name = name.rsplit(['/', '\\']).next().unwrap_or(name).trim_start_matches('-');
    match name {
        "" | INPUT => "grammar.txt".to_owned(),
        _ if !name.contains('.') => format!("{name}.txt"),
        _ => name.to_owned(),
    }
}

impl Tab {
    pub fn answer(&mut self, request: Request, progress: &mut dyn Progress) -> Reply {
        let (now, mut reply) = (Duration::from_millis(request.milliseconds), Reply::default());
        match (request.operation, &mut self.opened) {
            (Operation::Open(work), _) => {
                let opened = self.open(work, request.columns, request.milliseconds, progress);
                self.before_edit = opened.as_ref().ok().map(|app| app.written.clone());
                self.opened = Some(opened);
            }
            (Operation::Edit(work), _) => {
                let mut opened = self.open(work, request.columns, request.milliseconds, progress);
                if let Ok(app) = &mut opened {
                    app.before_edit = self.before_edit.clone();
                    app.report_language_change();
                }
                self.opened = Some(opened);
            }
            (Operation::Event(event), Some(Ok(app))) => {
                if event != Event::Resize {
                    self.before_edit = Some(app.written.clone());
                }
                let flow = app.handle(&event, now, progress);
                reply.wants_editor = matches!(flow, Flow::Edit | Flow::EditExternally);
                reply.wants_to_leave = flow == Flow::Quit;
            }
            (Operation::Tick, Some(Ok(app))) => _ = app.tick(now, progress),
            (Operation::Export(command, name), _) => {
                reply.error = self.export(command, name).err().map(|problem| problem.to_string())
            }
            (Operation::Event(_) | Operation::Tick, _) => {}
        }
        let download = |(path, bytes): (std::path::PathBuf, Vec<u8>)| File {
            name: path.display().to_string(),
            text: String::from_utf8_lossy(&bytes).into_owned(),
        };
        reply.downloads = Memory.take_written().into_iter().map(download).collect();
        Reply { frame: self.frame(request.columns, request.rows), run: self.run_state(now), ..reply }
    }

    fn open(
        &mut self,
        work: Work,
        columns: u16,
        seed: u64,
        progress: &mut dyn Progress,
    ) -> Result<App, Problem> {
        if work.grammar.text.trim().is_empty() {
            return Err(Problem::new(
                "there is no grammar yet",
                "paste one into the Grammar box, or pick a demo",
            ));
        }
        (self.opened, self.grammar, self.input) = (None, file_name(&work.grammar.name), work.input);
        Memory.clear();
        self.implied.clear();
        for companion in work.companions.iter().filter(|file| !file.text.trim().is_empty()) {
            let name = file_name(&companion.name);
            Memory.put(&name, &companion.text);
            if project::is_scanner(Path::new(&name)) {
                self.implied = vec!["--scanner".to_owned(), name];
            }
        }
        Memory.put(&self.grammar, &work.grammar.text);
        Memory.put(INPUT, &self.input);
        let flags = shlex::split(&work.flags)
            .ok_or_else(|| Problem::new("a quote in the options is not closed", ""))?;
        let injections = work.injections.iter().map(|text| text.parse()).collect::<Result<_, _>>();
        let injections = injections.map_err(|reason| Problem::new("an injection cannot be read", reason))?;
        let words = [vec![self.grammar.clone(), INPUT.to_owned()], self.implied.clone(), flags].concat();
        let mut app =
            App::open(embedded::launch(&Memory, &words, injections, seed)?, columns.into(), progress)?;
        // The scanner may have changed the line breaks, which is no edit to report.
        self.input = app.session.original().source.text().to_owned();
        if self.input.trim().is_empty() {
            app.notice =
                Some("The input is empty. Press e on this screen to pick an example sentence".into());
        }
        if work.step > 0 {
            app.dialog = None;
            app.go_to_step(work.step);
        }
        Ok(app)
    }

    fn export(&self, command: Vec<String>, name: String) -> Result<(), Problem> {
        let Some(Ok(app)) = &self.opened else {
            return Err(Problem::new("the grammar cannot be run yet", ""));
        };
        let (parser, injections) = (&app.session.run.parser, app.session.injections());
        let flags = match command.first().map(String::as_str) {
            Some("trace" | "parse" | "compare" | "tokens") => {
                [vec![INPUT.to_owned()], app.project.run_flags(parser, injections)].concat()
            }
            _ => [app.project.reading_flags(), vec!["--engine".into(), parser.settings.engine.name().into()]]
                .concat(),
        };
        let output = vec!["--bom".to_owned(), "-o".to_owned(), name];
        embedded::run(&Memory, &[command, vec![self.grammar.clone()], flags, output].concat())
    }

    fn frame(&mut self, columns: u16, rows: u16) -> String {
        let Ok(mut terminal) = Terminal::new(TestBackend::new(columns, rows));
        let Ok(_) = terminal.draw(|frame| match &mut self.opened {
            Some(Ok(app)) => screen::draw(frame, app),
            Some(Err(problem)) => draw_problem(frame, problem),
            None => {}
        });
        let backend = terminal.backend();
        ansi::frame(backend.buffer(), backend.cursor_visible().then(|| backend.cursor_position()))
    }

    fn run_state(&mut self, now: Duration) -> Option<RunState> {
        let app = self.opened.as_ref()?.as_ref().ok()?;
        let text = app.session.original().source.text();
        let input = (text != self.input).then(|| text.to_owned());
        if let Some(input) = &input {
            self.input.clone_from(input);
            Memory.put(INPUT, input);
        }
        Some(RunState {
            flags: Shell::Posix.line(&self.chosen_flags(app)),
            injections: app.session.injections().iter().map(ToString::to_string).collect(),
            step: app.session.now(),
            input,
            unconfirmed_input: app.unconfirmed_input().map(str::to_owned),
            has_dialog: app.dialog.is_some() || app.is_practising(),
            takes_text: app.takes_text(),
            next_tick: app.next_tick(now).map(|due| due.as_millis()),
        })
    }

    /// The flags without the defaults, which might not suit the next grammar that is pasted.
    fn chosen_flags(&self, app: &App) -> Vec<String> {
        let parser = &app.session.run.parser;
        let (settings, mut words) = (parser.settings, app.project.run_flags(parser, &[]));
        let mut leave_out = |pair: &[&str]| {
            if let Some(at) = words.windows(2).position(|window| window == pair) {
                words.drain(at..at + 2);
            }
        };
        leave_out(&self.implied.iter().map(String::as_str).collect::<Vec<_>>());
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
    let lines = [Role::Accent.on("llstep"), Line::default()].into_iter().chain(problem.lines(width));
    for (row, line) in lines.flat_map(|line| line.wrapped(width, 4)).enumerate() {
        theme.put(frame.buffer_mut(), area, row, &say![" ", line]);
    }
}
