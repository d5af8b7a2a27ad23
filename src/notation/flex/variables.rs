//! The uses of a C variable that can be recognised only by looking at all of a scanner's actions together.

use rustc_hash::FxHashMap;

use super::action::Effect;
use super::assumptions::{Assumption, Kind};
use super::sections::File;
use crate::grammar::scan::{Switch, Yield};
use crate::notation::c::{self, Lexeme};

/// Fewer rules than this may share a condition by chance.
const MIN_RULES_WITH_SETTING: usize = 3;

/// The usual ways to count, where `n` stands for the counter.
const INCREMENTS: &[&str] = &["n++", "++n", "n += 1;", "n = n + 1;"];
const DECREMENTS: &[&str] = &["n--", "--n", "n -= 1;", "n = n - 1;"];
const ZERO_TESTS: &[&str] = &["n == 0", "0 == n", "!n", "n <= 0", "n < 1"];

/// The position at which the code first has one of the forms.
fn find(code: &[Lexeme], forms: &[&str], counter: &str) -> Option<usize> {
    let position = |form: &&str| {
        let form = c::lexemes(&form.replace('n', counter));
        code.windows(form.len()).position(|window| window == form)
    };
    forms.iter().filter_map(position).min()
}

/// A nested comment is scanned with a counter: one rule counts up, and another counts down and leaves the mode at zero.
/// That is the same as a stack of modes. So is a variable that holds the mode to go back to.
pub fn use_mode_stack(file: &File, effects: &mut [Effect]) {
    for (closing, rule) in file.rules.iter().enumerate() {
        let effect = &effects[closing];
        let leaves =
            effect.assumes(Kind::ModeBranch) && matches!(effect.outcome.switches[..], [Switch::Begin(_)]);
        let mut tested = effect.conditions.iter().flatten().filter_map(Lexeme::name);
        let counter =
            tested.find(|name| leaves && find(&effect.code, DECREMENTS, name).is_some()).map(String::from);
        if !effect.assumes(Kind::UnknownMode) && (counter.is_none() || rule.modes.len() != 1) {
            continue;
        }
        let mut is_exact = counter.as_ref().is_some_and(|counter| counts_down_to_zero(effect, counter));
        let way_out = effect.outcome.switches.clone();
        for (other, effect) in file.rules.iter().zip(effects.iter_mut()) {
            let has =
                |forms| counter.as_ref().is_some_and(|counter| find(&effect.code, forms, counter).is_some());
            let is_inside = other.modes.iter().any(|mode| rule.modes.contains(mode));
            let entered = match &effect.outcome.switches[..] {
                [Switch::Begin(mode)] if rule.modes.contains(mode) && !is_inside => mode,
                [] | [Switch::Begin(_)] if is_inside && (has(INCREMENTS) || has(&["n +="])) => &rule.modes[0],
                _ => continue,
            };
            let comes_from = other.modes.first().unwrap_or(&file.inclusive[0]);
            is_exact &= effect.conditions.is_empty()
                && (has(INCREMENTS) || has(&["n = 1;"]))
                && (is_inside || way_out == [Switch::Begin(comes_from.clone())]);
            effect.outcome.switches = vec![Switch::Push(entered.clone())];
        }
        if let Some(counter) = counter {
            let assumption = (!is_exact).then(|| Assumption { kind: Kind::Counter, names: vec![counter] });
            effects[closing].replace_assumption(Kind::ModeBranch, assumption);
            effects[closing].outcome.switches = vec![Switch::Pop];
        }
    }
}

/// Whether the action first decrements the counter, and then leaves the mode exactly if it is zero.
fn counts_down_to_zero(effect: &Effect, counter: &str) -> bool {
    let [condition] = &effect.conditions[..] else { return false };
    let is = |forms: &[&str]| forms.iter().any(|form| c::lexemes(&form.replace('n', counter)) == *condition);
    let is_decremented_first =
        find(&effect.code, DECREMENTS, counter) < effect.code.iter().position(|lexeme| lexeme.is("if"));
    !effect.code.iter().any(|lexeme| lexeme.is("else"))
        && (is(&["--n == 0", "!--n", "!(--n)", "--n <= 0"]) || (is(ZERO_TESTS) && is_decremented_first))
}

/// A scanner that can also run alone returns its tokens under one condition, as in `if (listing) puts("IF"); else return IF;`.
/// If most rules test the same condition, and no action changes it, it is a setting that is on when there is a parser.
pub fn assume_setting(effects: &mut [Effect]) {
    let may_return =
        |effect: &Effect| matches!(effect.outcome.yields.first(), Some(Yield::Token(_) | Yield::Character));
    let mut testers: FxHashMap<&[Lexeme], Vec<usize>> = FxHashMap::default();
    for (at, effect) in effects.iter().enumerate() {
        for condition in effect
            .conditions
            .iter()
            .filter(|_| may_return(effect) && effect.outcome.yields.contains(&Yield::Skip))
        {
            let rules = testers.entry(condition).or_default();
            rules.extend((rules.last() != Some(&at)).then_some(at));
        }
    }
    let returning = effects.iter().filter(|effect| may_return(effect)).count();
    let is_changed =
        |name| effects.iter().flat_map(|effect| effect.code.windows(2)).any(|pair| c::changes(pair, name));
    let settings = testers.into_iter().filter(|(condition, rules)| {
        rules.len() >= MIN_RULES_WITH_SETTING.max(returning / 2 + 1)
            && !condition.iter().filter_map(Lexeme::name).any(is_changed)
    });
    for at in settings.map(|(_, rules)| rules).max_by_key(|rules| (rules.len(), rules[0])).unwrap_or_default()
    {
        effects[at].outcome.yields.retain(|result| *result != Yield::Skip);
        if effects[at].outcome.yields.len() == 1 {
            effects[at].replace_assumption(
                Kind::Choice,
                Some(Assumption { kind: Kind::Setting, names: Vec::new() }),
            );
        }
    }
}
