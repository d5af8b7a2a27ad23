//! Small edits to a grammar as it was written, and the places at which they can be made.

use rustc_hash::FxHashMap;

use crate::grammar::{
    Alternative, Bracket, Definition, Grammar, Item, NonterminalId, ProductionId, RuleId, Symbol,
};
use crate::ids::id_type;
use crate::source::Span;

id_type!(SiteId);

/// A place before an item of an alternative, or at the alternative's end.
#[derive(Clone, Debug)]
pub struct Site {
    pub rule: RuleId,
    /// The way through the rule's brackets: the number of an alternative, and of the bracket in it, for each level.
    brackets: Vec<(usize, usize)>,
    alternative: usize,
    index: usize,
    /// The same place in the plain BNF. The body of `x+` has two, and this is the first.
    pub production: ProductionId,
    pub dot: usize,
    /// The BNF symbols of the item that comes next. There are none at the end.
    pub next: Vec<Symbol>,
    /// If that item is a bracket.
    pub bracket: Option<Bracket>,
    /// That of the alternative.
    pub span: Span,
}

/// What is done to the item at a site. A symbol is a terminal, or a nonterminal that has a rule of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Change {
    Delete,
    Replace(Symbol),
    Insert(Symbol),
    MakeOptional,
    /// The symbol becomes an alternative to the item.
    Allow(Symbol),
    InsertOptional(Symbol),
    /// `[x]` becomes `x`, and `{x}` becomes `x+`.
    Require,
    RemoveAlternative,
}

impl Change {
    /// The change that allows both the old form and the new one, so that the language can only grow.
    pub fn lenient(self) -> Option<Self> {
        match self {
            Self::Delete => Some(Self::MakeOptional),
            Self::Replace(symbol) => Some(Self::Allow(symbol)),
            Self::Insert(symbol) => Some(Self::InsertOptional(symbol)),
            _ => None,
        }
    }

    pub fn is_lenient(self) -> bool {
        matches!(self, Self::MakeOptional | Self::Allow(_) | Self::InsertOptional(_))
    }
}

#[derive(Clone, Debug)]
pub struct Edit {
    pub site: Site,
    pub change: Change,
}

impl Edit {
    pub fn apply(&self, grammar: &Grammar) -> Grammar {
        let (Site { rule, brackets, alternative, index, span, .. }, mut definition) =
            (&self.site, grammar.definition.clone());
        let alternatives = inside(&mut definition, *rule, brackets);
        let item = |symbol| match symbol {
            Symbol::Terminal(terminal) => Item::Terminal(terminal),
            Symbol::Nonterminal(nonterminal) => Item::Rule(grammar[nonterminal].rule),
        };
        let bracket = |kind, choices: Vec<Item>| {
            let alone = |choice| Alternative { items: vec![choice], span: *span, ..Alternative::default() };
            Item::Bracket(kind, choices.into_iter().map(alone).collect(), *span)
        };
        let (items, index) = (&mut alternatives[*alternative].items, *index);
        match self.change {
            Change::Delete => _ = items.remove(index),
            Change::Replace(symbol) => items[index] = item(symbol),
            Change::Insert(symbol) => items.insert(index, item(symbol)),
            Change::MakeOptional => items[index] = bracket(Bracket::Option, vec![items[index].clone()]),
            Change::Allow(symbol) => {
                items[index] = bracket(Bracket::Group, vec![items[index].clone(), item(symbol)])
            }
            Change::InsertOptional(symbol) => {
                items.insert(index, bracket(Bracket::Option, vec![item(symbol)]))
            }
            Change::Require => {
                if let Item::Bracket(kind, ..) = &mut items[index] {
                    *kind = if *kind == Bracket::Star { Bracket::Plus } else { Bracket::Group };
                }
            }
            Change::RemoveAlternative => _ = alternatives.remove(*alternative),
        }
        Grammar::lower(definition)
    }
}

fn inside<'a>(
    definition: &'a mut Definition,
    rule: RuleId,
    brackets: &[(usize, usize)],
) -> &'a mut Vec<Alternative> {
    let mut alternatives = &mut definition.rules[rule.index()].alternatives;
    for &(alternative, index) in brackets {
        let Item::Bracket(_, inner, _) = &mut alternatives[alternative].items[index] else {
            unreachable!("a site's path is made of brackets")
        };
        alternatives = inner;
    }
    alternatives
}

/// All sites of a grammar, found by walking through each rule beside the productions that it was turned into.
pub struct Sites<'a> {
    grammar: &'a Grammar,
    pub all: Vec<Site>,
    by_path: FxHashMap<(RuleId, Vec<(usize, usize)>), SiteId>,
    by_dot: FxHashMap<(ProductionId, usize), Vec<SiteId>>,
}

impl<'a> Sites<'a> {
    pub fn of(grammar: &'a Grammar) -> Self {
        let mut sites =
            Self { grammar, all: Vec::new(), by_path: FxHashMap::default(), by_dot: FxHashMap::default() };
        for (rule, &head) in grammar.definition.rules.iter().zip(grammar.rules()) {
            sites.add_alternatives(head, &[], &rule.alternatives);
        }
        sites
    }

    pub fn at(&self, production: ProductionId, dot: usize) -> &[SiteId] {
        self.by_dot.get(&(production, dot)).map_or(&[], Vec::as_slice)
    }

    fn add_alternatives(
        &mut self,
        lhs: NonterminalId,
        brackets: &[(usize, usize)],
        alternatives: &[Alternative],
    ) {
        for (number, production) in self.grammar.productions_of(lhs).enumerate().take(alternatives.len()) {
            self.add_items(brackets, (number, &alternatives[number]), production, 0);
        }
    }

    /// The alternative's symbols begin at `dot`. Returns where they end.
    fn add_items(
        &mut self,
        brackets: &[(usize, usize)],
        (number, alternative): (usize, &Alternative),
        production: ProductionId,
        mut dot: usize,
    ) -> usize {
        let (rhs, rule) = (&self.grammar[production].rhs, self.grammar[self.grammar[production].lhs].rule);
        for index in 0..=alternative.items.len() {
            let path = [brackets, &[(number, index)]].concat();
            let (end, bracket) = match alternative.items.get(index) {
                None => (dot, None),
                Some(Item::Terminal(_) | Item::Rule(_)) => (dot + 1, None),
                Some(Item::Bracket(bracket, inner, _)) => {
                    (self.add_bracket(&path, *bracket, inner, production, dot), Some(*bracket))
                }
            };
            let id = *self.by_path.entry((rule, path)).or_insert_with(|| {
                let (brackets, next, span) = (brackets.to_vec(), rhs[dot..end].to_vec(), alternative.span);
                self.all.push(Site {
                    rule,
                    brackets,
                    alternative: number,
                    index,
                    production,
                    dot,
                    next,
                    bracket,
                    span,
                });
                SiteId::new(self.all.len() - 1)
            });
            self.by_dot.entry((production, dot)).or_default().push(id);
            dot = end;
        }
        dot
    }

    fn add_bracket(
        &mut self,
        path: &[(usize, usize)],
        bracket: Bracket,
        inner: &[Alternative],
        production: ProductionId,
        dot: usize,
    ) -> usize {
        let grammar = self.grammar;
        let helper_at =
            |dot: usize| grammar[production].rhs[dot].nonterminal().expect("a bracket has a helper");
        match (bracket, inner) {
            (Bracket::Group, [only]) => self.add_items(path, (0, only), production, dot),
            // `x+` is `x x*`.
            (Bracket::Plus, _) => {
                let end = self.add_bracket(path, Bracket::Group, inner, production, dot);
                if inner.len() == 1 {
                    self.add_alternatives(helper_at(end), path, inner);
                }
                end + 1
            }
            _ => {
                self.add_alternatives(helper_at(dot), path, inner);
                dot + 1
            }
        }
    }
}
