//! Decides for each line whether it starts a rule, continues one, or is other text.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::evidence::{WordCounts, quotes_terminals};
use super::heads::{self, Head, name_of};
use super::lexeme::{Gap, Kind, Lexeme, contains, is_operator, open_brackets, span_of};
use crate::notation::Role;
use crate::notation::dialect::{Dialect, Switch};
use crate::notation::vocabulary::{ARROWS, OTHER_OPERATORS, is_single_capital};
use crate::source::Span;

/// One `name -> …`, without its operator.
#[derive(Clone)]
pub struct Statement {
    pub name: Lexeme,
    pub body: Vec<Lexeme>,
    /// Where the operator is, which is where an empty body is.
    pub operator: Span,
    pub opening: Opening,
    /// What sets it off from the statement before.
    pub border: Border,
    pub is_terminated: bool,
    /// The lines at the margin that are taken as more of it.
    pub unindented: Vec<Span>,
}

impl Statement {
    pub fn new(name: Lexeme, operator: Span, opening: Opening, border: Border) -> Self {
        Self {
            name,
            body: Vec::new(),
            operator,
            opening,
            border,
            is_terminated: false,
            unindented: Vec::new(),
        }
    }
}

/// The lexemes of all right sides.
pub fn right_sides(statements: &[Statement]) -> impl Iterator<Item = &Lexeme> + Clone {
    statements.iter().flat_map(|statement| &statement.body)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Opening {
    Usual,
    /// With another operator than the file's.
    OtherOperator,
    /// With several symbols on its left side.
    SeveralSymbols,
    /// In the middle of a line.
    RunOn,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Border {
    None,
    BlankLine,
    Text,
}

/// Text that is no part of a rule.
pub struct OtherText {
    pub lexemes: Vec<Lexeme>,
    /// It has the look of a rule, or is right below one.
    pub is_suspect: bool,
}

pub struct Layout {
    pub statements: Vec<Statement>,
    pub other_text: Vec<OtherText>,
    /// Terminals are quoted, so bare punctuation marks belong to the notation.
    pub quotes_terminals: bool,
    /// How many different punctuation marks that cannot be notation stand bare.
    pub bare_punctuation: usize,
}

enum LineRole {
    Starts(Head, Opening),
    /// It continues the rule above, from the lexeme at this index.
    Continues(usize),
    ContinuesUnindented,
    OtherText {
        is_suspect: bool,
    },
}

pub fn lay_out(lexemes: Vec<Lexeme>, dialect: &Dialect) -> Layout {
    let lines = heads::lines(&lexemes, |punct| is_operator(punct, dialect));
    let page = Page::of(&lexemes, &lines, dialect);
    let (roles, quotes_terminals, bare_punctuation) =
        (page.roles(&lines), page.quotes_terminals, page.bare_punctuation);
    let (mut statements, mut other_text) = (Vec::<Statement>::new(), Vec::new());
    let (mut lexemes, mut follows_text) = (lexemes.into_iter(), false);
    for (range, role) in lines.iter().zip(roles) {
        let mut line: Vec<Lexeme> = lexemes.by_ref().take(range.len()).collect();
        match (role, statements.last_mut()) {
            (LineRole::Starts(head, opening), _) => {
                let border = match line[0].gap {
                    _ if std::mem::take(&mut follows_text) => Border::Text,
                    Gap::SectionBreak => Border::Text,
                    Gap::BlankLine => Border::BlankLine,
                    _ => Border::None,
                };
                let body = line.split_off(head.body);
                let name = Lexeme { column: line[0].column, ..name_of(&line[head.name.clone()]) };
                let operator = line[head.body - 1].span;
                if !heads::is_label(&line[..head.name.start]) {
                    other_text
                        .push(OtherText { lexemes: line[..head.name.start].to_vec(), is_suspect: false });
                }
                statements.push(Statement { body, ..Statement::new(name, operator, opening, border) });
            }
            (LineRole::Continues(from), Some(statement)) => {
                line[from].gap = line[0].gap;
                if is_operator(&line[from], dialect) {
                    line[from].text = "|".into();
                }
                statement.body.extend(line.drain(from..));
            }
            (LineRole::ContinuesUnindented, Some(statement)) => {
                statement.unindented.push(span_of(&line));
                statement.body.append(&mut line);
            }
            (role, _) => {
                follows_text = true;
                let is_suspect = matches!(role, LineRole::OtherText { is_suspect: true });
                other_text.push(OtherText { lexemes: line, is_suspect });
            }
        }
    }
    Layout { statements, other_text, quotes_terminals, bare_punctuation }
}

/// What all the lines together show.
struct Page<'a> {
    lexemes: &'a [Lexeme],
    dialect: &'a Dialect,
    heads: Vec<Option<Head>>,
    defined: FxHashSet<&'a str>,
    /// The names on right sides.
    mentioned: FxHashSet<&'a str>,
    /// Those that stand side by side there, if some left side has several words.
    neighbours: FxHashSet<[&'a str; 2]>,
    quotes_terminals: bool,
    bare_punctuation: usize,
    /// Most right sides begin on the line below their name.
    is_mostly_flush: bool,
}

/// The rule that the next line may continue.
struct Open<'a> {
    head: &'a [Lexeme],
    last: &'a Lexeme,
    /// Brackets that are not closed yet.
    depth: isize,
    is_empty: bool,
    /// Its right side is below its name, and no further in.
    is_flush: bool,
    /// Other text has come since.
    is_interrupted: bool,
}

impl<'a> Page<'a> {
    fn of(lexemes: &'a [Lexeme], lines: &[Range<usize>], dialect: &'a Dialect) -> Self {
        let head_of = |line: &[Lexeme]| match dialect.operator {
            Some(_) => heads::find(line, |punct| is_operator(punct, dialect)),
            None => heads::first_word(line),
        };
        let heads: Vec<Option<Head>> = lines.iter().map(|line| head_of(&lexemes[line.clone()])).collect();
        let (mut defined, mut bodies) = (FxHashSet::default(), Vec::new());
        let mut margin = None;
        let is_bare = |(head, line): (&Option<Head>, &Range<usize>)| {
            head.as_ref().is_some_and(|head| head.body == line.len())
        };
        let is_mostly_flush = heads.iter().zip(lines).filter(|&pair| is_bare(pair)).count() * 2
            > heads.iter().flatten().count();
        for (line, head) in lines.iter().map(|line| &lexemes[line.clone()]).zip(&heads) {
            if let Some(head) = head {
                defined.insert(line[head.name.end - 1].text.as_str());
                bodies.push(&line[head.body..]);
                margin = Some(line[0].column);
            } else if margin.is_some_and(|margin| {
                line[0].is("|") || (line[0].gap == Gap::Line && (line[0].column > margin || is_mostly_flush))
            }) {
                bodies.push(line);
            } else if line[0].gap > Gap::Line {
                margin = None;
            }
        }
        let names = bodies.iter().copied().flatten().filter(|word| word.is_name());
        let mentioned = names.map(|word| word.text.as_str()).collect();
        let mut neighbours = FxHashSet::default();
        if heads.iter().flatten().any(|head| head.name.len() > 1) {
            let pairs = bodies.iter().flat_map(|body| body.windows(2));
            neighbours.extend(pairs.map(|pair| [pair[0].text.as_str(), pair[1].text.as_str()]));
        }
        let (quotes_terminals, bare_punctuation) = quotes_terminals(&bodies, dialect);
        Self {
            lexemes,
            dialect,
            heads,
            defined,
            mentioned,
            neighbours,
            quotes_terminals,
            bare_punctuation,
            is_mostly_flush,
        }
    }

    fn roles(&self, lines: &[Range<usize>]) -> Vec<LineRole> {
        let mut open: Option<Open> = None;
        let mut roles = Vec::with_capacity(lines.len());
        let has_angled_heads = self.heads.iter().zip(lines).filter(|(head, line)| {
            head.as_ref().is_some_and(|head| self.lexemes[line.start + head.name.start].kind == Kind::Angled)
        });
        let has_angled_heads = has_angled_heads.count() * 2 > self.heads.iter().flatten().count();
        for (range, head) in lines.iter().zip(&self.heads) {
            let line = &self.lexemes[range.clone()];
            open.take_if(|_| line[0].gap == Gap::SectionBreak);
            let fits = |head: &Head| {
                self.dialect.operator.is_some()
                    || !has_angled_heads
                    || line[head.name.start].kind == Kind::Angled
            };
            let start = match head.clone() {
                Some(head) if line[head.name.start].role == Some(Role::Rule) => {
                    Some(LineRole::Starts(head, Opening::Usual))
                }
                head => head.filter(fits).and_then(|head| self.own_start(line, head, open.as_ref())),
            };
            let role = start
                .or_else(|| self.other_start(line, open.as_ref()))
                .unwrap_or_else(|| self.continuation(line, open.as_ref()));
            let last = &line[line.len() - 1];
            match (&role, &mut open) {
                (LineRole::Starts(head, _), _) => {
                    let (head, body) = line.split_at(head.body);
                    let (depth, is_empty) = (open_brackets(body), body.is_empty());
                    open =
                        Some(Open { head, last, depth, is_empty, is_flush: is_empty, is_interrupted: false });
                }
                (LineRole::OtherText { .. }, Some(open)) => open.is_interrupted = true,
                (_, Some(open)) => {
                    open.depth += open_brackets(line);
                    open.is_flush &= line[0].column <= open.head[0].column;
                    (open.last, open.is_empty, open.is_interrupted) = (last, false, false);
                }
                (_, None) => {}
            }
            roles.push(role);
        }
        roles
    }

    fn is_terminated(&self, open: &Open) -> bool {
        self.dialect.terminator.as_deref().is_some_and(|punct| open.last.is(punct))
    }

    /// A line with the file's operator starts a rule, unless the operator is a terminal there or the words are prose.
    fn own_start(&self, line: &[Lexeme], mut head: Head, open: Option<&Open>) -> Option<LineRole> {
        let operator = &line[head.body - 1];
        let is_sure = self.quotes_terminals
            || (self.dialect.has_arrow() && self.dialect.operator.as_deref() == Some(&operator.text));
        let is_inside = |open: &Open| {
            let (name, own_operator) =
                (&open.head[open.head.len().saturating_sub(2)], &open.head[open.head.len() - 1]);
            let is_title =
                open.is_empty && !self.mentioned.contains(name.text.as_str()) && self.mentioned.len() > 1;
            let is_indented = line[0].gap == Gap::Line && line[0].column > open.head[0].column + 1;
            let is_flush =
                open.is_flush && self.is_mostly_flush && line[0].gap == Gap::Line && head.body < line.len();
            (is_flush || (is_indented && operator.column != own_operator.column))
                && !is_title
                && !open.is_interrupted
                && !self.is_terminated(open)
        };
        if !is_sure && head.name.start == 0 && self.dialect.operator.is_some() && open.is_some_and(is_inside)
        {
            return None;
        }
        let words = &line[head.name.clone()];
        let [.., before, last] = words else { return Some(LineRole::Starts(head, Opening::Usual)) };
        let is_symbol = |word: &Lexeme| word.kind == Kind::Angled || is_single_capital(&word.text);
        let is_used_whole = self.neighbours.contains(&[before.text.as_str(), last.text.as_str()])
            || self.mentioned.contains(name_of(words).text.as_str());
        let is_gloss = !before.text.is_ascii() && before.text.chars().count() > 1 && last.text.is_ascii();
        let word_counts = self.word_counts(&line[head.body..]);
        let opening = if self.dialect.has(Switch::Commas) && !word_counts.is_prose() {
            Opening::Usual
        } else if words.len() <= 3
            && words.iter().any(is_symbol)
            && words.iter().all(|word| is_symbol(word) || word.text.len() == 1)
        {
            Opening::SeveralSymbols
        } else if is_used_whole && !words.iter().any(|word| word.kind == Kind::Angled) {
            Opening::Usual
        } else if word_counts.is_prose()
            || (words.len() > 6 && !self.mentioned.contains(last.text.as_str()))
            || self.word_counts(words).is_prose()
            || !(is_sure && (word_counts.is_rule_text() || is_gloss))
        {
            return None;
        } else {
            if is_gloss || last.kind == Kind::Angled || self.mentioned.contains(last.text.as_str()) {
                head.name.start = head.name.end - 1;
            }
            Opening::Usual
        };
        Some(LineRole::Starts(head, opening))
    }

    /// A line with another operator is a rule if the rules need its name, which is so for token definitions and typos.
    fn other_start(&self, line: &[Lexeme], open: Option<&Open>) -> Option<LineRole> {
        let head = heads::find(line, |punct| punct.is_any(ARROWS) || punct.is_any(OTHER_OPERATORS))?;
        let ([name], body) = (&line[head.name.clone()], &line[head.body..]) else { return None };
        let is_inside = |open: &Open| {
            line[0].gap == Gap::Line
                && !open.is_interrupted
                && (line[0].column > open.head[0].column + 1
                    || open.is_empty
                    || (open.is_flush && self.is_mostly_flush)
                    || (open.last.is("|") && self.quotes_terminals))
        };
        let is_needed =
            self.mentioned.contains(name.text.as_str()) && !self.defined.contains(name.text.as_str());
        let word_counts = self.word_counts(body);
        let is_rule = if line[head.body - 1].is_any(ARROWS) {
            is_needed || word_counts.is_rule_text()
        } else {
            is_needed
                && !body.is_empty()
                && (word_counts.is_rule_text()
                    || word_counts.unknown == 0
                    || (body.len() == 1 && self.quotes_terminals))
        };
        let is_other = !is_operator(&line[head.body - 1], self.dialect) && self.dialect.operator.is_some();
        (is_other && is_rule && !open.is_some_and(is_inside))
            .then_some(LineRole::Starts(head, Opening::OtherOperator))
    }

    /// What a line is that starts no rule.
    fn continuation(&self, line: &[Lexeme], open: Option<&Open>) -> LineRole {
        let word_counts = self.word_counts(line);
        let has_operator = line.iter().any(|punct| punct.is_any(ARROWS) || is_operator(punct, self.dialect));
        let has_shape = has_operator || contains(line, "|");
        let has_early_arrow = line.iter().take(6).skip(1).any(|punct| punct.is_any(ARROWS))
            && self.dialect.has_arrow()
            && line[0].kind != Kind::Quoted;
        let looks_like_rule =
            word_counts.is_rule_text() && has_shape && (word_counts.mentions > 0 || has_early_arrow);
        let Some(open) = open else { return LineRole::OtherText { is_suspect: looks_like_rule } };
        let is_bar = |punct: &Lexeme| punct.is("|") || punct.is(self.dialect.bar.as_deref().unwrap_or("|"));
        let opener = line.iter().take(5).position(|punct| is_bar(punct) || is_operator(punct, self.dialect));
        let is_own_line = open.is_flush && self.is_mostly_flush && line.len() == 1;
        let opener = opener.filter(|&at| {
            (at == 0 && !is_own_line)
                || (at > 0
                    && !is_bar(open.last)
                    && heads::is_label(&line[..at])
                    && line[..at].iter().all(|part| !part.is_name() || part.is_number()))
        });
        let is_near = line[0].gap == Gap::Line && !open.is_interrupted;
        let is_table_row = line.len() > 2 && line[line.len() - 1].is("|") && !is_near;
        if let Some(at) = opener
            && !is_table_row
            && (is_near || !word_counts.is_prose())
        {
            return LineRole::Continues(at);
        }
        if !open.is_empty && !is_bar(open.last) && heads::is_equation(line) {
            return LineRole::OtherText { is_suspect: false };
        }
        let is_indented = line[0].column > open.head[0].column;
        let wants_more = open.is_empty
            || is_bar(open.last)
            || (self.quotes_terminals && (open.depth > 0 || open.last.is(",")));
        let is_end =
            line.len() == 1 && self.dialect.terminator.as_deref().is_some_and(|punct| line[0].is(punct));
        let is_heading = line[line.len() - 1].is(":") && !is_indented && word_counts.mentions == 0;
        let is_clear = word_counts.known > word_counts.unknown;
        let continues = match (is_near, is_indented) {
            _ if open.is_interrupted || word_counts.is_prose() || is_heading => false,
            _ if self.is_terminated(open) => is_near && is_indented && is_clear && !has_operator,
            _ if is_end || (open.depth > 0 && line[0].is_any(&[")", "]", "}"])) => true,
            (true, true) => true,
            (true, false) if open.is_flush && self.is_mostly_flush => true,
            (true, false) => {
                (wants_more && word_counts.is_rule_text()) || (self.dialect.terminator.is_some() && is_clear)
            }
            (false, true) => {
                is_clear
                    && (wants_more || self.dialect.terminator.is_some() || self.dialect.has(Switch::LineBars))
            }
            (false, false) => is_clear && wants_more && self.quotes_terminals && !has_operator,
        };
        let is_unindented = is_near
            && !self.is_terminated(open)
            && is_clear
            && !has_operator
            && !is_heading
            && !word_counts.is_prose();
        if continues {
            LineRole::Continues(0)
        } else if is_unindented && !line.get(1).is_some_and(|punct| punct.is_any(OTHER_OPERATORS)) {
            LineRole::ContinuesUnindented
        } else {
            let is_stray_symbols = !open.is_interrupted
                && line.iter().any(Lexeme::is_operand)
                && (is_near || (is_indented && is_clear));
            LineRole::OtherText { is_suspect: looks_like_rule || is_stray_symbols }
        }
    }

    fn word_counts(&self, lexemes: &[Lexeme]) -> WordCounts {
        WordCounts::of(lexemes, |name| self.defined.contains(name), |name| self.mentioned.contains(name))
    }
}
