//! What is legal but probably not meant.

use std::collections::{BTreeMap, BTreeSet};

use crate::fault::{Fault, Span};

/// How many places are shown for each kind of warning.
const SHOWN: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Warning {
    SignedOperand,
    PowerTower,
    UnusedTemporary,
    Undefined,
    PerhapsUndefined,
    EmptyInterval,
    PerhapsEmptyInterval,
    NearIntegerExponent,
    UnusedDefinition,
    IdleNewton,
    UnsharedDomain,
    ImaginaryBesideIndex,
    ColumnHidesFunction,
}

impl Warning {
    fn at(self, span: Span, text: &str) -> Fault {
        let say = |message: &str, help: &str| Fault::new(span, message).help(help);
        match self {
            Self::SignedOperand => say(
                "Ibex reads this otherwise: there the sign takes in the factors that follow",
                "`a/-b*c` is `(a/(-b))*c` here and `a/(-(b*c))` in Ibex; parentheses make them agree",
            ),
            Self::PowerTower => {
                say("`a^b^c` is read as `(a^b)^c`", "add parentheses: `(a^b)^c` or `a^(b^c)`")
            }
            Self::UnusedTemporary => say(
                &format!(
                    "`{}` is not declared, so this defines a temporary, which is never used",
                    span.of(text)
                ),
                "this is not an equation; is the name a misspelt variable? To have it reported, declare it under `variables`",
            ),
            Self::Undefined => {
                say("this constant is undefined", "no point satisfies a constraint that needs it")
            }
            Self::PerhapsUndefined => {
                say("this constant cannot be proved defined", "no solution that needs it can be certified")
            }
            Self::EmptyInterval => say(
                "this interval is empty: its bounds are reversed",
                "no point satisfies a constraint that needs it",
            ),
            Self::PerhapsEmptyInterval => say(
                "this interval may be empty: its bounds are too close to be ordered",
                "no solution that needs it can be certified; if one number is meant, write it once",
            ),
            Self::NearIntegerExponent => say(
                "this exponent is not proved to be an integer, so negative bases are excluded",
                "if an integer is meant, write it as one",
            ),
            Self::UnusedDefinition => say(
                &format!("`{}` is never used", span.of(text)),
                "a definition with parameters is checked only where it is used",
            ),
            Self::UnsharedDomain => say(
                &format!("`{}` has no domain: the one that follows is only for the last name", span.of(text)),
                "give each variable its own `in`, or end this one with `;`",
            ),
            Self::ImaginaryBesideIndex => say(
                &format!("`{}` is an imaginary number, although `i` is also a name here", span.of(text)),
                "write `2*i` for twice that value, or `2*1i` for the imaginary number",
            ),
            Self::ColumnHidesFunction => say(
                &format!("`{}` is a column of the data here, and not the function", span.of(text)),
                "if the function is meant, rename the column",
            ),
            Self::IdleNewton => say(
                "this does nothing: its equations are not as many as their variables",
                "choose the unknowns, as in `newton(…, on: (x, y))`",
            ),
        }
    }
}

/// Each warning once for each place, however often a loop comes by.
#[derive(Default)]
pub(crate) struct Warnings(BTreeMap<Warning, BTreeSet<Span>>);

impl Warnings {
    pub(crate) fn add(&mut self, warning: Warning, span: Span) {
        self.0.entry(warning).or_default().insert(span);
    }

    /// The first few of each kind, in the order of the text.
    pub(crate) fn into_faults(self, text: &str) -> impl Iterator<Item = Fault> {
        let mut faults = Vec::new();
        for (warning, spans) in self.0 {
            faults.extend(spans.iter().take(SHOWN).map(|&span| warning.at(span, text)));
            if let Some(last) = faults.last_mut().filter(|_| spans.len() > SHOWN) {
                last.0.message += &format!(" (and {} more like it)", spans.len() - SHOWN);
            }
        }
        faults.sort_by_key(|fault| fault.0.span);
        faults.into_iter()
    }
}
