//! Choosing the input: the prompt, with counterexamples, earlier inputs and example sentences to pick from.

use super::{Action, App};
use crate::progress::Progress;
use crate::project::{Place, Problem};
use crate::scanner::TokenizeMode;
use crate::screen::dialog::{Choice, Dialog};
use crate::screen::examples::{Sentences, one_line};
use crate::screen::panes::PaneId;
use crate::source::Source;
use crate::text::{Role, say};

/// A longer input is not offered for editing.
const LONGEST_OFFERED_INPUT: usize = 400;
const MAX_LABEL_WIDTH: usize = 58;

fn input_choice(kind: &str, text: &str, tokenize_mode: TokenizeMode) -> Choice<Action> {
    let label = say![Role::Dim.on(kind).padded(14), one_line(text, MAX_LABEL_WIDTH)];
    Choice::new(label, Action::UseInput(text.to_owned(), tokenize_mode))
}

impl App {
    pub(super) fn ask_for_input_if_none(&mut self) {
        if self.project.input.is_none() {
            self.ask_for_input();
        }
    }

    pub(super) fn ask_for_input(&mut self) {
        let current = self.session.original().source.text().trim_end();
        let mode = self.usual_tokenize_mode();
        let sentences = Sentences::of(&self.written, mode);
        let examples = sentences.shortest.iter().chain(&sentences.random);
        // The very shortest sentence is often too trivial to be worth stepping through.
        let sample = examples.clone().find(|example| example.tokens.len() >= 3).or(examples.last());
        let offer = sample.filter(|_| current.is_empty()).map_or(current, |example| &example.text);
        let offer = if offer.len() <= LONGEST_OFFERED_INPUT { offer } else { "" };

        let mut choices = Vec::new();
        for found in
            self.counterexamples.iter().filter(|found| found.text.trim_end() != current || current.is_empty())
        {
            let kind = if found.side == 0 { "now rejected" } else { "now accepted" };
            choices.push(input_choice(kind, &found.text, found.tokenize_mode));
        }
        let has_counterexample = !choices.is_empty();
        let earlier = self.typed_inputs.iter().rev().filter(|text| text.trim_end() != current);
        choices.extend(earlier.map(|text| input_choice("typed earlier", text, mode)));
        let mode = if sentences.are_names { TokenizeMode::Words } else { mode };
        for (kind, examples) in [("shortest", &sentences.shortest), ("random", &sentences.random)] {
            choices.extend(examples.iter().map(|example| input_choice(kind, &example.text, mode)));
        }
        let lead = "Type or paste the text to parse. Terminal names work too.";
        let mut dialog = Dialog::prompt("Input", Action::NewInput, lead, offer);
        if !choices.is_empty() {
            dialog.hint = "Enter confirm · Up and Down select · Esc cancel";
        }
        dialog.set_alternatives(choices);
        dialog.selected = has_counterexample.then_some(0);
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
