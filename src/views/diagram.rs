//! States and labelled edges, before they are drawn.

use crate::text::Line;

pub struct Diagram {
    pub vertices: Vec<Vertex>,
    pub edges: Vec<Edge>,
}

pub struct Vertex {
    pub label: Line,
    pub is_start: bool,
    pub is_final: bool,
}

/// Between the vertices of these indexes.
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub label: Line,
}
