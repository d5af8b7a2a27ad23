//! Commands for an ambiguous parse: the other trees, and the step at which a conflict misled the parser.

use super::App;
use crate::analysis::earley::TreeCount;
use crate::debugger::Direction;
use crate::engine::{Engine, Strategy};
use crate::explain::{diagnosis, trees};
use crate::progress::Progress;
use crate::project::Problem;
use crate::screen::dialog::Dialog;
use crate::screen::panes::PaneId;
use crate::text::{Role, say};

impl App {
    /// Returns the number of trees if there are several. Only Earley can count them, so this switches to it.
    fn several_trees(&mut self, progress: &mut dyn Progress) -> Result<Option<TreeCount>, Problem> {
        if self.session.settings().engine != Engine::Earley {
            self.set_engine(Engine::Earley, progress)?;
        }
        let found = self.session.run.outcome.trees;
        if found.is_none_or(|trees| trees.pickable() == 1) {
            let finding =
                if found.is_some() { "has just one tree" } else { "has no tree, because it has an error" };
            self.notice = Some(say![Role::Strong.on("Earley"), ": the input ", finding]);
        }
        Ok(found.filter(|trees| trees.pickable() > 1))
    }

    fn tree_towards(&self, direction: Direction, trees: TreeCount) -> u64 {
        match (self.session.settings().tree, direction) {
            (1, Direction::Backward) if trees != TreeCount::TooMany => trees.pickable(),
            (tree, Direction::Backward) => (tree - 1).max(1),
            (tree, Direction::Forward) => tree % trees.pickable() + 1,
        }
    }

    pub(super) fn other_tree(
        &mut self,
        direction: Direction,
        progress: &mut dyn Progress,
    ) -> Result<(), Problem> {
        let Some(found) = self.several_trees(progress)? else { return Ok(()) };
        let tree = self.tree_towards(direction, found);
        self.session.set_tree(tree, progress).map_err(|error| self.problem(error))?;
        self.reset_panes_from(PaneId::Stack);
        let place = if self.session.now() < self.session.run.len() {
            ", which differs from the last one at this step"
        } else {
            ""
        };
        let rest = format!("{place}. Press T to see two side by side");
        self.notice = Some(say![Role::Strong.on(format!("Tree {tree}")), rest]);
        Ok(())
    }

    /// Shows the current tree beside the first one, or the first beside the second.
    pub(super) fn show_two_trees(&mut self, progress: &mut dyn Progress) -> Result<(), Problem> {
        let Some(found) = self.several_trees(progress)? else { return Ok(()) };
        let (run, other) = (&self.session.run, self.run_of_other_tree(progress)?);
        let pair = if run.parser.settings.tree == 1 { [run, &other] } else { [&other, run] };
        let lines = trees::side_by_side(self.formatter(), pair, self.session.shape(), self.dialog_width());
        self.dialog = Some(Dialog::message(format!("The input has {}", trees::how_many(found)), lines));
        Ok(())
    }

    pub(super) fn go_to_wrong_step(&mut self, progress: &mut dyn Progress) -> Result<(), Problem> {
        let run = &self.session.run;
        let Some(turn) = run.wrong_turn() else {
            self.notice = Some(match run.diagnosis() {
                Some(found) => say![
                    "No wrong step to go to: ",
                    diagnosis::finding(self.formatter(), &run.input, found, &run.outcome)
                ],
                None if run.diagnose(progress).is_running() => {
                    "The search for the wrong step is still running".into()
                }
                None if run.errors.is_empty() => "The input has no error".into(),
                None => {
                    "The parser has no conflict, so the input is wrong. Press c to run to the error".into()
                }
            });
            return Ok(());
        };
        if !run.takes(&turn) {
            self.set_strategy(Strategy::None, progress)?;
        }
        self.go_to_step(turn.step);
        Ok(())
    }
}
