//! Sums up the paths through an action as one effect, with an assumption wherever the paths disagree.

use regex_syntax::hir::{Hir, HirKind};

use super::assumptions::{Assumption, Kind};
use super::expressions::{self, Keyword, call, plain};
use super::operations::{End, Path};
use super::paths::{Context, Walker};
use crate::grammar::scan::{Cut, Switch, Yield};
use crate::notation::c::{self, Lexeme};
use crate::notation::directives::Named;
use crate::sort::Sort;

/// What an action that calls `input()` is assumed to read, by the text that its rule matches.
const COMMENT_ENDS: &[(&str, &str)] = &[
    ("/*", r"(?s:.*?)\*/"),
    ("(*", r"(?s:.*?)\*\)"),
    ("{", r"[^}]*\}"),
    ("//", r"[^\n]*"),
    ("--", r"[^\n]*"),
    ("#", r"[^\n]*"),
    ("\"", r#"(?:[^"\\]|\\(?s:.))*""#),
];

/// What the scanner does with a match.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outcome {
    /// If there are several, the grammar chooses. If there are none, the rule never matches.
    pub yields: Vec<Yield<Named>>,
    pub switches: Vec<Switch>,
    pub cut: Option<Cut>,
}

#[derive(Clone, Default)]
pub struct Effect {
    pub outcome: Outcome,
    /// The texts that have another outcome.
    pub keywords: Vec<(Keyword, Outcome)>,
    /// A pattern for the text that the action reads with `input()`.
    pub extra_pattern: &'static str,
    pub assumptions: Vec<Assumption>,
    /// The conditions that could not be evaluated.
    pub conditions: Vec<Vec<Lexeme>>,
    /// The action after preprocessing.
    pub code: Vec<Lexeme>,
}

impl Effect {
    pub fn assumes(&self, kind: Kind) -> bool {
        self.assumptions.iter().any(|assumption| assumption.kind == kind)
    }

    pub fn replace_assumption(&mut self, old: Kind, new: Option<Assumption>) {
        self.assumptions.retain(|assumption| assumption.kind != old);
        self.assumptions.extend(new);
    }
}

/// A result as `--action` spells it.
pub fn result_name(result: &Yield<Named>) -> String {
    match result {
        Yield::Token(name) if name.quoted => format!("'{}'", crate::source::escape(&name.text)),
        Yield::Token(name) => name.text.clone(),
        Yield::Character => "character".into(),
        Yield::Skip => "skip".into(),
        Yield::More => "more".into(),
        Yield::Unknown => "unknown".into(),
        Yield::Stop => "stop".into(),
    }
}

/// The rule that an action belongs to, and the grammar's tokens, as far as assumptions depend on them.
pub struct Surroundings<'a> {
    pub pattern: Option<&'a Hir>,

    /// The tokens that the grammar's rules use.
    pub used: &'a [Named],
}

pub fn effect(context: &Context, action: &str, surroundings: &Surroundings) -> Effect {
    let code = context.library.preprocess(action);
    let (reached, mut walker) =
        (context.library.reached_from(&code), Walker::new(context, surroundings.pattern));
    let paths = walker.paths(&code);
    let mut summary = Summary { context, surroundings, walker, reached: &reached, table: Vec::new() };
    let outcome = summary.outcome(paths.iter().filter(|path| path.keyword.is_none()).collect());
    let mut keywords: Vec<(Keyword, Outcome)> = Vec::new();
    for keyword in paths.iter().filter_map(|path| path.keyword.as_ref()) {
        if !keywords.iter().any(|(known, _)| known == keyword) {
            let mut found =
                summary.outcome(paths.iter().filter(|path| path.keyword.as_ref() == Some(keyword)).collect());
            // The comparison was made to tell the keyword from the other texts.
            if found.yields.iter().any(|result| !outcome.yields.contains(result)) {
                found.yields.retain(|result| !outcome.yields.contains(result));
            }
            keywords.push((keyword.clone(), found));
        }
    }
    let Summary { mut walker, table, .. } = summary;
    keywords.retain(|(_, found)| *found != outcome);
    keywords.extend(
        table
            .into_iter()
            .map(|(keyword, token)| (keyword, Outcome { yields: vec![token], ..outcome.clone() })),
    );
    if changes_text(&reached) && (!keywords.is_empty() || outcome.yields.contains(&Yield::Character)) {
        walker.assume(Kind::ChangedText, None::<&str>);
        keywords.iter_mut().for_each(|(keyword, _)| keyword.ignores_case = true);
    }
    if outcome.yields.contains(&Yield::Skip) && !walker.unknown_macros.is_empty() {
        let names = std::mem::take(&mut walker.unknown_macros);
        walker.assume(Kind::UnknownMacro, names);
    }
    let mut effect = Effect {
        outcome,
        keywords,
        extra_pattern: "",
        assumptions: walker.assumptions,
        conditions: walker.conditions,
        code,
    };
    guess_comment(&mut effect, surroundings.pattern);
    effect
}

fn changes_text(code: &[Lexeme]) -> bool {
    (0..code.len()).any(|at| match &code[at..] {
        [text, Lexeme::Operator("["), ..] if text.is("yytext") => code
            .get(c::closing(code, at + 1) + 1)
            .is_some_and(|next| ["=", "+=", "-=", "|=", "&="].iter().any(|operator| next.is(operator))),
        [Lexeme::Name(function), _, text, ..] if text.is("yytext") => {
            let is_conversion =
                ["lower", "upper", "lwr", "upr"].iter().any(|part| function.to_lowercase().contains(part));
            is_conversion && !function.starts_with("is") && !code.get(at + 3).is_some_and(|next| next.is("["))
        }
        _ => false,
    })
}

/// A rule for the start of a comment that calls `input()` almost certainly reads the rest of that comment.
fn guess_comment(effect: &mut Effect, pattern: Option<&Hir>) {
    let is_about = |assumption: &Assumption, names: &[&str]| {
        assumption.kind == Kind::Ignored && names.contains(&assumption.names[0].as_str())
    };
    let Some(HirKind::Literal(literal)) = pattern.map(Hir::kind) else { return };
    if let Some((opening, rest)) = COMMENT_ENDS.iter().find(|(opening, _)| *opening.as_bytes() == *literal.0)
        && effect.assumptions.iter().any(|assumption| is_about(assumption, &["input", "yyinput"]))
    {
        effect.assumptions.retain(|assumption| {
            assumption.kind != Kind::ErrorBranch
                && !is_about(assumption, &["input", "yyinput", "unput", "goto"])
        });
        effect.assumptions.push(Assumption { kind: Kind::ReadsComment, names: vec![opening.to_string()] });
        effect.extra_pattern = rest;
    }
}

struct Summary<'a> {
    context: &'a Context<'a>,
    surroundings: &'a Surroundings<'a>,
    walker: Walker<'a>,
    /// The action, and all the functions and tables that it uses.
    reached: &'a [Lexeme],
    /// The keywords that were found in tables.
    table: Vec<(Keyword, Yield<Named>)>,
}

impl Summary<'_> {
    fn outcome(&mut self, mut paths: Vec<&Path>) -> Outcome {
        if paths.iter().any(|path| path.end == End::Reject) {
            let is_plain =
                |path: &&Path| path.end == End::Reject && path.switches.is_empty() && path.keyword.is_none();
            if paths.iter().all(is_plain) {
                return Outcome::default();
            }
            self.walker.assume(Kind::Reject, None::<&str>);
            if paths.iter().any(|path| path.end != End::Reject) {
                paths.retain(|path| path.end != End::Reject);
            }
        }
        let mut results: Vec<(&Path, Option<Yield<Named>>)> = Vec::new();
        let first = paths.first().copied();
        for path in paths {
            results.extend(self.results(path).into_iter().map(|result| (path, result)));
        }
        results.extend(first.filter(|_| results.is_empty()).map(|path| (path, None)));
        let is_error = |result: &Option<Yield<Named>>| match result {
            Some(Yield::Token(token)) => !self.surroundings.used.contains(token),
            other => matches!(other, Some(Yield::Unknown | Yield::Stop)),
        };
        if results.iter().any(|(_, result)| is_error(result))
            && !results.iter().all(|(_, result)| is_error(result))
        {
            results.retain(|(_, result)| !is_error(result));
            self.walker.assume(Kind::ErrorBranch, None::<&str>);
        }
        let mut yields: Vec<Yield<Named>> = Vec::new();
        for result in results.iter().filter_map(|(_, result)| result.clone()) {
            yields.extend((!yields.contains(&result)).then_some(result));
        }
        // The first result is the one that the scanner gives before the grammar has chosen.
        yields.order_by_key(|result| !matches!(result, Yield::Token(_) | Yield::Character));
        if results.iter().any(|(_, result)| result.is_none()) {
            // The caller adds the tokens that no other rule returns.
            self.walker.assume(Kind::UnknownResult, None::<&str>);
        } else if yields.len() > 1
            && !self.walker.assumptions.iter().any(|known| known.kind == Kind::UnknownResult)
        {
            self.walker.assume(Kind::Choice, yields.iter().map(result_name));
        }
        if yields.len() > 1 {
            yields.retain(|result| *result != Yield::More);
        }
        let path = self.representative(results.iter().map(|(path, _)| *path).collect());
        Outcome { yields, switches: path.switches, cut: path.cut }
    }

    /// What a path may give to the parser. `None` stands for something unknown.
    fn results(&mut self, path: &Path) -> Vec<Option<Yield<Named>>> {
        vec![Some(match &path.end {
            End::Return(result) => result.clone(),
            End::ReturnUnknown(code) => return self.guess_results(code),
            End::Exit => Yield::Unknown,
            _ if path.calls_yymore => Yield::More,
            End::Running | End::Break | End::Reject => Yield::Skip,
        })]
    }

    fn guess_results(&mut self, code: &[Lexeme]) -> Vec<Option<Yield<Named>>> {
        let tokens = self.context.tokens;
        let named_in = |code: &[Lexeme]| -> Vec<Yield<Named>> {
            code.iter().filter_map(|lexeme| tokens.guessed(lexeme.name()?)).map(Yield::Token).collect()
        };
        let open = code.iter().position(|lexeme| lexeme.is("(")).unwrap_or(0);
        let function = call(&code[open.saturating_sub(1)..])
            .filter(|(name, _)| !self.context.library.functions.contains_key(*name));
        let mut given = named_in(code);
        if let Some((_, arguments)) = function.as_ref().filter(|_| given.is_empty()) {
            let is_character = |argument: &&&[Lexeme]| {
                matches!(plain(argument), [Lexeme::Character(_)]) || expressions::is_first_character(argument)
            };
            given.extend(arguments.iter().filter(is_character).filter_map(|argument| tokens.value(argument)));
        }
        match (code, function, &given[..]) {
            ([Lexeme::Name(name)], _, []) if !name.contains(char::is_lowercase) => {
                self.walker.assume(Kind::NotAToken, [name]);
                return vec![Some(Yield::Unknown)];
            }
            (_, Some((name, _)), [only]) => {
                self.walker.assume(Kind::PassedThrough, [name]);
                return vec![Some(only.clone())];
            }
            ([Lexeme::Name(name)], _, [only]) => {
                self.walker.assume(Kind::Prefixed, [name]);
                return vec![Some(only.clone())];
            }
            _ => {}
        }
        if expressions::index_in_text(code).is_some() {
            let characters = self.surroundings.used.iter().filter(|token| token.quoted);
            return characters.cloned().map(Yield::Token).map(Some).chain([None]).collect();
        }
        let reached = self.context.library.reached_from(code);
        let table = keyword_table(self.reached, &named_in);
        let mut results = named_in(&reached);
        results.retain(|result| !table.iter().any(|(_, token)| token == result));
        let is_explained = !table.is_empty();
        if is_explained {
            self.walker.assume(Kind::KeywordTable, None::<&str>);
            self.table
                .extend(table.into_iter().filter(|entry| !self.table.contains(entry)).collect::<Vec<_>>());
        }
        // A table of keywords gives nothing for any other text, so another path must give the token for a name.
        results.into_iter().map(Some).chain((!is_explained).then_some(None)).collect()
    }

    /// The path whose change of mode and whose cut are used for all of them.
    fn representative(&mut self, paths: Vec<&Path>) -> Path {
        // A change of mode is assumed to happen, unless its name says that it handles an error.
        let is_likely = |path: &&&Path| match path.switches.last() {
            Some(Switch::Begin(mode) | Switch::Push(mode)) => !mode.to_uppercase().contains("ERR"),
            Some(Switch::Pop) => true,
            None => false,
        };
        let plainest = paths.iter().min_by_key(|path| (path.switches.len(), path.cut.is_some()));
        let chosen = paths.iter().find(is_likely).or(plainest).map(|&path| path.clone()).unwrap_or_default();
        if paths.iter().any(|path| (&path.switches, path.cut) != (&chosen.switches, chosen.cut)) {
            let name = match chosen.switches.last() {
                Some(Switch::Begin(mode)) => format!("begin {mode}"),
                Some(Switch::Push(mode)) => format!("push {mode}"),
                Some(Switch::Pop) => "pop".into(),
                None => "stay".into(),
            };
            self.walker.assume(Kind::ModeBranch, [name]);
        }
        chosen
    }
}

/// Pairs words with tokens: those of each entry `{"if", IF}`, or those of two lists of the same length.
fn keyword_table(
    code: &[Lexeme],
    named_in: &dyn Fn(&[Lexeme]) -> Vec<Yield<Named>>,
) -> Vec<(Keyword, Yield<Named>)> {
    let innermost = code
        .split(|lexeme| lexeme.is("{"))
        .skip(1)
        .filter_map(|rest| rest.split(|lexeme| lexeme.is("}")).next());
    let (mut words, mut tokens) = (Vec::new(), Vec::new());
    for entry in innermost.filter(|entry| !entry.iter().any(|lexeme| lexeme.is(";"))) {
        let strings = entry
            .iter()
            .filter_map(|lexeme| if let Lexeme::String(text) = lexeme { Some(text) } else { None });
        let (strings, named): (Vec<&String>, _) =
            (strings.filter(|text| !text.is_empty()).collect(), named_in(entry));
        // An entry may have more strings after its word, and the last one may be an end marker.
        let count = if named.len() == 1 { strings.len().min(1) } else { strings.len() };
        if count > 0 || named.len() > 1 {
            words.extend(strings.into_iter().take(count));
            tokens.extend(named);
        }
    }
    let ignores_case =
        code.iter().any(|lexeme| lexeme.name().and_then(expressions::ignores_case) == Some(true));
    let keyword = |text: &String| Keyword { text: text.clone(), ignores_case };
    if words.len() == tokens.len() {
        words.into_iter().map(keyword).zip(tokens).collect()
    } else {
        Vec::new()
    }
}
