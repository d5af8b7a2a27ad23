//! The other values of features for which a reading shows some evidence. A clean grammar has few or none.

use rustc_hash::FxHashSet;

use super::attempt::Attempt;
use super::endings::TERMINATORS;
use super::idioms::{actions, label_start};
use crate::notation::dialect::{COMMENT_MARKERS, DialectOption, Metasymbols, Switch, Usage};

use super::lexeme::{Kind, Lexeme, contains, is_operator};
use super::score::swallows_rule_text;
use super::words::{capitals_are_rules, is_rule_letter, spaced_words};
use crate::notation::epsilon;
use crate::notation::vocabulary::is_single_capital;
use crate::notation::written::{Branch, Node, each_choice};

/// The options to try, in order. What changes the lexemes comes first.
pub fn candidates(source: &str, attempt: &Attempt) -> Vec<DialectOption> {
    let dialect = &attempt.dialect;
    let puncts: FxHashSet<&str> = attempt
        .lexemes()
        .filter(|word| word.kind == Kind::Punctuation)
        .map(|punct| punct.text.as_str())
        .collect();
    let mut found: Vec<DialectOption> =
        switches(source, attempt, &puncts).into_iter().map(|switch| dialect.flipped(switch)).collect();

    let statements = &attempt.layout.statements;
    let ends_a_rule = |punct: &&&str| {
        statements.iter().any(|statement| {
            statement
                .body
                .last()
                .is_some_and(|last| last.text == punct[..1] && last.kind == Kind::Punctuation)
        })
    };
    let has_double = || {
        statements.iter().any(|statement| matches!(&statement.body[..], [.., a, b] if a.is(";") && b.is(";")))
    };
    let terminators = TERMINATORS.iter().filter(ends_a_rule).filter(|punct| punct.len() == 1 || has_double());
    found.extend(terminators.map(|&punct| DialectOption::Terminator(Some(punct.into()))));
    found.push(DialectOption::Terminator(None));

    if !puncts.contains("|") {
        let bars =
            ["/", ";", "||"].into_iter().filter(|punct| puncts.contains(punct) && may_be_bar(punct, attempt));
        found.extend(bars.map(|punct| DialectOption::Bar(Some(punct.into()))));
    }
    if attempt.layout.quotes_terminals && puncts.contains("||") {
        found.push(DialectOption::Bar(Some("||".into())));
    }
    found.push(DialectOption::Bar(None));

    let openings: [&[&str]; 4] = [&["("], &["["], &["{"], &["*", "+", "?"]];
    for (kind, opening) in Metasymbols::ALL.into_iter().zip(openings) {
        if opening.iter().any(|punct| puncts.contains(punct)) {
            // Files have both uses of parentheses and of `*` as a matter of course.
            let usages: &[Usage] = match kind {
                Metasymbols::Square | Metasymbols::Braces => &[Usage::Ebnf, Usage::Literal, Usage::Mixed],
                _ if attempt.layout.quotes_terminals => &[Usage::Mixed],
                _ => &[Usage::Literal, Usage::Mixed],
            };
            found.extend(usages.iter().map(|&usage| DialectOption::Metasymbols(kind, usage)));
        }
    }
    found.extend(
        spellings_of_epsilon(attempt).into_iter().map(|spelling| DialectOption::Epsilon(Some(spelling))),
    );
    found.push(DialectOption::Epsilon(None));
    found.retain(|option| dialect.in_place_of(option) != *option);
    found
}

fn switches(source: &str, attempt: &Attempt, puncts: &FxHashSet<&str>) -> Vec<Switch> {
    let (dialect, statements, heads) = (&attempt.dialect, &attempt.layout.statements, &attempt.heads);
    let any = |test: &dyn Fn(&Lexeme) -> bool| attempt.lexemes().any(test);
    let any_body =
        |test: &dyn Fn(&[Lexeme]) -> bool| statements.iter().any(|statement| test(&statement.body));
    let written = |word: &Lexeme| source.get(word.span.start as usize..).unwrap_or_default();
    let is_odd_quote = |word: &Lexeme| {
        word.kind == Kind::Unclosed
            || (word.kind == Kind::Quoted
                && (dialect.has(Switch::Split)
                    || swallows_rule_text(&word.text, |name| heads.contains(name))
                    || heads.contains(word.text.trim()) && word.text.contains(' ')))
    };
    let has_odd_quote = any(&is_odd_quote);
    let has_lone_backslash = |word: &Lexeme| {
        word.kind != Kind::Name && [r"'\'", r#""\""#].iter().any(|lone| written(word).starts_with(lone))
    };
    let spaced = std::cell::LazyCell::new(|| spaced_words(statements, heads));
    let is_unspaced = |word: &Lexeme| {
        let has_capital = word.text.contains(char::is_uppercase) && !is_single_capital(&word.text);
        let has_head = || word.text.chars().any(|c| is_rule_letter(c, heads));
        word.kind == Kind::Name
            && (has_capital || word.text.chars().nth(1).is_some() && has_head())
            && !heads.contains(word.text.as_str())
            && !spaced.contains(word.text.as_str())
    };
    let has_quotes = any(&|word| matches!(word.kind, Kind::Quoted | Kind::Regex));
    let has_label = |body: &[Lexeme]| {
        body.chunk_by(|_, next| !next.starts_line()).any(|line| label_start(line, heads).is_some())
    };
    let has_lines = |body: &[Lexeme]| body.iter().skip(1).any(Lexeme::starts_line) && !contains(body, "|");

    let is_marker = |&&(marker, switch): &&(&str, Switch)| {
        let is_separator = switch == Switch::SemicolonComments && dialect.terminator.is_some();
        let is_operator = switch == Switch::ArrowComments
            && dialect.operator.as_deref() != Some("::=")
            && dialect.has_arrow();
        dialect.has(switch)
            || (puncts.iter().any(|punct| *punct == marker || (marker == "#" && punct.starts_with('#')))
                && !is_separator
                && !is_operator)
    };
    let markers = COMMENT_MARKERS.iter().filter(is_marker).map(|&(_, switch)| switch);
    // Those that are on at first, with the evidence against each.
    let doubted = [
        (
            Switch::BlockComments,
            attempt.doubtful_comments.iter().any(|comment| comment.switch == Switch::BlockComments),
        ),
        (
            Switch::Primes,
            any(&|word| {
                word.kind == Kind::Name && word.text.ends_with('\'') && !heads.contains(word.text.as_str())
            }) && has_quotes | has_odd_quote,
        ),
        (Switch::Escapes, source.contains('\\') && any(&has_lone_backslash)),
        (Switch::Bars, has_few_bars(attempt)),
        (Switch::DoubleQuotes, has_odd_quote),
        (Switch::SingleQuotes, has_odd_quote),
        (
            Switch::AngleNames,
            !attempt.rules.iter().any(|rule| rule.angled) && any(&|word| word.kind == Kind::Angled),
        ),
    ];
    let doubted = doubted.into_iter().filter(|&(switch, is_seen)| is_seen || !dialect.has(switch));
    // Those that are off at first, with the evidence for each.
    let suspected = [
        (
            Switch::RunOn,
            any_body(&|body| body.windows(2).any(|pair| pair[0].is_name() && is_operator(&pair[1], dialect))),
        ),
        (Switch::Actions, puncts.contains("{") && any_body(&|body| !actions(body).is_empty())),
        (Switch::Labels, (puncts.contains("(") || puncts.contains("[")) && any_body(&has_label)),
        (
            Switch::Commas,
            puncts.contains(",")
                && has_quotes
                && (attempt.layout.quotes_terminals || attempt.layout.bare_punctuation <= 3),
        ),
        (
            Switch::Split,
            capitals_are_rules(heads) && !attempt.rules.iter().any(|rule| rule.angled) && any(&is_unspaced),
        ),
        (Switch::LeadingBars, any_body(&|body| body.len() > 1 && body[0].is("|"))),
        (Switch::LineBars, any_body(&has_lines)),
    ];
    let suspected = suspected.into_iter().filter(|&(switch, is_seen)| is_seen || dialect.has(switch));
    markers.chain(doubted.chain(suspected).map(|(switch, _)| switch)).collect()
}

/// The alternatives have a statement each, and only one or two rules have a `|` too.
fn has_few_bars(attempt: &Attempt) -> bool {
    let statements = &attempt.layout.statements;
    let barred = statements.iter().filter(|statement| contains(&statement.body, "|"));
    let names: FxHashSet<&str> = barred.map(|statement| statement.name.text.as_str()).collect();
    (1..=2).contains(&names.len())
        && statements.len() >= attempt.heads.len() + 8
        && !attempt.layout.quotes_terminals
}

/// A punctuation mark that separates alternatives is never at the edge of a right side. `/` needs no more; the others
/// must be about the only punctuation marks.
fn may_be_bar(punct: &str, attempt: &Attempt) -> bool {
    let statements = &attempt.layout.statements;
    let is_at_edge = statements.iter().any(|statement| {
        [statement.body.first(), statement.body.last()].iter().flatten().any(|word| word.is(punct))
    });
    let uses = attempt.lexemes().filter(|word| word.is(punct)).count();
    let others = attempt.lexemes().filter(|word| word.kind == Kind::Punctuation).count() - uses;
    let is_one_per_line = attempt.heads.len() * 5 < statements.len() * 4;
    !is_at_edge && !is_one_per_line && (punct != ";" || uses > others)
}

/// The likely spellings that only ever stand as a whole alternative.
fn spellings_of_epsilon(attempt: &Attempt) -> Vec<String> {
    let may_be_epsilon = |node: &Node| {
        let Some(text) = node.text().filter(|text| !attempt.heads.contains(*text)) else { return false };
        let is_plain = node.bare_text().is_some() || text.starts_with('\\');
        epsilon::is_sure(text) || (is_plain && (epsilon::is_weak(text) || epsilon::says_empty(text)))
    };
    let (mut found, mut inside_others) = (Vec::new(), FxHashSet::default());
    for (index, rule) in attempt.rules.iter().enumerate() {
        each_choice(&rule.branches, &mut |branches| {
            for Branch { nodes, .. } in branches {
                for (at, node) in nodes.iter().enumerate().filter(|(_, node)| may_be_epsilon(node)) {
                    // A `$` that closes the first rule marks the end of the input.
                    let is_end_marker = index == 0 && at + 1 == nodes.len() && node.bare_text() == Some("$");
                    if nodes.len() == 1 {
                        found.extend(epsilon::spelling_of(node).filter(|spelling| !found.contains(spelling)));
                    } else if !is_end_marker {
                        inside_others.extend(epsilon::spelling_of(node));
                    }
                }
            }
        });
    }
    found.retain(|spelling| !inside_others.contains(spelling));
    found
}
