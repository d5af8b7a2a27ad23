//! The right sides of yacc rules, with their actions. An action in the middle becomes a rule of its own, as in Bison.

use super::control::{self, Ignored};
use super::declarations::Declarations;
use super::lexer::{Kind, Token};
use super::{arithmetic, bison_error, guess_warning};
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::Bracket;
use crate::grammar::formula::Numbers;
use crate::grammar::yacc::SemanticAction;
use crate::notation::c::library::Library;
use crate::notation::c::{self, Lexeme};
use crate::notation::directives::{Directives, Named, WordKind};
use crate::notation::ebnf::{self, Atom, AtomKind, Mark};
use crate::notation::written::{Branch, RawRule, Term};
use crate::notation::{Problems, overrides, tools};
use crate::source::{Source, Span};

const WITH_ARGUMENT: &[&str] = &["prec", "dprec", "merge", "expect", "expect-rr"];

pub struct Rules<'a> {
    pub declarations: &'a Declarations,
    pub source: &'a Source,
    pub flags: &'a Directives,
    pub library: &'a Library,
    /// What the actions do to the parser that llstep does not follow.
    pub ignored: Vec<(Ignored, &'static str, Span)>,
    pub problems: &'a mut Problems,
    pub rules: Vec<RawRule>,
    pub actions: Vec<SemanticAction>,
    pub mid_rule_count: usize,
    /// The first EBNF operator, which yacc does not have.
    pub first_extension: Option<Span>,
}

/// What an action can refer to: a symbol before it, or the left side.
struct Operand {
    symbol: Named,
    label: Option<String>,
    tag: Option<String>,
}

impl Rules<'_> {
    pub fn read(&mut self, head: &Token, colon: Span, body: &[Token]) {
        let index = self.rules.len();
        self.rules.push(RawRule {
            branches: Vec::new(),
            ..tools::rule(&head.word.text, head.word.span, Vec::new())
        });
        let (mut depth, mut from, mut opening) = (0usize, 0, colon);
        for at in 0..=body.len() {
            match body.get(at) {
                Some(token) if token.is_punctuation("(") || token.is_punctuation("[") => depth += 1,
                Some(token) if token.is_punctuation(")") || token.is_punctuation("]") => {
                    depth = depth.saturating_sub(1)
                }
                Some(token) if !token.is_punctuation("|") || depth > 0 => {}
                bar => {
                    let branches = self.alternative(head, opening, &body[from..at]);
                    self.rules[index].branches.extend(branches);
                    (from, opening) = (at + 1, bar.map_or(opening, |bar| bar.word.span));
                }
            }
        }
    }

    fn operand(&self, token: &Token) -> Operand {
        let symbol = self.declarations.symbol(token);
        let tag = self.declarations.tags.get(&(symbol.text.clone(), symbol.quoted)).cloned();
        Operand { symbol, label: token.label.clone(), tag }
    }

    /// For an action that controls the parser in a way that llstep does not follow, whether `--action` keeps its alternative.
    fn is_kept(&mut self, action: &Token) -> Option<bool> {
        let is_in_question = !self.flags.stand_ins.is_empty()
            && !control::of(&action.word.text, self.library).ignored.is_empty();
        is_in_question.then(|| {
            overrides::holds(self.flags, tools::line_of(self.source, action.word.span), self.problems)
        })?
    }

    fn marks(&mut self, action: &Token) -> Vec<Mark> {
        let control = control::of(&action.word.text, self.library);
        if self.is_kept(action).is_none() {
            let start = action.word.span.start as usize;
            self.ignored.extend(
                control.ignored.iter().map(|&(kind, word)| (kind, word, Span::new(start, start + 1))),
            );
        }
        control.marks
    }

    fn alternative(&mut self, head: &Token, opening: Span, tokens: &[Token]) -> Vec<Branch> {
        if tokens.iter().any(|token| token.kind == Kind::Action && self.is_kept(token) == Some(false)) {
            return Vec::new();
        }
        let preceding = |at: usize, kind| tokens[..at].last().filter(|token| token.kind == kind);
        let is_argument = |at| {
            preceding(at, Kind::Directive)
                .is_some_and(|token| WITH_ARGUMENT.contains(&token.word.text.as_str()))
        };
        let is_part = |&at: &usize| match tokens[at].kind {
            Kind::Action => true,
            Kind::Tag | Kind::Directive => false,
            Kind::Word | Kind::Character => tokens[at].word.kind != WordKind::Punctuation && !is_argument(at),
        };
        let last_part = (0..tokens.len()).rfind(is_part);
        let (mut atoms, mut open, mut before, mut last_action) = (Vec::new(), Vec::new(), Vec::new(), None);
        for (at, token) in tokens.iter().enumerate() {
            let span = token.word.span;
            let kind = match (token.kind, token.word.text.as_str()) {
                (Kind::Action, _) if Some(at) == last_part => {
                    last_action = Some(token);
                    atoms.extend(
                        self.marks(token).into_iter().map(|mark| Atom { kind: AtomKind::Mark(mark), span }),
                    );
                    continue;
                }
                // An action inside a bracket has no fixed position on the stack, so it is ignored.
                (Kind::Action, _) if !open.is_empty() => continue,
                (Kind::Action, _) => {
                    let marker = self.mid_rule(token, preceding(at, Kind::Tag), &before, &tokens[at + 1..]);
                    let name = Term::symbol(marker.symbol.text.clone(), false);
                    before.push(marker);
                    AtomKind::Symbol(name)
                }
                (Kind::Directive, "empty") => {
                    if (0..tokens.len()).any(|at| is_part(&at) && tokens[at].kind != Kind::Action) {
                        self.problems.add(bison_error(
                            "`%empty` is in an alternative that has symbols",
                            span,
                            "remove it",
                        ));
                    }
                    AtomKind::Symbol(Term::Literal { text: String::new(), quoted: true })
                }
                (Kind::Directive, "errok") => AtomKind::Mark(Mark::Errok),
                (Kind::Directive, "clearin") => AtomKind::Mark(Mark::Clearin),
                _ if is_argument(at) && tokens[at - 1].word.text == "prec" => {
                    AtomKind::Mark(Mark::Prec(self.declarations.symbol(token).into()))
                }
                (Kind::Directive | Kind::Tag, _) => continue,
                _ if is_argument(at) || token.is_punctuation(";") => continue,
                _ if token.word.kind == WordKind::Punctuation => self.operator(token, &mut open),
                _ => {
                    let Named { text, quoted, .. } = self.declarations.symbol(token);
                    before.push(self.operand(token));
                    AtomKind::Symbol(Term::symbol(text, quoted))
                }
            };
            atoms.push(Atom { kind, span });
        }
        for bracket in open {
            let problem = Diagnostic::error(Code::Notation, "this bracket is never closed");
            self.problems.add(problem.at(bracket).help("if it is a terminal, put it in quotes"));
        }
        let is_plain = atoms.iter().all(|atom| matches!(atom.kind, AtomKind::Symbol(_) | AtomKind::Mark(_)));
        let branches = ebnf::parse(atoms, opening);
        if let (Some(action), true) = (last_action, is_plain) {
            self.add_action(action, branches[0].span, &self.operand(head), &before);
        }
        branches
    }

    /// yacc has no brackets or postfix operators, but several of its descendants have them.
    fn operator(&mut self, token: &Token, open: &mut Vec<Span>) -> AtomKind {
        let span = token.word.span;
        let kind = match token.word.text.as_str() {
            "|" => AtomKind::Bar,
            "*" => AtomKind::Postfix(Bracket::Star),
            "+" => AtomKind::Postfix(Bracket::Plus),
            "?" => AtomKind::Postfix(Bracket::Option),
            operator @ ("(" | "[") => {
                open.push(span);
                AtomKind::Open(if operator == "(" { Bracket::Group } else { Bracket::Option })
            }
            ")" | "]" if open.pop().is_some() => AtomKind::Close,
            text => {
                let message = format!("`{text}` is read as a terminal, though it is not in quotes");
                self.problems.add(guess_warning(message, span, "if it is a terminal, put it in quotes"));
                return AtomKind::Symbol(Term::Literal { text: text.to_owned(), quoted: false });
            }
        };
        self.first_extension.get_or_insert(span);
        kind
    }

    /// Makes the marker nonterminal for a mid-rule action. Bison calls it `@1` if its value is used, and `$@1` otherwise.
    fn mid_rule(
        &mut self,
        action: &Token,
        tag: Option<&Token>,
        before: &[Operand],
        after: &[Token],
    ) -> Operand {
        let refers = |token: &Token, wanted: &str| {
            c::lexemes(&token.word.text)
                .iter()
                .any(|lexeme| reference(lexeme).is_some_and(|(_, name)| name == wanted))
        };
        let (number, later) =
            ((before.len() + 1).to_string(), after.iter().filter(|token| token.kind == Kind::Action));
        let is_used = later.take(50).any(|token| {
            refers(token, &number) || action.label.as_ref().is_some_and(|label| refers(token, label))
        });
        self.mid_rule_count += 1;
        let name =
            format!("{}@{}", if is_used || refers(action, "$") { "" } else { "$" }, self.mid_rule_count);
        // The span is only the opening brace, so that it differs from the span of an alternative that has nothing else.
        let span = Span { end: action.word.span.start + 1, ..action.word.span };
        let atoms = self.marks(action).into_iter().map(|mark| Atom { kind: AtomKind::Mark(mark), span });
        self.rules.push(tools::rule(&name, span, atoms.collect()));
        let marker = Operand {
            symbol: Named::bare(&name),
            label: action.label.clone(),
            tag: tag.map(|tag| tag.word.text.clone()),
        };
        self.add_action(action, span, &marker, before);
        marker
    }

    fn add_action(&mut self, action: &Token, alternative: Span, result: &Operand, before: &[Operand]) {
        let (code, span) = (c::lexemes(&action.word.text), action.word.span);
        let is_named =
            |operand: &Operand, name: &str| operand.label.as_deref().unwrap_or(&operand.symbol.text) == name;
        let place = |name: &str| {
            name.parse()
                .ok()
                .or_else(|| before.iter().position(|operand| is_named(operand, name)).map(|at| at + 1))
        };
        for (tag, name) in code.iter().filter_map(reference) {
            let operand = if name == "$" {
                Some(result)
            } else {
                place(name).and_then(|at: usize| before.get(at.checked_sub(1)?))
            };
            let problem = match operand {
                None if place(name).is_some_and(|at| at > 0) => {
                    format!("`${name}` is out of range, as this action has fewer symbols before it")
                }
                Some(Operand { symbol, tag: None, .. }) if self.declarations.is_typed() && tag.is_none() => {
                    format!("`${name}` is `{}` here, which has no declared type", symbol.text)
                }
                _ => continue,
            };
            self.problems.add(bison_error(problem, span, "llstep still reads the rules"));
            break;
        }
        let depth = |text: &str| before.len().checked_sub(place(reference_in(text)?.1).filter(|&at| at > 0)?);
        let formula = arithmetic::read(&code, &depth).and_then(|(target, formula)| {
            let (tag, name) = reference_in(target)?;
            let numbers = self.declarations.numbers(tag.or(result.tag.as_deref()))?;
            (name == "$" || is_named(result, name)).then_some((
                if numbers == Numbers::Unsigned { arithmetic::wrapping(formula) } else { formula },
                numbers,
            ))
        });
        self.actions.push(SemanticAction { alternative, code: span, formula });
    }
}

fn reference(lexeme: &Lexeme) -> Option<(Option<&str>, &str)> {
    reference_in(lexeme.name()?)
}

/// Splits `$<type>name` into its type and its name. The name of `$$` is `$`.
fn reference_in(text: &str) -> Option<(Option<&str>, &str)> {
    let rest = text.strip_prefix('$')?;
    let tagged = rest.strip_prefix('<').and_then(|inside| inside.split_once('>'));
    Some((tagged.map(|(tag, _)| tag), tagged.map_or(rest, |(_, name)| name).trim_matches(['[', ']'])))
}
