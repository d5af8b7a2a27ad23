//! The lines around the panes: the header with its timeline, the sentence about the next step, and the footer.

use std::ops::Range;

use super::app::{App, Controls};
use super::commands::Command;
use super::construction::Mode;
use super::footer::{Footer, key_hint};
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
const MAX_FOOTER_KEYS: usize = 8;
/// A finger needs this many columns.
const MIN_DRAGGED_TIMELINE: usize = 14;

/// The header, and the columns that its timeline takes.
pub fn header(app: &App, scene: &Scene, width: usize) -> (Line, Range<usize>) {
    let (done, total) = app.place();
    let counter =
        Role::Strong.on(format!("step {done}/{total}")).right_aligned(6 + 2 * total.to_string().len());
    let mut header_fields = header_fields(app, scene);
    let fixed = |header_fields: &[Line]| {
        say![
            " ",
            (app.controls == Controls::None).then(|| say![Role::Accent.on("llstep"), "  "]),
            Line::join(header_fields.iter().cloned(), Role::Dim.on(" · "))
        ]
    };
    // The file name is shortened first when there is too little room.
    let timeline_room = if app.controls == Controls::None { 10 } else { MIN_DRAGGED_TIMELINE + 5 };
    let excess = (fixed(&header_fields).width() + counter.width() + timeline_room).saturating_sub(width);
    if excess > 0 {
        let name = header_fields.remove(0);
        header_fields
            .splice(0..0, (name.width() >= excess + 6).then(|| name.clone().cut(name.width() - excess)));
    }
    let left = fixed(&header_fields).cut(width.saturating_sub(counter.width() + 2));
    let length = width.saturating_sub(left.width() + counter.width() + 5).min(60);
    let bar = if length >= 5 { timeline(scene, done, total, length) } else { Line::default() };
    let start = width.saturating_sub(counter.width() + 3 + bar.width());
    let columns = start..start + bar.width();
    (say![say![left.padded(start), bar].padded(width.saturating_sub(counter.width() + 1)), counter], columns)
}

fn header_fields(app: &App, scene: &Scene) -> Vec<Line> {
    let (parser, path) = (&scene.run.parser, &app.written.source().name);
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
    let warnings =
        app.written.report().notes.iter().filter(|note| note.severity == Severity::Warning).count();
    let doubts = reading::doubts(app.written.vocabulary()).count();
    let problem = match parser.conflict_count() {
        _ if app.is_out_of_date() => Some(Role::Error.on("file has errors")),
        _ if parser.may_loop() => Some(Role::Error.on("left recursion")),
        _ if warnings > 0 => Some(Role::Warning.on(count(warnings, "warning"))),
        _ if doubts > 0 => Some(Role::Warning.on(count(doubts, "assumption"))),
        0 => None,
        _ if parser.machine.has_expected_conflicts(&parser.language) => None,
        conflicts => Some(Role::Warning.on(count(conflicts, "conflict"))),
    };
    if let Some(automaton) = scene.run.parser.automaton() {
        return [name, automaton.title().into()].into_iter().chain(problem).collect();
    }
    // If there are conflicts, a bare "LL(1)" could be read as a claim that the grammar is LL(1).
    let has_conflicts = parser.may_loop() || parser.conflict_count() > 0;
    let (mut header_fields, names_settings) = (vec![name], app.controls == Controls::None);
    header_fields.extend(
        names_settings.then(|| say![parser.settings.engine.title(), has_conflicts.then_some(" parser")]),
    );
    let (tree, trees) = (parser.settings.tree, scene.run.outcome.trees);
    header_fields.extend(match trees {
        None | Some(TreeCount::Exactly(1)) => problem,
        Some(TreeCount::Exactly(trees)) => Some(Role::Warning.on(format!("tree {tree}/{trees}"))),
        Some(_) => Some(Role::Warning.on(format!("tree {tree} of many"))),
    });
    header_fields
        .extend(names_settings.then(|| say![Role::Dim.on("recovery: "), parser.settings.strategy.name()]));
    header_fields
}

fn timeline(scene: &Scene, done: usize, total: usize, length: usize) -> Line {
    let column_of = |step: usize| step * (length - 1) / total.max(1);
    let first_step = |column: usize| (column * total.max(1)).div_ceil(length - 1);
    let shows_errors = scene.mode.is_parsing() && scene.exercise.is_none();
    let errors = if shows_errors { &scene.run.errors[..] } else { &[] };
    let mark = |column: usize| {
        let [from, to] =
            [column, column + 1].map(|edge| errors.partition_point(|(step, _)| column_of(*step) < edge));
        if column == column_of(done) {
            Role::Accent.on("●")
        } else if scene.run.suppressed_among(to) - scene.run.suppressed_among(from) < to - from
            || (shows_errors && scene.run.evaluation.fails_in(first_step(column)..first_step(column + 1)))
        {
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
            None => say![Role::Strong.on(" Start: "), "all sets are empty; each step adds one member"],
        },
        Mode::Parsing => {
            let error = if run.action(now) == Action::Error { run.live_error(now) } else { None };
            let is_first = run.errors.first().is_some_and(|&(step, _)| step == now);
            let advice = match scene.advice {
                Some(advice) if is_first => {
                    Some(format!("{}. Press G to apply that", remedies::condition(advice)))
                }
                _ if is_first && run.wrong_turn().is_some_and(|turn| turn.step != now) => {
                    let is_valid = run.diagnosis().and_then(|found| found.is_in_language()) == Some(true);
                    let claim =
                        if is_valid { "the input is valid" } else { "the first real error comes later" };
                    Some(format!("but {claim}. Press W to see where a conflict misled the parser"))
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

/// The commands that matter most now, as many as fit. The command list, the help and quit always stay.
pub fn footer(app: &App, scene: &Scene, width: usize) -> Footer<Command> {
    use Command::*;
    let parser = &scene.run.parser;
    let has_conflicts = parser.may_loop() || parser.conflict_count() > 0;
    let has_doubts = reading::doubts(app.written.vocabulary()).next().is_some() || app.is_out_of_date();
    let mut commands = if app.is_playing() { vec![Play, Speed(1), Speed(-1)] } else { Vec::new() };
    commands.extend([Go(Move::Step, Forward), Go(Move::Step, Backward)]);
    commands.extend(scene.is_zoomed.then_some(Zoom));
    if scene.mode.is_parsing() {
        commands.extend([ShowExercise, Guess, WrongStep]);
        if scene.run.outcome.trees.is_some() {
            commands.extend([OtherTree(Forward), TwoTrees]);
        }
        if app.selection().is_some() {
            commands.extend([Why, if app.focus == PaneId::Tree { Activate } else { Breakpoint }]);
        }
        commands.extend((has_conflicts || has_doubts).then_some(Findings));
        commands.extend((has_conflicts && parser.machine.is_top_down() && !app.project.fix).then_some(Fix));
        commands.extend([Go(Move::Continue, Forward), History(Backward)]);
        commands.extend(app.selection().is_none().then_some(Why));
        if !scene.run.errors.is_empty() {
            commands.extend([NextStrategy, Compare]);
        }
        commands.extend([NewInput, Edit, Delete, Practise]);
    } else {
        commands.extend([Go(Move::Over, Forward), Go(Move::Continue, Forward), Dismiss, Why]);
    }
    let hint = |command: Command| {
        let word = match command {
            Play => "pause",
            Zoom => "unzoom",
            Activate => "fold",
            Dismiss => "back to the parse",
            Go(Move::Over, _) => "pass",
            Go(Move::Continue, _) if !scene.mode.is_parsing() => "phase",
            _ => &command.binding().name,
        };
        (key_hint(&command.binding().first_key(scene.formatter.glyphs), word), command)
    };
    commands.retain(|&command| app.applies(command));
    commands.truncate(MAX_FOOTER_KEYS);
    let always = [ListCommands, Help, Quit];
    let mut footer = Footer(commands.into_iter().chain(always).map(hint).collect());
    while footer.line().width() > width && footer.0.len() > always.len() {
        footer.0.remove(footer.0.len() - always.len() - 1);
    }
    footer
}
