//! The bundled examples. They are built in, so that `llstep demo` works anywhere.

use super::Part;
use crate::analysis::lr::Method;
use crate::engine::Engine;

#[derive(Debug, PartialEq, Eq)]
pub struct Bundled {
    pub file: &'static str,
    pub text: &'static str,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Demo {
    pub name: &'static str,
    pub lesson: &'static str,
    pub grammar: Bundled,
    pub input: Bundled,
    pub engine: Engine,
}

macro_rules! demo {
    ($name:literal, $grammar:literal, $input:literal, $lesson:literal) => {
        demo!($name, $grammar, $input, $lesson, Engine::Ll1)
    };
    ($name:literal, $grammar:literal, $input:literal, $lesson:literal, $engine:expr) => {
        Demo {
            name: $name,
            lesson: $lesson,
            grammar: Bundled { file: $grammar, text: include_str!(concat!("../../grammars/", $grammar)) },
            input: Bundled { file: $input, text: include_str!(concat!("../../samples/", $input)) },
            engine: $engine,
        }
    };
}

const LALR: Engine = Engine::Lr(Method::Lalr);

#[rustfmt::skip]
pub const DEMOS: &[Demo] = &[
    demo!("expr", "expr.txt", "expr.txt", "the textbook's expressions: start here"),
    demo!("expr-broken", "expr.txt", "expr-broken.txt", "panic mode, with its pop and scan cells"),
    demo!("json", "json.ebnf", "json.json", "token patterns and EBNF brackets"),
    demo!("json-broken", "json.ebnf", "json-broken.json", "three errors; R compares the strategies"),
    demo!("pl0", "pl0.ebnf", "pl0.pl0", "a whole language that is LL(1)"),
    demo!("pl0-broken", "pl0.ebnf", "pl0-broken.pl0", "three errors, which repair finds exactly"),
    demo!("statements", "statements.ebnf", "statements.txt", "statements in the style of C"),
    demo!("statements-broken", "statements.ebnf", "statements-broken.txt", "where the strategies differ"),
    demo!("error-productions", "error-productions.ebnf", "error-productions-broken.txt", "yacc's recovery, top-down"),
    demo!("dangling-else", "dangling-else.txt", "dangling-else.txt", "a conflict, and how it is resolved"),
    demo!("left-recursion", "left-recursion.txt", "left-recursion.txt", "why it loops, and how to fix it"),
    demo!("calculator", "calculator.y", "calculator.txt", "shift and reduce, with %left", LALR),
    demo!("calculator-broken", "calculator.y", "calculator-broken.txt", "Bison's own recovery", LALR),
    demo!("ambiguous", "ambiguous.txt", "ambiguous.txt", "five trees for one input, by Earley's parser", Engine::Earley),
    demo!("brackets", "brackets.pda", "brackets.txt", "a pushdown automaton"),
    demo!("palindromes", "palindromes.pda", "palindromes.txt", "a nondeterministic pushdown automaton"),
    demo!("ends-in-abb", "ends-in-abb.fa", "ends-in-abb.txt", "a finite automaton, from its table"),
    demo!("identifiers", "identifiers.fa", "identifiers.txt", "a state table with letters and digits"),
    demo!("phrases", "left-recursion.txt", "left-recursion.txt", "phrases and handles: press 4 and z, and step", LALR),
    demo!("error-routines", "error-routines.txt", "error-routines-broken.txt", "your own messages and edits, with %on"),
    demo!("context-conditions", "context-conditions.ebnf", "context-conditions.txt", "types and a symbol table, with %sem"),
    demo!("context-conditions-broken", "context-conditions.ebnf", "context-conditions-broken.txt", "five semantic errors"),
];

impl Demo {
    pub fn part(&self, part: Part) -> &Bundled {
        if part == Part::Input { &self.input } else { &self.grammar }
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        DEMOS.iter().find(|demo| demo.name == name)
    }
}
