//! What Enter does in a dialog.

use std::path::PathBuf;
use std::sync::Arc;

use super::pictures::PictureKind;
use super::saving::Saved;
use super::{App, Flow, routines};
use crate::debugger::Change;
use crate::explain::finding::Demonstration;
use crate::explain::practice::Exercise;
use crate::grammar::TerminalId;
use crate::language::Language;
use crate::notation::Flag;
use crate::progress::Progress;
use crate::project::Problem;
use crate::scanner::TokenizeMode;
use crate::screen::Command;

#[derive(Clone, Default)]
pub enum Action {
    #[default]
    Close,
    Execute(Command),
    /// The field filters the list of commands.
    PickCommand,
    /// The field filters the terminals that can be injected at this position.
    PickToken(usize, fn(String) -> Change),
    Inject(usize, Change),
    NewInput,
    UseInput(String, TokenizeMode),
    GoTo,
    Search,
    /// `confirmed` is an existing file that the user has been warned about.
    Save {
        saved: Saved,
        confirmed: Option<PathBuf>,
    },
    SavePicture(PictureKind),
    Practise(Exercise),
    StepThrough(Demonstration),
    StepThroughMistake(String, TokenizeMode),
    /// Reads the grammar again with these flags.
    Adopt(Vec<Flag>),
    /// The same, with the flags that are adopted already too.
    Correct(Vec<Flag>),
    AskForExample(String),
    /// The field has an example of what this terminal matches.
    MatchLike(String),
    /// A token with this text is meant to be this terminal.
    TokenIs(String, TerminalId),
    SaveCorrections,
    SaveGrammar(String),
    Routine(routines::Stage),
    Fix {
        fixed: Arc<Language>,
        text: String,
    },
}

impl App {
    pub(super) fn confirm(&mut self, progress: &mut dyn Progress) -> Result<Flow, Problem> {
        if let Some(text) = self.unconfirmed_input() {
            self.remember_input(text.to_owned());
        }
        let Some(dialog) = self.dialog.take() else { return Ok(Flow::Ignored) };
        let text = dialog.text().to_owned();
        match dialog.chosen().clone() {
            Action::Close | Action::PickToken(..) => {}
            Action::PickCommand => self.dialog = Some(dialog),
            Action::Execute(command) => return self.execute(command, progress),
            Action::Inject(position, change) => self.inject(position, change, progress)?,
            Action::NewInput => self.set_input(text, self.usual_tokenize_mode(), progress)?,
            Action::UseInput(text, mode) => self.set_input(text, mode, progress)?,
            Action::GoTo => self.go_to(&text)?,
            Action::Search => self.search(text),
            Action::Save { saved, confirmed } => self.save(&text, saved, confirmed, progress),
            Action::SavePicture(kind) => return Ok(self.ask_where_to_save(Saved::Picture(kind))),
            Action::Practise(exercise) => self.begin_practice(&[exercise]),
            Action::StepThrough(example) => self.step_through_example(&example, progress)?,
            Action::StepThroughMistake(text, mode) => self.step_through_mistake(text, mode, progress)?,
            Action::Adopt(flags) => self.adopt(flags, progress)?,
            Action::Correct(flags) => self.correct(flags, progress)?,
            Action::AskForExample(name) => self.ask_for_example(name),
            Action::MatchLike(_) if text.trim().is_empty() => {}
            Action::MatchLike(name) => self.correct(vec![Flag::like(&name, text.trim())], progress)?,
            Action::TokenIs(text, terminal) => self.ask_what_else_it_matches(&text, terminal),
            Action::Routine(stage) => return self.continue_routine(stage, &text, progress),
            Action::SaveCorrections => return Ok(Flow::SaveCorrections),
            Action::SaveGrammar(text) => return Ok(self.ask_where_to_save(Saved::Grammar(text))),
            Action::Fix { fixed, .. } => self.toggle_fix(fixed, progress)?,
        }
        Ok(Flow::Changed)
    }
}
