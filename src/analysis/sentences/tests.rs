use std::collections::BTreeSet;

use super::*;
use crate::analysis::budget::Budget;
use crate::analysis::cfg::{Cfg, INFINITE};
use crate::testing::{self, Features, derived, is_sentence, random_language, seeds};

const ALL: Features = Features { brackets: true, error_productions: true };

#[test]
fn the_list_by_length_is_that_of_brute_force() {
    for mut random in seeds(100) {
        let language = random_language(&mut random, ALL);
        let (grammar, cfg) = (&language.grammar, Cfg::of(&language.grammar, |_| true));
        let (mut by_length, mut sets, mut listed) = (ByLength::new(&cfg), WordSets::default(), Vec::new());
        for length in 0..=4 {
            // A budget that ends halfway must lose nothing.
            let _ = by_length.sentences(length, &mut sets, &mut Budget::new(random.usize(..40)));
            let mut words =
                Words::of(by_length.sentences(length, &mut sets, &mut Budget::new(1 << 30)).unwrap());
            while let Some(word) = words.next(&sets) {
                assert_eq!(word.len(), length);
                listed.push(word.iter().map(|&token| grammar.name(token)).collect::<Vec<_>>());
            }
        }
        let mut expected = testing::sentences(grammar, 4);
        expected.retain(|sentence| !sentence.contains(&"error"));
        assert_eq!(listed.len(), expected.len(), "{}", language.source.text());
        assert_eq!(listed.into_iter().collect::<BTreeSet<_>>(), expected, "{}", language.source.text());
    }
}

#[test]
fn the_longest_length_is_that_of_a_sentence() {
    for mut random in seeds(150) {
        let language = random_language(&mut random, Features::default());
        let cfg = Cfg::of(&language.grammar, |_| true);
        let (mut by_length, mut sets) = (ByLength::new(&cfg), WordSets::default());
        let mut has_length = |length| {
            by_length.sentences(length, &mut sets, &mut Budget::new(1 << 30)).unwrap() != WordSet::EMPTY
        };
        match cfg.longest_lengths()[cfg.start.index()] {
            INFINITE => assert!((5..40).any(has_length), "{}", language.source.text()),
            longest => {
                assert!(has_length(longest) || cfg[cfg.start].is_empty(), "{}", language.source.text());
                assert!(!(longest + 1..longest + 12).any(has_length), "{}", language.source.text());
            }
        }
    }
}

#[test]
fn random_sentences_are_derivations_within_their_size() {
    for mut random in seeds(150) {
        let language = random_language(&mut random, ALL);
        let (grammar, generator) = (&language.grammar, Generator::new(&language.grammar, &|_| Usage::Free));
        let Some(shortest) = generator.shortest_word(&[grammar.start.into()]) else {
            assert!(generator.random(5, &mut random).is_none());
            continue;
        };
        for extra in [0, 3, 30] {
            let sentence = generator.random(extra, &mut random).unwrap();
            assert!(sentence.tokens.len() <= shortest.len() + extra);
            assert_eq!(derived(grammar, &sentence.productions), Some(sentence.tokens));
        }
    }
}

#[test]
fn a_cover_uses_every_useful_production_and_has_no_needless_sentence() {
    for mut random in seeds(150) {
        let language = random_language(&mut random, ALL);
        let (grammar, generator) = (&language.grammar, Generator::new(&language.grammar, &|_| Usage::Free));
        let cover = generator.cover(12, &mut |_| true);
        let used_without = |left_out: usize| {
            let others = cover.iter().enumerate().filter(|&(index, _)| index != left_out);
            others.flat_map(|(_, sentence)| sentence.productions.clone()).collect::<BTreeSet<_>>().len()
        };
        let useful = Cfg::of(grammar, |_| true).productions().count();
        assert_eq!(used_without(cover.len()), useful, "{}", language.source.text());
        for (index, sentence) in cover.iter().enumerate() {
            assert!(used_without(index) < useful);
            assert_eq!(derived(grammar, &sentence.productions).as_ref(), Some(&sentence.tokens));
        }
        for production in grammar.productions().filter(|&production| generator.is_useful(production)) {
            for sentence in
                [generator.using(production), generator.random_using(production, 3, 4, &mut random)]
            {
                let sentence = sentence.unwrap();
                assert!(sentence.productions.contains(&production));
                assert_eq!(derived(grammar, &sentence.productions), Some(sentence.tokens));
            }
        }
    }
}

#[test]
fn near_misses_are_no_sentences_and_fail_where_they_say() {
    let mut count = 0;
    for mut random in seeds(200) {
        let language = random_language(&mut random, Features { brackets: true, error_productions: false });
        let (grammar, generator) = (&language.grammar, Generator::new(&language.grammar, &|_| Usage::Free));
        let Some(sentence) = generator.random(5, &mut random).filter(|_| testing::is_reduced(&language))
        else {
            continue;
        };
        let (terminals, budget) = (grammar.input_terminals().collect::<Vec<_>>(), &mut Budget::new(1 << 30));
        let found =
            near_miss(Recogniser(language.earley()), &sentence.tokens, &terminals, &mut random, budget);
        if let Some(miss) = found.unwrap() {
            assert!(!is_sentence(grammar, &miss.tokens));
            let Rejection { position, expected } = miss.rejection;
            assert_eq!((position, expected.iter().collect()), testing::earley(grammar, &miss.tokens));
            count += 1;
        }
    }
    assert!(count > 20, "{count}");
}
