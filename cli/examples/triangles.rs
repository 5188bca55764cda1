//! Six distances, solved one triangle at a time (Chabert and Jaulin, *Contractor programming*, 5.1).
//!
//! A and B are fixed. They place C; then B and C place D; then C and D place E.

use std::error::Error;

use tahr::Plot;
use tahr_ctc::{Composition, Contractor, ForwardBackward, Newton, Precision, Propagation, Union};
use tahr_expr::{Expr, System, variables};
use tahr_paver::Blockwise;
use tahr_solver::{Class, Solutions, Solver};

const NAMES: [&str; 6] = ["xC", "yC", "xD", "yD", "xE", "yE"];
const PRECISION: f64 = 1e-6;

fn solve() -> Result<Solutions, Box<dyn Error>> {
    let unknowns = variables(NAMES);
    let [a, b] = [[0.0, 0.0], [4.0, 0.0]].map(|point| point.map(Expr::from));
    let [c, d, e] = [&unknowns[0..2], &unknowns[2..4], &unknowns[4..6]];
    let apart = |p: &[Expr], q: &[Expr], length: f64| {
        ((&p[0] - &q[0]).sqr() + (&p[1] - &q[1]).sqr()).equals(length * length)
    };
    let triangles = [
        [apart(&a, c, 3.0), apart(&b, c, 5.0)],
        [apart(&b, d, 3.0), apart(c, d, 4.0)],
        [apart(c, e, 2.5), apart(d, e, 3.0)],
    ];
    let blocks = [0..2, 2..4, 4..6];

    let mut steps = Vec::new();
    for (sides, block) in triangles.iter().zip(blocks.clone()) {
        let hc4 = Propagation::new(sides.iter().map(ForwardBackward::new));
        let place_corner = hc4.then(Newton::new(sides, block.clone())?);
        // This keeps the whole box, and so does the union, until the earlier corners are known.
        let wait = Precision::new(PRECISION).variables(0..block.start);
        steps.push(Union::new([wait.boxed(), place_corner.boxed()]));
    }

    let system =
        System::builder().variables(&unknowns, -10.0..=10.0).constraints(triangles.concat()).build()?;
    let solver = Solver::new(&system).contractor(Composition::new(steps)).bisector(Blockwise::new(blocks));
    Ok(solver.precision(PRECISION).run()?)
}

#[expect(clippy::print_stdout)]
fn main() -> Result<(), Box<dyn Error>> {
    let solutions = solve()?;
    println!("{} proved solutions in {} cells", solutions.count(Class::Solution), solutions.cells);
    Ok(Plot::of_solutions(&solutions, NAMES).x_axis("xE").y_axis("yE").save("triangles.svg")?)
}

#[test]
fn the_solutions_are_those_of_ruler_and_compass() {
    let crossings = |[x, y]: [f64; 2], r: f64, other: [f64; 2], s: f64| {
        let (dx, dy) = (other[0] - x, other[1] - y);
        let square = dx * dx + dy * dy;
        let along = (r * r - s * s + square) / (2.0 * square);
        let aside = (r * r / square - along * along).sqrt();
        [aside, -aside].map(|aside| [x + along * dx - aside * dy, y + along * dy + aside * dx])
    };
    let solutions = solve().unwrap();
    assert_eq!((solutions.count(Class::Solution), solutions.boxes.len()), (8, 8));
    for c in [[0.0, 3.0], [0.0, -3.0]] {
        for d in crossings([4.0, 0.0], 3.0, c, 4.0) {
            for e in crossings(c, 2.5, d, 3.0) {
                let point = [c, d, e].concat();
                let mut regions = solutions.boxes.iter().map(|one| one.region.iter().zip(&point));
                assert!(
                    regions.any(|mut sides| sides.all(|(side, &value)| side.inflate(1e-9).contains(value)))
                );
            }
        }
    }
}
