//! Small files for each feature in the manuals of flex, Bison, ANTLR and Coco/R, from `tests/tools`.
//!
//! | line | means |
//! | --- | --- |
//! | `== NAME` | a new case; the text of its main file follows |
//! | `-- FILE` | the text of another file follows |
//! | `$ FLAGS` | flags for every command |
//! | `> "INPUT" TOKENS` | the input has these tokens; `?` is one that the grammar does not have |
//! | `+ "INPUT"`, `- "INPUT" TEXT` | the input is accepted; it is rejected, with this text in the error |
//! | `! TEXT` | `check` prints this text. A case without such a line must have no warning |

use crate::common::{Ran, Scratch, root};

/// The grammar for the scanners in `flex.txt` that bring none.
const ANY_TOKENS: &str =
    "%token A B C ID NUM\n%%\nall: %empty | all any;\nany: A | B | C | ID | NUM | '+' | ';' | 'x';\n";

#[derive(Default)]
struct Case {
    name: String,
    files: Vec<(String, String)>,
    flags: String,
    /// The first character of the line, the input, and the rest of the line.
    inputs: Vec<(char, String, String)>,
    reported: Vec<String>,
}

fn cases(list: &str, main_file: &str) -> Vec<Case> {
    let mut cases: Vec<Case> = Vec::new();
    for line in std::fs::read_to_string(root().join("tests/tools").join(list)).unwrap().lines() {
        let (mark, rest) = line.split_once(' ').unwrap_or((line, ""));
        if mark == "==" {
            cases.push(Case { name: rest.into(), ..Case::default() });
        }
        let case = cases.last_mut().unwrap();
        match mark {
            "==" => case.files.push((main_file.into(), String::new())),
            "--" => case.files.push((rest.into(), String::new())),
            "$" => case.flags = rest.into(),
            "!" => case.reported.push(rest.into()),
            ">" | "+" | "-" if rest.starts_with('"') => {
                let mut strings = serde_json::Deserializer::from_str(rest).into_iter::<String>();
                let input = strings.next().unwrap().unwrap();
                let expected = rest[strings.byte_offset()..].trim().to_owned();
                case.inputs.push((mark.chars().next().unwrap(), input, expected));
            }
            _ => case.files.last_mut().unwrap().1 += &format!("{line}\n"),
        }
    }
    cases
}

impl Case {
    fn folder(&self) -> Scratch {
        let scratch = Scratch::with(&[("g.y", ANY_TOKENS)]);
        self.files.iter().for_each(|(name, text)| _ = scratch.write(name, text));
        scratch
    }

    /// What differs from the case's expectations.
    fn failures(&self, grammar: &str, engine: &str) -> Vec<String> {
        let (scratch, mut failures) = (self.folder(), Vec::new());
        let has_scanner = self.files.iter().any(|(name, _)| name == "s.l");
        let scanner = if has_scanner { "--scanner s.l" } else { "" };
        let run = |command: &str, rest: &str| {
            scratch.llstep(&format!("{command} {grammar} {rest} {scanner} {}", self.flags))
        };
        let mut expect = |holds: bool, what: &str, ran: &Ran| {
            failures.extend((!holds).then(|| format!("{}: {what}\n{}{}", self.name, ran.out, ran.err)));
        };
        let checked = run("check", &format!("--engine {engine}"));
        let report =
            format!("{}{}", checked.out, checked.err).split_whitespace().collect::<Vec<_>>().join(" ");
        let has_warning = report.replace("warning[conflict]", "").contains("warning[");
        expect(!self.reported.is_empty() || !has_warning, "no warning", &checked);
        self.reported.iter().for_each(|text| expect(report.contains(text), text, &checked));
        for (mark, input, expected) in &self.inputs {
            scratch.write("in", input);
            let ran = if *mark == '>' {
                run("tokens", "in --format json")
            } else {
                run("parse", &format!("in --engine {engine}"))
            };
            let holds = match mark {
                '>' => {
                    let tokens = ran.json_lines();
                    let names = tokens.iter().map(|token| token["terminal"].as_str().unwrap_or("?"));
                    ran.status == 0 && names.eq(expected.split_whitespace())
                }
                _ => ran.status == i32::from(*mark == '-') && ran.out.contains(expected),
            };
            expect(holds, &format!("{mark} {input:?} {expected}"), &ran);
        }
        failures
    }
}

fn assert_all(list: &str, main_file: &str, grammar: &str, engine: &str) {
    let cases = cases(list, main_file);
    let failures: Vec<String> = cases.iter().flat_map(|case| case.failures(grammar, engine)).collect();
    assert!(!cases.is_empty() && failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn flex_patterns_and_sections() {
    assert_all("flex-patterns.txt", "s.l", "g.y", "lalr");
}

#[test]
fn flex_actions_that_are_understood() {
    assert_all("flex-actions.txt", "s.l", "g.y", "lalr");
}

#[test]
fn flex_actions_that_get_a_warning() {
    assert_all("flex-warnings.txt", "s.l", "g.y", "lalr");
}

#[test]
fn bison() {
    assert_all("bison.txt", "g.y", "g.y", "lalr");
}

#[test]
fn antlr() {
    assert_all("antlr.txt", "g.g4", "g.g4", "earley");
}

#[test]
fn coco() {
    assert_all("coco.txt", "g.atg", "g.atg", "earley");
}

#[test]
fn informal_notations_and_ebnf_standards() {
    assert_all("ebnf.txt", "g.txt", "g.txt", "earley");
}

/// Prints the tokens in place of a parser. A scanner that stops the program gives a last `?`.
const PRINTER: &str = r#"
#undef yyparse
static int has_ended;
static void report_stop(void) { if (!has_ended) fputs("? ", stderr); }
int yywrap(void) { return 1; }
int yyparse(void) {
  atexit(report_stop);
  for (int token; (token = yylex()) > 0;) {
    const char *name = yytname[YYTRANSLATE(token)];
    if (YYTRANSLATE(token) <= 2) name = "?";
    name[0] == '\'' ? fprintf(stderr, "%c ", name[1]) : fprintf(stderr, "%s ", name);
  }
  has_ended = 1;
  return 0;
}
int main(void) __attribute__((weak));
int main(void) { return yyparse(); }
"#;

#[test]
#[ignore = "needs bison, flex and cc"]
fn compiled_flex_gives_the_same_tokens() {
    let mut failures = Vec::new();
    for case in ["flex-patterns.txt", "flex-actions.txt"].iter().flat_map(|list| cases(list, "s.l")) {
        let scratch = case.folder();
        scratch.must("bison -d -k g.y");
        scratch.must("flex s.l");
        let includes = "void yyerror(const char *);\n#include <stdio.h>\n#include <stdlib.h>\n#define yyparse unused\n#include \"g.tab.c\"\n";
        scratch.write("main.c", format!("{includes}{PRINTER}"));
        scratch.write("error.c", "__attribute__((weak)) void yyerror(const char *message) {}");
        scratch.must("cc -w -c main.c");
        scratch.must("cc -w -include g.tab.h -o peer lex.yy.c main.o error.c");
        for (_, input, expected) in case.inputs.iter().filter(|(mark, ..)| *mark == '>') {
            scratch.write("in", input);
            let printed = scratch.tool("sh -c './peer < in'").err;
            failures
                .extend((printed.trim() != expected).then(|| format!("{}: {input:?} {printed}", case.name)));
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}
