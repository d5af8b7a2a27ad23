//! Random changes that are guaranteed to be syntax errors.

use std::ops::Range;

use super::injection::{Change, Injection, InjectionError, Plan, Request};
use crate::engine::{Moment, Parser, Settings, Sink, Strategy, SyntaxError};
use crate::progress::Unwatched;
use crate::scanner::Input;

const ATTEMPTS: usize = 24;
/// If every terminal is valid at a position, one of these probably matches no terminal.
const UNLIKELY_TOKENS: [&str; 4] = ["?", "@", "§", "\u{fffd}"];

/// Turns `random@SEED` into exact injections, so that a recorded trace never depends on the generator.
pub fn resolve(
    parser: &Parser,
    original: &Input,
    requests: &[Request],
) -> Result<Vec<Injection>, InjectionError> {
    let mut injections = Vec::new();
    for request in requests {
        match *request {
            Request::Exact(ref injection) => injections.push(injection.clone()),
            Request::Random { seed } => {
                let (plan, mut random) = (Plan::of(original, &injections)?, fastrand::Rng::with_seed(seed));
                let position = random.u64(..(plan.input().listed().len() as u64 - 1).max(1)) as usize;
                let change = random_change(parser, &plan, position, &mut random)?;
                injections = plan.with(position, &change, &parser.language.grammar)?;
            }
        }
    }
    Ok(injections)
}

/// Finds a change to the token at `position` that causes a new error there or just after it.
pub fn random_change(
    parser: &Parser,
    plan: &Plan,
    position: usize,
    random: &mut fastrand::Rng,
) -> Result<Change, InjectionError> {
    let grammar = &parser.language.grammar;
    let strategy =
        if Strategy::Panic.works_with(parser.settings.engine) { Strategy::Panic } else { Strategy::Repair };
    let parser = Parser { settings: Settings { strategy, ..parser.settings }, ..parser.clone() };
    let errors_near = |input: &Input| {
        let mut counter = ErrorsNear { window: position..position + 3, errors: 0, position: 0 };
        let _ = parser.parse(input, &mut counter, &mut Unwatched);
        counter.errors
    };
    let errors_before = errors_near(&plan.input());
    let names: Vec<&str> = grammar.input_terminals().map(|terminal| grammar.name(terminal)).collect();
    let pick = |_| {
        let name = names
            .get(random.u32(..names.len().max(1) as u32) as usize)
            .map_or(UNLIKELY_TOKENS[0], |name| name)
            .to_owned();
        match random.u8(..7) {
            0 | 1 => Change::Delete,
            2 | 3 => Change::Insert(name),
            4 | 5 => Change::Replace(name),
            _ => Change::Swap,
        }
    };
    let is_error = |change: &Change| {
        let damaged =
            plan.clone().with(position, change, grammar).and_then(|injections| plan.instead(&injections));
        damaged.is_ok_and(|damaged| errors_near(&damaged.input()) > errors_before)
    };
    let last_resorts = UNLIKELY_TOKENS.map(|text| Change::Insert(text.into()));
    // Near other errors the count may not rise, but text that matches no terminal is always an error.
    let is_no_token =
        |change: &Change| matches!(change, Change::Insert(text) if plan.is_unknown(text, grammar));
    let found = (0..ATTEMPTS)
        .map(pick)
        .find(is_error)
        .or_else(|| last_resorts.into_iter().find(|change| is_no_token(change) || is_error(change)));
    found.ok_or(InjectionError::NothingIsAnError)
}

struct ErrorsNear {
    window: Range<usize>,
    errors: usize,
    position: usize,
}

impl Sink for ErrorsNear {
    fn step(&mut self, moment: Moment) {
        self.position = moment.position;
    }

    fn error(&mut self, error: SyntaxError) {
        self.errors += usize::from(self.window.contains(&error.position));
    }

    fn wants_more(&self) -> bool {
        self.position < self.window.end
    }
}
