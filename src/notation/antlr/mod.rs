//! The front end for ANTLR 4: a combined grammar, or a parser grammar with the lexer that it names.

mod checks;
mod code;
mod lexer_rules;
mod precedence;
mod syntax;

pub use syntax::has_header;

use rustc_hash::{FxHashMap, FxHashSet};

use super::characters::regex_for;
use super::directives::{Directives, Named};
use super::ebnf::{Atom, AtomKind};
use super::tools::{self, Failure, Kind, Token, failure};
use super::written::{self, RawRule, Term, Written};
use super::{Problems, overrides};
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::scan::{INITIAL, Scan, Yield};
use crate::grammar::{Associativity, Bracket, Pattern};
use crate::sort::Sort;
use crate::source::{Source, Span};
use lexer_rules::Translator;
use precedence::Levels;
use syntax::{File, Rule, is_token_name, unexpected};

const END: &str = "EOF";
/// At most this many of the rules that end in `EOF` are considered for the start symbol.
const MAX_START_CANDIDATES: usize = 50;

pub fn wanted_files(text: &str) -> Vec<String> {
    let file = syntax::read(text, 0..text.len()).unwrap_or_default();
    file.wanted.iter().map(|name| format!("{}.g4", name.text)).collect()
}

pub fn read(source: &Source, flags: &Directives, problems: &mut Problems) -> Option<Written> {
    translate(source, flags, problems).map_err(|failure| problems.add(*failure)).ok()
}

fn translate(source: &Source, flags: &Directives, problems: &mut Problems) -> Result<Written, Failure> {
    let count = source.files().count() - usize::from(flags.scanner.is_some());
    let files = source.files().take(count).map(|(_, part)| syntax::read(source.text(), part));
    let mut files = syntax::in_import_order(files.collect::<Result<_, _>>()?);
    code::settle_predicates(&mut files, source, flags, problems);
    files.iter().for_each(|file| checks::file(file, problems));
    report_missing_files(source, &files, flags, problems);
    // A grammar's own rule takes the place of an imported one.
    let mut seen = FxHashSet::default();
    let all = files.iter().flat_map(|file| &file.rules).filter(|rule| seen.insert(rule.name.text));
    let (lexer_rules, parser_rules): (Vec<&Rule>, Vec<&Rule>) =
        all.partition(|rule| is_token_name(rule.name.text));
    if parser_rules.is_empty() {
        let help = "give llstep the parser grammar; it finds the lexer by `tokenVocab`";
        return Err(failure("this ANTLR grammar has no parser rules", Span::default(), help));
    }
    let vocabulary = Vocabulary::of(&lexer_rules, &parser_rules, &files);
    let mut directives = Directives { end_token: Some(Named::bare(END)), ..Directives::default() };
    // Without a lexer, tokens are recognised by their names, as in any other grammar.
    for (text, span) in vocabulary.implicit.iter().filter(|_| !lexer_rules.is_empty()) {
        let regex = format!("{}{}", if files[0].ignores_case { "(?i)" } else { "" }, regex_for(text));
        let pattern = Pattern { regex, span: Some(*span) };
        directives.scans.push(Scan::new(INITIAL, pattern, Yield::Token(Named::literal(text))));
    }
    let mut translator = Translator::new(lexer_rules.iter().map(|&rule| (rule.name.text, rule)).collect());
    let is_token = |name: &str| {
        vocabulary.declared.contains(&name)
            || lexer_rules.iter().any(|rule| rule.name.is(name) && !rule.is_fragment)
    };
    let mut unknown_actions = Vec::new();
    for rule in lexer_rules.iter().filter(|rule| !rule.is_fragment) {
        let commands = code::commands_in_actions(rule);
        let mut scan =
            translator.scan(rule, commands.as_deref().unwrap_or(&[]), |name| vocabulary.named(name))?;
        if commands.is_none() {
            let (line, token) = (tools::line_of(source, rule.name.span), |name: &str| {
                is_token(name).then(|| vocabulary.named(name))
            });
            match overrides::take(flags, line, &token, &|mode| translator.has_mode(mode), problems) {
                Some(given) => {
                    scan = Scan {
                        yields: given.yields,
                        switches: given.switches.unwrap_or(scan.switches),
                        cut: given.cut,
                        ..scan
                    }
                }
                None => unknown_actions.push(rule.name.span),
            }
        }
        directives.scans.extend((!scan.yields.is_empty()).then_some(scan));
    }
    code::report(&files, &unknown_actions, source, problems);
    if let Some((text, span)) =
        vocabulary.implicit.first().filter(|_| files[0].is_parser && !lexer_rules.is_empty())
    {
        let message = format!(
            "no lexer rule is just `'{}'`; ANTLR reports this as an error, and llstep adds such a token",
            crate::source::escape(text)
        );
        problems.add(
            Diagnostic::warning(Code::Assumed, message).at(*span).help("give it a rule in the lexer grammar"),
        );
    }
    if let Some(span) = translator.recursive {
        let message = format!(
            "this lexer rule is recursive; it is matched up to {} levels deep, or fewer if it is large",
            lexer_rules::MAX_RECURSION
        );
        problems.add(
            Diagnostic::assumed(message, "for deeper nesting, give it a mode with pushMode and popMode")
                .at(span),
        );
    }
    let (mut rules, mut levels) = (Vec::new(), Levels::default());
    for rule in &parser_rules {
        let atoms = vocabulary.atoms(&syntax::without_annotations(&rule.body, false), &directives.scans)?;
        let mut raw = tools::rule(rule.name.text, rule.name.span, atoms);
        let groups_right = |alternative: &[Token]| {
            let options = alternative
                .split(|token| token.is(">"))
                .next()
                .filter(|options| options.first().is_some_and(|first| first.is("<")));
            options.unwrap_or(&[]).windows(3).any(|three| three[0].is("assoc") && three[2].is("right"))
        };
        let associativities = syntax::alternatives(&rule.body).map(|alternative| {
            if groups_right(alternative) { Associativity::Right } else { Associativity::Left }
        });
        levels.add(&mut raw, &associativities.collect::<Vec<_>>());
        rules.push(raw);
    }
    let is_made = |name: &str| {
        let is_yielded = || directives.scans.iter().flat_map(Scan::tokens).any(|token| token.text == name);
        lexer_rules.is_empty() || name == END || is_token(name) || is_yielded() || flags.declares(name)
    };
    checks::undefined_names(&tools::names_without_rule(&rules), is_made, problems);
    directives.precedence = levels.declared;
    directives.start = start(&rules, problems, flags);
    if directives.start.is_none() && flags.start.is_none() {
        let message = "the start rule does not end in `EOF`, so ANTLR ignores any text after a complete sentence; llstep reports it as an error";
        problems
            .add(Diagnostic::assumed(message, "add `EOF` to the end of the start rule").at(rules[0].span));
    }
    directives.overrule_with(flags);
    Ok(Written { rules, directives, quotes_terminals: true })
}

fn report_missing_files(source: &Source, files: &[File], flags: &Directives, problems: &mut Problems) {
    let is_joined = |name: &str| {
        source.files().any(|(path, _)| path.rsplit(['/', '\\']).next() == Some(&format!("{name}.g4")))
    };
    for name in files
        .iter()
        .flat_map(|file| &file.wanted)
        .filter(|name| !is_joined(name.text) && flags.scanner.is_none())
    {
        let problem = Diagnostic::warning(
            Code::Assumed,
            format!("`{}.g4` was not found, so the rules that it defines are missing", name.text),
        );
        problems.add(problem.at(name.span).help("put it in the same folder as this grammar"));
    }
}

/// ANTLR can start at any rule. By convention, the rule for a whole file ends in `EOF` and uses most of the others.
fn start(rules: &[RawRule], problems: &mut Problems, flags: &Directives) -> Option<Named> {
    let index = written::index(rules);
    let reach = |from: usize| {
        let (mut seen, mut pending) = (FxHashSet::from_iter([from]), vec![from]);
        while let Some(rule) = pending.pop() {
            written::walk(&rules[rule].branches, &mut |node| {
                pending
                    .extend(node.name().and_then(|name| index.get(name)).filter(|&&used| seen.insert(used)))
            });
        }
        seen.len()
    };
    let closed = (0..rules.len())
        .filter(|&rule| written::any_node(&rules[rule].branches, |node| node.name() == Some(END)));
    let mut candidates: Vec<(usize, usize)> =
        closed.take(MAX_START_CANDIDATES).map(|rule| (rule, reach(rule))).collect();
    // A rule for the end of a line mentions `EOF` too.
    let of_first = reach(0);
    candidates.retain(|&(_, reached)| 2 * reached > of_first);
    candidates.order_by_key(|&(_, reached)| std::cmp::Reverse(reached));
    let chosen = &rules[candidates.first()?.0];
    for &(other, _) in candidates[1..].iter().take(1).filter(|_| flags.start.is_none()) {
        let message = format!(
            "the start symbol is `{}`: of the rules that end in `EOF`, it uses the most other rules",
            chosen.name
        );
        let note = Diagnostic::assumed(message, format!("to use another, add --start {}", rules[other].name));
        problems.offer(note.at(chosen.span), super::Flag::Start(rules[other].name.clone()));
    }
    Some(Named::bare(&chosen.name))
}

/// How the parser's rules name the tokens.
struct Vocabulary<'a> {
    /// For a fixed text, the lexer rule that matches only that text.
    by_text: FxHashMap<String, &'a str>,
    /// The text of each token that the parser rules write only as a literal.
    texts: FxHashMap<&'a str, String>,
    /// The literals that have no lexer rule. ANTLR defines an implicit token for each.
    implicit: Vec<(String, Span)>,
    declared: Vec<&'a str>,
}

impl<'a> Vocabulary<'a> {
    fn of(lexer_rules: &[&Rule<'a>], parser_rules: &[&Rule<'a>], files: &[File<'a>]) -> Self {
        let mut by_text = FxHashMap::default();
        for rule in lexer_rules.iter().filter(|rule| !rule.is_fragment) {
            let body = syntax::without_annotations(&rule.body, true);
            if let Some([only]) = body.split(|token| token.is("->")).next()
                && only.kind == Kind::Literal
            {
                by_text.entry(syntax::text_of(only)).or_insert(rule.name.text);
            }
        }
        let tokens: Vec<Token> =
            parser_rules.iter().flat_map(|rule| syntax::without_annotations(&rule.body, false)).collect();
        let names: FxHashSet<&str> = tokens.iter().map(|token| token.text).collect();
        let (mut texts, mut implicit, mut seen) = (FxHashMap::default(), Vec::new(), FxHashSet::default());
        for literal in tokens.iter().filter(|token| token.kind == Kind::Literal) {
            let text = syntax::text_of(literal);
            match by_text.get(&text) {
                Some(name) if names.contains(name) => {}
                Some(name) => _ = texts.insert(*name, text),
                None if seen.insert(text.clone()) => implicit.push((text, literal.span)),
                None => {}
            }
        }
        let declared = files.iter().flat_map(|file| &file.declared_tokens).copied().collect();
        Self { by_text, texts, implicit, declared }
    }

    fn named(&self, name: &str) -> Named {
        self.texts.get(name).map_or(Named::bare(name), |text| Named::literal(text))
    }

    fn symbol(&self, token: &Token) -> Named {
        if token.kind != Kind::Literal {
            return Named::bare(token.text);
        }
        let text = syntax::text_of(token);
        self.by_text.get(&text).map_or(Named::literal(&text), |name| self.named(name))
    }

    /// `.` and `~` become a choice among the tokens that `scans` return.
    fn atoms(&self, mut body: &[Token], scans: &[Scan<Named>]) -> Result<Vec<Atom>, Failure> {
        let symbol = |Named { text, quoted, .. }| AtomKind::Symbol(Term::symbol(text, quoted));
        let (mut atoms, mut open): (Vec<Atom>, _) = (Vec::new(), Vec::new());
        while let Some(token) = body.first() {
            let length = if token.is("~") { lexer_rules::element_length(body)? } else { 1 };
            let span = token.span.to(body[length - 1].span);
            let kinds = match (token.kind, token.text) {
                (Kind::Name | Kind::Literal, _) => vec![symbol(self.symbol(token))],
                (_, "|") => vec![AtomKind::Bar],
                (_, "(") => {
                    open.push(token);
                    vec![AtomKind::Open(Bracket::Group)]
                }
                (_, ")") if open.pop().is_some() => vec![AtomKind::Close],
                // In a parser rule, a non-greedy loop derives the same sentences as a greedy one.
                (_, "?") if atoms.last().is_some_and(|last| matches!(last.kind, AtomKind::Postfix(_))) => {
                    Vec::new()
                }
                (_, "?") => vec![AtomKind::Postfix(Bracket::Option)],
                (_, "*") => vec![AtomKind::Postfix(Bracket::Star)],
                (_, "+") => vec![AtomKind::Postfix(Bracket::Plus)],
                (_, "." | "~") => {
                    let left_out = body[1..length]
                        .iter()
                        .filter(|token| token.kind != Kind::Punctuation)
                        .map(|token| self.symbol(token));
                    let mut seen: FxHashSet<_> = left_out.map(|token| (token.text, token.quoted)).collect();
                    let all = scans
                        .iter()
                        .flat_map(Scan::tokens)
                        .cloned()
                        .chain(self.declared.iter().map(|name| Named::bare(name)));
                    let choices = all
                        .filter(|token| seen.insert((token.text.clone(), token.quoted)))
                        .flat_map(|token| [AtomKind::Bar, symbol(token)]);
                    std::iter::once(AtomKind::Open(Bracket::Group))
                        .chain(choices.skip(1))
                        .chain([AtomKind::Close])
                        .collect()
                }
                _ => return Err(unexpected(token, "a part of a parser rule")),
            };
            atoms.extend(kinds.into_iter().map(|kind| Atom { kind, span }));
            body = &body[length..];
        }
        open.first().map_or(Ok(atoms), |bracket| Err(unexpected(bracket, "a `(` that is closed again")))
    }
}
