//! Fills in the templates in `languages/`.
//!
//! `@name@` stands for a text. The lines between `@if a b` and `@else` or `@end` are kept if one of the flags is set,
//! and `!a` is the opposite of `a`. The lines between `@each rows` and `@end` are written once for each row.

use rustc_hash::{FxHashMap, FxHashSet};

const INDENT: &str = "    ";
/// Lists are broken into lines of this width, not counting their indentation.
const LIST_WIDTH: usize = 96;

pub type Row = Vec<(&'static str, String)>;

#[derive(Default)]
pub struct Values {
    texts: FxHashMap<&'static str, String>,
    rows: FxHashMap<&'static str, Vec<Row>>,
    flags: FxHashSet<&'static str>,
}

impl Values {
    pub fn text(&mut self, name: &'static str, text: impl ToString) {
        self.texts.insert(name, text.to_string());
    }

    pub fn flag(&mut self, name: &'static str, is_set: bool) {
        self.flags.extend(is_set.then_some(name));
    }

    /// The name is also a flag, which is set if there are any rows.
    pub fn rows(&mut self, name: &'static str, rows: Vec<Row>) {
        self.flag(name, !rows.is_empty());
        self.rows.insert(name, rows);
    }

    pub fn fill(&self, template: &str) -> String {
        let mut out = String::new();
        self.fill_lines(&template.lines().collect::<Vec<_>>(), &Row::new(), &mut out);
        out
    }

    fn fill_lines(&self, mut lines: &[&str], row: &Row, out: &mut String) {
        while let Some((line, rest)) = lines.split_first() {
            lines = rest;
            if let Some(flags) = line.strip_prefix("@if ") {
                let (then, otherwise) = take_block(&mut lines);
                let holds =
                    |flag: &str| flag.starts_with('!') != self.flags.contains(flag.trim_start_matches('!'));
                self.fill_lines(if flags.split(' ').any(holds) { then } else { otherwise }, row, out);
            } else if let Some(name) = line.strip_prefix("@each ") {
                let (body, _) = take_block(&mut lines);
                self.rows[name].iter().for_each(|row| self.fill_lines(body, row, out));
            } else {
                self.fill_line(line, row, out);
            }
        }
    }

    /// What is put in is not read again, so a terminal that looks like a placeholder stays text.
    fn fill_line(&self, line: &str, row: &Row, out: &mut String) {
        let indent = &line[..line.len() - line.trim_start().len()];
        let mut filled = String::new();
        for (index, part) in line.split('@').enumerate() {
            if index % 2 == 0 {
                filled += part;
                continue;
            }
            let in_row = row.iter().find(|(name, _)| *name == part);
            let text = in_row.map_or_else(|| &self.texts[part], |(_, text)| text);
            if !filled.trim_end().ends_with(['(', '[', '{']) || !text.contains('\n') {
                filled += &text.replace('\n', &format!("\n{indent}"));
            } else {
                // A long list goes between its brackets, on lines of its own.
                text.lines().for_each(|item| filled += &format!("\n{indent}{INDENT}{item}"));
                filled += &format!("\n{indent}");
            }
        }
        let is_closing = |line: &str| line.strip_prefix(indent).is_some_and(|rest| rest.starts_with(" }"));
        for line in filled.split('\n') {
            *out += &if is_closing(line) { line.replacen(" }", "}", 1) } else { line.trim_end().to_owned() };
            out.push('\n');
        }
    }
}

/// Takes the lines up to the matching `@end`. Returns those before and after its `@else`.
fn take_block<'a, 't>(lines: &mut &'a [&'t str]) -> (&'a [&'t str], &'a [&'t str]) {
    let (all, mut depth, mut middle) = (*lines, 0, None);
    for (index, &line) in all.iter().enumerate() {
        match line {
            "@else" if depth == 0 => middle = Some(index),
            "@end" if depth == 0 => {
                *lines = &all[index + 1..];
                return middle.map_or((&all[..index], &[]), |at| (&all[..at], &all[at + 1..index]));
            }
            "@end" => depth -= 1,
            _ => depth += usize::from(line.starts_with("@if ") || line.starts_with("@each ")),
        }
    }
    unreachable!("a block of a template has no end")
}

/// Joins the items, and starts a new line where one would become too long.
pub fn wrapped(items: impl IntoIterator<Item = impl AsRef<str>>, separator: &str) -> String {
    let (mut text, mut line_start) = (String::new(), 0);
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 && text.len() - line_start + separator.len() + item.as_ref().len() > LIST_WIDTH {
            text += separator.trim_end();
            text.push('\n');
            line_start = text.len();
        } else if index > 0 {
            text += separator;
        }
        text += item.as_ref();
    }
    text
}
