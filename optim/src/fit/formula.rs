//! One formula with its columns of data, and the short tapes that sweep eight rows at once.

use tahr_expr::{Expr, Op, Tape};
use tahr_interval::simd::{LANES, Lanes, Mask};
use tahr_interval::{Interval, Operator};

use super::recognition::Table;

/// The inputs of every tape are the parameters, then these two, and then the columns.
pub(super) const VALUE: usize = 0;
pub(super) const SCALE: usize = 1;
pub(super) const FIRST_COLUMN: usize = 2;

#[derive(Debug)]
pub(super) struct Formula {
    /// Whether the objective has its square, or else the formula itself.
    pub(super) is_squared: bool,
    pub(super) rows: usize,
    pub(super) columns: usize,
    /// Block after block. Each block is an even sample of the rows, and its first row fills its spare lanes.
    data: Vec<Lanes>,
    pub(super) tape: Tape,
    /// The formula less the input `VALUE`.
    pub(super) equation: Tape,
    pub(super) fraction: Option<Fraction>,
    /// Some partial derivatives, whose gradients give each second derivative that is not zero.
    pub(super) partials: Vec<Partial>,
}

/// A formula as a quotient.
#[derive(Debug)]
pub(super) struct Fraction {
    /// The numerator times the input `SCALE`, less the input `VALUE`.
    pub(super) equation: Tape,
    pub(super) denominator: Tape,
}

#[derive(Debug)]
pub(super) struct Partial {
    pub(super) parameter: usize,
    pub(super) tape: Tape,
    /// The places among the tape's variables of the parameters that no earlier partial derivative is for.
    pub(super) places: Vec<usize>,
}

/// The columns of a formula that is being made.
struct Columns<'a> {
    domain: &'a [Interval],
    values: Vec<Vec<Interval>>,
}

impl Columns<'_> {
    fn add(&mut self, values: Vec<Interval>) -> Expr {
        self.values.push(values);
        input(self.domain.len() + FIRST_COLUMN + self.values.len() - 1)
    }

    /// a^b = exp(b·ln a) where a is positive. Only the second form has chords and works on all lanes at once.
    fn power(&mut self, base: &Expr, exponent: &Expr) -> Expr {
        let hulls = self.values.iter().map(|column| column.iter().fold(Interval::EMPTY, |a, &b| a.hull(b)));
        let region: Vec<_> =
            self.domain.iter().copied().chain([Interval::ZERO; FIRST_COLUMN]).chain(hulls).collect();
        let column = base.as_variable().and_then(|index| index.checked_sub(self.domain.len() + FIRST_COLUMN));
        match (Tape::new(base).enclose(&region).0.lo() > 0.0, column) {
            (true, Some(column)) => {
                (exponent * self.add(self.values[column].iter().map(|value| value.ln()).collect())).exp()
            }
            (true, None) => (exponent * base.ln()).exp(),
            (false, _) => base.combine(Operator::Pow, exponent),
        }
    }
}

pub(super) fn input(index: usize) -> Expr {
    Expr::variable(index, "input")
}

impl Formula {
    /// √weight·residual, in the system's `variables`, which have this `domain`.
    pub(super) fn of_squares(table: &Table, variables: &[usize], domain: &[Interval]) -> Option<Self> {
        let (rows, mut columns) = (table.weights.len(), Columns { domain, values: Vec::new() });
        let count = table.constants.len() / rows;
        let column = |place: usize| table.constants[place..].iter().step_by(count);
        // Constants are compared as nodes: equal enclosures need not be equal numbers.
        let mut leaves: Vec<Expr> = Vec::new();
        for place in 0..count {
            let first = table.constants[place];
            leaves.push(match (0..place).find(|&earlier| column(earlier).eq(column(place))) {
                Some(earlier) => leaves[earlier].clone(),
                None if column(place).all(|constant| *constant == first) => first.clone(),
                None => {
                    columns.add(column(place).map(|constant| constant.constant()).collect::<Option<_>>()?)
                }
            });
        }
        let mut stack: Vec<Expr> = Vec::new();
        for token in table.tokens.iter().rev() {
            let args: Vec<Expr> = (0..token.map_or(0, |token| token.1)).filter_map(|_| stack.pop()).collect();
            stack.push(match (token, &args[..]) {
                (None, _) => leaves.pop()?,
                (Some((Op::Variable(index, _), _)), _) => input(variables.binary_search(index).ok()?),
                (Some((Op::Combine(Operator::Pow), _)), [base, exponent]) => columns.power(base, exponent),
                (Some((op, _)), _) => op.evaluate(&args)?,
            });
        }
        let (residual, first) = (stack.pop()?, table.weights[0]);
        let weighted = match table.weights.iter().all(|weight| *weight == first) {
            true if first == Interval::ONE => residual,
            true => Expr::from(first.sqrt()) * residual,
            false => columns.add(table.weights.iter().map(|weight| weight.sqrt()).collect()) * residual,
        };
        Some(Self::new(&weighted, rows, &columns, true))
    }

    /// One row that is not squared, in the parameters.
    pub(super) fn of_extra(extra: &Expr, domain: &[Interval]) -> Self {
        Self::new(extra, 1, &Columns { domain, values: Vec::new() }, false)
    }

    fn new(expr: &Expr, rows: usize, columns: &Columns, is_squared: bool) -> Self {
        let parameters = columns.domain.len();
        let blocks = rows.div_ceil(LANES);
        let block = |first: usize| {
            let row =
                move |lane: usize| Some(first + lane * blocks).filter(|row| *row < rows).unwrap_or(first);
            columns.values.iter().map(move |column| Lanes::from_fn(|lane| column[row(lane)]))
        };
        let [value, scale] = [VALUE, SCALE].map(|place| input(parameters + place));
        let fraction = as_fraction(expr, parameters).filter(|_| is_squared);
        Self {
            is_squared,
            rows,
            columns: columns.values.len(),
            data: (0..blocks).flat_map(block).collect(),
            tape: Tape::new(expr),
            equation: Tape::new(&(expr - &value)),
            fraction: fraction.map(|[numerator, denominator]| Fraction {
                equation: Tape::new(&(numerator * scale - &value)),
                denominator: Tape::new(&denominator),
            }),
            partials: partials(expr, parameters),
        }
    }

    pub(super) fn blocks(&self) -> usize {
        self.rows.div_ceil(LANES)
    }

    /// Writes a block's data into the inputs that follow the parameters, and returns the lanes that are rows.
    #[inline(always)]
    pub(super) fn load(&self, block: usize, inputs: &mut [Lanes]) -> Mask {
        let data = &self.data[block * self.columns..][..self.columns];
        inputs[FIRST_COLUMN..].iter_mut().zip(data).for_each(|(input, column)| *input = *column);
        Mask::first((self.rows - block).div_ceil(self.blocks()))
    }
}

fn partials(expr: &Expr, parameters: usize) -> Vec<Partial> {
    let mut tapes: Vec<_> =
        (0..parameters).map(|index| (index, Tape::new(&expr.derivative(index)))).collect();
    // With the nonlinear parameters first, the linear ones seldom need a tape.
    tapes.sort_by_key(|(parameter, tape)| !tape.variable_indices().contains(parameter));
    let (mut is_done, mut partials) = (vec![false; parameters], Vec::new());
    for (parameter, tape) in tapes {
        let is_open = |&place: &usize| is_done.get(tape.variable_indices()[place]) == Some(&false);
        let places: Vec<_> = (0..tape.variable_indices().len()).filter(is_open).collect();
        is_done[parameter] = true;
        partials.extend((!places.is_empty()).then_some(Partial { parameter, tape, places }));
    }
    partials
}

/// A numerator and a denominator whose quotient is `expr` wherever that is defined, if it has one divisor with
/// parameters that is under no function.
fn as_fraction(expr: &Expr, parameters: usize) -> Option<[Expr; 2]> {
    // Whether it has a parameter, and its two parts if it is a fraction.
    let (_, fraction) = expr.fold(|node, args: Vec<(bool, Option<[Expr; 2]>)>| {
        let varies = node.as_variable().is_some_and(|index| index < parameters) || args.iter().any(|it| it.0);
        let fraction = match (node.op(), node.args(), &args[..]) {
            (Op::Div, [a, b], [(_, None), (true, None)]) => Some([a.clone(), b.clone()]),
            (Op::Div, [_, b], [(_, Some([u, v])), (false, _)]) => Some([u / b, v.clone()]),
            (Op::Neg, _, [(_, Some([u, v]))]) => Some([-u, v.clone()]),
            (Op::Add, [_, b], [(_, Some([u, v])), (_, None)]) => Some([u + b * v, v.clone()]),
            (Op::Add, [a, _], [(_, None), (_, Some([u, v]))]) => Some([a * v + u, v.clone()]),
            (Op::Sub, [_, b], [(_, Some([u, v])), (_, None)]) => Some([u - b * v, v.clone()]),
            (Op::Sub, [a, _], [(_, None), (_, Some([u, v]))]) => Some([a * v - u, v.clone()]),
            (Op::Mul, [_, b], [(_, Some([u, v])), (_, None)]) => Some([u * b, v.clone()]),
            (Op::Mul, [a, _], [(_, None), (_, Some([u, v]))]) => Some([a * u, v.clone()]),
            _ => None,
        };
        (varies, fraction)
    });
    fraction
}
