use tahr_expr::{Bounds, Expr};
use tahr_interval::Interval;

use crate::footprint::same_variables_as;
use crate::{Batch, Contractor, Empty, ForwardBackward, Hints, Union};

/// The contractor for f(x) ∉ \[y\]: it keeps the points where some component of f is defined and is not
/// inside its range.
///
/// ```
/// use tahr_ctc::{Contractor, Hints, NotIn};
/// use tahr_ctc::expr::variables;
/// use tahr_ctc::interval::Interval;
///
/// let [x] = variables(["x"]);
/// let mut region = [Interval::new(1.5, 5.0)];
/// NotIn::new([(x.sqr(), 1.0..=9.0)]).contract(&mut region, Hints::default())?;
/// assert_eq!(region, [Interval::new(3.0, 5.0)]);
/// # Ok::<(), tahr_ctc::Empty>(())
/// ```
#[derive(Clone, Debug)]
pub struct NotIn {
    /// With a part for each way out of the ranges.
    ways_out: Union,
}

impl NotIn {
    /// The contractor for the components of f, each with its range.
    pub fn new<B: Into<Bounds>>(components: impl IntoIterator<Item = (Expr, B)>) -> Self {
        let mut ways_out = Vec::new();
        for (expr, range) in components {
            let inside = range.into().inner();
            let outside = match inside.is_empty() {
                true => [Interval::ENTIRE, Interval::EMPTY],
                false => [(..=inside.lo()).into(), (inside.hi()..).into()],
            };
            let parts = outside.into_iter().filter(|part| !part.is_empty());
            ways_out.extend(parts.map(|part| ForwardBackward::new(&expr.within(part))));
        }
        Self { ways_out: Union::new(ways_out) }
    }
}

impl Contractor for NotIn {
    same_variables_as!(ways_out);

    fn contract(&mut self, x: &mut [Interval], hints: Hints) -> Result<(), Empty> {
        self.ways_out.contract(x, hints)
    }

    fn contract_batch(&mut self, batch: &mut Batch, hints: Hints) {
        self.ways_out.contract_batch(batch, hints);
    }
}
