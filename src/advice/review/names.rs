//! Symptoms in names: a misspelled rule, a word that was split into letters, and a start symbol that reaches too little.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::Likelihood::{Possible, Unlikely};
use super::outline::{Outline, WrittenRule};
use super::{MOST_OF_A_KIND, Symptom};
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::{NonterminalId, name_parts};
use crate::language::Language;
use crate::notation::{Flag, Piece, Role, Target};
use crate::sort::Sort;
use crate::source::Span;

/// No more unreachable rules than this are tried as the start symbol.
const MOST_ROOTS: usize = 50;
/// The search for misspellings compares no more pairs of names than this.
const MOST_COMPARISONS: usize = 20_000;
/// A misspelled name may have this many words.
const MOST_WORDS: usize = 4;
/// A word with fewer different letters than this may be a string of an exercise, such as `abba`.
const LETTERS_OF_A_WORD: usize = 4;

pub fn symptoms(outline: &Outline) -> Vec<Symptom> {
    let mut found = misspelled_names(outline);
    found.extend(split_words(outline));
    found.extend(joined_names(outline));
    found.extend(other_starts(outline));
    found
}

/// A name without its case and its joiners.
struct Spelling {
    letters: String,
    sorted_words: Vec<String>,
}

impl Spelling {
    fn of(name: &str) -> Self {
        let mut words = name_parts(name);
        let letters = words.concat() + &name[name.trim_end_matches(['\'', '’']).len()..];
        words.order();
        Self { letters, sorted_words: words }
    }

    /// The number of edits between the two, if it is at most a third of the letters. The order of the words is one edit.
    fn distance(&self, other: &Self) -> Option<usize> {
        let length = self.letters.chars().count().max(other.letters.chars().count());
        if self.letters != other.letters
            && self.sorted_words.len() > 1
            && self.sorted_words == other.sorted_words
        {
            return Some(1);
        }
        let may_be_near = self.letters.len().abs_diff(other.letters.len()) <= length / 3;
        may_be_near
            .then(|| strsim::osa_distance(&self.letters, &other.letters))
            .filter(|&edits| edits <= length / 3)
    }
}

struct Misspelling<'a> {
    words: &'a [Piece],
    rule: &'a WrittenRule<'a>,
    /// The rule has no other use, or the names hardly differ.
    is_sure: bool,
}

impl Misspelling<'_> {
    fn flag(&self, outline: &Outline) -> Flag {
        match self.words {
            [only]
                if outline.text(only).starts_with('<') && outline.text(self.rule.name).starts_with('<') =>
            {
                Flag::replace(outline.name(only), outline.name(self.rule.name))
            }
            _ => Flag::replace(outline.text_of_all(self.words), outline.text(self.rule.name)),
        }
    }

    fn symptom(&self, outline: &Outline) -> Symptom {
        let (written, meant) = (outline.text_of_all(self.words), outline.name(self.rule.name));
        let message = format!("`{written}` has no rule, but is spelled almost like `{meant}`");
        Symptom::new(self.words[0].span, message, format!("it means `{meant}`"), vec![self.flag(outline)])
    }
}

/// The sure misspellings are corrected together, and the others one at a time.
fn misspelled_names(outline: &Outline) -> Vec<Symptom> {
    let (sure, others): (Vec<_>, Vec<_>) = misspellings(outline).into_iter().partition(|found| found.is_sure);
    let all = sure.first().map(|first| {
        let mut symptom = first.symptom(outline);
        if sure.len() > 1 {
            symptom.condition += ", and the other names that lack a rule are misspelled too";
            symptom.flags = sure.iter().map(|found| found.flag(outline)).collect();
        }
        symptom
    });
    let alone = others.iter().map(|found| found.symptom(outline).with(Unlikely));
    all.into_iter().chain(alone.take(MOST_OF_A_KIND)).collect()
}

fn misspellings<'a>(outline: &'a Outline<'a>) -> Vec<Misspelling<'a>> {
    let mut seen = FxHashSet::default();
    let rules = outline.rules.iter().filter(|rule| seen.insert(outline.name(rule.name)));
    let start = outline.language.grammar.start;
    let is_unused = |rule: &WrittenRule| {
        outline.is_unused(rule) && outline.nonterminal(rule.name).is_some_and(|id| id != start)
    };
    let rules: Vec<(&WrittenRule, Spelling, bool)> =
        rules.map(|rule| (rule, Spelling::of(outline.name(rule.name)), is_unused(rule))).collect();
    let mut tries = 0..MOST_COMPARISONS / rules.len().max(1);
    let mut nearest = |words: &'a [Piece]| {
        let written = if let [only] = words { outline.name(only) } else { outline.text_of_all(words) };
        let has_warning = words.len() == 1 && outline.has_doubt(&words[0]);
        // In `While -> while ( E ) S`, the word is the terminal that the rule is named after.
        let is_in = |rule: &WrittenRule| {
            rule.body.get(1).is_some_and(|first| outline.text(first) == outline.text(&words[0]))
        };
        let is_token_name = !written.contains(char::is_lowercase) && written.contains(char::is_uppercase);
        (seen.insert(written) && written.chars().count() > 2).then(|| tries.next())??;
        let spelling = Spelling::of(written);
        let candidates = rules.iter().filter_map(|(rule, known, is_unused)| {
            let is_reordered =
                known.letters != spelling.letters && known.sorted_words == spelling.sorted_words;
            let is_phrase = known.letters.chars().next() == spelling.letters.chars().next()
                && known.sorted_words.len() > 1
                && known.sorted_words.len() + 1 >= words.len();
            let is_same_kind = is_token_name != outline.text(rule.name).contains(char::is_lowercase);
            let is_candidate = if words.len() > 1 {
                is_phrase
            } else {
                has_warning
                    || ((*is_unused || is_reordered) && is_same_kind)
                    || (*is_unused && known.letters == spelling.letters)
            };
            let edits = (is_candidate && !is_in(rule)).then(|| known.distance(&spelling))??;
            let is_close = edits * 8 <= spelling.letters.len() && (!is_token_name || is_same_kind);
            (is_close || (is_same_kind && (*is_unused || (words.len() == 1 && edits == 1))) || edits == 0)
                .then_some((edits, !(is_close || (*is_unused && edits <= 2)), *rule))
        });
        let (_, is_unsure, rule) = candidates.min_by_key(|&(edits, is_unsure, _)| (edits, is_unsure))?;
        Some(Misspelling { words, rule, is_sure: !is_unsure })
    };
    let is_bare_word =
        |piece: &Piece| piece.is_symbol() && outline.text(piece).starts_with(char::is_alphabetic);
    let has_phrases = outline
        .rules
        .iter()
        .any(|rule| !outline.text(rule.name).starts_with('<') && outline.text(rule.name).contains(' '));
    let (mut found, mut covered) = (Vec::<Misspelling>::new(), 0);
    for line in &outline.lines {
        for at in 0..line.len() {
            if line[at].span.start < covered {
                continue;
            }
            let most = line[at..]
                .iter()
                .take(MOST_WORDS)
                .take_while(|piece| has_phrases && is_bare_word(piece))
                .count();
            let runs = (1..=most.max(1)).rev().map(|count| &line[at..at + count]);
            for words in runs.filter(|words| words.iter().any(|word| outline.is_undefined(word))) {
                found.extend(nearest(words));
                if found.iter().any(|known| outline.text_of_all(known.words) == outline.text_of_all(words)) {
                    covered = words[words.len() - 1].span.end;
                    break;
                }
            }
        }
    }
    found
}

/// The flags that make a bare `name` a terminal beside the rule `<name>`. The reader's `--token` would change that rule too.
pub fn as_terminal(language: &Language, doubt: &Diagnostic, flags: &[Flag]) -> Option<Vec<Flag>> {
    let ([Flag::Token { name, .. }], Code::NearMiss) = (flags, doubt.code) else { return None };
    language.grammar.nonterminal_named(name)?;
    let source = &language.source;
    let places = language
        .report
        .pieces
        .iter()
        .filter(|piece| piece.is_symbol() && source.text()[piece.span.range()] == *name);
    Some(places.map(|piece| Flag::role(Target::start_of(source, piece.span), Role::Terminal)).collect())
}

/// Where symbols are not spaced, a word such as `KW_Skip` falls apart into letters.
fn split_words(outline: &Outline) -> Option<Symptom> {
    let is_part = |piece: &Piece| {
        piece.is_symbol() && outline.text(piece).chars().all(|c| c.is_alphanumeric() || c == '_')
    };
    let is_letter = |piece: &Piece| outline.terminal(piece).is_some() && outline.text(piece).len() == 1;
    let is_word = |run: &&[Piece]| {
        let letters: FxHashSet<char> = outline.text_of_all(run).chars().collect();
        let is_syllable = |three: &[Piece]| {
            let text = outline.text_of_all(three);
            three.iter().all(is_letter)
                && text.contains(['a', 'e', 'i', 'o', 'u'])
                && text.contains(|c| c > 'e')
        };
        letters.len() >= LETTERS_OF_A_WORD
            && run.windows(3).any(is_syllable)
            && !outline.text_of_all(run).as_bytes().is_sorted()
    };
    let runs = outline
        .language
        .report
        .pieces
        .chunk_by(|a, b| a.span.end == b.span.start && is_part(a) && is_part(b));
    let words: Vec<&[Piece]> = runs.filter(|run| run.len() > 2).filter(is_word).collect();
    let message = format!("`{}` is read as several symbols", outline.text_of_all(words.first()?));
    let flags = words.iter().filter_map(|word| outline.role_of_all(word, Role::Terminal)).collect();
    Some(
        Symptom::new(words[0][0].span, message, "it and the words like it are one terminal each", flags)
            .with(Possible),
    )
}

/// `DN`, where `D` and `N` have rules.
fn joined_names(outline: &Outline) -> Option<Symptom> {
    let names: FxHashSet<&str> = outline.rules.iter().map(|rule| outline.name(rule.name)).collect();
    let is_rule = |name: &str| names.contains(name);
    let first_part = |piece: &Piece| {
        let word = Some(outline.text(piece))
            .filter(|word| outline.is_undefined(piece) && !word.contains(char::is_lowercase))?;
        let (at, _) =
            word.char_indices().skip(1).find(|&(at, _)| is_rule(&word[..at]) && is_rule(&word[at..]))?;
        Some((*piece, Span { end: piece.span.start + at as u32, ..piece.span }))
    };
    let joined: Vec<(Piece, Span)> = outline.language.report.pieces.iter().filter_map(first_part).collect();
    let flags = joined
        .iter()
        .map(|&(_, part)| Flag::role(Target::range_of(&outline.language.source, part), Role::Name));
    let (first, _) = joined.first()?;
    let message = format!("`{}` has no rule, but is two names of rules without a space", outline.text(first));
    Some(Symptom::new(first.span, message, "it is those two", flags.collect()).with(Possible))
}

/// An unreachable rule that leads to more rules than the start symbol does, and a first rule that is not the start.
fn other_starts(outline: &Outline) -> Vec<Symptom> {
    let (grammar, faults) = (&outline.language.grammar, &outline.language.faults);
    if outline.language.report.flags.start.is_some() || outline.language.source.own_text().contains("%start")
    {
        return Vec::new();
    }
    let reach = |root: NonterminalId| {
        let (mut seen, mut pending) = (FxHashSet::from_iter([root]), vec![root]);
        while let Some(rule) = pending.pop() {
            let used = grammar.productions_of(rule).flat_map(|production| &grammar[production].rhs);
            pending.extend(used.filter_map(|symbol| symbol.nonterminal()).filter(|&next| seen.insert(next)));
        }
        seen.into_iter().filter(|&rule| !grammar.is_helper(rule.into())).count()
    };
    let start = grammar.name(grammar.start);
    let symptom = |rule: NonterminalId, message: &dyn Fn(&str) -> String| {
        let name = grammar.name(rule);
        let message = message(name);
        Symptom::new(
            grammar[rule].span,
            message,
            "it is the start symbol",
            vec![Flag::Start(name.to_owned())],
        )
        .with(Possible)
    };
    let roots = grammar.rules().iter().filter(|&&rule| !faults.is_reachable(rule)).take(MOST_ROOTS);
    // A misspelled name cuts the start symbol off from the rest, and has its own warning.
    let has_typo = |rule: NonterminalId| {
        let suggestion = format!("`{}`", grammar.name(rule));
        let notes = outline.language.report.notes.iter();
        notes.flat_map(|note| &note.remarks).any(|remark| remark.text.contains(&suggestion))
    };
    let widest = roots.map(|&rule| (reach(rule), Reverse(rule))).max();
    let widest =
        widest.filter(|&(most, Reverse(rule))| 2 * most >= 3 * reach(grammar.start) && !has_typo(rule));
    // Authors mostly begin with the start symbol, even if their grammar is unfinished and much of it is then unreachable.
    let is_usual = |name: &str| name_parts(name).first().is_some_and(|word| word.starts_with("prog"));
    let first = outline.rules.first().and_then(|rule| outline.nonterminal(rule.name));
    let has_unreachable = grammar.rules().iter().any(|&rule| !faults.is_reachable(rule));
    let is_recursive = |rule: NonterminalId| {
        grammar.productions_of(rule).any(|production| grammar[production].rhs.contains(&rule.into()))
    };
    let is_rival = |rule| {
        reach(rule) > 1 + usize::from(faults.is_reachable(rule)) || (has_unreachable && is_recursive(rule))
    };
    let is_open = !is_usual(start) && !start.ends_with('\'') && first != Some(grammar.start);
    let first = first.filter(|&rule| is_open && (is_rival(rule) || is_usual(grammar.name(rule))));
    // Those who do not begin with the start symbol mostly end with it.
    let last = outline.rules.last().and_then(|rule| outline.nonterminal(rule.name));
    let last = last.filter(|&rule| {
        is_open && !faults.is_reachable(rule) && Some(Reverse(rule)) != widest.map(|(_, rule)| rule)
    });
    let widest = widest.map(|(_, Reverse(rule))| {
        symptom(rule, &|name| {
            format!("`{name}` is unreachable from the start symbol `{start}`, but leads to many more rules")
        })
    });
    let ends = [(first, "first"), (last, "last")].into_iter().filter_map(|(rule, place)| {
        let message = |name: &str| format!("the start symbol is `{start}`, but the {place} rule is `{name}`");
        Some(Symptom { may_raise_cost: true, ..symptom(rule?, &message) })
    });
    widest.into_iter().chain(ends).collect()
}
