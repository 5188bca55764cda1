//! From an initial-value problem to its trajectory: the degree of the polynomials, and the splitting of wide inputs.

use std::collections::VecDeque;
use std::time::Instant;

use tahr_ctc::Interrupt;
use tahr_interval::{Interval, IntervalBox};

use crate::algebra::Monomials;
use crate::path::Path;
use crate::system::is_uncertain;
use crate::{Obstacle, Ode, Slice, Trajectory};

/// The most monomials and the highest degree of each try. Only the last one is repeated on halves of the inputs.
const LEVELS: [(usize, usize); 3] = [(15, 3), (130, 6), (400, 8)];
/// A try is abandoned once the errors are this share of the polynomials' width.
const LOOSE: f64 = 0.04;
/// That width counts as at least this share of the greatest so far, since errors fade more slowly than a set shrinks.
const FADED: f64 = 0.01;
/// Errors below this share of a state come from rounding, which no retry removes.
const ROUNDING: f64 = 1e-9;
/// The inputs are split into at most so many boxes.
const MOST_PIECES: usize = 64;
/// A path takes at most so many steps. From the first count on, one that would need far more is given up.
const MOST_STEPS: [usize; 2] = [20_000, 2_000_000];
/// So many steps get a slice for each eighth, and later ones one each. Beyond the second count, slices are joined.
const FINE_STEPS: usize = 500;
const MOST_SLICES: usize = 20_000;

/// Encloses the paths of an [`Ode`], for every value of its parameters and uncertain constants.
///
/// ```
/// use tahr_ode::expr::variables;
/// use tahr_ode::{Integrator, Ode};
///
/// let [t, angle, speed] = variables(["t", "angle", "speed"]);
/// let pendulum = Ode::builder(&t, 0.0, 10.0).state(&angle, 1.0, &speed).state(&speed, 0.0, -angle.sin()).build()?;
/// let trajectory = Integrator::new(&pendulum).run();
/// assert!(trajectory.obstacle.is_none() && trajectory.last.width() < 1e-13);
/// # Ok::<(), tahr_ode::OdeError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Integrator<'a> {
    ode: &'a Ode,
    interrupt: Interrupt,
    deadline: Option<Instant>,
}

/// The paths from one box of inputs.
struct Piece {
    obstacle: Option<Obstacle>,
    time: Interval,
    last: IntervalBox,
    slices: Vec<Slice>,
    stays_in_range: bool,
}

impl<'a> Integrator<'a> {
    /// With no limit on time.
    pub fn new(ode: &'a Ode) -> Self {
        Self { ode, interrupt: Interrupt::default(), deadline: None }
    }

    /// Stops, with a valid partial result, when this is raised.
    pub fn interrupt(self, interrupt: Interrupt) -> Self {
        Self { interrupt, ..self }
    }

    /// Stops at this time.
    pub fn deadline(self, deadline: Instant) -> Self {
        Self { deadline: Some(deadline), ..self }
    }

    /// Integrates over the span.
    pub fn run(&self) -> Trajectory {
        self.run_watched(|_| ())
    }

    /// The same, and tells `watcher` the time after each step. That goes back when a box is tried again.
    pub fn run_watched(&self, mut watcher: impl FnMut(f64)) -> Trajectory {
        let (start, whole) = (Instant::now(), IntervalBox::from_iter(self.ode.inputs()));
        let wide = Vec::from_iter((0..whole.len()).filter(|&input| is_uncertain(whole[input])));
        let degree = |(most, highest)| {
            (1..=highest).rfind(|&it| Monomials::count(wide.len(), it) <= most).unwrap_or(1)
        };
        let mut degrees = if wide.is_empty() { vec![0] } else { LEVELS.map(degree).into() };
        degrees.dedup();
        let mut monomials = Monomials::new(wide.len(), degrees.remove(0));
        let (mut open, mut pieces, mut cells) = (VecDeque::from([(whole, 0)]), Vec::new(), 0);
        while let Some((inputs, depth)) = open.pop_front() {
            let may_retry = !wide.is_empty() && pieces.len() + open.len() + 1 < MOST_PIECES;
            cells += 1;
            match self.integrate(&inputs, &monomials, may_retry, &mut watcher) {
                Some(piece) => pieces.push(piece),
                None if !degrees.is_empty() => {
                    monomials = Monomials::new(wide.len(), degrees.remove(0));
                    open.push_back((inputs, depth));
                }
                None => open.extend(halves(&inputs, wide[depth % wide.len()]).map(|half| (half, depth + 1))),
            }
        }
        let Piece { obstacle, time, last, slices, stays_in_range } = joined(pieces);
        Trajectory { obstacle, time, last, slices, stays_in_range, cells, elapsed: start.elapsed() }
    }

    fn is_stopped(&self) -> bool {
        self.interrupt.is_raised() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// `None` if it `may_retry`, and a higher degree or a smaller box would do better.
    fn integrate(
        &self,
        inputs: &[Interval],
        monomials: &Monomials,
        may_retry: bool,
        watcher: &mut dyn FnMut(f64),
    ) -> Option<Piece> {
        let (mut path, [first, goal]) = (Path::new(self.ode, inputs, monomials), self.ode.span());
        let mut piece = Piece {
            obstacle: None,
            time: first,
            last: path.sides(),
            slices: Vec::new(),
            stays_in_range: true,
        };
        let is_bounded = |sides: &[Interval]| sides.iter().all(|side| side.is_bounded());
        let may_retry = may_retry && is_bounded(inputs);
        let (mut widest, mut has_arrived) = (0.0_f64, false);
        for steps in 0.. {
            let [width, error] = path.widths();
            widest = widest.max(width);
            if may_retry && error > (LOOSE * width.max(FADED * widest)).max(ROUNDING) && !self.is_stopped() {
                return None;
            }
            let share_done = (piece.time - first).hi() / (goal - first).hi();
            piece.obstacle = match () {
                _ if !is_bounded(&piece.last) || !is_bounded(inputs) => Some(Obstacle::Start),
                _ if !self.keep_in_range(&mut piece.last, &mut piece.stays_in_range) => Some(Obstacle::Left),
                _ if has_arrived => break,
                _ if self.is_stopped() => Some(Obstacle::Stopped),
                _ if steps > MOST_STEPS[0] && steps as f64 > share_done * MOST_STEPS[1] as f64 => {
                    Some(Obstacle::Stiff)
                }
                _ => {
                    let (parts, known) = (if steps < FINE_STEPS { 8 } else { 1 }, piece.slices.len());
                    let outcome = path.step(goal, parts, &mut piece.slices);
                    watcher(path.time.lo());
                    has_arrived = outcome == Ok(true);
                    match outcome {
                        Ok(_) => self.take_step(&path, known, &mut piece),
                        Err(obstacle) => {
                            piece.slices.truncate(known);
                            Some(obstacle)
                        }
                    }
                }
            };
            if piece.obstacle.is_some() {
                break;
            }
        }
        piece.stays_in_range &= piece.obstacle != Some(Obstacle::Start);
        let is_final =
            matches!(piece.obstacle, None | Some(Obstacle::Left | Obstacle::Stopped | Obstacle::Stiff));
        (is_final || !may_retry).then_some(piece)
    }

    /// Takes in the step that added the slices from `known` on.
    fn take_step(&self, path: &Path, known: usize, piece: &mut Piece) -> Option<Obstacle> {
        for place in known..piece.slices.len() {
            if !self.keep_in_range(&mut piece.slices[place].region, &mut piece.stays_in_range) {
                piece.time = piece.slices[place].time.lo().into();
                piece.last.fill(Interval::EMPTY);
                piece.slices.truncate(place);
                return Some(Obstacle::Left);
            }
        }
        (piece.time, piece.last) = (path.time, path.sides());
        if piece.slices.len() > MOST_SLICES {
            piece.slices = piece.slices.chunks(2).map(hull).collect();
        }
        None
    }

    /// Cuts a box down to the ranges, and tells whether anything is left.
    fn keep_in_range(&self, region: &mut IntervalBox, stays_in_range: &mut bool) -> bool {
        for (side, range) in region.iter_mut().zip(self.ode.ranges()) {
            *stays_in_range &= range.holds(*side);
            *side = side.intersection(range.outer());
        }
        !region.has_no_point()
    }
}

fn halves(inputs: &IntervalBox, input: usize) -> [IntervalBox; 2] {
    let (side, mut halves) = (inputs[input], [inputs.clone(), inputs.clone()]);
    halves[0][input] = Interval::new(side.lo(), side.mid());
    halves[1][input] = Interval::new(side.mid(), side.hi());
    halves
}

fn hull(slices: &[Slice]) -> Slice {
    let mut hull = slices[0].clone();
    for slice in slices {
        hull.time = hull.time.hull(slice.time);
        hull.region.hull_with(&slice.region);
    }
    hull
}

/// The union of the pieces, up to the first time at which one is not known.
fn joined(mut pieces: Vec<Piece>) -> Piece {
    // A piece whose paths have left is known for all time.
    let has_left = |piece: &Piece| piece.obstacle == Some(Obstacle::Left);
    let rank = |piece: &Piece| {
        if has_left(piece) {
            (2, -piece.time.lo())
        } else {
            (u8::from(piece.obstacle.is_none()), piece.time.lo())
        }
    };
    pieces.sort_by(|a, b| rank(a).0.cmp(&rank(b).0).then(rank(a).1.total_cmp(&rank(b).1)));
    let mut whole = pieces.remove(0);
    for piece in pieces {
        let add = |region: &mut IntervalBox, time: Interval| {
            let first = piece.slices.partition_point(|slice| slice.time.hi() < time.lo());
            let overlapping = piece.slices[first..].iter().take_while(|slice| slice.time.lo() <= time.hi());
            overlapping.for_each(|slice| region.hull_with(&slice.region));
        };
        whole.slices.iter_mut().for_each(|slice| add(&mut slice.region, slice.time));
        if piece.time == whole.time && !has_left(&piece) {
            whole.last.hull_with(&piece.last);
        } else if !has_left(&whole) {
            add(&mut whole.last, whole.time);
        }
        whole.stays_in_range &= piece.stays_in_range;
    }
    whole
}
