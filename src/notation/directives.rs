//! `%start`, `%token` and the rest, from the grammar's text or from flags.

use super::dialect::Dialect;
use super::lexer::{Kind, Lexeme, plain_name};
use super::statements::never_closed;
use super::{Problems, listed};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::grammar::{Associativity, Pattern};
use crate::source::Span;

/// The directives that stand inside an alternative.
pub const IN_RULES: &[&str] = &["empty", "prec", "errok", "clearin", "dprec", "merge"];
const ON_THEIR_OWN: &[&str] = &[
    "start",
    "token",
    "skip",
    "rule",
    "sync",
    "ignorecase",
    "epsilon",
    "brackets",
    "split",
    "terminator",
    "escapes",
    "left",
    "right",
    "nonassoc",
    "precedence",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Brackets {
    Ebnf,
    Literal,
}

/// A symbol that a directive mentions.
#[derive(Clone, Debug)]
pub struct Named {
    pub text: String,
    pub quoted: bool,
    pub span: Option<Span>,
}

impl From<&Lexeme> for Named {
    fn from(lexeme: &Lexeme) -> Self {
        Self { text: lexeme.text.clone(), quoted: lexeme.kind == Kind::Quoted, span: Some(lexeme.span) }
    }
}

impl From<&str> for Named {
    fn from(flag: &str) -> Self {
        let inside =
            |open, close| flag.strip_prefix(open)?.strip_suffix(close).filter(|text: &&str| !text.is_empty());
        match inside('"', '"').or(inside('\'', '\'')) {
            Some(text) => Self { text: text.to_owned(), quoted: true, span: None },
            None => Self { text: plain_name(inside('<', '>').unwrap_or(flag)), quoted: false, span: None },
        }
    }
}

#[derive(Clone, Debug)]
pub struct TokenDirective {
    pub name: Named,
    pub pattern: Option<Pattern>,
    /// yacc's `%token PLUS "+"`.
    pub alias: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Directives {
    pub start: Option<Named>,
    pub tokens: Vec<TokenDirective>,
    pub skips: Vec<Pattern>,
    /// Rules that stay rules, though they look lexical.
    pub rules: Vec<Named>,
    pub sync: Vec<Named>,
    pub ignore_case: bool,
    /// A spelling of ε, or `none`.
    pub epsilon: Option<String>,
    pub brackets: Option<Brackets>,
    pub split: Option<bool>,
    pub terminator: Option<bool>,
    pub escapes: Option<bool>,
    /// From loosest to tightest.
    pub precedence: Vec<(Associativity, Vec<Named>)>,
    /// Where W3C's `<?TOKENS?>` stands: the rules below it are lexical.
    pub lexical_from: Option<u32>,
}

impl Directives {
    pub(super) fn overrule_with(&mut self, flags: &Self) {
        let flags = flags.clone();
        self.start = flags.start.or(self.start.take());
        self.tokens.splice(0..0, flags.tokens);
        self.skips.extend(flags.skips);
        self.rules.extend(flags.rules);
        if !flags.sync.is_empty() {
            self.sync = flags.sync;
        }
        self.ignore_case |= flags.ignore_case;
        self.epsilon = flags.epsilon.or(self.epsilon.take());
        self.brackets = flags.brackets.or(self.brackets);
        self.split = flags.split.or(self.split);
        self.terminator = flags.terminator.or(self.terminator);
    }

    /// Takes one directive in; on a mistake, gives the form that it should have had.
    fn read(&mut self, directive: &Lexeme, arguments: &[Lexeme], yacc: bool) -> Result<(), &'static str> {
        // yacc's `<type>` tags and token numbers mean nothing here.
        let is_tag =
            |at: usize| at > 0 && arguments[at - 1].is_sign("<") || arguments[at].kind == Kind::Prose;
        let is_noise =
            |at: usize| is_tag(at) || arguments[at].is_number() || arguments[at].kind == Kind::Sign;
        let kept = (0..arguments.len()).filter(|&at| !(yacc && is_noise(at)));
        let arguments: Vec<&Lexeme> = kept.map(|at| &arguments[at]).collect();
        let names = || arguments.iter().filter(|word| word.is_name()).map(|&word| Named::from(word));
        let all_names =
            !arguments.is_empty() && arguments.iter().all(|word| word.is_name() || word.is_sign(","));
        let word = match arguments[..] {
            [only] => only.text.as_str(),
            _ => "",
        };
        let yes_or_no =
            |form| ["no", "yes"].iter().position(|&answer| answer == word).map(|at| at == 1).ok_or(form);
        match directive.text.as_str() {
            "start" if all_names => {
                let words: Vec<_> = names().map(|name| name.text).collect();
                let text = if yacc { words[0].clone() } else { words.join(" ") };
                self.start = Some(Named { text, ..Named::from(arguments[0]) });
            }
            "start" => return Err("%start NAME"),
            "token" => self.read_tokens(&arguments).ok_or("%token NAME /regex/")?,
            "skip" => match arguments[..] {
                [regex] if regex.kind == Kind::Regex => self.skips.push(pattern(regex)),
                _ => return Err("%skip /regex/"),
            },
            "rule" if all_names => self.rules.extend(names()),
            "rule" => return Err("%rule NAME"),
            "sync" if all_names => self.sync.extend(names()),
            "sync" => return Err("%sync NAME"),
            "ignorecase" if arguments.is_empty() => self.ignore_case = true,
            "ignorecase" => return Err("%ignorecase"),
            "epsilon" if !word.is_empty() => self.epsilon = Some(word.to_owned()),
            "epsilon" => return Err("%epsilon SYMBOL"),
            "brackets" if word == "ebnf" => self.brackets = Some(Brackets::Ebnf),
            "brackets" if word == "literal" => self.brackets = Some(Brackets::Literal),
            "brackets" => return Err("%brackets ebnf|literal"),
            "split" => self.split = Some(yes_or_no("%split yes|no")?),
            "terminator" => self.terminator = Some(yes_or_no("%terminator yes|no")?),
            "escapes" => self.escapes = Some(yes_or_no("%escapes yes|no")?),
            "<?TOKENS?>" => self.lexical_from = Some(directive.span.start),
            name => {
                let associativity = Associativity::ALL.into_iter().find(|known| known.directive() == name);
                let symbols = arguments.iter().map(|&symbol| Named::from(symbol)).collect();
                self.precedence.extend(associativity.map(|associativity| (associativity, symbols)));
            }
        }
        Ok(())
    }

    fn read_tokens(&mut self, arguments: &[&Lexeme]) -> Option<()> {
        let before = self.tokens.len();
        for &argument in arguments.iter().filter(|sign| !sign.is_any_sign(&[",", "="])) {
            let open = self.tokens[before..]
                .last_mut()
                .filter(|last| last.pattern.is_none() && last.alias.is_none());
            match (argument.kind, open) {
                (Kind::Regex, Some(token)) => token.pattern = Some(pattern(argument)),
                (Kind::Quoted, Some(token)) if !token.name.quoted => {
                    token.alias = Some(argument.text.clone())
                }
                (Kind::Name | Kind::Angled | Kind::Quoted, _) => {
                    self.tokens.push(TokenDirective { name: argument.into(), pattern: None, alias: None });
                }
                _ => return None,
            }
        }
        (self.tokens.len() > before).then_some(())
    }
}

fn pattern(regex: &Lexeme) -> Pattern {
    Pattern { regex: regex.text.clone(), span: Some(regex.span) }
}

/// `%escapes` steers the lexer, so it is looked for before the other directives.
pub(super) fn declared_escapes(lexemes: &[Lexeme]) -> Option<bool> {
    let found = lexemes.windows(2).find(|pair| pair[0].kind == Kind::Directive && pair[0].text == "escapes");
    found.map(|pair| pair[1].text == "yes")
}

/// Takes the directives out, and leaves the lexemes of the rules.
pub(super) fn extract(
    lexemes: Vec<Lexeme>,
    dialect: &Dialect,
    problems: &mut Problems,
) -> (Directives, Vec<Lexeme>) {
    let mut directives = Directives::default();
    let mut rules = Vec::with_capacity(lexemes.len());
    let mut unused: Vec<Lexeme> = Vec::new();
    let mut in_declarations = dialect.yacc;
    let mut lexemes = lexemes.into_iter().peekable();
    while let Some(lexeme) = lexemes.next() {
        if in_declarations && lexeme.is_sign("%%") {
            in_declarations = false;
            continue;
        }
        if lexeme.kind != Kind::Directive || IN_RULES.contains(&lexeme.text.as_str()) {
            rules.push(lexeme);
            continue;
        }
        let is_argument = |next: &Lexeme| {
            next.kind != Kind::Directive && !next.is_sign("%%") && (in_declarations || !next.starts_line())
        };
        let mut arguments: Vec<Lexeme> = std::iter::from_fn(|| lexemes.next_if(is_argument)).collect();
        arguments.pop_if(|last| dialect.yacc && last.is_sign(";"));
        if !ON_THEIR_OWN.contains(&lexeme.text.as_str()) && lexeme.text != "<?TOKENS?>" {
            match ON_THEIR_OWN.iter().find(|known| strsim::damerau_levenshtein(known, &lexeme.text) <= 1) {
                Some(meant) => {
                    let problem = Diagnostic::error(
                        Code::Notation,
                        format!("there is no directive `%{}`", lexeme.text),
                    );
                    problems.add(problem.at(lexeme.span).help(format!("did you mean `%{meant}`?")));
                }
                None if unused.iter().take(20).any(|seen| seen.text == lexeme.text) => {}
                None => unused.push(lexeme),
            }
        } else if let Some(unclosed) = arguments.iter().find(|argument| argument.kind == Kind::Unclosed) {
            problems.add(never_closed(unclosed));
        } else if let Err(form) = directives.read(&lexeme, &arguments, in_declarations) {
            let problem =
                Diagnostic::error(Code::Notation, format!("this `%{}` cannot be read", lexeme.text));
            let span = lexeme.span.to(arguments.last().unwrap_or(&lexeme).span);
            problems.add(problem.at(span).help(format!("write it as `{form}`, on a line of its own")));
        }
    }
    if let Some(first) = unused.first() {
        let names = listed(unused.iter().map(|directive| format!("%{}", directive.text)));
        let severity = if dialect.yacc { Severity::Note } else { Severity::Warning };
        let note = Diagnostic::new(
            severity,
            Code::PassedOver,
            format!("passed over, as llstep has no use for it: {names}"),
        );
        problems.add(
            note.at(first.span).help("tokens are defined with `%token NAME /regex/` and `%skip /regex/`"),
        );
    }
    (directives, rules)
}
