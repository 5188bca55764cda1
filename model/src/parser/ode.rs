//! The `ode` block.

use super::Parser;
use crate::fault::{Fault, Result};
use crate::syntax::{Law, OdeBlock, Rule};
use crate::token::{Keyword, Kind};

impl Parser<'_> {
    /// `ode` is not reserved, but no declaration or expression has two names in a row.
    pub(super) fn at_ode(&self) -> bool {
        let is_word = self.current().span.of(self.text).eq_ignore_ascii_case("ode");
        is_word
            && self.ahead(1).kind == Kind::Name
            && !self.ahead(1).span.of(self.text).eq_ignore_ascii_case("in")
    }

    pub(super) fn ode(&mut self) -> Result<OdeBlock> {
        let (word, time) = (self.advance(), self.name()?);
        if !self.eat_in() {
            return Err(self
                .unexpected("`in`")
                .help("write the name of time and its span, as in `ode t in [0, 1]`"));
        }
        let (span, mut laws) = (self.term()?, Vec::new());
        self.eat(Kind::Semicolon);
        while !self.eat_keyword(Keyword::End) {
            laws.push(self.law()?);
            if self.keyword() != Some(Keyword::End) {
                self.semicolon()?;
            }
        }
        self.eat(Kind::Semicolon);
        Ok(OdeBlock { word, time, span, laws: laws.into() })
    }

    fn law(&mut self) -> Result<Law> {
        let name = self.expect(Kind::Name, "a state or `end`")?;
        let rule = match self.current().kind {
            Kind::OpenRound => Rule::Initial(self.bracketed(Self::term)?),
            Kind::Prime if self.ahead(1).kind == Kind::Prime => {
                return Err(Fault::new(self.ahead(1).span, "a rate is a first derivative")
                    .help("for `u'' = e`, add a state: `u' = v; v' = e;`"));
            }
            Kind::Prime => {
                self.advance();
                Rule::Rate
            }
            _ if self.eat_in() => return Ok(Law { name, rule: Rule::Range, value: self.term()? }),
            _ => Rule::Temporary,
        };
        if !self.eat(Kind::Equal) {
            return Err(self
                .unexpected("`=`")
                .help("this block has `u(0) = e;`, `u' = e;`, `u in range;` and `name = e;`"));
        }
        Ok(Law { name, rule, value: self.term()? })
    }
}
