//! The macros and statements with which an action controls the parser, such as `yyerrok` and `YYERROR`.

use crate::diagnostic::{Code, Diagnostic};
use crate::notation::c::library::Library;
use crate::notation::c::statements::{self, Statement};
use crate::notation::c::{self, Lexeme};
use crate::notation::ebnf::Mark;
use crate::notation::{Problems, listed, tools};
use crate::sort::Sort;
use crate::source::{Source, Span};

/// What llstep does not follow.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ignored {
    Rejects,
    Accepts,
    ChangesLookahead,
    ConditionalMark,
}

#[derive(Default)]
pub struct Control {
    pub marks: Vec<Mark>,
    pub ignored: Vec<(Ignored, &'static str)>,
}

const WORDS: &[(&str, Ignored)] = &[
    ("YYERROR", Ignored::Rejects),
    ("YYABORT", Ignored::Rejects),
    ("YYNOMEM", Ignored::Rejects),
    ("YYFAIL", Ignored::Rejects),
    ("YYACCEPT", Ignored::Accepts),
    ("YYBACKUP", Ignored::ChangesLookahead),
    ("yylex", Ignored::ChangesLookahead),
    ("yyparse", Ignored::ChangesLookahead),
];

pub fn of(action: &str, library: &Library) -> Control {
    let (code, mut control) = (library.preprocess(action), Control::default());
    let parsed = statements::parse(&code);
    let mut certain = Vec::new();
    add_certain(&parsed, &mut certain);
    let uses = |word: &str| code.iter().any(|lexeme| lexeme.is(word));
    for (word, mark) in
        [("yyerrok", Mark::Errok), ("yyclearin", Mark::Clearin)].into_iter().filter(|(word, _)| uses(word))
    {
        control.marks.push(mark);
        control.ignored.extend(
            (!certain.iter().any(|code| code[0].is(word))).then_some((Ignored::ConditionalMark, word)),
        );
    }
    control.ignored.extend(WORDS.iter().filter(|(word, _)| uses(word)).map(|&(word, kind)| (kind, word)));
    if action.starts_with("%?") {
        control.ignored.push((Ignored::Rejects, "%?{…}"));
    }
    if code.windows(2).any(|pair| c::changes(pair, "yychar")) {
        control.ignored.push((Ignored::ChangesLookahead, "yychar"));
    }
    // Under a condition, these two belong to a check of meaning, which is no part of the syntax.
    for word in ["return", "exit"] {
        control.ignored.extend(certain.iter().find(|code| code[0].is(word)).map(|code| {
            let is_zero = matches!(c::without_parentheses(&code[1..]), [Lexeme::Number(zero)] if zero == "0");
            let is_success = is_zero || code.iter().any(|lexeme| lexeme.is("EXIT_SUCCESS"));
            (if is_success { Ignored::Accepts } else { Ignored::Rejects }, word)
        }));
    }
    control
}

/// Collects the simple statements that are under no condition.
fn add_certain<'a>(statements: &[Statement<'a>], found: &mut Vec<&'a [Lexeme]>) {
    for statement in statements {
        match statement {
            Statement::Simple(code) if !code.is_empty() => found.push(code),
            Statement::Block(inner) => add_certain(inner, found),
            Statement::Loop { body, is_do: true, .. } => add_certain(std::slice::from_ref(body), found),
            _ => {}
        }
    }
}

/// Gives one warning for each kind of thing that is ignored.
pub fn report(mut all: Vec<(Ignored, &str, Span)>, source: &Source, problems: &mut Problems) {
    all.order_by_key(|&(kind, _, span)| (kind, span));
    for group in all.chunk_by(|a, b| a.0 == b.0) {
        let mut words: Vec<&str> = group.iter().map(|&(_, word, _)| word).collect();
        words.order();
        words.dedup();
        let (words, (kind, _, first)) = (listed(words), group[0]);
        let line = tools::line_of(source, first);
        let (message, help) = match kind {
            Ignored::Rejects => (
                format!("this action can reject the input with {words}; llstep assumes that it does not"),
                format!(
                    "add --action {line}=never to leave this alternative out, or --action {line}=always to keep it without a warning"
                ),
            ),
            Ignored::Accepts => (
                format!(
                    "this action can end the parse early with {words}; llstep assumes that it does not, and parses the whole input"
                ),
                format!("add --action {line}=always if that is right"),
            ),
            Ignored::ChangesLookahead => (
                format!("this action uses {words}; llstep assumes that the tokens stay as they were scanned"),
                format!(
                    "add --action {line}=always if that is right, or give the tokens by name with --tokens"
                ),
            ),
            Ignored::ConditionalMark => (
                format!(
                    "this action uses {words} under a condition; llstep assumes that the condition holds"
                ),
                format!("add --action {line}=always if that is right"),
            ),
        };
        let warning = Diagnostic::warning(Code::Assumed, message);
        problems.add(tools::at_all(warning, group.iter().map(|&(.., span)| span), source).help(help));
    }
}
