//! Answers to "why" about a run: a step, and an entry of the stack.

use super::why::{Explanation, cell, lr_cell};
use super::{repairs, sentence, tokens};
use crate::engine::{Action, Machine, Run};
use crate::grammar::{NonterminalId, Symbol};
use crate::text::{SymbolFormatter, say};
use crate::views::automaton::Transitions;

/// How the entry at `index` from the bottom came to be on the stack.
pub fn stack_entry(formatter: SymbolFormatter, run: &Run, now: usize, index: usize) -> Explanation {
    let entry = run.entry(now, index);
    let symbol = run
        .parser
        .symbol(entry)
        .map_or(format!("state {}", entry.state().index()).into(), |symbol| formatter.symbol(symbol));
    let mut explanation = Explanation::new(say![symbol, " is on the stack, because"], true);
    let (mut now, mut index) = (now, index);
    while explanation.reasons.len() < 12 {
        let Some(step) = run.pushed_by(now, index) else {
            let start = if run.parser.automaton().is_some() {
                "it".into()
            } else if run.parser.machine.is_bottom_up() {
                "state 0".into()
            } else {
                say![
                    formatter.symbol(formatter.grammar.start),
                    " above ",
                    formatter.symbol(formatter.grammar.end())
                ]
            };
            explanation.add(say!["the parser starts with ", start], None);
            break;
        };
        let (action, lookahead) = (run.actions()[step], formatter.lookahead(&run.input, run.lookahead(step)));
        let action_text = match action {
            Action::Predict(production) => {
                say!["predicted ", formatter.production(production), " on seeing ", lookahead]
            }
            Action::Reduce(production, state) => say![
                "reduced by ",
                formatter.production(production),
                format!(", and GOTO gave state {}", state.index())
            ],
            Action::Shift(state) => {
                say!["shifted ", lookahead, format!(" and went to state {}", state.index())]
            }
            Action::Move(id) => say![
                "made the move ",
                Transitions::of(formatter, &run.parser).map(|moves| moves.transition(id)).unwrap_or_default()
            ],
            _ => "pushed it to recover from an error".into(),
        };
        explanation.add(say![format!("step {} ", step + 1), action_text], action.production());
        if !matches!(action, Action::Predict(_)) {
            break;
        }
        (now, index) = (step, run.floor(step));
    }
    explanation
}

/// What lies behind the step at `now`.
pub fn step(formatter: SymbolFormatter, run: &Run, now: usize) -> Explanation {
    let now = now.min(run.len() - 1);
    if let Some(machine) = Transitions::of(formatter, &run.parser) {
        return super::automaton::step(machine, run, now);
    }
    let (top, terminal) = (run.top(now), run.lookahead(now).terminal);
    let is_repaired =
        run.live_error(now).is_some_and(|error| !error.fix.is_empty()) && run.action(now).is_recovery();
    let mut explanation = match (&run.parser.machine, top.symbol()) {
        _ if is_repaired => Explanation::default(),
        _ if terminal == formatter.grammar.unknown() => {
            tokens::explain(formatter, &run.input, run.lookahead(now))
        }
        (Machine::Lr(table), _) => lr_cell(formatter, table, top.state(), terminal.into()),
        (Machine::Automaton(_), _) => Explanation::default(),
        (Machine::Earley, _) if run.action(now).is_recovery() => Explanation::default(),
        (Machine::Earley, Symbol::Nonterminal(nonterminal)) => {
            chosen_by_earley(formatter, run, now, nonterminal)
        }
        (Machine::Ll, Symbol::Nonterminal(nonterminal)) => cell(formatter, nonterminal, terminal),
        (Machine::Ll | Machine::Earley, Symbol::Terminal(_)) => {
            stack_entry(formatter, run, now, run.height(now) - 1)
        }
    };
    if !matches!(run.action(now), Action::Predict(_)) {
        let claim = std::mem::replace(
            &mut explanation.claim,
            say![format!("Step {}: ", now + 1), sentence::of_step(formatter, run, now)],
        );
        explanation.reasons =
            std::iter::once(claim).chain(explanation.reasons.iter().map(|line| say!["  ", line])).collect();
    }
    if let Some(error) = run.live_error(now).filter(|_| is_repaired) {
        explanation.reasons.retain(|line| !line.to_string().trim().is_empty());
        explanation.reasons.extend(repairs::ranking(formatter, &run.input, error));
    }
    if let Some(error) = run.live_error(now)
        && run.action(now) == Action::Error
    {
        explanation.add(say!["the tokens that could come here: ", formatter.set(&error.expected)], None);
        add_open_productions(formatter, run, now, &mut explanation);
    }
    explanation
}

/// The cell says why a production is possible; which of several is taken, only the whole input says.
fn chosen_by_earley(formatter: SymbolFormatter, run: &Run, now: usize, top: NonterminalId) -> Explanation {
    let terminal = run.lookahead(now).terminal;
    let mut explanation = cell(formatter, top, terminal);
    if let Some(production) = run.action(now).production()
        && formatter.language.table.conflicting(top).contains(terminal)
    {
        let reason = " is in the tree that Earley's parser found. The lookahead alone allows each of these:";
        explanation.claim = say![formatter.production(production), reason];
    }
    explanation
}

/// The nearest terminals that wait on an LL stack, each with the place where its production began.
fn add_open_productions(formatter: SymbolFormatter, run: &Run, now: usize, explanation: &mut Explanation) {
    const SEARCHED: usize = 200;
    const SHOWN: usize = 3;
    if run.parser.machine.is_bottom_up() {
        return;
    }
    let open = (1..run.height(now)).rev().take(SEARCHED).filter_map(|index| {
        let (terminal, step) = (run.entry(now, index).symbol().terminal()?, run.pushed_by(now, index)?);
        Some((terminal, run.actions()[step].production()?, run.lookahead(step)))
    });
    for (terminal, production, first) in open.take(SHOWN) {
        let (rule, place) =
            (formatter.subject(formatter.grammar[production].lhs), run.input.source.position(first.start()));
        explanation.add(
            say![rule, format!(", begun at {place}, still waits for "), formatter.quoted(terminal)],
            None,
        );
    }
}
