//! Other grammars of the same kind and difficulty. A few random edits are made, and the result is kept if it passes every check.

use std::collections::BTreeSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::random::Random;
use super::subject::{self, Subject};
use crate::analysis::Sets;
use crate::analysis::faults::Faults;
use crate::analysis::lr::Method;
use crate::grammar::{Definition, Grammar, Item, RuleId, Symbol, Terminal, TerminalId, TerminalKind};
use crate::language::Effort;
use crate::limits;
use crate::transform::Step;

/// Brackets come in pairs, so no edit adds, removes or reorders them.
const BRACKETS: &[&str] = &["(", ")", "[", "]", "{", "}", "begin", "end"];
const NEW_LETTERS: &[&str] = &["a", "b", "c", "d", "e", "f", "g", "h", "x", "y", "z"];
const NEW_WORDS: &[&str] = &["id", "num", "str", "nil", "not", "of", "do", "to"];
const NEW_PUNCTUATION: &[&str] = &[";", ",", ":", "!", "?", "@", "=", "-", "&"];
/// A measure of difficulty may differ by one part in this many, and always by one.
const TOLERANCE: usize = 5;

/// What a variant has in common with the teacher's grammar.
#[derive(PartialEq, Eq)]
struct Kind {
    /// Whether it is LL(1), LR(0), SLR(1), LALR(1) and LR(1).
    classes: Vec<bool>,
    transformation: Vec<Step>,
    conflicts: usize,
}

impl Kind {
    fn of(subject: &Subject) -> Self {
        let is_lr = |method| {
            subject
                .given
                .bottom_up(method, Effort::Thorough)
                .is_ok_and(|built| built.table.conflicts.is_empty())
        };
        Self {
            classes: [subject.given.is_ll1()].into_iter().chain(Method::ALL.map(is_lr)).collect(),
            transformation: subject.transformation.iter().flat_map(|done| done.steps.clone()).collect(),
            conflicts: subject.parser.conflict_count(),
        }
    }
}

/// How much there is to write: symbols, productions, members of the sets, and the LL(1) table's cells or the LR states.
fn difficulty(Subject { parser, .. }: &Subject) -> [usize; 4] {
    let (language, grammar) = (&parser.language, &parser.language.grammar);
    let members =
        grammar.nonterminals().map(|row| language.sets.first(row).len() + language.sets.follow(row).len());
    let filled =
        |row| grammar.terminals().filter(|&column| language.table.cell(row, column).is_some()).count();
    let table = match parser.machine.lr_table() {
        Some(table) => table.automaton.states().len(),
        None => grammar.nonterminals().map(filled).sum(),
    };
    [
        grammar.productions().map(|id| grammar[id].rhs.len()).sum(),
        grammar.productions().len(),
        members.sum(),
        table,
    ]
}

/// The numbers of nonterminals that are nullable, that are left-recursive, and that only rename a symbol or ε.
/// It is `None` if the grammar has a useless rule, a cycle or a repeated alternative.
pub fn rule_counts(grammar: &Grammar) -> Option<[usize; 3]> {
    let sets = Sets::of(grammar);
    let faults = Faults::of(grammar, &sets);
    let different: FxHashSet<_> =
        grammar.productions().map(|id| (grammar[id].lhs, &grammar[id].rhs)).collect();
    let is_useful = |rule| faults.is_productive(rule) && faults.is_reachable(rule);
    let is_clean = grammar.nonterminals().all(is_useful)
        && faults.cycles.is_empty()
        && different.len() == grammar.productions().len();
    let is_trivial =
        |&rule: &_| grammar.productions_of(rule).map(|id| grammar[id].rhs.len().max(1)).sum::<usize>() == 1;
    let trivial = grammar.nonterminals().filter(is_trivial).count();
    let nullable = grammar.nonterminals().filter(|&rule| sets.nullable(rule)).count();
    is_clean.then(|| [nullable, faults.left_recursion.iter().map(|found| found.members.len()).sum(), trivial])
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// A hash that is the same for grammars that differ only in names, or in the order of their rules. Each symbol is described by the
/// productions that it occurs in, again and again, as in the Weisfeiler-Leman test for graphs.
fn structure(grammar: &Grammar) -> u64 {
    const ROUNDS: usize = 4;
    let terminals = grammar.terminals().len();
    let index = |symbol: Symbol| match symbol {
        Symbol::Terminal(terminal) => terminal.index(),
        Symbol::Nonterminal(nonterminal) => terminals + nonterminal.index(),
    };
    let mut colors: Vec<u64> =
        (0..terminals + grammar.nonterminals().len()).map(|at| u64::from(at >= terminals)).collect();
    colors[index(grammar.start.into())] = 2;
    let mut whole = 0u64;
    for _ in 0..ROUNDS {
        let before = colors.clone();
        for id in grammar.productions() {
            let symbols =
                || [grammar[id].lhs.into()].into_iter().chain(grammar[id].rhs.iter().copied()).map(index);
            let production = hash(symbols().map(|symbol| before[symbol]).collect::<Vec<_>>());
            whole = whole.wrapping_add(production);
            for (position, symbol) in symbols().enumerate() {
                colors[symbol] = colors[symbol].wrapping_add(hash((production, position)));
            }
        }
    }
    whole
}

/// A hash of the FIRST and FOLLOW sets.
fn sets(Subject { parser, .. }: &Subject) -> u64 {
    let (sets, grammar) = (&parser.language.sets, &parser.language.grammar);
    let both = grammar.nonterminals().flat_map(|row| [sets.first(row), sets.follow(row)]);
    hash(
        both.map(|set| set.iter().map(|member| grammar.name(member)).collect::<BTreeSet<_>>())
            .collect::<Vec<_>>(),
    )
}

/// Counts the places that look like typing mistakes: two operators side by side, or the same word twice.
fn odd_pairs(grammar: &Grammar) -> usize {
    let is_operator = |name| similar_names(name) == NEW_PUNCTUATION && !BRACKETS.contains(&name);
    let is_odd = |pair: &&[Symbol]| match [pair[0], pair[1]].map(|symbol| grammar.name(symbol)) {
        [left, right] if is_operator(left) => is_operator(right),
        [left, right] => left == right && similar_names(left) == NEW_WORDS,
    };
    grammar.productions().flat_map(|id| grammar[id].rhs.windows(2)).filter(is_odd).count()
}

/// Whether a word that only introduces phrases in the original, as `if` and `while` do, has got a new place.
fn misplaces_keyword(variant: &Grammar, original: &Grammar) -> bool {
    let uses = |grammar: &Grammar, name: &str, skipped: usize| {
        let symbols = grammar.productions().flat_map(|id| grammar[id].rhs.iter().skip(skipped));
        symbols.filter(|&&symbol| grammar.name(symbol) == name).count()
    };
    original.terminals().any(|terminal| {
        let name = original.name(terminal);
        let is_operand = original.productions().any(|id| original[id].rhs == [terminal.into()]);
        let is_keyword = similar_names(name) == NEW_WORDS && !is_operand && uses(original, name, 1) == 0;
        is_keyword && (uses(variant, name, 1) > 0 || uses(variant, name, 0) > uses(original, name, 0))
    })
}

fn is_fixed(terminal: &Terminal) -> bool {
    BRACKETS.contains(&&*terminal.name) || matches!(terminal.kind, TerminalKind::Error)
}

/// The new names that look like this one.
fn similar_names(name: &str) -> &'static [&'static str] {
    match name.chars().filter(|c| c.is_alphanumeric()).count() {
        0 => NEW_PUNCTUATION,
        1 => NEW_LETTERS,
        _ => NEW_WORDS,
    }
}

/// A terminal that looks like `model`, so that an operand does not turn into a comma. It may be a new one.
fn terminal_like(definition: &mut Definition, model: TerminalId, random: &mut Random) -> Option<Item> {
    const NEW_CHOICES: usize = 3;
    let pool = similar_names(&definition.terminals.get(model.index())?.name);
    let terminals = definition.terminals.iter().map(|terminal| &*terminal.name);
    let taken: FxHashSet<&str> = terminals.chain(definition.rules.iter().map(|rule| &*rule.name)).collect();
    let new =
        pool.iter().filter(|name| !taken.contains(*name)).take(NEW_CHOICES).map(|name| subject::word(name));
    let known =
        definition.terminals.iter().filter(|known| !is_fixed(known) && similar_names(&known.name) == pool);
    let mut choices: Vec<Terminal> = known.cloned().chain(new).collect();
    let chosen = choices.swap_remove(random.below(choices.len())?);
    let index = definition.terminals.iter().position(|known| known.name == chosen.name);
    definition.terminals.extend(index.is_none().then_some(chosen));
    Some(Item::Terminal(TerminalId::new(index.unwrap_or(definition.terminals.len() - 1))))
}

#[derive(Clone, Copy)]
enum Edit {
    Swap,
    Remove,
    Replace,
    Insert,
    MoveAlternative,
}

/// `None` if the edit that was drawn does not fit the place that was drawn, or changes nothing.
fn edit(definition: &mut Definition, random: &mut Random) -> Option<()> {
    let (rule, other) = (random.below(definition.rules.len())?, random.below(definition.rules.len())?);
    let alternative = random.below(definition.rules[rule].alternatives.len())?;
    let mut items = definition.rules[rule].alternatives[alternative].items.clone();
    let at = random.below(items.len().max(1))?;
    let is_free = |at: usize| match items.get(at) {
        Some(Item::Terminal(id)) => {
            definition.terminals.get(id.index()).is_some_and(|terminal| !is_fixed(terminal))
        }
        item => item.is_some(),
    };
    match random.pick(&[Edit::Swap, Edit::Remove, Edit::Replace, Edit::Insert, Edit::MoveAlternative])? {
        Edit::Swap if is_free(at) && is_free(at + 1) => items.swap(at, at + 1),
        Edit::Remove if is_free(at) && items.len() > 1 => _ = items.remove(at),
        Edit::Replace if is_free(at) => {
            items[at] = match items[at] {
                Item::Terminal(model) => terminal_like(definition, model, random)?,
                _ => Item::Rule(RuleId::new(other)),
            }
        }
        Edit::Insert if !items.is_empty() => {
            let model = TerminalId::new(random.below(definition.terminals.len())?);
            items.insert(at + random.below(2)?, terminal_like(definition, model, random)?)
        }
        Edit::MoveAlternative if other != rule && definition.rules[rule].alternatives.len() > 1 => {
            let moved = definition.rules[rule].alternatives.remove(alternative);
            definition.rules[other].alternatives.push(moved);
            return Some(());
        }
        _ => return None,
    }
    let old = &mut definition.rules[rule].alternatives[alternative].items;
    (*old != items).then(|| *old = items)
}

/// Drops the terminals that are not used any more, and numbers the others in the order of their first use.
fn renumber_terminals(definition: &mut Definition) {
    let mut used: Vec<TerminalId> = Vec::new();
    for alternative in definition.rules.iter_mut().flat_map(|rule| &mut rule.alternatives) {
        let terminals = alternative
            .items
            .iter_mut()
            .filter_map(|item| if let Item::Terminal(id) = item { Some(id) } else { None });
        for terminal in terminals.chain(&mut alternative.marks.prec) {
            let known = used.iter().position(|known| known == terminal);
            used.extend(known.is_none().then_some(*terminal));
            *terminal = TerminalId::new(known.unwrap_or(used.len() - 1));
        }
    }
    definition.terminals = used.iter().map(|id| definition.terminals[id.index()].clone()).collect();
}

pub struct Variants<'a> {
    original: &'a Subject,
    kind: Kind,
    /// The hashes of the original, and of each variant so far.
    structures: FxHashSet<u64>,
    sets: FxHashSet<u64>,
}

impl<'a> Variants<'a> {
    pub fn of(original: &'a Subject) -> Self {
        let (structures, sets) = (
            FxHashSet::from_iter([structure(&original.given.grammar)]),
            FxHashSet::from_iter([sets(original)]),
        );
        Self { original, kind: Kind::of(original), structures, sets }
    }

    /// Later tries make more edits. In the second half of them, a variant may read oddly, or have the sets of an earlier one.
    pub fn next(&mut self, random: &mut Random) -> Option<Subject> {
        let found = (0..limits::VARIANT_TRIES).find_map(|tries| {
            let edits =
                2 + self.original.given.grammar.productions().len() / 12 + 4 * tries / limits::VARIANT_TRIES;
            let is_late = 2 * tries >= limits::VARIANT_TRIES;
            self.attempt(edits, is_late, random)
                .filter(|subject| is_late || !self.sets.contains(&sets(subject)))
        })?;
        self.structures.insert(structure(&found.given.grammar));
        self.sets.insert(sets(&found));
        Some(found)
    }

    /// The cheapest checks come first.
    fn attempt(&self, edits: usize, may_read_oddly: bool, random: &mut Random) -> Option<Subject> {
        const DRAWS_PER_EDIT: usize = 20;
        let given = &self.original.given;
        let mut definition = given.grammar.definition.clone();
        (0..edits * DRAWS_PER_EDIT).filter_map(|_| edit(&mut definition, random)).nth(edits - 1)?;
        renumber_terminals(&mut definition);
        let grammar = Grammar::lower(definition);
        let reads_oddly =
            odd_pairs(&grammar) > odd_pairs(&given.grammar) || misplaces_keyword(&grammar, &given.grammar);
        if (reads_oddly && !may_read_oddly)
            || rule_counts(&grammar) != rule_counts(&given.grammar)
            || self.structures.contains(&structure(&grammar))
        {
            return None;
        }
        let language =
            given.with_terminals_of(grammar).filter(|language| language.is_ll1() == given.is_ll1())?;
        let subject = Subject::of(Arc::new(language), self.original.parser.settings.engine).ok()?;
        let is_near =
            |(variant, original): (usize, usize)| variant.abs_diff(original) <= (original / TOLERANCE).max(1);
        (difficulty(&subject).into_iter().zip(difficulty(self.original)).all(is_near)
            && Kind::of(&subject) == self.kind)
            .then_some(subject)
    }
}

#[test]
fn structure_ignores_names_and_order_but_nothing_else() {
    let of = |text: &str| structure(&crate::language::Language::from_text(text).grammar);
    let grammar = of("S -> a S b | T\nT -> c T | ε");
    assert_eq!(grammar, of("X -> Y | p X q\nY -> ε | r Y"));
    for other in
        ["S -> a S a | T\nT -> c T | ε", "S -> a S b | T\nT -> a T | ε", "S -> a S b | T\nT -> T c | ε"]
    {
        assert_ne!(grammar, of(other), "{other}");
    }
}
