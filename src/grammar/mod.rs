//! Symbols and productions. A [`Definition`] is what was written; a [`Grammar`] is its plain BNF.

pub mod automaton;
mod classes;
mod definition;
pub mod expansion;
pub mod formula;
mod lower;
pub mod routine;
pub mod scan;
pub mod semantics;
pub mod spelling;
mod terminal_set;
pub mod yacc;

use std::ops::{Index, Range};

pub use classes::{CLASSES, Class, name_of_punctuation, name_parts, punctuation_named};
pub use definition::{
    Alternative, Associativity, Bracket, Definition, Item, MadeBy, Marks, Pattern, Precedence, Rule, RuleId,
    Terminal, TerminalKind,
};
pub use terminal_set::TerminalSet;

use crate::ids::id_type;
use crate::sort::Sort;
use crate::source::Span;

id_type!(TerminalId);
id_type!(NonterminalId);
id_type!(ProductionId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    Terminal(TerminalId),
    Nonterminal(NonterminalId),
}

impl Symbol {
    pub fn terminal(self) -> Option<TerminalId> {
        match self {
            Self::Terminal(terminal) => Some(terminal),
            Self::Nonterminal(_) => None,
        }
    }

    pub fn nonterminal(self) -> Option<NonterminalId> {
        match self {
            Self::Nonterminal(nonterminal) => Some(nonterminal),
            Self::Terminal(_) => None,
        }
    }
}

impl From<TerminalId> for Symbol {
    fn from(terminal: TerminalId) -> Self {
        Self::Terminal(terminal)
    }
}

impl From<NonterminalId> for Symbol {
    fn from(nonterminal: NonterminalId) -> Self {
        Self::Nonterminal(nonterminal)
    }
}

#[derive(Clone, Debug)]
pub struct Nonterminal {
    pub name: String,
    /// The rule's name in the source, or the bracket that a helper stands for.
    pub span: Span,
    /// The nonterminal of the rule that holds it: itself, unless it is a helper.
    pub owner: NonterminalId,
    pub rule: RuleId,
    pub helper: Option<Helper>,
    productions: Range<usize>,
}

/// A nonterminal made for an EBNF bracket. Unless that is a group, its last production is ε.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Helper {
    pub bracket: Bracket,
    /// It is the n-th helper of its rule, from 1.
    pub number: usize,
}

impl Nonterminal {
    pub fn repeats(&self) -> bool {
        self.helper.is_some_and(|helper| matches!(helper.bracket, Bracket::Star | Bracket::Plus))
    }
}

#[derive(Clone, Debug)]
pub struct Production {
    pub lhs: NonterminalId,
    pub rhs: Vec<Symbol>,
    pub marks: Marks,
    pub span: Span,
}

impl Production {
    pub fn last_terminal(&self) -> Option<TerminalId> {
        self.rhs.iter().rev().find_map(|symbol| symbol.terminal())
    }
}

/// Each rule's nonterminal is followed by its helpers, and productions are in that order too.
#[derive(Clone, Debug)]
pub struct Grammar {
    pub definition: Definition,
    pub start: NonterminalId,
    /// yacc's `error`, if a production uses it.
    pub error: Option<TerminalId>,
    /// The production S' → S, if the author has added it already.
    pub goal: Option<ProductionId>,
    /// Those that `%sync` names, for panic mode.
    pub sync_tokens: TerminalSet,
    terminals: Vec<Terminal>,
    nonterminals: Vec<Nonterminal>,
    productions: Vec<Production>,
    numbers: Vec<usize>,
    rule_heads: Vec<NonterminalId>,
}

impl Grammar {
    /// The end of input, `$`: the last terminal.
    pub fn end(&self) -> TerminalId {
        TerminalId::new(self.terminals.len() - 1)
    }

    /// What the scanner calls text that nothing matches. It has a column in the tables, but is in no set.
    pub fn unknown(&self) -> TerminalId {
        TerminalId::new(self.terminals.len())
    }

    /// `$` included.
    pub fn terminals(&self) -> impl ExactSizeIterator<Item = TerminalId> + Clone + use<> {
        (0..self.terminals.len()).map(TerminalId::new)
    }

    /// The terminals that an input can hold: not `$`, and not `error`.
    pub fn input_terminals(&self) -> impl Iterator<Item = TerminalId> + Clone + use<> {
        let (end, error) = (self.end(), self.error);
        self.terminals().filter(move |&terminal| terminal != end && Some(terminal) != error)
    }

    pub fn nonterminals(&self) -> impl ExactSizeIterator<Item = NonterminalId> + Clone + use<> {
        (0..self.nonterminals.len()).map(NonterminalId::new)
    }

    pub fn productions(&self) -> impl ExactSizeIterator<Item = ProductionId> + Clone + use<> {
        (0..self.productions.len()).map(ProductionId::new)
    }

    pub fn productions_of(
        &self,
        nonterminal: NonterminalId,
    ) -> impl ExactSizeIterator<Item = ProductionId> + DoubleEndedIterator + Clone + use<> {
        self[nonterminal].productions.clone().map(ProductionId::new)
    }

    /// The nonterminals that are not helpers, by [`RuleId`].
    pub fn rules(&self) -> &[NonterminalId] {
        &self.rule_heads
    }

    /// The written rule that a production belongs to: its left side, or the rule that holds that helper.
    pub fn rule_of(&self, production: ProductionId) -> NonterminalId {
        self[self[production].lhs].owner
    }

    pub fn head_of(&self, rule: RuleId) -> NonterminalId {
        self.rule_heads[rule.index()]
    }

    pub fn has_helpers(&self) -> bool {
        self.nonterminals.len() > self.rule_heads.len()
    }

    pub fn is_helper(&self, symbol: Symbol) -> bool {
        symbol.nonterminal().is_some_and(|nonterminal| self[nonterminal].helper.is_some())
    }

    pub fn maker(&self, nonterminal: NonterminalId) -> MadeBy {
        self.definition.rules[self[nonterminal].rule.index()].maker
    }

    /// Whether a tree shows its children in its place.
    pub fn is_hidden(&self, symbol: Symbol) -> bool {
        self.is_helper(symbol)
            || symbol.nonterminal().is_some_and(|nonterminal| self.maker(nonterminal) == MadeBy::Expansion)
    }

    /// The symbol that an LR parser reduces the whole input to: the S of S' → S.
    pub fn lr_start(&self) -> Symbol {
        self.goal.map_or(self.start.into(), |goal| self[goal].rhs[0])
    }

    /// The right side of S' → S, and `$` after it.
    pub fn lr_goal(&self) -> [Symbol; 2] {
        [self.lr_start(), self.end().into()]
    }

    /// As LR tables number it: from 1, and S' → S has 0.
    pub fn number(&self, production: ProductionId) -> usize {
        self.numbers[production.index()]
    }

    /// The productions in the order of their numbers.
    pub fn numbered(&self) -> Vec<ProductionId> {
        let mut productions: Vec<_> = self.productions().collect();
        productions.order_by_key(|&id| self.number(id));
        productions
    }

    /// In a reduce/reduce conflict, the lower of these wins. yacc goes by the order in the text, even if a rule is in parts.
    pub fn seniority(&self, production: ProductionId) -> (u32, ProductionId) {
        (if self.definition.yacc.is_some() { self[production].span.end } else { 0 }, production)
    }

    pub fn numbering(&self) -> yacc::Numbering {
        self.definition.yacc.as_ref().map(|yacc| yacc.numbering).unwrap_or_default()
    }

    pub fn action(&self, production: ProductionId) -> Option<&yacc::SemanticAction> {
        let actions = &self.definition.yacc.as_ref()?.actions;
        let span = self[production].span;
        let found = actions.binary_search_by_key(&span, |action| action.alternative).ok();
        found.filter(|_| self.maker(self[production].lhs) == MadeBy::Author).map(|index| &actions[index])
    }

    /// The symbols that the author wrote, without the recursive use of the helper that ends a repetition.
    pub fn written_rhs(&self, production: ProductionId) -> &[Symbol] {
        let Production { lhs, rhs, .. } = &self[production];
        if self[*lhs].repeats() { &rhs[..rhs.len().saturating_sub(1)] } else { rhs }
    }

    /// `x+` is lowered to `x` and a helper. For such a helper, this is how many symbols before it are that `x`.
    pub fn first_round_length(&self, symbol: Symbol) -> usize {
        let is_plus = |helper: Helper| helper.bracket == Bracket::Plus;
        let plus = symbol.nonterminal().filter(|&nonterminal| self[nonterminal].helper.is_some_and(is_plus));
        plus.and_then(|plus| self.productions_of(plus).next()).map_or(0, |id| self.written_rhs(id).len())
    }

    pub fn name(&self, symbol: impl Into<Symbol>) -> &str {
        match symbol.into() {
            Symbol::Terminal(terminal) => {
                self.terminals.get(terminal.index()).map_or("?", |known| &known.name)
            }
            Symbol::Nonterminal(nonterminal) => &self[nonterminal].name,
        }
    }

    pub fn terminal_named(&self, name: &str) -> Option<TerminalId> {
        let unquoted = ['"', '\''].iter().find_map(|&quote| name.strip_prefix(quote)?.strip_suffix(quote));
        self.terminals().find(|&terminal| self[terminal].name == name).or_else(|| {
            self.terminals().find(|&terminal| self[terminal].literal() == unquoted.or(Some(name)))
        })
    }

    pub fn nonterminal_named(&self, name: &str) -> Option<NonterminalId> {
        let bare = name.strip_prefix('<').and_then(|name| name.strip_suffix('>')).unwrap_or(name);
        self.nonterminals().find(|&nonterminal| self[nonterminal].name == bare)
    }

    pub fn routines(&self) -> impl ExactSizeIterator<Item = routine::RoutineId> + Clone + use<> {
        (0..self.definition.routines.len()).map(routine::RoutineId::new)
    }

    pub fn empty_set(&self) -> TerminalSet {
        TerminalSet::with_room_for(self.terminals.len())
    }

    pub fn set_of(&self, terminals: impl IntoIterator<Item = TerminalId>) -> TerminalSet {
        let mut set = self.empty_set();
        set.extend(terminals);
        set
    }
}

impl Index<TerminalId> for Grammar {
    type Output = Terminal;
    fn index(&self, terminal: TerminalId) -> &Terminal {
        &self.terminals[terminal.index()]
    }
}

impl Index<NonterminalId> for Grammar {
    type Output = Nonterminal;
    fn index(&self, nonterminal: NonterminalId) -> &Nonterminal {
        &self.nonterminals[nonterminal.index()]
    }
}

impl Index<ProductionId> for Grammar {
    type Output = Production;
    fn index(&self, production: ProductionId) -> &Production {
        &self.productions[production.index()]
    }
}

impl Index<routine::RoutineId> for Grammar {
    type Output = routine::Routine;
    fn index(&self, routine: routine::RoutineId) -> &routine::Routine {
        &self.definition.routines[routine.index()]
    }
}
