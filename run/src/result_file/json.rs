//! The object that `--json` prints and `-o` saves.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::de::Error;
use serde::{Deserialize, Deserializer};
use tahr_solver::{Class, Enclosure};

use super::boxes::{Bound, BoxLists, Side, region};
use super::{ResultFile, SavedOptimum};
use crate::json::FORMAT;

#[derive(Deserialize)]
#[serde(expecting = "an object")]
pub(super) struct Contents {
    #[serde(rename = "format", deserialize_with = "known_format")]
    _format: (),
    #[serde(deserialize_with = "search_command")]
    command: String,
    fingerprint: Option<String>,
    status: String,
    variables: Vec<String>,
    #[serde(default)]
    cells: u64,
    #[serde(default)]
    seconds: f64,
    #[serde(default)]
    restricted: bool,
    precision: Option<Bound>,
    #[serde(default)]
    precisions: BTreeMap<String, Bound>,
    eps_h: Option<f64>,
    #[serde(default)]
    eps_g: f64,
    rel_eps_f: Option<f64>,
    abs_eps_f: Option<f64>,
    lower: Option<Bound>,
    upper: Option<Bound>,
    point: Option<Vec<Side>>,
    minimizers: Option<BoxLists>,
    settled: Option<Bound>,
    boxes: Option<BoxLists>,
}

fn known_format<'de, D: Deserializer<'de>>(input: D) -> Result<(), D::Error> {
    match u32::deserialize(input)? {
        FORMAT => Ok(()),
        other => Err(Error::custom(format!("this version reads format {FORMAT}, but found {other}"))),
    }
}

fn search_command<'de, D: Deserializer<'de>>(input: D) -> Result<String, D::Error> {
    let command = String::deserialize(input)?;
    match command.as_str() {
        "solve" | "optimize" | "pave" => Ok(command),
        other => Err(Error::custom(format!("found the command `{other}`"))),
    }
}

fn enclosures(lists: BoxLists) -> Result<Vec<Enclosure>, String> {
    let mut all = Vec::new();
    for list in lists.into_lists() {
        let class = Class::named(list.name())
            .ok_or_else(|| format!("found a minimiser of the class `{}`", list.name()))?;
        all.extend(list.boxes().map(|region| Enclosure::new(class, region.into())));
    }
    Ok(all)
}

impl Contents {
    pub(super) fn into_result(self) -> Result<ResultFile, String> {
        let is_optimum = self.command == "optimize";
        // Taking absent boxes for none would prove that nothing is left.
        if self.boxes.is_none() && (!is_optimum || self.settled.is_some()) {
            return Err("missing field `boxes`".into());
        }
        let optimum = match (is_optimum, self.lower, self.upper) {
            (false, ..) => None,
            (true, Some(Bound(lower)), Some(Bound(upper))) => Some(SavedOptimum {
                lower,
                upper,
                point: self.point.map(|point| region(point).into()),
                settled: self.settled.map(|bound| bound.0),
                thickness: self.eps_h,
                widening: self.eps_g,
                gaps: self.rel_eps_f.zip(self.abs_eps_f).map(Into::into),
                minimizers: self.minimizers.map(enclosures).transpose()?,
            }),
            (true, ..) => return Err("missing field `lower` or `upper`".into()),
        };
        let own = |(index, name)| Some((index, self.precisions.get(name)?.0));
        let precisions = self.variables.iter().enumerate().filter_map(own).collect();
        let result = ResultFile {
            precisions,
            is_cov: false,
            is_restricted: self.restricted,
            command: self.command,
            status: self.status,
            fingerprint: self.fingerprint,
            variables: self.variables,
            cells: self.cells,
            elapsed: Duration::try_from_secs_f64(self.seconds).map_err(|_| "`seconds` is no duration")?,
            precision: self.precision.map(|bound| bound.0),
            optimum,
            lists: self.boxes.unwrap_or_default().into_lists(),
        };
        result.checked()
    }
}
