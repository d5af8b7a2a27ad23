//! Reports the scanner rules that can never match, and the syntax errors that they cause.

use crate::diagnostic::commands::CHECK;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::engine::SyntaxError;
use crate::grammar::{TerminalId, TerminalKind};
use crate::language::{self, Language};
use crate::limits;
use crate::scanner::{Input, Outcome, RuleKind, Shadowed};
use crate::sort::Sort;
use crate::source::{Span, escape};
use crate::text::Line;

/// At most this many rules are named in one warning.
const MAX_NAMED: usize = 6;

fn span_of(language: &Language, rule: usize) -> Option<Span> {
    let (definition, scan_rule) = (&language.grammar.definition, &language.lexicon.rules()[rule]);
    match (&language.lexicon.user_scanner, scan_rule.outcome) {
        (Some(scanner), _) if scan_rule.kind == RuleKind::User => scanner.scans[rule].pattern.as_ref()?.span,
        (_, Outcome::Skip) => definition.skips.iter().find(|skip| skip.regex == scan_rule.text)?.span,
        (_, Outcome::Token(terminal)) => match &language.grammar[terminal].kind {
            TerminalKind::Pattern { pattern, .. } => pattern.span,
            _ => None,
        },
    }
}

fn terminal_of(language: &Language, rule: usize) -> Option<TerminalId> {
    match language.lexicon.rules()[rule].outcome {
        Outcome::Token(terminal) => Some(terminal),
        Outcome::Skip => None,
    }
}

/// The rule's token or else its pattern, with its place if it has one: `` `ID` (scan.l:7) ``.
fn describe(language: &Language, rule: usize) -> String {
    let (source, span) = (&language.source, span_of(language, rule));
    let written = span.map(|span| source.text()[span.range()].to_owned());
    let name = terminal_of(language, rule).map(|terminal| language.grammar.name(terminal).to_owned());
    let name = name.or(written).unwrap_or_else(|| format!("/{}/", language.lexicon.rules()[rule].text));
    let place = span.map(|span| source.place(span.start as usize));
    let place = place.map_or(String::new(), |(file, position)| format!(" ({file}:{})", position.line));
    format!("`{}`{place}", escape(&name))
}

fn series(language: &Language, rules: impl ExactSizeIterator<Item = usize>) -> String {
    let more = (rules.len() > MAX_NAMED).then(|| format!("{} more", rules.len() - MAX_NAMED));
    let names = rules.take(MAX_NAMED).map(|rule| describe(language, rule)).chain(more);
    Line::series(names.map(Line::from), "and").to_string()
}

/// Leaves out the rules that llstep added or that a flag replaces, and those whose fate depends on code that was not understood.
fn reportable(language: &Language) -> Vec<&Shadowed> {
    let (all, rules) = (language.lexicon.shadowed(), language.lexicon.rules());
    let span = |rule| span_of(language, rule);
    let has_assumptions = language.report.notes.iter().any(|note| note.severity == Severity::Warning);
    let is_reportable = |found: &&Shadowed| {
        let is_user = rules[found.rule].kind == RuleKind::User;
        // One rule of a file may have become several, as when its action looks for keywords.
        let mut parts = (0..rules.len()).filter(|&rule| is_user && span(rule) == span(found.rule));
        let is_first_of_dead = parts.clone().next().is_none_or(|first| first == found.rule)
            && parts.all(|rule| all.iter().any(|other| other.rule == rule));
        let is_overridden =
            |&winner: &usize| is_user && (span(winner).is_none() || may_reject(language, winner));
        let may_be_entered = found.winners.is_empty() && has_assumptions;
        (!is_user || span(found.rule).is_some())
            && is_first_of_dead
            && !may_be_entered
            && !found.winners.iter().any(is_overridden)
    };
    all.iter().filter(is_reportable).collect()
}

/// Whether a predicate or a `REJECT` may let a later rule match instead.
fn may_reject(language: &Language, rule: usize) -> bool {
    span_of(language, rule).is_some_and(|span| language.report.conditional_rules.contains(&span))
}

/// One warning for each rule that shadows others, and one for all the rules whose loss changes nothing for the parser.
pub fn warnings(language: &Language) -> Vec<Diagnostic> {
    let grammar = &language.grammar;
    let used = grammar.productions().flat_map(|id| &grammar[id].rhs).filter_map(|symbol| symbol.terminal());
    let used = grammar.set_of(used);
    let mut groups: Vec<(Option<&[usize]>, Vec<&Shadowed>)> = Vec::new();
    for found in reportable(language) {
        let is_unused = terminal_of(language, found.rule).is_some_and(|terminal| !used.contains(terminal));
        let key = (!is_unused).then_some(&found.winners[..]);
        match groups.iter_mut().find(|(other, _)| *other == key) {
            Some((_, group)) => group.push(found),
            None => groups.push((key, vec![found])),
        }
    }
    groups.into_iter().map(|(key, group)| warning(language, &group, key.is_none())).collect()
}

fn warning(language: &Language, group: &[&Shadowed], are_unused: bool) -> Diagnostic {
    let (first, is_one) = (group[0], group.len() == 1);
    let losers = series(language, group.iter().map(|found| found.rule));
    let subject =
        format!("the scanner {} for {losers} can never match", if is_one { "rule" } else { "rules" });
    let mut winners: Vec<usize> = group.iter().flat_map(|found| found.winners.iter().copied()).collect();
    winners.order();
    winners.dedup();
    let Some(&winner) = first.winners.first() else {
        let message = format!("{subject}, because the scanner never enters the mode (the start condition)");
        let warning = Diagnostic::warning(Code::Shadowed, message).at(span_of(language, first.rule));
        return warning.help("enter the mode in the action of another rule");
    };
    let verb = if winners.len() == 1 { "wins" } else { "win" };
    let message = format!("{subject}, because {} always {verb}", series(language, winners.into_iter()));
    let example = escape(&first.example);
    let warning = Diagnostic::warning(Code::Shadowed, message)
        .label(span_of(language, first.rule), format!("this rule matches `{example}`"))
        .label(span_of(language, winner), "but this rule matches it too, and wins the tie");
    if are_unused {
        return warning.help(
            "the grammar does not use these tokens; remove a rule that is not needed, or make it a fragment",
        );
    }
    warning.help(advice(language, first))
}

fn advice(language: &Language, found: &Shadowed) -> String {
    let rules = language.lexicon.rules();
    let (loser, winner) = (&rules[found.rule], &rules[found.winners[0]]);
    let is_single_text = winner.hir.properties().is_literal();
    let winner_name = describe(language, found.winners[0]);
    if is_single_text || loser.hir == winner.hir {
        format!("two rules cannot match the same text; use {winner_name} for both, or change one of them")
    } else if loser.kind == winner.kind && span_of(language, found.rule).is_some() {
        format!(
            "of two matches of the same length the earlier rule wins, so move this rule above {winner_name}"
        )
    } else {
        format!("make the pattern of {winner_name} match less")
    }
}

/// Says so if the error would not occur had a shadowed rule matched the token that failed, or one before it.
pub fn cause(language: &Language, input: &Input, error: &SyntaxError) -> Option<String> {
    let all = reportable(language);
    if all.is_empty() {
        return None;
    }
    let mut matching = input.matching_rules();
    let mut shadowed = |token, is_wanted: &dyn Fn(TerminalId) -> bool| {
        let is_wanted = |found: &Shadowed| terminal_of(language, found.rule).is_some_and(is_wanted);
        // Finding a token's rules scans the input up to that token.
        let rules = if all.iter().any(|found| is_wanted(found)) { matching(token) } else { Vec::new() };
        let is_cause = |found: &&&Shadowed| rules.contains(&found.rule) && is_wanted(found);
        Some((token, *all.iter().filter(|found| !found.winners.is_empty()).find(is_cause)?))
    };

    let is_near_start = error.found.start() <= limits::ADVISED_BYTES;
    let direct = shadowed(error.found, &|terminal| is_near_start && error.expected.contains(terminal));
    let (token, found) = direct.or_else(|| {
        let (_, token, terminal) = language::token_lost_to_shadowing(language, input)
            .filter(|(failed, ..)| *failed == error.found)?;
        shadowed(token, &|other| other == terminal)
    })?;
    let place = input.source.position(token.start());
    Some(format!(
        "`{}` at {place} would fit as {}, but that scanner rule can never match, because {} wins; see {CHECK}",
        escape(input.text_of(token)),
        describe(language, found.rule),
        series(language, found.winners.iter().copied())
    ))
}
