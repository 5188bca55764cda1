use std::sync::Arc;

use tahr_paver::{Class, Paving};

use crate::answer::Wishes;
use crate::args::PaveArgs;
use crate::failure::{Ending, Failure};
use crate::report::counted;
use crate::session::{Session, read_model};
use crate::{Plot, console, report};

pub(crate) fn pave(args: &PaveArgs) -> Result<Ending, Failure> {
    let model = read_model(&args.model.model)?;
    if model.system().objective().is_some() {
        console::note("note: `pave` ignores the objective");
    }
    if args.search.files.writes_cov() && model.program().is_some_and(|program| program.for_paver().len() > 0)
    {
        return Err(Failure::Usage("a COV file cannot hold the subpavings of named contractors".into()));
    }
    args.picture.check(model.system())?;
    let wishes = Wishes { precision: args.eps_min, ..Wishes::default() };
    let mut session =
        Session::<Paving>::open(model, &args.model, &args.search, wishes, args.picture.plot.as_ref())?;
    let terms = session.terms;
    session.slices.max_boxes = args.max_boxes.unwrap_or(session.slices.max_boxes);
    let (model, stats) = (Arc::clone(&session.model), session.stats.clone());
    let session = session.run(
        |progress| counted(progress.boxes, "box"),
        move |from, search| {
            let mut paver = crate::program::paver(&model).search(search);
            // The default depends on the starting boxes, so later slices keep that of the first.
            if let Some(width) = terms.precision.or(from.precision.is_finite().then_some(from.precision)) {
                paver = paver.precision(width);
            }
            if let Some(stats) = &stats {
                paver = paver.stats(stats);
            }
            Ok(paver.run_from(from.of(Class::Pending))?)
        },
    )?;
    let ending = session.conclude(|out| report::paving(out, session.system(), &session.answer))?;
    args.picture.draw(session.system(), |names| Plot::of_paving(&session.answer, names))?;
    Ok(ending)
}
