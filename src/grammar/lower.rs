//! EBNF to BNF: each bracket becomes a helper nonterminal named after its rule.

use rustc_hash::FxHashSet;

use super::yacc::Numbering;
use super::{
    Alternative, Bracket, Definition, Grammar, Helper, Item, Marks, Nonterminal, NonterminalId, Production,
    ProductionId, RuleId, Symbol, Terminal, TerminalId, TerminalKind,
};
use crate::sort::Sort;
use crate::source::Span;

impl Grammar {
    pub fn lower(definition: Definition) -> Self {
        let (mut count, mut rule_heads) = (0, Vec::new());
        for rule in &definition.rules {
            rule_heads.push(NonterminalId::new(count));
            count += 1 + helpers_in(&rule.alternatives);
        }
        let rule_names = definition.rules.iter().map(|rule| rule.name.as_str());
        let mut lowering = Lowering {
            rule_heads: &rule_heads,
            written_names: rule_names.chain(definition.terminals.iter().map(|t| t.name.as_str())).collect(),
            helper_names: FxHashSet::default(),
            nonterminals: Vec::with_capacity(count),
            productions: Vec::new(),
        };
        for (index, rule) in definition.rules.iter().enumerate() {
            let owner = rule_heads[index];
            let (name, span, id) = (rule.name.clone(), rule.span, RuleId::new(index));
            let head = Nonterminal { name, span, owner, rule: id, helper: None, productions: 0..0 };
            lowering.nonterminals.push(head);
            for alternative in &rule.alternatives {
                let rhs = lowering.sequence(owner, &alternative.items);
                lowering.add(owner, rhs, alternative.marks, alternative.span);
            }
        }
        let Lowering { mut nonterminals, mut productions, .. } = lowering;
        productions.order_by_key(|production| production.lhs);
        for (index, production) in productions.iter().enumerate() {
            let range = &mut nonterminals[production.lhs.index()].productions;
            *range = if range.end == 0 { index } else { range.start }..index + 1;
        }
        let mut terminals = definition.terminals.clone();
        let error = terminals.iter().position(|terminal| matches!(terminal.kind, TerminalKind::Error));
        let (name, kind) = ("$".into(), TerminalKind::End);
        terminals.push(Terminal { name, kind, quoted: false, also: Vec::new(), precedence: None });
        let mut grammar = Self {
            start: rule_heads[definition.start.index()],
            goal: None,
            sync_tokens: super::TerminalSet::default(),
            error: error.map(TerminalId::new),
            definition,
            terminals,
            nonterminals,
            productions,
            numbers: Vec::new(),
            rule_heads,
        };
        grammar.sync_tokens = grammar.set_of(grammar.definition.sync_tokens.iter().copied());
        grammar.goal = grammar.find_goal();
        grammar.numbers = grammar.find_numbers();
        grammar
    }

    fn find_numbers(&self) -> Vec<usize> {
        let mut order: Vec<ProductionId> = self.productions().filter(|&id| Some(id) != self.goal).collect();
        if self.numbering() == Numbering::Bison {
            let is_reached = self.reached();
            order.order_by_key(|&id| (!is_reached[self[id].lhs.index()], self.seniority(id)));
        }
        let mut numbers = vec![0; self.productions.len()];
        order.into_iter().zip(1..).for_each(|(id, number)| numbers[id.index()] = number);
        numbers
    }

    /// For each nonterminal, whether the start symbol leads to it.
    pub fn reached(&self) -> Vec<bool> {
        let (mut is_reached, mut pending) = (vec![false; self.nonterminals.len()], vec![self.start]);
        while let Some(nonterminal) = pending.pop() {
            if !std::mem::replace(&mut is_reached[nonterminal.index()], true) {
                let symbols = self.productions_of(nonterminal).flat_map(|id| &self[id].rhs);
                pending.extend(symbols.filter_map(|symbol| symbol.nonterminal()));
            }
        }
        is_reached
    }

    /// A start rule `A -> B` is the S' → S of an augmented grammar only if its name has a prime, or it ends with `$`.
    fn find_goal(&self) -> Option<ProductionId> {
        // Bison adds its own in any case.
        let mut productions = self.productions_of(self.start).filter(|_| self.definition.yacc.is_none());
        let (only, None) = (productions.next()?, productions.next()) else { return None };
        let [Symbol::Nonterminal(inner)] = self[only].rhs[..] else { return None };
        let is_meant = self.name(self.start).ends_with('\'') || self.definition.end_marker.is_some();
        let is_used =
            || self.productions.iter().any(|production| production.rhs.contains(&self.start.into()));
        (is_meant && self[inner].helper.is_none() && !is_used()).then_some(only)
    }
}

/// How many helpers `Lowering::sequence` makes for these alternatives.
fn helpers_in(alternatives: &[Alternative]) -> usize {
    let of_item = |item: &Item| match item {
        Item::Bracket(bracket, inner, _) => {
            let is_choice = usize::from(inner.len() > 1);
            let outer = match bracket {
                Bracket::Group => is_choice,
                Bracket::Plus => is_choice + 1,
                Bracket::Option | Bracket::Star => 1,
            };
            outer + helpers_in(inner)
        }
        _ => 0,
    };
    alternatives.iter().flat_map(|alternative| &alternative.items).map(of_item).sum()
}

struct Lowering<'a> {
    rule_heads: &'a [NonterminalId],
    written_names: FxHashSet<&'a str>,
    helper_names: FxHashSet<String>,
    nonterminals: Vec<Nonterminal>,
    productions: Vec<Production>,
}

impl Lowering<'_> {
    fn add(&mut self, lhs: NonterminalId, rhs: Vec<Symbol>, marks: Marks, span: Span) {
        self.productions.push(Production { lhs, rhs, marks, span });
    }

    fn sequence(&mut self, owner: NonterminalId, items: &[Item]) -> Vec<Symbol> {
        let mut symbols = Vec::with_capacity(items.len());
        for item in items {
            match item {
                Item::Terminal(terminal) => symbols.push((*terminal).into()),
                Item::Rule(rule) => symbols.push(self.rule_heads[rule.index()].into()),
                Item::Bracket(bracket, inner, span) => {
                    symbols.extend(self.bracket(owner, *bracket, inner, *span))
                }
            }
        }
        symbols
    }

    fn bracket(
        &mut self,
        owner: NonterminalId,
        bracket: Bracket,
        inner: &[Alternative],
        span: Span,
    ) -> Vec<Symbol> {
        if let (Bracket::Group, [only]) = (bracket, inner) {
            return self.sequence(owner, &only.items);
        }
        if bracket == Bracket::Plus {
            // `x+` is `x x*`, and both copies share the helpers inside x.
            let mut symbols = self.bracket(owner, Bracket::Group, inner, span);
            let more = self.helper(owner, bracket, span);
            symbols.push(more.into());
            let marks = if let [only] = inner { only.marks } else { Marks::default() };
            self.add(more, symbols.clone(), marks, span);
            self.add(more, Vec::new(), Marks::default(), span);
            return symbols;
        }
        let helper = self.helper(owner, bracket, span);
        for alternative in inner {
            let mut rhs = self.sequence(owner, &alternative.items);
            if bracket == Bracket::Star {
                rhs.push(Symbol::from(helper));
            }
            self.add(helper, rhs, alternative.marks, alternative.span);
        }
        if bracket != Bracket::Group {
            self.add(helper, Vec::new(), Marks::default(), span);
        }
        vec![helper.into()]
    }

    fn helper(&mut self, owner: NonterminalId, bracket: Bracket, span: Span) -> NonterminalId {
        let id = NonterminalId::new(self.nonterminals.len());
        let number = id.index() - owner.index();
        let Nonterminal { name: stem, rule, .. } = &self.nonterminals[owner.index()];
        let mut name = format!("{stem}_{number}");
        while self.written_names.contains(name.as_str()) || !self.helper_names.insert(name.clone()) {
            name.insert(stem.len(), '_');
        }
        let (rule, helper) = (*rule, Some(Helper { bracket, number }));
        self.nonterminals.push(Nonterminal { name, span, owner, rule, helper, productions: 0..0 });
        id
    }
}
