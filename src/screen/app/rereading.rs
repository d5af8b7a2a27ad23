//! Reading the grammar another way: the other side of a doubt, and the flags that would let the input fit.

use std::sync::Arc;

use super::App;
use crate::advice::Advice;
use crate::explain::remedies;
use crate::language::Language;
use crate::notation::Flag;
use crate::progress::Progress;
use crate::project::Problem;
use crate::source::Source;
use crate::text::{Line, Role, SymbolFormatter, say};

/// A larger grammar is read the other way only when that is asked for.
const LARGEST_PREVIEWED: usize = 32 << 10;

/// The advice for a grammar and an input, kept as long as those are.
#[derive(Default)]
pub struct Advisor {
    subject: Option<(Arc<Language>, Arc<Source>)>,
    pub advice: Option<Advice>,
}

impl App {
    pub(super) fn refresh_advice(&mut self) {
        let input = self.session.original();
        let is_current = |(language, text): &(Arc<Language>, Arc<Source>)| {
            Arc::ptr_eq(language, &self.written) && Arc::ptr_eq(text, &input.source)
        };
        if self.advisor.subject.as_ref().is_some_and(is_current) {
            return;
        }
        let has_failed = self.session.run.outcome.stop.is_some() || !self.session.injections().is_empty();
        let advice = has_failed.then(|| self.project.advise(&self.written, input)).flatten();
        self.advisor = Advisor { subject: Some((self.written.clone(), input.source.clone())), advice };
    }

    pub(super) fn take_advice(&mut self, progress: &mut dyn Progress) -> Result<(), Problem> {
        let Some(advice) = self.advisor.advice.clone() else {
            let run = &self.session.run;
            let finding = match run.errors.is_empty() {
                true => "The input has no error",
                false if run.wrong_turn().is_some() => {
                    "The input is valid, and a conflict misled the parser: W goes there"
                }
                false => "No pattern, comment or letter case was found to be the cause",
            };
            self.notice = Some(finding.into());
            return Ok(());
        };
        self.adopt([self.project.adopted.clone(), advice.flags()].concat(), progress)?;
        let mut lines = vec![say!["With these flags, ", remedies::effect(&advice), ":"], Line::default()];
        lines.extend(remedies::list(&advice));
        if self.session.run.wrong_turn().is_some() {
            lines.push("A conflict still misleads this parser: W goes there.".into());
        }
        lines.extend([
            Line::default(),
            Role::Dim.on("Your files are unchanged. A saved trace has the flags; o can take them back."),
        ]);
        self.dialog = Some(crate::screen::dialog::Dialog::reading("Guessed", lines));
        Ok(())
    }

    /// Reads the grammar again with these flags in place of those adopted so far.
    pub(super) fn adopt(&mut self, flags: Vec<Flag>, progress: &mut dyn Progress) -> Result<(), Problem> {
        let written = self.project.reread(&self.written, &flags)?;
        let language = self.project.working(&written)?;
        self.switch_language(language.clone(), &self.input_for(&language), progress)?;
        self.notice = Some(match &flags[..] {
            [] => "Now read as at first".into(),
            _ => say!["Now read with ", Role::Strong.on(remedies::typed(&flags))],
        });
        self.project.adopted = flags;
        self.take_written(written);
        Ok(())
    }

    /// The rules that come out otherwise with these flags.
    pub(super) fn preview(&self, flags: &[Flag], width: usize) -> Vec<Line> {
        if self.written.source.text().len() > LARGEST_PREVIEWED {
            return Vec::new();
        }
        let Ok(other) = self.project.reread(&self.written, flags) else {
            return vec![Role::Warning.on("Read the other way, the grammar has mistakes.")];
        };
        let rules = |language: &Language| -> Vec<String> {
            let text = crate::notation::write_explicitly(&language.grammar);
            text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
        };
        let own: rustc_hash::FxHashSet<String> = rules(&self.written).into_iter().collect();
        let changed = rules(&other).into_iter().filter(|line| !own.contains(line)).take(6);
        let heading = Role::Strong.on("Enter reads it the other way:");
        std::iter::once(heading).chain(changed.map(|line| say!["  ", line].cut(width))).collect()
    }

    pub(super) fn written_words(&self) -> SymbolFormatter<'_> {
        SymbolFormatter::new(&self.written, self.theme.glyphs)
    }
}
