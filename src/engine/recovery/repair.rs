//! Least-cost repair, as a bounded stand-in for global correction: Burke and Fisher's (1987) single edits in a window
//! before the error, ranked by a beam search, and else a breadth-first search for a series of edits.
//!
//! The candidates are the single edits at the error or shortly before it, or else the shortest series of edits at
//! the error. Several often get equally far, because all run into the input's next mistake. So they are carried
//! through the next few errors as well, and the one that needs the fewest further edits wins. Among equals, a keyword's
//! right spelling wins, and then the edit that suits the rest of the file best.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ngrams::Ngrams;
use super::search::{Probe, Script, Search, TOKENS_TO_CONFIRM};
use crate::engine::action::{Candidate, Edit};
use crate::engine::stepper::TrialParser;
use crate::scanner::Input;
use crate::sort::Sort;

/// How many tokens before the error an edit may lie. More finds a bracket that was lost further back, and costs a try of
/// every terminal at each place.
pub const BACK: usize = 30;
/// How many tokens are parsed to judge a candidate. A wrong bracket shows only where its construct ends.
const HORIZON: usize = 500;
/// How many candidates are carried through the next error. With fewer, the right one is lost among ties more often.
const BEAM: usize = 8;
/// Through how many errors they are carried. Each costs a whole search for each of them.
const FURTHER_ERRORS: usize = 3;
/// The most edits in a series. Their number grows exponentially, and a longer one is hardly what the author meant.
const LONGEST_SERIES: usize = 5;
/// Parser steps for one search of a series, so that a hopeless error leaves some for the next.
const WORK_FOR_A_SERIES: usize = 200_000;
/// With fewer steps left, only the error's own place is tried, and candidates are judged on `SHORT_HORIZON` tokens.
/// An input that is full of errors then still gets a repair for each, although a poorer one.
const PLENTY_OF_WORK: usize = 20_000;
const SHORT_HORIZON: usize = 10;
/// What weighing one edit costs, in parser steps.
const WORK_TO_WEIGH: usize = 20;
/// How many edits are kept to show, the winner included.
const RANKED: usize = 5;

/// What says which of two edits is likelier, where the grammar cannot.
pub struct Evidence<'a, 'n> {
    pub ngrams: Option<&'a mut Ngrams<'n>>,
    pub text: &'a Input,
    /// That of the search's origin in the input.
    pub position: usize,
}

/// Edits that let the parse go on.
struct Fixed<T> {
    script: Script,
    after: Probe<T>,
    /// Of its first edit.
    candidate: Candidate,
}

/// A parse that began with candidate number `first`.
struct Continuation<T> {
    first: usize,
    probe: Probe<T>,
    reach: usize,
}

/// The edits to make, and the best few candidates, that one first.
pub fn find<P: TrialParser>(
    search: &mut Search<P>,
    error_at: usize,
    evidence: Evidence,
) -> Option<(Script, Vec<Candidate>)> {
    let has_plenty = *search.work > PLENTY_OF_WORK;
    let (back, horizon) = if has_plenty { (BACK, HORIZON) } else { (0, error_at + SHORT_HORIZON) };
    let singles = fixes_near(search, search.origin(), error_at, back);
    if singles.is_empty() {
        let mut at_error = search.origin();
        if !search.parse_to(&mut at_error, error_at) {
            return None;
        }
        let (mut scripts, probes): (Vec<_>, Vec<_>) = shortest_series(search, at_error).into_iter().unzip();
        let lines = rank(search, probes.into_iter().enumerate().collect(), horizon);
        return Some((scripts.swap_remove(winner(search, lines, horizon)?), Vec::new()));
    }
    let mut fixes = ordered_by_evidence(search, singles, evidence);
    // Of the edits with one effect, only the likeliest is followed.
    let mut seen = FxHashSet::default();
    let distinct = fixes.iter().enumerate().filter(|(_, fix)| seen.insert(&fix.after));
    let lines = rank(search, distinct.map(|(number, fix)| (number, fix.after.clone())).collect(), horizon);
    let reaches: FxHashMap<Probe<P::Trial>, usize> =
        lines.iter().map(|line| (line.probe.clone(), line.reach)).collect();
    let best = fixes.remove(winner(search, lines, horizon)?);
    fixes.retain(|fix| reaches.contains_key(&fix.after));
    fixes.order_by_key(|fix| Reverse(reaches[&fix.after]));
    let ranked = |fix: &Fixed<P::Trial>| Candidate {
        reach: Some(reaches[&fix.after]).filter(|&reach| reach < horizon).map(|reach| reach - error_at),
        ..fix.candidate
    };
    let ranking = std::iter::once(&best).chain(&fixes).take(RANKED).map(ranked).collect();
    Some((best.script, ranking))
}

/// The single edits, likeliest first. Those that are judged alike keep their order.
fn ordered_by_evidence<P: TrialParser>(
    search: &mut Search<P>,
    singles: Vec<(Script, Probe<P::Trial>)>,
    mut evidence: Evidence,
) -> Vec<Fixed<P::Trial>> {
    let mut weights = Vec::new();
    if let Some(ngrams) = &mut evidence.ngrams {
        *search.work = search.work.saturating_sub(WORK_TO_WEIGH * singles.len());
        for place in singles.chunk_by(|a, b| a.0.start == b.0.start) {
            let edits = place.iter().map(|(script, _)| script.edits[0]);
            weights.extend(ngrams.weigh(evidence.position + place[0].0.start, edits));
        }
    }
    let describe = |(number, (script, after)): (usize, (Script, Probe<P::Trial>))| {
        let (edit, token, grammar) = (script.edits[0], search.input[script.start], search.grammar);
        let keyword = if let Edit::Replace(terminal) = edit { grammar[terminal].literal() } else { None };
        let is_free = token.terminal == grammar.unknown() || grammar[token.terminal].is_class();
        let is_spelling =
            is_free && keyword.is_some_and(|keyword| is_typo(evidence.text.text_of(token), keyword));
        let weight = weights.get(number).copied();
        Fixed { script, after, candidate: Candidate { edit, token, reach: None, weight, is_spelling } }
    };
    let mut fixes: Vec<Fixed<P::Trial>> = singles.into_iter().enumerate().map(describe).collect();
    let weight = |candidate: &Candidate| candidate.weight.unwrap_or(0.0);
    fixes.order_by(|Fixed { candidate: a, .. }, Fixed { candidate: b, .. }| {
        b.is_spelling.cmp(&a.is_spelling).then(weight(b).total_cmp(&weight(a)))
    });
    fixes
}

/// The wrong case, or one letter wrong, missing, added or swapped. Most short names are that close to a keyword of two letters.
fn is_typo(word: &str, keyword: &str) -> bool {
    if !keyword.chars().all(char::is_alphabetic) || word.len() > keyword.len() + 4 {
        return false;
    }
    let (word, keyword) = (word.to_lowercase(), keyword.to_lowercase());
    let is_swapped = word.chars().rev().eq(keyword.chars());
    match strsim::osa_distance(&word, &keyword) {
        1 => is_swapped || word.chars().count().min(keyword.chars().count()) >= 3,
        distance => distance == 0,
    }
}

/// The candidate whose parse needs the fewest further edits.
fn winner<P: TrialParser>(
    search: &mut Search<P>,
    mut lines: Vec<Continuation<P::Trial>>,
    horizon: usize,
) -> Option<usize> {
    for _ in 0..FURTHER_ERRORS {
        let best = lines.first()?;
        let is_decided = best.reach >= horizon || lines.iter().all(|line| line.first == best.first);
        if is_decided || *search.work < PLENTY_OF_WORK {
            break;
        }
        let mut seen = FxHashSet::default();
        let mut further = Vec::new();
        for Continuation { first, probe, reach } in &lines {
            for (_, after) in fixes_near(search, probe.clone(), *reach, BACK) {
                further.extend(seen.insert(after.clone()).then_some((*first, after)));
            }
        }
        let further = rank(search, further, horizon);
        // One more edit is worth its cost only if the parse gets further with it.
        if further.first().is_none_or(|line| line.reach <= best.reach) {
            break;
        }
        lines = further;
    }
    Some(lines.first()?.first)
}

/// The best few, furthest first. Among equals the order given holds.
fn rank<P: TrialParser>(
    search: &mut Search<P>,
    probes: Vec<(usize, Probe<P::Trial>)>,
    horizon: usize,
) -> Vec<Continuation<P::Trial>> {
    let follow = |(first, probe)| Continuation { first, reach: search.reach(&probe, horizon), probe };
    let mut lines: Vec<_> = probes.into_iter().map(follow).collect();
    lines.order_by_key(|line| Reverse(line.reach));
    lines.truncate(BEAM);
    lines
}

/// The single edits up to `back` tokens before the error, nearest first.
fn fixes_near<P: TrialParser>(
    search: &mut Search<P>,
    mut probe: Probe<P::Trial>,
    error_at: usize,
    back: usize,
) -> Vec<(Script, Probe<P::Trial>)> {
    let mut places = Vec::new();
    for at in probe.at.max(error_at.saturating_sub(back))..=error_at {
        if !search.parse_to(&mut probe, at) {
            break;
        }
        places.push(probe.clone());
    }
    places.iter().rev().flat_map(|place| search.single_fixes(place, error_at)).collect()
}

/// Breadth first by number of edits, with up to two tokens kept between them.
fn shortest_series<P: TrialParser>(
    search: &mut Search<P>,
    at_error: Probe<P::Trial>,
) -> Vec<(Script, Probe<P::Trial>)> {
    let stop_at_work = search.work.saturating_sub(WORK_FOR_A_SERIES);
    let mut seen = FxHashSet::default();
    let mut level = vec![(Script { start: at_error.at, edits: Vec::new() }, at_error)];
    let mut found = Vec::new();
    for _ in 0..LONGEST_SERIES {
        for (script, probe) in std::mem::take(&mut level) {
            if *search.work <= stop_at_work {
                return found;
            }
            for (edit, mut after) in search.edits(&probe) {
                let mut script = Script { start: script.start, edits: [&script.edits[..], &[edit]].concat() };
                let mut confirmed = after.clone();
                if search.parse_to(&mut confirmed, after.at + TOKENS_TO_CONFIRM) {
                    if seen.insert(confirmed.clone()) {
                        found.push((script, confirmed));
                    }
                    continue;
                }
                while seen.insert(after.clone()) {
                    level.push((script.clone(), after.clone()));
                    let next = after.at + 1;
                    if !search.parse_to(&mut after, next) {
                        break;
                    }
                    script.edits.push(Edit::Keep);
                }
            }
        }
        if !found.is_empty() {
            break;
        }
    }
    found
}
