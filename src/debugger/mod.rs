//! A cursor into a run, with breakpoints, injected errors and undo. It does not depend on a terminal.

mod breakpoints;
mod comparison;
mod injection;
mod moves;
mod random_errors;
mod session;
#[cfg(test)]
mod tests;

pub use breakpoints::Breakpoint;
pub use comparison::{Part, Recovery, compare};
pub use injection::{Change, Injection, InjectionError, Plan, Request};
pub use moves::{Direction, Move};
pub use random_errors::{random_change, resolve};
pub use session::{Session, SessionError};
