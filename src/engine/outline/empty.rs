//! An automaton's run builds no tree.

use super::{Layout, Node, Row};
use crate::engine::Run;

pub struct Empty;

impl Layout for Empty {
    fn first(&self, _: &Run, _: usize) -> Option<Row> {
        None
    }

    fn level(&self, _: &Run, _: usize, _: Row) -> usize {
        0
    }

    fn next(&self, _: &Run, _: usize, _: Row, _: usize) -> Option<Row> {
        None
    }

    fn previous(&self, _: &Run, _: usize, _: Option<Row>, _: usize) -> Option<Row> {
        None
    }

    fn node(&self, _: &Run, _: usize, _: Row) -> Node {
        Node::Discarded
    }

    fn step(&self, _: usize, _: Row) -> Option<usize> {
        None
    }

    fn top(&self, _: &Run, _: usize) -> Option<Row> {
        None
    }

    fn first_step(&self, step: usize) -> usize {
        step
    }
}
