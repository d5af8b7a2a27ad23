//! How long jobs report their advance and learn that they should stop, and how they run without holding up the screen.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// Half of the time that a key may take to be answered. A job that takes longer goes on in the background.
const LONGEST_WAIT: Duration = Duration::from_millis(8);

pub type Job = Box<dyn FnOnce() + Send>;

/// The user called the job off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cancelled;

pub trait Progress {
    /// Called every few thousand tokens with the share of `task` that is done.
    fn report(&mut self, task: &str, share: f64) -> Result<(), Cancelled>;

    /// Called again and again while a task runs whose length is not known.
    fn report_waiting(&mut self, _task: &str) -> Result<(), Cancelled> {
        Ok(())
    }

    /// A front end that has threads gives the job one.
    fn start(&self, job: Job) {
        job()
    }
}

/// For jobs that nobody watches.
pub struct Unwatched;

impl Progress for Unwatched {
    fn report(&mut self, _: &str, _: f64) -> Result<(), Cancelled> {
        Ok(())
    }
}

impl From<Cancelled> for std::io::Error {
    fn from(_: Cancelled) -> Self {
        Self::new(std::io::ErrorKind::Interrupted, "cancelled")
    }
}

/// The result of a job that may still be running on another thread.
///
/// A job is cancelled by dropping this. Its thread still runs to the end, which the job's own budget keeps near.
#[derive(Debug)]
pub struct Background<T>(Arc<(Mutex<Option<T>>, Condvar)>);

impl<T> Clone for Background<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: Send + 'static> Background<T> {
    pub fn done(result: T) -> Self {
        Self(Arc::new((Mutex::new(Some(result)), Condvar::new())))
    }

    pub fn start(progress: &dyn Progress, work: impl FnOnce() -> T + Send + 'static) -> Self {
        let job = Self(Arc::default());
        let shared = job.clone();
        progress.start(Box::new(move || {
            let result = work();
            *shared.result() = Some(result);
            shared.0.1.notify_all();
        }));
        job.wait();
        job
    }

    fn result(&self) -> MutexGuard<'_, Option<T>> {
        self.0.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait(&self) {
        // A browser has no clock to wait by, and there every job has ended already.
        if self.is_running() {
            drop(self.0.1.wait_timeout_while(self.result(), LONGEST_WAIT, |result| result.is_none()));
        }
    }

    pub fn is_running(&self) -> bool {
        self.result().is_none()
    }

    pub fn take(&self) -> Option<T> {
        self.result().take()
    }

    pub fn get(&self) -> Option<T>
    where
        T: Clone,
    {
        self.result().clone()
    }
}

/// For a job that cannot report its advance, and without whose result nothing can go on.
pub fn wait_for<T: Send + 'static>(
    progress: &mut dyn Progress,
    task: &str,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Cancelled> {
    let job = Background::start(progress, work);
    loop {
        if let Some(result) = job.take() {
            return Ok(result);
        }
        progress.report_waiting(task)?;
        job.wait();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;

    /// Cancels when it has been asked so many times.
    struct Impatient(usize);

    impl Progress for Impatient {
        fn report(&mut self, _: &str, _: f64) -> Result<(), Cancelled> {
            Ok(())
        }

        fn report_waiting(&mut self, _: &str) -> Result<(), Cancelled> {
            self.0 = self.0.checked_sub(1).ok_or(Cancelled)?;
            Ok(())
        }

        fn start(&self, job: Job) {
            std::thread::spawn(job);
        }
    }

    #[test]
    fn a_job_that_never_ends_is_cancelled_and_one_that_ends_gives_its_result() {
        let (_sender, receiver) = mpsc::channel::<()>();
        assert_eq!(wait_for(&mut Impatient(3), "", move || receiver.recv()), Err(Cancelled));
        assert_eq!(wait_for(&mut Impatient(usize::MAX), "", || 7), Ok(7));
    }
}
