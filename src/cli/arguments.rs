//! The commands and flags. `--help`, the man page and the completions are made from these.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::error::{ContextKind, ContextValue};
use clap::{Args, ColorChoice, CommandFactory, FromArgMatches, Parser, Subcommand, ValueHint};

use crate::analysis::lookahead;
use crate::debugger::Request;
use crate::engine::{Engine, Settings, Strategy};
use crate::export::{Format, Steps};
use crate::grammar::yacc::Numbering;
use crate::notation::Notation;
use crate::project;
use crate::source::{escape, shell};
use crate::transform::Step;
use crate::views::derivation::Order;

const ABOUT: &str = "\
A debugger for parsers: step through a parse both ways, inject errors, and watch the recovery.

  llstep                               paste a grammar, open a file, or pick a demo
  llstep grammar.ebnf input.txt        step through a parse; ? lists the keys
  llstep calc.y calc.l input.txt       the same for a flex and Bison project
  llstep check grammar.ebnf            is it LL(1), and if not, why?
  llstep trace grammar.ebnf -e 'a + b' -o trace.tex";

const EXIT_STATUS: &str = "Exit status: 0 all is well; 1 the input has syntax errors, or the grammar a conflict \
or fault; 2 the job could not be done.";
const READING: &str = "Reading the grammar";
const AUTOMATA: &str = "Reading an automaton";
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
    /// When to use colour; `auto` heeds NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", help_heading = "Output")]
    pub color: ColorChoice,
    /// Draw with ASCII only, for terminals without box characters
    #[arg(long, global = true, help_heading = "Output")]
    pub ascii: bool,
    /// In the other arguments, \n, \\ and \x22 stand for characters; a trace's header may have it
    #[arg(long, global = true, help_heading = "Output")]
    pub escaped: bool,
}

impl Cli {
    pub fn of(words: Vec<OsString>) -> Result<Self, clap::Error> {
        let mut command = with_short_front_page(Self::command());
        let matches =
            command.try_get_matches_from_mut(with_scanner_named(with_order_joined(unescaped(words))))?;
        Self::from_arg_matches(&matches).map_err(|error| error.format(&mut command))
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Open the debugger on a bundled example
    Demo(DemoArguments),
    /// Print every step: stack, remaining input, action
    Trace(TraceArguments),
    /// Print the errors and the verdict; also the tree or the derivation
    Parse(ParseArguments),
    /// Run every recovery strategy on the same input
    Compare(ParsingArguments),
    /// Show what the scanner makes of the input
    Tokens(TokensArguments),
    /// Say whether the grammar is LL(1), what is wrong with it, and what was assumed
    Check(CheckArguments),
    /// Print the grammar as it is understood, and what each terminal matches
    Read(GrammarArguments),
    /// Print nullable, FIRST and FOLLOW
    Sets(SetsArguments),
    /// Print the parse table
    Table(TableArguments),
    /// Give the chain of rules behind a set member or a cell
    Why(WhyArguments),
    /// Print an equivalent grammar that is LL(1), or as near as it gets
    Fix(FixArguments),
    /// Write a recursive-descent parser in Python
    Generate(GenerateArguments),
    /// Print the grammar's pushdown automaton, or its scanner's DFA
    Automaton(AutomatonArguments),
    /// Print completions for a shell
    #[cfg(feature = "terminal")]
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
}

// What every command that reads a grammar takes.
#[derive(Args, Clone)]
pub struct Options {
    /// The parsing method [default: ll1]
    #[arg(long, value_parser = named(Engine::ALL, Engine::name))]
    pub engine: Option<Engine>,
    /// Work on the grammar that `llstep fix` would print
    #[arg(long)]
    pub fix: bool,
    /// The input is terminal names or literals, separated by white space
    #[arg(long)]
    pub tokens: bool,
    /// If the tokens are why the input fails, apply the flags that help, and list them
    #[arg(long)]
    pub guess: bool,

    /// Take the tokens from this flex scanner
    #[arg(long, value_name = "FILE.l", value_hint = ValueHint::FilePath, help_heading = READING)]
    pub scanner: Option<PathBuf>,
    /// What the scanner's rule on this line yields: a token, or `skip`
    #[arg(long, value_name = "LINE=TOKEN", help_heading = READING)]
    pub action: Vec<String>,
    /// What the grammar is written in, if that is not to be detected
    #[arg(long, value_name = "NAME", value_parser = Notation::ALL.map(Notation::name), help_heading = READING)]
    pub notation: Option<String>,
    /// Settle one feature of an informal notation, as a note suggests
    #[arg(long, value_name = "FEATURE=VALUE", help_heading = READING)]
    pub dialect: Vec<String>,
    /// The start symbol
    #[arg(long, value_name = "NAME", help_heading = READING)]
    pub start: Option<String>,
    /// Define a token; NAME alone makes a token of its rule
    #[arg(long, value_name = "NAME=REGEX", allow_hyphen_values = true, help_heading = READING)]
    pub token: Vec<String>,
    /// Skip what this matches, such as comments
    #[arg(long, value_name = "REGEX", allow_hyphen_values = true, help_heading = READING)]
    pub skip: Vec<String>,
    /// Terminals that may match the same text; a token is the one that fits its place
    #[arg(long, value_name = "NAME", value_delimiter = ',', allow_hyphen_values = true, help_heading = READING)]
    pub share: Vec<String>,
    /// Keep a rule that looks like a token as a rule
    #[arg(long, value_name = "NAME", help_heading = READING)]
    pub rule: Vec<String>,
    /// A rule that is a safe point for `--recovery sync`, or a token at which `panic` stops skipping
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
    /// Whether its result has the state or what is pushed first
    #[arg(long, value_name = "ORDER", value_parser = ["state-first", "push-first"], help_heading = AUTOMATA)]
    pub result: Option<String>,
    /// The end of what is pushed that becomes the top
    #[arg(long, value_name = "SIDE", value_parser = ["left", "right"], help_heading = AUTOMATA)]
    pub top: Option<String>,
    /// Accept by final state, or by empty stack
    #[arg(long, value_name = "BY", value_parser = ["final", "empty"], help_heading = AUTOMATA)]
    pub accept: Option<String>,

    /// Number LR states and productions as textbooks do, or as `bison -v` does
    #[arg(long, value_name = "AS", value_parser = named(Numbering::ALL, Numbering::name), help_heading = "Output")]
    pub numbers: Option<Numbering>,
    /// The form of the output [default: by the extension of -o, else text]
    #[arg(long, value_parser = named(Format::ALL, Format::name), help_heading = "Output")]
    pub format: Option<Format>,
    /// Write to a file
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    pub output: Option<PathBuf>,
    /// Begin CSV with a byte order mark, so that Excel reads it as UTF-8
    #[arg(long, help_heading = "Output")]
    pub bom: bool,
}

#[derive(Args, Clone)]
pub struct RunOptions {
    /// What to do on an error [default: yacc if the grammar has error productions, else panic; for
    /// Earley, repair]
    #[arg(long, value_name = "STRATEGY", value_parser = named(Strategy::ALL, Strategy::name))]
    pub recovery: Option<Strategy>,
    /// Damage the tokens: delete@N, insert@N=TEXT, replace@N=TEXT, swap@N or random@SEED
    #[arg(long, value_name = "CHANGE")]
    pub inject: Vec<Request>,
    /// Suppress errors until this many tokens are matched after the last
    #[arg(long, value_name = "N", default_value_t = Settings::ERROR_DISTANCE)]
    pub error_distance: u32,
    /// In panic mode, skip the token rather than pop the start symbol, as the Dragon Book does
    #[arg(long)]
    pub keep_start: bool,
    /// Of an input's several trees, follow this one; it means --engine earley
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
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
    /// Write the trace, injections included, on leaving the debugger
    #[arg(long, value_name = "FILE")]
    pub record: Option<PathBuf>,
    #[command(flatten)]
    pub run: RunOptions,
    #[command(flatten)]
    pub options: Options,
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
    /// The example; without it, a list to choose from
    pub name: Option<String>,
    /// Another text to parse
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
    /// Show the nonterminals that stand for EBNF brackets in the tree
    #[arg(long)]
    pub helpers: bool,
    /// Print the derivation [default: leftmost, or rightmost with an LR engine]
    #[arg(long, value_name = "ORDER", require_equals = true, value_parser = named(Order::ALL, Order::name))]
    pub derivation: Option<Option<Order>>,
    /// Draw the tree beside this other one of the input; it means --engine earley
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub beside: Option<u64>,
    /// Show at most this many errors, or all with 0 [default: 20, and all in JSON]
    #[arg(long, value_name = "N")]
    pub max_errors: Option<usize>,
    #[command(flatten)]
    pub parsing: ParsingArguments,
}

#[derive(Args)]
pub struct TokensArguments {
    /// Show the automaton's walk through each token, and why its rule won
    #[arg(long)]
    pub explain: bool,
    #[command(flatten)]
    pub parsing: ParsingArguments,
}

#[derive(Args)]
pub struct CheckArguments {
    /// Find out which classes the grammar is in, however large it is
    #[arg(long)]
    pub classes: bool,
    #[command(flatten)]
    pub grammar: GrammarArguments,
}

#[derive(Args)]
pub struct SetsArguments {
    /// Show the sets grow, pass by pass
    #[arg(long)]
    pub passes: bool,
    /// Print the lookaheads on which each production is predicted
    #[arg(long, conflicts_with = "passes")]
    pub predict: bool,
    /// Print FIRST of a string of symbols
    #[arg(long, value_name = "SYMBOLS", allow_hyphen_values = true, conflicts_with = "passes")]
    pub of: Vec<String>,
    /// Make the sets of strings of up to K tokens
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
    /// List the LR(1) states that LALR(1) merges; it means --engine lalr
    #[arg(long)]
    pub merges: bool,
    #[command(flatten)]
    pub grammar: GrammarArguments,
}

#[derive(Args)]
pub struct FixArguments {
    /// Do just these steps, as the textbooks do them
    #[arg(long, value_name = "STEP", value_delimiter = ',', value_parser = named(Step::ALL, Step::name))]
    pub only: Vec<Step>,
    #[command(flatten)]
    pub grammar: GrammarArguments,
}

#[derive(Args)]
pub struct GenerateArguments {
    /// Stop at the first error, pass follower sets down, or skip at safe points
    #[arg(long, value_name = "STRATEGY", default_value = "none")]
    #[arg(value_parser = named([Strategy::None, Strategy::Anchor, Strategy::Sync], Strategy::name))]
    pub recovery: Strategy,
    /// Suppress errors until this many tokens are matched after the last
    #[arg(long, value_name = "N", default_value_t = Settings::ERROR_DISTANCE)]
    pub error_distance: u32,
    #[command(flatten)]
    pub grammar: GrammarArguments,
}

#[derive(Args)]
pub struct AutomatonArguments {
    /// Print the scanner's minimal DFA instead
    #[arg(long)]
    pub scanner_dfa: bool,
    #[command(flatten)]
    pub grammar: GrammarArguments,
}

#[derive(Args)]
pub struct WhyArguments {
    #[command(flatten)]
    pub grammar: GrammarArguments,
    /// first, follow, cell or nullable; or with its nonterminal, as in 'FOLLOW(T)'
    pub question: String,
    /// The nonterminal; for a cell of an LR table, the state's number
    #[arg(allow_hyphen_values = true)]
    pub nonterminal: Option<String>,
    /// The terminal, with $ for the end of input; without it, the whole set is explained
    #[arg(allow_hyphen_values = true)]
    pub terminal: Option<String>,
}

/// Parses the names of `values`, which belong to modules that do not know clap.
fn named<T, const N: usize>(values: [T; N], name: fn(T) -> &'static str) -> impl TypedValueParser<Value = T>
where
    T: Copy + Send + Sync + 'static,
{
    let find =
        move |given: String| values.into_iter().find(|&value| name(value) == given).unwrap_or(values[0]);
    PossibleValuesParser::new(values.map(name)).map(find)
}

/// `--derivation` may be followed by a file, so clap takes its order only after `=`. This lets a space do as well.
fn with_order_joined(mut words: Vec<OsString>) -> Vec<OsString> {
    words.dedup_by(|later, flag| {
        let order = Order::ALL.into_iter().find(|order| flag == "--derivation" && later == order.name());
        order.inspect(|order| flag.push(format!("={}", order.name()))).is_some()
    });
    words
}

/// In `calc.y calc.l input`, the second of three files can only be the scanner.
fn with_scanner_named(mut words: Vec<OsString>) -> Vec<OsString> {
    let is_project = |three: &[OsString]| {
        let is_yacc = Path::new(&three[0]).extension().is_some_and(|own| own == "y" || own == "yy");
        let is_input = three[2] == "-e" || !three[2].as_encoded_bytes().starts_with(b"-");
        is_yacc && project::is_scanner(Path::new(&three[1])) && is_input
    };
    if let Some(at) = words.windows(3).position(is_project) {
        words.insert(at + 1, "--scanner".into());
    }
    words
}

/// With `--escaped`, the arguments as they are meant.
fn unescaped(words: Vec<OsString>) -> Vec<OsString> {
    if !words.windows(2).any(|pair| pair[1] == "--escaped" && pair[0] != "-e" && pair[0] != "--text") {
        return words;
    }
    words
        .into_iter()
        .map(|word| word.to_str().map_or(word.clone(), |text| shell::unescape(text).into()))
        .collect()
}

/// The first page of help keeps to what most people need, and only names the flags on how a file is read.
pub fn with_short_front_page(command: clap::Command) -> clap::Command {
    let is_special = |argument: &clap::Arg| {
        matches!(argument.get_help_heading(), Some(READING | AUTOMATA)) && argument.get_id() != "scanner"
    };
    let special = command.get_arguments().filter(|&argument| is_special(argument));
    let names: Vec<String> =
        special.filter_map(clap::Arg::get_long).map(|name| format!("--{name}")).collect();
    let ending = format!(
        "`llstep read --help` explains the flags that overrule a guess: {}\n\n{EXIT_STATUS}",
        names.join(" ")
    );
    command
        .mut_args(|argument| if is_special(&argument) { argument.hide(true) } else { argument })
        .after_help(ending)
}

/// clap repeats a wrong argument as it is, control characters and all.
pub fn exit_with(mut error: clap::Error) -> ! {
    for kind in [ContextKind::InvalidArg, ContextKind::InvalidValue, ContextKind::InvalidSubcommand] {
        if let Some(ContextValue::String(text)) = error.get(kind).cloned()
            && escape(&text) != text
        {
            error.insert(kind, ContextValue::String(escape(&text).into_owned()));
            error.remove(ContextKind::Suggested);
        }
    }
    error.exit()
}
