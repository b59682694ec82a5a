//! Makes and removes the links named `msolve`.

use crate::executable;
use polyfleet_coordinator::Error as RunError;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::{env, fs};

/// The folder of the link that is no single client's.
pub fn shared_folder() -> Result<PathBuf, RunError> {
    let data = env::var_os("XDG_DATA_HOME").map(PathBuf::from).filter(|it| it.is_absolute());
    let data = data.or_else(|| Some(env::home_dir()?.join(".local/share")));
    let no_home = || RunError::Usage("there is no home directory: set HOME".into());
    Ok(data.ok_or_else(no_home)?.join("polyfleet/bin"))
}

/// Makes the link in `folder`, in place of an older link but of no other file.
pub fn create(folder: &Path) -> Result<(), RunError> {
    let (target, link) = (executable::path()?, folder.join("msolve"));
    remove(folder)?;
    let made = fs::create_dir_all(folder).and_then(|()| std::os::unix::fs::symlink(target, &link));
    made.map_err(cannot_change(&link))
}

pub fn remove(folder: &Path) -> Result<(), RunError> {
    let link = folder.join("msolve");
    if link.is_symlink() { remove_file(&link) } else { Ok(()) }
}

/// Removes a file, if it exists.
pub fn remove_file(path: &Path) -> Result<(), RunError> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != ErrorKind::NotFound => Err(cannot_change(path)(error)),
        _ => Ok(()),
    }
}

pub fn cannot_change(path: &Path) -> impl Fn(io::Error) -> RunError {
    move |error| RunError::Failed(format!("cannot change {}: {error}", path.display()))
}
