//! An automaton's steps and flaws, in words.

use super::conflicts::MOST_REPORTED;
use super::errors;
use super::finding::Finding;
use super::why::Explanation;
use crate::analysis::automata::{clashes, unreachable};
use crate::diagnostic::{Code, Diagnostic};
use crate::engine::{Action, Run};
use crate::grammar::automaton::{Acceptance, MoveId};
use crate::text::{Line, Role, count, say};
use crate::views::automaton::Transitions;
use crate::views::schema;

/// JSON lists no more clashes than this.
const MOST_LISTED: usize = 10_000;

/// `read a, replace Z with AZ and go to q`
pub fn action_text(moves: Transitions, id: MoveId) -> Line {
    let transition = &moves.automaton[id];
    let (pops, pushes) = (moves.stack(&transition.pops), moves.stack(&transition.pushes));
    let stack = match (&transition.pops[..], &transition.pushes[..]) {
        ([], []) => None,
        (old, new) if old == new => Some(say!["keep ", pops]),
        (old, new) if new.ends_with(old) => Some(say![
            "push ",
            moves.stack(&new[..new.len() - old.len()]),
            if old.is_empty() { Line::default() } else { say![" onto ", pops] }
        ]),
        (_, []) => Some(say!["pop ", pops]),
        _ => Some(say!["replace ", pops, " with ", pushes]),
    };
    let read = if transition.reads.is_empty() {
        "read nothing".into()
    } else {
        say!["read `", moves.reads(&transition.reads), "`"]
    };
    let state = say![
        if transition.from == transition.to { "stay in " } else { "go to " },
        moves.state(transition.to)
    ];
    Line::series([read].into_iter().chain(stack).chain([state]), "and")
}

pub fn sentence(moves: Transitions, run: &Run, now: usize) -> Line {
    let (automaton, state) = (moves.automaton, moves.state(run.control(moves.automaton, now)));
    let is_by_state = automaton.acceptance == Acceptance::FinalState;
    match (run.action(now), run.live_error(now)) {
        (Action::Move(id), _) => {
            let goal = if run.outcome.stop.is_none() { "leads to acceptance" } else { "reads as far as any" };
            let choice = match moves.not_taken(run, now).len() {
                0 => String::new(),
                others => format!("; of {}, this one {goal}", count(others + 1, "possible move")),
            };
            say![action_text(moves, id), ", by ", moves.transition(id), choice]
        }
        (Action::Accept, _) if is_by_state => {
            say![Role::Good.on("accept"), ", because the whole input is read and ", state, " is final"]
        }
        (Action::Accept, _) => {
            say![Role::Good.on("accept"), ", because the whole input is read and the stack is empty"]
        }
        (_, Some(error)) if error.found.terminal == moves.formatter.grammar.end() => {
            let lack = if is_by_state {
                say![state, " is not final, and no moves on ε lead to a state that is"]
            } else {
                "no moves on ε empty the stack".into()
            };
            say![Role::Error.on("error"), ": the whole input is read, but ", lack]
        }
        (_, Some(error)) => say![
            Role::Error.on("error"),
            ": ",
            errors::complaint(moves.formatter, &run.input, error, 6),
            "; no run can read it"
        ],
        (action, None) => {
            let reason = if let Action::Reject(stop) = action {
                super::outcome::stop_reason(moves.formatter, stop, &run.outcome)
            } else {
                Line::default()
            };
            say![Role::Error.on("reject"), ": ", reason]
        }
    }
}

/// What keeps a move of the present state from being made, or that nothing does.
pub fn standing(moves: Transitions, run: &Run, now: usize, id: MoveId, possible: &[MoveId]) -> Line {
    let (transition, ahead) = (&moves.automaton[id], &run.tokens()[run.position(now)..]);
    if run.action(now) == Action::Move(id) {
        Role::Good.on("taken")
    } else if possible.contains(&id) {
        Role::Warning.on("not taken")
    } else if !ahead.iter().take(transition.reads.len()).map(|token| &token.terminal).eq(&transition.reads) {
        say![Role::Dim.on("needs "), moves.reads(&transition.reads), Role::Dim.on(" next")]
    } else {
        say![Role::Dim.on("needs "), moves.stack(&transition.pops), Role::Dim.on(" on top")]
    }
}

/// The step, and every move of its state.
pub fn step(moves: Transitions, run: &Run, now: usize) -> Explanation {
    let mut explanation =
        Explanation::new(say![format!("Step {}: ", now + 1), sentence(moves, run, now)], true);
    let (automaton, possible) = (moves.automaton, run.possible_moves(moves.automaton, now));
    let line = |&id: &MoveId| say![moves.transition(id), "  ", standing(moves, run, now, id, &possible)];
    explanation.reasons.extend(automaton.moves_from(run.control(automaton, now)).iter().take(200).map(line));
    explanation
}

/// Clashing moves, and states out of reach.
pub fn findings(moves: Transitions) -> Vec<Finding> {
    let automaton = moves.automaton;
    let clash = |[first, second]: [MoveId; 2]| {
        let message = say![
            "two moves are possible at the same time: ",
            moves.transition(first),
            " and ",
            moves.transition(second)
        ];
        let warning = Diagnostic::warning(Code::Conflict, message.to_string()).at(automaton[first].span);
        let warning = if automaton[first].span == automaton[second].span {
            warning
        } else {
            warning.label(automaton[second].span, "this move is possible too")
        };
        warning.help("llstep tries every choice, and shows a run that accepts if there is one")
    };
    let lost = |state| {
        let message = say!["the state ", moves.state(state), " is unreachable: no input leads to it"];
        Diagnostic::warning(Code::Unreachable, message.to_string())
            .at(automaton[state].span)
            .help("remove it, or add the move that should lead there")
    };
    clashes(automaton)
        .take(MOST_REPORTED)
        .map(clash)
        .chain(unreachable(automaton).into_iter().take(MOST_REPORTED).map(lost))
        .chain(moves.formatter.language.report.notes.iter().cloned())
        .map(Finding::from)
        .collect()
}

/// The verdict, the size, and how it accepts.
pub fn summary(moves: Transitions) -> Vec<Line> {
    let (automaton, language) = (moves.automaton, moves.formatter.language);
    let verdict = match clashes(automaton).take(MOST_LISTED).count() {
        0 => say![Role::Good.on("deterministic"), " ", automaton.title()],
        pairs => say![
            Role::Warning.on("nondeterministic"),
            format!(
                " {}, with {}{} of conflicting moves",
                automaton.title(),
                if pairs == MOST_LISTED { "at least " } else { "" },
                count(pairs, "pair")
            )
        ],
    };
    let size = [
        (automaton.states.len(), "state"),
        (automaton.moves.len(), "move"),
        (language.grammar.terminals().len() - 1, "input symbol"),
    ]
    .map(|(number, noun)| count(number, noun));
    let way = if automaton.acceptance == Acceptance::FinalState { "final state" } else { "empty stack" };
    vec![
        say![language.source.name.as_str(), " is a ", verdict],
        say!["  ", size.join(", "), ", start state ", moves.state(automaton.start)],
        format!("  it accepts by {way}").into(),
    ]
}

pub fn json<'a>(moves: Transitions<'a>) -> schema::Determinism<'a> {
    let clashes: Vec<_> =
        clashes(moves.automaton).take(MOST_LISTED).map(|pair| pair.map(|id| moves.move_json(id))).collect();
    let unreachable =
        unreachable(moves.automaton).into_iter().map(|state| moves.automaton[state].name.as_str()).collect();
    schema::Determinism { deterministic: clashes.is_empty(), clashes, unreachable }
}
