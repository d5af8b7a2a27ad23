//! Cuts a region into lexemes, as a dialect says. Look-alike characters are folded outside quotes.

use std::ops::Range;

use compact_str::{CompactString, ToCompactString};

use super::lexeme::{Gap, Kind, Lexeme, Names};
use super::region::{Region, SECTION_BREAK};
use super::{comments, patterns, roles};
use crate::grammar::Class;
use crate::limits;
use crate::notation::corrections::{Role, Roles};
use crate::notation::dialect::{Dialect, Switch};
use crate::notation::directives::IN_RULES;
use crate::notation::spelling::{self, Backslash, is_name_character, length_as, plain_name};
use crate::notation::vocabulary::{ARROWS, OTHER_OPERATORS, is_keyword};
use crate::notation::{characters, epsilon};
use crate::source::lookalike::fold;
use crate::source::{Span, boundary_before};

const LONGEST_COUNT: usize = "{1000, 1000}".len();

#[derive(Default)]
pub struct Lexed {
    pub lexemes: Vec<Lexeme>,
    /// The comments that another dialect would read as symbols.
    pub doubtful_comments: Vec<comments::DoubtfulComment>,
    /// The lines of the region that are directives.
    pub directives: Vec<Range<usize>>,
    /// Where W3C's `<?TOKENS?>` stands.
    pub tokens_mark: Option<u32>,
    /// What has the role `ignored`.
    pub ignored: Vec<Span>,
}

pub fn lex(region: &Region, part: Range<usize>, dialect: &Dialect, names: &Names, roles: &Roles) -> Lexed {
    let text = &region.text[..part.end];
    let mut lexer =
        Lexer { dialect, names, lexed: Lexed::default(), place: Place::Start, unclosed: Vec::new() };
    let mut blocks = comments::Blocks::default();
    let (mut at, mut line_end, mut gap, mut column) = (part.start, 0, Gap::SectionBreak, 0);
    let mut is_line_blank = true;
    while let Some(next) = text[at..].chars().next() {
        if next == '\n' {
            gap = gap.max(if is_line_blank { Gap::BlankLine } else { Gap::Line });
            (at, column, is_line_blank) = (at + 1, 0, true);
            continue;
        }
        if fold(next).is_whitespace() || next == '\u{1a}' {
            let width = if next == '\t' { 4 - column % 4 } else { 1 };
            let space = if next == '\t' || gap == Gap::Space { Gap::Wide } else { Gap::Space };
            gap = gap.max(if next == SECTION_BREAK { Gap::SectionBreak } else { space });
            (at, column) = (at + next.len_utf8(), column + width);
            continue;
        }
        if at >= line_end {
            line_end = memchr::memchr(b'\n', &text.as_bytes()[at..]).map_or(text.len(), |end| at + end);
            (lexer.place, lexer.unclosed) = (Place::Start, Vec::new());
        }
        let line = &text[at..line_end];
        is_line_blank = false;
        let is_directive = gap >= Gap::Line && is_directive(line);
        let stated =
            if roles.is_empty() || is_directive { None } else { roles::stated(roles, region, at, line) };
        let length = if is_directive {
            lexer.lexed.directives.push(at..line_end);
            line.len()
        } else if let Some((role, stated_length)) = stated {
            let (kind, length, text) = match (role, stated_length) {
                (_, Some(length)) => (Kind::Name, length, line[..length].into()),
                (Role::Terminal | Role::Notation | Role::Separator, None) if !is_name_character(next) => {
                    let (length, text) = spelling::punctuation(line);
                    (Kind::Punctuation, length, text)
                }
                (_, None) => lexer.lexeme(line, gap),
            };
            let span = region.locate(at, at + length);
            lexer.lexed.lexemes.push(Lexeme { kind, text, span, gap, column, role: Some(role) });
            gap = Gap::None;
            length
        } else if let Some((length, meant)) = roles::replacement(roles, line) {
            let (kind, text) = match lexer.lexeme(meant, gap) {
                (kind, length, text) if length == meant.len() => (kind, text),
                _ => (Kind::Name, plain_name(meant)),
            };
            let (span, role) = (region.locate(at, at + length), roles.of_symbol(&text));
            lexer.lexed.lexemes.push(Lexeme { kind, text, span, gap, column, role });
            gap = Gap::None;
            length
        } else if line.starts_with("<?TOKENS?>") {
            lexer.lexed.tokens_mark = Some(region.locate(at, at).start);
            "<?TOKENS?>".len()
        } else if let Some(comment) =
            blocks.comment(&text[at..], line, gap, lexer.lexed.lexemes.last(), dialect)
        {
            let written = &text[at..at + comment.length];
            let span = region.locate(at, at + comment.length);
            lexer.lexed.doubtful_comments.extend(comment.switch.map(|switch| comments::DoubtfulComment {
                switch,
                text: written.into(),
                span,
                gap,
            }));
            gap = gap.max(if comment.ends_section {
                Gap::SectionBreak
            } else if written.contains('\n') {
                Gap::Line
            } else {
                Gap::Space
            });
            comment.length
        } else {
            let (kind, length, content) = lexer.lexeme(line, gap);
            let span = region.locate(at, at + length);
            let role = if roles.is_empty() { None } else { roles.of_symbol(&content) };
            lexer.lexed.lexemes.push(Lexeme { kind, text: content, span, gap, column, role });
            gap = Gap::None;
            length
        };
        column =
            text[at..at + length].chars().fold(column, |column, c| if c == '\n' { 0 } else { column + 1 });
        at += length;
    }
    if !roles.is_empty() {
        lexer.lexed.ignored = roles::apply(&mut lexer.lexed.lexemes, roles, dialect);
    }
    lexer.lexed
}

fn is_directive(line: &str) -> bool {
    let name = length_as("%", line).map_or("", |punct| &line[punct..]);
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && !IN_RULES.contains(&&name[..spelling::name_length(name, "-")])
}

/// The complement of a character class.
fn complement(class: &str) -> String {
    match class.strip_prefix("[^") {
        Some(members) => format!("[{members}"),
        None => format!("[^{}", &class[1..]),
    }
}

/// How far along its line the lexer is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Start,
    AfterOperator,
    Body,
}

struct Lexer<'a> {
    dialect: &'a Dialect,
    names: &'a Names,
    lexed: Lexed,
    place: Place,
    /// The quote marks that the rest of this line does not close, so that it is searched for each only once.
    unclosed: Vec<char>,
}

type Found = (Kind, usize, CompactString);

impl Lexer<'_> {
    fn lexeme(&mut self, line: &str, gap: Gap) -> Found {
        let place = self.place;
        if place == Place::Start
            && let Some(operator) = self.operator(line, gap)
        {
            self.place = Place::AfterOperator;
            return operator;
        }
        if place == Place::AfterOperator {
            self.place = Place::Body;
        }
        let pattern = match place {
            _ if !self.dialect.has(Switch::Classes) => None,
            Place::AfterOperator => {
                patterns::whole_body(line, self.names).or_else(|| patterns::raw_string(line))
            }
            _ => patterns::raw_string(line),
        };
        if let Some((length, regex)) = pattern {
            return (Kind::Regex, length, regex.into());
        }
        let first = line.chars().next().unwrap_or(' ');
        let found = match fold(first) {
            _ if is_name_character(first) => Some(self.name(line)),
            '"' | '\'' | '`' => self.quoted(line, first),
            '<' => self.angled(line),
            '[' => self.marked_name(line, ['[', ']'], Switch::SquareNames).or_else(|| self.class(line, gap)),
            '~' => self
                .class(&line[first.len_utf8()..], gap)
                .map(|(kind, length, regex)| (kind, first.len_utf8() + length, complement(&regex).into())),
            '|' if gap > Gap::None && line.split_whitespace().next() == Some("|=") => {
                Some((Kind::Punctuation, 2, "|=".into()))
            }
            '?' => self.prose(line, gap),
            '\\' => self.escaped(line),
            '#' => characters::code(line)
                .ok()
                .map(|(after, c)| (Kind::Quoted, line.len() - after.len(), c.to_compact_string())),
            '%' => mark(line),
            '(' => self.empty_in_words(line),
            '.' if line.starts_with(". . .") => Some((Kind::Punctuation, 5, "...".into())),
            '.' if line.starts_with(".....") => {
                Some((Kind::Punctuation, line.len() - line.trim_start_matches('.').len(), "...".into()))
            }
            '/' if line.starts_with("/*") && gap >= Gap::Line => Some((Kind::Unclosed, 2, "/*".into())),
            '/' => self.marked_name(line, ['/', '/'], Switch::SlashNames).or_else(|| self.slashed(line, gap)),
            '{' => self.count(line, gap),
            _ => None,
        };
        found.unwrap_or_else(|| self.punct(line))
    }

    /// The dialect's operator may be any punctuation mark, and may be glued to the punctuation marks of the right side.
    fn operator(&self, line: &str, gap: Gap) -> Option<Found> {
        if gap < Gap::Line && !self.lexed.lexemes.last()?.is_name() {
            return None;
        }
        let operator_found =
            self.dialect.operator.as_ref().and_then(|operator| Some((length_as(operator, line)?, operator)));
        if line.starts_with(is_name_character) {
            let word = operator_found
                .filter(|&(length, _)| !line[length..].starts_with(is_name_character) && gap < Gap::Line);
            return word.map(|(length, operator)| (Kind::Punctuation, length, operator.into()));
        }
        let (length, punct) = spelling::punctuation(line);
        let is_known = ARROWS.contains(&punct.as_str()) || OTHER_OPERATORS.contains(&punct.as_str());
        let stands_alone = line[length..].chars().next().map_or(gap > Gap::None, char::is_whitespace);
        match operator_found {
            Some((own_length, operator)) if own_length >= length || !(is_known || stands_alone) => {
                Some((Kind::Punctuation, own_length, operator.into()))
            }
            _ => is_known.then_some((Kind::Punctuation, length, punct)),
        }
    }

    fn name(&self, line: &str) -> Found {
        let mut length = spelling::name_length(line, "-");
        if self.dialect.has(Switch::Primes) {
            length += spelling::primes_length(&line[length..]);
        }
        if line[length..].starts_with(['+', '*', '?']) && self.names.heads.contains(&line[..=length]) {
            length += 1;
        }
        (Kind::Name, length, plain_name(&line[..length]))
    }

    fn angled(&self, line: &str) -> Option<Found> {
        let doubled = line.strip_prefix('<').and_then(|inner| spelling::bracketed_name(inner, ['<', '>']));
        if let Some((length, name)) = doubled
            .filter(|(length, _)| line[1 + length..].starts_with('>') && self.dialect.has(Switch::AngleNames))
        {
            return Some((Kind::Angled, length + 2, name.into()));
        }
        let is_a_rule = |(length, name): &(usize, String)| {
            let has_arrow = ARROWS.iter().any(|arrow| line[*length..].trim_start().starts_with(arrow));
            self.names.heads.contains(name) || (self.place == Place::Start && has_arrow)
        };
        let (length, name) = spelling::bracketed_name(line, ['<', '>'])
            .or_else(|| spelling::punctuated_name(line).filter(is_a_rule))?;
        let inside = &line[line.chars().next()?.len_utf8()..length];
        // In `a < b and c > d`, and in `list < type >` where no rule has an angled name, the brackets are terminals.
        let is_known = self.names.heads.is_empty() || self.names.heads.contains(&name);
        let has_meaning = || is_known || Class::named(&name).is_some() || epsilon::says_empty(&name);
        let is_name = !inside.starts_with(' ') || (!self.names.has_only_bare_heads && has_meaning());
        (is_name && self.dialect.has(Switch::AngleNames)).then_some((Kind::Angled, length, name.into()))
    }

    /// A name between other marks than `<` and `>`.
    fn marked_name(&self, line: &str, marks: [char; 2], switch: Switch) -> Option<Found> {
        let (length, name) =
            if self.dialect.has(switch) { spelling::bracketed_name(line, marks)? } else { return None };
        let is_padded = marks[0] == marks[1] && line.chars().nth(1) == Some(' ');
        (!is_padded && name.chars().all(|c| is_name_character(c) || " -'".contains(c))).then_some((
            Kind::Angled,
            length,
            name.into(),
        ))
    }

    fn quoted(&mut self, line: &str, open: char) -> Option<Found> {
        let switch = if fold(open) == '"' { Switch::DoubleQuotes } else { Switch::SingleQuotes };
        if !self.dialect.has(switch) {
            return None;
        }
        let backslash =
            if self.dialect.has(Switch::Escapes) { Backslash::Escapes } else { Backslash::Itself };
        let closed = if self.unclosed.contains(&open) { None } else { spelling::quoted(line, backslash) };
        Some(match closed {
            Some((length, text))
                if self.dialect.has(Switch::QuotedNames)
                    && (self.names.heads.contains(&text)
                        || text.len() > 2 && text.starts_with('<') && text.ends_with('>')) =>
            {
                (Kind::Name, length, plain_name(text.trim_matches(['<', '>'])))
            }
            // reStructuredText refers to a rule as `name`.
            Some((length, text)) if open == '`' && self.names.heads.contains(&text) => {
                (Kind::Name, length, text.into())
            }
            Some((length, text)) => {
                match patterns::quoted_ranges(&text).filter(|_| self.dialect.has(Switch::Classes)) {
                    Some(regex) => (Kind::Class, length, regex.into()),
                    None => (Kind::Quoted, length, text.into()),
                }
            }
            None => {
                if !self.unclosed.contains(&open) {
                    self.unclosed.push(open);
                }
                (Kind::Unclosed, open.len_utf8(), fold(open).to_compact_string())
            }
        })
    }

    fn class(&self, line: &str, gap: Gap) -> Option<Found> {
        let reach = line[..boundary_before(line, limits::BRACKETED_BYTES)].strip_prefix('[')?;
        let is_end = |&(at, _): &(usize, &str)| {
            let backslashes = at - reach[..at].trim_end_matches('\\').len();
            // W3C's notation has no escapes, so in `[^\]-[a-z]` the next `]` belongs to another class.
            let opens_another =
                |between: &str| between.trim_end_matches('[').replace(r"\[", "").contains('[');
            backslashes % 2 == 0
                || reach[at + 1..].split_once(']').is_none_or(|(between, _)| opens_another(between))
        };
        let inside = &reach[..reach.match_indices(']').find(is_end)?.0];
        let is_rule_number = gap >= Gap::Line
            && inside.starts_with(|c: char| c.is_ascii_digit())
            && !inside.contains(['-', '.']);
        let is_symbol =
            |word: &str| self.names.heads.contains(word) || is_keyword(word) || Class::named(word).is_some();
        if is_rule_number || !self.dialect.has(Switch::Classes) || self.names.heads.contains(inside) {
            return None;
        }
        let class = characters::class(inside)?;
        let has_symbol = inside.contains('<') && inside.contains('>') && inside.contains(char::is_alphabetic)
            || inside.split(|c: char| !is_name_character(c)).any(|word| {
                is_symbol(word)
                    || (word.len() > 3
                        && !word.as_bytes().is_sorted()
                        && word.chars().all(char::is_alphabetic))
            });
        (class.is_sure || (self.names.has_classes && !has_symbol)).then_some((
            Kind::Class,
            inside.len() + 2,
            class.regex.into(),
        ))
    }

    fn slashed(&self, line: &str, gap: Gap) -> Option<Found> {
        let starts_symbol = gap > Gap::None || self.lexed.lexemes.last()?.is_any(&["(", "[", "{", "|"]);
        let may_be_pattern = starts_symbol && self.dialect.has(Switch::Classes);
        patterns::slashed(line, self.names)
            .filter(|_| may_be_pattern)
            .map(|(length, regex)| (Kind::Regex, length, regex.into()))
    }

    /// The `{4}` of `digit{4}`.
    fn count(&self, line: &str, gap: Gap) -> Option<Found> {
        let last = self.lexed.lexemes.last()?;
        let is_set = matches!(last.kind, Kind::Class | Kind::Regex);
        let follows_item =
            (gap == Gap::None && (last.is_operand() || last.is(")"))) || (gap == Gap::Space && is_set);
        let length = line.bytes().take(LONGEST_COUNT).position(|byte| byte == b'}')? + 1;
        let is_count =
            follows_item && self.dialect.has(Switch::Classes) && patterns::count(&line[..length]).is_some();
        is_count.then(|| (Kind::Mark, length, line[..length].into()))
    }

    /// ISO's special sequence. After a symbol, a `?` is more likely a postfix.
    fn prose(&self, line: &str, gap: Gap) -> Option<Found> {
        let (words, _) = line.strip_prefix('?')?.split_once('?')?;
        let last = self.lexed.lexemes.last()?;
        let follows_item = last.is_operand() || last.is_any(&[")", "]", "}", "*", "+"]);
        let is_prose = (!follows_item || (gap > Gap::None && words.split(' ').any(|word| word == "any")))
            && words.trim_start().starts_with(|c: char| c.is_alphabetic() || c == '`')
            && !words.contains(" | ")
            && !last.is_any(&["<", "?"])
            && !self.names.heads.contains(words.trim())
            && !(words.contains('<') && words.split(['<', '>']).any(|word| self.names.heads.contains(word)));
        (is_prose && self.dialect.has(Switch::Idioms))
            .then(|| (Kind::Prose, words.len() + 2, words.trim().into()))
    }

    /// Spellings that come from TeX and from regular expressions.
    fn escaped(&self, line: &str) -> Option<Found> {
        let punct = line.trim_start_matches('\\');
        if let Some(punct) =
            punct.chars().next().filter(|&c| "[]{}()|*+?.".contains(c) && line.len() - punct.len() <= 2)
        {
            return Some((Kind::Quoted, line.find(punct)? + 1, punct.to_compact_string()));
        }
        let name = &line[1..1 + spelling::name_length(line.strip_prefix('\\')?, "")];
        let is_repeated = line[1 + name.len()..].starts_with(['+', '*']);
        let (kind, text) = match name {
            "epsilon" | "varepsilon" => (Kind::Name, "ε"),
            "lambda" => (Kind::Name, "λ"),
            "d" if is_repeated => (Kind::Class, "[0-9]"),
            "w" if is_repeated => (Kind::Class, "[A-Za-z0-9_]"),
            "n" => (Kind::Quoted, "\n"),
            "L" => (Kind::Name, r"\L"),
            _ => return None,
        };
        Some((kind, 1 + name.len(), text.into()))
    }

    /// `(empty)`
    fn empty_in_words(&self, line: &str) -> Option<Found> {
        let (length, words) = spelling::bracketed_name(line, ['(', ')'])?;
        let is_tight = !line[..length].contains("( ") && words.len() < 20;
        (is_tight && epsilon::says_empty(&words) && !self.names.heads.contains(&words))
            .then(|| (Kind::Name, length, "ε".into()))
    }

    fn punct(&self, line: &str) -> Found {
        let (length, punct) = spelling::punctuation(line);
        // In `<<name>`, the second `<` belongs to the name.
        let last_start = line[..length].char_indices().last().map_or(0, |(at, _)| at);
        if last_start > 0 && punct.ends_with('<') && self.angled(&line[last_start..]).is_some() {
            return (Kind::Punctuation, last_start, punct[..punct.len() - 1].into());
        }
        (Kind::Punctuation, length, punct)
    }
}

fn mark(line: &str) -> Option<Found> {
    let after = &line[length_as("%", line)?..];
    let name = &after[..spelling::name_length(after, "")];
    IN_RULES.contains(&name).then(|| (Kind::Mark, line.len() - after.len() + name.len(), name.into()))
}
