//! The exercises of one sheet, each with its solution.

use super::subject::{Subject, Transformation};
use crate::analysis::lr::{LrTable, Method};
use crate::engine::{Action, Engine, Run, Strategy};
use crate::export::cells::Cells;
use crate::export::sheet::{Cell, Exercise, Form, Part, Sheet, Width};
use crate::grammar::Associativity;
use crate::sort::Sort;
use crate::text::{Equation, Glyphs, Line, Role, SymbolFormatter, say};
use crate::transform::Step;
use crate::views::{lr, rules, tables};

pub const TRACE_TITLES: [&str; 2] = ["A parse", "Error recovery"];

/// The two runs are the one that accepts and the one that recovers.
pub fn sheet(
    subject: &Subject,
    [accepted, recovered]: [Option<Run>; 2],
    variant: Option<String>,
    glyphs: Glyphs,
) -> Sheet {
    let Subject { given, transformation, parser } = subject;
    let (written, formatter) =
        (SymbolFormatter::new(given, glyphs), SymbolFormatter::new(&parser.language, glyphs));
    let engine = parser.settings.engine;
    let mut transformation = transformation.as_ref().map(|done| transform(done, engine, glyphs));
    let mut exercises = Vec::from_iter(transformation.take_if(|_| engine == Engine::Ll1));
    // The names of the new rules would be a hint, and the student's own may differ.
    let name = if exercises.is_empty() { Cell::Given } else { Cell::Answer };
    exercises.push(sets(formatter, name));
    match parser.machine.lr_table() {
        Some(table) => exercises.extend([items(formatter, table), lr_table(formatter, table)]),
        None => exercises.push(ll_table(formatter, name)),
    }
    exercises.extend([accepted, recovered].iter().flatten().map(|run| trace(formatter, run)));
    exercises.extend(transformation);
    let title = format!("{} parsing", engine.title());
    Sheet { title, variant, introduction: introduction(written, engine), exercises }
}

fn exercise(title: &'static str, task: Line, form: Form) -> Exercise {
    Exercise { title, parts: vec![Part::Text(task), Part::Form(form)] }
}

fn introduction(formatter: SymbolFormatter, engine: Engine) -> Vec<Part> {
    let grammar = formatter.grammar;
    let numbered = |id| Equation {
        left: say!["(", grammar.number(id), ") ", formatter.symbol(grammar[id].lhs)],
        operator: formatter.glyphs.arrow,
        right: formatter.written(id),
    };
    let rules = if engine == Engine::Ll1 {
        rules::equations(formatter)
    } else {
        grammar.numbered().into_iter().map(numbered).collect()
    };
    let (start, end) = (formatter.symbol(grammar.start), formatter.symbol(grammar.end()));
    let lead = say!["The start symbol is ", start, ". The end of the input is written as ", end, "."];
    let mut operators: Vec<_> =
        grammar.terminals().filter_map(|id| Some((grammar[id].precedence?, id))).collect();
    operators.order_by_key(|(precedence, _)| precedence.level);
    let levels = operators.chunk_by(|a, b| a.0.level == b.0.level).map(|level| {
        let associativity = match level[0].0.associativity {
            Associativity::Left => " (left-associative)",
            Associativity::Right => " (right-associative)",
            Associativity::Nonassoc => " (not associative)",
            Associativity::Unspecified => "",
        };
        say![Line::join(level.iter().map(|&(_, id)| formatter.symbol(id)), " "), associativity]
    });
    let levels = Line::join(levels, ", then ");
    let precedence = say!["From the lowest precedence to the highest, the operators are ", levels, "."];
    let precedence = (!operators.is_empty()).then_some(Part::Text(precedence));
    [Part::Text(lead), Part::Rules(rules)].into_iter().chain(precedence).collect()
}

fn transform(
    Transformation { steps, solution }: &Transformation,
    engine: Engine,
    glyphs: Glyphs,
) -> Exercise {
    let tasks = steps.iter().map(|step| match step {
        Step::Precedence => "give each level of operator precedence its own rule".into(),
        Step::LeftRecursion => "remove the left recursion".into(),
        _ => "left-factor the rules".into(),
    });
    let aim = match engine {
        Engine::Ll1 if !solution.language.is_ll1() => "is closer to LL(1)".to_owned(),
        _ => format!("is {}", engine.title()),
    };
    let later = (engine == Engine::Ll1).then_some(" Use your result in the other exercises.");
    let usual = steps
        .contains(&Step::Precedence)
        .then_some(" Unless stated above, operators have their usual precedence and associativity.");
    // The advice on directives is for the author of a file.
    let changes = solution.changes.iter().filter(|change| !change.contains("%left"));
    let goal = format!("Rewrite the grammar so that it {aim}, without changing its language. To do so, ");
    let task = say![goal, Line::series(tasks, "and"), ".", usual, later];
    let rules = rules::equations(SymbolFormatter::new(&solution.language, glyphs));
    let lines = rules.len() + 2;
    let solution =
        vec![Part::Rules(rules), Part::List(changes.map(|change| change.as_str().into()).collect())];
    Exercise { title: "Transformation", parts: vec![Part::Text(task), Part::Space { lines, solution }] }
}

fn sets(formatter: SymbolFormatter, name: fn(Line) -> Cell) -> Exercise {
    let sets = &formatter.language.sets;
    let rows = formatter.grammar.nonterminals().map(|row| {
        let (first, follow) =
            (formatter.first_members(sets, &[row.into()]), formatter.members(sets.follow(row)));
        let answers = [tables::yes_or_no(sets.nullable(row)), first, follow].map(Cell::Answer);
        [name(formatter.symbol(row))].into_iter().chain(answers).collect()
    });
    let columns = [
        ("", Width::Names),
        ("nullable", Width::Names),
        ("FIRST", Width::Share(1)),
        ("FOLLOW", Width::Share(1)),
    ];
    let task = say![
        "Say whether each nonterminal is nullable, and give its FIRST and FOLLOW sets. Put ",
        formatter.epsilon(),
        " into FIRST of each nullable nonterminal."
    ];
    exercise("Nullable, FIRST and FOLLOW", task, Form::new(columns, rows.collect()))
}

fn ll_table(formatter: SymbolFormatter, name: fn(Line) -> Cell) -> Exercise {
    let (language, grammar) = (formatter.language, formatter.grammar);
    let cell = |row, column| {
        let choices = language.table.choices(grammar, &language.sets, row, column);
        let sides = choices.iter().map(|choice| formatter.symbols(&grammar[choice.production].rhs));
        Cell::Answer(Line::join(sides, Role::Dim.on(" | ")))
    };
    let rows = grammar.nonterminals().map(|row| {
        [name(formatter.symbol(row))]
            .into_iter()
            .chain(grammar.terminals().map(|column| cell(row, column)))
            .collect()
    });
    let columns = grammar.terminals().map(|terminal| (formatter.symbol(terminal), Width::Even(4)));
    let form = Form::new([(Line::default(), Width::Names)].into_iter().chain(columns), rows.collect());
    let task = "Fill in the table with the right side of each production that the parser predicts. If a cell gets more than one, write them all.";
    exercise("The LL(1) table", task.into(), form)
}

/// The kernels are given, so that every student has the same numbers for the states.
fn items(formatter: SymbolFormatter, table: &LrTable) -> Exercise {
    let rows = table.automaton.states().map(|state| {
        let (kernel, closure): (Vec<_>, Vec<_>) =
            lr::items(formatter, table, state).into_iter().partition(|(item, _)| item.is_kernel());
        let [kernel, closure] = [kernel, closure]
            .map(|items| Line::join(items.into_iter().map(|(_, line)| say!["[", line, "]"]), "   "));
        vec![Cell::Given(state.index().into()), Cell::Given(kernel), Cell::Answer(closure)]
    });
    let columns =
        [("state", Width::Names), ("kernel", Width::Share(3)), ("added by the closure", Width::Share(3))];
    let has_lookaheads = matches!(table.automaton.method, Method::Lalr | Method::Canonical);
    let task = say![
        "These are the kernels of the parser's states. Add the items of each closure",
        has_lookaheads.then_some(", with their lookaheads"),
        "."
    ];
    exercise("Item sets", task, Form::new(columns, rows.collect()))
}

fn lr_table(formatter: SymbolFormatter, table: &LrTable) -> Exercise {
    let grammar = formatter.grammar;
    let rows = table.automaton.states().map(|state| {
        let cells = lr::columns(grammar).map(|column| Cell::Answer(lr::cell(grammar, table, state, column)));
        [Cell::Given(state.index().into())].into_iter().chain(cells).collect()
    });
    let columns = lr::columns(grammar).map(|symbol| (formatter.symbol(symbol), Width::Even(2)));
    let form = Form::new([("state".into(), Width::Names)].into_iter().chain(columns), rows.collect());
    let precedence = (!table.resolved.is_empty()).then_some(" Resolve conflicts by precedence.");
    let task = say![
        "Fill in the ",
        table.automaton.method.title(),
        " table. Write s5 to shift and go to state 5, r2 to reduce by production 2, and acc to accept.",
        precedence,
        " If a cell gets more than one action, write them all."
    ];
    exercise("ACTION and GOTO", task, form)
}

fn recovery_rule(run: &Run) -> &'static str {
    match (run.parser.settings.strategy, run.parser.machine.is_bottom_up()) {
        (Strategy::Yacc, _) => {
            "Recover as yacc does: pop the stack until the terminal “error” can come next, take it, and skip tokens until one can follow it."
        }
        (_, false) => {
            "Recover in panic mode. If a terminal on top does not match, pop it. If the cell of the nonterminal A on top is empty, skip tokens \
             until one is in FIRST(A) or FOLLOW(A), or the input ends; then pop A if its cell is still empty."
        }
        (_, true) => {
            "Recover in panic mode: skip tokens until some state on the stack can continue with the lookahead. Then pop \
             down to the topmost such state."
        }
    }
}

fn trace(formatter: SymbolFormatter, run: &Run) -> Exercise {
    let (parser, cells) = (&run.parser, Cells::new(formatter, &run.parser, &run.input));
    let names = |from: usize, to: usize| {
        Line::join(run.tokens()[from..to].iter().map(|token| formatter.symbol(token.terminal)), " ")
    };
    let rows = (0..run.len()).map(|now| {
        let entries = run.upper_stack(now, run.height(now)).into_iter().flat_map(|entry| {
            let state = parser.machine.is_bottom_up().then(|| entry.state().index().into());
            parser.symbol(entry).map(|symbol| formatter.symbol(symbol)).into_iter().chain(state)
        });
        let action = match run.action(now) {
            Action::Error => "error".into(),
            Action::Reject(_) => "stop".into(),
            Action::Pop(_) => say!["pop ", run.top_symbol(now).map(|top| formatter.symbol(top))],
            action => cells.action(action, run.top(now), run.lookahead(now), None),
        };
        let cell = if now == 0 { Cell::Given } else { Cell::Answer };
        vec![
            cell(Line::join(entries, " ")),
            cell(names(run.position(now), run.tokens().len())),
            Cell::Answer(action),
        ]
    });
    let columns = [
        ("stack (top on the right)", Width::Share(4)),
        ("remaining input", Width::Share(3)),
        ("action", Width::Share(3)),
    ];
    let mut form = Form::new(columns, rows.collect());
    // The number of rows must not say when the parse ends.
    form.spare_rows = run.len().next_multiple_of(4) + 1 - run.len();
    let input = if run.tokens().len() > 1 { names(0, run.tokens().len() - 1) } else { formatter.epsilon() };
    let conflict = (parser.conflict_count() > 0).then_some(match parser.machine.is_bottom_up() {
        true => " In a conflict, shift, or else reduce by the earlier production.",
        false => " In a conflict, take the first alternative that consumes the token.",
    });
    let (title, rule) = if run.errors.is_empty() {
        (TRACE_TITLES[0], None)
    } else {
        (TRACE_TITLES[1], Some(recovery_rule(run)))
    };
    let task = say![
        "Show each step of the parser.",
        conflict,
        rule.map(|rule| say![" This input has an error. ", rule])
    ];
    let input = say![Role::Strong.on("Input:"), " ", input];
    Exercise { title, parts: vec![Part::Text(task), Part::Text(input), Part::Form(form)] }
}
