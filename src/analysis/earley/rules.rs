//! What Earley's parser works out about a grammar once.

use crate::analysis::faults::graph_of;
use crate::analysis::sets::derive_only;
use crate::analysis::{Sets, graph};
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol, TerminalSet};
use crate::ids::id_type;

id_type!(
    /// A production with a dot in it.
    DotId
);

impl DotId {
    /// Of the item that stands for a whole nonterminal, by any of its productions.
    pub const WHOLE: Self = Self::new(u32::MAX as usize);

    pub fn advanced(self) -> Self {
        Self::new(self.index() + 1)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Dot {
    pub production: ProductionId,
    /// How many symbols are before it.
    pub position: u32,
    pub next: Option<Symbol>,
    /// It stands before a symbol that can be the last, and that leads back to the left side at its own right end.
    pub is_before_right_recursion: bool,
}

#[derive(Debug)]
pub struct Rules {
    dots: Vec<Dot>,
    first_dots: Vec<DotId>,
    /// By production: some input can finish it. The others are left out, which makes the expected sets exact.
    is_usable: Vec<bool>,
    /// By nonterminal: the number of the cycle by which it derives just itself.
    cycles: Vec<Option<usize>>,
    pub has_cycle: bool,
    /// By nonterminal: the number of its group of nonterminals that can end with each other.
    recursions: Vec<usize>,
    /// By such a group: the terminals that can begin the nullable symbols after its recursion, if there are any.
    after_recursion: Vec<Option<TerminalSet>>,
}

impl Rules {
    pub fn of(grammar: &Grammar, sets: &Sets) -> Self {
        let can_finish = derive_only(grammar, |terminal| Some(terminal) != grammar.error);
        let is_finite = |symbol: &Symbol| match *symbol {
            Symbol::Terminal(terminal) => Some(terminal) != grammar.error,
            Symbol::Nonterminal(nonterminal) => can_finish[nonterminal.index()],
        };
        let mut cycles = vec![None; grammar.nonterminals().len()];
        let unit_derivations = graph_of(grammar, |id| sets.alone(&grammar[id].rhs));
        for (number, members) in graph::loops(&unit_derivations).into_iter().enumerate() {
            members.into_iter().for_each(|member| cycles[member] = Some(number));
        }
        let has_cycle = cycles.iter().any(Option::is_some);
        let trailing = |rhs: &[Symbol]| rhs.len() - sets.trailing(rhs).len()..rhs.len();
        let groups = graph::components(&graph_of(grammar, |id| trailing(&grammar[id].rhs)));
        let (mut recursions, mut after_recursion) = (vec![0; cycles.len()], vec![None; groups.len()]);
        for (number, members) in groups.into_iter().enumerate() {
            members.into_iter().for_each(|member| recursions[member] = number);
        }
        let (mut dots, mut first_dots) = (Vec::new(), Vec::new());
        for production in grammar.productions() {
            let rhs = &grammar[production].rhs;
            let (group, can_be_last) = (recursions[grammar[production].lhs.index()], trailing(rhs));
            let (mut after, mut own_dots) = (grammar.empty_set(), Vec::new());
            for position in (0..=rhs.len()).rev() {
                let next = rhs.get(position).copied();
                let leads_back =
                    next.and_then(Symbol::nonterminal).is_some_and(|next| recursions[next.index()] == group);
                // The forest tells a cycle by the age of its items, which Leo's shortcut would upset.
                let is_before_right_recursion = !has_cycle && leads_back && can_be_last.contains(&position);
                if is_before_right_recursion && !after.is_empty() {
                    after_recursion[group].get_or_insert_with(|| grammar.empty_set()).union_with(&after);
                }
                next.inspect(|&next| sets.add_first(next, &mut after));
                own_dots.push(Dot { production, position: position as u32, next, is_before_right_recursion });
            }
            first_dots.push(DotId::new(dots.len()));
            dots.extend(own_dots.into_iter().rev());
        }
        let is_usable = grammar.productions().map(|id| grammar[id].rhs.iter().all(is_finite)).collect();
        Self { dots, first_dots, is_usable, cycles, has_cycle, recursions, after_recursion }
    }

    /// With these, a chart has all the items of Earley's paper: no production is left out, and no completion is skipped.
    pub fn without_shortcuts(grammar: &Grammar, sets: &Sets) -> Self {
        let mut rules = Self::of(grammar, sets);
        rules.dots.iter_mut().for_each(|dot| dot.is_before_right_recursion = false);
        rules.is_usable.fill(true);
        rules
    }

    #[inline]
    pub fn dot(&self, id: DotId) -> Dot {
        self.dots[id.index()]
    }

    #[inline]
    pub fn dot_in(&self, production: ProductionId, position: usize) -> DotId {
        DotId::new(self.first_dots[production.index()].index() + position)
    }

    #[inline]
    pub fn is_usable(&self, production: ProductionId) -> bool {
        self.is_usable[production.index()]
    }

    #[inline]
    pub fn after_recursion(&self, nonterminal: NonterminalId) -> Option<&TerminalSet> {
        self.after_recursion[self.recursions[nonterminal.index()]].as_ref()
    }

    pub fn cycle(&self, nonterminal: NonterminalId) -> Option<usize> {
        self.cycles[nonterminal.index()]
    }
}
