//! Splits a flex file into its definitions, its rules, and the C code around them.

use std::ops::Range;

use regex_syntax::hir::Hir;

use super::pattern::{self, Settings, Translation};
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::scan::{EVERY_MODE, INITIAL};
use crate::notation::{Problems, c};
use crate::source::Span;

pub struct Rule<'a> {
    /// The start conditions that the rule names. A rule that names none is active in all the inclusive ones.
    pub modes: Vec<String>,
    /// `None` for `<<EOF>>`.
    pub pattern: Option<Translation>,
    /// The pattern without its trailing context, if it is valid.
    pub hir: Option<Hir>,
    pub span: Span,

    pub action: &'a str,
}

impl<'a> Rule<'a> {
    fn new(modes: Vec<String>, pattern: Option<Translation>, span: Span, action: &'a str) -> Self {
        let parse =
            |regex| regex_syntax::ParserBuilder::new().multi_line(true).utf8(false).build().parse(regex).ok();
        Self { modes, hir: pattern.as_ref().and_then(|pattern| parse(&pattern.regex)), pattern, span, action }
    }
}

#[derive(Default)]
pub struct File<'a> {
    pub rules: Vec<Rule<'a>>,
    pub inclusive: Vec<String>,
    pub exclusive: Vec<String>,
    /// Without flex's default rule, text that nothing matches is an error.
    lacks_default: bool,
    /// All C code outside the actions.
    pub code: String,
    /// The code before the first rule, which runs each time that the scanner is called.
    pub entry_code: String,
    settings: Settings<'a>,
}

struct Lines<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Lines<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn line(&self) -> &'a str {
        self.rest().split('\n').next().unwrap_or("")
    }

    /// Takes `length` bytes, and then the rest of that line.
    fn take_through(&mut self, length: usize) -> &'a str {
        let rest = self.rest();
        let end = rest[length..].find('\n').map_or(rest.len(), |end| length + end + 1);
        self.at += end;
        &rest[..end]
    }

    /// Takes the lines from `%{` to `%}`, and returns the code between those two.
    fn take_code(&mut self) -> &'a str {
        let rest = self.rest();
        let ends_line =
            |&(at, _): &(usize, &str)| rest[at + 2..].lines().next().is_none_or(|after| !after.contains('"'));
        let end = rest.match_indices("%}").find(ends_line).map_or(rest.len(), |(at, _)| at);
        self.take_through(end);
        rest[..end].split_once("%{").map_or("", |(_, code)| code)
    }

    fn take_to(&mut self, closing: &str) -> &'a str {
        self.take_through(self.rest().find(closing).unwrap_or(self.rest().len()))
    }

    /// An action ends with the first line at whose end all its braces are closed.
    fn take_action(&mut self) -> &'a str {
        let (rest, mut length) = (self.rest(), 0);
        if rest.starts_with("%{") {
            return self.take_code();
        }
        while let Some(next) = rest[length..].chars().next().filter(|&c| c != '\n') {
            let block = if next == '{' {
                c::block_length(&rest[length..]).or(Some(rest.len() - length))
            } else {
                None
            };
            length += block.or_else(|| c::skipped_length(&rest[length..])).unwrap_or(next.len_utf8());
        }
        self.take_through(length).trim()
    }
}

/// `part` is the file's place in `text`.
pub fn read<'a>(text: &'a str, part: Range<usize>, ignores_case: bool, problems: &mut Problems) -> File<'a> {
    let mut lines = Lines { text: &text[..part.end], at: part.start };
    let mut file = File { inclusive: vec![INITIAL.to_owned()], ..File::default() };
    file.settings.ignores_case = ignores_case;
    file.read_definitions(&mut lines);
    file.read_rules(&mut lines, problems);
    file.code += lines.rest();
    // The action `|` means that a rule shares the action of the next rule.
    for at in (1..file.rules.len()).rev() {
        if file.rules[at - 1].action.starts_with('|') {
            file.rules[at - 1].action = file.rules[at].action;
        }
    }
    if file.rules.is_empty() {
        let problem = Diagnostic::error(Code::Notation, "this scanner has no rules");
        let help = "a flex file has definitions, a line `%%`, and then rules such as `[0-9]+  return NUM;`";
        problems.add(problem.at(Span::new(part.start, part.start)).help(help));
    }
    file
}

impl<'a> File<'a> {
    fn read_definitions(&mut self, lines: &mut Lines<'a>) {
        while !lines.rest().is_empty() {
            let line = lines.line();
            let (first, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
            let words = rest.split_whitespace().map(String::from);
            match first {
                _ if line.starts_with("%%") => {
                    lines.take_through(0);
                    return;
                }
                _ if line.trim_start().starts_with("%{") => self.code.extend([lines.take_code(), "\n"]),
                _ if line.starts_with("%top") => {
                    let open = lines.rest().find('{').unwrap_or(0);
                    let length = c::block_length(&lines.rest()[open..]).unwrap_or(0);
                    self.code.extend([
                        lines.rest().get(open + 1..(open + length).saturating_sub(1)).unwrap_or(""),
                        "\n",
                    ]);
                    lines.take_through(open + length);
                }
                _ if line.starts_with("/*") => _ = lines.take_to("*/"),
                // An indented comment may continue on lines that are not indented.
                "" if line.trim_start().starts_with("/*") => self.code += lines.take_to("*/"),
                "" => self.code += lines.take_through(0),
                _ => {
                    match first.to_lowercase().as_str() {
                        "%option" => words.for_each(|option| self.set_option(&option)),
                        directive if directive.starts_with("%s") => self.inclusive.extend(words),
                        directive if directive.starts_with("%x") => self.exclusive.extend(words),
                        _ => {
                            let (name, body) = line.split_at(
                                line.find(|c: char| !c.is_alphanumeric() && !"_-".contains(c))
                                    .unwrap_or(line.len()),
                            );
                            self.settings.definitions.insert(name, body.trim());
                        }
                    }
                    lines.take_through(0);
                }
            }
        }
    }

    fn set_option(&mut self, option: &str) {
        let (name, is_on) = option.strip_prefix("no").map_or((option, true), |name| (name, false));
        match name {
            "caseless" | "case-insensitive" => self.settings.ignores_case = is_on,
            "caseful" | "case-sensitive" => self.settings.ignores_case = !is_on,
            "default" => self.lacks_default = !is_on,
            "lex-compat" => self.settings.is_lex = is_on,
            "posix-compat" | "posix" => self.settings.is_posix = is_on,
            _ => {}
        }
    }

    /// Adds the rules that flex supplies. Their spans are those of the macros, if the file redefines them.
    pub fn add_default_rules(&mut self, echo: Span, terminate: Span) {
        let any_byte = Translation { regex: "(?s-u:.)".into(), context: None, length: 0 };
        let every_mode = vec![EVERY_MODE.to_owned()];
        self.rules
            .extend((!self.lacks_default).then(|| Rule::new(every_mode, Some(any_byte), echo, "ECHO;")));
        self.rules.push(Rule::new(Vec::new(), None, terminate, "yyterminate();"));
    }

    fn read_rules(&mut self, lines: &mut Lines<'a>, problems: &mut Problems) {
        // The conditions of each open `<…>{`.
        let mut scopes: Vec<Vec<String>> = Vec::new();
        while !lines.rest().is_empty() {
            let (line, content) = (lines.line(), lines.line().trim());
            // After the first rule, flex also reads an indented line as a rule.
            let is_prologue = line.starts_with([' ', '\t']) && self.rules.is_empty() && scopes.is_empty();
            if line.starts_with("%%") {
                lines.take_through(0);
                return;
            } else if content.starts_with("%{") {
                let code = [lines.take_code(), "\n"];
                self.code.extend(code);
                self.entry_code.extend(code.into_iter().filter(|_| self.rules.is_empty()));
            } else if content.starts_with("/*") {
                lines.take_to("*/");
            } else if content.starts_with('}') && scopes.pop().is_some() {
                lines.take_through(0);
            } else if content.is_empty() || content.starts_with("//") || is_prologue {
                let code = lines.take_through(0);
                self.code += code;
                self.entry_code += if is_prologue { code } else { "" };
            } else {
                lines.at += line.len() - line.trim_start().len();
                let modes = self.take_conditions(lines, problems);
                if !modes.is_empty() {
                    lines.at += lines.rest().len() - lines.rest().trim_start().len();
                }
                let is_scope = |after: &str| !after.starts_with(|c: char| c.is_alphanumeric() || c == '_');
                if !modes.is_empty() && lines.line().strip_prefix('{').is_some_and(is_scope) {
                    scopes.push(modes);
                    lines.at += 1;
                    // As after a pattern, white space begins C code.
                    if lines.line().starts_with([' ', '\t']) {
                        lines.take_action();
                    }
                } else {
                    self.read_rule(lines, [scopes.concat(), modes].concat(), problems);
                }
            }
        }
    }

    fn take_conditions(&self, lines: &mut Lines, problems: &mut Problems) -> Vec<String> {
        let list = lines.rest().strip_prefix('<').and_then(|rest| rest.split_once('>')).map(|(list, _)| list);
        let is_name = |name: &str| {
            name == EVERY_MODE
                || (!name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_-".contains(c)))
        };
        let Some(list) = list.filter(|list| list.split(',').all(|name| is_name(name.trim()))) else {
            return Vec::new();
        };
        let span = Span::new(lines.at, lines.at + list.len() + 2);
        lines.at = span.end as usize;
        let modes: Vec<String> = list.split(',').map(|name| name.trim().to_owned()).collect();
        if let Some(unknown) = modes.iter().find(|mode| *mode != EVERY_MODE && !self.has_mode(mode)) {
            let problem =
                Diagnostic::error(Code::Notation, format!("the start condition `{unknown}` is not declared"));
            problems.add(problem.at(span).help(format!("add `%x {unknown}` above the first `%%`")));
        }
        modes
    }

    pub fn has_mode(&self, name: &str) -> bool {
        self.inclusive.iter().chain(&self.exclusive).any(|mode| mode == name)
    }

    fn read_rule(&mut self, lines: &mut Lines<'a>, modes: Vec<String>, problems: &mut Problems) {
        const AT_END: &str = "<<EOF>>";
        let translate = || pattern::translate(lines.rest(), &self.settings);
        match (!lines.rest().starts_with(AT_END)).then(translate).transpose() {
            Ok(pattern) => {
                let span = Span::new(
                    lines.at,
                    lines.at + pattern.as_ref().map_or(AT_END.len(), |pattern| pattern.length),
                );
                lines.at = span.end as usize;
                lines.at += lines.line().len() - lines.line().trim_start().len();
                self.rules.push(Rule::new(modes, pattern, span, lines.take_action()));
            }
            Err(error) => {
                let word = lines.line().split_whitespace().next().unwrap_or("");
                let problem = if word == "{" {
                    Diagnostic::error(Code::Pattern, "flex reads this action as a new rule")
                        .help("move its `{` up to the line of its pattern")
                } else {
                    Diagnostic::error(Code::Pattern, format!("this pattern {error}"))
                        .help("to match an operator literally, put it in double quotes or after `\\`")
                };
                problems.add(problem.at(Span::new(lines.at, lines.at + word.len())));
                lines.take_action();
            }
        }
    }
}
