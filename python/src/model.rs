//! Models, and what needs only their domains.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use tahr_ctc::{Contractor, Hints};
use tahr_expr::{Bounds, Expr, Sense, System};
use tahr_model::{Data, Model, Reader};

use crate::callback::Alarm;
use crate::error::{check_arithmetic, invalid_model, of_reading};
use crate::interval::PyInterval;
use crate::table::{Builder, Row};

#[pyclass(name = "Model", module = "tahr._native", frozen)]
pub(crate) struct PyModel(pub(crate) Arc<Model>);

#[pymethods]
impl PyModel {
    /// `domains`, `constraints` and `objective` are places in `rows`. The last names are those of so many `parameters`.
    #[staticmethod]
    fn build(
        py: Python,
        rows: Vec<Row>,
        names: Vec<String>,
        domains: Vec<usize>,
        constraints: Vec<usize>,
        objective: Option<(bool, usize)>,
        parameters: usize,
    ) -> PyResult<Self> {
        let mut table = Builder::new(names.iter().map(String::as_str)).with_parameters(parameters);
        table.build(py, &rows)?;
        let mut system =
            declared(&names, table.args(&domains)?.all()?).constraints(table.args(&constraints)?.all()?);
        if let Some((is_maximum, place)) = objective {
            let sense = if is_maximum { Sense::Maximize } else { Sense::Minimize };
            system = system.objective(sense, table.args(&[place])?.get::<Expr>(0)?);
        }
        Ok(Self(Arc::new(system.build().map_err(invalid_model)?.into())))
    }

    /// The same model with a further constraint, and with further parameters after the `known` ones.
    fn restricted(
        &self,
        py: Python,
        rows: Vec<Row>,
        known: usize,
        parameters: Vec<String>,
    ) -> PyResult<Self> {
        if self.0.program().is_some() {
            return Err(invalid_model("a model with a `contractors` block cannot take further constraints"));
        }
        let (mut system, names) = (self.0.system().to_builder(), self.names());
        for (index, name) in (names.len()..).zip(&parameters) {
            system = system.variable(&Expr::variable(index, name), ..);
        }
        let table = Builder::new(names.into_iter().chain(parameters.iter().map(String::as_str)))
            .with_parameters(known + parameters.len());
        let system =
            system.constraint((&table.root(py, &rows)?).try_into()?).build().map_err(invalid_model)?;
        Ok(Self(Arc::new(system.into())))
    }

    #[staticmethod]
    fn read(py: Python, path: PathBuf) -> PyResult<Self> {
        check_arithmetic()?;
        Ok(Self(py.detach(|| tahr_model::read(path)).map_err(of_reading)?.into()))
    }

    /// `names` are those that a `.nl` file took from the file beside it. `settings` are the values of constants, and
    /// `data` the contents of tables, each with its name.
    #[staticmethod]
    #[pyo3(signature = (name, contents, names, settings = Vec::new(), data = Vec::new()))]
    fn parse(
        py: Python,
        name: &str,
        contents: &[u8],
        names: Option<Vec<String>>,
        settings: Vec<(String, String)>,
        data: Vec<(String, PyBackedBytes)>,
    ) -> PyResult<Self> {
        check_arithmetic()?;
        let read = || {
            let reader =
                settings.iter().fold(Reader::default(), |reader, (name, value)| reader.set(name, value));
            let tables = data.iter().map(|(name, contents)| Data::parse(name, contents));
            tables
                .collect::<Result<Vec<_>, _>>()?
                .into_iter()
                .fold(reader, Reader::data)
                .parse(name, contents)
        };
        let model = py.detach(read).map_err(of_reading)?;
        let Some(names) = names.filter(|names| *names != model.system().names()) else {
            return Ok(Self(model.into()));
        };
        Ok(Self(Arc::new(renamed(model.system(), &names)?.into())))
    }

    fn names(&self) -> Vec<&str> {
        self.0.system().names()
    }

    fn domain(&self) -> Vec<PyInterval> {
        self.0.system().domain().iter().copied().map(PyInterval).collect()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().iter().map(ToString::to_string).collect()
    }

    fn constraint_count(&self) -> usize {
        self.0.system().constraints().len()
    }
}

fn declared(names: &[String], domains: Vec<Bounds>) -> tahr_expr::SystemBuilder {
    let variables = names.iter().enumerate().map(|(index, name)| Expr::variable(index, name));
    variables
        .zip(domains)
        .fold(System::builder(), |builder, (variable, domain)| builder.variable(&variable, domain))
}

fn renamed(system: &System, names: &[String]) -> PyResult<System> {
    let variable = |index: usize| Expr::variable(index, names.get(index).map_or("", String::as_str));
    let rename = |expr: &Expr| expr.substitute(|node| node.as_variable().map(variable));
    let builder = declared(names, system.variables().iter().map(|variable| variable.domain()).collect())
        .constraints(system.constraints().iter().map(|constraint| constraint.map(rename)));
    let with_goal = |builder: tahr_expr::SystemBuilder, goal: &tahr_expr::Objective| {
        builder.objective(goal.sense, rename(&goal.expr))
    };
    system.objective().into_iter().fold(builder, with_goal).build().map_err(invalid_model)
}

/// What a contractor leaves of the model's domain.
#[pyfunction]
pub(crate) fn contract(py: Python, rows: Vec<Row>, model: &PyModel) -> PyResult<Option<Vec<PyInterval>>> {
    let (alarm, system) = (Alarm::default(), model.0.system());
    let mut contractor: Box<dyn Contractor> =
        (&Builder::for_system(system, &alarm).root(py, &rows)?).try_into()?;
    let meter = || tahr_ctc::Meter::new(alarm.interrupt.clone(), None);
    let left = crate::waiting::interruptibly(
        py,
        &alarm,
        |_| Ok(()),
        || {
            let mut region = system.domain();
            contractor.contract(&mut region, Hints::default().with_meter(&meter())).map(|()| region)
        },
    )?;
    alarm.finish(py).map_or(Ok(()), Err)?;
    Ok(left.ok().map(|region| region.iter().copied().map(PyInterval).collect()))
}
