//! The formats of output, and their names.

use std::path::Path;

use crate::text::Line;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Text,
    Json,
    Markdown,
    Csv,
    Latex,
    Dot,
    Svg,
    Html,
    /// A well-known kind of file that `--format` does not offer, by its name. Only a file's extension asks for one.
    Other(&'static str),
}

/// The extensions of each [`Format::Other`].
const OTHER_FORMATS: &[(&str, &[&str])] = &[
    ("PDF", &["pdf"]),
    ("PostScript", &["ps", "eps"]),
    ("an image", &["png", "jpg", "jpeg", "gif", "bmp", "webp", "tif", "tiff"]),
    ("XML", &["xml"]),
    ("YAML", &["yaml", "yml"]),
    ("TOML", &["toml"]),
    ("tab-separated values", &["tsv"]),
    ("an office document", &["doc", "docx", "odt", "rtf", "xls", "xlsx", "ods", "ppt", "pptx", "odp"]),
    ("an archive", &["zip", "gz", "tar"]),
    ("Python", &["py"]),
    ("C", &["c", "h"]),
    ("C++", &["cpp", "cc", "cxx", "hpp"]),
    ("Java", &["java"]),
    ("C#", &["cs"]),
    (
        "a program in that language",
        &["js", "mjs", "ts", "rs", "go", "kt", "rb", "php", "swift", "hs", "ml", "pas", "lua", "scala"],
    ),
    ("yacc", &["y", "yy", "ypp", "yxx", "yacc"]),
    ("flex", &["l", "lex", "flex"]),
    ("ANTLR", &["g4"]),
    ("Coco/R", &["atg"]),
    ("JFLAP", &["jff"]),
];

impl Format {
    pub const YACC: Self = Self::Other("yacc");
    pub const ALL: [Self; 8] =
        [Self::Text, Self::Json, Self::Markdown, Self::Csv, Self::Latex, Self::Dot, Self::Svg, Self::Html];
    pub const FOR_TREES: &[Self] =
        &[Self::Text, Self::Json, Self::Markdown, Self::Latex, Self::Dot, Self::Svg];
    pub const FOR_AUTOMATA: &[Self] =
        &[Self::Text, Self::Json, Self::Markdown, Self::Csv, Self::Latex, Self::Dot, Self::Svg];
    /// For a grammar or an explanation.
    pub const FOR_TEXTS: &[Self] = &[Self::Text, Self::Json, Self::Markdown, Self::Latex];
    pub const FOR_TABLES: &[Self] = &[Self::Text, Self::Json, Self::Markdown, Self::Csv, Self::Latex];

    pub fn name(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Json => "json",
            Self::Markdown => "markdown",
            Self::Csv => "csv",
            Self::Latex => "latex",
            Self::Dot => "dot",
            Self::Svg => "svg",
            Self::Html => "html",
            Self::Other(name) => name,
        }
    }

    /// The first extension is the usual one.
    fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Text => &["txt"],
            Self::Json => &["json", "jsonl", "ndjson"],
            Self::Markdown => &["md", "markdown"],
            Self::Csv => &["csv"],
            Self::Latex => &["tex"],
            Self::Dot => &["dot", "gv"],
            Self::Svg => &["svg"],
            Self::Html => &["html", "htm", "xhtml"],
            Self::Other(name) => {
                OTHER_FORMATS.iter().find(|(known, _)| *known == name).map_or(&[], |(_, all)| all)
            }
        }
    }

    /// The format that a file's extension asks for. An unknown extension means text.
    pub fn of_path(path: &Path) -> Self {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let mut all = Self::ALL.into_iter().chain(OTHER_FORMATS.iter().map(|(name, _)| Self::Other(name)));
        all.find(|format| format.extensions().contains(&extension.as_str())).unwrap_or(Self::Text)
    }

    /// What to do if a file's extension asks for this format, and only those in `offered` can be written.
    pub fn advice(self, offered: &[Self]) -> String {
        let endings = offered.iter().map(|format| Line::from(format!(".{}", format.extensions()[0])));
        let conversion = match self {
            Self::Other("PDF" | "PostScript" | "an image") if offered.contains(&Self::Svg) => {
                "; Inkscape or rsvg-convert turns an .svg file into other kinds of picture"
            }
            Self::Other("PDF") if offered.contains(&Self::Latex) => {
                "; pdflatex makes a PDF of a document that includes the .tex file"
            }
            _ => "",
        };
        format!("end the file's name in {}{conversion}", Line::series(endings, "or"))
    }
}
