//! Habits of particular books and specifications, rewritten as the plain rules that they stand for.

use rustc_hash::FxHashSet;

use super::Problems;
use super::dialect::Dialect;
use super::heads::TERMINATORS;
use super::lexer::{Kind, Lexeme};
use super::statements::Statement;
use crate::diagnostic::Diagnostic;
use crate::grammar::Bracket;
use crate::source::Span;

/// Those that would hide where a rule begins.
pub fn before_splitting(lexemes: &mut Vec<Lexeme>, dialect: &Dialect) {
    if dialect.yacc {
        return drop_bison_labels(lexemes);
    }
    // An operator under an operator starts another alternative.
    let mut follows_rule = false;
    for line in lexemes.chunk_by_mut(|_, next| !next.starts_line()) {
        if follows_rule && dialect.is_operator(&line[0]) {
            line[0].text = "|".into();
        }
        let ends_in_head =
            matches!(line, [.., end, _] if end.is_any_sign(TERMINATORS) && dialect.quotes_signs);
        follows_rule =
            !ends_in_head && line.iter().any(|sign| sign.is_sign("|") || dialect.is_operator(sign));
    }
}

/// `name[label]` only renames a symbol for the actions.
fn drop_bison_labels(lexemes: &mut Vec<Lexeme>) {
    let mut rest = std::mem::take(lexemes).into_iter();
    while let Some(lexeme) = rest.next() {
        lexemes.push(lexeme);
        if matches!(rest.as_slice(), [open, _, close, ..] if open.is_sign("[") && close.is_sign("]")) {
            rest.nth(2);
        }
    }
}

pub fn rewrite(text: &str, statements: &mut [Statement], dialect: &Dialect, problems: &mut Problems) {
    if dialect.yacc {
        return;
    }
    drop_alternative_names(statements, dialect, problems);
    for statement in statements {
        describe_by_comment(text, statement);
        expand_one_of(text, statement, dialect);
        expand_optional_suffixes(&mut statement.body, dialect);
    }
}

/// Appel names each production at the end of its line: `Exp → id  (IdExp)`.
fn drop_alternative_names(statements: &mut [Statement], dialect: &Dialect, problems: &mut Problems) {
    let mut seen = FxHashSet::default();
    let is_named = |statement: &Statement| match &statement.body[..] {
        [_, .., open, name, close] if open.is_sign("(") && close.is_sign(")") => {
            let is_tight = !open.glued && name.glued && close.glued;
            let is_title = name.kind == Kind::Name && name.text.starts_with(char::is_uppercase);
            is_tight && is_title && !dialect.heads.contains(&name.text) && seen.insert(name.text.clone())
        }
        _ => false,
    };
    if statements.len() < 2 || !statements.iter().all(is_named) {
        return;
    }
    let name = &statements[0].body[statements[0].body.len() - 2];
    let message = format!("`({})` and the like are read as names of productions", name.text);
    problems.add(Diagnostic::assumed(message, "if they are symbols, space them: `( A )`").at(name.span));
    statements.iter_mut().for_each(|statement| statement.body.truncate(statement.body.len() - 3));
}

/// Go's `unicode_letter = /* a code point categorized as "Letter" */ .` is not an empty rule.
fn describe_by_comment(text: &str, statement: &mut Statement) {
    let after = text[statement.operator.end as usize..].trim_start();
    let comment = after.strip_prefix("/*").filter(|_| statement.body.is_empty());
    let Some((words, _)) = comment.and_then(|inside| inside.split_once("*/")) else { return };
    let lower = words.to_lowercase();
    let has = |parts: &[&str]| parts.iter().any(|part| lower.contains(part));
    if has(&["character", "code point", "letter", "digit"]) && !has(&["empty", "nothing", "no "]) {
        let start = text.len() - after.len();
        statement.body.push(Lexeme {
            kind: Kind::Prose,
            text: words.split_whitespace().collect::<Vec<_>>().join(" "),
            span: Span::new(start, start + words.len() + "/**/".len()),
            glued: false,
            indent: None,
        });
    }
}

/// The C and Java standards write `one of` above a list of single symbols.
fn expand_one_of(text: &str, statement: &mut Statement, dialect: &Dialect) {
    let body = &statement.body;
    let Some(from) = body.iter().take(5).skip(1).position(Lexeme::starts_line).map(|at| at + 1) else {
        return;
    };
    if text[body[0].span.to(body[from - 1].span).range()].trim_matches(['(', ')']) != "one of" {
        return;
    }
    let mut choices: Vec<Lexeme> = Vec::new();
    for word in body[from..].chunk_by(|_, next| next.glued) {
        let (first, span) = (&word[0], word[0].span.to(word[word.len() - 1].span));
        let indent = first.indent.filter(|_| choices.is_empty());
        if !choices.is_empty() {
            let start = span.start as usize;
            choices.push(Lexeme { kind: Kind::Bar, span: Span::new(start, start), indent, ..first.clone() });
        }
        choices.push(match word {
            [only] if only.kind == Kind::Quoted || dialect.heads.contains(&only.text) => {
                Lexeme { indent, ..only.clone() }
            }
            _ => Lexeme { kind: Kind::Quoted, text: text[span.range()].into(), span, glued: false, indent },
        });
    }
    statement.body = choices;
}

/// They also write `Expression_opt` for an optional `Expression`; pasting may lose the `_`.
fn expand_optional_suffixes(body: &mut Vec<Lexeme>, dialect: &Dialect) {
    if dialect.operator != ":" {
        return;
    }
    let stem_of = |word: &Lexeme| {
        let stem = word.text.strip_suffix("opt").filter(|_| word.kind == Kind::Name)?.trim_end_matches('_');
        (!dialect.heads.contains(&word.text) && dialect.heads.contains(stem)).then(|| stem.to_owned())
    };
    for word in std::mem::take(body) {
        let Some(stem) = stem_of(&word) else {
            body.push(word);
            continue;
        };
        let kind = Kind::Postfix(Bracket::Option);
        let suffix = Lexeme { kind, text: "opt".into(), span: word.span, glued: true, indent: None };
        body.extend([Lexeme { text: stem, ..word }, suffix]);
    }
}

#[cfg(test)]
mod tests {
    use crate::notation::tests::reads_as;

    #[test]
    fn habits_of_books_and_specifications() {
        for epsilon in [r"\epsilon", r"\varepsilon", r"\lambda", "(empty)", "空"] {
            reads_as(&format!("S -> a S | {epsilon}"), "S -> 'a' S | ε");
        }
        for (text, expected) in [
            ("%token IDENT \"ident\" INT \"int\"\n%%\ns: \"int\" \"ident\";", "s -> 'int' %IDENT"),
            ("S ::= a S\n  ::= b", "S -> 'a' S | 'b'"),
            ("S\n ::= a T\nT\n ::= b", "S -> 'a' T; T -> 'b'"),
            ("s ::= 'a' t  -- a comment\nt ::= 'b'", "s -> 'a' t; t -> 'b'"),
            ("S -> a -- b | c", "S -> 'a' '--' 'b' | 'c'"),
            ("E->aE`\nE`->+aE`|ε", "E -> 'a' E'; E' -> '+' 'a' E' | ε"),
            ("Exp → id  (IdExp)\nExp → num (NumExp)", "Exp -> %id | %num"),
            ("Exp → f (Exp)\nExp → g (Exp)", "Exp -> 'f' '(' Exp ')' | 'g' '(' Exp ')'"),
            ("编译单元 Unit → Decl\n声明 Decl → a", "Unit -> Decl; Decl -> 'a'"),
            ("N = {S, A}\nΣ = {a, b}\nP: S → aA, A → b", "S -> 'a' A; A -> 'b'"),
            ("S -> a S | b\n\nNote: this grammar is LL(1).", "S -> 'a' S | 'b'"),
            (
                "Stmt:\n  a Op_opt\n  b\nOp: one of\n  += -=\n  |",
                "Stmt -> 'a' [ Op ] | 'b'; Op -> '+=' | '-=' | '|'",
            ),
            ("%%\n%start u;\ne[r]: e[a] '+' | 'n';\n%left '+';\nu[x]: e;", "e -> e '+' | 'n'; u -> e"),
            (
                "file: stmt* ENDMARKER\nstmt: 'a' LiteralString",
                "file -> { stmt }; stmt -> 'a' %LiteralString",
            ),
            ("s = \"var\" ident .\nident = l { l } .\nl = /* a Unicode letter */ .", "s -> 'var' %ident"),
            ("s = \"a\" t .\nt = /* nothing */ .", "s -> 'a' t; t -> ε"),
            ("<s> ::= <n> \"+\" <n>\n<n> ::= \\d+", "s -> %n '+' %n"),
        ] {
            reads_as(text, expected);
        }
    }
}
