//! Why a run ended as it did, or could not be made.

use crate::analysis::faults::Loop;
use crate::analysis::lr::Method;
use crate::analysis::safe_points::SafePoints;
use crate::diagnostic::commands::CHECK;
use crate::engine::{Engine, Outcome, SettingsError, Stop, Strategy};
use crate::grammar::Grammar;
use crate::limits;
use crate::text::{Line, SymbolFormatter, count, say};

/// Why a run ended in `reject`, and how much it left unchecked.
pub fn stop_reason(formatter: SymbolFormatter, stop: Stop, outcome: &Outcome) -> Line {
    let reason: Line = match stop {
        Stop::Recovered => say!["the input has ", count(outcome.reported, "error")],
        Stop::BrokenCondition => say!["the syntax is right, and the input has ", count(outcome.semantic_errors, "semantic error")],
        Stop::FirstError => "with recovery none, the parser stops at the first error".into(),
        Stop::NowhereToGo => "recovery gives up, because no error production applies here".into(),
        Stop::EndWhileSkipping => "recovery gives up, because the input ends before the parse can continue".into(),
        Stop::ErrorLoop => "yacc would loop for ever here: yyerrok turns error reporting back on before the bad token is discarded, so the same error comes again. Put a token after error, or add yyclearin".into(),
        Stop::RoutineLoop => say!["the error routines would act for ever here, and never get past this token; ", CHECK, " shows which"],
        Stop::LeftRecursion => {
            let is_cause = |found: &&Loop| outcome.looping.is_some_and(|looping| found.members.contains(&looping));
            let found = formatter.language.faults.left_recursion.iter().find(is_cause);
            let path = found.map(|found| path(formatter, found));
            say!["left recursion (", path, ") would be predicted for ever, without reading a token"]
        }
        Stop::NoProgress => say!["the parser makes too many steps without reading a token; ", CHECK, " shows cycles in the grammar"],
        Stop::NoAcceptingRun => return "no run accepts, and none reads further than this one".into(),
        Stop::SearchTooLong => format!("the search for a run exceeds its limit of {}; give it a shorter input", count(limits::AUTOMATON_ITEMS, "item")).into(),
        Stop::TooMuchWork => {
            let limit = count(limits::EARLEY_ITEMS, "item");
            format!("Earley's parser exceeds its limit of {limit}; give it a shorter input or a less ambiguous grammar, or use a table-driven engine").into()
        }
        Stop::TooDeep => format!("the stack exceeds the limit of {}", count(limits::STACK_DEPTH, "symbol")).into(),
    };
    let has_unchecked = outcome.unchecked > 0 && !stop.is_failure() && stop != Stop::Recovered;
    say![reason, has_unchecked.then(|| say!["; ", count(outcome.unchecked, "token"), " left unchecked"])]
}

/// The reason, if a run could not decide whether the input is accepted.
pub fn failure(formatter: SymbolFormatter, outcome: &Outcome) -> Option<String> {
    let stop = outcome.stop.filter(|stop| stop.is_failure())?;
    Some(stop_reason(formatter, stop, outcome).into())
}

/// Why some settings cannot be used, and what to do.
pub fn settings_error(error: SettingsError, grammar: &Grammar) -> (String, String) {
    match error {
        SettingsError::NoGrammar => (
            "engines and error recovery need a grammar, and this is an automaton".into(),
            "an automaton runs by its transitions alone".into(),
        ),
        SettingsError::NoErrorProductions => {
            let points = SafePoints::of(grammar).points;
            let rule = grammar.name(points.last().map_or(grammar.start, |&point| grammar[point].owner));
            let closer = grammar.terminal_named(";").map_or("", |_| " \";\"");
            let help = format!("add an alternative such as `| error{closer}` to `{rule}`");
            ("yacc recovery needs an error production, and this grammar has none".into(), help)
        }
        SettingsError::WrongEngine(strategy, engine) => {
            let others = Strategy::ALL.into_iter().filter(|other| other.works_with(engine));
            let others = Line::series(others.map(|other| Line::from(other.name())), "or");
            let need = if engine == Engine::Earley { "needs a parse table" } else { "works only top-down" };
            let help = format!("with --engine {} use {others}", engine.name());
            (format!("{} recovery {need}", strategy.name()), help)
        }
        SettingsError::TooManyStates(method) => {
            let help = match method {
                Method::Canonical => "try --engine lalr",
                _ => "try a part of the grammar, with --start",
            };
            let limit = count(limits::LR_STATES, "state");
            (format!("the {} automaton is too large: the limit is {limit}", method.title()), help.into())
        }
    }
}

/// `Tree → Pair → Node → Tree`, by the rules that the user wrote.
pub fn path(formatter: SymbolFormatter, found: &Loop) -> Line {
    let mut rules: Vec<_> =
        found.path.iter().map(|place| formatter.grammar.rule_of(place.production)).collect();
    rules.dedup();
    rules.push(rules[0]);
    Line::join(rules.into_iter().map(|rule| formatter.symbol(rule)), formatter.arrow()).cut(300)
}
