//! The front end for yacc and Bison: declarations, `%%`, rules. The notation has a specification, so nothing is guessed.

mod arithmetic;
mod control;
mod declarations;
mod interface;
mod lexer;
mod rules;

pub use interface::interface;

use rustc_hash::{FxHashMap, FxHashSet};

use super::c::library::Library;
use super::dialect::DialectOption;
use super::directives::{Directives, IN_RULES, Named, TokenDirective, WordKind};
use super::formats::{LEX, MENHIR};
use super::written::{self, RawRule, Written};
use super::{Problems, epsilon, listed, spelling, tools};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::grammar::formula::Numbers;
use crate::grammar::yacc::{Numbering, Yacc};
use crate::sort::Sort;
use crate::source::{Source, Span};
use declarations::{Declarations, plain_token};
use lexer::{Kind, Token};
use rules::Rules;

/// A warning about something that llstep reads and Bison rejects.
fn bison_error(message: impl AsRef<str>, span: impl Into<Option<Span>>, help: &str) -> Diagnostic {
    Diagnostic::warning(Code::Notation, format!("{}; Bison reports this as an error", message.as_ref()))
        .at(span)
        .help(help)
}

/// The same warning, for a case in which llstep has to guess what is meant.
fn guess_warning(message: impl AsRef<str>, span: Span, help: &str) -> Diagnostic {
    Diagnostic { code: Code::Assumed, ..bison_error(message, span, help) }
}

pub fn read(source: &Source, flags: &Directives, problems: &mut Problems) -> Option<Written> {
    let text = source.own_text();
    let tokens = lexer::lex(text);
    if let (None, Some(span)) = (flags.notation, lex_file_mark(text, &tokens)) {
        problems.add(LEX.refusal(span));
        return None;
    }
    if let Some(unclosed) = tokens.iter().find(|token| token.word.kind == WordKind::Unclosed) {
        let (opening, start) = (&unclosed.word.text, unclosed.word.span.start as usize);
        problems.add(spelling::never_closed(opening, Span::new(start, start + opening.len())));
        return None;
    }
    let (_, mark, body) = sections(&tokens);
    if let (None, Some(binding)) = (flags.notation, menhir_binding(body)) {
        problems.add(MENHIR.refusal(binding));
        return None;
    }
    let declarations = declare_all(text, &tokens, problems);
    let rule_parts: Vec<_> = parts(body).into_iter().filter(|part| starts_rule(part)).collect();
    if rule_parts.is_empty() {
        let problem = Diagnostic::error(Code::Notation, "there is no rule after this `%%`");
        let advice = "a yacc rule looks like `sum : sum '+' term | term ;`; for other notations, add --notation informal";
        problems.add(problem.at(mark).help(advice));
        return None;
    }
    let library = &Library::of(&interface::c_code(text, &tokens), false, |name| {
        name.starts_with("yy") || name.starts_with("YY")
    });
    let (rules, actions, ignored) = Default::default();
    let mut reader = Rules {
        source,
        flags,
        library,
        ignored,
        declarations: &declarations,
        problems,
        rules,
        actions,
        mid_rule_count: 0,
        first_extension: None,
    };
    for part in &rule_parts {
        reader.read(&part[0], part[1].word.span, &part[2..]);
    }
    let Rules { rules, mut actions, first_extension, ignored, .. } = reader;
    control::report(ignored, source, problems);
    let arrow = rule_parts
        .iter()
        .map(|part| &part[1])
        .find(|operator| !operator.is_punctuation(":"))
        .map(|operator| operator.word.span);
    if let Some(span) = arrow.or(first_extension) {
        problems.add(bison_error("yacc does not have this operator", span, "llstep reads it as in EBNF"));
    }
    if let Some(span) = first_non_yacc_spelling(text, &tokens) {
        problems.add(bison_error(
            "this is not a valid name or comment in yacc",
            span,
            "a name has ASCII letters, digits, `_`, `.` and `-`, and a comment is written in `/* */`",
        ));
    }
    actions.order_by_key(|action| action.alternative);
    let mut rules = written::gather(rules);
    let yacc = Yacc {
        has_default_precedence: !declarations.lacks_default_precedence,
        tokens: tokens_in_order(&tokens, &declarations),
        actions,
        numbering: Numbering::default(),
    };
    let Declarations { mut directives, tokens: declared, .. } = declarations;
    drop_aliases_of_characters(&mut directives.tokens, &tokens);
    directives.report_unused(Severity::Note, problems);
    directives.overrule_with(flags);
    directives.start.get_or_insert_with(|| Named::bare(&rules[0].name));
    if directives.end_token.is_none()
        && tokens.iter().any(|token| token.is_name() && token.word.text == "YYEOF")
    {
        directives.end_token = Some(Named::bare("YYEOF"));
    }
    directives.yacc = Some(yacc);
    let chosen = directives.dialect.iter().rev().find_map(DialectOption::epsilon);
    check_names(&rules, &declared, &directives, problems);
    epsilon::remove(&mut rules, chosen, &directives);
    // A name in `%left`, `%right` or `%nonassoc` is a token too.
    let is_only_ranked =
        |name: &&String| declared[*name].is_none() && !rules.iter().any(|rule| rule.name == **name);
    let mut only_ranked: Vec<&String> = declared.keys().filter(is_only_ranked).collect();
    only_ranked.order();
    directives.tokens.extend(only_ranked.into_iter().map(|name| plain_token(Named::bare(name))));
    Some(Written { rules, directives, quotes_terminals: true })
}

/// The tokens before the first `%%`, its place, and the tokens after it.
fn sections(tokens: &[Token]) -> (&[Token], Option<Span>, &[Token]) {
    match tokens.iter().position(|token| token.is_punctuation("%%")) {
        Some(mark) => (&tokens[..mark], Some(tokens[mark].word.span), &tokens[mark + 1..]),
        None => (&[], None, tokens),
    }
}

fn declare_all(text: &str, tokens: &[Token], problems: &mut Problems) -> Declarations {
    let (head, mark, body) = sections(tokens);
    let mut declarations = Declarations::new(&text[..mark.map_or(0, |mark| mark.start as usize)]);
    let among_rules = parts(body).into_iter().filter(|part| !starts_rule(part));
    let mut all: Vec<&[Token]> =
        head.chunk_by(|_, next| next.kind != Kind::Directive).chain(among_rules).collect();
    // An alias may be used above the `%token` that declares it.
    all.order_by_key(|part| part[0].word.text != "token");
    for part in all {
        if part[0].kind == Kind::Directive {
            declarations.declare(part, problems);
        } else if !part.iter().all(|token| token.is_punctuation(";")) {
            ignore(part, problems);
        }
    }
    declarations
}

/// Recognises a lex file that was given as a grammar, and returns the place of its `%%`.
fn lex_file_mark(text: &str, tokens: &[Token]) -> Option<Span> {
    let mark = tokens.iter().position(|token| token.is_punctuation("%%"))?;
    let has_lex_words =
        ["yytext", "return"].iter().any(|word| text[tokens[mark].word.span.end as usize..].contains(word));
    let has_rule = (mark..tokens.len()).any(|at| {
        starts_rule(&tokens[at..])
            && !tokens[at - 1].is_punctuation("[")
            && !tokens[at + 2..].first().is_some_and(|token| token.is_punctuation("]"))
    });
    (has_lex_words && !has_rule).then(|| tokens[mark].word.span)
}

/// Menhir names the value of a symbol with `x = symbol`.
fn menhir_binding(rules: &[Token]) -> Option<Span> {
    let is_binding =
        |three: &&[Token]| three[0].is_name() && three[1].is_punctuation("=") && three[2].is_name();
    rules.windows(3).find(is_binding).map(|three| three[0].word.span.to(three[2].word.span))
}

/// Finds the first name with a prime or a non-ASCII letter, or the first `#` comment.
fn first_non_yacc_spelling(text: &str, tokens: &[Token]) -> Option<Span> {
    let is_foreign =
        |token: &&Token| token.is_name() && token.word.text.contains(|c: char| c == '\'' || !c.is_ascii());
    let comment = tokens.windows(2).find_map(|pair| {
        let gap = &text[pair[0].word.span.end as usize..pair[1].word.span.start as usize];
        let start = pair[1].word.span.start as usize - gap.trim_start().len();
        (text[start..].starts_with('#') && !text[start..].starts_with("#line"))
            .then(|| Span::new(start, start + 1))
    });
    tokens.iter().find(is_foreign).map(|token| token.word.span).or(comment)
}

fn starts_rule(tokens: &[Token]) -> bool {
    matches!(tokens, [name, colon, ..] if name.is_name() && [":", "->", "→", "::="].iter().any(|operator| colon.is_punctuation(operator)))
}

/// The rules and declarations after `%%`. A rule ends where the next `name :` begins, so its `;` may be left out.
fn parts(mut tokens: &[Token]) -> Vec<&[Token]> {
    let is_declaration = |token: &Token| {
        let name = token.word.text.as_str();
        token.kind == Kind::Directive && !IN_RULES.contains(&name) && !name.starts_with("expect")
    };
    let mut parts = Vec::new();
    while let Some(first) = tokens.first() {
        let ends_before = |&at: &usize| {
            let is_closed = is_declaration(first) && tokens[at - 1].is_punctuation(";");
            is_closed || is_declaration(&tokens[at]) || starts_rule(&tokens[at..])
        };
        let (part, rest) = tokens.split_at((1..tokens.len()).find(ends_before).unwrap_or(tokens.len()));
        parts.push(part);
        tokens = rest;
    }
    parts
}

fn ignore(tokens: &[Token], problems: &mut Problems) {
    let span = tokens[0].word.span.to(tokens[tokens.len() - 1].word.span);
    let warning =
        Diagnostic::warning(Code::Ignored, "this is neither a declaration nor a rule, so it is ignored");
    problems.add(warning.at(span).help("put it between `/*` and `*/`"));
    problems.ignored.push(span);
}

/// Lists the tokens as Bison numbers them: by the place of their `%token`, or else by their first use.
fn tokens_in_order(tokens: &[Token], declarations: &Declarations) -> Vec<(Named, Option<Numbers>)> {
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    for token in tokens.iter().filter(|token| matches!(token.kind, Kind::Word | Kind::Character)) {
        let symbol = declarations.symbol(token);
        let is_too_early = token.is_name()
            && declarations
                .tokens
                .get(&symbol.text)
                .is_some_and(|&place| place > Some(token.word.span.start));
        let key = (symbol.text.clone(), symbol.quoted);
        if token.word.kind != WordKind::Punctuation && !is_too_early && seen.insert(key.clone()) {
            found.push((symbol, declarations.numbers(declarations.tags.get(&key).map(String::as_str))));
        }
    }
    found
}

/// An alias says what its token matches, unless a character has that text: `"*"` and `'*'` are two tokens.
fn drop_aliases_of_characters(declared: &mut [TokenDirective], tokens: &[Token]) {
    let characters: FxHashSet<&String> =
        tokens.iter().filter(|token| token.kind == Kind::Character).map(|token| &token.word.text).collect();
    for token in declared {
        token.alias.take_if(|alias| characters.contains(alias));
    }
}

fn check_names(
    rules: &[RawRule],
    declared: &FxHashMap<String, Option<u32>>,
    directives: &Directives,
    problems: &mut Problems,
) {
    for rule in rules.iter().filter(|rule| declared.contains_key(&rule.name)) {
        let help = "if `%token` declares it, llstep reads the rule as the pattern of the token";
        problems.add(guess_warning(format!("`{}` is a token and has a rule", rule.name), rule.span, help));
    }
    let is_known =
        |name| declared.contains_key(name) || ["error", "YYEOF"].contains(&name) || directives.declares(name);
    let mut undeclared = tools::names_without_rule(rules);
    undeclared.retain(|&(name, _)| !is_known(name));
    if let Some(&(_, span)) = undeclared.first() {
        let names = listed(undeclared.iter().map(|(name, _)| name));
        problems.add(guess_warning(
            format!("no rule and no `%token` defines {names}"),
            span,
            "declare each token, and look for a misspelled rule",
        ));
    }
}
