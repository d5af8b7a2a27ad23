//! What is said of a rejection that a conflict may have caused.

use std::sync::Arc;

use super::why;
use crate::analysis::lr::Method;
use crate::engine::{Engine, Hindsight, Outcome, Parser, Settings, Strategy, Turn, WrongTurn};
use crate::language::{Effort, Language};
use crate::progress::Unwatched;
use crate::scanner::Input;
use crate::text::{Line, SymbolFormatter, say};
use crate::transform;
use crate::views::{lr, schema};

fn action_text(formatter: SymbolFormatter, turn: Turn) -> Line {
    match turn {
        Turn::Predict(production) => say!["predict ", formatter.production(production).cut(70)],
        Turn::Lr(action) => why::action_in_words(formatter, action),
    }
}

fn cell(formatter: SymbolFormatter, turn: &WrongTurn) -> Line {
    match turn.taken {
        Turn::Predict(production) => {
            why::cell_name(formatter, formatter.grammar[production].lhs, turn.lookahead.terminal)
        }
        Turn::Lr(_) => {
            say![
                format!("ACTION[{}, ", turn.top.state().index()),
                formatter.symbol(turn.lookahead.terminal),
                "]"
            ]
        }
    }
}

/// For the sentence of the very step.
pub fn at_the_turn(formatter: SymbolFormatter, turn: &WrongTurn) -> Line {
    say!["the input is in the language, and needs the parser to ", action_text(formatter, turn.right)]
}

pub fn finding(formatter: SymbolFormatter, input: &Input, hindsight: Hindsight, outcome: &Outcome) -> Line {
    let place = |offset| input.source.position(offset);
    match hindsight {
        Hindsight::Unknown => {
            "the input is too large to tell whether it is in the language, and the parser has conflicts"
                .into()
        }
        Hindsight::NotInLanguage(token)
            if outcome.first_error.is_some_and(|first| first.start() < token.start()) =>
        {
            say![
                "the input is not in the language; but a conflict made the parser fail early, and the first true error is ",
                formatter.found(input, token),
                format!(" at {}", place(token.start()))
            ]
        }
        Hindsight::NotInLanguage(_) => {
            "the input is not in the language, however the conflicts are resolved".into()
        }
        Hindsight::InLanguage(None) => {
            "the input is in the language, and a conflict made the parser choose wrongly".into()
        }
        Hindsight::InLanguage(Some(turn)) => say![
            format!(
                "the input is in the language. At step {} ({}), ",
                turn.step + 1,
                place(turn.lookahead.start())
            ),
            cell(formatter, &turn),
            " made the parser ",
            action_text(formatter, turn.taken),
            ", where it should ",
            action_text(formatter, turn.right)
        ],
    }
}

/// The flags with which a sentence that `parser` has rejected is accepted. Each is tried.
pub fn flags_that_accept(parser: &Parser, input: &Input) -> Line {
    let accepts = |language: &Arc<Language>, engine| {
        let settings = Settings { engine, strategy: Strategy::None, ..parser.settings };
        let other = Parser::new(language.clone(), settings).ok();
        other
            .and_then(|other| other.parse(input, &mut (), &mut Unwatched).ok())
            .is_some_and(|outcome| outcome.stop.is_none())
    };
    let (given, engine) = (&parser.given, parser.settings.engine);
    let fixed = (engine == Engine::Ll1).then(|| transform::attempt(&given.grammar)).flatten();
    let fix =
        fixed.is_some_and(|fixed| accepts(&given.with_grammar(fixed).into(), engine)).then(|| "--fix".into());
    let is_quick = |&method: &Method| given.bottom_up(method, Effort::Quick).is_ok();
    let mut methods = [Method::Lalr, Method::Canonical].into_iter().filter(is_quick).map(Engine::Lr);
    let engines = methods.find(|&other| accepts(given, other)).into_iter().chain([Engine::Earley]);
    Line::series(
        fix.into_iter().chain(engines.map(|other| format!("--engine {}", other.name()).into())),
        "or",
    )
}

pub fn json<'a>(formatter: SymbolFormatter<'a>, input: &Input, turn: &WrongTurn) -> schema::WrongTurn<'a> {
    let (grammar, position) = (formatter.grammar, input.source.position(turn.lookahead.start()));
    let spell = |turn: Turn| match turn {
        Turn::Predict(production) => formatter.production(production).to_string(),
        Turn::Lr(action) => lr::code(grammar, action),
    };
    let is_top_down = matches!(turn.taken, Turn::Predict(_));
    schema::WrongTurn {
        step: turn.step + 1,
        line: position.line,
        column: position.column,
        nonterminal: is_top_down.then(|| grammar.name(turn.top.symbol())),
        state: (!is_top_down).then(|| turn.top.state().index()),
        terminal: grammar.name(turn.lookahead.terminal),
        taken: spell(turn.taken),
        right: spell(turn.right),
    }
}
