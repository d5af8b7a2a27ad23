//! ANTLR's lexer rules as rules of a scanner: each body is a regular expression once the rules that it names are put in.

use rustc_hash::FxHashMap;

use super::syntax::{self, Failure, Kind, Rule, Token, unexpected};
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::Pattern;
use crate::grammar::scan::{INITIAL, Scan, Switch, Yield};
use crate::limits;
use crate::notation::directives::Named;
use crate::source::{Escapes, Span};

/// A rule that uses itself, as a nested comment does, is put into itself so many times, if it stays this short.
pub const NESTING: usize = 8;
const LONGEST_NESTED: usize = 20_000;
const NOTHING: &str = r"(?-i:[^\s\S])";
const SURROGATES: std::ops::RangeInclusive<u32> = 0xD800..=0xDFFF;

pub struct Translator<'t, 'a> {
    pub rules: FxHashMap<&'a str, &'t Rule<'a>>,
    /// The rules being put in, the outermost first.
    open: Vec<&'a str>,
    nesting: usize,
    depth: usize,
    /// How many more tokens may be looked at for this alternative.
    allowance: usize,
    /// The first rule that was found to use itself.
    pub recursive: Option<Span>,
}

impl<'t, 'a> Translator<'t, 'a> {
    pub fn new(rules: FxHashMap<&'a str, &'t Rule<'a>>) -> Self {
        Self { rules, open: Vec::new(), nesting: 0, depth: 0, allowance: 0, recursive: None }
    }

    /// One for each alternative, so that a non-greedy loop in one does not cut the others short. `token` names a terminal.
    pub fn scans(
        &mut self,
        rule: &Rule<'a>,
        token: impl Fn(&str) -> Named,
    ) -> Result<Vec<Scan<Named>>, Failure> {
        let (body, mut scans) = (syntax::essentials(&rule.body, true), Vec::new());
        // Commands after the last alternative are meant for the whole rule; ANTLR allows them nowhere else.
        let (body, commands) = body.split_at(body.iter().rposition(|own| own.is("->")).unwrap_or(body.len()));
        let alternatives: Vec<&[Token]> = syntax::alternatives(body).collect();
        for alternative in alternatives {
            let (alternative, own) = alternative
                .split_at(alternative.iter().position(|own| own.is("->")).unwrap_or(alternative.len()));
            let regex = format!(
                "{}{}",
                if rule.ignores_case { "(?i)" } else { "" },
                self.deepest(rule, alternative)?
            );
            let pattern = Pattern { regex, span: Some(rule.name.span) };
            let mut scan = Scan::new(mode_named(rule.mode), pattern, Yield::Token(token(rule.name.text)));
            let commands = if own.is_empty() { commands } else { own };
            for command in
                commands.get(1..).unwrap_or(&[]).split(|own| own.is(",")).filter(|own| !own.is_empty())
            {
                let is_dropped = scan.yields == [Yield::Skip];
                match (command[0].text.to_lowercase().as_str(), command.get(2).map(|own| own.text)) {
                    ("channel", Some("0" | "DEFAULT_TOKEN_CHANNEL")) => {}
                    ("skip", None) | ("channel", Some(_)) => scan.yields = vec![Yield::Skip],
                    ("more", None) => scan.yields = vec![Yield::More],
                    ("type", Some(_)) if is_dropped => {}
                    ("type", Some(name)) => scan.yields = vec![Yield::Token(token(name))],
                    ("mode", Some(mode)) => scan.switches.push(Switch::Begin(mode_named(mode).into())),
                    ("pushmode", Some(mode)) => scan.switches.push(Switch::Push(mode_named(mode).into())),
                    ("popmode", None) => scan.switches.push(Switch::Pop),
                    _ => return Err(unexpected(&command[0], "a lexer command")),
                }
            }
            scans.push(scan);
        }
        Ok(scans)
    }

    /// With as many levels of recursion as keep it short.
    fn deepest(&mut self, rule: &Rule<'a>, alternative: &[Token<'a>]) -> Result<String, Failure> {
        let mut attempt = |nesting, allowance| {
            (self.open, self.nesting, self.depth, self.allowance) =
                (vec![rule.name.text], nesting, 0, allowance);
            self.choice(alternative)
        };
        let mut regex = attempt(1, limits::EXPANDED_PATTERN_BYTES)?;
        for nesting in 2..=NESTING {
            match attempt(nesting, LONGEST_NESTED) {
                Ok(deeper) if deeper != regex && deeper.len() <= LONGEST_NESTED => regex = deeper,
                _ => break,
            }
        }
        Ok(regex)
    }

    fn choice(&mut self, body: &[Token<'a>]) -> Result<String, Failure> {
        let mut alternatives = Vec::new();
        for mut rest in syntax::alternatives(body) {
            let mut regex = String::new();
            while let Some(first) = rest.first().filter(|own| !own.is("->")) {
                let (atom, length) = self.atom(rest)?;
                let repeats = rest.get(length).is_some_and(|own| ["*", "+", "?"].contains(&own.text));
                let suffix = &rest[length
                    ..length
                        + usize::from(repeats)
                        + usize::from(repeats && rest.get(length + 1).is_some_and(|own| own.is("?")))];
                let is_text = first.kind == Kind::Literal && length == 1 && atom.chars().count() > 1;
                regex += &if repeats && is_text { format!("(?:{atom})") } else { atom };
                regex.extend(suffix.iter().map(|own| own.text));
                rest = &rest[length + suffix.len()..];
            }
            alternatives.push(regex);
        }
        Ok(alternatives.join("|"))
    }

    /// The regular expression for what `tokens` begin with, and how many of them it takes.
    fn atom(&mut self, tokens: &[Token<'a>]) -> Result<(String, usize), Failure> {
        let (first, length) = (&tokens[0], element_length(tokens)?);
        let regex = match (first.kind, first.text) {
            (Kind::Literal, _) if length == 1 => escaped(&syntax::text_of(first)),
            (Kind::Literal | Kind::Brackets, _) => self.exact_class("", &tokens[..length])?,
            (_, "~") => self.exact_class("^", &tokens[1..length])?,
            (_, ".") => "(?s:.)".into(),
            (_, "EOF") => r"(?:\z)".into(),
            (_, "(") => {
                format!("(?:{})", self.inside(first, None, |own| own.choice(&tokens[1..length - 1]))?)
            }
            (Kind::Name, _) => {
                let (rule, body) = self.rule(first)?;
                if self.open.contains(&first.text) {
                    self.recursive.get_or_insert(rule.name.span);
                }
                if self.open.iter().filter(|own| **own == first.text).count() > self.nesting {
                    return Ok((NOTHING.into(), 1));
                }
                let flag =
                    [["", "i"], ["-i", ""]][usize::from(self.ignores_case())][usize::from(rule.ignores_case)];
                format!("(?{flag}:{})", self.inside(first, Some(first.text), |own| own.choice(&body))?)
            }
            _ => return Err(unexpected(first, "a part of a lexer rule")),
        };
        Ok((regex, length))
    }

    fn ignores_case(&self) -> bool {
        self.open.last().and_then(|name| self.rules.get(name)).is_some_and(|rule| rule.ignores_case)
    }

    /// Its ranges are given their other letter case here: folding one as wide as Unicode takes a regex library long.
    fn exact_class(&mut self, sign: &str, choice: &[Token<'a>]) -> Result<String, Failure> {
        let regex = class(sign, &self.members(choice)?);
        Ok(if self.ignores_case() { format!("(?-i:{regex})") } else { regex })
    }

    fn inside(
        &mut self,
        at: &Token,
        rule: Option<&'a str>,
        read: impl FnOnce(&mut Self) -> Result<String, Failure>,
    ) -> Result<String, Failure> {
        let too_large = || -> Failure {
            Diagnostic::error(Code::Limit, "this rule is too large, or nests too deep, to be one pattern")
                .at(at.span)
                .help("split it into several tokens")
                .into()
        };
        if self.depth == limits::BRACKET_DEPTH {
            return Err(too_large());
        }
        self.depth += 1;
        self.open.extend(rule);
        let regex = read(self)?;
        self.depth -= 1;
        self.open.truncate(self.open.len() - usize::from(rule.is_some()));
        self.allowance = self
            .allowance
            .checked_sub(1)
            .filter(|_| regex.len() <= limits::EXPANDED_PATTERN_BYTES)
            .ok_or_else(too_large)?;
        Ok(regex)
    }

    fn rule(&self, name: &Token) -> Result<(&'t Rule<'a>, Vec<Token<'a>>), Failure> {
        let missing = || {
            Diagnostic::error(Code::Notation, format!("there is no lexer rule `{}`", name.text))
                .at(name.span)
                .help("a lexer rule can use only other lexer rules")
        };
        let rule = *self.rules.get(name.text).ok_or_else(missing)?;
        Ok((rule, syntax::essentials(&rule.body, true)))
    }

    /// What stands inside `[…]` for a choice of characters.
    fn members(&mut self, choice: &[Token<'a>]) -> Result<String, Failure> {
        let (mut members, range) =
            (String::new(), if self.ignores_case() { range_in_both_cases } else { range });
        for alternative in syntax::alternatives(choice) {
            let code =
                |literal: &Token| Escapes::ANTLR.first_code(literal.inside()).map_or(0, |(code, _)| code);
            members += &match alternative {
                [from, dots, to] if dots.is("..") => range(code(from), code(to)),
                [only] if only.kind == Kind::Literal => range(code(only), code(only)),
                [only] if only.kind == Kind::Brackets => set(only.inside(), range),
                [only] if only.kind == Kind::Name => {
                    let body = self.rule(only)?.1;
                    self.inside(only, None, |own| own.members(&body))?
                }
                [not, rest @ ..] if not.is("~") => {
                    class("^", &self.inside(not, None, |own| own.members(rest))?)
                }
                [open, inner @ .., close] if open.is("(") && close.is(")") => {
                    self.inside(open, None, |own| own.members(inner))?
                }
                [] => String::new(),
                [first, ..] => return Err(unexpected(first, "a single character or a set")),
            };
        }
        Ok(members)
    }
}

/// How many tokens the element takes that `tokens` begin with, without its `*`, `+` or `?`.
pub fn element_length(tokens: &[Token]) -> Result<usize, Failure> {
    let negations = tokens.iter().take_while(|own| own.is("~")).count();
    let (rest, mut depth) = (&tokens[negations..], 0);
    let close = rest.iter().position(|own| {
        depth += i32::from(own.is("(")) - i32::from(own.is(")"));
        depth <= 0
    });
    match (rest, close) {
        ([_, dots, _, ..], _) if dots.is("..") => Ok(negations + 3),
        (_, Some(close)) => Ok(negations + close + 1),
        _ => Err(Diagnostic::error(Code::Notation, format!("this `{}` is never completed", tokens[0].text))
            .at(tokens[0].span)
            .help("a `(` needs its `)`, and a `~` a set")
            .into()),
    }
}

fn mode_named(name: &str) -> &str {
    if name == "DEFAULT_MODE" || name == "0" { INITIAL } else { name }
}

fn class(sign: &str, members: &str) -> String {
    match (sign, members) {
        ("", "") => NOTHING.into(),
        (_, "") => "(?s:.)".into(),
        _ => format!("[{sign}{members}]"),
    }
}

pub fn escaped(text: &str) -> String {
    text.chars().map(|c| spelt(c.into())).collect()
}

fn spelt(code: u32) -> String {
    match char::from_u32(code) {
        Some(c @ ('\n' | '\r' | '\t')) => c.escape_default().to_string(),
        Some(c) if c == ' ' || c.is_ascii_graphic() => regex_syntax::escape(&c.to_string()),
        _ => format!(r"\x{{{code:X}}}"),
    }
}

/// No text holds a surrogate. A range of the high ones is meant for the characters that they begin, and is left out here.
fn range(from: u32, to: u32) -> String {
    let from = if SURROGATES.contains(&from) { SURROGATES.end() + 1 } else { from };
    let to = if SURROGATES.contains(&to) { SURROGATES.start() - 1 } else { to.min(char::MAX.into()) };
    match from.cmp(&to) {
        std::cmp::Ordering::Less => format!("{}-{}", spelt(from), spelt(to)),
        std::cmp::Ordering::Equal => spelt(from),
        std::cmp::Ordering::Greater => String::new(),
    }
}

/// As in ANTLR, the other case counts where it makes a range of the same length.
fn range_in_both_cases(from: u32, to: u32) -> String {
    let cases = |code: u32| {
        let own = char::from_u32(code).unwrap_or_default();
        [own.to_lowercase().collect::<Vec<_>>(), own.to_uppercase().collect()]
            .map(|other| if let [only] = other[..] { only.into() } else { code })
    };
    let others = cases(from)
        .into_iter()
        .zip(cases(to))
        .filter(|&(low, high)| low != from && high.wrapping_sub(low) == to.wrapping_sub(from));
    others.fold(range(from, to), |members, (low, high)| members + &range(low, high))
}

fn set(mut text: &str, range: fn(u32, u32) -> String) -> String {
    let mut members = String::new();
    while let Some((from, rest)) = Escapes::ANTLR.first_code(text) {
        if let (true, Some(close)) = (text.starts_with(r"\p{") || text.starts_with(r"\P{"), text.find('}')) {
            let property = text[..=close].replace("EmojiPresentation=EmojiDefault", "Emoji_Presentation");
            members += &property
                .replace(r"\p{EmojiPresentation=TextDefault}", r"[\p{Emoji}--\p{Emoji_Presentation}]");
            text = &text[close + 1..];
            continue;
        }
        let to = rest.strip_prefix('-').and_then(|rest| Escapes::ANTLR.first_code(rest));
        let (to, rest) = to.unwrap_or((from, rest));
        members += &range(from, to);
        text = rest;
    }
    members
}
