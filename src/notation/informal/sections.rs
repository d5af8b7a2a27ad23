//! Sets aside what has the form of a rule but is not of this grammar: prose, lists, programs, and earlier versions.

use rustc_hash::{FxHashMap, FxHashSet};

use super::evidence::WordCounts;
use super::layout::{Border, Layout, Opening, OtherText, Statement};
use super::lexeme::{Kind, Lexeme, contains, span_of, text_of};
use crate::notation::dialect::{Dialect, Markup, Version};
use crate::notation::{Role, epsilon};
use crate::sort::Sort;
use crate::source::Span;

/// For each statement, the first one that defines its name, and those that define the names it uses.
fn links(statements: &[Statement]) -> Vec<(usize, Vec<usize>)> {
    let mut by_name = FxHashMap::default();
    for (index, statement) in statements.iter().enumerate() {
        by_name.entry(statement.name.text.as_str()).or_insert(index);
        // A name of several words is known by each of them.
        for word in statement.name.text.split(' ').filter(|_| statement.name.kind == Kind::Name) {
            by_name.entry(word).or_insert(index);
        }
    }
    let uses = |statement: &Statement| {
        let names = statement.body.iter().filter(|word| word.is_name());
        names.filter_map(|word| by_name.get(word.text.as_str()).copied()).collect()
    };
    statements.iter().map(|statement| (by_name[statement.name.text.as_str()], uses(statement))).collect()
}

/// Which statements hang together with the most others.
fn main_group(links: &[(usize, Vec<usize>)]) -> Vec<bool> {
    let mut leaders: Vec<usize> = (0..links.len()).collect();
    fn leader(leaders: &mut [usize], mut member: usize) -> usize {
        while leaders[member] != member {
            leaders[member] = leaders[leaders[member]];
            member = leaders[member];
        }
        member
    }
    for (index, (first, uses)) in links.iter().enumerate() {
        for &other in uses.iter().chain([first]) {
            let (group, other) = (leader(&mut leaders, index), leader(&mut leaders, other));
            leaders[group.max(other)] = group.min(other);
        }
    }
    let mut sizes = vec![0; links.len()];
    for (index, (_, uses)) in links.iter().enumerate() {
        sizes[leader(&mut leaders, index)] += 1 + uses.len();
    }
    let largest = (0..links.len()).rev().max_by_key(|&group| sizes[group]);
    (0..links.len()).map(|index| Some(leader(&mut leaders, index)) == largest).collect()
}

pub fn drop_non_rules(layout: &mut Layout, dialect: &Dialect, has_aligned_rules: bool) {
    let statements = &layout.statements;
    let is_sure = dialect.has_arrow() && dialect.markup == Markup::Plain;
    if dialect.is_explicit
        || statements.len() < 2
        || (is_sure
            && layout.other_text.is_empty()
            && (has_aligned_rules || !statements.iter().any(is_legend)))
    {
        return;
    }
    let links = links(statements);
    let is_main = main_group(&links);
    let mut is_used = vec![false; statements.len()];
    for (first, uses) in &links {
        uses.iter().filter(|&used| used != first).for_each(|&used| is_used[used] = true);
    }
    let defined: FxHashSet<&str> = statements
        .iter()
        .flat_map(|statement| statement.name.text.split(' ').chain([statement.name.text.as_str()]))
        .collect();
    let is_prose: Vec<bool> = statements
        .iter()
        .map(|statement| WordCounts::of(&statement.body, |name| defined.contains(name), |_| false).is_prose())
        .collect();
    let has_true_rule: FxHashSet<usize> =
        (0..links.len()).filter(|&index| !is_prose[index]).map(|index| links[index].0).collect();
    let main_part =
        is_main.iter().position(|&is| is).unwrap_or(0)..is_main.iter().rposition(|&is| is).unwrap_or(0);

    let mut verdicts = Vec::with_capacity(statements.len());
    for block in statements.chunk_by(|_, next| next.border == Border::None) {
        let from = verdicts.len();
        let is_among_rules = is_main[from..from + block.len()].contains(&true)
            || (main_part.contains(&from) && block[0].border < Border::Text);
        for (index, statement) in (from..).zip(block) {
            let (first, body) = (links[index].0, &statement.body);
            let has_notation = statement.name.kind == Kind::Angled
                || body.iter().any(|word| {
                    word.is("|")
                        || matches!(word.kind, Kind::Class | Kind::Regex)
                        || (word.kind == Kind::Quoted && layout.quotes_terminals)
                });
            let is_heading = body.is_empty() && !dialect.has_arrow() && !statement.is_terminated;
            verdicts.push(if statement.name.role == Some(Role::Rule) {
                false
            } else if is_legend(statement) {
                true
            } else if is_prose[index] && !has_notation {
                !is_used[first] || has_true_rule.contains(&first)
            } else if lists_symbols(statement, defined.len(), &links[index].1, dialect) {
                !is_used[first] || dialect.operator.is_none() || has_bracketed_list(body)
            } else {
                !is_used[first] && is_heading
                    || !(is_main[index] || is_among_rules || has_notation || is_sure)
            });
        }
    }
    let mut follows_text = false;
    for (mut statement, is_non_rule) in std::mem::take(&mut layout.statements).into_iter().zip(verdicts) {
        if is_non_rule {
            statement.body.insert(0, statement.name);
            layout.other_text.push(OtherText { lexemes: statement.body, is_suspect: false });
        } else {
            if follows_text {
                statement.border = Border::Text;
            }
            layout.statements.push(statement);
        }
        follows_text = is_non_rule;
    }
}

/// `ε = the empty string` explains the notation, and does not define a nonterminal.
fn is_legend(statement: &Statement) -> bool {
    epsilon::is_epsilon_letter(&statement.name.text) && statement.body.iter().any(Lexeme::is_name)
}

fn has_bracketed_list(body: &[Lexeme]) -> bool {
    matches!(body, [open, _, comma, .., close] if open.is("{") && comma.is(",") && close.is("}"))
}

/// `V = {S, A}`, `Terminals: a, b, c`, or a line of all the nonterminals.
fn lists_symbols(statement: &Statement, rules: usize, uses: &[usize], dialect: &Dialect) -> bool {
    if dialect.operator.is_none() {
        return uses.len() >= 5 && uses.iter().collect::<FxHashSet<_>>().len() * 5 >= rules * 4;
    }
    let inside = match &statement.body[..] {
        [open, inside @ .., close] if open.is_any(&["{", "("]) && close.is_any(&["}", ")"]) => inside,
        body => body,
    };
    let is_list = inside.len() >= 3 && inside.iter().skip(1).step_by(2).all(|comma| comma.is(","));
    let is_titled =
        inside.len() < statement.body.len() || statement.name.text.to_lowercase().contains("termin");
    is_list && is_titled && !dialect.has_arrow() && !statement.is_terminated
}

/// A file's several statements of one grammar.
pub struct Versions {
    pub count: usize,
    /// Counted from 1.
    pub chosen: usize,
    /// The name that the second version first defines again.
    pub restated: Lexeme,
    pub dropped: Vec<Span>,
}

/// Keeps one version, and the rules of the others that it needs.
pub fn choose_version(statements: &mut Vec<Statement>, wanted: Version) -> Option<Versions> {
    let starts = if wanted == Version::All { return None } else { version_starts(statements) };
    let second = *starts.get(1)?;
    let version_of = |index: usize| starts.partition_point(|&start| start <= index) - 1;
    let mut defined: Vec<FxHashSet<&str>> = vec![FxHashSet::default(); starts.len()];
    for (index, statement) in statements.iter().enumerate() {
        defined[version_of(index)].insert(&statement.name.text);
    }
    let largest = defined.iter().map(FxHashSet::len).max().unwrap_or(0);
    let chosen = match wanted {
        Version::Numbered(number) => number.min(starts.len()) - 1,
        _ => defined.iter().rposition(|names| names.len() * 5 >= largest * 3).unwrap_or(0),
    };
    // A name is taken from the chosen version, or else from the last that has it.
    let mut definitions: FxHashMap<&str, (usize, Vec<usize>)> = FxHashMap::default();
    for (index, statement) in statements.iter().enumerate() {
        let version = version_of(index);
        let definition = definitions.entry(&statement.name.text).or_insert((version, Vec::new()));
        if definition.0 != version && definition.0 != chosen {
            *definition = (version, Vec::new());
        }
        if definition.0 == version {
            definition.1.push(index);
        }
    }
    let mut is_kept = vec![false; statements.len()];
    let mut pending: Vec<&str> = defined[chosen].iter().copied().collect();
    // A version that leaves the first rule as it is revises only a part.
    let is_partial = !defined[chosen].contains(statements[0].name.text.as_str())
        && !statements[0].name.text.ends_with('\'');
    if is_partial {
        pending.extend(definitions.keys());
    }
    while let Some(name) = pending.pop() {
        for index in definitions.remove(name).map_or(Vec::new(), |(_, indexes)| indexes) {
            is_kept[index] = true;
            pending.extend(statements[index].body.iter().map(|word| word.text.as_str()));
        }
    }
    let restated = statements[second..]
        .iter()
        .find(|statement| defined[0].contains(statement.name.text.as_str()))?
        .name
        .clone();
    let (mut kept, mut dropped) = (Vec::new(), Vec::new());
    for (index, statement) in std::mem::take(statements).into_iter().enumerate() {
        if is_kept[index] {
            kept.push((version_of(index) != chosen && !is_partial, statement));
        } else {
            dropped.push(statement.name.span.to(statement.operator).to(span_of(
                statement.body.last().map_or(std::slice::from_ref(&statement.name), std::slice::from_ref),
            )));
        }
    }
    kept.order_by_key(|&(is_borrowed, _)| is_borrowed);
    statements.extend(kept.into_iter().map(|(_, statement)| statement));
    Some(Versions { count: starts.len(), chosen: chosen + 1, restated, dropped })
}

/// A new version starts after other text with the first rule again. After a mere blank line it must also repeat a rule.
fn version_starts(statements: &[Statement]) -> Vec<usize> {
    let mut starts = vec![0];
    let mut defined: FxHashSet<&str> = FxHashSet::default();
    let mut index = 0;
    let mut repeats = None;
    for block in statements.chunk_by(|_, next| next.border == Border::None) {
        let first = &statements[starts[starts.len() - 1]].name.text;
        let restates_first = block
            .iter()
            .take(2)
            .any(|statement| statement.name.text == *first && statement.opening == Opening::Usual);
        let restated =
            block.iter().filter(|statement| defined.contains(statement.name.text.as_str())).count();
        let restates_most = restated >= 3 && restated * 2 > block.len();
        if index > 0 && (restates_first || restates_most) {
            let repeats = repeats.get_or_insert_with(|| repeats_from(statements));
            let is_repeated = repeats[index] >= 2 && defined.len() > 1;
            let has_choice = block.iter().any(|statement| contains(&statement.body, "|"));
            if is_repeated
                || (block[0].border == Border::Text && restates_first && (has_choice || defined.len() > 1))
            {
                starts.push(index);
                defined.clear();
            }
        }
        defined.extend(block.iter().map(|statement| statement.name.text.as_str()));
        index += block.len();
    }
    starts
}

/// For each statement, how many from it on are word for word an earlier one.
fn repeats_from(statements: &[Statement]) -> Vec<usize> {
    let mut seen = FxHashSet::default();
    let mut counts: Vec<usize> = statements
        .iter()
        .map(|statement| usize::from(!seen.insert((&statement.name.text, text_of(&statement.body)))))
        .collect();
    for index in (1..counts.len()).rev() {
        counts[index - 1] += counts[index];
    }
    counts
}
