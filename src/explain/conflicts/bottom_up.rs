//! The conflicts of an LR table, each with the two derivations behind it.

use rustc_hash::FxHashSet;

use super::precedence::Proposal;
use super::{MOST_REPORTED, Trials, ambiguous, figure_of, on_terminals, sentence, unreported};
use crate::analysis::budget::Budget;
use crate::analysis::lr::counterexample::{Counterexample, Counterexamples, Goal, NotFound, Part};
use crate::analysis::lr::{Item, LrAction, LrConflict, LrTable, Method, bison};
use crate::analysis::{Derivation, two_trees};
use crate::debugger::Breakpoint;
use crate::diagnostic::{Code, Diagnostic};
use crate::engine::Engine;
use crate::explain::finding::{Demonstration, Finding};
use crate::explain::why;
use crate::grammar::yacc::Numbering;
use crate::grammar::{Grammar, NonterminalId, Symbol, TerminalId};
use crate::language::{BottomUp, Effort};
use crate::sort::Sort;
use crate::source::Span;
use crate::text::{Line, Role, SymbolFormatter, count, say};
use crate::views::{figure, json, lr, schema, tree};

/// Of the conflicts that are reported as one, this many are searched for an ambiguity.
const MOST_SEARCHED: usize = 3;
/// For trying generated sentences, where the search from a conflict has found no ambiguity.
const GENERATING_STEPS: usize = 300_000;

/// What the search for an ambiguity does with the conflicts that precedence resolves.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ResolvedConflicts {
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

/// A sentence with two trees, whose derivations first differ at a conflict.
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

/// One finding for each ambiguous rule. It is for the engines that have no LR conflicts to report.
pub fn ambiguities(
    formatter: SymbolFormatter,
    trials: &Trials,
    effort: Effort,
    resolved: ResolvedConflicts,
) -> Vec<Finding> {
    let Ok(BottomUp { language, table }) = trials.language.bottom_up(Method::Lalr, effort) else {
        return Vec::new();
    };
    let formatter = SymbolFormatter::new(&language, formatter.glyphs).with_brackets();
    let mut search = Counterexamples::new(&language.grammar, &language.sets, &table.automaton);
    let resolved = table.resolved.iter().filter(|_| resolved == ResolvedConflicts::CountToo);
    let (mut findings, mut reported) = (Vec::new(), FxHashSet::default());
    for group in grouped(table.conflicts.iter().chain(resolved)).iter().take(MOST_REPORTED) {
        let Some(found) = ambiguity(&mut search, group) else { continue };
        let rule = first_differing_rule(&language.grammar, &found.derivations);
        if reported.insert(rule) {
            findings.push(ambiguous(formatter, rule, &found.derivations, trials));
        }
    }
    findings
}

/// The author's rule in which two derivations first differ.
fn first_differing_rule(grammar: &Grammar, [one, other]: &[Derivation; 2]) -> NonterminalId {
    let shared = one.productions.iter().zip(&other.productions).take_while(|(a, b)| a == b).count();
    let at = grammar[one.productions[shared.min(one.productions.len() - 1)]].lhs;
    if !grammar.is_hidden(grammar[at].owner.into()) {
        return grammar[at].owner;
    }
    // The rule was made for a bracket, so it belongs to the last of the author's rules that begins before it.
    let written = grammar.rules().iter().copied().filter(|&rule| !grammar.is_hidden(rule.into()));
    let before = written.filter(|&rule| grammar[rule].span <= grammar[at].span);
    before.max_by_key(|&rule| grammar[rule].span).unwrap_or(at)
}

/// The conflicts that are reported as one, with what was found out about them.
struct Case<'a> {
    group: Vec<&'a LrConflict>,
    example: Result<Counterexample, NotFound>,
    proof: Option<Ambiguity<'a>>,
    needs_precedence: bool,
}

pub fn findings(formatter: SymbolFormatter, table: &LrTable, trials: &Trials) -> Vec<Finding> {
    if table.conflicts.is_empty() {
        return Vec::new();
    }
    let (language, grammar, method) = (formatter.language, formatter.grammar, table.automaton.method);
    let mut search = Counterexamples::new(grammar, &language.sets, &table.automaton);
    let groups = grouped(table.conflicts.iter());
    let shown = &groups[..groups.len().min(MOST_REPORTED)];
    // The plain examples come first, because the search for an ambiguity may use up the whole budget.
    let examples: Vec<_> = shown.iter().map(|group| search.find(group[0], Goal::BothAlive)).collect();
    let proofs: Vec<_> = shown.iter().map(|group| ambiguity(&mut search, group)).collect();
    let ambiguous =
        shown.iter().zip(&proofs).filter(|(group, proof)| proof.is_some() && group[0].has_shift());
    let ambiguous: Vec<&LrConflict> = ambiguous.flat_map(|(group, _)| group).copied().collect();
    let proposal = if ambiguous.is_empty() { None } else { Proposal::of(language, method, &ambiguous) };
    let is_as_in_bison =
        grammar.definition.yacc.is_some() && method == Method::Lalr && !grammar.has_helpers();
    let has_other_numbers = is_as_in_bison && grammar.numbering() == Numbering::Textbook;
    let bison_order = if has_other_numbers { bison::order(grammar, table) } else { Vec::new() };
    let mut budget = Budget::new(if proofs.iter().any(Option::is_some) { 0 } else { GENERATING_STEPS });
    let mut cases: Vec<Case> = Vec::new();
    for ((group, example), proof) in shown.iter().zip(examples).zip(proofs) {
        let needs_precedence = proof.as_ref().zip(proposal.as_ref()).is_some_and(|(proof, proposal)| {
            group[0].has_shift() && proposal.resolves(group, &proof.derivations[0].tokens)
        });
        // The operators of one rule get their precedence together, so they are reported together.
        let rule = |group: &[&LrConflict]| group[0].productions().next().map(|id| grammar.rule_of(id));
        match cases
            .iter_mut()
            .find(|case| needs_precedence && case.needs_precedence && rule(&case.group) == rule(group))
        {
            Some(case) => case.group.extend(group),
            None => cases.push(Case { group: group.clone(), example, proof, needs_precedence }),
        }
    }
    let mut findings = Vec::new();
    for Case { group, example, proof, needs_precedence } in cases {
        let group = &group[..];
        let conflict = proof.as_ref().map_or(group[0], |proof| proof.conflict);
        let finding = describe(formatter, &mut search, conflict, group);
        let mut report = Report { formatter, search: &mut search, conflict, finding };
        let remedy = if let Some(Ambiguity { example, derivations, .. }) = proof {
            let tokens = &derivations[0].tokens;
            report.add_example(&example);
            report.finding.prove_ambiguity(say![sentence(formatter, tokens), " has two trees"], tokens);
            match proposal.as_ref().filter(|_| needs_precedence) {
                Some(proposal) => {
                    report.advise_declarations(proposal.declarations(formatter, group), group.len())
                }
                None => trials.for_ambiguity(tokens),
            }
        } else {
            match example {
                Ok(example) => report.add_example(&example),
                Err(failure) => report.explain_missing_example(failure),
            }
            report
                .find_generated_ambiguity(&mut budget)
                .map(|tokens| trials.for_ambiguity(&tokens))
                .or_else(|| stronger_engine(grammar, method, group, trials))
                .or_else(|| trials.fix_for(method))
                .unwrap_or_else(|| trials.other_parsers())
        };
        let mut finding = report.finding;
        if let Some(number) = bison_order.iter().position(|&state| state == Some(conflict.state)) {
            finding.add_remark(
                "note",
                format!("`bison -v` calls this state {number}, and so does --numbers bison"),
            );
        }
        let taken = why::action_in_words(formatter, table.action(conflict.state, conflict.terminal));
        finding.add_remark("help", say!["the parser will ", taken, "; ", remedy]);
        findings.push(finding);
    }
    findings.into_iter().chain(unreported(groups.len())).collect()
}

/// The items of its state that ask for the competing actions.
fn competing_items(search: &mut Counterexamples, conflict: &LrConflict) -> Vec<Item> {
    let mut items: Vec<Item> =
        conflict.actions.iter().flat_map(|&action| search.items_for(conflict, action)).collect();
    let all = search.items_of(conflict.state);
    items.order_by_key(|item| all.iter().position(|listed| listed == item));
    items
}

fn describe(
    formatter: SymbolFormatter,
    search: &mut Counterexamples,
    conflict: &LrConflict,
    group: &[&LrConflict],
) -> Finding {
    let others = group.iter().map(|member| member.state).collect::<FxHashSet<_>>().len() - 1;
    let others = (others > 0).then(|| say![" and ", count(others, "other")]);
    let terminals = on_terminals(formatter, group.iter().map(|member| member.terminal));
    let message =
        say![conflict.kind(), " conflict in state ", conflict.state.index(), others, " on ", terminals];
    let mut diagnostic = Diagnostic::warning(Code::Conflict, message);
    for item in competing_items(search, conflict).into_iter().take(6) {
        let verb = if item.ahead(formatter.grammar).is_some() { "shift: " } else { "reduce: " };
        let span = item.production.map(|id| formatter.grammar[id].span);
        diagnostic = diagnostic.label(span, say![verb, lr::item(formatter, item)]);
    }
    diagnostic.into()
}

/// The shortest tokens for some symbols, and then the conflict's own.
fn tokens_for(search: &Counterexamples, prefix: &[Symbol], conflict: &LrConflict) -> Option<Vec<TerminalId>> {
    let mut derivation = Derivation::default();
    search.shortest.derive(prefix, &mut derivation)?;
    Some([derivation.tokens, vec![conflict.terminal]].concat())
}

/// The finding for one conflict, while its example is added.
struct Report<'a, 's> {
    formatter: SymbolFormatter<'a>,
    search: &'a mut Counterexamples<'s>,
    conflict: &'a LrConflict,
    finding: Finding,
}

impl Report<'_, '_> {
    /// Several lines are also shown as a block, ready to be copied.
    fn advise_declarations(&mut self, lines: Vec<Line>, conflicts: usize) -> Line {
        let what =
            if conflicts == 1 { "it".to_owned() } else { format!("these {}", count(conflicts, "conflict")) };
        let quoted = Line::join(lines.iter().map(|line| say!["`", line, "`"]), ", then ");
        if lines.len() > 1 {
            self.finding.figure.splice(..0, [Line::default()].into_iter().chain(lines));
        }
        say!["declaring ", quoted, " resolves ", what]
    }

    /// The second search: sentences in which the competing productions stand inside each other.
    fn find_generated_ambiguity(&mut self, budget: &mut Budget) -> Option<Vec<TerminalId>> {
        let items = competing_items(self.search, self.conflict).into_iter();
        let productions: Vec<_> = items.filter_map(|item| item.production).take(MOST_SEARCHED + 1).collect();
        let tokens = two_trees::among_nested(self.formatter.language.earley(), &productions, budget)?;
        self.finding.prove_ambiguity(say![sentence(self.formatter, &tokens), " has two trees"], &tokens);
        // One proof is enough, and a second might have the same cause.
        *budget = Budget::new(0);
        Some(tokens)
    }

    fn add_prefix(&mut self, prefix: &[Symbol]) {
        let (formatter, conflict) = (self.formatter, self.conflict);
        let stack = (!prefix.is_empty()).then(|| say![formatter.symbols(prefix).cut_front(200), " "]);
        self.finding.add_remark("prefix", say![stack, "• ", formatter.symbol(conflict.terminal)]);
        if let Some(tokens) = tokens_for(self.search, prefix, conflict) {
            self.finding.add_remark("example", sentence(formatter, &tokens));
            let conflict = Some(Breakpoint::ActionCell(conflict.state, conflict.terminal));
            self.finding.example = Some(Demonstration { tokens, conflict });
        }
    }

    fn add_example(&mut self, example: &Counterexample) {
        self.add_prefix(&example.prefix);
        self.add_figure(example.actions, [&example.trees[0], &example.trees[1]]);
    }

    fn add_figure(&mut self, actions: [LrAction; 2], trees: [&[Part]; 2]) {
        let grammar = self.formatter.grammar;
        let titles = actions.map(|action| match action {
            LrAction::Reduce(id) => Role::Strong.on(format!("reduce ({})", grammar.name(grammar[id].lhs))),
            LrAction::Accept => Role::Strong.on("accept"),
            _ => Role::Strong.on("shift"),
        });
        let sketches = trees.map(|parts| tree::sketch_of_parts(self.formatter, parts));
        self.finding.figure = figure_of(figure::differing_parts(&sketches), Some(titles));
    }

    /// For a conflict that only the method causes: there is no prefix after which both actions are right.
    fn explain_missing_example(&mut self, failure: NotFound) {
        let actions = [self.conflict.actions[0], self.conflict.actions[1]];
        let alone = actions.map(|action| self.search.find_alone(self.conflict, action));
        match alone.iter().flatten().next() {
            Some(example) => self.add_prefix(&example.prefix),
            None => self.add_prefix(&self.search.shortest_prefix(self.conflict.state)),
        }
        let token = self.formatter.quoted(self.conflict.terminal);
        let note = match (failure, &alone) {
            (NotFound::GaveUp, _) => {
                say!["the search for an input on which both actions are right reached its limit"]
            }
            (_, [Ok(first), Ok(other)]) => {
                self.add_figure(actions, [&first.trees[0], &other.trees[0]]);
                let reason = "the table uses one state for different contexts";
                say!["there is no input for which both actions are right on ", token, ": ", reason]
            }
            (_, [first, _]) => {
                let needless = why::action_in_words(self.formatter, actions[usize::from(first.is_ok())]);
                say!["no input needs the parser to ", needless, " here on ", token]
            }
        };
        self.finding.add_remark("note", note);
    }
}

/// The weakest method that does not have these conflicts, if there is one.
fn stronger_engine(
    grammar: &Grammar,
    current: Method,
    group: &[&LrConflict],
    trials: &Trials,
) -> Option<Line> {
    // Another method may expand brackets differently, so productions are compared by their places in the text.
    let places: Vec<Span> = group[0].productions().map(|id| grammar[id].span).collect();
    let overlaps =
        |other: Span| places.iter().any(|place| place.start <= other.end && other.start <= place.end);
    Method::ALL.into_iter().filter(|&method| method > current).find_map(|method| {
        let BottomUp { language, table } = trials.table(method)?;
        let is_same = |other: &LrConflict| {
            group.iter().any(|member| member.terminal == other.terminal)
                && other.productions().any(|id| overlaps(language.grammar[id].span))
        };
        let gain =
            if table.conflicts.is_empty() { " has no conflict" } else { " does not have this conflict" };
        (!table.conflicts.iter().any(is_same)).then(|| say!["--engine ", Engine::Lr(method).name(), gain])
    })
}

pub fn json<'a>(formatter: SymbolFormatter<'a>, table: &LrTable) -> Vec<schema::Conflict<'a>> {
    let grammar = formatter.grammar;
    let mut search = Counterexamples::new(grammar, &formatter.language.sets, &table.automaton);
    let describe = |conflict: &LrConflict| {
        let items = competing_items(&mut search, conflict);
        let example = search.find(conflict, Goal::BothAlive);
        let prefix =
            example.map_or_else(|_| search.shortest_prefix(conflict.state), |example| example.prefix);
        schema::Conflict::Lr {
            state: conflict.state.index(),
            nonterminal: conflict.productions().next().map(|id| grammar.name(grammar[id].lhs)),
            terminal: grammar.name(conflict.terminal),
            kind: conflict.kind(),
            actions: conflict.actions.iter().map(|&action| lr::code(grammar, action)).collect(),
            items: items.into_iter().map(|item| lr::item(formatter, item).into()).collect(),
            example: tokens_for(&search, &prefix, conflict).map(|tokens| json::names(grammar, tokens)),
            prefix: json::names(grammar, prefix),
        }
    };
    table.conflicts.iter().map(describe).collect()
}
