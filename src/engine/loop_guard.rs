//! Stops a recovery that would go round for ever, as yacc's can after `yyerrok`.

use rustc_hash::FxHashMap;

use super::action::{Entry, Stop};

/// Notices when recovery comes back to the same place without having taken or dropped a token.
#[derive(Default)]
pub struct LoopGuard {
    position: usize,
    heights: FxHashMap<Entry, usize>,
}

impl LoopGuard {
    /// Coming back lower on the stack is progress, as that cannot go on for ever.
    pub fn check(&mut self, position: usize, place: Entry, height: usize) -> Result<(), Stop> {
        if std::mem::replace(&mut self.position, position) != position {
            self.heights.clear();
        }
        match self.heights.insert(place, height) {
            Some(before) if height >= before => Err(Stop::ErrorLoop),
            _ => Ok(()),
        }
    }
}
