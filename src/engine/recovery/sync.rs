//! Coco/R's SYNC: tokens are skipped only at safe points, and elsewhere the parser pretends that all is well.

use crate::engine::action::Why;
use crate::engine::driver::{Driver, Exit};
use crate::engine::ll::Ll;
use crate::engine::stack::Trial;
use crate::engine::stepper::TrialParser;
use crate::grammar::{Symbol, TerminalSet};

pub fn recover(driver: &mut Driver<Ll>) -> Result<(), Exit> {
    let is_safe = match driver.stepper.stack.top().symbol() {
        Symbol::Terminal(top) => top == driver.grammar.end(),
        Symbol::Nonterminal(top) => driver.stepper.safe_points.is_some_and(|safe| safe.contains(top)),
    };
    if !is_safe {
        driver.announce(None);
        driver.pop(Why::NotSafePoint);
        return Ok(());
    }
    let can_come = driver.stepper.expected_after(&Trial::on(&driver.stepper.stack));
    let mut sync = TerminalSet::clone(&can_come);
    sync.insert(driver.grammar.end());
    let sync = driver.stepper.share(sync);
    driver.announce(Some(sync.clone()));
    driver.skip_to(&sync, Why::NotAtSafePoint)?;
    if !can_come.contains(driver.lookahead()) {
        driver.pop(Why::InputEnded);
    }
    Ok(())
}
