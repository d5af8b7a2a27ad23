//! The JSON about sentential forms, the form of a grammar, and context conditions.

use serde::Serialize;

use super::Names;

/// `parse --phrases`
#[derive(Serialize)]
pub struct Phrases<'a> {
    pub form: Names<'a>,
    pub sentential: bool,
    pub left_sentential: bool,
    pub right_sentential: bool,
    pub phrases: Vec<String>,
    pub simple_phrases: Vec<String>,
    pub handle: Option<String>,
    /// Of the handle's first symbol, from 1.
    pub handle_position: Option<usize>,
    pub trees: Option<u64>,
    /// In preorder.
    pub nodes: Vec<FormNode>,
}

#[derive(Serialize)]
pub struct FormNode {
    pub symbol: String,
    pub depth: usize,
}

/// What `check` says of a grammar's form. One of the two is `null`.
#[derive(Serialize)]
pub struct Regularity<'a> {
    pub regular_form: Option<&'a str>,
    pub self_embedding: Option<&'a str>,
}

/// One of the `errors` of `parse`, where a context condition is broken.
#[derive(Serialize)]
pub struct SemanticError<'a> {
    pub kind: &'a str,
    pub line: u32,
    pub column: u32,
    pub message: &'a str,
    pub text: &'a str,
    /// Of the statement in the grammar.
    pub grammar_line: u32,
}
