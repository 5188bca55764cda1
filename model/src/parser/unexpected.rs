//! Syntax errors, with a guess at their cause.

use super::Parser;
use crate::fault::{DECIMAL_COMMA, Fault, MISSING_TIMES, Span, did_you_mean};
use crate::syntax::Declarator;
use crate::token::{KEYWORDS, Keyword, Kind, Token};

const SKELETON: &str = "a model looks like `variables x in [0, 1]; constraints x^2 = 0.5; end`";

impl Parser<'_> {
    pub(super) fn unexpected(&self, expected: &str) -> Fault {
        let Token { kind, span, .. } = self.current();
        let found = match kind {
            Kind::EndOfFile => "the end of the file".into(),
            Kind::Decimal | Kind::Imaginary | Kind::Hexadecimal => "a number".into(),
            _ => format!("`{}`", span.of(self.text)),
        };
        let fault = Fault::new(span, format!("expected {expected}, found {found}"));
        let help = self.probable_cause().map(String::from).or_else(|| self.near_keyword(span));
        fault.maybe_help(help.or_else(|| (self.position == 0).then(|| SKELETON.into())))
    }

    pub(super) fn unclosed(&self, opening: Token) -> Fault {
        let fault = self.unexpected(if opening.kind == Kind::OpenRound { "`)`" } else { "`]`" });
        if opening.reach > 0 || self.probable_cause().is_some() {
            return fault;
        }
        let (bracket, line) = (opening.span.of(self.text), opening.span.line(self.text));
        fault.help(format!("a `{bracket}` on line {line} is never closed"))
    }

    /// At the end of a line, the fault is there and not in the statement that follows.
    pub(super) fn missing_semicolon(&self) -> Fault {
        if self.starts_line() {
            Fault::new(self.previous().span.after(), "expected `;` at the end of this line")
        } else {
            self.unexpected("`;`")
        }
    }

    /// A misspelt keyword passes for the name in a declaration, and fails only at the next token.
    pub(super) fn after_declarator(&self, declarator: &Declarator, expected: &str) -> Fault {
        let name = declarator.name;
        match self.near_keyword(name) {
            Some(help) => Fault::new(name, format!("`{}` is not a keyword", name.of(self.text))).help(help),
            None if self.starts_line() => {
                Fault::new(self.previous().span.after(), format!("expected {expected}"))
            }
            None => self.unexpected(expected),
        }
    }

    fn starts_line(&self) -> bool {
        self.text
            .get(self.previous().span.end()..self.current().span.start())
            .is_some_and(|gap| gap.contains('\n'))
    }

    fn near_keyword(&self, word: Span) -> Option<String> {
        let word = word.of(self.text);
        let keywords =
            KEYWORDS.iter().filter(|(_, keyword)| *keyword != Keyword::Unused).map(|(name, _)| *name);
        did_you_mean(word, keywords).filter(|_| Keyword::spelt(word).is_none())
    }

    fn probable_cause(&self) -> Option<&'static str> {
        use Keyword::{Constants, Constraints, Function, Maximize, Minimize, Variables};
        let comma_is_back =
            |distance| self.position.checked_sub(distance).is_some_and(|at| self.is_decimal_comma(at));
        let word = self.current().span.of(self.text);
        Some(match (self.previous().kind, self.current().kind) {
            (_, Kind::Name) if word.eq_ignore_ascii_case("or") => {
                "logic is written as a call, such as `or(x = 1, x = 2)`"
            }
            (_, Kind::Name) if word.eq_ignore_ascii_case("and") => {
                "write two constraints, each with its `;`, or a call such as `and(x >= 1, y >= 1)`"
            }
            (Kind::Name, _) if self.previous().span.of(self.text).eq_ignore_ascii_case("not") => {
                "logic is written as a call, such as `not(x >= 1)`"
            }
            (_, Kind::Name) if word == "mod" => "a remainder is written `mod(a, b)`",
            (Kind::Decimal, Kind::Name) if word == "j" && !self.starts_line() => {
                "an imaginary number is written `2i`, and a product `2*j`"
            }
            (Kind::CloseSquare | Kind::CloseRound, Kind::Name) if word == "i" && !self.starts_line() => {
                "multiply by the imaginary unit, as in `[0, 1]*1i`, or by an index, as in `(a + b)*i`"
            }
            (Kind::Name, Kind::Equal) if self.follows([Minimize, Maximize], 2) => {
                "the objective has no name: write `minimize x^2;`"
            }
            (Kind::Name, _) if self.is_bound_on_a_declaration() => {
                "a domain is written `x in [0, 1];`, and one with a single bound `x in [0, oo];`"
            }
            (Kind::Name, Kind::Name) if !self.starts_line() && self.is_in_a_formula() => MISSING_TIMES,
            (_, Kind::Comma) if comma_is_back(0) || comma_is_back(2) => DECIMAL_COMMA,
            (_, Kind::Semicolon) if comma_is_back(2) && self.ahead(1).kind == Kind::Decimal => DECIMAL_COMMA,
            (_, Kind::Decimal) if comma_is_back(1) => DECIMAL_COMMA,
            (Kind::Decimal | Kind::CloseRound, Kind::Name | Kind::Pi | Kind::Sum) if !self.starts_line() => {
                MISSING_TIMES
            }
            (Kind::Decimal, Kind::Decimal) if self.position > 0 && !self.starts_line() => {
                "a number has no spaces or separators, and one decimal point at most"
            }
            (Kind::Equal, Kind::Greater) => "write `>=`, not `=>`",
            (_, Kind::Integer) => "`integer(e)` is a whole constraint, and has no value",
            (_, Kind::Sum) => "a sum is written `sum(i=1:n, e)`",
            _ if matches!(
                self.keyword()?,
                Constants | Variables | Function | Minimize | Maximize | Constraints
            ) =>
            {
                "the blocks come once each, in the order `constants`, `variables`, objective, `constraints`"
            }
            _ => return None,
        })
    }

    /// Whether one of `keywords` stands this many tokens back.
    fn follows(&self, keywords: [Keyword; 2], distance: usize) -> bool {
        let token = self.position.checked_sub(distance).map(|at| self.tokens[at].span.of(self.text));
        token.and_then(Keyword::spelt).is_some_and(|keyword| keywords.contains(&keyword))
    }

    /// The keyword of the block that the current token is in.
    fn block(&self) -> Option<Keyword> {
        use Keyword::{Constants, Constraints, Function, Maximize, Minimize, Variables};
        let mut keywords =
            self.tokens[..self.position].iter().filter_map(|it| Keyword::spelt(it.span.of(self.text)));
        keywords
            .rfind(|it| matches!(it, Constants | Variables | Function | Minimize | Maximize | Constraints))
    }

    fn is_bound_on_a_declaration(&self) -> bool {
        self.current().span.of(self.text).starts_with(['<', '>']) && self.block() == Some(Keyword::Variables)
    }

    fn is_in_a_formula(&self) -> bool {
        matches!(self.block(), Some(Keyword::Constraints | Keyword::Minimize | Keyword::Maximize))
    }

    /// Whether the token at `position` is a comma with digits hard against both sides.
    fn is_decimal_comma(&self, position: usize) -> bool {
        let Some(&[before, comma, after]) = self.tokens.get(position.saturating_sub(1)..position + 2) else {
            return false;
        };
        [before.kind, comma.kind, after.kind] == [Kind::Decimal, Kind::Comma, Kind::Decimal]
            && before.span.touches(comma.span)
            && comma.span.touches(after.span)
    }
}
