use super::Direction::{Backward, Forward};
use super::{Breakpoint, Change, Move, Plan, Request, Session, resolve};
use crate::analysis::lr::Method;
use crate::engine::{Action, Engine, Run, Strategy};
use crate::language::{Language, Model};
use crate::progress::Unwatched;
use crate::scanner::TokenizeMode;
use crate::source::Source;
use crate::testing::{parser, seeds};

fn open(engine: Engine, text: &str) -> Session {
    let language = Language::from_text(include_str!("../../grammars/expr.txt"));
    let input = language.input(Source::new("input", text), TokenizeMode::Scanner);
    Session::open(parser(&language, engine, Strategy::Panic).unwrap(), &input, Vec::new(), &mut Unwatched)
        .unwrap()
}

fn texts(session: &Session) -> Vec<String> {
    let tokens = session.run.tokens();
    tokens[..tokens.len() - 1].iter().map(|&token| session.run.input.text_of(token).to_owned()).collect()
}

#[test]
fn over_and_out_follow_the_tree() {
    let after = |engine, from, kind, direction| {
        let mut session = open(engine, "a + b * c");
        session.go_to(from);
        session.go(kind, direction);
        session.now()
    };
    // T spans the steps 2 to 5, and the inner T the steps 8 to 15.
    assert_eq!(after(Engine::Ll1, 1, Move::Over, Forward), 5);
    assert_eq!(after(Engine::Ll1, 5, Move::Over, Backward), 1);
    assert_eq!(after(Engine::Ll1, 8, Move::Out, Forward), 15);
    assert_eq!(after(Engine::Ll1, 10, Move::Out, Backward), 7);
    assert_eq!(after(Engine::Lr(Method::Slr), 0, Move::Over, Forward), 2);
    assert_eq!(after(Engine::Lr(Method::Slr), 2, Move::Out, Forward), 4);
    assert_eq!(after(Engine::Lr(Method::Slr), 4, Move::Over, Backward), 0);
}

#[test]
fn continue_stops_at_rules_cells_tokens_and_errors() {
    let mut session = open(Engine::Ll1, "a + b * * c");
    let grammar = session.grammar().clone();
    let (rule, cell) = (
        grammar.nonterminal_named("T").unwrap(),
        (grammar.nonterminal_named("T'").unwrap(), grammar.terminal_named("*").unwrap()),
    );
    session.breakpoints =
        vec![Breakpoint::Rule(rule), Breakpoint::Cell(cell.0, cell.1), Breakpoint::Token(2)];
    let mut stops = |direction| [(); 6].map(|()| (session.go(Move::Continue, direction), session.now()).1);
    assert_eq!(stops(Forward), [1, 4, 7, 10, 12, 14]);
    assert_eq!(stops(Backward), [12, 10, 7, 4, 1, 0]);
}

#[test]
fn stacked_edits_equal_edits_to_a_list_and_undo_and_replay() {
    for mut random in seeds(75) {
        let mut session = open(Engine::Ll1, "a + b * (c + d)");
        let mut history = vec![texts(&session)];
        for _ in 0..6 {
            let mut model = texts(&session);
            let (at, text) = (random.usize(..=model.len()), ["x", ")", "?", "y +"][random.usize(..4)]);
            let pieces = text.split(' ').map(String::from);
            let change = match random.u8(..4) {
                0 if at < model.len() => (model.remove(at), Change::Delete).1,
                1 if at < model.len() => {
                    (model.splice(at..=at, pieces).count(), Change::Replace(text.into())).1
                }
                2 if at + 1 < model.len() => (model.swap(at, at + 1), Change::Swap).1,
                _ => (model.splice(at..at, pieces).count(), Change::Insert(text.into())).1,
            };
            session.inject(at, &change, &mut Unwatched).unwrap();
            assert_eq!(texts(&session), model, "{:?}", session.injections());
            history.push(model);
            for injection in session.injections() {
                assert_eq!(injection.to_string().parse(), Ok(Request::Exact(injection.clone())));
            }
        }
        for earlier in history.iter().rev().skip(1) {
            session.restore(session.history_target(Backward).unwrap(), &mut Unwatched).unwrap();
            assert_eq!(&texts(&session), earlier);
        }
        while let Some(index) = session.history_target(Forward) {
            session.restore(index, &mut Unwatched).unwrap();
        }
        assert_eq!(Some(&texts(&session)), history.last());
    }
}

#[test]
fn undo_works_on_the_injections_that_a_session_opens_with_and_after_a_new_grammar() {
    let first = open(Engine::Ll1, "a + b");
    let injections = [0, 1].map(|token| super::Injection { token, change: Change::Delete }).to_vec();
    let mut session =
        Session::open(first.run.parser.clone(), first.original(), injections, &mut Unwatched).unwrap();
    let language = Language::from_text("S -> a + b");
    let input = language.input(Source::new("input", "a + b"), TokenizeMode::Scanner);
    session.reload(&Model::Grammar(language), &input, &mut Unwatched).unwrap();
    for expected in ["+ b", "a + b"] {
        session.restore(session.history_target(Backward).unwrap(), &mut Unwatched).unwrap();
        assert_eq!(texts(&session).join(" "), expected);
    }
    assert!(session.run.errors.is_empty());
}

#[test]
fn after_an_injection_the_cursor_stays_or_stands_just_before_it() {
    let mut session = open(Engine::Ll1, "a + b * c");
    session.go_to(7);
    session.inject(2, &Change::Delete, &mut Unwatched).unwrap();
    assert_eq!((session.now(), session.run.action(7)), (7, Action::Error));
    session.go(Move::AllTheWay, Forward);
    session.inject(1, &Change::Replace(")".into()), &mut Unwatched).unwrap();
    assert_eq!(session.now(), 4);
}

#[test]
fn changing_strategy_keeps_the_user_at_the_same_error() {
    let mut session = open(Engine::Ll1, "a + + b * c * (d + e) * * f");
    session.go(Move::Continue, Forward);
    session.go(Move::Continue, Forward);
    for strategy in [Strategy::Repair, Strategy::None, Strategy::Anchor, Strategy::Panic] {
        session.set_strategy(strategy, &mut Unwatched).unwrap();
        let error = session.run.live_error(session.now()).unwrap();
        assert_eq!(error.position, if strategy == Strategy::None { 2 } else { 13 }, "{strategy:?}");
    }
}

#[test]
fn random_damage_is_always_an_error() {
    for (seed, text) in (0..120).zip(["a", "a + b * (c + d)", "((a))"].into_iter().cycle()) {
        let session = open(Engine::Ll1, text);
        let injections =
            resolve(&session.run.parser, session.original(), &[Request::Random { seed }]).unwrap();
        let damaged = Plan::of(session.original(), &injections).unwrap().input();
        assert!(
            Run::record(session.run.parser.clone(), &damaged, &mut Unwatched).unwrap().outcome.reported > 0,
            "{injections:?}"
        );
    }
}
