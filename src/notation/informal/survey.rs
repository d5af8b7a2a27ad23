//! A first look at a text: what its rules may be wrapped in, and what their operator may be.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::heads::{self, name_of};
use super::lexeme::{Kind, Lexeme, Names};
use super::region::{Region, SECTION_BREAK_LINE};
use super::{lexer, markdown, tex};
use crate::notation::Directives;
use crate::notation::corrections::Roles;
use crate::notation::dialect::{Dialect, DialectOption, Markup, Switch};
use crate::notation::vocabulary::{ARROWS, OTHER_OPERATORS};
use crate::sort::Sort;

/// Marks that may start every line of the rules. Those that start comments count only if all rules have them.
const PREFIXES: &[&str] = &[">", "///", "//!", "//", "#", "--", ";", "%", "*", "|"];
/// What an operator that is not among the known ones is made of.
const OPERATOR_CHARACTERS: &str = "-=:><~→⇒←≡·*#@/";
const MOST_OPERATORS: usize = 3;

pub fn markups(source: &str) -> Vec<Markup> {
    let mut found = vec![Markup::Plain];
    let rule_lines = || source.lines().filter(|line| line.contains(['=', '>', '→', ':', '⇒', '⟶', '&']));
    if source.contains("```") || source.contains("~~~") {
        found.push(Markup::Code);
    }
    let markdown_marks = ["**", "\\<", "\\|", "&lt;", "&rarr;", "<br", "</", "](", "\\_", "\\*"];
    let is_marked_up = |line: &str| {
        let has_mark = markdown_marks.iter().any(|mark| line.contains(mark));
        let has_emphasis = line
            .trim_start_matches(|c: char| c.is_ascii_digit() || " .-".contains(c))
            .starts_with(['*', '_', '|']);
        has_mark || has_emphasis || line.matches('`').count() >= 2 || line.ends_with(" \\")
    };
    if source.contains(['*', '\\', '&', '`', '<', '_', ']'])
        && rule_lines().any(is_marked_up)
        && source.matches("(* ").count() < 3
    {
        found.extend([Markup::Markdown, Markup::MarkdownTerminals]);
    }
    if tex::is_likely(source) {
        found.push(Markup::Tex);
    }
    let has_arrow = |line: &&str| ARROWS.iter().any(|arrow| line.contains(arrow));
    let has_operator = |line: &&str| [" = ", " := ", " => ", ": "].iter().any(|punct| line.contains(punct));
    let prefix_of =
        |line: &str| PREFIXES.iter().find(|prefix| line.trim_start().starts_with(**prefix)).copied();
    let test: &dyn Fn(&&str) -> bool =
        if rule_lines().any(|line| has_arrow(&line)) { &has_arrow } else { &has_operator };
    let mut prefixes = rule_lines().filter(test).map(prefix_of);
    let count = |prefix| {
        rule_lines()
            .filter(|line| (has_arrow(line) || has_operator(line)) && prefix_of(line) == prefix)
            .count()
    };
    if let Some(Some(first)) = prefixes.next()
        && (first == ">"
            || (prefixes.all(|prefix| prefix == Some(first)) && count(Some(first)) > count(None)))
    {
        found.push(Markup::Prefix(first.into()));
    }
    found
}

/// The text of the rules, without this markup.
pub fn region(whole: &str, markup: &Markup) -> Region {
    // Directives at the end of the file count whatever the markup is, because corrections are saved there.
    let directives = if *markup == Markup::Plain { "" } else { closing_directives(whole) };
    let source = &whole[..whole.len() - directives.len()];
    let mut region = Region::default();
    match markup {
        Markup::Plain => region.copy(source, 0..source.len()),
        Markup::Code => markdown::code_blocks(source, &mut region),
        Markup::Markdown | Markup::MarkdownTerminals => markdown::render(source, markup, &mut region),
        Markup::Tex => tex::render(source, &mut region),
        Markup::Prefix(prefix) => region.copy_lines_after(prefix, source),
    }
    if !directives.is_empty() {
        region.put(SECTION_BREAK_LINE, source.len()..source.len());
        region.copy(whole, source.len()..whole.len());
    }
    region
}

/// The lines at the end of the text that are all directives.
pub fn closing_directives(text: &str) -> &str {
    let is_directive = |line: &str| {
        line.split_whitespace().next().is_none_or(|word| word.strip_prefix('%').is_some_and(Directives::has))
    };
    let length: usize =
        text.split_inclusive('\n').rev().take_while(|line| is_directive(line)).map(str::len).sum();
    text[text.len() - length..].trim_start()
}

pub struct Survey {
    /// The dialects to start the search from, one for each likely operator, with the names that it would define.
    pub seeds: Vec<(Dialect, Names)>,
    /// The lines of the region that are directives.
    pub directives: Vec<Range<usize>>,
}

/// `fixed` are the options that the user has stated.
pub fn survey(region: &Region, start: &Dialect, fixed: &[DialectOption], roles: &Roles) -> Survey {
    let lexed =
        lexer::lex(region, 0..region.text.len(), &start.clone().with_all(fixed), &Names::default(), roles);
    let lexemes = &lexed.lexemes[..];
    let is_known = |punct: &Lexeme| punct.is_any(ARROWS) || punct.is_any(OTHER_OPERATORS);
    let lines: Vec<&[Lexeme]> =
        heads::lines(lexemes, is_known).into_iter().map(|line| &lexemes[line]).collect();
    let mut uses: FxHashMap<String, Vec<&[Lexeme]>> = FxHashMap::default();
    let (mut marked, mut suffixed) = (Vec::new(), Vec::new());
    for &line in &lines {
        let head = heads::find(line, is_known)
            .or_else(|| heads::find(line, |_| true).filter(|head| head.name.len() == 1));
        if let [name, bar, point, ..] = line
            && name.is_name()
            && bar.text == "_"
            && point.is(">")
            && point.is_glued()
        {
            uses.entry("_>".into()).or_default().push(std::slice::from_ref(name));
        } else if let Some((name, operator)) = suffixed_head(line, is_known) {
            suffixed.push(name);
            uses.entry(operator.text.to_string()).or_default();
        } else if let Some(head) = head {
            uses.entry(operator_at(&line[head.body - 1..])).or_default().push(&line[head.name]);
        } else if let Some((switch, name, punct)) = marked_head(line).filter(|(.., punct)| is_known(punct)) {
            marked.push((switch, punct, std::slice::from_ref(name)));
        } else if let [name, word, _, ..] = line
            && name.is_name()
            && matches!(word.text.to_lowercase().as_str(), "is" | "produces" | "derives" | "becomes")
        {
            uses.entry(word.text.to_string()).or_default().push(std::slice::from_ref(name));
        }
    }
    let mut start = start.clone();
    if let Some(&(switch, ..)) = marked.get(marked.len() / 2)
        && marked.len() > uses.values().map(Vec::len).max().unwrap_or(0)
    {
        start = start.with(&DialectOption::On(switch));
        marked
            .into_iter()
            .for_each(|(_, punct, name)| uses.entry(punct.text.to_string()).or_default().push(name));
    }
    uses.remove("");
    let weight = |operator: &str, heads: &[&[Lexeme]]| {
        let single = heads.iter().filter(|name| name.len() == 1).count();
        let other = if OTHER_OPERATORS.contains(&operator) { 2 } else { 1 };
        (heads.len() + single) * if ARROWS.contains(&operator) { 4 } else { other }
    };
    let mut ranked: Vec<(usize, &String)> =
        uses.iter().map(|(operator, heads)| (weight(operator, heads), operator)).collect();
    ranked.order_by(|a, b| b.0.cmp(&a.0).then(a.1.cmp(b.1)));
    let best = ranked.first().map_or(0, |&(weight, _)| weight);
    let mut operators: Vec<Option<String>> = Vec::new();
    let is_arrow = |operator: &String| ARROWS.contains(&operator.as_str());
    let arrows: usize = ARROWS.iter().filter_map(|arrow| uses.get(*arrow)).map(Vec::len).sum();
    for &(_, operator) in ranked.iter().take_while(|(weight, _)| weight * 4 >= best).take(MOST_OPERATORS) {
        // All arrows count as one operator. Beside them, `=` and `:` belong to prose unless they are more frequent.
        let is_prose = arrows >= 3 && 2 * arrows > uses[operator].len();
        if !(if is_arrow(operator) { operators.iter().flatten().any(is_arrow) } else { is_prose }) {
            operators.push(Some(operator.clone()));
        }
    }
    let starts_anew = |line: &&&[Lexeme]| line[0].is_name() && line[0].column <= lexemes[0].column + 1;
    if best < 2 * lines.iter().filter(starts_anew).count()
        && !uses.keys().any(|operator| is_arrow(operator) && uses[operator].len() > 1)
    {
        operators.push(None);
    }
    if let Some(DialectOption::Operator(stated)) =
        fixed.iter().rfind(|option| matches!(option, DialectOption::Operator(_)))
    {
        operators = vec![stated.clone()];
    }
    let has_classes = lexemes.iter().any(|lexeme| matches!(lexeme.kind, Kind::Class | Kind::Regex));
    let has_only_bare_heads = uses.values().flatten().all(|name| name[0].kind != Kind::Angled)
        && lines.iter().all(|line| line[0].kind != Kind::Angled);
    let seed = |operator: Option<String>| {
        let is_used = |punct: &String| operator.as_ref() == Some(punct) || is_arrow(punct);
        let names = uses.iter().filter(|(punct, _)| is_used(punct)).flat_map(|(_, heads)| heads);
        let mut heads: FxHashSet<String> = match &operator {
            Some(_) => names.map(|name| name_of(name).text.into_string()).collect(),
            None => lines.iter().map(|line| line[0].text.to_string()).collect(),
        };
        heads.extend(suffixed.iter().cloned());
        (
            start.with(&DialectOption::Operator(operator)).with_all(fixed),
            Names { heads, has_classes, has_only_bare_heads, ignores_spelling: false },
        )
    };
    Survey { seeds: operators.into_iter().map(seed).collect(), directives: lexed.directives }
}

/// `[name]`, `/name/` or `"name"`, and the punctuation mark after it.
fn marked_head(line: &[Lexeme]) -> Option<(Switch, &Lexeme, &Lexeme)> {
    match line {
        [name, punct, ..] if name.kind == Kind::Quoted && name.text.contains(char::is_alphabetic) => {
            Some((Switch::QuotedNames, name, punct))
        }
        [open, name, close, punct, ..] if name.is_name() && open.is("[") && close.is("]") => {
            Some((Switch::SquareNames, name, punct))
        }
        [open, name, close, punct, ..] if name.is_name() && open.is("/") && close.is("/") => {
            Some((Switch::SlashNames, name, punct))
        }
        _ => None,
    }
}

/// A rule for `list+` or `else?`, whose punctuation mark is then part of the name.
fn suffixed_head(line: &[Lexeme], is_operator: impl Fn(&Lexeme) -> bool) -> Option<(String, &Lexeme)> {
    let head = heads::find(line, |punct| punct.is_glued() && punct.is_any(&["+", "*", "?"]))
        .filter(|head| head.name.len() == 1)?;
    let (name, operator) = (&line[head.name.start], line.get(head.body).filter(|punct| is_operator(punct))?);
    (name.kind == Kind::Name).then(|| (name.text.to_string() + &line[head.name.end].text, operator))
}

/// The operator that these lexemes start with: a known one, or a short run of punctuation marks that stands by itself.
fn operator_at(lexemes: &[Lexeme]) -> String {
    let is_part = |punct: &Lexeme| {
        punct.kind == Kind::Punctuation
            && punct.text.chars().all(|c| OPERATOR_CHARACTERS.contains(c) || !c.is_ascii())
    };
    let glued = lexemes.iter().skip(1).take(4).take_while(|punct| punct.is_glued() && is_part(punct)).count();
    let stands_alone = lexemes.get(1 + glued).is_none_or(|next| !next.is_glued()) && !lexemes[0].is_glued();
    match &lexemes[0] {
        first if !is_part(first) => String::new(),
        first if first.is_any(ARROWS) || !stands_alone => first.text.to_string(),
        _ => lexemes[..=glued].iter().map(|punct| punct.text.as_str()).collect(),
    }
}
