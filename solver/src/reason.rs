//! Why a box is undecided.

use std::fmt;

/// Why a box of [`Class::Unknown`](crate::Class::Unknown) is undecided. It is a diagnosis, not a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Reason {
    /// It holds at most one root: a square part is certified, and the other equations hold to within rounding.
    Overdetermined,
    /// Uncertain constants leave it so, however it is split.
    Uncertain,
    /// It holds a pole, a jump or the edge of a function's domain.
    Undefined,
    /// The Jacobian may be singular there: at a multiple root, or along a curve of roots.
    Singular,
    /// Values there leave the range of the arithmetic.
    Overflow,
    /// It is for none of the other reasons. A finer precision may help.
    Precision,
    /// It lies beyond the radius within which the search settled everything. It may be unbounded.
    Far,
}

impl Reason {
    /// Every reason, in the order of reports.
    pub const ALL: &[Self] = &[
        Self::Overdetermined,
        Self::Uncertain,
        Self::Undefined,
        Self::Singular,
        Self::Overflow,
        Self::Precision,
        Self::Far,
    ];

    /// The reason with this [name](Self::name).
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|reason| reason.name() == name)
    }

    /// The name in reports and result files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Overdetermined => "overdetermined",
            Self::Uncertain => "uncertain",
            Self::Undefined => "undefined",
            Self::Singular => "singular",
            Self::Overflow => "overflow",
            Self::Precision => "precision",
            Self::Far => "far",
        }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
