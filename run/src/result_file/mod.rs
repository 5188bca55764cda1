//! Reads back results: what `-o` saves, what `--json` prints, and COV files.

mod boxes;
mod cov;
mod json;

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;
use std::time::Duration;

use tahr_interval::IntervalBox;
use tahr_solver::Enclosure;

pub use self::boxes::{BoxEntry, BoxList};
use crate::cov::SIGNATURE;

/// A saved result, in JSON or in Ibex's COV format. JSON is read as a stream, and a box takes 16 bytes for each variable.
///
/// ```
/// let text = r#"{"format": 1, "command": "pave", "status": "complete", "variables": ["x"],
///                "boxes": [{"class": "inner", "box": [[0, "inf"]]}]}"#;
/// let result = tahr_run::ResultFile::parse("a half-line", text.as_bytes())?;
/// assert_eq!(result.variables(), ["x"]);
/// assert!(result.boxes("inner").any(|x| x[0].contains(1e300)));
/// # Ok::<(), tahr_run::ReadError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct ResultFile {
    is_cov: bool,
    is_restricted: bool,
    command: String,
    status: String,
    fingerprint: Option<String>,
    variables: Vec<String>,
    cells: u64,
    elapsed: Duration,
    precision: Option<f64>,
    precisions: Vec<(usize, f64)>,
    optimum: Option<SavedOptimum>,
    lists: Vec<BoxList>,
}

/// What a [`ResultFile`] says of an optimum. The boxes still to search are its `pending` ones.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SavedOptimum {
    /// At most the optimum.
    pub lower: f64,
    /// At least the optimum.
    pub upper: f64,
    /// A thin box around the best point.
    pub point: Option<IntervalBox>,
    /// A bound that holds for the optimum unless that lies in a pending box.
    pub settled: Option<f64>,
    /// By how much equations were thickened.
    pub thickness: Option<f64>,
    /// By how much inequalities were widened.
    pub widening: f64,
    /// The relative and the absolute gap that the search aimed for.
    pub gaps: Option<[f64; 2]>,
    /// Boxes that cover every global minimiser, if they were asked for.
    pub minimizers: Option<Vec<Enclosure>>,
}

/// Why a result could not be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The system refused.
    #[error("cannot read `{name}`: {source}")]
    Io {
        /// The file.
        name: String,
        /// The system's reason.
        source: io::Error,
    },
    /// The contents are not a result.
    #[error("`{name}` is not a result of `solve`, `optimize` or `pave`: {reason}")]
    Invalid {
        /// The file.
        name: String,
        /// What is wrong, with the line and column if it is wrong in one place.
        reason: String,
    },
}

impl ResultFile {
    /// Reads a file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        let name = path.as_ref().display().to_string();
        match File::open(path) {
            Ok(file) => Self::parse(&name, file),
            Err(source) => Err(ReadError::Io { name, source }),
        }
    }

    /// Reads any input, which needs no buffer of its own. Its first bytes decide the format, and errors call it
    /// `name`.
    pub fn parse(name: &str, input: impl Read) -> Result<Self, ReadError> {
        let invalid = |reason| ReadError::Invalid { name: name.into(), reason };
        let unreadable = |source| ReadError::Io { name: name.into(), source };
        let (mut input, mut bytes) = (BufReader::new(input), Vec::new());
        input.by_ref().take(SIGNATURE.len() as u64).read_to_end(&mut bytes).map_err(unreadable)?;
        if bytes == SIGNATURE {
            input.read_to_end(&mut bytes).map_err(unreadable)?;
            return cov::parse(&bytes).map_err(invalid);
        }
        let start = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
        match serde_json::from_reader::<_, json::Contents>(BufReader::new(start.chain(input))) {
            Ok(contents) => contents.into_result().map_err(invalid),
            Err(error) if error.is_io() => Err(unreadable(error.into())),
            Err(error) => Err(invalid(error.to_string())),
        }
    }

    fn checked(self) -> Result<Self, String> {
        let point = self.optimum.as_ref().and_then(|optimum| optimum.point.as_ref());
        let minimizer = self.optimum.as_ref().and_then(|optimum| optimum.minimizers.as_ref()?.first());
        let dimensions = [
            self.lists.first().map(|list| list.dimension),
            point.map(|point| point.len()),
            minimizer.map(|minimizer| minimizer.region.len()),
        ];
        match dimensions.into_iter().flatten().find(|&sides| sides != self.variables.len()) {
            Some(sides) => Err(format!(
                "the boxes have dimension {sides}, but `variables` lists {}",
                self.variables.len()
            )),
            None => Ok(self),
        }
    }

    /// Whether it came from a COV file, in which an optimum is always a minimum, and names may be empty.
    pub fn is_cov(&self) -> bool {
        self.is_cov
    }

    /// `solve`, `optimize` or `pave`.
    pub fn command(&self) -> &str {
        &self.command
    }

    /// How the search ended, as `--json` words it.
    pub fn status(&self) -> &str {
        &self.status
    }

    /// What identifies the model, in a file that `-o` saved.
    pub fn fingerprint(&self) -> Option<&str> {
        self.fingerprint.as_deref()
    }

    /// The nodes of the search tree, over all the runs that led to it.
    pub fn cells(&self) -> u64 {
        self.cells
    }

    /// The time of those runs.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }

    /// The width at which splitting stopped.
    pub fn precision(&self) -> Option<f64> {
        self.precision
    }

    /// The variables that had a precision of their own, by index.
    pub fn precisions(&self) -> &[(usize, f64)] {
        &self.precisions
    }

    /// Whether a flag such as `--no-split` may have made the search give up on some boxes.
    pub fn is_restricted(&self) -> bool {
        self.is_restricted
    }

    /// The bounds and the point, if it is the result of an optimisation.
    pub fn optimum(&self) -> Option<&SavedOptimum> {
        self.optimum.as_ref()
    }

    /// The names of the variables, in the order of the sides of a box.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// The boxes of each class or named subpaving, in the order in which the names first appear.
    pub fn lists(&self) -> &[BoxList] {
        &self.lists
    }

    /// The boxes of the class or the subpaving with this name.
    pub fn boxes(&self, name: &str) -> impl Iterator<Item = &[tahr_interval::Interval]> {
        self.lists.iter().find(|list| list.name() == name).into_iter().flat_map(BoxList::boxes)
    }
}
