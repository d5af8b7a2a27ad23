//! Errors that the user injects into the token stream. The input file is never changed.
//!
//! An injection names a token by its number in the original input, so a list of them can be given again as flags.

use std::collections::BTreeMap;

use crate::grammar::{Grammar, TerminalId};
use crate::scanner::{Input, Token};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Change {
    Insert(String),
    Delete,
    Replace(String),
    Swap,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Injection {
    /// Counted from 0.
    pub token: usize,
    pub change: Change,
}

/// What `--inject` can ask for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Request {
    Exact(Injection),
    Random { seed: u64 },
}

impl std::fmt::Display for Injection {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let number = self.token + 1;
        match &self.change {
            Change::Insert(text) => write!(f, "insert@{number}={text}"),
            Change::Delete => write!(f, "delete@{number}"),
            Change::Replace(text) => write!(f, "replace@{number}={text}"),
            Change::Swap => write!(f, "swap@{number}"),
        }
    }
}

impl std::str::FromStr for Request {
    type Err = &'static str;

    fn from_str(flag: &str) -> Result<Self, Self::Err> {
        const FORMS: &str = "write delete@N, insert@N=TEXT, replace@N=TEXT, swap@N or random@SEED";
        let (kind, rest) = flag.split_once('@').ok_or(FORMS)?;
        let (number, text) =
            rest.split_once('=').map_or((rest, None), |(number, text)| (number, Some(text.to_owned())));
        let number: u64 = number.parse().map_err(|_| FORMS)?;
        let change = match (kind, text) {
            ("random", None) => return Ok(Self::Random { seed: number }),
            ("delete", None) => Change::Delete,
            ("swap", None) => Change::Swap,
            ("insert", Some(text)) => Change::Insert(text),
            ("replace", Some(text)) => Change::Replace(text),
            _ => return Err(FORMS),
        };
        let token = number.checked_sub(1).ok_or("tokens are counted from 1")?;
        Ok(Self::Exact(Injection { token: usize::try_from(token).unwrap_or(usize::MAX - 2), change }))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum InjectionError {
    /// The change is past the end of the input, which has `tokens` tokens.
    PastTheEnd {
        tokens: usize,
    },
    NoTokenInText,
    /// No edit could be found that the grammar does not accept.
    NothingIsAnError,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Piece {
    Original(usize),
    New(TerminalId, String),
}

/// The tokens at the position of one original token: those inserted before it, then itself or its replacement.
#[derive(Clone, Debug)]
struct Slot {
    inserted: Vec<Piece>,
    main: Option<Piece>,
}

/// An input with some injections applied.
#[derive(Clone)]
pub struct Plan<'a> {
    /// Its tokens are already scanned.
    original: &'a Input,
    slots: BTreeMap<usize, Slot>,
}

impl<'a> Plan<'a> {
    pub fn of(original: &'a Input, injections: &[Injection]) -> Result<Self, InjectionError> {
        let mut plan = Self { original, slots: BTreeMap::new() };
        injections.iter().try_for_each(|injection| plan.apply(injection)).map(|()| plan)
    }

    /// The same input with other injections.
    pub fn instead(&self, injections: &[Injection]) -> Result<Self, InjectionError> {
        Self::of(self.original, injections)
    }

    /// Whether no token of the grammar matches `text`.
    pub fn is_unknown(&self, text: &str, grammar: &Grammar) -> bool {
        self.original.read_piece(text).iter().any(|(terminal, _)| *terminal == grammar.unknown())
    }

    fn slot(&mut self, token: usize) -> &mut Slot {
        self.slots.entry(token).or_insert(Slot { inserted: Vec::new(), main: Some(Piece::Original(token)) })
    }

    fn pieces(&self, text: &str) -> Result<Vec<Piece>, InjectionError> {
        let pieces: Vec<_> = self
            .original
            .read_piece(text)
            .into_iter()
            .map(|(terminal, text)| Piece::New(terminal, text))
            .collect();
        if pieces.is_empty() { Err(InjectionError::NoTokenInText) } else { Ok(pieces) }
    }

    fn check_reach(change: &Change, at: usize, tokens: usize) -> Result<(), InjectionError> {
        let needed = match change {
            Change::Insert(_) => 0,
            Change::Delete | Change::Replace(_) => 1,
            Change::Swap => 2,
        };
        if at.saturating_add(needed) <= tokens { Ok(()) } else { Err(InjectionError::PastTheEnd { tokens }) }
    }

    fn apply(&mut self, Injection { token, change }: &Injection) -> Result<(), InjectionError> {
        Self::check_reach(change, *token, self.original.listed().len() - 1)?;
        match change {
            Change::Insert(text) => {
                let pieces = self.pieces(text)?;
                self.slot(*token).inserted.extend(pieces);
            }
            Change::Delete => self.slot(*token).main = None,
            Change::Replace(text) => {
                let mut pieces = self.pieces(text)?;
                self.slot(*token).main = pieces.pop();
                self.slot(*token).inserted.extend(pieces);
            }
            Change::Swap => {
                let first = self.slot(*token).main.take();
                self.slot(*token).main = std::mem::replace(&mut self.slot(token + 1).main, first);
            }
        }
        Ok(())
    }

    /// The tokens with the injections in place.
    pub fn input(&self) -> Input {
        if self.slots.is_empty() {
            return self.original.clone();
        }
        let original = self.original.listed();
        let (mut tokens, mut texts, mut copied) = (Vec::with_capacity(original.len() + 16), Vec::new(), 0);
        for (&index, slot) in &self.slots {
            tokens.extend_from_slice(&original[copied..index]);
            copied = index + 1;
            for piece in slot.inserted.iter().chain(&slot.main) {
                if *piece == Piece::Original(index) {
                    tokens.push(original[index]);
                } else {
                    let (terminal, text) = self.content(piece);
                    tokens.push(Token::injected(terminal, original[index].start(), texts.len()));
                    texts.push(text.to_owned());
                }
            }
        }
        tokens.extend_from_slice(&original[copied..]);
        self.original.with_tokens(tokens, texts)
    }

    /// The original tokens that are no longer in their places.
    pub fn removed(&self) -> Vec<Token> {
        let gone = self.slots.iter().filter(|&(&index, slot)| slot.main != Some(Piece::Original(index)));
        gone.map(|(&index, _)| self.original.listed()[index]).collect()
    }

    fn content<'p>(&'p self, piece: &'p Piece) -> (TerminalId, &'p str) {
        match piece {
            Piece::Original(index) => (
                self.original.listed()[*index].terminal,
                self.original.text_of(self.original.listed()[*index]),
            ),
            Piece::New(terminal, text) => (*terminal, text),
        }
    }

    /// The slot of the token that is now at `position`, and its place in that slot.
    fn locate(&self, position: usize) -> (usize, usize) {
        let (mut index, mut left) = (0, position);
        for (&changed, slot) in &self.slots {
            let size = slot.inserted.len() + usize::from(slot.main.is_some());
            match left.checked_sub(changed - index) {
                None => break,
                Some(inside) if inside < size => return (changed, inside),
                Some(past) => (index, left) = (changed + 1, past - size),
            }
        }
        (index + left, 0)
    }

    fn piece_mut(&mut self, (index, place): (usize, usize)) -> Option<&mut Piece> {
        let slot = self.slot(index);
        slot.inserted.iter_mut().chain(&mut slot.main).nth(place)
    }

    /// Returns the injections of this plan plus one more change to the token that is now at `position`.
    pub fn with(
        mut self,
        position: usize,
        change: &Change,
        grammar: &Grammar,
    ) -> Result<Vec<Injection>, InjectionError> {
        let growth = |slot: &Slot| slot.inserted.len() as isize - isize::from(slot.main.is_none());
        let tokens =
            (self.original.listed().len() - 1).saturating_add_signed(self.slots.values().map(growth).sum());
        Self::check_reach(change, position, tokens)?;
        let (index, place) = self.locate(position);
        match change {
            Change::Swap => {
                let places = [(index, place), self.locate(position + 1)];
                let [first, second] = places.map(|place| self.piece_mut(place).cloned());
                for (place, piece) in places.into_iter().zip([second, first]) {
                    self.piece_mut(place).into_iter().zip(piece).for_each(|(old, new)| *old = new);
                }
            }
            Change::Delete if place < self.slot(index).inserted.len() => {
                _ = self.slot(index).inserted.remove(place)
            }
            Change::Delete => self.slot(index).main = None,
            Change::Insert(text) | Change::Replace(text) => {
                let mut pieces = self.pieces(text)?;
                if matches!(change, Change::Replace(_)) {
                    self.piece_mut((index, place))
                        .into_iter()
                        .zip(pieces.pop())
                        .for_each(|(old, new)| *old = new);
                }
                self.slot(index).inserted.splice(place..place, pieces);
            }
        }
        Ok(self.injections(grammar))
    }

    fn injections(&self, grammar: &Grammar) -> Vec<Injection> {
        // A token is written as its text, unless that text would be scanned as a different terminal.
        let spell = |piece| {
            let (terminal, text) = self.content(piece);
            let reads_back = matches!(self.original.read_piece(text)[..], [(read, _)] if read == terminal);
            if reads_back || terminal == grammar.unknown() { text } else { grammar.name(terminal) }.to_owned()
        };
        let holds = |slot: usize, token: usize| {
            self.slots.get(&slot).is_some_and(|slot| slot.main == Some(Piece::Original(token)))
        };
        let mut injections = Vec::new();
        for (&token, slot) in &self.slots {
            let main = match &slot.main {
                None => Some(Change::Delete),
                Some(_) if holds(token, token + 1) && holds(token + 1, token) => Some(Change::Swap),
                Some(_)
                    if holds(token, token)
                        || (token > 0 && holds(token, token - 1) && holds(token - 1, token)) =>
                {
                    None
                }
                Some(piece) => Some(Change::Replace(spell(piece))),
            };
            let changes = slot.inserted.iter().map(|piece| Change::Insert(spell(piece))).chain(main);
            injections.extend(changes.map(|change| Injection { token, change }));
        }
        injections
    }
}
