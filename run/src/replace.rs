//! Files that are replaced whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, NamedTempFile};

/// Writes the contents of a file.
pub type Contents<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

/// Refuses now a path on which [`replace`] would fail after a search. It leaves an old file as it was.
pub fn check_writable(path: &Path) -> io::Result<()> {
    let probe = match fs::metadata(path) {
        Ok(file) if file.is_dir() => Err(ErrorKind::IsADirectory.into()),
        Ok(file) if file.permissions().readonly() => Err(ErrorKind::PermissionDenied.into()),
        Ok(file) if !file.is_file() => Ok(()),
        Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
        _ => draft(&resolved(path), &|out| out.write_all(&[b' '; 4096])).map(drop),
    };
    probe.map_err(|error| cannot_write(path, &error))
}

/// Writes a file whole or not at all. The error names the file and the cause.
pub fn replace(path: &Path, contents: Contents) -> io::Result<()> {
    let written = if fs::metadata(path).is_ok_and(|file| !file.is_file()) {
        // Renaming would put a file in the place of a device or a pipe.
        File::create(path).and_then(|file| fill(&file, contents))
    } else {
        let target = resolved(path);
        draft(&target, contents).and_then(|draft| Ok(draft.persist(target).map(drop)?))
    };
    written.map_err(|error| cannot_write(path, &error))
}

fn cannot_write(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write `{}`: {error}", path.display()))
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
