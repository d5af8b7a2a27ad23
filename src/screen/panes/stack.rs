//! The stack with its top first, or the calls that a recursive-descent parser would have open.

use super::viewport::Viewport;
use super::{Content, Motion, Pane, Size, Target, fit_name, marker, mentions};
use crate::engine::outline::{Forest, Node, Row};
use crate::engine::{Action, Machine};
use crate::screen::scene::Scene;
use crate::text::{Line, Role, grouped, say, width_of};
use crate::views::automaton::Transitions;
use crate::views::derivation::Form;
use crate::views::phrases::SententialForm;
use crate::views::procedures::Recovery;
use crate::views::tables::MOST_MEASURED_ROWS;
use crate::views::{lr, procedures, values};

/// How many steps ahead we look for the pops of one recovery.
const MAX_STEPS_AHEAD: usize = 10_000;

/// A zoomed pane this high lists the phrases of an LR parser's form too.
const ROWS_FOR_PHRASES: usize = 18;

#[derive(Default)]
pub struct StackPane {
    width: Option<usize>,
    view: Viewport,
    /// The lines above the first entry, as last drawn.
    heading: usize,
}

fn call<'a>(scene: &Scene<'a>, depth: usize) -> Option<(Forest<'a>, Row)> {
    let forest = scene.session.forest()?;
    Some((forest, procedures::open_call(forest, depth)?))
}

fn row_count(scene: &Scene) -> usize {
    if scene.shows_calls {
        call(scene, 0).map_or(0, |(forest, innermost)| forest.level(innermost) + 1)
    } else {
        // An automaton's stack has no `$`.
        scene.run.height(scene.now) - usize::from(scene.run.parser.automaton().is_some())
    }
}

fn label(scene: &Scene, row: usize) -> Line {
    let (run, formatter) = (scene.run, scene.formatter);
    if scene.shows_calls {
        let Some((forest, call)) = call(scene, row) else { return Line::default() };
        let followers = procedures::followers_of(forest, call)
            .map(|set| formatter.members(&set).styled(Role::Dim))
            .unwrap_or_default();
        return match forest.node(call) {
            Node::Branch { nonterminal, .. } => say![formatter.symbol(nonterminal), "(", followers, ")"],
            Node::Pending(symbol) => say![formatter.symbol(symbol), "(", followers, ")"],
            _ => Line::default(),
        };
    }
    let entry = run.entry(scene.now, run.height(scene.now) - 1 - row);
    if let Some(moves) = Transitions::of(formatter, &run.parser) {
        return moves.stack(entry.stack_symbol().as_slice());
    }
    let value = origin(scene, row)
        .filter(|_| run.parser.machine.is_bottom_up())
        .and_then(|step| run.value(step, scene.now));
    let symbol = run.parser.symbol(entry).map(|symbol| say![formatter.symbol(symbol), values::equals(value)]);
    let state = state_width(&run.parser.machine)
        .map(|width| Role::Dim.on(entry.state().index().to_string()).right_aligned(width));
    Line::join(state.into_iter().chain(symbol), " ")
}

/// A top-down parser has popped a symbol by the time it has a value, so the values have a stack of their own, below a heading.
fn waiting_values(scene: &Scene, room: usize) -> Vec<Line> {
    let most = if scene.run.parser.machine.is_top_down() && scene.mode.is_parsing() {
        room.saturating_sub(1)
    } else {
        0
    };
    let mut lines: Vec<Line> = values::waiting(scene.formatter, scene.run, scene.now)
        .take(most)
        .map(|value| say!["  ", value])
        .collect();
    if !lines.is_empty() {
        lines.insert(0, Role::Dim.on(" values"));
    }
    lines
}

/// The step that pushed a row.
fn origin(scene: &Scene, row: usize) -> Option<usize> {
    if scene.shows_calls {
        call(scene, row).and_then(|(forest, call)| forest.step(call))
    } else {
        scene.run.pushed_by(scene.now, scene.run.height(scene.now) - 1 - row)
    }
}

/// How many entries the recovery under way is going to pop.
fn to_be_popped(scene: &Scene) -> usize {
    let (run, now) = (scene.run, scene.now);
    let goes_on = |&step: &usize| {
        run.actions()[step].is_recovery() && (step == now || run.actions()[step] != Action::Error)
    };
    let lowest = (now..run.len()).take(MAX_STEPS_AHEAD).take_while(goes_on).map(|step| run.floor(step)).min();
    lowest.map_or(0, |lowest| run.height(now) - lowest)
}

impl Pane for StackPane {
    fn preferred_size(&mut self, scene: &Scene) -> Size {
        let width = *self.width.get_or_insert_with(|| {
            let names = match scene.run.parser.automaton() {
                Some(automaton) => automaton.stack_symbols.iter().map(|name| width_of(name)).max(),
                None => {
                    let measured = scene.grammar().terminals().len() + MOST_MEASURED_ROWS;
                    let symbols = lr::columns(scene.grammar()).take(measured);
                    symbols.map(|symbol| scene.formatter.symbol(symbol).width()).max()
                }
            };
            let state = state_width(&scene.run.parser.machine).map_or(0, |digits| digits + 1);
            let steps = (0..scene.run.len().min(MAX_STEPS_AHEAD)).filter(|_| state > 0);
            let values = steps.map(|step| values::equals(scene.run.value(step, step + 1)).width()).max();
            let waiting =
                scene.run.evaluation.waiting.all().take(MAX_STEPS_AHEAD).filter(|_| state == 0).filter_map(
                    |&(symbol, step)| {
                        Some(
                            scene.formatter.symbol(symbol).width()
                                + values::equals(Some(scene.run.value(step, usize::MAX)?)).width(),
                        )
                    },
                );
            2 + waiting.fold(state + names.unwrap_or(0) + values.unwrap_or(0), usize::max) + 1
        });
        // With recovery, each call also shows its set of followers.
        let has_followers = Recovery::of(scene.run.parser.settings.strategy) != Recovery::Stop;
        let call_width = (width + 2).max(if has_followers { 30 } else { 16 });
        Size { width: if scene.shows_calls { call_width } else { width }, height: 0 }
    }

    fn draw(&mut self, scene: &Scene, size: Size) -> Content {
        let (run, now, formatter) = (scene.run, scene.now, scene.formatter);
        let mut lines = Vec::new();
        if scene.is_zoomed && size.height > 6 && scene.session.forest().is_some() {
            let meaning = if run.parser.machine.is_bottom_up() {
                "the stack, then the input to come"
            } else {
                "what is matched, then the stack"
            };
            lines.push(say![Role::Strong.on(" Sentential form"), Role::Dim.on(format!(": {meaning}"))]);
            let form = say!["  ", Form::at(run, now).line(formatter, true)].wrapped(size.width, 2);
            lines.extend(form.into_iter().take(size.height / 2 - 2));
            lines.push(Line::default());
            let shows_phrases = run.parser.machine.is_bottom_up()
                && scene.exercise.is_none()
                && size.height >= ROWS_FOR_PHRASES;
            if let Some(Ok(form)) = shows_phrases.then(|| SententialForm::in_run(run, now)) {
                let phrases = form.lines(formatter, size.width.saturating_sub(1), size.height / 6);
                lines.truncate(1);
                lines.extend(phrases.iter().map(|line| say![" ", line]).chain([Line::default()]));
            }
        }
        self.heading = lines.len();
        let (height, to_be_popped) = (
            row_count(scene),
            if scene.shows_calls || scene.exercise.is_some() { 0 } else { to_be_popped(scene) },
        );
        let highlighted = match run.action(now) {
            _ if scene.next_action().is_none() => 0,
            Action::Shift(_) | Action::Reduce(..) | Action::Move(_) => run.height(now) - run.floor(now),
            _ => 1,
        };
        let label_width = if scene.is_zoomed {
            self.preferred_size(scene).width.min(size.width / 2)
        } else {
            size.width.saturating_sub(2)
        };
        let mut waiting = waiting_values(scene, (size.height - self.heading) / 2);
        let rows = size.height - self.heading - waiting.len();
        lines.extend(self.view.show(Some(0), height, rows).map(|row| {
            let text = if scene.shows_calls {
                label(scene, row).cut(label_width)
            } else {
                fit_name(label(scene, row), label_width)
            };
            let text = text
                .trimmed()
                .styled_if(row < highlighted, Role::Lit)
                .styled_if(row < to_be_popped, Role::Struck);
            let text = self.view.styled(row, text);
            let history = origin(scene, row).filter(|_| scene.is_zoomed).map_or(Line::default(), |step| {
                let description = run.actions()[step]
                    .production()
                    .map_or(run.actions()[step].name().into(), |id| formatter.production(id));
                say![Role::Dim.on(format!("  step {}: ", step + 1)), description]
            });
            say![
                if row < to_be_popped { Role::Error.on("✗ ") } else { marker(row == 0, false) },
                text.padded(label_width),
                history
            ]
        }));
        if !waiting.is_empty() {
            lines.resize(self.heading + rows, Line::default());
            lines.append(&mut waiting);
        }
        let note = if scene.shows_calls {
            "calls".into()
        } else if height > size.height {
            grouped(height).into()
        } else {
            Line::default()
        };
        Content { note, ..self.view.content(lines, height) }
    }

    fn move_selection(&mut self, scene: &Scene, motion: Motion) {
        self.view.move_selection(motion, Some(0), row_count(scene));
    }

    fn click(&mut self, scene: &Scene, _: usize, row: usize) {
        self.view.click(row.saturating_sub(self.heading), row_count(scene));
    }

    fn clear_selection(&mut self) -> bool {
        self.view.clear_selection()
    }

    fn selection(&self, scene: &Scene) -> Option<Target> {
        let row = self.view.selected.filter(|&row| row < row_count(scene))?;
        Some(if scene.shows_calls {
            Target::Step(origin(scene, row).unwrap_or(scene.now))
        } else {
            Target::StackEntry(scene.run.height(scene.now) - 1 - row)
        })
    }

    fn search(&mut self, scene: &Scene, needle: &str) -> bool {
        self.view.search(row_count(scene), |&row| mentions(&label(scene, row), needle))
    }
}

/// The width of the column of states, if the stack has states.
fn state_width(machine: &Machine) -> Option<usize> {
    machine.lr_table().map(|table| (table.automaton.states().len() - 1).to_string().len())
}
