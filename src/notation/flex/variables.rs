//! The uses of a C variable that show only when all of a scanner's actions are seen together.

use rustc_hash::FxHashMap;

use super::action::Effect;
use super::sections::File;
use crate::diagnostic::Diagnostic;
use crate::grammar::scan::{Switch, Yield};
use crate::notation::Problems;
use crate::notation::c::{self, Lexeme};

/// Fewer rules than this may share a condition by chance.
const FEWEST_UNDER_SETTING: usize = 3;

/// A comment that nests is scanned with a counter: one rule counts up, and another counts down and leaves at zero. That is
/// the same as a stack of modes.
pub fn count_nesting(file: &File, actions: &[&str], effects: &mut [Effect]) {
    let counters = |action: &str, operators: [&str; 3]| -> Vec<String> {
        let code = c::lexemes(action);
        let is_step =
            |at: usize| operators.iter().any(|operator| code.get(at).is_some_and(|item| item.is(operator)));
        let is_assigned = |at: usize| {
            code.get(at + 1).is_some_and(|item| item.is("="))
                && code.get(at + 2) == code.get(at)
                && is_step(at + 3)
        };
        let is_stepped = |at: usize| {
            (is_step(at + 1) && !code[at + 1].is(operators[2]))
                || (at > 0 && code[at - 1].is(operators[0]))
                || is_assigned(at)
        };
        (0..code.len())
            .filter(|&at| is_stepped(at))
            .filter_map(|at| code[at].name().map(String::from))
            .collect()
    };
    let mut nesting: FxHashMap<&str, Vec<String>> = FxHashMap::default();
    for ((rule, action), effect) in file.rules.iter().zip(actions).zip(effects.iter_mut()) {
        let lowered = counters(action, ["--", "-=", "-"]);
        if let ([mode], [Switch::Begin(_), ..], false) =
            (&rule.modes[..], &effect.uncertain_switches[..], lowered.is_empty())
        {
            (effect.switches, effect.uncertain_switches) = (vec![Switch::Pop], Vec::new());
            nesting.insert(mode, lowered);
        }
    }
    for ((rule, action), effect) in file.rules.iter().zip(actions).zip(effects) {
        let raised = counters(action, ["++", "+=", "+"]);
        let deepens = |mode: &&String| {
            nesting.get(mode.as_str()).is_some_and(|item| item.iter().any(|name| raised.contains(name)))
        };
        let entered = effect.switches.iter().find_map(|item| match item {
            Switch::Begin(mode) if nesting.contains_key(mode.as_str()) => Some(mode),
            _ => None,
        });
        if let Some(mode) = entered.or(rule.modes.iter().find(deepens)).cloned() {
            effect.switches = vec![Switch::Push(mode)];
        }
    }
}

/// A scanner that can also run alone returns its tokens under one condition, as in `if (listing) puts("IF"); else return IF;`.
/// If most rules ask the same, and no action changes the answer, that is a setting. Beside a parser, it lets them return.
pub fn follow_setting(file: &File, effects: &mut [Effect], problems: &mut Problems) {
    let is_optional = |effect: &Effect| effect.may_return() && effect.yields.contains(&Yield::Skip);
    let mut askers: FxHashMap<&[Lexeme], Vec<usize>> = FxHashMap::default();
    for (at, effect) in effects.iter().enumerate().filter(|(_, effect)| is_optional(effect)) {
        for condition in &effect.conditions {
            let rules = askers.entry(condition).or_default();
            rules.extend((rules.last() != Some(&at)).then_some(at));
        }
    }
    let returning = effects.iter().filter(|effect| effect.may_return()).count();
    let actions: Vec<Lexeme> = file.rules.iter().flat_map(|rule| c::lexemes(rule.action)).collect();
    let is_setting = |condition: &[Lexeme], rules: &[usize]| {
        rules.len() >= FEWEST_UNDER_SETTING.max(returning / 2 + 1)
            && !condition.iter().filter_map(Lexeme::name).any(|name| is_changed(name, &actions))
    };
    let settings = askers.into_iter().filter(|(condition, rules)| is_setting(condition, rules));
    let Some(rules) = settings.map(|(_, rules)| rules).max_by_key(|rules| (rules.len(), rules[0])) else {
        return;
    };
    for &at in &rules {
        effects[at].yields.retain(|item| *item != Yield::Skip);
    }
    let message = format!(
        "this rule and {} others return their tokens under a condition that no action changes; they are taken to always return",
        rules.len() - 1
    );
    let note = Diagnostic::assumed(message, "for a rule that does not, add --action LINE=skip");
    problems.add(note.at(file.rules[rules[0]].span));
}

fn is_changed(name: &str, code: &[Lexeme]) -> bool {
    let is_any = |lexeme: &Lexeme, operators: &[&str]| operators.iter().any(|operator| lexeme.is(operator));
    code.windows(2).any(|pair| {
        (pair[0].is(name) && is_any(&pair[1], &["=", "++", "--", "+=", "-=", "|=", "&=", "^="]))
            || (is_any(&pair[0], &["++", "--"]) && pair[1].is(name))
    })
}
