//! Infers the scanner from an input: which text each terminal such as `TK_WHILE` or `SQBO` matches, and what a comment is.
//!
//! This is a beam search. A hypothesis is a set of assumptions with the state of Earley's parser under them. At each token,
//! it goes on as it is, and also with each new assumption that the parser can use there. An assumption costs less the more the
//! terminal's name suggests it. The cheapest hypothesis that reaches the end of the input is the result.

mod lexeme;
mod names;

use std::cmp::Reverse;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::comments::{self, Comment, is_prose};
use super::remedies::recent;
use super::{Basis, Remedy, TOKENS_FOR_A_GUESS, Trial};
use crate::analysis::earley::{Chart, Keep, Kernel, TooMuchWork};
use crate::grammar::{Class, Grammar, TerminalId};
use crate::notation::{Flag, regex_for};
use crate::scanner::Token;
use crate::sort::Sort;
use lexeme::{Lexeme, Lexemes, Pattern, SINGLE_MARKS};
use names::{Cost, Names, SUGGESTED, UNSUGGESTED, may_have_several};

/// Of the hypotheses that have one cost, no more than these are followed. Most differ only in which operator is which.
const BEAM_WIDTH: usize = 16;
/// A hypothesis is dropped if it costs this much more than the best, or costs more for this many tokens.
const COST_MARGIN: Cost = 3 * UNSUGGESTED;
const TOKENS_TO_CATCH_UP: usize = 30;
/// With assumptions that cost more than this for each token, any input would fit.
const COST_OF_A_TOKEN: usize = 3;
/// Trying all patterns at one place takes about as long as this many steps of the parser.
const STEPS_OF_A_LEXEME: usize = 200;

#[derive(Clone, Copy, PartialEq)]
enum Assumption<'a> {
    Matches(TerminalId, Pattern<'a>),
    Skips(Comment<'a>),
}

#[derive(Clone)]
struct Hypothesis<'a> {
    kernel: Kernel,
    /// How much of the input it has read.
    offset: usize,
    cost: Cost,
    /// The number of tokens before its latest assumption.
    assumed_at: usize,
    state: Rc<State<'a>>,
}

/// The part of a hypothesis that most tokens leave as it is.
#[derive(Clone, Default)]
struct State<'a> {
    assumptions: Vec<(Assumption<'a>, Cost)>,
    /// The texts and the terminals that have been used, and so cannot get another meaning.
    texts: FxHashSet<&'a str>,
    terminals: FxHashSet<TerminalId>,
    /// The terminals that match some text together with another.
    shared: Vec<TerminalId>,
}

impl<'a> State<'a> {
    fn patterns(&self) -> impl Iterator<Item = (TerminalId, Pattern<'a>)> {
        self.assumptions.iter().filter_map(|&(assumption, _)| match assumption {
            Assumption::Matches(terminal, pattern) => Some((terminal, pattern)),
            Assumption::Skips(_) => None,
        })
    }

    fn patterns_of(&self, terminal: TerminalId) -> impl Iterator<Item = Pattern<'a>> {
        self.patterns().filter(move |&(other, _)| other == terminal).map(|(_, pattern)| pattern)
    }

    /// The token that a scanner with these assumptions finds: its length, and the terminals that it may be. The longest
    /// match wins, and a fixed text wins against a class.
    fn scan(&self, lexeme: &Lexeme, grammar: &Grammar) -> (usize, Vec<TerminalId>) {
        let assumed = self.patterns().filter_map(|(terminal, pattern)| {
            Some(((lexeme.length_as(pattern)?, matches!(pattern, Pattern::Text(_))), terminal))
        });
        let mut matches: Vec<_> = assumed.collect();
        let text = &lexeme.rest[..lexeme.length];
        let is_taken = self.patterns().any(|(_, pattern)| pattern == Pattern::Text(text));
        for &terminal in &lexeme.terminals {
            let is_replaced = is_taken && grammar[terminal].also.iter().any(|also| also == text);
            if !is_replaced && self.patterns_of(terminal).next().is_none() {
                matches.push(((lexeme.length, !grammar[terminal].is_class()), terminal));
            }
        }
        let best = matches.iter().map(|&(rank, _)| rank).max().unwrap_or_default();
        matches.retain(|&(rank, _)| rank == best);
        (best.0, matches.into_iter().map(|(_, terminal)| terminal).collect())
    }

    /// One remedy for each terminal and each kind of comment. `of_guesses` is the basis of those that no name suggests.
    fn remedies(&self, grammar: &Grammar, of_guesses: Basis) -> Vec<Remedy> {
        let (mut remedies, mut done) = (Vec::new(), FxHashSet::default());
        for &(assumption, cost) in &self.assumptions {
            let basis = if cost > SUGGESTED { of_guesses } else { Basis::Evidence };
            match assumption {
                Assumption::Skips(comment) => remedies.push(comment.remedy("", basis)),
                Assumption::Matches(terminal, _) if done.insert(terminal) => {
                    let describe = |pattern| match pattern {
                        Pattern::Text(text) => (regex_for(text), format!("`{text}`")),
                        Pattern::Class(class) => (class.regex.to_owned(), class.meaning.to_owned()),
                    };
                    let (regexes, meanings): (Vec<_>, Vec<_>) =
                        self.patterns_of(terminal).map(describe).unzip();
                    let name = grammar.name(terminal);
                    remedies.push(Remedy::token(name, regexes.join("|"), &meanings.join(" or "), basis));
                }
                Assumption::Matches(..) => {}
            }
        }
        let mut names: Vec<String> = self.shared.iter().map(|&id| grammar.name(id).to_owned()).collect();
        names.retain(|name| !name.contains(','));
        if !names.is_empty() {
            let reason = "a text that several of these match is the one that fits its place";
            remedies.push(Remedy::new(Flag::Share(names), reason, Basis::Evidence));
        }
        remedies
    }
}

/// Lists of remedies with which the input may get further, the most promising first. The search spends `steps_left`.
pub fn infer(trial: &Trial, steps_left: &mut usize) -> Vec<Vec<Remedy>> {
    let (language, text) = (&*trial.language, trial.input.source.text());
    let names = Names::of(&language.grammar, text, trial.tokens.list.len());
    let may_be_comment =
        |token: &Token| !comments::possible(text, token.start(), &language.grammar).is_empty();
    if !language.grammar.input_terminals().any(|id| names.is_open(id))
        && !recent(trial).iter().any(may_be_comment)
    {
        return Vec::new();
    }
    let mut search = Search {
        trial,
        chart: Chart::new(language.earley(), Keep::FirstDerivation, *steps_left),
        names,
        costs: FxHashMap::default(),
        pending: Vec::new(),
        complete: None,
        earned: None,
        furthest: None,
    };
    // When the steps run out, what has been found so far is still of use.
    let _ = search.run();
    *steps_left = search.chart.allowance;
    let Search { complete, earned, furthest, .. } = search;
    let mut results: Vec<_> = [(complete, true), (earned, true), (furthest, false)]
        .into_iter()
        .filter_map(|(hypothesis, is_advice)| Some((hypothesis?.state, is_advice)))
        .filter(|(state, _)| !state.assumptions.is_empty())
        .collect();
    results.dedup_by(|a, b| a.0.assumptions == b.0.assumptions);
    let basis = |is_advice| if is_advice { Basis::Inference } else { Basis::Guess };
    results.iter().map(|(state, is_advice)| state.remedies(&language.grammar, basis(*is_advice))).collect()
}

struct Search<'a> {
    trial: &'a Trial,
    chart: Chart<'a>,
    names: Names<'a>,
    costs: FxHashMap<(TerminalId, &'a str, bool), Option<Cost>>,
    pending: Vec<Hypothesis<'a>>,
    complete: Option<Hypothesis<'a>>,
    /// The one that got furthest for the guesses that it made. It is the advice for an input that has an error.
    earned: Option<Hypothesis<'a>>,
    /// Its guesses may only hide an error, so they are no advice unless other remedies make the rest of the input fit.
    furthest: Option<Hypothesis<'a>>,
}

impl<'a> Search<'a> {
    fn run(&mut self) -> Result<(), TooMuchWork> {
        let mut lexemes = Lexemes::of(&self.trial.input, &self.trial.language.grammar);
        let kernel = self.chart.begin();
        self.pending.push(Hypothesis { kernel, offset: 0, cost: 0, assumed_at: 0, state: Rc::default() });
        while let Some(offset) = self.pending.iter().map(|hypothesis| hypothesis.offset).min() {
            self.chart.allowance = self.chart.allowance.checked_sub(STEPS_OF_A_LEXEME).ok_or(TooMuchWork)?;
            let lexeme = lexemes.at(offset);
            for hypothesis in self.take_best_at(offset) {
                self.record(&hypothesis);
                match &lexeme {
                    Some(lexeme) => self.advance(hypothesis, lexeme)?,
                    None if self.complete.as_ref().is_some_and(|best| best.cost <= hypothesis.cost) => {}
                    None if hypothesis.cost as usize > COST_OF_A_TOKEN * (hypothesis.kernel.position + 1) => {
                    }
                    None if self.may_end(&hypothesis)? => self.complete = Some(hypothesis),
                    None => {}
                }
            }
        }
        Ok(())
    }

    fn take_best_at(&mut self, offset: usize) -> Vec<Hypothesis<'a>> {
        let mut all: Vec<_> = self.pending.extract_if(.., |hypothesis| hypothesis.offset == offset).collect();
        all.order_by_key(|hypothesis| (hypothesis.cost, Reverse(hypothesis.kernel.position)));
        let least = all[0].cost;
        all.retain(|other| {
            let is_recent = other.kernel.position <= other.assumed_at + TOKENS_TO_CATCH_UP;
            other.cost == least || (is_recent && other.cost <= least + COST_MARGIN)
        });
        all.chunk_by(|a, b| a.cost == b.cost)
            .flat_map(|equal| equal.iter().take(BEAM_WIDTH))
            .cloned()
            .collect()
    }

    fn record(&mut self, hypothesis: &Hypothesis<'a>) {
        let earned = |of: &Hypothesis| {
            let price: usize = of.state.assumptions.iter().map(|&(_, cost)| tokens_to_confirm(cost)).sum();
            of.kernel.position.saturating_sub(price)
        };
        let progress =
            |of: &Hypothesis| (COST_OF_A_TOKEN * of.kernel.position).saturating_sub(of.cost as usize);
        if progress(hypothesis) > self.furthest.as_ref().map_or(0, progress) {
            self.furthest = Some(hypothesis.clone());
        }
        if earned(hypothesis) > self.earned.as_ref().map_or(0, earned) {
            self.earned = Some(hypothesis.clone());
        }
    }

    /// The line break at the very end of an input is supplied if the grammar needs one.
    fn may_end(&mut self, hypothesis: &Hypothesis) -> Result<bool, TooMuchWork> {
        let mut kernel = hypothesis.kernel.clone();
        let known = self.trial.language.line_breaks().map(|line_breaks| line_breaks.terminal);
        let line_break: Vec<TerminalId> = known.into_iter().chain(line_break_of(hypothesis)).collect();
        Ok(self.chart.finish(&kernel)?.is_some()
            || (self.chart.take(&mut kernel, &line_break)? && self.chart.finish(&kernel)?.is_some()))
    }

    /// Adds the hypotheses that follow from this one with the next token.
    fn advance(&mut self, hypothesis: Hypothesis<'a>, lexeme: &Lexeme<'a>) -> Result<(), TooMuchWork> {
        let (state, start) = (&hypothesis.state, lexeme.start);
        if let Some(terminal) = line_break_of(&hypothesis).filter(|_| lexeme.follows_line_break)
            && self.take(hypothesis.clone(), "", start, &[terminal])?
        {
            return Ok(());
        }
        for &(comment, length, is_usual) in &lexeme.comments {
            let skipped = Hypothesis { offset: start + length, ..hypothesis.clone() };
            if state.assumptions.iter().any(|&(assumption, _)| assumption == Assumption::Skips(comment)) {
                self.pending.push(skipped);
                return Ok(());
            } else if !state.texts.contains(comment.opening) && (is_usual || is_prose(&lexeme.rest[..length]))
            {
                let is_second = state
                    .assumptions
                    .iter()
                    .any(|&(known, cost)| matches!(known, Assumption::Skips(_)) && cost > SUGGESTED);
                let cost =
                    if is_usual { SUGGESTED } else { UNSUGGESTED + if is_second { UNSUGGESTED } else { 1 } };
                self.pending.push(assuming(skipped, Assumption::Skips(comment), cost));
            }
        }
        let (length, terminals) = state.scan(lexeme, &self.trial.language.grammar);
        let text = &lexeme.rest[..length];
        let fits = self.take(hypothesis.clone(), text, start + length, &terminals)?;
        if !fits && lexeme.is_optional {
            self.pending.push(Hypothesis { offset: start + length, ..hypothesis.clone() });
        }
        let is_new = |&&(_, other): &&(Pattern, &str)| other.len() >= length && !state.texts.contains(other);
        if !fits
            || lexeme.patterns.iter().any(|pattern| matches!(pattern.0, Pattern::Text(_)) && is_new(&pattern))
        {
            self.assume_patterns(&hypothesis, lexeme, length, fits)?;
        }
        Ok(())
    }

    /// Tries each pattern for the next text with each terminal that is expected. `length` is that of the token without it.
    fn assume_patterns(
        &mut self,
        hypothesis: &Hypothesis<'a>,
        lexeme: &Lexeme<'a>,
        length: usize,
        fits: bool,
    ) -> Result<(), TooMuchWork> {
        let (state, grammar) = (&hypothesis.state, &self.trial.language.grammar);
        let line_break =
            (lexeme.follows_line_break && !fits).then_some((Pattern::Class(&Class::NEWLINE), ""));
        let expected = self.chart.expected(&hypothesis.kernel)?;
        for (pattern, text) in lexeme.patterns.iter().copied().chain(line_break) {
            let is_class = matches!(pattern, Pattern::Class(_));
            if (text.len() < length && !text.is_empty()) || (is_class && fits && text.len() == length) {
                continue;
            }
            for terminal in expected.iter().filter(|terminal| !state.terminals.contains(terminal)) {
                let key = if let Pattern::Class(class) = pattern { class.regex } else { text };
                let cost = self.costs.entry((terminal, key, is_class));
                let Some(mut cost) = *cost.or_insert_with(|| self.names.cost(terminal, pattern)) else {
                    continue;
                };
                let is_second = state.patterns_of(terminal).next().is_some();
                let is_literal = lexeme.terminals.iter().any(|&other| grammar[other].literal() == Some(text));
                let has_meaning = !is_class && (state.texts.contains(text) || is_literal);
                if is_second || has_meaning {
                    let is_mark = !text.starts_with(char::is_alphanumeric);
                    let may_share = !has_meaning || (is_mark && !fits);
                    // A name that suggests one word stands for no other, but `addop` stands for `-` too.
                    let is_settled = state.assumptions.iter().any(|&(assumption, cost)| {
                        matches!(assumption, Assumption::Matches(other, Pattern::Text(text))
                            if other == terminal && ((cost <= SUGGESTED && !is_mark) || SINGLE_MARKS.contains(text)))
                    });
                    if !may_share || is_settled || !may_have_several(grammar.name(terminal), pattern) {
                        continue;
                    }
                    cost = cost.max(UNSUGGESTED) + Cost::from(has_meaning);
                }
                let mut next = assuming(hypothesis.clone(), Assumption::Matches(terminal, pattern), cost);
                let mut terminals = vec![terminal];
                if text.is_empty() {
                    Rc::make_mut(&mut next.state).shared.push(terminal);
                } else {
                    terminals = next.state.scan(lexeme, grammar).1;
                }
                if terminals.contains(&terminal) {
                    self.take(next, text, lexeme.start + text.len(), &terminals)?;
                }
            }
        }
        Ok(())
    }

    /// Moves a hypothesis past a token that ends at `end`, and keeps it if the token fits.
    fn take(
        &mut self,
        mut hypothesis: Hypothesis<'a>,
        text: &'a str,
        end: usize,
        terminals: &[TerminalId],
    ) -> Result<bool, TooMuchWork> {
        if terminals.is_empty() || !self.chart.take(&mut hypothesis.kernel, terminals)? {
            return Ok(false);
        }
        let is_assumed = |&terminal: &TerminalId| hypothesis.state.patterns_of(terminal).next().is_some();
        let has_assumed = terminals.iter().any(is_assumed);
        let mut newly_shared = terminals.to_vec();
        newly_shared.retain(|id| has_assumed && terminals.len() > 1 && !hypothesis.state.shared.contains(id));
        if !hypothesis.state.texts.contains(text) || !newly_shared.is_empty() {
            let state = Rc::make_mut(&mut hypothesis.state);
            state.texts.insert(text);
            state.shared.extend(newly_shared);
            state.terminals.extend(terminals.iter().filter(|_| !has_assumed && terminals.len() == 1));
        }
        self.pending.push(Hypothesis { offset: end, ..hypothesis });
        Ok(true)
    }
}

/// How many more tokens must parse before an assumption is believed in an input that has an error.
fn tokens_to_confirm(cost: Cost) -> usize {
    TOKENS_FOR_A_GUESS * (cost + 1).saturating_sub(UNSUGGESTED).pow(2) as usize
}

fn line_break_of(hypothesis: &Hypothesis) -> Option<TerminalId> {
    let mut patterns = hypothesis.state.patterns();
    patterns.find(|&(_, pattern)| pattern == Pattern::Class(&Class::NEWLINE)).map(|(terminal, _)| terminal)
}

fn assuming<'a>(mut hypothesis: Hypothesis<'a>, assumption: Assumption<'a>, cost: Cost) -> Hypothesis<'a> {
    Rc::make_mut(&mut hypothesis.state).assumptions.push((assumption, cost));
    Hypothesis { cost: hypothesis.cost + cost, assumed_at: hypothesis.kernel.position, ..hypothesis }
}
