//! The problem that is left when some variables are fixed, scaled for the point at which a search starts.

use tahr_ctc::Hints;
use tahr_expr::{Hessians, Tape, Workspace};
use tahr_interval::Interval;
use tahr_interval::simd::Mask;

/// The objective or a constraint that has a free variable.
#[derive(Clone, Copy, Debug)]
pub(super) struct Row {
    pub(super) index: usize,
    pub(super) scale: f64,
    /// Unscaled.
    pub(super) value: f64,
}

pub(super) struct Model<'a> {
    tapes: &'a [Tape],
    hessians: &'a mut Hessians,
    workspace: Workspace<f64>,
    /// All the variables, and the index and the unit of each free one.
    pub(super) point: Vec<f64>,
    pub(super) free: Vec<(usize, f64)>,
    places: Vec<Option<usize>>,
    /// The objective is the first.
    pub(super) rows: Vec<Row>,
    /// The row, the free variable and the scaled value of each first derivative.
    pub(super) slopes: Vec<(usize, usize, f64)>,
    /// For each second derivative in two free variables: its place among all, its row, and those variables.
    pub(super) curvatures: Vec<(usize, usize, [usize; 2])>,
    second: Vec<f64>,
}

impl<'a> Model<'a> {
    pub(super) fn new(
        tapes: &'a [Tape],
        hessians: &'a mut Hessians,
        point: Vec<f64>,
        region: &[Interval],
    ) -> Self {
        let unit =
            |variable: usize| (variable, point[variable].abs().max(1.0).min(region[variable].extent()));
        let free: Vec<_> =
            (0..region.len()).filter(|&variable| !region[variable].is_point()).map(unit).collect();
        let mut places = vec![None; region.len()];
        free.iter().enumerate().for_each(|(place, &(variable, _))| places[variable] = Some(place));
        let is_open = |&index: &usize| {
            index == 0 || tapes[index].variable_indices().iter().any(|&it| places[it].is_some())
        };
        let rows: Vec<Row> =
            (0..tapes.len()).filter(is_open).map(|index| Row { index, scale: 1.0, value: 0.0 }).collect();
        let curvature = |(place, (index, [a, b])): (usize, (usize, [usize; 2]))| {
            Some((place, rows.binary_search_by_key(&index, |row| row.index).ok()?, [places[a]?, places[b]?]))
        };
        let curvatures = hessians.pattern().enumerate().filter_map(curvature).collect();
        let (slopes, second) = Default::default();
        Self {
            tapes,
            hessians,
            workspace: Workspace::default(),
            point,
            free,
            places,
            rows,
            slopes,
            curvatures,
            second,
        }
    }

    /// Moves to a scaled point, and tells whether everything is finite there.
    pub(super) fn evaluate(
        &mut self,
        scaled: impl Iterator<Item = f64>,
        with_slopes: bool,
        hints: Hints,
    ) -> bool {
        self.free.iter().zip(scaled).for_each(|(&(variable, unit), x)| self.point[variable] = x * unit);
        if with_slopes {
            self.slopes.clear();
        }
        for (place, row) in self.rows.iter_mut().enumerate() {
            let tape = &self.tapes[row.index];
            hints.spend((4 + tape.cost()) * (1 + usize::from(with_slopes)) / 2);
            let evaluation = tape.forward::<f64>(&mut self.workspace, Mask::first(1), &self.point);
            row.value = evaluation.value();
            if !row.value.is_finite() {
                return false;
            } else if with_slopes {
                let Some(gradient) = evaluation.gradient() else { return false };
                let scaled = |(variable, slope): (usize, &f64)| {
                    self.places[variable].map(|free| (place, free, slope * row.scale * self.free[free].1))
                };
                self.slopes.extend(gradient.entries().filter_map(scaled));
            }
        }
        self.slopes.iter().all(|slope| slope.2.is_finite())
    }

    /// Scales each row so that its largest slope is at most 1.
    pub(super) fn rescale(&mut self) {
        let mut largest = vec![1.0_f64; self.rows.len()];
        self.slopes.iter().for_each(|&(row, _, slope)| largest[row] = largest[row].max(slope.abs()));
        self.slopes.iter_mut().for_each(|(row, _, slope)| *slope /= largest[*row]);
        self.rows.iter_mut().zip(largest).for_each(|(row, largest)| row.scale /= largest);
    }

    /// The scaled second derivatives of Σ multiplier·row, in the order of `curvatures`.
    pub(super) fn curvature(&mut self, multipliers: &[f64], hints: Hints) -> impl Iterator<Item = f64> {
        if !self.curvatures.is_empty() {
            hints.spend(self.hessians.update(&self.point, &mut self.second));
        }
        let Self { curvatures, second, rows, free, .. } = &*self;
        curvatures.iter().map(move |&(place, row, [a, b])| {
            second[place] * multipliers[row] * rows[row].scale * free[a].1 * free[b].1
        })
    }
}
