//! The places at which a parser can meet an error, each with a shortest input. Menhir's `--list-errors` does the like.
//!
//! The states of the canonical LR(1) automaton tell apart all sets of tokens that can be expected. So the shortest path to
//! each state is a candidate for any engine, and the parser itself then says what it expects after it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::earley::Earley;
use super::ll::Ll;
use super::lr::Lr;
use super::stack::Stack;
use super::stepper::{Stepper, TrialParser};
use super::{Action, Entry, Machine, Parser, Run};
use crate::analysis::lr::{Method, StateId};
use crate::analysis::{Derivation, Shortest};
use crate::grammar::routine::RoutineId;
use crate::grammar::{Symbol, TerminalId, TerminalSet};
use crate::language::{Effort, Language};
use crate::limits;
use crate::sort::Sort;

/// A symbol counts as no longer than this, so that the lengths of paths cannot overflow.
const LONGEST_SYMBOL: u32 = 100_000;

pub struct ErrorPlace {
    /// The tokens before it.
    pub prefix: Vec<TerminalId>,
    /// Any other token is an error here.
    pub expected: Arc<TerminalSet>,
    /// What the open productions expect, the outermost last.
    pub symbols: Vec<Symbol>,
}

pub struct ErrorPlaces {
    /// The shortest first. No two expect the same.
    pub places: Vec<ErrorPlace>,
    /// Whether the canonical automaton could be built, and the parser took the path to each of its states.
    pub is_complete: bool,
}

impl ErrorPlace {
    /// What selects a routine here.
    pub fn all_symbols(&self) -> Vec<Symbol> {
        self.symbols.iter().copied().chain(self.expected.iter().map(Symbol::from)).collect()
    }

    /// Each token that is an error here, with its routine. The end of input is first.
    pub fn errors(&self, language: &Language) -> Vec<(TerminalId, Option<RoutineId>)> {
        let (grammar, all) = (&language.grammar, self.all_symbols());
        let wrong = [grammar.end()]
            .into_iter()
            .chain(grammar.input_terminals())
            .filter(|&token| !self.expected.contains(token));
        wrong.map(|token| (token, language.routines.select(&all, token))).collect()
    }

    /// The symbols that a routine for this place can name: the outermost first, each before those that it begins with.
    pub fn nameable_symbols(&self, Language { grammar, sets, .. }: &Language) -> Vec<Symbol> {
        let (mut pending, mut seen, mut found) = (self.symbols.clone(), FxHashSet::default(), Vec::new());
        while let Some(symbol) = pending.pop() {
            if !seen.insert(symbol) {
                continue;
            }
            let productions =
                symbol.nonterminal().into_iter().flat_map(|rule| grammar.productions_of(rule).rev());
            pending.extend(productions.flat_map(|id| sets.leading(&grammar[id].rhs)));
            let is_possible = symbol.terminal().is_none_or(|terminal| self.expected.contains(terminal));
            found.extend((is_possible && !grammar.is_hidden(symbol)).then_some(symbol));
        }
        found
    }

    /// The place after each prefix, if the parser takes it. A table-driven parser starts from `stack`.
    fn after(parser: &Parser, stack: Vec<Entry>, prefixes: &[Vec<TerminalId>]) -> Vec<Option<Self>> {
        fn read(
            stepper: &mut impl TrialParser,
            prefix: &[TerminalId],
            work: &mut usize,
        ) -> Option<ErrorPlace> {
            let mut trial = stepper.begin_trial();
            prefix.iter().all(|&token| stepper.try_token(&mut trial, token, work)).then(|| ErrorPlace {
                prefix: prefix.to_vec(),
                expected: stepper.expected_after(&trial),
                symbols: stepper.symbols_expected_after(&trial),
            })
        }
        let (work, prefixes) = (&mut { limits::ERROR_LISTING_STEPS }, prefixes.iter());
        match &parser.machine {
            Machine::Ll => {
                let mut stepper = Ll::new(parser);
                *stepper.stack_mut() = Stack::new(stack);
                prefixes.map(|prefix| read(&mut stepper, prefix, work)).collect()
            }
            Machine::Lr(table) => {
                let mut stepper = Lr::new(parser, table);
                *stepper.stack_mut() = Stack::new(stack);
                prefixes.map(|prefix| read(&mut stepper, prefix, work)).collect()
            }
            Machine::Earley => {
                prefixes.map(|prefix| read(&mut Earley::new(parser, None), prefix, work)).collect()
            }
            Machine::Automaton(_) => Vec::new(),
        }
    }

    /// That of the error which a run reports at `step`, and finds at the token `position`. Its prefix is only a part.
    /// With `inserted`, it is the place after that token.
    pub fn in_run(run: &Run, step: usize, position: usize, inserted: Option<TerminalId>) -> Option<Self> {
        let on_lookahead =
            (0..step).rev().take_while(|&before| run.actions()[before].production().is_some()).count();
        let is_replayed = |&before: &usize| {
            matches!(run.parser.machine, Machine::Earley) && run.actions()[before] == Action::Match
        };
        let matched = (0..step).filter(is_replayed).map(|before| run.lookahead(before));
        let tokens = matched.chain(run.tokens()[run.position(step)..position].iter().copied());
        let stack = run.upper_stack(step - on_lookahead, usize::MAX);
        Self::after(&run.parser, stack, &[tokens.map(|token| token.terminal).chain(inserted).collect()])
            .pop()?
    }
}

impl ErrorPlaces {
    /// `None` if the grammar is too large for any LR automaton.
    pub fn of(parser: &Parser, effort: Effort) -> Option<Self> {
        let language = &parser.language;
        let table = [Method::Canonical, Method::Lr0]
            .into_iter()
            .find_map(|method| language.lr_table(method, effort).ok())?;
        let (automaton, shortest) = (&table.automaton, Shortest::of(&language.grammar));
        let paths = automaton.shortest_paths(|symbol| shortest.length(symbol).min(LONGEST_SYMBOL));
        let prefix = |state| {
            let states = std::iter::successors(Some(state), |state: &StateId| paths[state.index()].0);
            let mut symbols: Vec<Symbol> = states.filter_map(|state| automaton.entry(state)).collect();
            symbols.reverse();
            let mut derivation = Derivation::default();
            shortest.derive(&symbols, &mut derivation).map(|()| derivation.tokens)
        };
        let mut prefixes: Vec<Vec<TerminalId>> = automaton.states().filter_map(prefix).collect();
        prefixes.order_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        prefixes.dedup();
        let tried = ErrorPlace::after(parser, parser.first_stack(), &prefixes);
        let is_complete = automaton.method == Method::Canonical && tried.iter().all(Option::is_some);
        let mut seen = FxHashSet::default();
        let places = tried
            .into_iter()
            .flatten()
            .filter(|place| seen.insert((place.expected.clone(), place.symbols.clone())));
        Some(Self { places: places.collect(), is_complete })
    }
}

#[test]
fn every_engine_selects_the_same_routine_and_every_run_ends() {
    use super::{Engine, Strategy};
    use crate::testing::{self, Features};

    let mut selected = 0;
    for mut random in testing::seeds(400) {
        let plain = testing::random_language(&mut random, Features { brackets: true, ..Features::default() });
        let (grammar, mut text) = (&plain.grammar, plain.source.text().to_owned());
        let terminals: Vec<Symbol> = grammar.input_terminals().map(Symbol::from).collect();
        let is_lr1 =
            plain.lr_table(Method::Canonical, Effort::Quick).is_ok_and(|table| table.conflicts.is_empty());
        if !is_lr1 || !testing::is_reduced(&plain) || terminals.is_empty() {
            continue;
        }
        for _ in 0..3 {
            let rules = grammar.rules().iter().map(|&rule| Symbol::from(rule));
            let [symbol, token] = [rules.chain(terminals.clone()).collect(), terminals.clone()]
                .map(|all| crate::notation::write_symbol(grammar, all[random.usize(..all.len())]));
            let action = ["skip".into(), "pop".into(), format!("insert {token}"), format!("replace {token}")];
            text += &format!("\n%on {symbol} say \"m\" then {}", action[random.usize(..4)]);
        }
        let language = Language::from_text(&text);
        for tokens in testing::random_inputs(&mut random, &language.grammar).iter() {
            let first_routine = |(engine, strategy)| {
                let run = testing::record(&testing::parser(&language, engine, strategy).unwrap(), tokens);
                run.errors.first().map(|(_, error)| error.routine)
            };
            let lr = Engine::Lr(Method::Canonical);
            let ll = if language.is_ll1() { Engine::Ll1 } else { lr };
            let found = [
                (Engine::Earley, Strategy::None),
                (ll, Strategy::Panic),
                (ll, Strategy::Phrase),
                (lr, Strategy::Panic),
                (lr, Strategy::Phrase),
            ]
            .map(first_routine);
            assert!(found.iter().all(|routine| *routine == found[0]), "{found:?} for {tokens:?} in\n{text}");
            selected += usize::from(found[0].flatten().is_some());
        }
    }
    assert!(selected > 20, "{selected}");
}
