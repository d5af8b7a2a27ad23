//! All that is wrong with a grammar, or was assumed about it, and which classes it is in.

use std::sync::Arc;

use super::ambiguity::Ambiguity;
use super::conflicts::bottom_up::ResolvedConflicts;
use super::conflicts::{Trials, bottom_up, top_down};
use super::finding::{AMBIGUOUS, Finding};
use super::{automaton, classes, faults, regular, routines};
use crate::analysis::examples::Examples;
use crate::analysis::lr::Method;
use crate::diagnostic::commands::READ;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::engine::{Classes, Machine, Parser};
use crate::language::{Effort, Language};
use crate::sort::Sort;
use crate::text::{Glyphs, Line, Role, SymbolFormatter, count, say};
use crate::views::automaton::Transitions;
use crate::views::{json, reading, schema};

/// What `check` finds out about a grammar, for one engine.
pub struct Check<'a> {
    formatter: SymbolFormatter<'a>,
    parser: &'a Parser,
    /// Faults first, then conflicts, then guesses and notes.
    pub findings: Vec<Finding>,
    subject: Subject<'a>,
    effort: Effort,
}

enum Subject<'a> {
    Grammar(Classes, Ambiguity),
    Automaton(Transitions<'a>),
}

impl<'a> Check<'a> {
    pub fn of(parser: &'a Parser, glyphs: Glyphs, effort: Effort) -> Self {
        let formatter = SymbolFormatter::new(&parser.language, glyphs).with_brackets();
        if let Some(moves) = Transitions::of(formatter, parser) {
            return Self {
                formatter,
                parser,
                findings: automaton::findings(moves),
                subject: Subject::Automaton(moves),
                effort,
            };
        }
        let mut findings = findings(formatter, &parser.machine, &Trials::on(&parser.given));
        findings.extend(routines::findings(formatter, parser, effort));
        let mut classes = Classes::of(&parser.given, parser.settings.engine, effort);
        let ambiguity = Ambiguity::of(&parser.language, &findings, &classes, effort);
        if ambiguity.answer() == Some(true) {
            classes = classes.of_ambiguous();
        }
        Self { formatter, parser, findings, subject: Subject::Grammar(classes, ambiguity), effort }
    }

    pub fn ambiguity(&self) -> Option<&Ambiguity> {
        if let Subject::Grammar(_, ambiguity) = &self.subject { Some(ambiguity) } else { None }
    }

    /// An ambiguity that precedence may resolve does not count.
    fn is_ambiguous(&self) -> bool {
        let is_found = matches!(self.subject, Subject::Grammar(_, Ambiguity::Ambiguous(_)));
        self.findings.iter().any(Finding::is_ambiguity) || (is_found && !self.declares_precedence())
    }

    fn declares_precedence(&self) -> bool {
        let grammar = self.formatter.grammar;
        grammar.terminals().any(|terminal| grammar[terminal].precedence.is_some())
    }

    /// Only where neither a class nor a finding has answered the question.
    fn ambiguity_line(&self, ambiguity: &Ambiguity) -> Option<Line> {
        let is_answered =
            matches!(ambiguity, Ambiguity::InClass(_)) || self.findings.iter().any(Finding::is_ambiguity);
        (!is_answered && !self.declares_precedence()).then(|| ambiguity.line(self.formatter))
    }

    pub fn is_ok(&self) -> bool {
        let (language, machine) = (self.formatter.language, &self.parser.machine);
        match self.subject {
            Subject::Grammar(..) => {
                is_ok(language, machine) && (!self.is_ambiguous() || machine.has_expected_conflicts(language))
            }
            Subject::Automaton(_) => !self.has(Code::Conflict),
        }
    }

    fn has(&self, code: Code) -> bool {
        self.findings.iter().any(|finding| finding.diagnostic.code == code)
    }

    /// The verdict, the grammar's size, and its classes.
    pub fn summary(&self) -> Vec<Line> {
        let (classes, ambiguity) = match &self.subject {
            Subject::Grammar(classes, ambiguity) => (classes, ambiguity),
            Subject::Automaton(moves) => return automaton::summary(*moves),
        };
        let (formatter, Language { grammar, source, .. }) = (self.formatter, self.formatter.language);
        let is_warning = |finding: &&Finding| {
            finding.diagnostic.severity == Severity::Warning && finding.diagnostic.code != Code::Conflict
        };
        let warnings = match self.findings.iter().filter(is_warning).count() {
            0 => Line::default(),
            warnings => say![" (", Role::Warning.on(count(warnings, "warning")), ")"],
        };
        let states = self
            .parser
            .machine
            .lr_table()
            .map(|table| format!(", {}", count(table.automaton.states().len(), "state")))
            .unwrap_or_default();
        let size = format!(
            "{}, {}{states}, start symbol ",
            count(self.parser.given.grammar.rules().len(), "rule"),
            count(grammar.terminals().len() - 1, "terminal")
        );
        let mut lines = vec![
            say![source.name.as_str(), self.verdict(ambiguity), warnings, guess_warning(formatter.language)],
            say!["  ", size, formatter.symbol(grammar.start)],
        ];
        lines.extend(
            classes::lines(classes)
                .into_iter()
                .chain(self.ambiguity_line(ambiguity))
                .chain(regular::line(SymbolFormatter::new(&self.parser.given, formatter.glyphs), self.effort))
                .map(|line| say!["  ", line]),
        );
        lines
    }

    fn verdict(&self, ambiguity: &Ambiguity) -> Line {
        let (language, machine, title) =
            (self.formatter.language, &self.parser.machine, self.parser.settings.engine.title());
        let conflicts = match machine {
            _ if machine.conflict_count(language) == 0 => None,
            Machine::Lr(table) => {
                let (shifts, reductions) = table.conflict_counts();
                Some(format!("{shifts} shift/reduce and {reductions} reduce/reduce conflicts"))
            }
            _ => Some(count(language.table.conflict_count(), "conflict")),
        };
        let faults = [
            (Code::LeftRecursion, "left recursion"),
            (Code::Cycle, "a cycle"),
            (Code::Unproductive, "an unproductive rule"),
        ];
        let faults = faults.into_iter().filter(|(code, _)| self.has(*code)).map(|(_, name)| name.to_owned());
        let wrong = Line::series(faults.chain(conflicts.clone()).map(Line::from), "and");
        let is_earley = matches!(machine, Machine::Earley);
        if conflicts.is_some() && machine.has_expected_conflicts(language) && !self.has(Code::LeftRecursion) {
            say![" has ", wrong, ", ", Role::Good.on("as `%expect` says")]
        } else if conflicts.is_some() || self.has(Code::LeftRecursion) {
            let cause = if self.is_ambiguous() { ", and is ambiguous" } else { "" };
            say![" is ", Role::Error.on(format!("not {title}")), ": it has ", wrong, cause]
        } else if !wrong.is_empty() {
            say![if is_earley { " has " } else { " has no conflict, but it has " }, wrong.styled(Role::Error)]
        } else if !is_earley {
            say![" is ", Role::Good.on(title)]
        } else if self.is_ambiguous() {
            say![
                " is ",
                Role::Error.on("ambiguous"),
                "; Earley's parser accepts it, and counts the parse trees"
            ]
        } else if ambiguity.answer() == Some(false) {
            say![" is ", Role::Good.on("unambiguous")]
        } else {
            say![
                " can be parsed by Earley's algorithm. No ambiguity was found, other than any that precedence resolves"
            ]
        }
    }

    pub fn json(&self) -> schema::Check<'_> {
        let language = self.formatter.language;
        let conflicts = match &self.parser.machine {
            Machine::Ll => {
                top_down::json(&mut Examples::new(&language.grammar, &language.sets, &language.table))
            }
            Machine::Lr(table) => bottom_up::json(self.formatter.with_names(), table),
            Machine::Earley | Machine::Automaton(_) => Vec::new(),
        };
        let diagnostics =
            self.findings.iter().map(|finding| json::diagnostic(&finding.diagnostic, &language.source));
        let (classes, ambiguity, determinism) = match &self.subject {
            Subject::Grammar(classes, ambiguity) => {
                (Some(classes::json(classes)), Some(ambiguity.json(self.formatter)), None)
            }
            Subject::Automaton(moves) => (None, None, Some(automaton::json(*moves))),
        };
        schema::Check {
            ok: self.is_ok(),
            ambiguity,
            conflicts,
            diagnostics: diagnostics.collect(),
            regularity: classes.is_some().then(|| regular::json(&self.parser.given.grammar)),
            classes,
            determinism,
            doubts: Some(reading::doubts_json(language)),
        }
    }
}

/// What keeps a parser from using the grammar.
fn faults_and_conflicts(formatter: SymbolFormatter, machine: &Machine, trials: &Trials) -> Vec<Finding> {
    let language = formatter.language;
    let mut findings: Vec<Finding> =
        faults::errors(formatter, machine, trials).into_iter().map(Finding::from).collect();
    findings.extend(match machine {
        Machine::Ll => top_down::findings(formatter, trials),
        Machine::Lr(table) => bottom_up::findings(formatter, table, trials),
        _ if language.is_ll1() => Vec::new(),
        _ => bottom_up::ambiguities(formatter, trials, Effort::Thorough, ResolvedConflicts::AreFine),
    });
    findings
}

fn findings(formatter: SymbolFormatter, machine: &Machine, trials: &Trials) -> Vec<Finding> {
    let (language, mut findings) = (formatter.language, faults_and_conflicts(formatter, machine, trials));
    findings.extend(
        faults::unreachable(formatter)
            .into_iter()
            .chain(faults::duplicates(formatter))
            .chain(unmet_expectation(language, machine))
            .chain(super::shadowing::warnings(language))
            .chain(crate::advice::reviewed(language).notes.iter().cloned())
            .map(Finding::from),
    );
    // A misspelt name is the likely cause of whatever else is wrong.
    findings.order_by_key(|finding| (finding.diagnostic.code != Code::NearMiss, finding.diagnostic.severity));
    findings
}

fn unmet_expectation(language: &Language, machine: &Machine) -> Option<Diagnostic> {
    let (definition, found) = (&language.grammar.definition, machine.conflicts_for_expect(language)?);
    let (expected, reductions) = definition.expected_conflicts.filter(|&expected| expected != found)?;
    let difference = match machine {
        Machine::Lr(table) if definition.yacc.is_some() && table.automaton.method != Method::Lalr => {
            return None;
        }
        Machine::Lr(_) => format!(
            "{expected} shift/reduce and {reductions} reduce/reduce conflicts, and there are {} and {}",
            found.0, found.1
        ),
        _ => format!("{}, and the LL(1) table has {}", count(expected + reductions, "conflict"), found.0),
    };
    let consequence = if definition.yacc.is_some() { "; Bison refuses that" } else { "" };
    let warning =
        Diagnostic::warning(Code::Notation, format!("`%expect` declares {difference}{consequence}"));
    Some(warning.help("look at the conflicts, and then correct the number"))
}

/// Whether it has neither a fault nor an unexpected conflict.
pub fn is_ok(language: &Language, machine: &Machine) -> bool {
    let (grammar, faults) = (&language.grammar, &language.faults);
    let is_sound = faults.cycles.is_empty()
        && grammar.nonterminals().all(|nonterminal| faults.is_productive(nonterminal));
    match machine {
        Machine::Ll => {
            is_sound
                && (language.is_ll1()
                    || (faults.left_recursion.is_empty() && machine.has_expected_conflicts(language)))
        }
        Machine::Lr(table) => {
            is_sound && (table.conflicts.is_empty() || machine.has_expected_conflicts(language))
        }
        _ => is_sound,
    }
}

/// The end of a verdict that depends on a guess about the notation.
fn guess_warning(language: &Language) -> Line {
    let mut lines: Vec<u32> = reading::doubts(language)
        .filter_map(Diagnostic::span)
        .map(|span| language.source.place(span.start as usize).1.line)
        .collect();
    lines.order();
    lines.dedup();
    let places = match lines[..] {
        [] => return Line::default(),
        [line] => format!("a guess about the notation on line {line}"),
        [first, second] => format!("guesses about the notation on lines {first} and {second}"),
        [first, ..] => format!("guesses about the notation on line {first} and {} more", lines.len() - 1),
    };
    say!["; this depends on ", Role::Warning.on(places), ", see ", READ]
}

/// What `fix` could not remove, one line each.
pub fn leftovers(fixed: &Arc<Language>, glyphs: Glyphs) -> Vec<Line> {
    let describe = |Finding { diagnostic, .. }: Finding| {
        let remark = |heading| {
            diagnostic
                .remarks
                .iter()
                .find(|remark| remark.heading == heading)
                .map(|remark| remark.text.as_str())
        };
        let reason = match (remark(AMBIGUOUS), remark("example")) {
            (Some(proof), _) => format!(", because the grammar is ambiguous: {proof}"),
            (None, Some(example)) => {
                format!(
                    ", because `fix` found no left factoring after which one token decides here: {example}"
                )
            }
            (None, None) => String::new(),
        };
        format!("{}{reason}", diagnostic.message).into()
    };
    faults_and_conflicts(
        SymbolFormatter::new(fixed, glyphs).with_brackets(),
        &Machine::Ll,
        &Trials::none(fixed),
    )
    .into_iter()
    .map(describe)
    .collect()
}

/// The text of a fixed grammar, with what remains as comments below it.
pub fn with_leftovers(fixed: &Language, leftovers: &[Line]) -> String {
    let comments: String = leftovers.iter().map(|left| format!("# Remains: {left}\n")).collect();
    format!("{}{}{comments}", fixed.source.text(), if comments.is_empty() { "" } else { "\n" })
}
