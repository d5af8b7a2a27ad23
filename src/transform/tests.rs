use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Fixed, Step, fix, only};
use crate::analysis::earley::TreeCount;
use crate::analysis::lr::Method;
use crate::engine::{Engine, Strategy};
use crate::grammar::Symbol;
use crate::language::Language;
use crate::testing::{
    Features, bracketed, is_reduced, parser, random_language, random_operators, record, seeds, sentences,
    tokens,
};

#[test]
fn fix_keeps_the_language_and_leaves_no_left_recursion() {
    let (mut changed, mut cured) = (0, 0);
    for (index, mut random) in seeds(200).enumerate() {
        let language = random_language(
            &mut random,
            Features { brackets: index % 2 == 0, error_productions: index % 7 == 0 },
        );
        let fixed =
            fix(&language).unwrap_or_else(|problem| panic!("{}\n{problem:#?}", language.source.text()));
        let both = format!("{}\n{}", language.source.text(), fixed.language.source.text());
        assert_eq!(sentences(&language.grammar, 4), sentences(&fixed.language.grammar, 4), "{both}");
        let can_start = language.faults.is_productive(language.grammar.start);
        assert!(fixed.language.faults.left_recursion.is_empty() || !can_start, "{both}");
        assert!(fixed.changes.is_empty() || !language.is_ll1(), "{both}");
        changed += usize::from(!fixed.changes.is_empty());
        cured += usize::from(!language.is_ll1() && fixed.language.is_ll1());
    }
    assert!(changed > 75 && cured > 20, "{changed} changed, {cured} cured");
}

fn fixed_rules(text: &str) -> String {
    rules_of(&fix(&Language::from_text(text)).unwrap())
}

fn rules_of(fixed: &Fixed) -> String {
    let lines =
        fixed.language.source.text().lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let lines = lines.filter(|line| {
        !["%notation", "%brackets", "%also", "%token int"].iter().any(|directive| line.starts_with(directive))
    });
    lines.map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect::<Vec<_>>().join(" ; ")
}

#[test]
fn results_are_the_ones_that_textbooks_give() {
    for (before, after) in [
        ("E -> T + E | T\nT -> int", "E -> T E' ; E' -> + E | ε ; T -> int"),
        ("S -> a b c | a b d | a x", "S -> a S' ; S' -> b S'' | x ; S'' -> c | d"),
        ("L -> L x | ε", "L -> x L | ε"),
        ("S -> i S t | i S t e S | a", "S -> i S t S' | a ; S' -> ε | e S"),
        ("A -> a b | B\nB -> b b | A", "A -> a b | b b"),
        (r#"l = x { "," x } [ "," ] ."#, r#"l -> x l' ; l' -> "," l'' | ε ; l'' -> x l' | ε"#),
        ("S -> A a\nA -> a | ε", "S -> a S' ; S' -> a | ε"),
    ] {
        assert_eq!(fixed_rules(before), after);
    }
}

#[test]
fn tokens_and_directives_are_kept() {
    let text = "%token n /[0-9]+/\n%skip /#.*/\n%ignorecase\n%sync s\ns = s \";\" n | error \";\" %errok .";
    let expected = r#"%token n /[0-9]+/ # a whole number ; %skip /#.*/ ; %sync s ; %ignorecase ; s -> error ";" { ";" n } %errok"#;
    assert_eq!(fixed_rules(text), expected);
}

fn after_steps(text: &str, steps: &[Step]) -> String {
    rules_of(&only(&Language::from_text(text), steps).unwrap().0)
}

#[test]
fn each_step_keeps_the_language_and_does_its_job() {
    let mut changed = [0; Step::ALL.len()];
    for (index, mut random) in seeds(250).enumerate() {
        let language =
            random_language(&mut random, Features { brackets: index % 3 == 0, error_productions: false });
        // The normal form makes five rewrites and a large grammar, so it gets fewer cases.
        let steps =
            Step::ALL.into_iter().zip(&mut changed).filter(|(step, _)| *step != Step::Cnf || index % 5 == 0);
        for (step, changed) in steps {
            let (fixed, skipped) = only(&language, &[step])
                .unwrap_or_else(|problem| panic!("{step:?} {}\n{problem:#?}", language.source.text()));
            let (both, result) = (
                format!("{step:?}\n{}\n{}", language.source.text(), fixed.language.source.text()),
                &fixed.language,
            );
            let grammar = &result.grammar;
            assert_eq!(sentences(&language.grammar, 4), sentences(grammar, 4), "{both}");
            let all = || grammar.productions().map(|id| &grammar[id]);
            let is_done = match step {
                Step::LeftRecursion | Step::Iteration => result.faults.left_recursion.is_empty(),
                Step::Factor => grammar.definition.rules.iter().all(|rule| {
                    let heads: Vec<_> = rule
                        .alternatives
                        .iter()
                        .filter_map(|alternative| alternative.items.first())
                        .collect();
                    heads.iter().collect::<BTreeSet<_>>().len() == heads.len()
                }),
                Step::Precedence => true,
                Step::Epsilon => all().all(|production| {
                    !production.rhs.is_empty()
                        || (production.lhs == grammar.start
                            && all().all(|other| !other.rhs.contains(&production.lhs.into())))
                }),
                Step::Unit => all().all(|production| !matches!(production.rhs[..], [Symbol::Nonterminal(_)])),
                Step::Useless => is_reduced(result),
                Step::Cnf => all().all(|production| match production.rhs[..] {
                    [] => {
                        production.lhs == grammar.start
                            && all().all(|other| !other.rhs.contains(&production.lhs.into()))
                    }
                    [Symbol::Terminal(_)] | [Symbol::Nonterminal(_), Symbol::Nonterminal(_)] => true,
                    _ => false,
                }),
            };
            assert_eq!(
                skipped.is_empty(),
                language.faults.is_productive(language.grammar.start)
                    || matches!(step, Step::Factor | Step::Precedence),
                "{both}"
            );
            assert!(is_done || !skipped.is_empty(), "{both}");
            *changed += usize::from(!fixed.changes.is_empty());
        }
    }
    assert!(changed.iter().all(|&count| count > 10), "{changed:?}");
}

#[test]
fn single_steps_give_the_textbooks_answers() {
    for (step, before, after) in [
        (
            Step::LeftRecursion,
            "S -> A a | b\nA -> A c | S d | ε",
            "S -> A a | b ; A -> b d A' | A' ; A' -> c A' | a d A' | ε",
        ),
        (Step::LeftRecursion, "L -> L x | ε", "L -> L' ; L' -> x L' | ε"),
        (Step::LeftRecursion, "S -> a b | a c", "S -> a b | a c"),
        (
            Step::Factor,
            "S -> i E t S | i E t S e S | a\nE -> b",
            "S -> i E t S S' | a ; S' -> e S | ε ; E -> b",
        ),
        (Step::Factor, "S -> a b c | a b d | a x", "S -> a S'' ; S' -> c | d ; S'' -> b S' | x"),
        (
            Step::Precedence,
            "E -> E + E | E * E | ( E ) | n",
            "E -> E + E1 | E1 ; E1 -> E1 * E2 | E2 ; E2 -> ( E ) | n",
        ),
        (Step::Precedence, "E -> E ^ E | - E | n", "E -> - E | E1 ; E1 -> E2 ^ E | E2 ; E2 -> n"),
        (Step::Precedence, "E -> E O E | n\nO -> * | +", "E -> E + E1 | E1 ; E1 -> E1 * E2 | E2 ; E2 -> n"),
        (Step::Precedence, "S -> S S | ( S ) | ε", "S -> ( S ) S | ε"),
        (Step::Epsilon, "S -> A B\nA -> a A | ε\nB -> b", "S -> A B | B ; A -> a A | a ; B -> b"),
        (Step::Epsilon, "S -> a S b | ε", "S' -> S | ε ; S -> a S b | a b"),
        (
            Step::Unit,
            "E -> E + T | T\nT -> T * F | F\nF -> n",
            "E -> E + T | T * F | n ; T -> T * F | n ; F -> n",
        ),
        (Step::Useless, "S -> A B | a\nA -> b\nB -> B c", "S -> a"),
    ] {
        assert_eq!(after_steps(before, &[step]), after, "{before}");
    }
}

#[test]
fn levels_leave_one_tree_and_it_is_the_one_that_yacc_builds() {
    let mut compared = 0;
    for mut random in seeds(150) {
        let language = random_operators(&mut random);
        let (layered, fixed) =
            (only(&language, &[Step::Precedence]).unwrap().0.language, fix(&language).unwrap().language);
        let both = format!("{}\n{}\n{}", language.source.text(), layered.source.text(), fixed.source.text());
        assert_eq!(sentences(&language.grammar, 6), sentences(&layered.grammar, 6), "{both}");
        assert_eq!(sentences(&language.grammar, 6), sentences(&fixed.grammar, 6), "{both}");
        let run = |language: &Arc<Language>, engine, names: &[&str]| {
            record(&parser(language, engine, Strategy::None).unwrap(), &tokens(language, &names.join(" ")))
        };
        for names in sentences(&language.grammar, 6).into_iter().filter(|_| random.u8(..8) == 0) {
            let by_levels = run(&layered, Engine::Earley, &names);
            assert_eq!(by_levels.outcome.trees, Some(TreeCount::Exactly(1)), "{both}");
            assert_eq!(
                bracketed(&by_levels),
                bracketed(&run(&language, Engine::Lr(Method::Lalr), &names)),
                "{both}"
            );
            // Only a loose postfix operator leaves conflicts that the parser decides wrongly.
            let has_postfix = language.grammar.productions().any(|id| {
                matches!(language.grammar[id].rhs[..], [Symbol::Nonterminal(_), Symbol::Terminal(_)])
            });
            assert!(
                run(&fixed, Engine::Ll1, &names).outcome.stop.is_none() || (has_postfix && !fixed.is_ll1()),
                "{names:?}\n{both}"
            );
            compared += 1;
        }
    }
    assert!(compared > 250, "{compared}");
}

#[test]
fn the_fixed_grammar_parses_by_the_declared_precedence() {
    for (grammar, input, tree) in [
        ("%left +\n%left *\nX -> X + X | X * X | n", "n * n + n", "((n (* n)) (+ n))"),
        ("%left *\n%left +\nX -> X + X | X * X | n", "n * n + n", "(n (* (n (+ n))))"),
        ("%left -\n%left *\nX -> X - X | X * X | - X | n", "n * - n - n", "((n (* (- n))) (- n))"),
        (
            "%left o\n%right !\n%left +\n%left *\nX -> X o X | X + X | X * X | ! X | n",
            "! n * n + n o n",
            "((! ((n (* n)) (+ n))) (o n))",
        ),
    ] {
        let fixed = fix(&Language::from_text(grammar)).unwrap().language;
        let run = record(&parser(&fixed, Engine::Ll1, Strategy::None).unwrap(), &tokens(&fixed, input));
        assert_eq!(bracketed(&run), tree, "{}", fixed.source.text());
    }
}

#[test]
fn ebnf_gets_iteration_and_several_new_rules_get_words_for_names() {
    assert_eq!(fixed_rules("List = List \",\" x | x ."), "List -> x { \",\" x }");
    assert_eq!(
        fixed_rules("E = E \"+\" T | \"-\" T | T .\nT = x [ y ] ."),
        "E -> ( \"-\" T | T ) { \"+\" T } ; T -> x [ y ]"
    );
    let rules = fixed_rules("stmt -> stmt + go | if c x | if c y | x = y | x ( )");
    assert!(
        ["stmt_tail ->", "stmt_after_c ->", "stmt_after_x ->"].iter().all(|name| rules.contains(name)),
        "{rules}"
    );
}
