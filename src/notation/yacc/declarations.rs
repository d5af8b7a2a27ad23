//! What a yacc file declares: its tokens with their aliases, numbers and types, and the rest as directives.

use rustc_hash::{FxHashMap, FxHashSet};

use super::bison_error;
use super::lexer::{Kind, Token};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::grammar::Associativity;
use crate::grammar::formula::Numbers;
use crate::notation::Problems;
use crate::notation::c::{self, Lexeme};
use crate::notation::directives::{Directives, Named, TokenDirective, Word, WordKind};

/// Bison's directives that do not affect the parse.
const OTHER_DIRECTIVES: &str = "code debug define defines destructor error-verbose file-prefix fixed-output-files glr-parser header \
    initial-action language lex-param locations name-prefix no-lines nondeterministic-parser output param parse-param printer \
    pure-parser require skeleton token-table verbose yacc";

/// A name or a character, as its text and whether it is in quotes.
pub type Key = (String, bool);

#[derive(Default)]
pub struct Declarations {
    pub directives: Directives,
    /// The names that are tokens, each with where `%token` declares it, if it does.
    pub tokens: FxHashMap<String, Option<u32>>,
    /// The token that a string stands for.
    pub aliases: FxHashMap<String, Named>,
    /// The numbers that the file gives to its tokens.
    pub codes: FxHashMap<String, i64>,
    /// `api.token.prefix`
    pub token_prefix: String,
    pub tags: FxHashMap<Key, String>,
    pub lacks_default_precedence: bool,
    /// The members of `%union`, with their types if those are numbers.
    members: Option<FxHashMap<String, Option<Numbers>>>,
    /// `api.value.type`, or `YYSTYPE`.
    value_type: Option<String>,
    /// The directives that Bison does not have. Each is reported once.
    unknown: FxHashSet<String>,
}

impl Declarations {
    /// `prologue` is the text before the rules.
    pub fn new(prologue: &str) -> Self {
        let value_type = prologue.lines().filter(|line| line.contains("YYSTYPE")).find_map(|line| {
            let code = c::lexemes(line);
            let at = code.iter().position(|lexeme| lexeme.is("YYSTYPE"))?;
            let start = code[..at].iter().position(|lexeme| lexeme.is("define") || lexeme.is("typedef"))?;
            let words = if code[start].is("define") { &code[at + 1..] } else { &code[start + 1..at] };
            Some(words.iter().map(|word| word.name().unwrap_or("*")).collect::<Vec<_>>().join(" "))
        });
        Self { value_type, ..Self::default() }
    }

    /// A string stands for the token whose alias it is. A character is never an alias.
    pub fn symbol(&self, token: &Token) -> Named {
        let alias = self
            .aliases
            .get(&token.word.text)
            .filter(|_| token.kind == Kind::Word && token.word.kind == WordKind::Quoted);
        alias.map_or(Named::from(&token.word), |name| Named { span: Some(token.word.span), ..name.clone() })
    }

    pub fn is_typed(&self) -> bool {
        self.members.is_some() || self.value_type.as_deref() == Some("union")
    }

    /// What the values of this tag are, if they are numbers.
    pub fn numbers(&self, tag: Option<&str>) -> Option<Numbers> {
        match (tag, &self.members) {
            (Some(tag), Some(members)) => *members.get(tag)?,
            (Some(tag), None) => numbers_of(&c::lexemes(tag)),
            (None, Some(_)) => None,
            (None, None) => numbers_of(&c::lexemes(self.value_type.as_deref().unwrap_or("int"))),
        }
    }

    /// `tokens` begin with a directive.
    pub fn declare(&mut self, tokens: &[Token], problems: &mut Problems) {
        let (mut name, rest) = (tokens[0].word.clone(), &tokens[1..]);
        name.text = match name.text.as_str() {
            "term" => "token".into(),
            "binary" => "nonassoc".into(),
            other => other.replace('_', "-"),
        };
        let number = || rest.first().and_then(|token| token.word.text.parse().ok()).unwrap_or(0);
        match name.text.as_str() {
            "token" => self.declare_tokens(name, rest, problems),
            "type" | "nterm" => _ = self.tagged(rest),
            "expect" => self.directives.expected_conflicts.get_or_insert_default().0 = number(),
            "expect-rr" => self.directives.expected_conflicts.get_or_insert_default().1 = number(),
            "no-default-prec" | "default-prec" => self.lacks_default_precedence = name.text.starts_with("no"),
            "union" => self.declare_union(rest),
            "define" => self.define(&name, rest, problems),
            "glr-parser" | "nondeterministic-parser" => {
                let message = "this file asks for a GLR parser, which tries every action of a conflict; llstep's LR parsers take only one, and ignore `%dprec` and `%merge`";
                problems.add(
                    Diagnostic::warning(Code::Notation, message)
                        .at(name.span)
                        .help("--engine earley accepts the same inputs as a GLR parser"),
                );
            }
            "start"
                if rest.iter().filter(|token| token.is_name()).count()
                    > usize::from(self.directives.start.is_none()) =>
            {
                self.directives.start.get_or_insert_with(|| Named::from(&rest[0].word));
                let message = "Bison builds one automaton for all the start symbols; llstep uses only the first, so it may find fewer conflicts";
                let last =
                    rest.iter().rfind(|token| token.is_name()).map_or("NAME", |token| &token.word.text);
                problems.add(
                    Diagnostic::warning(Code::Assumed, message)
                        .at(name.span)
                        .help(format!("to use another, add --start {last}")),
                );
            }
            "left" | "right" | "nonassoc" | "precedence" => self.declare_level(&name, rest, problems),
            directive => {
                if !OTHER_DIRECTIVES.split(' ').any(|known| known == directive)
                    && !Directives::has(directive)
                    && self.unknown.insert(directive.to_owned())
                {
                    problems.add(bison_error(
                        format!("there is no directive `%{directive}`"),
                        name.span,
                        "llstep ignores it",
                    ));
                }
                let count = if directive == "start" { 1 } else { usize::MAX };
                let is_argument = |token: &&Token| {
                    token.kind != Kind::Tag
                        && (token.word.kind != WordKind::Punctuation
                            || (directive == "on" && token.word.text == "$"))
                };
                let arguments = rest.iter().filter(is_argument);
                let arguments: Vec<Word> = arguments.take(count).map(|token| token.word.clone()).collect();
                self.directives.take(name, &arguments, problems);
            }
        }
    }

    fn define(&mut self, directive: &Word, arguments: &[Token], problems: &mut Problems) {
        let text =
            |at: usize| arguments.get(at).map_or("", |token| token.word.text.trim_matches(['{', '}']).trim());
        let (severity, message, help) = match (text(0), text(1)) {
            ("api.value.type", value) => return self.value_type = Some(value.into()),
            ("api.token.prefix" | "api.tokens.prefix", value) => return self.token_prefix = value.into(),
            ("lr.type", "ielr" | "canonical-lr") => (
                Severity::Warning,
                "Bison builds an LR(1) table for this file, and only `--engine lr1` accepts the same inputs",
                "with --engine lalr, there may be conflicts that Bison does not have",
            ),
            ("lr.default-reduction" | "parse.lac", value) if value != "most" && value != "none" => (
                Severity::Note,
                "this setting is ignored, so Bison may detect an error some reductions earlier",
                "the same inputs are accepted",
            ),
            ("lr.keep-unreachable-state", value) if value != "false" => (
                Severity::Note,
                "this setting is ignored, so Bison may count more states and conflicts",
                "the same inputs are accepted",
            ),
            _ => return,
        };
        problems.add(Diagnostic::new(severity, Code::Notation, message).at(directive.span).help(help));
    }

    /// Returns the symbols of a declaration, and records their types.
    fn tagged<'t>(&mut self, tokens: &'t [Token]) -> Vec<&'t Token> {
        let (mut tag, mut symbols) = (None, Vec::new());
        for (at, token) in tokens.iter().enumerate() {
            if let (Some(code), Some(name)) =
                (c::integer(&token.word.text).filter(|_| token.is_number()), tokens[..at].last())
            {
                self.codes.extend(name.is_name().then(|| (name.word.text.clone(), code)));
                self.directives.end_token =
                    (code == 0).then(|| Named::from(&name.word)).or(self.directives.end_token.take());
            } else if token.kind == Kind::Tag {
                tag = Some(token.word.text.trim().to_owned());
            } else if token.word.kind != WordKind::Punctuation && !token.is_number() {
                let Named { text, quoted, .. } = self.symbol(token);
                self.tags.extend(tag.clone().map(|tag| ((text, quoted), tag)));
                symbols.push(token);
            }
        }
        symbols
    }

    fn declare_tokens(&mut self, directive: Word, tokens: &[Token], problems: &mut Problems) {
        let symbols = self.tagged(tokens);
        // This is llstep's `%token NAME /regex/`.
        if symbols.iter().any(|token| token.word.kind == WordKind::Regex) {
            for name in symbols.iter().filter(|token| token.is_name()) {
                self.tokens.insert(name.word.text.clone(), Some(name.word.span.start));
            }
            let arguments: Vec<Word> = symbols.iter().map(|token| token.word.clone()).collect();
            return self.directives.take(directive, &arguments, problems);
        }
        let mut open: Option<usize> = None;
        for (at, token) in tokens.iter().enumerate() {
            let Word { kind, text, span } = &token.word;
            let last = open.map(|index| &mut self.directives.tokens[index]);
            match (token.kind, kind, last) {
                // `_("text")` marks an alias for translation.
                _ if text == "_" && tokens.get(at + 1).is_some_and(|next| next.is_punctuation("(")) => {}
                _ if token.is_number() => {}
                (Kind::Word, WordKind::Quoted, Some(last)) => {
                    self.aliases.entry(text.clone()).or_insert(last.name.clone());
                    (last.alias, open) = ((!last.name.quoted).then(|| text.clone()), None);
                }
                (Kind::Word | Kind::Character, WordKind::Name | WordKind::Quoted, _) => {
                    if token.is_name() {
                        self.tokens.entry(text.clone()).or_default().get_or_insert(span.start);
                    }
                    open = (token.is_name() || token.kind == Kind::Character)
                        .then_some(self.directives.tokens.len());
                    self.directives.tokens.push(plain_token(Named::from(&token.word)));
                }
                _ => {}
            }
        }
    }

    fn declare_level(&mut self, directive: &Word, tokens: &[Token], problems: &mut Problems) {
        let symbols: Vec<Named> = self.tagged(tokens).into_iter().map(|token| self.symbol(token)).collect();
        for symbol in &symbols {
            let is_same = |other: &Named| (&other.text, other.quoted) == (&symbol.text, symbol.quoted);
            if self.directives.precedence.iter().flat_map(|(_, level)| level).any(is_same) {
                problems.add(bison_error(
                    format!("`{}` has a precedence already", symbol.text),
                    symbol.span,
                    "llstep uses the later one; remove one of them",
                ));
            }
            if !symbol.quoted {
                self.tokens.entry(symbol.text.clone()).or_default();
            }
        }
        let associativity = Associativity::ALL.into_iter().find(|kind| kind.directive() == directive.text);
        self.directives.precedence.extend(associativity.map(|associativity| (associativity, symbols)));
    }

    fn declare_union(&mut self, tokens: &[Token]) {
        let body =
            tokens.iter().find(|token| token.kind == Kind::Action).map_or("{}", |token| &token.word.text);
        let members = self.members.get_or_insert_default();
        for declaration in c::split(&c::lexemes(&body[1..body.len() - 1]), ";") {
            if let [kind @ .., Lexeme::Name(member)] = declaration {
                members.insert(member.clone(), numbers_of(kind));
            }
        }
    }
}

pub fn plain_token(name: Named) -> TokenDirective {
    TokenDirective { name, pattern: None, alias: None }
}

pub fn numbers_of(kind: &[Lexeme]) -> Option<Numbers> {
    let words: Vec<&str> = kind.iter().map(Lexeme::name).collect::<Option<_>>()?;
    let is_any = |names: &[&str]| words.iter().any(|word| names.contains(word));
    let (is_long, is_unsigned) = (is_any(&["long", "int64_t"]), is_any(&["unsigned", "uint32_t"]));
    match () {
        _ if is_any(&["double", "float"]) => Some(Numbers::Real),
        _ if is_any(&["char"]) || (is_unsigned && (is_long || is_any(&["short"]))) => None,
        _ if is_unsigned => Some(Numbers::Unsigned),
        _ if is_long => Some(Numbers::Long),
        _ if is_any(&["short"]) => Some(Numbers::Short),
        _ if is_any(&["bool"]) => Some(Numbers::Bool),
        _ => is_any(&["int", "int32_t"]).then_some(Numbers::Whole),
    }
}
