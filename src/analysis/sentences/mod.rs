//! Sentences of a grammar, as terminals: all of them by length, random ones, a set that uses every production, and near
//! misses. `language::Examples` gives them their texts.

mod by_length;
mod cover;
mod generator;
mod membership;
mod near_miss;
mod random;
#[cfg(test)]
mod tests;
mod word_sets;

pub use by_length::ByLength;
pub use generator::{Generator, Usage};
pub use membership::{Recogniser, Rejection};
pub use near_miss::{Edit, near_miss};
pub use word_sets::{WordSet, WordSets, Words};

/// A random item. `Rng::choice` would give another on a 32-bit machine, such as the browser.
pub fn pick<'a, T>(items: &'a [T], random: &mut fastrand::Rng) -> Option<&'a T> {
    items.get(random.u32(..items.len().max(1) as u32) as usize)
}
