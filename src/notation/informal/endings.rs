//! Where rules end: at a terminator, or where the next begins on the same line.

use super::heads::name_of;
use super::layout::{Border, Layout, Loose, Opening, Statement};
use super::lexeme::{Kind, is_operator, span_of};
use crate::grammar::Class;
use crate::limits;
use crate::notation::dialect::{Dialect, Switch};

pub const TERMINATORS: &[&str] = &[";", ".", ",", ";;"];

pub fn find(layout: &mut Layout, dialect: &Dialect) {
    if dialect.has(Switch::RunOn) {
        let statements = std::mem::take(&mut layout.statements).into_iter();
        layout.statements =
            statements.flat_map(|whole| split_run_on(whole, dialect, layout.quotes_signs)).collect();
    }
    close_set_of_rules(layout);
    let Some(terminator) = &dialect.terminator else { return };
    for statement in &mut layout.statements {
        let body = &mut statement.body;
        let length = terminator.len();
        if body.len() >= length
            && body[body.len() - length..].iter().all(|sign| sign.is_sign(&terminator[..1]))
            && !statement.is_terminated
        {
            body.truncate(body.len() - length);
            statement.is_terminated = true;
        }
        if !layout.quotes_signs || terminator == "," {
            continue;
        }
        let remark = body.iter().rposition(|sign| sign.is_sign(terminator)).filter(|&at| {
            !statement.is_terminated
                && body[at + 1..].iter().all(|word| !word.is_sign("|") && word.kind != Kind::Angled)
        });
        if let Some(at) = remark.filter(|&at| at + 1 < body.len() && !body[at + 1].is_glued()) {
            layout.loose.push(Loose { lexemes: body.split_off(at + 1), is_suspect: true });
            body.pop();
            statement.is_terminated = true;
        }
        // Some authors end every alternative's line with it.
        let mut rest = std::mem::take(body).into_iter().peekable();
        while let Some(lexeme) = rest.next() {
            if !(lexeme.is_sign(terminator)
                && rest.peek().is_some_and(|next| next.is_sign("|") && next.starts_line()))
            {
                body.push(lexeme);
            }
        }
    }
}

/// `P = {` above the rules is closed after the last of them.
fn close_set_of_rules(Layout { statements, loose, .. }: &mut Layout) {
    let Some(first) = statements.first() else { return };
    let above = loose.iter().rfind(|text| span_of(&text.lexemes) < first.name.span);
    if above.and_then(|text| text.lexemes.last()).is_some_and(|sign| sign.is_sign("{"))
        && let Some(Statement { body, .. }) = statements.last_mut()
        && body.iter().filter(|sign| sign.is_sign("}")).count()
            > body.iter().filter(|sign| sign.is_sign("{")).count()
    {
        body.pop_if(|sign| sign.is_sign("}"));
    }
}

fn split_run_on(mut whole: Statement, dialect: &Dialect, quotes_signs: bool) -> Vec<Statement> {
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
        let separator = body.iter().rev().nth(words).filter(|sign| sign.is_any_sign(TERMINATORS));
        let name = &body[body.len() - 1];
        let is_set_apart = separator.is_some_and(|sign| {
            let is_own =
                dialect.terminator.as_deref() == Some(&sign.text) && Class::named(&name.text).is_none();
            let is_sure =
                dialect.has_arrow() || quotes_signs || is_own || (sign.is_sign(".") && !name.is_glued());
            is_sure && (words == 1 || dialect.has(Switch::Commas))
        });
        let follows_symbol = body.len() > 1 && !body[body.len() - 2].is_sign("|");
        let is_new_arrow_rule = dialect.has_arrow()
            && dialect.operator.as_ref() == Some(&lexeme.text)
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
