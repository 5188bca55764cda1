//! Certified roots to any number of digits.
//!
//! The certificate says that the box holds a root. A Jacobian that is regular on the box then turns the residuals at
//! any of its points into a bound on the distance to that root, so Newton's method only has to guess well.

mod digits;
mod linear;
mod newton;
mod sensitivity;
mod unknowns;

use std::fmt;
use std::time::Instant;

pub use digits::Digits;
use digits::Goal;
use tahr_ctc::{Hints, Interrupt, Meter};
use tahr_expr::{Expr, System};
use tahr_paver::Class;
use unknowns::Unknowns;

use crate::Enclosure;
use crate::disjunction::Disjunction;
use crate::precise::Precise;

/// Refines the certified roots of a system to any number of digits, with proof.
///
/// Decimal literals and π have their exact values. A constant made from an `f64` is that double.
///
/// ```
/// use tahr_solver::expr::{System, variables};
/// use tahr_solver::{Refinement, Solver};
///
/// let [x] = variables(["x"]);
/// let system = System::builder().variable(&x, 0.0..=1.0).constraint(x.cos().equals(&x)).build()?;
/// let solutions = Solver::new(&system).run()?;
///
/// let root = Refinement::new(&system).refine(&solutions.boxes[0], 30)?;
/// assert_eq!(root[0].value, "0.739085133215160641655312087674");
/// assert_eq!(root[0].lower, "0.739085133215160641655312087673");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Refinement<'a> {
    system: &'a System,
    equations: Vec<Expr>,
    interrupt: Interrupt,
    deadline: Option<Instant>,
}

impl<'a> Refinement<'a> {
    /// The most digits that can be asked for.
    pub const MAX_DIGITS: u32 = 10_000;

    /// For the roots of `system`.
    pub fn new(system: &'a System) -> Self {
        Self {
            system,
            equations: system.equations().collect(),
            interrupt: Interrupt::default(),
            deadline: None,
        }
    }

    /// Stops once `interrupt` is raised.
    #[must_use]
    pub fn interrupt(self, interrupt: Interrupt) -> Self {
        Self { interrupt, ..self }
    }

    /// Stops once `deadline` has passed.
    #[must_use]
    pub fn deadline(self, deadline: Instant) -> Self {
        Self { deadline: Some(deadline), ..self }
    }

    /// Each coordinate of the root in a box that the solver found for this system, to so many significant digits.
    ///
    /// The box must be of class [`Solution`](Class::Solution) or [`Boundary`](Class::Boundary), and its certificate is
    /// taken on trust. For a boundary box the digits are those of the root of the equations, which may still fail an
    /// inequality.
    pub fn refine(&self, root: &Enclosure, digits: u32) -> Result<Vec<Digits>, Unrefined> {
        if !(1..=Self::MAX_DIGITS).contains(&digits) {
            return Err(Unrefined::Limit);
        }
        let unknowns = Unknowns::of(&root.region).filter(|_| root.region.len() == self.system.dimension());
        let unknowns = match root.class {
            Class::Solution | Class::Boundary if !root.parameters.is_empty() => {
                Err(Unrefined::Underdetermined)
            }
            Class::Solution | Class::Boundary => unknowns.ok_or(Unrefined::Uncertified),
            Class::Inner => unknowns.filter(|unknowns| unknowns.len() == 0).ok_or(Unrefined::Underdetermined),
            _ => Err(Unrefined::Uncertified),
        }?;
        let (meter, goal) = (Meter::new(self.interrupt.clone(), self.deadline), Goal(digits));
        let hints = Hints::default().with_meter(&meter);
        let narrowed = (!hints.is_interrupted()).then(|| self.narrow(root, &unknowns, goal, hints));
        match narrowed {
            Some(Ok(x)) => Ok(unknowns.completed(&x).iter().map(|x| goal.digits(x)).collect()),
            Some(Err(failure)) if !hints.is_interrupted() => Err(failure),
            _ => Err(Unrefined::Stopped),
        }
    }

    fn narrow(
        &self,
        root: &Enclosure,
        unknowns: &Unknowns,
        goal: Goal,
        hints: Hints,
    ) -> Result<Vec<Precise>, Unrefined> {
        let failure = match newton::narrow(&self.equations, unknowns, goal, hints) {
            Err(failure) => failure,
            narrowed => return narrowed,
        };
        // The root of a boundary box need not satisfy the logic, if the other equations were enough to certify it.
        let satisfies_logic = root.class == Class::Solution || failure == Unrefined::Underdetermined;
        let mut logic = Disjunction::of(self.system).filter(|_| satisfies_logic).ok_or(failure)?;
        // The root satisfies some case, so it lies in the hull of what each would make of it.
        let mut hull: Option<Vec<Precise>> = None;
        for case in logic.cases(&root.region, hints).ok_or(Unrefined::Ambiguous)? {
            let equations: Vec<_> = logic.system(&case).equations().collect();
            match (newton::narrow(&equations, unknowns, goal, hints), &mut hull) {
                (Err(Unrefined::Uncertified), _) => {}
                (x, None) => hull = Some(x?),
                (x, Some(hull)) => hull.iter_mut().zip(x?).for_each(|(all, x)| *all = all.hull(&x)),
            }
        }
        let hull = hull.ok_or(Unrefined::Uncertified)?;
        hull.iter().all(|x| goal.lack(x) <= 0).then_some(hull).ok_or(Unrefined::Ambiguous)
    }
}

/// Why a box was not refined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Unrefined {
    /// It is not proved to hold a root of the system.
    Uncertified,
    /// The equations do not determine one point in it.
    Underdetermined,
    /// The root depends on an uncertain constant.
    Uncertain,
    /// It holds a jump or the edge of a function's domain, or a value there is out of range.
    Undefined,
    /// The Jacobian is not proved regular on it.
    Singular,
    /// It is not proved which case of the logic the root satisfies.
    Ambiguous,
    /// The equations lose more bits than the refinement may add.
    Precision,
    /// The number of digits is zero, or above [`Refinement::MAX_DIGITS`].
    Limit,
    /// The deadline or an interrupt came first.
    Stopped,
}

impl Unrefined {
    /// The name in result files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Uncertified => "uncertified",
            Self::Underdetermined => "underdetermined",
            Self::Uncertain => "uncertain",
            Self::Undefined => "undefined",
            Self::Singular => "singular",
            Self::Ambiguous => "ambiguous",
            Self::Precision => "precision",
            Self::Limit => "limit",
            Self::Stopped => "stopped",
        }
    }
}

impl fmt::Display for Unrefined {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Uncertified => "the box is not proved to hold a root",
            Self::Underdetermined => "the equations do not determine one point in the box",
            Self::Uncertain => "the root depends on an uncertain constant",
            Self::Undefined => {
                "the box holds a jump or the edge of a function's domain, or a value is out of range"
            }
            Self::Singular => "the Jacobian may be singular in the box",
            Self::Ambiguous => "several cases of the logic may hold in the box, at different points",
            Self::Precision => "the equations lose too many digits, even in high precision",
            Self::Limit => {
                return write!(f, "the number of digits must be from 1 to {}", Refinement::MAX_DIGITS);
            }
            Self::Stopped => "the time limit or an interrupt came first",
        })
    }
}

impl std::error::Error for Unrefined {}
