//! Grammar to equivalent grammar: left recursion removed, and common beginnings merged.

mod alphabet;
mod draft;
mod factor;
mod left_recursion;
mod sequences;
#[cfg(test)]
mod tests;

use std::fmt::Write;

use crate::language::{Language, Unreadable};
use crate::notation::{self, Directives};
use crate::source::{Source, escape};
use alphabet::Depth;
use draft::Draft;

pub struct Fixed {
    /// Read from the printed text, so that its messages point into what the user sees.
    pub language: Language,
    /// Each transformation, with its reason.
    pub changes: Vec<String>,
}

pub fn fix(language: &Language) -> Result<Fixed, Unreadable> {
    let mut draft = Draft::new(&language.grammar);
    left_recursion::remove(&mut draft);
    for depth in [Depth::AsWritten, Depth::Beginnings, Depth::Everywhere] {
        factor::merge(&mut draft, depth);
        // A repetition of something that can vanish becomes left-recursive when it is made a rule.
        left_recursion::remove(&mut draft);
    }
    let (grammar, changes) = draft.finish();
    let mut text = String::new();
    for change in &changes {
        let _ = writeln!(text, "# {}", escape(change));
    }
    if !changes.is_empty() {
        text.push('\n');
    }
    text += &notation::write(&grammar);
    let mut language = Language::load(
        Source::new(format!("{} (fixed)", language.source.name), text),
        &Directives::default(),
    )?;
    for (rule, made) in language.grammar.definition.rules.iter_mut().zip(&grammar.definition.rules) {
        rule.made_by_fix = made.made_by_fix;
    }
    Ok(Fixed { language, changes })
}
