//! What a solver returns.

use std::time::Duration;

use tahr_interval::IntervalBox;
use tahr_paver::{Class, Stop};

use crate::Reason;

/// Boxes that cover every solution, however the search ended.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solutions {
    /// How the search ended.
    pub status: Status,
    /// The boxes by class, and within a class in lexicographic order. A stopped search with hundreds of
    /// thousands of boxes leaves them unsorted.
    pub boxes: Vec<Enclosure>,
    /// The nodes of the search tree.
    pub cells: u64,
    /// The wall-clock time, preparation included.
    pub elapsed: Duration,
}

/// How a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// No box is pending.
    Complete,
    /// It is proved that there is no solution.
    Infeasible,
    /// Some boxes are pending.
    Stopped(Stop),
}

/// A box, and what is proved of it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Enclosure {
    /// What is proved.
    pub class: Class,
    /// The box.
    pub region: IntervalBox,
    /// With fewer equations than variables: the variables for each value of which there is one solution.
    pub parameters: Vec<usize>,
    /// If the equations are certified: a box around `region` in which they have no further solution.
    pub uniqueness: Option<IntervalBox>,
    /// For an [unknown](Class::Unknown) box, why it is undecided.
    pub reason: Option<Reason>,
}

impl Enclosure {
    /// A box without a certificate for the equations.
    pub fn new(class: Class, region: IntervalBox) -> Self {
        Self { class, region, parameters: Vec::new(), uniqueness: None, reason: None }
    }

    pub(crate) fn unknown(reason: Reason, region: IntervalBox) -> Self {
        Self { reason: Some(reason), ..Self::new(Class::Unknown, region) }
    }
}

impl Solutions {
    /// A result from its parts, such as one that was saved, with no effort counted.
    pub fn new(status: Status, boxes: Vec<Enclosure>) -> Self {
        Self { status, boxes, cells: 0, elapsed: Duration::ZERO }
    }

    /// The boxes of one class.
    pub fn of(&self, class: Class) -> impl Iterator<Item = &Enclosure> {
        self.boxes.iter().filter(move |enclosure| enclosure.class == class)
    }

    /// The number of boxes of one class.
    pub fn count(&self, class: Class) -> usize {
        self.of(class).count()
    }
}
