//! What becomes of the names that nothing defines, and how they are reported.

use super::{Terminals, Undefined};

use crate::diagnostic::Diagnostic;
use crate::grammar::{Class, Terminal, TerminalKind, name_parts};
use crate::notation::meaning::near_miss::SpellChecker;
use crate::notation::written::{RawRule, any_node};
use crate::notation::{Problems, listed, series};

impl Terminals<'_> {
    /// With both `int` and `NUM`, or `int` and `INT`, only one can stand for numbers. `Type -> int | real` has keywords
    /// too.
    pub(super) fn keep_type_names_as_keywords(&mut self) {
        let class_of =
            |terminal: &Terminal| if terminal.is_class() { Class::named(&terminal.name) } else { None };
        let is_lower_case = |name: &str| !name.contains(char::is_uppercase);
        for Undefined { terminal, angled, rule, .. } in &self.undefined {
            let undefined = &self.list[terminal.index()];
            let Some(class) =
                class_of(undefined).filter(|_| !angled && Class::is_also_a_type(&undefined.name))
            else {
                continue;
            };
            let covers = |other: &Terminal| {
                let is_rather_a_class = !Class::is_also_a_type(&other.name)
                    || (is_lower_case(&undefined.name) && !is_lower_case(&other.name));
                is_rather_a_class
                    && class_of(other).is_some_and(|other| {
                        other == class || (class.is_numeric() && *other == Class::NUMBER)
                    })
            };
            let names_types = || {
                name_parts(&rule.name)
                    .iter()
                    .any(|part| ["type", "tipo", "typ", "тип", "类型"].contains(&part.as_str()))
            };
            let uses_it =
                |rule: &&RawRule| any_node(&rule.branches, |node| node.name() == Some(&undefined.name));
            let is_used_once = || self.rules.iter().filter(uses_it).count() == 1;
            let has_rule = || {
                self.rules
                    .iter()
                    .any(|rule| Class::named(&rule.name) == Some(class) && !Class::is_also_a_type(&rule.name))
            };
            if self.list.iter().any(covers)
                || (is_lower_case(&undefined.name) && has_rule())
                || (names_types() && is_used_once())
            {
                self.list[terminal.index()].kind = TerminalKind::Literal(undefined.name.clone());
            }
        }
    }

    /// One note for the names that stand for classes, one for those that stand for punctuation marks, and a warning for
    /// each typo.
    pub fn report_undefined(&self, quotes_terminals: bool, problems: &mut Problems) {
        let mut spell_checker = SpellChecker::new(self.rules);
        let (mut classes, mut puncts, mut keywords) = (Vec::new(), Vec::new(), Vec::new());
        for &Undefined { terminal, angled, span, rule } in &self.undefined {
            let Terminal { name, kind, also, .. } = &self.list[terminal.index()];

            match kind {
                TerminalKind::Builtin(class) => {
                    classes.push((name, format!("`{name}` matches {}", class.meaning), span))
                }
                TerminalKind::Literal(_) if !also.is_empty() => puncts.push((name, span)),
                TerminalKind::Literal(_) => {
                    let is_declared = self.directives.declares(name);
                    match if is_declared { None } else { spell_checker.doubt(name, angled, span, rule) } {
                        Some(doubt) => problems.add(doubt),
                        None => keywords.push((name, span)),
                    }
                }
                _ => {}
            }
        }
        if let Some((first, _, span)) = classes.first() {
            let message = format!(
                "with no rule of its own, {}",
                series(classes.iter().map(|(_, meaning, _)| meaning.clone()).collect())
            );
            let otherwise =
                format!("for other text, add `%token {first} /regex/`; for the keyword, quote it");
            problems.add(Diagnostic::assumed(message, otherwise).at(*span));
        }
        // Among quoted keywords, a bare one is more likely a token whose definition is missing.
        keywords.retain(|_| quotes_terminals);
        for (names, message) in [
            (puncts, "each of these matches its own name, and the punctuation that it is named after"),
            (keywords, "with no rule or pattern, each of these matches its own name"),
        ] {
            let Some(&(first, span)) = names.first() else { continue };
            let message = format!("{message}: {}", listed(names.iter().map(|(name, _)| name)));
            let otherwise = format!("for other text, add `%token {first} /regex/`");
            problems.add(Diagnostic::assumed(message, otherwise).at(span));
        }
    }
}
