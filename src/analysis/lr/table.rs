//! ACTION and GOTO, with conflicts resolved as yacc resolves them.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::automaton::{Automaton, Method, StateId};
use crate::analysis::Sets;
use crate::grammar::{Associativity, Grammar, NonterminalId, Precedence, ProductionId, Symbol, TerminalId};
use crate::sort::Sort;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LrAction {
    Error,
    /// An error that `%nonassoc` asks for, which no default reduction covers.
    Forbidden,
    Shift(StateId),
    Reduce(ProductionId),
    Accept,
}

/// An [`LrAction`] in half the space, because a large grammar has 50 million cells. An empty one is 0.
type Cell = u32;
const FIRST_SHIFT: Cell = 3;
const FIRST_REDUCTION: Cell = FIRST_SHIFT + (1 << u16::BITS);

impl LrAction {
    fn cell(self) -> Cell {
        match self {
            Self::Error => 0,
            Self::Forbidden => 1,
            Self::Accept => 2,
            Self::Shift(state) => FIRST_SHIFT + state.index() as Cell,
            Self::Reduce(production) => FIRST_REDUCTION + production.index() as Cell,
        }
    }

    #[inline]
    fn in_cell(cell: Cell) -> Self {
        match cell {
            FIRST_REDUCTION.. => Self::Reduce(ProductionId::new((cell - FIRST_REDUCTION) as usize)),
            FIRST_SHIFT.. => Self::Shift(StateId::new((cell - FIRST_SHIFT) as usize)),
            2 => Self::Accept,
            1 => Self::Forbidden,
            0 => Self::Error,
        }
    }
}

/// A cell with several actions.
#[derive(Clone, Debug)]
pub struct LrConflict {
    pub state: StateId,
    pub terminal: TerminalId,
    /// The parser takes the first: a shift before a reduction, an earlier production before a later.
    pub actions: Vec<LrAction>,
}

impl LrConflict {
    pub fn has_shift(&self) -> bool {
        !matches!(self.actions[0], LrAction::Reduce(_))
    }

    pub fn reductions(&self) -> &[LrAction] {
        &self.actions[usize::from(self.has_shift())..]
    }

    /// The productions that can be reduced by.
    pub fn productions(&self) -> impl Iterator<Item = ProductionId> {
        self.actions
            .iter()
            .filter_map(|action| if let LrAction::Reduce(id) = action { Some(*id) } else { None })
    }

    pub fn kind(&self) -> &'static str {
        if self.has_shift() { "shift/reduce" } else { "reduce/reduce" }
    }
}

#[derive(Debug)]
pub struct LrTable {
    pub automaton: Automaton,
    /// Those that precedence does not resolve, in order of state and terminal.
    pub conflicts: Vec<LrConflict>,
    /// The cells whose conflict precedence has resolved, with the actions that competed.
    pub resolved: Vec<LrConflict>,
    /// The cells from which precedence has taken an action, with all their actions.
    before_precedence: Vec<LrConflict>,
    cells: Vec<Cell>,
    width: usize,
    /// Sorted within each state.
    gotos: Vec<Vec<(NonterminalId, StateId)>>,
    defaults: Vec<Option<ProductionId>>,
    consistent: Vec<bool>,
}

impl LrTable {
    pub fn new(grammar: &Grammar, sets: &Sets, automaton: Automaton) -> Self {
        let width = grammar.terminals().len() + 1;
        let mut cells = vec![LrAction::Error.cell(); width * automaton.states().len()];
        let (mut conflicts, mut resolved, mut before_precedence) = (Vec::new(), Vec::new(), Vec::new());
        let (mut gotos, mut defaults, mut consistent) = (Vec::new(), Vec::new(), Vec::new());
        let every_terminal = grammar.set_of(grammar.terminals());
        for (state, cells) in automaton.states().zip(cells.chunks_mut(width)) {
            let (mut row, mut goto) = (vec![LrAction::Error; width], Vec::new());
            for &(symbol, target) in automaton.transitions(state) {
                match symbol {
                    Symbol::Terminal(terminal) => row[terminal.index()] = LrAction::Shift(target),
                    Symbol::Nonterminal(nonterminal) => goto.push((nonterminal, target)),
                }
            }
            goto.sort();
            gotos.push(goto);
            let mut complete =
                automaton.items_where(grammar, sets, state, &|item| item.ahead(grammar).is_none());
            complete.order_by_key(|(item, _)| item.production.map(|id| grammar.seniority(id)));
            if complete.first().is_some_and(|(item, _)| item.production.is_none()) {
                row[grammar.end().index()] = LrAction::Accept;
            }
            let reductions: Vec<_> =
                complete.iter().filter_map(|(item, lookahead)| Some((item.production?, lookahead))).collect();
            consistent.push(reductions.len() == 1 && row.iter().all(|&action| action == LrAction::Error));

            let mut conflicting: BTreeMap<TerminalId, Vec<LrAction>> = BTreeMap::new();
            for &(production, lookahead) in &reductions {
                let lookahead = match automaton.method {
                    Method::Lr0 => &every_terminal,
                    Method::Slr => sets.follow(grammar[production].lhs),
                    Method::Lalr | Method::Canonical => lookahead,
                };
                let reduce = LrAction::Reduce(production);
                for terminal in lookahead.iter() {
                    match row[terminal.index()] {
                        LrAction::Error => row[terminal.index()] = reduce,
                        first => conflicting.entry(terminal).or_insert_with(|| vec![first]).push(reduce),
                    }
                }
            }
            for (terminal, competing) in conflicting {
                let (taken, remaining) = apply_precedence(grammar, terminal, &competing);
                row[terminal.index()] = taken;
                if remaining != competing {
                    before_precedence.push(LrConflict { state, terminal, actions: competing.clone() });
                }
                match remaining.len() {
                    0 | 1 => resolved.push(LrConflict { state, terminal, actions: competing }),
                    _ => conflicts.push(LrConflict { state, terminal, actions: remaining }),
                }
            }

            let uses = |&production: &ProductionId| {
                row.iter().filter(|&&action| action == LrAction::Reduce(production)).count()
            };
            let shifts_error =
                grammar.error.is_some_and(|error| matches!(row[error.index()], LrAction::Shift(_)));
            let commonest = reductions.iter().map(|(production, _)| *production).rev().max_by_key(uses);
            let is_default = |id: &ProductionId| consistent[state.index()] || (!shifts_error && uses(id) > 0);
            defaults.push(commonest.filter(is_default));
            let filled = cells.iter_mut().zip(row).filter(|(_, action)| *action != LrAction::Error);
            filled.for_each(|(cell, action)| *cell = action.cell());
        }
        let mut table = Self {
            automaton,
            conflicts,
            resolved,
            before_precedence,
            cells,
            width,
            gotos,
            defaults,
            consistent,
        };
        if !table.conflicts.is_empty() {
            let reachable = table.reachable_states();
            table.conflicts.retain(|conflict| reachable[conflict.state.index()]);
        }
        table
    }

    /// Precedence may take away the only shift that leads to a state. The conflicts of that state then do not count.
    pub(super) fn reachable_states(&self) -> Vec<bool> {
        let mut reachable = vec![false; self.gotos.len()];
        let mut pending = vec![StateId::new(0)];
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut reachable[state.index()], true) {
                let is_taken = |&&(symbol, target): &&(Symbol, StateId)| {
                    symbol
                        .terminal()
                        .is_none_or(|terminal| self.action(state, terminal) == LrAction::Shift(target))
                };
                pending.extend(
                    self.automaton.transitions(state).iter().filter(is_taken).map(|&(_, target)| target),
                );
            }
        }
        reachable
    }

    #[inline]
    pub fn action(&self, state: StateId, terminal: TerminalId) -> LrAction {
        LrAction::in_cell(self.cells[state.index() * self.width + terminal.index()])
    }

    /// Everything in a cell, what the parser takes first.
    pub fn actions(&self, state: StateId, terminal: TerminalId) -> Vec<LrAction> {
        match (find(&self.conflicts, state, terminal), self.action(state, terminal)) {
            (Some(conflict), _) => conflict.actions.clone(),
            (None, LrAction::Error | LrAction::Forbidden) => Vec::new(),
            (None, action) => vec![action],
        }
    }

    /// All that the items ask for in a cell, even if precedence has ruled it out. What the parser does is first.
    pub fn competing_actions(&self, state: StateId, terminal: TerminalId) -> Vec<LrAction> {
        let taken = self.action(state, terminal);
        let cell =
            find(&self.before_precedence, state, terminal).or_else(|| find(&self.conflicts, state, terminal));
        let others = cell.into_iter().flat_map(|cell| &cell.actions);
        std::iter::once(taken).chain(others.copied().filter(|&action| action != taken)).collect()
    }

    pub fn has_conflict(&self, state: StateId, terminal: TerminalId) -> bool {
        find(&self.conflicts, state, terminal).is_some()
    }

    /// Whether precedence has resolved a conflict in this cell.
    pub fn is_resolved(&self, state: StateId, terminal: TerminalId) -> bool {
        find(&self.resolved, state, terminal).is_some()
    }

    #[inline]
    pub fn goto(&self, state: StateId, nonterminal: NonterminalId) -> Option<StateId> {
        let row = &self.gotos[state.index()];
        row.binary_search_by_key(&nonterminal, |&(symbol, _)| symbol).ok().map(|at| row[at].1)
    }

    /// The reduction that Bison makes in place of an empty cell.
    pub fn default_reduction(&self, state: StateId) -> Option<ProductionId> {
        self.defaults[state.index()]
    }

    /// Whether a state has one reduction and nothing else, so that Bison does not read a token there.
    pub fn is_consistent(&self, state: StateId) -> bool {
        self.consistent[state.index()]
    }

    /// Shift/reduce and reduce/reduce conflicts, counted as Bison counts them.
    pub fn conflict_counts(&self) -> (usize, usize) {
        let shift_reduce = self.conflicts.iter().filter(|conflict| conflict.has_shift()).count();
        (shift_reduce, self.conflicts.iter().map(|conflict| conflict.reductions().len() - 1).sum())
    }
}

fn find(conflicts: &[LrConflict], state: StateId, terminal: TerminalId) -> Option<&LrConflict> {
    let at =
        conflicts.binary_search_by_key(&(state, terminal), |conflict| (conflict.state, conflict.terminal));
    at.ok().map(|at| &conflicts[at])
}

/// That of its `%prec`, or else of its last terminal.
fn precedence_of(grammar: &Grammar, production: ProductionId) -> Option<Precedence> {
    let has_default = grammar.definition.yacc.as_ref().is_none_or(|yacc| yacc.has_default_precedence);
    let last = grammar[production].last_terminal().filter(|_| has_default);
    grammar[grammar[production].marks.prec.or(last)?].precedence
}

/// What the parser does, and the actions that are left, in order. `competing` has the shift first, if there is one.
fn apply_precedence(
    grammar: &Grammar,
    terminal: TerminalId,
    competing: &[LrAction],
) -> (LrAction, Vec<LrAction>) {
    let mut shift =
        competing.first().copied().filter(|action| matches!(action, LrAction::Shift(_) | LrAction::Accept));
    let (mut reductions, mut is_forbidden) = (Vec::new(), false);
    for &action in competing {
        let LrAction::Reduce(production) = action else { continue };
        let ranks = shift.and(grammar[terminal].precedence).zip(precedence_of(grammar, production));
        match ranks.map(|(token, rule)| (token.level.cmp(&rule.level), token.associativity)) {
            Some((Ordering::Greater, _) | (Ordering::Equal, Associativity::Right)) => continue,
            Some((Ordering::Less, _) | (Ordering::Equal, Associativity::Left)) => shift = None,
            Some((Ordering::Equal, Associativity::Nonassoc)) => {
                (shift, is_forbidden) = (None, true);
                continue;
            }
            Some((Ordering::Equal, Associativity::Unspecified)) | None => {}
        }
        reductions.push(action);
    }
    let remaining: Vec<LrAction> = shift.into_iter().chain(reductions).collect();
    (if is_forbidden { LrAction::Forbidden } else { remaining[0] }, remaining)
}
