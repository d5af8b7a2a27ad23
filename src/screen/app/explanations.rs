//! The dialogs that explain: why, the list of problems, and the comparison of strategies.

use super::{Action, App};
use crate::analysis::phrases::sides;
use crate::diagnostic::Diagnostic;
use crate::engine::{Machine, RunError};
use crate::explain::check::Check;
use crate::explain::compare::{self, Comparison};
use crate::explain::finding::{Demonstration, Finding};
use crate::explain::why::Explanation;
use crate::explain::{automaton, remedies, steps, tokens, why};
use crate::language::Effort;
use crate::progress::Progress;
use crate::project::Problem;
use crate::scanner::TokenizeMode;
use crate::screen::Command;
use crate::screen::construction::Mode;
use crate::screen::dialog::{Choice, Dialog};
use crate::screen::scene::Target;
use crate::source::escape;
use crate::text::{Line, Role, SymbolFormatter, say, snippet};
use crate::views::automaton::Transitions;
use crate::views::phrases::{self, SententialForm};
use crate::views::reading;

const MOST_PHRASES: usize = 100;

/// A choice whose label is the first line of its text.
fn titled(mut lines: Vec<Line>, action: Action) -> Choice<Action> {
    let hint = match action {
        Action::StepThrough(_) => Some("Enter step through its example · Esc close"),
        Action::Adopt(_) => Some("Enter read it the other way · Esc close"),
        _ => None,
    };
    let mut choice = Choice::new(lines.remove(0), action).with_detail(lines);
    choice.hint = hint;
    choice
}

impl App {
    /// How wide the text of a dialog can be.
    pub(super) fn dialog_width(&self) -> usize {
        self.width.saturating_sub(4).max(20)
    }

    pub(super) fn explain(&mut self) {
        let (scene, run, formatter) = (self.scene(), &self.session.run, self.formatter());
        let highlighted = match scene.mode {
            Mode::Parsing => Target::Step(scene.now),
            Mode::Building(_) => scene.highlight.member.unwrap_or(Target::Rule(formatter.grammar.start)),
        };
        let explanation: Explanation = match (self.selection().unwrap_or(highlighted), &run.parser.machine) {
            (Target::Rule(rule), _) => why::rule(formatter, rule),
            (Target::Nullable(rule), _) => why::nullable(formatter, rule),
            (Target::First(rule, terminal), _) => why::first(formatter, rule, terminal),
            (Target::Follow(rule, terminal), _) => why::follow(formatter, rule, terminal),
            (Target::Cell(rule, terminal), _) => why::cell(formatter, rule, terminal),
            (Target::LrCell(state, column), Machine::Lr(table)) => {
                why::lr_cell(formatter, table, state, column)
            }
            (Target::LrCell(..), _) => return,
            (Target::Move(id), _) => {
                let Some(machine) = Transitions::of(formatter, &self.session.run.parser) else { return };
                Explanation::new(
                    say![machine.transition(id), " means: ", automaton::action_text(machine, id)],
                    true,
                )
            }
            (Target::StackEntry(index), _) => steps::stack_entry(formatter, run, scene.now, index),
            (Target::Token(position), _) => tokens::explain(formatter, &run.input, run.tokens()[position]),
            (Target::Step(step), _) => steps::step(formatter, run, step),
        };
        let mut dialog = Dialog::message("Why", explanation.lines());
        dialog.explained = explanation.productions;
        self.dialog = Some(dialog);
    }

    pub(super) fn show_phrases(&mut self) -> Result<(), Problem> {
        let (run, formatter, width) = (&self.session.run, self.formatter(), self.dialog_width() - 2);
        if !run.parser.machine.is_bottom_up() {
            return Err(Problem::new("phrases are shown for an LR parser. Press m to switch to one", ""));
        }
        let form = SententialForm::in_run(run, self.session.now())
            .map_err(|lack| Problem::new(lack.reason(), ""))?;
        let verdict = sides(formatter.grammar, &form.symbols).ok().map(phrases::verdict);
        let body = [
            form.lines(formatter, width, MOST_PHRASES),
            vec![verdict.into(), Line::default()],
            form.drawing(formatter, width),
        ];
        self.dialog = Some(Dialog::message("Phrases of the stack and the remaining input", body.concat()));
        Ok(())
    }

    pub(super) fn list_findings(&mut self, progress: &dyn Progress) {
        let (parser, glyphs, written) =
            (self.session.run.parser.clone(), self.theme.glyphs, self.written.clone());
        let width = self.dialog_width();
        self.analyse("Checking the grammar", progress, move || {
            let check = Check::of(&parser, glyphs, Effort::Quick);
            let (summary, findings) = (check.summary(), check.findings);
            crate::advice::reviewed(written.vocabulary());
            let reading =
                reading::beside_source(SymbolFormatter::new(written.vocabulary(), glyphs), &written, width);
            Box::new(move |app: &mut App| {
                app.show_findings(&summary, findings, reading);
                Ok(())
            })
        });
    }

    fn show_findings(&mut self, summary: &[Line], findings: Vec<Finding>, reading: Vec<Line>) {
        let (language, width) = (self.session.language(), self.dialog_width());
        let mut choices = Vec::new();
        for finding in findings {
            let lines = finding.lines(language, width);
            choices.push(match finding.example {
                Some(example) => titled(lines, Action::StepThrough(example)),
                None => self.with_other_reading(&finding.diagnostic, lines),
            });
        }
        // These notes refer to the grammar as written, not to the fixed one.
        if self.project.fix {
            for note in crate::advice::reviewed(self.written.vocabulary()).notes.iter() {
                choices
                    .push(self.with_other_reading(note, snippet::render(note, self.written.source(), width)));
            }
        }
        let input = self.session.original();
        for note in input.notes.iter() {
            choices.push(titled(snippet::render(note, &input.source, width), Action::Close));
        }
        if !self.project.adopted.is_empty() {
            let flags = remedies::typed(&self.project.adopted);
            let label = say![Role::Accent.on("flags added"), ": ", flags.as_str()].cut(width - 2);
            let lines = vec![label, flags.into(), "Enter removes these flags.".into()];
            choices.push(titled(lines, Action::Adopt(Vec::new())));
        }
        if let Some(problem) = &self.watcher.problem {
            let label = Role::Error.on("the saved file has errors");
            choices.push(Choice::new(label, Action::Close).with_detail(problem.lines(width)));
        }
        let mut dialog = Dialog::list("Problems, and how the grammar was read", "Esc close", choices);
        dialog.lead = vec![summary[0].clone(), summary[2].clone().styled(Role::Dim)];
        dialog.selected = Some(if self.is_out_of_date() { dialog.choices.len() - 1 } else { 0 });
        dialog.body = reading;
        if !dialog.choices.is_empty() {
            dialog.body.insert(0, Line::default());
        }
        self.dialog = Some(dialog);
    }

    /// The choice for a note, with a preview of the other way to read the grammar.
    fn with_other_reading(&self, note: &Diagnostic, mut lines: Vec<Line>) -> Choice<Action> {
        let Some(flags) = crate::advice::reviewed(self.written.vocabulary()).other_reading(note) else {
            return titled(lines, Action::Close);
        };
        let flags = [self.project.adopted.clone(), flags.to_vec()].concat();
        lines.extend(self.preview(&flags, self.dialog_width()));
        titled(lines, Action::Adopt(flags))
    }

    /// Makes the example the input, with a breakpoint at the conflict.
    pub(super) fn step_through_example(
        &mut self,
        example: &Demonstration,
        progress: &mut dyn Progress,
    ) -> Result<(), Problem> {
        let grammar = self.session.grammar();
        let names: Vec<_> = example
            .tokens
            .iter()
            .filter(|&&terminal| terminal != grammar.end())
            .map(|&terminal| escape(grammar.name(terminal)))
            .collect();
        self.set_input(names.join(" "), TokenizeMode::Words, progress)?;
        if let Some(breakpoint) =
            example.conflict.filter(|breakpoint| !self.session.breakpoints.contains(breakpoint))
        {
            self.session.toggle(breakpoint);
        }
        self.notice = Some(
            "The example is now the input. Press c to run to the conflict, or u to get your input back"
                .into(),
        );
        Ok(())
    }

    pub(super) fn compare(&mut self, progress: &mut dyn Progress) -> Result<(), Problem> {
        let (run, formatter) = (&self.session.run, self.formatter());
        let comparison = Comparison::of(formatter, &run.parser, &run.input, progress)
            .map_err(|cancelled| self.problem(RunError::from(cancelled)))?;
        let table = comparison.figures();
        let mut rows = table.lines();
        let strategies: Vec<_> = comparison.rows.iter().map(|trial| trial.strategy).collect();
        let mut dialog = Dialog::list("Recovery strategies", "Enter switch to it · Esc close", Vec::new());
        dialog.lead = rows.next().map(|heading| say!["  ", heading]).into_iter().collect();
        let current =
            strategies.iter().position(|&strategy| strategy == run.parser.settings.strategy).unwrap_or(0);
        let choice = |(number, figures): (usize, Line)| {
            // The current strategy is compared with the last one, which repairs the input.
            let other = if number != current {
                current
            } else if current + 1 < strategies.len() {
                strategies.len() - 1
            } else {
                1.min(current - 1)
            };
            let (trial, width) = (&comparison.rows[number], self.dialog_width().min(106) - 2);
            let meaning = say![Role::Strong.on(trial.strategy.name()), ": ", trial.strategy.summary()];
            let readings =
                compare::one_above_the_other(formatter, &run.input, [trial, &comparison.rows[other]], width);
            let detail = [vec![meaning, Line::default()], readings, vec![Line::default()]].concat();
            Choice::new(figures, Action::Execute(Command::SetStrategy(trial.strategy))).with_detail(detail)
        };
        dialog.choices = rows.enumerate().map(choice).collect();
        dialog.body = comparison.notes(formatter).map(|note| note.styled(Role::Dim)).collect();
        dialog.selected = Some(current);
        self.dialog = Some(dialog);
        Ok(())
    }
}
