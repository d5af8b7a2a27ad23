//! When an input fails: are the tokens the cause, and which flags would fix that? Each remedy is tried before it is
//! given.
//!
//! Earley's recogniser decides whether an input fits, so conflicts and left recursion play no part. The search is
//! depth-first: at each failure it tries the remedies that the place suggests, and goes on from those that get further.

mod cause;
pub mod choices;
mod classes;
mod comments;
mod inference;
mod remedies;
mod review;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::sync::Arc;

pub use review::{for_refused, reviewed, typed};

use crate::analysis::earley::Recognition;
use crate::diagnostic::Diagnostic;
use crate::grammar::Class;
use crate::language::{self, Language, Tokens};
use crate::limits;
use crate::notation::{Directives, Flag};
use crate::scanner::TokenizeMode;
use crate::scanner::{Input, Reading};
use crate::sort::Sort;
use crate::source::{Position, Source, boundary_before};

/// The bytes of grammar and input that all tries together may read, and what one try counts for at least.
const WORK: usize = 3_000_000;
const LEAST_WORK: usize = 12_000;
/// Unless the whole input is accepted, a guess is reported only if it lets this many more tokens parse.
const TOKENS_FOR_A_GUESS: usize = 12;
/// With enough guesses, a part of any input would fit.
const MOST_UNPROVEN_GUESSES: usize = 2;

#[derive(Clone, Debug)]
pub struct Remedy {
    pub flags: Vec<Flag>,
    /// What it assumes, as a clause that can follow "if".
    pub reason: String,
    pub basis: Basis,
}

impl Remedy {
    fn new(flag: Flag, reason: impl Into<String>, basis: Basis) -> Self {
        Self { flags: vec![flag], reason: reason.into(), basis }
    }

    /// Gives a terminal a pattern. `meaning` says in words what the pattern matches.
    fn token(name: &str, regex: impl Into<String>, meaning: &str, basis: Basis) -> Self {
        let flag = Flag::Token { name: name.to_owned(), regex: Some(regex.into()) };
        Self::new(flag, format!("`{name}` stands for {meaning}"), basis)
    }

    fn class(name: &str, class: &Class, basis: Basis) -> Self {
        Self::token(name, class.regex, class.meaning, basis)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Basis {
    /// A name or a punctuation mark says so.
    Evidence,
    /// It is one of several assumptions that were found together, and that fit wherever their texts occur.
    Inference,
    /// It only happens to fit.
    Guess,
}

#[derive(Clone, Debug)]
pub struct Advice {
    pub remedies: Vec<Remedy>,
    pub effect: Effect,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    Fits,
    /// The first error is then here.
    FitsUpTo(Position),
    /// The input is longer than what is tried.
    FitsAsFarAsTried,
}

impl Advice {
    pub fn flags(&self) -> Vec<Flag> {
        flags_of(&self.remedies)
    }
}

/// A later pattern for a token is in place of an earlier one.
fn flags_of(remedies: &[Remedy]) -> Vec<Flag> {
    let mut flags: Vec<Flag> = Vec::new();
    for flag in remedies.iter().flat_map(|remedy| &remedy.flags) {
        flags.retain(|earlier| !matches!((earlier, flag), (Flag::Token { name: a, .. }, Flag::Token { name: b, .. }) if a == b));
        flags.push(flag.clone());
    }
    // The earlier token wins a tie, and a keyword must win against a name.
    flags.order_by_key(|flag| matches!(flag, Flag::Token { regex: Some(regex), .. } if regex.replace(r"\[", "").contains('[')));
    flags
}

/// `directives` are the flags that `language` was read with.
pub fn advise(language: &Arc<Language>, directives: &Directives, input: &Input) -> Option<Advice> {
    let mut search = Search::on(language, directives, input)?;
    let first = search.run(language.clone(), Vec::new())?;
    if !search.fits(&first) {
        search.continue_from(&first, first.found.viable);
    }
    search.best.map(|(_, advice)| advice)
}

/// The doubt or note about the grammar that may be why `input` is not in its language.
pub fn cause(language: &Arc<Language>, input: &Input) -> Option<Diagnostic> {
    let search = Search::on(language, &language.report.flags, input)?;
    let trial = search.run(language.clone(), Vec::new()).filter(|trial| !search.fits(trial))?;
    cause::of_failure(&trial)
}

/// The user's own scanner is advised if the input gets further with it. `scanned` is `language` with that scanner.
pub fn take_scanner(
    language: &Arc<Language>,
    scanned: &Arc<Language>,
    path: PathBuf,
    input: &Input,
) -> Option<Advice> {
    let directives = Directives::default();
    let mut search = Search::on(language, &directives, input)?;
    let reason = format!("the tokens are those of `{}`", path.display());
    let remedy = Remedy::new(Flag::Scanner(path), reason, Basis::Evidence);
    let (first, next) =
        (search.run(language.clone(), Vec::new())?, search.run(scanned.clone(), vec![remedy])?);
    if !search.fits(&first) && next.reach() > first.reach() {
        search.consider(&next, 0);
    }
    search.best.map(|(_, advice)| advice)
}

/// The input under some remedies.
struct Trial {
    remedies: Vec<Remedy>,
    language: Arc<Language>,
    input: Input,
    tokens: Tokens,
    found: Recognition,
}

impl Trial {
    /// The offset of the first error.
    fn reach(&self) -> usize {
        match self.tokens.list.get(self.found.viable) {
            Some(token) if token.terminal == self.language.grammar.end() => self.input.source.text().len(),
            Some(token) => token.start(),
            None => usize::MAX,
        }
    }
}

struct Search<'a> {
    written: &'a Language,
    directives: &'a Directives,
    text: Source,
    is_cut: bool,
    work: usize,
    /// The steps of Earley's parser that are left for inferring the scanner.
    steps: usize,
    /// The best advice so far, and the offset of the first error that it leaves.
    best: Option<(usize, Advice)>,
}

impl<'a> Search<'a> {
    fn on(written: &'a Language, directives: &'a Directives, input: &Input) -> Option<Self> {
        let whole = Some(input.source.text()).filter(|_| input.reading != Reading::Words)?;
        let limit = boundary_before(whole, limits::ADVISED_BYTES);
        let end = if limit == whole.len() { limit } else { whole[..limit].rfind(char::is_whitespace)? };
        let text = Source::new(input.source.name.as_str(), &whole[..end]);
        Some(Self {
            written,
            directives,
            is_cut: end < whole.len(),
            text,
            work: WORK,
            steps: limits::INFERENCE_WORK,
            best: None,
        })
    }

    fn run(&self, language: Arc<Language>, remedies: Vec<Remedy>) -> Option<Trial> {
        let input = language.input(self.text.clone(), TokenizeMode::Scanner);
        let tokens = Tokens::of(&input);
        let found = language::recognise(&language, &tokens)?;
        Some(Trial { remedies, language, input, tokens, found })
    }

    fn fits(&self, trial: &Trial) -> bool {
        trial.reach() == usize::MAX || (self.is_cut && trial.reach() >= self.text.text().len())
    }

    fn with(&mut self, trial: &Trial, added: Vec<Remedy>) -> Option<Trial> {
        let cost = 4 * self.written.source.text().len() + self.text.text().len();
        self.work = self.work.checked_sub(cost.max(LEAST_WORK))?;
        let remedies = [trial.remedies.clone(), added].concat();
        let language =
            Language::load(self.written.source.clone(), &self.directives.with(&flags_of(&remedies))).ok()?;
        self.run(Arc::new(language), remedies)
    }

    /// Whether the input fits in the end. `viable_at_first` is how many tokens parsed with no remedy.
    fn continue_from(&mut self, trial: &Trial, viable_at_first: usize) -> bool {
        let mut remedies = remedies::at_failure(trial, self.directives, reviewed(self.written));
        let mut tried: Vec<Vec<Flag>> = trial.remedies.iter().map(|earlier| earlier.flags.clone()).collect();
        remedies.retain(|remedy| {
            let is_new = !tried.contains(&remedy.flags);
            tried.push(remedy.flags.clone());
            is_new
        });
        for basis in [Basis::Evidence, Basis::Inference, Basis::Guess] {
            let of_this_kind = remedies.iter().filter(|remedy| remedy.basis == basis);
            let steps = match basis {
                Basis::Inference => self.infer(trial),
                _ => of_this_kind.map(|remedy| vec![remedy.clone()]).collect(),
            };
            let mut further: Vec<Trial> =
                steps.into_iter().filter_map(|step| self.with(trial, step)).collect();
            further.retain(|next| next.reach() > trial.reach());
            further.order_by_key(|next| std::cmp::Reverse(next.reach()));
            for next in further {
                self.consider(&next, viable_at_first);
                if self.fits(&next) || self.continue_from(&next, viable_at_first) {
                    return true;
                }
            }
            // What the evidence could not fix is an error in the input itself, unless a name is missing its pattern.
            if basis == Basis::Inference
                && self.best.as_ref().is_some_and(|(reach, _)| *reach > trial.reach())
            {
                break;
            }
        }
        false
    }

    /// A scanner of the user's own leaves nothing to infer.
    fn infer(&mut self, trial: &Trial) -> Vec<Vec<Remedy>> {
        let is_open =
            trial.language.grammar.definition.scans.is_empty() && trial.input.reading == Reading::Text;
        if is_open { inference::infer(trial, &mut self.steps) } else { Vec::new() }
    }

    fn consider(&mut self, trial: &Trial, viable_at_first: usize) {
        let count = |basis| trial.remedies.iter().filter(|remedy| remedy.basis == basis).count();
        let guesses = count(Basis::Guess) + count(Basis::Inference);
        let is_earned = trial.remedies.last().is_some_and(|last| last.basis != Basis::Guess)
            && count(Basis::Guess) <= MOST_UNPROVEN_GUESSES
            && trial.found.viable.saturating_sub(viable_at_first) >= guesses * TOKENS_FOR_A_GUESS;
        let effect = match self.fits(trial) {
            true if self.is_cut => Effect::FitsAsFarAsTried,
            true => Effect::Fits,
            false if is_earned => {
                Effect::FitsUpTo(trial.input.source.position(trial.tokens.list[trial.found.viable].start()))
            }
            false => return,
        };
        if self.best.as_ref().is_none_or(|(reach, _)| trial.reach() > *reach) {
            self.best = Some((trial.reach(), Advice { remedies: trial.remedies.clone(), effect }));
        }
    }
}
