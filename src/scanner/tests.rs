use regex::Regex;

use super::{Input, Reading};
use crate::grammar::CLASSES;
use crate::language::Language;
use crate::scanner::TokenizeMode;
use crate::source::Source;
use crate::testing::seeds;

fn tokens(language: &Language, input: &Input) -> Vec<(String, String)> {
    let mut tokens = input.stream().collect_all();
    tokens.pop();
    tokens
        .iter()
        .map(|&token| (language.grammar.name(token.terminal).to_owned(), input.text_of(token).to_owned()))
        .collect()
}

fn scanned(grammar: &str, text: &str) -> String {
    let language = Language::from_text(grammar);
    let show = |(name, text): (String, String)| if name == text { name } else { format!("{name}:{text}") };
    tokens(&language, &language.input(Source::new("input", text), TokenizeMode::Scanner))
        .into_iter()
        .map(show)
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn the_scanner_equals_a_naive_longest_match() {
    const PIECES: &[&str] =
        &["a", "b", "é", "[ab]", "[^b ]", "a*", "b+", "(ab)*", "(a|ab)", "c?", "[a-c]{2}", "(b|bc|ca)+", "-"];
    for mut random in seeds(30) {
        let literal =
            |_| (0..random.usize(1..4)).map(|_| ['a', 'b', 'c', '-'][random.usize(..4)]).collect::<String>();
        let mut rules: Vec<(String, String)> = (0..3).map(literal).map(|text| (text.clone(), text)).collect();
        let mut grammar =
            format!("s = {} .\n", rules.iter().map(|(text, _)| format!("\"{text}\" ")).collect::<String>());
        for name in ["T1", "T2", "T3", ""] {
            let pattern: String = (0..random.usize(1..4))
                .map(|_| PIECES[random.usize(..PIECES.len())])
                .chain(["[bc]"])
                .collect();
            grammar += &if name.is_empty() {
                format!("%skip /{pattern}/\n")
            } else {
                format!("%token {name} /{pattern}/\n")
            };
            rules.push((name.to_owned(), pattern));
        }
        rules.push((String::new(), " ".into()));
        let whole: Vec<Regex> =
            rules.iter().map(|(_, pattern)| Regex::new(&format!("^(?:{pattern})$")).unwrap()).collect();
        let text: String =
            (0..200).map(|_| ['a', 'a', 'b', 'b', 'c', 'é', '-', ' '][random.usize(..8)]).collect();
        let (mut rest, mut expected) = (text.as_str(), Vec::new());
        while !rest.is_empty() {
            let mut ends = (1..=rest.find(' ').map_or(rest.len(), |space| space + 1))
                .rev()
                .filter(|&end| rest.is_char_boundary(end));
            let longest = ends.find_map(|end| {
                Some((rules[whole.iter().position(|regex| regex.is_match(&rest[..end]))?].0.as_str(), end))
            });
            let (name, end) = longest.unwrap_or(("?", rest.find(['-', ' ']).unwrap_or(rest.len()).max(1)));
            expected.extend((!name.is_empty()).then(|| (name.to_owned(), rest[..end].to_owned())));
            rest = &rest[end..];
        }
        // The second and third copies run over transitions that are known by then.
        let language = Language::from_text(&grammar);
        let input = language.input(Source::new("input", format!("{text} ").repeat(3)), TokenizeMode::Scanner);
        assert_eq!(tokens(&language, &input), [&expected[..]; 3].concat(), "{grammar}{text}");
    }
}

#[test]
fn ties_go_to_a_literal_then_the_earlier_token_then_a_class() {
    let grammar = "%token A /[a-z]+x/\n%token B /[a-z]*x+/\ns = \"ax\" ident A B .";
    assert_eq!(scanned(grammar, "ax bx x ay axe"), "ax A:bx B:x ident:ay ident:axe");
}

#[test]
fn a_token_named_after_a_sign_matches_it() {
    assert_eq!(scanned("s -> ASSIGN EQ LPAREN", "= == ( EQ"), "ASSIGN:= EQ:== LPAREN:( EQ");
    assert_eq!(scanned("s -> EQ PLUS +", "= + PLUS"), "EQ:= + PLUS");
}

#[test]
fn the_end_marker_may_close_an_input() {
    assert_eq!(scanned("s -> a $$", "a $$"), "a");
    assert_eq!(scanned("s -> id EOF", "x EOF\n"), "id:x");
}

#[test]
fn a_large_input_scans_the_same_on_either_thread() {
    let language = Language::from_text("s = { id | number | \"+\" | NEWLINE } .");
    let input = language
        .input(Source::new("input", "alpha + 12 ? β\n\n".repeat(40_000) + "$"), TokenizeMode::Scanner);
    let tokens = input.stream().collect_all();
    assert!(tokens.len() > 200_000 && tokens == input.stream_here().collect_all());
}

#[test]
fn an_input_of_names_is_read_as_names() {
    let grammar = r#"s = { "let" | number | ident | string | "+" } ."#;
    assert_eq!(scanned(grammar, "let number+ident string $"), "let number + ident string");
    assert_eq!(scanned(grammar, "let number + x"), "let ident:number + ident:x");
    assert_eq!(scanned("S -> int id = string", "int x = 'a' string 5"), "int id:x = string:'a' string int:5");
    assert_eq!(scanned("S -> int ID = NUM", "int x = 5"), "int ID:x = NUM:5");
}

#[test]
fn lazy_patterns_and_anchors_mean_what_they_say() {
    assert_eq!(
        scanned("%skip /\\/\\*(?s:.*?)\\*\\//\nS -> a b", "/* 1 */ a /* 2\n*/ b /* c"),
        "a b ?:/ ?:* ?:c"
    );
    assert_eq!(scanned("%skip /^#.*$/\n%token K /if\\b/\nS -> K '#' id", "# x\nif # iffy"), "K:if # id:iffy");
}

#[test]
fn a_match_ends_only_the_paths_that_have_passed_a_non_greedy_loop() {
    let strings = "%token T /r?(?:'[^']*'|'{3}(?s:.)*?'{3})/\nS -> T T T";
    assert_eq!(scanned(strings, "'''a'b''' '' r''''''"), "T:'''a'b''' T:'' T:r''''''");
    assert_eq!(scanned("%token T /<(.)+?>!*/\nS -> T T", "<>>!! <a>"), "T:<>>!! T:<a>");
}

#[test]
fn line_breaks_at_the_edges_are_made_to_fit() {
    assert_eq!(scanned(r#"s = { "x" "\n" } ."#, "\n\nx\r\nx"), "x \n x \n:");
    assert_eq!(scanned(r#"s = "x" { "\n" "x" } ."#, "x\nx\n\n"), "x \n x");
}

#[test]
fn curly_quotes_in_an_input_are_folded_only_where_nothing_matches_them() {
    assert_eq!(scanned(r#"s = { string | "," } ."#, "“a’s”， \"“b”\""), "string:\"a’s\" , string:\"“b”\"");
}

#[test]
fn a_pattern_with_more_states_than_are_kept_still_scans_right() {
    let mut random = fastrand::Rng::with_seed(3);
    let noise: String = (0..40_000).map(|_| ['a', 'b'][random.usize(..2)]).collect();
    let word = format!("{noise}a{}", "b".repeat(14));
    assert_eq!(
        scanned("%token T /[ab]*a[ab]{14}/\ns = T .", &format!("{word} {word}")),
        format!("T:{word} T:{word}")
    );
}

#[test]
fn arbitrary_text_is_covered_by_tokens_in_order() {
    let classes: Vec<&str> = CLASSES.iter().map(|class| class.names[0]).collect();
    let language = Language::from_text(&format!("s = {} \"(\" .", classes.join(" ")));
    for mut random in seeds(100) {
        let pick = |_| {
            if random.u8(..4) == 0 {
                random.char(..)
            } else {
                random.choice("ab1.e\"'\\\n\r $“”（\0".chars().collect::<Vec<_>>()).unwrap()
            }
        };
        let text: String = (0..150).map(pick).collect();
        let tokenize_mode =
            if random.u8(..5) == 0 { super::TokenizeMode::Words } else { super::TokenizeMode::Scanner };
        let input = language.input(Source::new("input", text), tokenize_mode);
        let tokens = input.stream().collect_all();
        assert!(
            tokens.windows(2).all(|pair| pair[0].start() <= pair[1].start())
                && tokens.last().unwrap().terminal == language.grammar.end()
        );
        let visible = |text: &str| {
            text.chars()
                .filter(|c| !c.is_whitespace() && !"\u{200b}\u{feff}\u{1a}$".contains(*c))
                .collect::<String>()
        };
        let covered: String = tokens.iter().map(|&token| visible(input.text_of(token))).collect();
        assert!(
            covered == visible(input.source.text()) || input.reading == Reading::Words,
            "{:?}",
            input.source.text()
        );
    }
}

#[test]
fn the_manual_lists_the_classes() {
    let row = |class: &crate::grammar::Class| {
        format!(
            "| `{}` | {} | `{}` |\n",
            class.names.join("` `"),
            class.meaning,
            class.regex.replace('|', r"\|")
        )
    };
    let table = format!(
        "| names | match | pattern |\n| --- | --- | --- |\n{}",
        CLASSES.iter().map(row).collect::<String>()
    );
    crate::testing::keep_in_manual("docs/grammars.md".as_ref(), Some("classes"), &table);
}
