//! How much a bare bracket or postfix looks like EBNF, in the points of the [score](super::score). Up to zero, it looks
//! like a terminal.

use std::cell::Cell;

use rustc_hash::FxHashSet;

use super::layout::{Statement, right_sides};
use super::lexeme::{Kind, Lexeme, Names, contains, is_bar};
use super::weights;
use crate::grammar::{Bracket, name_parts, punctuation_named};
use crate::notation::dialect::{Dialect, Switch};
use crate::notation::epsilon;
use crate::notation::vocabulary::{is_keyword, is_single_capital};

pub const PAIRS: [(&str, &str, Bracket); 3] =
    [("(", ")", Bracket::Group), ("[", "]", Bracket::Option), ("{", "}", Bracket::Star)];
const POSTFIXES: [(&str, Bracket); 3] = [("*", Bracket::Star), ("+", Bracket::Plus), ("?", Bracket::Option)];
/// A shape with this score is EBNF in any file, and none counts for more in the score.
pub const SURE: i32 = 8;
/// Of one kind of evidence about the whole file, no more occurrences than these count.
const MOST_EVIDENCE: i32 = 2;
/// This many recursive lists together are one piece of evidence against EBNF, and this many such pieces count.
const LISTS_PER_CLUE: i32 = 3;
/// How many lexemes a clue looks at: inside a short repetition, and at the start of a bracket.
const SHORT: usize = 8;
const FIRST_FEW: usize = 4;

/// A matched pair of brackets in a rule's body.
#[derive(Clone, Copy)]
pub struct Pair {
    pub open: usize,
    pub close: usize,
    pub bracket: Bracket,
    /// A `|` is directly inside.
    has_bar: bool,
}

/// The matching pairs of brackets, in the order in which they close.
pub fn match_pairs(body: &[Lexeme]) -> Vec<Pair> {
    let (mut pairs, mut open) = (Vec::new(), Vec::<Pair>::new());
    for (at, lexeme) in body.iter().enumerate().filter(|(_, lexeme)| lexeme.kind == Kind::Punctuation) {
        if let Some(&(.., bracket)) = PAIRS.iter().find(|(opening, ..)| lexeme.text == *opening) {
            open.push(Pair { open: at, close: at, bracket, has_bar: false });
        } else if let Some(&(.., bracket)) = PAIRS.iter().find(|(_, closing, _)| lexeme.text == *closing) {
            pairs.extend(open.pop_if(|pair| pair.bracket == bracket).map(|pair| Pair { close: at, ..pair }));
        } else if let (true, Some(pair)) = (lexeme.text == "|", open.last_mut()) {
            pair.has_bar = true;
        }
    }
    pairs
}

pub fn postfix_of(lexeme: &Lexeme) -> Option<Bracket> {
    POSTFIXES.iter().find(|(punct, _)| lexeme.is(punct)).map(|&(_, bracket)| bracket)
}

/// `x*` but not `x*y` or `x * y`.
fn is_glued_postfix(body: &[Lexeme], at: usize) -> bool {
    let runs_on = body.get(at + 1).is_some_and(|next| next.is_glued() && (next.is_operand() || next.is("(")));
    at > 0 && body.get(at).is_some_and(|punct| postfix_of(punct).is_some() && punct.is_glued()) && !runs_on
}

/// What the whole file shows about its punctuation marks.
#[derive(Default)]
pub struct Shapes<'a> {
    is_unspaced: bool,
    ignores_spelling: bool,
    /// The spelling of a name has counted as evidence.
    pub has_used_spelling: Cell<bool>,
    has_commas: bool,
    pub quotes_terminals: bool,
    /// The punctuation marks that it quotes somewhere, and the brackets that it has a token's name for.
    quoted: FxHashSet<&'a str>,
    /// The rules that are a list or may be empty, and so need no EBNF around them.
    lists: FxHashSet<&'a str>,
    /// How much the file as a whole looks like EBNF.
    background: i32,
    has_glued_postfix: bool,
    has_infix: bool,
    /// Its tokens have names, so that no bare punctuation mark is left but those of EBNF, which it uses.
    names_punctuation: bool,
}

impl<'a> Shapes<'a> {
    pub fn of(
        statements: &'a [Statement],
        dialect: &'a Dialect,
        quotes_terminals: bool,
        names: &Names,
    ) -> Self {
        let (is_unspaced, has_commas) = (dialect.has(Switch::Split), dialect.has(Switch::Commas));
        let mut shapes = Self {
            is_unspaced,
            has_commas,
            quotes_terminals,
            ignores_spelling: names.ignores_spelling,
            ..Self::default()
        };
        let is_open_to_question = |punct: &Lexeme| punct.is_any(&["(", "[", "{", "*", "+", "?"]);
        if !right_sides(statements).any(is_open_to_question) {
            return shapes;
        }
        let (mut empty_rules, mut recursive_lists, mut sure_pairs) = (0, 0, 0);
        for Statement { name, body, .. } in statements {
            for (at, word) in body.iter().enumerate() {
                if word.kind == Kind::Quoted && word.role.is_none() {
                    let pairs = PAIRS
                        .iter()
                        .filter(|(open, close, _)| word.text.ends_with(open) || word.text == *close);
                    shapes.quoted.extend(pairs.map(|pair| pair.0).chain([word.text.as_str()]));
                } else if word.kind == Kind::Name && word.text.len() > 1 {
                    let named = punctuation_named(&word.text).into_iter().flat_map(|(_, puncts)| puncts);
                    shapes.quoted.extend(named.filter(|punct| "([{".contains(**punct)));
                }
                shapes.has_glued_postfix |=
                    is_glued_postfix(body, at) && !body[at - 1].is_any(&["(", "[", "{", "|"]);
                shapes.has_infix |= is_infix(body, at);
            }
            let is_epsilon = |part: &[Lexeme]| match part {
                [only] => {
                    only.text.is_empty()
                        || epsilon::is_sure(&only.text)
                        || epsilon::says_empty(&only.text)
                        || dialect.epsilon.as_deref() == Some(only.text.as_str())
                }
                _ => part.is_empty(),
            };
            let has_epsilon = body.split(is_bar).any(is_epsilon);
            empty_rules += i32::from(has_epsilon);
            let is_repetition = matches!(&body[..], [.., last] if last.is_any(&["*", "+", "}"]) && body.len() < SHORT && !contains(body, "|"));
            let is_recursive = body.split(is_bar).any(|part| {
                part.len() <= 3
                    && [part.first(), part.last()].iter().flatten().any(|word| word.text == name.text)
            });
            recursive_lists += i32::from(is_recursive);
            if has_epsilon || is_repetition || is_recursive {
                shapes.lists.insert(&name.text);
            }
        }
        let mut puncts = right_sides(statements).filter(|punct| punct.kind == Kind::Punctuation);
        shapes.names_punctuation = shapes.has_glued_postfix
            && !shapes.has_infix
            && puncts.all(|punct| "()|*+?".contains(punct.text.as_str()));
        for statement in statements {
            let pairs = match_pairs(&statement.body);
            sure_pairs += pairs
                .iter()
                .filter(|pair| pair.bracket != Bracket::Group && shapes.shape(statement, pair) >= SURE)
                .count() as i32;
        }
        // Wirth's `name = … .` has no other way to repeat or to leave out.
        let is_wirth = dialect.operator.as_deref() == Some("=") && dialect.terminator.is_some();
        let has_opt = right_sides(statements).any(|word| word.kind == Kind::Mark && word.text == "opt");
        let without_ebnf = weights::FILE_HAS_RECURSIVE_LISTS
            * (recursive_lists / LISTS_PER_CLUE).min(LISTS_PER_CLUE)
            + weights::FILE_IS_UNSPACED * i32::from(is_unspaced)
            + weights::FILE_HAS_POSTFIXES * i32::from(shapes.has_glued_postfix);
        shapes.background = if sure_pairs == 0 {
            without_ebnf
        } else {
            weights::FILE_HAS_EBNF * sure_pairs.min(MOST_EVIDENCE)
        } + weights::FILE_IS_WIRTHS * i32::from(is_wirth)
            + weights::FILE_HAS_EMPTY_RULES * empty_rules.min(MOST_EVIDENCE)
            + weights::FILE_HAS_OPT * i32::from(has_opt);
        shapes
    }

    pub fn score_pair(&self, statement: &Statement, pair: &Pair) -> i32 {
        let body = &statement.body;
        let is_quoted_elsewhere = self.quoted.contains(body[pair.open].text.as_str());
        let shape = self.shape(statement, pair);
        if pair.bracket != Bracket::Group {
            let quotes_a_bracket =
                self.quotes_terminals || ["[", "{"].iter().any(|punct| self.quoted.contains(punct));
            return shape + self.background + weights::FILE_QUOTES_BRACKETS * i32::from(quotes_a_bracket);
        }
        let inside = &body[pair.open + 1..pair.close];
        let has_postfix = body.get(pair.close + 1).and_then(postfix_of).is_some();
        // Grouping would be pointless in `( E )` and `"if" ( a b )`, so there the author left out the quotes.
        let follows_word = pair.open > 0
            && body[pair.open - 1].is_operand()
            && !inside.iter().take(SHORT + 1).any(|word| word.kind == Kind::Quoted);
        let is_pointless = !pair.has_bar
            && !has_postfix
            && (follows_word || inside.len() < 2 && inside.iter().all(Lexeme::is_name));
        let is_notation = is_quoted_elsewhere
            || self.has_commas
            || ((self.quotes_terminals || self.names_punctuation) && !is_pointless);
        shape + if is_notation { weights::USEFUL_GROUP_AMONG_QUOTED } else { 0 }
    }

    /// What the pair shows by itself.
    fn shape(&self, statement: &Statement, pair: &Pair) -> i32 {
        let body = &statement.body;
        let inside = &body[pair.open + 1..pair.close];
        let (Some(first), Some(last)) = (inside.first(), inside.last()) else {
            return weights::EMPTY_BRACKETS;
        };
        if pair.has_bar {
            // In `( | )` the brackets are two alternatives.
            let edges = usize::from(first.is("|")) + usize::from(last.is("|"));
            return [weights::BAR_INSIDE, weights::BAR_AT_ONE_EDGE, 0][edges];
        }
        let has_postfix = is_glued_postfix(body, pair.close + 1)
            || body.get(pair.close + 1).is_some_and(|punct| punct.is("?") && inside.len() > 1);
        if has_postfix
            && (inside.len() > 1 || !self.has_infix || pair.bracket != Bracket::Group)
            && !self.is_unspaced
        {
            return weights::POSTFIX_AFTER_BRACKETS;
        }
        let before = pair.open.checked_sub(1).map(|at| &body[at]).filter(|before| !before.is("|"));
        let after = body.get(pair.close + 1).filter(|after| !after.is("|"));
        let is_separator = |word: &Lexeme| word.kind == Kind::Punctuation && !word.is_any(&["(", "[", "{"]);
        let repeats = before.is_some_and(|before| before.is_operand() && before.text == last.text);
        let is_list = |word: &Lexeme| word.is_name() && self.lists.contains(word.text.as_str());
        let is_named = |word: &Lexeme, stems: &[&str]| {
            let has_stem = |part: &String| stems.iter().any(|stem| part.starts_with(stem));
            let is_named =
                !self.ignores_spelling && word.is_name() && name_parts(&word.text).iter().any(has_stem);
            self.has_used_spelling.set(self.has_used_spelling.get() || is_named);
            is_named
        };
        let is_whole = before.is_none() && after.is_none();
        let points = |clues: &[(bool, i32)]| {
            clues.iter().filter(|(is_seen, _)| *is_seen).map(|(_, points)| points).sum()
        };
        match pair.bracket {
            Bracket::Group => 0,
            Bracket::Star => points(&[
                // `X { sep X }`
                (repeats, weights::BRACES_REPEAT_SYMBOL_BEFORE),
                (is_separator(first) && inside.len() > 1, weights::STARTS_WITH_SEPARATOR),
                (inside.iter().take(FIRST_FEW).all(is_list), weights::BRACES_AROUND_LIST),
                // `{ x* }` and `{ { x } }` would repeat twice over.
                (
                    first.is("{") || (last.is_any(&["*", "}"]) && inside.len() <= SHORT),
                    weights::BRACES_AROUND_REPETITION,
                ),
                (before.is_some_and(|before| before.is("{")) && !repeats, weights::BRACES_IN_BRACES),
                // `while ( c ) { s }`
                (
                    before.is_some_and(|before| {
                        before.is(")") || matches!(before.text.as_str(), "else" | "do")
                    }),
                    weights::BRACES_AFTER_CONDITION,
                ),
                (
                    is_named(&statement.name, &["bloc", "bloq", "compound", "body", "блок"]) && is_whole,
                    weights::BRACES_IN_RULE_NAMED_BLOCK,
                ),
            ]),
            _ => points(&[
                (repeats && inside.len() > 1, weights::SQUARE_REPEAT_SYMBOL_BEFORE),
                // `[ else s ]`, `[ = e ]`, `[ - ]`
                (
                    is_separator(first)
                        || (inside.len() > 1 && first.kind == Kind::Name && is_keyword(&first.text)),
                    weights::STARTS_WITH_SEPARATOR,
                ),
                (before.is_none() && after.is_some_and(|after| !is_list(after)), weights::SQUARE_AT_START),
                // `f ( [ args ] )`, but not `( [ size ] )*`
                (
                    before.is_some_and(|before| before.is("(")) && !is_glued_postfix(body, pair.close + 2),
                    weights::SQUARE_IN_PARENTHESES,
                ),
                // `id [ expression ]`
                (
                    inside.len() == 1
                        && is_named(first, &["exp", "num", "int", "index", "size", "const", "nb", "表达式"]),
                    weights::SQUARE_AROUND_NAME_OF_INDEX,
                ),
                (
                    before.is_some_and(Lexeme::is_name) && body[pair.open].is_glued() && !repeats,
                    weights::SQUARE_GLUED_TO_NAME,
                ),
                (is_whole || inside.iter().take(FIRST_FEW).all(is_list), weights::SQUARE_AROUND_ALL_OR_LIST),
            ]),
        }
    }

    /// `follows_group` says that it is right after a bracket that is EBNF.
    pub fn score_postfix(&self, body: &[Lexeme], at: usize, follows_group: bool) -> i32 {
        let (punct, before) = (&body[at], &body[at - 1]);
        let after = body.get(at + 1).filter(|next| !next.is_any(&["|", ")", "]", "}"]));
        let is_glued = is_glued_postfix(body, at);
        if self.quoted.contains(punct.text.as_str()) || before.kind == Kind::Class && punct.is_glued() {
            return weights::POSTFIX_QUOTED_ELSEWHERE;
        }
        if self.quotes_terminals {
            return weights::POSTFIX_AMONG_QUOTED * i32::from(!is_infix(body, at) || self.has_glued_postfix);
        }
        let is_conditional =
            punct.is("?") && body[at..].iter().take(FIRST_FEW).any(|colon| colon.is(":")) && !is_glued;
        // In `S -> SS+ | SS* | a` and `R -> R+R | R* | a`, they are operators of the language.
        let is_own_operator = self.is_unspaced || (self.has_infix && is_single_capital(&before.text));
        if is_conditional {
            0
        } else if follows_group && (punct.is_glued() || after.is_none() || punct.is("?")) {
            weights::POSTFIX_AFTER_BRACKETS
        } else if is_own_operator || is_infix(body, at) && !punct.is("?") {
            0
        } else if is_glued {
            weights::GLUED_POSTFIX
        } else if punct.is("?") && self.has_glued_postfix {
            weights::SPACED_QUESTION_MARK
        } else {
            0
        }
    }
}

fn is_infix(body: &[Lexeme], at: usize) -> bool {
    let between_names = at > 0 && body[at - 1].is_name() && body.get(at + 1).is_some_and(Lexeme::is_name);
    between_names && body[at].is_any(&["*", "+"]) && body[at].is_glued() == body[at + 1].is_glued()
}
