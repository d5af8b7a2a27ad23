//! Phrase-level recovery by the author's own error routines.

use crate::engine::action::{Action, Edit, SyntaxError, Why};
use crate::engine::driver::{Driver, Exit};
use crate::engine::stepper::TrialParser;
use crate::grammar::TerminalId;
use crate::grammar::routine::RoutineAction;

/// The lookahead is known to fail, and no step has been made on it. Returns false if no routine has an action that can
/// be carried out here.
pub fn run<P: TrialParser>(driver: &mut Driver<P>) -> Result<bool, Exit> {
    if driver.routines.is_empty() {
        return Ok(false);
    }
    let (here, found) = (driver.stepper.begin_trial(), driver.input()[0]);
    let error = SyntaxError::new(found, driver.position, driver.stepper.expected_after(&here));
    let symbols = driver.stepper.symbols_expected_after(&here);
    let routine = driver.routine_for(&error, symbols);
    let Some(condition) = routine.and_then(|routine| driver.routines.condition(routine)) else {
        return Ok(false);
    };
    let Some(action) = driver.grammar[condition.routine].action else { return Ok(false) };

    let (mut at_empty_cell, mut work) = (here.clone(), usize::MAX);
    driver.stepper.try_token(&mut at_empty_cell, found.terminal, &mut work);
    let pops = driver.stepper.entries_to_pop(&at_empty_cell, condition);
    let (fix, next) = match action {
        RoutineAction::Insert(token) | RoutineAction::Replace(token) if !error.expected.contains(token) => {
            return Ok(false);
        }
        RoutineAction::Skip | RoutineAction::Replace(_) if driver.is_at_end() => return Ok(false),
        RoutineAction::Pop if pops == 0 => return Ok(false),
        RoutineAction::Insert(token) => (vec![(Edit::Insert(token), found)], Some(token)),
        RoutineAction::Replace(token) => (vec![(Edit::Replace(token), found)], Some(token)),
        RoutineAction::Skip => (Vec::new(), Some(driver.input()[1].terminal)),
        RoutineAction::Pop => (Vec::new(), None),
    };
    // As in the textbook, the parser first goes on to the empty cell. But those steps may close a phrase that the
    // corrected input continues, as in `a ) * b`. Then the routine acts before them.
    if next.is_none_or(|next| continue_alike(&mut driver.stepper, [here, at_empty_cell], next)) {
        driver.run_into_error()?;
    }
    let stack = &driver.stepper.stack().entries;
    driver.routine_guard.check(driver.position, condition.routine, stack).map_err(Exit::Stop)?;
    driver.outcome.edited += fix.len();
    driver.report(SyntaxError { fix, routine, runs_routine: true, ..error });
    driver.quiet = 0;
    driver.sink.quiet_ended();
    match action {
        RoutineAction::Skip => driver.skip(Why::Routine)?,
        RoutineAction::Pop => (0..pops).for_each(|_| driver.pop(Why::Routine)),
        RoutineAction::Insert(token) => {
            driver.emit(Action::Insert(token));
            driver.supply(token, found.start())?;
        }
        RoutineAction::Replace(token) => {
            driver.emit(Action::Replace(token));
            driver.pass(1)?;
            driver.supply(token, found.start())?;
        }
    }
    Ok(true)
}

/// Whether both trials take `next`, and are the same then.
fn continue_alike<P: TrialParser>(parser: &mut P, mut trials: [P::Trial; 2], next: TerminalId) -> bool {
    let mut work = usize::MAX;
    trials.iter_mut().all(|trial| parser.try_token(trial, next, &mut work)) && trials[0] == trials[1]
}
