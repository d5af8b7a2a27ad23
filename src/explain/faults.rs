//! Left recursion, cycles, unproductive or unreachable nonterminals, and duplicate alternatives.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::conflicts::{MOST_REPORTED, Trials};
use super::outcome;
use crate::analysis::faults::Loop;
use crate::diagnostic::commands::FIX;
use crate::diagnostic::{Code, Diagnostic};
use crate::engine::Machine;
use crate::grammar::{ProductionId, Symbol};
use crate::language::Language;
use crate::text::{Glyphs, Line, SymbolFormatter, count, say};

/// For the commands that need a top-down parser, which left recursion would send into a loop.
pub fn refuse_left_recursion(language: &Arc<Language>, glyphs: Glyphs) -> Result<(), Vec<Diagnostic>> {
    let (formatter, trials) = (SymbolFormatter::new(language, glyphs).with_brackets(), Trials::on(language));
    let loops = language.faults.live_left_recursion().take(5);
    let found: Vec<_> = loops.map(|found| left_recursion(formatter, found, &trials)).collect();
    if found.is_empty() { Ok(()) } else { Err(found) }
}

fn left_recursion(formatter: SymbolFormatter, found: &Loop, trials: &Trials) -> Diagnostic {
    let grammar = formatter.grammar;
    let first_rule = grammar[found.members[0]].owner;
    let is_hidden = found.path.iter().any(|place| place.position > 0);
    let is_direct = found.members.iter().all(|&member| grammar[member].owner == first_rule);
    let begins_with_itself = |id: ProductionId| grammar[id].rhs.first() == Some(&first_rule.into());
    let kind = if is_hidden {
        "hidden"
    } else if is_direct {
        "direct"
    } else if grammar.productions_of(first_rule).any(begins_with_itself) {
        "direct and indirect"
    } else {
        "indirect"
    };
    let message = say![kind, " left recursion: ", outcome::path(formatter, found)];
    let mut diagnostic = Diagnostic::error(Code::LeftRecursion, message);
    let shown =
        found.path.iter().filter(|place| !grammar.is_helper(place.symbol(grammar)) || place.position > 0);
    for place in shown.take(8) {
        let subject =
            |symbol: &Symbol| symbol.nonterminal().map(|nonterminal| formatter.subject(nonterminal));
        let (before, rest) = grammar[place.production].rhs.split_at(place.position);
        let nullable = Line::series(before.iter().filter_map(subject), "and");
        let reason = (place.position > 0).then(|| say![", because ", nullable, " can derive ε"]);
        let rule = formatter.symbol(grammar.rule_of(place.production));
        let label = say![rule, " can begin with ", subject(&rest[0]), reason];
        diagnostic = diagnostic.label(grammar[place.production].span, label);
    }
    let cells = found.members.iter().map(|&member| formatter.language.table.conflicting(member).len()).sum();
    let conflicts = (cells > 0).then(|| say!["; it also causes ", count(cells, "conflict")]);
    let note = format!("a top-down parser would predict `{}` for ever", grammar.name(first_rule));
    let fix = trials.does_fix_remove_loops();
    let fix =
        fix.then(|| say![FIX, " removes it", trials.what_fix_leaves(), ", and --fix runs the result; "]);
    diagnostic.remark("note", say![note, " without reading a token", conflicts]).help(say![
        fix,
        "--engine ",
        trials.engine_without_conflicts().name(),
        " needs no rewriting"
    ])
}

pub(super) fn errors(formatter: SymbolFormatter, machine: &Machine, trials: &Trials) -> Vec<Diagnostic> {
    let Language { grammar, faults, .. } = formatter.language;
    let mut found = Vec::new();
    if matches!(machine, Machine::Ll) {
        let loops = faults.left_recursion.iter().take(MOST_REPORTED);
        found.extend(loops.map(|recursion| left_recursion(formatter, recursion, trials)));
    }
    for cycle in faults.cycles.iter().take(MOST_REPORTED) {
        let error = Diagnostic::error(Code::Cycle, say!["a cycle: ", outcome::path(formatter, cycle)]);
        let spans = cycle.path.iter().take(8).map(|place| grammar[place.production].span);
        let effect = "a nonterminal that derives itself gives a sentence infinitely many parse trees";
        let fix = trials.does_fix_remove_loops().then(|| say![", or let ", FIX, " do it"]);
        found.push(spans.fold(error, Diagnostic::at).help(say![
            effect,
            "; remove one of these alternatives",
            fix
        ]));
    }
    for &rule in grammar.rules().iter().filter(|&&rule| !faults.is_productive(rule)).take(MOST_REPORTED) {
        let message = format!("`{}` is unproductive: it derives no string of terminals", grammar.name(rule));
        let symbols = grammar.productions_of(rule).flat_map(|id| &grammar[id].rhs);
        let mut needed = symbols.filter_map(|symbol| Some(grammar[symbol.nonterminal()?].owner));
        let help = match needed.find(|&other| other != rule && !faults.is_productive(other)) {
            Some(other) => format!("it needs `{}`, which is unproductive too", grammar.name(other)),
            None => "give it an alternative that is not recursive".into(),
        };
        found.push(Diagnostic::error(Code::Unproductive, message).at(grammar[rule].span).help(help));
    }
    found
}

pub(super) fn unreachable(formatter: SymbolFormatter) -> Vec<Diagnostic> {
    let Language { grammar, faults, .. } = formatter.language;
    let rules = grammar.rules().iter().filter(|&&rule| !faults.is_reachable(rule)).take(MOST_REPORTED);
    let warnings = rules.map(|&rule| {
        let (name, start) = (grammar.name(rule), grammar.name(grammar.start));
        Diagnostic::warning(
            Code::Unreachable,
            format!("`{name}` is unreachable from the start symbol, `{start}`"),
        )
        .at(grammar[rule].span)
        .help("use it in a rule, remove it, or choose another start with `%start`")
    });
    warnings.collect()
}

pub(super) fn duplicates(formatter: SymbolFormatter) -> Vec<Diagnostic> {
    let (grammar, mut first_with) = (formatter.grammar, FxHashMap::default());
    let alternatives = grammar.productions().filter(|&id| !grammar.is_helper(grammar[id].lhs.into()));
    let warnings = alternatives.filter_map(|id| {
        let production = &grammar[id];
        let first = *first_with.entry((production.lhs, &production.rhs)).or_insert(production.span);
        (first != production.span).then(|| {
            Diagnostic::warning(Code::Duplicate, say!["a duplicate alternative: ", formatter.production(id)])
                .label(first, "first here")
                .label(production.span, "again here")
                .help("remove one of them, because every sentence that uses it has two parse trees")
        })
    });
    warnings.take(MOST_REPORTED).collect()
}
