//! Stable sorting that is compiled only once.
//!
//! The standard sort is compiled again for each type and each comparison, and a hundred of those were an eighth of the
//! program. These methods sort positions instead. Inner loops, where speed counts, call the standard sort.

use std::cmp::Ordering;

pub trait Sort<T> {
    fn order_by(&mut self, compare: impl FnMut(&T, &T) -> Ordering);

    fn order_by_key<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        self.order_by(|a, b| key(a).cmp(&key(b)));
    }

    fn order(&mut self)
    where
        T: Ord,
    {
        self.order_by(T::cmp);
    }
}

impl<T> Sort<T> for [T] {
    fn order_by(&mut self, mut compare: impl FnMut(&T, &T) -> Ordering) {
        for (place, &other) in swaps(self.len(), &mut |a, b| compare(&self[a], &self[b])).iter().enumerate() {
            self.swap(place, other);
        }
    }
}

/// For each position in turn, the position to swap it with.
fn swaps(length: usize, compare: &mut dyn FnMut(usize, usize) -> Ordering) -> Vec<usize> {
    if (1..length).all(|next| compare(next - 1, next).is_le()) {
        return Vec::new();
    }
    let mut sources: Vec<usize> = (0..length).collect();
    sources.sort_by(|&a, &b| compare(a, b));
    // Earlier swaps move items, so keep track of where each is, and of which is where.
    let mut place_of: Vec<usize> = (0..length).collect();
    let mut item_at = place_of.clone();
    for (place, source) in sources.iter_mut().enumerate() {
        *source = place_of[*source];
        item_at[*source] = item_at[place];
        place_of[item_at[place]] = *source;
    }
    sources
}

#[test]
fn it_agrees_with_the_standard_stable_sort() {
    let mut random = fastrand::Rng::with_seed(1);
    for length in (0..300).map(|round| round % 60) {
        let mut items: Vec<(u8, usize)> = (0..length).map(|place| (random.u8(..8), place)).collect();
        let mut expected = items.clone();
        expected.sort_by_key(|item| item.0);
        items.order_by_key(|item| item.0);
        assert_eq!(items, expected);
    }
}
