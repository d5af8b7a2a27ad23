//! Error productions: Bison's algorithm for the LR engines, and its analogue for LL(1).

use crate::analysis::lr::LrAction;
use crate::engine::action::{Action, Sink, Stop, Why};
use crate::engine::driver::{Driver, Exit};
use crate::engine::ll::Ll;
use crate::engine::lr::Lr;
use crate::engine::stack::Trial;
use crate::engine::stepper::Stepper;

pub fn bottom_up<S: Sink>(driver: &mut Driver<Lr, S>) -> Result<(), Exit> {
    let Lr { table, stack, .. } = &driver.machine;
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
        driver.skip(Why::NoFit)?;
        driver.machine.drop_lookahead();
    }
    let (error, height, next) = place.ok_or(Exit::Stop(Stop::NowhereToGo))?;
    driver.pop_down_to(height, Why::Unwind);
    driver.with_supplied(error, driver.input()[0].start(), |driver| driver.emit(Action::Shift(next)));
    driver.machine.shift(next);
    Ok(())
}

pub fn top_down<S: Sink>(driver: &mut Driver<Ll, S>) -> Result<(), Exit> {
    let error = driver.grammar.error.ok_or(Exit::Stop(Stop::NowhereToGo))?;
    let (height, top) = (driver.machine.stack.entries.len(), driver.machine.stack.top());
    if driver.machine.first_of_stack().contains(error) {
        driver.loop_guard.check(driver.position, top, height).map_err(Exit::Stop)?;
        driver.announce(None);
    } else {
        let place = driver.machine.frames.as_ref().and_then(|frames| frames.find_place(height));
        if let Some(place) = &place {
            driver
                .loop_guard
                .check(driver.position, place.symbols[0].into(), place.height + place.symbols.len())
                .map_err(Exit::Stop)?;
        }
        driver.announce(None);
        let place = place.ok_or(Exit::Stop(Stop::NowhereToGo))?;
        driver.pop_down_to(place.height, Why::Unwind);
        driver.sink.abandoning(place.matched);
        for &symbol in place.symbols.iter().rev() {
            place.step.into_iter().for_each(|step| driver.sink.reopening(step));
            driver.emit(Action::Push(symbol.into(), Why::Unwind));
            driver.machine.stack.entries.push(symbol.into());
        }
        driver.machine.frames.iter_mut().for_each(|frames| frames.reopen(&place));
    }
    driver.supply(error, driver.input()[0].start())?;
    driver.machine.is_after_error = true;
    let height = driver.machine.stack.entries.len();
    while let Some(marks) = driver.machine.frames.as_mut().and_then(|frames| frames.close(height)) {
        driver.execute(marks)?;
    }
    // After `yyerrok`, a token that does not fit is a new error and is not skipped.
    if driver.is_fresh_from_error {
        let fitting = driver.machine.expected_after(&Trial::on(&driver.machine.stack));
        driver.skip_to(&fitting, Why::NoFit)?;
        if !fitting.contains(driver.lookahead()) {
            return Err(Exit::Stop(Stop::EndWhileSkipping));
        }
    }
    Ok(())
}
