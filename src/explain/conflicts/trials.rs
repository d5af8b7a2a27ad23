//! Tries each remedy for a grammar before it is advised. A trial that would take long is not made, and gives no advice.

use std::cell::OnceCell;
use std::sync::Arc;

use crate::analysis::conflicts::Conflict;
use crate::analysis::earley::{self, TreeCount};
use crate::analysis::lr::Method;
use crate::diagnostic::commands::FIX;
use crate::engine::{Engine, least_lookahead};
use crate::grammar::{Grammar, MadeBy, NonterminalId, TerminalId};
use crate::language::{BottomUp, Effort, Language};
use crate::limits;
use crate::text::{Line, say};
use crate::transform;

pub struct Trials {
    /// With its brackets as they were written.
    pub language: Arc<Language>,
    fixed: OnceCell<Option<Arc<Language>>>,
    other_parsers: OnceCell<Line>,
    lookahead: OnceCell<Option<usize>>,
}

impl Trials {
    pub fn on(language: &Arc<Language>) -> Self {
        // `fix` cannot improve its own result.
        let is_fixed = language.grammar.definition.rules.iter().any(|rule| rule.maker == MadeBy::Fix);
        let unchanged = || OnceCell::from(Some(language.clone()));
        let fixed = if is_fixed { unchanged() } else { OnceCell::new() };
        Self { language: language.clone(), fixed, other_parsers: OnceCell::new(), lookahead: OnceCell::new() }
    }

    /// For findings whose advice is not shown.
    pub fn none(language: &Arc<Language>) -> Self {
        Self {
            language: language.clone(),
            fixed: None.into(),
            other_parsers: Line::default().into(),
            lookahead: None.into(),
        }
    }

    fn fixed(&self) -> Option<&Arc<Language>> {
        let fix = || transform::attempt(&self.language).map(|fixed| self.language.with_grammar(fixed).into());
        self.fixed.get_or_init(fix).as_ref()
    }

    /// `None` if that was not tried.
    pub fn does_fix_remove(&self, conflict: &Conflict) -> Option<bool> {
        let (written, fixed) = (&*self.language, self.fixed()?);
        let name = written.grammar.name(written.grammar[conflict.nonterminal].owner);
        // Substitution may only have moved it to another rule.
        Some(conflict.terminals.iter().all(|&terminal| {
            let before = rules_in_conflict(written, terminal);
            rules_in_conflict(fixed, terminal).iter().all(|rule| *rule != name && before.contains(rule))
        }))
    }

    pub fn does_fix_remove_loops(&self) -> bool {
        self.fixed().is_some_and(|fixed| fixed.faults.left_recursion.is_empty())
    }

    /// The end of a sentence that advises `fix`.
    pub fn what_fix_leaves(&self) -> &'static str {
        let is_ll1 = self.fixed().is_some_and(|fixed| fixed.is_ll1());
        if is_ll1 { " and makes the grammar LL(1)" } else { ", though conflicts remain" }
    }

    /// The advice for a sentence that has two trees.
    pub fn for_ambiguity(&self, sentence: &[TerminalId]) -> Line {
        let is_removed = self.fixed().is_some_and(|fixed| {
            let tokens = [sentence, &[fixed.grammar.end()]].concat();
            let found = earley::parse(fixed.earley(), &tokens, 0, limits::MEMBERSHIP_ITEMS);
            found.is_ok_and(|found| found.trees == Some(TreeCount::Exactly(1)))
        });
        let fix = is_removed.then(|| say!["; ", FIX, " does that", self.what_fix_leaves()]);
        say!["decide which tree is meant, and rewrite the rule so that it allows only that one", fix]
    }

    /// Advises `fix` if this method then has no conflict at all.
    pub fn fix_for(&self, method: Method) -> Option<Line> {
        let BottomUp { table, .. } = self.fixed()?.bottom_up(method, Effort::Quick).ok()?;
        let title = Engine::Lr(method).title();
        table
            .conflicts
            .is_empty()
            .then(|| say![self.more_lookahead(), FIX, " rewrites the grammar so that it is ", title])
    }

    /// The LR table of this method, if it is quickly made.
    pub fn table(&self, method: Method) -> Option<BottomUp> {
        self.language.bottom_up(method, Effort::Quick).ok()
    }

    /// An LR engine that has no conflict, or else Earley's.
    pub fn engine_without_conflicts(&self) -> Engine {
        let has_none = |&method: &Method| self.table(method).is_some_and(|lr| lr.table.conflicts.is_empty());
        [Method::Lalr, Method::Canonical].into_iter().find(has_none).map_or(Engine::Earley, Engine::Lr)
    }

    /// The parsers that can use the grammar unchanged.
    pub fn other_parsers(&self) -> Line {
        let find = || {
            say![
                self.more_lookahead(),
                "--engine ",
                self.engine_without_conflicts().name(),
                " parses it as it is"
            ]
        };
        self.other_parsers.get_or_init(find).clone()
    }

    fn more_lookahead(&self) -> Option<Line> {
        let least = || least_lookahead(&self.language, Effort::Quick)[0].k().filter(|&k| k > 1);
        let k = (*self.lookahead.get_or_init(least))?;
        Some(say!["more lookahead would decide, because the grammar is LL(", k, "); "])
    }
}

/// By the names that the author gave them.
fn rules_in_conflict(Language { grammar, table, .. }: &Language, terminal: TerminalId) -> Vec<&str> {
    let conflicting = grammar.nonterminals().filter(|&row| table.conflicting(row).contains(terminal));
    conflicting.map(|row| authors_name(grammar, row)).collect()
}

/// `fix` puts each new rule after the one that it was made for.
fn authors_name(grammar: &Grammar, nonterminal: NonterminalId) -> &str {
    let up_to_it = &grammar.definition.rules[..=grammar[nonterminal].rule.index()];
    up_to_it.iter().rfind(|rule| rule.maker == MadeBy::Author).map_or("", |rule| &rule.name)
}
