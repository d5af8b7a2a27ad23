//! The features in which grammar notations differ, and the evidence that settles each.

use rustc_hash::FxHashSet;

use super::Problems;
use super::directives::{Brackets, Directives};
use super::heads::{self, Head};
use super::lexer::{Kind, Lexeme, lex};
use super::statements::Statement;
use crate::diagnostic::Diagnostic;

/// Signs that mean "is defined as" and little else. A file may mix them.
pub const ARROWS: &[&str] = &["->", "→", "::=", "-->", "--->", "::==", "⇒"];
/// Signs that are also common terminals, so that only one of them can be the file's operator.
pub const OTHER_OPERATORS: &[&str] = &["=>", "==>", ":=", "=", ":", "::", "<-", "←"];
/// What a file that quotes its terminals still writes bare.
const NOTATION_SIGNS: &[&str] =
    &["|", "(", ")", "[", "]", "{", "}", "*", "+", "?", ",", "-", "..", "...", ";", ".", "$", "^", "%%"];

#[derive(Clone, Debug, Default)]
pub struct Dialect {
    /// The first lexing runs before any evidence is in, and takes everything that might be a name for one.
    pub is_first_look: bool,
    /// `%%` sections and C code.
    pub yacc: bool,
    pub operator: &'static str,
    /// The names on left sides.
    pub heads: FxHashSet<String>,
    pub angle_names: bool,
    /// `'` after a name belongs to the name.
    pub primes: bool,
    /// Backslash escapes count in quotes.
    pub escapes: bool,
    /// Character classes are in use, so `[eE]` is one too.
    pub classes: bool,
    /// Terminals are quoted, so bare signs belong to the notation.
    pub quotes_signs: bool,
    /// ISO's commas stand between items, so names may hold spaces.
    pub commas: bool,
    /// `None`: each bracket is judged by its surroundings.
    pub brackets: Option<Brackets>,
    /// `TE'` is `T E'`.
    pub split: bool,
    /// `/` separates alternatives.
    pub slash_is_bar: bool,
    /// Each line is an alternative.
    pub line_is_bar: bool,
}

impl Dialect {
    /// Settles what lexing depends on, and lexes.
    pub fn survey(text: &str, flags: &Directives) -> (Self, Vec<Lexeme>) {
        let is_section_mark = |line: &str| {
            let after = line.trim_start().strip_prefix("%%");
            after.is_some_and(|after| after.trim().is_empty() || after.trim_start().starts_with('/'))
        };
        let yacc = text.lines().any(is_section_mark);
        let mut dialect = Self {
            is_first_look: true,
            yacc,
            angle_names: true,
            primes: true,
            escapes: true,
            ..Self::default()
        };
        dialect.quotes_signs = yacc;
        let first_look = lex(text, &dialect);
        dialect.operator = most_used_operator(&first_look, yacc);

        let heads: Vec<Head> = heads::candidates(&first_look, |sign| dialect.is_operator(sign)).collect();
        let heads: Vec<&Head> = heads.iter().filter(|head| head.is_set_apart(&first_look)).collect();
        let names = || heads.iter().map(|head| &first_look[head.name.end - 1]);
        dialect.heads = names().map(|name| name.text.clone()).collect();
        dialect.angle_names = names().any(|name| name.kind == Kind::Angled);
        let in_rules = rule_lines(&first_look[heads.first().map_or(0, |head| head.name.start)..]);
        dialect.quotes_signs = yacc || quotes_signs(&in_rules, &dialect);
        dialect.primes = !dialect.quotes_signs || names().any(|name| name.text.ends_with('\''));
        dialect.classes = in_rules.iter().any(|lexeme| lexeme.kind == Kind::Class);
        dialect.commas = has_commas_between_items(&in_rules, &dialect);
        dialect.quotes_signs |= dialect.commas;
        let declared = super::directives::declared_escapes(&first_look);
        dialect.escapes = flags.escapes.or(declared).unwrap_or(yacc || !lacks_escapes(text, &in_rules));
        dialect.is_first_look = false;
        let lexemes = lex(text, &dialect);
        (dialect, lexemes)
    }

    /// Settles what can only be judged from whole rules.
    pub fn settle(&mut self, statements: &[Statement], directives: &Directives, problems: &mut Problems) {
        self.heads = statements.iter().map(|statement| statement.name.text.clone()).collect();
        self.brackets = directives.brackets;
        let bodies = || statements.iter().flat_map(|statement| &statement.body);

        let unspaced = bodies().find(|lexeme| super::words::hides_a_nonterminal(lexeme, self));
        let single_capitals =
            !self.angle_names && self.heads.iter().all(|name| super::words::is_single_capital(name));
        self.split = directives.split.unwrap_or(single_capitals && !self.yacc && unspaced.is_some());
        if let (true, None, Some(word)) = (self.split, directives.split, unspaced) {
            let message = format!("symbols are not spaced, so `{}` is read as several", word.text);
            problems.add(
                Diagnostic::assumed(message, "if such words are whole symbols, add `%split no`")
                    .at(word.span),
            );
        }

        let has_alternatives =
            self.heads.len() < statements.len() || bodies().any(|lexeme| lexeme.is_sign("|"));
        if has_alternatives || self.yacc {
            return;
        }
        let slash = bodies().find(|lexeme| lexeme.is_sign("/")).filter(|_| ARROWS.contains(&self.operator));
        self.slash_is_bar = slash.is_some() && !bodies().any(|lexeme| lexeme.is_any_sign(&["{", "["]));
        if let (true, Some(slash)) = (self.slash_is_bar, slash) {
            let message = "no rule has a `|`, so `/` separates alternatives";
            problems
                .add(Diagnostic::assumed(message, "if it is a terminal, write it as \"/\"").at(slash.span));
        }
        let starts_below = |statement: &Statement| statement.body.first().is_some_and(Lexeme::starts_line);
        let second_line =
            statements.iter().find_map(|rule| rule.body.iter().filter(|l| l.starts_line()).nth(1));
        self.line_is_bar =
            statements.iter().all(|statement| starts_below(statement) && !statement.terminated);
        if let (true, Some(line)) = (self.line_is_bar, second_line) {
            let message = "no rule has a `|`, so each line of a rule is an alternative";
            let otherwise = "if not, begin each rule on the line of its name";
            problems.add(Diagnostic::assumed(message, otherwise).at(line.span));
        }
    }

    pub fn is_operator(&self, lexeme: &Lexeme) -> bool {
        lexeme.is_sign(self.operator) || lexeme.is_any_sign(ARROWS)
    }

    /// In `string -> " chars "` the quote marks are terminals.
    pub fn is_spaced_rule_text(&self, text: &str) -> bool {
        text.starts_with(' ')
            && text.ends_with(' ')
            && self.heads.contains(text.trim().trim_matches(['<', '>']))
    }

    /// Whether a rule starts in `text`.
    pub fn has_head_in(&self, text: &str) -> bool {
        self.is_first_look || text.contains(self.operator)
    }
}

fn most_used_operator(lexemes: &[Lexeme], yacc: bool) -> &'static str {
    if yacc {
        return ":";
    }
    let is_operator = |sign: &Lexeme| sign.is_any_sign(ARROWS) || sign.is_any_sign(OTHER_OPERATORS);
    let heads: Vec<Head> = heads::candidates(lexemes, is_operator).filter(|head| head.starts_line).collect();
    // Lists of symbols above the rules use `=` and `:` too, so an arrow weighs more.
    let votes = |operator: &&&'static str| {
        let weight = if ARROWS.contains(operator) { 7 } else { 2 };
        let uses = heads.iter().filter(|head| lexemes[head.name.end].is_sign(operator));
        uses.map(|head| if head.name.len() == 1 { weight } else { weight / 2 }).sum::<usize>()
    };
    ARROWS.iter().chain(OTHER_OPERATORS).rev().max_by_key(votes).copied().unwrap_or("->")
}

/// The lexemes that are not on a directive's line.
fn rule_lines(lexemes: &[Lexeme]) -> Vec<&Lexeme> {
    let lines = lexemes.chunk_by(|_, next| !next.starts_line());
    lines.filter(|line| line[0].kind != Kind::Directive).flatten().collect()
}

fn quotes_signs(lexemes: &[&Lexeme], dialect: &Dialect) -> bool {
    // `|` must be quoted in any notation, so quoting it shows nothing.
    let is_telling = |text: &str| !matches!(text, "|" | "") && !dialect.is_spaced_rule_text(text);
    let quoted = || lexemes.iter().filter(|lexeme| lexeme.kind == Kind::Quoted && is_telling(&lexeme.text));
    let quoted_signs = quoted().filter(|lexeme| !lexeme.text.contains(char::is_alphanumeric)).count();
    let is_terminal = |pair: &&[&Lexeme]| {
        let is_operator = dialect.is_operator(pair[1]) && dialect.heads.contains(&pair[0].text);
        pair[1].kind == Kind::Sign && !pair[1].is_any_sign(NOTATION_SIGNS) && !is_operator
    };
    let bare_signs = lexemes.windows(2).filter(is_terminal).count();
    let is_infix = |three: &[&Lexeme]| {
        three[1].is_any_sign(&["+", "*", "-", ","])
            && !three[1].glued
            && !three[2].glued
            && three[2].is_name()
    };
    let has_ebnf_operands =
        quoted().next().is_some() || lexemes.iter().any(|lexeme| lexeme.kind == Kind::Class);
    (quoted_signs > 0 && quoted_signs >= bare_signs)
        || (has_ebnf_operands && bare_signs == 0 && !lexemes.windows(3).any(is_infix))
}

fn has_commas_between_items(lexemes: &[&Lexeme], dialect: &Dialect) -> bool {
    let is_item_edge = |lexeme: &Lexeme| lexeme.kind == Kind::Quoted || lexeme.is_any_sign(&["[", "{", "("]);
    let commas = lexemes.iter().filter(|lexeme| lexeme.is_sign(",")).count();
    let without_comma = lexemes.windows(2).filter(|pair| {
        (pair[0].is_operand() && is_item_edge(pair[1]))
            || (pair[0].kind == Kind::Quoted && pair[1].is_operand())
    });
    let quotes = lexemes.iter().any(|lexeme| matches!(lexeme.kind, Kind::Quoted | Kind::Prose));
    let quotes_comma = lexemes.iter().any(|lexeme| lexeme.kind == Kind::Quoted && lexeme.text == ",");
    let is_comma_spaced = lexemes.iter().all(|lexeme| !lexeme.is_sign(",") || !lexeme.glued);
    let may_be_terminal = is_comma_spaced && !quotes_comma && dialect.operator != "=";
    quotes && commas > 0 && !may_be_terminal && (commas > without_comma.count() || quotes_comma)
}

/// W3C's notation has none, and a file with a lone `'\'` cannot have them.
fn lacks_escapes(text: &str, lexemes: &[&Lexeme]) -> bool {
    lexemes.iter().any(|lexeme| {
        let written = &text[lexeme.span.start as usize..];
        let after_backslash = written.strip_prefix(r"'\'").or(written.strip_prefix(r#""\""#));
        let is_lone = after_backslash
            .is_some_and(|after| after.chars().next().is_none_or(|c| " \n|)]},;.".contains(c)));
        match lexeme.kind {
            Kind::Quoted => is_lone || written.starts_with("#x"),
            Kind::Unclosed => is_lone,
            Kind::Class => text[lexeme.span.range()].contains("#x"),
            _ => false,
        }
    })
}
