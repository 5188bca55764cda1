//! Finite bounds for the variables that have none, or huge ones, before the search.

use tahr_ctc::{Contractor, Empty, Hints, LeadingTerms, Meter, hc4};
use tahr_expr::exact::{Algebra, Ideal};
use tahr_expr::{Constraint, Expr, Op, System, VectorFunction};
use tahr_interval::{Elimination, GaussSeidel, Interval, IntervalBox, IntervalMatrix, Sweep};

use crate::horizon::is_huge;
use crate::pivots::Pivots;
use crate::strategy::with_cleared_equations;
use crate::{Technique, Tuning};

/// Each inflation adds this share of a side's ends, and something at zero, so that an image can be strictly inside.
const RELATIVE_GROWTH: f64 = 1e-9;
const LEAST_GROWTH: f64 = 1e-100;
/// The work for the contractors, about 50 ms, and for exact elimination, about 200 ms.
const CONTRACTION_WORK: u64 = 10_000_000;
const ELIMINATION_BUDGET: usize = 2_000_000;
/// A Gröbner basis of more nonlinear equations would not be found within that budget.
const MOST_EQUATIONS_ELIMINATED: usize = 24;
/// A longer consequence costs more to sweep than it prunes.
const MOST_TERMS: usize = 50;
/// Each round may bound more variables, from those that the last one bounded.
const MOST_ROUNDS: usize = 4;
/// Dense linear algebra on more variables takes longer than a second.
const MOST_DENSE: usize = 1500;

/// A box that holds every solution of `system`, which has been presolved.
pub(crate) fn bounded_domain(system: &System, tuning: &Tuning, meter: &Meter) -> Result<IntervalBox, Empty> {
    let mut x = system.domain();
    let has_huge = |x: &IntervalBox| x.iter().any(|&side| is_huge(side));
    if !has_huge(&x) {
        return Ok(x);
    }
    let hints = Hints::default().with_meter(meter);
    hc4(system).contract(&mut x, hints.with_allowance(CONTRACTION_WORK))?;
    if has_huge(&x) {
        contract(&with_cleared_equations(system, tuning.switches()), &mut x, tuning, hints)?;
    }
    if has_huge(&x) && tuning.uses(Technique::Elimination) && !hints.is_interrupted() {
        let consequences = eliminated(system, &x);
        if !consequences.is_empty() {
            let all = system.constraints().iter().cloned().chain(consequences);
            contract(&system.with_constraints(all), &mut x, tuning, hints)?;
        }
    }
    Ok(x)
}

fn contract(system: &System, x: &mut IntervalBox, tuning: &Tuning, hints: Hints) -> Result<(), Empty> {
    let mut propagation = hc4(system);
    let mut leading_terms = None;
    let huge_ends = |x: &IntervalBox| {
        let halves = x.iter().flat_map(|side| {
            [Interval::NON_POSITIVE, Interval::NON_NEGATIVE].map(|it| it.intersection(*side))
        });
        halves.filter(|&half| is_huge(half)).count()
    };
    for _ in 0..MOST_ROUNDS {
        let before = huge_ends(x);
        propagation.contract(x, hints.with_allowance(CONTRACTION_WORK))?;
        if tuning.uses(Technique::Elimination) {
            bound_linearly(system, x, Slopes::Bounded)?;
            if huge_ends(x) > 0 {
                bound_linearly(system, x, Slopes::Any)?;
            }
        }
        if tuning.uses(Technique::LeadingTerms) && huge_ends(x) > 0 {
            let leading_terms = leading_terms.get_or_insert_with(|| LeadingTerms::new(system));
            leading_terms.contract(x, hints.with_allowance(CONTRACTION_WORK))?;
        }
        if [before, 0].contains(&huge_ends(x)) {
            break;
        }
    }
    Ok(())
}

/// Members of the ideal of the equations: a Gröbner basis, and for each huge variable an equation in it alone.
fn eliminated(system: &System, x: &[Interval]) -> Vec<Constraint> {
    // A branch that is not taken may be undefined, and then its atoms have no value.
    let has_branches = |expr: &Expr| expr.fold(|node, below| below.contains(&true) || *node.op() == Op::Chi);
    let equations = system.relations().filter_map(|relation| relation.residual());
    let equations: Vec<_> = equations.filter(|residual| !has_branches(residual)).collect();
    if equations.len() > MOST_EQUATIONS_ELIMINATED {
        return Vec::new();
    }
    let mut algebra = Algebra::new(system);
    let polynomials: Vec<_> = equations.iter().map(|residual| algebra.expand(residual)).collect();
    let mut ideal = Ideal::new(&algebra, polynomials, ELIMINATION_BUDGET);
    let huge = (0..x.len()).filter(|&variable| is_huge(x[variable]));
    let eliminants: Vec<_> = huge.filter_map(|variable| ideal.eliminant(variable)).collect();
    let members = ideal
        .members()
        .filter(|member| member.monomials().count() <= MOST_TERMS)
        .take(MOST_EQUATIONS_ELIMINATED);
    eliminants.iter().chain(members).map(|member| algebra.to_expr(member).equals(0.0)).collect()
}

/// Which equations a Newton step takes, by their slopes in the huge variables.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Slopes {
    Bounded,
    /// Elimination copes with an unbounded slope that keeps its sign, such as that of u³ on the diagonal.
    Any,
}

/// Newton's step on an unbounded box.
///
/// With c a point of those variables, each solution has J·(c − x) = f(c) for some J of the slopes. If every J is
/// regular, that bounds x.
fn bound_linearly(system: &System, x: &mut IntervalBox, wanted: Slopes) -> Result<(), Empty> {
    let centre: IntervalBox =
        x.iter().map(|&side| if is_huge(side) { side.clamp(0.0).into() } else { side }).collect();
    let mut function = VectorFunction::new(x.len(), system.equations());
    let mut rows = Vec::new();
    for row in 0..function.tapes().len() {
        let value = function.enclose(row, &centre).0;
        let Some(partials) = function.partials(row, x) else { continue };
        let slopes: Vec<_> = partials.filter(|&(variable, _)| is_huge(x[variable])).collect();
        let is_wanted = wanted == Slopes::Any || slopes.iter().all(|slope| slope.1.is_bounded());
        if value.is_bounded() && !slopes.is_empty() && is_wanted {
            rows.push((slopes, value));
        }
    }
    let mut columns: Vec<_> = rows.iter().flat_map(|row| &row.0).map(|slope| slope.0).collect();
    columns.sort_unstable();
    columns.dedup();
    let is_square = rows.len() == columns.len();
    if rows.is_empty()
        || rows.len() < columns.len()
        || (!is_square && (rows.len() > MOST_DENSE / 10 || wanted == Slopes::Any))
    {
        return Ok(());
    }
    let mut matrix = IntervalMatrix::zeros(rows.len(), columns.len());
    for (place, (slopes, _)) in rows.iter().enumerate() {
        slopes.iter().for_each(|&(variable, slope)| {
            matrix.set(place, columns.partition_point(|&it| it < variable), slope)
        });
    }
    let Some(pivots) = (if is_square { Some(Pivots::all(rows.len())) } else { Pivots::of(&matrix, |_| 1.0) })
    else {
        return Ok(());
    };
    let values: Vec<_> = pivots.rows.iter().map(|&row| rows[row].1).collect();
    for (&variable, offset) in
        columns.iter().zip(solutions(&pivots.submatrix(&matrix), &values, wanted).unwrap_or_default())
    {
        x[variable] = Empty::check(x[variable].intersection(centre[variable] - offset))?;
    }
    Ok(())
}

/// Encloses the solutions of a square interval system, if it is proved regular.
fn solutions(matrix: &IntervalMatrix, values: &[Interval], slopes: Slopes) -> Option<Vec<Interval>> {
    const MOST_INFLATIONS: usize = 30;
    let mut sparse = Elimination::default();
    let by_elimination = sparse.factor(matrix).then(|| sparse.solve(values).to_vec());
    let mut dense = GaussSeidel::default();
    let is_bounded = by_elimination.as_ref().is_some_and(|x| !x.iter().any(|&side| is_huge(side)));
    if is_bounded || slopes == Slopes::Any || values.len() > MOST_DENSE || !dense.precondition(matrix) {
        return by_elimination;
    }
    let mut x = vec![Interval::ZERO; values.len()];
    for _ in 0..MOST_INFLATIONS {
        x.iter_mut().for_each(|side| {
            *side = side.inflate(side.width() + RELATIVE_GROWTH * side.mag() + LEAST_GROWTH)
        });
        if dense.sweep_freely(values, &mut x) == Sweep::Interior {
            return Some(x);
        }
    }
    by_elimination
}
