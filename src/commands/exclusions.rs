//! The flags that take solutions out of a system.

use clap::ValueEnum;
use polyfleet_coordinator::Error as RunError;
use polyfleet_core::ideal::{Exclusion, Operation, Saturation};
use polyfleet_core::system::Problem;
use polyfleet_library::jobs;

#[derive(clap::Args)]
pub struct ExclusionFlags {
    /// Saturate by this polynomial: drop the components on which it vanishes; may be repeated
    #[arg(long, value_name = "POLY", allow_hyphen_values = true)]
    saturate: Vec<String>,

    /// Take the colon ideal by this polynomial; may be repeated
    #[arg(long, value_name = "POLY", allow_hyphen_values = true)]
    colon: Vec<String>,

    /// The algorithm that saturates; the answer is the same [default: auto]
    #[arg(long, value_name = "METHOD", requires = "saturate")]
    saturation: Option<SaturationMethod>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum SaturationMethod {
    /// The one that is fastest on most inputs
    Auto,
    /// F4, with a search for what the polynomial multiplies into the ideal
    F4sat,
    /// Add an inverse of the polynomial, and eliminate it
    Rabinowitsch,
    /// Divide a homogeneous basis by a variable; only where POLY is one
    Bayer,
}

impl ExclusionFlags {
    /// The words that give another command the same flags.
    pub fn words(&self) -> Vec<String> {
        let method = self.saturation.and_then(|method| method.to_possible_value());
        let method = method.map(|method| format!("--saturation={}", method.get_name()));
        let saturations = self.saturate.iter().map(|text| format!("--saturate={text}"));
        let colons = self.colon.iter().map(|text| format!("--colon={text}"));
        saturations.chain(colons).chain(method).collect()
    }

    /// The saturations of the problem itself, then those of the flags, then the colons. The
    /// operations commute, so the order of the flags does not matter.
    pub fn read(&self, problem: &Problem) -> Result<Vec<Exclusion>, RunError> {
        let saturation = Operation::Saturation(match self.saturation {
            None | Some(SaturationMethod::Auto) => Saturation::Automatic,
            Some(SaturationMethod::F4sat) => Saturation::F4sat,
            Some(SaturationMethod::Rabinowitsch) => Saturation::Rabinowitsch,
            Some(SaturationMethod::Bayer) => Saturation::Bayer,
        });
        let saturations = self.saturate.iter().map(|text| ("--saturate", saturation, text));
        let colons = self.colon.iter().map(|text| ("--colon", Operation::Colon, text));
        let read = |(flag, operation, text): (_, _, &String)| {
            jobs::read_exclusion(flag, operation, text, &problem.system)
        };
        problem
            .exclusions()
            .into_iter()
            .map(Ok)
            .chain(saturations.chain(colons).map(read))
            .collect()
    }
}
