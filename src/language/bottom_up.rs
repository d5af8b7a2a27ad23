//! A language's LR tables, each on the expansion of its EBNF brackets that suits it.

use std::sync::{Arc, OnceLock};

use super::Language;
use crate::analysis::lr::{Automaton, LrTable, Method, TooLarge, bison};
use crate::diagnostic::commands::TABLE;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::grammar::expansion::{Expansion, expand};
use crate::grammar::yacc::Numbering;
use crate::grammar::{Grammar, Item};

/// Items that building an LR automaton may look at: some seconds of work.
const ALLOWANCE: usize = 30_000_000;
/// Without being asked, LR automata are built only for grammars this small, and only with this much work.
const QUICK_PRODUCTIONS: usize = 1000;
const QUICK_ALLOWANCE: usize = 150_000;

/// Whether the user has asked for an answer, and so is willing to wait for it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    Quick,
    Thorough,
}

/// A table, and the language whose productions it names.
#[derive(Clone)]
pub struct BottomUp {
    pub language: Arc<Language>,
    pub table: Arc<LrTable>,
}

impl Language {
    /// The usual helpers stay unless another expansion has fewer conflicts, so that most tables have the numbers that
    /// `sets` suggests.
    pub fn bottom_up(self: &Arc<Self>, method: Method, effort: Effort) -> Result<BottomUp, TooLarge> {
        if let Some(reduced) = self.reduced.get_or_init(|| self.without_useless_productions()) {
            return reduced.bottom_up(method, effort);
        }
        let table = self.lr_table(method, effort)?;
        if table.conflicts.is_empty() || !self.grammar.has_helpers() {
            return Ok(BottomUp { language: self.clone(), table });
        }
        let [quick, thorough] = &self.expansions[method as usize];
        let known = if effort == Effort::Thorough || thorough.get().is_some() { thorough } else { quick };
        let expanded = known.get_or_init(|| self.better_expansion(&table, effort)).clone();
        let language = expanded.unwrap_or_else(|| self.clone());
        Ok(BottomUp { table: language.lr_table(method, effort)?, language })
    }

    /// On the productions as they stand.
    pub fn lr_table(&self, method: Method, effort: Effort) -> Result<Arc<LrTable>, TooLarge> {
        let [quick, thorough] = &self.lr_tables[method as usize];
        let build = |allowance| {
            let automaton = Automaton::build(&self.grammar, &self.sets, method, allowance)?;
            let table = LrTable::new(&self.grammar, &self.sets, automaton);
            Ok(Arc::new(match self.grammar.numbering() {
                Numbering::Textbook => table,
                Numbering::Bison => bison::renumbered(&self.grammar, &self.sets, table),
            }))
        };
        if let Some(Ok(table)) = quick.get() {
            return Ok(table.clone());
        }
        if effort == Effort::Thorough || thorough.get().is_some() {
            return thorough.get_or_init(|| build(ALLOWANCE)).clone();
        }
        // No method looks at fewer items than LR(0) and SLR(1).
        let has_failed = |[quick, _]: &[OnceLock<_>; 2]| matches!(quick.get(), Some(Err(TooLarge)));
        let is_hopeless = self.lr_tables[..(method as usize).min(2)].iter().any(has_failed);
        if is_hopeless || self.grammar.productions().len() > QUICK_PRODUCTIONS {
            return Err(TooLarge);
        }
        quick.get_or_init(|| build(QUICK_ALLOWANCE)).clone()
    }

    /// Bison builds its automaton without the productions that derive no sentence. `None` if that changes nothing.
    fn without_useless_productions(&self) -> Option<Arc<Self>> {
        let is_productive = |index: usize| self.faults.is_productive(self.grammar.rules()[index]);
        let is_useless = |item: &Item| matches!(item, Item::Rule(rule) if !is_productive(rule.index()));
        let written = &self.grammar.definition;
        if written.yacc.is_none()
            || !is_productive(written.start.index())
            || (0..written.rules.len()).all(is_productive)
        {
            return None;
        }
        let mut definition = written.clone();
        for (_, rule) in definition.rules.iter_mut().enumerate().filter(|(index, _)| is_productive(*index)) {
            rule.alternatives.retain(|alternative| !alternative.items.iter().any(is_useless));
        }
        let grammar = Grammar::lower(definition);
        (grammar.productions().len() < self.grammar.productions().len())
            .then(|| Arc::new(self.with_grammar(grammar)))
    }

    fn better_expansion(&self, usual: &LrTable, effort: Effort) -> Option<Arc<Self>> {
        // Multiplying out repeats a true conflict in more states, but not on more tokens.
        let trouble = |table: &LrTable| {
            let tokens = self.grammar.set_of(table.conflicts.iter().map(|conflict| conflict.terminal));
            (tokens.len(), table.conflicts.len())
        };
        let (mut best, mut least) = (None, trouble(usual));
        for expansion in [Expansion::Lists, Expansion::Tails] {
            let mut language = self.with_grammar(expand(&self.grammar, expansion));
            let Ok(table) = language.lr_table(usual.automaton.method, effort) else { continue };
            if trouble(&table) < least {
                language.report.notes.push(note(expansion, usual.automaton.method));
                (best, least) = (Some(Arc::new(language)), trouble(&table));
            }
            if table.conflicts.is_empty() {
                break;
            }
        }
        best
    }
}

fn note(expansion: Expansion, method: Method) -> Diagnostic {
    let how = match expansion {
        Expansion::Lists => "options are multiplied out and repetitions are left-recursive lists",
        Expansion::Tails => "each bracket becomes a rule that also holds what follows it",
    };
    let message = format!("for {}, {how}, as the usual helpers would add conflicts", method.title());
    Diagnostic::new(Severity::Note, Code::Assumed, message).help(format!("{TABLE} lists the productions"))
}
