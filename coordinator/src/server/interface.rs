//! The addresses of this host's network interfaces, such as `ib0`.

use std::io;
use std::net::IpAddr;

/// Returns the addresses that other hosts can dial, those of IPv4 first, or `None` if no interface
/// has this name. It fails if the interface has no such address.
pub fn addresses(name: &str) -> io::Result<Option<Vec<IpAddr>>> {
    // A link-local IPv6 address means nothing without the name of the dialler's own interface.
    let can_be_dialled = |ip: &IpAddr| !matches!(ip, IpAddr::V6(ip) if ip.is_unicast_link_local());
    let own = assigned().into_iter().filter(|interface| interface.name == name);
    let mut addresses: Vec<IpAddr> = own.map(|own| own.ip()).filter(can_be_dialled).collect();
    addresses.sort_by_key(IpAddr::is_ipv6);
    if !addresses.is_empty() {
        Ok(Some(addresses))
    } else if names().iter().any(|other| other == name) {
        Err(io::Error::other(format!("the interface {name} has no address that workers can dial")))
    } else {
        Ok(None)
    }
}

/// The names of all interfaces, in order. Only Linux tells those that have no address.
pub fn names() -> Vec<String> {
    let table = std::fs::read_to_string("/proc/net/dev").unwrap_or_default();
    let listed = table.lines().filter_map(|line| Some(line.split_once(':')?.0.trim().to_owned()));
    let mut names: Vec<String> = assigned().into_iter().map(|own| own.name).chain(listed).collect();
    names.sort();
    names.dedup();
    names
}

/// A sandbox may forbid the listing, and host names must work there too.
fn assigned() -> Vec<if_addrs::Interface> {
    if_addrs::get_if_addrs().unwrap_or_default()
}
