//! The productions that a top-down parse is in the middle of.
//!
//! An LR stack remembers what it has read, and yacc recovers by going back there. An LL stack holds only what is
//! still to come, so the `yacc` strategy keeps the open productions that matter to it here.

use crate::grammar::{Marks, ProductionId, Symbol, TerminalId};
use crate::language::Language;

struct Frame {
    production: ProductionId,
    /// The height of the stack under its symbols.
    base: usize,
    /// The height of the stack under the last of its symbols that was begun.
    begun: usize,
    step: usize,
    /// For each of its symbols that was begun, how many tokens were matched before.
    starts: Vec<usize>,
}

pub struct Frames<'a> {
    language: &'a Language,
    error: TerminalId,
    matters: Vec<bool>,
    open: Vec<Frame>,
    pub matched: usize,
}

/// Where `error` can come: pop down to `height`, and push `symbols` back.
pub struct Reopening {
    pub height: usize,
    pub symbols: Vec<Symbol>,
    /// The step that predicted them, unless it is the start symbol.
    pub step: Option<usize>,
    /// How many tokens were matched before the first of them.
    pub matched: usize,
    frames_kept: usize,
}

impl<'a> Frames<'a> {
    pub fn new(language: &'a Language, error: TerminalId) -> Self {
        let matters = language.grammar.productions().map(|id| &language.grammar[id]).map(|production| {
            production.marks.errok
                || production.marks.clearin
                || production.rhs.iter().any(|&symbol| language.sets.starts_with(symbol, error))
        });
        Self { language, error, matters: matters.collect(), open: Vec::new(), matched: 0 }
    }

    pub fn predicted(&mut self, production: ProductionId, base: usize, step: usize) {
        if let Some(outer) = self.open.last_mut() {
            outer.begun = outer.begun.min(base);
        }
        if self.matters[production.index()] {
            // The next round of a list takes the place of the last.
            self.open.pop_if(|last| last.base == base && last.production == production);
            self.open.push(Frame { production, base, begun: usize::MAX, step, starts: Vec::new() });
        }
    }

    /// Closes the productions that are complete, up to the first that has `yyerrok` or `yyclearin`.
    pub fn close(&mut self, height: usize) -> Option<Marks> {
        while let Some(frame) = self.open.pop_if(|frame| frame.base >= height) {
            let marks = self.language.grammar[frame.production].marks;
            if marks.errok || marks.clearin {
                return Some(marks);
            }
        }
        if let Some(frame) = self.open.last_mut() {
            let on_top =
                (frame.base + self.language.grammar[frame.production].rhs.len()).saturating_sub(height);
            frame.starts.resize(frame.starts.len().max(on_top + 1), self.matched);
        }
        None
    }

    /// The innermost place, among the symbols that open productions have begun, where `error` can come.
    pub fn find_place(&self, height: usize) -> Option<Reopening> {
        let Language { grammar, sets, .. } = self.language;
        let in_frame = self.open.iter().enumerate().rev().find_map(|(index, frame)| {
            let (rhs, height) = (&grammar[frame.production].rhs, frame.begun.min(height));
            let begun = rhs.len() - (height - frame.base);
            let from = (0..begun).rev().find(|&at| sets.starts_with(rhs[at], self.error))?;
            Some(Reopening {
                height,
                symbols: rhs[from..begun].to_vec(),
                step: Some(frame.step),
                matched: frame.starts.get(from).copied().unwrap_or(self.matched),
                frames_kept: index + 1,
            })
        });
        let (symbols, step) = (vec![grammar.start.into()], None);
        let at_start = Reopening { height: 1, symbols, step, matched: 0, frames_kept: 0 };
        in_frame.or(sets.first(grammar.start).contains(self.error).then_some(at_start))
    }

    pub fn reopen(&mut self, place: &Reopening) {
        self.open.truncate(place.frames_kept);
        if let Some(frame) = self.open.last_mut() {
            frame.begun = usize::MAX;
            let waiting = place.height + place.symbols.len() - frame.base;
            frame.starts.truncate(self.language.grammar[frame.production].rhs.len().saturating_sub(waiting));
        }
    }
}
