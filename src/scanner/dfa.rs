//! Builds a scanner's complete minimal DFA over classes of characters, for drawings and for generated parsers.
//!
//! It is made by walking the automaton that llstep itself scans with, so the two cannot disagree.

use std::hash::Hash;
use std::sync::Arc;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind};
use rustc_hash::FxHashMap;

use super::automaton::{Automaton, DEAD, DfaState, Patterns};
use super::lexicon::ScanRule;
use crate::limits;
use crate::sort::Sort;

/// For `^`, `$` and `\b`: a byte of each kind that can stand before a token, and after one. `None` is the end of the text.
const BEFORE: [u8; 3] = *b"\na ";
const AFTER: [Option<u8>; 4] = [Some(b'\n'), Some(b'a'), Some(b' '), None];

pub struct Dfa {
    /// The classes are disjoint. A character that is in none of them has no transition.
    pub classes: Vec<ClassUnicode>,
    /// The start states after a line break, after a word character, and after any other character.
    pub starts: [usize; 3],
    pub states: Vec<State>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct State {
    /// The next state for each class.
    pub moves: Vec<Option<usize>>,
    /// The rule that matches here: before a line break, a word character, any other, and the end.
    pub accepts: [Option<usize>; 4],
}

impl Dfa {
    /// Each rule shares its accepting states with the one that `first_alike` gives. Returns `None` if the DFA is too large.
    pub(super) fn of(rules: &[ScanRule], patterns: Arc<Patterns>, first_alike: &[usize]) -> Option<Self> {
        let classes = partition(rules);
        let mut automaton = Automaton::new(patterns);
        // Each entry is a state of the automaton, and the rule that matched some bytes of the last character, if there is one.
        let mut found: Vec<(DfaState, Option<u16>)> = Vec::new();
        let mut numbers = FxHashMap::default();
        let mut number = |key, found: &mut Vec<_>| {
            *numbers.entry(key).or_insert_with(|| {
                found.push(key);
                found.len() - 1
            })
        };
        let starts = BEFORE.map(|byte| number((automaton.start(&[byte], 1), None), &mut found));
        let mut states = Vec::new();
        while let Some(&(state, inside)) = found.get(states.len()) {
            let accepts = AFTER.map(|next| {
                automaton
                    .matches(state, next)
                    .first()
                    .copied()
                    .or(inside)
                    .map(|rule| first_alike[usize::from(rule)])
            });
            let mut moves = Vec::new();
            for class in &classes {
                let target = after(&mut automaton, state, class.ranges()[0].start())?;
                if found.len() > limits::DFA_STATES {
                    return None;
                }
                moves.push((target != (DEAD, None)).then(|| number(target, &mut found)));
            }
            states.push(State { moves, accepts });
        }
        Some(Self { classes, starts, states }.minimised().with_classes_merged())
    }

    /// Moore's algorithm: blocks of states are split as long as some character distinguishes their states.
    fn minimised(self) -> Self {
        let (mut blocks, mut count) = (vec![0; self.states.len()], 0);
        loop {
            let mut numbers = FxHashMap::default();
            let mut states = Vec::new();
            let refined = self.states.iter().map(|state| {
                let key = State {
                    moves: state.moves.iter().map(|next| next.map(|next| blocks[next])).collect(),
                    accepts: state.accepts,
                };
                *numbers.entry(key.clone()).or_insert_with(|| {
                    states.push(key);
                    states.len() - 1
                })
            });
            blocks = refined.collect();
            if std::mem::replace(&mut count, states.len()) == states.len() {
                return Self {
                    classes: self.classes,
                    starts: self.starts.map(|start| blocks[start]),
                    states,
                };
            }
        }
    }

    fn with_classes_merged(mut self) -> Self {
        let (mut kept, mut classes, mut places) =
            (Vec::new(), Vec::<ClassUnicode>::new(), FxHashMap::default());
        for (index, class) in self.classes.iter().enumerate() {
            let column: Vec<Option<usize>> = self.states.iter().map(|state| state.moves[index]).collect();
            if column.iter().any(Option::is_some) {
                let place = *places.entry(column).or_insert(kept.len());
                if place == kept.len() {
                    kept.push(index);
                    classes.push(ClassUnicode::empty());
                }
                classes[place].union(class);
            }
        }
        for state in &mut self.states {
            state.moves = kept.iter().map(|&index| state.moves[index]).collect();
        }
        Self { classes, ..self }
    }
}

/// For each key, the index of the first that is equal to it.
pub(super) fn first_equal<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> Vec<usize> {
    let mut first = FxHashMap::default();
    keys.enumerate().map(|(index, key)| *first.entry(key).or_insert(index)).collect()
}

/// Returns `None` if the automaton is full.
fn after(automaton: &mut Automaton, mut state: DfaState, character: char) -> Option<(DfaState, Option<u16>)> {
    let mut inside = None;
    for (at, byte) in character.encode_utf8(&mut [0; 4]).bytes().enumerate() {
        let (matched, next) = automaton.continue_match(state, byte)?;
        (state, inside) = (next, matched.filter(|_| at > 0).or(inside));
        if state == DEAD {
            break;
        }
    }
    Some((state, inside))
}

/// Partitions the characters into the largest classes that no pattern distinguishes.
fn partition(rules: &[ScanRule]) -> Vec<ClassUnicode> {
    let of = |ranges: &[(char, char)]| {
        ClassUnicode::new(ranges.iter().map(|&(from, to)| ClassUnicodeRange::new(from, to)))
    };
    // What `\b` and `$` look at, and the lengths of characters in bytes.
    let mut sets = vec![of(&[('0', '9'), ('A', 'Z'), ('_', '_'), ('a', 'z')]), of(&[('\n', '\n')])];
    sets.extend(['\u{7f}', '\u{7ff}', '\u{ffff}'].map(|last| of(&[('\0', last)])));
    let mut pending: Vec<&Hir> = rules.iter().map(|rule| &rule.hir).collect();
    while let Some(hir) = pending.pop() {
        match hir.kind() {
            HirKind::Literal(literal) => {
                sets.extend(String::from_utf8_lossy(&literal.0).chars().map(|c| of(&[(c, c)])))
            }
            HirKind::Class(Class::Unicode(class)) => sets.push(class.clone()),
            HirKind::Class(Class::Bytes(class)) => sets.push(ClassUnicode::new(
                class.iter().map(|range| ClassUnicodeRange::new(range.start().into(), range.end().into())),
            )),
            kind => pending.extend(kind.subs()),
        }
    }
    sets.order_by(|a, b| a.ranges().cmp(b.ranges()));
    sets.dedup();
    let mut classes = vec![of(&[('\0', char::MAX)])];
    for set in &sets {
        for index in 0..classes.len() {
            let mut inside = classes[index].clone();
            inside.intersect(set);
            if !inside.ranges().is_empty() && inside != classes[index] {
                classes[index].difference(set);
                classes.push(inside);
            }
        }
    }
    classes.order_by_key(|class| class.ranges()[0].start());
    classes
}
