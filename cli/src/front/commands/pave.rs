use tahr_plot::Plot;
use tahr_run::Pave;

use crate::front::args::PaveArgs;
use crate::front::failure::{Ending, Failure};
use crate::front::report::counted;
use crate::front::session::Session;
use crate::front::{console, report, variables};

pub(crate) fn pave(args: &PaveArgs) -> Result<Ending, Failure> {
    let model = args.model.read()?;
    if model.system().objective().is_some() {
        console::note("note: `pave` ignores the objective");
    }
    if args.search.files.writes_cov() && model.program().is_some_and(|program| program.for_paver().len() > 0)
    {
        return Err(Failure::Usage("a COV file cannot hold the subpavings of named contractors".into()));
    }
    args.picture.check(model.system().names())?;
    let mut task = Pave::default();
    (task.precision, task.precisions) = variables::precisions(&args.eps_min, model.system())?;
    let mut session = Session::open(model, &args.model, &args.search, args.picture.plot.as_ref(), |stats| {
        task.stats = stats.cloned();
        task
    })?;
    session.limits.max_boxes = args.max_boxes;
    let session = session
        .search(|progress| format!("{}, {}", progress.share_done(), counted(progress.boxes, "box")))?;
    let ending = session.conclude(|out| {
        report::paving(out, session.system(), session.answer())?;
        report::own_precisions(out, session.system(), &session.run.task().precisions)
    })?;
    args.picture.draw(session.system().names(), |names| Plot::of_paving(session.answer(), names))?;
    Ok(ending)
}
