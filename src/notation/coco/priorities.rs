//! Where Coco/R's scanner departs from the longest match.
//!
//! It skips ignored characters and comments before it tries any token, and after a comment it reads that comment's line
//! breaks again.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind};

use crate::grammar::Pattern;
use crate::grammar::scan::{INITIAL, Scan, Switch, Yield};
use crate::notation::Matcher;
use crate::notation::directives::Named;

/// The mode in which tokens are matched, if they must be kept from competing with blanks and comments.
const TOKEN_MODE: &str = "TOKEN";

pub fn apply(scans: &mut Vec<Scan<Named>>, ignored: Option<&ClassUnicode>, ignores_case: bool) {
    let mut blanks = ignored.cloned().unwrap_or(ClassUnicode::empty());
    blanks.push(ClassUnicodeRange::new(' ', ' '));
    if !overlaps(blanks.clone(), &ClassUnicode::new([ClassUnicodeRange::new('\n', '\n')])) {
        keep_line_breaks(scans);
    }
    let parse = |scan: &Scan<Named>| {
        regex_syntax::ParserBuilder::new().case_insensitive(ignores_case).build().parse(regex(scan)).ok()
    };
    let openings: Vec<Hir> = scans
        .iter()
        .filter(|scan| matches!(scan.switches[..], [Switch::Push(_)]))
        .filter_map(parse)
        .collect();
    let competes = |token: Hir| {
        let is_one_character = matches!(token.kind(), HirKind::Class(_));
        let can_be_longer = |other: usize| {
            !is_one_character && token.properties().maximum_len().is_none_or(|most| most > other)
        };
        let hides = |opening: &Hir| match (token.kind(), opening.kind()) {
            (HirKind::Literal(token), HirKind::Literal(opening)) => token.0.starts_with(&opening.0),
            _ => overlaps(first(&token), &first(opening)),
        };
        (can_be_longer(1) && overlaps(first(&token), &blanks))
            || openings.iter().any(|opening| {
                can_be_longer(opening.properties().minimum_len().unwrap_or(0)) && hides(opening)
            })
    };
    if !scans.iter().filter(|scan| is_token(scan)).filter_map(parse).any(competes) {
        return;
    }
    let back = vec![Switch::Begin(INITIAL.into())];
    for scan in scans.iter_mut().filter(|scan| is_token(scan)) {
        (scan.modes, scan.switches) = (vec![TOKEN_MODE.into()], back.clone());
    }
    let pattern = |regex: &str| Pattern { regex: regex.into(), span: None };
    scans.push(Scan { switches: back, ..Scan::new(TOKEN_MODE, pattern("(?s:.)"), Yield::Unknown) });
    scans.push(Scan {
        switches: vec![Switch::Begin(TOKEN_MODE.into())],
        ..Scan::new(INITIAL, pattern("(?:)"), Yield::Skip)
    });
}

fn regex(scan: &Scan<Named>) -> &str {
    scan.pattern.as_ref().map_or("", |pattern| &pattern.regex)
}

/// Whether the rule is for a token or a pragma, rather than for a blank or a comment.
fn is_token(scan: &Scan<Named>) -> bool {
    scan.modes == [INITIAL]
        && scan.switches.is_empty()
        && scan.pattern.as_ref().is_some_and(|pattern| pattern.span.is_some())
}

/// Each line break in a comment, or at its end, gives what a line break gives elsewhere.
fn keep_line_breaks(scans: &mut Vec<Scan<Named>>) {
    let matches =
        |scan: &&Scan<Named>, text| Matcher::new(regex(scan)).is_some_and(|matcher| matcher.matches(text));
    let line_break =
        scans.iter().find(|scan| is_token(scan) && (matches(scan, "\n") || matches(scan, "\r\n")));
    let yields = line_break.map_or(vec![Yield::Unknown], |scan| scan.yields.clone());
    let mut inside = Vec::new();
    for closing in scans.iter_mut().filter(|scan| scan.switches == [Switch::Pop]) {
        if matches(&&*closing, "\n") {
            closing.yields = yields.clone();
        } else {
            let pattern = Some(Pattern { regex: r"\n".into(), span: None });
            inside.push(Scan { pattern, yields: yields.clone(), switches: Vec::new(), ..closing.clone() });
        }
    }
    scans.splice(0..0, inside);
}

fn overlaps(mut set: ClassUnicode, other: &ClassUnicode) -> bool {
    set.intersect(other);
    !set.ranges().is_empty()
}

/// The characters that a match can begin with.
fn first(pattern: &Hir) -> ClassUnicode {
    let parts = match pattern.kind() {
        HirKind::Class(Class::Unicode(class)) => return class.clone(),
        HirKind::Literal(literal) => {
            return ClassUnicode::new(
                String::from_utf8_lossy(&literal.0).chars().take(1).map(|c| ClassUnicodeRange::new(c, c)),
            );
        }
        HirKind::Concat(parts) => {
            let nullable = parts.iter().take_while(|part| part.properties().minimum_len() == Some(0)).count();
            &parts[..parts.len().min(nullable + 1)]
        }
        other => other.subs(),
    };
    ClassUnicode::new(parts.iter().flat_map(|part| first(part).ranges().to_vec()))
}
