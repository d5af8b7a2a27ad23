//! Phrase-level recovery: the one edit at the lookahead that gets the parse furthest.

use std::cmp::Reverse;

use super::search::{Script, Search};
use crate::engine::stepper::TrialParser;

/// Edits that get this far are equally good.
const HORIZON: usize = 250;

pub fn find<P: TrialParser>(search: &mut Search<P>) -> Option<Script> {
    let fixes = search.single_fixes(&search.origin(), 0);
    let is_only_one = fixes.len() == 1;
    let reach =
        |(_, probe): &(Script, _)| Reverse(if is_only_one { 0 } else { search.reach(probe, HORIZON) });
    fixes.into_iter().min_by_key(reach).map(|(script, _)| script)
}
