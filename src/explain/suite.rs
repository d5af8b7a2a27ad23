//! The report of `llstep test`: failures, coverage and suspect rules.

use serde::Serialize;

use super::{errors, outcome};
use crate::engine::{self, Engine};
use crate::grammar::{Bracket, ProductionId};
use crate::source::{Position, Span};
use crate::suite::{Change, Outcome, Sample, Suite, Suspect, TriedEdit, Verdict};
use crate::text::{Block, Line, Role, SymbolFormatter, Table, count, say};
use crate::views::{json, schema, sentences};

/// These limit the text. JSON lists all failures and unused productions, and more suspects.
const MAX_FAILURES: usize = 10;
const MAX_UNCOVERED: usize = 30;
/// Beside failures, coverage matters less.
const MAX_UNCOVERED_BESIDE_FAILURES: usize = 5;
const MAX_SUSPECTS: usize = 3;
const MAX_EXPECTED: usize = 5;
const COLUMN_WIDTH: usize = 56;

pub struct Report<'a> {
    pub formatter: SymbolFormatter<'a>,
    pub suite: &'a Suite,
    pub outcomes: &'a [Outcome],
    /// How many productions a sample could use. An automaton has none.
    pub productions: usize,
    pub uncovered: Vec<ProductionId>,
    pub suspects: Vec<Suspect>,
}

/// Gives the text of a sentence that uses a production, if there is one.
pub type SentenceUsing<'a> = &'a mut dyn FnMut(ProductionId) -> Option<String>;

#[derive(Serialize)]
pub struct ReportJson<'a> {
    passed: usize,
    failed: usize,
    failures: Vec<FailureJson<'a>>,
    uncovered: Vec<UncoveredJson<'a>>,
    suspects: Vec<SuspectJson<'a>>,
}

#[derive(Serialize)]
struct FailureJson<'a> {
    file: &'a str,
    line: Option<u32>,
    column: Option<u32>,
    must_accept: bool,
    message: String,
}

#[derive(Serialize)]
struct UncoveredJson<'a> {
    #[serde(flatten)]
    production: schema::Production<'a>,
    line: u32,
    sentence: Option<String>,
}

#[derive(Serialize)]
struct SuspectJson<'a> {
    rule: &'a str,
    line: u32,
    score: f64,
    edit: Option<String>,
    passed: Option<usize>,
}

impl<'a> Report<'a> {
    fn failures(&self) -> impl Iterator<Item = (&'a Sample, &'a Outcome)> + use<'a> {
        self.suite.samples.iter().zip(self.outcomes).filter(|(_, outcome)| !outcome.has_passed)
    }

    pub fn failed(&self) -> usize {
        self.failures().count()
    }

    fn line_of(&self, span: Span) -> u32 {
        self.formatter.language.source.place(span.start as usize).1.line
    }

    /// Where a sample failed, and why.
    fn failure(
        &self,
        sample: &Sample,
        Outcome { input, verdict, used, .. }: &Outcome,
    ) -> (Option<Position>, Line) {
        match verdict {
            Verdict::Accepted => (sample.listed_at, "accepted, but it must be rejected".into()),
            Verdict::Undecided(stop) => {
                (sample.listed_at, outcome::stop_reason(self.formatter, *stop, &engine::Outcome::default()))
            }
            Verdict::Rejected(error) => {
                let place = input.source.position(error.found.start());
                let place = sample
                    .listed_at
                    .map_or(place, |start| Position { column: start.column + place.column - 1, ..start });
                let engine = self.suite.engine.map_or("", Engine::title);
                let cause = used.as_ref().map(|_| {
                    format!("; it is in the language, so a conflict has misled the {engine} parser")
                });
                (
                    Some(place),
                    say![
                        errors::complaint(self.formatter, input, error, MAX_EXPECTED),
                        cause.unwrap_or_default()
                    ],
                )
            }
        }
    }

    /// ``with `;` optional on line 12``
    fn edit(&self, TriedEdit { edit, language, .. }: &TriedEdit) -> Line {
        let (site, formatter) =
            (&edit.site, SymbolFormatter::new(language, self.formatter.glyphs).with_brackets());
        let quoted = |text: Line| say!["`", text, "`"];
        let (name, rhs) =
            (|symbol| quoted(formatter.symbol(symbol)), &formatter.grammar[site.production].rhs);
        let next = quoted(formatter.symbols(&site.next).cut(COLUMN_WIDTH));
        let place = match &rhs[site.dot.saturating_sub(2)..site.dot] {
            [] if site.next.is_empty() => " in place of ε".into(),
            [] => say![" before ", &next],
            before => say![" after ", quoted(formatter.symbols(before).cut(COLUMN_WIDTH))],
        };
        let change = match edit.change {
            Change::Delete => say!["without ", next],
            Change::MakeOptional => say!["with ", next, " optional"],
            Change::Replace(symbol) => say!["with ", name(symbol), " in place of ", next],
            Change::Allow(symbol) => say!["with ", name(symbol), " as an alternative to ", next],
            Change::Insert(symbol) => say!["with ", name(symbol), place],
            Change::InsertOptional(symbol) => say!["with an optional ", name(symbol), place],
            Change::Require if site.bracket == Some(Bracket::Star) => say!["with ", next, " at least once"],
            Change::Require => say!["with ", next, " required"],
            Change::RemoveAlternative => {
                say!["without the alternative ", quoted(formatter.written(site.production).cut(COLUMN_WIDTH))]
            }
        };
        say![change, format!(" on line {}", self.line_of(site.span))]
    }

    fn suspect_table(&self) -> Table {
        let (grammar, total) = (self.formatter.grammar, self.outcomes.len());
        let mut table = Table::with_headings(["rule", "line", "an edit that was tried"]);
        // After an edit that repairs everything, a rule that is only near the errors is hardly worth a look.
        let is_repaired = self
            .suspects
            .first()
            .and_then(|first| first.edit.as_ref())
            .is_some_and(|edit| edit.passed == total);
        for Suspect { rule, edit, .. } in
            self.suspects.iter().filter(|suspect| suspect.edit.is_some() || !is_repaired).take(MAX_SUSPECTS)
        {
            let advice = match edit {
                Some(edit) if edit.passed < total => {
                    say![self.edit(edit), format!(", {} of {total} pass", edit.passed)]
                }
                Some(edit) if total == 1 => say![self.edit(edit), ", ", Role::Good.on("the sample passes")],
                Some(edit) => say![self.edit(edit), ", ", Role::Good.on(format!("all {total} pass"))],
                None => Role::Dim.on("none was found that helps"),
            };
            let head = grammar.head_of(*rule);
            table.rows.push(vec![
                self.formatter.symbol(head),
                self.line_of(grammar[head].span).to_string().into(),
                advice,
            ]);
        }
        table
    }

    /// The right side of a production as it was written. That of a bracket may be the case that it is left out, or repeated.
    fn alternative(&self, id: ProductionId) -> Line {
        let (formatter, grammar) = (self.formatter, self.formatter.grammar);
        let lhs = grammar[id].lhs;
        if grammar[lhs].helper.is_some()
            && grammar[id].span == grammar[lhs].span
            && grammar[id].rhs.is_empty()
        {
            say!["without ", formatter.symbol(lhs)]
        } else if grammar.first_round_length(lhs.into()) > 0 {
            say![formatter.written(id), " more than once"]
        } else {
            formatter.written(id)
        }
    }

    pub fn blocks(&self, sentence_using: SentenceUsing) -> Vec<Block> {
        let (failed, total, mut blocks) = (self.failed(), self.outcomes.len(), Vec::new());
        let more = |all: usize, shown: usize| {
            (all > shown).then(|| {
                Block::Paragraph(Role::Dim.on(format!("and {} more; --format json lists all", all - shown)))
            })
        };
        if failed > 0 {
            let mut table = Table::with_headings(["failed sample", "reason"]);
            for (sample, outcome) in self.failures().take(MAX_FAILURES) {
                let (place, reason) = self.failure(sample, outcome);
                table.rows.push(vec![
                    say![
                        sample.source.name.as_str(),
                        place.map(|place| format!(":{place}")).unwrap_or_default()
                    ],
                    reason,
                ]);
            }
            blocks.extend([Block::Table(table)].into_iter().chain(more(failed, MAX_FAILURES)));
        }
        if !self.uncovered.is_empty() {
            let shown = if failed > 0 { MAX_UNCOVERED_BESIDE_FAILURES } else { MAX_UNCOVERED };
            let mut table =
                Table::with_headings(["rule", "line", "unused alternative", "a sentence that would use it"]);
            for &id in self.uncovered.iter().take(shown) {
                let sentence = sentence_using(id)
                    .map_or(Role::Dim.on("none was found"), |text| sentences::text(self.formatter, &text));
                let production = &self.formatter.grammar[id];
                let rule = self.formatter.symbol(self.formatter.grammar[production.lhs].owner);
                let line = self.line_of(production.span).to_string();
                table.rows.push(vec![rule, line.into(), self.alternative(id).cut(COLUMN_WIDTH), sentence]);
            }
            blocks.extend([Block::Table(table)].into_iter().chain(more(self.uncovered.len(), shown)));
        }
        if !self.suspects.is_empty() {
            blocks.extend([
                Block::Heading("Suspect rules, the likeliest first".into()),
                Block::Table(self.suspect_table()),
            ]);
        }
        let verdict = match failed {
            0 => say![Role::Good.on("passed"), ": ", count(total, "sample")],
            _ => say![Role::Error.on("failed"), format!(": {failed} of {}", count(total, "sample"))],
        };
        let used = self.productions - self.uncovered.len();
        let coverage = (self.productions > 0)
            .then(|| format!("; {used} of {} used", count(self.productions, "production")));
        blocks.push(Block::Paragraph(say![verdict, coverage.unwrap_or_default()]));
        blocks
    }

    pub fn json(&self, sentence_using: SentenceUsing) -> ReportJson<'a> {
        let grammar = self.formatter.grammar;
        let failures = self.failures().map(|(sample, outcome)| {
            let (place, reason) = self.failure(sample, outcome);
            let (line, column) = place.map(|place| (place.line, place.column)).unzip();
            FailureJson {
                file: &sample.source.name,
                line,
                column,
                must_accept: sample.must_accept,
                message: reason.to_string(),
            }
        });
        let uncovered = self.uncovered.iter().map(|&id| UncoveredJson {
            production: json::production(grammar, id),
            line: self.line_of(grammar[id].span),
            sentence: sentence_using(id),
        });
        let suspects = self.suspects.iter().map(|Suspect { rule, score, edit }| SuspectJson {
            rule: grammar.name(grammar.head_of(*rule)),
            line: self.line_of(grammar[grammar.head_of(*rule)].span),
            score: (score * 100.0).round() / 100.0,
            edit: edit.as_ref().map(|edit| self.edit(edit).to_string()),
            passed: edit.as_ref().map(|edit| edit.passed),
        });
        let failed = self.failed();
        ReportJson {
            passed: self.outcomes.len() - failed,
            failed,
            failures: failures.collect(),
            uncovered: uncovered.collect(),
            suspects: suspects.collect(),
        }
    }
}
