//! The commands and flags. `--help`, the man page and the completions are made from these.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ColorChoice, Parser, Subcommand, ValueHint};

use crate::analysis::lookahead;
use crate::codegen::Target;
use crate::debugger::Request;
use crate::engine::{Engine, Settings, Strategy};
use crate::export::{Format, Steps};
use crate::grammar::yacc::Numbering;
use crate::notation::Notation;
use crate::transform::Step;
use crate::views::derivation::Order;

const ABOUT: &str = "\
A debugger for parsers: step through a parse, inject errors, and watch the recovery.

  llstep                               paste a grammar, open a file, or pick a demo
  llstep grammar.ebnf input.txt        step through a parse in the debugger
  llstep calc.y calc.l input.txt       the same for a flex and Bison project
  llstep COMMAND grammar.ebnf ...      print a result, with one of these commands";

const EXIT_STATUS: &str =
    "The exit status is 0 on success, 1 if the input or the grammar has errors or conflicts,
and 2 if the command could not do its work.";
// A flag with one of these headings is listed by `--help`, but not by `-h`.
const READING: &str = "Reading the grammar";
const AUTOMATA: &str = "Reading an automaton";
const OUTPUT: &str = "Output";
const PARSING: &str = "More about the parse";
const YES_OR_NO: [&str; 2] = ["yes", "no"];

#[derive(Parser)]
#[command(name = "llstep", version, about = ABOUT, after_help = EXIT_STATUS, max_term_width = 110)]
#[command(args_conflicts_with_subcommands = true)]
#[command(args_override_self = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub debug: DebugArguments,
    /// When to use colour. With `auto`, the variable NO_COLOR turns it off
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", help_heading = OUTPUT)]
    pub color: ColorChoice,
    /// Draw with ASCII only, for terminals without box characters
    #[arg(long, global = true, help_heading = OUTPUT)]
    pub ascii: bool,
    /// Decode escape sequences such as \n, \\ and \x22 in the other arguments
    #[arg(long, global = true, help_heading = OUTPUT)]
    pub escaped: bool,
    #[arg(skip)]
    pub warnings: Vec<String>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Open the debugger on a bundled example
    Demo(DemoArguments),
    /// Print the stack, the remaining input and the action of every step
    Trace(TraceArguments),
    /// Parse an input, and print its errors, its parse tree or its derivation
    Parse(ParseArguments),
    /// Compare the error recovery strategies on one input
    Compare(ParsingArguments),
    /// Print the tokens that the scanner finds in an input
    Tokens(TokensArguments),
    /// Find conflicts, left recursion and other problems, and explain them
    Check(CheckArguments),
    /// Print the grammar as llstep understands it
    Read(GrammarArguments),
    /// Print example sentences: the shortest, random ones, or near misses
    Sentences(super::sentences::SentencesArguments),
    /// Compare the languages of grammars: prove them equal, or find a counterexample
    Equiv(super::equiv::EquivArguments),
    /// Run the grammar on samples, and find the rule that makes some fail
    Test(super::suite::TestArguments),
    /// Print the nullable nonterminals and the FIRST and FOLLOW sets
    Sets(SetsArguments),
    /// Print the LL(1) or LR parse table
    Table(TableArguments),
    /// Explain a member of FIRST or FOLLOW, or a cell of the table
    Why(WhyArguments),
    /// Remove left recursion and left-factor, to make the grammar LL(1)
    Fix(FixArguments),
    /// Write a recursive-descent parser in C, Java, C# or Python
    Generate(GenerateArguments),
    /// Draw railroad diagrams of the rules, as SVG or as a page of HTML
    Diagram(super::diagram::DiagramArguments),
    /// Print or draw the grammar's pushdown automaton, LR automaton, DFA or scanner
    Automaton(AutomatonArguments),
    /// Write a sheet of exercises in LaTeX or Markdown, with solutions and variants
    Worksheet(super::worksheet::WorksheetArguments),
    /// Print completions for a shell
    #[cfg(feature = "terminal")]
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
}

// What every command that reads a grammar takes.
#[derive(Args, Clone)]
pub struct Options {
    /// The kind of parser [default: ll1]
    #[arg(long, value_parser = named(Engine::ALL, Engine::name))]
    pub engine: Option<Engine>,
    /// Work on the grammar that `llstep fix` would print
    #[arg(long)]
    pub fix: bool,
    /// Read the input as names of terminals, separated by spaces
    #[arg(long)]
    pub tokens: bool,
    /// If the input fails because of its tokens, guess what they should match
    #[arg(long)]
    pub guess: bool,

    /// Take the tokens from this flex scanner
    #[arg(long, value_name = "FILE.l", value_hint = ValueHint::FilePath)]
    pub scanner: Option<PathBuf>,
    /// Say what the scanner's rule on this line returns: a token, or `skip`
    #[arg(long, value_name = "LINE=TOKEN", help_heading = READING)]
    pub action: Vec<String>,
    /// The notation of the grammar [default: detected]
    #[arg(long, value_name = "NAME", value_parser = Notation::ALL.map(Notation::name), help_heading = READING)]
    pub notation: Option<String>,
    /// Set one option of an informal notation. Notes about the grammar suggest these
    #[arg(long, value_name = "FEATURE=VALUE", help_heading = READING)]
    pub dialect: Vec<String>,
    /// The start symbol
    #[arg(long, value_name = "NAME")]
    pub start: Option<String>,
    /// Do not read these lines of the grammar, such as 2 or 10-14,20
    #[arg(long, value_name = "LINES", help_heading = READING)]
    pub ignore_lines: Vec<String>,
    /// Set the role of a symbol, or of the text at LINE:COLUMN: terminal, notation, epsilon, ignored, separator, name, rule or alternative; or of each OPEN...CLOSE: ignored, terminal, option or repetition
    #[arg(long, value_name = "WHERE=ROLE", allow_hyphen_values = true, help_heading = READING)]
    pub role: Vec<String>,
    /// Read a mistyped symbol of the grammar as another one, such as exprr=expr
    #[arg(long, value_name = "WRITTEN=MEANT", allow_hyphen_values = true, help_heading = READING)]
    pub replace: Vec<String>,
    /// Let a terminal match text like this example, or a class: number, integer, string, name
    #[arg(long, value_name = "NAME=EXAMPLE", allow_hyphen_values = true, help_heading = READING)]
    pub like: Vec<String>,
    /// Define a token by a regular expression. NAME alone turns that rule into a token
    #[arg(long, value_name = "NAME=REGEX", allow_hyphen_values = true, help_heading = READING)]
    pub token: Vec<String>,
    /// Skip the text that this regular expression matches, such as comments
    #[arg(long, value_name = "REGEX", allow_hyphen_values = true, help_heading = READING)]
    pub skip: Vec<String>,
    /// Terminals that may match the same text. The parser uses the one that it expects
    #[arg(long, value_name = "NAME", value_delimiter = ',', allow_hyphen_values = true, help_heading = READING)]
    pub share: Vec<String>,
    /// Keep a rule that looks like a token as a rule
    #[arg(long, value_name = "NAME", help_heading = READING)]
    pub rule: Vec<String>,
    /// A synchronising token for `--recovery panic`, or a synchronisation point for `--recovery sync`
    #[arg(long, value_name = "NAME", allow_hyphen_values = true, help_heading = READING)]
    pub sync: Vec<String>,
    /// Match tokens in any letter case
    #[arg(long, help_heading = READING)]
    pub ignorecase: bool,
    /// The symbol for the empty alternative, or `none`
    #[arg(long, value_name = "SYMBOL", help_heading = READING)]
    pub epsilon: Option<String>,
    /// Whether bare ( ) [ ] { } * + ? are EBNF or terminals
    #[arg(long, value_name = "KIND", value_parser = ["ebnf", "literal"], help_heading = READING)]
    pub brackets: Option<String>,
    /// Whether TE' is two symbols
    #[arg(long, value_name = "ANSWER", value_parser = YES_OR_NO, help_heading = READING)]
    pub split: Option<String>,
    /// Whether a bare . or ; ends a rule
    #[arg(long, value_name = "ANSWER", value_parser = YES_OR_NO, help_heading = READING)]
    pub terminator: Option<String>,
    /// Whether \n in quotes is a line break
    #[arg(long, value_name = "ANSWER", value_parser = YES_OR_NO, help_heading = READING)]
    pub escapes: Option<String>,
    /// The encoding of files that are not Unicode, such as windows-1253 or gbk
    #[arg(long, value_name = "NAME", help_heading = READING)]
    pub encoding: Option<String>,

    /// Whether a transition has the input symbol or the stack symbol first
    #[arg(long, value_name = "ORDER", value_parser = ["input-first", "stack-first"], help_heading = AUTOMATA)]
    pub order: Option<String>,
    /// Whether a transition's result has the state or the pushed symbols first
    #[arg(long, value_name = "ORDER", value_parser = ["state-first", "push-first"], help_heading = AUTOMATA)]
    pub result: Option<String>,
    /// Which end of the pushed symbols becomes the top of the stack
    #[arg(long, value_name = "SIDE", value_parser = ["left", "right"], help_heading = AUTOMATA)]
    pub top: Option<String>,
    /// Accept by final state, or by empty stack
    #[arg(long, value_name = "BY", value_parser = ["final", "empty"], help_heading = AUTOMATA)]
    pub accept: Option<String>,

    /// Number LR states and productions as textbooks do, or as `bison -v` does
    #[arg(long, value_name = "AS", value_parser = named(Numbering::ALL, Numbering::name), help_heading = OUTPUT)]
    pub numbers: Option<Numbering>,
    /// The output format [default: by the extension of -o]
    #[arg(long, value_parser = named(Format::ALL, Format::name))]
    pub format: Option<Format>,
    /// Write to a file
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Begin CSV with a byte order mark, so that Excel reads it as UTF-8
    #[arg(long, help_heading = OUTPUT)]
    pub bom: bool,
}

#[derive(Args, Clone)]
pub struct RunOptions {
    /// The error recovery strategy [default: panic; phrase with %on, yacc with error productions]
    #[arg(long, value_name = "STRATEGY", value_parser = named(Strategy::ALL, Strategy::name))]
    pub recovery: Option<Strategy>,
    /// Inject an error: delete@N, insert@N=TEXT, replace@N=TEXT, swap@N or random@SEED
    #[arg(long, value_name = "CHANGE")]
    pub inject: Vec<Request>,
    /// After an error, report no other until this many tokens are matched
    #[arg(long, value_name = "N", default_value_t = Settings::ERROR_DISTANCE, help_heading = PARSING)]
    pub error_distance: u32,
    /// In panic mode, skip the token rather than pop the start symbol, as the Dragon Book does
    #[arg(long, help_heading = PARSING)]
    pub keep_start: bool,
    /// Use this parse tree of an ambiguous input. It implies --engine earley
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), help_heading = PARSING)]
    pub pick: Option<u64>,
}

#[derive(Args, Clone)]
pub struct InputArguments {
    /// The text to parse: a file, - for standard input, or demo:NAME
    #[arg(value_hint = ValueHint::FilePath)]
    pub input: Option<PathBuf>,
    /// The text to parse, in place of a file
    #[arg(short = 'e', long, value_name = "TEXT", conflicts_with = "input", allow_hyphen_values = true)]
    pub text: Option<String>,
}

#[derive(Args)]
pub struct GrammarArguments {
    /// The grammar: a file, - for standard input, or demo:NAME
    #[arg(value_hint = ValueHint::FilePath)]
    pub grammar: PathBuf,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Args)]
pub struct ParsingArguments {
    #[command(flatten)]
    pub grammar: GrammarArguments,
    #[command(flatten)]
    pub input: InputArguments,
    #[command(flatten)]
    pub run: RunOptions,
}

#[derive(Args)]
pub struct DebuggerOptions {
    /// Write the trace to this file when you leave the debugger
    #[arg(long, value_name = "FILE")]
    pub record: Option<PathBuf>,
    #[command(flatten)]
    pub run: RunOptions,
    #[command(flatten)]
    pub options: Options,
    #[command(flatten)]
    pub assignment: super::assignment::AssignmentOptions,
}

#[derive(Args)]
pub struct DebugArguments {
    /// The grammar: a file in arrow, BNF, EBNF, yacc, ANTLR or Coco/R notation; or demo:NAME
    #[arg(value_hint = ValueHint::FilePath)]
    pub grammar: Option<PathBuf>,
    #[command(flatten)]
    pub input: InputArguments,
    #[command(flatten)]
    pub debugger: DebuggerOptions,
}

#[derive(Args)]
pub struct DemoArguments {
    /// The name of the example. Without it, you choose from a list
    pub name: Option<String>,
    /// The text to parse, in place of the example's own
    #[arg(short = 'e', long, value_name = "TEXT", allow_hyphen_values = true)]
    pub text: Option<String>,
    #[command(flatten)]
    pub debugger: DebuggerOptions,
}

#[derive(Args)]
pub struct TraceArguments {
    /// Show the run as recursive descent: Enter and Exit lines
    #[arg(long)]
    pub calls: bool,
    /// Print only these steps, such as 5..12
    #[arg(long, value_name = "A..B", conflicts_with = "calls")]
    pub steps: Option<Steps>,
    #[command(flatten)]
    pub parsing: ParsingArguments,
}

#[derive(Args)]
pub struct ParseArguments {
    /// Print the parse tree
    #[arg(long)]
    pub tree: bool,
    /// Print the tree as it is after this many steps
    #[arg(long, value_name = "N", conflicts_with_all = ["beside", "derivation"], help_heading = PARSING)]
    pub step: Option<usize>,
    /// Show the nonterminals that stand for EBNF brackets in the tree
    #[arg(long, help_heading = PARSING)]
    pub helpers: bool,
    /// Print the derivation [default: leftmost, or rightmost with an LR engine]
    #[arg(long, value_name = "ORDER", require_equals = true, value_parser = named(Order::ALL, Order::name))]
    pub derivation: Option<Option<Order>>,
    /// Read the input as a sentential form, and print its tree, its phrases and its handle
    #[arg(long, conflicts_with_all = ["derivation", "beside", "helpers", "step", "inject", "recovery"])]
    #[arg(help_heading = PARSING)]
    pub phrases: bool,
    /// Draw this other tree of an ambiguous input beside the first. It implies --engine earley
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), help_heading = PARSING)]
    pub beside: Option<u64>,
    /// Show at most this many errors, or all with 0 [default: 20, and all in JSON]
    #[arg(long, value_name = "N", help_heading = PARSING)]
    pub max_errors: Option<usize>,
    #[command(flatten)]
    pub parsing: ParsingArguments,
}

#[derive(Args)]
pub struct TokensArguments {
    /// Show the states of the scanner's automaton for each token, and why its rule won
    #[arg(long)]
    pub explain: bool,
    #[command(flatten)]
    pub parsing: ParsingArguments,
}

#[derive(Args)]
pub struct CheckArguments {
    /// Test the grammar for LL(k), SLR, LALR and LR(1), even if that takes long, and name a self-embedding rule
    #[arg(long)]
    pub classes: bool,
    /// List the syntax errors for which no %on line has a message, each with a shortest input
    #[arg(long, conflicts_with = "classes")]
    pub list_errors: bool,
    #[command(flatten)]
    pub grammar: GrammarArguments,
}

#[derive(Args)]
pub struct SetsArguments {
    /// Print the sets after each pass of the algorithm
    #[arg(long)]
    pub passes: bool,
    /// Print each production's predict set: the lookaheads on which it is chosen
    #[arg(long, conflicts_with = "passes")]
    pub predict: bool,
    /// Print FIRST of a string of symbols
    #[arg(long, value_name = "SYMBOLS", allow_hyphen_values = true, conflicts_with = "passes")]
    pub of: Vec<String>,
    /// Compute the sets for K tokens of lookahead
    #[arg(long, value_name = "K", conflicts_with = "passes")]
    #[arg(value_parser = clap::value_parser!(u8).range(1..=lookahead::LONGEST as i64))]
    pub lookahead: Option<u8>,
    #[command(flatten)]
    pub grammar: GrammarArguments,
}

#[derive(Args)]
pub struct TableArguments {
    /// With `panic`, fill the empty cells with pop and scan
    #[arg(long, value_name = "STRATEGY", value_parser = named(Strategy::ALL, Strategy::name))]
    pub recovery: Option<Strategy>,
    /// With an LR engine, list the items of each state too
    #[arg(long)]
    pub items: bool,
    /// List the LR(1) states that LALR(1) merges. It implies --engine lalr
    #[arg(long)]
    pub merges: bool,
    #[command(flatten)]
    pub grammar: GrammarArguments,
}

#[derive(Args)]
pub struct FixArguments {
    /// Do only these steps, in this order, as the textbooks do them
    #[arg(long, value_name = "STEP", value_delimiter = ',', value_parser = named(Step::ALL, Step::name))]
    pub only: Vec<Step>,
    #[command(flatten)]
    pub grammar: GrammarArguments,
}

#[derive(Args)]
pub struct GenerateArguments {
    /// The language to write [default: by the extension of -o, or python]
    #[arg(long, value_parser = named(Target::ALL, Target::name))]
    pub language: Option<Target>,
    /// Stop at the first error, pass anchor sets to the procedures, or skip at synchronisation points
    #[arg(long, value_name = "STRATEGY", default_value = "none")]
    #[arg(value_parser = named([Strategy::None, Strategy::Anchor, Strategy::Sync], Strategy::name))]
    pub recovery: Strategy,
    /// After an error, report no other until this many tokens are matched
    #[arg(long, value_name = "N", default_value_t = Settings::ERROR_DISTANCE)]
    pub error_distance: u32,
    #[command(flatten)]
    pub grammar: GrammarArguments,
}

#[derive(Args)]
#[command(mut_arg("engine", |flag| flag.help("With an LR engine, print its item sets instead of the pushdown automaton")))]
pub struct AutomatonArguments {
    /// Print the minimal DFA of a regular grammar, or of a finite automaton
    #[arg(long, conflicts_with = "scanner_dfa")]
    pub dfa: bool,
    /// Print the minimal DFA of the scanner
    #[arg(long)]
    pub scanner_dfa: bool,
    #[command(flatten)]
    pub grammar: GrammarArguments,
}

#[derive(Args)]
pub struct WhyArguments {
    #[command(flatten)]
    pub grammar: GrammarArguments,
    /// One of first, follow, cell and nullable. You can also write 'FOLLOW(T)'
    pub question: String,
    /// The nonterminal, or the number of a state for a cell of an LR table
    #[arg(allow_hyphen_values = true)]
    pub nonterminal: Option<String>,
    /// The terminal, or $ for the end of input. Without it, the whole set is explained
    #[arg(allow_hyphen_values = true)]
    pub terminal: Option<String>,
}

/// Parses the names of `values`, which belong to modules that do not know clap.
pub fn named<T, const N: usize>(
    values: [T; N],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T>
where
    T: Copy + Send + Sync + 'static,
{
    let find =
        move |given: String| values.into_iter().find(|&value| name(value) == given).unwrap_or(values[0]);
    PossibleValuesParser::new(values.map(name)).map(find)
}
