//! `polyfleet status`.

use crate::run::RunError;

#[derive(clap::Args)]
pub struct Arguments {}

pub fn run(_: Arguments) -> Result<(), RunError> {
    Err(RunError::Usage("status is not implemented".into()))
}
