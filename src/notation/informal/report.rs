//! Tells what a reading passed over, what it took in a sense of its own, and where another was about as good.

use rustc_hash::FxHashSet;

use super::attempt::Attempt;
use super::evidence::is_usual_word;
use super::layout::{Loose, Opening};
use super::lexeme::{Lexeme, span_of};
use super::region::Region;
use super::score::swallows_rule_text;
use super::search::Rival;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::grammar::Class;
use crate::notation::dialect::{DialectOption, Markup, Signs, Switch, Usage, Version};
use crate::notation::vocabulary::ARROWS;
use crate::notation::written::{Term, walk};
use crate::notation::{Flag, Problems, listed, series};
use crate::source::{Source, Span};

/// A rival that loses by less than this is a doubt. So is one that loses by less than half of it for each rule.
const CLOSE: i32 = 6;
/// More warnings of one sort would bury the rest; the note on all that is passed over still lists their lines.
const MOST_OF_A_SORT: usize = 5;

pub fn tell(source: &str, region: &Region, attempt: &Attempt, rivals: &[Rival], problems: &mut Problems) {
    tell_of_habits(attempt, rivals, problems);
    tell_of_statements(attempt, problems);
    tell_of_joined_lines(attempt, problems);
    tell_of_symbols(source, attempt, problems);
    tell_of_text(source, region, attempt, problems);
}

/// Whether a habit is worth a word even when it is sure, as a reader of the file might not expect it.
fn is_notable(option: &DialectOption, attempt: &Attempt) -> bool {
    use Switch::*;
    match option {
        DialectOption::Bar(sign) | DialectOption::Epsilon(sign) => sign.is_some(),
        DialectOption::Terminator(sign) => {
            sign.as_deref().is_some_and(|sign| sign != ".") && !attempt.layout.quotes_signs
        }
        DialectOption::Signs(Signs::Square | Signs::Braces, usage) => {
            *usage != Usage::Literal && !attempt.layout.quotes_signs
        }
        DialectOption::On(DashComments) => !attempt.layout.quotes_signs,
        DialectOption::On(Split | Actions | Labels | LineBars) => true,
        DialectOption::On(SemicolonComments | PercentComments | BangComments | ArrowComments) => true,
        _ => false,
    }
}

fn tell_of_habits(attempt: &Attempt, rivals: &[Rival], problems: &mut Problems) {
    let mut closest: Vec<&Rival> = rivals.iter().collect();
    closest.sort_by_key(|rival| rival.margin);
    let mut told = FxHashSet::default();
    for rival in closest.into_iter().filter(|rival| told.insert(rival.option.feature())) {
        let own = attempt.dialect.in_place_of(&rival.option);
        let is_close = rival.margin < CLOSE || 2 * rival.margin < CLOSE * rival.rules as i32;
        if !is_close && !is_notable(&own, attempt) {
            continue;
        }
        let flag = Flag::DialectOption(rival.option.clone());
        let (message, otherwise) =
            (own.meaning(&rival.option), format!("if {}, add {}", rival.option.meaning(&own), flag.typed()));
        let note = Diagnostic::guess(!is_close, message, otherwise);
        problems.offer(note.at(rival.place), flag);
    }
    if let Some(versions) = &attempt.versions {
        let (name, count, chosen) = (&versions.restated.text, versions.count, versions.chosen);
        let other = Flag::DialectOption(DialectOption::Version(Version::Numbered(if chosen == 1 {
            count
        } else {
            chosen - 1
        })));
        let message = format!(
            "`{name}` is defined anew here: of the {count} versions of the grammar, number {chosen} is read"
        );
        let otherwise =
            format!("for another, add {}; to join them all, --dialect version=all", other.typed());
        let note = Diagnostic::guess(attempt.dialect.version != Version::Last, message, otherwise);
        problems.offer(note.at(versions.restated.span), other);
    }
}

fn tell_of_statements(attempt: &Attempt, problems: &mut Problems) {
    let statements = &attempt.layout.statements;
    let operator = attempt.dialect.operator.as_deref();
    let is_told = problems
        .other_readings
        .iter()
        .any(|(_, flag)| matches!(flag, Flag::DialectOption(DialectOption::Operator(_))));
    if let (None, Some(first), false) = (operator, statements.first(), is_told) {
        let message = DialectOption::Operator(None).meaning(&DialectOption::Operator(None));
        problems.add(
            Diagnostic::assumed(message, "if they have one, name it with --dialect operator=SIGN")
                .at(first.name.span),
        );
    }
    let operator = operator.unwrap_or("->");
    let others: Vec<_> =
        statements.iter().filter(|statement| statement.opening == Opening::OtherOperator).collect();
    if let Some(first) = others.first() {
        let message = format!(
            "read as a rule, though its operator is not `{operator}`: {}",
            listed(others.iter().map(|own| &own.name.text))
        );
        problems
            .add(Diagnostic::doubt(message, "if it is not one, start its line with `#`").at(first.operator));
    }
    let unindented = statements
        .iter()
        .flat_map(|statement| statement.unindented.iter().map(move |line| (statement, line)));
    for (statement, line) in unindented.take(MOST_OF_A_SORT) {
        let message = format!("this line is read as more of the rule for `{}`", statement.name.text);
        let otherwise = format!("indent it if so; if it is a new rule, it lacks its `{operator}`");
        problems.add(Diagnostic::warning(Code::Assumed, message).at(*line).help(otherwise));
    }
}

/// An operator such as `=` is often a terminal too, but hardly after the name whose rule is due.
fn tell_of_joined_lines(attempt: &Attempt, problems: &mut Problems) {
    if attempt.dialect.has_arrow() {
        return;
    }
    let Some(operator) = attempt.dialect.operator.as_deref() else { return };
    let statements = &attempt.layout.statements;
    let joints = statements.iter().enumerate().flat_map(|(index, statement)| {
        let is_due = move |name: &Lexeme| {
            let is_token = Class::named(&name.text).is_some() || is_usual_word(&name.text);
            statements[index..].iter().take(2).any(|own| own.name.text == name.text)
                || !(attempt.heads.contains(&name.text)
                    || is_token
                    || name.text.chars().all(char::is_uppercase))
        };
        statement.body.windows(3).filter(move |three| {
            !three[0].is_sign("|") && three[1].is_name() && three[2].is_sign(operator) && is_due(&three[1])
        })
    });
    for three in joints.take(MOST_OF_A_SORT) {
        let message = format!("this `{operator}` is read as a terminal");
        let otherwise = format!("if a rule for `{}` starts here, give it a line of its own", three[1].text);
        problems.add(Diagnostic::doubt(message, otherwise).at(three[2].span));
    }
}

/// Terminals that look like notation.
fn tell_of_symbols(source: &str, attempt: &Attempt, problems: &mut Problems) {
    let is_notation = |text: &str| {
        ARROWS.contains(&text)
            || (attempt.dialect.operator.as_deref() == Some(text) && text.len() > 2)
            || matches!(text, "..." | "|" | "`" | "\\" | "\"" | "'" | "\u{fffd}")
    };
    let is_out_of_place = |text: &str| is_notation(text) || (attempt.layout.quotes_signs && text != "$");
    let (mut bare, mut swallowing) = (Vec::new(), Vec::new());
    let mut seen = FxHashSet::default();
    for rule in &attempt.rules {
        walk(&rule.branches, &mut |node| match &node.term {
            Term::Literal { text, quoted: false } if is_out_of_place(text) && seen.insert(text) => {
                bare.push((text, node.span))
            }
            Term::Literal { text, quoted: true }
                if swallows_rule_text(text, |name| attempt.heads.contains(name)) =>
            {
                swallowing.push(node.span)
            }
            _ => {}
        });
    }
    if !attempt.dialect.has(Switch::Idioms) {
        return;
    }
    if let Some((_, first)) = bare.first() {
        let message = format!(
            "read as a terminal, though not in quotes: {}",
            listed(bare.iter().map(|(text, _)| text))
        );
        let otherwise = "quote it if so; a new rule starts on a new line";
        // Many of them show that the author quotes only what would clash with the notation.
        let is_habit = bare.len() > 3 && !bare.iter().any(|(text, _)| is_notation(text));
        problems.add(Diagnostic::guess(is_habit, message, otherwise).at(*first));
    }
    for span in swallowing.into_iter().take(MOST_OF_A_SORT) {
        let text: String = source[span.range()].chars().take(40).collect();
        let warning = Diagnostic::warning(Code::Assumed, format!("all of {text} is read as one terminal"));
        problems.add(warning.at(span).help("if it is not one, a quote mark is missing on this line"));
    }
}

/// A warning for each line that might have been meant as a rule, and one note for all the rest.
fn tell_of_text(source: &str, region: &Region, attempt: &Attempt, problems: &mut Problems) {
    let (mut suspects, mut others): (Vec<&Loose>, Vec<&Loose>) =
        attempt.layout.loose.iter().partition(|text| text.is_suspect);
    others.extend(suspects.split_off(suspects.len().min(MOST_OF_A_SORT)));
    let operator = attempt.dialect.operator.as_deref().unwrap_or("->");
    for span in suspects.iter().map(|text| span_of(&text.lexemes)) {
        let warning =
            Diagnostic::warning(Code::Ignored, "this is not part of a rule, and is passed over").at(span);
        problems.add(warning.help(format!(
            "write it as `name {operator} …`, indent it below its rule, or start it with `#`"
        )));
        problems.ignored.push(span);
    }
    let dropped = &attempt.dropped;
    let versions = attempt.versions.iter().flat_map(|versions| &versions.dropped);
    let mut spans: Vec<Span> = others.iter().map(|text| span_of(&text.lexemes)).collect();
    spans.extend(region.outside.iter().chain(versions).chain(&dropped.suffixes));
    spans.sort();
    if let Some(&first) = spans.first() {
        let reason = match attempt.dialect.markup {
            Markup::Code => "the rules are taken from the code blocks; ",
            _ => "",
        };
        let message = format!("{reason}passed over, as no part of a rule: {}", lines_of(source, &spans));
        let note = Diagnostic::new(Severity::Note, Code::Ignored, message).at(first);
        problems.add(note.help("`llstep read` shows what is read; a line that starts with `#` is a comment"));
    }
    let remarks =
        attempt.remarks.iter().filter(|remark| is_notable(&DialectOption::On(remark.switch), attempt));
    problems.ignored.extend(spans.into_iter().chain(remarks.map(|remark| remark.span)));
    problems
        .ignored
        .extend(dropped.labels.iter().map(|label| label.span).chain(dropped.actions.iter().copied()));
}

/// `lines 1-4, 9 and 12-20`
fn lines_of(source: &str, spans: &[Span]) -> String {
    let text = Source::new("", source);
    let mut stretches: Vec<(u32, u32, u32)> = Vec::new();
    for span in spans {
        let [first, last] = [span.start, span.end].map(|offset| text.position(offset as usize).line);
        match stretches.last_mut() {
            Some((_, to, end))
                if *to + 1 >= first || source[*end as usize..span.start as usize].trim().is_empty() =>
            {
                (*to, *end) = (last.max(*to), span.end.max(*end));
            }
            _ => stretches.push((first, last, span.end)),
        }
    }
    let spell =
        |&(from, to, _): &(u32, u32, u32)| if from == to { from.to_string() } else { format!("{from}-{to}") };
    let noun = if matches!(stretches[..], [(from, to, _)] if from == to) { "line" } else { "lines" };
    format!("{noun} {}", series(stretches.iter().map(spell).collect()))
}
