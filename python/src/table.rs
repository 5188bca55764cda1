//! Builds what Python has recorded.
//!
//! Expressions, constraints, contractors and separators are plain Python objects, so that they pickle and know
//! their variables by name alone. They arrive as a table, in which each row applies an operation to earlier rows.

use std::collections::HashMap;
use std::sync::Arc;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use tahr_ctc::{Composition, Contractor, QIntersection, Separator, Union, acid, hc4, mohc, newton};
use tahr_expr::{Bounds, Complex, Constraint, Expr, Op, System};
use tahr_interval::{Interval, Operator};
use tahr_lp::{Affine, PolytopeHull};

use crate::callback::{Alarm, Callback};
use crate::error::{ModelWarning, check_arithmetic, invalid_model};
use crate::interval::{Enclosure, function_named, operator_named};

/// It bounds the recursion of a contraction.
const MAX_DEPTH: usize = 256;

/// An operation, its datum, and the places of its arguments.
pub(crate) type Row = (String, Py<PyAny>, Vec<usize>);

macro_rules! values {
    ($($variant:ident($type:ty) $name:literal,)*) => {
        #[derive(Clone)]
        pub(crate) enum Value {
            $($variant($type),)*
        }
        $(impl TryFrom<&Value> for $type {
            type Error = PyErr;

            fn try_from(value: &Value) -> PyResult<Self> {
                let Value::$variant(inner) = value else { return Err(PyTypeError::new_err(concat!("expected ", $name))) };
                Ok(Clone::clone(inner))
            }
        })*
    };
}

values! {
    Expr(Expr) "an expression",
    Complex(Complex) "a complex expression",
    Range(Bounds) "a range",
    Constraint(Constraint) "a constraint",
    Contractor(Box<dyn Contractor>) "a contractor",
    Separator(Separator) "a separator",
}

/// The arguments of a row.
pub(crate) struct Args<'a>(pub(crate) Vec<&'a Value>);

impl<'a> Args<'a> {
    pub(crate) fn get<T: TryFrom<&'a Value, Error = PyErr>>(&self, place: usize) -> PyResult<T> {
        (*self.0.get(place).ok_or_else(|| PyTypeError::new_err("an argument is missing"))?).try_into()
    }

    pub(crate) fn all<T: TryFrom<&'a Value, Error = PyErr>>(&self) -> PyResult<Vec<T>> {
        self.0.iter().map(|&value| value.try_into()).collect()
    }
}

pub(crate) struct Builder<'a> {
    /// A name that is not declared gets an index beyond those that are, for a quantifier to bind.
    indices: HashMap<String, usize>,
    declared: usize,
    /// What contractors are built for.
    system: Option<&'a System>,
    /// How many of the declared variables, the last ones, are parameters.
    parameters: usize,
    alarm: Alarm,
    values: Vec<Value>,
}

impl<'a> Builder<'a> {
    pub(crate) fn new<'b>(names: impl IntoIterator<Item = &'b str>) -> Self {
        let names: Vec<_> = names.into_iter().map(String::from).collect();
        let (declared, indices) = (names.len(), names.into_iter().zip(0..).collect());
        Self { indices, declared, system: None, parameters: 0, alarm: Alarm::default(), values: Vec::new() }
    }

    pub(crate) fn for_system(system: &'a System, alarm: &Alarm) -> Self {
        let names = system.variables().iter().map(|variable| variable.name());
        Self { system: Some(system), alarm: alarm.clone(), ..Self::new(names) }
    }

    pub(crate) fn with_parameters(self, parameters: usize) -> Self {
        Self { parameters, ..self }
    }

    /// The value of the last row, which all the others serve.
    pub(crate) fn root(mut self, py: Python, rows: &[Row]) -> PyResult<Value> {
        self.build(py, rows)?;
        self.values.pop().ok_or_else(|| invalid_model("the table is empty"))
    }

    pub(crate) fn build(&mut self, py: Python, rows: &[Row]) -> PyResult<()> {
        check_arithmetic()?;
        let mut depths: Vec<usize> = Vec::new();
        for (operation, datum, places) in rows {
            let below = places.iter().filter_map(|&place| depths.get(place)).max().unwrap_or(&0);
            let depth = if operation.contains('.') { below + 1 } else { 0 };
            if depth > MAX_DEPTH {
                return Err(invalid_model(format!("contractors and separators may nest {MAX_DEPTH} deep")));
            }
            depths.push(depth);
            let value = match operation.split_once('.') {
                None if operation == "variable" => Value::Expr(self.variable(datum.extract(py)?)),
                None if operation == "parameter" => Value::Expr(self.parameter(datum.extract(py)?)?),
                None => self.formula(operation, datum.bind(py), &self.args(places)?)?,
                Some(("contractor", name)) => {
                    Value::Contractor(self.contractor(name, datum.bind(py), &self.args(places)?)?)
                }
                Some((_, name)) => {
                    Value::Separator(self.separator(name, datum.bind(py), &self.args(places)?)?)
                }
            };
            self.values.push(value);
        }
        Ok(())
    }

    pub(crate) fn args(&self, places: &[usize]) -> PyResult<Args<'_>> {
        let values = places.iter().map(|&place| self.values.get(place)).collect::<Option<_>>();
        values.map(Args).ok_or_else(|| invalid_model("a row uses one that does not precede it"))
    }

    /// The value of each row that was built.
    pub(crate) fn values(&self) -> &[Value] {
        &self.values
    }

    fn variable(&mut self, name: String) -> Expr {
        let fresh = self.declared + self.indices.len();
        Expr::variable(*self.indices.entry(name.clone()).or_insert(fresh), &name)
    }

    fn parameter(&mut self, name: String) -> PyResult<Expr> {
        match self.indices.get(&name) {
            Some(&index) if index < self.declared - self.parameters => {
                Err(invalid_model(format!("`{name}` is both a variable and a parameter")))
            }
            None if self.declared > 0 => Err(invalid_model(format!(
                "the parameter `{name}` has no value; `subs` or `tahr.compile` gives it one"
            ))),
            _ => Ok(self.variable(name)),
        }
    }

    /// Whether `expr` depends on parameters, and on nothing else.
    fn is_late(&self, expr: &Expr) -> bool {
        let (parameters, indices) = (self.declared - self.parameters..self.declared, expr.variable_indices());
        !indices.is_empty() && indices.iter().all(|index| parameters.contains(index))
    }

    /// Refuses free variables that a box does not have.
    pub(crate) fn check_declared(&self, variables: Vec<usize>) -> PyResult<()> {
        let Some(index) = variables.into_iter().find(|&index| index >= self.declared) else { return Ok(()) };
        let name = self.indices.iter().find(|entry| *entry.1 == index).map_or("?", |entry| entry.0);
        Err(invalid_model(format!("the variable `{name}` is used but not declared")))
    }

    fn formula(&self, operation: &str, datum: &Bound<PyAny>, args: &Args) -> PyResult<Value> {
        if operation == "complex" || args.0.iter().any(|arg| matches!(arg, Value::Complex(_))) {
            return crate::complex::formula(operation, args);
        } else if let Some(constraint) = constraint(operation, datum, args)? {
            return Ok(Value::Constraint(constraint));
        } else if operation == "range" {
            return range(datum.extract()?, args).map(Value::Range);
        }
        let expr = |place| args.get::<Expr>(place);
        Ok(Value::Expr(match (operation, function_named(operation), operator_named(operation)) {
            ("constant", ..) => datum.extract::<Enclosure>()?.0.into(),
            ("decimal", ..) => Expr::decimal(&datum.extract::<String>()?).map_err(invalid_model)?,
            ("pi", ..) => Expr::pi(),
            ("neg", ..) => -expr(0)?,
            ("+", ..) => expr(0)? + expr(1)?,
            ("-", ..) => expr(0)? - expr(1)?,
            ("*", ..) => expr(0)? * expr(1)?,
            ("/", ..) => expr(0)? / expr(1)?,
            ("**", ..) if self.system.is_some() && self.is_late(&expr(1)?) => {
                return Err(invalid_model("a compiled contractor cannot have a parameter as an exponent"));
            }
            ("**", ..) => power(datum.py(), &expr(0)?, &expr(1)?)?,
            ("chi", ..) => expr(0)?.chi(expr(1)?, expr(2)?),
            (_, Some(function), _) => expr(0)?.apply(function),
            (_, _, Some(operator)) => expr(0)?.combine(operator, expr(1)?),
            _ => return Err(unknown(operation)),
        }))
    }

    /// The model's variables with the constraints in `args`, and if `with_model` its own too.
    fn system_of(&self, with_model: bool, args: &Args) -> PyResult<System> {
        let model = self.system.ok_or_else(|| invalid_model("a contractor needs a domain"))?;
        let declare = |builder: tahr_expr::SystemBuilder, variable: &tahr_expr::Variable| {
            builder.variable(&variable.expr(), variable.domain())
        };
        let builder = model.variables().iter().fold(System::builder(), declare);
        let own = model.constraints().iter().filter(|_| with_model).cloned();
        builder.constraints(own.chain(args.all()?)).build().map_err(invalid_model)
    }

    fn contractor(&self, name: &str, datum: &Bound<PyAny>, args: &Args) -> PyResult<Box<dyn Contractor>> {
        let parts = || args.all::<Box<dyn Contractor>>();
        let (inner, system) =
            (|| args.get::<Box<dyn Contractor>>(0), || self.system_of(datum.extract()?, args));
        Ok(match name {
            "function" => {
                let function = Arc::new(datum.get_item(0)?.unbind());
                Callback { function, alarm: self.alarm.clone(), parameters: self.parameters }.boxed()
            }
            "hc4" => hc4(&system()?).boxed(),
            "mohc" => mohc(&system()?).boxed(),
            "newton" => newton(&system()?).boxed(),
            "polytope_hull" => PolytopeHull::new(Affine::new(&system()?)).boxed(),
            "default" => tahr_solver::default_contractor(&system()?, &Default::default()),
            "acid" => acid(inner()?).boxed(),
            "fixpoint" => inner()?.fixpoint(datum.extract()?).boxed(),
            "and" => Composition::new(parts()?).boxed(),
            "or" => Union::new(parts()?).boxed(),
            "at_least" => QIntersection::new(datum.extract()?, parts()?).boxed(),
            "outer" => args.get::<Separator>(0)?.outer,
            "inner" => args.get::<Separator>(0)?.inner,
            _ => return Err(unknown(name)),
        })
    }

    fn declared_variables(&self, args: &Args) -> PyResult<Vec<Expr>> {
        let variables: Vec<Expr> = args.all()?;
        self.check_declared(variables.iter().filter_map(Expr::as_variable).collect()).map(|()| variables)
    }

    fn separator(&self, name: &str, datum: &Bound<PyAny>, args: &Args) -> PyResult<Separator> {
        let contractor = |place| args.get::<Box<dyn Contractor>>(place);
        Ok(match name {
            "of" => {
                Separator::intersection(self.system_of(false, args)?.constraints().iter().map(Separator::of))
            }
            "paving" => crate::sets::of_paving(datum, self.declared_variables(args)?)?,
            "image" => crate::sets::of_image(datum, self.declared_variables(args)?, &self.alarm)?,
            "pair" => Separator::new(contractor(0)?, contractor(1)?),
            "not" => !args.get::<Separator>(0)?,
            "and" => Separator::intersection(args.all()?),
            "or" => Separator::union(args.all()?),
            "at_least" => Separator::at_least(datum.extract()?, args.all()?),
            _ => return Err(unknown(name)),
        })
    }
}

fn constraint(operation: &str, datum: &Bound<PyAny>, args: &Args) -> PyResult<Option<Constraint>> {
    let (expr, body) = (|place| args.get::<Expr>(place), || args.get::<Constraint>(0));
    Ok(Some(match operation {
        "==" => expr(0)?.equals(expr(1)?),
        "<=" => expr(0)?.at_most(expr(1)?),
        ">=" => expr(0)?.at_least(expr(1)?),
        "<" => expr(0)?.below(expr(1)?),
        ">" => expr(0)?.above(expr(1)?),
        "within" => expr(0)?.within(args.get::<Bounds>(1)?),
        "integer" => expr(0)?.integer(),
        "not" => !body()?,
        "and" => Constraint::all(args.all()?),
        "or" => Constraint::any(args.all()?),
        "at_least" => Constraint::at_least(datum.extract()?, args.all()?),
        "exists" => body()?.exists(&expr(1)?, args.get::<Bounds>(2)?),
        "forall" => body()?.forall(&expr(1)?, args.get::<Bounds>(2)?),
        _ => return Ok(None),
    }))
}

/// A real power has no negative base, which is a trap where the exponent may be an integer.
fn power(py: Python, base: &Expr, exponent: &Expr) -> PyResult<Expr> {
    let power = base.pow(exponent);
    let is_real = *power.op() == Op::Combine(Operator::Pow) && power.args()[1] == *exponent;
    let may_be_integer = |value: Interval| !value.is_point() && value.lo().ceil() <= value.hi();
    if is_real
        && exponent.constant().is_some_and(may_be_integer)
        && base.constant().is_none_or(|base| base.lo() < 0.0)
    {
        let message = c"an exponent is not proved to be an integer, so negative bases are excluded";
        PyErr::warn(py, &py.get_type::<ModelWarning>(), message, 1)?;
    }
    Ok(power)
}

/// `is_finite` tells which of the two ends are among the arguments.
fn range(is_finite: (bool, bool), args: &Args) -> PyResult<Bounds> {
    let end = |place| match args.get::<Expr>(place)? {
        end if end.constant().is_some() => Ok(end),
        end => Err(invalid_model(format!("the bound `{end}` is not a defined constant"))),
    };
    let lower = is_finite.0.then(|| end(0)).transpose()?;
    let upper = is_finite.1.then(|| end(is_finite.0.into())).transpose()?;
    Bounds::from_ends(lower.as_ref(), upper.as_ref()).filter(|bounds| !bounds.outer().is_empty()).ok_or_else(
        || {
            let ends: Vec<_> = [lower, upper].iter().flatten().map(Expr::to_string).collect();
            invalid_model(format!("the bounds {} are reversed", ends.join(" and ")))
        },
    )
}

fn unknown(operation: &str) -> PyErr {
    invalid_model(format!("this version has no operation `{operation}`"))
}
