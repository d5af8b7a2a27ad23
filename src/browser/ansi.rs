//! Turns a frame into the escape sequences that draw it.

use std::fmt::Write;

use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::Position;
use ratatui::style::{Color, Modifier};

use crate::text::width_of;

const MODIFIERS: [(Modifier, u8); 5] = [
    (Modifier::BOLD, 1),
    (Modifier::DIM, 2),
    (Modifier::UNDERLINED, 4),
    (Modifier::REVERSED, 7),
    (Modifier::CROSSED_OUT, 9),
];

fn style(cell: &Cell) -> String {
    let modifiers = MODIFIERS.iter().filter(|(modifier, _)| cell.modifier.contains(*modifier));
    let color = match cell.fg {
        Color::Red => ";31".to_owned(),
        Color::Magenta => ";35".to_owned(),
        Color::Indexed(index) => format!(";38;5;{index}"),
        _ => String::new(),
    };
    format!("\x1b[0{}{color}m", modifiers.map(|(_, code)| format!(";{code}")).collect::<String>())
}

pub fn frame(buffer: &Buffer, cursor: Option<Position>) -> String {
    // Wrapping is off, so a character that the terminal draws wider than we expect cannot shift the rows.
    let mut text = String::from("\x1b[?25l\x1b[?7l");
    for y in 0..buffer.area.height {
        let _ = write!(text, "\x1b[{};1H\x1b[0m\x1b[2K", y + 1);
        let (mut x, mut last) = (0, None);
        while let Some(cell) = buffer.cell((x, y)) {
            if last.replace((cell.fg, cell.modifier)) != Some((cell.fg, cell.modifier)) {
                text += &style(cell);
            }
            text += cell.symbol();
            let width = width_of(cell.symbol()).max(1);
            x += width as u16;
            if width > 1 {
                let _ = write!(text, "\x1b[{}G", x + 1);
            }
        }
    }
    if let Some(Position { x, y }) = cursor {
        let _ = write!(text, "\x1b[{};{}H\x1b[?25h", y + 1, x + 1);
    }
    text
}
