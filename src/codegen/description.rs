//! The procedures of a recursive-descent parser, in no particular language. They make the same choices as the LL(1) table.

use crate::grammar::{Bracket, NonterminalId, ProductionId, Symbol, TerminalId, TerminalSet};
use crate::language::Language;
use crate::sort::Sort;
use crate::views::procedures::{Recovery, Site};

/// Python allows only 20 nested loops, so brackets nested deeper than this become procedures.
const MAX_NESTING: usize = 14;
/// Java limits the size of a method, and Python the length of a chain of `elif`s. More cases than this are split.
const MAX_CASES: usize = 100;

#[derive(Clone, Copy)]
pub struct Options {
    pub recovery: Recovery,
    /// Whether to keep to the two limits above.
    pub splits_procedures: bool,
    /// Whether `L → x L | ε` is a loop, which needs no stack however long the list is.
    pub loops_over_lists: bool,
}

pub struct Description {
    pub procedures: Vec<Procedure>,
    /// Whether each nonterminal is checked against FIRST and FOLLOW first, for which followers are passed down.
    pub has_checks: bool,
}

pub struct Procedure {
    pub rule: NonterminalId,
    /// 0 for the rule's own procedure. The parts that were split from it count from 1.
    pub part: usize,
    pub body: Vec<Statement>,
}

pub struct Statement {
    pub action: Action,
    pub sites: Vec<Site>,
}

pub enum Action {
    Enter(NonterminalId),
    EnterAgain(NonterminalId),
    Leave,
    /// Takes a token that has just been tested.
    Advance,
    Expect(TerminalId, Option<Followers>),
    Call(NonterminalId, Option<Followers>),
    CallPart(usize),
    Fail(NonterminalId),
    Check(Check),
    ReturnUnless(Check),
    BreakUnless(Check),
    If(Condition, Vec<Statement>, Vec<Statement>),
    While(Condition, Vec<Statement>),
    DoWhile(Vec<Statement>, Condition),
    /// The second part has the statements for all other tokens.
    Switch(Vec<Case>, Vec<Statement>),
}

/// A condition is true if both of its parts are.
pub struct Condition(pub Option<Check>, pub Option<Test>);

/// Asks whether a nonterminal can be parsed at the lookahead, and recovers if not.
pub struct Check {
    pub nonterminal: NonterminalId,
    /// `None` stands for the followers that the procedure was given.
    pub followers: Option<Followers>,
    pub is_safe_point: bool,
}

/// Asks whether the lookahead is one of these tokens.
pub struct Test {
    pub tokens: Vec<TerminalId>,
    /// The nonterminal that they begin, and after which their set is named.
    pub begin: NonterminalId,
}

pub struct Case {
    pub test: Test,
    pub sites: Vec<Site>,
    pub body: Vec<Statement>,
}

/// Terminals, and the rules that a `%on` line names, which are expected in the same way.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Set {
    pub terminals: TerminalSet,
    pub rules: Vec<NonterminalId>,
}

/// What can follow a symbol within its rule.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Followers {
    pub next: Set,
    /// Whether the rest of the rule is nullable.
    pub may_end: bool,
    /// FIRST of each symbol of the rest. It is empty unless the recovery uses anchors.
    pub anchors: Set,
}

impl Set {
    pub fn of(terminals: TerminalSet) -> Self {
        Self { terminals, rules: Vec::new() }
    }

    /// FIRST of a symbol. No input has the terminal `error`, so it is left out, unless a `%on` line names it.
    pub fn first(language: &Language, symbol: Symbol) -> Self {
        let mut terminals = language.grammar.empty_set();
        language.sets.add_first(symbol, &mut terminals);
        if let Some(error) = language.grammar.error.filter(|_| !has_message_for_error(language)) {
            terminals.remove(error);
        }
        let conditions = language.routines.by_priority().iter();
        let started = conditions.filter(|condition| condition.is_start_of(symbol));
        Self::of(terminals).with_rules(started.filter_map(|condition| condition.symbol?.nonterminal()))
    }

    pub fn with_rules(mut self, rules: impl IntoIterator<Item = NonterminalId>) -> Self {
        self.rules.extend(rules);
        self.rules.order();
        self.rules.dedup();
        self
    }
}

fn has_message_for_error(language: &Language) -> bool {
    let names = |error: TerminalId| {
        language.routines.by_priority().iter().any(|condition| condition.symbol == Some(error.into()))
    };
    language.grammar.error.is_some_and(names)
}

impl Followers {
    pub fn at_end_of_rule(language: &Language) -> Self {
        let empty = Set::of(language.grammar.empty_set());
        Self { next: empty.clone(), may_end: true, anchors: empty }
    }

    /// The followers of the position just before `symbol`.
    fn before(&self, symbol: Symbol, language: &Language, recovery: Recovery) -> Self {
        let (mut next, mut anchors) = (Set::first(language, symbol), self.anchors.clone());
        if recovery == Recovery::Anchors {
            anchors.terminals.union_with(&next.terminals);
        }
        let is_nullable = language.sets.nullable(symbol);
        if is_nullable {
            next.terminals.union_with(&self.next.terminals);
            next = next.with_rules(self.next.rules.iter().copied());
        }
        Self { next, may_end: self.may_end && is_nullable, anchors }
    }
}

impl Description {
    pub fn of(language: &Language, options: Options) -> Self {
        // A message for a rule or for `error` depends on whether that was expected, which only the checks note.
        let mut symbols = language.routines.by_priority().iter().filter_map(|condition| condition.symbol);
        let has_checks = options.recovery != Recovery::Stop
            || symbols.any(|symbol| symbol.nonterminal().is_some())
            || has_message_for_error(language);
        let (mut builder, mut procedures) =
            (Builder { language, options, has_checks, parts: Vec::new() }, Vec::new());
        for &rule in language.grammar.rules() {
            procedures.push(Procedure { rule, part: 0, body: builder.rule(rule) });
            let parts = builder.parts.drain(..).zip(1..);
            procedures.extend(parts.map(|(body, part)| Procedure { rule, part, body }));
        }
        Self { procedures, has_checks }
    }
}

struct Builder<'a> {
    language: &'a Language,
    options: Options,
    has_checks: bool,
    /// The bodies that were split from the current rule's procedure.
    parts: Vec<Vec<Statement>>,
}

/// Where a piece of a right side stands.
#[derive(Clone, Copy)]
struct Place<'a> {
    followers: &'a Followers,
    /// How many brackets are around it in its procedure.
    nesting: usize,
    /// A test just before it has shown that the lookahead begins it.
    is_tested: bool,
    /// Its productions end with a use of their own left side, which the next round of a loop replaces.
    is_in_list: bool,
}

fn statement(action: Action, sites: impl IntoIterator<Item = Site>) -> Statement {
    Statement { action, sites: sites.into_iter().collect() }
}

impl Builder<'_> {
    fn rule(&mut self, rule: NonterminalId) -> Vec<Statement> {
        let (grammar, followers) = (&self.language.grammar, &Followers::at_end_of_rule(self.language));
        let place = Place { followers, nesting: 0, is_tested: false, is_in_list: false };
        let check = self.check(rule, None);
        let mut body =
            Vec::from_iter(check.map(|check| statement(Action::ReturnUnless(check), [Site::Check(rule)])));
        body.push(statement(Action::Enter(rule), []));
        let rounds: Vec<ProductionId> =
            grammar.productions_of(rule).filter(|&id| !grammar[id].rhs.is_empty()).collect();
        let is_list = rounds.len() + 1 == grammar.productions_of(rule).len()
            && rounds.iter().all(|&id| grammar[id].rhs.last() == Some(&rule.into()));
        match self.test(rule, &rounds).filter(|_| is_list && self.options.loops_over_lists) {
            Some(test) => {
                let mut round =
                    self.cases(rule, &rounds, Place { is_tested: true, is_in_list: true, ..place });
                round.extend(
                    self.check(rule, Some(followers)).map(|check| statement(Action::BreakUnless(check), [])),
                );
                round.push(statement(Action::EnterAgain(rule), []));
                body.push(statement(Action::While(Condition(None, Some(test)), round), []));
            }
            None => body.extend(self.choice(rule, None, place)),
        }
        body.push(statement(Action::Leave, []));
        body
    }

    fn check(&self, nonterminal: NonterminalId, followers: Option<&Followers>) -> Option<Check> {
        let is_safe_point = self.options.recovery == Recovery::SafePoints
            && self.language.safe_points().contains(nonterminal);
        self.has_checks.then(|| Check { nonterminal, followers: followers.cloned(), is_safe_point })
    }

    /// The tokens on which the table takes one of these productions to consume them. `None` if there are none.
    fn test(&self, nonterminal: NonterminalId, productions: &[ProductionId]) -> Option<Test> {
        let Language { grammar, table, .. } = self.language;
        let tokens_of = |&production: &ProductionId| {
            let is_taken = move |&token: &TerminalId| {
                table.cell(nonterminal, token) == Some(production) && Some(token) != grammar.error
            };
            table.first(production).iter().filter(is_taken)
        };
        let tokens: Vec<TerminalId> = productions.iter().flat_map(tokens_of).collect();
        let leading = match productions {
            [only] => grammar[*only].rhs.first().and_then(|symbol| symbol.nonterminal()),
            _ => None,
        };
        let begins_with_all =
            |&rule: &NonterminalId| self.language.sets.first(rule).iter().eq(tokens.iter().copied());
        let begin = leading
            .filter(|&rule| !grammar.is_helper(rule.into()))
            .filter(begins_with_all)
            .unwrap_or(nonterminal);
        (!tokens.is_empty()).then_some(Test { tokens, begin })
    }

    /// The statements for a bracket. `first_round` are the places where `x+` has its first `x`, which share the statements of the loop.
    fn bracket(
        &mut self,
        helper: NonterminalId,
        first_round: &[(ProductionId, usize)],
        place: Place,
    ) -> Vec<Statement> {
        let Language { grammar, sets, .. } = self.language;
        let mut rounds: Vec<ProductionId> = grammar.productions_of(helper).collect();
        let (check, sites) = (self.check(helper, Some(place.followers)), [Site::Entry(helper)]);
        let inside = Place { nesting: place.nesting + 1, is_in_list: false, ..place };
        if !grammar[helper].repeats() {
            let is_tested = place.is_tested && !sets.nullable(helper);
            let mut body = self.choice(helper, check.filter(|_| !is_tested), Place { is_tested, ..inside });
            body.iter_mut().take(1).for_each(|first| first.sites.extend(sites));
            return body;
        }
        rounds.pop();
        let is_plus = grammar[helper].helper.is_some_and(|helper| helper.bracket == Bracket::Plus);
        let mut body = if is_plus { self.sequence(rounds[0], first_round, inside) } else { Vec::new() };
        let action = match self.test(helper, &rounds) {
            Some(test) if is_plus => Action::DoWhile(std::mem::take(&mut body), Condition(check, Some(test))),
            Some(test) => Action::While(
                Condition(check, Some(test)),
                self.cases(helper, &rounds, Place { is_tested: true, ..inside }),
            ),
            None => match check {
                Some(check) => Action::Check(check),
                None => return body,
            },
        };
        body.push(statement(action, sites));
        body
    }

    /// Chooses among all the productions of a nonterminal, if `check` succeeds.
    fn choice(
        &mut self,
        nonterminal: NonterminalId,
        mut check: Option<Check>,
        place: Place,
    ) -> Vec<Statement> {
        let Language { grammar, table, .. } = self.language;
        let mut productions: Vec<ProductionId> = grammar.productions_of(nonterminal).collect();
        // The table takes the first nullable production for the tokens that follow.
        let fallback = productions.iter().copied().find(|&id| table.is_nullable(id));
        productions.retain(|&id| Some(id) != fallback);
        let body = match (fallback, &productions[..]) {
            (None, [only]) => self.sequence(*only, &[], place),
            (None, _) => self.cases(nonterminal, &productions, place),
            (Some(fallback), _) => {
                let otherwise = self.sequence(fallback, &[], place);
                match self.test(nonterminal, &productions) {
                    Some(test) => {
                        let then = self.cases(nonterminal, &productions, Place { is_tested: true, ..place });
                        let sites = [fallback]
                            .into_iter()
                            .chain(Some(productions[0]).filter(|_| productions.len() == 1));
                        let sites = sites.map(Site::Choice);
                        // Without an `else`, one `if` can hold both the check and the test.
                        let condition = Condition(check.take_if(|_| otherwise.is_empty()), Some(test));
                        vec![statement(Action::If(condition, then, otherwise), sites)]
                    }
                    None => otherwise,
                }
            }
        };
        match check {
            Some(check) if body.is_empty() => vec![statement(Action::Check(check), [])],
            Some(check) => vec![statement(Action::If(Condition(Some(check), None), body, Vec::new()), [])],
            None => body,
        }
    }

    /// Chooses among productions by the tokens that they consume. Those that are one token share a case.
    fn cases(
        &mut self,
        nonterminal: NonterminalId,
        productions: &[ProductionId],
        place: Place,
    ) -> Vec<Statement> {
        let (mut cases, mut single_tokens) = (Vec::<Case>::new(), None);
        for &production in productions {
            let Some(test) = self.test(nonterminal, &[production]) else { continue };
            let mut body = self.sequence(production, &[], Place { is_tested: true, ..place });
            let is_single = matches!(body[..], [Statement { action: Action::Advance, .. }]);
            let index = if is_single { *single_tokens.get_or_insert(cases.len()) } else { cases.len() };
            match cases.get_mut(index) {
                Some(shared) => {
                    shared.test.tokens.extend(test.tokens);
                    shared.sites.push(Site::Choice(production));
                    shared.body[0].sites.append(&mut body[0].sites);
                }
                None => cases.push(Case { test, sites: vec![Site::Choice(production)], body }),
            }
        }
        let mut otherwise = Vec::new();
        if !place.is_tested && !self.has_checks {
            otherwise.push(statement(Action::Fail(nonterminal), [Site::Check(nonterminal)]));
        }
        while self.options.splits_procedures && cases.len() > MAX_CASES {
            let mut rest = std::mem::take(&mut cases).into_iter().peekable();
            while rest.peek().is_some() {
                let group: Vec<Case> = rest.by_ref().take(MAX_CASES).collect();
                let tokens = group.iter().flat_map(|case| case.test.tokens.iter().copied()).collect();
                let body = self.part(vec![statement(Action::Switch(group, Vec::new()), [])]);
                cases.push(Case { test: Test { tokens, begin: nonterminal }, sites: Vec::new(), body });
            }
        }
        match cases.len() {
            0 => otherwise,
            1 if place.is_tested => cases.remove(0).body,
            _ => vec![statement(Action::Switch(cases, otherwise), [])],
        }
    }

    /// Moves statements to a procedure of their own, and returns its call.
    fn part(&mut self, body: Vec<Statement>) -> Vec<Statement> {
        self.parts.push(body);
        vec![statement(Action::CallPart(self.parts.len()), [])]
    }

    /// The symbols of a production. `copies` are other productions that have the same symbols, each from an offset on.
    fn sequence(
        &mut self,
        production: ProductionId,
        copies: &[(ProductionId, usize)],
        place: Place,
    ) -> Vec<Statement> {
        let (language, grammar) = (self.language, &self.language.grammar);
        let rhs = &grammar[production].rhs;
        let length = grammar.written_rhs(production).len() - usize::from(place.is_in_list);
        let places = |at: usize| {
            let in_copies = copies.iter().map(move |&(copy, offset)| (copy, offset + at));
            [(production, at)].into_iter().chain(in_copies)
        };
        // From right to left, because the followers of a symbol come from those after it.
        let (mut followers, mut pieces, mut end) = (place.followers.clone(), Vec::new(), rhs.len());
        while end > 0 {
            let symbol = rhs[end - 1];
            let mut start = end - 1;
            if end <= length {
                start -= grammar.first_round_length(symbol);
                pieces.push((symbol, start, place.is_tested && start == 0, followers.clone()));
            }
            for &symbol in rhs[start..end].iter().rev().filter(|_| self.has_checks) {
                followers = followers.before(symbol, language, self.options.recovery);
            }
            end = start;
        }
        let mut body = Vec::new();
        for (symbol, start, is_tested, followers) in pieces.into_iter().rev() {
            let sites = places(start).map(|(production, at)| Site::Symbol(production, at));
            let action = match symbol {
                Symbol::Terminal(_) if is_tested => Action::Advance,
                Symbol::Terminal(terminal) => Action::Expect(
                    terminal,
                    (self.options.recovery == Recovery::Anchors).then_some(followers),
                ),
                Symbol::Nonterminal(rule) if !grammar.is_helper(symbol) => {
                    Action::Call(rule, self.has_checks.then_some(followers))
                }
                Symbol::Nonterminal(helper) => {
                    let is_split = self.options.splits_procedures && place.nesting >= MAX_NESTING;
                    let nesting = if is_split { 0 } else { place.nesting };
                    let here = Place { followers: &followers, nesting, is_tested, is_in_list: false };
                    let statements = self.bracket(helper, &places(start).collect::<Vec<_>>(), here);
                    body.extend(if is_split { self.part(statements) } else { statements });
                    continue;
                }
            };
            body.push(statement(action, sites));
        }
        body
    }
}
