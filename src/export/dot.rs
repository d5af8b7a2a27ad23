//! Trees and automata for Graphviz.

use std::collections::BTreeMap;
use std::io::{self, Write};

use crate::analysis::lr::LrTable;
use crate::text::{Line, Role, SymbolFormatter};
use crate::views::diagram::{Diagram, Edge};
use crate::views::lr;
use crate::views::tree::Sketch;

/// Graphviz reads entities in labels, and backslashes as escapes.
fn quote(line: &Line) -> String {
    line.to_string().replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;")
}

fn edge(out: &mut dyn Write, from: usize, to: usize, label: &str) -> io::Result<()> {
    writeln!(out, "  s{from} -> s{to} [label=\"{label}\"];")
}

pub fn tree(out: &mut dyn Write, sketch: impl Iterator<Item = Sketch>) -> io::Result<()> {
    writeln!(out, "digraph tree {{\n  ordering=out;")?;
    writeln!(out, "  node [shape=plaintext, height=0.3];\n  edge [arrowhead=none];")?;
    let mut ancestors = Vec::new();
    for (number, node) in sketch.enumerate() {
        let has = |role| node.label.pieces().iter().any(|piece| piece.role == role);
        let style = if has(Role::Error) || has(Role::Struck) || has(Role::Supplied) {
            ", shape=box, style=dashed, color=red3, fontcolor=red3"
        } else if has(Role::Terminal) {
            ", shape=box, style=rounded, width=0.3"
        } else {
            ""
        };
        writeln!(out, "  n{number} [label=\"{}\"{style}];", quote(&node.label))?;
        ancestors.truncate(node.level);
        if let Some(parent) = ancestors.last() {
            writeln!(out, "  n{parent} -> n{number};")?;
        }
        ancestors.push(number);
    }
    writeln!(out, "}}")
}

/// Edges between the same two states share one arrow.
pub fn diagram(out: &mut dyn Write, diagram: &Diagram) -> io::Result<()> {
    writeln!(out, "digraph automaton {{\n  rankdir=LR;\n  node [shape=ellipse];")?;
    for (number, vertex) in diagram.vertices.iter().enumerate() {
        let border = if vertex.is_final { ", peripheries=2" } else { "" };
        writeln!(out, "  s{number} [label=\"{}\"{border}];", quote(&vertex.label))?;
        if vertex.is_start {
            writeln!(out, "  start{number} [shape=point, style=invis];\n  start{number} -> s{number};")?;
        }
    }
    let mut labels: BTreeMap<_, Vec<String>> = BTreeMap::new();
    for Edge { from, to, label } in &diagram.edges {
        labels.entry((*from, *to)).or_default().push(quote(label));
    }
    for ((from, to), labels) in labels {
        edge(out, from, to, &labels.join(r"\n"))?;
    }
    writeln!(out, "}}")
}

pub fn automaton(out: &mut dyn Write, formatter: SymbolFormatter, table: &LrTable) -> io::Result<()> {
    writeln!(out, "digraph automaton {{\n  rankdir=LR;\n  node [shape=box, style=rounded];")?;
    for state in table.automaton.states() {
        let items: String =
            lr::items(formatter, table, state).iter().map(|(_, line)| quote(line) + r"\l").collect();
        let color =
            if table.conflicts.iter().any(|conflict| conflict.state == state) { ", color=red3" } else { "" };
        writeln!(out, "  s{0} [label=\"{0}\\n{items}\"{color}];", state.index())?;
        for &(symbol, target) in table.automaton.transitions(state) {
            edge(out, state.index(), target.index(), &quote(&formatter.symbol(symbol)))?;
        }
    }
    writeln!(out, "}}")
}
