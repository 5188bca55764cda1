use std::sync::Arc;

use tahr_ctc::{Smear, SmearKind};
use tahr_expr::System;
use tahr_model::Model;
use tahr_paver::{LargestFirst, Order, RoundRobin};
use tahr_solver::{Solutions, Solver};

use crate::answer::Wishes;
use crate::args::{BisectorName, SolveArgs};
use crate::failure::{Ending, Failure};
use crate::report::counted;
use crate::session::{Session, read_model};
use crate::{Plot, console, report};

pub(crate) fn solve(args: &SolveArgs) -> Result<Ending, Failure> {
    let session = search(read_model(&args.model.model)?, args)?;
    let ending =
        session.conclude(|out| report::solutions(out, session.system(), &session.answer, args.all))?;
    draw(&session, args).map(|()| ending)
}

pub(crate) fn draw(session: &Session<Solutions>, args: &SolveArgs) -> Result<(), Failure> {
    args.picture.draw(session.system(), |names| Plot::of_solutions(&session.answer, names))
}

pub(crate) fn search(model: Model, args: &SolveArgs) -> Result<Session<Solutions>, Failure> {
    if model.system().objective().is_some() {
        console::note("note: `solve` ignores the objective; `tahr optimize` uses it");
    }
    args.picture.check(model.system())?;
    let unsplit = args.splitting.unsplit(model.system())?;
    let wishes =
        Wishes { precision: args.eps_min, is_restricted: args.splitting.is_given(), ..Wishes::default() };
    let mut session =
        Session::<Solutions>::open(model, &args.model, &args.search, wishes, args.picture.plot.as_ref())?;
    let precision = session.terms.precision.unwrap_or(Solver::DEFAULT_PRECISION);
    session.slices.max_solutions = args.max_solutions;
    session.slices.max_boxes = args.max_boxes.unwrap_or(session.slices.max_boxes);
    let (model, stats, args) = (Arc::clone(&session.model), session.stats.clone(), args.clone());
    session.run(
        |progress| counted(progress.solutions, "solution"),
        move |from, search| {
            let system = model.system();
            let strategy = args.strategy.map(|strategy| strategy.program(system)).transpose()?;
            let program = strategy.as_ref().or(model.program());
            let mut solver = crate::program::solver(system, program, args.lp, stats.as_ref())
                .precision(precision)
                .never_split(unsplit.iter().copied())
                .search(search.order(if args.bfs { Order::Breadth } else { Order::Depth }))
                .lp_solver(args.lp.solver());
            solver = args.eps_max.into_iter().fold(solver, Solver::max_width);
            solver = args.without.iter().copied().fold(solver, Solver::without);
            solver = stats.iter().fold(solver, Solver::stats);
            if let Some(name) = args.bisector {
                solver = with_bisector(solver, name, system);
            }
            Ok(solver.run_from(from.boxes.clone())?)
        },
    )
}

fn with_bisector<'a>(solver: Solver<'a>, name: BisectorName, system: &System) -> Solver<'a> {
    let kind = match name {
        BisectorName::RoundRobin => return solver.bisector(RoundRobin),
        BisectorName::LargestFirst => return solver.bisector(LargestFirst),
        BisectorName::SmearMax => SmearKind::Max,
        BisectorName::SmearSum => SmearKind::Sum,
        BisectorName::SmearMaxRel => SmearKind::MaxRelative,
        BisectorName::SmearSumRel => SmearKind::SumRelative,
    };
    solver.bisector(Smear::new(&system.simplify(), kind))
}
