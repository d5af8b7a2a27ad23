//! Syntax errors as a good compiler reports them: where, what was found, what was expected, and what recovery did.

use super::shadowing;
use super::{outcome, trees};
use crate::analysis::lr::LrAction;
use crate::diagnostic::{Code, Diagnostic};
use crate::engine::{Action, Edit, Entry, Machine, Moment, Outcome, Parser, Sink, Stop, SyntaxError, Why};
use crate::grammar::{Grammar, Symbol, TerminalId};
use crate::language::Language;
use crate::scanner::Reading;
use crate::scanner::{Input, Origin, Token};
use crate::source::escape;
use crate::source::lookalike::script_mix_up;
use crate::text::{Line, Role, SymbolFormatter, count, grouped, say};
use crate::views::{json, schema};

/// How many skipped tokens or popped symbols are named.
const NAMED: usize = 5;

/// A reported error, and all that recovery did until the next.
pub struct ErrorReport {
    pub error: SyntaxError,
    /// Advice that has been tried. It takes the place of a hint.
    pub help: Option<String>,
    recovery: RecoverySummary,
}

#[derive(Default)]
struct RecoverySummary {
    /// These two hold only the first few, and the counts are of all.
    skipped: Vec<Token>,
    missing: Vec<Symbol>,
    skipped_count: usize,
    missing_count: usize,
    discarded: usize,
    suppressed: usize,
    used_error: bool,
    restarted: bool,
}

/// Hands each of the first `most` errors to `receive`, which returns whether to go on.
pub struct ErrorReporter<'a, F> {
    parser: &'a Parser,
    current: Option<ErrorReport>,
    left: usize,
    receive: F,
    is_wanted: bool,
}

impl<'a, F: FnMut(ErrorReport) -> bool> ErrorReporter<'a, F> {
    pub fn new(parser: &'a Parser, most: usize, receive: F) -> Self {
        Self { parser, current: None, left: most, receive, is_wanted: true }
    }

    fn close(&mut self) {
        if let Some(report) = self.current.take() {
            self.is_wanted &= (self.receive)(report);
        }
    }

    #[cold]
    fn note(&mut self, moment: Moment) {
        let Some(ErrorReport { recovery, .. }) = &mut self.current else { return };
        match moment.action {
            Action::Skip(_) => {
                recovery.skipped_count += 1;
                recovery.skipped.extend((recovery.skipped_count <= NAMED).then_some(moment.input[0]));
            }
            Action::Pop(why) if why == Why::Unwind || self.parser.machine.is_bottom_up() => {
                recovery.discarded += 1
            }
            Action::Pop(_) => {
                let symbol = moment.stack[moment.floor].symbol();
                if !self.parser.language.sets.nullable(symbol) {
                    recovery.missing_count += 1;
                    recovery.missing.extend((recovery.missing_count <= NAMED).then_some(symbol));
                }
            }
            Action::Push(_, Why::Restart) => recovery.restarted = true,
            Action::Reject(_) => self.close(),
            _ => {}
        }
    }
}

impl<F: FnMut(ErrorReport) -> bool> Sink for ErrorReporter<'_, F> {
    #[inline]
    fn step(&mut self, moment: Moment) {
        if moment.action.is_recovery() || matches!(moment.action, Action::Reject(_)) {
            self.note(moment);
        }
    }

    fn error(&mut self, error: SyntaxError) {
        if error.suppressed {
            self.current.iter_mut().for_each(|report| report.recovery.suppressed += 1);
            return;
        }
        self.close();
        if self.left > 0 {
            self.left -= 1;
            self.current = Some(ErrorReport { error, help: None, recovery: RecoverySummary::default() });
        }
    }

    fn supplying(&mut self, token: Option<Token>) {
        if let (Some(report), Some(token)) = (&mut self.current, token) {
            report.recovery.used_error |= Some(token.terminal) == self.parser.language.grammar.error;
        }
    }

    fn wants_more(&self) -> bool {
        self.is_wanted
    }
}

/// `phrase` and `repair` parse ahead, so they report an error at a step for which the table may still have an action.
pub fn found_early(
    parser: &Parser,
    top: Entry,
    lookahead: TerminalId,
    error: &SyntaxError,
) -> Option<&'static str> {
    let has_action = match (&parser.machine, top.symbol()) {
        (Machine::Lr(table), _) => {
            !matches!(table.action(top.state(), lookahead), LrAction::Error | LrAction::Forbidden)
        }
        (Machine::Ll, Symbol::Nonterminal(row)) => parser.language.table.cell(row, lookahead).is_some(),
        (Machine::Ll, Symbol::Terminal(terminal)) => terminal == lookahead,
        _ => false,
    };
    (has_action && (!error.fix.is_empty() || error.runs_routine))
        .then_some(" (found by parsing ahead; the table would detect it only later)")
}

/// The message of the error's routine, or else what was expected and found.
pub fn complaint(formatter: SymbolFormatter, input: &Input, error: &SyntaxError, most: usize) -> Line {
    match error.routine {
        Some(routine) => {
            say![formatter.grammar[routine].message.as_str(), Role::Dim.on(format!(" [{}]", routine.name()))]
        }
        None => mismatch(formatter, input, error, most),
    }
}

/// `expected a or b, found c`
fn mismatch(formatter: SymbolFormatter, input: &Input, error: &SyntaxError, most: usize) -> Line {
    let found = formatter.found(input, error.found);
    if !error.expected.is_empty() {
        return say!["expected ", formatter.one_of(&error.expected, most), ", found ", found];
    }
    let Language { grammar, faults, .. } = formatter.language;
    let is_unproductive = |&&rule: &&_| faults.is_reachable(rule) && !faults.is_productive(rule);
    let rules = grammar.rules().iter().filter(is_unproductive).take(most).map(|&rule| formatter.symbol(rule));
    let rules = Line::series(rules, "and");
    let cause = (!rules.is_empty()).then(|| say![", because ", rules, " can derive no string of terminals"]);
    say!["no token can come here", cause, "; found ", found]
}

/// The edits, as advice: ``insert `;` before `end` ``.
pub fn fix(formatter: SymbolFormatter, input: &Input, error: &SyntaxError) -> Line {
    Line::series(error.fix.iter().map(|&change| edit(formatter, input, error, change)), "and")
}

pub fn edit(
    formatter: SymbolFormatter,
    input: &Input,
    error: &SyntaxError,
    (edit, token): (Edit, Token),
) -> Line {
    let mut there = if token.terminal == formatter.grammar.end() {
        formatter.quoted(token.terminal)
    } else {
        say!["`", formatter.token(input, token), "`"]
    };
    if token != error.found {
        there.push(say![" at ", input.source.position(token.start())]);
    }
    match edit {
        Edit::Insert(terminal) => say!["insert ", formatter.quoted(terminal), " before ", there],
        Edit::Replace(terminal) => say!["replace ", there, " with ", formatter.quoted(terminal)],
        Edit::Delete | Edit::Keep => say!["delete ", there],
    }
}

impl ErrorReport {
    pub fn message(&self, formatter: SymbolFormatter, input: &Input) -> Line {
        if let Some(routine) = self.error.routine {
            return formatter.grammar[routine].message.as_str().into();
        }
        let fix = (!self.error.fix.is_empty()).then(|| say!["; ", fix(formatter, input, &self.error)]);
        say![complaint(formatter, input, &self.error, 12), fix]
    }

    fn recovery(&self, formatter: SymbolFormatter, input: &Input) -> Line {
        let RecoverySummary { skipped_count, missing_count, discarded, suppressed, .. } = self.recovery;
        let more = |count: usize| (count > NAMED).then(|| say![" and ", grouped(count - NAMED), " more"]);
        let skipped =
            Line::join(self.recovery.skipped.iter().map(|&token| formatter.token(input, token)), " ");
        let name = |&symbol: &Symbol| match symbol {
            Symbol::Terminal(terminal) => formatter.quoted(terminal),
            Symbol::Nonterminal(nonterminal) => formatter.subject(nonterminal),
        };
        let missing = Line::join(self.recovery.missing.iter().map(name), ", ");
        let actions = [
            (!self.error.fix.is_empty()).then(|| match self.error.routine {
                Some(_) => fix(formatter, input, &self.error),
                None => "continued as if that edit had been made".into(),
            }),
            self.recovery
                .restarted
                .then(|| say!["started a new ", formatter.symbol(formatter.grammar.start)]),
            (discarded > 0).then(|| say!["popped ", count(discarded, "symbol")]),
            self.recovery.used_error.then(|| "used an error production".into()),
            (skipped_count > 0).then(|| say!["skipped `", skipped, "`", more(skipped_count)]),
            (missing_count > 0).then(|| say!["took ", missing, more(missing_count), " as missing"]),
            (suppressed > 0).then(|| say!["suppressed ", count(suppressed, "follow-up error")]),
        ];
        let routine = self.error.routine.filter(|_| self.error.runs_routine);
        say![
            routine.map(|routine| format!("routine {}: ", routine.name())),
            Line::join(actions.into_iter().flatten(), "; ")
        ]
    }

    fn help(&self, formatter: SymbolFormatter, input: &Input) -> Option<String> {
        let cause = shadowing::cause(formatter.language, input, &self.error);
        cause.or_else(|| self.help.clone()).or_else(|| hint(formatter, input, &self.error))
    }

    pub fn diagnostic(&self, formatter: SymbolFormatter, input: &Input) -> Diagnostic {
        let found = self.error.found;
        let label = match found.origin() {
            Origin::Injected(_) => format!("`{}` is injected here", formatter.token(input, found)),
            _ if self.error.routine.is_some() => mismatch(formatter, input, &self.error, 6).into(),
            _ => String::new(),
        };
        let mut diagnostic =
            Diagnostic::error(Code::Syntax, self.message(formatter, input)).label(found.span(), label);
        if let Some((_, early)) = self.error.fix.first().filter(|(_, token)| token.start() < found.start()) {
            diagnostic = diagnostic.label(early.span(), "the fix is here");
        }
        let recovery = self.recovery(formatter, input);
        if !recovery.is_empty() {
            diagnostic = diagnostic.remark("recovery", recovery);
        }
        self.help(formatter, input).into_iter().fold(diagnostic, Diagnostic::help)
    }

    pub fn json<'a>(&self, formatter: SymbolFormatter<'a>, input: &'a Input) -> schema::SyntaxError<'a> {
        let (found, position) = (self.error.found, input.source.position(self.error.found.start()));
        schema::SyntaxError {
            line: position.line,
            column: position.column,
            found: json::token_name(formatter.grammar, input, found),
            expected: json::set(formatter.grammar, &self.error.expected),
            message: self.message(formatter, input).to_string(),
            routine: self.error.routine.map(|routine| routine.name()),
            text: input.text_of(found),
            recovery: self.recovery(formatter, input).to_string(),
            help: self.help(formatter, input),
            fix: self.error.fix.iter().map(|&edit| edit_json(formatter.grammar, input, edit)).collect(),
        }
    }
}

fn edit_json<'a>(grammar: &'a Grammar, input: &Input, (edit, token): (Edit, Token)) -> schema::Edit<'a> {
    let (edit, terminal) = match edit {
        Edit::Insert(terminal) => ("insert", Some(grammar.name(terminal))),
        Edit::Replace(terminal) => ("replace", Some(grammar.name(terminal))),
        Edit::Delete | Edit::Keep => ("delete", None),
    };
    let position = input.source.position(token.start());
    schema::Edit { edit, terminal, line: position.line, column: position.column }
}

/// What the text that failed shows by itself.
pub fn hint(formatter: SymbolFormatter, input: &Input, error: &SyntaxError) -> Option<String> {
    let (grammar, text) = (formatter.grammar, input.text_of(error.found));
    let mut texts = grammar
        .input_terminals()
        .map(|terminal| grammar[terminal].literal().unwrap_or(grammar.name(terminal)));
    let is_unknown = error.found.terminal == grammar.unknown();
    if let Some(cause) = shadowing::cause(formatter.language, input, error) {
        return Some(cause);
    }
    if is_unknown && input.reading == Reading::Words && formatter.language.lexicon.is_nonterminal(text) {
        return Some(format!("`{}` is a nonterminal, and an input consists only of terminals", escape(text)));
    }
    if is_unknown
        && matches!(text, "\"" | "'")
        && grammar.input_terminals().any(|terminal| grammar[terminal].is_class())
    {
        return Some(
            "no token begins at this quote: is the string closed, and are its escapes valid?".into(),
        );
    }
    let is_free = is_unknown || grammar[error.found.terminal].is_class();
    if is_free { texts.find_map(|meant| script_mix_up(text, meant)) } else { None }
}

/// `accepted`, or `rejected` and why. A run that was stopped before any error has decided nothing.
pub fn verdict(formatter: SymbolFormatter, outcome: &Outcome) -> Line {
    let errors = count(outcome.reported, "error");
    match outcome.stop {
        None => {
            let trees = outcome.trees.map(|trees| say![", ", trees::how_many(trees)]);
            say![Role::Good.on("accepted"), ": ", count(outcome.tokens, "token"), trees]
        }
        Some(Stop::BrokenCondition) => {
            say![Role::Error.on("rejected"), ": ", count(outcome.semantic_errors, "semantic error")]
        }
        Some(Stop::Recovered) => say![Role::Error.on("rejected"), ": ", errors],
        Some(stop) if outcome.reported == 0 => {
            say![Role::Warning.on("undecided"), ": ", outcome::stop_reason(formatter, stop, outcome)]
        }
        Some(stop) => say![
            Role::Error.on("rejected"),
            ": ",
            errors,
            "; ",
            outcome::stop_reason(formatter, stop, outcome)
        ],
    }
}
