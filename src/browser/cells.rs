//! Turns a frame into rows of styled text for the page.

use ratatui::buffer::{Buffer, Cell};
use ratatui::style::{Color, Modifier};
use serde::Serialize;

use crate::screen::colors::{BLUE, GREEN, TEAL};
use crate::text::width_of;

const MODIFIERS: [(Modifier, &str); 5] = [
    (Modifier::BOLD, "bold"),
    (Modifier::DIM, "dim"),
    (Modifier::UNDERLINED, "underlined"),
    (Modifier::REVERSED, "reversed"),
    (Modifier::CROSSED_OUT, "struck"),
];
const COLORS: [(Color, &str); 5] =
    [(Color::Red, "red"), (Color::Magenta, "magenta"), (TEAL, "teal"), (BLUE, "blue"), (GREEN, "green")];

/// Cells of one style. A character beyond ASCII stands alone, because the font may give it any width.
#[derive(Serialize)]
pub struct Span {
    text: String,
    /// The names of CSS classes.
    style: String,
    columns: usize,
}

fn style(cell: &Cell) -> String {
    let modifiers = MODIFIERS.iter().filter(|(modifier, _)| cell.modifier.contains(*modifier));
    let color = COLORS.iter().filter(|(color, _)| *color == cell.fg).map(|(_, name)| *name);
    modifiers.map(|(_, name)| *name).chain(color).collect::<Vec<_>>().join(" ")
}

fn can_join(text: &str, next: &str) -> bool {
    (text.is_ascii() && next.is_ascii()) || (["─", "━"].contains(&next) && text.starts_with(next))
}

pub fn rows(buffer: &Buffer) -> Vec<Vec<Span>> {
    let row = |y| {
        let (mut spans, mut x, mut last_style) = (Vec::<Span>::new(), 0, None);
        while let Some(cell) = buffer.cell((x, y)) {
            let (text, columns) = (cell.symbol(), width_of(cell.symbol()).max(1));
            let has_same_style =
                last_style.replace((cell.fg, cell.modifier)) == Some((cell.fg, cell.modifier));
            match spans.last_mut().filter(|last| has_same_style && can_join(&last.text, text)) {
                Some(last) => {
                    last.text += text;
                    last.columns += columns;
                }
                None => spans.push(Span { text: text.to_owned(), style: style(cell), columns }),
            }
            x += columns as u16;
        }
        spans
    };
    (0..buffer.area.height).map(row).collect()
}
