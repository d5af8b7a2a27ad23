//! Where rules end: at a terminator, or where the next begins on the same line.

use super::heads::name_of;
use super::layout::{Border, Layout, Opening, OtherText, Statement};
use super::lexeme::{Kind, is_operator, span_of};
use crate::grammar::Class;
use crate::limits;
use crate::notation::dialect::{Dialect, Switch};

pub const TERMINATORS: &[&str] = &[";", ".", ",", ";;"];

pub fn find(layout: &mut Layout, dialect: &Dialect) {
    if dialect.has(Switch::RunOn) {
        let statements = std::mem::take(&mut layout.statements).into_iter();
        layout.statements =
            statements.flat_map(|whole| split_run_on(whole, dialect, layout.quotes_terminals)).collect();
    }
    close_set_of_rules(layout);
    let Some(terminator) = &dialect.terminator else { return };
    for statement in &mut layout.statements {
        let body = &mut statement.body;
        let length = terminator.len();
        if body.len() >= length
            && body[body.len() - length..].iter().all(|punct| punct.is(&terminator[..1]))
            && !statement.is_terminated
        {
            body.truncate(body.len() - length);
            statement.is_terminated = true;
        }
        if !layout.quotes_terminals || terminator == "," {
            continue;
        }
        let comment = body.iter().rposition(|punct| punct.is(terminator)).filter(|&at| {
            !statement.is_terminated
                && body[at + 1..].iter().all(|word| !word.is("|") && word.kind != Kind::Angled)
        });
        if let Some(at) = comment.filter(|&at| at + 1 < body.len() && !body[at + 1].is_glued()) {
            layout.other_text.push(OtherText { lexemes: body.split_off(at + 1), is_suspect: true });
            body.pop();
            statement.is_terminated = true;
        }
        // Some authors end every alternative's line with it.
        let mut rest = std::mem::take(body).into_iter().peekable();
        while let Some(lexeme) = rest.next() {
            if !(lexeme.is(terminator) && rest.peek().is_some_and(|next| next.is("|") && next.starts_line()))
            {
                body.push(lexeme);
            }
        }
    }
}

/// `P = {` above the rules is closed after the last of them.
fn close_set_of_rules(Layout { statements, other_text, .. }: &mut Layout) {
    let Some(first) = statements.first() else { return };
    let above = other_text.iter().rfind(|text| span_of(&text.lexemes) < first.name.span);
    if above.and_then(|text| text.lexemes.last()).is_some_and(|punct| punct.is("{"))
        && let Some(Statement { body, .. }) = statements.last_mut()
        && body.iter().filter(|punct| punct.is("}")).count()
            > body.iter().filter(|punct| punct.is("{")).count()
    {
        body.pop_if(|punct| punct.is("}"));
    }
}

fn split_run_on(mut whole: Statement, dialect: &Dialect, quotes_terminals: bool) -> Vec<Statement> {
    let lexemes = std::mem::take(&mut whole.body);
    let mut statements = vec![whole];
    for lexeme in lexemes {
        let last = statements.len() - 1;
        let Statement { body, name: own_name, .. } = &mut statements[last];
        let words = body.iter().rev().take(limits::NAME_WORDS).take_while(|word| word.is_name()).count();
        if words == 0 || !is_operator(&lexeme, dialect) {
            body.push(lexeme);
            continue;
        }
        let separator = body.iter().rev().nth(words).filter(|punct| punct.is_any(TERMINATORS));
        let name = &body[body.len() - 1];
        let is_set_apart = separator.is_some_and(|punct| {
            let is_own =
                dialect.terminator.as_deref() == Some(&punct.text) && Class::named(&name.text).is_none();
            let is_sure =
                dialect.has_arrow() || quotes_terminals || is_own || (punct.is(".") && !name.is_glued());
            is_sure && (words == 1 || dialect.has(Switch::Commas))
        });
        let follows_symbol = body.len() > 1 && !body[body.len() - 2].is("|");
        let is_new_arrow_rule = dialect.has_arrow()
            && dialect.operator.as_deref() == Some(lexeme.text.as_str())
            && follows_symbol
            && name.text != own_name.text;
        if !is_set_apart && !is_new_arrow_rule {
            body.push(lexeme);
            continue;
        }
        let words = body.split_off(body.len() - if is_set_apart { words } else { 1 });
        if is_set_apart {
            body.pop();
            statements[last].is_terminated = true;
        }
        statements.push(Statement::new(name_of(&words), lexeme.span, Opening::RunOn, Border::None));
    }
    statements
}
