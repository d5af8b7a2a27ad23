//! Runs a grammar on samples that it must accept or reject. If some fail, finds the rules that are likely at fault.

mod edits;
mod search;
mod suspects;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use rustc_hash::FxHashSet;

pub use edits::{Change, Edit};
pub use suspects::{Suspect, TriedEdit, suspects};

use crate::analysis::earley::{TooMuchWork, spectrum};
use crate::engine::{Engine, Moment, Parser, Settings, SettingsError, Sink, Stop, Strategy, SyntaxError};
use crate::grammar::ProductionId;
use crate::language::{Language, Model};
use crate::limits;
use crate::progress::{Cancelled, Progress, Unwatched};
use crate::scanner::{Input, TokenizeMode};
use crate::source::{Position, Source};

/// An input, and what the grammar must do with it.
pub struct Sample {
    pub source: Source,
    /// For one of the samples that a file lists, where it begins in that file.
    pub listed_at: Option<Position>,
    pub must_accept: bool,
}

pub enum Verdict {
    Accepted,
    Rejected(Box<SyntaxError>),
    /// The parse reached a limit.
    Undecided(Stop),
}

/// What became of one sample.
pub struct Outcome {
    pub input: Input,
    pub verdict: Verdict,
    /// The productions in its parse trees. `None` if it is not a sentence of a grammar.
    pub used: Option<FxHashSet<ProductionId>>,
    pub has_passed: bool,
}

pub struct Suite {
    pub samples: Vec<Sample>,
    pub tokenize_mode: TokenizeMode,
    /// Without one, a sample is accepted if it is in the language.
    pub engine: Option<Engine>,
}

/// The parser that judges the samples. It stops at the first error.
pub fn judge(model: &Model, engine: Option<Engine>) -> Result<Parser, SettingsError> {
    let engine = engine.unwrap_or(if model.language().is_some() { Engine::Earley } else { Engine::Ll1 });
    Parser::of_model(model, Settings { strategy: Strategy::None, ..Settings::for_model(engine, model) })
}

impl Suite {
    /// One outcome for each sample.
    pub fn run(&self, parser: &Parser, progress: &mut dyn Progress) -> Result<Vec<Outcome>, Cancelled> {
        let (model, mut outcomes) = (parser.model(), Vec::new());
        for sample in &self.samples {
            progress.report("Testing", outcomes.len() as f64 / self.samples.len() as f64)?;
            let input = model.input(sample.source.clone(), self.tokenize_mode);
            let spectrum = |language: &Arc<Language>| {
                spectrum::of_sentence(language.earley(), &input.terminals(), limits::EARLEY_ITEMS)
            };
            let spectrum = model.language().map_or(Ok(None), spectrum);
            let verdict = match (&spectrum, parser.settings.engine) {
                (Ok(Some(_)), Engine::Earley) => Verdict::Accepted,
                (Err(TooMuchWork), Engine::Earley) => Verdict::Undecided(Stop::TooMuchWork),
                _ => verdict(parser, &input),
            };
            let has_passed = match verdict {
                Verdict::Accepted => sample.must_accept,
                Verdict::Rejected(_) => !sample.must_accept,
                Verdict::Undecided(_) => false,
            };
            outcomes.push(Outcome { input, verdict, used: spectrum.unwrap_or(None), has_passed });
        }
        Ok(outcomes)
    }

    /// How many samples pass with another grammar.
    fn count_passing(&self, language: Arc<Language>) -> usize {
        let parser = judge(&Model::Grammar(language), self.engine).ok().filter(|parser| !parser.may_loop());
        let outcomes = parser.and_then(|parser| self.run(&parser, &mut Unwatched).ok());
        outcomes.iter().flatten().filter(|outcome| outcome.has_passed).count()
    }
}

fn verdict(parser: &Parser, input: &Input) -> Verdict {
    struct FirstError(Option<SyntaxError>);
    impl Sink for FirstError {
        fn step(&mut self, _: Moment) {}

        fn error(&mut self, error: SyntaxError) {
            self.0.get_or_insert(error);
        }
    }
    let mut first = FirstError(None);
    let stop = parser.parse(input, &mut first, &mut Unwatched).ok().and_then(|outcome| outcome.stop);
    match (stop, first.0) {
        (None, _) => Verdict::Accepted,
        (Some(_), Some(error)) => Verdict::Rejected(Box::new(error)),
        (Some(stop), None) => Verdict::Undecided(stop),
    }
}

/// The productions that a sample could use, and those among them that no passing sample does use.
pub fn coverage(language: &Language, outcomes: &[Outcome]) -> (usize, Vec<ProductionId>) {
    let grammar = &language.grammar;
    let passing =
        outcomes.iter().filter(|outcome| outcome.has_passed && matches!(outcome.verdict, Verdict::Accepted));
    let used: FxHashSet<_> = passing.flat_map(|outcome| outcome.used.iter().flatten()).collect();
    let is_error_production =
        |&id: &ProductionId| grammar.error.is_some_and(|error| grammar[id].rhs.contains(&error.into()));
    let all: Vec<_> = grammar.productions().filter(|id| !is_error_production(id)).collect();
    (all.len(), all.into_iter().filter(|id| !used.contains(id)).collect())
}
