//! An automaton's moves: all of them, or those of the current state with whether each one applies.

use super::viewport::Viewport;
use super::{Content, Motion, Pane, Size, Target, marker, mentions};
use crate::debugger::Breakpoint;
use crate::engine::Action;
use crate::explain::automaton::standing;
use crate::grammar::automaton::MoveId;
use crate::screen::scene::Scene;
use crate::sort::Sort;
use crate::text::{Line, Role, say};
use crate::views::automaton::Transitions;

/// The room for `needs Z on top` and the like.
const STANDING_WIDTH: usize = 17;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Listed {
    All,
    OfState,
}

pub struct TransitionsPane {
    listed: Listed,
    view: Viewport,
    /// The widths of the widest condition and result, and the most moves in the list.
    natural: Option<[usize; 3]>,
}

impl TransitionsPane {
    pub fn new(listed: Listed) -> Self {
        Self { listed, view: Viewport::default(), natural: None }
    }

    fn moves(&self, scene: &Scene) -> Vec<MoveId> {
        match (scene.run.parser.automaton(), self.listed) {
            (Some(automaton), Listed::All) => automaton.move_ids().collect(),
            (Some(automaton), Listed::OfState) => {
                let (mut moves, possible) = (
                    automaton.moves_from(scene.run.control(automaton, scene.now)).to_vec(),
                    scene.run.possible_moves(automaton, scene.now),
                );
                moves.order_by_key(|id| scene.exercise.is_none() && !possible.contains(id));
                moves
            }
            (None, _) => Vec::new(),
        }
    }

    fn active(scene: &Scene, moves: &[MoveId]) -> Option<usize> {
        moves.iter().position(|&id| scene.next_action() == Some(Action::Move(id)))
    }

    fn natural(&mut self, machine: Transitions) -> [usize; 3] {
        let (automaton, listed) = (machine.automaton, self.listed);
        *self.natural.get_or_insert_with(|| {
            let widest = |part: &dyn Fn(MoveId) -> Line| {
                automaton.move_ids().map(|id| part(id).width()).max().unwrap_or(0)
            };
            let of_state =
                automaton.state_ids().map(|state| automaton.moves_from(state).len()).max().unwrap_or(0);
            [
                widest(&|id| machine.condition(id)),
                widest(&|id| machine.result(id)),
                if listed == Listed::All { automaton.moves.len() } else { of_state },
            ]
        })
    }
}

impl Pane for TransitionsPane {
    fn title(&self) -> Option<&'static str> {
        Some(if self.listed == Listed::All { "Transitions" } else { "State" })
    }

    fn preferred_size(&mut self, scene: &Scene) -> Size {
        let [condition, result, height] = Transitions::of(scene.formatter, &scene.run.parser)
            .map_or([0; 3], |machine| self.natural(machine));
        Size {
            width: 2 + condition + 3 + result + if self.listed == Listed::All { 0 } else { STANDING_WIDTH },
            height: height.max(1),
        }
    }

    fn draw(&mut self, scene: &Scene, size: Size) -> Content {
        let Some(machine) = Transitions::of(scene.formatter, &scene.run.parser) else {
            return Content::default();
        };
        let (moves, [condition, result, _], (run, now)) =
            (self.moves(scene), self.natural(machine), (scene.run, scene.now));
        let (active, possible) = (Self::active(scene, &moves), run.possible_moves(machine.automaton, now));
        let mut lines: Vec<Line> = (self.view.show(active, moves.len(), size.height))
            .map(|row| {
                let id = moves[row];
                let text = say![
                    machine.condition(id).padded(condition.min(size.width / 2)),
                    Role::Dim.on(" = "),
                    machine.result(id)
                ];
                let text = self.view.styled(row, text.styled_if(active == Some(row), Role::Lit));
                let note = if self.listed == Listed::OfState && scene.exercise.is_none() {
                    standing(machine, run, now, id, &possible)
                } else {
                    Line::default()
                };
                let width = (condition + 3 + result)
                    .min(size.width.saturating_sub(if note.is_empty() { 2 } else { STANDING_WIDTH }).max(12));
                say![
                    marker(active == Some(row), scene.session.breakpoints.contains(&Breakpoint::Move(id))),
                    text.fitted(width),
                    "  ",
                    note
                ]
            })
            .collect();
        lines.extend(moves.is_empty().then(|| Role::Dim.on("  no move leaves it")));
        let state = run.control(machine.automaton, now);
        let note = match self.listed {
            Listed::All => Line::default(),
            Listed::OfState => say![
                machine.state(state).styled(Role::Accent),
                Role::Good.on(if machine.automaton[state].is_final { ", final" } else { "" })
            ],
        };
        Content { note, ..self.view.content(lines, moves.len()) }
    }

    fn move_selection(&mut self, scene: &Scene, motion: Motion) {
        let moves = self.moves(scene);
        self.view.move_selection(motion, Self::active(scene, &moves), moves.len());
    }

    fn click(&mut self, scene: &Scene, _: usize, row: usize) {
        self.view.click(row, self.moves(scene).len());
    }

    fn clear_selection(&mut self) -> bool {
        self.view.clear_selection()
    }

    fn selection(&self, scene: &Scene) -> Option<Target> {
        self.moves(scene).get(self.view.selected?).copied().map(Target::Move)
    }

    fn search(&mut self, scene: &Scene, needle: &str) -> bool {
        let (moves, machine) = (self.moves(scene), Transitions::of(scene.formatter, &scene.run.parser));
        self.view.search(moves.len(), |&row| {
            machine.is_some_and(|machine| mentions(&machine.transition(moves[row]), needle))
        })
    }
}
