//! Whether a saved result belongs to a run, and the answer to go on from if it does.

use tahr_expr::Relation;
use tahr_model::Model;

use crate::answer::{Answer, Terms};
use crate::fingerprint::by_enclosures;
use crate::twins::{self, Doubt};
use crate::{ResultFile, cov, json};

/// The answer to go on from.
#[derive(Debug)]
pub struct Restored<A> {
    /// As much of the file as holds for this run.
    pub answer: A,
    /// What the user should know of how far the file was believed.
    pub caveat: Option<String>,
}

/// How far a file that belongs to a run is believed.
enum Trust {
    Whole,
    /// With something to tell the user.
    Qualified(&'static str),
    /// Not at all, for this reason.
    Nothing(&'static str),
}

/// The answer that `saved` holds, or the reason why it does not belong to this run.
pub fn restore<A: Answer>(
    saved: &ResultFile,
    model: &Model,
    terms: Terms,
    fingerprint: &str,
) -> Result<Restored<A>, String> {
    check(saved, A::COMMAND, model, terms)?;
    let (mut answer, caveat) = match trust(saved, model, terms, fingerprint)? {
        Trust::Whole => (A::restore(saved, model, terms)?, None),
        Trust::Qualified(caveat) => (A::restore(saved, model, terms)?, Some(caveat.into())),
        Trust::Nothing(reason) => {
            (A::afresh(model.system()), Some(format!("{reason}, so the whole domain is searched again")))
        }
    };
    answer.set_effort(saved.cells(), saved.elapsed());
    Ok(Restored { answer, caveat })
}

fn trust(saved: &ResultFile, model: &Model, terms: Terms, fingerprint: &str) -> Result<Trust, String> {
    match saved.fingerprint() {
        None if !saved.is_cov() => Err("it has no fingerprint; save with -o, and not with --json".into()),
        None if terms.may_differ_in_thickness(saved, model.system()) => Ok(Trust::Qualified(
            "the COV file does not record this thickness of the equations, so the whole domain is searched again",
        )),
        Some(other) if other != fingerprint => {
            let (older, constants) = by_enclosures(model, terms.thickness);
            // Python appends the digest of a separator.
            let tag = fingerprint.get(older.len()..).unwrap_or_default();
            match other == older + tag {
                true => Ok(trust_in_release_0_1(model, terms, constants.iter().map(twins::doubt).max())),
                false => Err("it was saved for a different model".into()),
            }
        }
        _ => Ok(Trust::Whole),
    }
}

fn trust_in_release_0_1(model: &Model, terms: Terms, doubt: Option<Doubt>) -> Trust {
    let system = model.system();
    if doubt == Some(Doubt::Real) {
        Trust::Nothing(
            "a file of release 0.1 cannot tell this model from one whose numbers differ after 15 digits",
        )
    } else if terms.thickness > 0.0 && system.relations().any(Relation::stays_exact) {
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

fn check(saved: &ResultFile, command: &str, model: &Model, terms: Terms) -> Result<(), String> {
    let names = json::names(model.system());
    let is_named_alike = |(saved, name): (&String, &&str)| match saved.as_str() {
        "" => true,
        saved => cov::ascii(saved) == cov::ascii(name),
    };
    // A COV file does not tell a paving from the result of a solver.
    let is_covering = saved.is_cov() && (saved.command(), command) == ("solve", "pave");
    let thickness = saved.optimum().and_then(|optimum| optimum.thickness).filter(|_| !saved.is_cov());
    if saved.command() != command && !is_covering {
        Err(format!("it is a result of `{}`, and not of `{command}`", saved.command()))
    } else if saved.variables().len() != names.len()
        || !saved.variables().iter().zip(&names).all(is_named_alike)
    {
        Err("it was saved for a different model, with other variables".into())
    } else if let Some(thickness) = thickness.filter(|&thickness| thickness != terms.thickness) {
        Err(format!(
            "it was saved with a thickness (--eps-h, or 0 for --rigor) of {thickness:e}, and not {:e}",
            terms.thickness
        ))
    } else {
        Ok(())
    }
}
