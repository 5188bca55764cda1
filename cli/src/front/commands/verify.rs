use crate::front::args::VerifyArgs;
use crate::front::failure::{Ending, Failure};

#[cfg(feature = "inari")]
pub(crate) fn verify(args: &VerifyArgs) -> Result<Ending, Failure> {
    use std::fs::File;
    use std::io;

    use crate::front::{console, json, session};
    use crate::verify::{self, Claims, Verdict};

    let (name, is_piped) = (args.result.display(), args.result.as_os_str() == "-");
    if is_piped && args.model.model == args.result {
        return Err(Failure::Usage("the model and the result cannot both be standard input".into()));
    }
    let model = session::read_model(&args.model.model)?;
    let unreadable = |error: io::Error| Failure::System(format!("cannot read `{name}`: {error}"));
    let invalid =
        |reason| Failure::Usage(format!("`{name}` is not a --json result for this model: {reason}"));
    let claims = match is_piped {
        true => Claims::parse(io::stdin().lock()),
        false => Claims::parse(File::open(&args.result).map_err(unreadable)?),
    };
    let claims = claims
        .map_err(|error| if error.is_io() { unreadable(error.into()) } else { invalid(error.to_string()) })?;
    let report = verify::verify(model.system(), &claims).map_err(invalid)?;
    console::print(|out| if args.model.json { json::write(out, &report) } else { report.write(out) })?;
    Ok(match report.status {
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
