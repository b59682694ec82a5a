//! The flags of every job.

use crate::output::Destination;
use crate::run::RunFlags;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use polyfleet_coordinator::Error as RunError;
use polyfleet_core::arithmetic::is_prime;
use polyfleet_library::format::Format;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct JobFlags {
    /// Write the answer to this file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,

    /// How to write the answer [default: text; on resuming, as the run was started]
    #[arg(long, value_parser = format_parser())]
    pub format: Option<Format>,

    #[command(flatten)]
    pub run: RunFlags,

    /// The seed that picks the primes and drives F4's random tests [default: a hash of the input]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,

    /// Learn modulo this prime first
    #[arg(long, value_name = "P", value_parser = prime)]
    pub first_prime: Option<u64>,
}

impl JobFlags {
    pub fn destination(&self, input: Option<&Path>) -> Result<Destination, RunError> {
        Destination::prepare(self.output.as_deref(), input, self.run.run_dir.as_deref())
    }

    /// Refuses flags that would make a resumed run another one.
    pub fn require_same(&self, seed: u64, first_prime: Option<u64>) -> Result<(), RunError> {
        let flags =
            [("--seed", self.seed, Some(seed)), ("--first-prime", self.first_prime, first_prime)];
        match flags.iter().find(|(_, given, stored)| given.is_some() && given != stored) {
            Some((flag, ..)) => {
                Err(RunError::Usage(format!("{flag} differs from the run's own: leave it out")))
            }
            None => Ok(()),
        }
    }
}

fn format_parser() -> impl TypedValueParser<Value = Format> {
    let names = PossibleValuesParser::new([
        PossibleValue::new("text").help("For people"),
        PossibleValue::new("json").help("For programs; a JSON Schema in schemas/ describes it"),
        PossibleValue::new("msolve").help("As msolve prints it"),
    ]);
    names.map(|name| match name.as_str() {
        "json" => Format::Json,
        "msolve" => Format::Msolve,
        _ => Format::Text,
    })
}

fn prime(text: &str) -> Result<u64, &'static str> {
    text.parse().ok().filter(|&p| is_prime(p)).ok_or("it must be a prime below 2^63")
}
