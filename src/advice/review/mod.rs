//! Looks at a grammar as it was read for symptoms of a misreading, and offers the correction for each.
//!
//! `outline` groups the pieces of the source into rules and lines. The other modules find the symptoms there. A correction is
//! offered only if the grammar can be read with it and the symptom is then gone.

mod heads;
mod lines;
mod names;
mod outline;
mod pairs;
mod punctuation;
mod surroundings;
mod symbols;

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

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
/// No more corrections than this are offered as one.
const MOST_TOGETHER: usize = 4;
const MOST_TYPED_FLAGS: usize = 12;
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
}

/// A correction at many places has a flag for each, and nobody would type those.
fn help(condition: &str, flags: &[Flag]) -> String {
    match flags.len() {
        ..=MOST_TYPED_FLAGS => format!("if {condition}, add {}", typed(flags)),
        count => format!(
            "if {condition}, add the {count} flags that `read --format json` lists, or take them in the reading view"
        ),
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
    let mut found = pairs::symptoms(&outline);
    found.extend(heads::symptoms(&outline));
    found.extend(lines::symptoms(&outline));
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

/// The grammar as it is read with some corrections.
struct Corrected {
    flags: Vec<Flag>,
    symptoms: Vec<Symptom>,
    cost: i32,
}

impl Trials<'_> {
    fn load(&mut self, flags: &[Flag]) -> Option<Result<Language, Unreadable>> {
        self.tries_left = self.tries_left.checked_sub(1)?;
        // A reading with other flags takes about as much work as the first one did.
        self.work_left = self.work_left.checked_sub(self.language.report.work)?;
        let other = Language::load(self.language.source.clone(), &self.language.report.flags.with(flags));
        if let Ok(other) = &other {
            self.work_left = (self.work_left + self.language.report.work).saturating_sub(other.report.work);
        }
        Some(other)
    }

    /// `None` if the flags make the grammar unreadable. They get one more if it then looks like another tool's file.
    fn read_with(&mut self, flags: &[Flag]) -> Option<Corrected> {
        let mut flags = flags.to_vec();
        let other = match self.load(&flags)? {
            Err(refused) if refused.problems.iter().all(|problem| problem.code == Code::Foreign) => {
                flags.push(Flag::Notation(Notation::Informal));
                self.load(&flags)?.ok()?
            }
            other => other.ok()?,
        };
        let symptoms = symptoms(&other);
        Some(Corrected { flags, cost: cost(&other, &symptoms), symptoms })
    }

    /// By how much `flags` lower the cost.
    fn gain(&mut self, flags: &[Flag]) -> Option<i32> {
        self.read_with(flags).map(|corrected| self.cost - corrected.cost)
    }

    /// Adds the correction of `symptom` to `earlier`. `None` if the symptom remains.
    fn correct(&mut self, earlier: &[Flag], symptom: &Symptom) -> Option<Corrected> {
        let corrected = self.read_with(&[earlier, &symptom.flags].concat())?;
        corrected.symptoms.iter().all(|remaining| remaining.flags != symptom.flags).then_some(corrected)
    }

    /// One misreading often hides another. This goes on from a correction for as long as a likely one helps, and returns the
    /// result with the number of corrections.
    fn continue_from(&mut self, mut corrected: Corrected) -> (Corrected, usize) {
        let mut count = 1;
        while count < MOST_TOGETHER {
            let mut likely = corrected.symptoms.iter().filter(|next| next.likelihood == Likelihood::Likely);
            let helps =
                |next| self.correct(&corrected.flags, next).filter(|better| better.cost < corrected.cost);
            let Some(better) = likely.find_map(helps) else { break };
            (corrected, count) = (better, count + 1);
        }
        (corrected, count)
    }
}

fn review(language: &Language) -> ReadingReport {
    let (mut report, symptoms) = (language.report.clone(), symptoms(language));
    let (tries_left, work_left) = (limits::TRIED_CORRECTIONS, limits::REVIEW_WORK);
    let mut trials = Trials { language, cost: cost(language, &symptoms), tries_left, work_left };
    let (doubts, notes): (Vec<_>, Vec<_>) =
        std::mem::take(&mut report.other_readings).into_iter().partition(|(note, _)| note.is_doubt());
    let mut offers: Vec<(Likelihood, i32, Diagnostic, Vec<Flag>)> = Vec::new();
    let mut best: Option<(Span, Corrected)> = None;
    for symptom in &symptoms {
        let mut known = doubts.iter().map(|(_, flags)| flags).chain(offers.iter().map(|(.., flags)| flags));
        if known.any(|flags| *flags == symptom.flags) {
            continue;
        }
        let Some(corrected) = trials.correct(&[], symptom) else { continue };
        let (gain, help) = (trials.cost - corrected.cost, help(&symptom.condition, &corrected.flags));
        // A warning about the same place gets the correction, so that the place is not reported twice.
        let is_about_it = |note: &&mut Diagnostic| {
            note.is_doubt()
                && note.span().is_some_and(|span| span.start == symptom.span.start)
                && doubts.iter().all(|(offered, _)| offered != *note)
                && offers.iter().all(|(_, _, offered, _)| offered != *note)
        };
        let doubt = match report.notes.iter_mut().find(is_about_it) {
            Some(note) => {
                *note = note.clone().help(help);
                note.clone()
            }
            None if gain < 0 && !symptom.may_raise_cost => continue,
            None => {
                report.notes.push(Diagnostic::doubt(&symptom.message, help).at(symptom.span));
                report.notes[report.notes.len() - 1].clone()
            }
        };
        let likelihood =
            if gain < 0 && !symptom.may_raise_cost { Likelihood::Unlikely } else { symptom.likelihood };
        offers.push((likelihood, gain, doubt, corrected.flags.clone()));
        if likelihood == Likelihood::Likely
            && best.as_ref().is_none_or(|(_, best)| corrected.cost < best.cost)
        {
            best = Some((symptom.span, corrected));
        }
    }
    if let Some((span, corrected)) = best
        && let (all, count @ 2..) = trials.continue_from(corrected)
    {
        let message = format!("{count} things look misread, and this is one of them");
        let doubt =
            Diagnostic::doubt(message, help("you want to correct them all at once", &all.flags)).at(span);
        report.notes.push(doubt.clone());
        offers.push((Likelihood::Likely, trials.cost - all.cost, doubt, all.flags));
    }
    // The reader has tried the other readings of its own doubts. They are tried here only to rank them.
    let needs_ranking = doubts.len() + offers.len() > 1;
    for (doubt, flags) in doubts {
        // A name that the reader has corrected is hardly ever a terminal.
        let is_corrected = doubt.code == Code::NearMiss;
        let flags = names::as_terminal(language, &doubt, &flags).unwrap_or(flags);
        let gain = if needs_ranking && !is_corrected { trials.gain(&flags).unwrap_or(0) } else { 0 };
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
        match is_new.then(|| trials.gain(&flags)).flatten().filter(|&gain| gain >= CLEAR_GAIN) {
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
    // Only the first five have a key, so a second doubt with the same message goes behind the others.
    let mut messages = FxHashSet::default();
    let (first, repeated): (Vec<_>, Vec<_>) =
        offers.into_iter().partition(|(_, _, doubt, _)| messages.insert(doubt.message.clone()));
    let offers = first.into_iter().chain(repeated);
    report.other_readings.splice(0..0, offers.map(|(_, _, doubt, flags)| (doubt, flags)));
    report.notes.order_by_key(|note| (note.severity, note.span()));
    report
}

/// The corrections with which a refused grammar can be read, each with the doubt that offers it.
pub fn for_refused(refused: &Unreadable, given: &Directives) -> Vec<(Diagnostic, Vec<Flag>)> {
    let (source, Some(first)) = (&*refused.source, refused.problems.first()) else { return Vec::new() };
    let is_misread = matches!(first.code, Code::Notation | Code::Foreign | Code::Limit);
    if first.span().is_none() || !is_misread || source.text().len() > limits::REVIEWED_BYTES {
        return Vec::new();
    }
    let read_with = |flags: &[Flag]| {
        let language = Language::load(source.clone(), &given.with(flags)).ok();
        language.filter(|language| language.report.notation == Some(Notation::Informal))
    };
    let offer = |message: &str, condition: &str, flags: Vec<Flag>| {
        (Diagnostic::doubt(message, help(condition, &flags)).at(first.span()), flags)
    };
    let anyway = vec![Flag::Notation(Notation::Informal)];
    let is_other_notation = given.notation.is_some()
        || source.own_text().contains("%%")
        || source.own_text().contains("%notation");
    let alike = heads::of_refused(source).into_iter().filter(|symptom| read_with(&symptom.flags).is_some());
    let alike = alike.map(|symptom| offer(&symptom.message, &symptom.condition, symptom.flags));
    let mut offers = Vec::new();
    if let Some(language) = (!is_other_notation).then(|| read_with(&anyway)).flatten() {
        // Of a tool's file that is mostly code, only scraps are read.
        let is_foreign = first.code == Code::Foreign;
        if is_foreign && cost(&language, &[]) > language.grammar.rules().len() as i32 {
            return offers;
        }
        let condition =
            if is_foreign { "its rules mean what they would in EBNF" } else { "they are the grammar" };
        let doubts = reviewed(&language).other_readings.iter().filter(|(note, _)| note.is_doubt());
        let (enough, others): (Vec<_>, Vec<_>) =
            doubts.take(MOST_OFFERS_FOR_REFUSED).cloned().partition(|(_, flags)| read_with(flags).is_some());
        offers.extend(enough.into_iter().chain(alike.filter(|_| !is_foreign)));
        offers.push(offer("some rules were found", condition, anyway.clone()));
        for (doubt, flags) in others {
            let flags = [&anyway[..], &flags].concat();
            let help = help("the file is a grammar and this is misread", &flags);
            offers.push((Diagnostic::doubt(&doubt.message, help).at(doubt.span()), flags));
        }
        return offers;
    }
    let places = refused
        .problems
        .iter()
        .filter_map(Diagnostic::span)
        .filter(|span| span.end as usize <= source.own_text().len());
    let flags = vec![Flag::ignore_lines(places.map(|span| source.position(span.start as usize).line))];
    let condition = "the lines with errors are not part of the grammar";
    offers.extend(alike);
    offers.extend(read_with(&flags).map(|_| offer("the rest of the file can be read", condition, flags)));
    offers
}
