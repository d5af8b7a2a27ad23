//! A set of terminals for each height of the stack, kept up to date lazily, so that no error walks the whole stack.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::action::Entry;
use crate::grammar::TerminalSet;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct SetId(u32);

pub struct PrefixSets {
    /// The set for the lowest n entries is at n.
    by_height: Vec<SetId>,
    sets: Vec<Arc<TerminalSet>>,
    ids: FxHashMap<Arc<TerminalSet>, SetId>,
    known: FxHashMap<(SetId, Entry), SetId>,
}

impl PrefixSets {
    pub fn new(for_empty_stack: TerminalSet) -> Self {
        let (ids, known) = Default::default();
        let mut sets = Self { by_height: Vec::new(), sets: Vec::new(), ids, known };
        let bottom = sets.id_of(for_empty_stack);
        sets.by_height.push(bottom);
        sets
    }

    pub fn forget_above(&mut self, height: usize) {
        self.by_height.truncate(height + 1);
    }

    /// The set for `stack`, a bottom part of the real one, with `more` on top. `put` adds one entry to a set.
    pub fn of(
        &mut self,
        stack: &[Entry],
        more: impl IntoIterator<Item = Entry>,
        put: impl Fn(&mut TerminalSet, Entry),
    ) -> Arc<TerminalSet> {
        while let Some(&entry) = stack.get(self.by_height.len() - 1) {
            let above = self.with(self.by_height[self.by_height.len() - 1], entry, &put);
            self.by_height.push(above);
        }
        let id =
            more.into_iter().fold(self.by_height[stack.len()], |below, entry| self.with(below, entry, &put));
        self.sets[id.0 as usize].clone()
    }

    /// One copy serves all errors with the same set.
    pub fn share(&mut self, set: TerminalSet) -> Arc<TerminalSet> {
        let id = self.id_of(set);
        self.sets[id.0 as usize].clone()
    }

    fn with(&mut self, below: SetId, entry: Entry, put: impl Fn(&mut TerminalSet, Entry)) -> SetId {
        if let Some(&known) = self.known.get(&(below, entry)) {
            return known;
        }
        let mut set = TerminalSet::clone(&self.sets[below.0 as usize]);
        put(&mut set, entry);
        let id = self.id_of(set);
        self.known.insert((below, entry), id);
        id
    }

    fn id_of(&mut self, set: TerminalSet) -> SetId {
        if let Some(&id) = self.ids.get(&set) {
            return id;
        }
        let (set, id) = (Arc::new(set), SetId(self.sets.len() as u32));
        self.sets.push(set.clone());
        self.ids.insert(set, id);
        id
    }
}
