//! An automaton as a grammar with the same language and the same scanner, for the analyses that need productions.

use std::sync::Arc;

use super::{Language, Model};
use crate::analysis::automata;
use crate::analysis::budget::Budget;
use crate::grammar::{Definition, Grammar, RuleId};
use crate::limits;

impl Model {
    /// The language itself if it has a grammar. `None` if an automaton's grammar would be too large.
    pub fn as_grammar(&self) -> Option<Arc<Language>> {
        let (automaton, alphabet) = match self {
            Self::Grammar(language) => return Some(language.clone()),
            Self::Automaton { automaton, alphabet } => (automaton, alphabet),
        };
        let cfg = automata::to_grammar(automaton, &mut Budget::new(limits::CONVERSION_STEPS)).ok()?;
        let cells = cfg.productions().count() * alphabet.grammar.terminals().len();
        if cfg.rules.len() > limits::NONTERMINALS || cells > limits::TABLE_CELLS {
            return None;
        }
        let (rules, start) = (cfg.to_rules(), RuleId::new(cfg.start.index()));
        let definition = Definition { rules, start, ..alphabet.grammar.definition.clone() };
        Some(Arc::new(alphabet.with_grammar(Grammar::lower(definition))))
    }
}
