//! Ranks the rules that may be why samples fail: first by the edits that help, and then by their spectra (Raselimo and Fischer, 2019).

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::search::{Found, Search};
use super::{Edit, Outcome, Suite, Verdict, judge};
use crate::analysis::budget::Budget;
use crate::grammar::{Grammar, ProductionId, RuleId, Terminal, TerminalId, TerminalKind};
use crate::language::{Language, Model};
use crate::limits;
use crate::progress::Unwatched;
use crate::scanner::TokenizeMode;
use crate::sort::Sort;

const MAX_SUSPECTS: usize = 5;
/// Of the words in failing samples that could be terminals which the grammar lacks.
const MAX_NEW_TERMINALS: usize = 3;
const LONGEST_NEW_TERMINAL: usize = 40;
/// A keyword that the scanner takes for a name may be this many tokens before the error.
const KEYWORD_DISTANCE: usize = 2;

pub struct Suspect {
    pub rule: RuleId,
    /// Ochiai's measure, from 0 to 1. It is high if the rule takes part in many failing samples and few passing ones.
    pub score: f64,
    pub edit: Option<TriedEdit>,
}

/// An edit that has been run against the whole suite.
pub struct TriedEdit {
    pub edit: Edit,
    /// The grammar before the edit, with the terminal that the edit brings in if that is new.
    pub language: Arc<Language>,
    pub passed: usize,
}

/// The likeliest first.
pub fn suspects(language: &Arc<Language>, suite: &Suite, outcomes: &[Outcome]) -> Vec<Suspect> {
    let search = Search::new(language, suite, outcomes);
    let (grammar, scores) = (&language.grammar, ochiai_scores(&search, outcomes));
    let mut budget = Budget::new(limits::EDIT_SEARCH_STEPS);
    let mut edits = edits_with_new_terminals(language, suite, outcomes, &mut budget);
    edits.extend(search.improvements(None, &mut budget).into_iter().map(|found| (found, language.clone())));
    let mut rule_scores = vec![0.0_f64; grammar.rules().len()];
    for (production, &score) in grammar.productions().zip(&scores) {
        let best = &mut rule_scores[grammar[grammar[production].lhs].rule.index()];
        *best = best.max(score);
    }
    // If all samples pass without the rule's old form, that was probably the mistake. Otherwise it is safer to keep it.
    edits.order_by_key(|(Found { edit, passed }, _)| {
        let is_second_choice = edit.change.is_lenient() == (*passed == outcomes.len());
        (Reverse(*passed), is_second_choice, search.passing_uses[edit.site.production.index()] > 0)
    });
    let passed_before = outcomes.iter().filter(|outcome| outcome.has_passed).count();
    let (mut suspects, mut seen) = (Vec::new(), FxHashSet::default());
    let best_of_each_rule = edits.into_iter().filter(|(found, _)| seen.insert(found.edit.site.rule));
    for (Found { edit, .. }, language) in best_of_each_rule.take(MAX_SUSPECTS) {
        // The search takes shortcuts, so what is reported is counted again, with the user's engine.
        let passed = suite.count_passing(Arc::new(language.with_grammar(edit.apply(&language.grammar))));
        if passed > passed_before {
            let rule = edit.site.rule;
            suspects.push(Suspect {
                rule,
                score: rule_scores[rule.index()],
                edit: Some(TriedEdit { edit, language, passed }),
            });
        }
    }
    suspects.order_by_key(|suspect| Reverse(suspect.edit.as_ref().map(|edit| edit.passed)));
    let mut others: Vec<RuleId> = (0..rule_scores.len()).map(RuleId::new).collect();
    others.retain(|&rule| {
        rule_scores[rule.index()] > 0.0 && suspects.iter().all(|suspect| suspect.rule != rule)
    });
    others.order_by(|a, b| rule_scores[b.index()].total_cmp(&rule_scores[a.index()]));
    suspects.extend(others.into_iter().map(|rule| Suspect {
        rule,
        score: rule_scores[rule.index()],
        edit: None,
    }));
    suspects.truncate(MAX_SUSPECTS);
    suspects
}

/// By production. A rejected sample counts for the items that are alive at its error, and half for one that is only predicted there.
fn ochiai_scores(search: &Search, outcomes: &[Outcome]) -> Vec<f64> {
    let mut failing_uses = vec![0.0_f64; search.passing_uses.len()];
    for (sample, items) in &search.guides {
        let mut weights: FxHashMap<ProductionId, f64> =
            outcomes[*sample].used.iter().flatten().map(|&id| (id, 1.0)).collect();
        for item in items.iter().filter(|item| item.distance == 0) {
            let weight = weights.entry(item.production).or_default();
            *weight = weight.max(if item.dot == 0 { 0.5 } else { 1.0 });
        }
        weights.into_iter().for_each(|(production, weight)| failing_uses[production.index()] += weight);
    }
    let failing = search.guides.len() as f64;
    let score = |(uses, &passing): (f64, &usize)| {
        if uses == 0.0 { 0.0 } else { uses / (failing * (uses + passing as f64)).sqrt() }
    };
    failing_uses.into_iter().zip(&search.passing_uses).map(score).collect()
}

/// If a rule has lost the only use of a keyword or an operator, the scanner no longer knows that either.
fn edits_with_new_terminals(
    language: &Language,
    suite: &Suite,
    outcomes: &[Outcome],
    budget: &mut Budget,
) -> Vec<(Found, Arc<Language>)> {
    let mut edits = Vec::new();
    for word in missing_words(language, suite, outcomes) {
        let mut definition = language.grammar.definition.clone();
        let terminal = TerminalId::new(definition.terminals.len());
        let kind = TerminalKind::Literal(word.clone());
        definition.terminals.push(Terminal {
            name: word,
            kind,
            quoted: true,
            also: Vec::new(),
            precedence: None,
        });
        let Some(extended) = language.with_terminals_of(Grammar::lower(definition)).map(Arc::new) else {
            continue;
        };
        let Ok(parser) = judge(&Model::Grammar(extended.clone()), None) else { continue };
        let Ok(outcomes) = suite.run(&parser, &mut Unwatched) else { continue };
        let search = Search::new(&extended, suite, &outcomes);
        let share = limits::EDIT_SEARCH_STEPS / (2 * MAX_NEW_TERMINALS);
        let found = budget.with_part(share, |budget| search.improvements(Some(terminal), budget));
        edits.extend(found.into_iter().map(|found| (found, extended.clone())));
    }
    edits
}

/// Words and runs of punctuation near the errors that no passing sample has as a token, the most frequent first.
fn missing_words(language: &Language, suite: &Suite, outcomes: &[Outcome]) -> Vec<String> {
    let (grammar, mut counts) = (&language.grammar, Vec::<(&str, usize)>::new());
    let has_own_scanner =
        !grammar.definition.scans.is_empty() && suite.tokenize_mode == TokenizeMode::Scanner;
    let mut accepted = FxHashSet::default();
    for Outcome { input, .. } in outcomes.iter().filter(|outcome| outcome.used.is_some() && !has_own_scanner)
    {
        accepted.extend(input.stream().collect_all().into_iter().map(|token| input.text_of(token)));
    }
    for Outcome { input, verdict, .. } in
        outcomes.iter().filter(|outcome| !outcome.has_passed && !has_own_scanner)
    {
        let Verdict::Rejected(error) = verdict else { continue };
        let (tokens, text) = (input.stream().collect_all(), input.source.text());
        let mut words = Vec::new();
        for &token in tokens[error.position.saturating_sub(KEYWORD_DISTANCE)..=error.position].iter().rev() {
            let (written, is_punctuation) = (input.text_of(token), |c: char| c.is_ascii_punctuation());
            if token.terminal == grammar.unknown() || written.starts_with(char::is_alphabetic) {
                words.push(written);
            }
            // `:=` may have been scanned as two tokens.
            if written.starts_with(is_punctuation) && written.chars().all(is_punctuation) {
                let rest = &text[token.start()..];
                words.push(&rest[..rest.find(|c| !is_punctuation(c)).unwrap_or(rest.len())]);
            }
        }
        let is_new = |word: &&str| {
            !accepted.contains(word)
                && grammar.terminal_named(word).is_none()
                && grammar.nonterminal_named(word).is_none()
        };
        for word in
            words.into_iter().filter(|word| (1..=LONGEST_NEW_TERMINAL).contains(&word.len())).filter(is_new)
        {
            match counts.iter_mut().find(|(known, _)| *known == word) {
                Some((_, count)) => *count += 1,
                None => counts.push((word, 1)),
            }
        }
    }
    counts.order_by_key(|&(_, count)| Reverse(count));
    counts.into_iter().take(MAX_NEW_TERMINALS).map(|(word, _)| word.to_owned()).collect()
}
