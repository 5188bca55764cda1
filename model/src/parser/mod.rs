//! From tokens to the syntax tree, by recursive descent.

mod blocks;
mod logic;
mod ode;
mod program;
mod statements;
mod terms;
mod unexpected;

use rustc_hash::FxHashSet;

use crate::fault::{Fault, Result, Span};
use crate::limits;
use crate::program::Operator;
use crate::syntax::{Instruction, Term, Tree};
use crate::token::{Keyword, Kind, Token};
use crate::warning::Warnings;

/// A model, to which the names of `columns` are known.
pub(crate) fn parse<'a>(
    text: &'a str,
    tokens: Vec<Token>,
    columns: impl Iterator<Item = &'a str>,
    warnings: &'a mut Warnings,
) -> Result<Tree> {
    let mut parser = Parser::new(text, tokens, warnings);
    parser.term_names.extend(columns.filter(|name| Operator::named(name).is_none()));
    parser.tree()
}

/// A text that is only `name = value`.
pub(crate) fn parse_setting(text: &str, tokens: Vec<Token>, warnings: &mut Warnings) -> Result<(Span, Term)> {
    let mut parser = Parser::new(text, tokens, warnings);
    let name = parser.name()?;
    if !parser.eat(Kind::Equal) {
        return Err(parser.unexpected("`=`").help("a whole constant is set, as in `a=1.5` or `v=(1;2;3)`"));
    }
    let value = parser.term()?;
    parser.expect(Kind::EndOfFile, "the end of the value").map(|_| (name, value))
}

/// A text that is only a `contractors` block.
pub(crate) fn parse_block(
    text: &str,
    tokens: Vec<Token>,
    warnings: &mut Warnings,
) -> Result<Vec<Instruction>> {
    let mut parser = Parser::new(text, tokens, warnings);
    parser.expect_keyword(Keyword::Contractors, "`contractors`")?;
    let instructions = parser.instructions(&[])?;
    parser.expect(Kind::EndOfFile, "the end of the file").map(|_| instructions)
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Token>,
    position: usize,
    depth: usize,
    warnings: &'a mut Warnings,
    /// In the `contractors` block, the names whose brackets belong to a term and not to a call.
    term_names: FxHashSet<&'a str>,
    /// The definitions with parameters in that block, which hide functions of the same name.
    macro_names: FxHashSet<&'a str>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, tokens: Vec<Token>, warnings: &'a mut Warnings) -> Self {
        let (term_names, macro_names) = Default::default();
        Self { text, tokens, position: 0, depth: 0, warnings, term_names, macro_names }
    }

    fn ahead(&self, distance: usize) -> Token {
        self.tokens[(self.position + distance).min(self.tokens.len() - 1)]
    }

    fn current(&self) -> Token {
        self.ahead(0)
    }

    fn previous(&self) -> Token {
        self.tokens[self.position.saturating_sub(1)]
    }

    /// From `start` to the last token taken.
    fn since(&self, start: Span) -> Span {
        start.to(self.previous().span)
    }

    fn at(&self, kind: Kind) -> bool {
        self.current().kind == kind
    }

    fn advance(&mut self) -> Span {
        let span = self.current().span;
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        span
    }

    fn advance_if(&mut self, is_wanted: bool) -> bool {
        if is_wanted {
            self.advance();
        }
        is_wanted
    }

    fn eat(&mut self, kind: Kind) -> bool {
        self.advance_if(self.at(kind))
    }

    fn expect(&mut self, kind: Kind, expected: &str) -> Result<Span> {
        if self.at(kind) { Ok(self.advance()) } else { Err(self.unexpected(expected)) }
    }

    fn name(&mut self) -> Result<Span> {
        let Token { kind, span, .. } = self.current();
        if kind.is_reserved_word() && self.is_declarator() {
            let message = format!("`{}` is a reserved word", span.of(self.text));
            return Err(Fault::new(span, message).help("choose another name"));
        }
        self.expect(Kind::Name, "a name")
    }

    /// The keyword here. One that Minibex does not reserve counts only where it cannot be a name.
    fn keyword(&self) -> Option<Keyword> {
        match self.current().kind {
            Kind::Keyword(keyword) => Some(keyword),
            Kind::Name => Keyword::spelt(self.current().span.of(self.text)).filter(|keyword| {
                let next = self.ahead(1).kind;
                match keyword {
                    Keyword::For => next == Kind::Name,
                    Keyword::End => matches!(
                        next,
                        Kind::EndOfFile
                            | Kind::Semicolon
                            | Kind::Name
                            | Kind::Keyword(_)
                            | Kind::Decimal
                            | Kind::Integer
                    ),
                    _ => !self.is_declarator(),
                }
            }),
            _ => None,
        }
    }

    fn eat_keyword(&mut self, keyword: Keyword) -> bool {
        self.advance_if(self.keyword() == Some(keyword))
    }

    fn expect_keyword(&mut self, keyword: Keyword, expected: &str) -> Result<()> {
        if self.eat_keyword(keyword) { Ok(()) } else { Err(self.unexpected(expected)) }
    }

    /// Whether what follows the current word would suit a name that is being declared.
    fn is_declarator(&self) -> bool {
        let mut distance = 1;
        while self.ahead(distance).kind == Kind::OpenSquare {
            distance += self.ahead(distance).reach as usize + 1;
        }
        matches!(self.ahead(distance).kind, Kind::Equal | Kind::In | Kind::Semicolon | Kind::Comma)
    }

    /// Whether `in` is here, in any letter case: no name can stand where it does.
    fn at_in(&self) -> bool {
        self.current().span.of(self.text).eq_ignore_ascii_case("in")
    }

    fn eat_in(&mut self) -> bool {
        self.advance_if(self.at_in())
    }

    /// Items separated by `separator`, of which the first is already parsed.
    fn list<T>(&mut self, first: T, separator: Kind, item: fn(&mut Self) -> Result<T>) -> Result<Box<[T]>> {
        let mut items = vec![first];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items.into())
    }

    /// Takes the token that opens a nested part, and parses the part. All recursion passes through here.
    fn nested<T>(&mut self, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let opening = self.advance();
        if self.depth == limits::NESTING {
            return Err(too_deep(opening));
        }
        self.depth += 1;
        let result = inside(self);
        self.depth -= 1;
        result
    }

    /// Parses the brackets that open here, and what is inside.
    fn bracketed<T>(&mut self, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let opening = self.current();
        let result = self.nested(inside)?;
        let closing = if opening.kind == Kind::OpenRound { Kind::CloseRound } else { Kind::CloseSquare };
        if self.eat(closing) { Ok(result) } else { Err(self.unclosed(opening)) }
    }
}

fn too_deep(span: Span) -> Fault {
    Fault::new(span, format!("brackets, signs and loops nest more than {} deep", limits::NESTING))
        .help("name an inner part with a temporary")
}
