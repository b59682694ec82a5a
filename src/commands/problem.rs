//! The flags that say what a system's text leaves open.

use crate::input;
use polyfleet_coordinator::Error as RunError;
use polyfleet_core::system::{Problem, Settings};
use polyfleet_library::jobs;
use std::path::Path;

#[derive(clap::Args)]
pub struct ProblemFlags {
    /// Give a parameter a value, such as a=2 or b=sqrt(2)/3; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,

    /// The unknowns, in the answer's order [default: those declared, or else all names that occur]
    #[arg(long, value_name = "X,Y,...")]
    variables: Option<String>,

    /// Solve modulo this prime, or over Q with 0 [default: as the file says, or else 0]
    #[arg(long, value_name = "P")]
    characteristic: Option<u64>,
}

impl ProblemFlags {
    pub fn read(&self, path: &Path) -> Result<Problem, RunError> {
        self.parse(&input::read(path)?, path)
    }

    /// Parses `text`, which was read from `path`. An error names that file.
    pub fn parse(&self, text: &[u8], path: &Path) -> Result<Problem, RunError> {
        let (variables, values) = (self.variables.clone(), self.set.clone());
        let settings = Settings { variables, characteristic: self.characteristic, values };
        jobs::read_problem(text, &settings, &format!("{}, ", input::name(path)), "--")
    }

    /// The words that give another command the same flags.
    pub fn words(&self) -> Vec<String> {
        let values = self.set.iter().map(|text| format!("--set={text}"));
        let variables = self.variables.iter().map(|text| format!("--variables={text}"));
        let characteristic = self.characteristic.map(|p| format!("--characteristic={p}"));
        values.chain(variables).chain(characteristic).collect()
    }
}
