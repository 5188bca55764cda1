//! The parts of a `--json` result that claim something.

use std::io::{BufReader, Read};

use inari::Interval;
use serde::Deserialize;
use serde::de::IgnoredAny;
use tahr_expr::System;

use crate::FORMAT;

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Command {
    Solve,
    Pave,
    Optimize,
}

#[derive(Deserialize)]
#[serde(expecting = "an object")]
pub(crate) struct Claims {
    format: u32,
    pub(super) command: Command,
    variables: Vec<String>,
    pub(super) boxes: Option<Vec<Classified>>,
    #[serde(default)]
    pub(super) eps_h: f64,
    #[serde(default)]
    pub(super) eps_g: f64,
    objective: Option<String>,
    pub(super) lower: Option<Number>,
    pub(super) upper: Option<Number>,
    pub(super) point: Option<Region>,
    pub(super) minimizers: Option<IgnoredAny>,
    pub(super) refined: Option<IgnoredAny>,
}

#[derive(Deserialize)]
pub(super) struct Classified {
    pub(super) class: String,
    pub(super) reason: Option<String>,
    #[serde(rename = "box")]
    pub(super) region: Region,
    #[serde(default)]
    pub(super) parameters: Vec<usize>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(untagged, expecting = r#"expected a number, "inf" or "-inf""#)]
pub(super) enum Number {
    Finite(f64),
    Infinite(Infinity),
}

#[derive(Clone, Copy, Deserialize)]
pub(super) enum Infinity {
    #[serde(rename = "inf")]
    Positive,
    #[serde(rename = "-inf")]
    Negative,
}

impl Number {
    pub(super) fn get(self) -> f64 {
        match self {
            Self::Finite(x) => x,
            Self::Infinite(Infinity::Positive) => f64::INFINITY,
            Self::Infinite(Infinity::Negative) => f64::NEG_INFINITY,
        }
    }
}

#[derive(Deserialize)]
#[serde(try_from = "Vec<[Number; 2]>")]
pub(super) struct Region(pub(super) Vec<Interval>);

impl TryFrom<Vec<[Number; 2]>> for Region {
    type Error = String;

    fn try_from(sides: Vec<[Number; 2]>) -> Result<Self, String> {
        let side = |[lo, hi]: [f64; 2]| {
            Interval::try_from((lo, hi)).map_err(|_| format!("[{lo}, {hi}] is no interval"))
        };
        sides.into_iter().map(|ends| side(ends.map(Number::get))).collect::<Result<_, _>>().map(Self)
    }
}

impl Claims {
    pub(crate) fn parse(input: impl Read) -> serde_json::Result<Self> {
        serde_json::from_reader(BufReader::new(input))
    }

    /// Why this cannot be a result for `system`, if it cannot.
    pub(super) fn mismatch(&self, system: &System) -> Option<String> {
        let (boxes, dimension) = (self.boxes.iter().flatten(), system.dimension());
        let mut regions = boxes.clone().map(|entry| &entry.region).chain(&self.point);
        let is_optimum = self.command == Command::Optimize;
        Some(if self.format != FORMAT {
            format!("this version reads format {FORMAT}, but found {}", self.format)
        } else if self.variables != system.names() {
            "its variables are not those of the model".into()
        } else if regions.any(|region| region.0.len() != dimension) {
            format!("a box does not have dimension {dimension}")
        } else if boxes.flat_map(|entry| &entry.parameters).any(|&index| index >= dimension) {
            "a parameter is not a variable".into()
        } else if is_optimum && system.objective().is_none() && self.objective.is_some() {
            "it is an optimum, but the model has no objective".into()
        } else if is_optimum
            && (self.lower.is_none() || self.upper.is_none() || self.eps_h.min(self.eps_g) < 0.0)
        {
            "an optimum needs `lower`, `upper`, and an `eps_h` and an `eps_g` that are not negative".into()
        } else if !is_optimum && self.boxes.is_none() {
            "it has no `boxes`".into()
        } else {
            return None;
        })
    }
}
