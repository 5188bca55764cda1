use tahr_model::Model;
use tahr_run::Optimize;

use crate::front::args::OptimizeArgs;
use crate::front::failure::{Ending, Failure};
use crate::front::session::Session;
use crate::front::{console, report};

pub(crate) fn optimize(args: &OptimizeArgs) -> Result<Ending, Failure> {
    let session = search(open(args.model.read()?, args)?)?;
    let (system, optimum, task) = (session.system(), session.answer(), session.run.task());
    session.conclude(|out| {
        report::optimum(out, system, optimum, task)?;
        report::minimizers(out, system, optimum, task)
    })
}

pub(crate) fn open(model: Model, args: &OptimizeArgs) -> Result<Session<Optimize>, Failure> {
    let path = args.model.model.display();
    if model.system().objective().is_none() && model.nl_header().is_some() {
        console::note(format!(
            "note: `{path}` has no objective, so any feasible point is optimal, with the value 0"
        ));
    } else if model.system().objective().is_none() {
        return Err(Failure::Usage(format!(
            "`{path}` has no `minimize` or `maximize`; `tahr solve` finds its solutions"
        )));
    }
    if model.program().is_some() {
        console::note("note: `optimize` ignores the `contractors` block");
    }
    let mut task = Optimize::default();
    (task.relative_gap, task.absolute_gap) = (args.rel_eps_f, args.abs_eps_f);
    task.thickness = if args.rigor { Some(0.0) } else { args.eps_h };
    (task.widening, task.minimizers) = (args.eps_g, args.minimizers);
    (task.precision, task.cutoff, task.max_memory) =
        (args.eps_x, args.initial_loup, Some(args.max_memory.as_u64()));
    task.unsplit = args.splitting.unsplit(model.system())?;
    task.cov_omits_objective = args.cov_omits_objective;
    Session::open(model, &args.model, &args.search, None, |stats| {
        task.tuning = args.lp.tuning(&args.without, stats);
        task
    })
}

pub(crate) fn search(session: Session<Optimize>) -> Result<Session<Optimize>, Failure> {
    session.search(|progress| progress.optimum.map_or("independent pieces".into(), report::bounds_and_gap))
}
