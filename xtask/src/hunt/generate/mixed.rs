//! Mixed-integer models of the kinds that branch and cut has rows for, with their feasible points on a grid.
//!
//! Coefficients and points are small multiples of 1/4, so doubles evaluate each polynomial exactly, ties included.

use std::fmt::Write;

use super::Random;

type Evaluator = Box<dyn Fn(&[f64]) -> f64>;

/// A value that is not exact counts as feasible only with this much room.
const ROOM: f64 = 1e-9;
/// A grid with more points than this is sampled.
const MOST_POINTS: usize = 5000;

/// An expression as text, with an evaluation that shares no code with Tahr's.
struct Formula {
    text: String,
    value: Evaluator,
    is_exact: bool,
}

impl Formula {
    fn constant(value: f64) -> Self {
        Self { text: format!("({value})"), value: Box::new(move |_| value), is_exact: true }
    }

    fn variable(index: usize) -> Self {
        Self { text: format!("x{index}"), value: Box::new(move |x| x[index]), is_exact: true }
    }

    fn with(self, sign: char, other: Self) -> Self {
        let (text, is_exact) = (
            format!("({} {sign} {})", self.text, other.text),
            self.is_exact && other.is_exact && sign != '/',
        );
        let value = move |x: &[f64]| match (sign, (self.value)(x), (other.value)(x)) {
            ('+', a, b) => a + b,
            ('*', a, b) => a * b,
            (_, _, 0.0) => f64::NAN,
            (_, a, b) => a / b,
        };
        Self { text, value: Box::new(value), is_exact }
    }

    fn times(self, weight: f64) -> Self {
        Self::constant(weight).with('*', self)
    }

    fn plus(self, constant: f64) -> Self {
        self.with('+', Self::constant(constant))
    }

    fn power(self, exponent: f64) -> Self {
        let is_exact = self.is_exact && exponent.fract() == 0.0 && exponent > 0.0;
        let text = format!("({}^({exponent}))", self.text);
        let value = move |x: &[f64]| {
            if is_exact {
                (0..exponent as usize).map(|_| (self.value)(x)).product()
            } else {
                // A pole is no value, even where dividing by it would give zero.
                Some((self.value)(x).powf(exponent)).filter(|power| power.is_finite()).unwrap_or(f64::NAN)
            }
        };
        Self { text, value: Box::new(value), is_exact }
    }

    fn hypot(self, other: Self) -> Self {
        Self {
            text: format!("hypot({}, {})", self.text, other.text),
            is_exact: false,
            value: Box::new(move |x| (self.value)(x).hypot((other.value)(x))),
        }
    }

    fn apply(self, name: &str, function: fn(f64) -> f64) -> Self {
        Self {
            text: format!("{name}({})", self.text),
            is_exact: self.is_exact && name == "abs",
            value: Box::new(move |x| function((self.value)(x))),
        }
    }
}

fn sum(parts: impl IntoIterator<Item = Formula>) -> Formula {
    parts.into_iter().reduce(|a, b| a.with('+', b)).unwrap_or_else(|| Formula::constant(0.0))
}

pub struct Mixed {
    pub text: String,
    /// Feasible points, each followed by its cost.
    pub points: Vec<Vec<f64>>,
    /// The costs are exact.
    pub is_exact: bool,
    /// Those are all the feasible points there are.
    pub is_complete: bool,
}

struct Builder<'a> {
    random: &'a mut Random,
    /// The values of each variable on the grid. The binaries come first.
    grids: Vec<Vec<f64>>,
    binaries: usize,
}

pub fn mixed(random: &mut Random) -> Mixed {
    let (binaries, others, is_pure) = (1 + random.below(7), 1 + random.below(4), random.one_in(3));
    let (mut grids, mut text, mut integers) = (Vec::new(), "variables\n".to_string(), String::new());
    let mut is_complete = is_pure;
    for index in 0..binaries + others {
        let (lo, hi) = if index < binaries {
            (0.0, 1.0)
        } else {
            random.among(&[(0.0, 4.0), (0.0, 1.0), (-2.0, 3.0), (1.0, 3.0), (-3.0, 0.0)])
        };
        let is_integer = index < binaries || is_pure || random.one_in(4);
        let step = if is_integer { 1.0 } else { (hi - lo) / 4.0 };
        grids.push((0..=((hi - lo) / step) as usize).map(|place| lo + step * place as f64).collect());
        let is_endless = index >= binaries && random.one_in(10);
        is_complete &= !is_endless;
        let _ = writeln!(
            text,
            "  x{index} in [{lo}, {}];",
            if is_endless { "oo".into() } else { hi.to_string() }
        );
        let _ = if is_integer { writeln!(integers, "  integer(x{index});") } else { Ok(()) };
    }
    let mut builder = Builder { random, grids, binaries };
    let (mut points, is_whole) = builder.grid();
    let planted = builder.random.among(&points);
    let cost = builder.linear(binaries + others).with('+', builder.defined_term(&planted));
    let _ = write!(text, "minimize {};\nconstraints\n{integers}", cost.text);
    is_complete &= is_whole && cost.is_exact;
    for _ in 0..1 + builder.random.below(6) {
        let row = builder.row(&planted);
        let is_equation = row.is_exact && builder.random.one_in(6);
        let room = if is_equation { 0.0 } else { builder.random.among(&[0.0, 0.0, 0.25, 0.5, 1.5, 4.0]) };
        let bound = room
            + if row.is_exact {
                (row.value)(&planted)
            } else {
                (4.0 * (row.value)(&planted) + 0.01).ceil() / 4.0
            };
        let _ = writeln!(text, "  {} {} {bound};", row.text, if is_equation { "=" } else { "<=" });
        points.retain(|x| match (row.value)(x) {
            value if is_equation => value == bound,
            value => value.is_finite() && value <= bound - if row.is_exact { 0.0 } else { ROOM },
        });
        is_complete &= row.is_exact;
    }
    let [a, b] = [0, 1].map(|_| builder.any());
    if builder.random.one_in(8) && planted[a] * planted[b] == 0.0 {
        let _ = writeln!(text, "  or(x{a} = 0, x{b} = 0);");
        points.retain(|x| x[a] * x[b] == 0.0);
    }
    points.iter_mut().for_each(|x| x.push((cost.value)(x)));
    points.retain(|x| x[x.len() - 1].is_finite());
    Mixed { text: text + "end\n", points, is_exact: cost.is_exact, is_complete }
}

impl Builder<'_> {
    /// The points, and whether they are all of the grid.
    fn grid(&mut self) -> (Vec<Vec<f64>>, bool) {
        let count: usize = self.grids.iter().map(Vec::len).product();
        let point = |number: usize| {
            let mut rest = if count > MOST_POINTS { self.random.below(count) } else { number };
            let digit = |grid: &Vec<f64>| {
                let place = rest % grid.len();
                rest /= grid.len();
                grid[place]
            };
            self.grids.iter().map(digit).collect()
        };
        ((0..count.min(MOST_POINTS)).map(point).collect(), count <= MOST_POINTS)
    }

    fn any(&mut self) -> usize {
        self.random.below(self.grids.len())
    }

    fn other(&mut self) -> Formula {
        Formula::variable(self.binaries + self.random.below(self.grids.len() - self.binaries))
    }

    fn weight(&mut self) -> f64 {
        (self.random.below(19) as f64 - 9.0) * self.random.among(&[1.0, 1.0, 1.0, 0.25, 16.0])
    }

    fn linear(&mut self, terms: usize) -> Formula {
        sum((0..terms).map(|_| Formula::variable(self.any()).times(self.weight())).collect::<Vec<_>>())
    }

    fn short(&mut self) -> Formula {
        Formula::variable(self.any()).with('+', self.other().times(self.random.among(&[1.0, -1.0, 0.5])))
    }

    fn defined_term(&mut self, planted: &[f64]) -> Formula {
        loop {
            let term = self.term().times(self.random.among(&[1.0, 1.0, 1.0, 4.0, -1.0]));
            if (term.value)(planted).abs() < 1e6 {
                return term;
            }
        }
    }

    fn row(&mut self, planted: &[f64]) -> Formula {
        let gate = Formula::variable(self.random.below(self.binaries));
        match self.random.below(8) {
            0 | 1 => self.linear(5),
            2 => self.other().with('+', gate.times(self.random.among(&[-2.0, -4.0, -100.0, 3.0]))),
            3 => sum((0..3).map(|_| Formula::variable(self.any())).collect::<Vec<_>>()),
            4 => self.defined_term(planted).with('+', gate.times(self.weight())),
            5 => self.defined_term(planted),
            _ => self.defined_term(planted).with('+', self.linear(2)),
        }
    }

    fn term(&mut self) -> Formula {
        let exponents = [-2.0, -1.0, -0.5, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0];
        match self.random.below(14) {
            0..=2 => {
                let product = |_| {
                    Formula::variable(self.any())
                        .with('*', Formula::variable(self.any()))
                        .times(self.weight())
                };
                sum((0..9).map(product).collect::<Vec<_>>())
            }
            3 => self.other().with('*', self.linear(3)),
            4 | 5 => self.quadratic(),
            6 => {
                let axis = if self.random.one_in(2) {
                    self.other().power(2.0)
                } else {
                    self.other().with('*', self.other())
                };
                sum([self.short().power(2.0), Formula::variable(self.any()).power(2.0), axis.times(-2.0)])
            }
            7 if self.random.one_in(3) => {
                let leg =
                    if self.random.one_in(2) { self.other().power(2.0).plus(-1.0) } else { self.other() };
                self.short().hypot(leg).hypot(Formula::constant(self.random.among(&[0.0, 1.0])))
            }
            7 => sum([self.short().power(2.0), self.other().power(2.0)])
                .plus(self.random.among(&[0.0, 1.0, -1.0]))
                .apply("sqrt", f64::sqrt),
            8 => {
                let total = sum([self.short().apply("exp", f64::exp), self.other().apply("exp", f64::exp)]);
                if self.random.one_in(3) {
                    total.apply("log10", f64::log10)
                } else {
                    total.apply("ln", f64::ln)
                }
            }
            9 => {
                let [a, b] = [0, 1].map(|_| {
                    self.other()
                        .plus(self.random.among(&[0.0, 0.0, 1.0, 3.0]))
                        .power(self.random.among(&exponents))
                });
                a.with(self.random.among(&['*', '/']), b)
            }
            10 => {
                let (gate, offset) =
                    (self.random.below(self.binaries), self.random.among(&[0.25, 1.0 / 1024.0]));
                let ratio = self.other().with('/', Formula::variable(gate).plus(offset));
                let body = if self.random.one_in(2) {
                    ratio.plus(1.0).apply("ln", f64::ln)
                } else {
                    ratio.power(self.random.among(&exponents))
                };
                Formula::variable(gate).plus(offset).with('*', body)
            }
            11 => self.other().power(self.random.among(&exponents)),
            12 => Formula::variable(self.any())
                .with('*', Formula::variable(self.any()))
                .with('*', Formula::variable(self.any())),
            _ => match self.random.below(6) {
                0 => self.short().apply("exp", f64::exp),
                1 => self.short().apply("abs", f64::abs),
                2 => self.short().apply("sin", f64::sin),
                3 => self.short().apply("erf", libm::erf),
                4 => self.short().apply("cbrt", f64::cbrt).with('*', self.other().apply("cbrt", f64::cbrt)),
                _ => self.other().plus(self.random.among(&[0.0, 1.0])).apply("ln", f64::ln),
            },
        }
    }

    /// A sum of squares multiplied out, which may be singular, and is sometimes just short of convex.
    fn quadratic(&mut self) -> Formula {
        let variables = [0, 1, 2].map(|_| self.any());
        let vectors: Vec<[f64; 3]> = (0..=self.random.below(3))
            .map(|_| [0, 1, 2].map(|_| self.random.below(5) as f64 - 2.0))
            .collect();
        let dent = self.random.among(&[0.0, 0.0, 0.0, 0.25, 0.5_f64.powi(32)]);
        let entry = |[a, b]: [usize; 2]| {
            let weight = vectors.iter().map(|vector| vector[a] * vector[b]).sum::<f64>()
                - if a + b == 0 { dent } else { 0.0 };
            Formula::variable(variables[a]).with('*', Formula::variable(variables[b])).times(weight)
        };
        let sum = sum((0..9).map(|place| entry([place / 3, place % 3])));
        // Such a dent is not written exactly in decimals.
        Formula { is_exact: dent == 0.0 || dent == 0.25, ..sum }
    }
}
