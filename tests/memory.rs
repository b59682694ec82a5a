//! The executable stays within its memory or says why not, and the predictions behind that hold.

#![cfg(target_os = "linux")]

#[allow(dead_code, reason = "the tests of clusters use the rest")]
#[path = "cluster/processes.rs"]
mod processes;

use polyfleet_core::bases::{GroebnerJob, Order};
use polyfleet_core::job::{Learned, ModularJob, ModularPlan};
use polyfleet_core::newton::Lifting;
use polyfleet_core::solve::{Method, SolveJob};
use polyfleet_core::system::example;
use processes::{POLYFLEET, Process, Scratch, wait_until};
use rlimit::Resource;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::os::unix::process::CommandExt;
use std::process::Command;

thread_local! {
    /// The bytes that this thread holds, and their peak.
    static HELD: Cell<(i64, i64)> = const { Cell::new((0, 0)) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: `System` does the work.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let (held, peak) = HELD.get();
        HELD.set((held + layout.size() as i64, peak.max(held + layout.size() as i64)));
        // SAFETY: the contract is the caller's.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        HELD.set((HELD.get().0 - layout.size() as i64, HELD.get().1));
        // SAFETY: the contract is the caller's.
        unsafe { System.dealloc(block, layout) }
    }
}

#[track_caller]
fn assert_predicts<T>(what: &str, predicted: u64, work: impl FnOnce() -> T) -> T {
    HELD.set((0, 0));
    let result = work();
    let ratio = predicted as f64 / HELD.get().1 as f64;
    assert!((0.8..4.0).contains(&ratio), "{what}: {predicted} bytes are {ratio} times the peak");
    result
}

fn checked_plan<J: ModularJob>(name: &str, job: &J) -> J::Plan {
    let Ok(Learned::Plan(plan)) = job.learn(0) else { panic!("{name} has no plan") };
    let primes = [16_777_213, 16_777_199, 16_777_183, 16_777_153];
    assert_predicts(name, plan.replay_bytes(4), || plan.apply(&primes, &false.into()));
    plan
}

#[test]
fn replays_and_lifts_take_about_what_is_predicted() {
    for name in ["katsura-9", "eco-10", "noon-6", "henrion-6", "cyclic-7"] {
        let (system, exclusions, first_prime) = (example(name).unwrap(), Vec::new(), None);
        let job = SolveJob { system, exclusions, seed: 1, first_prime, method: Method::default() };
        let plan = checked_plan(name, &job);
        let program = job.newton(&plan, Lifting::Newton).unwrap();
        let prime = program.primes(1).next().unwrap();
        let first = plan.apply(&[prime], &false.into()).remove(0).unwrap();
        let lift = || program.start(prime, &first, program.most_digits()).unwrap().count();
        assert_predicts(&format!("a lift of {name}"), program.lift_bytes(), lift);

        for order in [Order::Grevlex, Order::Lex] {
            let (system, exclusions, reduce) = (job.system.clone(), Vec::new(), Vec::new());
            let (eliminate, tails, seed) = (0, true, 1);
            let job = GroebnerJob {
                system,
                exclusions,
                eliminate,
                order,
                tails,
                reduce,
                seed,
                first_prime,
            };
            checked_plan(&format!("a basis of {name}"), &job);
        }
    }
}

fn logged(arguments: &str) -> Command {
    let mut command = Command::new(POLYFLEET);
    command.args(arguments.split_whitespace()).env("POLYFLEET_LOG", "info");
    command
}

/// Waits for the end of `process`, and gives the last peak of its resident set that was seen, in MiB.
fn peak(process: &mut Process) -> u64 {
    let (path, mut kilobytes) = (format!("/proc/{}/status", process.id()), 0);
    wait_until(|| {
        let status = std::fs::read_to_string(&path).unwrap_or_default();
        let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
        kilobytes = line.map_or(kilobytes, |n| n.trim_end_matches("kB").trim().parse().unwrap());
        !process.is_running()
    });
    assert!(kilobytes > 0);
    u64::div_ceil(kilobytes, 1024)
}

const SOLVE: &str = "solve input.ms --format msolve";

#[test]
fn many_threads_stay_within_the_limit_and_give_the_same_answer() {
    let scratch = Scratch::with_example("eco-11");
    let mut free = scratch.start(&format!("{SOLVE} -t 8"));
    assert!(peak(&mut free) > 100);
    for (megabytes, lifting) in [(100, "auto"), (60, "auto"), (60, "newton"), (60, "replay")] {
        let flags = format!("-t 64 --max-memory {megabytes}M --lifting {lifting}");
        let mut bounded = scratch.start(&format!("{SOLVE} {flags}"));
        assert!(peak(&mut bounded) <= megabytes, "{flags}");
        assert!(bounded.output() == free.output(), "{flags}");
    }
}

#[test]
fn a_worker_that_cannot_hold_a_lift_replays_and_a_task_keeps_to_its_limit() {
    let scratch = Scratch::with_example("eco-11");
    let expected = scratch.start(SOLVE).output();
    scratch.start(&format!("{SOLVE} --lifting newton --run-dir run --batch")).exits_with(3);
    let mut task = scratch.start("task run --index 0 --primes 40 -t 40 --max-memory 60M");
    assert!(peak(&mut task) <= 60);
    task.exits_with(0);
    let digits = scratch.digits().iter().filter(|record| !record.residues.is_empty()).count();
    assert!(digits > 0);

    let mut run = scratch.start("resume run --listen 127.0.0.1:0 --no-local-work");
    let mut worker = scratch.spawn(&mut logged("worker --join run -t 64 --max-memory 50M"));
    assert!(peak(&mut worker) <= 50);
    assert!(worker.exits_with(0).contains("of 64 threads, 0 will lift"), "{}", worker.log());
    assert!(run.output() == expected);
    assert!(scratch.journal().iter().any(|record| worker.computed(record)));
}

#[track_caller]
fn assert_ran_out(process: &mut Process, phase: &str, limit: &str) {
    let log = process.exits_with(1);
    let has_all =
        log.contains(&format!("error: out of memory while {phase}")) && log.contains(limit);
    assert!(has_all && log.contains("more needed"), "{log}");
}

#[test]
fn a_resource_limit_ends_a_run_with_its_reason_and_the_run_resumes() {
    let scratch = Scratch::with_example("katsura-11");
    let limited = |resource: Resource, megabytes: u64, arguments: &str| {
        let mut command = logged(arguments);
        // SAFETY: the closure makes one system call.
        unsafe { command.pre_exec(move || resource.set(megabytes << 20, megabytes << 20)) };
        scratch.spawn(&mut command)
    };
    let solve = format!("{SOLVE} --no-roots -t 64 --run-dir run");
    assert_ran_out(&mut limited(Resource::DATA, 20, &solve), "learning", "20M (ulimit -d)");
    assert!(scratch.start("status run").output().contains("stopped (out of memory while learning"));
    assert_ran_out(&mut limited(Resource::DATA, 12, "msolve -f input.ms"), "learning", "12M");
    assert_ran_out(&mut limited(Resource::AS, 56, &solve), "", "56M (ulimit -v)");
    assert!(scratch.start("resume run").output().starts_with("[0, [0, \n11, \n1024,"));
}

#[test]
fn long_integers_run_out_with_a_message_in_reading_and_in_the_roots() {
    let terms: Vec<String> = (0..40).map(|i| format!("{}*x^{i}", "7".repeat(500_000))).collect();
    let scratch = Scratch::with_input(&format!("x\n0\n{}", terms.join("+")));
    let mut reading = scratch.start("solve input.ms --max-memory 48M");
    assert_ran_out(&mut reading, "reading the input", "48M (--max-memory)");

    let scratch = Scratch::with_example("katsura-7");
    let solve = "solve input.ms --run-dir run --max-memory 30M --precision 1000000";
    assert_ran_out(&mut scratch.start(solve), "isolating the real solutions", "30M");
    assert!(scratch.start("status run").output().contains("out of memory while isolating"));
    assert!(scratch.start("resume run --precision 64").output().contains("64 solutions"));
    assert!(!scratch.start("status run").output().contains("out of memory"));
}
