//! The sweep that encloses a constraint between two parallel planes, in each lane.
//!
//! Each step is replaced by a linear function of its operands and an error, on the ranges that the backward sweep
//! left. The slopes are then multiplied down from the root, as those of a gradient are.
//!
//! All of it is rounded to nearest. A `size` adds up the magnitude of every product that enters the result, and a
//! multiple of it covers the rounding at the end. An infinity or a NaN in any range that is used ends up in that size.

use tahr_interval::simd::{Float, Lanes, Mask, Pack};
use tahr_interval::{Interval, Number, Operator};

use super::chord::{Ball, Chord, FLOOR, Plane};
use super::{Slot, Step, Tape, Weight, Workspace};

/// With n operations, rounding costs less than 4·n·2⁻⁵³ of the size. This is twice that, for each operation.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// The operations within one step, at most.
const STEP_OPERATIONS: usize = 24;
/// Powers up to this one are multiplied out in doubles.
const HIGHEST_CHAIN: i32 = 16;
/// The share of a curve's error that is laid on its argument, where a product lays all of it on each factor.
const CURVE_BLAME: f64 = 0.7;

/// A linear function of a tape's variables that is within an error of zero at every solution, in each lane.
#[derive(Clone, Debug, Default)]
pub struct AffineForm {
    nodes: Vec<Node>,
    /// The constant term.
    pub constant: Pack,
    /// The error. In a lane where it is not finite, nothing is known.
    pub error: Pack,
}

#[derive(Clone, Copy, Debug, Default)]
struct Node {
    centre: Pack,
    radius: Pack,
    slope: Pack,
    /// An estimate of how much of the error is due to the width of this slot. Nothing is proved by it.
    blame: Pack,
}

impl AffineForm {
    /// The slope of each variable and the error that it is to blame for, in the order of the tape's variables. What
    /// follows them means nothing.
    #[inline(always)]
    pub fn terms(&self) -> impl Iterator<Item = (&Pack, &Pack)> {
        self.nodes.iter().map(|node| (&node.slope, &node.blame))
    }
}

/// The state of the sweep: 0 = `constant` + Σ slope·slot ± `error`, over the slots that are not yet replaced.
struct Sweep<'a, F> {
    nodes: &'a mut [Node],
    constant: F,
    error: F,
    size: F,
}

/// The slot that is being replaced.
#[derive(Clone, Copy)]
struct Parent<F> {
    range: Ball<F>,
    slope: F,
    /// The slope's magnitude, above the floor.
    weight: F,
    blame: F,
}

impl<F: Float<Stored = Pack>> Sweep<'_, F> {
    #[inline(always)]
    fn range(&self, slot: Slot) -> Ball<F> {
        let node = &self.nodes[slot as usize];
        Ball { centre: F::load(&node.centre), radius: F::load(&node.radius) }
    }

    #[inline(always)]
    fn pass(&mut self, slot: Slot, slope: F, blame: F) {
        let node = &mut self.nodes[slot as usize];
        node.slope = (F::load(&node.slope) + slope).store();
        node.blame = (F::load(&node.blame) + blame).store();
    }

    /// Takes in what a step has besides its operands, and returns its part of the error.
    #[inline(always)]
    fn add(&mut self, parent: Parent<F>, constant: F, error: F, size: F) -> F {
        let error = parent.weight * error;
        self.constant = self.constant + parent.slope * constant;
        self.error = self.error + error;
        self.size = self.size + parent.weight * size;
        error
    }

    #[inline(always)]
    fn sum(&mut self, parent: Parent<F>, constant: Interval, terms: &[super::Term]) {
        let (mut error, mut size) =
            (F::splat(constant.hi() - constant.lo()), F::splat(constant.mag() + FLOOR));
        let blame = parent.blame / parent.range.radius;
        for term in terms {
            let range = self.range(term.slot);
            match term.weight {
                Weight::Plus | Weight::Minus => {
                    size = size + range.size();
                    let slope =
                        if matches!(term.weight, Weight::Plus) { parent.slope } else { -parent.slope };
                    self.pass(term.slot, slope, blame * range.radius.lesser(parent.range.radius));
                }
                Weight::Times { factor, .. } => {
                    let scale = F::splat(factor.mag() + FLOOR);
                    size = size + scale * range.size();
                    error = error + F::splat(factor.hi() - factor.lo()) * range.size();
                    let spread = (scale * range.radius).lesser(parent.range.radius);
                    self.pass(term.slot, parent.slope * F::splat(factor.lo()), blame * spread);
                }
            }
        }
        self.add(parent, F::splat(constant.lo()), error, size);
    }

    /// a·b = b₀·a + a₀·b − a₀·b₀ + (a − a₀)(b − b₀)
    #[inline(always)]
    fn product(&mut self, parent: Parent<F>, a: Slot, b: Slot) {
        let (x, y) = (self.range(a), self.range(b));
        let own = self.add(parent, -(x.centre * y.centre), x.radius * y.radius, x.size() * y.size());
        let (by_a, by_b) = (x.radius * y.size(), y.radius * x.size());
        let blame = parent.blame / (by_a + by_b);
        self.pass(a, parent.slope * y.centre, own + blame * by_a);
        self.pass(b, parent.slope * x.centre, own + blame * by_b);
    }

    /// The same identity for a = q·b, solved for q.
    #[inline(always)]
    fn quotient(&mut self, parent: Parent<F>, a: Slot, b: Slot) {
        let (x, y, q) = (self.range(a), self.range(b), parent.range);
        let inverse = F::splat(1.0) / y.centre;
        let scale = inverse.abs() + F::splat(FLOOR);
        let size = scale * (x.size() + q.size() * y.size());
        let own = self.add(parent, q.centre, scale * (q.radius * y.radius), size);
        let by_b = y.radius * q.size();
        let (slope, blame) = (parent.slope * inverse, (parent.blame + own) / (x.radius + by_b));
        self.pass(a, slope, blame * x.radius);
        self.pass(b, -(slope * q.centre), own + blame * by_b);
    }

    /// a² = 2·a₀·a − a₀² + (a − a₀)²
    #[inline(always)]
    fn square(&mut self, parent: Parent<F>, a: Slot) {
        let x = self.range(a);
        let half = x.radius * x.radius * F::splat(0.5);
        let own = self.add(parent, half - x.centre * x.centre, half, x.size() * x.size());
        self.pass(a, parent.slope * (x.centre + x.centre), parent.blame + own * F::splat(CURVE_BLAME));
    }

    /// The chord where that is tighter than the range of the values, which it is not where it has a NaN.
    #[inline(always)]
    fn curve(&mut self, parent: Parent<F>, a: Slot, chord: Chord<F>) {
        let (zero, is_tighter) = (F::splat(0.0), chord.offset.radius.below(parent.range.radius));
        let size =
            chord.size + chord.offset.size() + (chord.slope.abs() + F::splat(FLOOR)) * self.range(a).size();
        let own = self.add(
            parent,
            F::select(is_tighter, chord.offset.centre, parent.range.centre),
            F::select(is_tighter, chord.offset.radius, parent.range.radius),
            F::select(is_tighter, size, parent.range.size()),
        );
        let slope = parent.slope * F::select(is_tighter, chord.slope, zero);
        self.pass(a, slope, parent.blame + own * F::splat(CURVE_BLAME));
    }

    /// The same for a plane.
    #[inline(always)]
    fn surface(&mut self, parent: Parent<F>, slots: [Slot; 2], plane: Plane<F>) {
        let (is_tighter, mut size) = (plane.offset.radius.below(parent.range.radius), plane.offset.size());
        for (slot, slope) in slots.into_iter().zip(plane.slopes) {
            size = size + (slope.abs() + F::splat(FLOOR)) * self.range(slot).size();
        }
        let own = self.add(
            parent,
            F::select(is_tighter, plane.offset.centre, parent.range.centre),
            F::select(is_tighter, plane.offset.radius, parent.range.radius),
            F::select(is_tighter, size, parent.range.size()),
        );
        for (slot, slope) in slots.into_iter().zip(plane.slopes) {
            self.pass(slot, parent.slope * F::select(is_tighter, slope, F::splat(0.0)), parent.blame + own);
        }
    }
}

#[inline(always)]
fn operands_of<F: Float<Stored = Pack>>(values: &[Lanes], [a, b]: [Slot; 2], live: Mask) -> [Interval<F>; 2] {
    [Interval::load(&values[a as usize]).only_in(live), Interval::load(&values[b as usize])]
}

impl Tape {
    /// Right after a backward sweep in `workspace`, finds a form that holds wherever the expression has a value in
    /// that sweep's range, in the lanes that it left `live`.
    #[doc(hidden)]
    #[inline(always)]
    pub fn linearise<F: Float<Stored = Pack>>(
        &self,
        workspace: &Workspace<Lanes>,
        live: Mask,
        form: &mut AffineForm,
    ) {
        if form.nodes.len() < self.slots() {
            form.nodes.resize(self.slots(), Node::default());
        }
        let (values, zero) = (&workspace.values[..self.slots()], F::splat(0.0));
        for (node, value) in form.nodes.iter_mut().zip(values) {
            let Ball { centre, radius } = Ball::between(F::load(&value.lo()), F::load(&value.hi()));
            *node = Node {
                centre: centre.store(),
                radius: radius.store(),
                slope: zero.store(),
                blame: zero.store(),
            };
        }
        let mut sweep =
            Sweep { nodes: &mut form.nodes[..self.slots()], constant: zero, error: zero, size: zero };
        let root = sweep.range(self.root);
        (sweep.constant, sweep.error, sweep.size) = (-root.centre, root.radius, root.size());
        sweep.pass(self.root, F::splat(1.0), zero);
        for (index, &step) in self.steps.iter().enumerate().rev() {
            let slot = self.variables.len() + index;
            let (slope, blame) = (F::load(&sweep.nodes[slot].slope), F::load(&sweep.nodes[slot].blame));
            let parent = Parent {
                range: sweep.range(slot as Slot),
                slope,
                weight: slope.abs() + F::splat(FLOOR),
                blame,
            };
            match step {
                Step::Sum { constant, first, end } => sweep.sum(parent, constant, self.terms(first, end)),
                Step::Mul(a, b) => sweep.product(parent, a, b),
                Step::Div(a, b) => sweep.quotient(parent, a, b),
                Step::Sqr(a) => sweep.square(parent, a),
                Step::Powi(a, exponent @ 3..=HIGHEST_CHAIN) => {
                    sweep.curve(parent, a, Chord::of_chain(Interval::load(&values[a as usize]), exponent));
                }
                Step::Combine(operator @ (Operator::Hypot | Operator::Mod), a, b)
                    if !self.is_constant(a) && !self.is_constant(b) =>
                {
                    let plane = F::outlined(
                        #[inline(always)]
                        move || Plane::of_operator(operator, operands_of(values, [a, b], live)),
                    );
                    sweep.surface(parent, [a, b], plane);
                }
                _ => match self.chord::<F>(step, values, live) {
                    Some((a, chord)) => sweep.curve(parent, a, chord),
                    None => {
                        let own =
                            sweep.add(parent, parent.range.centre, parent.range.radius, parent.range.size());
                        for operand in self.operands(step) {
                            sweep.pass(operand, zero, blame + own);
                        }
                    }
                },
            }
        }
        let rounding = ROUNDING * (STEP_OPERATIONS + 2 * self.steps.len() + self.terms.len()) as f64;
        form.constant = sweep.constant.store();
        form.error = (sweep.error + (sweep.size + sweep.error) * F::splat(rounding)).store();
    }

    /// The operand and the chord of a step that is a continuous function of one slot.
    #[inline(always)]
    fn chord<F: Float<Stored = Pack>>(
        &self,
        step: Step,
        values: &[Lanes],
        live: Mask,
    ) -> Option<(Slot, Chord<F>)> {
        F::outlined(
            #[inline(always)]
            move || {
                let a = self.operands(step).next()?;
                let x = Interval::<F>::load(&values[a as usize]).only_in(live);
                let chord = match step {
                    Step::Powi(_, exponent) => Chord::of_power(x, exponent),
                    Step::Apply(function, _) if function.is_continuous() => Chord::of_function(x, function),
                    Step::Combine(Operator::Pow, _, n) if self.is_constant(n) => {
                        Chord::of_real_power(x, Interval::load(&values[n as usize]))
                    }
                    Step::Combine(Operator::Min | Operator::Max | Operator::Pow | Operator::Atan2, ..) => {
                        return None;
                    }
                    Step::Combine(operator, a, b) if self.is_constant(a) || self.is_constant(b) => {
                        let in_first = self.is_constant(b);
                        let chord = Chord::of_operator(operator, operands_of(values, [a, b], live), in_first);
                        return Some((if in_first { a } else { b }, chord));
                    }
                    _ => return None,
                };
                Some((a, chord))
            },
        )
    }
}
