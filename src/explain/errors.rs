//! Syntax errors as a good compiler reports them: where, what was found, what was expected, and what recovery did.

use super::shadowing;
use super::{outcome, trees};
use crate::analysis::lr::LrAction;
use crate::diagnostic::{Code, Diagnostic};
use crate::engine::{Action, Edit, Entry, Machine, Moment, Outcome, Parser, Sink, Stop, SyntaxError, Why};
use crate::grammar::{Symbol, TerminalId};
use crate::language::Language;
use crate::scanner::Reading;
use crate::scanner::{Input, Origin, Token};
use crate::source::escape;
use crate::source::lookalike::script_mix_up;
use crate::text::{Line, Role, SymbolFormatter, count, grouped, say};
use crate::views::json;
use crate::views::schema;

/// How many skipped tokens or popped symbols are named.
const NAMED: usize = 5;

/// The first few of something, and how many there were.
struct FirstFew<T> {
    first: Vec<T>,
    count: usize,
}

impl<T> FirstFew<T> {
    const NONE: Self = Self { first: Vec::new(), count: 0 };

    fn add(&mut self, item: T) {
        self.count += 1;
        if self.first.len() < NAMED {
            self.first.push(item);
        }
    }
}

/// A reported error, and all that recovery did until the next.
pub struct Incident {
    pub error: SyntaxError,
    /// Tried advice, in place of a hint.
    pub help: Option<String>,
    skipped: FirstFew<Token>,
    missing: FirstFew<Symbol>,
    discarded: usize,
    suppressed: usize,
    used_error: bool,
    restarted: bool,
}

/// Hands each of the first `most` incidents to `tell`, which says whether to go on.
pub struct Incidents<'a, F> {
    parser: &'a Parser,
    current: Option<Incident>,
    left: usize,
    tell: F,
    is_wanted: bool,
}

impl<'a, F: FnMut(Incident) -> bool> Incidents<'a, F> {
    pub fn new(parser: &'a Parser, most: usize, tell: F) -> Self {
        Self { parser, current: None, left: most, tell, is_wanted: true }
    }

    fn close(&mut self) {
        if let Some(incident) = self.current.take() {
            self.is_wanted &= (self.tell)(incident);
        }
    }

    #[cold]
    fn note(&mut self, moment: Moment) {
        let Some(incident) = &mut self.current else { return };
        let language = &self.parser.language;
        match moment.action {
            Action::Skip(_) => incident.skipped.add(moment.input[0]),
            Action::Pop(why) if why == Why::Unwind || self.parser.machine.is_bottom_up() => {
                incident.discarded += 1
            }
            Action::Pop(_) => {
                let symbol = moment.stack[moment.floor].symbol();
                if !language.sets.nullable(symbol) {
                    incident.missing.add(symbol);
                }
            }
            Action::Push(_, Why::Restart) => incident.restarted = true,
            Action::Reject(_) => self.close(),
            _ => {}
        }
    }
}

impl<F: FnMut(Incident) -> bool> Sink for Incidents<'_, F> {
    #[inline]
    fn step(&mut self, moment: Moment) {
        if moment.action.is_recovery() || matches!(moment.action, Action::Reject(_)) {
            self.note(moment);
        }
    }

    fn error(&mut self, error: SyntaxError) {
        if error.suppressed {
            self.current.iter_mut().for_each(|incident| incident.suppressed += 1);
            return;
        }
        self.close();
        if self.left > 0 {
            self.left -= 1;
            let (skipped, missing) = (FirstFew::NONE, FirstFew::NONE);
            self.current = Some(Incident {
                error,
                help: None,
                skipped,
                missing,
                discarded: 0,
                suppressed: 0,
                used_error: false,
                restarted: false,
            });
        }
    }

    fn supplying(&mut self, token: Option<Token>) {
        if let (Some(incident), Some(token)) = (&mut self.current, token) {
            incident.used_error |= Some(token.terminal) == self.parser.language.grammar.error;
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
    (has_action && !error.fix.is_empty())
        .then_some(" (found by parsing ahead; the table would detect it only later)")
}

/// `expected a or b, found c`
pub fn complaint(formatter: SymbolFormatter, input: &Input, error: &SyntaxError, most: usize) -> Line {
    if error.expected.is_empty() {
        let Language { grammar, faults, .. } = formatter.language;
        let is_barren = |&&rule: &&_| faults.is_reachable(rule) && !faults.is_productive(rule);
        let rules = grammar.rules().iter().filter(is_barren).take(most).map(|&rule| formatter.symbol(rule));
        let rules = Line::series(rules, "and");
        let cause =
            if rules.is_empty() { rules } else { say![", as ", rules, " can derive no string of terminals"] };
        return say!["no token can come here", cause, "; found ", formatter.found(input, error.found)];
    }
    say![
        "expected ",
        formatter.one_of(&error.expected, most),
        ", found ",
        formatter.found(input, error.found)
    ]
}

/// The edits, as advice: ``insert `;` before `end` ``.
pub fn fix(formatter: SymbolFormatter, input: &Input, error: &SyntaxError) -> Line {
    Line::series(error.fix.iter().map(|&(change, token)| edit(formatter, input, error, change, token)), "and")
}

pub fn edit(
    formatter: SymbolFormatter,
    input: &Input,
    error: &SyntaxError,
    edit: Edit,
    token: Token,
) -> Line {
    let mut there = if token.terminal == formatter.grammar.end() {
        formatter.quoted(token.terminal)
    } else {
        say!["`", formatter.token(input, token), "`"]
    };
    if token != error.found {
        there.push(format!(" at {}", input.source.position(token.start())));
    }
    match edit {
        Edit::Insert(terminal) => say!["insert ", formatter.quoted(terminal), " before ", there],
        Edit::Replace(terminal) => say!["replace ", there, " with ", formatter.quoted(terminal)],
        Edit::Delete | Edit::Keep => say!["delete ", there],
    }
}

impl Incident {
    pub fn message(&self, formatter: SymbolFormatter, input: &Input) -> Line {
        let complaint = complaint(formatter, input, &self.error, 12);
        if self.error.fix.is_empty() {
            complaint
        } else {
            say![complaint, "; ", fix(formatter, input, &self.error)]
        }
    }

    fn recovery(&self, formatter: SymbolFormatter, input: &Input) -> Line {
        let more = |count: usize| {
            if count > NAMED { format!(" and {} more", grouped(count - NAMED)) } else { String::new() }
        };
        let skipped = Line::join(self.skipped.first.iter().map(|&token| formatter.token(input, token)), " ");
        let name = |&symbol: &Symbol| match symbol {
            Symbol::Terminal(terminal) => formatter.quoted(terminal),
            Symbol::Nonterminal(nonterminal) => formatter.subject(nonterminal),
        };
        let deeds = [
            (!self.error.fix.is_empty()).then(|| "continued as if that edit had been made".into()),
            self.restarted.then(|| say!["started a new ", formatter.symbol(formatter.grammar.start)]),
            (self.discarded > 0).then(|| format!("popped {}", count(self.discarded, "symbol")).into()),
            self.used_error.then(|| "used an error production".into()),
            (self.skipped.count > 0).then(|| say!["skipped `", skipped, "`", more(self.skipped.count)]),
            (self.missing.count > 0).then(|| {
                say![
                    "took ",
                    Line::join(self.missing.first.iter().map(name), ", "),
                    more(self.missing.count),
                    " as missing"
                ]
            }),
            (self.suppressed > 0)
                .then(|| format!("suppressed {}", count(self.suppressed, "follow-up error")).into()),
        ];
        Line::join(deeds.into_iter().flatten(), "; ")
    }

    fn help(&self, formatter: SymbolFormatter, input: &Input) -> Option<String> {
        let cause = shadowing::cause(formatter.language, input, &self.error);
        cause.or_else(|| self.help.clone()).or_else(|| hint(formatter, input, &self.error))
    }

    pub fn diagnostic(&self, formatter: SymbolFormatter, input: &Input) -> Diagnostic {
        let found = self.error.found;
        let label = match found.origin() {
            Origin::Injected(_) => format!("`{}` is injected here", formatter.token(input, found)),
            _ => String::new(),
        };
        let mut diagnostic = Diagnostic::error(Code::Syntax, self.message(formatter, input).to_string())
            .label(found.span(), label);
        if let Some((_, early)) = self.error.fix.first().filter(|(_, token)| token.start() < found.start()) {
            diagnostic = diagnostic.label(early.span(), "the fix is here");
        }
        let recovery = self.recovery(formatter, input);
        if !recovery.is_empty() {
            diagnostic = diagnostic.remark("recovery", recovery.to_string());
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
            text: input.text_of(found),
            recovery: self.recovery(formatter, input).to_string(),
            help: self.help(formatter, input),
            fix: self
                .error
                .fix
                .iter()
                .map(|&(edit, token)| edit_json(formatter, input, edit, token))
                .collect(),
        }
    }
}

fn edit_json<'a>(
    formatter: SymbolFormatter<'a>,
    input: &Input,
    edit: Edit,
    token: Token,
) -> schema::Edit<'a> {
    let (edit, terminal) = match edit {
        Edit::Insert(terminal) => ("insert", Some(terminal)),
        Edit::Replace(terminal) => ("replace", Some(terminal)),
        Edit::Delete | Edit::Keep => ("delete", None),
    };
    let position = input.source.position(token.start());
    schema::Edit {
        edit,
        terminal: terminal.map(|terminal| formatter.grammar.name(terminal)),
        line: position.line,
        column: position.column,
    }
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

/// `accepted`, or `rejected` and why.
pub fn verdict(formatter: SymbolFormatter, outcome: &Outcome) -> Line {
    let errors = count(outcome.reported, "error");
    match outcome.stop {
        None => {
            let trees =
                outcome.trees.map(|trees| format!(", {}", trees::how_many(trees))).unwrap_or_default();
            say![Role::Good.on("accepted"), format!(": {}{trees}", count(outcome.tokens, "token"))]
        }
        Some(Stop::Recovered) => say![Role::Error.on("rejected"), format!(": {errors}")],
        Some(stop) => say![
            Role::Error.on("rejected"),
            format!(": {errors}; "),
            outcome::stop_reason(formatter, stop, outcome)
        ],
    }
}
