//! Error productions: Bison's algorithm for the LR engines, and its analogue for LL(1).

use crate::analysis::lr::LrAction;
use crate::engine::action::{Action, Stop, Why};
use crate::engine::driver::{Driver, Exit};
use crate::engine::ll::Ll;
use crate::engine::lr::Lr;
use crate::engine::stack::Trial;
use crate::engine::stepper::TrialParser;

pub fn bottom_up(driver: &mut Driver<Lr>) -> Result<(), Exit> {
    let Lr { table, stack, .. } = &driver.stepper;
    let place = driver.grammar.error.and_then(|error| {
        stack.entries.iter().enumerate().rev().find_map(|(at, entry)| {
            match table.action(entry.state(), error) {
                LrAction::Shift(next) => Some((error, at + 1, next)),
                _ => None,
            }
        })
    });
    let drops_lookahead = driver.is_fresh_from_error;
    if let Some((_, height, next)) = place
        && !drops_lookahead
    {
        driver.loop_guard.check(driver.position, next.into(), height).map_err(Exit::Stop)?;
    }
    driver.announce(None);
    if drops_lookahead {
        if driver.is_at_end() {
            return Err(Exit::Stop(Stop::EndWhileSkipping));
        }
        driver.skip(Why::CannotFollowError)?;
        driver.stepper.has_read_lookahead = false;
    }
    let (error, height, next) = place.ok_or(Exit::Stop(Stop::NowhereToGo))?;
    driver.pop_down_to(height, Why::Unwind);
    driver.with_supplied(error, driver.input()[0].start(), |driver| driver.emit(Action::Shift(next)));
    driver.stepper.shift(next);
    Ok(())
}

pub fn top_down(driver: &mut Driver<Ll>) -> Result<(), Exit> {
    let error = driver.grammar.error.ok_or(Exit::Stop(Stop::NowhereToGo))?;
    let (height, top) = (driver.stepper.stack.entries.len(), driver.stepper.stack.top());
    if driver.stepper.first_of_stack().contains(error) {
        driver.loop_guard.check(driver.position, top, height).map_err(Exit::Stop)?;
        driver.announce(None);
    } else {
        let place = driver.stepper.frames.as_ref().and_then(|frames| frames.find_place(height));
        if let Some(place) = &place {
            let height = place.height + place.symbols.len();
            driver.loop_guard.check(driver.position, place.symbols[0].into(), height).map_err(Exit::Stop)?;
        }
        driver.announce(None);
        let place = place.ok_or(Exit::Stop(Stop::NowhereToGo))?;
        driver.pop_down_to(place.height, Why::Unwind);
        driver.sink.abandoning(place.matched);
        for &symbol in place.symbols.iter().rev() {
            place.step.into_iter().for_each(|step| driver.sink.reopening(step));
            driver.emit(Action::Push(symbol.into(), Why::Unwind));
            driver.stepper.stack.entries.push(symbol.into());
        }
        driver.stepper.frames.iter_mut().for_each(|frames| frames.reopen(&place));
    }
    driver.supply(error, driver.input()[0].start())?;
    driver.stepper.is_after_error = true;
    while let Some(marks) = driver.stepper.close_production(driver.lookahead()) {
        driver.execute(marks)?;
    }
    // After `yyerrok`, a token that does not fit is a new error and is not skipped.
    if driver.is_fresh_from_error {
        let fitting = driver.stepper.expected_after(&Trial::on(&driver.stepper.stack));
        driver.skip_to(&fitting, Why::CannotFollowError)?;
        if !fitting.contains(driver.lookahead()) {
            return Err(Exit::Stop(Stop::EndWhileSkipping));
        }
    }
    Ok(())
}
