//! A progress bar on the last line while a job takes more than a moment, and the keys that call it off.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use crossterm::terminal::{self, Clear, ClearType};
use crossterm::{cursor, queue};

use super::device::is_told_to_end;
use super::events;
use crate::progress::{Cancelled, Progress};
use crate::screen::event::KeyCode;
use crate::screen::{Command, command_for};

const A_MOMENT: Duration = Duration::from_millis(200);
const BETWEEN_UPDATES: Duration = Duration::from_millis(50);
const BAR: usize = 20;

pub struct Busy {
    next_update: Instant,
    /// The screen must then be painted afresh.
    pub has_drawn: bool,
    pub was_cancelled: bool,
    pub wants_to_quit: bool,
}

impl Busy {
    pub fn new() -> Self {
        Self {
            next_update: Instant::now() + A_MOMENT,
            has_drawn: false,
            was_cancelled: false,
            wants_to_quit: false,
        }
    }

    fn update(&mut self, task: &str, share: f64) -> io::Result<()> {
        let (columns, rows) = terminal::size()?;
        let done = (share.clamp(0.0, 1.0) * BAR as f64) as usize;
        let text = format!(
            " {task} [{}{}] {:3.0}%  Esc cancels",
            "#".repeat(done),
            "-".repeat(BAR - done),
            100.0 * share
        );
        let mut out = io::stdout().lock();
        queue!(out, cursor::MoveTo(0, rows.saturating_sub(1)), Clear(ClearType::CurrentLine))?;
        write!(out, "{text:.width$}", width = usize::from(columns).saturating_sub(1))?;
        out.flush()?;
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

impl Progress for Busy {
    fn report(&mut self, task: &str, share: f64) -> Result<(), Cancelled> {
        if Instant::now() >= self.next_update {
            (self.has_drawn, self.next_update) = (true, Instant::now() + BETWEEN_UPDATES);
            self.was_cancelled |= self.update(task, share).is_err() || is_told_to_end();
        }
        if self.was_cancelled { Err(Cancelled) } else { Ok(()) }
    }
}
