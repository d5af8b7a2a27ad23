//! Lists the paths through an action, and what each does to the stream of tokens.
//!
//! This is no interpreter: it computes no values. A statement can affect the tokens only by a `return`, by one of flex's
//! [operations](super::operations), or through a function that uses one, so all other statements are skipped. A condition is either
//! a comparison with a keyword, or unknown, and then both branches are listed.

use regex_syntax::hir::Hir;
use rustc_hash::FxHashSet;

use super::assumptions::{Assumption, Kind};
use super::expressions::{self, Tokens, call, integer, plain};
use super::operations::{End, Path, operation};
use super::sections::File;
use crate::grammar::scan::{Switch, Yield};
use crate::notation::c::library::Library;
use crate::notation::c::statements::{self, Statement};
use crate::notation::c::{self, Lexeme};

const MAX_CALL_DEPTH: usize = 8;
/// The most statements and expressions that are looked at for one action.
const MAX_STEPS: usize = 20_000;
const MAX_DEPTH: usize = 200;

pub struct Context<'a> {
    pub file: &'a File<'a>,
    pub library: Library,
    pub tokens: &'a Tokens<'a>,
    /// The functions that use an operation, directly or through others.
    pub active_functions: FxHashSet<String>,
}

impl<'a> Context<'a> {
    pub fn new(file: &'a File<'a>, library: Library, tokens: &'a Tokens<'a>) -> Self {
        let mut context = Self { file, library, tokens, active_functions: FxHashSet::default() };
        loop {
            let functions =
                context.library.functions.iter().filter(|(_, function)| context.is_active(&function.body));
            let active: FxHashSet<String> = functions.map(|(name, _)| name.clone()).collect();
            if std::mem::replace(&mut context.active_functions, active).len()
                == context.active_functions.len()
            {
                return context;
            }
        }
    }

    pub fn is_active(&self, code: &[Lexeme]) -> bool {
        (0..code.len()).any(|at| {
            operation(code, at).is_some()
                || code[at].name().is_some_and(|name| self.active_functions.contains(name))
        })
    }
}

pub struct Walker<'a> {
    context: &'a Context<'a>,
    pattern: Option<&'a Hir>,
    pub assumptions: Vec<Assumption>,
    /// The conditions that could not be evaluated.
    pub conditions: Vec<Vec<Lexeme>>,
    /// The macros or functions from a header that may hide a `return`.
    pub unknown_macros: Vec<String>,
    /// Whether the current function's result is what the scanner returns.
    is_result_used: bool,
    calls: usize,
    depth: usize,
    steps: usize,
}

impl<'a> Walker<'a> {
    pub fn new(context: &'a Context<'a>, pattern: Option<&'a Hir>) -> Self {
        let (assumptions, conditions, unknown_macros) = Default::default();
        Self {
            context,
            pattern,
            assumptions,
            conditions,
            unknown_macros,
            is_result_used: true,
            calls: 0,
            depth: 0,
            steps: 0,
        }
    }

    pub fn paths(&mut self, code: &[Lexeme]) -> Vec<Path> {
        self.sequence(&statements::parse(code), Path::default())
    }

    pub fn assume(&mut self, kind: Kind, names: impl IntoIterator<Item = impl Into<String>>) {
        let assumption = Assumption { kind, names: names.into_iter().map(Into::into).collect() };
        self.assumptions.extend((!self.assumptions.contains(&assumption)).then_some(assumption));
    }

    /// Continues each path that is still running with `step`, within the limits.
    fn extend(&mut self, paths: Vec<Path>, step: &mut dyn FnMut(&mut Self, Path) -> Vec<Path>) -> Vec<Path> {
        let (running, mut result): (Vec<Path>, Vec<Path>) =
            paths.into_iter().partition(|path| path.end == End::Running);
        for path in running {
            (self.steps, self.depth) = (self.steps + 1, self.depth + 1);
            let next = if self.steps > MAX_STEPS || self.depth > MAX_DEPTH {
                self.assume(Kind::Ignored, ["the rest of this long code"]);
                vec![path]
            } else {
                step(self, path)
            };
            self.depth -= 1;
            next.into_iter().for_each(|path| result.extend((!result.contains(&path)).then_some(path)));
        }
        result
    }

    fn sequence(&mut self, statements: &[Statement], path: Path) -> Vec<Path> {
        statements.iter().fold(vec![path], |paths, statement| self.execute(statement, paths))
    }

    fn execute(&mut self, statement: &Statement, paths: Vec<Path>) -> Vec<Path> {
        self.extend(paths, &mut |walker, path| match statement {
            Statement::Simple(code) => walker.simple(code, path),
            Statement::Block(statements) => walker.sequence(statements, path),
            Statement::If(branches) => {
                let (mut finished, mut remaining) = (Vec::new(), vec![path]);
                for (condition, body) in branches {
                    let [taken, others] = match condition {
                        Some(condition) => walker.branch(condition, remaining),
                        None => [remaining, Vec::new()],
                    };
                    finished.extend(walker.execute(body, taken));
                    remaining = others;
                }
                [finished, remaining].concat()
            }
            Statement::Loop { head, body, is_do } => walker.repeat(head, body, *is_do, path),
            Statement::Switch(subject, body) => walker.switch(subject, body, path),
            Statement::Label(_) => vec![path],
            Statement::TooDeep => {
                walker.assume(Kind::Ignored, ["the rest of this long code"]);
                vec![path]
            }
        })
    }

    /// Follows a loop's body once. That is enough unless the body puts text back or uses the stack of start conditions.
    fn repeat(&mut self, head: &[Lexeme], body: &Statement, is_do: bool, path: Path) -> Vec<Path> {
        let before = self.effects(&resolve(head, &path), path);
        let mut after = self.execute(body, before.clone());
        if !is_do || integer(head) != Some(0) {
            let is_stack_used =
                |path: &Path| path.switches.iter().any(|switch| !matches!(switch, Switch::Begin(_)));
            let is_new = |path: &&Path| {
                !before.iter().any(|old| (old.cut, &old.switches) == (path.cut, &path.switches))
            };
            if after
                .iter()
                .filter(is_new)
                .any(|path| path.end == End::Running && (path.cut.is_some() || is_stack_used(path)))
            {
                self.assume(Kind::Ignored, ["the repetition of a loop"]);
            }
            let is_endless =
                integer(head).is_some_and(|value| value != 0) || head.iter().all(|lexeme| lexeme.is(";"));
            if is_endless && after.iter().any(|path| path.end != End::Running) {
                after.retain(|path| path.end != End::Running);
            }
            after.extend(before.into_iter().filter(|_| !is_do && !is_endless));
        }
        resume(after, |end| *end == End::Break)
    }

    fn switch(&mut self, subject: &[Lexeme], body: &[Statement], path: Path) -> Vec<Path> {
        let (mut finished, mut remaining, mut default) = (Vec::new(), vec![path], body.len());
        for (at, statement) in body.iter().enumerate() {
            match statement {
                Statement::Label(Some(value)) => {
                    let [taken, others] =
                        self.branch(&[subject, &[Lexeme::Operator("==")], value].concat(), remaining);
                    finished
                        .extend(self.extend(taken, &mut |walker, path| walker.sequence(&body[at..], path)));
                    remaining = others;
                }
                Statement::Label(None) => default = at,
                _ => {}
            }
        }
        finished.extend(self.extend(remaining, &mut |walker, path| walker.sequence(&body[default..], path)));
        resume(finished, |end| *end == End::Break)
    }

    /// Divides the paths into those on which the condition holds and those on which it does not.
    fn branch(&mut self, condition: &[Lexeme], paths: Vec<Path>) -> [Vec<Path>; 2] {
        let condition = c::without_parentheses(condition);
        for (operator, decisive) in [("||", 0), ("&&", 1)] {
            let operands = c::split(condition, operator);
            if operands.len() > 1 && self.depth < MAX_DEPTH {
                let mut result = [Vec::new(), Vec::new()];
                result[1 - decisive] = paths;
                self.depth += 1;
                for operand in operands {
                    let mut next = self.branch(operand, std::mem::take(&mut result[1 - decisive]));
                    result[decisive].append(&mut next[decisive]);
                    result[1 - decisive].append(&mut next[1 - decisive]);
                }
                self.depth -= 1;
                return result;
            }
        }
        let (is_negated, operand) = match condition {
            [not, rest @ ..]
                if not.is("!")
                    && (rest.len() == 1
                        || call(plain(rest)).is_some()
                        || c::without_parentheses(rest).len() < rest.len()) =>
            {
                (true, c::without_parentheses(rest))
            }
            _ => (false, condition),
        };
        let is_one_character =
            self.pattern.is_some_and(|pattern| pattern.properties().maximum_len() == Some(1));
        let mut result = [Vec::new(), Vec::new()];
        let mut add = |value: bool, path: Path| {
            let side: &mut Vec<Path> = &mut result[usize::from(value == is_negated)];
            side.extend((!side.contains(&path)).then_some(path));
        };
        for path in paths {
            let code = resolve(operand, &path);
            match (integer(&code), expressions::keyword_test(&code, is_one_character), &path.keyword) {
                (Some(number), ..) => add(number != 0, path),
                (_, Some((keyword, if_equal)), Some(known)) => {
                    add(known.text.eq_ignore_ascii_case(&keyword.text) == if_equal, path)
                }
                (_, Some((keyword, if_equal)), None) => {
                    add(if_equal, Path { keyword: Some(keyword), ..path.clone() });
                    add(!if_equal, path);
                }
                (None, None, _) => {
                    self.conditions.push(condition.to_vec());
                    for path in self.effects(&code, path) {
                        add(true, path.clone());
                        add(false, path);
                    }
                }
            }
        }
        result
    }

    fn simple(&mut self, written: &[Lexeme], mut path: Path) -> Vec<Path> {
        let code = resolve(written, &path);
        match written.first().and_then(Lexeme::name) {
            Some("return") => return self.give(&code[1..], path),
            Some("break" | "continue") => return vec![Path { end: End::Break, ..path }],
            Some("goto") => self.assume(Kind::Ignored, ["goto"]),
            _ => {}
        }
        if let [target, _] = c::split(written, "=")[..]
            && let [kind @ .., Lexeme::Name(variable)] = target
            && !kind.iter().any(|lexeme| lexeme.is(".") || lexeme.is("->"))
        {
            let value = resolve(&written[target.len() + 1..], &path);
            let is_string = kind.iter().any(|word| word.is("string"));
            self.bind(variable, &value, is_string, &mut path);
            return self.effects(&value, path);
        }
        if let [.., kind, Lexeme::Name(variable), Lexeme::Operator("("), text, _] = written
            && kind.is("string")
        {
            self.bind(variable, std::slice::from_ref(text), true, &mut path);
        }
        let is_changed = |name: &str| written.windows(2).any(|pair| c::changes(pair, name));
        path.variables.retain(|(name, _)| !is_changed(name));
        self.unknown_call(&code, &mut path);
        self.effects(&code, path)
    }

    /// Remembers a variable if it stands for a token, a start condition or the match, and forgets it otherwise.
    fn bind(&self, variable: &str, value: &[Lexeme], is_string: bool, path: &mut Path) {
        let Context { file, library, tokens, .. } = self.context;
        let matters = |name: &str| {
            tokens.named(name).is_some() || file.has_mode(name) || library.functions.contains_key(name)
        };
        let is_kept = value.iter().filter_map(Lexeme::name).any(matters)
            || matches!(value, [Lexeme::Character(_)])
            || expressions::is_text(value)
            || expressions::is_first_character(value);
        path.variables.retain(|(name, _)| name != variable);
        if is_kept && value.len() < MAX_DEPTH {
            let conversion = is_string.then(|| Lexeme::Name("string".into()));
            path.variables
                .push((variable.to_owned(), conversion.into_iter().chain(parenthesised(value)).collect()));
        }
    }

    /// A statement such as `EMIT(NUM);` may be a macro from a header, and may contain a `return`.
    fn unknown_call(&mut self, code: &[Lexeme], path: &mut Path) {
        let Context { library, tokens, .. } = self.context;
        let (name, arguments) = match (code, call(code)) {
            ([Lexeme::Name(name)], _) => (name.as_str(), Vec::new()),
            (_, Some(found)) => found,
            _ => return,
        };
        let is_known = name == "ECHO"
            || name.starts_with("YY_")
            || name.contains("printf")
            || operation(code, 0).is_some();
        if is_known || library.functions.contains_key(name) || !self.is_result_used {
            return;
        }
        let token = arguments
            .iter()
            .filter_map(|argument| tokens.value(argument))
            .find(|value| matches!(value, Yield::Token(name) if !name.quoted));
        let is_macro = !name.contains(char::is_lowercase);
        let is_returning = is_macro && ["RET", "TOK"].iter().any(|part| name.contains(part));
        match token.clone().or_else(|| tokens.value(arguments.first()?)) {
            Some(result @ (Yield::Token(_) | Yield::Character)) if is_returning => {
                self.assume(Kind::ReturningMacro, [name]);
                path.end = End::Return(result);
            }
            _ if arguments.iter().any(|argument| matches!(plain(argument), [Lexeme::Name(mode)] if self.context.file.has_mode(mode))) => self.assume(Kind::UnknownMacro, [name]),
            _ if is_macro || token.is_some() => self.unknown_macros.push(name.to_owned()),
            _ => {}
        }
    }

    /// Follows `return code`.
    fn give(&mut self, code: &[Lexeme], path: Path) -> Vec<Path> {
        let (code, tokens) = (plain(code), self.context.tokens);
        let finish = |walker: &mut Self, end: End, path| {
            let paths = walker.effects(code, path);
            walker.extend(paths, &mut |_, path| vec![Path { end: end.clone(), ..path }])
        };
        if !self.is_result_used {
            return finish(self, End::Return(Yield::Skip), path);
        }
        for separator in [",", "="] {
            if let [_, .., last] = c::split(code, separator)[..] {
                let paths = self.effects(&code[..code.len() - last.len()], path);
                return self.extend(paths, &mut |walker, path| walker.give(last, path));
            }
        }
        if let [condition, _, ..] = c::split(code, "?")[..]
            && let [yes, _, ..] = c::split(&code[condition.len() + 1..], ":")[..]
            && c::split(yes, "?").len() == 1
        {
            let values = [yes, &code[condition.len() + yes.len() + 2..]];
            let sides = self.branch(condition, vec![path]).into_iter().zip(values);
            return sides
                .flat_map(|(paths, value)| self.extend(paths, &mut |walker, path| walker.give(value, path)))
                .collect();
        }
        match (tokens.value(code), call(code)) {
            (Some(result), _) => finish(self, End::Return(result), path),
            (_, Some(("yylex", _))) => vec![Path { end: End::Return(Yield::Skip), ..path }],
            (_, Some((name, arguments)))
                if self.context.library.functions.contains_key(name) && self.calls < MAX_CALL_DEPTH =>
            {
                let paths = self.enter(name, &arguments, true, path);
                self.extend(paths, &mut |_, path| {
                    vec![Path { end: End::ReturnUnknown(code.to_vec()), ..path }]
                })
            }
            _ => finish(self, End::ReturnUnknown(code.to_vec()), path),
        }
    }

    fn enter(
        &mut self,
        name: &str,
        arguments: &[&[Lexeme]],
        is_result_used: bool,
        mut path: Path,
    ) -> Vec<Path> {
        let function = &self.context.library.functions[name];
        let parameters =
            function.parameters.iter().cloned().zip(arguments.iter().map(|argument| parenthesised(argument)));
        let outer = std::mem::replace(
            &mut path.variables,
            parameters.filter(|(_, value)| value.len() < MAX_DEPTH).collect(),
        );
        let was_used = std::mem::replace(&mut self.is_result_used, is_result_used);
        self.calls += 1;
        let paths = self.sequence(&statements::parse(&function.body), path);
        (self.calls, self.is_result_used) = (self.calls - 1, was_used);
        let paths = paths.into_iter().map(|path| Path { variables: outer.clone(), ..path }).collect();
        resume(paths, |end| !is_result_used && matches!(end, End::Return(_)))
    }

    /// Follows the operations and the calls in an expression, from left to right.
    fn effects(&mut self, code: &[Lexeme], path: Path) -> Vec<Path> {
        let (mut paths, mut is_conditional) = (vec![path], false);
        for at in 0..code.len() {
            is_conditional |= matches!(code[at], Lexeme::Operator("&&" | "||" | "?"));
            let is_called = code.get(at + 1).is_some_and(|next| next.is("("));
            let function =
                code[at].name().filter(|name| is_called && self.context.active_functions.contains(*name));
            let Some(name) = operation(code, at).or(function) else { continue };
            let arguments = if is_called {
                code.get(at + 2..c::closing(code, at + 1)).unwrap_or(&[])
            } else {
                &code[at + 1..]
            };
            let arguments = c::split(arguments, ",");
            let skipped = if is_conditional { paths.clone() } else { Vec::new() };
            paths = self.extend(paths, &mut |walker, mut path| match operation(code, at) {
                Some(_) => {
                    if let Some((kind, subject)) =
                        path.operate(name, arguments[0], walker.context.file, walker.pattern)
                    {
                        walker.assume(kind, [subject]);
                    }
                    vec![path]
                }
                None if walker.calls < MAX_CALL_DEPTH => walker.enter(name, &arguments, false, path),
                None => {
                    walker.assume(Kind::Ignored, [name]);
                    vec![path]
                }
            });
            paths.extend(skipped);
        }
        paths
    }
}

/// Lets the paths that ended in a certain way run again, as those that left a loop do after it.
fn resume(mut paths: Vec<Path>, has_ended: impl Fn(&End) -> bool) -> Vec<Path> {
    paths.iter_mut().filter(|path| has_ended(&path.end)).for_each(|path| path.end = End::Running);
    paths
}

fn parenthesised(code: &[Lexeme]) -> Vec<Lexeme> {
    [&[Lexeme::Operator("(")], code, &[Lexeme::Operator(")")]].concat()
}

/// Replaces each known variable by the expression that it stands for.
fn resolve(code: &[Lexeme], path: &Path) -> Vec<Lexeme> {
    let replace = |(at, lexeme): (usize, &Lexeme)| {
        let is_member = matches!(code[..at].last(), Some(Lexeme::Operator("." | "->" | "::")));
        let variable = path.variables.iter().find(|(name, _)| !is_member && lexeme.is(name));
        variable.map_or(vec![lexeme.clone()], |(_, value)| value.clone())
    };
    code.iter().enumerate().flat_map(replace).collect()
}
