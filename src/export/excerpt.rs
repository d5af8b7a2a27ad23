//! Which part of a trace is written.

use std::io;
use std::str::FromStr;

use crate::engine::{Outcome, RunError, Stop};
use crate::explain::outcome::stop_reason;
use crate::progress::Cancelled;
use crate::text::SymbolFormatter;

#[derive(Clone, Copy)]
pub struct Excerpt<'a> {
    /// The command that writes it again.
    pub command: &'a str,
    pub steps: Steps,
}

/// A range of steps. They count from 1, and both ends are included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Steps {
    pub first: usize,
    pub last: usize,
}

impl Steps {
    pub const ALL: Self = Self { first: 1, last: usize::MAX };

    pub fn contains(self, number: usize) -> bool {
        (self.first..=self.last).contains(&number)
    }

    /// Fails if a run of `length` steps ends before these begin, or was cut off by a limit.
    pub fn refuse_beyond(
        self,
        formatter: SymbolFormatter,
        outcome: &Outcome,
        length: usize,
    ) -> io::Result<()> {
        if let Some(stop @ (Stop::TooMuchWork | Stop::SearchTooLong | Stop::TooDeep)) = outcome.stop {
            return Err(io::Error::other(stop_reason(formatter, stop, outcome).to_string()));
        }
        if self.first > length {
            let message = format!("there is no step {}: the run ends with step {length}", self.first);
            return Err(io::Error::other(message));
        }
        Ok(())
    }
}

/// A trace is recorded before it is written if it is an automaton's, or if the grammar has `%sem` actions.
impl From<RunError> for io::Error {
    fn from(error: RunError) -> Self {
        match error {
            RunError::Cancelled => Cancelled.into(),
            RunError::TooLong => Self::other("this run is too long to record; try a shorter input"),
        }
    }
}

impl FromStr for Steps {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (first, last) = text.split_once("..").or(text.split_once('-')).unwrap_or((text, text));
        let number = |text: &str, open: usize| if text.is_empty() { Some(open) } else { text.parse().ok() };
        match (number(first, 1), number(last, usize::MAX)) {
            (Some(first), Some(last)) if (1..=last).contains(&first) => Ok(Self { first, last }),
            _ => Err("write 5..12, 5.. or ..12; the first step is 1"),
        }
    }
}

impl std::fmt::Display for Steps {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.last {
            usize::MAX => write!(f, "{}..", self.first),
            last => write!(f, "{}..{last}", self.first),
        }
    }
}
