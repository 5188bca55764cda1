//! Files that are replaced whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, NamedTempFile};

use crate::console;
use crate::failure::Failure;

/// Writes the contents of a file. It is called again if the first place fails.
pub(crate) type Contents<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

/// Refuses now a path that would fail after the search. It leaves an old file as it was.
pub(crate) fn check(path: &Path) -> Result<(), Failure> {
    let probe = match fs::metadata(path) {
        Ok(file) if file.is_dir() => Err(ErrorKind::IsADirectory.into()),
        Ok(file) if file.permissions().readonly() => Err(ErrorKind::PermissionDenied.into()),
        Ok(file) if !file.is_file() => Ok(()),
        Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
        _ => draft(&resolved(path), &|out| out.write_all(&[b' '; 4096])).map(drop),
    };
    probe.map_err(|error| Failure::System(cannot_write(path, &error)))
}

/// Refuses an output that would overwrite one of some other files. Each has a name for the message.
pub(crate) fn check_apart(
    others: &[(&str, Option<&PathBuf>)],
    (flag, path): (&str, Option<&PathBuf>),
) -> Result<(), Failure> {
    // A device such as /dev/null may serve twice.
    let Some(path) = path.filter(|path| path.is_file() || !path.exists()) else { return Ok(()) };
    let identity = |path: &Path| std::path::absolute(resolved(path)).ok();
    match others.iter().find(|(_, other)| other.is_some_and(|other| identity(other) == identity(path))) {
        Some((name, _)) => {
            Err(Failure::Usage(format!("`{}` is {name}, and {flag} would overwrite it", path.display())))
        }
        None => Ok(()),
    }
}

/// Writes a file whole or not at all. The error names the file and the cause.
pub fn replace(path: &Path, contents: Contents) -> Result<(), String> {
    let written = if fs::metadata(path).is_ok_and(|file| !file.is_file()) {
        // Renaming would put a file in the place of a device or a pipe.
        File::create(path).and_then(|file| fill(&file, contents))
    } else {
        let target = resolved(path);
        draft(&target, contents).and_then(|draft| Ok(draft.persist(target).map(drop)?))
    };
    written.map_err(|error| cannot_write(path, &error))
}

/// Like [`replace`], but what cannot go to `path` goes to the temporary folder, or else to standard output.
pub(crate) fn replace_or_rescue(path: &Path, contents: Contents) -> Result<(), Failure> {
    let Err(reason) = replace(path, contents) else { return Ok(()) };
    let suffix = format!("-{}", path.file_name().unwrap_or_default().display());
    let rescued = Builder::new().prefix("tahr-").suffix(&suffix).tempfile().and_then(|file| {
        fill(file.as_file(), contents)?;
        Ok(file.keep()?.1)
    });
    let place = match rescued {
        Ok(path) => format!("in `{}`", path.display()),
        Err(_) => console::print(contents).map(|()| "on standard output".into())?,
    };
    Err(Failure::System(format!("{reason}; the result is {place}")))
}

fn cannot_write(path: &Path, error: &io::Error) -> String {
    format!("cannot write `{}`: {error}", path.display())
}

/// The file that a symbolic link stands for.
fn resolved(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.into())
}

/// A complete file beside `path`, since only a rename within a folder is sure to be atomic.
fn draft(path: &Path, contents: Contents) -> io::Result<NamedTempFile> {
    let folder = path.parent().ok_or(ErrorKind::InvalidInput)?;
    let draft = Builder::new().prefix(".tahr-").make_in(folder, |path| File::create_new(path))?;
    fill(draft.as_file(), contents)?;
    draft.as_file().sync_all()?;
    Ok(draft)
}

fn fill(file: &File, contents: Contents) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, file);
    contents(&mut out)?;
    out.flush()
}
