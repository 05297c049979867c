//! Replacing a file whole, or not at all.

use std::{
    fs::{self, File, Metadata},
    io,
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
};

use tempfile::NamedTempFile;

use crate::error::{Error, Result};

/// Has `write` fill a file beside `path` and renames that, keeping an old file's permissions and any
/// link to it.
pub(super) fn replace(path: &Path, write: impl FnOnce(&mut File) -> Result<()>) -> Result<()> {
    let failed = |cause| Error::Io { path: path.to_owned(), cause };
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A pipe or a device is written to, never renamed over.
        return write(&mut File::options().write(true).open(path).map_err(failed)?);
    }
    let (mut temporary, real) = beside(path, old).map_err(failed)?;
    write(temporary.as_file_mut())?;
    temporary.as_file().sync_all().map_err(failed)?;
    temporary.persist(real).map(drop).map_err(|it| failed(it.error))
}

/// A new file in the folder that `path` leads to, and the name that it is to take.
fn beside(path: &Path, old: Option<Metadata>) -> io::Result<(NamedTempFile, PathBuf)> {
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let temporary = tempfile::Builder::new()
        .prefix(".mullion")
        .make_in(path.parent().unwrap_or(&path), |name| File::create_new(name))?;
    if let Some(old) = old {
        let permissions = fs::Permissions::from_mode(old.permissions().mode() & 0o777);
        temporary.as_file().set_permissions(permissions)?;
    }
    Ok((temporary, path))
}
