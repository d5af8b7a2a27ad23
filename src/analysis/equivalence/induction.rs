//! Proves that one language is included in another by induction on the length of a word, as one would on paper.
//!
//! A goal says that the words of a sentential form α are words of one of the forms β₁ … βₙ. The rules extend those by which
//! Korenjak and Hopcroft (1966) decide the equivalence of simple grammars. As in Madhavan, Mayer, Gulwani and Kuncak (2015), they
//! work on inclusions in any grammar, and tests on short words choose among them.
//!
//! - **Split.** If β ⇒* Yγ, then α₁α₂ ⊆ β follows from α₁ ⊆ Y and α₂ ⊆ γ. Likewise from the right.
//! - **Replace.** μαν ⊆ β follows from α ⊆ Y and μYν ⊆ β, where α has a nonterminal of the left grammar and Y is of the right.
//! - **Expand.** μAν ⊆ β follows from μαν ⊆ β for each production A → α.
//!
//! Cycles are sound. The grammars have no ε-productions and no unit productions. So a split gives shorter words, and so does the
//! first subgoal of a replacement. Its second subgoal leaves less of the word to the left grammar, and an expansion shortens
//! the derivation.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::goals::{Interner, ProofRules, prove};
use crate::analysis::budget::{Budget, TooMuchWork};
use crate::analysis::cfg::{Cfg, total};
use crate::analysis::sentences::{ByLength, WordSet, WordSets};
use crate::grammar::{NonterminalId, Symbol};
use crate::sort::Sort;

/// By how many symbols a form may be longer than the longest production, in the last attempt.
const MAX_GROWTH: usize = 6;
/// A goal is tested on the words of α that are at most this much longer than its shortest.
const TESTED_LENGTHS: usize = 4;

pub fn proves_inclusion(left: &Cfg, right: &Cfg, budget: &mut Budget) -> Result<bool, TooMuchWork> {
    let has_epsilon = |cfg: &Cfg| cfg.shortest_lengths()[cfg.start.index()] == 0;
    if has_epsilon(left) && !has_epsilon(right) {
        return Ok(false);
    }
    let (mut cfg, right) = (proper(left, budget)?, proper(right, budget)?);
    if cfg[cfg.start].is_empty() || right[right.start].is_empty() {
        return Ok(cfg[cfg.start].is_empty());
    }
    let left_count = cfg.rules.len();
    let moved = |symbol: &Symbol| {
        symbol.nonterminal().map_or(*symbol, |inner| NonterminalId::new(left_count + inner.index()).into())
    };
    let moved_rule =
        |rule: &Vec<Vec<Symbol>>| rule.iter().map(|rhs| rhs.iter().map(moved).collect()).collect();
    cfg.rules.extend(right.rules.iter().map(moved_rule));
    let useful: Vec<_> = cfg.nonterminals().filter(|&nonterminal| !cfg[nonterminal].is_empty()).collect();
    let mut induction = Induction {
        cfg: &cfg,
        left_count,
        shortest: cfg.shortest_lengths(),
        max_length: 0,
        forms: Interner::default(),
        unions: Interner::default(),
        ends: FxHashMap::default(),
        by_length: ByLength::with_roots(&cfg, &useful),
        sets: WordSets::default(),
        words: FxHashMap::default(),
        tests: FxHashMap::default(),
    };
    let root = induction.goal(&[cfg.start.into()], &[moved(&right.start.into())]);
    let longest = cfg.productions().map(|(_, rhs)| rhs.len()).max().unwrap_or(0);
    for max_length in longest..=longest + MAX_GROWTH {
        induction.max_length = max_length;
        induction.ends.clear();
        if prove(&mut induction, root, budget)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The same words but ε, without ε-productions and unit productions (Hopcroft, Motwani and Ullman, section 7.1).
fn proper(cfg: &Cfg, budget: &mut Budget) -> Result<Cfg, TooMuchWork> {
    let shortest = cfg.shortest_lengths();
    let mut without_epsilon = vec![BTreeSet::new(); cfg.rules.len()];
    for (lhs, rhs) in cfg.productions() {
        let mut variants = vec![Vec::new()];
        for &symbol in rhs {
            budget.spend(4 * variants.len())?;
            let is_nullable = symbol.nonterminal().is_some_and(|inner| shortest[inner.index()] == 0);
            let without = if is_nullable { variants.clone() } else { Vec::new() };
            variants.iter_mut().for_each(|variant| variant.push(symbol));
            variants.extend(without);
        }
        without_epsilon[lhs.index()].extend(variants.into_iter().filter(|variant| !variant.is_empty()));
    }
    let mut rules = Vec::new();
    for lhs in cfg.nonterminals() {
        let (mut right_sides, mut seen, mut pending) = (BTreeSet::new(), BTreeSet::from([lhs]), vec![lhs]);
        while let Some(reached) = pending.pop() {
            budget.spend(4 * without_epsilon[reached.index()].len())?;
            for rhs in &without_epsilon[reached.index()] {
                match rhs[..] {
                    [Symbol::Nonterminal(unit)] => pending.extend(seen.insert(unit).then_some(unit)),
                    _ => _ = right_sides.insert(rhs.clone()),
                }
            }
        }
        rules.push(right_sides.into_iter().collect());
    }
    Ok(Cfg { start: cfg.start, rules }.reduced())
}

/// A sentential form, which is never empty.
type Form = usize;
/// A set of forms of the right grammar.
type Union = usize;
type Goal = (Form, Union);
/// For each symbol that can stand at one end, the forms that can be the rest.
type Ends = Rc<BTreeMap<Symbol, BTreeSet<Form>>>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum End {
    First,
    Last,
}

impl End {
    /// The `length` symbols at this end, and the others.
    fn split(self, symbols: &[Symbol], length: usize) -> (&[Symbol], &[Symbol]) {
        match self {
            Self::First => symbols.split_at(length),
            Self::Last => (&symbols[symbols.len() - length..], &symbols[..symbols.len() - length]),
        }
    }
}

struct Induction<'a> {
    /// Both grammars. The nonterminals of the left one come first.
    cfg: &'a Cfg,
    left_count: usize,
    shortest: Vec<usize>,
    /// Of a form, in the current attempt.
    max_length: usize,
    forms: Interner<Rc<[Symbol]>>,
    unions: Interner<Rc<[Form]>>,
    ends: FxHashMap<(Union, End), Ends>,
    by_length: ByLength,
    sets: WordSets,
    /// By form and length.
    words: FxHashMap<(Form, usize), WordSet>,
    tests: FxHashMap<Goal, bool>,
}

impl Induction<'_> {
    fn goal(&mut self, left: &[Symbol], right: &[Symbol]) -> Goal {
        let right = self.forms.number(right.into());
        (self.forms.number(left.into()), self.unions.number([right].into()))
    }

    /// Expands the forms at one end for as long as they stay within the bound.
    fn ends(&mut self, union: Union, end: End, budget: &mut Budget) -> Result<Ends, TooMuchWork> {
        if let Some(known) = self.ends.get(&(union, end)) {
            return Ok(known.clone());
        }
        let (mut ends, mut pending) =
            (BTreeMap::<Symbol, BTreeSet<Form>>::new(), self.unions[union].to_vec());
        let mut seen: BTreeSet<Form> = pending.iter().copied().collect();
        while let Some(form) = pending.pop() {
            let form = self.forms[form].clone();
            let (outer, rest) = end.split(&form, 1);
            if !rest.is_empty() {
                ends.entry(outer[0]).or_default().insert(self.forms.number(rest.into()));
            }
            let right_sides = outer[0].nonterminal().map_or(&[][..], |nonterminal| &self.cfg[nonterminal]);
            for rhs in right_sides.iter().filter(|rhs| rhs.len() + rest.len() <= self.max_length) {
                budget.spend(8)?;
                let expanded = if end == End::First { [&rhs[..], rest] } else { [rest, &rhs[..]] };
                let expanded = self.forms.number(expanded.concat().into());
                pending.extend(seen.insert(expanded).then_some(expanded));
            }
        }
        Ok(self.ends.entry((union, end)).or_insert(ends.into()).clone())
    }

    fn splits(
        &mut self,
        form: &[Symbol],
        union: Union,
        budget: &mut Budget,
    ) -> Result<Vec<Vec<Goal>>, TooMuchWork> {
        let (mut to_one_form, mut to_unions) = (Vec::new(), Vec::new());
        for (length, end) in (1..form.len()).flat_map(|length| [(length, End::First), (length, End::Last)]) {
            let (outer, rest) = end.split(form, length);
            let (rest, mut outer_goals, mut all_rests) =
                (self.forms.number(rest.into()), Vec::new(), BTreeSet::new());
            for (&symbol, rests) in self.ends(union, end, budget)?.iter() {
                if symbol.terminal().is_some() && outer != [symbol] {
                    continue;
                }
                let outer_goal = self.goal(outer, &[symbol]);
                if self.is_plausible(outer_goal, budget)? {
                    outer_goals.push(outer_goal);
                    all_rests.extend(rests);
                    for &other in rests {
                        let rest_goal = (rest, self.unions.number([other].into()));
                        if self.is_plausible(rest_goal, budget)? {
                            to_one_form.push((self.forms[other].len(), vec![outer_goal, rest_goal]));
                        }
                    }
                }
            }
            if all_rests.len() > 1 {
                outer_goals.push((rest, self.unions.number(all_rests.into_iter().collect())));
                to_unions.push(outer_goals);
            }
        }
        to_one_form.order_by_key(|&(length, _)| length);
        let to_unions = if to_one_form.is_empty() { to_unions } else { Vec::new() };
        Ok(to_one_form.into_iter().map(|(_, way)| way).chain(to_unions).collect())
    }

    fn replacements(
        &mut self,
        form: &[Symbol],
        union: Union,
        budget: &mut Budget,
    ) -> Result<Vec<Vec<Goal>>, TooMuchWork> {
        let (cfg, left_count, mut ways) = (self.cfg, self.left_count, Vec::new());
        let is_left = |symbol: &Symbol| symbol.nonterminal().is_some_and(|inner| inner.index() < left_count);
        for length in (1..form.len()).rev() {
            for (at, part) in form.windows(length).enumerate().filter(|(_, part)| part.iter().any(is_left)) {
                for replacement in cfg.nonterminals().skip(left_count).filter(|&inner| !cfg[inner].is_empty())
                {
                    let part_goal = self.goal(part, &[replacement.into()]);
                    if self.is_plausible(part_goal, budget)? {
                        let replaced = [&form[..at], &[replacement.into()], &form[at + length..]].concat();
                        ways.push(vec![part_goal, (self.forms.number(replaced.into()), union)]);
                    }
                }
            }
        }
        Ok(ways)
    }

    fn expansions(
        &mut self,
        form: &[Symbol],
        union: Union,
        budget: &mut Budget,
    ) -> Result<Vec<Vec<Goal>>, TooMuchWork> {
        let mut ways = Vec::new();
        for (at, symbol) in form.iter().enumerate() {
            let Some(right_sides) = symbol.nonterminal().map(|nonterminal| &self.cfg[nonterminal]) else {
                continue;
            };
            if right_sides.iter().all(|rhs| form.len() - 1 + rhs.len() <= self.max_length) {
                budget.spend(4 * right_sides.len())?;
                let expanded = right_sides.iter().map(|rhs| [&form[..at], rhs, &form[at + 1..]].concat());
                ways.push(expanded.map(|form| (self.forms.number(form.into()), union)).collect());
            }
        }
        Ok(ways)
    }

    /// This recurses once for each symbol of the form, and a form has no more symbols than its words have tokens.
    fn words(&mut self, form: Form, length: usize, budget: &mut Budget) -> Result<WordSet, TooMuchWork> {
        budget.spend(1)?;
        if let Some(&known) = self.words.get(&(form, length)) {
            return Ok(known);
        }
        let symbols = self.forms[form].clone();
        let words = match symbols[..] {
            _ if length > crate::limits::LISTED_TOKENS => return Err(TooMuchWork),
            [Symbol::Terminal(terminal)] if length == 1 => self.sets.single(terminal),
            [Symbol::Terminal(_)] | [] => WordSet::EMPTY,
            [Symbol::Nonterminal(only)] => self.by_length.words_of(only, length, &mut self.sets, budget)?,
            [first, ref rest @ ..] => {
                budget.spend(6)?;
                let least = total(&[first], &self.shortest, |_| 1);
                let most = length.saturating_sub(total(rest, &self.shortest, |_| 1));
                let most = if first.terminal().is_some() { most.min(1) } else { most };
                let (first, rest) = (self.forms.number([first].into()), self.forms.number(rest.into()));
                let mut words = WordSet::EMPTY;
                for cut in least..=most {
                    let (front, back) =
                        (self.words(first, cut, budget)?, self.words(rest, length - cut, budget)?);
                    let both = self.sets.concatenation(front, back, budget)?;
                    words = self.sets.union(words, both, budget)?;
                }
                words
            }
        };
        self.words.insert((form, length), words);
        Ok(words)
    }

    fn passes_tests(&mut self, (form, union): Goal, budget: &mut Budget) -> Result<bool, TooMuchWork> {
        let shortest = total(&self.forms[form], &self.shortest, |_| 1);
        for length in shortest..=shortest.saturating_add(TESTED_LENGTHS) {
            let mut missing = self.words(form, length, budget)?;
            for &other in self.unions[union].clone().iter() {
                if missing != WordSet::EMPTY {
                    let other = self.words(other, length, budget)?;
                    missing = self.sets.difference(missing, other, budget)?;
                }
            }
            if missing != WordSet::EMPTY {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl ProofRules for Induction<'_> {
    type Goal = Goal;

    fn ways(&mut self, (form, union): Goal, budget: &mut Budget) -> Result<Vec<Vec<Goal>>, TooMuchWork> {
        let (symbols, others) = (self.forms[form].clone(), self.unions[union].clone());
        let derives_it = |&other: &Form| match self.forms[other][..] {
            [Symbol::Nonterminal(only)] => self.cfg[only].iter().any(|rhs| rhs[..] == symbols[..]),
            _ => false,
        };
        if others.contains(&form) || others.iter().any(derives_it) {
            return Ok(vec![Vec::new()]);
        }
        let mut ways = self.splits(&symbols, union, budget)?;
        ways.extend(self.replacements(&symbols, union, budget)?);
        ways.extend(self.expansions(&symbols, union, budget)?);
        Ok(ways)
    }

    fn is_plausible(&mut self, goal: Goal, budget: &mut Budget) -> Result<bool, TooMuchWork> {
        budget.spend(4)?;
        if let Some(&known) = self.tests.get(&goal) {
            return Ok(known);
        }
        let passes = self.passes_tests(goal, budget)?;
        self.tests.insert(goal, passes);
        Ok(passes)
    }
}
