//! The messages about a rejection that a conflict may have caused.

use std::sync::Arc;

use super::why;
use crate::analysis::lr::Method;
use crate::engine::{Diagnosis, Engine, Outcome, Parser, Settings, Strategy, Turn, WrongStep};
use crate::language::{Effort, Language};
use crate::scanner::{Input, Token};
use crate::text::{Line, SymbolFormatter, say};
use crate::transform;
use crate::views::{lr, schema};

fn action_text(formatter: SymbolFormatter, turn: Turn) -> Line {
    match turn {
        Turn::Predict(production) => say!["predict ", formatter.production(production).cut(70)],
        Turn::Lr(action) => why::action_in_words(formatter, action),
    }
}

/// Is added to the sentence that explains the wrong step.
pub fn at_the_wrong_step(formatter: SymbolFormatter, diagnosis: Diagnosis, turn: &WrongStep) -> Line {
    let claim = match diagnosis {
        Diagnosis::NotInLanguage(..) => "the first real error comes later, and to get there the input needs",
        _ => "the input is in the language, and needs",
    };
    say![claim, " the parser to ", action_text(formatter, turn.right)]
}

pub fn finding(formatter: SymbolFormatter, input: &Input, diagnosis: Diagnosis, outcome: &Outcome) -> Line {
    let place = |token: Token| input.source.position(token.start());
    let fails_before = |token: Token| outcome.first_error.is_some_and(|first| first.start() < token.start());
    let wrong_step = |WrongStep { step, top, lookahead, taken, right }| {
        let cell = match taken {
            Turn::Predict(id) => why::cell_name(formatter, formatter.grammar[id].lhs, lookahead.terminal),
            Turn::Lr(_) => lr::cell_name(formatter, top.state(), lookahead.terminal.into()),
        };
        let [taken, right] = [taken, right].map(|turn| action_text(formatter, turn));
        let when = say![". At step ", step + 1, " (", place(lookahead), "), "];
        say![when, cell, " made the parser ", taken, ", where it should ", right]
    };
    match diagnosis {
        Diagnosis::Unknown => {
            say!["the input is too large to tell whether it is in the language, and the parser has conflicts"]
        }
        Diagnosis::NotInLanguage(token, step) if fails_before(token) => say![
            "the input is not in the language; but a conflict made the parser fail early, and the first true error is ",
            say![formatter.found(input, token), " at ", place(token), step.map(wrong_step)]
        ],
        Diagnosis::NotInLanguage(..) => {
            say!["the input is not in the language, however the conflicts are resolved"]
        }
        Diagnosis::InLanguage(None) => {
            say!["the input is in the language, and a conflict made the parser choose wrongly"]
        }
        Diagnosis::InLanguage(Some(step)) => say!["the input is in the language", wrong_step(step)],
    }
}

/// The flags with which a sentence that `parser` has rejected is accepted. Each is tried.
pub fn flags_that_accept(parser: &Parser, input: &Input) -> Line {
    let accepts = |language: &Arc<Language>, engine| {
        let settings = Settings { engine, strategy: Strategy::None, ..parser.settings };
        Parser::new(language.clone(), settings).is_ok_and(|other| other.accepts(input))
    };
    let (given, engine) = (&parser.given, parser.settings.engine);
    let fixed = (engine == Engine::Ll1).then(|| transform::attempt(given)).flatten();
    let is_fixed = fixed.is_some_and(|fixed| accepts(&given.with_grammar(fixed).into(), engine));
    let is_quick = |&method: &Method| given.bottom_up(method, Effort::Quick).is_ok();
    let mut methods = [Method::Lalr, Method::Canonical].into_iter().filter(is_quick).map(Engine::Lr);
    let engines = methods.find(|&other| accepts(given, other)).into_iter().chain([Engine::Earley]);
    let flags = engines.map(|other| say!["--engine ", other.name()]);
    Line::series(is_fixed.then(|| "--fix".into()).into_iter().chain(flags), "or")
}

pub fn json<'a>(formatter: SymbolFormatter<'a>, input: &Input, turn: &WrongStep) -> schema::WrongStep<'a> {
    let (grammar, position) = (formatter.grammar, input.source.position(turn.lookahead.start()));
    let text = |turn: Turn| match turn {
        Turn::Predict(production) => formatter.production(production).to_string(),
        Turn::Lr(action) => lr::code(grammar, action),
    };
    let is_top_down = matches!(turn.taken, Turn::Predict(_));
    schema::WrongStep {
        step: turn.step + 1,
        line: position.line,
        column: position.column,
        nonterminal: is_top_down.then(|| grammar.name(turn.top.symbol())),
        state: (!is_top_down).then(|| turn.top.state().index()),
        terminal: grammar.name(turn.lookahead.terminal),
        taken: text(turn.taken),
        right: text(turn.right),
    }
}
