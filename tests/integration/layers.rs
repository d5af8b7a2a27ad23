//! The layering that `docs/architecture.md` describes.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::common::root;
use regex::Regex;

/// Each source file that is not a test, without its comments and its inner tests.
fn sources(folder: &Path) -> Vec<(PathBuf, String)> {
    let mut found = Vec::new();
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if stem(&path).starts_with("test") {
            continue;
        }
        if path.is_dir() {
            found.extend(sources(&path));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text = std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
            let code =
                text.split("#[cfg(test)]\nmod tests {").next().unwrap().split("#[test]").next().unwrap();
            let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
            found.push((path, lines.collect::<Vec<_>>().join("\n")));
        }
    }
    found
}

fn stem(path: &Path) -> &str {
    path.file_stem().unwrap().to_str().unwrap()
}

fn module_of(path: &Path) -> &str {
    stem(path.strip_prefix(root().join("src")).unwrap().iter().next().unwrap().as_ref())
}

/// The names that follow `prefix::`, alone or in braces.
fn named_after<'a>(prefix: &str, code: &'a str) -> BTreeSet<&'a str> {
    let path = Regex::new(&format!(r"\b{prefix}::(?:(\w+)|\{{([^}}]*)\}})")).unwrap();
    let lists = path.captures_iter(code).filter_map(|found| found.get(1).or(found.get(2)));
    lists
        .flat_map(|list| list.as_str().split(','))
        .filter_map(|name| name.trim().split("::").next())
        .collect()
}

/// For each name that a folder's `mod.rs` exports from one of its files, that file.
fn reexports(folder: &Path) -> BTreeMap<String, String> {
    let code = std::fs::read_to_string(folder.join("mod.rs")).unwrap();
    let mut files = BTreeMap::new();
    for found in Regex::new(r"pub use (\w+)::(?:\w+::)*\{?([^};]*)").unwrap().captures_iter(&code) {
        files.extend(found[2].split(',').map(|name| (name.trim().to_owned(), found[1].to_owned())));
    }
    files
}

#[test]
fn imports_point_only_up_the_manuals_list_of_modules() {
    let page = std::fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let table = page.split("## Modules").nth(1).unwrap().split("\n## ").next().unwrap();
    let cells = table.lines().filter_map(|row| row.strip_prefix("| ")?.split(" | ").next());
    let order: Vec<&str> = cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
    let rank = |module: &str| order.iter().position(|own| *own == module);
    for (path, code) in sources(&root().join("src")) {
        if ["lib", "main"].contains(&module_of(&path)) {
            continue;
        }
        let own = rank(module_of(&path)).unwrap_or_else(|| panic!("the manual lacks {}", path.display()));
        for used in named_after("crate", &code) {
            assert!(rank(used).is_none_or(|rank| rank <= own), "{} uses {used}", path.display());
        }
    }
}

#[test]
fn only_the_shells_know_the_terminal_the_clock_and_the_disk() {
    let outside = Regex::new(r"\b(crossterm|clap|tempfile|Instant|SystemTime|std::(fs|env|thread)|fs::|io::std(in|out|err))\b|\.(exists|is_file|is_dir|canonicalize)\(\)").unwrap();
    for (path, code) in sources(&root().join("src")) {
        // The scanner takes a second thread only where there is one.
        let is_excused =
            ["disk", "terminal", "cli"].contains(&module_of(&path)) || path.ends_with("scanner/ahead.rs");
        let found = outside.find(&code).map(|found| found.as_str());
        assert!(is_excused || found.is_none(), "{} uses {found:?}", path.display());
    }
}

#[test]
fn no_files_of_a_folder_import_each_other_in_a_circle() {
    let mut circles = Vec::new();
    let others = ["engine", "engine/recovery", "text", "views", "explain", "export", "codegen", "screen"];
    let readers = sources(&root().join("src/notation")).into_iter().filter(|(path, _)| stem(path) == "mod");
    let folder_of = |path: &Path| {
        path.parent().unwrap().strip_prefix(root().join("src")).unwrap().to_str().unwrap().replace('\\', "/")
    };
    for folder in readers.map(|(path, _)| folder_of(&path)).chain(others.map(str::to_owned)) {
        let (base, prefix) =
            (root().join("src").join(&folder), format!("crate::{}", folder.replace('/', "::")));
        let reexported = reexports(&base);
        let mut uses: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
        for (path, code) in sources(&base) {
            let inside = path.strip_prefix(&base).unwrap();
            let mut used = named_after(&prefix, &code);
            if inside.iter().count() == 1 || stem(&path) == "mod" {
                used.extend(named_after("super", &code));
            }
            let own = stem(inside.iter().next().unwrap().as_ref()).to_owned();
            let files = used.into_iter().map(|name| reexported.get(name).map_or(name, String::as_str));
            let others = files.filter(|name| *name != own).map(str::to_owned).collect::<Vec<_>>();
            uses.entry(own).or_default().extend(others);
        }
        // What is left after taking away the files that use none of the rest holds a circle.
        while let Some(leaf) =
            uses.keys().find(|own| !uses[*own].iter().any(|used| uses.contains_key(used))).cloned()
        {
            uses.remove(&leaf);
        }
        uses.remove("mod");
        circles.extend(uses.iter().map(|(own, used)| format!("{folder}/{own} uses {used:?}")));
    }
    assert!(circles.is_empty(), "{}", circles.join("\n"));
}
