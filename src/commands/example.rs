//! `polyfleet example`.

use crate::output::Destination;
use polyfleet_coordinator::Error as RunError;
use polyfleet_core::system::example;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// katsura-N, eco-N, henrion-N, noon-N, cyclic-N, reimer-N, cp-D-N-P or sos-D-N-P, for N
    /// variables
    ///
    /// The last two start from P random polynomials of degree D. sos is the sum of their squares,
    /// then its partial derivatives; the last of those is the polynomial to saturate by.
    name: String,

    /// Write the system modulo this prime
    #[arg(long, value_name = "P", default_value_t = 0, hide_default_value = true)]
    characteristic: u64,

    /// Write the system to this file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(Arguments { name, characteristic, output }: Arguments) -> Result<(), RunError> {
    let system = example(&name).map_err(|error| RunError::Usage(error.to_string()))?;
    let system = system.in_characteristic(characteristic).map_err(RunError::Usage)?;
    Destination::prepare(output.as_deref(), None, None)?.write(|out| write!(out, "{system}"))
}
