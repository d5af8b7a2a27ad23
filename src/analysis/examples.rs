//! A shortest input that brings the parser to a cell at a point where several of its productions are possible.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::faults::Place;
use super::shortest::{Derivation, Shortest};
use super::{Sets, Table};
use crate::grammar::{Grammar, NonterminalId, Symbol, TerminalId};

/// Searching for detours may take half of this; the rest is kept for checking the direct paths.
const TRIAL_ALLOWANCE: usize = 4_000_000;

pub struct Example {
    /// It ends with the cell's terminal.
    pub tokens: Vec<TerminalId>,
    /// The parser itself gets there. Otherwise it would have to decide an earlier conflict the other way.
    pub is_reached: bool,
}

/// A derivation up to the moment when the cell's nonterminal is on top, and the symbols that are then below it.
pub struct Approach {
    pub derivation: Derivation,
    /// From the top down.
    pub below: Vec<Symbol>,
}

/// A nonterminal on top of the stack, and whether the terminal can come right after it.
type Situation = (NonterminalId, bool);
type Routes = FxHashMap<Situation, (u32, Option<(Situation, Place)>)>;

pub struct Examples<'a> {
    pub grammar: &'a Grammar,
    pub sets: &'a Sets,
    pub table: &'a Table,
    pub shortest: Shortest<'a>,
    routes: FxHashMap<TerminalId, Routes>,
    /// Work left for all searches together, so that a huge grammar with many conflicts is still checked at once.
    allowance: usize,
    /// The same for running the parser, which only improves an example.
    trial_allowance: usize,
}

impl<'a> Examples<'a> {
    pub fn new(grammar: &'a Grammar, sets: &'a Sets, table: &'a Table) -> Self {
        Self {
            grammar,
            sets,
            table,
            shortest: Shortest::of(grammar),
            routes: FxHashMap::default(),
            allowance: 10_000_000,
            trial_allowance: TRIAL_ALLOWANCE,
        }
    }

    /// `None` if no input gets there, as in a rule that is never reached.
    pub fn example(&mut self, nonterminal: NonterminalId, terminal: TerminalId) -> Option<Example> {
        let mut tokens = self.approach(nonterminal, terminal)?.derivation.tokens;
        let goal = (nonterminal, self.needs_follow(nonterminal, terminal));
        let mut stack = Some(vec![self.grammar.end().into(), self.grammar.start.into()]);
        for &token in &tokens {
            stack = stack.and_then(|stack| self.feed(stack, token, None));
        }
        let is_reached = stack.and_then(|stack| self.feed(stack, terminal, Some(goal))).is_some();
        let may_search = !is_reached && self.trial_allowance >= TRIAL_ALLOWANCE / 2;
        let detour = if may_search { self.search(goal, terminal) } else { None };
        let is_reached = is_reached || detour.is_some();
        tokens = detour.unwrap_or(tokens);
        tokens.push(terminal);
        Some(Example { tokens, is_reached })
    }

    /// A production that derives ε is possible only where the terminal really follows.
    fn needs_follow(&self, nonterminal: NonterminalId, terminal: TerminalId) -> bool {
        let choices = self.table.choices(self.grammar, self.sets, nonterminal, terminal);
        choices.iter().filter(|choice| choice.consumes).count() < 2
    }

    pub fn approach(&mut self, nonterminal: NonterminalId, terminal: TerminalId) -> Option<Approach> {
        if !self.routes.contains_key(&terminal) {
            self.allowance = self.allowance.checked_sub(self.grammar.productions().len() * 4)?;
            self.routes.insert(terminal, self.find_routes(terminal));
        }
        let routes = &self.routes[&terminal];
        let needs_follow = self.needs_follow(nonterminal, terminal);
        let goals = [(nonterminal, true), (nonterminal, needs_follow)];
        let mut at =
            *goals.iter().filter(|goal| routes.contains_key(goal)).min_by_key(|goal| routes[goal].0)?;
        let mut path = Vec::new();
        while let Some((from, place)) = routes[&at].1 {
            path.push(place);
            at = from;
        }
        let mut derivation = Derivation::default();
        for place in path.iter().rev() {
            derivation.productions.push(place.production);
            self.shortest.derive(&self.grammar[place.production].rhs[..place.position], &mut derivation)?;
        }
        self.allowance = self.allowance.checked_sub(derivation.productions.len())?;
        let below = path.iter().flat_map(|place| &self.grammar[place.production].rhs[place.position + 1..]);
        Some(Approach { derivation, below: below.copied().collect() })
    }

    /// The fewest tokens that lead to each situation.
    fn find_routes(&self, terminal: TerminalId) -> Routes {
        let start = (self.grammar.start, terminal == self.grammar.end());
        let mut routes = Routes::default();
        let mut queue = BinaryHeap::from([Reverse((0, 0, start, None))]);
        while let Some(Reverse((length, depth, situation, came_by))) = queue.pop() {
            if routes.contains_key(&situation) {
                continue;
            }
            let edge = came_by.map(|(from, production, position)| (from, Place { production, position }));
            routes.insert(situation, (length, edge));
            for production in self.grammar.productions_of(situation.0) {
                let rhs = &self.grammar[production].rhs;
                let mut follows = vec![situation.1; rhs.len() + 1];
                for (at, &symbol) in rhs.iter().enumerate().rev() {
                    follows[at] = self.sets.starts_with(symbol, terminal)
                        || (self.sets.nullable(symbol) && follows[at + 1]);
                }
                let mut before: u32 = length;
                for (position, &symbol) in rhs.iter().enumerate() {
                    if let Some(inner) = symbol.nonterminal()
                        && before < u32::MAX
                    {
                        let came_by = Some((situation, production, position));
                        queue.push(Reverse((before, depth + 1, (inner, follows[position + 1]), came_by)));
                    }
                    before = before.saturating_add(self.shortest.length(symbol));
                }
            }
        }
        routes
    }

    /// The parser's stack after it has matched `token`, or, given a goal, when it has met that goal instead.
    fn feed(
        &mut self,
        mut stack: Vec<Symbol>,
        token: TerminalId,
        goal: Option<Situation>,
    ) -> Option<Vec<Symbol>> {
        // Left recursion would predict for ever.
        for _ in 0..stack.len() + 2 * self.grammar.nonterminals().len() {
            self.trial_allowance = self.trial_allowance.checked_sub(1)?;
            let top = match stack.pop()? {
                Symbol::Terminal(top) => return (top == token && goal.is_none()).then_some(stack),
                Symbol::Nonterminal(top) => top,
            };
            let follows =
                || self.sets.trailing(&stack).iter().any(|&below| self.sets.starts_with(below, token));
            if goal.is_some_and(|(wanted, needs_follow)| wanted == top && (!needs_follow || follows())) {
                return Some(stack);
            }
            stack.extend(self.grammar[self.table.cell(top, token)?].rhs.iter().rev());
        }
        None
    }

    /// Tries the parser's own stacks, breadth first.
    fn search(&mut self, goal: Situation, terminal: TerminalId) -> Option<Vec<TerminalId>> {
        let start = vec![self.grammar.end().into(), self.grammar.start.into()];
        let mut seen = FxHashSet::default();
        let mut queue = VecDeque::from([(start, Vec::new())]);
        while let Some((stack, tokens)) = queue.pop_front()
            && seen.len() < 2000
        {
            if self.feed(stack.clone(), terminal, Some(goal)).is_some() {
                return Some(tokens);
            }
            let (grammar, first) = (self.grammar, self.sets.first_of_stack(&stack));
            for token in first.iter().filter(|&token| token != grammar.end() && Some(token) != grammar.error)
            {
                self.trial_allowance = self.trial_allowance.checked_sub(20 + stack.len())?;
                let next = self.feed(stack.clone(), token, None).filter(|next| seen.insert(next.clone()));
                queue.extend(next.map(|next| (next, [&tokens[..], &[token]].concat())));
            }
        }
        None
    }
}
