//! `polyfleet completions`.

use crate::output::Destination;
use clap_complete::Shell;
use polyfleet_coordinator::Error as RunError;

#[derive(clap::Args)]
pub struct Arguments {
    /// The shell that will read the script
    shell: Shell,
}

/// Prints the script for `parser`, the parser of the whole executable.
pub fn run(Arguments { shell }: Arguments, mut parser: clap::Command) -> Result<(), RunError> {
    // The generator panics if its writer fails, so it gets one that cannot.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut parser, "polyfleet", &mut script);
    Destination::Stdout.write(|out| out.write_all(&script))
}
