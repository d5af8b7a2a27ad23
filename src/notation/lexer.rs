//! Cuts a grammar's text into lexemes. Comments go; look-alike characters are folded outside literals.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_until, take_while, take_while1};
use nom::character::complete::{anychar, char, none_of, one_of, satisfy, space0};
use nom::combinator::{fail, not, opt, peek, recognize, rest, verify};
use nom::multi::many0_count;
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::characters;
use super::dialect::Dialect;
use crate::grammar::Bracket;
use crate::source::Span;
use crate::source::lookalike::fold;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    /// `<name>`
    Angled,
    Quoted,
    /// Punctuation. What is still a sign after `signs::mark` is a terminal.
    Sign,
    /// `[a-z]`; the text is a regular expression.
    Class,
    /// `? any character ?`
    Prose,
    /// `%word`, without the `%`.
    Directive,
    /// `/regex/`, without the slashes.
    Regex,
    /// yacc's `{ code }`.
    Action,
    /// A quote, comment or action that never closes; the text is its opening.
    Unclosed,
    // `signs::mark` turns signs into these.
    Open(Bracket),
    Close,
    Postfix(Bracket),
    Bar,
    Except,
    Ellipsis,
    /// ISO's `3 * x`; the text is the count.
    Times,
}

#[derive(Clone, Debug)]
pub struct Lexeme {
    pub kind: Kind,
    pub text: String,
    pub span: Span,
    /// Nothing stands between it and the lexeme before.
    pub glued: bool,
    /// Its indentation, if it is the first on its line.
    pub indent: Option<u32>,
}

impl Lexeme {
    pub fn is_sign(&self, sign: &str) -> bool {
        self.kind == Kind::Sign && self.text == sign
    }

    pub fn is_any_sign(&self, signs: &[&str]) -> bool {
        self.kind == Kind::Sign && signs.contains(&self.text.as_str())
    }

    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Name | Kind::Angled)
    }

    pub fn is_number(&self) -> bool {
        self.kind == Kind::Name && self.text.starts_with(|c: char| c.is_ascii_digit())
    }

    /// Whether it is a symbol in any dialect.
    pub fn is_operand(&self) -> bool {
        matches!(self.kind, Kind::Name | Kind::Angled | Kind::Quoted | Kind::Class | Kind::Prose)
    }

    pub fn starts_line(&self) -> bool {
        self.indent.is_some()
    }
}

/// Signs of several characters, longest first: the rule operators, and what programming languages commonly have.
const LONG_SIGNS: &[&str] = &[
    "::==", "--->", "::=", "-->", "==>", "...", "===", "!==", "<<=", ">>=", "<=>", "<->", "->", "=>", ":=",
    "<-", "<=", ">=", "==", "!=", "<>", "~=", "&&", "||", "++", "--", "+=", "-=", "*=", "/=", "**", "<<",
    ">>", "..", "::", "//", "%%",
];

/// Spellings that come from LaTeX, regular expressions and prose.
const BORROWED: &[(&str, Kind, &str)] = &[
    (r"\epsilon", Kind::Name, "ε"),
    (r"\varepsilon", Kind::Name, "ε"),
    (r"\lambda", Kind::Name, "λ"),
    ("(empty)", Kind::Name, "ε"),
    (r"\d", Kind::Class, "[0-9]"),
    (r"\w", Kind::Class, "[A-Za-z0-9_]"),
];

/// Nothing that belongs on one line is looked for further than this, which keeps lexing linear.
const LONGEST_ON_A_LINE: usize = 1000;

type Lexed<'a> = IResult<&'a str, (Kind, String)>;

pub fn lex(text: &str, dialect: &Dialect) -> Vec<Lexeme> {
    let mut lexer = Lexer { dialect, lexemes: Vec::new(), line_begins_at: 0, never_closed: Vec::new() };
    let (mut input, mut indent, mut glued) = (text, Some(0), false);
    let mut sections = 0;
    while let Some(next) = input.chars().next() {
        if fold(next).is_whitespace() || next == '\u{1a}' {
            indent = if next == '\n' { Some(0) } else { indent.map(|width| width + 1) };
            (input, glued) = (&input[next.len_utf8()..], false);
            continue;
        }
        if indent.is_some() {
            lexer.line_begins_at = lexer.lexemes.len();
        }
        if let Some(after) = lexer.comment(input, indent.is_some(), glued) {
            if input[..input.len() - after.len()].contains('\n') {
                indent = Some(0);
            }
            (input, glued) = (after, false);
            continue;
        }
        let Ok((after, (kind, content))) = lexer.lexeme(input, indent.is_some(), glued) else { break };
        let span = Span::new(text.len() - input.len(), text.len() - after.len());
        let lexeme = Lexeme { kind, text: content, span, glued, indent: indent.take() };
        sections += usize::from(dialect.yacc && lexeme.is_sign("%%"));
        if sections == 2 {
            break;
        }
        lexer.lexemes.push(lexeme);
        (input, glued) = (after, true);
    }
    lexer.lexemes
}

struct Lexer<'d> {
    dialect: &'d Dialect,
    lexemes: Vec<Lexeme>,
    line_begins_at: usize,
    /// Comment endings that the rest of the text lacks, so that it is searched for each only once.
    never_closed: Vec<&'static str>,
}

impl Lexer<'_> {
    /// The text after the comment that `input` starts with.
    fn comment<'a>(&mut self, input: &'a str, starts_line: bool, glued: bool) -> Option<&'a str> {
        if !input.starts_with(['/', '(', '%', '[', '#', '`', ';', '-', '=']) {
            return None;
        }
        let yacc = self.dialect.yacc;
        for (open, close) in
            [("/*", "*/"), ("(*", "*)"), ("%{", "%}"), ("[ wfc:", "]"), ("[WFC:", "]"), ("[VC:", "]")]
        {
            let Some(inside) = input.strip_prefix(open) else { continue };
            let is_choice = open == "(*" && inside.trim_start_matches(' ').starts_with(['|', ')']);
            if is_choice || (open == "%{" && !yacc) || self.never_closed.contains(&close) {
                continue;
            }
            match terminated(take_until::<_, _, ()>(close), tag(close)).parse(inside) {
                Ok((after, _)) => return Some(after),
                Err(_) => self.never_closed.push(close),
            }
        }
        let whole_line: &[&str] = if yacc { &["```"] } else { &["```", "-- ", "% ", ";;", "---", "==="] };
        let line = on_this_line(input);
        let is_comment = (starts_line && whole_line.iter().any(|marker| input.starts_with(marker)))
            || (starts_line && !yacc && line.starts_with("; ") && !self.dialect.has_head_in(line))
            || line.strip_prefix("-- ").is_some_and(|text| !glued && self.is_dash_remark(text))
            || ["#", "//"].iter().any(|marker| {
                let is_code = characters::code(input).is_ok();
                line.strip_prefix(marker)
                    .is_some_and(|text| !is_code && (starts_line || self.is_remark(text, glued)))
            });
        is_comment.then(|| &input[input.find('\n').unwrap_or(input.len())..])
    }

    /// Whether `text`, after a `#` or `//` in the middle of a line, is a comment rather than more of the rule.
    fn is_remark(&self, text: &str, glued: bool) -> bool {
        let text = text.trim();
        let before = self.lexemes.last();
        let opens_alternative =
            before.is_some_and(|last| last.is_sign("|") || self.dialect.is_operator(last));
        if opens_alternative && (matches!(text, "" | ";" | ".") || text.starts_with('|')) {
            return false;
        }
        let mut words = text.split(|c: char| !c.is_alphanumeric() && !"_-'".contains(c));
        let is_prose = words.any(|word| word.chars().nth(1).is_some() && !self.dialect.heads.contains(word));
        self.dialect.quotes_signs || (is_prose && !glued && !text.contains('|'))
    }

    /// `--` is also an operator, so it starts a comment only where terminals are quoted.
    fn is_dash_remark(&self, text: &str) -> bool {
        let has_quotes = self.lexemes.iter().rev().take(20).any(|lexeme| lexeme.kind == Kind::Quoted);
        (self.dialect.quotes_signs || (has_quotes && self.dialect.is_first_look))
            && text.starts_with(char::is_alphabetic)
            && !text.contains('|')
    }

    fn lexeme<'a>(&self, input: &'a str, starts_line: bool, glued: bool) -> Lexed<'a> {
        if let Ok(found) = self.name(input).or_else(|_| self.regex(input)).or_else(|_| self.action(input)) {
            return Ok(found);
        }
        if let Some(found) = self.borrowed(input) {
            return Ok(found);
        }
        let line = on_this_line(input);
        // Each of these must end on its line, so it is given no more than that.
        let on_line = alt((
            |line| self.angled(line),
            |line| self.quoted(line),
            |line| self.class(line, starts_line),
            |line| self.prose(line, glued),
            |line| self.directive(line, starts_line),
        ));
        let mut on_line = on_line.map(Some).or(nom::combinator::success(None));

        match on_line.parse(line)? {
            (after, Some(found)) => Ok((&input[line.len() - after.len()..], found)),
            _ => self.sign(input),
        }
    }

    fn borrowed<'a>(&self, input: &'a str) -> Option<(&'a str, (Kind, String))> {
        BORROWED.iter().find_map(|&(written, kind, text)| {
            let after = input.strip_prefix(written).filter(|after| !after.starts_with(is_name_character))?;
            let is_meant = match kind {
                Kind::Class => after.starts_with(['+', '*']),
                _ => !self.dialect.heads.contains(written.trim_matches(['(', ')'])),
            };
            is_meant.then(|| (after, (kind, text.to_owned())))
        })
    }

    fn name<'a>(&self, input: &'a str) -> Lexed<'a> {
        let joiners = if self.dialect.yacc { "-." } else { "-" };
        let joiner = satisfy(|c| !matches!(c, '–' | '—' | '−') && joiners.contains(fold(c)));
        let letters = || take_while1(is_name_character);
        let word = (letters(), many0_count((joiner, letters())));
        let primes = take_while(|c| self.dialect.primes && (fold(c) == '\'' || matches!(c, '″' | '`')));
        let (after, name) = recognize((word, primes)).parse(input)?;
        let name = if name.contains('`') { plain_name(&name.replace('`', "'")) } else { plain_name(name) };
        Ok((after, (Kind::Name, name)))
    }

    fn angled<'a>(&self, line: &'a str) -> Lexed<'a> {
        let inside = take_while1(|c| !"<>|".contains(fold(c)));
        let (after, inside) = delimited(folded('<'), inside, folded('>')).parse(line)?;
        let name = plain_name(&inside.split_whitespace().collect::<Vec<_>>().join(" "));
        let padded =
            inside.starts_with(' ') && !self.dialect.heads.contains(&name) && !self.dialect.is_first_look;
        let is_name = name.starts_with(is_name_character) && !padded;
        match () {
            () if is_name && (self.dialect.angle_names || name == "empty") => {
                Ok((after, (Kind::Angled, name)))
            }
            () if is_name && self.dialect.quotes_signs => Ok((after, (Kind::Prose, name))),
            () => fail().parse(line),
        }
    }

    fn quoted<'a>(&self, line: &'a str) -> Lexed<'a> {
        if let Ok((after, code)) = characters::code(line) {
            return Ok((after, (Kind::Quoted, code.to_string())));
        }
        let (inside, open) = satisfy(|c| matches!(fold(c), '"' | '\'' | '`')).parse(line)?;
        let closes = |c: char| match open {
            '"' | '\'' => c == open,
            '`' => matches!(fold(c), '`' | '\''),
            _ => fold(c) == fold(open),
        };
        // A quote mark between its own kind: `"""`, Wirth's `""""`, `'''`.
        let itself =
            (satisfy(closes), satisfy(closes), opt(satisfy(closes)), not(satisfy(is_name_character)));
        if let Ok((after, _)) = recognize::<_, nom::error::Error<_>, _>(itself).parse(inside) {
            return Ok((after, (Kind::Quoted, fold(open).to_string())));
        }
        let escape = verify(recognize((char('\\'), anychar)), |_: &str| self.dialect.escapes);
        let content = recognize(many0_count(alt((escape, recognize(satisfy(|c| !closes(c)))))));
        // Word processors curl only one quote of a pair as often as both.
        let half_curled = terminated(take_till(|c| fold(c) == open), anychar);
        let closed: IResult<_, _> = alt((terminated(content, satisfy(closes)), half_curled)).parse(inside);
        Ok(match closed {
            Ok((_, text)) if self.dialect.is_spaced_rule_text(text) => return fail().parse(line),
            Ok((after, text)) if self.dialect.escapes => (after, (Kind::Quoted, characters::unescape(text))),
            Ok((after, text)) => (after, (Kind::Quoted, text.to_owned())),
            Err(_) if !self.dialect.quotes_signs && !inside.starts_with(|c: char| !c.is_whitespace()) => {
                return fail().parse(line);
            }
            Err(_) => (inside, (Kind::Unclosed, open.to_string())),
        })
    }

    fn class<'a>(&self, line: &'a str, starts_line: bool) -> Lexed<'a> {
        let member = alt((recognize((char('\\'), anychar, peek(take_until("]")))), recognize(none_of("]"))));
        let (after, inside) = delimited(char('['), recognize(many0_count(member)), char(']')).parse(line)?;
        let is_rule_number =
            starts_line && inside.starts_with(|c: char| c.is_ascii_digit()) && !inside.contains('-');
        match characters::class(inside, self.dialect).filter(|_| !is_rule_number) {
            Some(regex) => Ok((after, (Kind::Class, regex))),
            None => fail().parse(line),
        }
    }

    fn prose<'a>(&self, line: &'a str, glued: bool) -> Lexed<'a> {
        let follows_operand = self.lexemes.last().is_some_and(|last| {
            last.is_operand() && (glued || !self.dialect.commas)
                || last.is_any_sign(&[")", "]", "}", "*", "+"])
        });
        let is_prose = |text: &str| {
            let mut words = text.split_whitespace();
            (!follows_operand || (!glued && words.any(|word| word == "any")))
                && text.trim_start().starts_with(char::is_alphabetic)
                && (self.dialect.quotes_signs || !text.contains('|'))
        };
        let (after, text) = delimited(char('?'), verify(take_until("?"), is_prose), char('?')).parse(line)?;
        Ok((after, (Kind::Prose, text.trim().to_owned())))
    }

    fn directive<'a>(&self, line: &'a str, starts_line: bool) -> Lexed<'a> {
        if let Some(after) = line.strip_prefix("<?TOKENS?>") {
            return Ok((after, (Kind::Directive, "<?TOKENS?>".into())));
        }
        let word = take_while1(|c: char| c.is_ascii_alphabetic() || c == '-' || c == '_');
        let counts =
            |word: &str| starts_line || self.dialect.yacc || super::directives::IN_RULES.contains(&word);
        let (after, word) = preceded(folded('%'), verify(word, counts)).parse(line)?;
        Ok((after, (Kind::Directive, word.to_owned())))
    }

    /// Only `%token` and `%skip` lines hold one, so `/` is an ordinary sign elsewhere.
    fn regex<'a>(&self, input: &'a str) -> Lexed<'a> {
        let first = self.lexemes.get(self.line_begins_at);
        if !first
            .is_some_and(|first| first.kind == Kind::Directive && matches!(&*first.text, "token" | "skip"))
        {
            return fail().parse(input);
        }
        let (inside, _) = char('/').parse(input)?;
        let line = &inside[..inside.find('\n').unwrap_or(inside.len())];
        let ends_line =
            (space0, alt((tag("#"), tag("//"), tag("/*"), tag("(*"), verify(rest, str::is_empty))));
        let closing = || (char('/'), recognize(many0_count(one_of("is"))));
        let mut end = (closing(), peek(ends_line));
        let mut at = line;
        // A slash inside needs no escape: the pattern runs to the slash that ends the line.
        loop {
            let found: IResult<_, _> = end.parse(at);
            if let Ok((after, ((_, flags), remark))) = found
                && (remark.1.is_empty() || !remark.0.is_empty())
            {
                let body = &line[..line.len() - at.len()];
                let regex = if flags.is_empty() { body.to_owned() } else { format!("(?{flags}){body}") };
                return Ok((&inside[line.len() - after.len()..], (Kind::Regex, regex)));
            }
            let step: IResult<_, _> = preceded(opt(char('\\')), anychar).parse(at);
            let Ok((next, _)) = step else {
                return Ok((&inside[line.len()..], (Kind::Unclosed, "/".into())));
            };
            at = next;
        }
    }

    /// C code in braces. Its text keeps only what is outside strings and comments.
    fn action<'a>(&self, input: &'a str) -> Lexed<'a> {
        let (mut at, _) = verify(char('{'), |_| self.dialect.yacc).parse(input)?;
        let string = |quote| {
            let character = alt((preceded(char('\\'), anychar), satisfy(move |c| c != quote && c != '\n')));
            recognize((char(quote), many0_count(character), char(quote)))
        };
        let block_comment = recognize((tag("/*"), alt((recognize((take_until("*/"), tag("*/"))), rest))));
        let line_comment = recognize((tag("//"), take_till(|c| c == '\n')));
        let character = verify(string('\''), |text: &str| text.len() <= 8);
        let mut passed_over = alt((string('"'), character, block_comment, line_comment));
        let (mut depth, mut code) = (1, String::new());
        while depth > 0 {
            let skipped: IResult<_, _> = passed_over.parse(at);
            if let Ok((after, _)) = skipped {
                at = after;
                continue;
            }
            let Some(next) = at.chars().next() else { return Ok((at, (Kind::Unclosed, "{".into()))) };
            depth += i32::from(next == '{') - i32::from(next == '}');
            code.push(next);
            at = &at[next.len_utf8()..];
        }
        Ok((at, (Kind::Action, code)))
    }

    fn sign<'a>(&self, input: &'a str) -> Lexed<'a> {
        if self.dialect.quotes_signs && input.starts_with("/*") {
            return Ok((&input[2..], (Kind::Unclosed, "/*".into())));
        }
        let mut ahead = [0; 4];
        ahead.iter_mut().zip(input.chars()).for_each(|(byte, c)| *byte = u8::try_from(fold(c)).unwrap_or(0));
        let starts_with = |sign: &str| sign.bytes().zip(ahead).all(|(a, b)| a == b);
        let after_characters = |count| input.char_indices().nth(count).map_or("", |(at, _)| &input[at..]);
        let swallows_a_name = |sign: &str| {
            sign.ends_with('<') && self.angled(on_this_line(after_characters(sign.len() - 1))).is_ok()
        };
        if let Some(sign) = LONG_SIGNS.iter().find(|sign| starts_with(sign) && !swallows_a_name(sign)) {
            return Ok((after_characters(sign.len()), (Kind::Sign, (*sign).to_owned())));
        }
        let (after, sign) = anychar(input)?;
        let text = match fold(sign) {
            '…' | '⋯' | '‥' => "...".to_owned(),
            '⩴' => "::=".to_owned(),
            '≔' => ":=".to_owned(),
            plain => plain.to_string(),
        };
        Ok((after, (Kind::Sign, text)))
    }
}

fn on_this_line(input: &str) -> &str {
    let reach = crate::source::boundary_before(input, LONGEST_ON_A_LINE);
    &input[..memchr::memchr(b'\n', &input.as_bytes()[..reach]).unwrap_or(reach)]
}

fn folded<'a>(plain: char) -> impl Parser<&'a str, Output = char, Error = nom::error::Error<&'a str>> {
    satisfy(move |c| fold(c) == plain)
}

pub fn is_name_character(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphanumeric() || c == '_';
    }
    let c = fold(c);
    c.is_alphanumeric()
        || c == '_'
        || (!c.is_ascii() && (is_combining_mark(c) || matches!(c, '\u{200c}' | '\u{200d}')))
}

/// One spelling for all that look alike.
pub fn plain_name(name: &str) -> String {
    if name.is_ascii() {
        name.to_owned()
    } else {
        name.replace('″', "''").chars().map(fold).nfc().collect()
    }
}
