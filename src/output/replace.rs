//! Replaces a regular file, so that a failure or a signal leaves either the old or the new content.

use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind, Seek};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};
use tempfile::{Builder, TempPath};

/// Linux follows as many symbolic links.
const MAX_LINKS: usize = 40;

/// The file that `path` leads to, which need not exist. It is `None` for a name of an open
/// descriptor, such as `/dev/stdout`, since others may go on writing to that very file.
pub fn follow_links(path: &Path) -> Option<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let folder = folder_of(&path).canonicalize().unwrap_or_default();
        if folder.starts_with("/proc") || folder.starts_with("/dev/fd") {
            return None;
        }
        let Ok(target) = fs::read_link(&path) else { break };
        path = folder.join(target);
    }
    Some(path)
}

/// Gives `path`, which is no symbolic link, the content that `fill` writes.
///
/// A file with hard links, a mount point, and a file in a closed folder cannot be renamed over.
/// They are overwritten, but only once the whole content has been written elsewhere.
pub fn replace(path: &Path, fill: impl Fn(&File) -> io::Result<()>) -> io::Result<()> {
    let (folder, old) = (folder_of(path), fs::metadata(path).ok());
    let draft = match Draft::new(folder) {
        Err(error) if old.is_some() && is_closed(&error) => {
            let file = tempfile::tempfile()?;
            return fill(&file).and_then(|()| overwrite(path, &file));
        }
        draft => draft?,
    };
    if let Some(old) = &old {
        // Only root may give a file away, and some file systems have no permissions.
        let _ = fchown(&draft.file, Some(old.uid()), None);
        let _ = fchown(&draft.file, None, Some(old.gid()));
        let _ = draft.file.set_permissions(old.permissions());
    }
    fill(&draft.file)?;
    draft.file.sync_all()?;
    if old.as_ref().is_some_and(|old| old.nlink() > 1) {
        return overwrite(path, &draft.file);
    }
    let name = draft.name.map_or_else(|| unnamed::link(&draft.file, folder, draft_names()), Ok);
    match name.and_then(|name| Ok(name.persist(path)?)) {
        // The content is safe by now, and not every file system can sync a folder.
        Ok(()) => drop(File::open(folder).and_then(|folder| folder.sync_all())),
        Err(error) if old.is_some() && is_closed(&error) => overwrite(path, &draft.file)?,
        Err(error) => return Err(error),
    }
    Ok(())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn is_closed(error: &io::Error) -> bool {
    use ErrorKind::*;
    matches!(error.kind(), PermissionDenied | ReadOnlyFilesystem | ResourceBusy)
}

/// Copies `content` over the file. What goes beyond the old length is written first, so that a full
/// disk shows before any old byte is touched.
fn overwrite(path: &Path, mut content: &File) -> io::Result<()> {
    let mut file = File::options().write(true).open(path)?;
    let (old, new) = (file.metadata()?.len(), content.metadata()?.len());
    let mut copy = |start: u64, end: u64| {
        content.seek(io::SeekFrom::Start(start))?;
        file.seek(io::SeekFrom::Start(start))?;
        io::copy(&mut io::Read::take(content, end.saturating_sub(start)), &mut file)?;
        file.sync_all()
    };
    match copy(old, new) {
        Ok(()) => copy(0, old.min(new)).and_then(|()| file.set_len(new)),
        Err(error) => file.set_len(old).and(Err(error)),
    }
}

/// The new content, beside the file. Where the file system allows it, the draft has no name until
/// it is whole, so that a killed process leaves nothing behind.
struct Draft {
    file: File,
    name: Option<TempPath>,
}

impl Draft {
    fn new(folder: &Path) -> io::Result<Self> {
        if let Some(file) = unnamed::create(folder) {
            return Ok(Self { file, name: None });
        }
        let named = draft_names().permissions(Permissions::from_mode(0o666)).tempfile_in(folder)?;
        let (file, name) = named.into_parts();
        Ok(Self { file, name: Some(name) })
    }
}

fn draft_names() -> Builder<'static, 'static> {
    let mut builder = Builder::new();
    builder.prefix(".polyfleet-").suffix(".partial");
    builder
}

#[cfg(target_os = "linux")]
mod unnamed {
    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};
    use std::os::fd::AsRawFd;
    use std::{fs::File, io, path::Path};
    use tempfile::{Builder, TempPath};

    pub fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = open(folder, flags, Mode::from_raw_mode(0o666)).ok()?;
        Path::new("/proc/self/fd").exists().then(|| file.into())
    }

    pub fn link(file: &File, folder: &Path, names: Builder) -> io::Result<TempPath> {
        let source = format!("/proc/self/fd/{}", file.as_raw_fd());
        let link = |name: &Path| Ok(linkat(CWD, &source, CWD, name, AtFlags::SYMLINK_FOLLOW)?);
        Ok(names.make_in(folder, link)?.into_temp_path())
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use std::{fs::File, io, path::Path};
    use tempfile::{Builder, TempPath};

    pub fn create(_folder: &Path) -> Option<File> {
        None
    }

    pub fn link(_file: &File, _folder: &Path, _names: Builder) -> io::Result<TempPath> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
