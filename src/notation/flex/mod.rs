//! The front end for a flex scanner, which `--scanner` adds to a grammar. Each of its rules becomes a [`Scan`].
//!
//! An action is either understood completely, or it gets a warning that says what was assumed. `c::library` expands its macros,
//! `paths` lists the ways through it, and `action` sums those up.

mod action;
mod assumptions;
mod expressions;

mod operations;
mod outside;
mod paths;
mod pattern;
mod sections;

mod variables;

use regex_automata::nfa::thompson::{self, pikevm::PikeVM};
use regex_syntax::hir::{Hir, Look};

use super::c::library::Library;
use super::directives::{Directives, Named};
use super::written::{self, Term, Written};
use super::{Problems, listed, overrides, tools, yacc};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::grammar::Pattern;
use crate::grammar::scan::{EVERY_MODE, Scan, Yield};
use crate::sort::Sort;
use crate::source::{Source, Span};
use action::{Effect, Outcome, Surroundings, result_name};
use assumptions::{Assumption, Kind, Placed};
use expressions::{Keyword, Tokens};

use paths::Context;
use sections::{File, Rule};

/// The scanner is the last file of `source`.
pub fn read(
    source: &Source,
    written: &Written,
    flags: &Directives,
    problems: &mut Problems,
) -> Vec<Scan<Named>> {
    let part = source.files().last().map_or(0..0, |(_, part)| part);
    let mut file = sections::read(source.text(), part.clone(), flags.ignore_case, problems);
    let find = |word: &str| {
        let text = source.text();
        let start = text[part.clone()].find(word).map(|at| part.start + at).or_else(|| text.rfind(word))?;
        Some(Span::new(start, start + word.len()))
    };
    let parser =
        written.directives.yacc.as_ref().map(|_| yacc::interface(source.own_text())).unwrap_or_default();
    let used = used_tokens(written);
    let declared = written.directives.tokens.iter().map(|token| &token.name);
    let names = declared.chain(&used).filter(|name| !name.quoted).map(|name| name.text.as_str());
    let tokens = Tokens { names: names.collect(), prefix: &parser.prefix, codes: &parser.codes };
    let written_rules = file.rules.len();
    file.add_default_rules(
        find("define ECHO").unwrap_or_default(),
        find("define yyterminate").unwrap_or_default(),
    );
    let code = format!("{}\n{}", parser.code, file.code);
    let context = |are_unknown_names_defined| {
        let is_kept = |name: &str| tokens.named(name).is_some() || file.has_mode(name) || name == "YY_START";
        Context::new(&file, Library::of(&code, are_unknown_names_defined, is_kept), &tokens)
    };
    let usual = context(false);
    let mut effects = analyse(&usual, &used);
    if !usual.library.unknown_names.borrow().is_empty() {
        compare_with_other_build(&mut effects, analyse(&context(true), &used), &usual.library);
    }
    variables::use_mode_stack(&file, &mut effects);
    variables::assume_setting(&mut effects);
    for (rule, effect) in file.rules[..written_rules].iter().zip(&mut effects) {
        if let Some(given) = overrides::take(
            flags,
            tools::line_of(source, rule.span),
            &|name| tokens.named(name),
            &|mode| file.has_mode(mode),
            problems,
        ) {
            let switches = given.switches.unwrap_or_else(|| effect.outcome.switches.clone());
            *effect = Effect {
                outcome: Outcome { yields: given.yields, switches, cut: given.cut },
                ..Effect::default()
            };
        }
    }
    fill_unknown_results(&mut effects, &used, written, problems);
    let (mut scans, mut placed) = (Vec::new(), Vec::new());
    for (index, (rule, effect)) in file.rules.iter().zip(&mut effects).enumerate() {
        check_end_rule(rule, effect, written, parser.can_stop_early);
        if effect.assumes(Kind::Reject) {
            problems.conditional_rules.push(rule.span);
        }
        add_scans(&file, rule, effect, (index < written_rules).then_some(rule.span), &tokens, &mut scans);
    }
    for (rule, effect) in file.rules.iter().zip(&effects).filter(|(rule, _)| rule.span != Span::default()) {
        let result = effect.outcome.yields.first().map_or("skip".into(), result_name);
        let result = if result.contains('\'') { "character".into() } else { result };
        placed.extend(effect.assumptions.iter().map(|assumption| Placed {
            assumption,
            span: rule.span,
            result: result.clone(),
        }));
    }
    assumptions::report(placed, source, problems);
    // flex's own rule for the end of input needs no `%scan`, unless it must drop the text that `yymore` has kept.
    if !scans.iter().any(|scan| scan.yields.contains(&Yield::More)) {
        scans.pop_if(|last| last.pattern.is_none() && last.yields == [Yield::Stop]);
    }
    // A rule for the end of input that names its conditions goes before one that names none.
    scans.order_by_key(|scan| scan.pattern.is_none() && scan.modes == [EVERY_MODE]);
    let actions: Vec<_> =
        file.rules.iter().flat_map(|rule| usual.library.preprocess(&with_hooks(&usual, rule))).collect();
    if let Some(start) = outside::start_mode(&usual, &actions, &find, problems) {
        outside::start_in(&start, &[&file.inclusive[..], &file.exclusive].concat(), &mut scans);
    }
    scans
}

/// The tokens that the grammar's rules use: first the names, and then the characters.
fn used_tokens(written: &Written) -> Vec<Named> {
    let names = tools::names_without_rule(&written.rules).into_iter().filter(|(name, _)| *name != "error");
    let mut used: Vec<Named> = names.map(|(name, _)| Named::bare(name)).collect();
    for rule in &written.rules {
        written::walk(&rule.branches, &mut |node| {
            let literal =
                if let Term::Literal { text, .. } = &node.term { Some(Named::literal(text)) } else { None };
            used.extend(literal.filter(|literal| !used.contains(literal)));
        });
    }
    used
}

/// The action with the macros that flex puts around it.
fn with_hooks(context: &Context, rule: &Rule) -> String {
    let hook = |name| if rule.pattern.is_some() && context.library.has_macro(name) { name } else { "" };
    format!("{}\n{}\n;{}", hook("YY_USER_ACTION"), rule.action, hook("YY_BREAK"))
}

fn analyse(context: &Context, used: &[Named]) -> Vec<Effect> {
    let effect = |rule: &Rule| {
        let surroundings = Surroundings { pattern: rule.hir.as_ref(), used };
        action::effect(context, &with_hooks(context, rule), &surroundings)
    };
    context.file.rules.iter().map(effect).collect()
}

/// An `#if` about a name that the file does not define matters only if the action does something else when it is defined.
fn compare_with_other_build(effects: &mut [Effect], others: Vec<Effect>, library: &Library) {
    for (effect, other) in effects.iter_mut().zip(others) {
        if (&effect.outcome, &effect.keywords) != (&other.outcome, &other.keywords) {
            effect
                .assumptions
                .push(Assumption { kind: Kind::Preprocessor, names: library.unknown_names.borrow().clone() });
        }
    }
}

/// An action whose result is unknown is assumed to be able to return the tokens that no other action returns.
fn fill_unknown_results(effects: &mut [Effect], used: &[Named], written: &Written, problems: &mut Problems) {
    let outcomes = effects
        .iter()
        .flat_map(|effect| effect.keywords.iter().map(|(_, outcome)| outcome).chain([&effect.outcome]));
    let returned: Vec<&Yield<Named>> = outcomes.flat_map(|outcome| &outcome.yields).collect();
    let is_missing = |name: &&Named| {
        !name.quoted
            && !returned.contains(&&Yield::Token((*name).clone()))
            && written.directives.end_token.as_ref().is_none_or(|end| end.text != name.text)
            && !written
                .directives
                .tokens
                .iter()
                .any(|token| token.name.text == name.text && token.pattern.is_some())
    };
    let missing: Vec<&Named> = used.iter().filter(is_missing).collect();
    let names: Vec<String> = missing.iter().map(|name| name.text.clone()).collect();
    let mut unknown = effects.iter_mut().filter(|effect| effect.assumes(Kind::UnknownResult)).peekable();
    if let (None, Some(first)) = (unknown.peek(), names.first()) {
        let note = Diagnostic::new(
            Severity::Note,
            Code::Assumed,
            format!("no rule of the scanner returns {}", listed(&names)),
        );
        problems.add(note.help(format!("if one should, add --token '{first}=REGEX'")));
    }
    for effect in unknown {
        let yields = &mut effect.outcome.yields;
        let end = yields.iter().position(|result| *result == Yield::Skip).unwrap_or(yields.len());
        yields.splice(end..end, missing.iter().map(|&name| Yield::Token(name.clone())));
        let names = yields.iter().map(result_name).collect();
        yields.extend(yields.is_empty().then_some(Yield::Unknown));
        effect.replace_assumption(Kind::UnknownResult, Some(Assumption { kind: Kind::UnknownResult, names }));
    }
}

/// A token from `<<EOF>>` comes again and again, which a parser survives only if one of its actions stops it.
fn check_end_rule(rule: &Rule, effect: &mut Effect, written: &Written, can_stop_early: bool) {
    if let (None, [Yield::Token(token)], []) =
        (&rule.pattern, &effect.outcome.yields[..], &effect.outcome.switches[..])
        && written.directives.yacc.is_some()
        && written.directives.end_token.as_ref().is_none_or(|end| end.text != token.text)
        && written
            .rules
            .iter()
            .any(|rule| written::any_node(&rule.branches, |node| node.name() == Some(&token.text)))
        && effect.conditions.is_empty()
        && !can_stop_early
    {
        effect.assumptions.push(Assumption { kind: Kind::RepeatedAtEnd, names: vec![token.text.clone()] });
    }
}

/// Adds a rule for each keyword of the action, and then the rule itself.
fn add_scans(
    file: &File,
    rule: &Rule,
    effect: &Effect,
    span: Option<Span>,
    tokens: &Tokens,
    scans: &mut Vec<Scan<Named>>,
) {
    let modes = match (&rule.modes[..], &rule.pattern) {
        ([], Some(_)) => file.inclusive.clone(),
        ([], None) => vec![EVERY_MODE.to_owned()],
        _ => rule.modes.clone(),
    };
    let mut add = |regex: Option<String>, Outcome { yields, switches, cut }| {
        let (pattern, context) = (
            regex.map(|regex| Pattern { regex, span }),
            rule.pattern.as_ref().and_then(|pattern| pattern.context.clone()),
        );
        scans.extend((!Vec::is_empty(&yields)).then(|| Scan {
            modes: modes.clone(),
            pattern,
            context,
            yields,
            switches,
            cut,
        }));
    };
    let mut keywords = effect.keywords.clone();
    // After `%token PLUS 43`, returning the character `+` returns `PLUS`.
    for code in (1..128u8).filter(|_| effect.outcome.yields == [Yield::Character]) {
        keywords.extend(tokens.codes.get(&code.into()).map(|name| {
            let keyword = Keyword { text: char::from(code).into(), ignores_case: false };
            (keyword, Outcome { yields: vec![Yield::Token(Named::bare(name))], ..effect.outcome.clone() })
        }));
    }
    let pattern = rule.hir.as_ref().filter(|_| !keywords.is_empty());
    if let Some(matches) = pattern.and_then(matcher) {
        let anchor = if pattern.is_some_and(|hir| hir.properties().look_set_prefix().contains(Look::StartLF))
        {
            "^"
        } else {
            ""
        };
        for (Keyword { text, ignores_case }, outcome) in keywords {
            // The keyword counts only in the spellings that the rule's pattern matches.
            let mut spellings =
                if ignores_case { vec![text.to_lowercase(), text.to_uppercase(), text] } else { vec![text] };
            spellings.retain(|spelling| matches(spelling));
            let flag = if spellings.len() == 3 { "(?i)" } else { "" };
            if let Some(spelling) = spellings.last() {
                add(Some(format!("{flag}{anchor}{}", super::regex_for(spelling))), outcome);
            }
        }
    }
    add(
        rule.pattern.as_ref().map(|pattern| format!("{}{}", pattern.regex, effect.extra_pattern)),
        effect.outcome.clone(),
    );
}

/// Returns a test for whether the pattern matches all of a text.
fn matcher(pattern: &Hir) -> Option<impl Fn(&str) -> bool> {
    let whole = Hir::concat(vec![Hir::look(Look::Start), pattern.clone(), Hir::look(Look::End)]);
    let config = thompson::Config::new().utf8(false).nfa_size_limit(Some(crate::limits::AUTOMATON_BYTES));
    let regex =
        PikeVM::new_from_nfa(thompson::Compiler::new().configure(config).build_from_hir(&whole).ok()?)
            .ok()?;
    Some(move |text: &str| regex.is_match(&mut regex.create_cache(), text))
}
