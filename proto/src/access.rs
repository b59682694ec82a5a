//! The access file: all that a worker needs to find its coordinator.

use serde::{Deserialize, Serialize};
use std::fs::File;
use std::io::{self, Read, Write};
use std::net::SocketAddr;
use std::path::Path;

const ACCESS_VERSION: u32 = 1;
const MAX_BYTES: u64 = 64 << 10;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Access {
    pub address: SocketAddr,
    /// Differs each time a coordinator starts.
    pub run_id: String,
    pub state: State,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum State {
    /// Also what a coordinator that was killed leaves behind.
    Listening,
    Finished,
    Failed,
}

#[derive(Serialize, Deserialize)]
struct Versioned<T> {
    version: u32,
    #[serde(flatten)]
    content: T,
}

#[derive(Debug, thiserror::Error)]
pub enum AccessError {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("it is not an access file ({0})")]
    Malformed(#[from] serde_json::Error),
    #[error("it has format version {0}, and this polyfleet reads version {ACCESS_VERSION}")]
    Version(u32),
}

impl Access {
    /// `None` if there is no such file.
    pub fn read(path: &Path) -> Result<Option<Self>, AccessError> {
        let mut bytes = Vec::new();
        match File::open(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            file => file?.take(MAX_BYTES).read_to_end(&mut bytes)?,
        };
        match serde_json::from_slice::<Versioned<serde_json::Value>>(&bytes)? {
            Versioned { version: ACCESS_VERSION, content } => {
                Ok(Some(serde_json::from_value(content)?))
            }
            Versioned { version, .. } => Err(AccessError::Version(version)),
        }
    }

    pub fn write(&self, path: &Path) -> io::Result<()> {
        let document = Versioned { version: ACCESS_VERSION, content: self };
        crate::file::replace(path, |out| {
            serde_json::to_writer_pretty(&mut *out, &document)?;
            writeln!(out)
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "{0} is not a loopback address; connections are not authenticated, so only addresses such as \
     127.0.0.1 and [::1] are allowed"
)]
pub struct NotLoopback(SocketAddr);

pub fn require_loopback(address: SocketAddr) -> Result<SocketAddr, NotLoopback> {
    if address.ip().is_loopback() { Ok(address) } else { Err(NotLoopback(address)) }
}
