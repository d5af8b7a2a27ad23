//! A cursor into a run, with breakpoints, injected errors and undo. It knows no terminal.

mod breakpoints;
mod comparison;
mod damage;
mod injection;
mod moves;
mod session;
#[cfg(test)]
mod tests;

pub use breakpoints::Breakpoint;
pub use comparison::{Part, Recovery, compare};
pub use damage::{random_change, resolve};
pub use injection::{Change, Injection, InjectionError, Plan, Request};
pub use moves::{Direction, Move};
pub use session::{Session, SessionError};
