//! How symbols, productions, sets and tokens are written in all of llstep's output.

use super::glyphs::Glyphs;
use super::line::{Line, Role, say};
use crate::analysis::Sets;
use crate::grammar::spelling::{Atom, Spelling};
use crate::grammar::{Grammar, NonterminalId, Production, ProductionId, Symbol, TerminalId, TerminalSet};
use crate::language::Language;
use crate::scanner::{Input, Origin, Token};
use crate::source::boundary_before;

/// A token's text is cut to this width wherever it is quoted.
const TOKEN_WIDTH: usize = 24;
/// The same for an EBNF bracket that is shown in place of its helper nonterminal.
const BRACKET_WIDTH: usize = 20;

#[derive(Clone, Copy)]
pub struct SymbolFormatter<'a> {
    pub language: &'a Language,
    pub grammar: &'a Grammar,
    pub glyphs: Glyphs,
    helpers: Helpers,
}

/// How the nonterminal that stands for an EBNF bracket is written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Helpers {
    /// `term_1`: exact, and what commands take as an argument.
    Named,
    /// `{"*" factor}`: what the user wrote.
    Bracketed,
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

impl<'a> SymbolFormatter<'a> {
    pub fn new(language: &'a Language, glyphs: Glyphs) -> Self {
        Self { language, grammar: &language.grammar, glyphs, helpers: Helpers::Named }
    }

    /// For the screen and for messages.
    pub fn with_brackets(self) -> Self {
        Self { helpers: Helpers::Bracketed, ..self }
    }

    /// For exports.
    pub fn with_names(self) -> Self {
        Self { helpers: Helpers::Named, ..self }
    }

    pub fn symbol(self, symbol: impl Into<Symbol>) -> Line {
        let symbol = symbol.into();
        let name = self.grammar.name(symbol);
        match symbol {
            Symbol::Nonterminal(helper)
                if self.helpers == Helpers::Bracketed && self.grammar[helper].helper.is_some() =>
            {
                self.short_bracket(helper)
            }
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
        let Production { lhs, rhs, .. } = &self.grammar[production];
        say![self.symbol(*lhs), self.arrow(), self.symbols(rhs)]
    }

    /// The members, with spaces between.
    pub fn members(self, set: &TerminalSet) -> Line {
        Line::join(set.iter().map(|terminal| self.symbol(terminal)), " ")
    }

    /// The members of FIRST of some symbols. As in the textbooks, ε is one of them if the symbols are nullable.
    pub fn first_members(self, sets: &Sets, symbols: &[Symbol]) -> Line {
        let epsilon = sets.all_nullable(symbols).then(|| self.epsilon());
        Line::join(sets.first_of(symbols).iter().map(|terminal| self.symbol(terminal)).chain(epsilon), " ")
    }

    /// In braces, and cut short if it is large.
    pub fn set(self, set: &TerminalSet) -> Line {
        let closing = if set.is_empty() { "}" } else { " }" };
        say![Role::Dim.on("{ "), self.members(set).cut(120), Role::Dim.on(closing)]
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
            Some(text) if self.shares_text(terminal, text) => {
                say![self.symbol(terminal), " `", Role::Terminal.on(text), "`"]
            }
            Some("\n") => "a line break".into(),
            Some(text) => say!["`", Role::Terminal.on(text), "`"],
            None => self.symbol(terminal),
        }
    }

    /// Whether a named token has the same text as another terminal, so that the text alone would not identify it.
    fn shares_text(self, terminal: TerminalId, text: &str) -> bool {
        let has_same_text =
            |other: TerminalId| other != terminal && self.grammar[other].literal() == Some(text);
        self.grammar.name(terminal).trim_matches('"') != text
            && self.grammar.input_terminals().any(has_same_text)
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

    /// A token by its text in the input, or by its terminal if it has no text.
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

    /// One word of a rule as written.
    pub fn atom(self, atom: Atom) -> Line {
        let needs_quotes = |text: &&str| {
            *text == "|" || (self.grammar.has_helpers() && !text.contains(char::is_alphanumeric))
        };
        match atom {
            Atom::Symbol(Symbol::Terminal(terminal)) => {
                match self.grammar[terminal].literal().filter(needs_quotes) {
                    Some(text) if text.contains('"') => Role::Terminal.on(format!("'{text}'")),
                    Some(text) => Role::Terminal.on(format!("\"{text}\"")),
                    None => self.symbol(terminal),
                }
            }
            Atom::Symbol(symbol) => self.symbol(symbol),
            Atom::Epsilon => self.epsilon(),
            Atom::Bar => Role::Dim.on("|"),
            Atom::Open(text) | Atom::Close(text) | Atom::Postfix(text) => text.into(),
            Atom::CloseGroup => ")".into(),
            Atom::Marks(marks) => {
                Role::Dim.on(marks.written(|terminal| self.grammar.name(terminal).to_owned()))
            }
        }
    }

    fn atoms(self, atoms: &[Atom]) -> Line {
        let mut line = Line::default();
        for &atom in atoms {
            line.push(if line.is_empty() || matches!(atom, Atom::Postfix(..)) { "" } else { " " });
            line.push(self.atom(atom));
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
        let lines =
            alternatives.iter().enumerate().map(|(index, alternative)| say![lead(index), alternative]);
        lines.flat_map(|line| line.wrapped(width, indent)).collect()
    }

    /// The bracket that a helper stands for.
    pub fn bracket(self, helper: NonterminalId) -> Line {
        self.atoms(&Spelling::of_helper(self.grammar, helper).atoms)
    }

    /// The same with few spaces, so that it reads as one symbol. If it is long, its middle is left out.
    fn short_bracket(self, helper: NonterminalId) -> Line {
        let mut atoms = Spelling::of_helper(self.grammar, helper).atoms;
        // `x+` is lowered to `x` and a helper, so the helper alone is `x*`.
        if self.grammar.first_round_length(helper.into()) > 0 {
            atoms.pop();
            atoms.push(Atom::Postfix("*"));
        }
        let closing_length = if let [.., Atom::CloseGroup, _] = atoms[..] { 2 } else { 1 };
        let (inside, closing) = atoms.split_at(atoms.len() - closing_length);
        let closing = Line::join(closing.iter().map(|&atom| self.atom(atom)), "");
        let (mut line, mut whole_words) = (Line::default(), Line::default());
        for (at, &atom) in inside.iter().enumerate() {
            let is_tight = at == 0
                || matches!(inside[at - 1], Atom::Open(_) | Atom::Bar)
                || !matches!(atom, Atom::Symbol(_) | Atom::Epsilon | Atom::Open(_) | Atom::Marks(_));
            line.push(say![if is_tight { "" } else { " " }, self.atom(atom)]);
            if line.width() + closing.width() > BRACKET_WIDTH {
                let room = BRACKET_WIDTH - closing.width();
                line = if whole_words.width() > room / 3 { say![whole_words, "…"] } else { line.cut(room) };
                break;
            }
            if line.width() + closing.width() < BRACKET_WIDTH && !matches!(atom, Atom::Open(_)) {
                whole_words = line.clone();
            }
        }
        say![line, closing].styled(Role::Nonterminal)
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
        say![self.with_names().symbol(helper), " stands for ", self.bracket(helper).cut(70)]
    }
}
