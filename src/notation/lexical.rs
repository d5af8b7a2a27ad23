//! Finds the rules that describe tokens, and turns them into regular expressions.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use super::characters::{self, range_inside_class, regex_for};
use super::parser::{Branch, Node, RawRule, Term, walk};
use crate::grammar::{Bracket, Class};
use crate::limits;

/// Rules and brackets inside one token go no deeper. A recursive rule is caught by this too.
const MOST_DEPTH: usize = 150;
/// Words that show a right side to be a description.
const PROSE_WORDS: &[&str] = &["any", "of", "the", "sequence", "followed", "valid"];

/// One character out of a set.
#[derive(Clone)]
pub struct CharacterSet {
    /// What goes between `[` and `]`.
    members: String,
    /// It is a range or a class, and not just a choice among a few operators.
    is_wide: bool,
}

impl CharacterSet {
    pub fn regex(&self) -> String {
        format!("[{}]", self.members)
    }

    fn wide(regex: &str) -> Self {
        let simple =
            regex.strip_prefix('[').and_then(|r| r.strip_suffix(']')).filter(|r| !r.starts_with('^'));
        Self {
            members: simple.filter(|inside| !inside.contains("--")).unwrap_or(regex).to_owned(),
            is_wide: true,
        }
    }
}

/// Why a rule has no regular expression.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Obstacle {
    /// It is given in words, or with names that nothing defines.
    Prose,
    /// It is recursive, or too large.
    NotRegular,
}

pub struct Lexical<'a> {
    rules: &'a [RawRule],
    by_name: &'a FxHashMap<&'a str, usize>,
    /// Without anything that could be one character, no rule is built on character sets.
    has_sets: bool,
    sets: RefCell<FxHashMap<usize, Option<CharacterSet>>>,
    /// How many more nodes the regular expression under way may visit.
    allowance: Cell<usize>,
}

impl<'a> Lexical<'a> {
    pub fn new(rules: &'a [RawRule], by_name: &'a FxHashMap<&'a str, usize>) -> Self {
        let mut has_sets = false;
        let mut look = |node: &Node| {
            has_sets |= match &node.term {
                Term::Name { text, .. } => characters::only(text).is_some() || Class::named(text).is_some(),
                Term::Literal { text, .. } => characters::only(text).is_some(),
                Term::Bracket(..) => false,
                _ => true,
            }
        };
        rules.iter().for_each(|rule| walk(&rule.branches, &mut look));
        Self { rules, by_name, has_sets, sets: RefCell::default(), allowance: Cell::new(0) }
    }

    /// Whether a rule is built directly on character sets, and repeats one or has the name of a class.
    pub fn looks_like_token(&self, rule: &RawRule, capitals_are_tokens: bool) -> bool {
        if !self.has_sets && Class::named(&rule.name).is_none() {
            return false;
        }
        let is_wide = |set: Option<CharacterSet>| set.is_some_and(|set| set.is_wide);
        let (mut has_set, mut repeats_set, mut only_sets) = (false, false, true);
        walk(&rule.branches, &mut |node| match &node.term {
            Term::Bracket(bracket, inner) => {
                let wide = is_wide(self.choice_set(inner, 0));
                has_set |= wide;
                repeats_set |= wide && matches!(bracket, Bracket::Star | Bracket::Plus);
            }
            Term::Literal { text, .. } => only_sets &= text.chars().filter(|c| c.is_alphabetic()).count() < 2,
            _ => {
                let set = self.set_of(node, 0);
                only_sets &= set.is_some();
                has_set |= is_wide(set);
            }
        });
        // A `char` that is a choice of single things is a part of texts, and no quoted character.
        let is_choice =
            rule.branches.iter().all(|branch| matches!(&branch.nodes[..], [only] if only.name().is_some()));
        let is_class = Class::named(&rule.name)
            .is_some_and(|class| !(class.is_character || (class.names[0] == "char" && is_choice)));
        let in_capitals =
            capitals_are_tokens && rule.name.len() > 1 && !rule.name.contains(char::is_lowercase);
        let is_named_so = is_class
            || is_layout(&rule.name)
            || (in_capitals && self.choice_set(&rule.branches, 0).is_none());
        (is_named_so && has_set) || (repeats_set && only_sets) || (is_class && self.is_description(rule))
    }

    fn is_description(&self, rule: &RawRule) -> bool {
        let mut found = rule.branches.iter().all(|branch| branch.nodes.is_empty());
        let is_in_quotes = |branch: &Branch| {
            let is_quote =
                |node: &Node| matches!(&node.term, Term::Literal { text, .. } if text == "\"" || text == "'");
            branch.nodes.len() > 2 && branch.nodes.first().is_some_and(is_quote)
        };
        walk(&rule.branches, &mut |node| {
            let undefined = node.name().filter(|name| !self.by_name.contains_key(name));
            found |= matches!(node.term, Term::Prose(_))
                || undefined.is_some_and(|name| name.split(' ').any(|word| PROSE_WORDS.contains(&word)))
                || (undefined.is_some() && rule.branches.iter().all(is_in_quotes));
        });
        found
    }

    pub fn set_of(&self, node: &Node, depth: usize) -> Option<CharacterSet> {
        let single = |text: &str| {
            characters::only(text).map(|c| CharacterSet { members: range_inside_class(c, c), is_wide: false })
        };
        if depth > MOST_DEPTH {
            return None;
        }
        match &node.term {
            Term::Literal { text, .. } => single(text),
            Term::Range(low, high) => {
                Some(CharacterSet { members: range_inside_class(*low, *high), is_wide: true })
            }
            Term::Class(regex) => Some(CharacterSet::wide(regex)),
            Term::Prose(words) => described_set(words).map(CharacterSet::wide),
            Term::Bracket(Bracket::Group, inner) => self.choice_set(inner, depth + 1),
            Term::Except(operands) => {
                let sets = operands.iter().map(|operand| Some(self.set_of(operand, depth + 1)?.regex()));
                let members = format!("[{}]", sets.collect::<Option<Vec<_>>>()?.join("--"));
                Some(CharacterSet { members, is_wide: true })
            }
            Term::Name { text, angled } => match self.by_name.get(text.as_str()) {
                Some(&rule) => self.rule_set(rule, depth),
                None => match Class::named(text).filter(|class| class.is_character) {
                    Some(class) => Some(CharacterSet::wide(class.regex)),
                    None => single(text).filter(|_| !angled),
                },
            },
            Term::Bracket(..) | Term::Ellipsis => None,
        }
    }

    fn rule_set(&self, index: usize, depth: usize) -> Option<CharacterSet> {
        if let Some(known) = self.sets.borrow().get(&index) {
            return known.clone();
        }
        // A rule that leads back to itself finds this.
        self.sets.borrow_mut().insert(index, None);
        let rule = &self.rules[index];
        let is_named_so = rule.name.to_lowercase().ends_with("bit") || described_set(&rule.name).is_some();
        let set = self.choice_set(&rule.branches, depth + 1);
        let set = set.map(|set| CharacterSet { is_wide: set.is_wide || is_named_so, ..set });
        self.sets.borrow_mut().insert(index, set.clone());
        set
    }

    fn choice_set(&self, branches: &[Branch], depth: usize) -> Option<CharacterSet> {
        let mut union = CharacterSet { members: String::new(), is_wide: false };
        for branch in branches {
            let [only] = &branch.nodes[..] else { return None };
            let set = self.set_of(only, depth)?;
            union.members += &set.members;
            union.is_wide |= set.is_wide;
        }
        union.is_wide |= union.members.chars().filter(|c| c.is_alphanumeric()).count() >= 8;
        (union.members.len() <= limits::PATTERN_BYTES).then_some(union)
    }

    pub fn regex(&self, rule: &RawRule) -> Result<String, Obstacle> {
        if self.is_description(rule) && Class::named(&rule.name).is_some() {
            return Err(Obstacle::Prose);
        }
        self.allowance.set(5_000);
        self.choice_regex(&rule.branches, 0)
    }

    fn choice_regex(&self, branches: &[Branch], depth: usize) -> Result<String, Obstacle> {
        if let Some(set) = self.choice_set(branches, depth).filter(|_| branches.len() > 1) {
            return Ok(set.regex());
        }
        let sequence =
            |branch: &Branch| branch.nodes.iter().map(|node| self.node_regex(node, depth + 1)).collect();
        let regex = branches.iter().map(sequence).collect::<Result<Vec<String>, _>>()?.join("|");
        match branches.len() {
            _ if regex.len() > limits::PATTERN_BYTES => Err(Obstacle::NotRegular),
            2.. if depth > 0 => Ok(format!("({regex})")),
            _ => Ok(regex),
        }
    }

    fn node_regex(&self, node: &Node, depth: usize) -> Result<String, Obstacle> {
        let allowance = self.allowance.get().checked_sub(1).filter(|_| depth < MOST_DEPTH);
        self.allowance.set(allowance.ok_or(Obstacle::NotRegular)?);
        match (&node.term, self.set_of(node, 0)) {
            (Term::Literal { text, .. }, _) => Ok(regex_for(text)),
            (_, Some(set)) => Ok(set.regex()),
            (Term::Name { text, .. }, _) => match self.by_name.get(text.as_str()) {
                Some(&rule) => self.choice_regex(&self.rules[rule].branches, depth + 1),
                None => Err(Obstacle::Prose),
            },
            (Term::Bracket(bracket, inner), _) => {
                let regex = self.choice_regex(inner, depth + 1)?;
                let is_one_piece = inner.len() > 1 || self.choice_set(inner, 0).is_some();
                let regex = if is_one_piece { regex } else { format!("({regex})") };
                Ok(match bracket {
                    Bracket::Group => regex,
                    Bracket::Option => regex + "?",
                    Bracket::Star => regex + "*",
                    Bracket::Plus => regex + "+",
                })
            }
            (Term::Prose(_), _) => Err(Obstacle::Prose),
            _ => Err(Obstacle::NotRegular),
        }
    }
}

/// Whether a rule of this name describes text that stands between tokens.
pub fn is_layout(name: &str) -> bool {
    let plain = name.to_lowercase().replace(['_', '-', ' '], "");
    matches!(&*plain, "ws" | "whitespace" | "space" | "spaces" | "blank") || plain.ends_with("comment")
}

/// The characters that words such as "any character" plainly mean.
fn described_set(words: &str) -> Option<&'static str> {
    let words = words.to_lowercase();
    let has = |part| words.contains(part);
    match () {
        () if ["except", " but ", " not ", "other than", "sequence", "string"].into_iter().any(has) => None,
        () if has("alphanum") || (has("letter") && has("digit")) => Some(r"[\p{L}\p{Nd}]"),
        () if has("letter") || has("alpha") => Some(r"[\p{L}]"),
        () if has("digit") => Some("[0-9]"),
        () if has("white") && has("space") => Some(r"[\s]"),
        () if has("char") && (has("any") || has("all")) => Some(r"[\s\S]"),
        () => None,
    }
}
