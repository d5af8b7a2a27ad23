//! Guesses which nonterminals of two grammars have the same language, without looking at their names or at how they are written.
//!
//! Each terminal gets an arbitrary weight. For each terminal, the fingerprint has the least weight of a word that begins with
//! it, of one that ends with it, and of one that contains it. Equal languages have equal fingerprints, with or without ε.

use std::collections::VecDeque;
use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use crate::analysis::budget::{Budget, TooMuchWork};
use crate::analysis::cfg::{Cfg, total};
use crate::grammar::{Symbol, TerminalId};

/// With more terminals than this, several share an entry.
const ENTRIES: usize = 256;

#[derive(Clone, Copy)]
enum Place {
    First,
    Last,
    Anywhere,
}

fn weight(terminal: TerminalId) -> usize {
    1000 + terminal.index() * 7919 % 997
}

/// By nonterminal. `cfg` must be reduced, and have `terminals` terminals.
pub fn fingerprints(cfg: &Cfg, terminals: usize, budget: &mut Budget) -> Result<Vec<u64>, TooMuchWork> {
    let (least, entries) = (cfg.least_weights(&weight), terminals.min(ENTRIES));
    let mut hashers = vec![FxHasher::default(); cfg.rules.len()];
    for place in [Place::First, Place::Last, Place::Anywhere] {
        let mut tables = vec![vec![u32::MAX; entries]; cfg.rules.len()];
        // For each nonterminal, the rules that have it at this place, and the least weight that they add.
        let mut users = vec![Vec::new(); cfg.rules.len()];
        for (lhs, rhs) in cfg.productions() {
            budget.spend(1 + rhs.len().pow(2) / 8)?;
            for (at, &symbol) in rhs.iter().enumerate() {
                let [before, after] = [&rhs[..at], &rhs[at + 1..]].map(|part| total(part, &least, weight));
                let added = u32::try_from(before.saturating_add(after)).unwrap_or(u32::MAX);
                match (place, symbol) {
                    (Place::First, _) if before > 0 => {}
                    (Place::Last, _) if after > 0 => {}
                    (_, Symbol::Nonterminal(inner)) => users[inner.index()].push((lhs.index(), added)),
                    (_, Symbol::Terminal(terminal)) => {
                        let entry = &mut tables[lhs.index()][terminal.index() % entries];
                        *entry = added.saturating_add(weight(terminal) as u32).min(*entry);
                    }
                }
            }
        }
        let mut queue: VecDeque<usize> = (0..tables.len()).rev().collect();
        let mut is_queued = vec![true; tables.len()];
        while let Some(inner) = queue.pop_front() {
            is_queued[inner] = false;
            budget.spend(users[inner].len() * (1 + entries / 64))?;
            let table = tables[inner].clone();
            for &(user, added) in &users[inner] {
                let mut has_changed = false;
                for (entry, from_inner) in tables[user].iter_mut().zip(&table) {
                    let through_inner = from_inner.saturating_add(added);
                    has_changed |= through_inner < *entry;
                    *entry = through_inner.min(*entry);
                }
                if has_changed && !std::mem::replace(&mut is_queued[user], true) {
                    queue.push_back(user);
                }
            }
        }
        tables.iter().zip(&mut hashers).for_each(|(table, hasher)| table.hash(hasher));
    }
    Ok(hashers.iter().map(Hasher::finish).collect())
}
