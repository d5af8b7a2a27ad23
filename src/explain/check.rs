//! All that is wrong with a grammar, or was assumed about it, and which classes it is in.

use super::conflicts::MOST_TOLD;
use super::finding::Finding;
use super::{conflicts, outcome};
use crate::analysis::examples::Examples;
use crate::analysis::faults::Loop;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::engine::Membership;
use crate::engine::{Engine, Machine};
use crate::grammar::NonterminalId;
use crate::language::Language;
use crate::text::{Line, Role, Words, count, say};
use crate::views::schema;
use crate::views::{json, reading};

/// Faults first, then conflicts, then doubts and notes. The conflicts are those of the machine's table.
pub fn findings(words: Words, machine: &Machine) -> Vec<Finding> {
    let language = words.language;
    let mut findings: Vec<Finding> = faults(words, machine).into_iter().map(Finding::from).collect();
    findings.extend(match machine {
        Machine::Ll => conflicts::top_down(words),
        Machine::Lr(table) => conflicts::bottom_up(words, table),
    });
    findings.extend(
        unreachable(words).into_iter().chain(language.account.notes.iter().cloned()).map(Finding::from),
    );
    // A misspelt name is the likely cause of whatever else is wrong.
    findings.sort_by_key(|finding| (finding.diagnostic.code != Code::NearMiss, finding.diagnostic.severity));
    findings
}

pub fn is_ok(language: &Language, machine: &Machine) -> bool {
    let (grammar, faults) = (&language.grammar, &language.faults);
    let is_sound = faults.cycles.is_empty()
        && grammar.nonterminals().all(|nonterminal| faults.is_productive(nonterminal));
    is_sound
        && match machine {
            Machine::Ll => language.is_ll1(),
            Machine::Lr(table) => table.conflicts.is_empty(),
        }
}

/// For the jobs that cannot be done top-down with left recursion in the way.
pub fn refuse_left_recursion(words: Words) -> Result<(), Vec<Diagnostic>> {
    let found: Vec<_> = words
        .language
        .faults
        .live_left_recursion()
        .take(5)
        .map(|found| left_recursion(words, found))
        .collect();
    if found.is_empty() { Ok(()) } else { Err(found) }
}

fn left_recursion(words: Words, found: &Loop) -> Diagnostic {
    let grammar = words.grammar;
    let own = grammar[found.members[0]].owner;
    let is_hidden = found.path.iter().any(|place| place.position > 0);
    let is_direct = found.members.iter().all(|&member| grammar[member].owner == own);
    let kind = if is_hidden {
        "hidden"
    } else if is_direct {
        "direct"
    } else {
        "indirect"
    };
    let mut diagnostic = Diagnostic::error(
        Code::LeftRecursion,
        say![format!("{kind} left recursion: "), outcome::path(words, found)].to_string(),
    );
    for place in found
        .path
        .iter()
        .filter(|place| !grammar.is_helper(place.symbol(grammar)) || place.position > 0)
        .take(8)
    {
        let production = &grammar[place.production];
        let mut label = say![words.symbol(grammar[production.lhs].owner), " can begin with "];
        label.push(place.symbol(grammar).nonterminal().map_or(Line::default(), |next| words.subject(next)));
        if place.position > 0 {
            let before = production.rhs[..place.position].iter().filter_map(|symbol| symbol.nonterminal());
            label.push(say![
                ", as ",
                Line::series(before.map(|nullable| words.subject(nullable)), "and"),
                " can vanish"
            ]);
        }
        diagnostic = diagnostic.label(production.span, label.to_string());
    }
    let cells: usize =
        found.members.iter().map(|&member| words.language.table.conflicting(member).len()).sum();
    let conflicts =
        if cells > 0 { format!("; it also causes {}", count(cells, "conflict")) } else { String::new() };
    diagnostic
        .remark("note", format!("a top-down parser would predict `{}` for ever without reading a token{conflicts}", grammar.name(own)))
        .help("`llstep fix` rewrites the grammar and --fix runs the result; an LR parser (--engine lalr) takes it as it is")
}

fn faults(words: Words, machine: &Machine) -> Vec<Diagnostic> {
    let Language { grammar, faults, .. } = words.language;
    let recursive = faults.left_recursion.iter().take(if machine.is_top_down() { MOST_TOLD } else { 0 });
    let mut found: Vec<Diagnostic> = recursive.map(|found| left_recursion(words, found)).collect();
    found.extend(faults.cycles.iter().take(MOST_TOLD).map(|cycle| {
        let diagnostic = Diagnostic::error(Code::Cycle, say!["a cycle: ", outcome::path(words, cycle)].to_string());
        let labelled = cycle.path.iter().take(8).fold(diagnostic, |diagnostic, place| diagnostic.at(grammar[place.production].span));
        labelled.help("a rule that derives just itself gives a sentence endlessly many trees; drop one of these alternatives, or let `llstep fix` do it")
    }));
    let barren = grammar.rules().iter().filter(|&&rule| !faults.is_productive(rule)).take(MOST_TOLD);
    found.extend(barren.map(|&rule| {
        let message = format!("`{}` is unproductive: no derivation from it ever ends", grammar.name(rule));
        let needed = grammar
            .productions_of(rule)
            .flat_map(|id| &grammar[id].rhs)
            .filter_map(|symbol| symbol.nonterminal());
        let other = needed
            .map(|inner| grammar[inner].owner)
            .find(|&inner| inner != rule && !faults.is_productive(inner));
        let advice = other.map_or("give it an alternative that does not use it".into(), |other| {
            format!("it needs `{}`, which never ends either", grammar.name(other))
        });
        Diagnostic::error(Code::Unproductive, message).at(grammar[rule].span).help(advice)
    }));
    found
}

fn unreachable(words: Words) -> Vec<Diagnostic> {
    let Language { grammar, faults, .. } = words.language;
    let lost = grammar.rules().iter().filter(|&&rule| !faults.is_reachable(rule)).take(MOST_TOLD);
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

pub fn summary(
    words: Words,
    machine: &Machine,
    findings: &[Finding],
    classes: &[(Engine, Membership)],
) -> Vec<Line> {
    let (language, grammar) = (words.language, words.grammar);
    let (title, conflicts) = match machine {
        Machine::Ll => (Engine::Ll1.title(), count(language.table.conflict_count(), "conflict")),
        Machine::Lr(table) => {
            let (shifts, reductions) = table.conflict_counts();
            (
                table.automaton.method.title(),
                format!("{shifts} shift/reduce and {reductions} reduce/reduce conflicts"),
            )
        }
    };
    let conflicts = if machine.conflict_count(language) > 0 { Some(conflicts) } else { None };
    let has = |code| findings.iter().any(|finding| finding.diagnostic.code == code);
    let faults = [
        (Code::LeftRecursion, "left recursion"),
        (Code::Cycle, "a cycle"),
        (Code::Unproductive, "an unproductive rule"),
    ];
    let wrong = faults
        .into_iter()
        .filter(|(code, _)| has(*code))
        .map(|(_, name)| name.to_owned())
        .chain(conflicts.clone());
    let verdict = match (is_ok(language, machine), conflicts.is_some() || has(Code::LeftRecursion)) {
        (true, _) => say![" is ", Role::Good.on(title)],
        (false, true) => say![
            " is ",
            Role::Error.on(format!("not {title}")),
            ": it has ",
            Line::series(wrong.map(Line::from), "and")
        ],
        (false, false) => say![
            " has no conflict, but it has ",
            Line::series(wrong.map(|fault| Role::Error.on(fault)), "and")
        ],
    };
    let warnings = findings
        .iter()
        .filter(|finding| {
            finding.diagnostic.severity == Severity::Warning && finding.diagnostic.code != Code::Conflict
        })
        .count();
    let warnings = if warnings > 0 {
        say![" (", Role::Warning.on(count(warnings, "warning")), ")"]
    } else {
        Line::default()
    };
    let states = match machine {
        Machine::Ll => String::new(),
        Machine::Lr(table) => format!(", {}", count(table.automaton.states().len(), "state")),
    };
    let size = format!(
        "{}, {}{states}, start symbol ",
        count(grammar.rules().len(), "rule"),
        count(grammar.terminals().len() - 1, "terminal")
    );
    let answers = classes.iter().map(|&(engine, membership)| {
        let answer = match membership {
            Membership::Yes => Role::Good.on("yes"),
            Membership::ByPrecedence => "by precedence".into(),
            Membership::No => "no".into(),
            Membership::NotChecked => Role::Dim.on("not checked"),
        };
        say![format!("{}: ", engine.title()), answer]
    });
    let is_incomplete = classes.iter().any(|&(_, membership)| membership == Membership::NotChecked);
    let classes = say![
        Line::join(answers, ", "),
        if is_incomplete { " (large; --classes takes the time)" } else { "" }
    ];
    vec![
        say![language.source.name.as_str(), verdict, warnings, reservation(language)],
        say!["  ", size, words.symbol(grammar.start)],
        say!["  ", classes],
    ]
}

/// The end of a verdict that rests on a doubt.
fn reservation(language: &Language) -> Line {
    let mut lines: Vec<u32> = reading::doubts(language)
        .filter_map(Diagnostic::span)
        .map(|span| language.source.position(span.start as usize).line)
        .collect();
    lines.sort();
    lines.dedup();
    let places = match lines[..] {
        [] => return Line::default(),
        [line] => format!("a doubt on line {line}"),
        [first, second] => format!("doubts on lines {first} and {second}"),
        [first, ..] => format!("doubts on line {first} and {} more", lines.len() - 1),
    };
    say!["; this rests on ", Role::Warning.on(places), ", see `llstep read`"]
}

/// What `fix` could not mend, one line each.
pub fn leftovers(words: Words) -> Vec<Line> {
    let is_left = |finding: &Finding| {
        matches!(
            finding.diagnostic.code,
            Code::LeftRecursion | Code::Cycle | Code::Unproductive | Code::Conflict
        )
    };
    let describe = |Finding { diagnostic, .. }: Finding| {
        let remark = |heading| {
            diagnostic
                .remarks
                .iter()
                .find(|remark| remark.heading == heading)
                .map(|remark| remark.text.as_str())
        };
        let reason = match (remark("ambiguous"), remark("example")) {
            (Some(proof), _) => format!(", because the grammar is ambiguous: {proof}"),
            (None, Some(example)) => {
                format!(", because no merging within bounds lets one token decide at: {example}")
            }
            (None, None) => String::new(),
        };
        format!("{}{reason}", diagnostic.message).into()
    };
    findings(words, &Machine::Ll).into_iter().filter(is_left).map(describe).collect()
}

pub fn json<'a>(
    words: Words<'a>,
    machine: &Machine,
    findings: &'a [Finding],
    classes: &[(Engine, Membership)],
) -> schema::Check<'a> {
    let language = words.language;
    let mut examples = Examples::new(&language.grammar, &language.sets, &language.table);
    let conflicts = match machine {
        Machine::Ll => conflicts::top_down_json(&mut examples),
        Machine::Lr(table) => conflicts::bottom_up_json(words, table),
    };
    let diagnostics =
        findings.iter().map(|finding| json::diagnostic(&finding.diagnostic, &language.source)).collect();
    let answer = |membership| (membership != Membership::NotChecked).then_some(membership != Membership::No);
    let classes = classes.iter().map(|&(engine, membership)| (engine.name(), answer(membership))).collect();
    schema::Check {
        ok: is_ok(language, machine),
        conflicts,
        diagnostics,
        classes: Some(schema::Object(classes)),
        doubts: Some(reading::doubts_json(language)),
    }
}

/// The text of a fixed grammar, with what remains as comments below it.
pub fn with_leftovers(fixed: &Language, leftovers: &[Line]) -> String {
    let comments: String = leftovers.iter().map(|left| format!("# Remains: {left}\n")).collect();
    format!("{}{}{comments}", fixed.source.text(), if comments.is_empty() { "" } else { "\n" })
}
