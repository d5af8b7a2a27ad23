//! A progress bar on the last line during a long job, and the keys that cancel the job.

use std::io::{self, Write};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crossterm::terminal::{self, Clear, ClearType};
use crossterm::{cursor, queue};

use super::device::should_exit;
use super::events;
use crate::progress::{Cancelled, Job, Progress};
use crate::screen::event::KeyCode;
use crate::screen::{Command, command_for, waiting_line};

/// After a key, the screen shows within a frame that work has begun.
pub const DELAY_AFTER_KEY: Duration = Duration::from_millis(8);
/// Work that nobody asked for is shown only after this. Until then, keys wait for the result in any case.
pub const DELAY: Duration = Duration::from_millis(200);
const BETWEEN_UPDATES: Duration = Duration::from_millis(50);
/// As much as the main thread has, because brackets are handled by recursion.
const STACK_BYTES: usize = 8 << 20;
const BAR: usize = 20;

pub struct ProgressBar {
    started: Instant,
    next_update: Instant,
    /// If so, the last row must be repainted.
    pub has_drawn: bool,
    pub was_cancelled: bool,
    pub wants_to_quit: bool,
}

impl ProgressBar {
    pub fn after(delay: Duration) -> Self {
        let started = Instant::now();
        Self {
            started,
            next_update: started + delay,
            has_drawn: false,
            was_cancelled: false,
            wants_to_quit: false,
        }
    }

    fn show(&mut self, text: impl FnOnce() -> String) -> Result<(), Cancelled> {
        if Instant::now() >= self.next_update {
            (self.has_drawn, self.next_update) = (true, Instant::now() + BETWEEN_UPDATES);
            self.was_cancelled |= self.update(&format!(" {}  Esc cancels", text())).is_err() || should_exit();
        }
        if self.was_cancelled { Err(Cancelled) } else { Ok(()) }
    }

    fn update(&mut self, text: &str) -> io::Result<()> {
        let (columns, rows) = terminal::size()?;
        let mut out = io::stdout().lock();
        queue!(out, cursor::MoveTo(0, rows.saturating_sub(1)), Clear(ClearType::CurrentLine))?;
        write!(out, "{text:.width$}", width = usize::from(columns).saturating_sub(1))?;
        out.flush()?;
        if self.started.elapsed() < DELAY {
            return Ok(());
        }
        // Other keys are dropped: they were aimed at a screen that is about to change.
        while let Some(event) = events::next(Duration::ZERO)? {
            if let Some(key) = event.key() {
                self.wants_to_quit |= command_for(key) == Some(Command::Quit);
                self.was_cancelled |= key.code == KeyCode::Esc || self.wants_to_quit;
            }
        }
        Ok(())
    }
}

impl Progress for ProgressBar {
    fn report(&mut self, task: &str, share: f64) -> Result<(), Cancelled> {
        self.show(|| {
            let bar = "#".repeat((share.clamp(0.0, 1.0) * BAR as f64) as usize);
            format!("{task} [{bar:-<BAR$}] {:3.0}%", 100.0 * share)
        })
    }

    fn report_waiting(&mut self, task: &str) -> Result<(), Cancelled> {
        let started = self.started;
        self.show(|| waiting_line(task, started.elapsed()).into())
    }

    /// If no thread can be made, the job is done on this one.
    fn start(&self, job: Job) {
        let job = Arc::new(Mutex::new(Some(job)));
        let run = move || job.lock().ok().and_then(|mut job| job.take()).map(|job| job());
        if std::thread::Builder::new().stack_size(STACK_BYTES).spawn(run.clone()).is_err() {
            run();
        }
    }
}
