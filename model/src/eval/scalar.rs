//! Expressions, with what is known of them as constants, and the one way to apply an operation.

use std::rc::Rc;

use tahr_expr::{Expr, Op};
use tahr_interval::{Interval, Operator};

use super::Evaluator;
use super::range::Range;
use crate::fault::{Fault, Result, Span};
use crate::limits::OPERATION;
use crate::warning::Warning;

pub(super) const POWER: Op = Op::Combine(Operator::Pow);

#[derive(Clone)]
pub(super) struct Scalar {
    pub(super) expr: Expr,
    pub(super) nature: Nature,
}

#[derive(Clone)]
pub(super) enum Nature {
    /// It depends on a variable or a parameter.
    Varying,
    /// One real number, even if its enclosure is not a point.
    Number,
    /// Any of a set of numbers.
    Uncertain(Rc<Range>),
    /// A constant that rounding or uncertainty leaves perhaps undefined.
    Doubtful,
    Undefined,
    /// An interval whose bounds are the wrong way round.
    Reversed,
}

impl Scalar {
    pub(super) fn varying(expr: Expr) -> Self {
        Self { expr, nature: Nature::Varying }
    }

    pub(super) fn number(expr: impl Into<Expr>) -> Self {
        Self { expr: expr.into(), nature: Nature::Number }
    }

    /// The formula, if it stands for one number.
    pub(super) fn as_number(&self) -> Option<&Expr> {
        matches!(self.nature, Nature::Number).then_some(&self.expr)
    }

    /// `a`, if this is `-a`.
    pub(super) fn under_minus(&self) -> Option<Self> {
        let expr = self.expr.args().first().filter(|_| *self.expr.op() == Op::Neg)?.clone();
        let nature = match (&self.nature, expr.constant()) {
            (Nature::Uncertain(range), Some(enclosure)) => {
                Nature::Uncertain(Rc::new(Range::image(&Op::Neg, &[**range], enclosure)))
            }
            (nature, _) => nature.clone(),
        };
        Some(Self { expr, nature })
    }

    pub(super) fn is_undefined(&self) -> bool {
        matches!(self.nature, Nature::Undefined | Nature::Reversed)
    }

    /// The values of a constant, for a place that needs them. `role` names the place in errors.
    pub(super) fn range(&self, role: &str, span: Span) -> Result<Range> {
        let problem = match (&self.nature, self.expr.constant()) {
            (Nature::Uncertain(range), _) => return Ok(**range),
            (Nature::Number, Some(enclosure)) => return Ok(Range::number(&self.expr, enclosure)),
            (Nature::Varying, _) => "must be constant",
            (Nature::Doubtful | Nature::Number, _) => "cannot be proved defined",
            (Nature::Undefined, _) => "is undefined",
            (Nature::Reversed, _) => "has reversed bounds",
        };
        let help = matches!(self.nature, Nature::Reversed).then_some("the lower bound comes first");
        Err(Fault::new(span, format!("{role} {problem}")).maybe_help(help))
    }
}

impl Evaluator<'_> {
    /// `op(args)`, for the text at `span`.
    pub(super) fn apply<const N: usize>(
        &mut self,
        op: &Op,
        args: [&Scalar; N],
        span: Span,
    ) -> Result<Scalar> {
        self.budget.spend(OPERATION, span)?;
        if let Op::Combine(operator) = op
            && operator.takes_order()
        {
            self.check_order(*operator, args[0], span)?;
        }
        let expr = match args.as_slice() {
            [base, exponent] if *op == POWER => self.power(base, exponent, span)?,
            _ => op
                .evaluate(&args.map(|arg| arg.expr.clone()))
                .ok_or_else(|| Fault::new(span, "this operation is not supported"))?,
        };
        let nature = self.nature(&expr, &args, span)?;
        Ok(Scalar { expr, nature })
    }

    /// In the body of a function the order may be a parameter. It is then checked at each call.
    fn check_order(&self, operator: Operator, order: &Scalar, span: Span) -> Result<()> {
        let (least, most) =
            (if operator == Operator::Polygamma { 0 } else { -Operator::MAX_ORDER }, Operator::MAX_ORDER);
        let whole = order.expr.constant().filter(|n| n.is_point() && n.lo().fract() == 0.0);
        let is_deferred = self.scope.hides_variables && matches!(order.nature, Nature::Varying);
        if is_deferred || whole.is_some_and(|n| (f64::from(least)..=f64::from(most)).contains(&n.lo())) {
            return Ok(());
        }
        let name = operator.name();
        Err(Fault::new(
            span,
            format!("the order of `{name}` must be a constant integer from {least} to {most}"),
        )
        .help(format!("the order comes first, as in `{name}(1, x)`")))
    }

    fn power(&mut self, base: &Scalar, exponent: &Scalar, span: Span) -> Result<Expr> {
        /// From here on, every double is an integer.
        const ALL_INTEGERS: f64 = (1u64 << 52) as f64;
        let power = base.expr.pow(&exponent.expr);
        let is_real = *power.op() == POWER && power.args()[1] == exponent.expr;
        if let Some(value) = exponent.expr.constant().filter(|value| is_real && !value.is_point()) {
            if matches!(exponent.nature, Nature::Number) && value.mag() > ALL_INTEGERS {
                return Err(Fault::new(
                    span,
                    "the exponent is too large to tell whether it is an even or odd integer",
                )
                .help("for a positive base, write `exp(p*ln(x))`"));
            }
            if value.lo().ceil() <= value.hi() && base.expr.constant().is_none_or(|base| base.lo() < 0.0) {
                self.warnings.add(Warning::NearIntegerExponent, span);
            }
        }
        Ok(power)
    }

    /// The nature of `expr`, which is an operation on `args`.
    pub(super) fn nature(&mut self, expr: &Expr, args: &[&Scalar], span: Span) -> Result<Nature> {
        let any = |test: fn(&Nature) -> bool| args.iter().any(|arg| test(&arg.nature));
        if any(|nature| matches!(nature, Nature::Varying)) {
            return Ok(Nature::Varying);
        }
        let Some(enclosure) = expr.constant() else { return Ok(self.lack_of_value(expr, args, span)) };
        if enclosure.is_point() || !any(|nature| matches!(nature, Nature::Uncertain(_))) {
            return Ok(Nature::Number);
        }
        self.budget.spend(OPERATION, span)?;
        // A power may have absorbed its exponent, and `chi` may have an undefined branch.
        let ranges: Vec<_> = args.iter().filter_map(|arg| arg.range("", span).ok()).collect();
        let is_direct = expr.args().iter().zip(args).all(|(actual, given)| *actual == given.expr);
        Ok(Nature::Uncertain(Rc::new(match ranges.get(..expr.args().len()) {
            Some(ranges) if is_direct => Range::image(expr.op(), ranges, enclosure),
            _ => Range::somewhere_in(enclosure, &ranges),
        })))
    }

    /// Tells an undefined constant from a doubtful one, and warns where the trouble starts.
    fn lack_of_value(&mut self, expr: &Expr, args: &[&Scalar], span: Span) -> Nature {
        let values: Option<Vec<Interval>> = expr.args().iter().map(Expr::constant).collect();
        let Some(values) = values else {
            let needed = if *expr.op() == Op::Chi { &args[..1] } else { args };
            return if needed.iter().any(|arg| arg.is_undefined()) {
                Nature::Undefined
            } else {
                Nature::Doubtful
            };
        };
        let (warning, nature) = match expr.op().evaluate(&values) {
            Some(value) if value.is_empty() => (Warning::Undefined, Nature::Undefined),
            _ => (Warning::PerhapsUndefined, Nature::Doubtful),
        };
        self.warnings.add(warning, span);
        nature
    }
}
