//! Models whose solutions are all known, in exact arithmetic.
//!
//! After a change of variables, each equation is a product of linear factors in one of them, so the roots are a
//! grid. Bounds and side conditions then pass through a root, or miss it by less than an ulp.

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use super::super::census::{Candidate, Census, Point, exact};
use super::polynomial::{Polynomial, literal, rational};
use super::{Condition, Model, Random, Term};

const DOUBLES: [&str; 8] = ["0", "0", "1", "-2", "1/2", "4", "400", "1e12"];
const OTHERS: [&str; 7] = ["1e-1", "-7e-1", "1/3", "22/7", "123456789e-8", "1e-12", "3e25"];
const WEIGHTS: [&str; 8] = ["1", "-1", "2", "1e-1", "-3e-1", "11e-1", "1/3", "1000"];
/// A small one makes two rows nearly parallel.
const SCALES: [&str; 8] = ["1", "1", "1", "-1", "7e-1", "1e-4", "1e-9", "1e-18"];
/// From the first root of an equation to another: apart, close, within an ulp, equal, or far.
const SPACINGS: [&str; 14] =
    ["1", "2", "3", "-1", "-2", "3e-1", "-1/3", "1e-3", "1e-7", "-1e-11", "1e-20", "0", "1e6", "-1e15"];
const MISSES: [&str; 8] = ["0", "0", "0", "0", "1e-20", "-1e-20", "1e-17", "-1e-90"];
/// The most factors of an equation, by the number of variables. More would take too many cells.
const MOST_FACTORS: [usize; 3] = [6, 3, 2];
/// Each is zero only at zero.
const ODD_FUNCTIONS: [&str; 6] = ["atan", "sinh", "tanh", "asinh", "asin", "atanh"];
/// Integer variables range from 0 to this.
const LAST_INTEGER: i32 = 4;

/// One step of the change of variables: `u[target]` becomes `scale·u[target] + weight·u[source]`.
struct Shear {
    target: usize,
    source: usize,
    scale: BigRational,
    weight: BigRational,
}

struct Builder<'a> {
    random: &'a mut Random,
    size: usize,
    candidates: Vec<Candidate>,
    conditions: Vec<Condition>,
    /// Each vanishes at every solution.
    products: Vec<Polynomial>,
}

/// A condition, and whether it holds at each candidate.
type Judged = (Condition, Vec<bool>);

pub(super) fn model(random: &mut Random) -> Model {
    let (size, is_integral) = (random.among(&[1, 1, 2, 2, 3]), random.one_in(8));
    let mut builder =
        Builder { random, size, candidates: Vec::new(), conditions: Vec::new(), products: Vec::new() };
    let domains = if is_integral { builder.lattice() } else { builder.equations() };
    for _ in 0..builder.random.among(&[0, 0, 1, 1, 2]) + usize::from(is_integral) {
        let condition = builder.side_condition();
        builder.require(condition);
    }
    let Builder { candidates, conditions, .. } = builder;
    let as_double = |x: &BigRational| x.to_f64().filter(|&near| exact(near).as_ref() == Some(x));
    let mut solutions = candidates.iter().filter(|candidate| candidate.is_solution);
    // The equations of one case, or those beside the logic, may have roots off the grid.
    let has_logic = conditions.iter().any(|condition| matches!(condition, Condition::AtLeast(..)));
    Model {
        planted: solutions.find_map(|it| it.point.iter().map(as_double).collect()).unwrap_or_default(),
        domains,
        conditions,
        cost: Term::Variable(0),
        maximizes: false,
        is_planted_best: false,
        is_endless: false,
        census: Some(Census { candidates, has_every_root: !has_logic }),
    }
}

/// Every choice of one value from each list.
fn grid(values: &[Vec<BigRational>]) -> Vec<Point> {
    let mut points = values.iter().fold(vec![Point::new()], |points, values| {
        let extended = |point| values.iter().map(move |value| [point, std::slice::from_ref(value)].concat());
        points.iter().map(Vec::as_slice).flat_map(extended).collect()
    });
    points.sort();
    points.dedup();
    points
}

fn product(factors: &[Polynomial]) -> Polynomial {
    factors.iter().fold(Polynomial::constant(rational("1")), |product, factor| product.times(factor))
}

impl Builder<'_> {
    fn among(&mut self, numbers: &[&str]) -> BigRational {
        rational(self.random.among(numbers))
    }

    fn list(&mut self, points: Vec<Point>) {
        let candidate = |point| Candidate { point, is_root: true, is_solution: true };
        self.candidates = points.into_iter().map(candidate).collect();
    }

    /// A solution so far, if there is one, so that most models keep some.
    fn target(&mut self) -> Point {
        let live: Vec<_> = self.candidates.iter().filter(|candidate| candidate.is_solution).collect();
        if live.is_empty() { &self.candidates[0] } else { self.random.among(&live) }.point.clone()
    }

    fn exclude(&mut self, is_out: impl Fn(&Point) -> bool) {
        self.candidates.iter_mut().for_each(|candidate| candidate.is_solution &= !is_out(&candidate.point));
    }

    fn require(&mut self, (condition, truths): Judged) {
        let is_equation = matches!(condition, Condition::Compare(_, "=", _) | Condition::Integer(_));
        for (candidate, holds) in self.candidates.iter_mut().zip(truths) {
            candidate.is_solution &= holds;
            candidate.is_root &= holds || !is_equation;
        }
        self.conditions.insert(self.random.below(self.conditions.len() + 1), condition);
    }

    fn compare(&self, left: &Polynomial, sign: &'static str, right: &BigRational) -> Judged {
        let holds = |candidate: &Candidate| {
            sign.contains(['<', '=', '>'][(left.at(&candidate.point).cmp(right) as isize + 1) as usize])
        };
        (Condition::Compare(left.term(), sign, literal(right)), self.candidates.iter().map(holds).collect())
    }

    fn at_least(&self, count: usize, parts: Vec<Judged>) -> Judged {
        let holds = |place: usize| parts.iter().filter(|part| part.1[place]).count() >= count;
        let truths = (0..self.candidates.len()).map(holds).collect();
        (Condition::AtLeast(count, parts.into_iter().map(|part| part.0).collect()), truths)
    }

    /// Makes every variable an integer in a short range, and returns the domains.
    fn lattice(&mut self) -> Vec<[Option<Term>; 2]> {
        let values: Vec<_> =
            (0..=LAST_INTEGER).map(|value| BigRational::from_integer(value.into())).collect();
        self.list(grid(&vec![values; self.size]));
        self.conditions.extend((0..self.size).map(|variable| Condition::Integer(Term::Variable(variable))));
        vec![[0, LAST_INTEGER].map(|bound| Some(Term::Double(bound.into()))); self.size]
    }

    /// Adds an equation for each variable, and returns the domains.
    fn equations(&mut self) -> Vec<[Option<Term>; 2]> {
        let size = self.size;
        let shear = |_| {
            let target = self.random.below(size);
            let source = (target + 1 + self.random.below(size - 1)) % size;
            Shear { target, source, scale: self.among(&SCALES), weight: self.among(&WEIGHTS) }
        };
        let shears: Vec<_> = (0..2 * (size - 1)).map(shear).collect();
        let mut forms: Vec<_> = (0..size).map(Polynomial::variable).collect();
        for Shear { target, source, scale, weight } in &shears {
            forms[*target] = forms[*target].scaled(scale).plus(&forms[*source].scaled(weight));
        }
        let numbers = if self.random.one_in(3) { DOUBLES.to_vec() } else { [&DOUBLES[..], &OTHERS].concat() };
        let anchor: Point = (0..size).map(|_| self.among(&numbers)).collect();
        let roots_of = |form: &Polynomial| {
            let (first, count) = (form.at(&anchor), self.random.below(MOST_FACTORS[size - 1]));
            (0..count).map(|_| &first + self.among(&SPACINGS)).chain([first.clone()]).collect()
        };
        let roots: Vec<Vec<_>> = forms.iter().map(roots_of).collect();
        let mut points = grid(&roots);
        for Shear { target, source, scale, weight } in shears.iter().rev() {
            points.iter_mut().for_each(|u| u[*target] = (&u[*target] - weight * &u[*source]) / scale);
        }
        self.list(points);
        for (form, roots) in forms.iter().zip(&roots) {
            let factors: Vec<_> = roots.iter().map(|root| form.less(root)).collect();
            let condition =
                if self.random.one_in(5) { self.disjunction(&factors) } else { self.equation(&factors) };
            self.require(condition);
            self.products.push(product(&factors));
        }
        // Each far variable multiplies the cost of a cell.
        let is_remote = self.random.one_in(2 * size * size);
        (0..size).map(|variable| self.domain(variable, is_remote)).collect()
    }

    /// Says that a factor vanishes, by parts that may share some.
    fn disjunction(&mut self, factors: &[Polynomial]) -> Judged {
        let mut parts = Vec::new();
        for factor in factors.iter().chain(&factors[..1]) {
            let both = [factor.clone(), self.random.among(factors)];
            let part = product(&both[..1 + usize::from(self.random.one_in(3))]).scaled(&self.among(&WEIGHTS));
            parts.push(self.compare(&part, "=", &BigRational::zero()));
        }
        let count = 1 + usize::from(self.random.one_in(3));
        parts.extend((count > 1).then(|| self.cut()));
        self.at_least(count, parts)
    }

    /// Says the same by one equation, often with a pole at or next to a root, or inside a function.
    fn equation(&mut self, factors: &[Polynomial]) -> Judged {
        let mixed = if self.random.one_in(2) { self.combination() } else { Polynomial::default() };
        let polynomial = product(factors).plus(&mixed);
        let (term, truths) = (polynomial.term(), self.compare(&polynomial, "=", &BigRational::zero()).1);
        let (one, rate) = (Term::Double(1.0), self.linear().term());
        let disguised = match self.random.below(14) {
            0 | 1 => {
                let divisor =
                    self.random.among(factors).less(&self.among(&["0", "0", "1e-9", "-1e-20", "1/7"]));
                self.exclude(|point| divisor.at(point).is_zero());
                term.with("/", divisor.term())
            }
            2 => term.with("*", rate.apply("exp")),
            3 => term.apply(self.random.among(&ODD_FUNCTIONS)),
            4 => term.apply("exp").with("-", one),
            5 => term.with("+", one).apply("ln"),
            _ => term,
        };
        (Condition::Compare(disguised, "=", Term::Double(0.0)), truths)
    }

    /// A member of the ideal of the equations so far.
    fn combination(&mut self) -> Polynomial {
        let is_linear = self.random.one_in(2);
        self.products.clone().iter().fold(Polynomial::default(), |sum, product| {
            let weight = if is_linear { Polynomial::constant(self.among(&WEIGHTS)) } else { self.linear() };
            sum.plus(&weight.times(product))
        })
    }

    fn linear(&mut self) -> Polynomial {
        (0..=self.random.below(self.size)).fold(Polynomial::default(), |sum, _| {
            sum.plus(&Polynomial::variable(self.random.below(self.size)).scaled(&self.among(&WEIGHTS)))
        })
    }

    /// The number itself, or one that doubles can hardly tell from it.
    fn near(&mut self, value: BigRational) -> BigRational {
        self.among(&MISSES) * if value.is_zero() { rational("1") } else { value.abs() } + value
    }

    /// A relation whose edge is at a root, or nearly.
    fn cut(&mut self) -> Judged {
        let left = match self.random.below(6) {
            0 => self.linear().times(&self.linear()),
            1 | 2 if !self.products.is_empty() => self.combination(),
            _ => self.linear(),
        };
        let value = left.at(&self.target());
        let (sign, right) = (self.random.among(&["=", "=", "<=", ">=", "<", ">"]), self.near(value));
        self.compare(&left, sign, &right)
    }

    fn side_condition(&mut self) -> Judged {
        match self.random.below(10) {
            0 => {
                let multiple = self.linear().scaled(&self.among(&["1", "10", "3"]));
                let truths = self.candidates.iter().map(|it| multiple.at(&it.point).is_integer()).collect();
                (Condition::Integer(multiple.term()), truths)
            }
            1 => {
                let (condition, truths) = self.cut();
                (Condition::Not(condition.into()), truths.into_iter().map(|holds| !holds).collect())
            }
            2 => {
                let parts = vec![self.cut(), self.cut()];
                self.at_least(1, parts)
            }
            _ => self.cut(),
        }
    }

    fn domain(&mut self, variable: usize, is_remote: bool) -> [Option<Term>; 2] {
        let x = self.target().swap_remove(variable);
        let mut all: Vec<_> = self.candidates.iter().map(|it| it.point[variable].round()).collect();
        all.sort();
        let sides = [("-1", &all[0]), ("1", &all[all.len() - 1])];
        let mut ends = sides.map(|(side, outermost)| match self.random.below(10) {
            0 | 1 => Some(self.near(x.clone())),
            2..=5 if is_remote => None,
            6 if is_remote => Some(rational(side) * rational("1e80")),
            6 | 7 => Some(x.round() + rational(side) * rational("5")),
            _ => Some(outermost + rational(side) * rational("5")),
        });
        if ends[1].is_some() {
            ends.sort();
        }
        let [lower, upper] = &ends;
        self.exclude(|point| {
            let x = &point[variable];
            lower.as_ref().is_some_and(|lower| x < lower) || upper.as_ref().is_some_and(|upper| x > upper)
        });
        ends.map(|end| end.as_ref().map(literal))
    }
}
