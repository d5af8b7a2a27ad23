//! Symptoms in single symbols: a terminal that is ε, a pattern or an action.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Likelihood::{Likely, Possible};
use super::Symptom;
use super::outline::{Outline, WrittenRule};
use crate::grammar::{
    Class, NonterminalId, ProductionId, Symbol, TerminalId, TerminalKind, name_parts, punctuation_named,
};
use crate::notation::{Flag, Matcher, Piece, PieceKind, Role, Target, is_keyword, may_mean_empty};

/// The parts of a name that suggest a class, though they do not name it.
const HINTS: [(&str, &[&str]); 3] = [
    ("number", &["num", "number", "numeral", "nb", "digits"]),
    ("string", &["str", "string", "text"]),
    ("name", &["id", "ident", "identifier", "name", "idfr", "word"]),
];

pub fn symptoms(outline: &Outline) -> Vec<Symptom> {
    let grammar = &outline.language.grammar;
    let mut uses: Vec<Uses> = grammar.terminals().map(|_| Uses::default()).collect();
    // In `[ x ]`, the terminal is beside others, and ε is the helper's other alternative.
    let is_bracketed = |helper| grammar.productions_of(helper).any(|id| grammar[id].rhs.is_empty());
    for production in grammar.productions().map(|id| &grammar[id]) {
        for terminal in production.rhs.iter().filter_map(|symbol| symbol.terminal()) {
            match production.rhs.len() {
                1 if !grammar.is_helper(production.lhs.into()) || !is_bracketed(production.lhs) => {
                    uses[terminal.index()].alone_in.push(production.lhs)
                }
                _ => uses[terminal.index()].beside_others = true,
            }
        }
    }
    let mut seen = FxHashSet::default();
    let mut found = Vec::new();
    for piece in &outline.language.report.pieces {
        if let PieceKind::Terminal(Some(id)) = piece.kind
            && seen.insert(id)
            && grammar[id].literal().is_some()
            && grammar[id].also.is_empty()
        {
            let uses = &uses[id.index()];
            found.extend(
                word_for_epsilon(outline, piece, id, uses)
                    .or_else(|| undefined_class(outline, piece, id, uses)),
            );
            found.extend(quoted_pattern(outline, piece, id));
        }
    }
    found.extend(garbled_classes(outline));
    found.extend(tokens_that_match_spaces(outline));
    found.extend(action_marks(outline));
    found
}

#[derive(Default)]
struct Uses {
    /// The rules in which the terminal is a whole alternative.
    alone_in: Vec<NonterminalId>,
    beside_others: bool,
}

/// The other terminals that are a whole alternative of `rule`.
fn siblings(outline: &Outline, rule: NonterminalId, id: TerminalId) -> Vec<TerminalId> {
    let grammar = &outline.language.grammar;
    let lone = |production: ProductionId| match grammar[production].rhs[..] {
        [Symbol::Terminal(other)] if other != id => Some(other),
        _ => None,
    };
    grammar.productions_of(rule).filter_map(lone).collect()
}

/// A terminal that is only ever a whole alternative, and ends the recursion of its rules.
fn word_for_epsilon(outline: &Outline, piece: &Piece, id: TerminalId, uses: &Uses) -> Option<Symptom> {
    let (grammar, pieces) = (&outline.language.grammar, &outline.language.report.pieces);
    let text = grammar[id].literal()?;
    let is_recursive = |&&rule: &&NonterminalId| {
        grammar
            .productions_of(rule)
            .any(|production| grammar[production].rhs.contains(&Symbol::Nonterminal(rule)))
    };
    let ends = uses
        .alone_in
        .iter()
        .filter(|&&rule| grammar.productions_of(rule).len() > 1 && siblings(outline, rule, id).is_empty());
    let (rules, recursions) = (ends.clone().count(), ends.filter(is_recursive).count());
    let has_epsilon = || pieces.iter().any(|piece| piece.kind == PieceKind::Epsilon);
    let is_word = text.chars().count() > 1 || !text.is_ascii();

    let is_unknown = (is_word || text == "`" || text.starts_with(char::is_control))
        && !grammar[id].quoted
        && !is_keyword(text)
        && punctuation_named(text).is_none();
    let lower_case = text.to_lowercase();
    let is_misspelled = text.len() > 2
        && ("epsilon".starts_with(&lower_case) || strsim::osa_distance("epsilon", &lower_case) <= 2);
    let is_suspect = match may_mean_empty(text) || is_misspelled {
        true => {
            rules > 0
                && 2 * rules >= uses.alone_in.len()
                && (recursions > 0 || is_word || rules > 1)
                && (is_word || rules > 1 || !has_epsilon())
        }
        false => {
            // One letter is mostly a terminal, but hardly the last alternative of many recursive rules.
            (is_unknown
                || (recursions >= 3 && !grammar[id].quoted && text.len() == 1 && outline.is_word(piece)))
                && rules >= 2
                && (recursions > 0 || rules > 3)
                && 2 * rules > uses.alone_in.len()
                && !has_epsilon()
        }
    };
    let is_epsilon_elsewhere = is_word
        && !grammar[id].quoted
        && pieces.iter().any(|other| other.kind == PieceKind::Epsilon && outline.text(other) == text);
    if is_epsilon_elsewhere
        && uses.beside_others
        && uses.alone_in.is_empty()
        && text.chars().count() > 1
        && text != "lambda"
    {
        let message =
            format!("`{text}` is read as a terminal here, but as ε where it is a whole alternative");
        let flag = Flag::role(Target::Symbol(text.to_owned()), Role::Epsilon);
        return Some(Symptom::new(piece.span, message, "it is always ε", vec![flag]));
    }
    let is_mark = !is_word && text.starts_with(|c: char| c.is_ascii_punctuation()) && text != ";";
    if !is_suspect {
        return (is_mark && recursions > 1 && !has_epsilon()).then(|| epsilon_where_alone(outline, id))?;
    }
    if uses.beside_others {
        return epsilon_where_alone(outline, id)
            .filter(|_| rules > 1 && recursions > 0 && may_mean_empty(text));
    }
    // `--epsilon` replaces the spelling that was detected, and `--role` adds one.
    let flags = match grammar[id].quoted || has_epsilon() {
        true => {
            // Beside a stated spelling, the reader would no longer take a mark such as `&` for ε.
            let mut spellings = pieces
                .iter()
                .filter(|piece| piece.kind == PieceKind::Epsilon)
                .map(|piece| outline.text(piece));
            let mark = spellings.find(|spelling| spelling.len() == 1);
            mark.into_iter()
                .chain([text])
                .map(|text| Flag::role(Target::Symbol(text.to_owned()), Role::Epsilon))
                .collect()
        }
        false => vec![Flag::epsilon(text.to_owned())],
    };
    let message =
        format!("`{text}` is read as a terminal, but is only ever a whole alternative, as ε would be");
    Some(Symptom::new(piece.span, message, "it is ε", flags).with(if rules > 1 { Likely } else { Possible }))
}

/// A mark such as `$` or `#` may be ε where it is a whole alternative, and a terminal in other places.
fn epsilon_where_alone(outline: &Outline, id: TerminalId) -> Option<Symptom> {
    let alternatives = outline.rules.iter().flat_map(|rule| {
        rule.body.get(1..).unwrap_or_default().split(|piece| outline.is_notation(piece, &["|"]))
    });
    let alone: Vec<&Piece> = alternatives
        .filter(|pieces| matches!(pieces, [only] if only.kind == PieceKind::Terminal(Some(id))))
        .flatten()
        .collect();
    let message =
        format!("`{}` is read as a terminal, but ends recursions as ε would", outline.text(alone.first()?));
    let flags = alone.iter().map(|piece| outline.role(piece, Role::Epsilon)).collect();
    Some(
        Symptom::new(alone[0].span, message, "it is ε where it is a whole alternative", flags).with(Possible),
    )
}

/// A name without a rule that matches only itself, although its name or its place suggests a class of tokens.
fn undefined_class(outline: &Outline, piece: &Piece, id: TerminalId, uses: &Uses) -> Option<Symptom> {
    let (grammar, terminal) = (&outline.language.grammar, outline.terminal(piece)?);
    let name = &terminal.name;
    if terminal.quoted
        || is_keyword(name)
        || Class::is_also_a_type(name)
        || name.chars().count() < 2
        || !outline.is_word(piece)
    {
        return None;
    }
    let parts = name_parts(name);
    let is_marked_keyword = parts.iter().any(|part| matches!(part.as_str(), "kw" | "keyword" | "type"));
    let named = HINTS
        .iter()
        .find(|(_, hints)| !is_marked_keyword && parts.iter().any(|part| hints.contains(&part.as_str())));
    // Beside a name among the operands, the one unexplained terminal is the number.
    let class_of =
        |other: TerminalId| Class::named(grammar.name(other)).filter(|_| grammar[other].is_class());
    let has_number = || {
        grammar.terminals().any(|other| {
            class_of(other).is_some_and(Class::is_numeric) && !Class::is_also_a_type(grammar.name(other))
        })
    };
    let is_beside_name = |&rule: &NonterminalId| matches!(siblings(outline, rule, id)[..], [only] if class_of(only) == Some(&Class::IDENTIFIER));
    let is_operand = !uses.beside_others && uses.alone_in.iter().any(is_beside_name) && !has_number();
    let class = named.map(|(class, _)| *class).or(is_operand.then_some("number"))?;
    let message = format!("`{name}` has no rule, so it matches only the text `{name}`");
    Some(
        Symptom::new(
            piece.span,
            message,
            format!("it stands for any {class}"),
            vec![Flag::like(name, class)],
        )
        .with(Possible),
    )
}

/// A terminal such as `"[a-z]+"`.
fn quoted_pattern(outline: &Outline, piece: &Piece, id: TerminalId) -> Option<Symptom> {
    let terminal = &outline.language.grammar[id];
    let text = terminal.literal()?;
    let has_class = text.contains('[') && text.contains(']') && text.contains(['-', '^']);
    let looks_so = has_class || [r"\d", r"\w", r"\s"].iter().any(|class| text.contains(class));
    Matcher::new(text).filter(|_| looks_so)?;
    // In `NUMBER = regex("^[0-9]+$")`, the pattern stands for the whole rule.
    let is_wrapped = |rule: &&WrittenRule| matches!(rule.body, [_, function, _, inner, _] if inner == piece && outline.is_undefined(function));
    let name =
        outline.rules.iter().find(is_wrapped).map_or(terminal.name.as_str(), |rule| outline.name(rule.name));
    let regex = text.strip_prefix('^').map_or(text, |rest| rest.strip_suffix('$').unwrap_or(rest));
    let flag = Flag::Token { name: name.to_owned(), regex: Some(regex.to_owned()) };
    Some(Symptom::new(
        piece.span,
        format!("`{text}` looks like a pattern, but matches only this very text"),
        "it is a pattern",
        vec![flag],
    ))
}

/// The rule for `number` or `string` stayed a rule, and has parts of a regular expression or of a description as terminals.
fn garbled_classes(outline: &Outline) -> Option<Symptom> {
    let is_garbled = |piece: &Piece| {
        let is_bare = outline
            .terminal(piece)
            .is_some_and(|terminal| !terminal.quoted && matches!(terminal.kind, TerminalKind::Literal(_)));
        is_bare
            && (outline.has_doubt(piece)
                || matches!(outline.text(piece), "\\" | "^" | "..." | ".." | "*" | "|")
                || (outline.text(piece) == "[" && !outline.text_after(piece).starts_with(' ')))
    };
    let garbled: FxHashMap<&str, &[Piece]> =
        outline.rules.iter().map(|rule| (outline.name(rule.name), rule.body)).collect();
    let leads_to_garbled = |piece: &Piece| {
        let inner = garbled.get(outline.name(piece)).filter(|_| piece.kind == PieceKind::Nonterminal);
        is_garbled(piece) || inner.is_some_and(|body| body.len() < 12 && body.iter().any(is_garbled))
    };
    let (mut flags, mut first) = (Vec::new(), None);
    for rule in outline.rules.iter().filter(|rule| {
        outline.is_reachable(rule.name)
            && outline.nonterminal(rule.name) != Some(outline.language.grammar.start)
    }) {
        let name = outline.name(rule.name);
        let class = Class::named(name).filter(|class| {
            (class.is_numeric() || [Class::STRING, Class::IDENTIFIER].contains(class))
                && rule.body.iter().any(leads_to_garbled)
        });
        if let Some(flag) =
            class.map(|class| Flag::like(name, class.names[0])).filter(|flag| !flags.contains(flag))
        {
            first.get_or_insert((rule.name.span, name));
            flags.push(flag);
        }
    }
    let (span, name) = first?;
    let message =
        format!("the rule for `{name}` looks like the description of a token, but is read symbol by symbol");
    Some(Symptom::new(span, message, "it is the usual kind of token", flags).with(Possible))
}

/// A rule describes white space that the other rules do not mention, or a token is so wide that it takes in whole lines.
fn tokens_that_match_spaces(outline: &Outline) -> Option<Symptom> {
    let (grammar, faults) = (&outline.language.grammar, &outline.language.faults);
    let is_used = |id: TerminalId| {
        let mut productions = grammar.productions().map(|production| &grammar[production]);
        productions
            .any(|production| faults.is_reachable(production.lhs) && production.rhs.contains(&id.into()))
    };
    outline.rules.iter().filter(|rule| outline.nonterminal(rule.name).is_none()).find_map(|rule| {
        let name = outline.name(rule.name);
        let id = grammar.terminal_named(name)?;
        let matcher = Matcher::new(grammar[id].pattern()?)?;
        let (message, condition, flag) = if matcher.matches("a b = c") && is_used(id) {
            let class =
                Class::named(name).filter(|class| [Class::STRING, Class::IDENTIFIER].contains(class))?;
            (
                "matches spaces and punctuation too, so it takes in the tokens after it",
                "it is the usual kind of token",
                Flag::like(name, class.names[0]),
            )
        } else if matcher.matches(" ")
            && !matcher.matches("a")
            && !is_used(id)
            && !grammar.definition.shared.contains(&id)
        {
            (
                "matches white space, but the start symbol leads to no rule that uses it",
                "white space may be anywhere",
                Flag::Share(vec![name.to_owned()]),
            )
        } else {
            return None;
        };
        Some(
            Symptom::new(rule.name.span, format!("`{name}` {message}"), condition, vec![flag]).with(Possible),
        )
    })
}

/// `#push`, `@emit`, or a number that a line of its own explains: places where a compiler acts, and not symbols.
fn action_marks(outline: &Outline) -> Option<Symptom> {
    let is_explanation = |line: &&&[Piece]| {
        line.len() > 2 && line[0].kind == PieceKind::Ignored && matches!(outline.text(&line[1]), ":" | "：")
    };
    let explained: FxHashSet<&str> =
        outline.lines.iter().filter(is_explanation).map(|line| outline.text(&line[0])).collect();
    let mut seen = FxHashSet::default();
    let is_mark = |piece: &&Piece| {
        let text = outline.text(piece);
        let is_marked = text
            .strip_prefix(['#', '@'])
            .is_some_and(|name| name.len() > 1 && !matches!(name, "include" | "define"));
        let is_number = text.parse::<u32>().is_ok() && explained.contains(text);
        outline.terminal(piece).is_some() && (is_marked || is_number) && seen.insert(text)
    };
    let marks: Vec<&Piece> = outline.language.report.pieces.iter().filter(is_mark).collect();
    let [first, _, ..] = marks[..] else { return None };
    let places = outline
        .language
        .report
        .pieces
        .iter()
        .filter(|piece| outline.terminal(piece).is_some() && seen.contains(outline.text(piece)));
    let flags =
        places.filter_map(|piece| outline.role_of_all(std::slice::from_ref(piece), Role::Ignored)).collect();
    let message = format!("`{}` is read as a terminal, but may mark a semantic action", outline.text(first));
    Some(Symptom::new(first.span, message, "it and the marks like it are actions", flags))
}
