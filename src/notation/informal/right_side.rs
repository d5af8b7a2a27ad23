//! Turns the lexemes of a right side into plain EBNF: the dialect says which bare punctuation marks are notation.

use super::idioms::Heads;
use super::layout::{Layout, Statement, right_sides};
use super::lexeme::{Kind, Lexeme, Names, is_bar};
use super::patterns;
use super::shapes::{PAIRS, Pair, SURE, Shapes, match_pairs, postfix_of};
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::Bracket;
use crate::notation::dialect::{Dialect, Metasymbols, Switch, Usage};
use crate::notation::directives::Named;
use crate::notation::ebnf::{Atom, AtomKind, Mark};
use crate::notation::written::Term;
use crate::notation::{Role, characters, epsilon, spelling};
use crate::source::Span;

pub struct RightSideReader<'a> {
    dialect: &'a Dialect,
    heads: &'a Heads,
    pub shapes: Shapes<'a>,
    /// The file has sets of characters, from which a `-` may take some away.
    has_sets: bool,
    /// The sum of the EBNF scores of everything that was read as EBNF.
    pub ebnf_score: i32,
    /// Where `[ ]` or `{ }` are both EBNF and terminals, each opening bracket with its EBNF score.
    pub mixed_brackets: Vec<(Span, i32)>,
}

impl<'a> RightSideReader<'a> {
    pub fn new(layout: &'a Layout, dialect: &'a Dialect, heads: &'a Heads, names: &Names) -> Self {
        let is_set =
            |word: &Lexeme| matches!(word.kind, Kind::Class | Kind::Prose) || word.is_any(&["..", "..."]);
        let has_sets = dialect.has(Switch::Commas) || right_sides(&layout.statements).any(is_set);
        let shapes = Shapes::of(&layout.statements, dialect, layout.quotes_terminals, names);
        Self { dialect, heads, shapes, has_sets, ebnf_score: 0, mixed_brackets: Vec::new() }
    }

    pub fn atoms(&mut self, statement: &Statement) -> Vec<Atom> {
        let body = &statement.body[..];
        let pairs = match_pairs(body);
        let mut brackets: Vec<Option<AtomKind>> = body.iter().map(|_| None).collect();
        for pair in &pairs {
            let kind = match pair.bracket {
                Bracket::Group => Metasymbols::Parentheses,
                Bracket::Option => Metasymbols::Square,
                _ => Metasymbols::Braces,
            };
            let role = body[pair.open].role.or(body[pair.close].role);
            let score = self.shapes.score_pair(statement, pair);
            if role.is_none() && pair.bracket != Bracket::Group && self.dialect.usage(kind) == Usage::Mixed {
                self.mixed_brackets.push((body[pair.open].span, score));
            }
            if self.is_ebnf(kind, role, score) {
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
            let text = || lexeme.text.to_string();
            let mut span = lexeme.span;
            let kind = match (bracket, lexeme.kind) {
                (Some(bracket), _) => bracket,
                _ if lexeme.role == Some(Role::Separator) => {
                    AtomKind::Separator(Term::symbol(text(), !lexeme.is_name()))
                }
                (_, Kind::Name | Kind::Angled) => {
                    AtomKind::Symbol(Term::Name { text: text(), angled: lexeme.kind == Kind::Angled })
                }
                _ if lexeme.role == Some(Role::Terminal) => {
                    AtomKind::Symbol(Term::Literal { text: text(), quoted: true })
                }
                (_, Kind::Quoted) => AtomKind::Symbol(Term::Literal { text: text(), quoted: true }),
                (_, Kind::Class) => AtomKind::Symbol(Term::Class(text())),
                (_, Kind::Regex) => AtomKind::Symbol(Term::Regex(text())),
                (_, Kind::Prose) => AtomKind::Symbol(Term::Prose(text())),
                (_, Kind::Unclosed) if self.is_mistake(body, at) => {
                    mistake(spelling::never_closed(&lexeme.text, span))
                }
                (_, Kind::Mark) if lexeme.text.starts_with('{') => {
                    let (least, most) = patterns::count(&lexeme.text).unwrap_or((1, Some(1)));
                    AtomKind::Count(least, most)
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
                            let named = Named { text: text.into(), quoted, span: Some(symbol.span) };
                            AtomKind::Mark(Mark::Prec(Box::new(named)))
                        }
                        _ => mistake(
                            Diagnostic::error(Code::Notation, format!("this `%{name}` cannot be read"))
                                .at(span)
                                .help("write `%prec SYMBOL`"),
                        ),
                    },
                },
                _ if lexeme.is(",") && self.dialect.has(Switch::Commas) => continue,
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

    fn is_ebnf(&mut self, kind: Metasymbols, role: Option<Role>, ebnf_score: i32) -> bool {
        let is_ebnf = match self.dialect.usage(kind) {
            _ if matches!(role, Some(Role::Notation | Role::Terminal)) => {
                return role == Some(Role::Notation);
            }
            Usage::Ebnf => true,
            Usage::Literal => false,
            Usage::Mixed => ebnf_score > 0,
        };
        if is_ebnf {
            self.ebnf_score += ebnf_score.min(SURE);
        }
        is_ebnf
    }

    /// A first `|` stays where all the other alternatives are recursive, as the rule then needs the empty one.
    fn has_layout_bar(&self, Statement { name, body, .. }: &Statement) -> bool {
        let is_recursive = |alternative: &[Lexeme]| alternative.iter().any(|word| word.text == name.text);
        self.dialect.has(Switch::LeadingBars)
            && self.dialect.has(Switch::Bars)
            && body.len() > 1
            && body[0].is("|")
            && !body[1].is("|")
            && !body[1..].split(is_bar).all(is_recursive)
    }

    /// Among bare terminals, a quote mark that stands alone is one of them.
    fn is_mistake(&self, body: &[Lexeme], at: usize) -> bool {
        let is_quoted_word = |word: &Lexeme| {
            word.has_quotes() && word.text.len() > 1 && word.text.chars().all(char::is_alphabetic)
        };
        self.shapes.quotes_terminals
            || body.iter().take(at).any(is_quoted_word)
            || body.get(at + 1).is_some_and(|next| next.is_glued() && next.is_operand())
    }

    /// Adds the punctuation mark to the terminal before it, where the two are an operator such as `=/=`.
    fn joins(&self, body: &[Lexeme], at: usize, last: Option<&mut Atom>) -> bool {
        let is_operator = |text: &str| text.chars().all(|c| r"<>=!~/\&%^:".contains(c));
        let punct = &body[at];
        if let Some(Atom { kind: AtomKind::Symbol(Term::Literal { text, quoted: false }), span }) = last
            && punct.is_glued()
            && !self.dialect.has(Switch::Split)
            && self.dialect.bar.as_deref() != Some(punct.text.as_str())
            && is_operator(&punct.text)
            && is_operator(&body[at - 1].text)
        {
            text.push_str(&punct.text);
            *span = span.to(punct.span);
            return true;
        }
        false
    }

    /// `atoms` are those before the punctuation mark.
    fn meaning(&mut self, statement: &Statement, at: usize, atoms: &mut Vec<Atom>) -> AtomKind {
        let body = &statement.body[..];
        let (dialect, punct, quotes_terminals) = (self.dialect, &body[at], self.shapes.quotes_terminals);
        let (before, after) = (at.checked_sub(1).map(|before| &body[before]), body.get(at + 1));
        let last = atoms.last().map(|last| &last.kind);
        let follows_group = matches!(last, Some(AtomKind::Close));
        let follows_item = follows_group
            || matches!(
                last,
                Some(AtomKind::Postfix(_) | AtomKind::Count(..) | AtomKind::Symbol(Term::Class(_)))
            )
            || (last.is_some() && before.is_some_and(Lexeme::is_operand));
        let character = |word: Option<&Lexeme>| {
            let word = word.filter(|word| {
                word.kind == Kind::Quoted
                    || (word.kind == Kind::Name && !self.heads.contains(word.text.as_str()))
            })?;
            characters::only(&word.text)
        };
        let is_at_bar = |word: Option<&Lexeme>| word.is_some_and(is_bar);
        let is_range = character(before).zip(character(after)).is_some_and(|(low, high)| low < high);
        let is_list = body.iter().take(8).all(|word| word.kind == Kind::Punctuation);
        let terminal = AtomKind::Symbol(Term::Literal { text: punct.text.to_string(), quoted: false });
        match punct.text.as_str() {
            "|" if dialect.is_explicit || punct.role.is_some() => AtomKind::Bar,
            // Nobody writes two empty alternatives.
            "|" if !quotes_terminals && body.len() == 1 && dialect.terminator.is_none() => terminal,
            "|" if !quotes_terminals
                && matches!(last, Some(AtomKind::Bar))
                && is_at_bar(after)
                && is_list =>
            {
                terminal
            }
            "|" if !dialect.has(Switch::Bars) => terminal,
            "|" if dialect.usage(Metasymbols::Parentheses) != Usage::Ebnf
                && is_operator_bar(statement, at) =>
            {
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
                if is_range || goes_on || quotes_terminals {
                    AtomKind::Symbol(Term::Ellipsis)
                } else {
                    terminal
                }
            }
            "." if quotes_terminals
                && !punct.is_glued()
                && after.is_some_and(|next| next.is_glued() && next.is_any(&["*", "+"])) =>
            {
                AtomKind::Symbol(Term::Class(r"[^\n]".into()))
            }
            // In `any - "<" - ">"` both punctuation marks take away.
            "-" if is_range
                && before.is_some_and(|low| low.kind == Kind::Quoted)
                && !body[..at - 1].last().is_some_and(|punct| punct.is("-")) =>
            {
                AtomKind::Symbol(Term::Ellipsis)
            }
            // ISO's `{ x }-` takes the empty text away, which leaves one or more.
            "-" if follows_group
                && before.is_some_and(|close| close.is("}"))
                && quotes_terminals
                && after.is_none_or(|next| next.is_any(&[",", "|", ")", "]", "}"])) =>
            {
                AtomKind::Postfix(Bracket::Plus)
            }
            "-" if quotes_terminals && self.has_sets && follows_item && after.is_some() => AtomKind::Except,
            "*" if dialect.has(Switch::Commas) && before.is_some_and(Lexeme::is_number) => {
                let Some(count) = before.and_then(|count| count.text.parse().ok()) else { return terminal };
                atoms.pop();
                AtomKind::Times(count)
            }
            _ => match postfix_of(punct).filter(|_| follows_item) {
                Some(bracket) => {
                    let ebnf_score = self.shapes.score_postfix(body, at, follows_group);
                    if self.is_ebnf(Metasymbols::Postfixes, punct.role, ebnf_score) {
                        AtomKind::Postfix(bracket)
                    } else {
                        terminal
                    }
                }
                None => terminal,
            },
        }
    }

    /// Where brackets are notation, one without its partner is a mistake and not a terminal.
    fn lone_bracket(&self, body: &[Lexeme], pairs: &[Pair]) -> Option<Diagnostic> {
        let usage = self.dialect.usage(Metasymbols::Parentheses);
        let are_all_terminals =
            Metasymbols::ALL.iter().all(|&kind| self.dialect.usage(kind) == Usage::Literal);
        if are_all_terminals || (usage != Usage::Ebnf && !self.shapes.quotes_terminals) {
            return None;
        }
        let mut is_paired =
            body.iter().map(|lexeme| lexeme.role == Some(Role::Terminal)).collect::<Vec<bool>>();
        for pair in pairs {
            (is_paired[pair.open], is_paired[pair.close]) = (true, true);
        }
        let lone =
            || body.iter().zip(&is_paired).filter(|(_, is_paired)| !**is_paired).map(|(lexeme, _)| lexeme);
        let closing = lone().find_map(|punct| Some((punct, PAIRS.iter().find(|pair| punct.is(pair.1))?.0)));
        let openings = lone().filter(|punct| closing.is_none_or(|(closing, _)| punct.span < closing.span));
        let opening = openings
            .filter_map(|punct| Some((punct, PAIRS.iter().find(|pair| punct.is(pair.0))?.1)))
            .next_back();
        let (punct, problem) = match (opening, closing) {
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
        Some(problem.help(format!("if it is a terminal, write it as \"{}\"", punct.text)))
    }
}

fn mistake(problem: Diagnostic) -> AtomKind {
    AtomKind::Symbol(Term::Mistake(Box::new(problem)))
}

/// In `or -> or | and | and` the first bar is the language's own: otherwise `or` would derive itself, and `and` twice.
fn is_operator_bar(Statement { name, body, .. }: &Statement, at: usize) -> bool {
    let starts_alternative = |at: usize| at == 0 || body[at].starts_line() || body[at - 1].is("|");
    let Some(operand) = body.get(at + 1).filter(|operand| operand.is_name() && !operand.starts_line()) else {
        return false;
    };
    let is_alone = |other: usize| {
        body[other].text == operand.text
            && starts_alternative(other)
            && body.get(other + 1).is_none_or(|next| next.starts_line() || next.is("|"))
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
    statement.body.iter().enumerate().any(|(at, punct)| punct.is("|") && !is_operator_bar(statement, at))
}

fn has_outer_bar(statement: &Statement, brackets: &[Option<AtomKind>]) -> bool {
    let mut depth = 0;
    statement.body.iter().zip(brackets).enumerate().any(|(at, (lexeme, bracket))| {
        depth += i32::from(matches!(bracket, Some(AtomKind::Open(_))))
            - i32::from(matches!(bracket, Some(AtomKind::Close)));
        depth == 0 && lexeme.is("|") && !is_operator_bar(statement, at)
    })
}
