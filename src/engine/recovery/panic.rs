//! Panic mode for the LL(1) parser, as in section 4.4.5 of the Dragon Book.

use std::sync::Arc;

use crate::engine::action::{Action, Entry, Why};
use crate::engine::driver::{Driver, Exit};
use crate::engine::ll::Ll;
use crate::engine::settings::Settings;
use crate::grammar::{NonterminalId, Symbol, TerminalId, TerminalSet};
use crate::language::Language;

pub fn recover(driver: &mut Driver<Ll>) -> Result<(), Exit> {
    match driver.stepper.stack.top().symbol() {
        Symbol::Nonterminal(top) => synchronise(driver, top),
        Symbol::Terminal(top) if top == driver.grammar.end() => restart(driver),
        // A terminal that does not match is popped, as if it had been inserted in the input.
        Symbol::Terminal(_) => {
            driver.announce(None);
            driver.pop(Why::Missing);
            Ok(())
        }
    }
}

/// Skips tokens until one is in the sync set of `top`. If `top` can begin with it, the parse goes on. Otherwise `top` is popped.
fn synchronise(driver: &mut Driver<Ll>, top: NonterminalId) -> Result<(), Exit> {
    let language = driver.stepper.language;
    if keeps_top(driver.settings, language, &driver.stepper.stack.entries) {
        let sync = announce(driver, &[language.sets.first(top)]);
        driver.skip_to(&sync, Why::CannotBegin)?;
    } else {
        let sync = announce(driver, &sync_parts(language, top).map(|(_, set)| set));
        driver.skip_to(&sync, Why::NotInFirstOrFollow)?;
    }
    pop_if_stuck(driver, top);
    Ok(())
}

fn pop_if_stuck(driver: &mut Driver<Ll>, top: NonterminalId) {
    let (Language { table, sets, .. }, lookahead) = (driver.stepper.language, driver.lookahead());
    if table.cell(top, lookahead).is_none() {
        let why = if sets.follow(top).contains(lookahead) { Why::InFollow } else { Why::SyncToken };
        driver.pop(if driver.is_at_end() { Why::InputEnded } else { why });
    }
}

/// A whole sentence has been read, and input remains. The book stops here. We look for another sentence, to check the rest.
fn restart(driver: &mut Driver<Ll>) -> Result<(), Exit> {
    let (language, start) = (driver.stepper.language, driver.grammar.start);
    let sync = announce(driver, &[language.sets.first(start)]);
    driver.emit(Action::Push(Symbol::from(start).into(), Why::Restart));
    driver.stepper.stack.entries.push(Symbol::from(start).into());
    driver.skip_to(&sync, Why::CannotBegin)?;
    pop_if_stuck(driver, start);
    Ok(())
}

/// Reports the error, and returns its sync set: the union of `parts` and `$`.
fn announce(driver: &mut Driver<Ll>, parts: &[&TerminalSet]) -> Arc<TerminalSet> {
    let mut sync = driver.grammar.set_of([driver.grammar.end()]);
    for part in parts {
        sync.union_with(part);
    }
    if let Some(error) = driver.grammar.error {
        sync.remove(error);
    }
    let sync = driver.stepper.share(sync);
    driver.announce(Some(sync.clone()));
    sync
}

/// Whether `--keep-start` applies: the start symbol is alone above `$`, so popping it would end the parse.
pub fn keeps_top(settings: Settings, language: &Language, stack: &[Entry]) -> bool {
    settings.keeps_start && matches!(stack, [_, top] if top.symbol() == language.grammar.start.into())
}

/// Why a token is in a nonterminal's sync set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// The nonterminal can begin with it, so the parse goes on there.
    First,
    /// It can come after the nonterminal, which is then popped.
    Follow,
    /// `%sync` names it.
    Chosen,
}

/// What the sync set of a nonterminal on top is made of, beside `$`.
pub fn sync_parts(language: &Language, top: NonterminalId) -> [(Origin, &TerminalSet); 3] {
    let Language { grammar, sets, .. } = language;
    [
        (Origin::First, sets.first(top)),
        (Origin::Follow, sets.follow(top)),
        (Origin::Chosen, &grammar.sync_tokens),
    ]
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
