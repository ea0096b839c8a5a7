//! Gives a file new contents, and changes nothing else about it.
//!
//! A complete copy that is renamed over the file survives even a power cut. But it is another file,
//! so it is used only if it can be made to look the same. Otherwise the file is written in place.

use super::signals::uninterrupted;
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// The most symbolic links that are followed in a row, as on Linux.
const LINKS: usize = 40;

/// After an error, the file is as it was.
pub(super) fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    match fs::metadata(path) {
        // A device or a pipe is written to, and may keep us waiting until Ctrl-C.
        Ok(old) if !old.is_file() => fs::write(path, bytes),
        Ok(old) if old.permissions().readonly() => Err(ErrorKind::PermissionDenied.into()),
        Ok(old) => uninterrupted(|| existing(&followed(path)?, &old, bytes)),
        Err(error) if error.kind() == ErrorKind::NotFound => uninterrupted(|| {
            let path = followed(path)?;
            rename_over(&path, beside(&path)?, bytes)
        }),
        Err(error) => Err(error),
    }
}

fn existing(path: &Path, old: &Metadata, bytes: &[u8]) -> io::Result<()> {
    let renamed = beside(path).and_then(|new| {
        if imitate(new.as_file(), path, old).is_err() {
            return Err(ErrorKind::Unsupported.into());
        }
        rename_over(path, new, bytes)
    });
    // The folder may be closed to us, or the file be mounted by itself, as in a container.
    use ErrorKind::{PermissionDenied, ReadOnlyFilesystem, ResourceBusy, Unsupported};
    match renamed.as_ref().map_err(io::Error::kind) {
        Err(Unsupported | PermissionDenied | ReadOnlyFilesystem | ResourceBusy) => {
            in_place(path, bytes)
        }
        _ => renamed,
    }
}

/// Where a path leads, whether or not a file is there. Writing to that keeps a link a link.
fn followed(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..LINKS {
        let Ok(target) = fs::read_link(&path) else { break };
        path = path.with_file_name(target);
    }
    Ok(path)
}

/// Unlike a default temporary file, this has the permissions of any new file.
fn beside(path: &Path) -> io::Result<NamedTempFile> {
    tempfile::Builder::new().make_in(path.parent().unwrap_or(path), |name| File::create_new(name))
}

fn rename_over(path: &Path, mut new: NamedTempFile, bytes: &[u8]) -> io::Result<()> {
    new.as_file_mut().write_all(bytes)?;
    new.as_file().sync_all()?;
    new.persist(path)?;
    Ok(())
}

/// Gives `new` the owner, group, permissions and extended attributes of the file at `path`. Access
/// control lists are among the attributes. It cannot be given that file's other names.
#[cfg(unix)]
fn imitate(new: &File, path: &Path, old: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    use xattr::FileExt;
    if old.nlink() != 1 {
        return Err(ErrorKind::Unsupported.into());
    }
    let made = new.metadata()?;
    if (made.uid(), made.gid()) != (old.uid(), old.gid()) {
        fchown(new, Some(old.uid()), Some(old.gid()))?;
    }
    // A file system that has no attributes cannot list them.
    for name in
        xattr::list(path).into_iter().flatten().chain(new.list_xattr().into_iter().flatten())
    {
        match (xattr::get(path, &name)?, new.get_xattr(&name)?) {
            (wanted, found) if wanted == found => {}
            (Some(value), _) => new.set_xattr(&name, &value)?,
            (None, _) => new.remove_xattr(&name)?,
        }
    }
    new.set_permissions(old.permissions())
}

#[cfg(not(unix))]
fn imitate(new: &File, _: &Path, old: &Metadata) -> io::Result<()> {
    new.set_permissions(old.permissions())
}

/// Writes the end first, so that a full disk shows before any of the old contents are lost. After
/// any error, what was overwritten is put back.
fn in_place(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::options().read(true).write(true).open(path)?;
    let length = file.metadata()?.len();
    let mut old = Vec::new();
    (&mut file).take(bytes.len() as u64).read_to_end(&mut old)?;
    let (head, tail) = bytes.split_at(old.len());
    let write_at = |offset: usize, bytes: &[u8]| {
        (&file).seek(SeekFrom::Start(offset as u64))?;
        (&file).write_all(bytes)?;
        file.sync_data()
    };
    let written = write_at(head.len(), tail)
        .and_then(|()| write_at(0, head))
        .and_then(|()| file.set_len(bytes.len() as u64));
    if written.is_err() {
        // The first error is the one to report.
        let _ = (file.set_len(length), write_at(0, &old));
    }
    written
}

/// Whether two paths are names of one file, through links of either kind.
pub(super) fn is_same_file(one: &Path, other: &Path) -> bool {
    #[cfg(unix)]
    let identity = |path: &Path| {
        use std::os::unix::fs::MetadataExt;
        fs::metadata(path).map(|it| (it.dev(), it.ino())).ok()
    };
    #[cfg(not(unix))]
    let identity = |path: &Path| path.canonicalize().ok();
    identity(one).is_some_and(|it| Some(it) == identity(other))
}
