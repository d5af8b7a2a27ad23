//! Proposes `%left` and `%right` for the shift/reduce conflicts that come of an ambiguity, and tries them.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::analysis::lr::{LrAction, LrConflict, Method};
use crate::analysis::operators::{Fixity, Operators};
use crate::engine::{Engine, Machine, Parser, Settings};
use crate::grammar::{Associativity, Grammar, Precedence, ProductionId, TerminalId};
use crate::language::{Effort, Language};
use crate::progress::Unwatched;
use crate::scanner::{Token, TokenizeMode};
use crate::source::Source;
use crate::text::{Line, SymbolFormatter, say};

/// The declarations, and the parser that they give.
pub struct Proposal {
    levels: BTreeMap<TerminalId, Precedence>,
    parser: Parser,
}

/// The terminals whose precedence decides a conflict: the lookahead, and the last of each production.
fn operator_tokens(grammar: &Grammar, conflict: &LrConflict) -> Vec<TerminalId> {
    let of_action = |action: &LrAction| {
        let LrAction::Reduce(production) = action else { return None };
        let last = grammar[*production].rhs.iter().rev().find_map(|symbol| symbol.terminal());
        grammar[*production].marks.prec.or(last)
    };
    conflict.reductions().iter().filter_map(of_action).chain([conflict.terminal]).collect()
}

impl Proposal {
    /// The new lines would go below those that the grammar has.
    pub fn of(language: &Language, method: Method, conflicts: &[&LrConflict]) -> Option<Self> {
        let grammar = &language.grammar;
        let operators = Operators::of(grammar, &language.sets);
        let all: Vec<_> = grammar.productions().flat_map(|id| operators.in_production(id)).collect();
        let lowest = grammar
            .terminals()
            .filter_map(|declared| grammar[declared].precedence)
            .map(|declared| declared.level + 1)
            .max();
        let lowest = lowest.unwrap_or(0);
        let mut levels = BTreeMap::new();
        for token in conflicts.iter().flat_map(|conflict| operator_tokens(grammar, conflict)) {
            let uses = all.iter().filter(|operator| operator.token == Some(token));
            // What is no operator is an `else` or its `then`, between which the parser is to shift.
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

    /// The lines for some conflicts, if they end those, and the sentence with two trees is still accepted.
    pub fn advice(
        &self,
        formatter: SymbolFormatter,
        conflicts: &[&LrConflict],
        sentence: &[TerminalId],
    ) -> Option<Line> {
        let Machine::Lr(table) = &self.parser.machine else { return None };
        let remains = |conflict: &&LrConflict| table.actions(conflict.state, conflict.terminal).len() > 1;
        let is_same_automaton = Arc::ptr_eq(&self.parser.language, &self.parser.given);
        if !is_same_automaton || conflicts.iter().any(remains) || !self.accepts(sentence) {
            return None;
        }
        let needed = conflicts.iter().flat_map(|conflict| operator_tokens(formatter.grammar, conflict));
        let mut needed: Vec<_> =
            needed.filter_map(|token| Some((*self.levels.get(&token)?, token))).collect();
        needed.sort_by_key(|&(precedence, token)| (precedence.level, token));
        needed.dedup();
        let lines = needed.chunk_by(|a, b| a.0 == b.0).map(|level| {
            let spell = |&(_, token): &(_, TerminalId)| match formatter.grammar[token].literal() {
                Some(text) if formatter.grammar[token].quoted && text == formatter.grammar.name(token) => {
                    if text.chars().count() == 1 && text != "'" {
                        format!("'{text}'")
                    } else {
                        format!("\"{text}\"")
                    }
                    .into()
                }
                _ => formatter.symbol(token),
            };
            say![
                format!("`%{} ", level[0].0.associativity.directive()),
                Line::join(level.iter().map(spell), " "),
                "`"
            ]
        });
        Some(say!["declaring ", Line::join(lines, ", then "), " resolves it"])
    }

    fn accepts(&self, sentence: &[TerminalId]) -> bool {
        let language = &self.parser.language;
        let tokens = sentence
            .iter()
            .copied()
            .chain([language.grammar.end()])
            .map(|terminal| Token::new(terminal, 0, 0));
        let input = language
            .input(Source::new("", ""), TokenizeMode::Words)
            .with_tokens(tokens.collect(), Vec::new());
        self.parser.parse(&input, &mut (), &mut Unwatched).is_ok_and(|outcome| outcome.stop.is_none())
    }
}

/// As `if S` and `if S else S` have.
fn has_other_length(grammar: &Grammar, production: ProductionId) -> bool {
    let is_related = |id: ProductionId| {
        grammar[id].rhs.starts_with(&grammar[production].rhs)
            || grammar[production].rhs.starts_with(&grammar[id].rhs)
    };
    grammar
        .productions_of(grammar[production].lhs)
        .any(|id| id != production && grammar[id].rhs.len() > 1 && is_related(id))
}
