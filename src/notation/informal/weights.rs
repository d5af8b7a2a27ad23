//! The points that the [score](super::score) of a reading is made of.
//!
//! The scale: a use of a rule's name gives 4, and an ordinary terminal 1. An option that few authors use costs as many points
//! as it must gain elsewhere before it is believed.

// Symbols on right sides, each time that they occur.
pub const RULE_NAME: i32 = 4;
pub const ANGLED_NAME: i32 = 3;
pub const UNDEFINED_PRIMED_NAME: i32 = -4;
/// `aB`, where rules are single capitals.
pub const UNSPACED_WORD: i32 = -5;
pub const WORD_OF_RULE_LETTERS: i32 = -8;
pub const PROSE_WORD: i32 = -4;
/// A keyword, an operator, or a word that occurred before.
pub const USUAL_TERMINAL: i32 = 1;
pub const UNKNOWN_WORD: i32 = -1;
pub const QUOTED_RULE_TEXT: i32 = -8;
/// Also a class, a range, a pattern or a description.
pub const QUOTED_TERMINAL: i32 = 3;
pub const MISTAKE: i32 = -14;
pub const ARROW_AS_TERMINAL: i32 = -6;
pub const MARKUP_AS_TERMINAL: i32 = -4;
pub const UNQUOTED_AMONG_QUOTED: i32 = -6;
/// The `<type>` of `list<type>`.
pub const NAME_AS_TYPE_ARGUMENT: i32 = -5;
/// Quote marks on both sides of a word, read as terminals.
pub const QUOTES_AS_TERMINALS: i32 = -12;

// The grammar as a whole.
pub const CYCLE: i32 = -12;
pub const REPEATED_ALTERNATIVE: i32 = -10;
pub const UNBALANCED_BRACKETS: i32 = -6;
pub const FURTHER_ALTERNATIVE: i32 = 2;
pub const UNUSED_RULE: i32 = -4;
pub const UNPRODUCTIVE_RULE: i32 = -5;

// Dialect options, once for the file.
pub const CODE_BLOCKS: i32 = 20;
pub const MARKDOWN: i32 = -8;
pub const SLASH_AS_BAR: i32 = -2;
pub const DOUBLE_BAR: i32 = -4;
pub const OTHER_BAR: i32 = -12;
pub const SEMICOLON_WITH_ARROWS: i32 = -4;
pub const ALL_RULES_TERMINATED: i32 = 24;
pub const COMMAS_WITH_ARROWS: i32 = -6;
pub const LABELS: i32 = -8;
pub const LINE_BARS: i32 = -3;
pub const LEADING_BARS: i32 = -1;
pub const BARS: i32 = -4;
pub const ANGLE_NAMES: i32 = 4;
pub const SINGLE_QUOTES: i32 = 2;
pub const DASH_COMMENTS: i32 = -2;
pub const SEMICOLON_COMMENTS: i32 = -12;
pub const PERCENT_COMMENTS: i32 = -8;
pub const BANG_COMMENTS: i32 = -8;
pub const ARROW_COMMENTS: i32 = -10;
/// One kind of bracket is both EBNF and a terminal.
pub const MIXED_BRACKETS: i32 = -6;

// The start and the end of each rule.
pub const RULE_WITH_ARROW: i32 = 10;
pub const RULE_WITH_KNOWN_OPERATOR: i32 = 6;
pub const RULE_WITH_UNKNOWN_OPERATOR: i32 = 4;
pub const RULE_WITHOUT_OPERATOR: i32 = -1;
pub const RULE_WITH_SECOND_OPERATOR: i32 = -10;
/// Where rules have no operator, a line that is not a rule.
pub const OTHER_LINE_WITHOUT_OPERATOR: i32 = -4;
pub const SPLIT_OPERATOR: i32 = -6;
pub const TERMINATED_RULE: i32 = 4;
pub const UNTERMINATED_RULE: i32 = -8;
pub const TERMINATOR_BEFORE_BAR: i32 = -10;
pub const ONLY_A_TERMINATOR: i32 = -8;

// Bars, commas and line breaks.
pub const BAR_BETWEEN_QUOTED: i32 = 8;
pub const MISSING_COMMA: i32 = -1;
pub const STRAY_COMMA: i32 = -10;
/// An empty first alternative, where the `|` after it looks like layout.
pub const EMPTY_BEFORE_LAYOUT_BAR: i32 = -8;
pub const EMPTY_BEFORE_ALIGNED_BAR: i32 = -4;
pub const EMPTY_IN_FILE_WITHOUT_EPSILON: i32 = 6;
/// These four are for a line that is read as an alternative although it has no `|`.
pub const UNFINISHED_LINE: i32 = -8;
pub const SHORT_ALIGNED_LINE: i32 = 4;
pub const ALIGNED_LINE: i32 = 1;
pub const UNALIGNED_LINE: i32 = -6;

// Comments, labels and actions that another dialect would read as symbols.
pub const BLOCK_COMMENT_AMONG_QUOTED: i32 = 200;
pub const RULE_NAME_IN_COMMENT: i32 = 3;
pub const WORD_IN_COMMENT: i32 = 2;
pub const COMMENT_OF_SYMBOLS: i32 = -8;
pub const RULE_IN_COMMENT: i32 = -30;
/// `#` and `//` are the common markers.
pub const COMMON_COMMENT_AFTER_GAP: i32 = 8;
pub const SLASH_COMMENT: i32 = 4;
pub const COMMENT_AFTER_GAP: i32 = 2;
pub const COMMON_COMMENT_AMONG_QUOTED: i32 = 8;
pub const LABEL: i32 = 1;
pub const WORDY_LABEL_AMONG_QUOTED: i32 = 24;
pub const LABEL_AFTER_GAP: i32 = 4;
pub const LABEL_UNLIKE_A_SYMBOL: i32 = 4;
pub const ACTION: i32 = 24;

// Spellings of ε. A distinctive one is a word for "empty"; a weak one, such as `e`, is as often a terminal.
pub const CERTAIN_EPSILON: i32 = 3;
pub const DISTINCTIVE_SPELLING: i32 = 10;
pub const WEAK_SPELLING: i32 = -2;
pub const SECOND_SPELLING: i32 = -12;
pub const DISTINCTIVE_EPSILON: i32 = 8;
pub const WEAK_EPSILON: i32 = 1;
pub const EPSILON_AS_WHOLE_RULE: i32 = -4;
pub const EPSILON_ENDS_RULE: i32 = 7;
pub const EPSILON_BESIDE_ONE_TERMINAL: i32 = 4;
pub const EPSILON_AMONG_TERMINALS: i32 = -6;

// From here on, points above zero say that brackets or postfixes are EBNF, and other points that they are terminals.
// First, what the whole file shows about `[ ]` and `{ }`.
pub const FILE_HAS_RECURSIVE_LISTS: i32 = -1;
pub const FILE_IS_UNSPACED: i32 = -6;
pub const FILE_HAS_POSTFIXES: i32 = -3;
pub const FILE_HAS_EBNF: i32 = 2;
pub const FILE_IS_WIRTHS: i32 = 4;
pub const FILE_HAS_EMPTY_RULES: i32 = -2;
pub const FILE_HAS_OPT: i32 = -8;
pub const FILE_QUOTES_BRACKETS: i32 = 8;

// Any pair of brackets.
pub const USEFUL_GROUP_AMONG_QUOTED: i32 = 20;
pub const EMPTY_BRACKETS: i32 = -20;
pub const BAR_INSIDE: i32 = 16;
pub const BAR_AT_ONE_EDGE: i32 = -2;
pub const POSTFIX_AFTER_BRACKETS: i32 = 12;
pub const STARTS_WITH_SEPARATOR: i32 = 8;

// Braces.
pub const BRACES_REPEAT_SYMBOL_BEFORE: i32 = 10;
pub const BRACES_AROUND_LIST: i32 = -6;
pub const BRACES_AROUND_REPETITION: i32 = -10;
pub const BRACES_IN_BRACES: i32 = 8;
pub const BRACES_AFTER_CONDITION: i32 = -6;
pub const BRACES_IN_RULE_NAMED_BLOCK: i32 = -4;

// Square brackets.
pub const SQUARE_REPEAT_SYMBOL_BEFORE: i32 = 8;
pub const SQUARE_AT_START: i32 = 3;
pub const SQUARE_IN_PARENTHESES: i32 = 8;
pub const SQUARE_AROUND_NAME_OF_INDEX: i32 = -4;
pub const SQUARE_GLUED_TO_NAME: i32 = -3;
pub const SQUARE_AROUND_ALL_OR_LIST: i32 = -2;

// `*`, `+` and `?`.
/// Also one that is glued to a class.
pub const POSTFIX_QUOTED_ELSEWHERE: i32 = 16;
pub const POSTFIX_AMONG_QUOTED: i32 = 12;
pub const GLUED_POSTFIX: i32 = 8;
pub const SPACED_QUESTION_MARK: i32 = 4;
