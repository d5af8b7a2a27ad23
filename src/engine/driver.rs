//! Feeds a parser with tokens, counts errors, and offers the moves that recovery strategies are made of.

use std::sync::Arc;

use super::action::{Action, Moment, Outcome, Stop, SyntaxError, Why};
use super::loop_guard::{LoopGuard, RoutineGuard};
use super::stepper::{Halt, SinkFor, Stepper};
use super::{Parser, Settings};
use crate::analysis::routines::Routines;
use crate::grammar::routine::RoutineId;
use crate::grammar::{Grammar, Marks, Symbol, TerminalId, TerminalSet};
use crate::limits;
use crate::progress::{Cancelled, Progress};
use crate::scanner::{Input, Token, TokenStream};

/// At least this many tokens are in view, for strategies that look ahead.
pub const IN_VIEW: usize = 2048;
/// The parser stops this far before the edge of the view, so that sinks can show what remains.
const MARGIN: usize = 128;

/// How a run comes to its end.
pub enum Exit {
    Complete,
    Stop(Stop),
    Cancelled,
}

/// A strategy: it reports the error at the lookahead, and makes moves until the parser can go on.
pub type Recover<S> = fn(&mut Driver<S>) -> Result<(), Exit>;

pub struct Driver<'a, S> {
    pub grammar: &'a Grammar,
    pub routines: &'a Routines,
    pub settings: Settings,
    pub text: &'a Input,
    pub stepper: S,
    pub sink: &'a mut dyn SinkFor<S>,
    /// Tokens still to be matched before errors are reported again.
    pub quiet: u32,
    /// No token has been matched since the last error, and `yyerrok` has not been called.
    pub is_fresh_from_error: bool,
    pub loop_guard: LoopGuard,
    pub routine_guard: RoutineGuard,
    /// How many tokens of the input have been consumed or skipped.
    pub position: usize,
    pub outcome: Outcome,
    recover: Recover<S>,
    progress: &'a mut dyn Progress,
    stream: TokenStream<'a>,
    /// The lookahead is at `at`. The place before it is always there, for a made-up token.
    window: Vec<Token>,
    at: usize,
}

impl<'a, S: Stepper> Driver<'a, S> {
    pub fn new(
        parser: &'a Parser,
        stepper: S,
        recover: Recover<S>,
        input: &'a Input,
        sink: &'a mut dyn SinkFor<S>,
        progress: &'a mut dyn Progress,
    ) -> Self {
        let grammar = &parser.language.grammar;
        Self {
            grammar,
            routines: &parser.language.routines,
            settings: parser.settings,
            text: input,
            stepper,
            sink,
            quiet: 0,
            is_fresh_from_error: false,
            loop_guard: LoopGuard::default(),
            routine_guard: RoutineGuard::default(),
            position: 0,
            outcome: Outcome::default(),
            recover,
            progress,
            stream: input.stream(),
            window: vec![Token::supplied(grammar.end(), 0)],
            at: 1,
        }
    }

    /// Makes the last step, and counts the tokens that were not reached.
    pub fn finish(mut self, exit: Exit) -> Result<Outcome, Cancelled> {
        self.outcome.stop = match exit {
            Exit::Cancelled => return Err(Cancelled),
            Exit::Complete => (self.outcome.reported > 0).then_some(Stop::Recovered),
            Exit::Stop(stop) => Some(stop),
        };
        if self.outcome.stop == Some(Stop::LeftRecursion) {
            self.outcome.looping = self.stepper.stack().top().symbol().nonterminal();
        }
        self.emit(self.outcome.stop.map_or(Action::Accept, Action::Reject));
        self.outcome.unchecked = self.window.len() - self.at;
        while !self.stream.is_done() {
            self.window.clear();
            self.stream.fill(&mut self.window);
            self.outcome.unchecked += self.window.len();
        }
        self.outcome.unchecked -= 1;
        self.outcome.tokens = self.position + self.outcome.unchecked;
        if self.sink.wants_more() { Ok(self.outcome) } else { Err(Cancelled) }
    }

    /// Parses `count` tokens, or up to an error and through its recovery. Here and in the strategies, `Err` means that the
    /// run is over, even if by accepting.
    pub fn advance(&mut self, mut count: usize) -> Result<(), Exit> {
        while count > 0 {
            let in_reach = self.input().len() - if self.stream.is_done() { 0 } else { MARGIN };
            let (taken, halt) =
                self.sink.run(&mut self.stepper, &self.window[self.at..], count.min(in_reach), self.position);
            count -= taken;
            self.outcome.checked += taken;
            self.quiet = self.quiet.saturating_sub(taken as u32);
            self.is_fresh_from_error &= taken == 0;
            self.pass(taken)?;
            match halt {
                Halt::Paused => {}
                Halt::Error => return (self.recover)(self),
                Halt::End => return Err(Exit::Complete),
                Halt::Completed(marks) => self.execute(marks)?,
                Halt::Stuck(stop) => return Err(Exit::Stop(stop)),
            }
        }
        Ok(())
    }

    /// Carries out `yyerrok` and `yyclearin`.
    pub fn execute(&mut self, marks: Marks) -> Result<(), Exit> {
        if marks.errok {
            (self.quiet, self.is_fresh_from_error) = (0, false);
            self.sink.quiet_ended();
        }
        if marks.clearin && !self.is_at_end() { self.skip(Why::Cleared) } else { Ok(()) }
    }

    /// Moves on in the input.
    pub fn pass(&mut self, count: usize) -> Result<(), Exit> {
        self.at += count;
        self.position += count;
        self.look_ahead()
    }

    /// Fills the window of tokens, and sees whether the run is to end.
    pub fn look_ahead(&mut self) -> Result<(), Exit> {
        if self.stepper.stack().entries.len() > limits::STACK_DEPTH {
            return Err(Exit::Stop(Stop::TooDeep));
        }
        if !self.sink.wants_more() {
            return Err(Exit::Cancelled);
        }
        if self.input().len() >= IN_VIEW || self.stream.is_done() {
            return Ok(());
        }
        self.window.drain(1..self.at);
        self.at = 1;
        while self.window.len() <= 2 * IN_VIEW && !self.stream.is_done() {
            self.stream.fill(&mut self.window);
        }
        self.progress.report("Parsing", self.stream.share()).map_err(|Cancelled| Exit::Cancelled)
    }

    /// The lookahead and the tokens in view after it.
    pub fn input(&self) -> &[Token] {
        &self.window[self.at..]
    }

    pub fn stepper_and_input(&mut self) -> (&mut S, &[Token]) {
        (&mut self.stepper, &self.window[self.at..])
    }

    pub fn lookahead(&self) -> TerminalId {
        self.window[self.at].terminal
    }

    pub fn is_at_end(&self) -> bool {
        self.lookahead() == self.grammar.end()
    }

    pub fn emit(&mut self, action: Action) {
        let stack = &self.stepper.stack().entries;
        let floor = stack.len() - action.pops(self.grammar);
        let (input, position) = (&self.window[self.at..], self.position);
        self.sink.step(Moment { action, stack, floor, input, position });
    }

    /// Reports the error at the lookahead. A quiet period then starts.
    pub fn announce(&mut self, sync: Option<Arc<TerminalSet>>) {
        let symbols = (!self.routines.is_empty()).then(|| self.stepper.expected_symbols());
        let error = SyntaxError::new(self.input()[0], self.position, self.stepper.take_expected());
        let routine = symbols.and_then(|symbols| self.routine_for(&error, symbols));
        self.report(SyntaxError { sync, routine, ..error });
        (self.quiet, self.is_fresh_from_error) = (self.settings.error_distance, true);
    }

    /// `symbols` are those that were expected.
    pub fn routine_for(&self, error: &SyntaxError, mut symbols: Vec<Symbol>) -> Option<RoutineId> {
        symbols.extend(error.expected.iter().map(Symbol::from));
        self.routines.select(&symbols, error.found.terminal)
    }

    /// Makes the steps that the table has for a lookahead that is known to fail, up to the empty cell.
    pub fn run_into_error(&mut self) -> Result<(), Exit> {
        let (_, halt) = self.sink.run(&mut self.stepper, &self.window[self.at..], 1, self.position);
        self.stepper.take_expected();
        if let Halt::Stuck(stop) = halt { Err(Exit::Stop(stop)) } else { Ok(()) }
    }

    /// Counts an error at or after the lookahead, and makes its step. It is suppressed if it lies in the quiet period.
    pub fn report(&mut self, mut error: SyntaxError) {
        error.suppressed = self.quiet as usize > error.position - self.position;
        if error.suppressed {
            self.outcome.suppressed += 1;
        } else {
            self.outcome.reported += 1;
        }
        self.outcome.first_error.get_or_insert(error.found);
        self.sink.error(error);
        self.emit(Action::Error);
    }

    pub fn skip(&mut self, why: Why) -> Result<(), Exit> {
        self.emit(Action::Skip(why));
        self.outcome.skipped += 1;
        self.pass(1)
    }

    /// Skips up to a member of `sync`, or `$`.
    pub fn skip_to(&mut self, sync: &TerminalSet, why: Why) -> Result<(), Exit> {
        while !sync.contains(self.lookahead()) && !self.is_at_end() {
            self.skip(why)?;
        }
        Ok(())
    }

    pub fn pop(&mut self, why: Why) {
        self.emit(Action::Pop(why));
        self.stepper.stack_mut().pop(1);
    }

    pub fn pop_down_to(&mut self, height: usize, why: Why) {
        while self.stepper.stack().entries.len() > height {
            self.pop(why);
        }
    }

    /// Lets `steps` run with a made-up token in front of the lookahead.
    pub fn with_supplied<T>(
        &mut self,
        token: TerminalId,
        at: usize,
        steps: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.at -= 1;
        self.window[self.at] = Token::supplied(token, at);
        self.sink.supplying(Some(self.window[self.at]));
        let result = steps(self);
        self.sink.supplying(None);
        self.at += 1;
        result
    }

    /// Has the parser take a made-up token that it is known to accept.
    pub fn supply(&mut self, terminal: TerminalId, at: usize) -> Result<(), Exit> {
        self.with_supplied(terminal, at, |driver| {
            loop {
                match driver.sink.run(&mut driver.stepper, &driver.window[driver.at..], 1, driver.position).1
                {
                    Halt::Paused => return Ok(()),
                    Halt::Completed(_) => {}
                    Halt::Stuck(stop) => return Err(Exit::Stop(stop)),
                    Halt::Error | Halt::End => return Err(Exit::Stop(Stop::NowhereToGo)),
                }
            }
        })
    }
}
