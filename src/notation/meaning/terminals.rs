//! Gathers the terminals, and settles what text each one matches and what it is called.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
use rustc_hash::{FxHashMap, FxHashSet};

use super::lexical::Lexical;
use super::near_miss::Speller;
use super::{Guessing, Probe, sharing};
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::{
    Class, Pattern, Precedence, Rule, Terminal, TerminalId, TerminalKind, name_parts, signs_named,
};
use crate::limits;
use crate::notation::characters::{self, range_inside_class};
use crate::notation::directives::{Directives, Named};
use crate::notation::written::{Node, RawRule, Term, any_node, walk};
use crate::notation::{Problems, listed, series};
use crate::source::Span;

/// A range in a syntactic rule is spelt out as alternatives up to this size.
const LONGEST_LISTED_RANGE: u32 = 64;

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
    guessing: Guessing,
    list: Vec<Terminal>,
    ids: FxHashMap<Key, TerminalId>,
    /// What each bare word has turned out to be.
    words: FxHashMap<String, TerminalId>,
    /// What `%token` and lexical rules define, in order.
    defined: Vec<(String, TerminalKind)>,
    definitions: FxHashMap<String, usize>,
    /// Quoted spellings of defined tokens.
    aliases: FxHashMap<String, String>,
    undefined: Vec<Undefined<'a>>,
    /// The character sets of syntactic rules, cut so that no two overlap, each with a name.
    pieces: Vec<(String, ClassUnicode)>,
    /// The literals that are members of an alphabet, and no keywords.
    pub letters: FxHashSet<TerminalId>,
}

impl<'a> Terminals<'a> {
    pub fn new(text: &'a str, directives: &'a Directives, rules: &'a [RawRule], guessing: Guessing) -> Self {
        let mut terminals = Self {
            text,
            directives,
            rules,
            guessing,
            letters: FxHashSet::default(),
            list: Vec::new(),
            ids: FxHashMap::default(),
            words: FxHashMap::default(),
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
                if !is_label || guessing == Guessing::Never {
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
            self.list.push(Terminal {
                name: name.clone(),
                kind: kind(),
                quoted,
                also: Vec::new(),
                precedence: None,
            });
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
        if let Some(&known) = self.words.get(name) {
            return known;
        }
        let class =
            || Class::named(name).filter(|_| self.guessing == Guessing::ByNames).map(TerminalKind::Builtin);
        let terminal = match defined.or(error).or_else(class) {
            Some(kind) => self.intern(Key::Name(name.to_owned()), || kind, false),
            None => self.intern(Key::Text(name.to_owned()), || TerminalKind::Literal(name.to_owned()), false),
        };
        self.words.insert(name.to_owned(), terminal);
        terminal
    }

    /// A regular expression in the middle of a rule is a token, named as it is written.
    pub fn pattern(&mut self, regex: &str, span: Span) -> TerminalId {
        let rank = self.directives.tokens.len() + self.rules.len();
        let kind =
            || TerminalKind::Pattern { pattern: Pattern { regex: regex.to_owned(), span: Some(span) }, rank };
        self.intern(Key::Name(self.text[span.range()].to_owned()), kind, false)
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
    pub fn divide_characters(&mut self, rules: &[&RawRule], lexical: &Lexical, problems: &mut Problems) {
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
                    sets.extend(lexical.set_of(node).map(|set| (node.span, set.regex())));
                }
                _ => {}
            });
        }
        let literals = ClassUnicode::new(literals);
        let mut seen = FxHashSet::default();
        sets.retain(|(_, regex)| seen.insert(regex.clone()));
        if let Some(&(span, _)) = sets.get(limits::CHARACTER_SETS) {
            let message =
                format!("the rules have more than the limit of {} character sets", limits::CHARACTER_SETS);
            return problems.add(
                Diagnostic::error(Code::Limit, message)
                    .at(span)
                    .help("make tokens of them with `%token NAME`"),
            );
        }
        for (span, regex) in sets {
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
            let letters: Vec<TerminalId> =
                (low..=high).map(|c| self.literal(&c.to_string(), quoted)).collect();
            self.letters.extend(&letters);
            return Some(letters);
        }
        let Some(set) = lexical.set_of(node) else { return self.unreadable(node, problems) };
        if matches!(node.term, Term::Prose(_))
            || (matches!(node.term, Term::Except(_)) && self.text[node.span.range()].contains(['?', '<']))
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

    /// Once all rules are resolved: adds the tokens that none uses, and what directives and names say of each.
    pub fn settle(&mut self, problems: &mut Problems) {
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
        if self.guessing == Guessing::ByNames {
            self.keep_type_names_as_keywords();
            self.add_spellings();
        }
        for (name, text) in &self.directives.also {
            if let Some(terminal) = self.existing("also", name, problems) {
                self.list[terminal.index()].also.push(text.clone());
            }
        }
    }

    fn existing(&mut self, directive: &str, name: &Named, problems: &mut Problems) -> Option<TerminalId> {
        // A flag's quotes do not survive the shell.
        let keys = [Key::Name(name.text.clone()), Key::Text(name.text.clone())];
        let mut found = keys.iter().filter_map(|key| self.ids.get(key).copied());
        let found = if name.quoted && !self.aliases.contains_key(&name.text) {
            found.next_back()
        } else {
            found.next()
        };
        if found.is_none() {
            let sign = if name.span.is_some() { "%" } else { "--" };
            let problem = Diagnostic::error(
                Code::Notation,
                format!("`{sign}{directive}` names `{}`, which is no terminal", name.text),
            );
            problems.add(problem.at(name.span).help("`llstep read` lists the terminals"));
        }
        found
    }

    /// A keyword named after a sign matches that sign. Where keywords are bare, a class matches its own name.
    fn add_spellings(&mut self) {
        let is_bare_keyword = |own: &Terminal| {
            !own.quoted && own.literal().is_some_and(|text| text.starts_with(char::is_alphabetic))
        };
        let quotes_keywords =
            self.list.iter().any(|own| own.quoted) && !self.list.iter().any(is_bare_keyword);
        let mut named = Vec::new();
        for (index, terminal) in self.list.iter_mut().enumerate() {
            match &terminal.kind {
                TerminalKind::Builtin(_) if !quotes_keywords => terminal.also.push(terminal.name.clone()),
                TerminalKind::Literal(text) if !terminal.quoted && *text == terminal.name => {
                    named.extend(signs_named(text).map(|(rank, signs)| (rank, index, signs)));
                }
                _ => {}
            }
        }
        named.sort();
        let patterns = self
            .directives
            .tokens
            .iter()
            .filter(|_| !named.is_empty())
            .filter_map(|token| token.pattern.as_ref());
        let declared: Vec<Probe> = patterns.filter_map(|pattern| Probe::new(&pattern.regex)).collect();
        let mut taken = FxHashSet::default();
        for (_, index, signs) in named {
            let is_free = |sign: &&&'static str| {
                !self.ids.contains_key(&Key::Text(sign.to_string()))
                    && !declared.iter().any(|probe| probe.matches(sign))
                    && taken.insert(**sign)
            };
            self.list[index].also = signs.iter().filter(is_free).map(|sign| sign.to_string()).collect();
        }
    }

    /// Those that `%share` names, and those whose patterns were guessed and overlap.
    pub fn shared(&mut self, problems: &mut Problems) -> Vec<TerminalId> {
        let is_guessed = |id: TerminalId| {
            let terminal = &self.list[id.index()];
            let is_keyword = terminal
                .literal()
                .is_some_and(|text| text.contains(char::is_alphabetic) && terminal.also.is_empty());
            let has_directive = || {
                self.directives
                    .tokens
                    .iter()
                    .any(|token| token.name.text == terminal.name && token.pattern.is_some())
            };
            (!is_keyword || self.letters.contains(&id)) && !(terminal.is_class() && has_directive())
        };
        let mut shared = if self.guessing == Guessing::ByNames {
            sharing::find(&self.list, is_guessed)
        } else {
            Vec::new()
        };
        let classes: Vec<&Terminal> =
            shared.iter().map(|id| &self.list[id.index()]).filter(|own| own.is_class()).collect();
        if let Some(first) = classes.first() {
            let names = listed(shared.iter().map(|id| &self.list[id.index()].name));
            let message =
                format!("{names} can match the same text; such a token gets the name that fits its place");
            let first_use =
                self.undefined.iter().find(|own| shared.contains(&own.terminal)).map(|own| own.span);
            let pattern = classes.iter().find_map(|own| {
                if let TerminalKind::Pattern { pattern, .. } = &own.kind { pattern.span } else { None }
            });
            let otherwise = format!("tell them apart with `%token {} /regex/`", first.name);
            problems.add(Diagnostic::assumed(message, otherwise).at(first_use.or(pattern)));
        }
        for name in &self.directives.shared {
            shared.extend(self.existing("share", name, problems));
        }
        shared.sort();
        shared.dedup();
        shared
    }

    /// The terminals, of which those that have the name of another symbol keep their quotes.
    pub fn named_apart_from(mut self, rules: &[Rule]) -> Vec<Terminal> {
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

    /// With both `int` and `NUM`, or `int` and `INT`, only one can stand for numbers. `Type -> int | real` has keywords too.
    fn keep_type_names_as_keywords(&mut self) {
        let class_of = |terminal: &Terminal| Class::named(&terminal.name).filter(|_| terminal.is_class());
        let is_lower_case = |name: &str| !name.contains(char::is_uppercase);
        for Undefined { terminal, angled, rule, .. } in &self.undefined {
            let own = &self.list[terminal.index()];
            let Some(class) = class_of(own).filter(|_| !angled && Class::is_also_a_type(&own.name)) else {
                continue;
            };
            let covers = |other: &Terminal| {
                let is_rather_a_class = !Class::is_also_a_type(&other.name)
                    || (is_lower_case(&own.name) && !is_lower_case(&other.name));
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
            let is_used_once = || {
                self.rules
                    .iter()
                    .filter(|rule| any_node(&rule.branches, |node| node.name() == Some(&own.name)))
                    .count()
                    == 1
            };
            let has_rule = || {
                self.rules
                    .iter()
                    .any(|rule| Class::named(&rule.name) == Some(class) && !Class::is_also_a_type(&rule.name))
            };
            if self.list.iter().any(covers)
                || (is_lower_case(&own.name) && has_rule())
                || (names_types() && is_used_once())
            {
                self.list[terminal.index()].kind = TerminalKind::Literal(own.name.clone());
            }
        }
    }

    /// One note for the names that stand for classes, one for those that stand for signs, and a warning for each slip.
    pub fn tell_of_undefined(&mut self, problems: &mut Problems) {
        let mut speller = Speller::new(self.rules);
        let (mut classes, mut signs, mut keywords) = (Vec::new(), Vec::new(), Vec::new());
        for undefined in std::mem::take(&mut self.undefined) {
            let Undefined { terminal, angled, span, rule } = undefined;
            let Terminal { name, kind, also, .. } = &self.list[terminal.index()];
            let is_declared = self.directives.declares(name);
            match kind {
                TerminalKind::Builtin(class) => {
                    classes.push((name, format!("`{name}` matches {}", class.meaning), span))
                }
                TerminalKind::Literal(_) if !also.is_empty() => signs.push((name, span)),
                TerminalKind::Literal(_) => {
                    if !is_declared && let Some(doubt) = speller.doubt(name, angled, span, rule) {
                        problems.add(doubt);
                        continue;
                    }
                }
                _ => {}
            }
            keywords.push(undefined);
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
        if let Some(&(first, span)) = signs.first() {
            let names = listed(signs.iter().map(|(name, _)| name));
            let message =
                format!("each of these matches its own name, and the sign that it is named after: {names}");
            problems.add(
                Diagnostic::assumed(message, format!("for other text, add `%token {first} /regex/`"))
                    .at(span),
            );
        }
        self.undefined = keywords;
    }

    /// Among quoted keywords, a bare one is more likely a token whose definition is missing.
    pub fn tell_of_bare_keywords(&self, problems: &mut Problems) {
        let named = self.undefined.iter().map(|own| (&self.list[own.terminal.index()], own.span));
        let keywords: Vec<_> =
            named.filter(|(terminal, _)| terminal.literal().is_some() && terminal.also.is_empty()).collect();
        if let Some((first, span)) = keywords.first() {
            let names = listed(keywords.iter().map(|(terminal, _)| &terminal.name));
            let message = format!("with no rule or pattern, each of these matches its own name: {names}");
            problems.add(
                Diagnostic::assumed(message, format!("for other text, add `%token {} /regex/`", first.name))
                    .at(*span),
            );
        }
    }
}

fn is_listed(node: &Node) -> bool {
    matches!(node.term, Term::Range(low, high) if (high as u32).saturating_sub(low as u32) < LONGEST_LISTED_RANGE)
}
