//! Grammars with inputs, and what the table-driven parser reports for those.

use std::sync::Arc;

use fastrand::Rng;

use crate::engine::outline::{Node, Outline, Shape};
use crate::engine::{Engine, Parser, Run, Settings, Strategy};
use crate::explain::errors::complaint;
use crate::language::Language;
use crate::progress::Unwatched;
use crate::scanner::TokenizeMode;
use crate::source::Source;
use crate::testing::{Features, random_inputs, random_language, seeds};
use crate::text::{Glyphs, SymbolFormatter};
use crate::views::calls::{Call, call_line, calls};

const STRATEGIES: [(Strategy, u32); 5] = [
    (Strategy::Anchor, 3),
    (Strategy::Sync, 3),
    (Strategy::None, 3),
    (Strategy::Anchor, 0),
    (Strategy::Sync, 1),
];

const AWKWARD: &str = r##"%notation explicit
class -> { int | main | "\"" | "\\" | "*/" | "/*" | "%s" | "??/" | "\\u" | "@kinds@" | "$" | "'" | "≤" | "😀" | "1st" } tree
int -> "A" "a" "unknown" "END_OF_INPUT" [ "NULL" | "EOF" | "Equals" ]
main -> "(" λίστα ")" | "[" 表达式 "]" | "<" Main ">"
Main -> "λέξη" | "слово" | "名"
λίστα -> "x" λίστα | ε
表达式 -> "y" 表达式'
表达式' -> "+" 表达式 | ε
tree -> [ "." ]
unused -> unused2 "z"
unused2 -> "z" unused2 | ε
"##;
const AWKWARD_INPUT: &str = r#"" \ */ /* %s ??/ \u @kinds@ $ ' ≤ 😀 1st A a unknown END_OF_INPUT NULL ( x x ) [ y + y ] < λέξη > < 名 > ."#;
const ROUTINES: &str = r#"%on F say "Missing \"operand\" */ %s ??/ ≤" then insert id
%on ")" say "Missing parenthesis"
%on at ")" say "Unbalanced parenthesis"
%on T' at id "(" say "Missing operator"
E -> T E'
E' -> + T E' | ε
T -> F T'
T' -> * F T' | ε
F -> ( E ) | id"#;
const MODES: &str = r#"%notation explicit
%scan /[ \n]+/ skip
%scan /[a-z]+/ token word
%scan /"/ more begin STRING
%scan in STRING /[^"\n]/ more
%scan in STRING /"/ token text begin INITIAL
%scan in INITIAL COMMENT /\{/ skip push COMMENT
%scan in COMMENT /\}/ skip pop
%scan in COMMENT /[^{}]/ skip
%scan in COMMENT at-end unknown
%scan /!/ stop
%scan /./ character
s -> { word "=" text ";" }"#;

/// Each has inputs that are tried as they are, and with damage.
const WRITTEN: &[(&str, &[&str])] = &[
    (include_str!("../../../grammars/pl0.ebnf"), &[include_str!("../../../samples/pl0.pl0"), "if n > 0"]),
    (include_str!("../../../grammars/statements.ebnf"), &[include_str!("../../../samples/statements.txt")]),
    (
        include_str!("../../../grammars/json.ebnf"),
        &[
            include_str!("../../../samples/json.json"),
            "[number, string] $",
            "\r\n[\"é😀\",\r\"😀\" ключ_1 \u{1}]",
            "[1 \"a text that is much too long to be shown in full\"]",
            "",
        ],
    ),
    (
        include_str!("../../../grammars/error-productions.ebnf"),
        &[include_str!("../../../samples/error-productions.txt")],
    ),
    (
        include_str!("../../../grammars/dangling-else.txt"),
        &[include_str!("../../../samples/dangling-else.txt")],
    ),
    (AWKWARD, &[AWKWARD_INPUT]),
    (ROUTINES, &["a * (b + c) + d", "a + * b", "( a + b * c", "a + b )", "id+id id"]),
    ("%on \"b\" say \"no b\"\n%on say \"wrong\"\ns = \"a\" [ \"c\" ] \"b\" .", &["a c b", "a", "b"]),
    (MODES, &["a = \"é b\"; { x { y } z } b = \"\"; ! %", "a = \"b", "a = \"b\"; { {} ", "a é"]),
    (
        "%token op /=|==|(a|ab)(c|bcd)?/\nlines = op { op } \"\\n\" { op \"\\n\" } .",
        &["\n== abcd ab\n=", "=\n\n"],
    ),
    ("%token n /[0-9]+/\nlines = n { \"\\n\" n } .", &["\n\n1\n2\n\n", "1\n\n2", "\n"]),
    (
        "%token word /[a-z]+\\b/\n%token first /^#/\n%token other /[a-z#]|é/\ns = { word | first } .",
        &["#ab\n#ab abé #"],
    ),
    (
        "%skip /\\/\\*.*?\\*\\//\ns -> list EOF\nlist -> id list | / * | ε",
        &["a /* b */ c EOF", "a b /* c c c c c c c c c c c c c c c c c c c c /* d $"],
    ),
    (
        "COMPILER S COMMENTS FROM \"{\" TO \"}\" NESTED PRODUCTIONS S = { \"a\" } . END S.",
        &["a { { } b } a", "a { {"],
    ),
    (
        "s = ( \"a\" [ t ] ( \"b\" | \"c\" t )+ )* \".\" .\nt = u v | \"(\" s \")\" .\nu = [ \"u\" ] .\nv = { \"v\" } .",
        &["a u v b c ( a b . ) b a c v v a ( a u c . ) b ."],
    ),
    ("s = ε .", &["", "x"]),
    ("%on error say \"no statement\"\nS -> a T ;\nT -> b | error | ε", &["a b ;", "a a"]),
];

pub struct Case {
    pub language: Arc<Language>,
    pub settings: Settings,
    pub inputs: Vec<Sample>,
}

pub struct Sample {
    pub text: String,
    /// Each as `LINE:COLUMN: message`.
    pub errors: Vec<String>,
    /// The trace and the tree. A parser that stops at the first error may have entered more rules than the table.
    pub output: Option<Vec<String>>,
}

pub fn all() -> Vec<Case> {
    let (mut cases, mut random) = (Vec::new(), Rng::with_seed(1));
    for (number, &(grammar, inputs)) in WRITTEN.iter().enumerate() {
        let mut inputs: Vec<String> = inputs.iter().map(|&input| input.to_owned()).collect();
        inputs.extend((0..30).map(|_| damaged(&inputs[0], &mut random)).collect::<Vec<_>>());
        let language = Language::from_text(grammar);
        let strategies = if [0, 5, 6].contains(&number) { 0..3 } else { number % 5..number % 5 + 1 };
        cases.extend(strategies.map(|strategy| case(&language, strategy, &inputs)));
    }
    let deep = format!("s = {}\"x\"{} .", "( \"a\" ".repeat(30), " )+ \"b\"".repeat(30));
    let sentence = format!("{}x{}", "a ".repeat(30), " b".repeat(30));
    cases.push(case(&Language::from_text(&deep), 0, &[damaged(&sentence, &mut random), sentence]));
    for (keywords, strategy) in [(3000, 2), (150, 0)] {
        let words: Vec<String> = (0..keywords).map(|number| format!("\"k{number}\" [ \"!\" ]")).collect();
        let language = Language::from_text(&format!("s = {{ {} }} .", words.join(" | ")));
        cases.push(case(&language, strategy, &["k7 k149 ! k2999".into(), "k7 k3000 k1 ! ! k2".into()]));
    }
    for (number, mut random) in seeds(30).enumerate() {
        let language = random_ll_language(&mut random, number % 3 == 0);
        let text = |tokens: Vec<_>| {
            tokens.iter().map(|&token| language.grammar.name(token)).collect::<Vec<_>>().join(" ")
        };
        let inputs = (0..4).flat_map(|_| random_inputs(&mut random, &language.grammar));
        cases.push(case(&language, number % 5, &inputs.map(text).collect::<Vec<_>>()));
    }
    cases
}

/// It has no left recursion and is not trivial, but it may have conflicts.
fn random_ll_language(random: &mut Rng, has_routines: bool) -> Arc<Language> {
    loop {
        let features = Features { brackets: random.u8(..4) > 0, error_productions: random.u8(..8) == 0 };
        let language = random_language(random, features);
        let Language { grammar, faults, table, .. } = &*language;
        let reached = grammar.reached().iter().filter(|&&is_reached| is_reached).count();
        let starts = language.sets.first(grammar.start).len();
        if !faults.left_recursion.is_empty() || reached < 3 || starts < 2 || table.conflict_count() > 2 {
            continue;
        }
        let mut text = language.source.text().to_owned();
        for number in (0..3).filter(|_| has_routines) {
            let rule = grammar.name(grammar.rules()[random.usize(..grammar.rules().len())]);
            let token = grammar
                .name(random.choice(language.sets.first(grammar.start).iter().collect::<Vec<_>>()).unwrap());
            let place = [rule.to_owned(), format!("\"{token}\""), format!("{rule} at \"{token}\"")];
            text += &format!("%on {} say \"message {number}\"\n", place[random.usize(..3)]);
        }
        return Language::from_text(&text);
    }
}

/// With a few words deleted, repeated elsewhere or cut in two.
fn damaged(text: &str, random: &mut Rng) -> String {
    let words: Vec<&str> = text.split_inclusive([' ', '\n', ',', ';', '(']).chain(["§ "]).collect();
    let mut damaged = words[..words.len() - 1].to_vec();
    for _ in 0..random.usize(1..5) {
        let start = random.usize(..=damaged.len());
        let end = damaged.len().min(start + random.usize(..3));
        let (count, cut) = (random.usize(..3), random.usize(..8).saturating_sub(6));
        let word =
            |_| Some(words[random.usize(..words.len())]).and_then(|word| word.get(cut..)).unwrap_or("");
        damaged.splice(start..end, (0..count).map(word));
    }
    damaged.concat()
}

fn case(language: &Arc<Language>, strategy: usize, inputs: &[String]) -> Case {
    let (strategy, error_distance) = STRATEGIES[strategy];
    let settings =
        Settings { strategy, error_distance, ..Settings::default_for(Engine::Ll1, &language.grammar) };
    let parser = Parser::new(language.clone(), settings).unwrap();
    Case {
        language: language.clone(),
        settings,
        inputs: inputs.iter().map(|text| sample(&parser, text)).collect(),
    }
}

fn sample(parser: &Parser, text: &str) -> Sample {
    let input = parser.language.input(Source::new("input", text), TokenizeMode::Scanner);
    let run = Run::record(parser.clone(), &input, &mut Unwatched).unwrap();
    let (formatter, grammar) = (SymbolFormatter::new(&parser.language, Glyphs::UNICODE), run.grammar());
    // A scanner's error at the end of the input has no text, which llstep shows as `?`.
    let has_empty_error = run
        .tokens()
        .iter()
        .any(|&token| token.terminal == grammar.unknown() && token.span().range().is_empty());
    let plain = |line: String| {
        if has_empty_error { line.replace(" `?`", "").replace("skip ?", "skip unknown text") } else { line }
    };
    let reported = run.errors.iter().map(|(_, error)| error).filter(|error| !error.suppressed);
    let errors: Vec<String> = reported
        .map(|error| {
            // Where nothing is expected, llstep also names the unproductive rules.
            let dead_end =
                || format!("no token can come here; found {}", formatter.found(&input, error.found));
            let own_message = error.routine.map(|routine| grammar[routine].message.clone());
            let own_message = own_message.or(error.expected.is_empty().then(dead_end));
            let message =
                own_message.unwrap_or_else(|| complaint(formatter, &input, error, usize::MAX).to_string());
            plain(format!("{}: {message}", input.source.position(error.found.start())))
        })
        .collect();
    let (outline, mut trace, mut tree) = (Outline::of(&run, Shape::EXACT).unwrap(), Vec::new(), Vec::new());
    for (depth, call) in calls(outline.at(&run, run.len())) {
        let line = plain(call_line(formatter, &run, depth, &call).to_string());
        let (event, class) = match call {
            Call::Enter(_) => ("Enter ", None),
            Call::Exit(_) => ("Exit ", None),
            Call::Other(Node::Leaf(token)) => {
                ("match ", Some(token.terminal).filter(|&kind| grammar[kind].is_class()))
            }
            Call::Other(Node::Skipped(_)) => ("skip ", None),
            Call::Other(_) => ("missing ", None),
        };
        let mark =
            [("skip ", " (skipped)"), ("missing ", " (missing)")].into_iter().find(|mark| mark.0 == event);
        let class = class.map(|kind| format!("{} ", grammar.name(kind))).unwrap_or_default();
        tree.extend(
            (event != "Exit ").then(|| line.replacen(event, &class, 1) + mark.map_or("", |mark| mark.1)),
        );
        trace.push(line);
    }
    let is_complete = errors.is_empty() || parser.settings.strategy != Strategy::None;
    Sample { text: text.to_owned(), errors, output: is_complete.then(|| [trace, tree].concat()) }
}
