//! Trees as pictures: drawn top-down as in a textbook, compact where they are too wide, and two side by side.

use super::tree::{Sketch, guides};
use crate::text::{Line, Role, say};

const GUTTER: usize = 6;

/// Beside each other if they fit in `width`, and else one above the other.
pub fn side_by_side(sketches: &[Vec<Sketch>; 2], titles: Option<[Line; 2]>, width: usize) -> Vec<Line> {
    let mut sides = match sketches.each_ref().map(|sketch| drawing(sketch, width)) {
        [Some(left), Some(right)] => [left, right],
        _ => sketches.each_ref().map(|sketch| compact_outline(sketch)),
    };
    for (side, title) in sides.iter_mut().zip(titles.into_iter().flatten()) {
        side.insert(0, title);
    }
    let [left_width, right_width] =
        sides.each_ref().map(|lines| lines.iter().map(Line::width).max().unwrap_or(0));
    if left_width + GUTTER + right_width > width {
        return sides.join(&Line::default());
    }
    Line::beside(&sides[0], &sides[1], left_width + GUTTER)
}

/// The smallest subtree, at the same place in both trees, outside of which they are the same.
pub fn differing_parts([one, other]: &[Vec<Sketch>; 2]) -> [Vec<Sketch>; 2] {
    let same_start = one.iter().zip(other).take_while(|(a, b)| a == b).count();
    let same_end = one.iter().rev().zip(other.iter().rev()).take_while(|(a, b)| a == b).count();
    let (mut level, mut ends) = (usize::MAX, [same_start; 2]);
    // The candidates are the ancestors of the first difference, from the innermost.
    for root in (0..same_start).rev() {
        if one[root].level >= level {
            continue;
        }
        level = one[root].level;
        for (end, sketch) in ends.iter_mut().zip([one, other]) {
            *end += sketch[*end..].iter().take_while(|node| node.level > level).count();
        }
        let after = one.len() - ends[0];
        if after == other.len() - ends[1] && after <= same_end {
            let lifted = |node: &Sketch| Sketch { level: node.level - level, label: node.label.clone() };
            return [&one[root..ends[0]], &other[root..ends[1]]]
                .map(|part| part.iter().map(lifted).collect());
        }
    }
    [one.clone(), other.clone()]
}

/// For a tree too wide to draw. A chain of only children shares a line, and shows just its ends.
pub fn compact_outline(sketch: &[Sketch]) -> Vec<Line> {
    let has_sibling_after = |index: usize| {
        let level = sketch[index].level;
        sketch[index + 1..].iter().find(|later| later.level <= level).is_some_and(|next| next.level == level)
    };
    let has_child = |index: usize| sketch.get(index + 1).is_some_and(|next| next.level > sketch[index].level);
    let has_only_child = |index: usize| has_child(index) && !has_sibling_after(index + 1);
    let (mut lines, mut index) = (Vec::new(), 0);
    // For each line that is an ancestor: its level in the tree, and whether a sibling comes after it.
    let mut open: Vec<(usize, bool)> = Vec::new();
    while index < sketch.len() {
        open.truncate(open.partition_point(|&(level, _)| level < sketch[index].level));
        open.push((sketch[index].level, has_sibling_after(index)));
        let last = (index..sketch.len()).find(|&at| !has_only_child(at)).unwrap_or(index);
        let arrows = Role::Dim.on(if last == index + 1 { " › " } else { " › … › " });
        let chain = (last > index).then(|| say![arrows, &sketch[last].label]);
        lines.push(say![guides(0, open.len() - 1, |at| open[at].1), &sketch[index].label, chain]);
        index = last + 1;
    }
    lines
}

/// Roots at the top, children in a row beneath their parent. `None` if that is wider than `most_width`.
pub fn drawing(sketch: &[Sketch], most_width: usize) -> Option<Vec<Line>> {
    const GAP: usize = 2;
    let mut children = vec![Vec::new(); sketch.len()];
    let (mut roots, mut ancestors) = (Vec::new(), Vec::new());
    for (index, node) in sketch.iter().enumerate() {
        ancestors.truncate(node.level);
        ancestors.last().map_or(&mut roots, |&parent: &usize| &mut children[parent]).push(index);
        ancestors.push(index);
    }
    let span_of = |widths: &[usize], nodes: &[usize]| {
        nodes.iter().map(|&node| widths[node] + GAP).sum::<usize>().saturating_sub(GAP)
    };
    let mut widths = vec![0; sketch.len()];
    for index in (0..sketch.len()).rev() {
        widths[index] = span_of(&widths, &children[index]).max(sketch[index].label.width());
    }
    if span_of(&widths, &roots) > most_width {
        return None;
    }
    let mut lefts = vec![0; sketch.len()];
    let place = |lefts: &mut [usize], nodes: &[usize], mut left: usize| {
        for &node in nodes {
            lefts[node] = left;
            left += widths[node] + GAP;
        }
    };
    place(&mut lefts, &roots, 0);
    for index in 0..sketch.len() {
        let left = lefts[index] + (widths[index] - span_of(&widths, &children[index])) / 2;
        place(&mut lefts, &children[index], left);
    }
    let mut centres = vec![0; sketch.len()];
    for index in (0..sketch.len()).rev() {
        let ends = children[index].first().zip(children[index].last());
        let middle = ends.map_or(lefts[index] + widths[index].saturating_sub(1) / 2, |(&first, &last)| {
            (centres[first] + centres[last]) / 2
        });
        // A parent a step aside from its middle child looks crooked.
        centres[index] = if let [_, child, _] = children[index][..] { centres[child] } else { middle };
    }
    let mut lines = vec![Line::default(); sketch.iter().map(|node| 2 * node.level + 1).max().unwrap_or(0)];
    let mut put = |row: usize, column: usize, text: Line| {
        lines[row] = say![std::mem::take(&mut lines[row]).padded(column), text]
    };
    for (index, node) in sketch.iter().enumerate() {
        let width = node.label.width();
        let left = centres[index]
            .saturating_sub(width.saturating_sub(1) / 2)
            .clamp(lefts[index], lefts[index] + widths[index] - width);
        put(2 * node.level, left, node.label.clone());
        let ends: Vec<usize> = children[index].iter().map(|&child| centres[child]).collect();
        if let (Some(&first), Some(&last)) = (ends.first(), ends.last()) {
            let joint = |column: usize| match (column == centres[index], ends.contains(&column)) {
                _ if first == last => '│',
                _ if column == first => '┌',
                _ if column == last => '┐',
                (true, true) => '┼',
                (true, false) => '┴',
                (false, true) => '┬',
                (false, false) => '─',
            };
            put(2 * node.level + 1, first, Role::Dim.on((first..=last).map(joint).collect::<String>()));
        }
    }
    Some(lines)
}
