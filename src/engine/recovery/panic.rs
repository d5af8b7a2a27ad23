//! Panic mode: sync sets that depend on the grammar, and little on the stack.

use crate::engine::driver::{Driver, Exit};
use crate::engine::ll::Ll;
use crate::engine::lr::Lr;
use crate::engine::machine::Trial;
use crate::engine::step::{Action, Sink, Stop, Why};
use crate::grammar::Symbol;
use crate::language::Language;

pub fn top_down<S: Sink>(driver: &mut Driver<Ll, S>) -> Result<(), Exit> {
    let Language { grammar, sets, table, .. } = driver.machine.language;
    let top = match driver.machine.stack.top().symbol() {
        Symbol::Nonterminal(top) => top,
        Symbol::Terminal(top) if top == grammar.end() => grammar.start,
        Symbol::Terminal(_) => {
            driver.announce(None);
            driver.pop(Why::Missing);
            return Ok(());
        }
    };
    let is_restart = driver.machine.stack.entries.len() == 1;
    let mut sync = sets.first(top).clone();
    sync.insert(grammar.end());
    if !is_restart {
        sync.absorb(sets.follow(top));
    }
    grammar.error.into_iter().for_each(|error| sync.remove(error));
    let sync = driver.machine.share(sync);
    driver.announce(Some(sync.clone()));
    if is_restart {
        let start = Symbol::from(top).into();
        driver.emit(Action::Push(start, Why::Restart));
        driver.machine.stack.entries.push(start);
    }
    driver.skip_to(&sync, Why::NotInSyncSet)?;
    if table.cell(top, driver.lookahead()).is_none() {
        driver.pop(Why::InSyncSet);
    }
    Ok(())
}

pub fn bottom_up<S: Sink>(driver: &mut Driver<Lr, S>) -> Result<(), Exit> {
    let sync = driver.machine.sync_set();
    driver.announce(Some(sync.clone()));
    driver.skip_to(&sync, Why::NotInSyncSet)?;
    let lookahead = driver.lookahead();
    // Finding the place first leaves the tree standing if there is none.
    let heights = 1..=driver.machine.stack.entries.len();
    let takes =
        |shared: &usize| driver.machine.can_take(Trial { shared: *shared, own: Vec::new() }, lookahead);
    let height = heights.rev().find(takes).ok_or(Exit::Stop(Stop::EndWhileSkipping))?;
    while driver.machine.stack.entries.len() > height {
        driver.pop(Why::InSyncSet);
    }
    Ok(())
}
