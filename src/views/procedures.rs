//! An LL(1) run as recursive descent: the open calls, and the place in their procedures. `codegen` writes those.

use crate::engine::outline::{Forest, Node, Row};
use crate::engine::{Action, Run, Strategy};
use crate::grammar::{NonterminalId, ProductionId, Symbol, TerminalSet};

/// The followers of a call are gathered from this many entries of the stack.
const DEEPEST_FOLLOWER: usize = 10_000;

/// What the procedures do at an error. The last two pass sets of followers down.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Recovery {
    Stop,
    /// Wirth's: the followers are what any open procedure still waits for.
    Anchors,
    /// Coco/R's: they are what can come right after the call.
    SafePoints,
}

impl Recovery {
    pub fn of(strategy: Strategy) -> Self {
        match strategy {
            Strategy::Anchor => Self::Anchors,
            Strategy::Sync => Self::SafePoints,
            _ => Self::Stop,
        }
    }
}

/// What a step of the table-driven parser corresponds to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Site {
    /// The start of a procedure, or the test that opens a bracket.
    Entry(NonterminalId),
    /// The line at which an error in a nonterminal is met, if that has one of its own.
    Check(NonterminalId),
    /// The test that picks a production.
    Choice(ProductionId),
    /// The line for a symbol of a production.
    Symbol(ProductionId, usize),
}

/// The row of the call that is `depth` calls out from the innermost.
pub fn open_call(forest: Forest, depth: usize) -> Option<Row> {
    let (top, grammar) = (forest.top()?, forest.run.grammar());
    let is_entering = matches!(forest.node(top), Node::Pending(symbol) if symbol.nonterminal().is_some() && !grammar.is_helper(symbol));
    let level = (forest.level(top) + usize::from(is_entering)).checked_sub(depth + 1)?;
    if level == forest.level(top) { Some(top) } else { forest.previous_within(top, level) }
}

/// The followers that a call was given, if the run's strategy passes any down.
pub fn followers_of(forest: Forest, call: Row) -> Option<TerminalSet> {
    let (run, language) = (forest.run, &*forest.run.parser.language);
    let recovery =
        Some(Recovery::of(run.parser.settings.strategy)).filter(|&recovery| recovery != Recovery::Stop)?;
    let base = forest.step(call).map_or(run.height(forest.now) - 1, |step| run.floor(step));
    let mut followers = language.grammar.empty_set();
    for index in std::iter::once(0).chain(base.saturating_sub(DEEPEST_FOLLOWER).max(1)..base) {
        let symbol = run.entry(forest.now, index).symbol();
        if recovery == Recovery::SafePoints && !language.sets.nullable(symbol) {
            followers = language.grammar.empty_set();
        }
        language.sets.add_first(symbol, &mut followers);
    }
    language.grammar.error.inspect(|&error| followers.remove(error));
    Some(followers)
}

/// The sites that the step at `now` corresponds to, best first.
pub fn sites(run: &Run, now: usize) -> Vec<Site> {
    let choice = run.action(now).production().map(Site::Choice);
    let top = run.top_symbol(now).and_then(Symbol::nonterminal);
    let (check, entry) = (top.filter(|_| choice.is_none()).map(Site::Check), top.map(Site::Entry));
    choice.into_iter().chain(check).chain(entry).chain(call_site(run, now, run.height(now) - 1)).collect()
}

/// The line that the entry at `index` from the bottom of the stack stands for.
pub fn call_site(run: &Run, now: usize, index: usize) -> Option<Site> {
    let step = run.pushed_by(now, index)?;
    let Action::Predict(production) = run.actions()[step] else { return None };
    Some(Site::Symbol(production, run.grammar()[production].rhs.len() - 1 - (index - run.floor(step))))
}
