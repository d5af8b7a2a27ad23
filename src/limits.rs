//! Every limit that a user can run into. `docs/limits.md` states them, and a test keeps it true.

pub const GRAMMAR_BYTES: usize = 4 << 20;
pub const INPUT_BYTES: usize = 256 << 20;
/// Nonterminals, those made for EBNF brackets included.
pub const NONTERMINALS: usize = 50_000;
pub const TERMINALS: usize = 10_000;
/// Productions times terminals, which bounds the sets and the LL(1) table.
pub const TABLE_CELLS: usize = 50_000_000;
pub const BRACKET_DEPTH: usize = 100;
/// Symbols that one of ISO's counts, such as `3 * x`, stands for.
pub const COUNTED_SYMBOLS: usize = 1_000;
/// How far the end of a `[character class]` or of a yacc `<type>` is looked for.
pub const BRACKETED_BYTES: usize = 1_000;
/// Words of a name that does not stand in angle brackets.
pub const NAME_WORDS: usize = 16;
/// Different character sets in rules that are not tokens; each must be told apart from all the others.
pub const CHARACTER_SETS: usize = 1_000;
/// Of a scanner's DFA when it is built whole, before it is made minimal.
pub const DFA_STATES: usize = 8_000;
/// Rules that may be open at once in a generated C, Java or C# parser.
pub const GENERATED_DEPTH: usize = 50_000;
/// The most token kinds, nonterminals or named sets of a generated Java parser, whose methods have 64 KiB each.
pub const JAVA_CONSTANTS: usize = 3_200;
/// That the search for an automaton's run keeps.
pub const AUTOMATON_ITEMS: usize = 20_000_000;
pub const PATTERN_BYTES: usize = 100_000;
/// A pattern of flex, ANTLR or Coco/R, with the parts put in that it names.
pub const EXPANDED_PATTERN_BYTES: usize = 1_000_000;
/// The size of all token patterns together, once compiled.
pub const AUTOMATON_BYTES: usize = 32 << 20;
/// Of an input in which tokens are given the names that fit their places.
pub const FITTED_BYTES: usize = 1 << 20;
/// Earley items that one such try may look at.
pub const FITTING_WORK: usize = 20_000_000;
/// Of the start of an input, on which remedies are tried.
pub const ADVISED_BYTES: usize = 64 << 10;
/// Earley items, for inferring from one input what the terminals match.
pub const INFERENCE_WORK: usize = 5_000_000;
/// Items that Earley's parser may make or look at. Each keeps about 30 bytes.
pub const EARLEY_ITEMS: usize = 50_000_000;
/// The same, for telling whether an input that another engine has rejected is in the language.
pub const MEMBERSHIP_ITEMS: usize = 20_000_000;
/// Of one run of `test`.
pub const SAMPLES: usize = 100_000;
/// For trying edits to a grammar whose samples fail: about two seconds of work.
pub const EDIT_SEARCH_STEPS: usize = 6_000_000;
/// Lines of `%on`.
pub const ROUTINES: usize = 1_000;
/// How far down the stack a nonterminal that `%on` names is looked for, in entries or reductions.
pub const EXPECTED_DEPTH: usize = 1_000;
/// For running the parser to each place where it can meet an error.
pub const ERROR_LISTING_STEPS: usize = 20_000_000;
/// Of a sentential form whose phrases are listed.
pub const FORM_SYMBOLS: usize = 2_000;
/// For the minimal DFA of a regular grammar.
pub const DFA_STEPS: usize = 20_000_000;
/// Of a text that a semantic action makes.
pub const ATTRIBUTE_BYTES: usize = 10_000;
/// Of one statement of `%sem`. It keeps the recursion over expressions shallow.
pub const STATEMENT_WORDS: usize = 200;
pub const LR_STATES: usize = 30_000;
pub const STACK_DEPTH: usize = 20_000_000;
/// Steps of a run that is kept whole: in the debugger, or for a tree, a derivation or a call trace.
pub const RECORDED_STEPS: usize = 20_000_000;
/// A run that is kept whole also keeps its errors, which are larger than steps.
pub const RECORDED_ERRORS: usize = 5_000_000;
/// Of the grammar that an automaton is turned into.
pub const CONVERSION_STEPS: usize = 20_000_000;
/// That one run of `sentences` prints.
pub const SENTENCES: usize = 1_000_000;
pub const GENERATED_TOKENS: usize = 1_000_000;
pub const GENERATED_TOKENS_IN_ALL: usize = 50_000_000;
/// Of a sentence in a list of all sentences by length.
pub const LISTED_TOKENS: usize = 1_000;
pub const LISTING_STEPS: usize = 30_000_000;
/// What `equiv` may spend on two grammars: the first, and the second for each production, but no more than the third.
pub const COMPARISON_STEPS: usize = 4_000_000;
pub const COMPARISON_STEPS_PER_PRODUCTION: usize = 50_000;
pub const MAX_COMPARISON_STEPS: usize = 80_000_000;
/// The debugger lists sentences, and compares the languages before and after an edit, between two keys.
pub const SCREEN_PRODUCTIONS: usize = 2_000;
pub const SCREEN_LISTING_STEPS: usize = 200_000;
pub const SCREEN_COMPARISON_STEPS: usize = 2_000_000;
pub const WORKSHEET_PRODUCTIONS: usize = 100;
/// LR states, and steps of a trace.
pub const WORKSHEET_ROWS: usize = 150;
pub const VARIANTS: usize = 500;
/// Changed grammars that are checked, to find one variant.
pub const VARIANT_TRIES: usize = 4_000;
/// Of a picture in SVG.
pub const DRAWN_NODES: usize = 5_000;
pub const DRAWN_STATES: usize = 150;
pub const DRAWN_TRANSITIONS: usize = 400;
pub const COUNTEREXAMPLE_TOKENS: usize = 100_000;

#[test]
fn the_manual_states_them() {
    let (mib, number) = (|bytes: usize| format!("{} MiB", bytes >> 20), crate::text::grouped);
    let rows = [
        ("a grammar's size", mib(GRAMMAR_BYTES)),
        ("nonterminals, helpers included", number(NONTERMINALS)),
        ("terminals", number(TERMINALS)),
        ("productions times terminals, and LR states times terminals", number(TABLE_CELLS)),
        ("EBNF brackets inside each other", number(BRACKET_DEPTH)),
        ("symbols that a count such as `3 * x` makes", number(COUNTED_SYMBOLS)),
        ("different character sets outside tokens", number(CHARACTER_SETS)),
        ("one pattern, in bytes", number(PATTERN_BYTES)),
        ("one pattern of another tool, with its named parts put in", number(EXPANDED_PATTERN_BYTES)),
        ("all patterns, once compiled", mib(AUTOMATON_BYTES)),
        ("states of a scanner's DFA, to print it or to generate a parser", number(DFA_STATES)),
        ("states of an LR automaton", number(LR_STATES)),
        ("items that Earley's parser makes or looks at", number(EARLEY_ITEMS)),
        ("items that the search for a pushdown or finite automaton's run keeps", number(AUTOMATON_ITEMS)),
        ("nodes of a tree in SVG; DOT has no limit", number(DRAWN_NODES)),
        ("states of an automaton in SVG", number(DRAWN_STATES)),
        ("transitions of a finite or pushdown automaton in SVG", number(DRAWN_TRANSITIONS)),
        ("productions of a worksheet's grammar", number(WORKSHEET_PRODUCTIONS)),
        ("LR states, and steps of a trace, on a worksheet", number(WORKSHEET_ROWS)),
        ("variants of a worksheet", number(VARIANTS)),
        ("grammars that are tried for one variant", number(VARIANT_TRIES)),
        ("steps for the DFA of a grammar or an automaton", number(DFA_STEPS)),
        ("symbols of a sentential form, for its phrases", number(FORM_SYMBOLS)),
        ("words and operators in one statement of `%sem`", number(STATEMENT_WORDS)),
        ("files that `test` runs", number(SAMPLES)),
        ("an input's size", mib(INPUT_BYTES)),
        ("symbols on the parser's stack", number(STACK_DEPTH)),
        ("steps, and tokens, of a run that is kept", number(RECORDED_STEPS)),
        ("errors of a run that is kept", number(RECORDED_ERRORS)),
    ];
    let rows: String = rows.iter().map(|(what, limit)| format!("| {what} | {limit} |\n")).collect();
    crate::testing::keep_in_manual(
        "docs/limits.md".as_ref(),
        Some("limits"),
        &format!("| what | limit |\n| --- | --- |\n{rows}"),
    );
}

/// A larger grammar is not searched for symptoms of a misreading.
pub const REVIEWED_BYTES: usize = 50 << 10;
/// The corrections of one grammar that are tried, and the bytes that the reader may read for them, in all dialects together.
pub const TRIED_CORRECTIONS: usize = 24;
pub const REVIEW_WORK: usize = 1 << 20;
