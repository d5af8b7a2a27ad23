//! The front end for yacc and Bison: declarations, `%%`, rules. The notation has a specification, so nothing is guessed.

mod arithmetic;
mod declarations;
mod lexer;
mod rules;

use rustc_hash::{FxHashMap, FxHashSet};

use super::dialect::DialectOption;
use super::directives::{Directives, IN_RULES, Named, TokenDirective, WordKind};
use super::formats::{LEX, MENHIR};
use super::written::{self, RawRule, Written};
use super::{Problems, epsilon, listed, spelling};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::grammar::formula::Numbers;
use crate::grammar::yacc::{Numbering, Yacc};
use crate::source::Span;
use declarations::Declarations;
use lexer::{Kind, Token};
use rules::Rules;

/// For what llstep reads and Bison would not.
fn refused(message: impl AsRef<str>, span: impl Into<Option<Span>>, help: &str) -> Diagnostic {
    Diagnostic::warning(Code::Notation, format!("{}; Bison refuses that", message.as_ref()))
        .at(span)
        .help(help)
}

/// The same where llstep has to guess what is meant.
fn doubted(message: impl AsRef<str>, span: Span, help: &str) -> Diagnostic {
    Diagnostic { code: Code::Assumed, ..refused(message, span, help) }
}

pub fn read(text: &str, flags: &Directives, problems: &mut Problems) -> Option<Written> {
    let tokens = lexer::lex(text);
    if let (None, Some(span)) = (flags.notation, scanner_sign(text, &tokens)) {
        problems.add(LEX.refusal(span));
        return None;
    }
    if let Some(unclosed) = tokens.iter().find(|token| token.word.kind == WordKind::Unclosed) {
        let (opening, start) = (&unclosed.word.text, unclosed.word.span.start as usize);
        problems.add(spelling::never_closed(opening, Span::new(start, start + opening.len())));
        return None;
    }
    let mark = tokens.iter().position(|token| token.is_sign("%%"));
    let (head, body) = mark.map_or((&[][..], &tokens[..]), |mark| (&tokens[..mark], &tokens[mark + 1..]));
    let mark = mark.map(|mark| tokens[mark].word.span);
    if let (None, Some(binding)) = (flags.notation, menhir_binding(body)) {
        problems.add(MENHIR.refusal(binding));
        return None;
    }
    let mut declarations = Declarations::new(&text[..mark.map_or(0, |mark| mark.start as usize)]);
    let (rule_parts, others): (Vec<_>, Vec<_>) = parts(body).into_iter().partition(|part| starts_rule(part));
    for part in head.chunk_by(|_, next| next.kind != Kind::Directive).chain(others) {
        if part[0].kind == Kind::Directive {
            declarations.declare(part, problems);
        } else if !part.iter().all(|token| token.is_sign(";")) {
            pass_over(part, problems);
        }
    }
    if rule_parts.is_empty() {
        let problem = Diagnostic::error(Code::Notation, "there is no rule after this `%%`");
        let advice = "a yacc rule looks like `sum : sum '+' term | term ;`; for other notations, add --notation informal";
        problems.add(problem.at(mark).help(advice));
        return None;
    }
    let (rules, actions) = Default::default();
    let mut reader = Rules {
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
    let Rules { rules, mut actions, first_extension, .. } = reader;
    let arrow =
        rule_parts.iter().map(|part| &part[1]).find(|sign| !sign.is_sign(":")).map(|sign| sign.word.span);
    if let Some(span) = arrow.or(first_extension) {
        problems.add(refused("this sign is not yacc's", span, "llstep reads it as in EBNF"));
    }
    if let Some(span) = foreign_spelling(text, &tokens) {
        problems.add(refused(
            "this is not how yacc spells a name or a comment",
            span,
            "a name has ASCII letters, digits, `_`, `.` and `-`, and a comment stands in `/* */`",
        ));
    }
    actions.sort_by_key(|action| action.alternative);
    let mut rules = written::gather(rules);
    let yacc = Yacc {
        expected_conflicts: match declarations.expected {
            [None, None] => None,
            [shifts, reductions] => Some((shifts.unwrap_or(0), reductions.unwrap_or(0))),
        },
        has_default_precedence: !declarations.lacks_default_precedence,
        tokens: tokens_in_order(&tokens, &declarations),
        actions,
        numbering: Numbering::default(),
    };
    let Declarations { mut directives, tokens: declared, .. } = declarations;
    keep_characters_apart(&mut directives.tokens, &tokens);
    directives.report_unused(Severity::Note, problems);
    directives.overrule_with(flags);
    directives.start.get_or_insert_with(|| Named::bare(&rules[0].name));
    if directives.end_token.is_none() && tokens.iter().any(|own| own.is_name() && own.word.text == "YYEOF") {
        directives.end_token = Some(Named::bare("YYEOF"));
    }
    directives.yacc = Some(yacc);
    let chosen = directives.dialect.iter().rev().find_map(DialectOption::epsilon);
    check_names(&rules, &declared, &directives, problems);
    epsilon::remove(&mut rules, chosen, &directives);
    // What `%left` names is a token too.
    let only_ranked = declared
        .iter()
        .filter(|(name, place)| place.is_none() && !rules.iter().any(|rule| rule.name == **name));
    let mut only_ranked: Vec<&String> = only_ranked.map(|(name, _)| name).collect();
    only_ranked.sort();
    directives.tokens.extend(only_ranked.into_iter().map(|name| TokenDirective {
        name: Named::bare(name),
        pattern: None,
        alias: None,
    }));
    Some(Written { rules, directives, quotes_terminals: true })
}

/// Where the rules begin, if there are none and the text speaks as a lex file does.
fn scanner_sign(text: &str, tokens: &[Token]) -> Option<Span> {
    let mark = tokens.iter().position(|token| token.is_sign("%%"))?;
    let speaks_lex =
        ["yytext", "return"].iter().any(|word| text[tokens[mark].word.span.end as usize..].contains(word));
    let has_rule = (mark..tokens.len()).any(|at| {
        starts_rule(&tokens[at..])
            && !tokens[at - 1].is_sign("[")
            && !tokens[at + 2..].first().is_some_and(|own| own.is_sign("]"))
    });
    (speaks_lex && !has_rule).then(|| tokens[mark].word.span)
}

/// Menhir names what a symbol gave with `x = symbol`.
fn menhir_binding(rules: &[Token]) -> Option<Span> {
    let is_binding = |three: &&[Token]| three[0].is_name() && three[1].is_sign("=") && three[2].is_name();
    rules.windows(3).find(is_binding).map(|three| three[0].word.span.to(three[2].word.span))
}

/// The first name with a prime or another script, or the first remark after `#`.
fn foreign_spelling(text: &str, tokens: &[Token]) -> Option<Span> {
    let is_foreign =
        |token: &&Token| token.is_name() && token.word.text.contains(|c: char| c == '\'' || !c.is_ascii());
    let remark = tokens.windows(2).find_map(|pair| {
        let gap = &text[pair[0].word.span.end as usize..pair[1].word.span.start as usize];
        let start = pair[1].word.span.start as usize - gap.trim_start().len();
        (text[start..].starts_with('#') && !text[start..].starts_with("#line"))
            .then(|| Span::new(start, start + 1))
    });
    tokens.iter().find(is_foreign).map(|token| token.word.span).or(remark)
}

fn starts_rule(tokens: &[Token]) -> bool {
    matches!(tokens, [name, colon, ..] if name.is_name() && [":", "->", "→", "::="].iter().any(|sign| colon.is_sign(sign)))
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
            let is_closed = is_declaration(first) && tokens[at - 1].is_sign(";");
            is_closed || is_declaration(&tokens[at]) || starts_rule(&tokens[at..])
        };
        let (part, rest) = tokens.split_at((1..tokens.len()).find(ends_before).unwrap_or(tokens.len()));
        parts.push(part);
        tokens = rest;
    }
    parts
}

fn pass_over(tokens: &[Token], problems: &mut Problems) {
    let span = tokens[0].word.span.to(tokens[tokens.len() - 1].word.span);
    let warning =
        Diagnostic::warning(Code::Ignored, "this is neither a declaration nor a rule, and is passed over");
    problems.add(warning.at(span).help("put it between `/*` and `*/`"));
    problems.ignored.push(span);
}

/// As Bison numbers them: by where `%token` declares each, or else by its first mention.
fn tokens_in_order(tokens: &[Token], declarations: &Declarations) -> Vec<(Named, Option<Numbers>)> {
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    for token in tokens.iter().filter(|own| matches!(own.kind, Kind::Word | Kind::Character)) {
        let symbol = declarations.symbol(token);
        let is_too_early = token.is_name()
            && declarations
                .tokens
                .get(&symbol.text)
                .is_some_and(|&place| place > Some(token.word.span.start));
        let key = (symbol.text.clone(), symbol.quoted);
        if token.word.kind != WordKind::Sign && !is_too_early && seen.insert(key.clone()) {
            found.push((symbol, declarations.numbers(declarations.tags.get(&key).map(String::as_str))));
        }
    }
    found
}

/// An alias says what its token matches, unless a character has that text: `"*"` and `'*'` are two tokens.
fn keep_characters_apart(declared: &mut [TokenDirective], tokens: &[Token]) {
    let characters: FxHashSet<&String> =
        tokens.iter().filter(|own| own.kind == Kind::Character).map(|own| &own.word.text).collect();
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
    let (by_name, mut seen, mut undeclared) = (written::index(rules), FxHashSet::default(), Vec::new());
    for rule in rules {
        if declared.contains_key(&rule.name) {
            let help = "llstep takes the rule for a description of the token, if `%token` declares it";
            problems.add(doubted(format!("`{}` is a token and has a rule", rule.name), rule.span, help));
        }
        written::walk(&rule.branches, &mut |node| {
            let is_known = |name: &&str| {
                by_name.contains_key(name)
                    || declared.contains_key(*name)
                    || ["error", "YYEOF"].contains(name)
            };
            if let Some(name) =
                node.name().filter(|name| !is_known(name) && seen.insert(*name) && !directives.declares(name))
            {
                undeclared.push((name, node.span));
            }
        });
    }
    if let Some(&(_, span)) = undeclared.first() {
        let names = listed(undeclared.iter().map(|(name, _)| name));
        problems.add(doubted(
            format!("without a rule or a `%token`: {names}"),
            span,
            "declare each token, and look for a misspelt rule",
        ));
    }
}
