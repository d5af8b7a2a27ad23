//! Wirth's general anchors: the sync set is whatever the live stack is waiting for.

use crate::engine::action::Why;
use crate::engine::driver::{Driver, Exit};
use crate::engine::ll::Ll;
use crate::grammar::Symbol;

pub fn recover(driver: &mut Driver<Ll>) -> Result<(), Exit> {
    let anchors = driver.stepper.anchors();
    driver.announce(Some(anchors.clone()));
    driver.skip_to(&anchors, Why::NoAnchor)?;
    let can_go_on = match driver.stepper.stack.top().symbol() {
        // Wirth's `expect` skips and returns. If it stops at the very token that it missed, something further on wants that.
        Symbol::Terminal(top) => top == driver.grammar.end(),
        Symbol::Nonterminal(top) => driver.stepper.language.table.cell(top, driver.lookahead()).is_some(),
    };
    if !can_go_on {
        driver.pop(if driver.is_at_end() { Why::InputEnded } else { Why::Anchor });
    }
    Ok(())
}
