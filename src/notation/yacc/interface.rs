//! What a scanner can see of a yacc file: the names and numbers of its tokens, and its C code.

use rustc_hash::FxHashMap;

use super::lexer::{self, Kind};
use super::{declare_all, tokens_in_order};
use crate::notation::Problems;

/// Bison gives this number to the first token that has none.
const FIRST_CODE: i64 = 258;

#[derive(Default)]
pub struct Interface {
    /// `api.token.prefix`
    pub prefix: String,
    pub codes: FxHashMap<i64, String>,
    pub code: String,
    /// Whether an action can end the parse before the end of input.
    pub can_stop_early: bool,
}

pub fn interface(text: &str) -> Interface {
    let tokens = lexer::lex(text);
    let declarations = declare_all(text, &tokens, &mut Problems::default());
    let mut codes: FxHashMap<i64, String> =
        declarations.codes.iter().map(|(name, &code)| (code, name.clone())).collect();
    // The number after the highest is that of the invalid token.
    let first = codes.keys().map(|code| code.saturating_add(2)).fold(FIRST_CODE, i64::max);
    let names = tokens_in_order(&tokens, &declarations).into_iter().map(|(name, _)| name);
    let unnumbered = names.filter(|name| {
        !name.quoted
            && declarations.tokens.contains_key(&name.text)
            && !declarations.codes.contains_key(&name.text)
    });
    codes.extend((first..i64::MAX).zip(unnumbered.map(|name| name.text)));
    let mut actions = tokens.iter().filter(|token| token.kind == Kind::Action).map(|token| &token.word.text);
    let can_stop_early =
        actions.any(|action| ["YYACCEPT", "return", "exit"].iter().any(|word| action.contains(word)));
    Interface { prefix: declarations.token_prefix, codes, code: c_code(text, &tokens), can_stop_early }
}

/// The code in `%{ %}` and `%code`, and after the second `%%`.
pub fn c_code(text: &str, tokens: &[lexer::Token]) -> String {
    let end = tokens.last().map_or(0, |last| last.word.span.end as usize);
    let prologues = text[..end].split("%{").skip(1).filter_map(|rest| Some(rest.split_once("%}")?.0));
    let directives =
        tokens.chunk_by(|_, next| next.kind != Kind::Directive).filter(|part| part[0].word.text == "code");
    let blocks = directives.filter_map(|part| part.iter().find(|token| token.kind == Kind::Action));
    let blocks = blocks.map(|block| &block.word.text[1..block.word.text.len() - 1]);
    let epilogue = text[end..].split_once("%%").map(|(_, code)| code);
    prologues.chain(blocks).chain(epilogue).collect::<Vec<_>>().join("\n")
}
