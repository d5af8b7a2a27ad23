//! What the user can say about one piece of the source, or about one token of an input.

use crate::grammar::{Class, NonterminalId, TerminalId};
use crate::language::Language;
use crate::notation::{Delimiters, DialectOption, Flag, Notation, Piece, PieceKind, Role, Target, regex_for};
use crate::sort::Sort;
use crate::source::{Source, Span};

/// One correction, with a sentence that says what it does.
pub struct Choice {
    pub label: String,
    pub flags: Vec<Flag>,
}

/// The classes that a terminal can be given without typing an example.
const USUAL_CLASSES: [Class; 4] = [Class::IDENTIFIER, Class::NUMBER, Class::INTEGER, Class::STRING];

const MOST_SIMILAR_RULES: usize = 2;

/// The corrections that apply to a piece of `language.report.pieces`. They are not tried, so one may make the grammar unreadable.
pub fn for_piece(language: &Language, piece: Piece) -> Vec<Choice> {
    let (source, grammar) = (&language.source, &language.grammar);
    let text = &source.text()[piece.span.range()];
    let is_word = text.trim_start_matches('<').starts_with(char::is_alphabetic);
    let mut choices = Vec::new();
    let mut add = |label: String, flag: Flag| choices.push(Choice { label, flags: vec![flag] });
    let here = |role| Flag::role(Target::start_of(source, piece.span), role);
    let name = text.trim_matches(['<', '>']);
    if let Some(rule) = grammar
        .nonterminal_named(name)
        .filter(|&rule| rule != grammar.start && piece.kind != PieceKind::Ignored)
    {
        add("It is the start symbol".into(), Flag::Start(grammar.name(rule).to_owned()));
    }
    let is_informal = matches!(language.report.notation, Some(Notation::Informal | Notation::Explicit));
    let terminal = if let PieceKind::Terminal(Some(id)) = piece.kind { Some(&grammar[id]) } else { None };
    if is_informal {
        for rule in terminal.filter(|_| is_word).map_or(Vec::new(), |_| similar_rules(language, name)) {
            let meant = &source.text()[grammar[rule].span.range()];
            add(format!("It is a misspelling of `{}`", grammar.name(rule)), Flag::replace(text, meant));
        }
        if let Some(literal) = terminal.and_then(|terminal| terminal.literal()) {
            add("It is ε, everywhere".into(), Flag::role(Target::Symbol(literal.to_owned()), Role::Epsilon));
        }
        if terminal.is_some() && !is_word && !text.starts_with(['"', '\'']) {
            let meaning =
                if "()[]{}*+?".contains(text) { "It is EBNF here" } else { "It separates alternatives here" };
            add(meaning.into(), here(Role::Notation));
            if source.text()[..piece.span.start as usize].trim_end().ends_with(['+', '*', '}']) {
                add("It separates the items of the list".into(), here(Role::Separator));
            }
        }
        if matches!(piece.kind, PieceKind::Notation | PieceKind::Epsilon | PieceKind::Nonterminal)
            || terminal.is_some_and(|terminal| terminal.is_class())
        {
            add(format!("It is the terminal `{text}` here"), here(Role::Terminal));
        }
        let word = source.text()[piece.span.start as usize..].split_whitespace().next().unwrap_or(text);
        if is_word && word.len() > text.len() && !word[text.len()..].contains(char::is_alphanumeric) {
            add(
                format!("`{word}` is one name, everywhere"),
                Flag::role(Target::Symbol(word.to_owned()), Role::Name),
            );
        }
        if is_word && piece.kind != PieceKind::RuleName {
            add("A rule for it starts here".into(), here(Role::Rule));
        }
        if piece.is_symbol() || piece.kind == PieceKind::Ignored {
            add("A new alternative starts here".into(), here(Role::Alternative));
        }
    }
    if is_informal && !matches!(piece.kind, PieceKind::RuleName | PieceKind::Nonterminal) {
        for_mark(source, piece).into_iter().for_each(|(label, flag)| add(label, flag));
    }
    if let Some(name) = name_for_pattern(language, piece).filter(|_| is_word) {
        USUAL_CLASSES
            .iter()
            .for_each(|class| add(format!("It matches {}", class.meaning), Flag::like(name, class.names[0])));
    }
    if piece.kind != PieceKind::Ignored {
        if is_informal {
            add(
                "It is not part of the grammar".into(),
                Flag::role(Target::all_of(source, piece.span), Role::Ignored),
            );
        }
        let line = source.position(piece.span.start as usize).line;
        add(format!("Line {line} is not grammar"), Flag::ignore_lines([line]));
    }
    choices
}

/// What the punctuation mark that a piece starts with may mean at all its places.
fn for_mark(source: &Source, piece: Piece) -> Vec<(String, Flag)> {
    let (text, whole) = (source.own_text(), &source.text()[piece.span.range()]);
    let mark = whole
        .split(|c: char| c.is_alphanumeric() || c.is_whitespace() || "\"'".contains(c))
        .next()
        .unwrap_or_default();
    if mark.is_empty() {
        return Vec::new();
    }
    let pair = Delimiters::mirrored(mark);
    let between = |delimiters: &Delimiters, role| Flag::role(Target::Between(delimiters.clone()), role);
    let starts_here = |pairs: Vec<Span>| pairs.iter().any(|pair| pair.start == piece.span.start);
    let (all, mut choices) = (format!("Each `{mark} … {}`", pair.closing), Vec::new());
    let is_bracket = pair.closing != mark;
    if is_bracket && starts_here(pair.find(text)) {
        let meanings =
            [(Role::Option, "an option"), (Role::Repetition, "a repetition"), (Role::Ignored, "ignored")];
        choices.extend(meanings.map(|(role, meaning)| (format!("{all} is {meaning}"), between(&pair, role))));
    }
    if !"([{".contains(mark) && starts_here(pair.find_as_quotes(text)) {
        choices.push((format!("{all} is a terminal"), between(&pair, Role::Terminal)));
    }
    if matches!(piece.kind, PieceKind::Terminal(_)) && mark == whole && !is_bracket && !")]}".contains(mark) {
        let bar = Flag::DialectOption(DialectOption::Bar(Some(mark.to_owned())));
        choices.push((format!("Each `{mark}` separates alternatives"), bar));
        choices.push((
            format!("Each `{mark}` starts a comment"),
            between(&Delimiters::new(mark, ""), Role::Ignored),
        ));
        choices.push((
            format!("Each `{mark}` is ignored"),
            Flag::role(Target::Symbol(mark.to_owned()), Role::Ignored),
        ));
    }
    choices
}

/// The rules whose names have at least half of their letters in common with `name`, the most similar first.
fn similar_rules(language: &Language, name: &str) -> Vec<NonterminalId> {
    let (grammar, name) = (&language.grammar, name.to_lowercase());
    let distance = |rule| strsim::osa_distance(&grammar.name(rule).to_lowercase(), &name);
    let mut rules: Vec<(usize, NonterminalId)> =
        grammar.rules().iter().map(|&rule| (distance(rule), rule)).collect();
    rules.retain(|&(edits, _)| 2 * edits <= name.chars().count());
    rules.order();
    rules.into_iter().take(MOST_SIMILAR_RULES).map(|(_, rule)| rule).collect()
}

/// The terminal, or the rule that could become one, that a pattern for this piece would define.
pub fn name_for_pattern(language: &Language, piece: Piece) -> Option<&str> {
    let grammar = &language.grammar;
    let name = match piece.kind {
        PieceKind::Terminal(Some(id)) => grammar.name(id),
        PieceKind::RuleName | PieceKind::Nonterminal => {
            language.source.text()[piece.span.range()].trim_matches(['<', '>'])
        }
        _ => return None,
    };
    (grammar.definition.scans.is_empty() && name != grammar.name(grammar.start)).then_some(name)
}

/// The ways to say that a token with this text is `terminal`: as one of many texts like it, or as its only text.
pub fn for_token(language: &Language, text: &str, terminal: TerminalId) -> Vec<Choice> {
    let name = language.grammar.name(terminal);
    let exactly = Flag::Token { name: name.to_owned(), regex: Some(regex_for(text)) };
    let mut choices =
        vec![Choice { label: format!("`{name}` matches exactly `{text}`"), flags: vec![exactly] }];
    if text.contains(char::is_alphanumeric) {
        // As an example, a word such as `number` would mean that class.
        let example = if Class::named(text).is_some() { "name" } else { text };
        choices.insert(
            0,
            Choice {
                label: format!("`{name}` matches text like `{text}`"),
                flags: vec![Flag::like(name, example)],
            },
        );
    }
    choices
}
