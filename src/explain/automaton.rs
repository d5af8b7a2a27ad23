//! An automaton's steps and problems, in words.

use super::conflicts::MOST_REPORTED;
use super::finding::Finding;
use super::why::Explanation;
use super::{errors, outcome};
use crate::analysis::automata::{clashes, unreachable};
use crate::diagnostic::{Code, Diagnostic};
use crate::engine::{Action, Run};
use crate::grammar::automaton::{Acceptance, MoveId};
use crate::text::{Line, Role, count, say};
use crate::views::automaton::Transitions;
use crate::views::schema;

/// JSON lists no more pairs of conflicting moves than this.
const MOST_LISTED: usize = 10_000;

/// `read a, replace Z with AZ and go to q`
pub fn action_text(view: Transitions, id: MoveId) -> Line {
    let transition = &view.automaton[id];
    let (pops, pushes) = (view.stack(&transition.pops), view.stack(&transition.pushes));
    let stack = match (&transition.pops[..], &transition.pushes[..]) {
        ([], []) => None,
        ([], _) => Some(say!["push ", pushes]),
        (_, []) => Some(say!["pop ", pops]),
        (old, new) => Some(match new.strip_suffix(old) {
            Some([]) => say!["keep ", pops],
            Some(added) => say!["push ", view.stack(added), " onto ", pops],
            None => say!["replace ", pops, " with ", pushes],
        }),
    };
    let read = match &transition.reads[..] {
        [] => "read nothing".into(),
        reads => say!["read `", view.reads(reads), "`"],
    };
    let verb = if transition.from == transition.to { "stay in " } else { "go to " };
    Line::series([read].into_iter().chain(stack).chain([say![verb, view.state(transition.to)]]), "and")
}

pub fn sentence(view: Transitions, run: &Run, now: usize) -> Line {
    let (formatter, state) = (view.formatter, view.state(run.control(view.automaton, now)));
    let is_by_state = view.automaton.acceptance == Acceptance::FinalState;
    match (run.action(now), run.live_error(now)) {
        (Action::Move(id), _) => {
            let goal =
                if run.outcome.stop.is_none() { "leads to acceptance" } else { "reads the most input" };
            let possible = view.not_taken(run, now).len() + 1;
            let choice =
                (possible > 1).then(|| say!["; of ", count(possible, "possible move"), ", this one ", goal]);
            say![action_text(view, id), ", by ", view.transition(id), choice]
        }
        (Action::Accept, _) => {
            let condition = if is_by_state { say![state, " is final"] } else { "the stack is empty".into() };
            say![Role::Good.on("accept"), ", because the whole input is read and ", condition]
        }
        (_, Some(error)) if error.found.terminal == formatter.grammar.end() => {
            let reason = if is_by_state {
                say![state, " is not final, and no ε-moves lead to a final state"]
            } else {
                "no ε-moves empty the stack".into()
            };
            say![Role::Error.on("error"), ": the whole input is read, but ", reason]
        }
        (_, Some(error)) => {
            let complaint = errors::complaint(formatter, &run.input, error, 6);
            say![Role::Error.on("error"), ": ", complaint, "; no run can read it"]
        }
        (_, None) => {
            let reason = run.outcome.stop.map(|stop| outcome::stop_reason(formatter, stop, &run.outcome));
            say![Role::Error.on("reject"), ": ", reason]
        }
    }
}

/// Whether a move of the current state is taken or could be taken, or else what it needs.
pub fn standing(view: Transitions, run: &Run, now: usize, id: MoveId, possible: &[MoveId]) -> Line {
    let transition = &view.automaton[id];
    if run.action(now) == Action::Move(id) {
        Role::Good.on("taken")
    } else if possible.contains(&id) {
        Role::Warning.on("not taken")
    } else if !run.input_continues_with(now, &transition.reads) {
        say![Role::Dim.on("needs "), view.reads(&transition.reads), Role::Dim.on(" next")]
    } else {
        say![Role::Dim.on("needs "), view.stack(&transition.pops), Role::Dim.on(" on top")]
    }
}

/// The step, and every move of its state.
pub fn step(view: Transitions, run: &Run, now: usize) -> Explanation {
    let mut explanation = Explanation::new(say!["Step ", now + 1, ": ", sentence(view, run, now)], true);
    let (automaton, possible) = (view.automaton, run.possible_moves(view.automaton, now));
    let line = |&id: &MoveId| say![view.transition(id), "  ", standing(view, run, now, id, &possible)];
    explanation.reasons.extend(automaton.moves_from(run.control(automaton, now)).iter().take(200).map(line));
    explanation
}

/// Conflicting moves, and unreachable states.
pub fn findings(view: Transitions) -> Vec<Finding> {
    let (automaton, mut found) = (view.automaton, Vec::new());
    for pair in clashes(automaton).take(MOST_REPORTED) {
        let moves = Line::series(pair.map(|id| view.transition(id)), "and");
        let [first, second] = pair.map(|id| automaton[id].span);
        let warning =
            Diagnostic::warning(Code::Conflict, say!["two moves are possible at the same time: ", moves]);
        let warning =
            warning.at(first).label((second != first).then_some(second), "this move is possible too");
        found.push(warning.help("llstep tries every choice, and shows a run that accepts if there is one"));
    }
    for state in unreachable(automaton).into_iter().take(MOST_REPORTED) {
        let message = say!["the state ", view.state(state), " is unreachable: no input leads to it"];
        let warning = Diagnostic::warning(Code::Unreachable, message).at(automaton[state].span);
        found.push(warning.help("remove it, or add the move that should lead there"));
    }
    found.extend_from_slice(&view.formatter.language.report.notes);
    found.into_iter().map(Finding::from).collect()
}

/// The verdict, the size, and how it accepts.
pub fn summary(view: Transitions) -> Vec<Line> {
    let (automaton, language) = (view.automaton, view.formatter.language);
    let pairs = clashes(automaton).take(MOST_LISTED).count();
    let kind = if pairs == 0 { Role::Good.on("deterministic") } else { Role::Warning.on("nondeterministic") };
    let at_least = (pairs == MOST_LISTED).then_some("at least ");
    let conflicts =
        (pairs > 0).then(|| say![", with ", at_least, count(pairs, "pair"), " of conflicting moves"]);
    let (states, moves) = (count(automaton.states.len(), "state"), count(automaton.moves.len(), "move"));
    let symbols = count(language.grammar.terminals().len() - 1, "input symbol");
    let way = if automaton.acceptance == Acceptance::FinalState { "final state" } else { "empty stack" };
    vec![
        say![language.source.name.as_str(), " is a ", kind, " ", automaton.title(), conflicts],
        say![format!("  {states}, {moves}, {symbols}, start state "), view.state(automaton.start)],
        say!["  it accepts by ", way],
    ]
}

pub fn json<'a>(view: Transitions<'a>) -> schema::Determinism<'a> {
    let automaton = view.automaton;
    let clashes: Vec<_> =
        clashes(automaton).take(MOST_LISTED).map(|pair| pair.map(|id| view.move_json(id))).collect();
    let unreachable =
        unreachable(automaton).into_iter().map(|state| automaton[state].name.as_str()).collect();
    schema::Determinism { deterministic: clashes.is_empty(), clashes, unreachable }
}
