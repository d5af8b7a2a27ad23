use std::collections::BTreeSet;

use super::ambiguity::two_derivations;
use super::conflicts;
use super::examples::Examples;
use super::passes::{PartialSets, construct};
use super::reasons::{Reason, why_first, why_follow};
use crate::engine::{Action, Engine, Strategy};
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol, TerminalId};
use crate::language::Language;
use crate::testing::{Features, earley, is_reduced, parser, random_language, record, seeds};

const EBNF: Features = Features { brackets: true, error_productions: false };

/// The textbook's fixpoint, with `None` for ε.
fn naive_sets(grammar: &Grammar) -> [Vec<BTreeSet<Option<TerminalId>>>; 2] {
    let mut sets = [(); 2].map(|()| vec![BTreeSet::new(); grammar.nonterminals().len()]);
    sets[1][grammar.start.index()].insert(Some(grammar.end()));
    loop {
        let [first, follow] = sets.clone();
        let first_of = |symbols: &[Symbol], then: &BTreeSet<_>| {
            symbols.iter().rev().fold(then.clone(), |rest, symbol| match symbol {
                Symbol::Terminal(own) => BTreeSet::from([Some(*own)]),
                Symbol::Nonterminal(own) => first[own.index()]
                    .iter()
                    .flat_map(|member| member.map_or(rest.clone(), |_| [*member].into()))
                    .collect(),
            })
        };
        for production in grammar.productions().map(|id| &grammar[id]) {
            sets[0][production.lhs.index()].extend(first_of(&production.rhs, &[None].into()));
            for (at, inner) in
                production.rhs.iter().enumerate().filter_map(|(at, symbol)| Some((at, symbol.nonterminal()?)))
            {
                sets[1][inner.index()]
                    .extend(first_of(&production.rhs[at + 1..], &follow[production.lhs.index()]));
            }
        }
        if sets == [first, follow] {
            return sets;
        }
    }
}

#[test]
fn sets_passes_and_table_equal_the_naive_fixpoint() {
    for mut random in seeds(400) {
        let language = random_language(&mut random, EBNF);
        let Language { grammar, sets, table, source, .. } = &*language;
        let [first, follow] = naive_sets(grammar);
        let built = PartialSets::after(grammar, &construct(grammar, sets, table).unwrap());
        for own in grammar.nonterminals() {
            let with_epsilon = sets.first(own).iter().map(Some).chain(sets.nullable(own).then_some(None));
            assert_eq!(with_epsilon.collect::<BTreeSet<_>>(), first[own.index()], "{}", source.text());
            assert_eq!(
                sets.follow(own).iter().map(Some).collect::<BTreeSet<_>>(),
                follow[own.index()],
                "{}",
                source.text()
            );
            assert_eq!(
                (&built.first[own.index()], &built.follow[own.index()]),
                (sets.first(own), sets.follow(own))
            );
            for terminal in grammar.terminals() {
                let belongs = |&id: &ProductionId| {
                    let rhs = &grammar[id].rhs;
                    sets.first_of(rhs).contains(terminal)
                        || (sets.all_nullable(rhs) && sets.follow(own).contains(terminal))
                };
                let choices: BTreeSet<_> = table
                    .choices(grammar, sets, own, terminal)
                    .iter()
                    .map(|choice| choice.production)
                    .collect();
                assert_eq!(choices, grammar.productions_of(own).filter(belongs).collect());
                assert_eq!(
                    table.cell(own, terminal),
                    table.choices(grammar, sets, own, terminal).first().map(|choice| choice.production)
                );
            }
        }
    }
}

/// Follows a chain link by link, and gives the symbol that it ends at.
fn follow_chain(grammar: &Grammar, from: NonterminalId, chain: &[Reason]) -> Symbol {
    chain.iter().fold(from.into(), |at: Symbol, link| match *link {
        Reason::Begins(place) if at == grammar[place.production].lhs.into() => place.symbol(grammar),
        Reason::Ends(place) if at == place.symbol(grammar) => grammar[place.production].lhs.into(),
        Reason::Follows { place, next } if at == place.symbol(grammar) => next.symbol(grammar),
        Reason::Start if at == grammar.start.into() => grammar.end().into(),
        _ => panic!("{link:?} does not continue from {at:?}"),
    })
}

#[test]
fn every_member_and_no_other_has_an_unbroken_chain_of_reasons() {
    for mut random in seeds(150) {
        let language = random_language(&mut random, EBNF);
        let Language { grammar, sets, .. } = &*language;
        for (own, terminal) in
            grammar.nonterminals().flat_map(|own| grammar.terminals().map(move |terminal| (own, terminal)))
        {
            let productions: Vec<_> = grammar.productions_of(own).collect();
            let end_of = |chain: Option<Vec<Reason>>| chain.map(|chain| follow_chain(grammar, own, &chain));
            assert_eq!(
                end_of(why_first(grammar, sets, &productions, terminal)),
                sets.first(own).contains(terminal).then_some(terminal.into())
            );
            assert_eq!(
                end_of(why_follow(grammar, sets, own, terminal)),
                sets.follow(own).contains(terminal).then_some(terminal.into())
            );
        }
    }
}

#[test]
fn each_conflict_example_reaches_its_cell() {
    let (mut reached, mut all) = (0, 0);
    for mut random in seeds(600) {
        let language = random_language(&mut random, EBNF);
        let Language { grammar, sets, table, source, .. } = &*language;
        let (mut examples, parser) =
            (Examples::new(grammar, sets, table), parser(&language, Engine::Ll1, Strategy::None).unwrap());
        let cells = grammar
            .nonterminals()
            .flat_map(|own| table.conflicting(own).iter().map(move |terminal| (own, terminal)));
        for (own, terminal) in cells.filter(|_| is_reduced(&language)) {
            let example = examples.example(own, terminal).unwrap_or_else(|| panic!("{}", source.text()));
            let (&last, prefix) = example.tokens.split_last().unwrap();
            let (viable, next) = earley(grammar, prefix);
            assert!(
                last == terminal && viable == prefix.len() && next.contains(&terminal),
                "{}",
                source.text()
            );
            let run = record(&parser, if terminal == grammar.end() { prefix } else { &example.tokens });
            let is_at_cell = |step: usize| {
                run.position(step) == prefix.len()
                    && matches!(run.actions()[step], Action::Predict(id) if grammar[id].lhs == own)
            };
            assert!(!example.is_reached || (0..run.len()).any(is_at_cell), "{}", source.text());
            (reached, all) = (reached + usize::from(example.is_reached), all + 1);
        }
    }
    // The others lie behind a choice that the parser never makes.
    assert!(reached * 2 > all && all > 300, "{reached} of {all}");
}

#[test]
fn two_trees_are_two_derivations_of_one_sentence() {
    let mut found = 0;
    for mut random in seeds(200) {
        let language = random_language(&mut random, Features::default());
        let Language { grammar, sets, table, faults, .. } = &*language;
        let mut examples = Examples::new(grammar, sets, table);
        for conflict in conflicts::find(grammar, sets, table, faults) {
            let choices = [0, 1].map(|at| conflict.choices[at].production);
            let Some(both) = two_derivations(&mut examples, choices, conflict.terminals[0], &mut 20_000)
            else {
                continue;
            };
            assert_ne!(both[0].productions, both[1].productions);
            for derivation in &both {
                let mut form = vec![Symbol::from(grammar.start)];
                for &production in &derivation.productions {
                    let leftmost = form.iter().position(|symbol| symbol.nonterminal().is_some()).unwrap();
                    assert!(
                        form.splice(leftmost..=leftmost, grammar[production].rhs.clone())
                            .eq([grammar[production].lhs.into()])
                    );
                }
                assert!(form.into_iter().eq(both[0].tokens.iter().map(|&token| token.into())));
            }
            found += 1;
        }
    }
    assert!(found > 50, "{found}");
}
