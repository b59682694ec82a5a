//! A worker behind a link with a long round trip.

use crate::toy::{Toy, listening};
use crate::workers::{options, start, wait_until};
use polyfleet_proto::access::Access;
use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread::{scope, spawn};

/// A direction that has carried this many bytes has begun with the plan or the residues.
const BEGUN: usize = 64 << 10;

/// This is twice the larger of hyper's default windows.
const IN_FLIGHT: usize = 4 << 20;

/// Copies one direction, and counts its bytes. Once the `opposite` one has begun its transfer,
/// nothing passes here until that has carried `IN_FLIGHT` bytes, as within one long round trip.
fn relay(mut from: &TcpStream, mut to: &TcpStream, carried: &AtomicUsize, opposite: &AtomicUsize) {
    let mut buffer = vec![0; 64 << 10];
    while let Ok(count @ 1..) = from.read(&mut buffer) {
        wait_until(|| !(BEGUN..IN_FLIGHT).contains(&opposite.load(SeqCst)));
        carried.fetch_add(count, SeqCst);
        if to.write_all(&buffer[..count]).is_err() {
            break;
        }
    }
    let _ = to.shutdown(Shutdown::Write);
}

#[test]
fn megabytes_of_a_plan_and_of_residues_travel_within_one_round_trip() {
    let directory = tempfile::tempdir().unwrap();
    let [original, copy] = ["access.json", "copy"].map(|name| directory.path().join(name));
    let job = Toy { values: vec![3.into()], zeros: IN_FLIGHT / 8, ..Toy::default() };
    let (sent, run_options) = (job.clone(), listening(directory.path()));
    let run = spawn(move || sent.run(&run_options));
    wait_until(|| original.exists());
    let access = Access::read(&original).unwrap().unwrap();
    let proxy = TcpListener::bind("127.0.0.1:0").unwrap();
    Access { address: proxy.local_addr().unwrap(), ..access.clone() }.write(&copy).unwrap();

    let worker = start(&copy, options("distant", 1, 62));
    let (far, near) = (proxy.accept().unwrap().0, TcpStream::connect(access.address).unwrap());
    let [down, up] = [0, 0].map(AtomicUsize::new);
    scope(|scope| {
        scope.spawn(|| relay(&near, &far, &down, &up));
        relay(&far, &near, &up, &down);
    });
    assert!(down.into_inner() > IN_FLIGHT && up.into_inner() > IN_FLIGHT);
    assert_eq!(run.join().unwrap().unwrap().answer, job.values);
    // The farewell is short, so on a busy machine the worker may have missed it.
    std::fs::copy(original, copy).unwrap();
    assert_eq!(worker.join().unwrap(), Ok(()));
}
