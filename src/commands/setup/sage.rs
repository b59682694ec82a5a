//! The set-up of Sage: a package that its Python imports at each start, which is `hook.py`.
//!
//! Sage has no setting for msolve's path, and reads `init.sage` only when it is interactive.

use super::client::{MARK, ask, confirm};
use super::link::{self, cannot_change};
use polyfleet_coordinator::Error as RunError;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const PACKAGE: &str = "polyfleet_msolve";

/// Lists the folders whose `.pth` files this Python reads, and then passagemath's executables.
const SURVEY: &str = "
import importlib.util, site, sysconfig, sage.features.msolve
say('site', sysconfig.get_path('purelib'))
if site.ENABLE_USER_SITE: say('site', site.getusersitepackages())
wheels = importlib.util.find_spec('sage_wheels')
for folder in wheels.submodule_search_locations if wheels else []: say('bin', folder + '/bin')
";

const WHICH_MSOLVE: &str = "
from sage.features.msolve import msolve
say(msolve().absolute_filename() if msolve().is_present() else 'no msolve')
";

pub struct Sage {
    /// The words that start its Python.
    python: Vec<OsString>,
    /// The installation's own folder of packages, and then the user's.
    sites: Vec<PathBuf>,
    bundled: Vec<PathBuf>,
}

impl Sage {
    /// Finds the Sage of the `given` program, or else any. Only a given one is an error to miss.
    pub fn find(given: Option<&Path>) -> Result<Option<Self>, RunError> {
        // Some builds have no `sage -python`, but a Python beside their `sage`.
        let pythons = |program: &Path| {
            let beside = locate(program).map(|it| vec![it.with_file_name("python3").into()]);
            match program.file_name().is_some_and(|it| it.as_encoded_bytes().starts_with(b"py")) {
                true => vec![vec![program.into()]],
                false => {
                    [vec![program.into(), "-python".into()]].into_iter().chain(beside).collect()
                }
            }
        };
        let programs = given.map_or(["sage", "python3"].map(Path::new).to_vec(), |it| vec![it]);
        let mut cause = String::new();
        for python in programs.into_iter().flat_map(pythons) {
            match ask(&mut running(&python, SURVEY)) {
                Ok(lines) => {
                    let list = |kind| {
                        lines.iter().filter_map(|it| Some(it.strip_prefix(kind)?.into())).collect()
                    };
                    return Ok(Some(Self { python, sites: list("site "), bundled: list("bin ") }));
                }
                Err(error) => cause = error,
            }
        }
        given.map_or(Ok(None), |program| {
            let program = program.display();
            Err(RunError::Usage(format!("{program} is no Sage that can call msolve: {cause}")))
        })
    }

    /// The folders in which passagemath keeps the programs that come with it.
    pub fn bundled_programs(&self) -> &[PathBuf] {
        &self.bundled
    }

    /// Installs the hook in the first folder that can be written, and says what was done.
    pub fn connect(&self) -> Result<String, RunError> {
        let mut outcome = Err(RunError::Failed("Sage has no folder for packages".into()));
        for site in &self.sites {
            outcome = outcome.or_else(|_| install(site).map(|()| site));
        }
        let package = outcome?.join(PACKAGE);
        confirm("Sage", ask(&mut running(&self.python, WHICH_MSOLVE)))?;
        Ok(format!("Sage now runs polyfleet as msolve, through {}", package.display()))
    }

    pub fn disconnect(&self) -> Result<String, RunError> {
        for site in &self.sites {
            let package = site.join(PACKAGE);
            link::remove_file(&package.with_extension("pth"))?;
            if package.exists() {
                fs::remove_dir_all(&package).map_err(cannot_change(&package))?;
            }
        }
        Ok("Sage looks for msolve as it did before.".into())
    }
}

fn install(site: &Path) -> Result<(), RunError> {
    let package = site.join(PACKAGE);
    link::create(&package)?;
    let write = |path: PathBuf, text: &str| fs::write(&path, text).map_err(cannot_change(&path));
    write(package.join("__init__.py"), include_str!("hook.py"))?;
    write(package.with_extension("pth"), &format!("import {PACKAGE}\n"))
}

/// The command that runs `code`, which may call `say`.
fn running(python: &[OsString], code: &str) -> Command {
    // A folder named `sage` in the working directory must not be imported.
    let prelude = "import sys; sys.path = [folder for folder in sys.path if folder]";
    let mut command = Command::new(&python[0]);
    let say = format!("def say(*words): print({MARK:?} + ' '.join(words))");
    command.args(&python[1..]).args(["-c", &[prelude, &say, code].join("\n")]);
    command
}

/// The file that starting `program` would run, without links.
fn locate(program: &Path) -> Option<PathBuf> {
    if program.components().count() > 1 {
        return program.canonicalize().ok();
    }
    env::split_paths(&env::var_os("PATH")?).find_map(|it| it.join(program).canonicalize().ok())
}
