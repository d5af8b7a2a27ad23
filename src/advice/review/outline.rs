//! The pieces of the source, grouped into rules and lines.

use rustc_hash::FxHashMap;

use crate::grammar::{NonterminalId, Terminal};
use crate::language::Language;
use crate::notation::{Correction, Flag, Piece, PieceKind, Role, Target, is_keyword};
use crate::source::{Position, Span};

const QUOTES: [char; 6] = ['"', '\'', '“', '”', '‘', '’'];

pub struct Outline<'a> {
    pub language: &'a Language,
    pub rules: Vec<WrittenRule<'a>>,
    pub lines: Vec<&'a [Piece]>,
    nonterminals: FxHashMap<&'a str, NonterminalId>,
    /// How often each name occurs on right sides.
    uses: FxHashMap<&'a str, usize>,
    /// Most terminals that are not words are in quotes.
    pub quotes_terminals: bool,
}

/// One `name -> …` of the source. A nonterminal may have several.
pub struct WrittenRule<'a> {
    pub name: &'a Piece,
    /// The operator and the right side.
    pub body: &'a [Piece],
    /// Ignored text is between it and the rule before.
    pub follows_text: bool,
}

impl WrittenRule<'_> {
    pub fn span(&self) -> Span {
        self.body.last().map_or(self.name.span, |last| self.name.span.to(last.span))
    }
}

impl<'a> Outline<'a> {
    pub fn of(language: &'a Language) -> Self {
        let (pieces, grammar) = (&language.report.pieces[..], &language.grammar);
        let (mut rules, mut follows_text) = (Vec::new(), false);
        for group in pieces.chunk_by(|_, next| next.kind != PieceKind::RuleName) {
            let length =
                group.iter().rposition(|piece| piece.kind != PieceKind::Ignored).map_or(0, |last| last + 1);
            if let [name, body @ ..] = &group[..length] {
                rules.push(WrittenRule { name, body, follows_text });
            }
            follows_text = length < group.len();
        }
        let between =
            |a: &Piece, b: &Piece| &language.source.text()[a.span.start as usize..b.span.start as usize];
        let lines = pieces.chunk_by(|a, b| !between(a, b).contains('\n')).collect();
        let nonterminals = grammar.rules().iter().map(|&rule| (grammar.name(rule), rule)).collect();
        let mut outline = Self {
            language,
            rules,
            lines,
            nonterminals,
            uses: FxHashMap::default(),
            quotes_terminals: false,
        };
        let (mut quoted, mut bare) = (0, FxHashMap::<&str, usize>::default());
        for piece in pieces.iter().filter(|piece| piece.is_symbol()) {
            *outline.uses.entry(outline.name(piece)).or_default() += 1;
            quoted += usize::from(outline.is_quoted(piece));
            if outline.is_bare_terminal(piece) && !outline.is_word(piece) {
                *bare.entry(outline.text(piece)).or_default() += 1;
            }
        }
        // The most frequent mark may be notation that was not understood.
        let most = bare.values().copied().max().unwrap_or(0);
        outline.quotes_terminals =
            quoted > bare.values().sum::<usize>() - if quoted > 2 * bare.len() { most } else { 0 };
        outline
    }

    /// The runs of rules that no blank line or other text separates.
    pub fn blocks(&self) -> impl Iterator<Item = &[WrittenRule<'a>]> {
        let line_after = |rule: &WrittenRule| self.line_numbers(rule.span()).end() + 1;
        self.rules.chunk_by(move |a, b| !b.follows_text && self.position(b.name).line <= line_after(a))
    }

    /// The rest of the source after a piece.
    pub fn text_after(&self, piece: &Piece) -> &'a str {
        &self.language.source.text()[piece.span.end as usize..]
    }

    pub fn text(&self, piece: &Piece) -> &'a str {
        &self.language.source.text()[piece.span.range()]
    }

    /// The text of a piece without the marks around a name.
    pub fn name(&self, piece: &Piece) -> &'a str {
        let text = self.text(piece);
        Some(text.trim_matches(['<', '>', '＜', '＞', '⟨', '⟩', '`']).trim())
            .filter(|name| !name.is_empty())
            .unwrap_or(text)
    }

    pub fn is_word(&self, piece: &Piece) -> bool {
        self.name(piece).starts_with(char::is_alphabetic)
    }

    pub fn is_quoted(&self, piece: &Piece) -> bool {
        self.text(piece).starts_with(QUOTES) && self.text(piece).chars().count() > 2
    }

    pub fn is_bare_terminal(&self, piece: &Piece) -> bool {
        self.terminal(piece).is_some_and(|terminal| terminal.literal().is_some()) && !self.is_quoted(piece)
    }

    /// A word that has no rule and no built-in meaning, and so matches only itself.
    pub fn is_undefined(&self, piece: &Piece) -> bool {
        let is_keyword = is_keyword(self.text(piece));
        let is_itself =
            |terminal: &Terminal| terminal.also.is_empty() && terminal.literal() == Some(self.name(piece));
        self.terminal(piece).is_some_and(is_itself) && self.is_word(piece) && !is_keyword
    }

    pub fn is_notation(&self, piece: &Piece, texts: &[&str]) -> bool {
        piece.kind == PieceKind::Notation && texts.contains(&self.text(piece))
    }

    pub fn uses_of(&self, piece: &Piece) -> usize {
        self.uses.get(self.name(piece)).copied().unwrap_or(0)
    }

    /// Whether no other rule mentions this one.
    pub fn is_unused(&self, rule: &WrittenRule) -> bool {
        let is_itself = |piece: &&Piece| piece.is_symbol() && self.name(piece) == self.name(rule.name);
        self.uses_of(rule.name) == rule.body.iter().filter(is_itself).count()
    }

    /// The white space or comments between two pieces.
    pub fn gap(&self, before: &Piece, after: &Piece) -> &'a str {
        &self.language.source.text()[before.span.end as usize..after.span.start as usize]
    }

    /// The text from the first of these pieces to the last.
    pub fn text_of_all(&self, pieces: &[Piece]) -> &'a str {
        &self.language.source.text()[pieces[0].span.to(pieces[pieces.len() - 1].span).range()]
    }

    /// The flag that ignores the lines of these rules.
    pub fn ignore(&self, rules: impl IntoIterator<Item = &'a WrittenRule<'a>>) -> Vec<Flag> {
        vec![Flag::ignore_lines(rules.into_iter().flat_map(|rule| self.line_numbers(rule.span())))]
    }

    pub fn position(&self, piece: &Piece) -> Position {
        self.language.source.position(piece.span.start as usize)
    }

    pub fn line_numbers(&self, span: Span) -> std::ops::RangeInclusive<u32> {
        let line = |offset: u32| self.language.source.position(offset as usize).line;
        line(span.start)..=line(span.end)
    }

    /// `None` also for the name of a rule that became a token.
    pub fn nonterminal(&self, piece: &Piece) -> Option<NonterminalId> {
        self.nonterminals.get(self.name(piece)).copied()
    }

    pub fn is_reachable(&self, piece: &Piece) -> bool {
        self.nonterminal(piece).is_some_and(|rule| self.language.faults.is_reachable(rule))
    }

    pub fn terminal(&self, piece: &Piece) -> Option<&'a Terminal> {
        let PieceKind::Terminal(id) = piece.kind else { return None };
        Some(&self.language.grammar[id?])
    }

    /// Whether the reader has a doubt or a warning about the text that starts here.
    pub fn has_doubt(&self, piece: &Piece) -> bool {
        let mut doubts = self.language.report.notes.iter().filter(|note| note.is_doubt());
        doubts.any(|note| note.span().is_some_and(|span| span.start == piece.span.start))
    }

    pub fn role(&self, piece: &Piece, role: Role) -> Flag {
        Flag::role(Target::start_of(&self.language.source, piece.span), role)
    }

    /// Whether a flag or a directive gives the piece this role already.
    pub fn has_role(&self, piece: &Piece, role: Role) -> bool {
        let (source, given) = (&self.language.source, &self.language.report.flags.corrections);
        let correction = Correction::Role(Target::start_of(source, piece.span), role);
        given.contains(&correction) || Correction::in_text(source.own_text()).any(|other| other == correction)
    }

    /// The flag for pieces that are next to each other on one line.
    pub fn role_of_all(&self, pieces: &[Piece], role: Role) -> Option<Flag> {
        Some(Flag::role(
            Target::all_of(&self.language.source, pieces.first()?.span.to(pieces.last()?.span)),
            role,
        ))
    }
}
