//! The range of an expression, at once or to a tolerance.

use tahr_ctc::Form;
use tahr_expr::{Expr, Op, Sense, System, SystemError};
use tahr_interval::Interval;
use tahr_paver::{Search, SearchError};

use crate::{Optimizer, Status};

/// Encloses the values of an expression at the solutions of a system, for every value of its uncertain constants.
///
/// ```
/// use tahr_expr::{System, variables};
/// use tahr_optim::Range;
///
/// let [x] = variables(["x"]);
/// let system = System::builder().variable(&x, -1.0..=2.0).build()?;
/// let range = Range::new(&(x.sin() * &x - x.cos()), &system)?;
/// assert!(range.enclose().lo() < -1.5);
/// let (values, is_tight) = range.within(1e-9)?;
/// assert!(is_tight && values.contains(-1.0) && values.lo() > -1.0 - 2e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Range {
    expr: Expr,
    system: System,
    search: Search,
}

impl Range {
    /// The range of `expr`, in which only the system's variables may occur.
    pub fn new(expr: &Expr, system: &System) -> Result<Self, SystemError> {
        // An optimiser's bounds hold for each value of an uncertain constant, and so never meet. As a variable it
        // takes its worst values.
        let mut uncertain: Vec<Expr> = Vec::new();
        let variable =
            |place: usize| Expr::variable(system.dimension() + place, &format!("uncertain {place}"));
        let mut vary = |expr: &Expr| {
            expr.substitute(|node| {
                let is_uncertain = matches!(node.op(), Op::Constant(it) if it.spelling().is_none());
                node.constant().filter(|values| is_uncertain && values.lo().next_up() < values.hi())?;
                let known = uncertain.iter().position(|other| other == node);
                uncertain.extend(known.is_none().then(|| node.clone()));
                Some(variable(known.unwrap_or(uncertain.len() - 1)))
            })
        };
        let expr = vary(expr);
        let constraints =
            Vec::from_iter(system.constraints().iter().map(|constraint| constraint.map(&mut vary)));
        let mut builder = system.with_constraints(constraints).to_builder().minimize(&expr);
        for (place, constant) in uncertain.iter().enumerate() {
            builder = builder.variable(&variable(place), constant.constant().unwrap_or(Interval::ENTIRE));
        }
        Ok(Self { expr, system: builder.build()?, search: Search::default() })
    }

    /// Sets the limits and the threads of each of the two searches of [`within`](Self::within).
    pub fn search(self, search: Search) -> Self {
        Self { search, ..self }
    }

    /// An enclosure without any search, which ignores the constraints: the common part of each [`Form`] of the
    /// expression as it is written, simplified and factored.
    pub fn enclose(&self) -> Interval {
        let (domain, mut writings) = (self.system.domain(), vec![self.expr.clone(), self.expr.simplify()]);
        writings.push(self.expr.tighten());
        writings.dedup();
        let forms = [Form::Natural, Form::Centred, Form::Monotonic];
        let enclosures = writings.iter().flat_map(|expr| forms.map(|form| form.enclose(expr, &domain)));
        enclosures.fold(Interval::ENTIRE, Interval::intersection)
    }

    /// An enclosure, and whether each of its ends is proved to be within `tolerance` of that of the range. It is
    /// not if a limit came first, if the range has no bound, or if rounding is greater than the tolerance.
    pub fn within(&self, tolerance: f64) -> Result<(Interval, bool), SearchError> {
        let optimum = |sense| {
            let system = self.system.to_builder().objective(sense, &self.expr).build();
            let system = system.map_err(|error| SearchError::Setting(error.to_string()))?;
            // The optimiser's gap is the greater of its two, and rounding puts a floor under it.
            let optimizer = Optimizer::new(&system).absolute_gap(tolerance).relative_gap(LEAST_RELATIVE_GAP);
            optimizer.thickness(0.0).search(self.search.clone()).run()
        };
        let (least, greatest) = (optimum(Sense::Minimize)?, optimum(Sense::Maximize)?);
        let is_tight = [&least, &greatest].iter().all(|end| {
            end.status == Status::Infeasible || (Interval::point(end.upper) - end.lower).hi() <= tolerance
        });
        Ok((Interval::new(least.lower, greatest.upper).intersection(self.enclose()), is_tight))
    }
}

/// Below this share of the value, a gap is rounding error, which no search removes.
const LEAST_RELATIVE_GAP: f64 = 1e-14;
