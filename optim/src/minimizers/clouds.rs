//! From the many cells that were given up to a few boxes that cover them.

use tahr_interval::IntervalBox;
use tahr_paver::Class;
use tahr_solver::{Enclosure, clusters};

/// Cells belong to one cloud if they are within this many times their usual width of each other.
const CLOUD_GAP: f64 = 25.0;
/// The gap is at least what rounding blurs, and less than that between two integers.
const LEAST_GAP: f64 = 1e-9;
const GREATEST_GAP: f64 = 0.25;
/// A side is narrow if it is at most this share of the greater of 1 and its coordinate.
const NARROW: f64 = 1e-3;
/// A cloud that is wide in several variables, such as a curve, is halved this often, to show its shape.
const HALVINGS_OF_A_CLOUD: u32 = 5;
/// With more clouds than this, all cells are taken for one, which is halved that often.
const MOST_CLOUDS: usize = 256;
const HALVINGS_OF_ALL: u32 = 8;

pub(super) fn hull(boxes: &[Enclosure]) -> IntervalBox {
    let mut hull = boxes.first().map(|first| first.region.clone()).unwrap_or_default();
    boxes.iter().for_each(|enclosure| hull.hull_with(&enclosure.region));
    hull
}

/// A bounded number of boxes that cover the cells.
pub(super) fn merged(cells: Vec<IntervalBox>) -> Vec<IntervalBox> {
    let mut widths: Vec<f64> = cells.iter().map(IntervalBox::width).collect();
    widths.sort_by(f64::total_cmp);
    let Some(usual) = widths.get(widths.len() / 2) else { return Vec::new() };
    let cells = cells.into_iter().map(|cell| Enclosure::new(Class::Unknown, cell)).collect();
    let (mut clouds, mut boxes) =
        (clusters(cells, (CLOUD_GAP * usual).clamp(LEAST_GAP, GREATEST_GAP)), Vec::new());
    if clouds.len() > MOST_CLOUDS {
        halve(&mut clouds.concat(), HALVINGS_OF_ALL, &mut boxes);
    } else {
        clouds.iter_mut().for_each(|cloud| halve(cloud, HALVINGS_OF_A_CLOUD, &mut boxes));
    }
    boxes
}

fn halve(cloud: &mut [Enclosure], halvings: u32, boxes: &mut Vec<IntervalBox>) {
    let hull = hull(cloud);
    let wide =
        (0..hull.len()).filter(|&variable| hull[variable].width() > NARROW * hull[variable].mig().max(1.0));
    // Along a side that every cell spans, nothing is to be gained.
    let is_spanned = |variable: &usize| cloud.iter().all(|cell| cell.region[*variable] == hull[*variable]);
    let wide: Vec<usize> = wide.filter(|variable| !is_spanned(variable)).collect();
    let widest = wide.iter().copied().max_by(|&a, &b| hull[a].width().total_cmp(&hull[b].width()));
    let Some(widest) = widest.filter(|_| halvings > 0 && wide.len() > 1) else { return boxes.push(hull) };
    cloud.sort_by(|a, b| a.region[widest].mid().total_cmp(&b.region[widest].mid()));
    let below = cloud.partition_point(|cell| cell.region[widest].mid() < hull[widest].mid());
    let (lower, upper) = cloud.split_at_mut(below.clamp(1, cloud.len() - 1));
    halve(lower, halvings - 1, boxes);
    halve(upper, halvings - 1, boxes);
}
