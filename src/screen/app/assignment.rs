//! The exercise "write a grammar for this language": the verdict after each edit, and its counterexamples.

use super::{Action, App};
use crate::engine::Engine;
use crate::explain::assessment::{Assessment, Grade};
use crate::progress::{Progress, wait_for};
use crate::project::Problem;
use crate::scanner::TokenizeMode;
use crate::screen::dialog::{Choice, Dialog};
use crate::text::{Line, Role, say};

const NOT_CHECKED: &str = "Your answer was not checked. Press A to check it";

impl App {
    /// Starts the exercise that the flags have set. Returns whether there is one.
    pub(super) fn begin_assignment(&mut self, progress: &mut dyn Progress) -> Result<bool, Problem> {
        if !self.project.assignment.topics.is_empty() {
            return self.begin_assigned_practice().map(|()| true);
        }
        self.assess(progress);
        if self.assessment.is_some() && self.project.input.is_none() {
            self.show_exercise(progress);
        }
        Ok(self.assessment.is_some())
    }

    /// Judges the grammar as it is written, so `fix` cannot do the student's work.
    pub(super) fn assess(&mut self, progress: &mut dyn Progress) {
        let (assignment, mode) = (&self.project.assignment, self.usual_tokenize_mode());
        let Some(solution) = assignment.solution.clone() else { return };
        let (answer, requirement, glyphs) = (self.written.clone(), assignment.requirement, self.theme.glyphs);
        let judge = move || Assessment::of(&answer, &solution, requirement, mode, glyphs);
        self.assessment = wait_for(progress, "Checking your answer", judge).ok();
        self.notice = Some(NOT_CHECKED.into());
        self.announce_assessment();
    }

    pub(super) fn announce_assessment(&mut self) {
        let Some(assessment) = &self.assessment else { return };
        let worst = &assessment.comments[0];
        let next = if worst.example.is_some() { "step through it" } else { "see the result" };
        self.notice =
            Some(say![assessment.verdict(), ". ", &worst.text, Role::Dim.on(format!(". Press A to {next}"))]);
    }

    /// The task and the verdict, or after practice its score.
    pub(super) fn show_exercise(&mut self, progress: &mut dyn Progress) {
        if self.assessment.is_none() {
            self.assess(progress);
        }
        let Some(assessment) = &self.assessment else {
            if self.project.assignment.solution.is_some() {
                return;
            }
            self.dialog = self.last_score.clone().map(|score| Dialog::message("Your score", score));
            self.notice = self.dialog.is_none().then(|| "No exercise is set. Press P to practise".into());
            return;
        };
        let (shown, others): (Vec<_>, Vec<_>) =
            assessment.comments.iter().partition(|comment| comment.example.is_some());
        let choices = shown.into_iter().filter_map(|comment| {
            let (text, mode) = comment.example.clone()?;
            Some(Choice::new(comment.line(), Action::StepThroughMistake(text, mode)))
        });
        let choices: Vec<_> = choices.collect();
        let hint = match assessment.grade() {
            _ if !choices.is_empty() => "Enter step through it · E edit the grammar · Esc close",
            Grade::Wrong => "E edit the grammar · Esc close",
            Grade::Undecided | Grade::Right => "Esc close",
        };
        let mut dialog = Dialog::list("Exercise", hint, choices);
        dialog.lead = [
            self.project.assignment.instructions(self.theme.glyphs),
            vec![Line::default(), assessment.verdict()],
        ]
        .concat();
        dialog.lead.extend(others.iter().map(|comment| say!["  ", comment.line()]));
        self.dialog = Some(dialog);
    }

    /// Where a conflict could mislead the parser, Earley's shows what the grammar really derives.
    pub(super) fn step_through_mistake(
        &mut self,
        text: String,
        mode: TokenizeMode,
        progress: &mut dyn Progress,
    ) -> Result<(), Problem> {
        self.set_input(text, mode, progress)?;
        let parser = &self.session.run.parser;
        if parser.may_loop() || parser.conflict_count() > 0 {
            self.set_engine(Engine::Earley, progress)?;
        }
        self.go_to_step(0);
        self.notice =
            Some("The example is now the input. Step through it, or press E to edit the grammar".into());
        Ok(())
    }

    /// The result of the exercise or of the last practice, as text for the student to copy.
    pub fn score(&self) -> Option<String> {
        let lines = match &self.assessment {
            Some(assessment) => {
                [self.project.assignment.instructions(self.theme.glyphs), assessment.lines()].concat()
            }
            None => self.last_score.clone()?,
        };
        Some(lines.iter().map(|line| format!("{line}\n")).collect())
    }
}
