//! The public parser: its table, and the errors, tree and steps of a parse.

use super::{Error, SyntaxError, names, source};
use crate::analysis::lr::Method;
use crate::engine::outline::{self, Outline, Shape};
use crate::engine::{self, Machine, Run, Settings};
use crate::explain::errors::ErrorReporter;
use crate::explain::{faults, outcome};
use crate::export::cells::Cells;
use crate::grammar::Symbol;
use crate::language::{Language, Model};
use crate::limits;
use crate::progress::Unwatched;
use crate::project::Problem;
use crate::scanner::{Input, TokenizeMode};
use crate::text::{Glyphs, SymbolFormatter};
use crate::views::{json, lr};

/// The kinds of parser, as `--engine` names them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    Ll1,
    Lr0,
    Slr,
    Lalr,
    Lr1,
    /// It parses with any context-free grammar, and has no table.
    Earley,
}

/// A grammar with an engine.
#[derive(Clone, Debug)]
pub struct Parser(engine::Parser);

/// A cell of the parse table that is not empty.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cell {
    /// A nonterminal, or the number of an LR state.
    pub row: String,
    /// The name of a terminal, or of a nonterminal in the GOTO table.
    pub column: String,
    /// Productions such as `E → T E'`; or `s5`, `r2`, `acc` or a state's number. The parser takes the first.
    pub entries: Vec<String>,
}

/// A finished parse.
#[derive(Debug)]
#[non_exhaustive]
pub struct Parse {
    /// There are none if the text is accepted.
    pub errors: Vec<SyntaxError>,
    run: Run,
}

/// A node of a parse tree.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Node {
    /// The root has 0.
    pub depth: usize,
    pub symbol: String,
    /// The text of a token. A nonterminal has none.
    pub text: Option<String>,
}

/// One row of a trace.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The grammar symbols on the stack before the step, from the bottom up.
    pub stack: Vec<String>,
    /// The name of the next token's terminal.
    pub lookahead: String,
    /// As `llstep trace` prints it, such as `T → F T'`, `match id` or `shift 5`.
    pub action: String,
}

fn formatter(parser: &engine::Parser) -> SymbolFormatter<'_> {
    SymbolFormatter::new(&parser.language, Glyphs::UNICODE)
}

impl Parser {
    pub(super) fn new(model: &Model, engine: Engine) -> Result<Self, Error> {
        let engine = match engine {
            Engine::Ll1 => engine::Engine::Ll1,
            Engine::Lr0 => engine::Engine::Lr(Method::Lr0),
            Engine::Slr => engine::Engine::Lr(Method::Slr),
            Engine::Lalr => engine::Engine::Lr(Method::Lalr),
            Engine::Lr1 => engine::Engine::Lr(Method::Canonical),
            Engine::Earley => engine::Engine::Earley,
        };
        let parser = engine::Parser::of_model(model, Settings::for_model(engine, model));
        parser
            .map(Self)
            .map_err(|error| Error(Problem::of_session(error.into(), &model.vocabulary().grammar)))
    }

    /// The cells that are not empty, row by row.
    pub fn table(&self) -> Vec<Cell> {
        let (Language { grammar, sets, table, .. }, mut cells) = (&*self.0.language, Vec::new());
        let mut add = |row: &str, column: Symbol, entries: Vec<String>| {
            if !entries.is_empty() {
                cells.push(Cell { row: row.to_owned(), column: grammar.name(column).to_owned(), entries });
            }
        };
        match &self.0.machine {
            Machine::Ll => {
                for row in grammar.nonterminals() {
                    for column in grammar.terminals() {
                        let choices = table.choices(grammar, sets, row, column).into_iter();
                        let entries = choices
                            .map(|choice| formatter(&self.0).production(choice.production).to_string());
                        add(grammar.name(row), column.into(), entries.collect());
                    }
                }
            }
            Machine::Lr(table) => {
                for state in table.automaton.states() {
                    for column in lr::columns(grammar) {
                        let codes = lr::cell(grammar, table, state, column).to_string();
                        add(
                            &state.index().to_string(),
                            column,
                            codes.split_terminator('/').map(String::from).collect(),
                        );
                    }
                }
            }
            Machine::Earley | Machine::Automaton(_) => {}
        }
        cells
    }

    /// The cells with more than one entry. Those that declared precedence resolves are not among them.
    pub fn conflicts(&self) -> Vec<Cell> {
        self.table().into_iter().filter(|cell| cell.entries.len() > 1).collect()
    }

    /// Parses a text, and keeps every step.
    ///
    /// # Errors
    /// If the parse exceeds a limit, or the engine is LL(1) and the grammar is left-recursive.
    pub fn parse(&self, text: &str) -> Result<Parse, Error> {
        let errors = self.errors(text)?;
        Ok(Parse { errors, run: self.record(&self.input(text)?)? })
    }

    fn input(&self, text: &str) -> Result<Input, Error> {
        Ok(self.0.model().input(source("input", text, limits::INPUT_BYTES)?, TokenizeMode::Scanner))
    }

    pub(super) fn errors(&self, text: &str) -> Result<Vec<SyntaxError>, Error> {
        let (language, formatter) = (&self.0.language, formatter(&self.0));
        if self.0.may_loop() {
            faults::refuse_left_recursion(language, formatter.glyphs)
                .map_err(|problems| Error(Problem::in_text(&language.source, problems)))?;
        }
        let (input, mut errors) = (self.input(text)?, Vec::new());
        let mut reporter = ErrorReporter::new(&self.0, usize::MAX, |report| {
            let position = input.source.position(report.error.found.start());
            errors.push(SyntaxError {
                line: position.line as usize,
                column: position.column as usize,
                expected: names(&language.grammar, &report.error.expected),
                message: report.message(formatter, &input).to_string(),
            });
            true
        });
        let outcome = self.0.parse(&input, &mut reporter, &mut Unwatched).ok();
        match outcome.and_then(|outcome| outcome::failure(formatter, &outcome)) {
            Some(reason) => Err(Error(Problem::new(reason, ""))),
            None if errors.is_empty() && language.grammar.definition.semantics.is_some() => {
                self.semantic_errors(&input)
            }
            None => Ok(errors),
        }
    }

    fn record(&self, input: &Input) -> Result<Run, Error> {
        let run = Run::record(self.0.clone(), input, &mut Unwatched);
        run.map_err(|error| Error(Problem::of_session(error.into(), &self.0.language.grammar)))
    }

    fn semantic_errors(&self, input: &Input) -> Result<Vec<SyntaxError>, Error> {
        let run = self.record(input)?;
        let errors = run.evaluation.errors(run.len()).map(|(_, error)| {
            let position = input.source.position(error.place.start as usize);
            SyntaxError {
                line: position.line as usize,
                column: position.column as usize,
                expected: Vec::new(),
                message: error.message.clone(),
            }
        });
        Ok(errors.collect())
    }
}

impl Parse {
    /// The parse tree in preorder, or nothing if the text has errors. EBNF brackets and ε have no nodes.
    pub fn tree(&self) -> Vec<Node> {
        let run = &self.run;
        let Some(outline) = Outline::of(run, Shape::EXACT).filter(|_| self.errors.is_empty()) else {
            return Vec::new();
        };
        let forest = outline.at(run, run.len());
        let node = |row| {
            let (symbol, text) = match forest.node(row) {
                outline::Node::Branch { nonterminal, .. } => (Symbol::from(nonterminal), None),
                outline::Node::Leaf(token) => {
                    (token.terminal.into(), Some(run.input.text_of(token).to_owned()))
                }
                _ => return None,
            };
            Some(Node { depth: forest.level(row), symbol: run.grammar().name(symbol).to_owned(), text })
        };
        forest.rows().filter_map(node).collect()
    }

    /// Every step, including those of error recovery.
    pub fn steps(&self) -> impl Iterator<Item = Step> + '_ {
        let (run, grammar) = (&self.run, self.run.grammar());
        let cells = Cells::new(formatter(&run.parser), &run.parser, &run.input);
        (0..run.len()).map(move |now| {
            let symbols =
                run.upper_stack(now, usize::MAX).into_iter().filter_map(|entry| run.parser.symbol(entry));
            Step {
                stack: symbols.map(|symbol| grammar.name(symbol).to_owned()).collect(),
                lookahead: json::token_name(grammar, &run.input, run.lookahead(now)).to_owned(),
                action: cells
                    .action(run.action(now), run.top(now), run.lookahead(now), run.live_error(now))
                    .to_string(),
            }
        })
    }
}
