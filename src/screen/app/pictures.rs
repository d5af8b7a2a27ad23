//! The pictures of the current step, which the user can save, and which the page shows beside the screen.

use super::{Action, App};
use crate::engine::outline::{Outline, Shape};
use crate::engine::{Run, Settings};
use crate::export::svg::{railroad, states, tree};
use crate::progress::Progress;
use crate::project::Problem;
use crate::screen::dialog::{Choice, Dialog};
use crate::text::SymbolFormatter;
use crate::views::automaton::Transitions;

/// A run with more steps is drawn from the Tree pane's outline, with long lists flat, because making another takes too long.
const LONG_RUN: usize = 100_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PictureKind {
    Tree,
    TwoTrees,
    Railroad,
    /// The states of an LR parser, or of a finite or pushdown automaton.
    Automaton,
}

impl PictureKind {
    /// It is also the stem of the file's name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Tree => "tree",
            Self::TwoTrees => "trees",
            Self::Railroad => "syntax",
            Self::Automaton => "automaton",
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Tree => "Parse tree",
            Self::TwoTrees => "Two parse trees",
            Self::Railroad => "Railroad diagrams",
            Self::Automaton => "State diagram",
        }
    }
}

impl App {
    /// Those that there are for this run. The first is the usual one.
    pub fn pictures(&self) -> Vec<PictureKind> {
        let run = &self.session.run;
        let is_grammar = run.parser.automaton().is_none();
        let is_ambiguous = run.outcome.trees.is_some_and(|trees| trees.pickable() > 1);
        let all = [
            (PictureKind::Tree, is_grammar),
            // The finished trees would give the answers away.
            (PictureKind::TwoTrees, is_ambiguous && !self.is_practising()),
            (PictureKind::Railroad, is_grammar),
            (PictureKind::Automaton, !is_grammar || run.parser.machine.is_bottom_up()),
        ];
        all.into_iter().filter_map(|(kind, exists)| exists.then_some(kind)).collect()
    }

    /// The picture as SVG.
    pub fn picture(&self, kind: PictureKind, progress: &mut dyn Progress) -> Result<String, Problem> {
        let (run, now, formatter) = (&self.session.run, self.session.now(), self.formatter());
        let missing = || Problem::new("this run has no such picture", "");
        let shape = Shape { flattens_lists: false, ..self.session.shape() };
        let outline = |run| Outline::of(run, shape).ok_or_else(missing);
        Ok(match kind {
            _ if !self.pictures().contains(&kind) => return Err(missing()),
            PictureKind::Tree if run.len() > LONG_RUN => {
                tree::one(formatter, self.session.forest().ok_or_else(missing)?)?
            }
            PictureKind::Tree => tree::one(formatter, outline(run)?.at(run, now))?,
            PictureKind::TwoTrees => {
                let other = self.run_of_other_tree(progress)?;
                let pair = if run.parser.settings.tree == 1 { [run, &other] } else { [&other, run] };
                tree::side_by_side(formatter, pair, shape)?
            }
            PictureKind::Railroad => {
                let formatter = SymbolFormatter::new(&run.parser.given, self.theme.glyphs);
                railroad::picture(formatter, formatter.grammar.rules())
            }
            PictureKind::Automaton => match Transitions::of(formatter, &run.parser) {
                Some(view) => {
                    states::diagram(&view.diagram(), Some(run.control(view.automaton, now).index()))?
                }
                None => {
                    let table = run.parser.machine.lr_table().ok_or_else(missing)?;
                    states::lr_automaton(formatter, table, Some(run.top(now).state()))?
                }
            },
        })
    }

    /// The run that builds the first tree, or the second if the first is the current one.
    pub(super) fn run_of_other_tree(&self, progress: &mut dyn Progress) -> Result<Run, Problem> {
        let settings = self.session.settings();
        let tree = if settings.tree == 1 { 2 } else { 1 };
        let parser =
            self.session.parser_with(Settings { tree, ..settings }).map_err(|error| self.problem(error))?;
        Run::record(parser, &self.session.run.input, progress).map_err(|error| self.problem(error))
    }

    pub(super) fn offer_pictures(&mut self) {
        let choice = |kind: PictureKind| Choice::new(kind.title().into(), Action::SavePicture(kind));
        let choices = self.pictures().into_iter().map(choice).collect();
        self.dialog = Some(Dialog::list("Save a picture of this step", "Enter choose · Esc close", choices));
    }
}
