//! An initial-value problem, and its builder.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use tahr_expr::{Bounds, Expr, Op};
use tahr_interval::Interval;

use crate::program::{HIGHEST_ORDER, Program};

/// Why there is no differential equation.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum OdeError {
    /// Time, a state or a parameter is some other expression than a variable.
    #[error("`{0}` is not a variable")]
    NotAVariable(String),
    /// One variable has two roles.
    #[error("`{0}` is declared twice")]
    Twice(String),
    /// A rate uses a variable that has no role, or an initial value uses one that is no parameter.
    #[error(
        "`{0}` cannot be used there: a rate may use time, states and parameters, and an initial value only parameters"
    )]
    Undeclared(String),
    /// A range was given for something else than a state.
    #[error("`{0}` is not a state")]
    NotAState(String),
    /// The ends of the span are not two numbers in increasing order.
    #[error("the span of time must have two finite ends, of which the first is the smaller")]
    Span,
    /// There is no state, or there are too many states or parameters.
    #[error("there must be from 1 to {most} states, and at most {most} parameters", most = Ode::MAX_STATES)]
    Size,
}

/// A system of ordinary differential equations with its initial values, over a span of time.
///
/// Its parameters keep one value for all time, and so does each uncertain constant. For an input that varies in time
/// and is only bounded, use a tube.
#[derive(Clone, Debug)]
pub struct Ode(Arc<Definition>);

/// The variables of its expressions are the states, then the inputs, and then time.
#[derive(Debug)]
struct Definition {
    time: Expr,
    span: [Interval; 2],
    states: Vec<State>,
    /// The parameters, and then the uncertain constants.
    inputs: Vec<(Expr, Interval)>,
    parameters: usize,
    programs: OnceLock<[Program; 2]>,
}

#[derive(Clone, Debug)]
struct State {
    variable: Expr,
    initial: Expr,
    rate: Expr,
    range: Bounds,
}

/// Collects the parts of an [`Ode`].
#[derive(Clone, Debug)]
#[must_use]
pub struct OdeBuilder {
    time: Expr,
    span: [Expr; 2],
    states: Vec<State>,
    parameters: Vec<(Expr, Interval)>,
    ranges: Vec<(Expr, Bounds)>,
}

impl OdeBuilder {
    /// Adds a state, with its value at the start and its derivative.
    pub fn state(mut self, variable: &Expr, initial: impl Into<Expr>, rate: impl Into<Expr>) -> Self {
        let (initial, rate) = (initial.into(), rate.into());
        self.states.push(State { variable: variable.clone(), initial, rate, range: (..).into() });
        self
    }

    /// Adds a parameter, with the values that it may have.
    pub fn parameter(mut self, variable: &Expr, values: impl Into<Interval>) -> Self {
        self.parameters.push((variable.clone(), values.into()));
        self
    }

    /// A path ends where this state leaves the range.
    pub fn range(mut self, state: &Expr, range: impl Into<Bounds>) -> Self {
        self.ranges.push((state.clone(), range.into()));
        self
    }

    /// Checks the parts.
    pub fn build(mut self) -> Result<Ode, OdeError> {
        let end = |end: &Expr| end.constant().filter(|value| value.is_bounded() && !is_uncertain(*value));
        let span = end(&self.span[0])
            .zip(end(&self.span[1]))
            .filter(|(first, last)| first.hi() < last.lo() && (*last - *first).is_bounded());
        let span = span.ok_or(OdeError::Span)?.into();
        for (variable, range) in self.ranges {
            let state = self.states.iter_mut().find(|state| state.variable == variable);
            state.ok_or_else(|| OdeError::NotAState(variable.to_string()))?.range = range;
        }
        let (mut inputs, count) = (self.parameters.clone(), self.states.len());
        for expr in self.states.iter().flat_map(|state| [&state.initial, &state.rate]) {
            expr.fold(|node, _: Vec<()>| {
                let values =
                    node.constant().filter(|&it| matches!(node.op(), Op::Constant(_)) && is_uncertain(it));
                let is_new =
                    |_: &Interval| inputs.len() <= Ode::MAX_STATES && inputs.iter().all(|(it, _)| it != node);
                inputs.extend(values.filter(is_new).map(|values| (node.clone(), values)));
            });
        }
        if !(1..=Ode::MAX_STATES).contains(&count) || inputs.len() > Ode::MAX_STATES {
            return Err(OdeError::Size);
        }
        let declared =
            self.states.iter().map(|state| &state.variable).chain(inputs.iter().map(|input| &input.0));
        let mut places = FxHashMap::default();
        for (place, expr) in declared.chain([&self.time]).enumerate() {
            if expr.as_variable().is_none()
                && !(count + self.parameters.len()..count + inputs.len()).contains(&place)
            {
                return Err(OdeError::NotAVariable(expr.to_string()));
            } else if places.insert(expr.clone(), Expr::variable(place, &expr.to_string())).is_some() {
                return Err(OdeError::Twice(expr.to_string()));
            }
        }
        let renumbered = |expr: &Expr, allowed: std::ops::Range<usize>| {
            let mut stranger = None;
            let expr = expr.substitute(|node| {
                let known =
                    places.get(node).filter(|it| it.as_variable().is_some_and(|at| allowed.contains(&at)));
                if known.is_none() && matches!(node.op(), Op::Variable(..)) {
                    stranger = Some(node.to_string());
                }
                known.cloned()
            });
            stranger.map_or(Ok(expr), |name| Err(OdeError::Undeclared(name)))
        };
        for state in &mut self.states {
            state.initial = renumbered(&state.initial, count..count + inputs.len())?;
            state.rate = renumbered(&state.rate, 0..places.len())?;
            state.variable = places[&state.variable].clone();
        }
        let inputs = inputs.into_iter().map(|(expr, values)| (places[&expr].clone(), values)).collect();
        let (time, parameters) = (places[&self.time].clone(), self.parameters.len());
        Ok(Ode(Arc::new(Definition {
            time,
            span,
            states: self.states,
            inputs,
            parameters,
            programs: OnceLock::new(),
        })))
    }
}

/// Whether a constant is known less well than rounding explains.
pub(crate) fn is_uncertain(values: Interval) -> bool {
    const ROUNDING: f64 = 1e-14;
    !values.is_bounded() || values.width() > ROUNDING * values.mag()
}

impl Ode {
    /// The most states, and the most parameters and uncertain constants. A step's cost grows with the cube of the former.
    pub const MAX_STATES: usize = 500;

    /// Starts a problem in which `time` runs from `first` to `last`, which are constants.
    pub fn builder(time: &Expr, first: impl Into<Expr>, last: impl Into<Expr>) -> OdeBuilder {
        let (states, parameters, ranges) = Default::default();
        OdeBuilder { time: time.clone(), span: [first.into(), last.into()], states, parameters, ranges }
    }

    /// The name of time.
    pub fn time_name(&self) -> String {
        self.0.time.to_string()
    }

    /// The names of the states, in order.
    pub fn names(&self) -> Vec<String> {
        self.0.states.iter().map(|state| state.variable.to_string()).collect()
    }

    /// Enclosures of the first and the last time.
    pub fn span(&self) -> [Interval; 2] {
        self.0.span
    }

    /// The same problem with further states: the derivative of each state by each parameter, state by state. Make an
    /// initial value a parameter to get the derivatives by it. Those by time are the rates.
    ///
    /// The derivatives are formal: they ignore a jump that a parameter alone causes, as in `floor(p)`.
    pub fn variational(&self) -> Result<Self, OdeError> {
        let Definition { time, span, states, inputs, parameters, .. } = &*self.0;
        let (count, first) = (states.len(), states.len() + inputs.len() + 1);
        if count * (1 + parameters) > Self::MAX_STATES {
            return Err(OdeError::Size);
        }
        let slope = |state: usize, by: usize| {
            let name = format!("d{}/d{}", states[state].variable, inputs[by].0);
            Expr::variable(first + state * parameters + by, &name)
        };
        let [start, end] = span.map(Expr::from);
        let mut builder = OdeBuilder {
            states: states.clone(),
            parameters: inputs.clone(),
            ..Self::builder(time, start, end)
        };
        for (place, State { initial, rate, .. }) in states.iter().enumerate() {
            // (∂x/∂p)′ = Σ ∂f/∂xⱼ·∂xⱼ/∂p + ∂f/∂p.
            let used = rate.variable_indices().into_iter().filter(|&index| index < count);
            let partials = Vec::from_iter(used.map(|index| (index, rate.derivative(index))));
            for by in 0..*parameters {
                let through = partials.iter().map(|(index, partial)| partial * slope(*index, by));
                let rate = through.sum::<Expr>() + rate.derivative(count + by);
                builder = builder.state(&slope(place, by), initial.derivative(count + by), rate);
            }
        }
        let mut extended = builder.build()?;
        if let Some(definition) = Arc::get_mut(&mut extended.0) {
            definition.parameters = *parameters;
        }
        Ok(extended)
    }

    pub(crate) fn dimension(&self) -> usize {
        self.0.states.len()
    }

    pub(crate) fn inputs(&self) -> impl Iterator<Item = Interval> {
        self.0.inputs.iter().map(|input| input.1)
    }

    pub(crate) fn ranges(&self) -> impl Iterator<Item = Bounds> {
        self.0.states.iter().map(|state| state.range)
    }

    /// The programs of the initial values and of the rates.
    pub(crate) fn programs(&self) -> &[Program; 2] {
        self.0.programs.get_or_init(|| {
            let degrees =
                [vec![HIGHEST_ORDER; self.dimension()], vec![0; self.0.inputs.len()], vec![1]].concat();
            let exprs = |part: fn(&State) -> &Expr| Vec::from_iter(self.0.states.iter().map(part).cloned());
            [exprs(|state| &state.initial), exprs(|state| &state.rate)]
                .map(|exprs| Program::new(&degrees, &exprs))
        })
    }
}
