//! Turns raw rules into a definition: the start symbol, which rules are tokens, and what each name means.

use rustc_hash::FxHashMap;

use super::dialect::Dialect;
use super::directives::{Directives, Named};
use super::lexical::{Lexical, Obstacle, is_layout};
use super::near_miss::Speller;
use super::parser::{Branch, Node, RawRule, Term, walk};
use super::terminals::Terminals;
use super::{Problems, listed};
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::{
    Alternative, Bracket, Class, Definition, Item, Marks, Pattern, Rule, RuleId, TerminalKind,
};

const END_MARKERS: &[&str] = &["$", "EOF", "eof", "$$", "⊣", "ENDMARKER"];

pub fn resolve(
    text: &str,
    mut rules: Vec<RawRule>,
    dialect: &Dialect,
    directives: &Directives,
    problems: &mut Problems,
) -> Option<Definition> {
    drop_self_aliases(&mut rules);
    let start = choose_start(&rules, directives, problems)?;
    let start_name = rules[start].name.clone();
    let end_marker = strip_end_marker(&mut rules, start, directives);
    rules.retain(|rule| rule.name == start_name || Some(&rule.name) != end_marker.as_ref());
    let start = rules.iter().position(|rule| rule.name == start_name)?;
    let rules = &rules[..];
    let by_name = index(rules);
    let lexical = Lexical::new(rules, &by_name);
    let mut terminals = Terminals::new(text, directives, rules);
    let mut skips = directives.skips.clone();
    let kept = take_tokens(rules, start, &lexical, directives, &mut terminals, &mut skips, problems);
    let ids: FxHashMap<&str, (RuleId, bool)> = kept
        .iter()
        .enumerate()
        .map(|(id, rule)| (rule.name.as_str(), (RuleId::new(id), rule.angled)))
        .collect();
    terminals.divide_characters(&kept, &lexical);

    let mut resolver = Resolver { ids: &ids, lexical: &lexical, terminals, problems };
    let resolved = kept.iter().map(|rule| Rule {
        name: rule.name.clone(),
        span: rule.span,
        alternatives: resolver.choice(&rule.branches, rule),
        made_by_fix: false,
    });
    let resolved: Vec<Rule> = resolved.collect();
    let Resolver { terminals, problems, .. } = resolver;
    let sync = directives.sync.iter().filter_map(|name| {
        let id = ids.get(name.text.as_str()).map(|&(id, _)| id);
        id.or_else(|| no_such_rule("sync", name, rules, problems))
    });
    let sync = sync.collect();
    let written = |sign: char| kept.iter().any(|rule| has_bracket_ending_in(text, rule, sign));
    Some(Definition {
        terminals: terminals.finish(&resolved, dialect, problems),
        rules: resolved,
        start: ids[rules[start].name.as_str()].0,
        skips,
        sync,
        ignore_case: directives.ignore_case,
        end_marker,
        postfix: written('*') || (written('?') && !written('}')),
    })
}

fn index(rules: &[RawRule]) -> FxHashMap<&str, usize> {
    rules.iter().enumerate().map(|(index, rule)| (rule.name.as_str(), index)).collect()
}

fn has_bracket_ending_in(text: &str, rule: &RawRule, sign: char) -> bool {
    let mut found = false;
    walk(&rule.branches, &mut |node| {
        found |= matches!(node.term, Term::Bracket(..)) && text[node.span.range()].ends_with(sign)
    });
    found
}

fn no_such_rule<T>(directive: &str, name: &Named, rules: &[RawRule], problems: &mut Problems) -> Option<T> {
    let dashes = if name.span.is_some() { "%" } else { "--" };
    let problem = Diagnostic::error(
        Code::Notation,
        format!("`{dashes}{directive}` names `{}`, which has no rule", name.text),
    );
    problems.add(problem.at(name.span).help(match Speller::new(rules).nearest(&name.text) {
        Some(rule) if rule.name != name.text => format!("did you mean `{}`?", rule.name),
        Some(_) => format!("that rule is read as a token; add `%rule {}` to keep it a rule", name.text),
        None => format!("the rules are {}", listed(rules.iter().map(|rule| &rule.name))),
    }));
    None
}

/// REx writes `whitespace ::= whitespace^token` beside the real rule.
fn drop_self_aliases(rules: &mut [RawRule]) {
    for RawRule { name, branches, .. } in
        rules.iter_mut().filter(|rule| is_layout(&rule.name) && rule.branches.len() > 1)
    {
        branches.retain(|branch| !matches!(&branch.nodes[..], [only] if only.name() == Some(name)));
        if branches.is_empty() {
            branches.push(Branch::default());
        }
    }
}

/// The rules that each rule mentions.
fn mentions(rules: &[RawRule]) -> Vec<Vec<usize>> {
    let by_name = index(rules);
    let of_rule = |rule: &RawRule| {
        let mut found = Vec::new();
        walk(&rule.branches, &mut |node| found.extend(node.name().and_then(|name| by_name.get(name))));
        found
    };
    rules.iter().map(of_rule).collect()
}

/// Marks what `from` leads to, without going on past `stops`; gives how many were newly marked.
fn reach(mentions: &[Vec<usize>], from: usize, marked: &mut [bool], stops: impl Fn(usize) -> bool) -> usize {
    let (mut pending, mut count) = (vec![from], 0);
    while let Some(rule) = pending.pop() {
        if !std::mem::replace(&mut marked[rule], true) {
            count += 1;
            pending.extend(mentions[rule].iter().filter(|_| !stops(rule)));
        }
    }
    count
}

fn choose_start(rules: &[RawRule], directives: &Directives, problems: &mut Problems) -> Option<usize> {
    if let Some(name) = &directives.start {
        let found = rules.iter().position(|rule| rule.name == name.text);
        return found.or_else(|| no_such_rule("start", name, rules, problems));
    }
    let mentions = mentions(rules);
    let reach_of = |rule| reach(&mentions, rule, &mut vec![false; rules.len()], |_| false);
    // Only a rule that no earlier candidate leads to can reach more than those.
    let mut covered = vec![false; rules.len()];
    let roots: Vec<usize> =
        (0..rules.len()).filter(|&rule| reach(&mentions, rule, &mut covered, |_| false) > 0).collect();
    let (widest, best) =
        roots.iter().rev().take(200).map(|&rule| (reach_of(rule), rule)).max_by_key(|&(reach, _)| reach)?;
    if widest < 2 * reach_of(0) {
        return Some(0);
    }
    let (name, first) = (&rules[best].name, &rules[0].name);
    let message =
        format!("the start symbol is `{name}`, which leads to far more rules than the first, `{first}`");
    problems.add(Diagnostic::assumed(message, format!("if not, add `%start {first}`")).at(rules[best].span));
    Some(best)
}

/// Takes the `$` or `EOF` off the start rule, and gives it.
fn strip_end_marker(rules: &mut [RawRule], start: usize, directives: &Directives) -> Option<String> {
    let start_span = rules[start].span;
    let is_declared =
        |text: &str| directives.tokens.iter().any(|token| token.name.text == text && token.pattern.is_some());
    let defines_marker = |rule: &RawRule| matches!(&rule.branches[..], [Branch { nodes, .. }] if matches!(&nodes[..], [only] if only.bare_text() == Some("$")));
    let is_marker = |node: &Node| {
        node.bare_text().is_some_and(|text| {
            END_MARKERS.contains(&text)
                && !is_declared(text)
                && rules.iter().all(|rule| rule.name != text || defines_marker(rule))
        })
    };
    let closing =
        rules[start].branches.iter().filter(|branch| branch.nodes.last().is_some_and(is_marker)).count();
    let (mut uses, mut start_is_nested) = (0, false);
    for rule in rules.iter().filter(|rule| !defines_marker(rule) || rule.span == start_span) {
        walk(&rule.branches, &mut |node| {
            uses += usize::from(closing > 0 && is_marker(node));
            start_is_nested |= node.name() == Some(&rules[start].name) && rule.span != start_span;
        });
    }
    let is_pgen = rules[start]
        .branches
        .iter()
        .any(|branch| branch.nodes.last().and_then(Node::name) == Some("ENDMARKER"));
    // Elsewhere too, or in a rule that others use, it is an ordinary terminal.
    if closing == 0
        || (uses > closing && (is_pgen || rules[start].branches.len() > closing))
        || (start_is_nested && closing < rules[start].branches.len())
    {
        return None;
    }
    let stripped: Vec<bool> =
        rules[start].branches.iter().map(|branch| branch.nodes.last().is_some_and(is_marker)).collect();
    let mut marker = None;
    for (branch, _) in rules[start].branches.iter_mut().zip(stripped).filter(|(_, stripped)| *stripped) {
        while let Some(node) =
            branch.nodes.pop_if(|last| last.bare_text().is_some_and(|text| END_MARKERS.contains(&text)))
        {
            marker = node.bare_text().map(str::to_owned);
        }
    }
    marker
}

/// Turns lexical rules into tokens and skips, and gives the rules that remain.
fn take_tokens<'a>(
    rules: &'a [RawRule],
    start: usize,
    lexical: &Lexical,
    directives: &Directives,
    terminals: &mut Terminals,
    skips: &mut Vec<Pattern>,
    problems: &mut Problems,
) -> Vec<&'a RawRule> {
    let capitals_are_tokens = rules[start].name.contains(char::is_lowercase);
    let declared: FxHashMap<&str, bool> = directives
        .tokens
        .iter()
        .rev()
        .map(|token| (token.name.text.as_str(), token.pattern.is_some()))
        .collect();
    let mut kinds: Vec<Option<TerminalKind>> = vec![None; rules.len()];
    let mut is_token = vec![false; rules.len()];
    for (index, rule) in rules.iter().enumerate().filter(|&(index, _)| index != start) {
        let has_pattern = declared.get(rule.name.as_str()).copied();
        let is_ordered =
            has_pattern.is_some() || directives.lexical_from.is_some_and(|from| rule.span.start > from);
        let stays = directives.rules.iter().any(|name| name.text == rule.name);
        if has_pattern == Some(true) {
            is_token[index] = true;
        } else if !stays && (is_ordered || lexical.looks_like_token(rule, capitals_are_tokens)) {
            kinds[index] = token_kind(rule, directives.tokens.len() + index, is_ordered, lexical, problems);
            is_token[index] = kinds[index].is_some();
        }
    }
    let mentions = mentions(rules);
    let mut inside_tokens = vec![false; rules.len()];
    for part in (0..rules.len()).filter(|&rule| is_token[rule]).flat_map(|token| &mentions[token]) {
        reach(&mentions, *part, &mut inside_tokens, |_| false);
    }
    let mut in_use = vec![false; rules.len()];
    for root in (0..rules.len()).filter(|&rule| rule == start || !(is_token[rule] || inside_tokens[rule])) {
        reach(&mentions, root, &mut in_use, |rule| is_token[rule]);
    }
    let mut guessed = Vec::new();
    for (index, (rule, kind)) in rules.iter().zip(kinds).enumerate() {
        match kind {
            Some(TerminalKind::Pattern { pattern, .. }) if !in_use[index] && is_layout(&rule.name) => {
                let message =
                    format!("no rule uses `{}`, so what it matches is skipped between tokens", rule.name);
                problems.add(
                    Diagnostic::assumed(message, format!("if not, add `%rule {}`", rule.name)).at(rule.span),
                );
                skips.push(pattern);
            }
            Some(kind) if in_use[index] || !inside_tokens[index] => {
                guessed.extend((!declared.contains_key(rule.name.as_str())).then_some(rule));
                terminals.define(&rule.name, kind);
            }
            _ => {}
        }
    }
    if let Some(first) = guessed.first() {
        let message = format!(
            "read as tokens, with no space inside: {}",
            listed(guessed.iter().map(|rule| &rule.name))
        );
        let otherwise = format!("to parse one character by character, add `%rule {}`", first.name);
        problems.add(Diagnostic::assumed(message, otherwise).at(first.span));
    }
    rules
        .iter()
        .enumerate()
        .filter(|&(index, _)| in_use[index] && !is_token[index])
        .map(|(_, rule)| rule)
        .collect()
}

fn token_kind(
    rule: &RawRule,
    rank: usize,
    is_ordered: bool,
    lexical: &Lexical,
    problems: &mut Problems,
) -> Option<TerminalKind> {
    let name = &rule.name;
    let matches_nothing =
        |regex: &str| regex_syntax::parse(regex).is_ok_and(|hir| hir.properties().minimum_len() == Some(0));
    match (lexical.regex(rule), Class::named(name)) {
        (Ok(regex), _) if is_ordered || !matches_nothing(&regex) => {
            Some(TerminalKind::Pattern { pattern: Pattern { regex, span: Some(rule.span) }, rank })
        }
        (Err(Obstacle::Prose), Some(class)) => {
            let message = format!("`{name}` is described in words, so it is taken to be {}", class.meaning);
            problems.add(
                Diagnostic::assumed(message, format!("to be exact, add `%token {name} /regex/`"))
                    .at(rule.span),
            );
            Some(TerminalKind::Builtin(class))
        }
        (Err(obstacle), _) if is_ordered => {
            let reason = if obstacle == Obstacle::Prose {
                "uses words or names that nothing defines"
            } else {
                "is recursive, or too large"
            };
            let problem =
                Diagnostic::error(Code::Pattern, format!("`{name}` cannot be a token: its rule {reason}"));
            problems
                .add(problem.at(rule.span).help(format!("give its pattern with `%token {name} /regex/`")));
            None
        }
        _ => None,
    }
}

struct Resolver<'a, 't> {
    /// Each rule, and whether it is written `<name>`.
    ids: &'a FxHashMap<&'a str, (RuleId, bool)>,
    lexical: &'a Lexical<'a>,
    terminals: Terminals<'t>,
    problems: &'a mut Problems,
}

impl<'t> Resolver<'_, 't> {
    fn choice(&mut self, branches: &[Branch], rule: &'t RawRule) -> Vec<Alternative> {
        let mut alternatives = Vec::with_capacity(branches.len());
        for branch in branches {
            let items: Vec<Item> = branch.nodes.iter().filter_map(|node| self.item(node, rule)).collect();
            let prec = branch.prec.as_ref().map(|name| self.terminals.mentioned(name));
            let marks = Marks { errok: branch.errok, clearin: branch.clearin, prec };
            // A choice that is a whole alternative needs no bracket: `"a".."c" | "x"` is four alternatives.
            let is_redundant = |node: &Node| branches.len() == 1 || !matches!(node.term, Term::Bracket(..));
            match &items[..] {
                [Item::Bracket(Bracket::Group, inner, _)]
                    if marks == Marks::default() && is_redundant(&branch.nodes[0]) =>
                {
                    alternatives.extend_from_slice(inner);
                }
                _ => alternatives.push(Alternative { items, marks, span: branch.span }),
            }
        }
        alternatives
    }

    fn item(&mut self, node: &Node, rule: &'t RawRule) -> Option<Item> {
        let terminals = match &node.term {
            Term::Bracket(bracket, inner) => {
                return Some(Item::Bracket(*bracket, self.choice(inner, rule), node.span));
            }
            Term::Name { text, angled } => match self.ids.get(text.as_str()) {
                Some(&(id, is_angled)) if *angled || !is_angled => return Some(Item::Rule(id)),
                _ => vec![self.terminals.named(text, *angled, node.span, rule)],
            },
            Term::Literal { text, quoted } => vec![self.terminals.literal(text, *quoted)],
            _ => self.terminals.characters(node, self.lexical, self.problems)?,
        };
        let alone = |terminal| Alternative {
            items: vec![Item::Terminal(terminal)],
            span: node.span,
            ..Alternative::default()
        };
        Some(match terminals[..] {
            [only] => Item::Terminal(only),
            _ => Item::Bracket(Bracket::Group, terminals.into_iter().map(alone).collect(), node.span),
        })
    }
}
