use super::fix;
use crate::language::Language;
use crate::testing::{Features, random_language, seeds, sentences};

#[test]
fn fix_keeps_the_language_and_leaves_no_left_recursion() {
    let (mut changed, mut cured) = (0, 0);
    for (index, mut random) in seeds(400).enumerate() {
        let language = random_language(
            &mut random,
            Features { brackets: index % 2 == 0, error_productions: index % 7 == 0 },
        );
        let fixed =
            fix(&language).unwrap_or_else(|problem| panic!("{}\n{problem:#?}", language.source.text()));
        let both = format!("{}\n{}", language.source.text(), fixed.language.source.text());
        assert_eq!(sentences(&language.grammar, 4), sentences(&fixed.language.grammar, 4), "{both}");
        let can_start = language.faults.is_productive(language.grammar.start);
        assert!(fixed.language.faults.left_recursion.is_empty() || !can_start, "{both}");
        assert!(fixed.changes.is_empty() || !language.is_ll1(), "{both}");
        changed += usize::from(!fixed.changes.is_empty());
        cured += usize::from(!language.is_ll1() && fixed.language.is_ll1());
    }
    assert!(changed > 150 && cured > 40, "{changed} changed, {cured} cured");
}

fn fixed_rules(text: &str) -> String {
    let fixed = fix(&Language::from_text(text)).unwrap();
    let lines =
        fixed.language.source.text().lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    lines.map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect::<Vec<_>>().join(" ; ")
}

#[test]
fn results_are_the_ones_that_textbooks_give() {
    for (before, after) in [
        ("E -> T + E | T\nT -> int", "E -> T E' ; E' -> + E | ε ; T -> int"),
        ("S -> a b c | a b d | a x", "S -> a S' ; S' -> b S'' | x ; S'' -> c | d"),
        ("L -> L x | ε", "L -> x L | ε"),
        ("S -> i S t | i S t e S | a", "S -> i S t S' | a ; S' -> ε | e S"),
        ("A -> a b | B\nB -> b b | A", "A -> a b | b b"),
        (r#"l = x { "," x } [ "," ] ."#, r#"l -> x l' ; l' -> "," l'' | ε ; l'' -> x l' | ε"#),
        ("S -> A a\nA -> a | ε", "S -> a S' ; S' -> a | ε"),
    ] {
        assert_eq!(fixed_rules(before), after);
    }
}

#[test]
fn tokens_and_directives_are_kept() {
    let text = "%token n /[0-9]+/\n%skip /#.*/\n%ignorecase\n%sync s\ns = s \";\" n | error \";\" %errok .";
    let expected = r#"%token n /[0-9]+/ ; %skip /#.*/ ; %sync s ; %ignorecase ; s -> error ";" s' %errok ; s' -> ";" n s' | ε"#;
    assert_eq!(fixed_rules(text), expected);
}
