//! Whether a grammar is ambiguous: a sentence with two trees, a proof that there is none, or how far the search went.

use super::conflicts::sentence;
use super::finding::Finding;
use crate::analysis::budget::Budget;
use crate::analysis::cfg::Cfg;
use crate::analysis::overlap;
use crate::analysis::two_trees::{self, Search};
use crate::engine::{Classes, Membership};
use crate::grammar::{Grammar, TerminalId};
use crate::language::{Effort, Language};
use crate::text::{Line, Role, SymbolFormatter, count, say};
use crate::views::schema;

/// For the search, and again for the proof.
const QUICK_STEPS: usize = 300_000;
const THOROUGH_STEPS: usize = 30_000_000;
/// The proof is not tried on a grammar with more symbols in its rules than this.
const LARGEST_PROVED: usize = 1_000;

const NO_OVERLAP: &str = "no two alternatives derive the same string, and none derives a string in two ways";

pub enum Ambiguity {
    /// This sentence has two trees.
    Ambiguous(Vec<TerminalId>),
    /// With the title of a class that the grammar is in.
    InClass(String),
    WithoutOverlap,
    /// No sentence that is shorter than this has two trees.
    Undecided(usize),
}

impl Ambiguity {
    /// The cheapest evidence is tried first.
    pub fn of(language: &Language, findings: &[Finding], classes: &Classes, effort: Effort) -> Self {
        let shown =
            findings.iter().filter(|finding| finding.is_ambiguity()).find_map(|found| found.example.as_ref());
        if let Some(example) = shown {
            let end = language.grammar.end();
            return Self::Ambiguous(
                example.tokens.iter().copied().take_while(|&token| token != end).collect(),
            );
        }
        if let Some((engine, _)) = classes.engines.iter().find(|(_, answer)| *answer == Membership::Yes) {
            return Self::InClass(engine.title().to_owned());
        }
        if let Some(k) = classes.ll_k.k() {
            return Self::InClass(format!("LL({k})"));
        }
        let steps = if effort == Effort::Quick { QUICK_STEPS } else { THOROUGH_STEPS };
        match two_trees::search(language.earley(), &mut Budget::new(steps)) {
            Search::Found(tokens) => Self::Ambiguous(tokens),
            Search::NoneShorterThan(_) if has_no_overlap(&language.grammar, steps) => Self::WithoutOverlap,
            Search::NoneShorterThan(length) => Self::Undecided(length),
        }
    }

    pub fn answer(&self) -> Option<bool> {
        match self {
            Self::Ambiguous(_) => Some(true),
            Self::InClass(_) | Self::WithoutOverlap => Some(false),
            Self::Undecided(_) => None,
        }
    }

    pub fn reason(&self, formatter: SymbolFormatter) -> Line {
        match self {
            Self::Ambiguous(tokens) => say![sentence(formatter, tokens), " has two trees"],
            Self::InClass(title) => say!["it is ", title.as_str()],
            Self::WithoutOverlap => NO_OVERLAP.into(),
            Self::Undecided(0 | 1) => "the search for a sentence with two trees reached its limit".into(),
            Self::Undecided(length) => {
                say!["no sentence of up to ", count(length - 1, "token"), " has two trees"]
            }
        }
    }

    pub fn line(&self, formatter: SymbolFormatter) -> Line {
        let answer = match self.answer() {
            Some(true) => Role::Error.on("yes"),
            Some(false) => Role::Good.on("no"),
            None => Role::Dim.on("undecided"),
        };
        say!["ambiguous: ", answer, "; ", self.reason(formatter)]
    }

    pub fn json(&self, formatter: SymbolFormatter) -> schema::Ambiguity {
        let unambiguous_up_to = if let Self::Undecided(length) = self { length.checked_sub(1) } else { None };
        schema::Ambiguity {
            ambiguous: self.answer(),
            ambiguity_reason: self.reason(formatter).to_string(),
            unambiguous_up_to,
        }
    }
}

/// The proof takes every terminal for one token, and a rule's `$` is matched without using one up.
fn has_no_overlap(grammar: &Grammar, steps: usize) -> bool {
    let cfg = Cfg::of(grammar, |_| true);
    let uses_end = cfg.productions().any(|(_, rhs)| rhs.contains(&grammar.end().into()));
    !uses_end
        && cfg.size() <= LARGEST_PROVED
        && overlap::proves_unambiguous(&cfg, &mut Budget::new(steps)) == Ok(true)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Engine;
    use crate::testing::{Features, random_language, seeds, sentences, tree_count};

    fn ambiguity_of(text: &str) -> Ambiguity {
        let language = Language::from_text(text);
        Ambiguity::of(&language, &[], &Classes::of(&language, Engine::Ll1, Effort::Quick), Effort::Quick)
    }

    #[test]
    fn grammars_that_no_deterministic_parser_accepts_are_proved_unambiguous() {
        for text in [
            "S -> a S a | b S b | a | b | ε",
            "S -> A | B\nA -> a A b | a b\nB -> a B b b | a b b",
            "S -> a S a | a S b | b S a | b S b | a",
        ] {
            assert!(matches!(ambiguity_of(text), Ambiguity::WithoutOverlap), "{text}");
        }
    }

    #[test]
    fn the_search_finds_a_shortest_ambiguous_sentence() {
        let found = ambiguity_of("S -> A | B\nA -> a a a A | a a a\nB -> a a a a a B | a a a a a");
        assert!(matches!(found, Ambiguity::Ambiguous(tokens) if tokens.len() == 15));
    }

    #[test]
    fn proofs_and_ambiguous_sentences_agree_with_counting_all_trees() {
        let (mut proved, mut found) = (0, 0);
        for mut random in seeds(300) {
            let language =
                random_language(&mut random, Features { brackets: false, error_productions: false });
            let (grammar, text) = (&language.grammar, language.source.text());
            let is_proved = has_no_overlap(grammar, QUICK_STEPS);
            let checked_below = match two_trees::search(language.earley(), &mut Budget::new(10_000)) {
                Search::Found(tokens) => {
                    assert!(!is_proved && !matches!(tree_count(grammar, &tokens), Some(0 | 1)), "{text}");
                    found += 1;
                    continue;
                }
                Search::NoneShorterThan(length) => length,
            };
            proved += usize::from(is_proved);
            for names in
                sentences(grammar, 6).iter().filter(|names| is_proved || names.len() < checked_below).take(40)
            {
                let terminal =
                    |name: &&str| grammar.terminals().find(|&id| grammar[id].name == *name).unwrap();
                let tokens: Vec<_> = names.iter().map(terminal).collect();
                assert_eq!(tree_count(grammar, &tokens), Some(1), "{text}{names:?}");
            }
        }
        assert!(proved > 50 && found > 50, "{proved} proofs and {found} ambiguous sentences");
    }
}
