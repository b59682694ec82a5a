//! Where a coordinator listens, and under which name its workers find it.

use super::interface;
use crate::Error;
use polyfleet_proto::host_name;
use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs};
use std::str::FromStr;
use tokio::net::{TcpListener, TcpSocket};

/// The queue of connections is long, because all the workers of a cluster job may dial at once.
const BACKLOG: u32 = 4096;

/// An IP address, or the name of an interface or else of a host. A name is looked up only when the
/// run listens, since `submit` reads it on another node.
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
        let expected = "expected an interface, a host name or an IP address, without a port";
        let usage = || Error::Usage(expected.into());
        valid.then(|| Self(bare.into())).ok_or_else(usage)
    }
}

/// The host and the port to listen on. With port 0, the system picks a free one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ListenAddress {
    host: Host,
    /// Only an interface may go without a port, which then is 0.
    port: Option<u16>,
    /// The host that workers are told to dial, if the user has chosen one.
    pub advertised: Option<Host>,
}

impl FromStr for ListenAddress {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let parse = || {
            let Some((host, port)) = text.rsplit_once(':') else {
                let host = text.parse().ok().filter(|_| text.starts_with(char::is_alphabetic))?;
                return Some(Self { host, port: None, advertised: None });
            };
            let unambiguous = !host.contains(':') || host.starts_with('[');
            let host = host.parse().ok().filter(|_| unambiguous)?;
            Some(Self { host, port: Some(port.parse().ok()?), advertised: None })
        };
        let expected = "expected a host and a port, such as 0.0.0.0:0 or 127.0.0.1:0, or an \
                        interface, such as ib0";
        parse().ok_or_else(|| Error::Usage(expected.into()))
    }
}

impl std::fmt::Display for ListenAddress {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match (self.host.ip(), self.port) {
            (_, None) => out.write_str(&self.host.0),
            (Some(ip), Some(port)) => SocketAddr::new(ip, port).fmt(out),
            (None, Some(port)) => write!(out, "{}:{port}", self.host.0),
        }
    }
}

impl ListenAddress {
    /// Listens on the first address of the interface or the host that can be bound, and returns that
    /// address with its port. It must be called within a Tokio runtime.
    pub(super) fn bind(&self) -> Result<(TcpListener, SocketAddr), Error> {
        let failed = |error| Error::Failed(format!("cannot listen on {self}: {error}"));
        let name = self.host.0.as_str();
        let interfaces = || format!("this host's interfaces are {}", interface::names().join(", "));
        let ips = match (interface::addresses(name).map_err(failed)?, self.port) {
            (Some(ips), _) => ips,
            (None, None) => {
                let hint = "a host name needs a port, and";
                let message = format!("cannot listen on {name}: {hint} {}", interfaces());
                return Err(Error::Usage(message));
            }
            (None, Some(port)) => match (name, port).to_socket_addrs() {
                Ok(addresses) => addresses.map(|address| address.ip()).collect(),
                Err(error) => {
                    return Err(failed(io::Error::other(format!("{error}; {}", interfaces()))));
                }
            },
        };
        let mut bound = Err(io::Error::other("the host has no address"));
        for ip in ips {
            bound = bound.or_else(|_| {
                let listener = listen(ip, self.port.unwrap_or(0))?;
                let address = SocketAddr::new(ip, listener.local_addr()?.port());
                Ok((listener, address))
            });
        }
        bound.map_err(failed)
    }

    /// Returns the host that workers must dial, or `None` if they can dial `bound` itself.
    pub(super) fn public_host(&self, bound: SocketAddr) -> Result<Option<String>, Error> {
        let Some(Host(name)) = &self.advertised else {
            return Ok(bound.ip().is_unspecified().then(host_name));
        };
        let ips = interface::addresses(name)
            .map_err(|error| Error::Failed(format!("cannot advertise {name}: {error}")))?;
        Ok(match ips {
            None => Some(name.clone()),
            Some(ips) if ips.contains(&bound.ip()) => None,
            Some(ips) => ips.first().map(IpAddr::to_string),
        })
    }

    /// Tells whether a host name other than `localhost` was bound to a loopback address, which no
    /// other node reaches. Many systems resolve their own name in that way.
    pub(super) fn is_unexpectedly_local(&self, bound: SocketAddr) -> bool {
        let name = &self.host.0;
        bound.ip().is_loopback()
            && self.host.ip().is_none()
            && name != "localhost"
            && !interface::names().contains(name)
    }
}

/// Either wildcard means both IPv6 and IPv4, as far as the system has them, because workers may
/// resolve the host's name to either.
fn listen(ip: IpAddr, port: u16) -> io::Result<TcpListener> {
    let (socket, ip) = match ip {
        _ if ip.is_unspecified() => match dual_stack_socket() {
            Ok(socket) => (socket, Ipv6Addr::UNSPECIFIED.into()),
            Err(_) => (TcpSocket::new_v4()?, Ipv4Addr::UNSPECIFIED.into()),
        },
        IpAddr::V4(_) => (TcpSocket::new_v4()?, ip),
        IpAddr::V6(_) => (TcpSocket::new_v6()?, ip),
    };
    socket.set_reuseaddr(true)?;
    socket.bind(SocketAddr::new(ip, port))?;
    socket.listen(BACKLOG)
}

fn dual_stack_socket() -> io::Result<TcpSocket> {
    let socket = TcpSocket::new_v6()?;
    socket2::SockRef::from(&socket).set_only_v6(false)?;
    Ok(socket)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_is_a_host_and_a_port_or_an_interface() {
        for text in ["127.0.0.1:0", "localhost:7000", "[::1]:80", "[::]:0", "n-7.a:1", "ib0.8001"] {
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
            let listen = ListenAddress { advertised, ..text.parse().unwrap() };
            listen.public_host(text.parse().unwrap()).unwrap()
        };
        assert_eq!(public("0.0.0.0:1", None), Some(host_name()));
        assert_eq!(public("[::]:1", None), Some(host_name()));
        assert_eq!(public("127.0.0.1:1", None), None);
        assert_eq!(public("0.0.0.0:1", Some("[::1]")).unwrap(), "::1");
    }
}
