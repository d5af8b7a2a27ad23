//! Tells the user whether an edit of the grammar changed its language.

use super::App;
use crate::language::{Equivalence, LanguageComparison};
use crate::limits;
use crate::progress::Progress;
use crate::screen::examples::{one_line, small_grammar};
use crate::text::{Line, Role, count, say};

const MAX_SENTENCE_WIDTH: usize = 40;
const TOO_LARGE: &str =
    "The grammar is too large to compare with its last version here; `llstep equiv` in a terminal can";

impl App {
    /// Adds the verdict to the notice, if the grammar was edited since the last call.
    pub fn report_language_change(&mut self, progress: &dyn Progress) {
        let Some(before) = self.before_edit.take() else { return };
        if self.assessment.is_some() {
            return self.announce_assessment();
        }
        if before.source().text() == self.written.source().text() {
            return;
        }
        let (after, mode) = (self.written.clone(), self.usual_tokenize_mode());
        self.analyse("Comparing the languages", progress, move || {
            let (verdict, counterexamples) = match (small_grammar(&before), small_grammar(&after)) {
                (Some(before), Some(after)) => {
                    let comparison =
                        LanguageComparison::of([&before, &after], mode, limits::SCREEN_COMPARISON_STEPS);
                    (describe(&comparison), comparison.counterexamples.into_iter().flatten().collect())
                }
                _ => (TOO_LARGE.into(), Vec::new()),
            };
            Box::new(move |app: &mut App| {
                app.counterexamples = counterexamples;
                app.notice = Some(Line::join(app.notice.take().into_iter().chain([verdict]), ". "));
                Ok(())
            })
        });
    }
}

fn describe(comparison: &LanguageComparison) -> Line {
    match (comparison.verdict(), comparison.same_up_to) {
        (Equivalence::Equivalent, _) => Role::Good.on("The language is unchanged (proved)"),
        (Equivalence::Undecided, Some(length @ 1..)) => {
            format!("No change in the language was found. It is the same up to {}", count(length, "token"))
                .into()
        }
        (Equivalence::Undecided, _) => "No change in the language was found, but there is no proof".into(),
        (Equivalence::Different, _) => {
            let changes = comparison.counterexamples.iter().flatten().map(|found| {
                let text = one_line(&found.text, MAX_SENTENCE_WIDTH);
                say!["`", text, if found.side == 0 { "` is now rejected" } else { "` is now accepted" }]
            });
            let changes = Line::series(changes, "and");
            say![
                Role::Warning.on("The language changed: "),
                changes,
                Role::Dim.on(". Press e to step through it")
            ]
        }
    }
}
