//! The steps so far, as in the textbook's table. Later steps are hidden.

use super::viewport::Viewport;
use super::{Content, Motion, Pane, Size, Target, marker, mentions};
use crate::engine::Action;
use crate::export::cells::{Cell, Cells, Remaining};
use crate::screen::scene::Scene;
use crate::text::{Line, Role, say, width_of};
use crate::views::automaton::Transitions;
use crate::views::values;

/// The columns are sized by this many first steps.
const MEASURED_STEPS: usize = 300;
/// Longer actions, which are mostly error messages, are shown whole only at the current step.
const MAX_ACTION_WIDTH: usize = 36;
/// The stack and the input keep this much room together, however long the actions are.
const MIN_STATE_WIDTH: usize = 24;

#[derive(Default)]
pub struct TracePane {
    natural: Option<[usize; 3]>,
    view: Viewport,
}

fn row_count(scene: &Scene) -> usize {
    scene.run.len().min(scene.now + 1)
}

fn cells<'a>(scene: &Scene<'a>) -> Cells<'a> {
    Cells::new(scene.formatter, &scene.run.parser, &scene.run.input)
}

fn state(scene: &Scene, cells: &mut Cells, step: usize, widths: [usize; 2]) -> [Cell; 2] {
    if let Some(machine) = Transitions::of(scene.formatter, &scene.run.parser) {
        let states =
            machine.automaton.states.iter().take(1000).map(|state| width_of(&state.name)).max().unwrap_or(0);
        let mut parts = machine.configuration(scene.run, step, widths[0].saturating_sub(states + 2).max(4));
        parts.pop();
        let remaining = machine.configuration(scene.run, step, widths[1].max(4)).pop().unwrap_or_default();
        return [
            Line::join(parts.into_iter().map(|part| part.padded(states)), "  ").into(),
            remaining.into(),
        ];
    }
    let (run, mut stack, mut remaining) = (scene.run, Cell::default(), Remaining::default());
    cells.stack(&run.upper_stack(step, widths[0] / 2 + 1), run.height(step), widths[0], &mut stack);
    let tokens: Vec<_> = run
        .supplied(step)
        .into_iter()
        .chain(run.tokens()[run.position(step)..].iter().copied())
        .take(widths[1] + 1)
        .collect();
    cells.remaining(&tokens, widths[1], &mut remaining);
    [stack, remaining.cell]
}

fn action(scene: &Scene, cells: &Cells, step: usize) -> Line {
    let run = scene.run;
    let description =
        cells.action(run.actions()[step], run.top(step), run.lookahead(step), run.live_error(step));
    let value = run.value(step, step + 1).filter(|_| matches!(run.actions()[step], Action::Reduce(..)));
    let effects = values::after_step(scene.formatter, run, step);
    say![description, if effects.is_empty() { values::equals(value) } else { effects }]
}

/// The width of the marker, the step number and the gaps between the columns.
fn margins(scene: &Scene) -> usize {
    scene.run.len().to_string().len() + 8
}

impl TracePane {
    /// The widths of the stack, the input and the action.
    fn natural(&mut self, scene: &Scene) -> [usize; 3] {
        *self.natural.get_or_insert_with(|| {
            let mut cells = cells(scene);
            (0..scene.run.len().min(MEASURED_STEPS)).fold([5; 3], |most, step| {
                let [stack, input] = state(scene, &mut cells, step, [60, 40]).map(|cell| cell.width);
                let action = action(scene, &cells, step).width().min(MAX_ACTION_WIDTH);
                [most[0].max(stack), most[1].max(input), most[2].max(action)]
            })
        })
    }
}

impl Pane for TracePane {
    fn preferred_size(&mut self, scene: &Scene) -> Size {
        let [stack, input, action] = self.natural(scene);
        Size { width: margins(scene) + (stack + input).min(MIN_STATE_WIDTH) + action, height: 0 }
    }

    fn draw(&mut self, scene: &Scene, size: Size) -> Content {
        let (mut cells, count, [stack, input, actions]) =
            (cells(scene), row_count(scene), self.natural(scene));
        // The action gets its room first, and the stack and the input share the rest.
        let room = size.width.saturating_sub(margins(scene));
        let state_room = room.saturating_sub(actions).max(MIN_STATE_WIDTH.min(room / 2));
        let input = input.min((state_room * 2 / 5).max(state_room.saturating_sub(stack)));
        let widths = [stack.min(state_room - input), input];
        let (digits, indent) = (margins(scene) - 8, margins(scene) + widths[0] + widths[1]);
        let mut row = |step: usize, is_selected: bool| {
            let [stack, remaining] = state(scene, &mut cells, step, widths).map(|cell| Line::from(cell.text));
            let state = say![
                stack.cut_front(widths[0]).padded(widths[0]),
                "  ",
                remaining.cut(widths[1]).right_aligned(widths[1])
            ];
            let is_next = step == scene.now;
            let is_hidden = is_next && scene.next_action().is_none();
            let action = if is_hidden { "?".into() } else { action(scene, &cells, step) };
            let action = action.styled_if(is_next, Role::Lit).styled_if(is_selected, Role::Chosen);
            let number = Role::Dim.on(format!("{:>digits$}  ", step + 1));
            let start = say![marker(is_next, false), number, state.styled_if(!is_next, Role::Dim)];
            let action =
                if is_next { action.wrapped(size.width.saturating_sub(indent), 0) } else { vec![action] };
            Line::beside(&[start], &action, indent)
        };
        let wrapped_lines = (row(count - 1, false).len() - 1).min(size.height - 1);
        let steps = self.view.show(Some(count - 1), count, size.height - wrapped_lines);
        let lines = steps.flat_map(|step| row(step, self.view.selected == Some(step))).collect();
        self.view.content(lines, count)
    }

    fn move_selection(&mut self, scene: &Scene, motion: Motion) {
        self.view.move_selection(motion, Some(row_count(scene) - 1), row_count(scene));
    }

    fn click(&mut self, scene: &Scene, _: usize, row: usize) {
        self.view.click(row, row_count(scene));
    }

    fn clear_selection(&mut self) -> bool {
        self.view.clear_selection()
    }

    fn selection(&self, _: &Scene) -> Option<Target> {
        self.view.selected.map(Target::Step)
    }

    fn search(&mut self, scene: &Scene, needle: &str) -> bool {
        let cells = cells(scene);
        self.view.search(row_count(scene), |&step| mentions(&action(scene, &cells, step), needle))
    }
}
