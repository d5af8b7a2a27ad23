//! When a parser with conflicts has rejected an input: is that input in the language, and where did the parser go wrong?
//!
//! The wrong step is the first after which no parse tree is possible. Earley's algorithm can decide that for any step of
//! the run. Once no tree is left, none comes back, so a binary search over the steps in conflicting cells finds it.
//! If the input also has a real error, the wrong step is the first after which the parser cannot get as far as that.

use super::action::Action;
use super::wrong_step::{Diagnosis, Turn, WrongStep};
use super::{Machine, Parser, Run, Settings, Strategy};
use crate::analysis::earley::{self, Chart, Keep, TooMuchWork};
use crate::analysis::lr::LrAction;
use crate::grammar::{ProductionId, Symbol, TerminalId};
use crate::language::Language;
use crate::limits;
use crate::progress::{Background, Progress, Unwatched};
use crate::scanner::Input;

impl Run {
    /// Whether a conflict is why the input was rejected. `None` also while that is being found out in the background.
    pub fn diagnosis(&self) -> Option<Diagnosis> {
        self.diagnose(&Unwatched).get()?
    }

    /// Starts the search, unless it has been started.
    pub fn diagnose(&self, progress: &dyn Progress) -> &Background<Option<Diagnosis>> {
        self.diagnosis.get_or_init(|| match self.outcome.first_error {
            None => Background::done(None),
            Some(_) => {
                let (parser, input) = (self.parser.clone(), self.input.clone());
                Background::start(progress, move || Diagnosis::of(&parser, &input))
            }
        })
    }

    pub fn wrong_turn(&self) -> Option<WrongStep> {
        self.diagnosis()?.wrong_step()
    }

    /// Whether this run reaches that step before recovery changes its course.
    pub fn takes(&self, turn: &WrongStep) -> bool {
        self.errors.first().is_none_or(|(step, _)| *step >= turn.step)
            && self.action(turn.step).is_recovery() == (turn.taken == Turn::Lr(LrAction::Forbidden))
    }
}

impl Diagnosis {
    /// `None` if the parser never has to choose, so that its verdict is right.
    pub fn of(parser: &Parser, input: &Input) -> Option<Self> {
        let uses_precedence = parser.machine.lr_table().is_some_and(|table| !table.resolved.is_empty());
        let has_choices = parser.conflict_count() > 0 || uses_precedence;
        has_choices.then(|| Self::find(parser, input).unwrap_or(Self::Unknown))
    }

    fn find(parser: &Parser, input: &Input) -> Option<Self> {
        let input = Run::list_tokens(input, &mut Unwatched).ok()?;
        let mut terminals = input.terminals();
        let mut chart = Chart::new(parser.language.earley(), Keep::FirstDerivation, limits::MEMBERSHIP_ITEMS);
        let mut kernel = chart.begin();
        let is_sentence = earley::read_on(&mut chart, &mut kernel, &terminals).ok()?.is_some();
        drop(chart);
        if !is_sentence {
            terminals.truncate(kernel.position);
        }
        let plain =
            Parser { settings: Settings { strategy: Strategy::None, ..parser.settings }, ..parser.clone() };
        let fails_early =
            |run: &Run| run.errors.first().is_none_or(|(_, error)| error.position < terminals.len());
        let turn = Run::record(plain, &input, &mut Unwatched).ok().filter(fails_early).and_then(|run| {
            Search { run: &run, terminals: &terminals, allowance: 5 * limits::MEMBERSHIP_ITEMS }
                .wrong_turn()
                .ok()?
        });
        Some(if is_sentence {
            Self::InLanguage(turn)
        } else {
            Self::NotInLanguage(input.listed()[kernel.position], turn)
        })
    }
}

struct Search<'a> {
    run: &'a Run,
    /// The whole input with `$`, or else the tokens before its first real error.
    terminals: &'a [TerminalId],
    /// For all tries together.
    allowance: usize,
}

impl Search<'_> {
    fn wrong_turn(&mut self) -> Result<Option<WrongStep>, TooMuchWork> {
        let run = self.run;
        let is_step = |&step: &usize| !matches!(run.action(step), Action::Match | Action::Reject(_));
        let steps = (0..run.len()).filter(is_step).filter(|&step| self.turns(step).len() > 1);
        let choices: Vec<usize> =
            steps.take_while(|&step| run.position(step) < self.terminals.len()).collect();
        // The wrong step is usually among the last few, so the search starts at the end.
        let (mut low, mut high, mut stride) = (0, choices.len(), 1);
        while low < high {
            let middle = high.saturating_sub(stride).max((low + high) / 2);
            if self.leads_to_a_tree(choices[middle], self.turns(choices[middle])[0])? {
                low = middle + 1;
            } else {
                high = middle;
            }
            stride *= 2;
        }
        let Some(&step) = choices.get(low) else { return Ok(None) };
        let turns = self.turns(step);
        for &right in &turns[1..] {
            if self.leads_to_a_tree(step, right)? {
                let (top, lookahead) = (run.top(step), run.lookahead(step));
                return Ok(Some(WrongStep { step, top, lookahead, taken: turns[0], right }));
            }
        }
        Ok(None)
    }

    /// Everything in the cell that a step uses. What the parser takes comes first.
    fn turns(&self, step: usize) -> Vec<Turn> {
        let Language { grammar, sets, table, .. } = &*self.run.parser.language;
        let (top, terminal) = (self.run.top(step), self.run.lookahead(step).terminal);
        match (&self.run.parser.machine, top.symbol()) {
            (Machine::Lr(table), _) => {
                table.competing_actions(top.state(), terminal).into_iter().map(Turn::Lr).collect()
            }
            (_, Symbol::Nonterminal(top)) => {
                let choices = table.choices(grammar, sets, top, terminal);
                choices.into_iter().map(|choice| Turn::Predict(choice.production)).collect()
            }
            (_, Symbol::Terminal(_)) => Vec::new(),
        }
    }

    /// Whether the input has a tree that agrees with the run before `step`, and with `turn` there.
    fn leads_to_a_tree(&mut self, step: usize, turn: Turn) -> Result<bool, TooMuchWork> {
        let (run, mut position) = (self.run, self.run.position(step));
        let allowance = self.allowance.min(limits::MEMBERSHIP_ITEMS);
        let mut chart = Chart::new(run.parser.language.earley(), Keep::FirstDerivation, allowance);
        let mut kernel = match turn {
            Turn::Predict(production) => chart.inside(&self.open_productions(step, production), position),
            Turn::Lr(action) => {
                let stack = run.upper_stack(step, usize::MAX).into_iter();
                let mut symbols: Vec<Symbol> = stack.filter_map(|entry| run.parser.symbol(entry)).collect();
                match action {
                    LrAction::Shift(_) => {
                        symbols.push(self.terminals[position].into());
                        position += 1;
                    }
                    LrAction::Reduce(production) => {
                        symbols.truncate(symbols.len() - run.grammar()[production].rhs.len());
                        symbols.push(run.grammar()[production].lhs.into());
                    }
                    LrAction::Accept => return Ok(true),
                    LrAction::Error | LrAction::Forbidden => return Ok(false),
                }
                if symbols == [run.grammar().lr_start()]
                    && self.terminals.get(position) == Some(&run.grammar().end())
                {
                    return Ok(true);
                }
                let mut kernel = chart.begin();
                for symbol in symbols {
                    if !chart.take_entry(&mut kernel, symbol)? {
                        return Ok(false);
                    }
                }
                kernel
            }
        };
        let (rest, start) = (&self.terminals[position..], kernel.position);
        let whole = earley::read_on(&mut chart, &mut kernel, rest)?;
        self.allowance = self.allowance.checked_sub(allowance - chart.allowance + step).ok_or(TooMuchWork)?;
        Ok(whole.is_some() || kernel.position == start + rest.len())
    }

    /// The productions that a top-down run is inside if it predicts `last` at `step`, each with its dot.
    fn open_productions(&self, step: usize, last: ProductionId) -> Vec<(ProductionId, usize)> {
        let mut open: Vec<(ProductionId, usize)> = Vec::new();
        for &action in &self.run.actions()[..step] {
            match (action, open.last_mut()) {
                (Action::Predict(production), _) => open.push((production, 0)),
                (_, Some((_, dot))) => *dot += 1,
                (_, None) => {}
            }
            while open.pop_if(|(production, dot)| *dot == self.run.grammar()[*production].rhs.len()).is_some()
            {
                open.last_mut().into_iter().for_each(|(_, dot)| *dot += 1);
            }
        }
        open.push((last, 0));
        open
    }
}
