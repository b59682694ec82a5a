//! `polyfleet estimate`.

use super::exclusions::ExclusionFlags;
use super::problem::ProblemFlags;
use crate::input;
use crate::output::Destination;
use crate::run::{ProgressLine, start_global_pool, thread_range};
use polyfleet_coordinator::{Error as RunError, Monitor, Phase, memory_use};
use polyfleet_core::estimate::{estimate, predict};
use polyfleet_core::solve::{Method, SolveJob};
use polyfleet_library::format::estimate::{EstimateReport, prediction_line};
use polyfleet_library::jobs;
use polyfleet_library::report::Allocation;
use std::ffi::{OsStr, OsString};
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// The system, as for solve; - for standard input
    file: PathBuf,

    #[command(flatten)]
    problem: ProblemFlags,

    #[command(flatten)]
    exclusions: ExclusionFlags,

    /// Write the estimate to this file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// How to write the estimate; a JSON Schema in schemas/ describes the JSON
    #[arg(long, default_value = "text")]
    format: EstimateFormat,

    /// Threads that learn; the estimate is always for one [default: the cores it is allowed]
    #[arg(short, long, value_name = "N", value_parser = thread_range())]
    threads: Option<usize>,

    /// The seed that picks the primes [default: a hash of the input]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum EstimateFormat {
    Text,
    Json,
}

pub fn run(arguments: Arguments) -> Result<(), RunError> {
    let problem = arguments.problem.read(&arguments.file)?;
    let (exclusions, system) = (arguments.exclusions.read(&problem)?, problem.system);
    let destination =
        Destination::prepare(arguments.output.as_deref(), Some(&arguments.file), None)?;

    // The prediction is shown before the long part, and on standard output only as a part of the text.
    let prediction = exclusions.is_empty().then(|| predict(&system)).flatten();
    let mut line = prediction.as_ref().map(prediction_line);
    if arguments.format == EstimateFormat::Text && matches!(destination, Destination::Stdout) {
        line.take()
            .map_or(Ok(()), |line| Destination::Stdout.write(|out| writeln!(out, "{line}")))?;
    } else if let Some(line) = &line {
        crate::logging::progress(line);
    }

    let seed = arguments.seed.unwrap_or_else(|| jobs::system_seed(&system, &exclusions, &[]));
    let job = SolveJob { system, exclusions, seed, first_prime: None, method: Method::default() };
    start_global_pool(arguments.threads)?;
    let estimate = {
        let monitor = Monitor::default();
        monitor.enter(Phase::Learning);
        let (_observing, progress) =
            (monitor.observe(), ProgressLine::show(monitor.clone(), false));
        let memory = || memory_use().unwrap_or_default();
        estimate(&job, &memory, || progress.announce("computing the first bits"))?
    };
    let allocation = Allocation::of(&estimate);
    let submit = submit_line(&arguments, &allocation);
    let report = EstimateReport { prediction, estimate, allocation, submit };
    destination.write(|out: &mut dyn Write| -> io::Result<()> {
        match arguments.format {
            EstimateFormat::Json => report.write_json(out),
            EstimateFormat::Text => {
                line.iter().try_for_each(|line| writeln!(out, "{line}"))?;
                report.write_text(out)
            }
        }
    })
}

/// The run gets a directory in the current one, named after the input.
fn submit_line(arguments: &Arguments, allocation: &Allocation) -> String {
    let is_standard = input::is_standard(&arguments.file);
    let stem = arguments.file.file_stem().filter(|_| !is_standard);
    let mut directory = OsString::from(stem.unwrap_or("system".as_ref()));
    directory.push("-run");
    let file = if is_standard { "-".into() } else { operand(&arguments.file) };
    let flags = arguments.problem.words().into_iter().chain(arguments.exclusions.words());
    let seed = arguments.seed.map(|seed| format!("--seed={seed}"));
    let flags: String =
        flags.chain(seed).map(|word| format!(" {}", quote(word.as_ref()))).collect();
    let (options, directory) = (allocation.options(), operand(directory.as_ref()));
    format!("polyfleet submit {options} --run-dir {directory} solve {file}{flags}")
}

/// A path as a word that cannot be taken for an option.
fn operand(path: &Path) -> String {
    match path.as_os_str().as_bytes().starts_with(b"-") {
        true => quote(Path::new(".").join(path).as_os_str()),
        false => quote(path.as_os_str()),
    }
}

/// A word that a shell reads back unchanged. Bytes that are no UTF-8 cannot stand in a document, so
/// the shell's printf makes them.
fn quote(word: &OsStr) -> String {
    let chunks = word.as_bytes().utf8_chunks().map(|chunk| {
        let text = shlex::try_quote(chunk.valid()).expect("arguments hold no NUL");
        let bytes = chunk.invalid().iter().map(|byte| format!("\"$(printf '\\{byte:o}')\""));
        text.into_owned() + &bytes.collect::<String>()
    });
    chunks.collect()
}
