//! The `contractors` block.

use super::Parser;
use crate::eval::is_builtin;
use crate::fault::{Fault, Result, Span, did_you_mean};
use crate::syntax::{Argument, Declaration, Definition, Instruction, Loop, Phrase, Wording};
use crate::token::{Keyword, Kind};

impl Parser<'_> {
    /// The block after its first word, with its `end`.
    pub(super) fn instructions(&mut self, declarations: &[Declaration]) -> Result<Vec<Instruction>> {
        let names = declarations.iter().map(|declaration| match declaration {
            Declaration::Constant(declarator, _) | Declaration::Variable(declarator, _) => declarator.name,
            Declaration::Function(function) => function.name,
        });
        self.term_names.extend(names.map(|name| name.of(self.text)));
        let mut instructions = Vec::new();
        while !self.eat_keyword(Keyword::End) {
            instructions.push(self.instruction()?);
            if self.keyword() != Some(Keyword::End) {
                self.semicolon()?;
            }
        }
        Ok(instructions)
    }

    fn instruction(&mut self) -> Result<Instruction> {
        let next = self.ahead(1);
        let sign = if next.kind == Kind::OpenRound { self.ahead(next.reach as usize + 2) } else { next };
        if matches!(sign.kind, Kind::Equal | Kind::Colon) {
            return Ok(Instruction::Define(self.definition()?.into()));
        }
        let word = self.current().span.of(self.text);
        let rest: fn(&mut Self) -> Result<Instruction> = match word.to_ascii_lowercase().as_str() {
            "solve" => |this| this.phrase().map(Instruction::Solve),
            "pave" => |this| this.subpaving_names().map(Instruction::Pave),
            "bisect" => |this| this.commas(Self::phrase).map(Instruction::Bisect),
            "for" => {
                return Err(Fault::new(self.current().span, "in this block a loop follows what it repeats")
                    .help("write `near: x(i) <= 1 for i=1:n;`"));
            }
            _ => {
                let fault = self.unexpected("a definition, `solve`, `pave`, `bisect` or `end`");
                return Err(fault.maybe_help(did_you_mean(word, ["solve", "pave", "bisect"].into_iter())));
            }
        };
        self.advance();
        rest(self)
    }

    fn commas<T>(&mut self, item: fn(&mut Self) -> Result<T>) -> Result<Box<[T]>> {
        let first = item(self)?;
        self.list(first, Kind::Comma, item)
    }

    fn subpaving_names(&mut self) -> Result<Box<[Span]>> {
        let names = self.commas(Self::name)?;
        if self.at(Kind::OpenRound) {
            return Err(Fault::new(self.previous().span, "`pave` takes names, which its subpavings bear")
                .help("define `outside = outer(…);` first, and then write `pave outside;`"));
        }
        Ok(names)
    }

    fn definition(&mut self) -> Result<Definition> {
        let name = self.name()?;
        let parameters = match self.at(Kind::OpenRound) {
            true => self.bracketed(|this| this.commas(Self::name))?,
            false => Box::default(),
        };
        let is_constraint = self.at(Kind::Colon);
        self.advance();
        let text = self.text;
        let mut added: Vec<_> = parameters.iter().map(|parameter| parameter.of(text)).collect();
        added.retain(|parameter| self.term_names.insert(parameter));
        let body = self.commas(Self::phrase)?;
        for parameter in added {
            self.term_names.remove(parameter);
        }
        self.term_names.extend(parameters.is_empty().then(|| name.of(text)));
        self.macro_names.extend((!parameters.is_empty()).then(|| name.of(text)));
        Ok(Definition { name, parameters, is_constraint, body })
    }

    fn phrase(&mut self) -> Result<Phrase> {
        let phrase = self.single_phrase()?;
        let mut loops = Vec::new();
        while self.eat_keyword(Keyword::For) {
            loops.push(self.trailing_loop()?);
        }
        Ok(Phrase { loops: loops.into(), ..phrase })
    }

    fn trailing_loop(&mut self) -> Result<Loop> {
        if self.ahead(1).kind == Kind::Equal {
            return self.iteration().map(Loop::Counted);
        }
        let name = self.name()?;
        if !self.eat_in() {
            return Err(self.unexpected("`=` or `in`"));
        }
        Ok(Loop::Each(name, self.single_phrase()?))
    }

    fn single_phrase(&mut self) -> Result<Phrase> {
        let start = self.current().span;
        let wording = if self.at_call() {
            Wording::Call(self.advance(), self.bracketed(|this| this.commas(Self::argument))?)
        } else {
            self.plain_wording()?
        };
        Ok(Phrase { span: self.since(start), wording, loops: Box::default() })
    }

    /// Whether an operator or a definition is called here. An unknown name counts, to be refused as one.
    fn at_call(&self) -> bool {
        let (name, opening) = (self.current().span.of(self.text), self.ahead(1));
        self.at(Kind::Name)
            && opening.kind == Kind::OpenRound
            && !self.term_names.contains(name)
            && (self.macro_names.contains(name) || !(is_builtin(name) || self.at_product()))
            && (opening.reach == 0 || !self.continues_relation(opening.reach as usize + 2))
    }

    fn plain_wording(&mut self) -> Result<Wording> {
        if self.eat(Kind::Keyword(Keyword::Constraints)) {
            let selectors = if self.at(Kind::OpenRound) { self.selectors()? } else { Box::default() };
            return Ok(Wording::ModelConstraints(selectors));
        } else if self.at(Kind::Integer) {
            return Ok(Wording::Condition(self.condition()?.into()));
        }
        let left = self.term()?;
        Ok(match self.at_in() || self.comparator().is_some() {
            true => Wording::Condition(self.relation_after(left)?.into()),
            false => Wording::Term(left),
        })
    }

    fn argument(&mut self) -> Result<Argument> {
        let label = (self.at(Kind::Name) && self.ahead(1).kind == Kind::Colon).then(|| self.advance());
        self.advance_if(label.is_some());
        Ok(Argument { label, phrase: self.phrase()? })
    }
}
