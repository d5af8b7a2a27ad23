//! Draws a diagnostic as compilers do: the message, the source line, and carets under the place.
//!
//! The same lines go to the terminal and into the debugger's pop-ups, and a line of any length is cropped first.

use super::line::{Line, Role, say};
use crate::diagnostic::{Code, Diagnostic, Label, Severity};
use crate::source::{Source, boundary_before};

pub fn role_of(severity: Severity) -> Role {
    match severity {
        Severity::Error => Role::Error,
        Severity::Warning => Role::Warning,
        Severity::Note => Role::Accent,
    }
}

pub fn headline(diagnostic: &Diagnostic) -> Line {
    let code =
        if diagnostic.code == Code::Syntax { String::new() } else { format!("[{}]", diagnostic.code.name()) };
    say![
        role_of(diagnostic.severity).on(format!("{}{code}", diagnostic.severity.name())),
        Role::Strong.on(format!(": {}", diagnostic.message))
    ]
}

/// Source lines are cropped to about `width`. Messages are left whole, for whoever shows them to wrap.
pub fn render(diagnostic: &Diagnostic, source: &Source, width: usize) -> Vec<Line> {
    let mut lines = vec![headline(diagnostic)];
    let mut labels: Vec<(u32, &Label)> = diagnostic
        .labels
        .iter()
        .map(|label| (source.position(label.span.start as usize).line, label))
        .collect();
    labels.sort_by_key(|(_, label)| label.span);
    let margin = labels.last().map_or(1, |(line, _)| line.to_string().len());
    let gutter = |text: &str, sign: &str| Role::Accent.on(format!("{text:>margin$} {sign} "));
    if let Some(span) = diagnostic.span() {
        let (file, position) = source.place(span.start as usize);
        let place = format!("{file}:{position}");
        lines
            .extend([say![Role::Accent.on(format!("{:margin$}--> ", "")), place], gutter("", "|").trimmed()]);
    }
    let mut shown = None;
    for (number, label) in labels {
        let (text, column, length) = excerpt(source, number, label, width.saturating_sub(margin + 3).max(20));
        if shown.replace((number, text.clone())) != Some((number, text.clone())) {
            lines.push(
                say![gutter(&source.place(label.span.start as usize).1.line.to_string(), "|"), text]
                    .trimmed(),
            );
        }
        let marks = role_of(diagnostic.severity).on(format!("{} {}", "^".repeat(length), label.text));
        lines.push(say![gutter("", "|"), " ".repeat(column), marks].trimmed());
    }
    lines.extend(
        diagnostic
            .remarks
            .iter()
            .map(|remark| say![gutter("", "="), Role::Strong.on(remark.heading), ": ", remark.text.as_str()]),
    );
    lines
}

/// The part of a line that shows the label, and the label's column and width in it.
fn excerpt(source: &Source, line: u32, label: &Label, width: usize) -> (Line, usize, usize) {
    let (text, line) = (source.text(), source.line(line));
    let at = |offset: usize| boundary_before(text, offset.clamp(line.start, line.end));
    let (start, reach) = (at(label.span.start as usize), 4 * width);
    let (from, to) = (at(start.saturating_sub(reach)), at(start + reach));
    let end = at(label.span.end as usize).min(to);
    let show = |part: &str| Line::from(part.replace('\t', "    "));
    let (before, marked, after) = (show(&text[from..start]), show(&text[start..end]), show(&text[end..to]));
    let room_before = width.saturating_sub((marked.width() + after.width()).min(width / 2));
    let before = before.cut_front(room_before);
    let column = before.width();
    let length = marked.width().min(width - column).max(1);
    (say![before, marked, after].cut(width), column, length)
}
