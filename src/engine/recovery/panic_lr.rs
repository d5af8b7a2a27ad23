//! Panic mode for the LR parsers: skip tokens until some state on the stack can go on with one, and pop down to that state.

use std::sync::Arc;

use crate::engine::Strategy;
use crate::engine::action::{Stop, Why};
use crate::engine::driver::{Driver, Exit};
use crate::engine::lr::Lr;

pub fn recover(driver: &mut Driver<Lr>) -> Result<(), Exit> {
    if driver.settings.strategy == Strategy::Panic && !driver.grammar.sync_tokens.is_empty() {
        return skip_to_sync_token(driver);
    }
    let sync = driver.stepper.sync_set();
    driver.announce(Some(sync.clone()));
    driver.skip_to(&sync, Why::NoStateContinues)?;
    // Finding the state first leaves the tree standing if there is none.
    let height = driver.stepper.resuming_height(driver.lookahead(), None);
    driver.pop_down_to(height.ok_or(Exit::Stop(Stop::EndWhileSkipping))?, Why::StateBelowContinues);
    Ok(())
}

/// Skips to a token that `%sync` names. If no state can go on with it, it has ended the phrase that went wrong. Then it is
/// skipped too, and the parse goes on in a state where such a phrase can begin.
fn skip_to_sync_token(driver: &mut Driver<Lr>) -> Result<(), Exit> {
    let mut sync = driver.grammar.sync_tokens.clone();
    sync.insert(driver.grammar.end());
    driver.announce(Some(Arc::new(sync.clone())));
    loop {
        driver.skip_to(&sync, Why::NotSyncToken)?;
        let sync_token = driver.lookahead();
        let mut height = driver.stepper.resuming_height(sync_token, None);
        if height.is_none() && !driver.is_at_end() {
            driver.skip(Why::NoStateContinues)?;
            height = driver.stepper.resuming_height(driver.lookahead(), Some(sync_token));
        }
        match height {
            Some(height) => {
                driver.pop_down_to(height, Why::StateBelowContinues);
                return Ok(());
            }
            None if driver.is_at_end() => return Err(Exit::Stop(Stop::EndWhileSkipping)),
            None => {}
        }
    }
}
