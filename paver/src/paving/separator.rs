//! A paving as a set to compute with.

use std::sync::Arc;

use tahr_ctc::{Contractor, Empty, Hints, Separator};
use tahr_interval::{Interval, IntervalBox};

use super::carve::carve;
use super::tree::{Tree, touch};
use crate::{Class, Paving, Subpaving};

/// The inner contractor gives up on a box after it has cut so many pieces from it. A paver then splits the box.
const MOST_PIECES: usize = 2000;

impl Paving {
    /// The paved set, known as well as the paving knows it: a point in no box is outside, and one in an inner box is
    /// inside. A paving by named contractors is of no one set, and has none.
    ///
    /// ```
    /// use tahr_ctc::Separator;
    /// use tahr_paver::Paver;
    ///
    /// let [x, y] = tahr_expr::variables(["x", "y"]);
    /// let square = [-2.0..=2.0, -2.0..=2.0];
    /// let disc = Paver::of((x.sqr() + y.sqr()).at_most(1.0)).run(square.clone())?.separator().unwrap();
    /// let half = Paver::of(Separator::intersection([disc, Separator::of(&x.at_least(&y))])).run(square)?;
    /// assert!(half.volume().contains(std::f64::consts::FRAC_PI_2) && half.volume().width() < 0.05);
    /// # Ok::<(), tahr_paver::SearchError>(())
    /// ```
    pub fn separator(&self) -> Option<Separator> {
        self.subpavings.iter().all(|part| part.class.is_some()).then(|| {
            let all = Vec::from_iter(self.subpavings.iter().flat_map(Subpaving::boxes));
            let variables: Arc<[usize]> = (0..all.first().map_or(0, |first| first.len())).collect();
            let boxes =
                |boxes: &[&[Interval]]| Boxes { tree: Tree::new(boxes).into(), variables: variables.clone() };
            Separator::new(Within(boxes(&all)), Beyond(boxes(&Vec::from_iter(self.of(Class::Inner)))))
        })
    }
}

#[derive(Clone)]
struct Boxes {
    tree: Arc<Tree>,
    variables: Arc<[usize]>,
}

/// Keeps the points of some boxes.
#[derive(Clone)]
struct Within(Boxes);

/// Keeps the points that are in none of some boxes.
#[derive(Clone)]
struct Beyond(Boxes);

/// The hull of what a contraction has kept so far.
struct Kept(Option<IntervalBox>);

impl Kept {
    fn holds(&self, part: impl Iterator<Item = Interval>) -> bool {
        self.0.as_ref().is_some_and(|hull| part.zip(hull.iter()).all(|(side, &kept)| side.is_subset(kept)))
    }

    fn add(&mut self, part: IntervalBox) {
        match &mut self.0 {
            Some(hull) => hull.hull_with(&part),
            None => self.0 = Some(part),
        }
    }

    fn write_to(self, x: &mut [Interval]) -> Result<(), Empty> {
        x.copy_from_slice(&self.0.ok_or(Empty)?);
        Ok(())
    }
}

fn common<'a>(a: &'a [Interval], b: &'a [Interval]) -> impl Iterator<Item = Interval> {
    a.iter().zip(b).map(|(a, &b)| a.intersection(b))
}

impl Contractor for Within {
    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        let (x, mut kept, mut position) = (&mut x[..self.0.variables.len()], Kept(None), 0);
        while let Some(found) = self.0.tree.next(&mut position, |sides| {
            hints.spend(sides.len());
            touch(sides, x) && !kept.holds(common(sides, x))
        }) {
            kept.add(common(found, x).collect());
        }
        kept.write_to(x)
    }

    fn inputs(&self) -> Option<&[usize]> {
        Some(&self.0.variables)
    }

    fn outputs(&self) -> Option<&[usize]> {
        self.inputs()
    }
}

impl Contractor for Beyond {
    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        let (x, mut kept) = (&mut x[..self.0.variables.len()], Kept(None));
        // A box that fails to cover part of a piece covers none of its parts, so each goes on where the piece stopped.
        let (mut pieces, mut cuts) = (vec![(IntervalBox::from(&*x), 0)], 0);
        while let Some((mut piece, mut position)) = pieces.pop() {
            let covers_some = |sides: &[Interval]| {
                hints.spend(sides.len());
                let is_solid = |(part, side): (Interval, &Interval)| part.lo() < part.hi() || part == *side;
                common(sides, &piece).zip(piece.iter()).all(is_solid)
            };
            if kept.holds(piece.iter().copied()) {
                continue;
            }
            match self.0.tree.next(&mut position, covers_some).filter(|_| cuts < MOST_PIECES) {
                Some(found) => {
                    let covered: IntervalBox = common(found, &piece).collect();
                    carve(&mut piece, &covered, |slab| pieces.push((slab.into(), position)));
                    cuts += 1;
                }
                None => kept.add(piece),
            }
        }
        kept.write_to(x)
    }

    fn inputs(&self) -> Option<&[usize]> {
        Some(&self.0.variables)
    }

    fn outputs(&self) -> Option<&[usize]> {
        self.inputs()
    }
}
