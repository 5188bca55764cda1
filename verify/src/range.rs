//! Enclosures of a formula over a box, as sharp as a question needs.

use inari::{DecInterval, Interval};

use super::formula::Formula;
use super::jet::Jet;
use super::sides::{bare, between, centre, point, tightened};

/// Tries dearer and dearer enclosures until one `suffices`, and returns the last.
pub(super) fn enclose(
    formula: &Formula,
    x: &[Interval],
    suffices: impl Fn(DecInterval) -> bool,
) -> DecInterval {
    let mut values = formula.natural(x);
    if suffices(values) {
        return values;
    }
    let Some((lowest, highest)) = Face::of(formula, x, -1.0).zip(Face::of(formula, x, 1.0)) else {
        return formula.precise(x);
    };
    for evaluate in [Formula::natural, Formula::precise] {
        let [lo, hi] = [&lowest, &highest].map(|face| face.centred_form(|x| evaluate(formula, x)));
        values = tightened(values, between(lo.inf(), hi.sup()));
        if suffices(values) {
            break;
        }
    }
    values
}

/// A part of a box on which a continuous formula reaches its highest value, or its lowest.
struct Face {
    region: Vec<Interval>,
    jet: Jet,
}

impl Face {
    /// Fixes each variable in which the formula is monotone at the end where `sign` times it is highest.
    fn of(formula: &Formula, x: &[Interval], sign: f64) -> Option<Self> {
        let mut region = x.to_vec();
        loop {
            let (jet, mut has_shrunk) = (Jet::of(formula, &region)?, false);
            for (&variable, &slope) in &jet.slopes {
                let (slope, side) = (point(sign) * slope, region[variable]);
                let end =
                    (slope.inf() >= 0.0).then(|| side.sup()).or((slope.sup() <= 0.0).then(|| side.inf()));
                if let Some(end) = end.filter(|end| end.is_finite()) {
                    (region[variable], has_shrunk) = (point(end), true);
                }
            }
            if !has_shrunk {
                return Some(Self { region, jet });
            }
        }
    }

    /// f(x) ∈ f(c) + Σ slope·(x − c)
    fn centred_form(&self, evaluate: impl Fn(&[Interval]) -> DecInterval) -> Interval {
        let centre = centre(&self.region);
        let terms =
            self.jet.slopes.iter().map(|(&index, &slope)| slope * (self.region[index] - centre[index]));
        terms.fold(bare(evaluate(&centre)), |sum, term| sum + term).intersection(bare(self.jet.value))
    }
}
