//! A box in axes that turn with the flow (Lohner's QR method), so that a rotation does not inflate it.

use tahr_ctc::Empty;
use tahr_interval::Interval;

use super::error::narrow;

/// A square matrix, by rows.
pub(super) type Matrix = Vec<Vec<Interval>>;

/// The set `centre + axes·offsets`.
pub(super) struct Frame {
    pub(super) centre: Vec<Interval>,
    axes: Matrix,
    offsets: Vec<Interval>,
}

impl Frame {
    /// The box `x` around its middle.
    pub(super) fn new(x: &[Interval]) -> Self {
        let centre = middle(x);
        Self { axes: identity(x.len()), offsets: difference(x, &centre), centre }
    }

    /// Narrows `end` to the points `shift + map·(x − centre)` with x in this set, and frames what is left.
    pub(super) fn advance(
        &self,
        map: &Matrix,
        shift: &[Interval],
        end: &mut [Interval],
    ) -> Result<Self, Empty> {
        let mapped = product(map, &self.axes);
        for ((side, &shift), row) in end.iter_mut().zip(shift).zip(&mapped) {
            narrow(side, shift + dot(row, &self.offsets))?;
        }
        let Some((axes, inverse)) = orthogonal_axes(&mapped, &self.offsets) else {
            return Ok(Self::new(end));
        };
        let centre = middle(end);
        let (shift, boxed) = (difference(shift, &centre), difference(end, &centre));
        let offset = |(row, turned): (&Vec<Interval>, Vec<Interval>)| {
            Empty::check((dot(&turned, &self.offsets) + dot(row, &shift)).intersection(dot(row, &boxed)))
        };
        let offsets = inverse.iter().zip(product(&inverse, &mapped)).map(offset).collect::<Result<_, _>>()?;
        Ok(Self { centre, axes, offsets })
    }
}

/// Nearly orthonormal axes, the first along the longest edge of `edges·offsets`, with an enclosure of their
/// inverse.
fn orthogonal_axes(edges: &Matrix, offsets: &[Interval]) -> Option<(Matrix, Matrix)> {
    let dot_floats = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let edge = |(j, offset): (usize, &Interval)| {
        let column: Vec<f64> = edges.iter().map(|row| row[j].mid()).collect();
        (dot_floats(&column, &column).sqrt() * offset.width(), column)
    };
    let mut columns: Vec<_> = offsets.iter().enumerate().map(edge).collect();
    if !columns.iter().all(|(length, _)| length.is_finite()) {
        return None;
    }
    columns.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut units: Vec<Vec<f64>> = Vec::new();
    for (_, mut column) in columns {
        for unit in &units {
            let along = dot_floats(unit, &column);
            column.iter_mut().zip(unit).for_each(|(entry, unit)| *entry -= along * unit);
        }
        let length = dot_floats(&column, &column).sqrt();
        units.push(column.iter().map(|entry| entry / length).collect());
    }
    let mut inverse: Matrix = units.iter().map(|unit| unit.iter().map(|&x| x.into()).collect()).collect();
    let axes: Matrix = (0..units.len()).map(|i| inverse.iter().map(|row| row[i]).collect()).collect();

    // Qᵀ is only near the inverse. With e = ‖I − QᵀQ‖∞ ≤ ½, Q⁻¹ = (QᵀQ)⁻¹Qᵀ is within 2e·max|Q| of it in each
    // entry, and max|Q| ≤ 2 because the diagonal of QᵀQ is at most 1 + e.
    let mut error: f64 = 0.0;
    for (row, unit) in product(&inverse, &axes).iter().zip(identity(axes.len())) {
        let sum: Interval = difference(row, &unit).iter().map(|entry| entry.abs()).sum();
        if sum.is_empty() || sum.hi() > 0.5 {
            return None;
        }
        error = error.max(sum.hi());
    }
    inverse.iter_mut().flatten().for_each(|entry| *entry = entry.inflate(4.0 * error));
    Some((axes, inverse))
}

pub(super) fn dot(a: &[Interval], b: &[Interval]) -> Interval {
    a.iter().zip(b).map(|(&a, &b)| a * b).sum()
}

pub(super) fn difference(a: &[Interval], b: &[Interval]) -> Vec<Interval> {
    a.iter().zip(b).map(|(&a, &b)| a - b).collect()
}

fn middle(x: &[Interval]) -> Vec<Interval> {
    x.iter().map(|side| side.mid().into()).collect()
}

pub(super) fn identity(size: usize) -> Matrix {
    (0..size).map(|i| (0..size).map(|j| f64::from(i == j).into()).collect()).collect()
}

pub(super) fn product(a: &Matrix, b: &Matrix) -> Matrix {
    let entry = |row: &[Interval], j: usize| row.iter().zip(b).map(|(&a, b)| a * b[j]).sum();
    a.iter().map(|row| (0..b.len()).map(|j| entry(row, j)).collect()).collect()
}
