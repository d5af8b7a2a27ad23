//! The characters that llstep draws with, and what `--ascii` puts in their place.

use crate::grammar::{Grammar, Symbol};
use crate::source::boundary_before;

/// Each stand-in is as wide as the character that it replaces.
#[rustfmt::skip]
const STAND_INS: &[(char, char)] = &[
    ('─', '-'), ('┄', '-'), ('━', '='), ('│', '|'), ('┃', '|'), ('┆', '|'), ('├', '|'), ('└', '`'), ('╰', '`'),
    ('┌', '+'), ('┐', '+'), ('┬', '+'), ('┴', '+'), ('┼', '+'), ('╭', '+'), ('╮', '+'), ('╯', '+'),
    ('┏', '+'), ('┓', '+'), ('┗', '+'), ('┛', '+'), ('┘', '+'), ('┤', '+'),
    ('▶', '>'), ('▸', '>'), ('›', '>'), ('»', '>'), ('◀', '<'), ('‹', '<'), ('«', '<'), ('▲', '^'), ('▼', 'v'),
    ('●', '*'), ('◆', '*'), ('○', 'o'), ('✗', 'x'), ('✓', '+'), ('…', '~'), ('·', '.'), ('•', '.'), ('␣', '_'), ('↵', '$'),
];
/// Only this many bytes of an input are searched for those characters.
const SEARCHED_BYTES: usize = 1 << 20;

/// The stand-ins for `arrow`, `derives` and `epsilon` are wider, so they are chosen before anything is laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Glyphs {
    pub arrow: &'static str,
    pub derives: &'static str,
    pub epsilon: &'static str,
    pub is_ascii: bool,
    /// A bit for each of [`STAND_INS`] that the user's own symbols contain, and that is therefore not replaced.
    spared: u64,
}

impl Glyphs {
    pub const UNICODE: Self =
        Self { arrow: "→", derives: "⇒", epsilon: "ε", is_ascii: false, spared: 0 };
    pub const ASCII: Self = Self { arrow: "->", derives: "=>", epsilon: "eps", is_ascii: true, spared: 0 };

    /// From now on, those characters in this grammar's symbols and in this input stay as they are. Box lines in an input
    /// are only ever decoration.
    pub fn spare(&mut self, grammar: &Grammar, input: &str) {
        if !self.is_ascii {
            return;
        }
        let symbols = grammar.terminals().map(Symbol::from).chain(grammar.nonterminals().map(Symbol::from));
        let in_input =
            input[..boundary_before(input, SEARCHED_BYTES)].chars().filter(|c| !('─'..='╿').contains(c));
        let used = symbols.flat_map(|symbol| grammar.name(symbol).chars()).chain(in_input);
        self.spared = used.filter_map(place).fold(0, |spared, at| spared | 1 << at);
    }

    pub fn plain(self, text: &str) -> String {
        let stand_in =
            |c: char| place(c).filter(|at| self.spared & 1 << at == 0).map_or(c, |at| STAND_INS[at].1);
        text.chars().map(stand_in).collect()
    }
}

fn place(c: char) -> Option<usize> {
    if c.is_ascii() { None } else { STAND_INS.iter().position(|&(original, _)| original == c) }
}
