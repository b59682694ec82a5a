//! The set-up of Macaulay2: a line in the user's `init.m2` that sets `programPaths`.

use super::client::{MARK, ask, confirm};
use super::link::cannot_change;
use crate::output::Destination;
use polyfleet_coordinator::Error as RunError;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::Command;

/// This comment ends the one line of `init.m2` that is ours.
const SIGNATURE: &str = " -- `polyfleet setup --undo` removes this line.\n";

const WHICH_MSOLVE: &str = r#"(findProgram("msolve", "msolve -h"))#"path" | "msolve""#;

pub struct Macaulay2 {
    program: PathBuf,
    init: PathBuf,
}

impl Macaulay2 {
    /// Finds the `given` program, or else one on the `PATH` or in a `bundled` folder. Only a given
    /// one is an error to miss.
    pub fn find(given: Option<&Path>, bundled: &[PathBuf]) -> Result<Option<Self>, RunError> {
        let at = |program: PathBuf| {
            let folder = ask(printing(&program, "applicationDirectory()").arg("-q"))?.concat();
            Ok::<_, String>(Self { program, init: Path::new(&folder).join("init.m2") })
        };
        let Some(program) = given else {
            let bundled = bundled.iter().map(|folder| folder.join("M2"));
            return Ok(["M2".into()].into_iter().chain(bundled).find_map(|it| at(it).ok()));
        };
        let refusal = |cause| format!("{} is no Macaulay2: {cause}", program.display());
        at(program.into()).map(Some).map_err(|cause| RunError::Usage(refusal(cause)))
    }

    /// Points Macaulay2 at the link in `folder`, and says what was done.
    pub fn connect(&self, folder: &Path) -> Result<String, RunError> {
        // Macaulay2 gives the path to a shell, and escapes only spaces and parentheses in it.
        let is_plain = |c: char| c.is_alphanumeric() || "/._-+@,= ()".contains(c);
        let Some(text) = folder.to_str().filter(|text| text.chars().all(is_plain)) else {
            return Err(RunError::Usage(format!(
                "Macaulay2 cannot run a program in {}: set XDG_DATA_HOME to a plainer path",
                folder.display()
            )));
        };
        self.replace_line(&format!("programPaths#\"msolve\" = \"{text}/\"{SIGNATURE}"))?;
        let paths = ask(&mut printing(&self.program, WHICH_MSOLVE));
        confirm("Macaulay2", paths.map(|paths| vec![paths.concat().replace('\\', "")]))?;
        Ok(format!("Macaulay2 now runs polyfleet as msolve, through {}", self.init.display()))
    }

    pub fn disconnect(&self) -> Result<String, RunError> {
        self.replace_line("").map(|()| "Macaulay2 looks for msolve as it did before.".into())
    }

    /// Puts `line` first in `init.m2`, where it precedes any package that the file loads.
    fn replace_line(&self, line: &str) -> Result<(), RunError> {
        let old = match fs::read(&self.init) {
            Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
            old => old.map_err(cannot_change(&self.init))?,
        };
        let lines = old.split_inclusive(|&byte| byte == b'\n');
        let kept = lines.filter(|it| !it.ends_with(SIGNATURE.as_bytes()));
        let new = Vec::from_iter([line.as_bytes()].into_iter().chain(kept)).concat();
        if new == old {
            return Ok(());
        }
        self.init.parent().map_or(Ok(()), fs::create_dir_all).map_err(cannot_change(&self.init))?;
        Destination::prepare(Some(&self.init), None, None)?
            .write_without_rescue(&|out| out.write_all(&new))
    }
}

/// The command that prints the value of `expression`, a string, and ends.
fn printing(program: &Path, expression: &str) -> Command {
    let code = format!("stdio << endl << {MARK:?} << ({expression}) << endl; exit 0");
    let mut command = Command::new(program);
    command.args(["--silent", "--no-readline", "--no-preload", "--stop", "-e", &code]);
    command
}
