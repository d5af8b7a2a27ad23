//! What the page needs for the buttons around the screen, for a screen reader, and for a link.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{App, Flow, reading_view};
use crate::codegen::Target;
use crate::debugger::Breakpoint;
use crate::progress::Progress;
use crate::screen::Command;
use crate::screen::construction::Mode;
use crate::screen::panes::PaneId;
use crate::text::{Line, Role};

/// A screen reader gets no more of a dialog than this.
const MAX_SPOKEN_LINES: usize = 40;

/// What is in front, and so takes the keys.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Front {
    Parse,
    Construction,
    Practice,
    Reading,
    Dialog,
}

/// How the run is shown.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct View {
    calls: bool,
    /// The name of the programming language in which the calls are shown.
    code: String,
    helpers: bool,
    zoomed: bool,
    /// The title of the focused pane.
    pane: String,
    /// The step, while the sets and the table are being built.
    building: Option<usize>,
    breakpoints: Vec<Vec<String>>,
}

impl App {
    pub fn front(&self) -> Front {
        match self.mode {
            _ if self.dialog.is_some() => Front::Dialog,
            _ if self.reading_view.is_some() => Front::Reading,
            _ if self.is_practising() => Front::Practice,
            Mode::Building(_) => Front::Construction,
            Mode::Parsing => Front::Parse,
        }
    }

    /// The keys of the dialog or the reading view, each followed by what it does.
    pub fn key_hints(&self) -> Vec<String> {
        match (&self.dialog, &self.reading_view) {
            (Some(dialog), _) => dialog.keys().split(" · ").map(str::to_owned).collect(),
            (_, Some(_)) => reading_view::keys(false)
                .0
                .iter()
                .map(|(hint, _)| hint.to_string().trim().to_owned())
                .collect(),
            _ => Vec::new(),
        }
    }

    /// A button runs its command whatever is in front, while a key might be taken as text.
    pub fn press_button(&mut self, command: Command, now: Duration, progress: &mut dyn Progress) -> Flow {
        (self.clock, self.notice, self.dialog, self.reading_view) = (now, None, None, None);
        let result = self.execute(command, progress);
        self.take_results(progress);
        result.unwrap_or_else(|problem| {
            self.notice = Some(Role::Error.on(problem.to_string()));
            Flow::Changed
        })
    }

    /// Whether Esc would do anything.
    pub fn has_something_to_close(&self) -> bool {
        self.front() != Front::Parse || self.is_zoomed || self.is_playing() || self.selection().is_some()
    }

    /// The usual title of each pane, which names its command, and the title that it has now.
    pub fn pane_titles(&self) -> Vec<(&'static str, &'static str)> {
        let is_offered = |&id: &PaneId| self.has_pane(id) && (self.mode.is_parsing() || id < PaneId::Stack);
        PaneId::ALL
            .into_iter()
            .filter(is_offered)
            .map(|id| (id.title(), self.panes[id as usize].title().unwrap_or(id.title())))
            .collect()
    }

    /// What the screen says in words, without its panes. `sentence` is that about the next step.
    pub fn spoken(&self, sentence: Line) -> String {
        let ((done, total), mut lines) = (self.place(), Vec::from_iter(self.notice.clone()));
        match (&self.dialog, self.practice_strip(MAX_SPOKEN_LINES * self.width, 3)) {
            (Some(dialog), _) => {
                lines.push(dialog.title.as_str().into());
                lines.extend(dialog.lines().take(MAX_SPOKEN_LINES).cloned());
            }
            _ if self.reading_view.is_some() => lines.extend(self.describe_selected_piece()),
            (_, Some((strip, _))) => lines.extend(strip),
            _ => lines.extend([format!("Step {done} of {total}.").into(), sentence]),
        }
        lines.iter().map(Line::to_string).collect::<Vec<_>>().join("\n")
    }

    pub fn view(&self) -> View {
        let grammar = self.session.run.grammar();
        View {
            calls: self.shows_calls,
            code: self.code_language.name().to_owned(),
            helpers: self.session.shape().shows_helpers,
            zoomed: self.is_zoomed,
            pane: self.focus.title().to_owned(),
            building: (!self.mode.is_parsing()).then(|| self.place().0),
            breakpoints: self
                .session
                .breakpoints
                .iter()
                .map(|breakpoint| breakpoint.words(grammar))
                .collect(),
        }
    }

    /// A part that does not suit this grammar or engine is left out.
    pub fn set_view(&mut self, view: &View) {
        let (notice, is_grammar) = (self.notice.take(), self.written.language().is_some());
        self.code_language =
            Target::ALL.into_iter().find(|target| target.name() == view.code).unwrap_or_default();
        if view.calls && is_grammar {
            _ = self.toggle_calls();
        }
        if view.helpers && is_grammar {
            self.toggle_helpers();
        }
        if let Some(step) = view.building.filter(|_| is_grammar)
            && self.toggle_construction().is_ok()
        {
            self.go_to_step(step);
        }
        if let Some(pane) = PaneId::ALL.into_iter().find(|pane| pane.title() == view.pane) {
            self.focus_on(pane);
        }
        let grammar = self.session.run.grammar();
        self.session.breakpoints =
            view.breakpoints.iter().filter_map(|words| Breakpoint::of_words(words, grammar)).collect();
        (self.is_zoomed, self.notice) = (view.zoomed, notice);
    }
}
