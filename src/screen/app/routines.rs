//! Adding an error routine for the error at this step: when it applies, its message, and its action.

use super::{Action, App, Flow};
use crate::engine::{ErrorPlace, Run, Strategy, SyntaxError};
use crate::grammar::routine::{Expected, Routine, RoutineAction};
use crate::grammar::{MadeBy, Symbol};
use crate::notation::{Notation, write_routine, write_symbol};
use crate::progress::Progress;
use crate::project::Problem;
use crate::screen::dialog::{Choice, Dialog};
use crate::source::Span;
use crate::text::{Line, Role, say};
use crate::views::routines;

const TITLE: &str = "Add an error routine";
const HINT: &str = "Enter choose · Esc cancel";
const MOST_CHOICES: usize = 40;

/// What Enter does in each of the three dialogs. The routine has what was chosen so far.
#[derive(Clone)]
pub enum Stage {
    AskForMessage(Routine),
    AskForAction(Routine),
    Add(Routine),
}

/// Tries an edit at the error of `step`. Earley's parser carries out no action, so nothing is tried for it.
fn lets_parse_go_on(run: &Run, step: usize, error: &SyntaxError, action: RoutineAction) -> bool {
    let next = run.tokens().get(error.position + usize::from(!matches!(action, RoutineAction::Insert(_))));
    let is_tried = action != RoutineAction::Pop && Strategy::Phrase.works_with(run.parser.settings.engine);
    let place = is_tried.then(|| ErrorPlace::in_run(run, step, error.position, action.terminal())).flatten();
    place.zip(next).is_some_and(|(place, next)| place.expected.contains(next.terminal))
}

impl App {
    /// The error that this step reports or recovers from, with its step.
    fn current_error(&self) -> Result<&(usize, SyntaxError), Problem> {
        let (run, now) = (&self.session.run, self.session.now());
        let error = run.live_error(now).and(run.last_error(now));
        error.ok_or_else(|| Problem::new("this step is no syntax error. Press c to run to the next one", ""))
    }

    pub(super) fn offer_routine(&mut self) -> Result<(), Problem> {
        if !matches!(
            self.written.report().notation,
            Some(Notation::Informal | Notation::Explicit | Notation::Yacc)
        ) {
            return Err(Problem::new("a file in this notation cannot have `%on` lines", ""));
        }
        let (formatter, grammar, (step, error)) =
            (self.formatter(), self.session.grammar(), self.current_error()?);
        let name = |symbol: Symbol| match symbol {
            Symbol::Nonterminal(rule) => Expected::Rule(grammar.name(rule).to_owned()),
            Symbol::Terminal(terminal) if terminal == grammar.end() => Expected::End,
            Symbol::Terminal(terminal) => Expected::Terminal(terminal),
        };
        let choice = |expected: Option<Symbol>, at: Option<Symbol>| {
            let spell = |symbol| write_symbol(grammar, symbol);
            let line = say![
                "%on",
                expected.map(|symbol| format!(" {}", spell(symbol))),
                at.map(|token| format!(" at {}", spell(token)))
            ];
            let wherever = expected.map_or("at any error".into(), |symbol| {
                say!["wherever ", routines::symbol(formatter, symbol), " is expected"]
            });
            let meaning = say![
                wherever,
                at.map(|token| say![", if the lookahead is ", routines::symbol(formatter, token)])
            ];
            let (expected, at) = (expected.map(name), at.map(name).into_iter().collect());
            let routine =
                Routine { expected, at, message: String::new(), action: None, span: Span::default() };
            Choice::new(
                say![line.padded(24), "  ", meaning.styled(Role::Dim)],
                Action::Routine(Stage::AskForMessage(routine)),
            )
        };
        let place = ErrorPlace::in_run(&self.session.run, *step, error.position, None);
        let mut symbols = place.map_or(Vec::new(), |place| place.nameable_symbols(formatter.language));
        symbols
            .retain(|symbol| symbol.nonterminal().is_none_or(|rule| grammar.maker(rule) == MadeBy::Author));
        let found = Some(error.found.terminal).filter(|&found| found != grammar.unknown()).map(Symbol::from);
        let mut choices: Vec<_> =
            symbols.iter().take(MOST_CHOICES).map(|&symbol| choice(Some(symbol), None)).collect();
        let narrowed = symbols.first().filter(|_| found.is_some()).map(|&symbol| choice(Some(symbol), found));
        choices.extend(narrowed.into_iter().chain([choice(None, found)]));
        let mut dialog = Dialog::list(TITLE, HINT, choices);
        dialog.lead = vec!["For which errors is it?".into()];
        self.dialog = Some(dialog);
        Ok(())
    }

    /// `text` is what the user has typed in the dialog that has just been confirmed.
    pub(super) fn continue_routine(
        &mut self,
        stage: Stage,
        text: &str,
        progress: &mut dyn Progress,
    ) -> Result<Flow, Problem> {
        let (grammar, (step, error)) = (self.session.grammar(), self.current_error()?);
        self.dialog = match stage {
            Stage::AskForMessage(routine) => {
                let suggestion = match routine.expected.as_ref().and_then(|expected| expected.symbol(grammar))
                {
                    Some(symbol) if symbol != grammar.end().into() => {
                        format!("Missing {}", grammar.name(symbol))
                    }
                    _ => {
                        format!("Unexpected {}", self.formatter().found(&self.session.run.input, error.found))
                    }
                };
                Some(Dialog::prompt(
                    TITLE,
                    Action::Routine(Stage::AskForAction(routine)),
                    "Its message",
                    &suggestion,
                ))
            }
            Stage::AskForAction(routine) => {
                let tokens =
                    || error.expected.iter().filter(|&token| token != grammar.end()).take(MOST_CHOICES);
                let mut actions: Vec<_> = tokens().map(RoutineAction::Insert).collect();
                if error.found.terminal != grammar.end() {
                    actions.extend(
                        [RoutineAction::Skip].into_iter().chain(tokens().map(RoutineAction::Replace)),
                    );
                }
                actions.push(RoutineAction::Pop);
                let helps =
                    |&action: &RoutineAction| lets_parse_go_on(&self.session.run, *step, error, action);
                let (helpful, others): (Vec<_>, Vec<_>) = actions.into_iter().partition(helps);
                let choice = |action: Option<RoutineAction>, remark: &str| {
                    let label = action.map_or("none".into(), |action| {
                        action.written(|symbol| write_symbol(grammar, symbol))
                    });
                    let routine = Routine { message: text.trim().to_owned(), action, ..routine.clone() };
                    Choice::new(
                        say![Line::from(label).padded(20), "  ", Role::Dim.on(remark)],
                        Action::Routine(Stage::Add(routine)),
                    )
                };
                let mut choices = vec![choice(None, "llstep chooses an edit")];
                choices.extend(
                    helpful.into_iter().map(|action| choice(Some(action), "the next token then fits")),
                );
                choices.extend(others.into_iter().map(|action| choice(Some(action), "")));
                let mut dialog = Dialog::list(TITLE, HINT, choices);
                dialog.lead = vec!["What does the parser do then?".into()];
                Some(dialog)
            }
            Stage::Add(routine) => return self.add_routine(&routine, progress),
        };
        Ok(Flow::Changed)
    }

    /// The workspace runs the new text as it runs any edit, so it is not lost, and the file is not changed unasked.
    fn add_routine(&mut self, routine: &Routine, progress: &mut dyn Progress) -> Result<Flow, Problem> {
        let line = write_routine(self.session.grammar(), routine).unwrap_or_default();
        if routine.action.is_some() && Strategy::Phrase.works_with(self.session.settings().engine) {
            self.set_strategy(Strategy::Phrase, progress)?;
        }
        let text = self.written.source().own_text();
        let is_yacc = self.written.report().notation == Some(Notation::Yacc);
        let above_rules =
            text.split_inclusive('\n').take_while(|line| !is_yacc || !line.trim_start().starts_with("%%"));
        let (before, after) = text.split_at(above_rules.map(str::len).sum());
        let before = before.trim_end_matches('\n');
        let gap = if before.is_empty() {
            ""
        } else if before.lines().last().is_some_and(|last| last.starts_with('%')) {
            "\n"
        } else {
            "\n\n"
        };
        self.rewritten = Some((
            format!("{before}{gap}{line}\n{after}"),
            say![Role::Good.on("Added "), line, ". Press E to see it and save it"],
        ));
        Ok(Flow::Rewrite)
    }
}
