//! Newton's method guesses with ever more bits, and the residuals at its guess enclose the root.

use tahr_ctc::Hints;
use tahr_expr::Expr;

use super::Unrefined;
use super::digits::Goal;
use super::linear::{Row, eliminate};
use super::sensitivity::Sensitivity;
use super::unknowns::Unknowns;
use crate::precise::{Expansion, Precise};

/// The first step has at most this many bits, which is about twice what the box is known to.
const FIRST_BITS: i64 = 128;
/// The bits beyond the goal, for what ordinary equations lose.
const SPARE_BITS: i64 = 32;
/// Equations may cost this many bits beyond twice the goal, by cancellation or by a coordinate that is tiny.
const MOST_LOST_BITS: i64 = 16_384;

struct Newton<'a> {
    unknowns: &'a Unknowns,
    sensitivity: Sensitivity,
    /// A point of the box.
    guess: Vec<Precise>,
    hints: Hints<'a>,
}

/// Encloses the root of `equations` in the box, given that there is one, as narrowly as the goal asks.
pub(super) fn narrow(
    equations: &[Expr],
    unknowns: &Unknowns,
    goal: Goal,
    hints: Hints,
) -> Result<Vec<Precise>, Unrefined> {
    let values = |residual| unknowns.jet(&Expansion::new(0, FIRST_BITS, hints), residual, &unknowns.sides);
    if equations.iter().filter_map(values).any(|jet| jet.value().has_sign()) {
        return Err(Unrefined::Uncertified);
    }
    let sensitivity = Sensitivity::new(equations, unknowns, hints)?;
    let mut newton = Newton { unknowns, sensitivity, guess: unknowns.centre.clone(), hints };
    let mut precision = (goal.bits() + SPARE_BITS).max(FIRST_BITS);
    let halved = |&bits: &i64| (bits > FIRST_BITS).then_some(bits / 2 + SPARE_BITS / 2);
    let mut ladder: Vec<_> = std::iter::successors(Some(precision), halved).collect();
    let most = 2 * precision + MOST_LOST_BITS;
    while precision <= most {
        while let Some(bits) = ladder.pop() {
            newton.step(bits).ok_or(Unrefined::Precision)?;
        }
        let root = newton.root(precision).ok_or(Unrefined::Precision)?;
        match root.iter().map(|x| goal.lack(x)).max() {
            // Growth by at least an eighth bounds the number of rounds.
            Some(lack @ 1..) => precision += (lack + SPARE_BITS).clamp(precision / 8, precision),
            _ => return Ok(root),
        }
        ladder.push(precision);
    }
    Err(Unrefined::Precision)
}

impl Newton<'_> {
    fn step(&mut self, precision: i64) -> Option<()> {
        let expansion = Expansion::new(1, precision, self.hints);
        let row = |residual: &Expr| {
            let jet = self.unknowns.jet(&expansion, residual, &self.guess)?;
            let right = jet.value().mid();
            let slopes =
                jet.0.into_iter().filter_map(|(powers, slope)| Some((powers.factors().first()?.0, slope)));
            Some(Row { entries: slopes.filter(|entry| !entry.1.is_zero()).collect(), right }.normalised())
        };
        // With too few bits there may be no step, and the next has more.
        let rows: Option<Vec<_>> = self.sensitivity.equations.iter().map(row).collect();
        let steps = rows.and_then(|rows| eliminate(rows, self.guess.len(), Precise::mid, self.hints));
        for (place, step) in steps.iter().flat_map(|steps| steps.unknowns.iter().enumerate()) {
            let [moved, _] = (&self.guess[place].with_precision(precision) - step).ends();
            self.guess[place] = self.unknowns.clamped(place, moved);
        }
        (!self.hints.is_interrupted()).then_some(())
    }

    fn values(&self, residual: &Expr, x: &[Precise], precision: i64) -> Option<Precise> {
        Some(self.unknowns.jet(&Expansion::new(0, precision, self.hints), residual, x)?.value())
    }

    fn root(&self, precision: i64) -> Option<Vec<Precise>> {
        let residual =
            |residual| self.values(residual, &self.guess, precision.max(self.sensitivity.precision));
        let residuals: Vec<_> = self.sensitivity.equations.iter().map(residual).collect::<Option<_>>()?;
        let guess: Vec<_> = self.guess.iter().map(|x| x.with_precision(precision)).collect();
        let mut root = self.sensitivity.root(&guess, &residuals);
        self.exact_zeros(&root).into_iter().for_each(|place| root[place] = Precise::default());
        Some(root)
    }

    /// The coordinates that may be zero, if they all are, as the imaginary part of a real root is.
    ///
    /// Some equations may vanish whenever those coordinates do. If they also determine them, zero is their only value.
    fn exact_zeros(&self, root: &[Precise]) -> Vec<usize> {
        let may_vanish = |&place: &usize| !root[place].has_sign() && !self.unknowns.sides[place].has_sign();
        let zeros: Vec<_> = (0..root.len()).filter(may_vanish).collect();
        let mut face = self.unknowns.sides.clone();
        zeros.iter().for_each(|&place| face[place] = Precise::default());
        let equations = &self.sensitivity.equations;
        let vanishes =
            |&row: &usize| self.values(&equations[row], &face, FIRST_BITS).is_some_and(|it| it.is_zero());
        let are_exact = !zeros.is_empty()
            && self.sensitivity.determines(
                &(0..equations.len()).filter(vanishes).collect::<Vec<_>>(),
                &zeros,
                self.hints,
            );
        if are_exact { zeros } else { Vec::new() }
    }
}
