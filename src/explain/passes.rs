//! The construction of the sets, as a table of passes and as one sentence for each addition.

use super::why;
use crate::analysis::Sets;
use crate::analysis::passes::{Addition, Fact, MOST_ADDITIONS, MOST_PASSES, Phase};
use crate::analysis::reasons::Reason;
use crate::grammar::{Grammar, NonterminalId, TerminalId};
use crate::text::{Block, Line, Role, SymbolFormatter, Table, count, say};
use crate::views::json;
use crate::views::schema;

const SET_PHASES: [Phase; 3] = [Phase::Nullable, Phase::First, Phase::Follow];

pub fn title(phase: Phase) -> &'static str {
    ["nullable", "FIRST", "FOLLOW", "table"][phase as usize]
}

/// The sets after each pass of a phase. The last pass is the one that changes nothing.
fn snapshots(grammar: &Grammar, additions: &[Addition], phase: Phase) -> Vec<Sets> {
    let passes = additions
        .iter()
        .filter(|addition| addition.phase == phase)
        .map(|addition| addition.pass)
        .max()
        .unwrap_or(0);
    let end_of =
        |pass| additions.partition_point(|addition| (addition.phase, addition.pass) <= (phase, pass));
    (1..=passes).map(|pass| Sets::after(grammar, &additions[..end_of(pass)])).collect()
}

pub fn tables(formatter: SymbolFormatter, additions: &[Addition]) -> Vec<Block> {
    let table_of = |phase: Phase| {
        let snapshots = snapshots(formatter.grammar, additions, phase);
        let passes = (1..=snapshots.len()).map(|pass| format!("pass {pass}"));
        let mut table = Table::with_headings(std::iter::once(title(phase).to_owned()).chain(passes));
        table.rows.extend(formatter.grammar.nonterminals().map(|nonterminal| {
            let cell = |sets: &Sets| match phase {
                Phase::Nullable if sets.nullable(nonterminal) => "yes".into(),
                Phase::Nullable => Role::Dim.on("no"),
                Phase::First => formatter.first_members(sets, &[nonterminal.into()]),
                _ => formatter.members(sets.follow(nonterminal)),
            };
            std::iter::once(formatter.symbol(nonterminal)).chain(snapshots.iter().map(cell)).collect()
        }));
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
    // What a nonterminal hands on is known from its own set.
    let because = |reason: Reason, terminal: TerminalId| {
        let source = match reason {
            Reason::Begins(next) | Reason::Follows { next, .. } => {
                next.symbol(grammar).nonterminal().map(|inner| formatter.first_of(&[inner.into()]))
            }
            Reason::Ends(place) => Some(formatter.follow_of(grammar[place.production].lhs)),
            Reason::Start | Reason::Nullable(_) => None,
        };
        let known =
            source.map_or(Line::default(), |set| say![", and ", formatter.symbol(terminal), " is in ", set]);
        say![", because ", why::reason(formatter, reason), known]
    };
    match addition.fact {
        Fact::Nullable(nonterminal, reason) => {
            say![
                "mark ",
                formatter.symbol(nonterminal),
                " nullable, because ",
                why::reason(formatter, reason)
            ]
        }
        Fact::First(nonterminal, terminal, reason) => {
            say![
                "add ",
                formatter.symbol(terminal),
                " to ",
                formatter.first_of(&[nonterminal.into()]),
                because(reason, terminal)
            ]
        }
        Fact::Follow(nonterminal, terminal, reason) => {
            say![
                "add ",
                formatter.symbol(terminal),
                " to ",
                formatter.follow_of(nonterminal),
                because(reason, terminal)
            ]
        }
        Fact::Cell(nonterminal, terminal, choice) => {
            say![
                "put ",
                formatter.production(choice.production),
                " in ",
                why::cell_name(formatter, nonterminal, terminal),
                ", because ",
                why::choice(formatter, choice, terminal)
            ]
        }
        Fact::Settled => {
            format!("pass {} adds nothing, so {} is complete", addition.pass, title(addition.phase)).into()
        }
    }
}

pub fn too_long() -> String {
    format!(
        "these sets take more than the limit of {MOST_PASSES} passes or {} to build",
        count(MOST_ADDITIONS, "addition")
    )
}
