//! Directed graphs as lists of successors. Nothing here recurses.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::grammar::TerminalSet;
use crate::sort::Sort;

pub type Graph = Vec<Vec<usize>>;

/// The strongly connected components, each after all that it leads to (Tarjan).
pub fn components(graph: &Graph) -> Vec<Vec<usize>> {
    let mut found = Vec::new();
    each_component(graph, &mut |members| found.push(members.to_vec()));
    found
}

fn each_component(graph: &Graph, visit: &mut dyn FnMut(&[usize])) {
    const UNSEEN: usize = 0;
    const PLACED: usize = usize::MAX;
    let mut low = vec![UNSEEN; graph.len()];
    let (mut open, mut calls) = (Vec::new(), Vec::new());
    for root in 0..graph.len() {
        if low[root] == UNSEEN {
            open.push(root);
            low[root] = open.len();
            calls.push((root, open.len(), 0));
        }
        while let Some((node, depth, next_edge)) = calls.last_mut() {
            match graph[*node].get(*next_edge) {
                Some(&next) if low[next] == UNSEEN => {
                    open.push(next);
                    low[next] = open.len();
                    calls.push((next, open.len(), 0));
                }
                Some(&next) => {
                    low[*node] = low[*node].min(low[next]);
                    *next_edge += 1;
                }
                None => {
                    if low[*node] == *depth {
                        let component = &mut open[*depth - 1..];
                        component.iter().for_each(|&member| low[member] = PLACED);
                        component.sort_unstable();
                        visit(component);
                        open.truncate(*depth - 1);
                    }
                    calls.pop();
                }
            }
        }
    }
}

/// The components in which a node leads back to itself, in order of their first nodes.
pub fn loops(graph: &Graph) -> Vec<Vec<usize>> {
    let mut loops = Vec::new();
    each_component(graph, &mut |members| {
        if members.len() > 1 || graph[members[0]].contains(&members[0]) {
            loops.push(members.to_vec());
        }
    });
    loops.order();
    loops
}

/// Adds to each node's set the sets of all that it leads to, in one pass.
pub fn propagate(graph: &Graph, sets: &mut [TerminalSet]) {
    let mut union = TerminalSet::default();
    each_component(graph, &mut |members| {
        union.clone_from(&sets[members[0]]);
        for &member in members {
            union.union_with(&sets[member]);
            graph[member].iter().for_each(|&next| _ = union.union_with(&sets[next]));
        }
        members.iter().for_each(|&member| sets[member].clone_from(&union));
    });
}

/// The fewest edges that lead from `from` out of the graph. `edges` gives a node's edges, each with the node that it
/// leads to, or with `None` if it leads out.
pub fn shortest_path<Node, Edge>(
    from: Node,
    mut edges: impl FnMut(Node) -> Vec<(Edge, Option<Node>)>,
) -> Option<Vec<Edge>>
where
    Node: Copy + Eq + std::hash::Hash,
{
    let mut came_by: FxHashMap<Node, (Node, Edge)> = FxHashMap::default();
    let mut queue = VecDeque::from([from]);
    while let Some(mut node) = queue.pop_front() {
        for (edge, next) in edges(node) {
            let Some(next) = next else {
                let mut path = vec![edge];
                while let Some((before, edge)) = came_by.remove(&node) {
                    path.push(edge);
                    node = before;
                }
                path.reverse();
                return Some(path);
            };
            if next != from && !came_by.contains_key(&next) {
                came_by.insert(next, (node, edge));
                queue.push_back(next);
            }
        }
    }
    None
}
