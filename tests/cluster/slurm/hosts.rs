//! The systemd unit, and `deploy/ssh-workers` with a stand-in for ssh that runs the remote command
//! in a folder.

use super::AWKWARD;
use super::cluster::SOLVE;
use crate::processes::{POLYFLEET, Scratch, wait_until};
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

const SSH_WORKERS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/deploy/ssh-workers");

const SSH: &str = r#"#!/bin/sh
while [ "$1" != -- ]; do shift; done
cd "$2" && TMPDIR=$PWD exec sh -c "$3"
"#;

#[test]
fn workers_on_plain_hosts_get_the_access_file_and_remove_it() {
    let scratch = Scratch::with_example("katsura-8");
    for folder in ["bin", "host"] {
        fs::create_dir(scratch.path(folder)).unwrap();
    }
    // Written by another process: a descriptor open here could leak to a fork, and block the exec.
    scratch.spawn(Command::new("sh").args(["-c", "printf %s \"$0\" >bin/ssh", SSH])).output();
    fs::set_permissions(scratch.path("bin/ssh"), fs::Permissions::from_mode(0o755)).unwrap();
    std::os::unix::fs::symlink(POLYFLEET, scratch.path(AWKWARD)).unwrap();

    let mut coordinator =
        scratch.start(&format!("{SOLVE} --run-dir run --listen 127.0.0.1:0 --no-local-work"));
    wait_until(|| scratch.path("run/access.json").exists());
    let path = format!("{}:{}", scratch.path("bin").display(), std::env::var("PATH").unwrap());
    let mut command = Command::new(SSH_WORKERS);
    command.env("PATH", path).arg("-p").arg(scratch.path(AWKWARD));
    let message = scratch.spawn(command.args(["-t", "1", "run", "absent", "host"])).exits_with(1);
    assert!(message.contains("absent: failed") && !message.contains("host: failed"), "{message}");
    assert_eq!(coordinator.output(), scratch.start(SOLVE).output());
    assert_eq!(scratch.path("host").read_dir().unwrap().count(), 0);
}

/// No systemd runs here, so this applies the table of `Restart=` in systemd.service(5) to the unit.
#[test]
fn the_unit_restarts_a_worker_that_failed_or_panicked() {
    let unit = include_str!("../../../deploy/polyfleet-worker@.service");
    let values = |key: &str| -> Vec<&str> {
        unit.lines()
            .filter_map(|line| line.strip_prefix(key))
            .flat_map(|it| it.split(' '))
            .collect()
    };
    let restarts = |status: &str| {
        let policies =
            if status == "0" { ["always", "on-success"] } else { ["always", "on-failure"] };
        policies.contains(&values("Restart=")[0])
            && !values("RestartPreventExitStatus=").contains(&status)
    };
    assert_eq!(["0", "1", "2", "101"].map(restarts), [false, true, false, true]);
}
