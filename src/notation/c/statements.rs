//! Parses C code into statements. Expressions and declarations stay lists of lexemes.

use super::Lexeme;

const MAX_DEPTH: usize = 60;

pub enum Statement<'a> {
    /// An expression, a declaration or a jump, without its `;`.
    Simple(&'a [Lexeme]),
    Block(Vec<Statement<'a>>),
    /// The branches of a chain of `else if`. The condition of a final `else` is `None`.
    If(Vec<(Option<&'a [Lexeme]>, Statement<'a>)>),
    Loop {
        head: &'a [Lexeme],
        body: Box<Statement<'a>>,
        is_do: bool,
    },
    Switch(&'a [Lexeme], Vec<Statement<'a>>),
    /// `case x:`, or `default:`.
    Label(Option<&'a [Lexeme]>),
    TooDeep,
}

pub fn parse(code: &[Lexeme]) -> Vec<Statement<'_>> {
    Parser { rest: code, depth: 0 }.sequence()
}

struct Parser<'a> {
    rest: &'a [Lexeme],
    depth: usize,
}

impl<'a> Parser<'a> {
    fn take(&mut self, text: &str) -> bool {
        let is_next = self.rest.first().is_some_and(|first| first.is(text));
        self.advance(is_next.into());
        is_next
    }

    fn advance(&mut self, count: usize) -> &'a [Lexeme] {
        let (taken, rest) = self.rest.split_at(count.min(self.rest.len()));
        self.rest = rest;
        taken
    }

    /// Takes a bracket, and returns its inside.
    fn bracket(&mut self) -> &'a [Lexeme] {
        let whole = self.advance(if self.rest.is_empty() { 0 } else { super::closing(self.rest, 0) + 1 });
        whole.get(1..whole.len().saturating_sub(1)).unwrap_or(&[])
    }

    fn block(&mut self) -> Vec<Statement<'a>> {
        Parser { rest: self.bracket(), depth: self.depth }.sequence()
    }

    fn sequence(&mut self) -> Vec<Statement<'a>> {
        std::iter::from_fn(|| (!self.rest.is_empty()).then(|| self.statement())).collect()
    }

    fn statement(&mut self) -> Statement<'a> {
        if self.depth == MAX_DEPTH {
            self.rest = &[];
            return Statement::TooDeep;
        }
        self.depth += 1;
        let statement = self.nested_statement();
        self.depth -= 1;
        statement
    }

    fn nested_statement(&mut self) -> Statement<'a> {
        if self.take("try") || self.rest.first().is_some_and(|first| first.is("{")) {
            Statement::Block(self.block())
        } else if self.take("if") || self.take("catch") {
            let mut branches = vec![(Some(self.bracket()), self.statement())];
            while branches[branches.len() - 1].0.is_some() && self.take("else") {
                branches.push((self.take("if").then(|| self.bracket()), self.statement()));
            }
            Statement::If(branches)
        } else if self.take("while") || self.take("for") {
            Statement::Loop { head: self.bracket(), body: self.statement().into(), is_do: false }
        } else if self.take("do") {
            let body = self.statement().into();
            let head = if self.take("while") { self.bracket() } else { &[] };
            self.take(";");
            Statement::Loop { head, body, is_do: true }
        } else if self.take("switch") {
            Statement::Switch(self.bracket(), self.block())
        } else if self.take("case") {
            let value = self.advance(self.rest.iter().position(|lexeme| lexeme.is(":")).unwrap_or(0));
            self.take(":");
            Statement::Label(Some(value))
        } else if let [Lexeme::Name(name), Lexeme::Operator(":"), ..] = self.rest {
            self.advance(2);
            if name == "default" { Statement::Label(None) } else { Statement::Block(Vec::new()) }
        } else {
            self.simple()
        }
    }

    /// A macro from a header may lack its `;`, so a keyword ends the statement too.
    fn simple(&mut self) -> Statement<'a> {
        let mut end = 0;
        while let Some(lexeme) = self.rest.get(end).filter(|lexeme| !lexeme.is(";")) {
            if end > 0
                && ["return", "if", "else", "while", "for", "switch"].iter().any(|word| lexeme.is(word))
            {
                break;
            }
            end = 1 + if matches!(lexeme, Lexeme::Operator("(" | "[" | "{")) {
                super::closing(self.rest, end)
            } else {
                end
            };
        }
        let code = self.advance(end);
        self.take(";");
        Statement::Simple(code)
    }
}
