//! Turns the lexemes of a right side into plain EBNF: the dialect says which bare signs are notation.

use super::idioms::Heads;
use super::layout::Statement;
use super::lexeme::{Kind, Lexeme, is_bar};
use super::shapes::{PAIRS, Pair, SURE, Shapes, match_pairs, postfix_of};
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::Bracket;
use crate::notation::dialect::{Dialect, Signs, Switch, Usage};
use crate::notation::directives::Named;
use crate::notation::ebnf::{Atom, AtomKind, Mark};
use crate::notation::written::Term;
use crate::notation::{characters, epsilon, spelling};
use crate::source::Span;

pub struct Marker<'a> {
    pub dialect: &'a Dialect,
    pub heads: &'a Heads,
    pub shapes: Shapes<'a>,
    /// The file has sets of characters, from which a `-` may take some away.
    pub has_sets: bool,
    /// The sum of the leans of all that was marked as EBNF.
    pub lean: i32,
}

impl Marker<'_> {
    pub fn atoms(&mut self, statement: &Statement) -> Vec<Atom> {
        let body = &statement.body[..];
        let pairs = match_pairs(body);
        let mut brackets: Vec<Option<AtomKind>> = body.iter().map(|_| None).collect();
        for pair in &pairs {
            let signs = match pair.bracket {
                Bracket::Group => Signs::Parentheses,
                Bracket::Option => Signs::Square,
                _ => Signs::Braces,
            };
            if self.is_ebnf(signs, self.shapes.lean_of_pair(statement, pair)) {
                (brackets[pair.open], brackets[pair.close]) =
                    (Some(AtomKind::Open(pair.bracket)), Some(AtomKind::Close));
            }
        }
        let has_line_bars = self.dialect.has(Switch::LineBars) && !has_outer_bar(statement, &brackets);
        let (mut atoms, mut depth) = (Vec::<Atom>::with_capacity(body.len()), 0);
        let mut lexemes = body
            .iter()
            .zip(brackets)
            .enumerate()
            .skip(usize::from(self.has_layout_bar(statement)))
            .peekable();
        while let Some((at, (lexeme, bracket))) = lexemes.next() {
            if has_line_bars && lexeme.starts_line() && depth == 0 && !atoms.is_empty() {
                atoms.push(Atom {
                    kind: AtomKind::Bar,
                    span: Span { start: lexeme.span.start, end: lexeme.span.start },
                });
            }
            let text = || lexeme.text.clone();
            let mut span = lexeme.span;
            let kind = match (bracket, lexeme.kind) {
                (Some(bracket), _) => bracket,
                (_, Kind::Name | Kind::Angled) => {
                    AtomKind::Symbol(Term::Name { text: text(), angled: lexeme.kind == Kind::Angled })
                }
                (_, Kind::Quoted) => AtomKind::Symbol(Term::Literal { text: text(), quoted: true }),
                (_, Kind::Class) => AtomKind::Symbol(Term::Class(text())),
                (_, Kind::Regex) => AtomKind::Symbol(Term::Regex(text())),
                (_, Kind::Prose) => AtomKind::Symbol(Term::Prose(text())),
                (_, Kind::Unclosed) if self.is_mistake(body, at) => {
                    mistake(spelling::never_closed(&lexeme.text, span))
                }
                (_, Kind::Mark) => match lexeme.text.as_str() {
                    "opt" => AtomKind::Postfix(Bracket::Option),
                    "empty" => AtomKind::Symbol(Term::Literal { text: String::new(), quoted: true }),
                    "errok" => AtomKind::Mark(Mark::Errok),
                    "clearin" => AtomKind::Mark(Mark::Clearin),
                    name => match lexemes.next_if(|(_, (_, bracket))| bracket.is_none()) {
                        Some((_, (symbol, _))) if name == "prec" => {
                            span = span.to(symbol.span);
                            let (text, quoted) = (symbol.text.clone(), symbol.kind == Kind::Quoted);
                            let named = Named { text, quoted, span: Some(symbol.span) };
                            AtomKind::Mark(Mark::Prec(Box::new(named)))
                        }
                        _ => mistake(
                            Diagnostic::error(Code::Notation, format!("this `%{name}` cannot be read"))
                                .at(span)
                                .help("write `%prec SYMBOL`"),
                        ),
                    },
                },
                _ if lexeme.is_sign(",") && self.dialect.has(Switch::Commas) => continue,
                _ if self.joins(body, at, atoms.last_mut()) => continue,
                _ => self.meaning(statement, at, &mut atoms),
            };
            depth +=
                i32::from(matches!(kind, AtomKind::Open(_))) - i32::from(matches!(kind, AtomKind::Close));
            atoms.push(Atom { kind, span });
        }
        if let Some(problem) = self.lone_bracket(body, &pairs) {
            atoms.push(Atom { span: problem.span().unwrap_or_default(), kind: mistake(problem) });
        }
        atoms
    }

    fn is_ebnf(&mut self, signs: Signs, lean: i32) -> bool {
        let is_ebnf = match self.dialect.usage(signs) {
            Usage::Ebnf => true,
            Usage::Literal => false,
            Usage::Mixed => lean > 0,
        };
        if is_ebnf {
            self.lean += lean.min(SURE);
        }
        is_ebnf
    }

    /// A first `|` stays where all the other alternatives are recursive, as the rule then needs the empty one.
    fn has_layout_bar(&self, Statement { name, body, .. }: &Statement) -> bool {
        let is_recursive = |alternative: &[Lexeme]| alternative.iter().any(|word| word.text == name.text);
        self.dialect.has(Switch::LeadingBars)
            && self.dialect.has(Switch::Bars)
            && body.len() > 1
            && body[0].is_sign("|")
            && !body[1].is_sign("|")
            && !body[1..].split(is_bar).all(is_recursive)
    }

    /// Among bare terminals, a quote mark that stands alone is one of them.
    fn is_mistake(&self, body: &[Lexeme], at: usize) -> bool {
        self.shapes.quotes_signs || body.get(at + 1).is_some_and(|next| next.is_glued() && next.is_operand())
    }

    /// Adds the sign to the terminal before it, where the two are an operator such as `=/=`.
    fn joins(&self, body: &[Lexeme], at: usize, last: Option<&mut Atom>) -> bool {
        let is_operator = |text: &str| text.chars().all(|c| r"<>=!~/\&%^:".contains(c));
        let sign = &body[at];
        if let Some(Atom { kind: AtomKind::Symbol(Term::Literal { text, quoted: false }), span }) = last
            && sign.is_glued()
            && !self.dialect.has(Switch::Split)
            && self.dialect.bar.as_ref() != Some(&sign.text)
            && is_operator(&sign.text)
            && is_operator(&body[at - 1].text)
        {
            text.push_str(&sign.text);
            *span = span.to(sign.span);
            return true;
        }
        false
    }

    /// `atoms` are those before the sign.
    fn meaning(&mut self, statement: &Statement, at: usize, atoms: &mut Vec<Atom>) -> AtomKind {
        let body = &statement.body[..];
        let (dialect, sign, quotes_signs) = (self.dialect, &body[at], self.shapes.quotes_signs);
        let (before, after) = (at.checked_sub(1).map(|before| &body[before]), body.get(at + 1));
        let last = atoms.last().map(|last| &last.kind);
        let follows_group = matches!(last, Some(AtomKind::Close));
        let follows_item = follows_group
            || matches!(last, Some(AtomKind::Postfix(_) | AtomKind::Symbol(Term::Class(_))))
            || (last.is_some() && before.is_some_and(Lexeme::is_operand));
        let character = |word: Option<&Lexeme>| {
            let word = word.filter(|word| {
                word.kind == Kind::Quoted || (word.kind == Kind::Name && !self.heads.contains(&word.text))
            })?;
            characters::only(&word.text)
        };
        let is_at_bar = |word: Option<&Lexeme>| word.is_some_and(is_bar);
        let is_range = character(before).zip(character(after)).is_some_and(|(low, high)| low < high);
        let is_list = body.iter().take(8).all(|word| word.kind == Kind::Sign);
        let terminal = AtomKind::Symbol(Term::Literal { text: sign.text.clone(), quoted: false });
        match sign.text.as_str() {
            // Nobody writes two empty alternatives.
            "|" if !quotes_signs && body.len() == 1 && dialect.terminator.is_none() => terminal,
            "|" if !quotes_signs && matches!(last, Some(AtomKind::Bar)) && is_at_bar(after) && is_list => {
                terminal
            }
            "|" if !dialect.has(Switch::Bars) => terminal,
            "|" if dialect.usage(Signs::Parentheses) != Usage::Ebnf && is_operator_bar(statement, at) => {
                terminal
            }
            "|" => AtomKind::Bar,
            text if dialect.bar.as_deref() == Some(text) => AtomKind::Bar,
            ".." | "..." => {
                let previous = if is_at_bar(before) { at.checked_sub(2).map(|at| &body[at]) } else { before };
                let goes_on = character(previous).is_some_and(char::is_alphanumeric)
                    && (after.is_none()
                        || is_at_bar(after)
                        || (is_at_bar(before) && character(after).is_some()));
                if is_range || goes_on || quotes_signs { AtomKind::Symbol(Term::Ellipsis) } else { terminal }
            }
            "." if quotes_signs
                && !sign.is_glued()
                && after.is_some_and(|next| next.is_glued() && next.is_any_sign(&["*", "+"])) =>
            {
                AtomKind::Symbol(Term::Class(r"[^\n]".into()))
            }
            // In `any - "<" - ">"` both signs take away.
            "-" if is_range
                && before.is_some_and(|low| low.kind == Kind::Quoted)
                && !body[..at - 1].last().is_some_and(|sign| sign.is_sign("-")) =>
            {
                AtomKind::Symbol(Term::Ellipsis)
            }
            // ISO's `{ x }-` takes the empty text away, which leaves one or more.
            "-" if follows_group
                && before.is_some_and(|close| close.is_sign("}"))
                && quotes_signs
                && after.is_none_or(|next| next.is_any_sign(&[",", "|", ")", "]", "}"])) =>
            {
                AtomKind::Postfix(Bracket::Plus)
            }
            "-" if quotes_signs && self.has_sets && follows_item && after.is_some() => AtomKind::Except,
            "*" if dialect.has(Switch::Commas) && before.is_some_and(Lexeme::is_number) => {
                let Some(count) = before.and_then(|count| count.text.parse().ok()) else { return terminal };
                atoms.pop();
                AtomKind::Times(count)
            }
            _ => match postfix_of(sign).filter(|_| follows_item) {
                Some(bracket) => {
                    let lean = self.shapes.lean_of_postfix(body, at, follows_group);
                    if self.is_ebnf(Signs::Postfixes, lean) { AtomKind::Postfix(bracket) } else { terminal }
                }
                None => terminal,
            },
        }
    }

    /// Where brackets are notation, one without its partner is a mistake and not a terminal.
    fn lone_bracket(&self, body: &[Lexeme], pairs: &[Pair]) -> Option<Diagnostic> {
        let usage = self.dialect.usage(Signs::Parentheses);
        let are_all_terminals = Signs::ALL.iter().all(|&signs| self.dialect.usage(signs) == Usage::Literal);
        if are_all_terminals || (usage != Usage::Ebnf && !self.shapes.quotes_signs) {
            return None;
        }
        let mut is_paired = vec![false; body.len()];
        for pair in pairs {
            (is_paired[pair.open], is_paired[pair.close]) = (true, true);
        }
        let lone =
            || body.iter().zip(&is_paired).filter(|(_, is_paired)| !**is_paired).map(|(lexeme, _)| lexeme);
        let closing = lone().find_map(|sign| Some((sign, PAIRS.iter().find(|pair| sign.is_sign(pair.1))?.0)));
        let openings = lone().filter(|sign| closing.is_none_or(|(closing, _)| sign.span < closing.span));
        let opening = openings
            .filter_map(|sign| Some((sign, PAIRS.iter().find(|pair| sign.is_sign(pair.0))?.1)))
            .next_back();
        let (sign, problem) = match (opening, closing) {
            (Some((open, close)), _) => {
                let problem =
                    Diagnostic::error(Code::Notation, format!("this `{}` is never closed", open.text));
                let problem = problem.label(open.span, format!("needs a `{close}`"));
                (open, problem.label(closing.map(|(wrong, _)| wrong.span), "this does not match it"))
            }
            (None, Some((close, open))) => {
                let problem =
                    Diagnostic::error(Code::Notation, format!("this `{}` closes nothing", close.text));
                (close, problem.label(close.span, format!("no `{open}` comes before it")))
            }
            (None, None) => return None,
        };
        Some(problem.help(format!("if it is a terminal, write it as \"{}\"", sign.text)))
    }
}

fn mistake(problem: Diagnostic) -> AtomKind {
    AtomKind::Symbol(Term::Mistake(Box::new(problem)))
}

/// In `or -> or | and | and` the first bar is the language's own: otherwise `or` would derive itself, and `and` twice.
fn is_operator_bar(Statement { name, body, .. }: &Statement, at: usize) -> bool {
    let starts_alternative = |at: usize| at == 0 || body[at].starts_line() || body[at - 1].is_sign("|");
    let Some(operand) = body.get(at + 1).filter(|operand| operand.is_name() && !operand.starts_line()) else {
        return false;
    };
    let is_alone = |other: usize| {
        body[other].text == operand.text
            && starts_alternative(other)
            && body.get(other + 1).is_none_or(|next| next.starts_line() || next.is_sign("|"))
    };
    at > 0
        && body[at - 1].text == name.text
        && operand.text != name.text
        && !epsilon::is_sure(&operand.text)
        && starts_alternative(at - 1)
        && !body[at].starts_line()
        && body.len() < 32
        && (0..body.len()).any(|other| other != at + 1 && other != at - 1 && is_alone(other))
}

pub fn has_plain_bar(statement: &Statement) -> bool {
    statement.body.iter().enumerate().any(|(at, sign)| sign.is_sign("|") && !is_operator_bar(statement, at))
}

fn has_outer_bar(statement: &Statement, brackets: &[Option<AtomKind>]) -> bool {
    let mut depth = 0;
    statement.body.iter().zip(brackets).enumerate().any(|(at, (lexeme, bracket))| {
        depth += i32::from(matches!(bracket, Some(AtomKind::Open(_))))
            - i32::from(matches!(bracket, Some(AtomKind::Close)));
        depth == 0 && lexeme.is_sign("|") && !is_operator_bar(statement, at)
    })
}
