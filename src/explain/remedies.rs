//! Advice on an input that fails, in words.

pub use crate::advice::typed;
use crate::advice::{Advice, Effect};
use crate::notation::Flag;
use crate::text::{Line, Role, say};
use crate::views::schema;

/// A sentence names no more reasons than this.
const MOST_REASONS: usize = 3;

pub fn effect(advice: &Advice) -> String {
    match advice.effect {
        Effect::Fits => "the input fits the grammar".to_owned(),
        Effect::FitsUpTo(position) => format!("the input fits the grammar up to {position}"),
        Effect::FitsAsFarAsTried => {
            format!("the first {} KiB fit the grammar", crate::limits::ADVISED_BYTES >> 10)
        }
    }
}

/// `if a and b`
pub fn condition(advice: &Advice) -> Line {
    let more = advice
        .remedies
        .len()
        .checked_sub(MOST_REASONS + 1)
        .map(|more| format!("{} more of this kind", more + 1));
    let reasons = advice.remedies.iter().take(MOST_REASONS).map(|remedy| remedy.reason.clone());
    say!["if ", Line::series(reasons.chain(more).map(Line::from), "and")]
}

/// For the first error.
pub fn help(advice: &Advice) -> String {
    let flags = advice.flags();
    let directive = match &flags[..] {
        [Flag::Skip(regex)] => format!(", or `%skip /{regex}/` in the grammar"),
        _ => String::new(),
    };
    format!("{}, {}: add {}{directive}, or --guess", condition(advice), effect(advice), typed(&flags))
}

/// Each remedy with its flags.
pub fn list(advice: &Advice) -> Vec<Line> {
    let kept = advice.flags();
    let lines = advice.remedies.iter().filter_map(|remedy| {
        let flags: Vec<Flag> = remedy.flags.iter().filter(|flag| kept.contains(flag)).cloned().collect();
        (!flags.is_empty()).then(|| {
            say!["  ", Role::Strong.on(typed(&flags)), Role::Dim.on(format!("  # {}", remedy.reason))]
        })
    });
    lines.collect()
}

pub fn json(advice: &Advice) -> schema::Advice<'_> {
    schema::Advice {
        flags: advice.flags().iter().flat_map(Flag::words).collect::<Vec<_>>(),
        reasons: advice.remedies.iter().map(|remedy| remedy.reason.as_str()).collect::<Vec<_>>(),
        fits: advice.effect == Effect::Fits,
    }
}
