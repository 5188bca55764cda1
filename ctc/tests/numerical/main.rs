//! The numerical contractors and shaving: what each removes, and at what cost.

mod catalogue;
mod constraints;
mod decomposition;
mod laws;
mod leading_terms;
mod logic;
mod shaving;
mod work;

use tahr_ctc::{Contractor, Empty, Hints, Meter};
use tahr_expr::{Constraint, Expr, System, variables};
use tahr_interval::{Interval, IntervalBox};

/// A system on the variables x, y, z and w, or on the first few.
fn system<const N: usize, const M: usize>(
    domains: [impl Into<Interval>; N],
    constraints: impl FnOnce([Expr; N]) -> [Constraint; M],
) -> System {
    let unknowns = variables(std::array::from_fn(|index| ["x", "y", "z", "w"][index]));
    let declared = unknowns.iter().zip(domains);
    let builder = declared.fold(System::builder(), |builder, (x, domain)| builder.variable(x, domain.into()));
    builder.constraints(constraints(unknowns)).build().unwrap()
}

fn contracted(mut contractor: impl Contractor, x: impl Into<IntervalBox>) -> Result<IntervalBox, Empty> {
    let mut x = x.into();
    contractor.contract(&mut x, Hints::default()).map(|()| x)
}

fn work_of(contractor: &mut impl Contractor, mut x: IntervalBox, hints: Hints) -> u64 {
    let meter = Meter::default();
    contractor.contract(&mut x, hints.with_meter(&meter)).unwrap();
    meter.work()
}

#[track_caller]
fn assert_close(found: &[Interval], expected: impl Into<IntervalBox>, tolerance: f64) {
    let (found, expected) = (IntervalBox::from(found), expected.into());
    let is_near = |a: &IntervalBox, b: &IntervalBox| {
        a.is_subset(&b.iter().map(|side| side.inflate(tolerance)).collect::<IntervalBox>())
    };
    assert!(is_near(&found, &expected) && is_near(&expected, &found), "{found} is not {expected}");
}
