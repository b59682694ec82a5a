//! `polyfleet example`.

use crate::output::Destination;
use crate::run::RunError;
use polyfleet_core::system::example;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// katsura-N, eco-N, henrion-N, noon-N, cyclic-N, reimer-N or cp-D-N-P, for N variables
    name: String,

    /// Write the system to this file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(Arguments { name, output }: Arguments) -> Result<(), RunError> {
    let system = example(&name).map_err(|error| RunError::Usage(error.to_string()))?;
    Destination::prepare(output.as_deref(), None, None)?.write(|out| write!(out, "{system}"))
}
