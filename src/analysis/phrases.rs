//! Sentential forms: their parse trees, phrases and handles, as in section 4.5 of Sebesta's Concepts of Programming Languages.

use std::ops::Range;

use super::cfg::Cfg;
use super::earley::{self, Rules, Tables, TooMuchWork, TreeCount};
use super::lr::counterexample::Part;
use super::{Sets, Table};
use crate::grammar::{Alternative, Grammar, Item, NonterminalId, Symbol, Terminal, TerminalId, TerminalKind};
use crate::limits;
use crate::sort::Sort;

/// The leaves below an inner node of the tree.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Phrase {
    pub nonterminal: NonterminalId,
    /// Positions in the form.
    pub symbols: Range<usize>,
    /// All children of the node are leaves.
    pub is_simple: bool,
}

/// One for each inner node of `tree`, in preorder. So the first simple phrase is the handle. The nonterminals of EBNF
/// brackets count only in a tree with a dot, which is that of an LR parser.
pub fn phrases(grammar: &Grammar, tree: &[Part]) -> Vec<Phrase> {
    let counts_helpers = tree.contains(&Part::Dot);
    // For each open node: its phrase unless it is hidden, and how many children are still to come.
    let (mut phrases, mut open, mut position) =
        (Vec::<Phrase>::new(), Vec::<(Option<usize>, usize)>::new(), 0);
    for &part in tree.iter().filter(|&&part| part != Part::Dot) {
        open.last_mut().into_iter().for_each(|(_, waiting)| *waiting -= 1);
        if let Part::Expanded(production) = part {
            let nonterminal = grammar[production].lhs;
            let is_shown = counts_helpers || !grammar.is_hidden(nonterminal.into());
            open.push((is_shown.then_some(phrases.len()), grammar[production].rhs.len()));
            phrases.extend(is_shown.then_some(Phrase {
                nonterminal,
                symbols: position..position,
                is_simple: true,
            }));
        } else {
            position += 1;
        }
        while let Some((closed, _)) = open.pop_if(|(_, waiting)| *waiting == 0) {
            if let Some(closed) = closed {
                (phrases[closed].symbols.end, phrases[closed].is_simple) =
                    (position, closed + 1 == phrases.len());
            }
        }
    }
    phrases
}

pub enum Parsed {
    /// A tree in preorder, and how many trees there are.
    Form(Vec<Part>, TreeCount),
    /// Only so many symbols are the start of a sentential form.
    NoForm(usize),
}

/// Tree number `rank` of `form`, from 0. Each nonterminal in the form becomes a terminal of its own, which its rule derives.
pub fn parse(grammar: &Grammar, form: &[Symbol], rank: u64) -> Result<Parsed, TooMuchWork> {
    let (mut definition, mut stand_ins) = (grammar.definition.clone(), rustc_hash::FxHashMap::default());
    let mut token = |symbol: Symbol| match symbol {
        Symbol::Terminal(terminal) => terminal,
        Symbol::Nonterminal(leaf) => *stand_ins.entry(leaf).or_insert_with(|| {
            let terminal = TerminalId::new(definition.terminals.len());
            definition
                .terminals
                .push(Terminal { kind: TerminalKind::Scanned, ..grammar[grammar.end()].clone() });
            let alternative = Alternative { items: vec![Item::Terminal(terminal)], ..Alternative::default() };
            definition.rules[grammar[leaf].rule.index()].alternatives.push(alternative);
            terminal
        }),
    };
    let mut tokens: Vec<TerminalId> = form.iter().map(|&symbol| token(symbol)).collect();
    let extended = Grammar::lower(definition);
    tokens.push(extended.end());
    with_tables(&extended, |tables| {
        let found = earley::parse(tables, &tokens, rank, limits::EARLEY_ITEMS)?;
        let Some(trees) = found.trees else {
            let readings: Vec<&[TerminalId]> = tokens.chunks(1).collect();
            return Ok(Parsed::NoForm(earley::recognise(tables, &readings, limits::EARLEY_ITEMS)?.viable));
        };
        let (mut pending, mut derivation, mut tree) =
            (vec![Symbol::from(grammar.start)], found.derivation.into_iter(), Vec::new());
        while let Some(symbol) = pending.pop() {
            let production = symbol.nonterminal().and_then(|lhs| {
                let taken = derivation.next()?;
                grammar.productions_of(lhs).nth(extended.productions_of(lhs).position(|id| id == taken)?)
            });
            pending
                .extend(production.into_iter().flat_map(|production| grammar[production].rhs.iter().rev()));
            tree.push(production.map_or(Part::Symbol(symbol), Part::Expanded));
        }
        Ok(Parsed::Form(tree, trees))
    })
}

fn with_tables<T>(grammar: &Grammar, work: impl FnOnce(Tables) -> T) -> T {
    let sets = &Sets::of(grammar);
    work(Tables { grammar, sets, table: &Table::new(grammar, sets), rules: &Rules::of(grammar, sets) })
}

/// Whether a rightmost derivation gives this tree: no nonterminal is left standing to the right of a phrase.
pub fn is_rightmost(form: &[Symbol], phrases: &[Phrase]) -> bool {
    let last = form.iter().rposition(|symbol| symbol.nonterminal().is_some());
    last.is_none_or(|last| phrases.iter().all(|phrase| phrase.symbols.end > last))
}

/// Whether a leftmost derivation gives this sentential form, and whether a rightmost one does, by any of its trees.
pub fn sides(grammar: &Grammar, form: &[Symbol]) -> Result<[bool; 2], TooMuchWork> {
    let mirrored: Vec<Symbol> = form.iter().rev().copied().collect();
    Ok([is_left_sentential(grammar, form, false)?, is_left_sentential(grammar, &mirrored, true)?])
}

/// A leftmost derivation has not touched the symbols from the form's first nonterminal on. So each nonterminal X gets a copy
/// X' for the path down to that one: X' derives X, or α Y' β for X → α Y β, where α is derived in full and β stands as it is.
fn is_left_sentential(grammar: &Grammar, form: &[Symbol], is_mirrored: bool) -> Result<bool, TooMuchWork> {
    let Some(first) = form.iter().position(|symbol| symbol.nonterminal().is_some()) else { return Ok(true) };
    // The new terminals are the form's symbols, each with whether it is untouched.
    let marked: Vec<(Symbol, bool)> =
        form.iter().enumerate().map(|(at, &symbol)| (symbol, at >= first)).collect();
    let mut alphabet = marked.clone();
    alphabet.order();
    alphabet.dedup();
    let terminal = |letter: (Symbol, bool)| alphabet.binary_search(&letter).ok().map(TerminalId::new);
    let count = grammar.nonterminals().len();
    let [derived, on_path, untouched] =
        [0, 1, 2].map(|copy| move |rule: NonterminalId| NonterminalId::new(copy * count + rule.index()));
    let write = |symbols: &[Symbol], is_untouched: bool| -> Option<Vec<Symbol>> {
        let one = |&symbol: &Symbol| match symbol {
            Symbol::Terminal(_) => terminal((symbol, is_untouched)).map(Symbol::from),
            Symbol::Nonterminal(rule) => {
                Some(if is_untouched { untouched(rule) } else { derived(rule) }.into())
            }
        };
        symbols.iter().map(one).collect()
    };
    let mut rules = vec![Vec::new(); 3 * count];
    for rule in grammar.nonterminals() {
        for copy in [on_path(rule), untouched(rule)] {
            rules[copy.index()].extend(terminal((rule.into(), true)).map(|leaf| vec![Symbol::from(leaf)]));
        }
        for production in grammar.productions_of(rule) {
            let mut rhs = grammar[production].rhs.clone();
            if is_mirrored {
                rhs.reverse();
            }
            rules[derived(rule).index()].extend(write(&rhs, false));
            // An EBNF bracket is written out in the step that applies its rule.
            rules[untouched(rule).index()]
                .extend(write(&rhs, true).filter(|_| grammar.is_hidden(rule.into())));
            let through = |at: usize| {
                Some(
                    [
                        write(&rhs[..at], false)?,
                        vec![on_path(rhs[at].nonterminal()?).into()],
                        write(&rhs[at + 1..], true)?,
                    ]
                    .concat(),
                )
            };
            rules[on_path(rule).index()].extend((0..rhs.len()).filter_map(through));
        }
    }
    let paths = Cfg { start: on_path(grammar.start), rules }.reduced().to_grammar(alphabet.len());
    let tokens: Vec<TerminalId> = marked.into_iter().filter_map(terminal).chain([paths.end()]).collect();
    let readings: Vec<&[TerminalId]> = tokens.chunks(1).collect();
    with_tables(&paths, |tables| {
        Ok(earley::recognise(tables, &readings, limits::EARLEY_ITEMS)?.viable == tokens.len())
    })
}

#[test]
fn the_sides_of_a_form_are_those_of_the_derivations_that_give_it() {
    use std::collections::BTreeSet;

    use crate::language::Language;

    for text in [
        "E -> E + T | T\nT -> T * F | F\nF -> ( E ) | id",
        "E -> E + E | - E | id",
        "S -> A B | B A\nA -> a | A B\nB -> b | A A",
    ] {
        let grammar = &Language::from_text(text).grammar;
        // All forms of up to four symbols, if `choose` says which nonterminals may be rewritten.
        let forms = |choose: fn(Vec<usize>) -> Vec<usize>| {
            let (mut forms, mut pending) = (BTreeSet::new(), vec![vec![Symbol::from(grammar.start)]]);
            while let Some(form) = pending.pop() {
                if form.len() <= 4 && forms.insert(form.clone()) {
                    for at in choose((0..form.len()).filter(|&at| form[at].nonterminal().is_some()).collect())
                    {
                        let productions = grammar.productions_of(form[at].nonterminal().unwrap());
                        pending.extend(
                            productions.map(|id| [&form[..at], &grammar[id].rhs, &form[at + 1..]].concat()),
                        );
                    }
                }
            }
            forms
        };
        let (left, right) = (
            forms(|all| all.into_iter().take(1).collect()),
            forms(|all| all.into_iter().rev().take(1).collect()),
        );
        for form in forms(|all| all) {
            assert_eq!(
                sides(grammar, &form),
                Ok([left.contains(&form), right.contains(&form)]),
                "{form:?} in {text}"
            );
            let Ok(Parsed::Form(tree, trees)) = parse(grammar, &form, 0) else {
                panic!("{form:?} in {text}")
            };
            let leaves = tree
                .iter()
                .filter_map(|part| if let Part::Symbol(symbol) = part { Some(*symbol) } else { None });
            assert_eq!(leaves.collect::<Vec<_>>(), form);
            if trees == TreeCount::Exactly(1) {
                assert_eq!(is_rightmost(&form, &phrases(grammar, &tree)), right.contains(&form));
            }
        }
    }
}
