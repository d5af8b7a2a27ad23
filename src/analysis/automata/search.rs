//! Finds a shortest accepting run of a nondeterministic pushdown automaton, by Lang's dynamic programming (1974).
//!
//! Trying configurations one by one never ends where ε-moves push for ever. But what happens between the push of a symbol and
//! its pop does not depend on what lies below. So that stretch is explored once for each place where it can begin, as a *call*,
//! and each pop returns to all who made the call. There are only so many items, so the search always ends.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use crate::grammar::TerminalId;
use crate::grammar::automaton::{Acceptance, Automaton, ControlId, Move, MoveId, StackSymbolId};
use crate::ids::id_type;
use crate::limits;

id_type!(
    /// An item for which the search has found the fewest moves.
    ItemId
);
id_type!(
    /// The stretch of a run during which one pushed symbol is on the stack. The first is the empty stack's.
    CallId
);

pub struct Found {
    /// An accepting run, or else one that reads as much as any.
    pub moves: Vec<MoveId>,
    pub is_accepting: bool,
    /// What some run could read where this one stops.
    pub expected: Vec<TerminalId>,
    /// Whether some run would accept if the input ended there.
    pub could_end: bool,
}

pub struct TooMuchWork;

/// A move is made one symbol at a time: its pops, its reads, and then its pushes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Control {
    /// The bottom symbol is still to be pushed.
    Starting,
    State(ControlId),
    /// With how many of its parts are done.
    Inside(MoveId, u32),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Item {
    call: CallId,
    control: Control,
    position: u32,
}

/// How an item came about.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Predecessor {
    Called,
    After(ItemId),
    Returned { caller: ItemId, pop: ItemId },
}

struct Call {
    top: Option<StackSymbolId>,
    callers: Vec<ItemId>,
    /// The items that pop its symbol.
    pops: Vec<ItemId>,
}

struct Search<'a> {
    automaton: &'a Automaton,
    /// Without them, every read succeeds in place, which finds all that some input leads to.
    tokens: Option<&'a [TerminalId]>,
    /// Each with the number of moves made since its call began.
    items: Vec<(Item, Predecessor, u32)>,
    known: FxHashMap<Item, ItemId>,
    calls: Vec<Call>,
    call_ids: FxHashMap<(Control, u32), CallId>,
    /// The fewest moves first, as in Dijkstra's algorithm.
    agenda: BinaryHeap<Reverse<(u32, Item, Predecessor)>>,
    /// The reads that were tried furthest on.
    tried: (u32, Vec<TerminalId>),
}

/// `tokens` are without `$`.
pub fn search(automaton: &Automaton, tokens: &[TerminalId]) -> Result<Found, TooMuchWork> {
    let mut search = Search::new(automaton, Some(tokens));
    while let Some(id) = search.take_next()? {
        let item = search.items[id.index()].0;
        if item.position as usize == tokens.len() && search.accepts_in(item) {
            let moves = search.moves_to(id)?;
            return Ok(Found { moves, is_accepting: true, expected: Vec::new(), could_end: true });
        }
    }
    let at_states =
        || search.items.iter().enumerate().filter(|(_, entry)| matches!(entry.0.control, Control::State(_)));
    let furthest = at_states().map(|(_, entry)| entry.0.position).max().unwrap_or(0);
    let last = || at_states().filter(|(_, entry)| entry.0.position == furthest);
    // A run that is stuck shows best why nothing more can be read.
    let id = last().find(|(_, entry)| search.is_stuck(entry.0)).or(last().next()).map_or(0, |(id, _)| id);
    let expected = if search.tried.0 == furthest { search.tried.1.clone() } else { Vec::new() };
    let could_end = last().any(|(_, entry)| search.accepts_in(entry.0));
    Ok(Found { moves: search.moves_to(ItemId::new(id))?, is_accepting: false, expected, could_end })
}

/// By state. Past the limit, all count as reached.
pub fn reached(automaton: &Automaton) -> Vec<bool> {
    let (mut search, mut is_reached) = (Search::new(automaton, None), vec![false; automaton.states.len()]);
    loop {
        match search.take_next().map(|id| id.map(|id| search.items[id.index()].0.control)) {
            Ok(Some(Control::State(state))) => is_reached[state.index()] = true,
            Ok(Some(_)) => {}
            Ok(None) => return is_reached,
            Err(TooMuchWork) => return vec![true; is_reached.len()],
        }
    }
}

impl<'a> Search<'a> {
    fn new(automaton: &'a Automaton, tokens: Option<&'a [TerminalId]>) -> Self {
        let first = Item { call: CallId::new(0), control: Control::Starting, position: 0 };
        Self {
            automaton,
            tokens,
            items: Vec::new(),
            known: FxHashMap::default(),
            calls: vec![Call { top: None, callers: Vec::new(), pops: Vec::new() }],
            call_ids: FxHashMap::default(),
            agenda: [Reverse((0, first, Predecessor::Called))].into(),
            tried: (0, Vec::new()),
        }
    }

    fn take_next(&mut self) -> Result<Option<ItemId>, TooMuchWork> {
        while let Some(Reverse((length, item, predecessor))) = self.agenda.pop() {
            let id = ItemId::new(self.items.len());
            if id.index() + self.agenda.len() > limits::AUTOMATON_ITEMS {
                return Err(TooMuchWork);
            }
            if *self.known.entry(item).or_insert(id) == id {
                self.items.push((item, predecessor, length));
                self.go_on_from(id);
                return Ok(Some(id));
            }
        }
        Ok(None)
    }

    fn add(&mut self, length: u32, item: Item, predecessor: Predecessor) {
        if !self.known.contains_key(&item) {
            self.agenda.push(Reverse((length, item, predecessor)));
        }
    }

    /// Where the part that `control` is at leads.
    fn next(&self, control: Control) -> Control {
        match control {
            Control::Inside(id, done) => Control::Inside(id, done + 1),
            Control::Starting | Control::State(_) => Control::State(self.automaton.start),
        }
    }

    fn go_on_from(&mut self, id: ItemId) {
        let (automaton, (item, _, length)) = (self.automaton, self.items[id.index()]);
        let (top, next) =
            (self.calls[item.call.index()].top, Item { control: self.next(item.control), ..item });
        match item.control {
            Control::Starting => match automaton.bottom {
                Some(bottom) => self.push(id, bottom),
                None => self.add(length, next, Predecessor::After(id)),
            },
            Control::State(state) => {
                for move_id in self.moves_on(state, top) {
                    let begun = Item { control: Control::Inside(move_id, 0), ..item };
                    self.add(length.saturating_add(1), begun, Predecessor::After(id));
                }
            }
            Control::Inside(move_id, done) => {
                let (Move { pops, reads, pushes, to, .. }, done) = (&automaton[move_id], done as usize);
                if let Some(&symbol) = pops.get(done) {
                    if Some(symbol) == top {
                        let call = &mut self.calls[item.call.index()];
                        call.pops.push(id);
                        call.callers.clone().into_iter().for_each(|caller| self.return_to(caller, id));
                    }
                } else if let Some(&terminal) = reads.get(done - pops.len()) {
                    self.read(id, terminal, item.position.saturating_sub((done - pops.len()) as u32));
                } else if let Some(&symbol) = pushes.iter().rev().nth(done - pops.len() - reads.len()) {
                    self.push(id, symbol);
                } else {
                    self.add(length, Item { control: Control::State(*to), ..item }, Predecessor::After(id));
                }
            }
        }
    }

    /// The moves of a state that pop nothing, or that begin by popping `top`.
    fn moves_on(
        &self,
        state: ControlId,
        top: Option<StackSymbolId>,
    ) -> impl Iterator<Item = MoveId> + use<'a> {
        let automaton = self.automaton;
        let fits = move |&id: &MoveId| automaton[id].pops.first().is_none_or(|&first| Some(first) == top);
        automaton.moves_from(state).iter().copied().filter(fits)
    }

    /// `begun` is where its move began to read.
    fn read(&mut self, id: ItemId, terminal: TerminalId, begun: u32) {
        let (item, _, length) = self.items[id.index()];
        let next = Item { control: self.next(item.control), ..item };
        let Some(tokens) = self.tokens else { return self.add(length, next, Predecessor::After(id)) };
        if tokens.get(item.position as usize) == Some(&terminal) {
            return self.add(length, Item { position: item.position + 1, ..next }, Predecessor::After(id));
        }
        if begun > self.tried.0 {
            self.tried = (begun, Vec::new());
        }
        if (begun, begun) == (self.tried.0, item.position) {
            self.tried.1.push(terminal);
        }
    }

    fn push(&mut self, caller: ItemId, symbol: StackSymbolId) {
        let item = self.items[caller.index()].0;
        let control = self.next(item.control);
        let call =
            *self.call_ids.entry((item.control, item.position)).or_insert(CallId::new(self.calls.len()));
        if call.index() == self.calls.len() {
            self.calls.push(Call { top: Some(symbol), callers: Vec::new(), pops: Vec::new() });
            self.add(0, Item { call, control, ..item }, Predecessor::Called);
        }
        self.calls[call.index()].callers.push(caller);
        self.calls[call.index()].pops.clone().into_iter().for_each(|pop| self.return_to(caller, pop));
    }

    fn return_to(&mut self, caller: ItemId, pop: ItemId) {
        let [(outer, _, before), (inner, _, inside)] = [caller, pop].map(|id| self.items[id.index()]);
        let item = Item { call: outer.call, control: self.next(inner.control), position: inner.position };
        self.add(before.saturating_add(inside), item, Predecessor::Returned { caller, pop });
    }

    fn accepts_in(&self, item: Item) -> bool {
        match (item.control, self.automaton.acceptance) {
            (Control::State(state), Acceptance::FinalState) => self.automaton[state].is_final,
            (Control::State(_), Acceptance::EmptyStack) => item.call == CallId::new(0),
            _ => false,
        }
    }

    fn is_stuck(&self, item: Item) -> bool {
        let Control::State(state) = item.control else { return false };
        !self.moves_on(state, self.calls[item.call.index()].top).any(|id| self.automaton[id].reads.is_empty())
    }

    /// Walks back from an item. A call that never returned was made by its first caller, who is older than all inside it.
    fn moves_to(&self, last: ItemId) -> Result<Vec<MoveId>, TooMuchWork> {
        let (mut moves, mut callers, mut next) = (Vec::new(), Vec::new(), Some(last));
        while let Some(id) = next.filter(|_| moves.len() <= limits::RECORDED_STEPS) {
            let (item, predecessor, _) = self.items[id.index()];
            if let Control::Inside(move_id, 0) = item.control {
                moves.push(move_id);
            }
            next = match predecessor {
                Predecessor::After(before) => Some(before),
                Predecessor::Returned { caller, pop } => {
                    callers.push(caller);
                    Some(pop)
                }
                Predecessor::Called => {
                    callers.pop().or(self.calls[item.call.index()].callers.first().copied())
                }
            };
        }
        moves.reverse();
        if next.is_none() { Ok(moves) } else { Err(TooMuchWork) }
    }
}
