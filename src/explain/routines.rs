//! What `check` finds out about error routines by trying them, and the errors that have none.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::finding::{Demonstration, Finding};
use crate::diagnostic::{Code, Diagnostic};
use crate::engine::{ErrorPlace, ErrorPlaces, Moment, Parser, Settings, Sink, Stop, Strategy, SyntaxError};
use crate::grammar::routine::{RoutineAction, RoutineId};
use crate::grammar::{Symbol, TerminalId};
use crate::language::Effort;
use crate::notation::write_symbol;
use crate::progress::Unwatched;
use crate::scanner::{Token, TokenizeMode};
use crate::sort::Sort;
use crate::source::Source;
use crate::text::{Block, Line, Role, SymbolFormatter, Table, count, say};
use crate::views::{json, routines, schema};

/// So many inputs are run in the search for routines that loop.
const LOOP_TRIALS: usize = 3_000;

/// A place, and a token that is an error there.
type Error<'a> = (&'a ErrorPlace, TerminalId);

fn input_of(formatter: SymbolFormatter, (place, token): Error) -> Vec<TerminalId> {
    place.prefix.iter().copied().chain((token != formatter.grammar.end()).then_some(token)).collect()
}

fn input_text(formatter: SymbolFormatter, error: Error) -> Line {
    let symbols: Vec<Symbol> = input_of(formatter, error).into_iter().map(Symbol::from).collect();
    formatter.symbols(&symbols)
}

pub fn findings(formatter: SymbolFormatter, parser: &Parser, effort: Effort) -> Vec<Finding> {
    let (grammar, language) = (formatter.grammar, formatter.language);
    let found =
        (!language.routines.is_empty() && !parser.may_loop()).then(|| ErrorPlaces::of(parser, effort));
    let Some(ErrorPlaces { places, .. }) = found.flatten() else { return Vec::new() };
    let mut uses: Vec<Vec<Error>> = vec![Vec::new(); grammar.routines().len()];
    for place in &places {
        for (token, routine) in place.errors(language) {
            routine.into_iter().for_each(|routine| uses[routine.index()].push((place, token)));
        }
    }
    let mut findings = loops(formatter, parser, &uses);
    for (routine, uses) in grammar.routines().zip(&uses) {
        let token = grammar[routine].action.and_then(RoutineAction::terminal);
        if uses.is_empty() {
            findings.extend(never_applies(formatter, routine, &places));
        } else if let Some(token) =
            token.filter(|&token| uses.iter().all(|(place, _)| !place.expected.contains(token)))
        {
            let message = say![
                "the action of ",
                routine.name(),
                " is never carried out, because ",
                formatter.quoted(token),
                " cannot come where the routine applies"
            ];
            let help = say![
                "after `",
                input_text(formatter, (uses[0].0, grammar.end())),
                "`, the parser expects ",
                formatter.one_of(&uses[0].0.expected, 8)
            ];
            findings.push(
                Diagnostic::warning(Code::Routine, message).at(grammar[routine].span).help(help).into(),
            );
        }
    }
    findings
}

fn never_applies(formatter: SymbolFormatter, routine: RoutineId, places: &[ErrorPlace]) -> Option<Finding> {
    let (grammar, language) = (formatter.grammar, formatter.language);
    let condition = language.routines.condition(routine)?;
    let mut winners = BTreeSet::new();
    for place in places {
        let expected = place.all_symbols();
        let covered =
            place.errors(language).into_iter().filter(|&(token, _)| condition.holds(&expected, token));
        winners.extend(covered.filter_map(|(_, winner)| winner));
    }
    // Text that is no token is an error everywhere, and only a routine without `at` is for it.
    let is_for_unknown_text = |place: &ErrorPlace| {
        language.routines.select(&place.all_symbols(), grammar.unknown()) == Some(routine)
    };
    if places.iter().any(is_for_unknown_text) {
        return None;
    }
    let (reason, help) = match Line::series(winners.iter().take(6).map(|winner| winner.name().into()), "or") {
        names if names.is_empty() => (
            say!["no error was found at which ", routines::condition(formatter, routine)],
            "name another symbol or lookahead, or remove the line",
        ),
        names => (
            say![names, " wins at each error that was found for it"],
            "move the line up, or narrow it with `at`",
        ),
    };
    let warning =
        Diagnostic::warning(Code::Routine, say!["the routine ", routine.name(), " never applies: ", reason]);
    let warning = warning.at(grammar[routine].span).help(help);
    Some(
        winners
            .iter()
            .take(2)
            .fold(warning, |warning, &winner| warning.label(grammar[winner].span, winner.name()))
            .into(),
    )
}

/// The routines that have acted on the last token with an error.
#[derive(Default)]
struct LastRoutines {
    position: usize,
    routines: Vec<RoutineId>,
}

impl Sink for LastRoutines {
    fn step(&mut self, _: Moment) {}

    fn error(&mut self, error: SyntaxError) {
        if std::mem::replace(&mut self.position, error.position) != error.position {
            self.routines.clear();
        }
        self.routines.extend(error.routine);
    }
}

/// Runs the parser on the errors whose routine leaves the lookahead where it is.
fn loops(formatter: SymbolFormatter, parser: &Parser, uses: &[Vec<Error>]) -> Vec<Finding> {
    let grammar = formatter.grammar;
    if !Strategy::Phrase.works_with(parser.settings.engine) {
        return Vec::new();
    }
    let parser =
        Parser { settings: Settings { strategy: Strategy::Phrase, ..parser.settings }, ..parser.clone() };
    let blank = formatter.language.input(Source::new("", ""), TokenizeMode::Words);
    let stays = |&routine: &RoutineId| {
        matches!(grammar[routine].action, Some(RoutineAction::Insert(_) | RoutineAction::Pop))
    };
    let mut errors: Vec<Error> =
        grammar.routines().filter(stays).flat_map(|routine| &uses[routine.index()]).copied().collect();
    errors.order_by_key(|&(place, token)| place.prefix.len() + usize::from(token != grammar.end()));
    let (mut findings, mut known) = (Vec::new(), FxHashSet::default());
    for &error in errors.iter().take(LOOP_TRIALS) {
        let tokens = input_of(formatter, error);
        let listed =
            tokens.iter().chain([&grammar.end()]).map(|&terminal| Token::new(terminal, 0, 0)).collect();
        let mut last = LastRoutines::default();
        let outcome = parser.parse(&blank.with_tokens(listed, Vec::new()), &mut last, &mut Unwatched);
        let is_repeated =
            |routine: &RoutineId| last.routines.iter().filter(|&other| other == routine).count() > 1;
        let members: BTreeSet<RoutineId> = last.routines.iter().copied().filter(is_repeated).collect();
        if !outcome.is_ok_and(|outcome| outcome.stop == Some(Stop::RoutineLoop))
            || !known.insert(members.clone())
        {
            continue;
        }
        let names = Line::series(members.iter().map(|routine| routine.name().into()), "and");
        let (noun, pronoun) =
            if members.len() == 1 { ("routine ", "it acts") } else { ("routines ", "they act") };
        let message = say![
            "the ",
            noun,
            names,
            " can loop: ",
            pronoun,
            " again and again, and the lookahead stays an error"
        ];
        let diagnostic =
            members.iter().fold(Diagnostic::warning(Code::Routine, message), |warning, &routine| {
                warning.at(grammar[routine].span)
            });
        let diagnostic = diagnostic.remark("example", input_text(formatter, error));
        let help = "use `at` to name the lookaheads that the action helps with, or insert another token";
        let example = Some(Demonstration { tokens, conflict: None });
        findings.push(Finding { example, ..diagnostic.help(help).into() });
    }
    findings
}

/// The errors that have no routine, one for each set of tokens that can be expected.
pub struct ErrorList<'a> {
    formatter: SymbolFormatter<'a>,
    /// Each place with the tokens that lack a routine there, and the symbol that a routine for them can name.
    errors: Vec<(ErrorPlace, Vec<TerminalId>, Option<Symbol>)>,
    is_complete: bool,
}

impl<'a> ErrorList<'a> {
    pub fn of(formatter: SymbolFormatter<'a>, ErrorPlaces { places, is_complete }: ErrorPlaces) -> Self {
        let mut seen = FxHashSet::default();
        let lacking = |place: ErrorPlace| {
            let errors = place.errors(formatter.language).into_iter();
            let tokens: Vec<TerminalId> =
                errors.filter(|(_, routine)| routine.is_none()).map(|(token, _)| token).collect();
            let symbol = place.nameable_symbols(formatter.language).first().copied();
            (!tokens.is_empty() && seen.insert((place.expected.clone(), symbol)))
                .then_some((place, tokens, symbol))
        };
        Self { formatter, errors: places.into_iter().filter_map(lacking).collect(), is_complete }
    }

    pub fn document(&self) -> Vec<Block> {
        let formatter = self.formatter;
        let mut table = Table::with_headings(["shortest input", "expected", "covered by", "needed only at"]);
        for (place, tokens, symbol) in &self.errors {
            let is_partly_covered = tokens.len() < place.errors(formatter.language).len();
            let at = is_partly_covered
                .then(|| formatter.members(&formatter.grammar.set_of(tokens.iter().copied())).cut(30));
            let on = symbol.map(|symbol| format!("%on {}", write_symbol(formatter.grammar, symbol)));
            let found = Role::Error.on(formatter.grammar.name(tokens[0]));
            let prefix = place.prefix.iter().map(|&token| formatter.symbol(token));
            table.add_row(
                Line::join(prefix.chain([found]), " "),
                [formatter.members(&place.expected).cut(30), on.into(), at.into()],
            );
        }
        if table.rows.iter().all(|row| row.last().is_some_and(Line::is_empty)) {
            table.columns.pop();
            table.rows.iter_mut().for_each(|row| _ = row.pop());
        }
        let summary = match self.errors.len() {
            0 => "Every error that was found has a message.".to_owned(),
            1 => "1 kind of error has no message. The last token of its input is the error.".to_owned(),
            kinds => format!(
                "{} of error have no message. The last token of each input is the error.",
                count(kinds, "kind")
            ),
        };
        let doubt = (!self.is_complete)
            .then_some(" Some may be missing, because the grammar has conflicts or is very large.");
        let table = (!self.errors.is_empty()).then_some(Block::Table(table));
        table.into_iter().chain([Block::Paragraph(say![summary, doubt])]).collect()
    }

    pub fn json(&self) -> schema::ErrorList<'a> {
        let grammar = self.formatter.grammar;
        let errors = self.errors.iter().map(|(place, tokens, symbol)| schema::ListedError {
            input: json::names(grammar, input_of(self.formatter, (place, tokens[0]))),
            found: json::names(grammar, tokens.iter().copied()),
            expected: json::set(grammar, &place.expected),
            on: symbol.map(|symbol| write_symbol(grammar, symbol)),
        });
        schema::ErrorList { errors: errors.collect(), complete: self.is_complete }
    }
}
