//! A grammar's scanning rules, in order of priority.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use regex_automata::nfa::thompson::{Compiler, Config};
use regex_syntax::hir::{Capture, Hir, HirKind, Repetition};
use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use super::automaton::Patterns;
use super::dfa::{Dfa, first_equal};
use super::modes::{ScannerRun, UserScanner};
use super::shadowing::{self, Shadowed};
use crate::diagnostic::{Code, Diagnostic};
use crate::grammar::{Grammar, Pattern, TerminalId, TerminalKind, TerminalSet};
use crate::limits;
use crate::sort::Sort;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Outcome {
    Token(TerminalId),
    Skip,
}

/// In the order in which they win a tie.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum RuleKind {
    Literal,
    /// Another spelling: the name of a class, or the operator that a token is named after.
    Name,
    Declared,
    Builtin,
    Skip,
    Space,
    /// A literal that only unreachable rules use.
    Unreachable,
    /// A rule of a user's scanner: from flex, ANTLR, Coco/R or `%scan`.
    User,
}

#[derive(Clone, Debug)]
pub struct ScanRule {
    pub kind: RuleKind,
    pub outcome: Outcome,
    /// The literal, the name, or the regular expression.
    pub text: String,
    pub hir: Hir,
}

#[derive(Debug)]
pub struct RuleSet {
    pub rules: Vec<ScanRule>,
    pub patterns: Arc<Patterns>,
}

#[derive(Debug)]
pub struct Lexicon {
    pub(super) for_text: RuleSet,
    /// It is used instead of `for_text`, unless the input is given as names.
    pub user_scanner: Option<UserScanner>,
    for_names: OnceLock<Option<RuleSet>>,
    shadowed: OnceLock<Vec<Shadowed>>,
    nonterminals: FxHashSet<String>,
    /// Terminals by name and by literal text.
    words: FxHashMap<String, TerminalId>,
    class_names: Vec<(String, TerminalId)>,
    pub(super) shared: TerminalSet,
    pub(super) end: TerminalId,
    pub(super) unknown: TerminalId,
    /// The markers with which an input may end, such as `$`.
    pub end_markers: Vec<String>,
}

impl Lexicon {
    pub fn new(grammar: &Grammar) -> Result<Self, Vec<Diagnostic>> {
        let definition = &grammar.definition;
        let ignore_case = definition.ignore_case;
        let (mut ranked, mut problems) = (Vec::new(), Vec::new());
        let mut add = |kind, rank, outcome, pattern: &Pattern| match compile(pattern, kind, ignore_case) {
            Ok(hir) => ranked.push((rank, ScanRule { kind, outcome, text: pattern.regex.clone(), hir })),
            Err(problem) => problems.push(*problem),
        };
        let (mut literals, is_unreachable) = (Vec::new(), unreachable_terminals(grammar));
        for terminal in grammar.input_terminals() {
            let outcome = Outcome::Token(terminal);
            let also = grammar[terminal].also.iter();
            literals.extend(also.map(|text| (0, exactly(RuleKind::Name, outcome, text, ignore_case))));
            match &grammar[terminal].kind {
                TerminalKind::Literal(text) => {
                    let kind = if is_unreachable[terminal.index()] {
                        RuleKind::Unreachable
                    } else {
                        RuleKind::Literal
                    };
                    literals.push((0, exactly(kind, outcome, text, ignore_case)));
                }
                TerminalKind::Pattern { pattern, rank } => add(RuleKind::Declared, *rank, outcome, pattern),
                TerminalKind::Builtin(class) => {
                    add(
                        RuleKind::Builtin,
                        class.rank(),
                        outcome,
                        &Pattern { regex: class.regex.into(), span: None },
                    );
                }
                TerminalKind::Scanned | TerminalKind::Error | TerminalKind::End => {}
            }
        }
        for skip in &definition.skips {
            add(RuleKind::Skip, 0, Outcome::Skip, skip);
        }
        // One character at a time, so that a terminal that is or starts with white space still wins.
        add(
            RuleKind::Space,
            0,
            Outcome::Skip,
            &Pattern { regex: r"[\s\x{200B}\x{FEFF}\x1A]".into(), span: None },
        );
        if !problems.is_empty() {
            return Err(problems);
        }
        ranked.extend(literals);
        ranked.order_by_key(|(rank, rule)| (rule.kind, *rank));
        let too_large = || {
            let message = format!(
                "the token patterns compile to more than the limit of {} MiB",
                limits::AUTOMATON_BYTES >> 20
            );
            let largest = definition.terminals.iter().filter_map(|terminal| match &terminal.kind {
                TerminalKind::Pattern { pattern, .. } => Some(pattern),
                _ => None,
            });
            let counted = largest.chain(&definition.skips).find(|pattern| pattern.regex.contains('{'));
            let problem =
                Diagnostic::error(Code::Limit, message).at(counted.and_then(|pattern| pattern.span));
            vec![problem.help("write `+` or `*` in place of large counts such as {1000}")]
        };
        let for_text =
            RuleSet::new(ranked.into_iter().map(|(_, rule)| rule).collect()).ok_or_else(too_large)?;
        let mut user_scanner = None;
        if !definition.scans.is_empty() {
            let is_given = |rule: &&ScanRule| matches!(rule.kind, RuleKind::Declared | RuleKind::Skip);
            let given: Vec<ScanRule> = for_text.rules.iter().filter(is_given).cloned().collect();
            user_scanner = Some(UserScanner::new(grammar, &given)?.ok_or_else(too_large)?);
        }
        let texts = grammar.input_terminals().filter_map(|t| Some((grammar[t].literal()?.to_owned(), t)));
        let names = || grammar.input_terminals().map(|t| (grammar.name(t).to_owned(), t));
        Ok(Self {
            for_text,
            user_scanner,
            for_names: OnceLock::new(),
            shadowed: OnceLock::new(),
            nonterminals: grammar
                .nonterminals()
                .map(|nonterminal| grammar.name(nonterminal).to_owned())
                .collect(),
            words: texts.chain(names()).collect(),
            class_names: names()
                .filter(|(name, t)| {
                    let is_own_text = grammar[*t]
                        .literal()
                        .is_some_and(|text| text == name.trim_matches('"') || text == name);
                    !is_own_text && !name.trim().is_empty()
                })
                .collect(),
            shared: grammar.set_of(definition.shared.iter().copied()),
            end: grammar.end(),
            unknown: grammar.unknown(),
            end_markers: definition
                .end_marker
                .iter()
                .cloned()
                .chain(["$", "$$", "#", "⊣"].map(str::to_owned))
                .collect(),
        })
    }

    pub fn rules(&self) -> &[ScanRule] {
        &self.user_scanner.as_ref().map_or(&self.for_text, |user_scanner| &user_scanner.set).rules
    }

    pub fn shadowed(&self) -> &[Shadowed] {
        self.shadowed.get_or_init(|| shadowing::find(self))
    }

    pub fn is_nonterminal(&self, word: &str) -> bool {
        self.nonterminals.contains(word)
    }

    /// The minimal DFA of each mode, whose states accept indexes into [`rules`](Self::rules). Returns `None` if one is too large.
    pub fn dfas(&self) -> Option<Vec<Dfa>> {
        match &self.user_scanner {
            Some(user_scanner) => user_scanner.dfas(),
            None => Some(vec![self.for_text.dfa()?]),
        }
    }

    /// The same for [`name_rules`](Self::name_rules).
    pub fn dfa_for_names(&self) -> Option<Dfa> {
        self.for_names()?.dfa()
    }

    /// The rules for an input that is made only of terminal names.
    pub fn name_rules(&self) -> &[ScanRule] {
        self.for_names().map_or(&[], |set| &set.rules)
    }

    /// The terminals whose names differ from their texts.
    pub fn class_names(&self) -> &[(String, TerminalId)] {
        &self.class_names
    }

    /// The rules for an input such as `id+id*id`. Any word that is not a name comes out unknown.
    pub(super) fn for_names(&self) -> Option<&RuleSet> {
        let build = || {
            let kept = |kinds: &'static [RuleKind]| {
                self.for_text.rules.iter().filter(|rule| kinds.contains(&rule.kind)).cloned()
            };
            let names = self
                .class_names
                .iter()
                .map(|(name, t)| exactly(RuleKind::Name, Outcome::Token(*t), name, false));
            let text = r"[\w--\d]\w*".to_owned();
            let hir = regex_syntax::parse(&text).ok()?;
            let other =
                ScanRule { kind: RuleKind::Builtin, outcome: Outcome::Token(self.unknown), text, hir };
            let rules = kept(&[RuleKind::Literal, RuleKind::Unreachable])
                .chain(names)
                .chain([other])
                .chain(kept(&[RuleKind::Skip, RuleKind::Space]));
            RuleSet::new(rules.collect())
        };
        self.for_names.get_or_init(build).as_ref()
    }

    /// The terminal with this name or text, which may be in quotes.
    pub(super) fn word(&self, word: &str) -> Option<TerminalId> {
        let unquoted = || ['"', '\''].iter().find_map(|&quote| word.strip_prefix(quote)?.strip_suffix(quote));
        let line_break = || (unquoted().unwrap_or(word) == r"\n").then_some("\n");
        let find = |word: Option<&str>| self.words.get(word?).copied();
        find(Some(word)).or_else(|| find(unquoted())).or_else(|| find(line_break()))
    }

    /// The terminal that a line break alone is read as.
    pub fn line_break(&self) -> Option<TerminalId> {
        self.first_terminal("\n").filter(|&terminal| terminal != self.unknown)
    }

    /// Whether the terminal is what a rule such as `.|\n` gives for any character that no other rule matches.
    pub fn is_catch_all(&self, terminal: TerminalId) -> bool {
        self.first_terminal("\u{1}") == Some(terminal)
    }

    fn first_terminal(&self, text: &str) -> Option<TerminalId> {
        let token = match &self.user_scanner {
            Some(scanner) => ScannerRun::new(scanner, text).next_match().token,
            None => super::scan::Scanner::new(&self.for_text, self.unknown, text).scan_one(),
        };
        token.map(|token| token.terminal)
    }

    /// Whether the grammar spells line breaks with a carriage return, so that inputs must keep theirs.
    pub fn wants_carriage_returns(&self) -> bool {
        if let Some(user_scanner) = &self.user_scanner {
            return user_scanner.set.rules.iter().any(|rule| rule.text.contains(r"\r"));
        }
        let only_with_return = |rule: &ScanRule| match rule.hir.kind() {
            HirKind::Literal(literal) => literal.0.contains(&b'\r'),
            _ => false,
        };
        self.rules().iter().any(|rule| rule.outcome != Outcome::Skip && only_with_return(rule))
    }
}

/// For each terminal, whether only unreachable rules use it.
fn unreachable_terminals(grammar: &Grammar) -> Vec<bool> {
    let (is_reached, mut is_unreachable) = (grammar.reached(), vec![None; grammar.terminals().len()]);
    for production in grammar.productions().map(|id| &grammar[id]) {
        for terminal in production.rhs.iter().filter_map(|symbol| symbol.terminal()) {
            *is_unreachable[terminal.index()].get_or_insert(true) &= !is_reached[production.lhs.index()];
        }
    }
    is_unreachable.into_iter().map(|entry| entry == Some(true)).collect()
}

impl RuleSet {
    fn dfa(&self) -> Option<Dfa> {
        Dfa::of(&self.rules, self.patterns.clone(), &first_equal(self.rules.iter().map(|rule| rule.outcome)))
    }

    pub(super) fn new(rules: Vec<ScanRule>) -> Option<Self> {
        let config = Config::new().utf8(false).nfa_size_limit(Some(limits::AUTOMATON_BYTES));
        let is_lazy: Vec<bool> = rules.iter().map(|rule| has_lazy_loop(&rule.hir)).collect();
        let hirs: Vec<Cow<Hir>> = rules
            .iter()
            .zip(&is_lazy)
            .map(
                |(rule, &is_lazy)| {
                    if is_lazy { Cow::Owned(mark_lazy_loops(&rule.hir)) } else { Cow::Borrowed(&rule.hir) }
                },
            )
            .collect();
        let nfa = Compiler::new().configure(config).build_many_from_hir(&hirs).ok()?;

        let patterns = Arc::new(Patterns { nfa, is_lazy, is_active: vec![true; rules.len()] });
        (rules.len() < usize::from(u16::MAX)).then_some(Self { rules, patterns })
    }
}

fn has_lazy_loop(hir: &Hir) -> bool {
    matches!(hir.kind(), HirKind::Repetition(repetition) if !repetition.greedy)
        || hir.kind().subs().iter().any(has_lazy_loop)
}

/// Puts an empty capture group where each non-greedy loop first decides whether to go on, and removes all other groups.
fn mark_lazy_loops(hir: &Hir) -> Hir {
    let mut parts = hir.kind().subs().iter().map(mark_lazy_loops).collect::<Vec<_>>();
    match hir.kind() {
        HirKind::Repetition(repetition) if repetition.greedy => {
            Hir::repetition(repetition.with(parts.remove(0)))
        }
        HirKind::Repetition(repetition) => {
            let Repetition { min, max, .. } = *repetition;
            let repeat =
                |min, max| Hir::repetition(Repetition { min, max, ..repetition.with(parts[0].clone()) });
            let mark = Hir::capture(Capture { index: 1, name: None, sub: Hir::empty().into() });
            Hir::concat(vec![repeat(min, Some(min)), mark, repeat(0, max.map(|max| max - min))])
        }
        HirKind::Capture(_) | HirKind::Concat(_) => Hir::concat(parts),
        HirKind::Alternation(_) => Hir::alternation(parts),
        HirKind::Empty | HirKind::Literal(_) | HirKind::Class(_) | HirKind::Look(_) => hir.clone(),
    }
}

fn exactly(kind: RuleKind, outcome: Outcome, text: &str, ignore_case: bool) -> ScanRule {
    let spell = |text: String| {
        let folded =
            ignore_case.then(|| regex_syntax::parse(&format!("(?i){}", regex_syntax::escape(&text))).ok());
        folded.flatten().unwrap_or_else(|| Hir::literal(text.into_bytes()))
    };
    let mut spellings = vec![text.to_owned()];
    if !text.is_ascii() {
        spellings.extend([text.nfc().collect(), text.nfd().collect()]);
        spellings.order();
        spellings.dedup();
    }
    ScanRule {
        kind,
        outcome,
        text: text.to_owned(),
        hir: Hir::alternation(spellings.into_iter().map(spell).collect()),
    }
}

fn pattern_error(
    pattern: &Pattern,
    code: Code,
    reason: &str,
    span: Option<Span>,
    advice: &str,
) -> Box<Diagnostic> {
    let shown: String = pattern.regex.chars().take(60).collect();
    let subject =
        if pattern.span.is_some() { "this pattern".to_owned() } else { format!("the pattern /{shown}/") };
    Box::new(Diagnostic::error(code, format!("{subject} {reason}")).at(span).help(advice))
}

/// A rule of a user's scanner may match bytes. It may also be longer, because its definitions have been expanded.
pub(super) fn parse_pattern(
    pattern: &Pattern,
    kind: RuleKind,
    ignore_case: bool,
) -> Result<Hir, Box<Diagnostic>> {
    let limit = if kind == RuleKind::User { limits::EXPANDED_PATTERN_BYTES } else { limits::PATTERN_BYTES };
    if pattern.regex.len() > limit {
        let reason = format!("is longer than the limit of {limit} bytes");
        return Err(pattern_error(
            pattern,
            Code::Limit,
            &reason,
            pattern.span,
            "split it into several tokens",
        ));
    }
    let mut parser = regex_syntax::ParserBuilder::new()
        .multi_line(true)
        .case_insensitive(ignore_case)
        .utf8(kind != RuleKind::User)
        .build();
    parser.parse(&pattern.regex).map_err(|error| {
        let (reason, inside) = match &error {
            regex_syntax::Error::Parse(error) => (error.kind().to_string(), Some(*error.span())),
            regex_syntax::Error::Translate(error) => (error.kind().to_string(), Some(*error.span())),
            other => (other.to_string(), None),
        };
        // A pattern between slashes appears unchanged in the source, so the error can point into it.
        let narrowed = pattern.span.zip(inside).filter(|(whole, _)| whole.range().len() == pattern.regex.len() + 2);
        let narrowed = narrowed.map(|(whole, inside)| {
            let from = whole.start as usize + 1;
            Span::new(from + inside.start.offset, from + inside.end.offset)
        });
        let advice = "patterns are regular expressions without look-around or back-references; `\\` makes an operator literal";
        pattern_error(pattern, Code::Pattern, &format!("cannot be read: {reason}"), narrowed.or(pattern.span), advice)
    })
}

fn compile(pattern: &Pattern, kind: RuleKind, ignore_case: bool) -> Result<Hir, Box<Diagnostic>> {
    let hir = parse_pattern(pattern, kind, ignore_case)?;
    let (reason, advice) = match hir.properties().minimum_len() {
        Some(0) => {
            ("matches the empty string", "a token needs at least one character; try `+` in place of `*`")
        }
        None => ("can never match", "one of its classes is empty"),
        Some(_) => return Ok(hir),
    };
    Err(pattern_error(pattern, Code::Pattern, reason, pattern.span, advice))
}
