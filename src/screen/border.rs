//! The borders of panes and dialogs.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::widgets::{Block, BorderType, Widget};

use super::Theme;
use crate::text::{Line, Role};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Focus {
    Here,
    Elsewhere,
}

/// A border with a title in it.
pub fn draw_box(buffer: &mut Buffer, theme: Theme, area: Rect, focus: Focus, title: &Line) {
    let (kind, role) = match focus {
        Focus::Here => (BorderType::Thick, Role::Accent),
        Focus::Elsewhere => (BorderType::Rounded, Role::Dim),
    };
    Block::bordered().border_type(kind).border_style(theme.style(role)).render(area, buffer);
    label_border(buffer, theme, area.inner(Margin::new(1, 0)), 0, title);
}

/// Writes over a border, whose style must not show through.
pub fn label_border(buffer: &mut Buffer, theme: Theme, area: Rect, row: usize, label: &Line) {
    let covered =
        Rect { y: area.y + row as u16, height: 1, width: area.width.min(label.width() as u16), ..area };
    ratatui::widgets::Clear.render(covered.intersection(buffer.area), buffer);
    theme.put(buffer, area, row, label);
}
