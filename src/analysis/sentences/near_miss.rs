//! Inputs that are one edit away from a sentence. An edit may well give another sentence, so each is checked.

use fastrand::Rng;

use super::{Recogniser, Rejection, pick};
use crate::analysis::budget::{Budget, TooMuchWork};
use crate::grammar::TerminalId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edit {
    Deleted(TerminalId),
    Inserted(TerminalId),
    Replaced { old: TerminalId, new: TerminalId },
    Swapped(TerminalId, TerminalId),
}

pub struct NearMiss {
    pub tokens: Vec<TerminalId>,
    pub edit: Edit,
    pub rejection: Rejection,
}

/// Makes one random edit, with new tokens from `terminals`. `None` if the result is a sentence too.
pub fn near_miss(
    recogniser: Recogniser,
    sentence: &[TerminalId],
    terminals: &[TerminalId],
    random: &mut Rng,
    budget: &mut Budget,
) -> Result<Option<NearMiss>, TooMuchWork> {
    let mut tokens = sentence.to_vec();
    let at = random.u32(..=tokens.len() as u32) as usize;
    let new = pick(terminals, random).copied();
    let edit = match (random.u8(..4), &sentence[at..], new) {
        (0, [_, ..], _) => Edit::Deleted(tokens.remove(at)),
        (1, &[first, second, ..], _) => {
            tokens.swap(at, at + 1);
            Edit::Swapped(first, second)
        }
        (2, &[old, ..], Some(new)) => {
            tokens[at] = new;
            Edit::Replaced { old, new }
        }
        (_, _, Some(new)) => {
            tokens.insert(at, new);
            Edit::Inserted(new)
        }
        _ => return Ok(None),
    };
    Ok(recogniser.rejection(&tokens, budget)?.map(|rejection| NearMiss { tokens, edit, rejection }))
}
