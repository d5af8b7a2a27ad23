//! Rules that are built on characters, as sets and as regular expressions.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use crate::grammar::{Bracket, Class};
use crate::limits;
use crate::notation::characters::{self, range_inside_class, regex_for};
use crate::notation::written::{self, Branch, Node, RawRule, Term};

/// Rules and brackets inside one token go no deeper. Rules that nest each other are caught by this too.
const MOST_DEPTH: usize = 150;
/// The regular expression of one token is made from no more nodes than this.
const MOST_NODES: usize = 5_000;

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
        let regex = format!("[{}]", self.members);
        // An alphabet that is written out letter by letter reads better as ranges.
        if self.members.len() < 4 || self.members.contains(['\\', '[', '^']) {
            return regex;
        }
        let ranges: String = characters::members(&regex)
            .iter()
            .map(|range| range_inside_class(range.start(), range.end()))
            .collect();
        if ranges.len() < self.members.len() { format!("[{ranges}]") } else { regex }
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
    /// It nests, or is too large.
    NotRegular,
}

/// Where a rule calls itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
    /// `digits = digit [ digits ]`
    RightOptional,
}

pub struct Lexical<'a> {
    pub rules: &'a [RawRule],
    by_name: FxHashMap<&'a str, usize>,
    sets: RefCell<FxHashMap<usize, Option<CharacterSet>>>,
    /// How many more nodes the regular expression under way may visit.
    budget: Cell<usize>,
    has_met_recursion: Cell<bool>,
}

impl<'a> Lexical<'a> {
    pub fn new(rules: &'a [RawRule]) -> Self {
        let (sets, budget, has_met_recursion) = Default::default();
        Self { rules, by_name: written::index(rules), sets, budget, has_met_recursion }
    }

    /// The rule that this node names.
    pub fn rule_of(&self, node: &Node) -> Option<&'a RawRule> {
        self.rule(node.name()?)
    }

    pub fn rule(&self, name: &str) -> Option<&'a RawRule> {
        self.by_name.get(name).map(|&index| &self.rules[index])
    }

    pub fn set_of(&self, node: &Node) -> Option<CharacterSet> {
        self.node_set(node, 0)
    }

    pub fn choice_set(&self, branches: &[Branch]) -> Option<CharacterSet> {
        self.union(branches, 0)
    }

    pub fn is_wide(&self, node: &Node) -> bool {
        self.set_of(node).is_some_and(|set| set.is_wide)
    }

    pub fn is_wide_choice(&self, branches: &[Branch]) -> bool {
        self.choice_set(branches).is_some_and(|set| set.is_wide)
    }

    fn node_set(&self, node: &Node, depth: usize) -> Option<CharacterSet> {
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
            Term::Bracket(Bracket::Group, inner) => self.union(inner, depth + 1),
            Term::Except(operands) => {
                let sets = operands.iter().map(|operand| Some(self.node_set(operand, depth + 1)?.regex()));
                let members = format!("[{}]", sets.collect::<Option<Vec<_>>>()?.join("--"));
                Some(CharacterSet { members, is_wide: true })
            }
            Term::Name { text, angled } => match self.by_name.get(text.as_str()) {
                Some(&rule) => self.rule_set(rule, depth),
                None => match Class::named(text).filter(|class| class.is_character) {
                    Some(class) => Some(CharacterSet::wide(class.regex)),
                    None if *angled => described_name(text).map(CharacterSet::wide),
                    None => single(text).or_else(|| described_name(text).map(CharacterSet::wide)),
                },
            },
            Term::Bracket(..) | Term::Ellipsis | Term::Regex(_) | Term::Mistake(_) => None,
        }
    }

    fn rule_set(&self, index: usize, depth: usize) -> Option<CharacterSet> {
        if let Some(known) = self.sets.borrow().get(&index) {
            return known.clone();
        }
        // A rule that leads back to itself finds this.
        self.sets.borrow_mut().insert(index, None);
        let rule = &self.rules[index];
        let is_named_so = || {
            let name = &rule.name;
            crate::grammar::name_parts(name).last().is_some_and(|word| word == "bit")
                || described_set(name).is_some()
                || Class::named(name).is_some_and(|class| class.is_character)
        };
        let set = self.union(&rule.branches, depth + 1);
        let set = set.map(|set| CharacterSet { is_wide: set.is_wide || is_named_so(), ..set });
        self.sets.borrow_mut().insert(index, set.clone());
        set
    }

    fn union(&self, branches: &[Branch], depth: usize) -> Option<CharacterSet> {
        let mut union = CharacterSet { members: String::new(), is_wide: false };
        for branch in branches {
            let [only] = &branch.nodes[..] else { return None };
            let set = self.node_set(only, depth)?;
            union.members += &set.members;
            union.is_wide |= set.is_wide;
        }
        union.is_wide |= union.members.chars().filter(|c| c.is_alphanumeric()).count() >= 8;
        (union.members.len() <= limits::PATTERN_BYTES).then_some(union)
    }

    pub fn regex(&self, rule: &RawRule) -> Result<String, Obstacle> {
        self.budget.set(MOST_NODES);
        self.has_met_recursion.set(false);
        self.rule_regex(rule, 0)
    }

    /// Whether the last regular expression was made from a recursive rule.
    pub fn has_met_recursion(&self) -> bool {
        self.has_met_recursion.get()
    }

    /// If the alternative calls its own rule at one end, that end, and what it adds each time round.
    pub fn round<'b>(&self, rule: &RawRule, branch: &'b Branch) -> Option<(Side, &'b [Node])> {
        let is_call = |node: &Node| node.name() == Some(&rule.name);
        let is_optional_call = |node: &Node| matches!(&node.term, Term::Bracket(Bracket::Option, inner) if inner.len() == 1 && inner[0].only().is_some_and(is_call));
        match &branch.nodes[..] {
            [] | [_] => None,
            [first, rest @ ..] if is_call(first) => Some((Side::Left, rest)),
            [rest @ .., last] if is_call(last) => Some((Side::Right, rest)),
            [rest @ .., last] if is_optional_call(last) => Some((Side::RightOptional, rest)),
            _ => None,
        }
    }

    /// By Arden's rule, `A = x A | A y | z` is `x* z y*`.
    fn rule_regex(&self, rule: &RawRule, depth: usize) -> Result<String, Obstacle> {
        if rule.branches.iter().all(|branch| self.round(rule, branch).is_none()) {
            return self.choice_regex(&rule.branches, depth);
        }
        self.has_met_recursion.set(true);
        let (mut before, mut middle, mut after) = (Vec::new(), Vec::new(), Vec::new());
        for branch in &rule.branches {
            let part = |nodes: &[Node]| Branch { nodes: nodes.to_vec(), ..Branch::default() };
            match self.round(rule, branch) {
                Some((Side::Left, round)) => after.push(part(round)),
                Some((Side::Right, round)) => before.push(part(round)),
                Some((Side::RightOptional, round)) => {
                    before.push(part(round));
                    middle.push(part(round));
                }
                None => middle.push(branch.clone()),
            }
        }
        let repeated = |rounds: Vec<Branch>| match rounds.len() {
            0 => Ok(String::new()),
            _ => self
                .node_regex(&Node { term: Term::Bracket(Bracket::Star, rounds), span: rule.span }, depth + 1),
        };
        if middle.is_empty() {
            return Err(Obstacle::NotRegular);
        }
        Ok([repeated(before)?, self.choice_regex(&middle, depth + 1)?, repeated(after)?].concat())
    }

    fn choice_regex(&self, branches: &[Branch], depth: usize) -> Result<String, Obstacle> {
        if let Some(set) = self.union(branches, depth)
            && branches.len() > 1
        {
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
        let budget = if depth < MOST_DEPTH { self.budget.get().checked_sub(1) } else { None };
        self.budget.set(budget.ok_or(Obstacle::NotRegular)?);
        match (&node.term, self.node_set(node, 0)) {
            (Term::Literal { text, .. }, _) => Ok(regex_for(text)),
            (_, Some(set)) => Ok(set.regex()),
            (Term::Name { text, .. }, _) => match self.by_name.get(text.as_str()) {
                Some(&rule) => self.rule_regex(&self.rules[rule], depth + 1),
                None => Class::named(text)
                    .filter(|class| **class == Class::INTEGER)
                    .map(|class| class.regex.to_owned())
                    .ok_or(Obstacle::Prose),
            },
            (Term::Bracket(bracket, inner), _) => {
                let regex = self.choice_regex(inner, depth + 1)?;
                let is_one_piece = inner.len() > 1 || self.union(inner, 0).is_some();
                let regex = if is_one_piece { regex } else { format!("({regex})") };
                Ok(match bracket {
                    Bracket::Group => regex,
                    Bracket::Option => regex + "?",
                    Bracket::Star => regex + "*",
                    Bracket::Plus => regex + "+",
                })
            }
            (Term::Regex(regex), _) if depth <= 1 && !regex.contains('|') => Ok(regex.clone()),
            (Term::Regex(regex), _) => Ok(format!("({regex})")),
            (Term::Prose(_) | Term::Mistake(_) | Term::Except(_), _) => Err(Obstacle::Prose),
            _ => Err(Obstacle::NotRegular),
        }
    }
}

/// The characters that a name without a rule, such as `<any char>` or `lowercase_letter`, plainly means.
fn described_name(name: &str) -> Option<&'static str> {
    let is_compound =
        crate::grammar::name_parts(name).len() > 1 || name.to_lowercase().starts_with("alphanum");
    if name == "数字" {
        Some("[0-9]")
    } else if is_compound {
        described_set(name)
    } else {
        None
    }
}

/// The characters that words such as "any character" plainly mean.
fn described_set(words: &str) -> Option<&'static str> {
    let words = words.to_lowercase();
    let has = |part| words.contains(part);
    if ["except", " but ", " not ", "other than", "sequence", "string"].into_iter().any(has) {
        None
    } else if has("alphanum") || (has("letter") && has("digit")) {
        Some(r"[\p{L}\p{Nd}]")
    } else if has("letter") || has("alpha") || has("字母") {
        Some(r"[\p{L}]")
    } else if has("digit") || has("0-9") {
        Some("[0-9]")
    } else if has("white") && has("space") {
        Some(r"[\s]")
    } else if has("char") && (has("any") || has("all")) {
        Some(r"[\s\S]")
    } else {
        None
    }
}
