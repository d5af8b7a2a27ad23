//! The C code outside the actions that can affect the tokens: what runs before the first match, and what the parser calls.

use super::operations::{End, Path, operation};
use super::paths::{Context, Walker};
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::Pattern;
use crate::grammar::scan::{EVERY_MODE, INITIAL, Scan, Switch, Yield};
use crate::notation::Problems;
use crate::notation::c::Lexeme;
use crate::notation::directives::Named;
use crate::sort::Sort;
use crate::source::Span;

/// The name that flex's `INITIAL` gets if scanning starts in another mode.
const RENAMED_INITIAL: &str = "FLEX_INITIAL";

/// Returns the mode in which scanning starts, and warns of the code that is ignored. `used` is all the code that actions reach.
pub fn start_mode(
    context: &Context,
    used: &[Lexeme],
    find: &dyn Fn(&str) -> Option<Span>,
    problems: &mut Problems,
) -> Option<String> {
    let library = &context.library;
    let mut warn = |message: String, word: &str| {
        let help = "--action can change the start condition in a rule, and --tokens takes the tokens by name instead";
        problems.add(Diagnostic::warning(Code::Assumed, message).at(find(word)).help(help));
    };
    let mode_change = |code: &[Lexeme]| {
        (0..code.len())
            .filter_map(|at| operation(code, at))
            .find(|name| ["BEGIN", "yy_push_state", "yy_pop_state"].contains(name))
    };
    let main = library.functions.get("main").map_or(&[][..], |main| &main.body);
    let before_parsing =
        main.split(|lexeme| lexeme.is("yyparse") || lexeme.is("yylex")).next().unwrap_or(&[]);
    let before_parsing =
        &before_parsing[..before_parsing.iter().rposition(|lexeme| lexeme.is(";")).unwrap_or(0)];
    let setup = [
        before_parsing.get(1..).unwrap_or(&[]),
        &[Lexeme::Operator(";")],
        &library.preprocess("YY_USER_INIT;"),
    ]
    .concat();
    let mut paths = Walker::new(context, None).paths(&setup);
    paths.retain(|path| path.end == End::Running);
    let last = |path: &Path| match path.switches.last() {
        Some(Switch::Begin(mode) | Switch::Push(mode)) if mode != INITIAL => Some(mode.clone()),
        _ => None,
    };
    let start = paths.iter().find_map(last);
    if let Some(mode) = start.as_ref().filter(|_| paths.iter().any(|path| last(path) != start)) {
        warn(
            format!(
                "the first start condition is set by a `BEGIN` that may not run; llstep assumes that it is `{mode}`"
            ),
            "main",
        );
    }
    let entry = library.preprocess(&context.file.entry_code);
    if let Some(word) = entry
        .iter()
        .filter_map(Lexeme::name)
        .find(|name| *name == "return")
        .or(mode_change(&library.reached_from(&entry)))
    {
        let message = format!(
            "the code before the first rule uses `{word}` each time that the scanner is called; llstep assumes that it has no effect"
        );
        warn(message, context.file.entry_code.trim_start().lines().next().unwrap_or(""));
    }
    let followed = library.reached_from(&[used, &setup, &entry].concat());
    let mut functions: Vec<_> = library.functions.iter().collect();
    functions.order_by_key(|(name, _)| *name);
    for (name, function) in functions {
        let is_followed =
            (name == "main" && !paths.is_empty()) || followed.iter().any(|lexeme| lexeme.is(name));
        if name == "yylex"
            && function.body.iter().any(|lexeme| ["if", "switch", "while"].iter().any(|word| lexeme.is(word)))
        {
            warn(
                "`yylex` is written by hand; llstep assumes that it passes on the scanner's tokens unchanged"
                    .into(),
                name,
            );
        } else if let Some(word) = mode_change(&function.body).filter(|_| !is_followed) {
            warn(
                format!(
                    "`{name}` uses `{word}`, but no action of the scanner calls it; llstep assumes that nothing does"
                ),
                name,
            );
        }
    }
    start
}

/// Scanning always starts in `INITIAL`, so that mode gets a single rule, which enters `start` and matches no text.
pub fn start_in(start: &str, modes: &[String], scans: &mut Vec<Scan<Named>>) {
    let rename = |mode: &mut String| {
        if mode == INITIAL {
            *mode = RENAMED_INITIAL.into();
        }
    };
    for scan in scans.iter_mut() {
        if scan.modes.iter().any(|mode| mode == EVERY_MODE) {
            scan.modes = modes.to_vec();
        }
        scan.modes.iter_mut().for_each(rename);
        for switch in &mut scan.switches {
            if let Switch::Begin(mode) | Switch::Push(mode) = switch {
                rename(mode);
            }
        }
    }
    let empty = Scan::new(INITIAL, Pattern { regex: "(?:)".into(), span: None }, Yield::Skip);
    scans.push(Scan { switches: vec![Switch::Begin(start.into())], ..empty });
}
