//! Answers to "why": the chain of rules behind an entry, or the reason for its absence.

use crate::analysis::Choice;
use crate::analysis::faults::Place;
use crate::analysis::lr::{LrAction, LrTable, Method, StateId};
use crate::analysis::reasons::{self, Reason, why_first, why_follow, why_nullable};
use crate::engine::EmptyCell;
use crate::grammar::routine::RoutineId;
use crate::grammar::{NonterminalId, ProductionId, Symbol, TerminalId, TerminalSet};
use crate::language::Language;
use crate::text::{Line, Role, SymbolFormatter, say};
use crate::views::{lr, routines};

/// More lines than this would not be read.
const LONGEST: usize = 200;

#[derive(Default)]
pub struct Explanation {
    pub claim: Line,
    /// Whether the entry that was asked about is there.
    pub holds: bool,
    pub reasons: Vec<Line>,
    /// The productions that the reasons refer to.
    pub productions: Vec<ProductionId>,
}

impl Explanation {
    pub fn new(claim: Line, holds: bool) -> Self {
        Self { claim, holds, ..Self::default() }
    }

    pub fn add(&mut self, line: Line, production: impl Into<Option<ProductionId>>) {
        self.reasons.push(line);
        self.productions.extend(production.into());
    }

    /// Adds another explanation as one of the reasons.
    pub fn add_nested(&mut self, inner: Self) {
        self.reasons.push(inner.claim);
        self.reasons.extend(inner.reasons.iter().map(|reason| say!["  ", reason]));
        self.productions.extend(inner.productions);
    }

    fn add_chain(&mut self, formatter: SymbolFormatter, indent: &str, chain: Option<Vec<Reason>>) {
        for link in chain.into_iter().flatten() {
            self.add(say![indent, reason(formatter, link)], link.production());
        }
    }

    /// The claim, and then the reasons.
    pub fn lines(&self) -> Vec<Line> {
        let mut lines = vec![self.claim.clone()];
        lines.extend(self.reasons.iter().take(LONGEST).map(|reason| say!["  ", reason]));
        if self.reasons.len() > LONGEST {
            lines.push(Role::Dim.on(format!("  and {} more", self.reasons.len() - LONGEST)));
        }
        lines
    }
}

pub fn reason(formatter: SymbolFormatter, reason: Reason) -> Line {
    let grammar = formatter.grammar;
    let rhs = |place: Place| &grammar[place.production].rhs;
    let symbol = |place: Place| formatter.symbol(place.symbol(grammar));
    // The symbols in `nullable` stand in the way, and must derive ε.
    let in_production = |claim: Line, place: Place, nullable: &[Symbol]| {
        let condition =
            (!nullable.is_empty()).then(|| say![", as ", formatter.symbols(nullable), " can derive ε"]);
        say![claim, formatter.production(place.production), condition]
    };
    match reason {
        Reason::Start => {
            say![
                formatter.symbol(grammar.end()),
                " follows the start symbol, ",
                formatter.symbol(grammar.start)
            ]
        }
        Reason::Nullable(id) if grammar[id].rhs.is_empty() => {
            say!["the grammar has ", formatter.production(id)]
        }
        Reason::Nullable(id) => say!["every symbol of ", formatter.production(id), " is nullable"],
        Reason::Begins(place) => {
            let before = &rhs(place)[..place.position];
            let verb = if before.is_empty() { " begins " } else { " can begin " };
            in_production(say![symbol(place), verb], place, before)
        }
        Reason::Ends(place) => {
            let after = &rhs(place)[place.position + 1..];
            let verb = if after.is_empty() { " ends " } else { " can end " };
            in_production(say![symbol(place), verb], place, after)
        }
        Reason::Follows { place, next } => {
            let between = &rhs(place)[place.position + 1..next.position];
            let verb = if between.is_empty() { " follows " } else { " can follow " };
            in_production(say![symbol(next), verb, symbol(place), " in "], place, between)
        }
    }
}

pub fn cell_name(formatter: SymbolFormatter, nonterminal: NonterminalId, terminal: TerminalId) -> Line {
    say!["cell [", formatter.symbol(nonterminal), ", ", formatter.symbol(terminal), "]"]
}

/// Why a production is in the terminal's column, in one clause.
pub fn choice(formatter: SymbolFormatter, choice: Choice, terminal: TerminalId) -> Line {
    let production = &formatter.grammar[choice.production];
    if production.rhs.first() == Some(&terminal.into()) {
        return say![formatter.symbol(terminal), " is the first symbol of the right side"];
    }
    let place = if choice.consumes {
        formatter.first_of(formatter.language.sets.leading(&production.rhs))
    } else {
        formatter.follow_of(production.lhs)
    };
    let needs_nullable = !choice.consumes && !production.rhs.is_empty();
    say![
        formatter.symbol(terminal),
        " is in ",
        place,
        needs_nullable.then_some(" and the right side is nullable")
    ]
}

/// Explains a member of a set by its chain of reasons. If there is no chain, the caller adds why the terminal is missing.
fn membership(
    formatter: SymbolFormatter,
    terminal: TerminalId,
    set: Line,
    chain: Option<Vec<Reason>>,
) -> Explanation {
    let verb = if chain.is_some() { " is in " } else { " is not in " };
    let mut explanation =
        Explanation::new(say![formatter.symbol(terminal), verb, set, ", because"], chain.is_some());
    explanation.add_chain(formatter, "", chain);
    explanation
}

pub fn first(formatter: SymbolFormatter, nonterminal: NonterminalId, terminal: TerminalId) -> Explanation {
    let Language { grammar, sets, .. } = formatter.language;
    let productions: Vec<_> = grammar.productions_of(nonterminal).collect();
    let chain = why_first(grammar, sets, &productions, terminal);
    let mut explanation = membership(formatter, terminal, formatter.first_of(&[nonterminal.into()]), chain);
    if !explanation.holds {
        add_beginnings(formatter, nonterminal, &mut explanation);
    }
    explanation
}

fn add_beginnings(formatter: SymbolFormatter, nonterminal: NonterminalId, explanation: &mut Explanation) {
    for production in formatter.grammar.productions_of(nonterminal) {
        let first = formatter.language.table.first(production);
        let begins = if first.is_empty() {
            " begins with no token".into()
        } else {
            say![" begins only with ", formatter.set(first)]
        };
        explanation.add(say![formatter.production(production), begins], production);
    }
}

/// The lookaheads on which each alternative of a rule is taken.
pub fn rule(formatter: SymbolFormatter, nonterminal: NonterminalId) -> Explanation {
    let Language { grammar, table, .. } = formatter.language;
    let claim = say!["With ", formatter.symbol(nonterminal), " on top, the lookahead decides:"];
    let mut explanation = Explanation::new(claim, true);
    for production in grammar.productions_of(nonterminal) {
        let is_taken = |&terminal: &TerminalId| table.cell(nonterminal, terminal) == Some(production);
        let taken = grammar.set_of(grammar.terminals().filter(is_taken));
        let when = if taken.is_empty() {
            Role::Warning.on(" is never taken")
        } else {
            say![" is taken on ", formatter.set(&taken)]
        };
        explanation.add(say![formatter.production(production), when], production);
    }
    explanation
}

pub fn nullable(formatter: SymbolFormatter, nonterminal: NonterminalId) -> Explanation {
    let Language { grammar, sets, .. } = formatter.language;
    let holds = sets.nullable(nonterminal);
    let verb = if holds { " is" } else { " is not" };
    let mut explanation =
        Explanation::new(say![formatter.symbol(nonterminal), verb, " nullable, because"], holds);
    if holds {
        explanation.add_chain(formatter, "", Some(why_nullable(grammar, &[nonterminal.into()])));
        return explanation;
    }
    for id in grammar.productions_of(nonterminal) {
        let not_nullable = sets.leading(&grammar[id].rhs).last().map(|&symbol| formatter.symbol(symbol));
        explanation.add(say![formatter.production(id), " has ", not_nullable, ", which is not nullable"], id);
    }
    explanation
}

pub fn follow(formatter: SymbolFormatter, nonterminal: NonterminalId, terminal: TerminalId) -> Explanation {
    let Language { grammar, sets, .. } = formatter.language;
    let chain = why_follow(grammar, sets, nonterminal, terminal);
    let mut explanation = membership(formatter, terminal, formatter.follow_of(nonterminal), chain);
    if explanation.holds {
        return explanation;
    }
    if nonterminal == grammar.start {
        explanation
            .add(say!["as the start symbol it is followed only by ", formatter.symbol(grammar.end())], None);
    }
    for Place { production: id, position } in reasons::uses(grammar).remove(&nonterminal).unwrap_or_default()
    {
        let after = &grammar[id].rhs[position + 1..];
        let mut next = sets.first_of(after);
        if sets.all_nullable(after) {
            next.union_with(sets.follow(grammar[id].lhs));
        }
        explanation
            .add(say!["in ", formatter.production(id), " it is followed only by ", formatter.set(&next)], id);
    }
    if explanation.reasons.is_empty() {
        explanation.add("no rule uses it".into(), None);
    }
    explanation
}

/// Each member of FIRST, with its reasons.
pub fn whole_first(formatter: SymbolFormatter, row: NonterminalId) -> Explanation {
    let set = formatter.language.sets.first(row);
    whole_set(formatter, formatter.first_of(&[row.into()]), set, |member| first(formatter, row, member))
}

pub fn whole_follow(formatter: SymbolFormatter, row: NonterminalId) -> Explanation {
    let set = formatter.language.sets.follow(row);
    whole_set(formatter, formatter.follow_of(row), set, |member| follow(formatter, row, member))
}

fn whole_set(
    formatter: SymbolFormatter,
    name: Line,
    set: &TerminalSet,
    member: impl Fn(TerminalId) -> Explanation,
) -> Explanation {
    let ending = if set.is_empty() { "" } else { ":" };
    let mut whole = Explanation::new(say![name, " is ", formatter.set(set), ending], true);
    set.iter().map(member).for_each(|explanation| whole.add_nested(explanation));
    whole
}

pub fn cell(formatter: SymbolFormatter, nonterminal: NonterminalId, terminal: TerminalId) -> Explanation {
    let Language { grammar, sets, table, .. } = formatter.language;
    let choices = table.choices(grammar, sets, nonterminal, terminal);
    let name = cell_name(formatter, nonterminal, terminal);
    let claim = match choices[..] {
        [] => say![name, " is empty, because"],
        [only] => say![name, " holds ", formatter.production(only.production), ", because"],
        _ => say![name, " has a conflict. The parser takes the first of its ", choices.len(), " choices:"],
    };
    let mut explanation = Explanation::new(claim, !choices.is_empty());
    for &entry in &choices {
        let (id, rhs) = (entry.production, &grammar[entry.production].rhs);
        let lead = (choices.len() > 1).then(|| say![formatter.production(id), ", because "]);
        let needs_reasons = rhs.first() != Some(&terminal.into());
        explanation.add(say![lead, choice(formatter, entry, terminal), needs_reasons.then_some(":")], id);
        if !entry.consumes {
            explanation.add_chain(formatter, "  ", why_follow(grammar, sets, nonterminal, terminal));
            explanation.add_chain(formatter, "  ", Some(why_nullable(grammar, rhs)));
        } else if needs_reasons {
            explanation.add_chain(formatter, "  ", why_first(grammar, sets, &[id], terminal));
        }
    }
    if choices.is_empty() {
        add_beginnings(formatter, nonterminal, &mut explanation);
        let (name, follow) = (formatter.symbol(nonterminal), sets.follow(nonterminal));
        let rest = if sets.nullable(nonterminal) {
            say![" is nullable, but ", formatter.follow_of(nonterminal), " is only ", formatter.set(follow)]
        } else {
            " is not nullable".into()
        };
        explanation.add(say![&name, rest], None);
        let reaction = EmptyCell::at(formatter.language, nonterminal, terminal);
        let effect = match reaction {
            EmptyCell::Scan => "skip the token".into(),
            _ if terminal == grammar.end() => say!["pop ", name, ", because the input has ended"],
            _ if follow.contains(terminal) => say!["pop ", name, ", because the token can follow it"],
            _ => say!["pop ", name, ", because %sync names the token"],
        };
        explanation.add(say!["in panic mode the cell says \"", reaction.name(), "\": ", effect], None);
        add_routine(
            formatter,
            routines::in_row(formatter.language, nonterminal.into(), terminal),
            &mut explanation,
        );
    }
    explanation
}

fn add_routine(formatter: SymbolFormatter, routine: Option<RoutineId>, explanation: &mut Explanation) {
    let line = routine.map(|routine| say!["the error routine ", routines::description(formatter, routine)]);
    explanation.reasons.extend(line);
}

pub fn action_in_words(formatter: SymbolFormatter, action: LrAction) -> Line {
    match action {
        LrAction::Shift(state) => say!["shift and go to state ", state.index()],
        LrAction::Reduce(production) => say!["reduce by ", formatter.production(production)],
        LrAction::Accept => "accept".into(),
        LrAction::Error | LrAction::Forbidden => "report an error".into(),
    }
}

/// A cell of ACTION or GOTO, by the items of its state.
pub fn lr_cell(formatter: SymbolFormatter, table: &LrTable, state: StateId, column: Symbol) -> Explanation {
    let Language { grammar, sets, .. } = formatter.language;
    let content = lr::cell(grammar, table, state, column);
    let holds = !content.is_empty();
    let content = if holds { content } else { "empty".into() };
    let claim = say![lr::cell_name(formatter, state, column), " is ", content, ", because"];
    let (mut explanation, symbol) = (Explanation::new(claim, holds), formatter.symbol(column));
    let method = table.automaton.method;
    for (item, lookaheads) in table.automaton.items(grammar, sets, state) {
        let line = lr::item(formatter, item);
        match (item.ahead(grammar), item.production, column.terminal()) {
            (Some((next, _)), ..) if next == column => {
                explanation.add(say![line, " has ", &symbol, " after its dot"], item.production)
            }
            (None, None, Some(terminal)) if terminal == grammar.end() => {
                explanation.add(say![line, " is complete at the end of input"], None)
            }
            (None, Some(production), Some(_)) if method == Method::Lr0 => {
                explanation.add(say![line, " is complete, and LR(0) reduces on every token"], production)
            }
            (None, Some(production), Some(terminal)) => {
                let lhs = grammar[production].lhs;
                let (set, name) = match method {
                    Method::Slr => (sets.follow(lhs), formatter.follow_of(lhs)),
                    _ => (&lookaheads, say!["its lookaheads ", formatter.set(&lookaheads)]),
                };
                let (link, verb) =
                    if set.contains(terminal) { ("and ", " is in ") } else { ("but ", " is not in ") };
                explanation.add(say![line, " is complete, ", link, &symbol, verb, name], production);
                if method == Method::Slr {
                    explanation.add_chain(formatter, "  ", why_follow(grammar, sets, lhs, terminal));
                }
            }
            _ => {}
        }
    }
    if explanation.reasons.is_empty() {
        let reason =
            say!["no item of state ", state.index(), " has ", symbol, " after its dot, or is complete"];
        explanation.add(reason, None);
    }
    if let Some(terminal) = column.terminal() {
        let taken = action_in_words(formatter, table.action(state, terminal));
        if table.has_conflict(state, terminal) {
            explanation.add(say!["that is a conflict; as in yacc, the parser will ", taken], None);
        } else if table.is_resolved(state, terminal) {
            explanation.add(say!["precedence resolves it: ", taken], None);
        }
        add_routine(
            formatter,
            routines::in_state(formatter.language, table, state, terminal),
            &mut explanation,
        );
    }
    explanation
}
