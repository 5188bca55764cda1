//! Notes on functions that are undefined on much of the domain, where a user may expect complex arithmetic.

use tahr_expr::{Expr, Op, System, Tape};
use tahr_interval::{Interval, IntervalBox};

/// Enough to give a share to about five points in a hundred.
const SAMPLES: usize = 200;
/// A smaller share is the ordinary margin of a domain.
const MUCH: f64 = 0.25;
/// The functions that are tried, and those that are named. A larger model was not written by hand.
const MOST_TRIED: usize = 50;
const MOST_NOTES: usize = 3;
const LARGEST_MODEL: usize = 200;
/// A longer expression is cut to this many characters.
const LONGEST_TEXT: usize = 60;
/// Of a wider side, only this much is sampled, on each side of its point nearest to zero.
const WIDEST_SIDE: f64 = 1e10;
const NEAR_PART: f64 = 100.0;

pub(super) fn notes(system: &System) -> Vec<String> {
    let mut partial: Vec<Expr> = Vec::new();
    let is_small = system.dimension().max(system.constraints().len()) <= LARGEST_MODEL;
    for relation in system.relations().filter(|relation| is_small && !relation.expr().is_total()) {
        // Under a branch or in logic, a function is meant to be undefined where it is not needed.
        let functions = relation.expr().fold(|node, below: Vec<Vec<Expr>>| {
            let is_function = matches!(node.op(), Op::Apply(_) | Op::Combine(_)) && !node.is_total();
            let needed = below.into_iter().take(if *node.op() == Op::Chi { 1 } else { usize::MAX }).flatten();
            needed.chain(is_function.then(|| node.clone())).take(MOST_TRIED).collect()
        });
        for function in functions {
            if partial.len() < MOST_TRIED && !partial.contains(&function) {
                partial.push(function);
            }
        }
    }
    let points = if partial.is_empty() { Vec::new() } else { samples(&system.domain()) };
    let note = |function: &Expr| {
        let (tape, args): (_, Vec<_>) =
            (Tape::new(function), function.args().iter().map(Tape::new).collect());
        let is_empty = |tape: &Tape, point: &IntervalBox| tape.enclose(point).0.is_empty();
        let fails =
            |point: &&IntervalBox| is_empty(&tape, point) && !args.iter().any(|arg| is_empty(arg, point));
        let share = points.iter().filter(fails).count() as f64 / SAMPLES as f64;
        (share >= MUCH).then(|| {
            format!(
                "Note: `{}` is undefined on about {}% of the domain. No point there is a solution, even if complex \
                 arithmetic would make it one.",
                shortened(function),
                5.0 * (20.0 * share).round()
            )
        })
    };
    partial.iter().filter_map(note).take(MOST_NOTES).collect()
}

/// Points that fill the box evenly: each coordinate steps by its own irrational share.
fn samples(domain: &[Interval]) -> Vec<IntervalBox> {
    let coordinate = |sample: usize, variable: usize, side: Interval| {
        let near = Interval::point(side.clamp(0.0)).inflate(NEAR_PART).intersection(side);
        let side = if side.width() < WIDEST_SIDE { side } else { near };
        let step = ((variable + 2) as f64).cbrt() * std::f64::consts::SQRT_2;
        Interval::point(side.clamp(side.lo() + (0.5 + sample as f64 * step).fract() * side.width()))
    };
    let point = |sample| {
        domain.iter().enumerate().map(|(variable, &side)| coordinate(sample, variable, side)).collect()
    };
    (0..SAMPLES).map(point).collect()
}

/// The start of an expression's text, all of which may be exponentially long.
fn shortened(expr: &Expr) -> String {
    struct Start(String);

    impl std::fmt::Write for Start {
        fn write_str(&mut self, text: &str) -> std::fmt::Result {
            self.0.push_str(text);
            if self.0.chars().count() > LONGEST_TEXT { Err(std::fmt::Error) } else { Ok(()) }
        }
    }

    let mut start = Start(String::new());
    match std::fmt::write(&mut start, format_args!("{expr}")) {
        Ok(()) => start.0,
        Err(_) => start.0.chars().take(LONGEST_TEXT).chain(['…']).collect(),
    }
}
