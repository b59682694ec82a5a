//! What a run says of its progress, in `status` and in its log.

use crate::processes::{Scratch, wait_until};
use crate::status::status;

#[test]
fn learning_shows_its_degree_pairs_matrix_and_memory() {
    // No machine learns this system before the test has seen enough.
    let scratch = Scratch::with_example("cyclic-10");
    let run = scratch.start("solve input.ms --run-dir run -t 1");
    wait_until(|| scratch.path("run/status.json").exists());
    wait_until(|| status(&scratch)["learning"]["rows"].as_u64() > Some(0));
    let live = status(&scratch);
    for count in ["degree", "pairs", "columns"].map(|field| &live["learning"][field]) {
        assert!(count.as_u64() > Some(0), "{live}");
    }
    assert!(live["memory_bytes"].as_u64() > Some(1 << 20), "{live}");
    let is_complete = |text: &str| {
        ["learning", "degree ", " left", "matrix ", "memory "]
            .iter()
            .all(|word| text.contains(word))
    };
    assert!(is_complete(&scratch.start("status run").output()));
    wait_until(|| run.log().lines().any(is_complete));

    drop(run);
    let stopped = status(&scratch);
    assert!(stopped["learning"].is_null() && stopped["memory_bytes"].is_null(), "{stopped}");
}

#[test]
fn applying_shows_the_time_left() {
    // The coefficients are so long that the run cannot end meanwhile, and no value is found early.
    let scratch = Scratch::with_input("x,y\n0\n3^20000*x^20-y-1, y^20-5^20000*x*y-7");
    let run = scratch.start("solve input.ms --run-dir run -t 1 --lifting replay --log-format json");
    wait_until(|| scratch.path("run/status.json").exists());
    wait_until(|| status(&scratch)["seconds_left"].as_f64() > Some(0.0));
    assert!(status(&scratch)["learning"].is_null());
    assert!(scratch.start("status run").output().contains("time     about "));
    wait_until(|| run.log().lines().any(|line| line.contains("bits") && line.contains(" left")));
}
