//! A DFA for all patterns at once, built state by state as the input asks for them.
//!
//! regex-automata compiles the patterns, but its own DFAs report a match one byte late and must be restarted for
//! each token. Here the transition that ends a token also enters the next, so scanning is one unbroken loop.

use std::sync::Arc;

use regex_automata::nfa::thompson::{NFA, State};
use regex_automata::util::look::Look;
use regex_automata::util::primitives::StateID;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::sort::Sort;

/// When this many states exist they are all dropped, which bounds memory whatever the patterns.
const MAX_STATES: usize = 1 << 13;

/// Where a state's row starts in the table, so that a step needs no multiplication.
pub type DfaState = u32;

/// Compiled patterns. Of two matches of one length, the earlier pattern wins.
#[derive(Debug)]
pub struct Patterns {
    pub nfa: NFA,
    /// Whether each pattern has a non-greedy loop, such as `.*?`. In such a pattern, a capture group marks each of them.
    pub is_lazy: Vec<bool>,
    /// Whether each pattern belongs to the current mode.
    pub is_active: Vec<bool>,
}

/// What one byte does in one state: where it leads, and which pattern matches just before it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Transition {
    pub next: DfaState,
    /// The matching pattern's index plus one, or 0.
    pub match_number: u16,
    /// The token ends before this byte, which begins the next.
    pub is_boundary: bool,
}

/// Leads only to itself. Transitions that are not yet known lead there too.
pub const DEAD: DfaState = 0;

impl Transition {
    const UNKNOWN: Self = Self { next: DEAD, match_number: u16::MAX, is_boundary: false };

    /// Whether the current match can continue with the byte.
    pub fn continues(self) -> bool {
        !self.is_boundary && self.next != DEAD
    }
}

/// The kind of the previous byte, which `^` and `\b` depend on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Context {
    LineStart,
    Word,
    Other,
}

impl Context {
    const ALL: [Self; 3] = [Self::LineStart, Self::Word, Self::Other];

    fn of(byte: Option<u8>) -> Self {
        match byte {
            None | Some(b'\n') => Self::LineStart,
            Some(byte) if byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii() => Self::Word,
            Some(_) => Self::Other,
        }
    }

    fn allows(self, look: Look, next: Option<u8>) -> bool {
        let (was_word, is_word) = (self == Self::Word, Self::of(next) == Self::Word);
        match look {
            Look::Start | Look::StartLF | Look::StartCRLF => self == Self::LineStart,
            Look::End => next.is_none(),
            Look::EndLF | Look::EndCRLF => matches!(next, None | Some(b'\n')),
            Look::WordAscii | Look::WordUnicode => was_word != is_word,
            Look::WordAsciiNegate | Look::WordUnicodeNegate => was_word == is_word,
            Look::WordStartAscii | Look::WordStartUnicode => !was_word && is_word,
            Look::WordEndAscii | Look::WordEndUnicode => was_word && !is_word,
            Look::WordStartHalfAscii | Look::WordStartHalfUnicode => !was_word,
            Look::WordEndHalfAscii | Look::WordEndHalfUnicode => !is_word,
        }
    }
}

/// One path through the NFA of one pattern.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Thread {
    pattern: u16,
    state: StateID,
    /// Whether the path has passed a non-greedy loop. As in ANTLR, such a path ends when an earlier path of its pattern
    /// matches; otherwise `/\*.*?\*/` would run to the last `*/`.
    is_lazy: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Subset {
    context: Context,
    threads: Arc<[Thread]>,
}

pub struct Automaton {
    patterns: Arc<Patterns>,
    subsets: Vec<Subset>,
    ids: FxHashMap<Subset, DfaState>,
    /// Bytes that no pattern tells apart share a column, which keeps the table in the nearest cache.
    columns: [u8; 256],
    width: usize,
    table: Vec<Transition>,
    /// This is incremented when the states are dropped, because their numbers are then no longer valid.
    pub generation: usize,
}

impl Automaton {
    pub fn new(patterns: Arc<Patterns>) -> Self {
        let kind = |byte: u8| (patterns.nfa.byte_classes().get(byte), Context::of(Some(byte)));
        let mut columns = [0; 256];
        for byte in 1..=u8::MAX {
            columns[usize::from(byte)] =
                columns[usize::from(byte - 1)] + u8::from(kind(byte) != kind(byte - 1));
        }
        let (subsets, ids, table) = Default::default();
        let mut automaton = Self {
            patterns,
            subsets,
            ids,
            columns,
            width: usize::from(columns[255]) + 1,
            table,
            generation: 0,
        };
        automaton.reset();
        automaton
    }

    /// A new automaton in which only one of the patterns is active.
    pub fn for_pattern(&self, pattern: usize) -> Self {
        let Patterns { nfa, is_lazy, .. } = &*self.patterns;
        let is_active = (0..is_lazy.len()).map(|other| other == pattern).collect();
        Self::new(Arc::new(Patterns { nfa: nfa.clone(), is_lazy: is_lazy.clone(), is_active }))
    }

    fn reset(&mut self) {
        self.subsets.clear();
        self.ids.clear();
        self.table.clear();
        self.generation += 1;
        let nfa = &self.patterns.nfa;
        let starts =
            nfa.patterns().filter(|pattern| self.patterns.is_active[pattern.as_usize()]).filter_map(|id| {
                Some(Thread { pattern: id.as_usize() as u16, state: nfa.start_pattern(id)?, is_lazy: false })
            });
        let threads: Arc<[Thread]> = starts.collect();
        self.intern(Subset { context: Context::Other, threads: Arc::default() });
        for context in Context::ALL {
            self.intern(Subset { context, threads: threads.clone() });
        }
    }

    fn context_after(&self, byte: Option<u8>) -> Context {
        if self.patterns.nfa.look_set_any().is_empty() { Context::LineStart } else { Context::of(byte) }
    }

    /// The state in which a token that begins at `offset` starts.
    pub fn start(&self, text: &[u8], offset: usize) -> DfaState {
        self.start_in(self.context_after(offset.checked_sub(1).map(|before| text[before])))
    }

    fn start_in(&self, context: Context) -> DfaState {
        ((1 + context as usize) * self.width) as DfaState
    }

    /// The transition as far as it is known.
    #[inline]
    pub fn known(&self, state: DfaState, byte: u8) -> Transition {
        self.table[state as usize + usize::from(self.columns[usize::from(byte)])]
    }

    /// One byte for each column of the table. Letters and digits come first, because they make readable examples.
    pub fn distinct_bytes(&self) -> Vec<u8> {
        let mut bytes: Vec<u8> = (0..=u8::MAX).collect();
        bytes.order_by_key(|byte| {
            (!byte.is_ascii_lowercase(), !byte.is_ascii_alphanumeric(), !byte.is_ascii_graphic())
        });
        let mut columns = FxHashSet::default();
        bytes.retain(|&byte| columns.insert(self.columns[usize::from(byte)]));
        bytes
    }

    /// States are numbered in the order in which they were first needed.
    pub fn number(&self, state: DfaState) -> usize {
        state as usize / self.width
    }

    pub fn transition(&mut self, state: DfaState, byte: u8) -> Transition {
        let known = self.known(state, byte);
        if known != Transition::UNKNOWN {
            return known;
        }
        let subset = self.subsets[self.number(state)].clone();
        let (matches, mut threads) = self.advance(&subset, Some(byte));
        let is_boundary = threads.is_empty() && !matches.is_empty();
        if is_boundary {
            threads = self.advance(&self.subsets[self.number(self.start_in(subset.context))], Some(byte)).1;
        }
        let (is_dead, is_full) = (threads.is_empty(), self.subsets.len() == MAX_STATES);
        if is_full && !is_dead {
            self.reset();
        }
        let next = if is_dead {
            DEAD
        } else {
            self.intern(Subset { context: self.context_after(Some(byte)), threads: threads.into() })
        };
        let transition =
            Transition { next, match_number: matches.first().map_or(0, |pattern| pattern + 1), is_boundary };
        if is_dead || !is_full {
            self.table[state as usize + usize::from(self.columns[usize::from(byte)])] = transition;
        }
        transition
    }

    /// The best pattern that matches before a byte, and the state after it. Unlike `transition`, this does not start the
    /// next token, which costs time for every pattern. Returns `None` if there is no room for another state.
    pub fn continue_match(&mut self, state: DfaState, byte: u8) -> Option<(Option<u16>, DfaState)> {
        let (matches, threads) = self.advance(&self.subsets[self.number(state)], Some(byte));
        let context = self.context_after(Some(byte));
        let next =
            if threads.is_empty() { DEAD } else { self.intern(Subset { context, threads: threads.into() }) };
        (self.subsets.len() <= MAX_STATES).then_some((matches.first().copied(), next))
    }

    /// Every pattern that matches the text up to `state`, best first, when `next` comes after it.
    pub fn matches(&self, state: DfaState, next: Option<u8>) -> Vec<u16> {
        self.advance(&self.subsets[self.number(state)], next).0
    }

    /// The patterns that can still match from `state`.
    pub fn alive(&self, state: DfaState) -> Vec<u16> {
        let mut patterns: Vec<u16> =
            self.subsets[self.number(state)].threads.iter().map(|thread| thread.pattern).collect();
        patterns.dedup();
        patterns
    }

    fn intern(&mut self, subset: Subset) -> DfaState {
        *self.ids.entry(subset).or_insert_with_key(|subset| {
            self.subsets.push(subset.clone());
            self.table.resize(self.table.len() + self.width, Transition::UNKNOWN);
            (self.table.len() - self.width) as DfaState
        })
    }

    /// Returns the patterns that match before `next`, and the threads that continue after it, both in order of priority.
    fn advance(&self, subset: &Subset, next: Option<u8>) -> (Vec<u16>, Vec<Thread>) {
        let (mut matches, mut threads) = (Vec::new(), Vec::new());
        let mut seen = FxHashSet::default();
        let mut pending: Vec<Thread> = subset.threads.iter().rev().copied().collect();
        while let Some(mut thread) = pending.pop() {
            let (pattern, state) = (thread.pattern, self.patterns.nfa.state(thread.state));
            let has_matched = matches.last() == Some(&pattern);
            if (thread.is_lazy && has_matched) || !seen.insert(thread) {
                continue;
            }
            thread.is_lazy |= self.patterns.is_lazy[pattern as usize]
                && matches!(state, State::Capture { group_index, .. } if group_index.as_usize() > 0);
            let mut follow = |&state: &StateID| pending.push(Thread { state, ..thread });
            let mut consume =
                |target: Option<StateID>| threads.extend(target.map(|state| Thread { state, ..thread }));
            match state {
                State::ByteRange { trans } => {
                    consume(next.filter(|&byte| trans.matches_byte(byte)).map(|_| trans.next))
                }
                State::Sparse(sparse) => consume(next.and_then(|byte| sparse.matches_byte(byte))),
                State::Dense(dense) => consume(next.and_then(|byte| dense.matches_byte(byte))),
                State::Look { look, next: target } if subset.context.allows(*look, next) => follow(target),
                State::Union { alternates } => alternates.iter().rev().for_each(follow),
                State::BinaryUnion { alt1, alt2 } => [alt2, alt1].into_iter().for_each(follow),
                State::Capture { next: target, .. } => follow(target),
                State::Match { .. } if !has_matched => matches.push(pattern),
                State::Match { .. } | State::Look { .. } | State::Fail => {}
            }
        }
        (matches, threads)
    }
}
