//! Finding the run: waiting for its access file, and for a coordinator that answers.

use crate::call::{Call, DialError};
use crate::{Error, Options};
use polyfleet_proto::access::{Access, State, require_loopback};
use polyfleet_proto::file;
use std::path::Path;

/// A call to the run's coordinator, or `None` if the run is finished.
pub async fn wait_for_run(path: &Path, options: &Options) -> Result<Option<Call>, Error> {
    // A failure from before this worker's start says nothing of the resume that it may be meant for.
    let earlier = read_access(path)?.filter(|_| path.is_dir());
    let mut announced = false;
    while !is_finished(path) {
        match read_access(path)? {
            Some(access) if access.state == State::Listening => {
                let address = require_loopback(access.address)
                    .map_err(|error| Error::Usage(format!("{}: {error}", path.display())))?;
                match Call::dial(address, &access.run_id, options).await {
                    Ok(call) => return Ok(Some(call)),
                    // A killed coordinator leaves its file, and a resume will replace it.
                    Err(DialError::Absent(_)) if path.is_dir() || is_finished(path) => {}
                    Err(error) => {
                        let message = format!("cannot join the run at {address}: {error}");
                        return Err(Error::Failed(message));
                    }
                }
            }
            Some(access) if access.state == State::Failed && Some(&access) != earlier.as_ref() => {
                return Err(Error::Failed("the run has failed".into()));
            }
            _ => {}
        }
        if !std::mem::replace(&mut announced, true) {
            tracing::info!("waiting for a run at {}", path.display());
        }
        tokio::time::sleep(options.poll_interval).await;
    }
    tracing::info!("the run is finished");
    Ok(None)
}

pub fn is_finished(path: &Path) -> bool {
    path.join(file::ANSWER).exists()
        || matches!(read_access(path), Ok(Some(Access { state: State::Finished, .. })))
}

fn read_access(path: &Path) -> Result<Option<Access>, Error> {
    let path = if path.is_file() { path.into() } else { path.join(file::ACCESS) };
    Access::read(&path)
        .map_err(|error| Error::Usage(format!("cannot read {}: {error}", path.display())))
}
