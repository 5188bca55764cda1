//! Expressions as recurrences for their Taylor coefficients.
//!
//! A function y = f(u) has y′ = f′(u)·u′, so its coefficients follow from those of `f′(u)`, which is compiled like any
//! other expression. Most functions soon come back to themselves, as sin and cos do. The others are followed as far as
//! the highest order needs.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use tahr_expr::{Expr, Op};
use tahr_interval::{Function, Interval, Number, Operator};

use crate::algebra::{Ball, Balls};
use crate::series::Series;

/// The highest order of any coefficient.
pub(crate) const HIGHEST_ORDER: usize = 26;
/// A longer sum gets a slot of its own.
const MOST_TERMS: usize = 8;
/// A power has a recurrence of its own if so many times its exponent is a small integer.
pub(crate) const EXPONENT_DENOMINATOR: f64 = 16.0;
const LARGEST_EXPONENT: f64 = 1e6;

/// The first slots are the inputs, and each instruction has the next.
#[derive(Debug)]
pub(crate) struct Program {
    pub(crate) inputs: usize,
    pub(crate) instructions: Vec<Instruction>,
    /// For each slot, the order beyond which its coefficients are zero.
    pub(crate) degrees: Vec<usize>,
    pub(crate) outputs: Vec<usize>,
}

#[derive(Debug)]
pub(crate) struct Instruction {
    pub(crate) operation: Operation,
    /// How many derivatives deep it is. It is needed to so many orders fewer.
    pub(crate) depth: usize,
    /// The part of the model that it computes, or whose derivative needs it.
    pub(crate) source: Expr,
}

#[derive(Debug)]
pub(crate) enum Operation {
    Sum(Ball, Vec<(Ball, usize)>),
    Mul(usize, usize),
    Call(Call, usize, Rule),
    Chi([usize; 3]),
}

/// How the higher coefficients of a call follow.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Rule {
    /// They are zero, or are not needed.
    None,
    /// From the slot of the derivative.
    Chain(usize),
    /// From u·y′ = c·y·u′, with the exponent c and a slot that holds 1/u at order zero.
    Power(f64, usize),
}

/// A function of one argument.
#[derive(Debug)]
pub(crate) struct Call {
    /// The function of variable 0.
    formula: Expr,
    /// Its argument depends on neither time nor the states, so it need not be smooth.
    pub(crate) is_fixed: bool,
    program: OnceLock<Program>,
}

impl Call {
    /// The operation with the value of each argument, of which one is `x` and any other a constant.
    fn args(&self, x: Interval) -> [Interval; 2] {
        [0, 1].map(|place| self.formula.args().get(place).and_then(Expr::constant).unwrap_or(x))
    }

    /// The values on `x`, or none unless the function is defined there, and if need be continuous.
    pub(crate) fn values(&self, x: Ball) -> Interval {
        let [a, b] = self.args(x.interval());
        let (values, regularity) = match *self.formula.op() {
            _ if !x.is_finite() => return Interval::EMPTY,
            Op::Apply(function) => {
                let values = a.apply(function);
                (values, function.regularity(a, values))
            }
            Op::Combine(operator) => (a.combine(operator, b), operator.regularity(a, b)),
            Op::Powi(exponent) => (a.powi(exponent), tahr_interval::Regularity::of_division(a)),
            _ => return Interval::EMPTY,
        };
        let is_regular = if self.is_fixed { regularity.is_defined() } else { regularity.is_continuous() };
        if is_regular { values } else { Interval::EMPTY }
    }

    pub(crate) fn slope(&self, x: Interval, values: Interval) -> Interval {
        let [a, b] = self.args(x);
        match *self.formula.op() {
            Op::Apply(function) => a.slope(function, values),
            Op::Combine(operator) if operator.takes_order() => operator.derivative_second(a, b, values),
            Op::Combine(operator) => operator.derivative_first(a, b),
            Op::Powi(exponent) => values / a * f64::from(exponent),
            _ => Interval::EMPTY,
        }
    }

    /// The function's own Taylor coefficients at each point of `x`.
    pub(crate) fn series(&self, x: Ball, order: usize) -> Vec<Ball> {
        let program = self.program.get_or_init(|| Program::new(&[1], std::slice::from_ref(&self.formula)));
        let mut series = Series::new(program, 1);
        (series.at_mut(0, 0)[0], series.at_mut(0, 1)[0]) = (x, Ball::ONE);
        (0..=order).for_each(|k| series.evaluate(&Balls, program, k, order));
        (0..=order).map(|k| series.at(program.outputs[0], k)[0]).collect()
    }
}

impl Program {
    /// Variable i is an input whose coefficients beyond the order `degrees[i]` are zero.
    pub(crate) fn new(degrees: &[usize], exprs: &[Expr]) -> Self {
        let program = Self {
            inputs: degrees.len(),
            instructions: Vec::new(),
            degrees: degrees.into(),
            outputs: Vec::new(),
        };
        let mut compiler =
            Compiler { program, sums: FxHashMap::default(), chains: Vec::new(), depth: 0, source: None };
        compiler.program.outputs = exprs.iter().map(|expr| compiler.slot(expr)).collect();
        for depth in 1..=HIGHEST_ORDER {
            compiler.depth = depth;
            for (place, derivative) in std::mem::take(&mut compiler.chains) {
                compiler.source = Some(compiler.program.instructions[place].source.clone());
                let slope = compiler.slot(&derivative);
                if let Operation::Call(_, _, rule) = &mut compiler.program.instructions[place].operation {
                    *rule = Rule::Chain(slope);
                }
            }
        }
        compiler.program
    }
}

/// A constant and some slots with their weights. It gets a slot only if something else than a sum needs it.
#[derive(Clone)]
struct Sum(Interval, Vec<(Interval, usize)>);

impl Sum {
    fn of(slot: usize) -> Self {
        Self(Interval::ZERO, vec![(Interval::ONE, slot)])
    }

    fn times(&self, factor: Interval) -> Self {
        Self(self.0 * factor, self.1.iter().map(|&(weight, slot)| (weight * factor, slot)).collect())
    }

    fn plus(mut self, other: Self) -> Self {
        for (weight, slot) in other.1 {
            match self.1.iter_mut().find(|term| term.1 == slot) {
                Some(term) => term.0 += weight,
                None => self.1.push((weight, slot)),
            }
        }
        Self(self.0 + other.0, self.1)
    }
}

struct Compiler {
    program: Program,
    sums: FxHashMap<Expr, Sum>,
    /// The calls that wait for their derivatives.
    chains: Vec<(usize, Expr)>,
    depth: usize,
    source: Option<Expr>,
}

/// The same function, with the same domain, in the operations that have recurrences.
fn rewritten(expr: &Expr) -> Option<Expr> {
    let has_recurrence = |exponent: &Expr| exponent.constant().and_then(dyadic).is_some();
    Some(match (expr.op(), expr.args()) {
        (Op::Div, [a, b]) if b.constant().is_none_or(|value| value.contains(0.0)) => a * b.powi(-1),
        (Op::Powi(0), [a]) => 0.0 * a + 1.0,
        (Op::Powi(1), [a]) => a.clone(),
        (&Op::Powi(n @ 3..), [a]) => match n % 2 {
            0 => a.powi(n / 2).sqr(),
            _ => a.powi(n - 1) * a,
        },
        (Op::Combine(Operator::Pow), [_, b]) if has_recurrence(b) => return None,
        // Zero has no smooth power anyway.
        (Op::Combine(Operator::Pow), [a, b]) => (b * a.ln()).exp(),
        (Op::Combine(Operator::Min), [a, b]) => 0.5 * (a + b - (a - b).abs()),
        (Op::Combine(Operator::Max), [a, b]) => 0.5 * (a + b + (a - b).abs()),
        (Op::Combine(Operator::Hypot), [a, b]) => (a.sqr() + b.sqr()).sqrt(),
        (Op::Combine(Operator::Mod), [a, b]) => a - b * (a / b).floor(),
        // It fails on the cut, where the angle jumps.
        (Op::Combine(Operator::Atan2), [y, x]) => 2.0 * (y / ((x.sqr() + y.sqr()).sqrt() + x)).atan(),
        _ => return None,
    })
}

fn dyadic(exponent: Interval) -> Option<f64> {
    let is_exact = exponent.is_point() && (exponent.lo() * EXPONENT_DENOMINATOR).fract() == 0.0;
    (is_exact && exponent.mag() < LARGEST_EXPONENT).then_some(exponent.lo())
}

impl Compiler {
    fn slot(&mut self, expr: &Expr) -> usize {
        self.compile(expr);
        self.slot_of_compiled(expr)
    }

    /// Without recursion, since a long sum is as deep as it is long.
    fn compile(&mut self, root: &Expr) {
        let mut path = vec![root.clone()];
        while let Some(expr) = path.last().cloned() {
            let other = expr.constant().is_none().then(|| rewritten(&expr)).flatten();
            let needs = if expr.constant().is_some() {
                &[]
            } else {
                other.as_ref().map_or(expr.args(), std::slice::from_ref)
            };
            if self.sums.contains_key(&expr) {
                path.pop();
            } else if let Some(needed) = needs.iter().find(|needed| !self.sums.contains_key(needed)) {
                path.push(needed.clone());
            } else {
                let sum = other.map(|other| self.sums[&other].clone()).unwrap_or_else(|| self.sum(&expr));
                let is_long = sum.1.len() > MOST_TERMS;
                self.sums.insert(expr.clone(), sum);
                if is_long {
                    self.slot_of_compiled(&expr);
                }
            }
        }
    }

    fn slot_of_compiled(&mut self, expr: &Expr) -> usize {
        let Sum(constant, terms) = self.sums[expr].clone();
        if let [(weight, slot)] = terms[..]
            && [constant, weight] == [Interval::ZERO, Interval::ONE]
        {
            return slot;
        }
        let degree = terms.iter().map(|&(_, slot)| self.program.degrees[slot]).max().unwrap_or(0);
        let terms = terms.into_iter().map(|(weight, slot)| (weight.into(), slot)).collect();
        let slot = self.push(Operation::Sum(constant.into(), terms), degree, expr);
        self.sums.insert(expr.clone(), Sum::of(slot));
        slot
    }

    fn push(&mut self, operation: Operation, degree: usize, expr: &Expr) -> usize {
        let source = self.source.as_ref().unwrap_or(expr).clone();
        self.program.instructions.push(Instruction { operation, depth: self.depth, source });
        self.program.degrees.push(degree.min(HIGHEST_ORDER));
        self.program.degrees.len() - 1
    }

    /// For an expression whose arguments are compiled.
    fn sum(&mut self, expr: &Expr) -> Sum {
        if let Some(value) = expr.constant() {
            return Sum(value, Vec::new());
        }
        let (args, minus) = (expr.args(), -Interval::ONE);
        let (of, constant) = (|place: usize| &self.sums[&args[place]], |place: usize| args[place].constant());
        match (expr.op(), args.len()) {
            (&Op::Variable(index, _), _) => Sum::of(index),
            (Op::Neg, _) => of(0).times(minus),
            (Op::Add, _) => of(0).clone().plus(of(1).clone()),
            (Op::Sub, _) => of(0).clone().plus(of(1).times(minus)),
            (Op::Div, _) => of(0).times(Interval::ONE / constant(1).unwrap_or(Interval::EMPTY)),
            (Op::Mul | Op::Powi(2), count) => match (constant(0), constant(count - 1)) {
                (Some(factor), _) => of(1).times(factor),
                (_, Some(factor)) => of(0).times(factor),
                _ => {
                    let [a, b] = [0, count - 1].map(|place| self.slot_of_compiled(&args[place]));
                    Sum::of(self.push(
                        Operation::Mul(a, b),
                        self.program.degrees[a] + self.program.degrees[b],
                        expr,
                    ))
                }
            },
            (Op::Chi, _) => {
                let slots = [0, 1, 2].map(|place| self.slot_of_compiled(&args[place]));
                let degree = slots.iter().map(|&slot| self.program.degrees[slot]).max().unwrap_or(0);
                Sum::of(self.push(Operation::Chi(slots), degree, expr))
            }
            (Op::Combine(operator), _) if operator.takes_order() && constant(0).is_some() => {
                self.call(expr, 1)
            }
            (Op::Apply(_) | Op::Powi(_) | Op::Combine(Operator::Pow), _) => self.call(expr, 0),
            _ => Sum(Interval::EMPTY, Vec::new()),
        }
    }

    /// A function of the argument at `place`.
    fn call(&mut self, expr: &Expr, place: usize) -> Sum {
        let (argument, x) = (&expr.args()[place], Expr::variable(0, "x"));
        let slot = self.slot_of_compiled(argument);
        let is_fixed = self.program.degrees[slot] == 0;
        let call = |formula: Expr| Call { formula, is_fixed, program: OnceLock::new() };
        let mut args = expr.args().to_vec();
        args[place] = x.clone();
        let formula = expr.op().evaluate(&args).unwrap_or_else(|| f64::NAN.into());
        let exponent = match (expr.op(), expr.args()) {
            (&Op::Powi(exponent), _) => dyadic(f64::from(exponent).into()),
            (Op::Apply(Function::Sqrt), _) => Some(0.5),
            (Op::Combine(Operator::Pow), [_, exponent]) => exponent.constant().and_then(dyadic),
            _ => None,
        };
        let rule = match exponent.filter(|_| !is_fixed) {
            Some(exponent) => {
                Rule::Power(exponent, self.push(Operation::Call(call(x.powi(-1)), slot, Rule::None), 0, expr))
            }
            None => Rule::None,
        };
        if !is_fixed && exponent.is_none() {
            let derivative = formula.derivative(0).substitute(|node| (*node == x).then(|| argument.clone()));
            self.chains.push((self.program.instructions.len(), derivative));
        }
        Sum::of(self.push(
            Operation::Call(call(formula), slot, rule),
            if is_fixed { 0 } else { HIGHEST_ORDER },
            expr,
        ))
    }
}
