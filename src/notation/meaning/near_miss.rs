//! Warns of an undefined name that was probably meant as a rule's.

use crate::diagnostic::{Code, Diagnostic};
use crate::notation::vocabulary::{is_keyword, is_single_capital};
use crate::notation::written::RawRule;
use crate::source::Span;
use crate::source::lookalike::script_mix_up;

pub struct SpellChecker<'a> {
    /// Each rule, and its name without case and joiners.
    rules: &'a [RawRule],
    /// The plain form of each rule's name, once a name has been looked for.
    names: Vec<String>,
    capitals_are_rules: bool,
    is_all_ascii: bool,
    /// How many more names may be compared, so that a huge grammar is still read at once.
    budget: usize,
}

fn plain(name: &str) -> String {
    name.to_lowercase().replace(['_', '-', ' '], "")
}

impl<'a> SpellChecker<'a> {
    pub fn new(rules: &'a [RawRule]) -> Self {
        let capitals_are_rules = rules.iter().all(|rule| is_single_capital(&rule.name));
        Self {
            rules,
            names: Vec::new(),
            capitals_are_rules,
            is_all_ascii: rules.iter().all(|rule| rule.name.is_ascii()),
            budget: 2_000_000,
        }
    }

    /// The rule whose name is nearly `name`.
    pub fn nearest(&mut self, name: &str) -> Option<&'a RawRule> {
        self.budget = self.budget.checked_sub(self.rules.len())?;
        if self.names.is_empty() {
            self.names = self.rules.iter().map(|rule| plain(&rule.name)).collect();
        }
        let wanted = plain(name);
        let length = wanted.chars().count();
        let tolerance = [4, 9].iter().filter(|&&enough| length >= enough && length < 60).count();
        let distances = self.rules.iter().zip(&self.names).filter_map(|(rule, known)| match tolerance {
            _ if *known == wanted => Some((0, rule)),
            1.. if known.len().abs_diff(wanted.len()) <= 2 * tolerance => {
                Some((strsim::osa_distance(known, &wanted), rule))
            }
            _ => None,
        });
        distances
            .filter(|&(distance, _)| distance <= tolerance)
            .min_by_key(|&(distance, _)| distance)
            .map(|(_, rule)| rule)
    }

    /// The rule whose name differs from `name` only in the script of some letters.
    fn lookalike(&mut self, name: &str) -> Option<(&'a RawRule, String)> {
        if self.is_all_ascii && name.is_ascii() {
            return None;
        }
        self.budget = self.budget.checked_sub(self.rules.len())?;
        self.rules.iter().find_map(|rule| Some((rule, script_mix_up(name, &rule.name)?)))
    }

    /// `name` has no rule and is no known class; `user` is the rule where it first stands.
    pub fn doubt(&mut self, name: &str, angled: bool, span: Span, user: &RawRule) -> Option<Diagnostic> {
        if let Some((rule, letters)) = self.lookalike(name) {
            let warning = Diagnostic::warning(Code::NearMiss, format!("`{name}` has no rule: {letters}"));
            return Some(
                warning.at(span).label(rule.span, "this only looks the same").help("retype one of the two"),
            );
        }
        let in_capitals = |name: &str| !name.contains(char::is_lowercase);
        let is_short = name.chars().filter(|c| c.is_alphabetic()).count() < 2;
        let meant = if is_short && !angled { None } else { self.nearest(name) };
        // `If -> if ( E ) S` and yacc's `NAME` beside `name` are meant as they stand.
        let meant = meant.filter(|rule| {
            let is_own_keyword = std::ptr::eq(*rule, user) && rule.name.eq_ignore_ascii_case(name)
                || (is_keyword(name) && (rule.angled || rule.name != name));
            angled
                || !(is_own_keyword
                    || (in_capitals(name) && name.contains(char::is_uppercase) && !in_capitals(&rule.name)))
        });
        let looks_like_a_rule =
            angled || name.ends_with('\'') || (self.capitals_are_rules && is_single_capital(name));
        let advice = match meant {
            Some(rule) if rule.name == name => format!("did you mean `<{name}>`? If not, put it in quotes"),
            Some(rule) => format!("did you mean `{}`? If not, put it in quotes", rule.name),
            None if looks_like_a_rule => format!("give it a rule, or a pattern with `%token {name} /regex/`"),
            None => return None,
        };
        let fault =
            if meant.is_some_and(|rule| rule.name == name) { "without `< >`" } else { "has no rule, so it" };
        let message = format!("`{name}` {fault} is read as a terminal");
        Some(Diagnostic::warning(Code::NearMiss, message).at(span).help(advice))
    }
}
