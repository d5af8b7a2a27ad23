//! Tokens to text: the scanner run backwards.
//!
//! First a series of rules is found that gives the tokens, with those that only change the mode in between. Then each rule gets
//! one of its texts, and a separator that keeps it from running into the one before.

use std::rc::Rc;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::lexicon::Lexicon;
use super::samples::Samples;
use crate::grammar::scan::{Switch, Yield};
use crate::grammar::{Grammar, TerminalId};

/// How many different stacks of modes are followed at once.
const MAX_MODE_STACKS: usize = 8;
/// How many stacks of modes are searched for one in which a token can come.
const MAX_DETOURS: usize = 24;
const MAX_INDENT: usize = 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// One space between tokens.
    Spaced,
    /// As people write programs: punctuation set tightly, a statement on each line, and blocks indented.
    Program,
}

/// The saved modes, and last the current one.
type Modes = Vec<usize>;

/// One match of the scanner.
#[derive(Clone)]
struct Piece {
    mode: usize,
    rule: usize,
    texts: Rc<[String]>,
}

/// The matches that give one token, and the modes after them.
type Route = (Vec<Piece>, Modes);

pub struct TextWriter<'a> {
    pub(super) samples: Samples<'a>,
    routes: FxHashMap<(Modes, TerminalId), Rc<[Route]>>,
}

impl<'a> TextWriter<'a> {
    pub fn new(grammar: &'a Grammar, lexicon: &'a Lexicon) -> Self {
        Self { samples: Samples::new(grammar, lexicon), routes: FxHashMap::default() }
    }

    /// Whether a text was found that the scanner reads as this terminal.
    pub fn has_text(&mut self, terminal: TerminalId) -> bool {
        (0..self.samples.automata.len()).any(|mode| !self.samples.of_terminal(mode, terminal).is_empty())
    }

    /// A text that is very likely to be scanned as `tokens`; the caller checks that. A token has its plainest text, unless
    /// `spellings` gives it one by its position, or there is a `random` to choose with.
    pub fn write(
        &mut self,
        tokens: &[TerminalId],
        spellings: &[Option<&str>],
        layout: Layout,
        mut random: Option<&mut Rng>,
    ) -> Option<String> {
        let (mut text, mut indenter) = (String::new(), Indenter::default());
        let mut previous: Option<(Piece, usize)> = None;
        for (position, route) in self.pieces(tokens)?.into_iter().enumerate() {
            let last = route.len() - 1;
            for (index, mut piece) in route.into_iter().enumerate() {
                if let Some(&Some(spelling)) = spellings.get(position).filter(|_| index == last) {
                    piece.texts = [spelling.to_owned()].into();
                }
                let first =
                    random.as_mut().map_or(0, |random| random.u32(..piece.texts.len() as u32) as usize);
                let before = previous.as_ref().map_or("", |(_, start)| &text[*start..]);
                let wanted = match layout {
                    _ if index > 0 || previous.is_none() => String::new(),
                    Layout::Spaced => " ".to_owned(),
                    Layout::Program => indenter.separator(before, &piece.texts[first]),
                };
                let start = self.append(&mut text, previous.as_ref(), &wanted, &piece, first);
                previous = Some((piece, start));
            }
        }
        Some(text)
    }

    /// Appends a text of `piece`, beginning the search at number `first`. Gives the place where it starts.
    fn append(
        &mut self,
        text: &mut String,
        previous: Option<&(Piece, usize)>,
        wanted: &str,
        piece: &Piece,
        first: usize,
    ) -> usize {
        let end = text.len();
        let is_continued = |(before, _): &(Piece, usize)| {
            self.samples.scan(before.rule).is_some_and(|scan| scan.yields[0] == Yield::More)
        };
        let separators: &[&str] =
            if previous.is_some_and(is_continued) { &[""] } else { &[wanted, " ", "", "\n", "\t"] };
        for candidate in piece.texts.iter().cycle().skip(first).take(piece.texts.len()) {
            for separator in separators {
                text.extend([*separator, candidate]);
                let start = end + separator.len();
                if previous.is_none_or(|(before, from)| self.is_match(text, *from..end, before))
                    && self.is_skipped(text, end..start, piece.mode)
                    && (self.depends_on_what_follows(piece) || self.is_match(text, start..text.len(), piece))
                {
                    return start;
                }
                text.truncate(end);
            }
        }
        text.push_str(&piece.texts[first]);
        end
    }

    fn depends_on_what_follows(&self, piece: &Piece) -> bool {
        self.samples.scan(piece.rule).is_some_and(|scan| scan.context.is_some() || scan.cut.is_some())
    }

    fn is_match(&mut self, text: &str, part: std::ops::Range<usize>, piece: &Piece) -> bool {
        self.samples.longest_match(piece.mode, text, part.start).is_some_and(|(end, winner)| {
            self.samples.can_stand_for(winner, piece.rule)
                && (end == part.end || self.depends_on_what_follows(piece))
        })
    }

    fn is_skipped(&mut self, text: &str, mut part: std::ops::Range<usize>, mode: usize) -> bool {
        while part.start < part.end {
            let Some((end, rule)) = self.samples.longest_match(mode, text, part.start) else { return false };
            let keeps_mode = self.samples.scan(rule).is_none_or(|scan| scan.switches.is_empty());
            if end == part.start || !self.samples.is_silent(rule) || !keeps_mode {
                return false;
            }
            part.start = end;
        }
        part.start == part.end
    }

    /// For each token, the matches that give it. A token may have several rules that leave different modes behind.
    fn pieces(&mut self, tokens: &[TerminalId]) -> Option<Vec<Vec<Piece>>> {
        // For each token, the ways to have written it, each with the number of the way before.
        let mut layers: Vec<Vec<(usize, Route)>> = vec![vec![(0, (Vec::new(), vec![0]))]];
        for &token in tokens {
            let mut layer: Vec<(usize, Route)> = Vec::new();
            for (before, (_, (_, modes))) in layers.last()?.iter().enumerate() {
                for route in self.routes(modes, token).iter() {
                    if layer.len() < MAX_MODE_STACKS && layer.iter().all(|(_, known)| known.1 != route.1) {
                        layer.push((before, route.clone()));
                    }
                }
            }
            layers.push(layer);
        }
        let (mut way, _) =
            layers.last()?.iter().enumerate().min_by_key(|(_, (_, (_, modes)))| modes != &[0])?;
        let mut pieces = Vec::new();
        for mut layer in layers.drain(1..).rev() {
            let (before, (route, _)) = layer.swap_remove(way);
            pieces.push(route);
            way = before;
        }
        pieces.reverse();
        Some(pieces)
    }

    /// Breadth-first search through the rules that change the mode and give no token.
    fn routes(&mut self, modes: &Modes, token: TerminalId) -> Rc<[Route]> {
        if let Some(known) = self.routes.get(&(modes.clone(), token)) {
            return known.clone();
        }
        let (mut detours, mut routes): (Vec<Route>, Vec<Route>) =
            (vec![(Vec::new(), modes.clone())], Vec::new());
        let mut done = 0;
        while let Some((pieces, modes)) = detours.get(done).filter(|_| done < MAX_DETOURS).cloned() {
            if routes.first().is_some_and(|(shortest, _)| shortest.len() <= pieces.len()) {
                break;
            }
            done += 1;
            let mode = modes.last().copied().unwrap_or(0);
            let extended = |writer: &Self, rule, texts| {
                ([&pieces[..], &[Piece { mode, rule, texts }]].concat(), writer.modes_after(&modes, rule))
            };
            for (rule, texts) in self.samples.of_terminal(mode, token) {
                routes.push(extended(self, rule, texts));
            }
            for rule in (0..self.samples.lexicon.rules().len()).filter(|_| routes.is_empty()) {
                if self.samples.is_silent(rule)
                    && self.samples.scan(rule).is_some_and(|scan| !scan.switches.is_empty())
                {
                    let texts = self.samples.of_rule(mode, rule);
                    let detour = extended(self, rule, texts.clone());
                    if !texts.is_empty() && detours.iter().all(|known| known.1 != detour.1) {
                        detours.push(detour);
                    }
                }
            }
        }
        self.routes.entry((modes.clone(), token)).or_insert(routes.into()).clone()
    }

    fn modes_after(&self, modes: &Modes, rule: usize) -> Modes {
        let mut modes = modes.clone();
        let Some(scanner) = &self.samples.lexicon.user_scanner else { return modes };
        let number = |name: &String| scanner.modes.iter().position(|mode| mode == name).unwrap_or(0);
        for switch in &scanner.scans[rule].switches {
            if !matches!(switch, Switch::Push(_)) {
                modes.pop();
            }
            match switch {
                Switch::Begin(mode) | Switch::Push(mode) => modes.push(number(mode)),
                Switch::Pop => modes.extend(modes.is_empty().then_some(0)),
            }
        }
        modes
    }
}

/// Lays out a program by the punctuation that most languages share.
#[derive(Default)]
struct Indenter {
    /// For each open bracket, whether it is a block.
    open: Vec<bool>,
}

impl Indenter {
    fn separator(&mut self, before: &str, next: &str) -> String {
        let opens_block = |text: &str| text == "{" || text.eq_ignore_ascii_case("begin");
        let closes_block = |text: &str| text == "}" || text.eq_ignore_ascii_case("end");
        if opens_block(before) || matches!(before, "(" | "[") {
            self.open.push(opens_block(before));
        }
        let ends_block = closes_block(next) && self.open.pop_if(|is_block| *is_block).is_some();
        if matches!(next, ")" | "]") {
            self.open.pop_if(|is_block| !*is_block);
        }
        let is_in_block = self.open.last().is_none_or(|&is_block| is_block);
        let indent = "  ".repeat(self.open.iter().filter(|&&is_block| is_block).count().min(MAX_INDENT));
        let is_word = |text: &str| text.ends_with(char::is_alphanumeric);
        match (before, next) {
            (_, "," | ";" | ")" | "]" | "." | "\n") | ("(" | "[" | ".", _) | ("{", "}") => String::new(),
            _ if before.ends_with('\n') => indent,
            (";" | "}", _) if is_in_block => format!("\n{indent}"),
            _ if opens_block(before) || ends_block => format!("\n{indent}"),
            (_, "[") if is_word(before) => String::new(),
            _ => " ".to_owned(),
        }
    }
}
