//! When even the best reading is not to be trusted: it explains too little, or its signs are another tool's.

use super::attempt::Attempt;
use super::layout::Loose;
use super::lexeme::{Kind, span_of};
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
    let (rules, loose, dialect) = (&attempt.rules, &attempt.layout.loose, &attempt.dialect);
    let statements = attempt.layout.statements.len();
    let uses_a_rule = |rule: &&crate::notation::written::RawRule| {
        any_node(&rule.branches, |node| node.name().is_some_and(|name| attempt.heads.contains(name)))
    };
    let linked = rules.iter().filter(uses_a_rule).count();
    let has_notation = attempt
        .lexemes()
        .any(|word| word.is_sign("|") || (word.kind == Kind::Quoted && attempt.layout.quotes_signs));
    // Code blocks hold much else that looks like rules, such as the output of a program.
    let extent = rules.iter().map(|rule| rule.span).reduce(Span::to)?;
    let is_among_rules = |text: &Loose| (extent.start..extent.end).contains(&text.lexemes[0].span.start);
    let is_suspect =
        |text: &&Loose| text.is_suspect && (dialect.markup != Markup::Code || is_among_rules(text));
    let suspects = loose.iter().filter(is_suspect).count();
    let is_known_operator = dialect
        .operator
        .as_deref()
        .is_some_and(|own| crate::notation::vocabulary::OTHER_OPERATORS.contains(&own));
    let is_unused = |head: &&String| !attempt.lexemes().any(|word| word.text == **head);
    let unused = || attempt.heads.iter().filter(is_unused).take(50).count();
    let is_poor = if suspects > statements {
        true
    } else if dialect.has_arrow() {
        linked == 0 && !has_notation && loose.len() > 2 * statements + 1
    } else if is_known_operator {
        !has_notation
            && (linked * 3 < rules.len() && loose.len() >= statements || loose.len() > 3 * statements + 1)
    } else {
        // Without a known operator, only names that are both defined and used show a grammar.
        linked == 0
            || (statements < 2 && !has_notation)
            || loose.len() > statements
            || (rules.len() < 500 && unused() * 3 > rules.len() + 2)
    };
    if !is_poor {
        return None;
    }
    let first = if suspects > statements { loose.iter().find(is_suspect) } else { loose.first() };
    let place = first.map(|text| span_of(&text.lexemes)).or(rules.first().map(|rule| rule.span));
    let problem = Diagnostic::error(Code::Notation, "too little of this file reads as a grammar");
    let overrule = "to take what can be read all the same, add --notation informal";
    Some(problem.label(place, "the first line that is not understood").help(EXAMPLE).remark("note", overrule))
}

/// Looks for signs that only another tool's rules have.
pub fn foreign_signs(attempt: &Attempt) -> Option<Diagnostic> {
    let (statements, quotes_signs) = (&attempt.layout.statements, attempt.layout.quotes_signs);
    let pairs = || statements.iter().flat_map(|statement| statement.body.windows(2));
    let bare = |sign| attempt.lexemes().find(|lexeme| lexeme.is_sign(sign) && quotes_signs);
    let has_bar = bare("|").is_some();
    let slash = if has_bar { None } else { bare("/").map(|sign| sign.span) };
    let code = || {
        pairs().find(|pair| {
            let digits = pair[1].text.strip_prefix(['x', 'd']).unwrap_or_default();
            pair[0].is_sign("%") && pair[1].is_glued() && digits.starts_with(|c: char| c.is_ascii_hexdigit())
        })
    };
    let prefix_star = || {
        pairs().find(|pair| {
            quotes_signs && !has_bar && pair[0].is_sign("*") && !pair[0].is_glued() && pair[1].is_glued()
        })
    };
    let is_braced =
        || statements.iter().all(|statement| statement.body.iter().take(2).any(|sign| sign.is_sign("{")));
    let (format, span) = match attempt.dialect.operator.as_deref()? {
        "<-" | "←" if quotes_signs && !has_bar => (&PEG, statements.first()?.operator),
        "=" if is_braced() => (&PEG, attempt.lexemes().find(|sign| sign.is_sign("~"))?.span),
        "=" => {
            let has_postfix = pairs().any(|pair| {
                pair[1].is_any_sign(&["*", "+", "?"]) && pair[1].is_glued() && !pair[0].is_number()
            });
            let span = code().or_else(prefix_star).map(|pair| pair[0].span).or(slash)?;
            (if has_postfix { &PEG } else { &ABNF }, span)
        }
        ":" => {
            let command = pairs()
                .find(|pair| pair[0].is_sign("->") && matches!(&*pair[1].text, "skip" | "channel"))
                .map(|pair| pair[0].span);
            let remark = attempt.remarks.iter().find(|remark| remark.text.starts_with("-> skip"));
            command
                .or(remark.map(|remark| remark.span))
                .map(|span| (&ANTLR, span))
                .or(slash.map(|span| (&PEG, span)))?
        }
        _ => return None,
    };
    Some(format.refusal(span))
}
