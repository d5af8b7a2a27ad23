//! Random grammars in every notation, and random bytes.

use super::{PLAIN, Style, reading};
use crate::grammar::{Grammar, ProductionId};
use crate::language::Language;
use crate::notation::{Directives, Reading, read, write, write_explicitly};
use crate::source::{Decoding, Source, decode};
use crate::testing::{Features, random_language, seeds};

#[test]
fn a_random_grammar_reads_back_the_same_from_each_notation() {
    let quoted = |text: &str| format!("\"{text}\"");
    let bnf = [
        Style {
            rule: |_, name, body| format!("{name} → {body}\n"),
            literal: |text| format!("t{text}"),
            ..PLAIN
        },
        Style {
            rule: |n, name, body| format!("({n}) {name} --> {}\n", body.replace(" | ", "\n   | ")),
            epsilon: "epsilon",
            literal: |text| format!("t{text}"),
            ..PLAIN
        },
        Style {
            rule: |_, name, body| format!("{name} ::= {body}\r\n"),
            name: |name| format!("<{name}>"),
            epsilon: "<empty>",
            literal: quoted,
            ..PLAIN
        },
        Style {
            rule: |n, name, body| {
                format!("{}{name}\n  : {body} {{ $$ = '}}'; }}\n  ;\n", if n == 1 { "%%\n" } else { "" })
            },
            epsilon: "/* none */",
            ..PLAIN
        },
    ];
    let ebnf = [
        Style {
            rule: |_, name, body| format!("{name} = {body}. (* a comment *)\n"),
            literal: quoted,
            epsilon: "",
            ..PLAIN
        },
        Style { rule: |_, name, body| format!("{name} = {body};\n"), between: ", ", epsilon: "", ..PLAIN },
        Style {
            rule: |n, name, body| format!("[{n}] {name}\n  ::= {body}\n"),
            postfix: true,
            epsilon: "''",
            ..PLAIN
        },
        Style {
            rule: |_, name, body| format!("{name}: {body}  # a comment\n"),
            postfix: true,
            epsilon: "λ",
            literal: |text| format!("‘{text}’"),
            ..PLAIN
        },
    ];
    let mut misread = Vec::new();
    for (index, mut random) in seeds(150).enumerate() {
        let language =
            random_language(&mut random, Features { brackets: index % 2 == 0, error_productions: false });
        let (definition, has_brackets) =
            (&language.grammar.definition, language.source.text().contains(['(', '[', '{']));
        let productions = |grammar: &Grammar| {
            let spell = |id: ProductionId| {
                grammar[id]
                    .rhs
                    .iter()
                    .map(|&symbol| grammar.name(symbol).trim_start_matches('t').to_owned())
                    .collect()
            };
            grammar.productions().map(spell).collect::<Vec<Vec<_>>>()
        };
        // With no terminal to show it, nothing tells whether brackets are EBNF.
        let styles = bnf
            .iter()
            .filter(|_| !has_brackets)
            .chain(ebnf.iter().filter(|_| !definition.terminals.is_empty()));
        // Of two empty alternatives, the first is taken for a `|` that is only layout.
        let has_twins = |text: &String| {
            text.contains("=  | ") && (text.contains("|  |") || text.contains("| .") || text.contains("| ;"))
        };
        for text in styles
            .map(|style| format!("%start S\n{}", style.print(definition)))
            .filter(|text| !has_twins(text))
            .chain([write(&language.grammar), write_explicitly(&language.grammar)])
        {
            let text = if text.contains("( ") && !text.contains("%brackets") {
                format!("%brackets ebnf\n{text}")
            } else {
                text
            };
            let Reading { grammar, report, .. } = reading(&text);
            // `A -> A | B | B` is how logic's "or" is written too.
            let doubts_a_bar =
                report.notes.iter().any(|note| note.is_doubt() && note.message.ends_with("`|`"));
            if productions(&grammar) != productions(&language.grammar) && !doubts_a_bar {
                misread.push(text);
            }
        }
    }
    assert!(misread.is_empty(), "{}", misread.join("====\n"));
}

/// What is read must also be written so that it reads back.
fn survives(bytes: Vec<u8>) {
    let Ok((text, _)) = decode(bytes, Decoding::default()) else { return };
    if let Ok(language) = Language::load(Source::new("grammar", text), &Directives::default()) {
        let written = write(&language.grammar);
        let again = read(&written, &Directives::default())
            .unwrap_or_else(|problems| panic!("{:?}\n{written}\n{problems:#?}", language.source.text()));
        assert_eq!(
            again.grammar.rules().len(),
            language.grammar.rules().len(),
            "{:?}\n{written}",
            language.source.text()
        );
    }
}

/// The lexers take a full-width punctuation mark for its ASCII twin, which is two bytes shorter.
#[test]
fn a_full_width_character_anywhere_never_panics_the_reader() {
    let (mut tried, mut opened) = (0, 0);
    for text in [
        "/s/ -> /a/ b\n/a/ -> c /s/ | d",
        "[s] -> [a] b\n[a] -> c [s] | d",
        "<s> ::= <<a>> \"b\" |= <a>*\n<a> ::= ~[a-z] #x41 `c` \\n . . . | (empty) /* c */",
        "%token n /[0-9]+/\n%left '+' \"-\"\ns = n, { 'a'..'z' }, ? any sign ?, r\"\\d+\"; (* c *)",
        "%token <t> N \"n\"\n%%\ns : N[x] '+' { $$ = $1; } %prec N | %empty ; // c",
        "%scan /a+/ A\n%skip / /\ns = A .",
        "grammar G;\ns : x=A ('b' | ~A)*? # one ;\nA : [a-z]+ {f();} -> channel(HIDDEN) ;",
        "COMPILER C CHARACTERS d = \"01\" + 'a'..'f'. TOKENS n = d {d}. PRODUCTIONS C<int x> = n (. f(); .) [ANY]. END C.",
        "d(p, a, Z) = {(q, AZ)}\nF = {q}",
    ] {
        for (at, narrow) in text.char_indices().filter(|(_, c)| c.is_ascii_graphic()) {
            let wide = char::from_u32(narrow as u32 + 0xFEE0).unwrap().to_string();
            for widened in [format!("{}{wide}{}", &text[..at], &text[at + 1..]), text.replace(narrow, &wide)]
            {
                tried += 1;
                opened += usize::from(read(&widened, &Directives::default()).is_ok());
            }
        }
    }
    assert!(opened > tried / 2, "{opened} of {tried}");
}

#[test]
fn arbitrary_bytes_never_panic_the_reader() {
    const PIECES: &[&str] = &[
        "S",
        "A",
        "a",
        "b1",
        "id",
        "digit",
        "E'",
        "<x y>",
        " ",
        " ",
        " ",
        "\n",
        "\nS -> ",
        "\nA ::= ",
        "\nid = ",
        "\na: ",
        "->",
        "|",
        "|",
        "(",
        ")",
        "[",
        "]",
        "{",
        "}",
        "*",
        "+",
        "?",
        "-",
        ",",
        ".",
        ";",
        "..",
        "'",
        "\"",
        "'x'",
        "\"+\"",
        "’",
        "\\",
        "#",
        "//",
        "/*",
        "*/",
        "(*",
        "ε",
        "$",
        "\n%%\n",
        "\n%token ",
        "/x/",
        "%prec ",
        "[a-z]",
        "#x41",
        "3",
        "名",
    ];
    for mut random in seeds(1500) {
        let mut bytes = (0..random.usize(..30))
            .flat_map(|_| PIECES[random.usize(..PIECES.len())].bytes())
            .collect::<Vec<u8>>();
        bytes.splice(0..0, "S -> ".bytes().filter(|_| random.u8(..30) > 0));
        for _ in 0..random.usize(..8).saturating_sub(5) {
            bytes.insert(random.usize(..=bytes.len()), random.u8(..));
        }
        survives(bytes);
    }
}
