//! When even the best reading is not to be trusted: it explains too little, or its punctuation marks are another
//! tool's.

use super::attempt::Attempt;
use super::layout::OtherText;
use super::lexeme::{Kind, is_bar, span_of};
use crate::diagnostic::{Code, Diagnostic};
use crate::notation::dialect::Markup;
use crate::notation::formats::{ABNF, ANTLR, PEG};
use crate::notation::written::any_node;
use crate::source::Span;

const EXAMPLE: &str = "a rule looks like `E -> T + E | T` or `sum = term { \"+\" term } .`";

pub fn no_rule(place: Option<Span>) -> Diagnostic {
    Diagnostic::error(Code::Notation, "there is no rule in this file")
        .label(place, "a rule should start here")
        .help(EXAMPLE)
}

pub fn too_little(attempt: &Attempt) -> Option<Diagnostic> {
    let (rules, other_text, dialect) = (&attempt.rules, &attempt.layout.other_text, &attempt.dialect);
    let statements = attempt.layout.statements.len();
    let uses_a_rule = |rule: &&crate::notation::written::RawRule| {
        any_node(&rule.branches, |node| node.name().is_some_and(|name| attempt.heads.contains(name)))
    };
    let linked = rules.iter().filter(uses_a_rule).count();
    let has_notation = attempt
        .lexemes()
        .any(|word| word.is("|") || (word.kind == Kind::Quoted && attempt.layout.quotes_terminals));
    // Code blocks hold much else that looks like rules, such as the output of a program.
    let extent = rules.iter().map(|rule| rule.span).reduce(Span::to)?;
    let is_among_rules = |text: &OtherText| (extent.start..extent.end).contains(&text.lexemes[0].span.start);
    let is_suspect =
        |text: &&OtherText| text.is_suspect && (dialect.markup != Markup::Code || is_among_rules(text));
    let suspects = other_text.iter().filter(is_suspect).count();
    let is_known_operator = dialect
        .operator
        .as_deref()
        .is_some_and(|operator| crate::notation::vocabulary::OTHER_OPERATORS.contains(&operator));
    let is_unused = |head: &&String| !attempt.lexemes().any(|word| word.text == **head);
    let unused = || attempt.heads.iter().filter(is_unused).take(50).count();
    let is_poor = if suspects > statements {
        true
    } else if dialect.has_arrow() {
        linked == 0 && !has_notation && other_text.len() > 2 * statements + 1
    } else if is_known_operator {
        !has_notation
            && (linked * 3 < rules.len() && other_text.len() >= statements
                || other_text.len() > 3 * statements + 1)
    } else {
        // Without a known operator, only names that are both defined and used show a grammar.
        linked == 0
            || (statements < 2 && !has_notation)
            || other_text.len() > statements
            || (rules.len() < 500 && unused() * 3 > rules.len() + 2)
    };
    if !is_poor {
        return None;
    }
    let first = if suspects > statements { other_text.iter().find(is_suspect) } else { other_text.first() };
    let place = first.map(|text| span_of(&text.lexemes)).or(rules.first().map(|rule| rule.span));
    let problem = Diagnostic::error(Code::Notation, "too little of this file looks like a grammar");
    let overrule = "to use the rules that were found anyway, add --notation informal";
    Some(problem.label(place, "the first line that is not understood").help(EXAMPLE).remark("note", overrule))
}

/// Looks for punctuation marks that only another tool's rules have.
pub fn foreign_notation(attempt: &Attempt) -> Option<Diagnostic> {
    let (statements, quotes_terminals) = (&attempt.layout.statements, attempt.layout.quotes_terminals);
    let pairs = || statements.iter().flat_map(|statement| statement.body.windows(2));
    let bare = |punct| attempt.lexemes().find(|lexeme| lexeme.is(punct) && quotes_terminals);
    let has_only = |text| attempt.lexemes().any(|lexeme| lexeme.is(text)) && !attempt.lexemes().any(is_bar);
    let has_bar = bare("|").is_some();
    let slash = if has_bar { None } else { bare("/").map(|punct| punct.span) };
    let code = || {
        pairs().find(|pair| {
            let digits = pair[1].text.strip_prefix(['x', 'd']).unwrap_or_default();
            pair[0].is("%") && pair[1].is_glued() && digits.starts_with(|c: char| c.is_ascii_hexdigit())
        })
    };
    let prefix_star = || {
        pairs().find(|pair| {
            quotes_terminals && !has_bar && pair[0].is("*") && !pair[0].is_glued() && pair[1].is_glued()
        })
    };
    let is_braced =
        || statements.iter().all(|statement| statement.body.iter().take(2).any(|punct| punct.is("{")));
    let (format, span) = match attempt.dialect.operator.as_deref()? {
        "<-" | "←" if (quotes_terminals || has_only("/")) && !has_bar => {
            (&PEG, statements.first()?.operator)
        }
        "=" if is_braced() => (&PEG, attempt.lexemes().find(|punct| punct.is("~"))?.span),
        "=" => {
            let has_postfix = pairs()
                .any(|pair| pair[1].is_any(&["*", "+", "?"]) && pair[1].is_glued() && !pair[0].is_number());
            let span = code().or_else(prefix_star).map(|pair| pair[0].span).or(slash)?;
            (if has_postfix { &PEG } else { &ABNF }, span)
        }
        ":" => {
            let command = pairs()
                .find(|pair| pair[0].is("->") && matches!(&*pair[1].text, "skip" | "channel"))
                .map(|pair| pair[0].span);
            let comment =
                attempt.doubtful_comments.iter().find(|comment| comment.text.starts_with("-> skip"));
            command
                .or(comment.map(|comment| comment.span))
                .map(|span| (&ANTLR, span))
                .or(slash.map(|span| (&PEG, span)))?
        }
        _ => return None,
    };
    Some(format.refusal(span))
}
