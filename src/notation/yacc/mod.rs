//! The front end for yacc and Bison: declarations, `%%`, rules. The notation has a specification, so nothing is guessed.

mod lexer;

use super::directives::{Directives, IN_RULES, Named, TokenDirective, Word, WordKind};
use super::ebnf::{self, Atom, AtomKind, Mark};
use super::formats::MENHIR;
use super::informal::Habit;
use super::written::{self, RawRule, Term, Written};
use super::{Problems, epsilon, spelling};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::grammar::Bracket;
use crate::source::Span;
use lexer::{Kind, Token};

pub fn read(text: &str, flags: &Directives, problems: &mut Problems) -> Option<Written> {
    let mut tokens = lexer::lex(text);
    drop_named_references(&mut tokens);
    if let Some(unclosed) = tokens.iter().find(|token| token.word.kind == WordKind::Unclosed) {
        let (opening, start) = (&unclosed.word.text, unclosed.word.span.start as usize);
        problems.add(spelling::never_closed(opening, Span::new(start, start + opening.len())));
        return None;
    }
    let first_rule = tokens.iter().position(|token| token.is_sign("%%")).map_or(0, |mark| mark + 1);
    if let (None, Some(binding)) = (flags.notation, menhir_binding(&tokens[first_rule..])) {
        problems.add(MENHIR.refusal(binding));
        return None;
    }
    let mut reader = Reader { directives: Directives::default(), rules: Vec::new(), problems };
    reader.declarations(&tokens[..first_rule.saturating_sub(1)]);
    reader.rules(&tokens[first_rule..]);
    let Reader { mut directives, rules, problems } = reader;
    if rules.is_empty() {
        let problem = Diagnostic::error(Code::Notation, "there is no rule after this `%%`");
        let advice = "a yacc rule looks like `sum : sum '+' term | term ;`; for other notations, add --notation informal";
        problems.add(
            problem.at(tokens.get(first_rule.saturating_sub(1)).map(|mark| mark.word.span)).help(advice),
        );
        return None;
    }
    directives.tell_of_unused(Severity::Note, problems);
    directives.overrule_with(flags);
    directives.start.get_or_insert_with(|| Named { text: rules[0].name.clone(), quoted: false, span: None });
    let mut rules = written::gather(rules);
    let chosen = directives.habits.iter().rev().find_map(Habit::epsilon);
    epsilon::remove(&mut rules, chosen, &directives);
    Some(Written { rules, directives, quotes_terminals: true })
}

/// `name[label]` only renames a symbol for the actions.
fn drop_named_references(tokens: &mut Vec<Token>) {
    let mut rest = std::mem::take(tokens).into_iter();
    while let Some(token) = rest.next() {
        tokens.push(token);
        if matches!(rest.as_slice(), [open, _, close, ..] if open.is_sign("[") && close.is_sign("]")) {
            rest.nth(2);
        }
    }
}

/// Menhir names what a symbol gave with `x = symbol`.
fn menhir_binding(rules: &[Token]) -> Option<Span> {
    let is_binding = |three: &&[Token]| three[0].is_name() && three[1].is_sign("=") && three[2].is_name();
    rules.windows(3).find(is_binding).map(|three| three[0].word.span.to(three[2].word.span))
}

struct Reader<'a> {
    directives: Directives,
    rules: Vec<RawRule>,
    problems: &'a mut Problems,
}

impl Reader<'_> {
    fn declarations(&mut self, tokens: &[Token]) {
        for declaration in tokens.chunk_by(|_, next| next.kind != Kind::Directive) {
            if declaration[0].kind == Kind::Directive {
                self.declare(declaration);
            } else {
                self.pass_over(declaration);
            }
        }
    }

    fn declare(&mut self, declaration: &[Token]) {
        let name = declaration[0].word.clone();
        // Types and token numbers mean nothing without the C code.
        let matters = |token: &&Token| {
            let is_number = token.is_name() && token.word.text.starts_with(|c: char| c.is_ascii_digit());
            token.kind != Kind::Tag && !is_number && token.word.kind != WordKind::Sign
        };
        let mut arguments: Vec<Word> = Vec::new();
        let mut rest = declaration[1..].iter().filter(matters).peekable();
        while let Some(argument) = rest.next() {
            let has_pattern = rest.peek().is_some_and(|next| next.word.kind == WordKind::Regex);
            if name.text == "token" && argument.kind == Kind::Character && !has_pattern {
                // Only a string can be the alias of the name before it.
                let name = Named::from(&argument.word);
                self.directives.tokens.push(TokenDirective { name, pattern: None, alias: None });
            } else {
                arguments.push(argument.word.clone());
            }
        }
        if name.text == "start" {
            arguments.truncate(1);
        }
        if name.text != "token" || !arguments.is_empty() {
            self.directives.take(name, &arguments, self.problems);
        }
    }

    fn pass_over(&mut self, tokens: &[Token]) {
        let span = tokens[0].word.span.to(tokens[tokens.len() - 1].word.span);
        let warning = Diagnostic::warning(
            Code::PassedOver,
            "this is neither a declaration nor a rule, and is passed over",
        );
        self.problems.add(warning.at(span).help("put it between `/*` and `*/`"));
        self.problems.passed_over.push(span);
    }

    /// A rule ends where the next `name :` begins; its `;` may be left out.
    fn rules(&mut self, mut tokens: &[Token]) {
        let is_colon = |token: &Token| [":", "->", "→", "::="].iter().any(|sign| token.is_sign(sign));
        let is_declaration =
            |token: &Token| token.kind == Kind::Directive && !IN_RULES.contains(&token.word.text.as_str());
        let starts_rule =
            |tokens: &[Token]| matches!(tokens, [name, colon, ..] if name.is_name() && is_colon(colon));
        while let Some(first) = tokens.first() {
            let ends_before = |at: &usize| {
                let is_past_line = is_declaration(first) && tokens[*at].starts_line;
                is_past_line || is_declaration(&tokens[*at]) || starts_rule(&tokens[*at..])
            };
            let (part, rest) = tokens.split_at((1..tokens.len()).find(ends_before).unwrap_or(tokens.len()));
            if is_declaration(first) {
                self.declare(part);
            } else if starts_rule(part) {
                let branches = ebnf::parse(self.atoms(&part[2..]), part[1].word.span);
                self.rules.push(RawRule {
                    name: first.word.text.clone(),
                    angled: false,
                    span: first.word.span,
                    branches,
                });
            } else if !part.iter().all(|token| token.is_sign(";")) {
                self.pass_over(part);
            }
            tokens = rest;
        }
    }

    /// Brackets and postfixes are not yacc, but several of its descendants have them.
    fn atoms(&mut self, body: &[Token]) -> Vec<Atom> {
        let (mut atoms, mut open) = (Vec::new(), Vec::new());
        let mut rest = body.iter();
        while let Some(Token { kind, word, .. }) = rest.next() {
            let mut add = |kind| atoms.push(Atom { kind, span: word.span });
            let literal =
                |text: &str| AtomKind::Symbol(Term::Literal { text: text.to_owned(), quoted: true });
            match (kind, word.kind, word.text.as_str()) {
                (Kind::Action, _, code) => {
                    let marks = [("yyerrok", Mark::Errok), ("yyclearin", Mark::Clearin)];
                    marks
                        .into_iter()
                        .filter(|(call, _)| code.contains(call))
                        .for_each(|(_, mark)| add(AtomKind::Mark(mark)));
                }
                (Kind::Directive, _, "empty") => add(literal("")),
                (Kind::Directive, _, "errok") => add(AtomKind::Mark(Mark::Errok)),
                (Kind::Directive, _, "clearin") => add(AtomKind::Mark(Mark::Clearin)),
                (Kind::Directive, _, directive) => {
                    if let (Some(argument), "prec") = (rest.next(), directive) {
                        add(AtomKind::Mark(Mark::Prec(Box::new(Named::from(&argument.word)))));
                    }
                }
                (_, WordKind::Quoted, text) => add(literal(text)),
                (_, WordKind::Name, text) => {
                    add(AtomKind::Symbol(Term::Name { text: text.to_owned(), angled: false }))
                }
                (_, _, ";") => {}
                (_, _, "|") => add(AtomKind::Bar),
                (_, _, "*") => add(AtomKind::Postfix(Bracket::Star)),
                (_, _, "+") => add(AtomKind::Postfix(Bracket::Plus)),
                (_, _, "?") => add(AtomKind::Postfix(Bracket::Option)),
                (_, _, sign @ ("(" | "[")) => {
                    open.push(word);
                    add(AtomKind::Open(if sign == "(" { Bracket::Group } else { Bracket::Option }));
                }
                (_, _, ")" | "]") if open.pop().is_some() => add(AtomKind::Close),
                (_, _, text) => {
                    let message = format!("`{text}` is read as a terminal, though it is not in quotes");
                    self.problems.add(Diagnostic::doubt(message, "quote it if so").at(word.span));
                    add(AtomKind::Symbol(Term::Literal { text: text.to_owned(), quoted: false }));
                }
            }
        }
        for bracket in open {
            let problem =
                Diagnostic::error(Code::Notation, format!("this `{}` is never closed", bracket.text));
            self.problems.add(problem.at(bracket.span).help("if it is a terminal, put it in quotes"));
        }
        atoms
    }
}
