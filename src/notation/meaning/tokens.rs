//! Separates the rules that describe tokens from those that the parser works with.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lexical::{Lexical, Obstacle};
use super::terminals::Terminals;
use super::{Guessing, reach};
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::{Bracket, Class, Pattern, TerminalKind, name_parts};
use crate::notation::Matcher;
use crate::notation::written::{Branch, Node, RawRule, Term, any_node, index, walk};
use crate::notation::{Directives, Flag, Problems, characters, epsilon, listed};

/// Words that show a right side to be a description.
const PROSE_WORDS: &[&str] = &["any", "of", "the", "sequence", "followed", "valid"];

pub struct Sorted<'a> {
    /// The rules that stay rules.
    pub rules: Vec<&'a RawRule>,
    pub skips: Vec<Pattern>,
}

/// Turns lexical rules into tokens and skips.
pub fn sort<'a>(
    lexical: &Lexical<'a>,
    start: usize,
    directives: &Directives,
    guessing: Guessing,
    terminals: &mut Terminals,
    problems: &mut Problems,
) -> Sorted<'a> {
    let rules = lexical.rules;
    let classifier = Classifier::new(lexical, start);
    let tokens = directives.tokens.iter().rev();
    let has_pattern: FxHashMap<&str, bool> =
        tokens.map(|token| (token.name.text.as_str(), token.pattern.is_some())).collect();
    let mut kinds: Vec<Option<TerminalKind>> = vec![None; rules.len()];
    let mut is_token = vec![false; rules.len()];
    for (index, rule) in rules.iter().enumerate().filter(|&(index, _)| index != start) {
        let declared = has_pattern.get(rule.name.as_str()).copied();
        let rank = directives.tokens.len() + index;
        if directives.rules.iter().any(|name| name.text == rule.name) && declared != Some(true) {
            continue;
        }
        if declared == Some(false)
            || (declared.is_none() && directives.lexical_from.is_some_and(|from| rule.span.start > from))
        {
            kinds[index] = classifier
                .kind(rule, rank)
                .map_err(|obstacle| problems.add(not_a_token(rule, obstacle)))
                .ok();
        } else if declared.is_none() && guessing == Guessing::ByNames && classifier.looks_like_token(rule) {
            kinds[index] =
                classifier.kind(rule, rank).ok().filter(|kind| classifier.is_acceptable(rule, kind));
        }
        is_token[index] = declared == Some(true) || kinds[index].is_some();
    }
    let (mentions, in_differences) = mentions_outside_differences(rules);
    let mut inside_tokens = vec![false; rules.len()];
    let parts = (0..rules.len()).filter(|&rule| is_token[rule]).flat_map(|token| &mentions[token]);
    for part in parts.chain(&in_differences) {
        reach(&mentions, *part, &mut inside_tokens, |_| false);
    }
    let mut in_use = vec![false; rules.len()];
    for root in (0..rules.len()).filter(|&rule| rule == start || !(is_token[rule] || inside_tokens[rule])) {
        reach(&mentions, root, &mut in_use, |rule| is_token[rule]);
    }
    let (mut guessed, mut skips) = (Vec::new(), Vec::new());
    for (index, (rule, kind)) in rules.iter().zip(kinds).enumerate() {
        let name = &rule.name;
        match kind {
            Some(TerminalKind::Pattern { pattern, .. })
                if !in_use[index] && !inside_tokens[index] && is_layout(name) =>
            {
                let message = format!("no rule uses `{name}`, so what it matches is skipped between tokens");
                let note = Diagnostic::assumed(message, format!("if not, add `%rule {name}`"));
                problems.offer(note.at(rule.span), Flag::Rule(name.clone()));
                skips.push(pattern);
            }
            Some(kind) if in_use[index] || !inside_tokens[index] => {
                if let TerminalKind::Builtin(class) = kind {
                    let message = format!(
                        "`{name}` is not defined in terms of characters, so it is assumed to be {}",
                        class.meaning
                    );
                    problems.add(
                        Diagnostic::assumed(message, format!("to be exact, add `%token {name} /regex/`"))
                            .at(rule.span),
                    );
                } else if !has_pattern.contains_key(name.as_str()) {
                    guessed.push(rule);
                }
                terminals.define(name, kind);
            }
            _ => {}
        }
    }
    if let Some(first) = guessed.first() {
        let message = format!(
            "these rules are read as tokens, so no space is allowed inside them: {}",
            listed(guessed.iter().map(|rule| &rule.name))
        );
        let otherwise = format!("to parse one character by character, add `%rule {}`", first.name);
        problems
            .offer(Diagnostic::assumed(message, otherwise).at(first.span), Flag::Rule(first.name.clone()));
    }
    let kept = rules.iter().enumerate().filter(|&(index, _)| in_use[index] && !is_token[index]);
    Sorted { rules: kept.map(|(_, rule)| rule).collect(), skips }
}

/// The rules that each rule mentions, and apart from them the operands of `letter - "b"`, which only supply characters.
fn mentions_outside_differences(rules: &[RawRule]) -> (Vec<Vec<usize>>, Vec<usize>) {
    let (by_name, mut operands) = (index(rules), Vec::new());
    let of_rule = |rule: &RawRule| {
        let (mut found, mut in_differences) = (Vec::new(), FxHashSet::default());
        walk(&rule.branches, &mut |node| {
            if matches!(node.term, Term::Except(_)) {
                node.walk(&mut |operand| _ = in_differences.insert(operand.span));
            }
            let list = if in_differences.contains(&node.span) { &mut operands } else { &mut found };
            list.extend(node.name().and_then(|name| by_name.get(name)));
        });
        found
    };
    (rules.iter().map(of_rule).collect(), operands)
}

fn not_a_token(rule: &RawRule, obstacle: Obstacle) -> Diagnostic {
    let reason = match obstacle {
        Obstacle::Prose => "uses words or names that nothing defines",
        Obstacle::NotRegular => "nests, or is too large",
    };
    let problem =
        Diagnostic::error(Code::Pattern, format!("`{}` cannot be a token: its rule {reason}", rule.name));
    problem.at(rule.span).help(format!("give its pattern with `%token {} /regex/`", rule.name))
}

/// Whether a rule of this name describes text that is between tokens.
pub fn is_layout(name: &str) -> bool {
    let plain = name_parts(name).concat();
    matches!(&*plain, "ws" | "whitespace" | "space" | "spaces" | "blank")
        || ["comment", "comentario", "commentaire", "kommentar", "комментарии", "注释"]
            .iter()
            .any(|word| plain.ends_with(word))
}

struct Classifier<'l, 'a> {
    lexical: &'l Lexical<'a>,
    capitals_are_tokens: bool,
    /// Without keywords, a grammar that goes down to characters works as it stands.
    has_keywords: bool,
    /// Without anything that could be one character, no rule is built on characters.
    has_characters: bool,
}

impl<'l, 'a> Classifier<'l, 'a> {
    fn new(lexical: &'l Lexical<'a>, start: usize) -> Self {
        let (mut has_keywords, mut has_characters) = (false, false);
        for rule in lexical.rules {
            walk(&rule.branches, &mut |node| match node.text() {
                _ if lexical.rule_of(node).is_some() => {}
                Some(text)
                    if characters::only(text).is_some()
                        || (node.name().is_some() && Class::named(text).is_some()) =>
                {
                    has_characters = true
                }
                Some(text) => {
                    has_keywords |= text.chars().all(char::is_alphabetic) && !epsilon::is_sure(text)
                }
                None => has_characters |= !matches!(node.term, Term::Bracket(..)),
            });
        }
        Self {
            lexical,
            capitals_are_tokens: lexical.rules[start].name.contains(char::is_lowercase),
            has_keywords,
            has_characters,
        }
    }

    fn looks_like_token(&self, rule: &RawRule) -> bool {
        if !self.has_characters && Class::named(&rule.name).is_none() {
            return false;
        }
        let lexical = self.lexical;
        let (mut has_set, mut only_sets, mut only_characters) = (false, true, true);
        walk(&rule.branches, &mut |node| match &node.term {
            Term::Bracket(_, inner) => has_set |= lexical.is_wide_choice(inner),
            Term::Literal { text, .. } => only_sets &= text.chars().filter(|c| c.is_alphabetic()).count() < 2,
            _ if node.name() == Some(&rule.name) => {}
            _ if lexical.set_of(node).is_some() => has_set |= lexical.is_wide(node),
            _ => only_characters &= lexical.rule_of(node).is_some_and(|part| self.repeats_characters(part)),
        });
        // A `char` that is a choice of single things is a part of texts, and no quoted character.
        let is_choice = || {
            rule.branches.iter().all(|branch| {
                branch.only().is_some_and(|only| only.name().is_some() || lexical.set_of(only).is_some())
            })
        };
        let is_class = Class::named(&rule.name)
            .is_some_and(|class| !(class.is_character || (*class == Class::CHARACTER && is_choice())));
        let in_capitals = self.capitals_are_tokens
            && rule.name.len() > 1
            && rule.name.contains(char::is_uppercase)
            && !rule.name.contains(char::is_lowercase);
        let is_named_so = is_class
            || is_layout(&rule.name)
            || (in_capitals && lexical.choice_set(&rule.branches).is_none());
        // `word = letter rest`, where `rest` repeats.
        let has_tail = |branch: &Branch| matches!(&branch.nodes[..], [first, _] if lexical.is_wide(first) && only_characters);
        let has_own_loop = || {
            self.repeats_characters(rule)
                && !any_node(&rule.branches, |node| {
                    node.name().is_some_and(|name| name != rule.name) && lexical.set_of(node).is_none()
                })
        };
        let is_word = || {
            self.has_keywords
                && rule.branches.iter().any(has_tail)
                && rule.branches.iter().all(|branch| branch.nodes.len() <= 2)
                && any_node(&rule.branches, |node| {
                    lexical.rule_of(node).is_some_and(|part| self.repeats_characters(part))
                })
        };
        let is_regex = |branch: &Branch| matches!(branch.only(), Some(Node { term: Term::Regex(_), .. }));
        (is_named_so && has_set)
            || (only_sets && (has_own_loop() || is_word()))
            || ((is_class || is_layout(&rule.name)) && self.is_description(rule))
            || rule.branches.iter().all(is_regex)
            || ((self.is_quoted_text(rule) || is_layout(&rule.name)) && self.leads_to_open_text(rule))
    }

    /// `{ letter | digit }`, or the same by recursion.
    fn repeats_characters(&self, rule: &RawRule) -> bool {
        let lexical = self.lexical;
        let is_loop = |node: &Node| matches!(&node.term, Term::Bracket(Bracket::Star | Bracket::Plus, inner) if lexical.is_wide_choice(inner));
        let recurs = || {
            let rounds: Vec<&[Node]> = rule
                .branches
                .iter()
                .filter_map(|branch| lexical.round(rule, branch))
                .map(|(_, round)| round)
                .collect();
            let is_one_character =
                |round: &&[Node]| matches!(round, [only] if lexical.set_of(only).is_some());
            rounds.iter().all(is_one_character) && rounds.iter().any(|round| lexical.is_wide(&round[0]))
        };
        any_node(&rule.branches, is_loop) || (self.has_keywords && recurs())
    }

    fn is_quoted_text(&self, rule: &RawRule) -> bool {
        let quote = |node: Option<&Node>| {
            self.lexical
                .set_of(node?)
                .map(|set| set.regex())
                .filter(|set| matches!(set.as_str(), "[\"]" | "[']"))
        };
        let is_quoted = |branch: &Branch| {
            branch.nodes.len() > 1
                && quote(branch.nodes.first()).is_some_and(|open| Some(open) == quote(branch.nodes.last()))
        };
        rule.branches.iter().all(is_quoted)
    }

    /// Whether a wide set or a description is within a few rules of it.
    fn leads_to_open_text(&self, rule: &RawRule) -> bool {
        let mut pending = vec![rule];
        for at in 0..12 {
            let Some(&rule) = pending.get(at) else { break };
            let is_open = |node: &Node| match node.name() {
                Some(name) if self.lexical.rule(name).is_none() => name.chars().count() > 2,
                _ => self.lexical.is_wide(node) || matches!(node.term, Term::Prose(_) | Term::Mistake(_)),
            };
            if any_node(&rule.branches, is_open) {
                return true;
            }
            walk(&rule.branches, &mut |node| {
                let part = self.lexical.rule_of(node);
                pending.extend(
                    part.filter(|part| {
                        pending.len() < 12 && !pending.iter().any(|seen| seen.span == part.span)
                    }),
                );
            });
        }
        false
    }

    fn is_description(&self, rule: &RawRule) -> bool {
        let is_words = |node: &Node| match &node.term {
            Term::Prose(_) | Term::Mistake(_) => true,
            Term::Name { text, .. } => {
                self.lexical.rule(text).is_none() && text.split(' ').any(|word| PROSE_WORDS.contains(&word))
            }
            _ => false,
        };
        let uses_syntax = |node: &Node| {
            self.lexical
                .rule_of(node)
                .is_some_and(|part| part.branches.iter().any(|branch| branch.nodes.len() > 3))
        };
        rule.branches.iter().all(|branch| branch.nodes.is_empty())
            || (any_node(&rule.branches, is_words) && !any_node(&rule.branches, uses_syntax))
    }

    /// The rule's own pattern, or else the pattern of the class that it clearly describes.
    fn kind(&self, rule: &RawRule, rank: usize) -> Result<TerminalKind, Obstacle> {
        let class = Class::named(&rule.name).or(self.is_quoted_text(rule).then_some(&Class::STRING));
        let is_prose = |node: &Node| matches!(node.term, Term::Prose(_));
        let is_quoted_prose =
            |branch: &Branch| matches!(&branch.nodes[..], [_, inside, _] if is_prose(inside));
        let is_only_words = (self.is_quoted_text(rule) && rule.branches.iter().all(is_quoted_prose))
            || (any_node(&rule.branches, is_prose)
                && rule.branches.iter().all(|branch| branch.nodes.len() < 2));
        let regex = match class {
            Some(_) if is_only_words || rule.branches.iter().all(|branch| branch.nodes.is_empty()) => {
                Err(Obstacle::Prose)
            }
            _ => self.lexical.regex(rule),
        };
        match (regex, class) {
            (Ok(regex), _) => Ok(TerminalKind::Pattern {
                pattern: Pattern { regex: ending_early(regex, rule), span: Some(rule.span) },
                rank,
            }),
            (Err(Obstacle::Prose), Some(class)) => Ok(TerminalKind::Builtin(class)),
            (Err(obstacle), _) => Err(obstacle),
        }
    }

    /// A token needs a character. Recursion in a grammar without keywords is left for the parser, as exercises want it.
    fn is_acceptable(&self, rule: &RawRule, kind: &TerminalKind) -> bool {
        let TerminalKind::Pattern { pattern, .. } = kind else { return true };
        let is_recursive = self.lexical.has_met_recursion();
        Matcher::new(&pattern.regex).is_none_or(|matcher| !matcher.matches(""))
            && (self.has_keywords || !is_recursive || self.is_quoted_text(rule))
    }
}

/// `'"' { any character } '"'` ends at the first quote, and a comment that has no closing mark ends with its line.
fn ending_early(regex: String, rule: &RawRule) -> String {
    let is_closed = |branch: &Branch| {
        branch.nodes.len() > 2 && matches!(branch.nodes.last(), Some(Node { term: Term::Literal { .. }, .. }))
    };
    if !rule.branches.iter().all(is_closed) {
        return if is_layout(&rule.name) { regex.replace(r"[\s\S]", r"[^\n]") } else { regex };
    }
    let holds_itself = Matcher::new(&regex).is_some_and(|matcher| {
        let sample = matcher.sample();
        !sample.starts_with(char::is_alphanumeric) && matcher.matches(&format!("{sample}a{sample}"))
    });
    if holds_itself { format!("(?U){regex}") } else { regex }
}
