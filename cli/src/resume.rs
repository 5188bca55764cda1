//! Whether a saved result belongs to a run, and the answer to go on from if it does.

use tahr_model::Model;

use crate::answer::{Answer, Terms};
use crate::{ResultFile, cov, json};

/// The answer that `saved` holds, or the reason why it does not belong to this run.
pub fn restore<A: Answer>(
    saved: &ResultFile,
    model: &Model,
    terms: Terms,
    fingerprint: &str,
) -> Result<A, String> {
    check(saved, A::COMMAND, model, terms, fingerprint)?;
    let mut answer = A::restore(saved, model, terms)?;
    answer.set_effort(saved.cells(), saved.elapsed());
    Ok(answer)
}

fn check(
    saved: &ResultFile,
    command: &str,
    model: &Model,
    terms: Terms,
    fingerprint: &str,
) -> Result<(), String> {
    let names = json::names(model.system());
    let is_named_alike = |(saved, name): (&String, &&str)| match saved.as_str() {
        "" => true,
        saved => cov::ascii(saved) == cov::ascii(name),
    };
    // A COV file does not tell a paving from the result of a solver.
    let is_covering = saved.is_cov() && (saved.command(), command) == ("solve", "pave");
    let thickness = saved.optimum().and_then(|optimum| optimum.thickness);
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
        match saved.fingerprint() {
            None if !saved.is_cov() => Err("it has no fingerprint; save with -o, and not with --json".into()),
            Some(other) if other != fingerprint => Err("it was saved for a different model".into()),
            _ => Ok(()),
        }
    }
}
