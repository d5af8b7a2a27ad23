//! What a yacc file declares: its tokens with their aliases, numbers and types, and the rest as directives.

use rustc_hash::{FxHashMap, FxHashSet};

use super::bison_error;
use super::lexer::{Kind, Token};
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
    /// The name that a string stands for.
    pub aliases: FxHashMap<String, String>,
    pub tags: FxHashMap<Key, String>,
    pub expected_conflicts: Option<(usize, usize)>,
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
        let code = c::lexemes(if prologue.contains("YYSTYPE") { prologue } else { "" });
        let value_type =
            code.iter().enumerate().filter(|(_, lexeme)| lexeme.is("YYSTYPE")).find_map(|(at, _)| {
                let before = |count| code.get(at.checked_sub(count)?)?.name();
                match (before(2), before(1)?) {
                    (_, "define") => code
                        .get(at + 1)?
                        .name()
                        .filter(|_| !code.get(at + 2).is_some_and(|next| next.is("*")))
                        .or(Some("")),
                    (Some("typedef" | "long" | "unsigned"), name) => Some(name),
                    _ => None,
                }
            });
        Self { value_type: value_type.map(String::from), ..Self::default() }
    }

    /// A string stands for the token whose alias it is. A character is never an alias.
    pub fn symbol(&self, token: &Token) -> Named {
        let alias = self
            .aliases
            .get(&token.word.text)
            .filter(|_| token.kind == Kind::Word && token.word.kind == WordKind::Quoted);
        alias.map_or(Named::from(&token.word), |name| Named {
            span: Some(token.word.span),
            ..Named::bare(name)
        })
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
            "expect" => self.expected_conflicts.get_or_insert_default().0 = number(),
            "expect-rr" => self.expected_conflicts.get_or_insert_default().1 = number(),
            "no-default-prec" | "default-prec" => self.lacks_default_precedence = name.text.starts_with("no"),
            "union" => self.declare_union(rest),
            "define" if rest.first().is_some_and(|token| token.word.text == "api.value.type") => {
                self.value_type =
                    rest.get(1).map(|token| token.word.text.trim_matches(['{', '}']).trim().to_owned())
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
                let arguments =
                    rest.iter().filter(|token| token.kind != Kind::Tag && token.word.kind != WordKind::Sign);
                let arguments: Vec<Word> = arguments.take(count).map(|token| token.word.clone()).collect();
                self.directives.take(name, &arguments, problems);
            }
        }
    }

    /// Returns the symbols of a declaration, and records their types.
    fn tagged<'t>(&mut self, tokens: &'t [Token]) -> Vec<&'t Token> {
        let (mut tag, mut symbols) = (None, Vec::new());
        for token in tokens {
            if token.kind == Kind::Tag {
                tag = Some(token.word.text.trim().to_owned());
            } else if token.word.kind != WordKind::Sign && !token.is_number() {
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
                (_, _, Some(last)) if token.is_number() && text == "0" => {
                    self.directives.end_token = Some(last.name.clone())
                }
                _ if token.is_number() => {}
                (Kind::Word, WordKind::Quoted, Some(last)) if !last.name.quoted => {
                    self.aliases.entry(text.clone()).or_insert(last.name.text.clone());
                    (last.alias, open) = (Some(text.clone()), None);
                }
                (Kind::Word | Kind::Character, WordKind::Name | WordKind::Quoted, _) => {
                    if token.is_name() {
                        self.tokens.entry(text.clone()).or_default().get_or_insert(span.start);
                    }
                    open = Some(self.directives.tokens.len());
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
    if is_any(&["double", "float"]) {
        Some(Numbers::Real)
    } else if is_any(&["long", "int64_t"]) {
        Some(Numbers::Long)
    } else {
        is_any(&["int", "short", "bool", "int32_t"]).then_some(Numbers::Whole)
    }
}
