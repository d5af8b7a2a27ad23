//! Lays out states and draws the arrows between them.
//!
//! The `dagre` crate puts states and labels into columns. An arrow runs level through each column and bends only between
//! two columns, so it never crosses a state or a label. A picture that flows downwards is the same with x and y swapped.

use std::collections::{BTreeMap, VecDeque};

use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::LabelPos;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel, RankDir};

use super::picture::{Anchor, Pen, Picture, Point, length, text_width, towards};
use crate::sort::Sort;
use crate::text::Line;

const LABEL_SIZE: f64 = 15.0;
pub const LINE_HEIGHT: f64 = 20.0;
const LOOP_HEIGHT: f64 = 30.0;
const START_ARROW: f64 = 30.0;
const ARROW: f64 = 9.0;
/// The space between the ends of two arrows on one side of a state.
const PORT_GAP: f64 = 13.0;
/// The gap between two columns grows by this share of the largest step that an arrow makes in it.
const GAP_PER_STEP: f64 = 0.22;
const MAX_ADDED_GAP: f64 = 140.0;
/// If a picture is wider than this, and than three times its height, a downward layout is tried too.
const WIDE: f64 = 1500.0;

pub struct State {
    /// Its origin is the centre.
    pub picture: Picture,
    pub size: Point,
    pub is_round: bool,
    pub is_start: bool,
}

/// The lines of the label, by the states that an arrow leads from and to.
pub type Arrows = BTreeMap<(usize, usize), Vec<Line>>;

pub fn widest(lines: &[Line]) -> f64 {
    lines.iter().map(|line| text_width(line, LABEL_SIZE)).fold(0.0, f64::max)
}

pub fn height(lines: &[Line]) -> f64 {
    lines.len() as f64 * LINE_HEIGHT
}

pub fn write_lines(picture: &mut Picture, lines: &[Line], (x, top): Point, anchor: Anchor) {
    for (index, line) in lines.iter().enumerate() {
        picture.text((x, top + (index as f64 + 0.5) * LINE_HEIGHT), line, LABEL_SIZE, anchor);
    }
}

/// For each state, when it is found and from which state. One that cannot be reached comes last.
pub fn breadth_first(states: usize, starts: &[usize], arrows: &Arrows) -> Vec<(usize, Option<usize>)> {
    let (mut found, mut order) = (vec![(usize::MAX, None); states], 0..);
    let mut queue: VecDeque<_> = starts.iter().map(|&start| (start, None)).collect();
    while let Some((state, from)) = queue.pop_front() {
        if found[state].0 == usize::MAX {
            found[state] = (order.next().unwrap_or_default(), from);
            queue.extend(arrows.range((state, 0)..(state + 1, 0)).map(|(&(_, to), _)| (to, Some(state))));
        }
    }
    found
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Flow {
    Right,
    Down,
}

impl Flow {
    /// From the layout to the picture, or back.
    fn turn(self, (x, y): Point) -> Point {
        if self == Self::Down { (y, x) } else { (x, y) }
    }

    fn label_size(self, label: &[Line]) -> Point {
        self.turn((widest(label) + 8.0, height(label)))
    }

    /// Writes a label above a point of the layout.
    fn write_label(self, picture: &mut Picture, label: &[Line], (x, y): Point) {
        let (x, y) = self.turn((x, y - self.label_size(label).1 / 2.0));
        write_lines(picture, label, (x, y - height(label) / 2.0), Anchor::Middle);
    }

    /// The last two points give the direction of the head.
    fn draw_arrow(self, picture: &mut Picture, curve: Vec<Point>) {
        let mut curve: Vec<Point> = curve.into_iter().map(|point| self.turn(point)).collect();
        let [.., bend, tip] = &mut curve[..] else { return };
        picture.arrowhead(*bend, *tip, ARROW);
        *tip = towards(*tip, *bend, ARROW - 1.0);
        picture.curve(curve, Pen::LINE);
    }
}

/// An arrow between two states, seen from left to right whichever way it points.
struct Route<'a> {
    ends: [usize; 2],
    points_back: bool,
    label: &'a [Line],
    /// Where it crosses each column between its ends. The label is in the middle one.
    through: Vec<Point>,
    /// The heights at which it meets the two states, from their centres.
    ports: [f64; 2],
}

struct Layout<'a> {
    flow: Flow,
    states: &'a [State],
    arrows: &'a Arrows,
    centres: Vec<Point>,
    /// The arrows that are not loops.
    routes: Vec<Route<'a>>,
    /// Half the width of each column.
    columns: BTreeMap<i64, f64>,
}

/// What is in one column has the same x.
fn column((x, _): Point) -> i64 {
    x.round() as i64
}

impl<'a> Layout<'a> {
    fn new(flow: Flow, states: &'a [State], arrows: &'a Arrows) -> Self {
        let mut layout =
            Self { flow, states, arrows, centres: Vec::new(), routes: Vec::new(), columns: BTreeMap::new() };
        layout.place();
        layout.choose_ports();
        layout.widen_gaps();
        let of_states = (0..states.len()).map(|state| (layout.centres[state], layout.room_for(state).0));
        let of_labels = layout
            .routes
            .iter()
            .map(|route| (route.through[route.through.len() / 2], flow.label_size(route.label).0));
        for (centre, width) in of_states.chain(of_labels).collect::<Vec<_>>() {
            let half = layout.columns.entry(column(centre)).or_default();
            *half = half.max(width / 2.0);
        }
        layout
    }

    fn size(&self, state: usize) -> Point {
        self.flow.turn(self.states[state].size)
    }

    /// A loop stands above its state. The same room is kept below, so that the state stays in the centre.
    fn room_for(&self, state: usize) -> Point {
        let (width, height) = self.size(state);
        let Some(label) = self.arrows.get(&(state, state)) else { return (width, height) };
        let label = self.flow.label_size(label);
        (width.max(label.0), height + 2.0 * (LOOP_HEIGHT + label.1))
    }

    fn place(&mut self) {
        let mut graph = Graph::with_options(GraphOptions { multigraph: true, ..GraphOptions::default() });
        for state in 0..self.states.len() {
            let (width, height) = self.room_for(state);
            graph.set_node(state.to_string(), Some(NodeLabel { width, height, ..NodeLabel::default() }));
        }
        // Turning the arrows that lead back keeps the start on the left, and each state near it.
        let starts: Vec<usize> =
            (0..self.states.len()).filter(|&state| self.states[state].is_start).collect();
        let found = breadth_first(self.states.len(), &starts, self.arrows);
        for (&(from, to), label) in self.arrows.iter().filter(|((from, to), _)| from != to) {
            let points_back = (found[to].0, to) < (found[from].0, from);
            let ends = if points_back { [to, from] } else { [from, to] };
            // The label stands above the arrow, which runs through the middle of this room.
            let (width, height) = self.flow.label_size(label);
            let (height, weight) =
                (2.0 * height - LINE_HEIGHT / 2.0, if found[to].1 == Some(from) { 4 } else { 1 });
            let edge =
                EdgeLabel { width, height, weight, labelpos: LabelPos::Center, ..EdgeLabel::default() };
            graph.set_edge(
                ends[0].to_string(),
                ends[1].to_string(),
                Some(edge),
                Some(&self.routes.len().to_string()),
            );
            self.routes.push(Route { ends, points_back, label, through: Vec::new(), ports: [0.0; 2] });
        }
        let spacing =
            LayoutOptions { nodesep: 22.0, edgesep: 12.0, ranksep: 60.0, ..LayoutOptions::default() };
        dagre::layout(
            &mut graph,
            Some(LayoutOptions { rankdir: RankDir::LR, tie_keep_first: true, ..spacing }),
        );
        let centre = |state: usize| graph.node(&state.to_string()).and_then(|node| node.x.zip(node.y));
        self.centres = (0..self.states.len()).map(|state| centre(state).unwrap_or_default()).collect();
        for (index, route) in self.routes.iter_mut().enumerate() {
            let [left, right] = route.ends.map(|end| end.to_string());
            // The first and the last point are on the borders of the states.
            route.through =
                match graph.edge(&left, &right, Some(&index.to_string())).map(|edge| &edge.points[..]) {
                    Some([_, inner @ .., _]) if !inner.is_empty() => {
                        inner.iter().map(|point| (point.x, point.y)).collect()
                    }
                    _ => vec![self.centres[route.ends[0]]],
                };
        }
    }

    /// Spreads the arrows on each side of each state, in the order in which they arrive.
    fn choose_ports(&mut self) {
        let mut sides: BTreeMap<(usize, usize), Vec<(f64, usize)>> = BTreeMap::new();
        for (index, Route { ends, through, .. }) in self.routes.iter().enumerate() {
            for (end, near) in [through[0], through[through.len() - 1]].into_iter().enumerate() {
                sides.entry((ends[end], end)).or_default().push((near.1 - self.centres[ends[end]].1, index));
            }
        }
        for ((state, end), mut arrivals) in sides {
            arrivals.order_by(|a, b| a.0.total_cmp(&b.0));
            let (radius, is_round) = (self.size(state).1 / 2.0, self.states[state].is_round);
            let reach = if is_round { radius * 0.72 } else { radius - PORT_GAP };
            let gap = PORT_GAP.min(2.0 * reach / (arrivals.len() - 1).max(1) as f64);
            let mut highest = -reach;
            for (at, &(offset, index)) in arrivals.iter().enumerate() {
                let lowest = reach - gap * (arrivals.len() - 1 - at) as f64;
                let wanted = if is_round {
                    radius * offset / length((0.0, 0.0), (2.0 * radius, offset))
                } else {
                    offset
                };
                self.routes[index].ports[end] = wanted.min(lowest).max(highest);
                highest = self.routes[index].ports[end] + gap;
            }
        }
    }

    /// Steep arrows would merge in a narrow gap.
    fn widen_gaps(&mut self) {
        let mut added: BTreeMap<i64, f64> = BTreeMap::new();
        for Route { ends, through, ports, .. } in &self.routes {
            let [first, last] =
                [0, 1].map(|end| (self.centres[ends[end]].0, self.centres[ends[end]].1 + ports[end]));
            for pair in [&[first], &through[..], &[last]].concat().windows(2) {
                let before = added.entry(column(pair[1])).or_default();
                *before = before.max((pair[1].1 - pair[0].1).abs() * GAP_PER_STEP).min(MAX_ADDED_GAP);
            }
        }
        for point in
            self.centres.iter_mut().chain(self.routes.iter_mut().flat_map(|route| &mut route.through))
        {
            point.0 += added.range(..=column(*point)).map(|(_, gap)| gap.round()).sum::<f64>();
        }
    }

    /// The points that an arrow passes from left to right, each with the slope that it has there.
    fn stops(&self, route: &Route) -> Vec<(Point, f64)> {
        let half_column = |point| self.columns.get(&column(point)).copied().unwrap_or(0.0);
        let [first, last] = [(0, 1.0), (1, -1.0)].map(|(end, side)| {
            let (state, port) = (route.ends[end], route.ports[end]);
            let ((x, y), (width, height), is_round) =
                (self.centres[state], self.size(state), self.states[state].is_round);
            let radius = height / 2.0;
            let outward = if is_round { (radius * radius - port * port).sqrt() } else { radius };
            let border = (x + side * (width / 2.0 - radius + outward), y + port);
            if half_column((x, y)) > width / 2.0 + ARROW {
                vec![(border, 0.0), ((x + side * half_column((x, y)), border.1), 0.0)]
            } else {
                vec![(border, if is_round { side * port / outward } else { 0.0 })]
            }
        });
        let crossing = |&(x, y): &Point| [-1.0, 1.0].map(|side| ((x + side * half_column((x, y)), y), 0.0));
        first
            .into_iter()
            .chain(route.through.iter().flat_map(crossing))
            .chain(last.into_iter().rev())
            .collect()
    }

    /// Draws the arrows and their labels. Also returns the centres of the states.
    fn draw(self) -> (Picture, Vec<Point>) {
        let (mut picture, flow) = (Picture::default(), self.flow);
        for route in &self.routes {
            let mut stops = self.stops(route);
            if route.points_back {
                stops.reverse();
            }
            let mut curve = vec![stops[0].0];
            for (&(from, leaving), &(to, arriving)) in stops.iter().zip(&stops[1..]) {
                let reach = (to.0 - from.0) / 2.0;
                curve.extend([
                    (from.0 + reach, from.1 + reach * leaving),
                    (to.0 - reach, to.1 - reach * arriving),
                    to,
                ]);
            }
            flow.draw_arrow(&mut picture, curve);
            flow.write_label(&mut picture, route.label, route.through[route.through.len() / 2]);
        }
        for (state, &(x, y)) in self.centres.iter().enumerate() {
            let (width, height) = self.size(state);
            let (left, top) = (x - width / 2.0, y - height / 2.0);
            if let Some(label) = self.arrows.get(&(state, state)) {
                let is_circle = self.states[state].is_round && width == height;
                let (foot, bend) = (if is_circle { top + 2.0 } else { top }, top - 1.25 * LOOP_HEIGHT);
                flow.draw_arrow(
                    &mut picture,
                    vec![(x - 9.0, foot), (x - 26.0, bend), (x + 24.0, bend), (x + 9.0, foot)],
                );
                flow.write_label(&mut picture, label, (x, top - LOOP_HEIGHT));
            }
            if self.states[state].is_start {
                let tail = (left - START_ARROW, y);
                flow.draw_arrow(&mut picture, vec![tail, tail, tail, (left, y)]);
            }
        }
        (picture, self.centres.into_iter().map(|centre| flow.turn(centre)).collect())
    }
}

pub fn draw(states: Vec<State>, arrows: &Arrows) -> Picture {
    let extent = |picture: &Picture| {
        let (low, high) = picture.bounds();
        (high.0 - low.0, high.1 - low.1)
    };
    let mut drawn = Layout::new(Flow::Right, &states, arrows).draw();
    let (width, height) = extent(&drawn.0);
    if width > WIDE.max(3.0 * height) && !states.iter().any(|state| state.is_round) {
        let downwards = Layout::new(Flow::Down, &states, arrows).draw();
        if extent(&downwards.0).0.max(extent(&downwards.0).1) < width {
            drawn = downwards;
        }
    }
    let (mut picture, centres) = drawn;
    states.into_iter().zip(centres).for_each(|(state, centre)| picture.place(state.picture, centre));
    picture
}
