//! Answers to "why": the chain of rules behind an entry, or the reason for its absence.

use crate::analysis::faults::Place;
use crate::analysis::lr::{LrAction, LrTable, Method, StateId};
use crate::analysis::reasons::Reason;
use crate::analysis::{Choice, reasons};
use crate::engine::EmptyCell;
use crate::grammar::{NonterminalId, ProductionId, Symbol, TerminalId, TerminalSet};
use crate::language::Language;
use crate::text::{Line, Role, SymbolFormatter, say};
use crate::views::lr;

/// More lines than this would not be read.
const LONGEST: usize = 200;

#[derive(Default)]
pub struct Explanation {
    pub claim: Line,
    /// Whether the entry that was asked about is there.
    pub holds: bool,
    pub reasons: Vec<Line>,
    /// The productions that the reasons rest on.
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

    fn add_chain(
        &mut self,
        formatter: SymbolFormatter,
        indent: &str,
        chain: impl IntoIterator<Item = Reason>,
    ) {
        chain.into_iter().for_each(|link| self.add(say![indent, reason(formatter, link)], link.production()));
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
    let (verb, place, nullable) = match reason {
        Reason::Start => {
            return say![
                formatter.symbol(grammar.end()),
                " follows the start symbol, ",
                formatter.symbol(grammar.start)
            ];
        }
        Reason::Nullable(production) if grammar[production].rhs.is_empty() => {
            return say!["there is ", formatter.production(production)];
        }
        Reason::Nullable(production) => {
            return say!["every symbol of ", formatter.production(production), " is nullable"];
        }
        Reason::Begins(place) if place.position == 0 => (say![symbol(place), " begins "], place, &[][..]),
        Reason::Begins(place) => (say![symbol(place), " can begin "], place, &rhs(place)[..place.position]),
        Reason::Ends(place) if place.position + 1 == rhs(place).len() => {
            (say![symbol(place), " ends "], place, &[][..])
        }
        Reason::Ends(place) => (say![symbol(place), " can end "], place, &rhs(place)[place.position + 1..]),
        Reason::Follows { place, next } => {
            let between = &rhs(place)[place.position + 1..next.position];
            (
                say![
                    symbol(next),
                    if between.is_empty() { " follows " } else { " can follow " },
                    symbol(place),
                    " in "
                ],
                place,
                between,
            )
        }
    };
    let aside = if nullable.is_empty() {
        Line::default()
    } else {
        say![", as ", formatter.symbols(nullable), " can derive ε"]
    };
    say![verb, formatter.production(place.production), aside]
}

pub fn cell_name(formatter: SymbolFormatter, nonterminal: NonterminalId, terminal: TerminalId) -> Line {
    say!["cell [", formatter.symbol(nonterminal), ", ", formatter.symbol(terminal), "]"]
}

/// Why a production is in the terminal's column, in one clause.
pub fn choice(formatter: SymbolFormatter, choice: Choice, terminal: TerminalId) -> Line {
    let production = &formatter.grammar[choice.production];
    if production.rhs.first() == Some(&terminal.into()) {
        return say![formatter.symbol(terminal), " is the first symbol of that side"];
    }
    let place = if choice.consumes {
        formatter.first_of(formatter.language.sets.leading(&production.rhs))
    } else {
        formatter.follow_of(production.lhs)
    };
    let aside =
        if choice.consumes || production.rhs.is_empty() { "" } else { " and the right side is nullable" };
    say![formatter.symbol(terminal), " is in ", place, aside]
}

fn membership(formatter: SymbolFormatter, terminal: TerminalId, set: Line, holds: bool) -> Explanation {
    Explanation::new(
        say![formatter.symbol(terminal), if holds { " is in " } else { " is not in " }, set, ", because"],
        holds,
    )
}

pub fn first(formatter: SymbolFormatter, nonterminal: NonterminalId, terminal: TerminalId) -> Explanation {
    let Language { grammar, sets, .. } = formatter.language;
    let productions: Vec<_> = grammar.productions_of(nonterminal).collect();
    let chain = reasons::why_first(grammar, sets, &productions, terminal);
    let mut explanation =
        membership(formatter, terminal, formatter.first_of(&[nonterminal.into()]), chain.is_some());
    match chain {
        Some(chain) => explanation.add_chain(formatter, "", chain),
        None => add_beginnings(formatter, nonterminal, &mut explanation),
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
    let mut explanation = Explanation::new(
        say!["With ", formatter.symbol(nonterminal), " on top, the lookahead decides:"],
        true,
    );
    for production in grammar.productions_of(nonterminal) {
        let taken = grammar.set_of(
            grammar.terminals().filter(|&terminal| table.cell(nonterminal, terminal) == Some(production)),
        );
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
    let holds = formatter.language.sets.nullable(nonterminal);
    let mut explanation = Explanation::new(
        say![formatter.symbol(nonterminal), if holds { " is" } else { " is not" }, " nullable, because"],
        holds,
    );
    if holds {
        explanation.add_chain(formatter, "", reasons::why_nullable(formatter.grammar, &[nonterminal.into()]));
    } else {
        for production in formatter.grammar.productions_of(nonterminal) {
            let non_empty = formatter
                .language
                .sets
                .leading(&formatter.grammar[production].rhs)
                .last()
                .map(|&symbol| formatter.symbol(symbol));
            explanation.add(
                say![
                    formatter.production(production),
                    " has ",
                    non_empty.unwrap_or_default(),
                    ", which is not nullable"
                ],
                production,
            );
        }
    }
    explanation
}

pub fn follow(formatter: SymbolFormatter, nonterminal: NonterminalId, terminal: TerminalId) -> Explanation {
    let Language { grammar, sets, .. } = formatter.language;
    let chain = reasons::why_follow(grammar, sets, nonterminal, terminal);
    let mut explanation = membership(formatter, terminal, formatter.follow_of(nonterminal), chain.is_some());
    if let Some(chain) = chain {
        explanation.add_chain(formatter, "", chain);
        return explanation;
    }
    if nonterminal == grammar.start {
        explanation
            .add(say!["as the start symbol it is followed only by ", formatter.symbol(grammar.end())], None);
    }
    for place in reasons::uses(grammar).remove(&nonterminal).unwrap_or_default() {
        let production = &grammar[place.production];
        let after = &production.rhs[place.position + 1..];
        let mut next = sets.first_of(after);
        if sets.all_nullable(after) {
            next.union_with(sets.follow(production.lhs));
        }
        explanation.add(
            say![
                "in ",
                formatter.production(place.production),
                " it is followed only by ",
                formatter.set(&next)
            ],
            place.production,
        );
    }
    if explanation.reasons.is_empty() {
        explanation.add("no rule uses it".into(), None);
    }
    explanation
}

/// Each member of FIRST or of FOLLOW, with its reasons.
pub fn whole_set(
    formatter: SymbolFormatter,
    name: Line,
    set: &TerminalSet,
    member: impl Fn(TerminalId) -> Explanation,
) -> Explanation {
    let ending = if set.is_empty() { "" } else { ":" };
    let mut whole = Explanation::new(say![name, " is ", formatter.set(set), ending], true);
    for Explanation { claim, reasons, productions, .. } in set.iter().map(member) {
        whole.reasons.push(claim);
        whole.reasons.extend(reasons.iter().map(|reason| say!["  ", reason]));
        whole.productions.extend(productions);
    }
    whole
}

pub fn cell(formatter: SymbolFormatter, nonterminal: NonterminalId, terminal: TerminalId) -> Explanation {
    let Language { grammar, sets, table, .. } = formatter.language;
    let choices = table.choices(grammar, sets, nonterminal, terminal);
    let name = cell_name(formatter, nonterminal, terminal);
    let claim = match choices[..] {
        [] => say![name, " is empty, because"],
        [only] => say![name, " holds ", formatter.production(only.production), ", because"],
        _ => say![
            name,
            format!(" has a conflict. The parser takes the first of its {} choices:", choices.len())
        ],
    };
    let mut explanation = Explanation::new(claim, !choices.is_empty());
    for &entry in &choices {
        let lead = if choices.len() > 1 {
            say![formatter.production(entry.production), ", because "]
        } else {
            Line::default()
        };
        let is_evident = grammar[entry.production].rhs.first() == Some(&terminal.into());
        let ending = if is_evident { "" } else { ":" };
        explanation.add(say![lead, choice(formatter, entry, terminal), ending], entry.production);
        if is_evident {
            continue;
        }
        if entry.consumes {
            explanation.add_chain(
                formatter,
                "  ",
                reasons::why_first(grammar, sets, &[entry.production], terminal).unwrap_or_default(),
            );
        } else {
            explanation.add_chain(
                formatter,
                "  ",
                reasons::why_follow(grammar, sets, nonterminal, terminal).unwrap_or_default(),
            );
            explanation.add_chain(
                formatter,
                "  ",
                reasons::why_nullable(grammar, &grammar[entry.production].rhs),
            );
        }
    }
    if choices.is_empty() {
        add_beginnings(formatter, nonterminal, &mut explanation);
        let rest = match sets.nullable(nonterminal) {
            true => say![
                " is nullable, but ",
                formatter.follow_of(nonterminal),
                " is only ",
                formatter.set(sets.follow(nonterminal))
            ],
            false => " is not nullable".into(),
        };
        explanation.add(say![formatter.symbol(nonterminal), rest], None);
        let reaction = EmptyCell::at(formatter.language, nonterminal, terminal);
        let word = reaction.name();
        let effect = if reaction == EmptyCell::Pop {
            let cause = match terminal {
                _ if terminal == grammar.end() => "the input has ended",
                _ if sets.follow(nonterminal).contains(terminal) => "the token can come after it",
                _ => "it is a token that %sync names",
            };
            say!["give ", formatter.symbol(nonterminal), " up, as ", cause]
        } else {
            "skip the token".into()
        };
        explanation.add(say![format!("in panic mode the cell says \"{word}\": "), effect], None);
    }
    explanation
}

pub fn action_in_words(formatter: SymbolFormatter, action: LrAction) -> Line {
    match action {
        LrAction::Shift(state) => format!("shift and go to state {}", state.index()).into(),
        LrAction::Reduce(production) => say!["reduce by ", formatter.production(production)],
        LrAction::Accept => "accept".into(),
        LrAction::Error | LrAction::Forbidden => "report an error".into(),
    }
}

/// A cell of ACTION or GOTO, by the items of its state.
pub fn lr_cell(formatter: SymbolFormatter, table: &LrTable, state: StateId, column: Symbol) -> Explanation {
    let Language { grammar, sets, .. } = formatter.language;
    let content = lr::cell(grammar, table, state, column);
    let name = say![
        if column.terminal().is_some() { "ACTION[" } else { "GOTO[" },
        format!("{}, ", state.index()),
        formatter.symbol(column),
        "]"
    ];
    let holds = !content.is_empty();
    let mut explanation = Explanation::new(
        say![name, " is ", if holds { content } else { "empty".into() }, ", because"],
        holds,
    );
    for (item, lookahead) in table.automaton.items(grammar, sets, state) {
        let line = lr::item(formatter, item);
        match (item.ahead(grammar), item.production, column.terminal()) {
            (Some((next, _)), ..) if next == column => explanation
                .add(say![line, " has ", formatter.symbol(column), " after its dot"], item.production),
            (None, None, Some(terminal)) if terminal == grammar.end() => {
                explanation.add(say![line, " is complete at the end of input"], None)
            }
            (None, Some(production), Some(_)) if table.automaton.method == Method::Lr0 => {
                explanation.add(say![line, " is complete, and LR(0) reduces whatever comes next"], production)
            }
            (None, Some(production), Some(terminal)) => {
                let (lhs, is_slr) = (grammar[production].lhs, table.automaton.method == Method::Slr);
                let (set, name) = if is_slr {
                    (sets.follow(lhs), formatter.follow_of(lhs))
                } else {
                    (&lookahead, say!["its lookaheads ", formatter.set(&lookahead)])
                };
                let link = if set.contains(terminal) {
                    say![", and ", formatter.symbol(terminal), " is in "]
                } else {
                    say![", but ", formatter.symbol(terminal), " is not in "]
                };
                explanation.add(say![line, " is complete", link, name], production);
                explanation.add_chain(
                    formatter,
                    "  ",
                    if is_slr {
                        reasons::why_follow(grammar, sets, lhs, terminal).unwrap_or_default()
                    } else {
                        Vec::new()
                    },
                );
            }
            _ => {}
        }
    }
    if explanation.reasons.is_empty() {
        explanation.add(
            say![
                format!("no item of state {} has ", state.index()),
                formatter.symbol(column),
                " after its dot, or is complete"
            ],
            None,
        );
    }
    if let Some(terminal) = column.terminal() {
        let taken = action_in_words(formatter, table.action(state, terminal));
        if table.actions(state, terminal).len() > 1 {
            explanation.add(say!["that is a conflict; as in yacc, the parser will ", taken], None);
        } else if table.settled_in(state, terminal).is_some() {
            explanation.add(say!["precedence resolves it: ", taken], None);
        }
    }
    explanation
}
