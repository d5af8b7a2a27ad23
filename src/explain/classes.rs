//! The classes that a grammar is in, as words and as JSON.

use crate::analysis::lr::Method;
use crate::engine::{Classes, Engine, Least, Membership};
use crate::text::{Line, Role, say};
use crate::views::schema;

pub fn lines(classes: &Classes) -> Vec<Line> {
    let answers = classes.engines.iter().map(|&(engine, membership)| {
        let answer = match membership {
            Membership::Yes => Role::Good.on("yes"),
            Membership::ByPrecedence => "by precedence".into(),
            Membership::No => "no".into(),
            Membership::NotChecked => Role::Dim.on("not checked"),
        };
        say![engine.title(), ": ", answer]
    });
    let hint = " (the grammar is large; add --classes to check)";
    let is_incomplete = classes.engines.iter().any(|&(_, membership)| membership == Membership::NotChecked);
    let mut lines = vec![say![Line::join(answers, ", "), is_incomplete.then_some(hint)]];
    let [ll_k, strong_ll_k] = [classes.ll_k, classes.strong_ll_k].map(|least| match least {
        Least::Is(k) => Role::Good.on(format!("k = {k}")),
        Least::Above(1) => Role::Dim.on("not checked"),
        Least::Above(k) => say!["no k up to ", k],
        Least::Never => "no k".into(),
    });
    if classes.ll_k != Least::Is(1) {
        let is_incomplete = classes.ll_k.is_cut_short() || classes.strong_ll_k.is_cut_short();
        lines.push(say!["LL(k): ", ll_k, ", strong LL(k): ", strong_ll_k, is_incomplete.then_some(hint)]);
    }
    lines
}

pub fn json(classes: &Classes) -> schema::Classes {
    let answer = |wanted: Engine| {
        let &(_, membership) = classes.engines.iter().find(|(engine, _)| *engine == wanted)?;
        (membership != Membership::NotChecked).then_some(membership != Membership::No)
    };
    let [lr0, slr, lalr, lr1] = Method::ALL.map(|method| answer(Engine::Lr(method)));
    let (ll_k, strong_ll_k) = (classes.ll_k.k(), classes.strong_ll_k.k());
    schema::Classes { ll1: answer(Engine::Ll1), slr, lalr, lr1, lr0, ll_k, strong_ll_k }
}
