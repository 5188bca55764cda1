//! From what the threads found to the answer: each root once, clouds of boxes merged, and a fixed order.

use std::cmp::Ordering;

use tahr_ctc::Hints;
use tahr_interval::IntervalBox;
use tahr_paver::Class;

use crate::case::Finding;
use crate::cluster::clusters;
use crate::diagnosis::Diagnosis;
use crate::horizon::Horizon;
use crate::proofs::Proofs;
use crate::{Enclosure, Reason};

/// A stopped search must end promptly, so with more boxes than this it only makes its roots distinct.
const MOST_TO_SORT_IN_HASTE: usize = 200_000;
/// Undecided boxes belong to one cloud when they are within this many times the precision of each other.
const CLOUD_GAP: f64 = 25.0;
/// A cloud is small if each side is at most this many times the precision, or this share of the greater of 1 and
/// its coordinate. Rounding alone blurs a root of multiplicity four over 1e-4 of its size.
const SMALL_CLOUD: f64 = 100.0;
const SMALL_SHARE: f64 = 1e-3;

pub(crate) fn tidy(
    mut boxes: Vec<Enclosure>,
    proofs: &mut Proofs,
    horizon: &Horizon,
    precision: f64,
    is_stopped: bool,
) -> Vec<Enclosure> {
    // Without equations at the top level, a boundary box with no certificate is the last ulp of a region.
    let has_equations = proofs.whole.certifier.equations() > 0;
    let is_root = |enclosure: &mut Enclosure| {
        let is_certified = enclosure.class == Class::Solution
            || (enclosure.class == Class::Boundary && (has_equations || enclosure.uniqueness.is_some()));
        (is_certified && enclosure.parameters.is_empty()) || enclosure.reason == Some(Reason::Overdetermined)
    };
    horizon.gather(&mut boxes);
    let mut roots = Vec::new();
    for group in clusters(boxes.extract_if(.., is_root).collect(), 0.0) {
        roots.extend(distinct_roots(group, proofs, &mut boxes));
    }
    roots.iter_mut().filter(|root| root.class == Class::Unknown).for_each(|root| root.uniqueness = None);
    // Earlier releases saved no reason.
    let mut diagnosis = None;
    for enclosure in boxes.iter_mut().filter(|it| it.class == Class::Unknown && it.reason.is_none()) {
        let diagnosis = diagnosis.get_or_insert_with(|| Diagnosis::new(&proofs.whole.system));
        enclosure.reason = Some(diagnosis.reason(&enclosure.region, precision, Hints::default()));
    }
    if is_stopped && boxes.len() > MOST_TO_SORT_IN_HASTE {
        boxes.append(&mut roots);
        return boxes;
    }
    let expects_points = proofs.expects_points();
    let is_cloud = |enclosure: &mut Enclosure| match enclosure.reason {
        None | Some(Reason::Far) => false,
        Some(Reason::Overflow) => true,
        Some(_) => expects_points,
    };
    for cloud in clusters(boxes.extract_if(.., is_cloud).collect(), CLOUD_GAP * precision) {
        boxes.extend(merged(cloud, precision));
    }
    boxes.sort_unstable_by(|a, b| rank(a).cmp(&rank(b)).then_with(|| lexicographic(&a.region, &b.region)));
    roots.append(&mut boxes);
    roots.sort_by_key(rank);
    roots
}

fn rank(enclosure: &Enclosure) -> (Class, Option<Reason>) {
    (enclosure.class, enclosure.reason)
}

fn lexicographic(a: &IntervalBox, b: &IntervalBox) -> Ordering {
    let mut by_side =
        a.iter().zip(b.iter()).map(|(a, b)| a.lo().total_cmp(&b.lo()).then(a.hi().total_cmp(&b.hi())));
    by_side.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
}

/// Keeps boxes of at most one root that are pairwise disjoint. One that overlaps another is merged with it if they
/// are proved to hold the same root, and otherwise loses its certificate.
fn distinct_roots(
    mut group: Vec<Enclosure>,
    proofs: &mut Proofs,
    demoted: &mut Vec<Enclosure>,
) -> Vec<Enclosure> {
    group.sort_by(|a, b| a.class.cmp(&b.class).then_with(|| lexicographic(&a.region, &b.region)));
    let mut kept: Vec<Enclosure> = Vec::new();
    for root in group {
        match kept.iter_mut().find(|other| other.region.intersects(&root.region)) {
            None => kept.push(root),
            Some(other) => {
                if !absorb(other, &root, proofs) {
                    let reason = if proofs.whole.certifier.is_uncertain() {
                        Reason::Uncertain
                    } else {
                        Reason::Precision
                    };
                    demoted.push(Enclosure::unknown(reason, root.region));
                }
            }
        }
    }
    kept
}

/// Makes `kept` cover the solutions in `other` too, if the two are proved to hold at most one between them.
fn absorb(kept: &mut Enclosure, other: &Enclosure, proofs: &mut Proofs) -> bool {
    let is_inside = |inner: &Enclosure, outer: &Enclosure| {
        outer.uniqueness.as_ref().is_some_and(|unique| inner.region.is_subset(unique))
    };
    if is_inside(other, kept) || (kept.class == Class::Solution && is_inside(kept, other)) {
        return true;
    }
    let mut both = kept.region.clone();
    both.hull_with(&other.region);
    match proofs.examine(&both, true, Hints::default()) {
        Finding::Found(one) if one.parameters.is_empty() => {
            // A solution box that grew could come to share its root with a third.
            if kept.class != Class::Solution {
                *kept = Enclosure { class: one.class.max(Class::Boundary), ..one };
            }
            true
        }
        finding => matches!(finding, Finding::Nothing),
    }
}

/// A cloud as its hull, if it is small, and so surrounds a multiple root or a pole and is not a curve; or if its
/// boxes have no shape worth keeping.
fn merged(cloud: Vec<Enclosure>, precision: f64) -> Vec<Enclosure> {
    let mut hull = cloud[0].region.clone();
    cloud.iter().for_each(|enclosure| hull.hull_with(&enclosure.region));
    let is_small = hull
        .iter()
        .all(|side| side.width() <= (SMALL_CLOUD * precision).max(SMALL_SHARE * side.mig().max(1.0)));
    let reason = cloud.iter().filter_map(|enclosure| enclosure.reason).min().unwrap_or(Reason::Precision);
    if is_small || matches!(reason, Reason::Uncertain | Reason::Overflow) {
        vec![Enclosure::unknown(reason, hull)]
    } else {
        cloud
    }
}
