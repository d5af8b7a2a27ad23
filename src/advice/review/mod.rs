//! Looks at a grammar as it was read for symptoms of a misreading, and offers the correction for each.
//!
//! `outline` groups the pieces of the source into rules and lines. The other modules find the symptoms there. A correction is
//! offered only if the grammar can be read with it and the symptom is then gone.

mod lines;
mod names;
mod outline;
mod punctuation;
mod surroundings;
mod symbols;

use std::cmp::Reverse;

use crate::diagnostic::{Code, Diagnostic};
use crate::language::{Language, Unreadable};
use crate::limits;
use crate::notation::{Directives, Flag, Notation, ReadingReport};
use crate::sort::Sort;
use crate::source::Span;
use outline::Outline;

/// What each fault of a reading costs. A correction is better the more it lowers their sum.
const UNREACHABLE_RULE: i32 = 2;
const UNPRODUCTIVE_RULE: i32 = 2;
const DOUBT: i32 = 1;
const LIKELY_SYMPTOM: i32 = 3;
/// A reading that the reader itself thought unlikely must lower the cost by this much to be offered.
const CLEAR_GAIN: i32 = 4;
const MOST_OFFERS_FOR_REFUSED: usize = 3;
/// Of each kind of symptom, no more than these get a correction of their own.
const MOST_OF_A_KIND: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Likelihood {
    Likely,
    Possible,
    Unlikely,
}

struct Symptom {
    span: Span,
    /// What looks wrong.
    message: String,
    /// What the flags assume, as a clause.
    condition: String,
    flags: Vec<Flag>,
    likelihood: Likelihood,
    /// The correction is offered even if the grammar then has more faults.
    may_raise_cost: bool,
}

impl Symptom {
    fn new(span: Span, message: impl Into<String>, condition: impl Into<String>, flags: Vec<Flag>) -> Self {
        Self {
            span,
            message: message.into(),
            condition: condition.into(),
            flags,
            likelihood: Likelihood::Likely,
            may_raise_cost: false,
        }
    }

    fn with(self, likelihood: Likelihood) -> Self {
        Self { likelihood, ..self }
    }

    fn help(&self) -> String {
        format!("if {}, add {}", self.condition, typed(&self.flags))
    }
}

pub fn typed(flags: &[Flag]) -> String {
    flags.iter().map(Flag::typed).collect::<Vec<_>>().join(" ")
}

/// The report of the reading, with a doubt for each symptom. Its other readings are in order, the best first.
pub fn reviewed(language: &Language) -> &ReadingReport {
    let is_informal = language.report.notation == Some(Notation::Informal);
    if !is_informal || language.source.own_text().len() > limits::REVIEWED_BYTES {
        return &language.report;
    }
    language.reviewed_report.get_or_init(|| review(language))
}

fn symptoms(language: &Language) -> Vec<Symptom> {
    let outline = Outline::of(language);
    let mut found = lines::symptoms(&outline);
    found.extend(surroundings::symptoms(&outline));
    found.extend(symbols::symptoms(&outline));
    found.extend(names::symptoms(&outline));
    found.extend(punctuation::symptoms(&outline));
    found.order_by_key(|symptom| symptom.likelihood);
    found
}

fn cost(language: &Language, symptoms: &[Symptom]) -> i32 {
    let (rules, faults) = (language.grammar.rules().iter(), &language.faults);
    let doubts = language.report.notes.iter().filter(|note| note.is_doubt()).count();
    UNREACHABLE_RULE * rules.clone().filter(|&&rule| !faults.is_reachable(rule)).count() as i32
        + UNPRODUCTIVE_RULE * rules.filter(|&&rule| !faults.is_productive(rule)).count() as i32
        + LIKELY_SYMPTOM
            * symptoms.iter().filter(|symptom| symptom.likelihood == Likelihood::Likely).count() as i32
        + DOUBT * doubts as i32
}

/// Reads the grammar again with other flags, as often as the limits allow.
struct Trials<'a> {
    language: &'a Language,
    cost: i32,
    tries_left: usize,
    work_left: usize,
}

impl Trials<'_> {
    /// By how much `flags` lower the cost. `None` if they make the grammar unreadable or leave the `symptom`.
    fn gain(&mut self, flags: &[Flag], symptom: Option<&Symptom>) -> Option<i32> {
        self.tries_left = self.tries_left.checked_sub(1)?;
        // A reading with other flags takes about as much work as the first one did.
        self.work_left = self.work_left.checked_sub(self.language.report.work)?;
        let other =
            Language::load(self.language.source.clone(), &self.language.report.flags.with(flags)).ok()?;
        self.work_left = (self.work_left + self.language.report.work).saturating_sub(other.report.work);
        let remaining = symptoms(&other);
        let remains = symptom.is_some_and(|old| remaining.iter().any(|new| new.flags == old.flags));
        (!remains).then(|| self.cost - cost(&other, &remaining))
    }
}

fn review(language: &Language) -> ReadingReport {
    let (mut report, symptoms) = (language.report.clone(), symptoms(language));
    let (tries_left, work_left) = (limits::TRIED_CORRECTIONS, limits::REVIEW_WORK);
    let mut trials = Trials { language, cost: cost(language, &symptoms), tries_left, work_left };
    let (doubts, notes): (Vec<_>, Vec<_>) =
        std::mem::take(&mut report.other_readings).into_iter().partition(|(note, _)| note.is_doubt());
    let mut offers: Vec<(Likelihood, i32, Diagnostic, Vec<Flag>)> = Vec::new();
    for symptom in &symptoms {
        let mut known = doubts.iter().map(|(_, flags)| flags).chain(offers.iter().map(|(.., flags)| flags));
        if known.any(|flags| *flags == symptom.flags) {
            continue;
        }
        let Some(gain) = trials.gain(&symptom.flags, Some(symptom)) else { continue };
        // A warning about the same place gets the correction, so that the place is not reported twice.
        let is_about_it = |note: &&mut Diagnostic| {
            note.is_doubt()
                && note.span().is_some_and(|span| span.start == symptom.span.start)
                && doubts.iter().all(|(offered, _)| offered != *note)
                && offers.iter().all(|(_, _, offered, _)| offered != *note)
        };
        let doubt = match report.notes.iter_mut().find(is_about_it) {
            Some(note) => {
                *note = note.clone().help(symptom.help());
                note.clone()
            }
            None if gain < 0 && !symptom.may_raise_cost => continue,
            None => {
                report.notes.push(Diagnostic::doubt(&symptom.message, symptom.help()).at(symptom.span));
                report.notes[report.notes.len() - 1].clone()
            }
        };
        let likelihood =
            if gain < 0 && !symptom.may_raise_cost { Likelihood::Unlikely } else { symptom.likelihood };
        offers.push((likelihood, gain, doubt, symptom.flags.clone()));
    }
    // The reader has tried the other readings of its own doubts. They are tried here only to rank them.
    let needs_ranking = doubts.len() + offers.len() > 1;
    for (doubt, flags) in doubts {
        // A name that the reader has corrected is hardly ever a terminal.
        let is_corrected = doubt.code == Code::NearMiss;
        let flags = names::as_terminal(language, &doubt, &flags).unwrap_or(flags);
        let gain = if needs_ranking && !is_corrected { trials.gain(&flags, None).unwrap_or(0) } else { 0 };
        let likelihood = match gain {
            _ if is_corrected || gain <= -CLEAR_GAIN => Likelihood::Unlikely,
            ..=DOUBT => Likelihood::Possible,
            _ => Likelihood::Likely,
        };
        offers.push((likelihood, gain, doubt, flags));
    }
    // What the reader was sure of becomes a doubt if the other reading gives a clearly sounder grammar.
    for (note, flags) in notes {
        let is_new = trials.cost >= CLEAR_GAIN && offers.iter().all(|(.., offered)| *offered != flags);
        match is_new.then(|| trials.gain(&flags, None)).flatten().filter(|&gain| gain >= CLEAR_GAIN) {
            Some(gain) => {
                report.notes.retain(|other| *other != note);
                let doubt = Diagnostic { code: Code::Doubt, ..note };
                report.notes.push(doubt.clone());
                offers.push((Likelihood::Possible, gain, doubt, flags));
            }
            None => report.other_readings.push((note, flags)),
        }
    }
    offers.order_by_key(|&(likelihood, gain, ..)| (likelihood, Reverse(gain)));
    report.other_readings.splice(0..0, offers.into_iter().map(|(_, _, doubt, flags)| (doubt, flags)));
    report.notes.order_by_key(|note| (note.severity, note.span()));
    report
}

/// The corrections with which a refused grammar can be read, each with the doubt that offers it.
pub fn for_refused(refused: &Unreadable, given: &Directives) -> Vec<(Diagnostic, Vec<Flag>)> {
    let (source, Some(first)) = (&*refused.source, refused.problems.first()) else { return Vec::new() };
    if first.span().is_none() || first.code != Code::Notation || source.text().len() > limits::REVIEWED_BYTES
    {
        return Vec::new();
    }
    let read_with = |flags: &[Flag]| {
        let language = Language::load(source.clone(), &given.with(flags)).ok();
        language.filter(|language| language.report.notation == Some(Notation::Informal))
    };
    let offer = |message, condition: &str, flags: Vec<Flag>| {
        (Diagnostic::doubt(message, format!("if {condition}, add {}", typed(&flags))).at(first.span()), flags)
    };
    let anyway = vec![Flag::Notation(Notation::Informal)];
    let is_other_notation = given.notation.is_some()
        || source.own_text().contains("%%")
        || source.own_text().contains("%notation");
    if let Some(language) = (!is_other_notation).then(|| read_with(&anyway)).flatten() {
        let offers = reviewed(&language)
            .other_readings
            .iter()
            .filter(|(note, _)| note.is_doubt())
            .take(MOST_OFFERS_FOR_REFUSED);
        let mut offers: Vec<_> = offers.filter(|(_, flags)| read_with(flags).is_some()).cloned().collect();
        offers.push(offer("some rules were found", "they are the grammar", anyway));
        return offers;
    }
    let places = refused
        .problems
        .iter()
        .filter_map(Diagnostic::span)
        .filter(|span| span.end as usize <= source.own_text().len());
    let flags = vec![Flag::ignore_lines(places.map(|span| source.position(span.start as usize).line))];
    let condition = "the lines with errors are not part of the grammar";
    read_with(&flags)
        .map(|_| offer("the rest of the file can be read", condition, flags))
        .into_iter()
        .collect()
}
