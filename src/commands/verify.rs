//! `polyfleet verify`.

use super::problem::ProblemFlags;
use crate::input;
use crate::output::Destination;
use crate::run;
use polyfleet_coordinator::Error as RunError;
use polyfleet_library::format::document::Document;
use polyfleet_library::verify::verify;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The system; - for standard input
    file: PathBuf,

    /// What `solve --format json` wrote for it; - for standard input
    #[arg(value_name = "ANSWER.json")]
    answer: PathBuf,

    #[command(flatten)]
    problem: ProblemFlags,

    /// Prove that every point is a solution, and the count where that is possible
    #[arg(long)]
    certify: bool,

    /// Threads on this machine [default: the cores it is allowed]
    #[arg(short, long, value_name = "N", value_parser = run::thread_range())]
    threads: Option<usize>,
}

pub fn run(
    Arguments { file, answer, problem, certify, threads }: Arguments,
) -> Result<(), RunError> {
    if input::is_standard(&file) && input::is_standard(&answer) {
        return Err(RunError::Usage("only one of the two files can be standard input".into()));
    }
    let (problem, name) = (problem.read(&file)?, input::name(&answer));
    let document = Document::read(&input::read(&answer)?).map_err(|cause| {
        RunError::Usage(format!("{name} is no answer of `solve --format json`: {cause}"))
    })?;
    run::start_global_pool(threads)?;
    let verification = verify(&problem, &document, certify)
        .map_err(|cause| RunError::Failed(format!("{name} is rejected: {cause}")))?;
    Destination::Stdout.write(|out| write!(out, "{verification}"))
}
