//! The comparison of the strategies, as a table.

use std::collections::{BTreeMap, BTreeSet};

use super::outcome;
use crate::debugger::{Part, Recovery, compare};
use crate::engine::{Outcome, Parser, SettingsError, Strategy};
use crate::progress::{Cancelled, Progress};
use crate::scanner::Input;
use crate::text::{Align, Block, Line, Role, SymbolFormatter, Table, count, grouped, say};
use crate::views::schema;

pub const LEGEND: &str = "[-x-] was skipped or popped, {+x+} was inserted, <x> was taken as missing.";

pub struct Row {
    pub strategy: Strategy,
    pub outcome: Outcome,
    /// The input as the strategy understood it.
    pub understood: Line,
    parts: Vec<Part>,
}

pub struct Comparison {
    pub rows: Vec<Row>,
    pub inapplicable: Vec<(Strategy, SettingsError)>,
}

fn part_text(formatter: SymbolFormatter, input: &Input, part: Part) -> Line {
    match part {
        Part::Inserted(token) => Role::Supplied.on(format!("{{+{}+}}", formatter.token(input, token))),
        Part::Matched(token) => formatter.token(input, token).styled(Role::Plain),
        Part::Dropped(token) => formatter.token(input, token).styled(Role::Struck),
        Part::Missing(symbol) => Role::Error.on(format!("<{}>", formatter.symbol(symbol))),
        Part::Gap => Role::Dim.on("…"),
    }
}

/// The cells of one understood input. The key is a token's place in the input, and whether the cell is that token or goes
/// before it.
fn cells(formatter: SymbolFormatter, input: &Input, parts: &[Part]) -> BTreeMap<(usize, bool), Line> {
    let (mut cells, mut waiting, mut next) = (BTreeMap::new(), Vec::new(), 0);
    let is_dropped = |at: Option<usize>| matches!(at.and_then(|at| parts.get(at)), Some(Part::Dropped(_)));
    for (at, &part) in parts.iter().enumerate() {
        let mut cell = part_text(formatter, input, part);
        let (Part::Matched(token) | Part::Dropped(token)) = part else {
            waiting.push(cell);
            continue;
        };
        let place = next + input.listed()[next..].iter().position(|listed| *listed == token).unwrap_or(0);
        if is_dropped(Some(at)) {
            let mark = |neighbour, text| (!is_dropped(neighbour)).then(|| Role::Error.on(text));
            cell = say![mark(at.checked_sub(1), "[-"), cell, mark(Some(at + 1), "-]")];
        }
        cells.extend([((next, false), Line::join(waiting.drain(..), " ")), ((place, true), cell)]);
        next = place + 1;
    }
    cells.insert((next, false), Line::join(waiting, " "));
    cells.retain(|_, cell| !cell.is_empty());
    cells
}

/// Two understood inputs, each token of one above the same token of the other. `input` must have its tokens listed.
pub fn one_above_the_other(
    formatter: SymbolFormatter,
    input: &Input,
    rows: [&Row; 2],
    width: usize,
) -> Vec<Line> {
    let readings = rows.map(|row| cells(formatter, input, &row.parts));
    let margin = || rows.map(|row| Role::Strong.on(row.strategy.name()).padded(8));
    let (mut lines, mut pair) = (Vec::new(), margin());
    for column in readings.iter().flat_map(BTreeMap::keys).collect::<BTreeSet<_>>() {
        let both =
            readings.each_ref().map(|cells| cells.get(column).cloned().unwrap_or_default().cut(width / 2));
        let needed = both[0].width().max(both[1].width()) + 1;
        if pair[0].width() + needed > width {
            lines.extend(std::mem::replace(&mut pair, margin()).into_iter().chain([Line::default()]));
        }
        pair.iter_mut().zip(both).for_each(|(line, cell)| line.push(cell.padded(needed)));
    }
    lines.into_iter().chain(pair).map(Line::trimmed).collect()
}

fn understood(formatter: SymbolFormatter, input: &Input, recovery: &Recovery) -> Line {
    let Recovery { outcome, parts, is_cut } = recovery;
    let is_dropped = |part: &Part| matches!(part, Part::Dropped(_));
    let runs = parts.chunk_by(|a, b| is_dropped(a) && is_dropped(b)).map(|run| {
        let text = Line::join(run.iter().map(|&part| part_text(formatter, input, part)), " ");
        if is_dropped(&run[0]) {
            say![Role::Error.on("[-"), text.styled(Role::Struck), Role::Error.on("-]")]
        } else {
            text
        }
    });
    let ending = match outcome.unchecked {
        _ if *is_cut => Some(Role::Dim.on("…")),
        0 => None,
        left => Some(Role::Dim.on(format!("({} not read)", count(left, "token")))),
    };
    Line::join(runs.chain(ending), " ")
}

impl Comparison {
    pub fn of(
        formatter: SymbolFormatter,
        parser: &Parser,
        input: &Input,
        progress: &mut dyn Progress,
    ) -> Result<Self, Cancelled> {
        let mut comparison = Self { rows: Vec::new(), inapplicable: Vec::new() };
        for (strategy, recovery) in compare(parser, input, progress)? {
            match recovery {
                Ok(recovery) => {
                    let understood = understood(formatter, input, &recovery);
                    comparison.rows.push(Row {
                        strategy,
                        outcome: recovery.outcome,
                        understood,
                        parts: recovery.parts,
                    })
                }
                Err(error) => comparison.inapplicable.push((strategy, error)),
            }
        }
        Ok(comparison)
    }

    /// The numbers, without the understood inputs.
    pub fn figures(&self) -> Table {
        let headings = ["reported", "suppressed", "skipped", "edited", "checked"];
        let mut table = Table::grid("strategy", headings).aligned_right(1..=headings.len());
        for Row { strategy, outcome, .. } in &self.rows {
            let numbers = [outcome.reported, outcome.suppressed, outcome.skipped, outcome.edited];
            let checked = format!("{} of {}", grouped(outcome.checked), grouped(outcome.tokens));
            table.add_row(strategy.name(), numbers.into_iter().map(grouped).chain([checked]));
        }
        table
    }

    pub fn notes(&self, formatter: SymbolFormatter) -> impl Iterator<Item = Line> + use<> {
        let reasons: Vec<_> = self
            .inapplicable
            .iter()
            .map(|&(_, error)| outcome::settings_error(error, formatter.grammar))
            .collect();
        let mut notes = vec![LEGEND.into()];
        // Those with the same advice are reported in one line.
        for group in reasons.chunk_by(|a, b| a.1 == b.1) {
            let reasons = Line::join(group.iter().map(|(reason, _)| reason.as_str().into()), ", ");
            notes.push(say![reasons, "; ", group[0].1.as_str(), "."]);
        }
        notes.into_iter()
    }

    pub fn blocks(&self, formatter: SymbolFormatter) -> Vec<Block> {
        let mut table = self.figures();
        table.columns.push(("understood as".into(), Align::Left));
        for (cells, row) in table.rows.iter_mut().zip(&self.rows) {
            cells.push(row.understood.clone().cut(300));
        }
        std::iter::once(Block::Table(table)).chain(self.notes(formatter).map(Block::Paragraph)).collect()
    }

    pub fn json(&self) -> schema::Comparison<'_> {
        let rows = self.rows.iter().map(|Row { strategy, outcome, understood, .. }| schema::Strategy {
            strategy: strategy.name(),
            accepted: outcome.stop.is_none(),
            reported: outcome.reported,
            suppressed: outcome.suppressed,
            skipped: outcome.skipped,
            edited: outcome.edited,
            checked: outcome.checked,
            unchecked: outcome.unchecked,
            tokens: outcome.tokens,
            understood: understood.to_string(),
        });
        let inapplicable = self.inapplicable.iter().map(|(strategy, _)| strategy.name()).collect();
        schema::Comparison { strategies: rows.collect(), inapplicable }
    }
}
