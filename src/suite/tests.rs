use std::sync::Arc;

use super::edits::{Change, Edit, Sites};
use super::*;
use crate::testing::{self, Features, random_inputs, random_language, seeds};

const EBNF: Features = Features { brackets: true, error_productions: false };

fn suite_of(samples: impl IntoIterator<Item = (String, bool)>) -> Suite {
    let sample =
        |(text, must_accept)| Sample { source: Source::new("sample", text), listed_at: None, must_accept };
    Suite {
        samples: samples.into_iter().map(sample).collect(),
        tokenize_mode: TokenizeMode::Words,
        engine: None,
    }
}

fn outcomes(language: &Arc<Language>, suite: &Suite) -> Vec<Outcome> {
    suite.run(&judge(&Model::Grammar(language.clone()), None).unwrap(), &mut Unwatched).unwrap()
}

#[test]
fn each_dot_of_a_written_alternative_has_a_site_whose_item_begins_there() {
    for mut random in seeds(100) {
        let language = random_language(&mut random, EBNF);
        let (grammar, sites) = (&language.grammar, Sites::of(&language.grammar));
        for site in &sites.all {
            assert!(
                grammar[site.production].rhs[site.dot..].starts_with(&site.next),
                "{}",
                language.source.text()
            );
            let Some(first) = grammar.input_terminals().next() else { continue };
            let edited = Edit { site: site.clone(), change: Change::Insert(first.into()) }.apply(grammar);
            assert_eq!(edited[site.production].rhs[site.dot], first.into(), "{}", language.source.text());
        }
        for id in grammar.productions().filter(|&id| {
            !grammar[id].rhs.is_empty() && grammar.first_round_length(grammar[id].lhs.into()) == 0
        }) {
            assert!(!sites.at(id, 0).is_empty(), "{}", language.source.text());
        }
    }
}

#[test]
fn a_production_is_used_just_if_a_sentence_loses_trees_without_it() {
    let mut compared = 0;
    for mut random in seeds(60) {
        let language = random_language(&mut random, Features { brackets: false, error_productions: false });
        let grammar = &language.grammar;
        for tokens in
            random_inputs(&mut random, grammar).into_iter().filter(|tokens| tokens.len() <= 5).take(3)
        {
            let input = testing::input_of(&language, &tokens).terminals();
            let used = spectrum::of_sentence(language.earley(), &input, usize::MAX).unwrap();
            assert_eq!(used.is_some(), testing::is_sentence(grammar, &tokens));
            let (Some(used), Some(trees)) = (used, testing::tree_count(grammar, &tokens)) else { continue };
            for site in Sites::of(grammar).all.into_iter().filter(|site| site.dot == 0) {
                let (production, without) =
                    (site.production, Edit { site, change: Change::RemoveAlternative }.apply(grammar));
                assert_eq!(
                    used.contains(&production),
                    testing::tree_count(&without, &tokens) != Some(trees),
                    "{}",
                    language.source.text()
                );
                compared += 1;
            }
        }
    }
    assert!(compared > 100, "{compared}");
}

#[test]
fn a_seeded_fault_is_repaired_and_each_count_is_that_of_a_naive_recogniser() {
    let (mut faults, mut repaired) = (0, 0);
    for mut random in seeds(75) {
        let right = random_language(&mut random, EBNF);
        let (grammar, sites) = (&right.grammar, Sites::of(&right.grammar).all);
        let site = sites[random.usize(..sites.len())].clone();
        let Some(terminal) = grammar.input_terminals().last().filter(|_| testing::is_reduced(&right)) else {
            continue;
        };
        let is_symbol = site.bracket.is_none() && !site.next.is_empty();
        let change = match random.u8(..3) {
            0 if is_symbol => Change::Delete,
            1 if is_symbol => Change::Replace(terminal.into()),
            _ => Change::Insert(terminal.into()),
        };
        let wrong = Arc::new(right.with_grammar(Edit { site, change }.apply(grammar)));
        let inputs: Vec<_> =
            random_inputs(&mut random, grammar).into_iter().filter(|tokens| tokens.len() <= 12).collect();
        let text = |tokens: &[_]| testing::input_of(&right, tokens).source.text().to_owned();
        let suite =
            suite_of(inputs.iter().map(|tokens| (text(tokens), testing::is_sentence(grammar, tokens))));
        let outcomes = outcomes(&wrong, &suite);
        if !outcomes
            .iter()
            .zip(&suite.samples)
            .any(|(outcome, sample)| !outcome.has_passed && sample.must_accept)
        {
            continue;
        }
        let edits: Vec<_> =
            suspects(&wrong, &suite, &outcomes).into_iter().filter_map(|suspect| suspect.edit).collect();
        for TriedEdit { edit, language, passed } in &edits {
            let edited = edit.apply(&language.grammar);
            let passes = |(tokens, sample): &(&Vec<_>, &Sample)| {
                testing::is_sentence(&edited, tokens) == sample.must_accept
            };
            assert_eq!(
                *passed,
                inputs.iter().zip(&suite.samples).filter(passes).count(),
                "{}",
                right.source.text()
            );
        }
        faults += 1;
        repaired += usize::from(edits.first().is_some_and(|edit| edit.passed == inputs.len()));
    }
    assert!(faults >= 10 && 10 * repaired >= 9 * faults, "{repaired} of {faults}");
}
