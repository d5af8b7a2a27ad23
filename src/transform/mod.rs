//! Grammar to equivalent grammar: operators put on levels, left recursion removed, and common beginnings merged.

mod draft;
mod factor;
mod left_recursion;
mod lookahead;
mod precedence;
mod sequences;
mod suffixes;
#[cfg(test)]
mod tests;
mod textbook;

use std::sync::Arc;

use crate::analysis::Sets;
use crate::analysis::faults::Faults;
use crate::grammar::Grammar;
use crate::language::{Language, Unreadable};
use crate::notation::{self, Directives};
use crate::source::{Source, escape};
use draft::Draft;
use left_recursion::Style;
use lookahead::Depth;
use precedence::Aim;

/// The largest grammar that `attempt` rewrites, in productions.
const LARGEST_ATTEMPTED: usize = 600;

/// What `fix --only` can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    LeftRecursion,
    Factor,
    Precedence,
    Epsilon,
    Unit,
    Useless,
}

impl Step {
    pub const ALL: [Self; 6] =
        [Self::LeftRecursion, Self::Factor, Self::Precedence, Self::Epsilon, Self::Unit, Self::Useless];

    pub fn name(self) -> &'static str {
        match self {
            Self::LeftRecursion => "left-recursion",
            Self::Factor => "factor",
            Self::Precedence => "precedence",
            Self::Epsilon => "epsilon",
            Self::Unit => "unit",
            Self::Useless => "useless",
        }
    }
}

pub struct Fixed {
    /// Read from the printed text, so that its messages point into what the user sees.
    pub language: Arc<Language>,
    /// Each transformation, with its reason.
    pub changes: Vec<String>,
}

/// Why a step was not done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Skipped {
    TooLarge,
    NoSentence,
}

/// Rewrites the grammar to be as close to LL(1) as possible.
pub fn fix(language: &Language) -> Result<Fixed, Unreadable> {
    let (grammar, changes) = rewritten(&language.grammar);
    read_back(language, &grammar, changes)
}

/// The grammar that `fix` would give, for advice that nobody has asked to wait for.
pub fn attempt(grammar: &Grammar) -> Option<Grammar> {
    (grammar.productions().len() <= LARGEST_ATTEMPTED).then(|| rewritten(grammar).0)
}

fn rewritten(grammar: &Grammar) -> (Grammar, Vec<String>) {
    let mut draft = Draft::new(grammar);
    let has_loose_prefix = precedence::layer(&mut draft, Aim::TopDown);
    let (layered, mut changes) = draft.finish_in_use();
    let mut draft = Draft::new(&layered);
    // If this fails, it may still succeed after the first left factoring.
    _ = left_recursion::remove(&mut draft, Style::Short);
    // The deepest merging would end the conflicts of a loose prefix operator by flattening the levels again.
    let depths = [Depth::AsWritten, Depth::Beginnings, Depth::Everywhere];
    for &depth in &depths[..depths.len() - usize::from(has_loose_prefix)] {
        factor::merge(&mut draft, depth);
        // A repetition of something nullable becomes left-recursive when it is made a rule.
        if left_recursion::remove(&mut draft, Style::Short).is_err() {
            break;
        }
    }
    let (grammar, later) = draft.finish();
    changes.extend(later);
    (grammar, changes)
}

/// Just these steps, in this order. With the result come the steps that could not be done.
pub fn only(language: &Language, steps: &[Step]) -> Result<(Fixed, Vec<(Step, Skipped)>), Unreadable> {
    let (mut grammar, mut changes, mut skipped) = (language.grammar.clone(), Vec::new(), Vec::new());
    for &step in steps {
        match one_step(&grammar, step) {
            Ok((next, more)) => {
                grammar = next;
                changes.extend(more);
            }
            Err(reason) => skipped.push((step, reason)),
        }
    }
    Ok((read_back(language, &grammar, changes)?, skipped))
}

fn one_step(grammar: &Grammar, step: Step) -> Result<(Grammar, Vec<String>), Skipped> {
    let faults = |grammar: &Grammar| Faults::of(grammar, &Sets::of(grammar));
    if !faults(grammar).is_productive(grammar.start) && !matches!(step, Step::Factor | Step::Precedence) {
        return Err(Skipped::NoSentence);
    }
    let mut draft = Draft::new(grammar);
    match step {
        Step::LeftRecursion => {
            left_recursion::remove(&mut draft, Style::Textbook).map_err(|_| Skipped::TooLarge)?
        }
        Step::Factor => textbook::factor(&mut draft),
        Step::Precedence => _ = precedence::layer(&mut draft, Aim::Unambiguous),
        Step::Epsilon => textbook::remove_epsilon(&mut draft).ok_or(Skipped::TooLarge)?,
        Step::Unit => textbook::remove_units(&mut draft).ok_or(Skipped::TooLarge)?,
        Step::Useless => {
            draft.drop_unproductive();
            draft.forget_unused(|_| true);
        }
    }
    let drops_rules = matches!(step, Step::Useless | Step::Precedence);
    let (result, changes) = if drops_rules { draft.finish_in_use() } else { draft.finish_whole() };
    if step == Step::LeftRecursion && !faults(&result).left_recursion.is_empty() {
        return Err(Skipped::TooLarge);
    }
    Ok((result, changes))
}

fn read_back(written: &Language, grammar: &Grammar, mut changes: Vec<String>) -> Result<Fixed, Unreadable> {
    if written.grammar.definition.semantics.is_some() {
        changes.push(
            "The `%sem` actions are left out, because they belong to the rules as they were written.".into(),
        );
    }
    let mut text: String = changes.iter().map(|change| format!("# {}\n", escape(change))).collect();
    if !changes.is_empty() {
        text.push('\n');
    }
    text += &notation::write(grammar);
    let source = Source::new(format!("{} (fixed)", written.source.name), text);
    let mut language = Language::load(source, &Directives::default())?;
    for (rule, made) in language.grammar.definition.rules.iter_mut().zip(&grammar.definition.rules) {
        rule.maker = made.maker;
    }
    Ok(Fixed { language: language.into(), changes })
}
