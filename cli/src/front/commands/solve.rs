use tahr_ctc::{Smear, SmearKind};
use tahr_expr::System;
use tahr_model::Model;
use tahr_paver::{Bisector, LargestFirst, Order, RoundRobin};
use tahr_plot::Plot;
use tahr_run::Solve;

use crate::front::args::{BisectorName, SolveArgs};
use crate::front::failure::{Ending, Failure};
use crate::front::report::counted;
use crate::front::session::Session;
use crate::front::{console, report, variables};

pub(crate) fn solve(args: &SolveArgs) -> Result<Ending, Failure> {
    let session = search(args.model.read()?, args)?;
    let ending = session.conclude(|out| {
        report::solutions(out, session.system(), session.answer(), session.run.refined(), args.all)
    })?;
    draw(&session, args).map(|()| ending)
}

pub(crate) fn draw(session: &Session<Solve>, args: &SolveArgs) -> Result<(), Failure> {
    args.picture.draw(session.system().names(), |names| Plot::of_solutions(session.answer(), names))
}

pub(crate) fn search(model: Model, args: &SolveArgs) -> Result<Session<Solve>, Failure> {
    if model.system().objective().is_some() {
        console::note("note: `solve` ignores the objective; `tahr optimize` uses it");
    }
    args.picture.check(model.system().names())?;
    let mut task = Solve::default();
    (task.precision, task.precisions) = variables::precisions(&args.eps_min, model.system())?;
    (task.max_width, task.strategy) = (args.eps_max, args.strategy);
    task.unsplit = args.splitting.unsplit(model.system())?;
    task.order = if args.bfs { Order::Breadth } else { Order::Depth };
    task.bisector = args.bisector.map(|name| bisector(name, model.system()));
    let mut session = Session::open(model, &args.model, &args.search, args.picture.plot.as_ref(), |stats| {
        task.tuning = args.lp.tuning(&args.without, stats);
        task
    })?;
    (session.limits.max_solutions, session.limits.max_boxes) = (args.max_solutions, args.max_boxes);
    let mut session = session.search(|progress| {
        format!("{}, {}", progress.share_done(), counted(progress.solutions, "solution"))
    })?;
    if let Some(digits) = args.digits {
        session.run.refine(digits, &session.limits);
    }
    Ok(session)
}

fn bisector(name: BisectorName, system: &System) -> Box<dyn Bisector> {
    let kind = match name {
        BisectorName::RoundRobin => return Box::new(RoundRobin),
        BisectorName::LargestFirst => return Box::new(LargestFirst),
        BisectorName::SmearMax => SmearKind::Max,
        BisectorName::SmearSum => SmearKind::Sum,
        BisectorName::SmearMaxRel => SmearKind::MaxRelative,
        BisectorName::SmearSumRel => SmearKind::SumRelative,
    };
    Box::new(Smear::new(&system.simplify(), kind))
}
