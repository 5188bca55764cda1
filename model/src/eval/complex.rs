//! Complex values. The formulas are those of [`Complex`]; here their parts learn what they are as constants.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use tahr_expr::{Bounds, Complex, Expr, Op};
use tahr_interval::Operator;

use super::Evaluator;
use super::range::Range;
use super::scalar::Scalar;
use crate::fault::{Fault, Result, Span};
use crate::limits::OPERATION;

/// One entry of a vector or matrix. Its text decides which it is: `x + 0i` is complex.
#[derive(Clone)]
pub(super) enum Entry {
    Real(Scalar),
    Complex(Rc<[Scalar; 2]>),
}

/// What takes a complex value apart.
#[derive(Clone, Copy)]
pub(super) enum Part {
    Real,
    Imaginary,
    Conjugate,
    Modulus,
    Argument,
}

impl From<Scalar> for Entry {
    fn from(scalar: Scalar) -> Self {
        Self::Real(scalar)
    }
}

impl Entry {
    pub(super) fn varying(z: &Complex) -> Self {
        Self::Complex(Rc::new([z.re(), z.im()].map(|part| Scalar::varying(part.clone()))))
    }

    /// The value itself, or its real and imaginary parts.
    pub(super) fn parts(&self) -> &[Scalar] {
        match self {
            Self::Real(scalar) => std::slice::from_ref(scalar),
            Self::Complex(parts) => &parts[..],
        }
    }

    pub(super) fn is_complex(&self) -> bool {
        matches!(self, Self::Complex(_))
    }

    /// Whether this is a variable, real or complex.
    pub(super) fn is_unknown(&self) -> bool {
        self.parts().iter().all(|part| part.expr.as_variable().is_some())
    }

    pub(super) fn real(&self, span: Span) -> Result<&Scalar> {
        match self {
            Self::Real(scalar) => Ok(scalar),
            Self::Complex(_) => Err(Fault::new(span, "expected a real value, found a complex one")
                .help("`re(z)`, `im(z)`, `abs(z)` and `arg(z)` are real")),
        }
    }

    /// The values of each part, for a place that needs them. Those of one must not depend on those of the other.
    pub(super) fn ranges(&self, role: &str, span: Span) -> Result<Vec<Bounds>> {
        let ranges = self.parts().iter().map(|part| part.range(role, span)).collect::<Result<Vec<_>>>()?;
        match &ranges[..] {
            [re, im] if re.sources.overlaps(im.sources) => Err(Fault::new(span, format!("{role} is not a rectangle"))
                .help("write `[a, b] + [c, d]*1i` with two intervals, and bound `abs(z)` or `arg(z)` in a constraint")),
            _ => Ok(ranges.into_iter().map(Range::bounds).collect()),
        }
    }

    pub(super) fn complex(&self) -> Complex {
        match self {
            Self::Real(scalar) => Complex::from(&scalar.expr),
            Self::Complex(parts) => Complex::from_parts(parts[0].expr.clone(), parts[1].expr.clone()),
        }
    }

    /// An entry of the same kind, with `change` made to each part.
    pub(super) fn map(&self, mut change: impl FnMut(&Scalar) -> Result<Scalar>) -> Result<Self> {
        Ok(match self {
            Self::Real(scalar) => Self::Real(change(scalar)?),
            Self::Complex(parts) => Self::Complex(Rc::new([change(&parts[0])?, change(&parts[1])?])),
        })
    }
}

type Known = FxHashMap<Expr, Scalar>;

fn known(args: &[&Entry]) -> Known {
    let mut known = Known::default();
    for part in args.iter().flat_map(|arg| arg.parts()) {
        known.insert(part.expr.clone(), part.clone());
        // A formula undoes minus signs, and so reaches what is under them.
        let mut under = part.clone();
        while let Some(opposite) = under.under_minus() {
            under = opposite;
            known.entry(under.expr.clone()).or_insert_with(|| under.clone());
        }
    }
    known
}

impl Evaluator<'_> {
    /// `op(args)`, which is complex if an argument is.
    pub(super) fn operate<const N: usize>(
        &mut self,
        op: &Op,
        args: [&Entry; N],
        span: Span,
    ) -> Result<Entry> {
        if !args.iter().any(|arg| arg.is_complex()) {
            return self.apply(op, args.map(|arg| &arg.parts()[0]), span).map(Entry::Real);
        }
        let needs_real = |name: &str| {
            Fault::new(span, format!("`{name}` takes no complex argument"))
                .help("the complex functions are powers, `sqrt`, exponentials, logarithms, and the trigonometric and hyperbolic ones")
        };
        let value = match (op, &args.map(Entry::complex)[..]) {
            (Op::Neg, [a]) => -a,
            (Op::Add, [a, b]) => a + b,
            (Op::Sub, [a, b]) => a - b,
            (Op::Mul, [a, b]) => a * b,
            (Op::Div, [a, b]) => a / b,
            (Op::Powi(exponent), [a]) => a.powi(*exponent),
            (Op::Combine(Operator::Pow), [a, b]) => a.pow(b),
            (Op::Apply(function), [a]) => a.apply(*function).ok_or_else(|| needs_real(function.name()))?,
            (Op::Combine(operator), _) => return Err(needs_real(operator.name())),
            (Op::Chi, [_, a, b]) => Complex::chi(&args[0].real(span)?.expr, a, b),
            _ => return Err(Fault::new(span, "this operation is not supported")),
        };
        self.complex_entry(&value, &args, span)
    }

    pub(super) fn part(&mut self, part: Part, entry: &Entry, span: Span) -> Result<Entry> {
        let z = entry.complex();
        let real = match part {
            Part::Conjugate if entry.is_complex() => return self.complex_entry(&z.conj(), &[entry], span),
            Part::Real | Part::Conjugate => z.re().clone(),
            Part::Imaginary => z.im().clone(),
            Part::Modulus => z.abs(),
            Part::Argument => z.arg(),
        };
        self.classify(&real, &mut known(&[entry]), span).map(Entry::Real)
    }

    /// The entry for a formula of `args`.
    fn complex_entry(&mut self, value: &Complex, args: &[&Entry], span: Span) -> Result<Entry> {
        let known = &mut known(args);
        let parts = [self.classify(value.re(), known, span)?, self.classify(value.im(), known, span)?];
        Ok(Entry::Complex(Rc::new(parts)))
    }

    /// Finds the nature of each node down to the known ones. One formula has few levels.
    fn classify(&mut self, expr: &Expr, known: &mut Known, span: Span) -> Result<Scalar> {
        if let Some(scalar) = known.get(expr) {
            return Ok(scalar.clone());
        }
        self.budget.spend(OPERATION, span)?;
        // A branch that is never taken must draw no warning.
        let needed = match (expr.op(), expr.args().first().and_then(Expr::constant)) {
            (Op::Chi, Some(sign)) if sign.hi() <= 0.0 => &expr.args()[1..2],
            (Op::Chi, Some(sign)) if sign.lo() > 0.0 => &expr.args()[2..],
            _ => expr.args(),
        };
        let args = needed.iter().map(|arg| self.classify(arg, known, span)).collect::<Result<Vec<_>>>()?;
        let scalar = Scalar { expr: expr.clone(), nature: self.nature(expr, &Vec::from_iter(&args), span)? };
        known.insert(expr.clone(), scalar.clone());
        Ok(scalar)
    }
}
