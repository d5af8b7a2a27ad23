//! The conflicts of an LR table, each with the two derivations behind it.

use super::precedence::Proposal;
use super::{MOST_REPORTED, Trials, ambiguous, figure_of, on_terminals, sentence, unreported};
use crate::analysis::Derivation;
use crate::analysis::lr::counterexample::{Counterexample, Counterexamples, Goal, NotFound, Part};
use crate::analysis::lr::{Item, LrAction, LrConflict, LrTable, Method, bison};
use crate::debugger::Breakpoint;
use crate::diagnostic::{Code, Diagnostic};
use crate::engine::Engine;
use crate::explain::finding::{Demonstration, Finding};
use crate::explain::why;
use crate::grammar::yacc::Numbering;
use crate::grammar::{Grammar, NonterminalId, Symbol, TerminalId};
use crate::language::{BottomUp, Effort};
use crate::source::Span;
use crate::text::{Line, Role, SymbolFormatter, count, say};
use crate::views::{figure, json, lr, schema, tree};

/// Of the conflicts that are reported as one, so many are searched for an ambiguity.
const MOST_SEARCHED: usize = 3;

/// Whether the conflicts that precedence settles are looked at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Settled {
    CountToo,
    AreFine,
}

/// Conflicts with the same reductions are reported as one.
fn grouped<'a>(conflicts: impl Iterator<Item = &'a LrConflict>) -> Vec<Vec<&'a LrConflict>> {
    let mut groups: Vec<Vec<&LrConflict>> = Vec::new();
    for conflict in conflicts {
        let is_same = |first: &LrConflict| {
            first.has_shift() == conflict.has_shift() && first.reductions() == conflict.reductions()
        };
        match groups.iter_mut().take(MOST_REPORTED).find(|group| is_same(group[0])) {
            Some(group) => group.push(conflict),
            None => groups.push(vec![conflict]),
        }
    }
    groups
}

/// A sentence with two trees, which part at a conflict.
struct Ambiguity<'a> {
    conflict: &'a LrConflict,
    example: Counterexample,
    derivations: [Derivation; 2],
}

fn ambiguity<'a>(search: &mut Counterexamples, group: &[&'a LrConflict]) -> Option<Ambiguity<'a>> {
    group.iter().take(MOST_SEARCHED).find_map(|&conflict| {
        let example = search.find(conflict, Goal::SameSentence).ok()?;
        let derivations =
            [example.derivation(0, &search.shortest)?, example.derivation(1, &search.shortest)?];
        Some(Ambiguity { conflict, example, derivations })
    })
}

/// One for each rule, for the engines that have no LR conflicts to report.
pub fn ambiguities(
    formatter: SymbolFormatter,
    trials: &Trials,
    effort: Effort,
    settled: Settled,
) -> Vec<Finding> {
    let Ok(BottomUp { language, table }) = trials.language.bottom_up(Method::Lalr, effort) else {
        return Vec::new();
    };
    let (formatter, grammar) =
        (SymbolFormatter::new(&language, formatter.glyphs).with_brackets(), &language.grammar);
    let mut search = Counterexamples::new(grammar, &language.sets, &table.automaton);
    let settled = if settled == Settled::CountToo { &table.settled[..] } else { &[] };
    let (mut findings, mut told) = (Vec::new(), Vec::new());
    for group in grouped(table.conflicts.iter().chain(settled)).iter().take(MOST_REPORTED) {
        let Some(found) = ambiguity(&mut search, group) else { continue };
        let rule = parting_rule(grammar, &found.derivations);
        if !told.contains(&rule) {
            told.push(rule);
            findings.push(ambiguous(
                formatter,
                formatter.symbol(rule),
                grammar[rule].span,
                &found.derivations,
                trials,
            ));
        }
    }
    findings
}

/// The author's rule in which two derivations first differ.
fn parting_rule(grammar: &Grammar, [proposal, other]: &[Derivation; 2]) -> NonterminalId {
    let shared = proposal.productions.iter().zip(&other.productions).take_while(|(a, b)| a == b).count();
    let at = grammar[proposal.productions[shared.min(proposal.productions.len() - 1)]].lhs;
    let before =
        |&&rule: &&NonterminalId| !grammar.is_hidden(rule.into()) && grammar[rule].span <= grammar[at].span;
    let by_place = grammar.rules().iter().filter(before).max_by_key(|&&rule| grammar[rule].span);
    if grammar.is_hidden(grammar[at].owner.into()) {
        by_place.copied().unwrap_or(at)
    } else {
        grammar[at].owner
    }
}

pub fn findings(formatter: SymbolFormatter, table: &LrTable, trials: &Trials) -> Vec<Finding> {
    if table.conflicts.is_empty() {
        return Vec::new();
    }
    let mut search = Counterexamples::new(formatter.grammar, &formatter.language.sets, &table.automaton);
    let groups = grouped(table.conflicts.iter());
    let told = &groups[..groups.len().min(MOST_REPORTED)];
    // The plain examples come first, as the search for an ambiguity may use up all the work.
    let examples: Vec<_> = told.iter().map(|group| search.find(group[0], Goal::BothAlive)).collect();
    let proofs: Vec<_> = told.iter().map(|group| ambiguity(&mut search, group)).collect();
    let ambiguous = told.iter().zip(&proofs).filter(|(group, proof)| proof.is_some() && group[0].has_shift());
    let ambiguous: Vec<&LrConflict> = ambiguous.flat_map(|(group, _)| group).copied().collect();
    let method = table.automaton.method;
    let proposal =
        if ambiguous.is_empty() { None } else { Proposal::of(formatter.language, method, &ambiguous) };
    let is_bisons = formatter.grammar.definition.yacc.is_some()
        && method == Method::Lalr
        && !formatter.grammar.has_helpers();
    let in_report = if is_bisons && formatter.grammar.numbering() == Numbering::Textbook {
        bison::order(formatter.grammar, table)
    } else {
        Vec::new()
    };
    let mut findings = Vec::new();
    for ((group, example), proof) in told.iter().zip(examples).zip(proofs) {
        let conflict = proof.as_ref().map_or(group[0], |proof| proof.conflict);
        let mut finding = describe(formatter, &mut search, conflict, group);
        let remedy = match proof {
            Some(Ambiguity { example, derivations, .. }) => {
                let tokens = &derivations[0].tokens;
                add_example(formatter, &search, conflict, &example, &mut finding);
                finding.prove_ambiguity(say![sentence(formatter, tokens), " has two trees"], tokens);
                let declarations =
                    proposal.as_ref().and_then(|proposal| proposal.advice(formatter, group, tokens));
                declarations.unwrap_or_else(|| trials.for_ambiguity(tokens))
            }
            None => {
                match example {
                    Ok(example) => add_example(formatter, &search, conflict, &example, &mut finding),
                    Err(failure) => {
                        add_lack_of_example(formatter, &mut search, conflict, failure, &mut finding)
                    }
                }
                stronger_engine(formatter.grammar, method, group, trials)
                    .unwrap_or_else(|| trials.other_parsers())
            }
        };
        if let Some(number) = in_report.iter().position(|&state| state == Some(conflict.state)) {
            finding.add_remark(
                "note",
                format!("`bison -v` calls this state {number}, and so does --numbers bison").into(),
            );
        }
        let taken = table.action(conflict.state, conflict.terminal);
        let help = say!["the parser will ", why::action_in_words(formatter, taken), "; ", remedy];
        findings.push(Finding { diagnostic: finding.diagnostic.help(help.to_string()), ..finding });
    }
    findings.into_iter().chain(unreported(groups.len())).collect()
}

/// The items of its state that ask for the competing actions.
fn competing_items(search: &mut Counterexamples, conflict: &LrConflict) -> Vec<Item> {
    let mut items: Vec<Item> =
        conflict.actions.iter().flat_map(|&action| search.items_for(conflict, action)).collect();
    let all = search.items_of(conflict.state);
    items.sort_by_key(|item| all.iter().position(|listed| listed == item));
    items
}

fn describe(
    formatter: SymbolFormatter,
    search: &mut Counterexamples,
    conflict: &LrConflict,
    group: &[&LrConflict],
) -> Finding {
    let others = match group.chunk_by(|a, b| a.state == b.state).count() - 1 {
        0 => String::new(),
        others => format!(" and {}", count(others, "other")),
    };
    let message = say![
        format!("{} conflict in state {}{others} on ", conflict.kind(), conflict.state.index()),
        on_terminals(formatter, &group.iter().map(|member| member.terminal).collect::<Vec<_>>())
    ];
    let mut diagnostic = Diagnostic::warning(Code::Conflict, message.to_string());
    for item in competing_items(search, conflict).into_iter().take(6) {
        let verb = if item.ahead(formatter.grammar).is_some() { "shift: " } else { "reduce: " };
        let span = item.production.map(|id| formatter.grammar[id].span);
        diagnostic = diagnostic.label(span, say![verb, lr::item(formatter, item)].to_string());
    }
    diagnostic.into()
}

/// The shortest tokens for some symbols, and then the conflict's own.
fn tokens_for(search: &Counterexamples, prefix: &[Symbol], conflict: &LrConflict) -> Option<Vec<TerminalId>> {
    let mut derivation = Derivation::default();
    search.shortest.derive(prefix, &mut derivation)?;
    Some([derivation.tokens, vec![conflict.terminal]].concat())
}

fn add_prefix(
    formatter: SymbolFormatter,
    search: &Counterexamples,
    conflict: &LrConflict,
    prefix: &[Symbol],
    finding: &mut Finding,
) {
    let stack =
        if prefix.is_empty() { Line::default() } else { say![formatter.symbols(prefix).cut_front(200), " "] };
    finding.add_remark("prefix", say![stack, "• ", formatter.symbol(conflict.terminal)]);
    if let Some(tokens) = tokens_for(search, prefix, conflict) {
        finding.add_remark("example", sentence(formatter, &tokens));
        let conflict = Some(Breakpoint::ActionCell(conflict.state, conflict.terminal));
        finding.example = Some(Demonstration { tokens, conflict });
    }
}

fn add_example(
    formatter: SymbolFormatter,
    search: &Counterexamples,
    conflict: &LrConflict,
    example: &Counterexample,
    finding: &mut Finding,
) {
    add_prefix(formatter, search, conflict, &example.prefix, finding);
    finding.figure = derivations(formatter, example.actions, [&example.trees[0], &example.trees[1]]);
}

fn derivations(formatter: SymbolFormatter, actions: [LrAction; 2], trees: [&[Part]; 2]) -> Vec<Line> {
    let titles = actions.map(|action| {
        Role::Strong.on(match action {
            LrAction::Reduce(production) => {
                format!("reduce ({})", formatter.grammar.name(formatter.grammar[production].lhs))
            }
            LrAction::Accept => "accept".into(),
            _ => "shift".into(),
        })
    });
    let sketches = trees.map(|parts| tree::sketch_of_parts(formatter, parts));
    figure_of(figure::differing_parts(&sketches), Some(titles))
}

/// For a conflict that only the method has made: no one prefix leaves both actions right.
fn add_lack_of_example(
    formatter: SymbolFormatter,
    search: &mut Counterexamples,
    conflict: &LrConflict,
    failure: NotFound,
    finding: &mut Finding,
) {
    let actions = [conflict.actions[0], conflict.actions[1]];
    let alone = actions.map(|action| search.find_alone(conflict, action));
    let first = alone.iter().flatten().next();
    let prefix =
        first.map_or_else(|| search.shortest_prefix(conflict.state), |example| example.prefix.clone());
    add_prefix(formatter, search, conflict, &prefix, finding);
    let token = formatter.quoted(conflict.terminal);
    let note = match (failure, &alone) {
        (NotFound::GaveUp, _) => {
            "the search for an input on which both actions are right reached its limit".into()
        }
        (_, [Ok(first), Ok(other)]) => {
            finding.figure = derivations(formatter, actions, [&first.trees[0], &other.trees[0]]);
            say![
                "there is no input for which both actions are right on ",
                token,
                ": the table uses one state for different contexts"
            ]
        }
        (_, [first, _]) => {
            let needless = why::action_in_words(formatter, actions[usize::from(first.is_ok())]);
            say!["no input needs the parser to ", needless, " here on ", token]
        }
    };
    finding.add_remark("note", note);
}

/// The weakest method that does not have these conflicts, if there is one.
fn stronger_engine(
    grammar: &Grammar,
    current: Method,
    group: &[&LrConflict],
    trials: &Trials,
) -> Option<Line> {
    // Brackets may be expanded otherwise there, so productions are known by their places in the text.
    let places = |grammar: &Grammar, conflict: &LrConflict| -> Vec<_> {
        let span = |action: &LrAction| {
            if let LrAction::Reduce(id) = action { Some(grammar[*id].span) } else { None }
        };
        conflict.actions.iter().filter_map(span).collect()
    };
    let reductions = places(grammar, group[0]);
    Method::ALL.into_iter().filter(|&method| method > current).find_map(|method| {
        let BottomUp { language, table } = trials.table(method)?;
        let is_same = |other: &LrConflict| {
            let overlaps = |other: &Span| {
                reductions.iter().any(|place| place.start <= other.end && other.start <= place.end)
            };
            group.iter().any(|member| member.terminal == other.terminal)
                && places(&language.grammar, other).iter().any(overlaps)
        };
        let gain = if table.conflicts.is_empty() { "has no conflict" } else { "does not have this conflict" };
        (!table.conflicts.iter().any(is_same))
            .then(|| format!("--engine {} {gain}", Engine::Lr(method).name()).into())
    })
}

pub fn json<'a>(formatter: SymbolFormatter<'a>, table: &LrTable) -> Vec<schema::Conflict<'a>> {
    let grammar = formatter.grammar;
    let mut search = Counterexamples::new(grammar, &formatter.language.sets, &table.automaton);
    let describe = |conflict: &LrConflict| {
        let reduced = conflict
            .actions
            .iter()
            .find_map(|action| if let LrAction::Reduce(id) = action { Some(grammar[*id].lhs) } else { None });
        let items = competing_items(&mut search, conflict)
            .into_iter()
            .map(|item| lr::item(formatter, item).to_string());
        let example = search.find(conflict, Goal::BothAlive);
        let prefix =
            example.map_or_else(|_| search.shortest_prefix(conflict.state), |example| example.prefix);
        schema::Conflict::Lr {
            state: conflict.state.index(),
            nonterminal: reduced.map(|nonterminal| grammar.name(nonterminal)),
            terminal: grammar.name(conflict.terminal),
            kind: conflict.kind(),
            actions: conflict.actions.iter().map(|&action| lr::code(grammar, action)).collect(),
            items: items.collect(),
            example: tokens_for(&search, &prefix, conflict).map(|tokens| json::names(grammar, tokens)),
            prefix: json::names(grammar, prefix),
        }
    };
    table.conflicts.iter().map(describe).collect()
}
