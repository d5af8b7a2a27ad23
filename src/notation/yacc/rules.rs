//! The right sides of yacc rules, with their actions. An action in the middle becomes a rule of its own, as in Bison.

use super::declarations::Declarations;
use super::lexer::{Kind, Token};
use super::{arithmetic, doubted, refused};
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::Bracket;
use crate::grammar::yacc::SemanticAction;
use crate::notation::Problems;
use crate::notation::c::{self, Lexeme};
use crate::notation::directives::{Named, WordKind};
use crate::notation::ebnf::{self, Atom, AtomKind, Mark};
use crate::notation::written::{Branch, RawRule, Term};
use crate::source::Span;

pub struct Rules<'a> {
    pub declarations: &'a Declarations,
    pub problems: &'a mut Problems,
    pub rules: Vec<RawRule>,
    pub actions: Vec<SemanticAction>,
    pub mid_rule_count: usize,
    /// The first sign that only yacc's descendants have.
    pub first_extension: Option<Span>,
}

/// What an action can refer to: a symbol before it, or the left side.
struct Referent {
    symbol: Named,
    label: Option<String>,
    tag: Option<String>,
}

impl Rules<'_> {
    pub fn read(&mut self, head: &Token, colon: Span, body: &[Token]) {
        let index = self.rules.len();
        self.rules.push(RawRule {
            name: head.word.text.clone(),
            angled: false,
            span: head.word.span,
            branches: Vec::new(),
        });
        let (mut depth, mut from, mut opening) = (0usize, 0, colon);
        for at in 0..=body.len() {
            match body.get(at) {
                Some(own) if own.is_sign("(") || own.is_sign("[") => depth += 1,
                Some(own) if own.is_sign(")") || own.is_sign("]") => depth = depth.saturating_sub(1),
                Some(own) if !own.is_sign("|") || depth > 0 => {}
                bar => {
                    let branches = self.alternative(head, opening, &body[from..at]);
                    self.rules[index].branches.extend(branches);
                    (from, opening) = (at + 1, bar.map_or(opening, |bar| bar.word.span));
                }
            }
        }
    }

    fn referent(&self, token: &Token) -> Referent {
        let symbol = self.declarations.symbol(token);
        let tag = self.declarations.tags.get(&(symbol.text.clone(), symbol.quoted)).cloned();
        Referent { symbol, label: token.label.clone(), tag }
    }

    fn alternative(&mut self, head: &Token, opening: Span, tokens: &[Token]) -> Vec<Branch> {
        let is_argument = |at: usize| {
            let directive =
                at.checked_sub(1).map(|before| &tokens[before]).filter(|own| own.kind == Kind::Directive);
            directive.is_some_and(|own| {
                ["prec", "dprec", "merge", "expect", "expect-rr"].contains(&own.word.text.as_str())
            })
        };
        let is_part = |&at: &usize| match tokens[at].kind {
            Kind::Action => true,
            Kind::Tag | Kind::Directive => false,
            Kind::Word | Kind::Character => tokens[at].word.kind != WordKind::Sign && !is_argument(at),
        };
        let last_part = (0..tokens.len()).rfind(is_part);
        let (mut atoms, mut open, mut before, mut last_action) = (Vec::new(), Vec::new(), Vec::new(), None);
        for (at, token) in tokens.iter().enumerate() {
            let span = token.word.span;
            let kind = match (token.kind, token.word.text.as_str()) {
                (Kind::Action, _) if Some(at) == last_part => {
                    last_action = Some(token);
                    atoms.extend(marks(token).map(|mark| Atom { kind: AtomKind::Mark(mark), span }));
                    continue;
                }
                // Inside a bracket there is no stack that an action could count on.
                (Kind::Action, _) if !open.is_empty() => continue,
                (Kind::Action, _) => {
                    let tag = at.checked_sub(1).map(|tag| &tokens[tag]).filter(|own| own.kind == Kind::Tag);
                    let own = self.mid_rule(token, tag, &before, &tokens[at + 1..]);
                    let name = Term::Name { text: own.symbol.text.clone(), angled: false };
                    before.push(own);
                    AtomKind::Symbol(name)
                }
                (Kind::Directive, "empty") => {
                    if (0..tokens.len()).any(|own| is_part(&own) && tokens[own].kind != Kind::Action) {
                        self.problems.add(refused(
                            "`%empty` stands in an alternative that has symbols",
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
                _ if is_argument(at) || token.is_sign(";") => continue,
                _ if token.word.kind == WordKind::Sign => self.sign(token, &mut open),
                _ => {
                    let Named { text, quoted, .. } = self.declarations.symbol(token);
                    before.push(self.referent(token));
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
            self.add_action(action, branches[0].span, &self.referent(head), &before);
        }
        branches
    }

    /// Brackets and postfixes are not yacc, but several of its descendants have them.
    fn sign(&mut self, token: &Token, open: &mut Vec<Span>) -> AtomKind {
        let span = token.word.span;
        let kind = match token.word.text.as_str() {
            "|" => AtomKind::Bar,
            "*" => AtomKind::Postfix(Bracket::Star),
            "+" => AtomKind::Postfix(Bracket::Plus),
            "?" => AtomKind::Postfix(Bracket::Option),
            sign @ ("(" | "[") => {
                open.push(span);
                AtomKind::Open(if sign == "(" { Bracket::Group } else { Bracket::Option })
            }
            ")" | "]" if open.pop().is_some() => AtomKind::Close,
            text => {
                let message = format!("`{text}` is read as a terminal, though it is not in quotes");
                self.problems.add(doubted(message, span, "quote it if so"));
                return AtomKind::Symbol(Term::Literal { text: text.to_owned(), quoted: false });
            }
        };
        self.first_extension.get_or_insert(span);
        kind
    }

    /// Bison calls it `@1` if its value is of use, and else `$@1`.
    fn mid_rule(
        &mut self,
        action: &Token,
        tag: Option<&Token>,
        before: &[Referent],
        after: &[Token],
    ) -> Referent {
        let refers = |token: &Token, wanted: &str| {
            c::lexemes(&token.word.text)
                .iter()
                .any(|own| reference(own).is_some_and(|(_, name)| name == wanted))
        };
        let (number, later) =
            ((before.len() + 1).to_string(), after.iter().filter(|own| own.kind == Kind::Action));
        let is_used = later
            .take(50)
            .any(|own| refers(own, &number) || action.label.as_ref().is_some_and(|label| refers(own, label)));
        self.mid_rule_count += 1;
        let name =
            format!("{}@{}", if is_used || refers(action, "$") { "" } else { "$" }, self.mid_rule_count);
        // Its brace alone, so that it ends before the alternative that holds it, even if that holds nothing else.
        let span = Span { end: action.word.span.start + 1, ..action.word.span };
        let atoms = marks(action).map(|mark| Atom { kind: AtomKind::Mark(mark), span });
        self.rules.push(RawRule {
            name: name.clone(),
            angled: false,
            span,
            branches: ebnf::parse(atoms.collect(), span),
        });
        let own = Referent {
            symbol: Named::bare(&name),
            label: action.label.clone(),
            tag: tag.map(|tag| tag.word.text.clone()),
        };
        self.add_action(action, span, &own, before);
        own
    }

    fn add_action(&mut self, action: &Token, alternative: Span, result: &Referent, before: &[Referent]) {
        let (code, span) = (c::lexemes(&action.word.text), action.word.span);
        let is_named = |own: &Referent, name: &str| own.label.as_deref().unwrap_or(&own.symbol.text) == name;
        let place = |name: &str| {
            name.parse().ok().or_else(|| before.iter().position(|own| is_named(own, name)).map(|at| at + 1))
        };
        for (tag, name) in code.iter().filter_map(reference) {
            let own = if name == "$" {
                Some(result)
            } else {
                place(name).and_then(|at: usize| before.get(at.checked_sub(1)?))
            };
            let problem = match own {
                None if place(name).is_some_and(|at| at > 0) => {
                    format!("`${name}` is past the symbols before this action")
                }
                Some(own) if self.declarations.is_typed() && tag.is_none() && own.tag.is_none() => {
                    format!("`${name}` is `{}` here, which has no declared type", own.symbol.text)
                }
                _ => continue,
            };
            self.problems.add(refused(problem, span, "the rules are read all the same"));
            break;
        }
        let depth = |text: &str| before.len().checked_sub(place(reference_in(text)?.1).filter(|&at| at > 0)?);
        let formula = arithmetic::read(&code, &depth).and_then(|(target, formula)| {
            let (tag, name) = reference_in(target)?;
            let numbers = self.declarations.numbers(tag.or(result.tag.as_deref()))?;
            (name == "$" || is_named(result, name)).then_some((formula, numbers))
        });
        self.actions.push(SemanticAction { alternative, code: span, formula });
    }
}

fn marks(action: &Token) -> impl Iterator<Item = Mark> + use<> {
    let code = c::lexemes(if action.word.text.contains("yy") { &action.word.text } else { "" });
    let calls = [("yyerrok", Mark::Errok), ("yyclearin", Mark::Clearin)];
    calls.into_iter().filter(move |(call, _)| code.iter().any(|own| own.is(call))).map(|(_, mark)| mark)
}

fn reference(lexeme: &Lexeme) -> Option<(Option<&str>, &str)> {
    reference_in(lexeme.name()?)
}

/// The type and the name of `$<type>name`. That of `$$` is `$`.
fn reference_in(text: &str) -> Option<(Option<&str>, &str)> {
    let rest = text.strip_prefix('$')?;
    let tagged = rest.strip_prefix('<').and_then(|own| own.split_once('>'));
    Some((tagged.map(|(tag, _)| tag), tagged.map_or(rest, |(_, name)| name).trim_matches(['[', ']'])))
}
