//! Tables of measurements, from CSV files as people save them.

mod figures;
mod layout;
mod names;
mod rows;

use std::path::Path;
use std::sync::Arc;

use tahr_expr::Expr;

use self::figures::Mark;
use self::layout::Layout;
use crate::diagnostic::Severity;
use crate::fault::{Fault, Span, did_you_mean};
use crate::{Diagnostic, Error, contents, decode, invalid};

/// A table with a header, whose columns hold exact decimal numbers.
///
/// The encoding, the separator and the decimal mark are found from the contents, and whatever is ambiguous is
/// refused. A column is checked only when it is used, so others may hold dates or remarks. `docs/data.md` has the rules.
#[derive(Clone)]
pub struct Data(Arc<Table>);

struct Table {
    file: String,
    text: String,
    layout: Layout,
    names: Vec<Option<String>>,
    /// The decimal mark of the columns that leave no doubt, if they agree.
    mark: Option<Mark>,
}

impl Data {
    /// Reads a CSV file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::parse(&path.as_ref().to_string_lossy(), contents(path.as_ref())?)
    }

    /// Reads the contents of a CSV file. Diagnostics refer to it by `name`.
    pub fn parse(name: &str, bytes: impl AsRef<[u8]>) -> Result<Self, Error> {
        let text = refuse_workbook(bytes.as_ref())
            .and_then(decode::decode)
            .map_err(|fault| invalid(name, "", fault))?;
        let layout = Layout::of(&text).map_err(|fault| invalid(name, &text, fault))?;
        let names = names::of_headers(layout.headers().map(|header| header.text(&text)));
        let mark = figures::common_mark(&layout, &text);
        Ok(Self(Arc::new(Table { file: name.into(), text: text.into(), layout, names, mark })))
    }

    /// The names of the columns, as a model writes them: `flow rate (l/s)` is `flow_rate`.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let mut seen = rustc_hash::FxHashSet::default();
        self.0.names.iter().flatten().map(String::as_str).filter(move |name| seen.insert(*name))
    }

    /// How many values each column has.
    pub fn rows(&self) -> usize {
        self.0.layout.rows()
    }

    /// The exact values of a column. It is an error if one is missing, is no number, or is ambiguous.
    pub fn column(&self, name: &str) -> Result<Vec<Expr>, Error> {
        self.numbers(name).map_err(Error::Invalid)
    }

    pub(crate) fn file(&self) -> &str {
        &self.0.file
    }

    pub(crate) fn numbers(&self, name: &str) -> Result<Vec<Expr>, Diagnostic> {
        let Table { file, text, layout, names, mark } = &*self.0;
        let mut places = (0..names.len()).filter(|&place| names[place].as_deref() == Some(name));
        let header = |place| layout.headers().nth(place).map_or(Span::START, |header| header.span());
        match (places.next(), places.next()) {
            (Some(place), None) => figures::column(layout, place, name, text, *mark),
            (_, Some(second)) => Err(Fault::new(header(second), format!("two columns are named `{name}`"))
                .help("rename one of them")),
            (None, _) => Err(Fault::new(header(0), format!("no column is named `{name}`"))
                .maybe_help(did_you_mean(name, self.names()))),
        }
        .map_err(|fault| Diagnostic::new(Severity::Error, file, text, fault))
    }
}

fn refuse_workbook(bytes: &[u8]) -> Result<&[u8], Fault> {
    match bytes {
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] | [0x1f, 0x8b, ..] => {
            Err(Fault::new(Span::START, "this is a workbook or an archive, and not a text file")
                .help("save the table as CSV"))
        }
        _ => Ok(bytes),
    }
}

impl std::fmt::Debug for Data {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let names = Vec::from_iter(self.names());
        f.debug_struct("Data").field("file", &self.file()).field("columns", &names).finish_non_exhaustive()
    }
}
