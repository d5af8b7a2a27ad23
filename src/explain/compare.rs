//! The comparison of the strategies, as a table.

use std::collections::{BTreeMap, BTreeSet};

use super::outcome;
use crate::debugger::{Part, Recovery, compare};
use crate::engine::{Outcome, Parser, Strategy, Unfit};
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
    pub unfit: Vec<(Strategy, Unfit)>,
}

fn spell(formatter: SymbolFormatter, input: &Input, part: Part) -> Line {
    match part {
        Part::Inserted(token) => Role::Supplied.on(format!("{{+{}+}}", formatter.token(input, token))),
        Part::Matched(token) | Part::Dropped(token) => formatter.token(input, token).styled(Role::Plain),
        Part::Missing(symbol) => Role::Error.on(format!("<{}>", formatter.symbol(symbol))),
        Part::Gap => Role::Dim.on("…"),
    }
}

/// A reading's cells by their columns: a token's place in the input, and whether the cell is that token or goes before it.
fn cells(formatter: SymbolFormatter, input: &Input, parts: &[Part]) -> BTreeMap<(usize, bool), Line> {
    let (mut cells, mut waiting, mut next) = (BTreeMap::new(), Vec::new(), 0);
    let is_dropped = |at: Option<usize>| matches!(at.and_then(|at| parts.get(at)), Some(Part::Dropped(_)));
    for (at, &part) in parts.iter().enumerate() {
        let (Part::Matched(token) | Part::Dropped(token)) = part else {
            waiting.push(spell(formatter, input, part));
            continue;
        };
        let place = next + input.listed()[next..].iter().position(|listed| *listed == token).unwrap_or(0);
        let mut cell = spell(formatter, input, part);
        if is_dropped(Some(at)) {
            let mark = |is_inside, sign| Role::Error.on(if is_inside { "" } else { sign });
            cell = say![
                mark(is_dropped(at.checked_sub(1)), "[-"),
                cell.styled(Role::Struck),
                mark(is_dropped(Some(at + 1)), "-]")
            ];
        }
        cells.extend([((next, false), Line::join(waiting.drain(..), " ")), ((place, true), cell)]);
        next = place + 1;
    }
    cells.insert((next, false), Line::join(waiting, " "));
    cells.retain(|_, cell| !cell.is_empty());
    cells
}

/// Two readings, each token of one above the same token of the other. `input` must have its tokens listed.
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

fn understood(
    formatter: SymbolFormatter,
    input: &Input,
    Recovery { outcome, parts, is_cut }: &Recovery,
) -> Line {
    let is_dropped = |part: &Part| matches!(part, Part::Dropped(_));
    let spell = |part: &Part| spell(formatter, input, *part);
    let runs = parts.chunk_by(|a, b| is_dropped(a) && is_dropped(b)).map(|run| {
        let text = Line::join(run.iter().map(spell), " ");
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
        let mut comparison = Self { rows: Vec::new(), unfit: Vec::new() };
        for (strategy, recovery) in compare(parser, input, progress)? {
            match recovery {
                Ok(parser) => comparison.rows.push(Row {
                    strategy,
                    outcome: parser.outcome,
                    understood: understood(formatter, input, &parser),
                    parts: parser.parts,
                }),
                Err(unfit) => comparison.unfit.push((strategy, unfit)),
            }
        }
        Ok(comparison)
    }

    /// The figures, without the understood inputs.
    pub fn figures(&self) -> Table {
        let mut table =
            Table::with_headings(["strategy", "reported", "suppressed", "skipped", "edited", "checked"]);
        table.columns[1..].iter_mut().for_each(|(_, align)| *align = Align::Right);
        table.rows.extend(self.rows.iter().map(|Row { strategy, outcome, .. }| {
            let numbers =
                [outcome.reported, outcome.suppressed, outcome.skipped, outcome.edited].map(grouped);
            let checked = format!("{} of {}", grouped(outcome.checked), grouped(outcome.tokens));
            std::iter::once(strategy.name().to_owned())
                .chain(numbers)
                .chain([checked])
                .map(Line::from)
                .collect()
        }));
        table
    }

    pub fn notes<'a>(&'a self, formatter: SymbolFormatter<'a>) -> impl Iterator<Item = Line> + 'a {
        let reasons = self.unfit.iter().map(move |&(_, unfit)| outcome::unfit(unfit, formatter.grammar));
        let mut reasons: Vec<(String, String)> = reasons.collect();
        // Those with the same way forward are reported in one line.
        reasons.dedup_by(|later, first| {
            let is_same = later.1 == first.1;
            if is_same {
                first.0 = format!("{}, {}", first.0, later.0);
            }
            is_same
        });
        std::iter::once(LEGEND.into())
            .chain(reasons.into_iter().map(|(reason, help)| format!("{reason}; {help}.").into()))
    }

    pub fn blocks(&self, formatter: SymbolFormatter) -> Vec<Block> {
        let mut table = self.figures();
        table.columns.push(("understood as".into(), Align::Left));
        table
            .rows
            .iter_mut()
            .zip(&self.rows)
            .for_each(|(cells, row)| cells.push(row.understood.clone().cut(300)));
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
        let unfit = self.unfit.iter().map(|(strategy, _)| strategy.name()).collect();
        schema::Comparison { strategies: rows.collect(), inapplicable: unfit }
    }
}
