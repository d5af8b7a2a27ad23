//! How long jobs report their advance and learn that they should stop.

/// The user called the job off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cancelled;

pub trait Progress {
    /// Called every few thousand tokens with the share of `task` that is done.
    fn report(&mut self, task: &str, share: f64) -> Result<(), Cancelled>;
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
