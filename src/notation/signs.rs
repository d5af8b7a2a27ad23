//! Decides, for each bare sign, whether it is EBNF or a terminal.

use rustc_hash::FxHashSet;

use super::dialect::{ARROWS, Dialect};
use super::directives::Brackets;
use super::lexer::{Kind, Lexeme};
use super::statements::Statement;
use super::{Problems, characters, epsilon, listed};
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::Bracket;
use crate::limits;
use crate::source::Span;

const PAIRS: [(&str, &str, Bracket); 3] =
    [("(", ")", Bracket::Group), ("[", "]", Bracket::Option), ("{", "}", Bracket::Star)];
const POSTFIXES: [(&str, Bracket); 3] = [("*", Bracket::Star), ("+", Bracket::Plus), ("?", Bracket::Option)];

/// A matched pair of brackets in a rule's body.
#[derive(Clone, Copy)]
struct Pair {
    open: usize,
    close: usize,
    bracket: Bracket,
    /// A `|` stands directly inside, with something on both sides.
    has_choice: bool,
}

/// What the whole file shows about its signs.
struct Habits<'a> {
    dialect: &'a Dialect,
    quoted: FxHashSet<String>,
    has_epsilon: bool,
    has_character_sets: bool,
    /// Some `*` or `+` stands between two symbols, evenly spaced.
    has_infix: bool,
    has_glued_postfix: bool,
    /// Some `{ }` or `[ ]` is plainly EBNF, so the others are too.
    has_ebnf_brackets: bool,
}

pub fn mark(statements: &mut [Statement], dialect: &Dialect, problems: &mut Problems) {
    let pairs: Vec<_> = statements.iter().map(|statement| match_pairs(&statement.body)).collect();
    let habits = Habits::of(statements, &pairs, dialect);
    for (statement, pairs) in statements.iter_mut().zip(&pairs) {
        habits.mark_brackets(&mut statement.body, pairs);
        habits.mark_operators(&mut statement.body);
        if let Some(problem) = habits.bracket_problem(&statement.body) {
            problems.add(problem);
            statement.body.clear();
        }
    }
    note_guesses(statements, &habits, problems);
}

fn match_pairs(body: &[Lexeme]) -> Vec<Pair> {
    let (mut pairs, mut open) = (Vec::new(), Vec::<Pair>::new());
    for (at, lexeme) in body.iter().enumerate().filter(|(_, lexeme)| lexeme.kind == Kind::Sign) {
        if let Some(&(.., bracket)) = PAIRS.iter().find(|(opening, ..)| lexeme.text == *opening) {
            open.push(Pair { open: at, close: at, bracket, has_choice: false });
        } else if let Some(&(.., bracket)) = PAIRS.iter().find(|(_, closing, _)| lexeme.text == *closing) {
            pairs.extend(open.pop_if(|pair| pair.bracket == bracket).map(|pair| Pair { close: at, ..pair }));
        } else if let (true, Some(pair)) = (lexeme.text == "|", open.last_mut()) {
            let closes_next = body.get(at + 1).is_some_and(|next| next.is_any_sign(&[")", "]", "}"]));
            pair.has_choice |= at > pair.open + 1 && !closes_next;
        }
    }
    pairs
}

fn postfix_of(lexeme: &Lexeme) -> Option<Bracket> {
    POSTFIXES.iter().find(|(sign, _)| lexeme.is_sign(sign)).map(|&(_, bracket)| bracket)
}

/// `x*` but not `x*y` or `x * y`.
fn is_glued_postfix(body: &[Lexeme], at: usize) -> bool {
    let runs_on = body.get(at + 1).is_some_and(|next| next.glued && (next.is_operand() || next.is_sign("(")));
    at > 0 && body.get(at).is_some_and(|sign| postfix_of(sign).is_some() && sign.glued) && !runs_on
}

fn is_infix(body: &[Lexeme], at: usize) -> bool {
    let between_names = at > 0 && body[at - 1].is_name() && body.get(at + 1).is_some_and(Lexeme::is_name);
    between_names && body[at].is_any_sign(&["*", "+"]) && body[at].glued == body[at + 1].glued
}

impl<'a> Habits<'a> {
    fn of(statements: &[Statement], pairs: &[Vec<Pair>], dialect: &'a Dialect) -> Self {
        let lexemes = || statements.iter().flat_map(|statement| &statement.body);
        let anywhere = |test: fn(&[Lexeme], usize) -> bool| {
            statements.iter().any(|statement| (0..statement.body.len()).any(|at| test(&statement.body, at)))
        };
        let mut habits = Self {
            dialect,
            quoted: lexemes()
                .filter(|lexeme| lexeme.kind == Kind::Quoted)
                .map(|lexeme| lexeme.text.clone())
                .collect(),
            has_epsilon: lexemes()
                .any(|lexeme| lexeme.kind != Kind::Quoted && epsilon::is_sure(&lexeme.text)),
            has_character_sets: dialect.commas
                || lexemes()
                    .any(|l| matches!(l.kind, Kind::Class | Kind::Prose) || l.is_any_sign(&["..", "..."])),
            has_infix: anywhere(is_infix),
            has_glued_postfix: anywhere(is_glued_postfix),
            has_ebnf_brackets: false,
        };
        // Wirth's `name = … .` has no other way to repeat or to leave out.
        let is_wirth = dialect.operator == "=" && statements.iter().all(|statement| statement.terminated);
        habits.has_ebnf_brackets = (is_wirth && !habits.has_epsilon)
            || statements.iter().zip(pairs).any(|(statement, pairs)| {
                pairs
                    .iter()
                    .any(|pair| pair.bracket != Bracket::Group && habits.shows_ebnf(&statement.body, pair))
            });
        habits
    }

    /// Local evidence that a bare pair is EBNF.
    fn shows_ebnf(&self, body: &[Lexeme], pair: &Pair) -> bool {
        let inside = &body[pair.open + 1..pair.close];
        let before = pair.open.checked_sub(1).map(|at| &body[at]).filter(|before| !before.is_sign("|"));
        // `X { sep X }`, or `X = Y { sep X = Y }`
        let repeats = before
            .zip(inside.last())
            .is_some_and(|(before, last)| before.is_operand() && before.text == last.text);
        // `then stmt [else stmt]`: spaced from what is around it, tight around what it holds.
        let is_tight =
            inside.len() > 1 && !body[pair.open].glued && inside[0].glued && body[pair.close].glued;
        let is_list_or_option = match pair.bracket {
            Bracket::Star => repeats,
            _ => {
                pair.bracket == Bracket::Option
                    && before.is_some()
                    && (is_tight || (repeats && inside.len() > 1))
            }
        };
        !inside.is_empty()
            && (pair.has_choice
                || (is_glued_postfix(body, pair.close + 1) && inside.len() > 1)
                || (is_list_or_option && !self.has_epsilon && !self.dialect.split))
    }

    fn is_ebnf(&self, body: &[Lexeme], pair: &Pair) -> bool {
        let inside = &body[pair.open + 1..pair.close];
        let has_postfix = body.get(pair.close + 1).and_then(postfix_of).is_some();
        match self.dialect.brackets {
            Some(brackets) => brackets == Brackets::Ebnf,
            // Grouping one symbol would be pointless, so in `( E )` the author forgot the quotes.
            None if self.dialect.quotes_signs => {
                let is_pointless =
                    pair.bracket == Bracket::Group && matches!(inside, [name] if name.is_name());
                !is_pointless || has_postfix || self.quoted.contains("(")
            }
            None if pair.bracket == Bracket::Group => self.shows_ebnf(body, pair),
            None => {
                let is_index = pair.bracket == Bracket::Option
                    && body[pair.open].glued
                    && pair.open > 0
                    && body[pair.open - 1].is_name();
                self.shows_ebnf(body, pair) || (self.has_ebnf_brackets && !inside.is_empty() && !is_index)
            }
        }
    }

    fn mark_brackets(&self, body: &mut [Lexeme], pairs: &[Pair]) {
        let ebnf: Vec<&Pair> = pairs.iter().filter(|pair| self.is_ebnf(body, pair)).collect();
        for pair in ebnf {
            body[pair.open].kind = Kind::Open(pair.bracket);
            body[pair.close].kind = Kind::Close;
        }
    }

    fn mark_operators(&self, body: &mut Vec<Lexeme>) {
        let dialect = self.dialect;
        for at in 0..body.len() {
            if body[at].kind == Kind::Sign {
                body[at].kind = self.meaning(body, at);
            }
        }
        let mut marked: Vec<Lexeme> = Vec::with_capacity(body.len());
        for lexeme in body.drain(..) {
            if dialect.line_is_bar && lexeme.starts_line() && !marked.is_empty() {
                let start = lexeme.span.start as usize;
                marked.push(Lexeme { kind: Kind::Bar, span: Span::new(start, start), ..lexeme.clone() });
            }
            match marked.last_mut() {
                _ if dialect.commas && lexeme.is_sign(",") => {}
                Some(count) if lexeme.kind == Kind::Times => count.kind = Kind::Times,
                // An operator of the language that is not among the common ones, such as `=/=`.
                Some(last)
                    if lexeme.glued && !dialect.split && !dialect.quotes_signs && joins(last, &lexeme) =>
                {
                    last.text.push_str(&lexeme.text);
                    last.span = last.span.to(lexeme.span);
                }
                _ => marked.push(lexeme),
            }
        }
        *body = marked;
    }

    /// Everything before `at` is marked already.
    fn meaning(&self, body: &[Lexeme], at: usize) -> Kind {
        let (dialect, sign) = (self.dialect, &body[at]);
        let (before, after) = (at.checked_sub(1).map(|before| &body[before]), body.get(at + 1));
        let follows_item =
            before.is_some_and(|b| b.is_operand() || matches!(b.kind, Kind::Close | Kind::Postfix(_)));
        let is_character = |lexeme: Option<&Lexeme>| {
            lexeme.is_some_and(|l| {
                l.is_operand() && characters::only(&l.text).is_some() && !dialect.heads.contains(&l.text)
            })
        };
        let is_range = is_character(before) && is_character(after);
        match sign.text.as_str() {
            "|" => Kind::Bar,
            "/" if dialect.slash_is_bar => Kind::Bar,
            ".." | "..." => {
                let in_list =
                    before.is_some_and(|b| b.kind == Kind::Bar) && after.is_some_and(|a| a.is_sign("|"));
                if is_range || in_list || dialect.quotes_signs { Kind::Ellipsis } else { Kind::Sign }
            }
            "-" if is_range
                && before.is_some_and(|low| {
                    low.kind == Kind::Quoted && Some(&low.text) < after.map(|a| &a.text)
                }) =>
            {
                if sign.glued || !dialect.commas {
                    Kind::Ellipsis
                } else {
                    Kind::Except
                }
            }
            // ISO's `{ x }-` takes the empty text away, which leaves one or more.
            "-" if dialect.commas
                && before.is_some_and(|b| b.text == "}")
                && after
                    .is_none_or(|a| a.is_any_sign(&[",", "|", ")", "]", "}"]) || a.kind == Kind::Close) =>
            {
                Kind::Postfix(Bracket::Plus)
            }
            "-" if dialect.quotes_signs && self.has_character_sets && follows_item => Kind::Except,
            "*" if dialect.commas && before.is_some_and(Lexeme::is_number) => Kind::Times,
            _ => match postfix_of(sign).filter(|_| follows_item) {
                Some(bracket) if self.is_postfix(body, at) => Kind::Postfix(bracket),
                _ => Kind::Sign,
            },
        }
    }

    fn is_postfix(&self, body: &[Lexeme], at: usize) -> bool {
        match self.dialect.brackets {
            Some(brackets) => brackets == Brackets::Ebnf,
            None if self.dialect.quotes_signs => {
                !is_infix(body, at) || self.has_glued_postfix || self.quoted.contains(&body[at].text)
            }
            None if body[at - 1].kind == Kind::Close => is_glued_postfix(body, at),
            // In `S -> SS+ | SS* | a` and `R -> R+R | R* | a`, they are operators of the language.
            None => {
                let is_own_rule = self.has_infix && super::words::is_single_capital(&body[at - 1].text);
                is_glued_postfix(body, at) && !self.dialect.split && !is_own_rule
            }
        }
    }

    /// Where brackets are EBNF, one without its partner is a mistake and not a terminal.
    fn bracket_problem(&self, body: &[Lexeme]) -> Option<Diagnostic> {
        let mut depth = 0;
        let mut postfixes = 0;
        for lexeme in body {
            depth += usize::from(matches!(lexeme.kind, Kind::Open(_)));
            postfixes = if matches!(lexeme.kind, Kind::Postfix(_)) { postfixes + 1 } else { 0 };
            if depth > limits::BRACKET_DEPTH || postfixes > 2 {
                let message =
                    format!("brackets nest deeper than the limit of {} here", limits::BRACKET_DEPTH);
                let message =
                    if postfixes > 2 { "too many of `*`, `+` and `?` in a row".into() } else { message };
                return Some(
                    Diagnostic::error(Code::Limit, message)
                        .at(lexeme.span)
                        .help("give the inner part a rule of its own"),
                );
            }
            depth -= usize::from(lexeme.kind == Kind::Close);
        }
        if !self.dialect.brackets.map_or(self.dialect.quotes_signs, |brackets| brackets == Brackets::Ebnf) {
            return None;
        }
        let paired: FxHashSet<usize> =
            match_pairs(body).iter().flat_map(|pair| [pair.open, pair.close]).collect();
        let lone =
            || body.iter().enumerate().filter(|(at, _)| !paired.contains(at)).map(|(_, lexeme)| lexeme);
        let find = |side: fn(&(&'static str, &'static str, Bracket)) -> &'static str, lexeme: &'_ Lexeme| {
            PAIRS.iter().find(|pair| lexeme.is_sign(side(pair)))
        };
        let closing = lone().find_map(|lexeme| Some((lexeme, find(|pair| pair.1, lexeme)?)));
        let before_it = |lexeme: &&Lexeme| closing.is_none_or(|(closing, _)| lexeme.span < closing.span);
        let opening = lone()
            .filter(before_it)
            .filter_map(|lexeme| Some((lexeme, find(|pair| pair.0, lexeme)?)))
            .next_back();
        let (lexeme, problem) = match (opening, closing) {
            (Some((open, (_, close, _))), _) => {
                let problem =
                    Diagnostic::error(Code::Notation, format!("this `{}` is never closed", open.text));
                let problem = problem.label(open.span, format!("needs a `{close}`"));
                (open, problem.label(closing.map(|(wrong, _)| wrong.span), "this does not match it"))
            }
            (None, Some((close, (open, ..)))) => {
                let problem =
                    Diagnostic::error(Code::Notation, format!("this `{}` closes nothing", close.text));
                (close, problem.label(close.span, format!("no `{open}` comes before it")))
            }
            (None, None) => return None,
        };
        Some(problem.help(format!("if it is a terminal, write it as \"{}\"", lexeme.text)))
    }
}

fn joins(last: &Lexeme, next: &Lexeme) -> bool {
    let is_operator = |l: &Lexeme| l.kind == Kind::Sign && l.text.chars().all(|c| r"<>=!~/\&%^:".contains(c));
    is_operator(last) && is_operator(next)
}

fn note_guesses(statements: &[Statement], habits: &Habits, problems: &mut Problems) {
    let dialect = habits.dialect;
    let mut note = |test: &dyn Fn(&Lexeme) -> bool, verdict: &str, otherwise: &str| {
        let mut seen = FxHashSet::default();
        let found = statements.iter().flat_map(|statement| &statement.body).filter(|lexeme| test(lexeme));
        let found: Vec<&Lexeme> = found.filter(|lexeme| seen.insert(&lexeme.text)).collect();
        if let Some(first) = found.first() {
            let message = format!("{verdict}: {}", listed(found.iter().map(|sign| &sign.text)));
            problems.add(Diagnostic::assumed(message, otherwise).at(first.span));
        }
    };
    let quotes_a_sign = habits.quoted.iter().any(|text| !text.contains(char::is_alphanumeric));
    if dialect.brackets.is_none() && !(dialect.quotes_signs && (quotes_a_sign || dialect.operator == "=")) {
        let is_ebnf = |lexeme: &Lexeme| matches!(lexeme.kind, Kind::Open(_) | Kind::Close | Kind::Postfix(_));
        note(&is_ebnf, "read as EBNF", "to mean a terminal, put it in quotes, or add `%brackets literal`");
        let is_bracket = |lexeme: &Lexeme| lexeme.is_any_sign(&["[", "]", "{", "}"]);
        note(
            &is_bracket,
            "read as terminals, not as EBNF",
            "for options and repetitions, add `%brackets ebnf`",
        );
    }
    let is_doubtful = |lexeme: &Lexeme| {
        lexeme.kind == Kind::Sign
            && lexeme.text != "$"
            && (dialect.quotes_signs || lexeme.is_any_sign(ARROWS))
    };
    note(
        &is_doubtful,
        "read as a terminal, though not in quotes",
        "quote it if so; a new rule starts on a new line",
    );
}
