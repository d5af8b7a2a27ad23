//! Translates ANTLR's lexer rules. Each body becomes a regular expression, in which the rules that it uses are expanded.

use rustc_hash::FxHashMap;

use super::syntax::{self, Rule, unexpected};
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::Pattern;
use crate::grammar::scan::{INITIAL, Scan, Switch, Yield};
use crate::limits;
use crate::notation::characters::{range_inside_class, regex_for};
use crate::notation::directives::Named;
use crate::notation::tools::{Failure, Kind, Token, failure};
use crate::source::{Escapes, Span};

/// A recursive rule, such as a nested comment, is expanded this many times, as long as it stays below the next limit.
pub const MAX_RECURSION: usize = 8;
const MAX_RECURSIVE_BYTES: usize = 20_000;
const NOTHING: &str = r"(?-i:[^\s\S])";
const SURROGATES: std::ops::RangeInclusive<u32> = 0xD800..=0xDFFF;

#[derive(Default)]
pub struct Translator<'t, 'a> {
    pub rules: FxHashMap<&'a str, &'t Rule<'a>>,
    /// The rules that are being expanded, the outermost first.
    open: Vec<&'a str>,
    nesting: usize,
    depth: usize,
    /// Whether the elements are being written as members of a class, as they are after `~`.
    is_in_set: bool,
    /// How many more brackets and rules may be expanded.
    budget: usize,
    /// The first recursive rule that was found.
    pub recursive: Option<Span>,
}

impl<'t, 'a> Translator<'t, 'a> {
    pub fn new(rules: FxHashMap<&'a str, &'t Rule<'a>>) -> Self {
        Self { rules, ..Self::default() }
    }

    /// `token` gives the terminal for the name of a token. The commands `in_actions` come before the rule's own.
    pub fn scan(
        &mut self,
        rule: &Rule<'a>,
        in_actions: &[(&str, Option<&str>)],
        token: impl Fn(&str) -> Named,
    ) -> Result<Scan<Named>, Failure> {
        let body = syntax::without_annotations(&rule.body, true);
        let regex = format!(
            "{}{}",
            if rule.ignores_case == Some(true) { "(?i)" } else { "" },
            self.deepest(rule, &body)?
        );
        let pattern = Pattern { regex, span: Some(rule.name.span) };
        let mut scan = Scan::new(mode_named(rule.mode), pattern, Yield::Token(token(rule.name.text)));
        let commands =
            body.iter().rposition(|token| token.is("->")).map_or(&[][..], |arrow| &body[arrow + 1..]);
        let written = commands.split(|token| token.is(",")).filter(|command| !command.is_empty());
        let written = written.map(|command| (command[0], command.get(2).map(|argument| argument.text)));
        let in_actions = in_actions.iter().map(|&(text, argument)| (Token { text, ..rule.name }, argument));
        let mut is_hidden = false;
        for (command, argument) in in_actions.chain(written) {
            match (command.text.to_lowercase().as_str(), argument) {
                ("channel", Some(channel)) => {
                    is_hidden = !["0", "DEFAULT_TOKEN_CHANNEL", "DEFAULT_CHANNEL"].contains(&channel)
                }
                ("skip", None) => scan.yields = vec![Yield::Skip],
                ("more", None) => scan.yields = vec![Yield::More],

                ("type", Some(name)) => scan.yields = vec![Yield::Token(token(name))],
                ("mode" | "pushmode", Some(mode)) if !self.has_mode(mode_named(mode)) => {
                    return Err(failure(
                        format!("there is no mode `{mode}`"),
                        command.span,
                        "a mode begins with a line `mode NAME;`",
                    ));
                }
                ("mode", Some(mode)) => scan.switches.push(Switch::Begin(mode_named(mode).into())),
                ("pushmode", Some(mode)) => scan.switches.push(Switch::Push(mode_named(mode).into())),
                ("popmode", None) => scan.switches.push(Switch::Pop),
                _ => return Err(unexpected(&command, "a lexer command")),
            }
        }
        if is_hidden && scan.yields != [Yield::More] {
            scan.yields = vec![Yield::Skip];
        }
        Ok(scan)
    }

    pub fn has_mode(&self, mode: &str) -> bool {
        mode == INITIAL || self.rules.values().any(|rule| rule.mode == mode)
    }

    /// Translates a rule with as many levels of recursion as the limits allow.
    fn deepest(&mut self, rule: &Rule<'a>, body: &[Token<'a>]) -> Result<String, Failure> {
        let mut attempt = |nesting, budget| {
            (self.open, self.nesting, self.depth, self.budget) = (vec![rule.name.text], nesting, 0, budget);
            self.choice(body)
        };
        let mut regex = attempt(1, limits::EXPANDED_PATTERN_BYTES)?;
        for nesting in 2..=MAX_RECURSION {
            match attempt(nesting, MAX_RECURSIVE_BYTES) {
                Ok(deeper) if deeper != regex && deeper.len() <= MAX_RECURSIVE_BYTES => regex = deeper,
                _ => break,
            }
        }
        Ok(regex)
    }

    fn choice(&mut self, body: &[Token<'a>]) -> Result<String, Failure> {
        let mut alternatives = Vec::new();
        for mut rest in syntax::alternatives(body) {
            let mut regex = String::new();
            while let Some(first) = rest.first().filter(|token| !token.is("->")) {
                let (atom, length) = self.atom(rest)?;
                let suffix: String = rest[length..]
                    .iter()
                    .map(|token| token.text)
                    .take_while(|text| ["*", "+", "?"].contains(text))
                    .take(2)
                    .collect();
                if self.is_in_set && (!suffix.is_empty() || !regex.is_empty()) {
                    return Err(unexpected(first, "a single character or a set"));
                }
                let is_string = first.kind == Kind::Literal && length == 1 && atom.chars().count() > 1;
                regex += &if is_string && !suffix.is_empty() { format!("(?:{atom})") } else { atom };
                regex += &suffix;
                rest = &rest[length + suffix.len()..];
            }
            alternatives.push(regex);
        }
        Ok(alternatives.join(if self.is_in_set { "" } else { "|" }))
    }

    /// The regular expression for what `tokens` begin with, and how many of them it takes.
    fn atom(&mut self, tokens: &[Token<'a>]) -> Result<(String, usize), Failure> {
        let (first, length) = (&tokens[0], element_length(tokens)?);
        let range = if self.ignores_case() { range_in_both_cases } else { range };
        let code = |literal: &Token| Escapes::ANTLR.first_code(literal.inside()).map_or(0, |(code, _)| code);
        let regex = match (first.kind, first.text) {
            (Kind::Literal, _) if length == 1 && !self.is_in_set => regex_for(&syntax::text_of(first)),
            (Kind::Literal, _) => self.class("", range(code(first), code(&tokens[length - 1]))),
            (Kind::Brackets, _) => self.class("", set(first.inside(), range)),
            (_, "~") => {
                let was_in_set = std::mem::replace(&mut self.is_in_set, true);
                let members = self.nested(first, None, &tokens[1..length]);
                self.is_in_set = was_in_set;
                self.class("^", members?)
            }
            (Kind::Name, _) if self.is_in_set => self.nested(first, None, &self.rule(first)?.1)?,
            (_, "(") if self.is_in_set => self.nested(first, None, &tokens[1..length - 1])?,
            (_, "(") => format!("(?:{})", self.nested(first, None, &tokens[1..length - 1])?),
            (_, ".") if !self.is_in_set => "(?s:.)".into(),
            (_, "EOF") => r"(?:\z)".into(),
            (Kind::Name, _) => {
                let (rule, body) = self.rule(first)?;
                if self.open.contains(&first.text) {
                    self.recursive.get_or_insert(rule.name.span);
                }
                if self.open.iter().filter(|name| **name == first.text).count() > self.nesting {
                    return Ok((NOTHING.into(), 1));
                }
                let flag = [["", "i"], ["-i", ""]][usize::from(self.ignores_case())]
                    [usize::from(rule.ignores_case == Some(true))];
                format!("(?{flag}:{})", self.nested(first, Some(first.text), &body)?)
            }
            _ => return Err(unexpected(first, "a part of a lexer rule")),
        };
        Ok((regex, length))
    }

    fn ignores_case(&self) -> bool {
        self.open
            .last()
            .and_then(|name| self.rules.get(name))
            .is_some_and(|rule| rule.ignores_case == Some(true))
    }

    /// The members already have both letter cases, because regex-syntax is slow to fold a range as wide as Unicode.
    fn class(&self, negation: &str, members: String) -> String {
        match (negation, members.as_str()) {
            ("", _) if self.is_in_set => members,
            ("", "") => NOTHING.into(),
            (_, "") => "(?s:.)".into(),
            _ if self.ignores_case() && !self.is_in_set => format!("(?-i:[{negation}{members}])"),
            _ => format!("[{negation}{members}]"),
        }
    }

    /// Translates the inside of a bracket, or the body of another rule, within the limits on depth and size.
    fn nested(&mut self, at: &Token, rule: Option<&'a str>, body: &[Token<'a>]) -> Result<String, Failure> {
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
        let regex = self.choice(body)?;
        self.depth -= 1;
        self.open.truncate(self.open.len() - usize::from(rule.is_some()));
        self.budget = self
            .budget
            .checked_sub(1)
            .filter(|_| regex.len() <= limits::EXPANDED_PATTERN_BYTES)
            .ok_or_else(too_large)?;
        Ok(regex)
    }

    fn rule(&self, name: &Token) -> Result<(&'t Rule<'a>, Vec<Token<'a>>), Failure> {
        let help = "a lexer rule can use only other lexer rules";
        let missing = || failure(format!("there is no lexer rule `{}`", name.text), name.span, help);
        let rule = *self.rules.get(name.text).ok_or_else(missing)?;
        Ok((rule, syntax::without_annotations(&rule.body, true)))
    }
}

/// Counts the tokens of the element that `tokens` begin with, without its `*`, `+` or `?`.
pub fn element_length(tokens: &[Token]) -> Result<usize, Failure> {
    let negations = tokens.iter().take_while(|token| token.is("~")).count();
    let (rest, mut depth) = (&tokens[negations..], 0);
    let close = rest.iter().position(|token| {
        depth += i32::from(token.is("(")) - i32::from(token.is(")"));
        depth <= 0
    });
    match (rest, close) {
        ([_, dots, _, ..], _) if dots.is("..") => Ok(negations + 3),
        (_, Some(close)) => Ok(negations + close + 1),
        _ => Err(failure(
            format!("this `{}` is incomplete", tokens[0].text),
            tokens[0].span,
            "a `(` needs a `)`, and a `~` needs a set",
        )),
    }
}

fn mode_named(name: &str) -> &str {
    if name == "DEFAULT_MODE" || name == "0" { INITIAL } else { name }
}

/// Surrogates are removed from the range, because decoded text never contains one.
fn range(from: u32, to: u32) -> String {
    let from = if SURROGATES.contains(&from) { SURROGATES.end() + 1 } else { from };
    let to = if SURROGATES.contains(&to) { SURROGATES.start() - 1 } else { to.min(char::MAX.into()) };
    let ends = char::from_u32(from).zip(char::from_u32(to)).filter(|(low, high)| low <= high);
    ends.map_or(String::new(), |(low, high)| range_inside_class(low, high))
}

/// As in ANTLR, the other letter case is added only if it gives a range of the same length.
fn range_in_both_cases(from: u32, to: u32) -> String {
    let cases = |code: u32| {
        let c = char::from_u32(code).unwrap_or_default();
        [c.to_lowercase().collect::<Vec<_>>(), c.to_uppercase().collect()]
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
            let negation = if text.starts_with(r"\P") { "^" } else { "" };
            members += &format!("[{negation}{}]", property(&text[3..close]));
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

/// The members of `\p{name}`. regex-syntax knows most properties, but not blocks, the names from POSIX or ANTLR's own.
fn property(name: &str) -> String {
    let plain = |name: &str| name.to_lowercase().replace([' ', '_', '-'], "");
    let key = plain(name);
    let block =
        ["in", "block=", "blk="].iter().find_map(|prefix| key.strip_prefix(prefix)).and_then(|wanted| {
            // Every block begins at a multiple of 16.
            let mut blocks = ('\0'..=char::MAX).step_by(16).filter_map(unicode_blocks::find_unicode_block);
            let mut last = None;
            blocks.find(|block| {
                last.replace(block.start()) != Some(block.start()) && plain(block.name()) == wanted
            })
        });
    match (block, key.as_str()) {
        (Some(block), _) => range(block.start(), block.end()),
        (_, "ingreek") => range(0x370, 0x3FF),
        (_, "alnum") => r"\p{Alphabetic}\p{Nd}".into(),
        (_, "blank") => r"\p{Zs}\t".into(),
        (_, "xdigit") => r"\p{Nd}\p{Hex_Digit}".into(),
        (_, "graph") => r"[^\p{White_Space}\p{Cc}\p{Cn}]".into(),
        (_, "print") => r"[^\p{White_Space}\p{Cc}\p{Cn}]\p{Zs}".into(),
        (_, "emojipresentation=emojidefault") => r"\p{Emoji_Presentation}".into(),
        (_, "emojipresentation=textdefault") => r"[\p{Emoji}--\p{Emoji_Presentation}]".into(),
        (_, "emojipresentation=text") => r"\P{Emoji}".into(),
        _ => format!(r"\p{{{name}}}"),
    }
}
