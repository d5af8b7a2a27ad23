//! A scanner that is given rule by rule, as flex, ANTLR and Coco/R give theirs. `%scan` writes one such rule.

use super::Pattern;

/// The mode in which scanning begins.
pub const INITIAL: &str = "INITIAL";
/// In a rule's list of modes, all of them.
pub const EVERY_MODE: &str = "*";

/// `T` names a terminal.
#[derive(Clone, Debug)]
pub struct Scan<T> {
    pub modes: Vec<String>,
    /// `None` is for the end of the input.
    pub pattern: Option<Pattern>,
    /// A regular expression for what must come next, and is left for the next match.
    pub context: Option<String>,
    /// With several, the match is the one that fits its place.
    pub yields: Vec<Yield<T>>,
    pub switches: Vec<Switch>,
    pub cut: Option<Cut>,
}

/// What becomes of a match.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Yield<T> {
    Token(T),
    /// The terminal that is its first character.
    Character,
    Skip,
    /// It is the beginning of the next match.
    More,
    /// A token that the grammar does not have.
    Unknown,
    /// The input ends here.
    Stop,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Switch {
    Begin(String),
    Push(String),
    Pop,
}

/// How much of a match is taken. The rest is scanned again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cut {
    Keep(usize),
    GiveBack(usize),
}

impl<T> Scan<T> {
    pub fn new(mode: &str, pattern: Pattern, result: Yield<T>) -> Self {
        let (modes, yields) = (vec![mode.to_owned()], vec![result]);
        Self { modes, pattern: Some(pattern), context: None, yields, switches: Vec::new(), cut: None }
    }

    pub fn is_in(&self, mode: &str) -> bool {
        self.modes.iter().any(|name| name == mode || name == EVERY_MODE)
    }

    pub fn tokens(&self) -> impl Iterator<Item = &T> {
        self.yields
            .iter()
            .filter_map(|result| if let Yield::Token(token) = result { Some(token) } else { None })
    }

    /// With each terminal named in another way.
    pub fn map<U>(&self, mut name: impl FnMut(&T) -> Yield<U>) -> Scan<U> {
        let yields = self.yields.iter().map(|result| match result {
            Yield::Token(token) => name(token),
            Yield::Character => Yield::Character,
            Yield::Skip => Yield::Skip,
            Yield::More => Yield::More,
            Yield::Unknown => Yield::Unknown,
            Yield::Stop => Yield::Stop,
        });
        Scan {
            modes: self.modes.clone(),
            pattern: self.pattern.clone(),
            context: self.context.clone(),
            yields: yields.collect(),
            switches: self.switches.clone(),
            cut: self.cut,
        }
    }
}
