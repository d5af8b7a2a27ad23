//! The conflicts of the LL(1) table.

use super::bottom_up::{self, Settled};
use super::{MOST_REPORTED, Trials, on_terminals, sentence, unreported, with_trees};
use crate::analysis::ambiguity::two_derivations;
use crate::analysis::conflicts::{Cause, Conflict, Kind};
use crate::analysis::examples::Examples;
use crate::analysis::{conflicts, reasons};
use crate::debugger::Breakpoint;
use crate::diagnostic::{Code, Diagnostic};
use crate::explain::finding::{Demonstration, Finding};
use crate::grammar::Bracket;
use crate::language::{Effort, Language};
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
        let rivals = conflict.choices.iter().skip(1).take(3);
        rivals.into_iter().find_map(|rival| {
            two_derivations(
                examples,
                [conflict.choices[0].production, rival.production],
                conflict.terminals[0],
                &mut allowance,
            )
        })
    };
    // Left recursion is reported as an error. Its conflicts add something only if they show an ambiguity.
    let recursive: Vec<Conflict> = found.extract_if(.., |conflict| conflict.is_left_recursive).collect();
    let mut findings = Vec::new();
    for row in recursive.chunk_by(|a, b| a.nonterminal == b.nonterminal).take(MOST_REPORTED) {
        if let Some(derivations) = row.iter().take(3).find_map(|conflict| ambiguity(&mut examples, conflict))
        {
            let rule = row[0].nonterminal;
            findings.push(super::ambiguous(
                formatter,
                formatter.subject(rule),
                grammar[rule].span,
                &derivations,
                trials,
            ));
        }
    }
    // One empty alternative is the cause of all that it loses against.
    let cause = |conflict: &Conflict| {
        let winner = (conflict.kind != Kind::FirstFollow).then_some(conflict.choices[0].production);
        (conflict.nonterminal, winner, conflict.choices[1].production)
    };
    found.sort_by_key(cause);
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
            finding = with_trees(formatter, finding, &derivations);
        }
        let help = remedy(formatter, conflict, &finding, trials);
        findings.push(Finding { diagnostic: finding.diagnostic.help(help.to_string()), ..finding });
    }
    // A search from an LL(1) cell sees only one context of it, and that from an LR conflict sees them all.
    if !findings.iter().any(Finding::is_ambiguity) {
        findings.extend(bottom_up::ambiguities(formatter, trials, Effort::Quick, Settled::CountToo));
    }
    findings.into_iter().chain(unreported(found.len())).collect()
}

fn describe(formatter: SymbolFormatter, conflict: &Conflict, examples: &mut Examples) -> Finding {
    let Language { grammar, sets, .. } = formatter.language;
    let (nonterminal, terminal) = (conflict.nonterminal, conflict.terminals[0]);
    let message = say![
        format!("{} conflict in ", conflict.kind.name()),
        formatter.subject(nonterminal),
        " on ",
        on_terminals(formatter, &conflict.terminals)
    ];
    let mut diagnostic = Diagnostic::warning(Code::Conflict, message.to_string());
    for (index, choice) in conflict.choices.iter().enumerate().take(6) {
        let is_exit = grammar[choice.production].span == grammar[nonterminal].span
            && grammar[choice.production].rhs.is_empty();
        let claim = match (choice.consumes, is_exit) {
            (true, _) => say!["can begin with ", formatter.quoted(terminal)],
            (false, true) if grammar[nonterminal].repeats() => {
                say!["can stop here, and ", formatter.quoted(terminal), " can come next"]
            }
            (false, true) => say!["can be left out, and ", formatter.quoted(terminal), " can come next"],
            (false, false) => say!["can be empty, and ", formatter.quoted(terminal), " can come next"],
        };
        diagnostic = diagnostic.label(
            grammar[choice.production].span,
            say![claim, if index == 0 { " (the parser takes this)" } else { "" }].to_string(),
        );
    }
    let example = examples.example(nonterminal, terminal);
    diagnostic = match &example {
        Some(example) => {
            let aside =
                if example.is_reached { "" } else { " (if an earlier conflict is resolved differently)" };
            diagnostic.remark("example", say![sentence(formatter, &example.tokens), aside].to_string())
        }
        None => diagnostic
            .remark("note", "no input was found that gets here; an unreachable rule may be the cause"),
    };
    let follows = if conflict.kind == Kind::FirstFirst {
        Vec::new()
    } else {
        reasons::why_follow(grammar, sets, nonterminal, terminal).unwrap_or_default()
    };
    let source = follows.iter().find_map(|reason| {
        if let reasons::Reason::Follows { place, .. } = reason { Some(place.production) } else { None }
    });
    if let Some(production) = source {
        let rule = formatter.symbol(grammar[grammar[production].lhs].owner);
        diagnostic = diagnostic.remark(
            "note",
            say![
                formatter.quoted(terminal),
                " can come next because of ",
                formatter.written(production).cut(70),
                " in ",
                rule
            ]
            .to_string(),
        );
    }
    Finding {
        diagnostic,
        figure: Vec::new(),
        example: example.map(|example| Demonstration {
            tokens: example.tokens,
            conflict: Some(Breakpoint::Cell(nonterminal, terminal)),
        }),
    }
}

/// A rewriting is advised unless `fix` has tried it in vain.
fn remedy(formatter: SymbolFormatter, conflict: &Conflict, finding: &Finding, trials: &Trials) -> Line {
    let Language { grammar, sets, table, .. } = formatter.language;
    let (terminal, first) =
        (formatter.quoted(conflict.terminals[0]), &grammar[conflict.choices[0].production]);
    let (cause, is_cured) = (conflict.cause(grammar, sets, table), trials.does_fix_remove(conflict));
    let by_hand = match cause {
        Cause::DanglingTail if finding.is_ambiguity() => {
            say![
                "the parser gives ",
                terminal,
                " to the innermost open construct, which is usually what is meant; to remove the conflict, close the construct with a keyword such as `end`"
            ]
        }
        Cause::SeveralNullable => "let only one alternative be empty".into(),
        Cause::RepeatedPartIsNullable => {
            "the repeated part can be empty; make it contain at least one token".into()
        }
        _ if is_cured != Some(true) && finding.is_ambiguity() => {
            trials.for_ambiguity(finding.example.as_ref().map_or(&[], |sentence| &sentence.tokens))
        }
        _ if is_cured == Some(false) => {
            return say!["left-factoring and substitution do not remove it; ", trials.other_parsers()];
        }
        Cause::CommonPrefix(length) => {
            let is_plain = !first.rhs[..length].iter().any(|&symbol| grammar.is_helper(symbol));
            let shared = if is_plain {
                say!["the common ", formatter.symbols(&first.rhs[..length]).cut(60)]
            } else {
                "the common prefix".into()
            };
            say!["left-factor: write ", shared, " once, and choose after it"]
        }
        Cause::HiddenPrefix | Cause::LeftRecursion => {
            say!["substitute the nonterminals that hide ", terminal, ", then left-factor"]
        }
        _ if grammar[conflict.nonterminal].helper.is_some_and(|helper| helper.bracket != Bracket::Group) => {
            say!["merge the bracket with what follows it, so that the choice comes after ", terminal]
        }
        Cause::OptionalOverlap | Cause::DanglingTail => {
            say![
                "substitute ",
                formatter.subject(conflict.nonterminal),
                " where ",
                terminal,
                " follows it, then left-factor"
            ]
        }
    };
    match is_cured {
        Some(true) => say![by_hand, "; `llstep fix` removes this conflict", trials.what_fix_leaves()],
        Some(false) | None => by_hand,
    }
}

/// Every conflicting cell.
pub fn json<'a>(examples: &mut Examples<'a>) -> Vec<schema::Conflict<'a>> {
    let (grammar, sets, table) = (examples.grammar, examples.sets, examples.table);
    let cells = grammar.nonterminals().flat_map(|nonterminal| {
        table.conflicting(nonterminal).iter().map(move |terminal| (nonterminal, terminal))
    });
    let describe = |(nonterminal, terminal)| {
        let choices = table.choices(grammar, sets, nonterminal, terminal);
        let productions = choices.iter().map(|choice| json::rhs(grammar, choice.production)).collect();
        schema::Conflict::Ll {
            nonterminal: grammar.name(nonterminal),
            terminal: grammar.name(terminal),
            kind: Kind::of(&choices).name(),
            example: examples
                .example(nonterminal, terminal)
                .map(|example| json::names(grammar, example.tokens)),
            productions,
        }
    };
    cells.map(describe).collect()
}
