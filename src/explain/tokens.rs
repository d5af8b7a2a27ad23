//! What the scanner makes of an input, and why.

use super::why::Explanation;
use crate::grammar::Grammar;
use crate::scanner::{Input, Origin, Outcome, Reading, RuleKind, Token, Walk};
use crate::text::{Align, Line, Role, SymbolFormatter, Table, count, say};
use crate::views::schema;

/// A longer token's walk is shown only this far.
pub const LONGEST_WALK: usize = 60;

pub fn terminal(formatter: SymbolFormatter, token: Token) -> Line {
    if token.terminal == formatter.grammar.unknown() {
        Role::Error.on("unknown")
    } else {
        formatter.symbol(token.terminal)
    }
}

pub fn json<'a>(grammar: &'a Grammar, input: &'a Input, token: Token) -> schema::Token<'a> {
    let position = input.source.position(token.start());
    let terminal = (token.terminal != grammar.unknown()).then(|| grammar.name(token.terminal));
    schema::Token {
        terminal,
        text: input.text_of(token),
        line: position.line,
        column: position.column,
        rule: None,
        walk: None,
    }
}

/// The `FILE:LINE` of a rule of a user's scanner.
fn rule_place(formatter: SymbolFormatter, input: &Input, rule: usize) -> Option<String> {
    let span = input.user_scanner()?.scans[rule].pattern.as_ref()?.span?;
    let (file, position) = formatter.language.source.place(span.start as usize);
    Some(format!("{file}:{}", position.line))
}

/// The same for the rule that gave a token.
pub fn winning_rule(formatter: SymbolFormatter, input: &Input, walk: &Walk) -> Option<String> {
    rule_place(formatter, input, walk.matched?.rule?)
}

/// The rule as it is written in the user's scanner.
fn quoted_rule(formatter: SymbolFormatter, input: &Input, walk: &Walk) -> Option<Line> {
    let (scanner, matched, source) = (input.user_scanner()?, walk.matched?, &formatter.language.source);
    let span = scanner.scans[matched.rule?].pattern.as_ref()?.span?;
    let line =
        source.text()[span.start as usize..].lines().next()?.split_whitespace().collect::<Vec<_>>().join(" ");
    let mode = if scanner.modes.len() > 1 {
        format!(", in mode {}", scanner.modes[matched.mode])
    } else {
        String::new()
    };
    Some(say![
        Role::Dim.on(format!("{}{mode}:  ", winning_rule(formatter, input, walk)?)),
        Role::Strong.on(line).cut(70)
    ])
}

fn rule_name(formatter: SymbolFormatter, input: &Input, index: usize) -> Line {
    let rule = &input.rules()[index];
    match (rule.outcome, rule.kind) {
        (Outcome::Skip, RuleKind::User) => match rule_place(formatter, input, index) {
            Some(place) => place.rsplit(['/', '\\']).next().unwrap_or("").into(),
            None => "the default rule".into(),
        },
        (Outcome::Token(terminal), _) if terminal == formatter.grammar.unknown() => "any other word".into(),
        (Outcome::Token(terminal), _) => formatter.quoted(terminal),
        (Outcome::Skip, RuleKind::Space) => "white space".into(),
        (Outcome::Skip, _) => format!("%skip /{}/", rule.text).into(),
    }
}

fn rule_names(formatter: SymbolFormatter, input: &Input, rules: &[u16]) -> Vec<Line> {
    let mut names: Vec<Line> = Vec::new();
    // flex's default rule matches every character, and never gives a token.
    let is_shown = |rule: &&u16| {
        rules.len() == 1
            || input.rules()[usize::from(**rule)].kind != RuleKind::User
            || rule_place(formatter, input, usize::from(**rule)).is_some()
    };
    for name in rules.iter().filter(is_shown).take(12).map(|&rule| rule_name(formatter, input, rule.into())) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names
}

pub fn explain(formatter: SymbolFormatter, input: &Input, token: Token) -> Explanation {
    explain_walk(formatter, input, token, &input.walker(LONGEST_WALK)(token))
}

/// `walk` starts where the token does.
pub fn explain_walk(formatter: SymbolFormatter, input: &Input, token: Token, walk: &Walk) -> Explanation {
    let place = input.source.position(token.start());
    let claim = say![
        "`",
        formatter.token(input, token),
        format!("` at {place} is "),
        terminal(formatter, token),
        ", because"
    ];
    let mut explanation = Explanation::new(claim, token.terminal != formatter.grammar.unknown());
    let is_end = token.terminal == formatter.grammar.end()
        || Some(token.terminal) == formatter.grammar.definition.end_token;
    let unscanned = match token.origin() {
        Origin::Injected(_) => Some("it was injected"),
        Origin::Supplied => Some("error recovery inserted it"),
        _ if is_end => Some("the input ends here"),
        _ if token.span().range().is_empty() && walk.matched.is_some() => {
            Some("a rule of the scanner returned it for less than one character")
        }
        _ if token.span().range().is_empty() => Some("the grammar needs a final line break, so one is added"),
        _ if input.reading == Reading::Words => {
            Some("with --tokens, each word is one token, and is looked up by name")
        }
        Origin::Source => None,
    };
    if let Some(reason) = unscanned {
        explanation.reasons.push(reason.into());
        return explanation;
    }
    let length = input.text_of(token).chars().take(LONGEST_WALK + 1).count();
    let mut table = Table::with_headings(["read", "state", "could become", "matches so far", ""]);
    table.columns[1].1 = Align::Right;
    let last_accepting = if length <= LONGEST_WALK {
        walk.steps.iter().rposition(|step| !step.matching.is_empty())
    } else {
        None
    };
    table.rows.extend(walk.steps.iter().enumerate().map(|(index, step)| {
        let list = |rules| Line::join(rule_names(formatter, input, rules), " ").cut(30);
        let mark = if Some(index) == last_accepting {
            Role::Good.on("◀ last accepting point")
        } else {
            Line::default()
        };
        vec![
            character(step.character),
            format!("q{}", step.state).into(),
            list(&step.alive),
            list(&step.matching),
            mark,
        ]
    }));
    if let Some(next) = walk.stopped_at {
        let blank = Line::default;
        table.rows.push(vec![character(next), blank(), Role::Dim.on("nothing: stop"), blank(), blank()]);
    }
    explanation.reasons.extend(table.lines());
    explanation.reasons.push(verdict(formatter, input, walk, last_accepting, length));
    if walk.matched.is_some_and(|matched| matched.start > token.start()) {
        explanation
            .reasons
            .push("The text before this match was kept by earlier rules, and is part of the token.".into());
    }
    explanation.reasons.extend(quoted_rule(formatter, input, walk));
    if input.reading == Reading::Names {
        explanation.reasons.push("The input holds only terminal names, so it is read as names.".into());
    }
    explanation
}

fn character(c: char) -> Line {
    Role::Terminal.on(if c == ' ' { "␣".to_owned() } else { c.to_string() })
}

fn verdict(
    formatter: SymbolFormatter,
    input: &Input,
    walk: &Walk,
    last_accepting: Option<usize>,
    length: usize,
) -> Line {
    let Some(last) = last_accepting else {
        return match length {
            ..=LONGEST_WALK if walk.matched.is_some_and(|matched| matched.rule.is_some()) => {
                "The scanner matches bytes, and this rule matches only a part of the character.".into()
            }
            ..=LONGEST_WALK => {
                "No rule matches here, so a word, or else one character, becomes an unknown token.".into()
            }
            _ => {
                format!("The longest match wins; only its first {LONGEST_WALK} characters are shown.").into()
            }
        };
    };
    let matching = &walk.steps[last].matching;
    let mut names = rule_names(formatter, input, matching);
    let winner = rule_name(formatter, input, matching[0].into());
    names.retain(|name| *name != winner);
    let mut shorter = rule_names(
        formatter,
        input,
        &walk.steps[..last].iter().flat_map(|step| step.matching.iter().copied()).collect::<Vec<_>>(),
    );
    shorter.retain(|name| *name != winner && !names.contains(name));
    let mut line = match (names.is_empty(), input.rules()[matching[0] as usize].kind) {
        (true, _) => say![winner, " is the longest match."],
        (false, kind) => {
            let is_shared = |&rule: &u16| matches!(input.rules()[rule as usize].outcome, Outcome::Token(terminal) if formatter.grammar.definition.shared.contains(&terminal));
            let rule = match kind {
                _ if is_shared(&matching[0]) && matching[1..].iter().any(is_shared) => {
                    "among these, the one that the grammar allows here wins"
                }
                RuleKind::Literal | RuleKind::Name => "a literal wins",
                RuleKind::User => "the earlier rule wins",
                RuleKind::Declared => "the earlier %token wins, and any %token wins against a built-in class",
                _ => "the narrower class wins",
            };
            say![winner, " ties with ", Line::series(names, "and"), format!(", and on a tie {rule}.")]
        }
    };
    if !shorter.is_empty() {
        line.push(say![" ", Line::series(shorter, "and"), " matched a shorter text."]);
    }
    if last + 1 < walk.steps.len() {
        line.push(format!(
            " The scanner read {} further without a match, and backed up.",
            count(walk.steps.len() - last - 1, "character")
        ));
    }
    line
}

pub fn walk_json<'a>(
    formatter: SymbolFormatter<'a>,
    input: &Input,
    walk: &Walk,
) -> Vec<schema::ScannerStep<'a>> {
    let names = |rules: &[u16]| {
        let name = |&rule: &u16| match input.rules()[rule as usize].outcome {
            Outcome::Token(terminal) => formatter.grammar.name(terminal),
            Outcome::Skip => "%skip",
        };
        let mut names: Vec<&str> = rules.iter().map(name).collect();
        names.dedup();
        names
    };
    let steps = walk.steps.iter().map(|step| schema::ScannerStep {
        character: step.character,
        state: step.state,
        alive: names(&step.alive),
        matching: names(&step.matching),
    });
    steps.collect()
}
