//! Gives rules as written their meaning: the start symbol, which rules are tokens, and what each name stands for.

mod lexical;

mod near_miss;
mod sharing;
mod start;
mod terminals;
mod tokens;
mod typos;

use rustc_hash::FxHashMap;

use super::directives::Named;
use super::written::{Branch, Node, RawRule, Term, Written, any_node, mentions};
use super::{Notation, Piece, PieceKind, Problems, listed, routine_directive, semantics};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::grammar::routine::Expected;
use crate::grammar::yacc::Yacc;
use crate::grammar::{Alternative, Bracket, Definition, Item, MadeBy, Marks, Rule, RuleId};
use lexical::Lexical;

use near_miss::SpellChecker;
use terminals::Terminals;

/// Whether names such as `id` and `LPAREN`, and rules built on characters, mean more than they say.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Guessing {
    ByNames,
    /// The rules stay as they are, and only a token's text is guessed from its name.
    OnlyTexts,
    Never,
}

/// `actions` are the `%sem` blocks that were taken out of `text`.
pub fn resolve(
    text: &str,
    written: Written,
    actions: &[semantics::Block],
    problems: &mut Problems,
) -> Option<Definition> {
    let Written { mut rules, directives, quotes_terminals } = written;
    let directives = &directives;
    let guessing = match directives.notation {
        _ if !directives.scans.is_empty() => Guessing::Never,
        Some(Notation::Explicit) => Guessing::Never,
        _ if directives.yacc.is_some() => Guessing::OnlyTexts,
        _ => Guessing::ByNames,
    };
    if guessing == Guessing::ByNames {
        drop_self_aliases(&mut rules);
        typos::repair(&mut rules, directives, problems);
    }
    let start = start::choose(&rules, directives, problems)?;
    let start_name = rules[start].name.clone();
    let end_marker = start::strip_end_marker(&mut rules, start, directives);
    rules.retain(|rule| rule.name == start_name || Some(&rule.name) != end_marker.as_ref());
    let start = rules.iter().position(|rule| rule.name == start_name)?;
    let rules = &rules[..];
    let actions = &semantics::place(text, actions, rules, problems);
    let lexical = Lexical::new(rules);
    let mut terminals = Terminals::new(text, directives, rules, guessing);
    let sorted = tokens::sort(&lexical, start, directives, guessing, &mut terminals, problems);
    let kept = sorted.rules;
    let ids: FxHashMap<&str, (RuleId, bool)> = kept
        .iter()
        .enumerate()
        .map(|(id, rule)| (rule.name.as_str(), (RuleId::new(id), rule.angled)))
        .collect();
    terminals.divide_characters(&kept, &lexical, problems);

    problems.pieces.extend(rules.iter().map(|rule| Piece { span: rule.span, kind: PieceKind::RuleName }));
    let mut resolver = Resolver { ids: &ids, lexical: &lexical, actions, terminals, problems };
    let resolved = kept.iter().map(|rule| Rule {
        name: rule.name.clone(),
        span: rule.span,
        alternatives: resolver.choice(&rule.branches, rule),
        maker: MadeBy::Author,
    });
    let resolved: Vec<Rule> = resolved.collect();
    let Resolver { mut terminals, problems, .. } = resolver;
    let (mut sync, mut sync_tokens) = (Vec::new(), Vec::new());
    for name in &directives.sync {
        let token = || terminals.known(name).or_else(|| terminals.known(&Named::literal(&name.text)));
        match (ids.get(name.text.as_str()).filter(|_| !name.quoted), token()) {
            (Some(&(rule, _)), _) => sync.push(rule),
            (None, Some(token)) => sync_tokens.push(token),
            (None, None) => sync.extend(no_such_rule::<RuleId>("sync", name, rules, problems)),
        }
    }
    let written = |last: char| {
        let is_bracket =
            |node: &Node| matches!(node.term, Term::Bracket(..)) && text[node.span.range()].ends_with(last);
        kept.iter().any(|rule| any_node(&rule.branches, is_bracket))
    };
    let scans = terminals.scans();
    terminals.settle(problems);
    let find = |name: &Named| {
        let rule =
            (!name.quoted && ids.contains_key(name.text.as_str())).then(|| Expected::Rule(name.text.clone()));
        let spellings = [name.clone(), Named::literal(&name.text), Named::bare(&name.text)];
        let terminal =
            spellings.iter().find_map(|spelling| terminals.known(spelling)).map(Expected::Terminal);
        let is_end = name.text == "$" || name.text == "EOF" || end_marker.as_ref() == Some(&name.text);
        // Only in quotes is `$` a terminal of the grammar.
        rule.or(terminal.filter(|_| name.quoted || name.text != "$")).or(is_end.then_some(Expected::End))
    };
    let advise = |name: &Named| match SpellChecker::new(rules).nearest(&name.text) {
        Some(rule) if rule.name != name.text => format!("did you mean `{}`?", rule.name),
        _ => "name a rule or a token of the grammar, and put a terminal in quotes".to_owned(),
    };
    let routines = routine_directive::resolve(&directives.routines, &find, &advise, problems);
    let yacc = directives.yacc.as_ref().map(|yacc| {
        let known = yacc.tokens.iter().filter_map(|(name, numbers)| Some((terminals.known(name)?, *numbers)));
        Yacc { numbering: directives.numbering, ..yacc.with_tokens(known.collect()) }
    });
    if guessing != Guessing::Never {
        terminals.report_undefined(quotes_terminals, problems);
    }
    let definition = Definition {
        semantics: None,
        end_token: directives.end_token.as_ref().and_then(|name| terminals.known(name)),
        scans,
        sync_tokens,
        routines,
        yacc,
        shared: terminals.shared(problems),
        terminals: terminals.named_apart_from(&resolved),
        rules: resolved,
        start: ids[start_name.as_str()].0,
        skips: directives.skips.iter().cloned().chain(sorted.skips).collect(),
        sync,
        ignore_case: directives.ignore_case,
        expected_conflicts: directives.expected_conflicts,
        end_marker,
        postfix: written('*') || (written('?') && !written('}')),
    };
    Some(Definition {
        semantics: semantics::compile(&definition, actions, problems).map(Into::into),
        ..definition
    })
}

fn no_such_rule<T>(directive: &str, name: &Named, rules: &[RawRule], problems: &mut Problems) -> Option<T> {
    let dashes = if name.span.is_some() { "%" } else { "--" };
    let problem = Diagnostic::error(
        Code::Notation,
        format!("`{dashes}{directive}` names `{}`, which has no rule", name.text),
    );
    problems.add(problem.at(name.span).help(match SpellChecker::new(rules).nearest(&name.text) {
        Some(rule) if rule.name != name.text => format!("did you mean `{}`?", rule.name),
        Some(_) => format!("that rule is read as a token; add `%rule {}` to keep it a rule", name.text),
        None => format!("the rules are {}", listed(rules.iter().map(|rule| &rule.name))),
    }));
    None
}

/// REx writes `whitespace ::= whitespace^token` beside the real rule.
fn drop_self_aliases(rules: &mut [RawRule]) {
    for RawRule { name, branches, .. } in
        rules.iter_mut().filter(|rule| rule.branches.len() > 1 && tokens::is_layout(&rule.name))
    {
        branches.retain(|branch| !matches!(&branch.nodes[..], [only] if only.name() == Some(name)));
        if branches.is_empty() {
            branches.push(Branch::default());
        }
    }
}

/// Marks what `from` leads to, without going on past `stops`; gives how many were newly marked.
fn reach(mentions: &[Vec<usize>], from: usize, marked: &mut [bool], stops: impl Fn(usize) -> bool) -> usize {
    let (mut pending, mut count) = (vec![from], 0);
    while let Some(rule) = pending.pop() {
        if !std::mem::replace(&mut marked[rule], true) {
            count += 1;
            if !stops(rule) {
                pending.extend(&mentions[rule]);
            }
        }
    }
    count
}

struct Resolver<'a, 't> {
    /// Each rule, and whether it is written `<name>`.
    ids: &'a FxHashMap<&'a str, (RuleId, bool)>,
    lexical: &'a Lexical<'a>,
    actions: &'a semantics::Placed,
    terminals: Terminals<'t>,
    problems: &'a mut Problems,
}

impl<'t> Resolver<'_, 't> {
    fn choice(&mut self, branches: &[Branch], rule: &'t RawRule) -> Vec<Alternative> {
        let mut alternatives = Vec::with_capacity(branches.len());
        let is_alphabet = branches.len() >= 8 && self.lexical.is_wide_choice(branches);
        for branch in branches {
            let items: Vec<Item> = branch.nodes.iter().filter_map(|node| self.item(node, rule)).collect();
            if let (true, [Item::Terminal(letter)]) = (is_alphabet, &items[..]) {
                self.terminals.letters.insert(*letter);
            }
            let prec = branch.prec.as_ref().map(|name| self.terminals.mentioned(name));
            let marks = Marks { errok: branch.errok, clearin: branch.clearin, prec };
            // A choice that is a whole alternative needs no bracket: `"a".."c" | "x"` is four alternatives.
            let is_redundant = |node: &Node| branches.len() == 1 || !matches!(node.term, Term::Bracket(..));
            let has_action = [0, 1].iter().any(|&count| self.actions.contains_key(&(branch.span, count)));
            match &items[..] {
                [Item::Bracket(Bracket::Group, inner, _)]
                    if !has_action && marks == Marks::default() && is_redundant(&branch.nodes[0]) =>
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
                Some(&(id, is_angled)) if *angled || !is_angled => {
                    self.problems.pieces.push(Piece { span: node.span, kind: PieceKind::Nonterminal });
                    return Some(Item::Rule(id));
                }
                _ => vec![self.terminals.named(text, *angled, node.span, rule)],
            },
            Term::Literal { text, quoted } => vec![self.terminals.literal(text, *quoted)],
            Term::Mistake(problem) => {
                let mut problem = (**problem).clone();
                if self.problems.repairs_typos && problem.code == Code::Notation {
                    problem.message += "; this is ignored";
                    (problem.severity, problem.code) = (Severity::Warning, Code::Ignored);
                }
                self.problems.add(problem);
                return None;
            }
            Term::Regex(regex) => vec![self.terminals.pattern(regex, node.span)],
            _ => self.terminals.characters(node, self.lexical, self.problems)?,
        };
        self.problems
            .pieces
            .push(Piece { span: node.span, kind: PieceKind::Terminal(terminals.first().copied()) });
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
