//! A context-free grammar and nothing else: no names, spans or scanner. It is cheap to build and to rewrite.

use std::ops::Index;

use super::graph::{self, Graph};
use crate::grammar::{
    Alternative, Definition, Grammar, Item, MadeBy, NonterminalId, Rule, RuleId, Symbol, Terminal,
    TerminalId, TerminalKind,
};
use crate::source::Span;

/// The length of a shortest word where there is no word, and of a longest where there are infinitely many.
pub const INFINITE: usize = usize::MAX;

#[derive(Clone, Debug)]
pub struct Cfg {
    pub start: NonterminalId,
    /// The right sides of each nonterminal.
    pub rules: Vec<Vec<Vec<Symbol>>>,
}

impl Cfg {
    /// The productions whose terminals are all `allowed`, without useless ones. Symbols keep their numbers.
    pub fn of(grammar: &Grammar, allowed: impl Fn(TerminalId) -> bool) -> Self {
        let is_allowed = |terminal| Some(terminal) != grammar.error && allowed(terminal);
        let right_sides = |nonterminal| {
            let all = grammar.productions_of(nonterminal).map(|id| &grammar[id].rhs);
            all.filter(|rhs| rhs.iter().all(|symbol| symbol.terminal().is_none_or(is_allowed)))
                .cloned()
                .collect()
        };
        Self { start: grammar.start, rules: grammar.nonterminals().map(right_sides).collect() }.reduced()
    }

    /// The same for what an input can hold, which is never a terminal that the scanner supplies at its end.
    pub fn of_inputs(grammar: &Grammar, allowed: impl Fn(TerminalId) -> bool) -> Self {
        let cfg = Self::of(grammar, allowed);
        match grammar.definition.end_token {
            Some(end) => cfg.without_end_token(end),
            None => cfg,
        }
    }

    /// With made-up names, for the analyses that need a whole [`Grammar`]. Symbols and productions keep their numbers.
    pub fn to_grammar(&self, terminals: usize) -> Grammar {
        let terminal = |number: usize| Terminal {
            name: number.to_string(),
            kind: TerminalKind::Scanned,
            quoted: false,
            also: Vec::new(),
            precedence: None,
        };
        Grammar::lower(Definition {
            terminals: (0..terminals).map(terminal).collect(),
            rules: self.to_rules(),
            start: RuleId::new(self.start.index()),
            ..Definition::default()
        })
    }

    /// The rules are called `[0]`, `[1]` and so on, and trees hide them.
    pub fn to_rules(&self) -> Vec<Rule> {
        let item = |&symbol: &Symbol| match symbol {
            Symbol::Terminal(terminal) => Item::Terminal(terminal),
            Symbol::Nonterminal(nonterminal) => Item::Rule(RuleId::new(nonterminal.index())),
        };
        let alternative = |rhs: &Vec<Symbol>| Alternative {
            items: rhs.iter().map(item).collect(),
            ..Alternative::default()
        };
        let rule = |(number, right_sides): (usize, &Vec<Vec<Symbol>>)| Rule {
            name: format!("[{number}]"),
            span: Span::default(),
            alternatives: right_sides.iter().map(alternative).collect(),
            maker: MadeBy::Expansion,
        };
        self.rules.iter().enumerate().map(rule).collect()
    }

    /// For a grammar with a terminal for the end of input: the sentences that have it only at their end, and without it.
    pub fn without_end_token(&self, end: TerminalId) -> Self {
        let count = self.rules.len();
        let fewest_others = self.least_weights(&|terminal| usize::from(terminal != end));
        let can_be_only_ends =
            |symbols: &[Symbol]| total(symbols, &fewest_others, |terminal| usize::from(terminal != end)) == 0;
        let mut has_end = vec![false; count];
        for members in graph::components(&self.uses()) {
            let mut symbols = members.iter().flat_map(|&member| self.rules[member].iter().flatten());
            let found = symbols.any(|&symbol| {
                symbol.nonterminal().map_or(symbol == end.into(), |inner| has_end[inner.index()])
            });
            members.iter().for_each(|&member| has_end[member] = found);
        }
        // Each nonterminal gets a copy for its words that have the end token at their end.
        let copy = |nonterminal: NonterminalId| NonterminalId::new(count + nonterminal.index());
        let mut rules = vec![Vec::new(); 2 * count];
        for (lhs, rhs) in self.productions() {
            let first_end = rhs.iter().position(|&symbol| symbol == end.into());
            rules[lhs.index()].extend(first_end.is_none().then(|| rhs.to_vec()));
            for at in
                (0..first_end.map_or(rhs.len(), |at| at + 1)).filter(|&at| can_be_only_ends(&rhs[at + 1..]))
            {
                match rhs[at] {
                    Symbol::Nonterminal(inner) if has_end[inner.index()] => {
                        rules[copy(lhs).index()].push([&rhs[..at], &[copy(inner).into()]].concat())
                    }
                    symbol if symbol == end.into() => rules[copy(lhs).index()].push(rhs[..at].to_vec()),
                    _ => {}
                }
            }
        }
        let mut cfg = Self { start: self.start, rules };
        cfg.start = cfg.add_rule(vec![vec![self.start.into()], vec![copy(self.start).into()]]);
        cfg.reduced()
    }

    pub fn nonterminals(&self) -> impl Iterator<Item = NonterminalId> + Clone + use<> {
        (0..self.rules.len()).map(NonterminalId::new)
    }

    pub fn productions(&self) -> impl Iterator<Item = (NonterminalId, &[Symbol])> {
        self.nonterminals().flat_map(move |lhs| self[lhs].iter().map(move |rhs| (lhs, rhs.as_slice())))
    }

    /// Each as often as it occurs.
    pub fn terminals(&self) -> impl Iterator<Item = TerminalId> {
        self.rules.iter().flatten().flatten().filter_map(|symbol| symbol.terminal())
    }

    /// The number of symbols in all productions, left sides included.
    pub fn size(&self) -> usize {
        self.productions().map(|(_, rhs)| 1 + rhs.len()).sum()
    }

    pub fn add_rule(&mut self, right_sides: Vec<Vec<Symbol>>) -> NonterminalId {
        self.rules.push(right_sides);
        NonterminalId::new(self.rules.len() - 1)
    }

    /// Without the productions that no sentence uses. A useless nonterminal keeps its number, and has no productions.
    pub fn reduced(mut self) -> Self {
        let shortest = self.shortest_lengths();
        for right_sides in &mut self.rules {
            right_sides.retain(|rhs| total(rhs, &shortest, |_| 1) != INFINITE);
        }
        let (uses, mut is_reached, mut pending) =
            (self.uses(), vec![false; shortest.len()], vec![self.start.index()]);
        while let Some(nonterminal) = pending.pop() {
            if !std::mem::replace(&mut is_reached[nonterminal], true) {
                pending.extend(&uses[nonterminal]);
            }
        }
        for (right_sides, _) in self.rules.iter_mut().zip(is_reached).filter(|(_, is_reached)| !is_reached) {
            right_sides.clear();
        }
        self
    }

    /// An edge from each nonterminal to those in its right sides.
    pub fn uses(&self) -> Graph {
        let used = |right_sides: &Vec<Vec<Symbol>>| {
            right_sides.iter().flatten().filter_map(|symbol| Some(symbol.nonterminal()?.index())).collect()
        };
        self.rules.iter().map(used).collect()
    }

    /// By nonterminal.
    pub fn shortest_lengths(&self) -> Vec<usize> {
        self.least_weights(&|_| 1)
    }

    /// For each nonterminal, the least sum of the weights of the terminals in one of its words.
    pub fn least_weights(&self, weight: &dyn Fn(TerminalId) -> usize) -> Vec<usize> {
        let mut users = vec![Vec::new(); self.rules.len()];
        for (lhs, rhs) in self.productions() {
            rhs.iter()
                .filter_map(|symbol| symbol.nonterminal())
                .for_each(|used| users[used.index()].push((lhs, rhs)));
        }
        let mut least = vec![INFINITE; self.rules.len()];
        let mut pending: std::collections::VecDeque<_> = self.productions().collect();
        while let Some((lhs, rhs)) = pending.pop_front() {
            let sum = total(rhs, &least, weight);
            if sum < least[lhs.index()] {
                least[lhs.index()] = sum;
                pending.extend(&users[lhs.index()]);
            }
        }
        least
    }

    /// By nonterminal, for a reduced grammar. A nonterminal has infinitely many words if it derives itself and more.
    pub fn longest_lengths(&self) -> Vec<usize> {
        let mut longest = vec![0; self.rules.len()];
        for members in graph::components(&self.uses()) {
            let is_member = |symbol: &&Symbol| {
                symbol.nonterminal().is_some_and(|used| members.binary_search(&used.index()).is_ok())
            };
            // The members still count as 0 here.
            let right_sides = members.iter().flat_map(|&member| &self.rules[member]);
            let measured: Vec<(usize, usize)> = right_sides
                .map(|rhs| (rhs.iter().filter(is_member).count(), total(rhs, &longest, |_| 1)))
                .collect();
            let most = measured.iter().map(|&(_, length)| length).max().unwrap_or(0);
            let grows =
                measured.iter().any(|&(calls, length)| (calls > 0 && length > 0) || (calls > 1 && most > 0));
            members.iter().for_each(|&member| longest[member] = if grows { INFINITE } else { most });
        }
        longest
    }
}

/// The sum over `symbols`, of which the nonterminals have these `values`. It is [`INFINITE`] only if one of them is.
pub fn total(symbols: &[Symbol], values: &[usize], weight: impl Fn(TerminalId) -> usize) -> usize {
    symbols.iter().fold(0, |sum: usize, &symbol| {
        let value = match symbol {
            Symbol::Terminal(terminal) => weight(terminal),
            Symbol::Nonterminal(nonterminal) => values[nonterminal.index()],
        };
        if sum == INFINITE || value == INFINITE {
            INFINITE
        } else {
            sum.saturating_add(value).min(INFINITE - 1)
        }
    })
}

impl Index<NonterminalId> for Cfg {
    type Output = [Vec<Symbol>];

    fn index(&self, nonterminal: NonterminalId) -> &[Vec<Symbol>] {
        &self.rules[nonterminal.index()]
    }
}
