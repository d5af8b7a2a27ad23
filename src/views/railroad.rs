//! A rule as the tracks of a railroad diagram, before they are drawn. A list that is written by recursion becomes a loop.

use crate::grammar::{Alternative, Bracket, Grammar, Item, NonterminalId, Symbol};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Track {
    Symbol(Symbol),
    /// Two or more alternatives, none of which is empty.
    Choice(Vec<Sequence>),
    Optional(Sequence),
    /// One or more times, with the separator between the rounds.
    Loop {
        body: Sequence,
        separator: Sequence,
    },
}

pub type Sequence = Vec<Track>;

pub fn of_rule(grammar: &Grammar, rule: NonterminalId) -> Sequence {
    let (track, alternatives) = (Track::Symbol(rule.into()), as_written(grammar, rule));
    let with_tails =
        || alternatives.iter().map(|alternative| with_tail(grammar, &track, alternative)).collect::<Vec<_>>();
    as_list(&track, &alternatives)
        .or_else(|| as_list(&track, &with_tails()))
        .unwrap_or_else(|| choice(alternatives))
}

fn as_written(grammar: &Grammar, rule: NonterminalId) -> Vec<Sequence> {
    sequences(grammar, &grammar.definition.rules[grammar[rule].rule.index()].alternatives)
}

/// Left factoring splits a list into `L → x R` and `R → "," L | ε`. This puts such an `R` back into the alternative.
fn with_tail(grammar: &Grammar, rule: &Track, alternative: &[Track]) -> Sequence {
    let [front @ .., Track::Symbol(Symbol::Nonterminal(last))] = alternative else {
        return alternative.to_vec();
    };
    let tails = as_written(grammar, *last);
    let is_tail =
        tails.iter().any(Vec::is_empty) && tails.iter().all(|tail| tail.last().is_none_or(|end| end == rule));
    if is_tail { [front, &choice(tails)].concat() } else { alternative.to_vec() }
}

fn sequences(grammar: &Grammar, alternatives: &[Alternative]) -> Vec<Sequence> {
    let tracks = |item: &Item| match item {
        Item::Terminal(terminal) => vec![Track::Symbol((*terminal).into())],
        Item::Rule(rule) => vec![Track::Symbol(grammar.head_of(*rule).into())],
        Item::Bracket(bracket, inside, _) => {
            let inside = choice(sequences(grammar, inside));
            match bracket {
                Bracket::Group => inside,
                Bracket::Option => optional(inside),
                Bracket::Star => optional(repeated(inside)),
                Bracket::Plus => repeated(inside),
            }
        }
    };
    alternatives
        .iter()
        .map(|alternative| with_separators(alternative.items.iter().flat_map(tracks)))
        .collect()
}

fn choice(mut alternatives: Vec<Sequence>) -> Sequence {
    let is_optional = alternatives.iter().any(Vec::is_empty);
    alternatives.retain(|alternative| !alternative.is_empty());
    let tracks =
        if alternatives.len() > 1 { vec![Track::Choice(alternatives)] } else { alternatives.concat() };
    if is_optional { optional(tracks) } else { tracks }
}

fn optional(tracks: Sequence) -> Sequence {
    if let [] | [Track::Optional(_)] = tracks[..] { tracks } else { vec![Track::Optional(tracks)] }
}

fn repeated(body: Sequence) -> Sequence {
    if body.is_empty() { body } else { vec![Track::Loop { body, separator: Vec::new() }] }
}

/// The opposite of [`choice`].
fn alternatives_of(tracks: &[Track]) -> Vec<Sequence> {
    match tracks {
        [Track::Choice(alternatives)] => alternatives.clone(),
        [Track::Optional(inside)] => [alternatives_of(inside), vec![Vec::new()]].concat(),
        _ => vec![tracks.to_vec()],
    }
}

/// The alternatives of `x`, if the track is `{ x }`.
fn rounds_of(track: &Track) -> Option<Vec<Sequence>> {
    let Track::Optional(inside) = track else { return None };
    let [Track::Loop { body, separator }] = &inside[..] else { return None };
    separator.is_empty().then(|| alternatives_of(body))
}

/// A separator is drawn on the way back, from right to left, so it may be only one symbol long.
fn separator(rests: Option<Vec<&[Track]>>) -> Option<Sequence> {
    let alternatives: Vec<Sequence> = rests?.into_iter().flat_map(alternatives_of).collect();
    let is_short = |alternative: &Sequence| matches!(alternative[..], [] | [Track::Symbol(_)]);
    alternatives.iter().all(is_short).then(|| choice(alternatives))
}

/// Turns `x { "," x }` and `{ x "," } x` into one loop through `x`.
fn with_separators(tracks: impl Iterator<Item = Track>) -> Sequence {
    let mut tracks: Sequence = tracks.collect();
    let mut at = 0;
    while at < tracks.len() {
        let rounds = rounds_of(&tracks[at]).unwrap_or_default();
        let longest = rounds.iter().map(Vec::len).min().unwrap_or(0);
        let before = |length: usize| {
            let body = &tracks[at.checked_sub(length)?..at];
            let separator = separator(rounds.iter().map(|round| round.strip_suffix(body)).collect())?;
            Some((at - length..=at, Track::Loop { body: body.to_vec(), separator }))
        };
        let after = |length: usize| {
            let body = tracks.get(at + 1..=at + length)?;
            let separator = separator(rounds.iter().map(|round| round.strip_prefix(body)).collect())?;
            Some((at..=at + length, Track::Loop { body: body.to_vec(), separator }))
        };
        let mut lengths = (1..=longest).rev().take(2);
        if let Some((replaced, list)) = lengths.find_map(|length| before(length).or_else(|| after(length))) {
            at = *replaced.start();
            tracks.splice(replaced, [list]);
        }
        at += 1;
    }
    tracks
}

/// `A → A α | β` is `β { α }`, and `A → α A | β` is `{ α } β`. Operators and nested statements are recursive too, but
/// they are no lists, and are easier to read as they were written.
fn as_list(rule: &Track, written: &[Sequence]) -> Option<Sequence> {
    let (mut tails, mut heads, mut bases) = (Vec::new(), Vec::new(), Vec::new());
    for alternative in written.iter().flat_map(|alternative| open_recursive_end(rule, alternative)) {
        match (alternative.first() == Some(rule), alternative.last() == Some(rule)) {
            (true, true) => return None,
            (true, false) => tails.push(alternative[1..].to_vec()),
            (false, true) => heads.push(alternative[..alternative.len() - 1].to_vec()),
            (false, false) => bases.push(alternative),
        }
    }
    if bases.is_empty() || tails.is_empty() == heads.is_empty() {
        return None;
    }
    let star = |rounds| optional(repeated(choice(rounds)));
    if heads.is_empty() {
        return Some(with_separators([choice(bases), star(tails)].into_iter().flatten()));
    }
    let starts_with_base =
        |head: &Sequence| bases.iter().any(|base| !base.is_empty() && head.starts_with(base));
    let is_list = match (&heads[..], &bases[..]) {
        (_, [base]) if base.is_empty() => true,
        ([head], [_]) if !head.contains(rule) => true,
        _ => heads.iter().all(starts_with_base),
    };
    is_list.then(|| with_separators([star(heads), choice(bases)].into_iter().flatten()))
}

/// For the rule `L`, `x [ "," L ]` becomes `x "," L` and `x`, and `[ L "," ] x` becomes `L "," x` and `x`.
fn open_recursive_end(rule: &Track, alternative: &[Track]) -> Vec<Sequence> {
    let (front, last) = alternative.split_at(alternative.len().saturating_sub(1));
    let (first, back) = alternative.split_at(alternative.len().min(1));
    let (starts, ends) = (alternatives_of(first), alternatives_of(last));
    if ends.len() > 1 && ends.iter().any(|end| end.last() == Some(rule)) {
        ends.iter().map(|end| [front, end].concat()).collect()
    } else if starts.iter().any(|start| start.first() == Some(rule)) {
        starts.iter().map(|start| [start, back].concat()).collect()
    } else {
        vec![alternative.to_vec()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::{Language, LanguageComparison};
    use crate::scanner::TokenizeMode;

    /// With `(x / s)+` for a loop, or with `is_ebnf` in a form that can be read again.
    fn text(grammar: &Grammar, tracks: &[Track], is_ebnf: bool) -> String {
        let inner = |tracks: &Sequence| text(grammar, tracks, is_ebnf);
        let words = tracks.iter().map(|track| match track {
            Track::Symbol(Symbol::Terminal(terminal)) if is_ebnf => format!("'{}'", grammar.name(*terminal)),
            Track::Symbol(symbol) => grammar.name(*symbol).to_owned(),
            Track::Choice(all) => format!("( {} )", all.iter().map(inner).collect::<Vec<_>>().join(" | ")),
            Track::Optional(inside) => format!("[ {} ]", inner(inside)),
            Track::Loop { body, separator } if is_ebnf => {
                format!("{0} {{ {1} {0} }}", inner(body), inner(separator))
            }
            Track::Loop { body, separator } => format!("({} / {})+", inner(body), inner(separator)),
        });
        words.collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn lists_become_loops_and_other_recursion_stays() {
        for (rule, expected) in [
            ("L -> L , x | x", "(x / ,)+"),
            ("L -> x , L | x", "(x / ,)+"),
            ("L -> x L | ε", "[ (x / )+ ]"),
            ("E -> E + t | E - t | t", "(t / ( + | - ))+"),
            ("L = 'x' [ ',' L ] .", "(x / ,)+"),
            ("L = [ L ',' ] 'x' .", "(x / ,)+"),
            ("L = '<' 'x' 'y' { ',' 'x' 'y' } '>' .", "< (x y / ,)+ >"),
            ("L -> x R\nR -> , L | ε", "(x / ,)+"),
            ("S -> i S R | x\nR -> e S | ε", "( i S R | x )"),
            ("E -> E + E | x", "( E + E | x )"),
            ("S -> i S | i S e S | x", "( i S | i S e S | x )"),
        ] {
            let grammar = &Language::from_text(rule).grammar;
            assert_eq!(text(grammar, &of_rule(grammar, grammar.start), false), expected, "{rule}");
        }
    }

    #[test]
    fn the_tracks_have_the_language_of_the_rule() {
        let parts =
            ["'a'", "'a'", "'b'", "S", "S", "[ 'b' S ]", "[ S 'b' ]", "{ 'b' 'a' }", "{ 'a' 'b' | 'a' }"];
        for mut random in crate::testing::seeds(100) {
            let mut alternative = || {
                (0..random.usize(1..4))
                    .map(|_| parts[random.usize(..parts.len())])
                    .collect::<Vec<_>>()
                    .join(" ")
            };
            let written = format!("%notation explicit\nS -> {} | {}", alternative(), alternative());
            let before = Language::from_text(&written);
            let tracks = text(&before.grammar, &of_rule(&before.grammar, before.grammar.start), true);
            let after = Language::from_text(&format!("%notation explicit\nS -> {tracks}"));
            let comparison = LanguageComparison::of([&before, &after], TokenizeMode::Words, 20_000);
            assert!(comparison.counterexample().is_none(), "{written}\n{tracks}");
        }
    }
}
