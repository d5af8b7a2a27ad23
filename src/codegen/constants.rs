//! The names in a generated parser: of its token kinds, rules, procedures, sets and followers.

use rustc_hash::FxHashMap;

use super::description::{Followers, Set, Test};
use super::names::{Scope, identifier, split, words_of_symbol};
use super::syntax::{Member, Syntax};
use crate::grammar::{NonterminalId, Symbol, TerminalId};
use crate::language::Language;

/// A set of at most this many members is named after them.
const NAMED_MEMBERS: usize = 2;

/// A member of an enumeration.
#[derive(Clone, Default)]
pub struct Name {
    pub number: usize,
    pub declared: String,
    pub used: String,
}

pub struct Constants<'a> {
    language: &'a Language,
    syntax: &'a Syntax,
    /// The token kinds in the order of their numbers: the terminals of an input, `$`, unknown text, `error`, and the rules of `%on` lines.
    pub kinds: Vec<Symbol>,
    kind_names: FxHashMap<Symbol, Name>,
    /// The rules, and also the brackets if the parser checks those.
    pub rules: Vec<NonterminalId>,
    rule_names: FxHashMap<NonterminalId, Name>,
    procedures: FxHashMap<(NonterminalId, usize), String>,
    /// The sets and the followers are in the order of their first use.
    pub sets: Vec<(String, Set)>,
    pub places: Vec<(String, Followers)>,
    /// For each set, its names, each with the words that it was made from.
    set_names: FxHashMap<Set, Vec<(Vec<String>, String)>>,
    place_names: FxHashMap<(Vec<String>, Followers), String>,
    scope: Scope,
}

impl<'a> Constants<'a> {
    pub fn new(language: &'a Language, syntax: &'a Syntax, has_checks: bool) -> Self {
        let grammar = &language.grammar;
        let named =
            language.routines.by_priority().iter().filter_map(|condition| condition.symbol?.nonterminal());
        let terminals =
            grammar.input_terminals().chain([grammar.end(), grammar.unknown()]).chain(grammar.error);
        let named = Set::of(grammar.empty_set()).with_rules(named).rules;
        let (kind_names, rule_names, procedures, set_names, place_names, scope) = Default::default();
        let mut constants = Self {
            language,
            syntax,
            kinds: terminals.map(Symbol::from).chain(named.into_iter().map(Symbol::from)).collect(),
            rules: grammar.nonterminals().filter(|&id| has_checks || !grammar.is_helper(id.into())).collect(),
            sets: Vec::new(),
            places: Vec::new(),
            kind_names,
            rule_names,
            procedures,
            set_names,
            place_names,
            scope,
        };
        constants.name_kinds_and_rules();
        constants
    }

    fn name_kinds_and_rules(&mut self) {
        let (grammar, syntax, mut scopes) = (&self.language.grammar, self.syntax, <[Scope; 2]>::default());
        let mut name = |enumeration: usize, number: usize, symbol: Symbol, words: &[String]| {
            let Some(enums) = syntax.enums else {
                let string = (syntax.string)(grammar.name(symbol));
                return Name { number, declared: string.clone(), used: string };
            };
            let declared =
                scopes[enumeration].declare(enums[enumeration].prefix, words, syntax.constant_case);
            Name { number, used: format!("{}{declared}", enums[enumeration].qualifier), declared }
        };
        // The templates use the names of `$` and of unknown text, so those choose first.
        let first_reserved = grammar.input_terminals().count();
        for number in (first_reserved..self.kinds.len()).chain(0..first_reserved) {
            let kind = self.kinds[number];
            let prefix = if kind.terminal().is_some() { Vec::new() } else { split("start of") };
            self.kind_names.insert(kind, name(0, number, kind, &[prefix, self.words(kind)].concat()));
        }
        for (number, &rule) in self.rules.iter().enumerate() {
            self.rule_names.insert(rule, name(1, number, rule.into(), &self.words(rule)));
        }
    }

    fn words(&self, symbol: impl Into<Symbol>) -> Vec<String> {
        let (grammar, symbol) = (&self.language.grammar, symbol.into());
        match symbol.terminal() {
            Some(end) if end == grammar.end() => split("end of input"),
            Some(unknown) if unknown == grammar.unknown() => split("unknown"),
            _ => words_of_symbol(grammar, symbol, self.syntax.alphabet),
        }
    }

    pub fn kind(&self, kind: impl Into<Symbol>) -> &Name {
        &self.kind_names[&kind.into()]
    }

    pub fn rule(&self, rule: NonterminalId) -> &Name {
        &self.rule_names[&rule]
    }

    /// The name of one of the template's own functions.
    pub fn function(&self, words: &str) -> String {
        identifier(&split(words), self.syntax.function_case)
    }

    pub fn procedure(&mut self, rule: NonterminalId, part: usize) -> String {
        if let Some(name) = self.procedures.get(&(rule, part)) {
            return name.clone();
        }
        let name = self.language.grammar.name(rule);
        let words = self.syntax.procedure_words.map_or_else(|| self.words(rule), |words| words(name));
        let suffix = if part > 0 { split(&format!("part {part}")) } else { Vec::new() };
        let name =
            self.scope.declare("", &[split("parse"), words, suffix].concat(), self.syntax.function_case);
        self.procedures.insert((rule, part), name.clone());
        name
    }

    pub fn first(&mut self, nonterminal: NonterminalId) -> String {
        self.set(
            Set::first(self.language, nonterminal.into()),
            [split("first"), self.words(nonterminal)].concat(),
        )
    }

    pub fn tested_set(&mut self, test: &Test) -> String {
        let tokens = self.language.grammar.set_of(test.tokens.iter().copied());
        if tokens == Set::first(self.language, test.begin.into()).terminals {
            return self.first(test.begin);
        }
        self.set(Set::of(tokens), [split("part of first"), self.words(test.begin)].concat())
    }

    /// A set that only the tables use takes the name of any equal set. `words` name it if there is none.
    pub fn shared_set(&mut self, set: Set, words: &str, symbol: Option<NonterminalId>) -> String {
        if let Some(names) = self.set_names.get(&set) {
            return names[0].1.clone();
        }
        let members: Vec<TerminalId> = set.terminals.iter().take(NAMED_MEMBERS + 1).collect();
        let words = match members.len() {
            _ if members.len() > NAMED_MEMBERS || !set.rules.is_empty() => split(words)
                .into_iter()
                .chain(symbol.into_iter().flat_map(|symbol| self.words(symbol)))
                .collect(),
            0 => split("empty set"),
            _ => split("set")
                .into_iter()
                .chain(members.into_iter().flat_map(|member| self.words(member)))
                .collect(),
        };
        self.set(set, words)
    }

    fn set(&mut self, set: Set, words: Vec<String>) -> String {
        let names = self.set_names.entry(set.clone()).or_default();
        if let Some((_, name)) = names.iter().find(|(known, _)| *known == words) {
            return name.clone();
        }
        let name = self.scope.declare("", &words, self.syntax.constant_case);
        names.push((words, name.clone()));
        self.sets.push((name.clone(), set));
        name
    }

    pub fn members(&self, set: &Set) -> String {
        let kinds = set.terminals.iter().map(Symbol::from).chain(set.rules.iter().map(|&rule| rule.into()));
        let members = kinds
            .map(|kind| self.kind(kind))
            .map(|name| Member { number: name.number, name: &name.declared });
        (self.syntax.members)(&members.collect::<Vec<_>>(), self.kinds.len())
    }

    /// The followers of a symbol in a rule.
    pub fn followers(&mut self, followers: &Followers, symbol: Symbol, rule: NonterminalId) -> String {
        let words = if *followers == Followers::at_end_of_rule(self.language) {
            split("end of rule")
        } else if self.language.grammar.is_helper(symbol) {
            [split("after"), self.words(symbol)].concat()
        } else {
            [split("after"), self.words(symbol), split("in"), self.words(rule)].concat()
        };
        self.place(followers, words)
    }

    /// The followers of the start symbol.
    pub fn before_end(&mut self) -> String {
        let end = Set::of(self.language.grammar.set_of([self.language.grammar.end()]));
        self.place(&Followers { next: end.clone(), may_end: false, anchors: end }, split("before end"))
    }

    fn place(&mut self, followers: &Followers, words: Vec<String>) -> String {
        let declare = |(words, _): &(Vec<String>, _)| {
            let name = self.scope.declare("", words, self.syntax.constant_case);
            self.places.push((name.clone(), followers.clone()));
            name
        };
        self.place_names.entry((words, followers.clone())).or_insert_with_key(declare).clone()
    }
}
