//! The image of a set under a function, as a set to pave.
//!
//! Both contractors work on the graph: the points (x, y) with x in the set and y = f(x). The outer one searches for x.
//! The inner one proves, by Newton's method with y as a parameter, that each y of a box has an x.

use tahr_ctc::{Contractor, Empty, Hc4, Hints, Separator, Smear, SmearKind, hc4};
use tahr_expr::{Bounds, Expr, System, SystemError, VectorFunction};
use tahr_interval::{Interval, IntervalBox};
use tahr_paver::{Bisector, is_splittable, split_point};

use crate::certifier::Certifier;
use crate::inequalities::{Holds, Inequalities};
use crate::pivots::Pivots;

/// The boxes of x that one contraction may visit. What is still open then is kept.
const MOST_VISITS: usize = 2000;
/// The inner contractor visits fewer, and tries so many proofs.
const MOST_INNER_VISITS: usize = 200;
const MOST_PROOFS: usize = 6;
/// A box of x is not split once its image is within this share of the box of y, in every direction.
const SMALL_IMAGE: f64 = 0.5;
/// A condition need not vary by less than this share of its span, even if the image has no bound.
const LEAST_SHARE: f64 = 1e-4;

/// The values that a function takes on the solutions of a system.
///
/// ```
/// use tahr_expr::{System, variables};
/// use tahr_paver::Paver;
/// use tahr_solver::Image;
///
/// // What a planar arm with links of 2 and 1 can reach: a ring.
/// let [a, b] = variables(["a", "b"]);
/// let joints = System::builder().variables([&a, &b], -4.0..=4.0).build()?;
/// let hand = [2.0 * a.cos() + (&a + &b).cos(), 2.0 * a.sin() + (&a + &b).sin()];
/// let image = Image::new(&joints, hand)?;
/// let ring = Paver::of(image.separator()).precision(0.1).run(image.bounds())?;
/// assert!(ring.volume().contains(8.0 * std::f64::consts::PI) && ring.volume().lo() > 17.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Image {
    graph: System,
    function: Vec<Expr>,
    restriction: Option<Separator>,
}

impl Image {
    /// Variable i of the image is the value of the i-th expression, in which only the system's variables may occur.
    pub fn new(system: &System, function: impl IntoIterator<Item = Expr>) -> Result<Self, SystemError> {
        let (function, mut graph) = (Vec::from_iter(function), system.to_builder());
        for (place, expr) in function.iter().enumerate() {
            system.to_builder().minimize(expr).build()?;
            let value = Expr::variable(system.dimension() + place, &format!("image {place}"));
            graph = graph.variable(&value, ..).constraint(expr.equals(&value));
        }
        Ok(Self { graph: graph.build()?, function, restriction: None })
    }

    /// Takes only the solutions that are also in `set`, such as one that was [paved](tahr_paver::Paving::separator).
    pub fn restricted_to(self, set: Separator) -> Self {
        Self {
            restriction: Some(Separator::intersection(self.restriction.clone().into_iter().chain([set]))),
            ..self
        }
    }

    /// A box that holds the image. It has an empty side if the image is proved empty.
    pub fn bounds(&self) -> IntervalBox {
        let mut values = vec![Interval::ENTIRE; self.function.len()];
        if self.search().outer(&mut values, Hints::default()).is_err() {
            values.fill(Interval::EMPTY);
        }
        values.into()
    }

    /// The image as a set. A box is proved inside only where the function's Jacobian, with that of the system's
    /// equations, has full rank.
    pub fn separator(&self) -> Separator {
        let (search, system) = (self.search(), &self.graph);
        let proofs = Proofs {
            equations: VectorFunction::new(system.dimension(), system.equations()),
            certifier: Certifier::new(system),
            inequalities: Inequalities::new(system),
            inside: self.restriction.as_ref().map(|set| set.inner.clone()),
        };
        Separator::new(Outer(search.clone()), Inner(search, proofs))
    }

    fn search(&self) -> Search {
        let unknowns = self.graph.dimension() - self.function.len();
        // The last constraints of the graph define y, and the others the set.
        let (domain, relations) = (self.graph.domain(), Vec::from_iter(self.graph.relations()));
        let relations = &relations[..relations.len() - self.function.len()];
        let exprs = self.function.iter().chain(relations.iter().map(|relation| relation.expr()));
        let mut function = VectorFunction::new(self.graph.dimension(), exprs.map(Expr::tighten));
        let spans = (0..function.tapes().len()).map(|row| function.enclose(row, &domain).0.width()).collect();
        let conditions = relations.iter().map(|relation| relation.bounds()).collect();
        Search {
            domain,
            propagation: hc4(&self.graph.tighten()),
            restriction: self.restriction.as_ref().map(|set| set.outer.clone()),
            function,
            smear: Smear::new(&self.graph.simplify(), SmearKind::SumRelative),
            values: (0..self.function.len()).collect(),
            conditions,
            spans,
            unknowns,
        }
    }
}

/// A depth-first search on the graph. Its boxes have the sides of x, and then those of y.
#[derive(Clone)]
struct Search {
    domain: IntervalBox,
    propagation: Hc4,
    restriction: Option<Box<dyn Contractor>>,
    /// The expressions of the function, and then those of the set's `conditions`.
    function: VectorFunction,
    conditions: Vec<Bounds>,
    /// How far each varies over the domain.
    spans: Vec<f64>,
    smear: Smear,
    values: Vec<usize>,
    unknowns: usize,
}

impl Search {
    fn start(&self, y: &[Interval]) -> Vec<IntervalBox> {
        vec![self.domain[..self.unknowns].iter().chain(&y[..self.values.len()]).copied().collect()]
    }

    fn narrow(&mut self, both: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        let hints = hints.with_impact(None).with_scope(None);
        self.propagation.contract(both, hints)?;
        self.restriction.as_mut().map_or(Ok(()), |set| set.contract(&mut both[..self.unknowns], hints))
    }

    /// Whether the image of a box is small beside `y`, and each condition holds on it or varies as little.
    fn is_small(&mut self, both: &[Interval], y: &[Interval]) -> bool {
        let reach = |row: usize| SMALL_IMAGE * y[row].width().max(f64::EPSILON.sqrt() * y[row].mag());
        let share = self.values.iter().map(|&row| reach(row) / self.spans[row]).fold(LEAST_SHARE, f64::max);
        (0..self.spans.len()).all(|row| {
            let values = self.function.enclose(row, both).0;
            match row.checked_sub(self.values.len()) {
                None => y[row].is_bounded() && values.width() <= reach(row),
                Some(place) => {
                    self.conditions[place].holds(values) || values.width() <= share * self.spans[row]
                }
            }
        })
    }

    /// Opens the halves of a box that is not small, or else returns it.
    fn split(
        &mut self,
        mut both: IntervalBox,
        y: &[Interval],
        open: &mut Vec<IntervalBox>,
    ) -> Option<IntervalBox> {
        let candidates =
            Vec::from_iter((0..self.unknowns).filter(|&variable| is_splittable(both[variable], 0.0)));
        if self.is_small(&both, y) || candidates.is_empty() {
            return Some(both);
        }
        let variable = self.smear.choose(&both, &candidates, None);
        let (side, mut upper) = (both[variable], both.clone());
        both[variable] = Interval::new(side.lo(), split_point(side));
        upper[variable] = Interval::new(split_point(side), side.hi());
        open.extend([upper, both]);
        None
    }

    fn outer(&mut self, y: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        let (mut open, first) = (self.start(y), self.unknowns);
        let mut kept: IntervalBox = vec![Interval::EMPTY; self.values.len()].into();
        let is_kept = |both: &[Interval], kept: &[Interval]| {
            both[first..].iter().zip(kept).all(|(a, &b)| a.is_subset(b))
        };
        for visit in 0.. {
            // Until the box is bounded, the search goes breadth first, so that its few visits narrow every part.
            let is_wide = !y.iter().all(|side| side.is_bounded()) && !open.is_empty();
            let Some(mut both) = (if is_wide { Some(open.remove(0)) } else { open.pop() }) else { break };
            if is_kept(&both, &kept) || self.narrow(&mut both, hints).is_err() || is_kept(&both, &kept) {
                continue;
            }
            let is_late = visit >= MOST_VISITS || hints.is_interrupted();
            if let Some(leaf) = if is_late { Some(both) } else { self.split(both, y, &mut open) } {
                kept.hull_with(&leaf[first..]);
            }
        }
        y.iter_mut()
            .zip(kept.iter())
            .try_for_each(|(side, &kept)| Empty::check(kept).map(|kept| *side = kept))
    }
}

#[derive(Clone)]
struct Proofs {
    equations: VectorFunction,
    certifier: Certifier,
    inequalities: Inequalities,
    /// The inner contractor of the restriction.
    inside: Option<Box<dyn Contractor>>,
}

impl Proofs {
    /// Whether every point of `y` is proved to be the image of a solution near `x`.
    fn covers(&mut self, x: &[Interval], y: &[Interval], hints: Hints) -> Option<()> {
        let start: IntervalBox =
            x.iter().map(|side| Interval::point(side.mid())).chain(y.iter().copied()).collect();
        let jacobian = self.equations.jacobian(&start).filter(|it| it.rows() <= x.len())?;
        let pivots = Pivots::of(jacobian, |column| f64::from(column < x.len()))?;
        let mut existence = self.certifier.root_of_part(&start, &pivots, hints)?;
        let holds =
            self.inequalities.domains_on(&existence).min(self.inequalities.constraints_on(&existence, hints));
        let is_inside = |inner: &mut Box<dyn Contractor>| {
            inner.contract(&mut existence[..x.len()], hints.with_impact(None).with_scope(None)).is_err()
        };
        (holds == Holds::Everywhere && self.inside.as_mut().is_none_or(is_inside)).then_some(())
    }
}

#[derive(Clone)]
struct Outer(Search);

impl Contractor for Outer {
    fn contract(&mut self, y: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        self.0.outer(&mut y[..self.0.values.len()], hints)
    }

    fn inputs(&self) -> Option<&[usize]> {
        Some(&self.0.values)
    }

    fn outputs(&self) -> Option<&[usize]> {
        self.inputs()
    }
}

#[derive(Clone)]
struct Inner(Search, Proofs);

impl Contractor for Inner {
    fn contract(&mut self, y: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        let Self(search, proofs) = self;
        let y = &y[..search.values.len()];
        if !y.iter().all(|side| side.is_bounded()) {
            return Ok(());
        }
        // Proofs start from the points whose image is the centre.
        let centre: IntervalBox = y.iter().map(|side| Interval::point(side.mid())).collect();
        let (mut open, mut attempts) = (search.start(&centre), 0);
        for _ in 0..MOST_INNER_VISITS {
            let Some(mut both) = open.pop().filter(|_| attempts < MOST_PROOFS && !hints.is_interrupted())
            else {
                break;
            };
            let leaf = search.narrow(&mut both, hints).ok().and_then(|()| search.split(both, y, &mut open));
            if let Some(leaf) = leaf {
                attempts += 1;
                if proofs.covers(&leaf[..search.unknowns], y, hints).is_some() {
                    return Err(Empty);
                }
            }
        }
        Ok(())
    }

    fn inputs(&self) -> Option<&[usize]> {
        Some(&self.0.values)
    }

    fn outputs(&self) -> Option<&[usize]> {
        Some(&[])
    }
}
