use crate::front::args::VerifyArgs;
use crate::front::failure::{Ending, Failure};

#[cfg(feature = "inari")]
pub(crate) fn verify(args: &VerifyArgs) -> Result<Ending, Failure> {
    use std::fs::File;
    use std::io;

    use tahr_verify::{Error, Verdict};

    use crate::front::console;

    let (name, is_piped) = (args.result.display(), args.result.as_os_str() == "-");
    if is_piped && (args.model.model == args.result || args.model.data.contains(&args.result)) {
        return Err(Failure::Usage("the model and the result cannot both be standard input".into()));
    }
    let model = args.model.read()?;
    let unreadable = |error: io::Error| Failure::System(format!("cannot read `{name}`: {error}"));
    let report = match is_piped {
        true => tahr_verify::verify(model.system(), io::stdin().lock()),
        false => tahr_verify::verify(model.system(), File::open(&args.result).map_err(unreadable)?),
    };
    let report = report.map_err(|error| match error {
        Error::Io(error) => unreadable(error),
        reason => Failure::Usage(format!("`{name}` is not a --json result for this model: {reason}")),
    })?;
    if args.model.json { console::print_json(&report) } else { console::print(|out| report.write(out)) }?;
    Ok(match report.verdict() {
        Verdict::Verified => Ending::Finished,
        Verdict::Refuted => Ending::Refuted,
        Verdict::Unproved => Ending::Unproved,
    })
}

#[cfg(not(feature = "inari"))]
pub(crate) fn verify(_: &VerifyArgs) -> Result<Ending, Failure> {
    let flags = if cfg!(target_arch = "x86_64") { "RUSTFLAGS='-C target-cpu=haswell' " } else { "" };
    Err(Failure::Usage(format!(
        "this build has no `verify`, which needs the feature `inari`. With m4, make and a C compiler \
         installed, run this in Tahr's source folder:\n  {flags}cargo install --locked --path cli --features inari"
    )))
}
