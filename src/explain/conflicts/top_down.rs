//! The conflicts of the LL(1) table.

use super::bottom_up::{self, ResolvedConflicts};
use super::{MOST_REPORTED, Trials, add_trees, ambiguous, on_terminals, sentence, unreported};
use crate::analysis::ambiguity::two_derivations;
use crate::analysis::conflicts;
use crate::analysis::conflicts::{Cause, Conflict, Kind};
use crate::analysis::examples::{Example, Examples};
use crate::analysis::reasons::{Reason, why_follow};
use crate::debugger::Breakpoint;
use crate::diagnostic::commands::FIX;
use crate::diagnostic::{Code, Diagnostic};
use crate::explain::finding::{Demonstration, Finding};
use crate::grammar::Bracket;
use crate::language::{Effort, Language};
use crate::sort::Sort;
use crate::text::{Line, SymbolFormatter, say};
use crate::views::{json, schema};

const AMBIGUITY_ALLOWANCE: usize = 3_000_000;

pub fn findings(formatter: SymbolFormatter, trials: &Trials) -> Vec<Finding> {
    let Language { grammar, sets, table, faults, .. } = formatter.language;
    let mut found = conflicts::find(grammar, sets, table, faults);
    if found.is_empty() {
        return Vec::new();
    }
    let mut examples = Examples::new(grammar, sets, table);
    let mut allowance = AMBIGUITY_ALLOWANCE;
    let mut ambiguity = |examples: &mut Examples, conflict: &Conflict| {
        conflict.choices.iter().skip(1).take(3).find_map(|other| {
            let productions = [conflict.choices[0].production, other.production];
            two_derivations(examples, productions, conflict.terminals[0], &mut allowance)
        })
    };
    // Left recursion is reported as an error. Its conflicts add something only if they show an ambiguity.
    let recursive: Vec<Conflict> = found.extract_if(.., |conflict| conflict.is_left_recursive).collect();
    let mut findings = Vec::new();
    for row in recursive.chunk_by(|a, b| a.nonterminal == b.nonterminal).take(MOST_REPORTED) {
        let derivations = row.iter().take(3).find_map(|conflict| ambiguity(&mut examples, conflict));
        findings.extend(derivations.map(|both| ambiguous(formatter, row[0].nonterminal, &both, trials)));
    }
    // All first/follow conflicts of one empty alternative have the same cause, and are reported as one.
    let cause = |conflict: &Conflict| {
        let winner = (conflict.kind != Kind::FirstFollow).then_some(conflict.choices[0].production);
        (conflict.nonterminal, winner, conflict.choices[1].production)
    };
    found.order_by_key(cause);
    found.dedup_by(|later, first| {
        let is_same = cause(later) == cause(first);
        if is_same {
            first.terminals.extend(&later.terminals);
        }
        is_same
    });
    for conflict in found.iter().take(MOST_REPORTED) {
        let mut finding = describe(formatter, conflict, &mut examples);
        if let Some(derivations) = ambiguity(&mut examples, conflict) {
            add_trees(formatter, &mut finding, &derivations);
        }
        finding.add_remark("help", remedy(formatter, conflict, &finding, trials));
        findings.push(finding);
    }
    // A search from an LL(1) cell sees only one context of it, while a search from an LR conflict sees them all.
    if !findings.iter().any(Finding::is_ambiguity) {
        findings.extend(bottom_up::ambiguities(
            formatter,
            trials,
            Effort::Quick,
            ResolvedConflicts::CountToo,
        ));
    }
    findings.into_iter().chain(unreported(found.len())).collect()
}

fn describe(formatter: SymbolFormatter, conflict: &Conflict, examples: &mut Examples) -> Finding {
    let Language { grammar, sets, .. } = formatter.language;
    let (nonterminal, terminal) = (conflict.nonterminal, conflict.terminals[0]);
    let (subject, token) = (formatter.subject(nonterminal), formatter.quoted(terminal));
    let terminals = on_terminals(formatter, conflict.terminals.iter().copied());
    let message = say![conflict.kind.name(), " conflict in ", subject, " on ", terminals];
    let mut diagnostic = Diagnostic::warning(Code::Conflict, message);
    for (index, choice) in conflict.choices.iter().enumerate().take(6) {
        let production = &grammar[choice.production];
        let is_exit = production.span == grammar[nonterminal].span && production.rhs.is_empty();
        let claim = match (choice.consumes, is_exit) {
            (true, _) => say!["can begin with ", &token],
            (false, true) if grammar[nonterminal].repeats() => {
                say!["can stop here, and ", &token, " can come next"]
            }
            (false, true) => say!["can be left out, and ", &token, " can come next"],
            (false, false) => say!["can be empty, and ", &token, " can come next"],
        };
        diagnostic = diagnostic
            .label(production.span, say![claim, (index == 0).then_some(" (the parser takes this)")]);
    }
    let mut finding = Finding::from(diagnostic);
    if let Some(Example { tokens, is_reached }) = examples.example(nonterminal, terminal) {
        let condition = (!is_reached).then_some(" (if an earlier conflict is resolved differently)");
        finding.add_remark("example", say![sentence(formatter, &tokens), condition]);
        finding.example =
            Some(Demonstration { tokens, conflict: Some(Breakpoint::Cell(nonterminal, terminal)) });
    } else {
        finding.add_remark("note", "no input was found that gets here; an unreachable rule may be the cause");
    }
    if conflict.kind != Kind::FirstFirst
        && let Some(chain) = why_follow(grammar, sets, nonterminal, terminal)
        && let Some(Reason::Follows { place, .. }) =
            chain.iter().find(|link| matches!(link, Reason::Follows { .. }))
    {
        let alternative = formatter.written(place.production).cut(70);
        let rule = formatter.symbol(grammar.rule_of(place.production));
        finding.add_remark("note", say![token, " can come next because of ", alternative, " in ", rule]);
    }
    finding
}

/// A rewriting is advised, unless `fix` has tried it and failed.
fn remedy(formatter: SymbolFormatter, conflict: &Conflict, finding: &Finding, trials: &Trials) -> Line {
    let Language { grammar, sets, table, .. } = formatter.language;
    let (terminal, first) =
        (formatter.quoted(conflict.terminals[0]), &grammar[conflict.choices[0].production]);
    let (cause, is_removed) = (conflict.cause(grammar, sets, table), trials.does_fix_remove(conflict));
    let by_hand = match cause {
        Cause::DanglingTail if finding.is_ambiguity() => say![
            say![
                "the parser attaches ",
                terminal,
                " to the innermost open construct, which is usually what is meant"
            ],
            "; to remove the conflict, close the construct with a keyword such as `end`"
        ],
        Cause::SeveralNullable => "let only one alternative be empty".into(),
        Cause::RepeatedPartIsNullable => {
            "the repeated part can be empty; make it contain at least one token".into()
        }
        _ if is_removed != Some(true) && finding.is_ambiguity() => {
            trials.for_ambiguity(finding.example.as_ref().map_or(&[], |sentence| &sentence.tokens))
        }
        _ if is_removed == Some(false) => {
            return say!["left-factoring and substitution do not remove it; ", trials.other_parsers()];
        }
        Cause::CommonPrefix(length) => {
            let prefix = &first.rhs[..length];
            let has_brackets = prefix.iter().any(|&symbol| grammar.is_helper(symbol));
            let shared = if has_brackets { "prefix".into() } else { formatter.symbols(prefix).cut(60) };
            say!["left-factor: write the common ", shared, " once, and choose after it"]
        }
        Cause::HiddenPrefix | Cause::LeftRecursion => {
            say!["substitute the nonterminals that can begin with ", terminal, ", then left-factor"]
        }
        _ if grammar[conflict.nonterminal].helper.is_some_and(|helper| helper.bracket != Bracket::Group) => {
            say!["merge the bracket with what follows it, so that the choice comes after ", terminal]
        }
        Cause::OptionalOverlap | Cause::DanglingTail => {
            let subject = formatter.subject(conflict.nonterminal);
            say!["substitute ", subject, " where ", terminal, " follows it, then left-factor"]
        }
    };
    let fix = (is_removed == Some(true))
        .then(|| say!["; ", FIX, " removes this conflict", trials.what_fix_leaves()]);
    say![by_hand, fix]
}

/// Every conflicting cell.
pub fn json<'a>(examples: &mut Examples<'a>) -> Vec<schema::Conflict<'a>> {
    let (grammar, sets, table) = (examples.grammar, examples.sets, examples.table);
    let cells = grammar.nonterminals().flat_map(|nonterminal| {
        table.conflicting(nonterminal).iter().map(move |terminal| (nonterminal, terminal))
    });
    let describe = |(nonterminal, terminal)| {
        let choices = table.choices(grammar, sets, nonterminal, terminal);
        let example = examples.example(nonterminal, terminal);
        schema::Conflict::Ll {
            nonterminal: grammar.name(nonterminal),
            terminal: grammar.name(terminal),
            kind: Kind::of(&choices).name(),
            example: example.map(|example| json::names(grammar, example.tokens)),
            productions: choices.iter().map(|choice| json::rhs(grammar, choice.production)).collect(),
        }
    };
    cells.map(describe).collect()
}
