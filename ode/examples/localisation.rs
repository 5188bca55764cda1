//! A robot finds its path from a compass, a log, and a range to one of three beacons every two seconds.
//!
//! It prints the volume of the tube and the least of several times, for each of a few cases.

#![allow(clippy::print_stdout)]

use std::error::Error;
use std::time::Instant;

use tahr_ode::ctc::ForwardBackward;
use tahr_ode::expr::variables;
use tahr_ode::interval::Interval;
use tahr_ode::tube::{Grid, Tube, TubeError, TubeVector};

const BEACONS: [[f64; 2]; 3] = [[0.0, 14.0], [-10.0, 2.0], [8.0, 0.0]];
const REPEATS: usize = 15;

/// A measured distance to a beacon.
struct Range {
    time: f64,
    beacon: [f64; 2],
    distance: Interval,
}

/// The true position, by the midpoint rule.
fn true_position(time: f64) -> [f64; 2] {
    let steps = 20_000;
    let step = time / f64::from(steps);
    (0..steps).map(|k| (f64::from(k) + 0.5) * step).fold([0.0; 2], |[x, y], t| {
        let (heading, speed) = (0.2 * t + (0.5 * t).sin(), 1.0 + 0.3 * (0.7 * t).cos());
        [x + step * speed * heading.cos(), y + step * speed * heading.sin()]
    })
}

/// What a sensor reads that shows centimetres, and is trusted to five of them.
fn measure() -> Vec<Range> {
    let read = |(k, beacon): (i32, [f64; 2])| {
        let time = f64::from(2 * k);
        let [x, y] = true_position(time);
        let centimetres = (100.0 * (x - beacon[0]).hypot(y - beacon[1])).round();
        Range { time, beacon, distance: Interval::point(centimetres).inflate(5.0) / 100.0 }
    };
    (1..=15).zip(BEACONS.into_iter().cycle()).map(read).collect()
}

fn velocity(slices: usize) -> Result<TubeVector, TubeError> {
    let grid = Grid::uniform(0.0..=30.0, slices)?;
    let [t] = variables(["t"]);
    // One formula for each component is tighter than a product of two tubes, which forgets their common time.
    let heading = 0.2 * &t + (0.5 * &t).sin() + Interval::new(-0.02, 0.02);
    let speed = 1.0 + 0.3 * (0.7 * &t).cos() + Interval::new(-0.02, 0.02);
    let [east, north] =
        [heading.cos(), heading.sin()].map(|share| Tube::from_formula(&grid, &(&speed * share)));
    TubeVector::new([east?, north?])
}

fn localise(velocity: &TubeVector, doubt: f64, ranges: &[Range]) -> Result<TubeVector, TubeError> {
    let [x, y] = variables(["x", "y"]);
    let ring = |Range { beacon, distance, .. }: &Range| {
        ((&x - beacon[0]).sqr() + (&y - beacon[1]).sqr()).within(distance.sqr())
    };
    let mut rings: Vec<_> = ranges.iter().map(|range| ForwardBackward::new(&ring(range))).collect();

    let mut path = TubeVector::unknown(velocity.grid(), 2)?;
    path.narrow_at(0.0, [-doubt..=doubt, -doubt..=doubt])?;
    path.fixpoint(1e-3, |path| {
        for (range, ring) in ranges.iter().zip(&mut rings) {
            path.contract_at(range.time, ring)?;
        }
        path.contract_derivative(velocity)
    })?;
    Ok(path)
}

/// The result of `work`, and the fewest milliseconds that it took.
fn timed<T>(work: impl Fn() -> T) -> (T, f64) {
    let once = |_| {
        let start = Instant::now();
        drop(work());
        1e3 * start.elapsed().as_secs_f64()
    };
    (work(), (0..REPEATS).map(once).fold(f64::INFINITY, f64::min))
}

fn main() -> Result<(), Box<dyn Error>> {
    let ranges = measure();
    println!("{:<24} {:>7} {:>8} {:>10} {:>15}", "case", "slices", "volume", "set-up ms", "contraction ms");
    for (name, slices, doubt, ranges) in [
        ("dead reckoning alone", 3840, 0.0, &[][..]),
        ("known start, ranges", 3840, 0.0, &ranges),
        ("start within 2, ranges", 3840, 2.0, &ranges),
        ("start within 50, ranges", 3840, 50.0, &ranges),
        ("known start, ranges", 30_720, 0.0, &ranges),
        ("known start, ranges", 245_760, 0.0, &ranges),
    ] {
        let (velocity, set_up) = timed(|| velocity(slices));
        let velocity = velocity?;
        let (path, contraction) = timed(|| localise(&velocity, doubt, ranges));
        let path = path?;
        for time in (1..=30).map(f64::from) {
            assert!(path.at(time)?.contains(&true_position(time)), "the path is lost at {time}");
        }
        println!("{name:<24} {slices:>7} {:>8.4} {set_up:>10.2} {contraction:>15.2}", path.volume());
    }
    Ok(())
}
