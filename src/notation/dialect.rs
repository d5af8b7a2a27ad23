//! The features in which informal notations differ. Reading under a given dialect guesses nothing.

use super::vocabulary::ARROWS;

/// What the rules are wrapped in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Markup {
    Plain,
    /// The code blocks of a Markdown or HTML page.
    Code,
    /// Markdown, as it is displayed.
    Markdown,
    /// The same, where punctuation written as code or in bold is a terminal.
    MarkdownTerminals,
    Tex,
    /// Every line of the rules starts with this: quoted mail, or a comment in a program.
    Prefix(String),
}

/// The punctuation marks that are EBNF in one file and terminals in the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Metasymbols {
    Parentheses,
    Square,
    Braces,
    Postfixes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    Ebnf,
    Literal,
    /// Each is what its [shape](super::shapes) suggests.
    Mixed,
}

/// Which statement of the grammar counts, in a file that has several.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Version {
    Last,
    Numbered(usize),
    All,
}

/// The features that are on or off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Switch {
    DoubleQuotes,
    SingleQuotes,
    Primes,
    Escapes,
    AngleNames,
    SquareNames,
    SlashNames,
    QuotedNames,
    Classes,
    Idioms,
    Commas,
    Split,
    Actions,
    Labels,
    Bars,
    LeadingBars,
    LineBars,
    RunOn,
    BlockComments,
    HashComments,
    SlashComments,
    DashComments,
    SemicolonComments,
    PercentComments,
    BangComments,
    ArrowComments,
}

/// Each switch, its name, and what it means when it is on and when it is off.
#[rustfmt::skip]
const SWITCHES: &[(Switch, &str, &str, &str)] = &[
    (Switch::DoubleQuotes, "double-quotes", "`\"` quotes a terminal", "`\"` is a terminal itself"),
    (Switch::SingleQuotes, "single-quotes", "`'` quotes a terminal", "`'` is a terminal itself"),
    (Switch::Primes, "primes", "`'` after a name is part of it", "`'` after a name is not part of it"),
    (Switch::Escapes, "escapes", "`\\` in quotes starts an escape", "`\\` in quotes is a plain character"),
    (Switch::AngleNames, "angle-names", "`<x>` is one name", "`<` and `>` are terminals"),
    (Switch::SquareNames, "square-names", "`[x]` is one name", "`[x]` is not a name"),
    (Switch::SlashNames, "slash-names", "`/x/` is one name", "`/x/` is not a name"),
    (Switch::QuotedNames, "quoted-names", "the names of rules are in quotes too", "everything in quotes is a terminal"),
    (Switch::Classes, "classes", "`[a-z]` and the like are patterns", "`[a-z]` and the like are not patterns"),
    (Switch::Idioms, "idioms", "`one of`, `_opt` and descriptions in words are understood", "every word is a symbol"),
    (Switch::Commas, "commas", "`,` only separates symbols", "`,` is a terminal"),
    (Switch::Split, "split", "symbols are not spaced, so a word is several of them", "a word is one symbol"),
    (Switch::Actions, "actions", "code in `{ }` is an action, and is ignored", "`{ }` holds no actions"),
    (Switch::Labels, "labels", "`(…)` at the end of a line is a label, and is ignored", "`(…)` at the end of a line is part of the rule"),
    (Switch::Bars, "bars", "`|` separates alternatives", "`|` is a terminal, as each alternative has a line of its own"),
    (Switch::LeadingBars, "leading-bars", "a `|` before the first alternative is only layout", "a `|` at the start leaves an empty alternative"),
    (Switch::LineBars, "line-bars", "in a rule without `|`, each line is an alternative", "a rule without `|` is one alternative over several lines"),
    (Switch::RunOn, "run-on", "a rule may start in the middle of a line", "a rule starts only at the start of a line"),
    (Switch::BlockComments, "block-comments", "`(*` or `/*` starts a comment here", "`(*` and `/*` are symbols here"),
    (Switch::HashComments, "hash-comments", "`#` starts a comment", "`#` is a terminal"),
    (Switch::SlashComments, "slash-comments", "`//` starts a comment", "`//` is a terminal"),
    (Switch::DashComments, "dash-comments", "`--` starts a comment", "`--` is a terminal"),
    (Switch::SemicolonComments, "semicolon-comments", "`;` starts a comment", "`;` starts no comment"),
    (Switch::PercentComments, "percent-comments", "`%` starts a comment", "`%` is a terminal"),
    (Switch::BangComments, "bang-comments", "`!` starts a comment", "`!` is a terminal"),
    (Switch::ArrowComments, "arrow-comments", "`->` after an alternative starts a comment", "`->` is a terminal"),
];

/// The punctuation marks that may start a comment in the middle of a line.
pub const COMMENT_MARKERS: [(&str, Switch); 7] = [
    ("#", Switch::HashComments),
    ("//", Switch::SlashComments),
    ("--", Switch::DashComments),
    (";", Switch::SemicolonComments),
    ("%", Switch::PercentComments),
    ("!", Switch::BangComments),
    ("->", Switch::ArrowComments),
];

const MARKUPS: [(Markup, &str, &str); 5] = [
    (Markup::Plain, "plain", "the text has no markup"),
    (Markup::Code, "code", "the rules are in the code blocks"),
    (Markup::Markdown, "markdown", "the rules are read as Markdown shows them"),
    (Markup::MarkdownTerminals, "markdown-terminals", "punctuation written as code or in bold is a terminal"),
    (Markup::Tex, "tex", "the rules are read as TeX displays them"),
];
/// Each kind of punctuation mark, its name, the punctuation marks, and what they make as EBNF.
const METASYMBOLS: [(Metasymbols, &str, &str, &str); 4] = [
    (Metasymbols::Parentheses, "parentheses", "`(` and `)`", "a group"),
    (Metasymbols::Square, "square", "`[` and `]`", "an option"),
    (Metasymbols::Braces, "braces", "`{` and `}`", "a repetition"),
    (Metasymbols::Postfixes, "postfixes", "`*`, `+` and `?`", "a repetition or an option"),
];
const USAGES: [(Usage, &str); 3] =
    [(Usage::Ebnf, "ebnf"), (Usage::Literal, "literal"), (Usage::Mixed, "mixed")];

impl Metasymbols {
    pub const ALL: [Self; 4] = [Self::Parentheses, Self::Square, Self::Braces, Self::Postfixes];
}

/// One feature with one of its values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DialectOption {
    Markup(Markup),
    Operator(Option<String>),
    /// A punctuation mark that separates alternatives, as `|` does.
    Bar(Option<String>),
    Terminator(Option<String>),
    /// A spelling of ε beside the certain ones.
    Epsilon(Option<String>),
    Metasymbols(Metasymbols, Usage),
    Version(Version),
    On(Switch),
    Off(Switch),
}

impl DialectOption {
    /// What `--dialect feature=value` asks for.
    pub fn named(feature: &str, value: &str) -> Option<Vec<Self>> {
        let text = (value != "none").then(|| value.to_owned());
        let usage = || USAGES.iter().find(|(_, name)| *name == value).map(|&(usage, _)| usage);
        let option = match (feature, value) {
            (_, "") => return None,
            ("markup", _) => Self::Markup(MARKUPS.iter().find(|(_, name, _)| *name == value)?.0.clone()),
            ("prefix", _) => Self::Markup(Markup::Prefix(value.to_owned())),
            ("operator", _) => Self::Operator(text),
            ("bar", _) => Self::Bar(text),
            ("terminator", "no" | "none") => Self::Terminator(None),
            ("terminator", "." | ";" | "," | ";;") => Self::Terminator(text),
            ("epsilon", _) => Self::Epsilon(text),
            ("version", "all") => Self::Version(Version::All),
            ("version", "last") => Self::Version(Version::Last),
            ("version", _) => {
                Self::Version(Version::Numbered(value.parse().ok().filter(|&number| number > 0)?))
            }
            ("brackets", _) => {
                return usage().map(|usage| {
                    Metasymbols::ALL.map(|metasymbols| Self::Metasymbols(metasymbols, usage)).into()
                });
            }
            (_, "yes" | "no") => {
                let switch = SWITCHES.iter().find(|(_, name, ..)| *name == feature)?.0;
                if value == "yes" { Self::On(switch) } else { Self::Off(switch) }
            }
            _ => Self::Metasymbols(METASYMBOLS.iter().find(|(_, name, ..)| *name == feature)?.0, usage()?),
        };
        Some(vec![option])
    }

    pub fn feature(&self) -> &'static str {
        match *self {
            Self::Markup(_) => "markup",
            Self::Operator(_) => "operator",
            Self::Bar(_) => "bar",
            Self::Terminator(_) => "terminator",
            Self::Epsilon(_) => "epsilon",
            Self::Version(_) => "version",
            Self::Metasymbols(metasymbols, _) => METASYMBOLS[metasymbols as usize].1,
            Self::On(switch) | Self::Off(switch) => SWITCHES[switch as usize].1,
        }
    }

    /// The flag that asks for it, without its dashes, and its value.
    pub fn flag(&self) -> (&'static str, String) {
        let value = match self {
            Self::Markup(Markup::Prefix(prefix)) => return ("dialect", format!("prefix={prefix}")),
            Self::Markup(markup) => {
                MARKUPS.iter().find(|(known, ..)| known == markup).map_or("", |known| known.1).into()
            }
            Self::Operator(text) | Self::Bar(text) | Self::Terminator(text) | Self::Epsilon(text) => {
                text.clone().unwrap_or("none".into())
            }
            Self::Version(Version::All) => "all".into(),
            Self::Version(Version::Last) => "last".into(),
            Self::Version(Version::Numbered(number)) => number.to_string(),
            Self::Metasymbols(_, usage) => USAGES[*usage as usize].1.into(),
            Self::On(_) => "yes".into(),
            Self::Off(_) => "no".into(),
        };
        match self.feature() {
            feature @ ("epsilon" | "split" | "escapes") => (feature, value),
            "terminator" if value == "none" => ("terminator", "no".into()),
            feature => ("dialect", format!("{feature}={value}")),
        }
    }

    /// What it means, as a clause. `rival` is the value of the same feature that it is compared with.
    pub fn meaning(&self, rival: &Self) -> String {
        match (self, rival) {
            (Self::Markup(Markup::Prefix(prefix)), _) => {
                format!("the rules are the lines that start with `{prefix}`")
            }
            (Self::Markup(markup), _) => {
                MARKUPS.iter().find(|(known, ..)| known == markup).map_or("", |known| known.2).into()
            }
            (Self::Operator(Some(text)), _) => format!("`{text}` is the operator of the rules"),
            (Self::Operator(None), _) => {
                "the rules have no operator: the first word of a line is its left side".into()
            }
            (Self::Bar(Some(text)), _) => format!("`{text}` separates alternatives"),
            (Self::Terminator(Some(text)), _) => format!("`{text}` ends a rule"),
            (Self::Epsilon(Some(text)), _) => format!("`{text}` is ε, the empty alternative"),
            (_, Self::Bar(Some(text)) | Self::Terminator(Some(text)) | Self::Epsilon(Some(text))) => {
                format!("`{text}` is a terminal")
            }
            (Self::Bar(None) | Self::Terminator(None) | Self::Epsilon(None), _) => {
                "no symbol has a special meaning".into()
            }
            (Self::Version(Version::All), _) => "all the rules are one grammar".into(),
            (Self::Version(Version::Last), _) => "the last version is used".into(),
            (Self::Version(Version::Numbered(number)), _) => format!("version {number} is used"),
            (&Self::Metasymbols(metasymbols, usage), _) => {
                let (_, _, written, made) = METASYMBOLS[metasymbols as usize];
                match usage {
                    Usage::Ebnf => format!("{written} make {made}"),
                    Usage::Literal => format!("{written} are terminals"),
                    Usage::Mixed => {
                        format!("{written} make {made} where they look like one, and are terminals elsewhere")
                    }
                }
            }
            (&Self::On(switch), _) => SWITCHES[switch as usize].2.into(),
            (&Self::Off(switch), _) => SWITCHES[switch as usize].3.into(),
        }
    }

    pub fn epsilon(&self) -> Option<&str> {
        match self {
            Self::Epsilon(spelling) => spelling.as_deref(),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dialect {
    pub markup: Markup,
    pub operator: Option<String>,
    pub bar: Option<String>,
    pub terminator: Option<String>,
    pub epsilon: Option<String>,
    pub version: Version,
    /// Every symbol means what it says, so no heuristic applies.
    pub is_explicit: bool,
    usages: [Usage; 4],
    switches: [bool; SWITCHES.len()],
}

impl Dialect {
    /// Where the search starts. It takes as little as possible for notation, so that all evidence stays in view.
    pub fn usual() -> Self {
        use Switch::*;
        let mut switches = [false; SWITCHES.len()];
        for switch in
            [DoubleQuotes, SingleQuotes, Primes, Escapes, AngleNames, Classes, Idioms, Bars, BlockComments]
        {
            switches[switch as usize] = true;
        }
        Self {
            markup: Markup::Plain,
            operator: None,
            bar: None,
            terminator: None,
            epsilon: None,
            version: Version::Last,
            is_explicit: false,
            usages: [Usage::Mixed; 4],
            switches,
        }
    }

    /// The dialect of `%notation explicit`.
    pub fn explicit() -> Self {
        let plain = Self {
            operator: Some("->".into()),
            version: Version::All,
            is_explicit: true,
            usages: [Usage::Ebnf; 4],
            ..Self::usual()
        };
        plain.with_all(&[
            DialectOption::Off(Switch::Classes),
            DialectOption::Off(Switch::Idioms),
            DialectOption::On(Switch::HashComments),
        ])
    }

    pub fn has(&self, switch: Switch) -> bool {
        self.switches[switch as usize]
    }

    pub fn usage(&self, metasymbols: Metasymbols) -> Usage {
        self.usages[metasymbols as usize]
    }

    /// Whether its operator is one that means "is defined as" and little else.
    pub fn has_arrow(&self) -> bool {
        self.operator.as_deref().is_some_and(|operator| ARROWS.contains(&operator))
    }

    pub fn with(&self, option: &DialectOption) -> Self {
        let mut changed = self.clone();
        match option.clone() {
            DialectOption::Markup(markup) => changed.markup = markup,
            DialectOption::Operator(text) => changed.operator = text,
            DialectOption::Bar(text) => changed.bar = text,
            DialectOption::Terminator(text) => changed.terminator = text,
            DialectOption::Epsilon(spelling) => changed.epsilon = spelling,
            DialectOption::Version(version) => changed.version = version,
            DialectOption::Metasymbols(metasymbols, usage) => changed.usages[metasymbols as usize] = usage,
            DialectOption::On(switch) => changed.switches[switch as usize] = true,
            DialectOption::Off(switch) => changed.switches[switch as usize] = false,
        }
        changed
    }

    pub fn with_all(self, dialect: &[DialectOption]) -> Self {
        dialect.iter().fold(self, |dialect, option| dialect.with(option))
    }

    /// This dialect's value for the feature of `option`.
    pub fn in_place_of(&self, option: &DialectOption) -> DialectOption {
        match *option {
            DialectOption::Markup(_) => DialectOption::Markup(self.markup.clone()),
            DialectOption::Operator(_) => DialectOption::Operator(self.operator.clone()),
            DialectOption::Bar(_) => DialectOption::Bar(self.bar.clone()),
            DialectOption::Terminator(_) => DialectOption::Terminator(self.terminator.clone()),
            DialectOption::Epsilon(_) => DialectOption::Epsilon(self.epsilon.clone()),
            DialectOption::Version(_) => DialectOption::Version(self.version),
            DialectOption::Metasymbols(metasymbols, _) => {
                DialectOption::Metasymbols(metasymbols, self.usage(metasymbols))
            }
            DialectOption::On(switch) | DialectOption::Off(switch) if self.has(switch) => {
                DialectOption::On(switch)
            }
            DialectOption::On(switch) | DialectOption::Off(switch) => DialectOption::Off(switch),
        }
    }

    /// The option that turns `switch` the other way.
    pub fn flipped(&self, switch: Switch) -> DialectOption {
        if self.has(switch) { DialectOption::Off(switch) } else { DialectOption::On(switch) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_are_in_the_order_of_their_enums() {
        assert!(SWITCHES.iter().enumerate().all(|(index, row)| row.0 as usize == index));
        assert!(METASYMBOLS.iter().enumerate().all(|(index, row)| row.0 as usize == index));
        assert!(USAGES.iter().enumerate().all(|(index, row)| row.0 as usize == index));
    }

    #[test]
    fn the_manual_lists_the_switches() {
        let row = |(_, name, on, _): &(Switch, &str, &str, &str)| {
            format!("| `{name}` | {} |\n", on.replace('|', r"\|"))
        };
        let table = format!(
            "| feature | `yes` means |\n| --- | --- |\n{}",
            SWITCHES.iter().map(row).collect::<String>()
        );
        crate::testing::keep_in_manual("docs/reading.md".as_ref(), Some("switches"), &table);
    }
}
