//! Why a claim was not accepted.

use serde::Serialize;

/// What became of a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// Proved again.
    Verified,
    /// Neither proved nor disproved.
    Unproved,
    /// Proved false.
    Refuted,
}

#[derive(Debug, Serialize)]
pub(super) struct Doubt {
    pub(super) verdict: Verdict,
    pub(super) reason: String,
}

impl Doubt {
    pub(super) fn unproved(reason: impl Into<String>) -> Self {
        Self { verdict: Verdict::Unproved, reason: reason.into() }
    }

    pub(super) fn refuted(reason: impl Into<String>) -> Self {
        Self { verdict: Verdict::Refuted, reason: reason.into() }
    }

    pub(super) fn is_refutation(&self) -> bool {
        self.verdict == Verdict::Refuted
    }

    /// Runs every check unless one refutes, and returns the gravest doubt.
    pub(super) fn gravest(checks: impl IntoIterator<Item = Result<(), Self>>) -> Result<(), Self> {
        let mut outcome = Ok(());
        for doubt in checks.into_iter().filter_map(Result::err) {
            if doubt.is_refutation() {
                return Err(doubt);
            }
            outcome = outcome.and(Err(doubt));
        }
        outcome
    }
}
