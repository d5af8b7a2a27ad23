//! Finds the nearest small value in a long list of numbers, in logarithmic time.

const FAN_OUT: usize = 64;

/// The values, then the minimum of each block of them, then of each block of those, and so on.
#[derive(Debug)]
pub struct Minima {
    levels: Vec<Vec<u32>>,
}

impl Minima {
    pub fn new(values: Vec<u32>) -> Self {
        let mut levels = vec![values];
        while let Some(level) = levels.last().filter(|level| level.len() > FAN_OUT) {
            let minima = level.chunks(FAN_OUT).map(|block| block.iter().fold(u32::MAX, |a, &b| a.min(b)));
            levels.push(minima.collect());
        }
        Self { levels }
    }

    pub fn values(&self) -> &[u32] {
        &self.levels[0]
    }

    /// The first index from `from` on whose value is at most `bound`.
    pub fn next(&self, from: usize, bound: u32) -> Option<usize> {
        self.next_in(0, from, bound)
    }

    fn next_in(&self, level: usize, from: usize, bound: u32) -> Option<usize> {
        let values = self.levels.get(level)?;
        let in_block = |from: usize| {
            let end = values.len().min((from / FAN_OUT + 1) * FAN_OUT);
            (from..end).find(|&at| values[at] <= bound)
        };
        in_block(from).or_else(|| in_block(self.next_in(level + 1, from / FAN_OUT + 1, bound)? * FAN_OUT))
    }

    /// The last index below `before` whose value is at most `bound`.
    pub fn previous(&self, before: usize, bound: u32) -> Option<usize> {
        self.previous_in(0, before.min(self.values().len()), bound)
    }

    fn previous_in(&self, level: usize, before: usize, bound: u32) -> Option<usize> {
        let values = self.levels.get(level)?;
        let block = before.checked_sub(1)? / FAN_OUT;
        let in_block = |block: usize| {
            (block * FAN_OUT..before.min((block + 1) * FAN_OUT)).rfind(|&at| values[at] <= bound)
        };
        in_block(block).or_else(|| in_block(self.previous_in(level + 1, block, bound)?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn searches_equal_a_plain_scan() {
        let mut random = fastrand::Rng::with_seed(7);
        for length in [0, 1, 64, 65, 4096, 9000] {
            let values: Vec<u32> = (0..length).map(|_| random.u32(..5000)).collect();
            let minima = Minima::new(values.clone());
            for _ in 0..300 {
                let (at, bound) = (random.usize(..=length), random.u32(..40));
                assert_eq!(minima.next(at, bound), (at..length).find(|&i| values[i] <= bound));
                assert_eq!(minima.previous(at, bound), (0..at).rfind(|&i| values[i] <= bound));
            }
        }
    }
}
