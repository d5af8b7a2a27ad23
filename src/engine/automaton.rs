//! The engine for a pushdown or finite automaton. A search finds the run first, and its moves are the steps.

use std::sync::Arc;

use super::action::{Action, Entry, Moment, Outcome, Sink, Stop, SyntaxError};
use super::{Parser, Run};
use crate::analysis::automata::{self, Found, TooMuchWork};
use crate::grammar::TerminalId;
use crate::grammar::automaton::{Automaton, ControlId, Move, MoveId};
use crate::progress::Cancelled;
use crate::scanner::Input;

pub fn run(
    parser: &Parser,
    automaton: &Automaton,
    input: &Input,
    sink: &mut impl Sink,
) -> Result<Outcome, Cancelled> {
    let (grammar, tokens) = (&parser.language.grammar, input.stream().collect_all());
    let terminals: Vec<TerminalId> = tokens[..tokens.len() - 1].iter().map(|token| token.terminal).collect();
    let found = automata::search(automaton, &terminals);
    let (mut stack, mut position) = (parser.first_stack(), 0);
    let emit = |sink: &mut _, action: Action, stack: &[Entry], position: usize| {
        let floor = stack.len() - action.transition().map_or(0, |id| automaton[id].pops.len());
        Sink::step(sink, Moment { action, stack, floor, input: &tokens[position..], position });
    };
    for &id in found.iter().flat_map(|found| &found.moves) {
        emit(sink, Action::Move(id), &stack, position);
        stack.truncate(stack.len() - automaton[id].pops.len());
        stack.extend(automaton[id].pushes.iter().rev().map(|&symbol| Entry::from(symbol)));
        position += automaton[id].reads.len();
    }
    let (checked, unchecked) = (position, terminals.len() - position);
    let mut outcome = Outcome { checked, unchecked, tokens: terminals.len(), ..Outcome::default() };
    match found {
        Ok(Found { is_accepting: true, .. }) => {}
        Ok(Found { expected, could_end, .. }) => {
            let expected = grammar.set_of(expected.into_iter().chain(could_end.then(|| grammar.end())));
            sink.error(SyntaxError::new(tokens[position], position, Arc::new(expected)));
            emit(sink, Action::Error, &stack, position);
            outcome.stop = Some(Stop::NoAcceptingRun);
            (outcome.reported, outcome.first_error) = (1, Some(tokens[position]));
        }
        Err(TooMuchWork) => outcome.stop = Some(Stop::SearchTooLong),
    }
    emit(sink, outcome.stop.map_or(Action::Accept, Action::Reject), &stack, position);
    if sink.wants_more() { Ok(outcome) } else { Err(Cancelled) }
}

impl Run {
    /// The state of its automaton.
    pub fn control(&self, automaton: &Automaton, now: usize) -> ControlId {
        let last = self.actions()[..now].iter().rev().find_map(|action| action.transition());
        last.map_or(automaton.start, |id| automaton[id].to)
    }

    pub fn input_continues_with(&self, now: usize, terminals: &[TerminalId]) -> bool {
        let ahead = &self.tokens()[self.position(now)..];
        ahead.iter().take(terminals.len()).map(|token| &token.terminal).eq(terminals)
    }

    /// The moves that the configuration at `now` allows.
    pub fn possible_moves(&self, automaton: &Automaton, now: usize) -> Vec<MoveId> {
        let is_possible = |&id: &MoveId| {
            let Move { reads, pops, .. } = &automaton[id];
            let top_first = self.upper_stack(now, pops.len()).into_iter().rev();
            self.input_continues_with(now, reads) && top_first.eq(pops.iter().map(|&symbol| symbol.into()))
        };
        automaton.moves_from(self.control(automaton, now)).iter().copied().filter(is_possible).collect()
    }
}
