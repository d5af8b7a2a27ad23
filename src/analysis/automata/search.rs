//! Finds a shortest accepting run of a nondeterministic pushdown automaton, by Lang's dynamic programming (1974).
//!
//! Trying configurations one by one never ends where ε-moves push for ever. But what happens between the push of a symbol and
//! its pop does not depend on what lies below. So that stretch is explored once for each place where it can begin, as a *call*,
//! and each pop returns to all who made the call. There are only so many items, so the search always ends.
//!
//! It goes through the input once. Of the places that it has left, it keeps only the calls, and the moves that led to each item.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::TerminalId;
use crate::grammar::automaton::{Acceptance, Automaton, ControlId, Move, MoveId, StackSymbolId};
use crate::ids::id_type;
use crate::limits;

id_type!(
    /// The moves that were made since a call began.
    HistoryId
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

/// Items are taken in this order: by position, and then the fewest moves first, as in Dijkstra's algorithm.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Item {
    position: u32,
    /// The number of moves made since its call began.
    length: u32,
    call: CallId,
    control: Control,
    history: History,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum History {
    Kept(HistoryId),
    Moved(HistoryId, MoveId),
    /// Those of a caller, and then those of its call.
    Returned(HistoryId, HistoryId),
}

const NO_MOVES: HistoryId = HistoryId::new(0);

/// An item for which the search has found the fewest moves.
type Settled = (Item, HistoryId);

struct Call {
    top: Option<StackSymbolId>,
    start: u32,
    callers: Vec<Settled>,
    /// The items that pop its symbol at `start`, where more callers may still come.
    pops: Vec<Settled>,
}

struct Search<'a> {
    automaton: &'a Automaton,
    /// Without them, every read succeeds in place, which finds all that some input leads to.
    tokens: Option<&'a [TerminalId]>,
    agenda: BinaryHeap<Reverse<Item>>,
    histories: Vec<History>,
    calls: Vec<Call>,
    /// How many callers and pops the calls hold.
    links: usize,
    position: u32,
    /// These two are for the current position.
    known: FxHashSet<(CallId, Control)>,
    call_ids: FxHashMap<Control, CallId>,
    /// The items that are between two moves, at the furthest position that has any.
    furthest: Vec<Settled>,
    /// The reads that were tried furthest on.
    tried: (u32, Vec<TerminalId>),
}

/// `tokens` are without `$`.
pub fn search(automaton: &Automaton, tokens: &[TerminalId]) -> Result<Found, TooMuchWork> {
    let mut search = Search::new(automaton, Some(tokens));
    while let Some((item, history)) = search.take_next()? {
        if item.position as usize == tokens.len() && search.accepts_in(item) {
            let moves = search.moves_to((item, history))?;
            return Ok(Found { moves, is_accepting: true, expected: Vec::new(), could_end: true });
        }
    }
    // A run that is stuck shows best why nothing more can be read.
    let last = search.furthest.iter().find(|(item, _)| search.is_stuck(*item)).or(search.furthest.first());
    let is_tried = last.map_or(0, |(item, _)| item.position) == search.tried.0;
    Ok(Found {
        moves: last.map_or(Ok(Vec::new()), |&last| search.moves_to(last))?,
        is_accepting: false,
        expected: if is_tried { search.tried.1.clone() } else { Vec::new() },
        could_end: search.furthest.iter().any(|(item, _)| search.accepts_in(*item)),
    })
}

/// By state. Past the limit, all count as reached.
pub fn reached(automaton: &Automaton) -> Vec<bool> {
    let (mut search, mut is_reached) = (Search::new(automaton, None), vec![false; automaton.states.len()]);
    loop {
        match search.take_next().map(|next| next.map(|(item, _)| item.control)) {
            Ok(Some(Control::State(state))) => is_reached[state.index()] = true,
            Ok(Some(_)) => {}
            Ok(None) => return is_reached,
            Err(TooMuchWork) => return vec![true; is_reached.len()],
        }
    }
}

impl<'a> Search<'a> {
    fn new(automaton: &'a Automaton, tokens: Option<&'a [TerminalId]>) -> Self {
        let history = History::Kept(NO_MOVES);
        let first =
            Item { position: 0, length: 0, call: CallId::new(0), control: Control::Starting, history };
        Self {
            automaton,
            tokens,
            agenda: [Reverse(first)].into(),
            histories: vec![history],
            calls: vec![Call { top: None, start: 0, callers: Vec::new(), pops: Vec::new() }],
            links: 0,
            position: 0,
            known: FxHashSet::default(),
            call_ids: FxHashMap::default(),
            furthest: Vec::new(),
            tried: (0, Vec::new()),
        }
    }

    fn take_next(&mut self) -> Result<Option<Settled>, TooMuchWork> {
        while let Some(Reverse(mut item)) = self.agenda.pop() {
            if self.histories.len() + self.agenda.len() + self.known.len() + self.links
                > limits::AUTOMATON_ITEMS
            {
                return Err(TooMuchWork);
            }
            if std::mem::replace(&mut self.position, item.position) != item.position {
                self.known.clear();
                self.call_ids.clear();
            }
            if self.known.insert((item.call, item.control)) {
                let history = self.keep(item.history);
                item.history = History::Kept(history);
                self.go_on_from((item, history));
                return Ok(Some((item, history)));
            }
        }
        Ok(None)
    }

    fn keep(&mut self, history: History) -> HistoryId {
        if let History::Kept(id) = history {
            return id;
        }
        self.histories.push(history);
        HistoryId::new(self.histories.len() - 1)
    }

    fn add(&mut self, item: Item) {
        if item.position > self.position || !self.known.contains(&(item.call, item.control)) {
            self.agenda.push(Reverse(item));
        }
    }

    /// Where the part that `control` is at leads.
    fn next(&self, control: Control) -> Control {
        match control {
            Control::Inside(id, done) => Control::Inside(id, done + 1),
            Control::Starting | Control::State(_) => Control::State(self.automaton.start),
        }
    }

    fn go_on_from(&mut self, settled: Settled) {
        let (automaton, (item, history)) = (self.automaton, settled);
        let (top, next) =
            (self.calls[item.call.index()].top, Item { control: self.next(item.control), ..item });
        match item.control {
            Control::Starting => match automaton.bottom {
                Some(bottom) => self.push(settled, bottom),
                None => self.add(next),
            },
            Control::State(state) => {
                if self.furthest.first().is_some_and(|(earlier, _)| earlier.position < item.position) {
                    self.furthest.clear();
                }
                self.furthest.push(settled);
                for move_id in self.moves_on(state, top) {
                    let (control, history) = (Control::Inside(move_id, 0), History::Moved(history, move_id));
                    self.add(Item { control, history, length: item.length.saturating_add(1), ..item });
                }
            }
            Control::Inside(move_id, done) => {
                let (Move { pops, reads, pushes, to, .. }, done) = (&automaton[move_id], done as usize);
                if let Some(&symbol) = pops.get(done) {
                    if Some(symbol) == top {
                        self.pop(settled);
                    }
                } else if let Some(&terminal) = reads.get(done - pops.len()) {
                    self.read(item, terminal, item.position.saturating_sub((done - pops.len()) as u32));
                } else if let Some(&symbol) = pushes.iter().rev().nth(done - pops.len() - reads.len()) {
                    self.push(settled, symbol);
                } else {
                    self.add(Item { control: Control::State(*to), ..item });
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
    fn read(&mut self, item: Item, terminal: TerminalId, begun: u32) {
        let next = Item { control: self.next(item.control), ..item };
        let Some(tokens) = self.tokens else { return self.add(next) };
        if tokens.get(item.position as usize) == Some(&terminal) {
            return self.add(Item { position: item.position + 1, ..next });
        }
        if begun > self.tried.0 {
            self.tried = (begun, Vec::new());
        }
        if (begun, begun) == (self.tried.0, item.position) {
            self.tried.1.push(terminal);
        }
    }

    fn push(&mut self, caller: Settled, symbol: StackSymbolId) {
        let (Item { control, position, .. }, _) = caller;
        let call = *self.call_ids.entry(control).or_insert(CallId::new(self.calls.len()));
        if call.index() == self.calls.len() {
            self.calls.push(Call {
                top: Some(symbol),
                start: position,
                callers: Vec::with_capacity(1),
                pops: Vec::new(),
            });
            self.add(Item {
                position,
                length: 0,
                call,
                control: self.next(control),
                history: History::Kept(NO_MOVES),
            });
        }
        self.calls[call.index()].callers.push(caller);
        self.links += 1;
        for index in 0..self.calls[call.index()].pops.len() {
            self.return_to(caller, self.calls[call.index()].pops[index]);
        }
    }

    fn pop(&mut self, pop: Settled) {
        let call = pop.0.call.index();
        if self.calls[call].start == pop.0.position {
            self.calls[call].pops.push(pop);
            self.links += 1;
        }
        for index in 0..self.calls[call].callers.len() {
            self.return_to(self.calls[call].callers[index], pop);
        }
    }

    fn return_to(&mut self, (caller, before): Settled, (pop, inside): Settled) {
        let (length, history) = (caller.length.saturating_add(pop.length), History::Returned(before, inside));
        self.add(Item {
            position: pop.position,
            length,
            call: caller.call,
            control: self.next(pop.control),
            history,
        });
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
    fn moves_to(&self, last: Settled) -> Result<Vec<MoveId>, TooMuchWork> {
        let mut moves = Vec::new();
        let caller = |(item, _): &Settled| self.calls[item.call.index()].callers.first().copied();
        for (_, history) in std::iter::successors(Some(last), caller) {
            let mut pending = vec![history];
            while let Some(id) = pending.pop() {
                match self.histories[id.index()] {
                    _ if moves.len() > limits::RECORDED_STEPS => return Err(TooMuchWork),
                    History::Kept(_) => {}
                    History::Moved(before, move_id) => {
                        moves.push(move_id);
                        pending.push(before);
                    }
                    History::Returned(before, inside) => pending.extend([before, inside]),
                }
            }
        }
        moves.reverse();
        Ok(moves)
    }
}
