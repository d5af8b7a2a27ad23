//! An LL(1) parser as recursive descent: a procedure for each rule, and a run as the calls that it makes.
//!
//! The same lines are the debugger's pseudo-code and the body of the generated Python parser.

use rustc_hash::FxHashSet;

use super::json;
use super::schema;
use crate::engine::outline::{Forest, Node};
use crate::engine::{Action, Run};
use crate::grammar::{Bracket, NonterminalId, ProductionId, Symbol, TerminalId};
use crate::language::Language;
use crate::text::{Line, Role, Words, say};

/// Python allows only 20 nested loops, so brackets nested deeper than this get procedures of their own.
const MOST_NESTED: usize = 14;

/// What a step of the table-driven parser corresponds to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Site {
    /// The start of a procedure, or the test that opens a bracket.
    Entry(NonterminalId),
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
    fn terminal(&self, terminal: TerminalId) -> Line;
}

impl Naming for Words<'_> {
    fn procedure(&self, nonterminal: NonterminalId) -> Line {
        self.symbol(nonterminal)
    }

    fn terminal(&self, terminal: TerminalId) -> Line {
        Role::Terminal.on(format!("\"{}\"", self.grammar.name(terminal)))
    }
}

struct Coder<'a> {
    language: &'a Language,
    naming: &'a dyn Naming,
    lines: Vec<CodeLine>,
    procedure: NonterminalId,
    outlined: Vec<NonterminalId>,
}

/// The procedures of all rules, in order.
pub fn code(language: &Language, naming: &dyn Naming) -> Vec<CodeLine> {
    let mut coder = Coder {
        language,
        naming,
        lines: Vec::new(),
        procedure: language.grammar.start,
        outlined: Vec::new(),
    };
    for &rule in language.grammar.rules() {
        coder.outlined.push(rule);
        while let Some(nonterminal) = coder.outlined.pop() {
            coder.procedure = nonterminal;
            coder.put(
                0,
                say![keyword("def "), naming.procedure(nonterminal), "():"],
                [Site::Entry(nonterminal)],
            );
            coder.block(1, |coder| coder.body(nonterminal, 1, &[]));
        }
    }
    coder.lines
}

fn keyword(word: &str) -> Line {
    Role::Accent.on(word)
}

impl Coder<'_> {
    fn put(&mut self, indent: usize, text: Line, sites: impl IntoIterator<Item = Site>) {
        self.lines.push(CodeLine {
            indent,
            text,
            sites: sites.into_iter().collect(),
            procedure: self.procedure,
        });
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
        let tokens: Vec<Line> =
            grammar.input_terminals().filter(takes).map(|terminal| self.naming.terminal(terminal)).collect();
        (!tokens.is_empty()).then(|| say!["at(", Line::join(tokens, ", "), ")"])
    }

    /// `first_round` are the places where `x+` has its first `x`, which share the lines of the loop.
    fn body(&mut self, nonterminal: NonterminalId, indent: usize, first_round: &[(ProductionId, usize)]) {
        let grammar = &self.language.grammar;
        let mut choices: Vec<ProductionId> = grammar.productions_of(nonterminal).collect();
        let bracket = grammar[nonterminal].helper.map_or(Bracket::Group, |helper| helper.bracket);
        let exit = choices.pop_if(|_| bracket != Bracket::Group).map(Site::Choice);
        let sites = || exit.into_iter().chain([Site::Entry(nonterminal)]);
        match (bracket, self.condition(&choices)) {
            (Bracket::Group, _) => self.choose(nonterminal, &choices, indent, true),
            (Bracket::Plus, condition) => {
                self.put(indent, say![keyword("while"), " True:"], []);
                self.sequence(choices[0], indent + 1, first_round);
                let test = say![keyword("if not "), condition.unwrap_or("False".into()), ":"];
                self.put(indent + 1, test, sites().chain([Site::Choice(choices[0])]));
                self.put(indent + 2, keyword("break"), []);
            }
            (_, None) => {}
            (Bracket::Star, Some(condition)) => {
                self.put(indent, say![keyword("while "), condition, ":"], sites());
                self.block(indent + 1, |coder| {
                    coder.choose(nonterminal, &choices, indent + 1, choices.len() == 1)
                });
            }
            (Bracket::Option, Some(_)) => {
                let first_line = self.lines.len();
                self.choose(nonterminal, &choices, indent, false);
                self.lines[first_line].sites.extend(sites());
            }
        }
    }

    /// If one `must` be taken, a lone choice needs no test, and the `else` is the empty choice or an error.
    fn choose(&mut self, nonterminal: NonterminalId, choices: &[ProductionId], indent: usize, must: bool) {
        if let ([only], true) = (choices, must) {
            self.also(Site::Choice(*only));
            return self.sequence(*only, indent, &[]);
        }
        let fallback = choices.iter().copied().find(|&id| must && self.language.table.is_nullable(id));
        let mut opening = "if ";
        for &choice in choices.iter().filter(|&&choice| Some(choice) != fallback) {
            let Some(condition) = self.condition(&[choice]) else { continue };
            self.put(indent, say![keyword(opening), condition, ":"], [Site::Choice(choice)]);
            self.block(indent + 1, |coder| coder.sequence(choice, indent + 1, &[]));
            opening = "elif ";
        }
        if !must {
            return;
        }
        let inner = indent + usize::from(opening != "if ");
        if inner > indent {
            self.put(indent, say![keyword("else"), ":"], fallback.map(Site::Choice));
        }
        match fallback {
            Some(choice) => self.block(inner, |coder| coder.sequence(choice, inner, &[])),
            None => self.put(inner, "fail()".into(), [Site::Entry(nonterminal)]),
        }
    }

    fn sequence(&mut self, production: ProductionId, indent: usize, twins: &[(ProductionId, usize)]) {
        let grammar = &self.language.grammar;
        let symbols = grammar.written_rhs(production);
        let places = |at: usize| {
            std::iter::once((production, at))
                .chain(twins.iter().map(move |&(twin, offset)| (twin, offset + at)))
        };
        let first_rounds: FxHashSet<usize> =
            (0..symbols.len()).flat_map(|at| at - grammar.first_round_length(symbols[at])..at).collect();
        for (at, &symbol) in symbols.iter().enumerate().filter(|(at, _)| !first_rounds.contains(at)) {
            let sites = places(at).map(|(production, at)| Site::Symbol(production, at));
            match symbol {
                Symbol::Terminal(terminal) => {
                    self.put(indent, say!["expect(", self.naming.terminal(terminal), ")"], sites)
                }
                Symbol::Nonterminal(helper) if grammar.is_helper(symbol) && indent < MOST_NESTED => {
                    self.body(
                        helper,
                        indent,
                        &places(at - grammar.first_round_length(symbol)).collect::<Vec<_>>(),
                    );
                }
                Symbol::Nonterminal(callee) => {
                    if grammar.is_helper(symbol) {
                        self.outlined.push(callee);
                    }
                    self.put(indent, say![self.naming.procedure(callee), "()"], sites);
                }
            }
        }
    }
}

/// The sites that the step at `now` corresponds to, best first.
pub fn sites(run: &Run, now: usize) -> Vec<Site> {
    let choice = run.action(now).production().map(Site::Choice);
    let entry = run.top_symbol(now).and_then(Symbol::nonterminal).map(Site::Entry);
    choice.into_iter().chain(entry).chain(call_site(run, now, run.height(now) - 1)).collect()
}

/// The line that the entry at `index` from the bottom of the stack stands for.
pub fn call_site(run: &Run, now: usize, index: usize) -> Option<Site> {
    let step = run.pushed_by(now, index)?;
    let Action::Predict(production) = run.actions()[step] else { return None };
    Some(Site::Symbol(production, run.grammar()[production].rhs.len() - 1 - (index - run.floor(step))))
}

/// One line of a call trace.
pub enum Call {
    Enter(NonterminalId),
    Exit(NonterminalId),
    Other(Node),
}

/// The calls of a finished run, each with its depth. The forest must not have its lists flattened.
pub fn calls(forest: Forest<'_>) -> impl Iterator<Item = (usize, Call)> + '_ {
    let (mut rows, mut open) = (forest.rows().peekable(), Vec::new());
    std::iter::from_fn(move || {
        if open.len() > rows.peek().map_or(0, |&row| forest.level(row)) {
            return open.pop().map(|nonterminal| (open.len(), Call::Exit(nonterminal)));
        }
        let (depth, node) = (open.len(), forest.node(rows.next()?));
        let Node::Branch { nonterminal, .. } = node else { return Some((depth, Call::Other(node))) };
        open.push(nonterminal);
        Some((depth, Call::Enter(nonterminal)))
    })
    .filter(|(_, call)| !matches!(call, Call::Other(Node::Pending(_))))
}

pub fn call_line(words: Words, run: &Run, depth: usize, call: &Call) -> Line {
    let indent =
        if depth <= 40 { "  ".repeat(depth).into() } else { Role::Dim.on(format!("[depth {depth}] ")) };
    let deed = match *call {
        Call::Enter(nonterminal) => say![Role::Strong.on("Enter "), words.symbol(nonterminal)],
        Call::Exit(nonterminal) => say![Role::Dim.on("Exit "), words.symbol(nonterminal)],
        Call::Other(Node::Leaf(token)) => say!["match ", words.token(&run.input, token)],
        Call::Other(Node::Skipped(token)) => say![Role::Warning.on("skip "), words.token(&run.input, token)],
        Call::Other(Node::Missing(symbol) | Node::Abandoned(symbol)) => {
            say![Role::Error.on("missing "), words.symbol(symbol)]
        }
        Call::Other(_) => Line::default(),
    };
    say![indent, deed]
}

pub fn call_json<'a>(words: Words<'a>, run: &'a Run, depth: usize, call: &Call) -> schema::Call<'a> {
    let (event, symbol) = match *call {
        Call::Enter(nonterminal) => ("enter", words.grammar.name(nonterminal)),
        Call::Exit(nonterminal) => ("exit", words.grammar.name(nonterminal)),
        Call::Other(Node::Leaf(token)) => ("match", words.grammar.name(token.terminal)),
        Call::Other(Node::Skipped(token)) => ("skip", json::token_name(words.grammar, &run.input, token)),
        Call::Other(Node::Missing(symbol) | Node::Abandoned(symbol)) => {
            ("missing", words.grammar.name(symbol))
        }
        Call::Other(_) => ("", ""),
    };
    schema::Call { event, symbol, depth }
}
