//! Draws a diagnostic as compilers do: the message, the source line, and carets under the place.
//!
//! The same lines go to the terminal and into the debugger's pop-ups, and a line of any length is cropped first.

use super::line::{Line, Role, say};
use crate::diagnostic::{Code, Diagnostic, Label, Severity};
use crate::sort::Sort;
use crate::source::{Source, boundary_before};

pub fn role_of(severity: Severity) -> Role {
    match severity {
        Severity::Error => Role::Error,
        Severity::Warning => Role::Warning,
        Severity::Note => Role::Accent,
    }
}

pub fn headline(diagnostic: &Diagnostic) -> Line {
    let Diagnostic { severity, code, message, .. } = diagnostic;
    let code = if *code == Code::Syntax { String::new() } else { format!("[{}]", code.name()) };
    say![role_of(*severity).on(format!("{}{code}", severity.name())), Role::Strong.on(format!(": {message}"))]
}

/// Source lines are cropped to about `width`. Messages are left whole, and the caller may wrap them.
pub fn render(diagnostic: &Diagnostic, source: &Source, width: usize) -> Vec<Line> {
    let mut lines = vec![headline(diagnostic)];
    let line_of = |label: &Label| source.position(label.span.start as usize).line;
    let mut labels: Vec<&Label> = diagnostic.labels.iter().collect();
    labels.order_by_key(|label| label.span);
    let margin = labels.last().map_or(1, |label| line_of(label).to_string().len());
    let gutter = |text: &str, bar: &str| Role::Accent.on(format!("{text:>margin$} {bar} "));
    if let Some(span) = diagnostic.span() {
        let (file, position) = source.place(span.start as usize);
        lines.push(say![Role::Accent.on(format!("{:margin$}--> ", "")), file, ":", position]);
        lines.push(gutter("", "|").trimmed());
    }
    let mut shown = None;
    for label in labels {
        let (number, (_, in_its_file)) = (line_of(label), source.place(label.span.start as usize));
        let (text, column, length) = excerpt(source, number, label, width.saturating_sub(margin + 3).max(20));
        if shown.replace((number, text.clone())) != Some((number, text.clone())) {
            lines.push(say![gutter(&in_its_file.line.to_string(), "|"), text].trimmed());
        }
        let marks = role_of(diagnostic.severity).on(format!("{} {}", "^".repeat(length), label.text));
        lines.push(say![gutter("", "|"), " ".repeat(column), marks].trimmed());
    }
    for remark in &diagnostic.remarks {
        lines.push(say![gutter("", "="), Role::Strong.on(remark.heading), ": ", remark.text.as_str()]);
    }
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
