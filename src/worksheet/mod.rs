//! Sheets of exercises on a grammar, and on variants of it.
//!
//! A seed must give the same grammars and inputs in every release. So the choices depend only on this module's own random
//! numbers, and on results that the textbook defines. `tests/integration/worksheets.rs` holds the sheets of some seeds.

mod exercises;
mod inputs;
mod random;
mod subject;
mod variants;

use std::sync::Arc;

use crate::engine::Engine;
use crate::export::sheet::Sheet;
use crate::grammar::{Grammar, TerminalId};
use crate::language::Language;
use crate::limits;
use crate::text::Glyphs;
pub use exercises::TRACE_TITLES;
use random::Random;
use subject::Subject;
use variants::Variants;

pub struct Request {
    pub engine: Engine,
    /// Without it, there is one sheet, on the grammar as it is.
    pub variants: Option<usize>,
    pub seed: u64,
    /// The teacher's own input. It is for the exercise on recovery if it has an error.
    pub input: Option<Vec<TerminalId>>,
    pub glyphs: Glyphs,
}

/// Why there are no sheets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WorksheetError {
    NoTable,
    TooLarge,
    LeftRecursive,
    NoSentence,
    /// The grammar has a useless rule, a cycle or a repeated alternative, which its variants would have too.
    UselessRules,
    TooFewVariants(usize),
    UnknownToken,
    LongInput,
}

pub fn sheets(written: &Language, request: &Request) -> Result<Vec<Sheet>, WorksheetError> {
    if !written.faults.is_productive(written.grammar.start) {
        return Err(WorksheetError::NoSentence);
    }
    let is_small = written.grammar.productions().len() <= limits::WORKSHEET_PRODUCTIONS;
    let plain = is_small.then(|| written.with_terminals_of(Grammar::lower(subject::plain(&written.grammar))));
    let original = Subject::of(Arc::new(plain.flatten().ok_or(WorksheetError::TooLarge)?), request.engine)?;
    let lr_table = original.parser.machine.lr_table();
    if lr_table.is_some_and(|table| table.automaton.states().len() > limits::WORKSHEET_ROWS) {
        return Err(WorksheetError::TooLarge);
    }
    let Some(count) = request.variants else {
        let mut runs = inputs::choose(&original.parser, &mut Random::new(request.seed, 0));
        if let Some(tokens) = &request.input {
            let tokens = original.translate(tokens).ok_or(WorksheetError::UnknownToken)?;
            let run =
                inputs::run(&original.parser, &tokens).filter(|run| run.len() <= limits::WORKSHEET_ROWS);
            let run = run.ok_or(WorksheetError::LongInput)?;
            let exercise = usize::from(!run.errors.is_empty());
            runs[exercise] = Some(run);
        }
        return Ok(vec![exercises::sheet(&original, runs, None, request.glyphs)]);
    };
    variants::rule_counts(&original.given.grammar).ok_or(WorksheetError::UselessRules)?;
    let (mut variants, mut sheets) = (Variants::of(&original), Vec::new());
    let kinds = inputs::choose(&original.parser, &mut Random::new(0, 0)).map(|run| run.is_some());
    for number in 1..=count {
        let mut random = Random::new(request.seed, number as u64);
        // Every sheet has the exercises that the teacher's grammar allows, and no others.
        let (subject, runs) = loop {
            let subject = variants.next(&mut random).ok_or(WorksheetError::TooFewVariants(number - 1))?;
            let [accepted, recovered] = inputs::choose(&subject.parser, &mut random);
            let runs = [accepted.filter(|_| kinds[0]), recovered.filter(|_| kinds[1])];
            if runs.each_ref().map(Option::is_some) == kinds {
                break (subject, runs);
            }
        };
        let name = format!("variant {number}, seed {}", request.seed);
        sheets.push(exercises::sheet(&subject, runs, Some(name), request.glyphs));
    }
    Ok(sheets)
}
