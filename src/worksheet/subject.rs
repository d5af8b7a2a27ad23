//! The grammar that a sheet is about: in plain BNF, with the transformation that it needs and its parser.

use std::sync::Arc;

use super::WorksheetError;
use crate::analysis::lr::Method;
use crate::engine::{Engine, Parser, Settings};
use crate::grammar::{
    Alternative, Definition, Grammar, Item, MadeBy, Marks, Rule, RuleId, Symbol, Terminal, TerminalId,
    TerminalKind,
};
use crate::language::{Effort, Language};
use crate::transform::{self, Fixed, Step};

/// On paper an input is names of terminals, so each terminal matches just its name, which must be one word.
pub fn word(name: &str) -> Terminal {
    let name = name.replace('\n', "↵").replace(char::is_whitespace, "␣");
    Terminal {
        kind: TerminalKind::Literal(name.clone()),
        name,
        quoted: false,
        also: Vec::new(),
        precedence: None,
    }
}

/// Each helper becomes a rule. Only what can be seen on the sheet is kept, and the terminals keep their numbers.
pub fn plain(grammar: &Grammar) -> Definition {
    let terminal = |written: &Terminal| match written.kind {
        TerminalKind::Error => written.clone(),
        _ => Terminal { precedence: written.precedence, ..word(&written.name) },
    };
    let item = |symbol: &Symbol| match *symbol {
        Symbol::Terminal(terminal) => Item::Terminal(terminal),
        Symbol::Nonterminal(nonterminal) => Item::Rule(RuleId::new(nonterminal.index())),
    };
    let rules = grammar.nonterminals().map(|nonterminal| {
        let alternatives = grammar.productions_of(nonterminal).map(|id| Alternative {
            items: grammar[id].rhs.iter().map(item).collect(),
            marks: Marks { prec: grammar[id].marks.prec, ..Marks::default() },
            span: grammar[id].span,
        });
        let (name, span) = (grammar[nonterminal].name.clone(), grammar[nonterminal].span);
        Rule { name, span, alternatives: alternatives.collect(), maker: MadeBy::Author }
    });
    Definition {
        terminals: grammar.definition.terminals.iter().map(terminal).collect(),
        rules: rules.collect(),
        start: RuleId::new(grammar.start.index()),
        ..Definition::default()
    }
}

/// What the student is asked to do to the grammar, with one solution.
pub struct Transformation {
    pub steps: Vec<Step>,
    pub solution: Fixed,
}

pub struct Subject {
    pub given: Arc<Language>,
    pub transformation: Option<Transformation>,
    /// The parser for the sets, the table and the traces. Under LL(1), it has the transformed grammar.
    pub parser: Parser,
}

impl Subject {
    pub fn of(given: Arc<Language>, engine: Engine) -> Result<Self, WorksheetError> {
        let transformation = match engine {
            Engine::Ll1 => for_ll1(&given),
            Engine::Lr(method) => for_lr(&given, method),
            Engine::Earley => return Err(WorksheetError::NoTable),
        };
        let mut language = given.clone();
        if let Some(Transformation { solution, .. }) =
            transformation.as_ref().filter(|_| engine == Engine::Ll1)
        {
            let plain = Grammar::lower(plain(&solution.language.grammar));
            language = Arc::new(given.with_terminals_of(plain).ok_or(WorksheetError::TooLarge)?);
        }
        if engine == Engine::Ll1 && !language.faults.left_recursion.is_empty() {
            return Err(WorksheetError::LeftRecursive);
        }
        let settings = Settings::default_for(engine, &language.grammar);
        let parser = Parser::new(language, settings).map_err(|_| WorksheetError::TooLarge)?;
        Ok(Self { given, transformation, parser })
    }

    /// The terminals of the parser's grammar that have the names of these terminals of the given one.
    pub fn translate(&self, tokens: &[TerminalId]) -> Option<Vec<TerminalId>> {
        let grammar = &self.parser.language.grammar;
        tokens.iter().map(|&token| grammar.terminal_named(self.given.grammar.name(token))).collect()
    }
}

/// Applies the steps. The result lists only those that change the grammar.
fn apply(language: &Language, steps: &[Step]) -> Option<Transformation> {
    let mut done: Option<Transformation> = None;
    for &step in steps {
        let (before, changes) =
            done.as_ref().map_or((&[][..], 0), |done| (&done.steps, done.solution.changes.len()));
        let steps = [before, &[step]].concat();
        let (solution, _) = transform::only(language, &steps).ok()?;
        if solution.changes.len() > changes {
            done = Some(Transformation { steps, solution });
        }
    }
    done
}

/// The textbook's steps. Operators are put on levels only if the others are not enough.
fn for_ll1(language: &Language) -> Option<Transformation> {
    let steps = [Step::Precedence, Step::LeftRecursion, Step::Factor];
    let is_enough = |done: &Transformation| done.solution.language.is_ll1();
    if language.is_ll1() {
        return None;
    }
    match apply(language, &steps[1..]) {
        Some(done) if is_enough(&done) => Some(done),
        partly => apply(language, &steps).filter(is_enough).or(partly),
    }
}

fn for_lr(language: &Arc<Language>, method: Method) -> Option<Transformation> {
    let conflicts = |language: &Arc<Language>| {
        language.bottom_up(method, Effort::Thorough).map_or(usize::MAX, |built| built.table.conflicts.len())
    };
    (conflicts(language) > 0)
        .then(|| apply(language, &[Step::Precedence]))?
        .filter(|done| conflicts(&done.solution.language) == 0)
}
