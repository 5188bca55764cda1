use std::io;
use std::path::Path;

use crate::failure::{Ending, Failure};
use crate::picture::{PlotArgs, check_destination};
use crate::{Plot, ResultFile};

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
