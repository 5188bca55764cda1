//! Least squares: no sampled point below a ceiling is lost, and no sampled point beats the minimisers.

use anyhow::{Context, Result, anyhow, ensure};
use tahr_ctc::{Contractor, Hints};
use tahr_expr::{System, Tape};
use tahr_interval::{Interval, IntervalBox};
use tahr_optim::{Class, LeastSquares, Optimizer, Search, Technique};

use super::random::Random;
use super::tally;

/// Curves in the parameters `a`, `b` and `c`, and the datum `T`. Among them are poles, domains, kinks and jumps.
const CURVES: [&str; 24] = [
    "a*T + b + c*T^2",
    "a*exp(b*T) + c",
    "a*exp(-b*T) + exp(-c*T)",
    "a*exp(-((T - b)/c)^2)",
    "a*T/(b + T) + c",
    "(a + b*T)/(1 + c*T)",
    "c - a*(T/(1 + b*T + c*T^2))/3",
    "a/(T - b) + 1/(T + c)",
    "a/(1 + exp(b - c*T))",
    "a*ln(b + T) + c",
    "a*sqrt(b*T + c)",
    "a*(b + T)^c",
    "a*(3 + T)^b + c",
    "a*(9 + b + T)^(-0.5) + c*(T - b)^(-2)",
    "a*sin(b*T + c)",
    "a*tan(b*T) + atan(c/(T - a))",
    "a*abs(T - b) + c",
    "max(a*T, b) + min(c, T)^3",
    "chi(T - b, a*T, c*sqrt(T - b))",
    "a*floor(T + b) + c*sign(T - a)",
    "a*b*T + c*[0.999, 1.001]*T - c*[0.999, 1.001]",
    "asin(a*T/4) + b*tanh(c*T) + sinc(c - T)",
    "a*erf(b*T - c) + hypot(b, T)",
    "a*besselj(1, b*T) + log1p(c*T^2)",
];
const EXTRAS: [&str; 6] = [
    "",
    " + 0.1*a^2 + 0.01*(b - 1)^2",
    " - 3",
    " + 0.3*a - 0.2*b*c",
    " + 0.1*abs(c)",
    " - 0.05*ln(b + 2) - 0.1*c^2",
];
const BOXES: usize = 12;
const SAMPLES: usize = 40;
const MOST_CELLS: u64 = 60;

fn parse(text: &str) -> Result<System> {
    Ok(tahr_model::parse("fit", text).map_err(|error| anyhow!("{error}"))?.into_system())
}

fn objective(system: &System) -> Result<Tape> {
    Ok(Tape::new(&system.objective().context("no objective")?.expr))
}

fn thin(point: &[f64]) -> IntervalBox {
    point.iter().copied().collect()
}

/// The objective as written, at a point where it is proved defined.
fn value_at(tape: &Tape, point: &[f64]) -> Option<Interval> {
    let (value, regularity) = tape.enclose(&thin(point));
    (regularity.is_defined() && value.is_bounded()).then_some(value)
}

/// A fit whose data lie around the curve with the `planted` parameters, and the same with each uncertain constant at one
/// of its ends.
fn generate(planted: [f64; 3], random: &mut Random) -> Result<[String; 2]> {
    const HEAD: &str = "variables a in [-4, 4]; b in [-4.1, 4]; c in [-4, 4.1];\nminimize";
    let (curve, noise) = (random.among(&CURVES), random.among(&[0.0, 1e-6, 0.01, 0.3, 3.0]));
    let (doubt, is_weighted) = (random.among(&[0.0, 0.0, 0.0, 1e-7, 0.01]), random.one_in(3));
    let mut rows = vec!["0".to_owned()];
    for _ in 0..10 + random.below(25) {
        let at = curve.replace('T', &format!("({:.2})", 2.0 * random.signed() + 0.5));
        let exact = value_at(&objective(&parse(&format!("{HEAD} {at};"))?)?, &planted);
        // Mostly a row without a value is left out, so that the planted point stays in the objective's domain.
        let Some(exact) = exact.map(Interval::mid).or(random.one_in(20).then_some(0.0)) else { continue };
        let datum = exact + noise * random.signed();
        let datum = match doubt > 0.0 {
            true => format!("[{:e}, {:e}]", datum - doubt, datum + doubt),
            false => format!("({datum:e})"),
        };
        let weight = if is_weighted { format!("{:.1}*", 1.0 + random.signed()) } else { String::new() };
        rows.push(format!("{weight}({at} - {datum})^2"));
    }
    let (factor, extra) = (random.among(&["", "", "0.5*", "1e6*"]), random.among(&EXTRAS));
    let extra = if random.one_in(2) { extra } else { "" };
    let constraint = random.among(&["", "", "", "constraints a + b <= 1; end"]);
    let sum = rows.join("\n + ");
    let at_an_end = |part: &str| match part
        .split_once(']')
        .and_then(|(ends, rest)| Some((ends.split_once(',')?, rest)))
    {
        Some((ends, rest)) => format!("({}){rest}", random.among(&[ends.0, ends.1])),
        None => part.to_owned(),
    };
    let instance: String = sum.split('[').map(at_an_end).collect();
    Ok([sum, instance].map(|sum| format!("{HEAD} {factor}({sum}){extra};\n{constraint}")))
}

/// A point of the box, which is often on its faces.
fn sample(x: &[Interval], random: &mut Random) -> Vec<f64> {
    let at = |side: &Interval| side.clamp(side.mid() + 0.6 * side.width() * random.signed());
    x.iter().map(at).collect()
}

/// On a model of its own.
pub fn check(random: &mut Random) -> Result<()> {
    let planted = [(); 3].map(|()| 2.0 * random.signed());
    let [text, instance] = generate(planted, random)?;
    check_fit(&parse(&text)?, &parse(&instance)?, &planted, random)
        .with_context(|| format!("on\n{text}\nas\n{instance}"))
}

fn check_fit(system: &System, instance: &System, planted: &[f64], random: &mut Random) -> Result<()> {
    let Some(squares) = LeastSquares::new(system) else { return Ok(()) };
    let (tape, search) = (objective(instance)?, Search::default().threads(1).max_cells(MOST_CELLS));
    let optimum = Optimizer::new(system).relative_gap(0.1).minimizers().search(search.clone()).run()?;
    let best = optimum.point.as_ref().map_or(planted.to_vec(), IntervalBox::mid);
    for _ in 0..BOXES {
        let (anchor, radius) =
            (random.among(&[planted, &best, &best]), 10_f64.powi(1 - random.below(9) as i32));
        let side = |(&at, domain): (&f64, &Interval)| {
            let radius = radius * random.among(&[1.0, 1.0, 0.3, 0.01, 0.0]);
            Interval::point(at + 1.3 * radius * random.signed()).inflate(radius).intersection(*domain)
        };
        let region: IntervalBox = anchor.iter().zip(system.domain().iter()).map(side).collect();
        if !region.has_no_point() {
            check_box(squares.clone(), &tape, &region, anchor, random)?;
        }
    }

    // The other techniques find their own points, and prove their own bound.
    let other = Optimizer::new(system).without(Technique::LeastSquares).search(search.max_cells(2)).run()?;
    ensure!(optimum.lower <= other.upper && other.lower <= optimum.upper, "{optimum:?} against {other:?}");
    let boxes = optimum.minimizers.iter().flatten();
    for certified in boxes.filter(|it| it.class == Class::Solution && system.constraints().is_empty()) {
        tally::note("fits: a minimiser is certified", true);
        // The one local minimiser of a thin box is where the gradient vanishes, unless it is on the domain's edge.
        let is_inside = certified.region.iter().all(|side| side.mag() < 4.0);
        let mut function = tahr_expr::VectorFunction::new(3, instance.objective().map(|it| it.expr.clone()));
        let gradient = function.gradient(0, &certified.region).filter(|_| is_inside);
        ensure!(
            gradient.is_none_or(|it| it.iter().all(|slope| slope.contains(0.0))),
            "{certified:?} is on a slope"
        );
        let mut x: Vec<_> = certified.region.iter().map(|side| side.inflate(1e-6)).collect();
        x.iter_mut()
            .zip(system.domain().iter())
            .for_each(|(side, domain)| *side = side.intersection(*domain));
        x.push((..=tape.enclose(&certified.region).0.hi()).into());
        let before = x.clone();
        let is_kept = squares.clone().only_minimizers().contract(&mut x, Hints::default()).is_ok()
            && certified.region.iter().zip(&x).all(|(own, side)| own.intersects(*side));
        ensure!(is_kept, "{certified:?} is lost from {before:?}");
    }
    Ok(())
}

/// Each sampled point that is proved below the ceiling stays, and so does its value.
fn check_box(
    mut squares: LeastSquares,
    tape: &Tape,
    region: &IntervalBox,
    anchor: &[f64],
    random: &mut Random,
) -> Result<()> {
    let mut points: Vec<_> = (0..SAMPLES).map(|_| sample(region, random)).collect();
    points.push(anchor.iter().zip(region.iter()).map(|(&at, side)| side.clamp(at)).collect());
    let mut valued: Vec<_> = points.into_iter().filter_map(|it| Some((value_at(tape, &it)?, it))).collect();
    valued.sort_by(|a, b| a.0.hi().total_cmp(&b.0.hi()));
    let Some(ceiling) = valued.get(random.among(&[0, 0, 1, 5, 20])).map(|it| it.0.hi()) else {
        return Ok(());
    };
    let level = Interval::from(..=if random.one_in(8) { f64::INFINITY } else { ceiling });
    let mut x: Vec<_> = region.iter().copied().chain([level]).collect();
    let outcome = squares.contract(&mut x, Hints::default());
    tally::note("fits: a box is narrowed", outcome.is_ok() && x[..region.len()] != region[..]);
    tally::note(
        "fits: a bound is within 1% of a sampled value",
        x[region.len()].lo() > 0.99 * valued[0].0.lo(),
    );
    // The points just outside what is left are the likeliest to have been lost.
    if outcome.is_ok() {
        let rim: Vec<_> = x
            .iter()
            .zip(region.iter())
            .map(|(it, all)| it.inflate(0.1 * it.width()).intersection(*all))
            .collect();
        valued.extend(
            (0..SAMPLES).map(|_| sample(&rim, random)).filter_map(|it| Some((value_at(tape, &it)?, it))),
        );
    }
    for (value, point) in valued.iter().filter(|(value, _)| value.hi() <= level.hi()) {
        let is_kept =
            point.iter().zip(&x).all(|(&at, side)| side.contains(at)) && value.intersects(x[point.len()]);
        ensure!(
            outcome.is_ok() && is_kept,
            "{point:?} with {value:?} is lost from {region:?} and {level:?}: {x:?}"
        );
    }
    Ok(())
}
