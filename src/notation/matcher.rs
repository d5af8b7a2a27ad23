//! Tries a pattern on a short text, without building a scanner for it.

use regex_syntax::hir::{Class, Hir, HirKind};

/// Places in the text, one bit each.
type Places = u64;

pub struct Matcher(Hir);

impl Matcher {
    pub fn new(regex: &str) -> Option<Self> {
        regex_syntax::parse(regex).ok().map(Self)
    }

    pub fn matches(&self, text: &str) -> bool {
        text.len() < Places::BITS as usize && ends(&self.0, text, 1) >> text.len() == 1
    }

    /// The length of the longest match at the start of `text`, of which it sees the first 63 bytes.
    pub fn longest_match(&self, text: &str) -> Option<usize> {
        let seen = &text[..crate::source::boundary_before(text, Places::BITS as usize - 1)];
        ends(&self.0, seen, 1).checked_ilog2().map(|end| end as usize)
    }

    /// A shortest text that it matches.
    pub fn sample(&self) -> String {
        fn add(hir: &Hir, text: &mut String) {
            match hir.kind() {
                _ if text.len() >= Places::BITS as usize => {}
                HirKind::Literal(literal) => *text += &String::from_utf8_lossy(&literal.0),
                HirKind::Class(Class::Unicode(class)) => {
                    text.extend(class.ranges().first().map(|range| range.start()))
                }
                HirKind::Repetition(repetition) => {
                    (0..repetition.min.min(Places::BITS)).for_each(|_| add(&repetition.sub, text))
                }
                HirKind::Alternation(choices) => add(&choices[0], text),
                other => other.subs().iter().for_each(|part| add(part, text)),
            }
        }
        let mut text = String::new();
        add(&self.0, &mut text);
        text
    }
}

/// Where a match of `hir` can end, if it starts at one of `starts`.
fn ends(hir: &Hir, text: &str, starts: Places) -> Places {
    let each = |length_at: &dyn Fn(&str) -> Option<usize>| {
        let from = (0..text.len()).filter(|at| starts >> at & 1 == 1);
        from.filter_map(|at| Some(1 << (at + length_at(text.get(at..)?)?)))
            .fold(0, |all, end: Places| all | end)
    };
    match hir.kind() {
        _ if starts == 0 => 0,
        HirKind::Empty | HirKind::Look(_) => starts,
        HirKind::Literal(literal) => {
            each(&|rest| rest.as_bytes().starts_with(&literal.0).then_some(literal.0.len()))
        }
        HirKind::Class(Class::Unicode(class)) => each(&|rest| {
            let c = rest.chars().next()?;
            class.iter().any(|range| (range.start()..=range.end()).contains(&c)).then_some(c.len_utf8())
        }),
        HirKind::Class(Class::Bytes(_)) => 0,
        HirKind::Capture(capture) => ends(&capture.sub, text, starts),
        HirKind::Concat(parts) => parts.iter().fold(starts, |places, part| ends(part, text, places)),
        HirKind::Alternation(choices) => {
            choices.iter().fold(0, |all, choice| all | ends(choice, text, starts))
        }
        HirKind::Repetition(repetition) => {
            let mut places = (0..repetition.min.min(Places::BITS))
                .fold(starts, |places, _| ends(&repetition.sub, text, places));
            let mut new = places;
            for _ in repetition.min..repetition.max.unwrap_or(u32::MAX) {
                new = ends(&repetition.sub, text, new) & !places;
                places |= new;
                if new == 0 {
                    break;
                }
            }
            places
        }
    }
}
