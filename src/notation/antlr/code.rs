//! The actions and predicates of an ANTLR grammar. Those that can change the tokens or the parse are understood, or get a warning.

use std::ops::Range;

use super::syntax::{self, File, Rule, is_token_name};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::notation::c::{self, Lexeme};
use crate::notation::directives::Directives;
use crate::notation::tools::{self, Kind, Token};
use crate::notation::{Problems, overrides};
use crate::source::{Source, Span};

/// The lexer's methods that do what a command does, each with that command. Targets differ in their letter case.
const COMMANDS: &[(&str, &str)] = &[
    ("skip", "skip"),
    ("more", "more"),
    ("settype", "type"),
    ("setchannel", "channel"),
    ("mode", "mode"),
    ("setmode", "mode"),
    ("pushmode", "pushMode"),
    ("popmode", "popMode"),
];
/// The functions that are known to leave the tokens as they are, and the keywords that look like calls.
const HARMLESS: &[&str] = &[
    "settext", "gettext", "getline", "print", "println", "printf", "str", "len", "int", "if", "while", "for",
];
const STATE: &[&str] = &["type", "_type", "channel", "_channel", "_mode", "_input", "throw", "raise"];

/// Removes the alternatives whose predicates are known to be false, and reports the predicates that are not known.
pub fn settle_predicates(files: &mut [File], source: &Source, flags: &Directives, problems: &mut Problems) {
    let mut unknown = Vec::new();
    for rule in files.iter_mut().flat_map(|file| &mut file.rules) {
        let mut at = 0;
        while let Some(&token) = rule.body.get(at) {
            at += 1;
            let is_predicate = rule.body.get(at).is_some_and(|next| next.is("?"));
            let reports_error = || {
                !is_token_name(rule.name.text) && token.text.to_lowercase().contains("notifyerrorlisteners")
            };
            if token.kind != Kind::Code || !(is_predicate || reports_error()) {
                continue;
            }
            let holds = token.inside().trim().to_lowercase().parse().ok();
            match holds.or_else(|| overrides::holds(flags, tools::line_of(source, token.span), problems)) {
                Some(true) => {}
                Some(false) => at = remove_alternative(rule, at - 1),
                None => {
                    unknown.push(token.span);
                    problems.conditional_rules.push(rule.name.span);
                }
            }
        }
    }
    if let Some(&first) = unknown.first() {
        let message = "llstep cannot evaluate this code, and assumes that it allows its alternative, so it may accept more inputs than ANTLR";
        let line = tools::line_of(source, first);
        let help = format!(
            "add --action {line}=never if the predicate is false, or --action {line}=always if it is true"
        );
        problems.add(warning_at_all(message, &unknown, source).help(help));
    }
}

/// Lists the other lines only if they are in the same file as the first.
fn warning_at_all(message: &str, spans: &[Span], source: &Source) -> Diagnostic {
    let file = |span: &Span| source.place(span.start as usize).0;
    let (here, elsewhere): (Vec<Span>, Vec<Span>) =
        spans.iter().partition(|span| file(span) == file(&spans[0]));
    let warning = tools::at_all(Diagnostic::warning(Code::Assumed, message), here.into_iter(), source);
    let places = elsewhere.iter().map(|span| format!("{}:{}", file(span), tools::line_of(source, *span)));
    if elsewhere.is_empty() {
        warning
    } else {
        warning.remark("also", crate::notation::series(places.collect()))
    }
}

/// Removes the innermost alternative around a token, and returns the position at which it began.
fn remove_alternative(rule: &mut Rule, at: usize) -> usize {
    let (body, mut part) = (&mut rule.body, at..at + 1);
    loop {
        let Range { start, end } = alternative_around(body, part);
        let is = |at: Option<usize>, text| {
            at.and_then(|at| body.get(at)).is_some_and(|token: &Token| token.is(text))
        };
        part = if is(Some(end), "|") {
            start..end + 1
        } else if is(start.checked_sub(1), "|") {
            start - 1..end
        } else if start == 0 || end == body.len() {
            // An empty set matches nothing, and so does a rule that needs itself.
            let nothing = Token { kind: Kind::Brackets, text: "[]", ..rule.name };
            *body = vec![if is_token_name(rule.name.text) { nothing } else { rule.name }];
            return 0;
        } else if is(Some(end + 1), "?") || is(Some(end + 1), "*") {
            start - 1..end + 2 + usize::from(is(Some(end + 2), "?"))
        } else {
            part = start - 1..end + 1;
            continue;
        };
        body.drain(part.clone());
        return part.start;
    }
}

fn alternative_around(body: &[Token], part: Range<usize>) -> Range<usize> {
    let length = |tokens: &mut dyn Iterator<Item = &Token>, open, close| {
        let mut depth = 0;
        let is_inside = |token: &&Token| {
            depth += i32::from(token.is(open)) - i32::from(token.is(close));
            depth > 0 || (depth == 0 && !token.is("|"))
        };
        tokens.take_while(is_inside).count()
    };
    part.start - length(&mut body[..part.start].iter().rev(), ")", "(")
        ..part.end + length(&mut body[part.end..].iter(), "(", ")")
}

/// The commands that a lexer rule's actions amount to, each with its argument. Returns `None` if one is not understood.
pub fn commands_in_actions<'a>(rule: &Rule<'a>) -> Option<Vec<(&'static str, Option<&'a str>)>> {
    let (mut commands, mut depth) = (Vec::new(), 0);
    for (at, token) in rule.body.iter().enumerate() {
        depth += i32::from(token.is("(")) - i32::from(token.is(")"));
        if token.kind != Kind::Code || rule.body.get(at + 1).is_some_and(|next| next.is("?")) {
            continue;
        }
        let is_certain = depth == 0 && syntax::alternatives(&rule.body).count() == 1;
        for statement in token.inside().split([';', '\n']).filter(|_| !is_harmless(token.inside())) {
            match command(statement) {
                Some(command) if is_certain => commands.push(command),
                None if is_harmless(statement)
                    && !["if", "while", "for", "{"]
                        .iter()
                        .any(|word| c::lexemes(statement).iter().any(|lexeme| lexeme.is(word))) => {}
                _ => return None,
            }
        }
    }
    Some(commands)
}

fn command(statement: &str) -> Option<(&'static str, Option<&str>)> {
    let call = ["this.", "self.", "this->"]
        .iter()
        .fold(statement.trim(), |call, object| call.trim_start_matches(object));
    let (method, argument) = call.strip_suffix(')')?.split_once('(')?;
    let (_, name) = COMMANDS.iter().find(|(known, _)| known.eq_ignore_ascii_case(method.trim()))?;
    let argument = argument.rsplit(['.', ':']).next()?.trim();
    let is_name = argument.chars().all(|c| c.is_alphanumeric() || c == '_');
    (is_name && !argument.starts_with(char::is_lowercase))
        .then_some((name, Some(argument).filter(|name| !name.is_empty())))
}

/// Whether the code neither touches the lexer's state nor calls one of its methods.
fn is_harmless(code: &str) -> bool {
    let code = c::lexemes(code);
    code.iter().enumerate().all(|(at, lexeme)| {
        let Some(name) = lexeme.name().map(|name| name.trim_start_matches('$').to_lowercase()) else { return true };
        let is_of_other_object = matches!(&code[..at], [.., object, Lexeme::Operator("." | "->")] if !["this", "self", "l"].iter().any(|word| object.is(word)));
        let is_called = code.get(at + 1).is_some_and(|next| next.is("("));
        !STATE.contains(&name.as_str())
            && !COMMANDS.iter().any(|(method, _)| is_called && *method == name)
            && (!is_called || is_of_other_object || HARMLESS.contains(&name.as_str()))
    })
}

/// `unknown` are the lexer rules whose actions are not understood.
pub fn report(files: &[File], unknown: &[Span], source: &Source, problems: &mut Problems) {
    if let Some(&first) = unknown.first() {
        let message = "llstep cannot follow the action of this lexer rule, and assumes that it does not change the tokens";
        let line = tools::line_of(source, first);
        let help = format!(
            "to say what it does, add --action {line}=TOKEN or --action {line}=skip; `push MODE` or `pop` may follow in quotes"
        );
        problems.add(warning_at_all(message, unknown, source).help(help));
    }
    let code: Vec<Span> = files.iter().flat_map(|file| &file.code).copied().collect();
    let overrides_lexer = |span: &&Span| {
        let text = &source.text()[span.range()];
        text.starts_with('@')
            && ["nextToken", "NextToken", "emit(", "Emit("].iter().any(|method| text.contains(method))
    };
    let members = code.iter().find(overrides_lexer).map(|span| Span { end: span.start + 1, ..*span });
    if let Some(span) = files.iter().find_map(|file| file.lexer_superclass).or(members) {
        let message = "this code may add, drop or change tokens, as a lexer does that counts indentation; llstep assumes that it does not";
        let help = "--token NAME=REGEX adds a token, and --tokens takes the tokens by name";
        problems.add(Diagnostic::warning(Code::Assumed, message).at(span).help(help));
    }
    if let Some(&first) = code.first() {
        let others = if code.len() > 1 {
            format!(", here and in {} more places", code.len() - 1)
        } else {
            String::new()
        };
        let note =
            Diagnostic::new(Severity::Note, Code::Ignored, format!("the grammar's code is not run{others}"));
        problems.add(note.at(first).help("code that can change the tokens or the parse gets a warning"));
        problems.ignored.extend(code);
    }
}
