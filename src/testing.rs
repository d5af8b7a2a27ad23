//! Random grammars, and slow but plain oracles to test against.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use fastrand::Rng;

use crate::engine::outline::{Node, Outline, Shape};
use crate::engine::{Engine, Parser, Run, Settings, Strategy};
use crate::grammar::{Grammar, ProductionId, Symbol, TerminalId};
use crate::language::Language;
use crate::progress::Unwatched;
use crate::scanner::{Input, TokenizeMode};
use crate::source::Source;

/// What random grammars may hold.
#[derive(Clone, Copy, Default)]
pub struct Features {
    pub brackets: bool,
    pub error_productions: bool,
}

/// `LLSTEP_ROUNDS=50` makes every property test try fifty times as many cases.
pub fn seeds(count: u64) -> impl Iterator<Item = Rng> {
    let rounds = std::env::var("LLSTEP_ROUNDS").ok().and_then(|rounds| rounds.parse().ok()).unwrap_or(1);
    (0..count * rounds).map(Rng::with_seed)
}

pub fn random_language(random: &mut Rng, features: Features) -> Arc<Language> {
    fn choice(random: &mut Rng, features: Features, rules: usize, depth: usize) -> String {
        let sequence = |random: &mut Rng| {
            let item = |random: &mut Rng| match random.u8(..20) {
                0..=2 if features.brackets && depth < 2 => {
                    let (open, close) = [("(", ")"), ("[", "]"), ("{", "}"), ("(", ")+")][random.usize(..4)];
                    format!("{open} {} {close}", choice(random, features, rules, depth + 1))
                }
                3 | 4 if features.error_productions => "error".into(),
                5..=11 => ["S", "A", "B", "C"][random.usize(..rules)].into(),
                _ => format!("\"{}\"", ["a", "b", "c", "d", "e"][random.usize(..5)]),
            };
            let items: Vec<String> = (0..random.usize(..4)).map(|_| item(random)).collect();
            let marks = if items.iter().any(|item| item == "error") {
                ["", "", "", "", " %errok", " %clearin"][random.usize(..6)]
            } else {
                ""
            };
            format!("{}{marks}", if items.is_empty() { "ε".into() } else { items.join(" ") })
        };
        (0..random.usize(1..=3 - depth.min(1))).map(|_| sequence(random)).collect::<Vec<_>>().join(" | ")
    }
    let (count, mut text) = (random.usize(1..=4), "%start S\n%brackets ebnf\n".to_owned());
    for name in &["S", "A", "B", "C"][..count] {
        text += &format!("{name} -> {}\n", choice(random, features, count, 0));
    }
    Language::from_text(&text)
}

/// Whether every nonterminal is reachable and productive.
pub fn is_reduced(language: &Language) -> bool {
    language.grammar.nonterminals().all(|nonterminal| {
        language.faults.is_productive(nonterminal) && language.faults.is_reachable(nonterminal)
    })
}

/// The sentences up to a length, by brute force, as terminal names.
pub fn sentences(grammar: &Grammar, longest: usize) -> BTreeSet<Vec<&str>> {
    let mut derived: Vec<BTreeSet<Vec<&str>>> = vec![BTreeSet::new(); grammar.nonterminals().len()];
    loop {
        let before: usize = derived.iter().map(BTreeSet::len).sum();
        for production in grammar.productions().map(|id| &grammar[id]) {
            let mut texts = BTreeSet::from([Vec::new()]);
            for &symbol in &production.rhs {
                let single = BTreeSet::from([vec![grammar.name(symbol)]]);
                let endings = symbol.nonterminal().map_or(&single, |inner| &derived[inner.index()]);
                let pairs = texts.iter().flat_map(|text| endings.iter().map(move |ending| (text, ending)));
                let short = pairs.filter(|(text, ending)| text.len() + ending.len() <= longest);
                texts = short.map(|(text, ending)| [&text[..], ending].concat()).collect();
            }
            derived[production.lhs.index()].extend(texts);
        }
        if before == derived.iter().map(BTreeSet::len).sum::<usize>() {
            return derived.swap_remove(grammar.start.index());
        }
    }
}

/// Some sentences, the same with one token changed, and noise.
pub fn random_inputs(random: &mut Rng, grammar: &Grammar) -> Vec<Vec<TerminalId>> {
    let terminals: Vec<TerminalId> = grammar.input_terminals().collect();
    let mut inputs = vec![Vec::new()];
    for round in (0..9).filter(|_| !terminals.is_empty()) {
        let (mut pending, mut text) = (vec![Symbol::from(grammar.start)], Vec::new());
        for _ in 0..60 {
            match pending.pop() {
                Some(Symbol::Nonterminal(nonterminal)) => pending.extend(
                    grammar[random.choice(grammar.productions_of(nonterminal)).unwrap()].rhs.iter().rev(),
                ),
                Some(Symbol::Terminal(terminal)) => {
                    text.extend(Some(terminal).filter(|terminal| terminals.contains(terminal)))
                }
                None => break,
            }
        }
        for _ in 0..[0, 1, 5][round % 3] {
            let at = random.usize(..=text.len());
            let (end, new) =
                (text.len().min(at + random.usize(..2)), random.choice(terminals.iter().copied()));
            text.splice(at..end, new.filter(|_| random.u8(..3) > 0));
        }
        inputs.push(text);
    }
    inputs
}

/// Earley's recogniser: how many tokens are the start of a sentence, and what can follow those, `$` included.
pub fn earley(grammar: &Grammar, tokens: &[TerminalId]) -> (usize, BTreeSet<TerminalId>) {
    let mut chart = vec![grammar.productions_of(grammar.start).map(|id| (id, 0, 0)).collect::<BTreeSet<_>>()];
    loop {
        let here = chart.len() - 1;
        loop {
            let before = chart[here].len();
            for (id, dot, from) in chart[here].clone() {
                let added: Vec<_> = match grammar[id].rhs.get(dot) {
                    Some(&Symbol::Nonterminal(next)) => {
                        grammar.productions_of(next).map(|inner| (inner, 0, here)).collect()
                    }
                    Some(_) => Vec::new(),
                    None => {
                        let waiting = chart[from].iter().filter(|&&(outer, at, _)| {
                            grammar[outer].rhs.get(at) == Some(&grammar[id].lhs.into())
                        });
                        waiting.map(|&(outer, at, origin)| (outer, at + 1, origin)).collect()
                    }
                };
                chart[here].extend(added);
            }
            if chart[here].len() == before {
                break;
            }
        }
        let next_of = |&(id, dot, from): &(ProductionId, usize, usize)| {
            let production = &grammar[id];
            let is_whole = from == 0 && production.lhs == grammar.start;
            production.rhs.get(dot).map_or(is_whole.then(|| grammar.end()), |symbol| symbol.terminal())
        };
        let scanned =
            chart[here].iter().filter(|item| here < tokens.len() && next_of(item) == Some(tokens[here]));
        let scanned: BTreeSet<_> = scanned.map(|&(id, dot, from)| (id, dot + 1, from)).collect();
        if scanned.is_empty() {
            let next = chart[here].iter().filter_map(next_of);
            return (here, next.filter(|&next| Some(next) != grammar.error).collect());
        }
        chart.push(scanned);
    }
}

pub fn is_sentence(grammar: &Grammar, tokens: &[TerminalId]) -> bool {
    let (viable, next) = earley(grammar, tokens);
    viable == tokens.len() && next.contains(&grammar.end())
}

/// The terminals whose names a text lists.
pub fn tokens(language: &Language, text: &str) -> Vec<TerminalId> {
    text.split_whitespace().map(|name| language.grammar.terminal_named(name).unwrap()).collect()
}

pub fn input_of(language: &Language, tokens: &[TerminalId]) -> Input {
    let names: Vec<&str> = tokens.iter().map(|&terminal| language.grammar.name(terminal)).collect();
    language.input(Source::new("input", names.join(" ")), TokenizeMode::Words)
}

pub fn parser(language: &Arc<Language>, engine: Engine, strategy: Strategy) -> Option<Parser> {
    Parser::new(language.clone(), Settings { strategy, ..Settings::default_for(engine, &language.grammar) })
        .ok()
}

pub fn record(parser: &Parser, tokens: &[TerminalId]) -> Run {
    Run::record(parser.clone(), &input_of(&parser.language, tokens), &mut Unwatched).unwrap()
}

/// Checks that a file of the manual, or its part between `<!-- begin NAME -->` and `<!-- end NAME -->`, is `content`.
/// With `LLSTEP_BLESS=1`, it is made so.
pub fn keep_in_manual(file: &Path, part: Option<&str>, content: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(file);
    let page = std::fs::read_to_string(&path).unwrap_or_default().replace("\r\n", "\n");
    let fresh = part.map_or(content.to_owned(), |name| {
        let (begin, end) = (format!("<!-- begin {name} -->\n"), format!("<!-- end {name} -->"));
        let (before, after) = (page.split_once(&begin).unwrap().0, page.split_once(&end).unwrap().1);
        format!("{before}{begin}{content}{end}{after}")
    });
    if std::env::var_os("LLSTEP_BLESS").is_some() {
        std::fs::write(path, fresh).unwrap();
    } else {
        assert!(fresh == page, "{} is out of date; LLSTEP_BLESS=1 cargo test rewrites it", file.display());
    }
}

/// The number of trees of some tokens, by trying every way to cut them. `None` if there are infinitely many.
pub fn tree_count(grammar: &Grammar, tokens: &[TerminalId]) -> Option<u128> {
    type Counts = BTreeMap<(Symbol, usize, usize), u128>;
    fn of_symbols(counts: &Counts, symbols: &[Symbol], from: usize, to: usize) -> u128 {
        let Some((&first, rest)) = symbols.split_first() else { return u128::from(from == to) };
        let cut_at = |middle| match counts.get(&(first, from, middle)) {
            Some(&count) if count > 0 => count.saturating_mul(of_symbols(counts, rest, middle, to)),
            _ => 0,
        };
        (from..=to).map(cut_at).fold(0, u128::saturating_add)
    }
    let mut counts: Counts =
        tokens.iter().enumerate().map(|(at, &token)| ((token.into(), at, at + 1), 1)).collect();
    // After n rounds, the trees of height n are counted. Only one that repeats itself is higher than this.
    let highest = grammar.nonterminals().len() * (tokens.len() + 2);
    let mut totals = Vec::new();
    for _ in 0..2 * highest + 2 {
        let before = counts.clone();
        for nonterminal in grammar.nonterminals() {
            let right_sides = grammar.productions_of(nonterminal).map(|id| &grammar[id].rhs);
            for from in 0..=tokens.len() {
                for to in from..=tokens.len() {
                    let each = right_sides.clone().map(|rhs| of_symbols(&before, rhs, from, to));
                    counts.insert((nonterminal.into(), from, to), each.fold(0, u128::saturating_add));
                }
            }
        }
        totals.push(counts[&(grammar.start.into(), 0, tokens.len())]);
        if counts == before {
            break;
        }
    }
    let last = totals[totals.len() - 1];
    (last < u128::MAX && totals.get(highest).is_none_or(|&total| total == last)).then_some(last)
}

/// The tokens that a leftmost derivation gives, if it is one and is complete.
pub fn derived(grammar: &Grammar, derivation: &[ProductionId]) -> Option<Vec<TerminalId>> {
    let (mut pending, mut productions, mut tokens) =
        (vec![Symbol::from(grammar.start)], derivation.iter(), Vec::new());
    while let Some(symbol) = pending.pop() {
        match symbol {
            Symbol::Terminal(terminal) => tokens.push(terminal),
            Symbol::Nonterminal(nonterminal) => {
                let production =
                    &grammar[*productions.next().filter(|&&id| grammar[id].lhs == nonterminal)?];
                pending.extend(production.rhs.iter().rev());
            }
        }
    }
    productions.next().is_none().then_some(tokens)
}

/// One rule of prefix, infix and postfix operators, each with a token of its own and a declared precedence.
pub fn random_operators(random: &mut Rng) -> Arc<Language> {
    let (mut levels, mut alternatives) = (vec![Vec::new(); 3], vec!["n".to_owned()]);
    for operator in &["p", "q", "r", "s"][..random.usize(2..=4)] {
        levels[random.usize(..3)].push(*operator);
        let shape = ["E # E", "E # E", "# E", "E #"][random.usize(..4)];
        alternatives.insert(random.usize(..=alternatives.len()), shape.replace('#', operator));
    }
    let mut declarations = String::new();
    for level in levels.iter().filter(|level| !level.is_empty()) {
        declarations += &format!("%{} {}\n", ["left", "right"][random.usize(..2)], level.join(" "));
    }
    Language::from_text(&format!("{declarations}%split no\nE -> {}\n", alternatives.join(" | ")))
}

/// The finished tree with brackets around each node of several children, and no names of rules.
pub fn bracketed(run: &Run) -> String {
    let outline = Outline::of(run, Shape::EXACT).unwrap();
    let forest = outline.at(run, run.len());
    let mut open = vec![Vec::new()];
    let close = |open: &mut Vec<Vec<String>>, level: usize| {
        while open.len() > level + 1 {
            let children = open.pop().unwrap();
            let text =
                if children.len() > 1 { format!("({})", children.join(" ")) } else { children.concat() };
            open.last_mut().unwrap().extend(Some(text).filter(|text| !text.is_empty()));
        }
    };
    for row in forest.rows() {
        close(&mut open, forest.level(row));
        match forest.node(row) {
            Node::Leaf(token) => open.last_mut().unwrap().push(run.grammar().name(token.terminal).to_owned()),
            _ => open.push(Vec::new()),
        }
    }
    close(&mut open, 0);
    open[0].join(" ")
}
