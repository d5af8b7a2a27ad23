//! Panic mode, as in section 4.4.5 of the Dragon Book: skip tokens up to one of a sync set, and give up the top of the stack
//! if it has no use for that token. The rule is [`sync_parts`]; the table's `pop` and `scan` and the panes follow from it.

use std::sync::Arc;

use crate::analysis::lr::StateId;
use crate::engine::action::{Action, Entry, Sink, Stop, Why};
use crate::engine::driver::{Driver, Exit};
use crate::engine::ll::Ll;
use crate::engine::lr::Lr;
use crate::engine::stack::Trial;
use crate::engine::{Settings, Strategy};
use crate::grammar::{NonterminalId, Symbol, TerminalId, TerminalSet};
use crate::language::Language;

/// A chosen token may have no state that takes it. Looking no deeper than this for each keeps the run linear.
const DEEPEST_TAKER: usize = 200;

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

/// The book has two cases: a nonterminal on top, and a terminal that does not match. The third, `$` on top, is added so
/// that the rest of the input is still checked.
pub fn top_down<S: Sink>(driver: &mut Driver<Ll, S>) -> Result<(), Exit> {
    let language = driver.machine.language;
    let top = match driver.machine.stack.top().symbol() {
        Symbol::Nonterminal(top) if keeps_top(driver.settings, language, &driver.machine.stack.entries) => {
            let sync = announce(driver, [language.sets.first(top)]);
            driver.skip_to(&sync, Why::CannotBegin)?;
            top
        }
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
        driver.pop(match driver.lookahead() {
            _ if driver.is_at_end() => Why::InputEnded,
            token if language.sets.follow(top).contains(token) => Why::InFollow,
            _ => Why::Chosen,
        });
    }
    Ok(())
}

/// Whether `--keep-start` applies: the start symbol is alone above `$`.
pub fn keeps_top(settings: Settings, language: &Language, stack: &[Entry]) -> bool {
    settings.keeps_start && matches!(stack, [_, top] if top.symbol() == language.grammar.start.into())
}

/// Announces the error with the sync set that `parts` and `$` make, and gives that set.
fn announce<'a, S: Sink>(
    driver: &mut Driver<Ll, S>,
    parts: impl IntoIterator<Item = &'a TerminalSet>,
) -> Arc<TerminalSet> {
    let mut sync = driver.grammar.set_of([driver.grammar.end()]);
    for part in parts {
        sync.union_with(part);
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
    if driver.settings.strategy == Strategy::Panic && !driver.grammar.sync_tokens.is_empty() {
        return to_chosen_token(driver);
    }
    let sync = driver.machine.sync_set();
    driver.announce(Some(sync.clone()));
    driver.skip_to(&sync, Why::NoStateTakes)?;
    // Finding the place first leaves the tree standing if there is none.
    let height = taker(driver, usize::MAX, |_| true).ok_or(Exit::Stop(Stop::EndWhileSkipping))?;
    driver.pop_down_to(height, Why::StateBelowTakes);
    Ok(())
}

/// Skips to a token that `%sync` names. If no state takes it, it has closed the phrase that went wrong: it is skipped too, and
/// the parse goes on where such a phrase can begin.
fn to_chosen_token<S: Sink>(driver: &mut Driver<Lr, S>) -> Result<(), Exit> {
    let (grammar, table) = (driver.grammar, driver.machine.table);
    let mut sync = grammar.sync_tokens.clone();
    sync.insert(grammar.end());
    driver.announce(Some(Arc::new(sync.clone())));
    loop {
        driver.skip_to(&sync, Why::NotChosen)?;
        let token = Symbol::from(driver.lookahead());
        let mut height = taker(driver, DEEPEST_TAKER, |_| true);
        if height.is_none() && !driver.is_at_end() {
            driver.skip(Why::NoStateTakes)?;
            let holds_token = |&(symbol, _): &(Symbol, StateId)| {
                symbol
                    .nonterminal()
                    .is_some_and(|own| grammar.productions_of(own).any(|id| grammar[id].rhs.contains(&token)))
            };
            height = taker(driver, DEEPEST_TAKER, |state| {
                table.automaton.transitions(state).iter().any(holds_token)
            });
        }
        match height {
            Some(height) => {
                driver.pop_down_to(height, Why::StateBelowTakes);
                return Ok(());
            }
            None if driver.is_at_end() => return Err(Exit::Stop(Stop::EndWhileSkipping)),
            None => {}
        }
    }
}

/// The height of the topmost state, among the upper `most` that `is_fit`, with which the lookahead can be taken.
fn taker<S: Sink>(
    driver: &mut Driver<Lr, S>,
    most: usize,
    is_fit: impl Fn(StateId) -> bool,
) -> Option<usize> {
    let (lookahead, machine) = (driver.lookahead(), &mut driver.machine);
    (1..=machine.stack.entries.len()).rev().take(most).find(|&shared| {
        is_fit(machine.stack.entries[shared - 1].state())
            && machine.can_take(Trial { shared, own: Vec::new() }, lookahead)
    })
}
