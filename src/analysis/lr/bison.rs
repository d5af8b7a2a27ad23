//! The numbers that states have in the report of `bison -v`.
//!
//! Bison goes breadth first too, but takes the symbols by their own numbers: `$end`, `error`, the tokens, the nonterminals.
//! It shifts `$end` into a state of its own, and drops the states that precedence has cut off.

use rustc_hash::FxHashMap;

use super::{LrTable, StateId};
use crate::analysis::Sets;
use crate::grammar::{Grammar, Symbol};
use crate::sort::Sort;

/// The states in Bison's order, with `None` for the one after `$end`. Those that Bison drops come last.
pub fn order(grammar: &Grammar, table: &LrTable) -> Vec<Option<StateId>> {
    let declared =
        grammar.definition.yacc.iter().flat_map(|yacc| &yacc.tokens).map(|(terminal, _)| *terminal);
    let mut nonterminals: Vec<_> = grammar.nonterminals().collect();
    nonterminals.order_by_key(|&nonterminal| grammar[nonterminal].span.start);
    let predefined = grammar.definition.end_token.into_iter().chain(grammar.error);
    let terminals = predefined.chain(declared).chain(grammar.terminals()).map(Symbol::from);
    let mut ranks: FxHashMap<Symbol, usize> = FxHashMap::default();
    for (rank, symbol) in terminals.chain(nonterminals.into_iter().map(Symbol::from)).enumerate() {
        ranks.entry(symbol).or_insert(rank);
    }
    let automaton = &table.automaton;
    let accepting = automaton.goto(StateId::START, grammar.lr_start());
    let (mut order, mut is_seen, mut done) =
        (vec![Some(StateId::START)], vec![false; automaton.states().len()], 0);
    while let Some(&state) = order.get(done) {
        if state.is_some() && state == accepting {
            order.push(None);
        }
        let mut transitions = state.map_or(Vec::new(), |state| automaton.transitions(state).to_vec());
        transitions.order_by_key(|(symbol, _)| ranks[symbol]);
        let new =
            transitions.into_iter().filter(|(_, next)| !std::mem::replace(&mut is_seen[next.index()], true));
        order.extend(new.map(|(_, next)| Some(next)));
        done += 1;
    }
    let is_reachable = table.reachable_states();
    order.order_by_key(|state| state.is_some_and(|state| !is_reachable[state.index()]));
    order
}

pub fn renumbered(grammar: &Grammar, sets: &Sets, table: LrTable) -> LrTable {
    let order = order(grammar, &table);
    LrTable::new(grammar, sets, table.automaton.reordered(grammar, &order))
}
