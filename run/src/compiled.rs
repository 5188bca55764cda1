//! One model with parameters, for many of their values.

use std::num::NonZero;
use std::sync::Mutex;
use std::{fmt, thread};

use tahr_ctc::{Contractor, Empty, Hints, hc4};
use tahr_expr::{Expr, Op, System};
use tahr_interval::{Interval, IntervalBox, Operator};
use tahr_model::Model;
use tahr_optim::Optimum;
use tahr_paver::{Paving, SearchError};
use tahr_solver::{Prepared, Solutions};

use crate::slices::STACK_BYTES;
use crate::{Error, Limits, Optimize, Pave, Run, Solve, Task};

/// A system whose last variables are parameters: constants whose values come later.
///
/// A value that is an interval is uncertain: no solution is lost for any of its points, and a proof holds for each.
/// Results have sides for the other variables only.
///
/// ```
/// use tahr_run::Compiled;
/// use tahr_run::expr::{System, variables};
///
/// let [x, y, radius] = variables(["x", "y", "radius"]);
/// let system = System::builder()
///     .variables([&x, &y], -10.0..=10.0)
///     .variable(&radius, 0.0..)
///     .constraints([(x.sqr() + y.sqr()).equals(radius.sqr()), y.equals(x.exp())])
///     .build()?;
/// let mut compiled = Compiled::new(&system, [&radius])?;
/// assert_eq!(compiled.solve(&[2.0.into()])?.boxes.len(), 2);
/// assert_eq!(compiled.solve(&[0.5.into()])?.boxes.len(), 0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Compiled {
    system: System,
    unknowns: usize,
    prepared: Option<Prepared>,
    contractor: Box<dyn Contractor>,
    /// The sides of the unknowns, and then the values.
    region: IntervalBox,
    /// Some exponent depends on the parameters alone. If it is an integer, its base may be negative.
    has_late_exponent: bool,
}

impl fmt::Debug for Compiled {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Compiled")
            .field("parameters", &&self.system.names()[self.unknowns..])
            .finish_non_exhaustive()
    }
}

impl Compiled {
    /// `parameters` must be the system's last variables, in order. Their domains say which values they may take.
    pub fn new<'a>(system: &System, parameters: impl IntoIterator<Item = &'a Expr>) -> Result<Self, Error> {
        let parameters = Vec::from_iter(parameters.into_iter().cloned());
        let unknowns = system.dimension().saturating_sub(parameters.len());
        if unknowns == 0
            || !system.variables()[unknowns..].iter().map(|variable| variable.expr()).eq(parameters)
        {
            return Err(Error::Unsuitable(
                "the parameters must be the last variables, in order, and not all of them".into(),
            ));
        }
        let objective = system.objective().map(|objective| &objective.expr);
        let mut exprs =
            system.constraints().iter().flat_map(|constraint| constraint.exprs()).chain(objective);
        let has_late_exponent = exprs.any(|expr| has_late_exponent(expr, unknowns));
        Ok(Self {
            prepared: Prepared::new(system, unknowns).filter(|_| !has_late_exponent),
            contractor: hc4(system).boxed(),
            region: system.domain(),
            system: system.clone(),
            unknowns,
            has_late_exponent,
        })
    }

    /// Replaces HC4 as the contractor of [`contract`](Self::contract). It sees the parameters as variables, so
    /// one that is an exponent in it gives a real power, which has no negative base.
    #[must_use]
    pub fn contractor(self, contractor: impl Contractor + 'static) -> Self {
        Self { contractor: contractor.boxed(), ..self }
    }

    /// The system with these values in place of its parameters.
    pub fn bind(&self, values: &[Interval]) -> Result<System, Error> {
        self.check(values)?;
        let constants = Vec::from_iter(values.iter().map(|&value| Expr::from(value)));
        let bind = |expr: &Expr| {
            let bound = expr
                .substitute(|node| constants.get(node.as_variable()?.checked_sub(self.unknowns)?).cloned());
            if self.has_late_exponent { with_integer_powers(&bound) } else { bound }
        };
        let mut builder =
            System::builder().constraints(self.system.constraints().iter().map(|one| one.map(bind)));
        for variable in &self.system.variables()[..self.unknowns] {
            builder = builder.variable(&variable.expr(), variable.domain());
        }
        if let Some(objective) = self.system.objective() {
            builder = builder.objective(objective.sense, bind(&objective.expr));
        }
        builder.build().map_err(|error| Error::Unsuitable(error.to_string()))
    }

    /// All the solutions for these values, with the default settings.
    pub fn solve(&mut self, values: &[Interval]) -> Result<Solutions, Error> {
        self.run(&Solve::default(), values, &Limits::default())
    }

    /// The global optimum for these values, with the default settings.
    pub fn optimize(&mut self, values: &[Interval]) -> Result<Optimum, Error> {
        self.run(&Optimize::default(), values, &Limits::default())
    }

    /// The paving for these values, with the default settings.
    pub fn pave(&mut self, values: &[Interval]) -> Result<Paving, Error> {
        self.run(&Pave::default(), values, &Limits::default())
    }

    /// Any search for these values.
    pub fn run<T: Task>(
        &mut self,
        task: &T,
        values: &[Interval],
        limits: &Limits,
    ) -> Result<T::Answer, Error> {
        if let Some(answer) = self.run_briefly(task, values, limits)? {
            return Ok(answer);
        }
        let mut run = Run::new(Model::from(self.bind(values)?), task.clone())?;
        run.advance(limits)?;
        Ok(std::sync::Arc::unwrap_or_clone(run.answer))
    }

    /// The answer, if the parts that were made beforehand give it within a few milliseconds.
    #[doc(hidden)]
    pub fn run_briefly<T: Task>(
        &mut self,
        task: &T,
        values: &[Interval],
        limits: &Limits,
    ) -> Result<Option<T::Answer>, Error> {
        self.check(values)?;
        let is_counted =
            [limits.max_cells, limits.max_solutions, limits.max_boxes].iter().any(Option::is_some);
        let Some(prepared) = self.prepared.as_mut().filter(|_| !is_counted && !limits.interrupt.is_raised())
        else {
            return Ok(None);
        };
        let domains =
            self.system.variables()[..self.unknowns].iter().map(|variable| variable.domain().outer());
        self.region
            .iter_mut()
            .zip(domains.chain(values.iter().copied()))
            .for_each(|(side, value)| *side = value);
        Ok(task.shortcut(|| prepared.solve(&self.region)))
    }

    /// The same search for each row of a table of values, in order. The rows are shared among the threads of
    /// `limits`, whose other limits apply to each row.
    pub fn run_each<T: Task>(
        &self,
        task: &T,
        rows: &[impl AsRef<[Interval]> + Sync],
        limits: &Limits,
    ) -> Result<Vec<T::Answer>, Error> {
        rows.iter().enumerate().try_for_each(|(place, row)| {
            self.check(row.as_ref()).map_err(|error| Error::Unsuitable(format!("row {place}: {error}")))
        })?;
        let cores = || thread::available_parallelism().map_or(1, NonZero::get);
        let threads = NonZero::new(limits.threads).map_or_else(cores, NonZero::get);
        let limits = &Limits { threads: (threads / rows.len().max(1)).max(1), start: None, ..limits.clone() };
        let mut answers = Vec::from_iter(rows.iter().map(|_| Err(Error::Failed)));
        let queue = &Mutex::new(rows.iter().zip(&mut answers));
        thread::scope(|scope| {
            (0..threads.min(rows.len())).try_for_each(|_| {
                let (mut compiled, task) = (self.clone(), task.clone());
                let work = move || {
                    while let Some((row, answer)) = queue.lock().ok().and_then(|mut queue| queue.next()) {
                        *answer = compiled.run(&task, row.as_ref(), limits);
                    }
                };
                thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).map(drop)
            })
        })
        .map_err(|error| SearchError::Threads(error.to_string()))?;
        answers.into_iter().collect()
    }

    /// Shrinks `x`, a box of the unknowns, without losing any solution for these values. It may reach beyond the
    /// system's domain. The inner result is [`Empty`] if `x` holds no solution.
    pub fn contract(
        &mut self,
        values: &[Interval],
        x: &mut [Interval],
        hints: Hints,
    ) -> Result<Result<(), Empty>, Error> {
        self.check(values)?;
        if x.len() != self.unknowns {
            return Err(Error::Unsuitable(format!(
                "the box has {} sides, and not {}",
                x.len(),
                self.unknowns
            )));
        } else if self.has_late_exponent {
            return Err(Error::Unsuitable(
                "a compiled contractor cannot have a parameter as an exponent".into(),
            ));
        }
        self.region[..self.unknowns].copy_from_slice(x);
        self.region[self.unknowns..].copy_from_slice(values);
        if self.region.has_no_point() {
            return Ok(Err(Empty));
        }
        let outcome = self.contractor.contract(&mut self.region, hints.with_impact(None));
        Ok(outcome.map(|()| x.copy_from_slice(&self.region[..self.unknowns])))
    }

    fn check(&self, values: &[Interval]) -> Result<(), Error> {
        let parameters = &self.system.variables()[self.unknowns..];
        if values.len() != parameters.len() {
            let (found, expected) = (values.len(), parameters.len());
            return Err(Error::Unsuitable(format!("{found} values were given for {expected} parameters")));
        }
        let is_refused = |(parameter, value): &(&tahr_expr::Variable, &Interval)| {
            value.is_empty() || !value.is_subset(parameter.domain().outer())
        };
        match parameters.iter().zip(values).find(is_refused) {
            Some((parameter, value)) => Err(Error::Unsuitable(format!(
                "the parameter `{}` must have a value in {}, but has {value}",
                parameter.name(),
                parameter.domain()
            ))),
            None => Ok(()),
        }
    }
}

fn has_late_exponent(expr: &Expr, unknowns: usize) -> bool {
    let mut is_found = false;
    // For each node: whether it holds an unknown.
    expr.fold(|node, args: Vec<bool>| {
        is_found |=
            *node.op() == Op::Combine(Operator::Pow) && !args[1] && node.args()[1].constant().is_none();
        let is_parameter = node.as_variable().is_some_and(|index| index >= unknowns);
        args.contains(&true) || (matches!(node.op(), Op::Variable(..)) && !is_parameter)
    });
    is_found
}

/// As if each power had been written with its exponent's value.
fn with_integer_powers(expr: &Expr) -> Expr {
    expr.fold(|node, args: Vec<Expr>| match (node.op(), &args[..]) {
        (Op::Combine(Operator::Pow), [base, exponent]) => base.pow(exponent),
        (op, _) => op.evaluate(&args).unwrap_or_else(|| node.clone()),
    })
}
