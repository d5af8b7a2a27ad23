//! One alphabet for two grammars, so that their languages can be compared.
//!
//! Terminals that are defined alike are one letter, whatever their names. So are terminals of one name, if llstep has only guessed
//! the text of either. The remaining terminals are cut into letters by the texts that they share: if one grammar has `digit`,
//! and the other has `0` and `1`, the letters are 0, 1, and the other digits.

use rustc_hash::FxHashMap;

use super::Language;
use crate::analysis::cfg::Cfg;
use crate::grammar::{Grammar, Symbol, TerminalId, TerminalKind, TerminalSet};
use crate::scanner::{Overlap, Spelling, TextWriter, overlaps};
use crate::sort::Sort;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Matching {
    /// Terminals of one name are one letter, whatever they match.
    ByName,
    /// As described above.
    Usual,
    /// A remaining terminal also shares letters with the matched ones, as a keyword of one grammar is a name in the other.
    Fine,
}

pub struct Letter {
    /// What each grammar calls it.
    pub terminals: [Option<TerminalId>; 2],
    /// How it must be written, if not every text of its terminals will do.
    pub text: Option<String>,
}

/// What the user should know about how the terminals were matched.
#[derive(Clone, Debug, Default)]
pub struct TerminalReport {
    /// By side, the terminals of its sentences that have no partner.
    pub unmatched: [Vec<TerminalId>; 2],
    /// Partners that have different names.
    pub renamed: Vec<[TerminalId; 2]>,
    /// Partners by name, of which one has a guessed text that is not that of the other.
    pub by_name_only: Vec<[TerminalId; 2]>,
    /// A side, a terminal of it that has a partner, and a text that the partner does not match.
    pub partly_matched: Vec<(usize, TerminalId, String)>,
    /// Partners by name whose definitions differ, and could not be compared.
    pub unverified: Vec<[TerminalId; 2]>,
}

impl TerminalReport {
    /// Lists the `used` terminals that have no partner, a partner for only some texts, or a partner of another name.
    fn add_partners(&mut self, grammars: [&Grammar; 2], letters: &[Letter], used: &[TerminalSet; 2]) {
        let pairs: Vec<[TerminalId; 2]> =
            letters.iter().filter_map(|letter| Some([letter.terminals[0]?, letter.terminals[1]?])).collect();
        for side in [0, 1] {
            let paired = grammars[side].set_of(pairs.iter().map(|pair| pair[side]));
            for letter in letters.iter().filter(|letter| letter.terminals[1 - side].is_none()) {
                let Some(terminal) = letter.terminals[side].filter(|&terminal| used[side].contains(terminal))
                else {
                    continue;
                };
                let has_namesake =
                    || grammars[1 - side].terminal_named(grammars[side].name(terminal)).is_some();
                match &letter.text {
                    Some(text) if paired.contains(terminal) || has_namesake() => {
                        self.partly_matched.push((side, terminal, text.clone()))
                    }
                    _ => self.unmatched[side].push(terminal),
                }
            }
        }
        let is_renamed = |pair: &[TerminalId; 2]| {
            let is_by_name = self.by_name_only.contains(pair) || self.unverified.contains(pair);
            grammars[0].name(pair[0]) != grammars[1].name(pair[1])
                && used[0].contains(pair[0])
                && used[1].contains(pair[1])
                && !is_by_name
        };
        self.renamed = pairs.iter().copied().filter(is_renamed).collect();
    }
}

pub struct Alphabet {
    /// A letter's number serves as a [`TerminalId`] of the grammars that are compared.
    pub letters: Vec<Letter>,
    pub report: TerminalReport,
}

/// The terminals of both grammars that are not in a letter yet.
struct Remaining<'a> {
    grammars: [&'a Grammar; 2],
    terminals: [TerminalSet; 2],
}

impl Remaining<'_> {
    /// The pairs that have a key in common and that `accept` takes. They are no longer remaining.
    fn pair_by<Key: Eq + std::hash::Hash>(
        &mut self,
        keys: &dyn Fn(usize, TerminalId) -> Vec<Key>,
        accept: &dyn Fn([TerminalId; 2]) -> bool,
    ) -> Vec<[TerminalId; 2]> {
        let mut seconds: FxHashMap<Key, Vec<TerminalId>> = FxHashMap::default();
        for second in self.terminals[1].iter() {
            keys(1, second).into_iter().for_each(|key| seconds.entry(key).or_default().push(second));
        }
        let mut pairs = Vec::new();
        for first in self.terminals[0].clone().iter() {
            let mut candidates =
                keys(0, first).into_iter().filter_map(|key| seconds.get(&key)).flatten().copied();
            if let Some(second) =
                candidates.find(|&second| self.terminals[1].contains(second) && accept([first, second]))
            {
                self.remove([Some(first), Some(second)]);
                pairs.push([first, second]);
            }
        }
        pairs
    }

    fn remove(&mut self, terminals: [Option<TerminalId>; 2]) {
        (0..2).for_each(|side| {
            terminals[side].into_iter().for_each(|terminal| self.terminals[side].remove(terminal))
        });
    }

    /// By exact name, and then in any letter case. The literals `a` and `A` are not one.
    fn pair_by_name(&mut self, accept: &dyn Fn([TerminalId; 2]) -> bool) -> Vec<[TerminalId; 2]> {
        let grammars = self.grammars;
        let name = |side: usize, terminal: TerminalId| grammars[side].name(terminal);
        let has_class = |pair: [TerminalId; 2]| (0..2).any(|side| grammars[side][pair[side]].is_class());
        let mut pairs = self.pair_by(&|side, terminal| vec![name(side, terminal)], accept);
        pairs.extend(self.pair_by(&|side, terminal| vec![name(side, terminal).to_lowercase()], &|pair| {
            has_class(pair) && accept(pair)
        }));
        pairs
    }
}

/// Whether the author has said what the terminal matches. A bare name in a file without a scanner does not.
fn is_defined(grammar: &Grammar, terminal: TerminalId) -> bool {
    match &grammar[terminal].kind {
        TerminalKind::Literal(text) => grammar[terminal].quoted || text != grammar.name(terminal),
        TerminalKind::Pattern { .. } | TerminalKind::Scanned => true,
        TerminalKind::Builtin(_) | TerminalKind::Error | TerminalKind::End => false,
    }
}

/// By side and terminal. If a grammar ignores letter case, `BEGIN` and `begin` are spelled alike.
fn spellings(grammars: [&Grammar; 2], writers: &[&mut TextWriter; 2]) -> [Vec<Vec<Spelling>>; 2] {
    let ignores_case = grammars.iter().any(|grammar| grammar.definition.ignore_case);
    let folded = |spelling| match spelling {
        Spelling::Literal(text) if ignores_case => Spelling::Literal(text.to_lowercase()),
        other => other,
    };
    [0, 1].map(|side| {
        grammars[side]
            .terminals()
            .map(|terminal| writers[side].spellings(terminal).into_iter().map(folded).collect())
            .collect()
    })
}

/// Cuts the `wanted` terminals into letters by their texts. `None` if that is too much work.
fn letters_by_text(
    writers: [&mut TextWriter; 2],
    wanted: &[TerminalSet; 2],
    matching: Matching,
) -> Option<Vec<Letter>> {
    let mut letters: Vec<Letter> = Vec::new();
    for Overlap { terminals, text } in overlaps(writers, wanted)? {
        let counts = |side: usize, terminal| matching == Matching::Fine || wanted[side].contains(terminal);
        let terminals = [0, 1].map(|side| terminals[side].filter(|&terminal| counts(side, terminal)));
        if letters.iter().all(|known| known.terminals != terminals) {
            letters.push(Letter { terminals, text: Some(text) });
        }
    }
    Some(letters)
}

impl Alphabet {
    /// `cfgs` are the useful productions of the two languages.
    pub fn new(
        languages: [&Language; 2],
        cfgs: [&Cfg; 2],
        mut writers: [&mut TextWriter; 2],
        matching: Matching,
    ) -> Self {
        let grammars = languages.map(|language| &language.grammar);
        let used = [0, 1].map(|side| grammars[side].set_of(cfgs[side].terminals()));
        let mut remaining = Remaining {
            grammars,
            terminals: grammars.map(|grammar| grammar.set_of(grammar.input_terminals())),
        };
        let spellings = spellings(grammars, &writers);
        let spellings_of = |side: usize, terminal: TerminalId| -> Vec<&Spelling> {
            spellings[side][terminal.index()].iter().collect()
        };
        let are_alike = |[first, second]: [TerminalId; 2]| {
            spellings_of(0, first).iter().any(|spelling| spellings_of(1, second).contains(spelling))
        };
        let is_guessed = |pair: [TerminalId; 2]| {
            (0..2).any(|side| {
                !is_defined(grammars[side], pair[side]) || spellings_of(side, pair[side]).is_empty()
            })
        };

        let mut pairs = remaining.pair_by_name(&|pair| matching == Matching::ByName || are_alike(pair));
        pairs.extend(remaining.pair_by(&spellings_of, &|_| true));
        let mut by_name_only = remaining.pair_by_name(&is_guessed);
        let mut unverified =
            remaining.pair_by_name(&|pair| (0..2).any(|side| !writers[side].is_simple(pair[side])));

        let simple = |side: usize| {
            remaining.terminals[side]
                .iter()
                .filter(|&terminal| writers[side].is_simple(terminal))
                .collect::<Vec<_>>()
        };
        let wanted = [0, 1].map(|side| grammars[side].set_of(simple(side)));
        let mut letters = Vec::new();
        if matching != Matching::ByName && (0..2).any(|side| wanted[side].intersects(&used[side])) {
            match letters_by_text(writers.each_mut().map(|writer| &mut **writer), &wanted, matching) {
                Some(found) => letters = found,
                None => unverified.extend(remaining.pair_by_name(&|_| true)),
            }
        }
        letters.iter().for_each(|letter| remaining.remove(letter.terminals));
        for &pair in pairs.iter().chain(&by_name_only).chain(&unverified) {
            let needs_text =
                !are_alike(pair) || grammars[0][pair[0]].literal() != grammars[1][pair[1]].literal();
            let text = if needs_text && matching != Matching::ByName {
                common_text(&mut writers, pair)
            } else {
                None
            };
            letters.push(Letter { terminals: pair.map(Some), text });
        }
        for side in [0, 1] {
            let alone = |terminal| Letter {
                terminals: [0, 1].map(|at| (at == side).then_some(terminal)),
                text: None,
            };
            letters.extend(remaining.terminals[side].iter().map(alone));
        }
        // Sentences are listed in the order of the letters, which is then that of the first grammar.
        letters.order_by_key(|letter| (letter.terminals[0].is_none(), letter.terminals));

        let is_used = |pair: &[TerminalId; 2]| used[0].contains(pair[0]) || used[1].contains(pair[1]);
        by_name_only.retain(is_used);
        unverified.retain(is_used);
        let mut report = TerminalReport { by_name_only, unverified, ..TerminalReport::default() };
        report.add_partners(grammars, &letters, &used);
        Self { letters, report }
    }

    /// The grammar of one side over the letters.
    pub fn translate(&self, side: usize, mut cfg: Cfg) -> Cfg {
        let mut letters: std::collections::BTreeMap<TerminalId, Vec<Vec<Symbol>>> = Default::default();
        for (number, letter) in self.letters.iter().enumerate() {
            if let Some(terminal) = letter.terminals[side] {
                letters.entry(terminal).or_default().push(vec![TerminalId::new(number).into()]);
            }
        }
        let written_rules = cfg.rules.len();
        let mut symbol_for = |choices: Vec<Vec<Symbol>>| {
            if let [only] = &choices[..] { only[0] } else { cfg.add_rule(choices).into() }
        };
        let symbols: FxHashMap<Symbol, Symbol> =
            letters.into_iter().map(|(terminal, choices)| (terminal.into(), symbol_for(choices))).collect();
        for symbol in cfg.rules[..written_rules].iter_mut().flatten().flatten() {
            *symbol = symbols.get(symbol).copied().unwrap_or(*symbol);
        }
        cfg.reduced()
    }
}

/// A text that each scanner reads as its terminal of the pair.
fn common_text(writers: &mut [&mut TextWriter; 2], pair: [TerminalId; 2]) -> Option<String> {
    let texts = [writers[0].texts(pair[0]), writers[1].texts(pair[1])].concat();
    texts.into_iter().find(|text| (0..2).all(|side| writers[side].terminal_of(text) == Some(pair[side])))
}
