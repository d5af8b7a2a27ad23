//! Markdown, and the HTML in it, as a region: the code blocks alone, or the page as it is displayed.

use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

use super::region::{Region, SECTION_BREAK_LINE};
use crate::notation::dialect::Markup;
use crate::notation::vocabulary::ARROWS;

/// The tags that are taken for HTML. Any other `<word>` is a nonterminal.
const TAGS: &[&str] = &[
    "b", "i", "u", "em", "strong", "code", "tt", "kbd", "pre", "br", "p", "a", "sub", "sup", "span", "div",
    "font", "li", "ul", "ol", "tr", "td", "hr", "ins",
];
const ENTITIES: &[(&str, &str)] = &[
    ("&lt;", "<"),
    ("&gt;", ">"),
    ("&amp;", "&"),
    ("&quot;", "\""),
    ("&nbsp;", " "),
    ("&emsp;", " "),
    ("&ensp;", " "),
    ("&rarr;", "→"),
    ("&epsilon;", "ε"),
    ("&lambda;", "λ"),
    ("&#124;", "|"),
];

pub fn code_blocks(source: &str, region: &mut Region) {
    let (mut done, mut start, mut is_inside) = (0, 0, false);
    let mut take =
        |range, is_code| if is_code { region.copy(source, range) } else { region.leave_out(source, range) };
    // Authors indent fences as they please, so they are found here and not by the rules of Markdown.
    for line in source.split_inclusive('\n') {
        let (end, trimmed) = (start + line.len(), line.trim());
        let is_fence = ["```", "~~~"].iter().any(|fence| {
            trimmed.starts_with(fence) && !trimmed.trim_start_matches(['`', '~']).contains(fence)
        });
        if is_fence {
            take(done..start, is_inside);
            (done, is_inside) = (end, !is_inside);
        }
        start = end;
    }
    take(done..source.len(), is_inside);
}

pub fn render(source: &str, markup: &Markup, region: &mut Region) {
    let marks_terminals = *markup == Markup::MarkdownTerminals;
    let mut page = Page { source, region, marks_terminals, done: 0, is_bold: false };
    let mut is_heading = false;
    for (event, range) in Parser::new_ext(source, Options::ENABLE_TABLES).into_offset_iter() {
        match event {
            Event::Start(Tag::Heading { .. })
                if source[range.clone()].starts_with('#') && !has_arrow(&source[range.clone()]) =>
            {
                page.layout_up_to(range.start);
                page.region.leave_out(source, range.clone());
                (page.done, is_heading) = (range.end, true);
            }
            Event::End(TagEnd::Heading(_)) => is_heading = false,
            _ if is_heading => {}
            Event::Start(Tag::Strong) => page.is_bold = true,
            Event::End(TagEnd::Strong) => page.is_bold = false,
            Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(_)))
            | Event::End(TagEnd::CodeBlock)
            | Event::Rule => {
                page.region.put(SECTION_BREAK_LINE, page.done..page.done);
            }
            Event::Text(text) => page.styled(&text, range),
            Event::Code(text) => page.marked(&text, range),
            Event::Html(_) | Event::InlineHtml(_) => page.html(range),
            _ => {}
        }
    }
}

fn has_arrow(text: &str) -> bool {
    ARROWS.iter().any(|arrow| text.contains(arrow))
}

struct Page<'a> {
    source: &'a str,
    region: &'a mut Region,
    marks_terminals: bool,
    done: usize,
    is_bold: bool,
}

impl Page<'_> {
    /// Of the markup between two pieces of text, the white space stays.
    fn layout_up_to(&mut self, end: usize) {
        for (at, c) in self.source[self.done.min(end)..end].char_indices() {
            let at = self.done + at;
            match c {
                '|' => self.region.put(" ", at..at + 1),
                _ if c.is_whitespace() => self.region.copy(self.source, at..at + c.len_utf8()),
                _ => {}
            }
        }
        self.done = self.done.max(end);
    }

    fn text(&mut self, text: &str, range: Range<usize>) {
        self.layout_up_to(range.start);
        match self.source[range.clone()].find(text) {
            Some(at) => self.region.copy(self.source, range.start + at..range.start + at + text.len()),
            None => self.region.put(text, range.clone()),
        }
        self.done = self.done.max(range.end);
    }

    fn styled(&mut self, text: &str, range: Range<usize>) {
        if self.is_bold { self.marked(text, range) } else { self.text(text, range) }
    }

    /// Code, or bold text.
    fn marked(&mut self, text: &str, range: Range<usize>) {
        let word = text.trim();
        let is = !word.is_empty() && !word.contains(|c: char| c.is_alphanumeric() || c.is_whitespace());
        let is_quoted = word.len() > 2 && word.starts_with(['"', '\'']);
        if self.marks_terminals && is && !is_quoted {
            let escaped = word.replace('\\', r"\\").replace('"', "\\\"");
            self.text(&format!("\"{escaped}\""), range);
        } else {
            self.text(text, range);
        }
    }

    fn html(&mut self, range: Range<usize>) {
        let mut at = range.start;
        while at < range.end {
            let rest = &self.source[at..range.end];
            let plain = rest.find(['<', '&']).unwrap_or(rest.len());
            let length = if plain > 0 {
                self.styled(&rest[..plain], at..at + plain);
                plain
            } else if let Some((entity, text)) = ENTITIES.iter().find(|(entity, _)| rest.starts_with(entity))
            {
                self.styled(text, at..at + entity.len());
                entity.len()
            } else if let Some((length, name)) = tag(rest) {
                self.layout_up_to(at);
                let ends_line = rest[length..].is_empty()
                    && self.source[range.end..].trim_start_matches(' ').starts_with('\n')
                    || rest[length..].trim_start_matches(' ').starts_with('\n');
                match name.as_str() {
                    "b" | "strong" | "kbd" => self.is_bold = !rest.starts_with("</"),
                    "br" | "p" | "li" | "tr" if !ends_line => self.region.put("\n", at..at + length),
                    "td" => self.region.put(" ", at..at + length),
                    _ => {}
                }
                self.done = at + length;
                length
            } else {
                self.text(&rest[..1], at..at + 1);
                1
            };
            at += length;
        }
    }
}

/// The length and the name of the HTML tag that `text` starts with.
fn tag(text: &str) -> Option<(usize, String)> {
    let end = text.strip_prefix('<')?.find(['<', '>', '\n'])? + 1;
    let inside = text[1..end].trim_matches(['/', ' ']);
    let name = inside.split(' ').next()?;
    let is_tag =
        text[end..].starts_with('>') && TAGS.contains(&name) && (name == inside || inside.contains('='));
    is_tag.then(|| (end + 1, name.to_owned()))
}
