//! What the editor reports about its text: the findings of `check`, and the sets.

use crate::diagnostic::{Diagnostic, Severity};
use crate::engine::{Engine, Parser, Settings};
use crate::explain::check::Check;
use crate::language::{Effort, Model};
use crate::project::{Problem, Project};
use crate::screen::examples::{Sentences, one_line};
use crate::source::Source;
use crate::text::{Glyphs, Line, Role, SymbolFormatter, Table, say};

const MAX_FINDINGS: usize = 20;
const MAX_SETS: usize = 500;
const MAX_SET_WIDTH: usize = 36;
const INVITATION: [&str; 5] = [
    "Paste or type a grammar, in any common notation. For example:",
    "",
    "  E  -> T E'             <list> ::= <item> | <item> \",\" <list>",
    "  E' -> + T E' | eps",
    "  T  -> id | ( E )       sum = term { \"+\" term } .",
];

#[derive(Clone, Default)]
pub struct Report {
    pub findings: Vec<Line>,
    pub sets: Vec<Line>,
    /// The rows that a finding points at, counted from 0.
    pub marks: Vec<(usize, Severity)>,
}

impl Report {
    /// `width` is that of the findings.
    pub fn of(project: &Project, engine: Option<Engine>, glyphs: Glyphs, width: usize) -> Self {
        if project.draft.as_ref().is_some_and(|text| text.trim().is_empty()) {
            return Self { findings: INVITATION.map(|line| Role::Dim.on(line)).into(), ..Self::default() };
        }
        let checked = project.load_written().and_then(|written| {
            let sentences = Sentences::of(&written, project.tokenize_mode);
            Self::of_model(
                &written,
                engine.unwrap_or(project.opening_engine(&written)),
                &sentences,
                glyphs,
                width,
            )
        });
        checked.unwrap_or_else(|problem| {
            let marks = match &problem {
                Problem::InText(text) => marks(text.problems.iter(), &text.source),
                Problem::Plain { .. } => Vec::new(),
            };
            Self { findings: problem.lines(width), sets: Vec::new(), marks }
        })
    }

    fn of_model(
        written: &Model,
        engine: Engine,
        sentences: &Sentences,
        glyphs: Glyphs,
        width: usize,
    ) -> Result<Self, Problem> {
        let parser = Parser::of_model(written, Settings::for_model(engine, written))
            .map_err(|error| Problem::of_session(error.into(), &written.vocabulary().grammar))?;
        let check = Check::of(&parser, glyphs, Effort::Quick);
        let mut findings: Vec<Line> = check.summary().into_iter().take(2).collect();
        for (title, examples) in [("Sentences", &sentences.shortest), ("At random", &sentences.random)] {
            let texts = Line::join(
                examples.iter().map(|example| one_line(&example.text, width)),
                Role::Dim.on(" │ "),
            );
            findings
                .extend((!texts.is_empty()).then(|| say![Role::Dim.on(title).padded(11), texts].cut(width)));
        }
        for finding in check.findings.iter().take(MAX_FINDINGS) {
            findings.push(Line::default());
            findings.extend(finding.lines(&parser.language, width));
        }
        Ok(Self {
            findings,
            sets: written
                .language()
                .map(|language| sets(SymbolFormatter::new(language, glyphs)))
                .unwrap_or_default(),
            marks: marks(check.findings.iter().map(|finding| &finding.diagnostic), written.source()),
        })
    }
}

fn marks<'a>(diagnostics: impl Iterator<Item = &'a Diagnostic>, source: &Source) -> Vec<(usize, Severity)> {
    let mark = |diagnostic: &Diagnostic| {
        let (file, position) = source.place(diagnostic.span()?.range().start);
        (file == source.name).then_some((position.line as usize - 1, diagnostic.severity))
    };
    diagnostics.filter_map(mark).collect()
}

fn sets(formatter: SymbolFormatter) -> Vec<Line> {
    let (sets, mut table) = (&formatter.language.sets, Table::with_headings(["", "FIRST", "FOLLOW"]));
    for &rule in formatter.grammar.rules().iter().take(MAX_SETS) {
        table.rows.push(vec![
            formatter.symbol(rule).cut(20),
            formatter.first_members(sets, &[rule.into()]).cut(MAX_SET_WIDTH),
            formatter.members(sets.follow(rule)),
        ]);
    }
    table.lines().collect()
}
