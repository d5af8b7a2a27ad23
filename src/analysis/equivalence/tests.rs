//! Every proof method is held against brute force, and must also prove a fair share of the true inclusions.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::*;
use crate::grammar::{NonterminalId, Symbol};
use crate::language::Language;
use crate::testing::seeds;

const TERMINALS: usize = 2;
/// Brute force compares the words of up to this length.
const LONGEST: usize = 8;

/// A word is its tokens as binary digits, after a leading 1.
fn brute_force(cfg: &Cfg) -> BTreeSet<u32> {
    let mut words = vec![BTreeSet::new(); cfg.rules.len()];
    loop {
        let before: usize = words.iter().map(BTreeSet::len).sum();
        for (lhs, rhs) in cfg.productions() {
            let derived = rhs.iter().fold(BTreeSet::from([1_u32]), |fronts, &symbol| {
                let backs = match symbol {
                    Symbol::Terminal(terminal) => &BTreeSet::from([2 + terminal.index() as u32]),
                    Symbol::Nonterminal(inner) => &words[inner.index()],
                };
                let after = |front: u32| {
                    let fitting = backs.range(..2 << (LONGEST as u32 - front.ilog2()));
                    fitting.map(move |back: &u32| ((front - 1) << back.ilog2()) + back)
                };
                fronts.into_iter().flat_map(after).collect()
            });
            words[lhs.index()].extend(derived);
        }
        if before == words.iter().map(BTreeSet::len).sum::<usize>() {
            return words.swap_remove(cfg.start.index());
        }
    }
}

fn random_symbol(random: &mut Rng, rules: usize) -> Symbol {
    match random.u8(..5) {
        0..2 => NonterminalId::new(random.usize(..rules)).into(),
        _ => TerminalId::new(random.usize(..TERMINALS)).into(),
    }
}

fn random_cfg(random: &mut Rng) -> Cfg {
    loop {
        let count = random.usize(1..=3);
        let right_side =
            |random: &mut Rng| (0..random.usize(..4)).map(|_| random_symbol(random, count)).collect();
        let rules =
            (0..count).map(|_| (0..random.usize(1..=3)).map(|_| right_side(random)).collect()).collect();
        let cfg = Cfg { start: NonterminalId::new(0), rules }.reduced();
        if cfg.longest_lengths()[0] > LONGEST {
            return cfg;
        }
    }
}

/// A random production, as its rule and its place there.
fn random_production(cfg: &Cfg, random: &mut Rng) -> (usize, usize) {
    let rule = random.choice(cfg.productions().collect::<Vec<_>>()).unwrap().0.index();
    (rule, random.usize(..cfg.rules[rule].len()))
}

/// Inlines a nonterminal, makes a rule of part of a production, or removes direct left recursion.
fn rewritten(mut cfg: Cfg, random: &mut Rng) -> Cfg {
    let (rule, index) = random_production(&cfg, random);
    let (rhs, own) = (cfg.rules[rule][index].clone(), Symbol::from(NonterminalId::new(rule)));
    let at = random.usize(..=rhs.len());
    match (random.u8(..3), rhs.get(at)) {
        (0, Some(&Symbol::Nonterminal(inner))) => {
            let inlined: Vec<_> =
                cfg[inner].iter().map(|body| [&rhs[..at], body, &rhs[at + 1..]].concat()).collect();
            cfg.rules[rule].splice(index..=index, inlined);
        }
        (1, _) => {
            let end = random.usize(at..=rhs.len());
            let part = cfg.add_rule(vec![rhs[at..end].to_vec()]);
            cfg.rules[rule][index].splice(at..end, [part.into()]);
        }
        _ => {
            let tail = [Symbol::from(NonterminalId::new(cfg.rules.len()))];
            let (recursive, others): (Vec<_>, Vec<_>) =
                cfg.rules[rule].iter().cloned().partition(|rhs| rhs.first() == Some(&own));
            cfg.add_rule(
                recursive.iter().map(|rhs| [&rhs[1..], &tail].concat()).chain([Vec::new()]).collect(),
            );
            cfg.rules[rule] = others.iter().map(|rhs| [&rhs[..], &tail].concat()).collect();
        }
    }
    cfg.reduced()
}

fn damaged(mut cfg: Cfg, random: &mut Rng) -> Cfg {
    let ((rule, index), count) = (random_production(&cfg, random), cfg.rules.len());
    let mut rhs = cfg.rules[rule][index].clone();
    let at = random.usize(..=rhs.len());
    rhs.splice(
        at..rhs.len().min(at + random.usize(..2)),
        random.bool().then(|| random_symbol(random, count)),
    );
    cfg.rules[rule].push(rhs);
    if random.bool() {
        cfg.rules[rule].remove(index);
    }
    cfg.reduced()
}

/// Two unrelated grammars, or one and a rewrite of it that may be damaged.
fn random_pair(random: &mut Rng) -> [Cfg; 2] {
    let first = random_cfg(random);
    let rewrite = (0..random.usize(1..4)).fold(first.clone(), |cfg, _| rewritten(cfg, random));
    let second = match random.u8(..5) {
        0 => random_cfg(random),
        1 => rewrite,
        _ => damaged(rewrite, random),
    };
    if random.bool() { [first, second] } else { [second, first] }
}

/// `proves` gives `None` where the method does not apply. Of the other true inclusions, it must prove `percentage`.
fn hold_against_brute_force(
    rounds: u64,
    percentage: usize,
    proves: fn(&Cfg, &Cfg, &mut Budget) -> Result<Option<bool>, TooMuchWork>,
) {
    let (mut true_inclusions, mut false_inclusions, mut proved) = (0, 0, 0);
    for mut random in seeds(rounds) {
        let [left, right] = random_pair(&mut random);
        let Some(is_proved) = proves(&left, &right, &mut Budget::new(30_000)).unwrap_or(Some(false)) else {
            continue;
        };
        let holds = brute_force(&left).is_subset(&brute_force(&right));
        assert!(holds || !is_proved, "{left:?}\n{right:?}");
        true_inclusions += usize::from(holds);
        false_inclusions += usize::from(!holds);
        proved += usize::from(is_proved);
    }
    assert!(true_inclusions >= 20 && false_inclusions >= 20, "{true_inclusions} and {false_inclusions}");
    assert!(100 * proved >= percentage * true_inclusions, "{proved} of {true_inclusions}");
}

#[test]
fn renaming_and_reordering_keep_the_same_rules() {
    for mut random in seeds(150) {
        let cfg = random_cfg(&mut random);
        let mut names: Vec<_> = cfg.nonterminals().collect();
        random.shuffle(&mut names);
        let mut renamed = Cfg { start: names[0], rules: vec![Vec::new(); names.len()] };
        for (lhs, rhs) in cfg.productions() {
            let rename =
                |symbol: &Symbol| symbol.nonterminal().map_or(*symbol, |old| names[old.index()].into());
            renamed.rules[names[lhs.index()].index()].insert(0, rhs.iter().map(rename).collect());
        }
        let are_same =
            |other: &Cfg| refinement::have_same_rules([&cfg, other], &mut Budget::new(10_000)).unwrap();
        assert!(are_same(&renamed), "{cfg:?}");
        let damaged = damaged(renamed, &mut random);
        assert!(!are_same(&damaged) || brute_force(&cfg) == brute_force(&damaged), "{cfg:?}\n{damaged:?}");
    }
}

#[test]
fn matching_proves_only_what_is_true() {
    hold_against_brute_force(300, 80, |left, right, budget| {
        let (left, right) =
            (Prepared::new(left, TERMINALS, budget)?, Prepared::new(right, TERMINALS, budget)?);
        simulation::proves_inclusion(&left, &right, budget).map(Some)
    });
}

#[test]
fn induction_proves_only_what_is_true() {
    hold_against_brute_force(150, 80, |left, right, budget| {
        induction::proves_inclusion(left, right, budget).map(Some)
    });
}

#[test]
fn counting_decides_bounded_languages() {
    hold_against_brute_force(400, 90, |left_cfg, right_cfg, budget| {
        let Ok((Some(left), Some(right))) =
            RunLengths::of(left_cfg, budget).and_then(|left| Ok((left, RunLengths::of(right_cfg, budget)?)))
        else {
            return Ok(None);
        };
        let Some(runs) = left.find_outside(&right, budget)? else { return Ok(Some(true)) };
        let word: Vec<_> = runs.into_iter().flat_map(|(terminal, length)| vec![terminal; length]).collect();
        assert_eq!([left_cfg, right_cfg].map(|cfg| has(cfg, &word)), [true, false]);
        Ok(Some(false))
    });
}

fn has(cfg: &Cfg, word: &[TerminalId]) -> bool {
    crate::testing::is_sentence(&cfg.to_grammar(TERMINALS), word)
}

#[test]
fn the_whole_search_agrees_with_brute_force() {
    for mut random in seeds(50) {
        let cfgs = random_pair(&mut random);
        let (words, outcome) = (
            cfgs.each_ref().map(brute_force),
            compare(cfgs.each_ref(), TERMINALS, &mut |_, _| true, 300_000),
        );
        for side in [0, 1] {
            let shortest = words[side].difference(&words[1 - side]).next().map(|word| word.ilog2() as usize);
            match &outcome.inclusions[side] {
                Inclusion::Refuted { sentence, is_shortest } => {
                    assert!(has(&cfgs[side], sentence) && !has(&cfgs[1 - side], sentence), "{cfgs:?}");
                    assert!(
                        !is_shortest || shortest.is_none_or(|length| length == sentence.len()),
                        "{cfgs:?}"
                    );
                }
                Inclusion::Proved(_) | Inclusion::Unknown => assert_eq!(shortest, None, "{cfgs:?}"),
            }
            assert!(shortest.is_none_or(|length| outcome.same_up_to < Some(length)), "{cfgs:?}");
        }
    }
}

#[test]
fn sampled_differences_are_real_and_shrink() {
    let mut found = 0;
    for mut random in seeds(40) {
        let cfgs = random_pair(&mut random);
        let grammars = cfgs.each_ref().map(|cfg| cfg.to_grammar(TERMINALS));
        let mut sampler = Sampler::new(grammars.each_ref(), refinement::suspects(cfgs.each_ref()));
        if let Ok(word) = sampler.next_difference(0, &mut Budget::new(10_000)) {
            let shrunk = sampler.shrink(0, word.clone(), &mut Budget::new(100_000));
            assert!(
                shrunk.len() <= word.len() && has(&cfgs[0], &shrunk) && !has(&cfgs[1], &shrunk),
                "{cfgs:?}"
            );
            found += 1;
        }
    }
    assert!(found >= 10, "{found}");
}

#[test]
fn an_end_token_counts_only_at_the_end() {
    for mut random in seeds(100) {
        let cfg = random_cfg(&mut random);
        // With the second terminal as the end token, the words that count are 0…01…1.
        let zeros = |word: u32| {
            Some(word >> word.trailing_ones().min(word.ilog2())).filter(|rest| rest.is_power_of_two())
        };
        let without = brute_force(&cfg.without_end_token(TerminalId::new(1)));
        assert!(
            brute_force(&cfg).into_iter().filter_map(zeros).all(|word| without.contains(&word)),
            "{cfg:?}"
        );
        for word in without.into_iter().filter(|word| word.ilog2() < 3) {
            let with_ends = |ends| {
                [vec![TerminalId::new(0); word.ilog2() as usize], vec![TerminalId::new(1); ends]].concat()
            };
            assert!(word.is_power_of_two() && (0..40).any(|ends| has(&cfg, &with_ends(ends))), "{cfg:?}");
        }
    }
}

/// Two grammars with `;` between their rules, and the number of their terminals.
fn read(first: &str, second: &str) -> ([Cfg; 2], usize) {
    let languages = [first, second]
        .map(|text| Language::from_text(&format!("%brackets literal\n{}", text.replace(';', "\n"))));
    let [first, second] = languages.each_ref().map(|language| &language.grammar);
    let mut cfgs = [first, second].map(|grammar| Cfg::of(grammar, |_| true));
    for symbol in cfgs[1].rules.iter_mut().flatten().flatten().filter(|symbol| symbol.terminal().is_some()) {
        *symbol = first.terminal_named(second.name(*symbol)).unwrap().into();
    }
    (cfgs, first.terminals().len())
}

/// How the equivalence of two grammars is proved.
fn proof(first: &str, second: &str) -> Option<Method> {
    let (cfgs, terminals) = read(first, second);
    match compare(cfgs.each_ref(), terminals, &mut |_, _| true, limits::COMPARISON_STEPS).inclusions {
        [Inclusion::Proved(one), Inclusion::Proved(other)] => Some(one.max(other)),
        _ => None,
    }
}

#[test]
fn textbook_pairs_are_proved() {
    let layered = "E -> E + T | T; T -> T * F | F; F -> ( E ) | id";
    let pairs = [
        (layered, "X -> Y | X + Y; Z -> id | ( X ); Y -> Z | Y * Z", Method::SameRules),
        (
            layered,
            "E -> T E'; E' -> + T E' | ε; T -> F T'; T' -> * F T' | ε; F -> ( E ) | id",
            Method::Matching,
        ),
        (layered, "E -> E + E | E * E | ( E ) | id", Method::Matching),
        (
            "S -> A a | b; A -> A c | S d | ε",
            "S -> A a | b; A -> b d B | B; B -> c B | a d B | ε",
            Method::Matching,
        ),
        ("S -> i E t S | i E t S e S | a; E -> b", "S -> i b t S R | a; R -> e S | ε", Method::Matching),
        ("S -> a S b | a S | a", "S -> A B; A -> a A | a; B -> a B b | ε", Method::Counting),
        (
            "S -> S S | a S b | b S a | ε",
            "S -> a B | b A | ε; A -> a S | b A A; B -> b S | a B B",
            Method::Induction,
        ),
    ];
    for (first, second, method) in pairs {
        assert_eq!(proof(first, second), Some(method), "{first}  and  {second}");
    }
}

#[test]
fn the_ll1_procedure_proves_only_what_is_true_and_decides_ll1_grammars() {
    let is_ll1 = |cfg: &Cfg| {
        let grammar = cfg.to_grammar(TERMINALS);
        crate::analysis::Table::new(&grammar, &crate::analysis::Sets::of(&grammar)).conflict_count() == 0
    };
    let mut decided = [0; 2];
    for mut random in seeds(350) {
        let (cfgs, budget) = (random_pair(&mut random), &mut Budget::new(100_000));
        let networks = cfgs.each_ref().map(|cfg| network::Network::of(cfg, budget).unwrap());
        let is_proved = deterministic::proves_equivalence(networks.each_ref(), budget) == Ok(true);
        if is_proved || cfgs.iter().all(is_ll1) {
            let are_same = brute_force(&cfgs[0]) == brute_force(&cfgs[1]);
            let differ_later = || {
                compare(cfgs.each_ref(), TERMINALS, &mut |_, _| true, 1_000_000)
                    .inclusions
                    .iter()
                    .any(|inclusion| matches!(inclusion, Inclusion::Refuted { .. }))
            };
            assert!(is_proved == are_same || (are_same && differ_later()), "{cfgs:?}");
            decided[usize::from(is_proved)] += 1;
        }
    }
    assert!(decided[0] >= 3 && decided[1] >= 50, "{decided:?}");
}

#[test]
fn the_ll1_procedure_needs_no_rules_in_common() {
    let (cfgs, _) = read("S -> ( S ) S | ε", "S -> ( R S | ε; R -> ) | ( R R");
    let budget = &mut Budget::new(100_000);
    let networks = cfgs.each_ref().map(|cfg| network::Network::of(cfg, budget).unwrap());
    assert_eq!(deterministic::proves_equivalence(networks.each_ref(), budget), Ok(true));
}

#[test]
fn sampling_finds_a_production_that_is_missing_in_one_deep_context() {
    let shared = "A -> a B | x; B -> b C | y; C -> c D | z; D -> d | g | f S";
    let copies = "P -> a Q | x; Q -> b R | y; R -> c T | z; T -> d | f S";
    let (cfgs, terminals) =
        read(&format!("S -> A | m A n; {shared}"), &format!("S -> A | m P n; {shared}; {copies}"));
    let grammars = cfgs.each_ref().map(|cfg| cfg.to_grammar(terminals));
    let mut sampler = Sampler::new(grammars.each_ref(), refinement::suspects(cfgs.each_ref()));
    let word = sampler.next_difference(0, &mut Budget::new(100_000)).unwrap();
    assert_eq!(sampler.shrink(0, word, &mut Budget::new(100_000)).len(), "m a b c g n".split(' ').count());
}
