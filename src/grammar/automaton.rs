//! A pushdown or finite automaton that is given by its transitions.

use super::TerminalId;
use crate::ids::id_type;
use crate::source::Span;

id_type!(
    /// A state of an [`Automaton`].
    ControlId
);
id_type!(
    /// One of its transitions.
    MoveId
);

id_type!(
    /// A symbol of its stack alphabet, Γ.
    StackSymbolId
);

#[derive(Clone, Debug)]
pub struct Automaton {
    pub states: Vec<State>,
    pub moves: Vec<Move>,
    pub start: ControlId,
    /// The names of Γ.
    pub stack_symbols: Vec<String>,
    /// What is on the stack at first.
    pub bottom: Option<StackSymbolId>,
    pub acceptance: Acceptance,
    /// A finite automaton has none.
    pub has_stack: bool,
    /// The end at which the author writes the top of a stack.
    pub top: Side,
    /// By state.
    moves_from: Vec<Vec<MoveId>>,
}

#[derive(Clone, Debug)]
pub struct State {
    pub name: String,
    pub is_final: bool,
    pub span: Span,
}

/// Stack symbols are listed with the top first.
#[derive(Clone, Debug)]
pub struct Move {
    pub from: ControlId,
    pub reads: Vec<TerminalId>,
    pub pops: Vec<StackSymbolId>,
    pub to: ControlId,
    pub pushes: Vec<StackSymbolId>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Acceptance {
    FinalState,
    EmptyStack,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

impl Automaton {
    /// A finite automaton that accepts in its final states. The fields for a stack are set afterwards.
    pub fn new(states: Vec<State>, moves: Vec<Move>, start: ControlId) -> Self {
        let mut moves_from = vec![Vec::new(); states.len()];
        for (index, transition) in moves.iter().enumerate() {
            moves_from[transition.from.index()].push(MoveId::new(index));
        }
        Self {
            states,
            moves,
            start,
            stack_symbols: Vec::new(),
            bottom: None,
            acceptance: Acceptance::FinalState,
            has_stack: false,
            top: Side::Left,
            moves_from,
        }
    }

    pub fn state_ids(&self) -> impl Iterator<Item = ControlId> + use<> {
        (0..self.states.len()).map(ControlId::new)
    }

    pub fn move_ids(&self) -> impl Iterator<Item = MoveId> + use<> {
        (0..self.moves.len()).map(MoveId::new)
    }

    pub fn moves_from(&self, state: ControlId) -> &[MoveId] {
        &self.moves_from[state.index()]
    }

    /// The moves that pop and read just this.
    pub fn cell(&self, state: ControlId, pops: &[StackSymbolId], reads: &[TerminalId]) -> Vec<MoveId> {
        let is_in_cell = |&id: &MoveId| self[id].pops == pops && self[id].reads == reads;
        self.moves_from(state).iter().copied().filter(is_in_cell).collect()
    }

    pub fn stack_name(&self, symbol: StackSymbolId) -> &str {
        &self.stack_symbols[symbol.index()]
    }

    pub fn title(&self) -> &'static str {
        if self.has_stack { "pushdown automaton" } else { "finite automaton" }
    }
}

impl std::ops::Index<MoveId> for Automaton {
    type Output = Move;

    fn index(&self, id: MoveId) -> &Move {
        &self.moves[id.index()]
    }
}

impl std::ops::Index<ControlId> for Automaton {
    type Output = State;

    fn index(&self, id: ControlId) -> &State {
        &self.states[id.index()]
    }
}
