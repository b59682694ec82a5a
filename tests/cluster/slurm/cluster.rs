//! A real Slurm for each test.

use crate::processes::{POLYFLEET, Process, Scratch};
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

const PRIVATE_SLURM: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/deploy/private-slurm");
const UNAVAILABLE: i32 = 77;
const INSIDE: &str = "POLYFLEET_TEST_INSIDE_SLURM";

/// Only keeps a broken test from hanging.
const PATIENCE: Duration = Duration::from_secs(200);

pub const SOLVE: &str = "solve input.ms --no-roots --format msolve --lifting replay";

/// Starts this test again inside a Slurm of its own, and there runs `test`.
pub fn on_slurm(directory: &str, test: impl FnOnce(&Cluster)) {
    if std::env::var_os(INSIDE).is_some() {
        return test(&Cluster::new(directory));
    }
    let name = std::thread::current().name().unwrap().to_owned();
    let mut command = Command::new(PRIVATE_SLURM);
    command.arg(std::env::current_exe().unwrap()).args(["--exact", &name]).env(INSIDE, "1");
    let output = command.output().unwrap();
    let [stdout, stderr] = [&output.stdout, &output.stderr].map(|out| String::from_utf8_lossy(out));
    let required = std::env::var_os("POLYFLEET_TEST_ALL").is_some_and(|value| value == "1");
    if output.status.code() == Some(UNAVAILABLE) && !required {
        // Past the harness, which would hide what a passing test prints.
        let notice = format!("SKIPPED {name}: {stderr}");
        return std::io::Write::write_all(&mut std::io::stderr(), notice.as_bytes()).unwrap();
    }
    assert!(output.status.success() && stdout.contains(" 1 passed"), "{stdout}{stderr}");
}

pub struct Cluster {
    pub scratch: Scratch,
    pub run: PathBuf,
}

impl Cluster {
    /// `run` is a link to `directory`, and jobs get the path without links.
    fn new(directory: &str) -> Self {
        let scratch = Scratch::with_example("katsura-9");
        // A long coefficient makes for hundreds of primes, so that faults come in mid-run.
        let system = fs::read_to_string(scratch.path("input.ms")).unwrap();
        fs::write(scratch.path("input.ms"), format!("{}+10^40", system.trim_end())).unwrap();
        let run = scratch.path(directory);
        fs::create_dir(&run).unwrap();
        std::os::unix::fs::symlink(&run, scratch.path("run")).unwrap();
        Self { scratch, run }
    }

    /// Returns the ids of the jobs.
    pub fn submit<const N: usize>(&self, arguments: &str) -> [String; N] {
        self.submit_with(&[], arguments)
    }

    /// Submits with these further variables, each as `NAME=VALUE`.
    pub fn submit_with<const N: usize>(&self, variables: &[&str], arguments: &str) -> [String; N] {
        let mut command = Command::new("env");
        command.args(variables).args([POLYFLEET, "submit"]).args(arguments.split_whitespace());
        let summary = self.scratch.spawn(&mut command).output();
        let jobs = summary.lines().filter_map(|line| line.split_once("  job "));
        let ids: Vec<_> = jobs.map(|(_, id)| id.split('_').next().unwrap().to_owned()).collect();
        ids.try_into().expect(&summary)
    }

    /// Writes a shell script into the folder `bin`, and returns a `PATH=` that finds it first.
    pub fn script(&self, name: &str, body: &str) -> String {
        let bin = self.scratch.path("bin");
        fs::create_dir_all(&bin).unwrap();
        fs::write(bin.join(name), format!("#!/bin/sh\n{body}\n")).unwrap();
        fs::set_permissions(bin.join(name), fs::Permissions::from_mode(0o755)).unwrap();
        format!("PATH={}:{}", bin.display(), std::env::var("PATH").unwrap())
    }

    /// Adds a line to the settings of a submission whose jobs are held.
    pub fn amend_settings(&self, submission: u32, line: &str) {
        let path = self.run.join(format!("slurm/{submission}/settings"));
        fs::write(&path, format!("{}{line}\n", fs::read_to_string(&path).unwrap())).unwrap();
    }

    pub fn local_run(&self) -> Process {
        self.scratch.spawn(Command::new(POLYFLEET).args(SOLVE.split(' ')).args(["-t", "1"]))
    }

    pub fn slurm(&self, line: &str) -> String {
        let mut words = line.split(' ');
        self.scratch.spawn(Command::new(words.next().unwrap()).args(words)).output().trim().into()
    }

    /// Such as `RUNNING 1`: the state, and how often the job was requeued.
    pub fn state(&self, job: &str) -> String {
        let line = self.slurm(&format!("squeue -h -t all -j {job} -O State,RestartCnt"));
        line.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    pub fn await_state(&self, job: &str, state: &str) {
        self.wait_until(|| self.state(job) == state);
    }

    pub fn await_empty_queue(&self) {
        self.wait_until(|| self.slurm("squeue -h --all").is_empty());
    }

    /// Waits until a log has `text` `count` times.
    pub fn await_log(&self, name: &str, text: &str, count: usize) {
        self.wait_until(|| self.log(name).matches(text).count() >= count);
    }

    /// Slowly, to spare Slurm.
    pub fn wait_until(&self, condition: impl Fn() -> bool) {
        let start = Instant::now();
        while !condition() {
            assert!(start.elapsed() < PATIENCE, "waited in vain");
            std::thread::sleep(Duration::from_millis(200));
        }
    }

    /// Such as `1/coordinator`.
    pub fn log(&self, name: &str) -> String {
        fs::read_to_string(self.run.join(format!("slurm/{name}.log"))).unwrap_or_default()
    }

    pub fn answer(&self) -> String {
        self.await_empty_queue();
        fs::read_to_string(self.run.join("output")).unwrap()
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let report = Command::new("sh")
                .args([
                    "-c",
                    "squeue -a -t all -O JobID,Name,State,Reason; tail -n 30 slurm/*/*.log",
                ])
                .current_dir(&self.run)
                .output();
            println!("{}", String::from_utf8_lossy(&report.map_or(Vec::new(), |out| out.stdout)));
        }
    }
}
