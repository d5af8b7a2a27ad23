//! Puts a whole generated parser together.

use rustc_hash::FxHashSet;

use super::description::{Description, Options, Set};
use super::languages::Target;
use super::names::{identifier, is_common_letter, words_of};
use super::printer::Printer;
use super::scanner::{self, GenerateError};
use super::syntax::{Alphabet, Blocks, Case};
use super::template::{Row, Values, wrapped};
use crate::analysis::routines::Condition;
use crate::diagnostic::commands;
use crate::engine::Strategy;
use crate::grammar::{NonterminalId, Symbol};
use crate::language::Language;
use crate::limits;
use crate::source::escape;
use crate::text::{Glyphs, Line, SymbolFormatter, count};
use crate::views::procedures::Recovery;

const COMMENT_WIDTH: usize = 100;
/// A note names at most this many rules.
const NAMED_RULES: usize = 5;

pub struct Request<'a> {
    pub target: Target,
    /// `None` if the parser is written to standard output.
    pub file_name: Option<&'a str>,
    pub strategy: Strategy,
    pub error_distance: u32,
}

pub struct Generated {
    pub code: String,
    /// Where the parser differs from the grammar or the request. These notes are also at the top of the code.
    pub notes: Vec<String>,
}

pub fn generate(formatter: SymbolFormatter, request: &Request) -> Result<Generated, GenerateError> {
    let (language, syntax, recovery) =
        (formatter.language, request.target.syntax(), Recovery::of(request.strategy));
    let glyphs = if request.target == Target::Java { Glyphs::ASCII } else { formatter.glyphs };
    let formatter = SymbolFormatter::new(language, glyphs);
    let options = Options { recovery, splits_procedures: syntax.splits_procedures, loops_over_lists: true };
    let description = Description::of(language, options);
    let printer = Printer::print(language, syntax, &description);
    let mut file = File { formatter, target: request.target, printer, values: Values::default() };
    let mut notes = notes(formatter);
    file.recovery(request, description.has_checks);
    file.procedures(description.has_checks);
    file.symbols();
    file.sets(description.has_checks, recovery);
    file.messages();
    notes.extend(file.names(request.file_name.unwrap_or(request.target.usual_file())));
    let File { printer: Printer { constants, .. }, mut values, .. } = file;
    let largest =
        constants.kinds.len().max(constants.rules.len()).max(constants.sets.len() + constants.places.len());
    if request.target == Target::Java && largest > limits::JAVA_CONSTANTS {
        return Err(GenerateError::TooLargeForJava);
    }
    scanner::fill(language, syntax, &constants, &mut values)?;
    let lines = notes.iter().flat_map(|note| Line::from(format!("Note: {note}.")).wrapped(COMMENT_WIDTH, 6));
    values
        .text("notes", lines.map(|line| (syntax.comment)(&line.to_string())).collect::<Vec<_>>().join("\n"));
    values.flag("notes", !notes.is_empty());
    Ok(Generated { code: values.fill(syntax.template), notes })
}

/// A note for each feature of the grammar that a generated parser lacks.
fn notes(formatter: SymbolFormatter) -> Vec<String> {
    let Language { grammar, table, lexicon, .. } = formatter.language;
    let conflicting = grammar.nonterminals().filter(|&row| !table.conflicting(row).is_empty());
    let mut rules: Vec<NonterminalId> = conflicting.map(|row| grammar[row].owner).collect();
    rules.dedup();
    let others = (rules.len() > NAMED_RULES).then(|| count(rules.len() - NAMED_RULES, "other rule").into());
    let names =
        Line::series(rules.iter().take(NAMED_RULES).map(|&rule| formatter.symbol(rule)).chain(others), "and");
    let conflicts = format!(
        "the LL(1) table has {} in {names}, where the parser takes the first alternative that consumes the token; see {}",
        count(table.conflict_count(), "conflict"),
        commands::CHECK
    );
    let has_choices = lexicon.user_scanner.as_ref().is_some_and(|scanner| scanner.has_choices());
    let shared = format!(
        "some terminals match the same text, and the generated scanner always takes the first; see {}",
        commands::READ
    );
    let notes = [
        (!rules.is_empty(), conflicts),
        (has_choices || !grammar.definition.shared.is_empty(), shared),
        (grammar.error.is_some(), "the generated parser does not use the alternatives with `error`".into()),
        (
            grammar.routines().any(|routine| grammar[routine].action.is_some()),
            "the generated parser prints the messages of `%on`, but does not carry out their actions".into(),
        ),
        (
            grammar.productions().any(|production| grammar.action(production).is_some()),
            "the generated parser has none of the grammar's semantic actions".into(),
        ),
        (
            grammar.definition.semantics.is_some(),
            "the generated parser does not run the `%sem` actions, so it checks no context condition".into(),
        ),
    ];
    notes.into_iter().filter_map(|(applies, note)| applies.then_some(note)).collect()
}

struct File<'a> {
    formatter: SymbolFormatter<'a>,
    target: Target,
    printer: Printer<'a>,
    values: Values,
}

impl File<'_> {
    fn recovery(&mut self, request: &Request, has_checks: bool) {
        let (values, recovery) = (&mut self.values, Recovery::of(request.strategy));
        values.flag("checks", has_checks);
        values.flag("recovers", recovery != Recovery::Stop);
        values.flag("anchor", recovery == Recovery::Anchors);
        let parameter = format!(", {}", self.target.syntax().followers_parameter);
        values.text("and_followers", if has_checks { &parameter } else { "" });
        values.text("and_anchors", if recovery == Recovery::Anchors { &parameter } else { "" });
        values.text("error_distance", request.error_distance.min(i32::MAX as u32));
        values.text("max_depth", limits::GENERATED_DEPTH);
    }

    fn procedures(&mut self, has_checks: bool) {
        let Self { formatter, printer, values, target } = self;
        let (syntax, grammar) = (target.syntax(), formatter.grammar);
        let (mut lines, mut headings, mut last_rule) = (Vec::new(), Vec::new(), None);
        for line in &printer.lines {
            if line.is_heading {
                let gap = if syntax.blocks == Blocks::Python { 2 } else { 1 };
                lines.extend(vec![String::new(); if headings.is_empty() { 0 } else { gap }]);
                headings.push(vec![("heading", line.text.to_string())]);
            }
            if last_rule.replace(line.rule) != Some(line.rule) {
                let rule = formatter.rule(line.rule, COMMENT_WIDTH);
                lines.extend(rule.iter().map(|part| (syntax.comment)(&part.to_string())));
            }
            lines.push(format!("{}{}", "    ".repeat(line.indent), line.text));
        }
        values.text("procedures", lines.join("\n"));
        values.rows("headings", headings);
        printer.used.iter().for_each(|function| values.flag(function, true));
        let uncalled =
            grammar.rules().iter().filter(|&&rule| rule != grammar.start && !printer.called.contains(&rule));
        let row = |&rule| vec![("name", printer.constants.procedure(rule, 0))];
        values.rows("uncalled", uncalled.map(row).collect());
        let followers = has_checks.then(|| printer.constants.before_end().into());
        let start = printer.constants.procedure(grammar.start, 0);
        values.text("start", printer.terminated(printer.call(start, followers)));
    }

    /// The enumerations, and what their members are called in the output.
    fn symbols(&mut self) {
        let Self { formatter, printer: Printer { constants, .. }, values, target } = self;
        let (grammar, string) = (formatter.grammar, target.syntax().string);
        let (kinds, rules) = (&constants.kinds, &constants.rules);
        let is_unknown = |kind: Symbol| kind == grammar.unknown().into();
        let name = |symbol: Symbol| {
            string(&escape(if is_unknown(symbol) { "unknown text" } else { grammar.name(symbol) }))
        };
        let description = |kind: Symbol| match kind.terminal().filter(|_| !is_unknown(kind)) {
            Some(terminal) if !grammar[terminal].is_class() => {
                string(&formatter.quoted(terminal).to_string())
            }
            _ => name(kind),
        };
        let mut list = |key, items: Vec<String>| values.text(key, wrapped(items, ", "));
        list("kinds", kinds.iter().map(|&kind| constants.kind(kind).declared.clone()).collect());
        list("kind_names", kinds.iter().map(|&kind| name(kind)).collect());
        list("kind_descriptions", kinds.iter().map(|&kind| description(kind)).collect());
        list("rules", rules.iter().map(|&rule| constants.rule(rule).declared.clone()).collect());
        list("rule_names", rules.iter().map(|&rule| name(rule.into())).collect());
        let brackets = rules.iter().filter(|&&rule| grammar.is_helper(rule.into()));
        list("brackets", brackets.map(|&rule| constants.rule(rule).used.clone()).collect());
        let inputs = grammar.input_terminals().map(|kind| constants.kind(kind).used.clone());
        list("input_kinds", inputs.collect());
        let described = grammar.input_terminals().chain([grammar.end()]);
        let entry = |kind| format!("{}: {}", constants.kind(kind).used, description(Symbol::Terminal(kind)));
        list("described_kinds", described.map(entry).collect());
        values.text("set_words", kinds.len().div_ceil(64));
    }

    fn sets(&mut self, has_checks: bool, recovery: Recovery) {
        let Self { formatter, printer: Printer { constants, .. }, values, target } = self;
        let (language, tested) = (formatter.language, constants.sets.len());
        let Language { grammar, sets, .. } = language;
        let boolean = |value: bool| match target {
            Target::Python => identifier(&[value.to_string()], Case::Pascal),
            _ => value.to_string(),
        };
        let (mut nonterminals, mut nullable, mut places) = (Vec::new(), Vec::new(), Vec::new());
        for rule in constants.rules.clone().into_iter().filter(|_| has_checks) {
            let mut follow =
                if sets.nullable(rule) { sets.follow(rule).clone() } else { grammar.empty_set() };
            grammar.error.inspect(|&error| follow.remove(error));
            let row = vec![
                ("name", constants.rule(rule).declared.clone()),
                ("rule", constants.rule(rule).used.clone()),
                ("first", constants.shared_set(Set::first(language, rule.into()), "first", Some(rule))),
                ("follow", constants.shared_set(Set::of(follow), "follow", Some(rule))),
                ("is_nullable", boolean(sets.nullable(rule))),
                ("is_bracket", boolean(grammar.is_helper(rule.into()))),
            ];
            nullable.extend(sets.nullable(rule).then(|| row.clone()));
            nonterminals.push(row);
        }
        for (name, followers) in constants.places.clone() {
            let mut row = vec![("name", name), ("may_end", boolean(followers.may_end))];
            row.push(("next", constants.shared_set(followers.next, "next set", None)));
            if recovery == Recovery::Anchors {
                row.push(("anchors", constants.shared_set(followers.anchors, "anchor set", None)));
            }
            places.push(row);
        }
        values.text("place_names", wrapped(constants.places.iter().map(|(name, _)| name), ", "));
        let row =
            |(name, set): &(String, Set)| vec![("name", name.clone()), ("members", constants.members(set))];
        let all: Vec<Row> = constants.sets.iter().map(row).collect();
        values.rows("tested_sets", all[..tested].to_vec());
        values.rows("other_sets", all[tested..].to_vec());
        values.rows("sets", all);
        values.rows("nonterminals", nonterminals);
        values.rows("nullable_nonterminals", nullable);
        values.rows("places", places);
    }

    /// The messages of `%on`, each with the condition under which it is printed.
    fn messages(&mut self) {
        let (syntax, constants, language) =
            (self.target.syntax(), &self.printer.constants, self.formatter.language);
        let [and, or] = if self.target == Target::Python { [" and ", " or "] } else { [" && ", " || "] };
        let text =
            |condition: &Condition| (syntax.string)(&escape(&language.grammar[condition.routine].message));
        let row = |condition: &Condition| {
            let expected =
                condition.symbol.map(|symbol| syntax.is_expected.replace("{}", &constants.kind(symbol).used));
            let found = condition.at.as_ref().map(|tokens| {
                let tests: Vec<_> = tokens
                    .iter()
                    .map(|token| format!("{} == {}", syntax.found, constants.kind(token).used))
                    .collect();
                if tests.len() > 1 && expected.is_some() {
                    format!("({})", tests.join(or))
                } else {
                    tests.join(or)
                }
            });
            let tests: Vec<String> = expected.into_iter().chain(found).collect();
            vec![("condition", tests.join(and)), ("text", text(condition))]
        };
        let (general, specific): (Vec<_>, Vec<_>) = (language.routines.by_priority().iter())
            .partition(|condition| condition.symbol.is_none() && condition.at.is_none());
        self.values.rows("messages", specific.into_iter().map(row).collect());
        self.values.flag("general_message", !general.is_empty());
        self.values.text("general_message", general.into_iter().map(text).next().unwrap_or_default());
    }

    /// The names of the grammar, the file and the class. Returns a note if the class cannot be named after the file.
    fn names(&mut self, file_name: &str) -> Option<String> {
        let syntax = self.target.syntax();
        let in_comment =
            |name: &str| name.replace(|c: char| !c.is_ascii_alphanumeric() && !".-+:".contains(c), "_");
        let stem = file_name.rsplit_once('.').map_or(file_name, |(stem, _)| stem);
        let grammar = self.formatter.language.source.name.rsplit(['/', '\\']).next().unwrap_or_default();
        self.values.text("grammar", in_comment(grammar));
        self.values.text("file", in_comment(file_name));
        self.values.text("program", in_comment(stem));
        let keywords = self.target.keywords()?;
        let capitalised = self.capitalised_names();
        let is_free = |name: &str| {
            name.starts_with(|c: char| c.is_alphabetic() || c == '_')
                && name.chars().all(|c| c == '_' || is_common_letter(c))
                && !keywords.split(' ').any(|keyword| keyword == name)
                && !capitalised.contains(name)
        };
        let joined = identifier(&words_of(stem, Alphabet::Ascii), Case::Pascal);
        let candidates = [stem.to_owned(), joined.clone(), format!("{joined}Parser"), "Parser".into()];
        let class = candidates.into_iter().find(|name| is_free(name)).unwrap_or_default();
        let literal = (syntax.string)(&class);
        self.values.text("class", literal.trim_matches('"'));
        // A public Java class must have the name of its file.
        self.values.text("visibility", if class == stem { "public " } else { "" });
        (class != stem)
            .then(|| format!("`{}` cannot be the name of the class, so it is called {class}", escape(stem)))
    }

    /// The names of the types and members that the code uses, other than the members of its enumerations.
    fn capitalised_names(&self) -> FxHashSet<String> {
        let Printer { constants, lines, .. } = &self.printer;
        let template = self.target.syntax().template.lines().filter_map(|line| line.split("//").next());
        let without_comments = template.filter(|line| !line.trim_start().starts_with(['/', '*']));
        let mut code: Vec<String> =
            without_comments.flat_map(|line| line.split('"').step_by(2)).map(str::to_owned).collect();
        code.extend(lines.iter().filter(|line| line.is_heading).map(|line| line.text.to_string()));
        code.extend(constants.sets.iter().map(|(name, _)| name.clone()));
        code.extend(constants.places.iter().map(|(name, _)| name.clone()));
        let words = code.iter().flat_map(|part| part.split(|c: char| !c.is_alphanumeric() && c != '_'));
        words.filter(|word| word.starts_with(char::is_uppercase)).map(str::to_owned).collect()
    }
}
