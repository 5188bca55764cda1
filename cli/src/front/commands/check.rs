use serde::Serialize;
use serde_json::Value;
use tahr_model::Model;
use tahr_run::FORMAT;

use crate::front::failure::{Ending, Failure};
use crate::front::report::Census;
use crate::front::source::ModelArgs;
use crate::front::{console, report};

pub(crate) fn check(args: &ModelArgs) -> Result<Ending, Failure> {
    let (model, tables) = args.read_with_data()?;
    if args.json {
        console::print_json(&Check::of(&model))?;
    } else {
        console::print(|out| {
            for (path, data) in args.data.iter().zip(&tables) {
                let (rows, names) = (report::counted(data.rows(), "row"), Vec::from_iter(data.names()));
                writeln!(out, "{}: {rows} of {}", path.display(), names.join(", "))?;
            }
            for ode in model.odes() {
                write!(out, "{}: ", args.model.display())?;
                report::ode(out, ode)?;
            }
            if model.system().dimension() > 0 {
                report::model(out, &args.model, model.system())?;
            }
            model.program().map_or(Ok(()), |program| report::program(out, program))
        })?;
    }
    Ok(Ending::Finished)
}

/// JSON has no infinities, so they are strings. Adding zero turns -0 into 0.
pub(super) fn number(x: f64) -> Value {
    if x.is_finite() { (x + 0.0).into() } else { x.to_string().into() }
}

#[derive(Serialize)]
struct Check<'a> {
    format: u32,
    command: &'static str,
    variables: Vec<&'a str>,
    domain: Vec<[Value; 2]>,
    #[serde(flatten)]
    census: Census,
    objective: Option<&'static str>,
    warnings: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    contractors: Option<Contractors<'a>>,
}

#[derive(Serialize)]
struct Contractors<'a> {
    solve: Option<&'static str>,
    pave: Vec<&'a str>,
    bisect: &'a [Vec<usize>],
}

impl<'a> Check<'a> {
    fn of(model: &'a Model) -> Self {
        let system = model.system();
        Self {
            format: FORMAT,
            command: "check",
            variables: system.names(),
            domain: system.domain().iter().map(|side| [side.lo(), side.hi()].map(number)).collect(),
            census: Census::of(system),
            objective: system.objective().map(|objective| objective.sense.name()),
            warnings: model.warnings().len(),
            contractors: model.program().map(|program| Contractors {
                solve: program.for_solver().map(|recipe| recipe.operator().name()),
                pave: program.for_paver().map(|(name, _)| name).collect(),
                bisect: program.blocks(),
            }),
        }
    }
}
