//! An automaton as a grammar with the same language and the same scanner, for the analyses that need productions.

use std::sync::Arc;

use super::{Language, Model};
use crate::analysis::automata;
use crate::analysis::budget::Budget;
use crate::grammar::{Alternative, Definition, Grammar, Item, Maker, Rule, RuleId, Symbol};
use crate::limits;
use crate::source::Span;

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
        let item = |&symbol: &Symbol| match symbol {
            Symbol::Terminal(terminal) => Item::Terminal(terminal),
            Symbol::Nonterminal(nonterminal) => Item::Rule(RuleId::new(nonterminal.index())),
        };
        let alternative = |rhs: &Vec<Symbol>| Alternative {
            items: rhs.iter().map(item).collect(),
            ..Alternative::default()
        };
        let rules = cfg.rules.iter().enumerate().map(|(number, right_sides)| Rule {
            name: format!("[{number}]"),
            span: Span::default(),
            alternatives: right_sides.iter().map(alternative).collect(),
            maker: Maker::Expansion,
        });
        let (rules, start) = (rules.collect(), RuleId::new(cfg.start.index()));
        let definition = Definition { rules, start, ..alphabet.grammar.definition.clone() };
        Some(Arc::new(alphabet.with_grammar(Grammar::lower(definition))))
    }
}
