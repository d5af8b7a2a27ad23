//! Standard output and standard error, with or without colour.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use clap::ColorChoice;

use crate::export::Output;
use crate::progress::{Cancelled, Progress};
use crate::project::{self, Files};
use crate::screen::{Theme, waiting_line};
use crate::text::{Glyphs, Line, Role, say};

#[derive(Clone, Copy)]
pub struct Console {
    pub files: &'static dyn Files,
    color: ColorChoice,
    pub glyphs: Glyphs,
}

impl Console {
    pub fn new(files: &'static dyn Files, color: ColorChoice, ascii: bool) -> Self {
        Self { files, color, glyphs: if ascii { Glyphs::ASCII } else { Glyphs::UNICODE } }
    }

    pub fn theme(self) -> Theme {
        Theme { has_color: self.colors(true), glyphs: self.glyphs }
    }

    fn colors(self, is_terminal: bool) -> bool {
        let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || std::env::var_os("TERM").is_some_and(|term| term == "dumb");
        match self.color {
            ColorChoice::Always => true,
            ColorChoice::Never => false,
            ColorChoice::Auto => is_terminal && !is_refused && understands_escapes(),
        }
    }

    fn output(self, out: &mut dyn Write, is_terminal: bool) -> Output<'_> {
        Output { out, color: self.colors(is_terminal), glyphs: self.glyphs }
    }

    /// How wide quoted source lines may be.
    pub fn width(self) -> usize {
        #[cfg(feature = "terminal")]
        if let Some(Ok((columns, _))) = io::stdout().is_terminal().then(crossterm::terminal::size) {
            return usize::from(columns).max(40);
        }
        120
    }

    /// Results go to a file, or to standard output.
    pub fn write<T>(
        self,
        path: Option<&Path>,
        fill: impl FnOnce(&mut Output) -> io::Result<T>,
    ) -> anyhow::Result<T> {
        let (mut fill, mut result) = (Some(fill), None);
        self.write_once(path, &mut |output| {
            result = fill.take().map(|fill| fill(output)).transpose()?;
            Ok(())
        })?;
        result.ok_or_else(|| anyhow::anyhow!("nothing was written"))
    }

    fn write_once(
        self,
        path: Option<&Path>,
        fill: &mut dyn FnMut(&mut Output) -> io::Result<()>,
    ) -> anyhow::Result<()> {
        if let Some(path) = path.filter(|&path| path != Path::new("-")) {
            return Ok(project::save(self.files, path, &mut |out| fill(&mut self.output(out, false)))?);
        }
        let mut buffered = io::BufWriter::with_capacity(1 << 16, io::stdout().lock());
        fill(&mut self.output(&mut buffered, io::stdout().is_terminal()))?;
        Ok(buffered.flush()?)
    }

    pub fn to_stderr<T>(self, fill: impl FnOnce(&mut Output) -> T) -> T {
        fill(&mut self.output(&mut io::BufWriter::new(io::stderr().lock()), io::stderr().is_terminal()))
    }

    /// Notes and warnings go to standard error. If that is closed, they are dropped.
    pub fn report(self, lines: impl IntoIterator<Item = Line>) {
        let _ = self.to_stderr(|output| output.lines(lines));
    }

    /// Does `work`. If that takes more than a moment, a terminal shows what is being done, and for how long.
    pub fn while_waiting<T>(self, task: &str, work: impl FnOnce() -> T) -> T {
        if !io::stderr().is_terminal() {
            return work();
        }
        let (is_working, finished) = mpsc::channel::<()>();
        std::thread::scope(|scope| {
            let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
                let (started, mut shown) = (Instant::now(), Percentage::new());
                while finished.recv_timeout(BETWEEN_UPDATES) == Err(RecvTimeoutError::Timeout) {
                    shown.show(|| waiting_line(task, started.elapsed()).into());
                }
            });
            let _until_done = is_working;
            work()
        })
    }

    pub fn note(self, text: impl Into<Line>) {
        self.report([say![Role::Accent.on("note"), ": ", text.into()]]);
    }

    pub fn warn(self, text: impl Into<Line>) {
        self.report([say![Role::Warning.on("warning"), ": ", text.into()]]);
    }
}

#[cfg(all(windows, feature = "terminal"))]
fn understands_escapes() -> bool {
    crossterm::ansi_support::supports_ansi()
}

#[cfg(not(all(windows, feature = "terminal")))]
fn understands_escapes() -> bool {
    true
}

const BETWEEN_UPDATES: Duration = Duration::from_millis(100);

/// A percentage on standard error, once a job has taken a moment. Ctrl-C ends the process as usual.
pub struct Percentage {
    next_shown: Option<Instant>,
    is_showing: bool,
}

impl Percentage {
    pub fn new() -> Self {
        let next_shown = io::stderr().is_terminal().then(|| Instant::now() + Duration::from_millis(500));
        Self { next_shown, is_showing: false }
    }

    fn show(&mut self, text: impl FnOnce() -> String) {
        if self.next_shown.is_some_and(|due| Instant::now() >= due) {
            let _ = write!(io::stderr(), "\r{} (Ctrl-C cancels)  ", text());
            (self.next_shown, self.is_showing) = (Some(Instant::now() + BETWEEN_UPDATES), true);
        }
    }
}

impl Progress for Percentage {
    fn report(&mut self, task: &str, share: f64) -> Result<(), Cancelled> {
        self.show(|| format!("{task} {:3.0}%", 100.0 * share));
        Ok(())
    }
}

impl Drop for Percentage {
    fn drop(&mut self) {
        if self.is_showing {
            let _ = write!(io::stderr(), "\r{:64}\r", "");
        }
    }
}
