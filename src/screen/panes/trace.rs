//! The steps so far, as the textbook's table. What is still to come is not given away.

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

#[derive(Default)]
pub struct TracePane {
    natural: Option<[usize; 2]>,
    view: Viewport,
}

fn row_count(scene: &Scene) -> usize {
    scene.run.len().min(scene.now + 1)
}

fn cells<'a>(scene: &Scene<'a>) -> Cells<'a> {
    Cells::new(scene.formatter, &scene.run.parser, &scene.run.input)
}

fn state(scene: &Scene, cells: &mut Cells, step: usize, widths: [usize; 2]) -> [Cell; 2] {
    if let Some(machine) = Transitions::of(scene.formatter) {
        let states =
            machine.automaton.states.iter().take(1000).map(|own| width_of(&own.name)).max().unwrap_or(0);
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
    let deed = cells.action(run.actions()[step], run.top(step), run.lookahead(step), run.live_error(step));
    say![
        deed,
        values::equals(
            run.value(step, step + 1).filter(|_| matches!(run.actions()[step], Action::Reduce(..)))
        )
    ]
}

impl Pane for TracePane {
    fn draw(&mut self, scene: &Scene, size: Size) -> Content {
        let (mut cells, count) = (cells(scene), row_count(scene));
        let natural = *self.natural.get_or_insert_with(|| {
            let widths = (0..scene.run.len().min(MEASURED_STEPS))
                .map(|step| state(scene, &mut cells, step, [60, 40]).map(|cell| cell.width));
            widths.fold([5, 5], |most, own| [most[0].max(own[0]), most[1].max(own[1])])
        });
        let digits = scene.run.len().to_string().len();
        let room = size.width.saturating_sub(digits + 8);
        let widths = [natural[0].min(room * 35 / 100), natural[1].min(room / 4)];
        let rows = self.view.show(Some(count - 1), count, size.height);
        let lines = rows.map(|step| {
            let [stack, remaining] = state(scene, &mut cells, step, widths).map(|cell| Line::from(cell.text));
            let state = say![
                stack.cut_front(widths[0]).padded(widths[0]),
                "  ",
                remaining.cut(widths[1]).right_aligned(widths[1])
            ];
            let is_next = step == scene.now;
            let is_hidden = is_next && scene.next_action().is_none();
            let action = if is_hidden { "?".into() } else { action(scene, &cells, step) }
                .styled_if(is_next, Role::Lit)
                .styled_if(self.view.selected == Some(step), Role::Chosen);
            say![
                marker(is_next, false),
                Role::Dim.on(format!("{:>digits$}  ", step + 1)),
                state.styled_if(!is_next, Role::Dim),
                "  ",
                action
            ]
        });
        self.view.content(lines.collect(), count)
    }

    fn shift(&mut self, scene: &Scene, motion: Motion) {
        self.view.shift(motion, Some(row_count(scene) - 1), row_count(scene));
    }

    fn click(&mut self, scene: &Scene, _: usize, row: usize) {
        self.view.click(row, row_count(scene));
    }

    fn follow(&mut self) -> bool {
        self.view.follow()
    }

    fn selection(&self, _: &Scene) -> Option<Target> {
        self.view.selected.map(Target::Step)
    }

    fn search(&mut self, scene: &Scene, needle: &str) -> bool {
        let cells = cells(scene);
        self.view.search(row_count(scene), |&step| mentions(&action(scene, &cells, step), needle))
    }
}
