//! IEEE 1788's operations in terms of ours.

use tahr_interval::{Function, Interval, Operator};

use super::interpreter::{Args, Op, args};
use super::parse::Value;

/// How to get a vector's outputs.
pub enum Plan {
    /// On each kernel.
    Lanes(Op, Args),
    /// These are they: the operation exists for single intervals only.
    Scalar(Vec<Value>),
    LeftOut(&'static str),
}

const NOT_OFFERED: &str = "not offered";

pub fn plan(name: &str, inputs: &[Value]) -> Plan {
    let (mut intervals, mut numbers) = (Vec::new(), Vec::new());
    for input in inputs {
        match input {
            Value::Interval(x) => intervals.push(*x),
            Value::Number(x) => numbers.push(*x),
            Value::Text(text) => return read(text),
            Value::Boolean(_) | Value::Other => return Plan::LeftOut(NOT_OFFERED),
        }
    }
    let exponent = numbers.first().map_or(0, |&n| n as i32);
    in_lanes(name, &intervals, exponent).unwrap_or_else(|| scalar(name, &intervals, &numbers))
}

fn function(name: &str) -> Option<Function> {
    let name = match name {
        "log" => "ln",
        "logp1" => "log1p",
        "roundTiesToAway" => "round",
        _ => name,
    };
    Function::ALL.iter().copied().find(|function| function.name() == name)
}

fn in_lanes(name: &str, x: &[Interval], exponent: i32) -> Option<Plan> {
    let forward = |op| Plan::Lanes(op, args(x));
    // The standard puts the interval to narrow last, and may omit it. We put it first.
    let reverse = |op, others: usize| {
        let mut case = args(x);
        case[others] = x.get(others).copied().unwrap_or(Interval::ENTIRE);
        case[..=others].rotate_right(1);
        Plan::Lanes(op, case)
    };
    Some(match name.trim_end_matches("Bin").trim_end_matches("Ten") {
        "neg" => forward(Op::Neg),
        "add" => forward(Op::Add),
        "sub" => forward(Op::Sub),
        "mul" => forward(Op::Mul),
        "div" => forward(Op::Div),
        "recip" => forward(Op::Powi(-1)),
        "sqr" => forward(Op::Powi(2)),
        "pown" => forward(Op::Powi(exponent)),
        "intersection" => forward(Op::Intersection),
        "convexHull" => forward(Op::Hull),
        "rootn" if exponent % 2 == 0 => {
            Plan::Lanes(Op::PowiRev(exponent), args(&[(0.0..).into(), *x.first()?]))
        }
        "rootn" | "pownRev" => reverse(Op::PowiRev(exponent), 1),
        "sqrRev" => reverse(Op::PowiRev(2), 1),
        "mulRev" => reverse(Op::MulRev, 2),
        "powRev1" => reverse(Op::CombineRevFirst(Operator::Pow), 2),
        "powRev2" => reverse(Op::CombineRevSecond(Operator::Pow), 2),
        name => {
            match (name.strip_suffix("Rev"), Operator::ALL.iter().find(|operator| operator.name() == name)) {
                (Some(name), _) => reverse(Op::ApplyRev(function(name)?), 1),
                (_, Some(&operator)) => forward(Op::Combine(operator)),
                _ => forward(Op::Apply(function(name)?)),
            }
        }
    })
}

fn scalar(name: &str, intervals: &[Interval], numbers: &[f64]) -> Plan {
    let output = match (name, intervals, numbers) {
        ("mulRevToPair", &[factor, product], _) => {
            return Plan::Scalar(product.div_with_gap(factor).map(Value::Interval).into());
        }
        ("inf" | "sup", &[x], _) if x.is_empty() => return Plan::LeftOut("our empty set's bounds are NaN"),
        ("mid", &[x], _) if x.lo().is_finite() != x.hi().is_finite() => {
            return Plan::LeftOut("ours is a half-line's point nearest to zero");
        }
        ("interior", &[x, _], _) if !x.is_bounded() => return Plan::LeftOut("ours needs a bounded set"),
        ("b-numsToInterval", _, &[lo, hi]) => Value::Interval(Interval::new(lo, hi)),
        ("inf", &[x], _) => Value::Number(x.lo()),
        ("sup", &[x], _) => Value::Number(x.hi()),
        ("mid", &[x], _) => Value::Number(x.mid()),
        ("wid", &[x], _) => Value::Number(x.width()),
        ("mag", &[x], _) => Value::Number(x.mag()),
        ("mig", &[x], _) => Value::Number(x.mig()),
        ("equal", &[a, b], _) => Value::Boolean(a == b),
        ("subset", &[a, b], _) => Value::Boolean(a.is_subset(b)),
        ("disjoint", &[a, b], _) => Value::Boolean(!a.intersects(b)),
        ("interior", &[a, b], _) => Value::Boolean(a.is_strictly_inside(b)),
        ("isEmpty", &[x], _) => Value::Boolean(x.is_empty()),
        ("isEntire", &[x], _) => Value::Boolean(x == Interval::ENTIRE),
        ("isSingleton", &[x], _) => Value::Boolean(x.is_point()),
        ("isCommonInterval", &[x], _) => Value::Boolean(x.is_bounded()),
        ("isMember", &[x], &[point]) => Value::Boolean(x.contains(point)),
        _ => return Plan::LeftOut(NOT_OFFERED),
    };
    Plan::Scalar(vec![output])
}

fn read(text: &str) -> Plan {
    // The standard writes one number as `[x]`, and we write it bare.
    let parsed = text.parse().or_else(|_| text.trim_matches(['[', ']']).parse());
    parsed.map_or(Plan::LeftOut("outside our syntax"), |x| Plan::Scalar(vec![Value::Interval(x)]))
}
