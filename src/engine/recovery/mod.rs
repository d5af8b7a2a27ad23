//! One file for each strategy. `docs/recovery.md` defines them.

pub mod anchor;
pub mod mend;
pub mod panic;
mod phrase;
mod repair;
mod search;
pub mod sync;
pub mod yacc;

use super::driver::{Driver, Exit};
use super::step::{Sink, Stop};
use super::stepper::Stepper;

pub fn none<M: Stepper, S: Sink>(driver: &mut Driver<M, S>) -> Result<(), Exit> {
    driver.announce(None);
    Err(Exit::Stop(Stop::FirstError))
}
