//! The states that the debugger can be in.

use std::time::Duration;

use super::construction::Construction;

/// What the step keys move through.
pub enum Mode {
    Parsing,
    /// The sets and the table, one addition at a time.
    Building(Construction),
}

impl Mode {
    pub fn is_parsing(&self) -> bool {
        matches!(self, Self::Parsing)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Playback {
    Paused,
    Playing { next_step: Duration },
}
