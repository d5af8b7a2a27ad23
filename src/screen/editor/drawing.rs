//! The editor on screen: the text with the sets beside it, and the findings below.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Margin, Rect};

use super::Editor;
use crate::diagnostic::Severity;
use crate::project::Part;
use crate::screen::Theme;
use crate::screen::border::{Focus, draw_box, label_border};
use crate::screen::event::{KeyCode, KeyPress};
use crate::screen::footer::{Footer, key_hint};
use crate::text::{Glyphs, Line, Role, say};

/// The width of the mark, the line number and a space.
const GUTTER: u16 = 5;

pub fn keys() -> Footer<KeyPress> {
    let shortcuts = [('s', "save"), ('z', "undo"), ('y', "redo"), ('c', "quit")];
    let shortcuts = shortcuts.map(|(letter, word)| (KeyPress::control(letter), word));
    let all = [(KeyCode::Esc.into(), "run it")].into_iter().chain(shortcuts);
    Footer(all.map(|(key, word)| (key_hint(&key.name(Glyphs::ASCII), word), key)).collect())
}

fn shown(text: &str) -> Line {
    text.replace('\t', "    ").into()
}

/// How many characters of a line lie within its first `cells` on screen.
pub fn characters_within(line: &str, cells: usize) -> usize {
    let mut width = 0;
    let fits = |c: &char| {
        width += shown(&c.to_string()).width();
        width <= cells
    };
    line.chars().take_while(fits).count()
}

/// Returns the scroll offset nearest to `first` that shows `wanted` in a view of size `room`.
fn following(first: usize, wanted: usize, room: u16) -> usize {
    first.clamp((wanted + 1).saturating_sub(room.max(1).into()), wanted)
}

impl Editor {
    /// Returns the position of the text cursor.
    pub fn draw(&mut self, buffer: &mut Buffer, area: Rect, theme: Theme) -> Option<(u16, u16)> {
        // A short grammar leaves the room to its findings.
        let rows = (self.area.lines().len() + 3).max(8).min(usize::from(area.height) * 55 / 100) as u16;
        let [header, upper, findings, footer] = Layout::vertical([
            Constraint::Length(1),
            Constraint::Length(rows),
            Constraint::Fill(1),
            Constraint::Length(1),
        ])
        .areas(area);
        let longest = self.area.lines().iter().take(1000).map(|line| shown(line).width()).max().unwrap_or(0);
        let width = usize::from(area.width);
        let text_width = (longest + usize::from(GUTTER) + 4).clamp(width / 2, width * 2 / 3) as u16;
        let [text, sets] =
            Layout::horizontal([Constraint::Length(text_width), Constraint::Fill(1)]).areas(upper);

        let name = self.project.grammar.name(Part::Grammar);
        let state = Role::Warning.on(if self.is_unsaved() { " (not saved)" } else { "" });
        let state =
            say![state, Role::Dim.on(if self.project.fix { " as written, without the fix" } else { "" })];
        let name = Line::from(name).cut_front(width.saturating_sub(18 + state.width()));
        theme.put(buffer, header, 0, &say![Role::Accent.on(" llstep"), "  editing ", name, state]);
        let keys = self.notice.as_ref().map_or(keys().line(), |notice| say![" ", notice]);
        theme.put(buffer, footer, 0, &keys);
        self.footer_row = footer.y;

        let mut task = self.project.assignment.instructions(theme.glyphs);
        task.extend((!task.is_empty()).then(Line::default));
        let wrapped: Vec<Line> = task
            .iter()
            .chain(&self.report.findings)
            .flat_map(|line| line.wrapped(width.saturating_sub(4), 4))
            .collect();
        self.views[1] = draw_lines(buffer, theme, (sets, self.views[1].1), " Sets ", &self.report.sets);
        let title = if self.check.is_some() { " Checking ... " } else { " Check " };
        self.views[2] = draw_lines(buffer, theme, (findings, self.views[2].1), title, &wrapped);
        self.draw_text(buffer, text, theme)
    }

    fn draw_text(&mut self, buffer: &mut Buffer, area: Rect, theme: Theme) -> Option<(u16, u16)> {
        draw_box(buffer, theme, area, Focus::Here, &Role::Accent.on(" Grammar "));
        let [gutter, inside] = Layout::horizontal([Constraint::Length(GUTTER), Constraint::Fill(1)])
            .areas(area.inner(Margin::new(1, 1)));
        let (row, column) = self.cursor();
        let column = shown(&self.area.lines()[row].chars().take(column).collect::<String>()).width();
        let first = following(self.views[0].1, row, inside.height);
        let left =
            if column < inside.width.into() { 0 } else { following(self.first_column, column, inside.width) };
        (self.views[0], self.first_column) = ((inside, first), left);
        for (number, line) in self.area.lines().iter().enumerate().skip(first).take(inside.height.into()) {
            let mark = match self.report.marks.iter().find(|(row, _)| *row == number) {
                Some((_, Severity::Error)) => Role::Error.on("✗"),
                Some((_, Severity::Warning)) => Role::Warning.on("!"),
                Some((_, Severity::Note)) => Role::Accent.on("·"),
                None => " ".into(),
            };
            theme.put(buffer, gutter, number - first, &say![mark, Role::Dim.on(format!("{:3}", number + 1))]);
            theme.put(buffer, inside, number - first, &shown(line).columns(left, usize::MAX));
        }
        (!inside.is_empty()).then(|| (inside.x + (column - left) as u16, inside.y + (row - first) as u16))
    }
}

fn draw_lines(
    buffer: &mut Buffer,
    theme: Theme,
    (area, first): (Rect, usize),
    title: &str,
    lines: &[Line],
) -> (Rect, usize) {
    draw_box(buffer, theme, area, Focus::Elsewhere, &Role::Strong.on(title));
    let inside = area.inner(Margin::new(2, 1));
    let first = first.min(lines.len().saturating_sub(inside.height.into()));
    lines[first..].iter().enumerate().for_each(|(row, line)| theme.put(buffer, inside, row, line));
    let hidden = lines.len().saturating_sub(first + usize::from(inside.height));
    if hidden > 0 && !inside.is_empty() {
        let more = Role::Dim.on(format!(" ▼ {hidden} more "));
        label_border(buffer, theme, inside.outer(Margin::new(0, 1)), usize::from(inside.height) + 1, &more);
    }
    (inside, first)
}
