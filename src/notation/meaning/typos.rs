//! Typing mistakes that have only one sensible correction. Each is corrected and reported.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lexical::Lexical;
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::{Class, name_parts};
use crate::notation::written::{
    Branch, Node, RawRule, Term, any_node, change_choices, index, mentions, walk,
};
use crate::notation::{Directives, Flag, Problems, is_keyword};

/// Of two names that are glued together, the first is no longer than this.
const LONGEST_HALF: usize = 40;

pub fn repair(rules: &mut [RawRule], directives: &Directives, problems: &mut Problems) {
    find_keywords_named_like_rules(rules, problems);
    correct_names(rules, directives, problems);
    split_joined_names(rules, directives, problems);
    drop_exceptions(rules, problems);
}

fn change_nodes(rules: &mut [RawRule], mut change: impl FnMut(&mut Node)) {
    for rule in rules {
        change_choices(&mut rule.branches, &mut |branches| {
            branches.iter_mut().flat_map(|branch| &mut branch.nodes).for_each(&mut change);
        });
    }
}

/// In `while -> while ( E ) S`, the second `while` is the keyword: as the rule, it could never get started.
fn find_keywords_named_like_rules(rules: &mut [RawRule], problems: &mut Problems) {
    let by_name = index(rules);
    let mut places = Vec::new();
    // No language writes its keywords as `Loop`.
    let is_in_one_case =
        |name: &str| !(name.contains(char::is_lowercase) && name.contains(char::is_uppercase));
    let is_suspect = |rule: &RawRule| !rule.angled && is_keyword(&rule.name) && is_in_one_case(&rule.name);
    for (place_of_rule, rule) in rules.iter().enumerate().filter(|(_, rule)| is_suspect(rule)) {
        // The keyword may have a rule of its own: `WHILE -> while`.
        let place_of = |(number, branch): (usize, &Branch)| {
            let first = *by_name.get(branch.nodes.first()?.name().filter(|_| branch.nodes.len() > 1)?)?;
            let is_alias = matches!(&rules[first].branches[..], [only] if only.only().and_then(Node::name) == Some(&rule.name));
            if first == place_of_rule {
                Some((place_of_rule, number))
            } else {
                is_alias.then_some((first, 0))
            }
        };
        places.extend(
            rule.branches.iter().enumerate().map(place_of).collect::<Option<Vec<_>>>().unwrap_or_default(),
        );
    }
    places.dedup();
    for (rule, number) in places {
        let node = &mut rules[rule].branches[number].nodes[0];
        let text = node.text().unwrap_or_default().to_owned();
        let message = format!(
            "this `{text}` is read as the keyword, because as a nonterminal it would make the rule recurse forever"
        );
        problems.add(
            Diagnostic::doubt(
                message,
                "put it in quotes; if the rule is meant, give it an alternative without recursion",
            )
            .at(node.span),
        );
        node.term = Term::Literal { text, quoted: false };
    }
}

/// `<varDecl>` is `<var_decl>`, and `expr` is `<expr>`, unless the word could be a terminal in its own right.
fn correct_names(rules: &mut [RawRule], directives: &Directives, problems: &mut Problems) {
    let by_name = index(rules);
    let rule_of = |node: &Node| match &node.term {
        Term::Name { text, angled } => {
            by_name.get(text.as_str()).filter(|&&rule| *angled || !rules[rule].angled).copied()
        }
        _ => None,
    };
    let (mut is_used, mut strays) = (vec![false; rules.len()], Vec::new());
    let mut seen = FxHashSet::default();
    for rule in rules.iter() {
        walk(&rule.branches, &mut |node| match (rule_of(node), &node.term) {
            (Some(used), _) => is_used[used] |= rules[used].span != rule.span,
            (None, Term::Name { text, angled }) if text.len() > 2 && seen.insert((text, *angled)) => {
                strays.push((text, *angled, node.span))
            }
            _ => {}
        });
    }
    if strays.is_empty()
        || (strays.iter().all(|&(_, angled, _)| !angled)
            && !rules[0].angled
            && !is_used[1..].contains(&false))
    {
        return;
    }
    let plain = |name: &str| {
        name_parts(name).concat() + &name[name.trim_end_matches(|c: char| !c.is_alphanumeric()).len()..]
    };
    let mut by_plain_name: FxHashMap<String, Option<usize>> = FxHashMap::default();
    for (place, rule) in rules.iter().enumerate() {
        by_plain_name.entry(plain(&rule.name)).and_modify(|only| *only = None).or_insert(Some(place));
    }
    let mut meant: FxHashMap<(String, bool), Term> = FxHashMap::default();
    for (text, angled, span) in strays {
        let Some(&Some(place)) = by_plain_name.get(&plain(text)) else { continue };
        let rule = &rules[place];
        let is_token_name = text.contains(char::is_uppercase)
            && !text.contains(char::is_lowercase)
            && rule.name.contains(char::is_lowercase);
        // `<read> ::= read ( id )`
        let is_own_word =
            any_node(&rule.branches, |node| node.name() == Some(text) && rule_of(node).is_none())
                && !(angled && is_used[place]);
        let is_word = !angled
            && (is_keyword(text)
                || Class::is_also_a_type(text)
                || place == 0
                || (*text != rule.name && is_used[place]));
        if is_token_name || is_own_word || is_word || directives.declares(text) {
            continue;
        }
        let shown = if rule.angled { format!("<{}>", rule.name) } else { rule.name.clone() };
        let warning =
            Diagnostic::warning(Code::NearMiss, format!("`{text}` is read as the rule `{shown}`")).at(span);
        problems.offer(
            warning.help("correct the spelling; for a terminal, put it in quotes"),
            Flag::Token { name: text.clone(), regex: Some(crate::notation::regex_for(text)) },
        );
        meant.insert((text.clone(), angled), Term::Name { text: rule.name.clone(), angled: rule.angled });
    }
    change_nodes(rules, |node| {
        if let Term::Name { text, angled } = &node.term
            && let Some(term) = meant.get(&(text.clone(), *angled))
        {
            node.term = term.clone();
        }
    });
}

/// In `NUM -> DIGNUM | DIG`, a space is missing, if one of the two rules has no other use.
fn split_joined_names(rules: &mut [RawRule], directives: &Directives, problems: &mut Problems) {
    let names: FxHashSet<String> = rules.iter().map(|rule| rule.name.clone()).collect();
    let is_used = mentions(rules).into_iter().flatten().collect::<FxHashSet<usize>>();
    let unused = (1..rules.len()).filter(|rule| !is_used.contains(rule));
    let unused: FxHashSet<String> = unused.map(|rule| rules[rule].name.clone()).collect();
    if unused.is_empty() {
        return;
    }
    let halves = |node: &Node| {
        let Term::Name { text, angled: false } = &node.term else { return None };
        let is_known = names.contains(text) || is_keyword(text) || Class::named(text).is_some();
        if is_known || directives.declares(text) {
            return None;
        }
        let mut cuts =
            text.char_indices().take(LONGEST_HALF).map(|(at, _)| <[&str; 2]>::from(text.split_at(at)));
        let fits = |halves: &[&str; 2]| {
            halves.iter().all(|half| names.contains(*half))
                && halves.iter().any(|half| unused.contains(*half))
        };
        cuts.find(fits).map(|halves| halves.map(str::to_owned))
    };
    let mut part = |node: Node| {
        let Some([first, second]) = halves(&node) else { return vec![node] };
        let message = format!("`{first}{second}` is read as the two rules `{first}` and `{second}`");
        problems.add(
            Diagnostic::doubt(message, "put a space between them, or quotes around a terminal").at(node.span),
        );
        [first, second].map(|text| Node { term: Term::Name { text, angled: false }, span: node.span }).into()
    };
    for rule in rules {
        change_choices(&mut rule.branches, &mut |branches| {
            for branch in branches {
                branch.nodes = std::mem::take(&mut branch.nodes).into_iter().flat_map(&mut part).collect();
            }
        });
    }
}

/// `name - keyword` is not context-free. Only characters can be taken away from a set of characters.
fn drop_exceptions(rules: &mut [RawRule], problems: &mut Problems) {
    let mut places = FxHashSet::default();
    let lexical = std::cell::LazyCell::new(|| Lexical::new(rules));
    for rule in rules.iter() {
        walk(&rule.branches, &mut |node| {
            if matches!(node.term, Term::Except(_)) && lexical.set_of(node).is_none() {
                places.insert(node.span);
            }
        });
    }
    drop(lexical);
    change_nodes(rules, |node| {
        if let (true, Term::Except(operands)) = (places.contains(&node.span), &mut node.term) {
            let kept = operands.swap_remove(0);
            let dropped = operands.iter().map(|operand| operand.span).reduce(crate::source::Span::to);
            let warning = Diagnostic::warning(
                Code::Ignored,
                "this exception is ignored: `-` can only remove characters from a set",
            );
            problems.add(
                warning.at(dropped).help("keywords already win over names; if `-` is a terminal, quote it"),
            );
            *node = kept;
        }
    });
}
