//! Grammar to text that reads back as the same grammar.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use super::spelling::{is_name_character, plain_name};
use super::{Directives, epsilon, read, scan_directive};

use crate::grammar::routine::Routine;
use crate::grammar::spelling::{Atom, Spelling};
use crate::grammar::{CLASSES, Class, Grammar, Symbol, Terminal, TerminalId, TerminalKind, TerminalSet};
use crate::sort::Sort;
use crate::source::escape;

/// A rule wider than this gets a line for each alternative.
const LINE_WIDTH: usize = 88;

/// Writes in `%notation explicit`, so that no reader has to guess. Terminals keep the author's spelling without quotes if
/// that reads back as the same grammar.
pub fn write(grammar: &Grammar) -> String {
    let note =
        grammar.definition.semantics.as_ref().map_or("", |_| "\n# The `%sem` actions are not shown.\n");
    write_rules(grammar) + note
}

fn write_rules(grammar: &Grammar) -> String {
    let quoted = write_explicitly(grammar);
    if !grammar.definition.scans.is_empty() {
        return quoted;
    }
    let natural = Writer::new(grammar, Style::Natural).text();
    let reading = read(&natural, &Directives::default());
    let reads_back = reading
        .is_ok_and(|again| again.report.notes.is_empty() && write_explicitly(&again.grammar) == quoted);
    if reads_back { natural } else { quoted }
}

/// In `%notation explicit`, with a directive for each terminal that matches more than its own text.
pub fn write_explicitly(grammar: &Grammar) -> String {
    Writer::new(grammar, Style::Quoted).text()
}

/// Its `%on` line. `None` if the rule that it is for is gone.
pub fn write_routine(grammar: &Grammar, routine: &Routine) -> Option<String> {
    let (spell, mut words) = (|symbol| write_symbol(grammar, symbol), vec!["%on".to_owned()]);
    if let Some(expected) = &routine.expected {
        words.push(spell(expected.symbol(grammar)?));
    }
    words.extend((!routine.at.is_empty()).then(|| "at".to_owned()));
    words.extend(routine.at.iter().filter_map(|token| token.symbol(grammar)).map(spell));
    words.push(format!("say {}", quote(&routine.message)));
    words.extend(routine.action.map(|action| format!("then {}", action.written(spell))));
    Some(words.join(" "))
}

/// As a directive names it.
pub fn write_symbol(grammar: &Grammar, symbol: Symbol) -> String {
    if symbol == grammar.end().into() {
        "$".into()
    } else {
        Writer::new(grammar, Style::Quoted).symbol(symbol)
    }
}

/// The directives that give another grammar the same patterns for its tokens.
pub fn token_directives(grammar: &Grammar) -> String {
    let tokens = grammar.definition.terminals.iter().filter_map(|terminal| match &terminal.kind {
        TerminalKind::Pattern { pattern, .. } if is_plain_word(&terminal.name) => {
            Some(format!("%token {} {}\n", terminal.name, slashed(&pattern.regex)))
        }
        _ => None,
    });
    tokens.collect()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    /// A literal is quoted only if the author quoted it, or if it could be taken for notation.
    Natural,
    Quoted,
}

struct Writer<'a> {
    grammar: &'a Grammar,
    style: Style,
    angled: bool,
}

fn is_plain_name(name: &str) -> bool {
    let stem = name.trim_end_matches('\'');
    stem.split('-').all(|part| !part.is_empty() && part.chars().all(is_name_character))
        && plain_name(name) == name
        && !name.starts_with(char::is_numeric)
}

/// A prime counts only in files whose rules have primes, so a terminal cannot rely on it.
fn is_plain_word(name: &str) -> bool {
    is_plain_name(name) && !name.ends_with('\'')
}

pub(super) fn quote(text: &str) -> String {
    let mark = if text.contains('"') && !text.contains('\'') { '\'' } else { '"' };
    let protected = text.replace('\\', r"\\").replace(mark, &format!("\\{mark}"));
    format!("{mark}{}{mark}", escape(&protected))
}

pub(super) fn slashed(regex: &str) -> String {
    let mut text = String::from("/");
    let mut is_escaped = false;
    for c in regex.chars() {
        if c == '/' && !is_escaped {
            text.push('\\');
        }
        text += &escape(c.encode_utf8(&mut [0; 4]));
        is_escaped = c == '\\' && !is_escaped;
    }
    text + "/"
}

/// The pattern, with a comment on what it matches if it belongs to a built-in class.
fn explained(regex: &str) -> String {
    let pattern = slashed(regex);
    match CLASSES.iter().find(|class| slashed(class.regex) == pattern) {
        Some(class) => format!("{pattern}  # {}", class.meaning),
        None => pattern,
    }
}

impl<'a> Writer<'a> {
    fn new(grammar: &'a Grammar, style: Style) -> Self {
        Self {
            grammar,
            style,
            angled: grammar.rules().iter().any(|&rule| !is_plain_name(&grammar[rule].name)),
        }
    }

    fn text(&self) -> String {
        let mut text = self.directives();
        text.push('\n');
        let grammar = self.grammar;
        let names: Vec<String> = grammar.rules().iter().map(|&rule| self.symbol(rule.into())).collect();
        let width = names.iter().map(|name| name.width()).filter(|&width| width <= 24).max().unwrap_or(0);
        let end_marker = self.end_marker();
        for (&rule, name) in grammar.rules().iter().zip(&names) {
            let ending = match end_marker {
                Some(marker) if rule == grammar.start => format!(" {marker}"),
                _ => String::new(),
            };
            let spell =
                |production| self.atoms(&Spelling::of_production(grammar, production).atoms) + &ending;
            let alternatives: Vec<String> = grammar.productions_of(rule).map(spell).collect();
            let head = format!("{name}{} -> ", " ".repeat(width.saturating_sub(name.width())));
            let fits =
                head.width() + alternatives.iter().map(|text| text.width() + 3).sum::<usize>() <= LINE_WIDTH;
            let bar = if fits { " | ".to_owned() } else { format!("\n{}| ", " ".repeat(head.width() - 2)) };
            let _ = writeln!(text, "{head}{}", alternatives.join(&bar));
        }
        text
    }

    /// The end marker can close the start rule only where nothing else uses that rule.
    fn end_marker(&self) -> Option<&str> {
        let grammar = self.grammar;
        let is_nested = grammar.productions().any(|id| grammar[id].rhs.contains(&grammar.start.into()));
        let marker = grammar.definition.end_marker.as_deref();
        marker.filter(|marker| {
            !is_nested && grammar.terminal_named(marker).is_none_or(|terminal| terminal == grammar.end())
        })
    }

    fn directives(&self) -> String {
        let (grammar, definition) = (self.grammar, &self.grammar.definition);
        let mut lines = vec!["%notation explicit".to_owned()];
        // `fix` may have dropped every rule with a terminal, and a directive must not name what is gone.
        let used = self.used_terminals();
        let is_bare_bracket = |terminal: TerminalId| {
            let written = self.symbol(terminal.into());
            !written.starts_with(['"', '\''])
                && written.contains(['(', ')', '[', ']', '{', '}', '*', '+', '?'])
        };
        if used.iter().any(is_bare_bracket) {
            lines.push("%brackets literal".to_owned());
        }
        if self.style == Style::Quoted || grammar.start != grammar.rules()[0] {
            lines.push(format!("%start {}", self.symbol(grammar.start.into())));
        }
        let mut tokens: Vec<((usize, usize), String)> =
            grammar.terminals().filter_map(|terminal| self.token(terminal)).collect();
        tokens.order();
        lines.extend(tokens.into_iter().map(|(_, line)| line));
        // The only class of names matches its own name anyway.
        let is_alone = |terminal: TerminalId| {
            grammar[terminal].pattern() == Some(Class::IDENTIFIER.regex)
                && !definition.shared.contains(&terminal)
        };
        let needs_also = |terminal: TerminalId| {
            let is_covered = is_alone(terminal) && grammar[terminal].also == [grammar.name(terminal)];
            !grammar[terminal].also.is_empty() && !is_covered && used.contains(terminal)
        };
        for terminal in grammar.terminals().filter(|&terminal| needs_also(terminal)) {
            let texts: Vec<String> = grammar[terminal].also.iter().map(|text| quote(text)).collect();
            lines.push(format!("%also {} {}", self.symbol(terminal.into()), texts.join(" ")));
        }
        if !definition.shared.is_empty() {
            let mut names: Vec<String> =
                definition.shared.iter().map(|&terminal| self.symbol(terminal.into())).collect();
            names.order();
            lines.push(format!("%share {}", names.join(" ")));
        }
        lines.extend(definition.skips.iter().map(|skip| format!("%skip {}", slashed(&skip.regex))));
        let spell = |&terminal: &TerminalId| self.symbol(terminal.into());
        lines.extend(definition.end_token.map(|terminal| format!("%end {}", spell(&terminal))));
        lines.extend(definition.scans.iter().map(|scan| scan_directive::write(scan, slashed, spell)));
        let safe_points = definition.sync.iter().map(|&rule| self.symbol(grammar.head_of(rule).into()));
        let sync_tokens = definition.sync_tokens.iter().filter(|&&terminal| used.contains(terminal));
        let sync: Vec<String> = safe_points.chain(sync_tokens.map(spell)).collect();
        if !sync.is_empty() {
            lines.push(format!("%sync {}", sync.join(" ")));
        }
        let is_complete = |routine: &&Routine| {
            let named = routine
                .expected
                .iter()
                .chain(&routine.at)
                .filter_map(|name| name.symbol(grammar)?.terminal());
            let inserted = routine.action.and_then(|action| action.terminal());
            named.chain(inserted).all(|terminal| used.contains(terminal) || terminal == grammar.end())
        };
        lines.extend(
            definition
                .routines
                .iter()
                .filter(is_complete)
                .filter_map(|routine| write_routine(grammar, routine)),
        );
        if let Some((conflicts, reductions)) = definition.expected_conflicts {
            lines.push(format!("%expect {conflicts}"));
            lines.extend((reductions > 0).then(|| format!("%expect-rr {reductions}")));
        }
        if definition.ignore_case {
            lines.push("%ignorecase".to_owned());
        }
        let mut ranked: Vec<_> = grammar
            .terminals()
            .filter_map(|t| Some((grammar[t].precedence?, self.symbol(t.into()))))
            .collect();
        ranked.order_by(|a, b| (a.0.level, &a.1).cmp(&(b.0.level, &b.1)));
        for level in ranked.chunk_by(|a, b| a.0 == b.0) {
            let symbols: Vec<&str> = level.iter().map(|(_, symbol)| symbol.as_str()).collect();
            lines.push(format!("%{} {}", level[0].0.associativity.directive(), symbols.join(" ")));
        }
        lines.into_iter().map(|line| line + "\n").collect()
    }

    /// The terminals that a rule, a `%token` line or a scanner's rule will bring back when the text is read.
    fn used_terminals(&self) -> TerminalSet {
        let grammar = self.grammar;
        let in_rules =
            grammar.productions().flat_map(|id| &grammar[id].rhs).filter_map(|symbol| symbol.terminal());
        let declared = grammar.terminals().filter(|&terminal| self.token(terminal).is_some());
        let scanned = grammar.definition.scans.iter().flat_map(|scan| scan.tokens()).copied();
        grammar.set_of(in_rules.chain(declared).chain(scanned))
    }

    /// The `%token` line that a terminal needs, after its rank in a tie.
    fn token(&self, terminal: TerminalId) -> Option<((usize, usize), String)> {
        let Terminal { name, kind, .. } = &self.grammar[terminal];
        let line = |what: String| format!("%token {} {what}", self.symbol(terminal.into()));

        match kind {
            // A scanner's rules say which of its tokens are one fixed text.
            TerminalKind::Literal(text)
                if is_alias(name, text) && self.grammar.definition.scans.is_empty() =>
            {
                Some(((0, 0), line(quote(text))))
            }
            TerminalKind::Pattern { pattern, rank } => Some(((1, *rank), line(explained(&pattern.regex)))),
            TerminalKind::Builtin(class) => Some(((2, class.rank()), line(explained(class.regex)))),
            _ => None,
        }
    }

    fn atoms(&self, atoms: &[Atom]) -> String {
        let mut text = String::new();
        for atom in atoms {
            if !text.is_empty() && !matches!(atom, Atom::Postfix(..)) {
                text.push(' ');
            }
            match *atom {
                Atom::Symbol(symbol) => text += &self.symbol(symbol),
                Atom::Epsilon => text.push('ε'),
                Atom::Bar => text.push('|'),
                Atom::CloseGroup => text.push(')'),
                Atom::Open(mark) | Atom::Close(mark) | Atom::Postfix(mark) => text += mark,
                Atom::Marks(marks) => text += &marks.written(|terminal| self.symbol(terminal.into())),
            }
        }
        text
    }

    fn symbol(&self, symbol: Symbol) -> String {
        let name = self.grammar.name(symbol);
        let Symbol::Terminal(terminal) = symbol else {
            return if self.angled { format!("<{}>", escape(name)) } else { name.to_owned() };
        };
        let terminal = &self.grammar[terminal];
        let is_scanners_name = !self.grammar.definition.scans.is_empty() && !terminal.quoted;
        match terminal.literal().filter(|text| !is_alias(name, text) && !is_scanners_name) {
            Some(text) => {
                let is_punctuation =
                    text.chars().all(|c| c.is_ascii_punctuation() && !"|'\"`#$%".contains(c));
                let is_word = is_plain_word(text) && !epsilon::is_sure(text) && text != "error";

                let can_be_bare = self.style == Style::Natural
                    && (is_word || (is_punctuation && !self.grammar.has_helpers()));
                if !terminal.quoted && name == text && can_be_bare { text.to_owned() } else { quote(text) }
            }
            None if is_plain_word(name) => name.to_owned(),
            None => quote(name),
        }
    }
}

/// yacc's `%token PLUS "+"`, as against a literal that keeps its quotes in its name.
fn is_alias(name: &str, text: &str) -> bool {
    name != text && is_plain_name(name)
}
