//! Sets of terminals.

use fixedbitset::FixedBitSet;

use super::TerminalId;

/// Iterates in grammar order, with the end of input last.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub struct TerminalSet(FixedBitSet);

/// The derived `clone_from` would allocate each time.
impl Clone for TerminalSet {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }

    fn clone_from(&mut self, other: &Self) {
        self.0.clone_from(&other.0);
    }
}

impl TerminalSet {
    pub(super) fn with_room_for(terminals: usize) -> Self {
        Self(FixedBitSet::with_capacity(terminals))
    }

    /// Whether the terminal is new.
    pub fn insert(&mut self, terminal: TerminalId) -> bool {
        !self.0.put(terminal.index())
    }

    pub fn remove(&mut self, terminal: TerminalId) {
        self.0.remove(terminal.index());
    }

    /// Whether anything was new.
    pub fn union_with(&mut self, other: &Self) -> bool {
        let grows = !other.0.is_subset(&self.0);
        if grows {
            self.0.union_with(&other.0);
        }
        grows
    }

    pub fn contains(&self, terminal: TerminalId) -> bool {
        self.0.contains(terminal.index())
    }

    pub fn intersects(&self, other: &Self) -> bool {
        !self.0.is_disjoint(&other.0)
    }

    pub fn intersection(&self, other: &Self) -> Self {
        Self(&self.0 & &other.0)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_clear()
    }

    pub fn len(&self) -> usize {
        self.0.count_ones(..)
    }

    pub fn iter(&self) -> impl Iterator<Item = TerminalId> + '_ {
        self.0.ones().map(TerminalId::new)
    }
}

impl Extend<TerminalId> for TerminalSet {
    fn extend<I: IntoIterator<Item = TerminalId>>(&mut self, terminals: I) {
        self.0.extend(terminals.into_iter().map(TerminalId::index));
    }
}
