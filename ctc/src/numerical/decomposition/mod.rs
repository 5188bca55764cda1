//! Constraints cut into primitive ones over new variables, and propagation on those (Van Emden and Moa,
//! *Propagation by selective initialization*).

mod primitive;
mod psi;
mod translate;

use tahr_expr::System;
use tahr_interval::{Interval, IntervalBox};

pub use self::primitive::Primitive;
pub use self::psi::Psi;
use self::translate::Translation;
use crate::{Composition, Contractor, Extended, Fixpoint, Propagation, three_b};

/// A system as constraints of one operation each, on a box that is extended by a variable for each
/// operation's result. The original variables come first, and keep their indices.
///
/// ```
/// use tahr_ctc::{Contractor, Decomposition, Hints};
/// use tahr_ctc::expr::{System, variables};
/// use tahr_ctc::interval::Interval;
///
/// let [x, y] = variables(["x", "y"]);
/// let system = System::builder()
///     .variables([&x, &y], 1.0..=9.0)
///     .constraint((x.sqr() + &y).within(..=5.0))
///     .build()?;
/// let decomposition = Decomposition::new(&system);
/// assert_eq!(decomposition.primitives().len(), 3); // t2 = x², t3 = t2 + y, t3 ≤ 5
///
/// let mut extended = decomposition.domain();
/// decomposition.psi().contract(&mut extended, Hints::default())?;
/// assert_eq!(extended[..3], [1.0..=2.0, 1.0..=4.0, 1.0..=4.0].map(Interval::from));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Decomposition {
    original: usize,
    domain: IntervalBox,
    primitives: Vec<Primitive>,
    roots: Vec<Option<usize>>,
}

/// HC3: propagation over the primitive constraints of a system, as a contractor on its own variables.
pub fn hc3(system: &System) -> Extended<Propagation> {
    let decomposition = Decomposition::new(system);
    decomposition.on_original(decomposition.gpa())
}

/// Relational box consistency, as a contractor on the system's own variables.
pub fn relational_box_consistency(system: &System) -> Extended<Fixpoint<Composition>> {
    let decomposition = Decomposition::new(system);
    decomposition.on_original(decomposition.relational_box_consistency())
}

impl Decomposition {
    /// Decomposes each constraint by itself. Within one, a repeated subexpression has one variable.
    pub fn new(system: &System) -> Self {
        Translation::of(system, false)
    }

    /// The canonical form: each occurrence of a variable that has several is a variable of its own, and one
    /// [`Primitive::AllEqual`] ties them together.
    pub fn canonical(system: &System) -> Self {
        Translation::of(system, true)
    }

    /// The primitive constraints, those farthest from the root of their expression first.
    pub fn primitives(&self) -> &[Primitive] {
        &self.primitives
    }

    /// The system's domain, extended by the whole line for each new variable.
    pub fn domain(&self) -> IntervalBox {
        self.domain.clone()
    }

    /// A box of the original variables, extended in the same way.
    pub fn extend(&self, x: &[Interval]) -> IntervalBox {
        x.iter()
            .take(self.original)
            .chain(self.domain.iter().skip(x.len().min(self.original)))
            .copied()
            .collect()
    }

    /// The variable that holds the value of the expression in the system's constraint with this index, unless
    /// that expression is a constant or the constraint was left whole.
    pub fn root(&self, constraint: usize) -> Option<usize> {
        *self.roots.get(constraint)?
    }

    /// The generic propagation algorithm, on the extended box.
    pub fn gpa(&self) -> Propagation {
        Propagation::new(self.primitives.iter().map(Primitive::contractor))
    }

    /// Propagation by selective initialisation, on the extended box.
    pub fn psi(&self) -> Psi {
        Psi::new(self.primitives.iter().map(Primitive::contractor), self.domain.len())
    }

    /// Relational box consistency, on the extended box: it removes from the original variables the end slices
    /// that propagation refutes, and restarts that selectively for each slice.
    pub fn relational_box_consistency(&self) -> Fixpoint<Composition> {
        let psi = self.psi();
        psi.clone().then(three_b(psi).variables(0..self.original)).fixpoint(crate::RATIO)
    }

    /// Makes a contractor on the extended box into one on the original variables.
    pub fn on_original<C: Contractor>(&self, contractor: C) -> Extended<C> {
        Extended::new(contractor, self.original, self.domain.len())
    }
}
