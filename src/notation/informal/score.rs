//! How much sense a reading makes of the text, in points. Only differences between readings of one text matter.
//!
//! The scale: a use of a rule's name gives 4, and an ordinary terminal about 1. An option that few authors have costs
//! what it must explain before it is believed. The points for brackets come from their [shapes](super::shapes).

use rustc_hash::{FxHashMap, FxHashSet};

use super::attempt::Attempt;
use super::comments::DoubtfulComment;
use super::evidence::is_usual_word;
use super::layout::{Opening, Statement};
use super::lexeme::{Gap, Kind, Lexeme, is_bar};
use super::right_side::has_plain_bar;
use super::words::{capitals_are_rules, is_rule_letter};
use crate::notation::dialect::{Markup, Metasymbols, Switch, Usage};
use crate::notation::epsilon;
use crate::notation::spelling::is_name_character;
use crate::notation::vocabulary::{ARROWS, OTHER_OPERATORS, is_prose_word, is_single_capital};
use crate::notation::written::{self, Branch, Node, RawRule, Term, each_choice, walk};

const MENTION: i32 = 4;
const MISTAKE: i32 = -14;

pub fn score(attempt: &Attempt) -> i32 {
    let statements: i32 =
        attempt.layout.statements.iter().map(|statement| for_statement(statement, attempt)).sum();
    let doubtful_comments: i32 =
        attempt.doubtful_comments.iter().map(|comment| for_comment(comment, attempt)).sum();
    let labels = attempt.dropped.labels.iter().map(|label| {
        let is_no_symbol = label.text.contains(char::is_numeric)
            || label.text.contains(' ')
            || label.text.starts_with(char::is_uppercase);
        1 + if attempt.quotes_strictly() { 24 * i32::from(label.text.contains(' ')) } else { 0 }
            + 4 * i32::from(label.gap >= Gap::Wide)
            + 4 * i32::from(is_no_symbol)
    });
    let actions = 24 * attempt.dropped.actions.len() as i32;
    statements
        + doubtful_comments
        + labels.sum::<i32>()
        + actions
        + attempt.ebnf_score
        + for_symbols(attempt)
        + for_soundness(&attempt.rules)
        + 3 * attempt.epsilons.sure as i32
        + for_epsilon(attempt)
        + for_dialect(attempt)
}

/// What is believed before the text is looked at.
fn for_dialect(attempt: &Attempt) -> i32 {
    let dialect = &attempt.dialect;
    let markup = match dialect.markup {
        Markup::Plain | Markup::Prefix(_) | Markup::Tex => 0,
        Markup::Code => 20,
        Markup::Markdown | Markup::MarkdownTerminals => -8,
    };
    let bar = match dialect.bar.as_deref() {
        None => 0,
        Some("/") => -2,
        Some("||") if attempt.layout.quotes_terminals => -4,
        Some(_) => -12,
    };
    let terminator = match dialect.terminator.as_deref() {
        Some(";") if dialect.has_arrow() => -4,
        // Beside `=` or `:`, a punctuation mark that ends every rule is believed even if the grammar is then unsound.
        Some(_)
            if !dialect.has_arrow()
                && attempt.layout.statements.iter().all(|statement| statement.is_terminated) =>
        {
            24
        }
        _ => 0,
    };
    let mixed = [Metasymbols::Square, Metasymbols::Braces]
        .iter()
        .filter(|&&puncts| dialect.usage(puncts) == Usage::Mixed)
        .count() as i32;
    let switches = [
        (Switch::Commas, if dialect.has_arrow() { -6 } else { 0 }),
        (Switch::Labels, -8),
        (Switch::Actions, -6),
        (Switch::LineBars, -3),
        (Switch::RunOn, -2),
        (Switch::LeadingBars, -1),
        (Switch::Bars, -4),
        (Switch::AngleNames, 4),
        (Switch::Classes, 8),
        (Switch::DoubleQuotes, 2),
        (Switch::SingleQuotes, 2),
        (Switch::Primes, 1),
        (Switch::DashComments, -2),
        (Switch::SemicolonComments, -12),
        (Switch::PercentComments, -8),
        (Switch::BangComments, -8),
        (Switch::ArrowComments, -10),
    ];
    let switches: i32 =
        switches.iter().filter(|(switch, _)| dialect.has(*switch)).map(|(_, points)| points).sum();
    let operator = if dialect.operator.is_none() { -4 * attempt.layout.other_text.len() as i32 } else { 0 };
    markup + operator + bar + terminator + switches - 6 * mixed
}

/// The points for a statement's operator, its ending, and the way it is laid out.
fn for_statement(statement: &Statement, attempt: &Attempt) -> i32 {
    let (dialect, body) = (&attempt.dialect, &statement.body);
    let mut points = match (statement.opening, dialect.operator.as_deref()) {
        (Opening::Usual, Some(operator)) if ARROWS.contains(&operator) => 10,
        (Opening::Usual, Some(operator)) if OTHER_OPERATORS.contains(&operator) => 6,
        (Opening::Usual, Some(_)) => 4,
        (Opening::Usual, None) => -1,
        (Opening::OtherOperator, _) if !dialect.has_arrow() => -10,
        _ => 2,
    };
    // `=::` is one operator, and not `=` before a terminal.
    if let [first, next, ..] = &body[..]
        && first.is_glued()
        && !next.is_glued()
        && first.is_any(&[":", "::", "=", ">", "-"])
    {
        points -= 6;
    }
    if let Some(terminator) = &dialect.terminator {
        // A list of rules has no comma after its last.
        let is_last =
            attempt.layout.statements.last().is_some_and(|last| last.name.span == statement.name.span);
        let is_excused = attempt.quotes_strictly() || (terminator == "," && is_last);
        points += if statement.is_terminated {
            4
        } else if is_excused {
            0
        } else {
            -8
        };
        // Where it also ends an alternative, it is a terminal.
        points -=
            10 * body.windows(2).filter(|pair| pair[0].is(terminator) && pair[1].is("|")).count() as i32;
        points -=
            8 * i32::from(statement.is_terminated && body.is_empty() && !attempt.layout.quotes_terminals);
    }
    if let Some(bar) = &dialect.bar {
        let is_between_quotes = |three: &&[Lexeme]| {
            three[1].is(bar) && three[0].kind == Kind::Quoted && three[2].kind == Kind::Quoted
        };
        points += 8 * body.windows(3).filter(is_between_quotes).count() as i32;
    }
    if dialect.has(Switch::Commas) {
        let ends_item = |word: &Lexeme| word.is_operand() || word.is_any(&[")", "]", "}", "*", "+", "?"]);
        let starts_item = |word: &Lexeme| word.is_operand() || word.is_any(&["(", "[", "{"]);
        points -= body.windows(2).filter(|pair| ends_item(&pair[0]) && starts_item(&pair[1])).count() as i32;
        points -= 10 * body.windows(2).filter(|pair| pair[1].is(",") && !ends_item(&pair[0])).count() as i32;
    }
    if !attempt.rules[0].angled {
        // `list<type>`
        let is_argument = |pair: &&[Lexeme]| {
            pair[0].kind == Kind::Name && pair[1].kind == Kind::Angled && pair[1].is_glued()
        };
        points -= 5 * body.windows(2).filter(is_argument).count() as i32;
    }
    if !dialect.has(Switch::Split) {
        // Quote marks that are terminals do not hug a word from both sides.
        let is_quoted = |three: &&[Lexeme]| {
            three[0].is_any(&["'", "\""])
                && three[2].text.ends_with(&three[0].text)
                && three[1].is_glued()
                && three[2].is_glued()
        };
        let has_prime =
            |pair: &&[Lexeme]| pair[0].is("'") && pair[1].is_glued() && pair[1].text.ends_with('\'');
        points -= 12
            * (body.windows(3).filter(is_quoted).count() + body.windows(2).filter(has_prime).count()) as i32;
    }
    if dialect.has(Switch::Bars) && !dialect.has(Switch::LeadingBars) && body.len() > 1 && body[0].is("|") {
        let is_below_first = |bar: &Lexeme| is_bar(bar) && bar.starts_line() && bar.column == body[0].column;
        // In yacc's style, the first alternative is after the colon even if it is empty.
        points += match (body[0].starts_line(), dialect.operator.as_deref()) {
            (true, Some(":")) if !attempt.has_mostly_leading_bars => 0,
            (true, _) => -8,
            (false, _) if body[1..].iter().any(is_below_first) => -4,
            (false, _) if attempt.has_mostly_leading_bars => -8,
            (false, _) if attempt.epsilons.sure > 0 || dialect.epsilon.is_some() => 0,
            (false, _) => 6,
        };
    }
    if dialect.has(Switch::LineBars) && !has_plain_bar(statement) {
        points += for_line_bars(statement, dialect.terminator.is_some());
    }
    points
}

/// Lines are alternatives if they are short and stand one below the other, and one line wrapped if they are long.
fn for_line_bars(statement: &Statement, has_terminator: bool) -> i32 {
    let body = &statement.body;
    let breaks = (1..body.len()).filter(|&at| body[at].starts_line());
    let points = |at: usize| {
        let is_aligned = body[at].column.abs_diff(body[0].column) <= 1
            || !body[0].starts_line() && body[at].column > statement.name.column + 8;
        let is_short = body[at - 1].column - body[0].column.min(body[at - 1].column) < 28;
        let is_dangling = body[at].is_any(&["(", "[", "{"]) || body[at - 1].is(",");
        match (body[0].starts_line(), is_aligned && is_short) {
            _ if is_dangling || has_terminator => -8,
            (true, true) => 4,
            (true, false) if is_aligned => 1,
            (false, true) => 1,
            _ => -6,
        }
    };
    breaks.map(points).sum()
}

/// A comment is believed as far as it reads like words, and is set off from the rule.
fn for_comment(comment: &DoubtfulComment, attempt: &Attempt) -> i32 {
    if comment.switch == Switch::BlockComments {
        let ends_line = comment.text.lines().count() == 1;
        return if attempt.layout.quotes_terminals { 200 } else { 4 * i32::from(ends_line) };
    }
    let words = comment
        .text
        .split(|c: char| !is_name_character(c) && c != '-')
        .filter(|word| word.starts_with(is_name_character));
    let for_word = |word: &str| match word {
        _ if attempt.heads.contains(word) => MENTION - 1,
        _ if is_usual_word(word) => 0,
        // Chinese and Japanese have no spaces, and about a word in every two characters.
        _ => 2.max(2 * word.chars().filter(|&c| c >= '\u{3040}').count() as i32),
    };
    let is_common = matches!(comment.switch, Switch::HashComments | Switch::SlashComments);
    // `; stmts }` is more of the rule.
    let is_symbol = |word| attempt.heads.contains(word) || is_usual_word(word);
    if !is_common && comment.gap < Gap::Wide && words.clone().all(is_symbol) {
        return -8;
    }
    let spacing = match comment.gap {
        Gap::Wide if is_common => 8,
        _ if comment.switch == Switch::SlashComments => 4,
        Gap::Wide => 2,
        _ => 0,
    };
    let quotes = 2 * (comment.text.matches(['"', '\'']).count() / 2) as i32;
    words.map(for_word).sum::<i32>()
        + spacing
        + if is_common && attempt.layout.quotes_terminals { 8 + quotes } else { 0 }
}

/// Names should have rules, and terminals should look like neither notation nor prose.
fn for_symbols(attempt: &Attempt) -> i32 {
    let heads = &attempt.heads;
    let capitals_are_rules = capitals_are_rules(heads);
    let mut seen = FxHashSet::default();
    let mut points = 0;
    let mut classifier = |node: &Node| match &node.term {
        Term::Name { text, angled } if heads.contains(text) => MENTION + 3 * i32::from(*angled),
        Term::Name { angled: true, .. } => 3,
        Term::Name { text, .. } if text.ends_with(['\'', '`']) => -4,
        Term::Name { text, .. } if capitals_are_rules && is_single_capital(text) => -2,
        Term::Name { text, .. } if capitals_are_rules && looks_unspaced(text) => -5,
        Term::Name { text, .. } if capitals_are_rules && text.chars().all(|c| is_rule_letter(c, heads)) => -8,
        Term::Name { text, .. } if is_prose_word(text) => -4,
        // Cutting a word into letters explains nothing.
        Term::Name { text, .. } if text.chars().nth(1).is_none() => 0,
        Term::Name { text, .. } if is_usual_word(text) || !seen.insert(text.clone()) => 1,
        Term::Name { .. } => -1,
        Term::Literal { text, quoted: true } if swallows_rule_text(text, |word| heads.contains(word)) => -8,
        Term::Literal { quoted: true, .. } | Term::Class(_) | Term::Range(..) | Term::Prose(_) => 3,
        Term::Regex(_) => 8,
        Term::Literal { text, .. } => for_bare_punctuation(text, attempt),
        Term::Mistake(_) => MISTAKE,
        Term::Bracket(..) | Term::Except(_) | Term::Ellipsis => 0,
    };
    for rule in &attempt.rules {
        walk(&rule.branches, &mut |node| points += classifier(node));
    }
    points
}

/// `aB`, where rules are single capitals.
fn looks_unspaced(word: &str) -> bool {
    word.chars().count() <= 4
        && word.contains(char::is_uppercase)
        && word.contains(char::is_lowercase)
        && !is_usual_word(word)
}

/// A quote mark that is a terminal, or has lost its partner, makes the text up to the next one look quoted.
pub fn swallows_rule_text(quoted: &str, is_head: impl Fn(&str) -> bool) -> bool {
    let is_padded = quoted.starts_with(' ') && quoted.ends_with(' ') && quoted.trim().len() > 1;
    let mut words = quoted.split([' ', '<', '>']);
    let has_head = (quoted.contains([' ', '<']))
        && words.any(is_head)
        && (is_padded || quoted.contains('|') || (quoted.contains('<') && quoted.contains([' ', '>'])));
    has_head
        || quoted.contains(" | ")
        || (is_padded && quoted.trim().contains(' ') && quoted.contains(|c: char| c.is_ascii_punctuation()))
}

fn for_bare_punctuation(punct: &str, attempt: &Attempt) -> i32 {
    match punct {
        "$" => 1,
        _ if ARROWS.contains(&punct) => -6,
        "\"" | "'" | "`" | "\\" | "**" | "..." => -4,
        "|" | "<" | ">" => 0,
        _ if attempt.quotes_strictly() => -6,
        "(" | ")" | "[" | "]" | "{" | "}" => 0,
        _ => 1,
    }
}

/// A weak spelling of ε is believed where a rule needs a way out, and not in a list of terminals.
fn for_epsilon(attempt: &Attempt) -> i32 {
    let Some(spelling) = &attempt.dialect.epsilon else { return 0 };
    let bare = spelling.trim_matches('"');
    let is_distinctive = epsilon::says_empty(bare) || epsilon::is_sure(bare);
    let mut points = if is_distinctive { 10 } else { -2 } - if attempt.epsilons.sure > 0 { 12 } else { 0 };
    // As a terminal it had points of its own.
    points += attempt.epsilons.chosen.len() as i32 * if is_distinctive { 8 } else { 1 };
    let is_terminal = |branch: &&Branch| {
        branch.only().is_some_and(|node| node.text().is_some_and(|text| !attempt.heads.contains(text)))
    };
    for rule in &attempt.rules {
        each_choice(&rule.branches, &mut |branches| {
            if branches.iter().any(|branch| attempt.epsilons.chosen.contains(&branch.span)) && !is_distinctive
            {
                let lone_terminals = branches.iter().filter(is_terminal).count();
                points += match lone_terminals {
                    _ if branches.len() == 1 => -4,
                    0 => 7,
                    1 if branches.len() > 2 && rule.name.len() == 1 => 4,
                    _ => -6,
                };
            }
        });
    }
    points
}

/// A sound grammar has rules that are used and can end, brackets in pairs, and no alternative twice.
fn for_soundness(rules: &[RawRule]) -> i32 {
    let by_name = written::index(rules);
    let is_used = written::used_by_others(rules);
    let mut points = 0;
    for rule in rules {
        let is_cycle = |branch: &&Branch| branch.only().is_some_and(|only| only.name() == Some(&rule.name));
        points -= 12 * rule.branches.iter().filter(is_cycle).count() as i32;
        each_choice(&rule.branches, &mut |branches| {
            let mut seen = FxHashSet::default();
            let plain = branches
                .iter()
                .filter_map(|branch| branch.nodes.iter().map(Node::text).collect::<Option<Vec<_>>>());
            points -= 10 * plain.filter(|texts| !seen.insert(texts.clone())).count() as i32;
            points -= 6 * branches.iter().filter(|branch| is_unbalanced(branch)).count() as i32;
            points += 2 * (branches.len() as i32 - 1);
        });
    }
    let unused = is_used.iter().skip(1).filter(|&&is_used| !is_used).count() as i32;
    points - 4 * unused - 5 * unproductive(rules, &by_name).min(4) as i32
}

fn is_unbalanced(branch: &Branch) -> bool {
    let count = |puncts: [&str; 3]| {
        branch.nodes.iter().filter(|node| node.text().is_some_and(|text| puncts.contains(&text))).count()
    };
    branch.nodes.len() > 1 && count(["(", "[", "{"]) != count([")", "]", "}"])
}

/// How many rules derive no text. Options and repetitions can always end, so only plain names are waited for.
fn unproductive<'a>(rules: &'a [RawRule], by_name: &FxHashMap<&str, usize>) -> usize {
    let mut waiting = Vec::new();
    let mut users = vec![Vec::new(); rules.len()];
    let mut ready = Vec::new();
    let branches =
        |(index, rule): (usize, &'a RawRule)| rule.branches.iter().map(move |branch| (index, branch));
    for (index, branch) in rules.iter().enumerate().flat_map(branches) {
        let needed: Vec<usize> =
            branch.nodes.iter().filter_map(|node| by_name.get(node.name()?).copied()).collect();
        needed.iter().for_each(|&rule| users[rule].push(waiting.len()));
        waiting.push((index, needed.len()));
        if needed.is_empty() {
            ready.push(index);
        }
    }
    let mut is_productive = vec![false; rules.len()];
    while let Some(rule) = ready.pop() {
        if !std::mem::replace(&mut is_productive[rule], true) {
            for &branch in &users[rule] {
                waiting[branch].1 -= 1;
                if waiting[branch].1 == 0 {
                    ready.push(waiting[branch].0);
                }
            }
        }
    }
    is_productive.iter().filter(|&&is| !is).count()
}
