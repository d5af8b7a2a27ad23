//! Looks for edits of one symbol that make failing samples pass.
//!
//! An edit can help a rejected sample only at the dot of an Earley item that was alive before the error, and only if it fits the
//! token that came next there. Those edits are tried, the most promising first, until the work is used up.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::edits::{Change, Edit, Site, SiteId, Sites};
use super::{Outcome, Suite, Verdict};
use crate::analysis::budget::Budget;
use crate::analysis::earley::spectrum::{self, LiveItem};
use crate::analysis::earley::{self, Rules, Tables};
use crate::analysis::{Sets, Table};
use crate::grammar::{Bracket, Grammar, ProductionId, Symbol, TerminalId};
use crate::language::Language;
use crate::limits;
use crate::sort::Sort;

/// How many tokens before an error the wrong symbol may be.
const WINDOW: usize = 60;
/// The edits are taken from this many failing samples, the shortest ones.
const GUIDING_SAMPLES: usize = 12;
/// What a token of a sample costs, in the steps of the budget. A symbol of an edited grammar costs one.
const STEPS_PER_TOKEN: usize = 4;
/// A grammar may ask for the end of input more than once.
const END_TOKENS: usize = 3;

/// An edit that has been tried.
pub struct Found {
    pub edit: Edit,
    /// How many samples pass with it.
    pub passed: usize,
}

pub struct Search<'a> {
    language: &'a Language,
    suite: &'a Suite,
    outcomes: &'a [Outcome],
    sites: Sites<'a>,
    /// By sample: the terminals that each of its tokens may be.
    tokens: Vec<Vec<Vec<TerminalId>>>,
    /// The shortest failing samples, each with the items before its error. One that was wrongly accepted has none.
    pub guides: Vec<(usize, Vec<LiveItem>)>,
    /// By production: how many passing samples use it.
    pub passing_uses: Vec<usize>,
}

/// What the failing samples say about an edit that has not been tried yet.
#[derive(Default)]
struct Evidence {
    /// The samples that it may help.
    samples: Vec<usize>,
    /// The sum of its distances from their errors.
    distance: usize,
}

impl<'a> Search<'a> {
    pub fn new(language: &'a Language, suite: &'a Suite, outcomes: &'a [Outcome]) -> Self {
        let grammar = &language.grammar;
        let mut passing_uses = vec![0; grammar.productions().len()];
        let passing = outcomes
            .iter()
            .filter(|outcome| outcome.has_passed && matches!(outcome.verdict, Verdict::Accepted));
        passing
            .flat_map(|outcome| outcome.used.iter().flatten())
            .for_each(|id| passing_uses[id.index()] += 1);
        let tokens: Vec<_> = outcomes.iter().map(|outcome| candidates(grammar, outcome)).collect();
        // If only the engine gets a sample wrong, the language is as it should be.
        let is_wrong = |&sample: &usize| {
            !outcomes[sample].has_passed
                && outcomes[sample].used.is_some() != suite.samples[sample].must_accept
        };
        let mut failing: Vec<usize> = (0..outcomes.len()).filter(is_wrong).collect();
        failing.order_by_key(|&sample| tokens[sample].len());
        let rules = Rules::without_shortcuts(grammar, &language.sets);
        let items_of = |sample: usize| {
            let (tables, tokens) =
                (Tables { rules: &rules, ..language.earley() }, outcomes[sample].input.terminals());
            let find = || spectrum::before_error(tables, &tokens, WINDOW, limits::FITTING_WORK).ok();
            (sample, suite.samples[sample].must_accept.then(find).flatten().unwrap_or_default())
        };
        let guides = failing.into_iter().take(GUIDING_SAMPLES).map(items_of).collect();
        Self { language, suite, outcomes, sites: Sites::of(grammar), tokens, guides, passing_uses }
    }

    /// The edits with which more samples pass. With `only`, they are those that bring in this terminal.
    pub fn improvements(&self, only: Option<TerminalId>, budget: &mut Budget) -> Vec<Found> {
        let (mut found, mut repaired_rules) = (Vec::new(), FxHashSet::default());
        let passed_before = self.outcomes.iter().filter(|outcome| outcome.has_passed).count();
        for (site, change, sample) in self.candidates(only) {
            let site = &self.sites.all[site.index()];
            if repaired_rules.contains(&site.rule) {
                continue;
            }
            // If the lenient form of an edit does not help, the strict one cannot.
            for change in change.lenient().into_iter().chain([change]) {
                let edit = Edit { site: site.clone(), change };
                let Some(passed) = self.count_passing(&edit, sample, budget) else { break };
                if passed == self.outcomes.len() && !change.is_lenient() {
                    repaired_rules.insert(site.rule);
                }
                found.extend((passed > passed_before).then_some(Found { edit, passed }));
            }
            if budget.left() == 0 {
                break;
            }
        }
        found
    }

    /// The edits to try, the most promising first, each with a sample that it may help.
    fn candidates(&self, only: Option<TerminalId>) -> Vec<(SiteId, Change, usize)> {
        let mut evidence: FxHashMap<(SiteId, Change), Evidence> = FxHashMap::default();
        for (sample, items) in &self.guides {
            let mut note = |site: SiteId, change: Change, distance: usize| {
                let Evidence { samples, distance: sum } = evidence.entry((site, change)).or_default();
                if samples.last() != Some(sample) {
                    samples.push(*sample);
                    *sum += distance;
                }
            };
            for item in items.iter().filter(|item| only.is_none_or(|terminal| terminal == item.lookahead)) {
                for &site in self.sites.at(item.production, item.dot) {
                    let changes = self.changes_that_fit(&self.sites.all[site.index()], item.lookahead);
                    changes.into_iter().for_each(|change| note(site, change, item.distance));
                }
            }
            let used = self.outcomes[*sample].used.iter().flatten().filter(|_| only.is_none());
            used.flat_map(|&production| self.restrictions(production))
                .for_each(|(site, change)| note(site, change, 0));
        }
        let mut all: Vec<_> = evidence.into_iter().collect();
        all.order_by_key(|&((site, change), ref evidence)| {
            let uses = self.passing_uses[self.sites.all[site.index()].production.index()];
            // A terminal says more precisely what is missing than a nonterminal does.
            let is_general = matches!(
                change,
                Change::Insert(Symbol::Nonterminal(_)) | Change::Replace(Symbol::Nonterminal(_))
            );
            (Reverse(evidence.samples.len()), uses > 0, evidence.distance, uses, is_general, site, change)
        });
        all.into_iter().map(|((site, change), evidence)| (site, change, evidence.samples[0])).collect()
    }

    /// The changes after which `lookahead` could come at the site.
    fn changes_that_fit(&self, site: &Site, lookahead: TerminalId) -> Vec<Change> {
        let (Language { grammar, sets, .. }, mut changes) = (self.language, Vec::new());
        let production = &grammar[site.production];
        let rest = &production.rhs[site.dot + site.next.len()..];
        let can_skip = sets.leading(rest).iter().any(|&symbol| sets.starts_with(symbol, lookahead))
            || (sets.all_nullable(rest) && sets.follow(production.lhs).contains(lookahead));
        if can_skip && !sets.all_nullable(&site.next) {
            changes.push(Change::Delete);
        }
        let terminal = (lookahead < grammar.end()).then_some(Symbol::from(lookahead));
        for symbol in terminal.into_iter().chain(grammar.rules().iter().map(|&rule| rule.into())) {
            let begins = sets.starts_with(symbol, lookahead);
            if begins {
                changes.push(Change::Insert(symbol));
            }
            if (begins || (can_skip && sets.nullable(symbol)))
                && site.bracket.is_none()
                && site.next.iter().any(|&next| next != symbol)
            {
                changes.push(Change::Replace(symbol));
            }
        }
        changes
    }

    /// The changes that make a production derive less, for a sample that should have been rejected.
    fn restrictions(&self, production: ProductionId) -> Vec<(SiteId, Change)> {
        let grammar = &self.language.grammar;
        let sites = (0..=grammar[production].rhs.len()).flat_map(|dot| self.sites.at(production, dot));
        let is_optional = |site: &&SiteId| {
            matches!(self.sites.all[site.index()].bracket, Some(Bracket::Option | Bracket::Star))
        };
        let mut changes: Vec<_> = sites.filter(is_optional).map(|&site| (site, Change::Require)).collect();
        // The last site at the first dot is that of the whole alternative, and not of a group at its beginning.
        let lhs = &grammar[grammar[production].lhs];
        let is_bracket_with_epsilon = lhs.helper.is_some_and(|helper| helper.bracket != Bracket::Group);
        let has_others =
            grammar.productions_of(grammar[production].lhs).len() > 1 + usize::from(is_bracket_with_epsilon);
        changes.extend(
            self.sites
                .at(production, 0)
                .last()
                .filter(|_| has_others)
                .map(|&site| (site, Change::RemoveAlternative)),
        );
        changes
    }

    /// How many samples pass after an edit. `None` if `first` still fails, or the budget is used up.
    fn count_passing(&self, edit: &Edit, first: usize, budget: &mut Budget) -> Option<usize> {
        let grammar = edit.apply(&self.language.grammar);
        budget.spend(grammar.productions().map(|id| 1 + grammar[id].rhs.len()).sum()).ok()?;
        let sets = Sets::of(&grammar);
        let (table, rules) = (Table::new(&grammar, &sets), Rules::of(&grammar, &sets));
        let mut passes = |sample: usize| {
            let tokens: Vec<&[TerminalId]> = self.tokens[sample].iter().map(Vec::as_slice).collect();
            let tables = Tables { grammar: &grammar, sets: &sets, table: &table, rules: &rules };
            let Ok(found) = earley::recognise(tables, &tokens, limits::FITTING_WORK) else {
                return budget.spend(limits::FITTING_WORK).ok().map(|()| false);
            };
            budget.spend(STEPS_PER_TOKEN * (found.viable + 1)).ok()?;
            Some((found.viable == tokens.len()) == self.suite.samples[sample].must_accept)
        };
        passes(first).filter(|&has_passed| has_passed)?;
        let mut passed = 0;
        for (sample, outcome) in self.outcomes.iter().enumerate() {
            // A sentence stays one if the language only grows, or if its trees do not use the edited production.
            let stays = |used: &FxHashSet<ProductionId>| {
                edit.change.is_lenient() || !used.contains(&edit.site.production)
            };
            let is_known = outcome.used.as_ref().is_some_and(stays);
            passed +=
                usize::from(if is_known { self.suite.samples[sample].must_accept } else { passes(sample)? });
        }
        Some(passed)
    }
}

/// The terminals that each token may be under any edit, as [`earley::recognise`] takes them.
fn candidates(grammar: &Grammar, outcome: &Outcome) -> Vec<Vec<TerminalId>> {
    let (tokens, end_token) = (outcome.input.stream().collect_all(), grammar.definition.end_token);
    let written = tokens
        .into_iter()
        .filter(|token| token.terminal != grammar.end() && Some(token.terminal) != end_token);
    let ends = end_token.into_iter().flat_map(|terminal| vec![vec![terminal, grammar.unknown()]; END_TOKENS]);
    written.map(outcome.input.candidates()).chain(ends).chain([vec![grammar.end()]]).collect()
}
