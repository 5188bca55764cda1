//! Output files that overwrite no other file of the run, and lose no result.

use std::fs;
use std::path::{Path, PathBuf};

use tahr_run::{Contents, replace};
use tempfile::Builder;

use crate::front::console;
use crate::front::failure::Failure;

/// Refuses an output that would overwrite one of some other files. Each has a name for the message.
pub(crate) fn check_apart(
    others: &[(&str, Option<&PathBuf>)],
    (flag, path): (&str, Option<&PathBuf>),
) -> Result<(), Failure> {
    // A device such as /dev/null may serve twice.
    let Some(path) = path.filter(|path| path.is_file() || !path.exists()) else { return Ok(()) };
    let identity = |path: &Path| fs::canonicalize(path).or_else(|_| std::path::absolute(path)).ok();
    match others.iter().find(|(_, other)| other.is_some_and(|other| identity(other) == identity(path))) {
        Some((name, _)) => {
            Err(Failure::Usage(format!("`{}` is {name}, and {flag} would overwrite it", path.display())))
        }
        None => Ok(()),
    }
}

/// Like [`replace`], but what cannot go to `path` goes to the temporary folder, or else to standard output.
pub(crate) fn replace_or_rescue(path: &Path, contents: Contents) -> Result<(), Failure> {
    let Err(reason) = replace(path, contents) else { return Ok(()) };
    let suffix = format!("-{}", path.file_name().unwrap_or_default().display());
    let rescued = Builder::new().prefix("tahr-").suffix(&suffix).tempfile().and_then(|file| {
        replace(file.path(), contents)?;
        Ok(file.keep()?.1)
    });
    let place = match rescued {
        Ok(path) => format!("in `{}`", path.display()),
        Err(_) => console::print(contents).map(|()| "on standard output".into())?,
    };
    Err(Failure::System(format!("{reason}; the result is {place}")))
}
