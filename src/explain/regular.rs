//! Whether a grammar is regular by its form, as words and as JSON.

use crate::analysis::regular::{RegularForm, SelfEmbedding, form_of};
use crate::grammar::{Grammar, NonterminalId, Symbol};
use crate::language::Effort;
use crate::text::{Line, Role, SymbolFormatter, say};
use crate::views::schema;

/// Most grammars are self-embedding, so that is said only to a user who asks for all classes.
pub fn line(formatter: SymbolFormatter, effort: Effort) -> Option<Line> {
    let grammar = formatter.grammar;
    let reason = match form_of(grammar) {
        Err(found) => {
            return (effort == Effort::Thorough)
                .then(|| say!["not regular by its form: ", self_embedding(formatter, &found)]);
        }
        // What is left of a grammar without its unproductive rules is not what its author sees.
        Ok(_) if !grammar.nonterminals().all(|rule| formatter.language.faults.is_productive(rule)) => {
            return None;
        }
        Ok(RegularForm::RightLinear) => "it is right-linear",
        Ok(RegularForm::LeftLinear) => "it is left-linear",
        Ok(RegularForm::WithoutRecursion) if grammar.has_helpers() => "it is EBNF without recursion",
        Ok(RegularForm::WithoutRecursion) => "it has no recursion",
        Ok(RegularForm::NotSelfEmbedding) => "no rule is self-embedding",
    };
    Some(say![Role::Good.on("regular"), ": ", reason])
}

/// `F is self-embedding, by F → ( E )`
pub fn self_embedding(formatter: SymbolFormatter, SelfEmbedding([one, other]): &SelfEmbedding) -> Line {
    let formatter = formatter.with_brackets();
    let production = |(lhs, rhs): &(NonterminalId, Vec<Symbol>)| {
        say![formatter.symbol(*lhs), formatter.arrow(), formatter.symbols(rhs).cut(50)]
    };
    let second = (one != other).then(|| say![" and ", production(other)]);
    say![formatter.symbol(formatter.grammar[one.0].owner), " is self-embedding, by ", production(one), second]
}

pub fn json(grammar: &Grammar) -> schema::Regularity<'_> {
    let form = form_of(grammar);
    let name = |form: &RegularForm| match form {
        RegularForm::RightLinear => "right-linear",
        RegularForm::LeftLinear => "left-linear",
        RegularForm::WithoutRecursion => "no-recursion",
        RegularForm::NotSelfEmbedding => "no-self-embedding",
    };
    schema::Regularity {
        regular_form: form.as_ref().ok().map(name),
        self_embedding: form.err().map(|SelfEmbedding([(lhs, _), _])| grammar.name(grammar[lhs].owner)),
    }
}
