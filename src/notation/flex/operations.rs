//! flex's operations, such as `BEGIN` and `yyless`, and what each does to a path through an action.

use regex_syntax::hir::{Hir, HirKind};

use super::assumptions::Kind;
use super::expressions::{self, Keyword, integer, plain};
use super::sections::File;
use crate::grammar::scan::{Cut, INITIAL, Switch, Yield};
use crate::notation::c::Lexeme;
use crate::notation::c::library::UNEXPANDED;
use crate::notation::directives::Named;

/// The names by which C code can affect the scanner.
#[rustfmt::skip]
const OPERATIONS: &[&str] = &[
    "BEGIN", "yy_push_state", "yy_pop_state", "yy_start", "yyless", "unput", "yyunput", "yymore", "REJECT", "input", "yyinput",
    "yyterminate", "yy_set_bol", "yyrestart", "yy_switch_to_buffer", "yypush_buffer_state", "yypop_buffer_state", "yy_scan_string",
    "yy_scan_bytes", "yy_scan_buffer", "yy_flush_buffer", "YY_FLUSH_BUFFER", "YY_NEW_FILE", "switch_streams", "yylex", "exit",
    "_exit", "_Exit", "quick_exit", "abort", "throw", "longjmp", "YY_FATAL_ERROR", "yy_fatal_error", "LexerError", UNEXPANDED,
];
const WITHOUT_PARENTHESES: &[&str] =
    &["BEGIN", "REJECT", "yy_start", "throw", "YY_FLUSH_BUFFER", "YY_NEW_FILE", UNEXPANDED];

/// The operation that the lexeme at `at` is, unless it is a variable or a member of that name.
pub fn operation(code: &[Lexeme], at: usize) -> Option<&'static str> {
    let name = OPERATIONS.iter().copied().find(|name| code[at].is(name))?;
    let is_member = matches!(&code[..at], [.., object, Lexeme::Operator("." | "->")] if !object.is("this"));
    let is_used = WITHOUT_PARENTHESES.contains(&name) || code.get(at + 1).is_some_and(|next| next.is("("));
    (is_used && !is_member).then_some(name)
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum End {
    #[default]
    Running,
    Break,
    /// `return`, with its value if that matters.
    Return(Yield<Named>),
    /// A `return` whose value is not understood.
    ReturnUnknown(Vec<Lexeme>),
    /// The program stops with an error.
    Exit,
    Reject,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Path {
    pub end: End,
    /// The path is taken only if the match is this text.
    pub keyword: Option<Keyword>,
    pub switches: Vec<Switch>,
    pub cut: Option<Cut>,
    pub calls_yymore: bool,
    /// The parameters and local variables that stand for an expression that matters.
    pub variables: Vec<(String, Vec<Lexeme>)>,
}

impl Path {
    /// Returns what had to be assumed, and about what.
    pub fn operate<'a>(
        &mut self,
        operation: &'a str,
        argument: &'a [Lexeme],
        file: &File,
        pattern: Option<&Hir>,
    ) -> Option<(Kind, &'a str)> {
        let returned = match self.cut {
            Some(Cut::GiveBack(count)) => Some(count),
            Some(Cut::Keep(_)) => None,
            None => Some(0),
        };
        match operation {
            "BEGIN" | "yy_push_state" => {
                let mode = match plain(argument) {
                    [Lexeme::Name(name)] if file.has_mode(name) => Some(name.clone()),
                    [Lexeme::Name(name)]
                        if operation == "BEGIN" && ["YY_START", "YYSTATE"].contains(&name.as_str()) =>
                    {
                        return None;
                    }
                    _ => (integer(argument) == Some(0)).then(|| INITIAL.to_owned()),
                };
                let variable = argument.iter().find_map(Lexeme::name).unwrap_or("a number");
                let assumed = mode.is_none().then_some((Kind::UnknownMode, variable));
                self.switches.push(
                    mode.map_or(Switch::Pop, if operation == "BEGIN" { Switch::Begin } else { Switch::Push }),
                );
                return assumed;
            }
            "yy_pop_state" => self.switches.push(Switch::Pop),
            "yymore" => self.calls_yymore = true,
            "REJECT" => self.end = End::Reject,
            "yyterminate" => self.end = End::Return(Yield::Stop),
            "yyless" => match (
                integer(argument).and_then(|length| length.try_into().ok()),
                expressions::distance_from_end(argument).zip(returned),
            ) {
                (Some(length), _) => self.cut = Some(Cut::Keep(length)),
                (_, Some((count, returned))) => self.cut = Some(Cut::GiveBack(count + returned)),
                _ => return Some((Kind::Ignored, operation)),
            },
            "unput" => match returned.filter(|&count| is_character_of_match(pattern, argument, count)) {
                Some(count) => self.cut = Some(Cut::GiveBack(count + 1)),
                None => return Some((Kind::Ignored, operation)),
            },
            "exit" if integer(argument) == Some(0) && pattern.is_none() => {
                self.end = End::Return(Yield::Stop)
            }
            "exit" | "_exit" | "_Exit" | "quick_exit" | "abort" | "throw" | "longjmp" | "YY_FATAL_ERROR"
            | "yy_fatal_error" | "LexerError" => self.end = End::Exit,
            _ => return Some((Kind::Ignored, operation)),
        }
        None
    }
}

/// Whether the expression is the character of the match that has `count` characters after it.
fn is_character_of_match(pattern: Option<&Hir>, code: &[Lexeme], count: usize) -> bool {
    let Some(pattern) = pattern else { return false };
    let length =
        pattern.properties().maximum_len().filter(|&most| Some(most) == pattern.properties().minimum_len());
    let index = expressions::index_in_text(code);
    let position = index.and_then(integer).or(expressions::is_first_character(code).then_some(0));
    let last_part =
        if let HirKind::Concat(parts) = pattern.kind() { &parts[parts.len() - 1] } else { pattern };
    let byte = if let HirKind::Literal(literal) = last_part.kind() {
        literal.0.iter().nth_back(count)
    } else {
        None
    };
    index.and_then(expressions::distance_from_end) == Some(count + 1)
        || position.zip(length).is_some_and(|(position, length)| position + 1 + count as i64 == length as i64)
        || byte.is_some_and(|&byte| integer(code) == Some(byte.into()))
}
