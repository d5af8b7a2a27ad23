//! Reading the grammar again with other flags, to change a guess about the notation or to fit the input.

use std::sync::Arc;

use super::App;
use crate::advice::Advice;
use crate::explain::remedies;
use crate::language::{Language, Model};
use crate::notation::Flag;
use crate::progress::{Background, Progress};
use crate::project::Problem;
use crate::screen::dialog::Dialog;
use crate::source::Source;
use crate::text::{Line, Role, SymbolFormatter, say};
use crate::views::reading;

/// A larger grammar gets no preview of its other readings.
const LARGEST_PREVIEWED: usize = 32 << 10;

/// Caches the advice for one grammar and input.
#[derive(Default)]
pub struct Advisor {
    subject: Option<(Arc<Language>, Arc<Source>)>,
    search: Option<Background<Option<Advice>>>,
    pub advice: Option<Advice>,
}

impl App {
    /// Returns whether the advice is still being searched for.
    pub(super) fn refresh_advice(&mut self, progress: &dyn Progress) -> bool {
        let input = self.session.original();
        let is_current = |(language, text): &(Arc<Language>, Arc<Source>)| {
            Arc::ptr_eq(language, self.written.vocabulary()) && Arc::ptr_eq(text, &input.source)
        };
        if !self.advisor.subject.as_ref().is_some_and(is_current) {
            let has_failed = self.session.run.outcome.stop.is_some() || !self.session.injections().is_empty();
            let subject = Some((self.written.vocabulary().clone(), input.source.clone()));
            let search = has_failed.then(|| {
                let (project, written, input) = (self.project.clone(), self.written.clone(), input.clone());
                Background::start(progress, move || project.advise(&written, &input))
            });
            self.advisor = Advisor { subject, search, advice: None };
        }
        if let Some(search) = self.advisor.search.take_if(|search| !search.is_running()) {
            self.advisor.advice = search.take().flatten();
        }
        self.advisor.search.is_some()
    }

    pub(super) fn apply_advice(&mut self, progress: &mut dyn Progress) -> Result<(), Problem> {
        let Some(advice) = self.advisor.advice.clone() else {
            let run = &self.session.run;
            let finding = match run.errors.is_empty() {
                true => "The input has no error",
                false if self.advisor.search.is_some() => {
                    "The search for the cause of the error is still running"
                }
                false if run.wrong_turn().is_some() => "A conflict misled the parser. Press W to go there",
                false => {
                    "No token pattern, comment style or letter case explains the error. Type :terminal to say what the token is"
                }
            };
            self.notice = Some(finding.into());
            return Ok(());
        };
        self.adopt([self.project.adopted.clone(), advice.flags()].concat(), progress)?;
        let mut lines = vec![say!["With these flags, ", remedies::effect(&advice), ":"], Line::default()];
        lines.extend(remedies::list(&advice));
        if self.session.run.wrong_turn().is_some() {
            lines.push("A conflict still misleads this parser. Press W to go there.".into());
        }
        lines.extend([
            Line::default(),
            Role::Dim
                .on("Your files are unchanged. A saved trace includes the flags. Press o to remove them."),
        ]);
        self.dialog = Some(Dialog::message("Guessed tokens", lines));
        Ok(())
    }

    /// Reads the grammar again with these flags in place of those adopted so far.
    pub(super) fn adopt(&mut self, flags: Vec<Flag>, progress: &mut dyn Progress) -> Result<(), Problem> {
        let (project, before, added) = (self.project.clone(), self.written.clone(), flags.clone());
        let (written, language) = self.read_grammar(progress, move || project.reread(&before, &added))?;
        self.switch_language(&language, &self.input_for(&language), progress)?;
        self.notice = Some(match &flags[..] {
            [] => "The grammar is now read without added flags".into(),
            _ => say!["The grammar is now read with ", Role::Strong.on(remedies::typed(&flags))],
        });
        self.project.adopted = flags;
        self.counterexamples.clear();
        self.set_written(written, progress);
        Ok(())
    }

    /// The rules that would be read differently with these flags.
    pub(super) fn preview(&self, flags: &[Flag], width: usize) -> Vec<Line> {
        if self.written.source().text().len() > LARGEST_PREVIEWED {
            return Vec::new();
        }
        let Ok(other) = self.project.reread(&self.written, flags) else {
            return vec![Role::Warning.on("Read the other way, the grammar has errors.")];
        };
        let rules = |model: &Model| -> Vec<String> {
            let text = reading::text(model);
            text.lines()
                .filter(|line| !line.starts_with('#'))
                .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
                .collect()
        };
        let current: rustc_hash::FxHashSet<String> = rules(&self.written).into_iter().collect();
        let changed = rules(&other).into_iter().filter(|line| !current.contains(line)).take(6);
        let heading = Role::Strong.on("Enter reads it the other way:");
        std::iter::once(heading).chain(changed.map(|line| say!["  ", line].cut(width))).collect()
    }

    pub(super) fn written_formatter(&self) -> SymbolFormatter<'_> {
        SymbolFormatter::new(self.written.vocabulary(), self.theme.glyphs)
    }
}
