//! The blocks of a model, and the declarations in them.

use tahr_expr::Sense;

use super::Parser;
use crate::fault::{Fault, Result, Span};
use crate::syntax::{Declaration, Declarator, Function, Tree};
use crate::token::{Keyword, Kind};
use crate::warning::Warning;

impl Parser<'_> {
    pub(super) fn tree(&mut self) -> Result<Tree> {
        let mut tree = Tree::default();
        if self.eat_keyword(Keyword::Constants) {
            while self.at_declaration() {
                tree.declarations.push(self.constant()?);
            }
        }
        self.functions(&mut tree)?;
        if !self.at_ode() {
            self.expect_keyword(Keyword::Variables, "`variables`")?;
            self.variables(&mut tree)?;
            self.functions(&mut tree)?;
        }
        while self.at_ode() {
            tree.odes.push(self.ode()?);
        }
        if let Some(sense) = self.sense() {
            tree.objective = Some((sense, self.term()?));
            self.eat(Kind::Semicolon);
        }
        if self.eat_keyword(Keyword::Constraints) {
            tree.statements = self.statements()?;
        } else if self.keyword() == Some(Keyword::Contractors) {
            // A paving by contractors needs no constraints.
        } else if tree.objective.is_none() && tree.odes.is_empty() {
            return Err(self.unexpected("`minimize`, `maximize` or `constraints`"));
        } else if !self.eat_keyword(Keyword::End) && !self.at(Kind::EndOfFile) {
            return Err(self.unexpected("`constraints` or the end of the file"));
        }
        if self.eat_keyword(Keyword::Contractors) {
            tree.instructions = Some(self.instructions(&tree.declarations)?);
        }
        if !self.at(Kind::EndOfFile) {
            let help = match tree.instructions {
                Some(_) => "only comments may follow the `contractors` block",
                None => "only comments and a `contractors` block may follow the last `end`",
            };
            return Err(self.unexpected("the end of the file").help(help));
        }
        Ok(tree)
    }

    /// Whether the block goes on. A reserved word that is used as a name counts, to be refused as one.
    fn at_declaration(&self) -> bool {
        match self.keyword() {
            _ if self.at_ode() => false,
            Some(Keyword::End) if self.at(Kind::Name) => true,
            Some(Keyword::End) if self.ahead(1).kind == Kind::Semicolon => false,
            Some(_) => self.is_declarator(),
            None => !self.at(Kind::EndOfFile),
        }
    }

    fn sense(&mut self) -> Option<Sense> {
        let sense = match self.keyword()? {
            Keyword::Minimize => Sense::Minimize,
            Keyword::Maximize => Sense::Maximize,
            _ => return None,
        };
        self.advance();
        Some(sense)
    }

    fn constant(&mut self) -> Result<Declaration> {
        // The star marks a constant as mutable, which changes nothing: a system is never altered once built.
        self.eat(Kind::Star);
        let declarator = self.declarator()?;
        if !self.eat(Kind::Equal) && !self.eat_in() {
            return Err(self.after_declarator(&declarator, "`=` or `in`"));
        }
        let value = self.term()?;
        self.semicolon()?;
        Ok(Declaration::Constant(declarator, value))
    }

    fn variables(&mut self, tree: &mut Tree) -> Result<()> {
        // The names without a domain that commas have joined to the next.
        let mut bare = Vec::new();
        loop {
            let (name, declaration) = (self.current().span, self.variable()?);
            let has_comma = self.previous().kind == Kind::Comma;
            match declaration {
                Declaration::Variable(_, None) if has_comma => bare.push(name),
                Declaration::Variable(_, None) => bare.clear(),
                _ => bare.drain(..).for_each(|name| self.warnings.add(Warning::UnsharedDomain, name)),
            }
            tree.declarations.push(declaration);
            if !has_comma && !self.at_declaration() {
                return Ok(());
            }
        }
    }

    fn variable(&mut self) -> Result<Declaration> {
        let declarator = self.declarator()?;
        let domain = if self.eat_in() { Some(self.term()?) } else { None };
        if !self.eat(Kind::Comma) && !self.eat(Kind::Semicolon) {
            return Err(match domain {
                Some(_) => self.missing_semicolon(),
                None => self.after_declarator(&declarator, "`in` or `;`"),
            });
        }
        Ok(Declaration::Variable(declarator, domain))
    }

    fn declarator(&mut self) -> Result<Declarator> {
        let name = self.name()?;
        let mut dimensions = Vec::new();
        while self.at(Kind::OpenSquare) {
            if dimensions.len() == 2 {
                return Err(Fault::new(self.current().span, "an array has at most two dimensions"));
            }
            dimensions.push(self.bracketed(Self::term)?);
        }
        Ok(Declarator { name, dimensions: dimensions.into() })
    }

    fn functions(&mut self, tree: &mut Tree) -> Result<()> {
        while self.eat_keyword(Keyword::Function) {
            tree.declarations.push(Declaration::Function(self.function()?.into()));
        }
        Ok(())
    }

    fn function(&mut self) -> Result<Function> {
        let name = self.name()?;
        if !self.at(Kind::OpenRound) {
            return Err(self.unexpected("`(`"));
        }
        let parameters = self.bracketed(|parser| {
            let first = parser.declarator()?;
            parser.list(first, Kind::Comma, Self::declarator)
        })?;
        let (body, mut locals) = (self.position, Vec::new());
        while self.ahead(1).kind == Kind::Equal {
            let local = self.name()?;
            self.advance();
            locals.push((local, self.term()?));
            self.semicolon()?;
        }
        self.expect_keyword(Keyword::Return, "an assignment or `return`")?;
        let result = self.term()?;
        let calls = self.calls_since(body);
        self.eat(Kind::Semicolon);
        self.expect_keyword(Keyword::End, "`end`")?;
        self.eat(Kind::Semicolon);
        Ok(Function { name, parameters, locals: locals.into(), result, calls })
    }

    fn calls_since(&self, start: usize) -> Box<[(Span, Span)]> {
        let call = |place: usize| {
            let (name, opening) = (self.tokens[place], self.tokens[place + 1]);
            let closing = self.tokens[place + 1 + opening.reach as usize];
            (name.kind == Kind::Name && opening.kind == Kind::OpenRound)
                .then(|| (name.span, name.span.to(closing.span)))
        };
        (start..self.position).filter_map(call).collect()
    }
}
