//! Conventions of particular books and specifications, rewritten as the plain rules that they stand for.

use rustc_hash::FxHashSet;

use super::endings::TERMINATORS;
use super::layout::Statement;
use super::lexeme::{Gap, Kind, Lexeme, contains, is_bar, open_brackets, span_of, text_of};
use super::shapes::{PAIRS, match_pairs};
use crate::grammar::{Bracket, Class};
use crate::notation::dialect::{Dialect, Switch};
use crate::notation::epsilon;
use crate::notation::vocabulary::{ARROWS, is_describing_word, is_description};
use crate::source::Span;
use crate::source::lookalike::fold;

pub type Heads = FxHashSet<String>;

/// The parts of rules that a dialect takes out.
#[derive(Default)]
pub struct Dropped {
    pub actions: Vec<Span>,
    pub labels: Vec<Lexeme>,
    pub suffixes: Vec<Span>,
    pub by_role: Vec<Span>,
}

pub fn rewrite(
    source: &str,
    statement: &mut Statement,
    dialect: &Dialect,
    heads: &Heads,
    dropped: &mut Dropped,
) {
    if dialect.has(Switch::Actions) {
        for action in actions(&statement.body).into_iter().rev() {
            dropped.actions.push(span_of(&statement.body[action.clone()]));
            statement.body.drain(action);
        }
    }
    if dialect.has(Switch::Labels) {
        for line in std::mem::take(&mut statement.body).chunk_by(|_, next| !next.starts_line()) {
            let (rule, label) = line.split_at(label_start(line, heads).unwrap_or(line.len()));
            statement.body.extend_from_slice(rule);
            if let [open, inside @ .., _] = label {
                dropped.labels.push(Lexeme {
                    text: text_of(inside).into(),
                    span: span_of(label),
                    ..open.clone()
                });
            }
        }
    }
    if dialect.has(Switch::Idioms) {
        describe_by_comment(source, statement);
        expand_one_of(&mut statement.body, heads);
        list_characters(&mut statement.body);
        unwrap_epsilon(&mut statement.body, heads);
        open_quoted_parts(statement, heads);
        gather_descriptions(statement, heads);
        expand_suffixes(&mut statement.body, heads, dropped);
    }
}

/// The outermost braces that hold code: `{ $$ = $1; }`, `{ T.type = int }`, `{ print(x); }`.
pub fn actions(body: &[Lexeme]) -> Vec<std::ops::Range<usize>> {
    if !contains(body, "{") {
        return Vec::new();
    }
    let is_code = |three: &[Lexeme]| match three {
        [dollar, next, _] if dollar.is("$") => next.is_glued() && (next.is("$") || next.is_number()),
        [owner, dot, field] if dot.is(".") => {
            owner.is_name() && dot.is_glued() && field.is_glued() && field.kind == Kind::Name
        }
        _ => false,
    };
    let mut code_before = vec![0; body.len() + 1];
    for at in 0..body.len() {
        code_before[at + 1] = code_before[at] + usize::from(body.get(at..at + 3).is_some_and(is_code));
    }
    let mut found: Vec<std::ops::Range<usize>> = Vec::new();
    for pair in match_pairs(body).iter().rev().filter(|pair| pair.bracket == Bracket::Star) {
        let is_call = matches!(&body[pair.open + 1..pair.close], [name, open, .., close, end]
            if name.kind == Kind::Name && open.is("(") && open.is_glued() && close.is(")") && end.is(";") && end.is_glued());
        if (is_call || code_before[pair.close] > code_before[pair.open])
            && found.last().is_none_or(|outer| pair.close < outer.start)
        {
            found.push(pair.open..pair.close + 1);
        }
    }
    found.reverse();
    found
}

/// Where the `(3)`, `(IdExp)` or `(a comment)` that ends a line begins.
pub fn label_start(line: &[Lexeme], heads: &Heads) -> Option<usize> {
    let [before @ .., close] = line else { return None };
    let (opening, ..) = PAIRS[..2].iter().find(|(_, closing, _)| close.is(closing))?;
    let open = before
        .iter()
        .rposition(|punct| punct.is_any(&["(", ")", "[", "]", "|"]))
        .filter(|&at| before[at].is(opening))?;
    let inside = &before[open + 1..];
    let is_set_off = if *opening == "(" {
        !before[open].is_glued()
    } else {
        before[open].gap == Gap::Wide && inside.len() > 1
    };
    let is_tight = close.is_glued() && inside.first()?.is_glued() && is_set_off;
    let is_symbol = |word: &Lexeme| {
        word.is_operand()
            && (word.kind != Kind::Name
                || heads.contains(word.text.as_str())
                || Class::named(&word.text).is_some())
    };
    let symbols = inside.iter().filter(|word| is_symbol(word)).count();
    (open > 0 && is_tight && inside[0].kind == Kind::Name && symbols * 3 < inside.len()).then_some(open)
}

/// Go's `unicode_letter = /* a code point categorized as "Letter" */ .` is not an empty rule.
fn describe_by_comment(source: &str, statement: &mut Statement) {
    if !statement.body.is_empty() {
        return;
    }
    let after = source[statement.operator.end as usize..].trim_start_matches([' ', '\t']);
    let line = after.lines().next().unwrap_or_default();
    let comments = [("/*", "*/"), ("(*", "*)")];
    let Some(words) =
        comments.iter().find_map(|(open, close)| Some(line.strip_prefix(open)?.split_once(close)?.0))
    else {
        return;
    };
    let lower = words.to_lowercase();
    let has = |parts: &[&str]| parts.iter().any(|part| lower.contains(part));
    if has(&["character", "code point", "letter", "digit"]) && !has(&["empty", "nothing", "no "]) {
        let start = source.len() - after.len();
        let span = Span::new(start, start + words.len() + "/**/".len());
        let text = words.split_whitespace().collect::<Vec<_>>().join(" ");
        statement.body.push(Lexeme {
            kind: Kind::Prose,
            text: text.into(),
            span,
            gap: Gap::Space,
            column: 0,
            role: None,
        });
    }
}

/// The C and Java standards write `one of` before a list of single symbols.
fn expand_one_of(body: &mut Vec<Lexeme>, heads: &Heads) {
    let is_one_of = |one: &Lexeme, of: &Lexeme| one.text == "one" && of.text == "of";
    let list = match &body[..] {
        [open, one, of, close, list @ ..] if open.is("(") && is_one_of(one, of) && close.is(")") => list,
        [one, of, list @ ..] if is_one_of(one, of) && one.kind == Kind::Name && !heads.contains("one") => {
            list
        }
        _ => return,
    };
    let list = match list {
        [colon, rest @ ..] if colon.is(":") && colon.is_glued() => rest,
        [open, inside @ .., close] if open.is("(") && close.is(")") && !open.starts_line() => inside,
        _ => list,
    };
    let mut choices: Vec<Lexeme> = Vec::new();
    for word in list.chunk_by(|_, next| next.is_glued()) {
        let first = Lexeme { gap: Gap::Space, ..word[0].clone() };
        if !choices.is_empty() {
            let span = Span { start: first.span.start, end: first.span.start };
            choices.push(Lexeme { kind: Kind::Punctuation, text: "|".into(), span, ..first.clone() });
        }
        choices.push(match word {
            [only] if only.kind == Kind::Quoted || heads.contains(only.text.as_str()) => first,
            _ => Lexeme { kind: Kind::Quoted, text: text_of(word).into(), span: span_of(word), ..first },
        });
    }
    if choices.len() > 1 {
        *body = choices;
    }
}

/// In `a, b, ..., z` the commas separate alternatives.
fn list_characters(body: &mut [Lexeme]) {
    let is_member = |word: &Lexeme| word.is("...") || (word.is_operand() && word.text.chars().count() == 1);
    let is_list = body.len() >= 5
        && body.chunks(2).all(|pair| is_member(&pair[0]) && pair.get(1).is_none_or(|comma| comma.is(",")));
    if is_list && contains(body, "...") {
        body.iter_mut().filter(|comma| comma.is(",")).for_each(|comma| comma.text = "|".into());
    }
}

/// `*empty*`, `-- epsilon --` and `[empty]` are ε with some emphasis.
fn unwrap_epsilon(body: &mut Vec<Lexeme>, heads: &Heads) {
    let is_wrapped = |three: &[Lexeme]| {
        let is_pair = [("*", "*"), ("**", "**"), ("--", "--"), ("-", "-"), ("/", "/"), ("[", "]")]
            .iter()
            .any(|(open, close)| three[0].is(open) && three[2].is(close));
        is_pair
            && three[1].is_name()
            && epsilon::says_empty(&three[1].text)
            && !heads.contains(three[1].text.as_str())
    };
    if !body.windows(3).any(is_wrapped) {
        return;
    }
    for part in std::mem::take(body).split_inclusive(is_bar) {
        let (words, bar) = part.split_at(part.len() - usize::from(part[part.len() - 1].is("|")));
        if words.len() == 3 && is_wrapped(words) {
            body.push(Lexeme::merged(words, Kind::Name, "ε"));
            body.extend_from_slice(bar);
        } else {
            body.extend_from_slice(part);
        }
    }
}

/// In the rule for a string or a character, `'<letter>'` shows the quotes that stand around a letter.
fn open_quoted_parts(Statement { name, body, .. }: &mut Statement, heads: &Heads) {
    let is_made_of_parts = |word: &Lexeme| {
        let parts = word.text.split(|c| matches!(fold(c), '<' | '>' | '{' | '}'));
        word.kind == Kind::Quoted
            && parts.clone().count() > 2
            && parts.into_iter().any(|part| heads.contains(part) || is_description(part))
    };
    if body.iter().any(is_made_of_parts)
        && Class::named(&name.text).is_some_and(|class| [Class::STRING, Class::CHARACTER].contains(class))
    {
        *body = vec![Lexeme::merged(body, Kind::Prose, "text in quotes")];
    }
}

/// An alternative such as `any character but a quote` describes text, and is no series of keywords.
fn gather_descriptions(statement: &mut Statement, heads: &Heads) {
    let is_bare = |word: &Lexeme| word.kind == Kind::Name && !heads.contains(word.text.as_str());
    let is_distinctive =
        |pair: &[Lexeme]| pair.iter().all(is_bare) && pair.iter().any(|word| is_describing_word(&word.text));
    let is_class = || Class::named(&statement.name.text).is_some();
    let is_described = |part: &[Lexeme]| {
        let bare = part.iter().filter(|word| is_bare(word)).count();
        let has_word = || part.iter().any(|word| is_bare(word) && is_describing_word(&word.text));
        (bare * 2 > part.iter().filter(|word| word.is_operand()).count()
            && part.windows(2).any(is_distinctive))
            || part.iter().any(|word| is_bare(word) && is_description(&word.text))
            || (part.len() > 2 && bare > 1 && has_word() && is_class())
    };

    if !statement.body.split(is_bar).any(is_described) {
        return;
    }
    let mut body = Vec::new();
    for part in statement.body.split_inclusive(is_bar) {
        let words = &part[..part.len() - usize::from(part.last().is_some_and(is_bar))];
        let is_balanced = open_brackets(words) == 0;
        let has_operator = words.iter().any(|punct| punct.is_any(ARROWS) || punct.is("="));
        let (words, bar) = part
            .split_at(words.len() - usize::from(words.last().is_some_and(|last| last.is_any(TERMINATORS))));
        let is_quote = |word: &Lexeme| word.kind == Kind::Quoted && matches!(word.text.as_str(), "\"" | "'");
        let edge = usize::from(words.len() > 2 && is_quote(&words[0]) && is_quote(&words[words.len() - 1]));
        let (quote, words, bar) =
            (&words[..edge], &words[edge..words.len() - edge], &part[part.len() - bar.len() - edge..]);
        if is_described(words) && !has_operator && is_balanced {
            body.extend_from_slice(quote);
            body.push(Lexeme::merged(words, Kind::Prose, text_of(words)));
            body.extend_from_slice(bar);
        } else {
            body.extend_from_slice(part);
        }
    }
    statement.body = body;
}

/// `Expression_opt` is an optional `Expression`, and pasting may lose the `_`. REx's `name^token` only renames a
/// symbol.
fn expand_suffixes(body: &mut Vec<Lexeme>, heads: &Heads, dropped: &mut Dropped) {
    let stem_of = |word: &Lexeme| {
        let stem = word.text.strip_suffix("opt").filter(|_| word.kind == Kind::Name)?.trim_end_matches('_');
        (!heads.contains(word.text.as_str()) && (heads.contains(stem) || Class::named(stem).is_some()))
            .then(|| stem.to_owned())
    };
    if !body.iter().any(|word| word.is_any(&["^", ":"]) || stem_of(word).is_some()) {
        return;
    }
    let mut rest = std::mem::take(body).into_iter();
    while let Some(word) = rest.next() {
        if let Some(stem) = stem_of(&word) {
            let suffix = Lexeme { kind: Kind::Mark, text: "opt".into(), gap: Gap::None, ..word.clone() };
            body.extend([Lexeme { text: stem.into(), ..word }, suffix]);
            continue;
        }
        // `x^*` is TeX's way to write `x*`, and `(x):*` that of some tutorials.
        let follows_bracket = body.last().is_some_and(|last| last.kind == Kind::Class || last.is(")"));
        if (word.is("^") || (word.is(":") && word.is_glued() && follows_bracket))
            && body.last().is_some_and(|item| item.is_operand() || item.is_any(&[")", "]", "}"]))
            && let [punct, after @ ..] = rest.as_mut_slice()
            && punct.is_any(&["*", "+"])
            && ((word.is_glued() && punct.is_glued()) || after.is_empty())
        {
            (punct.gap, punct.span) = (Gap::None, word.span.to(punct.span));
            continue;
        }
        if let [hat, name, ..] = rest.as_slice()
            && word.is_name()
            && hat.is("^")
            && hat.is_glued()
            && name.is_glued()
            && matches!(name.text.as_str(), "token" | "explicit")
        {
            dropped.suffixes.push(hat.span.to(name.span));
            rest.nth(1);
        }
        body.push(word);
    }
}
