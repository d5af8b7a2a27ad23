//! The formats of output, and their names.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Text,
    Json,
    Markdown,
    Csv,
    Latex,
    Dot,
}

impl Format {
    pub const ALL: [Self; 6] = [Self::Text, Self::Json, Self::Markdown, Self::Csv, Self::Latex, Self::Dot];
    /// Those that a table can be written in.
    pub const FOR_TABLES: &[Self] = &[Self::Text, Self::Json, Self::Markdown, Self::Csv, Self::Latex];

    pub fn name(self) -> &'static str {
        ["text", "json", "markdown", "csv", "latex", "dot"][self as usize]
    }

    /// By the file name's extension, and text if that says nothing.
    pub fn of_path(path: &std::path::Path) -> Self {
        match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
            Some("json" | "jsonl" | "ndjson") => Self::Json,
            Some("md" | "markdown") => Self::Markdown,
            Some("csv") => Self::Csv,
            Some("tex") => Self::Latex,
            Some("dot" | "gv") => Self::Dot,
            _ => Self::Text,
        }
    }
}
