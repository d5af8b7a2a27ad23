//! The debugger's state. Anything that changes the parse makes a new run, and the cursor is carried over to it.

use std::sync::Arc;

use super::injection::{Change, Injection, InjectionError, Plan};
use super::moves::{Direction, Move};
use super::{Breakpoint, moves};
use crate::analysis::earley::TreeCount;
use crate::engine::outline::{Forest, Outline, Shape};
use crate::engine::{Engine, Parser, Run, RunError, Settings, Strategy, Unfit};
use crate::grammar::Grammar;
use crate::grammar::automaton::MoveId;
use crate::language::Language;
use crate::progress::Progress;
use crate::scanner::{Input, Token};

/// Why the session stays as it was.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SessionError {
    Run(RunError),
    Unfit(Unfit),
    Injection(InjectionError),
}

impl From<RunError> for SessionError {
    fn from(error: RunError) -> Self {
        Self::Run(error)
    }
}

impl From<Unfit> for SessionError {
    fn from(error: Unfit) -> Self {
        Self::Unfit(error)
    }
}

impl From<InjectionError> for SessionError {
    fn from(error: InjectionError) -> Self {
        Self::Injection(error)
    }
}

/// What undo brings back.
#[derive(Clone)]
struct Edition {
    /// With its tokens listed.
    original: Input,
    injections: Vec<Injection>,
}

pub struct Session {
    pub run: Run,
    pub breakpoints: Vec<Breakpoint>,
    /// The original tokens that injections took out.
    pub removed: Vec<Token>,
    outline: Outline,
    now: usize,
    edition: Edition,
    undone: Vec<Edition>,
    earlier: Vec<Edition>,
    /// The position of the error that the user is comparing strategies on, until they move.
    watched_error: Option<usize>,
}

impl Session {
    pub fn open(
        parser: Parser,
        input: &Input,
        injections: Vec<Injection>,
        progress: &mut dyn Progress,
    ) -> Result<Self, SessionError> {
        let edition = Edition { original: Run::list_tokens(input, progress)?, injections };
        let (run, removed) = Self::record(parser, &edition, progress)?;
        let outline = Outline::of(&run, Shape::READABLE);
        let (undone, earlier) = (Vec::new(), Vec::new());
        Ok(Self {
            run,
            breakpoints: Vec::new(),
            removed,
            outline,
            now: 0,
            edition,
            undone,
            earlier,
            watched_error: None,
        })
    }

    fn record(
        parser: Parser,
        edition: &Edition,
        progress: &mut dyn Progress,
    ) -> Result<(Run, Vec<Token>), SessionError> {
        let plan = Plan::of(&edition.original, &edition.injections)?;
        Ok((Run::record(parser, &plan.input(), progress)?, plan.removed()))
    }

    /// Makes the new run the current one, and gives the old run and edition back.
    fn rerun(
        &mut self,
        parser: Parser,
        edition: Edition,
        progress: &mut dyn Progress,
    ) -> Result<(Run, Edition), SessionError> {
        let (mut run, removed) = Self::record(parser, &edition, progress)?;
        // The parser has followed the last tree, if the one that was picked is no longer there.
        let settings = &mut run.parser.settings;
        settings.tree = settings.tree.min(run.outcome.trees.map_or(1, TreeCount::pickable));
        self.outline = Outline::of(&run, self.outline.shape);
        self.removed = removed;
        Ok((std::mem::replace(&mut self.run, run), std::mem::replace(&mut self.edition, edition)))
    }

    /// How many steps are done.
    pub fn now(&self) -> usize {
        self.now
    }

    pub fn language(&self) -> &Arc<Language> {
        &self.run.parser.language
    }

    pub fn grammar(&self) -> &Grammar {
        self.run.grammar()
    }

    pub fn settings(&self) -> Settings {
        self.run.parser.settings
    }

    pub fn original(&self) -> &Input {
        &self.edition.original
    }

    pub fn injections(&self) -> &[Injection] {
        &self.edition.injections
    }

    pub fn forest(&self) -> Forest<'_> {
        self.outline.at(&self.run, self.now)
    }

    pub fn shape(&self) -> Shape {
        self.outline.shape
    }

    pub fn reshape(&mut self, shape: Shape) {
        self.outline = Outline::of(&self.run, shape);
    }

    pub fn go_to(&mut self, step: usize) {
        (self.now, self.watched_error) = (step.min(self.run.len()), None);
    }

    pub fn go(&mut self, kind: Move, direction: Direction) {
        self.go_to(moves::destination(self.forest(), &self.breakpoints, kind, direction));
    }

    /// Goes to the moment when the first token at or after `offset` becomes the lookahead.
    pub fn go_to_offset(&mut self, offset: usize) {
        self.go_to(
            self.run.moment_of_position(self.run.tokens().partition_point(|token| token.start() < offset)),
        );
    }

    /// Whether it is now set.
    pub fn toggle(&mut self, breakpoint: Breakpoint) -> bool {
        let before = self.breakpoints.len();
        self.breakpoints.retain(|&other| other != breakpoint);
        let is_new = self.breakpoints.len() == before;
        if is_new {
            self.breakpoints.push(breakpoint);
        }
        is_new
    }

    pub fn plan(&self) -> Result<Plan<'_>, InjectionError> {
        Plan::of(&self.edition.original, &self.edition.injections)
    }

    /// Changes the token at `position`.
    pub fn inject(
        &mut self,
        position: usize,
        change: &Change,
        progress: &mut dyn Progress,
    ) -> Result<(), SessionError> {
        let injections = self.plan()?.with(position, change, self.grammar())?;
        self.edit(Edition { original: self.edition.original.clone(), injections }, progress)
    }

    /// Takes another input, and starts at its first step.
    pub fn set_input(&mut self, input: &Input, progress: &mut dyn Progress) -> Result<(), SessionError> {
        self.edit(
            Edition { original: Run::list_tokens(input, progress)?, injections: Vec::new() },
            progress,
        )?;
        self.go_to(0);
        Ok(())
    }

    fn edit(&mut self, edition: Edition, progress: &mut dyn Progress) -> Result<(), SessionError> {
        let before = self.switch_edition(edition, progress)?;
        self.earlier.push(before);
        self.undone.clear();
        Ok(())
    }

    /// Backward undoes and forward redoes. False if there is nothing to.
    pub fn travel(
        &mut self,
        direction: Direction,
        progress: &mut dyn Progress,
    ) -> Result<bool, SessionError> {
        let is_undo = direction == Direction::Backward;
        let Some(edition) = if is_undo { &self.earlier } else { &self.undone }.last().cloned() else {
            return Ok(false);
        };
        let left = self.switch_edition(edition, progress)?;
        let (from, to) = if is_undo {
            (&mut self.earlier, &mut self.undone)
        } else {
            (&mut self.undone, &mut self.earlier)
        };
        from.pop();
        to.push(left);
        Ok(true)
    }

    /// The cursor stays, or moves back to just before the first change.
    fn switch_edition(
        &mut self,
        edition: Edition,
        progress: &mut dyn Progress,
    ) -> Result<Edition, SessionError> {
        let (old, before) = self.rerun(self.run.parser.clone(), edition, progress)?;
        let is_same = |(a, b): &(&Token, &Token)| a.terminal == b.terminal && a.span() == b.span();
        let unchanged = old.tokens().iter().zip(self.run.tokens()).take_while(is_same).count();
        let shared = self.run.shared_steps(&old);
        let still_waiting = old.position(self.now) <= unchanged;
        self.go_to(if still_waiting { self.now } else { self.run.moment_of_position(unchanged) }.min(shared));
        Ok(before)
    }

    /// The strategies that fit the grammar and the engine, in the order in which they are cycled.
    pub fn strategies(&self) -> Vec<Strategy> {
        Strategy::ALL
            .into_iter()
            .filter(|strategy| strategy.fits(self.settings().engine, self.grammar()).is_ok())
            .collect()
    }

    /// Keeps the user at the error that they are at or last passed.
    pub fn set_strategy(
        &mut self,
        strategy: Strategy,
        progress: &mut dyn Progress,
    ) -> Result<(), SessionError> {
        let parser = self.parser_with(Settings { strategy, ..self.settings() })?;
        let passed = self.run.errors.iter().take_while(|(step, _)| *step <= self.now);
        let last_reported =
            passed.filter(|(_, error)| !error.suppressed).last().map(|(_, error)| error.position);
        let watched = self.watched_error.or(last_reported);
        let (old, _) = self.rerun(parser, self.edition.clone(), progress)?;
        let errors = &self.run.errors;
        let same_error = watched.and_then(|position| {
            let after = errors.partition_point(|(_, error)| error.position < position);
            let exact = errors.get(after).filter(|(_, error)| error.position == position);
            // This strategy may have skipped that token while recovering from an error before it.
            exact.or(errors[..after].iter().rfind(|(_, error)| !error.suppressed)).or(errors.first())
        });
        self.now = same_error.map_or(self.now.min(self.run.shared_steps(&old)), |(step, _)| *step);
        self.watched_error = watched;
        Ok(())
    }

    /// Keeps the user at the same token.
    pub fn set_engine(&mut self, engine: Engine, progress: &mut dyn Progress) -> Result<(), SessionError> {
        let parser =
            Self::fitting_parser(self.run.parser.given.clone(), Settings { engine, ..self.settings() })?;
        let (old, _) = self.rerun(parser, self.edition.clone(), progress)?;
        self.carry_breakpoints_from(old.grammar());
        self.go_to(if self.now == old.len() {
            usize::MAX
        } else {
            self.run.moment_of_position(old.position(self.now))
        });
        Ok(())
    }

    /// Follows another of Earley's trees, from the step at which it parts from this one.
    pub fn set_tree(&mut self, tree: u64, progress: &mut dyn Progress) -> Result<(), SessionError> {
        let parser = self.parser_with(Settings { tree, ..self.settings() })?;
        let (old, _) = self.rerun(parser, self.edition.clone(), progress)?;
        self.go_to(if self.now == old.len() { usize::MAX } else { self.run.shared_steps(&old) });
        Ok(())
    }

    pub fn parser_with(&self, settings: Settings) -> Result<Parser, Unfit> {
        Parser::new(self.run.parser.given.clone(), settings)
    }

    /// Keeps those whose symbols the new run's grammar has too. States are numbered anew.
    fn carry_breakpoints_from(&mut self, before: &Grammar) {
        let after = self.run.grammar();
        let same_rule = |nonterminal| after.nonterminal_named(before.name(nonterminal));
        let carried = self.breakpoints.iter().filter_map(|breakpoint| match *breakpoint {
            Breakpoint::Rule(nonterminal) => same_rule(nonterminal).map(Breakpoint::Rule),
            Breakpoint::Cell(nonterminal, terminal) => {
                Some(Breakpoint::Cell(same_rule(nonterminal)?, after.terminal_named(before.name(terminal))?))
            }
            Breakpoint::Token(_) => Some(*breakpoint),
            Breakpoint::Move(id) => {
                let names = |grammar: &Grammar, id: MoveId| {
                    let automaton = grammar.automaton()?;
                    let own = &automaton[id];
                    let symbols = own
                        .reads
                        .iter()
                        .map(|&own| grammar.name(own))
                        .chain(own.pops.iter().map(|&own| grammar.name(own)));
                    Some(
                        symbols
                            .chain([own.from, own.to].map(|state| automaton[state].name.as_str()))
                            .collect::<Vec<_>>()
                            .join(" "),
                    )
                };
                let (wanted, all) = (names(before, id), after.automaton()?.move_ids());
                all.filter(|&own| names(after, own) == wanted)
                    .min_by_key(|own| own.index().abs_diff(id.index()))
                    .map(Breakpoint::Move)
            }
            Breakpoint::ActionCell(..) | Breakpoint::State(_) => None,
        });
        self.breakpoints = carried.collect();
    }

    fn fitting_parser(language: Arc<Language>, mut settings: Settings) -> Result<Parser, Unfit> {
        if language.grammar.automaton().is_some() {
            settings.engine = Engine::Ll1;
        }
        if settings.strategy.fits(settings.engine, &language.grammar).is_err() {
            settings.strategy = Strategy::default_for(settings.engine, &language.grammar);
        }
        Parser::new(language, settings)
    }

    /// Takes a new grammar or text. The place, the injections and the breakpoints are kept as far as they still apply.
    pub fn reload(
        &mut self,
        language: Arc<Language>,
        input: &Input,
        progress: &mut dyn Progress,
    ) -> Result<(), SessionError> {
        let original = Run::list_tokens(input, progress)?;
        let is_same_text = original.source.text() == self.original().source.text();
        let still_apply = is_same_text && Plan::of(&original, self.injections()).is_ok();
        let injections = if still_apply { self.injections().to_vec() } else { Vec::new() };
        let parser = Self::fitting_parser(language, self.settings())?;
        let (old, _) = self.rerun(parser, Edition { original, injections }, progress)?;
        self.earlier.clear();
        self.undone.clear();
        if !self.edition.injections.is_empty() {
            self.earlier.push(Edition { injections: Vec::new(), ..self.edition.clone() });
        }
        self.carry_breakpoints_from(old.grammar());
        self.breakpoints.retain(|breakpoint| is_same_text || !matches!(breakpoint, Breakpoint::Token(_)));
        let position = old.position(self.now);
        let steps_on_token = self.now - old.moment_of_position(position).min(self.now);
        let same_place = (self.run.moment_of_position(position) + steps_on_token)
            .min(self.run.moment_of_position(position + 1));
        self.go_to(if self.now == old.len() { usize::MAX } else { same_place });
        Ok(())
    }
}
