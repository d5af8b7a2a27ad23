//! Maps roles to styles. The terminal's foreground and background are kept, so that light and dark themes both work.
//! Colour is never the only signal.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Color, Modifier, Style};

use crate::text::{Glyphs, Line, Role};
use colors::{BLUE, GREEN, TEAL};

/// A terminal's own cyan, light blue and green are faint on white. These stand out from white and from black alike.
pub mod colors {
    use ratatui::style::Color;

    pub const TEAL: Color = Color::Indexed(31);
    pub const BLUE: Color = Color::Indexed(33);
    pub const GREEN: Color = Color::Indexed(28);
}

#[derive(Clone, Copy, Debug)]
pub struct Theme {
    pub has_color: bool,
    pub glyphs: Glyphs,
}

impl Theme {
    pub fn style(self, role: Role) -> Style {
        let (color, modifier) = match role {
            Role::Plain | Role::Nonterminal => (None, Modifier::empty()),
            Role::Dim => (None, Modifier::DIM),
            Role::Strong => (None, Modifier::BOLD),
            Role::Terminal => (Some(TEAL), Modifier::empty()),
            Role::Accent => (Some(BLUE), Modifier::BOLD),
            Role::Error => (Some(Color::Red), Modifier::BOLD),
            Role::Warning => (Some(Color::Magenta), Modifier::BOLD),
            Role::Good | Role::Supplied => (Some(GREEN), Modifier::BOLD),
            Role::Lit => (Some(TEAL), Modifier::REVERSED | Modifier::BOLD),
            Role::Chosen => (None, Modifier::REVERSED | Modifier::UNDERLINED),
            Role::Injected => (Some(Color::Magenta), Modifier::UNDERLINED),
            Role::Struck => (Some(Color::Red), Modifier::CROSSED_OUT),
        };
        let style = Style::new().add_modifier(modifier);
        match color {
            Some(color) if self.has_color => style.fg(color),
            _ => style,
        }
    }

    /// Puts a line on one row of `area`, cut to its width.
    pub fn put(self, buffer: &mut Buffer, area: Rect, row: usize, line: &Line) {
        let area = area.intersection(buffer.area);
        if row >= usize::from(area.height) {
            return;
        }
        let width = usize::from(area.width);
        let fitting = if line.width() > width { &line.clone().trimmed().cut(width) } else { line };
        let mut x = area.x;
        for piece in fitting.pieces() {
            let room = usize::from(area.right() - x);
            (x, _) = buffer.set_stringn(x, area.y + row as u16, &piece.text, room, self.style(piece.role));
        }
    }
}
