//! The macros, functions and tables of a file's C code, which its actions may use.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Lexeme;

/// Macros are not expanded past this depth, or once the code has this many lexemes.
const MAX_MACRO_DEPTH: usize = 30;
const MAX_LEXEMES: usize = 20_000;

#[derive(Clone)]
struct Macro {
    parameters: Option<Vec<String>>,
    body: Vec<Lexeme>,
}

/// A function, or a table, which has no parameters.
pub struct Function {
    pub parameters: Vec<String>,
    pub body: Vec<Lexeme>,
}

#[derive(Default)]
pub struct Library {
    macros: FxHashMap<String, Macro>,
    pub functions: FxHashMap<String, Function>,
    /// What `#if` assumes about a name that the file does not define, and that the compiler's command line may define.
    are_unknown_names_defined: bool,
    /// The names of that kind that have been tested so far.
    pub unknown_names: RefCell<Vec<String>>,
}

impl Library {
    /// A macro for which `is_kept` holds is never expanded: a scanner may `#define` the numbers of its tokens.
    pub fn of(code: &str, are_unknown_names_defined: bool, is_kept: impl Fn(&str) -> bool) -> Self {
        let mut library = Self { are_unknown_names_defined, ..Self::default() };
        let mut macros = FxHashMap::default();
        let lexemes = library.without_directives(code, &mut macros);
        library.macros = macros;
        library.macros.retain(|name, _| !is_kept(name));
        library.add_functions(&lexemes);
        library
    }

    fn add_functions(&mut self, code: &[Lexeme]) {
        let (mut at, mut head) = (0, None);
        while let Some(lexeme) = code.get(at) {
            let end =
                if matches!(lexeme, Lexeme::Operator("(" | "[")) { super::closing(code, at) } else { at };
            if end > at {
                let name = code[..at].last().and_then(Lexeme::name);
                head = name.map(|name| (name, &code[at + 1..end])).or(head);
            }
            if lexeme.is("=") && head.is_none() {
                head = code[..at].last().and_then(Lexeme::name).map(|name| (name, &[][..]));
            }
            at = end + 1;
            // A brace without a head opens a namespace, a class or `extern "C"`, whose functions count too.
            if let Some((name, parameters)) = head.take_if(|_| lexeme.is("{") || lexeme.is(";"))
                && lexeme.is("{")
            {
                at = super::closing(code, end) + 1;
                let last_name =
                    |part: &&[Lexeme]| part.iter().rev().find_map(Lexeme::name).unwrap_or("").to_owned();
                let parameters = super::split(parameters, ",").iter().map(last_name).collect();
                self.functions
                    .insert(name.to_owned(), Function { parameters, body: self.expand(&code[end..at]) });
            }
        }
    }

    pub fn has_macro(&self, name: &str) -> bool {
        self.macros.contains_key(name)
    }

    /// The code of an action as the compiler sees it.
    pub fn preprocess(&self, action: &str) -> Vec<Lexeme> {
        if action.contains('#') {
            self.expand(&self.without_directives(action, &mut self.macros.clone()))
        } else {
            self.expand(&super::lexemes(action))
        }
    }

    /// Executes `#define`, `#undef` and the conditional directives, and returns the code that remains.
    fn without_directives(&self, code: &str, macros: &mut FxHashMap<String, Macro>) -> Vec<Lexeme> {
        let code = code.replace("\\\n", " ");
        let all = super::lex(&code);
        // For each open `#if`: whether its current branch is compiled, and whether any of its branches has been.
        let (mut kept, mut branches) = (Vec::new(), Vec::<(bool, bool)>::new());
        for line in all.chunk_by(|(_, left), (_, right)| !code[left.end..right.start].contains('\n')) {
            let lexemes: Vec<Lexeme> = line.iter().map(|(lexeme, _)| lexeme.clone()).collect();
            let is_compiled = branches.iter().all(|&(is_compiled, _)| is_compiled);
            let [Lexeme::Operator("#"), Lexeme::Name(directive), rest @ ..] = &lexemes[..] else {
                kept.extend(lexemes.into_iter().filter(|_| is_compiled));
                continue;
            };
            match (directive.as_str(), rest) {
                ("if" | "ifdef" | "ifndef", _) => {
                    let holds = self.holds(rest, directive != "if", macros) != (directive == "ifndef");
                    branches.push((holds, holds));
                }
                ("elif" | "else", _) => {
                    let was_taken = branches.pop().is_some_and(|(_, was_taken)| was_taken);
                    let holds = !was_taken && (directive == "else" || self.holds(rest, false, macros));
                    branches.push((holds, holds || was_taken));
                }
                ("endif", _) => _ = branches.pop(),
                ("undef", [Lexeme::Name(name)]) if is_compiled => _ = macros.remove(name),
                ("define", [Lexeme::Name(name), after @ ..]) if is_compiled => {
                    let has_parameters = code[line[2].1.end..].starts_with('(');
                    let (head, body) =
                        after.split_at(if has_parameters { super::closing(after, 0) + 1 } else { 0 });
                    let mut names: Vec<String> =
                        head.iter().filter_map(Lexeme::name).map(String::from).collect();
                    names.extend(head.iter().any(|lexeme| lexeme.is(".")).then(|| "__VA_ARGS__".to_owned()));
                    macros.insert(
                        name.clone(),
                        Macro { parameters: has_parameters.then_some(names), body: body.to_vec() },
                    );
                }
                _ => {}
            }
        }
        kept
    }

    /// Evaluates the condition of an `#if`. What it cannot evaluate counts as an unknown name.
    fn holds(&self, condition: &[Lexeme], is_defined: bool, macros: &FxHashMap<String, Macro>) -> bool {
        let known = match super::without_parentheses(condition) {
            [Lexeme::Number(number)] => Some(number != "0"),
            [not, rest @ ..] if not.is("!") && rest.len() <= 4 => Some(!self.holds(rest, is_defined, macros)),
            [word, rest @ ..] if word.is("defined") && rest.len() <= 3 => {
                Some(self.holds(rest, true, macros))
            }
            [Lexeme::Name(name)] if name == "FLEX_SCANNER" => Some(true),
            [Lexeme::Name(name)] => macros.get(name).and_then(|found| match &found.body[..] {
                _ if is_defined => Some(true),
                [Lexeme::Number(number)] => Some(number != "0"),
                _ => None,
            }),
            _ => None,
        };
        known.unwrap_or_else(|| {
            let names = condition.iter().filter_map(Lexeme::name).filter(|name| *name != "defined");
            self.unknown_names.borrow_mut().extend(names.map(String::from));
            self.are_unknown_names_defined
        })
    }

    fn expand(&self, code: &[Lexeme]) -> Vec<Lexeme> {
        let mut result = Vec::new();
        self.expand_into(code, &mut Vec::new(), &mut { MAX_LEXEMES }, &mut result);
        result
    }

    /// As in C, a macro is not expanded inside itself; `open` holds those that are being expanded.
    fn expand_into<'a>(
        &'a self,
        code: &[Lexeme],
        open: &mut Vec<&'a str>,
        budget: &mut usize,
        result: &mut Vec<Lexeme>,
    ) {
        let mut at = 0;
        while let Some(lexeme) = code.get(at) {
            at += 1;
            let is_called = code.get(at).is_some_and(|next| next.is("("));
            let found =
                lexeme.name().and_then(|name| self.macros.get_key_value(name)).filter(|(name, found)| {
                    (is_called || found.parameters.is_none()) && !open.contains(&name.as_str())
                });
            let Some((name, Macro { parameters, body })) = found else {
                result.push(lexeme.clone());
                continue;
            };
            if *budget == 0 || open.len() == MAX_MACRO_DEPTH {
                result.push(Lexeme::Name(UNEXPANDED.into()));
                continue;
            }
            let close = if parameters.is_some() { super::closing(code, at) } else { at - 1 };
            let arguments = super::split(code.get(at + 1..close).unwrap_or(&[]), ",");
            let replaced = substitute(body, parameters.as_deref().unwrap_or(&[]), &arguments);
            *budget = budget.saturating_sub(replaced.len() + 1);
            open.push(name);
            self.expand_into(&replaced, open, budget, result);
            open.pop();
            at = close + 1;
        }
    }

    /// Some code, followed by the bodies of all the functions and tables that it uses, directly or indirectly.
    pub fn reached_from(&self, code: &[Lexeme]) -> Vec<Lexeme> {
        let (mut all, mut seen, mut at) = (code.to_vec(), FxHashSet::default(), 0);
        while let Some(lexeme) = all.get(at) {
            if let Some((name, function)) = lexeme.name().and_then(|name| self.functions.get_key_value(name))
                && seen.insert(name)
            {
                all.extend_from_slice(&function.body);
            }
            at += 1;
        }
        all
    }
}

/// Stands for a macro that is past the limits.
pub const UNEXPANDED: &str = "a macro that is too large";

fn substitute(body: &[Lexeme], parameters: &[String], arguments: &[&[Lexeme]]) -> Vec<Lexeme> {
    let mut result = Vec::new();
    for (at, lexeme) in body.iter().enumerate().filter(|(_, lexeme)| !lexeme.is("##") && !lexeme.is("#")) {
        let text = match parameters.iter().position(|name| lexeme.is(name)) {
            Some(index) if lexeme.is("__VA_ARGS__") => {
                arguments.get(index..).unwrap_or(&[]).join(&Lexeme::Operator(","))
            }
            Some(index) => arguments.get(index).copied().unwrap_or(&[]).to_vec(),
            None => vec![lexeme.clone()],
        };
        match (body[..at].last(), result.last_mut(), &text[..]) {
            (
                Some(Lexeme::Operator("##")),
                Some(Lexeme::Name(front)),
                [Lexeme::Name(back) | Lexeme::Number(back)],
            ) => *front += back,
            (Some(Lexeme::Operator("#")), _, _) => {
                result.push(Lexeme::String(text.iter().filter_map(Lexeme::name).collect()))
            }
            _ => result.extend(text.into_iter().take(MAX_LEXEMES.saturating_sub(result.len()))),
        }
    }
    result
}
