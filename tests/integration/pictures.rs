//! Trees, railroad diagrams and state diagrams as SVG and HTML.

use crate::common::Scratch;

/// The texts of a picture with their places. It must be well-formed XML, and they must be inside it.
#[track_caller]
fn texts(svg: &str) -> Vec<(String, f64, f64)> {
    let document = roxmltree::Document::parse(svg).unwrap_or_else(|error| panic!("{error}\n{svg}"));
    let number = |node: roxmltree::Node, name: &str| node.attribute(name).unwrap().parse::<f64>().unwrap();
    let size = ["width", "height"].map(|name| number(document.root_element(), name));
    assert!(!svg.contains("NaN") && !svg.contains("inf,"), "{svg}");
    let placed = document.descendants().filter(|node| node.has_tag_name("text")).map(|node| {
        let text: String = node.children().filter_map(|span| span.text()).collect();
        let (x, y) = (number(node, "x"), number(node, "y"));
        assert!((0.0..size[0]).contains(&x) && (0.0..size[1]).contains(&y), "{text}");
        (text, x, y)
    });
    placed.collect()
}

#[track_caller]
fn drawn(line: &str) -> Vec<String> {
    let ran = Scratch::with(&[]).llstep(&format!("{line} --format svg"));
    assert!(ran.status < 2, "{ran:?}");
    texts(&ran.out).into_iter().map(|(text, ..)| text).collect()
}

#[test]
fn a_tree_shows_its_step_its_errors_and_its_values() {
    assert_eq!(drawn("parse demo:expr -e a").join(" "), "E T F id a T' ε E' ε");
    assert_eq!(drawn("parse demo:expr -e a --step 2").join(" "), "E T F T' E'");
    assert_eq!(drawn("parse demo:expr -e 'a + b' --engine slr --step 1").join(" "), "id a");
    assert!(drawn("parse demo:expr -e 'a * + b'").join(" ").contains("* F missing"));
    assert!(drawn("parse demo:calculator -e '2*(3+4)'").contains(&"expr = 14".to_owned()));
    let ran = Scratch::with(&[]).llstep("parse demo:expr -e a --step 99");
    assert!(ran.status == 2 && ran.err.contains("there is no step 99"), "{ran:?}");
}

#[test]
fn an_ambiguous_input_has_two_trees_unless_one_is_picked() {
    let titles = |flags: &str| {
        let texts = drawn(&format!("parse demo:ambiguous -e '1 - 2 - 3 - 4' {flags}"));
        texts.into_iter().filter(|text| text.starts_with("Tree")).collect::<Vec<_>>()
    };
    assert_eq!(titles("--engine earley"), ["Tree 1", "Tree 2"]);
    assert_eq!(titles("--beside 4"), ["Tree 1", "Tree 4"]);
    assert!(titles("--pick 2").is_empty());
}

#[test]
fn names_of_any_script_stay_text() {
    let scratch = Scratch::with(&[("g.ebnf", "表达式 = '<script>' όρος '&' . όρος = '\"]]>' | 'שלום' .")]);
    for line in [
        "parse g.ebnf -e '<script> שלום &'",
        "diagram g.ebnf",
        "automaton g.ebnf",
        "automaton g.ebnf --engine lr1",
    ] {
        let all: String = texts(&scratch.llstep(&format!("{line} --format svg")).out)
            .into_iter()
            .map(|text| text.0)
            .collect();
        assert!(
            ["表达式", "<script>", "όρος", "&", "שלום"].iter().all(|name| all.contains(name)),
            "{line}: {all}"
        );
    }
    assert!(!scratch.llstep("diagram g.ebnf --format html").out.contains("<script>"));
}

#[test]
fn railroad_diagrams_wrap_and_their_page_has_no_dead_link() {
    assert_eq!(drawn("diagram demo:pl0 variables").join(" "), "variables var ident , ;");
    let words: Vec<String> = (0..40).map(|number| format!("word{number}")).collect();
    let scratch = Scratch::with(&[("long.txt", &format!("S -> {}", words.join(" ")))]);
    let long = texts(&scratch.llstep("diagram long.txt").out);
    assert!(long.len() == 41 && long.iter().all(|text| text.1 < 900.0) && long[40].2 > long[1].2);

    let page = scratch.llstep("diagram demo:json --format html").out;
    let links: Vec<&str> = page.split("href=\"#").skip(1).filter_map(|rest| rest.split('"').next()).collect();
    assert!(links.len() > 10 && links.iter().all(|id| page.contains(&format!("id=\"{id}\""))), "{page}");
    assert!(scratch.llstep("diagram demo:json valu").err.contains("has no rule `valu`"));
}

#[test]
fn automata_are_drawn_whole_and_always_alike_up_to_a_limit() {
    assert_eq!(drawn("automaton demo:ends-in-abb").join(" "), "a b b a, b q0 q1 q2 q3");
    let items = drawn("automaton demo:dangling-else --engine lalr");
    assert_eq!(items.iter().filter(|text| text.ends_with("conflict")).count(), 1);
    let scratch = Scratch::with(&[("long.txt", &format!("S -> {}", "a ".repeat(200)))]);
    let line = "automaton demo:json --scanner-dfa --format svg";
    assert_eq!(scratch.llstep(line).out, scratch.llstep(line).out);
    let ran = scratch.llstep("automaton long.txt --engine slr -o a.svg");
    assert!(ran.status == 2 && ran.err.contains("DOT") && !scratch.path().join("a.svg").exists(), "{ran:?}");
}
