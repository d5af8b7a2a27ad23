//! Text to grammar, and back.
//!
//! A front end turns text into [rules as written](written): `yacc`, `antlr` and `coco` by their specifications, and
//! `informal` by trying dialects and keeping the one that makes most sense of the text. `meaning` then separates tokens
//! from rules.

mod antlr;
mod automaton;
mod c;
mod characters;
mod coco;
mod conventions;
mod corrections;
mod dialect;
mod directive_word;
mod directives;
mod ebnf;
mod epsilon;
mod flags;
mod flex;
mod formats;
mod informal;
mod matcher;
mod meaning;
mod overrides;
mod pairs;
mod pieces;
mod ranges;
mod routine_directive;
mod scan_directive;
mod semantics;
mod spelling;
#[cfg(test)]
mod tests;
mod tools;
mod vocabulary;
mod write;
mod write_yacc;
mod written;
mod yacc;

pub use automaton::write::{automaton_of_grammar, write_automaton};
pub use characters::regex_for;
pub use corrections::{Correction, Role, Target};
pub use dialect::{DialectOption, Markup};
pub use directives::{Directives, TokenDirective};
pub use epsilon::may_mean_empty;

pub use flags::{Flag, with_directives};
pub use formats::Notation;
pub use matcher::Matcher;
pub use pairs::Delimiters;
pub use pieces::{Piece, PieceKind};
pub use vocabulary::{ARROWS, OTHER_OPERATORS, is_keyword};
pub use write::{token_directives, write, write_explicitly, write_routine, write_symbol};
pub use write_yacc::write_yacc;

use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::Grammar;
use crate::grammar::automaton::Automaton;
use crate::grammar::yacc::Numbering;
use crate::limits;
use crate::sort::Sort;
use crate::source::{Source, Span};

/// A grammar, and the report of how it was read.
pub struct Reading {
    /// With an automaton, this is the grammar of all strings of its input symbols.
    pub grammar: Grammar,
    pub automaton: Option<Automaton>,
    pub report: ReadingReport,
}

#[derive(Clone, Debug, Default)]
pub struct ReadingReport {
    /// The notation that was detected or declared.
    pub notation: Option<Notation>,
    /// What was assumed, doubted or ignored.
    pub notes: Vec<Diagnostic>,
    /// Other readings, each with a note and the flags that pick it. The note of an unlikely one is not among `notes`.
    pub other_readings: Vec<(Diagnostic, Vec<Flag>)>,
    /// The source in order, but for white space, comments and directives.
    pub pieces: Vec<Piece>,
    /// The flags that the text was read with.
    pub flags: Directives,
    /// All text that is neither rule, directive nor comment, in order. A note reports each part.
    pub ignored: Vec<Span>,
    /// The scanner rules that a predicate or a `REJECT` may keep from matching.
    pub conditional_rules: Vec<Span>,
    /// The bytes that the search for a dialect read, in all its attempts together.
    pub work: usize,
}

impl ReadingReport {
    pub fn other_reading(&self, note: &Diagnostic) -> Option<&[Flag]> {
        self.other_readings.iter().find(|(known, _)| known == note).map(|(_, flags)| &flags[..])
    }
}

/// Reads `text`. The `flags` override its own directives.
pub fn read(text: &str, flags: &Directives) -> Result<Reading, Vec<Diagnostic>> {
    read_files(&Source::new("", text), flags)
}

/// The names of the files that an ANTLR grammar needs beside it.
pub fn wanted_files(text: &str, flags: &Directives) -> Vec<String> {
    let is_antlr =
        flags.notation.map_or_else(|| antlr::has_header(text), |notation| notation == Notation::Antlr);
    if is_antlr { antlr::wanted_files(text) } else { Vec::new() }
}

/// The same for a grammar with those files, and last its `--scanner`, joined on.
pub fn read_files(source: &Source, flags: &Directives) -> Result<Reading, Vec<Diagnostic>> {
    let mut problems = Problems::default();
    let mut grammar = read_stages(source, flags, &mut problems);
    // Repairs come second, so that they cannot change how a correct file is read.
    if grammar.is_none() && problems.notation == Some(Notation::Informal) {
        let mut repaired = Problems { repairs_typos: true, work: problems.work, ..Problems::default() };
        grammar = read_stages(source, flags, &mut repaired);
        problems = if grammar.is_some() { repaired } else { problems };
    }
    let Problems {
        notation,
        kept: mut notes,
        other_readings,
        mut ignored,
        mut pieces,
        conditional_rules,
        work,
        ..
    } = problems;
    notes.order_by_key(|note| (note.severity, note.span()));
    let Some((grammar, automaton)) = grammar else {
        return Err(notes.into_iter().filter(Diagnostic::is_error).collect());
    };
    ignored.order();
    pieces.splice(0..0, ignored.iter().map(|&span| Piece { span, kind: PieceKind::Ignored }));
    let (pieces, flags) = (pieces::in_order(pieces), flags.clone());
    Ok(Reading {
        grammar,
        automaton,
        report: ReadingReport {
            notation,
            notes,
            other_readings,
            pieces,
            flags,
            ignored,
            conditional_rules,
            work,
        },
    })
}

fn read_stages(
    source: &Source,
    flags: &Directives,
    problems: &mut Problems,
) -> Option<(Grammar, Option<Automaton>)> {
    let mut flags = flags.clone();
    flags.corrections.splice(0..0, Correction::in_text(source.own_text()));
    let ignored = corrections::ignored_text(source, &flags.corrections);
    corrections::report_unused_pairs(source, &flags.corrections, problems);
    let roles = corrections::Roles::of(source, &flags.corrections);
    let mut actions = semantics::find(source.own_text());
    actions.retain(|action| !ignored.iter().any(|line| line.range().contains(&(action.span.start as usize))));
    let hidden: Vec<Span> = ignored.iter().copied().chain(actions.iter().map(|action| action.span)).collect();
    let blanked = (!hidden.is_empty()).then(|| source.blanked(&hidden));
    let source = blanked.as_ref().unwrap_or(source);
    problems.ignored.extend(ignored);
    let text = source.own_text();
    let flags = &Directives { notation: flags.notation.or_else(|| Notation::declared_in(text)), ..flags };
    let notation = flags.notation.map_or_else(|| detect(text), Ok);
    let notation = notation.map_err(|refusal| problems.add(refusal)).ok()?;
    problems.notation = Some(notation);
    if !roles.is_empty() && !matches!(notation, Notation::Informal | Notation::Explicit) {
        let flag = if roles.replacements.is_empty() { "--role" } else { "--replace" };
        let message = format!("`{flag}` has no effect on a file in the notation `{}`", notation.name());
        problems
            .add(Diagnostic::warning(Code::Ignored, message).help("that notation leaves nothing to guess"));
    }
    let written = match notation {
        Notation::Automaton => return finish(automaton::read(text, flags, problems), problems),
        Notation::Jflap => return finish(automaton::jflap::read(text, flags, problems), problems),
        Notation::Antlr => antlr::read(source, flags, problems),
        Notation::Coco => coco::read(text, flags, problems),
        Notation::Yacc => yacc::read(source, flags, problems),
        Notation::Informal | Notation::Explicit => informal::read(text, flags, roles, problems),
    };
    problems.none_fatal()?;
    let mut written = written?;
    if flags.scanner.is_some() && source.files().count() > 1 {
        written.directives.scans = flex::read(source, &written, flags, problems);
    }
    overrides::report_unused(flags, problems);
    if flags.numbering == Numbering::Bison && notation != Notation::Yacc {
        let problem =
            Diagnostic::error(Code::Notation, "`--numbers bison` is for a yacc file, and this is not one");
        problems.add(problem.help("leave the flag out"));
    }
    problems.none_fatal()?;
    finish(
        meaning::resolve(source.text(), written, &actions, problems).map(|definition| (definition, None)),
        problems,
    )
}

fn detect(text: &str) -> Result<Notation, Diagnostic> {
    let is_section_mark = |line: &str| {
        let after = line.trim_start().strip_prefix("%%").map(str::trim_start);
        let is_rule = |text: &str| {
            text.split_once(':').is_some_and(|(name, _)| {
                name.split_whitespace().count() == 1 && text.contains([';', '|', '\''])
            })
        };
        after.is_some_and(|after| after.is_empty() || after.starts_with(['/', '(']) || is_rule(after))
    };
    if text.trim_start().starts_with('<') && text.contains("<structure") {
        return Ok(Notation::Jflap);
    } else if automaton::is_one(text) {
        return Ok(Notation::Automaton);
    } else if antlr::has_header(text) {
        return Ok(Notation::Antlr);
    } else if coco::heading(text).is_some() {
        return Ok(Notation::Coco);
    }
    let has_sections = text.contains("%%") && text.lines().any(is_section_mark);
    match formats::foreign_line(text) {
        Some((format, span)) => Err(format.refusal(span)),
        None if has_sections => Ok(Notation::Yacc),
        None => Ok(Notation::Informal),
    }
}

fn finish(
    described: Option<automaton::Described>,
    problems: &mut Problems,
) -> Option<(Grammar, Option<Automaton>)> {
    problems.none_fatal()?;
    let (definition, automaton) = described?;
    let grammar = Grammar::lower(definition);
    check_size(&grammar, problems);
    problems.none_fatal().map(|()| (grammar, automaton))
}

fn check_size(grammar: &Grammar, problems: &mut Problems) {
    let terminals = grammar.terminals().len() - 1;
    let sizes = [
        ("nonterminals", grammar.nonterminals().len(), limits::NONTERMINALS),
        ("terminals", terminals, limits::TERMINALS),
        ("productions times terminals", grammar.productions().len() * terminals, limits::TABLE_CELLS),
    ];
    if let Some((what, size, limit)) = sizes.into_iter().find(|(_, size, limit)| size > limit) {
        let message = format!("the grammar has {size} {what}, and the limit is {limit}");
        problems.add(Diagnostic::error(Code::Limit, message).help("debug one part of it at a time"));
    }
}

/// Collects the diagnostics of all stages, so that several mistakes are reported at once.
#[derive(Default)]
struct Problems {
    notation: Option<Notation>,
    kept: Vec<Diagnostic>,
    errors: usize,
    conditional_rules: Vec<Span>,
    /// The lines for which an `--action` has been used.
    overridden_lines: Vec<u32>,
    other_readings: Vec<(Diagnostic, Vec<Flag>)>,
    pieces: Vec<Piece>,
    /// A stray quote or bracket is repaired with a warning, and is not an error.
    repairs_typos: bool,
    ignored: Vec<Span>,
    work: usize,
}

impl Problems {
    /// More diagnostics of one kind would only hide the first.
    const MOST_ERRORS: usize = 20;
    const MOST_OTHERS: usize = 500;

    fn add(&mut self, problem: Diagnostic) {
        let Self { kept, errors, .. } = self;
        if problem.is_error() && *errors < Self::MOST_ERRORS {
            *errors += 1;
            kept.push(problem);
        } else if !problem.is_error() && kept.len() < Self::MOST_OTHERS {
            kept.push(problem);
        }
    }

    /// Adds a note, with the flag that gives the other reading.
    fn offer(&mut self, note: Diagnostic, other: Flag) {
        self.other_readings.push((note.clone(), vec![other]));
        self.add(note);
    }

    fn union_with(&mut self, other: Self) {
        other.kept.into_iter().for_each(|problem| self.add(problem));
        self.other_readings.extend(other.other_readings);
        self.ignored.extend(other.ignored);
    }

    fn none_fatal(&self) -> Option<()> {
        (self.errors == 0).then_some(())
    }
}

/// `a`, `b` and `c`, cut short if there are many.
fn listed<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    series(names.into_iter().map(|name| format!("`{}`", name.as_ref())).collect())
}

fn series(mut parts: Vec<String>) -> String {
    if parts.len() > 12 {
        let more = parts.len() - 10;
        parts.splice(10.., [format!("{more} more")]);
    }
    match parts.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => parts.concat(),
    }
}
