//! Where a coordinator listens, and under which name its workers find it.

use crate::Error;
use polyfleet_proto::host_name;
use std::io;
use std::net::{IpAddr, SocketAddr, ToSocketAddrs};
use std::str::FromStr;
use tokio::net::{TcpListener, TcpSocket};

/// The queue of connections is long, because all the workers of a cluster job may dial at once.
const BACKLOG: u32 = 4096;

/// A host name or an IP address.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Host(String);

impl Host {
    fn ip(&self) -> Option<IpAddr> {
        self.0.parse().ok()
    }
}

impl FromStr for Host {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let bare = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(text);
        let is_name = (1..=253).contains(&text.len())
            && text.chars().all(|c| c.is_ascii_alphanumeric() || "-._".contains(c));
        let valid = is_name || bare.parse::<IpAddr>().is_ok();
        let usage = || Error::Usage("expected a host name or an IP address, without a port".into());
        valid.then(|| Self(bare.into())).ok_or_else(usage)
    }
}

/// The host and the port to listen on. With port 0, the system picks a free one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ListenAddress {
    host: Host,
    port: u16,
    /// The host that workers are told to dial, if the user has chosen one.
    pub advertised: Option<Host>,
}

impl FromStr for ListenAddress {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let parse = || {
            let (host, port) = text.rsplit_once(':')?;
            let unambiguous = !host.contains(':') || host.starts_with('[');
            let host = host.parse().ok().filter(|_| unambiguous)?;
            Some(Self { host, port: port.parse().ok()?, advertised: None })
        };
        parse().ok_or_else(|| {
            Error::Usage("expected a host and a port, such as 0.0.0.0:0 or 127.0.0.1:0".into())
        })
    }
}

impl std::fmt::Display for ListenAddress {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.host.ip() {
            Some(ip) => SocketAddr::new(ip, self.port).fmt(out),
            None => write!(out, "{}:{}", self.host.0, self.port),
        }
    }
}

impl ListenAddress {
    /// Listens on the first of the host's addresses that can be bound. It must be called within a
    /// Tokio runtime.
    pub(super) fn bind(&self) -> io::Result<TcpListener> {
        let mut bound = Err(io::Error::other("the host has no address"));
        for address in (self.host.0.as_str(), self.port).to_socket_addrs()? {
            bound = bound.or_else(|_| listen(address));
        }
        bound
    }

    /// Returns the host that workers must dial, or `None` if they can dial `bound` itself.
    pub(super) fn public_host(&self, bound: SocketAddr) -> Option<String> {
        let advertised = self.advertised.as_ref().map(|host| host.0.clone());
        advertised.or_else(|| bound.ip().is_unspecified().then(host_name))
    }

    /// Tells whether a name other than `localhost` was bound to a loopback address, which no other
    /// node reaches. Many systems resolve their own name in that way.
    pub(super) fn is_unexpectedly_local(&self, bound: SocketAddr) -> bool {
        bound.ip().is_loopback() && self.host.ip().is_none() && self.host.0 != "localhost"
    }
}

fn listen(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    socket.set_reuseaddr(true)?;
    socket.bind(address)?;
    socket.listen(BACKLOG)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_is_a_host_and_a_port() {
        for text in ["127.0.0.1:0", "localhost:7000", "[::1]:80", "0.0.0.0:0", "[::]:0", "n-7.a:1"]
        {
            assert_eq!(text.parse::<ListenAddress>().unwrap().to_string(), text);
        }
        for text in ["127.0.0.1", "", ":80", "::1", "[node]:1", "node:65536", "a b:1", "7000"] {
            assert!(text.parse::<ListenAddress>().is_err(), "{text}");
        }
    }

    #[test]
    fn a_wildcard_is_published_as_the_host_name() {
        let public = |text: &str, advertised: Option<&str>| {
            let advertised = advertised.map(|host| host.parse().unwrap());
            ListenAddress { advertised, ..text.parse().unwrap() }.public_host(text.parse().unwrap())
        };
        assert_eq!(public("0.0.0.0:1", None), Some(host_name()));
        assert_eq!(public("[::]:1", None), Some(host_name()));
        assert_eq!(public("127.0.0.1:1", None), None);
        assert_eq!(public("0.0.0.0:1", Some("[::1]")).unwrap(), "::1");
    }
}
