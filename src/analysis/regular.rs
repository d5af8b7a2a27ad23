//! Grammars that are regular by their form, and their minimal DFAs.
//!
//! A grammar in which no nonterminal A derives α A β with tokens on both sides has a regular language (Chomsky, 1959).

use super::budget::{Budget, TooMuchWork};
use super::cfg::Cfg;
use super::equivalence::{State, minimised};
use super::graph;
use super::overlap::Approximations;
use crate::grammar::automaton::{self, Automaton, ControlId, Move};
use crate::grammar::{Grammar, NonterminalId, Symbol};
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RegularForm {
    RightLinear,
    LeftLinear,
    /// Only its EBNF brackets repeat anything.
    WithoutRecursion,
    NotSelfEmbedding,
}

/// Productions of rules that derive each other. One has tokens before such a rule, and one after it. They may be the same.
pub struct SelfEmbedding(pub [(NonterminalId, Vec<Symbol>); 2]);

pub fn form_of(grammar: &Grammar) -> Result<RegularForm, SelfEmbedding> {
    let is_linear = |rest: fn(&[Symbol]) -> &[Symbol]| {
        let right_sides = grammar.productions().map(|id| &grammar[id].rhs).filter(|rhs| !rhs.is_empty());
        !grammar.has_helpers()
            && right_sides.flat_map(|rhs| rest(rhs)).all(|symbol| symbol.terminal().is_some())
    };
    if is_linear(|rhs| &rhs[..rhs.len() - 1]) {
        return Ok(RegularForm::RightLinear);
    } else if is_linear(|rhs| &rhs[1..]) {
        return Ok(RegularForm::LeftLinear);
    }
    let cfg = Cfg::of(grammar, |_| true);
    let (groups, longest) = (graph::loops(&cfg.uses()), cfg.longest_lengths());
    let has_tokens = |symbol: &Symbol| symbol.nonterminal().is_none_or(|inner| longest[inner.index()] > 0);
    for members in &groups {
        let is_member = |symbol: &Symbol| {
            symbol.nonterminal().is_some_and(|inner| members.binary_search(&inner.index()).is_ok())
        };
        let before = |rhs: &[Symbol]| {
            rhs.iter().rposition(is_member).is_some_and(|at| rhs[..at].iter().any(has_tokens))
        };
        let after = |rhs: &[Symbol]| {
            rhs.iter().position(is_member).is_some_and(|at| rhs[at + 1..].iter().any(has_tokens))
        };
        // The plainest example has a terminal on each side of one member.
        let encloses = |rhs: &[Symbol]| {
            before(rhs) && after(rhs) && !is_member(&rhs[0]) && !is_member(&rhs[rhs.len() - 1])
        };
        let find = |test: &dyn Fn(&[Symbol]) -> bool| {
            let mut productions = members.iter().flat_map(|&member| {
                cfg.rules[member].iter().map(move |rhs| (NonterminalId::new(member), rhs))
            });
            productions.find(|(_, rhs)| test(rhs)).map(|(lhs, rhs)| (lhs, rhs.clone()))
        };
        let both = find(&encloses).or_else(|| find(&|rhs| before(rhs) && after(rhs)));
        if let (Some(one), Some(other)) =
            (both.clone().or_else(|| find(&before)), both.or_else(|| find(&after)))
        {
            return Err(SelfEmbedding([one, other]));
        }
    }
    let is_recursive =
        groups.iter().flatten().any(|&member| !grammar.is_helper(NonterminalId::new(member).into()));
    Ok(if is_recursive { RegularForm::NotSelfEmbedding } else { RegularForm::WithoutRecursion })
}

/// For a grammar that is not self-embedding, since only then is the regular approximation exact. It has no dead state.
pub fn minimal_dfa(grammar: &Grammar, budget: &mut Budget) -> Result<Automaton, TooMuchWork> {
    let cfg = Cfg::of_inputs(grammar, |_| true);
    let dfa = Approximations::of(&cfg).dfa(&[cfg.start.into()], 0, budget)?;
    let states = dfa.moves.iter().zip(&dfa.is_final).map(|(moves, &is_final)| State {
        is_final,
        edges: moves.iter().map(|(&terminal, &target)| (terminal.into(), target)).collect(),
    });
    let (states, _) = minimised(&states.collect::<Vec<_>>(), budget)?;
    let (mut named, mut moves, span) = (Vec::new(), Vec::new(), Span::default());
    for (from, State { is_final, edges }) in states.into_iter().enumerate() {
        named.push(automaton::State { name: format!("q{from}"), is_final, span });
        moves.extend(edges.into_iter().map(|(symbol, to)| Move {
            from: ControlId::new(from),
            reads: Vec::from_iter(symbol.terminal()),
            pops: Vec::new(),
            to: ControlId::new(to),
            pushes: Vec::new(),
            span,
        }));
    }
    Ok(Automaton::new(named, moves, ControlId::new(0)))
}

#[test]
fn the_dfa_has_the_sentences_of_the_grammar_and_no_two_states_alike() {
    use std::collections::BTreeSet;

    use crate::testing::{Features, random_language, seeds, sentences};

    let mut regular = 0;
    for mut random in seeds(150) {
        let language = random_language(&mut random, Features { brackets: true, ..Features::default() });
        let grammar = &language.grammar;
        if form_of(grammar).is_err() {
            continue;
        }
        let dfa = minimal_dfa(grammar, &mut Budget::new(1 << 22)).unwrap();
        let words = |from: ControlId, longest: usize| {
            let (mut words, mut pending) = (BTreeSet::new(), vec![(from, Vec::new())]);
            while let Some((state, word)) = pending.pop() {
                let moves = dfa.moves_from(state).iter().filter(|_| word.len() < longest);
                pending.extend(
                    moves.map(|&id| (dfa[id].to, [&word[..], &[grammar.name(dfa[id].reads[0])]].concat())),
                );
                words.extend(dfa[state].is_final.then_some(word));
            }
            words
        };
        assert_eq!(words(dfa.start, 4), sentences(grammar, 4), "{}", language.source.text());
        if dfa.states.len() <= 5 {
            let languages: BTreeSet<_> = dfa.state_ids().map(|state| words(state, 4)).collect();
            assert_eq!(languages.len(), dfa.states.len(), "{}", language.source.text());
        }
        regular += 1;
    }
    assert!(regular > 30, "{regular}");
}
