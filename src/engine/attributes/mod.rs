//! Evaluates the actions of `%sem` on a finished run, depth first and from left to right.
//!
//! Each action is dated at the step that completes the symbol before it. So an action in the middle of an alternative works
//! under every engine, and needs no marker nonterminal that could add conflicts.

mod symbol_table;
mod tree;

use super::Run;
use super::evaluation::{Effect, Evaluation, Event, SemanticError, Values};
use super::history::Top;
use crate::grammar::formula::Value;
use crate::grammar::semantics::{Attribute, Expression, Instruction, Program, Semantics, StatementKind};
use crate::scanner::Origin;
use crate::source::Span;
use symbol_table::SymbolTable;
use tree::Node;

/// The values are those that an action has set or read. Every other node has a value too, which nobody would want to see.
pub fn evaluate(run: &Run, semantics: &Semantics) -> (Evaluation, Values) {
    let (nodes, roots) = tree::of(run);
    let values = nodes
        .iter()
        .map(|_| NodeValue { attribute: Attribute::Unknown, copied_from: None, is_shown: false })
        .collect();
    let (result, table) = Default::default();
    let mut evaluator = Evaluator { run, semantics, nodes: &nodes, values, table, result, clock: 0 };
    roots.into_iter().for_each(|root| evaluator.walk(root));
    let Evaluator { values, table, result, .. } = evaluator;
    let shown = nodes.iter().zip(values).filter(|(node, value)| {
        value.is_shown
            && node
                .symbol
                .terminal()
                .is_none_or(|terminal| node.token.is_some() && run.grammar()[terminal].is_class())
    });
    let values = shown.map(|(node, value)| (node.step, (value.attribute, node.last_step))).collect();
    (Evaluation { symbol_table: table.history, ..result }, values)
}

struct NodeValue {
    attribute: Attribute,
    /// Until an action sets it, a node has the value of its first child.
    copied_from: Option<usize>,
    is_shown: bool,
}

/// A nonterminal whose children are being walked.
struct Frame {
    node: usize,
    /// `None` if its children fit no alternative, so that only their own actions run.
    path: Option<std::vec::IntoIter<usize>>,
    children_done: usize,
    slots: Vec<Option<usize>>,
    inherited: Source,
    /// For the next nonterminal.
    passed: Option<Attribute>,
    is_assigned: bool,
    /// One of its conditions is broken, so its value is unknown.
    has_failed: bool,
    waiting_before: Top,
}

/// Where `$0` comes from.
#[derive(Clone)]
enum Source {
    Node(usize),
    Passed(Attribute),
}

struct Evaluator<'a> {
    run: &'a Run,
    semantics: &'a Semantics,
    nodes: &'a [Node],
    values: Vec<NodeValue>,
    table: SymbolTable,
    result: Evaluation,
    /// The step that the walk has reached.
    clock: usize,
}

fn nothing() -> Attribute {
    Attribute::Text("".into())
}

impl<'a> Evaluator<'a> {
    fn program(&self, node: usize) -> Option<&'a Program> {
        self.semantics.programs.get(self.run.grammar()[self.nodes[node].symbol.nonterminal()?].rule.index())
    }

    fn children(&self, node: usize) -> &'a [usize] {
        self.nodes[node].children.as_deref().unwrap_or_default()
    }

    fn walk(&mut self, root: usize) {
        let mut frames = Vec::from_iter(self.enter(root, Source::Passed(nothing())));
        while let Some(frame) = frames.last_mut() {
            let Some(child) = self.run_to_next_child(frame) else {
                frames.pop().into_iter().for_each(|frame| self.leave(frame));
                continue;
            };
            let before = frame
                .children_done
                .checked_sub(1)
                .map(|before| Source::Node(self.children(frame.node)[before]));
            let passed = self.nodes[child].symbol.nonterminal().and_then(|_| frame.passed.take());
            let inherited = passed.map(Source::Passed).or(before).unwrap_or_else(|| frame.inherited.clone());
            frame.children_done += 1;
            frames.extend(self.enter(child, inherited));
        }
    }

    /// A leaf gets its value at once, and no frame.
    fn enter(&mut self, index: usize, inherited: Source) -> Option<Frame> {
        let (node, grammar) = (&self.nodes[index], self.run.grammar());
        if node.children.is_none() || self.run.parser.machine.is_top_down() {
            self.clock = self.clock.max(node.step);
        }
        if let Some(token) = node.token.filter(|token| token.origin() != Origin::Supplied) {
            let text = self.run.input.text_of(token);
            let number = Value::of_text(text).map(Attribute::Number);
            self.values[index].attribute = number.unwrap_or_else(|| Attribute::Text(text.into()));
        }
        let (children, program) = (node.children.as_ref()?, self.program(index)?);
        let path = tree::path(grammar, program, children.iter().map(|&child| self.nodes[child].symbol));
        Some(Frame {
            node: index,
            has_failed: path.is_none(),
            path: path.map(Vec::into_iter),
            children_done: 0,
            slots: vec![None; program.slots],
            inherited,
            passed: None,
            is_assigned: false,
            waiting_before: self.result.waiting.top(),
        })
    }

    fn run_to_next_child(&mut self, frame: &mut Frame) -> Option<usize> {
        let (next, program) =
            (self.children(frame.node).get(frame.children_done).copied(), self.program(frame.node)?);
        while let Some(at) = frame.path.as_mut().and_then(Iterator::next) {
            match &program.instructions[at] {
                Instruction::Child(_, slots) => {
                    slots.iter().for_each(|&slot| frame.slots[slot] = next);
                    break;
                }
                Instruction::Clear(slot) => frame.slots[*slot] = None,
                Instruction::Run { action, is_last } => {
                    if *is_last {
                        self.clock = self.clock.max(self.nodes[frame.node].last_step);
                    }
                    self.run_action(frame, *action);
                }
                Instruction::Fork(_) | Instruction::Jump(_) | Instruction::End => {}
            }
        }
        next
    }

    fn leave(&mut self, frame: Frame) {
        let (node, first) = (&self.nodes[frame.node], self.children(frame.node).first().copied());
        self.clock = self.clock.max(node.last_step);
        if frame.has_failed {
            self.values[frame.node].attribute = Attribute::Unknown;
        } else if !frame.is_assigned {
            let attribute = first.map_or_else(nothing, |first| self.values[first].attribute.clone());
            self.values[frame.node] = NodeValue { attribute, copied_from: first, is_shown: false };
        }
        self.result.waiting.go_back(self.clock, frame.waiting_before);
        self.result.waiting.push(self.clock, (node.symbol, node.step));
    }

    fn run_action(&mut self, frame: &mut Frame, action: usize) {
        // What is declared after a broken condition is unknown too, so that its uses cause no further errors.
        let mut has_failed = false;
        for statement in &self.semantics.actions[action] {
            let effect = self.execute(frame, &statement.kind, has_failed).unwrap_or_else(|reason| {
                let message = format!("a value cannot be computed: {reason}");
                Effect::Failed(SemanticError { message, place: self.place(frame.node) })
            });
            if let Effect::Failed(_) = effect {
                (has_failed, frame.has_failed) = (true, true);
                // After a syntax error, the tree is a guess, and so is what is wrong with it.
                if self.run.outcome.stop.is_some() {
                    continue;
                }
                self.result.failures.push(self.result.events.len());
            }
            self.result.events.push(Event { step: self.clock, statement: statement.span, effect });
        }
    }

    fn execute(
        &mut self,
        frame: &mut Frame,
        statement: &StatementKind,
        has_failed: bool,
    ) -> Result<Effect, String> {
        let unless_failed = |value: Attribute| if has_failed { Attribute::Unknown } else { value };
        Ok(match statement {
            StatementKind::Assign(value) => {
                let attribute = self.value(frame, value)?;
                let attribute = if frame.has_failed { Attribute::Unknown } else { attribute };
                self.values[frame.node] =
                    NodeValue { attribute: attribute.clone(), copied_from: None, is_shown: true };
                frame.is_assigned = true;
                Effect::Assigned(self.nodes[frame.node].symbol, attribute)
            }
            StatementKind::Pass(value) => {
                frame.passed = Some(Attribute::Unknown);
                Effect::Passed(frame.passed.insert(unless_failed(self.value(frame, value)?)).clone())
            }
            StatementKind::Require { condition, message } => {
                if self.value(frame, condition)?.truth()? != Some(false) {
                    return Ok(Effect::ConditionHeld);
                }
                let culprit = condition.first_slot().and_then(|slot| frame.slots[slot]).unwrap_or(frame.node);
                Effect::Failed(SemanticError {
                    message: self.part_of_text(frame, message)?,
                    place: self.place(culprit),
                })
            }
            StatementKind::Declare { name, value } => {
                let (name, value) =
                    (self.value(frame, name)?.plain(), unless_failed(self.value(frame, value)?));
                self.table.declare(self.clock, name.clone(), value.clone());
                Effect::Declared(name, value)
            }
            StatementKind::OpenScope => {
                self.table.open_scope(self.clock);
                Effect::OpenedScope
            }
            StatementKind::CloseScope if self.table.close_scope(self.clock) => Effect::ClosedScope,
            StatementKind::CloseScope => return Err("`close_scope()` has no `open_scope()` before it".into()),
        })
    }

    /// A node without tokens is placed at the token after it.
    fn place(&self, node: usize) -> Span {
        let node = &self.nodes[node];
        node.extent.map_or_else(
            || self.run.lookahead(node.step).span(),
            |(first, last)| first.span().to(last.span()),
        )
    }

    /// Its value is worth showing from now on, and so are those that it was copied from.
    fn read(&mut self, node: usize) -> Attribute {
        let mut next = Some(node);
        while let Some(value) = next.map(|node| &mut self.values[node]).filter(|value| !value.is_shown) {
            (value.is_shown, next) = (true, value.copied_from);
        }
        self.values[node].attribute.clone()
    }

    /// In a message, an unknown operand is shown as `?`, and does not make the whole text unknown.
    fn part_of_text(&mut self, frame: &Frame, expression: &Expression) -> Result<String, String> {
        match expression {
            Expression::Join(parts) => parts.iter().map(|part| self.part_of_text(frame, part)).collect(),
            _ => Ok(self.value(frame, expression)?.plain()),
        }
    }

    fn value(&mut self, frame: &Frame, expression: &Expression) -> Result<Attribute, String> {
        let (name, operands) = match expression {
            Expression::Constant(constant) => return Ok(constant.clone()),
            Expression::Synthesized if frame.has_failed => return Ok(Attribute::Unknown),
            Expression::Synthesized if frame.is_assigned => return Ok(self.read(frame.node)),
            Expression::Synthesized => {
                let first = self.children(frame.node)[..frame.children_done].first();
                return Ok(first.map_or_else(nothing, |&first| self.read(first)));
            }
            Expression::Inherited => {
                return Ok(match &frame.inherited {
                    Source::Node(node) => self.read(*node),
                    Source::Passed(value) => value.clone(),
                });
            }
            Expression::Slot(slot) => {
                return Ok(frame.slots[*slot].map_or_else(nothing, |node| self.read(node)));
            }
            Expression::Join(parts) => {
                let parts =
                    parts.iter().map(|part| self.value(frame, part)).collect::<Result<Vec<_>, _>>()?;
                let text: String = parts.iter().map(Attribute::plain).collect();
                return if parts.contains(&Attribute::Unknown) {
                    Ok(Attribute::Unknown)
                } else {
                    Attribute::text(&text)
                };
            }
            Expression::Apply(name, operands) => (*name, operands),
        };
        let first = self.value(frame, &operands[0])?;
        match name {
            _ if first == Attribute::Unknown => Ok(first),
            "?" => self.value(frame, &operands[if first.truth()? == Some(true) { 1 } else { 2 }]),
            "&&" | "||" if first.truth()? == Some(name == "||") => Ok(Attribute::Truth(name == "||")),
            "&&" | "||" => {
                Ok(self.value(frame, &operands[1])?.truth()?.map_or(Attribute::Unknown, Attribute::Truth))
            }
            "lookup" => {
                Ok(self.table.lookup(&first.plain()).map_or(Attribute::Unknown, |(value, _)| value.clone()))
            }
            "declared" => Ok(Attribute::Truth(self.table.lookup(&first.plain()).is_some())),
            "declared_here" => {
                Ok(Attribute::Truth(self.table.lookup(&first.plain()).is_some_and(|(_, is_here)| is_here)))
            }
            _ => {
                let second = operands.get(1).map(|operand| self.value(frame, operand)).transpose()?;
                Attribute::apply(name, &Vec::from_iter([first].into_iter().chain(second)))
            }
        }
    }
}
