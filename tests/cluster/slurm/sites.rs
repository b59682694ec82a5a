//! Slurm as sites run it: submissions from other jobs, hidden partitions, and unconfined cores.

use super::cluster::{SOLVE, on_slurm};
use crate::processes::POLYFLEET;
use crate::status::status;
use std::fs;

#[test]
fn a_submission_from_an_array_job_leaves_that_job_alone() {
    on_slurm("nested", |cluster| {
        let foreign = "SLURM_RESTART_COUNT=5 SLURM_MEM_PER_CPU=9999 SLURM_CPU_BIND=mask_cpu:0x0 \
                       SBATCH_CLUSTERS=other SLURM_CLUSTERS=other SBATCH_WAIT=1 \
                       SBATCH_ARRAY_INX=1-3 SRUN_CPUS_PER_TASK=99 SQUEUE_PARTITION=urgent";
        let submit = format!("env {foreign} SBATCH_TIMELIMIT=77 '{POLYFLEET}' submit");
        let job = format!("--nodes 2 --memory 1G --run-dir run {SOLVE} --no-local-work");
        cluster.script("parent", &format!("{submit} --sbatch=--hold {job} >ids; exec sleep 600"));
        let parent = cluster.slurm("sbatch --parsable --array=4 -o run/parent.log bin/parent");
        let ids = || fs::read_to_string(cluster.scratch.path("ids")).unwrap_or_default();
        cluster.wait_until(|| ids().contains("scancel"));
        let ids = ids();
        let (coordinator, workers) =
            ids.split_once("scancel ").unwrap().1.trim().split_once(' ').unwrap();
        let shape = cluster.slurm(&format!("squeue -h -j {coordinator} -o %K,%l"));
        assert_eq!(shape, "N/A,1:17:00");

        // Workers on two nodes start, and leave in good order at the time limit.
        cluster.slurm(&format!("scontrol update JobId={workers} Dependency="));
        cluster.slurm(&format!("scontrol release {workers}"));
        cluster.await_log("1/worker-1", "waiting for a run", 2);
        cluster.slurm(&format!("scancel --batch --signal=USR1 {workers}_1"));
        cluster.await_state(&format!("{workers}_1"), "PENDING 1");
        assert_eq!(cluster.log("1/worker-1").matches("leaving the run").count(), 2);
        cluster.slurm(&format!("scontrol hold {workers}"));

        cluster.slurm(&format!("scontrol release {coordinator}"));
        cluster.await_log("1/coordinator", "starting on", 1);
        cluster.slurm(&format!("scancel --batch --signal=USR1 {coordinator}"));
        cluster.await_log("1/coordinator", "starting on", 2);
        cluster.slurm(&format!("scancel {coordinator}"));
        cluster.await_state(coordinator, "CANCELLED 1");
        assert_eq!(cluster.state(&format!("{parent}_4")), "RUNNING 0");
    });
}

#[test]
fn a_run_in_a_hidden_partition_is_followed_from_the_queue_to_its_output() {
    on_slurm("hidden", |cluster| {
        // Root sees every partition, so the commands run as another user would run them.
        let as_user = r#"for word; do case $word in --me | --user=*) word=--user=0 ;; esac
            shift; set -- "$@" "$word"; done
            PATH=${PATH#*:} exec setpriv --reuid=65534 --regid=65534 --clear-groups squeue "$@""#;
        let path = cluster.script("squeue", as_user);
        let polyfleet = |line: &str| {
            let mut command = std::process::Command::new("env");
            cluster.scratch.spawn(command.args([&path, POLYFLEET]).args(line.split(' ')))
        };
        let held = "--partition hidden --sbatch=--hold --run-dir run";
        let job = "solve input.ms --lifting replay --no-local-work";
        let [cancelled] = cluster.submit(&format!("--workers 0 {held} {job}"));
        assert!(cluster.slurm(&format!("env {path} squeue -h")).is_empty());
        let queued = status(&cluster.scratch);
        assert_eq!([&queued["state"], &queued["job"]], ["queued", "solve"]);
        let text = polyfleet("status run").output();
        assert!(text.contains(&format!("queued (job {cancelled} is pending: JobHeld")), "{text}");
        let refusal = polyfleet(&format!("submit {held} {job}")).exits_with(2);
        assert!(refusal.contains("is in the queue"), "{refusal}");
        cluster.slurm(&format!("scancel {cancelled}"));
        assert_eq!(status(&cluster.scratch)["state"], "stopped");

        let [coordinator, workers] = cluster.submit_with(&[&path], &format!("{held} {job}"));
        // The coordinator's process is out of the watcher's sight, as on another node.
        cluster.script("elsewhere", &format!("exec unshare -pf --mount-proc '{POLYFLEET}' \"$@\""));
        let mut watcher = cluster.scratch.spawn(
            std::process::Command::new(cluster.scratch.path("bin/elsewhere"))
                .args(["status", "run", "--watch"]),
        );
        cluster.slurm(&format!("scontrol update JobId={workers} Dependency="));
        cluster.slurm(&format!("scontrol release {workers}"));
        cluster.await_log("2/worker-1", "waiting for a run", 1);
        cluster.slurm(&format!("scontrol release {coordinator}"));
        watcher.output();
        let output = fs::read_to_string(cluster.run.join("output")).unwrap();
        assert_eq!(output, cluster.answer());
        assert!(output.contains("solutions"), "{output}");
        // Without --cores a job has one core, although it sees all of this machine's.
        assert_eq!(status(&cluster.scratch)["workers"][0]["threads"], 1);
    });
}
