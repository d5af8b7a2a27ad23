//! The exercise "write a grammar for this language": the verdict after each edit, and its counterexamples.

use super::{Action, App};
use crate::engine::Engine;
use crate::explain::assessment::{Assessment, Grade};
use crate::progress::Progress;
use crate::project::Problem;
use crate::scanner::TokenizeMode;
use crate::screen::dialog::{Choice, Dialog};
use crate::text::{Line, Role, say};

impl App {
    /// Starts the exercise that the flags have set. Returns whether there is one.
    pub(super) fn begin_assignment(&mut self) -> Result<bool, Problem> {
        if !self.project.assignment.topics.is_empty() {
            return self.begin_assigned_practice().map(|()| true);
        }
        self.assess();
        if self.assessment.is_some() && self.project.input.is_none() {
            self.show_exercise();
        }
        Ok(self.assessment.is_some())
    }

    /// Judges the grammar as it is written, so `fix` cannot do the student's work.
    pub(super) fn assess(&mut self) {
        let (assignment, mode) = (&self.project.assignment, self.usual_tokenize_mode());
        let Some(solution) = &assignment.solution else { return };
        self.assessment =
            Some(Assessment::of(&self.written, solution, assignment.requirement, mode, self.theme.glyphs));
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
    pub(super) fn show_exercise(&mut self) {
        let Some(assessment) = &self.assessment else {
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

#[cfg(all(test, feature = "terminal"))]
mod tests {
    use crate::explain::assessment::Requirement;
    use crate::explain::assignment::{Assignment, Topic};
    use crate::language::Language;
    use crate::screen::test_user::User;

    #[test]
    fn assigned_practice_hides_every_answer_until_it_is_given_and_ends_with_a_score() {
        let assignment =
            Assignment { topics: Topic::ALL.into(), task: Some("Week 3".into()), ..Assignment::default() };
        let mut user = User::assigned("S -> A close\nA -> open | ε", Some("close"), assignment);
        user.shows("Week 3").shows("FIRST(S)").lacks("open close").lacks("open ε").lacks("predict");
        user.press("open close\n").shows("Right").lacks("open ε").press("open\n").shows("No:").press("\t");
        user.shows("open ε").paste("$").press("\nclose\n\t\t\t").shows("Next?");
        user.click("1 S → A close").click("2 A → ε").click("show me").click("Esc stop");
        let score = user.shows("Your score").app().score().unwrap();
        assert!(score.contains("FIRST sets: 1 of 2\nFOLLOW sets: 2 of 2\nLL(1) table: 0 of 3\n"), "{score}");
        assert!(
            score.ends_with("Score: 5 of 11 right on the first try, with 1 question not answered\n"),
            "{score}"
        );
    }

    #[test]
    fn a_wrong_grammar_gets_its_counterexample_to_step_and_an_edit_is_judged_at_once() {
        let solution = Some(Language::from_text("Secret -> a Secret b | ε"));
        let assignment =
            Assignment { solution, requirement: Some(Requirement::Ll1), ..Assignment::default() };
        let mut user = User::assigned("S -> a b | ε", None, assignment);
        user.shows("It must be LL(1)").shows("rejects `a a b b`").lacks("Secret").press("\n");
        assert_eq!(user.app().session.original().source.text(), "a a b b");
        user.press("E")
            .shows("Terminals: a b")
            .paste("S -> a S b\n")
            .press("\x1b")
            .shows("Not solved. Your grammar is not LL(1)");
        assert!(user.app().score().unwrap().contains("✓ Your grammar has the right language"));
    }
}
