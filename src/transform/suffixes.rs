//! The sequences of items that left factoring works on, each stored once, as its first item and the rest.
//!
//! Factoring compares, hashes and shortens the same few sequences millions of times. Here each of those costs one step.

use rustc_hash::FxHashMap;

use super::lookahead::{Lookahead, Profile};
use super::sequences::{Counted, plain, size, unfold};
use crate::grammar::{Alternative, Definition, Item, Marks};
use crate::ids::id_type;

id_type!(ItemId);
id_type!(SuffixId);

const EMPTY: SuffixId = SuffixId::new(0);

/// What is still to come of an alternative.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rest {
    items: SuffixId,
    size: u32,
    marks: Marks,
}

impl Counted for Rest {
    fn size(&self) -> usize {
        self.size as usize
    }
}

struct KnownItem {
    item: Item,
    size: u32,
    profile: Profile,
    /// The sequences that can stand in its place, once they have been asked for.
    choices: Option<Vec<(Vec<ItemId>, Marks)>>,
}

struct Suffix {
    parts: Option<(ItemId, SuffixId)>,
    profile: Profile,
}

pub struct Suffixes<'a> {
    pub lookahead: &'a Lookahead,
    /// What is substituted for a rule comes from here.
    pub frozen: &'a Definition,
    items: Vec<KnownItem>,
    item_ids: FxHashMap<Item, ItemId>,
    suffixes: Vec<Suffix>,
    suffix_ids: FxHashMap<(ItemId, SuffixId), SuffixId>,
}

impl<'a> Suffixes<'a> {
    pub fn new(lookahead: &'a Lookahead, frozen: &'a Definition) -> Self {
        let suffixes = vec![Suffix { parts: None, profile: Profile::of_nothing() }];
        let (items, item_ids, suffix_ids) = Default::default();
        Self { lookahead, frozen, items, item_ids, suffixes, suffix_ids }
    }

    /// Forgets the sequences, and keeps what is known about single items.
    pub fn clear(&mut self) {
        self.suffixes.truncate(1);
        self.suffix_ids = FxHashMap::default();
    }

    pub fn add(&mut self, alternative: &Alternative) -> Rest {
        let items = self.add_items(&alternative.items);
        self.prepend(&items, Rest { items: EMPTY, size: 0, marks: alternative.marks })
    }

    fn add_items(&mut self, items: &[Item]) -> Vec<ItemId> {
        let add = |item: &Item| {
            if let Some(&known) = self.item_ids.get(item) {
                return known;
            }
            let (id, size) = (ItemId::new(self.items.len()), size(&[plain(vec![item.clone()])]) as u32);
            let profile = self.lookahead.of_item(item);
            self.items.push(KnownItem { item: item.clone(), size, profile, choices: None });
            self.item_ids.insert(item.clone(), id);
            id
        };
        items.iter().map(add).collect()
    }

    fn prepend(&mut self, front: &[ItemId], mut rest: Rest) -> Rest {
        for &first in front.iter().rev() {
            let (known, parts) = (&self.items[first.index()], (first, rest.items));
            rest.size += known.size;
            rest.items = *self.suffix_ids.entry(parts).or_insert_with(|| {
                let profile = self.suffixes[parts.1.index()].profile.clone().behind(&known.profile);
                self.suffixes.push(Suffix { parts: Some(parts), profile });
                SuffixId::new(self.suffixes.len() - 1)
            });
        }
        rest
    }

    pub fn item(&self, id: ItemId) -> &Item {
        &self.items[id.index()].item
    }

    pub fn item_profile(&self, id: ItemId) -> &Profile {
        &self.items[id.index()].profile
    }

    pub fn profile(&self, rest: Rest) -> &Profile {
        &self.suffixes[rest.items.index()].profile
    }

    pub fn first(&self, rest: Rest) -> Option<ItemId> {
        self.suffixes[rest.items.index()].parts.map(|(first, _)| first)
    }

    /// Without its first item, if it has one.
    pub fn after_first(&self, rest: Rest) -> Rest {
        let Some((first, items)) = self.suffixes[rest.items.index()].parts else { return rest };
        Rest { items, size: rest.size - self.items[first.index()].size, ..rest }
    }

    pub fn alternative(&self, rest: Rest) -> Alternative {
        let rests = std::iter::successors(Some(rest), |&rest| Some(self.after_first(rest)));
        let items = rests.map_while(|rest| self.first(rest)).map(|id| self.item(id).clone());
        Alternative { marks: rest.marks, ..plain(items.collect()) }
    }

    /// The sequences that together mean the same, with the first rule substituted, or the first bracket unfolded.
    pub fn take_first_apart(&mut self, rest: Rest) -> Vec<Rest> {
        let Some(first) = self.first(rest) else { return vec![rest] };
        let choices = self.items[first.index()].choices.take().unwrap_or_else(|| {
            let alternatives = match self.item(first) {
                Item::Rule(rule) => self.frozen.rules[rule.index()].alternatives.clone(),
                other => unfold(&plain(vec![other.clone()])),
            };
            alternatives.iter().map(|choice| (self.add_items(&choice.items), choice.marks)).collect()
        });
        let after = self.after_first(rest);
        let joined = choices
            .iter()
            .map(|(items, marks)| self.prepend(items, Rest { marks: marks.then(after.marks), ..after }));
        let joined = joined.collect();
        self.items[first.index()].choices = Some(choices);
        joined
    }
}
