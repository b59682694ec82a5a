//! The command that the coordinator will run, taken apart by the real parser and put together
//! again. It knows a job only by the names of its arguments, so any job command fits.

use super::words::{option, resolve};
use crate::commands::{groebner, guess, solve};
use crate::input;
use crate::output::Destination;
use clap::builder::Resettable;
use clap::parser::ValueSource;
use clap::{ArgMatches, FromArgMatches};
use polyfleet_coordinator::{Error as RunError, StoredJob};
use polyfleet_core::job::ModularJob;
use polyfleet_library::jobs;
use polyfleet_proto::file;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

/// The answer's file in the run directory, unless `-o` names another.
const OUTPUT: &str = "output";

/// A job's command line, as parts that can be changed.
pub struct JobLine {
    /// The parser of the whole executable.
    parser: clap::Command,
    command: String,
    /// Each flag has its long name, and a value unless it is a switch.
    flags: Vec<(String, Option<OsString>)>,
    /// Each operand has the name of its field: `file` is the input, and `directory` is the run.
    operands: Vec<(String, OsString)>,
}

/// A job that is fit to be submitted.
pub struct CheckedJob {
    pub command: String,
    pub words: Vec<OsString>,
    pub input: Option<Vec<u8>>,
    pub output: PathBuf,
}

impl JobLine {
    pub fn parse(words: &[OsString], strict: clap::Command) -> Result<Self, RunError> {
        // What a flag requires may be among those that are yet to be added.
        let lenient = |job: clap::Command| job.mut_args(|flag| flag.requires(Resettable::Reset));
        let mut parser = strict.clone().mut_subcommands(lenient);
        parser.build();
        let matches = parser.clone().get_matches_from(with_program(words));
        let is_job = |job: &&clap::Command| {
            job.get_name() != "submit" && job.get_arguments().any(|flag| flag.get_id() == "run_dir")
        };
        let found = matches.subcommand().and_then(|(name, matches)| {
            Some((parser.find_subcommand(name).filter(is_job)?, matches))
        });
        let (job, matches) = found.ok_or_else(not_a_job)?;
        let command = job.get_name().into();
        let mut line = Self { parser: strict, command, flags: vec![], operands: vec![] };
        for argument in job.get_arguments() {
            let id = argument.get_id().as_str();
            let given = matches.try_contains_id(id).is_ok()
                && matches.value_source(id) == Some(ValueSource::CommandLine);
            for value in given.then(|| matches.get_raw(id)).flatten().into_iter().flatten() {
                let takes_value = argument.get_action().takes_values();
                match argument.get_long() {
                    Some(long) => line.flags.push((long.into(), takes_value.then(|| value.into()))),
                    None => line.operands.push((id.into(), value.into())),
                }
            }
        }
        Ok(line)
    }

    /// The directory that the job names, or that submit was `given`.
    pub fn run_dir(&self, given: Option<&Path>) -> Result<PathBuf, RunError> {
        let named = [given, self.path("run-dir"), self.operand("directory")];
        let mut named = named.into_iter().flatten().map(resolve);
        let first = named.next().unwrap_or_else(|| {
            Err(RunError::Usage("submit needs --run-dir DIR, shared by all nodes".into()))
        })?;
        for other in named {
            if other? != first {
                return Err(RunError::Usage("two run directories are named: drop one".into()));
            }
        }
        Ok(first)
    }

    /// Adds what a job needs under Slurm. The user's own choices stand.
    pub fn place(
        &mut self,
        run: &Path,
        batch: bool,
        limits: &[(&str, String)],
    ) -> Result<(), RunError> {
        if self.has("batch") && !batch {
            return Err(RunError::Usage(format!("put --batch before `{}`", self.command)));
        }
        let to_stdout = self.path("output").is_some_and(input::is_standard);
        self.flags.retain(|(name, _)| name != "run-dir" && !(name == "output" && to_stdout));
        self.set_operand("directory", run);
        self.add("run-dir", Some(run.into()));
        self.add("output", Some(run.join(OUTPUT).into()));
        if batch {
            self.add("batch", None);
        } else {
            self.add("listen", Some("0.0.0.0:0".into()));
        }
        for (flag, value) in limits {
            self.add(flag, Some(value.into()));
        }
        Ok(())
    }

    /// Finds now what would fail after hours in the queue. The job will read its input at `copy`.
    pub fn check(mut self, run: &Path, copy: &Path) -> Result<CheckedJob, RunError> {
        let matches = self.parser.clone().get_matches_from(with_program(&self.words()));
        let input = match matches.subcommand() {
            Some(("solve", matches)) => {
                let arguments: solve::Arguments = typed(matches);
                check_job(jobs::SOLVE, &arguments.file, run, |text| {
                    let (job, request) =
                        arguments.job(arguments.problem.parse(text, &arguments.file)?)?;
                    arguments.check_picture(&job.system)?;
                    request.require_same_meaning(run).map(|()| job)
                })?
            }
            Some(("groebner", matches)) => {
                let arguments: groebner::Arguments = typed(matches);
                check_job(jobs::GROEBNER, &arguments.file, run, |text| {
                    arguments.job(arguments.problem.parse(text, &arguments.file)?)
                })?
            }
            Some(("guess", matches)) => {
                let arguments: guess::Arguments = typed(matches);
                check_job(jobs::GUESS, &arguments.file, run, |text| arguments.job(text))?
            }
            Some(("resume", _)) => StoredJob::read(run).map(|_| None)?,
            _ => return Err(not_a_job()),
        };
        let output = self.path("output").map(PathBuf::from).unwrap_or_default();
        Destination::prepare(Some(&output), self.operand("file"), Some(run))?;
        self.set_operand("file", copy);
        Ok(CheckedJob { words: self.words(), command: self.command, input, output })
    }

    fn words(&self) -> Vec<OsString> {
        let flags = self.flags.iter().map(|(name, value)| match value {
            Some(value) => option(name, value),
            None => format!("--{name}").into(),
        });
        let operands = self.operands.iter().map(|(_, value)| value.clone());
        [(&self.command).into()]
            .into_iter()
            .chain(flags)
            .chain(["--".into()])
            .chain(operands)
            .collect()
    }

    fn has(&self, flag: &str) -> bool {
        self.flags.iter().any(|(name, _)| name == flag)
    }

    fn add(&mut self, flag: &str, value: Option<OsString>) {
        if !self.has(flag) {
            self.flags.push((flag.into(), value));
        }
    }

    fn path(&self, flag: &str) -> Option<&Path> {
        self.flags.iter().find(|(name, _)| name == flag)?.1.as_ref().map(Path::new)
    }

    fn operand(&self, id: &str) -> Option<&Path> {
        self.operands.iter().find(|(name, _)| name == id).map(|(_, value)| Path::new(value))
    }

    fn set_operand(&mut self, id: &str, path: &Path) {
        if let Some((_, value)) = self.operands.iter_mut().find(|(name, _)| name == id) {
            *value = path.into();
        }
    }
}

fn typed<A: FromArgMatches>(matches: &ArgMatches) -> A {
    A::from_arg_matches(matches).unwrap_or_else(|error| error.exit())
}

/// Checks that the job can be built and that `run` holds no other. It returns the input, which is
/// read only once because it may be a pipe.
fn check_job<J: ModularJob + PartialEq>(
    kind: &str,
    source: &Path,
    run: &Path,
    job_for: impl FnOnce(&[u8]) -> Result<J, RunError>,
) -> Result<Option<Vec<u8>>, RunError> {
    let text = input::read(source)?;
    let (job, shown) = (job_for(&text)?, run.display());
    if run.join(file::JOB).exists() {
        let stored = StoredJob::read(run)?;
        if stored.kind != kind || stored.job::<J>()? != job {
            return Err(RunError::Usage(format!(
                "{shown} holds a run with another input, seed or options; resume that run, or \
                 choose another directory"
            )));
        }
    } else if let Some(name) = FOREIGN.iter().find(|name| run.join(name).exists()) {
        return Err(RunError::Usage(format!(
            "{shown} holds no run, but has a file named {name}; choose another directory"
        )));
    }
    Ok(Some(text))
}

/// In a directory without a job, files with these names are someone else's.
const FOREIGN: [&str; 5] = [file::PLAN, file::JOURNAL, file::ANSWER, file::ACCESS, OUTPUT];

fn with_program(words: &[OsString]) -> impl Iterator<Item = &OsStr> {
    [OsStr::new("polyfleet")].into_iter().chain(words.iter().map(OsString::as_os_str))
}

fn not_a_job() -> RunError {
    RunError::Usage(
        "submit takes a job: solve FILE, groebner FILE, guess FILE, or resume DIR".into(),
    )
}
