//! Analyses that may take long. The keys keep working while one runs, and its result is shown when it is ready.

use std::time::Duration;

use super::App;
use crate::progress::{Background, Progress};
use crate::project::Problem;
use crate::screen::Command;
use crate::text::{Line, Role, say};

/// How often the screen looks whether a result has arrived.
pub const POLL_INTERVAL: Duration = Duration::from_millis(30);

/// Puts a result on the screen.
pub type Arrival = Box<dyn FnOnce(&mut App) -> Result<(), Problem> + Send>;

pub struct Pending {
    task: &'static str,
    started: Duration,
    job: Background<Arrival>,
    pub command: Option<Command>,
}

/// `Checking the grammar ... 2 s`, with dots that move.
pub fn waiting_line(task: &str, elapsed: Duration) -> Line {
    let dots = ".".repeat(1 + (elapsed.as_millis() / 300 % 3) as usize);
    let seconds = (elapsed.as_secs() > 0).then(|| format!(" {} s", elapsed.as_secs()));
    say![task, format!(" {dots:3}"), seconds]
}

impl App {
    /// Replaces the analysis that was running.
    pub(super) fn analyse(
        &mut self,
        task: &'static str,
        progress: &dyn Progress,
        work: impl FnOnce() -> Arrival + Send + 'static,
    ) {
        self.pending = Some(Pending {
            task,
            started: self.clock,
            job: Background::start(progress, work),
            command: None,
        });
    }

    /// Shows the results that are ready. Returns whether the screen may have changed.
    pub fn take_results(&mut self, progress: &dyn Progress) -> bool {
        let was_waiting = self.is_waiting;
        // The user has turned to something else.
        if self.dialog.is_some() || self.is_practising() {
            self.pending = None;
        }
        if let Some(Pending { job, command, .. }) = self.pending.take_if(|pending| !pending.job.is_running())
        {
            if let Some(Err(problem)) = job.take().map(|show| show(self)) {
                self.notice = Some(Role::Error.on(problem.to_string()));
            }
            self.dialog.iter_mut().for_each(|dialog| dialog.opened_by = command);
        }
        self.is_waiting = self.refresh_advice(progress)
            | self.session.run.diagnose(progress).is_running()
            | self.pending.is_some();
        was_waiting
    }

    /// What stands in place of the footer.
    pub fn notice_or_progress(&self) -> Option<Line> {
        let waiting = self.pending.as_ref().map(|Pending { task, started, .. }| {
            say![waiting_line(task, self.clock.saturating_sub(*started)), Role::Dim.on("  Esc cancels")]
        });
        match (self.notice.clone(), waiting) {
            (Some(notice), Some(waiting)) => Some(say![notice, ". ", waiting]),
            (notice, waiting) => notice.or(waiting),
        }
    }
}
