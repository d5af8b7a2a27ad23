//! What the page shows around the screen: its buttons and lists, and the verdict below the boxes.

use serde::Serialize;

use crate::engine::Engine;
use crate::explain::assessment::{Assessment, Grade};
use crate::explain::assignment::Topic;
use crate::project::Problem;
use crate::screen::buttons::Front;
use crate::screen::{App, BINDINGS, Command};
use crate::text::{Glyphs, count};

#[derive(Serialize)]
pub struct ListedCommand {
    name: &'static str,
    key: String,
    help: &'static str,
}

/// The commands that apply now.
pub fn commands(app: &App) -> Vec<ListedCommand> {
    let bindings = BINDINGS
        .iter()
        .filter(|binding| binding.command != Command::ListCommands && app.applies(binding.command));
    bindings
        .map(|binding| ListedCommand {
            name: &binding.name,
            key: binding.first_key(Glyphs::UNICODE),
            help: &binding.help,
        })
        .collect()
}

/// An entry of a list. The name of an engine or a strategy is also the command that selects it.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Setting {
    name: &'static str,
    title: &'static str,
    is_current: bool,
}

/// An automaton has neither list.
pub fn engines_and_strategies(app: &App) -> (Vec<Setting>, Vec<Setting>) {
    if app.written.language().is_none() {
        return (Vec::new(), Vec::new());
    }
    let settings = app.session.settings();
    let engines = Engine::ALL.map(|engine| Setting {
        name: engine.name(),
        title: engine.title(),
        is_current: engine == settings.engine,
    });
    let strategies = app.session.strategies().into_iter().map(|strategy| Setting {
        name: strategy.name(),
        title: strategy.name(),
        is_current: strategy == settings.strategy,
    });
    (engines.into(), strategies.collect())
}

/// The kinds of picture. The page knows which one it shows, so none is current here.
pub fn pictures(app: &App) -> Vec<Setting> {
    app.pictures()
        .into_iter()
        .map(|kind| Setting { name: kind.name(), title: kind.title(), is_current: false })
        .collect()
}

pub fn topics(app: &App) -> Vec<&'static str> {
    let parser = &app.session.run.parser;
    let suits = |topic: &Topic| match topic {
        Topic::Actions => !parser.may_loop(),
        _ => parser.automaton().is_none() && parser.machine.is_top_down(),
    };
    Topic::ALL.into_iter().filter(suits).map(Topic::name).collect()
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Level {
    Good,
    Plain,
    Warning,
    Error,
}

/// A line of the verdict.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Finding {
    level: Level,
    text: String,
    /// The line of the grammar that has the error.
    line: Option<u32>,
    /// Whether the command `exercise` can step through an example of it.
    has_example: bool,
}

fn finding(level: Level, text: impl Into<String>) -> Finding {
    Finding { level, text: text.into(), line: None, has_example: false }
}

pub fn refusal(problem: &Problem) -> Finding {
    let Problem::InText(text) = problem else { return finding(Level::Error, problem.to_string()) };
    let start = text.problems.first().and_then(|first| first.span()).map(|span| span.start as usize);
    match start.map(|start| (start <= text.source.own_text().len(), text.source.place(start))) {
        Some((true, (_, position))) => Finding {
            line: Some(position.line),
            ..finding(Level::Error, format!("Line {}: {problem}", position.line))
        },
        Some((false, (name, position))) => {
            finding(Level::Error, format!("{name}, line {}: {problem}", position.line))
        }
        None => finding(Level::Error, problem.to_string()),
    }
}

fn assessed(assessment: &Assessment) -> Vec<Finding> {
    let level = |grade| match grade {
        Grade::Wrong => Level::Error,
        Grade::Undecided => Level::Warning,
        Grade::Right => Level::Good,
    };
    let comments = assessment.comments.iter().map(|comment| Finding {
        has_example: comment.example.is_some(),
        ..finding(level(comment.grade), comment.text.to_string())
    });
    std::iter::once(finding(level(assessment.grade()), assessment.verdict())).chain(comments).collect()
}

/// One line about the grammar, and one about the input. During practice they would give answers away.
pub fn verdict(app: &App) -> Vec<Finding> {
    if app.is_practising() {
        return Vec::new();
    } else if let Some(assessment) = &app.assessment {
        return assessed(assessment);
    }
    let (run, parser) = (&app.session.run, &app.session.run.parser);
    let conflict = format!("{} conflict", parser.settings.engine.title());
    let rules = count(parser.given.grammar.rules().len(), "rule");
    let subject = if app.project.fix { "The fixed grammar" } else { "The grammar" };
    let (level, text) = match (parser.automaton(), parser.conflict_count()) {
        (Some(automaton), _) => (Level::Good, format!("This is a {}", automaton.title())),
        _ if app.front() == Front::Reading => {
            (Level::Warning, "Please check how the grammar was read".into())
        }
        _ if parser.may_loop() => (Level::Error, format!("{subject} is left-recursive, so it is not LL(1)")),
        _ if parser.settings.engine == Engine::Earley => (Level::Good, format!("{subject} has {rules}")),
        (_, 0) => (Level::Good, format!("{subject} has no {conflict}")),
        (_, conflicts) => (Level::Warning, format!("{subject} has {}", count(conflicts, &conflict))),
    };
    let of_grammar = finding(level, text);
    let input =
        if app.session.injections().is_empty() { "The input" } else { "With your changes, the input" };
    let semantic_errors = run.outcome.semantic_errors;
    let (level, text) = match (run.outcome.stop, run.outcome.first_error) {
        (None, _) => (Level::Good, format!("{input} is accepted")),
        _ if run.input.source.text().trim().is_empty() => (Level::Plain, "There is no input yet".into()),
        (Some(stop), _) if stop.is_failure() => {
            (Level::Warning, "The parser could not finish the input".into())
        }
        _ if run.wrong_turn().is_some() => {
            (Level::Warning, format!("{input} is valid, but a conflict misleads the parser"))
        }
        (_, Some(token)) => {
            let at = run.input.source.position(token.start());
            (Level::Error, format!("{input} is rejected at line {}, column {}", at.line, at.column))
        }
        _ if semantic_errors > 0 => {
            (Level::Error, format!("{input} has {}", count(semantic_errors, "semantic error")))
        }
        _ => (Level::Error, format!("{input} is rejected")),
    };
    vec![of_grammar, finding(level, text)]
}
