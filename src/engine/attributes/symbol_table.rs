//! A symbol table with nested scopes, as in section 2.7 of the Dragon Book.

use rustc_hash::FxHashMap;

use crate::engine::evaluation::TableEntry;
use crate::engine::history::{History, Top};
use crate::grammar::semantics::Attribute;

#[derive(Debug, Default)]
pub struct SymbolTable {
    pub history: History<TableEntry>,
    /// For each name, its declarations with their depths, the innermost last.
    visible: FxHashMap<String, Vec<(usize, Attribute)>>,
    /// For each scope inside the outermost: the top of the history before it, and its names.
    scopes: Vec<(Top, Vec<String>)>,
}

impl SymbolTable {
    pub fn open_scope(&mut self, step: usize) {
        self.scopes.push((self.history.top(), Vec::new()));
        self.history.push(step, TableEntry { depth: self.scopes.len(), declaration: None });
    }

    /// The outermost scope cannot be closed, and then this is false.
    pub fn close_scope(&mut self, step: usize) -> bool {
        let Some((top, names)) = self.scopes.pop() else { return false };
        names.iter().for_each(|name| _ = self.visible.get_mut(name).and_then(Vec::pop));
        self.history.go_back(step, top);
        true
    }

    /// It hides any earlier declaration of the name.
    pub fn declare(&mut self, step: usize, name: String, value: Attribute) {
        let depth = self.scopes.len();
        self.visible.entry(name.clone()).or_default().push((depth, value.clone()));
        self.scopes.last_mut().into_iter().for_each(|(_, names)| names.push(name.clone()));
        self.history.push(step, TableEntry { depth, declaration: Some((name, value)) });
    }

    /// The value of the innermost declaration, and whether that is in the current scope.
    pub fn lookup(&self, name: &str) -> Option<(&Attribute, bool)> {
        self.visible.get(name)?.last().map(|(depth, value)| (value, *depth == self.scopes.len()))
    }
}
