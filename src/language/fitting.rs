//! What the scanner cannot tell from a token's text alone: which of several terminals it is, and whether a final `EOF` is
//! a name. The grammar decides, before any parser runs.

use rustc_hash::FxHashMap;

use super::Language;
use crate::analysis::earley::{self, Recognition};
use crate::diagnostic::Diagnostic;
use crate::grammar::TerminalId;
use crate::limits;
use crate::scanner::{Input, Reading, Token};

/// An input's tokens, each with the terminals that it may be.
pub struct Tokens {
    pub list: Vec<Token>,
    readings: Vec<Vec<TerminalId>>,
}

impl Tokens {
    pub fn of(input: &Input) -> Self {
        let list = input.stream().collect_all();
        Self { readings: list.iter().copied().map(input.readings()).collect(), list }
    }

    /// Those before `position`, and then one that is `unknown`.
    pub fn broken_off_at(&self, position: usize, unknown: TerminalId) -> Self {
        Self {
            list: self.list[..=position].to_vec(),
            readings: [&self.readings[..position], &[vec![unknown]]].concat(),
        }
    }
}

/// `None` past the bound on work.
pub fn recognise(language: &Language, tokens: &Tokens) -> Option<Recognition> {
    let readings: Vec<&[TerminalId]> = tokens.readings.iter().map(Vec::as_slice).collect();
    earley::recognise(language.earley(), &readings, limits::FITTING_WORK).ok()
}

pub fn fit(language: &Language, mut input: Input) -> Input {
    let text = input.source.text();
    let has_marker = ["EOF", "eof"].iter().any(|marker| text.trim_end().ends_with(marker));
    let has_shared = !language.grammar.definition.shared.is_empty() && input.reading == Reading::Text;
    if !has_marker && !has_shared {
        return input;
    }
    if text.len() > limits::FITTED_BYTES {
        if has_shared {
            input.notes.push(too_large());
        }
        return input;
    }
    let mut tokens = Tokens::of(&input);
    if !has_marker && tokens.readings.iter().all(|readings| readings.len() == 1) {
        return input;
    }
    let Some(mut found) = recognise(language, &tokens) else {
        input.notes.push(too_large());
        return input;
    };
    let last = tokens.list.len().saturating_sub(2);
    let is_marker = has_marker && input.text_of(tokens.list[last]).eq_ignore_ascii_case("EOF");
    if is_marker && found.viable == last && found.expected.contains(language.grammar.end()) {
        tokens.list.remove(last);
        tokens.readings.remove(last);
        found = recognise(language, &tokens).unwrap_or(found);
    }
    for &(position, terminal) in &found.choices {
        tokens.list[position].terminal = terminal;
    }
    continue_past_error(&mut tokens, found.viable);
    let is_left_out = |token: &Token| {
        token.terminal == language.grammar.unknown() && input.text_of(*token).trim().is_empty()
    };
    tokens.list.retain(|token| !is_left_out(token));
    input.with_tokens(tokens.list, Vec::new())
}

/// After an error the grammar says nothing, so a token is what its like was last time, after the same terminal.
fn continue_past_error(Tokens { list, readings }: &mut Tokens, viable: usize) {
    let mut last_time = FxHashMap::default();
    for position in (1..list.len()).filter(|&position| readings[position].len() > 1) {
        let place = (list[position - 1].terminal, &readings[position]);
        if position < viable {
            last_time.insert(place, list[position].terminal);
        } else if let Some(&terminal) = last_time.get(&place) {
            list[position].terminal = terminal;
        }
    }
}

fn too_large() -> Diagnostic {
    let message = "this input is too large to fit its tokens to their places, so of those that share a text the first wins";
    Diagnostic::assumed(message, "tell them apart with `%token NAME /regex/`")
}
