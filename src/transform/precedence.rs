//! Gives an ambiguous operator rule one nonterminal for each level of precedence.
//!
//! With infix operators alone, that is the textbook's E, T and F. A loose prefix operator can still end a tight
//! operand, as in `a + not b`, and a loose postfix operator can begin one. So a [`Layer`] also says which levels may
//! stand open at its edges. Layers that come out the same are then merged, and the language stays what it was.

use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::Draft;
use super::sequences::{after, plain};
use crate::analysis::Sets;
use crate::analysis::operators::{Basis, Fixity, Operator, Operators};
use crate::grammar::{Alternative, Associativity, Bracket, Grammar, Item, Marks, Precedence, RuleId};
use crate::sort::Sort;

/// More layers than this would help nobody.
const MOST_LAYERS: usize = 2000;

/// What becomes of a loose prefix operator that would need further layers, which no LL(1) parser can tell apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    /// It gets them.
    Unambiguous,
    /// It goes among the atoms, as in a hand-written parser. The conflicts that this leaves are decided rightly.
    TopDown,
}

/// Whether some operator went among the atoms.
pub fn layer(draft: &mut Draft, aim: Aim) -> bool {
    gather_operators(draft);
    let mut has_prefix_atom = false;
    let grammar = draft.lower();
    let operators = Operators::of(&grammar, &Sets::of(&grammar));
    for rule in draft.rules() {
        let (mut found, mut atoms) = (Vec::new(), Vec::new());
        for (production, alternative) in
            grammar.productions_of(grammar.head_of(rule)).zip(draft.alternatives(rule))
        {
            match (operators.in_production(production).first(), fixity(rule, alternative)) {
                (Some(&operator), Some(fixity)) => {
                    found.push((Operator { fixity, ..operator }, alternative.clone()))
                }
                _ => atoms.push(alternative.clone()),
            }
        }
        if is_ambiguous(rule, draft.alternatives(rule)) && !atoms.is_empty() {
            let mut layering = Layering { rule, operators: found, atoms, among_atoms: Vec::new() };
            if aim == Aim::TopDown {
                layering.settle_loose_prefixes();
            }
            has_prefix_atom |= !layering.among_atoms.is_empty();
            layering.apply(draft, &grammar);
        }
    }
    has_prefix_atom
}

fn fixity(rule: RuleId, alternative: &Alternative) -> Option<Fixity> {
    let [first, .., last] = &alternative.items[..] else { return None };
    match [first, last].map(|item| *item == Item::Rule(rule)) {
        [true, true] => Some(Fixity::Infix),
        [true, false] => Some(Fixity::Postfix),
        [false, true] => Some(Fixity::Prefix),
        [false, false] => None,
    }
}

/// A rule that is both left- and right-recursive has two trees for what uses both.
fn is_ambiguous(rule: RuleId, alternatives: &[Alternative]) -> bool {
    let fixities = || alternatives.iter().filter_map(|alternative| fixity(rule, alternative));
    fixities().any(Fixity::has_left_operand) && fixities().any(Fixity::has_right_operand)
}

/// Brings the operators of a rule into it, each as an alternative: from `E -> Sum` with `Sum -> E + E`, and from `E op
/// E`.
fn gather_operators(draft: &mut Draft) {
    let grammar = draft.lower();
    let operators = Operators::of(&grammar, &Sets::of(&grammar));
    for rule in draft.rules() {
        let (mut gathered, mut substituted) = (Vec::new(), Vec::new());
        let mut pending = vec![(rule, 0)];
        while let Some((owner, index)) = pending.pop() {
            let Some(alternative) = grammar.definition.rules[owner.index()].alternatives.get(index) else {
                continue;
            };
            pending.push((owner, index + 1));
            let production = grammar.productions_of(grammar.head_of(owner)).nth(index);
            let choices = production.map_or(&[][..], |production| operators.in_production(production));
            let has_levels = choices.iter().any(|operator| operator.precedence != choices[0].precedence);
            match alternative.items[..] {
                [Item::Rule(inner)]
                    if inner != rule
                        && !substituted.contains(&inner)
                        && holds_operator(&grammar, inner, rule) =>
                {
                    substituted.push(inner);
                    pending.push((inner, 0));
                }
                _ if has_levels => gathered.extend(one_for_each_operator(&grammar, rule, alternative)),
                _ => gathered.push(alternative.clone()),
            }
        }
        if is_ambiguous(rule, &gathered) {
            draft.set(rule, gathered);
        }
    }
}

/// Whether `inner` has an alternative that is an operator on `rule`, and is not recursive by itself.
fn holds_operator(grammar: &Grammar, inner: RuleId, rule: RuleId) -> bool {
    let alternatives = &grammar.definition.rules[inner.index()].alternatives;
    alternatives.iter().any(|alternative| fixity(rule, alternative).is_some())
        && alternatives.iter().all(|alternative| fixity(inner, alternative).is_none())
}

fn one_for_each_operator(grammar: &Grammar, rule: RuleId, alternative: &Alternative) -> Vec<Alternative> {
    let at = usize::from(alternative.items[0] == Item::Rule(rule));
    let choices = match &alternative.items[at] {
        Item::Rule(choices) if *choices != rule => &grammar.definition.rules[choices.index()].alternatives,
        Item::Bracket(Bracket::Group, choices, _) => choices,
        _ => return vec![alternative.clone()],
    };
    let (front, back) = (plain(alternative.items[..at].to_vec()), after(alternative, at + 1));
    choices.iter().map(|choice| front.then(choice).then(&back)).collect()
}

/// The expressions whose outermost operator is of `level` or tighter, and that have none open at the left edge that is
/// looser than `left`, nor at the right than `right`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Layer {
    level: usize,
    left: usize,
    right: usize,
}

/// The layer of the alternatives that are no operators.
const ATOMS: Layer = Layer { level: usize::MAX, left: 0, right: 0 };

/// A layer's rule, with layers by their numbers: its operators, each with its operands, and the next tighter layer.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Shape {
    operators: Vec<(usize, [Option<usize>; 2])>,
    tighter: Option<usize>,
}

struct Layering {
    rule: RuleId,
    operators: Vec<(Operator, Alternative)>,
    atoms: Vec<Alternative>,
    /// The prefix operators that stand among the atoms, by their places in `operators`.
    among_atoms: Vec<usize>,
}

impl Layering {
    fn settle_loose_prefixes(&mut self) {
        let infixes: Vec<Operator> = self
            .operators
            .iter()
            .map(|(operator, _)| *operator)
            .filter(|operator| operator.fixity == Fixity::Infix)
            .collect();
        let Some(tightest) = infixes.iter().map(|operator| operator.precedence.level).max() else { return };
        let is_loose =
            |operator: &Operator| operator.fixity == Fixity::Prefix && operator.precedence.level <= tightest;
        if self.has_one_layer_a_level() {
            return;
        }
        // Without `%prec`, the declaration of a `-` was meant for the infix one.
        let above_all =
            self.operators.iter().map(|(operator, _)| operator.precedence.level + 1).max().unwrap_or(0);
        let postfixes = self.operators.iter().filter(|(operator, _)| {
            operator.fixity == Fixity::Postfix && operator.precedence.level > tightest
        });
        let postfixes: Vec<_> = postfixes.map(|(operator, _)| operator.production).collect();
        for (operator, alternative) in &mut self.operators {
            let is_borrowed = operator.basis == Basis::Declared && alternative.marks.prec.is_none();
            if postfixes.contains(&operator.production) {
                operator.precedence.level += above_all;
            } else if is_loose(operator)
                && is_borrowed
                && infixes.iter().any(|infix| infix.token == operator.token)
            {
                operator.precedence = Precedence { level: above_all, associativity: Associativity::Right };
                operator.basis = Basis::UsualMeaning;
            }
        }
        if !self.has_one_layer_a_level() {
            self.among_atoms =
                (0..self.operators.len()).filter(|&index| is_loose(&self.operators[index].0)).collect();
        }
        // Then a loose postfix operator is the cause, and for that there is no such way.
        if !self.has_one_layer_a_level() {
            self.among_atoms.clear();
        }
    }

    fn has_one_layer_a_level(&self) -> bool {
        let Some((layers, shapes)) = self.explore() else { return false };
        let classes: FxHashSet<usize> = merge_equal(&shapes).into_iter().collect();
        classes.len() == layers.iter().map(|layer| layer.level).collect::<FxHashSet<_>>().len()
    }

    fn apply(mut self, draft: &mut Draft, grammar: &Grammar) {
        let (itself, name) = (Item::Rule(self.rule), draft.name(self.rule).to_owned());
        // `S -> S S | x | ε` is a list, in which an empty item would make a cycle.
        let is_plain_list = matches!(&self.operators[..], [(_, only)] if only.items.len() == 2 && only.items[0] == only.items[1]);
        if is_plain_list && self.atoms.iter().any(|atom| atom.items.is_empty()) {
            let rounds = self.atoms.iter().filter(|atom| !atom.items.is_empty());
            let rounds = rounds.map(|atom| atom.then(&plain(vec![itself.clone()])));
            draft.set(self.rule, rounds.chain([plain(Vec::new())]).collect());
            return draft
                .record(format!("{name}: made a list of its items, because `{name} {name}` is ambiguous."));
        }
        let Some((layers, shapes)) = self.explore() else { return };
        let classes = merge_equal(&shapes);
        let mut order: Vec<usize> = (0..layers.len()).filter(|&number| classes[number] == number).collect();
        order[1..].order_by_key(|&number| layers[number].level);
        let mut rules = vec![self.rule; layers.len()];
        order[1..].iter().for_each(|&number| rules[number] = draft.add_numbered(self.rule));
        let rule_of = |number: usize| Item::Rule(rules[classes[number]]);
        for number in order {
            let Shape { operators, tighter } = &shapes[number];
            let mut alternatives = Vec::new();
            for &(operator, [left, right]) in operators {
                let Alternative { mut items, marks, span } = self.operators[operator].1.clone();
                let last = items.len() - 1;
                for (at, operand) in [(0, left), (last, right)] {
                    items[at] = operand.map_or(items[at].clone(), rule_of);
                }
                alternatives.push(Alternative { items, marks: Marks { prec: None, ..marks }, span });
            }
            match tighter {
                Some(tighter) => alternatives.push(plain(vec![rule_of(*tighter)])),
                None => alternatives.append(&mut self.atoms),
            }
            draft.set(rules[number], alternatives);
        }
        self.report(draft, grammar, &name);
    }

    fn allows(&self, layer: Layer, index: usize) -> bool {
        let Operator { fixity, precedence: Precedence { level, .. }, .. } = self.operators[index].0;
        !self.among_atoms.contains(&index)
            && (!fixity.has_left_operand() || level >= layer.left)
            && (!fixity.has_right_operand() || level >= layer.right)
    }

    /// The same expressions, at the first level that has an operator for them.
    fn settled(&self, layer: Layer) -> Layer {
        let allowed = (0..self.operators.len()).filter(|&index| self.allows(layer, index));
        let levels = allowed.map(|index| self.operators[index].0.precedence.level);
        levels.filter(|&level| level >= layer.level).min().map_or(ATOMS, |level| Layer { level, ..layer })
    }

    /// All layers that the whole rule leads to; that is the first.
    fn explore(&self) -> Option<(Vec<Layer>, Vec<Shape>)> {
        let mut layers = vec![self.settled(Layer { level: 0, left: 0, right: 0 })];
        let (mut numbers, mut shapes) = (FxHashMap::from_iter([(layers[0], 0)]), Vec::new());
        while let Some(&layer) = layers.get(shapes.len()) {
            let mut number = |inner: Layer| {
                *numbers.entry(self.settled(inner)).or_insert_with_key(|&new| {
                    layers.push(new);
                    layers.len() - 1
                })
            };
            let mut shape = Shape::default();
            for (index, &(operator, _)) in self.operators.iter().enumerate() {
                let is_here = if layer == ATOMS {
                    self.among_atoms.contains(&index)
                } else {
                    operator.precedence.level == layer.level && self.allows(layer, index)
                };
                if is_here {
                    let left = Layer { level: 0, right: operator.least_on_left(), ..layer };
                    let right = Layer { level: 0, left: operator.least_on_right(), ..layer };
                    let left = operator.fixity.has_left_operand().then(|| number(left));
                    shape
                        .operators
                        .push((index, [left, operator.fixity.has_right_operand().then(|| number(right))]));
                }
            }
            if layer != ATOMS {
                shape.tighter = Some(number(Layer { level: layer.level + 1, ..layer }));
            }
            shapes.push(shape);
            if layers.len() > MOST_LAYERS {
                return None;
            }
        }
        Some((layers, shapes))
    }

    /// Says what was chosen, a line for each level.
    fn report(&mut self, draft: &mut Draft, grammar: &Grammar, name: &str) {
        draft.record(format!(
            "{name}: made levels of precedence, because its operators were ambiguous. From lowest to highest:"
        ));
        self.operators.order_by_key(|(operator, _)| operator.precedence.level);
        for level in self.operators.chunk_by(|a, b| a.0.precedence == b.0.precedence) {
            let spell = |(operator, _): &(Operator, Alternative)| match (operator.fixity, operator.token) {
                (_, None) => format!("`{name} {name}`"),
                (Fixity::Infix, Some(operator)) => format!("`{}`", grammar.name(operator)),
                (Fixity::Prefix, Some(operator)) => format!("prefix `{}`", grammar.name(operator)),
                (Fixity::Postfix, Some(operator)) => format!("postfix `{}`", grammar.name(operator)),
            };
            let mut choices: Vec<String> = level.iter().map(spell).collect();
            choices.dedup();
            let grouping = match level[0].0.precedence.associativity {
                _ if level.iter().all(|(operator, _)| operator.fixity != Fixity::Infix) => "",
                Associativity::Left => ", left-associative",
                Associativity::Right | Associativity::Unspecified => ", right-associative",
                Associativity::Nonassoc => ", non-associative",
            };
            let basis = match level.iter().map(|(operator, _)| operator.basis).max() {
                Some(Basis::Declared) | None => "as declared",
                Some(Basis::UsualMeaning) => "as is usual",
                Some(Basis::RuleOrder) => "by rule order",
            };
            draft.record(format!("  {}{grouping}, {basis}", choices.join(", ")));
        }
        if !self.among_atoms.is_empty() {
            draft.record("  A prefix operator of low precedence can end any operand, so it is in the last level. It takes the longest operand,".into());
            draft.record("  which is right, but leaves conflicts; `fix --only precedence` gives an unambiguous grammar.".into());
        }
        if self.operators.iter().any(|(operator, _)| operator.basis != Basis::Declared) {
            draft.record(
                "  To choose otherwise, declare the operators with %left and %right, lowest precedence first.".into(),
            );
        }
    }
}

/// For each layer, the first that has the same rule, as one minimises an automaton.
fn merge_equal(shapes: &[Shape]) -> Vec<usize> {
    let mut classes = vec![0; shapes.len()];
    loop {
        let mut firsts = FxHashMap::default();
        let class = |layer: Option<usize>| layer.map(|number| classes[number]);
        let finer = shapes.iter().enumerate().map(|(number, shape)| {
            let operators =
                shape.operators.iter().map(|&(operator, operands)| (operator, operands.map(class)));
            *firsts
                .entry(Shape { operators: operators.collect(), tighter: class(shape.tighter) })
                .or_insert(number)
        });
        let finer: Vec<usize> = finer.collect();
        if finer == classes {
            return classes;
        }
        classes = finer;
    }
}
