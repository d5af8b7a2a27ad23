//! Writes the procedures of a [`Description`] in the syntax of one language.

use rustc_hash::FxHashSet;

use super::constants::Constants;
use super::description::{
    Action, Case, Check, Condition, Description, Followers, Options, Procedure, Statement, Test,
};
use super::languages::Target;
use super::syntax::{Blocks, Syntax};
use crate::grammar::{NonterminalId, Symbol, TerminalId};
use crate::language::Language;
use crate::text::{Line, Role, say};
use crate::views::procedures::{Recovery, Site};

/// A test of more tokens than this uses a named set.
const LISTED_TOKENS: usize = 3;
const LABELS_WIDTH: usize = 80;

pub struct CodeLine {
    pub indent: usize,
    pub text: Line,
    pub sites: Vec<Site>,
    /// The rule whose procedure it is in.
    pub rule: NonterminalId,
    pub is_heading: bool,
    /// The followers that this line passes to a call by name.
    pub followers: Option<Followers>,
}

/// The procedures as the debugger shows them. A list rule calls itself there, as it does on the stack beside it.
pub fn listing(language: &Language, target: Target, recovery: Recovery) -> Vec<CodeLine> {
    let syntax = target.syntax();
    let options = Options { recovery, splits_procedures: syntax.splits_procedures, loops_over_lists: false };
    Printer::print(language, syntax, &Description::of(language, options)).lines
}

pub struct Printer<'a> {
    syntax: &'a Syntax,
    has_checks: bool,
    pub constants: Constants<'a>,
    pub lines: Vec<CodeLine>,
    /// The template's functions that the procedures call.
    pub used: FxHashSet<&'static str>,
    /// The rules that another rule calls.
    pub called: FxHashSet<NonterminalId>,
    /// The rule, the indentation and the followers of the next line.
    rule: NonterminalId,
    indent: usize,
    followers: Option<Followers>,
}

fn keyword(word: &str) -> Line {
    Role::Accent.on(word)
}

impl<'a> Printer<'a> {
    pub fn print(language: &'a Language, syntax: &'a Syntax, description: &Description) -> Self {
        let Description { procedures, has_checks } = description;
        let mut constants = Constants::new(language, syntax, *has_checks);
        // Where two rules want one name, the earlier gets it.
        procedures.iter().for_each(|procedure| _ = constants.procedure(procedure.rule, procedure.part));
        let (lines, used, called, followers) = Default::default();
        let (has_checks, rule) = (*has_checks, language.grammar.start);
        let mut printer =
            Self { syntax, has_checks, constants, lines, used, called, rule, indent: 0, followers };
        procedures.iter().for_each(|procedure| printer.procedure(procedure));
        printer
    }

    fn is_python(&self) -> bool {
        self.syntax.blocks == Blocks::Python
    }

    fn line(&mut self, text: impl Into<Line>, sites: &[Site]) {
        let (indent, rule, followers) = (self.indent, self.rule, self.followers.take());
        let (text, sites) = (text.into(), sites.to_vec());
        self.lines.push(CodeLine { indent, text, sites, rule, is_heading: false, followers });
    }

    /// Adds the semicolon, in a language that has one.
    pub fn terminated(&self, statement: Line) -> Line {
        say![statement, (!self.is_python()).then_some(";")]
    }

    fn simple(&mut self, statement: Line, sites: &[Site]) {
        self.line(self.terminated(statement), sites);
    }

    /// Writes the line that begins a block.
    fn open(&mut self, head: Line, sites: &[Site]) {
        match self.syntax.blocks {
            Blocks::Python => self.line(say![head, ":"], sites),
            Blocks::Java => self.line(say![head, " {"], sites),
            Blocks::C if self.indent > 0 => self.line(say![head, " {"], sites),
            Blocks::C | Blocks::CSharp => {
                self.line(head, sites);
                self.line("{", &[]);
            }
        }
    }

    fn close(&mut self) {
        if !self.is_python() {
            self.line("}", &[]);
        }
    }

    fn indented(&mut self, statements: &[Statement]) {
        self.indent += 1;
        statements.iter().for_each(|statement| self.statement(statement));
        if statements.is_empty() && self.is_python() {
            self.line(keyword("pass"), &[]);
        }
        self.indent -= 1;
    }

    fn head(&self, word: &str, condition: Line) -> Line {
        if self.is_python() {
            say![keyword(word), " ", condition]
        } else {
            say![keyword(word), " (", condition, ")"]
        }
    }

    pub fn call(&self, function: impl Into<Line>, arguments: impl IntoIterator<Item = Line>) -> Line {
        let state = self.syntax.state.map(|[_, argument]| argument.into());
        say![function, "(", Line::join(state.into_iter().chain(arguments), ", "), ")"]
    }

    /// A call of one of the template's functions.
    fn support(&mut self, name: &'static str, arguments: impl IntoIterator<Item = Line>) -> Line {
        self.used.insert(name);
        self.call(self.constants.function(name), arguments)
    }

    fn procedure(&mut self, &Procedure { rule, part, ref body }: &Procedure) {
        self.rule = rule;
        let followers = (self.has_checks && part == 0).then_some(self.syntax.followers_parameter);
        let parameters = self.syntax.state.map(|[parameter, _]| parameter).into_iter().chain(followers);
        let name = Role::Nonterminal.on(self.constants.procedure(rule, part));
        let heading =
            say![keyword(self.syntax.heading), name, "(", Line::join(parameters.map(Line::from), ", "), ")"];
        let heading = say![heading, self.is_python().then_some(" -> None")];
        let first_line = self.lines.len();
        self.open(heading, (part == 0).then_some(Site::Entry(rule)).as_slice());
        self.lines[first_line].is_heading = true;
        self.indented(body);
        self.close();
    }

    fn statement(&mut self, Statement { action, sites }: &Statement) {
        let call = match action {
            Action::Enter(rule) => {
                let arguments =
                    [self.rule_name(*rule)].into_iter().chain(self.has_checks.then(|| "followers".into()));
                self.support("enter", arguments).styled(Role::Dim)
            }
            Action::EnterAgain(rule) => self.support("enter_again", [self.rule_name(*rule)]),
            Action::Leave => self.support("leave", []).styled(Role::Dim),
            Action::Advance => self.support("advance", []),
            Action::Expect(terminal, followers) => {
                let followers = followers.as_ref().map(|followers| self.pass(followers, (*terminal).into()));
                self.support("expect", [self.kind(*terminal)].into_iter().chain(followers))
            }
            Action::Call(rule, followers) => {
                self.called.extend(Some(*rule).filter(|&rule| rule != self.rule));
                let followers = followers.as_ref().map(|followers| self.pass(followers, (*rule).into()));
                let name = self.constants.procedure(*rule, 0);
                self.call(Role::Nonterminal.on(name), followers)
            }
            Action::CallPart(part) => {
                let name = self.constants.procedure(self.rule, *part);
                self.call(Role::Nonterminal.on(name), [])
            }
            Action::Fail(nonterminal) => {
                let first = self.constants.first(*nonterminal);
                self.support("fail", [say![self.syntax.set_reference, first]])
            }
            Action::Check(check) => self.check(check),
            Action::ReturnUnless(check) | Action::BreakUnless(check) => {
                let jump = if matches!(action, Action::ReturnUnless(_)) { "return" } else { "break" };
                let check = self.check(check);
                return self.jump_unless(check, jump, sites);
            }
            Action::If(condition, then, otherwise) => {
                let condition = self.condition(condition);
                self.open(self.head("if", condition), sites);
                self.indented(then);
                self.otherwise(otherwise);
                return self.close();
            }
            Action::While(condition, body) => {
                let condition = self.condition(condition);
                self.open(self.head("while", condition), sites);
                self.indented(body);
                return self.close();
            }
            Action::DoWhile(body, condition) => return self.do_while(body, condition, sites),
            Action::Switch(cases, otherwise) if self.is_python() => {
                return self.chain(cases, otherwise, sites);
            }
            Action::Switch(cases, otherwise) => return self.switch(cases, otherwise, sites),
        };
        self.simple(call, sites);
    }

    fn jump_unless(&mut self, condition: Line, jump: &str, sites: &[Site]) {
        if self.is_python() {
            self.line(say![keyword("if not "), condition, ":"], sites);
            self.indent += 1;
            self.line(keyword(jump), &[]);
            self.indent -= 1;
        } else {
            self.simple(say![self.head("if", say!["!", condition]), " ", keyword(jump)], sites);
        }
    }

    fn otherwise(&mut self, statements: &[Statement]) {
        if statements.is_empty() {
            return;
        }
        if matches!(self.syntax.blocks, Blocks::C | Blocks::Java) {
            self.open(say!["} ", keyword("else")], &[]);
        } else {
            self.close();
            self.open(keyword("else"), &[]);
        }
        self.indented(statements);
    }

    fn do_while(&mut self, body: &[Statement], condition: &Condition, sites: &[Site]) {
        self.open(keyword(if self.is_python() { "while True" } else { "do" }), &[]);
        self.indented(body);
        let (has_two_parts, condition) = (condition.0.is_some(), self.condition(condition));
        if !self.is_python() {
            return self.simple(say!["} ", self.head("while", condition)], sites);
        }
        self.indent += 1;
        self.jump_unless(if has_two_parts { say!["(", condition, ")"] } else { condition }, "break", sites);
        self.indent -= 1;
    }

    fn chain(&mut self, cases: &[Case], otherwise: &[Statement], sites: &[Site]) {
        for (index, case) in cases.iter().enumerate() {
            let (word, sites) = if index == 0 { ("if", sites) } else { ("elif", &[][..]) };
            let test = self.test(&case.test);
            self.open(self.head(word, test), &[sites, &case.sites].concat());
            self.indented(&case.body);
        }
        self.otherwise(otherwise);
    }

    fn switch(&mut self, cases: &[Case], otherwise: &[Statement], sites: &[Site]) {
        let blocks = self.syntax.blocks;
        self.open(self.head("switch", self.syntax.lookahead.into()), sites);
        self.indent += usize::from(blocks != Blocks::C);
        for case in cases {
            let label = |&token: &TerminalId| {
                let name = self.constants.kind(token);
                let name = if blocks == Blocks::Java { &name.declared } else { &name.used };
                say![keyword("case "), Role::Terminal.on(name), ":"]
            };
            let mut lines = Vec::<Line>::new();
            for label in case.test.tokens.iter().map(label) {
                match lines.last_mut() {
                    Some(line) if line.width() + label.width() < LABELS_WIDTH => line.push(say![" ", label]),
                    _ => lines.push(label),
                }
            }
            for (index, line) in lines.into_iter().enumerate() {
                self.line(line, if index == 0 { &case.sites } else { &[] });
            }
            self.case_body(&case.body);
        }
        // C compilers warn of a `switch` that leaves out members of an enumeration.
        if !otherwise.is_empty() || blocks == Blocks::C {
            self.line(say![keyword("default"), ":"], &[]);
            self.case_body(otherwise);
        }
        self.indent -= usize::from(blocks != Blocks::C);
        self.close();
    }

    fn case_body(&mut self, statements: &[Statement]) {
        self.indented(statements);
        self.indent += 1;
        self.simple(keyword("break"), &[]);
        self.indent -= 1;
    }

    fn condition(&mut self, Condition(check, test): &Condition) -> Line {
        let has_or =
            |test: &Test| self.syntax.blocks == Blocks::C && (2..=LISTED_TOKENS).contains(&test.tokens.len());
        let needs_brackets = check.is_some() && test.as_ref().is_some_and(has_or);
        let check = check.as_ref().map(|check| self.check(check));
        let test = test.as_ref().map(|test| self.test(test));
        let test = test.map(|test| if needs_brackets { say!["(", test, ")"] } else { test });
        let and = if self.is_python() { keyword(" and ") } else { " && ".into() };
        Line::join(check.into_iter().chain(test), and)
    }

    fn test(&mut self, test: &Test) -> Line {
        if test.tokens.len() > LISTED_TOKENS {
            let set = self.constants.tested_set(test);
            return self.support("at_any", [say![self.syntax.set_reference, set]]);
        }
        let kinds: Vec<Line> = test.tokens.iter().map(|&token| self.kind(token)).collect();
        match self.syntax.blocks {
            Blocks::C => Line::join(kinds.into_iter().map(|kind| self.support("at", [kind])), " || "),
            _ => self.support("at", kinds),
        }
    }

    fn check(&mut self, check: &Check) -> Line {
        let followers = check.followers.as_ref();
        let followers =
            followers.map_or("followers".into(), |followers| self.pass(followers, check.nonterminal.into()));
        let function = if check.is_safe_point { "synchronize" } else { "check" };
        self.support(function, [self.rule_name(check.nonterminal), followers])
    }

    fn pass(&mut self, followers: &Followers, symbol: Symbol) -> Line {
        self.followers = Some(followers.clone());
        self.constants.followers(followers, symbol, self.rule).into()
    }

    fn kind(&self, terminal: TerminalId) -> Line {
        Role::Terminal.on(&self.constants.kind(terminal).used)
    }

    fn rule_name(&self, rule: NonterminalId) -> Line {
        Role::Nonterminal.on(&self.constants.rule(rule).used)
    }
}

#[test]
fn each_step_of_a_run_has_a_line_that_does_it() {
    use crate::engine::{Action, Engine, Strategy};
    use crate::testing::{Features, parser, random_inputs, random_language, record, seeds};
    let mut matches = 0;
    for (number, mut random) in seeds(150).enumerate() {
        let language = random_language(&mut random, Features { brackets: true, ..Features::default() });
        if !language.faults.left_recursion.is_empty() {
            continue;
        }
        let strategy = [Strategy::None, Strategy::Anchor, Strategy::Sync][number % 3];
        let lines = listing(&language, Target::ALL[number % 4], Recovery::of(strategy));
        for tokens in random_inputs(&mut random, &language.grammar) {
            let run = record(&parser(&language, Engine::Ll1, strategy).unwrap(), &tokens);
            for now in 0..run.len() {
                let sites = crate::views::procedures::sites(&run, now);
                let line = sites.iter().find_map(|site| lines.iter().find(|line| line.sites.contains(site)));
                let text = line.map(|line| line.text.to_string().to_lowercase()).unwrap_or_default();
                match run.action(now) {
                    Action::Match => {
                        assert!(
                            text.starts_with("expect(") || text.starts_with("advance("),
                            "{}",
                            language.source.text()
                        );
                        matches += 1;
                    }
                    // A bracket that only derives ε has no code.
                    Action::Predict(production)
                        if !language.grammar.is_helper(language.grammar[production].lhs.into()) =>
                    {
                        assert_eq!(line.map(|line| line.rule), Some(language.grammar[production].lhs));
                    }
                    _ => {}
                }
            }
        }
    }
    assert!(matches > 500);
}
