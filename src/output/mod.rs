//! Where a result goes. An answer may have cost days, so it is never dropped for want of a file.

mod replace;

use crate::input::is_standard;
use polyfleet_coordinator::Error as RunError;
use polyfleet_proto::file::ALL as RUN_FILES;
use replace::{follow_links, replace};
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

/// A place for the result that was found to be writable before the work began.
pub enum Destination {
    Stdout,
    /// A regular file, untouched until the whole result is on the disk.
    File(PathBuf),
    /// A pipe, a device or an open descriptor, kept open because closing it would end its reader's input.
    Stream(PathBuf, File),
}

impl Destination {
    /// Checks that `path` can be written and is neither the `input` nor a file of the run. It may
    /// lie in a `run_dir` that does not exist yet.
    pub fn prepare(
        path: Option<&Path>,
        input: Option<&Path>,
        run_dir: Option<&Path>,
    ) -> Result<Self, RunError> {
        let Some(path) = path.filter(|path| !is_standard(path)) else { return Ok(Self::Stdout) };
        Self::probe(path, input, run_dir)
            .map_err(|error| RunError::Usage(cannot_write(path, &error)))
    }

    fn probe(path: &Path, input: Option<&Path>, run_dir: Option<&Path>) -> io::Result<Self> {
        if let Some(dir) = run_dir
            && let Ok(inside) = resolve(path).strip_prefix(resolve(dir))
        {
            if inside.as_os_str().is_empty()
                || RUN_FILES.iter().any(|name| inside.starts_with(name))
            {
                return Err(io::Error::other(
                    "the run keeps its checkpoint there: choose another name",
                ));
            }
            if inside.iter().count() == 1 && !dir.exists() {
                return Ok(Self::File(path.into()));
            }
        }
        let target = follow_links(path);
        if let Some(target) = &target {
            match File::create_new(target) {
                Ok(_) => return fs::remove_file(target).map(|()| Self::File(path.into())),
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                Err(error) => return Err(error),
            }
        }
        let file = File::options().append(true).open(path)?;
        let metadata = file.metadata()?;
        let identity = |file: &fs::Metadata| (file.dev(), file.ino());
        let input = input.and_then(|input| fs::metadata(input).ok());
        if metadata.is_file() && input.is_some_and(|input| identity(&input) == identity(&metadata))
        {
            return Err(io::Error::other("it is the input file"));
        }
        Ok(match metadata.is_file() && target.is_some() {
            true => Self::File(path.into()),
            false => Self::Stream(path.into(), file),
        })
    }

    /// Writes what `print` prints. If the file fails after all, standard output gets it.
    pub fn write(self, print: impl Fn(&mut dyn Write) -> io::Result<()>) -> Result<(), RunError> {
        let is_stdout = matches!(self, Self::Stdout);
        self.write_without_rescue(&print).map_err(|error| {
            let rescued = !is_stdout && buffered(io::stdout().lock(), &print).is_ok();
            let rescue = if rescued { "; the result went to standard output instead" } else { "" };
            RunError::Failed(format!("{error}{rescue}"))
        })
    }

    /// Writes what `print` prints, for a result that must not get mixed into the answer.
    pub fn write_without_rescue(
        self,
        print: &dyn Fn(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), RunError> {
        crate::memory::enter("writing the answer");
        let (outcome, path) = match self {
            Self::Stdout => {
                return buffered(io::stdout().lock(), print).or_else(|error| match error.kind() {
                    // The reader has seen enough, as `head` does.
                    ErrorKind::BrokenPipe => Ok(()),
                    _ => Err(RunError::Failed(format!("cannot write to standard output: {error}"))),
                });
            }
            Self::File(path) => {
                let target = follow_links(&path).unwrap_or_else(|| path.clone());
                (replace(&target, |file| buffered(file, print)), path)
            }
            Self::Stream(path, file) => (buffered(file, print), path),
        };
        outcome.map_err(|error| RunError::Failed(cannot_write(&path, &error)))
    }
}

/// Whether two paths lead to one file, which need not exist yet.
pub fn is_same_place(a: &Path, b: &Path) -> bool {
    resolve(a) == resolve(b)
}

/// The absolute form of `path`, with the links resolved in the part of it that exists.
fn resolve(path: &Path) -> PathBuf {
    let path = Path::new(".").join(path);
    let resolved =
        |known: &Path| Some(known.canonicalize().ok()?.join(path.strip_prefix(known).ok()?));
    path.ancestors().find_map(resolved).unwrap_or_else(|| path.clone())
}

fn buffered(sink: impl Write, print: impl Fn(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 18, sink);
    print(&mut out)?;
    out.flush()
}

fn cannot_write(path: &Path, error: &io::Error) -> String {
    format!("cannot write {}: {error}", path.display())
}
