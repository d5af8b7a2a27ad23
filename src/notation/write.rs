//! Grammar to text that reads back as the same grammar.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use super::lexer::{is_name_character, plain_name};
use super::{Directives, epsilon, read};
use crate::grammar::spelling::{Atom, Spelling};
use crate::grammar::{Class, Grammar, Symbol, Terminal, TerminalId, TerminalKind};
use crate::source::escape;

/// A rule wider than this gets a line for each alternative.
const LINE_WIDTH: usize = 88;

/// Writes in the author's manner where that reads back the same, and otherwise leaves nothing to be guessed.
pub fn write(grammar: &Grammar) -> String {
    let writer = Writer { grammar, explicit: false, angled: false };
    let angled = grammar.rules().iter().any(|&rule| !is_plain_name(&grammar[rule].name));
    let natural = Writer { angled, ..writer }.text();
    let explicit = |grammar| Writer { grammar, explicit: true, angled }.text();
    let wanted = explicit(grammar);
    let reading = read(&natural, &Directives::default());
    if reading
        .is_ok_and(|reading| Writer { grammar: &reading.grammar, explicit: true, angled }.text() == wanted)
    {
        natural
    } else {
        wanted
    }
}

#[derive(Clone, Copy)]
struct Writer<'a> {
    grammar: &'a Grammar,
    /// Quote every literal, and state every choice as a directive.
    explicit: bool,
    angled: bool,
}

fn is_plain_name(name: &str) -> bool {
    let stem = name.trim_end_matches('\'');
    stem.split('-').all(|part| !part.is_empty() && part.chars().all(is_name_character))
        && plain_name(name) == name
}

/// A prime counts only in files whose rules have primes, so a terminal cannot rely on it.
fn is_plain_word(name: &str) -> bool {
    is_plain_name(name) && !name.ends_with('\'')
}

fn quote(text: &str) -> String {
    let mark = if text.contains('"') && !text.contains('\'') { '\'' } else { '"' };
    let protected = text.replace('\\', r"\\").replace(mark, &format!("\\{mark}"));
    format!("{mark}{}{mark}", escape(&protected))
}

fn slashed(regex: &str) -> String {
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

impl Writer<'_> {
    fn text(&self) -> String {
        let mut text = self.directives();
        if !text.is_empty() {
            text.push('\n');
        }
        let grammar = self.grammar;
        let names: Vec<String> = grammar.rules().iter().map(|&rule| self.symbol(rule.into())).collect();
        let width = names.iter().map(|name| name.width()).filter(|&width| width <= 24).max().unwrap_or(0);
        for (&rule, name) in grammar.rules().iter().zip(&names) {
            let ending = self
                .end_marker()
                .filter(|_| rule == grammar.start)
                .map_or(String::new(), |marker| format!(" {marker}"));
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

    /// It can close the start rule only where nothing else uses that rule.
    fn end_marker(&self) -> Option<&str> {
        let grammar = self.grammar;
        let is_nested = grammar.productions().any(|id| grammar[id].rhs.contains(&grammar.start.into()));
        grammar.definition.end_marker.as_deref().filter(|_| !is_nested)
    }

    fn directives(&self) -> String {
        let (grammar, definition) = (self.grammar, &self.grammar.definition);
        let mut lines = Vec::new();
        if self.explicit {
            lines
                .extend(["%brackets ebnf", "%split no", "%epsilon none", "%terminator no"].map(String::from));
        }
        if self.explicit || grammar.start != grammar.rules()[0] {
            lines.push(format!("%start {}", self.symbol(grammar.start.into())));
        }
        let mut tokens: Vec<(usize, String)> =
            grammar.terminals().filter_map(|terminal| self.token(terminal)).collect();
        tokens.sort();
        lines.extend(tokens.into_iter().map(|(_, line)| line));
        lines.extend(definition.skips.iter().map(|skip| format!("%skip {}", slashed(&skip.regex))));
        let names = |rules: &mut dyn Iterator<Item = Symbol>| {
            rules.map(|rule| self.symbol(rule)).collect::<Vec<_>>().join(" ")
        };
        if !definition.sync.is_empty() {
            lines.push(format!(
                "%sync {}",
                names(&mut definition.sync.iter().map(|&rule| grammar.head_of(rule).into()))
            ));
        }
        if self.explicit && grammar.rules().len() > 1 && self.has_single_characters() {
            let rules = grammar.rules().iter().filter(|&&rule| rule != grammar.start);
            lines.push(format!("%rule {}", names(&mut rules.map(|&rule| rule.into()))));
        }
        lines.extend(definition.ignore_case.then(|| "%ignorecase".to_owned()));
        let mut ranked: Vec<_> = grammar
            .terminals()
            .filter_map(|t| Some((grammar[t].precedence?, self.symbol(t.into()))))
            .collect();
        ranked.sort_by(|a, b| (a.0.level, &a.1).cmp(&(b.0.level, &b.1)));
        for level in ranked.chunk_by(|a, b| a.0 == b.0) {
            let symbols: Vec<&str> = level.iter().map(|(_, symbol)| symbol.as_str()).collect();
            lines.push(format!("%{} {}", level[0].0.associativity.directive(), symbols.join(" ")));
        }
        lines.into_iter().map(|line| line + "\n").collect()
    }

    /// Only then could a rule be taken for a token.
    fn has_single_characters(&self) -> bool {
        self.grammar.definition.terminals.iter().any(|terminal| match &terminal.kind {
            TerminalKind::Literal(text) => super::characters::only(text).is_some_and(char::is_alphanumeric),
            TerminalKind::Builtin(class) => class.is_character,
            _ => false,
        })
    }

    /// The `%token` line that a terminal needs, after its rank.
    fn token(&self, terminal: TerminalId) -> Option<(usize, String)> {
        let Terminal { name, kind, .. } = &self.grammar[terminal];
        let spelt = self.symbol(terminal.into());
        match kind {
            TerminalKind::Pattern { pattern, rank } => {
                Some((*rank, format!("%token {spelt} {}", slashed(&pattern.regex))))
            }
            TerminalKind::Builtin(class) if !is_plain_word(name) || Class::named(name) != Some(class) => {
                Some((usize::MAX, format!("%token {spelt} {}", slashed(class.regex))))
            }
            TerminalKind::Literal(text) if is_alias(name, text) => {
                Some((0, format!("%token {spelt} {}", quote(text))))
            }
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
                Atom::Open(sign) | Atom::Close(sign, _) | Atom::Postfix(sign, _) => text += sign,
                Atom::Marks(marks) => text += &marks.spelt(|terminal| self.symbol(terminal.into())),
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
        match terminal.literal().filter(|text| !is_alias(name, text)) {
            Some(text) => {
                let is_sign = text.chars().all(|c| c.is_ascii_punctuation() && !"|'\"`#$%".contains(c));
                let is_word = is_plain_word(text) && !epsilon::is_sure(text) && text != "error";
                // A bare keyword also says that classes match their own names, so it stays bare where it can.
                let can_be_bare = (is_word && !(self.explicit && Class::named(text).is_some()))
                    || (is_sign && !self.explicit && !self.grammar.has_helpers());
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
