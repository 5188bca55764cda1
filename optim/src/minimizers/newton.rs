//! The inflating Newton iteration, for a square system that is given by its enclosures and not by expressions.

use tahr_ctc::Hints;
use tahr_interval::{Interval, IntervalBox, IntervalMatrix, NewtonStep, Sweep};

/// Near a regular root each iteration converges quadratically, so more would not help.
const MOST_INFLATIONS: usize = 15;
const MOST_REFINEMENTS: usize = 10;
/// The first inflations add this share of the width, and the later ones all of it.
const GENTLE_INFLATIONS: usize = 3;
const GENTLE_GROWTH: f64 = 0.1;
/// Every inflation adds a few ulps, and something at zero, so that an image can be strictly inside.
const LEAST_RELATIVE_GROWTH: f64 = 4.0 * f64::EPSILON;
const LEAST_GROWTH: f64 = 1e-300;
/// Refining goes on while a side loses half its width, down to a width that no user needs.
const WORTHWHILE: f64 = 0.5;
const NARROW_ENOUGH: f64 = 1e-30;

/// The values at the first box, a centre, and the Jacobian on the second, if the system is proved continuous there.
pub(super) trait Linearise:
    FnMut(&[Interval], &[Interval]) -> Option<(Vec<Interval>, IntervalMatrix)>
{
}

impl<F: FnMut(&[Interval], &[Interval]) -> Option<(Vec<Interval>, IntervalMatrix)>> Linearise for F {}

/// A thin box that holds exactly one root. The box `start` holds no other, since each image holds every root of the
/// box before it.
pub(super) fn only_root(start: &[Interval], mut system: impl Linearise, hints: Hints) -> Option<IntervalBox> {
    let mut x = IntervalBox::from(start);
    if start.is_empty() {
        return Some(x);
    }
    let mut step = NewtonStep::moving();
    let mut map = |x: &mut IntervalBox| {
        x.iter().all(|side| side.is_bounded() && !side.is_empty()).then_some(())?;
        step.start(x, 0..x.len());
        let around: IntervalBox = step.image().map(|(_, side)| side).collect();
        let (values, jacobian) = system(step.centre(), &around)?;
        let sweep = step.sweep(&jacobian, &values).filter(|sweep| *sweep != Sweep::Empty);
        hints.spend(step.work());
        step.image().for_each(|(unknown, side)| x[unknown] = side);
        sweep
    };
    for attempt in 0.. {
        let growth = if attempt < GENTLE_INFLATIONS { GENTLE_GROWTH } else { 1.0 };
        for side in x.iter_mut() {
            *side = side.inflate(growth * side.width() + LEAST_RELATIVE_GROWTH * side.mag() + LEAST_GROWTH);
        }
        if map(&mut x)? == Sweep::Interior {
            break;
        } else if attempt == MOST_INFLATIONS || hints.is_interrupted() {
            return None;
        }
    }
    for _ in 0..MOST_REFINEMENTS {
        let mut image = x.clone();
        if map(&mut image).is_none() {
            break;
        }
        let pays = |(new, old): (&Interval, &Interval)| {
            new.width() < WORTHWHILE * old.width() && old.width() > NARROW_ENOUGH
        };
        let has_paid = image.iter().zip(x.iter()).any(pays);
        x.intersect_with(&image);
        if !has_paid {
            break;
        }
    }
    Some(x)
}
