//! A sentential form with its tree, its phrases and its handle.

use super::tree::{self, Sketch};
use super::{figure, json, schema};
use crate::analysis::lr::counterexample::Part;
use crate::analysis::phrases::{Phrase, phrases};
use crate::engine::{Action, Run, Stop};
use crate::grammar::{Grammar, Symbol};
use crate::limits;
use crate::text::{Line, Role, SymbolFormatter, grouped, say};

const HEADING_WIDTH: usize = "simple phrases  ".len();

#[derive(Default)]
pub struct SententialForm {
    pub symbols: Vec<Symbol>,
    /// In preorder.
    tree: Vec<Part>,
    /// One for each inner node.
    pub phrases: Vec<Phrase>,
}

/// Why a moment of an LR run has no form to show.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NoForm {
    ErrorAhead,
    TooLong,
}

impl SententialForm {
    pub fn of_tree(grammar: &Grammar, tree: Vec<Part>) -> Self {
        let symbols =
            tree.iter().filter_map(|part| if let Part::Symbol(symbol) = part { Some(*symbol) } else { None });
        Self { symbols: symbols.collect(), phrases: phrases(grammar, &tree), tree }
    }

    /// The stack of an LR parser and its remaining input. The reductions that are still to come make the tree.
    pub fn in_run(run: &Run, now: usize) -> Result<Self, NoForm> {
        let now = now.min(run.len() - 1);
        if run.height(now) + run.tokens().len() - run.position(now) > limits::FORM_SYMBOLS + 2 {
            return Err(NoForm::TooLong);
        }
        let symbols =
            run.upper_stack(now, usize::MAX).into_iter().filter_map(|entry| run.parser.symbol(entry));
        // Each node with its children, and the nodes on the stack.
        let mut nodes: Vec<(Part, Vec<usize>)> =
            symbols.map(|symbol| (Part::Symbol(symbol), Vec::new())).collect();
        let (on_stack, mut stack) = (nodes.len(), Vec::from_iter(0..nodes.len()));
        for step in now..run.len() {
            nodes.push(match run.actions()[step] {
                Action::Shift(_) => (Part::Symbol(run.lookahead(step).terminal.into()), Vec::new()),
                Action::Reduce(id, _) => {
                    (Part::Expanded(id), stack.split_off(stack.len() - run.grammar()[id].rhs.len()))
                }
                Action::Accept | Action::Reject(Stop::Recovered | Stop::BrokenCondition) => break,
                _ => return Err(NoForm::ErrorAhead),
            });
            stack.push(nodes.len() - 1);
        }
        let mut tree = Vec::new();
        while let Some(node) = stack.pop() {
            tree.push(nodes[node].0);
            tree.extend((node + 1 == on_stack).then_some(Part::Dot));
            stack.extend(nodes[node].1.iter().rev());
        }
        if on_stack == 0 {
            tree.insert(1, Part::Dot);
        }
        Ok(Self::of_tree(run.grammar(), tree))
    }

    /// A chain such as E → T → F has one phrase for all its nodes, which is listed with the lowest of them.
    fn distinct_phrases(&self) -> impl Iterator<Item = &Phrase> {
        let is_repeated = |at: usize| {
            !self.phrases[at].is_simple && self.phrases[at + 1].symbols == self.phrases[at].symbols
        };
        (0..self.phrases.len()).filter(move |&at| !is_repeated(at)).map(|at| &self.phrases[at])
    }

    fn simple_phrases(&self) -> impl Iterator<Item = &Phrase> {
        self.phrases.iter().filter(|phrase| phrase.is_simple)
    }

    pub fn sketch(&self, formatter: SymbolFormatter) -> Vec<Sketch> {
        tree::sketch_of_parts(formatter, &self.tree)
    }

    pub fn drawing(&self, formatter: SymbolFormatter, width: usize) -> Vec<Line> {
        let sketch = self.sketch(formatter);
        figure::drawing(&sketch, width).unwrap_or_else(|| figure::compact_outline(&sketch))
    }

    /// Each phrase stands below its place in the form, if there is room. At most `most` of each kind are listed.
    pub fn lines(&self, formatter: SymbolFormatter, width: usize, most: usize) -> Vec<Line> {
        let form = formatter.symbols(&self.symbols);
        let names =
            self.phrases.iter().map(|phrase| formatter.symbol(phrase.nonterminal).width()).max().unwrap_or(0);
        let room = width.saturating_sub(HEADING_WIDTH + names + "    from ".len()).max(8);
        let (is_aligned, column) = (form.width() <= room, form.width().min(room) + 2);
        let row = |phrase: &Phrase, role: Option<Role>| {
            let before = self.symbols[..phrase.symbols.start].iter().filter(|_| is_aligned);
            let indent: usize = before.map(|&symbol| formatter.symbol(symbol).width() + 1).sum();
            let text = formatter.symbols(&self.symbols[phrase.symbols.clone()]).cut(room);
            let text = role.map_or(text.clone(), |role| text.styled(role));
            say![
                say![" ".repeat(indent), text].padded(column),
                Role::Dim.on("  from "),
                formatter.symbol(phrase.nonterminal)
            ]
        };
        let section = |heading: &str, phrases: Vec<&Phrase>, role: Option<Role>| {
            let mut rows: Vec<Line> = phrases.iter().take(most).map(|phrase| row(phrase, role)).collect();
            rows.extend(phrases.is_empty().then(|| Role::Dim.on("none")));
            rows.extend(
                (phrases.len() > most).then(|| Role::Dim.on(format!("and {} more", phrases.len() - most))),
            );
            Line::beside(&[Role::Strong.on(heading)], &rows, HEADING_WIDTH)
        };
        [
            Line::beside(&[Role::Strong.on("form")], &[form.clone().cut(room)], HEADING_WIDTH),
            section("phrases", self.distinct_phrases().collect(), None),
            section("simple phrases", self.simple_phrases().collect(), None),
            section("handle", self.simple_phrases().take(1).collect(), Some(Role::Accent)),
        ]
        .concat()
    }

    /// `sides` says whether it is left-sentential and right-sentential. What is no sentential form has no trees.
    pub fn json<'a>(
        &self,
        formatter: SymbolFormatter<'a>,
        sides: [bool; 2],
        trees: Option<u64>,
    ) -> schema::Phrases<'a> {
        let text = |phrase: &Phrase| match &self.symbols[phrase.symbols.clone()] {
            [] => "ε".to_owned(),
            symbols => json::names(formatter.grammar, symbols.iter().copied()).join(" "),
        };
        let node = |node: Sketch| schema::FormNode { symbol: node.label.into(), depth: node.level };
        schema::Phrases {
            form: json::names(formatter.grammar, self.symbols.iter().copied()),
            sentential: trees != Some(0),
            left_sentential: sides[0],
            right_sentential: sides[1],
            phrases: self.distinct_phrases().map(text).collect(),
            simple_phrases: self.simple_phrases().map(text).collect(),
            handle: self.simple_phrases().next().map(text),
            handle_position: self.simple_phrases().next().map(|handle| handle.symbols.start + 1),
            trees,
            nodes: self.sketch(formatter).into_iter().map(node).collect(),
        }
    }

    /// Symbols that the start symbol does not derive.
    pub fn without_tree(symbols: Vec<Symbol>) -> Self {
        Self { symbols, ..Self::default() }
    }
}

impl NoForm {
    pub fn reason(self) -> String {
        match self {
            Self::ErrorAhead => "an error lies ahead, so the parser finds no tree for this form".into(),
            Self::TooLong => format!("the form has more than {} symbols", grouped(limits::FORM_SYMBOLS)),
        }
    }
}

/// `sides` says whether a form is left-sentential, and whether it is right-sentential.
pub fn verdict(sides: [bool; 2]) -> Line {
    let (kind, rest) = match sides {
        [true, true] => ("both left-sentential and right-sentential", "."),
        [false, true] => ("right-sentential", ", and not left-sentential."),
        [true, false] => ("left-sentential", ", and not right-sentential. An LR parser never meets it."),
        [false, false] => ("neither left-sentential nor right-sentential", ". An LR parser never meets it."),
    };
    say!["The form is ", Role::Strong.on(kind), rest]
}
