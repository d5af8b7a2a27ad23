//! The pop-ups that explain: why, the findings, the comparison and the help.

use super::App;
use crate::diagnostic::Diagnostic;
use crate::engine::{Machine, RunError};
use crate::explain::check::Check;
use crate::explain::compare::{self, Comparison};
use crate::explain::finding::Demonstration;
use crate::explain::why::Explanation;
use crate::explain::{automaton, remedies, steps, tokens, why};
use crate::language::Effort;
use crate::progress::Progress;
use crate::project::Problem;
use crate::scanner::TokenizeMode;
use crate::screen::BINDINGS;
use crate::screen::dialog::{Choice, Dialog, Offer, Purpose};
use crate::screen::mode::Mode;
use crate::screen::scene::Target;
use crate::source::escape;
use crate::text::{Line, Role, say, snippet, width_of};
use crate::views::automaton::Transitions;
use crate::views::reading;

/// A choice that is named by the first line of its text.
fn titled(mut lines: Vec<Line>) -> Choice {
    Choice::new(lines.remove(0), lines)
}

impl App {
    /// How wide the text of a pop-up can be.
    pub(super) fn dialog_width(&self) -> usize {
        self.width.saturating_sub(4).max(20)
    }

    pub(super) fn explain(&mut self) {
        let (scene, run, formatter) = (self.scene(), &self.session.run, self.formatter());
        let lit = match scene.mode {
            Mode::Parsing => Target::Step(scene.now),
            Mode::Building(_) => scene.spot.member.unwrap_or(Target::Rule(formatter.grammar.start)),
        };
        let explanation: Explanation = match (self.selection().unwrap_or(lit), &run.parser.machine) {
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
                let Some(machine) = Transitions::of(formatter) else { return };
                Explanation::new(say![machine.transition(id), " means: ", automaton::deed(machine, id)], true)
            }
            (Target::StackEntry(index), _) => steps::stack_entry(formatter, run, scene.now, index),
            (Target::Token(position), _) => tokens::explain(formatter, &run.input, run.tokens()[position]),
            (Target::Step(step), _) => steps::step(formatter, run, step),
        };
        let mut dialog = Dialog::reading("Why", explanation.lines());
        dialog.explained = explanation.productions;
        self.dialog = Some(dialog);
    }

    pub(super) fn list_findings(&mut self) {
        let (language, width) = (self.session.language(), self.dialog_width());
        let check = Check::of(&self.session.run.parser, self.theme.glyphs, Effort::Quick);
        let (summary, findings) = (check.summary(), check.findings);
        let mut entries: Vec<(Choice, Offer)> = Vec::new();
        for finding in findings {
            let lines = finding.lines(language, width);
            entries.push(match finding.example {
                Some(example) => (titled(lines), Offer::Example(example)),
                None => self.with_other_reading(&finding.diagnostic, lines),
            });
        }
        // These point into other texts than the grammar at work.
        if self.project.fix {
            for note in self.written.report.notes.iter() {
                entries
                    .push(self.with_other_reading(note, snippet::render(note, &self.written.source, width)));
            }
        }
        let input = self.session.original();
        entries.extend(
            input
                .notes
                .iter()
                .map(|note| (titled(snippet::render(note, &input.source, width)), Offer::Nothing)),
        );
        if !self.project.adopted.is_empty() {
            let flags = remedies::typed(&self.project.adopted);
            let choice = Choice::new(
                say![Role::Accent.on("adopted"), ": ", flags.as_str()].cut(width - 2),
                vec![flags.into(), "Enter takes these back.".into()],
            );
            entries.push((choice, Offer::Reading(Vec::new())));
        }
        if let Some(problem) = &self.watch.problem {
            entries.push((
                Choice::new(Role::Error.on("the saved file has errors"), problem.lines(width)),
                Offer::Nothing,
            ));
        }
        let (choices, offers): (Vec<Choice>, Vec<Offer>) = entries.into_iter().unzip();
        let mut dialog =
            Dialog::new("Conflicts, notes and the reading", Purpose::Findings(offers), "Esc close");
        dialog.lead = vec![summary[0].clone(), summary[2].clone().styled(Role::Dim)];
        dialog.selected = if self.is_out_of_date() { choices.len() - 1 } else { 0 };
        dialog.body = reading::beside_source(self.written_words(), width);
        if !choices.is_empty() {
            dialog.body.insert(0, Line::default());
        }
        dialog.choices = choices;
        self.dialog = Some(dialog);
    }

    /// The entry for a note, which shows what its other reading would change.
    fn with_other_reading(&self, note: &Diagnostic, mut lines: Vec<Line>) -> (Choice, Offer) {
        let Some(flag) = self.written.report.other_reading(note) else {
            return (titled(lines), Offer::Nothing);
        };
        let flags = [self.project.adopted.clone(), vec![flag.clone()]].concat();
        lines.extend(self.preview(&flags, self.dialog_width()));
        (titled(lines), Offer::Reading(flags))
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
        self.take_input(names.join(" "), TokenizeMode::Words, progress)?;
        if let Some(breakpoint) =
            example.conflict.filter(|breakpoint| !self.session.breakpoints.contains(breakpoint))
        {
            self.session.toggle(breakpoint);
        }
        self.notice = Some(
            "The example is now the input: step, or c continues to the conflict. u brings your input back"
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
        let mut dialog = Dialog::new("Recovery strategies", Purpose::Read, "Enter switch to it · Esc close");
        dialog.lead = rows.next().map(|heading| say!["  ", heading]).into_iter().collect();
        let current =
            strategies.iter().position(|&strategy| strategy == run.parser.settings.strategy).unwrap_or(0);
        let choice = |(number, figures): (usize, Line)| {
            // The one in use is set against the last, which edits.
            let other = if number != current {
                current
            } else if current + 1 < strategies.len() {
                strategies.len() - 1
            } else {
                1.min(current - 1)
            };
            let (own, width) = (&comparison.rows[number], self.dialog_width().min(106) - 2);
            let meaning = say![Role::Strong.on(own.strategy.name()), ": ", own.strategy.summary()];
            let readings =
                compare::one_above_the_other(formatter, &run.input, [own, &comparison.rows[other]], width);
            Choice::new(figures, [vec![meaning, Line::default()], readings, vec![Line::default()]].concat())
        };
        dialog.choices = rows.enumerate().map(choice).collect();
        dialog.body = comparison.notes(formatter).map(|note| note.styled(Role::Dim)).collect();
        dialog.selected = current;
        dialog.purpose = Purpose::Compare(strategies);
        self.dialog = Some(dialog);
        Ok(())
    }

    pub(super) fn help(&mut self) {
        let glyphs = self.theme.glyphs;
        let keys = BINDINGS.iter().map(|binding| width_of(&binding.label(glyphs))).max().unwrap_or(0);
        let mut lines = Vec::new();
        for group in BINDINGS.chunk_by(|a, b| a.group == b.group) {
            lines.push(Role::Strong.on(group[0].group));
            lines.extend(group.iter().map(|binding| {
                say![" ", Role::Accent.on(binding.label(glyphs)).padded(keys + 2), binding.help]
            }));
        }
        let mark = |sign: Line, meaning: &str| say![" ", sign.padded(keys + 2), meaning];
        lines.extend([
            Role::Strong.on("Marks"),
            mark(
                say![Role::Injected.on("«+x»"), " ", Role::Injected.on("«-x»")],
                "put in or taken out by you",
            ),
            mark(say![Role::Supplied.on("‹x›"), " ", Role::Struck.on("x")], "put in or skipped by recovery"),
            mark(
                say![Role::Error.on("✗"), " ", Role::Warning.on("○")],
                "an error on the timeline; a suppressed one",
            ),
            mark(say![Role::Error.on("●"), " ", Role::Error.on("!")], "a breakpoint; a cell with a conflict"),
            mark(Role::Dim.on("pop p  scan ·"), "empty cells, as panic mode reads them"),
            mark(Role::Warning.on("+3 -3"), "in Tree: levels deeper or higher than drawn"),
        ]);
        let width = lines.iter().map(Line::width).max().unwrap_or(0) + 3;
        if 2 * width <= self.dialog_width() {
            let middle = (lines.len() / 2..lines.len()).find(|&at| !lines[at].to_string().starts_with(' '));
            let right = lines.split_off(middle.unwrap_or(lines.len()));
            lines = Line::beside(&lines, &right, width);
        }
        self.dialog = Some(Dialog::reading("Keys", lines));
    }
}
