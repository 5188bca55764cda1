use std::io;
use std::path::Path;

use tahr_plot::Plot;
use tahr_run::ResultFile;

use crate::front::failure::{Ending, Failure};
use crate::front::picture::{PlotArgs, check_destination};

pub(crate) fn plot(args: &PlotArgs) -> Result<Ending, Failure> {
    check_destination(&args.output)?;
    let result = if args.result == Path::new("-") {
        ResultFile::parse("standard input", io::stdin().lock())?
    } else {
        ResultFile::read(&args.result)?
    };
    args.view.save(Plot::of_file(&result), &args.output)?;
    Ok(Ending::Finished)
}
