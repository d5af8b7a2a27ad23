//! Which productions take part in the parse of an input: its *spectrum*, as fault localisation calls it.

use rustc_hash::FxHashSet;

use super::rules::DotId;
use super::{Chart, Keep, Tables, TooMuchWork, read_on};
use crate::grammar::{ProductionId, TerminalId};

/// The productions in any parse tree of `tokens`, which end with `$`. `None` if they are not a sentence.
pub fn of_sentence(
    tables: Tables,
    tokens: &[TerminalId],
    allowance: usize,
) -> Result<Option<FxHashSet<ProductionId>>, TooMuchWork> {
    let mut chart = Chart::new(tables, Keep::EveryDerivation, allowance);
    let mut kernel = chart.begin();
    let Some(root) = read_on(&mut chart, &mut kernel, tokens)? else { return Ok(None) };
    let (mut used, mut seen, mut pending) = (FxHashSet::default(), FxHashSet::default(), vec![root]);
    while let Some(item) = pending.pop() {
        chart.unfold(item)?;
        if chart.items[item].dot != DotId::WHOLE {
            used.insert(tables.rules.dot(chart.items[item].dot).production);
        }
        let parts = chart.packed_nodes_of(item).flat_map(|node| [node.before, node.child]).flatten();
        pending.extend(parts.filter(|&part| seen.insert(part)));
    }
    Ok(Some(used))
}

/// An Earley item that was alive shortly before a syntax error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LiveItem {
    pub production: ProductionId,
    pub dot: usize,
    /// The token that came next.
    pub lookahead: TerminalId,
    /// In tokens. At the error itself it is 0.
    pub distance: usize,
}

/// The items at the error in `tokens`, and at the `window` tokens before it. `tables` must have no shortcuts.
pub fn before_error(
    tables: Tables,
    tokens: &[TerminalId],
    window: usize,
    allowance: usize,
) -> Result<Vec<LiveItem>, TooMuchWork> {
    let mut chart = Chart::new(tables, Keep::FirstDerivation, allowance);
    let (mut kernel, mut kernels) = (chart.begin(), std::collections::VecDeque::new());
    for &token in tokens {
        kernels.push_front(kernel.clone());
        kernels.truncate(window + 1);
        if !chart.take(&mut kernel, &[token])? {
            break;
        }
    }
    let (mut items, mut seen) = (Vec::new(), FxHashSet::default());
    for (distance, kernel) in kernels.iter().enumerate() {
        let lookahead = tokens[kernel.position];
        for dot in chart.dots(kernel)? {
            if seen.insert((dot.production, dot.position, lookahead)) {
                items.push(LiveItem {
                    production: dot.production,
                    dot: dot.position as usize,
                    lookahead,
                    distance,
                });
            }
        }
    }
    Ok(items)
}
