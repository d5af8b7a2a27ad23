//! An LL(1) parser as recursive descent: a procedure for each rule, and where in them a run stands.
//!
//! The same lines are the debugger's pseudo-code and the body of the generated Python parser.

use rustc_hash::FxHashSet;

use crate::engine::outline::{Forest, Node, Row};
use crate::engine::{Action, Run, Strategy};
use crate::grammar::{Bracket, NonterminalId, ProductionId, Symbol, TerminalId, TerminalSet};
use crate::language::Language;
use crate::text::{Line, Role, SymbolFormatter, say};

/// Python allows only 20 nested loops, so brackets nested deeper than this get procedures of their own.
const MOST_NESTED: usize = 14;

/// Nor can it compile a chain of thousands of `elif`s, so more choices than this are tested in groups.
const LONGEST_CHAIN: usize = 100;
/// The followers of a call are gathered from this many entries of the stack.
const DEEPEST_FOLLOWER: usize = 10_000;

/// What the procedures do at an error. The last two pass sets of followers down.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Recovery {
    Stop,
    /// Wirth's: the followers are what any open procedure still waits for.
    Anchors,
    /// Coco/R's: they are what can come right after the call.
    SafePoints,
}

impl Recovery {
    pub fn of(strategy: Strategy) -> Self {
        match strategy {
            Strategy::Anchor => Self::Anchors,
            Strategy::Sync => Self::SafePoints,
            _ => Self::Stop,
        }
    }
}

/// The followers at a place in a procedure: these tokens, and perhaps those that the procedure was given.
#[derive(Clone)]
struct Followers {
    tokens: TerminalSet,
    has_given: bool,
}

impl Followers {
    fn given(language: &Language) -> Self {
        Self { tokens: language.grammar.empty_set(), has_given: true }
    }

    /// Those of the place before `symbol`.
    fn before(mut self, symbol: Symbol, language: &Language, recovery: Recovery) -> Self {
        if recovery == Recovery::SafePoints && !language.sets.nullable(symbol) {
            self = Self { tokens: language.grammar.empty_set(), has_given: false };
        }
        language.sets.add_first(symbol, &mut self.tokens);
        language.grammar.error.inspect(|&error| self.tokens.remove(error));
        self
    }
}

/// What a step of the table-driven parser corresponds to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Site {
    /// The start of a procedure, or the test that opens a bracket.
    Entry(NonterminalId),
    /// The line at which an error in a nonterminal is met, if that has one of its own.
    Check(NonterminalId),
    /// The test that picks a production.
    Choice(ProductionId),
    /// The line for a symbol of a production.
    Symbol(ProductionId, usize),
}

pub struct CodeLine {
    pub indent: usize,
    pub text: Line,
    pub sites: Vec<Site>,
    /// The nonterminal whose procedure it is in.
    pub procedure: NonterminalId,
}

/// How names are written.
pub trait Naming {
    fn procedure(&self, nonterminal: NonterminalId) -> Line;
    /// Its name as a string.
    fn quoted(&self, symbol: Symbol) -> Line;
}

impl Naming for SymbolFormatter<'_> {
    fn procedure(&self, nonterminal: NonterminalId) -> Line {
        self.symbol(nonterminal)
    }

    fn quoted(&self, symbol: Symbol) -> Line {
        let role = if symbol.terminal().is_some() { Role::Terminal } else { Role::Nonterminal };
        role.on(format!("\"{}\"", self.grammar.name(symbol)))
    }
}

struct CodeWriter<'a> {
    language: &'a Language,
    naming: &'a dyn Naming,
    recovery: Recovery,
    lines: Vec<CodeLine>,
    procedure: NonterminalId,
    outlined: Vec<NonterminalId>,
}

/// The procedures of all rules, in order.
pub fn code(language: &Language, naming: &dyn Naming, recovery: Recovery) -> Vec<CodeLine> {
    let (lines, outlined, procedure) = (Vec::new(), Vec::new(), language.grammar.start);
    let mut writer = CodeWriter { language, naming, recovery, lines, procedure, outlined };
    let parameters = if recovery == Recovery::Stop { "():" } else { "(followers):" };
    for &rule in language.grammar.rules() {
        writer.outlined.push(rule);
        while let Some(nonterminal) = writer.outlined.pop() {
            writer.procedure = nonterminal;
            writer.put(
                0,
                say![keyword("def "), naming.procedure(nonterminal), parameters],
                [Site::Entry(nonterminal)],
            );
            writer.block(1, |writer| writer.body(nonterminal, 1, &[], &Followers::given(language)));
        }
    }
    writer.lines
}

fn keyword(word: &str) -> Line {
    Role::Accent.on(word)
}

impl CodeWriter<'_> {
    fn put(&mut self, indent: usize, text: Line, sites: impl IntoIterator<Item = Site>) {
        let (sites, procedure) = (sites.into_iter().collect(), self.procedure);
        self.lines.push(CodeLine { indent, text, sites, procedure });
    }

    fn also(&mut self, site: Site) {
        self.lines.last_mut().into_iter().for_each(|line| line.sites.push(site));
    }

    /// Python has no empty blocks.
    fn block(&mut self, indent: usize, fill: impl FnOnce(&mut Self)) {
        let before = self.lines.len();
        fill(self);
        if self.lines.len() == before {
            self.put(indent, keyword("pass"), []);
        }
    }

    /// The tokens on which the table takes `production` to consume them.
    fn condition(&self, productions: &[ProductionId]) -> Option<Line> {
        let Language { grammar, table, .. } = self.language;
        let takes = |&terminal: &TerminalId| {
            productions.iter().any(|&id| {
                table.first(id).contains(terminal) && table.cell(grammar[id].lhs, terminal) == Some(id)
            })
        };
        let tokens = self.names(grammar.input_terminals().filter(takes));
        (!tokens.is_empty()).then(|| say!["at(", tokens, ")"])
    }

    fn names(&self, terminals: impl Iterator<Item = TerminalId>) -> Line {
        Line::join(terminals.map(|terminal| self.naming.quoted(terminal.into())), ", ")
    }

    fn expression(&self, followers: &Followers) -> Line {
        let tokens = self.names(followers.tokens.iter());
        match (followers.has_given, tokens.is_empty()) {
            (true, true) => "followers".into(),
            (true, false) => say!["followers | {", tokens, "}"],
            (false, true) => "set()".into(),
            (false, false) => say!["{", tokens, "}"],
        }
    }

    /// The call that sees whether a nonterminal can go on with the lookahead, and recovers if not.
    fn check(&self, nonterminal: NonterminalId, followers: &Followers) -> Option<Line> {
        let name = self.naming.quoted(nonterminal.into());
        match self.recovery {
            Recovery::Stop => None,
            Recovery::Anchors => Some(say!["check(", name, ", ", self.expression(followers), ")"]),
            Recovery::SafePoints if self.language.safe_points().contains(nonterminal) => {
                Some(say!["safe_point(", name, ", ", self.expression(followers), ")"])
            }
            Recovery::SafePoints => Some(say!["check(", name, ")"]),
        }
    }

    /// `first_round` are the places where `x+` has its first `x`, which share the lines of the loop.
    fn body(
        &mut self,
        nonterminal: NonterminalId,
        indent: usize,
        first_round: &[(ProductionId, usize)],
        followers: &Followers,
    ) {
        let grammar = &self.language.grammar;
        let mut choices: Vec<ProductionId> = grammar.productions_of(nonterminal).collect();
        let bracket = grammar[nonterminal].helper.map_or(Bracket::Group, |helper| helper.bracket);
        let exit = choices.pop_if(|_| bracket != Bracket::Group).map(Site::Choice);
        let sites = || exit.into_iter().chain([Site::Entry(nonterminal)]);
        let check = self.check(nonterminal, followers);
        let goes_on =
            |condition: Line| Line::join(check.iter().cloned().chain([condition]), keyword(" and "));
        match (bracket, self.condition(&choices)) {
            (Bracket::Group, _) => match &check {
                Some(check) if nonterminal == self.procedure => {
                    let line = say![keyword("if not "), check, ": ", keyword("return")];
                    self.put(indent, line, [Site::Check(nonterminal)]);
                    self.choose(nonterminal, &choices, indent, Otherwise::Fail, followers);
                }
                Some(check) => {
                    self.put(indent, say![keyword("if "), check, ":"], [Site::Check(nonterminal)]);
                    self.block(indent + 1, |writer| {
                        writer.choose(nonterminal, &choices, indent + 1, Otherwise::Fail, followers)
                    });
                }
                None => self.choose(nonterminal, &choices, indent, Otherwise::Fail, followers),
            },
            (Bracket::Plus, condition) => {
                self.put(indent, say![keyword("while"), " True:"], []);
                self.sequence(choices[0], indent + 1, first_round, followers);
                let test = goes_on(condition.unwrap_or("False".into()));
                let test = if check.is_some() { say!["(", test, ")"] } else { test };
                let sites = sites().chain([Site::Choice(choices[0])]);
                self.put(indent + 1, say![keyword("if not "), test, ":"], sites);
                self.put(indent + 2, keyword("break"), []);
            }
            (Bracket::Star, Some(condition)) => {
                self.put(indent, say![keyword("while "), goes_on(condition), ":"], sites());
                let otherwise = if choices.len() == 1 { Otherwise::Fail } else { Otherwise::GoOn };
                self.block(indent + 1, |writer| {
                    writer.choose(nonterminal, &choices, indent + 1, otherwise, followers)
                });
            }
            (Bracket::Option | Bracket::Star, _) => {
                if let Some(check) = check {
                    self.put(indent, check, [Site::Check(nonterminal)]);
                }
                let first_line = self.lines.len();
                self.choose(nonterminal, &choices, indent, Otherwise::GoOn, followers);
                self.lines.get_mut(first_line).into_iter().for_each(|line| line.sites.extend(sites()));
            }
        }
    }

    /// Where one must be taken, a lone choice needs no test, and the `else` is the empty choice or an error.
    fn choose(
        &mut self,
        nonterminal: NonterminalId,
        choices: &[ProductionId],
        indent: usize,
        otherwise: Otherwise,
        followers: &Followers,
    ) {
        let must = otherwise == Otherwise::Fail;
        if let ([only], true) = (choices, must) {
            self.also(Site::Choice(*only));
            return self.sequence(*only, indent, &[], followers);
        }
        let fallback = choices.iter().copied().find(|&id| must && self.language.table.is_nullable(id));
        let tested: Vec<ProductionId> =
            choices.iter().copied().filter(|&choice| Some(choice) != fallback).collect();
        let mut opening = "if ";
        for group in tested.chunks(tested.len().div_ceil(LONGEST_CHAIN).max(1)) {
            let Some(condition) = self.condition(group) else { continue };
            let site = (group.len() == 1).then_some(Site::Choice(group[0]));
            self.put(indent, say![keyword(opening), condition, ":"], site);
            self.block(indent + 1, |writer| match group {
                [choice] => writer.sequence(*choice, indent + 1, &[], followers),
                _ => writer.choose(nonterminal, group, indent + 1, Otherwise::GoOn, followers),
            });
            opening = "elif ";
        }
        // A check has left only tokens for which there is a choice.
        if !must || (fallback.is_none() && self.recovery != Recovery::Stop) {
            return;
        }
        let inner = indent + usize::from(opening != "if ");
        if inner > indent {
            self.put(indent, say![keyword("else"), ":"], fallback.map(Site::Choice));
        }
        match fallback {
            Some(choice) => self.block(inner, |writer| writer.sequence(choice, inner, &[], followers)),
            None => self.put(inner, "fail()".into(), [Site::Entry(nonterminal)]),
        }
    }

    fn sequence(
        &mut self,
        production: ProductionId,
        indent: usize,
        twins: &[(ProductionId, usize)],
        followers: &Followers,
    ) {
        let (language, grammar) = (self.language, &self.language.grammar);
        let symbols = grammar.written_rhs(production);
        let places = |at: usize| {
            std::iter::once((production, at))
                .chain(twins.iter().map(move |&(twin, offset)| (twin, offset + at)))
        };
        let mut after = vec![followers.clone()];
        for &symbol in grammar[production].rhs.iter().rev() {
            after.push(after[after.len() - 1].clone().before(symbol, language, self.recovery));
        }
        after.reverse();
        let first_rounds: FxHashSet<usize> =
            (0..symbols.len()).flat_map(|at| at - grammar.first_round_length(symbols[at])..at).collect();
        for (at, &symbol) in symbols.iter().enumerate().filter(|(at, _)| !first_rounds.contains(at)) {
            let (sites, followers) =
                (places(at).map(|(production, at)| Site::Symbol(production, at)), &after[at + 1]);
            match symbol {
                Symbol::Terminal(_) => {
                    let anchors =
                        (self.recovery == Recovery::Anchors).then(|| say![", ", self.expression(followers)]);
                    self.put(indent, say!["expect(", self.naming.quoted(symbol), anchors, ")"], sites)
                }
                Symbol::Nonterminal(helper) if grammar.is_helper(symbol) && indent < MOST_NESTED => {
                    let first_round: Vec<_> = places(at - grammar.first_round_length(symbol)).collect();
                    self.body(helper, indent, &first_round, followers);
                }
                Symbol::Nonterminal(callee) => {
                    if grammar.is_helper(symbol) {
                        self.outlined.push(callee);
                    }
                    let argument = (self.recovery != Recovery::Stop).then(|| self.expression(followers));
                    self.put(indent, say![self.naming.procedure(callee), "(", argument, ")"], sites);
                }
            }
        }
    }
}

/// What happens if no choice fits the lookahead.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Otherwise {
    Fail,
    GoOn,
}

/// The row of the call that is `depth` calls out from the innermost.
pub fn open_call(forest: Forest, depth: usize) -> Option<Row> {
    let (top, grammar) = (forest.top()?, forest.run.grammar());
    let is_entering = matches!(forest.node(top), Node::Pending(symbol) if symbol.nonterminal().is_some() && !grammar.is_helper(symbol));
    let level = (forest.level(top) + usize::from(is_entering)).checked_sub(depth + 1)?;
    if level == forest.level(top) { Some(top) } else { forest.previous_within(top, level) }
}

/// The followers that a call was given, if the run's strategy passes any down.
pub fn followers_of(forest: Forest, call: Row) -> Option<TerminalSet> {
    let (run, language) = (forest.run, &*forest.run.parser.language);
    let recovery =
        Some(Recovery::of(run.parser.settings.strategy)).filter(|&recovery| recovery != Recovery::Stop)?;
    let base = forest.step(call).map_or(run.height(forest.now) - 1, |step| run.floor(step));
    let mut followers = Followers::given(language);
    for index in std::iter::once(0).chain(base.saturating_sub(DEEPEST_FOLLOWER).max(1)..base) {
        followers = followers.before(run.entry(forest.now, index).symbol(), language, recovery);
    }
    Some(followers.tokens)
}

/// The sites that the step at `now` corresponds to, best first.
pub fn sites(run: &Run, now: usize) -> Vec<Site> {
    let choice = run.action(now).production().map(Site::Choice);
    let top = run.top_symbol(now).and_then(Symbol::nonterminal);
    let (check, entry) = (top.filter(|_| choice.is_none()).map(Site::Check), top.map(Site::Entry));
    choice.into_iter().chain(check).chain(entry).chain(call_site(run, now, run.height(now) - 1)).collect()
}

/// The line that the entry at `index` from the bottom of the stack stands for.
pub fn call_site(run: &Run, now: usize, index: usize) -> Option<Site> {
    let step = run.pushed_by(now, index)?;
    let Action::Predict(production) = run.actions()[step] else { return None };
    Some(Site::Symbol(production, run.grammar()[production].rhs.len() - 1 - (index - run.floor(step))))
}
