//! The model of a command, with the values and the data that are given beside it.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use tahr_model::{Data, Model, Reader};

use crate::front::console;
use crate::front::failure::Failure;

#[derive(Clone, Debug, clap::Args)]
pub(crate) struct ModelArgs {
    /// The model file, or - for standard input
    pub(crate) model: PathBuf,
    /// Replace the value of a constant, as in a=1.5 or 'a=[1,2]'; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting)]
    set: Vec<(String, String)>,
    /// Make each column of a CSV file a constant vector, named by its header; may be repeated
    #[arg(long, value_name = "FILE")]
    pub(crate) data: Vec<PathBuf>,
    /// Print one JSON object in place of the report
    #[arg(long)]
    pub(crate) json: bool,
}

impl ModelArgs {
    /// Reads the model, and shows its warnings.
    pub(crate) fn read(&self) -> Result<Model, Failure> {
        self.read_with_data().map(|(model, _)| model)
    }

    pub(crate) fn read_with_data(&self) -> Result<(Model, Vec<Data>), Failure> {
        if self.data.iter().chain([&self.model]).filter(|path| is_standard_input(path)).count() > 1 {
            return Err(Failure::Usage("only one of the model and its data can be standard input".into()));
        }
        let table = |path: &PathBuf| match is_standard_input(path) {
            true => Ok(Data::parse("standard input", standard_input()?)?),
            false => Ok(Data::read(path)?),
        };
        let tables = self.data.iter().map(table).collect::<Result<Vec<_>, Failure>>()?;
        let reader = self.set.iter().fold(Reader::default(), |reader, (name, value)| reader.set(name, value));
        Ok((read_model(&self.model, &tables.iter().cloned().fold(reader, Reader::data))?, tables))
    }
}

/// Reads a model, and shows its warnings.
pub(crate) fn read_model(path: &Path, reader: &Reader) -> Result<Model, Failure> {
    let model = match is_standard_input(path) {
        true => reader.parse("standard input", standard_input()?)?,
        false => reader.read(path)?,
    };
    model.warnings().iter().for_each(console::note);
    tracing::info!(path = %path.display(), "read the model");
    Ok(model)
}

fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

fn standard_input() -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    let read = io::stdin().lock().take(1 << 30).read_to_end(&mut bytes);
    read.map(|_| bytes).map_err(|error| Failure::System(format!("cannot read standard input: {error}")))
}

fn setting(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("expected a name, `=` and a value, such as a=1.5")?;
    Ok((name.into(), value.into()))
}
