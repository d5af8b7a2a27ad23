//! What dots stand for: `"a".."z"`, `1 | 2 | ... | 9`, and alternatives that the author left out.

use super::Problems;
use super::ebnf::mistake;
use super::written::{Branch, Node, RawRule, Term, any_node, change_choices};
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::Bracket;

pub fn fill(rule: &mut RawRule, problems: &mut Problems) {
    if !any_node(&rule.branches, |node| is_dots(node) || matches!(node.term, Term::Ellipsis)) {
        return;
    }
    change_choices(&mut rule.branches, &mut |branches| {
        for branch in branches.iter_mut() {
            join_ends(&mut branch.nodes);
        }
        *branches = std::mem::take(branches).into_iter().flat_map(set_dots_apart).collect();
        fill_between_alternatives(branches);
        explain_the_rest(branches, problems);
    });
}

/// Some authors put the dots in quotes, like the characters beside them.
fn is_dots(node: &Node) -> bool {
    matches!(&node.term, Term::Literal { text, .. } if matches!(text.as_str(), ".." | "..." | "…"))
}

fn is_ellipsis(node: &Node) -> bool {
    matches!(node.term, Term::Ellipsis)
}

/// `a ... z`
fn join_ends(nodes: &mut Vec<Node>) {
    for node in std::mem::take(nodes) {
        if let [.., low, dots] = &nodes[..]
            && is_ellipsis(dots)
            && let (Some(from), Some(to)) = (low.character(), node.character())
            && from <= to
        {
            let span = low.span.to(node.span);
            nodes.truncate(nodes.len() - 2);
            nodes.push(Node { term: Term::Range(from, to), span });
        } else {
            nodes.push(node);
        }
    }
}

/// `3 ... | 9` and `1 | ... 9` lack a bar.
fn set_dots_apart(branch: Branch) -> Vec<Branch> {
    let is_alphanumeric = |node: &Node| node.character().is_some_and(char::is_alphanumeric);
    let lacks_bar = branch.nodes.iter().any(is_ellipsis)
        && branch.nodes.len() > 1
        && branch.nodes.iter().all(|node| is_ellipsis(node) || is_alphanumeric(node))
        && branch.nodes.iter().all(|node| !is_ellipsis(node) || node.span.range().len() > 2);
    if lacks_bar { branch.nodes.into_iter().map(Branch::of).collect() } else { vec![branch] }
}

/// The dots are the characters between their neighbours, or else the rest of the digits or of the alphabet.
fn fill_between_alternatives(branches: &mut Vec<Branch>) {
    let character = |branch: Option<&Branch>| branch?.only()?.character();
    let mut is_absorbed = vec![false; branches.len()];
    for at in 1..branches.len() {
        let Some(dots) = branches[at].only().filter(|node| is_ellipsis(node) || is_dots(node)) else {
            continue;
        };
        let (Some(before), after) = (character(branches.get(at - 1)), character(branches.get(at + 1))) else {
            continue;
        };
        let last_of_kind =
            [('0', '9'), ('a', 'z'), ('A', 'Z')].into_iter().find(|&(a, z)| (a..z).contains(&before));
        let high = match (after, last_of_kind) {
            (Some(after), Some((_, last))) if before < after && after <= last => {
                char::from_u32(after as u32 - 1)
            }
            (Some(after), None) if before < after && is_ellipsis(dots) => char::from_u32(after as u32 - 1),
            (None, _) if !is_ellipsis(dots) => None,
            (_, Some((_, last))) => Some(last),
            _ => None,
        };
        let Some(mut high) = high else { continue };
        // The neighbours become the ends of the range.
        if let Some(after) = after.filter(|&after| after as u32 == high as u32 + 1) {
            (high, is_absorbed[at + 1]) = (after, true);
        }
        let low =
            if is_absorbed[at - 1] { char::from_u32(before as u32 + 1).unwrap_or(before) } else { before };
        is_absorbed[at - 1] = true;
        let span =
            branches[at - 1].span.to(branches[at + usize::from(is_absorbed.get(at + 1) == Some(&true))].span);
        branches[at] = Branch::of(Node { term: Term::Range(low.min(high), high), span });
    }
    let mut is_absorbed = is_absorbed.into_iter();
    branches.retain(|_| is_absorbed.next() == Some(false));
}

fn explain_the_rest(branches: &mut Vec<Branch>, problems: &mut Problems) {
    let is_left_out = |branch: &Branch| branch.only().is_some_and(is_ellipsis);
    if branches.iter().any(is_left_out) {
        if branches.iter().all(is_left_out) {
            branches[0].nodes[0].term = Term::Prose("...".into());
            return;
        }
        for dots in branches.iter().filter(|branch| is_left_out(branch)) {
            let warning =
                Diagnostic::warning(Code::Ignored, "`...` stands for alternatives that are not given");
            problems.add(warning.at(dots.span).help("write them out; for the terminal, write \"...\""));
        }
        branches.retain(|branch| !is_left_out(branch));
    }
    for Branch { nodes, .. } in branches {
        for node in std::mem::take(nodes) {
            if !is_ellipsis(&node) {
                nodes.push(node);
            } else if let Some(item) = nodes.pop_if(|last| last.character().is_none() && !is_repeated(last)) {
                let message = "`...` is read as a repetition of the symbol before it";
                problems.add(Diagnostic::doubt(message, "to be exact, write `{ x }` or `x+`").at(node.span));
                let span = item.span.to(node.span);
                nodes.push(Node { term: Term::Bracket(Bracket::Plus, vec![Branch::of(item)]), span });
            } else {
                let problem =
                    Diagnostic::error(Code::Notation, "a range goes from one character up to another");
                let advice = "write `\"a\"..\"z\"`; for \"any number of x\", write `{ x }`";
                nodes.push(mistake(problem.at(node.span).help(advice)));
            }
        }
    }
}

fn is_repeated(node: &Node) -> bool {
    matches!(node.term, Term::Bracket(Bracket::Plus, _))
}
