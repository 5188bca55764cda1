//! Differential equations whose paths are known in closed form: no slice may miss one.
//!
//! With the rate φ′ + g(x) − g(φ), the path from φ(0) is φ, whatever g is. Both depend on two parameters.

use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, ensure};
use tahr_expr::{Expr, Tape, variables};
use tahr_interval::{Function, Interval, Operator};
use tahr_ode::{Integrator, Obstacle, Ode, Trajectory};

use super::random::Random;
use super::tally;

/// A partial result must hold too, so a slow integration is cut short.
const PATIENCE: Duration = Duration::from_millis(100);
/// The slices that are tried for each value of the parameters.
const SLICES: usize = 12;

/// A smooth function of time and the parameters. Some blow up, and some are flat at first and then steep.
fn path(t: &Expr, [p, q]: [&Expr; 2], random: &mut Random) -> Expr {
    let (a, b) = (2.0 * random.signed(), 2.0 * random.signed());
    match random.below(9) {
        0 => a * (b * t + p).sin() + q,
        1 => p * (b * t).exp() + a,
        2 => a * (q * t).cos() * (-0.3 * t).exp() + p,
        3 => 1.0 / (2.0 + b.abs() - t) + a * p,
        4 => (3.0 * (t - 1.0) + p).tanh() + b * q,
        5 => a * (0.5 * t).powi(random.among(&[2, 9, 21, 30])) + p * q,
        6 => (-(4.0 * (t - 1.0 - q)).sqr()).exp() * a,
        7 => (1.0 + (p * t).sqr()).ln() + b * t,
        _ => a * p + b * q * t,
    }
}

/// A path, and its rate in terms of `x` alone. Without time in the rate, a remainder rests wholly on the box of its step.
fn autonomous(x: &Expr, t: &Expr, p: &Expr, random: &mut Random) -> (Expr, Expr) {
    let (start, speed) = (p + 1.5, random.among(&[-1.0, 0.5, 1.0, 8.0]));
    let (time, power) = (speed * t, random.among(&[1, 2, 4]));
    let (path, rate) = match random.below(6) {
        0 => ((start.powi(-power) - f64::from(power) * time).pow(-1.0 / f64::from(power)), x.powi(power + 1)),
        1 => ((p + time).tan(), 1.0 + x.sqr()),
        2 => ((p.exp() + time).ln(), (-x).exp()),
        3 => ((p + time).atan(), x.cos().sqr()),
        4 => (1.0 / (1.0 + (p + 5.0 - time).exp()), x * (1.0 - x)),
        _ => (start * time.exp(), x.clone()),
    };
    (path, speed * rate)
}

/// Any function of the leaves, with poles, kinks and jumps.
fn coupling(leaves: &[&Expr], depth: usize, random: &mut Random) -> Expr {
    if depth == 0 {
        return random.signed() * random.among(leaves) + random.among(&[0.0, 0.5, 3.0]);
    }
    let [a, b] = [(); 2].map(|()| coupling(leaves, random.below(depth), random));
    match (random.below(8), random.among(Operator::ALL)) {
        (0, _) => a * b,
        (1, _) => a + b,
        (2, _) => a.powi(random.among(&[-2, -1, 2, 3, 5])),
        (3, operator) if operator.takes_order() => Expr::from(1.0).combine(operator, a),
        (3, operator) => a.combine(operator, b),
        (4, _) => a.chi(b.sin(), &b),
        (5, _) => a.sin(),
        _ => a.apply(random.among(Function::ALL)),
    }
}

pub fn check(random: &mut Random) -> Result<()> {
    let [t, p, q, x, y, z] = variables(["t", "p", "q", "x", "y", "z"]);
    let states = &[&x, &y, &z][..1 + random.below(3)];
    let is_autonomous = random.one_in(4);
    let (paths, drifts): (Vec<_>, Vec<_>) = (states.iter())
        .map(|state| match is_autonomous {
            true => autonomous(state, &t, &p, random),
            false => {
                let path = path(&t, [&p, &q], random);
                (path.clone(), path.derivative(0))
            }
        })
        .unzip();
    let ranges = [(); 2].map(|()| {
        let (centre, radius) = (random.signed(), random.among(&[0.0, 0.0, 0.0, 1e-9, 1e-3, 0.05, 0.4]));
        Interval::new(centre - radius, centre + radius)
    });
    let on_paths = |expr: &Expr| {
        expr.substitute(|node| states.iter().position(|it| *it == node).map(|at| paths[at].clone()))
    };
    let leaves = [states, states, &[&t, &p]].concat();
    let mut builder = Ode::builder(&t, 0.0, random.among(&[0.01, 1.0, 2.0, 5.0]));
    let mut shown = format!("p in {}, q in {}", ranges[0], ranges[1]);
    for ((state, path), drift) in states.iter().zip(&paths).zip(drifts) {
        let g = coupling(&leaves, random.below(4), random) * random.among(&[0.0, 0.1, 1.0, 1.0, 5.0]);
        let rate = if is_autonomous { drift } else { drift + &g - on_paths(&g) };
        shown += &format!("\n{state} = {path}\n{state}' = {rate}");
        builder = builder.state(state, path.substitute(|node| (*node == t).then(|| 0.0.into())), rate);
    }
    let ode = builder.parameter(&p, ranges[0]).parameter(&q, ranges[1]).build()?;
    let trajectory = Integrator::new(&ode).deadline(Instant::now() + PATIENCE).run();
    tally::note("a flow is complete", trajectory.obstacle.is_none());
    tally::note("a flow is tried again", trajectory.cells > 1);
    tally::note("a flow meets a kink or a pole", matches!(trajectory.obstacle, Some(Obstacle::NotSmooth(_))));
    if trajectory.slices.is_empty() {
        return Ok(());
    }
    holds(&trajectory, &paths, ranges, random).map_err(|fault| anyhow!("{fault}\n{shown}"))
}

fn holds(trajectory: &Trajectory, paths: &[Expr], ranges: [Interval; 2], random: &mut Random) -> Result<()> {
    let slices = &trajectory.slices;
    ensure!(slices.windows(2).all(|it| it[0].time.hi() >= it[1].time.lo()), "the slices leave a gap");
    let tapes = Vec::from_iter(paths.iter().map(Tape::new));
    let mut point_of = |range: Interval| {
        let inside = (range.mid() + 0.5 * range.width() * random.signed()).clamp(range.lo(), range.hi());
        Interval::point(random.among(&[range.lo(), range.hi(), inside]))
    };
    for _ in 0..8 {
        let [p, q] = ranges.map(&mut point_of);
        let tried = slices.iter().rev().step_by(slices.len().div_ceil(SLICES));
        let tried = tried.map(|slice| (point_of(slice.time), &slice.region));
        for (time, region) in tried.chain([(trajectory.time, &trajectory.last)]) {
            for (tape, side) in tapes.iter().zip(region.iter()) {
                let exact = tape.enclose(&[time, p, q]).0;
                ensure!(exact.intersects(*side), "at t = {time}, p = {p}, q = {q}: {exact} is not in {side}");
            }
        }
    }
    Ok(())
}
