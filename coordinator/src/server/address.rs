//! The addresses that a coordinator may listen on.

use crate::Error;
use polyfleet_proto::access::require_loopback;
use std::net::SocketAddr;
use std::str::FromStr;

/// A loopback address with a port; port 0 picks one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ListenAddress(pub(super) SocketAddr);

impl FromStr for ListenAddress {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let numeric = match text.strip_prefix("localhost:") {
            Some(port) => format!("127.0.0.1:{port}"),
            None => text.into(),
        };
        let address = numeric.parse().map_err(|_| {
            Error::Usage("expected a loopback address and a port, such as 127.0.0.1:0".into())
        })?;
        require_loopback(address).map(Self).map_err(|error| Error::Usage(error.to_string()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_loopback_parses() {
        for text in ["127.0.0.1:0", "localhost:7000", "[::1]:80"] {
            assert!(text.parse::<ListenAddress>().is_ok(), "{text}");
        }
        for text in ["0.0.0.0:0", "[::]:0", "192.0.2.1:7000", "node7:7000", "127.0.0.1", ""] {
            let error = text.parse::<ListenAddress>().unwrap_err();
            assert!(error.to_string().contains("loopback"), "{text}: {error}");
        }
    }
}
