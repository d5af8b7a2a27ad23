//! Draws one frame.

use ratatui::Frame;
use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};

use super::app::{App, Controls};
use super::border::{Focus, draw_box, label_border};
use super::footer::Footer;
use super::panes::{Content, PaneId, Size};
use super::{Theme, bars, layout};
use crate::text::{Line, Role, say};

/// Below this width, the page gives the sentence another row.
const NARROW: usize = 60;

pub fn draw(frame: &mut Frame, app: &mut App) {
    let (area, theme) = (frame.area(), app.theme);
    let (width, buffer) = (usize::from(area.width), frame.buffer_mut());
    (app.width, app.height) = (width, area.height.into());
    let has_buttons = app.controls != Controls::None;
    app.dialog.iter_mut().for_each(|dialog| dialog.has_buttons = has_buttons);
    if app.reading_view.is_some() {
        app.draw_reading(buffer, area);
        let cursor = app.dialog.as_mut().and_then(|dialog| dialog.draw(buffer, area, theme));
        return finish(frame, theme, cursor);
    }
    let scene = app.scene();
    let (header, timeline) = bars::header(app, &scene, width);
    theme.put(buffer, area, 0, &header);

    let is_narrow = has_buttons && width < NARROW;
    let mut reserved = match area.height {
        0..=5 => 1,
        6..=15 => 2,
        _ if scene.exercise.is_none() => 3,
        16..=29 => 4,
        _ => 5,
    };
    reserved += usize::from(is_narrow && area.height > 15);
    if has_buttons && let Some((lines, _)) = app.practice_strip(width, usize::from(area.height) / 2) {
        reserved = reserved.max(lines.iter().filter(|line| !line.is_empty()).count());
    }
    let mut footer = Footer(Vec::new());
    let (below, column) = app.practice_strip(width, reserved).unwrap_or_else(|| {
        let width = width.saturating_sub(usize::from(has_buttons));
        let mut lines = bars::sentence(&scene).wrapped(width, if is_narrow { 1 } else { 7 });
        if has_buttons {
            lines.extend(
                app.notice_or_progress().iter().flat_map(|notice| say![" ", notice].wrapped(width, 1)),
            );
            reserved = reserved.max(lines.len().min(usize::from(area.height) / 2));
        } else if let Some(notice) = app.notice_or_progress() {
            // A long sentence, and then a notice, take the footer's row.
            let notice = say![" ", notice].wrapped(width, 1);
            lines.resize(reserved.saturating_sub(notice.len()), Line::default());
            lines.extend(notice);
        } else if lines.len() < reserved {
            footer = bars::footer(app, &scene, width);
            lines.resize(reserved - 1, Line::default());
            lines.push(footer.line());
        }
        (lines, None)
    });
    let body = Rect { y: area.y + 1, height: area.height.saturating_sub(1 + reserved as u16), ..area };
    for (row, line) in below.iter().take(reserved).enumerate() {
        theme.put(buffer, area, usize::from(body.bottom()) + row, line);
    }

    let focus = app.focus;
    let placed = app.with_panes(|panes, scene| {
        let placed = layout::arrange(body, area.height.into(), panes, scene, focus);
        for &(id, area) in placed.iter().filter(|(_, area)| area.width > 2 && area.height > 2) {
            let (pane, focus) =
                (&mut panes[id as usize], if id == focus { Focus::Here } else { Focus::Elsewhere });
            let size = Size { width: usize::from(area.width - 2), height: usize::from(area.height - 2) };
            let content = pane.draw(scene, size);
            draw_pane(buffer, theme, area, (id, pane.title().unwrap_or(id.title())), focus, &content);
        }
        placed
    });
    (app.placed, app.timeline, app.footer) = (placed, timeline, footer);
    let cursor = app.dialog.as_mut().and_then(|dialog| dialog.draw(buffer, area, theme));
    let cursor = cursor.or(column.map(|column| (column as u16, area.bottom().saturating_sub(2))));
    finish(frame, theme, cursor);
}

pub fn finish(frame: &mut Frame, theme: Theme, cursor: Option<(u16, u16)>) {
    if theme.glyphs.is_ascii {
        for cell in frame.buffer_mut().content.iter_mut().filter(|cell| !cell.symbol().is_ascii()) {
            cell.set_symbol(&theme.glyphs.plain(cell.symbol()));
        }
    }
    if let Some(position) = cursor {
        frame.set_cursor_position(position);
    }
}

fn draw_pane(
    buffer: &mut Buffer,
    theme: Theme,
    area: Rect,
    (id, title): (PaneId, &str),
    focus: Focus,
    content: &Content,
) {
    let name = say![
        Role::Dim.on(format!(" {} ", id as usize + 1)),
        if focus == Focus::Here { Role::Accent } else { Role::Strong }.on(title),
        " "
    ];
    let room = usize::from(area.width - 2).saturating_sub(name.width());
    let note = if content.note.is_empty() || room < 5 {
        Line::default()
    } else {
        say![Role::Dim.on("· "), content.note.clone().cut_front(room - 3), " "]
    };
    draw_box(buffer, theme, area, focus, &say![name, note]);
    let inside = area.inner(Margin::new(1, 1));
    content.lines.iter().enumerate().for_each(|(row, line)| theme.put(buffer, inside, row, line));
    let arrows: String = ['▲', '▼', '‹', '›']
        .into_iter()
        .zip(content.more)
        .filter(|(_, is_more)| *is_more)
        .map(|(arrow, _)| arrow)
        .collect();
    let arrows = Role::Dim.on(arrows);
    if let Some(x) = area.right().checked_sub(2 + arrows.width() as u16).filter(|&x| x > area.x) {
        let corner = Rect { x, width: area.right() - x, ..area };
        label_border(buffer, theme, corner, usize::from(area.height - 1), &arrows);
    }
}
