//! Regular supersets of context-free languages (Mohri and Nederhof, 2001), and the words that two of them have in common.
//!
//! A group of mutually recursive rules becomes one finite automaton, which forgets where it has to return to.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::analysis::budget::{Budget, TooMuchWork};
use crate::analysis::cfg::{Cfg, INFINITE};
use crate::analysis::graph;
use crate::grammar::{NonterminalId, Symbol, TerminalId};

type State = usize;

/// Its start state is 0.
pub struct Dfa {
    pub moves: Vec<BTreeMap<TerminalId, State>>,
    pub is_final: Vec<bool>,
}

/// For each state, its moves. Those without a terminal are ε-moves.
#[derive(Default)]
struct Nfa(Vec<Vec<(Option<TerminalId>, State)>>);

impl Nfa {
    const START: State = 0;
    const FINAL: State = 1;

    fn new_state(&mut self) -> State {
        self.0.push(Vec::new());
        self.0.len() - 1
    }

    fn closure(&self, mut pending: Vec<State>) -> BTreeSet<State> {
        let mut states = BTreeSet::new();
        while let Some(state) = pending.pop() {
            if states.insert(state) {
                pending
                    .extend(self.0[state].iter().filter(|(read, _)| read.is_none()).map(|&(_, next)| next));
            }
        }
        states
    }

    /// The subset construction.
    fn determinised(&self, budget: &mut Budget) -> Result<Dfa, TooMuchWork> {
        let mut subsets = vec![self.closure(vec![Self::START])];
        let (mut numbers, mut moves) = (FxHashMap::from_iter([(subsets[0].clone(), 0)]), Vec::new());
        while let Some(subset) = subsets.get(moves.len()) {
            let mut targets: BTreeMap<TerminalId, Vec<State>> = BTreeMap::new();
            for &(read, next) in subset.iter().flat_map(|&state| &self.0[state]) {
                read.into_iter().for_each(|terminal| targets.entry(terminal).or_default().push(next));
            }
            let mut row = BTreeMap::new();
            for (terminal, states) in targets {
                let next = self.closure(states);
                budget.spend(next.len())?;
                let number = numbers.entry(next).or_insert_with_key(|next| {
                    subsets.push(next.clone());
                    subsets.len() - 1
                });
                row.insert(terminal, *number);
            }
            moves.push(row);
        }
        Ok(Dfa { moves, is_final: subsets.iter().map(|subset| subset.contains(&Self::FINAL)).collect() })
    }
}

pub struct Approximations<'a> {
    cfg: &'a Cfg,
    /// The groups of mutually recursive nonterminals, and for each nonterminal its group, if it is recursive.
    groups: Vec<Vec<usize>>,
    group_of: Vec<Option<usize>>,
    known: FxHashMap<(Vec<Symbol>, usize), Rc<Dfa>>,
}

impl<'a> Approximations<'a> {
    pub fn of(cfg: &'a Cfg) -> Self {
        let (groups, mut group_of) = (graph::loops(&cfg.uses()), vec![None; cfg.rules.len()]);
        for (number, members) in groups.iter().enumerate() {
            members.iter().for_each(|&member| group_of[member] = Some(number));
        }
        Self { cfg, groups, group_of, known: FxHashMap::default() }
    }

    /// It accepts at least the words of `form`. Recursive rules are first written out `depth` times.
    pub fn dfa(
        &mut self,
        form: &[Symbol],
        depth: usize,
        budget: &mut Budget,
    ) -> Result<Rc<Dfa>, TooMuchWork> {
        budget.spend(1 + form.len())?;
        if let Some(known) = self.known.get(&(form.to_vec(), depth)) {
            return Ok(known.clone());
        }
        let dfa = Rc::new(self.nfa(form, depth, budget)?.determinised(budget)?);
        self.known.insert((form.to_vec(), depth), dfa.clone());
        Ok(dfa)
    }

    fn nfa(&self, form: &[Symbol], depth: usize, budget: &mut Budget) -> Result<Nfa, TooMuchWork> {
        let mut nfa = Nfa(vec![Vec::new(); 2]);
        // The entry and the exit of each member, for each copy of a group.
        let mut copies: Vec<FxHashMap<usize, [State; 2]>> = Vec::new();
        let mut pending = vec![(form, [Nfa::START, Nfa::FINAL], depth, None::<usize>)];
        while let Some((symbols, [mut from, end], depth, copy)) = pending.pop() {
            budget.spend(1 + symbols.len())?;
            for &symbol in symbols {
                let to = nfa.new_state();
                let Symbol::Nonterminal(called) = symbol else {
                    nfa.0[from].push((symbol.terminal(), to));
                    from = to;
                    continue;
                };
                let in_this_copy = copy.and_then(|copy| copies[copy].get(&called.index()).copied());
                let [entry, exit] = match (in_this_copy, self.group_of[called.index()]) {
                    (Some(ends), _) => ends,
                    (None, Some(group)) if depth == 0 => {
                        let members = self.groups[group].iter();
                        copies.push(
                            members.map(|&member| (member, [nfa.new_state(), nfa.new_state()])).collect(),
                        );
                        let (number, ends) = (copies.len() - 1, &copies[copies.len() - 1]);
                        for &member in &self.groups[group] {
                            pending.extend(
                                self.cfg.rules[member]
                                    .iter()
                                    .map(|rhs| (&rhs[..], ends[&member], 0, Some(number))),
                            );
                        }
                        ends[&called.index()]
                    }
                    (None, group) => {
                        let (ends, depth) =
                            ([nfa.new_state(), nfa.new_state()], depth - usize::from(group.is_some()));
                        pending.extend(self.cfg[called].iter().map(|rhs| (&rhs[..], ends, depth, None)));
                        ends
                    }
                };
                nfa.0[from].push((None, entry));
                nfa.0[exit].push((None, to));
                from = to;
            }
            nfa.0[from].push((None, end));
        }
        Ok(nfa)
    }
}

/// Gives some words as a reduced right-linear grammar.
pub type Operation = fn(&Dfa, &Dfa, &mut Budget) -> Result<Cfg, TooMuchWork>;

/// The words that both accept.
pub fn intersection(left: &Dfa, right: &Dfa, budget: &mut Budget) -> Result<Cfg, TooMuchWork> {
    let cfg = product([left, right], vec![[0, 0]], &|[p, q]| left.is_final[p] && right.is_final[q], budget)?;
    Ok(cfg.reduced())
}

/// The words a, other than ε, for which `left` accepts some x and xa, and `right` accepts some ay and y.
pub fn overlap(left: &Dfa, right: &Dfa, budget: &mut Budget) -> Result<Cfg, TooMuchWork> {
    let starts = (0..right.moves.len()).map(|state| [state, 0]).collect();
    let with_itself =
        product([right, right], starts, &|[p, q]| right.is_final[p] && right.is_final[q], budget)?;
    let shortest_y = with_itself.shortest_lengths();
    let after_x: Vec<_> =
        (0..left.moves.len()).filter(|&state| left.is_final[state]).map(|state| [state, 0]).collect();
    let start_count = after_x.len();
    let mut cfg =
        product([left, right], after_x, &|[p, q]| left.is_final[p] && shortest_y[q] != INFINITE, budget)?;
    let first_moves =
        cfg.rules[..start_count].iter().flatten().filter(|rhs| !rhs.is_empty()).cloned().collect();
    cfg.start = cfg.add_rule(first_moves);
    Ok(cfg.reduced())
}

/// Runs two automata side by side. Each pair of states is a nonterminal, and the first ones are those of `pairs`.
fn product(
    [left, right]: [&Dfa; 2],
    mut pairs: Vec<[State; 2]>,
    is_final: &dyn Fn([State; 2]) -> bool,
    budget: &mut Budget,
) -> Result<Cfg, TooMuchWork> {
    let mut numbers: FxHashMap<[State; 2], usize> = pairs.iter().copied().zip(0..).collect();
    let mut rules = Vec::new();
    while let Some(&[p, q]) = pairs.get(rules.len()) {
        budget.spend(1 + left.moves[p].len())?;
        let mut right_sides: Vec<Vec<Symbol>> = is_final([p, q]).then(Vec::new).into_iter().collect();
        for (&terminal, &next) in &left.moves[p] {
            let Some(&other) = right.moves[q].get(&terminal) else { continue };
            let number = numbers.entry([next, other]).or_insert_with(|| {
                pairs.push([next, other]);
                pairs.len() - 1
            });
            right_sides.push(vec![terminal.into(), NonterminalId::new(*number).into()]);
        }
        rules.push(right_sides);
    }
    Ok(Cfg { start: NonterminalId::new(0), rules })
}
