//! Workers on other hosts, which are network namespaces. No link leads out of them.

use crate::processes::{POLYFLEET, Process, Scratch, wait_until};
use crate::workers::{LongRun, SOLVE, access};
use std::fs;
use std::process::Command;

const COORDINATOR_IP: &str = "10.77.0.1";

/// A namespace has no name, and goes with its links when its last process does.
struct Host<'a> {
    scratch: &'a Scratch,
    holder: Process,
}

impl<'a> Host<'a> {
    fn new(scratch: &'a Scratch) -> Self {
        let holder = scratch.spawn(Command::new("unshare").args(["--net", "sleep", "900"]));
        let namespace = |process: &str| fs::read_link(format!("/proc/{process}/ns/net")).unwrap();
        wait_until(|| namespace(&holder.id().to_string()) != namespace("self"));
        let host = Self { scratch, holder };
        host.ip("link set lo up");
        host
    }

    fn start(&self, program: &str, arguments: &str) -> Process {
        let mut command = Command::new("nsenter");
        command.args(["--net", "--target", &self.holder.id().to_string(), program]);
        self.scratch.spawn(command.args(arguments.split_whitespace()))
    }

    /// Runs polyfleet under the host name `name`, with the scratch file `hosts` as `/etc/hosts`.
    fn start_as(&self, name: &str, arguments: &str) -> Process {
        let script = r#"hostname "$0" && mount --bind hosts /etc/hosts && exec "$@""#;
        let mut command = Command::new("nsenter");
        command.args(["--net", "--target", &self.holder.id().to_string()]);
        command.args(["unshare", "--uts", "--mount", "sh", "-c", script, name, POLYFLEET]);
        self.scratch.spawn(command.args(arguments.split_whitespace()))
    }

    fn ip(&self, arguments: &str) {
        self.start("ip", arguments).exits_with(0);
    }

    /// A new host, behind this one's link `to{index}`, which has no address yet.
    fn linked(&self, index: usize) -> Self {
        let other = Self::new(self.scratch);
        self.ip(&format!(
            "link add to{index} type veth peer name uplink netns {}",
            other.holder.id()
        ));
        self.ip(&format!("link set to{index} up"));
        other.ip("link set uplink up");
        other
    }

    fn ipv6_neighbour(&self, index: usize) -> Self {
        let other = self.linked(index);
        self.ip(&format!("address add fd77:{index}::1/64 dev to{index} nodad"));
        other.ip(&format!("address add fd77:{index}::2/64 dev uplink nodad"));
        other
    }

    fn neighbour(&self, index: usize) -> Self {
        let other = self.linked(index);
        self.ip(&format!("address add 10.77.{index}.1/24 dev to{index}"));
        other.ip(&format!("address add 10.77.{index}.2/24 dev uplink"));
        other.ip(&format!("route add default via 10.77.{index}.1"));
        other
    }
}

fn can_make_namespaces() -> bool {
    let probe = "--net nsenter --net=/proc/self/ns/net ip link add one type veth peer name two";
    let output = Command::new("unshare").args(probe.split_whitespace()).output();
    let can = output.as_ref().is_ok_and(|output| output.status.success());
    if !can {
        let required = std::env::var("POLYFLEET_TEST_ALL").is_ok_and(|value| value == "1");
        assert!(!required, "cannot make network namespaces: {output:?}");
        // Unlike `eprintln`, this is not captured.
        let note = b"skipped: network namespaces need root, unshare, nsenter and ip\n";
        std::io::Write::write_all(&mut std::io::stderr(), note).unwrap();
    }
    can
}

#[test]
fn workers_survive_a_partition_that_heals() {
    if !can_make_namespaces() {
        return;
    }
    let run = LongRun::new();
    let hub = Host::new(&run.scratch);
    hub.ip(&format!("address add {COORDINATOR_IP}/32 dev lo"));
    let nodes = [1, 2].map(|index| (index, hub.neighbour(index)));
    let listen = format!("--listen 0.0.0.0:0 --advertise {COORDINATOR_IP} --heartbeat 0.2");
    let solve = format!("{SOLVE} --run-dir run --no-local-work {listen}");
    let mut coordinator = hub.start(POLYFLEET, &solve);

    let mut workers = nodes.each_ref().map(|(index, node)| {
        let worker = node.start(POLYFLEET, "worker --join run -t 1");
        run.wait_for_work_of(&worker);
        hub.ip(&format!("link set to{index} down"));
        wait_until(|| {
            coordinator.log().contains(&format!(":{} is gone: it was silent", worker.id()))
        });
        wait_until(|| worker.log().contains("lost the coordinator: it was silent"));
        worker
    });
    let before = run.scratch.journal().len();
    assert!(coordinator.is_running());

    // Each link heals alone, so each worker must find its way back.
    hub.ip("link set to1 up");
    wait_until(|| run.scratch.journal().len() > before);
    hub.ip("link set to1 down");
    hub.ip("link set to2 up");
    run.expect_answer(&mut coordinator);
    for worker in &mut workers {
        assert!(run.scratch.journal()[before..].iter().any(|record| worker.computed(record)));
        worker.exits_with(0);
    }
}

#[test]
fn a_wildcard_address_is_published_under_the_host_name() {
    if !can_make_namespaces() {
        return;
    }
    let scratch = Scratch::with_example("katsura-5");
    let host = Host::new(&scratch);
    let solve = format!("{SOLVE} --run-dir run --no-local-work --listen 0.0.0.0:0");
    let mut coordinator = host.start(POLYFLEET, &solve);
    assert_eq!(access(&scratch, "run").host, Some(polyfleet_proto::host_name()));
    host.start(POLYFLEET, "worker --join run -t 1").exits_with(0);
    assert_eq!(coordinator.output(), scratch.start(SOLVE).output());
}

#[test]
fn an_interface_stands_for_its_address() {
    if !can_make_namespaces() {
        return;
    }
    let scratch = Scratch::with_example("katsura-5");
    let expected = scratch.start(SOLVE).output();
    let hub = Host::new(&scratch);
    let (ipv4, ipv6, _unaddressed) = (hub.neighbour(1), hub.ipv6_neighbour(2), hub.linked(3));
    let solve = |run: &str, flags: &str| {
        hub.start(POLYFLEET, &format!("{SOLVE} --run-dir {run} --no-local-work {flags}"))
    };
    for (run, flags, place, node) in [
        ("a", "--listen to1", "10.77.1.1:", &ipv4),
        ("b", "--listen to2:7341", "[fd77:2::1]:7341", &ipv6),
        ("c", "--listen [::]:0 --advertise to1", "10.77.1.1:", &ipv4),
        ("d", "--listen 0.0.0.0:0 --advertise to2", "[fd77:2::1]:", &ipv6),
    ] {
        let mut coordinator = solve(run, flags);
        wait_until(|| scratch.path(run).join("access.json").exists() || !coordinator.is_running());
        assert!(coordinator.is_running(), "{}", coordinator.log());
        assert!(access(&scratch, run).place().starts_with(place), "{flags}");
        node.start(POLYFLEET, &format!("worker --join {run} -t 1")).exits_with(0);
        assert_eq!(coordinator.output(), expected);
    }
    for (flags, status, hint) in [
        ("--listen ib7", 2, "to1, to2, to3"),
        ("--listen to3", 1, "to3 has no address"),
        ("--listen 0.0.0.0:0 --advertise to3", 1, "to3 has no address"),
    ] {
        let message = solve("refused", flags).exits_with(status);
        assert!(message.contains(hint), "{flags}: {message}");
    }
}

/// The address is the one that `submit` gives to its coordinator.
#[test]
fn hosts_with_only_ipv6_need_no_flag() {
    if !can_make_namespaces() {
        return;
    }
    let scratch = Scratch::with_example("katsura-5");
    fs::write(scratch.path("hosts"), "fd77:1::1 hub\n").unwrap();
    let hub = Host::new(&scratch);
    hub.ip("address del 127.0.0.1/8 dev lo");
    let node = hub.ipv6_neighbour(1);
    for (name, host) in [("node", &node), ("hub", &hub)] {
        let solve = format!("{SOLVE} --run-dir {name} --no-local-work --listen 0.0.0.0:0");
        let mut coordinator = hub.start_as("hub", &solve);
        host.start_as(name, &format!("worker --join {name} -t 1 --idle-limit 60")).exits_with(0);
        assert_eq!(coordinator.output(), scratch.start(SOLVE).output());
    }
}
