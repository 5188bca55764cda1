use std::fmt;

use tahr_expr::{Constraint, Expr, System, VectorFunction};
use tahr_interval::{Interval, IntervalBox, IntervalMatrix, LinearFilter, NewtonStep, Sweep};

use crate::footprint::sorted;
use crate::progress::Widths;
use crate::{Contractor, Empty, Hints};

/// The interval Newton method of Hansen and Sengupta, with Hansen's matrix, for as many equations as
/// unknowns. Near a regular root it converges quadratically.
///
/// It leaves a box alone unless the equations are proved defined and continuous on all of it.
#[derive(Clone, Debug)]
pub struct Newton {
    /// The unknowns in increasing order, then the parameters. The function numbers its variables by this list.
    variables: Vec<usize>,
    inputs: Vec<usize>,
    sides: IntervalBox,
    method: Method,
    widths: Widths,
}

/// The equations given to [`Newton::new`] are not as many as the unknowns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NotSquare {
    /// The number of equations.
    pub equations: usize,
    /// The number of distinct unknowns.
    pub unknowns: usize,
}

impl fmt::Display for NotSquare {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Newton needs as many equations as unknowns, not {} for {}", self.equations, self.unknowns)
    }
}

impl std::error::Error for NotSquare {}

/// Interval Newton on the equations of a system. It does nothing unless they are as many as the variables.
pub fn newton(system: &System) -> Newton {
    Newton::new(system.constraints(), 0..system.dimension())
        .unwrap_or_else(|_| Newton::square(&[], Vec::new()))
}

impl Newton {
    /// Another step follows one that takes this share off some side.
    const RATIO: f64 = 0.2;

    /// Newton on the equations among `constraints`, for the variables with these indices. The other
    /// variables are parameters: they keep their intervals, and no root for any of their values is lost.
    ///
    /// ```
    /// use tahr_ctc::{Contractor, Hints, Newton};
    /// use tahr_ctc::expr::variables;
    /// use tahr_ctc::interval::IntervalBox;
    ///
    /// let [a, x] = variables(["a", "x"]);
    /// let mut region = IntervalBox::from([4.0..=4.01, 1.0..=3.0]);
    /// Newton::new([&x.sqr().equals(a)], [1])?.contract(&mut region, Hints::default())?;
    /// assert!(region[1].contains(2.0) && region[1].width() < 0.003);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn new<'a>(
        constraints: impl IntoIterator<Item = &'a Constraint>,
        unknowns: impl IntoIterator<Item = usize>,
    ) -> Result<Self, NotSquare> {
        let equations: Vec<_> = constraints.into_iter().filter_map(Constraint::residual).collect();
        let unknowns = sorted(unknowns);
        if equations.len() != unknowns.len() {
            return Err(NotSquare { equations: equations.len(), unknowns: unknowns.len() });
        }
        Ok(Self::square(&equations, unknowns))
    }

    fn square(equations: &[Expr], unknowns: Vec<usize>) -> Self {
        let inputs =
            sorted(equations.iter().flat_map(Expr::variable_indices).chain(unknowns.iter().copied()));
        let parameters: Vec<_> =
            inputs.iter().copied().filter(|variable| unknowns.binary_search(variable).is_err()).collect();
        let renumbered = |expr: &Expr| {
            let variable = expr.as_variable()?;
            let as_parameter = |_| unknowns.len() + parameters.partition_point(|&other| other < variable);
            let place = unknowns.binary_search(&variable).unwrap_or_else(as_parameter);
            (place != variable).then(|| Expr::variable(place, ""))
        };
        let equations = equations.iter().map(|equation| equation.substitute(renumbered));
        let method = Method {
            function: VectorFunction::new(inputs.len(), equations),
            square: IntervalMatrix::zeros(unknowns.len(), unknowns.len()),
            filter: LinearFilter::default(),
            step: NewtonStep::contracting(),
        };
        let sides = vec![Interval::ENTIRE; inputs.len()].into();
        Self { variables: [unknowns, parameters].concat(), inputs, sides, method, widths: Widths::default() }
    }

    fn unknowns(&self) -> &[usize] {
        &self.variables[..self.method.square.rows()]
    }
}

#[derive(Clone, Debug)]
struct Method {
    function: VectorFunction,
    /// The slopes without the columns of the parameters.
    square: IntervalMatrix,
    filter: LinearFilter,
    step: NewtonStep,
}

impl Method {
    /// From this size on, elimination is tried before the dense method.
    const SPARSE: usize = 24;
    /// Elimination suffices if it halves the box, or leaves sides as narrow as this.
    const CONVERGED: f64 = 1e-10;

    fn step(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        let (size, step) = (self.square.rows(), &mut self.step);
        step.start(x, 0..size);
        hints.spend(3 * self.function.cost());
        let Some(expansion) = self.function.hansen(x, step.centre()) else { return Ok(()) };
        let slopes = if size == x.len() {
            expansion.slopes
        } else {
            self.square.clear();
            for row in 0..size {
                let of_unknowns = expansion.slopes.row(row).take_while(|&(column, _)| column < size);
                of_unknowns.for_each(|(column, slope)| self.square.set(row, column, slope));
            }
            &self.square
        };
        // The rows alone are the mean value form, which still prunes where the matrix is singular.
        for (row, &value) in expansion.at_centre.iter().enumerate() {
            if !self.filter.narrow(slopes.row(row), value, step.offsets()) {
                return Err(Empty);
            }
        }
        let mut is_solved = false;
        if size >= Self::SPARSE {
            let total = |step: &mut NewtonStep| step.offsets().iter().map(|it| it.extent()).sum::<f64>();
            let before = total(step);
            if step.eliminate(slopes, expansion.at_centre).is_some() {
                let after = total(step);
                is_solved = after.is_nan() || after < 0.5 * before || after < Self::CONVERGED * size as f64;
            }
            hints.spend(20 * step.work());
        }
        if !is_solved && hints.affords(size * size * 2) {
            let sweep = step.sweep(slopes, expansion.at_centre);
            hints.spend(step.work() + step.work().min(size * size / 2));
            if sweep == Some(Sweep::Empty) {
                return Err(Empty);
            }
        }
        for (variable, side) in step.image() {
            x[variable] = Empty::check(x[variable].intersection(side))?;
        }
        Ok(())
    }
}

impl Contractor for Newton {
    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        if self.unknowns().is_empty() || self.inputs.last().is_some_and(|&last| last >= x.len()) {
            return Ok(());
        }
        self.sides.iter_mut().zip(&self.variables).for_each(|(side, &variable)| *side = x[variable]);
        self.widths.record(&*self.sides);
        loop {
            self.method.step(&mut self.sides, hints)?;
            if self.widths.shrunk(&*self.sides, Self::RATIO).is_empty() || hints.is_interrupted() {
                break;
            }
        }
        self.unknowns().iter().zip(self.sides.iter()).for_each(|(&variable, &side)| x[variable] = side);
        Ok(())
    }

    fn inputs(&self) -> Option<&[usize]> {
        Some(&self.inputs)
    }

    fn outputs(&self) -> Option<&[usize]> {
        Some(self.unknowns())
    }

    fn is_idempotent(&self) -> bool {
        true
    }
}
