//! Why `repair` chose one edit over the others.

use super::errors;
use crate::engine::{Candidate, SyntaxError};
use crate::scanner::Input;
use crate::text::{Line, Role, SymbolFormatter, Table, count, say};

pub fn ranking(formatter: SymbolFormatter, input: &Input, error: &SyntaxError) -> Vec<Line> {
    let (winner, second) = match &error.ranking[..] {
        [] if error.fix.len() > 1 => {
            return vec![say![
                "No single edit lets the parse continue; this is a shortest series that does."
            ]];
        }
        [] => return Vec::new(),
        [_] => return vec!["No other single edit, here or shortly before, lets the parse continue.".into()],
        [winner, second, ..] => (winner, second),
    };
    let total: f64 = error.ranking.iter().filter_map(|candidate| candidate.weight).sum();
    let headings = ["edit", "then it parses", if total > 0.0 { "likelihood" } else { "" }];
    let mut table = Table::grid("", headings).aligned_right([3]);
    for (number, candidate) in error.ranking.iter().enumerate() {
        let edit = errors::edit(formatter, input, error, (candidate.edit, candidate.token));
        let reach = candidate.reach.map_or("all that was tried".into(), |reach| count(reach, "token"));
        let percent = candidate.weight.map(|weight| 100.0 * weight / total);
        let percent =
            percent.map(|percent| if percent < 0.5 { "<1%".into() } else { format!("{percent:.0}%") });
        table.add_row((number == 0).then(|| Role::Good.on("chosen")), [edit, reach.into(), percent.into()]);
    }
    table.lines().chain([say!["It wins because ", reason(winner, second), "."]]).collect()
}

fn reason(winner: &Candidate, second: &Candidate) -> &'static str {
    let reach = |candidate: &Candidate| candidate.reach.unwrap_or(usize::MAX);
    if reach(winner) > reach(second) {
        "the parse gets furthest with it"
    } else if reach(winner) < reach(second)
        || (second.is_spelling, second.weight) > (winner.is_spelling, winner.weight)
    {
        "the errors further on then need the fewest edits"
    } else if winner.is_spelling && !second.is_spelling {
        "the word looks like a typing error for that keyword"
    } else if winner.weight > second.weight {
        "the resulting sequence of tokens is the most common in the rest of this input"
    } else {
        "the edits are equally good, so the nearest to the error is chosen; at one place, separators come before other punctuation, and names come last"
    }
}
