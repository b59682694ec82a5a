//! Runs on a real Slurm.

use super::AWKWARD;
use super::cluster::{Cluster, SOLVE, on_slurm};
use crate::processes::wait_until;
use crate::status::status;
use std::fs;

fn signal(process: i32, signal: i32) {
    // SAFETY: `kill` touches no memory, and every process of this PID namespace is the test's own.
    assert_eq!(unsafe { libc::kill(process, signal) }, 0);
}

/// Freezes a worker that is not among `known` as soon as it has delivered a prime.
fn freeze_next_worker(cluster: &Cluster, known: &[i32]) -> i32 {
    let mut found = None;
    wait_until(|| {
        let journal = cluster.scratch.journal();
        let mut ids = journal.iter().filter_map(|it| it.worker.rsplit(':').next()?.parse().ok());
        found = ids.find(|id| !known.contains(id));
        found.is_some()
    });
    signal(found.unwrap(), libc::SIGSTOP);
    found.unwrap()
}

#[test]
fn a_solve_outlives_a_cancelled_worker_and_a_requeued_coordinator() {
    on_slurm(AWKWARD, |cluster| {
        let local = cluster.local_run().output();
        let [coordinator, first] =
            cluster.submit(&format!("--cores 1 --run-dir run {SOLVE} --no-local-work"));
        fs::write(cluster.scratch.path("input.ms"), "edited since").unwrap();
        let doomed = freeze_next_worker(cluster, &[]);
        let [second] = cluster.submit("--cores 1 --join run");
        let survivor = freeze_next_worker(cluster, &[doomed]);
        let [late] = cluster.submit("--join run --workers 3 --sbatch=--begin=now+1hour");
        let refusal = cluster.scratch.start("submit resume run").exits_with(2);
        assert!(refusal.contains(&format!("job {coordinator} is in the queue")), "{refusal}");

        cluster.slurm(&format!("scancel {first}"));
        cluster.slurm(&format!("scontrol requeue {coordinator}"));
        cluster.await_state(&coordinator, "RUNNING 1");
        assert!(!cluster.run.join("answer").exists());
        signal(survivor, libc::SIGCONT);

        assert_eq!(cluster.answer(), local);
        let states = [coordinator, first, second, late].map(|job| cluster.state(&job));
        assert_eq!(states, ["COMPLETED 1", "CANCELLED 0", "COMPLETED 0", "CANCELLED 0"]);
    });
}

#[test]
fn a_coordinator_requeues_itself_near_its_time_limit() {
    on_slurm("limit", |cluster| {
        // With one minute in all, Slurm's warning comes at its next check.
        let [coordinator] =
            cluster.submit(&format!("--workers 0 --time 1 {SOLVE} --run-dir run --no-local-work"));
        let local = cluster.local_run().output();
        cluster.await_log("1/coordinator", "near the time limit; requeueing", 1);
        cluster.slurm(&format!("scontrol update JobId={coordinator} TimeLimit=60"));
        cluster.submit::<1>("--join run --nodes 2 --cores 1");
        assert_eq!(cluster.answer(), local);
        assert_eq!(cluster.state(&coordinator), "COMPLETED 1");
    });
}

#[test]
fn a_coordinator_without_progress_stops_requeueing() {
    on_slurm("stalled", |cluster| {
        let [coordinator] =
            cluster.submit(&format!("--workers 0 --run-dir run {SOLVE} --no-local-work"));
        wait_until(|| cluster.run.join("plan").exists());
        for allocation in 1..=3 {
            cluster.await_log("1/coordinator", "starting on", allocation);
            cluster.slurm(&format!("scancel --batch --signal=USR1 {coordinator}"));
        }
        cluster.await_empty_queue();
        assert_eq!(cluster.state(&coordinator), "FAILED 2");
        assert!(cluster.log("1/coordinator").contains("no progress at 3 time limits"));
        assert!(cluster.scratch.start("status run").output().contains("stopped (no progress at 3"));
    });
}

#[test]
fn learning_goes_on_through_more_time_limits_than_a_stalled_run_would_get() {
    on_slurm("learning", |cluster| {
        let system = cluster.scratch.start("example eco-13").output();
        fs::write(cluster.scratch.path("input.ms"), system.replacen("\n0\n", "\n65521\n", 1))
            .unwrap();
        let job = format!("--workers 0 --run-dir run {SOLVE}");
        let [coordinator] = cluster.submit_with(&["POLYFLEET_CHECKPOINT_SECONDS=0"], &job);
        let stored = || fs::read_dir(cluster.run.join("checkpoints")).map_or(0, Iterator::count);
        let mut before = 0;
        for _ in 0..4 {
            wait_until(|| stored() > before + 1);
            // It is frozen until the script tells it to stop, so that it cannot finish meanwhile.
            let holder = status(&cluster.scratch)["coordinator"].as_str().unwrap().to_owned();
            let process: i32 = holder.rsplit(':').next().unwrap().parse().unwrap();
            signal(process, libc::SIGSTOP);
            cluster.slurm(&format!("scancel --batch --signal=USR1 {coordinator}"));
            let state = || fs::read_to_string(format!("/proc/{process}/status"));
            wait_until(|| state().unwrap().contains("ShdPnd:\t0000000000004000"));
            signal(process, libc::SIGCONT);
            wait_until(|| state().is_err());
            before = stored();
        }
        assert_eq!(cluster.answer(), cluster.local_run().output());
        assert_eq!(cluster.state(&coordinator), "COMPLETED 4");
        assert!(cluster.log("1/coordinator").contains("reused checkpointed work"));
    });
}

#[test]
fn workers_requeue_themselves_and_leave_with_their_coordinator() {
    on_slurm("workers", |cluster| {
        // The workers start, and wait for a coordinator that is held back.
        let [coordinator, workers] =
            cluster.submit(&format!("--workers 2 --sbatch=--hold --run-dir run {SOLVE}"));
        cluster.slurm(&format!("scontrol update JobId={workers} Dependency="));
        cluster.slurm(&format!("scontrol release {workers}"));
        cluster.await_log("1/worker-1", "starting", 1);
        cluster.await_log("1/worker-2", "starting", 1);

        cluster.slurm(&format!("scancel --batch --signal=USR1 {workers}_2"));
        cluster.await_log("1/worker-2", "near the time limit; requeueing", 1);
        assert_eq!(cluster.state(&format!("{workers}_1")), "RUNNING 0");
        cluster.slurm("sbatch --partition=urgent --nodes=2 --exclusive -o /dev/null --wrap=true");
        cluster.await_log("1/worker-1", "interrupted; requeueing", 1);
        // They do not start again while the coordinator is held.
        let waiting = format!("squeue -h -r -j {workers} -o %T,%r");
        cluster.wait_until(|| cluster.slurm(&waiting) == "PENDING,Dependency\nPENDING,Dependency");

        cluster.slurm(&format!("scancel {coordinator}"));
        cluster.await_empty_queue();
        assert!(!cluster.run.join("job").exists());
    });
}

#[test]
fn a_cancelled_failed_or_refused_submission_leaves_no_job() {
    on_slurm("ends", |cluster| {
        let too_many = format!("submit --workers 5000 --sbatch=--hold --run-dir run {SOLVE}");
        let message = cluster.scratch.start(&too_many).exits_with(1);
        assert!(message.contains("the jobs before it are cancelled (1)"), "{message}");
        assert_eq!(cluster.state("1"), "CANCELLED 0");

        let [coordinator] =
            cluster.submit(&format!("--workers 0 --run-dir run {SOLVE} --no-local-work"));
        let [workers] = cluster.submit("--join run --sbatch=--hold");
        wait_until(|| cluster.run.join("plan").exists());
        cluster.slurm(&format!("scancel {coordinator}"));
        cluster.await_empty_queue();
        assert_eq!([coordinator, workers].map(|job| cluster.state(&job)), ["CANCELLED 0"; 2]);

        let [coordinator, workers] = cluster.submit("--sbatch=--hold resume run");
        fs::write(cluster.run.join("job"), "damaged since").unwrap();
        cluster.slurm(&format!("scontrol release {coordinator}"));
        cluster.await_empty_queue();
        assert_eq!(
            [coordinator, workers].map(|job| cluster.state(&job)),
            ["FAILED 0", "CANCELLED 0"]
        );
    });
}

#[test]
fn job_arrays_finish_over_several_rounds() {
    on_slurm(&format!("{AWKWARD}\\n\\"), |cluster| {
        let batch = "--batch --workers 3 --primes 64 --cores 1";
        let [learn, tasks, merge] =
            cluster.submit(&format!("{batch} --sbatch=--hold --run-dir run {SOLVE}"));
        cluster.slurm(&format!("scontrol release {learn},{merge}"));
        cluster.await_state(&learn, "COMPLETED 0");
        cluster.slurm(&format!("scancel {tasks}"));
        cluster.await_empty_queue();
        assert!(cluster.log("1/merge").contains("round 1 brought no prime"));

        cluster.submit::<3>(&format!("{batch} resume run"));
        assert_eq!(cluster.local_run().output(), cluster.answer());
        assert!(cluster.log("2/merge").contains("round 2 is in the queue"));
    });
}
