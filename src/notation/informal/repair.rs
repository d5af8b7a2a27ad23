//! The most likely repair of a typo, so that one missing arrow, quote or bracket costs a warning and not the whole file.

use super::attempt::Attempt;
use super::layout::Statement;
use super::lexeme::{Kind, Lexeme, contains, is_bar};
use super::shapes::PAIRS;
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::{Class, punctuation_named};
use crate::notation::corrections::{Role, Roles, Target};
use crate::notation::spelling::is_name_character;
use crate::notation::written::{Term, walk};
use crate::notation::{Flag, Problems, is_keyword};
use crate::source::{Source, Span};

/// A text with more typos than this is not what llstep takes it for.
const MOST_TYPOS: usize = 20;

/// Collects the repairs, as roles to read the text with again, and a warning for each.
pub struct Repairs<'a> {
    pub source: &'a Source,
    pub roles: Roles,
    pub warnings: Problems,
}

impl Repairs<'_> {
    /// Whether there was something to repair. Stray quotes and brackets are repaired only if `includes_errors`.
    pub fn extend(&mut self, attempt: &Attempt, includes_errors: bool) -> bool {
        let before = self.warnings.kept.len();
        let mut mistakes = Vec::new();
        // The rule for a class of tokens may describe them in words, in which quotes and brackets need not match.
        for rule in attempt.rules.iter().filter(|rule| includes_errors && Class::named(&rule.name).is_none())
        {
            walk(&rule.branches, &mut |node| match &node.term {
                Term::Mistake(problem) if problem.code == Code::Notation => mistakes.push(&**problem),
                _ => {}
            });
        }
        let is_quote = |problem: &&Diagnostic| {
            self.text(problem.span().unwrap_or_default()).starts_with(|c| !"()[]{}.%/".contains(c))
        };
        // A stray quote swallows brackets, so these may match once it is repaired.
        let (quotes, others): (Vec<_>, Vec<_>) = mistakes.into_iter().partition(is_quote);
        if before + quotes.len() + others.len() <= MOST_TYPOS {
            for problem in if quotes.is_empty() { others } else { quotes } {
                self.repair_mistake(attempt, problem);
            }
        }
        if self.warnings.kept.len() == before {
            self.add_missing_arrows(attempt);
        }
        self.warnings.kept.len() > before
    }

    fn text(&self, span: Span) -> &str {
        &self.source.text()[span.range()]
    }

    /// `other` is the role that gives the other likely reading, with that reading as a clause.
    fn warn(&mut self, span: Span, message: String, (other, meaning): (Role, &str)) {
        let flag = Flag::role(Target::start_of(self.source, span), other);
        let warning = Diagnostic::warning(Code::Assumed, message).at(span);
        self.warnings
            .offer(warning.help(format!("correct the typo; if {meaning}, add {}", flag.typed())), flag);
    }

    fn repair_mistake(&mut self, attempt: &Attempt, problem: &Diagnostic) -> Option<()> {
        let span = problem.span().filter(|span| self.roles.at(span.start).is_none())?;
        let holds_it = |statement: &Statement| statement.body.iter().position(|lexeme| lexeme.span == span);
        let (body, at) = attempt
            .layout
            .statements
            .iter()
            .find_map(|statement| Some((&statement.body, holds_it(statement)?)))?;
        if body[at].kind == Kind::Unclosed && body[at].text != "/*" {
            self.repair_quote(span);
            return Some(());
        }
        let (text, start) = (&body[at].text, Span { end: span.start, ..span });
        let &(opening, closing, _) =
            PAIRS.iter().find(|(opening, closing, _)| text == opening || text == closing)?;
        let quoted = |bracket: &str| {
            body.iter().filter(|lexeme| lexeme.kind == Kind::Quoted && lexeme.text == bracket).count()
        };
        let as_terminal = (Role::Terminal, "it is a terminal");
        if quoted(text) < quoted(if text == opening { closing } else { opening }) {
            self.roles.places.push((start, Role::Terminal));
            self.warn(
                span,
                format!("this `{text}` is read as a terminal, because its partner is in quotes"),
                (Role::Ignored, "it is one too many"),
            );
        } else if text == closing {
            self.roles.places.push((start, Role::Ignored));
            self.warn(span, format!("this `{text}` closes nothing, so it is ignored"), as_terminal);
        } else if let Some(wrong) = problem.labels.get(1).map(|label| label.span) {
            self.roles.places.push((Span { end: wrong.start, ..wrong }, Role::Ignored));
            self.roles.missing_brackets.push((wrong.end, closing));
            self.warn(
                span,
                format!("this `{text}` is closed by `{}`, which is read as `{closing}`", self.text(wrong)),
                as_terminal,
            );
        } else {
            let rest = body[at..].iter().take_while(|next| !(is_bar(next) && next.starts_line()));
            self.roles.missing_brackets.push((rest.last()?.span.end, closing));
            self.warn(
                span,
                format!("this `{text}` is never closed, so it is closed at the end of the line"),
                as_terminal,
            );
        }
        Some(())
    }

    /// `unclosed` is the last quote mark of its line. The one that lacks its partner may be an earlier one.
    fn repair_quote(&mut self, unclosed: Span) {
        let (text, mark) = (self.source.text(), self.text(unclosed).to_owned());
        let line = self.source.line(self.source.position(unclosed.start as usize).line);
        let is_space = |c: Option<char>| c.is_none_or(char::is_whitespace);
        let has_lone_mark = |&at: &usize| {
            let word_before = text[line.start..at].rsplit(char::is_whitespace).next().unwrap_or_default();
            let word_after =
                text[at + mark.len()..line.end].split(char::is_whitespace).next().unwrap_or_default();
            !word_before.contains(&mark)
                && !word_after.contains(&mark)
                && word_before.len() + word_after.len() > 0
        };
        // A mark that opens a text is an even number of marks into the line.
        let marks = text[line.clone()].match_indices(&mark).map(|(at, _)| line.start + at);
        let at = marks.step_by(2).find(has_lone_mark).unwrap_or(unclosed.start as usize);
        let (before, after) = (&text[line.start..at], &text[at + mark.len()..line.end]);
        let opens = !is_space(after.chars().next())
            && (is_space(before.chars().next_back()) || after.starts_with(is_name_character));
        let length_of_word = |characters: &mut dyn Iterator<Item = char>| {
            let mut characters =
                characters.take_while(|c| !c.is_whitespace() && !mark.contains(*c)).peekable();
            let is_name = characters.peek().copied().is_some_and(is_name_character);
            characters.take_while(|&c| is_name_character(c) == is_name).map(char::len_utf8).sum::<usize>()
        };
        let lone = Span::new(at, at + mark.len());
        let word = match opens {
            true => Span::new(at, at + mark.len() + length_of_word(&mut after.chars())),
            false => Span::new(at - length_of_word(&mut before.chars().rev()), at + mark.len()),
        };
        if word == lone || self.roles.at(word.start).is_some() {
            self.roles.places.push((lone, Role::Ignored));
            self.warn(
                lone,
                "this quote is never closed, so it is ignored".into(),
                (Role::Terminal, "it is a terminal"),
            );
        } else {
            self.roles.places.push((word, Role::Terminal));
            let message = format!(
                "a quote is missing here, so this is read as {mark}{}{mark}",
                self.text(word).replace(&mark, "")
            );
            self.warn(word, message, (Role::Ignored, "it is not part of the rule"));
        }
    }

    /// A line at the margin that starts with a name that other rules use, and that has no rule, is the rule for that name.
    fn add_missing_arrows(&mut self, attempt: &Attempt) {
        let (statements, Some(operator)) = (&attempt.layout.statements, &attempt.dialect.operator) else {
            return;
        };
        let mut lines: Vec<&[Lexeme]> = Vec::new();
        for statement in statements.iter().filter(|statement| !statement.unindented.is_empty()) {
            let is_unindented =
                |line: &&[Lexeme]| statement.unindented.iter().any(|span| span.start == line[0].span.start);
            lines.extend(statement.body.chunk_by(|_, next| !next.starts_line()).filter(is_unindented));
        }
        lines.extend(
            attempt.layout.other_text.iter().filter(|text| text.is_suspect).map(|text| &text.lexemes[..]),
        );
        for line in lines.into_iter().take(MOST_TYPOS) {
            let [name, _, ..] = line else { continue };
            let is_token = is_keyword(&name.text)
                || Class::named(&name.text).is_some()
                || punctuation_named(&name.text).is_some();
            let is_word = name.kind == Kind::Angled
                || name.text.chars().any(char::is_uppercase)
                || name.text.chars().count() > 2;
            let is_used = || {
                attempt
                    .lexemes()
                    .any(|other| other.text == name.text && other.kind == name.kind && !other.starts_line())
            };
            if name.is_name()
                && is_word
                && !contains(line, operator)
                && name.role.is_none()
                && !is_token
                && !attempt.heads.contains(name.text.as_str())
                && is_used()
            {
                self.roles.places.push((Span { end: name.span.start, ..name.span }, Role::Rule));
                // The arrow may be misspelled, as in `A - b` and `A > b`.
                if line[1].is_any(&["-", ">", "~"])
                    && !line[1].is_glued()
                    && line.get(2).is_some_and(|next| !is_bar(next))
                {
                    self.roles.places.push((line[1].span, Role::Ignored));
                }
                let message =
                    format!("this line has no `{operator}`, but is read as the rule for `{}`", name.text);
                self.warn(name.span, message, (Role::Alternative, "it is an alternative of the rule above"));
            }
        }
    }
}
