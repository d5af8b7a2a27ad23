//! Each conflict as the user wrote it, with a shortest example, its cause, and the remedy that fits.

use super::finding::{Demonstration, Finding};
use super::why;
use crate::analysis::ambiguity::two_derivations;
use crate::analysis::conflicts::{Cause, Conflict, Kind};
use crate::analysis::examples::Examples;
use crate::analysis::lr::{Item, LrAction, LrConflict, LrTable, Method, StateId};
use crate::analysis::{Derivation, Shortest, conflicts, reasons};
use crate::debugger::Breakpoint;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::grammar::{Bracket, ProductionId, Symbol, TerminalId};
use crate::language::Language;
use crate::text::{Line, Words, count, say};
use crate::views::schema;
use crate::views::{json, lr, tree};

/// Of each sort of finding. The rest are counted.
pub const MOST_TOLD: usize = 50;
const AMBIGUITY_ALLOWANCE: usize = 3_000_000;
const FIGURE_WIDTH: usize = 76;
const MOST_FIGURE_LINES: usize = 80;

fn sentence(words: Words, tokens: &[TerminalId]) -> Line {
    words.symbols(&tokens.iter().map(|&terminal| terminal.into()).collect::<Vec<_>>()).cut_front(200)
}

fn on_terminals(words: Words, terminals: &[TerminalId]) -> Line {
    words.one_of(&words.grammar.set_of(terminals.iter().copied()), 6)
}

fn untold(total: usize) -> Option<Finding> {
    let message =
        || format!("{} not shown; --format json lists them all", count(total - MOST_TOLD, "more conflict"));
    (total > MOST_TOLD).then(|| Diagnostic::new(Severity::Note, Code::Conflict, message()).into())
}

pub fn top_down(words: Words) -> Vec<Finding> {
    let Language { grammar, sets, table, faults, .. } = words.language;
    let mut found = conflicts::find(grammar, sets, table, faults);
    if found.is_empty() {
        return Vec::new();
    }
    let mut examples = Examples::new(grammar, sets, table);
    let mut allowance = AMBIGUITY_ALLOWANCE;
    let mut ambiguity = |examples: &mut Examples, conflict: &Conflict| {
        let rivals = conflict.choices.iter().skip(1).take(3);
        rivals.into_iter().find_map(|rival| {
            two_derivations(
                examples,
                [conflict.choices[0].production, rival.production],
                conflict.terminals[0],
                &mut allowance,
            )
        })
    };
    // Left recursion is told as a fault. Its conflicts add something only if they show an ambiguity.
    let recursive: Vec<Conflict> = found.extract_if(.., |conflict| conflict.is_left_recursive).collect();
    let mut findings = Vec::new();
    for row in recursive.chunk_by(|a, b| a.nonterminal == b.nonterminal).take(MOST_TOLD) {
        if let Some(derivations) = row.iter().take(3).find_map(|conflict| ambiguity(&mut examples, conflict))
        {
            let message = say![words.subject(row[0].nonterminal), " is ambiguous"].to_string();
            let diagnostic =
                Diagnostic::warning(Code::Conflict, message).at(grammar[row[0].nonterminal].span);
            findings.push(with_trees(words, diagnostic.into(), &derivations, &row[0]));
        }
    }
    // One empty alternative is the cause of all that it loses against.
    let cause = |conflict: &Conflict| {
        let winner = (conflict.kind != Kind::FirstFollow).then_some(conflict.choices[0].production);
        (conflict.nonterminal, winner, conflict.choices[1].production)
    };
    found.sort_by_key(cause);
    found.dedup_by(|later, first| {
        let is_same = cause(later) == cause(first);
        if is_same {
            first.terminals.extend(&later.terminals);
        }
        is_same
    });
    for conflict in found.iter().take(MOST_TOLD) {
        let finding = describe(words, conflict, &mut examples);
        findings.push(match ambiguity(&mut examples, conflict) {
            Some(derivations) => with_trees(words, finding, &derivations, conflict),
            None => Finding {
                diagnostic: finding.diagnostic.help(remedy(words, conflict).to_string()),
                ..finding
            },
        });
    }
    findings.into_iter().chain(untold(found.len())).collect()
}

fn describe(words: Words, conflict: &Conflict, examples: &mut Examples) -> Finding {
    let Language { grammar, sets, .. } = words.language;
    let (nonterminal, terminal) = (conflict.nonterminal, conflict.terminals[0]);
    let message = say![
        format!("{} conflict in ", conflict.kind.name()),
        words.subject(nonterminal),
        " on ",
        on_terminals(words, &conflict.terminals)
    ];
    let mut diagnostic = Diagnostic::warning(Code::Conflict, message.to_string());
    for (index, choice) in conflict.choices.iter().enumerate().take(6) {
        let is_exit = grammar[choice.production].span == grammar[nonterminal].span
            && grammar[choice.production].rhs.is_empty();
        let claim = match (choice.consumes, is_exit) {
            (true, _) => say!["can begin with ", words.quoted(terminal)],
            (false, true) if grammar[nonterminal].repeats() => {
                say!["can stop here, and ", words.quoted(terminal), " can come next"]
            }
            (false, true) => say!["can be left out, and ", words.quoted(terminal), " can come next"],
            (false, false) => say!["can be empty, and ", words.quoted(terminal), " can come next"],
        };
        diagnostic = diagnostic.label(
            grammar[choice.production].span,
            say![claim, if index == 0 { " (the parser takes this)" } else { "" }].to_string(),
        );
    }
    let example = examples.example(nonterminal, terminal);
    diagnostic = match &example {
        Some(example) => {
            let aside = if example.is_reached { "" } else { " (if an earlier conflict goes the other way)" };
            diagnostic.remark("example", say![sentence(words, &example.tokens), aside].to_string())
        }
        None => diagnostic
            .remark("note", "no input was found that gets here; an unreachable rule may be the cause"),
    };
    let follows = if conflict.kind == Kind::FirstFirst {
        Vec::new()
    } else {
        reasons::why_follow(grammar, sets, nonterminal, terminal).unwrap_or_default()
    };
    let source = follows.iter().find_map(|reason| {
        if let reasons::Reason::Follows { place, .. } = reason { Some(place.production) } else { None }
    });
    if let Some(production) = source {
        let rule = words.symbol(grammar[grammar[production].lhs].owner);
        diagnostic = diagnostic.remark(
            "note",
            say![
                words.quoted(terminal),
                " can come next because of ",
                words.written(production).cut(70),
                " in ",
                rule
            ]
            .to_string(),
        );
    }
    Finding {
        diagnostic,
        figure: Vec::new(),
        example: example.map(|example| Demonstration {
            tokens: example.tokens,
            conflict: Some(Breakpoint::Cell(nonterminal, terminal)),
        }),
    }
}

fn remedy(words: Words, conflict: &Conflict) -> Line {
    let Language { grammar, sets, table, .. } = words.language;
    let (terminal, first) = (words.quoted(conflict.terminals[0]), &grammar[conflict.choices[0].production]);
    let is_operator = |production: ProductionId| {
        let (rhs, own) = (&grammar[production].rhs, Symbol::from(conflict.nonterminal));
        rhs.len() > 1 && rhs.last() == Some(&own)
    };
    match conflict.cause(grammar, sets, table) {
        Cause::LeftRecursion if grammar.productions_of(conflict.nonterminal).any(is_operator) => {
            "use one nonterminal per precedence level, as in E -> E + T | T and T -> T * F | F; `llstep fix` cannot choose the levels for you".into()
        }
        Cause::LeftRecursion => "decide which tree is meant, and rewrite the rule so that it allows only that one".into(),
        Cause::CommonPrefix(length) => {
            let is_plain = !first.rhs[..length].iter().any(|&symbol| grammar.is_helper(symbol));
            let shared = if is_plain { say!["the common ", words.symbols(&first.rhs[..length]).cut(60)] } else { "what is common".into() };
            say!["left-factor: write ", shared, " once, and choose after it; `llstep fix` does that"]
        }
        Cause::HiddenPrefix => say!["substitute the nonterminals that hide ", terminal, ", then left-factor; `llstep fix` tries that"],
        Cause::DanglingTail => {
            say!["the parser gives ", terminal, " to the innermost open construct, which is usually what is meant; to be rid of the choice, close the construct with a keyword such as `end`"]
        }
        Cause::OptionalOverlap if grammar[conflict.nonterminal].helper.is_some_and(|helper| helper.bracket != Bracket::Group) => {
            say!["merge the bracket with what follows it, so that the choice comes after ", terminal, "; `llstep fix` tries that"]
        }
        Cause::OptionalOverlap => say!["substitute ", words.subject(conflict.nonterminal), " where ", terminal, " follows it, then left-factor; `llstep fix` tries that"],
        Cause::SeveralNullable => "let only one alternative be empty".into(),
        Cause::RepeatedPartIsNullable => "what is repeated can be empty; make it take at least one token".into(),
    }
}

fn with_trees(
    words: Words,
    mut finding: Finding,
    derivations: &[Derivation; 2],
    conflict: &Conflict,
) -> Finding {
    let tokens = &derivations[0].tokens;
    let sketches = derivations.each_ref().map(|own| tree::sketch_of_derivation(words, &own.productions));
    let [left, right] = match sketches.each_ref().map(|sketch| tree::drawing(sketch, FIGURE_WIDTH)) {
        [Some(left), Some(right)] => [left, right],
        _ => sketches.each_ref().map(|sketch| tree::compact_outline(sketch)),
    };
    // Trees that differ only in helpers look the same.
    let (claim, figure) = match left == right {
        true => (" can be parsed in two ways", Vec::new()),
        false if left.len() > MOST_FIGURE_LINES => (" has two trees", Vec::new()),
        false => (" has two trees", side_by_side(left, right)),
    };
    finding.diagnostic = finding
        .diagnostic
        .remark("ambiguous", say![sentence(words, tokens), claim].to_string())
        .help(remedy(words, conflict).to_string());
    // A whole sentence runs on to `accept`, where the shortest example would break off.
    let conflict = finding.example.as_ref().and_then(|example| example.conflict);
    finding.example = Some(Demonstration { tokens: tokens.clone(), conflict });
    Finding { figure, ..finding }
}

fn side_by_side(left: Vec<Line>, right: Vec<Line>) -> Vec<Line> {
    let width = |lines: &[Line]| lines.iter().map(Line::width).max().unwrap_or(0);
    if width(&left) + 6 + width(&right) > FIGURE_WIDTH {
        return [vec![Line::default()], left, vec![Line::default()], right].concat();
    }
    [vec![Line::default()], Line::beside(&left, &right, width(&left) + 6)].concat()
}

/// Every conflicting cell.
pub fn top_down_json<'a>(examples: &mut Examples<'a>) -> Vec<schema::Conflict<'a>> {
    let (grammar, sets, table) = (examples.grammar, examples.sets, examples.table);
    let cells = grammar.nonterminals().flat_map(|nonterminal| {
        table.conflicting(nonterminal).iter().map(move |terminal| (nonterminal, terminal))
    });
    let describe = |(nonterminal, terminal)| {
        let choices = table.choices(grammar, sets, nonterminal, terminal);
        let productions = choices.iter().map(|choice| json::rhs(grammar, choice.production)).collect();
        schema::Conflict::Ll {
            nonterminal: grammar.name(nonterminal),
            terminal: grammar.name(terminal),
            kind: Kind::of(&choices).name(),
            example: examples
                .example(nonterminal, terminal)
                .map(|example| json::names(grammar, example.tokens)),
            productions,
        }
    };
    cells.map(describe).collect()
}

/// The shortest ways into the states of an automaton.
struct Prefixes<'a> {
    table: &'a LrTable,
    shortest: Shortest<'a>,
    before: Vec<Option<StateId>>,
}

impl<'a> Prefixes<'a> {
    fn new(words: Words<'a>, table: &'a LrTable) -> Self {
        let shortest = Shortest::of(words.grammar);
        Self { table, before: table.automaton.shortest_ways(&shortest), shortest }
    }

    fn symbols(&self, state: StateId) -> Vec<Symbol> {
        let states = std::iter::successors(Some(state), |state| self.before[state.index()]);
        let mut symbols: Vec<Symbol> = states.filter_map(|state| self.table.automaton.entry(state)).collect();
        symbols.reverse();
        symbols
    }

    fn tokens(&self, conflict: &LrConflict) -> Option<Vec<TerminalId>> {
        let mut derivation = Derivation::default();
        self.shortest.derive(&self.symbols(conflict.state), &mut derivation)?;
        Some([derivation.tokens, vec![conflict.terminal]].concat())
    }
}

/// The items of its state that ask for the competing actions.
fn competing_items(words: Words, table: &LrTable, conflict: &LrConflict) -> Vec<Item> {
    let items = table
        .automaton
        .items(words.grammar, &words.language.sets, conflict.state)
        .into_iter()
        .map(|(item, _)| item);
    let competes = |item: &Item| match item.ahead(words.grammar) {
        Some((next, _)) => next == conflict.terminal.into(),
        None => conflict.actions.contains(&item.production.map_or(LrAction::Accept, LrAction::Reduce)),
    };
    items.filter(competes).collect()
}

pub fn bottom_up(words: Words, table: &LrTable) -> Vec<Finding> {
    let (grammar, prefixes) = (words.grammar, Prefixes::new(words, table));
    let reductions = |conflict: &LrConflict| conflict.actions[usize::from(conflict.has_shift())..].to_vec();
    let mut groups: Vec<(&LrConflict, Vec<TerminalId>, Vec<StateId>)> = Vec::new();
    for conflict in &table.conflicts {
        let is_same = |first: &LrConflict| {
            first.has_shift() == conflict.has_shift() && reductions(first) == reductions(conflict)
        };
        match groups.iter_mut().take(MOST_TOLD).find(|(first, ..)| is_same(first)) {
            Some((_, terminals, states)) => {
                terminals.push(conflict.terminal);
                if states.last() != Some(&conflict.state) {
                    states.push(conflict.state);
                }
            }
            None => groups.push((conflict, vec![conflict.terminal], vec![conflict.state])),
        }
    }
    let describe = |(conflict, terminals, states): &(&LrConflict, Vec<TerminalId>, Vec<StateId>)| {
        let others = if states.len() > 1 {
            format!(" and {}", count(states.len() - 1, "other"))
        } else {
            String::new()
        };
        let message = say![
            format!("{} conflict in state {}{others} on ", conflict.kind(), conflict.state.index()),
            on_terminals(words, terminals)
        ];
        let mut diagnostic = Diagnostic::warning(Code::Conflict, message.to_string());
        for item in competing_items(words, table, conflict).into_iter().take(6) {
            let verb = if item.ahead(grammar).is_some() { "shift: " } else { "reduce: " };
            diagnostic = diagnostic.label(
                item.production.map(|id| grammar[id].span),
                say![verb, lr::item(words, item)].to_string(),
            );
        }
        let prefix = say![
            words.symbols(&prefixes.symbols(conflict.state)).cut_front(200),
            " • ",
            words.symbol(conflict.terminal)
        ];
        let tokens = prefixes.tokens(conflict);
        diagnostic = diagnostic.remark("prefix", prefix.to_string());
        diagnostic = tokens.iter().fold(diagnostic, |diagnostic, tokens| {
            diagnostic.remark("example", sentence(words, tokens).to_string())
        });
        let stronger = match table.automaton.method {
            Method::Slr => "; --engine lalr has finer lookaheads",
            Method::Lalr if !conflict.has_shift() => "; --engine lr1 keeps more states apart",
            _ => "",
        };
        let remedy = if conflict.has_shift() {
            "`%left`, `%right` or `%nonassoc` can settle it"
        } else {
            "rewrite the rules so that only one fits here"
        };
        let help = say![
            "the parser will ",
            why::action_in_words(words, conflict.actions[0]),
            format!("; {remedy}{stronger}")
        ];
        Finding {
            diagnostic: diagnostic.help(help.to_string()),
            figure: Vec::new(),
            example: tokens.map(|tokens| Demonstration {
                tokens,
                conflict: Some(Breakpoint::ActionCell(conflict.state, conflict.terminal)),
            }),
        }
    };
    groups.iter().take(MOST_TOLD).map(describe).chain(untold(groups.len())).collect()
}

pub fn bottom_up_json<'a>(words: Words<'a>, table: &LrTable) -> Vec<schema::Conflict<'a>> {
    let (grammar, prefixes) = (words.grammar, Prefixes::new(words, table));
    let describe = |conflict: &LrConflict| {
        let reduced = conflict
            .actions
            .iter()
            .find_map(|action| if let LrAction::Reduce(id) = action { Some(grammar[*id].lhs) } else { None });
        let items = competing_items(words, table, conflict)
            .into_iter()
            .map(|item| lr::item(words, item).to_string())
            .collect();
        schema::Conflict::Lr {
            state: conflict.state.index(),
            nonterminal: reduced.map(|nonterminal| grammar.name(nonterminal)),
            terminal: grammar.name(conflict.terminal),
            kind: conflict.kind(),
            actions: conflict.actions.iter().copied().map(lr::code).collect(),
            items,
            prefix: json::names(grammar, prefixes.symbols(conflict.state)),
            example: prefixes.tokens(conflict).map(|tokens| json::names(grammar, tokens)),
        }
    };
    table.conflicts.iter().map(describe).collect()
}
