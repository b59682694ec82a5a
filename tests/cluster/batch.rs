//! Job arrays: tasks that share nothing but the run directory.

use crate::journal::{SOLVE, finish, planned_run};
use crate::processes::{Scratch, wait_until};
use polyfleet_proto::v1::PlanRecord;
use polyfleet_proto::{Message, file, frame};
use std::collections::HashSet;
use std::process::Command;

/// Far more than any test waits for.
const ENDLESS: &str = "--primes 100000 -t 1";

fn primes_of(scratch: &Scratch, index: u32) -> Vec<u64> {
    let own =
        scratch.journal().into_iter().filter(|r| r.worker.starts_with(&format!("task {index} ")));
    own.map(|record| record.prime).collect()
}

fn assert_distinct_and_fit(scratch: &Scratch) {
    let records = scratch.journal();
    let primes: HashSet<u64> = records.iter().filter(|r| !r.unfit).map(|r| r.prime).collect();
    assert_eq!(primes.len(), records.len());
}

#[test]
fn rounds_of_tasks_give_the_answer_once_they_are_enough() {
    let (scratch, expected) = planned_run();
    let round = |indices: [u32; 3], primes: usize| {
        let start =
            |index| scratch.start(&format!("task run --index {index} --primes {primes} -t 2"));
        indices.map(start).iter_mut().for_each(|task| assert_eq!(task.output(), ""));
    };
    round([0, 1, 2], 2);
    assert!(scratch.start("resume run --batch").exits_with(3).contains("more primes"));
    round([3, 4, 4_000_000], 43);
    assert_eq!(finish(&scratch, "--batch", &expected).0, 3 * (2 + 43));
    assert_distinct_and_fit(&scratch);

    round([5, 6, 7], 8);
    assert_eq!(scratch.journal().len(), 3 * (2 + 43), "nothing is computed for a finished run");
}

#[test]
fn an_index_goes_on_where_it_was_and_a_resume_computes_the_rest() {
    let (scratch, expected) = planned_run();
    for (asked, total) in [(2, 2), (2, 2), (1, 2), (3, 3)] {
        scratch.start(&format!("task run --index 1 --primes {asked}")).exits_with(0);
        assert_eq!(primes_of(&scratch, 1).len(), total);
    }
    // As on a node with another processor.
    let mut command = Command::new(crate::processes::POLYFLEET);
    command.args("task run --index 1 --primes 5".split(' ')).env("POLYFLEET_KERNEL", "portable");
    scratch.spawn(&mut command).exits_with(0);
    scratch.start("task run --index 10 --primes 1").exits_with(0);
    assert_eq!(finish(&scratch, "", &expected).0, 6);
    assert_distinct_and_fit(&scratch);
}

#[test]
fn a_signal_stops_a_task_without_a_false_record() {
    let (scratch, _) = planned_run();
    for (index, signal) in [(0, libc::SIGTERM), (1, libc::SIGINT)] {
        let mut task = scratch.start(&format!("task run --index {index} {ENDLESS}"));
        wait_until(|| !primes_of(&scratch, index).is_empty());
        task.signal(signal);
        let message = task.exits_with(1);
        assert!(message.contains(&format!("with {} of", primes_of(&scratch, index).len())));
    }
    assert_distinct_and_fit(&scratch);
}

#[test]
fn a_task_ends_when_the_run_has_its_answer() {
    let (scratch, expected) = planned_run();
    let mut task = scratch.start(&format!("task run --index 0 {ENDLESS}"));
    wait_until(|| !scratch.journal().is_empty());
    task.signal(libc::SIGSTOP);
    finish(&scratch, "", &expected);
    let before = primes_of(&scratch, 0).len();
    task.signal(libc::SIGCONT);
    task.exits_with(0);
    assert!(primes_of(&scratch, 0).len() <= before + polyfleet_core::kernel::PRIMES);
}

/// Stores the plan as that of the next generation, as learning again does, and returns its id.
fn replace_plan(scratch: &Scratch) -> u64 {
    let path = scratch.path("run/plan");
    let mut input = std::io::BufReader::new(std::fs::File::open(&path).unwrap());
    frame::read_heading(&mut input, file::PLAN).unwrap();
    let [record, plan] = [(); 2].map(|()| frame::read(&mut input).unwrap().unwrap());
    let mut record = PlanRecord::decode(&record[..]).unwrap();
    record.generation += 1;
    let written = file::replace(&path, |out| {
        frame::write_heading(out, file::PLAN)?;
        [&record.encode_to_vec(), &plan].iter().try_for_each(|payload| frame::write(out, payload))
    });
    written.unwrap();
    polyfleet_proto::plan_id(record.generation, &plan)
}

#[test]
fn a_task_goes_on_with_a_plan_that_replaces_its_own() {
    let (scratch, expected) = planned_run();
    let mut task = scratch.start(&format!("task run --index 0 {ENDLESS}"));
    wait_until(|| !scratch.journal().is_empty());
    let id = replace_plan(&scratch);
    let counted = || scratch.journal().iter().filter(|record| record.plan_id == id).count();
    wait_until(|| counted() > 0 || !task.is_running());
    task.signal(libc::SIGTERM);
    let (message, counted) = (task.exits_with(1), counted());
    assert!(counted > 0 && message.contains(&format!("with {counted} of")), "{message}");
    assert_eq!(finish(&scratch, "", &expected).0, counted);
}

#[test]
fn a_task_without_a_run_or_a_plan_says_what_to_do() {
    let scratch = Scratch::with_example("katsura-4");
    assert!(scratch.start("task run --index 0").exits_with(2).contains("no run in"));
    scratch.start(&format!("{SOLVE} --run-dir run --batch")).exits_with(3);
    for flags in ["", "--index 4000001", "--index 0 --primes 0"] {
        scratch.start(&format!("task run {flags}")).exits_with(2);
    }
    std::fs::remove_file(scratch.path("run/plan")).unwrap();
    assert!(scratch.start("task run --index 0").exits_with(2).contains("resume run --batch"));
}
