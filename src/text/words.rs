//! How symbols, productions, sets and tokens are spelt in everything that llstep says.

use super::line::{Line, Role, say};
use crate::grammar::spelling::{Atom, Spelling};
use crate::grammar::{Grammar, NonterminalId, ProductionId, Symbol, TerminalId, TerminalSet};
use crate::language::Language;
use crate::scanner::{Input, Origin, Token};
use crate::source::boundary_before;

/// The signs whose plain spellings are wider, so that `--ascii` must choose them before anything is laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Glyphs {
    pub arrow: &'static str,
    pub derives: &'static str,
    pub epsilon: &'static str,
    pub is_ascii: bool,
}

impl Glyphs {
    pub const UNICODE: Self = Self { arrow: "→", derives: "⇒", epsilon: "ε", is_ascii: false };
    pub const ASCII: Self = Self { arrow: "->", derives: "=>", epsilon: "eps", is_ascii: true };
}

/// A token's text is cut to this width wherever it is quoted.
const TOKEN_WIDTH: usize = 24;

#[derive(Clone, Copy)]
pub struct Words<'a> {
    pub language: &'a Language,
    pub grammar: &'a Grammar,
    pub glyphs: Glyphs,
}

/// `1,234,567`
pub fn grouped(number: usize) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// `1 error`, `2 errors`
pub fn count(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

impl<'a> Words<'a> {
    pub fn new(language: &'a Language, glyphs: Glyphs) -> Self {
        Self { language, grammar: &language.grammar, glyphs }
    }

    pub fn symbol(self, symbol: impl Into<Symbol>) -> Line {
        let symbol = symbol.into();
        let name = self.grammar.name(symbol);
        match symbol {
            Symbol::Nonterminal(_) if name.contains(' ') => Role::Nonterminal.on(format!("<{name}>")),
            Symbol::Nonterminal(_) => Role::Nonterminal.on(name),
            Symbol::Terminal(_) if name.contains(' ') && !name.starts_with('"') => {
                Role::Terminal.on(format!("\"{name}\""))
            }
            Symbol::Terminal(_) => Role::Terminal.on(name),
        }
    }

    pub fn epsilon(self) -> Line {
        Role::Dim.on(self.glyphs.epsilon)
    }

    pub fn arrow(self) -> Line {
        Role::Dim.on(format!(" {} ", self.glyphs.arrow))
    }

    pub fn symbols(self, symbols: &[Symbol]) -> Line {
        if symbols.is_empty() {
            self.epsilon()
        } else {
            Line::join(symbols.iter().map(|&symbol| self.symbol(symbol)), " ")
        }
    }

    pub fn production(self, production: ProductionId) -> Line {
        say![
            self.symbol(self.grammar[production].lhs),
            self.arrow(),
            self.symbols(&self.grammar[production].rhs)
        ]
    }

    /// The members, with spaces between.
    pub fn members(self, set: &TerminalSet) -> Line {
        Line::join(set.iter().map(|terminal| self.symbol(terminal)), " ")
    }

    /// In braces, and cut short if it is large.
    pub fn set(self, set: &TerminalSet) -> Line {
        say![
            Role::Dim.on("{ "),
            self.members(set).cut(120),
            Role::Dim.on(if set.is_empty() { "}" } else { " }" })
        ]
    }

    pub fn first_of(self, symbols: &[Symbol]) -> Line {
        say!["FIRST(", self.symbols(symbols).cut(50), ")"]
    }

    pub fn follow_of(self, nonterminal: NonterminalId) -> Line {
        say!["FOLLOW(", self.symbol(nonterminal), ")"]
    }

    /// A terminal in running text, where a bare `,` or `or` would be misread.
    pub fn quoted(self, terminal: TerminalId) -> Line {
        match self.grammar[terminal].literal() {
            _ if terminal == self.grammar.end() => "end of input".into(),
            Some("\n") => "a line break".into(),
            Some(text) => say!["`", Role::Terminal.on(text), "`"],
            None => self.symbol(terminal),
        }
    }

    /// `a`, `b` or `c`, of which at most `most` are named.
    pub fn one_of(self, set: &TerminalSet, most: usize) -> Line {
        let named = if set.len() > most { most - 1 } else { most };
        let others = (set.len() > most).then(|| count(set.len() - named, "other").into());
        if set.is_empty() {
            "nothing".into()
        } else {
            Line::series(set.iter().take(named).map(|t| self.quoted(t)).chain(others), "or")
        }
    }

    /// As it stands in the input; a token that stands nowhere goes by its terminal.
    pub fn token(self, input: &Input, token: Token) -> Line {
        match input.text_of(token) {
            "" => self.symbol(token.terminal),
            " " => Role::Terminal.on("␣"),
            text => Role::Terminal.on(&text[..boundary_before(text, 8 * TOKEN_WIDTH)]).cut(TOKEN_WIDTH),
        }
    }

    /// A token in running text, with its class if that is not plain from the text.
    pub fn found(self, input: &Input, token: Token) -> Line {
        let text = say!["`", self.token(input, token), "`"];
        if token.terminal == self.grammar.unknown() {
            return say!["unknown text ", text];
        }
        let is_plain = !self.grammar[token.terminal].is_class() || token.origin() == Origin::Supplied;
        match input.text_of(token) {
            _ if is_plain => self.quoted(token.terminal),
            written if written == self.grammar.name(token.terminal) || written.trim().is_empty() => {
                self.symbol(token.terminal)
            }
            _ => say![self.symbol(token.terminal), " ", text],
        }
    }

    /// The lookahead by its terminal, as the table knows it.
    pub fn lookahead(self, input: &Input, token: Token) -> Line {
        if token.terminal == self.grammar.unknown() {
            self.token(input, token)
        } else {
            self.symbol(token.terminal)
        }
    }

    /// One word of a rule as written. With `numbered`, a bracket shows which helper it is.
    pub fn atom(self, atom: Atom, numbered: bool) -> Line {
        let number = |helper: NonterminalId| {
            let digits = match self.grammar[helper].helper {
                Some(helper) if numbered => helper.number.to_string(),
                _ => String::new(),
            };
            let subscript =
                |digit: char| char::from_u32('₀' as u32 + digit.to_digit(10).unwrap_or(0)).unwrap_or(digit);
            Role::Dim.on(if self.glyphs.is_ascii { digits } else { digits.chars().map(subscript).collect() })
        };
        match atom {
            Atom::Symbol(Symbol::Terminal(terminal)) => match self.grammar[terminal].literal() {
                Some(text)
                    if text == "|"
                        || (self.grammar.has_helpers() && !text.contains(char::is_alphanumeric)) =>
                {
                    Role::Terminal.on(if text.contains('"') {
                        format!("'{text}'")
                    } else {
                        format!("\"{text}\"")
                    })
                }
                _ => self.symbol(terminal),
            },
            Atom::Symbol(symbol) => self.symbol(symbol),
            Atom::Epsilon => self.epsilon(),
            Atom::Bar => Role::Dim.on("|"),
            Atom::Open(sign) => sign.into(),
            Atom::CloseGroup => ")".into(),
            Atom::Close(sign, helper) | Atom::Postfix(sign, helper) => say![sign, number(helper)],
            Atom::Marks(marks) => {
                Role::Dim.on(marks.spelt(|terminal| self.grammar.name(terminal).to_owned()))
            }
        }
    }

    fn atoms(self, atoms: &[Atom]) -> Line {
        let mut line = Line::default();
        for &atom in atoms {
            line.push(if line.is_empty() || matches!(atom, Atom::Postfix(..)) { "" } else { " " });
            line.push(self.atom(atom, false));
        }
        line
    }

    /// A production as the user wrote it.
    pub fn written(self, production: ProductionId) -> Line {
        self.atoms(&Spelling::of_production(self.grammar, production).atoms)
    }

    /// A whole rule as the user wrote it: on one line if that fits in `width`, and else one alternative below the other.
    pub fn rule(self, rule: NonterminalId, width: usize) -> Vec<Line> {
        let head = say![self.symbol(rule), self.arrow()];
        let alternatives: Vec<Line> =
            self.grammar.productions_of(rule).map(|production| self.written(production)).collect();
        let whole = say![&head, Line::join(alternatives.iter().cloned(), Role::Dim.on(" | "))];
        let indent = head.width().min(width / 2);
        if whole.width() <= width || alternatives.iter().all(|alternative| alternative.width() < 6) {
            return whole.wrapped(width, indent);
        }
        let lead = |index| if index == 0 { head.clone() } else { Role::Dim.on("| ").right_aligned(indent) };
        alternatives
            .into_iter()
            .enumerate()
            .flat_map(|(index, own)| say![lead(index), own].wrapped(width, indent))
            .collect()
    }

    /// The bracket that a helper stands for.
    pub fn bracket(self, helper: NonterminalId) -> Line {
        self.atoms(&Spelling::of_helper(self.grammar, helper).atoms)
    }

    /// A nonterminal by what the user wrote: its name, or its bracket and the rule that holds it.
    pub fn subject(self, nonterminal: NonterminalId) -> Line {
        match self.grammar[nonterminal].helper {
            Some(_) => {
                say![self.bracket(nonterminal).cut(40), " in ", self.symbol(self.grammar[nonterminal].owner)]
            }
            None => self.symbol(nonterminal),
        }
    }

    /// What a helper's name stands for.
    pub fn legend(self, helper: NonterminalId) -> Line {
        say![self.symbol(helper), " stands for ", self.bracket(helper).cut(70)]
    }
}
