//! Whether a saved result belongs to a run, and how far it is believed.

use tahr_expr::Relation;
use tahr_model::Model;

use crate::fingerprint::by_enclosures;
use crate::twins::{self, Doubt};
use crate::{ResultFile, cov};

/// How far a file that belongs to a run is believed.
pub(crate) enum Trust {
    Whole,
    /// With something to tell the user.
    Qualified(&'static str),
    /// Not at all, for this reason.
    Nothing(&'static str),
}

/// `fingerprint` is the run's, which ends in its `tag`.
pub(crate) fn trust(
    saved: &ResultFile,
    model: &Model,
    thickness: f64,
    [fingerprint, tag]: [&str; 2],
) -> Result<Trust, String> {
    match saved.fingerprint() {
        None if !saved.is_cov() => Err("it has no fingerprint; save with -o, and not with --json".into()),
        Some(other) if other != fingerprint => {
            let (older, constants) = by_enclosures(model, thickness);
            match other == older + tag {
                true => Ok(trust_in_release_0_1(model, thickness, constants.iter().map(twins::doubt).max())),
                false => Err("it was saved for a different model".into()),
            }
        }
        _ => Ok(Trust::Whole),
    }
}

fn trust_in_release_0_1(model: &Model, thickness: f64, doubt: Option<Doubt>) -> Trust {
    let system = model.system();
    if doubt == Some(Doubt::Real) {
        Trust::Nothing(
            "a file of release 0.1 cannot tell this model from one whose numbers differ after 15 digits",
        )
    } else if thickness > 0.0 && system.relations().any(Relation::stays_exact) {
        Trust::Nothing("release 0.1 thickened an equation of this model that must stay exact")
    } else if system.variables().iter().any(|variable| !variable.domain().is_inhabited()) {
        Trust::Nothing("release 0.1 overlooked that a domain of this model may be empty")
    } else if doubt == Some(Doubt::Remote) {
        Trust::Qualified(
            "a file of release 0.1 identifies numbers to 15 digits; that its model had no longer ones is taken on trust",
        )
    } else {
        Trust::Whole
    }
}

/// Refuses a file of another command, with other variables, or of another thickness or widening than is wanted.
pub(crate) fn check(
    saved: &ResultFile,
    command: &str,
    model: &Model,
    [wanted, wider]: [f64; 2],
) -> Result<(), String> {
    let names = model.system().names();
    let is_named_alike = |(saved, name): (&String, &&str)| match saved.as_str() {
        "" => true,
        saved => cov::ascii(saved) == cov::ascii(name),
    };
    // A COV file does not tell a paving from the result of a solver.
    let is_covering = saved.is_cov() && (saved.command(), command) == ("solve", "pave");
    let thickness = saved.optimum().and_then(|optimum| optimum.thickness).filter(|_| !saved.is_cov());
    let widening = saved.optimum().map(|optimum| optimum.widening).filter(|_| !saved.is_cov());
    if saved.command() != command && !is_covering {
        Err(format!("it is a result of `{}`, and not of `{command}`", saved.command()))
    } else if saved.variables().len() != names.len()
        || !saved.variables().iter().zip(&names).all(is_named_alike)
    {
        Err("it was saved for a different model, with other variables".into())
    } else if let Some(thickness) = thickness.filter(|&thickness| thickness != wanted) {
        Err(format!(
            "it was saved with a thickness (--eps-h, or 0 for --rigor) of {thickness:e}, and not {wanted:e}"
        ))
    } else if let Some(widening) = widening.filter(|&widening| widening != wider) {
        Err(format!("it was saved with a widening (--eps-g) of {widening:e}, and not {wider:e}"))
    } else {
        Ok(())
    }
}
