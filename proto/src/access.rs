//! The access file: all that a worker needs to find its coordinator.

use serde::{Deserialize, Serialize, de::DeserializeOwned};
use std::fs::File;
use std::io::{self, Read, Write};
use std::net::SocketAddr;
use std::path::Path;
use subtle::ConstantTimeEq;

const ACCESS_VERSION: u32 = 1;
const MAX_BYTES: u64 = 64 << 10;

/// The content of `access.json`. Whoever can read it can join the run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Access {
    pub state: State,
    /// Where the coordinator listens.
    pub address: SocketAddr,
    /// The host that workers dial instead of the IP address in `address`, if there is one.
    pub host: Option<String>,
    pub secret: Secret,
    /// The coordinator's TLS certificate, in DER.
    #[serde(with = "hex")]
    pub certificate: Vec<u8>,
}

/// The bytes that admit a worker. They are compared in constant time, and `Debug` hides them.
#[derive(Clone, Default, Eq, Serialize, Deserialize)]
pub struct Secret(#[serde(with = "hex")] pub [u8; 32]);

impl PartialEq for Secret {
    fn eq(&self, other: &Self) -> bool {
        self.0.ct_eq(&other.0).into()
    }
}

impl std::fmt::Debug for Secret {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("Secret")
    }
}

/// The state of the run, as its coordinator last wrote it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum State {
    /// A coordinator is listening, or was killed before it could write another state.
    Listening,
    /// The run was stopped cleanly, and may be resumed.
    Stopped,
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

/// Reads the access file or the key file, and checks its version. Returns `None` if it is absent.
pub(crate) fn read_versioned<T: DeserializeOwned>(path: &Path) -> Result<Option<T>, AccessError> {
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

pub(crate) fn write_versioned(path: &Path, content: &impl Serialize) -> io::Result<()> {
    let document = Versioned { version: ACCESS_VERSION, content };
    crate::file::replace(path, |out| {
        serde_json::to_writer_pretty(&mut *out, &document)?;
        writeln!(out)
    })
}

impl Access {
    /// Returns `None` if there is no such file.
    pub fn read(path: &Path) -> Result<Option<Self>, AccessError> {
        read_versioned(path)
    }

    pub fn write(&self, path: &Path) -> io::Result<()> {
        write_versioned(path, self)
    }

    /// Returns the hosts to dial from this machine.
    #[cfg(feature = "network")]
    pub(crate) fn hosts(&self) -> Vec<String> {
        // A machine cannot always resolve its own name, so it dials itself by loopback. It may have
        // only one of the two protocols, and a wildcard address listens on both.
        let is_here = |host: &str| self.address.ip().is_unspecified() && host == crate::host_name();
        match &self.host {
            None => vec![self.address.ip().to_string()],
            Some(host) if is_here(host) => vec!["127.0.0.1".into(), "::1".into()],
            Some(host) => vec![host.clone()],
        }
    }

    /// Formats the coordinator's host and port for messages.
    pub fn place(&self) -> String {
        let port = self.address.port();
        match self.host.as_deref().map(crate::printable) {
            Some(host) if host.contains(':') => format!("[{host}]:{port}"),
            Some(host) => format!("{host}:{port}"),
            None => self.address.to_string(),
        }
    }
}
