use std::sync::Arc;

use tahr_model::Model;
use tahr_optim::{Optimizer, Optimum};

use crate::answer::Wishes;
use crate::args::OptimizeArgs;
use crate::failure::{Ending, Failure};
use crate::session::{Session, read_model};
use crate::{console, report};

pub(crate) fn optimize(args: &OptimizeArgs) -> Result<Ending, Failure> {
    let session = search(open(read_model(&args.model.model)?, args)?, args)?;
    session.conclude(|out| report::optimum(out, session.system(), &session.answer, session.terms))
}

pub(crate) fn open(model: Model, args: &OptimizeArgs) -> Result<Session<Optimum>, Failure> {
    if model.system().objective().is_none() {
        let path = args.model.model.display();
        return Err(Failure::Usage(format!(
            "`{path}` has no `minimize` or `maximize`; `tahr solve` finds its solutions"
        )));
    }
    if model.program().is_some() {
        console::note("note: `optimize` ignores the `contractors` block");
    }
    let wishes = Wishes {
        precision: None,
        thickness: if args.rigor { Some(0.0) } else { args.eps_h },
        gaps: [args.rel_eps_f, args.abs_eps_f],
        is_restricted: args.splitting.is_given() || args.eps_x > 0.0 || args.initial_loup.is_some(),
    };
    Session::open(model, &args.model, &args.search, wishes, None)
}

pub(crate) fn search(session: Session<Optimum>, args: &OptimizeArgs) -> Result<Session<Optimum>, Failure> {
    let unsplit = args.splitting.unsplit(session.system())?;
    let (model, stats, guess) = (Arc::clone(&session.model), session.stats.clone(), session.guess.clone());
    let (args, terms) = (args.clone(), session.terms);
    session.run(
        |progress| progress.optimum.map_or("independent pieces".into(), report::bounds_and_gap),
        move |from, search| {
            let mut optimizer = Optimizer::new(model.system())
                .relative_gap(terms.gaps[0])
                .absolute_gap(terms.gaps[1])
                .thickness(terms.thickness)
                .precision(args.eps_x)
                .never_split(unsplit.iter().copied())
                .lp_solver(args.lp.solver())
                .search(search.max_memory(args.max_memory.as_u64()));
            optimizer = args.initial_loup.into_iter().fold(optimizer, Optimizer::cutoff);
            optimizer = args.without.iter().copied().fold(optimizer, Optimizer::without);
            optimizer = stats.iter().fold(optimizer, Optimizer::stats);
            let point = from.point.as_ref().map(|point| point.mid()).or_else(|| guess.clone());
            Ok(optimizer.run_from(from.frontier.clone(), point.as_deref())?)
        },
    )
}
