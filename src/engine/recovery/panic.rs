//! Panic mode, as in section 4.4.5 of the Dragon Book: skip tokens up to one of a sync set, and give up the top of the stack
//! if it has no use for that token. The rule is [`sync_parts`]; the table's `pop` and `scan` and the panes follow from it.

use std::sync::Arc;

use crate::engine::action::{Action, Sink, Stop, Why};
use crate::engine::driver::{Driver, Exit};
use crate::engine::ll::Ll;
use crate::engine::lr::Lr;
use crate::engine::stack::Trial;
use crate::grammar::{NonterminalId, Symbol, TerminalId, TerminalSet};
use crate::language::Language;

/// Why a token is in a nonterminal's sync set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// The nonterminal can begin with it, so the parse goes on there.
    First,
    /// It can come after the nonterminal, which is then popped.
    Follow,
}

/// What the sync set of a nonterminal on top is made of, beside `$`.
pub fn sync_parts(language: &Language, top: NonterminalId) -> [(Origin, &TerminalSet); 2] {
    [(Origin::First, language.sets.first(top)), (Origin::Follow, language.sets.follow(top))]
}

/// What panic mode does in an empty cell of the LL(1) table.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EmptyCell {
    Pop,
    Scan,
}

impl EmptyCell {
    pub fn at(language: &Language, top: NonterminalId, lookahead: TerminalId) -> Self {
        let is_in_sync_set = lookahead == language.grammar.end()
            || sync_parts(language, top).iter().any(|(_, set)| set.contains(lookahead));
        if is_in_sync_set { Self::Pop } else { Self::Scan }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Pop => "pop",
            Self::Scan => "scan",
        }
    }
}

/// The book has two cases: a nonterminal on top, and a terminal that does not match. The third, `$` on top, is added so
/// that the rest of the input is still checked.
pub fn top_down<S: Sink>(driver: &mut Driver<Ll, S>) -> Result<(), Exit> {
    let language = driver.machine.language;
    let top = match driver.machine.stack.top().symbol() {
        Symbol::Nonterminal(top) => {
            let sync = announce(driver, sync_parts(language, top).map(|(_, set)| set));
            driver.skip_to(&sync, Why::NotInFirstOrFollow)?;
            top
        }
        // A whole sentence is read and input remains, so another is looked for in it.
        Symbol::Terminal(top) if top == language.grammar.end() => {
            let start = language.grammar.start;
            let sync = announce(driver, [language.sets.first(start)]);
            driver.emit(Action::Push(Symbol::from(start).into(), Why::Restart));
            driver.machine.stack.entries.push(Symbol::from(start).into());
            driver.skip_to(&sync, Why::CannotBegin)?;
            start
        }
        Symbol::Terminal(_) => {
            driver.announce(None);
            driver.pop(Why::Missing);
            return Ok(());
        }
    };
    if language.table.cell(top, driver.lookahead()).is_none() {
        driver.pop(if driver.is_at_end() { Why::InputEnded } else { Why::InFollow });
    }
    Ok(())
}

/// Announces the error with the sync set that `parts` and `$` make, and gives that set.
fn announce<'a, S: Sink>(
    driver: &mut Driver<Ll, S>,
    parts: impl IntoIterator<Item = &'a TerminalSet>,
) -> Arc<TerminalSet> {
    let mut sync = driver.grammar.set_of([driver.grammar.end()]);
    for part in parts {
        sync.absorb(part);
    }
    if let Some(error) = driver.grammar.error {
        sync.remove(error);
    }
    let sync = driver.machine.share(sync);
    driver.announce(Some(sync.clone()));
    sync
}

/// Skips to a token that some state on the stack can take, and pops down to that state.
pub fn bottom_up<S: Sink>(driver: &mut Driver<Lr, S>) -> Result<(), Exit> {
    let sync = driver.machine.sync_set();
    driver.announce(Some(sync.clone()));
    driver.skip_to(&sync, Why::NoStateTakes)?;
    let lookahead = driver.lookahead();
    // Finding the place first leaves the tree standing if there is none.
    let heights = 1..=driver.machine.stack.entries.len();
    let takes =
        |shared: &usize| driver.machine.can_take(Trial { shared: *shared, own: Vec::new() }, lookahead);
    let height = heights.rev().find(takes).ok_or(Exit::Stop(Stop::EndWhileSkipping))?;
    while driver.machine.stack.entries.len() > height {
        driver.pop(Why::StateBelowTakes);
    }
    Ok(())
}
