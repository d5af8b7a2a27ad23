//! Work is counted in steps and not in time, so a bounded search gives the same result on every machine.

pub use super::earley::TooMuchWork;

/// The steps that a search may still take. A step is about one look-up in a hash table.
#[derive(Debug)]
pub struct Budget {
    left: usize,
}

impl Budget {
    pub fn new(steps: usize) -> Self {
        Self { left: steps }
    }

    pub fn left(&self) -> usize {
        self.left
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), TooMuchWork> {
        let is_enough = steps <= self.left;
        self.left = self.left.saturating_sub(steps);
        if is_enough { Ok(()) } else { Err(TooMuchWork) }
    }

    /// Lets `work` spend at most `steps` of this budget.
    pub fn with_part<T>(&mut self, steps: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let mut part = Self::new(steps.min(self.left));
        self.left -= part.left;
        let result = work(&mut part);
        self.left += part.left;
        result
    }
}
