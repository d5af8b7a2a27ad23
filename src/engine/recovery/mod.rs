//! One file for each strategy, and the choice among them. `docs/recovery.md` defines them.

mod anchor;
mod editing;
mod ngrams;
pub mod panic;
mod panic_lr;
mod phrase;
mod repair;
mod routine;
mod search;
mod sync;
mod yacc;

use std::convert::Infallible;

use super::Strategy;
use super::action::{Outcome, Stop, Why};
use super::driver::{Driver, Exit};
use super::ll::Ll;
use super::lr::Lr;
use super::stepper::{Stepper, TrialParser};
use crate::progress::Cancelled;

/// Parses the whole input.
pub fn parse<S: TrialParser>(mut driver: Driver<S>) -> Result<Outcome, Cancelled> {
    let Err(exit) = drive(&mut driver);
    driver.finish(exit)
}

fn drive<S: TrialParser>(driver: &mut Driver<S>) -> Result<Infallible, Exit> {
    driver.look_ahead()?;
    // These must see an error coming, since they may edit tokens before it.
    if matches!(driver.settings.strategy, Strategy::Phrase | Strategy::Repair) {
        return editing::drive(driver);
    }
    loop {
        driver.advance(usize::MAX)?;
    }
}

/// What the LL(1) parser does at an error. `phrase` and `repair` get here only where they found no edit.
pub fn top_down(driver: &mut Driver<Ll>) -> Result<(), Exit> {
    match driver.settings.strategy {
        Strategy::None => none(driver),
        Strategy::Panic => panic::recover(driver),
        Strategy::Sync => sync::recover(driver),
        Strategy::Yacc => yacc::top_down(driver),
        Strategy::Anchor | Strategy::Phrase | Strategy::Repair => anchor::recover(driver),
    }
}

/// The same for the LR stepper, for which [`Strategy::fits`] refuses `anchor` and `sync`.
pub fn bottom_up(driver: &mut Driver<Lr>) -> Result<(), Exit> {
    match driver.settings.strategy {
        Strategy::None => none(driver),
        Strategy::Yacc => yacc::bottom_up(driver),
        Strategy::Panic | Strategy::Anchor | Strategy::Sync | Strategy::Phrase | Strategy::Repair => {
            panic_lr::recover(driver)
        }
    }
}

/// The same for Earley's parser, which has only `none` and `repair`.
pub fn general<S: Stepper>(driver: &mut Driver<S>) -> Result<(), Exit> {
    if driver.settings.strategy == Strategy::None {
        return none(driver);
    }
    let expected = driver.stepper.take_expected();
    driver.announce(Some(expected.clone()));
    driver.skip_to(&expected, Why::NotExpected)?;
    if expected.contains(driver.lookahead()) { Ok(()) } else { Err(Exit::Stop(Stop::EndWhileSkipping)) }
}

fn none<S: Stepper>(driver: &mut Driver<S>) -> Result<(), Exit> {
    driver.announce(None);
    Err(Exit::Stop(Stop::FirstError))
}
