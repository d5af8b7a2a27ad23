//! How much sense a reading makes of the text, in points. Only differences between readings of one text matter.
//!
//! The points are the [weights](super::weights), and those for brackets come from their [shapes](super::shapes).

use rustc_hash::{FxHashMap, FxHashSet};

use super::attempt::Attempt;
use super::comments::DoubtfulComment;
use super::evidence::is_usual_word;
use super::layout::{Opening, Statement};
use super::lexeme::{Gap, Kind, Lexeme, is_bar};
use super::right_side::has_plain_bar;
use super::weights;
use super::words::{capitals_are_rules, is_rule_letter};
use crate::notation::dialect::{Markup, Metasymbols, Switch, Usage};
use crate::notation::epsilon;
use crate::notation::spelling::is_name_character;
use crate::notation::vocabulary::{ARROWS, OTHER_OPERATORS, is_prose_word};
use crate::notation::written::{self, Branch, Node, RawRule, Term, each_choice, walk};

/// A wrapped line is indented by at least this many columns more than its rule.
const DEEP_INDENT: u32 = 8;
/// A line that is shorter than this was not broken for its length.
const SHORT_LINE: u32 = 28;
/// One mistake can make many rules unproductive, so no more than these count.
const MOST_UNPRODUCTIVE: usize = 4;
/// `aBcD` may be four symbols, but a longer word of mixed case is a name.
const LONGEST_UNSPACED: usize = 4;

pub fn score(attempt: &Attempt) -> i32 {
    let statements: i32 =
        attempt.layout.statements.iter().map(|statement| for_statement(statement, attempt)).sum();
    let doubtful_comments: i32 =
        attempt.doubtful_comments.iter().map(|comment| for_comment(comment, attempt)).sum();
    let labels = attempt.dropped.labels.iter().map(|label| {
        let is_no_symbol = label.text.contains(char::is_numeric)
            || label.text.contains(' ')
            || label.text.starts_with(char::is_uppercase);
        weights::LABEL
            + weights::WORDY_LABEL_AMONG_QUOTED
                * i32::from(attempt.quotes_strictly() && label.text.contains(' '))
            + weights::LABEL_AFTER_GAP * i32::from(label.gap >= Gap::Wide)
            + weights::LABEL_UNLIKE_A_SYMBOL * i32::from(is_no_symbol)
    });
    let actions = weights::ACTION * attempt.dropped.actions.len() as i32;
    statements
        + doubtful_comments
        + labels.sum::<i32>()
        + actions
        + attempt.ebnf_score
        + for_symbols(attempt)
        + for_soundness(&attempt.rules)
        + weights::CERTAIN_EPSILON * attempt.epsilons.sure as i32
        + for_epsilon(attempt)
        + for_dialect(attempt)
}

/// What is believed before the text is looked at.
fn for_dialect(attempt: &Attempt) -> i32 {
    let dialect = &attempt.dialect;
    let markup = match dialect.markup {
        Markup::Plain | Markup::Prefix(_) | Markup::Tex => 0,
        Markup::Code => weights::CODE_BLOCKS,
        Markup::Markdown | Markup::MarkdownTerminals => weights::MARKDOWN,
    };
    let bar = match dialect.bar.as_deref() {
        None => 0,
        Some("/") => weights::SLASH_AS_BAR,
        Some("||") if attempt.layout.quotes_terminals => weights::DOUBLE_BAR,
        Some(_) => weights::OTHER_BAR,
    };
    let terminator = match dialect.terminator.as_deref() {
        Some(";") if dialect.has_arrow() => weights::SEMICOLON_WITH_ARROWS,
        // Beside `=` or `:`, a punctuation mark that ends every rule is believed even if the grammar is then unsound.
        Some(_)
            if !dialect.has_arrow()
                && attempt.layout.statements.iter().all(|statement| statement.is_terminated) =>
        {
            weights::ALL_RULES_TERMINATED
        }
        _ => 0,
    };
    let mixed = [Metasymbols::Square, Metasymbols::Braces]
        .iter()
        .filter(|&&puncts| dialect.usage(puncts) == Usage::Mixed)
        .count() as i32;
    let switches = [
        (Switch::Commas, if dialect.has_arrow() { weights::COMMAS_WITH_ARROWS } else { 0 }),
        (Switch::Labels, weights::LABELS),
        (Switch::LineBars, weights::LINE_BARS),
        (Switch::LeadingBars, weights::LEADING_BARS),
        (Switch::Bars, weights::BARS),
        (Switch::AngleNames, weights::ANGLE_NAMES),
        (Switch::SingleQuotes, weights::SINGLE_QUOTES),
        (Switch::DashComments, weights::DASH_COMMENTS),
        (Switch::SemicolonComments, weights::SEMICOLON_COMMENTS),
        (Switch::PercentComments, weights::PERCENT_COMMENTS),
        (Switch::BangComments, weights::BANG_COMMENTS),
        (Switch::ArrowComments, weights::ARROW_COMMENTS),
    ];
    let switches: i32 =
        switches.iter().filter(|(switch, _)| dialect.has(*switch)).map(|(_, points)| points).sum();
    let operator = if dialect.operator.is_none() {
        weights::OTHER_LINE_WITHOUT_OPERATOR * attempt.layout.other_text.len() as i32
    } else {
        0
    };
    markup + operator + bar + terminator + switches + weights::MIXED_BRACKETS * mixed
}

/// The points for a statement's operator, its ending, and the way it is laid out.
fn for_statement(statement: &Statement, attempt: &Attempt) -> i32 {
    let (dialect, body) = (&attempt.dialect, &statement.body);
    let mut points = match (statement.opening, dialect.operator.as_deref()) {
        (Opening::Usual, Some(operator)) if ARROWS.contains(&operator) => weights::RULE_WITH_ARROW,
        (Opening::Usual, Some(operator)) if OTHER_OPERATORS.contains(&operator) => {
            weights::RULE_WITH_KNOWN_OPERATOR
        }
        (Opening::Usual, Some(_)) => weights::RULE_WITH_UNKNOWN_OPERATOR,
        (Opening::Usual, None) => weights::RULE_WITHOUT_OPERATOR,
        (Opening::OtherOperator, _) if !dialect.has_arrow() => weights::RULE_WITH_SECOND_OPERATOR,
        _ => 0,
    };
    // `=::` is one operator, and not `=` before a terminal.
    if let [first, next, ..] = &body[..]
        && first.is_glued()
        && !next.is_glued()
        && first.is_any(&[":", "::", "=", ">", "-"])
    {
        points += weights::SPLIT_OPERATOR;
    }
    if let Some(terminator) = &dialect.terminator {
        // A `,` or `;` may separate the rules, and is then missing after the last.
        let is_last = |last: &Statement| last.name.span == statement.name.span;
        let statements = &attempt.layout.statements;
        let may_separate =
            terminator == "," || (terminator == ";" && statements.len() > 3 && !attempt.has_aligned_rules);
        let is_excused =
            attempt.quotes_strictly() || (may_separate && statements.last().is_some_and(is_last));
        points += if statement.is_terminated {
            weights::TERMINATED_RULE
        } else if is_excused {
            0
        } else {
            weights::UNTERMINATED_RULE
        };
        // Where it also ends an alternative, it is a terminal.
        points += weights::TERMINATOR_BEFORE_BAR
            * body.windows(2).filter(|pair| pair[0].is(terminator) && pair[1].is("|")).count() as i32;
        points += weights::ONLY_A_TERMINATOR
            * i32::from(statement.is_terminated && body.is_empty() && !attempt.layout.quotes_terminals);
    }
    if let Some(bar) = &dialect.bar {
        let is_between_quotes = |three: &&[Lexeme]| {
            three[1].is(bar) && three[0].kind == Kind::Quoted && three[2].kind == Kind::Quoted
        };
        points += weights::BAR_BETWEEN_QUOTED * body.windows(3).filter(is_between_quotes).count() as i32;
    }
    if dialect.has(Switch::Commas) {
        let ends_item = |word: &Lexeme| word.is_operand() || word.is_any(&[")", "]", "}", "*", "+", "?"]);
        let starts_item = |word: &Lexeme| word.is_operand() || word.is_any(&["(", "[", "{"]);
        points += weights::MISSING_COMMA
            * body.windows(2).filter(|pair| ends_item(&pair[0]) && starts_item(&pair[1])).count() as i32;
        points += weights::STRAY_COMMA
            * body.windows(2).filter(|pair| pair[1].is(",") && !ends_item(&pair[0])).count() as i32;
    }
    if !attempt.rules[0].angled {
        // `list<type>`
        let is_argument = |pair: &&[Lexeme]| {
            pair[0].kind == Kind::Name && pair[1].kind == Kind::Angled && pair[1].is_glued()
        };
        points += weights::NAME_AS_TYPE_ARGUMENT * body.windows(2).filter(is_argument).count() as i32;
    }
    if !dialect.has(Switch::Split) {
        // Quote marks that are terminals do not hug a word from both sides.
        let is_quoted = |three: &&[Lexeme]| {
            three[0].is_any(&["'", "\""])
                && three[2].text.ends_with(three[0].text.as_str())
                && three[1].is_glued()
                && three[2].is_glued()
        };
        let has_prime =
            |pair: &&[Lexeme]| pair[0].is("'") && pair[1].is_glued() && pair[1].text.ends_with('\'');
        points += weights::QUOTES_AS_TERMINALS
            * (body.windows(3).filter(is_quoted).count() + body.windows(2).filter(has_prime).count()) as i32;
    }
    if dialect.has(Switch::Bars) && !dialect.has(Switch::LeadingBars) && body.len() > 1 && body[0].is("|") {
        let is_below_first = |bar: &Lexeme| is_bar(bar) && bar.starts_line() && bar.column == body[0].column;
        // In yacc's style, the first alternative is after the colon even if it is empty.
        points += match (body[0].starts_line(), dialect.operator.as_deref()) {
            (true, Some(":")) if !attempt.has_mostly_leading_bars => 0,
            (true, _) => weights::EMPTY_BEFORE_LAYOUT_BAR,
            (false, _) if body[1..].iter().any(is_below_first) => weights::EMPTY_BEFORE_ALIGNED_BAR,
            (false, _) if attempt.has_mostly_leading_bars => weights::EMPTY_BEFORE_LAYOUT_BAR,
            (false, _) if attempt.epsilons.sure > 0 || dialect.epsilon.is_some() => 0,
            (false, _) => weights::EMPTY_IN_FILE_WITHOUT_EPSILON,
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
            || !body[0].starts_line() && body[at].column > statement.name.column + DEEP_INDENT;
        let is_short = body[at - 1].column - body[0].column.min(body[at - 1].column) < SHORT_LINE;
        let is_dangling = body[at].is_any(&["(", "[", "{"]) || body[at - 1].is(",");
        match (body[0].starts_line(), is_aligned && is_short) {
            _ if is_dangling || has_terminator => weights::UNFINISHED_LINE,
            (true, true) => weights::SHORT_ALIGNED_LINE,
            (true, false) if is_aligned => weights::ALIGNED_LINE,
            (false, true) => weights::ALIGNED_LINE,
            _ => weights::UNALIGNED_LINE,
        }
    };
    breaks.map(points).sum()
}

/// A comment is believed as far as it reads like words, and is set off from the rule.
fn for_comment(comment: &DoubtfulComment, attempt: &Attempt) -> i32 {
    if comment.switch == Switch::BlockComments {
        return weights::BLOCK_COMMENT_AMONG_QUOTED * i32::from(attempt.layout.quotes_terminals);
    }
    let words = comment
        .text
        .split(|c: char| !is_name_character(c) && c != '-')
        .filter(|word| word.starts_with(is_name_character));
    let for_word = |word: &str| match word {
        _ if attempt.heads.contains(word) => weights::RULE_NAME_IN_COMMENT,
        _ if is_usual_word(word) => 0,
        // Chinese and Japanese have no spaces, and about a word in every two characters.
        _ => weights::WORD_IN_COMMENT * word.chars().filter(|&c| c >= '\u{3040}').count().max(1) as i32,
    };
    let is_common = matches!(comment.switch, Switch::HashComments | Switch::SlashComments);

    // In `S -> A ; A -> b`, the `;` comes before the next rule.
    let arrows = attempt
        .dialect
        .operator
        .as_deref()
        .filter(|_| attempt.dialect.has_arrow())
        .map_or(0, |arrow| comment.text[1..].matches(arrow).count());
    if !is_common && comment.gap < Gap::Wide && arrows > 0 {
        return weights::RULE_IN_COMMENT * arrows as i32;
    }
    // `; stmts }` is more of the rule.
    let is_symbol = |word| attempt.heads.contains(word) || is_usual_word(word);

    if !is_common && comment.gap < Gap::Wide && words.clone().all(is_symbol) {
        return weights::COMMENT_OF_SYMBOLS;
    }

    let spacing = match comment.gap {
        Gap::Wide if is_common => weights::COMMON_COMMENT_AFTER_GAP,
        _ if comment.switch == Switch::SlashComments => weights::SLASH_COMMENT,
        Gap::Wide => weights::COMMENT_AFTER_GAP,
        _ => 0,
    };
    words.map(for_word).sum::<i32>()
        + spacing
        + weights::COMMON_COMMENT_AMONG_QUOTED * i32::from(is_common && attempt.layout.quotes_terminals)
}

/// Names should have rules, and terminals should look like neither notation nor prose.
fn for_symbols(attempt: &Attempt) -> i32 {
    let heads = &attempt.heads;
    let capitals_are_rules = capitals_are_rules(heads);
    let mut seen = FxHashSet::default();
    let mut points = 0;
    let mut for_node = |node: &Node| match &node.term {
        Term::Name { text, angled } if heads.contains(text) => {
            weights::RULE_NAME + weights::ANGLED_NAME * i32::from(*angled)
        }
        Term::Name { angled: true, .. } => weights::ANGLED_NAME,
        Term::Name { text, .. } if text.ends_with(['\'', '`']) => weights::UNDEFINED_PRIMED_NAME,

        Term::Name { text, .. } if capitals_are_rules && looks_unspaced(text) => weights::UNSPACED_WORD,
        Term::Name { text, .. } if capitals_are_rules && text.chars().all(|c| is_rule_letter(c, heads)) => {
            weights::WORD_OF_RULE_LETTERS
        }
        Term::Name { text, .. } if is_prose_word(text) => weights::PROSE_WORD,
        // Cutting a word into letters explains nothing.
        Term::Name { text, .. } if text.chars().nth(1).is_none() => 0,
        Term::Name { text, .. } if is_usual_word(text) || !seen.insert(text.clone()) => {
            weights::USUAL_TERMINAL
        }
        Term::Name { .. } => weights::UNKNOWN_WORD,
        Term::Literal { text, quoted: true } if swallows_rule_text(text, |word| heads.contains(word)) => {
            weights::QUOTED_RULE_TEXT
        }
        Term::Literal { quoted: true, .. }
        | Term::Class(_)
        | Term::Range(..)
        | Term::Regex(_)
        | Term::Prose(_) => weights::QUOTED_TERMINAL,
        Term::Literal { text, .. } => for_bare_punctuation(text, attempt),
        Term::Mistake(_) => weights::MISTAKE,
        Term::Bracket(..) | Term::Except(_) | Term::Ellipsis => 0,
    };
    for rule in &attempt.rules {
        walk(&rule.branches, &mut |node| points += for_node(node));
    }
    points
}

/// `aB`, where rules are single capitals.
fn looks_unspaced(word: &str) -> bool {
    word.chars().count() <= LONGEST_UNSPACED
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
        "$" => weights::USUAL_TERMINAL,
        _ if ARROWS.contains(&punct) => weights::ARROW_AS_TERMINAL,
        "\"" | "'" | "`" | "\\" | "**" | "..." => weights::MARKUP_AS_TERMINAL,
        "|" | "<" | ">" => 0,
        _ if attempt.quotes_strictly() => weights::UNQUOTED_AMONG_QUOTED,
        "(" | ")" | "[" | "]" | "{" | "}" => 0,
        _ => weights::USUAL_TERMINAL,
    }
}

/// A weak spelling of ε is believed where a rule needs a way out, and not in a list of terminals.
fn for_epsilon(attempt: &Attempt) -> i32 {
    let Some(spelling) = &attempt.dialect.epsilon else { return 0 };
    let bare = spelling.trim_matches('"');
    let is_distinctive = epsilon::says_empty(bare) || epsilon::is_sure(bare);
    let mut points = if is_distinctive { weights::DISTINCTIVE_SPELLING } else { weights::WEAK_SPELLING }
        + if attempt.epsilons.sure > 0 { weights::SECOND_SPELLING } else { 0 };
    // As a terminal it had points of its own.
    points += attempt.epsilons.chosen.len() as i32
        * if is_distinctive { weights::DISTINCTIVE_EPSILON } else { weights::WEAK_EPSILON };
    let is_terminal = |branch: &&Branch| {
        branch.only().is_some_and(|node| node.text().is_some_and(|text| !attempt.heads.contains(text)))
    };
    for rule in &attempt.rules {
        each_choice(&rule.branches, &mut |branches| {
            if branches.iter().any(|branch| attempt.epsilons.chosen.contains(&branch.span)) && !is_distinctive
            {
                let lone_terminals = branches.iter().filter(is_terminal).count();
                points += match lone_terminals {
                    _ if branches.len() == 1 => weights::EPSILON_AS_WHOLE_RULE,
                    0 => weights::EPSILON_ENDS_RULE,
                    1 if branches.len() > 2 && rule.name.len() == 1 => weights::EPSILON_BESIDE_ONE_TERMINAL,
                    _ => weights::EPSILON_AMONG_TERMINALS,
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
        points += weights::CYCLE * rule.branches.iter().filter(is_cycle).count() as i32;
        each_choice(&rule.branches, &mut |branches| {
            let mut seen = FxHashSet::default();
            let plain = branches
                .iter()
                .filter_map(|branch| branch.nodes.iter().map(Node::text).collect::<Option<Vec<_>>>());
            points += weights::REPEATED_ALTERNATIVE
                * plain.filter(|texts| !seen.insert(texts.clone())).count() as i32;
            points += weights::UNBALANCED_BRACKETS
                * branches.iter().filter(|branch| is_unbalanced(branch)).count() as i32;
            points += weights::FURTHER_ALTERNATIVE * (branches.len() as i32 - 1);
        });
    }
    let unused = is_used.iter().skip(1).filter(|&&is_used| !is_used).count() as i32;
    points
        + weights::UNUSED_RULE * unused
        + weights::UNPRODUCTIVE_RULE * unproductive(rules, &by_name).min(MOST_UNPRODUCTIVE) as i32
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
