//! The tables of a generated parser's scanner. They are llstep's own DFAs, so both find the same tokens.

use regex_syntax::hir::{Class, ClassUnicode, HirKind};
use rustc_hash::FxHashMap;

use super::constants::Constants;
use super::names::{identifier, split, words_of};
use super::syntax::Syntax;
use super::template::{Values, wrapped};
use crate::grammar::TerminalId;
use crate::grammar::scan::{Scan, Switch, Yield};
use crate::language::Language;
use crate::scanner::{Dfa, DfaState, Outcome, ScanRule};
use crate::sort::Sort;

/// What a state matches if that is not a kind of token. The templates have the same numbers.
const NO_MATCH: i64 = -1;
const SKIP: i64 = -2;
const MORE: i64 = -3;
const STOP: i64 = -4;
const CHARACTER: i64 = -5;
/// The characters of a word of unknown text, as in `scanner::unknown_length`.
const WORD_CHARACTER: &str = r"[\p{Alphabetic}\p{N}\p{M}_]";
const ASCII_END: u32 = 0x80;

/// Why a parser cannot be generated.
#[derive(Debug)]
pub enum GenerateError {
    DfaTooLarge,
    /// The scanner has trailing context, gives text back, or has a token for the end of input.
    LooksAhead,
    /// Its tables would not fit in a class file.
    TooLargeForJava,
}

/// What the scanner does with a match.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Effect {
    matched: i64,
    /// Where its changes of mode begin in the list of them all. 0 means no change.
    first_change: usize,
}

impl Effect {
    fn of(matched: i64) -> Self {
        Self { matched, first_change: 0 }
    }
}

struct Mode {
    name: String,
    dfa: Dfa,
    /// The effect of each of the scanner's rules.
    effects: Vec<Effect>,
}

pub fn fill(
    language: &Language,
    syntax: &Syntax,
    constants: &Constants,
    values: &mut Values,
) -> Result<(), GenerateError> {
    let (grammar, lexicon) = (&language.grammar, &language.lexicon);
    let is_at_end = |scan: &Scan<_>| scan.pattern.is_none() && scan.tokens().next().is_some();
    let looks_ahead = |scan: &Scan<_>| scan.context.is_some() || scan.cut.is_some() || is_at_end(scan);
    if grammar.definition.end_token.is_some() || grammar.definition.scans.iter().any(looks_ahead) {
        return Err(GenerateError::LooksAhead);
    }
    let number = |terminal: TerminalId| constants.kind(terminal).number as i64;
    let effects_of = |rules: &[ScanRule]| -> Vec<Effect> {
        let matched = |rule: &ScanRule| {
            if let Outcome::Token(terminal) = rule.outcome { number(terminal) } else { SKIP }
        };
        rules.iter().map(matched).map(Effect::of).collect()
    };
    let (names, effects) = match &lexicon.user_scanner {
        Some(scanner) => (scanner.modes.clone(), fill_user_scanner(language, syntax, constants, values)),
        None => (vec!["initial".to_owned()], effects_of(lexicon.rules())),
    };
    let dfas = lexicon.dfas().ok_or(GenerateError::DfaTooLarge)?;
    let mut modes: Vec<Mode> =
        names.into_iter().zip(dfas).map(|(name, dfa)| Mode { name, dfa, effects: effects.clone() }).collect();
    let user_modes = modes.len();
    let effects = vec![Effect::of(number(grammar.unknown()))];
    modes.push(Mode { name: "unknown".into(), dfa: dfa_of_unknown_text(), effects });
    let reads_names = lexicon.user_scanner.is_none() && !lexicon.class_names().is_empty();
    if reads_names {
        let dfa = lexicon.dfa_for_names().ok_or(GenerateError::DfaTooLarge)?;
        modes.push(Mode { name: "names".into(), dfa, effects: effects_of(lexicon.name_rules()) });
    }
    let skips_spaces: Vec<bool> = modes.iter_mut().map(Mode::skip_runs_at_once).collect();
    values.flag("skips_spaces", skips_spaces[0] && (!reads_names || skips_spaces[modes.len() - 1]));
    values.flag("names", reads_names);
    let class_names = lexicon.class_names().iter().filter(|_| reads_names);
    values.text("class_names", wrapped(class_names.map(|(name, _)| (syntax.string)(name)), ", "));
    // The other modes are known only by their numbers.
    let named_modes = modes.iter().enumerate().filter(|(number, _)| !(1..user_modes).contains(number));
    let named_modes: Vec<(String, usize)> = named_modes
        .map(|(number, mode)| {
            let words = [words_of(&mode.name, syntax.alphabet), split("mode")].concat();
            (identifier(&words, syntax.constant_case), number)
        })
        .collect();
    values
        .text("modes", wrapped(named_modes.iter().map(|(name, number)| format!("{name} = {number}")), ", "));
    let row = |(name, number): (String, usize)| vec![("name", name), ("number", number.to_string())];
    values.rows("mode_list", named_modes.into_iter().map(row).collect());
    let is_plain = fill_tables(&modes, syntax, values);
    let drops_line_breaks = fill_edges(language, syntax, constants, values);
    values.flag("shortcut", is_plain && !drops_line_breaks);
    Ok(())
}

impl Mode {
    /// llstep's DFA matches white space one character at a time. A loop on that state gives the same tokens sooner.
    /// Returns whether a space is skipped like that.
    fn skip_runs_at_once(&mut self) -> bool {
        let mut skips_spaces = false;
        let Dfa { starts, states, classes } = &mut self.dfa;
        for (class, characters) in classes.iter().enumerate() {
            let [Some(next), after_word, after_other] = starts.map(|start| states[start].moves[class]) else {
                continue;
            };
            let is_skip =
                |rule: &Option<usize>| rule.is_some_and(|rule| self.effects[rule] == Effect::of(SKIP));
            // From there, the state only goes on over what would be skipped anyway.
            let mut moves = states[next].moves.iter().zip(&states[starts[0]].moves);
            let is_last =
                moves.all(|(&target, &first)| target.is_none() || [target, first] == [Some(next); 2]);
            if [after_word, after_other] == [Some(next); 2]
                && is_last
                && states[next].accepts.iter().all(is_skip)
            {
                states[next].moves[class] = Some(next);
                skips_spaces |= characters.iter().any(|range| (range.start()..=range.end()).contains(&' '));
            }
        }
        skips_spaces
    }
}

/// Text that nothing matches is one word, or else one character.
fn dfa_of_unknown_text() -> Dfa {
    let word = match regex_syntax::parse(WORD_CHARACTER).map(|hir| hir.into_kind()) {
        Ok(HirKind::Class(Class::Unicode(class))) => class,
        _ => unreachable!("the pattern is a class"),
    };
    let mut other = ClassUnicode::clone(&word);
    other.negate();
    let state = |moves: [Option<usize>; 2], rule| DfaState { moves: moves.into(), accepts: [rule; 4] };
    let states =
        vec![state([Some(1), Some(2)], None), state([Some(1), None], Some(0)), state([None; 2], Some(0))];
    Dfa { classes: vec![word, other], starts: [0; 3], states }
}

/// Fills in the tables that only a scanner from flex, ANTLR, Coco/R or `%scan` needs. Returns the effect of each of its rules.
fn fill_user_scanner(
    language: &Language,
    syntax: &Syntax,
    constants: &Constants,
    values: &mut Values,
) -> Vec<Effect> {
    let Some(scanner) = &language.lexicon.user_scanner else { return Vec::new() };
    let (grammar, mut changes) = (&language.grammar, vec![0]);
    let mode = |name: &String| scanner.modes.iter().position(|mode| mode == name).unwrap_or(0) as i64;
    let mut effect = |scan: &Scan<TerminalId>| {
        let first_change = if scan.switches.is_empty() { 0 } else { changes.len() };
        changes.extend(scan.switches.iter().flat_map(|switch| match switch {
            Switch::Begin(name) => [1, mode(name)],
            Switch::Push(name) => [2, mode(name)],
            Switch::Pop => [3, 0],
        }));
        changes.extend((first_change > 0).then_some(0));
        // Of several results, llstep starts with the first that is a token.
        let token = scan.yields.iter().find(|result| matches!(result, Yield::Token(_) | Yield::Character));
        let matched = match token.unwrap_or(&scan.yields[0]) {
            Yield::Token(terminal) => constants.kind(*terminal).number as i64,
            Yield::Unknown => constants.kind(grammar.unknown()).number as i64,
            Yield::Character => CHARACTER,
            Yield::Skip => SKIP,
            Yield::More => MORE,
            Yield::Stop => STOP,
        };
        Effect { matched, first_change }
    };
    let effects: Vec<Effect> = scanner.scans.iter().map(&mut effect).collect();
    values.flag("user_scanner", true);
    values.text("change_lists", (syntax.numbers)(&[changes]));
    let at_end = |mode: &String| {
        let rule = grammar.definition.scans.iter().find(|scan| scan.pattern.is_none() && scan.is_in(mode));
        rule.map_or(1, |rule| if rule.yields[0] == Yield::Unknown { 2 } else { 0 })
    };
    // The last mode is that of unknown text, which a scanner takes once it has ended.
    values.text("at_end", (syntax.numbers)(&[scanner.modes.iter().map(at_end).chain([0]).collect()]));
    let mut characters: Vec<_> = scanner.characters.iter().collect();
    characters.order();
    let row = |(&code, &terminal): (&char, &TerminalId)| {
        vec![("code", (code as u32).to_string()), ("kind", constants.kind(terminal).used.clone())]
    };
    values.rows("characters", characters.into_iter().map(row).collect());
    values.flag("returns_characters", effects.iter().any(|effect| effect.matched == CHARACTER));
    effects
}

/// For each mode, the class that its DFA has for some characters.
type JointClass = Vec<Option<usize>>;

/// Splits the characters into classes that no mode tells apart. Returns the first character and the class of each range,
/// and the classes. No mode has a transition on class 0.
fn joint_classes(modes: &[Mode]) -> (Vec<(u32, usize)>, Vec<JointClass>) {
    // At one character, the ends of ranges sort before the starts.
    let mut edges: Vec<(u32, Option<usize>, usize)> = vec![(0, None, 0), (ASCII_END, None, modes.len())];
    for (mode, Mode { dfa, .. }) in modes.iter().enumerate() {
        for (class, characters) in dfa.classes.iter().enumerate() {
            for range in characters.iter() {
                edges.extend([
                    (range.start() as u32, Some(class), mode),
                    (range.end() as u32 + 1, None, mode),
                ]);
            }
        }
    }
    edges.sort_unstable();
    let (mut current, mut ranges) = (vec![None; modes.len()], Vec::<(u32, usize)>::new());
    let (mut classes, mut numbers) = (vec![current.clone()], FxHashMap::from_iter([(current.clone(), 0)]));
    for group in edges.chunk_by(|a, b| a.0 == b.0) {
        group.iter().filter(|edge| edge.2 < modes.len()).for_each(|&(_, class, mode)| current[mode] = class);
        let number = *numbers.entry(current.clone()).or_insert_with(|| {
            classes.push(current.clone());
            classes.len() - 1
        });
        if group[0].0 == ASCII_END || ranges.last().is_none_or(|last| last.1 != number) {
            ranges.push((group[0].0, number));
        }
    }
    (ranges, classes)
}

/// One DFA with the states of all modes, after the dead state. Returns whether a match depends only on its state, and
/// leaves the mode alone.
fn fill_tables(modes: &[Mode], syntax: &Syntax, values: &mut Values) -> bool {
    let (ranges, classes) = joint_classes(modes);
    let all_equal = |items: &[Option<usize>]| items.iter().all(|item| *item == items[0]);
    let has_boundaries = !modes.iter().all(|Mode { dfa, .. }| {
        all_equal(&dfa.starts.map(Some)) && dfa.states.iter().all(|state| all_equal(&state.accepts))
    });
    let (starts_per_mode, entries_per_state) = if has_boundaries { (3, 4) } else { (1, 1) };
    let (mut starts, mut rows) = (Vec::new(), vec![vec![0; classes.len()]]);
    let mut entries = vec![Effect::of(NO_MATCH); entries_per_state];
    for (index, Mode { dfa, effects, .. }) in modes.iter().enumerate() {
        let first_state = rows.len();
        starts.extend(dfa.starts[..starts_per_mode].iter().map(|start| (first_state + start) as i64));
        for state in &dfa.states {
            let next = |class: &JointClass| Some((first_state + state.moves[class[index]?]?) as i64);
            rows.push(classes.iter().map(|class| next(class).unwrap_or(0)).collect());
            let effect = |rule: &Option<usize>| rule.map_or(Effect::of(NO_MATCH), |rule| effects[rule]);
            entries.extend(state.accepts[..entries_per_state].iter().map(effect));
        }
    }
    let (ascii, others) = ranges.split_at(ranges.partition_point(|range| range.0 < ASCII_END));
    let class_of = |code: u32| ascii[ascii.partition_point(|range| range.0 <= code) - 1].1 as i64;
    let mut list = |name, numbers: Vec<i64>| values.text(name, (syntax.numbers)(&[numbers]));
    list("start_states", starts);
    list("matches", entries.iter().map(|effect| effect.matched).collect());
    list("first_changes", entries.iter().map(|effect| effect.first_change as i64).collect());
    list("ascii_classes", (0..ASCII_END).map(class_of).collect());
    list("range_starts", others.iter().map(|range| range.0.into()).collect());
    list("range_classes", others.iter().map(|range| range.1 as i64).collect());
    values.text("next_states", (syntax.numbers)(&rows));
    values.text("state_count", rows.len());
    values.text("state_type", ["uint8_t", "uint16_t", "uint32_t"][(rows.len().ilog2() as usize / 8).min(2)]);
    values.text("class_count", classes.len());
    let has_changes = entries.iter().any(|effect| effect.first_change > 0);
    values.flag("boundaries", has_boundaries);
    values.flag("changes", has_changes);
    !has_boundaries && !has_changes
}

/// How the start and the end of an input are read. Returns whether line breaks are dropped there.
fn fill_edges(language: &Language, syntax: &Syntax, constants: &Constants, values: &mut Values) -> bool {
    let (grammar, lexicon) = (&language.grammar, &language.lexicon);
    let mut markers: Vec<&str> =
        lexicon.end_markers.iter().map(String::as_str).chain(["EOF", "eof"]).collect();
    markers.retain(|_| lexicon.user_scanner.is_none());
    let mut strings: Vec<String> = markers.iter().map(|marker| (syntax.string)(marker)).collect();
    values.text("end_markers", strings.join(", "));
    strings.push("NULL".into());
    values.text("end_markers_and_null", strings.join(", "));
    // The grammar's own marker may be a word, which is then scanned as a name.
    let is_word = |marker: &&String| {
        marker.starts_with(char::is_alphabetic) && grammar.terminal_named(marker).is_none()
    };
    let word = grammar.definition.end_marker.as_ref().filter(is_word).filter(|_| !markers.is_empty());
    values.flag("end_word", word.is_some());
    values.text("end_word", (syntax.string)(word.map_or("", |word| word)));
    values.flag("keeps_returns", lexicon.wants_carriage_returns());
    let Some(rule) = language.line_breaks() else { return false };
    values.text("line_break", &constants.kind(rule.terminal).used);
    values.flag("drops_first_breaks", !rule.may_start);
    values.flag("drops_last_breaks", !rule.may_end);
    values.flag("adds_last_break", rule.must_end);
    values.flag("line_breaks", !rule.may_start || !rule.may_end || rule.must_end);
    !rule.may_start || !rule.may_end
}
