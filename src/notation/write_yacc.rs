//! Grammar to a file that Bison accepts.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use crate::grammar::{Class, Grammar, ProductionId, Symbol, TerminalId, TerminalKind};
use crate::sort::Sort;
use crate::source::escape;

/// Names that Bison defines itself.
const RESERVED: [&str; 4] = ["error", "YYEOF", "YYerror", "YYUNDEF"];

/// Writes the plain productions, so each EBNF bracket becomes a rule. Token patterns become comments, because Bison takes
/// its tokens from a scanner. Actions are left out, because they refer to the symbols of the old productions.
pub fn write_yacc(grammar: &Grammar) -> String {
    let mut names = Names { taken: RESERVED.map(str::to_owned).into_iter().collect() };
    // A scanner refers to the tokens by name, so they get their names before the nonterminals do.
    let tokens: Vec<Token> =
        grammar.terminals().map(|terminal| Token::of(grammar, terminal, &mut names)).collect();
    let rules: Vec<String> =
        grammar.nonterminals().map(|rule| names.unique(grammar.name(rule), "rule")).collect();
    let mut text: String =
        tokens.iter().flat_map(|token| &token.declaration).map(|line| format!("{line}\n")).collect();

    let mut ranked: Vec<_> =
        grammar.terminals().filter_map(|terminal| Some((grammar[terminal].precedence?, terminal))).collect();
    ranked.order_by_key(|(precedence, _)| precedence.level);
    for level in ranked.chunk_by(|a, b| a.0 == b.0) {
        let operators: Vec<&str> =
            level.iter().map(|(_, terminal)| tokens[terminal.index()].in_rules.as_str()).collect();
        let _ = writeln!(text, "%{} {}", level[0].0.associativity.directive(), operators.join(" "));
    }
    if grammar.definition.yacc.as_ref().is_some_and(|yacc| !yacc.has_default_precedence) {
        text += "%no-default-prec\n";
    }
    let _ = writeln!(text, "%start {}\n\n%%", rules[grammar.start.index()]);

    let right_side = |production: ProductionId| {
        let (rhs, marks) = (&grammar[production].rhs, grammar[production].marks);
        let mut words: Vec<&str> = Vec::new();
        words.extend(rhs.iter().map(|&symbol| match symbol {
            Symbol::Terminal(terminal) => tokens[terminal.index()].in_rules.as_str(),
            Symbol::Nonterminal(rule) => &rules[rule.index()],
        }));
        words.extend(rhs.is_empty().then_some("%empty"));
        words.extend(marks.prec.iter().flat_map(|terminal| ["%prec", &tokens[terminal.index()].in_rules]));
        words.extend(match (marks.errok, marks.clearin) {
            (true, true) => Some("{ yyerrok; yyclearin; }"),
            (true, false) => Some("{ yyerrok; }"),
            (false, true) => Some("{ yyclearin; }"),
            (false, false) => None,
        });
        words.join(" ")
    };
    for rule in grammar.nonterminals() {
        let alternatives: Vec<String> = grammar.productions_of(rule).map(right_side).collect();
        let _ = writeln!(text, "\n{}\n  : {}\n  ;", rules[rule.index()], alternatives.join("\n  | "));
    }
    text
}

struct Names {
    taken: FxHashSet<String>,
}

impl Names {
    /// A name that Bison allows and that no other symbol has. It is `name` if possible, and `E_tail` for `E'`.
    fn unique(&mut self, name: &str, fallback: &str) -> String {
        let primes = name.len() - name.trim_end_matches('\'').len();
        let is_allowed = |c: char| c.is_ascii_alphanumeric() || c == '_';
        let parts: Vec<&str> = name.split(|c| !is_allowed(c)).filter(|part| !part.is_empty()).collect();
        let mut stem = parts.join("_");
        if !stem.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') {
            stem.insert_str(0, fallback);
        }
        stem += if primes > 0 { "_tail" } else { "" };
        let numbered = |number| if number == 1 { stem.clone() } else { format!("{stem}{number}") };
        (1..).map(numbered).find(|name| self.taken.insert(name.clone())).unwrap_or_default()
    }
}

struct Token {
    declaration: Option<String>,
    in_rules: String,
}

impl Token {
    fn of(grammar: &Grammar, id: TerminalId, names: &mut Names) -> Self {
        let (terminal, definition) = (&grammar[id], &grammar.definition);
        let undeclared = |in_rules: String| Self { declaration: None, in_rules };
        let has_scanner = !definition.scans.is_empty();
        let is_named =
            !terminal.quoted && (has_scanner || definition.yacc.is_some() || !terminal.also.is_empty());
        let (name, rest) = match &terminal.kind {
            TerminalKind::End => return undeclared("YYEOF".into()),
            TerminalKind::Error => return undeclared("error".into()),
            _ if definition.end_token == Some(id) => (names.unique(&terminal.name, "END"), " 0".to_owned()),
            TerminalKind::Literal(text) if is_named && (has_scanner || *text == terminal.name) => {
                (names.unique(&terminal.name, "TOKEN"), String::new())
            }
            TerminalKind::Literal(text) if is_named => {
                (names.unique(&terminal.name, "TOKEN"), format!(" {}", quote(text, '"')))
            }
            TerminalKind::Literal(text) if text.len() == 1 && text != "\0" => {
                return undeclared(quote(text, '\''));
            }
            // An alias of several words would be read as the description of a token.
            TerminalKind::Literal(text) if text.contains(' ') => return undeclared(quote(text, '"')),
            TerminalKind::Literal(text) => {
                // The keywords `id` and `eof` must not get the names that mean an identifier and the end of the input.
                let has_meaning = Class::named(text).is_some()
                    || ["EOF", "ENDMARKER"].contains(&text.to_uppercase().as_str());
                let suffix = if has_meaning { "_KEYWORD" } else { "" };
                let name = names.unique(&(text.to_uppercase() + suffix), "TOKEN");
                let alias = quote(text, '"');
                return Self { declaration: Some(format!("%token {name} {alias}")), in_rules: alias };
            }
            _ => {
                let comment = terminal.pattern().map(|regex| format!("  // matches /{}/", escape(regex)));
                (names.unique(&terminal.name, "TOKEN"), comment.unwrap_or_default())
            }
        };
        Self { declaration: Some(format!("%token {name}{rest}")), in_rules: name }
    }
}

/// A literal of C.
fn quote(text: &str, mark: char) -> String {
    let escaped = text.chars().map(|c| match c {
        '\n' => r"\n".to_owned(),
        '\t' => r"\t".to_owned(),
        _ if c == mark || c == '\\' => format!("\\{c}"),
        _ if c.is_ascii_control() => format!("\\{:03o}", c as u32),
        _ => c.to_string(),
    });
    format!("{mark}{}{mark}", escaped.collect::<String>())
}
