//! The sync set that recovery is using, and where each of its members comes from.

use crate::analysis::lr::LrAction;
use crate::engine::{Action, Machine, Origin, Strategy, SyntaxError, sync_parts};
use crate::explain::errors;
use crate::grammar::{Symbol, TerminalSet};
use crate::screen::construction::Mode;
use crate::screen::scene::Scene;
use crate::text::{Line, Role, SymbolFormatter, say};
use crate::views::routines;

/// Members from deeper in the stack are shown together.
const MAX_ENTRIES: usize = 300;

/// Returns no lines outside recovery.
pub fn lines(scene: &Scene, width: usize) -> Vec<Line> {
    let (Some(error), Mode::Parsing) = (scene.run.live_error(scene.now), scene.mode) else {
        return Vec::new();
    };
    if scene.exercise.is_some() && scene.run.action(scene.now) == Action::Error {
        return Vec::new();
    }
    let (formatter, strategy) = (scene.formatter, scene.run.parser.settings.strategy);
    let member = |terminal| {
        formatter.symbol(terminal).styled_if(Some(terminal) == scene.highlight.terminal, Role::Lit)
    };
    let members = |set: &TerminalSet| Line::join(set.iter().take(200).map(member), " ");
    let mut lines = Vec::new();
    match &error.sync {
        Some(sync) => {
            let title = if strategy == Strategy::Anchor { "anchors " } else { "sync set " };
            lines.push(say![Role::Warning.on(title), members(sync)]);
            let mut left = TerminalSet::clone(sync);
            for (origin, set) in origins(scene, error) {
                let added = set.intersection(&left);
                added.iter().for_each(|terminal| left.remove(terminal));
                if added.is_empty() {
                    continue;
                }
                // The pane may be too short for all, so the lookahead's origin comes first.
                let has_lookahead = scene.highlight.terminal.is_some_and(|terminal| added.contains(terminal));
                let line = say![" ", members(&added), Role::Dim.on(" from "), origin];
                lines.insert(if has_lookahead { 1 } else { lines.len() }, line);
            }
        }
        None => {
            lines.push(say![Role::Warning.on("expected "), members(&error.expected)]);
            lines.extend(match strategy {
                _ if error.runs_routine => {
                    error.routine.map(|routine| routines::description(formatter, routine))
                }
                _ if !error.fix.is_empty() => {
                    Some(say![Role::Warning.on("fix "), errors::fix(formatter, &scene.run.input, error)])
                }
                Strategy::Sync => {
                    Some(say![Role::Dim.on("no sync set here; safe points: "), safe_points(formatter)])
                }
                Strategy::Yacc => Some(Role::Dim.on("skips until a token fits after error")),
                Strategy::Panic => Some(Role::Dim.on("a terminal on top has no sync set")),
                _ => None,
            });
        }
    }
    lines.iter().flat_map(|line| say![" ", line].wrapped(width, 3)).collect()
}

pub fn safe_points(formatter: SymbolFormatter) -> Line {
    let points = formatter.language.safe_points().points.iter().take(12);
    Line::join(points.map(|&handle_mouse| formatter.symbol(handle_mouse)), ", ")
}

/// Sets that together cover the sync set, each with its name.
fn origins(scene: &Scene, error: &SyntaxError) -> Vec<(Line, TerminalSet)> {
    let (run, formatter, grammar, sets) =
        (scene.run, scene.formatter, scene.grammar(), &scene.formatter.language.sets);
    let announced = run.last_error(scene.now).map_or(scene.now, |(step, _)| *step);
    let stack = run.upper_stack(announced, MAX_ENTRIES);
    let first = |symbol: Symbol| match symbol {
        Symbol::Terminal(terminal) => ("the stack".into(), grammar.set_of([terminal])),
        Symbol::Nonterminal(nonterminal) => (formatter.first_of(&[symbol]), sets.first(nonterminal).clone()),
    };
    let mut origins: Vec<(Line, TerminalSet)> = Vec::new();
    match (&run.parser.machine, run.parser.settings.strategy) {
        (Machine::Lr(_), Strategy::Panic) if !grammar.sync_tokens.is_empty() => {
            origins.push(("%sync".into(), grammar.sync_tokens.clone()))
        }
        (Machine::Lr(table), _) => {
            origins.push(("the top state".into(), TerminalSet::clone(&error.expected)));
            origins.extend(stack.iter().rev().map(|entry| {
                let shifts = grammar
                    .terminals()
                    .filter(|&terminal| matches!(table.action(entry.state(), terminal), LrAction::Shift(_)));
                (format!("state {}", entry.state().index()).into(), grammar.set_of(shifts))
            }));
        }
        (Machine::Earley | Machine::Automaton(_), _) => {
            origins.push(("what can come here".into(), TerminalSet::clone(&error.expected)))
        }
        (Machine::Ll, Strategy::Panic) => {
            let top = run.top(announced).symbol().nonterminal().unwrap_or(grammar.start);
            let is_restart = matches!(run.action(announced + 1), Action::Push(..));
            for (origin, set) in sync_parts(formatter.language, top) {
                match origin {
                    Origin::First => origins.push((formatter.first_of(&[top.into()]), set.clone())),
                    Origin::Follow | Origin::Chosen if is_restart => {}
                    Origin::Chosen => origins.push(("%sync".into(), set.clone())),
                    Origin::Follow => origins.push((formatter.follow_of(top), set.clone())),
                }
            }
        }
        (Machine::Ll, strategy) => {
            // A terminal on top is the missing token, so it is not an anchor.
            let is_missed = strategy != Strategy::Sync && run.top(announced).symbol().terminal().is_some();
            let symbols: Vec<Symbol> =
                stack.iter().rev().skip(usize::from(is_missed)).map(|entry| entry.symbol()).collect();
            let symbols = if strategy == Strategy::Sync { sets.leading(&symbols) } else { &symbols };
            for (origin, set) in
                symbols.iter().filter(|&&symbol| symbol != grammar.end().into()).map(|&symbol| first(symbol))
            {
                match origins.iter_mut().find(|(known, _)| *known == origin) {
                    Some((_, known)) => _ = known.union_with(&set),
                    None => origins.push((origin, set)),
                }
            }
        }
    }
    origins.push(("the end of input".into(), grammar.set_of([grammar.end()])));
    origins.push(("deeper in the stack".into(), grammar.set_of(grammar.terminals())));
    origins
}
