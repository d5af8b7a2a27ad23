//! How much a bare bracket or postfix looks like EBNF, in the points of the [score](super::score). Below zero, it looks
//! like a terminal.

use rustc_hash::FxHashSet;

use super::layout::{Statement, right_sides};
use super::lexeme::{Kind, Lexeme, contains, is_bar};
use crate::grammar::{Bracket, name_parts, punctuation_named};
use crate::notation::dialect::{Dialect, Switch};
use crate::notation::epsilon;
use crate::notation::vocabulary::{is_keyword, is_single_capital};

pub const PAIRS: [(&str, &str, Bracket); 3] =
    [("(", ")", Bracket::Group), ("[", "]", Bracket::Option), ("{", "}", Bracket::Star)];
const POSTFIXES: [(&str, Bracket); 3] = [("*", Bracket::Star), ("+", Bracket::Plus), ("?", Bracket::Option)];
/// A shape with this score is EBNF in any file, and none counts for more in the score.
pub const SURE: i32 = 8;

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
    pub fn of(statements: &'a [Statement], dialect: &'a Dialect, quotes_terminals: bool) -> Self {
        let (is_unspaced, has_commas) = (dialect.has(Switch::Split), dialect.has(Switch::Commas));
        let mut shapes = Self { is_unspaced, has_commas, quotes_terminals, ..Self::default() };
        let is_open_to_question = |punct: &Lexeme| punct.is_any(&["(", "[", "{", "*", "+", "?"]);
        if !right_sides(statements).any(is_open_to_question) {
            return shapes;
        }
        let (mut empty_rules, mut recursive_lists, mut sure_pairs) = (0, 0, 0);
        for Statement { name, body, .. } in statements {
            for (at, word) in body.iter().enumerate() {
                if word.kind == Kind::Quoted {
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
                        || dialect.epsilon.as_ref() == Some(&only.text)
                }
                _ => part.is_empty(),
            };
            let has_epsilon = body.split(is_bar).any(is_epsilon);
            empty_rules += i32::from(has_epsilon);
            let is_repetition = matches!(&body[..], [.., last] if last.is_any(&["*", "+", "}"]) && body.len() < 8 && !contains(body, "|"));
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
        shapes.background = 2 * sure_pairs.min(2) + 4 * i32::from(is_wirth)
            - 2 * empty_rules.min(2)
            - if sure_pairs == 0 { (recursive_lists / 3).min(3) } else { 0 }
            - 8 * i32::from(has_opt)
            - 6 * i32::from(dialect.has(Switch::Split) && sure_pairs == 0)
            - 3 * i32::from(shapes.has_glued_postfix && sure_pairs == 0);
        shapes
    }

    pub fn score_pair(&self, statement: &Statement, pair: &Pair) -> i32 {
        let body = &statement.body;
        let is_quoted_elsewhere = self.quoted.contains(body[pair.open].text.as_str());
        let shape = self.shape(statement, pair);
        if pair.bracket != Bracket::Group {
            let quotes_a_bracket =
                self.quotes_terminals || ["[", "{"].iter().any(|punct| self.quoted.contains(punct));
            return shape
                + self.background
                + 10 * i32::from(is_quoted_elsewhere)
                + 8 * i32::from(quotes_a_bracket);
        }
        let inside = &body[pair.open + 1..pair.close];
        let has_postfix = body.get(pair.close + 1).and_then(postfix_of).is_some();
        // Grouping would be pointless in `( E )` and `"if" ( a b )`, so there the author left out the quotes.
        let follows_word = pair.open > 0
            && body[pair.open - 1].is_operand()
            && !inside.iter().take(9).any(|word| word.kind == Kind::Quoted);
        let is_pointless = !pair.has_bar
            && !has_postfix
            && (follows_word || inside.len() < 2 && inside.iter().all(Lexeme::is_name));
        let is_notation = is_quoted_elsewhere
            || self.has_commas
            || ((self.quotes_terminals || self.names_punctuation) && !is_pointless);
        shape + if is_notation { 20 } else { 0 }
    }

    /// What the pair shows by itself.
    fn shape(&self, statement: &Statement, pair: &Pair) -> i32 {
        let body = &statement.body;
        let inside = &body[pair.open + 1..pair.close];
        let (Some(first), Some(last)) = (inside.first(), inside.last()) else { return -20 };
        if pair.has_bar {
            // In `( | )` the brackets are two alternatives.
            let edges = usize::from(first.is("|")) + usize::from(last.is("|"));
            return [16, -2, -12][edges];
        }
        let has_postfix = is_glued_postfix(body, pair.close + 1)
            || body.get(pair.close + 1).is_some_and(|punct| punct.is("?") && inside.len() > 1);
        if has_postfix
            && (inside.len() > 1 || !self.has_infix || pair.bracket != Bracket::Group)
            && !self.is_unspaced
        {
            return 12;
        }
        let before = pair.open.checked_sub(1).map(|at| &body[at]).filter(|before| !before.is("|"));
        let after = body.get(pair.close + 1).filter(|after| !after.is("|"));
        let is_separator = |word: &Lexeme| word.kind == Kind::Punctuation && !word.is_any(&["(", "[", "{"]);
        let repeats = before.is_some_and(|before| before.is_operand() && before.text == last.text);
        let is_list = |word: &Lexeme| word.is_name() && self.lists.contains(word.text.as_str());
        let is_named = |word: &Lexeme, stems: &[&str]| {
            word.is_name()
                && name_parts(&word.text).iter().any(|part| stems.iter().any(|stem| part.starts_with(stem)))
        };
        let is_whole = before.is_none() && after.is_none();
        let points = |clues: &[(bool, i32)]| {
            clues.iter().filter(|(is_seen, _)| *is_seen).map(|(_, points)| points).sum()
        };
        match pair.bracket {
            Bracket::Group => -8,
            Bracket::Star => points(&[
                // `X { sep X }`
                (repeats, 10),
                (is_separator(first) && inside.len() > 1, 8),
                (inside.iter().take(4).all(is_list), -6),
                // `{ x* }` and `{ { x } }` would repeat twice over.
                (first.is("{") || (last.is_any(&["*", "}"]) && inside.len() < 9), -10),
                (before.is_some_and(|before| before.is("{")) && !repeats, 8),
                // `while ( c ) { s }`
                (
                    before.is_some_and(|before| {
                        before.is(")") || matches!(before.text.as_str(), "else" | "do")
                    }),
                    -6,
                ),
                (is_named(&statement.name, &["bloc", "bloq", "compound", "body", "блок"]) && is_whole, -4),
                (
                    is_named(&statement.name, &["list", "seq", "program"])
                        && inside.len() < 3
                        && before.is_none(),
                    4,
                ),
            ]),
            _ => points(&[
                (repeats && inside.len() > 1, 8),
                // `[ else s ]`, `[ = e ]`, `[ - ]`
                (
                    is_separator(first)
                        || (inside.len() > 1 && first.kind == Kind::Name && is_keyword(&first.text)),
                    8,
                ),
                (before.is_none() && after.is_some_and(|after| !is_list(after)), 3),
                // `f ( [ args ] )`, but not `( [ size ] )*`
                (
                    before.is_some_and(|before| before.is("(")),
                    if is_glued_postfix(body, pair.close + 2) { -8 } else { 8 },
                ),
                // `id [ expression ]`
                (
                    inside.len() == 1
                        && is_named(first, &["exp", "num", "int", "index", "size", "const", "nb", "表达式"]),
                    -4,
                ),
                (before.is_some_and(Lexeme::is_name) && body[pair.open].is_glued() && !repeats, -3),
                (inside.len() > 1 && !body[pair.open].is_glued() && first.is_glued() && before.is_some(), 2),
                (is_whole || inside.iter().take(4).all(is_list), -2),
            ]),
        }
    }

    /// `follows_group` says that it is right after a bracket that is EBNF.
    pub fn score_postfix(&self, body: &[Lexeme], at: usize, follows_group: bool) -> i32 {
        let (punct, before) = (&body[at], &body[at - 1]);
        let after = body.get(at + 1).filter(|next| !next.is_any(&["|", ")", "]", "}"]));
        let is_glued = is_glued_postfix(body, at);
        if self.quoted.contains(punct.text.as_str()) || before.kind == Kind::Class && punct.is_glued() {
            return 16;
        }
        if self.quotes_terminals {
            return if is_infix(body, at) && !self.has_glued_postfix { -14 } else { 12 };
        }
        let is_conditional =
            punct.is("?") && body[at..].iter().take(4).any(|colon| colon.is(":")) && !is_glued;
        // In `S -> SS+ | SS* | a` and `R -> R+R | R* | a`, they are operators of the language.
        let is_own_operator = self.is_unspaced || (self.has_infix && is_single_capital(&before.text));
        if is_conditional {
            -12
        } else if follows_group && (punct.is_glued() || after.is_none() || punct.is("?")) {
            12
        } else if is_own_operator || is_infix(body, at) && !punct.is("?") {
            -12
        } else if is_glued {
            8
        } else if punct.is("?") && self.has_glued_postfix {
            4
        } else if after.is_none() {
            -4
        } else {
            -10
        }
    }
}

fn is_infix(body: &[Lexeme], at: usize) -> bool {
    let between_names = at > 0 && body[at - 1].is_name() && body.get(at + 1).is_some_and(Lexeme::is_name);
    between_names && body[at].is_any(&["*", "+"]) && body[at].is_glued() == body[at + 1].is_glued()
}
