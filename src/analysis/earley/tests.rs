use std::collections::BTreeSet;

use super::*;
use crate::analysis::lr::Method;
use crate::engine::{Engine, Strategy};
use crate::language::Language;
use crate::testing::{self, Features, bracketed, random_inputs, random_language, seeds, tokens};

fn parsed(language: &Language, tokens: &[TerminalId], rank: u64) -> Parse {
    parse(language.earley(), &[tokens, &[language.grammar.end()]].concat(), rank, usize::MAX).unwrap()
}

#[test]
fn it_equals_the_plain_recogniser_and_its_choices_are_viable() {
    for mut random in seeds(150) {
        let language = random_language(&mut random, Features { brackets: true, error_productions: false });
        let grammar = &language.grammar;
        for mut tokens in random_inputs(&mut random, grammar) {
            let run = |readings: &[Vec<TerminalId>]| {
                let end = [grammar.end()];
                let readings: Vec<&[TerminalId]> =
                    readings.iter().map(Vec::as_slice).chain([&end[..]]).collect();
                recognise(language.earley(), &readings, usize::MAX).unwrap()
            };
            let found = run(&tokens.iter().map(|&token| vec![token]).collect::<Vec<_>>());
            let (viable, expected) = testing::earley(grammar, &tokens);
            if testing::is_sentence(grammar, &tokens) {
                assert_eq!(found.viable, tokens.len() + 1);
            } else if testing::is_reduced(&language) {
                let case = language.source.text();
                assert_eq!((found.viable, found.expected.iter().collect()), (viable, expected), "{case}");
            }
            let Some(other) = grammar.input_terminals().next() else { continue };
            let both = |&token: &TerminalId| if token == other { vec![token] } else { vec![other, token] };
            let wider = run(&tokens.iter().map(both).collect::<Vec<_>>());
            wider.choices.iter().for_each(|&(position, terminal)| tokens[position] = terminal);
            assert!(wider.viable >= found.viable);
            assert!(testing::earley(grammar, &tokens).0 >= wider.viable.min(tokens.len()));
            assert_eq!(wider.viable > tokens.len(), testing::is_sentence(grammar, &tokens));
        }
    }
}

#[test]
fn trees_are_counted_as_by_brute_force_and_each_can_be_picked() {
    let (mut ambiguous, mut endless) = (0, 0);
    for (index, mut random) in seeds(350).enumerate() {
        let language =
            random_language(&mut random, Features { brackets: index % 4 == 0, error_productions: false });
        let grammar = &language.grammar;
        for tokens in random_inputs(&mut random, grammar).into_iter().filter(|tokens| tokens.len() <= 5) {
            let case = format!("{}{tokens:?}", language.source.text());
            let trees = parsed(&language, &tokens, 0).trees;
            let count = match trees {
                None => Some(0),
                Some(TreeCount::Exactly(count)) => Some(count.into()),
                Some(TreeCount::Infinite(_) | TreeCount::TooMany) => None,
            };
            assert_eq!(count, testing::tree_count(grammar, &tokens), "{case}");
            let picked = trees.map_or(0, TreeCount::pickable).min(20);
            let derivations: BTreeSet<_> =
                (0..picked).map(|rank| parsed(&language, &tokens, rank).derivation).collect();
            assert_eq!(derivations.len() as u64, picked, "{case}");
            assert!(
                derivations
                    .iter()
                    .all(|derivation| testing::derived(grammar, derivation).as_ref() == Some(&tokens)),
                "{case}"
            );
            assert!(count.is_some() || picked > 1, "{case}");
            ambiguous += usize::from(count.is_some_and(|count| count > 1));
            endless += usize::from(count.is_none());
        }
    }
    assert!(ambiguous > 75 && endless > 75, "{ambiguous} ambiguous, {endless} endless");
}

#[test]
fn sums_have_catalan_numbers_of_trees() {
    let language = Language::from_text("E -> E + E | n");
    let trees =
        |operators| parsed(&language, &tokens(&language, &format!("n{}", " + n".repeat(operators))), 0).trees;
    assert_eq!(trees(10), Some(TreeCount::Exactly(16_796)));
    assert_eq!(trees(35), Some(TreeCount::Exactly(3_116_285_494_907_301_262)));
    assert_eq!(trees(40), Some(TreeCount::TooMany));
}

#[test]
fn the_first_tree_is_the_one_that_yacc_builds_by_the_declarations() {
    let mut compared = 0;
    for mut random in seeds(200) {
        let language = testing::random_operators(&mut random);
        let parsers = [Engine::Earley, Engine::Lr(Method::Lalr)]
            .map(|engine| testing::parser(&language, engine, Strategy::None).unwrap());
        for tokens in random_inputs(&mut random, &language.grammar) {
            let [earley, yacc] = parsers.each_ref().map(|parser| testing::record(parser, &tokens));
            if earley.outcome.trees.is_some_and(|trees| trees.pickable() > 1) {
                assert_eq!(bracketed(&earley), bracketed(&yacc), "{}", language.source.text());
                compared += 1;
            }
        }
    }
    assert!(compared > 100, "{compared}");
}

#[test]
fn without_declarations_the_first_tree_is_the_one_that_a_reader_expects() {
    for (grammar, input, tree) in [
        ("E -> E * E | E + E | n", "n + n * n + n", "((n + (n * n)) + n)"),
        ("E -> E op E | n\nop -> * | - | ^", "n - n * n ^ n ^ n - n", "((n - (n * (n ^ (n ^ n)))) - n)"),
        ("E -> B | n\nB -> E + E | E * E", "n * n + n", "((n * n) + n)"),
        ("E -> E p E | E q E | n", "n q n p n q n", "((n q n) p (n q n))"),
        ("S -> i S e S | i S | w S | x", "i w i x e x", "(i (w (i x e x)))"),
        ("S -> i S T | x\nT -> ε | e S", "i i x e x", "(i (i x (e x)))"),
        ("E -> E E | fn x . E | x", "fn x . x x x", "(fn x . ((x x) x))"),
        ("S -> A | B\nA -> x y\nB -> x C\nC -> y z | y", "x y", "(x y)"),
    ] {
        let language = Language::from_text(&format!("%epsilon ε\n%terminator no\n{grammar}"));
        let parser = testing::parser(&language, Engine::Earley, Strategy::None).unwrap();
        assert_eq!(bracketed(&testing::record(&parser, &tokens(&language, input))), tree, "{grammar}");
    }
}

#[test]
fn the_work_on_a_deterministic_grammar_is_linear() {
    // In the last five, the token of the list can follow the list, so the lookahead spares nothing.
    for (grammar, item, end) in [
        ("L -> L a | ε", "a", ""),
        ("L -> a L | ε", "a", ""),
        ("L -> a L N | ε\nN -> ε", "a", ""),
        ("S -> L a b\nL -> a L | ε", "a", "a b"),
        ("S -> L a b\nL -> a L N | ε\nN -> ε", "a", "a b"),
        ("S -> L a b\nL -> a L N M | ε\nN -> c | ε\nM -> N", "a", "a b"),
        ("S -> L a b\nL -> a M N | ε\nM -> L\nN -> c | ε", "a", "a b"),
        ("S -> A | c A a\nA -> a B | a\nB -> b A | b | c", "a b", "a c"),
    ] {
        let language = Language::from_text(grammar);
        let tokens = tokens(&language, &format!("{}{end}", format!("{item} ").repeat(3000)));
        let found = parse(
            language.earley(),
            &[&tokens[..], &[language.grammar.end()]].concat(),
            0,
            40 * tokens.len(),
        );
        assert_eq!(found.map(|found| found.trees).ok(), Some(Some(TreeCount::Exactly(1))), "{grammar}");
    }
}

#[test]
fn past_its_bound_it_stops() {
    let language = Language::from_text("S -> S S | a");
    let tokens = [tokens(&language, &"a ".repeat(200)), vec![language.grammar.end()]].concat();
    assert!(parse(language.earley(), &tokens, 0, 100_000).is_err());
}
