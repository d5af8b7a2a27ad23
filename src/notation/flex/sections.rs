//! Splits a flex file into its definitions, its rules, and the C code around them.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::pattern::{self, Translation};
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::scan::{EVERY_MODE, INITIAL};
use crate::notation::{Problems, c};
use crate::source::Span;

pub struct Rule<'a> {
    /// The start conditions that the rule names. A rule that names none is active in all the inclusive ones.
    pub modes: Vec<String>,
    /// `None` for `<<EOF>>`.
    pub pattern: Option<Translation>,
    pub span: Span,
    /// The action `|` means that the rule shares the action of the next rule.
    pub action: &'a str,
}

#[derive(Default)]
pub struct File<'a> {
    pub rules: Vec<Rule<'a>>,
    pub inclusive: Vec<String>,
    pub exclusive: Vec<String>,
    /// Without flex's default rule, text that nothing matches is an error.
    pub lacks_default: bool,
    /// All C code outside the actions.
    pub code: String,
    definitions: FxHashMap<&'a str, &'a str>,
    ignores_case: bool,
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

    fn take_to(&mut self, closing: &str) -> &'a str {
        self.take_through(self.rest().find(closing).unwrap_or(self.rest().len()))
    }

    /// An action ends with the first line at whose end all its braces are closed.
    fn take_action(&mut self) -> &'a str {
        let (rest, mut length) = (self.rest(), 0);
        if rest.starts_with("%{") {
            return self.take_to("%}");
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
    let mut file = File { inclusive: vec![INITIAL.to_owned()], ignores_case, ..File::default() };
    file.read_definitions(&mut lines);
    file.read_rules(&mut lines, problems);
    file.code += lines.rest();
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
                _ if line.trim_start().starts_with("%{") => self.code += lines.take_to("%}"),
                _ if line.starts_with("%top") => {
                    let open = lines.rest().find('{').unwrap_or(0);
                    self.code +=
                        lines.take_through(open + c::block_length(&lines.rest()[open..]).unwrap_or(0));
                }
                _ if line.trim_start().starts_with("/*") => _ = lines.take_to("*/"),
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
                            self.definitions.insert(name, body.trim());
                        }
                    }
                    lines.take_through(0);
                }
            }
        }
    }

    fn set_option(&mut self, option: &str) {
        match option {
            "caseless" | "case-insensitive" => self.ignores_case = true,
            "caseful" | "case-sensitive" => self.ignores_case = false,
            "nodefault" => self.lacks_default = true,
            _ => {}
        }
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
                self.code += lines.take_to("%}");
            } else if content.starts_with("/*") {
                lines.take_to("*/");
            } else if content.starts_with('}') && scopes.pop().is_some() {
                lines.take_through(0);
            } else if content.is_empty() || content.starts_with("//") || is_prologue {
                self.code += lines.take_through(0);
            } else {
                lines.at += line.len() - line.trim_start().len();
                let modes = self.take_conditions(lines, problems);
                if !modes.is_empty() {
                    lines.at += lines.rest().len() - lines.rest().trim_start().len();
                }
                let is_scope = |after: &str| after.trim().is_empty() || after.trim_start().starts_with("/*");
                if !modes.is_empty() && lines.line().strip_prefix('{').is_some_and(is_scope) {
                    scopes.push(modes);
                    lines.at += 1;
                } else {
                    self.read_rule(lines, [scopes.concat(), modes].concat(), problems);
                }
            }
        }
    }

    fn take_conditions(&self, lines: &mut Lines, problems: &mut Problems) -> Vec<String> {
        let list = lines.line().strip_prefix('<').and_then(|rest| rest.split_once('>')).map(|(list, _)| list);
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
        let translate = || pattern::translate(lines.rest(), &self.definitions, self.ignores_case);
        match (!lines.rest().starts_with(AT_END)).then(translate).transpose() {
            Ok(pattern) => {
                let span = Span::new(
                    lines.at,
                    lines.at + pattern.as_ref().map_or(AT_END.len(), |pattern| pattern.length),
                );
                lines.at = span.end as usize;
                lines.at += lines.line().len() - lines.line().trim_start().len();
                self.rules.push(Rule { modes, pattern, span, action: lines.take_action() });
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
