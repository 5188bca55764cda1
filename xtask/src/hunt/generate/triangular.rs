//! Block-triangular models whose solutions are all known, in exact arithmetic.
//!
//! Each block says that some forms take one of a few values. A form is a new variable or a shear of two, plus a
//! polynomial in the variables of earlier blocks, so each root of those extends in the same few ways.

use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::super::census::{Candidate, Census, Point, exact};
use super::polynomial::{Polynomial, literal, rational};
use super::{Condition, Model, Random, Term};

const VALUES: [&str; 10] = ["0", "0", "1", "-2", "1/2", "3", "1e-1", "-7e-1", "1/3", "-5/4"];
const WEIGHTS: [&str; 6] = ["1", "-1", "1/2", "-3e-1", "1/3", "1e-4"];
/// From one value of a form to the next: mostly apart, and sometimes close or equal.
const SPACINGS: [&str; 12] = ["1", "1", "2", "-1", "-3/2", "3e-1", "-1/3", "5/2", "-2", "1e-3", "1e-7", "0"];
const MOST_BLOCKS: usize = 4;
/// No block is added once there are this many roots.
const ENOUGH_ROOTS: usize = 12;

struct Builder<'a> {
    random: &'a mut Random,
    roots: Vec<Point>,
    conditions: Vec<Condition>,
}

pub(super) fn model(random: &mut Random) -> Model {
    let mut builder = Builder { random, roots: vec![Point::new()], conditions: Vec::new() };
    for _ in 0..=builder.random.below(MOST_BLOCKS) {
        match builder.random.below(5) {
            _ if builder.roots.len() >= ENOUGH_ROOTS => break,
            0 | 1 => builder.single(),
            2 | 3 => builder.pair(),
            _ => builder.symmetric(),
        }
    }
    builder.finish()
}

impl Builder<'_> {
    fn among(&mut self, numbers: &[&str]) -> BigRational {
        rational(self.random.among(numbers))
    }

    fn size(&self) -> usize {
        self.roots[0].len()
    }

    /// A polynomial in the variables so far, which is often zero.
    fn offset(&mut self) -> Polynomial {
        let mut offset = Polynomial::constant(self.among(&WEIGHTS));
        match self.random.among(if self.size() == 0 { &[0] } else { &[0, 0, 1, 1, 2] }) {
            0 => return Polynomial::default(),
            degree => (0..degree).for_each(|_| {
                offset = offset.times(&Polynomial::variable(self.random.below(self.roots[0].len())))
            }),
        }
        offset
    }

    fn values(&mut self, count: usize) -> Vec<BigRational> {
        let first = self.among(&VALUES);
        (1..count).map(|_| &first + self.among(&SPACINGS)).chain([first.clone()]).collect()
    }

    fn require(&mut self, polynomial: &Polynomial) {
        let condition = Condition::Compare(polynomial.term(), "=", Term::Double(0.0));
        self.conditions.insert(self.random.below(self.conditions.len() + 1), condition);
    }

    /// Requires that `form` takes one of some values, and returns them.
    fn choose(&mut self, form: &Polynomial) -> Vec<BigRational> {
        let count = self.random.among(&[1, 2, 2, 3]);
        let values = self.values(count);
        let one = Polynomial::constant(rational("1"));
        self.require(&values.iter().fold(one, |product, value| product.times(&form.less(value))));
        values
    }

    /// Extends each root by each tail, the first of whose coordinates is less `offset`.
    fn extend(&mut self, offset: &Polynomial, tails: &[Point]) {
        let extended = |root: &Point| {
            let with_tail = |tail: &Point| {
                let mut point = [&root[..], tail].concat();
                point[root.len()] -= offset.at(root);
                point
            };
            tails.iter().map(with_tail).collect::<Vec<_>>()
        };
        self.roots = self.roots.iter().flat_map(extended).collect();
        self.roots.sort();
        self.roots.dedup();
    }

    fn single(&mut self) {
        let offset = self.offset();
        let values = self.choose(&Polynomial::variable(self.size()).plus(&offset));
        self.extend(&offset, &values.into_iter().map(|value| vec![value]).collect::<Vec<_>>());
    }

    /// With u = x + offset, the forms are u + y and u − 2y.
    fn pair(&mut self) {
        let offset = self.offset();
        let (u, y) = (Polynomial::variable(self.size()).plus(&offset), Polynomial::variable(self.size() + 1));
        let (sums, differences) =
            (self.choose(&u.plus(&y)), self.choose(&u.plus(&y.scaled(&rational("-2")))));
        let solve = |sum: &BigRational, difference| {
            let y = (sum - difference) / rational("3");
            vec![sum - &y, y]
        };
        let tails: Vec<_> =
            sums.iter().flat_map(|sum| differences.iter().map(move |it| solve(sum, it))).collect();
        self.extend(&offset, &tails);
    }

    /// The elementary symmetric functions of three values, from which a sum of squares follows.
    fn symmetric(&mut self) {
        let (first, values) = (self.size(), self.values(3));
        let [x, y, z] = [0, 1, 2].map(|place| Polynomial::variable(first + place));
        let at_values: Point = [vec![BigRational::default(); first], values.clone()].concat();
        for function in [x.plus(&y).plus(&z), x.times(&y).plus(&z.times(&x.plus(&y))), x.times(&y).times(&z)]
        {
            self.require(&function.less(&function.at(&at_values)));
        }
        let orders = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
        self.extend(
            &Polynomial::default(),
            &orders.map(|order| order.map(|place| values[place].clone()).into()),
        );
    }

    /// Adds the domains, and often an inequality across the blocks. Each may pass through a root.
    fn finish(mut self) -> Model {
        let (size, target) = (self.size(), self.random.among(&self.roots));
        let mut is_solution = vec![true; self.roots.len()];
        let mut domains = Vec::new();
        for variable in 0..size {
            let reach = self.among(&["20", "20", "100", "1e8"]);
            let lower = if self.random.one_in(10) {
                target[variable].clone()
            } else {
                (-&reach).min(target[variable].clone())
            };
            let upper = (!self.random.one_in(15)).then(|| reach.max(target[variable].clone()));
            for (holds, root) in is_solution.iter_mut().zip(&self.roots) {
                *holds &=
                    lower <= root[variable] && upper.as_ref().is_none_or(|upper| root[variable] <= *upper);
            }
            domains.push([Some(literal(&lower)), upper.as_ref().map(literal)]);
        }
        if self.random.one_in(3) {
            let sum = Polynomial::variable(self.random.below(size))
                .plus(&Polynomial::variable(self.random.below(size)));
            let most = sum.at(&target) + self.among(&["0", "1/7", "1/7"]);
            is_solution.iter_mut().zip(&self.roots).for_each(|(holds, root)| *holds &= sum.at(root) <= most);
            self.conditions.push(Condition::Compare(sum.term(), "<=", literal(&most)));
        }
        let as_double = |x: &BigRational| x.to_f64().filter(|&near| exact(near).as_ref() == Some(x));
        let candidate = |(point, is_solution)| Candidate { point, is_root: true, is_solution };
        Model {
            planted: target.iter().map(as_double).collect::<Option<_>>().unwrap_or_default(),
            domains,
            conditions: self.conditions,
            cost: Term::Variable(0),
            maximizes: false,
            is_planted_best: false,
            is_endless: false,
            census: Some(Census {
                candidates: self.roots.into_iter().zip(is_solution).map(candidate).collect(),
                has_every_root: true,
            }),
        }
    }
}
