//! Divides the lexemes into rules, and accounts for every line that is not part of one.

use rustc_hash::FxHashSet;

use super::Problems;
use super::dialect::{ARROWS, Dialect, OTHER_OPERATORS};
use super::directives::{Directives, Named};
use super::heads::{self, Head, TERMINATORS};
use super::lexer::{Kind, Lexeme};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::source::Span;

/// One `name -> …`, without its operator and terminator.
pub struct Statement {
    pub name: Lexeme,
    pub body: Vec<Lexeme>,
    /// Where the operator is, which is where an empty body is.
    pub operator: Span,
    pub terminated: bool,
}

pub fn split(
    text: &str,
    mut lexemes: Vec<Lexeme>,
    dialect: &Dialect,
    directives: &mut Directives,
    problems: &mut Problems,
) -> Vec<Statement> {
    let heads = choose_heads(&lexemes, dialect);
    let Some(first) = heads.first() else {
        let problem = Diagnostic::error(Code::Notation, "there is no rule in this file");
        let problem = problem.label(lexemes.first().map(|lexeme| lexeme.span), "a rule should start here");
        problems.add(problem.help("a rule looks like `E -> T + E | T` or `sum = term { \"+\" term } .`"));
        return Vec::new();
    };
    let is_numbered = first.from < first.name.start;
    let mut statements = Vec::with_capacity(heads.len());
    for (index, head) in heads.iter().enumerate().rev() {
        let mut body = lexemes.split_off(head.name.end + 1);
        let shares_line = heads.get(index + 1).is_some_and(|next| !next.starts_line);
        let terminated = shares_line && body.pop_if(|last| last.is_any_sign(TERMINATORS)).is_some();
        let words = match &lexemes[head.name.clone()] {
            // A translation may stand before the name: `声明 Decl → …`.
            [gloss, name]
                if !gloss.text.contains(|c: char| c.is_ascii())
                    && gloss.text.chars().count() > 1
                    && name.text.is_ascii()
                    && !dialect.commas =>
            {
                std::slice::from_ref(name)
            }
            words => words,
        };
        let name = Lexeme {
            text: words.iter().map(|word| word.text.as_str()).collect::<Vec<_>>().join(" "),
            span: words[0].span.to(words[words.len() - 1].span),
            indent: lexemes[head.from].indent,
            ..words[0].clone()
        };
        if words.len() > 1
            && !dialect.commas
            && words.iter().any(|word| super::words::is_single_capital(&word.text))
        {
            let problem =
                Diagnostic::error(Code::Notation, "this left side has several symbols").at(name.span);
            problems.add(
                problem.help("a context-free rule defines one name; write a name with spaces as <a name>"),
            );
        }
        statements.push(Statement { name, body, operator: lexemes[head.name.end].span, terminated });
        lexemes.truncate(head.from);
    }
    statements.reverse();
    read_header(&lexemes, &mut statements, directives, problems);
    strip_rule_numbers(&mut statements, is_numbered);
    let terminator = strip_terminators(&mut statements, dialect, directives, problems);
    let names = statements.iter().map(|statement| statement.name.text.clone()).collect();
    for statement in &mut statements {
        account_for_lines(text, statement, terminator, &names, dialect, problems);
        drop_leading_bar(statement, dialect, problems);
        for unclosed in statement.body.iter().filter(|lexeme| lexeme.kind == Kind::Unclosed).take(1) {
            problems.add(never_closed(unclosed));
            statement.terminated = true;
        }
        if statement.body.iter().any(|lexeme| lexeme.kind == Kind::Unclosed) {
            statement.body.clear();
        }
    }
    statements
}

/// Some authors start every alternative's line with a `|`, the first too. In yacc, that leaves an empty alternative.
fn drop_leading_bar(statement: &mut Statement, dialect: &Dialect, problems: &mut Problems) {
    let Some(bar) = statement.body.first().filter(|bar| bar.is_sign("|") && bar.starts_line()) else {
        return;
    };
    let is_recursive =
        |alternative: &[Lexeme]| alternative.iter().any(|word| word.text == statement.name.text);
    let needs_way_out = statement.body[1..].split(|sign| sign.is_sign("|")).all(is_recursive);
    if dialect.operator != ":" && !needs_way_out {
        let message = "this `|` is read as layout, with no empty alternative before it";
        problems.add(Diagnostic::assumed(message, "for an empty alternative, write ε").at(bar.span));
        statement.body.remove(0);
    }
}

pub fn never_closed(opening: &Lexeme) -> Diagnostic {
    let (what, advice) = match opening.text.as_str() {
        "/*" => ("comment", "end it with `*/`"),
        "{" => ("action", "end it with `}`"),
        "/" => ("pattern", "end it with `/` on the same line"),
        _ => ("quote", "close it on the same line; to mean the quote mark itself, write '\"' or \"'\""),
    };
    let start = opening.span.start as usize;
    let problem = Diagnostic::error(Code::Notation, format!("this {what} is never closed"));
    problem.label(Span::new(start, start + opening.text.len()), "opened here").help(advice)
}

fn choose_heads(lexemes: &[Lexeme], dialect: &Dialect) -> Vec<Head> {
    let candidates: Vec<Head> = heads::candidates(lexemes, |sign| dialect.is_operator(sign)).collect();
    let has_arrow = |head: &Head| lexemes[head.name.end].is_any_sign(ARROWS);
    let on_one_line = candidates.iter().filter(|head| head.is_set_apart(lexemes)).count() <= 1;
    let margin = candidates.iter().filter_map(|head| lexemes[head.from].indent).min().unwrap_or(0);
    let mut chosen: Vec<Head> = Vec::new();
    for mut head in candidates {
        let is_sure = has_arrow(&head) || dialect.quotes_signs;
        let last_word = head.name.end - 1;
        let previous = chosen.last().map(|previous| &lexemes[previous.name.start].text);
        let accepted = if head.starts_line {
            let indented = lexemes[head.from].indent > Some(margin);
            let continues = indented && head.from > 0 && lexemes[head.from - 1].is_sign("|") && !dialect.yacc;
            let is_own_operator = lexemes[head.name.end].is_sign(dialect.operator);
            let has_one_name = head.name.len() == 1 || has_arrow(&head) || dialect.commas;
            let is_title = previous.is_none() && head.name.len() > 1 && !is_own_operator;
            has_one_name && !is_title && (!continues || (is_sure && is_own_operator))
        } else {
            (is_sure || lexemes[head.from.saturating_sub(1)].is_sign(".") && !lexemes[head.from].glued)
                && head.follows_terminator(lexemes)
                && (head.name.len() == 1 || dialect.commas)
        };
        let runs_on = dialect.yacc
            || (on_one_line
                && !head.starts_line
                && has_arrow(&head)
                && previous != Some(&lexemes[last_word].text));
        if runs_on && !(accepted && head.name.len() == 1) {
            head = Head { from: last_word, name: last_word..last_word + 1, starts_line: false };
        }
        if (accepted || runs_on) && chosen.last().is_none_or(|previous| previous.name.end < head.from) {
            chosen.push(head);
        }
    }
    chosen
}

/// Text above the first rule is passed over, but for a line that names the start symbol.
fn read_header(
    header: &[Lexeme],
    statements: &mut [Statement],
    directives: &mut Directives,
    problems: &mut Problems,
) {
    let is_rule =
        |word: &&Lexeme| word.is_name() && statements.iter().any(|rule| rule.name.text == word.text);
    let mut passed_over: Option<Span> = None;
    for line in header.chunk_by(|_, next| !next.starts_line()) {
        let mentions_start = line.iter().take(3).any(|word| word.text.to_lowercase().starts_with("start"));
        let named = line.iter().skip(1).rev().take(2).find(is_rule).filter(|_| mentions_start);
        match named {
            Some(name) => _ = directives.start.get_or_insert_with(|| Named::from(name)),
            None if line[0].kind == Kind::Unclosed && line[0].text == "/*" => {
                problems.add(never_closed(&line[0]))
            }
            None => passed_over = Some(passed_over.unwrap_or(line[0].span).to(line[line.len() - 1].span)),
        }
        // A first rule with a slip in its operator must not pass for a title.
        let is_used = statements.iter().flat_map(|rule| &rule.body).any(|word| word.text == line[0].text);
        let has_sign = line.get(1).is_some_and(|sign| sign.is_any_sign(&["-", ">", "=", ":=", "=>", "::"]));
        let has_bar = line.iter().any(|sign| sign.is_sign("|"));
        let is_list = line.get(2).is_some_and(|sign| sign.is_any_sign(&["{", "("]));
        if line[0].is_name()
            && !is_list
            && (has_bar || (has_sign && (is_used || line.iter().any(|w| is_rule(&w)))))
        {
            let problem =
                Diagnostic::warning(Code::PassedOver, "this line looks like a rule, but is read as a title");
            problems.add(
                problem.at(line[0].span).help("if it is a rule, give it the same operator as the others"),
            );
        }
    }
    if let Some(span) = passed_over {
        let note = Diagnostic::new(
            Severity::Note,
            Code::PassedOver,
            "the text before the first rule is passed over",
        );
        problems.add(note.at(span).help("start a line with `#` to make it a comment"));
    }
    // `P = {` above the rules is closed below them.
    if let (true, Some(last)) = (header.last().is_some_and(|sign| sign.is_sign("{")), statements.last_mut()) {
        last.body.pop_if(|sign| sign.is_sign("}"));
    }
}

/// Numbers before a `|` that continues a numbered rule, and a `(3)` at the end of most lines.
fn strip_rule_numbers(statements: &mut [Statement], is_numbered: bool) {
    let ends_in_number = |line: &[Lexeme]| matches!(line, [_, .., open, number, close] if open.is_sign("(") && number.is_number() && close.is_sign(")"));
    let numbered_at_end =
        statements.len() > 1 && statements.iter().all(|statement| ends_in_number(&statement.body));
    if !is_numbered && !numbered_at_end {
        return;
    }
    for statement in statements {
        let mut kept = Vec::new();
        for mut line in statement.body.chunk_by(|_, next| !next.starts_line()) {
            let indent = line[0].indent;
            let bar = line.iter().take(4).position(|sign| sign.is_sign("|"));
            if let Some(bar) =
                bar.filter(|&bar| is_numbered && indent.is_some() && heads::is_rule_label(&line[..bar]))
            {
                line = &line[bar..];
            }
            if numbered_at_end && ends_in_number(line) {
                line = &line[..line.len() - 3];
            }
            kept.push(Lexeme { indent, ..line[0].clone() });
            kept.extend_from_slice(&line[1..]);
        }
        statement.body = kept;
    }
}

fn strip_terminators(
    statements: &mut [Statement],
    dialect: &Dialect,
    directives: &Directives,
    problems: &mut Problems,
) -> Option<&'static str> {
    let ends_with =
        |statement: &Statement, sign| statement.body.last().is_some_and(|last| last.is_sign(sign));
    let count = |sign| statements.iter().filter(|statement| ends_with(statement, sign)).count();
    let sign = TERMINATORS.iter().copied().rev().max_by_key(|sign| count(sign))?;
    let open = statements.iter().filter(|statement| !statement.terminated).count();
    // A list separated by commas has none after its last rule.
    let most = count(sign) > 0 && (count(sign) + usize::from(sign == ",")) * 5 >= open * 4;
    let inside =
        |rule: &Statement| rule.body.windows(2).any(|pair| pair[0].is_sign(sign) && pair[1].is_sign("|"));
    let is_terminal = ARROWS.contains(&dialect.operator)
        && (statements.iter().any(inside) || (sign == ";" && statements.len() == 1));
    let is_terminator =
        (dialect.quotes_signs && sign != "," && (most || !is_terminal)) || (most && !is_terminal);
    if count(sign) == 0 || !directives.terminator.unwrap_or(is_terminator) {
        return None;
    }
    if directives.terminator.is_none() && !dialect.quotes_signs && (sign != "." || statements.len() == 1) {
        let example =
            statements.iter().find(|statement| ends_with(statement, sign)).and_then(|rule| rule.body.last());
        let note =
            Diagnostic::assumed(format!("`{sign}` ends a rule"), "if it is a terminal, add `%terminator no`");
        problems.add(note.at(example.map(|lexeme| lexeme.span)));
    }
    for statement in statements.iter_mut().filter(|statement| !statement.terminated) {
        statement.terminated = statement.body.pop_if(|last| last.is_sign(sign)).is_some();
    }
    Some(sign)
}

/// A line after the first of a rule may continue it, or be a heading, or a rule with a slip in its operator.
fn account_for_lines(
    text: &str,
    statement: &mut Statement,
    terminator: Option<&str>,
    names: &FxHashSet<String>,
    dialect: &Dialect,
    problems: &mut Problems,
) {
    if dialect.yacc {
        return statement.body.retain(|lexeme| !lexeme.is_sign(";"));
    }
    if !statement.body.iter().any(Lexeme::starts_line) && terminator.is_none() {
        return;
    }
    let body = std::mem::take(&mut statement.body);
    let is_terminator = |lexeme: &Lexeme| terminator.is_some_and(|sign| lexeme.is_sign(sign));
    let ends_here = |last: &Lexeme, next: &Lexeme| {
        is_terminator(last)
            && (dialect.quotes_signs || (next.indent.is_some() && next.indent <= statement.name.indent))
    };
    let (mut depth, mut has_ended) = (0, false);
    for line in body.chunk_by(|last, next| !next.starts_line() && !ends_here(last, next)) {
        let (first, span) = (&line[0], line[0].span.to(line[line.len() - 1].span));
        let before = statement.body.last();
        let continues = first.is_sign("|") || before.is_none_or(|last| last.is_any_sign(&["|", ","]));
        if !continues && before.is_some_and(|last| ends_here(last, first)) {
            statement.body.pop();
            has_ended = true;
        }
        let at_margin = first.indent.is_some() && first.indent <= statement.name.indent;
        let is_doubtful = has_ended || (at_margin && depth <= 0 && !continues);
        let symbols = line
            .iter()
            .filter(|word| word.kind == Kind::Quoted || word.is_sign("|") || names.contains(&word.text));
        let is_rule_text = symbols.count() * 3 >= line.len() || first.kind == Kind::Angled;
        let has_operator = line
            .get(1)
            .is_some_and(|sign| sign.is_any_sign(OTHER_OPERATORS) || sign.is_any_sign(&["-", ">"]));
        let is_set_off = text[..span.start as usize].trim_end_matches([' ', '\t']).ends_with("\n\n");
        let is_remark =
            is_set_off && !is_rule_text && line.get(1).is_some_and(|colon| colon.is_sign(":") && colon.glued);
        let is_broken_rule = first.is_name()
            && ((has_operator && line.len() > 2 && !is_remark) || (is_rule_text && has_ended));
        if is_doubtful && is_broken_rule {
            let problem = Diagnostic::error(
                Code::Notation,
                format!("expected `{}` after `{}`", dialect.operator, first.text),
            );
            let advice = if has_ended {
                "or remove the terminator before it"
            } else {
                "or indent the line to continue the rule above"
            };
            let problem = problem.label(line.get(1).unwrap_or(first).span, "here");
            problems.add(problem.help(format!("write every rule with `{}`, {advice}", dialect.operator)));
        } else if has_ended
            || (is_doubtful && is_remark)
            || (is_doubtful && !is_rule_text && terminator.is_none() && (is_set_off || line.len() > 1))
        {
            let problem =
                Diagnostic::warning(Code::PassedOver, "this is not part of a rule, and is passed over");
            problems.add(problem.at(span).help("indent it to continue the rule above, or start it with `#`"));
        } else {
            if is_doubtful && terminator.is_none() {
                let message = format!("this line is read as more of the rule for `{}`", statement.name.text);
                let otherwise =
                    format!("indent it if so; if it is a new rule, it lacks its `{}`", dialect.operator);
                problems.add(Diagnostic::warning(Code::Assumed, message).at(span).help(otherwise));
            }
            let count = |signs| line.iter().filter(|sign| sign.is_any_sign(signs)).count() as isize;
            depth += count(&["(", "[", "{"]) - count(&[")", "]", "}"]);
            statement.body.extend_from_slice(line);
        }
    }
}
