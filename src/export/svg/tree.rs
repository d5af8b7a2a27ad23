//! Parse trees, drawn top-down.
//!
//! The layout is that of Reingold and Tilford: subtrees are pushed together until their contours touch, and a parent is
//! centred above its children. One rule is added: the leaves keep their order, so the input can be read from left to right.

use super::TooLarge;
use super::picture::{
    Anchor, GREEN, GREY, PURPLE, Pen, Picture, Point, RED, SMALL_TEXT_SIZE, TEXT_SIZE, text_width,
};
use crate::engine::Run;
use crate::engine::outline::{Forest, Node, Outline, Row, Shape};
use crate::explain::trees;
use crate::limits;
use crate::scanner::Origin;
use crate::text::{Line, Role, SymbolFormatter};
use crate::views::tree;

const LEVEL_HEIGHT: f64 = 56.0;
const NODE_HEIGHT: f64 = 26.0;
const NODE_GAP: f64 = 14.0;
const TREE_GAP: f64 = 64.0;
/// The least distance between the centres of two leaves that follow each other.
const LEAF_STEP: f64 = 22.0;
/// A level gets more height if its edges would otherwise be flatter than this, up to twice the usual.
const LEAST_SLOPE: f64 = 0.16;
const MAX_SYMMETRY_COST: f64 = 110.0;
const MAX_LABEL_COLUMNS: usize = 48;

struct TreeNode {
    level: usize,
    name: Line,
    /// The text below a leaf: a token's text, or what recovery did.
    note: Line,
    /// The box around the name.
    frame: Option<Pen>,
    /// The line to the parent.
    edge: Pen,
    is_struck: bool,
}

impl TreeNode {
    fn plain(level: usize, name: Line) -> Self {
        Self { level, name, note: Line::default(), frame: None, edge: Pen::LINE, is_struck: false }
    }

    fn of(formatter: SymbolFormatter, forest: Forest, row: Row) -> Self {
        let label = tree::label(formatter, forest, row).cut(MAX_LABEL_COLUMNS);
        let plain = Self::plain(forest.level(row), label);
        let marked = |name: Line, note: Line, color| {
            let pen = Pen::dashed(color);
            Self {
                note,
                frame: Some(pen),
                edge: pen,
                ..Self::plain(plain.level, name.cut(MAX_LABEL_COLUMNS))
            }
        };
        let input = &forest.run.input;
        match forest.node(row) {
            Node::Branch { .. } => plain,
            Node::Leaf(token) => {
                let (name, text) = (formatter.symbol(token.terminal), formatter.token(input, token));
                let text = (formatter.grammar[token.terminal].is_class() && name != text).then_some(text);
                match token.origin() {
                    _ if Some(token.terminal) == formatter.grammar.error => {
                        marked(name.styled(Role::Error), Line::default(), RED)
                    }
                    Origin::Supplied => marked(name.styled(Role::Supplied), Role::Good.on("inserted"), GREEN),
                    Origin::Injected(_) => {
                        let note = Line::join(text.into_iter().chain([Role::Warning.on("injected")]), " ");
                        marked(name.styled(Role::Injected), note, PURPLE)
                    }
                    Origin::Source => {
                        let name = name.cut(MAX_LABEL_COLUMNS);
                        Self { name, note: text.into(), frame: Some(Pen::TERMINAL), ..plain }
                    }
                }
            }
            Node::Pending(symbol) => {
                Self { edge: Pen::LINE, ..marked(formatter.symbol(symbol), Line::default(), GREY) }
            }
            Node::Missing(symbol) => marked(formatter.symbol(symbol), Role::Error.on("missing"), RED),
            Node::Abandoned(symbol) => marked(formatter.symbol(symbol), Role::Error.on("abandoned"), RED),
            Node::Skipped(token) => {
                let text = formatter.token(input, token).styled(Role::Struck);
                Self { is_struck: true, ..marked(text, Role::Error.on("skipped"), RED) }
            }
            Node::Discarded => marked(Role::Error.on("discarded"), Line::default(), RED),
        }
    }

    fn box_width(&self) -> f64 {
        (text_width(&self.name, TEXT_SIZE) + 14.0).max(NODE_HEIGHT)
    }

    fn width(&self) -> f64 {
        self.box_width().max(text_width(&self.note, SMALL_TEXT_SIZE))
    }

    fn draw(&self, picture: &mut Picture, (x, y): Point) {
        if let Some(pen) = self.frame {
            picture.rounded_box((x, y), (self.box_width(), NODE_HEIGHT), 7.0, pen);
        }
        picture.text((x, y), &self.name, TEXT_SIZE, Anchor::Middle);
        picture.text((x, y + NODE_HEIGHT - 2.0), &self.note, SMALL_TEXT_SIZE, Anchor::Middle);
        if self.is_struck {
            let half = self.box_width() / 2.0 - 4.0;
            picture.line(&[(x - half, y + 8.0), (x + half, y - 8.0)], 0.0, Pen::new(RED, "none"));
        }
    }
}

/// The nodes in preorder, with a leaf for each ε.
fn nodes(formatter: SymbolFormatter, forest: Forest) -> Result<Vec<TreeNode>, TooLarge> {
    let (mut nodes, top) = (Vec::new(), forest.top().filter(|_| forest.now < forest.run.len()));
    for row in forest.rows() {
        let node = TreeNode::of(formatter, forest, row);
        nodes.push(if top == Some(row) { TreeNode { frame: Some(Pen::CURRENT), ..node } } else { node });
        if tree::derives_epsilon(forest, row) {
            nodes.push(TreeNode::plain(forest.level(row) + 1, Role::Dim.on("ε")));
        }
        TooLarge::check(nodes.len(), "node", limits::DRAWN_NODES)?;
    }
    Ok(nodes)
}

/// The outline of some subtrees that stand side by side.
#[derive(Clone, Default)]
struct Contour {
    /// The left and the right edge on each level, from the top.
    levels: Vec<(f64, f64)>,
    /// The centres of the first and the last leaf.
    leaves: (f64, f64),
}

impl Contour {
    /// The least offset at which `next` can stand on the right of this.
    fn distance_to(&self, next: &Self) -> f64 {
        let needs = self.levels.iter().zip(&next.levels).map(|(left, right)| left.1 + NODE_GAP - right.0);
        needs.fold(self.leaves.1 + LEAF_STEP - next.leaves.0, f64::max)
    }

    fn shifted(mut self, offset: f64) -> Self {
        let spans = self.levels.iter_mut().chain([&mut self.leaves]);
        spans.for_each(|span| *span = (span.0 + offset, span.1 + offset));
        self
    }

    fn mirrored(&self) -> Self {
        let flip = |&(left, right): &(f64, f64)| (-right, -left);
        Self { levels: self.levels.iter().map(flip).collect(), leaves: flip(&self.leaves) }
    }

    fn append(&mut self, next: Self) {
        self.leaves.1 = next.leaves.1;
        self.levels.iter_mut().zip(&next.levels).for_each(|(level, added)| level.1 = added.1);
        self.levels.extend(next.levels.iter().skip(self.levels.len()));
    }
}

/// Places the subtrees from the left, each at its `wanted` offset or as near to it as there is room.
fn pack(subtrees: Vec<Contour>, wanted: impl Fn(usize) -> f64) -> (Vec<f64>, Contour) {
    let mut subtrees = subtrees.into_iter();
    let (mut offsets, mut joined) = (vec![0.0], subtrees.next().unwrap_or_default());
    for subtree in subtrees {
        let offset = joined.distance_to(&subtree).max(wanted(offsets.len()));
        joined.append(subtree.shifted(offset));
        offsets.push(offset);
    }
    (offsets, joined)
}

/// The offsets of the children from their parent. They are spaced evenly, as far as that takes no more width.
fn arrange(children: Vec<Contour>) -> (Vec<f64>, Contour) {
    let last = children.len() - 1;
    let (from_right, _) = pack(children.iter().rev().map(Contour::mirrored).collect(), |_| 0.0);
    let mut span = from_right[last];
    // An operator looks best in the middle of its operands, which is worth a little width.
    if last == 2 {
        let (from_left, _) = pack(children.clone(), |_| 0.0);
        span = (2.0 * from_left[1].max(from_right[1])).clamp(span, span + MAX_SYMMETRY_COST);
    }
    let even = |index: usize| (span * index as f64 / last as f64).min(span - from_right[last - index]);
    let (offsets, joined) = pack(children, even);
    // A parent that is only slightly off its middle child looks crooked.
    let middle = offsets[last / 2];
    let is_near = last.is_multiple_of(2) && (middle - span / 2.0).abs() <= span / 6.0;
    let centre = if is_near { middle } else { span / 2.0 };
    (offsets.iter().map(|offset| offset - centre).collect(), joined.shifted(-centre))
}

/// For each node of one tree, its parent and how far it is to the right of that.
fn lay_out(nodes: &[TreeNode]) -> Vec<(usize, f64)> {
    let mut places = vec![(0, 0.0); nodes.len()];
    // Going backwards, these subtrees are finished and wait for their parents.
    let mut waiting: Vec<(usize, Contour)> = Vec::new();
    for (index, node) in nodes.iter().enumerate().rev() {
        let first_child = waiting.partition_point(|(other, _)| nodes[*other].level <= node.level);
        let (children, contours): (Vec<_>, Vec<_>) = waiting.drain(first_child..).rev().unzip();
        let edges = (-node.width() / 2.0, node.width() / 2.0);
        let mut contour = Contour::default();
        if !children.is_empty() {
            let offsets;
            (offsets, contour) = arrange(contours);
            children.into_iter().zip(offsets).for_each(|(child, offset)| places[child] = (index, offset));
        } else if !node.note.is_empty() {
            contour.levels.push(edges);
        }
        contour.levels.insert(0, edges);
        waiting.push((index, contour));
    }
    places
}

/// The roots of a bottom-up parse stand side by side, with their lowest leaves on one line. The first is at x = 0.
fn draw(nodes: &[TreeNode]) -> Picture {
    let depth = |tree: &[TreeNode]| tree.iter().map(|node| node.level).max().unwrap_or(0);
    let trees: Vec<_> = nodes.chunk_by(|_, next| next.level > 0).map(|tree| (tree, lay_out(tree))).collect();
    let deepest = depth(nodes);
    let mut heights = vec![LEVEL_HEIGHT; deepest + 1];
    for (tree, places) in &trees {
        let first_row = deepest - depth(tree);
        for (node, (_, offset)) in tree.iter().zip(places) {
            let height = &mut heights[first_row + node.level];
            *height = height.max(NODE_HEIGHT + offset.abs() * LEAST_SLOPE).min(2.0 * LEVEL_HEIGHT);
        }
    }
    (1..heights.len()).for_each(|row| heights[row] += heights[row - 1]);
    let (mut picture, mut right) = (Picture::default(), None);
    for (tree, places) in trees {
        let (mut drawing, mut centres, first_row) = (Picture::default(), Vec::new(), deepest - depth(tree));
        for (node, (parent, offset)) in tree.iter().zip(places) {
            let above: Option<Point> = centres.get(parent).copied();
            let (x, y) = (above.map_or(0.0, |(x, _)| x + offset), heights[first_row + node.level]);
            if let Some(above) = above {
                let ends = [(above.0, above.1 + NODE_HEIGHT / 2.0), (x, y - NODE_HEIGHT / 2.0)];
                drawing.line(&ends, 0.0, node.edge);
            }
            node.draw(&mut drawing, (x, y));
            centres.push((x, y));
        }
        let (low, high) = drawing.bounds();
        let root = right.map_or(0.0, |right| right - low.0);
        picture.place(drawing, (root, 0.0));
        right = Some(root + high.0 + 2.0 * NODE_GAP);
    }
    picture
}

/// The tree as it is at one step.
pub fn one(formatter: SymbolFormatter, forest: Forest) -> Result<String, TooLarge> {
    let mut picture = draw(&nodes(formatter, forest)?);
    if forest.first().is_none() {
        picture.text((0.0, 0.0), &Role::Dim.on("The stack is empty."), TEXT_SIZE, Anchor::Start);
    }
    let (now, steps) = (forest.now, forest.run.len());
    let when = if now < steps { format!(" after {now} of {steps} steps") } else { String::new() };
    Ok(picture.svg(&format!("The parse tree{when}")))
}

/// The tree of a sentential form.
pub fn of_sketch(sketch: Vec<tree::Sketch>) -> Result<String, TooLarge> {
    TooLarge::check(sketch.len(), "node", limits::DRAWN_NODES)?;
    let nodes: Vec<TreeNode> =
        sketch.into_iter().map(|node| TreeNode::plain(node.level, node.label)).collect();
    Ok(draw(&nodes).svg("The parse tree of a sentential form"))
}

/// Two trees of one input.
pub fn side_by_side(formatter: SymbolFormatter, runs: [&Run; 2], shape: Shape) -> Result<String, TooLarge> {
    let shape = Shape { shows_helpers: shape.shows_helpers || trees::look_alike(formatter, runs), ..shape };
    let (mut picture, mut right) = (Picture::default(), 0.0);
    for run in runs {
        let Some(outline) = Outline::of(run, shape) else { continue };
        let mut drawing = draw(&nodes(formatter, outline.at(run, run.len()))?);
        let title = Role::Strong.on(format!("Tree {}", run.parser.settings.tree));
        drawing.text((0.0, drawing.bounds().0.1 - NODE_HEIGHT), &title, TEXT_SIZE, Anchor::Middle);
        let (low, high) = drawing.bounds();
        picture.place(drawing, (right - low.0, -low.1));
        right += high.0 - low.0 + TREE_GAP;
    }
    Ok(picture.svg("Two parse trees of one input"))
}

#[test]
fn no_nodes_overlap_and_the_leaves_keep_their_order() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let mut nodes = vec![TreeNode::plain(0, "S".into())];
        for _ in 0..random.usize(..40) {
            let level =
                random.usize(1..=nodes[nodes.len() - 1].level + 3).min(nodes[nodes.len() - 1].level + 1);
            nodes.push(TreeNode::plain(level, "x".repeat(random.usize(1..12)).into()));
        }
        let mut xs: Vec<f64> = Vec::new();
        for (parent, offset) in lay_out(&nodes) {
            xs.push(xs.get(parent).map_or(0.0, |x| x + offset));
        }
        let is_leaf = |at: usize| nodes.get(at + 1).is_none_or(|next| next.level <= nodes[at].level);
        for (left, right) in (0..nodes.len()).flat_map(|right| (0..right).map(move |left| (left, right))) {
            let room = xs[right] - xs[left] - (nodes[left].width() + nodes[right].width()) / 2.0;
            assert!(nodes[left].level != nodes[right].level || room > NODE_GAP - 0.01);
            assert!(!is_leaf(left) || !is_leaf(right) || xs[left] < xs[right]);
        }
    }
}
