//! A stack that remembers how it stood at every step, so that the debugger can show it going both ways.

/// Entries are never removed. Each points to the one below it.
#[derive(Debug)]
pub struct History<T> {
    entries: Vec<(T, Top)>,
    /// Each change of the top, with its step, in order.
    tops: Vec<(usize, Top)>,
}

/// An index into the entries, unless the stack is empty.
pub type Top = Option<usize>;

impl<T> Default for History<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), tops: Vec::new() }
    }
}

impl<T> History<T> {
    pub fn top(&self) -> Top {
        self.tops.last().and_then(|&(_, top)| top)
    }

    pub fn push(&mut self, step: usize, entry: T) {
        self.entries.push((entry, self.top()));
        self.tops.push((step, Some(self.entries.len() - 1)));
    }

    /// Pops all that was pushed since `top` was the top.
    pub fn go_back(&mut self, step: usize, top: Top) {
        if top != self.top() {
            self.tops.push((step, top));
        }
    }

    /// From the top down, when `now` steps are done.
    pub fn at(&self, now: usize) -> impl Iterator<Item = &T> {
        let top =
            self.tops[..self.tops.partition_point(|&(step, _)| step < now)].last().and_then(|&(_, top)| top);
        std::iter::successors(top, |&index| self.entries[index].1).map(|index| &self.entries[index].0)
    }

    /// Every entry that was ever pushed.
    pub fn all(&self) -> impl Iterator<Item = &T> {
        self.entries.iter().map(|(entry, _)| entry)
    }
}
