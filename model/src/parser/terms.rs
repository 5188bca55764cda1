//! Expressions, from the loosest operators to the tightest.

use super::Parser;
use crate::fault::{Fault, Result, Span};
use crate::syntax::{Action, Arithmetic, Axis, Form, Iteration, Link, Selector, Suffix, Term};
use crate::token::Kind;
use crate::warning::Warning;

type Rule<P> = fn(&mut P) -> Result<Term>;

impl Parser<'_> {
    pub(super) fn term(&mut self) -> Result<Term> {
        let first = self.signed(Self::product)?;
        let mut links = Vec::new();
        loop {
            let operator = match self.current().kind {
                Kind::Plus => Arithmetic::Add,
                Kind::Minus => Arithmetic::Subtract,
                _ => return Ok(self.chain(first, links)),
            };
            links.push(Link { operator, sign: self.advance(), operand: self.signed(Self::product)? });
        }
    }

    fn product(&mut self) -> Result<Term> {
        let first = self.power()?;
        let mut links = Vec::new();
        loop {
            // A product has the same value whichever factors its sign takes in; a quotient does not.
            let (operator, operand): (_, Rule<Self>) = match self.current().kind {
                Kind::Star => (Arithmetic::Multiply, |parser| parser.signed(Self::power)),
                Kind::Slash => (Arithmetic::Divide, |parser| parser.tight_operand(Self::power)),
                _ => return Ok(self.chain(first, links)),
            };
            links.push(Link { operator, sign: self.advance(), operand: operand(self)? });
        }
    }

    fn chain(&self, first: Term, links: Vec<Link>) -> Term {
        if links.is_empty() {
            return first;
        }
        Term { span: self.since(first.span), form: Form::Chain(first.into(), links.into()) }
    }

    fn at_sign(&self) -> bool {
        self.at(Kind::Plus) || self.at(Kind::Minus)
    }

    /// `operand` after any number of signs.
    fn signed(&mut self, operand: Rule<Self>) -> Result<Term> {
        if !self.at_sign() {
            return operand(self);
        }
        let sign = self.current();
        let inner = Box::new(self.nested(|parser| parser.signed(operand))?);
        let form = if sign.kind == Kind::Minus { Form::Negated(inner) } else { Form::Group(inner) };
        Ok(Term { span: self.since(sign.span), form })
    }

    /// What follows `/` or `^`. A sign there takes in powers but, unlike in Ibex, no further factor.
    fn tight_operand(&mut self, unsigned: Rule<Self>) -> Result<Term> {
        if !self.at_sign() {
            return unsigned(self);
        }
        let operand = self.signed(Self::power)?;
        if self.at(Kind::Star) || self.at(Kind::Slash) {
            self.warnings.add(Warning::SignedOperand, operand.span);
        }
        Ok(operand)
    }

    fn power(&mut self) -> Result<Term> {
        self.suffixed(true)
    }

    /// An atom with its indices, and perhaps its powers and transposes, which bind less tightly.
    fn suffixed(&mut self, takes_powers: bool) -> Result<Term> {
        let base = self.atom()?;
        let mut suffixes: Vec<Suffix> = Vec::new();
        loop {
            let start = self.current().span;
            let action = match self.current().kind {
                Kind::OpenRound => Action::Index { origin: 1, selectors: self.selectors()? },
                Kind::OpenSquare => Action::Index { origin: 0, selectors: self.selectors()? },
                Kind::Prime if takes_powers => {
                    self.advance();
                    Action::Transpose
                }
                Kind::Caret if takes_powers => self.exponent(suffixes.last())?,
                _ if suffixes.is_empty() => return Ok(base),
                _ => {
                    return Ok(Term {
                        span: self.since(base.span),
                        form: Form::Suffixed(base.into(), suffixes.into()),
                    });
                }
            };
            suffixes.push(Suffix { span: self.since(start), action });
        }
    }

    fn exponent(&mut self, previous: Option<&Suffix>) -> Result<Action> {
        let caret = self.advance();
        if let Some(Suffix { action: Action::Power(_), .. }) = previous {
            self.warnings.add(Warning::PowerTower, caret);
        }
        self.tight_operand(|parser| parser.suffixed(false)).map(Action::Power)
    }

    pub(super) fn selectors(&mut self) -> Result<Box<[Selector]>> {
        let is_square = self.at(Kind::OpenSquare);
        self.bracketed(|parser| {
            let first = parser.selector()?;
            if is_square && parser.at(Kind::Comma) {
                return Err(Fault::new(parser.current().span, "square brackets take one index")
                    .help("write `M[i][j]`, which counts from 0, or `M(i,j)`, which counts from 1"));
            }
            parser.list(first, Kind::Comma, Self::selector)
        })
    }

    fn selector(&mut self) -> Result<Selector> {
        if self.at(Kind::Colon) {
            return Ok(Selector::All(self.advance()));
        }
        let first = self.term()?;
        Ok(if self.eat(Kind::Colon) {
            Selector::Range([first, self.term()?].into())
        } else {
            Selector::One(first)
        })
    }

    fn atom(&mut self) -> Result<Term> {
        let start = self.current().span;
        let is_applied = self.ahead(1).kind == Kind::OpenRound;
        let form = match self.current().kind {
            Kind::Name if is_applied && self.at_product() => self.iterated(Form::Product),
            Kind::Name if is_applied => self.applied(),
            Kind::Sum if is_applied => self.iterated(Form::Sum),
            Kind::OpenRound => self.bracketed(Self::group_or_join),
            Kind::OpenSquare => self.bracketed(Self::pair).map(Form::Interval),
            Kind::Less => self.ball(),
            _ => self.leaf(),
        }?;
        Ok(Term { span: self.since(start), form })
    }

    fn leaf(&mut self) -> Result<Form> {
        let form = match self.current().kind {
            Kind::Name => Form::Name,
            Kind::Decimal => Form::Decimal,
            Kind::Imaginary => Form::Imaginary,
            Kind::Hexadecimal => Form::Hexadecimal,
            Kind::Pi => Form::Pi,
            Kind::Infinity => Form::Infinity,
            _ => return Err(self.unexpected("an expression")),
        };
        self.advance();
        Ok(form)
    }

    fn applied(&mut self) -> Result<Form> {
        Ok(Form::Applied(self.advance(), self.selectors()?))
    }

    /// `prod` is not reserved, but no index or argument has an `=`.
    pub(super) fn at_product(&self) -> bool {
        self.current().span.of(self.text) == "prod"
            && self.ahead(3).kind == Kind::Equal
            && self.ahead(2).kind == Kind::Name
    }

    fn iterated(&mut self, form: fn(Box<Iteration>, Box<Term>) -> Form) -> Result<Form> {
        self.advance();
        self.bracketed(|parser| {
            let iteration = parser.iteration()?;
            parser.expect(Kind::Comma, "`,`")?;
            Ok(form(iteration, parser.term()?.into()))
        })
    }

    fn group_or_join(&mut self) -> Result<Form> {
        let is_closed = self.previous().reach > 0;
        let first = self.term()?;
        // Without its closing bracket, a `;` more likely ends the statement than a row.
        let (axis, separator, other) = match self.current().kind {
            Kind::Comma => (Axis::SideBySide, Kind::Comma, Kind::Semicolon),
            Kind::Semicolon if is_closed => (Axis::Stacked, Kind::Semicolon, Kind::Comma),
            _ => return Ok(Form::Group(first.into())),
        };
        let parts = self.list(first, separator, Self::term)?;
        if self.at(other) && is_closed {
            return Err(Fault::new(self.current().span, "`,` and `;` are mixed in one pair of parentheses")
                .help("give each row its own, as in `((1,2);(3,4))`, and write decimals with a point"));
        }
        Ok(Form::Join(axis, parts))
    }

    fn pair(&mut self) -> Result<Box<[Term; 2]>> {
        let first = self.term()?;
        self.expect(Kind::Comma, "`,`")?;
        Ok([first, self.term()?].into())
    }

    fn ball(&mut self) -> Result<Form> {
        let (before, opening) = (self.previous(), self.current().span);
        let is_turned = before.kind == Kind::Equal && before.span.touches(opening);
        let pair = self
            .nested(Self::pair)
            .map_err(|fault| fault.maybe_help(is_turned.then_some("write `<=`, not `=<`")))?;
        let closing = self.current().span;
        if closing.of(self.text) == ">=" {
            // In `<c,r>=x` the closing bracket has run into the comparison.
            let token = &mut self.tokens[self.position];
            (token.kind, token.span) = (Kind::Equal, Span::new(closing.start() + 1, closing.end()));
        } else {
            self.expect(Kind::Greater, "`>`")?;
        }
        Ok(Form::Ball(pair))
    }
}
