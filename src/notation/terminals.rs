//! Gathers the terminals, and settles what text each one matches and what it is called.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
use rustc_hash::{FxHashMap, FxHashSet};

use super::characters::{self, range_inside_class};
use super::dialect::Dialect;
use super::directives::{Directives, Named};
use super::lexical::Lexical;
use super::near_miss::Speller;
use super::parser::{Node, RawRule, Term, walk};
use super::{Problems, listed};
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::{Class, Pattern, Precedence, Rule, Terminal, TerminalId, TerminalKind};
use crate::source::Span;

/// A range in a syntactic rule is spelt out as alternatives up to this size.
const LONGEST_LISTED_RANGE: u32 = 64;
/// Overlapping character sets are told apart up to this number.
const MOST_DIVIDED_SETS: usize = 200;

/// The quoted "name" and the class `name` are different terminals; "if" and the keyword `if` are the same.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    Text(String),
    Name(String),
}

/// The first use of a name that nothing defines.
struct Undefined<'a> {
    terminal: TerminalId,
    angled: bool,
    span: Span,
    rule: &'a RawRule,
}

pub struct Terminals<'a> {
    text: &'a str,
    directives: &'a Directives,
    rules: &'a [RawRule],
    list: Vec<Terminal>,
    ids: FxHashMap<Key, TerminalId>,
    /// What `%token` and lexical rules define, in order.
    defined: Vec<(String, TerminalKind)>,
    definitions: FxHashMap<String, usize>,
    /// Quoted spellings of defined tokens.
    aliases: FxHashMap<String, String>,
    undefined: Vec<Undefined<'a>>,
    /// The character sets of syntactic rules, cut so that no two overlap, each with a name.
    pieces: Vec<(String, ClassUnicode)>,
}

impl<'a> Terminals<'a> {
    pub fn new(text: &'a str, directives: &'a Directives, rules: &'a [RawRule]) -> Self {
        let mut terminals = Self {
            text,
            directives,
            rules,
            list: Vec::new(),
            ids: FxHashMap::default(),
            defined: Vec::new(),
            definitions: FxHashMap::default(),
            aliases: FxHashMap::default(),
            undefined: Vec::new(),
            pieces: Vec::new(),
        };
        for (rank, token) in directives.tokens.iter().enumerate() {
            let name = &token.name.text;
            if let Some(pattern) = token.pattern.clone() {
                terminals.define(name, TerminalKind::Pattern { pattern, rank });
                // A flag's quotes do not survive the shell.
                if token.name.quoted || token.name.span.is_none() {
                    terminals.aliases.insert(name.clone(), name.clone());
                }
            }
            if let Some(alias) = &token.alias {
                // In `%token NUM "number"` the alias is only for messages.
                let is_keyword = alias.eq_ignore_ascii_case(name) && Class::is_also_a_type(name);
                let is_class = Class::named(name).is_some() && !is_keyword;
                let is_label =
                    is_class || (alias.trim().contains(' ') && alias.contains(char::is_alphabetic));
                if !is_label {
                    terminals.define(name, TerminalKind::Literal(alias.clone()));
                }
                terminals.aliases.insert(alias.clone(), name.clone());
            }
        }
        terminals
    }

    /// The first definition of a name holds, which lets flags overrule the file.
    pub fn define(&mut self, name: &str, kind: TerminalKind) {
        if !self.definitions.contains_key(name) {
            self.definitions.insert(name.to_owned(), self.defined.len());
            self.defined.push((name.to_owned(), kind));
        }
    }

    fn intern(&mut self, key: Key, kind: impl FnOnce() -> TerminalKind, quoted: bool) -> TerminalId {
        *self.ids.entry(key).or_insert_with_key(|(Key::Text(name) | Key::Name(name))| {
            self.list.push(Terminal { name: name.clone(), kind: kind(), quoted, precedence: None });
            TerminalId::new(self.list.len() - 1)
        })
    }

    pub fn literal(&mut self, text: &str, quoted: bool) -> TerminalId {
        match self.aliases.get(text).cloned() {
            Some(name) => self.word(&name),
            None => {
                self.intern(Key::Text(text.to_owned()), || TerminalKind::Literal(text.to_owned()), quoted)
            }
        }
    }

    fn word(&mut self, name: &str) -> TerminalId {
        let defined = self.definitions.get(name).map(|&index| self.defined[index].1.clone());
        let error = (name == "error").then_some(TerminalKind::Error);
        match defined.or(error).or(Class::named(name).map(TerminalKind::Builtin)) {
            Some(kind) => self.intern(Key::Name(name.to_owned()), || kind, false),
            None => self.intern(Key::Text(name.to_owned()), || TerminalKind::Literal(name.to_owned()), false),
        }
    }

    pub fn named(&mut self, name: &str, angled: bool, span: Span, rule: &'a RawRule) -> TerminalId {
        let known = self.list.len();
        let terminal = self.word(name);
        if terminal.index() == known && !self.definitions.contains_key(name) {
            self.undefined.push(Undefined { terminal, angled, span, rule });
        }
        terminal
    }

    pub fn mentioned(&mut self, name: &Named) -> TerminalId {
        if name.quoted { self.literal(&name.text, true) } else { self.word(&name.text) }
    }

    /// A character can be only one token, so sets that overlap each other or a literal are cut into pieces.
    pub fn divide_characters(&mut self, rules: &[&RawRule], lexical: &Lexical) {
        let (mut sets, mut literals) = (Vec::new(), Vec::new());
        for rule in rules {
            // The operands of a difference are not terminals themselves.
            let mut covered_until = 0;
            walk(&rule.branches, &mut |node| match &node.term {
                _ if node.span.end <= covered_until => {}
                Term::Literal { text, .. } => {
                    literals.extend(characters::only(text).map(|c| ClassUnicodeRange::new(c, c)))
                }
                Term::Range(low, high) if is_listed(node) => {
                    literals.push(ClassUnicodeRange::new(*low, *high))
                }
                Term::Range(..) | Term::Class(_) | Term::Prose(_) | Term::Except(_) => {
                    covered_until = node.span.end;
                    sets.extend(lexical.set_of(node, 0).map(|set| (node.span, set.regex())));
                }
                _ => {}
            });
        }
        let literals = ClassUnicode::new(literals);
        let mut seen = FxHashSet::default();
        for (span, regex) in
            sets.into_iter().filter(|(_, regex)| seen.insert(regex.clone())).take(MOST_DIVIDED_SETS)
        {
            let name = self.text[span.range()].split_whitespace().collect::<Vec<_>>().join(" ");
            let mut rest = characters::members(&regex);
            let mut divided = Vec::new();
            for (older_name, mut outside) in std::mem::take(&mut self.pieces) {
                let mut inside = outside.clone();
                inside.intersect(&rest);
                outside.difference(&rest);
                rest.difference(&inside);
                let inside_name = if outside.ranges().is_empty() { &older_name } else { &name }.clone();
                divided.extend([(older_name, outside), (inside_name, inside)]);
            }
            rest.difference(&literals);
            divided.push((name, rest));
            divided.retain(|(_, piece)| !piece.ranges().is_empty());
            self.pieces = divided;
        }
        let singles = literals.iter().flat_map(|range| range.start()..=range.end()).take(10_000);
        self.pieces
            .extend(singles.map(|c| (String::new(), ClassUnicode::new([ClassUnicodeRange::new(c, c)]))));
    }

    /// The terminals that together match a character set in a syntactic rule.
    pub fn characters(
        &mut self,
        node: &Node,
        lexical: &Lexical,
        problems: &mut Problems,
    ) -> Option<Vec<TerminalId>> {
        if let (&Term::Range(low, high), true) = (&node.term, is_listed(node)) {
            let quoted = !self.text[node.span.range()].starts_with(char::is_alphanumeric);
            return Some((low..=high).map(|c| self.literal(&c.to_string(), quoted)).collect());
        }
        let Some(set) = lexical.set_of(node, 0) else { return self.unreadable(node, problems) };
        if matches!(node.term, Term::Prose(_) | Term::Except(_))
            && self.text[node.span.range()].contains(['?', '<'])
        {
            let message = format!("the words here are taken to mean /{}/", set.regex());
            problems
                .add(Diagnostic::assumed(message, "to be exact, write a class such as [a-z]").at(node.span));
        }
        let members = characters::members(&set.regex());
        let mut terminals = Vec::new();
        for index in 0..self.pieces.len() {
            let (name, piece) = &self.pieces[index];
            let first = piece.ranges()[0].start();
            if !members.iter().any(|range| (range.start()..=range.end()).contains(&first)) {
                continue;
            }
            terminals.push(if name.is_empty() {
                self.literal(&first.to_string(), true)
            } else {
                let twins = self.pieces[..index].iter().filter(|(other, _)| other == name).count();
                let name = if twins == 0 { name.clone() } else { format!("{name}#{}", twins + 1) };
                let ranges: String =
                    piece.iter().map(|range| range_inside_class(range.start(), range.end())).collect();
                let pattern = Pattern {
                    regex: if *piece == members { set.regex() } else { format!("[{ranges}]") },
                    span: Some(node.span),
                };
                let rank = self.directives.tokens.len() + self.rules.len() + index;
                self.intern(Key::Name(name), || TerminalKind::Pattern { pattern, rank }, false)
            });
        }
        if terminals.is_empty() {
            let problem = Diagnostic::error(Code::Pattern, "no character is left for this set").at(node.span);
            problems.add(problem.help("describe tokens with `%token NAME /regex/`"));
        }
        Some(terminals).filter(|terminals| !terminals.is_empty())
    }

    fn unreadable(&mut self, node: &Node, problems: &mut Problems) -> Option<Vec<TerminalId>> {
        let Term::Prose(words) = &node.term else {
            let problem = Diagnostic::error(
                Code::Notation,
                "`-` can take only characters away from a set of characters",
            );
            problems.add(
                problem.at(node.span).help("keywords already win over names; if `-` is a terminal, quote it"),
            );
            return None;
        };
        let terminal = self.word(words);
        if !self.list[terminal.index()].is_class() {
            let warning =
                Diagnostic::warning(Code::Assumed, "llstep cannot tell what text these words describe");
            problems.add(warning.at(node.span).help(format!("say it with `%token \"{words}\" /regex/`")));
        }
        Some(vec![terminal])
    }

    pub fn finish(mut self, rules: &[Rule], dialect: &Dialect, problems: &mut Problems) -> Vec<Terminal> {
        for (name, _) in self.defined.clone() {
            self.word(&name);
        }
        for (level, (associativity, names)) in self.directives.precedence.iter().enumerate() {
            for name in names {
                let terminal = self.mentioned(name);
                self.list[terminal.index()].precedence =
                    Some(Precedence { level, associativity: *associativity });
            }
        }
        self.keep_type_names_as_keywords();
        self.note_undefined(dialect, problems);

        let classes = self
            .ids
            .keys()
            .filter_map(|key| if let Key::Name(name) = key { Some(name.as_str()) } else { None });
        let taken: FxHashSet<&str> =
            rules.iter().map(|rule| rule.name.as_str()).chain(classes).chain(["$"]).collect();
        for (key, id) in &self.ids {
            let (Key::Text(name) | Key::Name(name)) = key;
            let is_rule = || rules.iter().any(|rule| rule.name == *name);
            if taken.contains(name.as_str()) && (matches!(key, Key::Text(_)) || is_rule()) {
                self.list[id.index()].name =
                    if matches!(key, Key::Text(_)) { format!("\"{name}\"") } else { format!("'{name}'") };
            }
        }
        self.list
    }

    /// With both `int` and `NUM`, only `NUM` can be the one that stands for numbers.
    fn keep_type_names_as_keywords(&mut self) {
        let class_of =
            |terminal: &Terminal| terminal.is_class().then(|| Class::named(&terminal.name)).flatten();
        let is_numeric = |class: &Class| class.meaning.ends_with("number");
        for Undefined { terminal, angled, .. } in &self.undefined {
            let own = &self.list[terminal.index()];
            let Some(class) = class_of(own).filter(|_| !angled && Class::is_also_a_type(&own.name)) else {
                continue;
            };
            let covers = |other: &Class| other == class || (is_numeric(class) && other.names[0] == "number");
            let mut others = self.list.iter().filter(|other| !Class::is_also_a_type(&other.name));
            if others.any(|other| class_of(other).is_some_and(covers)) {
                self.list[terminal.index()].kind = TerminalKind::Literal(own.name.clone());
            }
        }
    }

    fn note_undefined(&self, dialect: &Dialect, problems: &mut Problems) {
        let mut speller = Speller::new(self.rules);
        let declared: FxHashSet<&str> =
            self.directives.tokens.iter().map(|token| token.name.text.as_str()).collect();
        let (mut keywords, mut signs) = (Vec::new(), Vec::new());
        let mut classes: Vec<(&Class, &str)> = Vec::new();
        for &Undefined { terminal, angled, span, rule } in &self.undefined {
            let Terminal { name, kind, .. } = &self.list[terminal.index()];
            let define = format!("`%token {name} /regex/`");
            match kind {
                TerminalKind::Builtin(class) => {
                    problems.add(match classes.iter().find(|(earlier, _)| earlier == class) {
                        Some((_, earlier)) => {
                            let message = format!(
                                "`{name}` and `{earlier}` both mean {}, and `{earlier}` wins",
                                class.meaning
                            );
                            Diagnostic::warning(Code::Assumed, message)
                                .at(span)
                                .help(format!("tell them apart with {define}"))
                        }
                        None => {
                            let message = format!("`{name}` has no rule, so it matches {}", class.meaning);
                            Diagnostic::assumed(
                                message,
                                format!("for other text, add {define}; for the keyword, quote it"),
                            )
                            .at(span)
                        }
                    });
                    classes.push((class, name));
                }
                TerminalKind::Literal(_) => {
                    let doubt =
                        (!declared.contains(name.as_str())).then(|| speller.doubt(name, angled, span, rule));
                    match doubt.flatten() {
                        Some(doubt) => problems.add(doubt),
                        None if self.list[terminal.index()].signs().is_some() => signs.push((terminal, span)),
                        None => keywords.push((name, span)),
                    }
                }
                _ => {}
            }
        }
        if let Some(&(first, span)) = signs.first() {
            let names = listed(signs.iter().map(|(terminal, _)| &self.list[terminal.index()].name));
            let message =
                format!("each of these matches its own name, and the sign that it is named after: {names}");
            let otherwise = format!("for other text, add `%token {} /regex/`", self.list[first.index()].name);
            problems.add(Diagnostic::assumed(message, otherwise).at(span));
        }
        // Among quoted keywords, a bare one is more likely a token whose definition is missing.
        if let Some((first, span)) = keywords.first().filter(|_| dialect.quotes_signs) {
            let message = format!(
                "with no rule or pattern, each of these matches its own name: {}",
                listed(keywords.iter().map(|k| k.0))
            );
            problems.add(
                Diagnostic::assumed(message, format!("for other text, add `%token {first} /regex/`"))
                    .at(*span),
            );
        }
    }
}

fn is_listed(node: &Node) -> bool {
    matches!(node.term, Term::Range(low, high) if (high as u32).saturating_sub(low as u32) < LONGEST_LISTED_RANGE)
}
