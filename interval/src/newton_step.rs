//! The operator of Hansen and Sengupta, which both contracts boxes and proves that they hold a root.

use crate::{Elimination, GaussSeidel, Interval, IntervalBox, IntervalMatrix, Sweep};

/// A dense sweep on this many unknowns takes 500 MB and some seconds, and cannot be interrupted.
const MOST_DENSE: usize = 4000;

/// One step of interval Newton on a square system. It keeps its memory from call to call.
///
/// With c the centre of a box, every root r in it solves A·(c − r) = f(c) for some matrix A of slopes. The step
/// encloses those offsets c − r, and so the roots.
///
/// ```
/// use tahr_interval::{Interval, IntervalMatrix, NewtonStep, Sweep};
///
/// let x = Interval::new(1.3, 1.5);
/// let mut step = NewtonStep::moving();
/// step.start(&[x], [0]);
/// let (slopes, at_centre) = (IntervalMatrix::from_fn(1, 1, |_, _| 2.0 * x), step.centre()[0].sqr() - 2.0);
/// assert_eq!(step.sweep(&slopes, &[at_centre]), Some(Sweep::Interior));
/// assert!(step.image().all(|(_, side)| side.contains(2_f64.sqrt()) && side.width() < 0.01));
/// ```
#[derive(Clone, Debug, Default)]
pub struct NewtonStep {
    may_leave: bool,
    unknowns: Vec<usize>,
    centre: IntervalBox,
    offsets: IntervalBox,
    sparse: Elimination,
    dense: GaussSeidel,
    work: usize,
}

impl NewtonStep {
    /// A step whose image is intersected with its box, for contraction. This is the default.
    pub fn contracting() -> Self {
        Self::default()
    }

    /// A step whose image may leave its box, for a search for a box that is mapped inside itself.
    pub fn moving() -> Self {
        Self { may_leave: true, ..Self::default() }
    }

    /// Starts on the box `x`. The variables that are not `unknowns` keep their whole sides in the centre.
    pub fn start(&mut self, x: &[Interval], unknowns: impl IntoIterator<Item = usize>) {
        self.unknowns.clear();
        self.unknowns.extend(unknowns);
        self.centre.assign(x);
        self.offsets.assign(&x[..self.unknowns.len()]);
        for (&variable, offset) in self.unknowns.iter().zip(self.offsets.iter_mut()) {
            self.centre[variable] = x[variable].mid().into();
            *offset = self.centre[variable] - x[variable];
        }
    }

    /// Where the equations are to be evaluated.
    pub fn centre(&self) -> &IntervalBox {
        &self.centre
    }

    /// The enclosure of c − r for each unknown, which a caller may narrow by its own means.
    pub fn offsets(&mut self) -> &mut [Interval] {
        &mut self.offsets
    }

    /// Encloses the offsets by sparse elimination. `None` if that does not prove the slopes regular.
    pub fn eliminate(&mut self, slopes: &IntervalMatrix, at_centre: &[Interval]) -> Option<Sweep> {
        let is_regular = self.sparse.factor(slopes);
        self.work = self.sparse.work();
        let image = is_regular.then(|| self.sparse.solve(at_centre))?;
        // Regular slopes whose solutions all lie inside the box prove the same as a sweep that does.
        let is_interior =
            image.iter().zip(self.offsets.iter()).all(|(new, &old)| new.is_strictly_inside(old));
        if self.may_leave {
            self.offsets.assign(image);
        } else {
            self.offsets.intersect_with(image);
        }
        Some(if is_interior { Sweep::Interior } else { Sweep::Enclosed })
    }

    /// Encloses the offsets by a preconditioned Gauss-Seidel sweep. `None` if the middle of the slopes is singular, or
    /// if there are more than 4000 unknowns.
    pub fn sweep(&mut self, slopes: &IntervalMatrix, at_centre: &[Interval]) -> Option<Sweep> {
        if slopes.rows() > MOST_DENSE {
            self.work = 0;
            return None;
        }
        let is_regular = self.dense.precondition(slopes);
        self.work = self.dense.work();
        let sweep = if self.may_leave { GaussSeidel::sweep_freely } else { GaussSeidel::sweep };
        is_regular.then(|| sweep(&mut self.dense, at_centre, &mut self.offsets))
    }

    /// Each unknown with the side that holds its roots. Right after the start, that is its old side, rounded outward.
    pub fn image(&self) -> impl Iterator<Item = (usize, Interval)> {
        let side = |(&variable, &offset): (&usize, &Interval)| (variable, self.centre[variable] - offset);
        self.unknowns.iter().zip(self.offsets.iter()).map(side)
    }

    /// The entries of the last elimination, or roughly the vector operations of the last sweep.
    pub fn work(&self) -> usize {
        self.work
    }
}
