//! Drives the strategies that edit the input, for any parser.
//!
//! A trial parse runs ahead of the real one. So an error is known before the parser has acted on the bad token,
//! and an edit some tokens before it can be shown where it applies: the run never goes backwards.

use std::convert::Infallible;

use super::ngrams::Ngrams;
use super::repair::Evidence;
use super::search::{Script, Search};
use super::{phrase, repair, routine};
use crate::engine::Strategy;
use crate::engine::action::{Action, Candidate, Edit, Fix, SyntaxError};
use crate::engine::driver::{Driver, Exit};
use crate::engine::stepper::TrialParser;

/// How many tokens the trial parses at a time.
const TRIAL_LENGTH: usize = 1024;
/// The search is limited in parser steps, and each token adds some to that budget. This keeps the whole run linear.
const WORK_PER_TOKEN: usize = 200;
const MOST_SAVED_WORK: usize = 3_000_000;

pub fn drive<P: TrialParser>(driver: &mut Driver<P>) -> Result<Infallible, Exit> {
    let is_repair = driver.settings.strategy == Strategy::Repair;
    let back = if is_repair { repair::BACK } else { 0 };
    let (mut work, mut paid_up_to) = (MOST_SAVED_WORK, 0);
    let mut ngrams = Ngrams::new(driver.text, driver.grammar.terminals().len());
    loop {
        let mut trial = driver.stepper.begin_trial();
        let mut clear = 0;
        let position = driver.position;
        let (stepper, input) = driver.stepper_and_input();
        for token in input.iter().take(TRIAL_LENGTH) {
            if position + clear >= paid_up_to {
                (work, paid_up_to) = (MOST_SAVED_WORK.min(work + WORK_PER_TOKEN), position + clear + 1);
            }
            if !stepper.try_token(&mut trial, token.terminal, &mut work) {
                break;
            }
            clear += 1;
        }
        if clear == TRIAL_LENGTH || clear == driver.input().len() {
            driver.advance(if clear == driver.input().len() { clear } else { clear - back })?;
            continue;
        }
        // A trial that has run out of work has not shown an error.
        let is_error = work > 0;
        driver.advance(clear.saturating_sub(back))?;
        if is_error && !is_repair && routine::run(driver)? {
            continue;
        }
        let error_at = clear.min(back);
        let (grammar, text, position) = (driver.grammar, driver.text, driver.position);
        let (parser, input) = driver.stepper_and_input();
        let mut search = Search { parser, grammar, input, work: &mut work };
        let script = match is_error {
            true if is_repair => {
                let ngrams = ngrams.learn_around(position + error_at).then_some(&mut ngrams);
                repair::find(&mut search, error_at, Evidence { ngrams, text, position })
            }
            true => phrase::find(&mut search).map(|script| (script, Vec::new())),
            false => None,
        };
        match script {
            Some((script, ranking)) => apply(driver, &script, ranking, error_at)?,
            None => driver.advance(error_at + 1)?,
        }
    }
}

fn apply<P: TrialParser>(
    driver: &mut Driver<P>,
    script: &Script,
    ranking: Vec<Candidate>,
    error_at: usize,
) -> Result<(), Exit> {
    driver.advance(script.start)?;
    let error_at = error_at - script.start;
    let (mut at_error, mut work) = (driver.stepper.begin_trial(), usize::MAX);
    let (stepper, input) = driver.stepper_and_input();
    for token in &input[..error_at] {
        stepper.try_token(&mut at_error, token.terminal, &mut work);
    }
    let expected = driver.stepper.expected_after(&at_error);
    let (mut fix, mut offset) = (Fix::new(), 0);
    for &edit in &script.edits {
        if edit != Edit::Keep {
            fix.push((edit, driver.input()[offset]));
        }
        if !matches!(edit, Edit::Insert(_)) {
            offset += 1;
        }
    }
    driver.outcome.edited += fix.len();
    let error = SyntaxError::new(driver.input()[error_at], driver.position + error_at, expected);
    let symbols = (!driver.routines.is_empty()).then(|| driver.stepper.symbols_expected_after(&at_error));
    let routine = symbols.and_then(|symbols| driver.routine_for(&error, symbols));
    driver.report(SyntaxError { fix, routine, ranking: ranking.into(), ..error });
    driver.quiet = 0;
    for &edit in &script.edits {
        let at = driver.input()[0].start();
        match edit {
            Edit::Keep => driver.advance(1)?,
            Edit::Insert(terminal) => {
                driver.emit(Action::Insert(terminal));
                driver.supply(terminal, at)?;
            }
            Edit::Delete => {
                driver.emit(Action::Delete);
                driver.pass(1)?;
            }
            Edit::Replace(terminal) => {
                driver.emit(Action::Replace(terminal));
                driver.pass(1)?;
                driver.supply(terminal, at)?;
            }
        }
    }
    // The search has seen the parse get past the error, and no later edit may undo that.
    driver.advance(error_at.saturating_sub(offset))
}
