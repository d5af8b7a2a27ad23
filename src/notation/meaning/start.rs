//! The start symbol, and the end marker that may close its rule.

use super::near_miss::SpellChecker;
use super::{mentions, no_such_rule, reach};
use crate::diagnostic::Diagnostic;
use crate::grammar::name_parts;
use crate::notation::written::{self, Branch, Node, RawRule, Term, any_node, walk};
use crate::notation::{Directives, Flag, Problems};

const END_MARKERS: &[&str] = &["$", "EOF", "eof", "$$", "⊣", "ENDMARKER"];
/// How the names of start symbols usually begin.
const USUAL_NAMES: &[&str] = &[
    "program",
    "prog",
    "main",
    "translation",
    "compilation",
    "start",
    "goal",
    "root",
    "programa",
    "programme",
    "programm",
    "programma",
    "программа",
    "程序",
];
/// No more rules than this are compared for how many others they lead to.
const MOST_ROOTS: usize = 200;

pub fn choose(rules: &[RawRule], directives: &Directives, problems: &mut Problems) -> Option<usize> {
    if let Some(name) = &directives.start {
        let found = rules.iter().position(|rule| rule.name == name.text);
        return found.or_else(|| no_such_rule("start", name, rules, problems));
    }
    let mut mentions = mentions(rules);
    let mut covered = vec![false; rules.len()];
    if reach(&mentions, 0, &mut covered, |_| false) == rules.len() {
        return Some(0);
    }
    let reach_as_written = |rule| reach(&mentions, rule, &mut vec![false; rules.len()], |_| false);
    let keeps_first = directives.prefers_first_rule && {
        let enough = 2 * reach_as_written(0);
        (0..rules.len())
            .rev()
            .filter(|&rule| !covered[rule])
            .take(MOST_ROOTS)
            .all(|rule| reach_as_written(rule) < enough)
    };
    // A misspelt name must not cut the first rule off from the rest.
    let (by_name, mut spell_checker) = (written::index(rules), SpellChecker::new(rules));
    for (index, rule) in rules.iter().enumerate() {
        walk(&rule.branches, &mut |node| {
            let misspelt = node.name().filter(|name| {
                !by_name.contains_key(name) && name.len() > 3 && name.contains(char::is_lowercase)
            });
            mentions[index].extend(
                misspelt
                    .and_then(|name| spell_checker.nearest(name))
                    .map(|meant| by_name[meant.name.as_str()]),
            );
        });
    }
    let reach_of = |rule| reach(&mentions, rule, &mut vec![false; rules.len()], |_| false);
    // Only a rule that no earlier candidate leads to can reach more than those.
    covered.fill(false);
    let roots: Vec<usize> =
        (0..rules.len()).filter(|&rule| reach(&mentions, rule, &mut covered, |_| false) > 0).collect();
    let is_usual = |rule: usize| {
        name_parts(&rules[rule].name).first().is_some_and(|word| USUAL_NAMES.contains(&word.as_str()))
    };
    // The first rule counts double, and so does a rule with the name of a start symbol.
    let weight =
        |rule: usize| reach_of(rule) * (1 + usize::from(rule == 0)) * (1 + usize::from(is_usual(rule)));
    let others: Vec<(usize, usize)> =
        roots.iter().skip(1).rev().take(MOST_ROOTS).map(|&rule| (weight(rule), rule)).collect();
    let heaviest = others.iter().map(|&(weight, _)| weight).max().unwrap_or(0);
    // An unused rule at the end leads to about as many as the true start, which comes earlier.
    let is_heavy = |&&(weight, rule): &&(usize, usize)| {
        weight == heaviest || (weight * 10 >= heaviest * 8 && rules[rule].name.contains(char::is_lowercase))
    };
    let is_unused =
        |rule: usize| !mentions.iter().enumerate().any(|(user, used)| user != rule && used.contains(&rule));
    // A rule inside a large recursion leads to about as many too, but others use it.
    let heavy = || others.iter().filter(is_heavy).map(|&(_, rule)| rule);
    let best = heavy().rfind(|&rule| is_usual(rule) || is_unused(rule)).or(heavy().next_back()).unwrap_or(0);
    if heaviest < weight(0) || reach_of(best) <= reach_of(0) {
        return Some(0);
    }
    let (name, first) = (&rules[best].name, &rules[0].name);
    if keeps_first {
        let message =
            format!("the start symbol is the first rule, `{first}`, although `{name}` leads to more rules");
        let doubt = Diagnostic::doubt(message, format!("if not, add `%start {name}`"));
        problems.offer(doubt.at(rules[0].span), Flag::Start(name.clone()));
        return Some(0);
    }
    let message =
        format!("the start symbol is `{name}`, which leads to more rules than the first, `{first}`");
    // Another rule that leads to about as many is the more likely alternative.
    let rival = heavy().rfind(|&rule| rule != best && (is_unused(rule) || !is_unused(best)));
    let is_sure = is_usual(best) || (rival.is_none() && is_unused(best));
    let other = &rules[rival.unwrap_or(0)].name;
    let otherwise = format!("if not, name it, as in `%start {other}`");
    let note = Diagnostic::guess(is_sure, message, otherwise);
    problems.offer(note.at(rules[best].span), Flag::Start(other.clone()));
    Some(best)
}

/// Takes the `$` or `EOF` off the start rule, and gives it.
pub fn strip_end_marker(rules: &mut [RawRule], start: usize, directives: &Directives) -> Option<String> {
    let has_pattern =
        |text: &str| directives.tokens.iter().any(|token| token.name.text == text && token.pattern.is_some());
    let defines_marker = |rule: &RawRule| {
        let only = if rule.branches.len() == 1 { rule.branches[0].only() } else { None };
        let says_so = |text: &str| text == "$" || name_parts(text).concat().starts_with("endof");
        only.is_some_and(|only| only.bare_text().is_some_and(says_so) || matches!(only.term, Term::Prose(_)))
    };
    // Where a scanner is given, only its own word for the end is one.
    let declared = directives.end_token.as_ref().map(|end| end.text.as_str());
    let is_scanned =
        |text: &str| directives.scans.iter().flat_map(|scan| scan.tokens()).any(|token| token.text == text);
    let is_end = |text: &str| declared == Some(text) || (END_MARKERS.contains(&text) && !is_scanned(text));
    let is_marker = |node: &Node| {
        node.bare_text().is_some_and(|text| {
            is_end(text)
                && !has_pattern(text)
                && rules.iter().all(|rule| rule.name != text || defines_marker(rule))
        })
    };
    let start_rule = &rules[start];
    let is_closed: Vec<bool> =
        start_rule.branches.iter().map(|branch| branch.nodes.last().is_some_and(is_marker)).collect();
    let closed = is_closed.iter().filter(|&&is_closed| is_closed).count();
    if closed == 0 {
        return None;
    }
    let uses_start = |branches: &[Branch]| any_node(branches, |node| node.name() == Some(&start_rule.name));
    let others = || rules.iter().filter(|rule| rule.span != start_rule.span && !defines_marker(rule));
    let mut uses = 0;
    others()
        .chain([start_rule])
        .for_each(|rule| walk(&rule.branches, &mut |node| uses += usize::from(is_marker(node))));
    let is_inside_itself = start_rule
        .branches
        .iter()
        .zip(&is_closed)
        .any(|(branch, &is_closed)| is_closed && uses_start(std::slice::from_ref(branch)));
    let is_nested = is_inside_itself || others().any(|rule| uses_start(&rule.branches));
    let is_pgen = any_node(&start_rule.branches, |node| node.name() == Some("ENDMARKER"));
    let is_partial = closed < start_rule.branches.len();
    // Elsewhere too, or in a rule that others use, it is an ordinary terminal.
    if (uses > closed && (is_pgen || is_partial)) || (is_nested && (is_partial || declared.is_some())) {
        return None;
    }
    let mut marker = None;
    for (branch, _) in rules[start].branches.iter_mut().zip(is_closed).filter(|(_, is_closed)| *is_closed) {
        while let Some(node) = branch.nodes.pop_if(|last| last.bare_text().is_some_and(is_end)) {
            marker = node.bare_text().map(str::to_owned);
        }
    }
    marker
}
