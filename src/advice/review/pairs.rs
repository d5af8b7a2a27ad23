//! Symptoms in pairs of delimiters that the reader does not know: around actions, around terminals, or as brackets of EBNF.

use super::Likelihood::Possible;
use super::Symptom;
use super::outline::Outline;
use crate::notation::{Delimiters, Flag, Piece, PieceKind, Role, Target};
use crate::sort::Sort;
use crate::source::Span;

/// What tools put before an action. The closing is its mirror image.
const ACTION_OPENINGS: [&str; 9] = ["{:", "{{", "{%", "(.", "<<", "<%", "{", "[", "«"];
/// Fewer terminals than this in one kind of quotes may be operators that only look so.
const FEWEST_QUOTED: usize = 2;

pub fn symptoms(outline: &Outline) -> Vec<Symptom> {
    let mut found: Vec<Symptom> =
        ACTION_OPENINGS.iter().find_map(|opening| actions(outline, opening)).into_iter().collect();
    found.extend(quoted_marks(outline));
    found.extend(unknown_brackets(outline));
    found
}

fn role_of_pair(delimiters: &Delimiters, role: Role) -> Vec<Flag> {
    vec![Flag::role(Target::Between(delimiters.clone()), role)]
}

fn pieces_in<'a>(outline: &Outline<'a>, span: Span) -> &'a [Piece] {
    let pieces = &outline.language.report.pieces;
    let index = |offset| pieces.partition_point(|piece| piece.span.start < offset);
    &pieces[index(span.start)..index(span.end)]
}

/// Most pairs hold code, and some of that is read as symbols.
fn actions(outline: &Outline, opening: &str) -> Option<Symptom> {
    let (text, delimiters) = (outline.language.source.own_text(), Delimiters::mirrored(opening));
    let mut pairs = text.contains(&delimiters.closing).then(|| delimiters.find(text))?;
    // An inner pair goes with the one around it.
    pairs.dedup_by(|inner, outer| inner.end <= outer.end);
    let is_code = |&pair: &Span| {
        let (code, pieces) = (&text[delimiters.inside(pair).range()], pieces_in(outline, pair));
        let has_mark = |marks: &[u8]| {
            code.as_bytes().windows(2).any(|two| marks.contains(&two[0]) && two[1].is_ascii_alphanumeric())
        };
        let has_rule = pieces.iter().any(|piece| piece.kind == PieceKind::Nonterminal);
        let is_statement = code.contains(['=', ';', '('])
            && code.contains(char::is_alphabetic)
            && (!code.contains(['"', '\'']) || code.contains("return "));
        let may_be_code = outline.quotes_terminals || opening != "[";
        has_mark(b"$") || (!has_rule && may_be_code && (is_statement || has_mark(b".")))
    };
    let code: Vec<Span> = pairs.iter().copied().filter(is_code).collect();
    let first = code.iter().find(|&&pair| pieces_in(outline, pair).iter().any(Piece::is_symbol))?;
    let (message, Delimiters { closing, .. }) =
        ("this looks like code, but is read as part of the rule", &delimiters);
    let condition = format!("all from `{opening}` to `{closing}` is an action");
    let span = pieces_in(outline, *first).first()?.span;
    (2 * code.len() > pairs.len() && code.len() + opening.len() > 2)
        .then(|| Symptom::new(span, message, condition, role_of_pair(&delimiters, Role::Ignored)))
}

/// `<(>` and `<;>`, or `$($` and `$;$`: several different marks have the same two delimiters around them.
fn quoted_marks(outline: &Outline) -> Option<Symptom> {
    let text = outline.language.source.own_text();
    ["<", "«", "$", "*", "_", "/", "#", "%"].into_iter().filter(|opening| text.contains(opening)).find_map(
        |opening| {
            let delimiters = Delimiters::mirrored(opening);
            let inside = |pair: Span| &text[delimiters.inside(pair).range()];
            let mut pairs = delimiters.find_as_quotes(text);
            pairs.retain(|&pair| {
                let is_read = pieces_in(outline, pair).first().is_some_and(Piece::is_symbol);
                is_read
                    && inside(pair).len() <= 2
                    && !inside(pair).contains(|c: char| c.is_alphanumeric() || "|\"'".contains(c))
            });
            let first = *pairs.first()?;
            pairs.order_by_key(|&pair| inside(pair));
            pairs.dedup_by_key(|pair| inside(*pair));
            let message = format!(
                "the `{opening}` and `{}` of `{}` are read as part of the rule",
                delimiters.closing,
                &text[first.range()]
            );
            let flags = role_of_pair(&delimiters, Role::Terminal);
            (pairs.len() >= FEWEST_QUOTED)
                .then(|| Symptom::new(first, message, "they only quote a terminal", flags))
        },
    )
}

/// Two marks that are read as terminals, but only ever enclose other symbols, in a file whose terminals are in quotes. Or
/// `<else Stmt>`, which is read as one name.
fn unknown_brackets(outline: &Outline) -> Vec<Symptom> {
    let (text, pieces) = (outline.language.source.own_text(), &outline.language.report.pieces);
    let is_bare = |piece: &&Piece| outline.is_bare_terminal(piece) && !outline.is_word(piece);
    let holds_rule = |piece: &&Piece| {
        let mut words = outline.name(piece).split(' ');
        outline.terminal(piece).is_some()
            && outline.text(piece).starts_with('<')
            && !outline.text(outline.rules[0].name).starts_with('<')
            && words.any(|word| outline.language.grammar.nonterminal_named(word).is_some())
    };
    let mut found: Vec<Symptom> = Vec::new();
    let mut openings: Vec<&str> = Vec::new();
    for piece in
        pieces.iter().filter(|piece| holds_rule(piece) || (outline.quotes_terminals && is_bare(piece)))
    {
        let opening = if is_bare(&piece) { outline.text(piece) } else { "<" };
        let delimiters = Delimiters::mirrored(opening);
        if openings.contains(&opening) || opening.contains(['(', '[', '{']) || delimiters.closing == opening {
            continue;
        }
        openings.push(opening);
        let pairs = delimiters.find(text);
        let count = pieces.iter().filter(is_bare).filter(|other| outline.text(other) == opening).count();
        let holds_symbols = |pair: &Span| {
            pieces_in(outline, *pair).iter().any(|piece| outline.is_word(piece) || outline.is_quoted(piece))
        };
        let is_between_bars =
            |pair: &Span| text[delimiters.inside(*pair).range()].trim_start().starts_with(['|', '｜', '=']);
        if pairs.len() < count
            || !pairs.iter().all(holds_symbols)
            || pairs.iter().any(is_between_bars)
            || !pairs.iter().any(|pair| pair.start == piece.span.start)
        {
            continue;
        }
        let both = format!("`{opening}` and `{}`", delimiters.closing);
        for (role, meaning) in [(Role::Option, "an option"), (Role::Repetition, "a repetition")] {
            let message = format!("{both} are not read as brackets, but may make {meaning}");
            found.push(
                Symptom::new(
                    piece.span,
                    message,
                    format!("{both} make {meaning}"),
                    role_of_pair(&delimiters, role),
                )
                .with(Possible),
            );
        }
    }
    found
}
