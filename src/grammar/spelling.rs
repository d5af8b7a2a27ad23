//! Puts a lowered rule's brackets back, so that it can be shown as written with any production highlighted.

use super::{Bracket, Grammar, Marks, NonterminalId, ProductionId, Symbol};

/// One symbol, bracket or operator of a rule's right side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Atom {
    Symbol(Symbol),
    Epsilon,
    Bar,
    Open(&'static str),
    /// The closing character of a helper's bracket.
    Close(&'static str),
    /// A `*`, `+` or `?`, which is glued to what it follows.
    Postfix(&'static str),
    /// The `)` before a postfix operator.
    CloseGroup,
    Marks(Marks),
}

/// The atoms of a production, and the stretch of them that each production inside it covers.
#[derive(Default)]
pub struct Spelling {
    pub atoms: Vec<Atom>,
    extents: Vec<(ProductionId, std::ops::Range<usize>)>,
}

impl Spelling {
    pub fn of_production(grammar: &Grammar, production: ProductionId) -> Self {
        let mut spelling = Self::default();
        spelling.production(grammar, production);
        spelling
    }

    /// The bracket that a helper stands for.
    pub fn of_helper(grammar: &Grammar, helper: NonterminalId) -> Self {
        let mut spelling = Self::default();
        spelling.symbol(grammar, helper.into());
        spelling
    }

    /// The atoms that stand for `production`. For the ε of an option or repetition, that is the whole bracket.
    pub fn extent(&self, production: ProductionId) -> Option<std::ops::Range<usize>> {
        self.extents.iter().find(|(candidate, _)| *candidate == production).map(|(_, range)| range.clone())
    }

    /// The productions that begin at an atom, the outermost first.
    pub fn starting_at(&self, atom: usize) -> impl Iterator<Item = ProductionId> {
        self.extents.iter().rev().filter(move |(_, range)| range.start == atom).map(|(id, _)| *id)
    }

    fn production(&mut self, grammar: &Grammar, production: ProductionId) {
        let from = self.atoms.len();
        let symbols = without_first_rounds(grammar, grammar.written_rhs(production));
        symbols.iter().for_each(|&symbol| self.symbol(grammar, symbol));
        if symbols.is_empty() {
            self.atoms.push(Atom::Epsilon);
        }
        if grammar[production].marks != Marks::default() {
            self.atoms.push(Atom::Marks(grammar[production].marks));
        }
        self.extents.push((production, from..self.atoms.len()));
    }

    fn symbol(&mut self, grammar: &Grammar, symbol: Symbol) {
        let bracket_of = |symbol: Symbol| Some(grammar[symbol.nonterminal()?].helper?.bracket);
        let (Some(helper), Some(bracket)) = (symbol.nonterminal(), bracket_of(symbol)) else {
            return self.atoms.push(Atom::Symbol(symbol));
        };
        let from = self.atoms.len();
        let mut choices = grammar.productions_of(helper);
        let exit = if bracket == Bracket::Group { None } else { choices.next_back() };
        let is_single = |id: ProductionId| match *grammar.written_rhs(id) {
            [only] => {
                grammar[id].marks == Marks::default()
                    && matches!(bracket_of(only), None | Some(Bracket::Group))
            }
            _ => false,
        };
        let is_one_symbol = choices.len() == 1 && choices.clone().all(is_single);
        let (open, close) = match (bracket, grammar.definition.postfix) {
            (Bracket::Group, _) => (Some("("), Atom::Close(")")),
            (Bracket::Option, false) => (Some("["), Atom::Close("]")),
            (Bracket::Star, false) => (Some("{"), Atom::Close("}")),
            (Bracket::Option, true) => (None, Atom::Postfix("?")),
            (Bracket::Star, true) => (None, Atom::Postfix("*")),
            (Bracket::Plus, _) => (None, Atom::Postfix("+")),
        };
        let grouped = open.is_none() && !is_one_symbol;
        self.atoms.extend(open.or(grouped.then_some("(")).map(Atom::Open));
        for (index, choice) in choices.enumerate() {
            if index > 0 {
                self.atoms.push(Atom::Bar);
            }
            self.production(grammar, choice);
        }
        if grouped {
            self.atoms.push(Atom::CloseGroup);
        }
        self.atoms.push(close);
        self.extents.extend(exit.map(|exit| (exit, from..self.atoms.len())));
    }
}

/// `x+` is lowered to `x` and a helper; here the helper alone stands for both.
fn without_first_rounds(grammar: &Grammar, mut symbols: &[Symbol]) -> Vec<Symbol> {
    let mut kept = Vec::new();
    while let Some((&last, before)) = symbols.split_last() {
        kept.push(last);
        symbols = &before[..before.len() - grammar.first_round_length(last)];
    }
    kept.reverse();
    kept
}
