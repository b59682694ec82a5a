//! Peers without the run's secret.

use crate::processes::{POLYFLEET, Process, Scratch, wait_until};
use crate::workers::{SOLVE, access};
use polyfleet_proto::access::Access;
use std::fs::{self, Permissions};
use std::io::{Read, Write};
use std::net::TcpStream;
use std::os::unix::fs::PermissionsExt;

/// A coordinator that waits for workers.
fn listen(scratch: &Scratch, directory: &str) -> (Process, Access) {
    let flags = format!("--run-dir {directory} --listen 127.0.0.1:0 --no-local-work");
    (scratch.start(&format!("{SOLVE} {flags}")), access(scratch, directory))
}

/// Lets a worker finish the run, which nobody else may have added to. Gives the coordinator's log.
fn finish(scratch: &Scratch, mut coordinator: Process) -> String {
    let mut worker = scratch.start("worker --join run -t 1");
    assert_eq!(coordinator.output(), scratch.start(SOLVE).output());
    assert!(!worker.exits_with(0).contains("chmod"));
    assert!(scratch.journal().iter().all(|record| worker.computed(record)));
    coordinator.log()
}

#[test]
fn a_wrong_secret_or_another_runs_file_is_refused() {
    let scratch = Scratch::with_example("katsura-5");
    let (coordinator, access) = listen(&scratch, "run");
    let (_other, other_access) = listen(&scratch, "other");
    let mut near_miss = access.clone();
    near_miss.secret.0[31] ^= 1;
    for (file, status, message) in [
        (near_miss, 1, "secret of the access file is wrong"),
        (Access { secret: other_access.secret.clone(), ..access.clone() }, 1, "is wrong"),
        (Access { address: access.address, ..other_access }, 1, "does not have the certificate"),
        (Access { certificate: vec![1, 2], ..access }, 2, "is damaged"),
    ] {
        file.write(&scratch.path("copy")).unwrap();
        let log = scratch.start("worker --join copy").exits_with(status);
        assert!(log.contains(message), "{log}");
    }
    assert!(finish(&scratch, coordinator).contains("wrong secret"));
}

#[test]
fn garbage_gets_nothing_and_does_not_fill_the_log() {
    let scratch = Scratch::with_example("katsura-5");
    let (coordinator, access) = listen(&scratch, "run");
    let noise: Vec<u8> = (0..5000_u32).map(|i| (i * i / 7) as u8).collect();
    let openings: [&[u8]; 4] = [
        b"GET / HTTP/1.1\r\n\r\n",
        b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n",
        b"\x16\x03\x01\x00\x04\x01\x00\x00\x00",
        &noise,
    ];
    for opening in openings.repeat(25) {
        let mut peer = TcpStream::connect(access.address).unwrap();
        let mut reply = Vec::new();
        // The coordinator may reset the connection.
        drop(peer.write_all(opening).and_then(|()| peer.read_to_end(&mut reply)));
        let is_tls_alert = reply.len() == 7 && reply[0] == 0x15;
        assert!(reply.is_empty() || is_tls_alert, "{reply:?}");
    }
    let log = finish(&scratch, coordinator);
    assert!((1..10).contains(&log.matches("refused a connection").count()), "{log}");
}

#[test]
fn silent_peers_take_neither_a_workers_place_nor_all_open_files() {
    let scratch = Scratch::with_example("katsura-5");
    let solve = format!("{SOLVE} --run-dir run --listen 127.0.0.1:0 --no-local-work");
    let mut command = std::process::Command::new("sh");
    command.args(["-c", r#"ulimit -n 128 && exec "$@""#, "sh", POLYFLEET]);
    let coordinator = scratch.spawn(command.args(solve.split_whitespace()));
    let address = access(&scratch, "run").address;
    let _silent: Vec<_> = (0..200).map(|_| TcpStream::connect(address).unwrap()).collect();
    let log = finish(&scratch, coordinator);
    assert!(log.contains("too many at once have not shown the secret"), "{log}");
}

#[test]
fn the_access_file_is_private_and_a_worker_warns_of_an_open_copy() {
    let scratch = Scratch::with_example("katsura-5");
    let (mut coordinator, _) = listen(&scratch, "run");
    let (original, copy) = (scratch.path("run/access.json"), scratch.path("copy"));
    assert_eq!(original.metadata().unwrap().permissions().mode() & 0o077, 0);
    fs::copy(original, &copy).unwrap();
    fs::set_permissions(copy, Permissions::from_mode(0o644)).unwrap();
    let worker = scratch.start("worker --join copy -t 1");
    wait_until(|| worker.log().contains("other users can read copy"));
    assert_eq!(coordinator.output(), scratch.start(SOLVE).output());
}

#[test]
fn a_copy_of_the_access_file_outlives_the_coordinator() {
    let scratch = Scratch::with_example("katsura-5");
    let (first, access) = listen(&scratch, "run");
    assert_eq!(scratch.path("run/key.json").metadata().unwrap().permissions().mode() & 0o077, 0);
    drop(first);
    let mut second = scratch.start("resume run --listen 127.0.0.1:0 --no-local-work");
    let mut resumed = None;
    wait_until(|| {
        resumed = Access::read(&scratch.path("run/access.json")).unwrap();
        resumed.as_ref() != Some(&access)
    });
    Access { address: resumed.unwrap().address, ..access }.write(&scratch.path("copy")).unwrap();
    scratch.start("worker --join copy -t 1").exits_with(0);
    assert_eq!(second.output(), scratch.start(SOLVE).output());
}

#[test]
fn opens_the_sample_of_a_key_file_and_replaces_a_damaged_one() {
    let (scratch, sample) = (Scratch::with_example("katsura-3"), include_str!("key-v1.json"));
    let path = scratch.path("key.json");
    for (text, is_kept) in [(sample, true), (&sample[..sample.len() / 2], false)] {
        fs::write(&path, text).unwrap();
        polyfleet_proto::tls::Authenticator::open(&path).unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap() == text, is_kept);
    }
}
