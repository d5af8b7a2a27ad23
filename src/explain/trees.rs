//! How many trees an input has, and how two of them differ.

use crate::analysis::earley::TreeCount;
use crate::engine::Run;
use crate::engine::outline::{Outline, Shape};
use crate::text::{Line, Role, SymbolFormatter, count};
use crate::views::{figure, tree};

/// Larger trees are shown only where they differ.
const LARGEST_WHOLE: usize = 60;
/// At most this many nodes of such a part are shown.
const MOST_NODES: usize = 2000;

pub fn how_many(trees: TreeCount) -> String {
    match trees {
        TreeCount::Exactly(number) => {
            usize::try_from(number).map_or(format!("{number} trees"), |number| count(number, "tree"))
        }
        TreeCount::TooMany => "more trees than can be counted".into(),
        TreeCount::Infinite(_) => "infinitely many trees".into(),
    }
}

/// Why there is no tree of this number, if there is none.
pub fn missing(trees: TreeCount, number: u64) -> Option<String> {
    let reason = match trees {
        TreeCount::Infinite(few) => format!(
            "the input has infinitely many trees, but only the {few} with the fewest cycles can be picked"
        ),
        _ => format!("the input has {}", how_many(trees)),
    };
    (number > trees.pickable()).then(|| format!("there is no tree {number}: {reason}"))
}

fn sketch(formatter: SymbolFormatter, run: &Run, shows_helpers: bool) -> Vec<tree::Sketch> {
    let outline = Outline::of(run, Shape { shows_helpers, ..Shape::EXACT });
    let forest = outline.iter().map(|outline| outline.at(run, run.len()));
    forest.flat_map(|forest| tree::sketch(formatter, forest, None)).collect()
}

/// Whether two trees show no difference while the nonterminals for EBNF brackets are hidden.
pub fn look_alike(formatter: SymbolFormatter, [one, other]: [&Run; 2]) -> bool {
    one.actions() != other.actions() && sketch(formatter, one, false) == sketch(formatter, other, false)
}

/// The trees of two runs on one input.
pub fn side_by_side(formatter: SymbolFormatter, runs: [&Run; 2], shape: Shape, width: usize) -> Vec<Line> {
    let sketch = |run: &Run, shows_helpers| sketch(formatter, run, shows_helpers);
    let (mut sketches, mut notes) = (runs.map(|run| sketch(run, shape.shows_helpers)), Vec::new());
    if sketches[0] == sketches[1] && runs[0].actions() != runs[1].actions() {
        sketches = runs.map(|run| sketch(run, true));
        notes.push(match sketches[0] == sketches[1] {
            true => "They differ only in which of two equal alternatives they use.",
            false => "They differ only in their EBNF brackets, so the nonterminals that stand for the brackets are shown.",
        });
    }
    let size = sketches[0].len();
    if size > LARGEST_WHOLE {
        sketches = figure::differing_parts(&sketches);
    }
    if sketches[0].len() < size {
        notes.push("Outside of this part they are the same.");
    }
    if sketches.iter().any(|sketch| sketch.len() > MOST_NODES) {
        sketches.iter_mut().for_each(|sketch| sketch.truncate(MOST_NODES));
        notes.push("They are too large to be shown to the end.");
    }
    let titles = runs.map(|run| Role::Strong.on(format!("tree {}", run.parser.settings.tree)));
    let mut lines = figure::side_by_side(&sketches, Some(titles), width);
    lines.extend(notes.into_iter().map(|note| Role::Dim.on(note)));
    lines
}
