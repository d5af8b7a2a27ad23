//! A grammar for a document: its rules with the arrows below each other.

use crate::text::{Block, Equation, Line, Role, SymbolFormatter};

/// A longer rule gets a row for each alternative.
const MAX_RULE_WIDTH: usize = 56;

pub fn equations(formatter: SymbolFormatter) -> Vec<Equation> {
    let (grammar, mut rows) = (formatter.grammar, Vec::new());
    for &rule in grammar.rules() {
        let alternatives: Vec<Line> = grammar.productions_of(rule).map(|id| formatter.written(id)).collect();
        let whole = Line::join(alternatives.iter().cloned(), Role::Dim.on(" | "));
        let sides = if whole.width() <= MAX_RULE_WIDTH { vec![whole] } else { alternatives };
        rows.extend(sides.into_iter().enumerate().map(|(index, right)| match index {
            0 => Equation { left: formatter.symbol(rule), operator: formatter.glyphs.arrow, right },
            _ => Equation { left: Line::default(), operator: "|", right },
        }));
    }
    rows
}

/// `text` is the grammar as a file. Its directives say what the rules do not, such as the patterns of the tokens.
pub fn typeset(formatter: SymbolFormatter, text: &str) -> Vec<Block> {
    let starts_with_first_rule = formatter.grammar.rules().first() == Some(&formatter.grammar.start);
    let is_needed = |line: &&str| match line.split(' ').next().unwrap_or(line) {
        "%notation" | "%brackets" => false,
        "%start" => !starts_with_first_rule,
        word => word.starts_with('%'),
    };
    let directives: Vec<Line> = text.lines().filter(is_needed).map(Line::from).collect();
    let directives = (!directives.is_empty()).then_some(Block::Code(directives));
    [Block::Equations(equations(formatter))].into_iter().chain(directives).collect()
}
