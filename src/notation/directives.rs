//! `%start`, `%token` and the rest, from the grammar's text or from flags.

use std::path::PathBuf;

use super::conventions::Conventions;
use super::corrections::{Correction, regex_like};
use super::dialect::DialectOption;
use super::directive_word::pattern;
pub use super::directive_word::{Named, Word, WordKind};
use super::formats::Notation;
use super::routine_directive::{self, RoutineDirective};
use super::spelling::{self, Backslash};
use super::{Problems, listed, scan_directive};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::grammar::scan::Scan;
use crate::grammar::yacc::{Numbering, Yacc};
use crate::grammar::{Associativity, Pattern};
use crate::source::Span;

/// The directives that are inside an alternative.
pub const IN_RULES: &[&str] = &["empty", "prec", "errok", "clearin", "dprec", "merge"];
/// The others, each with its form.
const FORMS: &[(&str, &str)] = &[
    ("start", "NAME"),
    ("token", "NAME /regex/"),
    ("skip", "/regex/"),
    ("scan", "[in MODE] /regex/ token NAME"),
    ("end", "NAME"),
    ("also", "NAME \"text\""),
    ("share", "NAME NAME"),
    ("rule", "NAME"),
    ("sync", "NAME"),
    ("on", "SYMBOL say \"MESSAGE\" then ACTION"),
    ("ignorecase", ""),
    ("expect", "NUMBER"),
    ("expect-rr", "NUMBER"),
    ("notation", "informal|yacc|antlr|coco|automaton|jflap|explicit"),
    ("order", "input-first|stack-first"),
    ("result", "state-first|push-first"),
    ("top", "left|right"),
    ("accept", "final|empty"),
    ("dialect", "FEATURE=VALUE"),
    ("epsilon", "SYMBOL"),
    ("ignore-lines", "10-14,20"),
    (
        "role",
        "LINE:COLUMN=rule|alternative|terminal|notation|epsilon|ignored|separator|name, or OPEN...CLOSE=ignored|terminal|option|repetition",
    ),
    ("replace", "WRITTEN=MEANT"),
    ("like", "NAME=EXAMPLE"),
    ("brackets", "ebnf|literal"),
    ("split", "yes|no"),
    ("terminator", "yes|no"),
    ("escapes", "yes|no"),
    ("left", "SYMBOL"),
    ("right", "SYMBOL"),
    ("nonassoc", "SYMBOL"),
    ("precedence", "SYMBOL"),
];

#[derive(Clone, Debug)]
pub struct TokenDirective {
    pub name: Named,
    pub pattern: Option<Pattern>,
    /// yacc's `%token PLUS "+"`.
    pub alias: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Directives {
    pub notation: Option<Notation>,
    /// Features of an informal notation that are not left to be found out. The later overrides.
    pub dialect: Vec<DialectOption>,
    /// `%terminator yes`: rules end with a punctuation mark, whichever it is.
    pub has_terminator: bool,
    /// `--ignore-lines`, `--role` and `--replace`
    pub corrections: Vec<Correction>,
    pub start: Option<Named>,
    /// The text looks like the output of `fix`, which names the start symbol unless it is the first rule.
    pub prefers_first_rule: bool,
    pub tokens: Vec<TokenDirective>,
    pub skips: Vec<Pattern>,
    pub scans: Vec<Scan<Named>>,
    /// The terminal that stands for the end of input.
    pub end_token: Option<Named>,
    /// `--scanner`: the file that has been joined on to the grammar's.
    pub scanner: Option<PathBuf>,
    /// `--action`: what the rule on a line of that file yields.
    pub stand_ins: Vec<(u32, String)>,
    pub numbering: Numbering,
    pub conventions: Conventions,
    pub yacc: Option<Yacc<Named>>,
    /// Further texts that a terminal matches.
    pub also: Vec<(Named, String)>,
    /// Terminals that may match the same text.
    pub shared: Vec<Named>,
    /// Rules that stay rules, though they look lexical.
    pub rules: Vec<Named>,
    pub sync: Vec<Named>,
    pub routines: Vec<RoutineDirective>,
    pub ignore_case: bool,
    pub expected_conflicts: Option<(usize, usize)>,
    /// From loosest to tightest.
    pub precedence: Vec<(Associativity, Vec<Named>)>,
    /// Where W3C's `<?TOKENS?>` stands: the rules below it are lexical.
    pub lexical_from: Option<u32>,
    /// The directives that llstep has no use for.
    pub unused: Vec<Word>,
}

impl Directives {
    pub(super) fn overrule_with(&mut self, flags: &Self) {
        let flags = flags.clone();
        self.notation = flags.notation.or(self.notation);
        self.dialect.extend(flags.dialect);
        self.has_terminator |= flags.has_terminator;
        self.start = flags.start.or(self.start.take());
        self.tokens.splice(0..0, flags.tokens);
        self.skips.extend(flags.skips);
        self.numbering = flags.numbering;
        self.conventions = flags.conventions.or(self.conventions);
        self.shared.extend(flags.shared);
        self.rules.extend(flags.rules);
        if !flags.sync.is_empty() {
            self.sync = flags.sync;
        }
        self.ignore_case |= flags.ignore_case;
    }

    pub fn declares(&self, token: &str) -> bool {
        self.tokens.iter().any(|declared| declared.name.text == token)
    }

    /// The names that `%token` defines or a scanner's rule yields.
    pub fn token_names(&self) -> impl Iterator<Item = &String> {
        let scanned = self.scans.iter().flat_map(|scan| scan.tokens()).filter(|token| !token.quoted);
        self.tokens.iter().map(|token| &token.name).chain(scanned).map(|name| &name.text)
    }

    /// Takes in one of the directives that are also flags with a single value. `None` if it has no such value.
    pub fn set(&mut self, directive: &str, value: &str) -> Option<()> {
        match (directive, value) {
            ("notation", _) => {
                self.notation = Some(Notation::ALL.into_iter().find(|notation| notation.name() == value)?)
            }
            ("order" | "result" | "top" | "accept", _) => self.conventions.set(directive, value)?,
            _ if Correction::NAMES.contains(&directive) => self.correct(Correction::parse(directive, value)?),
            ("terminator", "yes") => self.has_terminator = true,
            ("dialect", _) => {
                let (feature, value) = value.split_once('=')?;
                self.dialect.extend(DialectOption::named(feature, value)?);
            }
            _ => self.dialect.extend(DialectOption::named(directive, value)?),
        }
        Some(())
    }

    pub(super) fn correct(&mut self, correction: Correction) {
        let Correction::Like { name, examples } = correction else {
            return self.corrections.push(correction);
        };
        let (name, pattern) =
            (Named::from(name.as_str()), Pattern { regex: regex_like(&examples), span: None });
        self.tokens.retain(|earlier| earlier.name.text != name.text);
        self.tokens.push(TokenDirective { name, pattern: Some(pattern), alias: None });
    }

    /// Takes in the directive that `line` is. `locate` gives the place of a part of the line.
    pub(super) fn read_line(
        &mut self,
        line: &str,
        backslash: Backslash,
        locate: impl Fn(usize, usize) -> Span,
        problems: &mut Problems,
    ) {
        let sign_length = line.chars().next().map_or(0, char::len_utf8);
        let mut at = sign_length + spelling::name_length(&line[sign_length..], "-");
        let name = Word { kind: WordKind::Name, text: line[sign_length..at].to_owned(), span: locate(0, at) };
        let mut arguments: Vec<Word> = Vec::new();
        loop {
            let rest = line[at..].trim_start();
            let may_be_comment = !arguments.is_empty() || name.text == "ignorecase";
            let may_be_comment = may_be_comment && !(name.text == "scan" && rest.starts_with('/'));
            let is_comment = ["#", "//", "/*", "(*"].iter().any(|marker| rest.starts_with(marker))
                && rest.contains(char::is_alphabetic);
            if rest.is_empty() || (may_be_comment && is_comment) {
                break;
            }
            let (kind, length, text) = match name.text.as_str() {
                directive if Correction::NAMES.contains(&directive) => {
                    (WordKind::Name, rest.len(), rest.trim_end().to_owned())
                }
                "dialect" | "epsilon" | "order" | "result" => {
                    let value = rest.split_whitespace().next().unwrap_or(rest);
                    (WordKind::Name, value.len(), value.to_owned())
                }
                _ => WordKind::read(rest, &name.text, backslash),
            };
            let start = line.len() - rest.len();
            at = start + length;
            arguments.push(Word { kind, text, span: locate(start, at) });
        }
        self.take(name, &arguments, problems);
    }

    /// Whether llstep has a directive of this name.
    pub(super) fn has(name: &str) -> bool {
        FORMS.iter().any(|(known, _)| *known == name)
    }

    pub(super) fn take(&mut self, name: Word, arguments: &[Word], problems: &mut Problems) {
        let Some((_, form)) = FORMS.iter().find(|(known, _)| *known == name.text) else {
            // The newer directives are too short to distinguish a typo from another tool's word.
            match FORMS.iter().find(|(known, _)| {
                !matches!(
                    *known,
                    "scan"
                        | "end"
                        | "order"
                        | "result"
                        | "top"
                        | "accept"
                        | "like"
                        | "role"
                        | "replace"
                        | "on"
                ) && strsim::damerau_levenshtein(known, &name.text) <= 1
            }) {
                Some((meant, _)) => {
                    let problem =
                        Diagnostic::error(Code::Notation, format!("there is no directive `%{}`", name.text));
                    problems.add(problem.at(name.span).help(format!("did you mean `%{meant}`?")));
                }
                None => self
                    .unused
                    .push(Word { span: name.span.to(arguments.last().unwrap_or(&name).span), ..name }),
            }
            return;
        };
        if name.text == "on" {
            self.routines.extend(routine_directive::read(&name, arguments, problems));
        } else if let Some(unclosed) = arguments.iter().find(|word| word.kind == WordKind::Unclosed) {
            let start = unclosed.span.start as usize;
            problems
                .add(spelling::never_closed(&unclosed.text, Span::new(start, start + unclosed.text.len())));
        } else if self.read(&name.text, arguments).is_none() {
            let problem = Diagnostic::error(Code::Notation, format!("this `%{}` cannot be read", name.text));
            let span = name.span.to(arguments.last().unwrap_or(&name).span);
            let form = format!("%{} {form}", name.text);
            problems.add(
                problem.at(span).help(format!("write it as `{}`, on a line of its own", form.trim_end())),
            );
        }
    }

    /// `None` if the arguments do not fit the directive.
    fn read(&mut self, directive: &str, arguments: &[Word]) -> Option<()> {
        let is_comma = |word: &Word| word.kind == WordKind::Punctuation && word.text == ",";
        let symbols = || arguments.iter().filter(|word| !is_comma(word)).map(Named::from);
        let are_names = !arguments.is_empty()
            && arguments.iter().all(|word| word.kind == WordKind::Name || is_comma(word));
        match (directive, arguments) {
            ("start", _) if are_names => {
                let words: Vec<String> = symbols().map(|name| name.text).collect();
                self.start = Some(Named { text: words.join(" "), ..Named::from(&arguments[0]) });
            }
            ("token", _) => self.read_tokens(arguments)?,
            ("skip", [regex]) if regex.kind == WordKind::Regex => self.skips.push(pattern(regex)),
            ("scan", _) => self.scans.push(scan_directive::read(arguments)?),
            ("end", [name]) if name.kind == WordKind::Name => self.end_token = Some(name.into()),
            ("also", [name, texts @ ..])
                if !texts.is_empty() && texts.iter().all(|text| !text.text.is_empty()) =>
            {
                self.also.extend(texts.iter().map(|text| (name.into(), text.text.clone())));
            }
            ("share", [_, ..]) => self.shared.extend(symbols()),
            ("rule", _) if are_names => self.rules.extend(symbols()),
            ("sync", [_, ..]) => self.sync.extend(symbols()),
            ("expect", [number]) => {
                self.expected_conflicts.get_or_insert_default().0 = number.text.parse().ok()?
            }
            ("expect-rr", [number]) => {
                self.expected_conflicts.get_or_insert_default().1 = number.text.parse().ok()?
            }
            ("ignorecase", []) => self.ignore_case = true,
            ("left" | "right" | "nonassoc" | "precedence", _) => {
                let associativity =
                    Associativity::ALL.into_iter().find(|known| known.directive() == directive)?;
                self.precedence.push((associativity, arguments.iter().map(Named::from).collect()));
            }
            ("dialect", [_, ..]) => {
                arguments.iter().try_for_each(|option| self.set(directive, &option.text))?
            }
            (_, [value]) => self.set(directive, &value.text)?,
            _ => return None,
        }
        Some(())
    }

    fn read_tokens(&mut self, arguments: &[Word]) -> Option<()> {
        let before = self.tokens.len();
        for argument in arguments {
            let open = self.tokens[before..]
                .last_mut()
                .filter(|last| last.pattern.is_none() && last.alias.is_none());
            match (argument.kind, open) {
                (WordKind::Punctuation, _) if matches!(argument.text.as_str(), "," | "=") => {}
                (WordKind::Regex, Some(token)) => token.pattern = Some(pattern(argument)),
                (WordKind::Quoted, Some(token)) if !token.name.quoted => {
                    token.alias = Some(argument.text.clone())
                }
                (WordKind::Name | WordKind::Quoted, _) => {
                    self.tokens.push(TokenDirective { name: argument.into(), pattern: None, alias: None });
                }
                _ => return None,
            }
        }
        (self.tokens.len() > before).then_some(())
    }

    /// One note for all the directives that llstep has no use for.
    pub(super) fn report_unused(&self, severity: Severity, problems: &mut Problems) {
        let Some(first) = self.unused.first() else { return };
        let mut seen = rustc_hash::FxHashSet::default();
        let names =
            self.unused.iter().filter(|word| seen.insert(&word.text)).map(|word| format!("%{}", word.text));
        let message = format!("llstep does not use these directives, so they are ignored: {}", listed(names));
        let note = Diagnostic::new(severity, Code::Ignored, message).at(first.span);
        problems.add(note.help("tokens are defined with `%token NAME /regex/` and `%skip /regex/`"));
        problems.ignored.extend(self.unused.iter().map(|word| word.span));
    }
}
