//! The array `boxes`, sorted by name as it streams past.

use std::collections::{BTreeMap, HashMap};
use std::fmt;

use serde::de::{Error, SeqAccess, Unexpected, Visitor};
use serde::{Deserialize, Deserializer};
use tahr_interval::Interval;
use tahr_solver::Reason;

/// The boxes of a [`ResultFile`](crate::ResultFile) that have one name.
#[derive(Clone, Debug, PartialEq)]
pub struct BoxList {
    name: String,
    /// Never zero.
    pub(super) dimension: usize,
    sides: Vec<Interval>,
    /// By place, because the many boxes of a paving have none.
    details: BTreeMap<usize, Details>,
}

/// A box of a [`BoxList`], with all that the file says of it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BoxEntry<'a> {
    /// The box.
    pub region: &'a [Interval],
    /// The variables for each value of which it holds one solution.
    pub parameters: &'a [usize],
    /// A box around it in which the equations have no further solution.
    pub uniqueness: Option<&'a [Interval]>,
    /// In an optimisation, a bound on the objective in it: lower for a minimum, upper for a maximum.
    pub bound: Option<f64>,
    /// Why the solver left it undecided.
    pub reason: Option<Reason>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Details {
    pub(super) parameters: Vec<usize>,
    pub(super) uniqueness: Option<Vec<Interval>>,
    pub(super) bound: Option<f64>,
    pub(super) reason: Option<Reason>,
}

impl BoxList {
    /// The name of their class, or of the contractor that removed them.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The boxes, of which there is at least one.
    pub fn boxes(&self) -> impl ExactSizeIterator<Item = &[Interval]> {
        self.sides.chunks_exact(self.dimension)
    }

    /// The same boxes, with their certificates and bounds.
    pub fn entries(&self) -> impl ExactSizeIterator<Item = BoxEntry<'_>> {
        self.boxes().enumerate().map(|(place, region)| {
            let details = self.details.get(&place);
            BoxEntry {
                region,
                parameters: details.map_or(&[], |details| &details.parameters),
                uniqueness: details.and_then(|details| details.uniqueness.as_deref()),
                bound: details.and_then(|details| details.bound),
                reason: details.and_then(|details| details.reason),
            }
        })
    }
}

#[derive(Default)]
pub(super) struct BoxLists {
    lists: Vec<BoxList>,
    places: HashMap<String, usize>,
}

impl BoxLists {
    pub(super) fn push(&mut self, name: &str, sides: &[Interval], details: Details) -> Result<(), String> {
        let dimension = self.lists.first().map_or(sides.len().max(1), |list| list.dimension);
        for region in [sides].into_iter().chain(details.uniqueness.as_deref()) {
            if region.len() != dimension {
                return Err(format!("expected a box of dimension {dimension}, found {}", region.len()));
            } else if region.iter().any(|side| side.is_empty()) {
                return Err("found an empty box".into());
            }
        }
        if let Some(index) = details.parameters.iter().find(|&&index| index >= dimension) {
            return Err(format!("found the parameter {index}, but variables are numbered below {dimension}"));
        }
        if !self.places.contains_key(name) {
            self.places.insert(name.into(), self.lists.len());
            self.lists.push(BoxList {
                name: name.into(),
                dimension,
                sides: Vec::new(),
                details: BTreeMap::new(),
            });
        }
        let list = &mut self.lists[self.places[name]];
        if details != Details::default() {
            list.details.insert(list.sides.len() / dimension, details);
        }
        list.sides.extend(sides);
        Ok(())
    }

    pub(super) fn into_lists(self) -> Vec<BoxList> {
        self.lists
    }
}

impl<'de> Deserialize<'de> for BoxLists {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_seq(Self::default())
    }
}

impl<'de> Visitor<'de> for BoxLists {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array of boxes")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut entries: A) -> Result<Self, A::Error> {
        while let Some(Entry { class, sides, parameters, uniqueness, bound, reason }) =
            entries.next_element()?
        {
            // A reason is only a diagnosis, so one from a later release is no error.
            let reason = reason.as_deref().and_then(Reason::named);
            let details = Details {
                parameters,
                uniqueness: uniqueness.map(region),
                bound: bound.map(|bound| bound.0),
                reason,
            };
            self.push(&class, &region(sides), details).map_err(Error::custom)?;
        }
        Ok(self)
    }
}

#[derive(Deserialize)]
#[serde(expecting = "an object with `class` and `box`")]
struct Entry {
    class: String,
    #[serde(rename = "box")]
    sides: Vec<Side>,
    #[serde(default)]
    parameters: Vec<usize>,
    uniqueness: Option<Vec<Side>>,
    bound: Option<Bound>,
    reason: Option<String>,
}

pub(super) fn region(sides: Vec<Side>) -> Vec<Interval> {
    sides.into_iter().map(|side| side.0).collect()
}

#[derive(Deserialize)]
#[serde(try_from = "[Bound; 2]")]
pub(super) struct Side(Interval);

impl TryFrom<[Bound; 2]> for Side {
    type Error = String;

    fn try_from([Bound(lo), Bound(hi)]: [Bound; 2]) -> Result<Self, String> {
        let side = Interval::new(lo, hi);
        if side.is_empty() { Err(format!("found the empty side [{lo:?}, {hi:?}]")) } else { Ok(Self(side)) }
    }
}

pub(super) struct Bound(pub(super) f64);

impl<'de> Deserialize<'de> for Bound {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(BoundVisitor).map(Self)
    }
}

struct BoundVisitor;

impl Visitor<'_> for BoundVisitor {
    type Value = f64;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(r#"a number, "inf" or "-inf""#)
    }

    fn visit_f64<E>(self, value: f64) -> Result<f64, E> {
        Ok(value)
    }

    fn visit_i64<E>(self, value: i64) -> Result<f64, E> {
        Ok(value as f64)
    }

    fn visit_u64<E>(self, value: u64) -> Result<f64, E> {
        Ok(value as f64)
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<f64, E> {
        match text {
            "inf" => Ok(f64::INFINITY),
            "-inf" => Ok(f64::NEG_INFINITY),
            _ => Err(E::invalid_value(Unexpected::Str(text), &self)),
        }
    }
}
