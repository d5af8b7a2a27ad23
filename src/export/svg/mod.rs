//! Pictures as SVG: parse trees, railroad diagrams and state diagrams.

mod graph;
mod picture;
pub mod railroad;
pub mod states;
pub mod tree;

use crate::text::count;

/// A picture would have more of something than its limit allows.
#[derive(Debug)]
pub struct TooLarge {
    noun: &'static str,
    limit: usize,
}

impl TooLarge {
    fn check(number: usize, noun: &'static str, limit: usize) -> Result<(), Self> {
        if number > limit { Err(Self { noun, limit }) } else { Ok(()) }
    }

    pub fn message(&self) -> String {
        format!("this is too large to draw: the limit is {}", count(self.limit, self.noun))
    }
}
