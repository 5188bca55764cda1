//! From what the threads found to the answer: each root once, clouds of boxes merged, and a fixed order.

use std::cmp::Ordering;

use tahr_ctc::Hints;
use tahr_interval::IntervalBox;
use tahr_paver::Class;

use crate::Enclosure;
use crate::certifier::{Certifier, Region, Verdict};
use crate::cluster::clusters;

/// A stopped search must end promptly, so with more boxes than this it only makes its roots distinct.
const MOST_TO_SORT_IN_HASTE: usize = 200_000;

pub(crate) fn tidy(
    mut boxes: Vec<Enclosure>,
    certifier: &mut Certifier,
    precision: f64,
    is_stopped: bool,
) -> Vec<Enclosure> {
    let has_equations = certifier.equations() > 0;
    let is_root = |enclosure: &mut Enclosure| {
        has_equations
            && matches!(enclosure.class, Class::Solution | Class::Boundary)
            && enclosure.parameters.is_empty()
    };
    let mut roots = Vec::new();
    for group in clusters(boxes.extract_if(.., is_root).collect(), 0.0) {
        roots.extend(distinct_roots(group, certifier, &mut boxes));
    }
    if is_stopped && boxes.len() > MOST_TO_SORT_IN_HASTE {
        boxes.append(&mut roots);
        return boxes;
    }
    if certifier.expects_points() {
        let unknown = boxes.extract_if(.., |enclosure| enclosure.class == Class::Unknown).collect();
        for cloud in clusters(unknown, 25.0 * precision) {
            boxes.extend(merged(cloud, precision));
        }
    }
    boxes.sort_unstable_by(|a, b| a.class.cmp(&b.class).then_with(|| lexicographic(&a.region, &b.region)));
    roots.append(&mut boxes);
    roots.sort_by_key(|enclosure| enclosure.class);
    roots
}

fn lexicographic(a: &IntervalBox, b: &IntervalBox) -> Ordering {
    let mut by_side =
        a.iter().zip(b.iter()).map(|(a, b)| a.lo().total_cmp(&b.lo()).then(a.hi().total_cmp(&b.hi())));
    by_side.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
}

/// Keeps certified boxes that are pairwise disjoint. One that overlaps another is dropped if it is proved
/// to hold the same root, and otherwise loses its certificate.
fn distinct_roots(
    mut group: Vec<Enclosure>,
    certifier: &mut Certifier,
    demoted: &mut Vec<Enclosure>,
) -> Vec<Enclosure> {
    group.sort_by(|a, b| a.class.cmp(&b.class).then_with(|| lexicographic(&a.region, &b.region)));
    let mut kept: Vec<Enclosure> = Vec::new();
    for root in group {
        match kept.iter().find(|other| other.region.intersects(&root.region)) {
            None => kept.push(root),
            Some(other) if is_same_root(other, &root, certifier) => {}
            Some(_) => demoted.push(Enclosure::new(Class::Unknown, root.region)),
        }
    }
    kept
}

fn is_same_root(a: &Enclosure, b: &Enclosure, certifier: &mut Certifier) -> bool {
    let is_inside = |inner: &Enclosure, outer: &Enclosure| {
        outer.uniqueness.as_ref().is_some_and(|unique| inner.region.is_subset(unique))
    };
    let mut both = a.region.clone();
    both.hull_with(&b.region);
    is_inside(a, b)
        || is_inside(b, a)
        || matches!(
            certifier.certify(&both, Region::Inside, Hints::default()),
            Verdict::Root(_) | Verdict::AtMostOne(_)
        )
}

/// A cloud as its hull, if it is small: then it surrounds a multiple root or a pole, and is not a curve.
fn merged(cloud: Vec<Enclosure>, precision: f64) -> Vec<Enclosure> {
    let mut hull = cloud[0].region.clone();
    cloud.iter().for_each(|enclosure| hull.hull_with(&enclosure.region));
    // Rounding alone blurs a root of multiplicity four over 1e-4 of its size. Boxes wider than the precision
    // are those on which evaluation overflows, which nothing would tell apart.
    let is_small =
        hull.iter().all(|side| side.width() <= (100.0 * precision).max(1e-3 * side.mig().max(1.0)));
    let overflows = cloud
        .iter()
        .any(|enclosure| enclosure.region.iter().any(|&side| tahr_paver::is_splittable(side, precision)));
    if is_small || overflows { vec![Enclosure::new(Class::Unknown, hull)] } else { cloud }
}
