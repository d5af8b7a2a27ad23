//! Least-cost repair, as a bounded stand-in for global correction: Burke and Fisher's (1987) single edits in a window
//! before the error, ranked by a beam search, and else a breadth-first search for a series of edits.
//!
//! The candidates are the single edits at the error or shortly before it, or else the shortest series of edits at
//! the error. Several often get equally far, because all run into the input's next mistake. So they are carried
//! through the next few errors as well, and the one that needs the fewest further edits wins.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::search::{PROOF, Probe, Script, Search};
use crate::engine::action::Edit;
use crate::engine::stepper::Stepper;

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
/// Machine steps for one search of a series, so that a hopeless error leaves some for the next.
const WORK_FOR_A_SERIES: usize = 200_000;
/// With fewer steps in hand, only the error's own place is tried, and candidates are judged on `SHORT_HORIZON` tokens.
/// An input that is full of errors then still gets a repair for each, if a poorer one.
const PLENTY_OF_WORK: usize = 20_000;
const SHORT_HORIZON: usize = 10;

/// A parse that began with candidate number `first`.
struct Continuation {
    first: usize,
    probe: Probe,
    reach: usize,
}

pub fn find<M: Stepper>(search: &mut Search<M>, error_at: usize) -> Option<Script> {
    let has_plenty = *search.work > PLENTY_OF_WORK;
    let (back, horizon) = if has_plenty { (BACK, HORIZON) } else { (0, error_at + SHORT_HORIZON) };
    let mut candidates = fixes_near(search, search.origin(), error_at, back, &mut FxHashSet::default());
    if candidates.is_empty() {
        let mut at_error = search.origin();
        if !search.parse_to(&mut at_error, error_at) {
            return None;
        }
        candidates = shortest_series(search, at_error);
    }
    let (mut scripts, probes): (Vec<_>, Vec<_>) = candidates.into_iter().unzip();
    let mut lines = rank(search, probes.into_iter().enumerate().collect(), horizon);
    for _ in 0..FURTHER_ERRORS {
        let best = lines.first()?;
        if best.reach >= horizon
            || lines.iter().all(|line| line.first == best.first)
            || *search.work < PLENTY_OF_WORK
        {
            break;
        }
        let mut seen = FxHashSet::default();
        let mut further = Vec::new();
        for Continuation { first, probe, reach } in &lines {
            further.extend(
                fixes_near(search, probe.clone(), *reach, BACK, &mut seen)
                    .into_iter()
                    .map(|(_, probe)| (*first, probe)),
            );
        }
        let further = rank(search, further, horizon);
        // One more edit is worth its cost only if the parse gets further with it.
        if further.first().is_none_or(|line| line.reach <= best.reach) {
            break;
        }
        lines = further;
    }
    Some(scripts.swap_remove(lines.first()?.first))
}

/// The best few, furthest first. Among equals the order given holds.
fn rank<M: Stepper>(
    search: &mut Search<M>,
    probes: Vec<(usize, Probe)>,
    horizon: usize,
) -> Vec<Continuation> {
    let mut lines: Vec<Continuation> = probes
        .into_iter()
        .map(|(first, probe)| Continuation { first, reach: search.reach(&probe, horizon), probe })
        .collect();
    lines.sort_by_key(|line| Reverse(line.reach));
    lines.truncate(BEAM);
    lines
}

/// The single edits up to `back` tokens before the error that differ in their effect, nearest first.
fn fixes_near<M: Stepper>(
    search: &mut Search<M>,
    mut probe: Probe,
    error_at: usize,
    back: usize,
    seen: &mut FxHashSet<Probe>,
) -> Vec<(Script, Probe)> {
    let mut places = Vec::new();
    for at in probe.at.max(error_at.saturating_sub(back))..=error_at {
        if !search.parse_to(&mut probe, at) {
            break;
        }
        places.push(probe.clone());
    }
    let mut fixes: Vec<_> =
        places.iter().rev().flat_map(|place| search.single_fixes(place, error_at)).collect();
    fixes.retain_mut(|(_, after)| search.is_new(after, seen));
    fixes
}

/// Breadth first by number of edits, with up to two tokens kept between them.
fn shortest_series<M: Stepper>(search: &mut Search<M>, at_error: Probe) -> Vec<(Script, Probe)> {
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
                let mut proof = after.clone();
                if search.parse_to(&mut proof, after.at + PROOF) {
                    if search.is_new(&mut proof, &mut seen) {
                        found.push((script, proof));
                    }
                    continue;
                }
                while search.is_new(&mut after, &mut seen) {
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
