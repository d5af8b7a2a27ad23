//! The reading view on screen: the source beside the grammar as read, and the suggestions below.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Margin, Rect};

use super::{Clicked, MOST_SUGGESTIONS, keys};
use crate::advice;
use crate::notation::PieceKind;
use crate::screen::app::{App, Controls};
use crate::screen::border::{Focus, draw_box, label_border};
use crate::screen::event::KeyCode;
use crate::screen::examples::{Sentences, one_line};
use crate::text::{Line, Role, count, say};
use crate::views::reading;

/// The width of the mark, the line number and a space.
const GUTTER: usize = 5;
/// On a narrower screen, the grammar as read is below the source, if the two have this many rows.
const MIN_WIDTH_FOR_RESULT: usize = 56;
const MIN_HEIGHT_FOR_RESULT: u16 = 14;
/// Of a longer line, only the part around the selection is drawn.
const LONGEST_DRAWN_LINE: usize = 1000;

fn role_of(kind: PieceKind) -> Role {
    match kind {
        PieceKind::RuleName => Role::Strong,
        PieceKind::Nonterminal => Role::Nonterminal,
        PieceKind::Terminal(_) => Role::Terminal,
        PieceKind::Epsilon => Role::Good,
        PieceKind::Notation => Role::Warning,
        PieceKind::Ignored => Role::Dim,
    }
}

fn legend() -> Line {
    let kinds = [
        (PieceKind::RuleName, "rule"),
        (PieceKind::Terminal(None), "terminal"),
        (PieceKind::Notation, "notation"),
        (PieceKind::Epsilon, "ε"),
        (PieceKind::Ignored, "ignored"),
    ];
    say![" ", Line::join(kinds.map(|(kind, name)| role_of(kind).on(name)), " "), " "]
}

fn row_of(area: Rect, row: usize) -> Rect {
    Rect { y: area.y.saturating_add(row as u16), height: 1, ..area }.intersection(area)
}

impl App {
    pub fn draw_reading(&mut self, buffer: &mut Buffer, area: Rect) {
        let tokenize_mode = self.usual_tokenize_mode();
        let Some(view) = &mut self.reading_view else { return };
        view.sentences.get_or_insert_with(|| Sentences::of(&self.written, tokenize_mode));
        let (theme, width, mut targets) = (self.theme, usize::from(area.width), Vec::new());
        let suggestions = self.suggestions(width.saturating_sub(4), usize::from(area.height) / 3);
        let height = if suggestions.is_empty() { 0 } else { suggestions.len() as u16 + 2 };
        let rows = [
            Constraint::Length(1),
            Constraint::Fill(1),
            Constraint::Length(height),
            Constraint::Length(1),
            Constraint::Length(u16::from(self.controls == Controls::None)),
        ];
        let [header, upper, lower, status, footer] = Layout::vertical(rows).areas(area);
        let parts = |share| [Constraint::Percentage(share), Constraint::Fill(1)];
        let [source, result] = match width < MIN_WIDTH_FOR_RESULT {
            true => Layout::vertical(parts(if upper.height < MIN_HEIGHT_FOR_RESULT { 100 } else { 45 })),
            false => Layout::horizontal(parts(55)),
        }
        .areas(upper);

        let (name, corrections) = (&self.written.source().name, self.project.adopted.len());
        let state = Role::Good.on(if corrections == 0 {
            String::new()
        } else {
            format!("  {}, not saved", count(corrections, "correction"))
        });
        let name = Line::from(name.as_str()).cut_front(width.saturating_sub(28 + state.width()));
        theme.put(buffer, header, 0, &say![Role::Accent.on(" llstep"), "  how ", name, " was read", state]);
        let (first_line, page) = self.draw_source(buffer, source, &mut targets);
        self.draw_result(buffer, result);

        if !suggestions.is_empty() {
            draw_box(buffer, theme, lower, Focus::Elsewhere, &Role::Strong.on(" Is this right? "));
        }
        let inside = lower.inner(Margin::new(2, 1));
        for (row, (digit, line)) in suggestions.iter().enumerate() {
            theme.put(buffer, inside, row, line);
            targets.push((row_of(inside, row), Clicked::Key(KeyCode::Char(*digit).into())));
        }
        let description = self.describe_selected_piece();
        theme.put(buffer, status, 0, &say![" ", self.notice.clone().or(description).unwrap_or_default()]);
        let keys = keys(!suggestions.is_empty());
        theme.put(buffer, footer, 0, &keys.line());
        let key_at = |x| Some((Rect { x, width: 1, ..footer }, Clicked::Key(keys.action_at(x)?)));
        targets.extend((0..footer.width).filter_map(key_at));
        if let Some(view) = &mut self.reading_view {
            (view.first_line, view.page, view.targets) = (first_line, page, targets);
        }
    }

    /// Each doubt with what its key does, on at most `rows` rows.
    fn suggestions(&self, width: usize, rows: usize) -> Vec<(char, Line)> {
        let (language, source) = (self.written.vocabulary(), self.written.source());
        let doubts: Vec<_> = reading::doubts(language).take(MOST_SUGGESTIONS.min(rows / 2).max(1)).collect();
        // The rows that are left over let the first messages wrap.
        let (mut lines, mut spare_rows) = (Vec::new(), rows.saturating_sub(2 * doubts.len()));
        for (doubt, digit) in doubts.into_iter().zip('1'..) {
            let line = doubt
                .span()
                .map_or(String::new(), |span| format!("line {}: ", source.place(span.start as usize).1.line));
            let help = doubt.remarks.last().map_or("", |remark| &remark.text);
            // The help ends with the flags, which the key stands for here.
            let action = match (advice::reviewed(language).other_reading(doubt), help.rsplit_once(", add ")) {
                (Some(_), Some((condition, _))) => format!("{condition}, press {digit}"),
                (Some(flags), None) => format!("press {digit} for {}", advice::typed(flags)),
                (None, _) => help.to_owned(),
            };
            let message =
                say![Role::Accent.on(format!("{digit} ")), Role::Dim.on(line), doubt.message.as_str()];
            let wrapped = Some(message.wrapped(width, 2)).filter(|rows| rows.len() <= spare_rows + 1);
            let message = wrapped.unwrap_or_else(|| vec![message.cut(width)]);
            spare_rows -= message.len().saturating_sub(1);
            lines.extend(message.into_iter().map(|row| (digit, row)));
            lines.push((digit, say!["  ", Role::Dim.on(action)].cut(width)));
        }
        lines
    }

    /// Returns the first line that is shown, and how many are.
    fn draw_source(
        &self,
        buffer: &mut Buffer,
        area: Rect,
        targets: &mut Vec<(Rect, Clicked)>,
    ) -> (u32, isize) {
        let (source, pieces, theme) = (self.written.source(), self.pieces(), self.theme);
        draw_box(buffer, theme, area, Focus::Here, &Role::Accent.on(" As written "));
        label_border(
            buffer,
            theme,
            area.inner(Margin::new(1, 0)),
            usize::from(area.height.saturating_sub(1)),
            &legend(),
        );
        let inside = area.inner(Margin::new(1, 1));
        let (rows, room) =
            (u32::from(inside.height).max(1), usize::from(inside.width).saturating_sub(GUTTER));
        let selected = self.selected_piece().map(|at| pieces[at].span);
        let selected_line = selected.map_or(1, |span| source.position(span.start as usize).line);
        let last_line = source.position(source.own_text().trim_end().len()).line;
        // Some lines stay visible below the selection.
        let lowest = (selected_line + (rows - 1) / 4).min(last_line.max(selected_line));
        let first_line = self
            .reading_view
            .as_ref()
            .map_or(1, |view| view.first_line)
            .min(selected_line)
            .max((lowest + 1).saturating_sub(rows))
            .max(1);
        let doubts = reading::doubts(self.written.vocabulary()).filter_map(|doubt| doubt.span());
        let doubtful: Vec<u32> = doubts.map(|span| source.position(span.start as usize).line).collect();

        for (row, number) in (first_line..=last_line).take(rows as usize).enumerate() {
            let mut bytes = source.line(number);
            let selected = selected.filter(|_| number == selected_line);
            let boundary = |offset: usize| crate::source::boundary_before(source.text(), offset);
            bytes.start = selected
                .map_or(0, |span| boundary((span.start as usize).saturating_sub(LONGEST_DRAWN_LINE / 2)))
                .max(bytes.start);
            bytes.end = bytes.end.min(boundary(bytes.start + LONGEST_DRAWN_LINE));
            let shown = |from: usize, to: usize| source.text()[from..to].replace('\t', "  ");
            let (mut line, mut done, mut columns) = (Line::default(), bytes.start, Vec::new());
            let from = pieces.partition_point(|piece| piece.span.end as usize <= bytes.start);
            for piece in pieces[from..].iter().take_while(|piece| (piece.span.start as usize) < bytes.end) {
                let (start, end) =
                    (done.max(piece.span.start as usize), bytes.end.min(piece.span.end as usize));
                line.push(Role::Dim.on(shown(done, start)));
                let left = line.width();
                line.push(
                    role_of(piece.kind)
                        .on(shown(start, end))
                        .styled_if(selected == Some(piece.span), Role::Chosen),
                );
                columns.push((piece.span, left, line.width()));
                done = end;
            }
            line.push(Role::Dim.on(shown(done, bytes.end)));
            // The selected line scrolls sideways by itself.
            let wanted = columns.iter().find(|(span, ..)| Some(*span) == selected);
            let shift = wanted.map_or(0, |&(_, left, right)| (right + 2).saturating_sub(room).min(left));
            let mark = if doubtful.contains(&number) { Role::Warning.on("?") } else { " ".into() };
            theme.put(
                buffer,
                inside,
                row,
                &say![mark, Role::Dim.on(format!("{number:3} ")), line.columns(shift, usize::MAX)],
            );
            for (span, left, right) in
                columns.into_iter().filter(|&(_, left, right)| right > shift && left < shift + room)
            {
                let x = inside.x + (GUTTER + left.saturating_sub(shift)) as u16;
                let area =
                    Rect { x, width: (right - left.max(shift)).min(room) as u16, ..row_of(inside, row) };
                targets.push((area.intersection(inside), Clicked::Piece(span.start)));
            }
        }
        (first_line, rows as isize)
    }

    /// The rules as read, scrolled to the rule of the selection, and some of their sentences.
    fn draw_result(&self, buffer: &mut Buffer, area: Rect) {
        let (formatter, theme) = (self.written_formatter(), self.theme);
        let (grammar, width) = (formatter.grammar, usize::from(area.width).saturating_sub(4));
        let sentences = self.reading_view.as_ref().and_then(|view| view.sentences.as_ref());
        let examples =
            sentences.into_iter().flat_map(|found| found.shortest.iter().take(2).chain(&found.random));
        let mut examples: Vec<Line> = examples
            .take(usize::from(area.height) / 4)
            .map(|example| one_line(&example.text, width))
            .collect();
        if examples.is_empty() {
            examples.push(Role::Dim.on("none was found"));
        }
        let [rules, below] =
            Layout::vertical([Constraint::Fill(1), Constraint::Length(examples.len() as u16 + 2)])
                .areas(area);
        let title = say![
            Role::Strong.on(" As read"),
            Role::Dim.on(format!(" · start {} ", grammar.name(grammar.start)))
        ];
        draw_box(buffer, theme, rules, Focus::Elsewhere, &title);
        draw_box(buffer, theme, below, Focus::Elsewhere, &Role::Strong.on(" Sentences "));
        examples
            .iter()
            .enumerate()
            .for_each(|(row, line)| theme.put(buffer, below.inner(Margin::new(2, 1)), row, line));

        let before_selection = &self.pieces()[..self.selected_piece().map_or(0, |at| at + 1)];
        let names = before_selection.iter().rev().filter(|piece| piece.kind == PieceKind::RuleName);
        let text_of = |span: crate::source::Span| &self.written.source().text()[span.range()];
        let current = names.take(1).find_map(|name| {
            grammar.rules().iter().position(|&rule| text_of(grammar[rule].span) == text_of(name.span))
        });
        let (inside, at) = (rules.inner(Margin::new(1, 1)), current.unwrap_or(0));
        let lines_of = |index: usize| {
            let mark = if Some(index) == current { Role::Accent.on("▶") } else { " ".into() };
            let lines = formatter.rule(grammar.rules()[index], width).into_iter().enumerate();
            lines.map(move |(row, line)| say![if row == 0 { mark.clone() } else { " ".into() }, line])
        };
        let height = usize::from(inside.height);
        let above: Vec<Line> = (at.saturating_sub(height)..at).flat_map(lines_of).collect();
        let rest: Vec<Line> = (at..grammar.rules().len()).flat_map(lines_of).take(height).collect();
        let shown_above = (height / 3).max(height - rest.len()).min(above.len());
        for (row, line) in above[above.len() - shown_above..].iter().chain(&rest).enumerate() {
            theme.put(buffer, inside, row, line);
        }
    }
}
