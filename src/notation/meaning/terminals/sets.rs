//! Sets of characters in syntactic rules, as terminals.

use super::{Key, Terminals};
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
use rustc_hash::FxHashSet;

use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::{Pattern, TerminalId, TerminalKind};
use crate::limits;
use crate::notation::Problems;
use crate::notation::characters::{self, range_inside_class};
use crate::notation::meaning::lexical::Lexical;
use crate::notation::written::{Node, RawRule, Term, walk};

/// A range in a syntactic rule is written out as alternatives up to this size.
const LONGEST_LISTED_RANGE: u32 = 64;

impl Terminals<'_> {
    /// A character can be only one token, so sets that overlap each other or a literal are cut into pieces.
    pub fn divide_characters(&mut self, rules: &[&RawRule], lexical: &Lexical, problems: &mut Problems) {
        let (mut sets, mut literals) = (Vec::new(), Vec::new());
        for rule in rules {
            // The operands of a difference are not terminals themselves.
            let mut covered_until = 0;
            walk(&rule.branches, &mut |node| match &node.term {
                _ if node.span.end <= covered_until => {}
                Term::Literal { text, .. } => {
                    literals.extend(characters::only(text).map(|c| ClassUnicodeRange::new(c, c)))
                }
                Term::Range(low, high) if is_listed(node) => {
                    literals.push(ClassUnicodeRange::new(*low, *high))
                }
                Term::Range(..) | Term::Class(_) | Term::Prose(_) | Term::Except(_) => {
                    covered_until = node.span.end;
                    sets.extend(lexical.set_of(node).map(|set| (node.span, set.regex())));
                }
                _ => {}
            });
        }
        let literals = ClassUnicode::new(literals);
        let mut seen = FxHashSet::default();
        sets.retain(|(_, regex)| seen.insert(regex.clone()));
        if let Some(&(span, _)) = sets.get(limits::CHARACTER_SETS) {
            let message =
                format!("the rules have more than the limit of {} character sets", limits::CHARACTER_SETS);
            return problems.add(
                Diagnostic::error(Code::Limit, message)
                    .at(span)
                    .help("make tokens of them with `%token NAME`"),
            );
        }
        for (span, regex) in sets {
            let name = self.text[span.range()].split_whitespace().collect::<Vec<_>>().join(" ");
            let mut rest = characters::members(&regex);
            let mut divided = Vec::new();
            for (older_name, mut outside) in std::mem::take(&mut self.pieces) {
                let mut inside = outside.clone();
                inside.intersect(&rest);
                outside.difference(&rest);
                rest.difference(&inside);
                let inside_name = if outside.ranges().is_empty() { &older_name } else { &name }.clone();
                divided.extend([(older_name, outside), (inside_name, inside)]);
            }
            rest.difference(&literals);
            divided.push((name, rest));
            divided.retain(|(_, piece)| !piece.ranges().is_empty());
            self.pieces = divided;
        }
        let singles = literals.iter().flat_map(|range| range.start()..=range.end()).take(10_000);
        self.pieces
            .extend(singles.map(|c| (String::new(), ClassUnicode::new([ClassUnicodeRange::new(c, c)]))));
    }

    /// The terminals that together match a character set in a syntactic rule.
    pub fn characters(
        &mut self,
        node: &Node,
        lexical: &Lexical,
        problems: &mut Problems,
    ) -> Option<Vec<TerminalId>> {
        if let (&Term::Range(low, high), true) = (&node.term, is_listed(node)) {
            let quoted = !self.text[node.span.range()].starts_with(char::is_alphanumeric);
            let letters: Vec<TerminalId> =
                (low..=high).map(|c| self.literal(&c.to_string(), quoted)).collect();
            self.letters.extend(&letters);
            return Some(letters);
        }
        let Some(set) = lexical.set_of(node) else { return self.unreadable(node, problems) };
        if matches!(node.term, Term::Prose(_))
            || (matches!(node.term, Term::Except(_)) && self.text[node.span.range()].contains(['?', '<']))
        {
            let message = format!("the words here are assumed to mean /{}/", set.regex());
            problems
                .add(Diagnostic::assumed(message, "to be exact, write a class such as [a-z]").at(node.span));
        }
        let members = characters::members(&set.regex());
        let mut terminals = Vec::new();
        for index in 0..self.pieces.len() {
            let (name, piece) = &self.pieces[index];
            let first = piece.ranges()[0].start();
            if !members.iter().any(|range| (range.start()..=range.end()).contains(&first)) {
                continue;
            }
            terminals.push(if name.is_empty() {
                self.literal(&first.to_string(), true)
            } else {
                let twins = self.pieces[..index].iter().filter(|(other, _)| other == name).count();
                let name = if twins == 0 { name.clone() } else { format!("{name}#{}", twins + 1) };
                let ranges: String =
                    piece.iter().map(|range| range_inside_class(range.start(), range.end())).collect();
                let pattern = Pattern {
                    regex: if *piece == members { set.regex() } else { format!("[{ranges}]") },
                    span: Some(node.span),
                };
                let rank = self.directives.tokens.len() + self.rules.len() + index;
                self.intern(Key::Name(name), || TerminalKind::Pattern { pattern, rank }, false)
            });
        }
        if terminals.is_empty() {
            let problem = Diagnostic::error(Code::Pattern, "no character is left for this set").at(node.span);
            problems.add(problem.help("describe tokens with `%token NAME /regex/`"));
        }
        Some(terminals).filter(|terminals| !terminals.is_empty())
    }

    fn unreadable(&mut self, node: &Node, problems: &mut Problems) -> Option<Vec<TerminalId>> {
        let Term::Prose(words) = &node.term else {
            let problem =
                Diagnostic::error(Code::Notation, "`-` can only remove characters from a set of characters");
            problems.add(
                problem.at(node.span).help("keywords already win over names; if `-` is a terminal, quote it"),
            );
            return None;
        };
        let terminal = self.word(words);
        if !self.list[terminal.index()].is_class() {
            let warning =
                Diagnostic::warning(Code::Assumed, "llstep cannot tell what text these words describe");
            problems.add(warning.at(node.span).help(format!("say it with `%token \"{words}\" /regex/`")));
        }
        Some(vec![terminal])
    }
}

fn is_listed(node: &Node) -> bool {
    matches!(node.term, Term::Range(low, high) if (high as u32).saturating_sub(low as u32) < LONGEST_LISTED_RANGE)
}
