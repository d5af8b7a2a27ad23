//! Leo's shortcut (1991). The end of a right-recursive list completes one item for each element, one after the other. The
//! shortcut goes straight to the outermost, and the others are put back only if a tree needs them.
//!
//! It also applies if nullable symbols follow the recursion, as long as the next token cannot begin them.

use rustc_hash::FxHashMap;

use super::{Call, Chart, Item, Next, PackedNode, TooMuchWork};
use crate::analysis::earley::arena::Id;
use crate::analysis::earley::rules::DotId;
use crate::grammar::{NonterminalId, ProductionId, Symbol};

/// The items for whole nonterminals that derive ε, at the place that is being unfolded.
type Empties = FxHashMap<NonterminalId, Id<Item>>;

impl Chart<'_> {
    /// The item that alone waits for a call, if the call is the right-recursive end of it.
    #[inline]
    fn sole_caller(&self, call: Id<Call>) -> Option<Id<Item>> {
        let id = self.calls[call].waiting?;
        let Item { dot, earlier, .. } = self.items[id];
        (earlier.is_none() && call != self.root && self.tables.rules.dot(dot).is_before_right_recursion)
            .then_some(id)
    }

    /// Follows sole callers outwards, and remembers the end for each call on the way.
    #[inline]
    pub(super) fn outermost(&mut self, innermost: Id<Call>, next: Next) -> Option<Id<Item>> {
        self.sole_caller(innermost)?;
        if let Some(tails) = self.tables.rules.after_recursion(self.calls[innermost].nonterminal)
            && !matches!(next, Next::OneOf(readings) if !readings.iter().any(|&token| tails.contains(token)))
        {
            return None;
        }
        let (mut call, mut outermost) = (innermost, None);
        while let Some(caller) = self.sole_caller(call) {
            if let Some(known) = self.calls[call].outermost {
                outermost = Some(known);
                break;
            }
            (call, outermost) = (self.items[caller].call, Some(caller));
        }
        call = innermost;
        while let Some(caller) = self.sole_caller(call)
            && self.calls[call].outermost.is_none()
        {
            self.calls[call].outermost = outermost;
            call = self.items[caller].call;
        }
        outermost
    }

    /// Puts back the completions that Leo's shortcut has left out below an item.
    pub fn unfold(&mut self, item: Id<Item>) -> Result<(), TooMuchWork> {
        let is_shortcut = |node: PackedNode| {
            let caller = node.child.and_then(|child| self.sole_caller(self.items[child].call));
            caller.is_some() && caller != node.before
        };
        if self.items[item].dot == DotId::WHOLE || !self.packed_nodes_of(item).any(is_shortcut) {
            return Ok(());
        }
        let packed_nodes: Vec<PackedNode> = self.packed_nodes_of(item).collect();
        let children = packed_nodes.iter().filter_map(|packed_node| packed_node.child);
        let mut wholes: FxHashMap<usize, Id<Item>> =
            children.map(|child| (self.items[child].call.index(), child)).collect();
        (self.items[item].packed_node, self.position) = (None, self.items[item].end);
        let mut empties = Empties::default();
        for packed_node in packed_nodes {
            let mut inner = packed_node.child;
            while let Some(child) = inner {
                self.allowance = self.allowance.checked_sub(1).ok_or(TooMuchWork)?;
                inner = match self.sole_caller(self.items[child].call) {
                    Some(caller) if Some(caller) != packed_node.before => {
                        let last = self.pass_rest(caller, child, &mut empties);
                        self.complete_late(last, &mut wholes)
                    }
                    _ => {
                        self.link(item, packed_node.before, Some(child));
                        None
                    }
                };
            }
        }
        Ok(())
    }

    /// Completes a sole caller. Gives its whole nonterminal, unless that is among `wholes` already.
    fn complete_late(
        &mut self,
        (dot, caller, child): (DotId, Id<Item>, Id<Item>),
        wholes: &mut FxHashMap<usize, Id<Item>>,
    ) -> Option<Id<Item>> {
        let call = self.items[caller].call;
        let Some(&whole) = wholes.get(&call.index()) else {
            let complete = self.add_item(dot, call, Some(caller), Some(child));
            let whole = self.add_item(DotId::WHOLE, call, None, Some(complete));
            wholes.insert(call.index(), whole);
            return Some(whole);
        };
        let known = self
            .packed_nodes_of(whole)
            .filter_map(|packed_node| packed_node.child)
            .find(|&child| self.items[child].dot == dot);
        match known {
            Some(complete) => self.link(complete, Some(caller), Some(child)),
            None => {
                let complete = self.add_item(dot, call, Some(caller), Some(child));
                self.link(whole, None, Some(complete));
            }
        }
        None
    }

    /// Moves a dot over the nullable rest of its production. Gives the last dot, and the two parts of its derivation.
    fn pass_rest(
        &mut self,
        mut before: Id<Item>,
        mut child: Id<Item>,
        empties: &mut Empties,
    ) -> (DotId, Id<Item>, Id<Item>) {
        loop {
            let (dot, call) = (self.items[before].dot.advanced(), self.items[before].call);
            let Some(Symbol::Nonterminal(next)) = self.tables.rules.dot(dot).next else {
                return (dot, before, child);
            };
            before = self.add_item(dot, call, Some(before), Some(child));
            child = self.empty(next, empties);
        }
    }

    /// A nullable nonterminal with all its derivations of ε. The shortcut is not used in a grammar with a cycle, so this ends.
    fn empty(&mut self, wanted: NonterminalId, empties: &mut Empties) -> Id<Item> {
        let super::Tables { grammar, table, rules, .. } = self.tables;
        let mut pending = vec![wanted];
        while let Some(&nonterminal) = pending.last() {
            let productions = grammar.productions_of(nonterminal).filter(|&id| table.is_nullable(id));
            let parts = |id: ProductionId| grammar[id].rhs.iter().filter_map(|symbol| symbol.nonterminal());
            if let Some(missing) =
                productions.clone().flat_map(parts).find(|part| !empties.contains_key(part))
            {
                pending.push(missing);
                continue;
            }
            pending.pop();
            if empties.contains_key(&nonterminal) {
                continue;
            }
            let call = self.calls.add(Call::new(nonterminal, self.position, None));
            let underived = |dot, end| Item { dot, call, end, packed_node: None, earlier: None };
            let whole = self.items.add(underived(DotId::WHOLE, self.position));
            for production in productions {
                let mut item = self.items.add(underived(rules.dot_in(production, 0), self.position));
                for part in parts(production) {
                    item = self.add_item(
                        self.items[item].dot.advanced(),
                        call,
                        Some(item),
                        Some(empties[&part]),
                    );
                }
                self.link(whole, None, Some(item));
            }
            empties.insert(nonterminal, whole);
        }
        empties[&wanted]
    }
}
