//! Resolves what the scanner cannot decide from a token's text: which of several terminals it is, and whether a final `EOF` is
//! a name. The grammar decides, before any parser runs.

use rustc_hash::FxHashMap;

use super::Language;
use crate::analysis::earley::{self, Recognition};
use crate::diagnostic::Diagnostic;
use crate::grammar::TerminalId;
use crate::limits;
use crate::scanner::{Input, Outcome, Reading, Token};

/// The end of input can be matched several times: by a last statement, and then by the rules around it.
const MAX_END_TOKENS: usize = 4;
const LONGEST_AS_NAMES: usize = 2000;

/// An input's tokens, each with the terminals that it may be.
pub struct Tokens {
    pub list: Vec<Token>,
    candidates: Vec<Vec<TerminalId>>,
}

impl Tokens {
    pub fn of(input: &Input) -> Self {
        let list = input.stream().collect_all();
        Self { candidates: list.iter().copied().map(input.candidates()).collect(), list }
    }

    /// The tokens before `position`, followed by one that is `unknown`.
    pub fn broken_off_at(&self, position: usize, unknown: TerminalId) -> Self {
        let candidates = [&self.candidates[..position], &[vec![unknown]]].concat();
        Self { list: self.list[..=position].to_vec(), candidates }
    }
}

/// Returns `None` if the step limit is reached.
pub fn recognise(language: &Language, tokens: &Tokens) -> Option<Recognition> {
    let candidates: Vec<&[TerminalId]> = tokens.candidates.iter().map(Vec::as_slice).collect();
    earley::recognise(language.earley(), &candidates, limits::FITTING_WORK).ok()
}

fn resolve(language: &Language, mut input: Input) -> Input {
    let (text, grammar) = (input.source.text(), &language.grammar);
    let has_marker = input.user_scanner().is_none()
        && ["EOF", "eof"].iter().any(|marker| text.trim_end().ends_with(marker));
    let has_shared = input.reading == Reading::Text
        && input
            .user_scanner()
            .map_or(!grammar.definition.shared.is_empty(), |scanner| scanner.has_choices());
    let has_choices = has_shared || grammar.definition.end_token.is_some();
    if !has_marker && !has_choices {
        return input;
    }
    if text.len() > limits::FITTED_BYTES {
        return unresolved(language, input, has_shared);
    }
    let mut tokens = Tokens::of(&input);
    if let Some(terminal) = grammar.definition.end_token {
        let (last, end) = (tokens.list.len() - 1, tokens.list[tokens.list.len() - 1].start());
        tokens.list.splice(last..last, [Token::new(terminal, end, end); MAX_END_TOKENS]);
        tokens.candidates.splice(last..last, vec![vec![terminal, grammar.unknown()]; MAX_END_TOKENS]);
    }
    if !has_marker && tokens.candidates.iter().all(|candidates| candidates.len() == 1) {
        return input;
    }
    let Some(mut found) = recognise(language, &tokens) else {
        return unresolved(language, input, has_shared);
    };
    let last = tokens.list.len().saturating_sub(2);
    let is_marker = has_marker && input.text_of(tokens.list[last]).eq_ignore_ascii_case("EOF");
    if is_marker && found.viable == last && found.expected.contains(grammar.end()) {
        tokens.list.remove(last);
        tokens.candidates.remove(last);
        found = recognise(language, &tokens).unwrap_or(found);
    }
    for &(position, terminal) in &found.choices {
        tokens.list[position].terminal = terminal;
    }
    continue_past_error(&mut tokens, found.viable);
    let is_kept = |position: usize, token: Token| {
        let is_spare_end = position >= found.viable && Some(token.terminal) == grammar.definition.end_token;
        tokens.candidates[position].len() == 1 || !(token.terminal == grammar.unknown() || is_spare_end)
    };
    let (mut kept, mut skipped) = (Vec::new(), Vec::new());
    for (position, &token) in tokens.list.iter().enumerate() {
        if is_kept(position, token) {
            kept.push(token);
        } else if !input.text_of(token).is_empty() {
            skipped.push(token);
        }
    }
    input.notes.extend(skipped.first().map(|&first| skipped_note(first, skipped.len())));
    input.with_tokens(kept, Vec::new())
}

/// Skipping a token that the grammar does not allow can hide a syntax error, so it is reported.
fn skipped_note(first: Token, places: usize) -> Diagnostic {
    let others = if places > 1 { format!(" (the first of {places} such places)") } else { String::new() };
    let message =
        format!("the scanner may return this token or skip it, and llstep assumes that it skips it{others}");
    Diagnostic::assumed(message, "to say what a rule returns, add --action LINE=TOKEN").at(first.span())
}

/// For a very large input, each token stays as it was scanned. The end token is added once, if no sentence can end without it.
fn unresolved(language: &Language, mut input: Input, has_shared: bool) -> Input {
    if has_shared {
        let message = "this input is too large to choose its tokens by context, so when several tokens match a text, the first one wins";
        let help = match input.user_scanner() {
            Some(_) => "to say what a rule returns, add --action LINE=TOKEN",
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

/// With a user's scanner, a short input is read as terminal names only if it is a sentence that way and not otherwise.
pub fn fitted(language: &Language, input: Input) -> Input {
    let is_sentence = |input: &Input| {
        let tokens = Tokens::of(input);
        recognise(language, &tokens).is_some_and(|found| found.viable == tokens.list.len())
    };
    let may_be_names = input.user_scanner().is_some() && input.source.text().len() <= LONGEST_AS_NAMES;
    let names = may_be_names.then(|| input.as_names()).flatten().map(|names| resolve(language, names));
    let input = resolve(language, input);
    let Some(mut names) = names.filter(|names| is_sentence(names) && !is_sentence(&input)) else {
        return input;
    };
    let message = "the scanner's tokens for this input are not a sentence, so the input is read as a list of token names";
    names.notes.push(Diagnostic::assumed(message, "add --tokens to say that it is one"));
    names
}

/// Tries the input with each token also allowed to be the terminal of a shadowed rule that matches it. If the parse then gets
/// further, returns the token at which it failed before, the last token up to there that changed, and its new terminal.
pub fn token_lost_to_shadowing(language: &Language, input: &Input) -> Option<(Token, Token, TerminalId)> {
    let attempt = || {
        let mut tokens =
            Tokens::of(Some(input).filter(|input| input.source.text().len() <= limits::FITTED_BYTES)?);
        let failed = recognise(language, &tokens)?.viable;
        let (mut matching, mut added) = (input.matching_rules(), Vec::new());
        for (position, &token) in tokens.list.iter().enumerate().take(failed + 1) {
            let rules = matching(token);
            for found in language.lexicon.shadowed().iter().filter(|found| rules.contains(&found.rule)) {
                if let Outcome::Token(terminal) = language.lexicon.rules()[found.rule].outcome
                    && !tokens.candidates[position].contains(&terminal)
                {
                    tokens.candidates[position].push(terminal);
                    added.push((position, terminal));
                }
            }
        }
        let found = recognise(language, &tokens).filter(|found| found.viable > failed)?;
        let &(position, terminal) = added.iter().rfind(|choice| found.choices.contains(choice))?;
        Some((tokens.list[failed], tokens.list[position], terminal))
    };
    *input.lost_token.get_or_init(attempt)
}

/// After an error the grammar cannot decide, so a token gets the terminal that the same choice got last time after the same terminal.
fn continue_past_error(Tokens { list, candidates }: &mut Tokens, viable: usize) {
    let mut last_time = FxHashMap::default();
    for position in (1..list.len()).filter(|&position| candidates[position].len() > 1) {
        let place = (list[position - 1].terminal, &candidates[position]);
        if position < viable {
            last_time.insert(place, list[position].terminal);
        } else if let Some(&terminal) = last_time.get(&place) {
            list[position].terminal = terminal;
        }
    }
}
