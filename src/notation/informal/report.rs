//! Reports what a reading ignored, what it assumed, and where another reading was almost as good.

use rustc_hash::FxHashSet;

use super::attempt::Attempt;
use super::evidence::is_usual_word;
use super::layout::{Opening, OtherText};
use super::lexeme::{Lexeme, span_of};
use super::region::Region;
use super::score::swallows_rule_text;
use super::search::{Outcome, RunnerUp};
use crate::diagnostic::commands::READ;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::grammar::Class;
use crate::notation::corrections::{Role, Roles, Target};
use crate::notation::dialect::{DialectOption, Markup, Metasymbols, Switch, Usage, Version};
use crate::notation::vocabulary::ARROWS;
use crate::notation::written::{Term, any_node, walk};
use crate::notation::{Flag, Problems, listed, series};
use crate::sort::Sort;
use crate::source::{Source, Span};

/// A runner-up that loses by less than this is a doubt. So is one that loses by less than half of it for each rule.
const CLOSE: i32 = 6;
/// More warnings of one kind would hide the rest; the note on all that is ignored still lists their lines.
const MOST_OF_A_KIND: usize = 5;

pub fn report(text: &Source, region: &Region, outcome: &Outcome, roles: &Roles, problems: &mut Problems) {
    let (source, Outcome { attempt, runners_up, .. }) = (text.text(), outcome);
    let has_doubt = |place: &Span| {
        runners_up.iter().any(|other| other.place.start == place.start && other.margin < CLOSE)
    };
    if let Some(place) = outcome.depends_on_spelling.filter(|place| !has_doubt(place)) {
        report_spelling(text, attempt, place, problems);
    }
    report_unused_roles(attempt, roles, problems);
    report_unused_replacements(source, roles, problems);
    report_dialect(attempt, runners_up, problems);
    report_mixed_brackets(text, attempt, problems);
    report_statements(attempt, problems);
    report_joined_lines(attempt, problems);
    report_symbols(source, attempt, problems);
    report_ignored_text(source, region, attempt, problems);
}

/// In `block -> { stmt }` the braces are terminals, and with another name for the rule they might be a repetition.
fn report_spelling(text: &Source, attempt: &Attempt, place: Span, problems: &mut Problems) {
    let is_ebnf = attempt.rules.iter().any(|rule| {
        any_node(&rule.branches, |node| {
            node.span.start == place.start && matches!(node.term, Term::Bracket(..))
        })
    });
    let (read, other, role) = meanings_of_brackets(is_ebnf);
    let flag = Flag::role(Target::start_of(text, place), role);
    let message = format!("these brackets are read as {read}, but only the names in this rule suggest that");
    problems.offer(
        Diagnostic::doubt(message, format!("if they are {other}, add {}", flag.typed())).at(place),
        flag,
    );
}

/// Where a kind of bracket has both meanings, the pairs that were nearly given the other meaning make one doubt.
fn report_mixed_brackets(text: &Source, attempt: &Attempt, problems: &mut Problems) {
    for (opening, is_ebnf) in [("[", true), ("[", false), ("{", true), ("{", false)] {
        let is_close = |&&(span, score): &&(Span, i32)| {
            text.text()[span.range()].ends_with(opening) && (score > 0) == is_ebnf && score.abs() < CLOSE
        };
        let places: Vec<Span> =
            attempt.mixed_brackets.iter().filter(is_close).map(|&(span, _)| span).collect();
        let (read, other, role) = meanings_of_brackets(is_ebnf);
        let flags: Vec<Flag> =
            places.iter().map(|&span| Flag::role(Target::start_of(text, span), role)).collect();
        if flags.is_empty() || problems.other_readings.iter().any(|(_, known)| *known == flags) {
            continue;
        }
        let message = format!("these brackets are read as {read}, although others like them are {other}");
        let typed: Vec<String> = flags.iter().map(Flag::typed).collect();
        let doubt = Diagnostic::doubt(message, format!("if these are {other} too, add {}", typed.join(" ")))
            .at(places[0]);
        problems.other_readings.push((doubt.clone(), flags));
        problems.add(doubt);
    }
}

/// What brackets are read as, what else they could be, and the role that says so.
fn meanings_of_brackets(is_ebnf: bool) -> (&'static str, &'static str, Role) {
    if is_ebnf { ("EBNF", "terminals", Role::Terminal) } else { ("terminals", "EBNF", Role::Notation) }
}

/// A role no longer fits when the text was edited after the role was saved.
fn report_unused_roles(attempt: &Attempt, roles: &Roles, problems: &mut Problems) {
    if roles.places.is_empty() {
        return;
    }
    let used =
        attempt.pieces().into_iter().map(|piece| piece.span).chain(attempt.dropped.by_role.iter().copied());
    let starts: FxHashSet<u32> = used.map(|span| span.start).collect();
    for (span, _) in
        roles.places.iter().filter(|(span, _)| !starts.contains(&span.start)).take(MOST_OF_A_KIND)
    {
        let warning = Diagnostic::warning(
            Code::Ignored,
            "a role is given for this place, but no symbol of a rule starts here",
        );
        problems.add(warning.at(*span).help("correct the line and the column of the `--role` or `%role`"));
    }
}

fn report_unused_replacements(source: &str, roles: &Roles, problems: &mut Problems) {
    for (written, _) in roles.replacements.iter().take(MOST_OF_A_KIND) {
        if !source.lines().any(|line| line.contains(written) && !line.starts_with("%replace")) {
            let warning = Diagnostic::warning(
                Code::Ignored,
                format!("`{written}` is to be replaced, but the grammar does not contain it"),
            );
            problems.add(warning.help("correct or remove the `--replace` or `%replace`"));
        }
    }
}

/// Whether an option deserves a note even when it is certain, because a reader of the file might not expect it.
fn is_notable(option: &DialectOption, attempt: &Attempt) -> bool {
    use Switch::*;
    match option {
        DialectOption::Bar(punct) | DialectOption::Epsilon(punct) => punct.is_some(),
        DialectOption::Terminator(punct) => {
            punct.as_deref().is_some_and(|punct| punct != ".") && !attempt.layout.quotes_terminals
        }
        DialectOption::Metasymbols(Metasymbols::Square | Metasymbols::Braces, usage) => {
            *usage != Usage::Literal && !attempt.layout.quotes_terminals
        }
        DialectOption::On(DashComments) => !attempt.layout.quotes_terminals,
        DialectOption::On(Split | Actions | Labels | LineBars) => true,
        DialectOption::On(SemicolonComments | PercentComments | BangComments | ArrowComments) => true,
        _ => false,
    }
}

fn report_dialect(attempt: &Attempt, runners_up: &[RunnerUp], problems: &mut Problems) {
    let mut closest: Vec<&RunnerUp> = runners_up.iter().collect();
    closest.order_by_key(|runner_up| runner_up.margin);
    let (mut features, mut readings) = (FxHashSet::default(), FxHashSet::default());
    for runner_up in closest {
        let chosen = attempt.dialect.in_place_of(&runner_up.option);
        let is_close = runner_up.margin < CLOSE || 2 * runner_up.margin < CLOSE * runner_up.rules as i32;
        // Brackets have two other usages, and both may be close.
        let is_new = readings.insert((runner_up.option.feature(), runner_up.place, runner_up.rules));
        let is_second_usage = is_new && is_close && matches!(chosen, DialectOption::Metasymbols(..));
        if !features.insert(runner_up.option.feature()) && !is_second_usage {
            continue;
        }
        let flag = Flag::DialectOption(runner_up.option.clone());
        let (message, otherwise) = (
            chosen.meaning(&runner_up.option),
            format!("if {}, add {}", runner_up.option.meaning(&chosen), flag.typed()),
        );
        let note = Diagnostic::guess(!is_close, message, otherwise);
        if is_close || is_notable(&chosen, attempt) {
            problems.offer(note.at(runner_up.place), flag);
        } else {
            problems.other_readings.push((note.at(runner_up.place), vec![flag]));
        }
    }
    if let Some(versions) = &attempt.versions {
        let (name, count, chosen) = (&versions.restated.text, versions.count, versions.chosen);
        let other = Flag::DialectOption(DialectOption::Version(Version::Numbered(if chosen == 1 {
            count
        } else {
            chosen - 1
        })));
        let message = format!(
            "`{name}` is defined again here: the file has {count} versions of the grammar, and number {chosen} is used"
        );
        let otherwise =
            format!("for another, add {}; to join them all, --dialect version=all", other.typed());
        let note = Diagnostic::guess(attempt.dialect.version != Version::Last, message, otherwise);
        problems.offer(note.at(versions.restated.span), other);
    }
}

fn report_statements(attempt: &Attempt, problems: &mut Problems) {
    let statements = &attempt.layout.statements;
    let operator = attempt.dialect.operator.as_deref();
    let is_reported = problems.other_readings.iter().any(|(note, flags)| {
        note.is_doubt() && matches!(flags[..], [Flag::DialectOption(DialectOption::Operator(_))])
    });
    if let (None, Some(first), false) = (operator, statements.first(), is_reported) {
        let message = DialectOption::Operator(None).meaning(&DialectOption::Operator(None));
        problems.add(
            Diagnostic::assumed(message, "if they have one, name it with --dialect operator=TEXT")
                .at(first.name.span),
        );
    }
    let operator = operator.unwrap_or("->");
    let others: Vec<_> =
        statements.iter().filter(|statement| statement.opening == Opening::OtherOperator).collect();
    if let Some(first) = others.first() {
        let message = format!(
            "these lines are read as rules, although their operator is not `{operator}`: {}",
            listed(others.iter().map(|statement| &statement.name.text))
        );
        problems
            .add(Diagnostic::doubt(message, "if it is not one, start its line with `#`").at(first.operator));
    }
    let unindented = statements
        .iter()
        .flat_map(|statement| statement.unindented.iter().map(move |line| (statement, line)));
    for (statement, line) in unindented.take(MOST_OF_A_KIND) {
        let message =
            format!("this line is read as a continuation of the rule for `{}`", statement.name.text);
        let otherwise =
            format!("if that is right, indent it; if it is a new rule, its `{operator}` is missing");
        problems.add(Diagnostic::warning(Code::Assumed, message).at(*line).help(otherwise));
    }
}

/// An operator such as `=` is often a terminal too, but hardly after the name whose rule is due.
fn report_joined_lines(attempt: &Attempt, problems: &mut Problems) {
    if attempt.dialect.has_arrow() {
        return;
    }
    let Some(operator) = attempt.dialect.operator.as_deref() else { return };
    let statements = &attempt.layout.statements;
    let joints = statements.iter().enumerate().flat_map(|(index, statement)| {
        let is_due = move |name: &Lexeme| {
            let is_token = Class::named(&name.text).is_some() || is_usual_word(&name.text);
            statements[index..].iter().take(2).any(|statement| statement.name.text == name.text)
                || !(attempt.heads.contains(name.text.as_str())
                    || is_token
                    || name.text.chars().all(char::is_uppercase))
        };
        statement.body.windows(3).filter(move |three| {
            !three[0].is("|") && three[1].is_name() && three[2].is(operator) && is_due(&three[1])
        })
    });
    for three in joints.take(MOST_OF_A_KIND) {
        let message = format!("this `{operator}` is read as a terminal");
        let otherwise = format!("if a rule for `{}` starts here, give it a line of its own", three[1].text);
        problems.add(Diagnostic::doubt(message, otherwise).at(three[2].span));
    }
}

/// Terminals that look like notation.
fn report_symbols(source: &str, attempt: &Attempt, problems: &mut Problems) {
    let is_notation = |text: &str| {
        ARROWS.contains(&text)
            || (attempt.dialect.operator.as_deref() == Some(text) && text.len() > 2)
            || matches!(text, "..." | "|" | "`" | "\\" | "\"" | "'" | "\u{fffd}")
    };
    let is_out_of_place = |text: &str| is_notation(text) || (attempt.layout.quotes_terminals && text != "$");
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
            "these are read as terminals, although they are not in quotes: {}",
            listed(bare.iter().map(|(text, _)| text))
        );
        let otherwise = "if that is right, put them in quotes; a new rule starts on a new line";
        // Many of them show that the author quotes only what would clash with the notation.
        let is_deliberate = bare.len() > 3 && !bare.iter().any(|(text, _)| is_notation(text));
        problems.add(Diagnostic::guess(is_deliberate, message, otherwise).at(*first));
    }
    for span in swallowing.into_iter().take(MOST_OF_A_KIND) {
        let text: String = source[span.range()].chars().take(40).collect();
        let warning = Diagnostic::warning(Code::Assumed, format!("all of {text} is read as one terminal"));
        problems.add(warning.at(span).help("if it is not one, a quote mark is missing on this line"));
    }
}

/// A warning for each line that might have been meant as a rule, and one note for all the rest.
fn report_ignored_text(source: &str, region: &Region, attempt: &Attempt, problems: &mut Problems) {
    let (mut suspects, mut others): (Vec<&OtherText>, Vec<&OtherText>) =
        attempt.layout.other_text.iter().partition(|text| text.is_suspect);
    others.extend(suspects.split_off(suspects.len().min(MOST_OF_A_KIND)));
    let operator = attempt.dialect.operator.as_deref().unwrap_or("->");
    for span in suspects.iter().map(|text| span_of(&text.lexemes)) {
        let warning =
            Diagnostic::warning(Code::Ignored, "this is not part of a rule, and is ignored").at(span);
        problems.add(warning.help(format!(
            "write it as `name {operator} …`, indent it below its rule, or start it with `#`"
        )));
        problems.ignored.push(span);
    }
    let dropped = &attempt.dropped;
    let versions = attempt.versions.iter().flat_map(|versions| &versions.dropped);
    let mut spans: Vec<Span> = others.iter().map(|text| span_of(&text.lexemes)).collect();
    spans.extend(region.outside.iter().chain(versions).chain(&dropped.suffixes));
    spans.order();
    if let Some(&first) = spans.first() {
        let reason = match attempt.dialect.markup {
            Markup::Code => "the rules are taken from the code blocks; ",
            _ => "",
        };
        let message =
            format!("{reason}text that is not part of a rule is ignored: {}", lines_of(source, &spans));
        let note = Diagnostic::new(Severity::Note, Code::Ignored, message).at(first);
        problems
            .add(note.help(format!("{READ} shows what is read; a line that starts with `#` is a comment")));
    }
    let doubtful_comments = attempt
        .doubtful_comments
        .iter()
        .filter(|comment| is_notable(&DialectOption::On(comment.switch), attempt));
    problems.ignored.extend(spans.into_iter().chain(doubtful_comments.map(|comment| comment.span)));
    problems.ignored.extend(
        dropped
            .labels
            .iter()
            .map(|label| label.span)
            .chain(dropped.actions.iter().chain(&dropped.by_role).copied()),
    );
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
