//! What a JFLAP file holds, whether it is laid out as by version 7 or as by version 8.
//!
//! Version 7 gives the kind in a `<type>` and makes each character a symbol. Version 8 nests `<structure type="…">`
//! elements, names some tags otherwise, and lists its symbols, which may be longer.

use roxmltree::Node as Element;
use rustc_hash::FxHashSet;

use crate::notation::Directives;
use crate::notation::automaton::conventions::longest_known;
use crate::notation::dialect::DialectOption;

/// What version 8 wraps around an automaton, for its picture.
const WRAPPERS: [&str; 2] = ["editor_panel", "transition_graph"];
/// JFLAP shows the empty string as one of these, and some programs write it so.
const EPSILONS: [&str; 2] = ["λ", "ε"];
/// The tags that hold a string of symbols.
const STRINGS: [&str; 6] = ["read", "input", "pop", "push", "right", "rhs"];

pub struct Structure<'a> {
    pub element: Element<'a, 'a>,
    declared: FxHashSet<String>,
    /// What `--epsilon` says: a spelling, or that there is none.
    epsilon: Option<Option<&'a str>>,
}

/// The first child with one of these tags.
pub fn child<'a>(element: Element<'a, 'a>, tags: &[&str]) -> Option<Element<'a, 'a>> {
    element.children().find(|node| tags.contains(&node.tag_name().name()))
}

/// The text of that child.
pub fn text<'a>(element: Element<'a, 'a>, tags: &[&str]) -> Option<&'a str> {
    child(element, tags).map(|node| node.text().unwrap_or(""))
}

/// A value that one version keeps in an attribute, and the other in a child.
pub fn field<'a>(element: Element<'a, 'a>, name: &str) -> Option<&'a str> {
    element.attribute(name).or_else(|| text(element, &[name]))
}

pub fn all<'a>(element: Element<'a, 'a>, tags: &[&str]) -> impl Iterator<Item = Element<'a, 'a>> {
    element.descendants().filter(|node| tags.contains(&node.tag_name().name()))
}

impl<'a> Structure<'a> {
    pub fn of(root: Element<'a, 'a>, flags: &'a Directives) -> Self {
        let is_wrapper = |node: &Element| node.attribute("type").is_some_and(|kind| WRAPPERS.contains(&kind));
        let element = all(root, &["structure"]).find(|node| !is_wrapper(node)).unwrap_or(root);
        let declared = all(element, &["symbol"]).filter_map(|node| node.text()).map(String::from).collect();
        let chosen = flags.dialect.iter().rfind(|option| matches!(option, DialectOption::Epsilon(_)));
        Self { element, declared, epsilon: chosen.map(DialectOption::epsilon) }
    }

    pub fn kind(&self) -> &'a str {
        field(self.element, "type").unwrap_or("").trim()
    }

    /// One of version 8's parts, such as `final_states`.
    pub fn part(&self, kind: &str) -> Option<Element<'a, 'a>> {
        self.element.children().find(|node| node.attribute("type") == Some(kind))
    }

    /// The symbol that such a part names.
    pub fn value(&self, kind: &str) -> Option<&'a str> {
        text(self.part(kind)?, &["value"]).filter(|value| !value.is_empty())
    }

    fn is_epsilon(&self, string: &str) -> bool {
        match self.epsilon {
            Some(chosen) => chosen == Some(string),
            None => EPSILONS.contains(&string) && !self.declared.contains(string),
        }
    }

    /// The first string that is read as ε although no flag says so.
    pub fn guessed_epsilon(&self) -> Option<Element<'a, 'a>> {
        let is_epsilon = |node: &Element| node.text().is_some_and(|string| self.is_epsilon(string));
        all(self.element, &STRINGS).find(is_epsilon).filter(|_| self.epsilon.is_none())
    }

    /// The string in a child, cut into the longest declared symbols, and else into characters.
    pub fn symbols(&self, element: Element<'a, 'a>, tags: &[&str]) -> Vec<String> {
        let mut rest = text(element, tags).filter(|string| !self.is_epsilon(string)).unwrap_or("");
        let mut symbols = Vec::new();
        while let Some(first) = rest.chars().next() {
            let (symbol, after) =
                rest.split_at(longest_known(rest, &self.declared).unwrap_or(first.len_utf8()));
            symbols.push(symbol.to_owned());
            rest = after;
        }
        symbols
    }
}
