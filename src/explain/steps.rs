//! Answers to "why" about a run: a step, and an entry of the stack.

use super::why::{Explanation, cell, lr_cell};
use super::{repairs, sentence, tokens};
use crate::engine::{Action, Engine, Machine, Run};
use crate::grammar::{NonterminalId, Symbol};
use crate::text::{SymbolFormatter, say};
use crate::views::automaton::{Transitions, move_text};
use crate::views::{routines, values};

/// How the entry at `index` from the bottom came to be on the stack.
pub fn stack_entry(formatter: SymbolFormatter, run: &Run, now: usize, index: usize) -> Explanation {
    let (entry, grammar) = (run.entry(now, index), formatter.grammar);
    let symbol = run.parser.symbol(entry).map(|symbol| formatter.symbol(symbol));
    let name = symbol.unwrap_or(say!["state ", entry.state().index()]);
    let mut explanation = Explanation::new(say![name, " is on the stack, because"], true);
    let (mut now, mut index) = (now, index);
    while explanation.reasons.len() < 12 {
        let Some(step) = run.pushed_by(now, index) else {
            let start = match run.parser.machine {
                Machine::Automaton(_) => "it".into(),
                Machine::Lr(_) => "state 0".into(),
                _ => say![formatter.symbol(grammar.start), " above ", formatter.symbol(grammar.end())],
            };
            explanation.add(say!["the parser starts with ", start], None);
            break;
        };
        let (action, lookahead) = (run.actions()[step], formatter.lookahead(&run.input, run.lookahead(step)));
        let action_text = match action {
            Action::Predict(id) => say!["predicted ", formatter.production(id), " on seeing ", lookahead],
            Action::Reduce(id, next) => {
                say!["reduced by ", formatter.production(id), ", and GOTO gave state ", next.index()]
            }
            Action::Shift(next) => say!["shifted ", lookahead, " and went to state ", next.index()],
            Action::Move(id) => say!["made the move ", move_text(formatter, &run.parser, id)],
            _ => "pushed it to recover from an error".into(),
        };
        explanation.add(say!["step ", step + 1, " ", action_text], action.production());
        if !matches!(action, Action::Predict(_)) {
            break;
        }
        (now, index) = (step, run.floor(step));
    }
    explanation
}

/// The reasons for the step at `now`.
pub fn step(formatter: SymbolFormatter, run: &Run, now: usize) -> Explanation {
    let now = now.min(run.len() - 1);
    if let Some(view) = Transitions::of(formatter, &run.parser) {
        return super::automaton::step(view, run, now);
    }
    let (top, terminal) = (run.top(now), run.lookahead(now).terminal);
    let is_repaired = run.live_error(now).is_some_and(|error| !error.fix.is_empty() || error.runs_routine)
        && run.action(now).is_recovery();
    let mut explanation = match (&run.parser.machine, top.symbol()) {
        _ if is_repaired => Explanation::default(),
        _ if terminal == formatter.grammar.unknown() => {
            tokens::explain(formatter, &run.input, run.lookahead(now))
        }
        (Machine::Lr(table), _) => lr_cell(formatter, table, top.state(), terminal.into()),
        (_, Symbol::Nonterminal(top)) if run.parser.settings.engine == Engine::Ll1 => {
            cell(formatter, top, terminal)
        }
        (Machine::Earley, _) if run.action(now).is_recovery() => Explanation::default(),
        (_, Symbol::Nonterminal(top)) => chosen_by_earley(formatter, run, now, top),
        (_, Symbol::Terminal(_)) => stack_entry(formatter, run, now, run.height(now) - 1),
    };
    if !matches!(run.action(now), Action::Predict(_)) {
        let claim = say!["Step ", now + 1, ": ", sentence::of_step(formatter, run, now)];
        let details = std::mem::replace(&mut explanation, Explanation::new(claim, true));
        explanation.holds = details.holds;
        explanation.add_nested(details);
    }
    if let Some(error) = run.live_error(now).filter(|_| is_repaired) {
        explanation.reasons.retain(|line| !line.to_string().trim().is_empty());
        explanation.reasons.extend(repairs::ranking(formatter, &run.input, error));
    }
    if let Some(routine) = run.live_error(now).and_then(|error| error.routine) {
        let line = say!["the error routine ", routines::description(formatter, routine)];
        explanation
            .reasons
            .retain(|reason| !reason.to_string().trim_start().starts_with("the error routine "));
        explanation.add(line, None);
    }
    if let Some(error) = run.live_error(now)
        && run.action(now) == Action::Error
    {
        explanation.add(say!["the tokens that could come here: ", formatter.set(&error.expected)], None);
        add_open_productions(formatter, run, now, &mut explanation);
    }
    let actions = run.evaluation.at_step(now).iter().map(|event| {
        say![
            "`",
            values::statement(formatter, event),
            "` gives: ",
            values::effect(formatter, run, &event.effect)
        ]
    });
    explanation.reasons.splice(0..0, actions);
    explanation
}

/// The cell says why a production is possible. Which of several is taken depends on the whole input.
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
        let rule = formatter.subject(formatter.grammar[production].lhs);
        let (place, needed) = (run.input.source.position(first.start()), formatter.quoted(terminal));
        explanation.add(say![rule, ", which began at ", place, ", still needs ", needed], None);
    }
}
