//! Gathers the terminals, and decides what text each one matches and what it is called.

mod sets;
mod undefined;

use regex_syntax::hir::{ClassUnicode, HirKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Guessing, sharing};
use crate::diagnostic::commands::READ;
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::scan::{INITIAL, Scan, Yield};
use crate::grammar::{
    Class, Pattern, Precedence, Rule, Terminal, TerminalId, TerminalKind, punctuation_named,
};
use crate::notation::directives::{Directives, Named};
use crate::notation::written::RawRule;
use crate::notation::{Matcher, Problems, listed};
use crate::sort::Sort;
use crate::source::Span;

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
                terminals.add_pattern(name, pattern, rank);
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
                if directives.scans.is_empty() && (!is_label || guessing == Guessing::Never) {
                    terminals.define(name, TerminalKind::Literal(alias.clone()));
                }
                terminals.aliases.insert(alias.clone(), name.clone());
            }
        }
        terminals
    }

    /// Several `%token` lines for one name add up.
    fn add_pattern(&mut self, name: &str, pattern: Pattern, rank: usize) {
        match self.definitions.get(name).map(|&index| &mut self.defined[index].1) {
            Some(TerminalKind::Pattern { pattern: first, .. })
                if first.span.is_some() && first.regex != pattern.regex =>
            {
                first.regex = format!("(?:{})|(?:{})", first.regex, pattern.regex)
            }
            _ => self.define(name, TerminalKind::Pattern { pattern, rank }),
        }
    }

    /// The first definition of a name holds, which lets flags override the file.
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
        if let Some(&known) = self.words.get(name) {
            return known;
        }
        let defined = self.definitions.get(name).map(|&index| self.defined[index].1.clone());
        let error = (name == "error").then_some(TerminalKind::Error);
        let class = || match self.guessing {
            _ if !self.directives.scans.is_empty() => Some(TerminalKind::Scanned),
            _ if self.directives.end_token.as_ref().is_some_and(|end| end.text == name) => {
                Some(TerminalKind::Scanned)
            }
            Guessing::ByNames | Guessing::OnlyTexts => Class::named(name).map(TerminalKind::Builtin),
            Guessing::Never => None,
        };
        // To yacc, the token `a` and the character `'a'` have nothing to do with each other.
        let is_apart = self.directives.yacc.is_some() && self.directives.declares(name);
        let own_text = || is_apart.then(|| TerminalKind::Literal(name.to_owned()));
        let terminal = match defined.or(error).or_else(class).or_else(own_text) {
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

    /// The terminal of this name, if something has used it.
    pub fn known(&self, name: &Named) -> Option<TerminalId> {
        match (name.quoted, self.aliases.get(&name.text)) {
            (true, None) => self.ids.get(&Key::Text(name.text.clone())),
            (true, Some(word)) => self.words.get(word),
            (false, _) => self.words.get(&name.text),
        }
        .copied()
    }

    /// The scanner's rules. A token that just one fixed text gives is known by that text in messages.
    pub fn scans(&mut self) -> Vec<Scan<TerminalId>> {
        let directives = self.directives;
        let mut resolve = |name: &Named| match self.known(name) {
            _ if directives.end_token.as_ref().is_some_and(|end| end.text == name.text) && !name.quoted => {
                Yield::Stop
            }
            None if name.quoted => Yield::Unknown,
            _ => Yield::Token(self.mentioned(name)),
        };
        let scans: Vec<Scan<TerminalId>> =
            directives.scans.iter().map(|scan| scan.map(&mut resolve)).collect();
        let is_in_parts = scans.iter().any(|scan| scan.yields.contains(&Yield::More));
        let mut texts: FxHashMap<TerminalId, Option<String>> = FxHashMap::default();
        for scan in &scans {
            let is_whole =
                scan.cut.is_none() && scan.is_in(INITIAL) || !is_in_parts && scan.switches.is_empty();
            let text =
                scan.pattern.as_ref().filter(|_| is_whole).and_then(|pattern| fixed_text(&pattern.regex));
            for &terminal in scan.tokens() {
                texts
                    .entry(terminal)
                    .and_modify(|known| {
                        *known = known.take().filter(|earlier| Some(earlier) == text.as_ref())
                    })
                    .or_insert(text.clone());
            }
        }
        for (terminal, text) in texts {
            if let (kind @ TerminalKind::Scanned, Some(text)) = (&mut self.list[terminal.index()].kind, text)
            {
                *kind = TerminalKind::Literal(text);
            }
        }
        scans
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
        if self.guessing != Guessing::Never {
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
            let punct = if name.span.is_some() { "%" } else { "--" };
            let problem = Diagnostic::error(
                Code::Notation,
                format!("`{punct}{directive}` names `{}`, which is not a terminal", name.text),
            );
            problems.add(problem.at(name.span).help(format!("{READ} lists the terminals")));
        }
        found
    }

    /// A keyword named after a punctuation mark matches it too. Where keywords are bare, a class matches its own name.
    fn add_spellings(&mut self) {
        let is_bare_keyword = |terminal: &Terminal| {
            !terminal.quoted && terminal.literal().is_some_and(|text| text.starts_with(char::is_alphabetic))
        };
        let quotes_keywords =
            self.list.iter().any(|terminal| terminal.quoted) && !self.list.iter().any(is_bare_keyword);
        let mut named = Vec::new();
        for (index, terminal) in self.list.iter_mut().enumerate() {
            match &terminal.kind {
                TerminalKind::Builtin(_) if !quotes_keywords => terminal.also.push(terminal.name.clone()),
                TerminalKind::Literal(text) if !terminal.quoted && *text == terminal.name => {
                    named.extend(punctuation_named(text).map(|(rank, puncts)| (rank, index, puncts)));
                }
                _ => {}
            }
        }
        named.order();
        let patterns = self
            .directives
            .tokens
            .iter()
            .filter(|_| !named.is_empty())
            .filter_map(|token| token.pattern.as_ref());
        let declared: Vec<Matcher> = patterns.filter_map(|pattern| Matcher::new(&pattern.regex)).collect();
        let mut taken = FxHashSet::default();
        for (_, index, puncts) in named {
            let is_free = |punct: &&&'static str| {
                !self.ids.contains_key(&Key::Text(punct.to_string()))
                    && !declared.iter().any(|matcher| matcher.matches(punct))
                    && taken.insert(**punct)
            };
            self.list[index].also = puncts.iter().filter(is_free).map(|punct| punct.to_string()).collect();
        }
    }

    /// The terminals that `%share` names, and those whose patterns were guessed and overlap.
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
        let mut shared =
            if self.guessing != Guessing::Never { sharing::find(&self.list, is_guessed) } else { Vec::new() };
        let classes: Vec<&Terminal> =
            shared.iter().map(|id| &self.list[id.index()]).filter(|terminal| terminal.is_class()).collect();
        if let Some(first) = classes.first() {
            let names = listed(shared.iter().map(|id| &self.list[id.index()].name));
            let message =
                format!("{names} can match the same text; such a token gets the name that fits its place");
            let first_use =
                self.undefined.iter().find(|name| shared.contains(&name.terminal)).map(|name| name.span);
            let pattern = classes.iter().find_map(|terminal| {
                if let TerminalKind::Pattern { pattern, .. } = &terminal.kind { pattern.span } else { None }
            });
            let otherwise = format!("tell them apart with `%token {} /regex/`", first.name);
            problems.add(Diagnostic::assumed(message, otherwise).at(first_use.or(pattern)));
        }
        for name in &self.directives.shared {
            shared.extend(self.existing("share", name, problems));
        }
        shared.order();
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
}

/// The one text that a pattern matches, in some letter case.
fn fixed_text(regex: &str) -> Option<String> {
    let exact = regex.replacen("(?i-u)", "", 1).replacen("(?i)", "", 1);
    let hir = regex_syntax::ParserBuilder::new()
        .utf8(false)
        .build()
        .parse(Some(&exact).filter(|regex| regex.len() < 200)?)
        .ok()?;
    let HirKind::Literal(literal) = hir.kind() else { return None };
    String::from_utf8(literal.0.to_vec()).ok()
}
