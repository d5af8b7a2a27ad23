use std::collections::BTreeSet;

use super::outline::{Forest, Node, Outline, Shape};
use super::{Action, Engine, Entry, Moment, Run, Sink, Stop, Strategy};
use crate::analysis::earley::TreeCount;
use crate::analysis::lr::Method;
use crate::grammar::{ProductionId, Symbol, TerminalId};
use crate::language::Language;
use crate::progress::Unwatched;
use crate::scanner::TokenizeMode;
use crate::source::Source;
use crate::testing::{
    Features, earley, is_reduced, is_sentence, parser, random_inputs, random_language, record, seeds,
};
use crate::views::derivation::{self, Order};

const LALR: Engine = Engine::Lr(Method::Lalr);

/// Runs of every engine and strategy on random grammars, conflicting and left-recursive ones too.
fn for_random_runs(grammars: u64, mut check: impl FnMut(&Run, &[TerminalId])) {
    for (index, mut random) in seeds(grammars).enumerate() {
        let language = random_language(
            &mut random,
            Features { brackets: index % 2 == 0, error_productions: index % 3 == 0 },
        );
        let inputs = random_inputs(&mut random, &language.grammar);
        for engine in [Engine::Ll1, Engine::ALL[1 + index % 5]] {
            for parser in Strategy::ALL.into_iter().filter_map(|strategy| parser(&language, engine, strategy))
            {
                // A run that goes round in circles is long, and one of those shows enough.
                let mut runs = inputs.iter().map(|tokens| (record(&parser, tokens), tokens));
                runs.find(|(run, tokens)| {
                    check(run, tokens);
                    run.outcome.stop.is_some_and(Stop::is_failure)
                });
            }
        }
    }
}

fn case(run: &Run) -> String {
    format!(
        "{}{:?}\ninput: {}",
        run.parser.language.source.text(),
        run.parser.settings,
        run.input.source.text()
    )
}

#[test]
fn without_conflicts_verdict_place_and_expected_set_equal_earleys() {
    let mut compared = [0; Engine::ALL.len()];
    for mut random in seeds(900) {
        let features = Features { brackets: random.bool(), error_productions: false };
        let language = random_language(&mut random, features);
        for (engine, count) in Engine::ALL.into_iter().zip(&mut compared).filter(|_| is_reduced(&language)) {
            let parser = parser(&language, engine, Strategy::None).unwrap();
            for tokens in random_inputs(&mut random, &language.grammar)
                .iter()
                .filter(|_| parser.conflict_count() == 0 && !parser.may_loop())
            {
                let (run, (viable, next)) = (record(&parser, tokens), earley(&language.grammar, tokens));
                let error = run
                    .errors
                    .first()
                    .map(|(_, error)| (error.position, error.expected.iter().collect::<BTreeSet<_>>()));
                assert_eq!(
                    error,
                    (!is_sentence(&language.grammar, tokens)).then_some((viable, next)),
                    "{}",
                    case(&run)
                );
                *count += 1;
            }
        }
    }
    assert!(compared.iter().all(|&count| count > 500), "{compared:?}");
}

#[test]
fn every_strategy_ends_and_reports_an_error_just_when_there_is_one() {
    for_random_runs(250, |run, tokens| {
        let (outcome, parser) = (run.outcome, &run.parser);
        assert_eq!(outcome.tokens, tokens.len(), "{}", case(run));
        assert_eq!(run.action(run.len()), outcome.stop.map_or(Action::Accept, Action::Reject));
        if outcome.stop.is_some_and(Stop::is_failure) {
            let is_explained = parser.may_loop()
                || (parser.machine.is_bottom_up()
                    && (parser.conflict_count() > 0 || !parser.language.faults.is_sound()));
            return assert!(is_explained, "{}", case(run));
        }
        let is_valid = is_sentence(run.grammar(), tokens);
        assert!(is_valid || outcome.reported > 0, "{}", case(run));
        assert!(!is_valid || outcome.stop.is_none() || parser.conflict_count() > 0, "{}", case(run));
    });
}

#[test]
fn a_repetition_takes_the_round_that_consumes_the_token() {
    let grammar = crate::Grammar::read(r#"s = { [ "x" ] | [ "y" ] | "z" } "." ."#).unwrap();
    assert!(grammar.parse("z y x z .").unwrap().is_empty());
}

#[test]
fn what_phrase_and_repair_make_of_an_input_is_a_sentence() {
    let mut repaired = 0;
    for_random_runs(250, |run, _| {
        if run.outcome.stop == Some(Stop::Recovered)
            && run.errors.iter().all(|(_, error)| !error.fix.is_empty())
        {
            let taken = (0..run.len())
                .filter(|&step| matches!(run.actions()[step], Action::Match | Action::Shift(_)));
            let tokens: Vec<_> = taken.map(|step| run.lookahead(step).terminal).collect();
            assert!(is_sentence(run.grammar(), &tokens), "{}", case(run));
            repaired += 1;
        }
    });
    assert!(repaired > 1000, "{repaired}");
}

#[test]
fn a_recorded_run_gives_back_every_stack_and_lookahead() {
    struct Snapshots(Vec<(Vec<Entry>, TerminalId)>);
    impl Sink for Snapshots {
        fn step(&mut self, moment: Moment) {
            self.0.push((moment.stack.to_vec(), moment.input[0].terminal));
        }
    }
    for_random_runs(60, |run, _| {
        let mut photographs = Snapshots(Vec::new());
        if run.len() < 500 {
            run.parser.parse(&run.input, &mut photographs, &mut Unwatched).unwrap();
            let recorded: Vec<_> = (0..run.len())
                .map(|now| (run.upper_stack(now, usize::MAX), run.lookahead(now).terminal))
                .collect();
            assert_eq!(recorded, photographs.0, "{}", case(run));
        }
    });
}

/// Every search must find what a walk over all rows finds.
fn check_forest(forest: Forest) {
    let rows: Vec<_> = forest.rows().collect();
    let levels: Vec<usize> = rows.iter().map(|&row| forest.level(row)).collect();
    let context = || format!("at {} of\n{}", forest.now, case(forest.run));
    assert!(
        std::iter::once(&0)
            .chain(&levels)
            .zip(&levels)
            .enumerate()
            .all(|(at, (above, level))| *level <= above + usize::from(at > 0)),
        "{}",
        context()
    );
    assert_eq!(forest.last(), rows.last().copied(), "{}", context());
    for (at, &row) in rows.iter().enumerate() {
        for level in 0..=levels[at] + 1 {
            assert_eq!(
                forest.next_within(row, level),
                (at + 1..rows.len()).find(|&i| levels[i] <= level).map(|i| rows[i]),
                "{}",
                context()
            );
            assert_eq!(
                forest.previous_within(row, level),
                (0..at).rfind(|&i| levels[i] <= level).map(|i| rows[i]),
                "{}",
                context()
            );
        }
    }
    let tokens = rows.iter().filter_map(|&row| {
        if let Node::Leaf(token) | Node::Skipped(token) = forest.node(row) { Some(token) } else { None }
    });
    let from_input: Vec<_> = tokens.filter(|token| !token.span().range().is_empty()).collect();
    assert_eq!(from_input, forest.run.tokens()[..forest.run.position(forest.now)], "{}", context());
}

#[test]
fn the_tree_is_well_formed_at_every_step_and_holds_every_token_read() {
    let mut random = fastrand::Rng::with_seed(0);
    for_random_runs(60, |run, _| {
        if run.len() < 150 {
            let outline =
                Outline::of(run, Shape { shows_helpers: random.bool(), flattens_lists: random.bool() })
                    .unwrap();
            [0, random.usize(..run.len()), random.usize(..run.len()), run.len()]
                .into_iter()
                .for_each(|now| check_forest(outline.at(run, now)));
        }
    });
}

#[test]
fn in_an_accepted_tree_each_node_has_its_productions_children() {
    for_random_runs(60, |run, _| {
        let outline = Outline::of(run, Shape { shows_helpers: true, flattens_lists: false }).unwrap();
        let forest = outline.at(run, run.len());
        for row in forest.rows().filter(|_| run.outcome.stop.is_none()) {
            let Node::Branch { production, .. } = forest.node(row) else { continue };
            let children = forest.rows().filter(|&child| forest.parent(child) == Some(row)).map(|child| {
                match forest.node(child) {
                    Node::Branch { nonterminal, .. } => Symbol::from(nonterminal),
                    Node::Leaf(token) => token.terminal.into(),
                    other => panic!("{other:?}"),
                }
            });
            let has_cleared = run.outcome.skipped > 0;
            assert!(
                has_cleared || children.eq(run.grammar()[production].rhs.iter().copied()),
                "{}",
                case(run)
            );
        }
    });
}

fn run_text(grammar: &str, engine: Engine, strategy: Strategy, text: &str) -> Run {
    let language = Language::from_text(grammar);
    Run::record(
        parser(&language, engine, strategy).unwrap(),
        &language.input(Source::new("input", text), TokenizeMode::Scanner),
        &mut Unwatched,
    )
    .unwrap()
}

#[test]
fn long_lists_stay_shallow_whichever_way_they_grow() {
    for (grammar, engine) in [
        ("L -> x L | ε", Engine::Ll1),
        ("L -> x R\nR -> L | ε", Engine::Ll1),
        ("L -> x L | ε", LALR),
        ("L -> L x | x", LALR),
    ] {
        let run = run_text(grammar, engine, Strategy::None, &"x ".repeat(200));
        let outline = Outline::of(&run, Shape::READABLE).unwrap();
        for forest in [run.len() / 2, run.len()].map(|now| outline.at(&run, now)) {
            assert!(forest.rows().all(|row| forest.level(row) <= 4), "{grammar}");
        }
    }
}

#[test]
fn errors_far_apart_are_repaired_across_the_batches_of_tokens() {
    let text = format!("[{}1]", format!("{}2 ", "1, ".repeat(1013)).repeat(12));
    for (engine, strategy) in
        [(Engine::Ll1, Strategy::Repair), (Engine::Ll1, Strategy::Phrase), (LALR, Strategy::Repair)]
    {
        let outcome = run_text(include_str!("../../grammars/json.ebnf"), engine, strategy, &text).outcome;
        assert_eq!((outcome.reported, outcome.edited, outcome.skipped), (12, 12, 0));
    }
}

#[test]
fn a_deep_stack_may_unwind_on_one_token_but_a_tower_of_epsilons_is_stopped() {
    let text = "a ".repeat(30_000);
    for engine in [Engine::Ll1, LALR] {
        assert_eq!(run_text("S -> a S B B | ε\nB -> ε", engine, Strategy::None, &text).outcome.stop, None);
    }
    let tower: String = (0..40).map(|level| format!("N{level} -> N{0} N{0}\n", level + 1)).collect();
    assert_eq!(
        run_text(&(tower + "N40 -> ε"), Engine::Ll1, Strategy::None, "").outcome.stop,
        Some(Stop::NoProgress)
    );
}

#[test]
fn top_down_yacc_goes_back_to_a_finished_sibling_as_bison_does() {
    let grammar = r#"block = "begin" item { ";" item } "end" . item = "call" ident | error ."#;
    for engine in [Engine::Ll1, LALR] {
        let outcome = run_text(grammar, engine, Strategy::Yacc, "begin call p q r; call s end").outcome;
        assert_eq!((outcome.stop, outcome.reported, outcome.skipped), (Some(Stop::Recovered), 1, 2));
    }
}

#[test]
fn yyerrok_ends_the_quiet_period_and_yyclearin_drops_the_lookahead() {
    for engine in [Engine::Ll1, LALR] {
        let outcome = |marks, text| {
            run_text(
                &format!(r#"list = {{ item }} . item = "a" ";" | {marks} ."#),
                engine,
                Strategy::Yacc,
                text,
            )
            .outcome
        };
        assert_eq!(outcome(r#"error ";""#, "a a ; ; a ;").reported, 1);
        assert_eq!(outcome(r#"error ";" %errok"#, "a a ; ; a ;").reported, 2);
        assert_eq!(outcome("error %errok", "; a ;").stop, Some(Stop::ErrorLoop));
        let cleared = outcome("error %errok %clearin", "; ; a ;");
        assert_eq!((cleared.stop, cleared.reported, cleared.skipped), (Some(Stop::Recovered), 2, 2));
    }
}

#[test]
fn sync_keeps_a_list_open_on_a_token_that_ends_it_only_elsewhere() {
    let grammar = "%sync Item\nList -> Item List | ε\nItem -> x ; | { List }";
    let outcome = run_text(grammar, Engine::Ll1, Strategy::Sync, "x ; } x ; x ;").outcome;
    assert_eq!((outcome.reported, outcome.skipped, outcome.checked), (1, 1, 6));
}

#[test]
fn precedence_resolves_conflicts_as_in_yacc() {
    let grammar = "%nonassoc '<'\n%left '-'\n%right '^'\n%%\ne: e '<' e | e '-' e | e '^' e | 'n';";
    let order = |text| {
        let run = run_text(grammar, LALR, Strategy::None, text);
        let reduced = (0..run.len())
            .filter(|&step| run.actions()[step].pops(run.grammar()) == 3)
            .map(|step| run.position(step));
        (reduced.collect::<Vec<_>>(), run.outcome.stop.is_none())
    };
    assert_eq!(order("n - n - n"), (vec![3, 5], true));
    assert_eq!(order("n ^ n ^ n"), (vec![5, 5], true));
    assert_eq!(order("n < n - n"), (vec![5, 5], true));
    assert_eq!(order("n < n < n"), (vec![], false));
}

#[test]
fn the_tuned_loop_makes_the_steps_of_the_textbooks() {
    #[derive(Default, Debug, PartialEq)]
    struct Log(Vec<(Action, Vec<Entry>, usize, usize)>, Vec<Vec<TerminalId>>);
    impl Sink for Log {
        fn step(&mut self, moment: Moment) {
            self.0.push((moment.action, moment.stack.to_vec(), moment.floor, moment.position));
        }

        fn error(&mut self, error: super::SyntaxError) {
            self.1.push(error.expected.iter().collect());
        }
    }
    let mut compared = 0;
    for mut random in seeds(200) {
        let features = Features { brackets: random.bool(), error_productions: false };
        let language = random_language(&mut random, features);
        let strategy = [Strategy::Panic, Strategy::Anchor, Strategy::Phrase][random.usize(..3)];
        let parser = parser(&language, Engine::Ll1, strategy).unwrap();
        if parser.may_loop() {
            continue;
        }
        for tokens in random_inputs(&mut random, &language.grammar) {
            let input = crate::testing::input_of(&language, &tokens);
            let [tuned, plain] = [0, usize::MAX].map(|long_stretch| {
                let (mut machine, mut log) = (super::ll::Ll::new(&parser), Log::default());
                machine.long_stretch = long_stretch;
                let recover = super::recovery::top_down;
                (
                    super::recovery::parse(super::Driver::new(
                        &parser,
                        machine,
                        recover,
                        &input,
                        &mut log,
                        &mut Unwatched,
                    ))
                    .ok(),
                    log,
                )
            });
            assert_eq!(tuned, plain, "{}\n{}", language.source.text(), input.source.text());
            compared += plain.1.0.len();
        }
    }
    assert!(compared > 5000);
}

#[test]
fn a_run_that_loops_names_the_rule_that_it_loops_on() {
    let language = Language::from_text("S -> x A | y B\nA -> A a | a\nB -> B b | b");
    let tokens = crate::testing::tokens(&language, "y b");
    let run = record(&parser(&language, Engine::Ll1, Strategy::None).unwrap(), &tokens);
    assert_eq!(run.outcome.stop, Some(Stop::LeftRecursion));
    assert_eq!(run.outcome.looping, language.grammar.nonterminal_named("B"));
}

#[test]
fn the_wrong_step_is_the_first_after_which_no_tree_is_possible() {
    let mut turns = 0;
    for (index, mut random) in seeds(750).enumerate() {
        let language =
            random_language(&mut random, Features { brackets: index % 2 == 0, error_productions: false });
        let parser = parser(&language, Engine::ALL[index % 5], Strategy::None).unwrap();
        let language = &parser.language;
        for tokens in random_inputs(&mut random, &language.grammar).iter().filter(|_| !parser.may_loop()) {
            let run = record(&parser, tokens);
            if run.outcome.stop.is_some_and(Stop::is_failure) {
                break;
            }
            let Some(diagnosis) = run.diagnosis() else { continue };
            assert_eq!(
                diagnosis.is_in_language(),
                Some(is_sentence(run.grammar(), tokens)),
                "{}",
                case(&run)
            );
            let all = [&tokens[..], &[language.grammar.end()]].concat();
            let tree =
                |rank| crate::analysis::earley::parse(language.earley(), &all, rank, usize::MAX).unwrap();
            let Some(TreeCount::Exactly(trees @ ..100)) = tree(0).trees else { continue };
            // The tree that agrees with the run for longest parts from it at the wrong step.
            let made: Vec<_> = run.actions().iter().map(|action| action.production()).collect();
            let agreeing = (0..trees).map(|rank| {
                let steps = steps_of(language, &tree(rank).derivation, parser.machine.is_top_down());
                steps.iter().zip(&made).take_while(|(step, other)| step == other).count()
            });
            assert_eq!(run.wrong_turn().map(|turn| turn.step), agreeing.max(), "{}", case(&run));
            turns += 1;
        }
    }
    assert!(turns > 50, "{turns}");
}

#[test]
fn a_wrong_step_is_also_found_before_a_real_error() {
    let language = Language::from_text("S -> a b c | a d e f");
    let diagnose = |engine, text| {
        let run = record(
            &parser(&language, engine, Strategy::None).unwrap(),
            &crate::testing::tokens(&language, text),
        );
        (run.diagnosis().and_then(|found| found.is_in_language()), run.wrong_turn().map(|turn| turn.step))
    };
    assert_eq!(diagnose(Engine::Ll1, "a d e c"), (Some(false), Some(0)));
    assert_eq!(diagnose(Engine::Ll1, "a b f"), (Some(false), None));
    assert_eq!(diagnose(Engine::Ll1, "a f"), (Some(false), None));

    let language = Language::from_text("S -> A x y | B x z z\nA -> a\nB -> a");
    let run = record(
        &parser(&language, Engine::ALL[3], Strategy::None).unwrap(),
        &crate::testing::tokens(&language, "a x z y"),
    );
    assert_eq!(run.wrong_turn().map(|turn| turn.step), Some(1));
}

/// The production of each step that builds a tree, top-down or else bottom-up. A token has none.
fn steps_of(
    language: &Language,
    derivation: &[ProductionId],
    is_top_down: bool,
) -> Vec<Option<ProductionId>> {
    let (mut pending, mut productions, mut steps) =
        (vec![Ok(Symbol::from(language.grammar.start))], derivation.iter(), Vec::new());
    while let Some(next) = pending.pop() {
        match next {
            Ok(Symbol::Terminal(_)) => steps.push(None),
            Err(reduced) => steps.push(Some(reduced)),
            Ok(Symbol::Nonterminal(_)) => {
                let &production = productions.next().unwrap();
                if is_top_down {
                    steps.push(Some(production))
                } else {
                    pending.push(Err(production))
                }
                pending.extend(language.grammar[production].rhs.iter().rev().copied().map(Ok));
            }
        }
    }
    steps
}

#[test]
fn a_derivation_in_either_order_is_the_same_under_every_engine() {
    let mut compared = 0;
    for mut random in seeds(200) {
        let language = random_language(&mut random, Features::default());
        let parsers = [Engine::Ll1, Engine::Lr(Method::Canonical), Engine::Earley]
            .map(|engine| parser(&language, engine, Strategy::None).unwrap());
        for tokens in random_inputs(&mut random, &language.grammar)
            .iter()
            .filter(|_| language.is_ll1() && is_reduced(&language))
        {
            for order in
                Order::ALL.into_iter().filter(|_| is_sentence(&language.grammar, tokens) && tokens.len() < 20)
            {
                let [first, others @ ..] = parsers.each_ref().map(|parser| {
                    let run = record(parser, tokens);
                    derivation::forms(&run, order)
                        .map(|form| [form.left, form.right].concat())
                        .collect::<Vec<_>>()
                });
                assert!(others.iter().all(|other| *other == first), "{}", language.source.text());
                compared += 1;
            }
        }
    }
    assert!(compared > 150, "{compared}");
}
