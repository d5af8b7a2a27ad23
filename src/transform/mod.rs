//! Grammar to equivalent grammar: operators put on levels, left recursion removed, and common beginnings merged.

mod draft;
mod factor;
mod left_recursion;
mod lookahead;
mod names;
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
use crate::limits;
use crate::notation::{self, Directives};
use crate::source::{Source, escape};
use draft::Draft;
use left_recursion::{Explodes, Replacement, Style};
use lookahead::Depth;
use precedence::Aim;

/// The largest grammar that `attempt` rewrites, in productions.
const LARGEST_ATTEMPTED: usize = 600;
/// Of a grammar that is shown after each step towards Chomsky normal form.
const LARGEST_SHOWN: usize = 100;

/// What `fix --only` can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    LeftRecursion,
    Iteration,
    Factor,
    Precedence,
    Epsilon,
    Unit,
    Useless,
    Cnf,
}

impl Step {
    pub const ALL: [Self; 8] = [
        Self::LeftRecursion,
        Self::Iteration,
        Self::Factor,
        Self::Precedence,
        Self::Epsilon,
        Self::Unit,
        Self::Useless,
        Self::Cnf,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::LeftRecursion => "left-recursion",
            Self::Iteration => "iteration",
            Self::Cnf => "cnf",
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
    let (grammar, changes) = rewritten(language);
    read_back(language, &grammar, changes)
}

/// The grammar that `fix` would give, for advice that nobody has asked to wait for.
pub fn attempt(language: &Language) -> Option<Grammar> {
    (language.grammar.productions().len() <= LARGEST_ATTEMPTED).then(|| rewritten(language).0)
}

/// Whether it has EBNF brackets, or is written as Wirth writes: `List = List "," id | id .`
fn is_ebnf(Language { grammar, source, .. }: &Language) -> bool {
    let after_name = source.text().get(grammar[grammar.start].span.end as usize..).unwrap_or_default();
    let has_equals_sign =
        after_name.trim_start().strip_prefix('=').is_some_and(|rest| !rest.starts_with('>'));
    grammar.has_helpers() || (has_equals_sign && grammar.terminals().any(|terminal| grammar[terminal].quoted))
}

fn rewritten(language: &Language) -> (Grammar, Vec<String>) {
    let mut draft = Draft::new(&language.grammar);
    let has_loose_prefix = precedence::layer(&mut draft, Aim::TopDown);
    let (layered, mut changes) = draft.finish_in_use();
    let mut draft = Draft::new(&layered);
    // Substitution copies brackets whole, so right recursion may succeed where iteration explodes.
    if !is_ebnf(language) || left_recursion::remove(&mut draft, Style::Short, Replacement::Iteration).is_err()
    {
        draft = Draft::new(&layered);
        // If this fails, it may still succeed after the first left factoring.
        _ = left_recursion::remove(&mut draft, Style::Short, Replacement::RightRecursion);
    }
    // The deepest merging would end the conflicts of a loose prefix operator by flattening the levels again.
    let depths = [Depth::AsWritten, Depth::Beginnings, Depth::Everywhere];
    for &depth in &depths[..depths.len() - usize::from(has_loose_prefix)] {
        factor::merge(&mut draft, depth, limits::TABLE_CELLS);
        // A repetition of something nullable becomes left-recursive when it is made a rule.
        if let Err(Explodes(name)) =
            left_recursion::remove(&mut draft, Style::Short, Replacement::RightRecursion)
        {
            draft.record(format!(
                "{name}: left recursion remains, because removing it would make the grammar too large."
            ));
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
            left_recursion::remove(&mut draft, Style::Textbook, Replacement::RightRecursion)
                .map_err(|_| Skipped::TooLarge)?
        }
        Step::Iteration => left_recursion::remove(&mut draft, Style::Textbook, Replacement::Iteration)
            .map_err(|_| Skipped::TooLarge)?,
        Step::Cnf => return chomsky_normal_form(grammar),
        Step::Factor => textbook::factor(&mut draft),
        Step::Precedence => _ = precedence::layer(&mut draft, Aim::Unambiguous),
        Step::Epsilon => textbook::remove_epsilon(&mut draft).ok_or(Skipped::TooLarge)?,
        Step::Unit => textbook::remove_units(&mut draft).ok_or(Skipped::TooLarge)?,
        Step::Useless => {
            draft.drop_unproductive();
            draft.forget_unused(|_| true);
        }
    }
    if matches!(step, Step::LeftRecursion | Step::Iteration | Step::Factor) {
        draft.rename_new_rules(&vec![true; draft.rule_count()]);
    }
    let drops_rules = matches!(step, Step::Useless | Step::Precedence);
    let (result, changes) = if drops_rules { draft.finish_in_use() } else { draft.finish_whole() };
    if matches!(step, Step::LeftRecursion | Step::Iteration) && !faults(&result).left_recursion.is_empty() {
        return Err(Skipped::TooLarge);
    }
    Ok((result, changes))
}

/// The five steps of Hopcroft, Motwani and Ullman's section 7.1. The changes show the grammar after each.
fn chomsky_normal_form(grammar: &Grammar) -> Result<(Grammar, Vec<String>), Skipped> {
    type Stage = fn(&Grammar) -> Result<(Grammar, Vec<String>), Skipped>;
    let stages: [(&str, Stage); 5] = [
        ("Remove the ε-productions", |grammar| one_step(grammar, Step::Epsilon)),
        ("Remove the unit productions", |grammar| one_step(grammar, Step::Unit)),
        ("Remove the useless symbols", |grammar| one_step(grammar, Step::Useless)),
        ("Give a rule to each terminal that does not stand alone", |grammar| {
            let mut draft = Draft::new(grammar);
            textbook::isolate_terminals(&mut draft);
            Ok(draft.finish_whole())
        }),
        ("Split the right sides that have more than two symbols", |grammar| {
            let mut draft = Draft::new(grammar);
            textbook::split_long_productions(&mut draft).ok_or(Skipped::TooLarge)?;
            Ok(draft.finish_whole())
        }),
    ];
    let (mut grammar, mut changes, mut has_changed) = (grammar.clone(), Vec::new(), false);
    for ((title, stage), number) in stages.into_iter().zip(1..) {
        let (next, reasons) = stage(&grammar)?;
        let is_changed = !reasons.is_empty() || next.rules().len() != grammar.rules().len();
        changes.push(format!("Step {number}. {title}{}", if is_changed { "." } else { ": there are none." }));
        changes.extend(reasons.iter().map(|reason| format!("  {reason}")));
        if is_changed && number < stages.len() && next.productions().len() <= LARGEST_SHOWN {
            let text = notation::write(&next);
            changes.extend(
                text.lines().skip_while(|line| !line.is_empty()).skip(1).map(|rule| format!("    {rule}")),
            );
        }
        (grammar, has_changed) = (next, has_changed || is_changed);
    }
    Ok((grammar, if has_changed { changes } else { Vec::new() }))
}

fn read_back(written: &Language, grammar: &Grammar, mut changes: Vec<String>) -> Result<Fixed, Unreadable> {
    for routine in
        grammar.routines().filter(|&routine| notation::write_routine(grammar, &grammar[routine]).is_none())
    {
        changes.push(format!(
            "The error routine {} is left out, because the rule that it names is gone.",
            routine.name()
        ));
    }
    let loss = "The `%sem` actions are left out, because they belong to the rules as they were written.";
    let loss = written.grammar.definition.semantics.as_ref().map(|_| loss.to_owned());
    let mut text: String =
        changes.iter().chain(&loss).map(|change| format!("# {}\n", escape(change))).collect();
    if !text.is_empty() {
        text.push('\n');
    }
    changes.extend(loss.filter(|_| !changes.is_empty()));
    text += &notation::write(grammar);
    let source = Source::new(format!("{} (fixed)", written.source.name), text);
    let mut language = Language::load(source, &Directives::default())?;
    for (rule, made) in language.grammar.definition.rules.iter_mut().zip(&grammar.definition.rules) {
        rule.maker = made.maker;
    }
    Ok(Fixed { language: language.into(), changes })
}
