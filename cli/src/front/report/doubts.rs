//! The undecided boxes of a result in groups: what each probably is, and what to do about it.

use std::io::{self, Write};

use tahr_expr::System;
use tahr_interval::{Interval, IntervalBox};
use tahr_paver::Subpaving;
use tahr_solver::{Class, Reason, Solutions};

use super::{counted, region};

/// The groups that are shown for each reason.
const MOST_SHOWN: usize = 5;
/// Finding which of more boxes touch would delay the end of a run, so they count as one group.
const MOST_GROUPED: usize = 200_000;
/// A group is a spot, and not a curve, if it has so few boxes and is this narrow for its coordinates.
const FEW_BOXES: usize = 8;
const NARROW: f64 = 0.1;
/// From this size on, a side of a far box stands for a variable without bounds.
const UNBOUNDED: f64 = 1e10;

/// Unknown boxes of one reason that touch.
struct Group {
    reason: Reason,
    hull: IntervalBox,
    boxes: usize,
}

impl Group {
    /// What it probably is, and what to do about that.
    fn diagnosis(&self) -> (&'static str, &'static str) {
        let is_spot = self.boxes <= FEW_BOXES
            && self.hull.iter().all(|side| side.width() <= NARROW * side.mig().max(1.0));
        match self.reason {
            Reason::Overdetermined => (
                "a root that surplus equations confirm to within rounding",
                "such a box holds at most one root. To certify it, keep only as many equations as variables, and \
                 turn the others into inequalities with a tolerance",
            ),
            Reason::Uncertain => (
                "the spread of the solutions over the uncertain constants",
                "narrow the constants to get a certificate, or use `tahr pave` to see the shape",
            ),
            Reason::Undefined => (
                "a pole, a jump or the edge of a function's domain",
                "keep the domain away from it with a bound or an inequality, or multiply the divisor out",
            ),
            Reason::Singular if is_spot => (
                "a multiple root",
                "a smaller --eps-min separates roots that are only close. To certify a true multiple root, solve for \
                 a zero of the derivative instead",
            ),
            Reason::Singular => (
                "a curve or a surface of solutions",
                "the constraints are not independent there. Add an equation to pick a point, or exclude it by an \
                 inequality with a margin",
            ),
            Reason::Overflow => (
                "a region where values are too large or too small for doubles",
                "narrow the domain, rescale the variables, or take logarithms",
            ),
            Reason::Far => (
                "the part of the domain that was too far out to settle",
                "give those variables finite bounds to have all of their domain searched",
            ),
            _ => ("the border of the solutions, or a near miss", "a smaller --eps-min narrows it"),
        }
    }
}

pub(super) struct Doubts(Vec<Group>);

impl Doubts {
    pub(super) fn of(solutions: &Solutions) -> Self {
        let mut groups = Vec::new();
        for &reason in Reason::ALL {
            let with_reason =
                solutions.of(Class::Unknown).filter(|it| it.reason.unwrap_or(Reason::Precision) == reason);
            let boxes = Subpaving::new(reason.name(), None, with_reason.map(|enclosure| &*enclosure.region));
            let group = |hull, boxes| Group { reason, hull, boxes };
            if boxes.len() > MOST_GROUPED {
                groups.extend(boxes.hull().map(|hull| group(hull, boxes.len())));
            } else if reason == Reason::Far {
                // Far boxes touch at their corners, and their hull would be everything.
                groups.extend(boxes.boxes().map(|region| group(region.into(), 1)));
            } else {
                let mut components = boxes.components();
                let corner = |hull: &IntervalBox| hull.iter().map(|side| side.lo()).collect::<Vec<_>>();
                let in_space = |a: &IntervalBox, b: &IntervalBox| {
                    corner(a).partial_cmp(&corner(b)).unwrap_or(std::cmp::Ordering::Equal)
                };
                components.sort_by(|a, b| b.boxes.cmp(&a.boxes).then_with(|| in_space(&a.hull, &b.hull)));
                groups.extend(components.into_iter().map(|component| group(component.hull, component.boxes)));
            }
        }
        Self(groups)
    }

    /// Writes the first groups of each reason, and returns how many boxes are in the others.
    pub(super) fn list(&self, out: &mut dyn Write, system: &System) -> io::Result<usize> {
        let (mut number, mut hidden) = (0, 0);
        for groups in self.0.chunk_by(|a, b| a.reason == b.reason) {
            for group in groups.iter().take(MOST_SHOWN) {
                number += 1;
                let size =
                    if group.boxes == 1 { String::new() } else { format!(", {} boxes within", group.boxes) };
                writeln!(out, "unknown {number}{size}: {}, probably {}", group.reason, group.diagnosis().0)?;
                region(out, system, &group.hull)?;
                writeln!(out)?;
            }
            hidden += groups.iter().skip(MOST_SHOWN).map(|group| group.boxes).sum::<usize>();
        }
        Ok(hidden)
    }

    /// One sentence for each kind of group that is shown.
    pub(super) fn advice(&self) -> Vec<String> {
        let shown =
            self.0.chunk_by(|a, b| a.reason == b.reason).flat_map(|groups| groups.iter().take(MOST_SHOWN));
        let mut sentences = Vec::new();
        for (what, remedy) in shown.map(Group::diagnosis) {
            let sentence = format!("For {what}: {remedy}.");
            if !sentences.contains(&sentence) {
                sentences.push(sentence);
            }
        }
        sentences
    }
}

/// No far box has a point at which all these variables are below the radius in size.
pub(super) struct Reach {
    variables: Vec<usize>,
    /// A round decimal, which need not be a double.
    text: String,
    radius: Interval,
}

impl Reach {
    pub(super) fn of(solutions: &Solutions) -> Option<Self> {
        let far = solutions.of(Class::Unknown).filter(|enclosure| enclosure.reason == Some(Reason::Far));
        let far: Vec<&IntervalBox> = far.map(|enclosure| &enclosure.region).collect();
        let is_open = |&variable: &usize| far.iter().any(|region| region[variable].mag() >= UNBOUNDED);
        let variables: Vec<_> = (0..far.first()?.len()).filter(is_open).collect();
        let least = far.iter().map(|region| size(&variables, region).lo()).fold(f64::INFINITY, f64::min);
        let exponent = Some(least.log10().floor()).filter(|exponent| exponent.is_finite())?;
        let decimals = [exponent, exponent - 1.0]
            .map(|exponent| (1..=9).rev().map(move |digit| format!("{digit}e{exponent}")));
        let (text, radius) = decimals.into_iter().flatten().find_map(|text| {
            let radius: Interval = text.parse().ok()?;
            let is_short = radius.is_point() && radius.hi() < 1e6;
            (radius.hi() <= least).then(|| (if is_short { radius.hi().to_string() } else { text }, radius))
        })?;
        Some(Self { variables, text, radius })
    }

    pub(super) fn verdict(&self, system: &System, solutions: &Solutions) -> String {
        let names: Vec<_> =
            self.variables.iter().map(|&index| format!("|{}|", system.variables()[index].name())).collect();
        let within = format!("with {} below {}", names.join(", "), self.text);
        let near: Vec<_> = solutions
            .boxes
            .iter()
            .filter(|it| size(&self.variables, &it.region).lo() < self.radius.hi())
            .collect();
        let is_counted = |it: &&tahr_solver::Enclosure| {
            it.class == Class::Solution
                && it.parameters.is_empty()
                && size(&self.variables, &it.region).hi() < self.radius.lo()
        };
        match near.len() {
            0 => format!("Proved: there is no solution {within}."),
            count if near.iter().all(is_counted) => {
                format!("Proved: the domain holds exactly {} {within}.", counted(count, "solution"))
            }
            _ => format!("The far boxes hold no point {within}."),
        }
    }
}

/// The greatest size of these variables.
fn size(variables: &[usize], region: &[Interval]) -> Interval {
    variables.iter().map(|&variable| region[variable].abs()).fold(Interval::ZERO, Interval::max)
}
