//! Calls that would take very long end when they are cancelled, and so do their threads.
//!
//! This is one test in a process of its own, because it counts the threads of the process.

use polyfleet::{
    CancelHandle, Error, GroebnerOptions, GuessOptions, Options, Progress, System, Table, groebner,
    guess, guess_adaptively, solve,
};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// This limit only keeps a broken build from hanging.
const PATIENCE: Duration = Duration::from_secs(60);

/// The cyclic system in 12 variables, whose basis is far out of reach.
fn cyclic() -> System {
    let product = |start: usize, length| {
        (start..start + length).map(|i| format!("x{}", i % 12)).collect::<Vec<_>>().join("*")
    };
    let sum = |length| (0..12).map(|start| product(start, length)).collect::<Vec<_>>().join("+");
    let (variables, sums) = (product(0, 12).replace('*', ","), (1..12).map(sum));
    let text =
        format!("{variables}\n0\n{}, {} = 1", Vec::from_iter(sums).join(", "), product(0, 12));
    text.parse().unwrap()
}

/// A term of a table that has no short recurrence.
fn noise(i: u64) -> u64 {
    let mixed = (i + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32
}

/// A callback that lets the call work for a few reports, and then does `act`.
fn after_a_while(act: impl Fn() + Send + Sync) -> impl Fn(&Progress) + Send + Sync {
    let reports = AtomicU32::new(0);
    move |_| {
        if reports.fetch_add(1, Relaxed) == 5 {
            act();
        }
    }
}

/// The number of this process's threads on Linux, and 0 elsewhere.
fn thread_count() -> usize {
    std::fs::read_dir("/proc/self/task").map_or(0, Iterator::count)
}

/// Runs `call`, which must end in time, leave no thread behind, and return true.
fn assert_ends(name: &str, call: impl FnOnce(CancelHandle) -> bool + Send + 'static) {
    let (before, start) = (thread_count(), Instant::now());
    let caller = std::thread::spawn(|| call(CancelHandle::new()));
    while !caller.is_finished() || thread_count() > before {
        assert!(start.elapsed() < PATIENCE, "{name} is still running");
        std::thread::sleep(Duration::from_millis(10));
    }
    assert!(caller.join().unwrap(), "{name} was not cancelled");
}

fn is_cancelled<T>(outcome: Result<T, Error>) -> bool {
    outcome.is_err_and(|error| error.is_cancelled() && !error.is_bad_input())
}

#[test]
fn long_calls_end_when_cancelled() {
    for threads in [1, 2] {
        assert_ends("solve", move |handle| {
            let options = Options::new().threads(threads).cancel_handle(&handle);
            let options = options.on_progress(after_a_while(move || handle.cancel()));
            is_cancelled(solve(&cyclic(), &options))
        });
    }
    assert_ends("groebner", |handle| {
        let options = GroebnerOptions::new().cancel_handle(&handle);
        std::thread::spawn(move || {
            std::thread::sleep(Duration::from_millis(500));
            handle.cancel();
        });
        is_cancelled(groebner(&cyclic(), &options))
    });
    assert_ends("guess", |handle| {
        // With nothing to confirm it, the forced recurrence is lifted, and its numbers are huge.
        let table = Table::from_sequence((0..20_000).map(noise)).unwrap();
        let options = GuessOptions::new().confirmations(0).cancel_handle(&handle);
        is_cancelled(guess(&table, &options.on_progress(after_a_while(move || handle.cancel()))))
    });
    assert_ends("guess_adaptively", |handle| {
        let term = |index: &[u64]| {
            if index[0] == 100 {
                handle.cancel();
            }
            noise(index[0])
        };
        let options = GuessOptions::new().limit(4096).cancel_handle(&handle);
        is_cancelled(guess_adaptively(1, term, &options))
    });
    assert_ends("a call whose callback panics", |handle| {
        let callback = after_a_while(|| panic!("this panic is expected"));
        let options = Options::new().cancel_handle(&handle).on_progress(callback);
        std::panic::catch_unwind(|| solve(&cyclic(), &options)).is_err() && !handle.is_cancelled()
    });
}
