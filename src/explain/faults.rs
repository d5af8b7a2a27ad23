//! Left recursion, cycles, and rules that can never be finished or reached.

use std::sync::Arc;

use super::conflicts::{MOST_REPORTED, Trials};
use super::outcome;
use crate::analysis::faults::Loop;
use crate::diagnostic::{Code, Diagnostic};
use crate::engine::{Engine, Machine};
use crate::grammar::NonterminalId;
use crate::language::Language;
use crate::text::{Glyphs, Line, SymbolFormatter, count, say};

/// For the jobs that cannot be done top-down with left recursion in the way.
pub fn refuse_left_recursion(language: &Arc<Language>, glyphs: Glyphs) -> Result<(), Vec<Diagnostic>> {
    let (formatter, trials) = (SymbolFormatter::new(language, glyphs).with_brackets(), Trials::on(language));
    let found: Vec<_> = language
        .faults
        .live_left_recursion()
        .take(5)
        .map(|found| left_recursion(formatter, found, &trials))
        .collect();
    if found.is_empty() { Ok(()) } else { Err(found) }
}

fn left_recursion(formatter: SymbolFormatter, found: &Loop, trials: &Trials) -> Diagnostic {
    let grammar = formatter.grammar;
    let first_rule = grammar[found.members[0]].owner;
    let is_hidden = found.path.iter().any(|place| place.position > 0);
    let is_direct = found.members.iter().all(|&member| grammar[member].owner == first_rule);
    let kind = if is_hidden {
        "hidden"
    } else if is_direct {
        "direct"
    } else if grammar.productions_of(first_rule).any(|id| grammar[id].rhs.first() == Some(&first_rule.into()))
    {
        "direct and indirect"
    } else {
        "indirect"
    };
    let mut diagnostic = Diagnostic::error(
        Code::LeftRecursion,
        say![format!("{kind} left recursion: "), outcome::path(formatter, found)].to_string(),
    );
    for place in found
        .path
        .iter()
        .filter(|place| !grammar.is_helper(place.symbol(grammar)) || place.position > 0)
        .take(8)
    {
        let production = &grammar[place.production];
        let mut label = say![formatter.symbol(grammar[production.lhs].owner), " can begin with "];
        label.push(
            place.symbol(grammar).nonterminal().map_or(Line::default(), |next| formatter.subject(next)),
        );
        if place.position > 0 {
            let before = production.rhs[..place.position].iter().filter_map(|symbol| symbol.nonterminal());
            label.push(say![
                ", as ",
                Line::series(before.map(|nullable| formatter.subject(nullable)), "and"),
                " can derive ε"
            ]);
        }
        diagnostic = diagnostic.label(production.span, label.to_string());
    }
    let cells: usize =
        found.members.iter().map(|&member| formatter.language.table.conflicting(member).len()).sum();
    let conflicts =
        if cells > 0 { format!("; it also causes {}", count(cells, "conflict")) } else { String::new() };
    let fix = if trials.does_fix_remove_loops() {
        format!("`llstep fix` removes it{}, and --fix runs the result; ", trials.what_fix_leaves())
    } else {
        String::new()
    };
    let engine = trials.clean_engine().unwrap_or(Engine::Earley).name();
    diagnostic
        .remark(
            "note",
            format!(
                "a top-down parser would predict `{}` for ever without reading a token{conflicts}",
                grammar.name(first_rule)
            ),
        )
        .help(format!("{fix}--engine {engine} needs no rewriting"))
}

pub(super) fn errors(formatter: SymbolFormatter, machine: &Machine, trials: &Trials) -> Vec<Diagnostic> {
    let Language { grammar, faults, .. } = formatter.language;
    let recursive =
        faults.left_recursion.iter().take(if matches!(machine, Machine::Ll) { MOST_REPORTED } else { 0 });
    let mut found: Vec<Diagnostic> =
        recursive.map(|found| left_recursion(formatter, found, trials)).collect();
    found.extend(faults.cycles.iter().take(MOST_REPORTED).map(|cycle| {
        let diagnostic = Diagnostic::error(Code::Cycle, say!["a cycle: ", outcome::path(formatter, cycle)].to_string());
        let labelled = cycle.path.iter().take(8).fold(diagnostic, |diagnostic, place| diagnostic.at(grammar[place.production].span));
        let fix = if trials.does_fix_remove_loops() { ", or let `llstep fix` do it" } else { "" };
        labelled.help(format!("a nonterminal that derives itself gives a sentence infinitely many parse trees; remove one of these alternatives{fix}"))
    }));
    let barren = grammar.rules().iter().filter(|&&rule| !faults.is_productive(rule)).take(MOST_REPORTED);
    found.extend(barren.map(|&rule| {
        let message = format!("`{}` is unproductive: it derives no string of terminals", grammar.name(rule));
        let needed = grammar
            .productions_of(rule)
            .flat_map(|id| &grammar[id].rhs)
            .filter_map(|symbol| symbol.nonterminal());
        let other = needed
            .map(|inner| grammar[inner].owner)
            .find(|&inner| inner != rule && !faults.is_productive(inner));
        let advice = other.map_or("give it an alternative that does not use it".into(), |other| {
            format!("it needs `{}`, which is unproductive too", grammar.name(other))
        });
        Diagnostic::error(Code::Unproductive, message).at(grammar[rule].span).help(advice)
    }));
    found
}

pub(super) fn unreachable(formatter: SymbolFormatter) -> Vec<Diagnostic> {
    let Language { grammar, faults, .. } = formatter.language;
    let lost = grammar.rules().iter().filter(|&&rule| !faults.is_reachable(rule)).take(MOST_REPORTED);
    let describe = |&rule: &NonterminalId| {
        let message = format!(
            "`{}` is unreachable from the start symbol, `{}`",
            grammar.name(rule),
            grammar.name(grammar.start)
        );
        Diagnostic::warning(Code::Unreachable, message)
            .at(grammar[rule].span)
            .help("use it in a rule, remove it, or choose another start with `%start`")
    };
    lost.map(describe).collect()
}
