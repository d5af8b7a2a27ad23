//! Choosing the input: the prompt, and the inputs that the user has typed.

use super::{Action, App};
use crate::progress::Progress;
use crate::project::{Place, Problem};
use crate::scanner::TokenizeMode;
use crate::screen::dialog::{Choice, Dialog};
use crate::screen::panes::PaneId;
use crate::source::Source;
use crate::text::{Line, Role, say};

/// A longer input is not offered for editing.
const LONGEST_OFFERED_INPUT: usize = 400;
const MAX_LABEL_WIDTH: usize = 60;

fn input_choice(kind: &str, text: &str) -> Choice<Action> {
    let start: String = text.trim().chars().take(2 * MAX_LABEL_WIDTH).collect();
    let label = say![Role::Dim.on(kind).padded(9), Line::from(start.replace('\n', "↵")).cut(MAX_LABEL_WIDTH)];
    Choice::new(label, Action::UseInput(text.to_owned()))
}

impl App {
    pub(super) fn ask_for_input_if_none(&mut self) {
        if self.project.input.is_none() {
            self.ask_for_input();
        }
    }

    pub(super) fn ask_for_input(&mut self) {
        let current = self.session.original().source.text().trim_end();
        let sample = || self.session.language().sample_sentence().unwrap_or_default();
        let offer = if current.is_empty() { sample() } else { current.to_owned() };
        let offer = if offer.len() <= LONGEST_OFFERED_INPUT { &offer } else { "" };
        let lead = "Type or paste the text to parse. Terminal names work too.";
        let mut dialog = Dialog::prompt("Input", Action::NewInput, lead, offer);
        let earlier = self.typed_inputs.iter().rev().filter(|text| text.trim_end() != current);
        dialog.set_alternatives(earlier.map(|text| input_choice("earlier", text)).collect());
        self.dialog = Some(dialog);
    }

    /// What the user has typed into the open prompt for an input.
    pub fn unconfirmed_input(&self) -> Option<&str> {
        let dialog = self.dialog.as_ref().filter(|dialog| matches!(dialog.action, Action::NewInput))?;
        dialog.field.as_ref()?.typed_text()
    }

    /// Adds a text to [`App::typed_inputs`].
    pub fn remember_input(&mut self, text: String) {
        self.typed_inputs.retain(|earlier| *earlier != text);
        self.typed_inputs.push(text);
    }

    pub fn set_input(
        &mut self,
        text: String,
        tokenize_mode: TokenizeMode,
        progress: &mut dyn Progress,
    ) -> Result<(), Problem> {
        let input = self.session.model().input(Source::new(Place::TYPED, text), tokenize_mode);
        self.session.set_input(&input, progress).map_err(|error| self.problem(error))?;
        self.record_current_input();
        self.reset_panes_from(PaneId::Stack);
        Ok(())
    }
}
