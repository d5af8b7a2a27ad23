//! Sentential forms: one at a moment of a run, and all of them as a derivation.

use crate::engine::{Action, Machine, Run, TokenFate};
use crate::grammar::{Grammar, Symbol};
use crate::text::{Line, Role, Words, say, width_of};

/// This many symbols are shown on each side of the action, which keeps a derivation linear.
const IN_VIEW: usize = 40;

/// The symbols left and right of where the parser stands, and whether there are more on each side.
pub struct Form {
    pub left: Vec<Symbol>,
    pub right: Vec<Symbol>,
    pub is_cut: [bool; 2],
}

impl Form {
    /// Top-down: the tokens matched, then the stack. Bottom-up: the stack, then the tokens to come.
    pub fn at(run: &Run, now: usize) -> Self {
        let (position, height, tokens) = (run.position(now), run.height(now), run.tokens());
        let stack = run
            .upper_stack(now, IN_VIEW.min(height - 1))
            .into_iter()
            .filter_map(|entry| run.parser.symbol(entry));
        let is_stack_cut = height - 1 > IN_VIEW;
        if run.parser.machine.is_bottom_up() {
            let to_come = &tokens[position..tokens.len() - 1];
            let right = to_come.iter().take(IN_VIEW).map(|token| token.terminal.into()).collect();
            return Self { left: stack.collect(), right, is_cut: [is_stack_cut, to_come.len() > IN_VIEW] };
        }
        let matched = (position.saturating_sub(IN_VIEW)..=position).flat_map(|at| {
            let is_matched =
                at < position && (run.errors.is_empty() || run.fate(at, now) == TokenFate::Matched);
            let supplied =
                run.supplied_before(at, now).filter(move |&token| Some(token) != run.supplied(now));
            supplied.chain(is_matched.then(|| tokens[at])).map(|token| token.terminal.into())
        });
        Self {
            left: matched.collect(),
            right: stack.rev().collect(),
            is_cut: [position > IN_VIEW, is_stack_cut],
        }
    }

    /// The symbols' names, with `null` where more are left out.
    pub fn json<'a>(&self, grammar: &'a Grammar) -> Vec<Option<&'a str>> {
        let [before, after] = self.is_cut.map(|is_cut| is_cut.then_some(None));
        let names = self.left.iter().chain(&self.right).map(|&symbol| Some(grammar.name(symbol)));
        before.into_iter().chain(names).chain(after).collect()
    }

    /// With `marks_place`, a dot shows where the parser stands.
    pub fn line(&self, words: Words, marks_place: bool) -> Line {
        let spell = |symbols: &[Symbol]| (!symbols.is_empty()).then(|| words.symbols(symbols));
        let [before, after] = self.is_cut.map(|is_cut| is_cut.then(|| Role::Dim.on("…")));
        let parts =
            [before, spell(&self.left), marks_place.then(|| Role::Accent.on("•")), spell(&self.right), after];
        let line = Line::join(parts.into_iter().flatten(), " ");
        if line.is_empty() { words.epsilon() } else { line }
    }
}

/// Leftmost for the LL engine, rightmost for the LR engines.
pub fn forms(run: &Run) -> Box<dyn Iterator<Item = Form> + '_> {
    let steps =
        (0..run.len()).filter(|&step| matches!(run.actions()[step], Action::Predict(_) | Action::Reduce(..)));
    match run.parser.machine {
        Machine::Ll => {
            Box::new(std::iter::once(0).chain(steps.map(|step| step + 1)).map(|now| Form::at(run, now)))
        }
        Machine::Lr(_) => {
            Box::new(std::iter::once(run.len()).chain(steps.rev()).map(|now| Form::at(run, now)))
        }
    }
}

pub fn lines<'a>(words: Words<'a>, run: &'a Run) -> impl Iterator<Item = Line> + 'a {
    let derives = words.glyphs.derives;
    let sign = move |index| {
        Role::Dim.on(if index == 0 { " ".repeat(width_of(derives)) } else { derives.to_owned() })
    };
    forms(run).enumerate().map(move |(index, form)| say![sign(index), " ", form.line(words, false)])
}
