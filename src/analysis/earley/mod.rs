//! Earley's algorithm, which takes any grammar: is this a sentence, and by which trees? If it is none, how much of it is
//! the start of one, and what could come next?

mod arena;
mod chart;
mod disambiguation;
mod forest;
mod rules;
pub mod spectrum;
#[cfg(test)]
mod tests;

pub use chart::{Chart, Extent, Keep, Kernel, Tables, TooMuchWork};
pub use forest::TreeCount;
pub use rules::Rules;

use crate::analysis::budget::Budget;
use crate::grammar::{ProductionId, TerminalId, TerminalSet};
use forest::{Forest, Move};

pub struct Recognition {
    /// How many tokens are the start of a sentence. If that is all of them, `$` included, they are a sentence.
    pub viable: usize,
    /// What could have come in place of the first token that is not.
    pub expected: TerminalSet,
    /// For the tokens with several readings, the one that a derivation of the viable part uses.
    pub choices: Vec<(usize, TerminalId)>,
}

/// `tokens` gives the terminals that each token may be, and ends with `$`. A token that may be the unknown terminal as well
/// as another may be left out, and that is then its choice. Those that fit are kept, if that makes a sentence.
pub fn recognise(
    tables: Tables,
    tokens: &[&[TerminalId]],
    allowance: usize,
) -> Result<Recognition, TooMuchWork> {
    let found = recognise_leaving_out(LeaveOut::Misfits, tables, tokens, allowance)?;
    let had_choice = tokens[..found.viable].iter().any(|readings| is_optional(tables, readings));
    if found.viable < tokens.len() && had_choice {
        return recognise_leaving_out(LeaveOut::Any, tables, tokens, allowance);
    }
    Ok(found)
}

/// Which of the optional tokens.
#[derive(Clone, Copy, PartialEq, Eq)]
enum LeaveOut {
    Misfits,
    Any,
}

fn is_optional(tables: Tables, readings: &[TerminalId]) -> bool {
    readings[1..].contains(&tables.grammar.unknown())
}

fn recognise_leaving_out(
    leave_out: LeaveOut,
    tables: Tables,
    tokens: &[&[TerminalId]],
    allowance: usize,
) -> Result<Recognition, TooMuchWork> {
    let (grammar, mut chart) = (tables.grammar, Chart::new(tables, Keep::FirstDerivation, allowance));
    let mut kernel = chart.begin();
    for &readings in tokens {
        let skipping = is_optional(tables, readings).then(|| kernel.clone());
        let has_moved = chart.take(&mut kernel, readings)?;
        match skipping {
            Some(skipping) if !has_moved || leave_out == LeaveOut::Any => chart.join(&mut kernel, &skipping),
            _ if has_moved => {}
            _ => break,
        }
    }
    let whole = if tokens[kernel.position] == [grammar.end()] { chart.finish(&kernel)? } else { None };
    let (viable, expected) = match whole {
        Some(_) => (tokens.len(), grammar.empty_set()),
        None => (kernel.position, chart.expected(&kernel)?),
    };
    let mut chosen = vec![grammar.unknown(); kernel.position];
    if tokens.iter().any(|readings| readings.len() > 1) {
        let mut forest = Forest::new(chart, &[]);
        for item in unfinished(&forest, whole.or(kernel.items.first().copied())) {
            forest.count(item)?;
            forest.derive(item, 0, |step| {
                if let Move::Match(position, terminal) = step {
                    chosen[position] = terminal;
                }
            });
        }
    }
    let choices =
        chosen.into_iter().enumerate().filter(|&(position, _)| tokens[position].len() > 1).collect();
    Ok(Recognition { viable, expected, choices })
}

pub struct Parse {
    /// `None` if the tokens are no sentence.
    pub trees: Option<TreeCount>,
    /// The leftmost derivation of one tree; or, for what is no sentence, of one up to the first token that cannot come.
    pub derivation: Vec<ProductionId>,
}

/// `tokens` end with `$`. Tree number `rank` is derived, counted from 0, or the last if there are fewer.
pub fn parse(
    tables: Tables,
    tokens: &[TerminalId],
    rank: u64,
    allowance: usize,
) -> Result<Parse, TooMuchWork> {
    let mut chart = Chart::new(tables, Keep::EveryDerivation, allowance);
    let mut kernel = chart.begin();
    let whole = read_on(&mut chart, &mut kernel, tokens)?;
    let (mut forest, mut derivation) = (Forest::new(chart, tokens), Vec::new());
    let mut best = whole;
    if whole.is_none() && kernel.position > 0 {
        let violations = kernel.items.iter().map(|&item| forest.violations(item));
        let violations = violations.collect::<Result<Vec<_>, _>>()?;
        best = kernel.items.iter().zip(violations).min_by_key(|(_, count)| *count).map(|(&item, _)| item);
    }
    let mut trees = None;
    for item in unfinished(&forest, best) {
        let count = forest.count(item)?;
        trees = whole.and(Some(count));
        forest.derive(item, trees.map_or(0, |trees| rank.min(trees.pickable() - 1)), |step| {
            if let Move::Predict(production) = step {
                derivation.push(production);
            }
        });
    }
    Ok(Parse { trees, derivation })
}

/// Moves `kernel` on through `tokens` as far as they fit. Gives the whole sentence, if they all do.
pub fn read_on(
    chart: &mut Chart,
    kernel: &mut Kernel,
    tokens: &[TerminalId],
) -> Result<Option<arena::Id<chart::Item>>, TooMuchWork> {
    for &token in tokens {
        if token == chart.tables.grammar.end() {
            return chart.finish(kernel);
        }
        if !chart.take(kernel, &[token])? {
            break;
        }
    }
    Ok(None)
}

/// Whether `tokens`, which are without `$`, have more than one parse tree.
pub fn has_two_trees(
    tables: Tables,
    tokens: &[TerminalId],
    budget: &mut Budget,
) -> Result<bool, TooMuchWork> {
    let tokens = [tokens, &[tables.grammar.end()]].concat();
    let mut forest = Forest::new(Chart::new(tables, Keep::EveryDerivation, budget.left()), &tokens);
    let mut kernel = forest.chart.begin();
    let count = match read_on(&mut forest.chart, &mut kernel, &tokens)? {
        Some(root) => forest.count(root)?,
        None => TreeCount::Exactly(0),
    };
    budget.spend(budget.left() - forest.chart.allowance + 1)?;
    Ok(!matches!(count, TreeCount::Exactly(0 | 1)))
}

/// The item and those that it is inside of, the outermost first.
fn unfinished(forest: &Forest, item: Option<arena::Id<chart::Item>>) -> Vec<arena::Id<chart::Item>> {
    let chart = &forest.chart;
    let mut items: Vec<_> =
        std::iter::successors(item, |&inner| chart.caller(chart.items[inner].call)).collect();
    items.reverse();
    items
}
