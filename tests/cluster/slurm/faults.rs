//! A controller that drops requests, a command that will not stop, and a lack of memory.

use super::cluster::{Cluster, SOLVE, on_slurm};
use crate::status::status;
use std::fs;

/// Makes the held jobs of a submission run `body` in place of a solver or a worker.
fn replace_polyfleet(cluster: &Cluster, submission: u32, body: &str) {
    let real = crate::processes::POLYFLEET;
    cluster.script("stand-in", &format!("[ \"$1\" != status ] || exec '{real}' \"$@\"\n{body}"));
    let stand_in = cluster.scratch.path("bin/stand-in");
    cluster.amend_settings(submission, &format!("polyfleet='{}'", stand_in.display()));
}

fn reason_of_stop(cluster: &Cluster) -> String {
    let status = status(&cluster.scratch);
    assert_eq!(status["state"], "stopped");
    status["reason"].as_str().unwrap().into()
}

#[test]
fn failed_requests_at_the_time_limit_neither_end_a_run_nor_undo_a_cancel() {
    on_slurm("dropped", |cluster| {
        // A command fails as often as its file of faults has lines.
        let flaky = r#"name=${0##*/}
            if [ -s "$name.faults" ]; then sed -i 1d "$name.faults"; exit 1; fi
            PATH=${PATH#*:} exec "$name" "$@""#;
        cluster.script("squeue", flaky);
        let path = cluster.script("scontrol", flaky);
        let fail = |name: &str, times: usize| {
            fs::write(cluster.scratch.path(&format!("{name}.faults")), "\n".repeat(times)).unwrap();
        };
        let job = format!("--workers 0 --run-dir run {SOLVE} --no-local-work");
        let [coordinator] = cluster.submit_with(&[&path], &job);
        cluster.await_log("1/coordinator", "starting on", 1);
        fail("squeue", 3);
        fail("scontrol", 2);
        cluster.slurm(&format!("scancel --batch --signal=USR1 {coordinator}"));
        cluster.await_log("1/coordinator", "starting on", 2);

        fail("squeue", 3);
        cluster.slurm(&format!("scancel {coordinator}"));
        cluster.await_empty_queue();
        assert_eq!(cluster.state(&coordinator), "CANCELLED 1");
    });
}

#[test]
fn a_command_that_will_not_stop_is_killed_in_time_for_a_requeue() {
    on_slurm("slow", |cluster| {
        let [coordinator] =
            cluster.submit(&format!("--workers 0 --sbatch=--hold --run-dir run {SOLVE}"));
        replace_polyfleet(cluster, 1, "trap '' TERM; echo deaf; exec sleep 600");
        cluster.slurm(&format!("scontrol release {coordinator}"));
        cluster.await_log("1/coordinator", "deaf", 1);
        cluster.slurm("sbatch --partition=urgent --nodes=2 --exclusive -o /dev/null --wrap=true");
        cluster.wait_until(|| !cluster.state(&coordinator).ends_with("ING 0"));
        assert!(cluster.state(&coordinator).ends_with(" 1"), "{}", cluster.state(&coordinator));
    });
}

#[test]
fn a_job_that_is_killed_for_memory_is_named_and_not_requeued() {
    on_slurm("memory", |cluster| {
        let [coordinator, _] = cluster.submit(&format!(
            "--memory 6M --sbatch=--acctg-freq=task=1 --run-dir run {SOLVE} --no-local-work"
        ));
        cluster.await_empty_queue();
        assert!(cluster.state(&coordinator).ends_with(" 0"));
        assert!(cluster.log("1/coordinator").contains("exceeded memory limit"));
        assert!(reason_of_stop(cluster).contains("killed for lack of memory"));

        // Under a cgroup's limit the kernel kills only the process, and the script goes on.
        let job = format!("--workers 0 --run-dir run {SOLVE} --no-local-work");
        let [coordinator] = cluster.submit(&job);
        cluster.wait_until(|| status(&cluster.scratch)["state"] == "running");
        // These workers have outlived their idle limit, so they could pass for idle ones.
        for (submission, end, words) in [
            (3, "kill -KILL $$", "lack of memory"),
            (4, "exit 1", "failed with status 1"),
            (5, "exit 253", "killed for lack of memory"),
        ] {
            let [worker] = cluster.submit("--sbatch=--hold --join run");
            replace_polyfleet(cluster, submission, end);
            cluster.amend_settings(submission, "SECONDS=1000");
            cluster.slurm(&format!("scontrol release {worker}"));
            cluster.await_state(&worker, "FAILED 0");
            assert!(cluster.log(&format!("{submission}/worker-1")).contains(words));
        }
        let process = status(&cluster.scratch)["coordinator"].as_str().unwrap().to_owned();
        cluster.script("kill-it", &format!("kill -KILL {}", process.rsplit(':').next().unwrap()));
        cluster.slurm("sh bin/kill-it");
        cluster.await_state(&coordinator, "FAILED 0");
        assert!(cluster.log("2/coordinator").contains("lack of memory"));
        assert!(reason_of_stop(cluster).contains("lack of memory"));
    });
}
