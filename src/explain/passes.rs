//! The construction of the sets, as a table of passes and as one sentence for each addition.

use super::why;
use crate::analysis::Sets;
use crate::analysis::passes::{Addition, Fact, MOST_ADDITIONS, MOST_PASSES, Phase};
use crate::analysis::reasons::Reason;
use crate::grammar::{Grammar, NonterminalId, TerminalId};
use crate::text::{Block, Line, SymbolFormatter, Table, count, say};
use crate::views::{json, schema, tables};

const SET_PHASES: [Phase; 3] = [Phase::Nullable, Phase::First, Phase::Follow];

pub fn title(phase: Phase) -> &'static str {
    ["nullable", "FIRST", "FOLLOW", "table"][phase as usize]
}

/// The sets after each pass of a phase. The last pass is the one that changes nothing.
fn snapshots(grammar: &Grammar, additions: &[Addition], phase: Phase) -> Vec<Sets> {
    let of_phase = additions.iter().filter(|addition| addition.phase == phase);
    let passes = of_phase.map(|addition| addition.pass).max().unwrap_or(0);
    let end_of =
        |pass| additions.partition_point(|addition| (addition.phase, addition.pass) <= (phase, pass));
    (1..=passes).map(|pass| Sets::after(grammar, &additions[..end_of(pass)])).collect()
}

pub fn tables(formatter: SymbolFormatter, additions: &[Addition]) -> Vec<Block> {
    let table_of = |phase: Phase| {
        let snapshots = snapshots(formatter.grammar, additions, phase);
        let mut table = Table::grid(title(phase), (1..=snapshots.len()).map(|pass| say!["pass ", pass]));
        for nonterminal in formatter.grammar.nonterminals() {
            let cell = |sets: &Sets| match phase {
                Phase::Nullable => tables::yes_or_no(sets.nullable(nonterminal)),
                Phase::First => formatter.first_members(sets, &[nonterminal.into()]),
                _ => formatter.members(sets.follow(nonterminal)),
            };
            table.add_row(formatter.symbol(nonterminal), snapshots.iter().map(cell));
        }
        Block::Table(table)
    };
    let method = "Each pass takes the productions in order, and uses what it has just added. The last pass changes nothing.";
    SET_PHASES.into_iter().map(table_of).chain([Block::Paragraph(method.into())]).collect()
}

pub fn json<'a>(grammar: &'a Grammar, additions: &[Addition]) -> schema::Passes<'a> {
    fn by_pass<'a, V>(
        grammar: &'a Grammar,
        passes: Vec<Sets>,
        value: impl Fn(&Sets, NonterminalId) -> V,
    ) -> Vec<schema::Object<'a, V>> {
        let rows = |sets| grammar.nonterminals().map(|row| (grammar.name(row), value(sets, row))).collect();
        passes.iter().map(|sets| schema::Object(rows(sets))).collect()
    }
    let [nullable, first, follow] = SET_PHASES.map(|phase| snapshots(grammar, additions, phase));
    schema::Passes {
        nullable: by_pass(grammar, nullable, |sets, row| sets.nullable(row)),
        first: by_pass(grammar, first, |sets, row| json::set(grammar, sets.first(row))),
        follow: by_pass(grammar, follow, |sets, row| json::set(grammar, sets.follow(row))),
    }
}

pub fn sentence(formatter: SymbolFormatter, addition: Addition) -> Line {
    let grammar = formatter.grammar;
    let add = |terminal: TerminalId, set: Line, reason: Reason| {
        // A terminal that comes from a nonterminal is already in that nonterminal's set.
        let source = match reason {
            Reason::Begins(next) | Reason::Follows { next, .. } => {
                next.symbol(grammar).nonterminal().map(|inner| formatter.first_of(&[inner.into()]))
            }
            Reason::Ends(place) => Some(formatter.follow_of(grammar[place.production].lhs)),
            Reason::Start | Reason::Nullable(_) => None,
        };
        let known = source.map(|source| say![", and ", formatter.symbol(terminal), " is in ", source]);
        say![
            "add ",
            formatter.symbol(terminal),
            " to ",
            set,
            ", because ",
            why::reason(formatter, reason),
            known
        ]
    };
    match addition.fact {
        Fact::Nullable(row, reason) => {
            say!["mark ", formatter.symbol(row), " nullable, because ", why::reason(formatter, reason)]
        }
        Fact::First(row, terminal, reason) => add(terminal, formatter.first_of(&[row.into()]), reason),
        Fact::Follow(row, terminal, reason) => add(terminal, formatter.follow_of(row), reason),
        Fact::Cell(row, terminal, choice) => {
            let (cell, reason) =
                (why::cell_name(formatter, row, terminal), why::choice(formatter, choice, terminal));
            say!["put ", formatter.production(choice.production), " in ", cell, ", because ", reason]
        }
        Fact::Complete => {
            say!["pass ", addition.pass, " adds nothing, so ", title(addition.phase), " is complete"]
        }
    }
}

pub fn too_long() -> String {
    let additions = count(MOST_ADDITIONS, "addition");
    format!("these sets take more than the limit of {MOST_PASSES} passes or {additions} to build")
}
