//! What the scanner cannot tell from a token's text alone: which of several terminals it is, and whether a final `EOF` is
//! a name. The grammar decides, before any parser runs.

use rustc_hash::FxHashMap;

use super::Language;
use crate::analysis::earley::{self, Recognition};
use crate::diagnostic::Diagnostic;
use crate::grammar::TerminalId;
use crate::limits;
use crate::scanner::{Input, Reading, Token};

/// The end of input can be matched again and again: by a last statement, and then by the rules around it.
const MOST_END_TOKENS: usize = 4;
const LONGEST_AS_NAMES: usize = 2000;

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

fn fit(language: &Language, mut input: Input) -> Input {
    let (text, grammar) = (input.source.text(), &language.grammar);
    let has_marker = input.own_scanner().is_none()
        && ["EOF", "eof"].iter().any(|marker| text.trim_end().ends_with(marker));
    let has_shared = input.reading == Reading::Text
        && input.own_scanner().map_or(!grammar.definition.shared.is_empty(), |own| own.has_choices());
    let has_choices = has_shared || grammar.definition.end_token.is_some();
    if !has_marker && !has_choices {
        return input;
    }
    if text.len() > limits::FITTED_BYTES {
        return unfitted(language, input, has_shared);
    }
    let mut tokens = Tokens::of(&input);
    if let Some(terminal) = grammar.definition.end_token {
        let (last, end) = (tokens.list.len() - 1, tokens.list[tokens.list.len() - 1].start());
        tokens.list.splice(last..last, [Token::new(terminal, end, end); MOST_END_TOKENS]);
        tokens.readings.splice(last..last, vec![vec![terminal, grammar.unknown()]; MOST_END_TOKENS]);
    }
    if !has_marker && tokens.readings.iter().all(|readings| readings.len() == 1) {
        return input;
    }
    let Some(mut found) = recognise(language, &tokens) else { return unfitted(language, input, has_shared) };
    let last = tokens.list.len().saturating_sub(2);
    let is_marker = has_marker && input.text_of(tokens.list[last]).eq_ignore_ascii_case("EOF");
    if is_marker && found.viable == last && found.expected.contains(grammar.end()) {
        tokens.list.remove(last);
        tokens.readings.remove(last);
        found = recognise(language, &tokens).unwrap_or(found);
    }
    for &(position, terminal) in &found.choices {
        tokens.list[position].terminal = terminal;
    }
    continue_past_error(&mut tokens, found.viable);
    let is_kept = |&(position, token): &(usize, Token)| {
        let is_spare_end = position >= found.viable && Some(token.terminal) == grammar.definition.end_token;
        tokens.readings[position].len() == 1 || !(token.terminal == grammar.unknown() || is_spare_end)
    };
    let (kept, left_out): (Vec<_>, Vec<_>) = tokens.list.iter().copied().enumerate().partition(is_kept);
    let skipped: Vec<Token> = left_out
        .into_iter()
        .map(|(_, token)| token)
        .filter(|&token| !input.text_of(token).is_empty())
        .collect();
    input.notes.extend(skipped.first().map(|&first| taken_as_skipped(first, skipped.len())));
    input.with_tokens(kept.into_iter().map(|(_, token)| token).collect(), Vec::new())
}

/// Leaving out what does not fit can hide a syntax error.
fn taken_as_skipped(first: Token, places: usize) -> Diagnostic {
    let others = if places > 1 { format!(", in this first of {places} places") } else { String::new() };
    let message = format!("the scanner may return this or skip it, and is taken to skip it{others}");
    Diagnostic::assumed(message, "to say what a rule yields, add --action LINE=TOKEN").at(first.span())
}

/// Past the bounds, each token stays as it was scanned. The end token comes once, if no sentence can end without it.
fn unfitted(language: &Language, mut input: Input, has_shared: bool) -> Input {
    if has_shared {
        let message = "this input is too large to fit its tokens to their places, so of those that share a text the first wins";
        let help = match input.own_scanner() {
            Some(_) => "to say what a rule yields, add --action LINE=TOKEN",
            None => "tell them apart with `%token NAME /regex/`",
        };
        input.notes.push(Diagnostic::assumed(message, help));
    }
    let grammar = &language.grammar;
    let Some(terminal) = grammar.definition.end_token else { return input };
    let (mut list, closing) = (input.stream().collect_all(), language.sets.last_of_start(grammar));
    let (last, end) = (list.len() - 1, list[list.len() - 1].start());
    if list[..last].last().is_some_and(|token| closing.contains(token.terminal)) {
        return input;
    }
    list.insert(last, Token::new(terminal, end, end));
    input.with_tokens(list, Vec::new())
}

/// With the user's own scanner, a short input is read as terminal names only if that alone makes it a sentence.
pub fn fitted(language: &Language, input: Input) -> Input {
    let is_sentence = |input: &Input| {
        let tokens = Tokens::of(input);
        recognise(language, &tokens).is_some_and(|found| found.viable == tokens.list.len())
    };
    let may_be_names = input.own_scanner().is_some() && input.source.text().len() <= LONGEST_AS_NAMES;
    let names = may_be_names.then(|| input.as_names()).flatten().map(|names| fit(language, names));
    let input = fit(language, input);
    names.filter(|names| is_sentence(names) && !is_sentence(&input)).unwrap_or(input)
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
