//! `%sem { … }` in the rules of any notation.
//!
//! The actions are taken out of the text before a front end sees it, so no notation needs to know them. Afterwards each is
//! put behind the symbol that stands before it.

mod statements;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::written::{RawRule, each_choice};
use super::{Problems, c};
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::semantics::{Instruction, Program, Semantics, Statement};
use crate::grammar::{Alternative, Bracket, Definition, Item};
use crate::sort::Sort;
use crate::source::Span;

const KEYWORD: &str = "%sem";
const LINE_COMMENTS: [&str; 3] = ["#", "//", "--"];
const BLOCK_COMMENTS: [[&str; 2]; 2] = [["/*", "*/"], ["(*", "*)"]];

/// An action, from its keyword to its closing brace.
#[derive(Clone, Debug)]
pub struct Block {
    pub span: Span,
    /// It is empty if the brace is never closed.
    text: String,
}

/// By the span of an alternative, and the number of its symbols and brackets that come before them.
pub type Placed = BTreeMap<(Span, usize), Vec<Block>>;

pub fn find(text: &str) -> Vec<Block> {
    let skipped = |rest: &str| match rest.as_bytes() {
        [b'"', ..] => c::literal_length(rest, usize::MAX),
        [b'#', ..] | [b'/', b'/', ..] => rest.find('\n'),
        _ => None,
    };
    let (mut blocks, mut end) = (Vec::new(), 0);
    for (start, _) in text.match_indices(KEYWORD) {
        let body = text[start + KEYWORD.len()..].trim_start_matches([' ', '\t']);
        if start < end || !body.starts_with('{') || text[..start].ends_with(['"', '\'', '`']) {
            continue;
        }
        let line = text[end..start].rsplit('\n').next().unwrap_or_default().trim_start();
        if LINE_COMMENTS.iter().any(|mark| line.starts_with(mark)) {
            continue;
        }
        let length = c::block_length_with(body, skipped);
        end = text.len() - body.len() + length.unwrap_or(1);
        blocks.push(Block {
            span: Span::new(start, end),
            text: length.map_or("", |_| &text[start..end]).to_owned(),
        });
        if length.is_none() {
            break;
        }
    }
    blocks
}

/// `text` has blanks in place of the blocks. One that is in a comment is left out.
pub fn place(text: &str, blocks: &[Block], rules: &[RawRule], problems: &mut Problems) -> Placed {
    let mut placed = Placed::new();
    if blocks.is_empty() {
        return placed;
    }
    // Where each symbol, bracket, empty alternative and rule name ends, and where each alternative starts.
    let (mut ends, mut starts) = (BTreeMap::new(), BTreeMap::new());
    for rule in rules {
        ends.insert(rule.span.end, None);
        each_choice(&rule.branches, &mut |branches| {
            for branch in branches {
                starts.entry(branch.span.start).or_insert(branch.span);
                let symbols = branch.nodes.iter().map(|node| node.span.end).zip(1..);
                for (end, count) in symbols.chain(branch.nodes.is_empty().then_some((branch.span.end, 0))) {
                    ends.entry(end).or_insert(Some((branch.span, count)));
                }
            }
        });
    }
    for block in blocks {
        let (&end, &before) = ends.range(..=block.span.start).next_back().unwrap_or((&0, &None));
        let gap = &text[end as usize..block.span.start as usize];
        let is_open = |[open, close]: [&str; 2]| {
            gap.rfind(open).is_some_and(|at| !gap[at + open.len()..].contains(close))
        };
        let last_line = gap.rsplit('\n').next().unwrap_or_default();
        if BLOCK_COMMENTS.into_iter().any(is_open)
            || LINE_COMMENTS.iter().any(|mark| last_line.contains(mark))
        {
            continue;
        }
        let follows_symbol = !gap.trim_end().ends_with(['|', '(', '[', '{', ':', '=', '>', '→']);
        let next = || starts.range(end..).next().filter(|_| end > 0).map(|(_, &span)| (span, 0));
        let (message, help) = match before.filter(|_| follows_symbol).or_else(next) {
            _ if block.text.is_empty() => ("this `%sem {` is never closed", "end the action with `}`"),
            None => ("this `%sem` is in no rule", "write it after a symbol of an alternative, or after ε"),
            Some(place) => {
                placed.entry(place).or_default().push(block.clone());
                continue;
            }
        };
        problems.add(Diagnostic::error(Code::Notation, message).at(block.span).help(help));
    }
    placed
}

/// `None` if there is no action.
pub fn compile(definition: &Definition, placed: &Placed, problems: &mut Problems) -> Option<Semantics> {
    placed.first_key_value()?;
    let mut compiler = Compiler {
        definition,
        placed,
        problems,
        actions: Vec::new(),
        compiled: Vec::new(),
        program: Program::default(),
        by_name: FxHashMap::default(),
    };
    let mut programs = Vec::new();
    for rule in &definition.rules {
        compiler.choice(&rule.alternatives, &[]);
        compiler.program.instructions.push(Instruction::End);
        programs.push(std::mem::take(&mut compiler.program));
    }
    let Compiler { actions, mut compiled, .. } = compiler;
    compiled.order();
    for lost in placed.values().flatten().filter(|block| compiled.binary_search(&block.span).is_err()) {
        let problem = Diagnostic::error(
            Code::Notation,
            "this `%sem` is in a rule that is read as a token, or is not used",
        );
        problems.add(
            problem
                .at(lost.span)
                .help("add `%rule NAME` to keep it a rule, or move the action to where the token is used"),
        );
    }
    Some(Semantics { programs, actions })
}

struct Compiler<'a> {
    definition: &'a Definition,
    placed: &'a Placed,
    problems: &'a mut Problems,
    actions: Vec<Vec<Statement>>,
    compiled: Vec<Span>,
    /// That of the current rule.
    program: Program,
    /// The slot of the latest child with each name, among the symbols that the alternative has had so far.
    by_name: FxHashMap<String, usize>,
}

impl Compiler<'_> {
    fn new_slot(&mut self) -> usize {
        self.program.slots += 1;
        self.program.slots - 1
    }

    /// Returns its place, so that a target can be filled in.
    fn add(&mut self, instruction: Instruction) -> usize {
        self.program.instructions.push(instruction);
        self.program.instructions.len() - 1
    }

    fn lead_here(&mut self, from: usize) {
        let here = self.program.instructions.len();
        if let Instruction::Fork(target) | Instruction::Jump(target) = &mut self.program.instructions[from] {
            *target = here;
        }
    }

    /// `around` are the slots of the brackets that it is in.
    fn choice(&mut self, alternatives: &[Alternative], around: &[usize]) {
        let mut exits = Vec::new();
        for (index, alternative) in alternatives.iter().enumerate() {
            if around.is_empty() {
                self.by_name.clear();
            }
            let fork = (index + 1 < alternatives.len()).then(|| self.add(Instruction::Fork(0)));
            self.sequence(alternative, around);
            exits.push(self.add(Instruction::Jump(0)));
            fork.into_iter().for_each(|fork| self.lead_here(fork));
        }
        exits.into_iter().for_each(|exit| self.lead_here(exit));
    }

    fn sequence(&mut self, alternative: &Alternative, around: &[usize]) {
        let mut positions = Vec::new();
        for count in 0..=alternative.items.len() {
            for block in self.placed.get(&(alternative.span, count)).into_iter().flatten() {
                let operands = statements::Operands { positions: &positions, names: &self.by_name };
                let read = statements::read(block, &operands).map_err(|problem| self.problems.add(*problem));
                self.add(Instruction::Run {
                    action: self.actions.len(),
                    is_last: around.is_empty() && count == alternative.items.len(),
                });
                self.actions.push(read.unwrap_or_default());
                self.compiled.push(block.span);
            }
            if let Some(item) = alternative.items.get(count) {
                positions.push(self.new_slot());
                self.item(item, [around, &positions[count..]].concat());
            }
        }
    }

    /// The last of `slots` is its own.
    fn item(&mut self, item: &Item, mut slots: Vec<usize>) {
        let name = match item {
            Item::Terminal(terminal) => &self.definition.terminals[terminal.index()].name,
            Item::Rule(rule) => &self.definition.rules[rule.index()].name,
            Item::Bracket(bracket, inner, _) => {
                let start = self.add(Instruction::Clear(slots[slots.len() - 1])) + 1;
                let skip = matches!(bracket, Bracket::Option | Bracket::Star)
                    .then(|| self.add(Instruction::Fork(0)));
                self.choice(inner, &slots);
                let leave =
                    matches!(bracket, Bracket::Star | Bracket::Plus).then(|| self.add(Instruction::Fork(0)));
                if leave.is_some() {
                    self.add(Instruction::Jump(start));
                }
                return skip.into_iter().chain(leave).for_each(|fork| self.lead_here(fork));
            }
        };
        let fresh = self.new_slot();
        slots.push(*self.by_name.entry(name.clone()).or_insert(fresh));
        self.add(Instruction::Child(item.clone(), slots));
    }
}
