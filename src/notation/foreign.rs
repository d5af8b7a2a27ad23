//! Names the formats of other tools, whose signs mean other things and would be misread.

use super::Problems;
use super::dialect::Dialect;
use super::statements::Statement;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

struct Format {
    name: &'static str,
    advice: &'static str,
}

const ANTLR: Format = Format {
    name: "an ANTLR grammar",
    advice: "keep the parser rules, drop the header, labels and actions, and write lexer rules as `%token NAME /regex/`",
};
const COCO: Format = Format {
    name: "a Coco/R grammar",
    advice: "keep the PRODUCTIONS part without attributes and actions, and write tokens as `%token NAME /regex/`",
};
const PEG: Format = Format {
    name: "a parsing expression grammar (PEG)",
    advice: "its ordered choice and predicates have no context-free meaning: rewrite it with `->` and `|`, without `!` and `&`",
};
const ABNF: Format = Format {
    name: "ABNF",
    advice: "write `|` for `/`, `{ x }` for `*x`, `x+` for `1*x` and `[a-z]` for `%x61-7A`",
};
const JAVACC: Format =
    Format { name: "a JavaCC grammar", advice: "jjdoc prints its rules as BNF, which llstep reads" };
const LEX: Format = Format {
    name: "a lex scanner, or holds one",
    advice: "give llstep the yacc rules alone, with each token as `%token NAME /regex/`",
};
const LARK: Format = Format {
    name: "a Lark grammar",
    advice: "write terminals as `%token NAME /regex/` and `%ignore` as `%skip /regex/`; drop `%import`, `?` prefixes and `->` aliases",
};
const CUP: Format =
    Format { name: "a CUP grammar", advice: "keep the rules, without their `:labels` and `{: actions :}`" };
const LATEX: Format = Format {
    name: "LaTeX source",
    advice: "paste from the typeset page, or write `->` and `|` and drop the other commands",
};
const TREE_SITTER: Format =
    Format { name: "a tree-sitter grammar", advice: "it is a JavaScript program; write its rules as EBNF" };

fn refusal(format: &Format, span: Span) -> Diagnostic {
    let message = format!("this is {}, which llstep does not read", format.name);
    Diagnostic::error(Code::Foreign, message).at(span).help(format.advice)
}

fn is_latex_arrow(word: &str) -> bool {
    matches!(word.trim_matches(['&', '$']), r"\to" | r"\rightarrow" | r"\longrightarrow")
}

/// Looks for a line that only another tool's files have.
pub fn refuse(text: &str, problems: &mut Problems) -> Option<()> {
    let (has_productions, has_cup_actions) = (text.contains("PRODUCTIONS"), text.contains("{:"));
    let mut offset = 0;
    for line in text.split_inclusive('\n') {
        let words: Vec<&str> = line.split_whitespace().take(4).collect();
        let is_name = |word: &str| word.starts_with(char::is_alphabetic);
        let format = match words[..] {
            ["grammar", name] | ["parser" | "lexer", "grammar", name]
                if is_name(name) && name.ends_with(';') =>
            {
                Some(&ANTLR)
            }
            ["COMPILER", name, ..] if is_name(name) && has_productions => Some(&COCO),
            ["%lex"] | ["%option", ..] => Some(&LEX),
            ["%import" | "%ignore", _, ..] => Some(&LARK),
            [first, ..] if first.starts_with("PARSER_BEGIN(") => Some(&JAVACC),
            ["module.exports", "=", call, ..] if call.starts_with("grammar") => Some(&TREE_SITTER),
            ["non", "terminal", ..] | ["nonterminal", ..]
                if line.trim_end().ends_with(';')
                    && !line.contains(['=', ':', '>', '→'])
                    && has_cup_actions =>
            {
                Some(&CUP)
            }
            _ if words.iter().take(3).any(|word| is_latex_arrow(word)) => Some(&LATEX),
            _ => None,
        };
        if let Some(format) = format {
            problems.add(refusal(format, Span::new(offset, offset + line.trim_end().len())));
            return None;
        }
        offset += line.len();
    }
    Some(())
}

/// Looks for signs that only another tool's rules have.
pub fn refuse_signs(statements: &[Statement], dialect: &Dialect, problems: &mut Problems) -> Option<()> {
    let lexemes = || statements.iter().flat_map(|statement| &statement.body);
    let pairs = || statements.iter().flat_map(|statement| statement.body.windows(2));
    let bare = |sign| lexemes().find(|lexeme| lexeme.is_sign(sign)).filter(|_| dialect.quotes_signs);
    let slash = bare("/").filter(|_| bare("|").is_none());
    let code = pairs().find(|pair| {
        let digits = pair[1].text.strip_prefix(['x', 'd']).unwrap_or_default();
        pair[0].is_sign("%") && pair[1].glued && digits.starts_with(|c: char| c.is_ascii_hexdigit())
    });
    let command = pairs().find(|pair| pair[0].is_sign("->") && matches!(&*pair[1].text, "skip" | "channel"));
    let prefix_star =
        pairs().find(|pair| dialect.quotes_signs && pair[0].is_sign("*") && !pair[0].glued && pair[1].glued);
    let braced =
        statements.iter().all(|statement| statement.body.iter().take(2).any(|sign| sign.is_sign("{")));
    let tilde = lexemes().find(|lexeme| lexeme.is_sign("~"));
    let found = match dialect.operator {
        "<-" | "←" => statements
            .first()
            .filter(|_| bare("|").is_none() && dialect.quotes_signs)
            .map(|rule| (&PEG, rule.operator)),
        "=" if braced && tilde.is_some() => tilde.map(|sign| (&PEG, sign.span)),
        "=" => code.or(prefix_star).map(|pair| &pair[0]).or(slash).map(|sign| {
            let has_postfix = pairs()
                .any(|pair| pair[1].is_any_sign(&["*", "+", "?"]) && pair[1].glued && !pair[0].is_number());
            (if has_postfix { &PEG } else { &ABNF }, sign.span)
        }),
        ":" => (command.map(|pair| (&ANTLR, pair[0].span))).or(slash.map(|sign| (&PEG, sign.span))),
        _ => None,
    };
    found.map_or(Some(()), |(format, span)| {
        *problems = Problems::default();
        problems.add(refusal(format, span));
        None
    })
}
