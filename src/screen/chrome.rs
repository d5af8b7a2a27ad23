//! What stands around the panes: the header with its timeline, the sentence, and the footer.

use std::ops::Range;

use super::app::App;
use super::keys::{Command, key_for};
use super::mode::Mode;
use super::panes::PaneId;
use super::scene::Scene;
use crate::analysis::earley::TreeCount;
use crate::analysis::passes::Phase;
use crate::debugger::Direction::{Backward, Forward};
use crate::debugger::Move;
use crate::diagnostic::Severity;
use crate::engine::Action;
use crate::explain::{errors, passes, remedies, sentence};
use crate::text::{Line, Role, count, say};
use crate::views::reading;

/// A longer footer would not be read, however wide the screen.
const MOST_OFFERS: usize = 10;

/// The header, and the columns that its timeline takes.
pub fn header(app: &App, scene: &Scene, width: usize) -> (Line, Range<usize>) {
    let (done, total) = app.place();
    let counter =
        Role::Strong.on(format!("step {done}/{total}")).right_aligned(6 + 2 * total.to_string().len());
    let mut facts = facts(app, scene);
    let fixed = |facts: &[Line]| {
        say![Role::Accent.on(" llstep"), "  ", Line::join(facts.iter().cloned(), Role::Dim.on(" · "))]
    };
    // The file's name goes first when room is short.
    let excess = (fixed(&facts).width() + counter.width() + 10).saturating_sub(width);
    if excess > 0 {
        let name = facts.remove(0);
        facts.splice(0..0, (name.width() >= excess + 6).then(|| name.clone().cut(name.width() - excess)));
    }
    let left = fixed(&facts).cut(width.saturating_sub(counter.width() + 2));
    let length = width.saturating_sub(left.width() + counter.width() + 5).min(60);
    let bar = if length >= 5 { timeline(scene, done, total, length) } else { Line::default() };
    let start = width.saturating_sub(counter.width() + 3 + bar.width());
    let columns = start..start + bar.width();
    (say![say![left.padded(start), bar].padded(width.saturating_sub(counter.width() + 1)), counter], columns)
}

fn facts(app: &App, scene: &Scene) -> Vec<Line> {
    let (parser, path) = (&scene.run.parser, &app.written.source.name);
    let name = say![
        path.rsplit(['/', '\\']).next().unwrap_or(path),
        Role::Warning.on(if app.project.draft.is_some() { " (edited)" } else { "" }),
        Role::Good.on(if app.project.fix { " (fixed)" } else { "" })
    ];
    if let Mode::Building(construction) = scene.mode {
        let phase = construction.latest().map_or("the sets".to_owned(), |latest| match latest.phase {
            Phase::Table => "the table".to_owned(),
            phase => format!("{}, pass {}", passes::title(phase), latest.pass.max(1)),
        });
        return vec![name, Role::Warning.on(format!("building {phase}"))];
    }
    let warnings = app.written.report.notes.iter().filter(|note| note.severity == Severity::Warning).count();
    let doubts = reading::doubts(&app.written).count();
    let trouble = match parser.conflict_count() {
        _ if app.is_out_of_date() => Some(Role::Error.on("file has errors")),
        _ if parser.may_loop() => Some(Role::Error.on("left recursion")),
        _ if warnings > 0 => Some(Role::Warning.on(count(warnings, "warning"))),
        _ if doubts > 0 => Some(Role::Warning.on(count(doubts, "doubt"))),
        0 => None,
        _ if parser.machine.has_expected_conflicts(&parser.language) => None,
        conflicts => Some(Role::Warning.on(count(conflicts, "conflict"))),
    };
    if let Some(automaton) = scene.grammar().automaton() {
        return [name, automaton.title().into()].into_iter().chain(trouble).collect();
    }
    // Beside its troubles, a bare "LL(1)" would pass for the verdict on the grammar.
    let is_unfit = parser.may_loop() || parser.conflict_count() > 0;
    let mut facts = vec![name, say![parser.settings.engine.title(), if is_unfit { " parser" } else { "" }]];
    let (tree, trees) = (parser.settings.tree, scene.run.outcome.trees);
    facts.extend(match trees {
        None | Some(TreeCount::Exactly(1)) => trouble,
        Some(TreeCount::Exactly(trees)) => Some(Role::Warning.on(format!("tree {tree}/{trees}"))),
        Some(_) => Some(Role::Warning.on(format!("tree {tree} of many"))),
    });
    facts.push(say![Role::Dim.on("recovery: "), parser.settings.strategy.name()]);
    facts
}

fn timeline(scene: &Scene, done: usize, total: usize, length: usize) -> Line {
    let column_of = |step: usize| step * (length - 1) / total.max(1);
    let errors =
        if scene.mode.is_parsing() && scene.exercise.is_none() { &scene.run.errors[..] } else { &[] };
    let mark = |column: usize| {
        let [from, to] =
            [column, column + 1].map(|edge| errors.partition_point(|(step, _)| column_of(*step) < edge));
        if column == column_of(done) {
            Role::Accent.on("●")
        } else if scene.run.suppressed_among(to) - scene.run.suppressed_among(from) < to - from {
            Role::Error.on("✗")
        } else if from < to {
            Role::Warning.on("○")
        } else if column < column_of(done) {
            Role::Accent.on("━")
        } else {
            Role::Dim.on("─")
        }
    };
    Line::join((0..length).map(mark), "")
}

pub fn sentence(scene: &Scene) -> Line {
    let (run, now, formatter) = (scene.run, scene.now, scene.formatter);
    match scene.mode {
        Mode::Building(construction) => match construction.latest() {
            Some(latest) => say![Role::Strong.on(" Now: "), passes::sentence(formatter, latest)],
            None => {
                say![
                    Role::Strong.on(" Start: "),
                    "every set is empty; each step adds one member, and says why"
                ]
            }
        },
        Mode::Parsing => {
            let error = if run.action(now) == Action::Error { run.live_error(now) } else { None };
            let is_first = run.errors.first().is_some_and(|&(step, _)| step == now);
            let advice = match scene.advice {
                Some(own) if is_first => Some(format!("{}, G mends it", remedies::condition(own))),
                _ if is_first && run.wrong_turn().is_some_and(|turn| turn.step != now) => {
                    Some("but the input is valid: W goes to where a conflict misled the parser".into())
                }
                _ => None,
            };
            let hint = advice.or_else(|| errors::hint(formatter, &run.input, error?));
            let hint = hint.map_or(Line::default(), |hint| say!["; ", hint]);
            say![
                Role::Strong.on(if now == run.len() { " Done: " } else { " Next: " }),
                sentence::of_step(formatter, run, now),
                hint
            ]
        }
    }
}

/// The keys that matter most now, as many as fit. Help and quit always stay.
pub fn footer(app: &App, scene: &Scene, width: usize) -> Line {
    let (parser, is_building) = (&scene.run.parser, !scene.mode.is_parsing());
    let is_troubled = parser.may_loop() || parser.conflict_count() > 0;
    let has_doubts = reading::doubts(&app.written).next().is_some() || app.is_out_of_date();
    let has_selection = app.panes[app.focus as usize].selection(scene).is_some();
    let (is_parsing, has_errors) = (!is_building, !scene.run.errors.is_empty());
    let has_trees = scene.run.outcome.trees.is_some_and(|trees| trees.pickable() > 1);
    let is_automaton = scene.grammar().automaton().is_some();
    let offers = [
        (app.is_playing(), Command::Play, "pause"),
        (app.is_playing(), Command::Speed(1), "faster"),
        (app.is_playing(), Command::Speed(-1), "slower"),
        (true, Command::Go(Move::Step, Forward), "step"),
        (true, Command::Go(Move::Step, Backward), "back"),
        (is_building, Command::Go(Move::Over, Forward), "pass"),
        (is_building, Command::Go(Move::Continue, Forward), "phase"),
        (is_building, Command::Dismiss, "back to the parse"),
        (is_parsing && scene.advice.is_some(), Command::Guess, "guess tokens"),
        (is_parsing && scene.run.wrong_turn().is_some(), Command::WrongTurn, "wrong step"),
        (is_parsing && has_trees, Command::OtherTree(Forward), "next tree"),
        (is_parsing && has_trees, Command::TwoTrees, "two trees"),
        (scene.is_zoomed, Command::Zoom, "unzoom"),
        (has_selection, Command::Why, "why"),
        (has_selection && is_parsing && app.focus == PaneId::Tree, Command::Activate, "fold"),
        (has_selection && is_parsing && app.focus != PaneId::Tree, Command::Breakpoint, "breakpoint"),
        (is_parsing && (is_troubled || has_doubts), Command::Findings, "problems"),
        (is_parsing && is_troubled && parser.machine.is_top_down() && !app.project.fix, Command::Fix, "fix"),
        (is_parsing, Command::Go(Move::Continue, Forward), "continue"),
        (is_parsing && has_errors, Command::NextStrategy, "recovery"),
        (is_parsing && has_errors, Command::Compare, "compare"),
        (!has_selection, Command::Why, "why"),
        (!scene.session.injections().is_empty(), Command::History(Backward), "undo"),
        (is_parsing, Command::Delete, "delete"),
        (is_parsing, Command::NewInput, "input"),
        (is_parsing, Command::Edit, "grammar"),
        (is_parsing, Command::Practise, "practise"),
        (is_parsing, Command::Save, "save"),
        (!scene.is_zoomed, Command::Zoom, "zoom"),
        (is_parsing, Command::NextEngine, "machine"),
    ];
    let offer = |command, word: &str| {
        say![
            " ",
            Role::Accent.on(key_for(command, scene.formatter.glyphs)),
            Role::Dim.on(format!(" {word} "))
        ]
    };
    let always = say![offer(Command::Help, "help"), offer(Command::Quit, "quit")];
    let mut line = Line::default();
    for own in offers
        .into_iter()
        .filter(|(applies, command, _)| *applies && !(is_automaton && command.needs_grammar()))
        .map(|(_, command, word)| offer(command, word))
        .take(MOST_OFFERS)
    {
        if line.width() + own.width() + always.width() > width {
            break;
        }
        line.push(own);
    }
    say![line, always]
}
