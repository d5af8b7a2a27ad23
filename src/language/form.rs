//! Reads a sentential form: a text in which the names of nonterminals stand among the tokens.

use super::Language;
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::Symbol;
use crate::limits;
use crate::scanner::Input;
use crate::source::{Span, boundary_before};

/// No token of a form is longer than this, in bytes.
const LONGEST_TOKEN: usize = 256;

impl Language {
    /// At each place, the longest name of a symbol is taken, unless the scanner finds a longer token there.
    pub fn read_form(&self, input: &Input) -> Result<Vec<(Symbol, Span)>, Diagnostic> {
        let (grammar, text) = (&self.grammar, input.source.text());
        let rules = grammar.rules().iter().map(|&rule| (Symbol::from(rule), grammar.name(rule)));
        let mut names: Vec<(String, Option<Symbol>)> =
            ["ε", "$"].map(|nothing| (nothing.to_owned(), None)).into();
        for terminal in grammar.input_terminals() {
            let (name, literal) = (grammar.name(terminal), grammar[terminal].literal());
            let quoted = literal.into_iter().flat_map(|text| [format!("\"{text}\""), format!("'{text}'")]);
            names.extend(quoted.chain([name.to_owned()]).map(|name| (name, Some(terminal.into()))));
        }
        names.extend(
            rules.flat_map(|(rule, name)| [(format!("<{name}>"), Some(rule)), (name.to_owned(), Some(rule))]),
        );
        let (mut form, mut rest) = (Vec::new(), text.trim_start());
        while let Some(first) = rest.chars().next() {
            let named = names
                .iter()
                .filter(|(name, _)| !name.is_empty() && rest.starts_with(name))
                .map(|(name, symbol)| (name.len(), *symbol));
            let scanned = input.read_piece(&rest[..boundary_before(rest, LONGEST_TOKEN)]).into_iter().next();
            let scanned = scanned.filter(|(terminal, text)| {
                *terminal != grammar.unknown() && !text.is_empty() && rest.starts_with(text)
            });
            let scanned = scanned.map(|(terminal, text)| (text.len(), Some(Symbol::from(terminal))));
            // `aAb` is three symbols, and not one identifier, if it consists of names with a nonterminal among them.
            let scanned = scanned.filter(|&(length, _)| !is_glued(&rest[..length], &names));
            let start = text.len() - rest.len();
            let Some((length, symbol)) = scanned.into_iter().chain(named).max_by_key(|(length, _)| *length)
            else {
                let length =
                    rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(rest.len()).max(first.len_utf8());
                let problem = Diagnostic::error(
                    Code::Syntax,
                    format!("`{}` is neither a nonterminal nor a token", &rest[..length]),
                );
                return Err(problem
                    .at(Span::new(start, start + length))
                    .help("write the form as the grammar's symbols, with spaces between them"));
            };
            form.extend(symbol.map(|symbol| (symbol, Span::new(start, start + length))));
            if form.len() > limits::FORM_SYMBOLS {
                let problem = Diagnostic::error(
                    Code::Limit,
                    format!("the form has more than the limit of {} symbols", limits::FORM_SYMBOLS),
                );
                return Err(problem
                    .at(Span::new(start, start + length))
                    .help("replace a part of it by its nonterminal"));
            }
            rest = rest[length..].trim_start();
        }
        Ok(form)
    }
}

fn is_glued(mut word: &str, names: &[(String, Option<Symbol>)]) -> bool {
    let mut has_nonterminal = false;
    while let Some((name, symbol)) = names
        .iter()
        .filter(|(name, _)| !name.is_empty() && word.starts_with(name))
        .max_by_key(|(name, _)| name.len())
    {
        has_nonterminal |= matches!(symbol, Some(Symbol::Nonterminal(_)));
        word = &word[name.len()..];
    }
    word.is_empty() && has_nonterminal
}
