//! The names of the variables, which a `.col` file lists one to a line.

use std::io::ErrorKind;
use std::path::Path;

use rustc_hash::FxHashSet;

use super::scanner::Count;
use crate::decode::decode;
use crate::fault::{Fault, Result};
use crate::{contents, limits};

/// The names by which expressions refer to the variables.
pub(super) fn defaults(count: usize) -> Vec<String> {
    (0..count).map(|index| format!("v{index}")).collect()
}

/// The names in the `.col` file beside `model`, or the defaults if there is none. The fault is a warning.
pub(super) fn beside(model: Option<&Path>, variables: Count) -> Result<Vec<String>> {
    for path in model.iter().flat_map(|model| ["col", "COL"].map(|extension| model.with_extension(extension)))
    {
        let names = match contents(&path) {
            Ok(bytes) => parse(&bytes, variables.value),
            Err(crate::Error::Io { source, .. }) if source.kind() == ErrorKind::NotFound => continue,
            Err(crate::Error::Io { source, .. }) => Err(source.to_string()),
            Err(error) => Err(error.to_string()),
        };
        return names.map_err(|reason| {
            Fault::new(variables.span, format!("`{}` is ignored: {reason}", path.display()))
                .help("the variables are named `v0`, `v1` and so on")
        });
    }
    Ok(defaults(variables.value))
}

fn parse(bytes: &[u8], variables: usize) -> std::result::Result<Vec<String>, String> {
    let text = decode(bytes).map_err(|fault| fault.0.message)?;
    let names = text.trim_end().lines().map(str::trim);
    let count = names.clone().count();
    if count != variables {
        return Err(format!("the number of its names is {count}, not {variables}"));
    }
    let mut seen = FxHashSet::default();
    let check = |(index, name): (usize, _)| match flaw(name) {
        Some(flaw) => Err(format!("the name on line {} {flaw}", index + 1)),
        None if seen.insert(name) => Ok(name.to_owned()),
        None => Err(format!("it lists `{name}` twice")),
    };
    names.enumerate().map(check).collect()
}

fn flaw(name: &str) -> Option<String> {
    match name.chars().count() {
        0 => Some("is empty".into()),
        1..=limits::NAME_LENGTH => name.contains(char::is_control).then(|| "has a control character".into()),
        _ => Some(format!("has more than {} characters", limits::NAME_LENGTH)),
    }
}
