//! The rules as they were written, with the current production highlighted.

use std::ops::Range;

use super::viewport::Viewport;
use super::{Content, Motion, Pane, Size, Target, marker, mentions};
use crate::debugger::Breakpoint;
use crate::grammar::spelling::{Atom, Spelling};
use crate::grammar::{NonterminalId, ProductionId};
use crate::screen::scene::Scene;
use crate::text::{Line, Role, SymbolFormatter, width_of};
use crate::views::tables;

/// A word of a rule's right side, or the bar before an alternative.
struct Word {
    text: Line,
    /// The alternative, and the atom's index in it. A bar has none.
    place: Option<(usize, usize)>,
    atom: Atom,
    /// How many brackets are open at it.
    depth: usize,
}

struct Rule {
    head: NonterminalId,
    name: Line,
    spellings: Vec<Spelling>,
    words: Vec<Word>,
}

struct Row {
    rule: usize,
    words: Range<usize>,
    /// Whether this row has the rule's name.
    is_first: bool,
}

/// How the Table pane numbers productions. This pane shows the same numbers.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Numbers {
    #[default]
    None,
    /// `3:` before each alternative, those inside brackets too.
    Predictions,
    /// `r3` after each.
    Reductions,
}

#[derive(Default)]
pub struct GrammarPane {
    rules: Vec<Rule>,
    numbers: Numbers,
    natural: Size,
    rows: Vec<Row>,
    /// The width that `rows` were made for, and that of the column of names in it.
    laid_out_for: (usize, usize),
    view: Viewport,
    /// The pane as it was with other numbers. Making it again for thousands of rules takes longer than a frame.
    other: Option<Box<Self>>,
}

impl Rule {
    fn of(formatter: SymbolFormatter, head: NonterminalId, numbers: Numbers) -> Self {
        let productions = formatter.grammar.productions_of(head);
        let spellings: Vec<Spelling> =
            productions.clone().map(|id| Spelling::of_production(formatter.grammar, id)).collect();
        let (mut all, mut depth) = (Vec::new(), 0);
        for (alternative, (spelling, production)) in spellings.iter().zip(productions).enumerate() {
            if alternative > 0 {
                all.push(Word { text: formatter.atom(Atom::Bar), place: None, atom: Atom::Bar, depth });
            }
            for (index, &atom) in spelling.atoms.iter().enumerate() {
                depth -= usize::from(matches!(atom, Atom::Close(..) | Atom::CloseGroup));
                let mut text = Line::default();
                for starting in spelling.starting_at(index).filter(|_| numbers == Numbers::Predictions) {
                    if tables::is_numbered(formatter.grammar, starting) {
                        text.push(Role::Dim.on(format!("{}:", formatter.grammar.number(starting))));
                    }
                }
                text.push(formatter.atom(atom));
                all.push(Word { text, place: Some((alternative, index)), atom, depth });
                depth += usize::from(matches!(atom, Atom::Open(_)));
            }
            if numbers == Numbers::Reductions {
                let number = Role::Dim.on(format!("r{}", formatter.grammar.number(production)));
                all.push(Word { text: number, place: None, atom: Atom::Epsilon, depth });
            }
        }
        Self { head, name: formatter.symbol(head), spellings, words: all }
    }

    fn width_of(&self, words: Range<usize>) -> usize {
        self.words[words]
            .iter()
            .map(|word| word.text.width() + usize::from(!word.is_glued()))
            .sum::<usize>()
            .saturating_sub(1)
    }

    /// Breaks lines at the outermost bars that make the parts fit, or else between any two words.
    fn break_lines(&self, words: Range<usize>, room: usize, depth: usize, lines: &mut Vec<Range<usize>>) {
        let hanging = |from: usize| 2 * usize::from(self.words[from].goes_under_arrow());
        let fits = |part: Range<usize>| self.width_of(part.clone()) <= room + hanging(part.start);
        if fits(words.clone()) {
            return lines.push(words);
        }
        let is_break = |at: usize| match depth {
            0 | 1 => self.words[at].atom == Atom::Bar && self.words[at].depth == depth,
            2 => self.words[at].depth == 0 && matches!(self.words[at].atom, Atom::Open(_)),
            _ => !self.words[at].is_glued(),
        };
        let cuts: Vec<usize> =
            (words.start + 1..words.end).filter(|&at| is_break(at)).chain([words.end]).collect();
        // Short alternatives such as operators share a line; longer ones read better one below the other.
        let shares_lines = depth > 1 || words.len() <= 3 * cuts.len();
        let (mut from, mut cuts) = (words.start, cuts.into_iter().peekable());
        while let Some(mut to) = cuts.next() {
            while let Some(further) = cuts.next_if(|&further| shares_lines && fits(from..further)) {
                to = further;
            }
            if depth < 3 {
                self.break_lines(from..to, room, depth + 1, lines)
            } else {
                lines.push(from..to)
            }
            from = to;
        }
    }
}

impl Word {
    /// Whether it goes under the arrow when it starts a line. A bar inside a bracket would look like the rule's bar.
    fn goes_under_arrow(&self) -> bool {
        self.atom == Atom::Bar && self.depth == 0
    }

    fn is_glued(&self) -> bool {
        matches!(self.atom, Atom::Postfix(..))
    }
}

impl GrammarPane {
    fn prepare(&mut self, scene: &Scene) {
        let numbers = match scene.state() {
            Some(_) => Numbers::Reductions,
            // These numbers make the rules hard to read, so they appear only while the user studies the table.
            None if scene.has_numbered_cells && scene.is_table_focused => Numbers::Predictions,
            None => Numbers::None,
        };
        if !self.rules.is_empty() && numbers != self.numbers {
            let other = self.other.take().map(|other| *other).unwrap_or_default();
            let view = std::mem::take(&mut self.view);
            let shown = std::mem::replace(self, Self { view, ..other });
            self.other = Some(Box::new(shown));
        }
        if self.rules.is_empty() || numbers != self.numbers {
            (self.numbers, self.laid_out_for) = (numbers, (0, 0));
            let heads = scene.grammar().rules().iter();
            self.rules = heads.map(|&head| Rule::of(scene.formatter, head, numbers)).collect();
            let names = self.rules.iter().map(|rule| rule.name.width()).max().unwrap_or(0);
            let sides = self.rules.iter().map(|rule| rule.width_of(0..rule.words.len())).max().unwrap_or(0);
            self.natural =
                Size { width: 2 + names + scene.formatter.arrow().width() + sides, height: self.rules.len() };
        }
    }

    fn lay_out(&mut self, scene: &Scene, width: usize) {
        self.prepare(scene);
        if self.laid_out_for.0 == width {
            return;
        }
        let widths = self.rules.iter().map(|rule| rule.name.width());
        let column =
            widths.filter(|&name| self.natural.width <= width || name <= width / 4).max().unwrap_or(0);
        let room = width.saturating_sub(2 + column + scene.formatter.arrow().width()).max(8);
        self.rows.clear();
        for (index, rule) in self.rules.iter().enumerate() {
            let mut lines = Vec::new();
            if rule.name.width() > column {
                lines.push(0..0);
            }
            rule.break_lines(0..rule.words.len(), room, 0, &mut lines);
            self.rows.extend(lines.into_iter().enumerate().map(|(line, words)| Row {
                rule: index,
                words,
                is_first: line == 0,
            }));
        }
        self.laid_out_for = (width, column);
    }

    /// Keys may come before the first frame, or while the screen has no room for the pane.
    fn ensure_laid_out(&mut self, scene: &Scene) {
        if self.rows.is_empty() {
            self.prepare(scene);
            self.lay_out(scene, self.natural.width.max(1));
        }
    }

    /// The words of a rule that stand for a production.
    fn extent(rule: &Rule, production: ProductionId) -> Option<Range<usize>> {
        let (alternative, atoms) = rule
            .spellings
            .iter()
            .enumerate()
            .find_map(|(index, spelling)| Some((index, spelling.extent(production)?)))?;
        let first = rule.words.iter().position(|word| word.place == Some((alternative, atoms.start)))?;
        Some(first..first + atoms.len())
    }

    fn active_row(&self, scene: &Scene) -> Option<usize> {
        let grammar = scene.grammar();
        let production = scene.explained.first().copied().or(scene.highlight.production);
        let rule =
            grammar[production.map(|id| grammar[id].lhs).or(scene.highlight.nonterminal)?].rule.index();
        let word =
            production.and_then(|id| Self::extent(&self.rules[rule], id)).map_or(0, |words| words.start);
        Some(self.rows.partition_point(|row| (row.rule, row.words.end) <= (rule, word)))
            .filter(|&row| row < self.rows.len())
    }

    fn line(&self, scene: &Scene, index: usize, active: Option<usize>) -> Line {
        let (row, words, grammar) = (&self.rows[index], scene.formatter, scene.grammar());
        let (rule, column) = (&self.rules[row.rule], self.laid_out_for.1);
        let productions =
            if scene.explained.is_empty() { scene.highlight.production.as_slice() } else { scene.explained };
        let in_rule = productions.iter().filter(|&&id| grammar[grammar[id].lhs].owner == rule.head);
        let highlighted: Vec<Range<usize>> = in_rule.filter_map(|&id| Self::extent(rule, id)).collect();
        let is_highlighted = |word: usize| highlighted.iter().any(|range| range.contains(&word));
        let has_breakpoint = row.is_first && scene.session.breakpoints.contains(&Breakpoint::Rule(rule.head));
        let is_chosen = self.view.selected == Some(index);
        let mut line = marker(active == Some(index), has_breakpoint);
        let name = if row.is_first {
            rule.name.clone().styled(if is_chosen { Role::Chosen } else { Role::Strong })
        } else {
            Line::default()
        };
        let starts_with_bar = rule.words.get(row.words.start).is_some_and(Word::goes_under_arrow);
        line.push(name.padded(column));
        line.push(if row.words.is_empty() {
            Line::default()
        } else if row.words.start == 0 {
            words.arrow()
        } else {
            " ".repeat(width_of(words.glyphs.arrow) + if starts_with_bar { 0 } else { 2 }).into()
        });
        for at in row.words.clone() {
            let gap = if at == row.words.start || rule.words[at].is_glued() { "" } else { " " };
            line.push(
                Line::from(gap).styled_if(is_highlighted(at) && at > 0 && is_highlighted(at - 1), Role::Lit),
            );
            let word = rule.words[at].text.clone().styled_if(is_chosen && !row.is_first, Role::Chosen);
            line.push(word.styled_if(is_highlighted(at), Role::Lit));
        }
        line
    }
}

impl Pane for GrammarPane {
    fn preferred_size(&mut self, scene: &Scene) -> Size {
        self.prepare(scene);
        self.natural
    }

    fn height_at(&mut self, scene: &Scene, width: usize) -> usize {
        self.lay_out(scene, width);
        self.rows.len()
    }

    fn draw(&mut self, scene: &Scene, size: Size) -> Content {
        self.lay_out(scene, size.width);
        let active = self.active_row(scene);
        let rows = self.view.show(active, self.rows.len(), size.height);
        let lines = rows.map(|row| self.line(scene, row, active)).collect();
        self.view.content(lines, self.rows.len())
    }

    fn move_selection(&mut self, scene: &Scene, motion: Motion) {
        self.ensure_laid_out(scene);
        self.view.move_selection(motion, self.active_row(scene), self.rows.len());
    }

    fn click(&mut self, _: &Scene, _: usize, row: usize) {
        self.view.click(row, self.rows.len());
    }

    fn clear_selection(&mut self) -> bool {
        self.view.clear_selection()
    }

    fn selection(&self, _: &Scene) -> Option<Target> {
        self.rows.get(self.view.selected?).map(|row| Target::Rule(self.rules[row.rule].head))
    }

    fn search(&mut self, scene: &Scene, needle: &str) -> bool {
        self.ensure_laid_out(scene);
        let (rules, rows) = (&self.rules, &self.rows);
        let defines = |&row: &usize| {
            rows[row].is_first && rules[rows[row].rule].name.to_string().to_lowercase() == needle
        };
        let uses = |&row: &usize| {
            let (rule, row) = (&rules[rows[row].rule], &rows[row]);
            let text = Line::join(rule.words[row.words.clone()].iter().map(|word| word.text.clone()), " ");
            (row.is_first && mentions(&rule.name, needle)) || mentions(&text, needle)
        };
        // Searching for a rule's name finds its definition first, and then its uses.
        let is_on_a_match = self.view.selected.is_some_and(|row| row < rows.len() && uses(&row));
        (!is_on_a_match && self.view.search(rows.len(), defines)) || self.view.search(rows.len(), uses)
    }
}
