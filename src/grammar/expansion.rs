//! EBNF to BNF for an LR parser. The helpers of [`Grammar::lower`] suit a top-down parser: they are right-recursive, and
//! can be empty. Bottom-up, an empty helper must be reduced before the token that would decide is seen.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Alternative, Bracket, Definition, Grammar, Item, MadeBy, Marks, Rule, RuleId};
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expansion {
    /// As one writes yacc: options and choices are multiplied out, and a repetition is a left-recursive list that is
    /// there or not. Equal lists are one rule.
    Lists,
    /// A bracket becomes a rule that holds the rest of its alternative too, so nothing is reduced before that ends.
    Tails,
}

/// An alternative is multiplied out into at most this many; then the brackets that are left get rules.
const MOST_VARIANTS: usize = 64;

pub fn expand(grammar: &Grammar, expansion: Expansion) -> Grammar {
    let written = &grammar.definition;
    let rules = grammar.rules().iter().map(|&rule| grammar.name(rule));
    let names =
        rules.chain(grammar.terminals().map(|terminal| grammar.name(terminal))).map(String::from).collect();
    let mut expander =
        Expander { written, owner: 0, count: 0, names, added: Vec::new(), lists: FxHashMap::default() };
    let mut rules = written.rules.clone();
    for (index, rule) in rules.iter_mut().enumerate() {
        (expander.owner, expander.count) = (index, 0);
        rule.alternatives = match expansion {
            Expansion::Lists => expander.multiplied(&rule.alternatives),
            Expansion::Tails => expander.with_tails(&rule.alternatives, &Alternative::default()),
        };
    }
    rules.extend(expander.added);
    Grammar::lower(Definition { rules, ..written.clone() })
}

struct Expander<'a> {
    written: &'a Definition,
    /// The rule that is being expanded, and how many rules were made for it.
    owner: usize,
    count: usize,
    names: FxHashSet<String>,
    added: Vec<Rule>,
    /// By what they repeat.
    lists: FxHashMap<Vec<(Vec<Item>, Marks)>, RuleId>,
}

fn plain(items: Vec<Item>, span: Span) -> Alternative {
    Alternative { items, marks: Marks::default(), span }
}

impl Expander<'_> {
    /// Its alternatives are set afterwards, as they may use it.
    fn add_rule(&mut self, span: Span) -> RuleId {
        self.count += 1;
        let stem = &self.written.rules[self.owner].name;
        let mut name = format!("{stem}_{}", self.count);
        while !self.names.insert(name.clone()) {
            name.insert(stem.len(), '_');
        }
        self.added.push(Rule { name, span, alternatives: Vec::new(), maker: MadeBy::Expansion });
        RuleId::new(self.written.rules.len() + self.added.len() - 1)
    }

    fn define(&mut self, rule: RuleId, alternatives: Vec<Alternative>) -> Item {
        self.added[rule.index() - self.written.rules.len()].alternatives = alternatives;
        Item::Rule(rule)
    }

    fn multiplied(&mut self, alternatives: &[Alternative]) -> Vec<Alternative> {
        let mut all = Vec::new();
        for alternative in alternatives {
            let mut variants = vec![Alternative { items: Vec::new(), ..*alternative }];
            for item in &alternative.items {
                let mut choices = self.choices(item);
                if choices.len() > 1 && variants.len() * choices.len() > MOST_VARIANTS {
                    let rule = self.add_rule(alternative.span);
                    choices = vec![plain(vec![self.define(rule, choices)], alternative.span)];
                }
                let extended =
                    variants.iter().flat_map(|front| choices.iter().map(|choice| front.then(choice)));
                variants = extended.collect();
            }
            all.extend(variants);
        }
        all
    }

    /// The sequences without brackets that an item stands for.
    fn choices(&mut self, item: &Item) -> Vec<Alternative> {
        let Item::Bracket(bracket, inner, span) = item else {
            return vec![plain(vec![item.clone()], Span::default())];
        };
        let mut choices = self.multiplied(inner);
        if matches!(bracket, Bracket::Star | Bracket::Plus) {
            choices = vec![plain(vec![self.list(choices, *span)], *span)];
        }
        if matches!(bracket, Bracket::Star | Bracket::Option) {
            choices.insert(0, plain(Vec::new(), *span));
        }
        choices
    }

    /// `L -> x | L x`
    fn list(&mut self, rounds: Vec<Alternative>, span: Span) -> Item {
        let key = rounds.iter().map(|round| (round.items.clone(), round.marks)).collect();
        if let Some(&known) = self.lists.get(&key) {
            return Item::Rule(known);
        }
        let list = self.add_rule(span);
        self.lists.insert(key, list);
        let longer = rounds.iter().map(|round| plain(vec![Item::Rule(list)], round.span).then(round));
        self.define(list, rounds.iter().cloned().chain(longer).collect())
    }

    /// Each alternative and then `rest`, with at most one new rule in it, at its end.
    fn with_tails(&mut self, alternatives: &[Alternative], rest: &Alternative) -> Vec<Alternative> {
        let mut all = Vec::new();
        for alternative in alternatives {
            let mut tail = Alternative { items: Vec::new(), ..*alternative }.then(rest);
            for item in alternative.items.iter().rev() {
                match item {
                    Item::Bracket(bracket, inner, span) => {
                        tail = plain(vec![self.tail(*bracket, inner, *span, tail)], alternative.span)
                    }
                    symbol => tail.items.insert(0, symbol.clone()),
                }
            }
            all.push(tail);
        }
        all
    }

    /// The rule for a bracket and all that comes after it.
    fn tail(&mut self, bracket: Bracket, inner: &[Alternative], span: Span, rest: Alternative) -> Item {
        let rule = self.add_rule(span);
        let just = |item: Item| plain(vec![item], span);
        let alternatives = match bracket {
            Bracket::Group => self.with_tails(inner, &rest),
            Bracket::Option => [self.with_tails(inner, &rest), vec![rest]].concat(),
            Bracket::Star => [self.with_tails(inner, &just(Item::Rule(rule))), vec![rest]].concat(),
            Bracket::Plus => {
                let more = self.add_rule(span);
                let more = self.define(more, vec![just(Item::Rule(rule)), rest]);
                self.with_tails(inner, &just(more))
            }
        };
        self.define(rule, alternatives)
    }
}
