//! The JSON about error routines.

use serde::Serialize;

use super::Names;

/// What `table` adds for a grammar with `%on`.
#[derive(Serialize)]
pub struct Routines<'a> {
    pub routines: Vec<Routine<'a>>,
    pub error_cells: Vec<ErrorCell<'a>>,
}

#[derive(Serialize)]
pub struct Routine<'a> {
    pub name: String,
    pub expected: Option<&'a str>,
    pub at: Names<'a>,
    pub message: &'a str,
    pub action: Option<String>,
}

/// Its row is a symbol, or the number of a state.
#[derive(Serialize)]
pub struct ErrorCell<'a> {
    pub row: String,
    pub terminal: &'a str,
    pub routine: String,
}

/// `check --list-errors`
#[derive(Serialize)]
pub struct ErrorList<'a> {
    pub errors: Vec<ListedError<'a>>,
    pub complete: bool,
}

/// `input` ends with the first of `found`, unless that is `$`.
#[derive(Serialize)]
pub struct ListedError<'a> {
    pub input: Names<'a>,
    pub found: Names<'a>,
    pub expected: Names<'a>,
    pub on: Option<String>,
}
