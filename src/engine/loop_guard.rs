//! Stops a recovery that would go round for ever, as yacc's can after `yyerrok`.

use rustc_hash::FxHashMap;

use super::action::{Entry, Stop};
use crate::grammar::routine::RoutineId;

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

/// The same for error routines. A routine may well be needed twice on one token, as for both operands in `if ( $`, so it
/// must come back twice.
#[derive(Default)]
pub struct RoutineGuard {
    position: usize,
    /// For a routine and the top of the stack: the last height, and how often that has not been lower than the one before.
    visits: FxHashMap<(RoutineId, Entry), (usize, u8)>,
}

impl RoutineGuard {
    const RETURNS_OF_A_LOOP: u8 = 2;

    pub fn check(&mut self, position: usize, routine: RoutineId, stack: &[Entry]) -> Result<(), Stop> {
        if std::mem::replace(&mut self.position, position) != position {
            self.visits.clear();
        }
        let (height, returns) =
            self.visits.entry((routine, stack[stack.len() - 1])).or_insert((usize::MAX, 0));
        *returns += u8::from(stack.len() >= std::mem::replace(height, stack.len()));
        if *returns < Self::RETURNS_OF_A_LOOP { Ok(()) } else { Err(Stop::RoutineLoop) }
    }
}
