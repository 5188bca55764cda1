//! The verifier's arithmetics against each other, and against the search's own.

use inari::Interval;
use tahr_expr::{Expr, Tape, variables};
use tahr_interval::{Function, Operator};

use super::expansion::Expander;
use super::formula::Formula;
use super::jet::Jet;
use super::rational::{enclosure, of_point};
use super::series::Series;
use super::sides::{bare, between, is_defined, point};
use super::special::Special;
use super::wide::{Wide, WideJet};

const SAMPLES: [f64; 11] = [-2.5, -1.0, -0.7, -1e-3, 0.0, 1e-9, 0.05, 0.4, 0.99, 1.0, 3.25];

fn every_operation() -> Vec<Expr> {
    let [x, y] = variables(["x", "y"]);
    let mut all = vec![-&x, &x + &y, &x - &y, &x * &y, &x / &y, x.chi(y.sqrt(), &x * &y)];
    all.extend([-3, 0, 1, 2, 5].map(|exponent| x.powi(exponent)));
    all.extend(Function::ALL.iter().map(|&function| x.apply(function)));
    for &operator in Operator::ALL {
        match operator.takes_order() {
            true if operator == Operator::Polygamma => {
                all.extend([1.0, 2.0].map(|n| Expr::from(n).combine(operator, &x)))
            }
            true => all.extend([0.0, -3.0].map(|n| Expr::from(n).combine(operator, &x))),
            // Quotients of the samples are within rounding of integers, where doubles cannot exclude a jump.
            false if operator == Operator::Mod => all.push(x.combine(operator, &y * 1.37)),
            false => all.push(x.combine(operator, &y)),
        }
    }
    all
}

/// A special function is slow, and ignores y.
fn pairs(expr: &Expr) -> impl Iterator<Item = [f64; 2]> {
    let count = if Special::of(expr.op(), point(1.0)).is_some() { 2 } else { SAMPLES.len() };
    SAMPLES.into_iter().flat_map(move |x| SAMPLES[..count].iter().map(move |&y| [x, y]))
}

#[test]
fn values_and_domains_agree_with_the_search() {
    for expr in every_operation() {
        let (formula, tape) = (Formula::of(&expr), Tape::new(&expr));
        for at in pairs(&expr) {
            let (theirs, regularity) = tape.enclose(&at.map(tahr_interval::Interval::point));
            let ours = formula.precise(&at.map(point));
            assert_eq!(is_defined(ours), regularity.is_defined(), "{expr} at {at:?}");
            if is_defined(ours) {
                assert!(!bare(ours).disjoint(theirs.into()), "{expr} at {at:?}");
                assert!(ours.wid() <= 1e-15 * ours.mag(), "{expr} at {at:?} is {ours}");
            }
        }
    }
}

#[test]
fn slopes_hold_every_difference_quotient() {
    for expr in every_operation() {
        let (formula, mut checked) = (Formula::of(&expr), 0);
        for (from, step) in
            pairs(&expr).flat_map(|from| [[1e-6, 0.0], [0.0, 1e-6], [0.5, 0.3]].map(|step| (from, step)))
        {
            let to = [from[0] + step[0], from[1] + step[1]];
            let Some(jet) = Jet::of(&formula, &[0, 1].map(|index| between(from[index], to[index]))) else {
                continue;
            };
            let value = |at: [f64; 2]| bare(formula.precise(&at.map(point)));
            let terms =
                jet.slopes.iter().map(|(&index, &slope)| slope * (point(to[index]) - point(from[index])));
            let predicted = terms.fold(value(from), |sum: Interval, term| sum + term);
            assert!(!predicted.disjoint(value(to)), "{expr} from {from:?} to {to:?}");
            checked += usize::from(predicted.is_common_interval());
        }
        assert!(checked > 20, "{expr}");
    }
}

#[test]
fn decimals_are_read_beyond_double_precision() {
    let decimal = |text| Expr::decimal(text).unwrap();
    let gap = Formula::of(&(decimal("0.1000000000000000000000000000001") - decimal("0.1"))).precise(&[]);
    assert!(bare(gap).subset(between(0.999e-31, 1.001e-31)), "{gap}");
    let sine = Formula::of(&Expr::pi().sin()).precise(&[]);
    assert!(sine.contains(0.0) && sine.mag() < 1e-300, "{sine}");
}

#[test]
fn long_jets_agree_with_short_ones() {
    for expr in every_operation() {
        let (formula, mut checked) = (Formula::of(&expr), 0);
        for (from, width) in pairs(&expr).flat_map(|from| [1e-9, 0.6].map(|width| (from, width))) {
            let x = from.map(|lo| between(lo, lo + width));
            let long = formula.evaluate(|index| Some(WideJet::new(Wide::of(x[index])?, Some(index))));
            let Some(long) = long else { continue };
            assert!(Jet::of(&formula, &x).is_some(), "{expr} is broken on {x:?}");
            // At each corner, the values and slopes on a tiny box are among those on the whole.
            for corner in [[0, 0], [0, 1], [1, 0], [1, 1]] {
                let tiny = [0, 1].map(|index| match (corner[index], x[index].inf(), x[index].sup()) {
                    (0, lo, _) => between(lo, lo + 1e-12),
                    (_, _, hi) => between(hi - 1e-12, hi),
                });
                let short = Jet::of(&formula, &tiny).unwrap();
                assert!(!long.value.outward().disjoint(bare(short.value)), "{expr} on {x:?}");
                for (index, slope) in &long.slopes {
                    assert!(!slope.outward().disjoint(short.slopes[index]), "{expr} on {x:?}");
                }
            }
            checked += 1;
        }
        assert!(checked > 10, "{expr}");
    }
}

#[test]
fn exact_values_agree_with_enclosures() {
    let mut checked = 0;
    for expr in every_operation() {
        for at in pairs(&expr).map(|at| at.map(point)) {
            let values = Formula::of(&expr).precise(&at);
            let exact = Expander::new(at.map(of_point).into()).expand(&expr).as_constant();
            if let Some(exact) = exact.filter(|_| is_defined(values)) {
                assert!(enclosure(&exact).subset(bare(values)), "{expr} at {at:?}");
                checked += 1;
            }
        }
    }
    assert!(checked > 1500, "{checked}");
}

#[test]
fn series_predict_nearby_values() {
    let (from, step, mut checked) = ([0.7, 0.4], [1.0 / 256.0, -1.0 / 512.0], 0);
    let [x, y] = variables(["x", "y"]);
    for expr in every_operation() {
        let inner = |node: &Expr| (*node == x).then(|| &x * &y + x.sqr());
        let formula = Formula::of(&expr.substitute(inner));
        let unknown = |index: usize| Some(Series::unknown(Wide::of(point(from[index]))?, index, 6));
        let Some(series) = formula.evaluate(unknown) else { continue };
        let term = |(factors, coefficient): (&Vec<usize>, &Wide)| {
            coefficient.outward().mid() * factors.iter().map(|&index| step[index]).product::<f64>()
        };
        let value = |share: f64| formula.precise(&[0, 1].map(|it| point(from[it] + share * step[it]))).mid();
        let error = value(1.0) - value(0.0) - series.terms.iter().map(term).sum::<f64>();
        assert!(error.abs() < 1e-12, "{expr} is off by {error}");
        checked += 1;
    }
    assert!(checked >= 20, "{checked}");
}

#[test]
fn wide_intervals_hold_the_values_at_their_points() {
    let ends = [
        f64::NEG_INFINITY,
        -40.0,
        -2.9,
        -2.1,
        -1.0,
        -0.9,
        -0.1,
        0.0,
        0.3,
        1.2,
        1.9,
        7.0,
        95.0,
        f64::INFINITY,
    ];
    for expr in every_operation() {
        let formula = Formula::of(&expr);
        let on = |side: Interval| formula.natural(&[side, point(0.75)]);
        let inside = [-2.61, -0.5, 0.1, 1.46, 1.84, 4.2, 9.0, 1e3];
        let points = ends.into_iter().chain(inside).filter(|x| x.is_finite());
        let values: Vec<_> = points.map(|x| (x, on(point(x)))).collect();
        for side in (1..=3).flat_map(|span| ends.windows(span + 1).map(move |run| between(run[0], run[span])))
        {
            let whole = on(side);
            for &(x, value) in values.iter().filter(|(x, _)| side.contains(*x)) {
                assert!(is_defined(value) || !is_defined(whole), "{expr} is undefined at {x} in {side}");
                assert!(!is_defined(value) || !bare(value).disjoint(bare(whole)), "{expr} at {x} in {side}");
            }
        }
    }
}
