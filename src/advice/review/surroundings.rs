//! Symptoms of other text that was read as part of the grammar: titles, comments, examples and sets.

use rustc_hash::FxHashSet;

use super::Likelihood::{Likely, Possible, Unlikely};
use super::outline::{Outline, WrittenRule};
use super::{MOST_OF_A_KIND, Symptom};
use crate::grammar::{Class, name_parts};
use crate::notation::{ARROWS, Flag, OTHER_OPERATORS, Piece, PieceKind, Role, may_mean_empty};

/// A comment at the end of a line has no more pieces than this.
const LONGEST_COMMENT: usize = 30;
/// A header has no more lines than this, and each of its labels starts with one of these.
const LONGEST_HEADER: usize = 8;
const HEADER_WORDS: [&str; 9] =
    ["termin", "nontermin", "notermin", "variabl", "variav", "alfabe", "alphabe", "produc", "rules"];

pub fn symptoms(outline: &Outline) -> Vec<Symptom> {
    let mut found = Vec::new();
    found.extend(epsilon_on_the_left(outline));
    found.extend(header(outline));
    found.extend(title(outline));
    found.extend(text_after_the_grammar(outline));
    found.extend(restated_rules(outline));
    found.extend(foreign_rules(outline));
    found.extend(rules_with_another_operator(outline));
    found.extend(sets_after_alternatives(outline));
    found.extend(comments_after_alternatives(outline));
    found.extend(numbers_after_alternatives(outline));
    found.extend(equations_after_alternatives(outline));
    found.extend(descriptions(outline));
    found
}

/// The lines above the rules that list the nonterminals and the terminals, as in the definition G = (V, T, S, P).
fn header(outline: &Outline) -> Option<Symptom> {
    let names: FxHashSet<&str> = outline.rules.iter().map(|rule| outline.name(rule.name)).collect();
    let is_declaration = |line: &&[Piece]| {
        let listed: FxHashSet<&str> = line.iter().map(|piece| outline.name(piece)).collect();
        let has_other_rule = outline
            .rules
            .iter()
            .any(|rule| *rule.name != line[0] && outline.name(rule.name) == outline.name(&line[0]));
        let lists_all =
            listed.is_subset(&names) && listed.len() > 3 && listed.len() + 1 >= names.len() && has_other_rule;
        let label = name_parts(outline.name(&line[0])).concat();
        let is_labelled = HEADER_WORDS.iter().any(|word| label.starts_with(word));
        let is_no_rule = line[0].kind != PieceKind::RuleName
            || is_list(outline, line.get(2..).unwrap_or_default())
            || line.len() <= 2;
        lists_all || (is_labelled && is_no_rule && outline.uses_of(&line[0]) == 0)
    };
    let top = &outline.lines[..LONGEST_HEADER.min(outline.lines.len().saturating_sub(1))];
    let header = &top[..=top.iter().rposition(is_declaration)?];
    let first = header.iter().copied().flatten().find(|piece| piece.kind != PieceKind::Ignored)?;
    let is_true_rule = |line: &&[Piece]| {
        line.get(1).is_some_and(|next| {
            outline.is_notation(next, ARROWS) || outline.is_notation(next, OTHER_OPERATORS)
        }) && outline.uses_of(&line[0]) > 0
    };
    let lines = outline.line_numbers(header[0][0].span.to(header[header.len() - 1][0].span));
    let message = "this is read as a rule, but the first lines look like a list of the grammar's symbols";
    let symptom = Symptom::new(first.span, message, "they are not rules", vec![Flag::ignore_lines(lines)]);
    (!header.iter().any(is_true_rule)).then_some(Symptom { may_raise_cost: true, ..symptom })
}

/// A first rule that is unlike the others, as `Start symbol: E` and `TODO: call : name ( )` are.
fn title(outline: &Outline) -> Option<Symptom> {
    let [first, others @ ..] = &outline.rules[..] else { return None };
    let has_several_words = |rule: &WrittenRule| {
        outline.text(rule.name).contains(' ') && !outline.text(rule.name).starts_with('<')
    };
    let holds_operator = |rule: &WrittenRule| matches!(rule.body, [operator, _, again, ..] if outline.text(operator) == outline.text(again) && outline.text(again) != "=");
    let is_unlike = |test: &dyn Fn(&WrittenRule) -> bool| test(first) && !others.iter().any(test);
    let message =
        format!("`{}` is read as a rule, but looks like a title or a remark", outline.name(first.name));
    (others.len() > 1
        && outline.is_unused(first)
        && (is_unlike(&has_several_words) || is_unlike(&holds_operator)))
    .then(|| Symptom::new(first.name.span, message, "it is not a rule", outline.ignore([first])))
}

/// Every name has its rule when other text begins, and what is read after that text restates rules or is doubtful.
fn text_after_the_grammar(outline: &Outline) -> Option<Symptom> {
    let names: FxHashSet<&str> = outline.rules.iter().map(|rule| outline.name(rule.name)).collect();
    let grammar = &outline.language.grammar;
    let (mut defined, mut awaited) =
        (FxHashSet::default(), FxHashSet::from_iter([grammar.name(grammar.start)]));
    let end = outline.lines.iter().position(|line| {
        let is_other_text = line.iter().all(|piece| piece.kind == PieceKind::Ignored)
            || (line[0].is_symbol() && outline.has_doubt(&line[0]));
        let is_comment = outline.text(&line[0]).starts_with(['%', '#', '/']);
        let is_end = is_other_text && !is_comment && awaited.is_empty() && defined.len() > 1;
        for (piece, name) in line.iter().map(|piece| (piece, outline.name(piece))).filter(|_| !is_end) {
            if piece.kind == PieceKind::RuleName {
                defined.insert(name);
                awaited.remove(name);
            } else if piece.is_symbol() && names.contains(name) && !defined.contains(name) {
                awaited.insert(name);
            }
        }
        is_end
    })?;
    let rest =
        || outline.lines[end..].iter().copied().flatten().filter(|piece| piece.kind != PieceKind::Ignored);
    let (first, last) = (rest().next()?, outline.language.report.pieces.last()?);
    let is_odd = |piece: &Piece| {
        outline.has_doubt(piece)
            || (piece.kind == PieceKind::RuleName && defined.contains(outline.name(piece)))
    };
    let continues_rule = first.kind != PieceKind::RuleName && rest().any(Piece::is_symbol);
    let lines = outline.line_numbers(outline.lines[end][0].span.to(last.span));
    let message = "the grammar is complete before this line, but what follows is read as more of it";
    let symptom =
        Symptom::new(first.span, message, "the rest is other text", vec![Flag::ignore_lines(lines)]);
    (continues_rule || rest().any(is_odd))
        .then(|| symptom.with(if continues_rule { Likely } else { Possible }))
}

/// The reader takes a line with another operator for a rule if its name is needed, and has a doubt about that.
fn rules_with_another_operator(outline: &Outline) -> Option<Symptom> {
    let operator_of = |rule: &WrittenRule| {
        rule.body.first().map(|piece| outline.text(piece)).filter(|text| !ARROWS.contains(text))
    };
    let first = outline
        .rules
        .iter()
        .find(|rule| rule.body.first().is_some_and(|operator| outline.has_doubt(operator)))?;
    let operator = operator_of(first).filter(|_| first.follows_text)?;
    let rules: Vec<&WrittenRule> =
        outline.rules.iter().filter(|rule| operator_of(rule) == Some(operator)).collect();
    let message = "this line has another operator than the rules";
    (2 * rules.len() < outline.rules.len()).then(|| {
        Symptom::new(first.body[0].span, message, "such lines are not rules", outline.ignore(rules))
            .with(Unlikely)
    })
}

/// `S -> NP VP [0.8]` or `S -> NP VP % 3`: most lines end with a number, which is a weight or a label.
fn numbers_after_alternatives(outline: &Outline) -> Option<Symptom> {
    let is_number = |pieces: &&[Piece]| {
        let text = outline.text_of_all(pieces);
        let inside = text.strip_prefix(['[', '(']).and_then(|rest| rest.strip_suffix([']', ')']));
        let number = inside.unwrap_or(text.trim_start_matches(['%', '#', '@', ':', ',', ';'])).trim();
        pieces.iter().any(Piece::is_symbol)
            && number.starts_with(|c: char| c.is_ascii_digit() || c == '.')
            && number.parse::<f64>().is_ok()
    };
    let mut numbers: Vec<&[Piece]> = Vec::new();
    for line in &outline.lines {
        // The first three pieces are a name, the operator and a symbol.
        let starts = line
            .len()
            .saturating_sub(LONGEST_COMMENT)
            .max(2 + usize::from(line[0].kind == PieceKind::RuleName))..line.len();
        numbers.extend(starts.map(|at| &line[at..]).find(is_number));
    }
    // Terminals may be numbers too, so those without brackets count only if nearly every rule has one.
    let is_enclosed = numbers.iter().all(|number| outline.text_of_all(number).ends_with([']', ')']));
    let is_usual = if is_enclosed {
        2 * numbers.len() > outline.rules.len()
    } else {
        10 * numbers.len() >= 9 * outline.rules.len()
    };
    let has_bars =
        !is_enclosed && outline.language.report.pieces.iter().any(|piece| outline.is_notation(piece, &["|"]));
    let first = numbers.first().filter(|_| numbers.len() > 1 && is_usual && !has_bars)?;
    let flags = numbers.iter().filter_map(|number| outline.role_of_all(number, Role::Ignored)).collect();
    let message = "most rules end with a number, which is read as part of the rule";
    Some(Symptom::new(first[0].span, message, "the numbers are probabilities or labels", flags))
}

/// Words that occur nowhere else, set off from the end of an alternative by a wide gap or by parentheses.
fn comments_after_alternatives(outline: &Outline) -> Option<Symptom> {
    let is_comment = |before: &Piece, rest: &[Piece]| {
        let gap = outline.gap(before, &rest[0]);
        let is_enclosed = outline.text(&rest[0]) == "(" && outline.text(&rest[rest.len() - 1]) == ")";
        let is_set_off = gap.contains('\t') || gap.contains("   ");
        let is_unique = |piece: &&Piece| {
            outline.is_undefined(piece)
                && outline.uses_of(piece) == 1
                && !outline.text(piece).starts_with('<')
                && !outline.text(piece).chars().all(|c| c.is_uppercase() || c == '_')
        };
        let is_number = |piece: &&Piece| {
            is_set_off && outline.is_bare_terminal(piece) && outline.text(piece).parse::<u32>().is_ok()
        };
        let unique = || rest.iter().filter(|piece| is_unique(piece) || is_number(piece)).count();
        (before.is_symbol() || before.kind == PieceKind::Epsilon)
            && (is_set_off
                || (is_enclosed
                    && (unique() > 1
                        || rest.iter().filter(is_unique).any(|word| !outline.text(word).is_ascii()))))
            && !rest.iter().any(|piece| outline.is_notation(piece, &["|"]))
            && unique() > rest.iter().filter(|piece| piece.kind == PieceKind::Nonterminal).count()
    };
    let mut comments: Vec<&[Piece]> = Vec::new();
    for line in &outline.lines {
        let mut starts = line.len().saturating_sub(LONGEST_COMMENT).max(1)..line.len();
        comments.extend(starts.find(|&at| is_comment(&line[at - 1], &line[at..])).map(|at| &line[at..]));
    }
    let flags = comments.iter().filter_map(|comment| outline.role_of_all(comment, Role::Ignored)).collect();
    let message = "this looks like a comment, but is read as part of the rule";
    Some(
        Symptom::new(comments.first()?[0].span, message, "it and the texts like it are comments", flags)
            .with(Possible),
    )
}

/// `E -> E + T    E.val = E.val + T.val`, as an attribute grammar has in its second column.
fn equations_after_alternatives(outline: &Outline) -> Option<Symptom> {
    let is_equation = |before: &Piece, rest: &[Piece]| {
        let (gap, text) = (outline.gap(before, &rest[0]), outline.text_of_all(rest));
        let has_attribute = |three: &[u8]| {
            three[0].is_ascii_alphanumeric() && three[1] == b'.' && three[2].is_ascii_alphabetic()
        };
        (gap.contains('\t') || gap.contains("  "))
            && (before.is_symbol() || before.kind == PieceKind::Epsilon)
            && rest.iter().any(Piece::is_symbol)
            && text.split_once('=').is_some_and(|(left, _)| left.split_whitespace().count() == 1)
            && text.as_bytes().windows(3).any(has_attribute)
    };
    let equations = outline.lines.iter().filter_map(|line| {
        (1..line.len().min(LONGEST_COMMENT))
            .find(|&at| is_equation(&line[at - 1], &line[at..]))
            .map(|at| &line[at..])
    });
    let equations: Vec<&[Piece]> = equations.collect();
    let flags =
        equations.iter().filter_map(|equation| outline.role_of_all(equation, Role::Ignored)).collect();
    let message = "this looks like an equation for attributes, but is read as part of the rule";
    Some(Symptom::new(equations.first()?[0].span, message, "the equations are not grammar", flags))
}

/// `? any text ?` after a symbol, where each `?` is read as a postfix although it has spaces around it.
fn descriptions(outline: &Outline) -> Option<Symptom> {
    let is_mark = |piece: &Piece| outline.is_notation(piece, &["?"]);
    let words = outline.lines.iter().find_map(|line| {
        let open = (1..line.len())
            .find(|&at| is_mark(&line[at]) && !outline.gap(&line[at - 1], &line[at]).is_empty())?;
        let length = line[open + 1..].iter().position(is_mark)?;
        let is_plain_word = |word: &Piece| outline.terminal(word).is_some() && outline.is_word(word);
        (length > 1 && line[open + 1..][..length].iter().all(is_plain_word))
            .then(|| &line[open..open + length + 2])
    })?;
    let flags = Vec::from_iter(outline.role_of_all(words, Role::Terminal));
    let message = "these words look like the description of a terminal, but are read as symbols";
    Some(Symptom::new(words[0].span, message, "they describe one terminal", flags).with(Possible))
}

/// `epsilon = the empty string`
fn epsilon_on_the_left(outline: &Outline) -> Option<Symptom> {
    let is_legend = |rule: &&WrittenRule| {
        let name = outline.name(rule.name);
        let words = rule.body.iter().filter(|piece| {
            outline.terminal(piece).is_some_and(|terminal| !terminal.quoted) && outline.is_word(piece)
        });
        may_mean_empty(name)
            && !matches!(name, "E" | "e")
            && words.count() + 1 == rule.body.len()
            && rule.body.len() > 1
    };
    let rule = outline.rules.iter().find(is_legend)?;
    let message =
        format!("`{}` usually means ε, but this line is read as a rule for it", outline.name(rule.name));
    Some(Symptom::new(rule.name.span, message, "the line only explains the notation", outline.ignore([rule])))
}

/// `a, b, c`
pub fn is_list(outline: &Outline, pieces: &[Piece]) -> bool {
    3 * pieces.iter().filter(|piece| outline.text(piece) == ",").count() > pieces.len()
}

/// `{ a, b }`, as FIRST and FOLLOW sets are written.
fn is_set(outline: &Outline, pieces: &[Piece]) -> bool {
    let [open, inside @ .., close] = pieces else { return false };
    outline.text(open) == "{"
        && outline.text(close) == "}"
        && inside.iter().all(|piece| piece.kind != PieceKind::Nonterminal)
}

/// A block of rules that mostly defines names again is a list of sets, an example, or another version of the grammar.
fn restated_rules(outline: &Outline) -> Vec<Symptom> {
    let (mut defined, mut sets, mut restated) = (FxHashSet::default(), Vec::new(), Vec::new());
    for block in outline.blocks() {
        let names: FxHashSet<&str> = block.iter().map(|rule| outline.name(rule.name)).collect();
        if 2 * names.iter().filter(|name| defined.contains(*name)).count() > names.len() {
            if 2 * block.iter().filter(|rule| is_set(outline, rule.body.get(1..).unwrap_or_default())).count()
                > block.len()
            {
                sets.extend(block);
            } else if block[0].follows_text {
                restated.push(block);
            }
        }
        defined.extend(names);
    }
    let of_sets = sets.first().map(|first| {
        let message = "these lines look like FIRST or FOLLOW sets, but are read as rules";
        Symptom::new(first.name.span, message, "they are not rules", outline.ignore(sets.iter().copied()))
    });
    let of_rules = |rules: Vec<&WrittenRule>| {
        let message = format!(
            "`{}` is defined again here, and this is added to its alternatives",
            outline.name(rules[0].name)
        );
        Symptom::new(
            rules[0].name.span,
            message,
            "this repeats or explains earlier rules",
            outline.ignore(rules),
        )
        .with(Possible)
    };
    let all = (restated.len() > 1).then(|| restated.iter().copied().flatten().collect());
    let each = restated.iter().take(MOST_OF_A_KIND).map(|block| block.iter().collect());
    of_sets.into_iter().chain(all.into_iter().chain(each).map(of_rules)).collect()
}

/// A rule that has no connection to the grammar may be part of the text around it.
fn foreign_rules(outline: &Outline) -> Option<Symptom> {
    let is_unreachable = |rule: &&WrittenRule| {
        outline.nonterminal(rule.name).is_some()
            && !outline.is_reachable(rule.name)
            && Class::named(outline.name(rule.name)).is_none()
    };
    let is_connected = |rule: &WrittenRule| {
        outline.is_reachable(rule.name)
            || rule
                .body
                .iter()
                .any(|piece| piece.kind == PieceKind::Nonterminal && outline.is_reachable(piece))
    };
    let mut rules: Vec<&WrittenRule> = Vec::new();
    for block in outline.blocks() {
        let is_foreign = !block.iter().any(is_connected);
        rules.extend(
            block.iter().filter(is_unreachable).filter(|rule| is_foreign || is_list(outline, rule.body)),
        );
    }
    // Above the first rule, a title or the head of a table is as likely as other text is.
    let is_title = |rule: &WrittenRule| rule.name == outline.rules[0].name;
    let first = rules
        .first()
        .filter(|_| 2 * rules.len() <= outline.rules.len() + 1)
        .filter(|rule| is_title(rule) || !outline.language.report.ignored.is_empty())?;
    let message = format!(
        "`{}` has no connection to the other rules, and may be an example or a list",
        outline.name(first.name)
    );
    Some(
        Symptom::new(
            first.name.span,
            message,
            "such lines are not rules",
            outline.ignore(rules.iter().copied()),
        )
        .with(Possible),
    )
}

/// `stmt -> IF expr stmt   { IF }`: the lookahead set of each alternative, written beside it.
fn sets_after_alternatives(outline: &Outline) -> Option<Symptom> {
    let set_of = |line: &&'_ [Piece]| {
        let open = line
            .iter()
            .rposition(|piece| outline.text(piece) == "{")
            .filter(|&open| open > 1 && line[open].kind != PieceKind::Ignored)?;
        is_set(outline, &line[open..]).then_some(open)
    };
    let sets: Vec<&[Piece]> = outline.lines.iter().filter_map(|line| Some(&line[set_of(line)?..])).collect();
    let has_comma = |set: &&&[Piece]| {
        set.len() >= 4
            && outline.text(&set[1]) != ","
            && outline.language.source.text()[set[0].span.to(set[2].span).range()].contains(',')
    };
    let first =
        sets.iter().find(has_comma).filter(|_| sets.len() >= 3 && 2 * sets.len() >= outline.rules.len())?;
    let flags = sets.iter().filter_map(|set| outline.role_of_all(set, Role::Ignored)).collect();
    Some(Symptom::new(
        first[0].span,
        "this looks like a set of tokens, but is read as part of the rule",
        "the sets are only comments",
        flags,
    ))
}
