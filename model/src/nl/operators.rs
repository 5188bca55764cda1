//! What each opcode means. A condition is an expression that is 1 where it holds and 0 elsewhere.

use tahr_expr::{Expr, Op};

#[derive(Clone, Copy)]
pub(super) enum Operator {
    Unary(fn(&Expr) -> Expr),
    Binary(fn(&Expr, &Expr) -> Expr),
    Ternary(fn(&Expr, &Expr, &Expr) -> Expr),
    /// A count follows, then as many operands, which are combined from the left.
    List(fn(&Expr, &Expr) -> Expr),
}

impl Operator {
    /// The operator, or the reason to refuse it.
    pub(super) fn from_opcode(opcode: usize) -> Result<Self, String> {
        use Operator::{Binary, List, Ternary, Unary};
        Ok(match opcode {
            0 => Binary(|a, b| a + b),
            1 => Binary(|a, b| a - b),
            2 => Binary(|a, b| a * b),
            3 => Binary(|a, b| a / b),
            // The last two announce a constant exponent and a constant base. `powers` adds what AMPL allows beyond this.
            5 | 76 | 78 => Binary(|a, b| a.pow(b)),
            6 => Binary(|a, b| (a - b).max(0.0)),
            11 => List(|a, b| a.min(b)),
            12 => List(|a, b| a.max(b)),
            13 => Unary(Expr::floor),
            14 => Unary(Expr::ceil),
            15 => Unary(Expr::abs),
            16 => Unary(|a| -a),
            20 => Binary(or),
            21 => Binary(and),
            22 => Binary(|a, b| not(&at_most(b, a))),
            23 => Binary(at_most),
            24 => Binary(equal),
            28 => Binary(|a, b| at_most(b, a)),
            29 => Binary(|a, b| not(&at_most(a, b))),
            30 => Binary(|a, b| not(&equal(a, b))),
            34 => Unary(not),
            35 => Ternary(|condition, then, otherwise| select(condition, then, otherwise)),
            37 => Unary(Expr::tanh),
            38 => Unary(Expr::tan),
            39 => Unary(Expr::sqrt),
            40 => Unary(Expr::sinh),
            41 => Unary(Expr::sin),
            42 => Unary(|a| a.ln() / Expr::from(10.0).ln()),
            43 => Unary(Expr::ln),
            44 => Unary(Expr::exp),
            45 => Unary(Expr::cosh),
            46 => Unary(Expr::cos),
            47 => Unary(Expr::atanh),
            48 => Binary(|a, b| a.atan2(b)),
            49 => Unary(Expr::atan),
            50 => Unary(Expr::asinh),
            51 => Unary(Expr::asin),
            52 => Unary(Expr::acosh),
            53 => Unary(Expr::acos),
            54 => List(|a, b| a + b),
            70 => List(and),
            71 => List(or),
            77 => Unary(Expr::sqr),
            _ => return Err(refusal(opcode)),
        })
    }

    /// `None` for a wrong number of operands.
    pub(super) fn apply(self, operands: &[Expr]) -> Option<Expr> {
        Some(match (self, operands) {
            (Self::Unary(apply), [a]) => apply(a),
            (Self::Binary(apply), [a, b]) => apply(a, b),
            (Self::Ternary(apply), [a, b, c]) => apply(a, b, c),
            (Self::List(apply), [first, rest @ ..]) => rest.iter().fold(first.clone(), |a, b| apply(&a, b)),
            _ => return None,
        })
    }
}

fn refusal(opcode: usize) -> String {
    let name = match opcode {
        4 => "mod",
        55 => "div",
        56 => "precision",
        57 => "round",
        58 => "trunc",
        59 => "count",
        60 | 61 => "numberof",
        62 => "atleast",
        63 => "atmost",
        64 => return "piecewise-linear terms are not supported".into(),
        65 => return "an `if` that gives a string is not supported".into(),
        66 => "exactly",
        67 => "!atleast",
        68 => "!atmost",
        69 => "!exactly",
        72 => "==>",
        73 => "<==>",
        74 => "alldiff",
        75 => "!alldiff",
        79 => "logistic",
        80 => "signpow",
        _ => return format!("there is no operator with code {opcode}"),
    };
    format!("the operator `{name}` is not supported")
}

fn at_most(a: &Expr, b: &Expr) -> Expr {
    (a - b).chi(1.0, 0.0)
}

fn equal(a: &Expr, b: &Expr) -> Expr {
    (a - b).abs().chi(1.0, 0.0)
}

fn not(condition: &Expr) -> Expr {
    select(condition, 0.0, 1.0)
}

/// As in AMPL, `b` need only be defined where `a` does not decide.
fn and(a: &Expr, b: &Expr) -> Expr {
    select(a, select(b, 1.0, 0.0), 0.0)
}

fn or(a: &Expr, b: &Expr) -> Expr {
    select(a, 1.0, select(b, 1.0, 0.0))
}

/// `then` where `condition` is not zero. A plain comparison gives a single `chi`, which prunes better.
fn select(condition: &Expr, then: impl Into<Expr>, otherwise: impl Into<Expr>) -> Expr {
    let [zero, one] = [0.0, 1.0].map(Expr::from);
    match (condition.op(), condition.args()) {
        (Op::Chi, [test, a, b]) if (a, b) == (&one, &zero) => test.chi(then, otherwise),
        (Op::Chi, [test, a, b]) if (a, b) == (&zero, &one) => test.chi(otherwise, then),
        _ => condition.abs().chi(otherwise, then),
    }
}
