//! `polyfleet submit`.

use crate::run::RunError;

#[derive(clap::Args)]
pub struct Arguments {}

pub fn run(_: Arguments) -> Result<(), RunError> {
    Err(RunError::Usage("submit is not implemented".into()))
}
