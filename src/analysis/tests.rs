use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::ambiguity::two_derivations;
use super::conflicts;
use super::examples::Examples;
use super::lookahead::{Lookahead, WordSet};
use super::lr::counterexample::{Counterexamples, Goal, Part};
use super::lr::{Method, StateId};
use super::passes::construct;
use super::reasons::{Reason, why_first, why_follow};
use crate::engine::{Action, Engine, Least, Strategy, least_lookahead};
use crate::grammar::expansion::{Expansion, expand};
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol, TerminalId};
use crate::language::{Effort, Language};
use crate::testing::{
    Features, derived, earley, is_reduced, parser, random_language, record, seeds, sentences,
};

const EBNF: Features = Features { brackets: true, error_productions: false };

/// The textbook's fixpoint, with `None` for ε.
fn naive_sets(grammar: &Grammar) -> [Vec<BTreeSet<Option<TerminalId>>>; 2] {
    let mut sets = [(); 2].map(|()| vec![BTreeSet::new(); grammar.nonterminals().len()]);
    sets[1][grammar.start.index()].insert(Some(grammar.end()));
    loop {
        let [first, follow] = sets.clone();
        let first_of = |symbols: &[Symbol], then: &BTreeSet<_>| {
            symbols.iter().rev().fold(then.clone(), |rest, symbol| match symbol {
                Symbol::Terminal(terminal) => BTreeSet::from([Some(*terminal)]),
                Symbol::Nonterminal(nonterminal) => first[nonterminal.index()]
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
    for mut random in seeds(200) {
        let language = random_language(&mut random, EBNF);
        let Language { grammar, sets, table, source, .. } = &*language;
        let [first, follow] = naive_sets(grammar);
        assert_eq!(&super::Sets::after(grammar, &construct(grammar, sets, table).unwrap()), sets);
        for row in grammar.nonterminals() {
            let with_epsilon = sets.first(row).iter().map(Some).chain(sets.nullable(row).then_some(None));
            assert_eq!(with_epsilon.collect::<BTreeSet<_>>(), first[row.index()], "{}", source.text());
            assert_eq!(
                sets.follow(row).iter().map(Some).collect::<BTreeSet<_>>(),
                follow[row.index()],
                "{}",
                source.text()
            );

            for terminal in grammar.terminals() {
                let belongs = |&id: &ProductionId| {
                    let rhs = &grammar[id].rhs;
                    sets.first_of(rhs).contains(terminal)
                        || (sets.all_nullable(rhs) && sets.follow(row).contains(terminal))
                };
                let choices: BTreeSet<_> = table
                    .choices(grammar, sets, row, terminal)
                    .iter()
                    .map(|choice| choice.production)
                    .collect();
                assert_eq!(choices, grammar.productions_of(row).filter(belongs).collect());
                assert_eq!(
                    table.cell(row, terminal),
                    table.choices(grammar, sets, row, terminal).first().map(|choice| choice.production)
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
    for mut random in seeds(75) {
        let language = random_language(&mut random, EBNF);
        let Language { grammar, sets, .. } = &*language;
        for (row, terminal) in
            grammar.nonterminals().flat_map(|row| grammar.terminals().map(move |terminal| (row, terminal)))
        {
            let productions: Vec<_> = grammar.productions_of(row).collect();
            let end_of = |chain: Option<Vec<Reason>>| chain.map(|chain| follow_chain(grammar, row, &chain));
            assert_eq!(
                end_of(why_first(grammar, sets, &productions, terminal)),
                sets.first(row).contains(terminal).then_some(terminal.into())
            );
            assert_eq!(
                end_of(why_follow(grammar, sets, row, terminal)),
                sets.follow(row).contains(terminal).then_some(terminal.into())
            );
        }
    }
}

#[test]
fn each_conflict_example_reaches_its_cell() {
    let (mut reached, mut all) = (0, 0);
    for mut random in seeds(300) {
        let language = random_language(&mut random, EBNF);
        let Language { grammar, sets, table, source, .. } = &*language;
        let (mut examples, parser) =
            (Examples::new(grammar, sets, table), parser(&language, Engine::Ll1, Strategy::None).unwrap());
        let cells = grammar
            .nonterminals()
            .flat_map(|row| table.conflicting(row).iter().map(move |terminal| (row, terminal)));
        for (row, terminal) in cells.filter(|_| is_reduced(&language)) {
            let example = examples.example(row, terminal).unwrap_or_else(|| panic!("{}", source.text()));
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
                    && matches!(run.actions()[step], Action::Predict(id) if grammar[id].lhs == row)
            };
            assert!(!example.is_reached || (0..run.len()).any(is_at_cell), "{}", source.text());
            (reached, all) = (reached + usize::from(example.is_reached), all + 1);
        }
    }
    // The others lie behind a choice that the parser never makes.
    assert!(reached * 2 > all && all > 150, "{reached} of {all}");
}

#[test]
fn two_trees_are_two_derivations_of_one_sentence() {
    let mut found = 0;
    for mut random in seeds(100) {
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
                assert_eq!(derived(grammar, &derivation.productions).as_ref(), Some(&both[0].tokens));
            }
            found += 1;
        }
    }
    assert!(found > 25, "{found}");
}

#[test]
fn a_counterexample_keeps_both_actions_alive() {
    let (mut alive, mut ambiguous) = (0, 0);
    for mut random in seeds(200) {
        let language = random_language(&mut random, Features::default());
        let Language { grammar, sets, source, .. } = &*language;
        let Ok(table) = language.lr_table(Method::Canonical, Effort::Thorough) else { continue };
        let mut search = Counterexamples::new(grammar, sets, &table.automaton);
        for conflict in table.conflicts.iter().take(4).filter(|_| is_reduced(&language)) {
            // Canonical LR(1) has a conflict only where both actions can be right.
            let example =
                search.find(conflict, Goal::BothAlive).unwrap_or_else(|_| panic!("{}", source.text()));
            let mut state = StateId::START;
            for symbol in &example.prefix {
                state = table.automaton.transitions(state).iter().find(|(edge, _)| edge == symbol).unwrap().1;
            }
            assert_eq!(state, conflict.state, "{}", source.text());
            for (side, tree) in example.trees.iter().enumerate() {
                let derivation = example.derivation(side, &search.shortest).unwrap();
                assert_eq!(
                    derived(grammar, &derivation.productions),
                    Some(derivation.tokens),
                    "{}",
                    source.text()
                );
                let mut after_dot = tree.iter().skip_while(|&&part| part != Part::Dot);
                let next = after_dot
                    .find_map(|part| if let Part::Symbol(symbol) = part { Some(*symbol) } else { None });
                assert_eq!(
                    next.unwrap_or(grammar.end().into()),
                    conflict.terminal.into(),
                    "{}",
                    source.text()
                );
            }
            alive += 1;
            if let Ok(example) = search.find(conflict, Goal::SameSentence) {
                let [one, other] = [0, 1].map(|side| example.derivation(side, &search.shortest).unwrap());
                assert_ne!(one.productions, other.productions, "{}", source.text());
                assert!(
                    [&one, &other]
                        .iter()
                        .all(|side| derived(grammar, &side.productions) == Some(one.tokens.clone()))
                );
                ambiguous += 1;
            }
        }
    }
    assert!(alive > 75 && ambiguous > 50, "{alive} alive, {ambiguous} ambiguous");
}

#[test]
fn expansions_for_lr_keep_the_language_and_add_no_conflict() {
    let mut improved = 0;
    for mut random in seeds(300) {
        let language = random_language(&mut random, EBNF);
        for expansion in [Expansion::Lists, Expansion::Tails] {
            let expanded = expand(&language.grammar, expansion);
            assert!(!expanded.has_helpers());
            assert_eq!(
                sentences(&language.grammar, 4),
                sentences(&expanded, 4),
                "{}",
                language.source.text()
            );
        }
        let usual = language.lr_table(Method::Lalr, Effort::Thorough).unwrap();
        let chosen = language.bottom_up(Method::Lalr, Effort::Thorough).unwrap();
        assert!(!usual.conflicts.is_empty() || Arc::ptr_eq(&chosen.language, &language));
        improved += usize::from(chosen.table.conflicts.len() < usual.conflicts.len());
    }
    assert!(improved > 10, "{improved}");
}

#[test]
fn brackets_bring_no_lr_conflict_of_their_own() {
    for text in [
        r#"s = { "k" "," } "k" ."#,
        r#"s = "x" { "," "x" } [ "," ] ."#,
        r#"s = [ "a" ] "a" "b" | "a" "c" ."#,
        r#"s = { "a" } "b" "c" | { "a" } "b" "d" ."#,
        r#"s = { "a" } "b" "x" | { "a" | "c" } "b" "y" ."#,
        r#"s = ( "a" | "b" ) "c" "d" | "a" "c" "e" ."#,
    ] {
        let language = Language::from_text(text);
        assert!(!language.lr_table(Method::Lalr, Effort::Thorough).unwrap().conflicts.is_empty(), "{text}");
        assert!(
            language.bottom_up(Method::Lalr, Effort::Thorough).unwrap().table.conflicts.is_empty(),
            "{text}"
        );
    }
}

/// FIRST of length k of a sentential form, by trying its leftmost derivations. The grammar has no left recursion.
fn naive_first(grammar: &Grammar, form: &[Symbol], k: usize) -> BTreeSet<Vec<TerminalId>> {
    let (mut pending, mut seen, mut found) = (vec![form.to_vec()], BTreeSet::new(), BTreeSet::new());
    while let Some(form) = pending.pop() {
        match form.iter().take(k).position(|symbol| symbol.nonterminal().is_some()) {
            None => _ = found.insert(form.iter().take(k).filter_map(|symbol| symbol.terminal()).collect()),
            Some(at) => {
                let productions = grammar.productions_of(form[at].nonterminal().unwrap());
                let next = productions.map(|id| [&form[..at], &grammar[id].rhs, &form[at + 1..]].concat());
                pending.extend(next.filter(|form| seen.insert(form.clone())));
            }
        }
    }
    found
}

#[test]
fn the_least_lookahead_is_that_of_the_definition() {
    let (mut beyond_one, mut checked) = (0, 0);
    let telling = [
        "S -> a A a a | b A b a\nA -> b | ε",
        "S -> a a a b | a a a c",
        "S -> A | B\nA -> a A | c\nB -> a B | d",
    ];
    let random = seeds(1250).map(|mut random| random_language(&mut random, Features::default()));
    for language in random.chain(telling.map(Language::from_text)) {
        let grammar = &language.grammar;
        if !is_reduced(&language) || !language.faults.left_recursion.is_empty() {
            continue;
        }
        // The stacks that a top-down parser can have, each with a nonterminal on top.
        let (mut stacks, mut pending) =
            (BTreeSet::new(), vec![vec![Symbol::from(grammar.start), grammar.end().into()]]);
        while let Some(mut stack) = pending.pop() {
            stack.drain(..stack.iter().take_while(|symbol| symbol.terminal().is_some()).count());
            if (1..=9).contains(&stack.len()) && stacks.insert(stack.clone()) {
                let productions = grammar.productions_of(stack[0].nonterminal().unwrap());
                pending.extend(productions.map(|id| [&grammar[id].rhs, &stack[1..]].concat()));
            }
        }
        if stacks.len() > 60 {
            continue;
        }
        let mut expected = [None; 2];
        for k in (1..=3).rev() {
            let (mut takers, mut is_ll) = (BTreeMap::<_, BTreeSet<_>>::new(), true);
            let mut follow = vec![BTreeSet::new(); grammar.nonterminals().len()];
            for stack in &stacks {
                let (top, mut here) = (stack[0].nonterminal().unwrap(), BTreeSet::new());
                follow[top.index()].extend(naive_first(grammar, &stack[1..], k));
                for id in grammar.productions_of(top) {
                    for word in naive_first(grammar, &[&grammar[id].rhs, &stack[1..]].concat(), k) {
                        takers.entry((top, word.clone())).or_default().insert(id);
                        is_ll &= here.insert(word);
                    }
                }
            }
            let is_strong = takers.values().all(|productions| productions.len() == 1);
            expected = [(is_ll, expected[0]), (is_strong, expected[1])]
                .map(|(holds, above)| if holds { Some(k) } else { above });
            let sets = Lookahead::of(grammar, k, usize::MAX).unwrap();
            for row in grammar.nonterminals() {
                let written = |set: &WordSet| {
                    set.iter().map(|word| word.terminals().collect()).collect::<BTreeSet<Vec<_>>>()
                };
                assert_eq!(
                    written(&sets.first[row.index()]),
                    naive_first(grammar, &[row.into()], k),
                    "{}",
                    language.source.text()
                );
                assert_eq!(
                    written(&sets.follow[row.index()]),
                    follow[row.index()],
                    "{}",
                    language.source.text()
                );
            }
        }
        assert_eq!(
            least_lookahead(&language, Effort::Thorough).map(Least::k),
            expected,
            "{}",
            language.source.text()
        );
        (checked, beyond_one) = (checked + 1, beyond_one + usize::from(expected[0] > Some(1)));
    }
    assert!(checked > 150 && beyond_one > 10, "{checked} checked, {beyond_one} beyond one");
    assert_eq!(
        least_lookahead(&Language::from_text(telling[0]), Effort::Quick),
        [Least::Is(2), Least::Is(3)]
    );
}
