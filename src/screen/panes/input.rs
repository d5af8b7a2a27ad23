//! The source text. Consumed tokens are dim, the lookahead is highlighted, and changed tokens are marked.

use unicode_segmentation::UnicodeSegmentation;

use super::{Content, Motion, Pane, Size, Target};
use crate::debugger::Breakpoint;
use crate::engine::TokenFate;
use crate::scanner::{Origin, Token};
use crate::screen::scene::Scene;
use crate::source::boundary_before;
use crate::text::{Line, Role, count, grouped, say};

/// Only the places of the latest semantic errors are marked, since each token in view is looked up among them.
const MARKED_SEMANTIC_ERRORS: usize = 50;

#[derive(Default)]
pub struct InputPane {
    /// The offset at which the first row starts.
    top: usize,
    selected: Option<usize>,
    page: Page,
    size: Size,
}

/// Rows being filled from left to right.
#[derive(Default)]
struct Page {
    size: Size,
    rows: Vec<Row>,
    /// Where each token is: its position, row and last column.
    tokens: Vec<(usize, usize, usize)>,
    is_full: bool,
}

#[derive(Default)]
struct Row {
    text: Line,
    width: usize,
    offset: usize,
    starts_line: bool,
}

impl Page {
    fn new_row(&mut self, offset: usize, starts_line: bool) {
        self.is_full |= self.rows.len() == self.size.height;
        if !self.is_full {
            self.rows.push(Row { offset, starts_line, ..Row::default() });
        }
    }

    /// Adds text that stays on one row if any row can hold it.
    fn word(&mut self, text: Line, offset: usize) {
        let (width, used) = (text.width(), self.rows.last().map_or(0, |row| row.width));
        if used > 0 && used + width > self.size.width {
            self.new_row(offset, false);
        }
        if let Some(row) = self.rows.last_mut()
            && !self.is_full
        {
            row.width += width;
            row.text.push(text);
        }
    }

    /// Adds a part of the source, of any length.
    fn source(&mut self, text: &str, offset: usize, role: Role) {
        if text.len() < self.size.width / 2 && !text.contains(['\n', '\t']) {
            return self.word(role.on(text), offset);
        }
        let text = &text[..boundary_before(text, 16 * self.size.width * self.size.height)];
        for (at, grapheme) in text.grapheme_indices(true) {
            match grapheme {
                _ if self.is_full => return,
                "\n" | "\r\n" => self.new_row(offset + at + grapheme.len(), true),
                "\t" => self.word(
                    " ".repeat(4 - self.rows.last().map_or(0, |row| row.width) % 4).into(),
                    offset + at,
                ),
                _ => self.word(role.on(grapheme), offset + at),
            }
        }
    }

    fn row_of(&self, position: usize) -> Option<usize> {
        self.tokens.iter().find(|(token, ..)| *token == position).map(|&(_, row, _)| row)
    }
}

impl InputPane {
    fn focus(&self, scene: &Scene) -> usize {
        self.selected.unwrap_or(scene.run.position(scene.now)).min(scene.run.tokens().len() - 1)
    }

    fn role(&self, scene: &Scene, position: usize, token: Token) -> Role {
        let (run, now) = (scene.run, scene.now);
        let is_bad = || {
            run.errors[run.errors.partition_point(|(_, error)| error.position < position)..]
                .first()
                .is_some_and(|(step, error)| error.position == position && *step <= now && !error.suppressed)
        };
        let breaks_condition = || {
            let mut latest = run.evaluation.errors(now + 1).rev().take(MARKED_SEMANTIC_ERRORS);
            latest.any(|(_, error)| error.place.range().contains(&token.start()))
        };
        match run.fate(position, now) {
            _ if self.selected == Some(position) => Role::Chosen,
            TokenFate::Dropped => Role::Struck,
            TokenFate::Waiting if position == run.position(now) && run.supplied(now).is_none() => Role::Lit,
            _ if is_bad() || breaks_condition() => Role::Error,
            _ if token.origin() != Origin::Source => Role::Injected,
            TokenFate::Matched => Role::Dim,
            TokenFate::Waiting => Role::Plain,
        }
    }

    /// White space, comments, and the tokens that injections took out.
    fn gap(scene: &Scene, page: &mut Page, mut from: usize, to: usize) {
        let text = scene.run.input.source.text();
        let range = from..to;
        for removed in scene.session.removed.iter().filter(|token| range.contains(&token.start())) {
            page.source(&text[from..removed.start()], from, Role::Dim);
            let gone = scene.formatter.token(scene.session.original(), *removed).styled(Role::Struck);
            page.word(say![Role::Injected.on("«-"), gone, Role::Injected.on("»")], removed.start());
            from = removed.span().end as usize;
        }
        page.source(&text[from.min(to)..to], from, Role::Dim);
    }

    fn fill(&self, scene: &Scene, top: usize, size: Size) -> Page {
        let (run, formatter, text) = (scene.run, scene.formatter, scene.run.input.source.text());
        let mut page = Page { size, ..Page::default() };
        page.new_row(top, top == 0 || text.as_bytes()[top - 1] == b'\n');
        let (tokens, mut at) = (run.tokens(), top);
        let first = tokens.partition_point(|token| token.start() < top && token.span().end as usize <= top);
        for (position, &token) in tokens.iter().enumerate().skip(first) {
            let start = token.start().max(at);
            Self::gap(scene, &mut page, at, start);
            for supplied in run.supplied_before(position, scene.now).take(size.width) {
                let role = if run.supplied(scene.now) == Some(supplied) { Role::Lit } else { Role::Supplied };
                page.word(say![role.on(format!("‹{}›", formatter.symbol(supplied.terminal))), " "], start);
            }
            if scene.session.breakpoints.contains(&Breakpoint::Token(token.start())) {
                page.word(Role::Error.on("●"), start);
            }
            let role = self.role(scene, position, token);
            at = start.max(token.span().end as usize);
            let written = &text[start..at];
            match token.origin() {
                Origin::Injected(_) => {
                    let name = formatter.token(&run.input, token).styled(role);
                    page.word(say![Role::Injected.on("«+"), name, Role::Injected.on("»"), " "], start)
                }
                _ if token.terminal == formatter.grammar.end() => {
                    page.word(say![" ", if role == Role::Plain { Role::Dim } else { role }.on("$")], start)
                }
                _ if written.trim().is_empty() => {
                    page.word(role.on(if written.starts_with(' ') { "␣" } else { "↵" }), start)
                }
                _ => page.source(written, start, role),
            }
            if page.is_full {
                break;
            }
            page.tokens.push((position, page.rows.len() - 1, page.rows.last().map_or(0, |row| row.width)));
            if let Some(line_break) = written.find('\n')
                && written.trim().is_empty()
            {
                page.source(&written[line_break..], start + line_break, role);
            }
        }
        page
    }

    /// Scrolls only when the focus comes near an edge, and then puts it a third of the way down.
    fn scroll(&mut self, scene: &Scene, size: Size) {
        let (source, focus) = (&scene.run.input.source, self.focus(scene));
        let offset = scene.run.tokens()[focus].start();
        let line_start = |above: usize| {
            source.line(source.position(offset).line.saturating_sub(above as u32).max(1)).start
        };
        let near = |bytes: usize| boundary_before(source.text(), offset.saturating_sub(bytes));
        let lines_below = source.line_count().saturating_sub(source.position(offset).line) as usize;
        let above = (size.height / 3).max((size.height - 1).saturating_sub(lines_below));
        let tops = [
            self.top.min(offset),
            line_start(above),
            line_start(size.height / 3),
            line_start(0),
            near(size.width * (size.height / 3) + size.width / 4),
            offset,
        ];
        for (attempt, top) in
            tops.into_iter().enumerate().filter(|&(_, top)| offset - top <= 16 * size.width * size.height)
        {
            let top = boundary_before(source.text(), top);
            (self.top, self.page) = (top, self.fill(scene, top, size));
            let sees_on = !self.page.is_full
                || self.page.row_of(focus + 3).is_some()
                || self.page.row_of(focus) < Some(size.height - 1);
            let is_mid_line = attempt == 0 && top == offset && top > 0;
            if self.page.row_of(focus).is_some() && (attempt > 0 || sees_on) && !is_mid_line {
                return;
            }
        }
    }
}

impl Pane for InputPane {
    fn height_at(&mut self, scene: &Scene, width: usize) -> usize {
        let source = &scene.run.input.source;
        (source.line_count() as usize).max((source.text().len() + 12).div_ceil(width.max(1)))
    }

    fn draw(&mut self, scene: &Scene, size: Size) -> Content {
        let (run, source) = (scene.run, &scene.run.input.source);
        let digits = source.line_count().to_string().len();
        self.size = Size { width: size.width.saturating_sub(digits + 4).max(1), ..size };
        self.scroll(scene, self.size);
        let current = self.page.row_of(run.position(scene.now));
        let lines = self.page.rows.iter().enumerate().map(|(index, row)| {
            let number = if row.starts_line || index == 0 {
                source.position(row.offset).line.to_string()
            } else {
                String::new()
            };
            let role = if current == Some(index) { Role::Accent } else { Role::Dim };
            say![
                role.on(format!(" {number:>digits$}")),
                Role::Dim.on(if row.starts_line { " │ " } else { " ┆ " }),
                &row.text
            ]
        });
        let met = &run.errors[..run.errors.partition_point(|(step, _)| *step <= scene.now)];
        let suppressed = run.suppressed_among(met.len());
        let notes = [
            Some(source.name.rsplit(['/', '\\']).next().unwrap_or_default().into())
                .filter(|_| !source.name.starts_with('<')),
            (!scene.session.injections().is_empty())
                .then(|| Role::Injected.on(format!("{} injected", scene.session.injections().len()))),
            (!met.is_empty()).then(|| Role::Error.on(count(met.len() - suppressed, "error"))),
            Some(run.evaluation.errors(scene.now + 1).len())
                .filter(|&found| found > 0)
                .map(|found| Role::Error.on(count(found, "semantic error"))),
            (suppressed > 0).then(|| Role::Warning.on(format!("{} suppressed", grouped(suppressed)))),
            Some(run.quiet(scene.now)).filter(|&quiet| quiet > 0 && scene.now < run.len()).map(|quiet| {
                Role::Warning.on(format!("errors suppressed for {}", count(quiet as usize, "more token")))
            }),
        ];
        Content {
            lines: lines.collect(),
            note: Line::join(notes.into_iter().flatten(), Role::Dim.on(" · ")),
            more: [self.top > 0, self.page.is_full, false, false],
        }
    }

    fn move_selection(&mut self, scene: &Scene, motion: Motion) {
        let (tokens, source, focus) = (scene.run.tokens(), &scene.run.input.source, self.focus(scene));
        let rows = match motion {
            Motion::Columns(columns) => {
                return self.selected = Some(focus.saturating_add_signed(columns).min(tokens.len() - 1));
            }
            Motion::Rows(rows) | Motion::Scroll(rows) => rows,
            Motion::Pages(pages) => pages * self.size.height.max(1) as isize,
        };
        let (offset, place) = (tokens[focus].start(), source.position(tokens[focus].start()));
        let line = source.line(place.line);
        let within = offset.saturating_add_signed(rows * self.size.width as isize);
        let other = source.line(place.line.saturating_add_signed(rows as i32).max(1));
        let goal = if line.len() > self.size.width && line.contains(&within) {
            within
        } else {
            (other.start + offset - line.start).min(other.end)
        };
        let found = tokens.partition_point(|token| token.start() <= goal).saturating_sub(1);
        let found = found
            + usize::from(
                tokens[found].start() < other.start.min(goal)
                    && (rows > 0 || tokens.get(found + 1).is_some_and(|next| next.start() < other.end)),
            );
        self.selected = Some(
            if rows > 0 { found.max(focus + 1) } else { found.min(focus.saturating_sub(1)) }
                .min(tokens.len() - 1),
        );
    }

    fn click(&mut self, scene: &Scene, column: usize, row: usize) {
        let column = column.saturating_sub(scene.run.input.source.line_count().to_string().len() + 4);
        let mut on_row = self.page.tokens.iter().filter(|(_, token_row, _)| *token_row == row);
        self.selected = on_row
            .clone()
            .find(|(.., end)| column < *end)
            .or(on_row.next_back())
            .map(|(position, ..)| *position);
    }

    fn clear_selection(&mut self) -> bool {
        self.selected.take().is_some()
    }

    fn selection(&self, scene: &Scene) -> Option<Target> {
        self.selected.map(|_| Target::Token(self.focus(scene)))
    }

    fn search(&mut self, scene: &Scene, needle: &str) -> bool {
        let (tokens, text) = (scene.run.tokens(), scene.run.input.source.text());
        let from = tokens[self.focus(scene)].span().end as usize * usize::from(self.selected.is_some());
        let Some(initial) = needle.chars().next() else { return false };
        let starts = |c: char| c == initial || c.to_lowercase().next() == Some(initial);
        let matches_at = |&at: &usize| {
            text[at..].chars().flat_map(char::to_lowercase).take(needle.chars().count()).eq(needle.chars())
        };
        let find = |from: usize| text[from..].match_indices(starts).map(|(at, _)| from + at).find(matches_at);
        let found = find(from)
            .or_else(|| find(0))
            .map(|at| tokens.partition_point(|token| token.span().end as usize <= at).min(tokens.len() - 1));
        self.selected = found.or(self.selected);
        found.is_some()
    }
}
