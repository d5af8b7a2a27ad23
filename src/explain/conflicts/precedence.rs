//! Proposes `%left` and `%right` for the shift/reduce conflicts that an ambiguity causes, and tries them.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::analysis::lr::{LrConflict, Method};
use crate::analysis::operators::{Fixity, Operators};
use crate::engine::{Engine, Machine, Parser, Settings};
use crate::grammar::{Associativity, Grammar, Precedence, Production, ProductionId, TerminalId};
use crate::language::{Effort, Language};
use crate::scanner::{Token, TokenizeMode};
use crate::sort::Sort;
use crate::source::Source;
use crate::text::{Line, SymbolFormatter, say};

/// The declarations, and the parser that they give.
pub struct Proposal {
    levels: BTreeMap<TerminalId, Precedence>,
    parser: Parser,
}

/// The terminals whose precedence decides a conflict: the lookahead, and the last of each production.
fn operator_tokens(grammar: &Grammar, conflict: &LrConflict) -> Vec<TerminalId> {
    let of_productions =
        conflict.productions().filter_map(|id| grammar[id].marks.prec.or(grammar[id].last_terminal()));
    of_productions.chain([conflict.terminal]).collect()
}

impl Proposal {
    /// The new lines would go below those that the grammar has.
    pub fn of(language: &Language, method: Method, conflicts: &[&LrConflict]) -> Option<Self> {
        let grammar = &language.grammar;
        let operators = Operators::of(grammar, &language.sets);
        let all: Vec<_> = grammar.productions().flat_map(|id| operators.in_production(id)).collect();
        let declared = grammar.terminals().filter_map(|terminal| grammar[terminal].precedence);
        let lowest = declared.map(|precedence| precedence.level + 1).max().unwrap_or(0);
        let mut levels = BTreeMap::new();
        for token in conflicts.iter().flat_map(|conflict| operator_tokens(grammar, conflict)) {
            let uses = all.iter().filter(|operator| operator.token == Some(token));
            // A token that is not an operator is like `else` or its `then`, where the parser should shift.
            let precedence = match uses.min_by_key(|operator| operator.fixity != Fixity::Infix) {
                Some(operator) if !has_other_length(grammar, operator.production) => {
                    Precedence { level: lowest + 1 + operator.precedence.level, ..operator.precedence }
                }
                _ => Precedence { level: lowest, associativity: Associativity::Right },
            };
            if token != grammar.end() && grammar[token].precedence.is_none() {
                levels.insert(token, precedence);
            }
        }
        let mut definition = grammar.definition.clone();
        for (token, &precedence) in &levels {
            definition.terminals[token.index()].precedence = Some(precedence);
        }
        let declared = Arc::new(language.with_grammar(Grammar::lower(definition)));
        declared.bottom_up(method, Effort::Quick).ok()?;
        let settings = Settings::default_for(Engine::Lr(method), &declared.grammar);
        Some(Self { levels, parser: Parser::new(declared, settings).ok()? })
    }

    /// Whether the declarations resolve these conflicts, and the sentence with two trees is still accepted.
    pub fn resolves(&self, conflicts: &[&LrConflict], sentence: &[TerminalId]) -> bool {
        let Machine::Lr(table) = &self.parser.machine else { return false };
        let remains = |conflict: &&LrConflict| table.actions(conflict.state, conflict.terminal).len() > 1;
        let is_same_automaton = Arc::ptr_eq(&self.parser.language, &self.parser.given);
        is_same_automaton && !conflicts.iter().any(remains) && self.accepts(sentence)
    }

    /// The lines that these conflicts need, from the lowest precedence.
    pub fn declarations(&self, formatter: SymbolFormatter, conflicts: &[&LrConflict]) -> Vec<Line> {
        let needed = conflicts.iter().flat_map(|conflict| operator_tokens(formatter.grammar, conflict));
        let mut needed: Vec<_> =
            needed.filter_map(|token| Some((*self.levels.get(&token)?, token))).collect();
        needed.order_by_key(|&(precedence, token)| (precedence.level, token));
        needed.dedup();
        let grammar = formatter.grammar;
        let as_declared = |&(_, token): &(_, TerminalId)| match grammar[token]
            .literal()
            .filter(|&text| grammar[token].quoted && text == grammar.name(token))
        {
            Some(text) if text.chars().count() == 1 && text != "'" => say!["'", text, "'"],
            Some(text) => say!["\"", text, "\""],
            None => formatter.symbol(token),
        };
        let lines = needed.chunk_by(|a, b| a.0 == b.0).map(|level| {
            let tokens = Line::join(level.iter().map(as_declared), " ");
            say!["%", level[0].0.associativity.directive(), " ", tokens]
        });
        lines.collect()
    }

    fn accepts(&self, sentence: &[TerminalId]) -> bool {
        let language = &self.parser.language;
        let terminals = sentence.iter().copied().chain([language.grammar.end()]);
        let tokens = terminals.map(|terminal| Token::new(terminal, 0, 0)).collect();
        let empty = language.input(Source::new("", ""), TokenizeMode::Words);
        self.parser.accepts(&empty.with_tokens(tokens, Vec::new()))
    }
}

/// Whether another alternative is a longer or shorter form of this one, as `if S else S` is of `if S`.
fn has_other_length(grammar: &Grammar, production: ProductionId) -> bool {
    let Production { lhs, rhs, .. } = &grammar[production];
    let mut others = grammar.productions_of(*lhs).filter(|&id| id != production).map(|id| &grammar[id].rhs);
    others.any(|other| other.len() > 1 && (other.starts_with(rhs) || rhs.starts_with(other)))
}
