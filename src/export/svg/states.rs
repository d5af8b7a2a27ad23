//! State diagrams of finite, pushdown and LR automata: what the states and the arrows say.

use super::TooLarge;
use super::graph::{self, Arrows, LINE_HEIGHT, State, breadth_first, height, widest, write_lines};
use super::picture::{Anchor, INK, PALE_BLUE, Pen, Picture, RED, TEXT_SIZE, WHITE, text_width};
use crate::analysis::lr::{LrTable, StateId};
use crate::limits;
use crate::text::{Line, Role, SymbolFormatter, say};
use crate::views::diagram::{Diagram, Edge};
use crate::views::lr;

const DIAMETER: f64 = 46.0;
const PADDING: f64 = 10.0;
const MAX_LINE_COLUMNS: usize = 64;
/// An LR automaton with more transitions gets just one arrow into each state. The others are listed in the boxes.
const MAX_LR_ARROWS: usize = 32;

/// `current` is the index of a vertex to highlight.
pub fn diagram(diagram: &Diagram, current: Option<usize>) -> Result<String, TooLarge> {
    TooLarge::check(diagram.vertices.len(), "state", limits::DRAWN_STATES)?;
    TooLarge::check(diagram.edges.len(), "transition", limits::DRAWN_TRANSITIONS)?;
    let states = diagram.vertices.iter().enumerate().map(|(index, vertex)| {
        let (label, mut picture) = (vertex.label.clone().cut(MAX_LINE_COLUMNS), Picture::default());
        let width = text_width(&label, TEXT_SIZE) + 2.0 * PADDING;
        let size = (if width < DIAMETER + PADDING / 2.0 { DIAMETER } else { width + PADDING }, DIAMETER);
        let pen = if current == Some(index) { Pen::CURRENT } else { Pen::new(INK, PALE_BLUE) };
        picture.rounded_box((0.0, 0.0), size, DIAMETER / 2.0, pen);
        if vertex.is_final {
            picture.rounded_box((0.0, 0.0), (size.0 - 8.0, size.1 - 8.0), DIAMETER / 2.0 - 4.0, Pen::LINE);
        }
        picture.text((0.0, 0.0), &label, TEXT_SIZE, Anchor::Middle);
        State { picture, size, is_round: true, is_start: vertex.is_start }
    });
    let mut arrows = Arrows::new();
    for Edge { from, to, label } in &diagram.edges {
        let lines = arrows.entry((*from, *to)).or_default();
        let is_short = |line: &Line, width| line.width() <= width && !line.to_string().contains('/');
        match lines.last_mut().filter(|last| is_short(last, 12) && is_short(label, 4)) {
            Some(last) => last.push(say![", ", label]),
            None => lines.push(label.clone().cut(MAX_LINE_COLUMNS)),
        }
    }
    Ok(graph::draw(states.collect(), &arrows).svg("The state diagram"))
}

/// Each state is a box with its items. The kernel comes first, and the closure is below a line.
pub fn lr_automaton(
    formatter: SymbolFormatter,
    table: &LrTable,
    current: Option<StateId>,
) -> Result<String, TooLarge> {
    let automaton = &table.automaton;
    TooLarge::check(automaton.states().len(), "state", limits::DRAWN_STATES)?;
    let mut arrows = Arrows::new();
    for state in automaton.states() {
        for &(symbol, target) in automaton.transitions(state) {
            arrows.insert(
                (state.index(), target.index()),
                vec![formatter.symbol(symbol).cut(MAX_LINE_COLUMNS)],
            );
        }
    }
    let mut listed = vec![Vec::new(); automaton.states().len()];
    if arrows.len() > MAX_LR_ARROWS {
        let discovered = breadth_first(listed.len(), &[0], &arrows);
        arrows.retain(|&(from, to), label| {
            let is_drawn = discovered[to].1 == Some(from);
            listed[from].extend(
                (!is_drawn).then(|| say![Role::Dim.on("on "), &label[0], Role::Dim.on(" go to "), to]),
            );
            is_drawn
        });
    }
    let states = automaton.states().zip(listed).map(|(state, listed)| {
        let has_conflict = table.conflicts.iter().any(|conflict| conflict.state == state);
        let title = say![
            Role::Strong.on(state.index().to_string()),
            has_conflict.then(|| Role::Error.on("  conflict"))
        ];
        let (kernel, closure): (Vec<_>, Vec<_>) =
            lr::items(formatter, table, state).into_iter().partition(|(item, _)| item.is_kernel());
        let [kernel, closure] = [kernel, closure].map(|items| {
            items.iter().flat_map(|(_, line)| line.wrapped(MAX_LINE_COLUMNS, 6)).collect::<Vec<_>>()
        });
        let pen = match current == Some(state) {
            true => Pen::CURRENT,
            false if has_conflict => Pen { width: 2.2, ..Pen::new(RED, WHITE) },
            false => Pen::new(INK, WHITE),
        };
        State { is_start: state.index() == 0, ..item_box(&[vec![title], kernel, closure, listed], pen) }
    });
    Ok(graph::draw(states.collect(), &arrows).svg(&format!("The {} automaton", automaton.method.title())))
}

/// The first section is the title.
fn item_box(sections: &[Vec<Line>], pen: Pen) -> State {
    const SPACE: f64 = 6.0;
    let sections: Vec<&Vec<Line>> = sections.iter().filter(|lines| !lines.is_empty()).collect();
    let width = sections.iter().map(|lines| widest(lines)).fold(0.0, f64::max) + 2.0 * PADDING;
    let size = (width, sections.iter().map(|lines| height(lines) + SPACE).sum::<f64>());
    let (mut picture, left, mut y) = (Picture::default(), -width / 2.0, -size.1 / 2.0);
    let title_height = LINE_HEIGHT + SPACE;
    picture.rounded_box((0.0, 0.0), size, SPACE, pen);
    if pen.fill == WHITE {
        let inner = (width - pen.width, title_height - pen.width);
        picture.rounded_box((0.0, y + title_height / 2.0), inner, SPACE - 1.0, Pen::new("none", PALE_BLUE));
    }
    for (index, lines) in sections.into_iter().enumerate() {
        if index > 1 {
            picture.line(&[(left, y), (-left, y)], 0.0, Pen { width: 0.5, ..Pen::LINE });
        }
        write_lines(&mut picture, lines, (left + PADDING, y + SPACE / 2.0), Anchor::Start);
        y += height(lines) + SPACE;
    }
    State { picture, size, is_round: false, is_start: false }
}
