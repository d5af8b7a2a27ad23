//! Random numbers that are the same in every release and on every machine. A crate would not promise that.

/// SplitMix64, by Steele, Lea and Flood.
pub struct Random(u64);

impl Random {
    /// Each `stream` of one seed has other numbers.
    pub fn new(seed: u64, stream: u64) -> Self {
        Self(Self(Self(seed).next() ^ stream).next())
    }

    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    /// `None` if the limit is 0.
    pub fn below(&mut self, limit: usize) -> Option<usize> {
        self.next().checked_rem(limit as u64).map(|number| number as usize)
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> Option<T> {
        self.below(items.len()).map(|index| items[index])
    }
}
